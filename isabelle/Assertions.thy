theory Assertions
  imports Validity
begin

section \<open>Syntactic assertions\<close>

text \<open>
  Binders are those of HOL. A bound value \<open>n\<close> is used as @{term "Lit n"}. A bound state is
  its position among the states in scope, the outermost first.
\<close>

subsection \<open>Assertions about one state\<close>

type_synonym predicate = "nat list \<Rightarrow> cells \<Rightarrow> bool"

datatype unary =
    UPure "var cond"
  | UEmp
  | UPointsTo "var exp" "var exp"
  | UOwns "var exp"
  | UFreed "var exp"
  | UPred predicate "var exp list"
  | UAnd unary unary
  | UOr unary unary
  | UStar unary unary
  | UAll "nat \<Rightarrow> unary"
  | UEx "nat \<Rightarrow> unary"

primrec usat :: "(var \<Rightarrow> nat) \<Rightarrow> cells \<Rightarrow> unary \<Rightarrow> bool"
  where
    "usat s h (UPure b) \<longleftrightarrow> test s b"
  | "usat s h UEmp \<longleftrightarrow> h = Map.empty"
  | "usat s h (UPointsTo a e) \<longleftrightarrow> val s a \<noteq> 0 \<and> h (val s a) = Some (Live (val s e))"
  | "usat s h (UOwns a) \<longleftrightarrow> val s a \<noteq> 0 \<and> (\<exists>v. h (val s a) = Some (Live v))"
  | "usat s h (UFreed a) \<longleftrightarrow> val s a \<noteq> 0 \<and> h (val s a) = Some Freed"
  | "usat s h (UPred P es) \<longleftrightarrow> P (map (val s) es) h"
  | "usat s h (UAnd p q) \<longleftrightarrow> usat s h p \<and> usat s h q"
  | "usat s h (UOr p q) \<longleftrightarrow> usat s h p \<or> usat s h q"
  | "usat s h (UStar p q) \<longleftrightarrow> (\<exists>h1 h2. splits h h1 h2 \<and> usat s h1 p \<and> usat s h2 q)"
  | "usat s h (UAll p) \<longleftrightarrow> (\<forall>n. usat s h (p n))"
  | "usat s h (UEx p) \<longleftrightarrow> (\<exists>n. usat s h (p n))"

text \<open>The cells from the address \<open>a\<close> on hold the sequence \<open>xs\<close>.\<close>

abbreviation (input) UArray :: "var exp \<Rightarrow> var exp \<Rightarrow> unary"
  where "UArray a xs \<equiv> UAll (\<lambda>k. UOr (UPure (Neg (Cmp RLt (Lit k) (Unop Len xs))))
    (UPointsTo (Binop Add a (Lit k)) (App (listed seq_nth) [xs, Lit k])))"

text \<open>The body of a user's function mentions no variable of the state.\<close>

definition closed_value :: "var exp \<Rightarrow> nat"
  where "closed_value e = val (\<lambda>_. 0) e"

subsection \<open>Hyper-assertions\<close>

text \<open>In a comparison each variable belongs to a state: @{term "HAt i e"} is \<open>e\<close> in state \<open>i\<close>.\<close>

datatype hexp =
    HLit nat
  | HAt nat "var exp"
  | HUnop unary_op hexp
  | HBinop binary_op hexp hexp
  | HApp "nat list \<Rightarrow> nat" "hexp list"

datatype hassn =
    HBool bool
  | HAtom nat label unary
  | HCmp relation hexp hexp
  | HAnd hassn hassn
  | HOr hassn hassn
  | HStar hassn hassn
  | HJoin hassn hassn
  | HAllState "nat \<Rightarrow> hassn"
  | HExState "nat \<Rightarrow> hassn"
  | HAll "nat \<Rightarrow> hassn"
  | HEx "nat \<Rightarrow> hassn"
  | HJoins "nat \<Rightarrow> hassn"

text \<open>An intermediate state is a scaffold store and a state.\<close>

type_synonym istate = "store \<times> state"

primrec lookup :: "istate \<Rightarrow> var \<Rightarrow> nat"
  where
    "lookup w (PVar x) = store (snd w) x"
  | "lookup w (LVar x) = logicals (snd w) x"
  | "lookup w (SVar x) = fst w x"

