theory Heap_Rules
  imports Frame_Rule
begin

section \<open>Rules for the commands that touch the heap\<close>

text \<open>
  Each rule has the form \<open>{Pow p \<star> P} C {Pow q \<star> P}\<close>, where \<open>P\<close> is kept. The rules differ only
  in what \<open>C\<close> does to one state, so one argument lifts them all to sets.
\<close>

subsection \<open>From one state to sets\<close>

text \<open>
  A state that has failed does not run, so it does not come to satisfy \<open>q\<close>. An unknown state that
  does satisfy \<open>q\<close> covers it, and the kept assertion must admit that exchange.
\<close>

definition blur :: "label \<Rightarrow> label"
  where "blur l = (if l = Ok then Ok else Uk)"

definition drifts :: "name set \<Rightarrow> state \<Rightarrow> state \<Rightarrow> bool"
  where "drifts X w w' \<longleftrightarrow> agree X (State (logicals w) (blur (label w)) (store w) (heap w)) w'"

text \<open>So this says that no variable of \<open>X\<close> is free in \<open>P\<close>, and that \<open>P\<close> does not ask for \<open>er\<close>.\<close>

abbreviation keepable :: "name set \<Rightarrow> hyper \<Rightarrow> bool"
  where "keepable X P \<equiv> stable (drifts X) P"

text \<open>Beside any frame, \<open>C\<close> does not diverge, turns \<open>p\<close> into \<open>q\<close>, and moves the rest along \<open>K\<close>.\<close>

definition acts :: "(state \<Rightarrow> state \<Rightarrow> bool) \<Rightarrow> assertion \<Rightarrow> com \<Rightarrow> assertion \<Rightarrow> bool"
  where "acts K p C q \<longleftrightarrow> (\<forall>f\<in>frames (md C). \<forall>w u. (extends f OO extends p) w u \<longrightarrow>
    sem C {w} \<noteq> {} \<and>
    (\<forall>w'\<in>sem C {w}. \<exists>w0 u'. K u u' \<and> (extends f OO extends q) w0 u' \<and> covers w0 w'))"

lemma valid_via:
  assumes "stable K P"
    and total: "\<And>f w u. f \<in> frames (md C) \<Longrightarrow> (extends f OO A) w u \<Longrightarrow> sem C {w} \<noteq> {}"
    and covered: "\<And>f w u w'. f \<in> frames (md C) \<Longrightarrow> (extends f OO A) w u \<Longrightarrow> w' \<in> sem C {w} \<Longrightarrow>
      \<exists>w0 u'. K u u' \<and> (extends f OO B) w0 u' \<and> covers w0 w'"
  shows "valid (via A P) C (via B P)"
proof (rule validI)
  fix f S assume f: "f \<in> frames (md C)" and "S \<in> star (via A P) (Pow f)"
  then obtain U where "U \<in> P" and related: "rel_set (extends f OO A) S U"
    unfolding star_Pow via_via by (blast elim: viaE)
  define T where "T = {(w0, u'). (\<exists>u\<in>U. K u u') \<and> (extends f OO B) w0 u' \<and>
    (\<exists>w'\<in>sem C S. covers w0 w')}"
  have in_T: "\<exists>w0 u'. (w0, u') \<in> T \<and> K u u' \<and> covers w0 w'"
    if "w \<in> S" "u \<in> U" "(extends f OO A) w u" "w' \<in> sem C {w}" for w u w'
  proof -
    from that(1,4) have "w' \<in> sem C S" using sem_singletons[of C S] by blast
    with covered[OF f that(3,4)] \<open>u \<in> U\<close> show ?thesis
      unfolding T_def by (simp only: mem_Collect_eq prod.case) meson
  qed
  have "rel_set K U (snd ` T)"
  proof (rule rel_setI)
    fix u assume "u \<in> U"
    then obtain w w' where "w \<in> S" "(extends f OO A) w u" "w' \<in> sem C {w}"
      using rel_setD2[OF related] total[OF f] by (meson ex_in_conv)
    from in_T[OF this(1) \<open>u \<in> U\<close> this(2,3)] show "\<exists>u'\<in>snd ` T. K u u'" by force
  qed (auto simp: T_def)
  with assms(1) \<open>U \<in> P\<close> have "snd ` T \<in> P" by (rule stableD)
  moreover have "(extends f OO B) (fst t) (snd t)" if "t \<in> T" for t
    using that by (simp add: T_def split_def)
  ultimately have "fst ` T \<in> star (via B P) (Pow f)"
    unfolding star_Pow via_via by (elim viaI) (simp add: rel_set_def, meson)
  moreover have "overapproximates (fst ` T) (sem C S)"
  proof (rule overapproximatesI)
    fix w' assume "w' \<in> sem C S"
    then obtain w where "w \<in> S" "w' \<in> sem C {w}" using sem_singletons[of C S] by blast
    with in_T rel_setD1[OF related] obtain w0 u' where "(w0, u') \<in> T" "covers w0 w'" by meson
    then show "\<exists>w0\<in>fst ` T. covers w0 w'" by force
  qed (auto simp: T_def covers_def)
  ultimately show "sem C S \<in> relax (star (via B P) (Pow f))" by (rule relaxI)
