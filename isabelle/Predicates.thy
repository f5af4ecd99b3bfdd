theory Predicates
  imports Views
begin

section \<open>Inductive predicates and lemmas\<close>

text \<open>
  A user's predicate is an inductive definition with the one rule
  @{text "satisfies h body \<Longrightarrow> p [parameters] h"}. A body mentions no variable of the state.
\<close>

definition satisfies :: "cells \<Rightarrow> unary \<Rightarrow> bool"
  where "satisfies h p \<longleftrightarrow> usat (\<lambda>_. 0) h p"

lemma satisfies_mono [mono]:
  "(\<And>ns. P ns h \<longrightarrow> Q ns h) \<Longrightarrow> satisfies h (UPred P es) \<longrightarrow> satisfies h (UPred Q es)"
  "satisfies h p \<longrightarrow> satisfies h p' \<Longrightarrow> satisfies h q \<longrightarrow> satisfies h q' \<Longrightarrow>
    satisfies h (UAnd p q) \<longrightarrow> satisfies h (UAnd p' q')"
  "satisfies h p \<longrightarrow> satisfies h p' \<Longrightarrow> satisfies h q \<longrightarrow> satisfies h q' \<Longrightarrow>
    satisfies h (UOr p q) \<longrightarrow> satisfies h (UOr p' q')"
  "(\<And>g. satisfies g p \<longrightarrow> satisfies g p') \<Longrightarrow> (\<And>g. satisfies g q \<longrightarrow> satisfies g q') \<Longrightarrow>
    satisfies h (UStar p q) \<longrightarrow> satisfies h (UStar p' q')"
  "(\<And>n. satisfies h (r n) \<longrightarrow> satisfies h (r' n)) \<Longrightarrow> satisfies h (UAll r) \<longrightarrow> satisfies h (UAll r')"
  "(\<And>n. satisfies h (r n) \<longrightarrow> satisfies h (r' n)) \<Longrightarrow> satisfies h (UEx r) \<longrightarrow> satisfies h (UEx r')"
  unfolding satisfies_def usat.simps by blast+

subsection \<open>Folding and unfolding\<close>

definition heap_implies :: "unary \<Rightarrow> unary \<Rightarrow> bool"
  where [reduction]: "heap_implies p q \<longleftrightarrow>
    (\<forall>D F V. \<not> uholds (\<lambda>_. 0) D F V p \<or> uholds (\<lambda>_. 0) D F V q)"

text \<open>If neither side speaks of the heap, any heap will do.\<close>

definition pure_implies :: "unary \<Rightarrow> unary \<Rightarrow> bool"
  where [reduction]: "pure_implies p q \<longleftrightarrow> \<not> uholds (\<lambda>_. 0) (\<lambda>_. False) (\<lambda>_. False) (\<lambda>_. 0) p \<or>
    uholds (\<lambda>_. 0) (\<lambda>_. False) (\<lambda>_. False) (\<lambda>_. 0) q"

definition folds_to :: "predicate \<Rightarrow> nat list \<Rightarrow> unary \<Rightarrow> bool"
  where [reduction]: "folds_to P ns p \<longleftrightarrow> (\<forall>D F V. \<not> uholds (\<lambda>_. 0) D F V p \<or> lifted P ns D F V)"

definition unfolds_to :: "predicate \<Rightarrow> nat list \<Rightarrow> unary \<Rightarrow> bool"
  where [reduction]: "unfolds_to P ns p \<longleftrightarrow> (\<forall>D F V. \<not> lifted P ns D F V \<or> uholds (\<lambda>_. 0) D F V p)"

lemma uentails_heap_implies: "uentails p q \<Longrightarrow> heap_implies p q"
  by (simp add: heap_implies_def uholds_iff_usat uentails_def)

lemma uentails_pure_implies: "uentails p q \<Longrightarrow> pure_implies p q"
  by (simp add: pure_implies_def uholds_iff_usat uentails_def)

lemma folds_toI: "(\<And>h. satisfies h p \<Longrightarrow> P ns h) \<Longrightarrow> folds_to P ns p"
  by (simp add: folds_to_def uholds_iff_usat satisfies_def lifted_def)

lemma unfolds_toI: "(\<And>h. P ns h \<Longrightarrow> satisfies h p) \<Longrightarrow> unfolds_to P ns p"
  by (simp add: unfolds_to_def uholds_iff_usat satisfies_def lifted_def)

