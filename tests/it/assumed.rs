//! Lemmas and entailments that are left to Isabelle.

use hsl::check::{Options, Report, Verdict, check_paths, check_text};
use hsl::export::{Library, Session};

use crate::support::{Folder, verdicts};

const FILE: &str = include_str!("../export/assumed.hsl");

/// Each verdict's name, with what it assumes.
fn assumptions(report: &Report) -> Vec<String> {
    let line = |item: &hsl::check::ItemReport| {
        let assumed = item.assumes.iter().map(|it| format!(" {it}"));
        format!("{}:{}", item.name, assumed.collect::<String>())
    };
    report.items().map(line).collect()
}

#[test]
fn a_verdict_lists_what_it_rests_on_and_no_more() {
    let report = check_text(FILE);
    assert!(report.is_verified(), "{:?}", verdicts(&report));
    let expected = [
        "twice: unsealed",
        "weaker:",
        "round_trip: inverse",
        "through_a_lemma: unsealed",
        "a_fact_joins_the_others: hiding",
        "cells_beside_it_are_kept: rounded",
        "a_proved_chain_assumes_nothing:",
        "nothing_is_used:",
    ];
    assert_eq!(assumptions(&report), expected);

    let session = Session::new(Library::new(), &report).unwrap();
    let text = session.theories()[0].text();
    for heading in [
        "theorem hsl_round_trip:\n  assumes assumed_hsl_inverse:",
        "theorem hsl_a_fact_joins_the_others:\n  assumes assumed1_hsl_hiding:",
        "theorem hsl_nothing_is_used:\n  shows",
    ] {
        assert!(text.contains(heading), "{heading}");
    }
}

#[test]
fn an_assumption_goes_through_imports_and_procedures() {
    let library = "import hyper; proof leap { all_ok } { low(r) } assumed;
        proc f() returns (r) requires { all_ok } ensures { low(r) } do r := nonDet(); hint leap; end";
    let main = "import \"library.hsl\"; proof p { all_ok } x := f(); { low(x) } qed";
    let folder = Folder::with(&[("library.hsl", library), ("main.hsl", main)]);
    let report = check_paths(&[folder.path("main.hsl")], &Options::default());
    assert!(report.is_verified());
    assert_eq!(assumptions(&report), ["p: leap"]);
}

#[test]
fn an_entailment_applies_only_where_it_is_named_and_fits() {
    let report = check_text(
        "import hyper;
         proof leap { low(a) } { low(b) } assumed;
         proof wrong { all_ok } { low(b) } qed
         proof unnamed { low(a) } { low(b) } qed
         proof unfit { all_ok } hint leap; { low(b) } qed
         proof too_early { low(a) } hint leap; b := h; { low(b) } qed
         proof unproved { all_ok } hint wrong; { low(b) } qed",
    );
    assert_eq!(report.items().count(), 5);
    assert!(report.items().all(|it| it.verdict != Verdict::Verified));
}

#[test]
fn the_item_that_is_printed_can_be_pasted() {
    let proof = |hint: &str| {
        format!("proof p {{ forall <s>. s(x > 1) }} {hint} {{ forall <s>. s(x + y > 1) }} qed")
    };
    let starved = Options {
        budget: 1,
        ..Options::default()
    };
    let check =
        |text: String| hsl::check::check_source(&hsl::source::Source::new("p.hsl", text), &starved);
    let report = check(proof(""));
    let error = &report.items().next().unwrap().diagnostics[0];
    let mut texts = error.notes.iter().chain(&error.help);
    let advice = texts.find(|it| it.ends_with("assumed;")).unwrap();
    let (_, advice) = advice.split_once("to leave it to Isabelle").unwrap();
    let (sentence, item) = advice.split_once('\n').unwrap();
    let hint = sentence.split('`').nth(1).unwrap();
    let report = check(format!("{item}\n{}", proof(hint)));
    assert!(report.is_verified());
    assert_eq!(report.items().next().unwrap().assumes.len(), 1);
}

#[test]
fn the_manual_shows_the_example_as_it_is() {
    let manual = include_str!("../../docs/assumptions.md");
    assert!(manual.contains(include_str!("../../examples/assumed/squares.hsl")));
    assert!(manual.contains(include_str!("../../examples/assumed/Squares.thy")));
}
