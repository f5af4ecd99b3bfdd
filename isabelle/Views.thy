theory Views
  imports Assertions
begin

section \<open>States in first-order terms\<close>

text \<open>
  The checker's formulas know numbers, Booleans and functions. A heap is three functions there: its
  addresses, which of them are freed, and what the others hold. A label is two Booleans.

  The equations in \<open>reduction\<close> rewrite a claim to exactly the formulas that the kernel builds for
  it. None of them applies to such a formula, so they never touch the user's own arithmetic.
\<close>

named_theorems reduction "the equations that turn a claim into the kernel's first-order formulas"

lemmas [reduction] = val.simps test.simps relates.simps unop.simps binop.simps list.map
  listed_simps conditional_simps closed_value_def

subsection \<open>Heaps\<close>

type_synonym addresses = "nat \<Rightarrow> bool"

definition inside :: "addresses \<Rightarrow> addresses \<Rightarrow> addresses"
  where "inside D m a \<longleftrightarrow> D a \<and> m a"

definition outside :: "addresses \<Rightarrow> addresses \<Rightarrow> addresses"
  where "outside D m a \<longleftrightarrow> D a \<and> \<not> m a"

definition cells_of :: "addresses \<Rightarrow> addresses \<Rightarrow> (nat \<Rightarrow> nat) \<Rightarrow> cells"
  where "cells_of D F V a = (if D a then Some (if F a then Freed else Live (V a)) else None)"

definition cell_value :: "cell option \<Rightarrow> nat"
  where "cell_value c = (case c of Some (Live v) \<Rightarrow> v | _ \<Rightarrow> 0)"

lemma dom_cells_of [simp]: "dom (cells_of D F V) = Collect D"
  by (auto simp: cells_of_def dom_def)

lemma cells_of_onto:
  "cells_of (\<lambda>a. h a \<noteq> None) (\<lambda>a. h a = Some Freed) (\<lambda>a. cell_value (h a)) = h"
proof
  fix a
  show "cells_of (\<lambda>a. h a \<noteq> None) (\<lambda>a. h a = Some Freed) (\<lambda>a. cell_value (h a)) a = h a"
    by (auto simp: cells_of_def cell_value_def split: option.split cell.split)
qed

lemma cells_Heap_cells_of [simp]:
  "finite (Collect D) \<Longrightarrow> cells (Heap (cells_of D F V)) = cells_of D F V"
  by (simp add: Heap_inverse)

lemma finite_inside [simp]: "finite (Collect D) \<Longrightarrow> finite (Collect (inside D m))"
  by (erule finite_subset[rotated]) (auto simp: inside_def)

lemma finite_outside [simp]: "finite (Collect D) \<Longrightarrow> finite (Collect (outside D m))"
  by (erule finite_subset[rotated]) (auto simp: outside_def)

lemma splits_cells_of:
  "splits (cells_of D F V) (cells_of (inside D m) F V) (cells_of (outside D m) F V)"
  by (auto simp: splits_def fun_eq_iff map_add_def inside_def outside_def)
    (simp_all add: cells_of_def inside_def outside_def)

lemma splits_cells_ofE:
  assumes "splits (cells_of D F V) h1 h2"
  shows "cells_of (inside D (\<lambda>a. a \<in> dom h1)) F V = h1"
    and "cells_of (outside D (\<lambda>a. a \<in> dom h1)) F V = h2"
proof -
  have sum: "cells_of D F V a = (h1 ++ h2) a" and apart: "h1 a = None \<or> h2 a = None" for a
    using assms by (auto simp: splits_def)
  have "cells_of (inside D (\<lambda>a. a \<in> dom h1)) F V a = h1 a \<and>
      cells_of (outside D (\<lambda>a. a \<in> dom h1)) F V a = h2 a" for a
    using sum[of a] apart[of a]
    by (cases "h1 a"; cases "h2 a"; cases "D a")
      (simp_all add: cells_of_def inside_def outside_def map_add_def dom_def)
  then show "cells_of (inside D (\<lambda>a. a \<in> dom h1)) F V = h1"
    and "cells_of (outside D (\<lambda>a. a \<in> dom h1)) F V = h2"
    by auto
