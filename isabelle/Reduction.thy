theory Reduction
  imports Views
begin

section \<open>Hyper-assertions in first-order terms\<close>

text \<open>
  A set of states is given as a family: the indices \<open>M\<close> and a view \<open>W\<close> of each. A star tags each
  index with a split, and a join with its sides. The bound states \<open>I\<close> are split on their own, so
  below a star their parts \<open>X\<close> are members beside those of the family.
\<close>

primrec labelled_as :: "label \<Rightarrow> view \<Rightarrow> bool"
  where
    "labelled_as Ok p \<longleftrightarrow> view_ok p"
  | "labelled_as Er p \<longleftrightarrow> \<not> view_ok p \<and> \<not> view_uk p"
  | "labelled_as Uk p \<longleftrightarrow> view_uk p"

definition atom_holds :: "view list \<Rightarrow> nat \<Rightarrow> label \<Rightarrow> unary \<Rightarrow> bool"
  where "atom_holds I k l u \<longleftrightarrow> k < length I \<and> labelled_as l (I ! k) \<and>
    uholds (view_vars (I ! k)) (view_domain (I ! k)) (view_freed (I ! k)) (view_content (I ! k)) u"

definition bound_ok :: "view list \<Rightarrow> nat \<Rightarrow> bool"
  where "bound_ok I k \<longleftrightarrow> k < length I \<and> view_ok (I ! k)"

primrec ok_and :: "view list \<Rightarrow> hexp \<Rightarrow> bool \<Rightarrow> bool"
  where
    "ok_and I (HLit n) A \<longleftrightarrow> A"
  | "ok_and I (HAt k e) A \<longleftrightarrow> bound_ok I k \<and> A"
  | "ok_and I (HUnop f a) A \<longleftrightarrow> ok_and I a A"
  | "ok_and I (HBinop f a b) A \<longleftrightarrow> ok_and I a (ok_and I b A)"
  | "ok_and I (HApp f as) A \<longleftrightarrow> (\<forall>k\<in>set (states_of (HApp f as)). bound_ok I k) \<and> A"

lemma ok_and_iff: "ok_and I e A \<longleftrightarrow> (\<forall>k\<in>set (states_of e). bound_ok I k) \<and> A"
  by (induction e arbitrary: A) (simp_all add: ball_Un)

lemma ok_and_arguments:
  "ok_and I (HApp f []) A \<longleftrightarrow> A"
  "ok_and I (HApp f (a # as)) A \<longleftrightarrow> ok_and I a (ok_and I (HApp f as) A)"
  by (simp_all add: ok_and_iff[of I a] ball_Un)

primrec hvalue :: "view list \<Rightarrow> hexp \<Rightarrow> nat"
  where
    "hvalue I (HLit n) = n"
  | "hvalue I (HAt k e) = val (view_vars (I ! k)) e"
  | "hvalue I (HUnop f a) = unop f (hvalue I a)"
  | "hvalue I (HBinop f a b) = binop f (hvalue I a) (hvalue I b)"
  | "hvalue I (HApp f as) = f (map (hvalue I) as)"

definition divided :: "view list \<Rightarrow> view list \<Rightarrow> view list \<Rightarrow> bool"
  where "divided I I1 I2 \<longleftrightarrow> length I1 = length I \<and> length I2 = length I \<and>
    (\<forall>k < length I. divides (I ! k) (I1 ! k) (I2 ! k))"

