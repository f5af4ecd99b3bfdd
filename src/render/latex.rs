//! Text and formulas in LaTeX. All of it is ASCII, so that no character can stop pdflatex.

use unicode_normalization::UnicodeNormalization;

use super::formula::Piece;
use super::{Markup, glyphs};

/// A line of the output ends at the first space after this column. TeX refuses very long ones.
const WIDTH: usize = 80;

/// A longer word or number may be broken anywhere, since it might not fit on a line.
const LONGEST_WORD: usize = 40;

/// The commands for combining marks.
#[rustfmt::skip]
const ACCENTS: &[(char, &str)] = &[
    ('\u{300}', "`"), ('\u{301}', "'"), ('\u{302}', "^"), ('\u{303}', "~"), ('\u{304}', "="),
    ('\u{306}', "u"), ('\u{307}', "."), ('\u{308}', "\""), ('\u{30A}', "r"), ('\u{30B}', "H"),
    ('\u{30C}', "v"), ('\u{323}', "d"), ('\u{327}', "c"), ('\u{331}', "b"),
];

/// Characters that text fonts have under another spelling. The braces keep ligatures from forming.
#[rustfmt::skip]
const TEXT: &[(char, &str)] = &[
    ('#', r"\#"), ('%', r"\%"), ('&', r"\&"), ('_', r"\_"),
    ('[', "{[}"), ('-', "-{}"), ('`', "{}`"),
    ('ß', r"\ss{}"), ('æ', r"\ae{}"), ('Æ', r"\AE{}"), ('œ', r"\oe{}"), ('Œ', r"\OE{}"),
    ('ø', r"\o{}"), ('Ø', r"\O{}"), ('ł', r"\l{}"), ('Ł', r"\L{}"), ('ı', r"\i{}"),
    ('–', "--{}"), ('—', "---{}"), ('‘', "{}`"), ('’', "'{}"), ('“', "{}``"), ('”', "''{}"),
    ('′', r"\ensuremath{'}"), ('−', r"\ensuremath{-}"),
];

/// The ASCII characters that only the typewriter font has as they are.
const TYPEWRITER: &str = r#""$<>\^{|}~"#;

/// The Greek letters that look like Latin ones, and those.
const LOOKALIKES: (&str, &str) = ("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo");

/// The letters of the AMS's Cyrillic fonts, in runs that start at these codes.
const CYRILLIC: &[(usize, &str)] = &[
    (0, "ЊЉЏЭІЄЂЋњљџэієђћЮЖЙЁѴѲЅЯюжйёѵѳѕя"),
    (65, "АБЦДЕФГХИЈКЛМНОПЧРСТУВЩШЫЗ"),
    (94, "ЬЪ"),
    (97, "абцдефгхијклмнопчрстувщшыз"),
    (126, "ьъ"),
];

pub(super) struct Latex;

impl Markup for Latex {
    fn templates(&self) -> &'static [(&'static str, &'static str)] {
        &[
            ("page", include_str!("../../templates/render/page.tex.hbs")),
            ("macros", include_str!("../../templates/render/macros.tex")),
        ]
    }

    fn escape(&self, text: &str) -> String {
        let mut output = Output::default();
        let mut word_length = 0;
        for glyph in text.nfc() {
            word_length = if glyph.is_whitespace() {
                0
            } else {
                word_length + 1
            };
            match word_length {
                0 => output.space(),
                1..=LONGEST_WORD => {}
                _ => output.command("allowbreak"),
            }
            output
                .text
                .extend((word_length > 0).then(|| spelled(glyph)));
        }
        output.text
    }

    fn formula(&self, pieces: &[Piece]) -> String {
        let mut output = Output::default();
        output.pieces(pieces, 0);
        output.text.trim_end().into()
    }
}

