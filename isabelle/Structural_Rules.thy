theory Structural_Rules
  imports Relaxation
begin

section \<open>Rules that do not look at the heap\<close>

subsection \<open>Frames\<close>

lemma frames_antimono: "f \<in> frames Y \<Longrightarrow> X \<subseteq> Y \<Longrightarrow> f \<in> frames X"
  unfolding frames_def ignores_def by blast

lemma frames_ok: "f \<in> frames X \<Longrightarrow> w \<in> f \<Longrightarrow> label w = Ok"
  by (simp add: frames_def)

lemma frames_store:
  "f \<in> frames X \<Longrightarrow> State L l s h \<in> f \<Longrightarrow> (\<And>x. x \<notin> X \<Longrightarrow> s' x = s x) \<Longrightarrow> State L l s' h \<in> f"
  unfolding frames_def ignores_def by blast

lemma framesI:
  assumes "\<And>w. w \<in> f \<Longrightarrow> label w = Ok"
    and "\<And>L l s s' h. State L l s h \<in> f \<Longrightarrow> \<forall>x. x \<notin> X \<longrightarrow> s x = s' x \<Longrightarrow> State L l s' h \<in> f"
  shows "f \<in> frames X"
  using assms unfolding frames_def ignores_def by (simp, metis)

lemma emp_frames: "emp \<in> frames X"
  by (rule framesI) (simp_all add: holding_def)

text \<open>A frame adds to the heap alone, and still fits when the label or a modified variable changes.\<close>

lemma extends_frameE:
  assumes f: "f \<in> frames X" and "extends f w u"
  obtains L l s h g where "w = State L l s h" and "u = State L l s g"
    and "\<And>l' s'. (\<And>x. x \<notin> X \<Longrightarrow> s' x = s x) \<Longrightarrow> extends f (State L l' s' h) (State L l' s' g)"
proof -
  obtain v where "v \<in> f" and sum: "adds w u v"
    using \<open>extends f w u\<close> unfolding extends_def by blast
  moreover from \<open>v \<in> f\<close> have "label v = Ok" by (rule frames_ok[OF f])
  ultimately obtain L l s h g r where w: "w = State L l s h" and u: "u = State L l s g"
    and r: "State L Ok s r \<in> f" "splits (cells h) (cells g) (cells r)"
    by (cases w; cases u; cases v) (simp add: adds_def)
  have "extends f (State L l' s' h) (State L l' s' g)" if "\<And>x. x \<notin> X \<Longrightarrow> s' x = s x" for l' s'
    unfolding extends_def
    by (rule bexI[OF _ frames_store[OF f r(1) that]]) (simp_all add: adds_def r(2))
  with w u show thesis by (rule that)
qed

lemma extends_frame:
  "f \<in> frames X \<Longrightarrow> extends f w u \<Longrightarrow>
    logicals w = logicals u \<and> label w = label u \<and> store w = store u"
  by (erule (1) extends_frameE) simp

subsection \<open>Validity\<close>

lemma validI:
  "(\<And>f S. f \<in> frames (md C) \<Longrightarrow> S \<in> star P (Pow f) \<Longrightarrow> sem C S \<in> relax (star Q (Pow f))) \<Longrightarrow>
    valid P C Q"
  by (simp add: valid_def)

lemma validD:
  "valid P C Q \<Longrightarrow> f \<in> frames X \<Longrightarrow> md C \<subseteq> X \<Longrightarrow> S \<in> star P (Pow f) \<Longrightarrow>
    sem C S \<in> relax (star Q (Pow f))"
  unfolding valid_def by (blast intro: frames_antimono)

lemma valid_relaxedD:
  assumes "valid P C Q" "f \<in> frames X" "md C \<subseteq> X" and "S \<in> relax (star P (Pow f))"
  shows "sem C S \<in> relax (star Q (Pow f))"
proof -
  obtain S0 where S0: "S0 \<in> star P (Pow f)" and "overapproximates S0 S"
    using assms(4) by (rule relaxE)
  then have "sem C S \<in> relax (relax (star Q (Pow f)))"
    by (intro relaxI[OF validD[OF assms(1-3) S0]] overapproximates_sem)
  then show ?thesis by simp
qed

theorem valid_relaxed:
  "valid P C Q \<longleftrightarrow>
    (\<forall>f\<in>frames (md C). \<forall>S\<in>relax (star P (Pow f)). sem C S \<in> relax (star Q (Pow f)))"
  by (meson in_relax order_refl validI valid_relaxedD)

lemma valid_cong: "md C = md D \<Longrightarrow> (\<And>S. sem C S = sem D S) \<Longrightarrow> valid P C Q \<longleftrightarrow> valid P D Q"
  by (simp add: valid_def)

subsection \<open>Consequence, sequence, unions and joins\<close>