definition iadds :: "istate \<Rightarrow> istate \<Rightarrow> istate \<Rightarrow> bool"
  where "iadds w w1 w2 \<longleftrightarrow> fst w1 = fst w \<and> fst w2 = fst w \<and> adds (snd w) (snd w1) (snd w2)"

primrec hval :: "istate list \<Rightarrow> hexp \<Rightarrow> nat"
  where
    "hval I (HLit n) = n"
  | "hval I (HAt i e) = val (lookup (I ! i)) e"
  | "hval I (HUnop f a) = unop f (hval I a)"
  | "hval I (HBinop f a b) = binop f (hval I a) (hval I b)"
  | "hval I (HApp f as) = f (map (hval I) as)"

primrec states_of :: "hexp \<Rightarrow> nat list"
  where
    "states_of (HLit n) = []"
  | "states_of (HAt i e) = [i]"
  | "states_of (HUnop f a) = states_of a"
  | "states_of (HBinop f a b) = states_of a @ states_of b"
  | "states_of (HApp f as) = concat (map states_of as)"

primrec sat :: "istate set \<Rightarrow> istate list \<Rightarrow> hassn \<Rightarrow> bool"
  where
    "sat S I (HBool b) \<longleftrightarrow> b"
  | "sat S I (HAtom i l p) \<longleftrightarrow>
      i < length I \<and> label (snd (I ! i)) = l \<and> usat (lookup (I ! i)) (cells (heap (snd (I ! i)))) p"
  | "sat S I (HCmp r a b) \<longleftrightarrow>
      (\<forall>i\<in>set (states_of a @ states_of b). i < length I \<and> label (snd (I ! i)) = Ok) \<and>
      relates r (hval I a) (hval I b)"
  | "sat S I (HAnd P Q) \<longleftrightarrow> sat S I P \<and> sat S I Q"
  | "sat S I (HOr P Q) \<longleftrightarrow> sat S I P \<or> sat S I Q"
  | "sat S I (HStar P Q) \<longleftrightarrow> (\<exists>S1 S2 I1 I2.
      parts iadds S S1 S2 \<and> length I1 = length I \<and> length I2 = length I \<and>
      set I1 \<subseteq> S1 \<and> set I2 \<subseteq> S2 \<and> (\<forall>i < length I. iadds (I ! i) (I1 ! i) (I2 ! i)) \<and>
      sat S1 I1 P \<and> sat S2 I2 Q)"
  | "sat S I (HJoin P Q) \<longleftrightarrow> I = [] \<and> (\<exists>S1 S2. S = S1 \<union> S2 \<and> sat S1 I P \<and> sat S2 I Q)"
  | "sat S I (HAllState P) \<longleftrightarrow> (\<forall>w\<in>S. sat S (I @ [w]) (P (length I)))"
  | "sat S I (HExState P) \<longleftrightarrow> (\<exists>w\<in>S. sat S (I @ [w]) (P (length I)))"
  | "sat S I (HAll P) \<longleftrightarrow> (\<forall>n. sat S I (P n))"
  | "sat S I (HEx P) \<longleftrightarrow> (\<exists>n. sat S I (P n))"
  | "sat S I (HJoins P) \<longleftrightarrow> I = [] \<and> (\<exists>F. S = (\<Union>n. F n) \<and> (\<forall>n. sat (F n) I (P n)))"

text \<open>The meaning of a closed assertion forgets the scaffold stores.\<close>

definition meaning :: "hassn \<Rightarrow> hyper"
  where "meaning P = {snd ` S | S. sat S [] P}"

subsection \<open>What a certificate states\<close>

definition triple :: "hassn \<Rightarrow> com \<Rightarrow> hassn \<Rightarrow> bool"
  where "triple P C Q \<longleftrightarrow> valid (meaning P) C (meaning Q)"

definition entails :: "hassn \<Rightarrow> hassn \<Rightarrow> bool"
  where "entails P Q \<longleftrightarrow> meaning P \<subseteq> meaning Q"

definition uentails :: "unary \<Rightarrow> unary \<Rightarrow> bool"
  where "uentails p q \<longleftrightarrow> (\<forall>s h. usat s h p \<longrightarrow> usat s h q)"

end
