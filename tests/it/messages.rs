//! What a user is told about a proof that they got wrong.

use hsl::check::{Options, Report, Verdict, check_source, check_text};
use hsl::diagnostic::Diagnostic;
use hsl::report::text;
use hsl::source::Source;

use crate::support::outlines;

fn shown(report: &Report) -> String {
    assert_eq!(text::problems(&report.problems), "");
    anstream::adapter::strip_str(&text::verdicts(report, false)).to_string()
}

fn read(path: &str) -> String {
    std::fs::read_to_string(&outlines(path)[0]).unwrap()
}

fn check(path: &str, text: String) -> Report {
    let name = path.rsplit('/').next().unwrap();
    check_source(&Source::new(name, text), &Options::default())
}

/// The message for one proof of the examples, in which `right` has become `wrong`. The other proofs
/// are left out, and the lines keep their numbers.
fn broken(path: &str, proof: &str, right: &str, wrong: &str) -> String {
    let path = format!("examples/{path}.hsl");
    let mut text = read(&path);
    for item in hsl::syntax::parse(&text).items.iter().rev() {
        let written = &text[item.span.start..item.span.end];
        let changed = match written.strip_prefix("proof ") {
            Some(rest) if rest.split_whitespace().next() == Some(proof) => {
                assert!(written.contains(right), "{right} is not in {written}");
                written.replacen(right, wrong, 1)
            }
            Some(_) => written.matches('\n').collect(),
            None => continue,
        };
        text.replace_range(item.span.start..item.span.end, &changed);
    }
    let mut report = check(&path, text);
    report.files[0].items.retain(|it| it.name.as_str() == proof);
    assert!(!report.is_verified());
    shown(&report)
}

macro_rules! broken_proofs {
    ($($name:ident: $path:literal, $proof:literal, $right:literal => $wrong:literal;)*) => {
        $(#[test]
        fn $name() {
            insta::assert_snapshot!(broken($path, $proof, $right, $wrong));
        })*
    };
}

broken_proofs! {
    a_read_past_the_cells: "security/pin_check", "full_comparison_takes_constant_time",
        "[pin + 2] != g2" => "[pin + 3] != g2";
    a_count_inside_a_secret_branch: "security/square_and_multiply", "multiplying_always_takes_constant_time",
        "result := product;" => "result := product; time := time + 1;";
    a_counter_that_is_not_set: "infer/loops", "public_counter", "i := 0;" => "skip;";
    a_limit_that_is_off_by_one: "security/lockout_counter", "a_saturating_count_bounds_the_guesses",
        "[failures] < 3" => "[failures] <= 3";
    a_cell_that_is_freed_twice: "security/freed_buffer", "logging_before_the_release_is_safe",
        "status := 413;" => "status := 413; free(buffer);";
    a_secret_for_a_public_parameter: "infer/calls", "cells_made_on_the_way_are_framed",
        "[b] := 2 * x;" => "[b] := 2 * h;";
    a_guard_that_is_forgotten: "infer/calls", "a_call_on_a_pointer_that_may_be_null",
        "if p != 0 then reset(p); fi" => "reset(p);";
    a_length_that_is_not_declared_public: "infer/loops", "length_is_public", " ** low(len(H))" => "";
    an_assertion_that_forgets_a_fact: "figures/non_interference", "non_interference",
        "|= { low_v }" => "|= { forall <s>. s(true) }";
    an_assertion_with_a_wrong_value: "figures/monotonicity", "monotonicity",
        "|= { (forall <s>. s(z |-> ?x + ?y))" => "|= { (forall <s>. s(z |-> ?x + ?x))";
}

#[test]
fn each_headline_names_its_duty() {
    let path = "tests/explained/blame.hsl";
    insta::assert_snapshot!(shown(&check(path, read(path))));
}

#[test]
fn an_empty_claim_gets_a_warning_at_its_cause() {
    let path = "tests/explained/empty_claims.hsl";
    let report = check(path, read(path));
    assert!(report.is_verified(), "{}", shown(&report));
    insta::assert_snapshot!(shown(&report));
}

#[test]
fn a_rule_is_misapplied_only_if_its_side_condition_is_known_to_fail() {
    let verdict = |guard: &str| {
        let text = format!(
            "import hyper; proof p {{ low(l) }} if {guard} then x := 1; else x := 2; fi by IfSync {{ all_ok }} qed"
        );
        check_text(&text).items().next().unwrap().verdict
    };
    assert_eq!(verdict("h > l"), Verdict::Misapplied);
    // No square is 2 modulo 4, so all executions take the same branch.
    assert_ne!(verdict("h * h % 4 == 2"), Verdict::Misapplied);
    assert_ne!(
        verdict("h * h * h + 1 == g * g * g + 5"),
        Verdict::Misapplied
    );
}

/// The error for the last item, which has to be `unknown`.
fn unknown(text: &str) -> (String, Diagnostic) {
    let options = Options {
        budget: 50_000,
        ..Options::default()
    };
    let report = check_source(&Source::new("input.hsl", text.into()), &options);
    let item = report.items().last().unwrap();
    assert_eq!(item.verdict, Verdict::Unknown, "{}", shown(&report));
    let error = item.diagnostics[0].clone();
    (text[error.span.start..error.span.end].into(), error)
}

#[test]
fn a_callee_that_promises_too_little_is_named() {
    let (marked, error) = unknown(
        "import hyper;
         proc double(a) returns (r) requires { all_ok } ensures { all_ok } do r := a + a; end
         proof p { low(x) } y := double(x); { low(x) && low(y) } qed",
    );
    assert_eq!(marked, "low(y)");
    assert!(error.help.unwrap().contains("the `ensures` of `double`"));
    assert!(
        error.notes.iter().all(|it| !it.contains("forall <s1>")),
        "{:?}",
        error.notes
    );
}

#[test]
fn the_assumption_for_an_unknown_entailment_can_be_pasted() {
    let outline = "{ forall <s>. s(x > 0 && y > 0) }
        HINT |= { forall <s>. s(x * x * x + y * y * y != z * z * z) } qed";
    let (_, error) = unknown(&format!("proof cubes {}", outline.replace("HINT", "")));
    let help = error.help.unwrap();
    let (advice, item) = help.split_once("above the proof:\n").unwrap();
    let hint = advice.rsplit('`').nth(1).unwrap();
    let report = check_text(&format!(
        "{item}\nproof cubes {}",
        outline.replace("HINT", hint)
    ));
    assert!(report.is_verified(), "{}", shown(&report));
    assert_eq!(report.items().last().unwrap().assumes.len(), 1);
}

#[test]
fn a_measure_that_does_not_fall_gets_its_arguments() {
    let report = check_text("fun f(n) decreases n = if n == 1 then 0 else f(n - 1);");
    let found = report
        .items()
        .next()
        .unwrap()
        .counterexample
        .clone()
        .unwrap();
    assert_eq!(
        (found.duty, found.indices),
        ("measure", vec!["n = 0".to_owned()])
    );
}
