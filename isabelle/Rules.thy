theory Rules
  imports State_Maps Heap_Rules Synchronous_Rules
begin

section \<open>The rules on syntactic assertions\<close>

text \<open>
  The lemma \<open>rule_f\<close> is the kernel's function \<open>f\<close>. It has the same premises in the same order,
  and then at most one side condition, which \<open>simp only: side_condition\<close> proves.
\<close>

subsection \<open>Consequence and sequence\<close>

lemma rule_reflexive: "entails P P"
  by (simp add: entails_def)

lemma rule_transitive: "entails P Q \<Longrightarrow> entails Q R \<Longrightarrow> entails P R"
  unfolding entails_def by (rule subset_trans)

lemma rule_cons: "entails P' P \<Longrightarrow> triple P C Q \<Longrightarrow> entails Q Q' \<Longrightarrow> triple P' C Q'"
  unfolding entails_def triple_def by (rule valid_cons)

lemma rule_skip: "triple P (Block [Skip]) P"
  by (simp add: triple_def valid_skip)

lemma rule_seq_nil: "triple P (Block []) P"
  by (simp add: triple_def valid_skip)

lemma rule_seq:
  assumes "triple P (Block Cs) R" and "triple R (Block Ds) Q" and "Cs @ Ds = Es"
  shows "triple P (Block Es) Q"
proof -
  have "valid M (Block (Cs @ Ds)) N \<longleftrightarrow> valid M (Seq (Block Cs) (Block Ds)) N" for M N
    by (rule valid_cong) (simp_all add: md_Block_append sem_Block_append sem_Seq)
  with assms show ?thesis
    unfolding triple_def by (blast intro: valid_seq)
qed

lemma rule_seq_cons: "triple P (Block [C]) R \<Longrightarrow> triple R (Block Cs) Q \<Longrightarrow> triple P (Block (C # Cs)) Q"
  by (erule (1) rule_seq) simp

subsection \<open>The heap\<close>

lemma meaning_beside:
  "meaning (HStar (always l p) P) =
    beside (\<lambda>d. holding l (\<lambda>L s h. usat (valuation d L s) h p)) {T. sat T [] P}"
  (is "_ = beside ?own ?models")
proof -
  let ?p = "{v. snd v \<in> ?own (fst v)}"
  let ?R = "\<lambda>w u. \<exists>v\<in>?p. iadds w u v"
  have own: "sat T [] (always l p) \<longleftrightarrow> T \<subseteq> ?p" for T
    by (auto simp: holding_def lookup_valuation)
  have "iadds w u v \<longleftrightarrow> iadds w v u" for w u v
    using adds_commute by (auto simp: iadds_def)
  then have swap: "parts iadds T T1 T2 \<longleftrightarrow> parts iadds T T2 T1" for T T1 T2
    unfolding parts_def by meson
  have "{T. sat T [] (HStar (always l p) P)} = via ?R ?models"
    unfolding sat_closed_HStar own via_def parts_subset_iff[symmetric] using swap by blast
  moreover have "(\<lambda>w u. w = snd u) OO ?R = (\<lambda>w u. extends (?own (fst u)) w (snd u))"
    by (intro ext) (auto simp: extends_def iadds_def relcompp_apply)
  ultimately show ?thesis
    unfolding meaning_via beside_def by (simp only: via_via)
qed

lemma kept_stable:
  assumes "omits Er P" and "all_vars (not_program xs) P"
  shows "stable (rel_prod (=) (drifts (set xs))) {T. sat T [] P}"
proof -
  have "rel_prod (=) (drifts (set xs)) \<le> alike (not_program xs) blur"
    by (auto simp: alike_def drifts_def agree_def lookup_valuation valuation_def split: var.split)
  moreover have "blur (combine k l) = combine (blur k) (blur l)" for k l
    by (cases k; cases l) (simp_all add: blur_def)
  moreover have "blur l \<noteq> l \<longrightarrow> omits l P" for l
    using assms(1) by (cases l) (simp_all add: blur_def)
  ultimately have "sat T' [] P"
    if "sat T [] P" "rel_set (rel_prod (=) (drifts (set xs))) T T'" for T T'
    by (intro sat_transfer[of blur, OF _ _ that(1) assms(2)]
        rel_set_mono[THEN predicate2D, OF _ that(2)])
      (simp_all add: blur_def[of Ok])
  then show ?thesis by (simp add: stable_def)
qed

