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

lemma rule_separately:
  assumes "entails P Q" and "entails F G"
    and side: "all_vars (only_scaffold ds) Q \<and> all_vars (not_scaffold ds) G"
  shows "entails (HStar P F) (HStar Q G)"
proof -
  have "meaning (HStar P F) \<subseteq> star (meaning P) (meaning F)"
    by (rule meaning_HStar_subset)
  also have "\<dots> \<subseteq> star (meaning Q) (meaning G)"
    using assms(1,2) unfolding entails_def by (rule star_mono)
  also have "\<dots> \<subseteq> meaning (HStar Q G)"
    using side by (intro star_meaning_subset[of "only_scaffold ds" _ "not_scaffold ds"]) simp_all
  finally show ?thesis by (simp only: entails_def)
qed

section \<open>Regrouping a star\<close>

text \<open>Before the scaffold stores are forgotten, the star is still associative and commutative.\<close>

definition models :: "hassn \<Rightarrow> istate set set"
  where "models P = {S. sat S [] P}"

definition istar :: "istate set set \<Rightarrow> istate set set \<Rightarrow> istate set set"
  where "istar P Q = {S. \<exists>S1\<in>P. \<exists>S2\<in>Q. parts iadds S S1 S2}"

lemma models_HStar: "models (HStar P Q) = istar (models P) (models Q)"
  by (auto simp: models_def istar_def)

lemma istar_commute: "istar P Q = istar Q P"
proof -
  have "iadds w w1 w2 \<longleftrightarrow> iadds w w2 w1" for w w1 w2
    unfolding iadds_def using adds_commute by blast
  then have "parts iadds S S1 S2 \<Longrightarrow> parts iadds S S2 S1" for S S1 S2
    unfolding parts_def by meson
  then show ?thesis unfolding istar_def by blast
qed

lemma istar_assoc: "istar (istar P Q) R = istar P (istar Q R)"
proof -
  have assoc: "\<exists>r. iadds w w1 r \<and> iadds r w2 w3"
    if outer: "iadds w w12 w3" and inner: "iadds w12 w1 w2" for w w12 w1 w2 w3
  proof -
    from outer inner have "adds (snd w) (snd w12) (snd w3)" "adds (snd w12) (snd w1) (snd w2)"
      by (simp_all add: iadds_def)
    then obtain r where "adds (snd w) (snd w1) r" "adds r (snd w2) (snd w3)" by (rule adds_assoc)
    with outer inner show ?thesis by (intro exI[of _ "(fst w, r)"]) (simp add: iadds_def)
  qed
  have regroup: "istar (istar P Q) R \<subseteq> istar P (istar Q R)" for P Q R
  proof
    fix S assume "S \<in> istar (istar P Q) R"
    then obtain S12 S1 S2 S3 where outer: "parts iadds S S12 S3" and inner: "parts iadds S12 S1 S2"
      and "S1 \<in> P" "S2 \<in> Q" "S3 \<in> R"
      unfolding istar_def by blast
    moreover obtain S23 where "parts iadds S S1 S23" "parts iadds S23 S2 S3"
      by (rule parts_regroup[OF assoc outer inner])
    ultimately show "S \<in> istar P (istar Q R)" unfolding istar_def by blast
  qed
  have "istar P (istar Q R) = istar (istar R Q) P"
    by (simp only: istar_commute[of P] istar_commute[of Q])
  also have "\<dots> \<subseteq> istar R (istar Q P)" by (rule regroup)
  also have "\<dots> = istar (istar P Q) R"
    by (simp only: istar_commute[of R] istar_commute[of Q])
  finally show ?thesis using regroup by (intro equalityI)
qed

lemma istar_left_commute: "istar P (istar Q R) = istar Q (istar P R)"
  by (simp only: istar_assoc[symmetric] istar_commute[of P Q])

lemmas reassociating = models_HStar istar_assoc
lemmas regrouping = reassociating istar_commute istar_left_commute

lemma rule_regroup: "models P = models Q \<Longrightarrow> entails P Q"
  unfolding entails_def meaning_def models_def by blast

end
