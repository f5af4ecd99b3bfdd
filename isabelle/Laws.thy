theory Laws
  imports Value_Algebra
begin

section \<open>The laws of first-order refutations\<close>

text \<open>One lemma for each law of the checker's kernel, under the same name.\<close>

subsection \<open>Negation\<close>

lemma law_truth: "True"
  by blast

lemma law_not_false: "\<not> False"
  by blast

lemma law_contradiction: "p \<Longrightarrow> \<not> p \<Longrightarrow> False"
  by blast

lemma law_not_not: "p \<Longrightarrow> \<not> \<not> p"
  by blast

lemma law_double_negation: "\<not> \<not> p \<Longrightarrow> p"
  by blast

subsection \<open>Conjunction\<close>

lemma law_and_left: "p \<and> q \<Longrightarrow> p"
  by blast

lemma law_and_right: "p \<and> q \<Longrightarrow> q"
  by blast

lemma law_and_both: "p \<Longrightarrow> q \<Longrightarrow> p \<and> q"
  by blast

lemma law_and_left_fails: "\<not> p \<Longrightarrow> \<not> (p \<and> q)"
  by blast

lemma law_and_right_fails: "\<not> q \<Longrightarrow> \<not> (p \<and> q)"
  by blast

lemma law_not_and_left: "\<not> (p \<and> q) \<Longrightarrow> q \<Longrightarrow> \<not> p"
  by blast

lemma law_not_and_right: "\<not> (p \<and> q) \<Longrightarrow> p \<Longrightarrow> \<not> q"
  by blast

subsection \<open>Disjunction\<close>

lemma law_or_left: "p \<or> q \<Longrightarrow> \<not> q \<Longrightarrow> p"
  by blast

lemma law_or_right: "p \<or> q \<Longrightarrow> \<not> p \<Longrightarrow> q"
  by blast

lemma law_or_neither: "\<not> p \<Longrightarrow> \<not> q \<Longrightarrow> \<not> (p \<or> q)"
  by blast

lemma law_or_left_holds: "p \<Longrightarrow> p \<or> q"
  by blast

lemma law_or_right_holds: "q \<Longrightarrow> p \<or> q"
  by blast

lemma law_not_or_left: "\<not> (p \<or> q) \<Longrightarrow> \<not> p"
  by blast

lemma law_not_or_right: "\<not> (p \<or> q) \<Longrightarrow> \<not> q"
  by blast

subsection \<open>Equivalence\<close>

lemma law_iff_left: "p = q \<Longrightarrow> q \<Longrightarrow> p"
  by blast

lemma law_iff_right: "p = q \<Longrightarrow> p \<Longrightarrow> q"
  by blast

lemma law_iff_not_left: "p = q \<Longrightarrow> \<not> q \<Longrightarrow> \<not> p"
  by blast

lemma law_iff_not_right: "p = q \<Longrightarrow> \<not> p \<Longrightarrow> \<not> q"
  by blast

lemma law_iff_both: "p \<Longrightarrow> q \<Longrightarrow> p = q"
  by blast

lemma law_iff_neither: "\<not> p \<Longrightarrow> \<not> q \<Longrightarrow> p = q"
  by blast

lemma law_differ_left: "\<not> p = q \<Longrightarrow> \<not> q \<Longrightarrow> p"
  by blast

lemma law_differ_right: "\<not> p = q \<Longrightarrow> \<not> p \<Longrightarrow> q"
  by blast

lemma law_differ_not_left: "\<not> p = q \<Longrightarrow> q \<Longrightarrow> \<not> p"
  by blast

lemma law_differ_not_right: "\<not> p = q \<Longrightarrow> p \<Longrightarrow> \<not> q"
  by blast

lemma law_differ_only_left: "p \<Longrightarrow> \<not> q \<Longrightarrow> \<not> p = q"
  by blast

lemma law_differ_only_right: "\<not> p \<Longrightarrow> q \<Longrightarrow> \<not> p = q"
  by blast

subsection \<open>Conditional formulas\<close>

lemma law_if_then: "If p q r \<Longrightarrow> p \<Longrightarrow> q"
  by (cases p) simp_all

lemma law_if_else: "If p q r \<Longrightarrow> \<not> p \<Longrightarrow> r"
  by (cases p) simp_all

lemma law_if_not_then: "If p q r \<Longrightarrow> \<not> q \<Longrightarrow> \<not> p"
  by (cases p) simp_all

lemma law_if_not_else: "If p q r \<Longrightarrow> \<not> r \<Longrightarrow> p"
  by (cases p) simp_all

lemma law_if_by_then: "p \<Longrightarrow> q \<Longrightarrow> If p q r"
  by (cases p) simp_all

lemma law_if_by_else: "\<not> p \<Longrightarrow> r \<Longrightarrow> If p q r"
  by (cases p) simp_all

