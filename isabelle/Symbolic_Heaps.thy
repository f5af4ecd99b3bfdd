theory Symbolic_Heaps
  imports Entailments Predicates Rules
begin

section \<open>Symbolic heaps\<close>

text \<open>
  Many assertions say that all states are \<open>ok\<close>, that each satisfies some atoms on separate parts
  of its heap, and that the stores are related by some facts. One of them entails another that
  has fewer atoms and facts, in any order and grouping.
\<close>

subsection \<open>The atoms of one state\<close>

primrec plain :: "unary \<Rightarrow> bool"
  where
    "plain (UPure b) \<longleftrightarrow> True"
  | "plain UEmp \<longleftrightarrow> False"
  | "plain (UPointsTo a e) \<longleftrightarrow> False"
  | "plain (UOwns a) \<longleftrightarrow> False"
  | "plain (UFreed a) \<longleftrightarrow> False"
  | "plain (UPred P es) \<longleftrightarrow> False"
  | "plain (UAnd p q) \<longleftrightarrow> plain p \<and> plain q"
  | "plain (UOr p q) \<longleftrightarrow> plain p \<and> plain q"
  | "plain (UStar p q) \<longleftrightarrow> plain p \<and> plain q"
  | "plain (UAll p) \<longleftrightarrow> (\<forall>n. plain (p n))"
  | "plain (UEx p) \<longleftrightarrow> (\<forall>n. plain (p n))"

lemma usat_plain: "plain p \<Longrightarrow> usat s h p \<Longrightarrow> usat s g p"
proof (induction p arbitrary: h g)
  case (UStar p q)
  then have "usat s g p" and "usat s Map.empty q" by auto
  then show ?case by (simp only: usat.simps) (blast intro: splits_empty(2)[THEN iffD2])
qed (simp_all, blast+)

primrec affine :: "unary \<Rightarrow> bool"
  where
    "affine (UPure b) \<longleftrightarrow> True"
  | "affine UEmp \<longleftrightarrow> False"
  | "affine (UPointsTo a e) \<longleftrightarrow> True"
  | "affine (UOwns a) \<longleftrightarrow> True"
  | "affine (UFreed a) \<longleftrightarrow> True"
  | "affine (UPred P es) \<longleftrightarrow> upward P"
  | "affine (UAnd p q) \<longleftrightarrow> affine p \<and> affine q"
  | "affine (UOr p q) \<longleftrightarrow> affine p \<and> affine q"
  | "affine (UStar p q) \<longleftrightarrow> affine p \<and> affine q"
  | "affine (UAll p) \<longleftrightarrow> (\<forall>n. affine (p n))"
  | "affine (UEx p) \<longleftrightarrow> (\<forall>n. affine (p n))"

lemma larger_heap: "h \<subseteq>\<^sub>m g \<Longrightarrow> h a = Some v \<Longrightarrow> g a = Some v"
  by (auto simp: map_le_def dom_def)

lemma usat_affine: "affine p \<Longrightarrow> usat s h p \<Longrightarrow> h \<subseteq>\<^sub>m g \<Longrightarrow> usat s g p"
proof (induction p arbitrary: h g)
  case (UStar p q)
  then obtain h1 h2 where split: "splits h h1 h2" and "usat s h1 p" "usat s h2 q" by auto
  with UStar.IH(2) UStar.prems(1) splits_larger[OF split UStar.prems(3)] show ?case
    by (simp only: usat.simps affine.simps) blast
next
  case (UPred P es)
  then show ?case by (simp add: upward_def holds_above_def)
qed (simp_all only: usat.simps affine.simps, (blast intro: larger_heap)+)

definition alongside :: "(cells \<Rightarrow> bool) \<Rightarrow> (cells \<Rightarrow> bool) \<Rightarrow> cells \<Rightarrow> bool"
  where "alongside A B h \<longleftrightarrow> (\<exists>h1 h2. splits h h1 h2 \<and> A h1 \<and> B h2)"

lemma alongside_commute: "alongside A B = alongside B A"
  unfolding alongside_def using splits_commute by blast

lemma alongside_assoc: "alongside (alongside A B) C = alongside A (alongside B C)"
proof -
  have regroup: "alongside (alongside A B) C h \<Longrightarrow> alongside A (alongside B C) h" for A B C h
    unfolding alongside_def using splits_assoc by blast
  from regroup[of A B C] regroup[of C B A] show ?thesis
    by (auto simp: alongside_commute[of C] alongside_commute[of _ A] intro!: ext)
