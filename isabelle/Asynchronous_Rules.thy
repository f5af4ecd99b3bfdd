theory Asynchronous_Rules
  imports Syntactic_Properties Value_Algebra
begin

section \<open>Loops that executions leave at different times\<close>

text \<open>
  The states that have left a loop after each round form a growing chain, and its union is the
  outcome of the loop. So the rule needs a postcondition that survives the limit.
\<close>

definition chain_closed :: "hyper \<Rightarrow> bool"
  where "chain_closed Q \<longleftrightarrow> (\<forall>F :: nat \<Rightarrow> assertion. mono F \<longrightarrow> (\<forall>n. F n \<in> Q) \<longrightarrow> (\<Union>n. F n) \<in> Q)"

subsection \<open>The chain of exits\<close>

definition exits :: "name cond \<Rightarrow> com \<Rightarrow> assertion \<Rightarrow> nat \<Rightarrow> assertion"
  where "exits b C S n = sem (Assume (Neg b)) ((sem (IfElse b C Skip) ^^ n) S)"

lemma mono_exits: "mono (exits b C S)"
  unfolding mono_iff_le_Suc exits_def funpow.simps comp_apply sem_IfElse[of b C Skip "(_ ^^ _) S"]
  by (auto simp: sem_Assume)

lemma sem_While_round: "sem (While b C) (sem (IfElse b C Skip) S) = sem (While b C) S"
proof -
  let ?left = "sem (Assume (Neg b)) S"
  have stopped: "sem D (sem (Assume b) ?left) = sem (Assume b) ?left" for D
    by (rule sem_all_stopped) (auto simp: sem_Assume)
  have "sem (While b C) ?left = ?left"
    by (subst sem_While_unfold) (simp only: stopped, auto simp: sem_Assume)
  then show ?thesis
    using sem_While_unfold[of b C S] by (simp add: sem_IfElse sem_Un Un_commute)
qed

lemma sem_While_exits: "sem (While b C) S = (\<Union>n. exits b C S n)"
proof (rule antisym)
  have "(sem (Seq (Assume b) C) ^^ n) S \<subseteq> (sem (IfElse b C Skip) ^^ n) S" for n
    by (induction n) (simp_all add: sem_Seq[of _ _ "(_ ^^ _) S"] sem_IfElse[of _ _ _ "(_ ^^ _) S"] le_supI1 sem_mono)
  then show "sem (While b C) S \<subseteq> (\<Union>n. exits b C S n)"
    unfolding sem_While exits_def by (intro UN_mono order_refl sem_mono)
  have "exits b C S n \<subseteq> sem (While b C) ((sem (IfElse b C Skip) ^^ n) S)" for n
    unfolding exits_def by (subst sem_While_unfold) (rule Un_upper1)
  moreover have "sem (While b C) ((sem (IfElse b C Skip) ^^ n) S) = sem (While b C) S" for n
    by (induction n) (simp_all add: sem_While_round)
  ultimately show "(\<Union>n. exits b C S n) \<subseteq> sem (While b C) S"
    by (simp add: UN_least)
qed

subsection \<open>Under a precise frame\<close>

text \<open>
  Validity lets each round choose anew which part of a state belongs to the frame, so the other
  parts need not form a chain. They do if the frame leaves no choice.
\<close>

definition precise :: "assertion \<Rightarrow> bool"
  where "precise f \<longleftrightarrow> (\<forall>w u u'. extends f w u \<longrightarrow> extends f w u' \<longrightarrow> u = u')"

lemma chain_closed_star:
  assumes "chain_closed Q" and "precise f"
  shows "chain_closed (star Q (Pow f))"
  unfolding chain_closed_def star_Pow
