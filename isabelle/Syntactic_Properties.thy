theory Syntactic_Properties
  imports State_Maps
begin

section \<open>Properties of the syntax\<close>

subsection \<open>Splitting a state\<close>

definition fulfils :: "istate \<Rightarrow> label \<Rightarrow> unary \<Rightarrow> bool"
  where "fulfils w l p \<longleftrightarrow> label (snd w) = l \<and> usat (lookup w) (cells (heap (snd w))) p"

lemma sat_HAtom: "sat S I (HAtom i l p) \<longleftrightarrow> i < length I \<and> fulfils (I ! i) l p"
  by (simp add: fulfils_def)

lemma sat_always: "sat S I (always l p) \<longleftrightarrow> (\<forall>w\<in>S. fulfils w l p)"
  by (simp add: fulfils_def)

text \<open>The state \<open>w\<close> with another label and another heap.\<close>

definition share :: "istate \<Rightarrow> label \<Rightarrow> cells \<Rightarrow> istate"
  where "share w l h = (fst w, State (logicals (snd w)) l (store (snd w)) (Heap h))"

lemma shares:
  assumes "splits (cells (heap (snd w))) h1 h2"
  shows "label (snd w) = combine k l \<Longrightarrow> iadds w (share w k h1) (share w l h2)"
    and "fulfils (share w k h1) k p \<longleftrightarrow> usat (lookup w) h1 p"
    and "fulfils (share w l h2) l p \<longleftrightarrow> usat (lookup w) h2 p"
  using assms
  by (simp_all add: share_def iadds_def adds_def fulfils_def lookup_valuation splits_cells[OF assms])

abbreviation bare :: "istate \<Rightarrow> istate"
  where "bare w \<equiv> share w Ok Map.empty"

lemma iadds_bare: "iadds w w (bare w)"
  by (simp add: share_def iadds_def adds_def cells_Heap)

lemma parts_bare: "parts iadds S S (bare ` S)"
  using parts_images[of S iadds "\<lambda>w. w" "\<lambda>w. w" bare] by (simp add: iadds_bare)

lemma fulfils_UStar:
  "fulfils w (combine k l) (UStar p q) \<longleftrightarrow> (\<exists>w1 w2. iadds w w1 w2 \<and> fulfils w1 k p \<and> fulfils w2 l q)"
proof
  assume "fulfils w (combine k l) (UStar p q)"
  then obtain h1 h2 where split: "splits (cells (heap (snd w))) h1 h2"
    and "label (snd w) = combine k l" "usat (lookup w) h1 p" "usat (lookup w) h2 q"
    by (auto simp: fulfils_def)
  then show "\<exists>w1 w2. iadds w w1 w2 \<and> fulfils w1 k p \<and> fulfils w2 l q"
    by (intro exI[of _ "share w k h1"] exI[of _ "share w l h2"]) (simp add: shares[OF split])
next
  assume "\<exists>w1 w2. iadds w w1 w2 \<and> fulfils w1 k p \<and> fulfils w2 l q"
  then obtain w1 w2 where sum: "iadds w w1 w2" and "fulfils w1 k p" "fulfils w2 l q"
    by blast
  with iadds_lookup[OF sum] show "fulfils w (combine k l) (UStar p q)"
    by (auto simp: fulfils_def iadds_def adds_def)
qed

subsection \<open>Splitting a set and the states in scope\<close>

definition separates ::
    "istate set \<Rightarrow> istate list \<Rightarrow> istate set \<Rightarrow> istate list \<Rightarrow> istate set \<Rightarrow> istate list \<Rightarrow> bool"
  where "separates S I S1 I1 S2 I2 \<longleftrightarrow>
    parts iadds S S1 S2 \<and> length I1 = length I \<and> length I2 = length I \<and>
    set I1 \<subseteq> S1 \<and> set I2 \<subseteq> S2 \<and> (\<forall>i < length I. iadds (I ! i) (I1 ! i) (I2 ! i))"

lemma sat_HStarI: "separates S I S1 I1 S2 I2 \<Longrightarrow> sat S1 I1 P \<Longrightarrow> sat S2 I2 Q \<Longrightarrow> sat S I (HStar P Q)"
  unfolding separates_def sat.simps by blast

