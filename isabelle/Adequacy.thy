theory Adequacy
  imports Syntactic_Properties
begin

section \<open>Adequacy\<close>

subsection \<open>Without the frame\<close>

theorem valid_unframed: "valid P C Q \<Longrightarrow> S \<in> P \<Longrightarrow> sem C S \<in> relax Q"
  using validD[OF _ emp_frames order_refl, of P C Q S] by (simp only: star_unit)

theorem adequacy_relaxed: "triple P C Q \<Longrightarrow> \<forall>S\<in>meaning P. sem C S \<in> relax (meaning Q)"
  by (simp add: triple_def valid_unframed)

subsection \<open>Assertions that rule out unknown states\<close>

abbreviation is_unknown :: "istate \<Rightarrow> bool"
  where "is_unknown w \<equiv> label (snd w) = Uk"

primrec newest :: "nat list \<Rightarrow> nat list"
  where "newest [] = []" | "newest (i # A) = [i]"

text \<open>
  @{text "excludes A P"} says that \<open>P\<close> is false if the set has an unknown state and the states \<open>A\<close>
  are unknown. A star hands each unknown state to one of its conjuncts, and two such states
  perhaps to different ones, so only one of them is followed.
\<close>

primrec excludes :: "nat list \<Rightarrow> hassn \<Rightarrow> bool"
  where
    "excludes A (HBool t) \<longleftrightarrow> \<not> t"
  | "excludes A (HAtom i l p) \<longleftrightarrow> l \<noteq> Uk \<and> i \<in> set A"
  | "excludes A (HCmp r a b) \<longleftrightarrow> list_ex (\<lambda>i. i \<in> set A) (states_of a @ states_of b)"
  | "excludes A (HAnd P Q) \<longleftrightarrow> excludes A P \<or> excludes A Q"
  | "excludes A (HOr P Q) \<longleftrightarrow> excludes A P \<and> excludes A Q"
  | "excludes A (HStar P Q) \<longleftrightarrow> excludes (newest A) P \<and> excludes (newest A) Q"
  | "excludes A (HJoin P Q) \<longleftrightarrow> excludes [] P \<and> excludes [] Q"
  | "excludes A (HAllState P) \<longleftrightarrow> (\<forall>i. excludes (i # A) (P i))"
  | "excludes A (HExState P) \<longleftrightarrow> (\<forall>i. excludes A (P i))"
  | "excludes A (HAll P) \<longleftrightarrow> (\<forall>n. excludes A (P n))"
  | "excludes A (HEx P) \<longleftrightarrow> (\<forall>n. excludes A (P n))"
  | "excludes A (HJoins P) \<longleftrightarrow> (\<forall>n. excludes [] (P n))"

definition unknown_at :: "istate set \<Rightarrow> istate list \<Rightarrow> nat list \<Rightarrow> bool"
  where "unknown_at S I A \<longleftrightarrow> (\<exists>w\<in>S. is_unknown w) \<and> (\<forall>i\<in>set A. i < length I \<and> is_unknown (I ! i))"

lemma unknown_at_separates:
  assumes split: "separates S I S1 I1 S2 I2" and "unknown_at S I A"
  shows "unknown_at S1 I1 (newest A) \<or> unknown_at S2 I2 (newest A)"
proof -
  have side: "is_unknown w1 \<or> is_unknown w2" if "iadds w w1 w2" "is_unknown w" for w w1 w2
    using that by (simp add: iadds_def adds_def combine_def split: if_splits)
  show ?thesis
  proof (cases A)
    case Nil
    with assms(2) parts_whole[OF separatesD(1)[OF split]] side show ?thesis
      by (simp only: unknown_at_def newest.simps list.set ball_empty simp_thms) meson
  next
    case (Cons i B)
    with assms(2) have i: "i < length I" and "is_unknown (I ! i)"
      by (simp_all add: unknown_at_def)
    with split have "is_unknown (I1 ! i) \<or> is_unknown (I2 ! i)" and "I1 ! i \<in> S1" "I2 ! i \<in> S2"
      using side[of "I ! i" "I1 ! i" "I2 ! i"] by (auto simp: separates_def)
    with i show ?thesis
      by (auto simp: unknown_at_def Cons separatesD[OF split])
  qed
