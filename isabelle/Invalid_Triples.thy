theory Invalid_Triples
  imports Adequacy Rules
begin

section \<open>Triples that are not valid\<close>

text \<open>These check the definitions: a notion of validity that accepts too much would accept them.\<close>

abbreviation some_state :: "label \<Rightarrow> unary \<Rightarrow> hassn"
  where "some_state l p \<equiv> HExState (\<lambda>s. HAtom s l p)"

abbreviation has_value :: "var \<Rightarrow> nat \<Rightarrow> unary"
  where "has_value v n \<equiv> UPure (Cmp REq (Var v) (Lit n))"

lemma meaning_some_state: "meaning (some_state l p) = {S. \<exists>w\<in>S. \<exists>d. fulfils (d, w) l p}"
proof (intro equalityI subsetI)
  fix S assume "S \<in> {S. \<exists>w\<in>S. \<exists>d. fulfils (d, w) l p}"
  then show "S \<in> meaning (some_state l p)"
    by (intro meaningI[of "UNIV \<times> S"]) (auto simp: fulfils_def)
qed (force simp: fulfils_def elim: meaningE)

lemma splits_somehow: "\<exists>h1 h2. splits h h1 h2"
  by (intro exI[of _ h] exI[of _ Map.empty]) simp

lemmas simple_meanings = meaning_star_always meaning_always meaning_some_state fulfils_def

text \<open>Where adequacy applies, the runs from a single state can refute a triple.\<close>

lemma not_triple_by_runs:
  "adequate Q \<Longrightarrow> {w} \<in> meaning P \<Longrightarrow> sem C {w} \<notin> meaning Q \<Longrightarrow> \<not> triple P C Q"
  using adequacy by blast

subsection \<open>Allocation cannot pick its address\<close>

text \<open>The bare program may allocate address 42, but not beside a frame that owns it.\<close>

theorem alloc_at_42_invalid:
  "\<not> triple (some_state Ok UEmp) (Alloc x) (some_state Ok (UStar (UOwns (pvar x)) (has_value (PVar x) 42)))"
  (is "\<not> triple ?P _ ?Q")
proof
  assume "triple ?P (Alloc x) ?Q"
  let ?f = "holding Ok (\<lambda>L s h. h = [42 \<mapsto> Live 0])"
  let ?w = "State id Ok id (put empty_heap 42 (Live 0))"
  have f: "?f \<in> frames (md (Alloc x))"
    by (rule framesI) (simp_all add: holding_def)
  have "{?w} \<in> star (meaning ?P) (Pow ?f)"
    unfolding star_Pow
    by (rule viaI[of "{State id Ok id empty_heap}"]) (simp_all add: simple_meanings rel_set_def extends_holding)
  with \<open>triple ?P (Alloc x) ?Q\<close> f have "sem (Alloc x) {?w} \<in> relax (star (meaning ?Q) (Pow ?f))"
    unfolding triple_def valid_def by blast
  then obtain S U where over: "overapproximates S (sem (Alloc x) {?w})"
    and "U \<in> meaning ?Q" and related: "rel_set (extends ?f) S U"
    unfolding star_Pow by (blast elim: relaxE viaE)
  then obtain u where "u \<in> U" "label u = Ok" "store u x = 42"
    by (auto simp: simple_meanings)
  then obtain w where "w \<in> S" "label w = Ok" and "store w x = 42"
    using rel_setD2[OF related] extends_frame[OF f] by metis
  moreover from this(1,2) over have "w \<in> sem (Alloc x) {?w}"
    by (simp add: overapproximates_def)
  ultimately show False
    by (auto simp: sem_ok_state runs_Alloc)
qed

subsection \<open>Freeing an unowned cell is no error\<close>

theorem free_unowned_invalid:
  shows "\<not> triple (some_state Ok UEmp) (Free x) (some_state Er UEmp)"
    and "\<not> triple (always Ok UEmp) (Free x) (always Er UEmp)"
  by (rule not_triple_by_runs[where w = "State id Ok (\<lambda>_. 1) empty_heap"];
      simp add: simple_meanings sem_ok_state runs_Free)+

subsection \<open>A frame must not share a scaffold variable\<close>

text \<open>The frame rule would lead from the first triple to the second.\<close>

theorem shared_scaffold_premise:
  "triple (always Ok (UPointsTo (pvar x) (Var (SVar d)))) (Write x (Lit 42))
    (always Ok (UPointsTo (pvar x) (Var (SVar d))))"
proof (rule rule_cons)
  show "triple (HStar (always Ok (UOwns (pvar x))) (always Ok UEmp)) (Write x (Lit 42))
      (HStar (always Ok (UPointsTo (pvar x) (Lit 42))) (always Ok UEmp))"
    by (rule rule_write[unfolded Block.simps]) simp