lemma triple_acts:
  assumes "stable (rel_prod (=) K) {T. sat T [] P}"
    and "\<And>d. acts K (holding k (\<lambda>L s h. usat (valuation d L s) h p)) C
      (holding l (\<lambda>L s h. usat (valuation d L s) h q))"
  shows "triple (HStar (always k p) P) (Block [C]) (HStar (always l q) P)"
  unfolding triple_def meaning_beside Block.simps using assms(2,1) by (rule valid_acts_scaffolded)

lemma rule_alloc:
  assumes "omits Er P \<and> all_vars (not_program [x]) P"
  shows "triple P (Block [Alloc x]) (HStar (always Ok (UOwns (pvar x))) P)"
proof -
  have "triple (HStar (always Ok UEmp) P) (Block [Alloc x]) (HStar (always Ok (UOwns (pvar x))) P)"
    using assms acts_alloc[of x]
    by (intro triple_acts[OF kept_stable[of P "[x]"]]) (simp_all add: points_def)
  moreover have "meaning (HStar (always Ok UEmp) P) = meaning P"
    unfolding meaning_beside by (simp add: beside_def extends_emp meaning_via)
  ultimately show ?thesis by (simp only: triple_def)
qed

lemma rule_read:
  assumes "omits Er P \<and> all_vars (not_program [y]) P \<and> exp_vars (not_program [y]) v \<and> y \<noteq> x"
  shows "triple (HStar (always Ok (UPointsTo (pvar x) v)) P) (Block [Read y x])
    (HStar (always Ok (UAnd (UPointsTo (pvar x) v) (UPure (Cmp REq (pvar y) v)))) P)"
proof -
  have "val (valuation d L (s(y := n))) v = val (valuation d L s) v" for d L s n
    by (rule val_vars[of "not_program [y]"]) (auto simp: assms valuation_def split: var.split)
  with assms acts_read[of y x "\<lambda>L s. val (valuation d L s) v" for d] show ?thesis
    by (intro triple_acts[OF kept_stable[of P "[y]"]]) (simp_all add: points_def)
qed

lemma rule_read_scf:
  assumes "omits Er P \<and> all_vars (not_program [y]) P \<and> y \<noteq> x"
  shows "triple (HStar (always Ok (UPointsTo (pvar x) (Var (SVar d)))) P) (Block [Read y x])
    (HStar (always Ok (UAnd (UPointsTo (pvar x) (Var (SVar d)))
      (UPure (Cmp REq (pvar y) (Var (SVar d)))))) P)"
  by (rule rule_read) (simp add: assms)

lemma all_vars_trivial: "all_vars (not_program []) P"
proof -
  have any: "not_program [] v" for v by (cases v) simp_all
  have exp: "exp_vars (not_program []) e" for e by (induction e) (simp_all add: any list_all_iff)
  have cond: "cond_vars (not_program []) b" for b by (induction b) (simp_all add: exp)
  have hexp: "hexp_vars (not_program []) a" for a by (induction a) (simp_all add: exp list_all_iff)
  have "unary_vars (not_program []) p" for p by (induction p) (simp_all add: exp cond list_all_iff)
  then show ?thesis by (induction P) (simp_all add: hexp)
qed

lemma rule_write:
  assumes "omits Er P \<and> map_exp PVar e = v"
  shows "triple (HStar (always Ok (UOwns (pvar x))) P) (Block [Write x e])
    (HStar (always Ok (UPointsTo (pvar x) v)) P)"
  using assms acts_write[of x e]
  by (intro triple_acts[OF kept_stable[OF _ all_vars_trivial]]) (auto simp: points_def)

lemma rule_free:
  assumes "omits Er P"
  shows "triple (HStar (always Ok (UOwns (pvar x))) P) (Block [Free x])
    (HStar (always Ok (UFreed (pvar x))) P)"
  using acts_free[of x]
  by (intro triple_acts[OF kept_stable[OF assms all_vars_trivial]]) (simp add: points_def)

abbreviation faults :: "com \<Rightarrow> unary \<Rightarrow> hassn \<Rightarrow> bool"
  where "faults C p P \<equiv> triple (HStar (always Ok p) P) (Block [C]) (HStar (always Er p) P)"

lemma
  assumes "accessed C = Some x"
  shows rule_fault_null: "faults C (UPure (Cmp REq (pvar x) (Lit 0))) P"
    and rule_fault_freed: "faults C (UFreed (pvar x)) P"
    and rule_fault_either: "faults C (UOr (UPure (Cmp REq (pvar x) (Lit 0))) (UFreed (pvar x))) P"
  by (rule triple_acts[OF _ acts_fault[OF assms]]; auto simp: prod.rel_eq stable_eq points_def)+

