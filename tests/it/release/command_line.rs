//! The flags, the exit statuses and the JSON of version 0.1.0.

use serde_json::{Value, json};

use crate::support::Folder;

const HOLDS: &str = "import hyper;
proc f() requires { all_ok } ensures { all_ok } assumed;
lemma l(a): a |-> 1 |= a |-> _;
proof p { low(l) } o := l by Assign; f(); { low(o) } qed
";

fn project() -> Folder {
    Folder::with(&[
        ("holds.hsl", HOLDS),
        (
            "leaks.hsl",
            "import hyper;\nproof p { low(l) }\nl := h;\n{ low(l) } qed",
        ),
        ("misfit.hsl", "proof p { true } skip by Free; { true } qed"),
        (
            "vacuous.hsl",
            "proof p { false } skip; { forall <s>. s(true) } qed",
        ),
        ("broken.hsl", "def d = ;"),
    ])
}

#[test]
fn each_call_has_its_status() {
    let project = project();
    for (call, status) in [
        (
            "check holds.hsl --format text -v --deny-warnings --budget 2000000",
            0,
        ),
        ("check vacuous.hsl --verbose", 0),
        ("check vacuous.hsl --deny-warnings", 1),
        ("check leaks.hsl", 1),
        ("check misfit.hsl", 1),
        ("check holds.hsl --budget 0", 1),
        ("check broken.hsl leaks.hsl", 2),
        ("check absent.hsl", 2),
        ("check", 2),
        ("check -w --help", 0),
        ("check --watch --help", 0),
        (
            "export holds.hsl -o out --format json -v --deny-warnings --budget 2000000",
            0,
        ),
        ("export leaks.hsl --output out", 1),
        (
            "certify holds.hsl --isabelle absent --timeout 9 --cache cache --format json -v",
            3,
        ),
        ("certify leaks.hsl --deny-warnings --budget 2000000", 1),
        (
            "run leaks.hsl --proof p --state ok:h=1 --lines 3-3 --choices 2 --choose 5",
            0,
        ),
        (
            "run leaks.hsl --proof p --state h=1 --fuel 9 --executions 9",
            0,
        ),
        ("elaborate holds.hsl --budget 2000000", 0),
        (
            "render holds.hsl --format latex -o a.tex --proof p --inferred --budget 2000000",
            0,
        ),
        ("render leaks.hsl --format html --output a.html", 1),
        ("fmt --check holds.hsl", 1),
        ("fmt --unicode holds.hsl", 0),
        ("fmt --ascii holds.hsl", 0),
        ("fmt broken.hsl", 2),
        ("lsp --stdio --budget 9 --help", 0),
        ("completions bash", 0),
        ("completions elvish", 0),
        ("completions fish", 0),
        ("completions powershell", 0),
        ("completions zsh", 0),
        ("rules Frame", 0),
        ("--version", 0),
    ] {
        let run = project.run(&Vec::from_iter(call.split(' ')));
        assert_eq!(run.status, status, "{call}: {run:?}");
    }
}

#[test]
fn each_rule_keeps_its_name() {
    let listed = project().run(&["rules"]).out;
    let names = "Skip Seq Cons Assign Havoc Assume Assert Alloc Read ReadScf Write Free ReadNull \
        ReadFrd ReadEr WriteNull WriteFrd WriteEr FreeNull FreeFrd FreeEr Frame JoinTrue TrivPost \
        ConsPlus IdxUnion IdxJoin If Iter WhileSync Exec Call IfSync WhileForall WhileForallExists";
    for name in names.split(' ') {
        assert!(
            listed
                .lines()
                .any(|it| it.split_whitespace().next() == Some(name)),
            "{name}"
        );
    }
}

/// `found` has each field of `wanted`, and starts each array as that does. `"…"` is any text,
/// `"…?"` any text or null, and -1 any number.
fn assert_has(found: &Value, wanted: &Value) {
    match wanted {
        Value::Object(fields) => {
            for (name, field) in fields {
                assert_has(
                    found
                        .get(name)
                        .unwrap_or_else(|| panic!("no {name} in {found}")),
                    field,
                );
            }
        }
        Value::Array(first) => {
            assert!(
                found.as_array().is_some_and(|it| it.len() >= first.len()),
                "{found}"
            );
            first
                .iter()
                .enumerate()
                .for_each(|(at, it)| assert_has(&found[at], it));
        }
        _ if wanted == "…" => assert!(found.is_string(), "{found}"),
        _ if wanted == "…?" => assert!(found.is_string() || found.is_null(), "{found}"),
        _ if wanted == -1 => assert!(found.is_u64(), "{found}"),
        _ => assert_eq!(found, wanted),
    }
}

fn message(severity: &str, line: i32) -> Value {
    json!({
        "severity": severity, "line": line, "column": -1, "end_line": -1, "end_column": -1,
        "message": "…", "notes": [], "help": "…?",
    })
}

#[test]
fn the_json_keeps_its_fields_and_their_values() {
    let project = project();
    let document = |arguments: &[&str]| -> Value {
        let run = project.run(&[&["check", "--format", "json"], arguments].concat());
        serde_json::from_str(&run.out).unwrap()
    };
    let step = json!({
        "line": 4, "column": 20, "end_line": 4, "end_column": 37, "rules": ["Assign"],
        "before": "…?", "after": "…?",
    });
    let proof = json!({
        "file": "holds.hsl", "name": "p", "kind": "proof", "line": 4, "verdict": "verified",
        "assumes": ["f"], "rules": ["Assign"], "diagnostics": [], "prefix": "∀∀", "adequate": true,
        "steps": [step],
    });
    let wanted = json!({ "proofs": [{ "name": "l", "kind": "lemma" }, proof], "errors": [] });
    assert_has(&document(&["-v", "holds.hsl"]), &wanted);

    let counterexample = json!({
        "theorem_is_false": true, "columns": ["#", "label", "h", "l", "label after", "l after"],
        "rows": [["1", "ok"], ["2", "ok"]], "is_complete": true, "indices": [], "failure": "…",
        "abort": null, "frame": null, "states": ["…", "…"], "run": ["--proof", "p", "--state"],
    });
    let refuted = json!({ "verdict": "refuted", "diagnostics": [message("error", -1)], "counterexample": counterexample });
    assert_has(&document(&["leaks.hsl"])["proofs"][0], &refuted);
    assert_has(
        &document(&["misfit.hsl"])["proofs"][0],
        &json!({ "verdict": "misapplied" }),
    );
    assert_has(
        &document(&["vacuous.hsl"])["proofs"][0]["diagnostics"][0],
        &message("warning", 1),
    );
    for (call, file, line) in [("broken.hsl", "broken.hsl", 1), ("--no-such-flag", "", 0)] {
        let error = &document(&[call])["errors"][0];
        assert_has(error, &message("error", line));
        assert_eq!(error["file"], file);
    }
}
