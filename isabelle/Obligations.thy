theory Obligations
  imports Reduction Tables
begin

section \<open>The obligation of an entailment\<close>

subsection \<open>Initial states\<close>

text \<open>
  An index holds a state, the heap of the frame beside it, and the address that each allocation
  would like. The last also gives each state infinitely many indices.
\<close>

datatype (plugins only: size) index = Index (origin_of: istate) (frame_of: heap) (wishes_of: "nat \<Rightarrow> nat")

definition value_of :: "var \<Rightarrow> index \<Rightarrow> nat"
  where "value_of x t = lookup (origin_of t) x"

definition ok_of :: "index \<Rightarrow> bool"
  where "ok_of t \<longleftrightarrow> label (snd (origin_of t)) = Ok"

definition uk_of :: "index \<Rightarrow> bool"
  where "uk_of t \<longleftrightarrow> label (snd (origin_of t)) = Uk"

definition domain_of :: "index \<Rightarrow> addresses"
  where "domain_of t = (\<lambda>a. cells (heap (snd (origin_of t))) a \<noteq> None)"

definition freed_of :: "index \<Rightarrow> addresses"
  where "freed_of t = (\<lambda>a. cells (heap (snd (origin_of t))) a = Some Freed)"

definition content_of :: "index \<Rightarrow> nat \<Rightarrow> nat"
  where "content_of t = (\<lambda>a. cell_value (cells (heap (snd (origin_of t))) a))"

definition initial_view :: "index \<Rightarrow> view"
  where [reduction]: "initial_view = (\<lambda>t.
    View (overlay (\<lambda>x. value_of x t) trie_leaf) (ok_of t) (uk_of t) (domain_of t) (freed_of t) (content_of t))"

lemma labels_exclusive: "\<forall>t. \<not> (ok_of t \<and> uk_of t)"
  by (simp add: ok_of_def uk_of_def)

lemma finite_domain_of: "finite (Collect (domain_of t))"
  using cells[of "heap (snd (origin_of t))"] by (simp add: domain_of_def dom_def)

lemma proper_initial_view: "proper (initial_view t)"
  by (simp add: proper_def initial_view_def finite_domain_of ok_of_def uk_of_def)

lemma state_of_initial_view: "state_of (initial_view t) = origin_of t"
  unfolding state_of_def plain_state_def initial_view_def view.sel overlay_leaf ok_of_def uk_of_def
    domain_of_def freed_of_def content_of_def cells_of_onto cells_inverse
  by (simp add: value_of_def)

lemma plain_initial_view: "plain_state (initial_view t) = snd (origin_of t)"
  by (simp flip: state_of_initial_view)

lemma initial_view_cong: "origin_of t = origin_of t' \<Longrightarrow> initial_view t = initial_view t'"
  by (simp add: initial_view_def value_of_def ok_of_def uk_of_def domain_of_def freed_of_def
      content_of_def)

theorem holds_initially:
  assumes "sat S [] P" and "\<And>w. w \<in> S \<Longrightarrow> \<exists>h. R w h"
  shows "holds (\<lambda>t. origin_of t \<in> S \<and> R (origin_of t) (frame_of t)) initial_view [] [] P"
proof (rule sat_holds)
  have "infinite {t. (origin_of t \<in> S \<and> R (origin_of t) (frame_of t)) \<and> origin_of t = w}" if "w \<in> S" for w
  proof -
    obtain h where "R w h"
      using assms(2) \<open>w \<in> S\<close> by blast
    have "infinite (range (\<lambda>n. Index w h (\<lambda>_. n)))"
      by (subst finite_image_iff) (simp_all add: inj_def fun_eq_iff)
    then show ?thesis
      by (rule infinite_super[rotated]) (auto simp: \<open>w \<in> S\<close> \<open>R w h\<close>)
  qed
  then show "presents (\<lambda>t. origin_of t \<in> S \<and> R (origin_of t) (frame_of t)) initial_view S"
    by (simp add: presents_def proper_initial_view state_of_initial_view)
qed (simp_all add: assms(1))

subsection \<open>The side to be shown\<close>

text \<open>
  Here a member is a run: an index and a map of choices. A column gives something for each run. The
  scaffolds \<open>ds\<close> get new values.
\<close>