theorem valid_cons_plus:
  assumes "valid P C Q" and "P' \<subseteq> P"
    and "\<And>f. f \<in> frames (md C) \<Longrightarrow> relax (star Q (Pow f)) \<subseteq> relax (star Q' (Pow f))"
  shows "valid P' C Q'"
  using assms star_mono[OF \<open>P' \<subseteq> P\<close> order_refl] unfolding valid_def by blast

theorem valid_cons: "valid P C Q \<Longrightarrow> P' \<subseteq> P \<Longrightarrow> Q \<subseteq> Q' \<Longrightarrow> valid P' C Q'"
  by (erule (1) valid_cons_plus) (intro relax_mono star_mono order_refl)

theorem valid_skip: "valid P Skip P"
  by (rule validI) (simp add: in_relax)

theorem valid_seq:
  assumes "valid P C R" and "valid R D Q"
  shows "valid P (Seq C D) Q"
proof (rule validI)
  fix f S assume f: "f \<in> frames (md (Seq C D))" and "S \<in> star P (Pow f)"
  then have "sem C S \<in> relax (star R (Pow f))"
    by (intro validD[OF assms(1) f]) simp_all
  then show "sem (Seq C D) S \<in> relax (star Q (Pow f))"
    unfolding sem_Seq by (intro valid_relaxedD[OF assms(2) f]) simp_all
qed

theorem valid_triv_post: "valid P C UNIV"
proof (rule validI)
  fix f S assume f: "f \<in> frames (md C)" and "S \<in> star P (Pow f)"
  then obtain U where related: "rel_set (extends f) S U"
    unfolding star_Pow by (blast elim: viaE)
  define unknown where "unknown w = State (logicals w) Uk (store w) (heap w)" for w
  have "extends f (unknown w) (unknown u)" if "extends f w u" for w u
    using f that by (rule extends_frameE) (simp add: unknown_def)
  with related have "unknown ` S \<in> star UNIV (Pow f)"
    unfolding star_Pow by (intro viaI[of "unknown ` U"]) (simp, simp add: rel_set_def, meson)
  moreover have "overapproximates (unknown ` S) (sem C S)"
    using sem_logicals[of _ C]
    by (subst sem_singletons) (force simp: overapproximates_def covers_def unknown_def)
  ultimately show "sem C S \<in> relax (star UNIV (Pow f))"
    by (rule relaxI)
qed

theorem valid_idx_union:
  "(\<And>i. i \<in> I \<Longrightarrow> valid (P i) C (Q i)) \<Longrightarrow> valid (\<Union>i\<in>I. P i) C (\<Union>i\<in>I. Q i)"
  unfolding valid_def star_UN relax_UN by blast

theorem valid_idx_join:
  assumes "\<And>i. i \<in> I \<Longrightarrow> valid (P i) C (Q i)"
  shows "valid (joins I P) C (joins I Q)"
proof (rule validI)
  fix f S assume f: "f \<in> frames (md C)" and "S \<in> star (joins I P) (Pow f)"
  then obtain F where "\<And>i. i \<in> I \<Longrightarrow> F i \<in> star (P i) (Pow f)" and S: "S = (\<Union>i\<in>I. F i)"
    unfolding star_joins by (blast elim: joinsE)
  then show "sem C S \<in> relax (star (joins I Q) (Pow f))"
    unfolding S sem_UN star_joins by (intro relax_joins validD[OF assms f order_refl])
qed

theorem valid_join: "valid P C Q \<Longrightarrow> valid P' C Q' \<Longrightarrow> valid (join P P') C (join Q Q')"
  unfolding join_eq_joins by (rule valid_idx_join) simp

theorem valid_join_true: "valid P C Q \<Longrightarrow> valid (join P UNIV) C (join Q UNIV)"
  by (simp add: valid_join valid_triv_post)

subsection \<open>Choice and iteration\<close>

text \<open>The paper calls this rule If.\<close>

theorem valid_choice:
  assumes "valid P C Q" and "valid P D R"
  shows "valid P (Choice C D) (join Q R)"
proof (rule validI)
  fix f S assume f: "f \<in> frames (md (Choice C D))" and S: "S \<in> star P (Pow f)"
  have "(\<Union>b. sem (if b then C else D) S) \<in> relax (star (join Q R) (Pow f))"
    unfolding join_eq_joins star_joins
    by (rule relax_joins) (simp add: validD[OF assms(1) f _ S] validD[OF assms(2) f _ S])
  also have "(\<Union>b. sem (if b then C else D) S) = sem (Choice C D) S"
    by (simp add: UNIV_bool sem_Choice Un_commute)
  finally show "sem (Choice C D) S \<in> relax (star (join Q R) (Pow f))" .
qed

theorem valid_iter:
  assumes "\<And>n. valid (I n) C (I (Suc n))"
  shows "valid (I 0) (Repeat C) (joins UNIV I)"
proof (rule validI)
  fix f S assume f: "f \<in> frames (md (Repeat C))" and "S \<in> star (I 0) (Pow f)"
  then have "(sem C ^^ n) S \<in> relax (star (I n) (Pow f))" for n
    by (induction n) (simp_all add: in_relax valid_relaxedD[OF assms f])
  then show "sem (Repeat C) S \<in> relax (star (joins UNIV I) (Pow f))"
    unfolding sem_Repeat star_joins by (rule relax_joins)
qed

subsection \<open>Commands that leave the heap alone\<close>

text \<open>Such a command commutes with every frame, so its weakest precondition is the preimage.\<close>

fun heapless :: "com \<Rightarrow> bool"
  where
    "heapless (Alloc x) = False"
  | "heapless (Seq C D) = (heapless C \<and> heapless D)"
  | "heapless (Choice C D) = (heapless C \<and> heapless D)"
  | "heapless (Repeat C) = heapless C"
  | "heapless C = (accessed C = None)"

lemma runs_heapless: "runs C s h l s' h' \<Longrightarrow> heapless C \<Longrightarrow> h' = h \<and> runs C s g l s' g"
proof (induction rule: runs.induct)
  case (runs_access_error C)
  then show ?case by (cases C) simp_all
next
  case (runs_access_violation C)
  then show ?case by (cases C) simp_all
qed (auto intro: runs.intros simp del: fun_upd_apply)

lemma sem_heapless_state:
  assumes "heapless C" and f: "f \<in> frames (md C)" and "extends f w u"
  shows "rel_set (extends f) (sem C {w}) (sem C {u})"
proof -
  obtain L l s h g where w: "w = State L l s h" and u: "u = State L l s g" and refit:
    "\<And>l' s'. (\<And>x. x \<notin> md C \<Longrightarrow> s' x = s x) \<Longrightarrow> extends f (State L l' s' h) (State L l' s' g)"
    using f \<open>extends f w u\<close> by (rule extends_frameE) blast
  have same_runs:
    "sem C {State L Ok s g} = (\<lambda>(l', s'). State L l' s' g) ` {(l', s'). runs C s h l' s' h}" for g
    unfolding sem_ok_state using runs_heapless[OF _ \<open>heapless C\<close>] by (auto simp: image_iff; blast)
  have "extends f (State L l' s' h) (State L l' s' g)" if "runs C s h l' s' h" for l' s'
    using runs_unmodified[OF that] by (rule refit)
  with \<open>extends f w u\<close> show ?thesis
    unfolding w u by (cases "l = Ok") (auto simp: same_runs sem_stopped_state rel_set_def)
qed

theorem valid_heapless:
  assumes "heapless C"
  shows "valid {S. sem C S \<in> Q} C Q"
proof (rule validI)
  fix f S assume f: "f \<in> frames (md C)" and "S \<in> star {S. sem C S \<in> Q} (Pow f)"
  then obtain U where "sem C U \<in> Q" and related: "rel_set (extends f) S U"
    unfolding star_Pow by (blast elim: viaE)
  moreover have "rel_set (extends f) (\<Union>w\<in>S. sem C {w}) (\<Union>u\<in>U. sem C {u})"
    using related by (rule rel_set_UNION) (rule rel_funI, rule sem_heapless_state[OF assms f])
  ultimately show "sem C S \<in> relax (star Q (Pow f))"
    unfolding star_Pow sem_singletons[symmetric] by (intro in_relax viaI)
qed

theorem valid_assign:
  "valid
    {S. {State L Ok (s(x := val s e)) h | L s h. State L Ok s h \<in> S} \<union> {w \<in> S. label w \<noteq> Ok} \<in> Q}
    (Assign x e) Q"
  unfolding sem_Assign[symmetric] by (simp add: valid_heapless)

theorem valid_havoc:
  "valid
    {S. {State L Ok (s(x := n)) h | L s h n. State L Ok s h \<in> S} \<union> {w \<in> S. label w \<noteq> Ok} \<in> Q}
    (Havoc x) Q"
  unfolding sem_Havoc[symmetric] by (simp add: valid_heapless)

theorem valid_assume: "valid {S. {w \<in> S. label w = Ok \<longrightarrow> test (store w) b} \<in> Q} (Assume b) Q"
  unfolding sem_Assume[symmetric] by (simp add: valid_heapless)

theorem valid_assert:
  "valid
    {S. {w \<in> S. label w = Ok \<longrightarrow> test (store w) b} \<union>
      {State L Er s h | L s h. State L Ok s h \<in> S \<and> \<not> test s b} \<in> Q}
    (Assert b) Q"
  unfolding sem_Assert[symmetric] by (simp add: valid_heapless)

end
