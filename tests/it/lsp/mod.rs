//! The language server, through its protocol: its life, and diagnostics.

mod client;
mod outside;
mod requests;

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

use client::{Editor, at};

const TRUE: &str = "proof p { forall <s>. s(x == 1) } x := x + 1; { forall <s>. s(x == 2) } qed\n";

fn false_proof() -> String {
    TRUE.replace("== 2", "== 3")
}

fn message(diagnostic: &Value) -> &str {
    diagnostic["message"].as_str().unwrap()
}

#[test]
fn diagnostics_follow_the_edits_and_end_with_the_document() {
    let mut editor = Editor::start(&[]);
    let text = false_proof();
    editor.open("a.hsl", &text);
    let found = &editor.diagnostics("a.hsl", Some(1), 1)[0];
    assert_eq!(
        (&found["code"], &found["severity"]),
        (&json!("refuted"), &json!(1))
    );
    assert_eq!(found["range"]["start"], at(&text, "^x == 3"));
    assert!(message(found).contains("a counterexample:\n#"), "{found}");

    editor.change("a.hsl", 2, TRUE);
    editor.diagnostics("a.hsl", Some(2), 0);
    editor.change(
        "a.hsl",
        3,
        "proof p { false } skip; { forall <s>. s(true) } qed",
    );
    let found = &editor.diagnostics("a.hsl", Some(3), 1)[0];
    assert_eq!(
        (&found["code"], &found["severity"]),
        (&Value::Null, &json!(2))
    );
    editor.close("a.hsl");
    editor.diagnostics("a.hsl", None, 0);
}

#[test]
fn a_syntax_error_leaves_the_other_proofs_checked() {
    let mut editor = Editor::start(&[]);
    let text = format!(
        "proof broken {{ true }} y := ; {{ true }} qed\n{}",
        false_proof()
    );
    editor.open("a.hsl", &text);
    let found = editor.diagnostics("a.hsl", Some(1), 2);
    assert_eq!(found[0]["range"]["start"]["line"], 0);
    assert!(message(&found[0]).contains("expected"), "{found:?}");
    assert_eq!(found[1]["code"], "refuted");
}

#[test]
fn positions_are_in_the_encoding_that_the_editor_prefers() {
    let text = "\u{FEFF}// 𝑥\r\nproof p { ∀⟨σ⟩. σ(𝑥 = 1) ∧ missing(𝑥) } qed\r\n";
    let cases = [
        (json!(null), "utf-16", 28),
        (json!(["utf-7", "utf-32"]), "utf-32", 27),
        (json!(["utf-8", "utf-16"]), "utf-8", 40),
    ];
    for (offers, chosen, column) in cases {
        let mut editor =
            Editor::with_capabilities(&[], json!({ "general": { "positionEncodings": offers } }));
        assert_eq!(editor.offered["positionEncoding"], chosen);
        editor.open("a.hsl", text);
        let found = &editor.diagnostics("a.hsl", Some(1), 1)[0];
        assert_eq!(
            found["range"]["start"],
            json!({ "line": 1, "character": column }),
            "{found}"
        );
    }
}

/// A file that takes long to check: a thousand false proofs.
fn endless() -> String {
    let long = false_proof().replace("x := x + 1; ", &"x := x + 1; ".repeat(10));
    (0..1_000)
        .map(|it| long.replace("proof p", &format!("proof p{it}")))
        .collect()
}

#[test]
fn an_edit_cancels_the_work_on_the_text_before_it() {
    let mut editor = Editor::start(&[]);
    editor.open("a.hsl", &format!("def broken = ;\n{}", endless()));
    // The syntax error does not wait for the verdicts, so now they are under way.
    editor.diagnostics("a.hsl", Some(1), 1);
    let place = editor.place("a.hsl", json!({ "line": 1, "character": 7 }));
    let withdrawn = editor.send("textDocument/hover", place.clone());
    editor.tell("$/cancelRequest", json!({ "id": withdrawn }));
    let outdated = editor.send("textDocument/hover", place);
    for version in 2..20 {
        editor.change("a.hsl", version, &false_proof());
    }
    editor.change("a.hsl", 20, TRUE);

    editor.diagnostics("a.hsl", Some(20), 0);
    // A request may end before it is cancelled, but it never gets two responses.
    for (id, code) in [
        (withdrawn, ErrorCode::RequestCanceled),
        (outdated, ErrorCode::ContentModified),
    ] {
        match editor.response(&id) {
            Ok(hover) => assert_eq!(hover["contents"]["value"], "`p0` is **refuted**."),
            Err(error) => assert_eq!(error.code, code as i32),
        }
    }
    editor.ask("shutdown", Value::Null).unwrap();
    let is_stale = |message: &Message| match message {
        Message::Notification(it) => it.params["version"] == 1,
        _ => true,
    };
    assert!(!editor.backlog.iter().any(is_stale), "{:?}", editor.backlog);
}

