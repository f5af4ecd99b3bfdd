//! `hsl check`, `hsl rules` and `hsl completions`, as a user or a script calls them.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::Folder;

const GOOD: &str = "import hyper;
proc get() returns (r) requires { all_ok } ensures { low(r) } assumed;
proof good
  { all_ok }
  x := get();
  { low(x) }
qed";
const LEAK: &str = "import hyper;\nproof leak\n  { low(l) }\n  l := h;\n  { low(l) }\nqed";
const VACUOUS: &str = "proof vacuous { false } skip; { forall <s>. s(x == x) } qed";

fn folder() -> Folder {
    Folder::with(&[
        ("good.hsl", GOOD),
        ("leak.hsl", LEAK),
        ("vacuous.hsl", VACUOUS),
        ("bad.hsl", "def d = ;"),
        ("none/defs.hsl", "def d = true;"),
    ])
}

#[test]
fn exit_statuses() {
    let folder = folder();
    for (arguments, status) in [
        ("check good.hsl", 0),
        ("check good.hsl none", 0),
        ("check vacuous.hsl", 0),
        ("check --deny-warnings vacuous.hsl", 1),
        ("check good.hsl leak.hsl", 1),
        ("check leak.hsl bad.hsl", 2),
        ("check missing.hsl", 2),
        ("check none", 2),
        ("check", 2),
        ("check --budget many good.hsl", 2),
        ("rules Nonsense", 2),
        ("--help", 0),
    ] {
        let run = folder.run(&arguments.split(' ').collect::<Vec<_>>());
        assert_eq!(run.status, status, "{arguments}: {run:?}");
    }
}

#[test]
fn json_has_the_documented_shape() {
    let run = folder().run(&[
        "check", "--format", "json", "good.hsl", "bad.hsl", "leak.hsl",
    ]);
    let document: Value = serde_json::from_str(&run.out).unwrap();
    for (pointer, expected) in [
        ("/proofs/0/file", json!("good.hsl")),
        ("/proofs/0/name", json!("good")),
        ("/proofs/0/verdict", json!("verified")),
        ("/proofs/0/assumes", json!(["get"])),
        ("/proofs/0/diagnostics", json!([])),
        ("/proofs/0/prefix", json!("∀∀")),
        ("/proofs/1/verdict", json!("refuted")),
        ("/proofs/1/diagnostics/0/severity", json!("error")),
        ("/proofs/1/diagnostics/0/line", json!(5)),
        ("/proofs/1/diagnostics/0/column", json!(5)),
        ("/proofs/1/counterexample/duty", json!("postcondition")),
        ("/proofs/1/counterexample/leak/line", json!(4)),
        ("/errors/0/file", json!("bad.hsl")),
        ("/errors/0/line", json!(1)),
        ("/errors/0/column", json!(9)),
    ] {
        assert_eq!(document.pointer(pointer), Some(&expected), "{pointer}");
    }
    assert_eq!(run.err, "");
}

#[test]
fn json_is_one_document_whatever_goes_wrong() {
    for wrong in [
        &["missing.hsl"][..],
        &["none"],
        &["--unheard-of", "good.hsl"],
        &[],
    ] {
        let run = folder().run(&[&["check", "--format=json"], wrong].concat());
        let document: Value = serde_json::from_str(&run.out).unwrap();
        assert_eq!((run.status, &document["proofs"]), (2, &json!([])));
        assert!(document["errors"][0]["message"].is_string());
    }
}

#[test]
fn verbose_says_what_a_proof_means() {
    insta::assert_snapshot!(folder().run(&["check", "--verbose", "good.hsl"]).out);
}

#[test]
fn an_exhausted_budget_is_named_with_the_way_to_raise_it() {
    let folder = Folder::with(&[("a.hsl", &LEAK.replace(":= h", ":= l + 1"))]);
    insta::assert_snapshot!(folder.run(&["check", "--budget", "2", "a.hsl"]).out);
}

