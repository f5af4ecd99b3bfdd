theory Synchronous_Rules
  imports Structural_Rules
begin

section \<open>Branches and loops that all executions take together\<close>

definition passing :: "label \<Rightarrow> name cond \<Rightarrow> assertion"
  where "passing l b = {w. label w = l \<and> test (store w) b}"

abbreviation labelled :: "label \<Rightarrow> assertion"
  where "labelled l \<equiv> passing l (Bool True)"

lemma star_passing:
  assumes f: "f \<in> frames X"
  shows "star (Pow (passing l b) \<inter> P) (Pow f) = Pow (passing l b) \<inter> star P (Pow f)"
proof -
  have "S \<subseteq> passing l b \<longleftrightarrow> U \<subseteq> passing l b" if "rel_set (extends f) S U" for S U
  proof -
    have "w \<in> passing l b \<longleftrightarrow> u \<in> passing l b" if "extends f w u" for w u
      using extends_frame[OF f that] by (simp add: passing_def)
    with that show ?thesis unfolding rel_set_def by (meson subset_iff)
  qed
  then show ?thesis
    unfolding star_Pow via_def by (auto simp del: Pow_iff simp: Pow_def; meson IntI mem_Collect_eq)
qed

lemma star_passing_cases:
  assumes f: "f \<in> frames X" and "S \<in> star P (Pow f)" and "P \<subseteq> (\<Union>(l, b)\<in>A. Pow (passing l b))"
  shows "\<exists>(l, b)\<in>A. S \<subseteq> passing l b"
proof -
  from assms(3) have "P = (\<Union>a\<in>A. Pow (passing (fst a) (snd a)) \<inter> P)"
    by (auto simp: split_def simp del: Pow_iff)
  with assms(2) have "S \<in> star (\<Union>a\<in>A. Pow (passing (fst a) (snd a)) \<inter> P) (Pow f)"
    by (rule back_subst[where P = "\<lambda>P. S \<in> star P (Pow f)"])
  then show ?thesis
    unfolding star_UN star_passing[OF f] split_def by blast
qed

lemma sem_Assume_passing:
  assumes "S \<subseteq> passing Ok b"
  shows "sem (Assume b) S = S" and "sem (Assume (Neg b)) S = {}"
  using assms by (auto simp: sem_Assume passing_def)

lemma sem_Assume_failing: "S \<subseteq> passing Ok (Neg b) \<Longrightarrow> sem (Assume b) S = {}"
  by (auto simp: sem_Assume passing_def)

subsection \<open>Branches\<close>

theorem valid_if_sync:
  assumes agreed: "P \<subseteq> Pow (passing Ok b) \<union> Pow (passing Ok (Neg b))"
    and first: "valid (Pow (passing Ok b) \<inter> P) C Q"
    and second: "valid (Pow (passing Ok (Neg b)) \<inter> P) D Q"
  shows "valid P (IfElse b C D) Q"
proof (rule validI)
  fix f S assume f: "f \<in> frames (md (IfElse b C D))" and S: "S \<in> star P (Pow f)"
  from star_passing_cases[OF f S, of "{(Ok, b), (Ok, Neg b)}"] agreed
  consider "S \<subseteq> passing Ok b" | "S \<subseteq> passing Ok (Neg b)" by auto
  then show "sem (IfElse b C D) S \<in> relax (star Q (Pow f))"
  proof cases
    case 1
    with S show ?thesis
      by (simp add: sem_IfElse sem_Assume_passing validD[OF first f] star_passing[OF f])
  next
    case 2
    with S show ?thesis
      by (simp add: sem_IfElse sem_Assume_passing(1) sem_Assume_failing validD[OF second f]
          star_passing[OF f])
  qed
qed

subsection \<open>Loops\<close>

lemma sem_While_idle:
  assumes "S \<subseteq> passing Ok (Neg b) \<or> S \<subseteq> labelled Er"
  shows "sem (While b C) S = S"
  using assms
proof
  assume "S \<subseteq> passing Ok (Neg b)"
  then show ?thesis
    by (subst sem_While_unfold) (simp add: sem_Assume_passing(1) sem_Assume_failing)
qed (rule sem_all_stopped, auto simp: passing_def)

text \<open>Executions in step either never leave the loop, or leave it in a set of the invariant.\<close>