qed

subsection \<open>Assertions about one state\<close>

definition lifted :: "predicate \<Rightarrow> nat list \<Rightarrow> addresses \<Rightarrow> addresses \<Rightarrow> (nat \<Rightarrow> nat) \<Rightarrow> bool"
  where "lifted P ns D F V \<longleftrightarrow> P ns (cells_of D F V)"

primrec uholds :: "(var \<Rightarrow> nat) \<Rightarrow> addresses \<Rightarrow> addresses \<Rightarrow> (nat \<Rightarrow> nat) \<Rightarrow> unary \<Rightarrow> bool"
  where
    "uholds s D F V (UPure b) \<longleftrightarrow> test s b"
  | "uholds s D F V UEmp \<longleftrightarrow> (\<forall>a. \<not> D a)"
  | "uholds s D F V (UPointsTo a e) \<longleftrightarrow>
      val s a \<noteq> 0 \<and> D (val s a) \<and> \<not> F (val s a) \<and> V (val s a) = val s e"
  | "uholds s D F V (UOwns a) \<longleftrightarrow> val s a \<noteq> 0 \<and> D (val s a) \<and> \<not> F (val s a)"
  | "uholds s D F V (UFreed a) \<longleftrightarrow> val s a \<noteq> 0 \<and> D (val s a) \<and> F (val s a)"
  | "uholds s D F V (UPred P es) \<longleftrightarrow> lifted P (map (val s) es) D F V"
  | "uholds s D F V (UAnd p q) \<longleftrightarrow> uholds s D F V p \<and> uholds s D F V q"
  | "uholds s D F V (UOr p q) \<longleftrightarrow> uholds s D F V p \<or> uholds s D F V q"
  | "uholds s D F V (UStar p q) \<longleftrightarrow>
      (\<exists>m. uholds s (inside D m) F V p \<and> uholds s (outside D m) F V q)"
  | "uholds s D F V (UAll p) \<longleftrightarrow> (\<forall>n. uholds s D F V (p n))"
  | "uholds s D F V (UEx p) \<longleftrightarrow> (\<exists>n. uholds s D F V (p n))"

declare uholds.simps [reduction]

theorem uholds_iff_usat: "uholds s D F V p \<longleftrightarrow> usat s (cells_of D F V) p"
proof (induction p arbitrary: D)
  case (UStar p q)
  show ?case
  proof
    assume "uholds s D F V (UStar p q)"
    then obtain m where "usat s (cells_of (inside D m) F V) p" "usat s (cells_of (outside D m) F V) q"
      using UStar by auto
    then show "usat s (cells_of D F V) (UStar p q)"
      using splits_cells_of[of D F V m] by auto
  next
    assume "usat s (cells_of D F V) (UStar p q)"
    then obtain h1 h2 where split: "splits (cells_of D F V) h1 h2" and "usat s h1 p" "usat s h2 q"
      by auto
    then have "uholds s (inside D (\<lambda>a. a \<in> dom h1)) F V p \<and> uholds s (outside D (\<lambda>a. a \<in> dom h1)) F V q"
      by (simp only: UStar splits_cells_ofE[OF split])
    then show "uholds s D F V (UStar p q)"
      by auto
  qed
next
  case UEmp
  show ?case by (simp add: fun_eq_iff cells_of_def)
next
  case (UPointsTo a e)
  show ?case by (simp add: cells_of_def)
next
  case (UOwns a)
  show ?case by (simp add: cells_of_def)
next
  case (UFreed a)
  show ?case by (simp add: cells_of_def)
qed (simp_all add: lifted_def)

subsection \<open>States\<close>

datatype (plugins only: size) view = View (view_vars: "var \<Rightarrow> nat") (view_ok: bool) (view_uk: bool)
  (view_domain: addresses) (view_freed: addresses) (view_content: "nat \<Rightarrow> nat")

declare view.sel [reduction]

definition proper :: "view \<Rightarrow> bool"
  where "proper p \<longleftrightarrow> \<not> (view_ok p \<and> view_uk p) \<and> finite (Collect (view_domain p))"