qed

theorem valid_acts:
  assumes "acts K p C q" and "stable K P"
  shows "valid (star (Pow p) P) C (star (Pow q) P)"
  unfolding star_commute[of _ P] star_Pow
  by (rule valid_via[OF assms(2)]) (use assms(1) in \<open>unfold acts_def, meson\<close>)+

text \<open>Here each kept state has a scaffold store, which the conjunct beside it may read.\<close>

definition beside :: "(store \<Rightarrow> assertion) \<Rightarrow> (store \<times> state) set set \<Rightarrow> hyper"
  where "beside p P = via (\<lambda>w u. extends (p (fst u)) w (snd u)) P"

theorem valid_acts_scaffolded:
  assumes acts: "\<And>d. acts K (p d) C (q d)" and "stable (rel_prod (=) K) P"
  shows "valid (beside p P) C (beside q P)"
  unfolding beside_def
proof (rule valid_via[OF assms(2)])
  fix f w u w'
  assume f: "f \<in> frames (md C)" and "(extends f OO (\<lambda>w u. extends (p (fst u)) w (snd u))) w u"
  then have "(extends f OO extends (p (fst u))) w (snd u)" by blast
  note result = acts[unfolded acts_def, rule_format, OF f this]
  then show "sem C {w} \<noteq> {}" ..
  assume "w' \<in> sem C {w}"
  with result obtain w0 u'
    where "K (snd u) u'" "(extends f OO extends (q (fst u))) w0 u'" "covers w0 w'"
    by meson
  then show "\<exists>w0 u'. rel_prod (=) K u u' \<and>
      (extends f OO (\<lambda>w u. extends (q (fst u)) w (snd u))) w0 u' \<and> covers w0 w'"
    by (intro exI[of _ w0] exI[of _ "(fst u, u')"]) (auto simp: rel_prod_sel)
qed

subsection \<open>Commands that succeed\<close>

