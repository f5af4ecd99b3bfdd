theory Heaps
  imports Validity
begin

section \<open>Sums of heaps and of states\<close>

subsection \<open>Finite heaps\<close>

definition empty_heap :: heap
  where "empty_heap = Heap Map.empty"

lemma finite_cells [simp]: "finite (dom (cells h))"
  using cells[of h] by simp

lemma cells_Heap: "finite (dom h) \<Longrightarrow> cells (Heap h) = h"
  by (simp add: Heap_inverse)

lemma cells_empty_heap [simp]: "cells empty_heap = Map.empty"
  by (simp add: empty_heap_def cells_Heap)

lemma cells_put [simp]: "cells (put h a v) = (cells h)(a \<mapsto> v)"
  by (simp add: put_def cells_Heap)

lemma fresh_address: "\<exists>a. a \<noteq> 0 \<and> cells h a = None"
proof -
  obtain a where "a \<notin> insert 0 (dom (cells h))"
    using ex_new_if_finite[OF infinite_UNIV_nat finite.insertI[OF finite_cells]] ..
  then show ?thesis by (intro exI[of _ a]) (simp add: domIff)
qed

subsection \<open>Splitting a heap\<close>

lemma splits_iff:
  "splits h h1 h2 \<longleftrightarrow> (\<forall>a. h1 a = None \<and> h a = h2 a \<or> h2 a = None \<and> h a = h1 a)"
proof -
  have "dom h1 \<inter> dom h2 = {} \<longleftrightarrow> (\<forall>a. h1 a = None \<or> h2 a = None)"
    by (simp add: set_eq_iff domIff del: not_None_eq)
  moreover have "(h1 a = None \<or> h2 a = None) \<and> h a = (h1 ++ h2) a \<longleftrightarrow>
      h1 a = None \<and> h a = h2 a \<or> h2 a = None \<and> h a = h1 a" for a
    by (cases "h2 a") (auto simp: map_add_def)
  ultimately show ?thesis
    unfolding splits_def fun_eq_iff by (simp only: all_conj_distrib[symmetric])
qed

lemma splits_at: "splits h h1 h2 \<Longrightarrow> h1 a = None \<and> h a = h2 a \<or> h2 a = None \<and> h a = h1 a"
  unfolding splits_iff by (rule spec)

lemma splits_commute: "splits h h1 h2 \<longleftrightarrow> splits h h2 h1"
  unfolding splits_iff by (simp only: disj_commute)

lemma splits_empty [simp]:
  "splits h Map.empty g \<longleftrightarrow> h = g" "splits h g Map.empty \<longleftrightarrow> h = g"
  by (simp_all add: splits_def)

lemma splits_assoc:
  assumes "splits h h12 h3" and "splits h12 h1 h2"
  shows "splits h h1 (h2 ++ h3)" and "splits (h2 ++ h3) h2 h3"
  using assms by (simp_all add: splits_def Int_Un_distrib Int_Un_distrib2)

lemma splits_left: "splits h h1 h2 \<Longrightarrow> h1 a = Some v \<Longrightarrow> h a = Some v \<and> h2 a = None"
  using splits_at[of h h1 h2 a] by auto

lemma splits_right: "splits h h1 h2 \<Longrightarrow> h2 a = Some v \<Longrightarrow> h a = Some v \<and> h1 a = None"
  using splits_at[of h h1 h2 a] by auto

lemma splits_update: "splits h h1 h2 \<Longrightarrow> h1 a = None \<Longrightarrow> splits (h(a \<mapsto> v)) h1 (h2(a \<mapsto> v))"
  by (simp add: splits_iff)

lemma splits_cells:
  assumes "splits (cells h) h1 h2"
  shows "cells (Heap h1) = h1" and "cells (Heap h2) = h2"
  using assms finite_cells[of h] by (simp_all add: splits_def cells_Heap del: finite_cells)

subsection \<open>Combining labels\<close>

lemma combine_simps [simp]:
  "combine Ok l = l" "combine l Ok = l" "combine Uk l = Uk" "combine l Uk = Uk" "combine l l = l"
  by (cases l; simp add: combine_def)+

lemma combine_commute: "combine k l = combine l k"
  by (cases k; cases l) simp_all

lemma combine_assoc: "combine (combine j k) l = combine j (combine k l)"
  by (cases j; cases k; cases l) simp_all

lemma combine_eq_Ok [simp]:
  "combine k l = Ok \<longleftrightarrow> k = Ok \<and> l = Ok" "Ok = combine k l \<longleftrightarrow> k = Ok \<and> l = Ok"
  by (cases k; cases l; simp)+

subsection \<open>Adding states\<close>

lemma adds_commute: "adds w w1 w2 \<longleftrightarrow> adds w w2 w1"
  unfolding adds_def
  using combine_commute[of "label w1"] splits_commute[of _ "cells (heap w1)"] by auto

lemma adds_unique: "adds w w1 w2 \<Longrightarrow> adds w' w1 w2 \<Longrightarrow> w = w'"
  by (rule state.expand) (simp add: adds_def splits_def flip: cells_inject)

lemma adds_assoc:
  assumes outer: "adds w w12 w3" and inner: "adds w12 w1 w2"
  obtains w23 where "adds w w1 w23" and "adds w23 w2 w3"
proof
  let ?h = "cells (heap w2) ++ cells (heap w3)"
  let ?w = "State (logicals w) (combine (label w2) (label w3)) (store w) (Heap ?h)"
  have "splits (cells (heap w)) (cells (heap w12)) (cells (heap w3))"
    and "splits (cells (heap w12)) (cells (heap w1)) (cells (heap w2))"
    using outer inner by (simp_all add: adds_def)
  note regrouped = splits_assoc[OF this]
  show "adds w w1 ?w" and "adds ?w w2 w3"
    using outer inner regrouped by (simp_all add: adds_def cells_Heap combine_assoc)
qed

end
