//! From offsets in a [`Source`] to positions in an editor's text, and back.

use std::path::Path;
use std::sync::Arc;

use lsp_types::{Position, PositionEncodingKind, Range, TextEdit};

use crate::source::{Source, Span};

/// The units in which the editor counts columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Utf8,
    Utf16,
    Utf32,
}

impl Encoding {
    /// The first of the editor's offers that is known. Every editor has UTF-16.
    pub fn first_of<'a>(mut offers: impl Iterator<Item = &'a PositionEncodingKind>) -> Self {
        let all = [Self::Utf8, Self::Utf16, Self::Utf32];
        let known = offers.find_map(|offer| all.into_iter().find(|it| it.kind() == *offer));
        known.unwrap_or(Self::Utf16)
    }

    pub fn kind(self) -> PositionEncodingKind {
        match self {
            Self::Utf8 => PositionEncodingKind::UTF8,
            Self::Utf16 => PositionEncodingKind::UTF16,
            Self::Utf32 => PositionEncodingKind::UTF32,
        }
    }

    fn width(self, text: &str) -> u32 {
        let units = match self {
            Self::Utf8 => text.len(),
            Self::Utf16 => text.encode_utf16().count(),
            Self::Utf32 => text.chars().count(),
        };
        units as u32
    }
}

/// An editor's text. Its source has no byte-order mark and ends each line in `\n`, and it has
/// line ends, such as U+2028, that the protocol does not count.
pub(super) struct Text {
    pub source: Arc<Source>,
    pub encoding: Encoding,
    /// How the editor's text ends its first line.
    pub line_end: &'static str,
    /// Where each line of the source starts, in the source and for the editor.
    starts: Vec<(usize, Position)>,
}

impl Text {
    pub fn new(path: &Path, written: &str, encoding: Encoding) -> Self {
        let source = Source::new(path, written.into());
        let mut rest = written.strip_prefix('\u{FEFF}').unwrap_or(written);
        let mark = &written[..written.len() - rest.len()];
        let (mut offset, mut position) = (0, Position::new(0, encoding.width(mark)));
        let (mut starts, mut line_end) = (Vec::new(), None);
        for line in source.text().split('\n') {
            starts.push((offset, position));
            offset += line.len() + 1;
            let after = &rest[line.len()..];
            let ending = ["\r\n", "\n", "\r"]
                .into_iter()
                .find(|it| after.starts_with(it));
            let length = ending.map_or(after.chars().next().map_or(0, char::len_utf8), str::len);
            let (whole_line, next) = rest.split_at(line.len() + length);
            match ending {
                Some(_) => position = Position::new(position.line + 1, 0),
                None => position.character += encoding.width(whole_line),
            }
            (rest, line_end) = (next, line_end.or(ending));
        }
        let line_end = line_end.unwrap_or("\n");
        Self {
            source,
            encoding,
            line_end,
            starts,
        }
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.starts.partition_point(|(start, _)| *start <= offset) - 1;
        let (start, mut position) = self.starts[line];
        let before = self.source.text().get(start..offset).unwrap_or_default();
        position.character += self.encoding.width(before);
        position
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    /// Puts `text` in place of `span`, with the editor's own line ends.
    pub fn edit(&self, span: Span, text: &str) -> TextEdit {
        TextEdit::new(self.range(span), text.replace('\n', self.line_end))
    }

    /// A position inside a character gives its start, and one past a line or the text gives its end.
    pub fn offset(&self, wanted: Position) -> usize {
        let text = self.source.text();
        let Some(line) = self
            .starts
            .partition_point(|(_, start)| *start <= wanted)
            .checked_sub(1)
        else {
            return 0;
        };
        let (start, mut position) = self.starts[line];
        let is_reached = |character: char| {
            position.character += self.encoding.width(character.encode_utf8(&mut [0; 4]));
            character == '\n' || position > wanted
        };
        text[start..]
            .find(is_reached)
            .map_or(text.len(), |it| start + it)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(written: &str, encoding: Encoding) -> Text {
        Text::new(Path::new("a.hsl"), written, encoding)
    }

    #[test]
    fn columns_count_the_units_of_the_encoding() {
        for (encoding, column) in [
            (Encoding::Utf8, 9),
            (Encoding::Utf16, 4),
            (Encoding::Utf32, 3),
        ] {
            let text = text("é\r\n∀σ𝑥x", encoding);
            let offset = text.source.text().find('x').unwrap();
            assert_eq!(text.position(offset), Position::new(1, column));
        }
    }

    #[test]
    fn only_the_line_ends_of_the_protocol_start_a_line() {
        let text = text("\u{FEFF}a\u{2028}b\u{85}c\rd\r\ne\n", Encoding::Utf16);
        let found = "abcde"
            .chars()
            .map(|it| text.position(text.source.text().find(it).unwrap()));
        let found: Vec<_> = found.map(|it| (it.line, it.character)).collect();
        assert_eq!(found, [(0, 1), (0, 3), (0, 5), (1, 0), (2, 0)]);
        assert_eq!(text.line_end, "\r");
    }

    #[test]
    fn each_offset_comes_back_from_its_position() {
        for encoding in [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32] {
            let text = text("\u{FEFF}𝑥 ↦ e\u{301}\r\n\r\r\n\u{2029}σ\n\nend", encoding);
            let source = text.source.text();
            for offset in (0..=source.len()).filter(|it| source.is_char_boundary(*it)) {
                assert_eq!(text.offset(text.position(offset)), offset);
            }
        }
    }

    #[test]
    fn positions_that_do_not_exist_are_clamped() {
        let text = text("\u{FEFF}𝑥y\nz", Encoding::Utf16);
        let offsets = [(0, 0), (0, 2), (0, 99), (7, 0), (u32::MAX, u32::MAX)];
        let offsets = offsets.map(|(line, column)| text.offset(Position::new(line, column)));
        assert_eq!(offsets, [0, 0, 5, 7, 7]);
    }
}
