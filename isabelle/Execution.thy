theory Execution
  imports Scripts
begin

section \<open>The derived rule Exec\<close>

subsection \<open>What every run keeps\<close>

lemma in_mode_eq: "in_mode mode a b = (if mode = Exact then a else b)"
  by (cases mode) simp_all

lemma updated_eq: "updated mode ok n f a v = (if ok \<or> mode \<noteq> Exact then f(a := v) else f)"
  by (cases mode) (simp_all add: updated_def fun_eq_iff)

lemma updated_block_eq:
  "updated_block mode ok f' f a n g = (if ok \<or> mode \<noteq> Exact then on_block f a n g else f)"
  by (cases mode) (simp_all add: updated_block_def on_block_def fun_eq_iff)

lemma not_distinct: "\<not> distinct xs \<Longrightarrow> if_distinct xs a b = b"
  by (simp add: if_distinct_def)

lemma choice_after_ge: "k \<le> choice_after A k"
  by (induction A arbitrary: k) (simp_all, (meson Suc_leD le_trans)+)

lemma execute_cong:
  assumes "frame_of t = frame_of t'"
  shows "\<forall>j. k \<le> j \<longrightarrow> j < choice_after A k \<longrightarrow> c j = c' j \<and> wishes_of t j = wishes_of t' j \<Longrightarrow>
    execute mode t c A k M = execute mode t' c' A k M"
proof (induction A arbitrary: k M)
  case (Then A B)
  then show ?case
    using choice_after_ge[of k A] choice_after_ge[of "choice_after A k" B] by simp
next
  case (Tests b A B names)
  then show ?case
    using choice_after_ge[of k A] choice_after_ge[of "choice_after A k" B] by simp
next
  case (Chooses A B names)
  then show ?case
    using choice_after_ge[of "Suc k" A] choice_after_ge[of "choice_after A (Suc k)" B] by simp
next
  case (OnBlock B)
  then have "c k = c' k" and "c (Suc k) = c' (Suc k)"
    and "block_allocation t D n m k = block_allocation t' D n m k" for D n m
    by (simp_all add: block_allocation_def assms)
  then show ?case
    by (cases B; cases M) (simp_all add: updated_block_eq)
qed (case_tac [!] M, simp_all add: updated_eq allocation_def assms)

lemma execute_unmodified:
  "x \<notin> PVar ` md (command_of A) \<Longrightarrow> machine_vars (execute mode t c A k M) x = machine_vars M x"
proof (induction A arbitrary: k M)
  case (OnBlock B)
  then show ?case
  proof (induction B)
    case (AllocatesBlock p n i q)
    then show ?case
      by (cases M; cases "distinct [p, n, i, q]") (simp_all add: use_distinct not_distinct del: distinct.simps)
  next
    case (FreesBlock p n i q)
    then show ?case
      by (cases M; cases "distinct [p, n, i, q]") (simp_all add: use_distinct not_distinct del: distinct.simps)
  qed
qed (case_tac [!] M, simp_all add: image_Un)

lemma execute_stopped:
  "\<not> machine_ok M \<Longrightarrow> \<not> machine_ok (execute mode t c A k M) \<and> alive (execute mode t c A k M) = alive M"
proof (induction A arbitrary: k M)
  case (OnBlock B)
  then show ?case by (cases B; cases M) (simp_all add: if_distinct_def del: distinct.simps)
qed (case_tac [!] M, simp_all)

lemma execute_stopped_exact: "\<not> machine_ok M \<Longrightarrow> execute Exact t c A k M = M"
proof (induction A arbitrary: k M)
  case (OnBlock B)
  then show ?case by (cases B; cases M) (simp_all add: updated_block_eq if_distinct_def)
qed (case_tac [!] M, simp_all add: updated_eq)

definition view_of :: "mode \<Rightarrow> machine \<Rightarrow> view"
  where "view_of mode = finished mode True"

lemma view_of_Machine [simp]:
  "view_of mode (Machine l s ok uk D F V) = View s ok (if mode = Exact then uk else \<not> ok) D F V"
  by (simp add: view_of_def in_mode_eq)

lemma finished_eq: "finished mode uk M = view_of mode M"
  by (cases M) (simp add: in_mode_eq)

lemma view_vars_view_of: "view_vars (view_of mode M) = machine_vars M"
  by (cases M) simp

lemma finite_fun_upd [simp]: "finite (Collect D) \<Longrightarrow> finite (Collect (D(a := True)))"
  by (rule finite_subset[of _ "insert a (Collect D)"]) auto

lemma apart_View:
  "apart_from h (View s ok uk D F V) \<longleftrightarrow>
    \<not> (ok \<and> uk) \<and> finite (Collect D) \<and> (\<forall>a. D a \<longrightarrow> cells h a = None)"
  by (simp add: apart_from_def proper_def)

