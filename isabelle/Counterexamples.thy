theory Counterexamples
  imports Invalid_Triples Asynchronous_Rules
begin

section \<open>Statements that are false, and true ones near them\<close>

subsection \<open>Distributing a conjunct and factoring it out\<close>

text \<open>The paper calls these two assertions equivalent.\<close>

abbreviation (input) factored :: "unary \<Rightarrow> (nat \<Rightarrow> unary) \<Rightarrow> (nat \<Rightarrow> unary) \<Rightarrow> hassn"
  where "factored p q r \<equiv> HStar (always Ok p)
    (HAllState (\<lambda>s. HExState (\<lambda>t. HEx (\<lambda>v. HAnd (HAtom s Ok (q v)) (HAtom t Ok (r v))))))"

abbreviation (input) distributed :: "unary \<Rightarrow> (nat \<Rightarrow> unary) \<Rightarrow> (nat \<Rightarrow> unary) \<Rightarrow> hassn"
  where "distributed p q r \<equiv>
    HAllState (\<lambda>s. HExState (\<lambda>t. HEx (\<lambda>v. HAnd (HAtom s Ok (UStar p (q v))) (HAtom t Ok (UStar p (r v))))))"

lemma sat_forall_exists:
  "sat T [] (HAllState (\<lambda>s. HExState (\<lambda>t. HEx (\<lambda>v. HAnd (HAtom s Ok (q v)) (HAtom t Ok (r v)))))) \<longleftrightarrow>
    (\<forall>w\<in>T. \<exists>w'\<in>T. \<exists>v. fulfils w Ok (q v) \<and> fulfils w' Ok (r v))"
  by (simp add: fulfils_def)

lemma sat_factoredE:
  assumes "sat T [] (factored p q r)"
  obtains T1 T2 where "parts iadds T T1 T2" and "\<forall>w\<in>T1. fulfils w Ok p"
    and "\<forall>w\<in>T2. \<exists>w'\<in>T2. \<exists>v. fulfils w Ok (q v) \<and> fulfils w' Ok (r v)"
  using assms unfolding sat_closed_HStar sat_always sat_forall_exists by (elim exE conjE) (rule that)

