theory Validity
  imports Programs
begin

section \<open>States, hyper-assertions and valid triples\<close>

subsection \<open>Labelled states\<close>

datatype label = Ok | Er | Uk

datatype state = State (logicals: store) (label: label) (store: store) (heap: heap)

type_synonym assertion = "state set"
type_synonym hyper = "state set set"

definition combine :: "label \<Rightarrow> label \<Rightarrow> label"
  where "combine k l = (if k = Uk \<or> l = Uk then Uk else if k = Er \<or> l = Er then Er else Ok)"

definition splits :: "cells \<Rightarrow> cells \<Rightarrow> cells \<Rightarrow> bool"
  where "splits h h1 h2 \<longleftrightarrow> dom h1 \<inter> dom h2 = {} \<and> h = h1 ++ h2"

text \<open>The paper's \<open>\<omega> = \<omega>1 \<oplus> \<omega>2\<close>.\<close>

definition adds :: "state \<Rightarrow> state \<Rightarrow> state \<Rightarrow> bool"
  where "adds w w1 w2 \<longleftrightarrow>
    logicals w1 = logicals w \<and> logicals w2 = logicals w \<and> store w1 = store w \<and> store w2 = store w \<and>
    label w = combine (label w1) (label w2) \<and>
    splits (cells (heap w)) (cells (heap w1)) (cells (heap w2))"

subsection \<open>Separating conjunctions and joins\<close>

definition sep :: "assertion \<Rightarrow> assertion \<Rightarrow> assertion"
  where "sep p q = {w. \<exists>w1\<in>p. \<exists>w2\<in>q. adds w w1 w2}"

text \<open>
  Every state of \<open>S\<close> is a sum, and the left and the right witnesses are preserved. The sum is a
  parameter, as states with scaffold stores split in the same way.
\<close>

definition parts :: "('w \<Rightarrow> 'w \<Rightarrow> 'w \<Rightarrow> bool) \<Rightarrow> 'w set \<Rightarrow> 'w set \<Rightarrow> 'w set \<Rightarrow> bool"
  where "parts R S S1 S2 \<longleftrightarrow>
    (\<forall>w\<in>S. \<exists>w1\<in>S1. \<exists>w2\<in>S2. R w w1 w2) \<and>
    (\<forall>w1\<in>S1. \<exists>w\<in>S. \<exists>w2\<in>S2. R w w1 w2) \<and>
    (\<forall>w2\<in>S2. \<exists>w\<in>S. \<exists>w1\<in>S1. R w w1 w2)"

definition star :: "hyper \<Rightarrow> hyper \<Rightarrow> hyper"
  where "star P Q = {S. \<exists>S1\<in>P. \<exists>S2\<in>Q. parts adds S S1 S2}"

definition join :: "hyper \<Rightarrow> hyper \<Rightarrow> hyper"
  where "join P Q = {S. \<exists>S1\<in>P. \<exists>S2\<in>Q. S = S1 \<union> S2}"

definition joins :: "'i set \<Rightarrow> ('i \<Rightarrow> hyper) \<Rightarrow> hyper"
  where "joins I P = {S. \<exists>F. (\<forall>i\<in>I. F i \<in> P i) \<and> S = (\<Union>i\<in>I. F i)}"

subsection \<open>Relaxation\<close>

definition covers :: "state \<Rightarrow> state \<Rightarrow> bool"
  where "covers w0 w \<longleftrightarrow> (if label w0 = Uk then logicals w0 = logicals w else w0 = w)"

definition overapproximates :: "assertion \<Rightarrow> assertion \<Rightarrow> bool"
  where "overapproximates S0 S \<longleftrightarrow>
    (\<forall>w0\<in>S0. label w0 \<noteq> Uk \<longrightarrow> w0 \<in> S) \<and> (\<forall>w\<in>S. \<exists>w0\<in>S0. covers w0 w)"

definition relax :: "hyper \<Rightarrow> hyper"
  where "relax P = {S. \<exists>S0\<in>P. overapproximates S0 S}"

subsection \<open>Validity\<close>

inductive_set sem :: "com \<Rightarrow> assertion \<Rightarrow> assertion" for C :: com and S :: assertion
  where
    sem_ok: "State L Ok s h \<in> S \<Longrightarrow> step\<^sup>*\<^sup>* (Running C s h) (Running Skip s' h') \<Longrightarrow>
      State L Ok s' h' \<in> sem C S"
  | sem_error: "State L Ok s h \<in> S \<Longrightarrow> step\<^sup>*\<^sup>* (Running C s h) (Running C' s' h') \<Longrightarrow>
      step (Running C' s' h') Error \<Longrightarrow> State L Er s' h' \<in> sem C S"
  | sem_violation: "State L Ok s h \<in> S \<Longrightarrow> step\<^sup>*\<^sup>* (Running C s h) (Running C' s' h') \<Longrightarrow>
      step (Running C' s' h') Violation \<Longrightarrow> State L Uk s' h' \<in> sem C S"
  | sem_stopped: "w \<in> S \<Longrightarrow> label w \<noteq> Ok \<Longrightarrow> w \<in> sem C S"

text \<open>A frame is admissible if its states are \<open>ok\<close> and it ignores the variables in \<open>X\<close>.\<close>

definition ignores :: "name set \<Rightarrow> assertion \<Rightarrow> bool"
  where "ignores X f \<longleftrightarrow>
    (\<forall>L l s s' h. (\<forall>x. x \<notin> X \<longrightarrow> s x = s' x) \<longrightarrow> (State L l s h \<in> f \<longleftrightarrow> State L l s' h \<in> f))"

definition frames :: "name set \<Rightarrow> assertion set"
  where "frames X = {f. ignores X f \<and> (\<forall>w\<in>f. label w = Ok)}"

definition valid :: "hyper \<Rightarrow> com \<Rightarrow> hyper \<Rightarrow> bool"
  where "valid P C Q \<longleftrightarrow>
    (\<forall>f\<in>frames (md C). \<forall>S\<in>star P (Pow f). sem C S \<in> relax (star Q (Pow f)))"

end
