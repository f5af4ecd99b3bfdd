theory Satisfaction
  imports Side_Conditions Star
begin

section \<open>What the syntax says about the meaning\<close>

subsection \<open>Expressions depend on their variables alone\<close>

lemma val_map_exp [simp]: "val s (map_exp f e) = val (\<lambda>x. s (f x)) e"
  by (induction e) (simp_all cong: map_cong)

lemma test_map_cond [simp]: "test s (map_cond f b) = test (\<lambda>x. s (f x)) b"
  by (induction b) simp_all

context
  fixes V :: "var \<Rightarrow> bool" and s t :: "var \<Rightarrow> nat"
  assumes same: "\<And>v. V v \<Longrightarrow> s v = t v"
begin

lemma val_vars: "exp_vars V e \<Longrightarrow> val s e = val t e"
  by (induction e) (simp_all add: same list_all_iff cong: map_cong)

lemma test_vars: "cond_vars V b \<Longrightarrow> test s b = test t b"
  by (induction b) (simp_all add: val_vars)

lemma usat_vars: "unary_vars V p \<Longrightarrow> usat s h p = usat t h p"
proof (induction p arbitrary: h)
  case (UPred P es)
  then have "map (val s) es = map (val t) es" by (simp add: list_all_iff val_vars)
  then show ?case by (simp only: usat.simps)
qed (simp_all add: val_vars test_vars)

end

subsection \<open>Satisfaction depends on what is mentioned\<close>

text \<open>Alike states have the same heap and the same values for \<open>V\<close>; their labels are related by \<open>g\<close>.\<close>

