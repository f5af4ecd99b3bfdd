theory Scripts
  imports Block_Runs
begin

section \<open>Symbolic execution\<close>

text \<open>
  A run of a program without loops is a function of its index and its choices. In the exact mode a
  run that fails stops as it is; in the relaxed mode it becomes \<open>uk\<close> and goes on.

  The kernel names each value that a command computes by a new column. A script is a program with
  these columns written in. They do not change its meaning: they only tell rewriting which name to
  use, so that terms stay as small as the kernel's.
\<close>

datatype (plugins only: size) mode = Exact | Relaxed

datatype (plugins only: size) machine = Machine (alive: bool) (machine_vars: "var \<Rightarrow> nat")
  (machine_ok: bool) (machine_uk: bool) (machine_domain: addresses) (machine_freed: addresses)
  (machine_content: "nat \<Rightarrow> nat")

text \<open>Where two branches meet, the names of what they left different.\<close>

datatype (plugins only: size) merges = Merges "(name \<times> nat column) list"
  "bool column option" "bool column option" "bool column option"
  "addresses column option" "addresses column option" "(nat \<Rightarrow> nat) column option"

datatype (plugins only: size) block_step =
    AllocatesBlock name name name name "nat column"
      "addresses column" "addresses column" "(nat \<Rightarrow> nat) column" "nat column" "nat column" "nat column"
  | FreesBlock name name name name "nat column"
      "addresses column" "nat column" "nat column" "bool column" "bool column"

datatype (plugins only: size) script =
    Skips
  | Assigns name "name exp" "nat column"
  | Havocs name "nat column"
  | Assumes "name cond" "bool column"
  | Asserts "name cond" "bool column"
  | Allocates name "nat column" "addresses column" "addresses column" "(nat \<Rightarrow> nat) column" "nat column"
  | Reads name name "bool column" "bool column" "nat column"
  | Writes name "name exp" "bool column" "bool column" "(nat \<Rightarrow> nat) column"
  | Frees name "bool column" "bool column" "addresses column"
  | OnBlock block_step
  | Then script script
  | Tests "name cond" script script merges
  | Chooses script script merges

fun Steps :: "script list \<Rightarrow> script"
  where
    "Steps [] = Skips"
  | "Steps [A] = A"
  | "Steps (A # As) = Then A (Steps As)"

text \<open>A step on a block stands for its command only if its four variables are distinct.\<close>

definition if_distinct :: "name list \<Rightarrow> 'a \<Rightarrow> 'a \<Rightarrow> 'a"
  where "if_distinct xs a b = (if distinct xs then a else b)"

lemma use_distinct: "distinct xs \<Longrightarrow> if_distinct xs a b = a"
  by (simp add: if_distinct_def)

primrec block_command :: "block_step \<Rightarrow> com"
  where
    "block_command (AllocatesBlock p n i q _ _ _ _ _ _ _) = if_distinct [p, n, i, q] (AllocBlock p n i q) Skip"
  | "block_command (FreesBlock p n i q _ _ _ _ _ _) = if_distinct [p, n, i, q] (FreeBlock p n i q) Skip"

primrec command_of :: "script \<Rightarrow> com"
  where
    "command_of Skips = Skip"
  | "command_of (Assigns x e _) = Assign x e"
  | "command_of (Havocs x _) = Havoc x"
  | "command_of (Assumes b _) = Assume b"
  | "command_of (Asserts b _) = Assert b"
  | "command_of (Allocates x _ _ _ _ _) = Alloc x"
  | "command_of (Reads y x _ _ _) = Read y x"
  | "command_of (Writes x e _ _ _) = Write x e"
  | "command_of (Frees x _ _ _) = Free x"
  | "command_of (OnBlock B) = block_command B"
  | "command_of (Then A B) = Seq (command_of A) (command_of B)"
  | "command_of (Tests b A B _) = IfElse b (command_of A) (command_of B)"
  | "command_of (Chooses A B _) = Choice (command_of A) (command_of B)"

subsection \<open>Choices\<close>

definition next_choice :: "nat \<Rightarrow> nat"
  where [simp]: "next_choice k = Suc k"

lemma next_choice_digits [reduction]:
  "next_choice 0 = 1" "next_choice 1 = 2" "next_choice (numeral k) = numeral (Num.inc k)"
  by (simp_all add: numeral_inc)

