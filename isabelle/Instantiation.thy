theory Instantiation
  imports Asynchronous_Rules
begin

section \<open>Choosing logical variables anew\<close>

text \<open>
  A frame may depend on any logical variable, so none is fresh. To give some of them other values
  for the time of a command, their old values are kept in one that the triple does not mention,
  where the frame can still find them.
\<close>

subsection \<open>Changing the logical store of each state\<close>

definition map_logicals :: "(store \<Rightarrow> store) \<Rightarrow> state \<Rightarrow> state"
  where "map_logicals g w = State (g (logicals w)) (label w) (store w) (heap w)"

lemma sem_map_logicals: "sem C (map_logicals g ` S) = map_logicals g ` sem C S"
proof -
  have "sem C {map_logicals g w} = map_logicals g ` sem C {w}" for w
  proof (cases "label w = Ok")
    case True
    then obtain L s h where w: "w = State L Ok s h" by (cases w) simp
    have "sem C {State M Ok s h} = (\<lambda>(l, s', h'). State M l s' h') ` {(l, s', h'). runs C s h l s' h'}"
      for M
      by (force simp: sem_ok_state)
    then show ?thesis by (simp add: w map_logicals_def image_image split_def)
  qed (simp add: sem_stopped_state map_logicals_def)
  then show ?thesis
    by (subst (1 2) sem_singletons) (simp add: image_UN)
qed

lemma relax_map_logicals:
  assumes "S \<in> relax P" and "\<And>S0. S0 \<in> P \<Longrightarrow> map_logicals g ` S0 \<in> Q"
  shows "map_logicals g ` S \<in> relax Q"
proof -
  obtain S0 where "S0 \<in> P" and over: "overapproximates S0 S"
    using assms(1) by (rule relaxE)
  have "covers w0 w \<Longrightarrow> covers (map_logicals g w0) (map_logicals g w)"
    and "label (map_logicals g w) = label w" for w0 w
    by (auto simp: covers_def map_logicals_def)
  with over have "overapproximates (map_logicals g ` S0) (map_logicals g ` S)"
    by (simp add: overapproximates_def) blast
  with assms(2)[OF \<open>S0 \<in> P\<close>] show ?thesis by (rule relaxI)
qed

text \<open>The models of \<open>P\<close> whose logical store and store are tied by \<open>link\<close>, seen through \<open>g\<close>.\<close>

