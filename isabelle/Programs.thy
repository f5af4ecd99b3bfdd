theory Programs
  imports Values
begin

section \<open>Programs\<close>

subsection \<open>Expressions\<close>

text \<open>Variables are numbered, apart for each kind: program, logical and scaffold.\<close>

type_synonym name = nat
type_synonym store = "name \<Rightarrow> nat"

datatype var = PVar name | LVar name | SVar name

datatype unary_op = Fst | Snd | Len
datatype binary_op = Add | Sub | Mul | Div | Mod | Xor | Couple | Prepend | Append
datatype relation = REq | RNe | RLt | RLe | RGt | RGe

primrec unop :: "unary_op \<Rightarrow> nat \<Rightarrow> nat"
  where "unop Fst a = first a" | "unop Snd a = second a" | "unop Len a = len a"

primrec binop :: "binary_op \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat"
  where
    "binop Add a b = a + b" | "binop Sub a b = a - b" | "binop Mul a b = a * b"
  | "binop Div a b = a div b" | "binop Mod a b = a mod b" | "binop Xor a b = bit_xor a b"
  | "binop Couple a b = pair a b" | "binop Prepend a b = cons a b" | "binop Append a b = cat a b"

primrec relates :: "relation \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> bool"
  where
    "relates REq a b = (a = b)" | "relates RNe a b = (a \<noteq> b)"
  | "relates RLt a b = (a < b)" | "relates RLe a b = (a \<le> b)"
  | "relates RGt a b = (b < a)" | "relates RGe a b = (b \<le> a)"

text \<open>
  The type of variables is a parameter: @{typ name} in a command, @{typ var} in an assertion.
\<close>

datatype 'v exp =
    Lit nat
  | Var 'v
  | Unop unary_op "'v exp"
  | Binop binary_op "'v exp" "'v exp"
  | App "nat list \<Rightarrow> nat" "'v exp list"

datatype 'v cond =
    Bool bool
  | Cmp relation "'v exp" "'v exp"
  | Neg "'v cond"
  | Conj "'v cond" "'v cond"
  | Disj "'v cond" "'v cond"

primrec val :: "('v \<Rightarrow> nat) \<Rightarrow> 'v exp \<Rightarrow> nat"
  where
    "val s (Lit n) = n"
  | "val s (Var x) = s x"
  | "val s (Unop f a) = unop f (val s a)"
  | "val s (Binop f a b) = binop f (val s a) (val s b)"
  | "val s (App f es) = f (map (val s) es)"

primrec test :: "('v \<Rightarrow> nat) \<Rightarrow> 'v cond \<Rightarrow> bool"
  where
    "test s (Bool b) = b"
  | "test s (Cmp r a b) = relates r (val s a) (val s b)"
  | "test s (Neg b) = (\<not> test s b)"
  | "test s (Conj a b) = (test s a \<and> test s b)"
  | "test s (Disj a b) = (test s a \<or> test s b)"

subsection \<open>Functions in expressions\<close>

text \<open>
  Any function \<open>f\<close> from numbers to a number, of any arity, stands in an expression as
  \<open>App (listed f) es\<close>.
\<close>

class curried = fixes listed :: "'a \<Rightarrow> nat list \<Rightarrow> nat"

instantiation nat :: curried
begin

definition listed_nat :: "nat \<Rightarrow> nat list \<Rightarrow> nat"
  where "listed_nat n ns = n"

instance ..

end

instantiation "fun" :: (semiring_1, curried) curried
begin

definition listed_fun :: "('a \<Rightarrow> 'b) \<Rightarrow> nat list \<Rightarrow> nat"
  where "listed_fun f ns = listed (f (of_nat (hd ns))) (tl ns)"

instance ..

end

lemma listed_simps [simp]:
  "listed (n :: nat) [] = n"
  "listed (f :: nat \<Rightarrow> 'a :: curried) (n # ns) = listed (f n) ns"
  by (simp_all add: listed_nat_def listed_fun_def)

text \<open>A conditional expression is such a function too. Its condition is computed as 0 or 1.\<close>

definition nonzero :: "nat \<Rightarrow> bool"
  where "nonzero n \<longleftrightarrow> n \<noteq> 0"

definition if_nonzero :: "nat \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat"
  where "if_nonzero c a b = (if nonzero c then a else b)"

definition test_cmp :: "relation \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat"
  where "test_cmp r a b = of_bool (relates r a b)"

definition test_not :: "nat \<Rightarrow> nat"
  where "test_not c = of_bool (\<not> nonzero c)"

definition test_and :: "nat \<Rightarrow> nat \<Rightarrow> nat"
  where "test_and c d = of_bool (nonzero c \<and> nonzero d)"

definition test_or :: "nat \<Rightarrow> nat \<Rightarrow> nat"
  where "test_or c d = of_bool (nonzero c \<or> nonzero d)"

lemma nonzero_of_bool [simp]: "nonzero (of_bool b) \<longleftrightarrow> b"
  by (simp add: nonzero_def)

lemmas conditional_simps =
  nonzero_of_bool if_nonzero_def test_cmp_def test_not_def test_and_def test_or_def