subsection \<open>Equal and larger heaps\<close>

definition transfers_equal :: "predicate \<Rightarrow> nat list \<Rightarrow> bool"
  where [reduction]: "transfers_equal P ns \<longleftrightarrow> (\<forall>D F V D' F' V'. \<not> lifted P ns D F V \<or>
    \<not> (\<forall>a. (\<not> D a \<or> D' a \<and> F a = F' a \<and> V a = V' a) \<and> (\<not> D' a \<or> D a)) \<or> lifted P ns D' F' V')"

definition transfers_larger :: "predicate \<Rightarrow> nat list \<Rightarrow> bool"
  where [reduction]: "transfers_larger P ns \<longleftrightarrow> (\<forall>D F V D' F' V'. \<not> lifted P ns D F V \<or>
    \<not> (\<forall>a. \<not> D a \<or> D' a \<and> F a = F' a \<and> V a = V' a) \<or> lifted P ns D' F' V')"

lemma always_transfers_equal: "transfers_equal P ns"
proof -
  have "cells_of D F V = cells_of D' F' V'"
    if "\<forall>a. (\<not> D a \<or> D' a \<and> F a = F' a \<and> V a = V' a) \<and> (\<not> D' a \<or> D a)" for D F V D' F' V'
    using that by (auto simp: cells_of_def fun_eq_iff)
  then show ?thesis
    unfolding transfers_equal_def lifted_def by metis
qed

definition holds_above :: "predicate \<Rightarrow> predicate"
  where "holds_above P ns h \<longleftrightarrow> (\<forall>g. h \<subseteq>\<^sub>m g \<longrightarrow> P ns g)"

definition upward :: "predicate \<Rightarrow> bool"
  where "upward P \<longleftrightarrow> (\<forall>ns h. P ns h \<longrightarrow> holds_above P ns h)"

lemma upwardI: "(\<And>ns h. P ns h \<Longrightarrow> holds_above P ns h) \<Longrightarrow> upward P"
  by (simp add: upward_def)

lemma holds_aboveI: "(\<And>g. h \<subseteq>\<^sub>m g \<Longrightarrow> P ns g) \<Longrightarrow> holds_above P ns h"
  by (simp add: holds_above_def)

lemma upward_transfers_larger:
  assumes "upward P"
  shows "transfers_larger P ns"
proof -
  have larger: "cells_of D F V \<subseteq>\<^sub>m cells_of D' F' V'"
    if "\<forall>a. \<not> D a \<or> D' a \<and> F a = F' a \<and> V a = V' a" for D F V D' F' V'
    using that by (simp add: map_le_def) (auto simp: cells_of_def)
  have "P ns h \<Longrightarrow> h \<subseteq>\<^sub>m g \<Longrightarrow> P ns g" for h g
    using assms by (simp add: upward_def holds_above_def)
  from this[OF _ larger] show ?thesis
    unfolding transfers_larger_def lifted_def disj_not1[where P = "P _ _"] disj_not1[where P = "All _"]
    by (intro allI impI)
qed

definition grows_into :: "unary \<Rightarrow> unary \<Rightarrow> bool"
  where "grows_into p q \<longleftrightarrow> (\<forall>h g. satisfies h p \<longrightarrow> h \<subseteq>\<^sub>m g \<longrightarrow> satisfies g q)"

lemma grows_intoE: "satisfies h p \<Longrightarrow> h \<subseteq>\<^sub>m g \<Longrightarrow> grows_into p q \<Longrightarrow> satisfies g q"
  by (simp add: grows_into_def)

lemma splits_larger:
  assumes "splits h h1 h2" and "h \<subseteq>\<^sub>m g"
  shows "splits g h1 (g |` (- dom h1)) \<and> h2 \<subseteq>\<^sub>m g |` (- dom h1)"
proof -
  have apart: "dom h1 \<inter> dom h2 = {}" and "h1 ++ h2 \<subseteq>\<^sub>m g"
    using assms by (auto simp: splits_def)
  then have "h1 \<subseteq>\<^sub>m g" and "h2 \<subseteq>\<^sub>m g"
    using map_add_le_mapE[of h1 h2 g] map_add_le_mapE[of h2 h1 g] map_add_comm[OF apart] by simp_all
  with apart show ?thesis
    by (auto simp: splits_def map_le_def fun_eq_iff map_add_def restrict_map_def domIff split: option.split)
