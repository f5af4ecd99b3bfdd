//! Problems with known answers. Each refutation goes through the kernel.

pub mod idioms;
pub mod known;
pub mod problem;
pub mod random;

use known::{ABSURD, POSSIBLE};
use problem::Problem;
use proptest::proptest;
use random::repeatable;

use super::{Fact, Outcome, Solver};
use crate::prove::{Budget, Exhausted};

fn chain(length: usize, step: impl Fn(&str, usize) -> String) -> String {
    let link = |run, n| {
        format!(
            "(= {run}{n} {}) ",
            step(run, n).replace('@', &format!("{run}{}", n - 1))
        )
    };
    (1..=length)
        .flat_map(|n| ["x", "y"].map(|run| link(run, n)))
        .collect()
}

/// Problems that a search by cases does not finish, each with the steps that it may take.
fn large() -> Vec<(String, u64)> {
    let counted = chain(1000, |_, _| "(+ @ 1)".into());
    let guarded = chain(1000, |_, _| "(if p (+ @ 1) @)".into());
    let balanced = chain(20, |run, n| {
        format!("(if (< {n} h{run}{n}) (+ @ 2) (+ (+ 1 @) 1))")
    });
    let counter = chain(20, |run, n| format!("(if p{run}{n} (+ @ 1) @)"));
    let public = chain(20, |_, n| format!("(if (< @ l{n}) (+ @ 1) (* 2 @))"));
    let nested = chain(20, |run, n| {
        format!("(if p{run}{n} (if q{run}{n} (+ @ 1) (+ @ 2)) @)")
    });
    let shared = chain(20, |run, n| match run {
        "x" => format!("(if p{n} (+ @ 1) @)"),
        _ => format!("(if p{n} @ (+ @ 1))"),
    });
    let largest = chain(20, |run, n| format!("(if (< @ h{run}{n}) h{run}{n} @)"));
    let cells = (0..30).flat_map(|i| (0..i).map(move |j| format!("(!= (+ a{i} 1) (+ a{j} 1)) ")));
    let cells: String = cells.collect();
    vec![
        (format!("{nested} (= x0 0) (< 40 x20)"), 100_000),
        (
            format!("{shared} (= x0 0) (= y0 0) (!= (+ x20 y20) 20)"),
            100_000,
        ),
        (format!("{largest} (< x20 hx3)"), 100_000),
        (format!("{counted} (= x0 y0) (!= x1000 y1000)"), 60_000),
        (format!("{counted} (<= x0 y0) (< y1000 x1000)"), 60_000),
        (format!("{guarded} p (!= x1000 (+ x0 1000))"), 80_000),
        (format!("{balanced} (= x0 y0) (!= x20 y20)"), 100_000),
        (
            format!("{balanced} (or q (= x0 y0)) (or (not q) (= x0 y0)) (!= x20 y20)"),
            100_000,
        ),
        (format!("{counter} (= x0 0) (< 20 x20)"), 100_000),
        (format!("{counter} (< x20 x0)"), 100_000),
        (format!("{public} (= x0 y0) (!= x20 y20)"), 10_000),
        (format!("{cells} (<= a7 a23) (<= a23 a7)"), 20_000),
    ]
}

#[test]
fn refutes_what_has_no_model() {
    for text in ABSURD {
        assert!(Problem::parse(text).refute(50_000).is_some(), "{text}");
    }
}

#[test]
fn finds_models() {
    for text in POSSIBLE {
        assert!(Problem::parse(text).refute(50_000).is_none(), "{text}");
    }
}

#[test]
fn decides_the_idioms_of_constant_time_code() {
    for text in [8, 32, 64].into_iter().flat_map(idioms::absurd) {
        assert!(Problem::parse(&text).refute(50_000).is_some(), "{text}");
    }
    for text in idioms::possible(32) {
        assert!(Problem::parse(&text).refute(20_000).is_none(), "{text}");
    }
}

#[test]
fn large_problems_take_few_steps() {
    for (position, (text, steps)) in large().into_iter().enumerate() {
        assert!(Problem::parse(&text).refute(steps).is_some(), "{position}");
    }
}

proptest! {
    #![proptest_config(repeatable(60))]

    #[test]
    fn random_problems_get_real_models_or_checked_refutations(text in random::problem()) {
        let _ = Problem::parse(&text).attempt(random::STEPS);
    }
}

#[test]
fn most_random_problems_get_an_answer_and_both_occur() {
    let answer = |text: &String| Problem::parse(text).attempt(random::STEPS).ok();
    let answers: Vec<_> = random::sample(30).iter().filter_map(answer).collect();
    let refuted = answers.iter().flatten().count();
    assert!(
        answers.len() >= 26 && (5..21).contains(&refuted),
        "{refuted} of {}",
        answers.len()
    );
}

#[test]
fn uses_definitions_instances_and_witnesses() {
    assert!(Problem::quantified().refute(10_000).is_some());
}

#[test]
fn a_model_holds_no_more_than_it_must() {
    let mut problem = Problem::parse("(or p (and q r)) (or (not s) (P a)) (< c d) (P (+ b 1))");
    let Ok(Outcome::Model(model)) = problem.solve(&mut Solver::default(), 1000) else {
        panic!("there is a model");
    };
    let truths = ["p", "q", "s", "(P a)"].map(|it| model.truth(problem.term(it)));
    assert_eq!(truths, [false, true, false, false].map(Some));
    let mut values = ["a", "b", "c", "d", "1"].map(|it| model.value(problem.term(it)));
    values.sort();
    assert!(values[0].is_some() && values.is_sorted_by(|a, b| a < b));
}

#[test]
fn goes_on_after_the_budget_runs_out() {
    let mut problem = Problem::parse("(!= (% a 2) 0) (!= (% b 2) 0) (!= (% (+ a b) 2) 0)");
    let mut solver = Solver::default();
    let failures =
        (1..).take_while(|&steps| problem.solve(&mut solver, steps).err() == Some(Exhausted));
    assert!(failures.count() > 3);
    let refutation = solver.refutation(&mut problem.terms).unwrap();
    assert_eq!(
        refutation.check(&mut problem.terms, &problem.premises),
        Ok(())
    );
}

#[test]
fn a_supposition_gives_no_refutation() {
    let (mut problem, mut solver) = (Problem::parse("(< a b)"), Solver::default());
    assert!(matches!(
        problem.solve(&mut solver, 1000),
        Ok(Outcome::Model(_))
    ));
    let (mut scratch, opposite) = (solver.clone(), problem.term("(< b a)"));
    scratch.add(Fact::Supposition(opposite));
    let outcome = scratch.solve(&mut problem.terms, &mut Budget::new(1000));
    assert!(matches!(outcome, Ok(Outcome::Refuted)));
    assert!(scratch.refutation(&mut problem.terms).is_none());
    assert!(matches!(
        problem.solve(&mut solver, 1000),
        Ok(Outcome::Model(_))
    ));
}
