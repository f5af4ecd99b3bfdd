theory Calls
  imports Programs
begin

section \<open>Calls\<close>

text \<open>A call is the body of a procedure with its variables renamed.\<close>

primrec rename_com :: "(name \<Rightarrow> name) \<Rightarrow> com \<Rightarrow> com"
  where
    "rename_com \<pi> Skip = Skip"
  | "rename_com \<pi> (Assign x e) = Assign (\<pi> x) (map_exp \<pi> e)"
  | "rename_com \<pi> (Havoc x) = Havoc (\<pi> x)"
  | "rename_com \<pi> (Assume b) = Assume (map_cond \<pi> b)"
  | "rename_com \<pi> (Assert b) = Assert (map_cond \<pi> b)"
  | "rename_com \<pi> (Alloc x) = Alloc (\<pi> x)"
  | "rename_com \<pi> (Read y x) = Read (\<pi> y) (\<pi> x)"
  | "rename_com \<pi> (Write x e) = Write (\<pi> x) (map_exp \<pi> e)"
  | "rename_com \<pi> (Free x) = Free (\<pi> x)"
  | "rename_com \<pi> (Seq C D) = Seq (rename_com \<pi> C) (rename_com \<pi> D)"
  | "rename_com \<pi> (Choice C D) = Choice (rename_com \<pi> C) (rename_com \<pi> D)"
  | "rename_com \<pi> (Repeat C) = Repeat (rename_com \<pi> C)"

text \<open>
  Each pair holds a variable of the procedure and the caller's name for it. A variable that no
  pair lists goes where a product of exchanges takes it, so that no two variables get one name.
\<close>

fun paired_with :: "(name \<times> name) list \<Rightarrow> name \<Rightarrow> name \<Rightarrow> name"
  where
    "paired_with [] z other = other"
  | "paired_with ((x, y) # ps) z other = (if z = x then y else paired_with ps z other)"

fun exchanges :: "(name \<times> name) list \<Rightarrow> name \<Rightarrow> name"
  where
    "exchanges [] = id"
  | "exchanges ((x, y) # ps) = id(exchanges ps x := y, y := exchanges ps x) \<circ> exchanges ps"

definition renaming :: "(name \<times> name) list \<Rightarrow> name \<Rightarrow> name"
  where "renaming ps x = paired_with ps x (exchanges ps x)"

definition Call :: "(name \<times> name) list \<Rightarrow> com \<Rightarrow> com"
  where "Call ps C = rename_com (renaming ps) C"

end
