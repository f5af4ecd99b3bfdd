//! The claims that the text of an item makes.

use std::ops::RangeInclusive;

use crate::logic::{Hyper, Label, Lemma, Program};
use crate::outline::{Item, ItemKind, Step, StepKind, program};
use crate::semantics::Claim;
use crate::source::{Source, Span};

/// A claim between two written assertions.
pub struct Written {
    pub claim: Claim,
    /// The commands, or the right side of an entailment.
    pub span: Span,
    /// The two assertions.
    pub start: Span,
    pub end: Span,
}

pub fn steps(item: &Item) -> &[Step] {
    match &item.kind {
        ItemKind::Proof(steps) | ItemKind::Procedure(_, Some(steps)) => steps,
        ItemKind::Lemma(_) | ItemKind::Function(_) | ItemKind::Procedure(_, None) => &[],
    }
}

/// What the item states. For a chain of entailments, that its first assertion entails its last.
pub fn theorem(item: &Item) -> Option<Claim> {
    match &item.kind {
        ItemKind::Lemma(lemma) => Some(of_lemma(lemma)),
        ItemKind::Proof(steps) => between(steps),
        ItemKind::Procedure(procedure, _) => Some(Claim {
            pre: procedure.requires.clone(),
            program: Some(procedure.body.clone()?),
            post: procedure.ensures.clone(),
        }),
        ItemKind::Function(_) => None,
    }
}

pub fn of_lemma(lemma: &Lemma) -> Claim {
    Claim {
        pre: Hyper::always(Label::Ok, lemma.left.clone()),
        program: None,
        post: Hyper::always(Label::Ok, lemma.right.clone()),
    }
}

fn between(steps: &[Step]) -> Option<Claim> {
    Some(Claim {
        pre: assertion(steps.first()?)?.clone(),
        program: steps.iter().any(is_command).then(|| program(steps)),
        post: assertion(steps.last()?)?.clone(),
    })
}

/// Each step from one written assertion to the next, a step inside a block before the block's.
pub fn written(steps: &[Step]) -> Vec<Written> {
    let mut found = Vec::new();
    let mut start = None;
    for (place, step) in steps.iter().enumerate() {
        found.extend(step.blocks().into_iter().flat_map(written));
        if assertion(step).is_some()
            && let Some(start) = start.replace(place)
        {
            let stretch = &steps[start..=place];
            let commands = stretch.iter().filter(|it| is_command(it)).map(|it| it.span);
            let span = commands.reduce(Span::to).unwrap_or(step.span);
            let (start, end) = (stretch[0].span, step.span);
            found.extend(between(stretch).map(|claim| Written {
                claim,
                span,
                start,
                end,
            }));
        }
    }
    found
}

/// The outermost commands that start on these lines, if they are in one block.
pub fn on_lines(steps: &[Step], source: &Source, lines: &RangeInclusive<usize>) -> Option<Program> {
    let is_chosen =
        |step: &Step| is_command(step) && lines.contains(&source.position(step.span.start).0);
    match steps
        .iter()
        .position(is_chosen)
        .zip(steps.iter().rposition(is_chosen))
    {
        Some((first, last)) => Some(program(&steps[first..=last])),
        None => {
            (steps.iter().flat_map(Step::blocks)).find_map(|block| on_lines(block, source, lines))
        }
    }
}

pub fn assertion(step: &Step) -> Option<&Hyper> {
    match &step.kind {
        StepKind::Assertion(assertion) => Some(assertion),
        _ => None,
    }
}

fn is_command(step: &Step) -> bool {
    !matches!(step.kind, StepKind::Assertion(_) | StepKind::Hint(_))
}

/// The invariants and frames, which stand beside the steps.
pub fn invariants(steps: &[Step]) -> Vec<&Hyper> {
    let own = steps.iter().filter_map(|step| match &step.kind {
        StepKind::While { invariant, .. } | StepKind::Repeat(invariant, _) => {
            Some(&invariant.assertion)
        }
        StepKind::Frame(frame, _) => Some(frame),
        _ => None,
    });
    own.chain(steps.iter().flat_map(Step::blocks).flat_map(invariants))
        .collect()
}