type_synonym 'a column = "index \<Rightarrow> (nat \<Rightarrow> nat) \<Rightarrow> 'a"

primrec with_variable :: "var \<Rightarrow> nat \<Rightarrow> view \<Rightarrow> view"
  where "with_variable x v (View s ok uk D F V) = View (s(x := v)) ok uk D F V"

primrec shown :: "name list \<Rightarrow> bool column \<Rightarrow> view column \<Rightarrow> hassn \<Rightarrow> bool"
  where
    "shown [] M W Q \<longleftrightarrow> holds (case_prod M) (case_prod W) [] [] Q"
  | "shown (d # ds) M W Q \<longleftrightarrow> (\<exists>v. shown ds M (\<lambda>t c. with_variable (SVar d) (v t c) (W t c)) Q)"

declare with_variable.simps [reduction] shown.simps [reduction]

theorem shown_meaning:
  "shown ds M W Q \<Longrightarrow> (\<And>t c. M t c \<Longrightarrow> proper (W t c)) \<Longrightarrow>
    {plain_state (W t c) | t c. M t c} \<in> meaning Q"
proof (induction ds arbitrary: W)
  case Nil
  let ?S = "state_of ` members (case_prod M) (case_prod W) []"
  have "sat ?S (map state_of []) Q"
    using Nil by (intro holds_sat) (auto simp: scoped_def members_def)
  moreover have "{plain_state (W t c) | t c. M t c} = snd ` ?S"
    by (force simp: members_def image_image)
  ultimately show ?case
    unfolding meaning_def by auto
next
  case (Cons d ds)
  have same: "plain_state (with_variable (SVar d) v p) = plain_state p"
    "proper (with_variable (SVar d) v p) \<longleftrightarrow> proper p" for v p
    by (cases p; simp add: plain_state_def proper_def)+
  from Cons.prems(1) obtain v where "shown ds M (\<lambda>t c. with_variable (SVar d) (v t c) (W t c)) Q"
    by auto
  from Cons.IH[OF this] show ?case
    using Cons.prems(2) by (simp only: same)
qed

theorem rule_entailment:
  assumes "\<And>member. holds member initial_view [] [] P \<Longrightarrow>
    \<not> shown ds (\<lambda>t c. member t) (\<lambda>t c. initial_view t) Q \<Longrightarrow> False"
  shows "entails P Q"
  unfolding entails_def
proof
  fix U assume "U \<in> meaning P"
  then obtain S where U: "U = snd ` S" and "sat S [] P"
    by (auto simp: meaning_def)
  then have "holds (\<lambda>t. origin_of t \<in> S) initial_view [] [] P"
    using holds_initially[of S P "\<lambda>_ _. True"] by simp
  with assms have "shown ds (\<lambda>t c. origin_of t \<in> S) (\<lambda>t c. initial_view t) Q"
    by blast
  from shown_meaning[OF this proper_initial_view]
  have "{snd (origin_of t) | t. origin_of t \<in> S} \<in> meaning Q"
    by (simp add: plain_initial_view)
  moreover have "{snd (origin_of t) | t. origin_of t \<in> S} = U"
    unfolding U by (auto intro!: exI[of _ "Index _ undefined undefined"])
  ultimately show "U \<in> meaning Q"
    by simp
qed

subsection \<open>Unfolding a hyper-assertion\<close>

text \<open>
  The equations work from the outside in and visit each part once for each state that it is about,
  as the kernel does.
\<close>

definition also_all :: "bool \<Rightarrow> view list \<Rightarrow> ('i \<Rightarrow> bool) \<Rightarrow> ('i \<Rightarrow> view) \<Rightarrow> view list \<Rightarrow> view list \<Rightarrow>
    (nat \<Rightarrow> hassn) \<Rightarrow> bool"
  where "also_all A Y M W I X P \<longleftrightarrow> A \<and> (\<forall>p\<in>set Y. holds M W (I @ [p]) X (P (length I)))"

definition else_any :: "bool \<Rightarrow> view list \<Rightarrow> ('i \<Rightarrow> bool) \<Rightarrow> ('i \<Rightarrow> view) \<Rightarrow> view list \<Rightarrow> view list \<Rightarrow>
    (nat \<Rightarrow> hassn) \<Rightarrow> bool"
  where "else_any A Y M W I X P \<longleftrightarrow> A \<or> (\<exists>p\<in>set Y. holds M W (I @ [p]) X (P (length I)))"

