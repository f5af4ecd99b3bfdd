theory Functions
  imports Views
begin

section \<open>Recursive functions\<close>

subsection \<open>The fixed point\<close>

text \<open>
  Functions that call each other are numbered, and defined together from their measures \<open>ms\<close> and
  their bodies \<open>B\<close>. A call at which the measure does not fall gives 0, so the definition needs no
  proof. The plain equation of a function holds once no such call counts in its body.
\<close>

type_synonym operation = "nat list \<Rightarrow> nat"

definition if_falls :: "nat \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat"
  where "if_falls m n v = (if m < n then v else 0)"

definition calls_below :: "operation list \<Rightarrow> nat \<Rightarrow> (nat \<Rightarrow> operation) \<Rightarrow> nat \<Rightarrow> operation"
  where "calls_below ms n g j ns = if_falls ((ms ! j) ns) n (g j ns)"

definition recursion :: "operation list \<Rightarrow> ((nat \<Rightarrow> operation) \<Rightarrow> operation list) \<Rightarrow> nat \<Rightarrow> operation"
  where "recursion ms B = curry (wfrec (measure (\<lambda>(j, ns). (ms ! j) ns))
    (\<lambda>g (j, ns). (B (calls_below ms ((ms ! j) ns) (curry g)) ! j) ns))"

lemma recursion_unfold:
  "recursion ms B j ns = (B (calls_below ms ((ms ! j) ns) (recursion ms B)) ! j) ns"
proof -
  have "calls_below ms ((ms ! j) ns) (curry (cut g (measure (\<lambda>(j, ns). (ms ! j) ns)) (j, ns))) =
      calls_below ms ((ms ! j) ns) (curry g)" for g
    by (simp add: fun_eq_iff calls_below_def if_falls_def cut_apply)
  then show ?thesis
    unfolding recursion_def curry_conv[of _ j ns] by (subst wfrec[OF wf_measure]) (simp only: prod.case)
qed

subsection \<open>The condition under which each call falls\<close>

text \<open>
  The rules walk through a body, with guarded calls on the left and plain ones on the right, and
  collect the condition as the kernel does.
\<close>

definition agree_if :: "bool \<Rightarrow> var exp \<Rightarrow> var exp \<Rightarrow> bool"
  where "agree_if d e e' \<longleftrightarrow> (d \<longrightarrow> closed_value e = closed_value e')"

definition all_agree_if :: "bool \<Rightarrow> var exp list \<Rightarrow> var exp list \<Rightarrow> bool"
  where "all_agree_if d es es' \<longleftrightarrow> (d \<longrightarrow> map (val (\<lambda>_. 0)) es = map (val (\<lambda>_. 0)) es')"

lemma agree_if_intros:
  "agree_if True e e"
  "agree_if d a a' \<Longrightarrow> agree_if d (Unop u a) (Unop u a')"
  "agree_if d a a' \<Longrightarrow> agree_if d' b b' \<Longrightarrow> agree_if (d \<and> d') (Binop v a b) (Binop v a' b')"
  "agree_if d c c' \<Longrightarrow> agree_if d1 a a' \<Longrightarrow> agree_if d2 b b' \<Longrightarrow>
    agree_if (d \<and> (\<not> nonzero (closed_value c') \<or> d1) \<and> (nonzero (closed_value c') \<or> d2))
      (App (listed if_nonzero) [c, a, b]) (App (listed if_nonzero) [c', a', b'])"
  "agree_if d a a' \<Longrightarrow> agree_if d' b b' \<Longrightarrow> agree_if (d \<and> (\<not> nonzero (closed_value a') \<or> d'))
    (App (listed test_and) [a, b]) (App (listed test_and) [a', b'])"
  "agree_if d a a' \<Longrightarrow> agree_if d' b b' \<Longrightarrow> agree_if (d \<and> (nonzero (closed_value a') \<or> d'))
    (App (listed test_or) [a, b]) (App (listed test_or) [a', b'])"
  "all_agree_if d es es' \<Longrightarrow> agree_if d (App f es) (App f es')"
  "all_agree_if d es es' \<Longrightarrow> f (map (val (\<lambda>_. 0)) es') = if_falls m n (g (map (val (\<lambda>_. 0)) es')) \<Longrightarrow>
    agree_if (d \<and> m < n) (App f es) (App g es')"
  "all_agree_if True [] []"
  "agree_if d e e' \<Longrightarrow> all_agree_if d' es es' \<Longrightarrow> all_agree_if (d \<and> d') (e # es) (e' # es')"
  by (auto simp: agree_if_def all_agree_if_def closed_value_def if_falls_def conditional_simps)

lemma without_calls: "True \<and> A \<longleftrightarrow> A" "A \<and> True \<longleftrightarrow> A" "A \<or> True \<longleftrightarrow> True"
  by simp_all

lemmas recursion_simps = Let_def nth_Cons_0 nth_Cons_Suc listed_simps

theorem rule_recursion:
  assumes "r = recursion ms B" and "x = r j ns" and "uentails (UPure (Bool True)) (UPure b)"
    and "(B (calls_below ms ((ms ! j) ns) r) ! j) ns = closed_value e"
    and "agree_if d e e'" and "d = test (\<lambda>_. 0) b"
  shows "x = closed_value e'"
proof -
  have "x = closed_value e"
    using assms(4) unfolding assms(1,2) by (subst recursion_unfold)
  with assms(3,5,6) show ?thesis
    by (simp add: agree_if_def uentails_def)
qed

end
