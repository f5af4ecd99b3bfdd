//! What is said about false and vacuous proofs, and `hsl run`.

use hsl::check::{Options, Report, Verdict, check_source, check_text};
use hsl::outline::{Item, ItemKind};
use hsl::refute::{Counterexample, Request, meaning, refute, run, warnings};
use hsl::report::{render, text};
use hsl::resolve;
use hsl::source::Source;

use crate::support::{Folder, outlines};

/// The report on a file of the package, under its name alone.
fn check(path: &str) -> Report {
    let path = &outlines(path)[0];
    let source = Source::new(
        path.file_name().unwrap(),
        std::fs::read_to_string(path).unwrap(),
    );
    let options = Options {
        budget: 200_000,
        ..Options::default()
    };
    check_source(&source, &options)
}

fn shown(report: &Report) -> String {
    assert_eq!(text::problems(&report.problems), "");
    anstream::adapter::strip_str(&text::verdicts(report, false)).to_string()
}

/// Whether a row of `hsl run` has the value of each column that it shares with a printed row.
fn repeats(printed: (&[String], &[String]), run: (&[String], &[String])) -> bool {
    let mut cells = printed.0.iter().zip(printed.1).skip(1);
    cells.all(|(heading, cell)| {
        let place = run.0.iter().position(|it| it == heading);
        place.is_none_or(|place| run.1[place] == *cell)
    })
}

/// The cells of each line of a table, which two spaces or more separate.
fn cells(table: &str) -> Vec<Vec<String>> {
    let lines = table.lines().take_while(|line| !line.starts_with("note:"));
    let is_cell = |cell: &&str| !cell.is_empty() && *cell != "│";
    lines
        .map(|line| {
            line.split("  ")
                .map(str::trim)
                .filter(is_cell)
                .map(Into::into)
                .collect()
        })
        .collect()
}

/// Gives each printed command to `hsl run`, and finds each row of the table in what that prints.
fn assert_repeatable<'a>(
    text: &str,
    counterexamples: impl IntoIterator<Item = &'a Counterexample>,
) {
    let folder = Folder::with(&[("input.hsl", text)]);
    for found in counterexamples {
        let Some(arguments) = &found.run else {
            continue;
        };
        let arguments = arguments.iter().map(String::as_str);
        let output = folder.run(
            &["run", "input.hsl"]
                .into_iter()
                .chain(arguments)
                .collect::<Vec<_>>(),
        );
        assert_eq!((output.status, output.err.as_str()), (0, ""), "{found:?}");
        let table = cells(&output.out);
        for row in &found.table.rows {
            let is_repeated =
                |it: &Vec<String>| repeats((&found.table.columns, row), (&table[0], it));
            assert!(
                table[1..].iter().any(is_repeated),
                "{row:?} in\n{}",
                output.out
            );
        }
    }
}

fn assert_explained(path: &str) -> String {
    let report = check(path);
    assert!(
        report.items().all(|it| it.verdict != Verdict::Unknown),
        "{}",
        shown(&report)
    );
    let counterexamples = report.items().flat_map(|it| &it.counterexample);
    assert_repeatable(report.files[0].source.text(), counterexamples);
    shown(&report)
}

#[test]
fn false_entailments() {
    insta::assert_snapshot!(assert_explained("tests/corpus/wrong/entailments.hsl"));
}

#[test]
fn false_triples() {
    insta::assert_snapshot!(assert_explained("tests/corpus/wrong/triples.hsl"));
}

#[test]
fn common_mistakes() {
    insta::assert_snapshot!(assert_explained("tests/corpus/wrong/mistakes.hsl"));
}

#[test]
fn false_steps() {
    insta::assert_snapshot!(assert_explained("tests/explained/steps.hsl"));
}

/// Each proof and lemma of a file of false theorems is refuted as a whole, without an attempt to
/// prove it, by executions that `hsl run` repeats.
fn assert_false(name: &str) {
    let path = format!("tests/corpus/false_theorems/{name}.hsl");
    let text = std::fs::read_to_string(&outlines(&path)[0]).unwrap();
    let module = resolve::module(&text).unwrap();
    let is_false = |item: &&Item| match item.kind {
        ItemKind::Lemma(_) => item.name.as_str() != "arr_snoc",
        _ => matches!(item.kind, ItemKind::Proof(_)),
    };
    let mut found = Vec::new();
    for item in module
        .items
        .iter()
        .filter(|it| !it.imported)
        .filter(is_false)
    {
        let refutation = refute(&module, item, item.name_span, None, &Default::default());
        let refutation = refutation.unwrap_or_else(|| panic!("{} is not refuted", item.name));
        assert!(refutation.counterexample.theorem_is_false, "{}", item.name);
        found.push(
            refutation
                .against_theorem
                .unwrap_or(refutation.counterexample),
        );
    }
    assert!(!found.is_empty());
    assert_repeatable(&text, &found);
}