definition both_sides :: "view list \<Rightarrow> ('i \<Rightarrow> bool) \<Rightarrow> ('i \<Rightarrow> view) \<Rightarrow> ('i \<Rightarrow> view) \<Rightarrow>
    view list \<Rightarrow> view list \<Rightarrow> hassn \<Rightarrow> hassn \<Rightarrow> bool"
  where "both_sides I M W1 W2 J1 J2 P Q \<longleftrightarrow> (\<exists>I1 I2. divided I I1 I2 \<and>
    holds M W1 (J1 @ I1) (J1 @ I1) P \<and> holds M W2 (J2 @ I2) (J2 @ I2) Q)"

lemma extra_members [reduction]:
  "also_all A [] M W I X P \<longleftrightarrow> A"
  "also_all A (p # Y) M W I X P \<longleftrightarrow> A \<and> also_all (holds M W (I @ [p]) X (P (length I))) Y M W I X P"
  "else_any A [] M W I X P \<longleftrightarrow> A"
  "else_any A (p # Y) M W I X P \<longleftrightarrow> A \<or> else_any (holds M W (I @ [p]) X (P (length I))) Y M W I X P"
  by (simp_all add: also_all_def else_any_def)

lemma divided_Cons:
  "divided (p # I) I1 I2 \<longleftrightarrow>
    (\<exists>p1 J1 p2 J2. I1 = p1 # J1 \<and> I2 = p2 # J2 \<and> divides p p1 p2 \<and> divided I J1 J2)"
  by (cases I1; cases I2) (auto simp: divided_def All_less_Suc2)

lemma both_sides_Nil [reduction]:
  "both_sides [] M W1 W2 J1 J2 P Q \<longleftrightarrow> holds M W1 J1 J1 P \<and> holds M W2 J2 J2 Q"
  by (simp add: both_sides_def divided_def)

lemma both_sides_Cons [reduction]:
  "both_sides (p # I) M W1 W2 J1 J2 P Q \<longleftrightarrow> (\<exists>m ok1 uk1 ok2 uk2. combines p ok1 uk1 ok2 uk2 \<and>
    both_sides I M W1 W2 (J1 @ [piece inside p m ok1 uk1]) (J2 @ [piece outside p m ok2 uk2]) P Q)"
proof -
  have "both_sides (p # I) M W1 W2 J1 J2 P Q \<longleftrightarrow>
      (\<exists>p1 p2. divides p p1 p2 \<and> both_sides I M W1 W2 (J1 @ [p1]) (J2 @ [p2]) P Q)"
    unfolding both_sides_def divided_Cons append_assoc append.simps by blast
  then show ?thesis
    unfolding divides_def by blast
qed

lemma bound_states [reduction]:
  "atom_holds (View s ok uk D F V # I) 0 l u \<longleftrightarrow> labelled_as l (View s ok uk D F V) \<and> uholds s D F V u"
  "atom_holds (p # I) (Suc k) l u \<longleftrightarrow> atom_holds I k l u"
  "bound_ok (p # I) 0 \<longleftrightarrow> view_ok p"
  "bound_ok (p # I) (Suc k) \<longleftrightarrow> bound_ok I k"
  by (simp_all add: atom_holds_def bound_ok_def)

lemmas [reduction] = holds_bool holds_atom holds_cmp holds_and holds_or holds_all holds_ex
  labelled_as.simps ok_and.simps(1-4) ok_and_arguments hvalue.simps
  append.simps list.size(3) length_Cons nth_Cons_0 nth_Cons_Suc

