theory Bit_Laws
  imports Value_Algebra
begin

section \<open>The laws of bit operations\<close>

text \<open>
  One lemma for each law of the checker's kernel, under the same name. A law speaks of a power of
  two \<open>c\<close> through the hypothesis \<open>shift_left 1 b = c\<close>, so that \<open>c\<close> can be a numeral.
\<close>

definition has_bit :: "nat \<Rightarrow> nat \<Rightarrow> bool"
  where "has_bit a k \<longleftrightarrow> bit a k"

lemma shifted_one: "shift_left 1 b = c \<Longrightarrow> c = 2 ^ b"
  by (simp add: shift_left_def)

subsection \<open>Powers and shifts\<close>

lemma law_power_grows: "a < shift_left 1 a"
  by (simp add: shift_left_def)

lemma law_power_monotone:
  assumes "shift_left 1 a = c" and "shift_left 1 b = d" and "\<not> b < a"
  shows "c \<le> d"
  unfolding shifted_one[OF assms(1)] shifted_one[OF assms(2)]
  by (rule power_increasing) (use assms(3) in simp_all)

lemma law_power_doubles:
  assumes "shift_left 1 a = c" and "shift_left 1 b = d" and "a < b"
  shows "2 * c \<le> d"
  unfolding shifted_one[OF assms(1)] shifted_one[OF assms(2)] power_Suc[symmetric]
  by (rule power_increasing) (use assms(3) in simp_all)

lemma law_shift_multiplies: "shift_left 1 b = c \<Longrightarrow> shift_left a b = a * c"
  by (simp add: shift_left_def)

lemma law_shift_divides: "shift_left 1 b = c \<Longrightarrow> shift_right a b = a div c"
  by (simp add: shift_left_def shift_right_def)

subsection \<open>Masks\<close>

lemma and_splits:
  "bit_and a d = bit_and (a div 2 ^ b) (d div 2 ^ b) * 2 ^ b + bit_and (a mod 2 ^ b) (d mod 2 ^ b)"
proof -
  have "bit_and a d div 2 ^ b = bit_and (a div 2 ^ b) (d div 2 ^ b)"
    by (simp only: bit_and_def drop_bit_and flip: drop_bit_eq_div)
  moreover have "bit_and a d mod 2 ^ b = bit_and (a mod 2 ^ b) (d mod 2 ^ b)"
    by (simp only: bit_and_def take_bit_and flip: take_bit_eq_mod)
  ultimately show ?thesis using div_mult_mod_eq[of "bit_and a d" "2 ^ b"] by simp
qed

lemma mask_below: "shift_left 1 b = c \<Longrightarrow> d + 1 = c \<Longrightarrow> d = mask b"
  by (simp add: shift_left_def mask_eq_exp_minus_1)

lemma law_mask_low:
  assumes "shift_left 1 b = c" and "d + 1 = c"
  shows "bit_and a d = a mod c"
  unfolding mask_below[OF assms] shifted_one[OF assms(1)] bit_and_def
  by (simp only: take_bit_eq_mod flip: take_bit_eq_mask)

lemma law_mask_clears:
  assumes "shift_left 1 b = c" and "e * c = d"
  shows "bit_and a d = bit_and (a div c) e * c"
  using and_splits[of a "e * 2 ^ b" b]
  unfolding assms(2)[symmetric] shifted_one[OF assms(1)] by (simp add: bit_and_def)

lemma law_mask_keeps:
  assumes "shift_left 1 b = c" and "e * c + (c - 1) = d"
  shows "bit_and a d = bit_and (a div c) e * c + a mod c"
proof -
  have c: "c = 2 ^ b" using assms(1) by (rule shifted_one)
  define m where "m = c - 1"
  have next_is_c: "m + 1 = c" by (simp add: m_def c)
  then have "m < c" by simp
  moreover have "d = m + e * c" using assms(2) by (simp add: m_def)
  ultimately have "d div c = e" and "d mod c = m" by simp_all
  then show ?thesis
    using and_splits[of a d b, folded c] law_mask_low[OF assms(1) next_is_c, of "a mod c"] by simp
qed

subsection \<open>Sums and bounds\<close>

lemma law_and_commutes: "bit_and a b = bit_and b a"
  unfolding bit_and_def by (rule and.commute)

