theory Semantics
  imports Heaps
begin

section \<open>The image of a set of states\<close>

subsection \<open>Big steps\<close>

text \<open>
  @{text "runs C s h l s' h'"} says that a run of \<open>C\<close> from \<open>s\<close> and \<open>h\<close> stops in \<open>s'\<close> and \<open>h'\<close>,
  and the label \<open>l\<close> says why.
\<close>

inductive runs :: "com \<Rightarrow> store \<Rightarrow> heap \<Rightarrow> label \<Rightarrow> store \<Rightarrow> heap \<Rightarrow> bool"
  where
    runs_skip: "runs Skip s h Ok s h"
  | runs_assign: "runs (Assign x e) s h Ok (s(x := val s e)) h"
  | runs_havoc: "runs (Havoc x) s h Ok (s(x := v)) h"
  | runs_assume: "test s b \<Longrightarrow> runs (Assume b) s h Ok s h"
  | runs_assert: "test s b \<Longrightarrow> runs (Assert b) s h Ok s h"
  | runs_assert_error: "\<not> test s b \<Longrightarrow> runs (Assert b) s h Er s h"
  | runs_alloc: "a \<noteq> 0 \<Longrightarrow> cells h a = None \<Longrightarrow>
      runs (Alloc x) s h Ok (s(x := a)) (put h a (Live v))"
  | runs_read: "s x \<noteq> 0 \<Longrightarrow> cells h (s x) = Some (Live v) \<Longrightarrow>
      runs (Read y x) s h Ok (s(y := v)) h"
  | runs_write: "s x \<noteq> 0 \<Longrightarrow> cells h (s x) = Some (Live v) \<Longrightarrow>
      runs (Write x e) s h Ok s (put h (s x) (Live (val s e)))"
  | runs_free: "s x \<noteq> 0 \<Longrightarrow> cells h (s x) = Some (Live v) \<Longrightarrow>
      runs (Free x) s h Ok s (put h (s x) Freed)"
  | runs_access_error: "accessed C = Some x \<Longrightarrow> s x = 0 \<or> cells h (s x) = Some Freed \<Longrightarrow>
      runs C s h Er s h"
  | runs_access_violation: "accessed C = Some x \<Longrightarrow> s x \<noteq> 0 \<Longrightarrow> cells h (s x) = None \<Longrightarrow>
      runs C s h Uk s h"
  | runs_seq: "runs C s h Ok s1 h1 \<Longrightarrow> runs D s1 h1 l s' h' \<Longrightarrow> runs (Seq C D) s h l s' h'"
  | runs_seq_abort: "runs C s h l s' h' \<Longrightarrow> l \<noteq> Ok \<Longrightarrow> runs (Seq C D) s h l s' h'"
  | runs_left: "runs C s h l s' h' \<Longrightarrow> runs (Choice C D) s h l s' h'"
  | runs_right: "runs D s h l s' h' \<Longrightarrow> runs (Choice C D) s h l s' h'"
  | runs_done: "runs (Repeat C) s h Ok s h"
  | runs_again: "runs C s h Ok s1 h1 \<Longrightarrow> runs (Repeat C) s1 h1 l s' h' \<Longrightarrow>
      runs (Repeat C) s h l s' h'"
  | runs_again_abort: "runs C s h l s' h' \<Longrightarrow> l \<noteq> Ok \<Longrightarrow> runs (Repeat C) s h l s' h'"

inductive_simps runs_Skip: "runs Skip s h l s' h'"
  and runs_Assign: "runs (Assign x e) s h l s' h'"
  and runs_Havoc: "runs (Havoc x) s h l s' h'"
  and runs_Assume: "runs (Assume b) s h l s' h'"
  and runs_Assert: "runs (Assert b) s h l s' h'"
  and runs_Alloc: "runs (Alloc x) s h l s' h'"
  and runs_Read: "runs (Read y x) s h l s' h'"
  and runs_Write: "runs (Write x e) s h l s' h'"
  and runs_Free: "runs (Free x) s h l s' h'"
  and runs_Seq: "runs (Seq C D) s h l s' h'"
  and runs_Choice: "runs (Choice C D) s h l s' h'"

