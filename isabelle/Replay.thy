theory Replay
  imports Laws Bit_Laws
begin

section \<open>Replaying a refutation\<close>

text \<open>
  An exported refutation composes these lemmas and the laws forward. It states few formulas:
  what a step leaves open is settled by first-order unification in a later one.
\<close>

lemma step_restate: "p \<Longrightarrow> p"
  by assumption

lemma step_discharge: "(p \<Longrightarrow> False) \<Longrightarrow> \<not> p"
  by blast

text \<open>A block that assumes \<open>p\<close> and ends in \<open>False\<close> gives \<open>\<not> p\<close>.\<close>

lemma step_absurd: "False \<Longrightarrow> False"
  by assumption

lemmas step_denied = atomize_not

subsection \<open>Congruence\<close>

lemma step_same: "x = x"
  by (rule refl)

lemma step_apply: "f = g \<Longrightarrow> x = y \<Longrightarrow> f x = g y"
  by simp

subsection \<open>Quantifiers\<close>

lemma step_forall: "\<forall>y. P y \<Longrightarrow> P x"
  by blast

lemma step_not_exists: "\<not> (\<exists>y. P y) \<Longrightarrow> \<not> P x"
  by blast

lemma step_exists: "\<exists>y. P y \<Longrightarrow> w = (SOME y. P y) \<Longrightarrow> P w"
  using someI_ex[of P] by simp

lemma step_not_forall: "\<not> (\<forall>y. P y) \<Longrightarrow> w = (SOME y. \<not> P y) \<Longrightarrow> \<not> P w"
  using someI_ex[of "\<lambda>y. \<not> P y"] by simp

subsection \<open>Literals\<close>

lemmas step_evaluate =
  cons_def pair_def bit_xor_def bit_and_def bit_or_def shift_left_def shift_right_def

lemma step_xor_bound: "n = 2 ^ k \<Longrightarrow> a < n \<Longrightarrow> b < n \<Longrightarrow> bit_xor a b < n"
  by (simp add: bit_xor_less)

subsection \<open>Farkas certificates\<close>

text \<open>
  Inequalities are added to a running sum, one summand at a time. The sum is an integer constant
  \<open>c\<close> and a list \<open>p\<close> of monomials, \<open>k * int x + (\<dots> + 0)\<close>. The only computation is on numerals.
\<close>

definition linear_adds :: "int \<Rightarrow> nat \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int \<Rightarrow> bool"
  where "linear_adds k t c p c' p' \<longleftrightarrow> k * int t + c + p = c' + p'"

lemma linear_zero: "linear_adds k 0 c p c p"
  by (simp add: linear_adds_def)

lemma linear_constant: "k * int n + c = c' \<Longrightarrow> linear_adds k n c p c' p"
  by (simp add: linear_adds_def)

lemma linear_sum:
  "linear_adds k a c p c' p' \<Longrightarrow> linear_adds k b c' p' c'' p'' \<Longrightarrow> linear_adds k (a + b) c p c'' p''"
  by (simp add: linear_adds_def distrib_left)

lemma linear_left: "k * int n = l \<Longrightarrow> linear_adds l a c p c' p' \<Longrightarrow> linear_adds k (n * a) c p c' p'"
  by (auto simp: linear_adds_def mult.assoc)

lemma linear_right: "k * int n = l \<Longrightarrow> linear_adds l a c p c' p' \<Longrightarrow> linear_adds k (a * n) c p c' p'"
  using linear_left[of k n l a] by (simp add: mult.commute)

lemma linear_new: "linear_adds k x c p c (k * int x + p)"
  by (simp add: linear_adds_def)

lemma linear_merge: "k + l = m \<Longrightarrow> linear_adds k x c (l * int x + p) c (m * int x + p)"
  by (auto simp: linear_adds_def distrib_right)

lemma linear_cancel: "k + l = 0 \<Longrightarrow> linear_adds k x c (l * int x + p) c p"
  using linear_merge[of k l 0 x c p] by simp