primrec choice_after :: "script \<Rightarrow> nat \<Rightarrow> nat"
  where
    "choice_after Skips k = k"
  | "choice_after (Assigns _ _ _) k = k"
  | "choice_after (Havocs _ _) k = next_choice k"
  | "choice_after (Assumes _ _) k = k"
  | "choice_after (Asserts _ _) k = k"
  | "choice_after (Allocates _ _ _ _ _ _) k = next_choice (next_choice k)"
  | "choice_after (Reads _ _ _ _ _) k = k"
  | "choice_after (Writes _ _ _ _ _) k = k"
  | "choice_after (Frees _ _ _ _) k = k"
  | "choice_after (OnBlock _) k = next_choice (next_choice k)"
  | "choice_after (Then A B) k = choice_after B (choice_after A k)"
  | "choice_after (Tests _ A B _) k = choice_after B (choice_after A k)"
  | "choice_after (Chooses A B _) k = choice_after B (choice_after A (next_choice k))"

text \<open>
  An allocation returns the address that the index wishes for, if it can. The run chooses a floor
  \<open>m\<close> for it: heaps are finite, so there is room above any.
\<close>

definition vacant :: "heap \<Rightarrow> addresses \<Rightarrow> nat \<Rightarrow> bool"
  where "vacant h D a \<longleftrightarrow> a \<noteq> 0 \<and> \<not> D a \<and> cells h a = None"

definition placed :: "(nat \<Rightarrow> bool) \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat"
  where "placed fits m wish = (if fits wish \<and> m \<le> wish then wish else SOME a. fits a \<and> m \<le> a)"

lemma placed_fits: "\<exists>a. fits a \<and> m \<le> a \<Longrightarrow> fits (placed fits m wish) \<and> m \<le> placed fits m wish"
  using someI_ex[of "\<lambda>a. fits a \<and> m \<le> a"] by (simp add: placed_def)

lemma placed_as_wished [simp]: "fits wish \<Longrightarrow> placed fits 0 wish = wish"
  by (simp add: placed_def)

lemma room_above:
  assumes "finite (Collect D)"
  shows "\<exists>a. vacant_block h D n a \<and> m \<le> a"
proof -
  have "finite (Collect (\<lambda>b. D b \<or> b \<le> m))" using assms by simp
  then obtain a where "vacant_block h (\<lambda>b. D b \<or> b \<le> m) (Suc n) a"
    using vacant_block_exists by blast
  then have "vacant_block h D n a \<and> m \<le> a"
    unfolding vacant_block_def by (auto dest: spec[of _ a])
  then show ?thesis ..
qed

definition allocation :: "index \<Rightarrow> addresses \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat"
  where "allocation t D m k = placed (vacant (frame_of t) D) m (wishes_of t k)"

lemma allocation_placed:
  assumes "finite (Collect D)"
  shows "vacant (frame_of t) D (allocation t D m k) \<and> m \<le> allocation t D m k"
proof -
  obtain a where "vacant_block (frame_of t) D 1 a" and "m \<le> a"
    using room_above[OF assms] by blast
  then have "vacant (frame_of t) D a \<and> m \<le> a"
    by (simp add: vacant_block_def vacant_def)
  then show ?thesis
    unfolding allocation_def by (intro placed_fits exI)
qed

lemma allocation_vacant: "finite (Collect D) \<Longrightarrow> vacant (frame_of t) D (allocation t D m k)"
  by (simp add: allocation_placed)

definition block_allocation :: "index \<Rightarrow> addresses \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat"
  where "block_allocation t D n m k = placed (vacant_block (frame_of t) D n) m (wishes_of t k)"

lemma block_allocation_vacant:
  "finite (Collect D) \<Longrightarrow> vacant_block (frame_of t) D n (block_allocation t D n m k)"
  by (simp add: block_allocation_def placed_fits[OF room_above])

text \<open>These give the kernel's two premises for each allocation.\<close>

lemma block_allocation_fresh:
  "a = block_allocation t D n m k \<Longrightarrow> finite (Collect D) \<Longrightarrow>
    a \<noteq> 0 \<and> len (resized v n) = n \<and> (\<forall>b. \<not> (a \<le> b \<and> b < a + n) \<or> \<not> D b)"
  using block_allocation_vacant[of D t n m k] len_resized unfolding vacant_block_def by blast