/// One character in running text. One that the standard fonts lack is shown by its code.
fn spelled(glyph: char) -> String {
    let find = |table: &[(char, &'static str)], wanted| {
        table.iter().find(|it| it.0 == wanted).map(|it| it.1)
    };
    let cyrillic =
        |&(first, run): &(usize, &str)| (first..).zip(run.chars()).find(|it| it.1 == glyph);
    let mut lookalikes = LOOKALIKES.0.chars().zip(LOOKALIKES.1.chars());
    let mut parts = glyph.nfd();
    let (base, marks) = (
        parts.next().unwrap_or(glyph),
        parts.map(|it| find(ACCENTS, it)),
    );
    if let Some(text) = find(TEXT, glyph) {
        text.into()
    } else if let Some(command) = glyphs::command(glyph) {
        format!(r"\ensuremath{{\{command}}}")
    } else if TYPEWRITER.contains(glyph) {
        format!(r"\hslascii{{{}}}", u32::from(glyph))
    } else if glyph.is_ascii_graphic() {
        glyph.into()
    } else if let Some(digit) = glyphs::subscript(glyph) {
        format!(r"\textsubscript{{{digit}}}")
    } else if let Some((_, latin)) = lookalikes.find(|it| it.0 == glyph) {
        format!(r"\textup{{{latin}}}")
    } else if let Some((code, _)) = CYRILLIC.iter().find_map(cyrillic) {
        format!(r"\hslcyrillic{{{code}}}")
    } else if let Some(accents) = marks.collect::<Option<Vec<_>>>().filter(|_| base != glyph) {
        accents.iter().fold(spelled(base), |letter, accent| {
            format!(r"\{accent}{{{letter}}}")
        })
    } else {
        format!(r"\hslunicode{{{:04X}}}", u32::from(glyph))
    }
}

#[derive(Default)]
struct Output {
    text: String,
    line_start: usize,
}

impl Output {
    /// A space or a line end. There are never two in a row, which could end a paragraph.
    fn space(&mut self) {
        if self.text.ends_with([' ', '\n']) {
            return;
        }
        if self.text.len() - self.line_start > WIDTH {
            self.text.push('\n');
            self.line_start = self.text.len();
        } else {
            self.text.push(' ');
        }
    }

    fn command(&mut self, name: &str) {
        self.text += "\\";
        self.text += name;
        self.space();
    }

    /// The pieces inside `depth` groups.
    fn pieces(&mut self, pieces: &[Piece], depth: usize) {
        for piece in pieces {
            match piece {
                Piece::Variable {
                    stem,
                    subscript,
                    primes,
                } => {
                    self.text += &(name(stem, "it") + &"'".repeat(*primes));
                    if !subscript.is_empty() {
                        self.text += &format!("_{{{}}}", name(subscript, "it"));
                    }
                }
                Piece::Upright(text) => self.text += &name(text, "rm"),
                Piece::Keyword(word) => {
                    self.text += &format!(r"\mathbf{{{}}}", word.replace(' ', r"\ "))
                }
                Piece::Literal(text) => self.text += &format!(r"\texttt{{{}}}", Latex.escape(text)),
                Piece::Sign(symbol) => self.symbol(*symbol),
                Piece::Infix(symbol) => self.infix(symbol),
                Piece::Space if self.text.ends_with(',') => self.space(),
                Piece::Space => self.command("hslspace"),
                Piece::Group(inner) => {
                    self.space();
                    self.command(&format!("hslbreak{{{depth}}}"));
                    self.pieces(inner, depth + 1);
                }
                Piece::Assertion(inner) => {
                    self.text += r"\hslassertion{";
                    self.pieces(inner, depth);
                    self.text += "}";
                }
            }
        }
    }

    /// TeX spaces the symbols that it knows as operators. Any other is made one.
    fn infix(&mut self, symbol: &str) {
        match symbol.parse::<char>() {
            Ok(glyph) if glyphs::command(glyph).is_some() || "+−/%<>=".contains(glyph) => {
                self.symbol(glyph);
            }
            _ => self.text += &format!(r"\mathbin{{\text{{{}}}}}", Latex.escape(symbol)),
        }
    }

    fn symbol(&mut self, symbol: char) {
        match (symbol, glyphs::command(symbol)) {
            (_, Some(command)) => self.command(command),
            ('%', _) => self.command("bmod"),
            ('_', _) => self.command("_"),
            ('−', _) => self.text.push('-'),
            (':', _) => self.text += "{:}",
            _ => self.text.push(symbol),
        }
    }
}

/// A name or a number in a formula, in the shape `it` or `rm`.
fn name(text: &str, shape: &str) -> String {
    let mut glyphs = text.chars();
    let letter = glyphs.next().filter(|_| glyphs.next().is_none());
    match letter.map(|it| (it, glyphs::command(it))) {
        Some((_, Some(command))) => format!(r"\{command} "),
        Some((letter, _)) if letter.is_ascii_alphabetic() && shape == "it" => text.into(),
        _ if text.chars().all(|it| it.is_ascii_digit()) => Latex.escape(text),
        _ => format!(r"\text{shape}{{{}}}", Latex.escape(text)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_character_is_left_for_tex_to_obey() {
        assert_eq!(
            Latex.escape(r"\input{a}%"),
            r"\hslascii{92}input\hslascii{123}a\hslascii{125}\%"
        );
        assert_eq!(
            Latex.escape("^^5c\n\n#&_"),
            r"\hslascii{94}\hslascii{94}5c \#\&\_"
        );
        for glyph in ('\0'..='\u{3100}').chain(['𝑥', '\u{10FFFF}']) {
            let escaped = Latex.escape(&glyph.to_string());
            assert!(
                escaped.chars().all(|it| it == ' ' || it.is_ascii_graphic()),
                "{glyph:?}"
            );
        }
    }

    #[test]
    fn letters_are_built_from_the_standard_fonts_or_shown_by_code() {
        assert_eq!(Latex.escape("e\u{301}ß"), r"\'{e}\ss{}");
        assert_eq!(Latex.escape("σ₁"), r"\ensuremath{\sigma}\textsubscript{1}");
        assert_eq!(Latex.escape("яБ"), r"\hslcyrillic{31}\hslcyrillic{66}");
        assert_eq!(Latex.escape("秘"), r"\hslunicode{79D8}");
    }
}
