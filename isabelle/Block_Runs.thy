theory Block_Runs
  imports Blocks Framed_Runs Value_Algebra
begin

section \<open>What the commands on blocks do\<close>

subsection \<open>Counting up\<close>

lemma runs_While:
  "runs (While b C) s h l s' h' \<longleftrightarrow>
    (if test s b then runs (Seq C (While b C)) s h l s' h' else l = Ok \<and> s' = s \<and> h' = h)"
proof -
  have unfolded: "runs (Repeat D) s h l s' h' \<longleftrightarrow> runs (Choice Skip (Seq D (Repeat D))) s h l s' h'"
    for D s h l s' h'
    by (subst runs.simps) (auto simp: runs_Choice runs_Skip runs_Seq)
  show ?thesis
    unfolding While_def runs_Seq unfolded[of _ s h] runs_Choice runs_Skip runs_Assume
    by (cases "test s b") (simp, blast, auto)
qed

lemma runs_first:
  "runs (Seq (Assign x e) C) s h l s' h' \<longleftrightarrow> runs C (s(x := val s e)) h l s' h'"
  "runs (Seq (Assume b) C) s h l s' h' \<longleftrightarrow> test s b \<and> runs C s h l s' h'"
  "runs (Seq (Havoc x) C) s h l s' h' \<longleftrightarrow> (\<exists>v. runs C (s(x := v)) h l s' h')"
  unfolding runs_Seq runs_Assign runs_Assume runs_Havoc by blast+

lemma runs_CountUp_done:
  "\<not> s i < s n \<Longrightarrow> runs (CountUp n i q C) s h l s' h' \<longleftrightarrow> l = Ok \<and> s' = s(i := 0, q := 0) \<and> h' = h"
  by (simp add: CountUp_def runs_Seq runs_While[of _ _ s] runs_Assign) blast

lemma runs_CountUp_again:
  assumes "s i < s n"
  shows "runs (CountUp n i q C) s h l s' h' \<longleftrightarrow>
    (\<exists>s1 h1. runs C s h Ok s1 h1 \<and> runs (CountUp n i q C) (s1(i := Suc (s1 i))) h1 l s' h') \<or>
    runs C s h l s' h' \<and> l \<noteq> Ok"
proof -
  have regrouped: "runs (Seq (Seq A B) D) s h l s' h' \<longleftrightarrow> runs (Seq A (Seq B D)) s h l s' h'" for A B D
    unfolding runs_Seq by blast
  let ?round = "Seq C (Assign i (Binop Add (Var i) (Lit 1)))"
  have "runs (CountUp n i q C) s h l s' h' \<longleftrightarrow> runs (Seq ?round (CountUp n i q C)) s h l s' h'"
    unfolding CountUp_def Block.simps regrouped[of ?round, symmetric]
    by (subst (1 2) runs_Seq) (simp add: runs_While[of _ _ s] assms)
  then show ?thesis
    unfolding regrouped runs_Seq[of C] runs_first by simp
qed

definition on_block :: "(nat \<Rightarrow> 'a) \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> (nat \<Rightarrow> 'a) \<Rightarrow> nat \<Rightarrow> 'a"
  where "on_block f a n g b = (if a \<le> b \<and> b < a + n then g b else f b)"

lemma finite_on_block [simp]: "finite (Collect D) \<Longrightarrow> finite (Collect (on_block D a n g))"
  by (rule finite_subset[of _ "{..<a + n} \<union> Collect D"]) (auto simp: on_block_def split: if_splits)

text \<open>Cells in a row hold some sequence.\<close>

definition contents_from :: "(nat \<Rightarrow> nat) \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat"
  where "contents_from V a n = encode (map (\<lambda>k. V (a + k)) [0..<n])"

lemma contents_from_elements:
  "\<forall>V a n. len (contents_from V a n) = n \<and> (\<forall>k. \<not> k < n \<or> seq_nth (contents_from V a n) k = V (a + k))"
  by (auto simp: contents_from_def seq_nth_def len_def)