definition label_of :: "bool \<Rightarrow> bool \<Rightarrow> label"
  where "label_of ok uk = (if uk then Uk else if ok then Ok else Er)"

definition plain_state :: "view \<Rightarrow> state"
  where "plain_state p =
    State (\<lambda>x. view_vars p (LVar x)) (label_of (view_ok p) (view_uk p)) (\<lambda>x. view_vars p (PVar x))
      (Heap (cells_of (view_domain p) (view_freed p) (view_content p)))"

definition state_of :: "view \<Rightarrow> istate"
  where "state_of p = (\<lambda>x. view_vars p (SVar x), plain_state p)"

lemma snd_state_of [simp]: "snd (state_of p) = plain_state p"
  by (simp add: state_of_def)

lemma lookup_state_of [simp]: "lookup (state_of p) = view_vars p"
proof
  show "lookup (state_of p) x = view_vars p x" for x
    by (cases x) (simp_all add: state_of_def plain_state_def)
qed

lemma label_plain_state: "label (plain_state p) = label_of (view_ok p) (view_uk p)"
  by (simp add: plain_state_def)

lemma cells_plain_state:
  "proper p \<Longrightarrow> cells (heap (plain_state p)) = cells_of (view_domain p) (view_freed p) (view_content p)"
  by (simp add: plain_state_def proper_def)

lemma label_of_tests [simp]: "label_of (l = Ok) (l = Uk) = l"
  by (cases l) (simp_all add: label_of_def)

subsection \<open>Splitting a state\<close>

definition combines :: "view \<Rightarrow> bool \<Rightarrow> bool \<Rightarrow> bool \<Rightarrow> bool \<Rightarrow> bool"
  where [reduction]: "combines p ok1 uk1 ok2 uk2 \<longleftrightarrow>
    (view_ok p \<longleftrightarrow> ok1 \<and> ok2) \<and> (view_uk p \<longleftrightarrow> uk1 \<or> uk2) \<and> \<not> (ok1 \<and> uk1) \<and> \<not> (ok2 \<and> uk2)"

definition piece :: "(addresses \<Rightarrow> addresses \<Rightarrow> addresses) \<Rightarrow> view \<Rightarrow> addresses \<Rightarrow> bool \<Rightarrow> bool \<Rightarrow> view"
  where "piece side p m ok uk =
    View (view_vars p) ok uk (side (view_domain p) m) (view_freed p) (view_content p)"

lemma piece_View [reduction]: "piece side (View s ok0 uk0 D F V) m ok uk = View s ok uk (side D m) F V"
  by (simp add: piece_def)

definition divides :: "view \<Rightarrow> view \<Rightarrow> view \<Rightarrow> bool"
  where "divides p p1 p2 \<longleftrightarrow> (\<exists>m ok1 uk1 ok2 uk2.
    combines p ok1 uk1 ok2 uk2 \<and> p1 = piece inside p m ok1 uk1 \<and> p2 = piece outside p m ok2 uk2)"

lemma dividesI:
  "combines p ok1 uk1 ok2 uk2 \<Longrightarrow> divides p (piece inside p m ok1 uk1) (piece outside p m ok2 uk2)"
  unfolding divides_def by blast

lemma divides_proper: "divides p p1 p2 \<Longrightarrow> proper p \<Longrightarrow> proper p1 \<and> proper p2"
  unfolding divides_def combines_def
  by (elim exE conjE, hypsubst) (simp only: proper_def piece_def view.sel finite_inside finite_outside simp_thms)

lemma divides_iadds:
  assumes "divides p p1 p2" and "proper p"
  shows "iadds (state_of p) (state_of p1) (state_of p2)"
proof -
  obtain m ok1 uk1 ok2 uk2 where labels: "combines p ok1 uk1 ok2 uk2"
    and pieces: "p1 = piece inside p m ok1 uk1" "p2 = piece outside p m ok2 uk2"
    using assms(1) unfolding divides_def by blast
  have "label_of (view_ok p) (view_uk p) = combine (label_of ok1 uk1) (label_of ok2 uk2)"
    using labels by (auto simp: combines_def label_of_def combine_def)
  then show ?thesis
    using assms(2)
    by (simp add: pieces iadds_def adds_def state_of_def plain_state_def piece_def proper_def
        splits_cells_of)
