theory Unrolling
  imports Asynchronous_Rules Rules
begin

section \<open>Unrolling loops\<close>

text \<open>
  A loop is replaced by some rounds and its exit. If the exit assumes that the condition is false,
  some runs are lost and none is gained. If it asserts so, and no run fails, nothing has changed.
  The flag \<open>fully\<close> tells the second reading from the first.
\<close>

definition stands_in :: "bool \<Rightarrow> assertion \<Rightarrow> assertion \<Rightarrow> bool"
  where "stands_in fully T U \<longleftrightarrow> (if fully then T \<subseteq> labelled Ok \<longrightarrow> T = U else T \<subseteq> U)"

definition unrolls :: "bool \<Rightarrow> com \<Rightarrow> com \<Rightarrow> bool"
  where "unrolls fully D C \<longleftrightarrow>
    md D \<subseteq> md C \<and> (\<forall>T U. stands_in fully T U \<longrightarrow> stands_in fully (sem D T) (sem C U))"

lemma ok_before: "sem C S \<subseteq> labelled Ok \<Longrightarrow> S \<subseteq> labelled Ok"
  using sem.sem_stopped[of _ S C] by (auto simp: passing_def)

lemma stands_in_sem: "stands_in fully T U \<Longrightarrow> stands_in fully (sem C T) (sem C U)"
  using ok_before[of C T] by (cases fully) (auto simp: stands_in_def sem_mono)

lemma stands_in_Un:
  "stands_in fully T U \<Longrightarrow> stands_in fully T' U' \<Longrightarrow> stands_in fully (T \<union> T') (U \<union> U')"
  by (cases fully) (auto simp only: stands_in_def if_True if_False Un_subset_iff)

subsection \<open>One lemma for each step of an unrolling\<close>

lemma unrolls_same: "unrolls fully C C"
  by (simp add: unrolls_def stands_in_sem)