macro_rules! false_theorems {
    ($($name:ident)*) => {
        mod false_theorems {
            $(#[test]
            fn $name() {
                super::assert_false(stringify!($name));
            })*
        }
    };
}

false_theorems! {
    biased_pad bits buffers comparator_fields functions key_reuse loops_and_calls programs
    rounds_depend_on_a_secret zeroize_only_eight
}

#[test]
fn functions_arrays_and_assumed_calls() {
    insta::assert_snapshot!(assert_explained("tests/explained/values.hsl"));
}

#[test]
fn the_page_draws_each_heap_and_marks_the_differences() {
    let folder = Folder::with(&[(
        "a.hsl",
        "import hyper; import lists; logical A; fun hash(x);
         proof p { forall <s>. s(list(p, A) ** len(A) == 2) } o := hash(fst([snd([p])])); { low(o) } qed",
    )]);
    let page = folder.run(&["render", "a.hsl", "--format", "html"]).out;
    let count = |part: &str| page.matches(part).count();
    // Two executions, before and after. In each, `p` points to a node, and that to the next.
    assert_eq!((count("<svg"), count("class=\"arrow\"")), (4, 8));
    // The second node in each, `A` before, and `o` after.
    assert_eq!(count("class=\"box differs\""), 8);
    assert_eq!(count(">hash(x)</th>"), 1);
}

#[test]
fn vacuous_specifications() {
    let report = check("tests/explained/vacuity.hsl");
    let rendered = report
        .warnings()
        .map(|it| render(&report.files[0].source, it));
    let text = rendered.collect::<Vec<_>>().join("\n");
    insta::assert_snapshot!(anstream::adapter::strip_str(&text).to_string());
}

/// Each warning about the files of a folder, after the name of its item.
fn warnings_under(folder: &str) -> Vec<String> {
    let mut found = Vec::new();
    for path in outlines(folder) {
        let module = resolve::module(&std::fs::read_to_string(path).unwrap()).unwrap();
        for item in &module.items {
            let warnings = warnings(&module, item).into_iter();
            found.extend(warnings.map(|it| format!("{}: {}", item.name, it.message)));
        }
    }
    found
}

#[test]
fn the_figures_get_no_warning_and_cons_plus_gets_one() {
    assert_eq!(warnings_under("examples/figures"), [""; 0]);
    assert_eq!(warnings_under("examples/infer"), [""; 0]);
    assert_eq!(
        warnings_under("examples/rules/structural.hsl"),
        [
            "rule_triv_post: the postcondition holds of any set of states, so the proof says nothing",
            "rule_cons_plus: the postcondition holds of a set of unknown states alone",
        ]
    );
}

#[test]
fn the_meaning_of_a_postcondition() {
    let cases = [
        ("low(o)", "∀∀", true),
        ("(forall <s>. s(p |-> ?p)) ** gni(h, ?p)", "∀∀∃", true),
        ("exists <s>. s(er: true)", "∃", true),
        (
            "(forall <s>. s(p |-> _)) ** (exists <s>. s(true))",
            "∃",
            false,
        ),
        ("exists <s>. true", "∃", false),
        ("forall <s>. s(true) || s(uk: true)", "∀", false),
    ];
    for (post, prefix, adequate) in cases {
        let text = format!("import hyper; proof p {{ true }} skip; {{ {post} }} qed");
        let module = resolve::module(&text).unwrap();
        let found = meaning(module.items.last().unwrap()).unwrap();
        assert_eq!(
            (found.prefix.as_str(), found.adequate),
            (prefix, adequate),
            "{post}"
        );
    }
}