theorem conjunct_distributes: "entails (factored p q r) (distributed p q r)"
proof -
  have "sat T [] (distributed p q r)" if "sat T [] (factored p q r)" for T
    unfolding sat_forall_exists
  proof
    obtain T1 T2 where split: "parts iadds T T1 T2" and left: "\<forall>w\<in>T1. fulfils w Ok p"
      and right: "\<forall>w\<in>T2. \<exists>w'\<in>T2. \<exists>v. fulfils w Ok (q v) \<and> fulfils w' Ok (r v)"
      using \<open>sat T [] (factored p q r)\<close> by (rule sat_factoredE)
    have sum: "fulfils w Ok (UStar p a)" if "iadds w w1 w2" "w1 \<in> T1" "fulfils w2 Ok a" for w w1 w2 a
      using that left unfolding fulfils_UStar[of w Ok Ok, unfolded combine_simps] by blast
    fix w assume "w \<in> T"
    then obtain w1 w2 where w: "iadds w w1 w2" "w1 \<in> T1" and "w2 \<in> T2"
      using parts_whole[OF split] by blast
    then obtain w2' v where "w2' \<in> T2" and q: "fulfils w2 Ok (q v)" and r: "fulfils w2' Ok (r v)"
      using right by blast
    then obtain w' w1' where "w' \<in> T" and w': "iadds w' w1' w2'" "w1' \<in> T1"
      using parts_right[OF split] by blast
    with sum[OF w q] sum[OF w' r]
    show "\<exists>w'\<in>T. \<exists>v. fulfils w Ok (UStar p (q v)) \<and> fulfils w' Ok (UStar p (r v))" by blast
  qed
  then show ?thesis
    unfolding entails_def meaning_def by blast
qed

text \<open>
  The converse fails. A state that owns two cells can give either to \<open>p\<close>, so it is its own witness.
  Factored, every right part holds the first cell, and a witness the second too, which leaves \<open>p\<close> none.
\<close>

theorem conjunct_does_not_factor:
  defines "p \<equiv> UOr (UOwns (pvar 1)) (UOwns (pvar 2))"
    and "q \<equiv> \<lambda>v. UPointsTo (pvar 1) (Lit v)" and "r \<equiv> \<lambda>v. UPointsTo (pvar 2) (Lit v)"
  shows "\<not> entails (distributed p q r) (factored p q r)"
proof
  let ?w = "State id Ok id (put (put empty_heap 1 (Live 0)) 2 (Live 0))"
  have both: "fulfils (id, ?w) Ok (UStar p a)"
    if "splits (cells (heap ?w)) h1 h2" "usat (lookup (id, ?w)) h1 p" "usat (lookup (id, ?w)) h2 a" for a h1 h2
    using that unfolding fulfils_def usat.simps snd_conv state.sel by blast
  have "fulfils (id, ?w) Ok (UStar p (q 0))"
    by (rule both[of "[2 \<mapsto> Live 0]" "[1 \<mapsto> Live 0]"]) (simp_all add: splits_iff p_def q_def)
  moreover have "fulfils (id, ?w) Ok (UStar p (r 0))"
    by (rule both[of "[1 \<mapsto> Live 0]" "[2 \<mapsto> Live 0]"]) (simp_all add: splits_iff p_def r_def)
  ultimately have "{?w} \<in> meaning (distributed p q r)"
    by (intro meaningI[of "{(id, ?w)}"]) (unfold sat_forall_exists, blast, simp)
  moreover assume "entails (distributed p q r) (factored p q r)"
  ultimately have "{?w} \<in> meaning (factored p q r)"
    unfolding entails_def by (rule rev_subsetD)
  then obtain T where T: "sat T [] (factored p q r)" and "{?w} = snd ` T"
    by (rule meaningE)
  from T obtain T1 T2 where split: "parts iadds T T1 T2" and left: "\<forall>w\<in>T1. fulfils w Ok p"
    and right: "\<forall>w\<in>T2. \<exists>w'\<in>T2. \<exists>v. fulfils w Ok (q v) \<and> fulfils w' Ok (r v)"
    by (rule sat_factoredE)
  from \<open>{?w} = snd ` T\<close> have "T \<noteq> {}" by auto
  with parts_whole[OF split] obtain w0 where "w0 \<in> T2" by blast
  with right obtain w2 v where "w2 \<in> T2" and "fulfils w2 Ok (r v)" by blast
  moreover from this(1) right obtain u where "fulfils w2 Ok (q u)" by blast
  moreover obtain w w1 where sum: "iadds w w1 w2" and "fulfils w1 Ok p"
    using parts_right[OF split \<open>w2 \<in> T2\<close>] left by blast
  moreover from sum have "splits (cells (heap (snd w))) (cells (heap (snd w1))) (cells (heap (snd w2)))"
    and "store (snd w1) = store (snd w2)"
    by (simp_all add: iadds_def adds_def)
  ultimately show False
    by (auto simp: fulfils_def p_def q_def r_def dest: splits_left)
qed

text \<open>
  It holds if the store fixes the cells that \<open>p\<close> needs, and the other atoms hold of larger heaps,
  as they do unless they say \<open>emp\<close>.
\<close>

theorem fixed_conjunct_factors:
  assumes footprint: "\<And>s h. usat s h p \<Longrightarrow> A s \<subseteq> dom h \<and> usat s (h |` A s) p"
    and affine: "\<And>s h h' a. a \<in> range q \<union> range r \<Longrightarrow> usat s h a \<Longrightarrow> h \<subseteq>\<^sub>m h' \<Longrightarrow> usat s h' a"
  shows "entails (distributed p q r) (factored p q r)"
