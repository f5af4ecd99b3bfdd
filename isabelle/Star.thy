theory Star
  imports Heaps
begin

section \<open>The algebra of the separating conjunctions\<close>

subsection \<open>Assertions\<close>

text \<open>The paper's \<open>l: p\<close>, for a property of the logical store, the store and the heap.\<close>

definition holding :: "label \<Rightarrow> (store \<Rightarrow> store \<Rightarrow> cells \<Rightarrow> bool) \<Rightarrow> assertion"
  where "holding l p = {w. label w = l \<and> p (logicals w) (store w) (cells (heap w))}"

abbreviation emp :: assertion
  where "emp \<equiv> holding Ok (\<lambda>L s h. h = Map.empty)"

text \<open>@{text "extends p w u"} says that \<open>w\<close> is \<open>u\<close> with a state of \<open>p\<close> added.\<close>

definition extends :: "assertion \<Rightarrow> state \<Rightarrow> state \<Rightarrow> bool"
  where "extends p w u \<longleftrightarrow> (\<exists>v\<in>p. adds w u v)"

lemma extends_holding:
  "extends (holding l p) w u \<longleftrightarrow>
    logicals u = logicals w \<and> store u = store w \<and> label w = combine (label u) l \<and>
    (\<exists>h. splits (cells (heap w)) (cells (heap u)) h \<and> p (logicals w) (store w) h)"
  (is "_ \<longleftrightarrow> ?fits")
proof
  assume ?fits
  then obtain h where h: "splits (cells (heap w)) (cells (heap u)) h" "p (logicals w) (store w) h"
    by blast
  with \<open>?fits\<close> show "extends (holding l p) w u"
    unfolding extends_def
    by (intro bexI[of _ "State (logicals w) l (store w) (Heap h)"])
      (simp_all add: adds_def holding_def splits_cells[OF h(1)])
qed (auto simp: extends_def holding_def adds_def)

lemma extends_emp: "extends emp = (=)"
  by (auto simp: fun_eq_iff[of "extends _"] extends_holding cells_inject intro!: ext state.expand)

lemma extends_sep: "extends (sep p q) = extends q OO extends p"
proof (intro ext iffI)
  fix w u assume "extends (sep p q) w u"
  then obtain v v1 v2 where "adds w v u" "adds v v2 v1" and "v1 \<in> p" "v2 \<in> q"
    unfolding extends_def sep_def using adds_commute by blast
  moreover from this(1,2) obtain r where "adds w v2 r" "adds r v1 u"
    by (rule adds_assoc)
  ultimately show "(extends q OO extends p) w u"
    unfolding extends_def using adds_commute by blast
next
  fix w u assume "(extends q OO extends p) w u"
  then obtain r v1 v2 where "adds w r v2" "adds r u v1" and "v1 \<in> p" "v2 \<in> q"
    unfolding extends_def by blast
  moreover from this(1,2) obtain v where "adds w u v" "adds v v1 v2"
    by (rule adds_assoc)
  ultimately show "extends (sep p q) w u"
    unfolding extends_def sep_def by blast
qed

lemma sep_extends: "sep p q = {w. \<exists>u\<in>p. extends q w u}"
  by (simp add: sep_def extends_def)

theorem sep_commute: "sep p q = sep q p"
  unfolding sep_def using adds_commute by blast

theorem sep_assoc: "sep (sep p q) r = sep p (sep q r)"
  unfolding sep_extends[of _ r] sep_extends[of p] extends_sep
  by (subst extends_sep[unfolded sep_extends]) blast

theorem sep_unit: "sep p emp = p"
  by (simp add: sep_extends extends_emp)

theorem sep_UN: "sep (\<Union>i\<in>I. p i) q = (\<Union>i\<in>I. sep (p i) q)"
  unfolding sep_def by blast

theorem sep_Un: "sep (p \<union> q) r = sep p r \<union> sep q r"
  unfolding sep_def by blast

lemma extends_swap: "extends p OO extends q = extends q OO extends p"
  by (simp only: extends_sep[symmetric] sep_commute)

lemma sep_holding:
  "sep (holding k p) (holding l q) =
    holding (combine k l) (\<lambda>L s h. \<exists>h1 h2. splits h h1 h2 \<and> p L s h1 \<and> q L s h2)"
  (is "?sum = ?whole")
