//! Discharges obligations.
//!
//! An attempt chooses the goal's tags by one strategy (`tags`), and then instantiates
//! quantifiers against the ground solver's models until none is left (`rounds`). Attempts take
//! turns under a growing share of the budget, so that a hopeless one cannot starve the next.

mod facts;
mod hints;
mod problem;
mod reading;
mod rounds;
mod search;
mod supply;
mod tags;

use self::facts::{Facts, Tags};
use self::hints::Advice;
use self::problem::Problem;
use self::rounds::{Effort, Rounds};
use self::tags::Strategy;
use super::{Budget, Exhausted};
use crate::kernel::{Claim, Discharged, Kernel, KernelError, Refutation, Theorem};
use crate::outline::Hint;

/// How often a recursive predicate of a hypothesis may be unfolded.
const MOST_UNFOLDINGS: u32 = 3;
/// The steps of an attempt's first turn, beside those for the size of the obligation.
const FIRST_TURN: u64 = 100_000;
const FIRST_TURN_PER_TERM: u64 = 100;
/// How much longer each turn is than the one before.
const TURN_GROWTH: u64 = 6;

/// Why a claim was not proved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stuck {
    /// The search had nothing more to try.
    Saturated,
    /// The budget ran out first.
    Exhausted,
    /// The kernel refused the claim, or the proof that was found for it.
    Refused(KernelError),
}

/// Searches for a proof of `claim`, and has the kernel check it.
pub fn discharge(
    kernel: &Kernel,
    claim: &Claim,
    lemmas: &[Theorem],
    hints: &[Hint],
    budget: &mut Budget,
) -> Result<Discharged, Stuck> {
    let mut obligation = kernel
        .obligation(claim.clone(), lemmas)
        .map_err(Stuck::Refused)?;
    let advice = Advice::new(&obligation, hints);
    let mut problem = Problem::new(&mut obligation, budget);
    let found = take_turns(&mut problem, &advice).map_err(|Exhausted| Stuck::Exhausted)?;
    obligation
        .discharge(found.ok_or(Stuck::Saturated)?)
        .map_err(Stuck::Refused)
}

/// One way to go at an obligation.
struct Attempt<'a> {
    unfoldings: u32,
    strategy: Strategy,
    /// The rounds that an earlier turn has left unfinished.
    rounds: Option<Rounds<'a>>,
}

/// What the attempts at one obligation share.
struct Attempts<'a> {
    advice: &'a Advice,
    /// The facts without the goal, for each number of unfoldings from 1.
    hypotheses: Vec<Facts>,
    /// The tags that some attempt has taken up, each with its number of unfoldings.
    taken: Vec<(u32, Vec<Tags>)>,
}

fn take_turns(problem: &mut Problem<'_>, advice: &Advice) -> Result<Option<Refutation>, Exhausted> {
    let hypotheses = vec![Facts::new(problem, 1)?];
    let strategies = Strategy::all(problem, &hypotheses[0]);
    let deepest = if problem.uses_predicates() {
        MOST_UNFOLDINGS
    } else {
        1
    };
    let at_depth = |unfoldings| {
        strategies.iter().map(move |&strategy| Attempt {
            unfoldings,
            strategy,
            rounds: None,
        })
    };
    let mut pending: Vec<Attempt<'_>> = (1..=deepest).flat_map(at_depth).collect();
    // The first strategy is the likeliest, so it runs one unfolding ahead of the others.
    pending.sort_by_key(|it| 2 * it.unfoldings + 3 * u32::from(it.strategy != strategies[0]));
    let mut attempts = Attempts {
        advice,
        hypotheses,
        taken: Vec::new(),
    };
    let mut turn = FIRST_TURN + FIRST_TURN_PER_TERM * problem.size;
    while !pending.is_empty() {
        let steps = if pending.len() == 1 { u64::MAX } else { turn };
        for mut attempt in std::mem::take(&mut pending) {
            let is_last_turn = steps >= problem.budget.left();
            match problem.within(steps, |problem| attempts.run(problem, &mut attempt)) {
                Ok(Some(refutation)) => return Ok(Some(refutation)),
                Ok(None) => {}
                Err(Exhausted) if is_last_turn => return Err(Exhausted),
                Err(Exhausted) => pending.push(attempt),
            }
        }
        turn = turn.saturating_mul(TURN_GROWTH);
    }
    Ok(None)
}

impl<'a> Attempts<'a> {
    fn run(
        &mut self,
        problem: &mut Problem<'_>,
        attempt: &mut Attempt<'a>,
    ) -> Result<Option<Refutation>, Exhausted> {
        if attempt.rounds.is_none() {
            attempt.rounds = self.start(problem, attempt.unfoldings, attempt.strategy)?;
        }
        let Some(rounds) = &mut attempt.rounds else {
            return Ok(None);
        };
        Ok(match rounds.run(problem)? {
            None => rounds.facts.solver.refutation(problem.terms),
            Some(_) => None,
        })
    }

    /// The rounds for the tags of a strategy, unless another has led to the same tags.
    fn start(
        &mut self,
        problem: &mut Problem<'_>,
        unfoldings: u32,
        strategy: Strategy,
    ) -> Result<Option<Rounds<'a>>, Exhausted> {
        while self.hypotheses.len() < unfoldings as usize {
            self.hypotheses
                .push(Facts::new(problem, self.hypotheses.len() as u32 + 1)?);
        }
        let hypotheses = &self.hypotheses[unfoldings as usize - 1];
        let plans = strategy
            .parts()
            .into_iter()
            .map(|it| tags::plan(problem, hypotheses, self.advice, it));
        let tags = (unfoldings, plans.collect::<Result<Vec<_>, _>>()?);
        if self.taken.contains(&tags) {
            return Ok(None);
        }
        let mut facts = hypotheses.clone();
        tags.1
            .iter()
            .try_for_each(|it| facts.add_goal(problem, it.clone()))?;
        self.taken.push(tags);
        let effort = Effort::proving(problem, &facts);
        Ok(Some(Rounds::new(facts, self.advice, effort)))
    }
}