proof (intro allI impI)
  fix F :: "nat \<Rightarrow> assertion" assume "mono F" and framed: "\<forall>n. F n \<in> via (extends f) Q"
  define G where "G n = {u. \<exists>w\<in>F n. extends f w u}" for n
  have G: "G n \<in> Q \<and> rel_set (extends f) (F n) (G n)" for n
  proof -
    obtain U where "U \<in> Q" and related: "rel_set (extends f) (F n) U"
      using framed by (blast elim: viaE)
    moreover have "U = G n"
      using related \<open>precise f\<close> unfolding G_def rel_set_def precise_def by blast
    ultimately show ?thesis by simp
  qed
  moreover from \<open>mono F\<close> have "mono G"
    unfolding mono_def G_def by blast
  ultimately have "(\<Union>n. G n) \<in> Q"
    using \<open>chain_closed Q\<close> by (simp add: chain_closed_def)
  moreover have "rel_set (extends f) (\<Union>n. F n) (\<Union>n. G n)"
    using G unfolding rel_set_def by (simp, meson)
  ultimately show "(\<Union>n. F n) \<in> via (extends f) Q" by (rule viaI)
qed

abbreviation known_only :: hyper
  where "known_only \<equiv> Pow {w. label w \<noteq> Uk}"

lemma valid_known:
  assumes "valid P C Q" "Q \<subseteq> known_only" and f: "f \<in> frames X" "md C \<subseteq> X" and "S \<in> star P (Pow f)"
  shows "sem C S \<in> star Q (Pow f)"
proof -
  have "label w \<noteq> Uk" if "T \<in> star Q (Pow f)" "w \<in> T" for T w
  proof -
    from that obtain U u where "U \<in> Q" "u \<in> U" "extends f w u"
      unfolding star_Pow by (meson viaE rel_setD1)
    with assms(2) extends_frame[OF f(1) this(3)] show ?thesis by (simp only:) blast
  qed
  then have "relax (star Q (Pow f)) = star Q (Pow f)" by (rule relax_known)
  with validD[OF assms(1) f assms(5)] show ?thesis by simp
qed

subsection \<open>Making a frame precise\<close>

text \<open>
  A logical variable \<open>k\<close> that the assertions ignore can record which addresses belong to the frame.
  It then holds a pair: its old value, on which the frame may depend, and a code of the addresses.
\<close>

