theory Renaming
  imports Calls State_Maps
begin

section \<open>Renaming the variables of a triple\<close>

subsection \<open>Assertions\<close>

primrec rename_var :: "(name \<Rightarrow> name) \<Rightarrow> var \<Rightarrow> var"
  where
    "rename_var \<pi> (PVar x) = PVar (\<pi> x)"
  | "rename_var \<pi> (LVar x) = LVar x"
  | "rename_var \<pi> (SVar x) = SVar x"

primrec rename_unary :: "(var \<Rightarrow> var) \<Rightarrow> unary \<Rightarrow> unary"
  where
    "rename_unary r (UPure b) = UPure (map_cond r b)"
  | "rename_unary r UEmp = UEmp"
  | "rename_unary r (UPointsTo a e) = UPointsTo (map_exp r a) (map_exp r e)"
  | "rename_unary r (UOwns a) = UOwns (map_exp r a)"
  | "rename_unary r (UFreed a) = UFreed (map_exp r a)"
  | "rename_unary r (UPred P es) = UPred P (map (map_exp r) es)"
  | "rename_unary r (UAnd p q) = UAnd (rename_unary r p) (rename_unary r q)"
  | "rename_unary r (UOr p q) = UOr (rename_unary r p) (rename_unary r q)"
  | "rename_unary r (UStar p q) = UStar (rename_unary r p) (rename_unary r q)"
  | "rename_unary r (UAll p) = UAll (\<lambda>n. rename_unary r (p n))"
  | "rename_unary r (UEx p) = UEx (\<lambda>n. rename_unary r (p n))"

primrec rename_hexp :: "(var \<Rightarrow> var) \<Rightarrow> hexp \<Rightarrow> hexp"
  where
    "rename_hexp r (HLit n) = HLit n"
  | "rename_hexp r (HAt i e) = HAt i (map_exp r e)"
  | "rename_hexp r (HUnop f a) = HUnop f (rename_hexp r a)"
  | "rename_hexp r (HBinop f a b) = HBinop f (rename_hexp r a) (rename_hexp r b)"
  | "rename_hexp r (HApp f as) = HApp f (map (rename_hexp r) as)"

primrec rename_hassn :: "(var \<Rightarrow> var) \<Rightarrow> hassn \<Rightarrow> hassn"
  where
    "rename_hassn r (HBool t) = HBool t"
  | "rename_hassn r (HAtom i l p) = HAtom i l (rename_unary r p)"
  | "rename_hassn r (HCmp c a b) = HCmp c (rename_hexp r a) (rename_hexp r b)"
  | "rename_hassn r (HAnd P Q) = HAnd (rename_hassn r P) (rename_hassn r Q)"
  | "rename_hassn r (HOr P Q) = HOr (rename_hassn r P) (rename_hassn r Q)"
  | "rename_hassn r (HStar P Q) = HStar (rename_hassn r P) (rename_hassn r Q)"
  | "rename_hassn r (HJoin P Q) = HJoin (rename_hassn r P) (rename_hassn r Q)"
  | "rename_hassn r (HAllState P) = HAllState (\<lambda>i. rename_hassn r (P i))"
  | "rename_hassn r (HExState P) = HExState (\<lambda>i. rename_hassn r (P i))"
  | "rename_hassn r (HAll P) = HAll (\<lambda>n. rename_hassn r (P n))"
  | "rename_hassn r (HEx P) = HEx (\<lambda>n. rename_hassn r (P n))"
  | "rename_hassn r (HJoins P) = HJoins (\<lambda>n. rename_hassn r (P n))"

lemma usat_rename: "usat s h (rename_unary r p) \<longleftrightarrow> usat (\<lambda>v. s (r v)) h p"
  by (induction p arbitrary: h) (simp_all add: comp_def)

lemma states_of_rename: "states_of (rename_hexp r a) = states_of a"
  by (induction a) (simp_all cong: map_cong)

lemma rename_hassn_inverse:
  assumes "\<And>v. r' (r v) = v"
  shows "rename_hassn r' (rename_hassn r P) = P"