lemma law_and_halves:
  "bit_and a b = 2 * bit_and (a div 2) (b div 2) + If (a mod 2 < 1) 0 (b mod 2)"
  unfolding bit_and_def and_nat_rec[of a b]
  by (cases "even a"; cases "even b") (simp_all add: odd_iff_mod_2_eq_one)

lemma disjoint_sum:
  fixes a b c :: nat
  assumes "\<And>n. \<not> (bit a n \<and> bit b n)" and "\<And>n. bit c n \<longleftrightarrow> bit a n \<or> bit b n"
  shows "a + b = c"
proof -
  have "a + b = Bit_Operations.or a b" by (rule disjunctive_add) (use assms(1) in blast)
  also have "\<dots> = c" by (rule bit_eqI) (simp add: bit_or_iff assms(2))
  finally show ?thesis .
qed

lemmas bitwise = bit_and_def bit_or_def bit_xor_def bit_and_iff bit_or_iff bit_xor_iff

text \<open>The bits of two numbers are those that they share, and those that each has alone.\<close>

lemma bit_partition:
  obtains x y where "a = bit_and a b + x" and "b = bit_and a b + y" and "bit_xor a b = x + y"
    and "bit_or a b = bit_and a b + bit_xor a b"
proof (rule that)
  let ?x = "bit_and a (bit_xor a b)" and ?y = "bit_and b (bit_xor a b)"
  show "a = bit_and a b + ?x" and "b = bit_and a b + ?y" and "bit_xor a b = ?x + ?y"
    and "bit_or a b = bit_and a b + bit_xor a b"
    by (rule sym, rule disjoint_sum; auto simp only: bitwise)+
qed

lemma law_and_at_most_left: "bit_and a b \<le> a"
  by (rule bit_partition[of a b]) linarith

lemma law_and_at_most_right: "bit_and a b \<le> b"
  by (rule bit_partition[of a b]) linarith

lemma law_or_at_least_left: "a \<le> bit_or a b"
  by (rule bit_partition[of a b]) linarith

lemma law_or_at_least_right: "b \<le> bit_or a b"
  by (rule bit_partition[of a b]) linarith

lemma law_or_at_most_sum: "bit_or a b \<le> a + b"
  by (rule bit_partition[of a b]) linarith

lemma law_or_and_sum: "bit_or a b + bit_and a b = a + b"
  by (rule bit_partition[of a b]) linarith

lemma law_xor_and_sum: "bit_xor a b + 2 * bit_and a b = a + b"
  by (rule bit_partition[of a b]) linarith

lemma law_complement:
  assumes "shift_left 1 b = c" and "d + 1 = c" and "a < c"
  shows "d - a = bit_xor a d"
proof -
  have "bit_and a d = a" using law_mask_low[OF assms(1,2), of a] assms(3) by simp
  then show ?thesis using law_xor_and_sum[of a d] by linarith
qed

lemma law_or_below:
  assumes "shift_left 1 b = c" and "a < c" and "d < c"
  shows "bit_or a d < c"
proof -
  have c: "c = 2 ^ b" using assms(1) by (rule shifted_one)
  with assms(2,3) have "take_bit b a = a" and "take_bit b d = d"
    by (simp_all add: take_bit_nat_eq_self_iff)
  then have "take_bit b (bit_or a d) = bit_or a d" by (simp add: bit_or_def)
  then show ?thesis by (simp add: take_bit_nat_eq_self_iff c)
qed

lemma law_xor_below: "shift_left 1 b = c \<Longrightarrow> a < c \<Longrightarrow> d < c \<Longrightarrow> bit_xor a d < c"
  using bit_xor_less[of a b d] by (simp add: shift_left_def)

subsection \<open>Single bits\<close>

lemma law_numbers_differ: "\<not> a = b \<Longrightarrow> \<exists>c. \<not> has_bit a c = has_bit b c"
  unfolding has_bit_def using bit_eq_iff[of a b] by blast

lemma law_bit_of_and: "has_bit (bit_and a b) c = (has_bit a c \<and> has_bit b c)"
  by (simp add: has_bit_def bitwise)

lemma law_bit_of_or: "has_bit (bit_or a b) c = (has_bit a c \<or> has_bit b c)"
  by (simp add: has_bit_def bitwise)