primrec holds :: "('i \<Rightarrow> bool) \<Rightarrow> ('i \<Rightarrow> view) \<Rightarrow> view list \<Rightarrow> view list \<Rightarrow> hassn \<Rightarrow> bool"
  where
    holds_bool: "holds M W I X (HBool b) \<longleftrightarrow> b"
  | holds_atom: "holds M W I X (HAtom k l u) \<longleftrightarrow> atom_holds I k l u"
  | holds_cmp: "holds M W I X (HCmp r a b) \<longleftrightarrow>
      ok_and I a (ok_and I b (relates r (hvalue I a) (hvalue I b)))"
  | holds_and: "holds M W I X (HAnd P Q) \<longleftrightarrow> holds M W I X P \<and> holds M W I X Q"
  | holds_or: "holds M W I X (HOr P Q) \<longleftrightarrow> holds M W I X P \<or> holds M W I X Q"
  | "holds M W I X (HStar P Q) \<longleftrightarrow> (\<exists>m ok1 uk1 ok2 uk2.
      (\<forall>i. \<not> M i \<or> combines (W i) (ok1 i) (uk1 i) (ok2 i) (uk2 i)) \<and>
      (\<exists>I1 I2. divided I I1 I2 \<and>
        holds M (\<lambda>i. piece inside (W i) (m i) (ok1 i) (uk1 i)) I1 I1 P \<and>
        holds M (\<lambda>i. piece outside (W i) (m i) (ok2 i) (uk2 i)) I2 I2 Q))"
  | "holds M W I X (HJoin P Q) \<longleftrightarrow> I = [] \<and> (\<exists>A B. (\<forall>i. \<not> M i \<or> A i \<or> B i) \<and>
      holds (\<lambda>i. M i \<and> A i) W [] [] P \<and> holds (\<lambda>i. M i \<and> B i) W [] [] Q)"
  | "holds M W I X (HAllState P) \<longleftrightarrow> (\<forall>i. \<not> M i \<or> holds M W (I @ [W i]) X (P (length I))) \<and>
      (\<forall>p\<in>set X. holds M W (I @ [p]) X (P (length I)))"
  | "holds M W I X (HExState P) \<longleftrightarrow> (\<exists>i. M i \<and> holds M W (I @ [W i]) X (P (length I))) \<or>
      (\<exists>p\<in>set X. holds M W (I @ [p]) X (P (length I)))"
  | holds_all: "holds M W I X (HAll P) \<longleftrightarrow> (\<forall>n. holds M W I X (P n))"
  | holds_ex: "holds M W I X (HEx P) \<longleftrightarrow> (\<exists>n. holds M W I X (P n))"
  | "holds M W I X (HJoins P) \<longleftrightarrow> I = [] \<and> (\<exists>A. (\<forall>i. \<not> M i \<or> (\<exists>n. A n i)) \<and>
      (\<forall>n. holds (\<lambda>i. M i \<and> A n i) W [] [] (P n)))"

subsection \<open>Atoms\<close>

lemma labelled_as_iff: "proper p \<Longrightarrow> labelled_as l p \<longleftrightarrow> label (plain_state p) = l"
  by (cases l) (auto simp: label_plain_state label_of_def proper_def)

lemma holds_atom_iff:
  assumes "\<forall>p\<in>set I. proper p"
  shows "holds M W I X (HAtom k l u) \<longleftrightarrow> sat S (map state_of I) (HAtom k l u)"
  using assms
  by (cases "k < length I")
    (simp_all add: atom_holds_def labelled_as_iff uholds_iff_usat cells_plain_state)

lemma holds_cmp_iff:
  assumes "\<forall>p\<in>set I. proper p"
  shows "holds M W I X (HCmp r a b) \<longleftrightarrow> sat S (map state_of I) (HCmp r a b)"
proof -
  have ok: "k < length (map state_of I) \<and> label (snd (map state_of I ! k)) = Ok \<longleftrightarrow> bound_ok I k" for k
    using assms labelled_as_iff[of "I ! k" Ok] by (auto simp: bound_ok_def)
  have "\<forall>k\<in>set (states_of e). bound_ok I k \<Longrightarrow> hval (map state_of I) e = hvalue I e" for e
    by (induction e) (simp_all add: bound_ok_def cong: map_cong)
  then show ?thesis
    unfolding holds_cmp sat.simps ok_and_iff ok by (auto simp: ball_Un)
qed

subsection \<open>What holds of a family is satisfied by its states\<close>