qed

lemma excludes_sound: "sat S I P \<Longrightarrow> excludes A P \<Longrightarrow> unknown_at S I A \<Longrightarrow> False"
proof (induction P arbitrary: S I A)
  case HAtom
  then show ?case by (simp add: unknown_at_def)
next
  case HCmp
  then show ?case
    unfolding sat.simps excludes.simps list_ex_iff unknown_at_def by (metis label.distinct)
next
  case (HStar P Q)
  from HStar.prems(1) obtain S1 I1 S2 I2
    where "separates S I S1 I1 S2 I2" and "sat S1 I1 P" "sat S2 I2 Q"
    by (rule sat_HStarE)
  with HStar.IH HStar.prems(2,3) unknown_at_separates show ?case
    unfolding excludes.simps by meson
next
  case (HJoin P Q)
  from HJoin.prems obtain S1 S2
    where "sat S1 I P" "sat S2 I Q" and "unknown_at S1 I [] \<or> unknown_at S2 I []"
    by (auto simp: unknown_at_def)
  with HJoin.IH HJoin.prems(2) show ?case
    unfolding excludes.simps by meson
next
  case (HAllState P)
  from HAllState.prems(3) obtain w where "w \<in> S" and "unknown_at S (I @ [w]) (length I # A)"
    by (auto simp: unknown_at_def nth_append less_Suc_eq)
  with HAllState.IH[OF rangeI] HAllState.prems(1,2) show ?case
    unfolding sat.simps excludes.simps by meson
next
  case (HExState P)
  from HExState.prems(3) have "unknown_at S (I @ [w]) A" for w
    by (simp add: unknown_at_def nth_append less_Suc_eq)
  with HExState.IH[OF rangeI] HExState.prems(1,2) show ?case
    unfolding sat.simps excludes.simps by meson
next
  case (HJoins P)
  from HJoins.prems obtain T n where "sat T I (P n)" and "unknown_at T I []"
    by (auto simp: unknown_at_def; blast)
  with HJoins.IH[OF rangeI] HJoins.prems(2) show ?case
    unfolding excludes.simps by meson
qed (simp only: sat.simps excludes.simps; meson rangeI)+

text \<open>@{text "witnessed P"} says that, with a state in scope, \<open>P\<close> is false if all states are unknown.\<close>

primrec witnessed :: "hassn \<Rightarrow> bool"
  where
    "witnessed (HBool t) \<longleftrightarrow> \<not> t"
  | "witnessed (HAtom i l p) \<longleftrightarrow> l \<noteq> Uk"
  | "witnessed (HCmp r a b) \<longleftrightarrow> states_of a @ states_of b \<noteq> []"
  | "witnessed (HAnd P Q) \<longleftrightarrow> witnessed P \<or> witnessed Q"
  | "witnessed (HOr P Q) \<longleftrightarrow> witnessed P \<and> witnessed Q"
  | "witnessed (HStar P Q) \<longleftrightarrow> False"
  | "witnessed (HJoin P Q) \<longleftrightarrow> True"
  | "witnessed (HAllState P) \<longleftrightarrow> (\<forall>i. witnessed (P i))"
  | "witnessed (HExState P) \<longleftrightarrow> (\<forall>i. witnessed (P i))"
  | "witnessed (HAll P) \<longleftrightarrow> (\<forall>n. witnessed (P n))"
  | "witnessed (HEx P) \<longleftrightarrow> (\<forall>n. witnessed (P n))"
  | "witnessed (HJoins P) \<longleftrightarrow> True"

lemma witnessed_sound:
  assumes all: "\<And>w. w \<in> S \<Longrightarrow> is_unknown w"
  shows "sat S I P \<Longrightarrow> witnessed P \<Longrightarrow> I \<noteq> [] \<Longrightarrow> set I \<subseteq> S \<Longrightarrow> False"