lemma unrolls_Cons:
  "unrolls fully C' C \<Longrightarrow> unrolls fully (Block Ds') (Block Ds) \<Longrightarrow>
    unrolls fully (Block (C' # Ds')) (Block (C # Ds))"
  unfolding unrolls_def sem_Block_Cons md_Block_Cons by blast

lemma unrolls_Choice:
  "unrolls fully C' C \<Longrightarrow> unrolls fully D' D \<Longrightarrow> unrolls fully (Choice C' D') (Choice C D)"
  unfolding unrolls_def sem_Choice md.simps by (blast intro: stands_in_Un)

lemma unrolls_IfElse:
  "unrolls fully C' C \<Longrightarrow> unrolls fully D' D \<Longrightarrow> unrolls fully (IfElse b C' D') (IfElse b C D)"
  unfolding unrolls_def sem_IfElse md_IfElse by (blast intro: stands_in_Un stands_in_sem)

lemma unrolls_absorbed:
  assumes "unrolls fully R' R" and "unrolls fully (Block Ds') (Block (L # Ds))"
    and "md R \<subseteq> md L" and absorbed: "\<And>S. sem L (sem R S) = sem L S"
  shows "unrolls fully (Block (R' # Ds')) (Block (L # Ds))"
  using unrolls_Cons[OF assms(1,2)] assms(3)
  unfolding unrolls_def sem_Block_Cons md_Block_Cons absorbed by blast

lemma unrolls_While_round:
  assumes "unrolls fully C' C" and "unrolls fully (Block Ds') (Block (While b C # Ds))"
  shows "unrolls fully (Block (IfElse b C' (Block []) # Ds')) (Block (While b C # Ds))"
  by (rule unrolls_absorbed[OF unrolls_IfElse[OF assms(1) unrolls_same] assms(2)])
    (simp_all add: sem_While_round)

lemma unrolls_While_assume: "unrolls False (Assume (Neg b)) (While b C)"
proof -
  have "sem (Assume (Neg b)) U \<subseteq> sem (While b C) U" for U
    by (subst sem_While_unfold) (rule Un_upper1)
  then show ?thesis
    by (simp add: unrolls_def stands_in_def) (meson sem_mono subset_trans)
qed

lemma unrolls_While_assert: "unrolls True (Assert (Neg b)) (While b C)"
proof -
  have "sem (Assert (Neg b)) T = sem (While b C) T" if ok: "sem (Assert (Neg b)) T \<subseteq> labelled Ok" for T
  proof -
    have "w \<in> passing Ok (Neg b)" if "w \<in> T" for w
    proof -
      have "label w = Ok"
        using ok_before[OF ok] that by (auto simp: passing_def)
      then obtain L s h where w: "w = State L Ok s h" by (cases w) simp
      have "State L Er s h \<notin> sem (Assert (Neg b)) T"
        using ok by (auto simp: passing_def)
      with that show ?thesis by (auto simp: w sem_iff runs_Assert passing_def)
    qed
    then have "T \<subseteq> passing Ok (Neg b)" ..
    moreover from this have "sem (Assert (Neg b)) T = T"
      by (auto simp: sem_Assert passing_def)
    ultimately show ?thesis by (simp add: sem_While_idle)
  qed
  then show ?thesis
    unfolding unrolls_def stands_in_def using ok_before by auto
qed

lemma unrolls_Repeat_round:
  assumes "unrolls fully C' C" and "unrolls fully (Block Ds') (Block (Repeat C # Ds))"
  shows "unrolls fully (Block (Choice C' (Block []) # Ds')) (Block (Repeat C # Ds))"
proof (rule unrolls_absorbed[OF unrolls_Choice[OF assms(1) unrolls_same] assms(2)])
  show "sem (Repeat C) (sem (Choice C (Block [])) S) = sem (Repeat C) S" for S
    using sem_Repeat_unfold[of C S] by (auto simp: sem_Choice sem_Un)
qed simp

lemma unrolls_Repeat_skip: "unrolls False Skip (Repeat C)"
proof -
  have "U \<subseteq> sem (Repeat C) U" for U
    by (subst sem_Repeat_unfold) (rule Un_upper1)
  then show ?thesis
    by (simp add: unrolls_def stands_in_def) (meson subset_trans)
qed

subsection \<open>The rules\<close>

lemma unrollsD:
  assumes "unrolls fully D C"
  shows "md D \<subseteq> md C" and "stands_in fully (sem D S) (sem C S)"
proof -
  have "stands_in fully S S" by (simp add: stands_in_def)
  with assms show "md D \<subseteq> md C" and "stands_in fully (sem D S) (sem C S)"
    by (simp_all add: unrolls_def)
qed

theorem valid_unroll:
  assumes "valid P D Q" and "unrolls False D C"
  shows "valid P C (join Q UNIV)"
  using valid_choice[OF assms(1) valid_triv_post[of P C]]
  by (rule valid_cong[THEN iffD1, rotated 2])
    (use unrollsD[OF assms(2)] in \<open>simp_all add: stands_in_def sem_Choice Un_absorb1\<close>)

lemma valid_all_ok:
  assumes "valid P C Q" and ok: "Q \<subseteq> Pow (labelled Ok)"
    and f: "f \<in> frames X" "md C \<subseteq> X" and "S \<in> star P (Pow f)"
  shows "sem C S \<in> star Q (Pow f)" and "sem C S \<subseteq> labelled Ok"
proof -
  from ok have "Q \<subseteq> known_only" by (force simp: passing_def)
  from valid_known[OF assms(1) this assms(3-)] show "sem C S \<in> star Q (Pow f)" .
  from star_passing_cases[OF f(1) this, of "{(Ok, Bool True)}"] ok show "sem C S \<subseteq> labelled Ok"
    by simp
qed

theorem valid_unroll_fully:
  assumes "valid P D Q" and "Q \<subseteq> Pow (labelled Ok)" and "unrolls True D C"
  shows "valid P C Q"
proof (rule validI)
  fix f S assume f: "f \<in> frames (md C)" and S: "S \<in> star P (Pow f)"
  note after = valid_all_ok[OF assms(1,2) f unrollsD(1)[OF assms(3)] S]
  with unrollsD(2)[OF assms(3), of S] have "sem D S = sem C S"
    by (simp add: stands_in_def)
  with after(1) show "sem C S \<in> relax (star Q (Pow f))"
    by (simp add: in_relax)
qed

lemma entails_all_ok: "entails Q (always Ok utrue) \<Longrightarrow> meaning Q \<subseteq> Pow (labelled Ok)"
  using meaning_passing[of Ok "Bool True"] by (simp add: entails_def)

lemma rule_unroll: "triple P D Q \<Longrightarrow> unrolls False D C \<Longrightarrow> triple P C (HJoin Q (HBool True))"
  unfolding triple_def meaning_HJoin meaning_true by (rule valid_unroll)

lemma rule_unroll_fully:
  "triple P D Q \<Longrightarrow> entails Q (always Ok utrue) \<Longrightarrow> unrolls True D C \<Longrightarrow> triple P C Q"
  unfolding triple_def by (erule valid_unroll_fully) (erule entails_all_ok)

end
