theory Frame_Rule
  imports Structural_Rules
begin

section \<open>The frame rule\<close>

subsection \<open>Semantic side conditions\<close>

text \<open>A hyper-assertion is stable under \<open>K\<close> if it survives moving each state along \<open>K\<close>.\<close>

definition stable :: "('w \<Rightarrow> 'w \<Rightarrow> bool) \<Rightarrow> 'w set set \<Rightarrow> bool"
  where "stable K P \<longleftrightarrow> (\<forall>S\<in>P. \<forall>S'. rel_set K S S' \<longrightarrow> S' \<in> P)"

text \<open>
  Two states agree if they differ in the variables \<open>X\<close> alone. Stability under this relation says
  that no variable of \<open>X\<close> is free.
\<close>

definition agree :: "name set \<Rightarrow> state \<Rightarrow> state \<Rightarrow> bool"
  where "agree X w w' \<longleftrightarrow> logicals w' = logicals w \<and> label w' = label w \<and> heap w' = heap w \<and>
    (\<forall>x. x \<notin> X \<longrightarrow> store w' x = store w x)"

definition downward_closed :: "hyper \<Rightarrow> bool"
  where "downward_closed F \<longleftrightarrow> (\<forall>S\<in>F. Pow S \<subseteq> F)"

lemma stableD: "stable K P \<Longrightarrow> S \<in> P \<Longrightarrow> rel_set K S S' \<Longrightarrow> S' \<in> P"
  unfolding stable_def by blast

lemma stable_eq: "stable (=) P"
  by (simp add: stable_def rel_set_eq)

lemma agree_refl: "agree X w w"
  by (simp add: agree_def)

subsection \<open>Soundness\<close>

theorem downward_closed_powersets:
  assumes "downward_closed F" and "stable (agree X) F"
  obtains M where "M \<subseteq> F" and "F = (\<Union>f\<in>M. Pow f)" and "\<And>f. f \<in> M \<Longrightarrow> ignores X f"
proof
  define saturate where "saturate S = {w'. \<exists>w\<in>S. agree X w w'}" for S
  have larger: "S \<subseteq> saturate S" for S
    unfolding saturate_def using agree_refl by blast
  have "rel_set (agree X) S (saturate S)" for S
    unfolding saturate_def rel_set_def using agree_refl by blast
  then show within: "saturate ` F \<subseteq> F"
    using stableD[OF assms(2)] by blast
  show "F = (\<Union>f\<in>saturate ` F. Pow f)"
    using within larger assms(1) unfolding downward_closed_def by blast
  show "ignores X f" if "f \<in> saturate ` F" for f
    using that by (auto simp: ignores_def saturate_def agree_def)
qed

lemma frames_sep:
  assumes f: "f \<in> frames X" and g: "g \<in> frames X"
  shows "sep f g \<in> frames X"
proof (rule framesI)
  show "label w = Ok" if "w \<in> sep f g" for w
    using that frames_ok[OF f] extends_frame[OF g] by (auto simp: sep_extends)
  fix L l s s' h assume "State L l s h \<in> sep f g" and same: "\<forall>x. x \<notin> X \<longrightarrow> s x = s' x"
  then obtain u where "u \<in> f" and "extends g (State L l s h) u"
    by (auto simp: sep_extends)
  with same obtain r where "State L l s r \<in> f" and "extends g (State L l s' h) (State L l s' r)"
    by (elim extends_frameE[OF g]) auto
  with same show "State L l s' h \<in> sep f g"
    unfolding sep_extends by (intro CollectI bexI[OF _ frames_store[OF f, of L l s r s']]) simp_all
qed

lemma valid_frame_Pow:
  assumes "valid P C Q" and "f \<in> frames (md C)"
  shows "valid (star P (Pow f)) C (star Q (Pow f))"
  using assms frames_sep unfolding valid_def star_assoc star_Pow_Pow by blast

theorem valid_frame:
  assumes "valid P C Q"
    and ok: "F \<subseteq> Pow {w. label w = Ok}" and "stable (agree (md C)) F" and "downward_closed F"
  shows "valid (star P F) C (star Q F)"
proof -
  obtain M where "M \<subseteq> F" and F: "F = (\<Union>f\<in>M. Pow f)" and "\<And>f. f \<in> M \<Longrightarrow> ignores (md C) f"
    using assms(4,3) by (rule downward_closed_powersets) blast
  with ok have "f \<in> frames (md C)" if "f \<in> M" for f
    using that unfolding frames_def by blast
  then have "valid (\<Union>f\<in>M. star P (Pow f)) C (\<Union>f\<in>M. star Q (Pow f))"
    by (intro valid_idx_union valid_frame_Pow[OF assms(1)])
  moreover have "star R F = (\<Union>f\<in>M. star R (Pow f))" for R
    unfolding F star_commute[of R] by (rule star_UN)
  ultimately show ?thesis by simp
qed

end