proof (induction P arbitrary: I)
  case (HAtom i)
  with all[of "I ! i"] nth_mem[of i I] show ?case by (simp add: subset_code(1))
next
  case (HCmp r a b)
  then obtain i where "i < length I" "label (snd (I ! i)) = Ok"
    unfolding sat.simps witnessed.simps by (meson hd_in_set)
  with HCmp.prems(4) all[of "I ! i"] nth_mem[of i I] show ?case by (simp add: subset_code(1))
next
  case (HAllState P)
  then have "hd I \<in> S" by auto
  with HAllState.prems show ?case
    by (intro HAllState.IH[OF rangeI, of "I @ [hd I]" "length I"]) simp_all
next
  case (HExState P)
  then obtain w where "w \<in> S" "sat S (I @ [w]) (P (length I))" by auto
  with HExState.prems(2,4) show ?case
    by (intro HExState.IH[OF rangeI, of "I @ [w]" "length I"]) simp_all
qed (simp only: sat.simps witnessed.simps; meson rangeI)+

subsection \<open>Postconditions that relaxation does not weaken\<close>

text \<open>
  The flag says that a state is in scope. The set then stays inhabited, so a witness that was
  unknown can be replaced by any state.
\<close>

primrec adequate_under :: "bool \<Rightarrow> hassn \<Rightarrow> bool"
  where
    "adequate_under t (HBool b) \<longleftrightarrow> True"
  | "adequate_under t (HAtom i l p) \<longleftrightarrow> l \<noteq> Uk"
  | "adequate_under t (HCmp r a b) \<longleftrightarrow> True"
  | "adequate_under t (HAnd P Q) \<longleftrightarrow> excludes [] (HAnd P Q) \<or> adequate_under t P \<and> adequate_under t Q"
  | "adequate_under t (HOr P Q) \<longleftrightarrow> adequate_under t P \<and> adequate_under t Q"
  | "adequate_under t (HStar P Q) \<longleftrightarrow> excludes [] (HStar P Q)"
  | "adequate_under t (HJoin P Q) \<longleftrightarrow> adequate_under t P \<and> adequate_under t Q"
  | "adequate_under t (HAllState P) \<longleftrightarrow> excludes [] (HAllState P) \<or> (\<forall>i. adequate_under True (P i))"
  | "adequate_under t (HExState P) \<longleftrightarrow>
      excludes [] (HExState P) \<or> (\<forall>i. adequate_under True (P i) \<and> (t \<or> witnessed (P i)))"
  | "adequate_under t (HAll P) \<longleftrightarrow> (\<forall>n. adequate_under t (P n))"
  | "adequate_under t (HEx P) \<longleftrightarrow> (\<forall>n. adequate_under t (P n))"
  | "adequate_under t (HJoins P) \<longleftrightarrow> (\<forall>n. adequate_under t (P n))"

abbreviation adequate :: "hassn \<Rightarrow> bool"
  where "adequate \<equiv> adequate_under False"

lemmas [side_condition] =
  newest.simps excludes.simps witnessed.simps adequate_under.simps list_ex_simps list.distinct

text \<open>Overapproximation, for states with scaffold stores and for the states in scope.\<close>

definition stands_for :: "istate \<Rightarrow> istate \<Rightarrow> bool"
  where "stands_for w0 w \<longleftrightarrow> is_unknown w0 \<or> w0 = w"

definition resolves :: "istate set \<Rightarrow> istate list \<Rightarrow> istate set \<Rightarrow> istate list \<Rightarrow> bool"
  where "resolves S0 I0 S I \<longleftrightarrow>
    (\<forall>w0\<in>S0. \<not> is_unknown w0 \<longrightarrow> w0 \<in> S) \<and> (\<forall>w\<in>S. \<exists>w0\<in>S0. stands_for w0 w) \<and>
    list_all2 stands_for I0 I \<and> set I0 \<subseteq> S0 \<and> set I \<subseteq> S"

lemma resolves_length: "resolves S0 I0 S I \<Longrightarrow> length I0 = length I"
  by (simp add: resolves_def list_all2_conv_all_nth)