definition members :: "('i \<Rightarrow> bool) \<Rightarrow> ('i \<Rightarrow> view) \<Rightarrow> view list \<Rightarrow> view set"
  where "members M W X = W ` Collect M \<union> set X"

definition scoped :: "('i \<Rightarrow> bool) \<Rightarrow> ('i \<Rightarrow> view) \<Rightarrow> view list \<Rightarrow> view list \<Rightarrow> bool"
  where "scoped M W I X \<longleftrightarrow>
    (\<forall>p\<in>members M W X. proper p) \<and> set X \<subseteq> set I \<and> set I \<subseteq> members M W X"

lemma scoped_bind: "scoped M W I X \<Longrightarrow> p \<in> members M W X \<Longrightarrow> scoped M W (I @ [p]) X"
  by (auto simp: scoped_def)

lemma scoped_within: "scoped M W [] X \<Longrightarrow> X = [] \<and> scoped (\<lambda>i. M i \<and> A i) W [] []"
  by (auto simp: scoped_def members_def)

lemma scoped_star:
  assumes scope: "scoped M W I X" and bound: "divided I I1 I2"
    and tags: "\<And>i. M i \<Longrightarrow> divides (W i) (W1 i) (W2 i)"
  shows "scoped M W1 I1 I1" and "scoped M W2 I2 I2"
    and "parts iadds (state_of ` members M W X) (state_of ` members M W1 I1) (state_of ` members M W2 I2)"
proof -
  let ?T = "(\<lambda>i. (W i, W1 i, W2 i)) ` Collect M \<union> (\<lambda>k. (I ! k, I1 ! k, I2 ! k)) ` {..<length I}"
  have listed: "set J = (\<lambda>k. J ! k) ` {..<length J}" for J :: "view list"
    by (auto simp: in_set_conv_nth)
  have "members M W X = members M W I"
    using scope by (auto simp: scoped_def members_def)
  then have sets: "members M W X = fst ` ?T" "members M W1 I1 = (\<lambda>t. fst (snd t)) ` ?T"
    "members M W2 I2 = (\<lambda>t. snd (snd t)) ` ?T"
    using bound by (simp_all add: members_def image_Un image_image listed divided_def)
  define T where "T = ?T"
  have divides: "divides (fst t) (fst (snd t)) (snd (snd t))" if "t \<in> T" for t
    using that tags bound by (auto simp: T_def divided_def)
  note sets = sets[folded T_def]
  have proper: "proper (fst t)" if "t \<in> T" for t
    using that scope by (simp add: scoped_def sets)
  have "\<forall>p\<in>members M W1 I1. proper p" "\<forall>p\<in>members M W2 I2. proper p"
    using divides_proper[OF divides proper] by (simp_all add: sets)
  then show "scoped M W1 I1 I1" and "scoped M W2 I2 I2"
    by (simp_all add: scoped_def members_def)
  show "parts iadds (state_of ` members M W X) (state_of ` members M W1 I1) (state_of ` members M W2 I2)"
    using divides_iadds[OF divides proper] unfolding parts_def sets by blast
qed

theorem holds_sat:
  "holds M W I X P \<Longrightarrow> scoped M W I X \<Longrightarrow> sat (state_of ` members M W X) (map state_of I) P"
proof (induction P arbitrary: M W I X)
  case (HAtom k l u)
  then have "\<forall>p\<in>set I. proper p" by (auto simp: scoped_def)
  with HAtom(1) show ?case using holds_atom_iff by blast
next
  case (HCmp r a b)
  then have "\<forall>p\<in>set I. proper p" by (auto simp: scoped_def)
  with HCmp(1) show ?case using holds_cmp_iff by blast
