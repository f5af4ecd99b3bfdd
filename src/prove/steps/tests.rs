//! The parts of the outline prover, each on its own.

use super::cache::Cache;
use super::continuation::{Continuation, End};
use super::liveness::Liveness;
use super::outer::OuterRule;
use super::point::{BasicPath, Point};
use super::prover::Prover;
use crate::kernel::{Claim, KernelError};
use crate::logic::{Hyper, Var};
use crate::prove::entail::Stuck;
use crate::prove::testing::Example;
use crate::prove::{Cause, Duty, prove_item};

#[test]
fn a_variable_of_a_loop_is_live_throughout_it() {
    let example = Example::new(
        "{ all_ok } a := 1; while i < 3 invariant { all_ok } do x := b; y := 2; od { all_ok }",
    );
    let liveness = Liveness::of(example.steps());
    let last = example.steps()[2].blocks()[0].last().unwrap();
    let is_live = liveness.live_after(last.span.end);
    assert!(is_live(&Var::Program("b".into())));
    assert!(!is_live(&Var::Program("a".into())));
}

#[test]
fn the_lookahead_ends_at_the_next_invariant() {
    let example = Example::new(
        "{ low(i) } a := 1; b := 2; while i < 3 invariant { low(i) } do skip; od { true }",
    );
    let continuation = Continuation {
        steps: &example.steps()[1..],
        end: End::Open(None),
    };
    let (program, goal) = continuation.lookahead().unwrap();
    assert!(program.len() == 2 && goal.same(&example.triple().0));
    assert!(continuation.next_assertion().is_none());
}

#[test]
fn an_outer_rule_unwraps_what_it_wraps() {
    let (inside, _, frame) = Example::new("{ low(x) } skip; { owns(p, 1) }").triple();
    for rule in [
        OuterRule::JoinTrue,
        OuterRule::Frame(frame),
        OuterRule::Union("n".into()),
    ] {
        assert!(
            rule.unwrap(&rule.wrap(inside.clone()))
                .unwrap()
                .same(&inside)
        );
        assert!(rule.unwrap(&inside).is_none());
    }
}

#[test]
fn only_an_exhausted_search_is_repeated_with_more_steps() {
    let claim = Claim::Entailment(Hyper::TRUE, Hyper::Const(false));
    for (stuck, expected) in [(Stuck::Exhausted, 2), (Stuck::Saturated, 1)] {
        let (mut cache, mut searches) = (Cache::default(), 0);
        for steps in [10, 10, 20, 5] {
            let outcome = cache.answer(&claim, (&[], steps), || {
                searches += 1;
                Err((stuck.clone(), Vec::new()))
            });
            assert_eq!(outcome.unwrap_err().0, stuck);
        }
        assert_eq!(searches, expected);
    }
}

#[test]
fn a_failure_names_the_duty_of_its_claim() {
    for (start, step, duty) in [
        ("h", "1", Duty::InvariantOnEntry),
        ("0", "h", Duty::InvariantKept),
        ("0", "1", Duty::Assertion),
    ] {
        let example = Example::new(&format!(
            "{{ all_ok }} i := {start}; while i < 9 invariant {{ low(i) }} do i := i + {step}; od by WhileSync {{ low(h) }}"
        ));
        let cause = prove_item(&example.item, &example.context)
            .unwrap_err()
            .cause;
        assert!(
            matches!(&cause, Cause::Unproved(open) if open.duty == duty),
            "{cause:?}"
        );
    }
}

#[test]
fn a_refused_proof_is_reported_only_if_no_other_is_found() {
    let example = Example::new("{ low(x) } skip; { low(y) }");
    let ((pre, _, post), steps) = (example.triple(), example.steps());
    let mut prover = Prover::new(&example.context, &example.item.source, steps);
    let unbound = Hyper::Atom(
        "s".into(),
        crate::logic::Label::Ok,
        crate::logic::Unary::TRUE,
    );
    let refused = prover.discharge(&Claim::Entailment(pre.clone(), unbound));
    assert!(matches!(
        refused,
        Err((Stuck::Refused(KernelError::IllFormed(_)), _))
    ));

    let from = Point::guessed(pre.clone(), steps[0].span);
    assert!(
        prover
            .entail(&from, &from.with(pre.clone().and(pre)))
            .is_ok()
    );
    let error = prover
        .reach(&BasicPath::at(from.clone()), &from.with(post))
        .unwrap_err();
    assert!(matches!(
        prover.explain(*error).cause,
        Cause::Refused { .. }
    ));
}