/// Each claim is true, and a check that approximated in the wrong direction would refute it.
#[test]
fn true_claims_that_sampling_would_refute_are_not_refuted() {
    let outlines = [
        "{ exists <s>. s(true) } x := nonDet(); { exists <s>. s(x == 987654321) }",
        "{ exists <s>. s(true) } x := nonDet(); { exists <s>. s(x * x == 25000000) }",
        "{ exists <s>. s(true) } p := alloc(); { exists <s>. s(p |-> 77 && p > 1000) }",
        "{ forall <s>. s(true) } x := nonDet(); { forall <s1>. exists <s2>. s1(x) < s2(x) }",
        "{ exists <s>. s(x == 0) } repeat invariant { true } do x := x + 1; od { exists <s>. s(x == 9999) }",
        "{ exists <s>. s(p |-> _) } free(p); { (forall <s>. s(p |-> freed)) ** exists <s>. s(true) }",
        "{ forall <s>. s(true) } x := [p]; { forall <s>. s(uk: x == 6 ** q |-> 1) }",
        "{ forall <s>. false } skip; { exists <s>. s(uk: true) }",
        "{ exists <s>. s(true) } |= { (forall n. exists <s>. s(?d == n)) }",
        "{ exists <s>. s(p |-> 1) } |= { (exists <s>. s(p |-> 1)) ** (exists <s>. s(p |-> 1)) }",
        "{ exists <s>. s(true) } |= { (exists <s>. s(true)) join (exists <s>. s(true)) }",
        "{ exists <s>. s(true) } k := nonDet(); { exists <s>. s(k & 0xff00 == 0xab00 && k >> 20 == 5) }",
        "{ exists <s>. s(true) } p := alloc(2); { exists <s>. s(p |->* [77, 5] && p > 1000) }",
        "{ exists <s>. s(true) } n := nonDet(); p := alloc(n); { exists <s>. s(n == 50) }",
        "{ exists <s>. s(true) } xs := nonDet(); { exists <s>. s(len(xs) == 40 && xs[39] == 7) }",
        "{ exists <s>. s(i == 0) } while i != 5000 do i := i + 1; od { some_ok }",
        "{ forall <s>. s(a |->* xs && len(xs) > 1) } |= { forall <s>. s(a |-> xs[0] ** a + 1 |->* xs[1..]) }",
        "{ forall <s>. s(n > 0) } p := alloc(n); free(p + 1, n - 1); [p] := 1; { all_ok }",
    ];
    for outline in outlines {
        assert_eq!(refuted(outline), None, "{outline}");
    }
}

/// Whatever inference achieves, an invariant that is missing or says too little is no fault.
#[test]
fn a_true_theorem_whose_invariants_hold_is_never_refuted() {
    let outlines = [
        "{ low(n) } i := 0; x := 1; while i < n do x := x * x + i; i := i + 1; od { low(x) }",
        "{ low(n) } i := 0; x := 0; while i < n invariant { low(x) } do x := x + i; i := i + 1; od { low(x) }",
        "{ all_ok } i := 0; while i < h invariant { low(i) } do i := i + 1; od { all_ok }",
        "{ some_ok } i := 0; while i < h invariant { some_ok } do i := i + 1; od { some_ok }",
        "{ all_ok } x := 0; y := 0; repeat invariant { forall <s>. s(x % 2 == 0) } do x := x + y; y := y + 2; od { all_ok }",
    ];
    for outline in outlines {
        assert_eq!(refuted(outline), None, "{outline}");
        let options = Options {
            budget: 1_000,
            ..Options::default()
        };
        let source = Source::new("a.hsl", format!("import hyper; proof p {outline} qed"));
        let report = check_source(&source, &options);
        assert!(
            report.items().all(|it| it.verdict != Verdict::Refuted),
            "{}",
            shown(&report)
        );
    }
}

/// The rule that fits runs out of steps, and another that the prover tries needs a false claim.
#[test]
fn a_right_outline_is_only_unknown_when_the_budget_runs_out() {
    let outlines = [
        "{ forall <s>. s(x == 1) } do skip; { forall <s>. s(x == 1) } end { forall <s>. s(uk: true) }",
        "{ low(i) && exists <s>. s(true) } while i < 2 invariant { low(i) && exists <s>. s(true) } do i := i + 1; od { low(i) }",
        "{ forall <s>. s(q |-> 1) } frame { forall <s>. s(q |-> _) } do skip; end { forall <s>. s(q |-> _) }",
    ];
    let plenty = Options::default().budget;
    for outline in outlines {
        let source = Source::new("a.hsl", format!("import hyper; proof p {outline} qed"));
        for (budget, verdict) in [(1, Verdict::Unknown), (plenty, Verdict::Verified)] {
            let options = Options {
                budget,
                ..Options::default()
            };
            let report = check_source(&source, &options);
            let verdicts: Vec<Verdict> = report.items().map(|it| it.verdict).collect();
            assert_eq!(verdicts, [verdict], "{}", shown(&report));
        }
    }
}

/// The counterexample to an outline, without an attempt to prove it.
fn refuted(outline: &str) -> Option<Counterexample> {
    let module = resolve::module(&format!("import hyper; proof p {outline} qed")).unwrap();
    let found = refute(
        &module,
        module.items.last()?,
        Default::default(),
        None,
        &Default::default(),
    )?;
    Some(found.counterexample)
}