proof -
  have split: "splits h (h |` B) (h |` (- B))" for h B
    by (simp add: splits_iff restrict_map_def)
  define left where "left w = share w Ok (cells (heap (snd w)) |` A (lookup w))" for w
  define right where "right w = share w Ok (cells (heap (snd w)) |` (- A (lookup w)))" for w
  have canonical: "iadds w (left w) (right w) \<and> fulfils (left w) Ok p \<and> fulfils (right w) Ok a"
    if "fulfils w Ok (UStar p a)" and a: "a \<in> range q \<union> range r" for w a
  proof -
    let ?h = "cells (heap (snd w))" and ?A = "A (lookup w)"
    from that(1) obtain h1 h2 where "label (snd w) = Ok" and sum: "splits ?h h1 h2"
      and own: "usat (lookup w) h1 p" and rest: "usat (lookup w) h2 a"
      by (auto simp: fulfils_def)
    moreover from footprint[OF own] have "?h c = h1 c \<and> h2 c = None" if "c \<in> ?A" for c
      using that splits_at[OF sum, of c] by auto
    then have "?h |` ?A = h1 |` ?A" and "h2 \<subseteq>\<^sub>m ?h |` (- ?A)"
      by (auto simp: restrict_map_def map_le_def splits_right[OF sum])
    ultimately show ?thesis
      unfolding left_def right_def shares(2,3)[OF split]
      using shares(1)[OF split, of w Ok Ok ?A] footprint[OF own] affine[OF a rest] by simp
  qed
  have "sat T [] (factored p q r)" if "sat T [] (distributed p q r)" for T
  proof -
    from that have "\<forall>w\<in>T. \<exists>w'\<in>T. \<exists>v. iadds w (left w) (right w) \<and> fulfils (left w) Ok p \<and>
        fulfils (right w) Ok (q v) \<and> fulfils (right w') Ok (r v)"
      unfolding sat_forall_exists by (meson canonical rangeI UnI1 UnI2)
    moreover from this have "parts iadds ((\<lambda>w. w) ` T) (left ` T) (right ` T)"
      by (intro parts_images) blast
    ultimately show ?thesis
      unfolding sat_closed_HStar sat_always sat_forall_exists image_ident
      by (intro exI[of _ "left ` T"] exI[of _ "right ` T"] conjI) blast+
  qed
  then show ?thesis
    unfolding entails_def meaning_def by blast
qed

subsection \<open>Conjuncts that disagree on a scaffold variable\<close>

text \<open>The paper says that no set satisfies this star, but the empty set does.\<close>

theorem clashing_scaffolds:
  "meaning (HStar (always Ok (has_value (SVar d) 5)) (always Ok (has_value (SVar d) 6))) = {{}}"
  by (simp add: simple_meanings)

text \<open>The example still shows that property 7 needs its side condition.\<close>

theorem separate_scaffolds:
  "star (meaning (always Ok (has_value (SVar d) 5))) (meaning (always Ok (has_value (SVar d) 6))) =
    Pow {w. label w = Ok}"
proof -
  have "meaning (always Ok (has_value (SVar d) n)) = Pow (holding Ok (\<lambda>L s h. True))" for n
    by (auto simp: simple_meanings holding_def)
  then show ?thesis
    by (simp add: star_Pow_Pow sep_holding splits_somehow) (simp add: holding_def)
qed

subsection \<open>Two misprints in the figures\<close>

text \<open>A new cell is at the variable that was assigned, and no other.\<close>

theorem alloc_elsewhere_invalid:
  assumes "x \<noteq> l"
  shows "\<not> triple (always Ok utrue) (Alloc l) (always Ok (UOwns (pvar x)))"
proof (rule not_triple_by_runs)
  let ?s = "\<lambda>_. 0"
  have "State id Ok (?s(l := 1)) (put empty_heap 1 (Live 0)) \<in> sem (Alloc l) {State id Ok ?s empty_heap}"
    by (auto simp: sem_iff intro!: runs_alloc simp del: fun_upd_apply)
  with assms show "sem (Alloc l) {State id Ok ?s empty_heap} \<notin> meaning (always Ok (UOwns (pvar x)))"
    by (auto simp: simple_meanings dest!: subsetD)
qed (simp_all add: simple_meanings)

text \<open>A read does not do the work of a write.\<close>

theorem read_for_write_invalid:
  assumes "x \<noteq> t"
  shows "\<not> triple (always Ok (UOwns (pvar x))) (Read x t) (always Ok (UPointsTo (pvar x) (pvar t)))"
  using assms
  by (intro not_triple_by_runs[where w = "State id Ok ((\<lambda>_. 0)(x := 1)) (put empty_heap 1 (Live 0))"])
    (simp_all add: simple_meanings sem_ok_state runs_Read)

subsection \<open>A scaffold variable breaks the limit over the rounds of a loop\<close>

text \<open>This assertion says that \<open>x\<close> has a bound, with universal quantifiers alone.\<close>

definition has_bound :: "name \<Rightarrow> hassn"
  where "has_bound x = HAllState (\<lambda>s. HAllState (\<lambda>t.
    HAnd (HCmp REq (HAt s (Var (SVar 0))) (HAt t (Var (SVar 0))))
      (HAtom s Ok (UPure (Cmp RLe (pvar x) (Var (SVar 0)))))))"

