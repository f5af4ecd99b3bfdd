theory Certificate
  imports Methods Notation
begin

section \<open>Procedures\<close>

text \<open>A procedure's body is proved as it is written, and called by its name.\<close>

lemma named_body: "name = C \<Longrightarrow> triple P C Q \<Longrightarrow> triple P name Q"
  by simp

section \<open>No oracle and no axiom\<close>

text \<open>
  Every exported theory imports this one, and so inherits the check below, which runs when a
  theory ends. It fails if a theorem depends on an oracle, as an unfinished proof does, or if there
  is an axiom other than those of @{theory Main}, a definition or a type definition. The theorems
  of the library are checked once, here.

  A fact that a package generates has a qualified name, and counts only where a theorem uses it:
  each datatype comes with unproved equations for Quickcheck.
\<close>

ML \<open>
structure Certificate =
struct

val main = \<^theory>\<open>Main\<close>;

fun check_oracles checked thy =
  let
    val facts =
      Facts.dest_static true (map Global_Theory.facts_of checked) (Global_Theory.facts_of thy)
      |> filter (fn (name, _) => length (Long_Name.explode name) = 2);
    val use_oracle = not o null o Thm_Deps.all_oracles o map (Thm.transfer thy);
  in
    if use_oracle (maps snd facts) then
      error ("The fact " ^ fst (the (find_first (use_oracle o snd) facts)) ^
        " depends on an oracle or an unfinished proof")
    else ()
  end;

fun check_axioms thy =
  let
    val definitions =
      Defs.all_specifications_of (Theory.defs_of thy) |> maps snd |> map_filter #def;
    val type_definitions =
      Sign.logical_types thy |> maps (Typedef.get_info_global thy) |> map (#axiom_name o fst);
    val allowed =
      Symtab.make_set (definitions @ type_definitions @ map fst (Theory.all_axioms_of main));
    fun declares_type prop =
      Option.map snd (try Logic.dest_of_class (Logic.strip_imp_concl prop)) = SOME \<^class>\<open>type\<close>;
    fun is_allowed (name, prop) = Symtab.defined allowed name orelse declares_type prop;
  in
    (case map fst (filter_out is_allowed (Theory.all_axioms_of thy)) of
      [] => ()
    | axioms => error ("These axioms were added: " ^ commas axioms))
  end;

fun check checked thy = (check_oracles checked thy; check_axioms thy);

end;

Certificate.check [Certificate.main] \<^theory>;
\<close>

setup \<open>
  let val library = \<^theory>
  in Theory.at_end (fn thy => (Certificate.check [library] thy; NONE)) end
\<close>

end
