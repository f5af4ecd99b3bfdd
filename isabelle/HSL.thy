theory HSL
  imports
    Rules
    Replay
    Execution
    Predicates
    Renaming
    Adequacy
    Asynchronous_Rules
    Invalid_Triples
    Invalid_Loops
    Counterexamples
begin

text \<open>
  The whole library. A statement about a program depends on four theories alone: \<open>Values\<close>,
  \<open>Programs\<close>, \<open>Validity\<close> and \<open>Assertions\<close>; and on \<open>Calls\<close> if the program has one.
\<close>

end