lemmas rule_fault = rule_fault_null rule_fault_freed rule_fault_either

subsection \<open>Frames, unions and joins\<close>

lemma sat_passing: "sat T [] (always l (UPure (map_cond PVar b))) \<longleftrightarrow> snd ` T \<in> Pow (passing l b)"
  by (simp add: passing_def image_subset_iff)

lemma meaning_passing: "meaning (always l (UPure (map_cond PVar b))) = Pow (passing l b)"
  using sat_passing by (rule meaning_of_projection)

lemma meaning_passing_HAnd:
  "meaning (HAnd (always l (UPure (map_cond PVar b))) P) = Pow (passing l b) \<inter> meaning P"
  unfolding meaning_def sat.simps(4) sat_passing by blast

lemma universal_downward_closed:
  assumes "universal F"
  shows "downward_closed (meaning F)"
  unfolding downward_closed_def
proof (intro ballI subsetI)
  fix S S' assume "S \<in> meaning F" and "S' \<in> Pow S"
  then obtain T T' where "sat T [] F" "T' \<subseteq> T" "S' = snd ` T'"
    by (auto elim!: meaningE simp: subset_image_iff)
  with assms show "S' \<in> meaning F"
    by (intro meaningI[of T'] sat_subset[of T "[]" F T']) simp_all
qed

lemma all_vars_stable:
  assumes "all_vars (not_program xs) F" and "X \<subseteq> set xs"
  shows "stable (agree X) (meaning F)"
  using assms(1)
  by (rule meaning_stable) (use assms(2) in
    \<open>auto simp: alike_def agree_def lookup_valuation valuation_def subset_iff split: var.split\<close>)

text \<open>The list \<open>xs\<close> bounds the modified variables, and \<open>ds\<close> the scaffold variables of \<open>Q\<close>.\<close>

lemma rule_frame:
  assumes "triple P C Q" and ok: "entails F (always Ok utrue)"
    and side: "md C \<subseteq> set xs \<and> universal F \<and> all_vars (not_program xs) F \<and>
      all_vars (only_scaffold ds) Q \<and> all_vars (not_scaffold ds) F"
  shows "triple (HStar P F) C (HStar Q F)"
  unfolding triple_def
proof (rule valid_cons[OF valid_frame meaning_HStar_subset])
  show "valid (meaning P) C (meaning Q)"
    using assms(1) by (simp only: triple_def)
  show "meaning F \<subseteq> Pow {w. label w = Ok}"
    using ok meaning_passing[of Ok "Bool True"] by (simp add: entails_def passing_def)
  show "stable (agree (md C)) (meaning F)" and "downward_closed (meaning F)"
    using side by (simp_all add: all_vars_stable[of xs] universal_downward_closed)
  show "star (meaning Q) (meaning F) \<subseteq> meaning (HStar Q F)"
    using side by (intro star_meaning_subset[of "only_scaffold ds" _ "not_scaffold ds"]) simp_all
qed

lemma rule_join_true: "triple P C Q \<Longrightarrow> triple (HJoin P (HBool True)) C (HJoin Q (HBool True))"
  unfolding triple_def meaning_HJoin meaning_true by (rule valid_join_true)

lemma rule_triv_post: "triple P C (HBool True)"
  unfolding triple_def meaning_true by (rule valid_triv_post)

lemma rule_idx_union: "(\<And>n. triple (P n) C (Q n)) \<Longrightarrow> triple (HEx P) C (HEx Q)"
  unfolding triple_def meaning_HEx by (rule valid_idx_union)

lemma rule_idx_join: "(\<And>n. triple (P n) C (Q n)) \<Longrightarrow> triple (HJoins P) C (HJoins Q)"
  unfolding triple_def meaning_HJoins by (rule valid_idx_join)

subsection \<open>Branches\<close>

lemma rule_choice: "triple P C Q \<Longrightarrow> triple P D R \<Longrightarrow> triple P (Block [Choice C D]) (HJoin Q R)"
  unfolding triple_def meaning_HJoin Block.simps by (rule valid_choice)

lemma rule_if_else:
  assumes "triple P (Block (Assume b # Cs)) Q" and "triple P (Block (Assume (Neg b) # Ds)) R"
  shows "triple P (Block [IfElse b (Block Cs) (Block Ds)]) (HJoin Q R)"
  using rule_choice[OF assms]
  by (simp add: triple_def valid_def md_Block_Cons sem_Choice sem_Block_Cons sem_IfElse)