qed

lemma alongside_left_commute: "alongside A (alongside B C) = alongside B (alongside A C)"
  by (simp only: alongside_assoc[symmetric] alongside_commute[of A B])

primrec tiled :: "(var \<Rightarrow> nat) \<Rightarrow> unary list \<Rightarrow> cells \<Rightarrow> bool"
  where
    "tiled s [] = (\<lambda>h. True)"
  | "tiled s (p # ps) = alongside (\<lambda>h. usat s h p) (tiled s ps)"

lemma tiled_absorbs: "alongside (\<lambda>h. True) (tiled s ps) = tiled s ps"
proof (induction ps)
  case Nil
  show ?case by (auto simp: alongside_def intro!: ext intro: splits_empty(1)[THEN iffD2])
qed (simp add: alongside_left_commute[of "\<lambda>h. True"])

lemma tiled_append: "tiled s (ps @ qs) = alongside (tiled s ps) (tiled s qs)"
  by (induction ps) (simp_all add: tiled_absorbs alongside_assoc)

lemma tiled_mono: "alongside A (tiled s ps) h \<Longrightarrow> tiled s ps h"
  by (subst tiled_absorbs[symmetric]) (auto simp: alongside_def)

lemma alongside_constant: "alongside (\<lambda>h. b \<and> A h) B h \<longleftrightarrow> b \<and> alongside A B h"
  by (auto simp: alongside_def)

lemma plain_constant: "plain p \<Longrightarrow> (\<lambda>h. usat s h p) = (\<lambda>h. usat s Map.empty p \<and> True)"
  using usat_plain by blast

lemma tiled_plain: "plain p \<Longrightarrow> tiled s (p # ps) h \<longleftrightarrow> usat s Map.empty p \<and> tiled s ps h"
  by (simp only: tiled.simps plain_constant alongside_constant tiled_absorbs)

lemma tiled_all_plain:
  "list_all plain ps \<Longrightarrow> tiled s (ps @ qs) h \<longleftrightarrow> list_all (usat s Map.empty) ps \<and> tiled s qs h"
  by (induction ps) (simp_all add: tiled_plain del: tiled.simps)

lemma tiled_either_plain:
  assumes "list_all plain ps \<or> list_all plain qs"
  shows "tiled s (ps @ qs) h \<longleftrightarrow> tiled s ps h \<and> tiled s qs h"
proof -
  have left: "tiled s (ps @ qs) h \<longleftrightarrow> tiled s ps h \<and> tiled s qs h" if "list_all plain ps" for ps qs
    using tiled_all_plain[OF that, of s qs] tiled_all_plain[OF that, of s "[]"] by simp
  have "tiled s (ps @ qs) = tiled s (qs @ ps)"
    by (simp only: tiled_append alongside_commute)
  with assms left[of ps qs] left[of qs ps] show ?thesis by auto
qed

fun conditions :: "var cond \<Rightarrow> unary list \<Rightarrow> unary list"
  where
    "conditions (Bool True) ps = ps"
  | "conditions (Conj b c) ps = conditions b (conditions c ps)"
  | "conditions b ps = UPure b # ps"

text \<open>The atoms of an assertion, before \<open>ps\<close>.\<close>

fun atoms :: "unary \<Rightarrow> unary list \<Rightarrow> unary list"
  where
    "atoms (UPure b) ps = conditions b ps"
  | "atoms (UStar p q) ps = atoms p (atoms q ps)"
  | "atoms (UAnd p q) ps = (if plain p \<or> plain q then atoms p (atoms q ps) else UAnd p q # ps)"
  | "atoms p ps = p # ps"

lemma tiled_conditions: "tiled s (conditions b ps) h \<longleftrightarrow> test s b \<and> tiled s ps h"
  by (induction b ps rule: conditions.induct) (simp_all add: tiled_plain del: tiled.simps)

lemma tiled_atoms: "tiled s (atoms p ps) = tiled s (p # ps)"
proof (induction p arbitrary: ps)
  case (UPure b)
  show ?case by (auto simp: tiled_conditions tiled_plain simp del: tiled.simps)
next
  case (UStar p q)
  have "(\<lambda>h. usat s h (UStar p q)) = alongside (\<lambda>h. usat s h p) (\<lambda>h. usat s h q)"
    by (simp add: alongside_def fun_eq_iff)
  then show ?case by (simp only: atoms.simps UStar tiled.simps alongside_assoc)
