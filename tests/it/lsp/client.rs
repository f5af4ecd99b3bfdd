//! An editor that talks to `hsl lsp` over its standard input and output.

use std::io::{BufReader, Write};
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use lsp_server::{Message, Notification, Request, RequestId, ResponseError};
use serde_json::{Value, json};

use crate::support::Folder;

/// Only a server that hangs takes this long.
const HANG: Duration = Duration::from_secs(300);

pub struct Editor {
    pub folder: Folder,
    /// What the server says that it can do.
    pub offered: Value,
    server: Child,
    input: ChildStdin,
    output: Receiver<Message>,
    /// The messages that have come and were not asked for yet.
    pub backlog: Vec<Message>,
    counter: i32,
}

impl Editor {
    pub fn start(files: &[(&str, &str)]) -> Self {
        Self::with_capabilities(files, json!({}))
    }

    pub fn with_capabilities(files: &[(&str, &str)], capabilities: Value) -> Self {
        let folder = Folder::with(files);
        let mut command = folder.command(&["lsp", "--stdio"]);
        command.env("TMPDIR", folder.path(""));
        let mut server = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut reader = BufReader::new(server.stdout.take().unwrap());
        let (sender, output) = channel();
        std::thread::spawn(move || {
            while let Ok(Some(message)) = Message::read(&mut reader)
                && sender.send(message).is_ok()
            {}
        });
        let input = server.stdin.take().unwrap();
        let mut editor = Self {
            folder,
            offered: Value::Null,
            server,
            input,
            output,
            backlog: Vec::new(),
            counter: 0,
        };
        let result = editor.ask("initialize", json!({ "capabilities": capabilities }));
        editor.offered = result.unwrap()["capabilities"].take();
        editor.tell("initialized", json!({}));
        editor
    }

    pub fn uri(&self, name: &str) -> String {
        let path = self.folder.path(name);
        format!("file://{}", path.display()).replace(' ', "%20")
    }

    pub fn tell(&mut self, method: &str, parameters: Value) {
        let message = Message::from(Notification::new(method.into(), parameters));
        message.write(&mut self.input).unwrap();
    }

    /// Sends `content` as it is.
    pub fn write(&mut self, content: &str) {
        write!(
            self.input,
            "Content-Length: {}\r\n\r\n{content}",
            content.len()
        )
        .unwrap();
    }

    pub fn send(&mut self, method: &str, parameters: Value) -> RequestId {
        self.counter += 1;
        let message = Message::from(Request::new(self.counter.into(), method.into(), parameters));
        message.write(&mut self.input).unwrap();
        self.counter.into()
    }

    /// Takes the first message that `pick` wants.
    pub fn wait<T>(&mut self, pick: impl Fn(&Message) -> Option<T>) -> T {
        loop {
            let mut messages = self.backlog.iter().enumerate();
            if let Some((place, found)) = messages.find_map(|(place, it)| Some((place, pick(it)?)))
            {
                self.backlog.remove(place);
                return found;
            }
            let next = self.output.recv_timeout(HANG);
            self.backlog
                .push(next.unwrap_or_else(|error| panic!("{error}, after {:?}", self.backlog)));
        }
    }

    pub fn response(&mut self, id: &RequestId) -> Result<Value, ResponseError> {
        self.wait(|message| match message {
            Message::Response(it) if it.id == *id => Some(it.response_result.clone()),
            _ => None,
        })
    }

    pub fn ask(&mut self, method: &str, parameters: Value) -> Result<Value, ResponseError> {
        let id = self.send(method, parameters);
        self.response(&id)
    }

    /// The parameters of any request about a place in a document.
    pub fn place(&self, name: &str, position: Value) -> Value {
        let options = json!({ "tabSize": 2, "insertSpaces": true });
        json!({ "textDocument": { "uri": self.uri(name) }, "position": position, "options": options })
    }

    /// The result of `textDocument/<method>`.
    pub fn about(&mut self, method: &str, name: &str, position: Value) -> Value {
        self.ask(
            &format!("textDocument/{method}"),
            self.place(name, position),
        )
        .unwrap()
    }

    /// Opens version 1 of a document.
    pub fn open(&mut self, name: &str, text: &str) {
        let document =
            json!({ "uri": self.uri(name), "languageId": "hsl", "version": 1, "text": text });
        self.tell("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn change(&mut self, name: &str, version: i32, text: &str) {
        let document = json!({ "uri": self.uri(name), "version": version });
        self.tell(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [{ "text": text }] }),
        );
    }

    pub fn close(&mut self, name: &str) {
        self.tell(
            "textDocument/didClose",
            json!({ "textDocument": { "uri": self.uri(name) } }),
        );
    }

    /// The next publication for this version that has `count` diagnostics.
    pub fn diagnostics(&mut self, name: &str, version: Option<i32>, count: usize) -> Vec<Value> {
        let uri = self.uri(name);
        self.wait(|message| match message {
            Message::Notification(it)
                if it.params["uri"] == uri && it.params["version"] == json!(version) =>
            {
                it.params["diagnostics"]
                    .as_array()
                    .filter(|all| all.len() == count)
                    .cloned()
            }
            _ => None,
        })
    }

    /// Sends `exit`, and gives the status.
    pub fn exit(&mut self) -> Option<i32> {
        self.tell("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

/// The position, in UTF-16, of the `^` in `pattern`, where the rest of that first occurs in `text`.
pub fn at(text: &str, pattern: &str) -> Value {
    let start = text.find(&pattern.replace('^', "")).expect(pattern);
    let before = &text[..start + pattern.find('^').unwrap()];
    let line = before.rsplit('\n').next().unwrap();
    json!({ "line": before.matches('\n').count(), "character": line.encode_utf16().count() })
}
