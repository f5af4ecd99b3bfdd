//! Text for an editor to show, in Markdown or plain.

use lsp_types::{MarkupContent, MarkupKind};

use crate::outline::Rule;
use crate::report::rules::{self, Part};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Markup {
    Markdown,
    Plain,
}

impl Markup {
    /// The first of the formats that an editor lists. One that lists none gets Markdown.
    pub fn first_of(offers: Option<&Vec<MarkupKind>>) -> Self {
        match offers.and_then(|it| it.first()) {
            Some(MarkupKind::PlainText) => Self::Plain,
            _ => Self::Markdown,
        }
    }

    pub fn content(self, sections: &[String]) -> MarkupContent {
        let (kind, divider) = match self {
            Self::Markdown => (MarkupKind::Markdown, "\n\n---\n\n"),
            Self::Plain => (MarkupKind::PlainText, "\n\n"),
        };
        let value = sections.join(divider);
        MarkupContent { kind, value }
    }

    pub fn strong(self, text: &str) -> String {
        match self {
            Self::Markdown => format!("**{text}**"),
            Self::Plain => text.into(),
        }
    }

    /// A piece of an outline.
    pub fn code(self, text: &str) -> String {
        self.block("hsl", text)
    }

    /// In Markdown, a fence that nothing in `text` can close.
    fn block(self, language: &str, text: &str) -> String {
        let longest = text.split(|it| it != '`').map(str::len).max().unwrap_or(0);
        let fence = "`".repeat(longest.max(2) + 1);
        match self {
            Self::Markdown => format!("{fence}{language}\n{text}\n{fence}"),
            Self::Plain => text.into(),
        }
    }

    /// A rule's statement and side conditions.
    pub fn rule(self, rule: Rule) -> String {
        let parts = rules::statement(rule).into_iter().map(|part| match part {
            Part::Prose(text) => text.into(),
            Part::Code { language, text } => self.block(language, text),
        });
        format!(
            "{}: {}",
            self.strong(rule.name()),
            Vec::from_iter(parts).join("\n\n")
        )
    }
}
