//! Assertions at places of an outline, and the paths that start at them.

use super::syntax::is_hint;
use crate::logic::Hyper;
use crate::outline::{Step, StepKind};
use crate::prove::Duty;
use crate::source::Span;

/// An assertion at a place.
#[derive(Clone, Debug)]
pub struct Point {
    pub assertion: Hyper,
    pub span: Span,
    /// Whether the user's text commits to it, so that a counterexample there faults the outline.
    pub committed: bool,
    /// Why it must hold.
    pub duty: Duty,
}

impl Point {
    pub fn written(assertion: Hyper, span: Span) -> Self {
        Self::required(assertion, span, Duty::Assertion)
    }

    /// An assertion that a step needs, by the user's text.
    pub fn required(assertion: Hyper, span: Span, duty: Duty) -> Self {
        Self {
            assertion,
            span,
            committed: true,
            duty,
        }
    }

    /// An assertion that a rule gives.
    pub fn derived(assertion: Hyper, span: Span, committed: bool) -> Self {
        Self {
            assertion,
            span,
            committed,
            duty: Duty::Inferred,
        }
    }

    pub fn guessed(assertion: Hyper, span: Span) -> Self {
        Self::derived(assertion, span, false)
    }

    pub fn of(step: &Step) -> Option<Self> {
        match &step.kind {
            StepKind::Assertion(assertion) => Some(Self::written(assertion.clone(), step.span)),
            _ => None,
        }
    }

    /// This place with another assertion.
    pub fn with(&self, assertion: Hyper) -> Self {
        Self {
            assertion,
            ..self.clone()
        }
    }
}

/// An assertion, and the commands since, which hold no loop, call or assertion.
#[derive(Clone, Debug)]
pub struct BasicPath {
    pub from: Point,
    pub pending: Vec<Step>,
}

impl BasicPath {
    pub fn at(from: Point) -> Self {
        Self::through(from, [])
    }

    pub fn through(from: Point, pending: impl IntoIterator<Item = Step>) -> Self {
        let pending = pending.into_iter().collect();
        Self { from, pending }
    }
}

/// The assertion with which `steps` begin.
pub fn opening(steps: &[Step]) -> Option<Point> {
    steps.iter().find(|it| !is_hint(it)).and_then(Point::of)
}

/// The assertion with which `steps` end.
pub fn closing(steps: &[Step]) -> Option<Point> {
    steps.iter().rfind(|it| !is_hint(it)).and_then(Point::of)
}
