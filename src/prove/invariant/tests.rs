//! The invariants that small loops get.

use super::dataflow::{Dependencies, live_before};
use super::houdini::{Conjunction, Oracle};
use crate::logic::{Hyper, Unary, Var};
use crate::prove::testing::Example;
use crate::prove::{Advice, Cause, Duty, infer_notes, prove_item};

/// The minimized invariant of each loop.
fn invariants(steps: &str) -> Vec<String> {
    let example = Example::new(steps).with_lemmas();
    let proved = infer_notes(&example.item, &example.context).unwrap();
    let found = proved.notes.iter().filter_map(|it| it.invariant.as_ref());
    found.map(|it| example.module.show(it)).collect()
}

fn names(vars: impl IntoIterator<Item = Var>) -> String {
    vars.into_iter().map(|it| it.name().to_string()).collect()
}

#[test]
fn a_variable_that_is_assigned_first_is_not_live() {
    let (_, program, _) =
        Example::new("{ true } t := a; if c > 0 then u := t; fi r := u; { true }").triple();
    assert_eq!(names(live_before(&program, Default::default())), "acu");
    let flows = Dependencies::of(&program, &Default::default());
    assert_eq!(
        names(flows.cone([Var::Program("r".into())].into())),
        "acrtu"
    );
}

/// A loop in which each clause is kept only with the help of the one before it.
struct Chain(Vec<Hyper>);

impl Oracle for Chain {
    fn start_from(&mut self, _: &Hyper) {}

    fn holds_on_entry(&mut self, _: &Hyper) -> bool {
        true
    }

    fn is_preserved(&mut self, invariant: &Hyper, part: &Hyper) -> bool {
        let has = |assertion: &Hyper, clause| assertion.conjuncts().contains(&clause);
        self.0
            .windows(2)
            .all(|it| !has(part, &it[1]) || has(invariant, &it[0]))
    }

    fn check_inductive(&mut self, invariant: &Hyper) -> Result<(), Vec<Hyper>> {
        self.is_preserved(invariant, invariant)
            .then_some(())
            .ok_or_else(Vec::new)
    }
}

#[test]
fn candidates_fall_with_those_that_they_need() {
    let (all, ..) =
        Example::new("{ low(a) && low(b) && low(c) && low(d) && low(e) } skip; { true }").triple();
    let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(|at| all.conjuncts()[at].clone());
    let mut oracle = Chain(vec![a.clone(), b.clone(), c, d.clone(), e.clone()]);
    let mut invariant = Conjunction {
        written: Hyper::TRUE,
        ownership: Unary::TRUE,
        failed: None,
        is_universal: true,
        clauses: Vec::new(),
    };
    let broken = invariant.extend(
        vec![e.clone(), d.clone(), b.clone(), a.clone()],
        &|_| false,
        &mut oracle,
    );
    assert_eq!((broken, invariant.clauses), (Some(vec![d, e]), vec![b, a]));
}

#[test]
fn a_public_counter_needs_no_bound() {
    let found = invariants(
        "{ low(n) } i := 0; t := 0; while i < n do t := t + i; u := h; i := i + 1; od { low(t) }",
    );
    assert_eq!(found, ["low(n) && low(i) && low(t)"]);
}

#[test]
fn a_written_invariant_gets_what_it_lacks() {
    let found = invariants(
        "{ all_ok } i := 0; k := 0; while i < n invariant { forall <s>. s(k == 2 * i) } do i := i + 1; k := k + 2; od { forall <s>. s(k == 2 * n) }",
    );
    assert!(
        found[0].contains("k == 2 * i") && found[0].contains("i <= n"),
        "{found:?}"
    );
}

#[test]
fn nested_loops_get_equations_with_products() {
    let found = invariants(
        "{ all_ok } i := 0; k := 0; while i < n do j := 0; while j < m do k := k + 1; j := j + 1; od i := i + 1; od { forall <s>. s(k == n * m) }",
    );
    assert!(
        found[0].contains("k == i * m") && found[1].contains("k == j + i * m"),
        "{found:?}"
    );
}

#[test]
fn a_list_is_cut_at_the_cursor() {
    let found = invariants(
        "{ forall <s>. s(list(l, A)) } p := l; while p != 0 do p := snd([p]); od { forall <s>. s(list(l, A)) }",
    );
    assert!(
        found[0].contains("lseg(l, p, ?done)") && found[0].contains("A == ?done ++ ?rest"),
        "{found:?}"
    );
}

#[test]
fn a_failure_names_what_was_established_and_what_a_round_breaks() {
    let example = Example::new(
        "{ low(n) } i := 0; t := 0; while i < n do t := t + h; i := i + 1; od { low(i) && low(t) }",
    );
    let Cause::Unproved(open) = prove_item(&example.item, &example.context)
        .unwrap_err()
        .cause
    else {
        panic!("the claim is left open");
    };
    assert!(
        matches!(open.duty, Duty::NoInvariant(_)) && open.inferred,
        "{open:?}"
    );
    assert!(
        example
            .module
            .show(&open.established.unwrap())
            .contains("low(i)")
    );
    let Some(Advice::WriteInvariant(Some(broken))) = open.advice else {
        panic!("no candidate is named");
    };
    assert_eq!(example.module.show(&broken), "low(t)");
}
