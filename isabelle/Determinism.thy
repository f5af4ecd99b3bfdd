theory Determinism
  imports Unrolling
begin

section \<open>A loop without choices is a function\<close>

subsection \<open>Which variables determine which\<close>

definition same_on :: "name list \<Rightarrow> store \<Rightarrow> store \<Rightarrow> bool"
  where "same_on xs s t \<longleftrightarrow> (\<forall>x\<in>set xs. s x = t x)"

text \<open>Runs of \<open>C\<close> that start with the same values of \<open>xs\<close> end with the same values of \<open>ys\<close>.\<close>

definition determines :: "name list \<Rightarrow> com \<Rightarrow> name list \<Rightarrow> bool"
  where "determines xs C ys \<longleftrightarrow> (\<forall>s h s' h' t g t' g'.
    runs C s h Ok s' h' \<longrightarrow> runs C t g Ok t' g' \<longrightarrow> same_on xs s t \<longrightarrow> same_on ys s' t')"

lemma determinesI:
  "(\<And>s h s' h' t g t' g'. runs C s h Ok s' h' \<Longrightarrow> runs C t g Ok t' g' \<Longrightarrow> same_on xs s t \<Longrightarrow>
    same_on ys s' t') \<Longrightarrow> determines xs C ys"
  unfolding determines_def by blast

lemma determinesD:
  "determines xs C ys \<Longrightarrow> runs C s h Ok s' h' \<Longrightarrow> runs C t g Ok t' g' \<Longrightarrow> same_on xs s t \<Longrightarrow>
    same_on ys s' t'"
  unfolding determines_def by blast

lemma same_on_subset: "same_on xs s t \<Longrightarrow> set ys \<subseteq> set xs \<Longrightarrow> same_on ys s t"
  unfolding same_on_def by blast

primrec only_program :: "name list \<Rightarrow> var \<Rightarrow> bool"
  where
    "only_program xs (PVar x) \<longleftrightarrow> x \<in> set xs"
  | "only_program xs (LVar x) \<longleftrightarrow> True"
  | "only_program xs (SVar x) \<longleftrightarrow> True"

lemma
  assumes "same_on xs s t"
  shows val_same_on: "exp_vars (only_program xs) (map_exp PVar e) \<Longrightarrow> val s e = val t e"
    and test_same_on: "cond_vars (only_program xs) (map_cond PVar b) \<Longrightarrow> test s b = test t b"
proof -
  from assms have same: "only_program xs v \<Longrightarrow> valuation id id s v = valuation id id t v" for v
    by (cases v) (simp_all add: same_on_def)
  show "exp_vars (only_program xs) (map_exp PVar e) \<Longrightarrow> val s e = val t e"
    using val_vars[of "only_program xs" "valuation id id s" "valuation id id t" "map_exp PVar e", OF same]
    by simp
  show "cond_vars (only_program xs) (map_cond PVar b) \<Longrightarrow> test s b = test t b"
    using test_vars[of "only_program xs" "valuation id id s" "valuation id id t" "map_cond PVar b", OF same]
    by simp
qed

lemma determines_unmodified:
  assumes "md C \<subseteq> - set ys \<and> set ys \<subseteq> set xs"
  shows "determines xs C ys"
proof (rule determinesI)
  fix s h s' h' t g t' g'
  assume runs: "runs C s h Ok s' h'" "runs C t g Ok t' g'" and "same_on xs s t"
  moreover have "y \<notin> md C \<and> y \<in> set xs" if "y \<in> set ys" for y
    using assms that by blast
  ultimately show "same_on ys s' t'"
    by (simp add: same_on_def runs_unmodified[OF runs(1)] runs_unmodified[OF runs(2)])
qed

lemma determines_Assign:
  assumes "exp_vars (only_program xs) (map_exp PVar e) \<and> set ys \<subseteq> set (x # xs)"
  shows "determines xs (Assign x e) ys"
proof (rule determinesI)
  fix s h s' h' t g t' g'
  assume "runs (Assign x e) s h Ok s' h'" "runs (Assign x e) t g Ok t' g'" and same: "same_on xs s t"
  with assms val_same_on[OF same, of e] show "same_on ys s' t'"
    by (auto simp: runs_Assign same_on_def)
