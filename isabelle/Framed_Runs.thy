theory Framed_Runs
  imports Obligations Structural_Rules
begin

section \<open>Runs beside a frame\<close>

text \<open>
  The formulas speak of the local heap alone. The frame's heap travels in the index, and is put
  back here.
\<close>

definition program_store :: "(var \<Rightarrow> nat) \<Rightarrow> store"
  where [reduction]: "program_store s x = s (PVar x)"

definition logical_store :: "(var \<Rightarrow> nat) \<Rightarrow> store"
  where "logical_store s x = s (LVar x)"

lemma stores_update [simp]:
  "program_store (s(PVar x := v)) = (program_store s)(x := v)"
  "logical_store (s(PVar x := v)) = logical_store s"
  by (simp_all add: fun_eq_iff program_store_def logical_store_def)

lemma plain_state_View:
  "plain_state (View s ok uk D F V) =
    State (logical_store s) (label_of ok uk) (program_store s) (Heap (cells_of D F V))"
  by (simp add: plain_state_def program_store_def[abs_def] logical_store_def[abs_def])

definition whole_heap :: "heap \<Rightarrow> addresses \<Rightarrow> addresses \<Rightarrow> (nat \<Rightarrow> nat) \<Rightarrow> heap"
  where "whole_heap h D F V = Heap (cells h ++ cells_of D F V)"

lemma cells_whole_heap:
  "finite (Collect D) \<Longrightarrow>
    cells (whole_heap h D F V) a = (if D a then Some (if F a then Freed else Live (V a)) else cells h a)"
  by (simp add: whole_heap_def cells_Heap) (simp add: map_add_def cells_of_def)

primrec framed_state :: "heap \<Rightarrow> view \<Rightarrow> state"
  where "framed_state h (View s ok uk D F V) =
    State (logical_store s) (label_of ok uk) (program_store s) (whole_heap h D F V)"

definition frame_state :: "heap \<Rightarrow> view \<Rightarrow> state"
  where "frame_state h p = State (logical_store (view_vars p)) Ok (program_store (view_vars p)) h"

definition apart_from :: "heap \<Rightarrow> view \<Rightarrow> bool"
  where "apart_from h p \<longleftrightarrow> proper p \<and> (\<forall>a. view_domain p a \<longrightarrow> cells h a = None)"

lemma adds_framed_state:
  assumes "apart_from h p"
  shows "adds (framed_state h p) (plain_state p) (frame_state h p)"
proof (cases p)
  case (View s ok uk D F V)
  with assms have "finite (Collect D)" and "\<forall>a. D a \<longrightarrow> cells h a = None"
    by (simp_all add: apart_from_def proper_def)
  then show ?thesis
    by (simp add: View adds_def frame_state_def plain_state_View splits_iff cells_whole_heap)
      (simp add: cells_of_def)
qed

lemma adds_frame_state:
  assumes "adds w (plain_state p) v" and "label v = Ok" and "proper p"
  shows "v = frame_state (heap v) p" and "apart_from (heap v) p"
proof -
  show "v = frame_state (heap v) p"
    using assms(1,2) by (cases p; cases v) (auto simp: adds_def frame_state_def plain_state_View)
  show "apart_from (heap v) p"
    using assms(1,3) by (auto simp: apart_from_def adds_def splits_def cells_plain_state)
qed

lemma frame_state_kept:
  assumes "f \<in> frames X" and "frame_state h p \<in> f"
    and same: "\<And>x. x \<notin> PVar ` X \<Longrightarrow> view_vars q x = view_vars p x"
  shows "frame_state h q \<in> f"
proof -
  have "logical_store (view_vars q) = logical_store (view_vars p)"
    and "\<forall>x. x \<notin> X \<longrightarrow> program_store (view_vars q) x = program_store (view_vars p) x"
    by (auto simp: logical_store_def program_store_def intro!: same)
  with assms(1,2) show ?thesis
    unfolding frames_def ignores_def frame_state_def by (simp only: mem_Collect_eq)
qed

subsection \<open>Taking the frame off and putting it back\<close>

lemma framed_family:
  assumes "f \<in> frames X" and "S \<in> star (meaning P) (Pow f)"
  obtains member where "holds member initial_view [] [] P"
    and "S = (\<lambda>t. framed_state (frame_of t) (initial_view t)) ` Collect member"
    and "\<And>t. member t \<Longrightarrow> apart_from (frame_of t) (initial_view t)"
    and "\<And>t. member t \<Longrightarrow> frame_state (frame_of t) (initial_view t) \<in> f"
    and "\<And>t ws. member t \<Longrightarrow> member (Index (origin_of t) (frame_of t) ws)"