lemma resolves_nth: "resolves S0 I0 S I \<Longrightarrow> i < length I0 \<Longrightarrow> \<not> is_unknown (I0 ! i) \<Longrightarrow> I ! i = I0 ! i"
  by (auto simp: resolves_def list_all2_conv_all_nth stands_for_def)

lemma resolves_snoc:
  "resolves S0 I0 S I \<Longrightarrow> w0 \<in> S0 \<Longrightarrow> w \<in> S \<Longrightarrow> stands_for w0 w \<Longrightarrow>
    resolves S0 (I0 @ [w0]) S (I @ [w])"
  by (simp add: resolves_def list_all2_appendI)

definition resolved :: "istate set \<Rightarrow> istate set \<Rightarrow> istate set"
  where "resolved T0 S = {w \<in> S. \<exists>w0\<in>T0. stands_for w0 w}"

lemma resolves_subset: "resolves S0 [] S I \<Longrightarrow> T0 \<subseteq> S0 \<Longrightarrow> resolves T0 [] (resolved T0 S) []"
  by (auto simp: resolves_def resolved_def stands_for_def)

lemma resolves_all: "resolves S0 [] S I \<Longrightarrow> I = [] \<and> S = resolved S0 S"
  by (auto simp: resolves_def resolved_def)

lemma resolves_excluded:
  assumes "sat S0 I0 P" and "excludes [] P" and "resolves S0 I0 S I"
  shows "sat S I P"
proof -
  have known: "\<not> is_unknown w" if "w \<in> S0" for w
    using excludes_sound[OF assms(1,2)] that by (auto simp: unknown_at_def)
  with assms(3) have "S = S0"
    unfolding resolves_def stands_for_def by blast
  moreover have "I0 ! i \<in> S0" if "i < length I0" for i
    using assms(3) nth_mem[OF that] unfolding resolves_def by blast
  then have "I = I0"
    using resolves_length[OF assms(3)] by (intro nth_equalityI resolves_nth[OF assms(3)] known) simp_all
  ultimately show ?thesis using assms(1) by simp
qed

lemma resolves_witness:
  assumes "resolves S0 I0 S I" and "w0 \<in> S0" and "sat S0 (I0 @ [w0]) P" and "I \<noteq> [] \<or> witnessed P"
  shows "\<exists>w\<in>S. stands_for w0 w"
proof -
  have "S \<noteq> {}"
  proof
    assume "S = {}"
    with assms(1,2,4) show False
      by (intro witnessed_sound[OF _ assms(3)]) (auto simp: resolves_def)
  qed
  with assms(1,2) show ?thesis
    unfolding resolves_def stands_for_def by blast
qed

lemma sat_resolves:
  "sat S0 I0 P \<Longrightarrow> resolves S0 I0 S I \<Longrightarrow> adequate_under t P \<Longrightarrow> t \<longrightarrow> I \<noteq> [] \<Longrightarrow> sat S I P"
proof (induction P arbitrary: S0 I0 S I t)
  case (HAtom i)
  with resolves_nth[OF HAtom(2), of i] resolves_length[OF HAtom(2)] show ?case by simp
next
  case (HCmp r a b)
  have "\<forall>i\<in>set (states_of a). I ! i = I0 ! i \<Longrightarrow> hval I a = hval I0 a" for a
    by (induction a) (simp_all cong: map_cong)
  with HCmp(1) resolves_nth[OF HCmp(2)] resolves_length[OF HCmp(2)] show ?case by simp
next
  case (HAnd P Q)
  from HAnd.prems(1,3) HAnd.IH[OF _ HAnd.prems(2) _ HAnd.prems(4)]
    resolves_excluded[OF HAnd.prems(1) _ HAnd.prems(2)]
  show ?case by auto
next
  case (HOr P Q)
  from HOr.prems(1,3) HOr.IH[OF _ HOr.prems(2) _ HOr.prems(4)] show ?case by auto
next
  case HStar
  from HStar.prems(3) show ?case
    by (intro resolves_excluded[OF HStar.prems(1) _ HStar.prems(2)]) simp
