theory Invalid_Loops
  imports Invalid_Instances Witness_Loops Alignment Determinism
begin

section \<open>The side conditions of the derived rules for loops are needed\<close>

text \<open>Each invalid triple is what a rule would conclude without one of its conditions.\<close>

abbreviation is_zero :: "name \<Rightarrow> name cond"
  where "is_zero x \<equiv> Cmp REq (Var x) (Lit 0)"

lemma runs_While_idle:
  assumes "\<not> test s b"
  shows "runs (While b C) s h l s' h' \<longleftrightarrow> l = Ok \<and> s' = s \<and> h' = h"
proof -
  from assms have "sem (While b C) {State id Ok s h} = {State id Ok s h}"
    by (intro sem_While_idle) (simp add: passing_def)
  then show ?thesis
    using sem_iff[of id l s' h' "While b C" "{State id Ok s h}"] by auto
qed

lemma runs_While_round:
  assumes "test s b" and "runs C s h Ok s1 h1" and "runs (While b C) s1 h1 Ok s' h'"
  shows "runs (While b C) s h Ok s' h'"
  using assms(3) runs_again[OF runs_seq[OF runs_assume[OF assms(1)] assms(2)]]
  unfolding While_def runs_Seq[of "Repeat _"] by blast

subsection \<open>A witness needs a measure\<close>

theorem endless_round_premise:
  "triple (some_state Ok utrue) (IfElse (Bool True) Skip Skip) (some_state Ok utrue)"
  using valid_skip unfolding triple_def
  by (rule valid_cong[THEN iffD1, rotated 2]) (auto simp: sem_IfElse sem_Assume)

theorem endless_loop_invalid:
  "\<not> triple (some_state Ok utrue) (While (Bool True) Skip) (some_state Ok utrue)"
  by (rule not_triple_by_runs[where w = "State id Ok id empty_heap"])
    (simp_all add: simple_meanings While_def sem_Seq[of "Repeat _"] sem_Assume)

subsection \<open>Two postconditions may not choose for themselves\<close>

theorem any_scaffold_premise: "triple (always Ok utrue) Skip (always Ok (has_value (SVar d) n))"
  by (rule triple_by_runs) (auto simp: runs_Skip)

theorem conjoined_scaffold_invalid:
  "\<not> triple (always Ok utrue) Skip
    (HAnd (always Ok (has_value (SVar d) 0)) (always Ok (has_value (SVar d) 1)))"
    (is "\<not> triple _ _ ?Q")
proof (rule not_triple_by_runs[where w = "State id Ok id empty_heap"])
  have "T = {}" if "sat T [] ?Q" for T
    using that by (simp add: ball_conj_distrib[symmetric]) force
  then show "sem Skip {State id Ok id empty_heap} \<notin> meaning ?Q"
    unfolding sem_Skip meaning_def by blast
qed (simp_all add: simple_meanings)

text \<open>The second conjunct follows any assignment to \<open>x\<close>, by @{thm [source] modified_unknown_valid}.\<close>

theorem conjoined_unknown_invalid:
  "\<not> triple (always Ok utrue) (Assign x (Lit 0))
    (HAnd (always Ok utrue) (always Uk (has_value (PVar x) 0)))"
proof (rule not_triple_by_runs[where w = "State id Ok id empty_heap"])
  have "S = {}" if "S \<in> meaning (HAnd (always Ok utrue) (always Uk (has_value (PVar x) 0)))" for S
    using that by (elim meaningE) fastforce
  moreover have "sem (Assign x (Lit 0)) {State id Ok id empty_heap} \<noteq> {}"
    by (simp add: sem_Assign)
  ultimately show "sem (Assign x (Lit 0)) {State id Ok id empty_heap} \<notin>
      meaning (HAnd (always Ok utrue) (always Uk (has_value (PVar x) 0)))"
    by blast
qed (simp_all add: simple_meanings)

subsection \<open>An unrolling speaks of all runs only if none is cut off\<close>

theorem cut_off_premises:
  shows "triple (always Ok (has_value (PVar x) 0)) (Assume (Neg (is_zero x))) (always Ok (UPure (Bool False)))"
    and "triple (always Ok (has_value (PVar x) 0)) (Assert (Neg (is_zero x))) (always Er utrue)"
  by (rule triple_by_runs; simp add: runs_Assume runs_Assert)+

theorem cut_off_invalid:
  assumes "l \<noteq> Uk"
  shows "\<not> triple (always Ok (has_value (PVar x) 0)) (While (is_zero x) (Assign x (Lit 1)))
    (always l (UPure (Bool (l = Er))))"