lemma sem_While_in_step:
  assumes in_step: "\<And>S. S \<in> J \<Longrightarrow> S \<subseteq> passing Ok b \<or> S \<subseteq> passing Ok (Neg b) \<or> S \<subseteq> labelled Er"
    and round: "\<And>S. S \<in> J \<Longrightarrow> S \<subseteq> passing Ok b \<Longrightarrow> sem C S \<in> J"
    and "S \<in> J"
  shows "sem (While b C) S \<in> Pow (passing Ok (Neg b)) \<inter> J \<union> Pow (labelled Er) \<inter> J \<union> {{}}"
    (is "_ \<in> ?left \<union> _")
proof (cases "\<forall>n. (sem (Seq (Assume b) C) ^^ n) S \<subseteq> passing Ok b")
  case True
  then show ?thesis by (simp add: sem_While sem_Assume_passing(2))
next
  case False
  then obtain n where "\<not> (sem (Seq (Assume b) C) ^^ n) S \<subseteq> passing Ok b" by blast
  moreover have stop: "sem (While b C) S \<in> ?left" if "S \<in> J" "\<not> S \<subseteq> passing Ok b" for S
    using that in_step[of S] sem_While_idle[of S b C] by auto
  ultimately have "sem (While b C) S \<in> ?left"
    using \<open>S \<in> J\<close>
  proof (induction n arbitrary: S)
    case (Suc n)
    show ?case
    proof (cases "S \<subseteq> passing Ok b")
      case True
      with Suc.prems(1) have "\<not> (sem (Seq (Assume b) C) ^^ n) (sem C S) \<subseteq> passing Ok b"
        by (simp add: funpow_swap1 sem_Seq[of _ _ S] sem_Assume_passing)
      moreover from True have "sem (While b C) S = sem (While b C) (sem C S)"
        by (subst sem_While_unfold) (simp add: sem_Assume_passing)
      ultimately show ?thesis
        using Suc.IH[OF _ stop round[OF \<open>S \<in> J\<close> True]] by (simp only: not_False_eq_True)
    qed (rule stop[OF \<open>S \<in> J\<close>])
  qed (rule stop, simp_all)
  then show ?thesis by (rule UnI1)
qed

theorem valid_while_sync:
  assumes in_step: "\<And>S w w'. S \<in> I \<Longrightarrow> w \<in> S \<Longrightarrow> w' \<in> S \<Longrightarrow> w \<in> passing Ok b \<Longrightarrow> w' \<in> passing Ok b"
    and labels: "I \<subseteq> Pow (labelled Ok) \<union> Pow (labelled Er)"
    and round: "valid (Pow (passing Ok b) \<inter> I) C I"
  shows "valid I (While b C) (Pow (passing Ok (Neg b)) \<inter> I \<union> Pow (labelled Er) \<inter> I \<union> {{}})"
    (is "valid _ _ ?post")
proof (rule validI)
  fix f S assume f: "f \<in> frames (md (While b C))" and S: "S \<in> star I (Pow f)"
  let ?J = "star I (Pow f)"
  have "U \<subseteq> passing Ok b \<or> U \<subseteq> passing Ok (Neg b) \<or> U \<subseteq> labelled Er" if "U \<in> I" for U
  proof -
    have "labelled Ok \<subseteq> passing Ok b \<union> passing Ok (Neg b)" by (auto simp: passing_def)
    with subsetD[OF labels that] in_step[OF that] show ?thesis by blast
  qed
  then have together: "S \<subseteq> passing Ok b \<or> S \<subseteq> passing Ok (Neg b) \<or> S \<subseteq> labelled Er"
    if "S \<in> ?J" for S
    using star_passing_cases[OF f that, of "{(Ok, b), (Ok, Neg b), (Er, Bool True)}"]
    by (simp add: subset_iff[of I])
  then have "relax ?J = ?J"
    by (intro relax_known) (force simp: passing_def)
  then have "sem C S \<in> ?J" if "S \<in> ?J" "S \<subseteq> passing Ok b" for S
    using that validD[OF round f, of S] by (simp add: star_passing[OF f])
  moreover have "star {{}} (Pow f) = {{}}"
    by (simp add: star_Pow via_def rel_set_def)
  ultimately have "sem (While b C) S \<in> star ?post (Pow f)"
    unfolding star_Un star_passing[OF f] by (simp only:) (rule sem_While_in_step[OF together _ S])
  then show "sem (While b C) S \<in> relax (star ?post (Pow f))"
    by (rule in_relax)
qed

end