next
  case (HStar P Q)
  from HStar.prems(1) obtain m ok1 uk1 ok2 uk2 I1 I2
    where tags: "\<forall>i. \<not> M i \<or> combines (W i) (ok1 i) (uk1 i) (ok2 i) (uk2 i)"
      and bound: "divided I I1 I2"
      and left: "holds M (\<lambda>i. piece inside (W i) (m i) (ok1 i) (uk1 i)) I1 I1 P" (is "holds M ?W1 _ _ _")
      and right: "holds M (\<lambda>i. piece outside (W i) (m i) (ok2 i) (uk2 i)) I2 I2 Q" (is "holds M ?W2 _ _ _")
    unfolding holds.simps by blast
  have "divides (W i) (?W1 i) (?W2 i)" if "M i" for i
    using tags that by (blast intro: dividesI)
  note scopes = scoped_star[of M W I X I1 I2 ?W1 ?W2, OF HStar.prems(2) bound this]
  have "\<forall>p\<in>set I. proper p"
    using HStar.prems(2) by (auto simp: scoped_def)
  then have "\<forall>k < length I. iadds (map state_of I ! k) (map state_of I1 ! k) (map state_of I2 ! k)"
    using bound by (simp add: divided_def divides_iadds)
  then show ?case
    unfolding sat.simps using scopes(3) HStar.IH(1)[OF left scopes(1)] HStar.IH(2)[OF right scopes(2)] bound
    by (intro exI[of _ "state_of ` members M ?W1 I1"] exI[of _ "state_of ` members M ?W2 I2"]
        exI[of _ "map state_of I1"] exI[of _ "map state_of I2"])
      (simp add: divided_def members_def image_Un)
next
  case (HJoin P Q)
  from HJoin.prems(1) obtain A B where "I = []" and cover: "\<forall>i. \<not> M i \<or> A i \<or> B i"
    and left: "holds (\<lambda>i. M i \<and> A i) W [] [] P" and right: "holds (\<lambda>i. M i \<and> B i) W [] [] Q"
    by auto
  note within = scoped_within[OF HJoin.prems(2)[unfolded \<open>I = []\<close>]]
  have "state_of ` members M W X =
      state_of ` members (\<lambda>i. M i \<and> A i) W [] \<union> state_of ` members (\<lambda>i. M i \<and> B i) W []"
    using cover within by (auto simp: members_def)
  then show ?case
    using HJoin.IH(1)[OF left] HJoin.IH(2)[OF right] within \<open>I = []\<close> by auto
next
  case (HAllState P)
  have "sat (state_of ` members M W X) (map state_of (I @ [p])) (P (length I))"
    if "p \<in> members M W X" for p
    using HAllState.prems(1) that
    by (intro HAllState.IH rangeI scoped_bind[OF HAllState.prems(2)]) (auto simp: members_def)
  then show ?case by simp
next
  case (HExState P)
  then obtain p where p: "p \<in> members M W X" and "holds M W (I @ [p]) X (P (length I))"
    by (auto simp: members_def)
  then have "sat (state_of ` members M W X) (map state_of (I @ [p])) (P (length I))"
    by (intro HExState.IH rangeI scoped_bind[OF HExState.prems(2)])
  with p show ?case by auto
next
  case (HJoins P)
  from HJoins.prems(1) obtain A where "I = []" and cover: "\<forall>i. \<not> M i \<or> (\<exists>n. A n i)"
    and each: "\<And>n. holds (\<lambda>i. M i \<and> A n i) W [] [] (P n)"
    by auto
  note within = scoped_within[OF HJoins.prems(2)[unfolded \<open>I = []\<close>]]
  have "Collect M = (\<Union>n. {i. M i \<and> A n i})"
    using cover by blast
  then have "state_of ` members M W X = (\<Union>n. state_of ` members (\<lambda>i. M i \<and> A n i) W [])"
    by (simp add: members_def within image_UN)
  then show ?case
    using HJoins.IH[OF rangeI each] within \<open>I = []\<close>
    by (auto intro!: exI[of _ "\<lambda>n. state_of ` members (\<lambda>i. M i \<and> A n i) W []"])
next
  case (HAll P)
  show ?case using HAll.IH[OF rangeI _ HAll.prems(2)] HAll.prems(1) by simp