lemma runs_unmodified: "runs C s h l s' h' \<Longrightarrow> x \<notin> md C \<Longrightarrow> s' x = s x"
  by (induction rule: runs.induct) auto

subsection \<open>Big steps agree with small steps\<close>

primrec halts :: "label \<Rightarrow> com \<Rightarrow> store \<Rightarrow> heap \<Rightarrow> bool"
  where
    "halts Ok C s h \<longleftrightarrow> C = Skip"
  | "halts Er C s h \<longleftrightarrow> step (Running C s h) Error"
  | "halts Uk C s h \<longleftrightarrow> step (Running C s h) Violation"

definition reaches :: "config \<Rightarrow> label \<Rightarrow> store \<Rightarrow> heap \<Rightarrow> bool"
  where "reaches c l s h \<longleftrightarrow> (\<exists>C. step\<^sup>*\<^sup>* c (Running C s h) \<and> halts l C s h)"

lemma reaches_here: "halts l C s h \<Longrightarrow> reaches (Running C s h) l s h"
  unfolding reaches_def by blast

lemma reaches_steps: "step\<^sup>*\<^sup>* c c' \<Longrightarrow> reaches c' l s h \<Longrightarrow> reaches c l s h"
  unfolding reaches_def by (blast intro: rtranclp_trans)

lemma reaches_step: "step c c' \<Longrightarrow> reaches c' l s h \<Longrightarrow> reaches c l s h"
  by (rule reaches_steps[OF r_into_rtranclp])

lemma step_running: "step c c' \<Longrightarrow> \<exists>C s h. c = Running C s h"
  by (induction rule: step.induct) simp_all