qed

lemma grows_into_star:
  assumes "grows_into p p'" and "grows_into q q'"
  shows "grows_into (UStar p q) (UStar p' q')"
  using assms splits_larger map_le_refl unfolding grows_into_def satisfies_def usat.simps by meson

lemma grows_into_others:
  "grows_into (UPure b) (UPure b)"
  "grows_into (UPointsTo a e) (UPointsTo a e)"
  "grows_into (UOwns a) (UOwns a)"
  "grows_into (UFreed a) (UFreed a)"
  "grows_into (UPred (\<lambda>ns h. P ns h \<and> holds_above P ns h) es) (UPred P es)"
  "upward P \<Longrightarrow> grows_into (UPred P es) (UPred P es)"
  "grows_into p p' \<Longrightarrow> grows_into q q' \<Longrightarrow> grows_into (UAnd p q) (UAnd p' q')"
  "grows_into p p' \<Longrightarrow> grows_into q q' \<Longrightarrow> grows_into (UOr p q) (UOr p' q')"
  "(\<And>n. grows_into (r n) (r' n)) \<Longrightarrow> grows_into (UAll r) (UAll r')"
  "(\<And>n. grows_into (r n) (r' n)) \<Longrightarrow> grows_into (UEx r) (UEx r')"
proof -
  have "h \<subseteq>\<^sub>m g \<Longrightarrow> h a = Some v \<Longrightarrow> g a = Some v" for h g :: cells and a v
    by (auto simp: map_le_def dom_def)
  then show "grows_into (UPointsTo a e) (UPointsTo a e)" "grows_into (UOwns a) (UOwns a)"
    "grows_into (UFreed a) (UFreed a)"
    unfolding grows_into_def satisfies_def usat.simps by blast+
qed (unfold grows_into_def satisfies_def usat.simps upward_def holds_above_def, blast+)

lemmas grows_into_intros = grows_into_star grows_into_others

subsection \<open>Predicates that ignore the heap\<close>

definition transfers_any :: "predicate \<Rightarrow> nat list \<Rightarrow> bool"
  where [reduction]: "transfers_any P ns \<longleftrightarrow>
    (\<forall>D F V D' F' V'. \<not> lifted P ns D F V \<or> lifted P ns D' F' V')"

definition holds_anywhere :: "predicate \<Rightarrow> predicate"
  where "holds_anywhere P ns h \<longleftrightarrow> (\<forall>g. P ns g)"

definition heap_free :: "predicate \<Rightarrow> bool"
  where "heap_free P \<longleftrightarrow> (\<forall>ns h. P ns h \<longrightarrow> holds_anywhere P ns h)"

lemma heap_freeI: "(\<And>ns h. P ns h \<Longrightarrow> holds_anywhere P ns h) \<Longrightarrow> heap_free P"
  by (simp add: heap_free_def)

lemma holds_anywhereI: "(\<And>g. P ns g) \<Longrightarrow> holds_anywhere P ns h"
  by (simp add: holds_anywhere_def)

lemma heap_free_transfers: "heap_free P \<Longrightarrow> transfers_any P ns"
  unfolding heap_free_def holds_anywhere_def transfers_any_def lifted_def by blast

definition moves_into :: "unary \<Rightarrow> unary \<Rightarrow> bool"
  where "moves_into p q \<longleftrightarrow> (\<forall>h g. satisfies h p \<longrightarrow> satisfies g q)"

lemma moves_intoE: "satisfies h p \<Longrightarrow> moves_into p q \<Longrightarrow> satisfies g q"
  unfolding moves_into_def by blast

lemma moves_into_star: "moves_into p p' \<Longrightarrow> moves_into q q' \<Longrightarrow> moves_into (UStar p q) (UStar p' q')"
proof -
  have "splits g g Map.empty" for g
    by (simp add: splits_def)
  then show "moves_into p p' \<Longrightarrow> moves_into q q' \<Longrightarrow> ?thesis"
    unfolding moves_into_def satisfies_def usat.simps by meson
qed