proof (intro equalityI subsetI)
  fix w assume "w \<in> ?whole"
  then obtain h1 h2 where h: "splits (cells (heap w)) h1 h2"
    and "label w = combine k l" "p (logicals w) (store w) h1" "q (logicals w) (store w) h2"
    by (auto simp: holding_def)
  then show "w \<in> ?sum"
    unfolding sep_extends extends_holding
    by (intro CollectI bexI[of _ "State (logicals w) k (store w) (Heap h1)"])
      (auto simp: holding_def splits_cells[OF h])
qed (auto simp: sep_def holding_def adds_def, blast)

subsection \<open>Hyper-assertions\<close>

lemma partsI:
  assumes "\<And>w. w \<in> S \<Longrightarrow> \<exists>w1\<in>S1. \<exists>w2\<in>S2. R w w1 w2"
    and "\<And>w1. w1 \<in> S1 \<Longrightarrow> \<exists>w\<in>S. \<exists>w2\<in>S2. R w w1 w2"
    and "\<And>w2. w2 \<in> S2 \<Longrightarrow> \<exists>w\<in>S. \<exists>w1\<in>S1. R w w1 w2"
  shows "parts R S S1 S2"
  using assms by (simp add: parts_def)

lemma
  assumes "parts R S S1 S2"
  shows parts_whole: "w \<in> S \<Longrightarrow> \<exists>w1\<in>S1. \<exists>w2\<in>S2. R w w1 w2"
    and parts_left: "w1 \<in> S1 \<Longrightarrow> \<exists>w\<in>S. \<exists>w2\<in>S2. R w w1 w2"
    and parts_right: "w2 \<in> S2 \<Longrightarrow> \<exists>w\<in>S. \<exists>w1\<in>S1. R w w1 w2"
  using assms by (simp_all add: parts_def)

lemma parts_commute: "parts adds S S1 S2 \<Longrightarrow> parts adds S S2 S1"
  unfolding parts_def using adds_commute by meson

theorem star_commute: "star P Q = star Q P"
  unfolding star_def by (blast intro: parts_commute)

lemma parts_regroup:
  assumes assoc: "\<And>w w12 w1 w2 w3. R w w12 w3 \<Longrightarrow> R w12 w1 w2 \<Longrightarrow> \<exists>r. R w w1 r \<and> R r w2 w3"
    and outer: "parts R S S12 S3" and inner: "parts R S12 S1 S2"
  obtains S23 where "parts R S S1 S23" and "parts R S23 S2 S3"
proof
  define S23 where
    "S23 = {r. (\<exists>w\<in>S. \<exists>w1\<in>S1. R w w1 r) \<and> (\<exists>w2\<in>S2. \<exists>w3\<in>S3. R r w2 w3)}"
  have regroup: "\<exists>r\<in>S23. R w w1 r \<and> R r w2 w3"
    if "R w w12 w3" "R w12 w1 w2" "w \<in> S" "w1 \<in> S1" "w2 \<in> S2" "w3 \<in> S3"
    for w w12 w1 w2 w3
    using assoc[OF that(1,2)] that(3-) by (auto simp: S23_def)
  show "parts R S S1 S23"
  proof (rule partsI)
    show "\<exists>w1\<in>S1. \<exists>r\<in>S23. R w w1 r" if "w \<in> S" for w
      using that parts_whole[OF outer] parts_whole[OF inner] regroup by meson
    show "\<exists>w\<in>S. \<exists>r\<in>S23. R w w1 r" if "w1 \<in> S1" for w1
      using that parts_left[OF outer] parts_left[OF inner] regroup by meson
  qed (simp add: S23_def)
  show "parts R S23 S2 S3"
  proof (rule partsI)
    show "\<exists>r\<in>S23. \<exists>w3\<in>S3. R r w2 w3" if "w2 \<in> S2" for w2
      using that parts_left[OF outer] parts_right[OF inner] regroup by meson
    show "\<exists>r\<in>S23. \<exists>w2\<in>S2. R r w2 w3" if "w3 \<in> S3" for w3
      using that parts_right[OF outer] parts_whole[OF inner] regroup by meson
  qed (simp add: S23_def)