subsection \<open>Allocation\<close>

definition gains_block :: "heap \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> heap \<Rightarrow> bool"
  where "gains_block h a n h' \<longleftrightarrow> (\<forall>b. if a \<le> b \<and> b < a + n
    then cells h b = None \<and> (\<exists>v. cells h' b = Some (Live v)) else cells h' b = cells h b)"

lemma gains_block_0: "gains_block h a 0 h' \<longleftrightarrow> h' = h"
  by (auto simp: gains_block_def fun_eq_iff simp flip: cells_inject)

lemma gains_block_Suc:
  "gains_block h a (Suc n) h' \<longleftrightarrow> cells h a = None \<and> (\<exists>v. gains_block (put h a (Live v)) (Suc a) n h')"
proof -
  define rest where "rest \<longleftrightarrow> (\<forall>b. b \<noteq> a \<longrightarrow> (if a \<le> b \<and> b < a + Suc n
    then cells h b = None \<and> (\<exists>v. cells h' b = Some (Live v)) else cells h' b = cells h b))"
  have first: "(\<forall>b. A b) \<longleftrightarrow> A a \<and> (\<forall>b. b \<noteq> a \<longrightarrow> A b)" for A
    by auto
  have "gains_block h a (Suc n) h' \<longleftrightarrow> cells h a = None \<and> (\<exists>v. cells h' a = Some (Live v)) \<and> rest"
    unfolding gains_block_def rest_def by (subst first) (simp split del: if_split)
  moreover have "gains_block (put h a (Live v)) (Suc a) n h' \<longleftrightarrow> cells h' a = Some (Live v) \<and> rest" for v
  proof -
    have "b \<noteq> a \<Longrightarrow> Suc a \<le> b \<longleftrightarrow> a \<le> b" for b
      by auto
    then show ?thesis
      unfolding gains_block_def rest_def by (subst first) (simp split del: if_split cong: if_cong)
  qed
  ultimately show ?thesis
    by simp
qed

lemma runs_allocations:
  assumes "distinct [p, n, i, q]"
  shows "s p \<noteq> 0 \<Longrightarrow> s n = s i + d \<Longrightarrow>
    runs (CountUp n i q (Seq (Alloc q) (Assume (Cmp REq (Var q) (Binop Add (Var p) (Var i)))))) s h l s' h' \<longleftrightarrow>
    l = Ok \<and> s' = s(i := 0, q := 0) \<and> gains_block h (s p + s i) d h'"
proof (induction d arbitrary: s h)
  case 0
  then have "\<not> s i < s n" by simp
  then show ?case by (simp only: runs_CountUp_done gains_block_0 not_False_eq_True)
next
  case (Suc d)
  let ?loop = "CountUp n i q (Seq (Alloc q) (Assume (Cmp REq (Var q) (Binop Add (Var p) (Var i)))))"
  let ?a = "s p + s i"
  let ?next = "s(q := ?a, i := Suc (s i))"
  have round: "runs (Seq (Alloc q) (Assume (Cmp REq (Var q) (Binop Add (Var p) (Var i))))) s h l s1 h1 \<longleftrightarrow>
      l = Ok \<and> s1 = s(q := ?a) \<and> cells h ?a = None \<and> (\<exists>v. h1 = put h ?a (Live v))" for l s1 h1
    using assms Suc.prems(1) by (auto simp: runs_Seq runs_Alloc runs_Assume)
  have "s i < s n" and "?next p \<noteq> 0" and "?next n = ?next i + d"
    using assms Suc.prems by auto
  note again = runs_CountUp_again[of s i n, OF this(1)] and IH = Suc.IH[of ?next, OF this(2,3)]
  have "?next(i := 0, q := 0) = s(i := 0, q := 0)" and "?next p + ?next i = Suc ?a"
    and counter: "(s(q := ?a)) i = s i"
    using assms by auto
  note IH = IH[unfolded this(1,2)]
  have "runs ?loop s h l s' h' \<longleftrightarrow>
      cells h ?a = None \<and> (\<exists>v. runs ?loop (s(q := ?a, i := Suc ((s(q := ?a)) i))) (put h ?a (Live v)) l s' h')"
    unfolding again round by blast
  then show ?case
    unfolding counter IH gains_block_Suc by blast
