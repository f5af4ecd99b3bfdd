theory Lemma_Induction
  imports Predicates
begin

section \<open>The inductions that prove a lemma\<close>

subsection \<open>On a measure of the parameters\<close>

lemma measure_none: "m < (0 :: nat) \<longrightarrow> A"
  by simp

lemma measure_next: "(m \<le> k \<Longrightarrow> A) \<Longrightarrow> m < Suc k \<longrightarrow> A"
  by simp

lemma measure_smaller:
  "n \<le> k \<Longrightarrow> (closed_value m < k \<Longrightarrow> uentails p q) \<Longrightarrow>
    uentails (UAnd (UPure (Cmp RLt (Lit (closed_value m)) (Lit n))) p) q"
  by (simp add: uentails_def)

subsection \<open>Predicates that are defined together\<close>

type_synonym family = "nat \<Rightarrow> predicate"

fun family_of :: "predicate list \<Rightarrow> family"
  where
    "family_of [] j = (\<lambda>_ _. False)"
  | "family_of (P # Ps) 0 = P"
  | "family_of (P # Ps) (Suc j) = family_of Ps j"

declare family_of.simps(2,3) [reduction]

lemma family_le_iff: "X \<le> Y \<longleftrightarrow> (\<forall>j. included (X j) (Y j))"
  by (simp add: le_fun_def included_def)

lemma family_member: "(X :: family) \<le> Y \<Longrightarrow> X j ns h \<longrightarrow> Y j ns h"
  by (simp add: le_fun_def)

lemma family_included: "X \<le> Y \<Longrightarrow> Y j = P \<Longrightarrow> included (X j) P"
  by (auto simp: family_le_iff)

lemma family_of_le:
  "family_of [] \<le> X"
  "included P (X 0) \<Longrightarrow> family_of Ps \<le> (\<lambda>j. X (Suc j)) \<Longrightarrow> family_of (P # Ps) \<le> X"
proof -
  show "family_of [] \<le> X"
    by (simp add: le_fun_def)
  show "family_of (P # Ps) \<le> X" if "included P (X 0)" and "family_of Ps \<le> (\<lambda>j. X (Suc j))"
    using that unfolding family_le_iff by (intro allI, case_tac j) simp_all
qed

lemma family_of_mono:
  "family_of [] \<le> family_of []"
  "included P Q \<Longrightarrow> family_of Ps \<le> family_of Qs \<Longrightarrow> family_of (P # Ps) \<le> family_of (Q # Qs)"
  by (simp_all add: family_of_le)

lemma includedI: "(\<And>ns h. P ns h \<Longrightarrow> Q ns h) \<Longrightarrow> included P Q"
  by (simp add: included_def)

lemma body_mono:
  "(\<And>n. included (B n) (B' n)) \<Longrightarrow> included (parameter B) (parameter B')"
  "(\<And>h. satisfies h p \<longrightarrow> satisfies h q) \<Longrightarrow> included (with_body p) (with_body q)"
  by (simp_all add: included_def parameter_def with_body_def)

lemma body_included:
  "(\<And>n. included (B n) (\<lambda>ns. P (n # ns))) \<Longrightarrow> included (parameter B) P"
  "(\<And>h. satisfies h p \<Longrightarrow> P [] h) \<Longrightarrow> included (with_body p) P"
  by (auto simp: included_def parameter_def with_body_def neq_Nil_conv)

text \<open>The family \<open>P\<close> is the least fixed point of its bodies \<open>B\<close>.\<close>

definition generates :: "(family \<Rightarrow> family) \<Rightarrow> family \<Rightarrow> bool"
  where "generates B P \<longleftrightarrow> mono B \<and> B P \<le> P \<and> (\<forall>X. B (\<lambda>j ns h. P j ns h \<and> X j ns h) \<le> X \<longrightarrow> P \<le> X)"

lemma generatesI:
  assumes "\<And>X Y. X \<le> Y \<Longrightarrow> B X \<le> B Y" and "B P \<le> P"
    and "\<And>X. B (\<lambda>j ns h. P j ns h \<and> X j ns h) \<le> X \<Longrightarrow> P \<le> X"
  shows "generates B P"
  using assms by (simp add: generates_def mono_def)

subsection \<open>On the derivation of a predicate\<close>

text \<open>
  The hypothesis holds of a part \<open>X\<close> of the family that is closed under unfolding. So it is at hand
  after any number of unfoldings, through any of the family's predicates.
\<close>

lemma generates_induct:
  assumes "generates B P" and step: "\<And>X. X \<le> T \<Longrightarrow> X \<le> P \<Longrightarrow> X \<le> B X \<Longrightarrow> B X \<le> T"
  shows "P \<le> T"
proof -
  have mono: "X \<le> Y \<Longrightarrow> B X \<le> B Y" and "B P \<le> P"
    and least: "B (\<lambda>j ns h. P j ns h \<and> X j ns h) \<le> X \<Longrightarrow> P \<le> X" for X Y
    using assms(1) by (simp_all add: generates_def mono_def)
  define parts where "parts = {X. X \<le> T \<and> X \<le> P \<and> X \<le> B X}"
  define X where "X = Sup parts"
  have largest: "Y \<in> parts \<Longrightarrow> Y \<le> X" for Y
    unfolding X_def by (rule Sup_upper)
  have "X \<le> T" and "X \<le> P"
    unfolding X_def by (rule Sup_least; simp add: parts_def)+
  moreover have "Y \<le> B X" if "Y \<in> parts" for Y
    using that mono[OF largest[OF that]] unfolding parts_def by (blast intro: order_trans)
  then have "X \<le> B X"
    by (subst X_def) (rule Sup_least)
  ultimately have "B X \<in> parts"
    using step mono order_trans[OF mono \<open>B P \<le> P\<close>] by (simp add: parts_def)
  moreover have "(\<lambda>j ns h. P j ns h \<and> X j ns h) = X"
    using family_member[OF \<open>X \<le> P\<close>] by (auto simp: fun_eq_iff)
  ultimately have "P \<le> X"
    by (intro least) (simp only: largest)
  from this \<open>X \<le> T\<close> show ?thesis
    by (rule order_trans)
qed

theorem rule_strong_induction:
  assumes "generates B P" and "P j = Q" and "by_points G"
    and step: "\<And>X. G (X j) \<Longrightarrow> X \<le> P \<Longrightarrow> X \<le> B X \<Longrightarrow> G (B X j)"
  shows "G Q"
proof -
  define T :: family where "T k ns h \<longleftrightarrow> (k = j \<longrightarrow> G (one_point ns h))" for k ns h
  have points: "G (X j) \<longleftrightarrow> X \<le> T" for X
    unfolding \<open>by_points G\<close>[unfolded by_points_def, rule_format, of "X j"] by (auto simp: le_fun_def T_def)
  have "P \<le> T"
    by (rule generates_induct[OF assms(1)]) (simp add: step flip: points)
  then show ?thesis
    by (simp only: \<open>P j = Q\<close> flip: points)
qed

end