lemma holds_of_family:
  "holds M W I X (HStar P Q) \<longleftrightarrow> (\<exists>m ok1 uk1 ok2 uk2.
    (\<forall>t. \<not> M t \<or> combines (W t) (ok1 t) (uk1 t) (ok2 t) (uk2 t)) \<and>
    both_sides I M (\<lambda>t. piece inside (W t) (m t) (ok1 t) (uk1 t))
      (\<lambda>t. piece outside (W t) (m t) (ok2 t) (uk2 t)) [] [] P Q)"
  "holds M W [] X (HJoin P Q) \<longleftrightarrow> (\<exists>A B. (\<forall>t. \<not> M t \<or> A t \<or> B t) \<and>
    holds (\<lambda>t. M t \<and> A t) W [] [] P \<and> holds (\<lambda>t. M t \<and> B t) W [] [] Q)"
  "holds M W [] X (HJoins R) \<longleftrightarrow> (\<exists>A. (\<forall>t. \<not> M t \<or> (\<exists>n. A n t)) \<and>
    (\<forall>n. holds (\<lambda>t. M t \<and> A n t) W [] [] (R n)))"
  "holds M W I X (HAllState R) \<longleftrightarrow>
    also_all (\<forall>t. \<not> M t \<or> holds M W (I @ [W t]) X (R (length I))) X M W I X R"
  "holds M W I X (HExState R) \<longleftrightarrow>
    else_any (\<exists>t. M t \<and> holds M W (I @ [W t]) X (R (length I))) X M W I X R"
  by (simp_all only: holds.simps both_sides_def also_all_def else_any_def append_Nil simp_thms)

declare holds_of_family [where 'a = index, reduction]

lemma ex_curried:
  "(\<exists>f. A f) \<longleftrightarrow> (\<exists>g. A (\<lambda>i. g (fst i) (snd i)))"
  "(\<exists>f. B f) \<longleftrightarrow> (\<exists>g. B (\<lambda>n :: nat. \<lambda>i. g n (fst i) (snd i)))"
proof -
  show "(\<exists>f. A f) \<longleftrightarrow> (\<exists>g. A (\<lambda>i. g (fst i) (snd i)))"
    by (auto intro: exI[of _ "\<lambda>a b. _ (a, b)"])
  show "(\<exists>f. B f) \<longleftrightarrow> (\<exists>g. B (\<lambda>n :: nat. \<lambda>i. g n (fst i) (snd i)))"
    by (auto intro: exI[of _ "\<lambda>n a b. _ n (a, b)"])
qed

lemma holds_of_runs [reduction]:
  fixes M :: "bool column" and W :: "view column"
  shows "holds (case_prod M) (case_prod W) I X (HStar P Q) \<longleftrightarrow> (\<exists>m ok1 uk1 ok2 uk2.
      (\<forall>t c. \<not> M t c \<or> combines (W t c) (ok1 t c) (uk1 t c) (ok2 t c) (uk2 t c)) \<and>
      both_sides I (case_prod M) (\<lambda>(t, c). piece inside (W t c) (m t c) (ok1 t c) (uk1 t c))
        (\<lambda>(t, c). piece outside (W t c) (m t c) (ok2 t c) (uk2 t c)) [] [] P Q)"
    and "holds (case_prod M) (case_prod W) [] X (HJoin P Q) \<longleftrightarrow> (\<exists>A B.
      (\<forall>t c. \<not> M t c \<or> A t c \<or> B t c) \<and>
      holds (\<lambda>(t, c). M t c \<and> A t c) (case_prod W) [] [] P \<and>
      holds (\<lambda>(t, c). M t c \<and> B t c) (case_prod W) [] [] Q)"
    and "holds (case_prod M) (case_prod W) [] X (HJoins R) \<longleftrightarrow> (\<exists>A.
      (\<forall>t c. \<not> M t c \<or> (\<exists>n. A n t c)) \<and>
      (\<forall>n. holds (\<lambda>(t, c). M t c \<and> A n t c) (case_prod W) [] [] (R n)))"
    and "holds (case_prod M) (case_prod W) I X (HAllState R) \<longleftrightarrow>
      also_all (\<forall>t c. \<not> M t c \<or> holds (case_prod M) (case_prod W) (I @ [W t c]) X (R (length I)))
        X (case_prod M) (case_prod W) I X R"
    and "holds (case_prod M) (case_prod W) I X (HExState R) \<longleftrightarrow>
      else_any (\<exists>t c. M t c \<and> holds (case_prod M) (case_prod W) (I @ [W t c]) X (R (length I)))
        X (case_prod M) (case_prod W) I X R"
  by (simp_all only: holds_of_family ex_curried split_paired_All split_paired_Ex split_def
      fst_conv snd_conv)

end
