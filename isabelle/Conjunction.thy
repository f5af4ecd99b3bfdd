theory Conjunction
  imports Instantiation Adequacy
begin

section \<open>Several postconditions at once\<close>

text \<open>
  Two triples about one command may split its final states differently between the postcondition
  and the frame, and may turn different states to \<open>uk\<close>. A precise frame settles the first, and a
  postcondition without \<open>uk\<close> states the second.
\<close>

subsection \<open>Precise frames suffice\<close>

lemma valid_preciseI:
  assumes spare: "stable (agree_but k) P" "stable (agree_but k) Q"
    and runs: "\<And>f S. f \<in> frames (md C) \<Longrightarrow> precise f \<Longrightarrow> S \<in> star P (Pow f) \<Longrightarrow>
      sem C S \<in> relax (star Q (Pow f))"
  shows "valid P C Q"
proof (rule validI)
  fix f S assume f: "f \<in> frames (md C)" and "S \<in> star P (Pow f)"
  then obtain S' where S': "S' \<in> star P (Pow (marked k f))" and S: "S = unmark k ` S'"
    using star_marked[OF _ spare(1)] by blast
  have unmark: "unmark k = map_logicals (\<lambda>L. L(k := first (L k)))"
    by (rule ext) (simp only: unmark_def map_logicals_def)
  have "unmark k ` S0 \<in> star Q (Pow f)" if "S0 \<in> star Q (Pow (marked k f))" for S0
    using that by (rule star_Pow_image) (simp_all add: stable_unmark[OF spare(2)] extends_unmark)
  with runs[OF marked_frames[OF f] precise_marked[OF f] S']
  show "sem C S \<in> relax (star Q (Pow f))"
    unfolding S unmark sem_map_logicals by (rule relax_map_logicals)
qed

lemma spare_logical: "all_vars (not_logical k) P \<Longrightarrow> stable (agree_but k) (meaning P)"
  by (erule meaning_stable)
    (simp add: alike_def agree_but_def lookup_valuation valuation_def split: var.split)

lemma relax_unframed:
  assumes f: "f \<in> frames X" and "precise f"
    and related: "rel_set (extends f) S U" and "S \<in> relax (star Q (Pow f))"
  shows "U \<in> relax Q"
proof -
  obtain S0 U0 where over: "overapproximates S0 S" and "U0 \<in> Q"
    and related0: "rel_set (extends f) S0 U0"
    using assms(4) unfolding star_Pow by (blast elim: relaxE viaE)
  have unique: "u = u'" if "extends f w u" "extends f w u'" for w u u'
    using that \<open>precise f\<close> unfolding precise_def by blast
  have "overapproximates U0 U"
  proof (rule overapproximatesI)
    fix u0 assume "u0 \<in> U0" and "label u0 \<noteq> Uk"
    moreover from rel_setD2[OF related0 this(1)] obtain w where "w \<in> S0" and w: "extends f w u0" ..
    ultimately have "w \<in> S"
      using over extends_frame[OF f w] by (simp add: overapproximates_def)
    from rel_setD1[OF related this] show "u0 \<in> U"
      using unique[OF w] by blast
  next
    fix u assume "u \<in> U"
    from rel_setD2[OF related this] obtain w where "w \<in> S" and w: "extends f w u" ..
    with over obtain w0 where "w0 \<in> S0" and "covers w0 w"
      unfolding overapproximates_def by blast
    from rel_setD1[OF related0 this(1)] obtain u0 where "u0 \<in> U0" and w0: "extends f w0 u0" ..
    have "covers u0 u"
      using \<open>covers w0 w\<close> extends_frame[OF f w] extends_frame[OF f w0] unique[OF w, of u0] w0
      unfolding covers_def by metis
    with \<open>u0 \<in> U0\<close> show "\<exists>u0\<in>U0. covers u0 u" ..
  qed
  with \<open>U0 \<in> Q\<close> show ?thesis by (rule relaxI)
qed

theorem valid_meet:
  assumes "valid P C K" and "K \<subseteq> known_only"
    and each: "\<And>i. valid P C (Q i)" and adequate: "\<And>i. relax (Q i) = Q i"
    and spare: "stable (agree_but k) P" "stable (agree_but k) K" "\<And>i. stable (agree_but k) (Q i)"
  shows "valid P C (K \<inter> (\<Inter>i. Q i))"
proof (rule valid_preciseI[OF spare(1)])
  show "stable (agree_but k) (K \<inter> (\<Inter>i. Q i))"
    unfolding stable_def
  proof (intro ballI allI impI)
    fix S S' assume "S \<in> K \<inter> (\<Inter>i. Q i)" and moved: "rel_set (agree_but k) S S'"
    then show "S' \<in> K \<inter> (\<Inter>i. Q i)"
      using stableD[OF spare(2) _ moved] stableD[OF spare(3) _ moved] by simp
  qed
  fix f S assume f: "f \<in> frames (md C)" and "precise f" and S: "S \<in> star P (Pow f)"
  from valid_known[OF assms(1,2) f order_refl S]
  obtain U where "U \<in> K" and related: "rel_set (extends f) (sem C S) U"
    unfolding star_Pow by (rule viaE)
  have "U \<in> Q i" for i
    using relax_unframed[OF f \<open>precise f\<close> related validD[OF each f order_refl S]]
    by (simp only: adequate)
  with \<open>U \<in> K\<close> show "sem C S \<in> relax (star (K \<inter> (\<Inter>i. Q i)) (Pow f))"
    unfolding star_Pow by (intro in_relax viaI[OF _ related]) simp
qed

subsection \<open>The rules\<close>

lemma sat_scaffold_free:
  assumes "all_vars (only_scaffold []) Q" and "snd ` T \<in> meaning Q"
  shows "sat T [] Q"
proof -
  obtain T0 where "sat T0 [] Q" and same: "snd ` T = snd ` T0"
    using assms(2) by (rule meaningE)
  have "snd u = snd v \<Longrightarrow> alike (only_scaffold []) id u v" for u v
    by (simp add: alike_def lookup_valuation valuation_def split: var.split)
  with same have "rel_set (alike (only_scaffold []) id) T0 T"
    unfolding rel_set_def by (metis imageE imageI)
  with \<open>sat T0 [] Q\<close> assms(1) show ?thesis by (rule sat_transfer_vars)
qed

lemma triple_meet:
  assumes "triple P C K" and "entails K all_known" and "\<And>n. triple P C (Q n)"
    and "\<And>n. adequate (Q n)" and plain: "\<And>n. all_vars (only_scaffold []) (Q n)"
    and "all_vars (not_logical 0) P" "all_vars (not_logical 0) K" "\<And>n. all_vars (not_logical 0) (Q n)"
    and follows: "\<And>T. sat T [] K \<Longrightarrow> (\<And>n. sat T [] (Q n)) \<Longrightarrow> sat T [] R"
  shows "triple P C R"
proof -
  have "valid (meaning P) C (meaning K \<inter> (\<Inter>n. meaning (Q n)))"
    using assms(1-3) unfolding triple_def entails_def meaning_all_known
    by (rule valid_meet[where k = 0]) (simp_all add: relax_adequate spare_logical assms(4,6-8))
  moreover have "S \<in> meaning R" if "S \<in> meaning K" and each: "\<forall>n. S \<in> meaning (Q n)" for S
  proof -
    from that(1) obtain T where "sat T [] K" and S: "S = snd ` T" by (rule meaningE)
    with each show ?thesis
      by (intro meaningI[OF follows S] sat_scaffold_free[OF plain]) simp_all
  qed
  ultimately show ?thesis
    unfolding triple_def by (elim valid_cons) blast+
qed

lemma rule_conjoin:
  assumes "triple P C K" and "entails K all_known" and "triple P C Q"
    and side: "adequate Q \<and> all_vars (only_scaffold []) Q \<and>
      all_vars (not_logical 0) P \<and> all_vars (not_logical 0) K \<and> all_vars (not_logical 0) Q"
  shows "triple P C (HAnd K Q)"
  by (rule triple_meet[where Q = "\<lambda>_ :: nat. Q", OF assms(1-3)]) (simp_all add: side)

lemma rule_generalize:
  assumes "triple P C K" and "entails K all_known" and "\<And>n. triple P C (Q n)"
    and side: "(\<forall>n. adequate (Q n) \<and> all_vars (only_scaffold []) (Q n) \<and> all_vars (not_logical 0) (Q n)) \<and>
      all_vars (not_logical 0) P \<and> all_vars (not_logical 0) K"
  shows "triple P C (HAll Q)"
  by (rule triple_meet[where Q = Q, OF assms(1-3)]) (simp_all add: side)

end
