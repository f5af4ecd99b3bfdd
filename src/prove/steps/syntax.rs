//! Questions about the steps of an outline, and steps that are not in its source.

use crate::logic::{Command, Cond, Expr, Hyper, Name, Program};
use crate::outline::{Hint, Invariant, Rule, Step, StepKind, program};
use crate::source::Span;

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

pub fn is_command(step: &Step) -> bool {
    !matches!(step.kind, StepKind::Assertion(_) | StepKind::Hint(_))
}

/// Whether `step` only advises the search. A hint that applies an entailment is a step of the proof.
pub fn is_hint(step: &Step) -> bool {
    matches!(&step.kind, StepKind::Hint(hint) if !matches!(hint, Hint::Entailment(_)))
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
            StepKind::Hint(_) => is_hint(step),
            StepKind::Basic(_) => true,
            StepKind::Choose(..) | StepKind::If(..) => all_inside(step, is_plain),
            _ => false,
        }
}

/// Whether `step` holds only commands that Exec can prove, whatever rules they name.
pub fn is_loop_free(step: &Step) -> bool {
    let is_kind = matches!(
        step.kind,
        StepKind::Assertion(_)
            | StepKind::Basic(_)
            | StepKind::Choose(..)
            | StepKind::If(..)
            | StepKind::Do(_)
    );
    (is_kind || is_hint(step)) && all_inside(step, is_loop_free)
}

/// Whether Exec can prove the inside of `step` and no rule that is named there forbids it.
pub fn allows_exec(step: &Step) -> bool {
    fn names_no_other(step: &Step) -> bool {
        step.by.iter().all(|(rule, _)| *rule == Rule::Exec) && all_inside(step, names_no_other)
    }
    is_loop_free(step) && all_inside(step, names_no_other)
}

/// A step that is not in the source. It belongs to the start of `span`.
pub fn synthetic(kind: StepKind, span: Span) -> Step {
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
    synthetic(StepKind::Basic(vec![Command::Assume(cond.clone())]), span)
}

/// Whether `step` is the reads of the condition of the `if` that is `next`.
pub fn is_condition_of(step: &Step, next: &Step) -> bool {
    next.span.start < step.span.start && step.span.end < next.span.end && is_written(step)
}

/// The span of a stretch of commands.
pub fn span_of(stretch: &[Step]) -> Span {
    let written = stretch.iter().filter(|it| is_written(it)).map(|it| it.span);
    let first = stretch.first().map(|it| it.span);
    written.reduce(Span::to).or(first).unwrap_or_default()
}

/// The hints up to the next assertion, with those inside plain branches.
pub fn hints_ahead(steps: &[Step]) -> Vec<Hint> {
    let mut hints = Vec::new();
    let before = steps
        .iter()
        .take_while(|it| !matches!(it.kind, StepKind::Assertion(_)));
    for step in before.filter(|it| is_plain(it)) {
        hints.extend(hints_in(step));
    }
    hints
}

pub fn hints_in(step: &Step) -> Vec<Hint> {
    let mut hints = Vec::new();
    walk(std::slice::from_ref(step), &mut |part| {
        if let StepKind::Hint(hint) = &part.kind {
            hints.push(hint.clone());
        }
    });
    hints
}

/// The variable with the address at which `command` reads, writes or frees.
pub fn accessed(command: &Command) -> Option<&Name> {
    match command {
        Command::Read { address, .. } | Command::Write { address, .. } | Command::Free(address) => {
            Some(address)
        }
        Command::FreeBlock(block) => Some(&block.address),
        _ => None,
    }
}

pub fn invariant_of(step: &Step) -> Option<&Invariant> {
    match &step.kind {
        StepKind::While { invariant, .. } | StepKind::Repeat(invariant, _) => Some(invariant),
        _ => None,
    }
}

/// Whether `step` is a loop to whose invariant conjuncts may be added.
pub fn is_inferable(step: &Step) -> bool {
    step.by.is_empty() && invariant_of(step).is_some_and(|it| it.index.is_none())
}

/// Those of `steps` and all inside them that pass `test`.
pub fn find_all(steps: &[Step], test: impl Fn(&Step) -> bool) -> Vec<&Step> {
    let mut found = Vec::new();
    walk(steps, &mut |step| found.extend(test(step).then_some(step)));
    found
}

/// The steps before the first assertion, and the others.
pub fn split_at_assertion(steps: &[Step]) -> (&[Step], &[Step]) {
    let is_assertion = |it: &Step| matches!(it.kind, StepKind::Assertion(_));
    steps.split_at(steps.iter().position(is_assertion).unwrap_or(steps.len()))
}