next
  case (UAnd p q)
  have first: "tiled s (p # q # ps) = alongside (\<lambda>h. usat s h p \<and> usat s h q) (tiled s ps)"
    if "plain p" for p q
  proof
    have "(\<lambda>h. usat s h p \<and> usat s h q) = (\<lambda>h. usat s Map.empty p \<and> usat s h q)"
      using usat_plain[OF that] by blast
    then show "tiled s (p # q # ps) h = alongside (\<lambda>h. usat s h p \<and> usat s h q) (tiled s ps) h" for h
      by (simp only: tiled_plain[OF that] alongside_constant) simp
  qed
  from first[of p q] first[of q p] UAnd show ?case
    by (auto simp: alongside_left_commute conj_commute)
qed simp_all

lemma atoms_before: "atoms p ps = atoms p [] @ ps"
proof -
  have "conditions b (qs @ ps) = conditions b qs @ ps" for b qs
    by (induction b qs rule: conditions.induct) simp_all
  then have "atoms p (qs @ ps) = atoms p qs @ ps" for qs
    by (induction p arbitrary: qs) simp_all
  from this[of "[]"] show ?thesis by simp
qed

lemma affine_atoms: "list_all affine (atoms p ps) \<longleftrightarrow> affine p \<and> list_all affine ps"
proof -
  have "list_all affine (conditions b ps) \<longleftrightarrow> list_all affine ps" for b ps
    by (induction b ps rule: conditions.induct) simp_all
  then show ?thesis by (induction p arbitrary: ps) simp_all
qed

lemma tiled_single: "usat s h p \<Longrightarrow> tiled s [p] h"
  by (auto simp: alongside_def intro: splits_empty(2)[THEN iffD2])

lemma tiled_single_affine:
  assumes "affine p" and "tiled s [p] h"
  shows "usat s h p"
proof -
  from assms(2) obtain h1 h2 where "splits h h1 h2" and part: "usat s h1 p"
    by (auto simp: alongside_def)
  then have "h1 \<subseteq>\<^sub>m h" using splits_left by (fastforce simp: map_le_def)
  with assms(1) part show ?thesis by (rule usat_affine)
qed

subsection \<open>Facts about the stores\<close>

primrec factual :: "hassn \<Rightarrow> bool"
  where
    "factual (HBool t) \<longleftrightarrow> True"
  | "factual (HAtom i l p) \<longleftrightarrow> plain p"
  | "factual (HCmp r a b) \<longleftrightarrow> True"
  | "factual (HAnd P Q) \<longleftrightarrow> factual P \<and> factual Q"
  | "factual (HOr P Q) \<longleftrightarrow> factual P \<and> factual Q"
  | "factual (HStar P Q) \<longleftrightarrow> False"
  | "factual (HJoin P Q) \<longleftrightarrow> False"
  | "factual (HAllState P) \<longleftrightarrow> (\<forall>i. factual (P i))"
  | "factual (HExState P) \<longleftrightarrow> (\<forall>i. factual (P i))"
  | "factual (HAll P) \<longleftrightarrow> (\<forall>n. factual (P n))"
  | "factual (HEx P) \<longleftrightarrow> (\<forall>n. factual (P n))"
  | "factual (HJoins P) \<longleftrightarrow> False"

definition same_but_heap :: "istate \<Rightarrow> istate \<Rightarrow> bool"
  where "same_but_heap w u \<longleftrightarrow> lookup w = lookup u \<and> label (snd w) = label (snd u)"

lemma sat_factual:
  assumes related: "rel_set same_but_heap S T"
  shows "factual P \<Longrightarrow> list_all2 same_but_heap I J \<Longrightarrow> sat S I P \<longleftrightarrow> sat T J P"
proof (induction P arbitrary: I J)
  case (HAtom i l p)
  then show ?case
    by (auto simp: list_all2_conv_all_nth same_but_heap_def intro: usat_plain)
next
  case (HCmp r a b)
  then have length: "length J = length I" and same: "i < length I \<Longrightarrow> same_but_heap (I ! i) (J ! i)" for i
    by (simp_all add: list_all2_conv_all_nth)
  have "\<forall>i\<in>set (states_of e). i < length I \<Longrightarrow> hval I e = hval J e" for e
    using same by (induction e) (simp_all add: same_but_heap_def cong: map_cong)
  with same show ?case by (simp add: length same_but_heap_def) (metis UnCI)