next
  case (HJoin P Q)
  then obtain S1 S2 where all: "resolves (S1 \<union> S2) [] S I" and models: "sat S1 [] P" "sat S2 [] Q"
    by auto
  from resolves_all[OF all] have "I = []" and "S = resolved S1 S \<union> resolved S2 S"
    by (auto simp: resolved_def)
  moreover have "sat (resolved S1 S) [] P" and "sat (resolved S2 S) [] Q"
    using HJoin.IH(1)[OF models(1) resolves_subset[OF all]] HJoin.IH(2)[OF models(2) resolves_subset[OF all]]
      HJoin.prems(3,4) \<open>I = []\<close>
    by auto
  ultimately show ?case unfolding sat.simps by blast
next
  case (HAllState P)
  have "sat S (I @ [w]) (P (length I))" if "adequate_under True (P (length I))" and "w \<in> S" for w
  proof -
    obtain w0 where "w0 \<in> S0" "stands_for w0 w"
      using HAllState.prems(2) \<open>w \<in> S\<close> unfolding resolves_def by blast
    with that HAllState.prems(1) show ?thesis
      by (intro HAllState.IH[OF rangeI _ resolves_snoc[OF HAllState.prems(2)], where t = True])
        (simp_all add: resolves_length[OF HAllState.prems(2)])
  qed
  with HAllState.prems(3) resolves_excluded[OF HAllState.prems(1) _ HAllState.prems(2)] show ?case
    by auto
next
  case (HExState P)
  from HExState.prems(1) obtain w0 where w0: "w0 \<in> S0" "sat S0 (I0 @ [w0]) (P (length I))"
    by (auto simp: resolves_length[OF HExState.prems(2)])
  have ?case if fits: "adequate_under True (P (length I))" and "I \<noteq> [] \<or> witnessed (P (length I))"
  proof -
    obtain w where w: "w \<in> S" "stands_for w0 w"
      using resolves_witness[OF HExState.prems(2) w0 \<open>I \<noteq> [] \<or> _\<close>] ..
    with HExState.IH[OF rangeI w0(2) resolves_snoc[OF HExState.prems(2) w0(1) w] fits] show ?thesis
      by auto
  qed
  with HExState.prems(3,4) resolves_excluded[OF HExState.prems(1) _ HExState.prems(2)] show ?case
    unfolding adequate_under.simps by blast
next
  case (HAll P)
  from HAll.prems(1,3) HAll.IH[OF rangeI _ HAll.prems(2) _ HAll.prems(4)] show ?case by simp
next
  case (HEx P)
  from HEx.prems(1,3) HEx.IH[OF rangeI _ HEx.prems(2) _ HEx.prems(4)] show ?case by auto
next
  case (HJoins P)
  then obtain F where all: "resolves (\<Union>n. F n) [] S I" and models: "\<And>n. sat (F n) [] (P n)"
    by auto
  from resolves_all[OF all] have "I = []" and "S = (\<Union>n. resolved (F n) S)"
    unfolding resolved_def by blast+
  moreover have "sat (resolved (F n) S) [] (P n)" for n
    using HJoins.prems(3,4) \<open>I = []\<close>
    by (intro HJoins.IH[OF rangeI models resolves_subset[OF all], where t = t]) auto
  ultimately show ?case
    unfolding sat.simps by (intro conjI exI[of _ "\<lambda>n. resolved (F n) S"]) blast+
qed simp

theorem relax_adequate:
  assumes "adequate Q"
  shows "relax (meaning Q) = meaning Q"
