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

use std::sync::atomic::{AtomicBool, Ordering};

pub use explain::Counterexample;
pub use meaning::{Meaning, meaning};
pub use notation::StateError;
pub use run::{Request, Run, RunError, run};
pub use search::search;
pub use table::Table;
pub use vacuity::warnings;

use self::explain::explain;
use self::steps::Written;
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
    /// Whether the false claim is the open one, and the outline does not write that out.
    pub is_implicit: bool,
}

/// A claim to search against, the place to blame if it is false, and the steps for the search.
struct Target {
    claim: Claim,
    span: Span,
    steps: u64,
}

impl Target {
    fn counterexample(&self, module: &Module, item: &Item) -> Option<Counterexample> {
        let mut semantics = Semantics::new(&module.predicates, self.steps);
        let found = search(&mut semantics, &self.claim)?;
        Some(explain(
            &module.predicates,
            item,
            self.span,
            &self.claim,
            found,
        ))
    }
}

/// Looks for a counterexample to one statement, which `item` needs at `span`.
pub fn counterexample(
    module: &Module,
    item: &Item,
    span: Span,
    statement: &Statement,
) -> Option<Counterexample> {
    let (claim, steps) = (claim_of(statement), STEPS);
    Target { claim, span, steps }.counterexample(module, item)
}

/// Looks for a counterexample to `item`, whose proof stopped at `span` with `open` left to show.
///
/// It tries the written step at `span`, `open`, the steps around it, the theorem, and then the
/// steps that follow. Once `cancelled` is set, it tries no further claim.
pub fn refute(
    module: &Module,
    item: &Item,
    span: Span,
    open: Option<&Statement>,
    cancelled: &AtomicBool,
) -> Option<Refuted> {
    let whole = Target {
        claim: steps::theorem(item)?,
        span,
        steps: STEPS,
    };
    // Each link of a chain of entailments is a theorem, and its two ends state nothing more.
    let is_chain = whole.claim.program.is_none() && matches!(item.kind, ItemKind::Proof(_));
    let written = steps::written(steps::steps(item));
    let targets = targets(&written, span, open, (!is_chain).then_some(&whole.claim));
    let mut attempts = targets
        .iter()
        .enumerate()
        .take_while(|_| !cancelled.load(Ordering::Relaxed));
    let (place, mut found) =
        attempts.find_map(|(place, it)| Some((place, it.counterexample(module, item)?)))?;

    let target = &targets[place];
    let is_theorem = is_chain || target.claim == whole.claim;
    let is_implicit = !is_theorem && written.iter().all(|it| it.claim != target.claim);
    let message = match (&item.kind, &target.claim.program) {
        _ if is_implicit => "this step needs a claim that is false",
        (ItemKind::Lemma(_), _) => "this lemma is false",
        (_, None) => "this entailment is false",
        _ if is_theorem => "this triple is false",
        _ => "this step is false",
    };
    let mut diagnostic = Diagnostic::error(target.span, message);
    diagnostic.notes = found.notes();
    diagnostic.help =
        (found.command(item)).map(|it| format!("to repeat these executions, run\n{it}"));
    found.theorem_is_false = is_theorem;
    if !is_theorem {
        let is_untried = targets[..place].iter().all(|it| it.claim != whole.claim);
        let against_whole = is_untried
            .then(|| whole.counterexample(module, item))
            .flatten();
        found.theorem_is_false = against_whole.is_some();
        diagnostic
            .notes
            .push(about_theorem(item, against_whole.as_ref()));
    }
    Some(Refuted {
        diagnostic,
        counterexample: found,
        is_implicit,
    })
}

/// The claims to try, in order, each once.
fn targets(
    written: &[Written],
    span: Span,
    open: Option<&Statement>,
    theorem: Option<&Claim>,
) -> Vec<Target> {
    let is_around = |it: &&Written| it.span.start <= span.start && span.end <= it.span.end;
    let (exact, wider): (Vec<_>, Vec<_>) = written
        .iter()
        .filter(is_around)
        .partition(|it| it.span == span);
    let later = written.iter().filter(|it| it.span.start >= span.end);
    let mut targets: Vec<Target> = Vec::new();
    let mut add = |claim: &Claim, span, steps| {
        if targets.iter().all(|it| it.claim != *claim) {
            let claim = claim.clone();
            targets.push(Target { claim, span, steps });
        }
    };
    exact.iter().for_each(|it| add(&it.claim, span, STEPS));
    open.iter().for_each(|it| add(&claim_of(it), span, STEPS));
    wider
        .iter()
        .take(1)
        .for_each(|it| add(&it.claim, it.span, STEPS));
    theorem.iter().for_each(|it| add(it, span, STEPS));
    later
        .take(LATER_STEPS)
        .for_each(|it| add(&it.claim, it.span, STEPS / 16));
    targets
}

/// What a false step means for the theorem, given the counterexample to that if there is one.
fn about_theorem(item: &Item, whole: Option<&Counterexample>) -> String {
    let Some(whole) = whole else {
        return "the outline is wrong here, but its triple may still hold: no counterexample to that was found".into();
    };
    let command = whole
        .command(item)
        .map(|it| format!("; to see it fail, run\n{it}"));
    format!(
        "the whole triple is false too, so no outline can prove it{}",
        command.unwrap_or_default()
    )
}

/// What a statement of the kernel says, for [`search`].
pub fn claim_of(statement: &Statement) -> Claim {
    let (pre, program, post) = match statement.clone() {
        Statement::Lemma(lemma) => return steps::of_lemma(&lemma),
        Statement::Entailment(left, right) => (left, None, right),
        Statement::Triple(triple) => (triple.pre, Some(triple.program), triple.post),
    };
    Claim { pre, program, post }
}