lemma moves_into_others:
  "moves_into (UPure b) (UPure b)"
  "moves_into (UPred (\<lambda>ns h. P ns h \<and> holds_anywhere P ns h) es) (UPred P es)"
  "heap_free P \<Longrightarrow> moves_into (UPred P es) (UPred P es)"
  "moves_into p p' \<Longrightarrow> moves_into q q' \<Longrightarrow> moves_into (UAnd p q) (UAnd p' q')"
  "moves_into p p' \<Longrightarrow> moves_into q q' \<Longrightarrow> moves_into (UOr p q) (UOr p' q')"
  "(\<And>n. moves_into (r n) (r' n)) \<Longrightarrow> moves_into (UAll r) (UAll r')"
  "(\<And>n. moves_into (r n) (r' n)) \<Longrightarrow> moves_into (UEx r) (UEx r')"
  unfolding moves_into_def satisfies_def usat.simps heap_free_def holds_anywhere_def by blast+

lemmas moves_into_intros = moves_into_star moves_into_others

subsection \<open>Lemmas\<close>

theorem rule_lemma:
  assumes "\<And>s D F V. uholds s D F V p \<Longrightarrow> \<not> uholds s D F V q \<Longrightarrow> False"
  shows "uentails p q"
  unfolding uentails_def
proof (intro allI impI)
  fix s h assume "usat s h p"
  with assms[of s "\<lambda>a. h a \<noteq> None" "\<lambda>a. h a = Some Freed" "\<lambda>a. cell_value (h a)"] show "usat s h q"
    unfolding uholds_iff_usat cells_of_onto by blast
qed

text \<open>A body as a predicate of its parameters.\<close>

definition parameter :: "(nat \<Rightarrow> predicate) \<Rightarrow> predicate"
  where "parameter B ns h \<longleftrightarrow> ns \<noteq> [] \<and> B (hd ns) (tl ns) h"

definition with_body :: "unary \<Rightarrow> predicate"
  where "with_body p ns h \<longleftrightarrow> ns = [] \<and> satisfies h p"

lemma body_at:
  "parameter B (n # ns) = B n ns" "with_body p [] h \<longleftrightarrow> satisfies h p"
  by (simp_all add: parameter_def with_body_def fun_eq_iff)

lemma conj_True: "A \<and> True \<longleftrightarrow> A"
  by simp

lemma lifted_body [reduction]:
  "lifted (parameter B) (n # ns) = lifted (B n) ns"
  "lifted (with_body p) [] D F V \<longleftrightarrow> uholds (\<lambda>_. 0) D F V p"
  by (simp_all add: fun_eq_iff lifted_def body_at uholds_iff_usat satisfies_def)

definition included :: "predicate \<Rightarrow> predicate \<Rightarrow> bool"
  where "included P Q \<longleftrightarrow> (\<forall>ns h. P ns h \<longrightarrow> Q ns h)"

lemma includedE: "included P Q \<Longrightarrow> P ns h \<Longrightarrow> Q ns h"
  by (simp add: included_def)

definition included_at :: "predicate \<Rightarrow> predicate \<Rightarrow> nat list \<Rightarrow> bool"
  where [reduction]: "included_at P Q ns \<longleftrightarrow> (\<forall>D F V. \<not> lifted P ns D F V \<or> lifted Q ns D F V)"

lemma included_atI: "included P Q \<Longrightarrow> included_at P Q ns"
  by (simp add: included_def included_at_def lifted_def)

text \<open>The induction principle of \<open>P\<close>, whose body is \<open>B\<close>.\<close>

definition least_for :: "(predicate \<Rightarrow> predicate) \<Rightarrow> predicate \<Rightarrow> bool"
  where "least_for B P \<longleftrightarrow> (\<forall>T. included (B (\<lambda>ns h. P ns h \<and> T ns h)) T \<longrightarrow> included P T)"

lemma least_forI:
  assumes "\<And>T ns h. P ns h \<Longrightarrow> included (B (\<lambda>ns h. P ns h \<and> T ns h)) T \<Longrightarrow> T ns h"
  shows "least_for B P"
  unfolding least_for_def included_def[of P]
proof (intro allI impI)
  fix T ns h assume "included (B (\<lambda>ns h. P ns h \<and> T ns h)) T" and "P ns h"
  from this(2,1) show "T ns h"
    by (rule assms[where T = T])
qed

text \<open>
  A predicate that stands once in the left side of a lemma, under stars, conjunctions and
  existential quantifiers alone, is used at one point. So the lemma holds for a predicate if it holds
  for each of its points.
\<close>