next
  case (HAllState P)
  have "same_but_heap w u \<Longrightarrow> sat S (I @ [w]) (P (length I)) \<longleftrightarrow> sat T (J @ [u]) (P (length I))" for w u
    using HAllState.prems by (intro HAllState.IH[OF rangeI] list_all2_appendI) simp_all
  with related list_all2_lengthD[OF HAllState.prems(2)] show ?case
    by (simp add: rel_set_def) metis
next
  case (HExState P)
  have "same_but_heap w u \<Longrightarrow> sat S (I @ [w]) (P (length I)) \<longleftrightarrow> sat T (J @ [u]) (P (length I))" for w u
    using HExState.prems by (intro HExState.IH[OF rangeI] list_all2_appendI) simp_all
  with related list_all2_lengthD[OF HExState.prems(2)] show ?case
    by (simp add: rel_set_def) metis
qed simp_all

text \<open>
  The shape shows that an assertion is false if some state is not \<open>ok\<close>. Of the \<open>n\<close> states in scope,
  those at the positions \<open>is\<close> are that one.
\<close>

primrec rejects :: "nat \<Rightarrow> nat list \<Rightarrow> hassn \<Rightarrow> bool"
  where
    "rejects n is (HBool t) \<longleftrightarrow> \<not> t"
  | "rejects n is (HAtom i l p) \<longleftrightarrow> l = Ok \<and> i \<in> set is"
  | "rejects n is (HCmp r a b) \<longleftrightarrow> \<not> list_all (\<lambda>i. i \<notin> set is) (states_of a @ states_of b)"
  | "rejects n is (HAnd P Q) \<longleftrightarrow> rejects n is P \<or> rejects n is Q"
  | "rejects n is (HOr P Q) \<longleftrightarrow> rejects n is P \<and> rejects n is Q"
  | "rejects n is (HStar P Q) \<longleftrightarrow> n = 0 \<and> rejects 0 [] P \<and> rejects 0 [] Q"
  | "rejects n is (HJoin P Q) \<longleftrightarrow> False"
  | "rejects n is (HAllState P) \<longleftrightarrow> rejects (Suc n) (n # is) (P n)"
  | "rejects n is (HExState P) \<longleftrightarrow> rejects (Suc n) is (P n)"
  | "rejects n is (HAll P) \<longleftrightarrow> (\<forall>k. rejects n is (P k))"
  | "rejects n is (HEx P) \<longleftrightarrow> (\<forall>k. rejects n is (P k))"
  | "rejects n is (HJoins P) \<longleftrightarrow> False"

lemma iadds_Ok: "iadds w w1 w2 \<Longrightarrow> label (snd w) = Ok \<longleftrightarrow> label (snd w1) = Ok \<and> label (snd w2) = Ok"
  by (auto simp: iadds_def adds_def)

lemma sat_rejects:
  "sat S I P \<Longrightarrow> rejects (length I) is P \<Longrightarrow> w \<in> S \<Longrightarrow> \<forall>i\<in>set is. i < length I \<and> I ! i = w \<Longrightarrow>
    label (snd w) = Ok"
proof (induction P arbitrary: S I "is" w)
  case (HCmp r a b)
  then show ?case by (auto simp: list_all_iff)
next
  case (HStar P Q)
  then obtain S1 S2 where "parts iadds S S1 S2" and models: "sat S1 [] P" "sat S2 [] Q" by auto
  then obtain w1 w2 where "iadds w w1 w2" "w1 \<in> S1" "w2 \<in> S2"
    using parts_whole[OF _ \<open>w \<in> S\<close>] by blast
  with HStar.IH(1)[OF models(1), of "[]" w1] HStar.IH(2)[OF models(2), of "[]" w2] HStar.prems(2)
  show ?case by (simp add: iadds_Ok)
next
  case (HAllState P)
  from HAllState.prems show ?case
    by (intro HAllState.IH[OF rangeI, of S "I @ [w]" "length I" "length I # is"]) (auto simp: nth_append)
next
  case (HExState P)
  then obtain u where "sat S (I @ [u]) (P (length I))" by auto
  from HExState.IH[OF rangeI this, of "is" w] HExState.prems(2-) show ?case
    by (auto simp: nth_append less_Suc_eq)
next
  case (HAnd P Q)
  from HAnd.prems(1,2) HAnd.IH[OF _ _ HAnd.prems(3,4)] show ?case by auto
