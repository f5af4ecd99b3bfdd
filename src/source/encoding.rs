//! Files as people save them: UTF-8 or UTF-16, with or without a byte-order mark, any line end.

use super::legacy;

const MARK: char = '\u{FEFF}';

/// What an editor may show as a line end, apart from `\n`.
const LINE_ENDS: [char; 4] = ['\r', '\u{85}', '\u{2028}', '\u{2029}'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Form {
    Utf8,
    Utf16Little,
    Utf16Big,
    Legacy,
}

/// How a file was saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    form: Form,
    marked: bool,
    line_end: &'static str,
}

impl Encoding {
    /// Whether `text` can be saved in this way. A legacy code page holds only ASCII and comments.
    pub fn can_encode(self, text: &str) -> bool {
        self.form != Form::Legacy || legacy::is_unambiguous(text)
    }

    /// The bytes of `text`, whose lines end in `\n`, saved in the same way.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let mut saved = text.replace('\n', self.line_end);
        if self.marked {
            saved.insert(0, MARK);
        }
        match self.form {
            Form::Utf8 => saved.into_bytes(),
            Form::Utf16Little => saved.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Form::Utf16Big => saved.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Form::Legacy => legacy::encode(&saved),
        }
    }
}

/// Why bytes are not text, with what can be shown before and after the fault.
pub(super) struct Undecodable {
    pub before: String,
    pub after: String,
    pub cause: String,
}

impl Undecodable {
    fn after_reading(before: String, cause: &str) -> Self {
        Self {
            before,
            after: String::new(),
            cause: cause.into(),
        }
    }
}

pub(super) fn decode(bytes: &[u8]) -> Result<(String, Encoding), Undecodable> {
    let refuse = |cause| Err(Undecodable::after_reading(String::new(), cause));
    let form = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return refuse("this file is in UTF-32"),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => Form::Utf16Little,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => Form::Utf16Big,
        _ if is_legacy(bytes) => Form::Legacy,
        _ => Form::Utf8,
    };
    let text = match form {
        Form::Utf8 if bytes.contains(&0) => return refuse(NOT_TEXT),
        Form::Utf8 => utf8(bytes)?,
        Form::Legacy => legacy::decode(bytes),
        Form::Utf16Little => utf16(bytes, u16::from_le_bytes)?,
        Form::Utf16Big => utf16(bytes, u16::from_be_bytes)?,
    };
    if text.contains('\0') {
        return refuse(NOT_TEXT);
    }
    let first_break = text.find(['\r', '\n']).map_or("", |at| &text[at..]);
    let line_end = ["\r\n", "\r"]
        .into_iter()
        .find(|end| first_break.starts_with(end));
    let encoding = Encoding {
        form,
        marked: text.starts_with(MARK),
        line_end: line_end.unwrap_or("\n"),
    };
    Ok((text, encoding))
}

const NOT_TEXT: &str = "this is not a text file in UTF-8 or UTF-16: it holds zero bytes";

/// Whether `bytes` are not UTF-8, and only their comments depend on the code page.
fn is_legacy(bytes: &[u8]) -> bool {
    // An editor that takes them for UTF-8 must show the same lines, in the same order.
    let misleads = |it: char| it != '\r' && LINE_ENDS.contains(&it) || is_bidirectional_control(it);
    str::from_utf8(bytes).is_err()
        && !String::from_utf8_lossy(bytes).contains(misleads)
        && legacy::is_unambiguous(&legacy::decode(bytes))
}

/// The offset of the first byte that is not UTF-8 and stands outside comments, if there is one.
fn first_foreign_in_code(bytes: &[u8]) -> Option<usize> {
    let plain = |byte: &u8| match byte {
        b'\r' => '\n',
        0x80.. => '?',
        _ => char::from(*byte),
    };
    let comments = super::comments(&String::from_iter(bytes.iter().map(plain)));
    let mut end = 0;
    bytes.utf8_chunks().find_map(|chunk| {
        let offset = end + chunk.valid().len();
        end = offset + chunk.invalid().len();
        let next = comments.get(comments.partition_point(|it| it.end <= offset));
        (offset < end && next.is_none_or(|it| offset < it.start)).then_some(offset)
    })
}

fn utf8(bytes: &[u8]) -> Result<String, Undecodable> {
    String::from_utf8(bytes.to_vec()).map_err(|error| {
        let offset = first_foreign_in_code(bytes).unwrap_or(error.utf8_error().valid_up_to());
        let (before, rest) = bytes.split_at(offset);
        Undecodable {
            before: String::from_utf8_lossy(before).into(),
            after: String::from_utf8_lossy(rest).into(),
            cause: format!(
                "the byte 0x{:02X} is not UTF-8: the file seems to be saved in a legacy code page, \
                 such as Windows-1252 or Latin-1",
                rest[0]
            ),
        }
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Undecodable> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let mut text = String::new();
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match decoded {
            Ok(character) => text.push(character),
            Err(_) => {
                return Err(Undecodable::after_reading(
                    text,
                    "this UTF-16 file is damaged here",
                ));
            }
        }
    }
    if !odd.is_empty() {
        return Err(Undecodable::after_reading(
            text,
            "this UTF-16 file is cut short",
        ));
    }
    Ok(text)
}

/// Whatever an editor may show as a line end must end a `//` comment too.
pub(super) fn normalize(mut text: String) -> String {
    if text.starts_with(MARK) {
        text.remove(0);
    }
    if text.contains(LINE_ENDS) {
        text = text.replace("\r\n", "\n").replace(LINE_ENDS, "\n");
    }
    text
}

/// Whether `c` can make an editor show a text in another order than it is read.
pub(crate) fn is_bidirectional_control(c: char) -> bool {
    matches!(c, '\u{061C}' | '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}