lemma meaning_has_bound: "meaning (has_bound x) = {S. \<exists>n. \<forall>w\<in>S. label w = Ok \<and> store w x \<le> n}"
proof (intro equalityI subsetI)
  fix S assume "S \<in> meaning (has_bound x)"
  then obtain T where T: "sat T [] (has_bound x)" and S: "S = snd ` T"
    by (rule meaningE)
  have "label (snd u) = Ok \<and> store (snd u) x \<le> fst u' 0" if "u \<in> T" "u' \<in> T" for u u'
    using T[unfolded has_bound_def sat.simps(8), rule_format, OF that] by auto
  then show "S \<in> {S. \<exists>n. \<forall>w\<in>S. label w = Ok \<and> store w x \<le> n}"
    unfolding S by blast
next
  fix S assume "S \<in> {S. \<exists>n. \<forall>w\<in>S. label w = Ok \<and> store w x \<le> n}"
  then obtain n where "\<forall>w\<in>S. label w = Ok \<and> store w x \<le> n" by blast
  then show "S \<in> meaning (has_bound x)"
    by (intro meaningI[of "{\<lambda>_. n} \<times> S"]) (simp_all add: has_bound_def)
qed

text \<open>
  For the loop that counts \<open>x\<close> up to \<open>y\<close>, it meets every premise of @{thm [source] rule_while_forall}
  but the ban on scaffold variables, and the conclusion is false.
\<close>

theorem bounded_scaffold_breaks_limit:
  fixes x y :: name
  assumes "x \<noteq> y"
  defines "I \<equiv> has_bound x" and "b \<equiv> Cmp RLt (Var x) (Var y)"
    and "C \<equiv> Assign x (Binop Add (Var x) (Lit 1))"
  shows "entails I all_known" and "triple I (IfElse b C Skip) I" and "triple I (Assume (Neg b)) I"
    and "universal I \<and> survives_limits I \<and> all_vars (not_logical 0) I"
    and "\<not> triple I (While b C) I"
proof -
  show "entails I all_known"
    by (auto simp: entails_def I_def meaning_has_bound meaning_all_known)
  have "\<forall>w\<in>sem (IfElse b C Skip) S. label w = Ok \<and> store w x \<le> Suc n"
    if "\<forall>w\<in>S. label w = Ok \<and> store w x \<le> n" for S n
    using that by (fastforce simp: C_def sem_IfElse sem_Assume sem_Assign)
  then show "triple I (IfElse b C Skip) I"
    unfolding triple_def I_def meaning_has_bound
    by (intro valid_cons[OF valid_heapless _ order_refl]) (simp add: IfElse_def C_def, blast)
  show "triple I (Assume (Neg b)) I"
    unfolding triple_def I_def meaning_has_bound
    by (rule valid_cons[OF valid_heapless _ order_refl]) (auto simp: sem_Assume)
  show "universal I \<and> survives_limits I \<and> all_vars (not_logical 0) I"
    by (simp add: I_def has_bound_def)
next
  define at where "at m n = State id Ok ((\<lambda>_. n)(x := m)) empty_heap" for m n
  let ?S = "range (at 0)"
  have "at m n \<in> (sem (Seq (Assume b) C) ^^ m) ?S" if "m \<le> n" for m n
    using that
  proof (induction m)
    case (Suc m)
    with \<open>x \<noteq> y\<close> have "at (Suc m) n \<in> sem (Seq (Assume b) C) {at m n}"
      by (simp add: at_def b_def C_def sem_iff runs_Seq runs_Assume runs_Assign)
    with Suc sem_mono[of "{at m n}"] show ?case by auto
  qed simp
  then have "at n n \<in> sem (While b C) ?S" for n
    unfolding sem_While sem_Assume[of "Neg b"] by (intro UN_I[of n]) (simp_all, simp add: at_def b_def)
  moreover have "\<not> store (at (Suc n) (Suc n)) x \<le> n" for n
    by (simp add: at_def)
  ultimately have "sem (While b C) ?S \<notin> meaning I"
    unfolding I_def meaning_has_bound by blast
  moreover have "?S \<in> meaning I" and "adequate I"
    by (auto simp: I_def meaning_has_bound at_def) (simp add: has_bound_def)
  ultimately show "\<not> triple I (While b C) I"
    using adequacy by blast
qed

end
