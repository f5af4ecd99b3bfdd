//! Discharges obligations. `docs/obligations.md` follows one through, and defines the terms.
//!
//! An attempt chooses the goal's tags by one strategy, and then instantiates quantifiers against
//! the ground solver's models until none is left. Each module uses only the groups before its own.

// Reading an obligation.
mod axioms;
mod hints;
mod problem;
mod view;
mod vocabulary;
mod writes;

// Terms, and their values in a model.
mod generics;
mod instantiation;
mod invert;
mod triggers;
mod valuation;

// What the ground solver is told.
mod abstraction;

// The sources of instances.
mod matching;
mod parametric;
mod relevancy;
mod witness;

mod conjuncts;
mod round;

mod refinement;

mod attempt;
mod tags;

mod portfolio;

#[cfg(test)]
mod tests;

use self::axioms::Axioms;
use self::hints::Hints;
use self::portfolio::Portfolio;
use self::problem::Problem;
use super::{Budget, Exhausted, Phase};
use crate::kernel::{
    Claim, Discharged, Kernel, KernelError, Obligation, Refutation, Theorem, Triple,
};
use crate::outline::Hint;

/// The target of the event that says what one search spent.
pub const STATISTICS: &str = "hsl::statistics";

/// Why a claim was not proved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stuck {
    /// The search had nothing more to try, or the claim is false.
    Saturated,
    /// The budget ran out first.
    Exhausted,
    /// The kernel refused the claim, or a proof that was found for it and no other was found.
    Refused(KernelError),
}

/// Why a claim was not proved, and the conjuncts of its postcondition that were seen to
/// fail, by their positions.
pub type Blamed = (Stuck, Vec<usize>);

/// Searches for a proof of `claim`, and has the kernel check it.
pub fn discharge(
    kernel: &Kernel,
    claim: &Claim,
    lemmas: &[Theorem],
    hints: &[Hint],
    budget: &mut Budget,
) -> Result<Discharged, Stuck> {
    let obligation = || kernel.obligation(claim.clone(), lemmas);
    checked(
        obligation,
        Request {
            hints,
            blames: false,
        },
        budget,
    )
    .map_err(|(stuck, _)| stuck)
}

/// As [`discharge`], with all the conjuncts to blame.
pub fn discharge_or_blame(
    kernel: &Kernel,
    claim: &Claim,
    lemmas: &[Theorem],
    hints: &[Hint],
    budget: &mut Budget,
) -> Result<Discharged, Blamed> {
    let obligation = || kernel.obligation(claim.clone(), lemmas);
    checked(
        obligation,
        Request {
            hints,
            blames: true,
        },
        budget,
    )
}

#[derive(Clone, Copy, Default)]
struct Request<'a> {
    hints: &'a [Hint],
    blames: bool,
}

/// # Panics
/// In a debug build, if the kernel refuses a proof: that is a fault of the search, and no test
/// may pass over it.
fn checked(
    obligation: impl Fn() -> Result<Obligation, KernelError>,
    request: Request<'_>,
    budget: &mut Budget,
) -> Result<Discharged, Blamed> {
    let outcome = first_accepted(obligation, request, budget, |obligation, refutation| {
        let checked = obligation.discharge(refutation);
        debug_assert!(
            checked.is_ok(),
            "the kernel refused a proof: {:?}",
            checked.err()
        );
        checked
    });
    tracing::info!(
        target: STATISTICS,
        outcome = match &outcome {
            Ok((_, strategy)) => strategy,
            Err((Stuck::Exhausted, _)) => "exhausted",
            Err(_) => "failed",
        },
        proved = outcome.is_ok(),
        tags = budget.spent_on(Phase::Tags),
        instances = budget.spent_on(Phase::Instances),
        witnesses = budget.spent_on(Phase::Witnesses),
        ground = budget.spent_on(Phase::Ground),
    );
    outcome.map(|(proof, _)| proof)
}

/// The first proof that `check` accepts, and its strategy. A check uses up the obligation, so after
/// a refusal the search runs again and passes over what it found before.
fn first_accepted(
    obligation: impl Fn() -> Result<Obligation, KernelError>,
    request: Request<'_>,
    budget: &mut Budget,
    mut check: impl FnMut(Obligation, Refutation) -> Result<Discharged, KernelError>,
) -> Result<(Discharged, &'static str), Blamed> {
    let mut refusals = Vec::new();
    loop {
        let mut obligation = obligation().map_err(|it| (Stuck::Refused(it), Vec::new()))?;
        let (refutation, strategy) = search(&mut obligation, request, budget, refusals.len())
            .map_err(|(stuck, blamed)| (refusals.pop().map_or(stuck, Stuck::Refused), blamed))?;
        match check(obligation, refutation) {
            Ok(proof) => return Ok((proof, strategy)),
            Err(error) => {
                tracing::error!(%error, strategy, "the kernel refused a proof");
                refusals.push(error);
            }
        }
    }
}

/// The refutation that the attempts find after `skipped` others, and its strategy.
fn search(
    obligation: &mut Obligation,
    request: Request<'_>,
    budget: &mut Budget,
    skipped: usize,
) -> Result<(Refutation, &'static str), Blamed> {
    let (axioms, hints) = (
        Axioms::new(obligation),
        Hints::new(obligation, request.hints),
    );
    let post = match obligation.claim() {
        Claim::Entailment(_, post) | Claim::Execution(Triple { post, .. }, _) => {
            request.blames.then(|| post.clone())
        }
        Claim::Weakening { .. } | Claim::Lemma { .. } => None,
    };
    let mut problem = Problem::new(obligation, (&axioms, &hints), budget);
    let exhausted = |Exhausted| (Stuck::Exhausted, Vec::new());
    let mut portfolio = Portfolio::new(&mut problem, request.blames).map_err(exhausted)?;
    for _ in 0..skipped {
        portfolio.next(&mut problem).map_err(exhausted)?;
    }
    let found = portfolio.next(&mut problem);
    let stuck = match found {
        Ok(Some(found)) => return Ok(found),
        Ok(None) => Stuck::Saturated,
        Err(Exhausted) if problem.budget.is_refuted() => Stuck::Saturated,
        Err(Exhausted) => Stuck::Exhausted,
    };
    let blamed = post.map(|post| portfolio.blame(&mut problem, &post));
    Err((stuck, blamed.unwrap_or_default()))
}