subsection \<open>Commands\<close>

datatype com =
    Skip
  | Assign name "name exp"
  | Havoc name
  | Assume "name cond"
  | Assert "name cond"
  | Alloc name
  | Read name name  \<comment> \<open>the target, then the address\<close>
  | Write name "name exp"
  | Free name
  | Seq com com
  | Choice com com
  | Repeat com

fun Block :: "com list \<Rightarrow> com"
  where
    "Block [] = Skip"
  | "Block [C] = C"
  | "Block (C # Cs) = Seq C (Block Cs)"

definition IfElse :: "name cond \<Rightarrow> com \<Rightarrow> com \<Rightarrow> com"
  where "IfElse b C D = Choice (Seq (Assume b) C) (Seq (Assume (Neg b)) D)"

definition While :: "name cond \<Rightarrow> com \<Rightarrow> com"
  where "While b C = Seq (Repeat (Seq (Assume b) C)) (Assume (Neg b))"

primrec md :: "com \<Rightarrow> name set"
  where
    "md Skip = {}" | "md (Assign x e) = {x}" | "md (Havoc x) = {x}"
  | "md (Assume b) = {}" | "md (Assert b) = {}" | "md (Alloc x) = {x}"
  | "md (Read y x) = {y}" | "md (Write x e) = {}" | "md (Free x) = {}"
  | "md (Seq C D) = md C \<union> md D" | "md (Choice C D) = md C \<union> md D" | "md (Repeat C) = md C"

subsection \<open>Small-step semantics\<close>

datatype cell = Live nat | Freed

type_synonym cells = "nat \<Rightarrow> cell option"

typedef heap = "{h :: cells. finite (dom h)}"
  morphisms cells Heap
  by (rule exI[of _ Map.empty]) simp

definition put :: "heap \<Rightarrow> nat \<Rightarrow> cell \<Rightarrow> heap"
  where "put h a v = Heap ((cells h)(a \<mapsto> v))"

text \<open>A run aborts with an error, or with a domain violation: an access to a cell not in the heap.\<close>

datatype config = Running com store heap | Error | Violation

fun accessed :: "com \<Rightarrow> name option"
  where
    "accessed (Read y x) = Some x"
  | "accessed (Write x e) = Some x"
  | "accessed (Free x) = Some x"
  | "accessed _ = None"

inductive step :: "config \<Rightarrow> config \<Rightarrow> bool"
  where
    step_assign: "step (Running (Assign x e) s h) (Running Skip (s(x := val s e)) h)"
  | step_havoc: "step (Running (Havoc x) s h) (Running Skip (s(x := v)) h)"
  | step_assume: "test s b \<Longrightarrow> step (Running (Assume b) s h) (Running Skip s h)"
  | step_assert: "test s b \<Longrightarrow> step (Running (Assert b) s h) (Running Skip s h)"
  | step_assert_error: "\<not> test s b \<Longrightarrow> step (Running (Assert b) s h) Error"
  | step_alloc: "a \<noteq> 0 \<Longrightarrow> cells h a = None \<Longrightarrow>
      step (Running (Alloc x) s h) (Running Skip (s(x := a)) (put h a (Live v)))"
  | step_read: "s x \<noteq> 0 \<Longrightarrow> cells h (s x) = Some (Live v) \<Longrightarrow>
      step (Running (Read y x) s h) (Running Skip (s(y := v)) h)"
  | step_write: "s x \<noteq> 0 \<Longrightarrow> cells h (s x) = Some (Live v) \<Longrightarrow>
      step (Running (Write x e) s h) (Running Skip s (put h (s x) (Live (val s e))))"
  | step_free: "s x \<noteq> 0 \<Longrightarrow> cells h (s x) = Some (Live v) \<Longrightarrow>
      step (Running (Free x) s h) (Running Skip s (put h (s x) Freed))"
  | step_access_error: "accessed C = Some x \<Longrightarrow> s x = 0 \<or> cells h (s x) = Some Freed \<Longrightarrow>
      step (Running C s h) Error"
  | step_access_violation: "accessed C = Some x \<Longrightarrow> s x \<noteq> 0 \<Longrightarrow> cells h (s x) = None \<Longrightarrow>
      step (Running C s h) Violation"
  | step_seq_skip: "step (Running (Seq Skip D) s h) (Running D s h)"
  | step_seq: "step (Running C s h) (Running C' s' h') \<Longrightarrow>
      step (Running (Seq C D) s h) (Running (Seq C' D) s' h')"
  | step_seq_error: "step (Running C s h) Error \<Longrightarrow> step (Running (Seq C D) s h) Error"
  | step_seq_violation:
      "step (Running C s h) Violation \<Longrightarrow> step (Running (Seq C D) s h) Violation"
  | step_left: "step (Running (Choice C D) s h) (Running C s h)"
  | step_right: "step (Running (Choice C D) s h) (Running D s h)"
  | step_again: "step (Running (Repeat C) s h) (Running (Seq C (Repeat C)) s h)"
  | step_done: "step (Running (Repeat C) s h) (Running Skip s h)"

end
