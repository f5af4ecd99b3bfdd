//! The parts of a tree, and the comments between them.

use super::tree::{Step, StepKind, Subscript, Term, TermKind};
use crate::source::Span;

impl Term {
    /// The terms directly inside this one, from left to right.
    pub fn parts(&self) -> Vec<&Term> {
        match &self.kind {
            TermKind::Parenthesized(inner)
            | TermKind::Bracketed(inner)
            | TermKind::Not(inner)
            | TermKind::Quantified(_, _, inner)
            | TermKind::IndexedJoin(_, inner) => vec![inner],
            TermKind::Pair(left, right) | TermKind::Binary(_, left, right) => vec![left, right],
            TermKind::Sequence(elements) => elements.iter().collect(),
            TermKind::Apply(application) => application.arguments.iter().collect(),
            TermKind::Conditional(parts) => parts.iter().collect(),
            TermKind::Indexed(sequence, subscript) => {
                [vec![&**sequence], subscript.parts()].concat()
            }
            _ => Vec::new(),
        }
    }
}

impl Subscript {
    fn parts(&self) -> Vec<&Term> {
        match self {
            Self::Element(index) => vec![index],
            Self::Update(index, value) => vec![index, value],
            Self::Slice(from, to) => from.iter().chain(to).collect(),
        }
    }
}

impl Step {
    /// The steps directly inside this one, from first to last.
    pub fn parts(&self) -> impl Iterator<Item = &Step> {
        let (first, second): (&[Step], &[Step]) = match &self.kind {
            StepKind::Choose(first, second) | StepKind::If(_, first, second) => (first, second),
            StepKind::While(_, it) | StepKind::Repeat(it) => (&it.body, &[]),
            StepKind::Frame(_, body) | StepKind::Do(body) | StepKind::Fix(_, body) => (body, &[]),
            _ => (&[], &[]),
        };
        first.iter().chain(second)
    }

    /// Whether it is part of the program, and not an assertion or a hint.
    pub fn is_command(&self) -> bool {
        !matches!(
            self.kind,
            StepKind::Assertion(_)
                | StepKind::WitnessHint(..)
                | StepKind::ScaffoldHint(..)
                | StepKind::LemmaHint(_)
                | StepKind::NamedHint(_)
        )
    }
}

/// The comments of a text, with their delimiters. One that is never closed ends with the text.
pub fn comments(text: &str) -> Vec<Span> {
    let (mut found, mut end) = (Vec::new(), 0);
    while let Some(distance) = text[end..].find(['/', '"']) {
        let start = end + distance;
        let rest = &text[start..];
        let (length, is_comment) = if let Some(path) = rest.strip_prefix('"') {
            (path.find(['"', '\n']).map(|it| it + 2), false)
        } else if let Some(inside) = rest.strip_prefix("/*") {
            (inside.find("*/").map(|it| it + 4), true)
        } else if rest.starts_with("//") {
            (rest.find('\n'), true)
        } else {
            (Some(1), false)
        };
        end = start + length.unwrap_or(rest.len());
        found.extend(is_comment.then_some(Span { start, end }));
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_are_told_from_paths_and_division() {
        let text = "import \"a//b\"; // one \"\nx / y /* two // */ /*/ three";
        let found: Vec<_> = comments(text)
            .iter()
            .map(|it| &text[it.start..it.end])
            .collect();
        assert_eq!(found, ["// one \"", "/* two // */", "/*/ three"]);
    }
}