proof -
  have exp: "map_exp r' (map_exp r e) = e" for e
    by (induction e) (simp_all add: assms map_idI)
  have "map_cond r' (map_cond r b) = b" for b
    by (induction b) (simp_all add: exp)
  then have "rename_unary r' (rename_unary r p) = p" for p
    by (induction p) (simp_all add: exp comp_def)
  moreover have "rename_hexp r' (rename_hexp r a) = a" for a
    by (induction a) (simp_all add: exp map_idI)
  ultimately show ?thesis
    by (induction P) simp_all
qed

lemma sat_rename:
  assumes reads: "\<And>w v. lookup (m w) (r v) = lookup w v"
    and keeps: "\<And>w. label (snd (m w)) = label (snd w)" "\<And>w. heap (snd (m w)) = heap (snd w)"
    and sums: "\<And>w w1 w2. iadds w w1 w2 \<Longrightarrow> iadds (m w) (m w1) (m w2)"
  shows "sat S I P \<Longrightarrow> sat (m ` S) (map m I) (rename_hassn r P)"
proof (induction P arbitrary: S I)
  case HAtom
  then show ?case by (simp add: usat_rename reads keeps)
next
  case HCmp
  have "\<forall>i\<in>set (states_of a). i < length I \<Longrightarrow> hval (map m I) (rename_hexp r a) = hval I a" for a
    by (induction a) (simp_all add: reads cong: map_cong)
  with HCmp show ?case by (simp add: states_of_rename keeps)
next
  case (HStar P Q)
  from HStar.prems obtain S1 S2 I1 I2
    where "parts iadds S S1 S2" "length I1 = length I" "length I2 = length I"
      "set I1 \<subseteq> S1" "set I2 \<subseteq> S2" "\<forall>i < length I. iadds (I ! i) (I1 ! i) (I2 ! i)"
      "sat S1 I1 P" "sat S2 I2 Q"
    by auto
  moreover from this(1) have "parts iadds (m ` S) (m ` S1) (m ` S2)"
    by (simp add: parts_def) (meson sums)
  ultimately show ?case
    unfolding rename_hassn.simps sat.simps
    by (intro exI[of _ "m ` S1"] exI[of _ "m ` S2"] exI[of _ "map m I1"] exI[of _ "map m I2"])
      (simp add: HStar.IH sums image_mono)
next
  case (HJoin P Q)
  then obtain S1 S2 where "I = []" "S = S1 \<union> S2" "sat S1 [] P" "sat S2 [] Q"
    by auto
  with HJoin.IH(1)[of S1 "[]"] HJoin.IH(2)[of S2 "[]"] show ?case
    by (auto simp: image_Un)
next
  case (HAllState P)
  from HAllState.prems HAllState.IH[OF rangeI, of S "I @ [w]" for w] show ?case by simp
next
  case (HExState P)
  from HExState.prems HExState.IH[OF rangeI, of S "I @ [w]" for w] show ?case by simp blast
next
  case (HEx P)
  from HEx.prems HEx.IH[OF rangeI, of S I] show ?case by simp blast
next
  case (HJoins P)
  then obtain F where "I = []" "S = (\<Union>n. F n)" "\<And>n. sat (F n) [] (P n)"
    by auto
  with HJoins.IH[OF rangeI, of "F n" "[]" n for n] show ?case
    by (auto simp: image_UN)
qed auto

subsection \<open>States and runs\<close>

definition reindex :: "(name \<Rightarrow> name) \<Rightarrow> store \<Rightarrow> store"
  where "reindex \<sigma> s = s \<circ> \<sigma>"

definition move :: "(name \<Rightarrow> name) \<Rightarrow> state \<Rightarrow> state"
  where "move \<sigma> w = State (logicals w) (label w) (reindex \<sigma> (store w)) (heap w)"

lemma adds_move: "adds w w1 w2 \<Longrightarrow> adds (move \<sigma> w) (move \<sigma> w1) (move \<sigma> w2)"
  by (simp add: adds_def move_def)