lemma sat_HStarE:
  assumes "sat S I (HStar P Q)"
  obtains S1 I1 S2 I2 where "separates S I S1 I1 S2 I2" and "sat S1 I1 P" and "sat S2 I2 Q"
  using assms unfolding separates_def sat.simps by blast

lemma separatesD:
  assumes "separates S I S1 I1 S2 I2"
  shows "parts iadds S S1 S2" and "length I1 = length I" and "length I2 = length I"
  using assms by (simp_all add: separates_def)

lemma separates_snoc:
  "separates S I S1 I1 S2 I2 \<Longrightarrow> iadds w w1 w2 \<Longrightarrow> w1 \<in> S1 \<Longrightarrow> w2 \<in> S2 \<Longrightarrow>
    separates S (I @ [w]) S1 (I1 @ [w1]) S2 (I2 @ [w2])"
  by (simp add: separates_def nth_append less_Suc_eq)

subsection \<open>Existential assertions hold of supersets\<close>

text \<open>No state is quantified universally.\<close>

primrec existential :: "hassn \<Rightarrow> bool"
  where
    "existential (HBool t) \<longleftrightarrow> True"
  | "existential (HAtom i l p) \<longleftrightarrow> True"
  | "existential (HCmp r a b) \<longleftrightarrow> True"
  | "existential (HAnd P Q) \<longleftrightarrow> existential P \<and> existential Q"
  | "existential (HOr P Q) \<longleftrightarrow> existential P \<and> existential Q"
  | "existential (HStar P Q) \<longleftrightarrow> existential P \<and> existential Q"
  | "existential (HJoin P Q) \<longleftrightarrow> existential P \<and> existential Q"
  | "existential (HAllState P) \<longleftrightarrow> False"
  | "existential (HExState P) \<longleftrightarrow> (\<forall>i. existential (P i))"
  | "existential (HAll P) \<longleftrightarrow> (\<forall>n. existential (P n))"
  | "existential (HEx P) \<longleftrightarrow> (\<forall>n. existential (P n))"
  | "existential (HJoins P) \<longleftrightarrow> (\<forall>n. existential (P n))"

theorem sat_superset: "sat S I P \<Longrightarrow> existential P \<Longrightarrow> sat (S \<union> T) I P"
proof (induction P arbitrary: S T I)
  case (HStar P Q)
  from HStar.prems(1) obtain S1 I1 S2 I2
    where "separates S I S1 I1 S2 I2" and models: "sat S1 I1 P" "sat S2 I2 Q"
    by (rule sat_HStarE)
  then have "separates (S \<union> T) I (S1 \<union> T) I1 (S2 \<union> bare ` T) I2"
    by (simp add: separates_def parts_Un parts_bare le_supI1)
  then show ?case
    by (rule sat_HStarI) (use HStar.prems(2) in \<open>simp_all add: HStar.IH models\<close>)
next
  case (HJoin P Q)
  then obtain S1 S2 where "I = []" "S \<union> T = S1 \<union> (S2 \<union> T)" "sat S1 [] P" "sat (S2 \<union> T) [] Q"
    by (simp, metis Un_assoc)
  then show ?case unfolding sat.simps by blast
next
  case (HExState P)
  from HExState.prems HExState.IH[OF rangeI] show ?case
    by (simp only: sat.simps existential.simps) blast
next
  case (HEx P)
  from HEx.prems HEx.IH[OF rangeI] show ?case
    by (simp only: sat.simps existential.simps) blast
next
  case (HJoins P)
  then obtain F where "I = []" "S = (\<Union>n. F n)" and F: "\<And>n. sat (F n) [] (P n)"
    by auto
  with HJoins.IH[OF rangeI F] HJoins.prems(2) show ?case
    unfolding sat.simps by (intro conjI exI[of _ "\<lambda>n. F n \<union> T"]) simp_all
qed auto

subsection \<open>The paper's eight properties\<close>

text \<open>The paper's entailment between assertions that may have free states.\<close>

definition open_entails :: "hassn \<Rightarrow> hassn \<Rightarrow> bool"
  where "open_entails P Q \<longleftrightarrow> (\<forall>S I. sat S I P \<and> set I \<subseteq> S \<longrightarrow> sat S I Q)"