next
  case (HOr P Q)
  from HOr.prems(1,2) HOr.IH[OF _ _ HOr.prems(3,4)] show ?case by auto
next
  case (HAll P)
  from HAll.prems(1,2) HAll.IH[OF rangeI _ _ HAll.prems(3,4)] show ?case by auto
next
  case (HEx P)
  from HEx.prems(1,2) HEx.IH[OF rangeI _ _ HEx.prems(3,4)] show ?case by auto
qed auto

subsection \<open>The atoms and the facts of a hyper-assertion\<close>

text \<open>What the body of a quantifier says of the first state, if it says nothing else.\<close>

fun owned :: "hassn \<Rightarrow> unary option"
  where
    "owned (HAtom 0 Ok p) = Some p"
  | "owned P = None"

fun atoms_of :: "hassn \<Rightarrow> unary list \<Rightarrow> unary list"
  where
    "atoms_of (HAnd P Q) ps = atoms_of P (atoms_of Q ps)"
  | "atoms_of (HStar P Q) ps = atoms_of P (atoms_of Q ps)"
  | "atoms_of (HAllState P) ps = (case owned (P 0) of Some p \<Rightarrow> atoms p ps | None \<Rightarrow> ps)"
  | "atoms_of P ps = ps"

fun facts_of :: "hassn \<Rightarrow> hassn list \<Rightarrow> hassn list"
  where
    "facts_of (HAnd P Q) Fs = facts_of P (facts_of Q Fs)"
  | "facts_of (HStar P Q) Fs = facts_of P (facts_of Q Fs)"
  | "facts_of (HAllState P) Fs = (case owned (P 0) of Some p \<Rightarrow> Fs | None \<Rightarrow> HAllState P # Fs)"
  | "facts_of (HBool True) Fs = Fs"
  | "facts_of P Fs = P # Fs"

text \<open>No \<open>&&\<close> has cells on both sides.\<close>

fun apart :: "hassn \<Rightarrow> bool"
  where
    "apart (HAnd P Q) \<longleftrightarrow>
      apart P \<and> apart Q \<and> (list_all plain (atoms_of P []) \<or> list_all plain (atoms_of Q []))"
  | "apart (HStar P Q) \<longleftrightarrow> apart P \<and> apart Q"
  | "apart P \<longleftrightarrow> True"

lemma owned_Some: "owned P = Some p \<longleftrightarrow> P = HAtom 0 Ok p"
  by (induction P rule: owned.induct) simp_all

lemma atoms_of_before: "NO_MATCH [] ps \<Longrightarrow> atoms_of P ps = atoms_of P [] @ ps"
proof -
  have "atoms_of P (qs @ ps) = atoms_of P qs @ ps" for qs
    by (induction P qs rule: atoms_of.induct)
      (simp_all add: atoms_before[of _ "_ @ ps"] split: option.split, metis append.assoc atoms_before)
  from this[of "[]"] show ?thesis by simp
qed

lemma facts_of_before: "NO_MATCH [] Fs \<Longrightarrow> facts_of P Fs = facts_of P [] @ Fs"
proof -
  have "facts_of P (Gs @ Fs) = facts_of P Gs @ Fs" for Gs
    by (induction P Gs rule: facts_of.induct) (simp_all split: option.split)
  from this[of "[]"] show ?thesis by simp
qed

definition described :: "istate set \<Rightarrow> unary list \<Rightarrow> hassn list \<Rightarrow> bool"
  where "described S ps Fs \<longleftrightarrow>
    (\<forall>w\<in>S. tiled (lookup w) ps (cells (heap (snd w)))) \<and> list_all (sat S []) Fs"

lemma facts_of_parts:
  assumes split: "parts iadds S S1 S2" and ok: "\<forall>w\<in>S. label (snd w) = Ok"
  shows "\<forall>w\<in>S1. label (snd w) = Ok" and "\<forall>w\<in>S2. label (snd w) = Ok"
    and "list_all factual Fs \<Longrightarrow> list_all (sat S1 []) Fs \<longleftrightarrow> list_all (sat S []) Fs"
    and "list_all factual Fs \<Longrightarrow> list_all (sat S2 []) Fs \<longleftrightarrow> list_all (sat S []) Fs"
