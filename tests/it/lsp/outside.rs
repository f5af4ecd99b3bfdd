//! Editors that send what the protocol does not foresee, or take less than it offers.

use std::io::Write;
use std::process::Stdio;

use lsp_server::ErrorCode;
use serde_json::json;

use super::client::{Editor, at};
use super::{FAILS, HOLDS};
use crate::support::Folder;

const UPWARD: &str = "import \"../b.hsl\";\nproof p { forall <s>. s(x == 1) } |= { goal } qed";

#[test]
fn an_import_through_a_parent_folder_is_followed_when_it_is_deleted_or_unsaved() {
    let mut editor = Editor::start(&[("b.hsl", HOLDS), ("sub/a.hsl", "")]);
    editor.open("sub/a.hsl", UPWARD);
    editor.diagnostics("sub/a.hsl", Some(1), 0);

    std::fs::remove_file(editor.folder.path("b.hsl")).unwrap();
    let changes = json!([{ "uri": editor.uri("b.hsl"), "type": 3 }]);
    editor.tell(
        "workspace/didChangeWatchedFiles",
        json!({ "changes": changes }),
    );
    editor.diagnostics("sub/a.hsl", Some(1), 2);

    editor.open("b.hsl", FAILS);
    assert_eq!(
        editor.diagnostics("sub/a.hsl", Some(1), 1)[0]["code"],
        "refuted"
    );
}

#[test]
fn a_uri_that_lacks_escapes_is_answered_in_its_own_spelling() {
    let name = "é [1]/a.hsl";
    let text = "import \"b.hsl\";\nproof p { forall <s>. s(x == 1) } |= { goal } qed";
    let mut editor = Editor::start(&[("é [1]/b.hsl", FAILS)]);
    editor.open(name, text);
    assert_eq!(editor.diagnostics(name, Some(1), 1)[0]["code"], "refuted");
    assert_eq!(
        editor.about("definition", name, at(text, "^s(x"))["uri"],
        editor.uri(name)
    );
}

#[test]
fn a_lone_surrogate_is_one_unit_of_the_text() {
    let mut editor = Editor::start(&[]);
    let text = "/* @ */ def d = missing;";
    let document =
        json!({ "uri": editor.uri("a.hsl"), "languageId": "hsl", "version": 1, "text": text });
    let message =
        json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } });
    editor.write(&message.to_string().replace("/* @", "/* \\ud835"));
    let found = &editor.diagnostics("a.hsl", Some(1), 1)[0];
    assert_eq!(found["range"]["start"], at(text, "^missing"));
}

/// The status and the output of a server that is sent these contents.
fn conversation(contents: &[&[u8]]) -> (Option<i32>, String) {
    let folder = Folder::with(&[]);
    let mut command = folder.command(&["lsp"]);
    let mut server = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut input = server.stdin.take().unwrap();
    for content in contents {
        write!(input, "Content-Length: {}\r\n\r\n", content.len()).unwrap();
        input.write_all(content).unwrap();
    }
    let output = server.wait_with_output().unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stdout).unwrap(),
    )
}

const EXIT: &[u8] = br#"{"jsonrpc":"2.0","method":"exit"}"#;

#[test]
fn malformed_messages_are_refused_and_the_server_goes_on() {
    let (status, output) = conversation(&[
        br#"{"jsonrpc":"2.0","id":1,"method":"initialize","params":{}}"#,
        b"{\"id\": \xFF",
        b"[7]",
        br#"{"jsonrpc":"2.0","id":2,"method":"shutdown"}"#,
        EXIT,
    ]);
    assert_eq!(status, Some(0));
    for code in [ErrorCode::ParseError, ErrorCode::InvalidRequest] {
        assert!(
            output.contains(&format!("\"code\":{}", code as i32)),
            "{output}"
        );
    }
    assert_eq!(output.matches("\"id\":null").count(), 2, "{output}");
}

#[test]
fn an_exit_before_the_greeting_has_the_status_1() {
    let (status, output) =
        conversation(&[br#"{"jsonrpc":"2.0","id":1,"method":"shutdown"}"#, EXIT]);
    assert_eq!(status, Some(1));
    assert!(
        output.contains(&(ErrorCode::ServerNotInitialized as i32).to_string()),
        "{output}"
    );
}

#[test]
fn an_editor_that_takes_only_plain_text_gets_no_markdown() {
    let item = json!({ "completionItem": { "documentationFormat": ["plaintext"] } });
    let plain = json!({ "textDocument": { "hover": { "contentFormat": ["plaintext"] }, "completion": item } });
    let text = "import hyper; proof p { low(a) } b := a; c := b by Assign; { low(c) } qed";
    let mut editor = Editor::with_capabilities(&[], plain);
    editor.open("a.hsl", text);
    let places = ["proof ^p", "^low", "^b := a", "by ^Assign"].map(|it| at(text, it));
    let hovers = places.map(|it| editor.about("hover", "a.hsl", it)["contents"].take());
    let offer = editor.about("completion", "a.hsl", at(text, "by ^"))[0]["documentation"].take();
    for content in hovers.into_iter().chain([offer]) {
        let value = content["value"].as_str().unwrap();
        assert_eq!(content["kind"], "plaintext");
        assert!(
            !["```", "**A", "**v", "---\n\n"]
                .iter()
                .any(|it| value.contains(it)),
            "{value}"
        );
    }
}