next
  case (HEx P)
  show ?case using HEx.IH[OF rangeI _ HEx.prems(2)] HEx.prems(1) by auto
qed auto

subsection \<open>What a set satisfies holds of a family with enough copies\<close>

text \<open>
  A star may split one state in several ways, and an index takes one tag. So each state needs
  infinitely many indices, and the tags must be spread so that each part has as many again.
\<close>

lemma spread_over_set:
  assumes "infinite A" and "finite B" and "B \<noteq> {}"
  shows "\<exists>g. (\<forall>a. g a \<in> B) \<and> (\<forall>b\<in>B. infinite {a\<in>A. g a = b})"
proof -
  obtain f :: "nat \<Rightarrow> 'a" where f: "inj f" "range f \<subseteq> A"
    using infinite_countable_subset[OF assms(1)] by blast
  obtain bs where bs: "set bs = B"
    using finite_list[OF assms(2)] by blast
  with assms(3) have positive: "0 < length bs" by auto
  let ?g = "\<lambda>a. bs ! (inv f a mod length bs)"
  have "infinite {a\<in>A. ?g a = bs ! k}" if "k < length bs" for k
  proof (rule infinite_super)
    show "range (\<lambda>n. f (k + n * length bs)) \<subseteq> {a\<in>A. ?g a = bs ! k}"
      using f that by auto
    have "inj (\<lambda>n. f (k + n * length bs))"
      using positive by (auto simp: inj_def inj_eq[OF f(1)])
    then show "infinite (range (\<lambda>n. f (k + n * length bs)))"
      by (simp add: finite_image_iff)
  qed
  moreover have "?g a \<in> B" for a
    using positive bs by auto
  ultimately show ?thesis
    using bs by (intro exI[of _ ?g]) (auto simp: in_set_conv_nth)
qed

lemma spread:
  assumes "\<And>i. M i \<Longrightarrow> infinite {j. M j \<and> w j = w i} \<and> finite (B (w i)) \<and> B (w i) \<noteq> {}"
  obtains g where "\<And>i. M i \<Longrightarrow> g i \<in> B (w i)"
    and "\<And>i b. M i \<Longrightarrow> b \<in> B (w i) \<Longrightarrow> infinite {j. M j \<and> w j = w i \<and> g j = b}"
proof -
  have "\<forall>v\<in>w ` Collect M. \<exists>g. (\<forall>a. g a \<in> B v) \<and> (\<forall>b\<in>B v. infinite {a\<in>{j. M j \<and> w j = v}. g a = b})"
    using assms by (intro ballI spread_over_set) auto
  from bchoice[OF this] obtain G where G: "\<And>i. M i \<Longrightarrow> (\<forall>a. G (w i) a \<in> B (w i)) \<and>
      (\<forall>b\<in>B (w i). infinite {a\<in>{j. M j \<and> w j = w i}. G (w i) a = b})"
    by auto
  have "{j. M j \<and> w j = w i \<and> G (w j) j = b} = {a\<in>{j. M j \<and> w j = w i}. G (w i) a = b}" for i b
    by auto
  with G show ?thesis
    by (intro that[of "\<lambda>j. G (w j) j"]) simp_all
qed

definition presents :: "('i \<Rightarrow> bool) \<Rightarrow> ('i \<Rightarrow> view) \<Rightarrow> istate set \<Rightarrow> bool"
  where "presents M W S \<longleftrightarrow> (\<forall>i. M i \<longrightarrow> proper (W i) \<and> state_of (W i) \<in> S) \<and>
    (\<forall>w\<in>S. infinite {i. M i \<and> state_of (W i) = w})"

lemma presents_index:
  assumes "presents M W S" and "w \<in> S"
  obtains i where "M i" and "state_of (W i) = w"
  using assms not_finite_existsD unfolding presents_def by blast

