//! The parts of a tree.

use super::tree::{Step, StepKind, Subscript, Term, TermKind};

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
