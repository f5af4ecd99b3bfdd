theory Invalid_Instances
  imports Invalid_Triples Instantiation
begin

section \<open>The side conditions of instantiation are needed\<close>

text \<open>Each pair of theorems is a valid premise and what the rule would make of it.\<close>

subsection \<open>Triples about every state, by the runs of one\<close>

lemma triple_by_runs:
  assumes "heapless C"
    and each: "\<And>d L s h l s' h'. usat (valuation d L s) (cells h) p \<Longrightarrow> runs C s h l s' h' \<Longrightarrow>
      l = k \<and> (\<exists>d'. usat (valuation d' L s') (cells h') q)"
  shows "triple (always Ok p) C (always k q)"
  unfolding triple_def
proof (rule valid_cons[OF valid_heapless[OF assms(1)] _ order_refl], intro subsetI CollectI)
  fix S assume "S \<in> meaning (always Ok p)"
  then have before: "l = Ok \<and> (\<exists>d. usat (valuation d L s) (cells h) p)"
    if "State L l s h \<in> S" for L l s h
    using that by (auto simp: simple_meanings lookup_valuation dest!: subsetD)
  have "\<exists>d. fulfils (d, w) k q" if "w \<in> sem C S" for w
  proof (cases w rule: state.exhaust)
    case (State L l s' h')
    with that obtain s h where "State L Ok s h \<in> S" and run: "runs C s h l s' h'"
      using before[of L l s' h'] by (auto simp: sem_iff)
    with before each[OF _ run] have "l = k \<and> (\<exists>d'. usat (valuation d' L s') (cells h') q)"
      by blast
    then show ?thesis by (simp add: State fulfils_def lookup_valuation)
  qed
  then show "sem C S \<in> meaning (always k q)"
    by (auto simp: meaning_always)
qed

lemma not_triple_by_run:
  assumes "runs C s empty_heap Ok s' empty_heap" and "usat (valuation d L s) Map.empty p"
    and "k \<noteq> Uk" and "\<And>d'. k = Ok \<Longrightarrow> \<not> usat (valuation d' L s') Map.empty q"
  shows "\<not> triple (always Ok p) C (always k q)"
proof (rule not_triple_by_runs)
  let ?w = "State L Ok s empty_heap"
  show "adequate (always k q)"
    by (simp add: \<open>k \<noteq> Uk\<close>)
  show "{?w} \<in> meaning (always Ok p)"
    using assms(2) by (auto simp: simple_meanings lookup_valuation)
  have "State L Ok s' empty_heap \<in> sem C {?w}"
    using assms(1) by (simp add: sem_iff)
  with assms(4) show "sem C {?w} \<notin> meaning (always k q)"
    by (auto simp: simple_meanings lookup_valuation)
qed

subsection \<open>A replacement must not be modified\<close>

theorem modified_instance_premise:
  "triple (always Ok (has_value (LVar k) 0)) (Assign x (Lit 1)) (always Ok (has_value (LVar k) 0))"
  by (rule triple_by_runs) (simp_all add: runs_Assign)

theorem modified_instance_invalid:
  "\<not> triple (always Ok (has_value (PVar x) 0)) (Assign x (Lit 1)) (always Ok (has_value (PVar x) 0))"
  by (rule not_triple_by_run[where s = "\<lambda>_. 0", OF runs_assign]) simp_all

subsection \<open>A replacement must not share a scaffold variable with the postcondition\<close>

theorem shared_instance_premise:
  "triple (always Ok (has_value (LVar k) 0)) Skip
    (always Ok (UAnd (has_value (LVar k) 0) (has_value (SVar d) 1)))"
  by (rule triple_by_runs) (auto simp: runs_Skip)

theorem shared_instance_invalid:
  "\<not> triple (always Ok (has_value (SVar d) 0)) Skip
    (always Ok (UAnd (has_value (SVar d) 0) (has_value (SVar d) 1)))"
  by (rule not_triple_by_run[where d = "\<lambda>_. 0", OF runs_skip]) auto

end