const IMPORTER: &str =
    "import \"my lib/b.hsl\";\nproof p { forall <s>. s(x == 1) } |= { goal } qed";
const HOLDS: &str = "def goal = forall <s>. s(x > 0);";
const FAILS: &str = "def goal = forall <s>. s(x > 1);";

#[test]
fn an_import_reads_the_open_buffer_and_else_the_file() {
    let mut editor = Editor::start(&[("my lib/b.hsl", HOLDS)]);
    editor.open("a.hsl", IMPORTER);
    editor.diagnostics("a.hsl", Some(1), 0);
    editor.open("my lib/b.hsl", FAILS);
    assert_eq!(
        editor.diagnostics("a.hsl", Some(1), 1)[0]["code"],
        "refuted"
    );
    editor.close("my lib/b.hsl");
    editor.diagnostics("a.hsl", Some(1), 0);
}

#[test]
fn a_change_on_disk_is_watched_for_and_checked() {
    let watches =
        json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } });
    let mut editor = Editor::with_capabilities(&[("my lib/b.hsl", HOLDS)], watches);
    editor.wait(|it| {
        matches!(it, Message::Request(it) if it.method == "client/registerCapability").then_some(())
    });
    editor.open("a.hsl", IMPORTER);
    editor.diagnostics("a.hsl", Some(1), 0);

    editor.folder.write("my lib/b.hsl", FAILS);
    let changes = json!([{ "uri": editor.uri("my lib/b.hsl"), "type": 2 }]);
    editor.tell(
        "workspace/didChangeWatchedFiles",
        json!({ "changes": changes }),
    );
    editor.diagnostics("a.hsl", Some(1), 1);
    editor.folder.write("my lib/b.hsl", HOLDS);
    editor.tell(
        "textDocument/didSave",
        json!({ "textDocument": { "uri": editor.uri("a.hsl") } }),
    );
    editor.diagnostics("a.hsl", Some(1), 0);
}

#[test]
fn an_error_in_an_imported_file_is_shown_at_the_import() {
    let mut editor = Editor::start(&[("b.hsl", "import \"c.hsl\";"), ("c.hsl", "\ndef d = ;")]);
    let text = "import lists;\nimport \"b.hsl\";";
    editor.open("a.hsl", text);
    let found = &editor.diagnostics("a.hsl", Some(1), 1)[0];
    assert_eq!(found["range"]["start"]["line"], 1);
    let cause = &found["relatedInformation"][0]["location"];
    assert_eq!(
        (&cause["uri"], &cause["range"]["start"]["line"]),
        (&json!(editor.uri("c.hsl")), &json!(1))
    );
}

#[test]
fn a_document_that_is_not_saved_is_checked() {
    let mut editor = Editor::start(&[]);
    let document = json!({ "uri": "untitled:Untitled-1", "languageId": "hsl", "version": 1, "text": false_proof() });
    editor.tell("textDocument/didOpen", json!({ "textDocument": document }));
    let published = editor.wait(|it| match it {
        Message::Notification(it) => Some(it.params.clone()),
        _ => None,
    });
    assert_eq!(published["diagnostics"][0]["code"], "refuted");
}

#[test]
fn wrong_messages_are_refused_and_the_server_goes_on() {
    let mut editor = Editor::start(&[]);
    let closed = editor.place("closed.hsl", json!({ "line": 0, "character": 0 }));
    let refused = [
        (
            "textDocument/rename",
            closed.clone(),
            ErrorCode::MethodNotFound,
        ),
        ("textDocument/hover", json!([1]), ErrorCode::InvalidParams),
        ("textDocument/hover", closed, ErrorCode::InvalidParams),
    ];
    for (method, parameters, code) in refused {
        assert_eq!(
            editor.ask(method, parameters).unwrap_err().code,
            code as i32
        );
    }
    editor.tell("textDocument/didOpen", json!({}));
    editor.wait(|it| {
        matches!(it, Message::Notification(it) if it.method == "window/logMessage").then_some(())
    });
    editor.open("a.hsl", TRUE);
    editor.diagnostics("a.hsl", Some(1), 0);
}

#[test]
fn the_status_says_whether_a_shutdown_came_before_the_exit() {
    assert_eq!(Editor::start(&[]).exit(), Some(1));

    let mut editor = Editor::start(&[]);
    editor.open("a.hsl", &endless());
    editor.ask("shutdown", Value::Null).unwrap();
    let late = editor.ask("textDocument/hover", json!({})).unwrap_err();
    assert_eq!(late.code, ErrorCode::InvalidRequest as i32);
    assert_eq!(editor.exit(), Some(0));
}