qed

lemma determines_Cons:
  assumes "determines xs C zs" and "determines zs (Block Ds) ys"
  shows "determines xs (Block (C # Ds)) ys"
proof (rule determinesI)
  have steps: "\<exists>s1 h1. runs C s h Ok s1 h1 \<and> runs (Block Ds) s1 h1 Ok s' h'"
    if "runs (Block (C # Ds)) s h Ok s' h'" for s h s' h'
    using that by (cases Ds) (simp_all add: runs_Skip runs_Seq)
  fix s h s' h' t g t' g'
  assume "runs (Block (C # Ds)) s h Ok s' h'" "runs (Block (C # Ds)) t g Ok t' g'" "same_on xs s t"
  with steps determinesD[OF assms(1)] determinesD[OF assms(2)] show "same_on ys s' t'"
    by meson
qed

lemma determines_IfElse:
  assumes "determines xs C ys" and "determines xs D ys"
    and "cond_vars (only_program xs) (map_cond PVar b)"
  shows "determines xs (IfElse b C D) ys"
proof (rule determinesI)
  fix s h s' h' t g t' g'
  assume "runs (IfElse b C D) s h Ok s' h'" "runs (IfElse b C D) t g Ok t' g'"
    and same: "same_on xs s t"
  with test_same_on[OF same assms(3)] show "same_on ys s' t'"
    by (auto simp: IfElse_def runs_Choice runs_Seq runs_Assume
        intro: determinesD[OF assms(1)] determinesD[OF assms(2)])
qed

lemma determines_While:
  assumes round: "determines zs C zs"
    and side: "cond_vars (only_program zs) (map_cond PVar b) \<and> set zs \<subseteq> set xs \<and> set ys \<subseteq> set zs"
  shows "determines xs (While b C) ys"
proof (rule determinesI)
  let ?rounds = "Repeat (Seq (Assume b) C)"
  have agreed: "test s b = test t b" if "same_on zs s t" for s t
    using side by (simp add: test_same_on[OF that])
  have unfolded: "t' = t \<or> test t b \<and> (\<exists>t1 g1. runs C t g Ok t1 g1 \<and> runs ?rounds t1 g1 Ok t' g')"
    if "runs ?rounds t g Ok t' g'" for t g t' g'
    using that by (cases rule: runs.cases) (auto simp: runs_Seq runs_Assume)
  have together: "same_on zs s' t'"
    if "runs ?rounds s h l s' h'" "l = Ok" "\<not> test s' b"
      "runs ?rounds t g Ok t' g'" "\<not> test t' b" "same_on zs s t" for s h l s' h' t g t' g'
    using that
  proof (induction ?rounds s h l s' h' arbitrary: t g rule: runs.induct)
    case (runs_done s h)
    with unfolded[of t g t' g'] agreed[of s t] show ?case by auto
  next
    case (runs_again s h s1 h1 l s' h')
    then have "test s b" and first: "runs C s h Ok s1 h1"
      by (auto simp: runs_Seq runs_Assume)
    with runs_again.prems unfolded[of t g t' g'] agreed[of s t]
    obtain t1 g1 where second: "runs C t g Ok t1 g1" and "runs ?rounds t1 g1 Ok t' g'"
      by auto
    with runs_again determinesD[OF round first second] show ?case by blast
  qed simp_all
  fix s h s' h' t g t' g'
  assume "runs (While b C) s h Ok s' h'" "runs (While b C) t g Ok t' g'" and "same_on xs s t"
  moreover from this(3) side have "same_on zs s t" by (blast intro: same_on_subset)
  ultimately have "same_on zs s' t'"
    by (intro together[of s h Ok s' h' t g t' g'])
      (auto simp: While_def runs_Seq[of ?rounds] runs_Assume)
  with side show "same_on ys s' t'" by (blast intro: same_on_subset)
qed

subsection \<open>On sets of states\<close>

text \<open>Running states with the same \<open>key\<close> have the same values of \<open>xs\<close>.\<close>

