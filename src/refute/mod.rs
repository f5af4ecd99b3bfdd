//! Says why a proof fails, and what a proof means.
//!
//! The search here is not trusted: [`crate::semantics`] checks each counterexample.

mod breach;
mod candidates;
mod checkpoints;
mod claims;
mod describe;
mod diagnose;
mod layout;
pub mod marks;
mod meaning;
mod notation;
mod run;
mod stand_in;
mod vacuity;

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use breach::{Breach, Refutation};
pub use candidates::search;
pub use checkpoints::{Goal, Premise};
pub use describe::{
    Body, Counterexample, Entry, Exhibit, Fault, FunctionTable, Leak, Picture, Remark, Table,
};
pub use diagnose::{counterexample_before, refute};
pub use meaning::{Meaning, meaning};
pub use notation::StateError;
pub use run::{Request, Run, RunError, run};
pub use vacuity::warnings;

use self::candidates::shrink;
use self::describe::Found;
use self::layout::Layouts;
use self::stand_in::{Bodies, stand_ins};
use crate::kernel::Statement;
use crate::logic::Definitions;
use crate::outline::{Item, Module};
use crate::semantics::{Claim, Semantics};
use crate::source::Span;

/// The steps for the search against one claim.
const STEPS: u64 = 600_000;
/// The steps for making one counterexample smaller.
const STEPS_TO_SHRINK: u64 = 300_000;

/// The search for counterexamples to the claims of one item.
struct Inquiry<'a> {
    module: &'a Module,
    item: &'a Item,
    cancelled: &'a AtomicBool,
    stand_ins: OnceCell<Vec<Bodies>>,
}

impl<'a> Inquiry<'a> {
    fn new(module: &'a Module, item: &'a Item, cancelled: &'a AtomicBool) -> Self {
        let stand_ins = OnceCell::new();
        Self {
            module,
            item,
            cancelled,
            stand_ins,
        }
    }

    /// A counterexample to the claim, if one is found in so many steps.
    fn any_counterexample(&self, claim: &Claim, steps: u64) -> Option<Found> {
        let choices = self.bodies_for(claim);
        let share = steps / choices.len().min(2) as u64;
        let mut choices = choices
            .into_iter()
            .take_while(|_| !self.cancelled.load(Ordering::Relaxed));
        choices.find_map(|bodies| {
            let mut found = Found {
                candidate: Default::default(),
                bodies,
            };
            found.candidate = search(&mut self.semantics(share), &found.complete(claim))?;
            Some(found)
        })
    }

    /// The same, made small.
    fn counterexample(&self, claim: &Claim, steps: u64) -> Option<Found> {
        let mut found = self.any_counterexample(claim, steps)?;
        found.candidate = shrink(
            &mut self.semantics(STEPS_TO_SHRINK),
            &found.complete(claim),
            &self.layouts(claim),
            found.candidate.clone(),
        );
        if !found.bodies.is_empty() && self.semantics(steps).refutes(claim, &found.candidate) {
            found.bodies.clear();
        }
        Some(found)
    }

    fn semantics(&self, steps: u64) -> Semantics<'a> {
        Semantics::new(&self.module.predicates, steps)
    }

    /// The ways to give bodies to the assumed procedures of the claim. There is at least one.
    fn bodies_for(&self, claim: &Claim) -> Vec<Bodies> {
        let called = crate::logic::called(claim.program.as_deref().unwrap_or_default());
        let all = self.stand_ins.get_or_init(|| {
            stand_ins(
                self.module,
                self.item,
                &crate::outline::program(claims::steps(self.item)),
            )
        });
        let mut choices = all.clone();
        for bodies in &mut choices {
            bodies.retain(|name, _| called.contains_key(name));
        }
        choices.dedup();
        choices.resize(choices.len().max(1), Bodies::new());
        choices
    }

    /// Whether what was found breaks this claim too.
    fn confirms(&self, semantics: &mut Semantics<'_>, claim: &Claim, found: &Found) -> bool {
        semantics.solver.spend(1) && semantics.refutes(&found.complete(claim), &found.candidate)
    }

    fn layouts(&self, claim: &Claim) -> Layouts {
        let theorem = claims::theorem(self.item);
        Layouts::new(theorem.iter().chain([claim]), &self.module.predicates)
    }
}

/// Whether a counterexample to the theorem of `item` is found in so many `steps`.
pub fn is_false(module: &Module, item: &Item, cancelled: &AtomicBool, steps: u64) -> bool {
    let inquiry = Inquiry::new(module, item, cancelled);
    claims::theorem(item).is_some_and(|claim| {
        inquiry
            .any_counterexample(&claim, steps.min(STEPS))
            .is_some()
    })
}

/// Whether a counterexample to `statement`, which has no call, is found in so many `steps` and
/// before the search is `cancelled`.
pub fn refutes(
    definitions: &Definitions,
    statement: &Statement,
    steps: u64,
    cancelled: Arc<AtomicBool>,
) -> bool {
    let mut semantics = Semantics::new(definitions, steps.min(STEPS));
    semantics.solver.steps.end_on(cancelled);
    search(&mut semantics, &claim_of(statement)).is_some()
}

/// Looks for a counterexample to one statement, which `item` needs at `span`.
pub fn counterexample(
    module: &Module,
    item: &Item,
    span: Span,
    statement: &Statement,
) -> Option<Counterexample> {
    let never = AtomicBool::new(false);
    let (inquiry, claim) = (Inquiry::new(module, item, &never), claim_of(statement));
    let found = inquiry.counterexample(&claim, STEPS / 2)?;
    Some(inquiry.describe(&claim, span, &found).counterexample)
}

/// What a statement of the kernel says, for [`search`].
pub fn claim_of(statement: &Statement) -> Claim {
    let (pre, program, post) = match statement.clone() {
        Statement::Lemma(lemma) => return claims::of_lemma(&lemma),
        Statement::Entailment(left, right) => (left, None, right),
        Statement::Triple(triple) => (triple.pre, Some(triple.program), triple.post),
    };
    Claim { pre, program, post }
}
