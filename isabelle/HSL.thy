theory HSL
  imports
    Rules
    Replay
    Execution
    Predicates
begin

text \<open>
  The whole library. A statement about a program depends on four theories alone: \<open>Values\<close>,
  \<open>Programs\<close>, \<open>Validity\<close> and \<open>Assertions\<close>.
\<close>

end