proof -
  note sums = parts_whole[OF split] parts_left[OF split] parts_right[OF split]
  show "\<forall>w\<in>S1. label (snd w) = Ok" and "\<forall>w\<in>S2. label (snd w) = Ok"
    using sums(2,3) ok iadds_Ok by blast+
  have "same_but_heap w w1" "same_but_heap w w2" if "iadds w w1 w2" and "w \<in> S" for w w1 w2
    using iadds_lookup[OF that(1)] iadds_Ok[OF that(1)] ok that(2) by (simp_all add: same_but_heap_def)
  then have "rel_set same_but_heap S S1" and "rel_set same_but_heap S S2"
    unfolding rel_set_def using sums by meson+
  from this[THEN sat_factual, of _ "[]" "[]"]
  show "list_all factual Fs \<Longrightarrow> list_all (sat S1 []) Fs \<longleftrightarrow> list_all (sat S []) Fs"
    and "list_all factual Fs \<Longrightarrow> list_all (sat S2 []) Fs \<longleftrightarrow> list_all (sat S []) Fs"
    by (simp_all add: list_all_iff)
qed

lemma describedI:
  "sat S [] P \<Longrightarrow> \<forall>w\<in>S. label (snd w) = Ok \<Longrightarrow> apart P \<Longrightarrow> list_all factual (facts_of P []) \<Longrightarrow>
    described S (atoms_of P []) (facts_of P [])"
proof (induction P arbitrary: S)
  case (HAnd P Q)
  from HAnd.prems HAnd.IH[of S] show ?case
    by (simp add: described_def atoms_of_before facts_of_before tiled_either_plain)
next
  case (HStar P Q)
  then obtain S1 S2 where split: "parts iadds S S1 S2" and "sat S1 [] P" "sat S2 [] Q" by auto
  note parts = facts_of_parts[OF split HStar.prems(2)]
  from HStar.prems(3,4) have facts: "list_all factual (facts_of P [])" "list_all factual (facts_of Q [])"
    and "apart P" "apart Q"
    by (simp_all add: facts_of_before)
  then have left: "described S1 (atoms_of P []) (facts_of P [])"
    and right: "described S2 (atoms_of Q []) (facts_of Q [])"
    using HStar.IH \<open>sat S1 [] P\<close> \<open>sat S2 [] Q\<close> parts(1,2) by blast+
  have "tiled (lookup w) (atoms_of P [] @ atoms_of Q []) (cells (heap (snd w)))" if "w \<in> S" for w
  proof -
    obtain w1 w2 where sum: "iadds w w1 w2" and "w1 \<in> S1" "w2 \<in> S2"
      using parts_whole[OF split \<open>w \<in> S\<close>] by blast
    moreover from sum
    have "splits (cells (heap (snd w))) (cells (heap (snd w1))) (cells (heap (snd w2)))"
      by (simp add: iadds_def adds_def)
    ultimately show ?thesis
      using left right iadds_lookup[OF sum] unfolding tiled_append alongside_def described_def by metis
  qed
  with left right show ?case
    by (simp add: described_def atoms_of_before facts_of_before parts(3)[OF facts(1)] parts(4)[OF facts(2)])
next
  case (HAllState P)
  from HAllState.prems(1) show ?case
    by (auto simp: described_def owned_Some tiled_atoms tiled_single simp del: tiled.simps(2)
        split: option.split)
next
  case (HBool t)
  then show ?case by (simp add: described_def)
qed (simp_all add: described_def del: sat.simps)

lemma describedD:
  "described S (atoms_of P []) (facts_of P []) \<Longrightarrow> \<forall>w\<in>S. label (snd w) = Ok \<Longrightarrow> apart P \<Longrightarrow>
    list_all factual (facts_of P []) \<Longrightarrow> list_all affine (atoms_of P []) \<Longrightarrow> sat S [] P"
proof (induction P arbitrary: S)
  case (HAnd P Q)
  from HAnd.prems HAnd.IH[of S] show ?case
    by (simp add: described_def atoms_of_before facts_of_before tiled_either_plain)