qed

definition vacant_block :: "heap \<Rightarrow> addresses \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> bool"
  where "vacant_block h D n a \<longleftrightarrow> a \<noteq> 0 \<and> (\<forall>b. a \<le> b \<and> b < a + n \<longrightarrow> \<not> D b \<and> cells h b = None)"

lemma vacant_block_exists:
  assumes "finite (Collect D)"
  shows "\<exists>a. vacant_block h D n a"
proof -
  obtain m where "\<forall>b \<in> Collect D \<union> dom (cells h). b < m"
    using finite_nat_set_iff_bounded[of "Collect D \<union> dom (cells h)"] assms by auto
  then have "m \<le> b \<Longrightarrow> b \<notin> Collect D \<union> dom (cells h)" for b
    by (meson leD)
  then have "vacant_block h D n (Suc m)"
    by (simp add: vacant_block_def domIff)
  then show ?thesis ..
qed

text \<open>One choice gives the contents of a block: it is a sequence, cut or padded with 0.\<close>

definition resized :: "nat \<Rightarrow> nat \<Rightarrow> nat"
  where "resized s n = encode (map (seq_nth s) [0..<n])"

lemma len_resized: "len (resized s n) = n"
  by (simp add: resized_def len_def)

lemma nth_resized: "i < n \<Longrightarrow> seq_nth (resized s n) i = seq_nth s i"
  unfolding seq_nth_def[of "resized s n"] len_resized by (simp add: resized_def)

lemma resized_elements: "\<forall>s n i. \<not> i < n \<or> seq_nth (resized s n) i = seq_nth s i"
  using nth_resized by blast

lemma resized_onto: "\<exists>s. \<forall>i < n. seq_nth (resized s n) i = f i"
  by (rule exI[of _ "encode (map f [0..<n])"]) (simp add: nth_resized, simp add: seq_nth_def len_def)

abbreviation (input) with_block :: "heap \<Rightarrow> addresses \<Rightarrow> addresses \<Rightarrow> (nat \<Rightarrow> nat) \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> heap"
  where "with_block h D F V a n v \<equiv> whole_heap h (on_block D a n (\<lambda>_. True)) (on_block F a n (\<lambda>_. False))
    (on_block V a n (\<lambda>b. seq_nth (resized v n) (b - a)))"