proof -
  obtain U T where "sat U [] P" and "T \<subseteq> f" and parts: "parts adds S (snd ` U) T"
    using assms(2) unfolding star_def meaning_def by blast
  define R where "R u h \<longleftrightarrow> (\<exists>w\<in>S. \<exists>v\<in>T. adds w (snd u) v \<and> heap v = h)" for u :: istate and h
  let ?member = "\<lambda>t. origin_of t \<in> U \<and> R (origin_of t) (frame_of t)"
  have beside: "v = frame_state (frame_of t) (initial_view t) \<and> apart_from (frame_of t) (initial_view t) \<and>
      w = framed_state (frame_of t) (initial_view t)"
    if "adds w (snd (origin_of t)) v" "v \<in> T" "heap v = frame_of t" for w v t
  proof -
    have "label v = Ok"
      using assms(1) \<open>T \<subseteq> f\<close> \<open>v \<in> T\<close> by (auto simp: frames_def)
    note sum = that(1)[folded plain_initial_view]
    note found = adds_frame_state[OF sum \<open>label v = Ok\<close> proper_initial_view, unfolded that(3)]
    with adds_unique[OF sum] adds_framed_state[OF found(2)] show ?thesis
      by simp
  qed
  show ?thesis
  proof (rule that[of ?member])
    show "holds ?member initial_view [] [] P"
      using parts by (intro holds_initially \<open>sat U [] P\<close>) (unfold R_def parts_def, blast)
    have "w \<in> (\<lambda>t. framed_state (frame_of t) (initial_view t)) ` Collect ?member" if "w \<in> S" for w
    proof -
      obtain u v where "u \<in> U" "v \<in> T" "adds w (snd u) v"
        using parts \<open>w \<in> S\<close> unfolding parts_def by blast
      with \<open>w \<in> S\<close> beside[of w "Index u (heap v) id" v] show ?thesis
        by (intro image_eqI[of _ _ "Index u (heap v) id"]) (simp, simp add: R_def, blast)
    qed
    moreover have each: "apart_from (frame_of t) (initial_view t) \<and>
        frame_state (frame_of t) (initial_view t) \<in> f \<and> framed_state (frame_of t) (initial_view t) \<in> S"
      if "?member t" for t
      using that beside[of _ t] \<open>T \<subseteq> f\<close> unfolding R_def by blast
    ultimately show "S = (\<lambda>t. framed_state (frame_of t) (initial_view t)) ` Collect ?member"
      by blast
    show "apart_from (frame_of t) (initial_view t)" "frame_state (frame_of t) (initial_view t) \<in> f"
      if "?member t" for t
      using each[OF that] by simp_all
  qed simp
qed

lemma shown_framed:
  assumes "shown ds M W Q" and apart: "\<And>t c. M t c \<Longrightarrow> apart_from (frame_of t) (W t c)"
    and "\<And>t c. M t c \<Longrightarrow> frame_state (frame_of t) (W t c) \<in> f"
  shows "{framed_state (frame_of t) (W t c) | t c. M t c} \<in> star (meaning Q) (Pow f)"
proof -
  have "{plain_state (W t c) | t c. M t c} \<in> meaning Q"
    using apart by (intro shown_meaning[OF assms(1)]) (simp add: apart_from_def)
  moreover have "{frame_state (frame_of t) (W t c) | t c. M t c} \<in> Pow f"
    using assms(3) by blast
  moreover have "parts adds {framed_state (frame_of t) (W t c) | t c. M t c}
      {plain_state (W t c) | t c. M t c} {frame_state (frame_of t) (W t c) | t c. M t c}"
    using adds_framed_state[OF apart] unfolding parts_def by blast
  ultimately show ?thesis
    unfolding star_def by blast
qed

section \<open>The obligation of ConsPlus\<close>

text \<open>Some runs become \<open>uk\<close>, and in those that are \<open>uk\<close> the variables \<open>xs\<close> get new values.\<close>

definition weakens :: "name list \<Rightarrow> hassn \<Rightarrow> hassn \<Rightarrow> bool"
  where "weakens xs P Q \<longleftrightarrow> (\<forall>X. set xs \<subseteq> X \<longrightarrow>
    (\<forall>f\<in>frames X. star (meaning P) (Pow f) \<subseteq> relax (star (meaning Q) (Pow f))))"

primrec with_loss :: "bool \<Rightarrow> view \<Rightarrow> view"
  where "with_loss b (View s ok uk D F V) = View s (ok \<and> \<not> b) (uk \<or> b) D F V"

primrec with_replacement :: "name \<Rightarrow> nat \<Rightarrow> view \<Rightarrow> view"
  where "with_replacement x v (View s ok uk D F V) =
    View (s(PVar x := if uk then v else s (PVar x))) ok uk D F V"

primrec shown_replacing :: "name list \<Rightarrow> name list \<Rightarrow> bool column \<Rightarrow> view column \<Rightarrow> hassn \<Rightarrow> bool"
  where
    "shown_replacing [] ds M W Q \<longleftrightarrow> shown ds M W Q"
  | "shown_replacing (x # xs) ds M W Q \<longleftrightarrow>
      (\<exists>v. shown_replacing xs ds M (\<lambda>t c. with_replacement x (v t c) (W t c)) Q)"

declare with_loss.simps [reduction] with_replacement.simps [reduction] shown_replacing.simps [reduction]

