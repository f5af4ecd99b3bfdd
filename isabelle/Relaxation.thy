theory Relaxation
  imports Semantics Star
begin

section \<open>Relaxation\<close>

lemma covers_refl [simp]: "covers w w"
  by (simp add: covers_def)

lemma covers_trans: "covers u v \<Longrightarrow> covers v w \<Longrightarrow> covers u w"
  by (auto simp: covers_def split: if_splits)

lemma overapproximatesI:
  assumes "\<And>w0. w0 \<in> S0 \<Longrightarrow> label w0 \<noteq> Uk \<Longrightarrow> w0 \<in> S" and "\<And>w. w \<in> S \<Longrightarrow> \<exists>w0\<in>S0. covers w0 w"
  shows "overapproximates S0 S"
  using assms by (simp add: overapproximates_def)

lemma overapproximates_refl [simp]: "overapproximates S S"
  unfolding overapproximates_def using covers_refl by blast

lemma overapproximates_trans:
  "overapproximates S T \<Longrightarrow> overapproximates T U \<Longrightarrow> overapproximates S U"
  unfolding overapproximates_def by (meson covers_trans)

lemma overapproximates_UN:
  "(\<And>i. i \<in> I \<Longrightarrow> overapproximates (F i) (G i)) \<Longrightarrow> overapproximates (\<Union>i\<in>I. F i) (\<Union>i\<in>I. G i)"
  unfolding overapproximates_def by fast

lemma overapproximates_known:
  "overapproximates S0 S \<Longrightarrow> (\<And>w. w \<in> S0 \<Longrightarrow> label w \<noteq> Uk) \<Longrightarrow> S = S0"
  by (auto simp: overapproximates_def covers_def)

lemma overapproximates_sem:
  assumes "overapproximates S0 S"
  shows "overapproximates (sem C S0) (sem C S)"
proof (rule overapproximatesI)
  fix w0' assume "w0' \<in> sem C S0" and known: "label w0' \<noteq> Uk"
  then obtain w0 where "w0 \<in> S0" and w0': "w0' \<in> sem C {w0}"
    using sem_singletons[of C S0] by blast
  moreover from w0' known have "label w0 \<noteq> Uk"
    using sem_stopped_state[of w0 C] by auto
  ultimately show "w0' \<in> sem C S"
    using assms sem_singletons[of C S] unfolding overapproximates_def by blast
next
  fix w' assume "w' \<in> sem C S"
  then obtain w0 w where "w0 \<in> S0" "covers w0 w" and w': "w' \<in> sem C {w}"
    using assms sem_singletons[of C S] unfolding overapproximates_def by blast
  moreover have "\<exists>w0'\<in>sem C {w0}. covers w0' w'"
  proof (cases "label w0 = Uk")
    case True
    with \<open>covers w0 w\<close> show ?thesis
      by (simp add: covers_def sem_stopped_state sem_logicals[OF w'])
  next
    case False
    with \<open>covers w0 w\<close> have "w0 = w" by (simp add: covers_def)
    with w' show ?thesis using covers_refl by blast
  qed
  ultimately show "\<exists>w0'\<in>sem C S0. covers w0' w'"
    using sem_singletons[of C S0] by blast
qed

lemma relaxI: "S0 \<in> P \<Longrightarrow> overapproximates S0 S \<Longrightarrow> S \<in> relax P"
  unfolding relax_def by blast

lemma relaxE:
  assumes "S \<in> relax P"
  obtains S0 where "S0 \<in> P" and "overapproximates S0 S"
  using assms unfolding relax_def by blast

lemma in_relax: "S \<in> P \<Longrightarrow> S \<in> relax P"
  by (erule relaxI) simp

lemma subset_relax: "P \<subseteq> relax P"
  by (blast intro: in_relax)

lemma relax_mono: "P \<subseteq> Q \<Longrightarrow> relax P \<subseteq> relax Q"
  unfolding relax_def by blast

lemma relax_relax [simp]: "relax (relax P) = relax P"
  by (intro equalityI subset_relax) (auto simp: relax_def intro: overapproximates_trans)

lemma relax_UN: "relax (\<Union>i\<in>I. P i) = (\<Union>i\<in>I. relax (P i))"
  unfolding relax_def by blast

lemma relax_known: "(\<And>S w. S \<in> P \<Longrightarrow> w \<in> S \<Longrightarrow> label w \<noteq> Uk) \<Longrightarrow> relax P = P"
  by (intro equalityI subset_relax subsetI) (metis relaxE overapproximates_known)

lemma relax_joins:
  assumes "\<And>i. i \<in> I \<Longrightarrow> G i \<in> relax (P i)"
  shows "(\<Union>i\<in>I. G i) \<in> relax (joins I P)"
proof -
  from assms have "\<forall>i\<in>I. \<exists>S0. S0 \<in> P i \<and> overapproximates S0 (G i)"
    unfolding relax_def by blast
  then obtain F where "\<forall>i\<in>I. F i \<in> P i \<and> overapproximates (F i) (G i)"
    by (rule bchoice[THEN exE])
  then show ?thesis
    by (intro relaxI[OF joinsI[of I F]] overapproximates_UN) simp_all
qed

end