proof (rule not_triple_by_run)
  show "runs (While (is_zero x) (Assign x (Lit 1))) (\<lambda>_. 0) empty_heap Ok ((\<lambda>_. 0)(x := 1)) empty_heap"
    by (rule runs_While_round[OF _ runs_assign]) (simp_all add: runs_While_idle)
qed (simp_all add: assms)

subsection \<open>A branch must not change its own test before its loop has ended\<close>

theorem changed_test_premise:
  assumes "x \<noteq> y"
  shows "triple (always Ok (has_value (PVar y) 0))
    (Block [IfElse (is_zero x) (Assign x (Lit 1)) Skip,
      While (either_guard (is_zero x) (Bool False) (Bool False)) (IfElse (is_zero x) Skip Skip),
      IfElse (is_zero x) (Assign y (Lit 1)) Skip])
    (always Ok (has_value (PVar y) 0))"
  by (rule triple_by_runs, simp add: IfElse_def While_def)
    (use assms in \<open>auto simp: IfElse_def runs_Seq runs_Choice runs_Assume runs_Assign runs_Skip
      runs_While_idle\<close>)

theorem changed_test_invalid:
  "\<not> triple (always Ok (has_value (PVar y) 0))
    (IfElse (is_zero x) (Block [Assign x (Lit 1), While (Bool False) Skip, Assign y (Lit 1)]) Skip)
    (always Ok (has_value (PVar y) 0))"
  by (rule not_triple_by_run[where s = "\<lambda>_. 0" and s' = "((\<lambda>_. 0)(x := 1))(y := 1)"])
    (simp_all add: IfElse_def runs_Seq runs_Choice runs_Assume runs_Assign runs_While_idle)

subsection \<open>A function makes no choice, and leaves its key alone\<close>

lemma not_function_by_runs:
  assumes "S \<in> meaning P" and "exp_vars (only_scaffold []) k"
    and "sem C S \<notin> functional (\<lambda>L s. val (valuation id L s) k) ys"
  shows "\<not> triple P C (HAnd (always Ok utrue) (function_of k ys))"
proof
  assume "triple P C (HAnd (always Ok utrue) (function_of k ys))"
  from adequacy[OF this] assms(1)
  have "sem C S \<in> meaning (HAnd (always Ok utrue) (function_of k ys))" by simp
  then obtain T where "sat T [] (HAnd (always Ok utrue) (function_of k ys))" and "sem C S = snd ` T"
    by (rule meaningE)
  with assms(3) sat_function_of(1)[OF assms(2), of T ys] show False
    unfolding sat.simps(4) by metis
qed

theorem chosen_output_invalid:
  "\<not> triple (HAnd (always Ok utrue) (function_of (Lit 0) [x])) (Havoc x)
    (HAnd (always Ok utrue) (function_of (Lit 0) [x]))"
proof (rule not_function_by_runs)
  let ?w = "\<lambda>n. State id Ok (id(x := n)) empty_heap"
  show "{State id Ok id empty_heap} \<in> meaning (HAnd (always Ok utrue) (function_of (Lit 0) [x]))"
    by (rule meaningI[of "{(id, State id Ok id empty_heap)}"]) simp_all
  have "?w n \<in> sem (Havoc x) {State id Ok id empty_heap}" for n
    by (simp add: sem_iff runs_havoc)
  from this[of 0] this[of 1]
  show "sem (Havoc x) {State id Ok id empty_heap} \<notin> functional (\<lambda>L s. val (valuation id L s) (Lit 0)) [x]"
    unfolding functional_def same_on_def by fastforce
qed simp

theorem modified_key_invalid:
  assumes "x \<noteq> y"
  shows "\<not> triple (HAnd (always Ok utrue) (function_of (pvar x) [y])) (Assign x (Lit 0))
    (HAnd (always Ok utrue) (function_of (pvar x) [y]))"
proof (rule not_function_by_runs)
  let ?w = "\<lambda>n. State id Ok (\<lambda>_. n) empty_heap"
  show "{?w 0, ?w 1} \<in> meaning (HAnd (always Ok utrue) (function_of (pvar x) [y]))"
    by (rule meaningI[of "{(id, ?w 0), (id, ?w 1)}"]) simp_all
  have "State id Ok ((\<lambda>_. n)(x := 0)) empty_heap \<in> sem (Assign x (Lit 0)) {?w 0, ?w 1}"
    if "n = 0 \<or> n = 1" for n
    using that by (auto simp: sem_iff runs_Assign)
  from this[of 0] this[of 1] assms
  show "sem (Assign x (Lit 0)) {?w 0, ?w 1} \<notin> functional (\<lambda>L s. val (valuation id L s) (pvar x)) [y]"
    unfolding functional_def same_on_def by fastforce
qed simp

end
