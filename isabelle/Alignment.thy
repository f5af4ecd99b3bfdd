theory Alignment
  imports Satisfaction Structural_Rules
begin

section \<open>Loops in two branches are one loop\<close>

text \<open>@{text "around_loop X A b C B"} says that \<open>X\<close> is as good as \<open>A; while b do C; B\<close>.\<close>

definition around_loop :: "com \<Rightarrow> com \<Rightarrow> name cond \<Rightarrow> com \<Rightarrow> com \<Rightarrow> bool"
  where "around_loop X A b C B \<longleftrightarrow>
    md X = md A \<union> md C \<union> md B \<and> (\<forall>S. sem X S = sem B (sem (While b C) (sem A S)))"

lemma around_loop_here: "around_loop (Block (While b C # Bs)) (Block []) b C (Block Bs)"
  by (simp add: around_loop_def sem_Block_Cons md_Block_Cons)

lemma around_loop_later:
  "around_loop (Block Xs) (Block As) b C B \<Longrightarrow> around_loop (Block (A # Xs)) (Block (A # As)) b C B"
  by (simp add: around_loop_def sem_Block_Cons md_Block_Cons Un_assoc)

lemma around_loop_none: "around_loop X (Block []) (Bool False) (Block []) X"
proof -
  have "sem (While (Bool False) Skip) (sem (Assume (Bool False)) S) \<subseteq> S" for S
    by (subst sem_all_stopped) (auto simp: sem_Assume)
  moreover have "sem (Assume (Neg (Bool False))) S = S" for S
    by (simp add: sem_Assume)
  ultimately have "sem (While (Bool False) Skip) S = S" for S
    by (subst sem_While_unfold) (simp add: Un_absorb2)
  then show ?thesis by (simp add: around_loop_def)
qed

subsection \<open>The states of one branch\<close>

definition taking :: "name cond \<Rightarrow> assertion \<Rightarrow> bool"
  where "taking c S \<longleftrightarrow> (\<forall>w\<in>S. label w = Ok \<longrightarrow> test (store w) c)"

definition keeps :: "name cond \<Rightarrow> com \<Rightarrow> bool"
  where "keeps c C \<longleftrightarrow> (\<forall>s s'. (\<forall>x. x \<notin> md C \<longrightarrow> s' x = s x) \<longrightarrow> test s' c = test s c)"

lemma taking_sem:
  assumes "taking c S" and "keeps c C"
  shows "taking c (sem C S)"
  unfolding taking_def
proof (intro ballI impI)
  fix w assume "w \<in> sem C S" and "label w = Ok"
  then obtain L s h where "State L Ok s h \<in> S" and run: "runs C s h Ok (store w) (heap w)"
    by (cases w rule: state.exhaust) (auto simp: sem_iff)
  with assms(1) have "test s c" by (force simp: taking_def)
  with assms(2) runs_unmodified[OF run] show "test (store w) c"
    unfolding keeps_def by blast
qed

lemma taking_Assume: "taking c (sem (Assume c) S)" "taking c S \<Longrightarrow> taking c (sem (Assume b) S)"
  by (simp_all add: taking_def sem_Assume)

lemma sem_IfElse_taking:
  assumes "taking c S"
  shows "sem (IfElse c X Y) S = sem X S"
proof -
  from assms have all: "sem (Assume c) S = S"
    and stopped: "sem (Assume (Neg c)) S = {w \<in> S. label w \<noteq> Ok}"
    by (auto simp: taking_def sem_Assume)
  have "sem Y {w \<in> S. label w \<noteq> Ok} \<subseteq> sem X S"
    by (subst sem_all_stopped) (auto intro: sem.sem_stopped)
  then show ?thesis by (simp add: sem_IfElse all stopped Un_absorb2)
qed

lemma sem_IfElse_swap: "sem (IfElse c X Y) S = sem (IfElse (Neg c) Y X) S"
  by (simp add: sem_IfElse sem_Assume Un_commute)

lemma sem_While_taking:
  assumes "taking c S" and "keeps c C"
    and guard: "\<And>s. test s c \<Longrightarrow> test s g = test s b" and body: "\<And>T. taking c T \<Longrightarrow> sem D T = sem C T"
  shows "sem (While g D) S = sem (While b C) S"
proof -
  have tests: "sem (Assume g) T = sem (Assume b) T" "sem (Assume (Neg g)) T = sem (Assume (Neg b)) T"
    if "taking c T" for T
    using that guard by (auto simp: taking_def sem_Assume)
  have "(sem (Seq (Assume g) D) ^^ n) S = (sem (Seq (Assume b) C) ^^ n) S \<and>
      taking c ((sem (Seq (Assume b) C) ^^ n) S)" for n
  proof (induction n)
    case (Suc n)
    then show ?case
      by (simp add: sem_Seq[of _ _ "(_ ^^ _) S"] tests body taking_Assume taking_sem[OF _ \<open>keeps c C\<close>])
  qed (simp add: assms(1))
  then show ?thesis by (simp add: sem_While tests)
qed

lemma sem_one_branch:
  assumes "taking c S" and "keeps c A" "keeps c C" and "\<And>s. test s c \<Longrightarrow> test s g = test s b"
    and body: "\<And>T. sem D T = sem (IfElse c C C') T"
  shows "sem (IfElse c B B') (sem (While g D) (sem (IfElse c A A') S)) =
    sem B (sem (While b C) (sem A S))"