lemma extends_move: "extends f w u \<Longrightarrow> extends (move \<sigma> ` f) (move \<sigma> w) (move \<sigma> u)"
  unfolding extends_def by (blast intro: adds_move)

lemma overapproximates_move: "overapproximates S0 S \<Longrightarrow> overapproximates (move \<sigma> ` S0) (move \<sigma> ` S)"
proof -
  have "covers w0 w \<Longrightarrow> covers (move \<sigma> w0) (move \<sigma> w)" and "label (move \<sigma> w) = label w" for w0 w
    by (auto simp: covers_def move_def)
  then show "overapproximates S0 S \<Longrightarrow> ?thesis"
    by (simp add: overapproximates_def) blast
qed

lemma md_rename: "md (rename_com \<pi> C) = \<pi> ` md C"
  by (induction C) (simp_all add: image_Un)

locale inverse_renamings =
  fixes \<pi> \<sigma> :: "name \<Rightarrow> name"
  assumes undo [simp]: "\<sigma> (\<pi> x) = x" and redo [simp]: "\<pi> (\<sigma> x) = x"
begin

lemma swapped: "inverse_renamings \<sigma> \<pi>"
  by unfold_locales simp_all

lemma reindex_renamed [simp]: "reindex \<sigma> s (\<pi> x) = s x"
  by (simp add: reindex_def)

lemma move_back: "move \<sigma> (move \<pi> w) = w"
  by (simp add: move_def reindex_def comp_def)

lemma rename_com_back: "rename_com \<sigma> (rename_com \<pi> C) = C"
  by (induction C) (simp_all add: exp.map_comp cond.map_comp comp_def exp.map_ident cond.map_ident)

lemma runs_rename: "runs C s h l s' h' \<Longrightarrow> runs (rename_com \<pi> C) (reindex \<sigma> s) h l (reindex \<sigma> s') h'"
proof -
  have update: "reindex \<sigma> (s(x := v)) = (reindex \<sigma> s)(\<pi> x := v)" for s x v
    by (auto simp: reindex_def fun_eq_iff)
  have accessed: "accessed (rename_com \<pi> C) = map_option \<pi> (accessed C)" for C
    by (cases C) simp_all
  show "runs C s h l s' h' \<Longrightarrow> ?thesis"
  proof (induction rule: runs.induct)
    case (runs_access_error C x)
    then show ?case by (intro runs.runs_access_error[of _ "\<pi> x"]) (simp_all add: accessed)
  next
    case (runs_access_violation C x)
    then show ?case by (intro runs.runs_access_violation[of _ "\<pi> x"]) (simp_all add: accessed)
  qed (auto simp: update runs_Skip runs_Assign runs_Havoc runs_Assume runs_Assert runs_Alloc runs_Read
      runs_Write runs_Free runs_Seq runs_Choice runs_done intro: runs_again runs_again_abort
      simp del: fun_upd_apply)
qed

lemma sem_rename_subset: "move \<sigma> ` sem C S \<subseteq> sem (rename_com \<pi> C) (move \<sigma> ` S)"
proof (rule image_subsetI)
  have moved: "State L l (reindex \<sigma> s) h \<in> move \<sigma> ` S" if "State L l s h \<in> S" for L l s h
    using that by (rule rev_image_eqI) (simp add: move_def)
  show "move \<sigma> w \<in> sem (rename_com \<pi> C) (move \<sigma> ` S)" if "w \<in> sem C S" for w
    using that by (cases w rule: state.exhaust)
      (simp add: move_def[of _ "State _ _ _ _"] sem_iff, blast intro: moved runs_rename)
qed

lemma sem_rename: "sem (rename_com \<pi> C) S = move \<sigma> ` sem C (move \<pi> ` S)"
  using sem_rename_subset[of C "move \<pi> ` S"]
    image_mono[OF inverse_renamings.sem_rename_subset[OF swapped], of "move \<sigma>" "rename_com \<pi> C" S]
  by (simp add: image_image move_back rename_com_back)

