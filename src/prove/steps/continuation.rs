//! What comes after a step: the rest of its block, and what follows that.

use super::point::Point;
use super::syntax::{commands, is_bounded, is_hint, on_entry, split_at_assertion};
use crate::logic::{Hyper, Program};
use crate::outline::{Step, StepKind, program};

/// What comes after a step.
#[derive(Clone, Copy)]
pub struct Continuation<'a> {
    pub steps: &'a [Step],
    pub end: End<'a>,
}

/// What comes after the last step of a block.
#[derive(Clone, Copy)]
pub enum End<'a> {
    /// An assertion that must hold there.
    At(&'a Point),
    /// Any assertion will do. What follows the block, if given, may guide the guess.
    Open(Option<&'a Continuation<'a>>),
}

impl<'a> End<'a> {
    /// At `target` if there is one, else open with `continuation` to come.
    pub fn towards(target: Option<&'a Point>, continuation: &'a Continuation<'a>) -> Self {
        target.map_or(Self::Open(Some(continuation)), Self::At)
    }

    pub fn continuation(self) -> Continuation<'a> {
        Continuation {
            steps: &[],
            end: self,
        }
    }
}

impl<'a> Continuation<'a> {
    /// `step`, and then this.
    pub fn preceded_by(&'a self, step: &'a Step) -> Self {
        Self {
            steps: std::slice::from_ref(step),
            end: End::Open(Some(self)),
        }
    }

    /// The assertion that must hold before any further command.
    pub fn next_assertion(&self) -> Option<Point> {
        match (self.steps.iter().find(|it| !is_hint(it)), self.end) {
            (Some(step), _) => Point::of(step),
            (None, End::At(point)) => Some(point.clone()),
            (None, End::Open(_)) => None,
        }
    }

    /// The commands up to the next assertion, whatever they are, and that.
    pub fn goal(&self) -> Option<(Program, Hyper)> {
        let (passed, rest) = split_at_assertion(self.steps);
        let (further, goal) = match (rest.first().and_then(Point::of), self.end) {
            (Some(point), _) => (Program::new(), point.assertion),
            (None, End::At(point)) => (Program::new(), point.assertion.clone()),
            (None, End::Open(outer)) => outer?.goal()?,
        };
        Some(([program(passed), further].concat(), goal))
    }

    /// The commands up to the next assertion that the text gives, if they have no loop, and that.
    pub fn lookahead(&self) -> Option<(Program, Hyper)> {
        let mut passed = Program::new();
        for step in self.steps {
            let goal = match &step.kind {
                StepKind::Assertion(assertion) => assertion.clone(),
                StepKind::Call(call) => call.requires(),
                StepKind::While { invariant, .. } | StepKind::Repeat(invariant, _)
                    if invariant.written =>
                {
                    on_entry(invariant)
                }
                _ if is_bounded(step) => {
                    passed.extend(commands(step));
                    continue;
                }
                _ => return None,
            };
            return Some((passed, goal));
        }
        let goal = match self.end {
            End::At(point) => point.assertion.clone(),
            End::Open(outer) => {
                let (further, goal) = outer?.lookahead()?;
                passed.extend(further);
                goal
            }
        };
        Some((passed, goal))
    }
}