lemma law_bit_of_xor: "has_bit (bit_xor a b) c = (\<not> has_bit a c = has_bit b c)"
  by (auto simp: has_bit_def bitwise)

lemma has_bit_shift_left: "has_bit (shift_left a b) c \<longleftrightarrow> b \<le> c \<and> has_bit a (c - b)"
  unfolding has_bit_def shift_left_def push_bit_eq_mult[symmetric] by (simp add: bit_simps)

lemma law_bit_shifted_in: "c < b \<Longrightarrow> \<not> has_bit (shift_left a b) c"
  by (simp add: has_bit_shift_left)

lemma law_bit_shifted_left: "b + d = c \<Longrightarrow> has_bit (shift_left a b) c = has_bit a d"
  by (auto simp: has_bit_shift_left)

lemma law_bit_shifted_right: "b + c = d \<Longrightarrow> has_bit (shift_right a b) c = has_bit a d"
  unfolding has_bit_def shift_right_def drop_bit_eq_div[symmetric] by (simp add: bit_simps)

lemma law_bit_above:
  assumes "shift_left 1 b = c" and "a < c" and "\<not> d < b"
  shows "\<not> has_bit a d"
proof -
  have "take_bit b a = a"
    using assms(2) unfolding shifted_one[OF assms(1)] by (simp add: take_bit_nat_eq_self_iff)
  with assms(3) show ?thesis using bit_take_bit_iff[of b a d] by (simp add: has_bit_def)
qed

lemma law_bit_of_mask:
  assumes "shift_left 1 b = c" and "a + 1 = c"
  shows "has_bit a d = (d < b)"
  unfolding mask_below[OF assms] has_bit_def by (simp add: bit_simps)

lemma law_bit_on_top:
  assumes "shift_left 1 b = c" and "c + c = d" and "a < d"
  shows "has_bit a b = (\<not> a < c)"
proof -
  have "has_bit a b \<longleftrightarrow> odd (a div c)"
    unfolding shifted_one[OF assms(1)] has_bit_def by (rule bit_iff_odd)
  moreover have "a div c = 1" if "\<not> a < c"
    by (rule div_nat_eqI) (use that assms(2,3) in simp_all)
  ultimately show ?thesis by (cases "a < c") simp_all
qed

lemma law_bit_value:
  assumes "shift_left 1 b = c" and "c + c = d"
  shows "has_bit a b = (\<not> a mod d < c)"
proof -
  have d: "d = 2 ^ Suc b" using assms(2) shifted_one[OF assms(1)] by simp
  have "has_bit a b = has_bit (a mod d) b"
    unfolding d has_bit_def take_bit_eq_mod[symmetric] by (simp add: bit_take_bit_iff)
  also have "\<dots> = (\<not> a mod d < c)" by (rule law_bit_on_top[OF assms]) (simp add: d)
  finally show ?thesis .
qed

lemma has_bit_run:
  assumes "\<not> d < b" and "d < c"
  shows "has_bit (shift_left 1 c - shift_left 1 b) d"
proof -
  from assms have "(2::nat) ^ c = 2 ^ (c - b) * 2 ^ b" by (simp flip: power_add)
  then have "shift_left 1 c - shift_left 1 b = shift_left (mask (c - b)) b"
    by (simp add: shift_left_def mask_eq_exp_minus_1 diff_mult_distrib)
  moreover have "has_bit (shift_left (mask (c - b)) b) d"
    unfolding has_bit_shift_left using assms by (auto simp: has_bit_def bit_simps)
  ultimately show ?thesis by (simp only:)
qed

lemma law_bits_clear:
  assumes "bit_and a (shift_left 1 c - shift_left 1 b) = 0" and "\<not> d < b" and "d < c"
  shows "\<not> has_bit a d"
  using law_bit_of_and[of a "shift_left 1 c - shift_left 1 b" d] has_bit_run[OF assms(2,3)]
  unfolding assms(1) by (simp add: has_bit_def)

lemma law_bits_set:
  assumes "bit_or a (shift_left 1 c - shift_left 1 b) = a" and "\<not> d < b" and "d < c"
  shows "has_bit a d"
  using law_bit_of_or[of a "shift_left 1 c - shift_left 1 b" d] has_bit_run[OF assms(2,3)]
  unfolding assms(1) by blast

end
