theory State_Maps
  imports Satisfaction Frame_Rule
begin

section \<open>Changing each state of a set\<close>

lemma parts_images:
  "(\<And>z. z \<in> Z \<Longrightarrow> R (m z) (m1 z) (m2 z)) \<Longrightarrow> parts R (m ` Z) (m1 ` Z) (m2 ` Z)"
  by (rule partsI) blast+

lemma parts_Un:
  assumes "parts R S S1 S2" and "parts R T T1 T2"
  shows "parts R (S \<union> T) (S1 \<union> T1) (S2 \<union> T2)"
proof (rule partsI)
  show "\<exists>w1\<in>S1 \<union> T1. \<exists>w2\<in>S2 \<union> T2. R w w1 w2" if "w \<in> S \<union> T" for w
    using that assms[THEN parts_whole, of w] by blast
  show "\<exists>w\<in>S \<union> T. \<exists>w2\<in>S2 \<union> T2. R w w1 w2" if "w1 \<in> S1 \<union> T1" for w1
    using that assms[THEN parts_left, of w1] by blast
  show "\<exists>w\<in>S \<union> T. \<exists>w1\<in>S1 \<union> T1. R w w1 w2" if "w2 \<in> S2 \<union> T2" for w2
    using that assms[THEN parts_right, of w2] by blast
qed

lemma star_Pow_image:
  assumes "S \<in> star P (Pow f)" and models: "\<And>U. U \<in> P \<Longrightarrow> m ` U \<in> Q"
    and sums: "\<And>w u. extends f w u \<Longrightarrow> extends g (m w) (m u)"
  shows "m ` S \<in> star Q (Pow g)"
proof -
  obtain U where "U \<in> P" and "rel_set (extends f) S U"
    using assms(1) unfolding star_Pow by (rule viaE)
  moreover from this(2) have "rel_set (extends g) (m ` S) (m ` U)"
    unfolding rel_set_def using sums by blast
  ultimately show ?thesis
    unfolding star_Pow by (intro viaI[OF models])
qed

text \<open>An assertion cannot tell states apart that differ only in variables it does not mention.\<close>

lemma meaning_stable:
  assumes "all_vars V P" and unseen: "\<And>d w w'. R w w' \<Longrightarrow> alike V id (d, w) (d, w')"
  shows "stable R (meaning P)"
  unfolding stable_def
proof (intro ballI allI impI)
  fix S S' assume "S \<in> meaning P" and "rel_set R S S'"
  then obtain T where "sat T [] P" and related: "rel_set R (snd ` T) S'"
    by (blast elim: meaningE)
  let ?T' = "{(fst u, w') | u w'. u \<in> T \<and> w' \<in> S' \<and> R (snd u) w'}"
  have alike: "alike V id u (fst u, w')" if "R (snd u) w'" for u w'
    using unseen[OF that, of "fst u"] by simp
  have "rel_set (alike V id) T ?T'"
  proof (rule rel_setI)
    fix u assume "u \<in> T"
    moreover from rel_setD1[OF related imageI[OF this]]
    obtain w' where "w' \<in> S'" "R (snd u) w'" ..
    ultimately show "\<exists>u'\<in>?T'. alike V id u u'"
      by (intro bexI[of _ "(fst u, w')"] alike) blast+
  qed (blast intro: alike)
  moreover have "S' = snd ` ?T'"
    using rel_setD2[OF related] by (force simp: image_iff)
  ultimately show "S' \<in> meaning P"
    by (intro meaningI[OF sat_transfer_vars[OF \<open>sat T [] P\<close> assms(1)]])
qed

end
