//! How long the language server takes to publish its diagnostics after an edit.

use std::io::BufReader;
use std::process::{ChildStdin, ChildStdout, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::process::hsl;
use crate::workloads;

const URI: &str = "untitled:bench";

struct Editor {
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

impl Editor {
    fn exchange(&mut self, message: impl Into<Message>) -> Result<Message> {
        message.into().write(&mut self.input)?;
        Message::read(&mut self.output)?.context("the server has ended")
    }

    /// The time until the diagnostics come, of which there must be none.
    fn time(&mut self, method: &str, parameters: Value) -> Result<Duration> {
        let start = Instant::now();
        let answer = self.exchange(Notification::new(method.into(), parameters))?;
        let is_clean =
            matches!(&answer, Message::Notification(it) if it.params["diagnostics"] == json!([]));
        ensure!(is_clean, "the server says {answer:?}");
        Ok(start.elapsed())
    }
}

pub fn measure() -> Result<()> {
    let mut server = hsl("lsp")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let mut editor = Editor {
        input: server.stdin.take().context("it has an input")?,
        output: BufReader::new(server.stdout.take().context("it has an output")?),
    };
    editor.exchange(Request::new(
        1.into(),
        "initialize".into(),
        json!({ "capabilities": {} }),
    ))?;
    let text = workloads::loops(200);
    let document = json!({ "uri": URI, "languageId": "hsl", "version": 0, "text": text });
    let opening = editor.time("textDocument/didOpen", json!({ "textDocument": document }))?;
    println!("{:<50} {opening:>8.1?}", "opening 200 proofs");
    let comment = |it: usize| format!("// {it}\n{text}");
    let proof = |it: usize| text.replacen("[p] + i", &format!("[p] + {it}"), 1);
    let mut version = 0;
    for (name, edit) in [
        ("a comment", &comment as &dyn Fn(usize) -> String),
        ("one proof", &proof),
    ] {
        let mut times = Vec::new();
        for _ in 0..5 {
            version += 1;
            let change = json!({
                "textDocument": { "uri": URI, "version": version },
                "contentChanges": [{ "text": edit(version) }],
            });
            times.push(editor.time("textDocument/didChange", change)?);
        }
        times.sort();
        println!("{:<50} {:>8.1?}", format!("an edit to {name}"), times[2]);
    }
    drop(editor);
    server.wait()?;
    Ok(())
}