lemma frames_move:
  assumes f: "f \<in> frames (\<pi> ` X)"
  shows "move \<pi> ` f \<in> frames X"
proof -
  have "move \<pi> ` f = move \<sigma> -` f"
    using move_back inverse_renamings.move_back[OF swapped] by (auto, metis imageI)
  also have "\<dots> \<in> frames X"
  proof (rule framesI)
    show "label w = Ok" if "w \<in> move \<sigma> -` f" for w
      using that frames_ok[OF f, of "move \<sigma> w"] by (simp add: move_def)
    fix L l s s' h assume "State L l s h \<in> move \<sigma> -` f" and "\<forall>x. x \<notin> X \<longrightarrow> s x = s' x"
    moreover from this(2) have "reindex \<sigma> s' x = reindex \<sigma> s x" if "x \<notin> \<pi> ` X" for x
      using that imageI[of "\<sigma> x" X \<pi>] by (simp add: reindex_def) metis
    ultimately show "State L l s' h \<in> move \<sigma> -` f"
      by (auto simp: move_def intro: frames_store[OF f])
  qed
  finally show ?thesis .
qed

lemma meaning_rename:
  assumes "S \<in> meaning P"
  shows "move \<sigma> ` S \<in> meaning (rename_hassn (rename_var \<pi>) P)"
proof -
  obtain T where "sat T [] P" and S: "S = snd ` T"
    using assms by (rule meaningE)
  have "lookup (apsnd (move \<sigma>) w) (rename_var \<pi> v) = lookup w v" for w v
    by (cases v) (simp_all add: move_def)
  then have "sat (apsnd (move \<sigma>) ` T) (map (apsnd (move \<sigma>)) []) (rename_hassn (rename_var \<pi>) P)"
    by (rule sat_rename[OF _ _ _ _ \<open>sat T [] P\<close>]) (simp_all add: iadds_def adds_move, simp_all add: move_def)
  then show ?thesis
    by (intro meaningI[of "apsnd (move \<sigma>) ` T"]) (simp_all add: S image_image)
qed

theorem triple_rename:
  assumes "triple P C Q"
  shows "triple (rename_hassn (rename_var \<pi>) P) (rename_com \<pi> C) (rename_hassn (rename_var \<pi>) Q)"
    (is "triple ?P ?C ?Q")
  unfolding triple_def
proof (rule validI)
  fix f S assume f: "f \<in> frames (md ?C)" and S: "S \<in> star (meaning ?P) (Pow f)"
  have "rename_var \<sigma> (rename_var \<pi> v) = v" for v
    by (cases v) simp_all
  then have "move \<pi> ` U \<in> meaning P" if "U \<in> meaning ?P" for U
    using inverse_renamings.meaning_rename[OF swapped that] by (simp add: rename_hassn_inverse)
  with S have "move \<pi> ` S \<in> star (meaning P) (Pow (move \<pi> ` f))"
    using extends_move by (rule star_Pow_image)
  with assms frames_move[OF f[unfolded md_rename]]
  have "sem C (move \<pi> ` S) \<in> relax (star (meaning Q) (Pow (move \<pi> ` f)))"
    by (simp add: triple_def valid_def)
  then obtain S0 where S0: "S0 \<in> star (meaning Q) (Pow (move \<pi> ` f))"
    and "overapproximates S0 (sem C (move \<pi> ` S))"
    by (rule relaxE)
  moreover from S0 have "move \<sigma> ` S0 \<in> star (meaning ?Q) (Pow (move \<sigma> ` move \<pi> ` f))"
    using meaning_rename extends_move by (rule star_Pow_image)
  ultimately show "sem ?C S \<in> relax (star (meaning ?Q) (Pow f))"
    unfolding sem_rename
    by (intro relaxI[OF _ overapproximates_move]) (simp_all add: image_image move_back)
qed

end

subsection \<open>The rules for calls\<close>