lemma linear_skip: "linear_adds k x c p c q \<Longrightarrow> linear_adds k x c (m + p) c (m + q)"
  by (simp add: linear_adds_def)

text \<open>Unless the conclusion \<open>G\<close> holds, the running sum is at least 0.\<close>

definition linear_bound :: "bool \<Rightarrow> int \<Rightarrow> int \<Rightarrow> bool"
  where "linear_bound G c p \<longleftrightarrow> G \<or> 0 \<le> c + p"

lemma linear_start: "linear_bound G 0 0"
  by (simp add: linear_bound_def)

lemma linear_row:
  assumes "linear_bound G c p" and "G \<or> a \<le> b" and "0 \<le> k \<and> k + l = 0"
    and "linear_adds l a c p c' p'" and "linear_adds k b c' p' c'' p''"
  shows "linear_bound G c'' p''"
proof (cases G)
  case False
  with assms(2,3) have "k * int a \<le> k * int b" by (simp add: mult_left_mono)
  moreover from assms(3) have "l = - k" by linarith
  ultimately show ?thesis
    using assms(1,4,5) False by (simp add: linear_bound_def linear_adds_def)
qed (simp add: linear_bound_def)

lemma linear_none: "(0::int) \<le> 0"
  by simp

lemma linear_slack: "k \<le> 0 \<Longrightarrow> p \<le> 0 \<Longrightarrow> k * int x + p \<le> 0"
  using mult_nonpos_nonneg[of k "int x"] by linarith

lemma linear_finish: "linear_bound G c p \<Longrightarrow> c < 0 \<Longrightarrow> p \<le> 0 \<Longrightarrow> G"
  by (auto simp: linear_bound_def)

text \<open>Each premise, and the negation of the conclusion, as the inequality of a row.\<close>

lemma
  fixes a b :: nat
  shows linear_equal: "a = b \<Longrightarrow> G \<or> a \<le> b"
    and linear_reversed: "a = b \<Longrightarrow> G \<or> b \<le> a"
    and linear_le: "a \<le> b \<Longrightarrow> G \<or> a \<le> b"
    and linear_lt: "a < b \<Longrightarrow> G \<or> a + 1 \<le> b"
    and linear_not_le: "\<not> a \<le> b \<Longrightarrow> G \<or> b + 1 \<le> a"
    and linear_not_lt: "\<not> a < b \<Longrightarrow> G \<or> b \<le> a"
    and linear_le_goal: "a \<le> b \<or> b + 1 \<le> a"
    and linear_lt_goal: "a < b \<or> b \<le> a"
    and linear_not_le_goal: "\<not> a \<le> b \<or> a \<le> b"
    and linear_not_lt_goal: "\<not> a < b \<or> a + 1 \<le> b"
  by auto

subsection \<open>Short names for the lemmas that replays cite most\<close>

lemmas and_r = law_and_right
lemmas and_l = law_and_left
lemmas and_i = law_and_both
lemmas not_not = law_double_negation
lemmas nand_r = law_not_and_right
lemmas nand_l = law_not_and_left
lemmas clash = law_contradiction
lemmas or_r = law_or_right
lemmas or_l = law_or_left
lemmas nor_l = law_not_or_left
lemmas nor_r = law_not_or_right
lemmas iff_l = law_iff_left
lemmas iff_r = law_iff_right
lemmas niff_l = law_iff_not_left
lemmas niff_r = law_iff_not_right
lemmas eq_t = law_transitivity
lemmas eq_s = law_symmetry
lemmas all_e = step_forall
lemmas nall_e = step_not_forall
lemmas ex_e = step_exists
lemmas nex_e = step_not_exists
lemmas app = step_apply
lemmas eq_r = step_same
lemmas l_skip = linear_skip
lemmas l_cut = linear_cancel
lemmas l_row = linear_row
lemmas l_new = linear_new
lemmas l_sum = linear_sum
lemmas l_num = linear_constant

end