lemma presents_within:
  assumes "presents M W S" and "T \<subseteq> S"
  shows "presents (\<lambda>i. M i \<and> state_of (W i) \<in> T) W T"
proof -
  have "w \<in> T \<Longrightarrow> {i. (M i \<and> state_of (W i) \<in> T) \<and> state_of (W i) = w} = {i. M i \<and> state_of (W i) = w}"
    for w by auto
  with assms show ?thesis
    unfolding presents_def by (simp add: subset_eq)
qed

lemma presents_star:
  assumes family: "presents M W S" and parts: "parts iadds S S1 S2"
  obtains m ok1 uk1 ok2 uk2
  where "\<forall>i. \<not> M i \<or> combines (W i) (ok1 i) (uk1 i) (ok2 i) (uk2 i)"
    and "presents M (\<lambda>i. piece inside (W i) (m i) (ok1 i) (uk1 i)) S1"
    and "presents M (\<lambda>i. piece outside (W i) (m i) (ok2 i) (uk2 i)) S2"
proof -
  define B where "B w = {(w1, w2). iadds w w1 w2} \<inter> S1 \<times> S2" for w
  have proper: "proper (W i)" and member: "state_of (W i) \<in> S" if "M i" for i
    using family that by (simp_all add: presents_def)
  have "infinite {j. M j \<and> state_of (W j) = state_of (W i)} \<and>
      finite (B (state_of (W i))) \<and> B (state_of (W i)) \<noteq> {}" if "M i" for i
  proof (intro conjI)
    show "infinite {j. M j \<and> state_of (W j) = state_of (W i)}"
      using family member[OF that] by (simp add: presents_def)
    show "finite (B (state_of (W i)))"
      using finite_splits[OF proper[OF that]] by (simp add: B_def)
    show "B (state_of (W i)) \<noteq> {}"
      using parts member[OF that] unfolding parts_def B_def by blast
  qed
  then obtain g where chosen: "\<And>i. M i \<Longrightarrow> g i \<in> B (state_of (W i))"
    and copies: "\<And>i b. M i \<Longrightarrow> b \<in> B (state_of (W i)) \<Longrightarrow>
      infinite {j. M j \<and> state_of (W j) = state_of (W i) \<and> g j = b}"
    by (rule spread[of M "\<lambda>i. state_of (W i)" B]) blast+
  have sum: "iadds (state_of (W i)) (fst (g i)) (snd (g i))"
    and sides: "fst (g i) \<in> S1" "snd (g i) \<in> S2" if "M i" for i
    using chosen[OF that] by (auto simp: B_def)
  define W1 where "W1 i = piece inside (W i) (owned (fst (g i)))
    (label (snd (fst (g i))) = Ok) (label (snd (fst (g i))) = Uk)" for i
  define W2 where "W2 i = piece outside (W i) (owned (fst (g i)))
    (label (snd (snd (g i))) = Ok) (label (snd (snd (g i))) = Uk)" for i
  note labels = iadds_pieces(1)[OF sum proper]
  have states: "state_of (W1 i) = fst (g i)" "state_of (W2 i) = snd (g i)"
    and propers: "proper (W1 i) \<and> proper (W2 i)" if "M i" for i
    unfolding W1_def W2_def
    by (rule iadds_pieces(2,3)[OF sum proper] divides_proper[OF dividesI[OF labels] proper]; fact)+
  have many: "infinite {j. M j \<and> state_of (W1 j) = w1} \<and> infinite {j. M j \<and> state_of (W2 j) = w2}"
    if "w \<in> S" "w1 \<in> S1" "w2 \<in> S2" "iadds w w1 w2" for w w1 w2
  proof -
    obtain i where i: "M i" "state_of (W i) = w"
      using presents_index[OF family \<open>w \<in> S\<close>] .
    with that have "infinite {j. M j \<and> state_of (W j) = state_of (W i) \<and> g j = (w1, w2)}"
      by (intro copies) (simp_all add: B_def)
    then show ?thesis
      by (intro conjI; rule infinite_super[rotated]) (auto simp: states)
  qed
  have "\<forall>w\<in>S1. infinite {j. M j \<and> state_of (W1 j) = w}" "\<forall>w\<in>S2. infinite {j. M j \<and> state_of (W2 j) = w}"
    using parts many unfolding parts_def by meson+
  then have "presents M W1 S1" "presents M W2 S2"
    using states sides propers by (simp_all add: presents_def)
  then show ?thesis
    unfolding W1_def[abs_def] W2_def[abs_def] by (rule that[rotated]) (use labels in blast)
