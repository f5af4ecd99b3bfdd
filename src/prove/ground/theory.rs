//! The seam between the search and the theory of some operators.

use super::candidate::Candidate;
use super::context::Context;
use super::literal::Id;
use crate::prove::{Budget, Exhausted};

/// How costly the lemmas are that a theory may add. An effort is made only if those before it
/// have found nothing against the candidate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// Equations that follow from the classes.
    Equations,
    /// Cases on the values of operands.
    Values,
    /// Laws that bring new terms.
    Expansion,
    /// Inequalities that cut the candidate off.
    Bounds,
    /// Cases that may be too many to go through. Only `Solver::insist` goes this far.
    LastResort,
}

impl Effort {
    pub const ALL: [Self; 5] = [
        Self::Equations,
        Self::Values,
        Self::Expansion,
        Self::Bounds,
        Self::LastResort,
    ];
}

/// A theory acts through lemmas alone, so it has nothing to undo when the search backtracks.
pub trait Theory {
    /// Takes note of a new term, and adds the laws that every use of its operator needs.
    fn register(&mut self, cx: &mut Context<'_>, id: Id);

    /// Adds lemmas that the classes give before the first decision of a call. Those that a candidate
    /// gives may rest on its coincidences, and then rule out little else.
    fn settle(&mut self, _: &mut Context<'_>, _: &mut Budget) -> Result<(), Exhausted> {
        Ok(())
    }

    /// Adds lemmas that `candidate` violates. A candidate that gets none at any effort is the model.
    fn check(
        &mut self,
        cx: &mut Context<'_>,
        candidate: &Candidate<'_>,
        effort: Effort,
        budget: &mut Budget,
    ) -> Result<(), Exhausted>;

    /// The steps after which a call of the solver stops asking it for more than equations, the
    /// first time. Cases and bounds can go on for ever, and the facts may only lack an instance.
    fn patience(&self) -> u64 {
        20_000
    }

    /// Whether it may have lemmas at [`Effort::LastResort`].
    fn has_last_resort(&self) -> bool {
        false
    }
}