definition alike :: "(var \<Rightarrow> bool) \<Rightarrow> (label \<Rightarrow> label) \<Rightarrow> istate \<Rightarrow> istate \<Rightarrow> bool"
  where "alike V g w w' \<longleftrightarrow> heap (snd w') = heap (snd w) \<and> label (snd w') = g (label (snd w)) \<and>
    (\<forall>v. V v \<longrightarrow> lookup w v = lookup w' v)"

definition valuation :: "store \<Rightarrow> store \<Rightarrow> store \<Rightarrow> var \<Rightarrow> nat"
  where "valuation d L s = case_var s L d"

lemma lookup_valuation: "lookup w = valuation (fst w) (logicals (snd w)) (store (snd w))"
  by (simp add: fun_eq_iff valuation_def split: var.split)

lemma valuation_simps [simp]:
  "valuation d L s (PVar x) = s x" "valuation d L s (LVar x) = L x" "valuation d L s (SVar x) = d x"
  by (simp_all add: valuation_def)

lemma iadds_lookup: "iadds w w1 w2 \<Longrightarrow> lookup w1 = lookup w \<and> lookup w2 = lookup w"
  by (simp add: iadds_def adds_def lookup_valuation)

lemma alike_iadds:
  assumes g: "\<And>k l. g (combine k l) = combine (g k) (g l)"
    and "alike V g w w'" and "iadds w w1 w2"
  shows "\<exists>w1' w2'. iadds w' w1' w2' \<and> alike V g w1 w1' \<and> alike V g w2 w2'"
proof (intro exI conjI)
  let ?part = "\<lambda>u.
    (fst w', State (logicals (snd w')) (g (label (snd u))) (store (snd w')) (heap (snd u)))"
  show "iadds w' (?part w1) (?part w2)"
    using assms(2,3) by (simp add: iadds_def adds_def alike_def g)
  show "alike V g w1 (?part w1)" and "alike V g w2 (?part w2)"
    using assms(2,3) by (simp_all add: iadds_def adds_def alike_def lookup_valuation)
qed

lemma hval_alike:
  assumes "list_all2 (alike V g) I I'"
  shows "hexp_vars V a \<Longrightarrow> \<forall>i\<in>set (states_of a). i < length I \<Longrightarrow> hval I' a = hval I a"
proof (induction a)
  case (HAt i e)
  with list_all2_nthD[OF assms, of i] show ?case
    by (simp add: alike_def val_vars[of V "lookup (I ! i)" "lookup (I' ! i)"])
next
  case (HApp f as)
  then have "map (hval I') as = map (hval I) as" by (simp add: list_all_iff)
  then show ?case by (simp only: hval.simps)
qed simp_all

text \<open>A split of a set and of the states in scope carries over to states that split alike.\<close>

lemma split_transfer:
  assumes split: "\<And>w w' w1 w2. R w w' \<Longrightarrow> iadds w w1 w2 \<Longrightarrow>
      \<exists>w1' w2'. iadds w' w1' w2' \<and> R w1 w1' \<and> R w2 w2'"
    and S: "rel_set R S S'" and I: "list_all2 R I I'" "set I' \<subseteq> S'"
    and parts: "parts iadds S S1 S2" and lengths: "length I1 = length I" "length I2 = length I"
    and within: "set I1 \<subseteq> S1" "set I2 \<subseteq> S2"
    and sums: "\<forall>i < length I. iadds (I ! i) (I1 ! i) (I2 ! i)"
  obtains S1' S2' I1' I2' where "parts iadds S' S1' S2'" "rel_set R S1 S1'" "rel_set R S2 S2'"
    and "list_all2 R I1 I1'" "list_all2 R I2 I2'" "set I1' \<subseteq> S1'" "set I2' \<subseteq> S2'"
    and "\<forall>i < length I'. iadds (I' ! i) (I1' ! i) (I2' ! i)"
proof -
  define fits where "fits w1' w2' \<longleftrightarrow>
    (\<exists>w'\<in>S'. iadds w' w1' w2') \<and> (\<exists>w1\<in>S1. R w1 w1') \<and> (\<exists>w2\<in>S2. R w2 w2')" for w1' w2'
  define S1' where "S1' = {w1'. \<exists>w2'. fits w1' w2'}"
  define S2' where "S2' = {w2'. \<exists>w1'. fits w1' w2'}"
  have carry: "\<exists>w1'\<in>S1'. \<exists>w2'\<in>S2'. iadds w' w1' w2' \<and> R w1 w1' \<and> R w2 w2'"
    if "R w w'" "iadds w w1 w2" "w' \<in> S'" "w1 \<in> S1" "w2 \<in> S2" for w w' w1 w2
    using split[OF that(1,2)] that(3-) unfolding S1'_def S2'_def fits_def by blast
  have "parts iadds S' S1' S2'"
  proof (rule partsI)
    show "\<exists>w1'\<in>S1'. \<exists>w2'\<in>S2'. iadds w' w1' w2'" if "w' \<in> S'" for w'
      using that rel_setD2[OF S] parts_whole[OF parts] carry by meson
  qed (unfold S1'_def S2'_def fits_def, blast+)
  moreover have "rel_set R S1 S1'"
  proof (rule rel_setI)
    show "\<exists>w1'\<in>S1'. R w1 w1'" if "w1 \<in> S1" for w1
      using that rel_setD1[OF S] parts_left[OF parts] carry by meson
  qed (auto simp only: S1'_def fits_def)
  moreover have "rel_set R S2 S2'"
  proof (rule rel_setI)
    show "\<exists>w2'\<in>S2'. R w2 w2'" if "w2 \<in> S2" for w2
      using that rel_setD1[OF S] parts_right[OF parts] carry by meson
  qed (auto simp only: S2'_def fits_def)
  moreover have same_length: "length I' = length I"
    using I(1) by (simp add: list_all2_lengthD)
  have "\<exists>w1'\<in>S1'. \<exists>w2'\<in>S2'. iadds (I' ! i) w1' w2' \<and> R (I1 ! i) w1' \<and> R (I2 ! i) w2'"
    if "i < length I" for i
    using that sums same_length lengths
    by (intro carry[OF list_all2_nthD[OF I(1)]] subsetD[OF I(2)] within[THEN subsetD] nth_mem)
      simp_all
  then obtain left right where "\<And>i. i < length I \<Longrightarrow> left i \<in> S1' \<and> right i \<in> S2' \<and>
      iadds (I' ! i) (left i) (right i) \<and> R (I1 ! i) (left i) \<and> R (I2 ! i) (right i)"
    by metis
  ultimately show thesis
    by (intro that[of S1' S2' "map left [0..<length I]" "map right [0..<length I]"])
      (simp_all add: list_all2_conv_all_nth lengths same_length image_subset_iff)
qed

lemma rel_set_UN_left:
  assumes "rel_set R (\<Union>n. F n) S'"
  obtains F' where "S' = (\<Union>n. F' n)" and "\<And>n. rel_set R (F n) (F' n)"
proof
  show "S' = (\<Union>n. {w' \<in> S'. \<exists>w\<in>F n. R w w'})"
    using rel_setD2[OF assms] by blast
  show "rel_set R (F n) {w' \<in> S'. \<exists>w\<in>F n. R w w'}" for n
    using rel_setD1[OF assms] by (intro rel_setI) blast+
qed

theorem sat_transfer:
  assumes g: "g Ok = Ok" "\<And>k l. g (combine k l) = combine (g k) (g l)"
  shows "sat S I P \<Longrightarrow> all_vars V P \<Longrightarrow> \<forall>l. g l \<noteq> l \<longrightarrow> omits l P \<Longrightarrow> rel_set (alike V g) S S' \<Longrightarrow>
    list_all2 (alike V g) I I' \<Longrightarrow> set I' \<subseteq> S' \<Longrightarrow> sat S' I' P"
proof (induction P arbitrary: S S' I I')
  case (HAtom i l p)
  with list_all2_nthD[OF HAtom(5), of i] list_all2_lengthD[OF HAtom(5)] show ?case
    by (auto simp: alike_def usat_vars[of V "lookup (I ! i)" "lookup (I' ! i)"])
next
  case (HCmp r a b)
  with list_all2_nthD[OF HCmp(5)] list_all2_lengthD[OF HCmp(5)] show ?case
    by (simp add: hval_alike[OF HCmp(5)] alike_def g(1))
next
  case (HAnd P Q)
  from HAnd.prems(1-3) HAnd.IH[OF _ _ _ HAnd.prems(4-6)] show ?case by simp
next
  case (HOr P Q)
  from HOr.prems(1-3) HOr.IH[OF _ _ _ HOr.prems(4-6)] show ?case by auto
next
  case (HStar P Q)
  from HStar.prems(1) obtain S1 S2 I1 I2
    where split: "parts iadds S S1 S2" "length I1 = length I" "length I2 = length I"
      "set I1 \<subseteq> S1" "set I2 \<subseteq> S2" "\<forall>i < length I. iadds (I ! i) (I1 ! i) (I2 ! i)"
    and "sat S1 I1 P" "sat S2 I2 Q"
    by auto
  obtain S1' S2' I1' I2' where split': "parts iadds S' S1' S2'"
      "rel_set (alike V g) S1 S1'" "rel_set (alike V g) S2 S2'"
      "list_all2 (alike V g) I1 I1'" "list_all2 (alike V g) I2 I2'" "set I1' \<subseteq> S1'" "set I2' \<subseteq> S2'"
      "\<forall>i < length I'. iadds (I' ! i) (I1' ! i) (I2' ! i)"
    by (rule split_transfer[OF alike_iadds[OF g(2)] HStar.prems(4-6) split])
  moreover have "sat S1' I1' P" and "sat S2' I2' Q"
    using HStar.IH(1)[OF \<open>sat S1 I1 P\<close> _ _ split'(2,4,6)]
      HStar.IH(2)[OF \<open>sat S2 I2 Q\<close> _ _ split'(3,5,7)] HStar.prems(2,3)
    by simp_all
  moreover have "length I1' = length I'" and "length I2' = length I'"
    using split(2,3) split'(4,5)[THEN list_all2_lengthD] list_all2_lengthD[OF HStar.prems(5)]
    by simp_all
  ultimately show ?case
    unfolding sat.simps by (intro exI[of _ S1'] exI[of _ S2'] exI[of _ I1'] exI[of _ I2'] conjI)
next
  case (HJoin P Q)
  from HJoin.prems(1,5) obtain S1 S2
    where "I' = []" "S = (\<Union>b. if b then S1 else S2)" "sat S1 [] P" "sat S2 [] Q"
    by (auto simp: UNIV_bool Un_commute simp del: UN_simps)
  moreover from this(2) HJoin.prems(4) obtain F' where "S' = (\<Union>b. F' b)"
    and F': "\<And>b. rel_set (alike V g) (if b then S1 else S2) (F' b)"
    by (blast elim: rel_set_UN_left)
  ultimately have "I' = [] \<and> S' = F' True \<union> F' False \<and> sat (F' True) [] P \<and> sat (F' False) [] Q"
    using HJoin.IH(1)[of S1 "[]" "F' True" "[]"] HJoin.IH(2)[of S2 "[]" "F' False" "[]"]
      HJoin.prems(2,3) F'[of True] F'[of False]
    by (simp add: UNIV_bool Un_commute)
  then show ?case by auto
next
  case (HAllState P)
  have "sat S' (I' @ [w']) (P (length I))" if "w' \<in> S'" for w'
  proof -
    obtain w where "w \<in> S" "alike V g w w'" using rel_setD2[OF HAllState.prems(4) \<open>w' \<in> S'\<close>] ..
    moreover from \<open>w \<in> S\<close> HAllState.prems(1) have "sat S (I @ [w]) (P (length I))" by simp
    note IH = HAllState.IH[OF rangeI this]
    ultimately show ?thesis
      using that HAllState.prems(2-) by (intro IH) (simp_all add: list_all2_appendI)
  qed
  then show ?case by (simp add: list_all2_lengthD[OF HAllState.prems(5)])
next
  case (HExState P)
  then obtain w w' where "sat S (I @ [w]) (P (length I))" "alike V g w w'" and "w' \<in> S'"
    unfolding sat.simps by (meson rel_setD1)
  note IH = HExState.IH[OF rangeI this(1)]
  have "sat S' (I' @ [w']) (P (length I))"
    using \<open>alike V g w w'\<close> \<open>w' \<in> S'\<close> HExState.prems(2-)
    by (intro IH) (simp_all add: list_all2_appendI)
  with \<open>w' \<in> S'\<close> show ?case by (auto simp: list_all2_lengthD[OF HExState.prems(5)])
next
  case (HAll P)
  from HAll.prems(1-3) HAll.IH[OF rangeI _ _ _ HAll.prems(4-6)] show ?case by simp
next
  case (HEx P)
  from HEx.prems(1-3) HEx.IH[OF rangeI _ _ _ HEx.prems(4-6)] show ?case by simp blast
next
  case (HJoins P)
  from HJoins.prems(1,5) obtain F where "I' = []" "S = (\<Union>n. F n)" and F: "\<And>n. sat (F n) [] (P n)"
    by auto
  moreover from this(2) HJoins.prems(4) obtain F' where "S' = (\<Union>n. F' n)"
    and F': "\<And>n. rel_set (alike V g) (F n) (F' n)"
    by (blast elim: rel_set_UN_left)
  moreover have "sat (F' n) [] (P n)" for n
    using HJoins.prems(2,3) by (intro HJoins.IH[OF rangeI F _ _ F']) simp_all
  ultimately show ?case by auto
qed simp

corollary sat_transfer_vars:
  "sat S [] P \<Longrightarrow> all_vars V P \<Longrightarrow> rel_set (alike V id) S S' \<Longrightarrow> sat S' [] P"
  by (rule sat_transfer[of id S "[]" P V]) simp_all

subsection \<open>Universal assertions hold of subsets\<close>

theorem sat_subset: "sat S I P \<Longrightarrow> universal P \<Longrightarrow> S' \<subseteq> S \<Longrightarrow> set I \<subseteq> S' \<Longrightarrow> sat S' I P"
proof (induction P arbitrary: S S' I)
  case (HAnd P Q)
  from HAnd.prems(1,2) HAnd.IH[OF _ _ HAnd.prems(3,4)] show ?case by simp
next
  case (HOr P Q)
  from HOr.prems(1,2) HOr.IH[OF _ _ HOr.prems(3,4)] show ?case by auto
next
  case (HStar P Q)
  from HStar.prems(1) obtain S1 S2 I1 I2
    where parts: "parts iadds S S1 S2" and lengths: "length I1 = length I" "length I2 = length I"
      and within: "set I1 \<subseteq> S1" "set I2 \<subseteq> S2"
      and sums: "\<forall>i < length I. iadds (I ! i) (I1 ! i) (I2 ! i)"
      and "sat S1 I1 P" "sat S2 I2 Q"
    by auto
  define S1' where "S1' = {w1 \<in> S1. \<exists>w\<in>S'. \<exists>w2\<in>S2. iadds w w1 w2}"
  define S2' where "S2' = {w2 \<in> S2. \<exists>w\<in>S'. \<exists>w1\<in>S1. iadds w w1 w2}"
  have "parts iadds S' S1' S2'"
    using parts_whole[OF parts] \<open>S' \<subseteq> S\<close> unfolding S1'_def S2'_def by (intro partsI) blast+
  moreover have "I1 ! i \<in> S1' \<and> I2 ! i \<in> S2'" if "i < length I" for i
  proof -
    from that have "I ! i \<in> S'" "I1 ! i \<in> S1" "I2 ! i \<in> S2"
      using within \<open>set I \<subseteq> S'\<close> lengths by (simp_all add: subset_code(1))
    with that sums show ?thesis unfolding S1'_def S2'_def by blast
  qed
  then have within': "set I1 \<subseteq> S1'" "set I2 \<subseteq> S2'"
    by (simp_all add: subset_code(1) all_set_conv_all_nth lengths)
  moreover have "sat S1' I1 P" and "sat S2' I2 Q"
    using HStar.IH(1)[OF \<open>sat S1 I1 P\<close> _ _ within'(1)] HStar.IH(2)[OF \<open>sat S2 I2 Q\<close> _ _ within'(2)]
      HStar.prems(2)
    by (simp_all add: S1'_def S2'_def)
  ultimately show ?case
    unfolding sat.simps using lengths sums
    by (intro exI[of _ S1'] exI[of _ S2'] exI[of _ I1] exI[of _ I2] conjI)
next
  case (HJoin P Q)
  from HJoin.prems(1) obtain S1 S2 where "I = []" "S = S1 \<union> S2" "sat S1 [] P" "sat S2 [] Q"
    by auto
  moreover from this(3,4) have "sat (S1 \<inter> S') [] P" and "sat (S2 \<inter> S') [] Q"
    using HJoin.IH(1)[of S1] HJoin.IH(2)[of S2] HJoin.prems(2) by simp_all
  ultimately show ?case
    using \<open>S' \<subseteq> S\<close> unfolding sat.simps
    by (intro conjI exI[of _ "S1 \<inter> S'", OF exI[of _ "S2 \<inter> S'"]]) auto
next
  case (HAllState P)
  have "sat S' (I @ [w]) (P (length I))" if "w \<in> S'" for w
    by (rule HAllState.IH[OF rangeI _ _ \<open>S' \<subseteq> S\<close>]) (use that HAllState.prems in auto)
  then show ?case by simp
next
  case (HAll P)
  from HAll.prems(1,2) HAll.IH[OF rangeI _ _ HAll.prems(3,4)] show ?case by simp
next
  case (HEx P)
  from HEx.prems(1,2) HEx.IH[OF rangeI _ _ HEx.prems(3,4)] show ?case by auto
next
  case (HJoins P)
  from HJoins.prems(1) obtain F where "I = []" "S = (\<Union>n. F n)" and F: "\<And>n. sat (F n) [] (P n)"
    by auto
  moreover have "sat (F n \<inter> S') [] (P n)" for n
    using HJoins.prems(2) by (intro HJoins.IH[OF rangeI F]) simp_all
  ultimately show ?case
    using \<open>S' \<subseteq> S\<close> unfolding sat.simps by (intro conjI exI[of _ "\<lambda>n. F n \<inter> S'"]) auto
qed simp_all

subsection \<open>The meaning of each connective\<close>

lemma meaningI: "sat T [] P \<Longrightarrow> S = snd ` T \<Longrightarrow> S \<in> meaning P"
  unfolding meaning_def by blast

lemma meaningE:
  assumes "S \<in> meaning P"
  obtains T where "sat T [] P" and "S = snd ` T"
  using assms unfolding meaning_def by blast

lemma meaning_via: "meaning P = via (\<lambda>w u. w = snd u) {T. sat T [] P}"
proof -
  have "rel_set (\<lambda>w u. w = snd u) S T \<longleftrightarrow> S = snd ` T" for S and T :: "istate set"
    unfolding rel_set_def by blast
  then show ?thesis by (auto simp: meaning_def via_def)
qed

lemma meaning_of_projection:
  assumes "\<And>T. sat T [] P \<longleftrightarrow> snd ` T \<in> M"
  shows "meaning P = M"
proof (intro equalityI subsetI)
  show "S \<in> meaning P" if "S \<in> M" for S
    using that by (intro meaningI[of "UNIV \<times> S"]) (simp_all add: assms)
qed (auto simp: assms elim: meaningE)

lemma meaning_true: "meaning (HBool True) = UNIV"
  by (rule meaning_of_projection) simp

lemma meaning_HOr: "meaning (HOr P Q) = meaning P \<union> meaning Q"
  by (auto simp: meaning_def)

lemma meaning_HEx: "meaning (HEx P) = (\<Union>n. meaning (P n))"
  by (auto simp: meaning_def)

lemma meaning_HJoin: "meaning (HJoin P Q) = join (meaning P) (meaning Q)"
proof (intro equalityI subsetI)
  fix S assume "S \<in> meaning (HJoin P Q)"
  then show "S \<in> join (meaning P) (meaning Q)"
    by (elim meaningE) (clarsimp simp: join_def image_Un, blast intro: meaningI)
next
  fix S assume "S \<in> join (meaning P) (meaning Q)"
  then obtain T1 T2 where "sat T1 [] P" "sat T2 [] Q" "S = snd ` T1 \<union> snd ` T2"
    unfolding join_def meaning_def by blast
  then show "S \<in> meaning (HJoin P Q)"
    by (intro meaningI[of "T1 \<union> T2"]) (auto simp: image_Un)
qed

lemma meaning_HJoins: "meaning (HJoins P) = joins UNIV (\<lambda>n. meaning (P n))"
proof (intro equalityI subsetI)
  fix S assume "S \<in> meaning (HJoins P)"
  then obtain F where "\<And>n. sat (F n) [] (P n)" and S: "S = (\<Union>n. snd ` F n)"
    by (auto simp: meaning_def image_UN)
  then show "S \<in> joins UNIV (\<lambda>n. meaning (P n))"
    unfolding S by (blast intro: joinsI meaningI)
next
  fix S assume "S \<in> joins UNIV (\<lambda>n. meaning (P n))"
  then obtain G where "\<forall>n. \<exists>T. G n = snd ` T \<and> sat T [] (P n)" and S: "S = (\<Union>n. G n)"
    by (auto simp: joins_def meaning_def)
  from choice[OF this(1)] obtain F where "\<And>n. G n = snd ` F n" and "\<And>n. sat (F n) [] (P n)"
    by blast
  then show "S \<in> meaning (HJoins P)"
    by (intro meaningI[of "\<Union>n. F n"]) (auto simp: S image_UN)
qed

subsection \<open>The meaning of a star\<close>

lemma sat_closed_HStar:
  "sat S [] (HStar P Q) \<longleftrightarrow> (\<exists>S1 S2. parts iadds S S1 S2 \<and> sat S1 [] P \<and> sat S2 [] Q)"
  by simp

theorem meaning_HStar_subset: "meaning (HStar P Q) \<subseteq> star (meaning P) (meaning Q)"
proof
  fix S assume "S \<in> meaning (HStar P Q)"
  then obtain T T1 T2
    where parts: "parts iadds T T1 T2" and "sat T1 [] P" "sat T2 [] Q" "S = snd ` T"
    by (auto elim!: meaningE)
  moreover from parts have "parts adds (snd ` T) (snd ` T1) (snd ` T2)"
    by (simp add: parts_def iadds_def) meson
  ultimately show "S \<in> star (meaning P) (meaning Q)"
    unfolding star_def by (blast intro: meaningI)
qed

text \<open>The converse needs conjuncts that share no scaffold variable.\<close>

theorem star_meaning_subset:
  assumes P: "all_vars V P" and Q: "all_vars W Q" and apart: "\<And>x. V (SVar x) \<Longrightarrow> \<not> W (SVar x)"
  shows "star (meaning P) (meaning Q) \<subseteq> meaning (HStar P Q)"
proof
  fix S assume "S \<in> star (meaning P) (meaning Q)"
  then obtain T1 T2
    where parts: "parts adds S (snd ` T1) (snd ` T2)" and "sat T1 [] P" "sat T2 [] Q"
    unfolding star_def meaning_def by blast
  define Z where "Z = {(w, u1, u2). w \<in> S \<and> u1 \<in> T1 \<and> u2 \<in> T2 \<and> adds w (snd u1) (snd u2)}"
  define merged :: "state \<times> istate \<times> istate \<Rightarrow> store"
    where "merged z x = (if V (SVar x) then fst (fst (snd z)) x else fst (snd (snd z)) x)" for z x
  define whole where "whole z = (merged z, fst z)" for z
  define left where "left z = (merged z, snd (fst (snd z)))" for z
  define right where "right z = (merged z, snd (snd (snd z)))" for z
  have onto: "S = fst ` Z" "T1 = (\<lambda>z. fst (snd z)) ` Z" "T2 = (\<lambda>z. snd (snd z)) ` Z"
    using parts by (simp_all add: parts_def Z_def set_eq_iff[of _ "_ ` _"] image_iff split_def
        del: split_paired_All split_paired_Ex) (metis fst_conv snd_conv)+
  have "iadds (whole z) (left z) (right z)" if "z \<in> Z" for z
    using that by (simp add: Z_def split_def iadds_def whole_def left_def right_def)
  then have "parts iadds (whole ` Z) (left ` Z) (right ` Z)"
    by (simp add: parts_def) meson
  moreover have "alike V id (fst (snd z)) (left z)" and "alike W id (snd (snd z)) (right z)" for z
    using apart
    by (auto simp: alike_def left_def right_def merged_def lookup_valuation valuation_def
        split: var.split)
  then have "rel_set (alike V id) T1 (left ` Z)" and "rel_set (alike W id) T2 (right ` Z)"
    unfolding onto(2,3) by (intro rel_setI; blast)+
  then have "sat (left ` Z) [] P" and "sat (right ` Z) [] Q"
    using sat_transfer_vars[OF \<open>sat T1 [] P\<close> P] sat_transfer_vars[OF \<open>sat T2 [] Q\<close> Q] by simp_all
  moreover have "S = snd ` whole ` Z"
    by (simp add: onto(1) whole_def image_image)
  ultimately show "S \<in> meaning (HStar P Q)"
    by (intro meaningI[of "whole ` Z"]) (auto simp only: sat_closed_HStar)
qed

end
