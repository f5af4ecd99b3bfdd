//! Everything that should be verified is, and nothing that is wrong.

use hsl::check::{Options, Report, Verdict, check_paths};

use crate::support::outlines;

fn check(folder: &str) -> Report {
    let options = Options {
        keep_theorems: false,
        ..Options::default()
    };
    let report = check_paths(&outlines(folder), &options);
    assert_eq!(hsl::report::text::problems(&report.problems), "");
    report
}

/// The items whose verdict is not `expected`.
fn exceptions(report: &Report, expected: impl Fn(Verdict) -> bool) -> Vec<String> {
    let mut found = Vec::new();
    for file in &report.files {
        let (path, items) = (file.source.path().display(), file.items.iter());
        let unexpected = items.filter(|item| !expected(item.verdict));
        found.extend(unexpected.map(|it| format!("{path}: {} is {}", it.name, it.verdict.name())));
    }
    found
}

#[test]
fn the_examples_are_verified() {
    assert_eq!(
        exceptions(&check("examples"), |it| it == Verdict::Verified),
        [""; 0]
    );
}

#[test]
fn the_library_is_verified() {
    assert_eq!(
        exceptions(&check("library"), |it| it == Verdict::Verified),
        [""; 0]
    );
}

#[test]
fn the_hard_cases_of_search_are_verified() {
    assert_eq!(
        exceptions(&check("tests/corpus/search"), |it| it == Verdict::Verified),
        [""; 0]
    );
}

#[test]
fn induction_arithmetic_and_frames_need_no_hint() {
    assert_eq!(
        exceptions(&check("tests/corpus/hard"), |it| it == Verdict::Verified),
        [""; 0]
    );
}

#[test]
fn nothing_wrong_is_verified() {
    assert_eq!(
        exceptions(&check("tests/corpus/wrong"), |it| it != Verdict::Verified),
        [""; 0]
    );
}

fn assert_inferred(name: &str) {
    let report = check(&format!("tests/corpus/invariants/{name}.hsl"));
    assert_eq!(exceptions(&report, |it| it == Verdict::Verified), [""; 0]);
}

#[test]
fn invariants_about_numbers_are_inferred() {
    assert_inferred("counting");
}

#[test]
fn invariants_about_choices_are_inferred() {
    assert_inferred("choices");
}

#[test]
fn invariants_about_witnesses_are_inferred() {
    assert_inferred("witnesses");
}

#[test]
fn invariants_about_heaps_are_inferred() {
    assert_inferred("heaps");
}

/// The mask that hides a product is found early, and narrow words are not gone through value by value.
#[test]
fn a_mask_beside_a_product_of_shares_needs_few_steps() {
    let mut text = String::from("import hyper;");
    for most in [3, 7, 15, 255] {
        for (index, sum) in ["r xor m & (b xor k)", "m & (b xor k) xor r xor a"]
            .iter()
            .enumerate()
        {
            text += &format!(
                "proof p{most}_{index} {{ forall <s>. s(a <= {most} && b <= {most}) }}
                 m := randInt(0, {most}); k := randInt(0, {most}); r := randInt(0, {most});
                 o := {sum}; {{ gni((a, b), o) }} qed "
            );
        }
    }
    let options = Options {
        budget: 150_000,
        ..Options::default()
    };
    let source = hsl::source::Source::new("masked.hsl", text);
    assert!(hsl::check::check_source(&source, &options).is_verified());
}
