//! The driver with a faulty search in place of the real one.

use std::sync::{Arc, Mutex};

use super::agenda::Agenda;
use super::schedule::{Prove, check_module_with};
use super::{ItemReport, Memo, Options, Verdict};
use crate::kernel::{Kernel, Theorem};
use crate::logic::Hyper;
use crate::outline::{Item, ItemKind, Module};
use crate::prove::{Context, Proved, prove_item};

fn module(text: &str) -> Module {
    crate::resolve::module(&format!("import hyper; {text}")).unwrap_or_else(|it| panic!("{it}"))
}

fn report_with(text: &str, prove: &Prove<'_>) -> ItemReport {
    let reports = check_module_with(
        &module(text),
        &Options::default(),
        (&Default::default(), None),
        prove,
    );
    reports.unwrap().pop().unwrap()
}

/// The theorems of the last item of `text`, which is verified.
fn theorems(text: &str) -> Vec<Theorem> {
    let report = report_with(text, &prove_item);
    assert_eq!(report.verdict, Verdict::Verified, "{text}");
    report.theorems
}

fn proved(theorems: &[Theorem]) -> Proved {
    Proved {
        theorems: theorems.to_vec(),
        notes: Vec::new(),
    }
}

/// The last item of `text` is not verified by a search that answers with `theorems`.
#[track_caller]
fn is_caught(text: &str, theorems: &[Theorem], cause: &str) {
    let report = report_with(text, &|_, _| Ok(proved(theorems)));
    assert_eq!(report.verdict, Verdict::Unknown, "{text}");
    assert!(report.theorems.is_empty());
    let message = &report.diagnostics[0].message;
    assert!(message.starts_with("internal error: "), "{message}");
    assert!(message.contains(cause), "{message}");
}

const TRIPLE: &str = "proof p { low(a) } b := a; { low(b) } qed";
const CHAIN: &str = "proof p { low(a) && low(b) } { low(a) } { all_ok } qed";
const LEMMA: &str = "lemma l(a): a > 1 |= a > 0;";
const PROCEDURE: &str =
    "proc f(a) returns (b) requires { low(a) } ensures { low(b) } do b := a; end";

#[test]
fn the_right_theorems_are_accepted() {
    for text in [
        TRIPLE,
        CHAIN,
        LEMMA,
        PROCEDURE,
        "proof p { all_ok } { all_ok } qed",
    ] {
        let theorems = theorems(text);
        let report = report_with(text, &|_, _| Ok(proved(&theorems)));
        assert_eq!(report.verdict, Verdict::Verified, "{text}");
    }
}

#[test]
fn a_missing_theorem_is_caught() {
    for text in [TRIPLE, CHAIN, LEMMA, PROCEDURE] {
        let theorems = theorems(text);
        is_caught(text, &theorems[1..], "the search gave");
        is_caught(text, &[], "the search gave 0");
    }
}

#[test]
fn an_extra_theorem_is_caught() {
    for text in [TRIPLE, CHAIN, LEMMA, PROCEDURE] {
        let mut theorems = theorems(text);
        theorems.push(theorems[0].clone());
        is_caught(text, &theorems, "the search gave");
    }
}

#[test]
fn another_triple_is_caught() {
    for other in [
        "proof p { low(a) && low(c) } b := a; { low(b) } qed",
        "proof p { low(a) } b := 0; { low(b) } qed",
        "proof p { low(a) } b := a; skip; { low(b) } qed",
        "proof p { low(a) } b := a; { all_ok } qed",
        LEMMA,
    ] {
        for text in [TRIPLE, PROCEDURE] {
            is_caught(text, &theorems(other), "another statement");
        }
    }
}

#[test]
fn another_chain_or_lemma_is_caught() {
    let mut reversed = theorems(CHAIN);
    reversed.reverse();
    is_caught(CHAIN, &reversed, "another statement");
    let weaker = theorems("lemma l(a): a > 1 |= a >= 0;");
    is_caught(LEMMA, &weaker, "another statement");
}

#[test]
fn other_definitions_are_caught() {
    let claim = "proof p { forall <s>. s(big(a)) } { forall <s>. s(a > 5) } qed";
    let theorems = theorems(&format!("pred big(x) = x > 9; {claim}"));
    let text = format!("pred big(x) = x > 1; {claim}");
    is_caught(&text, &theorems, "other definitions");
}

#[test]
fn an_assumption_that_the_file_does_not_make_is_caught() {
    let assumed = "proc f() returns (r) requires { all_ok } ensures { low(r) } assumed;";
    let text = format!("{assumed} proof p {{ all_ok }} x := f(); {{ low(x) }} qed");
    let (theorems, mut without) = (theorems(&text), module(&text));
    without.items.retain(|it| it.name.as_str() != "f");
    let prove: &Prove<'_> = &|_, _| Ok(proved(&theorems));
    let reports = check_module_with(
        &without,
        &Options::default(),
        (&Default::default(), None),
        prove,
    )
    .unwrap();
    assert_eq!(reports[0].verdict, Verdict::Unknown);
    assert!(reports[0].diagnostics[0].message.contains("assumed `f`"));
}