definition agree_but :: "name \<Rightarrow> state \<Rightarrow> state \<Rightarrow> bool"
  where "agree_but k w w' \<longleftrightarrow> label w' = label w \<and> store w' = store w \<and> heap w' = heap w \<and>
    (\<forall>x. x \<noteq> k \<longrightarrow> logicals w' x = logicals w x)"

definition unmark :: "name \<Rightarrow> state \<Rightarrow> state"
  where "unmark k w = State ((logicals w)(k := first (logicals w k))) (label w) (store w) (heap w)"

definition marked :: "name \<Rightarrow> assertion \<Rightarrow> assertion"
  where "marked k f = {v. unmark k v \<in> f \<and> dom (cells (heap v)) = set (decode (second (logicals v k)))}"

lemma stable_unmark:
  assumes "stable (agree_but k) P"
  shows "unmark k ` U \<in> P \<longleftrightarrow> U \<in> P"
proof -
  have "agree_but k w (unmark k w)" and "agree_but k (unmark k w) w" for w
    by (simp_all add: agree_but_def unmark_def)
  then have "rel_set (agree_but k) U (unmark k ` U)" and "rel_set (agree_but k) (unmark k ` U) U"
    unfolding rel_set_def by blast+
  then show ?thesis using stableD[OF assms] by blast
qed

lemma sem_unmark: "sem C (unmark k ` S) = unmark k ` sem C S"
proof -
  have "sem C {unmark k w} = unmark k ` sem C {w}" for w
  proof (cases "label w = Ok")
    case True
    then obtain L s h where w: "w = State L Ok s h" by (cases w) simp
    have "sem C {State M Ok s h} = (\<lambda>(l, s', h'). State M l s' h') ` {(l, s', h'). runs C s h l s' h'}" for M
      by (force simp: sem_ok_state)
    then show ?thesis by (simp add: w unmark_def image_image split_def)
  qed (simp add: sem_stopped_state unmark_def)
  then show ?thesis
    by (subst (1 2) sem_singletons) (simp add: image_UN)
qed

lemma marked_frames:
  assumes f: "f \<in> frames X"
  shows "marked k f \<in> frames X"
  by (rule framesI) (auto simp: marked_def unmark_def dest: frames_ok[OF f] intro: frames_store[OF f])

lemma precise_marked:
  assumes f: "f \<in> frames X"
  shows "precise (marked k f)"
proof -
  have "cells (heap u) = cells (heap w) |` (- set (decode (second (logicals w k))))"
    if "extends (marked k f) w u" for w u
  proof -
    from that obtain h where "splits (cells (heap w)) (cells (heap u)) h"
      and "set (decode (second (logicals w k))) = dom h"
      by (auto simp: extends_def marked_def adds_def)
    then show ?thesis
      by (auto simp: splits_iff restrict_map_def fun_eq_iff domIff) (metis option.distinct(1))+
  qed
  with extends_frame[OF marked_frames[OF f]] show ?thesis
    unfolding precise_def by (metis state.expand cells_inject)
qed

lemma extends_unmark: "extends (marked k f) w u \<Longrightarrow> extends f (unmark k w) (unmark k u)"
proof -
  have "adds (unmark k w) (unmark k u) (unmark k v)" if "adds w u v" for v
    using that by (simp add: adds_def unmark_def)
  then show "extends (marked k f) w u \<Longrightarrow> ?thesis"
    unfolding extends_def marked_def by blast
qed

lemma extends_mark:
  assumes "extends f w u"
  shows "\<exists>w' u'. extends (marked k f) w' u' \<and> unmark k w' = w \<and> unmark k u' = u"
proof -
  obtain v where "v \<in> f" and sum: "adds w u v"
    using assms unfolding extends_def by blast
  obtain addresses where addresses: "set addresses = dom (cells (heap v))"
    using finite_list[OF finite_cells] by blast
  define mark where
    "mark z = State ((logicals z)(k := pair (logicals z k) (encode addresses))) (label z) (store z) (heap z)"
    for z
  have unmarked: "unmark k (mark z) = z" for z
    by (simp add: unmark_def mark_def)
  with \<open>v \<in> f\<close> have "mark v \<in> marked k f"
    by (simp add: marked_def) (simp add: mark_def addresses)
  moreover from sum have "adds (mark w) (mark u) (mark v)"
    by (simp add: adds_def mark_def)
  ultimately show ?thesis
    unfolding extends_def using unmarked by blast
qed

lemma star_marked:
  assumes "S \<in> star P (Pow f)" and "stable (agree_but k) P"
  obtains S' where "S' \<in> star P (Pow (marked k f))" and "S = unmark k ` S'"
proof -
  obtain U where "U \<in> P" and related: "rel_set (extends f) S U"
    using assms(1) unfolding star_Pow by (rule viaE)
  define fits where "fits w u \<longleftrightarrow> extends (marked k f) w u \<and> unmark k w \<in> S \<and> unmark k u \<in> U" for w u
  have lift: "w \<in> unmark k ` {w. \<exists>u. fits w u} \<and> u \<in> unmark k ` {u. \<exists>w. fits w u}"
    if "w \<in> S" "u \<in> U" "extends f w u" for w u
    using extends_mark[OF that(3), of k] that(1,2) unfolding fits_def by blast
  have "S \<subseteq> unmark k ` {w. \<exists>u. fits w u}" and "U \<subseteq> unmark k ` {u. \<exists>w. fits w u}"
    using lift rel_setD1[OF related] rel_setD2[OF related] by (meson subsetI)+
  then have S: "S = unmark k ` {w. \<exists>u. fits w u}" and U: "U = unmark k ` {u. \<exists>w. fits w u}"
    by (auto simp: fits_def)
  have "{u. \<exists>w. fits w u} \<in> P"
    using \<open>U \<in> P\<close> U stable_unmark[OF assms(2)] by simp
  then have "{w. \<exists>u. fits w u} \<in> star P (Pow (marked k f))"
    unfolding star_Pow by (rule viaI) (auto simp: rel_set_def fits_def)
  then show thesis using S by (rule that)
qed

subsection \<open>Soundness\<close>

theorem valid_while_out_of_step:
  assumes "I \<subseteq> known_only" and round: "valid I (IfElse b C Skip) I"
    and exit: "valid I (Assume (Neg b)) Q" and "Q \<subseteq> known_only"
    and "chain_closed Q" and fresh: "stable (agree_but k) I" "stable (agree_but k) Q"
  shows "valid I (While b C) Q"
proof (rule validI)
  fix f S assume f: "f \<in> frames (md (While b C))" and "S \<in> star I (Pow f)"
  then obtain S' where S': "S' \<in> star I (Pow (marked k f))" and S: "S = unmark k ` S'"
    using star_marked[OF _ fresh(1)] by blast
  note frame = marked_frames[OF f, of k]
  have "(sem (IfElse b C Skip) ^^ n) S' \<in> star I (Pow (marked k f))" for n
    by (induction n) (simp_all add: S' valid_known[OF round \<open>I \<subseteq> known_only\<close> frame])
  then have "exits b C S' n \<in> star Q (Pow (marked k f))" for n
    by (simp add: exits_def valid_known[OF exit \<open>Q \<subseteq> known_only\<close> frame])
  then have "sem (While b C) S' \<in> star Q (Pow (marked k f))"
    using chain_closed_star[OF \<open>chain_closed Q\<close> precise_marked[OF f]] mono_exits
    by (simp add: sem_While_exits chain_closed_def)
  then have "sem (While b C) S \<in> star Q (Pow f)"
    unfolding S sem_unmark
    by (rule star_Pow_image) (simp_all add: stable_unmark[OF fresh(2)] extends_unmark)
  then show "sem (While b C) S \<in> relax (star Q (Pow f))" by (rule in_relax)
qed

subsection \<open>Postconditions that survive the limit\<close>

text \<open>No choice is made above a universal quantifier over states, unless it is between two disjuncts.\<close>

primrec survives_limits :: "hassn \<Rightarrow> bool"
  where
    "survives_limits (HBool t) \<longleftrightarrow> True"
  | "survives_limits (HAtom i l p) \<longleftrightarrow> True"
  | "survives_limits (HCmp r a b) \<longleftrightarrow> True"
  | "survives_limits (HAnd P Q) \<longleftrightarrow> survives_limits P \<and> survives_limits Q"
  | "survives_limits (HOr P Q) \<longleftrightarrow> survives_limits P \<and> survives_limits Q"
  | "survives_limits (HStar P Q) \<longleftrightarrow> False"
  | "survives_limits (HJoin P Q) \<longleftrightarrow> False"
  | "survives_limits (HAllState P) \<longleftrightarrow> (\<forall>i. survives_limits (P i))"
  | "survives_limits (HExState P) \<longleftrightarrow> existential (HExState P)"
  | "survives_limits (HAll P) \<longleftrightarrow> (\<forall>n. survives_limits (P n))"
  | "survives_limits (HEx P) \<longleftrightarrow> existential (HEx P)"
  | "survives_limits (HJoins P) \<longleftrightarrow> False"

lemma sat_limit_existential:
  assumes "\<exists>\<^sub>F n in sequentially. sat (F n) I P" and "existential P"
  shows "sat (\<Union>n. F n) I P"
proof -
  obtain m where "sat (F m) I P"
    using frequently_ex[OF assms(1)] ..
  moreover have "F m \<union> (\<Union>n. F n) = (\<Union>n. F n)" by blast
  ultimately show ?thesis
    using sat_superset[OF _ assms(2)] by metis
qed

lemma sat_limit:
  assumes "mono F"
  shows "\<exists>\<^sub>F n in sequentially. sat (F n) I P \<Longrightarrow> survives_limits P \<Longrightarrow> sat (\<Union>n. F n) I P"
proof (induction P arbitrary: I)
  case (HAnd P Q)
  with frequently_elim1[OF HAnd.prems(1)] show ?case by simp
next
  case (HOr P Q)
  then show ?case by (auto simp: frequently_disj_iff)
next
  case (HAllState P)
  have "sat (\<Union>n. F n) (I @ [w]) (P (length I))" if "w \<in> F m" for w m
  proof (rule HAllState.IH[OF rangeI])
    have "\<forall>\<^sub>F n in sequentially. sat (F n) I (HAllState P) \<longrightarrow> sat (F n) (I @ [w]) (P (length I))"
      using that monoD[OF assms] by (intro eventually_sequentiallyI[of m]) auto
    with HAllState.prems(1) show "\<exists>\<^sub>F n in sequentially. sat (F n) (I @ [w]) (P (length I))"
      by (rule frequently_rev_mp)
  qed (use HAllState.prems(2) in simp)
  then show ?case by auto
next
  case (HAll P)
  with frequently_elim1[OF HAll.prems(1)] show ?case by simp
qed (erule sat_limit_existential, simp)+

text \<open>A scaffold variable is a choice for each state, so there must be none.\<close>

lemma chain_closed_meaning:
  assumes "survives_limits Q" and "all_vars (only_scaffold []) Q"
  shows "chain_closed (meaning Q)"
  unfolding chain_closed_def
proof (intro allI impI)
  fix F :: "nat \<Rightarrow> assertion" assume "mono F" and models: "\<forall>n. F n \<in> meaning Q"
  have "alike (only_scaffold []) id w (d, snd w)" for w d
    by (simp add: alike_def lookup_valuation valuation_def split: var.split)
  then have "rel_set (alike (only_scaffold []) id) T (UNIV \<times> snd ` T)" for T
    unfolding rel_set_def by blast
  then have "sat (UNIV \<times> F n) [] Q" for n
    using models sat_transfer_vars[OF _ assms(2)] by (metis meaningE)
  moreover from \<open>mono F\<close> have "mono (\<lambda>n. (UNIV :: store set) \<times> F n)"
    unfolding mono_def by blast
  ultimately have "sat (\<Union>n. UNIV \<times> F n) [] Q"
    using assms(1) by (intro sat_limit) simp_all
  then show "(\<Union>n. F n) \<in> meaning Q"
    by (rule meaningI) (simp add: image_UN)
qed

subsection \<open>The rules\<close>

primrec not_logical :: "name \<Rightarrow> var \<Rightarrow> bool"
  where
    "not_logical k (PVar x) \<longleftrightarrow> True"
  | "not_logical k (LVar x) \<longleftrightarrow> x \<noteq> k"
  | "not_logical k (SVar x) \<longleftrightarrow> True"

lemmas [side_condition] = not_logical.simps survives_limits.simps existential.simps

abbreviation all_known :: hassn
  where "all_known \<equiv> HAllState (\<lambda>s. HOr (HAtom s Ok utrue) (HAtom s Er utrue))"

lemma meaning_all_known: "meaning all_known = known_only"
proof (rule meaning_of_projection)
  have "l = Ok \<or> l = Er \<longleftrightarrow> l \<noteq> Uk" for l
    by (cases l) simp_all
  then show "sat T [] all_known \<longleftrightarrow> snd ` T \<in> known_only" for T
    by (simp add: image_subset_iff)
qed

text \<open>A certificate leaves the logical variable \<open>0\<close> unused.\<close>

lemma rule_while_forall_exists:
  assumes "entails I all_known" and "triple I (Block [IfElse b C (Block [])]) I"
    and "triple I (Block [Assume (Neg b)]) Q" and "entails Q all_known"
    and side: "survives_limits Q \<and> all_vars (only_scaffold []) Q \<and>
      all_vars (not_logical 0) I \<and> all_vars (not_logical 0) Q"
  shows "triple I (Block [While b C]) Q"
proof -
  have "stable (agree_but 0) (meaning P)" if "all_vars (not_logical 0) P" for P
    using that by (rule meaning_stable)
      (simp add: alike_def agree_but_def lookup_valuation valuation_def split: var.split)
  with side assms(1-4) show ?thesis
    unfolding entails_def triple_def Block.simps meaning_all_known
    by (intro valid_while_out_of_step[where k = 0] chain_closed_meaning) simp_all
qed

lemma rule_while_forall:
  assumes "entails I all_known" and "triple I (Block [IfElse b C (Block [])]) I"
    and "triple I (Block [Assume (Neg b)]) Q" and "entails Q all_known"
    and "universal Q \<and> survives_limits Q \<and> all_vars (only_scaffold []) Q \<and>
      all_vars (not_logical 0) I \<and> all_vars (not_logical 0) Q"
  shows "triple I (Block [While b C]) Q"
  using assms(1-4) assms(5)[THEN conjunct2] by (rule rule_while_forall_exists)

end