definition weaker_view :: "name set \<Rightarrow> view \<Rightarrow> view \<Rightarrow> bool"
  where "weaker_view X q p \<longleftrightarrow> (\<forall>x. x \<notin> PVar ` X \<longrightarrow> view_vars q x = view_vars p x) \<and>
    view_domain q = view_domain p \<and> (proper p \<longrightarrow> proper q) \<and> (view_uk q \<or> q = p)"

lemma shown_replacing_weaker:
  "shown_replacing xs ds M W Q \<Longrightarrow> set xs \<subseteq> X \<Longrightarrow> (\<And>t c. weaker_view X (W t c) (initial_view t)) \<Longrightarrow>
    \<exists>W'. shown ds M W' Q \<and> (\<forall>t c. weaker_view X (W' t c) (initial_view t))"
proof (induction xs arbitrary: W)
  case (Cons x xs)
  have weaker: "weaker_view X (with_replacement x v q) p" if "weaker_view X q p" for v q p
    using that \<open>set (x # xs) \<subseteq> X\<close> by (cases q) (auto simp: weaker_view_def proper_def)
  from Cons.prems(1) obtain v where "shown_replacing xs ds M (\<lambda>t c. with_replacement x (v t c) (W t c)) Q"
    by auto
  from Cons.IH[OF this _ weaker] Cons.prems(2,3) show ?case
    by simp
qed auto

lemma weaker_view_covers:
  assumes "weaker_view X q p"
  shows "covers (framed_state h q) (framed_state h p)"
proof -
  have "logical_store (view_vars q) = logical_store (view_vars p)"
    using assms by (auto simp: weaker_view_def logical_store_def image_iff)
  with assms show ?thesis
    by (cases p; cases q) (auto simp: weaker_view_def covers_def label_of_def)
qed

theorem rule_weakening:
  assumes "\<And>member. holds member initial_view [] [] P \<Longrightarrow>
    \<not> (\<exists>lost. shown_replacing xs ds (\<lambda>t c. member t) (\<lambda>t c. with_loss (lost t c) (initial_view t)) Q) \<Longrightarrow>
    False"
  shows "weakens xs P Q"
  unfolding weakens_def
proof (intro allI impI ballI subsetI)
  fix X f S assume "set xs \<subseteq> X" and f: "f \<in> frames X" and "S \<in> star (meaning P) (Pow f)"
  obtain member where "holds member initial_view [] [] P"
    and S: "S = (\<lambda>t. framed_state (frame_of t) (initial_view t)) ` Collect member"
    and apart: "\<And>t. member t \<Longrightarrow> apart_from (frame_of t) (initial_view t)"
    and frame: "\<And>t. member t \<Longrightarrow> frame_state (frame_of t) (initial_view t) \<in> f"
    by (rule framed_family[OF f \<open>S \<in> _\<close>]) blast
  with assms obtain lost
    where "shown_replacing xs ds (\<lambda>t c. member t) (\<lambda>t c. with_loss (lost t c) (initial_view t)) Q"
    by blast
  moreover have "weaker_view X (with_loss b p) p" for b p
    by (cases p) (auto simp: weaker_view_def proper_def)
  ultimately obtain W where shown: "shown ds (\<lambda>t c. member t) W Q"
    and weaker: "\<And>t c. weaker_view X (W t c) (initial_view t)"
    using shown_replacing_weaker[OF _ \<open>set xs \<subseteq> X\<close>] by meson
  let ?T = "{framed_state (frame_of t) (W t c) | t c. member t}"
  have "?T \<in> star (meaning Q) (Pow f)"
  proof (rule shown_framed[OF shown])
    fix t c assume "member t"
    show "apart_from (frame_of t) (W t c)"
      using apart[OF \<open>member t\<close>] weaker[of t c] by (simp add: apart_from_def weaker_view_def)
    show "frame_state (frame_of t) (W t c) \<in> f"
      using weaker[of t c] by (intro frame_state_kept[OF f frame[OF \<open>member t\<close>]]) (simp add: weaker_view_def)
  qed
  moreover have "overapproximates ?T S"
  proof -
    note covers = weaker_view_covers[OF weaker]
    then have "label (framed_state h (W t c)) \<noteq> Uk \<Longrightarrow>
        framed_state h (W t c) = framed_state h (initial_view t)" for h t c
      unfolding covers_def by meson
    with covers show ?thesis
      unfolding overapproximates_def S by blast
  qed
  ultimately show "S \<in> relax (star (meaning Q) (Pow f))"
    unfolding relax_def by blast
qed

theorem rule_cons_plus:
  assumes "triple P C Q" and "weakens xs Q R" and "set xs \<subseteq> md C"
  shows "triple P C R"
  unfolding triple_def
proof (rule valid_cons_plus[OF assms(1)[unfolded triple_def] subset_refl])
  fix f assume "f \<in> frames (md C)"
  with assms(2,3) have "star (meaning Q) (Pow f) \<subseteq> relax (star (meaning R) (Pow f))"
    unfolding weakens_def by blast
  from relax_mono[OF this] show "relax (star (meaning Q) (Pow f)) \<subseteq> relax (star (meaning R) (Pow f))"
    by (simp only: relax_relax)
qed

end
