//! A loop as the rules for loops see it.

use super::point::Point;
use super::syntax::{commands, is_inferable, synthetic};
use crate::logic::{
    Cell, Command, Cond, Expr, Hyper, Label, Quantifier, Relation, Unary, forces_ok,
};
use crate::outline::{Invariant, Step, StepKind};
use crate::prove::Duty;
use crate::prove::infer::syntax::is_closed_under_union;
use crate::source::Span;

/// A loop with the invariant that is tried for it.
#[derive(Clone)]
pub struct Loop<'s> {
    pub span: Span,
    /// A `repeat` has none.
    pub cond: Option<&'s Cond>,
    /// The reads of the condition.
    pub reads: Option<Step>,
    /// The steps of a round, with the reads at the end.
    pub round: Vec<Step>,
    pub invariant: Invariant,
    pub measure: Option<&'s (Expr, Span)>,
    /// Whether the text fixes the invariant, so that nothing may be added to it.
    pub is_fixed: bool,
}

/// That the temporaries of `reads` hold what those put there.
pub fn read_values(reads: &[Command]) -> Unary {
    let facts = reads.iter().filter_map(|command| match command {
        Command::Assign(target, value) => {
            let target = Expr::program(target.clone());
            Some(Unary::compare(Relation::Eq, target, value.clone()))
        }
        Command::Read { target, address } => {
            let content = Cell::Value(Expr::program(target.clone()));
            Some(Unary::PointsTo(Expr::program(address.clone()), content))
        }
        Command::If(cond, first, second) => {
            let case = |cond: Cond, reads| Unary::Pure(cond).and(read_values(reads));
            Some(case(cond.clone(), first).or(case(cond.negated(), second)))
        }
        _ => None,
    });
    facts.reduce(Unary::and).unwrap_or(Unary::TRUE)
}

/// [`read_values`] in each state that is `ok`.
fn after_reads(reads: &Step, all_ok: bool) -> Hyper {
    let atom = |label, body| Hyper::Atom("s".into(), label, body);
    let mut body = atom(Label::Ok, read_values(&commands(reads)));
    if !all_ok {
        body = body
            .or(atom(Label::Er, Unary::TRUE))
            .or(atom(Label::Uk, Unary::TRUE));
    }
    Hyper::state(Quantifier::Forall, "s", body)
}

impl<'s> Loop<'s> {
    pub fn of(step: &'s Step) -> Option<Self> {
        let (cond, reads, invariant, body) = match &step.kind {
            StepKind::While {
                reads,
                cond,
                invariant,
                body,
                ..
            } => (Some(cond), reads.as_slice(), invariant, body),
            StepKind::Repeat(invariant, body) => (None, [].as_slice(), invariant, body),
            _ => return None,
        };
        let reads =
            (!reads.is_empty()).then(|| synthetic(StepKind::Basic(reads.to_vec()), step.span));
        Some(Self {
            span: step.span,
            cond,
            round: body.iter().chain(&reads).cloned().collect(),
            reads,
            invariant: invariant.clone(),
            measure: match &step.kind {
                StepKind::While { measure, .. } => measure.as_ref(),
                _ => None,
            },
            is_fixed: !is_inferable(step),
        })
    }

    /// What holds each time that the condition is tested.
    pub fn at_test(&self) -> Hyper {
        let written = self.invariant.assertion.clone();
        match &self.reads {
            Some(reads) => after_reads(reads, forces_ok(&written)).and(written),
            None => written,
        }
    }

    /// Whether the invariant relates states and speaks of all that the condition tests. If it
    /// does not, WhileSync would fail or prove no more than the other rules.
    pub fn may_be_in_step(&self, cond: &Cond) -> bool {
        let invariant = self.at_test();
        !is_closed_under_union(&invariant) && cond.vars().is_subset(&invariant.vars())
    }

    pub fn point(&self, assertion: Hyper) -> Point {
        Point {
            committed: self.is_fixed,
            ..Point::required(assertion, self.invariant.span, Duty::InvariantKept)
        }
    }

    /// This loop with `frame` in its invariant, where the body can use it.
    pub fn strengthened(&self, frame: &Hyper) -> Self {
        self.with(self.invariant.assertion.clone().star(frame.clone()))
    }

    /// This loop with another invariant.
    pub fn with(&self, invariant: Hyper) -> Self {
        let mut other = self.clone();
        other.invariant.assertion = invariant;
        other
    }

    /// `if cond then round fi`: a round of executions that may have left the loop.
    pub fn turn(&self, cond: &Cond) -> Step {
        synthetic(
            StepKind::If(cond.clone(), self.round.clone(), Vec::new()),
            self.span,
        )
    }
}
