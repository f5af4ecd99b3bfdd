//! Says why a proof fails, and what a proof means.
//!
//! The search here is not trusted: [`crate::semantics`] checks each counterexample.

mod blame;
mod explain;
mod guide;
mod layout;
mod meaning;
mod model;
mod notation;
mod run;
mod search;
mod shrink;
mod steps;
mod table;
mod vacuity;

pub use explain::Counterexample;
pub use meaning::{Meaning, meaning};
pub use notation::StateError;
pub use run::{Request, Run, RunError, run};
pub use table::Table;
pub use vacuity::warnings;

use self::explain::explain;
use self::search::search;
use crate::diagnostic::Diagnostic;
use crate::kernel::Statement;
use crate::outline::{Item, ItemKind, Module};
use crate::semantics::{Claim, Semantics};
use crate::source::Span;

/// The steps for the search against one claim.
const STEPS: u64 = 400_000;
/// How many later steps of the outline are tried, each briefly, when nothing else is refuted.
const LATER_STEPS: usize = 8;

/// A checked counterexample, and the error that shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refuted {
    pub diagnostic: Diagnostic,
    pub counterexample: Counterexample,
    /// Whether the false claim is one that a rule or an invariant needs, and that is not written
    /// out in the outline.
    pub is_implicit: bool,
}

/// Looks for a counterexample to `item`, whose proof stopped at `span` with `open` left to show.
///
/// It tries `open`, the written steps around `span`, the theorem, and then the steps that follow.
pub fn refute(
    module: &Module,
    item: &Item,
    span: Span,
    open: Option<&Statement>,
) -> Option<Refuted> {
    let counterexample = |claim: &Claim, span, steps| {
        let found = search(&mut Semantics::new(&module.predicates, steps), claim)?;
        Some(explain(&module.predicates, item, span, claim, found))
    };
    let theorem = steps::theorem(item)?;
    let written = steps::written(steps::steps(item));
    let is_around = |it: &&steps::Written| it.span.start <= span.start && span.end <= it.span.end;
    let around = written.iter().filter(is_around).take(2);
    let later = written
        .iter()
        .filter(|it| it.span.start >= span.end)
        .take(LATER_STEPS);

    let mut attempts = Vec::from_iter(open.map(|it| (claim_of(it), span, STEPS)));
    attempts.extend(around.map(|it| (it.claim.clone(), it.span, STEPS)));
    // Each link of a chain of entailments is a theorem, and its two ends state nothing more.
    let is_chain = theorem.program.is_none() && matches!(item.kind, ItemKind::Proof(_));
    attempts.extend((!is_chain).then(|| (theorem.clone(), span, STEPS)));
    attempts.extend(later.map(|it| (it.claim.clone(), it.span, STEPS / 8)));
    let mut tried = Vec::new();
    let (claim, span, mut found) = attempts.iter().find_map(|(claim, span, steps)| {
        let is_new = !tried.contains(&claim);
        tried.push(claim);
        Some((
            claim,
            *span,
            is_new.then(|| counterexample(claim, *span, *steps))??,
        ))
    })?;

    let is_theorem = is_chain || *claim == theorem;
    let is_open = !is_theorem && !tried.contains(&&theorem);
    let whole = is_open
        .then(|| counterexample(&theorem, span, STEPS))
        .flatten();
    found.theorem_is_false = is_theorem || whole.is_some();
    let kind = match (&item.kind, &claim.program) {
        (ItemKind::Lemma(_), _) => "lemma",
        (_, None) => "entailment",
        _ if is_theorem => "triple",
        _ => "step",
    };
    let mut diagnostic = Diagnostic::error(span, format!("this {kind} is false"));
    diagnostic.notes = found.notes();
    diagnostic.help = found
        .command(item)
        .map(|it| format!("to repeat these executions, run\n{it}"));
    diagnostic
        .notes
        .extend((!is_theorem).then(|| about_theorem(item, whole.as_ref())));
    Some(Refuted {
        diagnostic,
        counterexample: found,
        is_implicit: *claim != theorem && written.iter().all(|it| it.claim != *claim),
    })
}

/// What a false step means for the theorem, given the counterexample to that if there is one.
fn about_theorem(item: &Item, whole: Option<&Counterexample>) -> String {
    let Some(whole) = whole else {
        return "the outline is wrong here, but its triple may still hold: no counterexample to that was found".into();
    };
    let command = whole
        .command(item)
        .map(|it| format!("\n{it}"))
        .unwrap_or_default();
    format!(
        "the whole triple is false too, so no outline can prove it: {}{command}",
        whole.failure
    )
}

fn claim_of(statement: &Statement) -> Claim {
    let (pre, program, post) = match statement.clone() {
        Statement::Lemma(lemma) => return steps::of_lemma(&lemma),
        Statement::Entailment(left, right) => (left, None, right),
        Statement::Triple(triple) => (triple.pre, Some(triple.program), triple.post),
    };
    Claim { pre, program, post }
}