lemma open_entailsI: "(\<And>S I. sat S I P \<Longrightarrow> set I \<subseteq> S \<Longrightarrow> sat S I Q) \<Longrightarrow> open_entails P Q"
  by (simp add: open_entails_def)

lemma open_entails_meaning: "open_entails P Q \<Longrightarrow> meaning P \<subseteq> meaning Q"
  by (auto simp: open_entails_def meaning_def)

theorem syntax_property_0:
  shows "open_entails (HStar (HAtom i k p) (HAtom i l q)) (HAtom i (combine k l) (UStar p q))"
    and "open_entails (HAtom i (combine k l) (UStar p q)) (HStar (HAtom i k p) (HAtom i l q))"
  unfolding open_entails_def
proof (safe del: subsetI)
  fix S I assume "sat S I (HStar (HAtom i k p) (HAtom i l q))"
  then show "sat S I (HAtom i (combine k l) (UStar p q))"
    by (elim sat_HStarE) (unfold sat_HAtom fulfils_UStar separates_def, metis)
next
  fix S I assume "sat S I (HAtom i (combine k l) (UStar p q))" and "set I \<subseteq> S"
  then obtain w1 w2 where i: "i < length I" and sum: "iadds (I ! i) w1 w2"
    and sides: "fulfils w1 k p" "fulfils w2 l q"
    unfolding sat_HAtom fulfils_UStar by blast
  from sum have "parts iadds ({I ! i} \<union> S) ({w1} \<union> S) ({w2} \<union> bare ` S)"
    by (intro parts_Un parts_bare) (simp add: parts_def)
  moreover have "{I ! i} \<union> S = S"
    using \<open>set I \<subseteq> S\<close> nth_mem[OF i] by blast
  moreover have "set (I[i := w1]) \<subseteq> {w1} \<union> S" and "set ((map bare I)[i := w2]) \<subseteq> {w2} \<union> bare ` S"
    using \<open>set I \<subseteq> S\<close> by (intro set_update_subsetI; auto)+
  ultimately have "separates S I ({w1} \<union> S) (I[i := w1]) ({w2} \<union> bare ` S) ((map bare I)[i := w2])"
    using i sum by (simp add: separates_def nth_list_update iadds_bare)
  then show "sat S I (HStar (HAtom i k p) (HAtom i l q))"
    by (rule sat_HStarI) (unfold sat_HAtom, simp_all add: i sides)
qed

lemma sat_star_forall:
  assumes "sat S I (HStar (HAllState P) (HAllState Q))"
  shows "sat S I (HAllState (\<lambda>s. HStar (P s) (Q s)))"
  unfolding sat.simps(8)
proof
  fix w assume "w \<in> S"
  obtain S1 I1 S2 I2 where split: "separates S I S1 I1 S2 I2"
    and models: "sat S1 I1 (HAllState P)" "sat S2 I2 (HAllState Q)"
    using assms by (rule sat_HStarE)
  obtain w1 w2 where sum: "iadds w w1 w2" "w1 \<in> S1" "w2 \<in> S2"
    using parts_whole[OF separatesD(1)[OF split] \<open>w \<in> S\<close>] by blast
  show "sat S (I @ [w]) (HStar (P (length I)) (Q (length I)))"
    by (rule sat_HStarI[OF separates_snoc[OF split sum]])
      (use models sum in \<open>simp_all add: separatesD[OF split]\<close>)
qed

theorem syntax_property_1:
  "open_entails (HStar (HAllState P) (HAllState Q)) (HAllState (\<lambda>s. HStar (P s) (Q s)))"
  by (rule open_entailsI) (rule sat_star_forall)

lemma sat_star_exists:
  assumes "sat S I (HStar (HExState P) (HAllState Q))"
  shows "sat S I (HExState (\<lambda>s. HStar (P s) (Q s)))"