qed

text \<open>Conversely each split of the state comes from a set of addresses and four Booleans.\<close>

abbreviation (input) owned :: "istate \<Rightarrow> addresses"
  where "owned w \<equiv> \<lambda>a. a \<in> dom (cells (heap (snd w)))"

lemma iadds_pieces:
  assumes sum: "iadds (state_of p) w1 w2" and "proper p"
  shows "combines p (label (snd w1) = Ok) (label (snd w1) = Uk) (label (snd w2) = Ok) (label (snd w2) = Uk)"
    and "state_of (piece inside p (owned w1) (label (snd w1) = Ok) (label (snd w1) = Uk)) = w1"
    and "state_of (piece outside p (owned w1) (label (snd w2) = Ok) (label (snd w2) = Uk)) = w2"
    and "dom (cells (heap (snd w1))) \<subseteq> Collect (view_domain p)"
proof -
  have label: "label_of (view_ok p) (view_uk p) = combine (label (snd w1)) (label (snd w2))"
    and split: "splits (cells_of (view_domain p) (view_freed p) (view_content p))
      (cells (heap (snd w1))) (cells (heap (snd w2)))"
    using assms by (simp_all add: iadds_def adds_def label_plain_state cells_plain_state)
  show "combines p (label (snd w1) = Ok) (label (snd w1) = Uk) (label (snd w2) = Ok) (label (snd w2) = Uk)"
    using label \<open>proper p\<close>
    by (cases "label (snd w1)"; cases "label (snd w2)")
      (simp_all add: combines_def proper_def label_of_def combine_def split: if_splits)
  show "state_of (piece inside p (owned w1) (label (snd w1) = Ok) (label (snd w1) = Uk)) = w1"
    and "state_of (piece outside p (owned w1) (label (snd w2) = Ok) (label (snd w2) = Uk)) = w2"
    using sum
    by (auto simp: iadds_def adds_def state_of_def plain_state_def piece_def splits_cells_ofE[OF split]
        cells_inverse intro!: prod_eqI state.expand)
  have "dom (cells_of (view_domain p) (view_freed p) (view_content p)) =
      dom (cells (heap (snd w1)) ++ cells (heap (snd w2)))"
    using split by (simp only: splits_def)
  then show "dom (cells (heap (snd w1))) \<subseteq> Collect (view_domain p)"
    by simp
qed

lemma iadds_divides:
  assumes "iadds (state_of p) w1 w2" and "proper p"
  shows "\<exists>p1 p2. divides p p1 p2 \<and> state_of p1 = w1 \<and> state_of p2 = w2"
  using dividesI[OF iadds_pieces(1)[OF assms]] iadds_pieces(2,3)[OF assms] by blast

lemma finite_splits:
  assumes "proper p"
  shows "finite {(w1, w2). iadds (state_of p) w1 w2}"
proof -
  let ?split = "\<lambda>(A, ok1, uk1, ok2, uk2).
    (state_of (piece inside p (\<lambda>a. a \<in> A) ok1 uk1), state_of (piece outside p (\<lambda>a. a \<in> A) ok2 uk2))"
  let ?tags = "Pow (Collect (view_domain p)) \<times> (UNIV :: (bool \<times> bool \<times> bool \<times> bool) set)"
  have "(w1, w2) \<in> ?split ` ?tags" if "iadds (state_of p) w1 w2" for w1 w2
    using iadds_pieces(2-4)[OF that assms]
    by (intro image_eqI[where x = "(dom (cells (heap (snd w1))), label (snd w1) = Ok,
        label (snd w1) = Uk, label (snd w2) = Ok, label (snd w2) = Uk)"]) simp_all
  then have "{(w1, w2). iadds (state_of p) w1 w2} \<subseteq> ?split ` ?tags"
    by blast
  moreover have "finite ?tags"
    using assms by (simp add: proper_def)
  ultimately show ?thesis
    by (rule finite_surj[rotated])
qed

end