proof -
  have before: "taking c (sem A S)"
    using assms(1,2) by (rule taking_sem)
  have "sem (While g D) (sem A S) = sem (While b C) (sem A S)"
    by (rule sem_While_taking[OF before assms(3,4)]) (simp_all add: body sem_IfElse_taking)
  moreover from assms(3) have "taking c (sem (While b C) (sem A S))"
    by (intro taking_sem[OF before]) (simp add: keeps_def)
  ultimately show ?thesis
    by (simp add: sem_IfElse_taking assms(1))
qed

subsection \<open>Both branches\<close>

abbreviation either_guard :: "name cond \<Rightarrow> name cond \<Rightarrow> name cond \<Rightarrow> name cond"
  where "either_guard c b1 b2 \<equiv> Disj (Conj c b1) (Conj (Neg c) b2)"

theorem around_loop_IfElse:
  assumes X: "around_loop X A1 b1 C1 B1" and Y: "around_loop Y A2 b2 C2 B2"
    and first: "keeps c A1" "keeps c C1" and second: "keeps c A2" "keeps c C2"
  shows "around_loop (IfElse c X Y)
    (IfElse c A1 A2) (either_guard c b1 b2) (IfElse c C1 C2) (IfElse c B1 B2)"
proof -
  define merged where "merged S =
    sem (IfElse c B1 B2) (sem (While (either_guard c b1 b2) (IfElse c C1 C2)) (sem (IfElse c A1 A2) S))"
    for S
  have one: "merged S = sem B1 (sem (While b1 C1) (sem A1 S))" if "taking c S" for S
    unfolding merged_def by (rule sem_one_branch[OF that first _ refl]) simp
  from second have "keeps (Neg c) A2" "keeps (Neg c) C2"
    by (simp_all add: keeps_def)
  note other_branch = sem_one_branch[OF _ this _ sem_IfElse_swap]
  have other: "merged S = sem B2 (sem (While b2 C2) (sem A2 S))" if "taking (Neg c) S" for S
    unfolding merged_def sem_IfElse_swap[of c] by (rule other_branch[OF that]) simp
  have "sem (IfElse c X Y) S = merged S" for S
  proof -
    have "sem (IfElse c X Y) S = merged (sem (Assume c) S) \<union> merged (sem (Assume (Neg c)) S)"
      using X Y by (simp add: sem_IfElse one other taking_Assume(1) around_loop_def)
    also have "\<dots> = merged (sem (Assume c) S \<union> sem (Assume (Neg c)) S)"
      by (simp only: merged_def sem_Un)
    also have "sem (Assume c) S \<union> sem (Assume (Neg c)) S = S"
      by (auto simp: sem_Assume)
    finally show ?thesis .
  qed
  with X Y show ?thesis
    unfolding around_loop_def merged_def md_IfElse by (intro conjI allI) (blast, assumption)
qed

subsection \<open>The rule\<close>

lemma test_unmodified:
  assumes "cond_vars (not_program xs) (map_cond PVar c)" and "md C \<subseteq> set xs"
  shows "keeps c C"
  unfolding keeps_def
proof (intro allI impI)
  fix s s' :: store assume "\<forall>x. x \<notin> md C \<longrightarrow> s' x = s x"
  with assms(2) have "not_program xs v \<Longrightarrow> valuation id id s' v = valuation id id s v" for v
    by (cases v) auto
  from test_vars[of "not_program xs" "valuation id id s'" "valuation id id s", OF this assms(1)]
  show "test s' c = test s c" by simp
qed

text \<open>The list \<open>xs\<close> bounds the variables that are modified up to the end of the loops.\<close>

lemma around_loop_branches:
  assumes "around_loop X A1 b1 C1 B1" and "around_loop Y A2 b2 C2 B2"
    and side: "md A1 \<subseteq> set xs \<and> md C1 \<subseteq> set xs \<and> md A2 \<subseteq> set xs \<and> md C2 \<subseteq> set xs \<and>
      cond_vars (not_program xs) (map_cond PVar c)"
  shows "around_loop (Block (IfElse c X Y # Ds)) (Block [IfElse c A1 A2])
    (either_guard c b1 b2) (Block [IfElse c C1 C2]) (Block (IfElse c B1 B2 # Ds))"
proof -
  have "around_loop (IfElse c X Y)
      (IfElse c A1 A2) (either_guard c b1 b2) (IfElse c C1 C2) (IfElse c B1 B2)"
    using side by (intro around_loop_IfElse assms(1,2) test_unmodified[of xs]) simp_all
  then show ?thesis
    unfolding around_loop_def Block.simps(2) sem_Block_Cons md_Block_Cons
    by (simp only: Un_assoc simp_thms)
qed

lemma rule_align_loops:
  assumes "triple P (Block Es) Q" and "around_loop X (Block As) b C (Block Bs)"
    and "As @ While b C # Bs = Es"
  shows "triple P X Q"
  using assms(1) unfolding triple_def assms(3)[symmetric]
  by (rule valid_cong[THEN iffD1, rotated 2]) (use assms(2) in
    \<open>simp_all add: around_loop_def md_Block_append md_Block_Cons sem_Block_append sem_Block_Cons Un_assoc\<close>)

end
