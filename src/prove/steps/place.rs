//! Places in an outline: what is known before a step, and what comes after it.

use crate::logic::{Command, Cond, Expr, Hyper, Program};
use crate::outline::{Invariant, Rule, Step, StepKind, program};
use crate::source::Span;

/// An assertion at a place.
#[derive(Clone, Debug)]
pub struct Point {
    pub assertion: Hyper,
    pub span: Span,
    /// Whether the user's text commits to it, so that a counterexample there faults the outline.
    pub committed: bool,
    /// What messages call it.
    pub role: &'static str,
}

impl Point {
    pub fn written(assertion: Hyper, span: Span) -> Self {
        Self::required(assertion, span, "the next assertion")
    }

    /// An assertion that a step needs, by the user's text.
    pub fn required(assertion: Hyper, span: Span, role: &'static str) -> Self {
        Self {
            assertion,
            span,
            committed: true,
            role,
        }
    }

    /// An assertion that a rule gives.
    pub fn derived(assertion: Hyper, span: Span, committed: bool) -> Self {
        Self {
            assertion,
            span,
            committed,
            role: "an inferred assertion",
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

/// The last assertion, and the plain commands since.
#[derive(Clone, Debug)]
pub struct Lead {
    pub from: Point,
    pub pending: Vec<Step>,
}

impl Lead {
    pub fn at(from: Point) -> Self {
        Self::through(from, [])
    }

    pub fn through(from: Point, pending: impl IntoIterator<Item = Step>) -> Self {
        let pending = pending.into_iter().collect();
        Self { from, pending }
    }
}

/// What comes after a step.
#[derive(Clone, Copy)]
pub struct Sequel<'a> {
    pub steps: &'a [Step],
    pub end: End<'a>,
}

/// What comes after the last step of a block.
#[derive(Clone, Copy)]
pub enum End<'a> {
    /// An assertion that must hold there.
    At(&'a Point),
    /// Any assertion will do. What follows the block, if given, may guide the guess.
    Open(Option<&'a Sequel<'a>>),
}

impl<'a> End<'a> {
    /// At `target` if there is one, else open with `sequel` to come.
    pub fn towards(target: Option<&'a Point>, sequel: &'a Sequel<'a>) -> Self {
        target.map_or(Self::Open(Some(sequel)), Self::At)
    }

    pub fn sequel(self) -> Sequel<'a> {
        Sequel {
            steps: &[],
            end: self,
        }
    }
}

impl<'a> Sequel<'a> {
    /// `step`, and then this.
    pub fn behind(&'a self, step: &'a Step) -> Self {
        Self {
            steps: std::slice::from_ref(step),
            end: End::Open(Some(self)),
        }
    }

    /// The assertion that must hold before any further command.
    pub fn adjacent(&self) -> Option<Point> {
        match (self.steps.iter().find(|it| !is_hint(it)), self.end) {
            (Some(step), _) => Point::of(step),
            (None, End::At(point)) => Some(point.clone()),
            (None, End::Open(_)) => None,
        }
    }

    /// The commands up to the next assertion that the text gives, if they have no loop, and that.
    pub fn ahead(&self) -> Option<(Program, Hyper)> {
        let mut passed = Program::new();
        for step in self.steps {
            let goal = match &step.kind {
                StepKind::Assertion(assertion) => assertion.clone(),
                StepKind::Call(call) => call.requires(),
                StepKind::While { invariant, .. } | StepKind::Repeat(invariant, _) => {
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
                let (further, goal) = outer?.ahead()?;
                passed.extend(further);
                goal
            }
        };
        Some((passed, goal))
    }
}

/// The invariant before the first round.
pub fn on_entry(invariant: &Invariant) -> Hyper {
    match &invariant.index {
        Some(index) => invariant.assertion.instance(index, Expr::number(0_u8)),
        None => invariant.assertion.clone(),
    }
}

pub fn commands(step: &Step) -> Program {
    program(std::slice::from_ref(step))
}

pub fn is_bounded(step: &Step) -> bool {
    commands(step).iter().all(Command::is_bounded)
}

pub fn is_hint(step: &Step) -> bool {
    matches!(step.kind, StepKind::Hint(_))
}

/// Calls `visit` on each of `steps` and all inside them, in source order.
pub fn walk<'a>(steps: &'a [Step], visit: &mut impl FnMut(&'a Step)) {
    for step in steps {
        visit(step);
        step.blocks().into_iter().for_each(|it| walk(it, visit));
    }
}

fn all_inside(step: &Step, test: fn(&Step) -> bool) -> bool {
    step.blocks().into_iter().flatten().all(test)
}

/// Whether `step` names no rule and has no assertion, loop or call, so that it can wait for Exec.
pub fn is_plain(step: &Step) -> bool {
    step.by.is_empty()
        && match step.kind {
            StepKind::Hint(_) | StepKind::Basic(_) => true,
            StepKind::Choose(..) | StepKind::If(..) => all_inside(step, is_plain),
            _ => false,
        }
}

/// Whether Exec can prove the inside of `step` and no rule that is named there forbids it.
pub fn allows_exec(step: &Step) -> bool {
    let is_kind = matches!(
        step.kind,
        StepKind::Assertion(_)
            | StepKind::Hint(_)
            | StepKind::Basic(_)
            | StepKind::Choose(..)
            | StepKind::If(..)
            | StepKind::Do(_)
    );
    is_kind
        && all_inside(step, |it| {
            it.by.iter().all(|(rule, _)| *rule == Rule::Exec) && allows_exec(it)
        })
}

/// A step that is not in the source. It belongs to the start of `span`.
pub fn made_up(kind: StepKind, span: Span) -> Step {
    let span = Span {
        end: span.start,
        ..span
    };
    Step {
        span,
        kind,
        by: Vec::new(),
    }
}

pub fn is_written(step: &Step) -> bool {
    step.span.start < step.span.end
}

/// `assume cond`, as a branch or a loop does it.
pub fn guard(cond: &Cond, span: Span) -> Step {
    made_up(StepKind::Basic(vec![Command::Assume(cond.clone())]), span)
}

/// The assertion with which `steps` begin.
pub fn opening(steps: &[Step]) -> Option<Point> {
    steps.iter().find(|it| !is_hint(it)).and_then(Point::of)
}

/// The assertion with which `steps` end.
pub fn closing(steps: &[Step]) -> Option<Point> {
    steps.iter().rfind(|it| !is_hint(it)).and_then(Point::of)
}

/// Whether `step` is the reads of the condition of the `if` that is `next`.
pub fn is_condition_of(step: &Step, next: &Step) -> bool {
    next.span.start < step.span.start && step.span.end < next.span.end && is_written(step)
}