next
  case (HStar P Q)
  from HStar.prems(3-) have facts: "list_all factual (facts_of P [])" "list_all factual (facts_of Q [])"
    and shapes: "apart P" "apart Q" "list_all affine (atoms_of P [])" "list_all affine (atoms_of Q [])"
    by (simp_all add: facts_of_before atoms_of_before)
  from HStar.prems(1) have hold: "list_all (sat S []) (facts_of P [])" "list_all (sat S []) (facts_of Q [])"
    and "\<forall>w\<in>S. \<exists>h1 h2. splits (cells (heap (snd w))) h1 h2 \<and>
      tiled (lookup w) (atoms_of P []) h1 \<and> tiled (lookup w) (atoms_of Q []) h2"
    by (simp_all add: described_def facts_of_before atoms_of_before tiled_append alongside_def)
  then obtain f g where split: "\<And>w. w \<in> S \<Longrightarrow> splits (cells (heap (snd w))) (f w) (g w)"
    and own: "\<And>w. w \<in> S \<Longrightarrow> tiled (lookup w) (atoms_of P []) (f w)"
      "\<And>w. w \<in> S \<Longrightarrow> tiled (lookup w) (atoms_of Q []) (g w)"
    by metis
  let ?S1 = "(\<lambda>w. share w Ok (f w)) ` S" and ?S2 = "(\<lambda>w. share w Ok (g w)) ` S"
  have sums: "parts iadds S ?S1 ?S2"
    using parts_images[of S iadds "\<lambda>w. w"] shares(1)[OF split, of _ Ok Ok] HStar.prems(2) by simp
  note parts = facts_of_parts[OF sums HStar.prems(2)]
  have "described ?S1 (atoms_of P []) (facts_of P [])" and "described ?S2 (atoms_of Q []) (facts_of Q [])"
    unfolding described_def parts(3)[OF facts(1)] parts(4)[OF facts(2)]
    using hold own by (simp_all add: share_def lookup_valuation splits_cells[OF split])
  with HStar.IH parts(1,2) facts shapes have "sat ?S1 [] P" and "sat ?S2 [] Q" by blast+
  with sums show ?case by auto
next
  case (HAllState P)
  from HAllState.prems(1,2,5) show ?case
    by (auto simp: described_def owned_Some tiled_atoms affine_atoms simp del: tiled.simps(2)
        intro: tiled_single_affine split: option.splits)
next
  case (HBool t)
  then show ?case by (cases t) (simp_all add: described_def)
qed (simp_all add: described_def del: sat.simps)

subsection \<open>Selecting and reordering\<close>

text \<open>The members of a list at whose positions \<open>k\<close> has the binary digit \<open>b\<close>.\<close>

primrec sieve :: "bool \<Rightarrow> nat \<Rightarrow> 'a list \<Rightarrow> 'a list"
  where
    "sieve b k [] = []"
  | "sieve b k (x # xs) = (if odd k = b then x # sieve b (k div 2) xs else sieve b (k div 2) xs)"

text \<open>The passes of a radix sort, which can give any order.\<close>

primrec reordered :: "nat list \<Rightarrow> 'a list \<Rightarrow> 'a list"
  where
    "reordered [] xs = xs"
  | "reordered (k # ks) xs = reordered ks (sieve False k xs @ sieve True k xs)"

lemma sieve_numeral:
  "sieve True (numeral (num.Bit1 m)) (x # xs) = x # sieve True (numeral m) xs"
  "sieve True (numeral (num.Bit0 m)) (x # xs) = sieve True (numeral m) xs"
  "sieve False (numeral (num.Bit1 m)) (x # xs) = sieve False (numeral m) xs"
  "sieve False (numeral (num.Bit0 m)) (x # xs) = x # sieve False (numeral m) xs"
  by (simp_all only: sieve.simps numeral_Bit0_div_2 numeral_Bit1_div_2) simp_all

lemma tiled_sieves: "tiled s (sieve False k ps @ sieve True k ps) = tiled s ps"
  unfolding tiled_append
proof (induction ps arbitrary: k)
  case Nil
  show ?case using tiled_absorbs[of s "[]"] by simp
next
  case (Cons p ps)
  then show ?case by (simp add: alongside_assoc alongside_left_commute[of "tiled s _"])
qed

lemma tiled_selected: "tiled s ps h \<Longrightarrow> tiled s (reordered ks (sieve True k ps)) h"
proof -
  have "tiled s (reordered ks qs) = tiled s qs" for qs
    by (induction ks arbitrary: qs) (simp_all add: tiled_sieves)
  then show "tiled s ps h \<Longrightarrow> ?thesis"
    using tiled_sieves[of s k ps] tiled_mono by (metis tiled_append)
qed