proof (intro equalityI subset_relax subsetI)
  fix S assume "S \<in> relax (meaning Q)"
  then obtain T0 where "sat T0 [] Q" and over: "overapproximates (snd ` T0) S"
    by (blast elim: relaxE meaningE)
  let ?T = "resolved T0 (UNIV \<times> S)"
  from over have "resolves T0 [] ?T []"
    by (auto simp: resolves_def resolved_def overapproximates_def stands_for_def)
  with \<open>sat T0 [] Q\<close> have "sat ?T [] Q"
    using assms by (rule sat_resolves) simp
  moreover have "w \<in> snd ` ?T" if "w \<in> S" for w
  proof -
    obtain w0 where "w0 \<in> T0" and "covers (snd w0) w"
      using over \<open>w \<in> S\<close> unfolding overapproximates_def by blast
    moreover from this(2) have "stands_for w0 (fst w0, w)"
      by (auto simp: covers_def stands_for_def split: if_splits)
    ultimately show ?thesis
      using that by (intro rev_image_eqI[of "(fst w0, w)"]) (auto simp: resolved_def)
  qed
  then have "S = snd ` ?T" by (auto simp: resolved_def)
  ultimately show "S \<in> meaning Q" by (rule meaningI)
qed

theorem adequacy: "triple P C Q \<Longrightarrow> adequate Q \<Longrightarrow> \<forall>S\<in>meaning P. sem C S \<in> meaning Q"
  using adequacy_relaxed[of P C Q] by (simp add: relax_adequate)

subsection \<open>The paper's condition\<close>

text \<open>
  No atom has the label \<open>uk\<close>, there is no star, and the body of each existential quantifier
  constrains its state to be \<open>ok\<close> or \<open>er\<close>.
\<close>

primrec suitable :: "hassn \<Rightarrow> bool"
  where
    "suitable (HBool t) \<longleftrightarrow> True"
  | "suitable (HAtom i l p) \<longleftrightarrow> l \<noteq> Uk"
  | "suitable (HCmp r a b) \<longleftrightarrow> True"
  | "suitable (HAnd P Q) \<longleftrightarrow> suitable P \<and> suitable Q"
  | "suitable (HOr P Q) \<longleftrightarrow> suitable P \<and> suitable Q"
  | "suitable (HStar P Q) \<longleftrightarrow> False"
  | "suitable (HJoin P Q) \<longleftrightarrow> suitable P \<and> suitable Q"
  | "suitable (HAllState P) \<longleftrightarrow> (\<forall>i. suitable (P i))"
  | "suitable (HExState P) \<longleftrightarrow> (\<forall>i. suitable (P i) \<and> excludes [i] (P i))"
  | "suitable (HAll P) \<longleftrightarrow> (\<forall>n. suitable (P n))"
  | "suitable (HEx P) \<longleftrightarrow> (\<forall>n. suitable (P n))"
  | "suitable (HJoins P) \<longleftrightarrow> (\<forall>n. suitable (P n))"

lemma suitable_witnessed: "suitable P \<Longrightarrow> excludes A P \<Longrightarrow> witnessed P"
proof (induction P arbitrary: A)
  case HCmp
  then show ?case by auto
qed (simp only: suitable.simps excludes.simps witnessed.simps; meson rangeI)+

lemma suitable_adequate: "suitable P \<Longrightarrow> adequate_under t P"
proof (induction P arbitrary: t)
  case (HExState P)
  then have "witnessed (P i)" for i
    by (intro suitable_witnessed[of _ "[i]"]) simp_all
  with HExState show ?case by simp
qed simp_all

corollary adequacy_suitable: "triple P C Q \<Longrightarrow> suitable Q \<Longrightarrow> \<forall>S\<in>meaning P. sem C S \<in> meaning Q"
  by (simp add: adequacy suitable_adequate)

text \<open>A witness that may be unknown promises nothing.\<close>

theorem relax_some_state: "relax (meaning (HExState (\<lambda>s. HBool True))) = UNIV"
proof -
  have some: "meaning (HExState (\<lambda>s. HBool True)) = {S. S \<noteq> {}}"
    by (rule meaning_of_projection) auto
  have "{} \<in> relax {S. S \<noteq> {}}"
    by (rule relaxI[of "{State id Uk id empty_heap}"]) (simp_all add: overapproximates_def)
  then have "S \<in> relax {S. S \<noteq> {}}" for S
    by (cases "S = {}") (simp_all add: in_relax)
  then show ?thesis
    unfolding some by (intro UNIV_eq_I[symmetric])
qed

end