lemma law_not_if_then: "\<not> If p q r \<Longrightarrow> p \<Longrightarrow> \<not> q"
  by (cases p) simp_all

lemma law_not_if_else: "\<not> If p q r \<Longrightarrow> \<not> p \<Longrightarrow> \<not> r"
  by (cases p) simp_all

lemma law_not_if_but_then: "\<not> If p q r \<Longrightarrow> q \<Longrightarrow> \<not> p"
  by (cases p) simp_all

lemma law_not_if_but_else: "\<not> If p q r \<Longrightarrow> r \<Longrightarrow> p"
  by (cases p) simp_all

lemma law_not_if_by_then: "p \<Longrightarrow> \<not> q \<Longrightarrow> \<not> If p q r"
  by (cases p) simp_all

lemma law_not_if_by_else: "\<not> p \<Longrightarrow> \<not> r \<Longrightarrow> \<not> If p q r"
  by (cases p) simp_all

subsection \<open>Equality\<close>

lemma law_symmetry: "x = y \<Longrightarrow> y = x"
  by blast

lemma law_transitivity: "x = y \<Longrightarrow> y = z \<Longrightarrow> x = z"
  by blast

subsection \<open>Conditional numbers\<close>

lemma law_branch_then: "p \<Longrightarrow> If p a b = a" for a b :: nat
  by simp

lemma law_branch_else: "\<not> p \<Longrightarrow> If p a b = b" for a b :: nat
  by simp

lemma law_branches_agree: "a = b \<Longrightarrow> If p a b = a" for a b :: nat
  by simp

lemma law_at_most_then: "b \<le> a \<Longrightarrow> If p a b \<le> a" for a b :: nat
  by simp

lemma law_at_most_else: "a \<le> b \<Longrightarrow> If p a b \<le> b" for a b :: nat
  by simp

lemma law_at_least_then: "a \<le> b \<Longrightarrow> a \<le> If p a b" for a b :: nat
  by simp

lemma law_at_least_else: "b \<le> a \<Longrightarrow> b \<le> If p a b" for a b :: nat
  by simp

subsection \<open>Order, subtraction and division\<close>

lemma law_antisymmetry: "a \<le> b \<Longrightarrow> b \<le> a \<Longrightarrow> a = b" for a b :: nat
  by simp

lemma law_trichotomy: "a = b \<or> a < b \<or> b < a" for a b :: nat
  by linarith

lemma law_subtraction: "a - b + b = If (b \<le> a) a b" for a b :: nat
  by simp

lemma law_subtraction_undone: "\<not> a < b \<Longrightarrow> b + (a - b) = a" for a b :: nat
  by simp

lemma law_division: "a = b * (a div b) + a mod b" for a b :: nat
  by simp

lemma law_division_by_zero: "0 < b \<or> a div b = 0" for a b :: nat
  by (cases b) simp_all

lemma law_remainder: "b \<le> 0 \<or> a mod b < b" for a b :: nat
  by (cases b) simp_all

subsection \<open>Products\<close>

lemma law_product_commutes: "a * b = b * a" for a b :: nat
  by (rule mult.commute)

lemma law_sum_times: "a * c = d \<Longrightarrow> b * c = e \<Longrightarrow> (a + b) * c = d + e" for a b c :: nat
  by (simp add: distrib_right)

lemma law_times_sum: "a * b = d \<Longrightarrow> a * c = e \<Longrightarrow> a * (b + c) = d + e" for a b c :: nat
  by (simp add: distrib_left)

lemma law_product_times: "b * c = d \<Longrightarrow> a * d = e \<Longrightarrow> a * b * c = e" for a b c :: nat
  by (simp add: mult.assoc)

lemma law_times_product: "a * c = d \<Longrightarrow> a * (b * c) = b * d" for a b c :: nat
  by (simp only: mult.left_commute[of a b c])

lemma law_equation_times: "a = b \<Longrightarrow> a * c = d \<Longrightarrow> b * c = e \<Longrightarrow> d = e" for a b c :: nat
  by simp

lemma law_inequality_times: "\<not> b < a \<Longrightarrow> a * c = d \<Longrightarrow> b * c = e \<Longrightarrow> d \<le> e" for a b c :: nat
  using mult_le_mono1[of a b c] by linarith

lemma law_product_monotone: "c < a \<or> d < b \<or> a * b \<le> c * d" for a b c d :: nat
  using mult_le_mono[of a c b d] by linarith

text \<open>Special cases, which the kernel derives from the laws above.\<close>

lemma law_product_associates: "a * b * c = a * (b * c)" for a b c :: nat
  by (rule mult.assoc)

lemma law_product_distributes: "(a + b) * c = a * c + b * c" for a b c :: nat
  by (rule distrib_right)

lemma law_product_grows: "b \<le> 0 \<or> a \<le> a * b" for a b :: nat
  by (cases b) simp_all