#[test]
fn large_outlines_get_small_counterexamples() {
    let cells: Vec<String> = (0..20).map(|it| format!("p{it} |-> ?v{it}")).collect();
    let owner = format!("(forall <s>. s({}))", cells.join(" ** "));
    let found = refuted(&format!(
        "{{ {owner} ** low(?v3) }} o := [p3] + [p17]; {{ low(o) }}"
    ));
    assert_eq!(found.unwrap().table.rows.len(), 2);

    let copies: String = (0..300)
        .map(|it| format!("x{} := x{it} + 1;", it + 1))
        .collect();
    let found = refuted(&format!(
        "{{ low(x0) }} {copies} o := x300 + h; {{ low(o) }}"
    ));
    assert_eq!(found.unwrap().states, ["ok: h = 0", "ok: h = 1"]);
}

#[test]
fn a_counterexample_is_data_in_the_json() {
    let report = check_text("import hyper; proof leak { low(l) } l := h; { low(l) } qed");
    let document = hsl::report::json::document(&report, false);
    let document: serde_json::Value = serde_json::from_str(&document).unwrap();
    insta::assert_snapshot!(format!("{:#}", document["proofs"][0]["counterexample"]));
}

const PROGRAMS: &str = "
proc opaque(a) requires { true } ensures { true } assumed;
proof heap { true } v := [p]; [p] := (v, 1); free(p); { true } qed
proof dice { forall <s>. s(true) } d := randInt(1000, 1005); assert d != 1001; { forall <s>. s(true) } qed
proof count { true } while i != 3 invariant { true } do i := i + 1; od { true } qed
proof call { true } if x > 0 then opaque(x); fi { true } qed
fun hash(x);
fun count(n) decreases n = if n == 0 then 0 else 1 + count(n - 1);
proof digest { true } o := (hash([a + i]), hash(count(i))); { true } qed
proof block { true } free(a, 2); p := alloc(2); [p] := 1; [p + 1] := xs[1]; { true } qed
proof unlink { true } p := snd([p]); { true } qed
proof square { true } repeat invariant { true } do x := x * x; od { true } qed
";

#[test]
fn runs() {
    let folder = Folder::with(&[("a.hsl", PROGRAMS)]);
    let calls: [&[&str]; 23] = [
        &[
            "heap",
            "--state",
            "p = 1, 1 |-> 5",
            "--state",
            "p = 2",
            "--state",
            "",
            "--state",
            "er: p = 1",
        ],
        &["heap", "--state", "ok: p == 1, 1 ↦ freed"],
        &[
            "dice",
            "--state",
            "ok:",
            "--choices",
            "2",
            "--choose",
            "1005",
            "--choose",
            "7",
        ],
        &[
            "count", "--state", "i = 0", "--state", "i = 4", "--fuel", "10",
        ],
        &["call", "--state", "x = 0", "--state", "x = [1, (2, 3)]"],
        &["square", "--state", "x = 2", "--executions", "3"],
        &[
            "digest",
            "--state",
            "a = 1, i = 1, 1 |->* [5, 0x10]",
            "--fun",
            "hash(16) = 7, hash(x) = x",
        ],
        &["digest", "--state", "a = 1, 1 |-> 3"],
        &[
            "digest",
            "--state",
            "i = 1_000_000, 1000000 |-> 3",
            "--fun",
            "hash(x) = x",
        ],
        &[
            "block",
            "--state",
            "a = 2, xs = [3, 4], 2 |->* [0, 0, 9]",
            "--choices",
            "1",
        ],
        &["unlink", "--state", "p = 1, 1 |-> (5, 2), 2 |-> (6, 0)"],
        &["digest", "--state", "", "--fun", "count(1) = 2"],
        &["digest", "--state", "", "--fun", "hash(1, 2) = 2"],
        &["digest", "--state", "", "--fun", "hash = 2"],
        &["hep", "--state", ""],
        &["opaque", "--state", ""],
        &["heap", "--state", "fine: p = 1"],
        &["heap", "--state", "q = 1"],
        &["heap", "--state", "p = -1"],
        &["heap", "--state", "p = 1, p = 2"],
        &["heap", "--state", "0 |-> 1"],
        &["heap", "--state", "p"],
        &["heap", "--state", "", "--lines", "40-50"],
    ];
    let transcript = calls.map(|call| {
        let output = folder.run(&[&["run", "a.hsl", "--proof"], call].concat());
        format!(
            "{call:?} exits with {}\n{}{}",
            output.status, output.out, output.err
        )
    });
    insta::assert_snapshot!(transcript.join("\n"));
}

#[test]
fn a_run_whose_values_explode_is_given_up() {
    let module = resolve::module(PROGRAMS).unwrap();
    let request = Request {
        states: vec!["x = 2".into()],
        ..Request::default()
    };
    let run = run(&module, module.items.last().unwrap(), &request).unwrap();
    assert!(run.remarks[0].contains("given up"), "{:?}", run.remarks);
}