lemma execute_apart:
  "apart_from (frame_of t) (view_of mode M) \<Longrightarrow>
    apart_from (frame_of t) (view_of mode (execute mode t c A k M))"
proof (induction A arbitrary: k M)
  case (Allocates x a D F V n)
  then show ?case
    using allocation_vacant[of "machine_domain M" t "c (Suc k)" k]
    by (cases M) (simp add: apart_View updated_eq vacant_def del: fun_upd_apply, simp)
next
  case (OnBlock B)
  then show ?case
  proof (induction B)
    case (AllocatesBlock p n)
    then show ?case
      using block_allocation_vacant[of "machine_domain M" t "machine_vars M (PVar n)" "c (Suc k)" k]
      by (cases M) (auto simp: apart_View updated_block_eq if_distinct_def vacant_block_def simp del: distinct.simps,
        auto simp: on_block_def split: if_splits)
  next
    case FreesBlock
    then show ?case
      by (cases M) (auto simp: apart_View in_mode_eq if_distinct_def simp del: distinct.simps)
  qed
next
  case (Then A B)
  then show ?case by simp
next
  case (Tests b A B names)
  then show ?case by simp
next
  case (Chooses A B names)
  then show ?case by simp
qed (case_tac [!] M, auto simp: apart_View in_mode_eq)

subsection \<open>Runs and the semantics\<close>

definition outcome :: "mode \<Rightarrow> heap \<Rightarrow> machine \<Rightarrow> state"
  where "outcome mode h M = framed_state h (view_of mode M)"

lemma label_of_eq [simp]:
  "label_of ok uk = Ok \<longleftrightarrow> ok \<and> \<not> uk" "label_of ok uk = Er \<longleftrightarrow> \<not> ok \<and> \<not> uk" "label_of ok uk = Uk \<longleftrightarrow> uk"
  by (simp_all add: label_of_def)

lemma logicals_outcome: "logicals (outcome mode h (execute mode t c A k M)) = logicals (outcome mode h M)"
proof -
  have "logicals (outcome mode h N) = logical_store (machine_vars N)" for N
    by (cases N) (simp add: outcome_def)
  then show ?thesis
    by (simp add: fun_eq_iff logical_store_def execute_unmodified image_iff)
qed

lemma whole_heap_put:
  assumes "finite (Collect D)"
  shows "whole_heap h (D(a := True)) (F(a := False)) (V(a := v)) = put (whole_heap h D F V) a (Live v)"
    and "D a \<Longrightarrow> \<not> F a \<Longrightarrow> whole_heap h D F (V(a := v)) = put (whole_heap h D F V) a (Live v)"
    and "D a \<Longrightarrow> whole_heap h D (F(a := True)) V = put (whole_heap h D F V) a Freed"
  using cells_whole_heap[OF assms] cells_whole_heap[OF finite_fun_upd[OF assms]]
  by (simp_all add: fun_eq_iff flip: cells_inject)

lemma stopped_outcome:
  assumes "\<not> machine_ok M"
  shows "label (outcome mode h M) \<noteq> Ok"
    and "outcome mode h (execute mode t c A k M) = outcome mode h M \<or>
      label (outcome mode h (execute mode t c A k M)) = Uk \<and> label (outcome mode h M) = Uk"
proof -
  show "label (outcome mode h M) \<noteq> Ok"
    using assms by (cases M) (simp add: outcome_def)
  have "\<not> machine_ok N \<Longrightarrow> label (outcome Relaxed h N) = Uk" for N
    by (cases N) (simp add: outcome_def)
  then show "outcome mode h (execute mode t c A k M) = outcome mode h M \<or>
      label (outcome mode h (execute mode t c A k M)) = Uk \<and> label (outcome mode h M) = Uk"
    using assms by (cases mode) (simp_all add: execute_stopped execute_stopped_exact)
qed

fun is_atomic :: "script \<Rightarrow> bool"
  where
    "is_atomic (Then _ _) \<longleftrightarrow> False"
  | "is_atomic (Tests _ _ _ _) \<longleftrightarrow> False"
  | "is_atomic (Chooses _ _ _) \<longleftrightarrow> False"
  | "is_atomic (OnBlock _) \<longleftrightarrow> False"
  | "is_atomic _ \<longleftrightarrow> True"

lemmas runs_atomic = runs_Skip runs_Assign runs_Havoc runs_Assume runs_Assert runs_Alloc runs_Read
  runs_Write runs_Free

text \<open>A run that is known is a real one.\<close>

definition real_step :: "mode \<Rightarrow> heap \<Rightarrow> com \<Rightarrow> machine \<Rightarrow> machine \<Rightarrow> bool"
  where "real_step mode h C M N \<longleftrightarrow> (alive N \<longrightarrow> label (outcome mode h N) \<noteq> Uk \<longrightarrow>
    alive M \<and> label (outcome mode h M) \<noteq> Uk \<and> outcome mode h N \<in> sem C {outcome mode h M})"