lemma gains_block_whole_heap:
  assumes "finite (Collect D)"
  shows "a \<noteq> 0 \<and> gains_block (whole_heap h D F V) a n h' \<longleftrightarrow>
    vacant_block h D n a \<and> (\<exists>v. h' = with_block h D F V a n v)"
proof -
  let ?h = "whole_heap h D F V"
  have after: "cells (with_block h D F V a n v) b =
      (if a \<le> b \<and> b < a + n then Some (Live (seq_nth (resized v n) (b - a))) else cells ?h b)" for v b
    by (simp only: cells_whole_heap[OF assms] cells_whole_heap[OF finite_on_block[OF assms]])
      (auto simp: on_block_def)
  have vacant: "vacant_block h D n a \<longleftrightarrow> a \<noteq> 0 \<and> (\<forall>b. a \<le> b \<and> b < a + n \<longrightarrow> cells ?h b = None)"
    by (simp add: vacant_block_def cells_whole_heap[OF assms]) blast
  obtain v where v: "\<forall>i < n. seq_nth (resized v n) i = cell_value (cells h' (a + i))"
    using resized_onto[of n "\<lambda>i. cell_value (cells h' (a + i))"] ..
  have "cells h' b = cells (with_block h D F V a n v) b" if "gains_block ?h a n h'" for b
    using that[unfolded gains_block_def, rule_format, of b] v[rule_format, of "b - a"]
    unfolding after by (cases "a \<le> b \<and> b < a + n") (auto simp: cell_value_def less_diff_conv2)
  then have "gains_block ?h a n h' \<Longrightarrow> h' = with_block h D F V a n v"
    by (simp add: fun_eq_iff flip: cells_inject)
  moreover have "gains_block ?h a n h' \<Longrightarrow> \<forall>b. a \<le> b \<and> b < a + n \<longrightarrow> cells ?h b = None"
    by (simp add: gains_block_def)
  moreover have "vacant_block h D n a \<Longrightarrow> gains_block ?h a n (with_block h D F V a n w)" for w
    by (simp add: vacant gains_block_def after)
  ultimately show ?thesis
    unfolding vacant by blast
qed

theorem runs_AllocBlock:
  assumes "distinct [p, n, i, q]" and "finite (Collect D)"
  shows "runs (AllocBlock p n i q) s (whole_heap h D F V) l s' h' \<longleftrightarrow> (\<exists>a v. vacant_block h D (s n) a \<and>
    l = Ok \<and> s' = s(p := a, i := 0, q := 0) \<and> h' = with_block h D F V a (s n) v)"
