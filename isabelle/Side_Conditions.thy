theory Side_Conditions
  imports Assertions Blocks Semantics
begin

section \<open>Syntactic side conditions\<close>

subsection \<open>The shapes that rules are stated in\<close>

abbreviation pvar :: "name \<Rightarrow> var exp"
  where "pvar x \<equiv> Var (PVar x)"

abbreviation utrue :: unary
  where "utrue \<equiv> UPure (Bool True)"

abbreviation always :: "label \<Rightarrow> unary \<Rightarrow> hassn"
  where "always l p \<equiv> HAllState (\<lambda>s. HAtom s l p)"

subsection \<open>Variables\<close>

text \<open>Each of these says that \<open>V\<close> holds of every variable that occurs.\<close>

primrec exp_vars :: "('v \<Rightarrow> bool) \<Rightarrow> 'v exp \<Rightarrow> bool"
  where
    "exp_vars V (Lit n) \<longleftrightarrow> True"
  | "exp_vars V (Var x) \<longleftrightarrow> V x"
  | "exp_vars V (Unop f a) \<longleftrightarrow> exp_vars V a"
  | "exp_vars V (Binop f a b) \<longleftrightarrow> exp_vars V a \<and> exp_vars V b"
  | "exp_vars V (App f es) \<longleftrightarrow> list_all id (map (exp_vars V) es)"

primrec cond_vars :: "('v \<Rightarrow> bool) \<Rightarrow> 'v cond \<Rightarrow> bool"
  where
    "cond_vars V (Bool t) \<longleftrightarrow> True"
  | "cond_vars V (Cmp r a b) \<longleftrightarrow> exp_vars V a \<and> exp_vars V b"
  | "cond_vars V (Neg c) \<longleftrightarrow> cond_vars V c"
  | "cond_vars V (Conj c d) \<longleftrightarrow> cond_vars V c \<and> cond_vars V d"
  | "cond_vars V (Disj c d) \<longleftrightarrow> cond_vars V c \<and> cond_vars V d"

primrec unary_vars :: "(var \<Rightarrow> bool) \<Rightarrow> unary \<Rightarrow> bool"
  where
    "unary_vars V (UPure b) \<longleftrightarrow> cond_vars V b"
  | "unary_vars V UEmp \<longleftrightarrow> True"
  | "unary_vars V (UPointsTo a e) \<longleftrightarrow> exp_vars V a \<and> exp_vars V e"
  | "unary_vars V (UOwns a) \<longleftrightarrow> exp_vars V a"
  | "unary_vars V (UFreed a) \<longleftrightarrow> exp_vars V a"
  | "unary_vars V (UPred P es) \<longleftrightarrow> list_all (exp_vars V) es"
  | "unary_vars V (UAnd p q) \<longleftrightarrow> unary_vars V p \<and> unary_vars V q"
  | "unary_vars V (UOr p q) \<longleftrightarrow> unary_vars V p \<and> unary_vars V q"
  | "unary_vars V (UStar p q) \<longleftrightarrow> unary_vars V p \<and> unary_vars V q"
  | "unary_vars V (UAll p) \<longleftrightarrow> (\<forall>n. unary_vars V (p n))"
  | "unary_vars V (UEx p) \<longleftrightarrow> (\<forall>n. unary_vars V (p n))"

primrec hexp_vars :: "(var \<Rightarrow> bool) \<Rightarrow> hexp \<Rightarrow> bool"
  where
    "hexp_vars V (HLit n) \<longleftrightarrow> True"
  | "hexp_vars V (HAt i e) \<longleftrightarrow> exp_vars V e"
  | "hexp_vars V (HUnop f a) \<longleftrightarrow> hexp_vars V a"
  | "hexp_vars V (HBinop f a b) \<longleftrightarrow> hexp_vars V a \<and> hexp_vars V b"
  | "hexp_vars V (HApp f as) \<longleftrightarrow> list_all id (map (hexp_vars V) as)"

primrec all_vars :: "(var \<Rightarrow> bool) \<Rightarrow> hassn \<Rightarrow> bool"
  where
    "all_vars V (HBool t) \<longleftrightarrow> True"
  | "all_vars V (HAtom i l p) \<longleftrightarrow> unary_vars V p"
  | "all_vars V (HCmp r a b) \<longleftrightarrow> hexp_vars V a \<and> hexp_vars V b"
  | "all_vars V (HAnd P Q) \<longleftrightarrow> all_vars V P \<and> all_vars V Q"
  | "all_vars V (HOr P Q) \<longleftrightarrow> all_vars V P \<and> all_vars V Q"
  | "all_vars V (HStar P Q) \<longleftrightarrow> all_vars V P \<and> all_vars V Q"
  | "all_vars V (HJoin P Q) \<longleftrightarrow> all_vars V P \<and> all_vars V Q"
  | "all_vars V (HAllState P) \<longleftrightarrow> (\<forall>i. all_vars V (P i))"
  | "all_vars V (HExState P) \<longleftrightarrow> (\<forall>i. all_vars V (P i))"
  | "all_vars V (HAll P) \<longleftrightarrow> (\<forall>n. all_vars V (P n))"
  | "all_vars V (HEx P) \<longleftrightarrow> (\<forall>n. all_vars V (P n))"
  | "all_vars V (HJoins P) \<longleftrightarrow> (\<forall>n. all_vars V (P n))"

primrec not_program :: "name list \<Rightarrow> var \<Rightarrow> bool"
  where
    "not_program xs (PVar x) \<longleftrightarrow> x \<notin> set xs"
  | "not_program xs (LVar x) \<longleftrightarrow> True"
  | "not_program xs (SVar x) \<longleftrightarrow> True"

