//! A message about a place in a source text.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use crate::source::{Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub span: Span,
    /// The cause, in one line.
    pub message: String,
    /// Background, each entry a paragraph or a preformatted block.
    pub notes: Vec<String>,
    /// What the user can do about it.
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(severity: Severity, span: Span, message: impl Into<String>) -> Self {
        Self {
            severity,
            span,
            message: message.into(),
            notes: Vec::new(),
            help: None,
        }
    }

    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, span, message)
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, span, message)
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// The message, the notes and the help as plain text, for tools that show one text.
    pub fn in_full(&self) -> String {
        let mut text = self.message.clone();
        text.extend(self.notes.iter().map(|it| format!("\nnote: {it}")));
        text.extend(self.help.iter().map(|it| format!("\nhelp: {it}")));
        text
    }
}

/// An error that belongs to no proof: a file cannot be read, or an item is ill-formed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub source: Arc<Source>,
    pub diagnostic: Diagnostic,
}

impl Problem {
    /// A problem with a whole file or folder, whose text is not at hand.
    pub fn in_file(path: &Path, diagnostic: Diagnostic) -> Self {
        let source = Source::new(path, String::new());
        Self { source, diagnostic }
    }

    pub fn all_in(source: &Arc<Source>, diagnostics: Vec<Diagnostic>) -> Vec<Self> {
        let located = diagnostics.into_iter().map(|diagnostic| Self {
            source: source.clone(),
            diagnostic,
        });
        located.collect()
    }

    pub fn unreadable(path: &Path, error: &std::io::Error) -> Self {
        let cause = match error.kind() {
            std::io::ErrorKind::NotFound => "there is no such file or folder".into(),
            std::io::ErrorKind::PermissionDenied => "permission is denied".into(),
            std::io::ErrorKind::IsADirectory => "it is a folder".into(),
            _ => error.to_string(),
        };
        let message = format!("cannot read `{}`: {cause}", path.display());
        Self::in_file(path, Diagnostic::error(Span::default(), message))
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (line, column) = self.source.position(self.diagnostic.span.start);
        let (path, message) = (self.source.path().display(), &self.diagnostic.message);
        write!(formatter, "{path}:{line}:{column}: {message}")
    }
}

impl std::error::Error for Problem {}