lemma extends_framed_holdingE:
  assumes f: "f \<in> frames X" and "(extends f OO extends (holding Ok p)) w u"
  obtains L l s h g r own where "w = State L l s h" and "u = State L l s g"
    and "p L s own" and "splits (cells h) r own"
    and "\<And>k q l' s' h' own'. q L s' own' \<Longrightarrow> splits (cells h') r own' \<Longrightarrow>
      (\<And>x. x \<notin> X \<Longrightarrow> s' x = s x) \<Longrightarrow>
      (extends f OO extends (holding k q)) (State L (combine l' k) s' h') (State L l' s' g)"
proof -
  obtain v where outer: "extends (holding Ok p) w v" and inner: "extends f v u"
    using assms(2) unfolding extends_swap[of f] by blast
  obtain L l s r g where v: "v = State L l s r" and u: "u = State L l s g" and refit:
    "\<And>l' s'. (\<And>x. x \<notin> X \<Longrightarrow> s' x = s x) \<Longrightarrow> extends f (State L l' s' r) (State L l' s' g)"
    using f inner by (rule extends_frameE) blast
  from outer obtain h own where w: "w = State L l s h" "p L s own" "splits (cells h) (cells r) own"
    by (cases w) (auto simp: extends_holding v)
  show thesis
  proof (rule that[OF w(1) u w(2,3)])
    fix k q l' s' h' own'
    assume "q L s' own'" "splits (cells h') (cells r) own'" and same: "\<And>x. x \<notin> X \<Longrightarrow> s' x = s x"
    then have "extends (holding k q) (State L (combine l' k) s' h') (State L l' s' r)"
      by (auto simp: extends_holding)
    then show
      "(extends f OO extends (holding k q)) (State L (combine l' k) s' h') (State L l' s' g)"
      unfolding extends_swap[of f] using refit[OF same] by (rule relcomppI)
  qed
qed

lemma acts_locally:
  assumes total: "\<And>L s h r own. p L s own \<Longrightarrow> splits (cells h) r own \<Longrightarrow> \<exists>s' h'. runs C s h Ok s' h'"
    and local: "\<And>L s h r own l s' h'. p L s own \<Longrightarrow> splits (cells h) r own \<Longrightarrow> runs C s h l s' h' \<Longrightarrow>
      l = Ok \<and> (\<exists>own'. q L s' own' \<and> splits (cells h') r own')"
  shows "acts (drifts (md C)) (holding Ok p) C (holding Ok q)"
  unfolding acts_def
proof (intro ballI allI impI)
  fix f w u assume "f \<in> frames (md C)" "(extends f OO extends (holding Ok p)) w u"
  then show "sem C {w} \<noteq> {} \<and> (\<forall>w'\<in>sem C {w}. \<exists>w0 u'.
    drifts (md C) u u' \<and> (extends f OO extends (holding Ok q)) w0 u' \<and> covers w0 w')"
  proof (rule extends_framed_holdingE, goal_cases)
    case (1 L l s h g r own)
    note w = 1(1) and u = 1(2) and own = 1(3,4) and refit = 1(5)
    have result: "\<exists>u'. drifts (md C) u u' \<and>
        (extends f OO extends (holding Ok q)) (State L (blur l) s' h') u'"
      if run: "runs C s h k s' h'" for k s' h'
    proof (intro exI conjI)
      show "drifts (md C) u (State L (blur l) s' g)"
        by (simp add: drifts_def agree_def u runs_unmodified[OF run])
      obtain own' where "q L s' own'" "splits (cells h') r own'"
        using local[OF own run] by blast
      from refit[of q s' own' h' Ok "blur l", OF this runs_unmodified[OF run]]
      show "(extends f OO extends (holding Ok q)) (State L (blur l) s' h') (State L (blur l) s' g)"
        by simp
    qed
    obtain s' h' where run: "runs C s h Ok s' h'" using total[OF own] by blast
    show ?case
    proof (cases "l = Ok")
      case True
      have "sem C {w} = {State L (blur l) s' h' | s' h'. runs C s h Ok s' h'}"
        unfolding w True sem_ok_state
        using local[OF own, THEN conjunct1] by (simp add: blur_def) blast
      with run result covers_refl show ?thesis by (simp only:) blast
    next
      case False
      then have "sem C {w} = {w}" and "covers (State L (blur l) s' h') w"
        by (simp_all add: w sem_stopped_state covers_def blur_def)
      with result[OF run] show ?thesis by (simp only:) blast
    qed
  qed
qed

text \<open>Points-to is affine: the heap holds at least the cell.\<close>

definition points :: "cells \<Rightarrow> nat \<Rightarrow> cell \<Rightarrow> bool"
  where "points h a v \<longleftrightarrow> a \<noteq> 0 \<and> h a = Some v"

abbreviation owning :: "name \<Rightarrow> assertion"
  where "owning x \<equiv> holding Ok (\<lambda>L s h. \<exists>v. points h (s x) (Live v))"

lemma acts_alloc: "acts (drifts {x}) emp (Alloc x) (owning x)"
proof (rule acts_locally[of _ "Alloc x", unfolded md.simps], goal_cases)
  case (1 L s h)
  show ?case using fresh_address[of h] by (blast intro: runs_alloc)
next
  case (2 L s h r own l s' h')
  then obtain a v where "l = Ok" "a \<noteq> 0" "r a = None" "s' x = a" "cells h' = r(a \<mapsto> Live v)"
    by (auto simp: runs_Alloc)
  then show ?case
    by (intro conjI exI[of _ "[a \<mapsto> Live v]"]) (simp_all add: points_def splits_iff)
qed

text \<open>The value \<open>e\<close> is any function of the two stores that does not read the target.\<close>

lemma acts_read:
  assumes "y \<noteq> x" and "\<And>L s n. e L (s(y := n)) = e L s"
  shows "acts (drifts {y}) (holding Ok (\<lambda>L s h. points h (s x) (Live (e L s)))) (Read y x)
    (holding Ok (\<lambda>L s h. points h (s x) (Live (e L s)) \<and> s y = e L s))"
proof (rule acts_locally[of _ "Read y x", unfolded md.simps], goal_cases)
  case (1 L s h r own)
  then show ?case unfolding points_def by (blast intro: runs_read dest: splits_right)
next
  case (2 L s h r own l s' h')
  moreover from this have "cells h (s x) = Some (Live (e L s))"
    unfolding points_def by (blast dest: splits_right)
  ultimately show ?case
    using assms by (auto simp: runs_Read points_def)
qed

lemma acts_overwrite:
  assumes "md C = {}" and runs: "\<And>s h v l s' h'. points (cells h) (s x) (Live v) \<Longrightarrow>
    runs C s h l s' h' \<longleftrightarrow> l = Ok \<and> s' = s \<and> h' = put h (s x) (c s)"
  shows "acts (drifts {}) (owning x) C (holding Ok (\<lambda>L s h. points h (s x) (c s)))"
proof (rule acts_locally[of _ C, unfolded assms(1)], goal_cases)
  case (1 L s h r own)
  then obtain v where "points (cells h) (s x) (Live v)"
    unfolding points_def by (blast dest: splits_right)
  then show ?case by (simp add: runs)
next
  case (2 L s h r own l s' h')
  then obtain v where "points (cells h) (s x) (Live v)" "s x \<noteq> 0" "r (s x) = None"
    unfolding points_def by (blast dest: splits_right)
  with 2(2,3) show ?case
    by (intro conjI exI[of _ "own(s x \<mapsto> c s)"])
      (simp_all add: runs[of h s v] splits_update, simp add: points_def)
qed

lemma acts_write:
  "acts (drifts {}) (owning x) (Write x e) (holding Ok (\<lambda>L s h. points h (s x) (Live (val s e))))"
  by (rule acts_overwrite) (auto simp: runs_Write points_def)

lemma acts_free: "acts (drifts {}) (owning x) (Free x) (holding Ok (\<lambda>L s h. points h (s x) Freed))"
  by (rule acts_overwrite) (auto simp: runs_Free points_def)

theorem valid_alloc: "keepable {x} P \<Longrightarrow> valid P (Alloc x) (star (Pow (owning x)) P)"
  using valid_acts[OF acts_alloc, of x P] by (simp add: star_commute[of "Pow emp"] star_unit)

theorem valid_read:
  assumes "keepable {y} P" and "y \<noteq> x" and "\<And>L s n. e L (s(y := n)) = e L s"
  shows "valid (star (Pow (holding Ok (\<lambda>L s h. points h (s x) (Live (e L s))))) P) (Read y x)
    (star (Pow (holding Ok (\<lambda>L s h. points h (s x) (Live (e L s)) \<and> s y = e L s))) P)"
  by (intro valid_acts[OF acts_read] assms)

theorem valid_read_scf:
  assumes "stable (rel_prod (=) (drifts {y})) P" and "y \<noteq> x"
  shows "valid (beside (\<lambda>d. holding Ok (\<lambda>L s h. points h (s x) (Live (d z)))) P) (Read y x)
    (beside (\<lambda>d. holding Ok (\<lambda>L s h. points h (s x) (Live (d z)) \<and> s y = d z)) P)"
  by (rule valid_acts_scaffolded[OF acts_read[OF assms(2) refl] assms(1)])

theorem valid_write:
  "keepable {} P \<Longrightarrow> valid (star (Pow (owning x)) P) (Write x e)
    (star (Pow (holding Ok (\<lambda>L s h. points h (s x) (Live (val s e))))) P)"
  by (rule valid_acts[OF acts_write])

theorem valid_free:
  "keepable {} P \<Longrightarrow> valid (star (Pow (owning x)) P) (Free x)
    (star (Pow (holding Ok (\<lambda>L s h. points h (s x) Freed))) P)"
  by (rule valid_acts[OF acts_free])

subsection \<open>Commands that fail\<close>

lemma runs_faulty:
  "accessed C = Some x \<Longrightarrow> s x = 0 \<or> cells h (s x) = Some Freed \<Longrightarrow>
    runs C s h l s' h' \<longleftrightarrow> l = Er \<and> s' = s \<and> h' = h"
  by (cases C) (auto simp: runs_Read runs_Write runs_Free)

lemma acts_fault:
  assumes "accessed C = Some x" and faulty: "\<And>L s h. p L s h \<Longrightarrow> s x = 0 \<or> points h (s x) Freed"
  shows "acts (=) (holding Ok p) C (holding Er p)"
  unfolding acts_def
proof (intro ballI allI impI)
  fix f w u assume "f \<in> frames (md C)" "(extends f OO extends (holding Ok p)) w u"
  then show "sem C {w} \<noteq> {} \<and> (\<forall>w'\<in>sem C {w}. \<exists>w0 u'.
    u = u' \<and> (extends f OO extends (holding Er p)) w0 u' \<and> covers w0 w')"
  proof (rule extends_framed_holdingE, goal_cases)
    case (1 L l s h g r own)
    note w = 1(1) and u = 1(2) and own = 1(3,4) and refit = 1(5)
    have "s x = 0 \<or> cells h (s x) = Some Freed"
      using faulty[OF own(1)] splits_right[OF own(2)] unfolding points_def by blast
    then have "sem C {w} = {State L (combine l Er) s h}"
      by (cases l) (simp_all add: w sem_ok_state sem_stopped_state runs_faulty[OF assms(1)])
    moreover have "(extends f OO extends (holding Er p)) (State L (combine l Er) s h) u"
      unfolding u by (rule refit[of p, OF own refl])
    ultimately show ?case using covers_refl by (simp only:) blast
  qed
qed

text \<open>These need no side condition: the kept states stay as they are.\<close>

abbreviation fails_on :: "com \<Rightarrow> (store \<Rightarrow> store \<Rightarrow> cells \<Rightarrow> bool) \<Rightarrow> hyper \<Rightarrow> bool"
  where "fails_on C p P \<equiv> valid (star (Pow (holding Ok p)) P) C (star (Pow (holding Er p)) P)"

theorem valid_fault:
  assumes "accessed C = Some x" and "\<And>L s h. p L s h \<Longrightarrow> s x = 0 \<or> points h (s x) Freed"
  shows "fails_on C p P"
  by (rule valid_acts[OF acts_fault[OF assms(1)] stable_eq]) (erule assms(2))

corollary
  shows valid_read_null: "fails_on (Read y x) (\<lambda>L s h. s x = 0) P"
    and valid_read_frd: "fails_on (Read y x) (\<lambda>L s h. points h (s x) Freed) P"
    and valid_read_er: "fails_on (Read y x) (\<lambda>L s h. s x = 0 \<or> points h (s x) Freed) P"
    and valid_write_null: "fails_on (Write x e) (\<lambda>L s h. s x = 0) P"
    and valid_write_frd: "fails_on (Write x e) (\<lambda>L s h. points h (s x) Freed) P"
    and valid_write_er: "fails_on (Write x e) (\<lambda>L s h. s x = 0 \<or> points h (s x) Freed) P"
    and valid_free_null: "fails_on (Free x) (\<lambda>L s h. s x = 0) P"
    and valid_free_frd: "fails_on (Free x) (\<lambda>L s h. points h (s x) Freed) P"
    and valid_free_er: "fails_on (Free x) (\<lambda>L s h. s x = 0 \<or> points h (s x) Freed) P"
  by (rule valid_fault[of _ x]; simp)+

end