qed

lemma divided_onto:
  assumes "\<forall>p\<in>set I. proper p" and "length J1 = length I" and "length J2 = length I"
    and "\<forall>k < length I. iadds (state_of (I ! k)) (J1 ! k) (J2 ! k)"
  obtains I1 I2 where "divided I I1 I2" and "J1 = map state_of I1" and "J2 = map state_of I2"
    and "\<forall>p\<in>set I1. proper p" and "\<forall>p\<in>set I2. proper p"
proof -
  have "\<forall>k. \<exists>p1 p2. k < length I \<longrightarrow> divides (I ! k) p1 p2 \<and> state_of p1 = J1 ! k \<and> state_of p2 = J2 ! k"
    using assms(1,4) iadds_divides by simp
  then obtain f1 f2 where f: "\<And>k. k < length I \<Longrightarrow>
      divides (I ! k) (f1 k) (f2 k) \<and> state_of (f1 k) = J1 ! k \<and> state_of (f2 k) = J2 ! k"
    unfolding choice_iff by blast
  have proper: "k < length I \<Longrightarrow> proper (f1 k) \<and> proper (f2 k)" for k
    using f[of k] assms(1) divides_proper nth_mem by blast
  show ?thesis
  proof (rule that[of "map f1 [0..<length I]" "map f2 [0..<length I]"])
    show "J1 = map state_of (map f1 [0..<length I])" "J2 = map state_of (map f2 [0..<length I])"
      by (rule nth_equalityI; simp add: assms(2,3) f)+
  qed (simp_all add: divided_def f proper)
qed

theorem sat_holds:
  "sat S (map state_of I) P \<Longrightarrow> presents M W S \<Longrightarrow> \<forall>p\<in>set I. proper p \<Longrightarrow>
    \<forall>p\<in>set X. proper p \<and> state_of p \<in> S \<Longrightarrow> holds M W I X P"
proof (induction P arbitrary: S M W I X)
  case (HAtom k l u)
  then show ?case using holds_atom_iff by blast
next
  case (HCmp r a b)
  then show ?case using holds_cmp_iff by blast
next
  case (HStar P Q)
  from HStar.prems(1) obtain S1 S2 J1 J2 where parts: "parts iadds S S1 S2"
    and lengths: "length J1 = length I" "length J2 = length I"
    and within: "set J1 \<subseteq> S1" "set J2 \<subseteq> S2"
    and sums: "\<forall>k < length I. iadds (state_of (I ! k)) (J1 ! k) (J2 ! k)"
    and sides: "sat S1 J1 P" "sat S2 J2 Q"
    by auto
  obtain I1 I2 where bound: "divided I I1 I2" and J: "J1 = map state_of I1" "J2 = map state_of I2"
    and proper: "\<forall>p\<in>set I1. proper p" "\<forall>p\<in>set I2. proper p"
    using divided_onto[OF HStar.prems(3) lengths sums] .
  obtain m ok1 uk1 ok2 uk2 where tags: "\<forall>i. \<not> M i \<or> combines (W i) (ok1 i) (uk1 i) (ok2 i) (uk2 i)"
    and left: "presents M (\<lambda>i. piece inside (W i) (m i) (ok1 i) (uk1 i)) S1" (is "presents M ?W1 _")
    and right: "presents M (\<lambda>i. piece outside (W i) (m i) (ok2 i) (uk2 i)) S2" (is "presents M ?W2 _")
    using presents_star[OF HStar.prems(2) parts] .
  have "holds M ?W1 I1 I1 P"
    using proper within by (intro HStar.IH(1)[OF sides(1)[unfolded J] left]) (auto simp: J)
  moreover have "holds M ?W2 I2 I2 Q"
    using proper within by (intro HStar.IH(2)[OF sides(2)[unfolded J] right]) (auto simp: J)
  ultimately show ?case
    unfolding holds.simps using tags bound by (intro exI conjI)
