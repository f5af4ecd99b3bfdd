//! Imports, the order of items, and what one item's failure does to the others.

use std::sync::atomic::Ordering;

use hsl::check::{Options, Report, Verdict, check_paths, check_source, check_text};
use hsl::source::Source;

use crate::support::{Folder, verdicts};

const COPY: &str =
    "import hyper; proc copy(a) returns (r) requires { low(a) } ensures { low(r) } do r := a; end";
const USES_COPY: &str = "proof p { low(x) } y := copy(x); { low(y) } qed";

fn check(folder: &Folder, name: &str) -> Report {
    check_paths(&[folder.path(name)], &Options::default())
}

fn messages(report: &Report) -> Vec<&str> {
    report
        .problems
        .iter()
        .map(|it| it.diagnostic.message.as_str())
        .collect()
}

#[test]
fn an_ill_formed_item_leaves_the_others_checked() {
    let report = check_text(
        "proof first { true } skip; { true } qed
         proof no_end { true } pred := (1;
         /* proof hidden { true } { true } qed */
         def broken = ;
         proof uses_it { broken } { true } qed proof unbound { s(true) } { true } qed
         proof last { true } skip; { true } qed",
    );
    assert_eq!(verdicts(&report), ["first verified", "last verified"]);
    assert_eq!(report.problems.len(), 4);
    assert!(messages(&report)[2].contains("`broken` cannot be used"));
}

#[test]
fn a_diamond_of_imports_has_one_copy_and_lists_only_the_file_asked_for() {
    let folder = Folder::with(&[
        (
            "lib/base.hsl",
            &format!("{COPY} proof unused {{ true }} {{ false }} qed"),
        ),
        ("lib/left.hsl", "import \"base.hsl\";"),
        ("right.hsl", "import \"./lib/../lib/base.hsl\";"),
        (
            "main.hsl",
            &format!("import \"lib/left.hsl\"; import \"right.hsl\"; {USES_COPY}"),
        ),
    ]);
    let report = check(&folder, "main.hsl");
    assert_eq!(
        (verdicts(&report), messages(&report)),
        (vec!["p verified".into()], vec![])
    );
    assert_eq!(check(&folder, "").items().count(), 3);
}

#[test]
fn a_cycle_is_reported_with_its_files() {
    let folder = Folder::with(&[
        ("a.hsl", "import \"b.hsl\";"),
        ("b.hsl", "import \"a.hsl\";"),
    ]);
    let run = folder.run(&["check", "a.hsl"]);
    assert!(
        run.err
            .contains("cycle: `a.hsl` imports `b.hsl` imports `a.hsl`"),
        "{run:?}"
    );
    assert_eq!(run.status, 2);
}

#[test]
fn an_error_in_a_shared_import_is_reported_once() {
    let importer = "import \"bad.hsl\";";
    let folder = Folder::with(&[
        ("a.hsl", importer),
        ("b.hsl", importer),
        ("bad.hsl", "def d = ;"),
    ]);
    assert_eq!(check(&folder, "").problems.len(), 1);
}

#[test]
fn two_imports_of_one_name_clash_only_where_it_is_used() {
    let imports = "import \"a.hsl\"; import \"b.hsl\";";
    let folder = Folder::with(&[
        ("a.hsl", "def d = true;"),
        ("b.hsl", "def d = false;"),
        (
            "main.hsl",
            &format!("{imports} proof p {{ d }} {{ d }} qed proof q {{ true }} {{ true }} qed"),
        ),
    ]);
    let report = check(&folder, "main.hsl");
    assert_eq!(verdicts(&report), ["q verified"]);
    assert!(messages(&report)[0].starts_with("`d` is defined both in"));
}

#[test]
fn a_files_own_predicate_is_not_the_imported_one_of_its_name() {
    let folder = Folder::with(&[
        (
            "a.hsl",
            "pred small(n) = n < 2; def theirs = forall <s>. s(small(x));",
        ),
        (
            "main.hsl",
            "import \"a.hsl\"; pred small(n) = n < 9;
             proof wider { theirs } { forall <s>. s(small(x)) } qed
             proof narrower { forall <s>. s(small(x)) } { theirs } qed",
        ),
    ]);
    let found: Vec<_> = check(&folder, "main.hsl")
        .items()
        .map(|it| it.verdict == Verdict::Verified)
        .collect();
    assert_eq!(found, [true, false]);
}

#[test]
fn nothing_is_verified_through_a_procedure_that_is_not() {
    let flawed = COPY.replace("r := a", "r := h");
    let folder = Folder::with(&[
        ("a.hsl", &flawed),
        ("main.hsl", &format!("import \"a.hsl\"; {USES_COPY}")),
    ]);
    for report in [
        check(&folder, "main.hsl"),
        check_text(&format!("{flawed} {USES_COPY}")),
    ] {
        assert!(report.problems.is_empty());
        assert!(report.items().all(|it| it.verdict != Verdict::Verified));
    }
}

#[test]
fn a_false_lemma_proves_nothing() {
    let report = check_text(
        "pred cell(a) = a |-> _; lemma wrong(a): cell(a) |= a |-> 1;
         proof p { forall <s>. s(cell(x)) } { forall <s>. s(x |-> 1) } qed",
    );
    assert_eq!(
        report
            .items()
            .filter(|it| it.verdict != Verdict::Verified)
            .count(),
        2
    );
}

#[test]
fn an_imported_lemma_is_proved_for_the_proof_that_needs_it() {
    let report = check_text(
        "import lists;
         proof p { forall <s>. s(lseg(a, b, xs) ** list(b, ys)) } { forall <s>. s(list(a, xs ++ ys)) } qed",
    );
    assert_eq!(verdicts(&report), ["p verified"]);
}

#[test]
fn an_open_text_stands_in_for_its_file() {
    let folder = Folder::with(&[("a.hsl", "not an outline")]);
    let options = Options {
        open: vec![Source::new(folder.path("a.hsl"), COPY.into())],
        ..Options::default()
    };
    let main = Source::new(
        folder.path("main.hsl"),
        format!("import \"a.hsl\"; {USES_COPY}"),
    );
    assert!(check_source(&main, &options).is_verified());
}

#[test]
fn a_cancelled_check_decides_nothing() {
    let options = Options::default();
    options.cancelled.store(true, Ordering::Relaxed);
    let report = check_source(
        &Source::new("a.hsl", format!("{COPY} {USES_COPY}")),
        &options,
    );
    assert_eq!(verdicts(&report), ["copy unknown", "p unknown"]);
}

#[test]
fn an_assumed_procedure_is_listed_even_if_only_its_footprint_is_used() {
    let report = check_text(
        "proc f() returns (r) requires { true } ensures { true } assumed;
         proof p { forall <s>. s(true) } do x := f(); end by TrivPost { true } qed",
    );
    let item = report.items().next().unwrap();
    assert_eq!(item.verdict, Verdict::Verified);
    assert_eq!(item.assumes, ["f".into()]);
}
