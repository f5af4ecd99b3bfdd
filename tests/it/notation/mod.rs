//! What texts resolve to, and that printing parses back.

mod values;

use hsl::logic::{Command, Cond, Expr, Hyper, Name, Printer, Unary, Var, variables};
use hsl::outline::{Hint, ItemKind, Step, StepKind, program};
use hsl::resolve::{module, resolve};
use hsl::source::Source;

use crate::support::corpus;

fn last_proof(text: &str) -> Vec<Step> {
    let mut module = module(text).unwrap_or_else(|problem| panic!("{problem}\n{text}"));
    match module.items.pop().unwrap().kind {
        ItemKind::Proof(steps) => steps,
        other => panic!("not a proof: {other:?}"),
    }
}

fn assertion(items: &str, text: &str) -> Hyper {
    let steps = last_proof(&format!("{items}\nproof shown {{ {text} }} {{ true }} qed"));
    match &steps[0].kind {
        StepKind::Assertion(assertion) => assertion.clone(),
        other => panic!("not an assertion: {other:?}"),
    }
}

fn commands(items: &str, text: &str) -> Vec<Command> {
    program(&last_proof(&format!(
        "{items} proof p {{ true }} {text} {{ true }} qed"
    )))
}

fn shown(items: &str, text: &str) -> String {
    let commands = commands(items, text);
    Printer::new(variables(&commands).into_iter().map(Var::Program)).program(&commands)
}

#[test]
fn every_assertion_of_the_corpus_parses_back() {
    for (path, text) in corpus() {
        let resolved = resolve(&Source::new(&path, text), &[]);
        let problems: Vec<_> = resolved.problems.iter().map(ToString::to_string).collect();
        assert_eq!(problems, [""; 0]);
        let predicates = resolved.module.predicates.iter().map(|it| {
            let parameters: Vec<_> = it.parameters.iter().map(Name::as_str).collect();
            format!("pred {}({}) = {};", it.name, parameters.join(", "), it.body)
        });
        let functions = resolved.module.predicates.functions().map(|it| {
            let parameters: Vec<_> = it.parameters.iter().map(Name::as_str).collect();
            format!("fun {}({});", it.name, parameters.join(", "))
        });
        let predicates: String = predicates.chain(functions).collect();
        for item in &resolved.module.items {
            let ItemKind::Proof(steps) = &item.kind else {
                continue;
            };
            for step in steps {
                let StepKind::Assertion(original) = &step.kind else {
                    continue;
                };
                let logicals = original
                    .vars()
                    .into_iter()
                    .filter(|it| matches!(it, Var::Logical(_)));
                let logicals: String = logicals.map(|it| format!("logical {it};")).collect();
                let again = assertion(&format!("{logicals}{predicates}"), &original.to_string());
                assert!(again.same(original), "{original} became {again}");
            }
        }
    }
}

#[test]
fn operators_bind_as_documented() {
    for (plain, bracketed) in [
        (
            "forall <s>. s(a == 1) || s(b == 1) ** s(c == 1) && s(d == 1)",
            "forall <s>. (s(a == 1) || (s(b == 1) ** (s(c == 1) && s(d == 1))))",
        ),
        (
            "true join false || true join false",
            "(true join (false || true)) join false",
        ),
        (
            "true && exists n. n == 1 || false",
            "true && (exists n. ((n == 1) || false))",
        ),
        (
            "forall <s>. s(a ++ b xor c + d * e == 0)",
            "forall <s>. s((a ++ (b xor (c + (d * e)))) == 0)",
        ),
        (
            "forall <s>. s(a - b - c == a / b % c)",
            "forall <s>. s((a - b) - c == (a / b) % c)",
        ),
        (
            "forall <s>. s(a == 1 ==> b == 1 ==> c == 1)",
            "forall <s>. s(a == 1 ==> (b == 1 ==> c == 1))",
        ),
        (
            "(forall <s>. s(a - (b - c) == 0)) ** (true ** true)",
            "(forall <s>. s(a - (b - c) == 0)) ** (true ** (true))",
        ),
    ] {
        assert_eq!(assertion("", plain), assertion("", bracketed));
        assert_eq!(assertion("", bracketed).to_string(), plain);
    }
}

#[test]
fn the_papers_symbols_mean_the_same() {
    let unicode =
        "(∀⟨σ⟩. ∃n. σ(er: x ↦ ⊥ ∗ (¬δ_y = 2 · n ⇒ a ⊕ b ≠ 1 ∨ a ≤ b ∧ a ≥ b))) ⋆ ⊤ ⊗ ⊗ k. ⊥";
    let ascii = "(forall <s>. exists n. s(er: x |-> freed ** (!?y == 2 * n ==> a xor b != 1 || a <= b && a >= b))) ** true join join k. false";
    assert!(assertion("", unicode).same(&assertion("", ascii)));
}

#[test]
fn negation_goes_to_the_atoms_and_keeps_labels() {
    let negated = assertion("", "!(forall <s>, n. s(er: x == n) && s(x) < n)");
    assert_eq!(
        negated.to_string(),
        "exists <s>, n. s(er: !(x == n)) || s(x) >= n"
    );
    let implied = assertion("", "forall <s>. s((exists k. x == k) ==> x |-> _)");
    assert_eq!(
        implied.to_string(),
        "forall <s>. s((forall k. !(x == k)) || x |-> _)"
    );
}