lemma steps_seq:
  "step\<^sup>*\<^sup>* (Running C s h) (Running C' s' h') \<Longrightarrow>
    step\<^sup>*\<^sup>* (Running (Seq C D) s h) (Running (Seq C' D) s' h')"
proof (induction "Running C' s' h'" arbitrary: C' s' h' rule: rtranclp_induct)
  case (step c)
  then obtain C1 s1 h1 where "c = Running C1 s1 h1"
    using step_running by blast
  with step show ?case
    by (blast intro: rtranclp.rtrancl_into_rtrancl step_seq)
qed simp

lemma reaches_seq:
  assumes "reaches (Running C s h) Ok s1 h1" and "reaches (Running D s1 h1) l s' h'"
  shows "reaches (Running (Seq C D) s h) l s' h'"
proof (rule reaches_steps)
  show "step\<^sup>*\<^sup>* (Running (Seq C D) s h) (Running (Seq Skip D) s1 h1)"
    using assms(1) by (simp add: reaches_def steps_seq)
  show "reaches (Running (Seq Skip D) s1 h1) l s' h'"
    using step_seq_skip assms(2) by (rule reaches_step)
qed

lemma reaches_seq_abort:
  assumes "reaches (Running C s h) l s' h'" and "l \<noteq> Ok"
  shows "reaches (Running (Seq C D) s h) l s' h'"
proof -
  obtain C' where "step\<^sup>*\<^sup>* (Running C s h) (Running C' s' h')" and "halts l C' s' h'"
    using assms(1) unfolding reaches_def by blast
  moreover from this(2) \<open>l \<noteq> Ok\<close> have "halts l (Seq C' D) s' h'"
    by (cases l) (simp_all add: step_seq_error step_seq_violation)
  ultimately show ?thesis
    unfolding reaches_def by (blast intro: steps_seq)
qed

lemma runs_reaches: "runs C s h l s' h' \<Longrightarrow> reaches (Running C s h) l s' h'"
proof -
  have one_step: "reaches c Ok s h" if "step c (Running Skip s h)" for c s h
    using that by (rule reaches_step) (simp add: reaches_here)
  show "runs C s h l s' h' \<Longrightarrow> reaches (Running C s h) l s' h'"
  proof (induction rule: runs.induct)
    case runs_skip
    show ?case by (simp add: reaches_here)
  next
    case runs_assert_error
    then show ?case by (simp add: reaches_here step_assert_error)
  next
    case runs_access_error
    then show ?case by (intro reaches_here) (simp only: halts.simps step_access_error)
  next
    case runs_access_violation
    then show ?case by (simp add: reaches_here step_access_violation)
  next
    case runs_seq
    then show ?case by (blast intro: reaches_seq)
  next
    case runs_seq_abort
    then show ?case by (blast intro: reaches_seq_abort)
  next
    case runs_left
    then show ?case by (blast intro: reaches_step step_left)
  next
    case runs_right
    then show ?case by (blast intro: reaches_step step_right)
  next
    case runs_again
    then show ?case by (blast intro: reaches_step[OF step_again] reaches_seq)
  next
    case runs_again_abort
    then show ?case by (blast intro: reaches_step[OF step_again] reaches_seq_abort)
  qed (rule one_step, rule step.intros; assumption)+
qed

lemma step_runs:
  "step (Running C s h) (Running C1 s1 h1) \<Longrightarrow> runs C1 s1 h1 l s' h' \<Longrightarrow> runs C s h l s' h'"
proof (induction "Running C s h" "Running C1 s1 h1" arbitrary: C C1 l s' h' rule: step.induct)
  case step_seq
  then show ?case unfolding runs_Seq by blast
next
  case step_again
  then show ?case by (auto simp: runs_Seq intro: runs_again runs_again_abort)
qed (auto simp: runs_Skip runs_Assign runs_Havoc runs_Assume runs_Assert runs_Alloc runs_Read
    runs_Write runs_Free runs_Seq runs_Choice runs_done)

lemma halts_runs: "halts l C s h \<Longrightarrow> runs C s h l s h"
proof -
  have "runs C s h Er s h" if "step (Running C s h) Error"
    using that by (induction "Running C s h" Error arbitrary: C rule: step.induct)
      (auto intro: runs_assert_error runs_access_error runs_seq_abort)
  moreover have "runs C s h Uk s h" if "step (Running C s h) Violation"
    using that by (induction "Running C s h" Violation arbitrary: C rule: step.induct)
      (auto intro: runs_access_violation runs_seq_abort)
  ultimately show "halts l C s h \<Longrightarrow> runs C s h l s h"
    by (cases l) (simp_all add: runs_skip)
qed

theorem runs_iff_reaches: "runs C s h l s' h' \<longleftrightarrow> reaches (Running C s h) l s' h'"
proof
  assume "reaches (Running C s h) l s' h'"
  then obtain C' where steps: "step\<^sup>*\<^sup>* (Running C s h) (Running C' s' h')"
    and "runs C' s' h' l s' h'"
    unfolding reaches_def by (blast intro: halts_runs)
  moreover have "runs C s h l s' h'"
    if "step\<^sup>*\<^sup>* (Running C s h) c" "c = Running D t g" "runs D t g l s' h'" for c D t g
    using that
  proof (induction arbitrary: D t g rule: rtranclp_induct)
    case (step c c')
    then show ?case using step_running[of c c'] step_runs by blast
  qed simp
  ultimately show "runs C s h l s' h'" by blast
qed (rule runs_reaches)

theorem sem_iff:
  "State L l s' h' \<in> sem C S \<longleftrightarrow>
    (\<exists>s h. State L Ok s h \<in> S \<and> runs C s h l s' h') \<or> l \<noteq> Ok \<and> State L l s' h' \<in> S"
  by (cases l) (auto simp: sem.simps runs_iff_reaches reaches_def)

subsection \<open>Unions of states\<close>

lemma state_set_eqI: "(\<And>L l s h. State L l s h \<in> S \<longleftrightarrow> State L l s h \<in> T) \<Longrightarrow> S = T"
proof (rule set_eqI)
  fix w assume "\<And>L l s h. State L l s h \<in> S \<longleftrightarrow> State L l s h \<in> T"
  then show "w \<in> S \<longleftrightarrow> w \<in> T" by (cases w) simp
qed

lemma sem_empty [simp]: "sem C {} = {}"
  by (rule state_set_eqI) (simp add: sem_iff)

lemma sem_UN: "sem C (\<Union>i\<in>I. F i) = (\<Union>i\<in>I. sem C (F i))"
  by (rule state_set_eqI) (auto simp: sem_iff)

lemma sem_Un: "sem C (S \<union> T) = sem C S \<union> sem C T"
  by (rule state_set_eqI) (auto simp: sem_iff)

lemma sem_mono: "S \<subseteq> T \<Longrightarrow> sem C S \<subseteq> sem C T"
  using sem_Un[of C S T] by (simp add: subset_Un_eq)

lemma sem_singletons: "sem C S = (\<Union>w\<in>S. sem C {w})"
  using sem_UN[of C "\<lambda>w. {w}" S] by simp

lemma sem_ok_state: "sem C {State L Ok s h} = {State L l s' h' | l s' h'. runs C s h l s' h'}"
  by (rule state_set_eqI) (auto simp: sem_iff)

lemma sem_all_stopped: "(\<And>w. w \<in> S \<Longrightarrow> label w \<noteq> Ok) \<Longrightarrow> sem C S = S"
  by (rule state_set_eqI) (force simp: sem_iff)

lemma sem_stopped_state: "label w \<noteq> Ok \<Longrightarrow> sem C {w} = {w}"
  by (rule sem_all_stopped) simp

lemma sem_logicals: "w' \<in> sem C {w} \<Longrightarrow> logicals w' = logicals w"
  by (cases w') (auto simp: sem_iff)

lemma sem_unmodified: "w' \<in> sem C {w} \<Longrightarrow> x \<notin> md C \<Longrightarrow> store w' x = store w x"
  by (cases w') (auto simp: sem_iff runs_unmodified)

subsection \<open>An equation for each command\<close>

lemma sem_Skip [simp]: "sem Skip S = S"
  by (rule state_set_eqI) (auto simp: sem_iff runs_Skip)

lemma sem_Assign:
  "sem (Assign x e) S =
    {State L Ok (s(x := val s e)) h | L s h. State L Ok s h \<in> S} \<union> {w \<in> S. label w \<noteq> Ok}"
  by (rule state_set_eqI) (auto simp: sem_iff runs_Assign)

lemma sem_Havoc:
  "sem (Havoc x) S =
    {State L Ok (s(x := n)) h | L s h n. State L Ok s h \<in> S} \<union> {w \<in> S. label w \<noteq> Ok}"
  by (rule state_set_eqI) (simp add: sem_iff runs_Havoc, blast)

lemma sem_Assume: "sem (Assume b) S = {w \<in> S. label w = Ok \<longrightarrow> test (store w) b}"
  by (rule state_set_eqI) (auto simp: sem_iff runs_Assume)

lemma sem_Assert:
  "sem (Assert b) S = {w \<in> S. label w = Ok \<longrightarrow> test (store w) b} \<union>
    {State L Er s h | L s h. State L Ok s h \<in> S \<and> \<not> test s b}"
  by (rule state_set_eqI) (auto simp: sem_iff runs_Assert)

lemma sem_Seq: "sem (Seq C D) S = sem D (sem C S)"
  by (rule state_set_eqI) (simp add: sem_iff runs_Seq, blast)

lemma sem_Choice: "sem (Choice C D) S = sem C S \<union> sem D S"
  by (rule state_set_eqI) (auto simp: sem_iff runs_Choice)

lemma sem_Repeat_unfold: "sem (Repeat C) S = S \<union> sem (Repeat C) (sem C S)"
proof -
  have "runs (Repeat C) s h l s' h' \<longleftrightarrow> runs (Choice Skip (Seq C (Repeat C))) s h l s' h'"
    for s h l s' h'
    by (subst runs.simps) (auto simp: runs_Choice runs_Skip runs_Seq)
  then have "sem (Repeat C) S = sem (Choice Skip (Seq C (Repeat C))) S"
    by (intro state_set_eqI) (simp only: sem_iff)
  then show ?thesis
    by (simp only: sem_Choice sem_Seq sem_Skip)
qed

lemma sem_Repeat_least:
  assumes "S \<subseteq> T" and closed: "sem C T \<subseteq> T"
  shows "sem (Repeat C) S \<subseteq> T"
proof
  have round: "State L l s' h' \<in> T" if "runs C s h l s' h'" "State L Ok s h \<in> T" for L l s h s' h'
    using that closed sem_iff[of L l s' h' C T] by blast
  have rounds: "State L l s' h' \<in> T"
    if "runs (Repeat C) s h l s' h'" "State L Ok s h \<in> T" for L l s h s' h'
    using that by (induction "Repeat C" s h l s' h' rule: runs.induct) (auto intro: round)
  show "w \<in> T" if "w \<in> sem (Repeat C) S" for w
    using that \<open>S \<subseteq> T\<close> by (cases w rule: state.exhaust) (auto simp: sem_iff intro: rounds)
qed

lemma sem_Repeat: "sem (Repeat C) S = (\<Union>n. (sem C ^^ n) S)"
proof (rule antisym)
  have "(sem C ^^ n) S \<subseteq> (\<Union>n. (sem C ^^ n) S)" for n
    by blast
  from this[of 0] this[of "Suc n" for n] show "sem (Repeat C) S \<subseteq> (\<Union>n. (sem C ^^ n) S)"
    by (intro sem_Repeat_least) (simp_all add: sem_UN UN_subset_iff)
  have "(sem C ^^ n) S \<subseteq> sem (Repeat C) S" for n
  proof (induction n arbitrary: S)
    case 0
    show ?case using sem_Repeat_unfold[of C S] by auto
  next
    case (Suc n)
    from this[of "sem C S"] show ?case
      using sem_Repeat_unfold[of C S] by (auto simp: funpow_swap1)
  qed
  then show "(\<Union>n. (sem C ^^ n) S) \<subseteq> sem (Repeat C) S" by blast
qed

subsection \<open>Derived commands\<close>

lemma sem_Block_Cons: "sem (Block (C # Cs)) S = sem (Block Cs) (sem C S)"
  by (cases Cs) (simp_all add: sem_Seq)

lemma sem_Block_append: "sem (Block (Cs @ Ds)) S = sem (Block Ds) (sem (Block Cs) S)"
  by (induction Cs arbitrary: S) (simp_all add: sem_Block_Cons)

lemma md_Block_Cons: "md (Block (C # Cs)) = md C \<union> md (Block Cs)"
  by (cases Cs) simp_all

lemma md_Block_append: "md (Block (Cs @ Ds)) = md (Block Cs) \<union> md (Block Ds)"
  by (induction Cs) (simp_all add: md_Block_Cons Un_assoc)

lemma sem_IfElse:
  "sem (IfElse b C D) S = sem C (sem (Assume b) S) \<union> sem D (sem (Assume (Neg b)) S)"
  by (simp add: IfElse_def sem_Choice sem_Seq)

lemma md_IfElse [simp]: "md (IfElse b C D) = md C \<union> md D"
  by (simp add: IfElse_def)

lemma sem_While:
  "sem (While b C) S = (\<Union>n. sem (Assume (Neg b)) ((sem (Seq (Assume b) C) ^^ n) S))"
  by (simp only: While_def sem_Seq[of "Repeat _"] sem_Repeat sem_UN)

lemma sem_While_unfold:
  "sem (While b C) S = sem (Assume (Neg b)) S \<union> sem (While b C) (sem C (sem (Assume b) S))"
  unfolding While_def sem_Seq by (subst sem_Repeat_unfold) (simp only: sem_Un sem_Seq)

lemma md_While [simp]: "md (While b C) = md C"
  by (simp add: While_def)

end
