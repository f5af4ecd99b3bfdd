//! Where each variable is last mentioned, so that guesses can leave out what nothing needs.

use std::collections::{BTreeMap, BTreeSet};

use super::syntax::walk;
use crate::logic::{Command, Var, variables};
use crate::outline::{Hint, Step, StepKind};

/// The variables of `step` itself, without the steps inside it.
fn own_vars(step: &Step) -> BTreeSet<Var> {
    let of_program = |program: &[Command]| -> BTreeSet<Var> {
        variables(program).into_iter().map(Var::Program).collect()
    };
    match &step.kind {
        StepKind::Assertion(assertion) | StepKind::Frame(assertion, _) => assertion.vars(),
        StepKind::Basic(program) => of_program(program),
        StepKind::Call(call) => {
            let passed = call.renaming.values().cloned().map(Var::Program).collect();
            &(&call.requires().vars() | &call.ensures().vars()) | &passed
        }
        StepKind::If(cond, ..) => cond.vars(),
        StepKind::While {
            reads,
            cond,
            invariant,
            ..
        } => &(&of_program(reads) | &cond.vars()) | &invariant.assertion.vars(),
        StepKind::Repeat(invariant, _) => invariant.assertion.vars(),
        StepKind::Hint(_) | StepKind::Choose(..) | StepKind::Do(_) | StepKind::Fix(..) => {
            BTreeSet::new()
        }
    }
}

/// The variables of `step` and of all inside it.
pub fn all_vars(step: &Step) -> BTreeSet<Var> {
    let mut vars = BTreeSet::new();
    walk(std::slice::from_ref(step), &mut |part| {
        vars.extend(own_vars(part))
    });
    vars
}

/// For each variable, the offset in the source after which no step mentions it.
#[derive(Default)]
pub struct Liveness {
    last_mention: BTreeMap<Var, usize>,
    /// The end of the last hint that applies an entailment, which may speak of any variable.
    last_entailment: usize,
}

impl Liveness {
    pub fn of(steps: &[Step]) -> Self {
        let mut liveness = Self::default();
        liveness.record(steps, 0);
        // A procedure's postcondition is written before its body.
        liveness.record(&steps[steps.len().saturating_sub(1)..], usize::MAX);
        liveness
    }

    fn record(&mut self, steps: &[Step], at_least: usize) {
        for step in steps {
            let end = step.span.end.max(at_least);
            for var in own_vars(step) {
                let last = self.last_mention.entry(var).or_default();
                *last = end.max(*last);
            }
            if let StepKind::Hint(Hint::Entailment(_)) = step.kind {
                self.last_entailment = self.last_entailment.max(end);
            }
            let repeats = matches!(step.kind, StepKind::While { .. } | StepKind::Repeat(..));
            for block in step.blocks() {
                self.record(block, if repeats { end } else { at_least });
            }
        }
    }

    /// The variables that are mentioned after `offset`.
    pub fn mentioned_after(&self, offset: usize) -> BTreeSet<Var> {
        let later = self.last_mention.iter().filter(|(_, last)| **last > offset);
        later.map(|(var, _)| var.clone()).collect()
    }

    /// Whether a variable may matter after `offset`.
    pub fn live_after(&self, offset: usize) -> impl Fn(&Var) -> bool {
        move |var| {
            let is_ghost = matches!(var, Var::Logical(name) if name.is_generated());
            is_ghost
                || (offset < self.last_entailment && !var.name().is_generated())
                || matches!(var, Var::Bound(_))
                || self
                    .last_mention
                    .get(var)
                    .is_some_and(|&last| last > offset)
        }
    }
}
