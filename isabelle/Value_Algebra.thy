theory Value_Algebra
  imports Values
begin

section \<open>The algebra of values\<close>

subsection \<open>Pairs\<close>

lemma twice_pair: "2 * pair a b = (a + b) * (a + b + 1) + 2 * a"
proof -
  have "even ((a + b) * (a + b + 1))" by simp
  then obtain k where "(a + b) * (a + b + 1) = 2 * k" ..
  then show ?thesis unfolding pair_def by simp
qed

lemma pair_less_pair:
  assumes "a + b < c + d"
  shows "pair a b < pair c d"
proof -
  have "(a + b) * (a + b + 1) + 2 * a < (a + b + 1) * (a + b + 2)"
    by (simp add: algebra_simps)
  also have "\<dots> \<le> (c + d) * (c + d + 1)"
    using assms by (intro mult_le_mono) simp_all
  finally show ?thesis using twice_pair[of a b] twice_pair[of c d] by linarith
qed

lemma pair_eq_iff [simp]: "pair a b = pair c d \<longleftrightarrow> a = c \<and> b = d"
proof
  assume equal: "pair a b = pair c d"
  then have sums: "a + b = c + d"
    using pair_less_pair[of a b c d] pair_less_pair[of c d a b] by linarith
  with equal have "a = c" unfolding pair_def by simp
  with sums show "a = c \<and> b = d" by simp
qed simp

lemma pair_surjective: "\<exists>a b. p = pair a b"
proof (induction p)
  case 0
  have "0 = pair 0 0" by (simp add: pair_def)
  then show ?case by blast
next
  case (Suc p)
  then obtain a b where p: "p = pair a b" by blast
  show ?case
  proof (cases b)
    case 0
    have "2 * Suc (pair a 0) = 2 * pair 0 (Suc a)"
      using twice_pair[of a 0] twice_pair[of 0 "Suc a"] by (simp add: algebra_simps)
    with p 0 have "Suc p = pair 0 (Suc a)" by simp
    then show ?thesis by blast
  next
    case (Suc c)
    with p have "Suc p = pair (Suc a) c" by (simp add: pair_def)
    then show ?thesis by blast
  qed
qed

lemma first_pair [simp]: "first (pair a b) = a"
  by (simp add: first_def)

lemma second_pair [simp]: "second (pair a b) = b"
  by (simp add: second_def)

lemma pair_first_second [simp]: "pair (first p) (second p) = p"
  using pair_surjective[of p] by auto

subsection \<open>Sequences\<close>

lemma cons_eq_iff [simp]: "cons a s = cons b t \<longleftrightarrow> a = b \<and> s = t"
  by (simp add: cons_def)

lemma cons_not_nil [simp]: "cons a s \<noteq> nil" "nil \<noteq> cons a s"
  by (simp_all add: cons_def nil_def)

lemma encode_eq_iff [simp]: "encode as = encode bs \<longleftrightarrow> as = bs"
  by (induction as bs rule: list_induct2') simp_all

lemma encode_surjective: "\<exists>as. s = encode as"
proof (induction s rule: less_induct)
  case (less s)
  show ?case
  proof (cases s)
    case 0
    then have "s = encode []" by (simp add: nil_def)
    then show ?thesis ..
  next
    case (Suc p)
    obtain a t where p: "p = pair a t" using pair_surjective by blast
    have "2 * t \<le> (a + t) * (a + t + 1)"
      by (cases t) (simp_all add: algebra_simps)
    with Suc p twice_pair[of a t] have "t < s" by linarith
    with less obtain as where "t = encode as" by blast
    with Suc p have "s = encode (a # as)" by (simp add: cons_def)
    then show ?thesis ..
  qed
qed

lemma decode_encode [simp]: "decode (encode as) = as"
  by (simp add: decode_def)

lemma encode_decode [simp]: "encode (decode s) = s"
  using encode_surjective[of s] by auto

lemma decode_eq_iff: "decode s = decode t \<longleftrightarrow> s = t"
  using encode_eq_iff[of "decode s" "decode t"] by simp

lemma decode_nil [simp]: "decode nil = []"
  using decode_encode[of "[]"] by simp

lemma decode_cons [simp]: "decode (cons a s) = a # decode s"
  using decode_encode[of "a # decode s"] by simp

lemma decode_cat [simp]: "decode (cat s t) = decode s @ decode t"
  by (simp add: cat_def)

lemma cat_nil [simp]: "cat nil s = s" "cat s nil = s"
  by (simp_all add: cat_def)

lemma cat_cons [simp]: "cat (cons a s) t = cons a (cat s t)"
  by (simp add: cat_def)

lemma cat_assoc: "cat (cat r s) t = cat r (cat s t)"
  by (simp add: cat_def)

lemma cat_eq_cat: "len s = len u \<Longrightarrow> cat s t = cat u v \<longleftrightarrow> s = u \<and> t = v"
  by (simp add: cat_def len_def decode_eq_iff)

lemma len_eq_0_iff: "len s = 0 \<longleftrightarrow> s = nil"
  using decode_eq_iff[of s nil] by (simp add: len_def)

lemma len_simps [simp]: "len nil = 0" "len (cons a s) = len s + 1" "len (cat s t) = len s + len t"
  by (simp_all add: len_def)

lemma decode_slices:
  "decode (seq_take s n) = take n (decode s)"
  "decode (seq_drop s n) = drop n (decode s)"
  "decode (seq_update s i v) = (decode s)[i := v]"
  by (simp_all add: seq_take_def seq_drop_def seq_update_def)

lemmas as_lists = decode_slices seq_nth_def len_def

lemma seq_eqI:
  assumes "len s = len t" and "\<And>i. i < len s \<Longrightarrow> seq_nth s i = seq_nth t i"
  shows "s = t"
proof -
  have "decode s = decode t"
  proof (rule nth_equalityI)
    show "length (decode s) = length (decode t)" using assms(1) by (simp add: len_def)
    fix i assume "i < length (decode s)"
    with assms(1) assms(2)[of i] show "decode s ! i = decode t ! i" by (simp add: as_lists)
  qed
  then show ?thesis by (simp add: decode_eq_iff)
qed

subsection \<open>Exclusive or\<close>

lemma bit_xor_assoc: "bit_xor (bit_xor a b) c = bit_xor a (bit_xor b c)"
  and bit_xor_commute: "bit_xor a b = bit_xor b a"
  and bit_xor_left_commute: "bit_xor a (bit_xor b c) = bit_xor b (bit_xor a c)"
  and bit_xor_cancel [simp]: "bit_xor a (bit_xor a b) = b"
  unfolding bit_xor_def by (rule bit_eqI, auto simp: bit_xor_iff)+

lemma bit_xor_simps [simp]: "bit_xor 0 a = a" "bit_xor a 0 = a" "bit_xor a a = 0"
  by (simp_all add: bit_xor_def)

lemma bit_xor_less:
  assumes "a < 2 ^ n" and "b < 2 ^ n"
  shows "bit_xor a b < 2 ^ n"
proof -
  from assms have "take_bit n a = a" and "take_bit n b = b"
    by (simp_all add: take_bit_nat_eq_self_iff)
  then have "take_bit n (bit_xor a b) = bit_xor a b" by (simp add: bit_xor_def)
  then show ?thesis by (simp add: take_bit_nat_eq_self_iff)
qed

end