lemma law_product_strict: "c \<le> b \<or> a * b + a \<le> a * c" for a b c :: nat
  using mult_le_mono2[of "Suc b" c a] by (cases "b < c") simp_all

subsection \<open>Pairs\<close>

lemma law_first: "first (pair a b) = a"
  by simp

lemma law_second: "second (pair a b) = b"
  by simp

lemma law_pairing: "pair (first a) (second a) = a"
  by simp

subsection \<open>Sequences\<close>

lemma law_nil_is_zero: "nil = 0"
  by (rule nil_def)

lemma law_cons_is_not_nil: "\<not> cons a b = nil"
  by simp

lemma law_cons_heads: "cons a b = cons c d \<Longrightarrow> a = c"
  by simp

lemma law_cons_tails: "cons a b = cons c d \<Longrightarrow> b = d"
  by simp

lemma law_nil_append: "cat nil a = a"
  by simp

lemma law_append_nil: "cat a nil = a"
  by simp

lemma law_cons_append: "cat (cons a b) c = cons a (cat b c)"
  by simp

lemma law_append_associates: "cat (cat a b) c = cat a (cat b c)"
  by (rule cat_assoc)

lemma law_append_cancels: "cat a b = cat c d \<Longrightarrow> \<not> len a = len c \<or> a = c \<and> b = d"
  using cat_eq_cat[of a c b d] by blast

lemma law_length_nil: "len nil = 0"
  by simp

lemma law_length_cons: "len (cons a b) = len b + 1"
  by simp

lemma law_length_append: "len (cat a b) = len a + len b"
  by simp

lemma law_length_take: "len (seq_take a b) = If (len a < b) (len a) b"
  by (simp add: as_lists)

lemma law_length_drop: "len (seq_drop a b) = len a - b"
  by (simp add: as_lists)

lemma law_length_update: "len (seq_update a b c) = len a"
  by (simp add: as_lists)

lemma law_length_positive: "a = nil \<or> 0 < len a"
  using len_eq_0_iff[of a] by linarith

subsection \<open>Elements\<close>

lemma law_nth_beyond: "\<not> b < len a \<Longrightarrow> seq_nth a b = 0"
  by (simp add: seq_nth_def)

lemma law_nth_head: "c < 1 \<Longrightarrow> seq_nth (cons a b) c = a"
  by (simp add: as_lists)

lemma law_nth_tail: "1 + d = c \<Longrightarrow> seq_nth (cons a b) c = seq_nth b d"
  by (auto simp: as_lists)

lemma law_nth_front: "c < len a \<Longrightarrow> seq_nth (cat a b) c = seq_nth a c"
  by (simp add: as_lists nth_append)

lemma law_nth_back: "len a + d = c \<Longrightarrow> seq_nth (cat a b) c = seq_nth b d"
  by (auto simp: as_lists)

lemma law_nth_take: "c < b \<Longrightarrow> seq_nth (seq_take a b) c = seq_nth a c"
  by (simp add: as_lists)

lemma law_nth_drop: "b + c = d \<Longrightarrow> seq_nth (seq_drop a b) c = seq_nth a d"
  by (auto simp: as_lists)

lemma law_nth_updated: "b = d \<Longrightarrow> d < len a \<Longrightarrow> seq_nth (seq_update a b c) d = c"
  by (simp add: as_lists)

lemma law_nth_unchanged: "\<not> b = d \<Longrightarrow> seq_nth (seq_update a b c) d = seq_nth a d"
  by (simp add: as_lists)

lemma law_sequences_differ:
  assumes "\<not> a = b" and "\<not> len b < len a" and "\<not> len a < len b"
  shows "\<exists>c. c < len a \<and> \<not> seq_nth a c = seq_nth b c"
proof -
  from assms(2,3) have "len a = len b" by simp
  with assms(1) seq_eqI[of a b] show ?thesis by blast
qed

subsection \<open>Exclusive or\<close>

lemma law_xor_zero: "bit_xor 0 a = a"
  by simp

lemma law_xor_cancels: "bit_xor a (bit_xor a b) = b"
  by simp

lemma law_xor_passes: "bit_xor a b = c \<Longrightarrow> bit_xor a (bit_xor d b) = bit_xor d c"
  by (simp add: bit_xor_left_commute[of a d b])

lemma law_xor_absorbs:
  "bit_xor a b = c \<Longrightarrow> 0 = d \<Longrightarrow> bit_xor a d = e \<Longrightarrow> bit_xor b e = f \<Longrightarrow> bit_xor c f = g \<Longrightarrow> 0 = g"
  by (simp add: bit_xor_commute[of b e])

lemma law_xor_equates: "0 = c \<Longrightarrow> bit_xor a c = d \<Longrightarrow> bit_xor b d = 0 \<Longrightarrow> a = b"
  using bit_xor_cancel[of b a] by auto

end
