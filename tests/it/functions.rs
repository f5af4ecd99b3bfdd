//! The verdicts on recursive functions, and on what uses them.

use hsl::check::{Report, Verdict, check_text};

const LOOPS: &str = "fun loops(n) decreases n = loops(n) + 1;";

fn verified(report: &Report) -> Vec<&str> {
    assert!(report.problems.is_empty(), "{:?}", report.problems);
    let items = report.items().filter(|it| it.verdict == Verdict::Verified);
    items.map(|it| it.name.as_str()).collect()
}

#[test]
fn nothing_may_use_a_function_whose_measure_does_not_fall() {
    let report = check_text(&format!(
        "{LOOPS}
         fun through(n) = loops(n);
         fun above(n) decreases n = if n == 0 then loops(0) else above(n - 1);
         pred holds(a) = a |-> through(a);
         proc sets() returns (r) requires {{ true }} ensures {{ true }} do r := loops(1); end
         lemma absurd(): true |= loops(0) == loops(0) + 1;
         lemma in_a_predicate(a): holds(a) |= true;
         proof in_a_command {{ true }} x := above(1); {{ true }} qed
         proof in_a_call {{ true }} x := sets(); {{ true }} qed
         proof in_an_assertion {{ forall <s>. s(x == through(x)) }} skip; {{ true }} qed
         proof apart {{ true }} x := 1; {{ true }} qed"
    ));
    assert_eq!(verified(&report), ["apart"]);
    for item in report
        .items()
        .filter(|it| !["loops", "apart"].contains(&it.name.as_str()))
    {
        let message = &item.diagnostics[0].message;
        assert!(message.contains("uses `loops`"), "{message}");
    }
}

#[test]
fn a_function_is_checked_before_its_first_use() {
    let report = check_text(
        "lemma early(): true |= twice(1) == 2;
         fun twice(n) decreases n = if n == 0 then 0 else twice(n - 1) + 2;",
    );
    assert_eq!(verified(&report), ["early", "twice"]);
}

#[test]
fn functions_that_call_each_other_must_all_fall() {
    let with = |argument: &str| {
        check_text(&format!(
            "fun even(n) decreases n = if n == 0 then 1 else odd(n - 1);
             fun odd(n) decreases n = if n == 0 then 0 else even({argument});
             lemma zero(): true |= even(0) == 1;"
        ))
    };
    assert_eq!(verified(&with("n - 1")), ["even", "odd", "zero"]);
    assert_eq!(verified(&with("n")), ["even"]);
}