next
  case (HJoin P Q)
  from HJoin.prems(1) obtain S1 S2
    where "I = []" and S: "S = S1 \<union> S2" and sides: "sat S1 [] P" "sat S2 [] Q"
    by auto
  have "holds (\<lambda>i. M i \<and> state_of (W i) \<in> S1) W [] [] P" "holds (\<lambda>i. M i \<and> state_of (W i) \<in> S2) W [] [] Q"
    by (rule HJoin.IH(1)[of S1] HJoin.IH(2)[of S2]; simp add: sides presents_within[OF HJoin.prems(2)] S)+
  moreover have "\<forall>i. \<not> M i \<or> state_of (W i) \<in> S1 \<or> state_of (W i) \<in> S2"
    using HJoin.prems(2) by (auto simp: presents_def S)
  ultimately show ?case
    unfolding holds.simps using \<open>I = []\<close> by (intro exI conjI)
next
  case (HAllState P)
  have "holds M W (I @ [p]) X (P (length I))" if "proper p" "state_of p \<in> S" for p
    using HAllState.prems that by (intro HAllState.IH[OF rangeI, of S]) simp_all
  with HAllState.prems(2,4) show ?case
    by (auto simp: presents_def)
next
  case (HExState P)
  then obtain w where "w \<in> S" and w: "sat S (map state_of I @ [w]) (P (length I))"
    by auto
  obtain i where i: "M i" "state_of (W i) = w"
    using presents_index[OF HExState.prems(2) \<open>w \<in> S\<close>] .
  with HExState.prems(2) have "proper (W i)"
    by (simp add: presents_def)
  then have "holds M W (I @ [W i]) X (P (length I))"
    using HExState.prems(2-4) w i by (intro HExState.IH[OF rangeI, of S]) simp_all
  with i show ?case by auto
next
  case (HJoins P)
  from HJoins.prems(1) obtain F where "I = []" and S: "S = (\<Union>n. F n)" and each: "\<And>n. sat (F n) [] (P n)"
    by auto
  have "\<forall>n. holds (\<lambda>i. M i \<and> state_of (W i) \<in> F n) W [] [] (P n)"
  proof
    fix n
    have "F n \<subseteq> S" by (auto simp: S)
    then show "holds (\<lambda>i. M i \<and> state_of (W i) \<in> F n) W [] [] (P n)"
      by (intro HJoins.IH[OF rangeI, of "F n"] presents_within[OF HJoins.prems(2)]) (simp_all add: each)
  qed
  moreover have "\<forall>i. \<not> M i \<or> (\<exists>n. state_of (W i) \<in> F n)"
    using HJoins.prems(2) by (auto simp: presents_def S)
  ultimately show ?case
    using \<open>I = []\<close> by (auto intro!: exI[of _ "\<lambda>n i. state_of (W i) \<in> F n"])
next
  case (HAll P)
  show ?case using HAll.IH[OF rangeI _ HAll.prems(2-4)] HAll.prems(1) by simp
next
  case (HEx P)
  show ?case using HEx.IH[OF rangeI _ HEx.prems(2-4)] HEx.prems(1) by auto
next
  case (HAnd P Q)
  show ?case using HAnd.IH[OF _ HAnd.prems(2-4)] HAnd.prems(1) by simp
next
  case (HOr P Q)
  show ?case using HOr.IH[OF _ HOr.prems(2-4)] HOr.prems(1) by auto
qed simp

end
