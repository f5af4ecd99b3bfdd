//! Text and formulas in HTML.

use super::Markup;
use super::formula::Piece;
use crate::source::is_bidirectional_control;

pub(super) struct Html;

impl Markup for Html {
    fn templates(&self) -> &'static [(&'static str, &'static str)] {
        &[
            ("page", include_str!("../../templates/render/page.html.hbs")),
            ("style", include_str!("../../templates/render/style.css")),
        ]
    }

    fn escape(&self, text: &str) -> String {
        let is_unfit =
            |it: char| it.is_control() && !it.is_whitespace() || is_bidirectional_control(it);
        handlebars::html_escape(&text.replace(is_unfit, "\u{FFFD}"))
    }

    fn formula(&self, pieces: &[Piece]) -> String {
        let mut html = String::new();
        self.write(pieces, &mut html);
        html
    }
}

impl Html {
    fn write(&self, pieces: &[Piece], html: &mut String) {
        for piece in pieces {
            match piece {
                Piece::Variable {
                    stem,
                    subscript,
                    primes,
                } => {
                    *html += &format!("<i>{}</i>{}", self.escape(stem), "′".repeat(*primes));
                    if !subscript.is_empty() {
                        *html += &format!("<sub>{}</sub>", self.escape(subscript));
                    }
                }
                Piece::Upright(text) => *html += &self.escape(text),
                Piece::Keyword(word) => *html += &format!("<b>{word}</b>"),
                Piece::Literal(text) => *html += &format!("<code>{}</code>", self.escape(text)),
                Piece::Sign(sign) => *html += &self.escape(&sign.to_string()),
                Piece::Infix(symbol) => *html += &format!(" {} ", self.infix(symbol)),
                Piece::Space => html.push(' '),
                Piece::Group(inner) => self.span(" <span class=\"group\">", inner, html),
                Piece::Assertion(inner) => self.span("<span class=\"assertion\">", inner, html),
            }
        }
    }

    fn span(&self, tag: &str, pieces: &[Piece], html: &mut String) {
        *html += tag;
        self.write(pieces, html);
        *html += "</span>";
    }

    /// Few fonts have the symbols that are spelled out here.
    fn infix(&self, symbol: &str) -> String {
        match symbol {
            "≔" => ":=".into(),
            "⧺" => "++".into(),
            "%" => "mod".into(),
            _ => self.escape(symbol),
        }
    }
}