primrec not_scaffold :: "name list \<Rightarrow> var \<Rightarrow> bool"
  where
    "not_scaffold ds (PVar x) \<longleftrightarrow> True"
  | "not_scaffold ds (LVar x) \<longleftrightarrow> True"
  | "not_scaffold ds (SVar x) \<longleftrightarrow> x \<notin> set ds"

primrec only_scaffold :: "name list \<Rightarrow> var \<Rightarrow> bool"
  where
    "only_scaffold ds (PVar x) \<longleftrightarrow> True"
  | "only_scaffold ds (LVar x) \<longleftrightarrow> True"
  | "only_scaffold ds (SVar x) \<longleftrightarrow> x \<in> set ds"

subsection \<open>Labels and quantifiers\<close>

text \<open>No atom has the label \<open>l\<close>.\<close>

primrec omits :: "label \<Rightarrow> hassn \<Rightarrow> bool"
  where
    "omits l (HBool t) \<longleftrightarrow> True"
  | "omits l (HAtom i k p) \<longleftrightarrow> k \<noteq> l"
  | "omits l (HCmp r a b) \<longleftrightarrow> True"
  | "omits l (HAnd P Q) \<longleftrightarrow> omits l P \<and> omits l Q"
  | "omits l (HOr P Q) \<longleftrightarrow> omits l P \<and> omits l Q"
  | "omits l (HStar P Q) \<longleftrightarrow> omits l P \<and> omits l Q"
  | "omits l (HJoin P Q) \<longleftrightarrow> omits l P \<and> omits l Q"
  | "omits l (HAllState P) \<longleftrightarrow> (\<forall>i. omits l (P i))"
  | "omits l (HExState P) \<longleftrightarrow> (\<forall>i. omits l (P i))"
  | "omits l (HAll P) \<longleftrightarrow> (\<forall>n. omits l (P n))"
  | "omits l (HEx P) \<longleftrightarrow> (\<forall>n. omits l (P n))"
  | "omits l (HJoins P) \<longleftrightarrow> (\<forall>n. omits l (P n))"

text \<open>No state is quantified existentially.\<close>

primrec universal :: "hassn \<Rightarrow> bool"
  where
    "universal (HBool t) \<longleftrightarrow> True"
  | "universal (HAtom i l p) \<longleftrightarrow> True"
  | "universal (HCmp r a b) \<longleftrightarrow> True"
  | "universal (HAnd P Q) \<longleftrightarrow> universal P \<and> universal Q"
  | "universal (HOr P Q) \<longleftrightarrow> universal P \<and> universal Q"
  | "universal (HStar P Q) \<longleftrightarrow> universal P \<and> universal Q"
  | "universal (HJoin P Q) \<longleftrightarrow> universal P \<and> universal Q"
  | "universal (HAllState P) \<longleftrightarrow> (\<forall>i. universal (P i))"
  | "universal (HExState P) \<longleftrightarrow> False"
  | "universal (HAll P) \<longleftrightarrow> (\<forall>n. universal (P n))"
  | "universal (HEx P) \<longleftrightarrow> (\<forall>n. universal (P n))"
  | "universal (HJoins P) \<longleftrightarrow> (\<forall>n. universal (P n))"

subsection \<open>Arithmetic on an index\<close>

text \<open>
  An invariant at the index \<open>n + 1\<close> holds @{term "Lit (n + 1)"}, where a substitution leaves
  @{term "Binop Add (Lit n) (Lit 1)"}. Unfolding the semantics makes the two the same.
\<close>

definition synonymous :: "hassn \<Rightarrow> hassn \<Rightarrow> bool"
  where "synonymous P Q \<longleftrightarrow> (\<forall>S I. sat S I P \<longleftrightarrow> sat S I Q)"

subsection \<open>Deciding them\<close>

text \<open>
  When variables are numerals, \<open>simp only: side_condition\<close> proves each side condition that holds.
\<close>

named_theorems side_condition "equations that decide the side conditions of the rules"

lemma name_eq_simps:
  "(numeral m :: name) = numeral n \<longleftrightarrow> m = n"
  "(numeral m :: name) = 1 \<longleftrightarrow> m = num.One" "(1 :: name) = numeral m \<longleftrightarrow> num.One = m"
  "(numeral m :: name) \<noteq> 0" "(0 :: name) \<noteq> numeral m" "(0 :: name) \<noteq> 1" "(1 :: name) \<noteq> 0"
  by (simp_all only: numeral_eq_iff numeral_eq_one_iff one_eq_numeral_iff) simp_all

lemma in_names_simps: "x \<in> set [] \<longleftrightarrow> False" "x \<in> set (y # ys) \<longleftrightarrow> x = y \<or> x \<in> set ys"
  by simp_all

lemma names_subset_simps: "set [] \<subseteq> X" "set (x # xs) \<subseteq> X \<longleftrightarrow> x \<in> X \<and> set xs \<subseteq> X"
  by simp_all

lemma md_Block_Nil: "md (Block []) = {}"
  by simp

lemmas [side_condition] =
  simp_thms name_eq_simps num.inject num.distinct label.distinct
  in_names_simps names_subset_simps append.simps concat.simps list.map list.pred_inject id_apply
  exp_vars.simps cond_vars.simps unary_vars.simps hexp_vars.simps all_vars.simps
  not_program.simps not_scaffold.simps only_scaffold.simps omits.simps universal.simps
  md.simps md_Block_Nil md_Block_Cons md_IfElse md_While md_blocks
  Un_subset_iff insert_subset empty_subsetI Un_iff insert_iff empty_iff
  accessed.simps exp.map cond.map
  synonymous_def sat.simps usat.simps test.simps val.simps hval.simps states_of.simps binop.simps(1)

end