lemma real_stepI:
  assumes apart: "apart_from h (view_of mode M)"
    and running: "\<And>l s uk D F V. M = Machine l s True uk D F V \<Longrightarrow> finite (Collect D) \<Longrightarrow>
      mode = Exact \<longrightarrow> \<not> uk \<Longrightarrow> real_step mode h C M (execute mode t c A k M)"
  shows "real_step mode h C M (execute mode t c A k M)"
proof (cases "machine_ok M")
  case False
  then show ?thesis
    using stopped_outcome(2)[OF False, of mode h t c A k]
    by (auto simp: real_step_def execute_stopped sem_stopped_state stopped_outcome(1))
next
  case True
  then obtain l s uk D F V where M: "M = Machine l s True uk D F V"
    by (cases M) simp
  with apart show ?thesis
    by (intro running[OF M]) (auto simp: apart_View)
qed

lemma atomic_sound:
  assumes "is_atomic A" and apart: "apart_from (frame_of t) (view_of mode M)"
  shows "real_step mode (frame_of t) (command_of A) M (execute mode t c A k M)"
proof (rule real_stepI[OF apart])
  fix l s uk D F V
  assume M: "M = Machine l s True uk D F V" and finite: "finite (Collect D)" and known: "mode = Exact \<longrightarrow> \<not> uk"
  show ?thesis
    using \<open>is_atomic A\<close> known allocation_vacant[OF finite, of t "c (Suc k)" k]
    by (cases A; cases mode)
      (auto simp: M real_step_def outcome_def sem_iff runs_atomic updated_eq label_of_def vacant_def
        whole_heap_put[OF finite] cells_whole_heap[OF finite] program_store_def[symmetric])
qed

lemma outcome_running:
  "mode = Exact \<longrightarrow> \<not> uk \<Longrightarrow> outcome mode h (Machine l s True uk D F V) =
    State (logical_store s) Ok (program_store s) (whole_heap h D F V)"
  by (simp add: outcome_def)

