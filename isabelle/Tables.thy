theory Tables
  imports Views
begin

section \<open>Stores that rewriting can read quickly\<close>

text \<open>
  A store with updates is kept as a binary trie over the digits of a variable's number. So a look-up
  takes a few steps however long the program, and compares no numerals.
\<close>

definition number_key :: "nat \<Rightarrow> num"
  where "number_key n = (if n = 0 then num.One else num.Bit0 (num_of_nat n))"

primrec variable_key :: "var \<Rightarrow> num"
  where
    "variable_key (PVar x) = num.Bit0 (number_key x)"
  | "variable_key (LVar x) = num.Bit1 (num.Bit0 (number_key x))"
  | "variable_key (SVar x) = num.Bit1 (num.Bit1 (number_key x))"

lemma number_key_digits [reduction]:
  "number_key 0 = num.One" "number_key 1 = num.Bit0 num.One" "number_key (numeral k) = num.Bit0 k"
  by (simp_all add: number_key_def num_eq_iff num_of_nat_inverse nat_of_num_numeral[symmetric]
      nat_of_num_inverse nat_of_num_neq_0)

lemma number_key_inject: "number_key m = number_key n \<longleftrightarrow> m = n"
proof -
  have "(case number_key k of num.Bit0 j \<Rightarrow> nat_of_num j | _ \<Rightarrow> 0) = k" for k
    by (simp add: number_key_def num_of_nat_inverse)
  from this[of m] this[of n] show ?thesis
    by metis
qed

lemma variable_key_inject: "variable_key x = variable_key y \<longleftrightarrow> x = y"
  by (cases x; cases y) (simp_all add: number_key_inject)

type_synonym trie = "num \<Rightarrow> nat option"

definition trie_leaf :: trie
  where "trie_leaf k = None"

definition trie_node :: "nat option \<Rightarrow> trie \<Rightarrow> trie \<Rightarrow> trie"
  where "trie_node v l r k = (case k of num.One \<Rightarrow> v | num.Bit0 j \<Rightarrow> l j | num.Bit1 j \<Rightarrow> r j)"

definition trie_put :: "trie \<Rightarrow> num \<Rightarrow> nat \<Rightarrow> trie"
  where "trie_put T k v = T(k \<mapsto> v)"

definition trie_get :: "trie \<Rightarrow> num \<Rightarrow> nat \<Rightarrow> nat"
  where "trie_get T k d = (case T k of None \<Rightarrow> d | Some v \<Rightarrow> v)"

definition overlay :: "(var \<Rightarrow> nat) \<Rightarrow> trie \<Rightarrow> var \<Rightarrow> nat"
  where "overlay s T x = trie_get T (variable_key x) (s x)"

lemma trie_get_digits [reduction]:
  "trie_get trie_leaf k d = d"
  "trie_get (trie_node None l r) num.One d = d"
  "trie_get (trie_node (Some v) l r) num.One d = v"
  "trie_get (trie_node w l r) (num.Bit0 k) d = trie_get l k d"
  "trie_get (trie_node w l r) (num.Bit1 k) d = trie_get r k d"
  by (simp_all add: trie_get_def trie_leaf_def trie_node_def)

lemma trie_put_digits [reduction]:
  "trie_put trie_leaf num.One v = trie_node (Some v) trie_leaf trie_leaf"
  "trie_put trie_leaf (num.Bit0 k) v = trie_node None (trie_put trie_leaf k v) trie_leaf"
  "trie_put trie_leaf (num.Bit1 k) v = trie_node None trie_leaf (trie_put trie_leaf k v)"
  "trie_put (trie_node w l r) num.One v = trie_node (Some v) l r"
  "trie_put (trie_node w l r) (num.Bit0 k) v = trie_node w (trie_put l k v) r"
  "trie_put (trie_node w l r) (num.Bit1 k) v = trie_node w l (trie_put r k v)"
  by (simp_all add: trie_put_def trie_leaf_def trie_node_def fun_eq_iff split: num.split)

lemma overlay_update [reduction]: "(overlay s T)(x := v) = overlay s (trie_put T (variable_key x) v)"
  by (simp add: fun_eq_iff overlay_def trie_get_def trie_put_def variable_key_inject)

lemma overlay_leaf: "overlay s trie_leaf = s"
  by (simp add: fun_eq_iff overlay_def trie_get_digits)

declare variable_key.simps [reduction] overlay_def [reduction]

end
