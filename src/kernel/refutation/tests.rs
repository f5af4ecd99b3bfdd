use super::*;
use crate::kernel::term::Role;
use crate::prove::ground::tests::problem::Problem;

/// Whether `rule` leads from all formulas of `text` but the last to the last.
fn accepts(problem: &mut Problem, rule: Rule, text: &str) -> bool {
    let mut from = problem.read(text);
    let step = Step {
        rule,
        from: Vec::new(),
        conclusion: from.pop().unwrap(),
    };
    follows(&mut problem.terms, &problem.premises, &step, &from) == Some(true)
}

fn check(rule: &Rule, accepted: &[&str], rejected: &[&str]) {
    for (texts, expected) in [(accepted, true), (rejected, false)] {
        for text in texts {
            let verdict = accepts(&mut quantified(), rule.clone(), text);
            assert_eq!(verdict, expected, "{rule:?}: {text}");
        }
    }
}

/// `all` is `forall x. P x`, `some` is `exists x. P x`, `v` and `w` their witnesses, `g x` is `x + 1`.
fn quantified() -> Problem {
    let mut problem = Problem::parse("p");
    let (x, bound) = problem.terms.variable(Sort::NAT, Role::Plain);
    problem.names.insert("x".into(), bound);
    let (holds, next) = (problem.term("(P x)"), problem.term("(+ x 1)"));
    let terms = &mut problem.terms;
    let [all, some] =
        [Quantifier::Forall, Quantifier::Exists].map(|it| terms.quantify(it, &[x], holds));
    let named = [
        ("all", all),
        ("some", some),
        ("w", terms.witness(&[], some)),
        ("v", terms.witness(&[], all)),
        ("g", terms.define(&[x], next)),
    ];
    problem
        .names
        .extend(named.map(|(name, term)| (name.into(), term)));
    problem
}

fn linear(coefficients: &[i32]) -> Rule {
    Rule::Linear(coefficients.iter().map(|&it| it.into()).collect())
}

#[test]
fn premises_and_suppositions() {
    check(&Rule::Premise(0), &["p"], &["q", "q p"]);
    check(&Rule::Premise(1), &[], &["p"]);
    check(&Rule::Suppose, &["q"], &["a", "(P x)", "p q"]);
    check(
        &Rule::Discharge,
        &["q false (not q)", "p q false (not (and p q))"],
        &[
            "q false q",
            "q p (not q)",
            "false (not true)",
            "p q false (not q)",
        ],
    );
    check(
        &Rule::Resolve(None),
        &["(not (and p q)) p q false"],
        &["(not (and p q)) p false", "(not (and p q)) p q r"],
    );
    check(
        &Rule::Resolve(Some(1)),
        &["(not (and p (and q r))) p r (not q)"],
        &[
            "(not (and p q)) q (not p)",
            "(not (and p q)) p q",
            "(not (and p q)) (not q)",
        ],
    );
}

#[test]
fn laws_bind_each_letter_once() {
    let rejected = [
        "(= a b) (= c d) (= a d)",
        "(= a b) (= b c) (= c a)",
        "(= a b) (= a b)",
    ];
    let accepted = ["(= a b) (= b c) (= a c)", "(= p q) (= q r) (= p r)"];
    check(&Rule::Law(Law::Transitivity), &accepted, &rejected);
    check(
        &Rule::Law(Law::XorZero),
        &["(= (xor 0 a) a)"],
        &["(= (xor 1 a) a)", "(= (+ 0 a) a)"],
    );
}

#[test]
fn a_law_binds_its_own_variable_alone() {
    let concludes = |quantifier, body: &str| {
        let mut problem = quantified();
        let from = problem.read("(!= a b) (not (< (len b) (len a))) (not (< (len a) (len b)))");
        let (bound, body) = (problem.term("x"), problem.term(body));
        let variables = problem.terms.free(bound).to_vec();
        let conclusion = problem.terms.quantify(quantifier, &variables, body);
        Law::SequencesDiffer.admits(&problem.terms, &from, conclusion)
    };
    let differs = "(and (< x (len a)) (!= (nth a x) (nth b x)))";
    assert!(concludes(Quantifier::Exists, differs));
    assert!(!concludes(Quantifier::Forall, differs));
    assert!(!concludes(Quantifier::Exists, &differs.replace('x', "c")));
    assert!(!concludes(
        Quantifier::Exists,
        &differs.replace("b x", "x x")
    ));
}

#[test]
fn congruence() {
    let accepted = [
        "(= a a)",
        "(= a b) (= (+ (f a) a) (+ (f b) a))",
        "(= a b) (= (H (G a)) (H (G b)))",
    ];
    let rejected = [
        "(= a b) (= (f b) (f a))",
        "(= a b) (= (f a) (g b))",
        "(= a b) (= (+ a 1) (- b 1))",
        "(<= a b) (= (f a) (f b))",
        "(= 1 2)",
        "(= all some)",
    ];
    check(&Rule::Congruence, &accepted, &rejected);
}

#[test]
fn instances() {
    let [open, truth, argument] = ["x", "p", "w"].map(|it| quantified().term(it));
    let rejected = [
        "some (P w)",
        "(not all) (not (P w))",
        "all (not (P w))",
        "all (P v)",
        "p (P w)",
    ];
    check(
        &Rule::Instance(argument),
        &["all (P w)", "(not some) (not (P w))"],
        &rejected,
    );
    check(&Rule::Instance(truth), &[], &["all (P w)"]);
    check(&Rule::Instance(open), &[], &["all (P x)"]);
}