lemma AllocBlock_image:
  assumes M: "M = Machine l s True uk D F V" and "finite (Collect D)" and known: "mode = Exact \<longrightarrow> \<not> uk"
    and "distinct [p, n, i, q]"
  shows "w \<in> sem (AllocBlock p n i q) {outcome mode h M} \<longleftrightarrow> (\<exists>a v. vacant_block h D (s (PVar n)) a \<and>
    w = outcome mode h (allocating_block mode p i q a (s (PVar n)) v D' F' V' np ni nq M))"
proof -
  have after: "outcome mode h (allocating_block mode p i q a (s (PVar n)) v D' F' V' np ni nq M) =
      State (logical_store s) Ok ((program_store s)(p := a, i := 0, q := 0)) (with_block h D F V a (s (PVar n)) v)"
    for a v by (simp add: M outcome_running[OF known] in_mode_eq updated_block_eq)
  show ?thesis
    unfolding after unfolding M outcome_running[OF known] sem_ok_state runs_AllocBlock[OF assms(4,2)]
      program_store_def[of s n] by blast
qed

lemma FreeBlock_image:
  assumes M: "M = Machine l s True uk D F V" and "finite (Collect D)" and known: "mode = Exact \<longrightarrow> \<not> uk"
    and "distinct [p, n, i, q]" and N: "N = execute mode t c (OnBlock (FreesBlock p n i q nj F' ni nq uk' ok')) k M"
    and "label (outcome mode h N) \<noteq> Uk"
  shows "sem (FreeBlock p n i q) {outcome mode h M} = {outcome mode h N}"
proof -
  define j where "j = released D F (s (PVar p)) (s (PVar n))"
  note unfolded = N M use_distinct[OF assms(4)] outcome_def in_mode_eq updated_block_eq j_def[symmetric]
  have stop: "j = s (PVar n) \<or> mode = Exact \<and> (s (PVar p) + j = 0 \<or> D (s (PVar p) + j))"
    using assms(6) by (auto simp: unfolded split: if_splits)
  then have "j = s (PVar n) \<or> s (PVar p) + j = 0 \<or> D (s (PVar p) + j)"
    by blast
  note runs = runs_FreeBlock[OF assms(4,2), of j F "program_store s",
    unfolded program_store_def[of s n] program_store_def[of s p], OF j_def this]
  note start = M outcome_running[OF known] sem_ok_state runs
  show ?thesis
  proof (cases "j = s (PVar n)")
    case True
    then show ?thesis
      unfolding start using known by (simp add: unfolded label_of_def del: fun_upd_apply)
  next
    case False
    with stop known have "mode = Exact" and "\<not> uk" and "\<not> (s (PVar p) + j \<noteq> 0 \<and> \<not> D (s (PVar p) + j))"
      by auto
    with False show ?thesis
      unfolding start by (simp add: unfolded label_of_def del: fun_upd_apply add_is_0 neq0_conv de_Morgan_conj)
  qed
qed

lemma alive_blocks: "alive (execute mode t c (OnBlock B) k M) = alive M"
  by (cases B; cases M) (simp_all add: if_distinct_def)

theorem execute_sound:
  "apart_from (frame_of t) (view_of mode M) \<Longrightarrow>
    real_step mode (frame_of t) (command_of A) M (execute mode t c A k M)"
proof (induction A arbitrary: k M)
  case (Then A B)
  from Then.IH(1)[OF Then.prems, of k] Then.IH(2)[OF execute_apart[OF Then.prems]]
  show ?case
    unfolding real_step_def execute.simps command_of.simps sem_Seq
    by (subst sem_singletons[of "command_of B" "sem _ _"]) blast
next
  case (Tests b A B names)
  have "sem (Assume a) {outcome mode (frame_of t) M} = {outcome mode (frame_of t) M}"
    if "test (program_store (machine_vars M)) a" for a
    using that by (cases M) (auto simp: sem_Assume outcome_def)
  then show ?case
    using Tests.IH[OF Tests.prems] by (simp add: real_step_def sem_IfElse)
next
  case (Chooses A B names)
  show ?case
    using Chooses.IH[OF Chooses.prems] by (simp add: real_step_def sem_Choice)
next
  case (OnBlock B)
  then show ?case
  proof (induction B)
    case (AllocatesBlock p n i q a D' F' V' np ni nq)
    then show ?case
    proof (rule real_stepI, goal_cases)
      case (1 l s uk D F V)
      show ?case
      proof (cases "distinct [p, n, i, q]")
        case True
        have "outcome mode (frame_of t) (execute mode t c (OnBlock (AllocatesBlock p n i q a D' F' V' np ni nq)) k M)
            \<in> sem (AllocBlock p n i q) {outcome mode (frame_of t) M}"
          unfolding AllocBlock_image[OF 1 True, of _ _ "D' t c" "F' t c" "V' t c" "np t c" "ni t c" "nq t c"]
            execute.simps execute_block.simps use_distinct[OF True] named_def
          unfolding 1(1) machine.sel by (intro exI conjI) (rule block_allocation_vacant[OF 1(2)], rule refl)
        moreover have "label (outcome mode (frame_of t) M) \<noteq> Uk"
          by (simp add: 1(1) outcome_running[OF 1(3)])
        ultimately show ?thesis
          unfolding real_step_def alive_blocks command_of.simps block_command.simps use_distinct[OF True] by blast
      qed (simp add: real_step_def if_distinct_def del: distinct.simps)
    qed
  next
    case (FreesBlock p n i q)
    then show ?case
    proof (rule real_stepI, goal_cases)
      case (1 l s uk D F V)
      show ?case
      proof (cases "distinct [p, n, i, q]")
        case True
        have "label (outcome mode (frame_of t) M) \<noteq> Uk"
          by (simp add: 1(1) outcome_running[OF 1(3)])
        then show ?thesis
          unfolding real_step_def alive_blocks command_of.simps block_command.simps use_distinct[OF True]
          using FreeBlock_image[OF 1 True refl] by blast
      qed (simp add: real_step_def if_distinct_def del: distinct.simps)
    qed
  qed
qed (rule atomic_sound; simp)+

text \<open>Each real run is covered by a run.\<close>

definition covered_by :: "mode \<Rightarrow> istate \<Rightarrow> heap \<Rightarrow> script \<Rightarrow> nat \<Rightarrow> machine \<Rightarrow> state \<Rightarrow> bool"
  where "covered_by mode u h A k M w \<longleftrightarrow> (\<exists>ws c. alive (execute mode (Index u h ws) c A k M) \<and>
    covers (outcome mode h (execute mode (Index u h ws) c A k M)) w)"

lemma exI2: "A a b \<Longrightarrow> \<exists>a b. A a b"
  by blast

lemma stopped_covered:
  assumes "\<not> machine_ok M" and "alive M" and "covers (outcome mode h M) w" and "w' \<in> sem C {w}"
  shows "covered_by mode u h A k M w'"
proof -
  have "covers (outcome mode h (execute mode t c A k M)) w'" for t c
    using stopped_outcome[OF assms(1), of mode h] logicals_outcome[of mode h t c A k M] assms(3,4)
      sem_logicals[OF assms(4)] sem_stopped_state[of "outcome mode h M" C]
    unfolding covers_def by (metis singletonD)
  with assms(1,2) show ?thesis
    by (simp add: covered_by_def execute_stopped)
qed

lemma atomic_complete:
  assumes "is_atomic A" and apart: "apart_from h (view_of mode M)" and "machine_ok M" and "alive M"
    and "w' \<in> sem (command_of A) {outcome mode h M}"
  shows "covered_by mode u h A k M w'"
proof -
  obtain s uk D F V where M: "M = Machine True s True uk D F V"
    using assms(3,4) by (cases M) simp
  with apart have finite: "finite (Collect D)" and known: "mode = Exact \<longrightarrow> \<not> uk"
    by (auto simp: apart_View)
  then have "outcome mode h M = State (logical_store s) Ok (program_store s) (whole_heap h D F V)"
    by (simp add: M outcome_def)
  with assms(5) obtain l s' h' where w': "w' = State (logical_store s) l s' h'"
    and runs: "runs (command_of A) (program_store s) (whole_heap h D F V) l s' h'"
    by (auto simp: sem_ok_state)
  note unfolded = M w' covered_by_def covers_def outcome_def runs_atomic updated_eq in_mode_eq label_of_def
    whole_heap_put[OF finite] cells_whole_heap[OF finite] program_store_def[symmetric]
  show ?thesis
  proof (cases A)
    case (Havocs x n)
    with runs obtain v where "l = Ok" "s' = (program_store s)(x := v)" "h' = whole_heap h D F V"
      by (auto simp: runs_Havoc)
    with known show ?thesis
      unfolding covered_by_def by (intro exI[of _ "\<lambda>_. v"]) (simp add: Havocs unfolded)
  next
    case (Allocates x na nD nF nV n)
    with runs obtain a v where "l = Ok" "s' = (program_store s)(x := a)"
      "h' = put (whole_heap h D F V) a (Live v)" and "vacant h D a"
      by (auto simp: runs_Alloc vacant_def cells_whole_heap[OF finite] split: if_splits)
    with known show ?thesis
      unfolding covered_by_def
      by (intro exI2[where a = "\<lambda>_. a" and b = "\<lambda>j. if j = k then v else 0"])
        (simp add: Allocates unfolded allocation_def)
  qed (use runs known \<open>is_atomic A\<close> in \<open>auto simp: unfolded split: if_splits\<close>)
qed

lemma covers_running:
  assumes "covers (outcome mode h M) w" and "machine_ok M" and "apart_from h (view_of mode M)"
  shows "w = outcome mode h M" and "label w = Ok" and "store w = program_store (machine_vars M)"
  using assms by (cases M; auto simp: covers_def outcome_def apart_View)+

lemma covered_byI:
  assumes apart: "apart_from h (view_of mode M)" and "alive M"
    and "covers (outcome mode h M) w" and "w' \<in> sem C {w}"
    and running: "\<And>s uk D F V. M = Machine True s True uk D F V \<Longrightarrow> finite (Collect D) \<Longrightarrow>
      mode = Exact \<longrightarrow> \<not> uk \<Longrightarrow> w' \<in> sem C {outcome mode h M} \<Longrightarrow> covered_by mode u h A k M w'"
  shows "covered_by mode u h A k M w'"
proof (cases "machine_ok M")
  case True
  with \<open>alive M\<close> obtain s uk D F V where M: "M = Machine True s True uk D F V"
    by (cases M) simp
  with apart assms(4) covers_running(1)[OF assms(3) True apart] show ?thesis
    by (intro running[OF M]) (auto simp: apart_View)
qed (rule stopped_covered[OF _ assms(2-4)])

lemma atomic_covered:
  assumes "is_atomic A" and "apart_from h (view_of mode M)" and "alive M"
    and "covers (outcome mode h M) w" and "w' \<in> sem (command_of A) {w}"
  shows "covered_by mode u h A k M w'"
  by (rule covered_byI[OF assms(2-5)], rule atomic_complete[OF assms(1,2) _ assms(3)]) simp_all

theorem execute_complete:
  "apart_from h (view_of mode M) \<Longrightarrow> alive M \<Longrightarrow> covers (outcome mode h M) w \<Longrightarrow>
    w' \<in> sem (command_of A) {w} \<Longrightarrow> covered_by mode u h A k M w'"
proof (induction A arbitrary: k M w w')
  case (Then A B)
  from Then.prems(4) obtain v where first: "v \<in> sem (command_of A) {w}" and second: "w' \<in> sem (command_of B) {v}"
    unfolding command_of.simps sem_Seq sem_singletons[of "command_of B" "sem (command_of A) {w}"]
    by blast
  let ?j = "choice_after A k"
  obtain ws1 c1 where middle: "alive (execute mode (Index u h ws1) c1 A k M)" (is "alive ?N")
    "covers (outcome mode h (execute mode (Index u h ws1) c1 A k M)) v"
    using Then.IH(1)[OF Then.prems(1-3) first] unfolding covered_by_def by blast
  have "apart_from h (view_of mode ?N)"
    using execute_apart[of "Index u h ws1"] Then.prems(1) by simp
  from Then.IH(2)[OF this middle second] obtain ws2 c2
    where "alive (execute mode (Index u h ws2) c2 B ?j ?N)"
      and "covers (outcome mode h (execute mode (Index u h ws2) c2 B ?j ?N)) w'"
    unfolding covered_by_def by blast
  moreover define ws c where "ws j = (if j < ?j then ws1 j else ws2 j)"
    and "c j = (if j < ?j then c1 j else c2 j)" for j
  moreover have "execute mode (Index u h ws) c A k M = ?N"
    and "execute mode (Index u h ws) c B ?j ?N = execute mode (Index u h ws2) c2 B ?j ?N"
    by (rule execute_cong; simp add: ws_def c_def)+
  ultimately show ?case
    unfolding covered_by_def by (intro exI2[where a = ws and b = c]) (simp only: execute.simps)
next
  case (Tests b A B names)
  show ?case
  proof (cases "machine_ok M")
    case True
    note w = covers_running(2,3)[OF Tests.prems(3) True Tests.prems(1)]
    have "sem (Assume a) {w} = (if test (program_store (machine_vars M)) a then {w} else {})" for a
      using w by (auto simp: sem_Assume)
    then show ?thesis
      using Tests.prems(4) Tests.IH[OF Tests.prems(1-3), of w']
      by (cases "test (program_store (machine_vars M)) b") (simp_all add: sem_IfElse covered_by_def)
  qed (rule stopped_covered[OF _ Tests.prems(2-4)])
next
  case (Chooses A B names)
  have any: "execute mode t (c(k := n)) C j M = execute mode t c C j M" if "k < j" for t c n C j
    using that by (intro execute_cong) auto
  have "k < choice_after A (Suc k)"
    using choice_after_ge[of "Suc k" A] by simp
  then have "execute mode t (c(k := 0)) (Chooses A B names) k M = execute mode t c A (Suc k) M"
    and "execute mode t (c(k := 1)) (Chooses A B names) k M = execute mode t c B (choice_after A (Suc k)) M"
    for t c by (simp_all add: any)
  moreover have "covered_by mode u h A (Suc k) M w' \<or> covered_by mode u h B (choice_after A (Suc k)) M w'"
    using Chooses.prems(4) Chooses.IH[OF Chooses.prems(1-3)] by (auto simp: sem_Choice)
  ultimately show ?case
    unfolding covered_by_def by metis
next
  case (OnBlock B)
  then show ?case
  proof (induction B)
    case (AllocatesBlock p n i q a D' F' V' np ni nq)
    then show ?case
    proof (rule covered_byI, goal_cases)
      case (1 s uk D F V)
      show ?case
      proof (cases "distinct [p, n, i, q]")
        case True
        from 1(4) obtain b v where "vacant_block h D (s (PVar n)) b"
          and "w' = outcome mode h (allocating_block mode p i q b (s (PVar n)) v D F V 0 0 0 M)"
          unfolding command_of.simps block_command.simps use_distinct[OF True] AllocBlock_image[OF 1(1-3) True, of _ _ D F V 0 0 0]
          by blast
        then show ?thesis
          unfolding covered_by_def
          by (intro exI2[where a = "\<lambda>_. b" and b = "\<lambda>j. if j = k then v else 0"])
            (simp add: 1(1) use_distinct[OF True] block_allocation_def updated_block_eq covers_def)
      qed (use 1(1,4) in \<open>simp add: covered_by_def covers_def if_distinct_def del: distinct.simps\<close>)
    qed
  next
    case (FreesBlock p n i q j F' ni nq uk' ok')
    then show ?case
    proof (rule covered_byI, goal_cases)
      case (1 s uk D F V)
      show ?case
      proof (cases "distinct [p, n, i, q]")
        case True
        note real = 1(4)[unfolded command_of.simps block_command.simps use_distinct[OF True]]
        have "covers (outcome mode h (execute mode t c (OnBlock (FreesBlock p n i q j F' ni nq uk' ok')) k M)) w'" for t c
          using FreeBlock_image[OF 1(1-3) True refl, of h t c j F' ni nq uk' ok' k] real sem_logicals[OF real]
          by (auto simp: covers_def logicals_outcome simp del: execute.simps)
        with \<open>alive M\<close> show ?thesis
          unfolding covered_by_def alive_blocks by blast
      qed (use 1(1,4) in \<open>simp add: covered_by_def covers_def if_distinct_def del: distinct.simps\<close>)
    qed
  qed
qed (rule atomic_covered; simp)+

subsection \<open>The rules\<close>

abbreviation (input) refutes_run ::
    "name list \<Rightarrow> mode \<Rightarrow> bool column \<Rightarrow> bool column \<Rightarrow> script \<Rightarrow> (index \<Rightarrow> bool) \<Rightarrow> hassn \<Rightarrow> bool"
  where "refutes_run ds mode live lost script member Q \<equiv>
    \<not> ends_in ds member mode lost (\<lambda>t c. execute mode t c script 0 (started (live t c) (initial_view t))) Q"

lemma started_eq: "started l p = started True p"
  by (cases p) simp

lemma started_facts:
  assumes "apart_from h p"
  shows "apart_from h (view_of mode (started True p))" and "alive (started True p)"
    and "covers (outcome mode h (started True p)) (framed_state h p)"
    and "machine_vars (started True p) = view_vars p"
  using assms by (cases p; auto simp: apart_View covers_def outcome_def label_of_def)+

theorem rule_exec:
  assumes "command_of script = C"
    and "\<And>member. holds member initial_view [] [] P \<Longrightarrow> refutes_run ds mode live lost script member Q \<Longrightarrow> False"
  shows "triple P C Q"
  unfolding triple_def valid_def
proof (intro ballI)
  fix f S assume f: "f \<in> frames (md C)" and "S \<in> star (meaning P) (Pow f)"
  obtain member where "holds member initial_view [] [] P"
    and S: "S = (\<lambda>t. framed_state (frame_of t) (initial_view t)) ` Collect member"
    and apart: "\<And>t. member t \<Longrightarrow> apart_from (frame_of t) (initial_view t)"
    and frame: "\<And>t. member t \<Longrightarrow> frame_state (frame_of t) (initial_view t) \<in> f"
    and copies: "\<And>t ws. member t \<Longrightarrow> member (Index (origin_of t) (frame_of t) ws)"
    by (rule framed_family[OF f \<open>S \<in> _\<close>]) blast
  define R where "R t c = execute mode t c script 0 (started True (initial_view t))" for t c
  let ?T = "{outcome mode (frame_of t) (R t c) | t c. member t \<and> alive (R t c)}"
  note start = started_facts[OF apart]
  have "shown ds (\<lambda>t c. member t \<and> alive (R t c)) (\<lambda>t c. view_of mode (R t c)) Q"
    using assms(2)[OF \<open>holds member _ _ _ P\<close>]
    unfolding ends_in_def R_def finished_eq started_eq[of "live _ _"] by blast
  then have "?T \<in> star (meaning Q) (Pow f)"
    unfolding outcome_def
  proof (rule shown_framed)
    fix t c assume "member t \<and> alive (R t c)"
    then have "member t" ..
    show "apart_from (frame_of t) (view_of mode (R t c))"
      unfolding R_def by (rule execute_apart[OF start(1)[OF \<open>member t\<close>]])
    show "frame_state (frame_of t) (view_of mode (R t c)) \<in> f"
      by (rule frame_state_kept[OF f frame[OF \<open>member t\<close>]])
        (simp add: view_vars_view_of R_def execute_unmodified assms(1) start(4)[OF \<open>member t\<close>])
  qed
  have real: "outcome mode (frame_of t) (R t c) \<in> sem C S"
    if "member t" "alive (R t c)" "label (outcome mode (frame_of t) (R t c)) \<noteq> Uk" for t c
  proof -
    have "outcome mode (frame_of t) (R t c) \<in> sem C {framed_state (frame_of t) (initial_view t)}"
      using execute_sound[OF start(1)[OF \<open>member t\<close>], of mode script c 0] start(3)[OF \<open>member t\<close>, of mode] that
      by (simp add: real_step_def R_def covers_def assms(1))
    then show ?thesis
      using \<open>member t\<close> by (subst sem_singletons) (auto simp: S)
  qed
  have covered: "\<exists>w0\<in>?T. covers w0 w" if "w \<in> sem C S" for w
  proof -
    obtain t where "member t" and "w \<in> sem (command_of script) {framed_state (frame_of t) (initial_view t)}"
      using \<open>w \<in> sem C S\<close> by (subst (asm) sem_singletons) (auto simp: S assms(1))
    from execute_complete[OF start(1-3)[OF \<open>member t\<close>] this(2), of mode "origin_of t" 0]
    obtain ws c where "alive (R (Index (origin_of t) (frame_of t) ws) c)"
      and "covers (outcome mode (frame_of t) (R (Index (origin_of t) (frame_of t) ws) c)) w"
      using initial_view_cong[of "Index (origin_of t) (frame_of t) _" t]
      by (auto simp: covered_by_def R_def)
    with copies[OF \<open>member t\<close>, of ws] show ?thesis
      by force
  qed
  have "\<forall>w\<in>?T. label w \<noteq> Uk \<longrightarrow> w \<in> sem C S"
    using real by blast
  then have "overapproximates ?T (sem C S)"
    unfolding overapproximates_def by (intro conjI ballI[of "sem C S"] covered)
  with \<open>?T \<in> _\<close> show "sem C S \<in> relax (star (meaning Q) (Pow f))"
    unfolding relax_def by blast
qed

text \<open>
  The paper states Assign, Havoc, Assume and Assert by the image of a set of states. The exact runs
  of one such command are that image, so each rule gives a form that an obligation can check.
\<close>

lemma image_by_runs:
  assumes "\<And>member. holds member initial_view [] [] P \<Longrightarrow> refutes_run ds Exact live lost script member Q \<Longrightarrow> False"
    and image: "\<And>t s ok uk D F V. \<not> (ok \<and> uk) \<Longrightarrow> sem C {plain_state (View s ok uk D F V)} =
      (\<lambda>c. plain_state (view_of Exact (execute Exact t c script 0 (Machine True s ok uk D F V)))) `
        {c. alive (execute Exact t c script 0 (Machine True s ok uk D F V))}"
  shows "meaning P \<subseteq> {S. sem C S \<in> meaning Q}"
proof
  fix U assume "U \<in> meaning P"
  then obtain S where U: "U = snd ` S" and "sat S [] P"
    by (auto simp: meaning_def)
  let ?member = "\<lambda>t. origin_of t \<in> S \<and> frame_of t = empty_heap"
  define R where "R t c = execute Exact t c script 0 (started True (initial_view t))" for t c
  have "holds ?member initial_view [] [] P"
    using \<open>sat S [] P\<close> by (rule holds_initially) simp
  from assms(1)[OF this]
  have "shown ds (\<lambda>t c. ?member t \<and> alive (R t c)) (\<lambda>t c. view_of Exact (R t c)) Q"
    unfolding ends_in_def R_def finished_eq started_eq[of "live _ _"] by blast
  then have "{plain_state (view_of Exact (R t c)) | t c. ?member t \<and> alive (R t c)} \<in> meaning Q"
  proof (rule shown_meaning)
    fix t c assume "?member t \<and> alive (R t c)"
    then have "apart_from (frame_of t) (initial_view t)"
      by (simp add: apart_from_def proper_initial_view)
    from execute_apart[OF started_facts(1)[OF this]] show "proper (view_of Exact (R t c))"
      by (simp add: R_def apart_from_def)
  qed
  moreover have "sem C {snd (origin_of t)} = (\<lambda>c. plain_state (view_of Exact (R t c))) ` {c. alive (R t c)}" for t
    unfolding plain_initial_view[symmetric] R_def initial_view_def started.simps named_def
    by (rule image) (rule labels_exclusive[rule_format])
  then have "sem C (\<Union>t\<in>Collect ?member. {snd (origin_of t)}) =
      {plain_state (view_of Exact (R t c)) | t c. ?member t \<and> alive (R t c)}"
    unfolding sem_UN by auto
  moreover have "(\<Union>t\<in>Collect ?member. {snd (origin_of t)}) = U"
    unfolding U by (auto intro!: exI[of _ "Index _ empty_heap id"])
  ultimately show "U \<in> {S. sem C S \<in> meaning Q}"
    by simp
qed

lemma triple_by_image:
  assumes "valid {S. sem C S \<in> meaning Q} C (meaning Q)"
    and "meaning P \<subseteq> {S. sem C S \<in> meaning Q}"
  shows "triple P (Block [C]) Q"
  unfolding triple_def Block.simps by (rule valid_cons[OF assms subset_refl])

theorem rule_assign:
  assumes "script = Steps [Assigns x e n]"
    and "\<And>member. holds member initial_view [] [] P \<Longrightarrow>
      refutes_run ds Exact live lost script member Q \<Longrightarrow> False"
  shows "triple P (Block [Assign x e]) Q"
  by (rule triple_by_image[OF valid_assign[folded sem_Assign]], rule image_by_runs, erule (1) assms(2))
    (auto simp: assms(1) plain_state_View sem_Assign label_of_def program_store_def[symmetric])

theorem rule_havoc:
  assumes "script = Steps [Havocs x n]"
    and "\<And>member. holds member initial_view [] [] P \<Longrightarrow>
      refutes_run ds Exact live lost script member Q \<Longrightarrow> False"
  shows "triple P (Block [Havoc x]) Q"
  by (rule triple_by_image[OF valid_havoc[folded sem_Havoc]], rule image_by_runs, erule (1) assms(2))
    (auto simp: assms(1) plain_state_View sem_Havoc label_of_def program_store_def[symmetric] image_iff
      intro: exI[of _ "\<lambda>_. v" for v])

theorem rule_assume:
  assumes "script = Steps [Assumes b n]"
    and "\<And>member. holds member initial_view [] [] P \<Longrightarrow>
      refutes_run ds Exact live lost script member Q \<Longrightarrow> False"
  shows "triple P (Block [Assume b]) Q"
  by (rule triple_by_image[OF valid_assume[folded sem_Assume]], rule image_by_runs, erule (1) assms(2))
    (auto simp: assms(1) plain_state_View sem_Assume label_of_def)

theorem rule_assert:
  assumes "script = Steps [Asserts b n]"
    and "\<And>member. holds member initial_view [] [] P \<Longrightarrow>
      refutes_run ds Exact live lost script member Q \<Longrightarrow> False"
  shows "triple P (Block [Assert b]) Q"
  by (rule triple_by_image[OF valid_assert[folded sem_Assert]], rule image_by_runs, erule (1) assms(2))
    (auto simp: assms(1) plain_state_View sem_Assert label_of_def)

end
