theory Methods
  imports HSL
begin

section \<open>The rewriting that certificates ask for\<close>

text \<open>
  Each method is \<open>simp only:\<close> with the equations of its name and any that follow it. To index
  the equations takes longer than most uses of them, so that is done once, here. Those that a later
  theory declares under the name are added at each use.
\<close>

ML \<open>
fun rewriting name congruences tactic here =
  let
    fun equations ctxt = Proof_Context.get_thms ctxt name;
    val known = equations here;
    val simpset =
      simpset_of (fold Simplifier.add_cong congruences (clear_simpset here addsimps known));
    fun prepared more ctxt =
      put_simpset simpset ctxt addsimps (drop (length known) (equations ctxt) @ more);
  in Attrib.thms >> (fn more => SIMPLE_METHOD' o (CHANGED_PROP oo tactic) o prepared more) end;
\<close>

method_setup side_condition =
  \<open>rewriting "Side_Conditions.side_condition" [] asm_full_simp_tac \<^context>\<close>
  "decide the side condition of a rule"

text \<open>Without the congruence both branches of each \<open>if\<close> are rewritten: exponentially many.\<close>

method_setup subsumption =
  \<open>rewriting "Symbolic_Heaps.subsumption" @{thms if_weak_cong} asm_full_simp_tac \<^context>\<close>
  "decide the side condition of subsumption"

method_setup reduction =
  \<open>rewriting "Views.reduction" [] full_simp_tac \<^context>\<close>
  "turn a claim into the kernel's first-order formulas"

end
