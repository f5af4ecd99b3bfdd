theory Entailments
  imports Conjunction
begin

section \<open>An entailment beside what else holds\<close>

text \<open>
  An entailment chooses the scaffold variables of its right side anew, so what stands beside it
  must not mention them.
\<close>

lemma rule_retain:
  assumes "entails P Q" and "all_vars (only_scaffold []) Q"
  shows "entails P (HAnd P Q)"
  unfolding entails_def
proof
  fix S assume "S \<in> meaning P"
  moreover from this obtain T where "sat T [] P" and S: "S = snd ` T" by (rule meaningE)
  ultimately have "sat T [] Q"
    using assms(1) unfolding entails_def by (blast intro: sat_scaffold_free[OF assms(2)])
  with \<open>sat T [] P\<close> show "S \<in> meaning (HAnd P Q)"
    by (intro meaningI[OF _ S]) simp
qed

lemma rule_frame_entailment:
  assumes "entails P Q" and side: "all_vars (only_scaffold ds) Q \<and> all_vars (not_scaffold ds) F"
  shows "entails (HStar P F) (HStar Q F)"
proof -
  have "meaning (HStar P F) \<subseteq> star (meaning P) (meaning F)"
    by (rule meaning_HStar_subset)
  also have "\<dots> \<subseteq> star (meaning Q) (meaning F)"
    using assms(1) unfolding entails_def by (rule star_mono) (rule order_refl)
  also have "\<dots> \<subseteq> meaning (HStar Q F)"
    using side by (intro star_meaning_subset[of "only_scaffold ds" _ "not_scaffold ds"]) simp_all
  finally show ?thesis by (simp only: entails_def)
qed

end