#[test]
fn a_procedure_with_a_wrong_theorem_is_not_used() {
    let trivial = Kernel::new(Arc::default()).unwrap().skip(&Hyper::TRUE);
    let prove = |item: &Item, context: &Context| match item.kind {
        ItemKind::Procedure(..) => Ok(proved(&[trivial.clone().unwrap()])),
        _ => {
            assert!(context.procedures.is_empty());
            prove_item(item, context)
        }
    };
    let text = format!("{PROCEDURE} proof p {{ low(x) }} y := f(x); {{ low(y) }} qed");
    let report = report_with(&text, &prove);
    assert_eq!(report.verdict, Verdict::Unknown);
    assert!(
        report.diagnostics[0]
            .message
            .contains("`f` is not verified")
    );
}

#[test]
fn a_hypothesis_that_the_file_does_not_assume_is_caught() {
    let claim = "proof p { low(a) } hint leap; { low(b) } qed";
    let theorems = theorems(&format!(
        "proof leap {{ low(a) }} {{ low(b) }} assumed; {claim}"
    ));
    let other = format!("proof leap {{ low(b) }} {{ low(a) }} assumed; {claim}");
    is_caught(&other, &theorems, "assumed `leap`");
}

/// The items that a check of `text` proves anew, and its reports.
fn rechecked(memo: &Memo, text: &str) -> (Vec<String>, Vec<ItemReport>) {
    let proved = Mutex::new(Vec::new());
    let prove = |item: &Item, context: &Context| {
        proved.lock().unwrap().push(item.name.to_string());
        prove_item(item, context)
    };
    let options = Options {
        keep_theorems: false,
        ..Options::default()
    };
    let watch = (&Default::default(), Some(memo));
    let reports = check_module_with(&module(text), &options, watch, &prove).unwrap();
    let mut proved = proved.into_inner().unwrap();
    proved.sort();
    (proved, reports)
}

#[test]
fn a_memo_spares_what_an_edit_does_not_touch() {
    let text = format!(
        "pred cell(p) = p |-> _;\n{PROCEDURE}\n\
         proof calls {{ low(x) }} y := f(x); {{ low(y) }} qed\n\
         proof reads {{ forall <s>. s(cell(p)) }} y := [p] + [p]; {{ all_ok }} qed\n\
         proof wrong {{ low(x) }} /* a leak */ y := h; {{ low(y) }} qed\n"
    );
    let after = |old: &str, new: &str| {
        let (memo, edited) = (Memo::default(), text.replacen(old, new, 1));
        assert_eq!(rechecked(&memo, &text).0.len(), 4);
        let (proved, reports) = rechecked(&memo, &edited);
        let fresh = rechecked(&Memo::default(), &edited).1;
        let said = |all: Vec<ItemReport>| {
            Vec::from_iter(
                all.into_iter()
                    .map(|it| (it.verdict, it.name_span, it.diagnostics)),
            )
        };
        assert_eq!(said(reports), said(fresh), "{edited}");
        proved.join(" ")
    };
    assert_eq!(after("pred", "/* first */ pred"), "");
    assert_eq!(after("a leak", "a small leak"), "");
    assert_eq!(after("y := [p] + [p]", "y := [p]"), "reads");
    assert_eq!(after("y := h", "y := x"), "wrong");
    assert_eq!(after("b := a", "b := h"), "calls f");
    assert_eq!(after("p |-> _", "p |-> 1"), "f reads");
    assert_eq!(after("proof wrong", "\nproof wrong"), "wrong");
}

#[test]
fn an_item_has_the_lemmas_that_bear_on_it_and_waits_for_no_other() {
    let lemmas = "fun f(x) = x; fun g(x) = x; fun h(x) = x; pred cell(p) = p |-> _;
        lemma of_f(x): true |= f(x) == x;
        lemma f_is_g(x): true |= f(x) == g(x);
        lemma of_h(x): true |= h(x) == x;
        lemma of_cell(p): cell(p) |= p != 0;
        lemma plain(x): true |= x <= x;";
    for (steps, expected) in [
        ("{ low(y) } { low(y) }", "plain"),
        ("{ low(y) } { low(g(y)) }", "of_f f_is_g plain"),
        ("{ low(y) } z := h(y); { low(z) }", "of_h plain"),
        ("{ forall <s>. s(cell(y)) } { true }", "of_cell plain"),
        (
            "{ low(y) } hint of_h(y); { low(y) }",
            "of_f f_is_g of_h of_cell plain",
        ),
    ] {
        let module = module(&format!("{lemmas} proof p {steps} qed"));
        let before = Agenda::new(&module);
        let before = before.before(module.items.len() - 1);
        let names: Vec<_> = before.map(|it| module.items[it].name.to_string()).collect();
        assert_eq!(names.join(" "), expected, "{steps}");
    }
}
