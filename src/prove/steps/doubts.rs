//! Ending searches that are in vain, since their claim or the whole theorem is false.

use super::prover::Prover;
use crate::kernel::{Claim, Statement};
use crate::prove::Budget;
use crate::prove::budget::{FIRST_DOUBT, GROWTH};
use crate::prove::doubt::Doubt;

/// What is known of the theorem's being false, and of the claims that may be.
#[derive(Clone)]
pub struct Doubts<'a> {
    /// Whether a counterexample to the theorem is found in so many steps.
    pub refutes: &'a (dyn Fn(u64) -> bool + Sync),
    /// The steps of the last search for one, and whether it was found.
    last: (u64, bool),
    /// The claims whose search has run out of steps, each with those that it took.
    pub outlasted: Vec<(Claim, u64)>,
}

impl Default for Doubts<'_> {
    fn default() -> Self {
        Self {
            refutes: &|_| false,
            last: (0, false),
            outlasted: Vec::new(),
        }
    }
}

impl Doubts<'_> {
    /// The steps of the longest search for `claim` that has run out of them.
    pub fn longest_search(&self, claim: &Claim) -> u64 {
        let own = self.outlasted.iter().filter(|it| it.0 == *claim);
        own.map(|it| it.1).max().unwrap_or(0)
    }
}

impl Prover<'_> {
    /// Whether the theorem is seen to be false, by a search as long as the failures so far.
    pub(super) fn is_false(&mut self) -> bool {
        let (steps, doubts) = (self.steps_wasted.max(FIRST_DOUBT), &mut self.doubts);
        if !doubts.last.1 && steps / GROWTH >= doubts.last.0 {
            doubts.last = (steps, (doubts.refutes)(steps));
        }
        doubts.last.1
    }

    /// A budget of `steps` for `claim`, which ends once that is seen to be false.
    pub(super) fn budget_for(&self, claim: &Claim, steps: u64) -> Budget {
        let context = self.context;
        let budget = Budget::cancellable(steps, context.cancelled.clone());
        let assumes = (context.lemmas.iter()).any(|it| it.hypotheses().next().is_some());
        // What is assumed may rule a counterexample out, and a short search ends sooner than a doubt.
        if assumes || steps < 2 * FIRST_DOUBT {
            return budget;
        }
        let statement = match claim.clone() {
            Claim::Weakening { .. } => return budget,
            Claim::Entailment(left, right) => Statement::Entailment(left, right),
            Claim::Execution(triple, _) => Statement::Triple(triple),
            Claim::Lemma { lemma, .. } => Statement::Lemma(lemma),
        };
        // A command takes up to 100 steps where there is nothing to search for.
        let expected = match &statement {
            Statement::Triple(triple) => 100 * triple.program.len() as u64,
            _ => 0,
        };
        let (refutes, definitions) = (context.refutes, context.kernel.predicates().clone());
        let doubt = Doubt::new(expected, move |steps, cancelled| {
            refutes(&definitions, &statement, steps, cancelled)
        });
        budget.doubting(doubt.after(self.doubts.longest_search(claim)))
    }
}