qed

lemma parts_assoc:
  assumes "parts adds S S12 S3" and "parts adds S12 S1 S2"
  obtains S23 where "parts adds S S1 S23" and "parts adds S23 S2 S3"
proof (rule parts_regroup[OF _ assms])
  show "\<exists>r. adds w w1 r \<and> adds r w2 w3" if "adds w w12 w3" "adds w12 w1 w2" for w w12 w1 w2 w3
    using that by (rule adds_assoc) blast
qed (rule that)

theorem star_assoc: "star (star P Q) R = star P (star Q R)"
proof -
  have regroup: "star (star P Q) R \<subseteq> star P (star Q R)" for P Q R
  proof
    fix S assume "S \<in> star (star P Q) R"
    then obtain S12 S1 S2 S3
      where "parts adds S S12 S3" "parts adds S12 S1 S2" and "S1 \<in> P" "S2 \<in> Q" "S3 \<in> R"
      unfolding star_def by blast
    moreover from this(1,2) obtain S23 where "parts adds S S1 S23" "parts adds S23 S2 S3"
      by (rule parts_assoc)
    ultimately show "S \<in> star P (star Q R)"
      unfolding star_def by blast
  qed
  from regroup[of P Q R] regroup[of R Q P] show ?thesis
    by (simp add: star_commute)
qed

theorem star_UN: "star (\<Union>i\<in>I. P i) Q = (\<Union>i\<in>I. star (P i) Q)"
  unfolding star_def by blast

theorem star_Un: "star (P \<union> Q) R = star P R \<union> star Q R"
  unfolding star_def by blast

lemma star_mono: "P \<subseteq> P' \<Longrightarrow> Q \<subseteq> Q' \<Longrightarrow> star P Q \<subseteq> star P' Q'"
  unfolding star_def by blast

subsection \<open>A star with a powerset\<close>

text \<open>
  A conjunct \<open>Pow p\<close> constrains each state alone. So a star with it relates a set to a model of
  the other conjunct state by state, and such relations compose.
\<close>

definition via :: "('a \<Rightarrow> 'b \<Rightarrow> bool) \<Rightarrow> 'b set set \<Rightarrow> 'a set set"
  where "via R P = {S. \<exists>U\<in>P. rel_set R S U}"

lemma viaI: "U \<in> P \<Longrightarrow> rel_set R S U \<Longrightarrow> S \<in> via R P"
  unfolding via_def by blast

lemma viaE:
  assumes "S \<in> via R P"
  obtains U where "U \<in> P" and "rel_set R S U"
  using assms unfolding via_def by blast

lemma via_eq [simp]: "via (=) P = P"
  by (simp add: via_def rel_set_eq)

lemma via_via: "via R (via R' P) = via (R OO R') P"
  unfolding via_def rel_set_OO[symmetric] by blast

lemma via_Pow: "via R (Pow p) = Pow {w. \<exists>u\<in>p. R w u}"
proof (intro equalityI subsetI)
  fix S assume "S \<in> Pow {w. \<exists>u\<in>p. R w u}"
  then show "S \<in> via R (Pow p)"
    by (intro viaI[of "{u \<in> p. \<exists>w\<in>S. R w u}"] rel_setI) blast+
qed (auto simp: via_def rel_set_def, blast)

lemma parts_subset_iff:
  "(\<exists>S2. S2 \<subseteq> p \<and> parts R S S1 S2) \<longleftrightarrow> rel_set (\<lambda>w u. \<exists>v\<in>p. R w u v) S S1"
proof
  assume "\<exists>S2. S2 \<subseteq> p \<and> parts R S S1 S2"
  then show "rel_set (\<lambda>w u. \<exists>v\<in>p. R w u v) S S1"
    unfolding parts_def rel_set_def by (meson subsetD)
next
  assume related: "rel_set (\<lambda>w u. \<exists>v\<in>p. R w u v) S S1"
  have "parts R S S1 {v \<in> p. \<exists>w\<in>S. \<exists>u\<in>S1. R w u v}"
    by (rule partsI) (blast dest: rel_setD1[OF related] rel_setD2[OF related])+
  then show "\<exists>S2. S2 \<subseteq> p \<and> parts R S S1 S2"
    by (intro exI[of _ "{v \<in> p. \<exists>w\<in>S. \<exists>u\<in>S1. R w u v}"]) simp