qed (auto simp: entails_def simple_meanings)

theorem shared_scaffold_invalid:
  fixes x d :: name
  defines "P \<equiv> HStar (always Ok (UPointsTo (pvar x) (Var (SVar d)))) (always Ok (has_value (SVar d) 5))"
  shows "\<not> triple P (Write x (Lit 42)) P"
proof (rule not_triple_by_runs)
  let ?w = "State id Ok (\<lambda>_. 1) (put empty_heap 1 (Live 5))"
  show "adequate P"
    by (simp add: P_def)
  show "{?w} \<in> meaning P"
    by (simp add: P_def simple_meanings) (intro exI[of _ "\<lambda>_. 5"] exI[of _ "[1 \<mapsto> Live 5]"] conjI exI[of _ Map.empty]; simp)
  show "sem (Write x (Lit 42)) {?w} \<notin> meaning P"
    by (auto simp: P_def simple_meanings sem_ok_state runs_Write dest!: splits_left)
qed

subsection \<open>A frame must not admit failed states\<close>

theorem failed_frame_premise:
  "triple (always Ok (has_value (PVar x) 0)) (Assign x (Lit 5)) (always Ok (has_value (PVar x) 5))"
  unfolding triple_def
  by (rule valid_cons[OF valid_heapless _ order_refl]) (auto simp: simple_meanings sem_Assign)

theorem failed_frame_invalid:
  "\<not> triple (HStar (always Ok (has_value (PVar x) 0)) (always Er utrue)) (Assign x (Lit 5))
    (HStar (always Ok (has_value (PVar x) 5)) (always Er utrue))"
  by (rule not_triple_by_runs[where w = "State id Er (\<lambda>_. 0) empty_heap"])
    (simp_all add: simple_meanings sem_stopped_state splits_somehow)

subsection \<open>Unknown states tell \<open>skip\<close> from \<open>x := x\<close>\<close>

theorem skip_unknown_invalid:
  "\<not> triple (always Ok (has_value (PVar x) 5)) Skip (always Uk (has_value (PVar x) 6))"
  (is "\<not> triple ?P _ ?Q")
proof
  assume "triple ?P Skip ?Q"
  let ?f = "holding Ok (\<lambda>L s h. s x = 5 \<and> h = Map.empty)"
  let ?w = "State id Ok (\<lambda>_. 5) empty_heap"
  have f: "?f \<in> frames (md Skip)"
    by (rule framesI) (simp_all add: holding_def)
  have "{?w} \<in> star (meaning ?P) (Pow ?f)"
    unfolding star_Pow by (rule viaI[of "{?w}"]) (simp_all add: simple_meanings rel_set_def extends_holding)
  with \<open>triple ?P Skip ?Q\<close> f have "{?w} \<in> relax (star (meaning ?Q) (Pow ?f))"
    unfolding triple_def valid_def sem_Skip by blast
  then obtain S U where "overapproximates S {?w}" "rel_set (extends ?f) S U" and "U \<in> meaning ?Q"
    unfolding star_Pow by (blast elim: relaxE viaE)
  moreover from this(1,2) obtain w u where "u \<in> U" "extends ?f w u"
    unfolding overapproximates_def rel_set_def by blast
  ultimately show False
    by (auto simp: simple_meanings extends_holding)
qed

text \<open>No frame may mention a modified variable, so an unknown state may give it any value.\<close>

theorem modified_unknown_valid:
  assumes "x \<in> md C"
  shows "triple P C (always Uk (has_value (PVar x) n))"
  unfolding triple_def
proof (rule validI)
  fix f S assume f: "f \<in> frames (md C)" and S: "S \<in> star (meaning P) (Pow f)"
  define lose where "lose w = State (logicals w) Uk ((store w)(x := n)) (heap w)" for w
  have "extends f (lose w) (lose u)" if "extends f w u" for w u
    using f that by (rule extends_frameE) (use assms in \<open>fastforce simp: lose_def\<close>)
  then have "lose ` S \<in> star (meaning (always Uk (has_value (PVar x) n))) (Pow f)"
    by (intro star_Pow_image[OF S]) (auto simp: simple_meanings lose_def)
  moreover have "overapproximates (lose ` S) (sem C S)"
    using sem_logicals[of _ C]
    by (subst sem_singletons) (force simp: overapproximates_def covers_def lose_def)
  ultimately show "sem C S \<in> relax (star (meaning (always Uk (has_value (PVar x) n))) (Pow f))"
    by (rule relaxI)
qed

corollary self_assignment_unknown_valid:
  "triple (always Ok (has_value (PVar x) 5)) (Assign x (Var x)) (always Uk (has_value (PVar x) 6))"
  by (simp add: modified_unknown_valid)

end