#[test]
fn a_formula_without_heap_is_one_condition() {
    let Hyper::State(_, _, body) = assertion("", "forall <s>. s(a == 1 && !(b == 2 || true))")
    else {
        panic!("the quantifier is lost")
    };
    assert!(matches!(
        &*body,
        Hyper::Atom(_, _, Unary::Pure(Cond::And(..)))
    ));
}

#[test]
fn abbreviations_capture_nothing() {
    let items = "def some(e) = exists n. forall <s>. s(e == n); def fixed = forall <s>. s(n == 0);
                 def above(a) = exists <s>. s(x) > a;";
    for (written, expanded) in [
        (
            "forall n. some(n + 1)",
            "forall n. exists n1. forall <s>. s(n + 1 == n1)",
        ),
        ("some(n)", "exists n1. forall <s>. s(n == n1)"),
        (
            "exists n. fixed && n == 1",
            "exists n1. (forall <s>. s(n == 0)) && n1 == 1",
        ),
        (
            "forall <s>. above(s(x))",
            "forall <s>. exists <s1>. s1(x) > s(x)",
        ),
    ] {
        assert!(assertion(items, written).same(&assertion("", expanded)));
        assert_eq!(assertion(items, written).to_string(), expanded);
    }
}

#[test]
fn abbreviations_take_cells_and_may_describe_one_state() {
    let items = "def all(p, c) = forall <s>. s(cell(p, c)); def cell(p, c) = p |-> c;";
    let expanded = assertion(items, "all(x, _) ** all(y, freed)");
    assert_eq!(
        expanded.to_string(),
        "(forall <s>. s(x |-> _)) ** forall <s>. s(y |-> freed)"
    );
}

#[test]
fn reads_go_through_temporaries_from_left_to_right() {
    for (written, basic) in [
        (
            "y := [x]; [x] := y + 1; x := [x];",
            "y := [x]; [x] := y + 1; x := [x];",
        ),
        (
            "r := [o] + [[p]];",
            "val := [o]; val1 := [p]; val2 := [val1]; r := val + val2;",
        ),
        (
            "[p + 1] := [q];",
            "addr := p + 1; val := [q]; [addr] := val;",
        ),
        ("free([p]); val := 1;", "val1 := [p]; free(val1); val := 1;"),
        (
            "if [p] > 0 then skip; fi",
            "val := [p]; if val > 0 then skip; fi",
        ),
        (
            "while [p] > 0 invariant { true } do skip; od",
            "val := [p]; while val > 0 do skip; val := [p]; od",
        ),
        ("x := [a, b] ++ [c,] ++ [];", "x := [a, b] ++ [c,] ++ [];"),
        (
            "x := randInt(a, 9);",
            "x := nonDet(); assume a <= x && x <= 9;",
        ),
        (
            "x := randInt(0, x + 1);",
            "hi := x + 1; x := nonDet(); assume 0 <= x && x <= hi;",
        ),
    ] {
        assert_eq!(shown("", written), basic);
    }
}

#[test]
fn each_call_has_private_variables_of_its_own() {
    let items = "proc f(a) returns (r) requires { true } ensures { true } do t := a; r := t; end";
    let calls = commands(items, "t := f(r); a := f(t);");
    let [Command::Call(first), Command::Call(second)] = &calls[..] else {
        panic!("two calls were written")
    };
    assert_eq!(calls[0].to_string(), "t := f(r);");
    let (one, other) = (first.renamed(&"t".into()), second.renamed(&"t".into()));
    assert!(one.is_generated() && other.is_generated() && one != other);
}

#[test]
fn keywords_outside_terms_stay_usable_as_variables() {
    let text =
        "end := len + ok; hint := Read; or := pred; if end > by then do := fi; fi free := alloc;";
    assert_eq!(shown("", text), text);
}

#[test]
fn the_other_names_of_a_lemma_become_parameters() {
    let module = module("lemma l(a): a |-> v && exists v. v == w |= a |-> _;").unwrap();
    let ItemKind::Lemma(lemma) = &module.items[0].kind else {
        panic!("not a lemma")
    };
    assert_eq!(lemma.parameters, ["a".into(), "v".into(), "w".into()]);
    assert!(
        lemma
            .left
            .vars()
            .iter()
            .all(|var| matches!(var, Var::Bound(_)))
    );
}

#[test]
fn a_witness_hint_sees_the_binders_of_its_goal() {
    let steps = last_proof(
        "proof p { true } hint k := s(x + n); { forall <s>, n. exists k. s(k > x + n) } qed",
    );
    let sum = Expr::binary(
        hsl::logic::BinaryOp::Add,
        Expr::program("x"),
        Expr::bound("n"),
    );
    let expected = Hint::Witness("k".into(), Expr::at("s", sum));
    assert!(matches!(&steps[1].kind, StepKind::Hint(hint) if *hint == expected));
}