#[test]
fn colour_needs_a_terminal_or_force_and_yields_to_no_color() {
    let folder = folder();
    let is_coloured = |variables: &[&str]| {
        let mut command = folder.command(&["check", "good.hsl"]);
        let output = command
            .envs(variables.iter().map(|name| (name, "1")))
            .output();
        output.unwrap().stdout.contains(&0x1B)
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn a_closed_pipe_changes_nothing() {
    let folder = folder();
    for (arguments, status) in [
        (["check", "good.hsl"], 0),
        (["check", "leak.hsl"], 1),
        (["completions", "zsh"], 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(&arguments).stdout(writer).output().unwrap();
        assert_eq!(
            (output.status.code(), output.stderr),
            (Some(status), vec![])
        );
    }
}

#[test]
fn watching_checks_again_when_an_import_changes() {
    let main = "import \"post.hsl\"; proof p { true } { post } qed";
    let folder = Folder::with(&[("main.hsl", main), ("post.hsl", "def post = false;")]);
    let mut command = folder.command(&["check", "--watch", "main.hsl"]);
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap);
    let mut summary =
        || lines.find(|line| line.starts_with(['0', '1']) && line.contains(" verified"));
    let first = summary();
    folder.write("post.hsl", "def post = true;");
    let second = summary();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(first.unwrap().starts_with("0 verified"));
    assert!(second.unwrap().starts_with("1 verified"));
}

#[test]
fn rules_are_listed_and_shown() {
    let folder = folder();
    assert_eq!(
        folder.run(&["rules"]).out.lines().count(),
        hsl::outline::Rule::ALL.len()
    );
    insta::assert_snapshot!(folder.run(&["rules", "frame"]).out);
}

#[test]
fn completions_know_the_options_and_the_rules() {
    let script = folder().run(&["completions", "bash"]).out;
    assert!(script.contains("--deny-warnings") && script.contains("WhileSync"));
}

#[test]
fn an_escape_in_a_comment_does_not_cut_an_elaborated_outline_short() {
    let text = format!("// \u{1B}] no colour\n{GOOD}");
    let run = Folder::with(&[("a.hsl", &text)]).run(&["elaborate", "a.hsl"]);
    assert!(run.status == 0 && run.out.ends_with("qed\n"), "{run:?}");
}

#[test]
fn items_of_one_name_are_told_apart() {
    let text = "import hyper;
        lemma p(a): a |-> 1 |= a |-> _;
        proc p(a) returns (r) requires { low(a) } ensures { low(r) } do t := a; r := t; end
        proof p { low(l) } l := h; { low(l) } qed";
    let folder = Folder::with(&[("a.hsl", text)]);
    let filled = folder.run(&["elaborate", "a.hsl"]);
    assert!(filled.out.contains("by Assign"), "{filled:?}");
    let run = folder.run(&["run", "a.hsl", "--proof", "p", "--state", "h = 7"]);
    assert!(run.status == 0 && run.out.contains("l after"), "{run:?}");
}

#[test]
fn sarif_has_a_result_for_each_diagnostic() {
    let leak = "import hyper;\nproof σ { low(l) } o := h; { low(o) } qed\ndef d = ;";
    let folder = Folder::with(&[("my proofs/é.hsl", leak)]);
    let run = folder.run(&["check", "--format", "sarif", ".", "absent.hsl"]);
    let log: serde_json::Value = serde_json::from_str(&run.out).unwrap();
    assert_eq!((run.status, log["version"].as_str()), (2, Some("2.1.0")));
    let (results, rules) = (
        &log["runs"][0]["results"],
        &log["runs"][0]["tool"]["driver"]["rules"],
    );
    let found = results.as_array().unwrap().iter().map(|result| {
        let place = &result["locations"][0]["physicalLocation"];
        assert_eq!(
            rules[result["ruleIndex"].as_u64().unwrap() as usize]["id"],
            result["ruleId"]
        );
        assert!(result["message"]["text"].is_string() && result["level"] == "error");
        format!(
            "{} {} {}",
            result["ruleId"], place["artifactLocation"]["uri"], place["region"]["startLine"]
        )
    });
    let wanted = [
        r#""refuted" "my%20proofs/%C3%A9.hsl" 2"#,
        r#""input" "my%20proofs/%C3%A9.hsl" 3"#,
        r#""input" "absent.hsl" null"#,
    ];
    assert_eq!(Vec::from_iter(found), wanted);
}

#[test]
fn assumptions_can_be_denied() {
    let library = "proc used() requires { true } ensures { true } assumed;
                   proc unused() requires { true } ensures { true } assumed;";
    let folder = Folder::with(&[
        ("lib.hsl", library),
        (
            "calls.hsl",
            "import \"lib.hsl\"; proof p { true } used(); { true } qed",
        ),
        (
            "imports.hsl",
            "import \"lib.hsl\"; proof p { true } skip; { true } qed",
        ),
        (
            "own.hsl",
            "lemma l(a): a > 1 |= a > 0 assumed; proof e { true } { true } assumed; proof p { true } { true } qed",
        ),
    ]);
    for (file, denied) in [
        ("calls.hsl", &["used"][..]),
        ("imports.hsl", &[]),
        ("own.hsl", &["l", "e"]),
    ] {
        assert_eq!(folder.run(&["check", file]).status, 0);
        let run = folder.run(&[
            "export",
            "--deny-assumed",
            file,
            "-o",
            file.trim_end_matches(".hsl"),
        ]);
        assert_eq!(run.status, i32::from(!denied.is_empty()), "{run:?}");
        assert_eq!(
            run.err.matches("is assumed").count(),
            denied.len(),
            "{run:?}"
        );
        assert!(
            denied
                .iter()
                .all(|it| run.err.contains(&format!("`{it}` is assumed")))
        );
        assert_eq!(
            folder.path(file.trim_end_matches(".hsl")).exists(),
            denied.is_empty()
        );
    }
}

#[test]
fn inferred_invariants_are_shown_and_elaborated_in_the_files_own_words() {
    let text = "import hyper;
        proc double(a) returns (r) requires { low(a) } ensures { low(r) } do r := a + a; end
        proof bare { low(n) } i := 0; t := 0; while i < n do t := t + 2; i := i + 1; od { low(t) } qed
        proof started { low(n) } i := 0; t := 0;
          while i < n invariant { low(i) /* kept */ } do t := double(t + 1); i := i + 1; od
        { low(t) } qed";
    let folder = Folder::with(&[("a.hsl", text)]);
    let shown = folder.run(&["check", "--verbose", "a.hsl"]).out;
    let invariants: Vec<_> = shown
        .lines()
        .filter(|it| it.contains("invariant {"))
        .collect();
    assert!(
        invariants.len() == 2 && invariants.iter().all(|it| !it.contains("<s1>")),
        "{shown}"
    );

    let filled = folder.run(&["elaborate", "a.hsl"]).out;
    assert!(
        filled.contains("/* kept */") && filled.contains(":= double(t + 1)"),
        "{filled}"
    );
    assert_eq!(filled.matches(" invariant ").count(), 2, "{filled}");
    folder.write("filled.hsl", &filled);
    let again = folder.run(&["check", "--verbose", "filled.hsl"]);
    assert!(
        again.status == 0 && !again.out.contains("invariant {"),
        "{again:?}"
    );
}