definition functional :: "(store \<Rightarrow> store \<Rightarrow> nat) \<Rightarrow> name list \<Rightarrow> hyper"
  where "functional key xs = {S. \<forall>w\<in>S. \<forall>w'\<in>S. label w = Ok \<longrightarrow> label w' = Ok \<longrightarrow>
    key (logicals w) (store w) = key (logicals w') (store w') \<longrightarrow> same_on xs (store w) (store w')}"

lemma functional_transfer:
  assumes "S \<in> functional key xs"
    and "\<And>u. u \<in> U \<Longrightarrow> \<exists>w\<in>S. logicals w = logicals u \<and> label w = label u \<and> store w = store u"
  shows "U \<in> functional key xs"
  unfolding functional_def
proof (intro CollectI ballI)
  fix u u' assume "u \<in> U" and "u' \<in> U"
  with assms(2) obtain w w' where "w \<in> S" "w' \<in> S"
    and same: "logicals u = logicals w" "label u = label w" "store u = store w"
      "logicals u' = logicals w'" "label u' = label w'" "store u' = store w'"
    by metis
  from this(1,2) assms(1) show "label u = Ok \<longrightarrow> label u' = Ok \<longrightarrow>
      key (logicals u) (store u) = key (logicals u') (store u') \<longrightarrow> same_on xs (store u) (store u')"
    unfolding same functional_def by blast
qed

lemma functional_sem:
  assumes "S \<in> functional key xs" and "determines xs C ys"
    and steady: "\<And>L s s'. \<forall>x. x \<notin> md C \<longrightarrow> s' x = s x \<Longrightarrow> key L s' = key L s"
  shows "sem C S \<in> functional key ys"
proof -
  have origin: "\<exists>s h. State (logicals w) Ok s h \<in> S \<and> runs C s h Ok (store w) (heap w) \<and>
      key (logicals w) (store w) = key (logicals w) s" if "w \<in> sem C S" "label w = Ok" for w
  proof -
    from that obtain s h
      where "State (logicals w) Ok s h \<in> S" and run: "runs C s h Ok (store w) (heap w)"
      by (cases w rule: state.exhaust) (auto simp: sem_iff)
    with steady[of "store w" s] runs_unmodified[OF run] show ?thesis by blast
  qed
  have "same_on xs s t" if "State L Ok s h \<in> S" "State M Ok t g \<in> S" "key L s = key M t" for L s h M t g
    using assms(1) that unfolding functional_def by fastforce
  with origin determinesD[OF assms(2)] show ?thesis
    unfolding functional_def mem_Collect_eq by metis
qed

theorem valid_function:
  assumes "valid P C Q" and "Q \<subseteq> Pow (labelled Ok)" and "determines xs C ys"
    and steady: "\<And>L s s'. \<forall>x. x \<notin> md C \<longrightarrow> s' x = s x \<Longrightarrow> key L s' = key L s"
  shows "valid (P \<inter> functional key xs) C (Q \<inter> functional key ys)"
proof (rule validI)
  fix f S assume f: "f \<in> frames (md C)" and "S \<in> star (P \<inter> functional key xs) (Pow f)"
  then obtain U where "U \<in> P" "U \<in> functional key xs" and before: "rel_set (extends f) S U"
    unfolding star_Pow by (blast elim: viaE)
  have "S \<in> functional key xs"
    using \<open>U \<in> functional key xs\<close>
    by (rule functional_transfer) (metis rel_setD1[OF before] extends_frame[OF f])
  then have functional: "sem C S \<in> functional key ys"
    using assms(3) steady by (rule functional_sem)
  have "S \<in> star P (Pow f)"
    unfolding star_Pow using \<open>U \<in> P\<close> before by (rule viaI)
  from valid_all_ok(1)[OF assms(1,2) f order_refl this]
  obtain U' where "U' \<in> Q" and after: "rel_set (extends f) (sem C S) U'"
    unfolding star_Pow by (rule viaE)
  moreover from functional have "U' \<in> functional key ys"
    by (rule functional_transfer) (metis rel_setD2[OF after] extends_frame[OF f])
  ultimately show "sem C S \<in> relax (star (Q \<inter> functional key ys) (Pow f))"
    unfolding star_Pow by (intro in_relax viaI[OF _ after]) simp
qed

subsection \<open>The rule\<close>

fun same_values :: "nat \<Rightarrow> nat \<Rightarrow> name list \<Rightarrow> hassn"
  where
    "same_values i j [] = HBool True"
  | "same_values i j [x] = HCmp REq (HAt i (pvar x)) (HAt j (pvar x))"
  | "same_values i j (x # xs) = HAnd (HCmp REq (HAt i (pvar x)) (HAt j (pvar x))) (same_values i j xs)"

abbreviation function_of :: "var exp \<Rightarrow> name list \<Rightarrow> hassn"
  where "function_of k xs \<equiv>
    HAllState (\<lambda>i. HAllState (\<lambda>j. HOr (HCmp RNe (HAt i k) (HAt j k)) (same_values i j xs)))"

lemma sat_same_values:
  assumes "label (snd u) = Ok" and "label (snd v) = Ok"
  shows "sat T [u, v] (same_values 0 (Suc 0) xs) \<longleftrightarrow> same_on xs (store (snd u)) (store (snd v))"
  using assms by (induction xs rule: induct_list012) (simp_all add: same_on_def)

lemma sat_function_of:
  assumes "exp_vars (only_scaffold []) k"
  defines "key \<equiv> \<lambda>L s. val (valuation id L s) k"
  shows "sat T [] (function_of k xs) \<Longrightarrow> snd ` T \<in> functional key xs"
    and "snd ` T \<in> functional key xs \<Longrightarrow> snd ` T \<subseteq> labelled Ok \<Longrightarrow> sat T [] (function_of k xs)"
proof -
  have key: "val (lookup u) k = key (logicals (snd u)) (store (snd u))" for u
    unfolding key_def
    by (rule val_vars[OF _ assms(1)]) (auto simp: lookup_valuation valuation_def split: var.split)
  show "sat T [] (function_of k xs) \<Longrightarrow> snd ` T \<in> functional key xs"
    by (simp add: functional_def key) (meson sat_same_values)
  show "snd ` T \<in> functional key xs \<Longrightarrow> snd ` T \<subseteq> labelled Ok \<Longrightarrow> sat T [] (function_of k xs)"
    by (simp add: functional_def key sat_same_values passing_def image_subset_iff)
qed

text \<open>The list \<open>ms\<close> bounds the modified variables.\<close>

lemma rule_function:
  assumes "triple P C Q" and ok: "entails Q (always Ok utrue)" and "determines xs C ys"
    and side: "md C \<subseteq> set ms \<and> exp_vars (not_program ms) k \<and> exp_vars (only_scaffold []) k \<and>
      function_of k xs = F \<and> function_of k ys = G"
  shows "triple (HAnd P F) C (HAnd Q G)"
proof -
  let ?key = "\<lambda>L s. val (valuation id L s) k"
  from side have plain: "exp_vars (only_scaffold []) k" and steady: "exp_vars (not_program ms) k"
    and F: "F = function_of k xs" and G: "G = function_of k ys" and "md C \<subseteq> set ms"
    by simp_all
  have "valid (meaning P \<inter> functional ?key xs) C (meaning Q \<inter> functional ?key ys)"
  proof (rule valid_function[OF assms(1)[unfolded triple_def] entails_all_ok[OF ok] assms(3)])
    show "?key L s' = ?key L s" if "\<forall>x. x \<notin> md C \<longrightarrow> s' x = s x" for L s s'
      by (rule val_vars[OF _ steady])
        (use that \<open>md C \<subseteq> set ms\<close> in \<open>auto simp: valuation_def split: var.split\<close>)
  qed
  moreover have "meaning (HAnd P F) \<subseteq> meaning P \<inter> functional ?key xs"
    unfolding meaning_def sat.simps(4) F using sat_function_of(1)[OF plain] by blast
  moreover have "S \<in> meaning (HAnd Q G)" if "S \<in> meaning Q" and "S \<in> functional ?key ys" for S
  proof -
    from that(1) obtain T where "sat T [] Q" and S: "S = snd ` T" by (rule meaningE)
    moreover have "sat T [] G"
      unfolding G using that entails_all_ok[OF ok] S by (intro sat_function_of(2)[OF plain]) blast+
    ultimately show ?thesis by (intro meaningI[of T]) simp_all
  qed
  ultimately show ?thesis
    unfolding triple_def by (elim valid_cons) blast+
qed

lemmas [side_condition] = only_program.simps same_values.simps Compl_iff

end