lemma rule_if_sync:
  assumes "entails P (HOr (always Ok (UPure c)) (always Ok (UPure (Neg c))))"
    and "triple (HAnd (always Ok (UPure c)) P) C Q"
    and "triple (HAnd (always Ok (UPure (Neg c))) P) D Q"
    and side: "map_cond PVar b = c"
  shows "triple P (Block [IfElse b C D]) Q"
  using assms(1-3)
  unfolding side[symmetric] cond.map(3)[symmetric] entails_def triple_def Block.simps
    meaning_HOr meaning_passing meaning_passing_HAnd
  by (rule valid_if_sync)

subsection \<open>Loops\<close>

lemma rule_iter:
  assumes "\<And>n. triple (I n) C (J n)"
    and side: "synonymous I0 (I 0) \<and> (\<forall>n. synonymous (J n) (I (n + 1)))"
  shows "triple I0 (Block [Repeat C]) (HJoins I)"
proof -
  from side have "meaning I0 = meaning (I 0)" and "meaning (J n) = meaning (I (Suc n))" for n
    by (simp_all add: synonymous_def meaning_def)
  with assms(1) valid_iter[of "\<lambda>n. meaning (I n)" C] show ?thesis
    by (simp add: triple_def meaning_HJoins)
qed

lemma rule_while_loop:
  assumes "triple P (Block [Repeat (Block (Assume b # Cs)), Assume (Neg b)]) Q"
  shows "triple P (Block [While b (Block Cs)]) Q"
proof -
  have "sem (Block (Assume b # Cs)) = sem (Seq (Assume b) (Block Cs))"
    by (rule ext) (simp only: sem_Block_Cons sem_Seq)
  with assms show ?thesis
    by (simp add: triple_def valid_def While_def md_Block_Cons sem_Seq[of "Repeat _"] sem_Repeat)
qed

text \<open>The paper's \<open>s(ok: c) \<Rightarrow> t(ok: c)\<close>.\<close>

abbreviation (input) carries_over :: "var cond \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> hassn"
  where "carries_over c s t \<equiv>
    HOr (HOr (HOr (HAtom s Ok (UPure (Neg c))) (HAtom s Er utrue)) (HAtom s Uk utrue))
      (HAtom t Ok (UPure c))"

abbreviation in_step :: "var cond \<Rightarrow> hassn"
  where "in_step c \<equiv> HAllState (\<lambda>s. HAllState (\<lambda>t. HAnd (carries_over c s t) (carries_over c t s)))"

abbreviation after_sync_loop :: "var cond \<Rightarrow> hassn \<Rightarrow> hassn"
  where "after_sync_loop c I \<equiv>
    HOr (HOr (HAnd (always Ok (UPure (Neg c))) I) (HAnd (always Er utrue) I))
      (HAllState (\<lambda>s. HBool False))"

lemma rule_while_sync:
  assumes in_step: "entails I (in_step c)"
    and labels: "entails I (HOr (always Ok utrue) (always Er utrue))"
    and round: "triple (HAnd (always Ok (UPure c)) I) C I"
    and side: "map_cond PVar b = c"
  shows "triple I (Block [While b C]) (after_sync_loop c I)"
proof -
  have "w' \<in> passing Ok b" if "S \<in> meaning I" "w \<in> S" "w' \<in> S" "w \<in> passing Ok b" for S w w'
  proof -
    from that(1) in_step obtain T where T: "sat T [] (in_step c)" and "S = snd ` T"
      unfolding entails_def by (blast elim: meaningE)
    with that(2,3) obtain u u' where "u \<in> T" "u' \<in> T" "w = snd u" "w' = snd u'" by blast
    moreover from T this(1,2) have "sat T [u, u'] (carries_over c 0 1)"
      by (simp del: sat.simps(5))
    ultimately show ?thesis
      using that(4) by (simp add: passing_def side[symmetric])
  qed
  note together = this
  have "meaning (HAllState (\<lambda>s. HBool False)) = {{}}"
    by (rule meaning_of_projection) auto
  note shapes = this meaning_HOr meaning_passing[of _ "Bool True", unfolded cond.map]
    meaning_passing_HAnd[of _ "Bool True", unfolded cond.map]
    meaning_passing_HAnd[of _ b, unfolded side]
    meaning_passing_HAnd[of _ "Neg b", unfolded cond.map side]
  show ?thesis
    using together labels round
    unfolding triple_def entails_def Block.simps shapes by (rule valid_while_sync)
qed

end