definition one_point :: "nat list \<Rightarrow> cells \<Rightarrow> predicate"
  where "one_point ns h ms g \<longleftrightarrow> ms = ns \<and> g = h"

definition uses_once :: "(predicate \<Rightarrow> unary) \<Rightarrow> bool"
  where "uses_once L \<longleftrightarrow> (\<forall>X s h. usat s h (L X) \<longleftrightarrow> (\<exists>ns g. X ns g \<and> usat s h (L (one_point ns g))))"

definition by_points :: "(predicate \<Rightarrow> bool) \<Rightarrow> bool"
  where "by_points G \<longleftrightarrow> (\<forall>X. G X \<longleftrightarrow> (\<forall>ns h. X ns h \<longrightarrow> G (one_point ns h)))"

lemma uses_onceD:
  "uses_once L \<Longrightarrow> usat s h (L X) \<longleftrightarrow> (\<exists>ns g. X ns g \<and> usat s h (L (one_point ns g)))"
  unfolding uses_once_def by blast

lemma uses_onceI:
  "(\<And>X s h. usat s h (L X) \<longleftrightarrow> (\<exists>ns g. X ns g \<and> usat s h (L (one_point ns g)))) \<Longrightarrow> uses_once L"
  unfolding uses_once_def by blast

lemma uses_once_intros:
  "uses_once (\<lambda>X. UPred X es)"
  "uses_once L \<Longrightarrow> uses_once (\<lambda>X. UAnd (L X) q)"
  "uses_once L \<Longrightarrow> uses_once (\<lambda>X. UAnd q (L X))"
  "uses_once L \<Longrightarrow> uses_once (\<lambda>X. UStar (L X) q)"
  "uses_once L \<Longrightarrow> uses_once (\<lambda>X. UStar q (L X))"
  "(\<And>n. uses_once (\<lambda>X. K X n)) \<Longrightarrow> uses_once (\<lambda>X. UEx (K X))"
proof -
  show "uses_once (\<lambda>X. UPred X es)"
    by (simp add: uses_once_def one_point_def)
  show "uses_once (\<lambda>X. UAnd (L X) q)" "uses_once (\<lambda>X. UAnd q (L X))"
    "uses_once (\<lambda>X. UStar (L X) q)" "uses_once (\<lambda>X. UStar q (L X))" if "uses_once L"
    by (rule uses_onceI, unfold usat.simps, subst uses_onceD[OF that], blast)+
  show "uses_once (\<lambda>X. UEx (K X))" if "\<And>n. uses_once (\<lambda>X. K X n)"
    by (rule uses_onceI, unfold usat.simps, subst uses_onceD[OF that], blast)
qed

lemma by_points_intros:
  "uses_once L \<Longrightarrow> by_points (\<lambda>X. uentails (L X) q)"
  "(\<And>n. by_points (\<lambda>X. G X n)) \<Longrightarrow> by_points (\<lambda>X. \<forall>n. G X n)"
proof -
  show "by_points (\<lambda>X. uentails (L X) q)" if "uses_once L"
    unfolding by_points_def uentails_def by (rule allI, subst uses_onceD[OF that], blast)
  show "by_points (\<lambda>X. \<forall>n. G X n)" if "\<And>n. by_points (\<lambda>X. G X n)"
    using that unfolding by_points_def by metis
qed

theorem rule_lemma_induction:
  assumes "least_for B P" and "by_points G" and step: "\<And>X. G X \<Longrightarrow> included X P \<Longrightarrow> G (B X)"
  shows "G P"
proof -
  let ?T = "\<lambda>ns h. G (one_point ns h)"
  have points: "G X \<longleftrightarrow> included X ?T" for X
    using \<open>by_points G\<close> unfolding by_points_def included_def by (elim allE[where x = X])
  have "G (B (\<lambda>ns h. P ns h \<and> ?T ns h))"
    by (rule step) (simp_all add: points[of "\<lambda>ns h. P ns h \<and> ?T ns h"] included_def)
  then have "included (B (\<lambda>ns h. P ns h \<and> ?T ns h)) ?T"
    by (rule points[THEN iffD1])
  then have "included P ?T"
    by (rule \<open>least_for B P\<close>[unfolded least_for_def, THEN spec[where x = ?T], THEN mp])
  then show ?thesis
    by (rule points[THEN iffD2])
qed

end
