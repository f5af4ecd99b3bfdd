theory Blocks
  imports Programs
begin

section \<open>Blocks of cells\<close>

text \<open>
  The commands on \<open>n\<close> cells in a row are derived from those on one cell. Each has two temporary
  variables, a counter \<open>i\<close> and a cell \<open>q\<close>, which are 0 once it has ended.
\<close>

definition CountUp :: "name \<Rightarrow> name \<Rightarrow> name \<Rightarrow> com \<Rightarrow> com"
  where "CountUp n i q C = Block [
    While (Cmp RLt (Var i) (Var n)) (Seq C (Assign i (Binop Add (Var i) (Lit 1)))),
    Assign i (Lit 0), Assign q (Lit 0)]"

text \<open>
  An allocation guesses its address \<open>p\<close>, and goes on only while each new cell is the next one.
  Heaps are finite, so some guess is right.
\<close>

definition AllocBlock :: "name \<Rightarrow> name \<Rightarrow> name \<Rightarrow> name \<Rightarrow> com"
  where "AllocBlock p n i q = Block [Havoc p, Assume (Cmp RNe (Var p) (Lit 0)), Assign i (Lit 0),
    CountUp n i q (Seq (Alloc q) (Assume (Cmp REq (Var q) (Binop Add (Var p) (Var i)))))]"

definition FreeBlock :: "name \<Rightarrow> name \<Rightarrow> name \<Rightarrow> name \<Rightarrow> com"
  where "FreeBlock p n i q = Block [Assign i (Lit 0),
    CountUp n i q (Seq (Assign q (Binop Add (Var p) (Var i))) (Free q))]"

lemma md_blocks [simp]: "md (AllocBlock p n i q) = {p, i, q}" "md (FreeBlock p n i q) = {i, q}"
  by (auto simp: AllocBlock_def FreeBlock_def CountUp_def While_def)

end
