//! Files in a legacy code page. Which one it is cannot be told, and does not matter if all their
//! foreign bytes are in comments. Each byte is read as one character, so it can be written back.

use super::comments;
use super::encoding::normalize;

/// The bytes from 0x80 to 0xA0 in Windows-1252, but for a last one that is no space to be trimmed.
/// The bytes above are as in Latin-1.
const UPPER: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ␣";

fn character(byte: u8) -> char {
    let upper = byte
        .checked_sub(0x80)
        .and_then(|it| UPPER.chars().nth(it.into()));
    upper.unwrap_or(byte.into())
}

fn byte(wanted: char) -> Option<u8> {
    let upper = || (0x80..=0xFF).find(|it| character(*it) == wanted);
    u8::try_from(wanted)
        .ok()
        .filter(u8::is_ascii)
        .or_else(upper)
}

pub(super) fn decode(bytes: &[u8]) -> String {
    bytes.iter().copied().map(character).collect()
}

/// The bytes of `text`, with `?` for a character that [`decode`] never gives.
pub(super) fn encode(text: &str) -> Vec<u8> {
    text.chars().map(|it| byte(it).unwrap_or(b'?')).collect()
}

/// Whether `text` can be written, and means the same in any code page.
pub(super) fn is_unambiguous(text: &str) -> bool {
    let (text, mut end) = (normalize(text.into()), 0);
    let is_plain = comments(&text).into_iter().all(|comment| {
        let code = &text[std::mem::replace(&mut end, comment.end)..comment.start];
        code.is_ascii()
    });
    is_plain && text[end..].is_ascii() && text.chars().all(|it| byte(it).is_some())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_byte_comes_back_and_no_foreign_one_is_a_space_or_a_line_end() {
        let bytes: Vec<u8> = (0..=0xFF).collect();
        assert_eq!(encode(&decode(&bytes)), bytes);
        assert!(!decode(&bytes[0x80..]).contains(char::is_whitespace));
    }
}
