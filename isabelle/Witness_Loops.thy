theory Witness_Loops
  imports Conjunction
begin

section \<open>Witnesses that leave a loop\<close>

text \<open>
  In a round, the states that have left a loop wait for the others. Any number of rounds before a
  loop changes nothing of its outcome.
\<close>

abbreviation round_of :: "name cond \<Rightarrow> com \<Rightarrow> com"
  where "round_of b C \<equiv> IfElse b C Skip"

lemma sem_While_rounds: "sem (While b C) ((sem (round_of b C) ^^ n) S) = sem (While b C) S"
  by (induction n) (simp_all add: sem_While_round)

subsection \<open>A bound on the rounds that are left\<close>

theorem valid_while_exists:
  assumes round: "\<And>n. valid (J (Suc n)) (round_of b C) (J n)" and rest: "valid (J 0) (While b C) Q"
  shows "valid (\<Union>n. J n) (While b C) Q"
proof -
  have "valid (J n) (While b C) Q" for n
  proof (induction n)
    case (Suc n)
    from valid_seq[OF round this] show ?case
      by (rule valid_cong[THEN iffD1, rotated 2]) (simp_all add: sem_Seq[of "round_of b C"] sem_While_round)
  qed (rule rest)
  then show ?thesis
    using valid_idx_union[of UNIV J "While b C" "\<lambda>_. Q"] by simp
qed

lemma rule_while_exists:
  assumes "\<And>n. triple (K n) (Block [IfElse b C (Block [])]) (J n)"
    and "triple J0 (Block [While b C]) Q"
    and side: "synonymous J0 (J 0) \<and> (\<forall>n. synonymous (K n) (J (n + 1)))"
  shows "triple (HEx J) (Block [While b C]) Q"
proof -
  from side have "meaning J0 = meaning (J 0)" and "meaning (K n) = meaning (J (Suc n))" for n
    by (simp_all add: synonymous_def meaning_def)
  with assms(1,2) valid_while_exists[of "\<lambda>n. meaning (J n)" b C] show ?thesis
    by (simp add: triple_def meaning_HEx)
qed

subsection \<open>A witness that is called for in some round\<close>

text \<open>
  Either \<open>D\<close> holds after every round, and then \<open>N\<close> holds in the limit; or \<open>P\<close> holds after some
  round, and the loop goes on from there.
\<close>

theorem valid_while_until:
  assumes "I \<subseteq> known_only" and round: "valid I (round_of b C) I" and cases: "I \<subseteq> D \<union> P"
    and exit: "valid D (Assume (Neg b)) N" and "N \<subseteq> known_only" and rest: "valid P (While b C) Q"
    and "chain_closed N" and spare: "stable (agree_but k) I" "stable (agree_but k) (N \<union> Q)"
  shows "valid I (While b C) (N \<union> Q)"
proof (rule valid_preciseI[OF spare])
  fix f S assume f: "f \<in> frames (md (While b C))" and "precise f" and S: "S \<in> star I (Pow f)"
  let ?after = "\<lambda>n. (sem (round_of b C) ^^ n) S"
  have "?after n \<in> star I (Pow f)" for n
    by (induction n) (simp_all add: S valid_known[OF round \<open>I \<subseteq> known_only\<close> f])
  with star_mono[OF cases order_refl, of "Pow f"]
  consider "\<forall>n. ?after n \<in> star D (Pow f)" | n where "?after n \<in> star P (Pow f)"
    unfolding star_Un by blast
  then have "sem (While b C) S \<in> relax (star N (Pow f)) \<union> relax (star Q (Pow f))"
  proof cases
    case 1
    then have "exits b C S n \<in> star N (Pow f)" for n
      by (simp add: exits_def valid_known[OF exit \<open>N \<subseteq> known_only\<close> f])
    then have "sem (While b C) S \<in> star N (Pow f)"
      using chain_closed_star[OF \<open>chain_closed N\<close> \<open>precise f\<close>] mono_exits
      by (simp add: sem_While_exits chain_closed_def)
    then show ?thesis by (simp add: in_relax)
  next
    case 2
    from validD[OF rest f order_refl this] show ?thesis
      by (simp add: sem_While_rounds)
  qed
  then show "sem (While b C) S \<in> relax (star (N \<union> Q) (Pow f))"
    unfolding star_Un relax_def by blast
qed

lemma rule_while_until:
  assumes "entails I all_known" and "triple I (Block [IfElse b C (Block [])]) I"
    and "entails I (HOr D P)" and "triple D (Block [Assume (Neg b)]) N" and "entails N all_known"
    and "triple P (Block [While b C]) Q"
    and side: "survives_limits N \<and> all_vars (only_scaffold []) N \<and>
      all_vars (not_logical 0) I \<and> all_vars (not_logical 0) N \<and> all_vars (not_logical 0) Q"
  shows "triple I (Block [While b C]) (HOr N Q)"
  using assms(1-6)
  unfolding entails_def triple_def Block.simps meaning_all_known meaning_HOr[of D] meaning_HOr[of N]
proof (rule valid_while_until[where k = 0])
  show "stable (agree_but 0) (meaning N \<union> meaning Q)"
    unfolding meaning_HOr[symmetric] by (simp add: spare_logical side)
qed (simp_all add: side chain_closed_meaning spare_logical)

end