lemma block_allocation_floor: "a = block_allocation t D n m k \<Longrightarrow> finite (Collect D) \<Longrightarrow> m \<le> a"
  by (simp add: block_allocation_def placed_fits[OF room_above])

lemmas block_allocation_facts = block_allocation_fresh block_allocation_floor

lemma finite_block:
  fixes D D' :: addresses
  shows "(\<And>a. D' a = (if b \<le> a \<and> a < b + n then True else D a)) \<Longrightarrow> finite (Collect D) \<Longrightarrow> finite (Collect D')"
    and "(\<And>a. D' a = (if ok \<and> b \<le> a \<and> a < b + n then True else D a)) \<Longrightarrow> finite (Collect D) \<Longrightarrow>
      finite (Collect D')"
  by (rule finite_subset[of _ "{..<b + n} \<union> Collect D"]; auto)+

lemma allocation_fresh: "a = allocation t D m k \<Longrightarrow> finite (Collect D) \<Longrightarrow> a \<noteq> 0 \<and> \<not> D a"
  using allocation_vacant[of D t m k] by (simp add: vacant_def)

lemma allocation_floor: "a = allocation t D m k \<Longrightarrow> finite (Collect D) \<Longrightarrow> m \<le> a"
  by (simp add: allocation_placed)

lemmas allocation_facts = allocation_fresh allocation_floor

lemma finite_updated:
  "(\<And>a. D' a = (if a = b then True else D a)) \<Longrightarrow> finite (Collect D) \<Longrightarrow> finite (Collect D')"
  "(\<And>a. D' a = (if ok \<and> a = b then True else D a)) \<Longrightarrow> finite (Collect D) \<Longrightarrow> finite (Collect D')"
  by (rule finite_subset[of _ "insert b (Collect D)"]; auto)+

lemma finite_merged:
  "(\<And>a. D a = (if b then D1 a else D2 a)) \<Longrightarrow> finite (Collect D1) \<Longrightarrow> finite (Collect D2) \<Longrightarrow>
    finite (Collect D)"
  by (rule finite_subset[of _ "Collect D1 \<union> Collect D2"]) (auto split: if_splits)

subsection \<open>One command\<close>

definition named :: "'a \<Rightarrow> 'a \<Rightarrow> 'a"
  where [simp]: "named n v = v"

lemma use_name: "n = v \<Longrightarrow> named n v \<equiv> n"
  by simp

primrec in_mode :: "mode \<Rightarrow> 'a \<Rightarrow> 'a \<Rightarrow> 'a"
  where "in_mode Exact a b = a" | "in_mode Relaxed a b = b"

primrec assigned :: "mode \<Rightarrow> name \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> machine \<Rightarrow> machine"
  where "assigned mode x n v (Machine l s ok uk D F V) =
    Machine l (s(PVar x := named n (in_mode mode (if ok then v else s (PVar x)) v))) ok uk D F V"

definition updated :: "mode \<Rightarrow> bool \<Rightarrow> (nat \<Rightarrow> 'a) \<Rightarrow> (nat \<Rightarrow> 'a) \<Rightarrow> nat \<Rightarrow> 'a \<Rightarrow> nat \<Rightarrow> 'a"
  where "updated mode ok n f a v = (\<lambda>b. named (n b) (if in_mode mode (ok \<and> b = a) (b = a) then v else f b))"

primrec accessing :: "mode \<Rightarrow> name \<Rightarrow> bool \<Rightarrow> bool \<Rightarrow> machine \<Rightarrow> machine"
  where "accessing mode x uk' ok' (Machine l s ok uk D F V) = Machine l s
    (named ok' (ok \<and> s (PVar x) \<noteq> 0 \<and> D (s (PVar x)) \<and> \<not> F (s (PVar x))))
    (in_mode mode (named uk' (uk \<or> ok \<and> s (PVar x) \<noteq> 0 \<and> \<not> D (s (PVar x)))) uk) D F V"

primrec assuming :: "name cond \<Rightarrow> bool \<Rightarrow> machine \<Rightarrow> machine"
  where "assuming b l' (Machine l s ok uk D F V) =
    Machine (named l' (l \<and> (\<not> ok \<or> test (program_store s) b))) s ok uk D F V"

primrec asserting :: "name cond \<Rightarrow> bool \<Rightarrow> machine \<Rightarrow> machine"
  where "asserting b ok' (Machine l s ok uk D F V) =
    Machine l s (named ok' (ok \<and> test (program_store s) b)) uk D F V"

primrec allocating :: "mode \<Rightarrow> name \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> addresses \<Rightarrow> addresses \<Rightarrow> (nat \<Rightarrow> nat) \<Rightarrow> nat \<Rightarrow>
    machine \<Rightarrow> machine"
  where "allocating mode x a v D' F' V' n (Machine l s ok uk D F V) = assigned mode x n a
    (Machine l s ok uk (updated mode ok D' D a True) (updated mode ok F' F a False) (updated mode ok V' V a v))"

primrec reading :: "mode \<Rightarrow> name \<Rightarrow> name \<Rightarrow> nat \<Rightarrow> machine \<Rightarrow> machine"
  where "reading mode y x n (Machine l s ok uk D F V) =
    assigned mode y n (V (s (PVar x))) (Machine l s ok uk D F V)"

primrec writing :: "mode \<Rightarrow> name \<Rightarrow> name exp \<Rightarrow> (nat \<Rightarrow> nat) \<Rightarrow> machine \<Rightarrow> machine"
  where "writing mode x e V' (Machine l s ok uk D F V) =
    Machine l s ok uk D F (updated mode ok V' V (s (PVar x)) (val (program_store s) e))"

primrec freeing :: "mode \<Rightarrow> name \<Rightarrow> addresses \<Rightarrow> machine \<Rightarrow> machine"
  where "freeing mode x F' (Machine l s ok uk D F V) =
    Machine l s ok uk D (updated mode ok F' F (s (PVar x)) True) V"

subsection \<open>Blocks\<close>

definition updated_block ::
    "mode \<Rightarrow> bool \<Rightarrow> (nat \<Rightarrow> 'a) \<Rightarrow> (nat \<Rightarrow> 'a) \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> (nat \<Rightarrow> 'a) \<Rightarrow> nat \<Rightarrow> 'a"
  where "updated_block mode ok f' f a n g = (\<lambda>b. named (f' b)
    (if in_mode mode (ok \<and> a \<le> b \<and> b < a + n) (a \<le> b \<and> b < a + n) then g b else f b))"

primrec allocating_block ::
    "mode \<Rightarrow> name \<Rightarrow> name \<Rightarrow> name \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> addresses \<Rightarrow> addresses \<Rightarrow> (nat \<Rightarrow> nat) \<Rightarrow>
      nat \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> machine \<Rightarrow> machine"
  where "allocating_block mode p i q a n v D' F' V' np ni nq (Machine l s ok uk D F V) =
    assigned mode q nq 0 (assigned mode i ni 0 (assigned mode p np a (Machine l s ok uk
      (updated_block mode ok D' D a n (\<lambda>_. True)) (updated_block mode ok F' F a n (\<lambda>_. False))
      (updated_block mode ok V' V a n (\<lambda>b. seq_nth (resized v n) (b - a))))))"

text \<open>Of the \<open>n\<close> cells from \<open>a\<close>, the first \<open>j\<close> can be freed.\<close>

primrec failing_at :: "mode \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> bool \<Rightarrow> bool \<Rightarrow> machine \<Rightarrow> machine"
  where "failing_at mode a n j uk' ok' (Machine l s ok uk D F V) = Machine l s (named ok' (ok \<and> j = n))
    (in_mode mode (named uk' (uk \<or> ok \<and> j \<noteq> n \<and> a + j \<noteq> 0 \<and> \<not> D (a + j))) uk) D F V"

primrec freeing_block ::
    "mode \<Rightarrow> name \<Rightarrow> name \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> addresses \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> bool \<Rightarrow> bool \<Rightarrow> machine \<Rightarrow> machine"
  where "freeing_block mode i q a n j F' ni nq uk' ok' (Machine l s ok uk D F V) =
    failing_at mode a n j uk' ok' (assigned mode q nq (if j = n then 0 else a + j)
      (assigned mode i ni (if j = n then 0 else j)
        (Machine l s ok uk D (updated_block mode ok F' F a (in_mode mode j n) (\<lambda>_. True)) V)))"

primrec execute_block :: "mode \<Rightarrow> index \<Rightarrow> (nat \<Rightarrow> nat) \<Rightarrow> block_step \<Rightarrow> nat \<Rightarrow> machine \<Rightarrow> machine"
  where
    "execute_block mode t c (AllocatesBlock p n i q a D F V np ni nq) k M = if_distinct [p, n, i, q]
      (allocating_block mode p i q
        (named (a t c)
          (block_allocation t (machine_domain M) (machine_vars M (PVar n)) (c (next_choice k)) k))
        (machine_vars M (PVar n)) (c k) (D t c) (F t c) (V t c) (np t c) (ni t c) (nq t c) M) M"
  | "execute_block mode t c (FreesBlock p n i q j F ni nq uk ok) k M = if_distinct [p, n, i, q]
      (freeing_block mode i q (machine_vars M (PVar p)) (machine_vars M (PVar n))
        (named (j t c) (released (machine_domain M) (machine_freed M)
          (machine_vars M (PVar p)) (machine_vars M (PVar n))))
        (F t c) (ni t c) (nq t c) (uk t c) (ok t c) M) M"

subsection \<open>Branches\<close>

definition merging :: "index \<Rightarrow> (nat \<Rightarrow> nat) \<Rightarrow> merges \<Rightarrow> bool \<Rightarrow> machine \<Rightarrow> machine \<Rightarrow> machine"
  where [simp]: "merging t c names b M N = (if b then M else N)"

definition merged :: "index \<Rightarrow> (nat \<Rightarrow> nat) \<Rightarrow> 'n \<Rightarrow> bool \<Rightarrow> 'a \<Rightarrow> 'a \<Rightarrow> 'a"
  where "merged t c names b u v = (if b then u else v)"

lemma merging_Machine [reduction]:
  "merging t c (Merges ns nl nok nuk nD nF nV) b (Machine l s ok uk D F V) (Machine l' s' ok' uk' D' F' V') =
    Machine (merged t c nl b l l') (merged t c ns b s s') (merged t c nok b ok ok') (merged t c nuk b uk uk')
      (merged t c nD b D D') (merged t c nF b F F') (merged t c nV b V V')"
  by (simp add: merged_def)

lemma merged_names [reduction]:
  "merged t c None b u u = u"
  "merged t c [] b u u = u"
  "merged t c (Some nb) b (p :: bool) q = named (nb t c) (if b then p else q)"
  "merged t c (Some nf) b (f :: nat \<Rightarrow> 'b) g = (\<lambda>a. named (nf t c a) (if b then f a else g a))"
  by (simp_all add: merged_def)

definition merged_at :: "index \<Rightarrow> (nat \<Rightarrow> nat) \<Rightarrow> (name \<times> nat column) list \<Rightarrow> bool \<Rightarrow> var \<Rightarrow> nat \<Rightarrow>
    (var \<Rightarrow> nat) \<Rightarrow> (var \<Rightarrow> nat) \<Rightarrow> var \<Rightarrow> nat"
  where [reduction]: "merged_at t c ns b x v s s' = merged t c ns b (s(x := v)) (s'(x := v))"

lemma merged_variable [reduction]:
  "merged t c ((x, n) # ns) b s s' =
    merged_at t c ns b (PVar x) (named (n t c) (if b then s (PVar x) else s' (PVar x))) s s'"
  by (simp add: merged_at_def merged_def)

subsection \<open>Whole scripts\<close>

primrec execute :: "mode \<Rightarrow> index \<Rightarrow> (nat \<Rightarrow> nat) \<Rightarrow> script \<Rightarrow> nat \<Rightarrow> machine \<Rightarrow> machine"
  where
    "execute mode t c Skips k M = M"
  | "execute mode t c (Assigns x e n) k M =
      assigned mode x (n t c) (val (program_store (machine_vars M)) e) M"
  | "execute mode t c (Havocs x n) k M = assigned mode x (n t c) (c k) M"
  | "execute mode t c (Assumes b l) k M = assuming b (l t c) M"
  | "execute mode t c (Asserts b ok) k M = asserting b (ok t c) M"
  | "execute mode t c (Allocates x a D F V n) k M = allocating mode x
      (named (a t c) (allocation t (machine_domain M) (c (next_choice k)) k)) (c k) (D t c) (F t c) (V t c) (n t c) M"
  | "execute mode t c (Reads y x uk ok n) k M =
      reading mode y x (n t c) (accessing mode x (uk t c) (ok t c) M)"
  | "execute mode t c (Writes x e uk ok V) k M =
      writing mode x e (V t c) (accessing mode x (uk t c) (ok t c) M)"
  | "execute mode t c (Frees x uk ok F) k M =
      freeing mode x (F t c) (accessing mode x (uk t c) (ok t c) M)"
  | "execute mode t c (OnBlock B) k M = execute_block mode t c B k M"
  | "execute mode t c (Then A B) k M =
      execute mode t c B (choice_after A k) (execute mode t c A k M)"
  | "execute mode t c (Tests b A B names) k M = merging t c names (test (program_store (machine_vars M)) b)
      (execute mode t c A k M) (execute mode t c B (choice_after A k) M)"
  | "execute mode t c (Chooses A B names) k M = merging t c names (c k = 0)
      (execute mode t c A (next_choice k) M) (execute mode t c B (choice_after A (next_choice k)) M)"

primrec started :: "bool \<Rightarrow> view \<Rightarrow> machine"
  where "started l (View s ok uk D F V) = Machine (named l True) s ok uk D F V"

primrec finished :: "mode \<Rightarrow> bool \<Rightarrow> machine \<Rightarrow> view"
  where "finished mode uk' (Machine l s ok uk D F V) = View s ok (in_mode mode uk (named uk' (\<not> ok))) D F V"

definition ends_in :: "name list \<Rightarrow> (index \<Rightarrow> bool) \<Rightarrow> mode \<Rightarrow> bool column \<Rightarrow> machine column \<Rightarrow> hassn \<Rightarrow> bool"
  where "ends_in ds member mode uk R Q \<longleftrightarrow>
    shown ds (\<lambda>t c. member t \<and> alive (R t c)) (\<lambda>t c. finished mode (uk t c) (R t c)) Q"

subsection \<open>Long scripts\<close>

text \<open>
  Each step of rewriting reads the whole term that it rewrites. So a long list of steps is written
  as a balanced tree of short ones.
\<close>

definition halves :: "script list \<Rightarrow> script list \<Rightarrow> script list"
  where "halves As Bs = As @ Bs"

lemma Steps_Cons:
  "choice_after (Steps (A # As)) k = choice_after (Steps As) (choice_after A k)"
  "execute mode t c (Steps (A # As)) k M =
    execute mode t c (Steps As) (choice_after A k) (execute mode t c A k M)"
  by (cases As; simp)+

lemma Steps_halves [reduction]:
  "choice_after (Steps (halves As Bs)) k = choice_after (Steps Bs) (choice_after (Steps As) k)"
  "execute mode t c (Steps (halves As Bs)) k M =
    execute mode t c (Steps Bs) (choice_after (Steps As) k) (execute mode t c (Steps As) k M)"
  unfolding halves_def by (induction As arbitrary: k M) (simp_all add: Steps_Cons)

definition commands_onto :: "script list \<Rightarrow> com list \<Rightarrow> com list"
  where "commands_onto As Cs = map command_of As @ Cs"

lemma commands_of_Steps:
  "command_of (Steps As) = Block (commands_onto As [])"
  "commands_onto [] Cs = Cs"
  "commands_onto (A # As) Cs = command_of A # commands_onto As Cs"
  "commands_onto (halves As Bs) Cs = commands_onto As (commands_onto Bs Cs)"
proof -
  show "command_of (Steps As) = Block (commands_onto As [])"
    unfolding commands_onto_def by (induction As rule: Steps.induct) simp_all
qed (simp_all add: commands_onto_def halves_def)

lemmas same_program = command_of.simps block_command.simps commands_of_Steps

lemmas [reduction] = Steps.simps choice_after.simps Num.inc.simps
  machine.sel(1,2,5,6) in_mode.simps assigned.simps updated_def accessing.simps assuming.simps
  asserting.simps allocating.simps reading.simps writing.simps freeing.simps execute.simps
  updated_block_def allocating_block.simps failing_at.simps freeing_block.simps execute_block.simps
  started.simps finished.simps ends_in_def

end