lemma set_selected: "set (reordered ks (sieve True k xs)) \<subseteq> set xs"
proof -
  have sieve: "set (sieve b k xs) \<subseteq> set xs" for b k and xs :: "'a list"
    by (induction xs arbitrary: k) auto
  have "set (reordered ks ys) \<subseteq> set ys" for ys :: "'a list"
  proof (induction ks arbitrary: ys)
    case (Cons k ks)
    from Cons[of "sieve False k ys @ sieve True k ys"] sieve[of _ k ys] show ?case by auto
  qed simp
  with sieve show ?thesis by blast
qed

text \<open>What says nothing of the heap can be used twice.\<close>

definition with_copies :: "unary list \<Rightarrow> unary list"
  where "with_copies ps = ps @ filter plain ps"

lemma tiled_with_copies:
  assumes "tiled s ps h"
  shows "tiled s (with_copies ps) h"
proof -
  have "tiled s ps h \<Longrightarrow> tiled s (filter plain ps) h"
    by (induction ps) (auto simp: tiled_plain tiled_mono simp del: tiled.simps(2),
        metis tiled.simps(2) tiled_mono)
  with assms show ?thesis
    by (simp add: with_copies_def tiled_either_plain list_all_iff)
qed

subsection \<open>The rules\<close>

lemma rule_subsume:
  assumes "rejects 0 [] P \<and> apart P \<and> apart Q \<and> list_all factual (facts_of P []) \<and>
    list_all affine (atoms_of Q []) \<and>
    reordered ks (sieve True k (with_copies (atoms_of P []))) = atoms_of Q [] \<and>
    reordered ls (sieve True l (facts_of P (facts_of P []))) = facts_of Q []"
  shows "entails P Q"
  unfolding entails_def
proof
  fix S assume "S \<in> meaning P"
  then obtain T where T: "sat T [] P" and S: "S = snd ` T" by (rule meaningE)
  with assms sat_rejects[OF T, of "[]"] have ok: "\<forall>w\<in>T. label (snd w) = Ok" by simp
  with assms T have given: "described T (atoms_of P []) (facts_of P [])" by (simp add: describedI)
  have facts: "set (facts_of Q []) \<subseteq> set (facts_of P [])"
    using assms set_selected[of ls l "facts_of P (facts_of P [])"] by (simp add: facts_of_before)
  with given assms have "described T (atoms_of Q []) (facts_of Q [])"
    unfolding described_def list_all_iff by (metis tiled_selected tiled_with_copies subsetD)
  with ok assms facts have "sat T [] Q"
    by (intro describedD) (auto simp: list_all_iff)
  then show "S \<in> meaning Q" using S by (rule meaningI)
qed

text \<open>Each pair holds a scaffold variable and the expression that is chosen for it.\<close>

fun chosen :: "(name \<times> var exp) list \<Rightarrow> var \<Rightarrow> var exp"
  where
    "chosen ps (PVar x) = Var (PVar x)"
  | "chosen ps (LVar x) = Var (LVar x)"
  | "chosen [] (SVar x) = Var (SVar x)"
  | "chosen ((y, e) # ps) (SVar x) = (if x = y then e else chosen ps (SVar x))"

lemma rule_choose_scaffolds:
  assumes "subst_hassn (chosen ps) Q = P"
  shows "entails P Q"
  unfolding entails_def
proof
  let ?r = "\<lambda>s v. val s (chosen ps v)"
  fix S assume "S \<in> meaning P"
  then obtain T where T: "sat T [] (subst_hassn (chosen ps) Q)" and S: "S = snd ` T"
    unfolding assms by (rule meaningE)
  have "sat (revalue ?r ` T) (map (revalue ?r) []) (subst_hassn Var Q)"
    by (rule sat_revalue[where G = "\<lambda>_. True", OF _ T all_vars_trivial]) simp_all
  moreover have "snd (revalue ?r w) = snd w" for w by (simp add: revalue_def)
  ultimately show "S \<in> meaning Q"
    by (intro meaningI[of "revalue ?r ` T"]) (simp_all add: S subst_Var image_image)
qed

lemmas [side_condition] = chosen.simps

lemmas subsumption =
  simp_thms if_True if_False option.case nat.inject nat.distinct label.distinct in_names_simps
  append.simps concat.simps list.map list.pred_inject filter.simps states_of.simps
  plain.simps affine.simps factual.simps rejects.simps conditions.simps atoms.simps owned.simps
  atoms_of.simps facts_of.simps apart.simps sieve.simps(1) sieve_numeral reordered.simps
  with_copies_def

hide_const (open) plain affine alongside tiled conditions atoms factual rejects owned apart described
  sieve reordered chosen

end
