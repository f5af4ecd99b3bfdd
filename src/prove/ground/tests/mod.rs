//! Problems with known answers. Each refutation goes through the kernel.

pub mod problem;
pub mod random;

use problem::Problem;
use proptest::proptest;
use random::repeatable;

use super::{Fact, Outcome, Solver};
use crate::prove::{Budget, Exhausted};

/// Each line is a list of formulas that have no model.
pub const ABSURD: &[&str] = &[
    "false",
    "(not true)",
    "(or p q) (or (not p) q) (or p (not q)) (or (not p) (not q))",
    "(= p (not q)) (= q (not r)) (= r (not p))",
    "(not (= (if p q r) (or (and p q) (and (not p) r))))",
    "(not (= (and p p) (or p p)))",
    "(not (= (if p p q) (or q p)))",
    "(= a b) (= (f b) c) (P (f a)) (not (P c))",
    "(= (f (f (f a))) a) (= (f (f (f (f (f a))))) a) (!= (f a) a)",
    "(= a 1) (= b 2) (or (= a b) (= (f a) 3)) (= (f 1) 4)",
    "(= p q) (!= (T p) (T q))",
    "(= a b) (H (G a)) (not (H (G b)))",
    "(< a b) (< b c) (<= c (+ a 1))",
    "(<= a b) (<= b a) (!= (f a) (f b))",
    "(= (+ a 1) (+ 1 b)) (P a) (not (P b))",
    "(= (* 2 a) (+ (* b 4) 1))",
    "(= (+ (* 6 a) (* 10 b)) (+ (* 15 c) 1)) (= (% c 2) 0)",
    "(< (* 3 b) (* 3 a)) (< (* 3 a) (+ (* 3 b) 3))",
    "(<= a b) (<= c d) (< (+ (- b c) (- b c)) (+ (- a d) (- a c)))",
    "(!= (% a 2) 0) (!= (% b 2) 0) (!= (% (+ a b) 2) 0)",
    "(!= (% (+ a b) 10) (% (+ (% a 10) (% b 10)) 10))",
    "(= k (% (+ (+ b c) (* 255 a)) 256)) (!= (% (+ a k) 256) (% (+ b c) 256))",
    "(= k (% (+ (+ b c) (- 256 (% a 256))) 256)) (!= (% (+ a k) 256) (% (+ b c) 256))",
    "(< k 16) (< c 16) (= (% (+ a k) 16) (% (+ a c) 16)) (!= k c)",
    "(<= a b) (< (/ b 7) (/ a 7))",
    "(or (!= (/ a 0) 0) (!= (% a 0) a))",
    "(!= (/ (* a (- 5 2)) (+ 1 2)) a)",
    "(< 0 b) (or (<= b (% a b)) (< a (/ a b)))",
    "(< a b) (!= (% a b) a)",
    "(!= (* (+ a b) (+ a b)) (+ (+ (* a a) (* b b)) (* 2 (* b a))))",
    "(!= (* a (* b c)) (* (* c a) b))",
    "(<= a b) (< (* b b) (* a a))",
    "(< 0 a) (= (* a b) (* c a)) (!= b c)",
    "(= (* a b) 0) (!= a 0) (!= b 0)",
    "(= (pair a b) (pair c d)) (!= b d)",
    "(= (fst a) (fst b)) (= (snd a) (snd b)) (!= a b)",
    "(or (!= (pair 1 2) 7) (or (!= (fst 7) 1) (!= (snd 8) 1)))",
    "(or (!= nil 0) (= (cons a b) 0))",
    "(= (cons a (cons b c)) (cons d (cons k c))) (!= b k)",
    "(= h (cat a (cat (cons v nil) b))) (!= h (cat (cat a (cons v nil)) b))",
    "(= (cat a b) nil) (or (!= a nil) (!= b nil))",
    "(= (cat (cons v nil) a) (cat (cons k nil) b)) (or (!= v k) (!= a b))",
    "(= (cat a (cons v nil)) (cat b (cons k nil))) (or (!= v k) (!= a b))",
    "(= (cat a b) (cat a c)) (!= b c)",
    "(= (cons v b) (cat a b)) (!= a (cons v nil))",
    "(= a (cat (cons v nil) a))",
    "(= (len a) (len b)) (= a nil) (= b (cat (cons v nil) c))",
    "(!= (len (cat a (cons v b))) (+ (len b) (+ 1 (len a))))",
    "(or (!= (len 5) 2) (!= (cat 1 1) (cons 0 (cons 0 nil))))",
    "(!= (xor a (xor (xor a b) k)) (xor b k))",
    "(= (xor a k) (xor k b)) (!= a b)",
    "(= k (xor a (xor b c))) (!= (f (xor a k)) (f (xor c b)))",
    "(!= (xor (xor (+ a 1) b) (+ 1 a)) b)",
    "(!= (xor (xor a 3) 5) (xor 6 a))",
    "(< a 256) (<= b 255) (< 255 (xor a b))",
    "(<= a 1) (!= (+ a (xor a 1)) 1)",
];

/// Each line is a list of formulas that have a model.
const POSSIBLE: &[&str] = &[
    "(or p q) (!= a b) (!= (f a) (f c))",
    "(<= a b) (<= b (+ a 1)) (!= (f a) (f b))",
    "(= (+ (* 6 a) (* 10 b)) (+ (* 15 c) 1))",
    "(= (% a 7) 3) (= (% a 5) 2) (< 100 a)",
    "(!= (% (+ a k) 256) (% (+ b c) 256)) (< k 256)",
    "(< (- a b) (- b a))",
    "(= (cat a b) (cat b a)) (!= a b)",
    "(= (cat a (cons v nil)) (cons v a))",
    "(= a (cat a b)) (= (cat (cat a b) c) (cat c a))",
    "(!= (xor a b) (xor a c)) (< a 4)",
    "(= (* a b) (+ a 3)) (= (/ c a) b)",
    "(= a (+ a b)) (< (* a c) (* c c))",
];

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
fn large_problems_take_few_steps() {
    for (position, (text, steps)) in large().into_iter().enumerate() {
        assert!(Problem::parse(&text).refute(steps).is_some(), "{position}");
    }
}

proptest! {
    #![proptest_config(repeatable(60))]

    #[test]
    fn random_problems_get_real_models_or_checked_refutations(text in random::problem()) {
        Problem::parse(&text).refute(2_000_000);
    }
}

#[test]
fn random_problems_have_both_answers() {
    let refuted = |text: &&String| Problem::parse(text).refute(2_000_000).is_some();
    let refuted = random::sample(30).iter().filter(refuted).count();
    assert!((5..25).contains(&refuted), "{refuted}");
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
