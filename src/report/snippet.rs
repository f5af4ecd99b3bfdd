//! One diagnostic, with the source line that it is about.

use std::path::Path;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};

use crate::diagnostic::{Diagnostic, Severity};
use crate::source::{Source, Span, is_bidirectional_control};

/// Lines of more bytes than this were not written by hand, and are not shown.
const LONGEST_EXCERPT: usize = 20_000;

/// The diagnostic as text for a terminal. It is coloured; `anstream` takes the colours out.
pub fn render(source: &Source, diagnostic: &Diagnostic) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let notes = diagnostic
        .notes
        .iter()
        .map(|note| Level::NOTE.message(harmless(note)));
    let help = diagnostic
        .help
        .iter()
        .map(|help| Level::HELP.message(harmless(help)));
    let has_place = !source.path().as_os_str().is_empty();
    let group = Group::with_title(level.primary_title(harmless(&diagnostic.message)))
        .elements(has_place.then(|| place(source, diagnostic.span)))
        .elements(notes.chain(help));
    Renderer::styled().render(&[group]) + "\n"
}

fn place(source: &Source, span: Span) -> Element<'_> {
    let (text, path) = (source.text(), shown_path(source.path()));
    if text.is_empty() {
        return Origin::path(path).into();
    }
    let (line, column) = source.position(span.start);
    let line_end = |offset: usize| {
        text[offset..]
            .find('\n')
            .map_or(text.len(), |it| offset + it)
    };
    let start = text[..span.start].rfind('\n').map_or(0, |it| it + 1);
    let mut ends = [line_end(span.end), line_end(span.start)].into_iter();
    let Some(end) = ends.find(|end| end - start <= LONGEST_EXCERPT) else {
        return Origin::path(path).line(line).char_column(column).into();
    };
    let marked = AnnotationKind::Primary.span(span.start - start..span.end.min(end) - start);
    let snippet = Snippet::source(masked(&text[start..end])).line_start(line);
    snippet.path(path).annotation(marked).into()
}

/// A path on one line, without the characters that a terminal would obey.
pub fn shown_path(path: &Path) -> String {
    harmless(&path.to_string_lossy()).replace('\n', "\u{FFFD}")
}

/// `lines` with a mark of as many bytes for each control that the renderer would let through.
fn masked(lines: &str) -> String {
    let mask = |c: char| match c.len_utf8() {
        2 if is_command(c) => '¿',
        3 if is_command(c) => '\u{FFFD}',
        _ => c,
    };
    lines.chars().map(mask).collect()
}

fn is_command(c: char) -> bool {
    c.is_control() && c != '\n' || is_bidirectional_control(c)
}

/// `text` without the characters that a terminal would obey.
fn harmless(text: &str) -> String {
    text.replace(is_command, "\u{FFFD}")
}