proof -
  obtain S1 I1 S2 I2 where split: "separates S I S1 I1 S2 I2"
    and "sat S1 I1 (HExState P)" and right: "sat S2 I2 (HAllState Q)"
    using assms by (rule sat_HStarE)
  then obtain w1 where "w1 \<in> S1" and left: "sat S1 (I1 @ [w1]) (P (length I))"
    by (auto simp: separatesD[OF split])
  then obtain w w2 where "w \<in> S" and sum: "iadds w w1 w2" "w1 \<in> S1" "w2 \<in> S2"
    using parts_left[OF separatesD(1)[OF split]] by blast
  have "sat S (I @ [w]) (HStar (P (length I)) (Q (length I)))"
    by (rule sat_HStarI[OF separates_snoc[OF split sum] left])
      (use right sum in \<open>simp add: separatesD[OF split]\<close>)
  with \<open>w \<in> S\<close> show ?thesis
    unfolding sat.simps(9) by blast
qed

theorem syntax_property_2:
  "open_entails (HStar (HExState P) (HAllState Q)) (HExState (\<lambda>s. HStar (P s) (Q s)))"
  by (rule open_entailsI) (rule sat_star_exists)

theorem syntax_property_3:
  "meaning (HStar (HExState (\<lambda>s. HExState (P s))) (HAllState (\<lambda>s. HAllState (Q s)))) \<subseteq>
    meaning (HExState (\<lambda>s. HExState (\<lambda>t. HStar (P s t) (Q s t))))"
proof (intro open_entails_meaning open_entailsI)
  fix S I assume "sat S I (HStar (HExState (\<lambda>s. HExState (P s))) (HAllState (\<lambda>s. HAllState (Q s))))"
  from sat_star_exists[OF this] show "sat S I (HExState (\<lambda>s. HExState (\<lambda>t. HStar (P s t) (Q s t))))"
    by (subst sat.simps(9), subst (asm) sat.simps(9)) (blast intro: sat_star_exists)
qed

theorem syntax_property_4:
  assumes "\<And>s. universal (P s)" and "\<And>s. universal (Q s)"
  shows "meaning (HJoin (HExState (\<lambda>s. HStar (P s) (Q s))) (HBool True)) \<subseteq>
    meaning (HJoin (HStar (HExState P) (HAllState Q)) (HBool True))"
proof (intro open_entails_meaning open_entailsI)
  fix S I assume "sat S I (HJoin (HExState (\<lambda>s. HStar (P s) (Q s))) (HBool True))"
  then obtain T w where "I = []" "w \<in> S" and "sat T ([] @ [w]) (HStar (P (length I)) (Q (length I)))"
    unfolding sat.simps(7,9) by blast
  moreover from this(3) obtain S1 I1 S2 I2
    where "separates T [w] S1 I1 S2 I2" and "sat S1 I1 (P 0)" "sat S2 I2 (Q 0)"
    unfolding \<open>I = []\<close> append.simps list.size(3) by (rule sat_HStarE)
  then obtain w1 w2 where "iadds w w1 w2" "w1 \<in> S1" "w2 \<in> S2"
    and models: "sat S1 [w1] (P 0)" "sat S2 [w2] (Q 0)"
    by (auto simp: separates_def length_Suc_conv simp del: split_paired_Ex)
  then have "sat {w} [] (HStar (HExState P) (HAllState Q))"
    by (intro sat_HStarI[of _ _ "{w1}" "[]" "{w2}" "[]"])
      (simp_all add: separates_def parts_def models[THEN sat_subset] assms)
  ultimately show "sat S I (HJoin (HStar (HExState P) (HAllState Q)) (HBool True))"
    unfolding sat.simps(1,7) by (intro conjI exI[of _ "{w}"] exI[of _ S] TrueI) (simp_all only: insert_is_Un[symmetric] insert_absorb)
qed

theorem syntax_property_5:
  assumes "existential P"
  shows "meaning P = meaning (HJoin P (HBool True))"
proof -
  have "sat S [] P \<longleftrightarrow> sat S [] (HJoin P (HBool True))" for S
    using sat_superset[OF _ assms] by auto
  then show ?thesis by (simp only: meaning_def)
qed

theorem syntax_property_6: "meaning (HStar P Q) \<subseteq> star (meaning P) (meaning Q)"
  by (rule meaning_HStar_subset)

theorem syntax_property_7:
  assumes "all_vars V P" and "all_vars W Q" and "\<And>x. V (SVar x) \<Longrightarrow> \<not> W (SVar x)"
  shows "star (meaning P) (meaning Q) \<subseteq> meaning (HStar P Q)"
  using assms by (rule star_meaning_subset)

subsection \<open>Assertions about every state\<close>