definition translated :: "(store \<Rightarrow> store) \<Rightarrow> (store \<Rightarrow> store \<Rightarrow> bool) \<Rightarrow> hyper \<Rightarrow> hyper"
  where "translated g link P =
    {map_logicals g ` U | U. U \<in> P \<and> (\<forall>u\<in>U. link (logicals u) (store u))}"

definition linked_frame :: "(store \<Rightarrow> store) \<Rightarrow> (store \<Rightarrow> store \<Rightarrow> bool) \<Rightarrow> assertion \<Rightarrow> assertion"
  where "linked_frame g link f = {v. map_logicals g v \<in> f \<and> link (logicals v) (store v)}"

lemma extends_linked_frameD:
  assumes "extends (linked_frame g link f) w u"
  shows "extends f (map_logicals g w) (map_logicals g u)" and "link (logicals u) (store u)"
proof -
  obtain v where v: "map_logicals g v \<in> f" "link (logicals v) (store v)" and sum: "adds w u v"
    using assms unfolding extends_def linked_frame_def by blast
  from sum have "adds (map_logicals g w) (map_logicals g u) (map_logicals g v)"
    by (simp add: adds_def map_logicals_def)
  with v(1) show "extends f (map_logicals g w) (map_logicals g u)"
    unfolding extends_def by blast
  from sum v(2) show "link (logicals u) (store u)"
    by (simp add: adds_def)
qed

lemma extends_linked_frameI:
  assumes "extends f w (map_logicals g u)" and "link (logicals u) (store u)"
  shows "\<exists>w'. extends (linked_frame g link f) w' u \<and> w = map_logicals g w'"
proof -
  obtain v where "v \<in> f" and sum: "adds w (map_logicals g u) v"
    using assms(1) unfolding extends_def by blast
  let ?lift = "map_logicals (\<lambda>_. logicals u)"
  from sum have "map_logicals g (?lift v) = v" and w: "w = map_logicals g (?lift w)"
    and lifted: "adds (?lift w) u (?lift v)" and "store v = store u"
    by (cases w; cases v; simp add: adds_def map_logicals_def)+
  with \<open>v \<in> f\<close> assms(2) have "?lift v \<in> linked_frame g link f"
    unfolding linked_frame_def by (simp only: mem_Collect_eq) (simp add: map_logicals_def)
  with lifted w show ?thesis
    unfolding extends_def by blast
qed

lemma star_translatedE:
  assumes "S \<in> star (translated g link P) (Pow f)"
  obtains S' where "S' \<in> star P (Pow (linked_frame g link f))" and "S = map_logicals g ` S'"
proof -
  obtain U where "U \<in> P" and linked: "\<forall>u\<in>U. link (logicals u) (store u)"
    and related: "rel_set (extends f) S (map_logicals g ` U)"
    using assms unfolding star_Pow translated_def by (blast elim: viaE)
  let ?R = "extends (linked_frame g link f)"
  define S' where "S' = {w'. map_logicals g w' \<in> S \<and> (\<exists>u\<in>U. ?R w' u)}"
  have lift: "\<exists>w'\<in>S'. ?R w' u \<and> w = map_logicals g w'"
    if "w \<in> S" "u \<in> U" "extends f w (map_logicals g u)" for w u
    using extends_linked_frameI[where link = link, OF that(3) bspec[OF linked that(2)]] that(1,2)
    unfolding S'_def by blast
  have "rel_set ?R S' U"
  proof (rule rel_setI)
    show "\<exists>w'\<in>S'. ?R w' u" if "u \<in> U" for u
      using rel_setD2[OF related imageI[OF that]] lift[OF _ that] by blast
  qed (simp add: S'_def)
  with \<open>U \<in> P\<close> have "S' \<in> star P (Pow (linked_frame g link f))"
    unfolding star_Pow by (rule viaI)
  moreover have "w \<in> map_logicals g ` S'" if "w \<in> S" for w
    using rel_setD1[OF related that] lift[OF that] by blast
  then have "S = map_logicals g ` S'"
    unfolding S'_def by blast
  ultimately show thesis by (rule that)
qed

lemma star_translatedI:
  assumes "S \<in> star P (Pow (linked_frame g link f))"
  shows "map_logicals g ` S \<in> star (translated g link P) (Pow f)"
proof -
  obtain U where "U \<in> P" and related: "rel_set (extends (linked_frame g link f)) S U"
    using assms unfolding star_Pow by (rule viaE)
  have "link (logicals u) (store u)" if "u \<in> U" for u
    using rel_setD2[OF related that] extends_linked_frameD(2)[of g link f] by blast
  with \<open>U \<in> P\<close> have "map_logicals g ` U \<in> translated g link P"
    unfolding translated_def by blast
  moreover have "rel_set (extends f) (map_logicals g ` S) (map_logicals g ` U)"
    using related extends_linked_frameD(1)[of g link f] unfolding rel_set_def by blast
  ultimately show ?thesis
    unfolding star_Pow by (rule viaI)
qed

theorem valid_translated:
  assumes "valid P C Q"
    and steady: "\<And>L s s'. link L s \<Longrightarrow> \<forall>x. x \<notin> md C \<longrightarrow> s x = s' x \<Longrightarrow> link L s'"
  shows "valid (translated g link P) C (translated g link Q)"
proof (rule validI)
  fix f S assume f: "f \<in> frames (md C)" and "S \<in> star (translated g link P) (Pow f)"
  from this(2) obtain S' where S': "S' \<in> star P (Pow (linked_frame g link f))"
    and S: "S = map_logicals g ` S'"
    by (rule star_translatedE)
  have "linked_frame g link f \<in> frames (md C)"
  proof (rule framesI)
    show "label w = Ok" if "w \<in> linked_frame g link f" for w
      using that frames_ok[OF f, of "map_logicals g w"] by (simp add: linked_frame_def map_logicals_def)
    fix L l s s' h
    assume "State L l s h \<in> linked_frame g link f" and same: "\<forall>x. x \<notin> md C \<longrightarrow> s x = s' x"
    then show "State L l s' h \<in> linked_frame g link f"
      using frames_store[OF f, of "g L" l s h s'] steady[OF _ same]
      by (simp add: linked_frame_def map_logicals_def)
  qed
  from validD[OF assms(1) this order_refl S']
  show "sem C S \<in> relax (star (translated g link Q) (Pow f))"
    unfolding S sem_map_logicals by (rule relax_map_logicals) (rule star_translatedI)
qed

subsection \<open>Substitution\<close>

primrec subst_exp :: "(var \<Rightarrow> var exp) \<Rightarrow> var exp \<Rightarrow> var exp"
  where
    "subst_exp \<sigma> (Lit n) = Lit n"
  | "subst_exp \<sigma> (Var v) = \<sigma> v"
  | "subst_exp \<sigma> (Unop f a) = Unop f (subst_exp \<sigma> a)"
  | "subst_exp \<sigma> (Binop f a b) = Binop f (subst_exp \<sigma> a) (subst_exp \<sigma> b)"
  | "subst_exp \<sigma> (App f es) = App f (map (subst_exp \<sigma>) es)"

primrec subst_cond :: "(var \<Rightarrow> var exp) \<Rightarrow> var cond \<Rightarrow> var cond"
  where
    "subst_cond \<sigma> (Bool t) = Bool t"
  | "subst_cond \<sigma> (Cmp r a b) = Cmp r (subst_exp \<sigma> a) (subst_exp \<sigma> b)"
  | "subst_cond \<sigma> (Neg c) = Neg (subst_cond \<sigma> c)"
  | "subst_cond \<sigma> (Conj c d) = Conj (subst_cond \<sigma> c) (subst_cond \<sigma> d)"
  | "subst_cond \<sigma> (Disj c d) = Disj (subst_cond \<sigma> c) (subst_cond \<sigma> d)"

primrec subst_unary :: "(var \<Rightarrow> var exp) \<Rightarrow> unary \<Rightarrow> unary"
  where
    "subst_unary \<sigma> (UPure b) = UPure (subst_cond \<sigma> b)"
  | "subst_unary \<sigma> UEmp = UEmp"
  | "subst_unary \<sigma> (UPointsTo a e) = UPointsTo (subst_exp \<sigma> a) (subst_exp \<sigma> e)"
  | "subst_unary \<sigma> (UOwns a) = UOwns (subst_exp \<sigma> a)"
  | "subst_unary \<sigma> (UFreed a) = UFreed (subst_exp \<sigma> a)"
  | "subst_unary \<sigma> (UPred P es) = UPred P (map (subst_exp \<sigma>) es)"
  | "subst_unary \<sigma> (UAnd p q) = UAnd (subst_unary \<sigma> p) (subst_unary \<sigma> q)"
  | "subst_unary \<sigma> (UOr p q) = UOr (subst_unary \<sigma> p) (subst_unary \<sigma> q)"
  | "subst_unary \<sigma> (UStar p q) = UStar (subst_unary \<sigma> p) (subst_unary \<sigma> q)"
  | "subst_unary \<sigma> (UAll p) = UAll (\<lambda>n. subst_unary \<sigma> (p n))"
  | "subst_unary \<sigma> (UEx p) = UEx (\<lambda>n. subst_unary \<sigma> (p n))"

primrec subst_hexp :: "(var \<Rightarrow> var exp) \<Rightarrow> hexp \<Rightarrow> hexp"
  where
    "subst_hexp \<sigma> (HLit n) = HLit n"
  | "subst_hexp \<sigma> (HAt i e) = HAt i (subst_exp \<sigma> e)"
  | "subst_hexp \<sigma> (HUnop f a) = HUnop f (subst_hexp \<sigma> a)"
  | "subst_hexp \<sigma> (HBinop f a b) = HBinop f (subst_hexp \<sigma> a) (subst_hexp \<sigma> b)"
  | "subst_hexp \<sigma> (HApp f as) = HApp f (map (subst_hexp \<sigma>) as)"

primrec subst_hassn :: "(var \<Rightarrow> var exp) \<Rightarrow> hassn \<Rightarrow> hassn"
  where
    "subst_hassn \<sigma> (HBool t) = HBool t"
  | "subst_hassn \<sigma> (HAtom i l p) = HAtom i l (subst_unary \<sigma> p)"
  | "subst_hassn \<sigma> (HCmp r a b) = HCmp r (subst_hexp \<sigma> a) (subst_hexp \<sigma> b)"
  | "subst_hassn \<sigma> (HAnd P Q) = HAnd (subst_hassn \<sigma> P) (subst_hassn \<sigma> Q)"
  | "subst_hassn \<sigma> (HOr P Q) = HOr (subst_hassn \<sigma> P) (subst_hassn \<sigma> Q)"
  | "subst_hassn \<sigma> (HStar P Q) = HStar (subst_hassn \<sigma> P) (subst_hassn \<sigma> Q)"
  | "subst_hassn \<sigma> (HJoin P Q) = HJoin (subst_hassn \<sigma> P) (subst_hassn \<sigma> Q)"
  | "subst_hassn \<sigma> (HAllState P) = HAllState (\<lambda>i. subst_hassn \<sigma> (P i))"
  | "subst_hassn \<sigma> (HExState P) = HExState (\<lambda>i. subst_hassn \<sigma> (P i))"
  | "subst_hassn \<sigma> (HAll P) = HAll (\<lambda>n. subst_hassn \<sigma> (P n))"
  | "subst_hassn \<sigma> (HEx P) = HEx (\<lambda>n. subst_hassn \<sigma> (P n))"
  | "subst_hassn \<sigma> (HJoins P) = HJoins (\<lambda>n. subst_hassn \<sigma> (P n))"

lemma val_subst: "val s (subst_exp \<sigma> e) = val (\<lambda>v. val s (\<sigma> v)) e"
  by (induction e) (simp_all cong: map_cong)

lemma test_subst: "test s (subst_cond \<sigma> b) \<longleftrightarrow> test (\<lambda>v. val s (\<sigma> v)) b"
  by (induction b) (simp_all add: val_subst)

lemma usat_subst: "usat s h (subst_unary \<sigma> p) \<longleftrightarrow> usat (\<lambda>v. val s (\<sigma> v)) h p"
  by (induction p arbitrary: h) (simp_all add: val_subst test_subst comp_def)

lemma states_of_subst: "states_of (subst_hexp \<sigma> a) = states_of a"
  by (induction a) (simp_all cong: map_cong)

lemma subst_Var: "subst_hassn Var P = P"
proof -
  have exp: "subst_exp Var e = e" for e
    by (induction e) (simp_all add: map_idI)
  have "subst_cond Var b = b" for b
    by (induction b) (simp_all add: exp)
  then have "subst_unary Var p = p" for p
    by (induction p) (simp_all add: exp map_idI)
  moreover have "subst_hexp Var a = a" for a
    by (induction a) (simp_all add: exp map_idI)
  ultimately show ?thesis
    by (induction P) simp_all
qed

text \<open>The state \<open>w\<close> with the values that \<open>r\<close> computes from those of its variables.\<close>

definition revalue :: "((var \<Rightarrow> nat) \<Rightarrow> var \<Rightarrow> nat) \<Rightarrow> istate \<Rightarrow> istate"
  where "revalue r w = (\<lambda>x. r (lookup w) (SVar x),
    State (\<lambda>x. r (lookup w) (LVar x)) (label (snd w)) (\<lambda>x. r (lookup w) (PVar x)) (heap (snd w)))"

lemma revalue_simps:
  "lookup (revalue r w) = r (lookup w)"
  "label (snd (revalue r w)) = label (snd w)" "heap (snd (revalue r w)) = heap (snd w)"
proof -
  show "lookup (revalue r w) = r (lookup w)"
  proof
    show "lookup (revalue r w) v = r (lookup w) v" for v
      by (cases v) (simp_all add: revalue_def)
  qed
qed (simp_all add: revalue_def)

lemma iadds_revalue:
  assumes "iadds w w1 w2"
  shows "iadds (revalue r w) (revalue r w1) (revalue r w2)"
  using iadds_lookup[OF assms] assms by (simp add: revalue_def iadds_def adds_def)

lemma separates_revalue:
  assumes "separates S I S1 I1 S2 I2"
  shows "separates (revalue r ` S) (map (revalue r) I)
    (revalue r ` S1) (map (revalue r) I1) (revalue r ` S2) (map (revalue r) I2)"
proof -
  have "parts iadds (revalue r ` S) (revalue r ` S1) (revalue r ` S2)"
    using separatesD(1)[OF assms] by (simp add: parts_def) (meson iadds_revalue)
  with assms show ?thesis
    by (simp add: separates_def iadds_revalue image_mono)
qed

lemma sat_revalue:
  assumes reads: "\<And>s v. G s \<Longrightarrow> V v \<Longrightarrow> val (r s) (\<tau> v) = val s (\<sigma> v)"
  shows "sat S I (subst_hassn \<sigma> P) \<Longrightarrow> all_vars V P \<Longrightarrow> \<forall>w\<in>S. G (lookup w) \<Longrightarrow> set I \<subseteq> S \<Longrightarrow>
    sat (revalue r ` S) (map (revalue r) I) (subst_hassn \<tau> P)"
proof (induction P arbitrary: S I)
  case (HAtom i l p)
  then have "i < length I" and "unary_vars V p" by simp_all
  with HAtom(3,4) have "G (lookup (I ! i))" using nth_mem by blast
  from usat_vars[of V, OF reads[OF this] \<open>unary_vars V p\<close>] HAtom(1) show ?case
    by (auto simp: usat_subst revalue_simps)
next
  case (HCmp c a b)
  have "hexp_vars V e \<Longrightarrow> \<forall>i\<in>set (states_of e). i < length I \<Longrightarrow>
      hval (map (revalue r) I) (subst_hexp \<tau> e) = hval I (subst_hexp \<sigma> e)" for e
  proof (induction e)
    case (HAt i e)
    then have "i < length I" and "exp_vars V e" by simp_all
    with HCmp(3,4) have "G (lookup (I ! i))" using nth_mem by blast
    from val_vars[of V, OF reads[OF this] \<open>exp_vars V e\<close>] \<open>i < length I\<close> show ?case
      by (simp add: val_subst revalue_simps)
  next
    case (HApp f as)
    then have "map (hval (map (revalue r) I) \<circ> subst_hexp \<tau>) as = map (hval I \<circ> subst_hexp \<sigma>) as"
      by (simp add: list_all_iff)
    then show ?case by (simp only: subst_hexp.simps hval.simps map_map)
  qed simp_all
  with HCmp(1,2) show ?case
    by (simp add: states_of_subst revalue_simps)
next
  case (HAnd P Q)
  from HAnd.prems(1,2) HAnd.IH[OF _ _ HAnd.prems(3,4)] show ?case by simp
next
  case (HOr P Q)
  from HOr.prems(1,2) HOr.IH[OF _ _ HOr.prems(3,4)] show ?case by auto
next
  case (HStar P Q)
  from HStar.prems(1)[unfolded subst_hassn.simps] obtain S1 I1 S2 I2
    where split: "separates S I S1 I1 S2 I2"
      and models: "sat S1 I1 (subst_hassn \<sigma> P)" "sat S2 I2 (subst_hassn \<sigma> Q)"
    by (rule sat_HStarE)
  have parts: "\<forall>w\<in>S1. G (lookup w)" "\<forall>w\<in>S2. G (lookup w)"
    using parts_left[OF separatesD(1)[OF split]] parts_right[OF separatesD(1)[OF split]]
      HStar.prems(3) iadds_lookup
    by metis+
  from split have within: "set I1 \<subseteq> S1" "set I2 \<subseteq> S2"
    by (simp_all add: separates_def)
  from HStar.prems(2) show ?case
    unfolding subst_hassn.simps
    by (intro sat_HStarI[OF separates_revalue[OF split]] HStar.IH models parts within) simp_all
next
  case (HJoin P Q)
  then obtain S1 S2
    where "I = []" "S = S1 \<union> S2" "sat S1 [] (subst_hassn \<sigma> P)" "sat S2 [] (subst_hassn \<sigma> Q)"
    by auto
  with HJoin.IH(1)[of S1 "[]"] HJoin.IH(2)[of S2 "[]"] HJoin.prems(2,3) show ?case
    by (auto simp: image_Un)
next
  case (HAllState P)
  from HAllState.prems HAllState.IH[OF rangeI, of S "I @ [w]" for w] show ?case by simp
next
  case (HExState P)
  from HExState.prems HExState.IH[OF rangeI, of S "I @ [w]" for w] show ?case by simp blast
next
  case (HAll P)
  from HAll.prems(1,2) HAll.IH[OF rangeI _ _ HAll.prems(3,4)] show ?case by simp
next
  case (HEx P)
  from HEx.prems(1,2) HEx.IH[OF rangeI _ _ HEx.prems(3,4)] show ?case by simp blast
next
  case (HJoins P)
  then obtain F where "I = []" "S = (\<Union>n. F n)" "\<And>n. sat (F n) [] (subst_hassn \<sigma> (P n))"
    by auto
  with HJoins.IH[OF rangeI, of "F n" "[]" n for n] HJoins.prems(2,3) show ?case
    by (auto simp: image_UN)
qed simp

subsection \<open>The rule\<close>

text \<open>Each pair holds a logical variable and the expression that takes its place.\<close>

fun instances :: "(name \<times> var exp) list \<Rightarrow> var \<Rightarrow> var exp"
  where
    "instances [] v = Var v"
  | "instances ((x, e) # ps) v = (if v = LVar x then e else instances ps v)"

lemma instances_other: "v \<notin> LVar ` fst ` set ps \<Longrightarrow> instances ps v = Var v"
  by (induction ps v rule: instances.induct) simp_all

lemma instances_vars: "list_all (exp_vars V) (map snd ps) \<Longrightarrow> V v \<Longrightarrow> exp_vars V (instances ps v)"
  by (induction ps v rule: instances.induct) simp_all

lemma finite_record:
  assumes "finite A"
  obtains code :: "(var \<Rightarrow> nat) \<Rightarrow> nat" and recall where "\<And>s v. v \<in> A \<Longrightarrow> recall (code s) v = s v"
proof -
  obtain vs where "set vs = A"
    using finite_list[OF assms] ..
  then show thesis
    by (intro that[where code = "\<lambda>s. encode (map s vs)" and
          recall = "\<lambda>n v. the (map_of (zip vs (decode n)) v)"]) (simp add: map_of_zip_map)
qed

text \<open>Neither the logical variable \<open>0\<close> nor one of the scaffold variables \<open>ds\<close>.\<close>

primrec unrecorded :: "name list \<Rightarrow> var \<Rightarrow> bool"
  where
    "unrecorded ds (PVar x) \<longleftrightarrow> True"
  | "unrecorded ds (LVar x) \<longleftrightarrow> x \<noteq> 0"
  | "unrecorded ds (SVar x) \<longleftrightarrow> x \<notin> set ds"

text \<open>
  The logical variable \<open>0\<close> records the values of those that are replaced and of the scaffold
  variables \<open>ds\<close>, which the replacements may mention.
\<close>

locale recording =
  fixes ps :: "(name \<times> var exp) list" and ds :: "name list" and A :: "var set"
    and code :: "(var \<Rightarrow> nat) \<Rightarrow> nat" and recall :: "nat \<Rightarrow> var \<Rightarrow> nat"
  assumes recorded: "A = insert (LVar 0) (LVar ` fst ` set ps \<union> SVar ` set ds)"
    and recall_code: "v \<in> A \<Longrightarrow> recall (code s) v = s v"
    and scaffolds: "list_all (exp_vars (only_scaffold ds)) (map snd ps)"
begin

definition enter :: "(var \<Rightarrow> nat) \<Rightarrow> var \<Rightarrow> nat"
  where "enter s v = (if v = LVar 0 then code s else val s (instances ps v))"

definition leave :: "(var \<Rightarrow> nat) \<Rightarrow> var \<Rightarrow> nat"
  where "leave s v = (if v \<in> A then recall (s (LVar 0)) v else s v)"

definition restore :: "store \<Rightarrow> store"
  where "restore L x = (if LVar x \<in> A then recall (L 0) (LVar x) else L x)"

definition consistent :: "(var \<Rightarrow> nat) \<Rightarrow> bool"
  where "consistent s \<longleftrightarrow> (\<forall>x. x \<noteq> 0 \<longrightarrow> val (leave s) (instances ps (LVar x)) = s (LVar x))"

definition link :: "store \<Rightarrow> store \<Rightarrow> bool"
  where "link L s \<longleftrightarrow> (\<forall>d. consistent (valuation d L s))"

lemma recorded_simps: "PVar x \<notin> A" "SVar x \<in> A \<longleftrightarrow> x \<in> set ds" "LVar 0 \<in> A"
  by (auto simp: recorded)

lemma instances_simps: "instances ps (PVar x) = Var (PVar x)" "instances ps (SVar x) = Var (SVar x)"
  by (rule instances_other, blast)+

lemma leave_enter: "leave (enter s) = s"
proof
  fix v
  have "v \<notin> A \<Longrightarrow> v \<noteq> LVar 0 \<and> instances ps v = Var v"
    by (simp add: recorded instances_other)
  then show "leave (enter s) v = s v"
    by (cases "v \<in> A") (simp_all add: leave_def enter_def recall_code)
qed

lemma snd_leave: "snd (revalue leave w) = map_logicals restore (snd w)"
  by (simp add: revalue_def map_logicals_def leave_def restore_def recorded_simps fun_eq_iff)

lemma consistent_cong:
  assumes "consistent s" and "list_all (exp_vars V) (map snd ps)" and "\<And>x. V (LVar x)"
    and "\<And>v. V v \<Longrightarrow> leave t v = leave s v" and "\<And>x. t (LVar x) = s (LVar x)"
  shows "consistent t"
  using assms(1,5) val_vars[of V, OF assms(4) instances_vars[OF assms(2,3)]]
  by (simp add: consistent_def)

lemma link_enter: "link (logicals (snd (revalue enter w))) (store (snd (revalue enter w)))"
  unfolding link_def
proof
  fix d
  let ?t = "valuation d (logicals (snd (revalue enter w))) (store (snd (revalue enter w)))"
  have "consistent (enter (lookup w))"
    by (simp add: consistent_def leave_enter) (simp add: enter_def)
  then show "consistent ?t"
  proof (rule consistent_cong[OF _ scaffolds])
    show "leave ?t v = leave (enter (lookup w)) v" if "only_scaffold ds v" for v
      using that by (cases v) (simp_all add: leave_def revalue_def recorded_simps)
  qed (simp_all add: revalue_def)
qed

lemma link_steady:
  assumes "list_all (exp_vars (not_program xs)) (map snd ps)"
    and "link L s" and "\<forall>x. x \<notin> set xs \<longrightarrow> s x = s' x"
  shows "link L s'"
  unfolding link_def
proof
  fix d
  from assms(2) have "consistent (valuation d L s)" by (simp add: link_def)
  then show "consistent (valuation d L s')"
  proof (rule consistent_cong[OF _ assms(1)])
    show "leave (valuation d L s') v = leave (valuation d L s) v" if "not_program xs v" for v
      using that assms(3) by (cases v) (simp_all add: leave_def)
  qed simp_all
qed

lemma meaning_enter:
  assumes "all_vars (not_logical 0) P"
  shows "meaning (subst_hassn (instances ps) P) \<subseteq> translated restore link (meaning P)"
proof
  fix S assume "S \<in> meaning (subst_hassn (instances ps) P)"
  then obtain T where T: "sat T [] (subst_hassn (instances ps) P)" and S: "S = snd ` T"
    by (rule meaningE)
  have "sat (revalue enter ` T) (map (revalue enter) []) (subst_hassn Var P)"
    by (rule sat_revalue[where G = "\<lambda>_. True", OF _ T assms]) (auto simp: enter_def)
  then have "snd ` revalue enter ` T \<in> meaning P"
    by (intro meaningI[OF _ refl]) (simp add: subst_Var)
  moreover have "map_logicals restore (snd (revalue enter w)) = snd w" for w
    unfolding snd_leave[symmetric] revalue_def[of leave] revalue_simps leave_enter by simp
  then have "S = map_logicals restore ` snd ` revalue enter ` T"
    by (simp add: S image_image)
  ultimately show "S \<in> translated restore link (meaning P)"
    unfolding translated_def using link_enter by blast
qed

lemma meaning_leave:
  assumes "all_vars (unrecorded ds) Q"
  shows "translated restore link (meaning Q) \<subseteq> meaning (subst_hassn (instances ps) Q)"
proof
  fix S assume "S \<in> translated restore link (meaning Q)"
  then obtain T where T: "sat T [] (subst_hassn Var Q)" and S: "S = map_logicals restore ` snd ` T"
    and linked: "\<forall>u\<in>snd ` T. link (logicals u) (store u)"
    unfolding translated_def subst_Var by (blast elim: meaningE)
  have "sat (revalue leave ` T) (map (revalue leave) []) (subst_hassn (instances ps) Q)"
  proof (rule sat_revalue[where G = consistent, OF _ T assms])
    show "val (leave s) (instances ps v) = val s (Var v)" if "consistent s" "unrecorded ds v" for s v
      using that
      by (cases v) (simp_all add: consistent_def instances_simps, simp_all add: leave_def recorded_simps)
    show "\<forall>w\<in>T. consistent (lookup w)"
      using linked by (simp add: link_def lookup_valuation)
  qed simp
  then show "S \<in> meaning (subst_hassn (instances ps) Q)"
    by (intro meaningI[of "revalue leave ` T"]) (simp_all add: S image_image snd_leave)
qed

end

text \<open>The list \<open>xs\<close> bounds the modified variables, and \<open>ds\<close> the scaffold variables of \<open>ps\<close>.\<close>

lemma rule_instantiate:
  assumes "triple P C Q"
    and side: "md C \<subseteq> set xs \<and> list_all (exp_vars (not_program xs)) (map snd ps) \<and>
      list_all (exp_vars (only_scaffold ds)) (map snd ps) \<and>
      all_vars (not_logical 0) P \<and> all_vars (unrecorded ds) Q \<and>
      subst_hassn (instances ps) P = P' \<and> subst_hassn (instances ps) Q = Q'"
  shows "triple P' C Q'"
proof -
  let ?A = "insert (LVar 0) (LVar ` fst ` set ps \<union> SVar ` set ds)"
  have "finite ?A" by simp
  then obtain code :: "(var \<Rightarrow> nat) \<Rightarrow> nat" and recall
    where codes: "\<And>s v. v \<in> ?A \<Longrightarrow> recall (code s) v = s v"
    by (rule finite_record) blast
  interpret recording ps ds ?A code recall
    by (rule recording.intro[OF refl codes]) (simp_all only: side)
  have "valid (translated restore link (meaning P)) C (translated restore link (meaning Q))"
    using assms(1) unfolding triple_def
  proof (rule valid_translated)
    from side have steady: "list_all (exp_vars (not_program xs)) (map snd ps)" and "md C \<subseteq> set xs"
      by simp_all
    fix L s s' assume "link L s" and "\<forall>x. x \<notin> md C \<longrightarrow> s x = s' x"
    with \<open>md C \<subseteq> set xs\<close> show "link L s'"
      by (intro link_steady[OF steady \<open>link L s\<close>]) blast
  qed
  with side meaning_enter[of P] meaning_leave[of Q] show ?thesis
    unfolding triple_def by (elim valid_cons) simp_all
qed

lemma rule_instantiate_entailment:
  assumes "entails P Q"
    and side: "list_all (exp_vars (only_scaffold ds)) (map snd ps) \<and>
      all_vars (not_logical 0) P \<and> all_vars (unrecorded ds) Q \<and>
      subst_hassn (instances ps) P = P' \<and> subst_hassn (instances ps) Q = Q'"
  shows "entails P' Q'"
proof -
  let ?A = "insert (LVar 0) (LVar ` fst ` set ps \<union> SVar ` set ds)"
  have "finite ?A" by simp
  then obtain code :: "(var \<Rightarrow> nat) \<Rightarrow> nat" and recall
    where codes: "\<And>s v. v \<in> ?A \<Longrightarrow> recall (code s) v = s v"
    by (rule finite_record) blast
  interpret recording ps ds ?A code recall
    by (rule recording.intro[OF refl codes]) (simp_all only: side)
  have "translated restore link (meaning P) \<subseteq> translated restore link (meaning Q)"
    using assms(1) unfolding entails_def translated_def by blast
  with side meaning_enter[of P] meaning_leave[of Q] show ?thesis
    unfolding entails_def by (elim conjE) (simp only:, blast)
qed

lemmas [side_condition] =
  subst_exp.simps subst_cond.simps subst_unary.simps subst_hexp.simps subst_hassn.simps
  instances.simps unrecorded.simps var.inject var.distinct

end