proof -
  let ?loop = "CountUp n i q (Seq (Alloc q) (Assume (Cmp REq (Var q) (Binop Add (Var p) (Var i)))))"
  let ?h = "whole_heap h D F V"
  have "runs (AllocBlock p n i q) s ?h l s' h' \<longleftrightarrow> (\<exists>a. a \<noteq> 0 \<and> runs ?loop (s(p := a, i := 0)) ?h l s' h')"
    by (simp add: AllocBlock_def runs_first)
  moreover have "runs ?loop (s(p := a, i := 0)) ?h l s' h' \<longleftrightarrow>
      l = Ok \<and> s' = s(p := a, i := 0, q := 0) \<and> gains_block ?h a (s n) h'" if "a \<noteq> 0" for a
    using assms(1) that by (subst runs_allocations[OF assms(1), where d = "s n"]) auto
  ultimately have "runs (AllocBlock p n i q) s ?h l s' h' \<longleftrightarrow>
      (\<exists>a. (a \<noteq> 0 \<and> gains_block ?h a (s n) h') \<and> l = Ok \<and> s' = s(p := a, i := 0, q := 0))"
    by (simp only: cong: conj_cong) blast
  then show ?thesis
    unfolding gains_block_whole_heap[OF assms(2)] by blast
qed

subsection \<open>Freeing\<close>

text \<open>Of \<open>d\<close> cells the first \<open>j\<close> are live, and the next, if there is one, is null or freed.\<close>

lemma runs_frees:
  assumes "distinct [p, n, i, q]"
  shows "s n = s i + d \<Longrightarrow> a = s p + s i \<Longrightarrow> j \<le> d \<Longrightarrow>
    \<forall>b. a \<le> b \<and> b < a + j \<longrightarrow> b \<noteq> 0 \<and> (\<exists>v. cells h b = Some (Live v)) \<Longrightarrow>
    j = d \<or> a + j = 0 \<or> cells h (a + j) = Some Freed \<Longrightarrow>
    cells g = on_block (cells h) a j (\<lambda>_. Some Freed) \<Longrightarrow>
    runs (CountUp n i q (Seq (Assign q (Binop Add (Var p) (Var i))) (Free q))) s h l s' h' \<longleftrightarrow> h' = g \<and>
      (if j = d then l = Ok \<and> s' = s(i := 0, q := 0) else l = Er \<and> s' = s(i := s i + j, q := a + j))"
proof (induction j arbitrary: s h d a)
  case 0
  then have "g = h"
    by (auto simp: fun_eq_iff on_block_def simp flip: cells_inject)
  show ?case
  proof (cases "d = 0")
    case True
    with 0(1) \<open>g = h\<close> show ?thesis by (auto simp: runs_CountUp_done)
  next
    case False
    with 0(1,5) have "s i < s n" and fault: "a = 0 \<or> cells h a = Some Freed"
      by simp_all
    have address: "val s (Binop Add (Var p) (Var i)) = a"
      using 0(2) by simp
    have round: "runs (Seq (Assign q (Binop Add (Var p) (Var i))) (Free q)) s h l s1 h1 \<longleftrightarrow>
        l = Er \<and> s1 = s(q := a) \<and> h1 = h" for l s1 h1
      unfolding runs_first address using fault by (auto simp: runs_Free)
    have same: "s(i := s i + 0, q := a + 0) = s(q := a)"
      by simp
    show ?thesis
      unfolding runs_CountUp_again[of s i n, OF \<open>s i < s n\<close>] round same \<open>g = h\<close>
      using False by (simp del: fun_upd_apply) blast
  qed
next
  case (Suc j)
  let ?loop = "CountUp n i q (Seq (Assign q (Binop Add (Var p) (Var i))) (Free q))"
  let ?next = "s(q := a, i := Suc (s i))"
  obtain d' where d: "d = Suc d'"
    using Suc.prems(3) by (cases d) auto
  obtain v where live: "a \<noteq> 0" "cells h a = Some (Live v)"
    using Suc.prems(4)[rule_format, of a] by auto
  have round: "runs (Seq (Assign q (Binop Add (Var p) (Var i))) (Free q)) s h l s1 h1 \<longleftrightarrow>
      l = Ok \<and> s1 = s(q := a) \<and> h1 = put h a Freed" for l s1 h1
    using live by (auto simp: runs_Seq runs_Assign runs_Free simp flip: Suc.prems(2))
  have "runs ?loop s h l s' h' \<longleftrightarrow> runs ?loop ?next (put h a Freed) l s' h'"
    using assms Suc.prems(1) by (subst runs_CountUp_again) (auto simp: d round)
  also have "\<dots> \<longleftrightarrow> h' = g \<and> (if j = d' then l = Ok \<and> s' = ?next(i := 0, q := 0)
      else l = Er \<and> s' = ?next(i := ?next i + j, q := Suc a + j))"
  proof (rule Suc.IH)
    show "?next n = ?next i + d'" "Suc a = ?next p + ?next i" "j \<le> d'"
      using assms Suc.prems(1-3) d by auto
    show "\<forall>b. Suc a \<le> b \<and> b < Suc a + j \<longrightarrow> b \<noteq> 0 \<and> (\<exists>v. cells (put h a Freed) b = Some (Live v))"
      using Suc.prems(4) by auto
    show "j = d' \<or> Suc a + j = 0 \<or> cells (put h a Freed) (Suc a + j) = Some Freed"
      using Suc.prems(5) d by auto
    show "cells g = on_block (cells (put h a Freed)) (Suc a) j (\<lambda>_. Some Freed)"
      by (auto simp: Suc.prems(6) fun_eq_iff on_block_def)
  qed
  also have "?next(i := 0, q := 0) = s(i := 0, q := 0)"
    by auto
  also have "?next(i := ?next i + j, q := Suc a + j) = s(i := s i + Suc j, q := a + Suc j)"
    by auto
  finally show ?case
    by (simp only: d nat.inject)
qed

text \<open>The number of cells that are freed before one cannot be.\<close>

definition released :: "addresses \<Rightarrow> addresses \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat"
  where "released D F a n = (LEAST j. j = n \<or> \<not> (a + j \<noteq> 0 \<and> D (a + j) \<and> \<not> F (a + j)))"

lemma released_first:
  assumes "j = released D F a n"
  shows "j \<le> n \<and> (j = n \<or> \<not> (a + j \<noteq> 0 \<and> D (a + j) \<and> \<not> F (a + j))) \<and>
    (\<forall>b. \<not> (a \<le> b \<and> b < a + j) \<or> b \<noteq> 0 \<and> D b \<and> \<not> F b)"
proof -
  define stops where "stops j \<longleftrightarrow> j = n \<or> \<not> (a + j \<noteq> 0 \<and> D (a + j) \<and> \<not> F (a + j))" for j
  have j: "j = Least stops" and "stops n"
    by (simp_all only: assms released_def stops_def[abs_def] simp_thms)
  have "j \<le> n" and "stops j"
    unfolding j using \<open>stops n\<close> by (rule Least_le, rule LeastI) (fact \<open>stops n\<close>)?
  moreover have "b \<noteq> 0 \<and> D b \<and> \<not> F b" if "a \<le> b" "b < a + j" for b
  proof -
    have "\<not> stops (b - a)"
      using that by (intro not_less_Least) (simp add: j)
    with \<open>a \<le> b\<close> show ?thesis
      by (simp add: stops_def)
  qed
  ultimately show ?thesis
    unfolding stops_def by blast
qed

theorem runs_FreeBlock:
  assumes "distinct [p, n, i, q]" and finite: "finite (Collect D)" and j: "j = released D F (s p) (s n)"
    and known: "j = s n \<or> s p + j = 0 \<or> D (s p + j)"
  shows "runs (FreeBlock p n i q) s (whole_heap h D F V) l s' h' \<longleftrightarrow>
    h' = whole_heap h D (on_block F (s p) j (\<lambda>_. True)) V \<and>
    (if j = s n then l = Ok \<and> s' = s(i := 0, q := 0) else l = Er \<and> s' = s(i := j, q := s p + j))"
proof -
  let ?loop = "CountUp n i q (Seq (Assign q (Binop Add (Var p) (Var i))) (Free q))"
  let ?h = "whole_heap h D F V" and ?g = "whole_heap h D (on_block F (s p) j (\<lambda>_. True)) V"
  note first = released_first[OF j]
  note last = first[THEN conjunct2, THEN conjunct1]
  from first have "j \<le> s n" ..
  have live: "b \<noteq> 0 \<and> D b \<and> \<not> F b" if "s p \<le> b" and "b < s p + j" for b
    using first[THEN conjunct2, THEN conjunct2, THEN spec, of b] that by simp
  have "runs (FreeBlock p n i q) s ?h l s' h' \<longleftrightarrow> runs ?loop (s(i := 0)) ?h l s' h'"
    by (simp add: FreeBlock_def runs_first)
  also have "\<dots> \<longleftrightarrow> h' = ?g \<and> (if j = s n then l = Ok \<and> s' = s(i := 0, i := 0, q := 0)
      else l = Er \<and> s' = s(i := 0, i := (s(i := 0)) i + j, q := s p + j))"
  proof (rule runs_frees[OF assms(1) _ _ \<open>j \<le> s n\<close>])
    show "\<forall>b. s p \<le> b \<and> b < s p + j \<longrightarrow> b \<noteq> 0 \<and> (\<exists>v. cells ?h b = Some (Live v))"
      using live by (simp add: cells_whole_heap[OF finite])
    show "j = s n \<or> s p + j = 0 \<or> cells ?h (s p + j) = Some Freed"
      using known last by (auto simp: cells_whole_heap[OF finite])
    show "cells ?g = on_block (cells ?h) (s p) j (\<lambda>_. Some Freed)"
      using live by (auto simp: fun_eq_iff cells_whole_heap[OF finite] on_block_def)
  qed (use assms(1) in auto)
  finally show ?thesis
    by (simp only: fun_upd_upd fun_upd_same add_0)
qed

end