#[test]
fn witnesses() {
    let [witness, counterexample] = ["w", "v"].map(|it| quantified().term(it));
    let rejected = [
        "(not all) (not (P w))",
        "(not some) (not (P w))",
        "some (P v)",
    ];
    check(&Rule::Witness(witness), &["some (P w)"], &rejected);
    check(
        &Rule::Witness(counterexample),
        &["(not all) (not (P v))"],
        &["some (P v)"],
    );
}

#[test]
fn unfolding() {
    check(
        &Rule::Unfold,
        &["(= (g a) (+ a 1))"],
        &["(= (g a) (+ b 1))", "(= (f a) (+ a 1))"],
    );
}

#[test]
fn farkas_certificates() {
    let accepted = [
        "(< a b) (<= b a) false",
        "(not (<= a b)) (= a b) false",
        "(< (+ a c) b) (not (< a b)) false",
    ];
    let rejected = [
        "(<= a b) (<= b a) false",
        "(< a (+ b c)) (<= b a) false",
        "(< a b) (!= b a) false",
        "(< a b) false",
    ];
    check(&linear(&[1, 1]), &accepted, &rejected);
    check(
        &linear(&[1, -1]),
        &["(< a b) (= a b) false"],
        &["(< a b) (<= a b) false", "(< a b) (= a b)"],
    );
    let rejected = [
        "(< 0 (* 2 a)) (<= 2 a)",
        "(< 0 (* b a)) (<= 1 a)",
        "(< 0 (* 2 a)) (not (= a 0))",
    ];
    check(
        &linear(&[1, 2]),
        &["(< 0 (* 2 a)) (<= 1 a)", "(< 0 (* a 2)) (not (< a 1))"],
        &rejected,
    );
    check(
        &linear(&[1]),
        &["(<= a (+ a b))"],
        &["(<= a (- (+ a b) b))", "(= p q) false"],
    );
    check(&linear(&[0]), &[], &["(< a a) false"]);
}

#[test]
fn literals() {
    let accepted = [
        "(= (xor 5 3) 6)",
        "(= (pair 1 2) 7)",
        "(= (cons 1 2) 8)",
        "(= (& 7 (- (<< 1 4) 2)) 6)",
        "(= (>> 5 4096) 0)",
    ];
    let rejected = [
        "(= (xor 5 3) 7)",
        "(= (pair 2 1) 7)",
        "(= (xor a 0) 0)",
        "(= (cat 0 0) 0)",
        "(= (>> 5 4097) 0)",
        "(= (<< 0 1000000000000) 0)",
    ];
    check(&Rule::Evaluate, &accepted, &rejected);
}

/// Whether the steps refute `p` and `(not p)`.
fn refutes(steps: &[(Rule, &[usize], &str)]) -> bool {
    let mut problem = Problem::parse("p (not p)");
    let steps = steps.iter().map(|(rule, from, text)| Step {
        rule: rule.clone(),
        from: from.to_vec(),
        conclusion: problem.term(text),
    });
    let steps = steps.collect();
    Refutation { steps }
        .check(&mut problem.terms, &problem.premises)
        .is_ok()
}

#[test]
fn a_clause_is_only_resolved() {
    let proof = [
        (Rule::Suppose, &[][..], "p"),
        (Rule::Suppose, &[], "(not p)"),
        (Rule::Law(Law::Contradiction), &[0, 1], "false"),
        (Rule::Discharge, &[0, 1, 2], "(not (and p (not p)))"),
        (Rule::Premise(0), &[], "p"),
        (Rule::Premise(1), &[], "(not p)"),
        (Rule::Law(Law::AndBoth), &[4, 5], "(and p (not p))"),
    ];
    let ends_in = |rule, from| refutes(&[&proof[..], &[(rule, from, "false")]].concat());
    assert!(ends_in(Rule::Resolve(None), &[3, 4, 5][..]));
    assert!(!ends_in(Rule::Resolve(None), &[3, 6]));
    assert!(!ends_in(Rule::Law(Law::Contradiction), &[6, 3]));
}

#[test]
fn a_refutation_ends_in_false_with_nothing_supposed() {
    let accepts = refutes;
    let clash = |from| (Rule::Law(Law::Contradiction), from, "false");
    let proof = [
        (Rule::Premise(0), &[][..], "p"),
        (Rule::Suppose, &[], "(not p)"),
        clash(&[0, 1][..]),
        (Rule::Discharge, &[1, 2], "(not (not p))"),
        (Rule::Premise(1), &[], "(not p)"),
        clash(&[4, 3]),
    ];
    assert!(accepts(&proof));
    assert!((0..proof.len()).all(|length| !accepts(&proof[..length])));
    let altered = |position: usize, step| {
        let mut steps = proof.to_vec();
        steps[position] = step;
        accepts(&steps)
    };
    assert!(!altered(2, clash(&[0, 4])), "it cites a later step");
    assert!(
        !altered(0, (Rule::Suppose, &[], "p")),
        "a supposition stays open"
    );
    assert!(!altered(1, proof[4].clone()), "it discharges a premise");
    assert!(
        !accepts(&[&proof[..], &[proof[3].clone(), clash(&[4, 6])]].concat()),
        "it discharges twice"
    );
}
