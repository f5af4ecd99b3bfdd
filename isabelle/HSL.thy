theory HSL
  imports
    Rules
    Replay
    Execution
    Functions
    Lemma_Induction
    Renaming
    Adequacy
    Asynchronous_Rules
    Symbolic_Heaps
    Invalid_Triples
    Invalid_Loops
    Counterexamples
begin

text \<open>
  The whole library. A statement about a program depends on four theories alone: \<open>Values\<close>,
  \<open>Programs\<close>, \<open>Validity\<close> and \<open>Assertions\<close>; on \<open>Calls\<close> if the program has one; and on \<open>Blocks\<close>
  if it allocates or frees a block of cells.
\<close>

end