definition one_to_one :: "(name \<times> name) list \<Rightarrow> bool"
  where "one_to_one ps \<longleftrightarrow> distinct (map fst ps) \<and> distinct (map snd ps)"

lemma bij_exchanges: "bij (exchanges ps)"
proof (induction ps rule: exchanges.induct)
  case (2 x y ps)
  have "bij (id(a := y, y := a))" for a :: name
    by (rule involuntory_imp_bij) simp
  with 2 show ?case
    unfolding exchanges.simps by (blast intro: bij_comp)
qed (simp only: exchanges.simps bij_id)

lemma exchanges_pair: "one_to_one ps \<Longrightarrow> (a, b) \<in> set ps \<Longrightarrow> exchanges ps a = b"
proof (induction ps rule: exchanges.induct)
  case (2 x y ps)
  show ?case
  proof (cases "(a, b) \<in> set ps")
    case True
    with "2.prems"(1) have "one_to_one ps" and "a \<noteq> x" "b \<noteq> y"
      by (force simp: one_to_one_def)+
    moreover from \<open>a \<noteq> x\<close> have "exchanges ps a \<noteq> exchanges ps x"
      by (simp add: inj_eq[OF bij_is_inj[OF bij_exchanges]])
    ultimately show ?thesis using True "2.IH" by simp
  qed (use "2.prems"(2) in auto)
qed simp

lemma bij_renaming:
  assumes "one_to_one ps"
  shows "bij (renaming ps)"
proof -
  have "paired_with ps x z = z \<or> (x, paired_with ps x z) \<in> set ps" for x z
    by (induction ps x z rule: paired_with.induct) auto
  then have "renaming ps = exchanges ps"
    unfolding renaming_def fun_eq_iff using exchanges_pair[OF assms] by metis
  then show ?thesis by (simp add: bij_exchanges)
qed

lemma rule_call:
  assumes "triple P C Q"
    and side: "one_to_one ps \<and> rename_hassn (rename_var (renaming ps)) P = P' \<and>
      rename_hassn (rename_var (renaming ps)) Q = Q'"
  shows "triple P' (Block [Call ps C]) Q'"
proof -
  from side have "inverse_renamings (renaming ps) (inv (renaming ps))"
    using bij_renaming[of ps] by unfold_locales (simp_all add: bij_is_inj bij_is_surj surj_f_inv_f)
  from inverse_renamings.triple_rename[OF this assms(1)] side show ?thesis
    by (simp add: Call_def)
qed

text \<open>For an assumed procedure the premise is a hypothesis, about an unknown command.\<close>

lemmas rule_call_assumed = rule_call

text \<open>
  Such a hypothesis may as well say that the command modifies all of its results: assigning a
  variable to itself changes no run and loses no triple.
\<close>

lemma pad_modified:
  assumes "md C \<subseteq> set xs"
  obtains D where "md D = set xs" and "sem D = sem C" and "\<And>P Q. triple P C Q \<Longrightarrow> triple P D Q"
proof -
  let ?D = "foldr (\<lambda>x. Seq (Assign x (Var x))) xs C"
  have "sem (Assign x (Var x)) S = S" for x S
    by (rule state_set_eqI) (auto simp: sem_iff runs_Assign)
  then have "md ?D = set xs \<union> md C" and same: "sem ?D S = sem C S" for S
    by (induction xs) (simp_all add: sem_Seq)
  with assms show thesis
    by (intro that[of ?D] ext) (auto simp: triple_def same intro!: validI elim!: validD)
qed

lemma md_Call: "md (Call ps C) = renaming ps ` md C"
  by (simp add: Call_def md_rename)

lemmas [side_condition] =
  one_to_one_def distinct.simps fst_conv snd_conv renaming_def paired_with.simps if_True if_False
  rename_var.simps rename_unary.simps rename_hexp.simps rename_hassn.simps
  md_Call image_Un image_insert image_empty list.set_map[symmetric] image_subset_iff_subset_vimage
  vimage_eq

end
