//! Messages on a pair of byte streams. A message that cannot be read is refused, and the next is read.

use std::io::{self, BufRead, Read, Write};

use crossbeam_channel::{Receiver, unbounded};
use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

use super::uri::Spellings;

/// Reads the content of each message on a thread of its own, until the input ends.
pub(super) fn listen(mut input: impl BufRead + Send + 'static) -> io::Result<Receiver<Vec<u8>>> {
    let (sender, contents) = unbounded();
    std::thread::Builder::new().spawn(move || {
        std::iter::from_fn(|| next_content(&mut input)).try_for_each(|it| sender.send(it))
    })?;
    Ok(contents)
}

/// Skips whatever stands before a header that gives a length.
fn next_content(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    for line in input.by_ref().split(b'\n') {
        let line = String::from_utf8_lossy(&line.ok()?).to_ascii_lowercase();
        match line.rsplit_once("content-length:") {
            Some((_, digits)) => length = digits.trim().parse().ok(),
            None if line.trim().is_empty() && length.is_some() => break,
            None => {}
        }
    }
    let (length, mut content) = (length?, Vec::new());
    let count = input.take(length).read_to_end(&mut content).ok()?;
    (count as u64 == length).then_some(content)
}

/// The server's end of the conversation.
pub(super) struct Transport<'a> {
    output: &'a mut dyn Write,
    spellings: Spellings,
}

impl<'a> Transport<'a> {
    pub fn new(output: &'a mut dyn Write) -> Self {
        let spellings = Spellings::default();
        Self { output, spellings }
    }

    /// The message in `content`. If there is none, the editor is told why.
    pub fn receive(&mut self, content: &[u8]) -> io::Result<Option<Message>> {
        let text = without_lone_surrogates(&String::from_utf8_lossy(content));
        let mut value: Value = match serde_json::from_str(&text) {
            Ok(value) => value,
            Err(error) => {
                return self.refuse(Value::Null, ErrorCode::ParseError, &error.to_string());
            }
        };
        self.spellings.make_strict(&mut value);
        let id = value.get("id").cloned().unwrap_or_default();
        match serde_json::from_value(value) {
            Ok(Message::Notification(_)) if !id.is_null() => self.refuse(
                id,
                ErrorCode::InvalidRequest,
                "an id is a string or a 32-bit integer",
            ),
            Ok(message) => Ok(Some(message)),
            Err(_) => self.refuse(id, ErrorCode::InvalidRequest, "this is no JSON-RPC message"),
        }
    }

    fn refuse(&mut self, id: Value, code: ErrorCode, cause: &str) -> io::Result<Option<Message>> {
        self.write(json!({ "id": id, "error": { "code": code as i32, "message": cause } }))?;
        Ok(None)
    }

    pub fn send(&mut self, message: impl Into<Message>) -> io::Result<()> {
        let mut value = serde_json::to_value(message.into())?;
        self.spellings.restore(&mut value);
        self.write(value)
    }

    fn write(&mut self, mut message: Value) -> io::Result<()> {
        message["jsonrpc"] = "2.0".into();
        let content = message.to_string();
        write!(
            self.output,
            "Content-Length: {}\r\n\r\n{content}",
            content.len()
        )?;
        self.output.flush()
    }
}

/// `json` with U+FFFD for each escape of half a surrogate pair, which an editor's text may hold
/// and a `String` cannot. Both are one unit of UTF-16, so no position moves.
fn without_lone_surrogates(mut json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::with_capacity(json.len());
    while let Some(start) = json.find('\\') {
        let (before, escape) = json.split_at(start);
        let (length, is_lone) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (12, false),
            (Some(0xD800..=0xDFFF), _) => (6, true),
            _ => (1 + usize::from(escape.starts_with("\\\\")), false),
        };
        mended.extend([
            before,
            if is_lone {
                "\\uFFFD"
            } else {
                &escape[..length]
            },
        ]);
        json = &escape[length..];
    }
    mended + json
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_half_pairs_are_replaced() {
        let written = r#""\ud835\udc65 \ud835 \udc65\ud835\n \\ud835 \u00e9""#;
        let read: String = serde_json::from_str(&without_lone_surrogates(written)).unwrap();
        assert_eq!(read, "𝑥 \u{FFFD} \u{FFFD}\u{FFFD}\n \\ud835 é");
    }

    #[test]
    fn a_message_is_found_after_noise_and_one_that_is_cut_short_ends_the_input() {
        let mut input =
            &b"noise\r\n\r\n}content-length: 2\r\nOther: x\r\n\r\n{}Content-Length: 9\r\n\r\n{}"[..];
        assert_eq!(next_content(&mut input), Some(b"{}".into()));
        assert_eq!(next_content(&mut input), None);
    }
}