lemma meaning_always: "meaning (always l p) = Pow {w. \<exists>d. fulfils (d, w) l p}"
proof -
  have "{T. sat T [] (always l p)} = Pow {u. fulfils u l p}"
    unfolding sat_always by blast
  then show ?thesis
    unfolding meaning_via by (simp only: via_Pow) simp
qed

text \<open>The first law that relates the two conjunctions, for conjuncts that may share scaffolds.\<close>

theorem meaning_star_always:
  "meaning (HStar (always k p) (always l q)) = meaning (always (combine k l) (UStar p q))"
proof -
  have "sat T [] (HStar (always k p) (always l q)) \<longleftrightarrow> sat T [] (always (combine k l) (UStar p q))"
    (is "?star \<longleftrightarrow> ?always") for T
  proof
    show "?star \<Longrightarrow> ?always"
      unfolding sat_closed_HStar sat_always fulfils_UStar by (meson parts_whole)
    assume ?always
    then obtain left right
      where "\<And>w. w \<in> T \<Longrightarrow> iadds w (left w) (right w) \<and> fulfils (left w) k p \<and> fulfils (right w) l q"
      unfolding sat_always fulfils_UStar by metis
    with parts_images[of T iadds "\<lambda>w. w" left right] show ?star
      unfolding sat_closed_HStar sat_always by (intro exI[of _ "left ` T"] exI[of _ "right ` T"]) simp
  qed
  then show ?thesis by (simp only: meaning_def)
qed

subsection \<open>Comparisons are a shorthand\<close>

theorem comparison_shorthand:
  "synonymous (HCmp r (HAt i a) (HAt j b))
    (HEx (\<lambda>n. HAnd (HAtom i Ok (UPure (Cmp REq a (Lit n)))) (HAtom j Ok (UPure (Cmp r (Lit n) b)))))"
  by (auto simp: synonymous_def)

text \<open>A comparison of any number of states can be written with atoms in the same way.\<close>

primrec all_evaluate :: "(nat \<Rightarrow> hassn) list \<Rightarrow> (nat list \<Rightarrow> hassn) \<Rightarrow> hassn"
  where
    "all_evaluate [] K = K []"
  | "all_evaluate (E # Es) K = HEx (\<lambda>k. HAnd (E k) (all_evaluate Es (\<lambda>ks. K (k # ks))))"

lemma sat_all_evaluate:
  "(\<And>a n. a \<in> set as \<Longrightarrow> sat S I (E a n) \<longleftrightarrow> A a \<and> v a = n) \<Longrightarrow>
    sat S I (all_evaluate (map E as) K) \<longleftrightarrow> (\<forall>a\<in>set as. A a) \<and> sat S I (K (map v as))"
  by (induction as arbitrary: K) simp_all

primrec evaluates :: "hexp \<Rightarrow> nat \<Rightarrow> hassn"
  where
    "evaluates (HLit m) n = HBool (m = n)"
  | "evaluates (HAt i e) n = HAtom i Ok (UPure (Cmp REq e (Lit n)))"
  | "evaluates (HUnop f a) n = HEx (\<lambda>k. HAnd (evaluates a k) (HBool (unop f k = n)))"
  | "evaluates (HBinop f a b) n =
      HEx (\<lambda>k. HEx (\<lambda>m. HAnd (HAnd (evaluates a k) (evaluates b m)) (HBool (binop f k m = n))))"
  | "evaluates (HApp f as) n = all_evaluate (map evaluates as) (\<lambda>ks. HBool (f ks = n))"

theorem comparison_expansion:
  "synonymous (HCmp r a b)
    (HEx (\<lambda>m. HEx (\<lambda>n. HAnd (HAnd (evaluates a m) (evaluates b n)) (HBool (relates r m n)))))"
proof -
  have "sat S I (evaluates a n) \<longleftrightarrow>
      (\<forall>i\<in>set (states_of a). i < length I \<and> label (snd (I ! i)) = Ok) \<and> hval I a = n" for S I a n
  proof (induction a arbitrary: n)
    case (HApp f as)
    show ?case by (simp add: sat_all_evaluate[OF HApp.IH])
  qed (simp_all add: ball_Un)
  then show ?thesis by (simp add: synonymous_def ball_Un)
qed

end