qed

theorem star_Pow: "star P (Pow p) = via (extends p) P"
  unfolding star_def via_def extends_def[abs_def] parts_subset_iff[symmetric] by blast

theorem star_unit: "star P (Pow emp) = P"
  by (simp add: star_Pow extends_emp)

subsection \<open>The two laws that relate the conjunctions\<close>

text \<open>With @{thm [source] sep_holding} they give the labels as well.\<close>

theorem star_Pow_Pow: "star (Pow p) (Pow q) = Pow (sep p q)"
  by (simp add: star_Pow via_Pow sep_extends)

theorem star_exists_Pow: "star {S. \<exists>w\<in>S. w \<in> p} (Pow q) \<subseteq> {S. \<exists>w\<in>S. w \<in> sep p q}"
  unfolding star_Pow sep_extends by (blast elim: viaE dest: rel_setD2)

subsection \<open>Joins\<close>

lemma joinsI: "(\<And>i. i \<in> I \<Longrightarrow> F i \<in> P i) \<Longrightarrow> (\<Union>i\<in>I. F i) \<in> joins I P"
  unfolding joins_def by blast

lemma joinsE:
  assumes "S \<in> joins I P"
  obtains F where "\<And>i. i \<in> I \<Longrightarrow> F i \<in> P i" and "S = (\<Union>i\<in>I. F i)"
  using assms unfolding joins_def by blast

lemma join_eq_joins: "join P Q = joins UNIV (\<lambda>b. if b then P else Q)"
proof (intro equalityI subsetI)
  fix S assume "S \<in> join P Q"
  then obtain S1 S2 where "S1 \<in> P" "S2 \<in> Q" "S = S1 \<union> S2"
    unfolding join_def by blast
  then show "S \<in> joins UNIV (\<lambda>b. if b then P else Q)"
    unfolding joins_def
    by (intro CollectI exI[of _ "\<lambda>b. if b then S1 else S2"]) (auto simp: UNIV_bool)
qed (auto simp: joins_def join_def UNIV_bool)

lemma via_joins: "via R (joins I P) = joins I (\<lambda>i. via R (P i))"
proof (intro equalityI subsetI)
  fix S assume "S \<in> via R (joins I P)"
  then obtain F where F: "\<And>i. i \<in> I \<Longrightarrow> F i \<in> P i" and related: "rel_set R S (\<Union>i\<in>I. F i)"
    by (elim viaE joinsE) blast
  let ?G = "\<lambda>i. {w \<in> S. \<exists>u\<in>F i. R w u}"
  have "?G i \<in> via R (P i)" if "i \<in> I" for i
    using that rel_setD2[OF related] by (intro viaI[OF F] rel_setI) blast+
  then have "(\<Union>i\<in>I. ?G i) \<in> joins I (\<lambda>i. via R (P i))"
    by (rule joinsI)
  also have "(\<Union>i\<in>I. ?G i) = S"
    using rel_setD1[OF related] by blast
  finally show "S \<in> joins I (\<lambda>i. via R (P i))" .
next
  fix S assume "S \<in> joins I (\<lambda>i. via R (P i))"
  then obtain G where "\<forall>i\<in>I. \<exists>U. U \<in> P i \<and> rel_set R (G i) U" and S: "S = (\<Union>i\<in>I. G i)"
    unfolding joins_def via_def by blast
  then obtain F where F: "\<And>i. i \<in> I \<Longrightarrow> F i \<in> P i" "\<And>i. i \<in> I \<Longrightarrow> rel_set R (G i) (F i)"
    by metis
  show "S \<in> via R (joins I P)"
    unfolding S
    by (intro viaI[OF joinsI[OF F(1)]] rel_setI)
      (blast dest: rel_setD1[OF F(2)] rel_setD2[OF F(2)])+
qed

lemma star_joins: "star (joins I P) (Pow f) = joins I (\<lambda>i. star (P i) (Pow f))"
  by (simp add: star_Pow via_joins)

end
