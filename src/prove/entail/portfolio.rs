//! The attempts at one obligation. They take turns, each under a share of the budget that grows
//! when it is used up, so that a hopeless attempt cannot starve the next.

use std::collections::VecDeque;

use super::abstraction::{Abstraction, Tags, Unfoldings};
use super::problem::Problem;
use super::refinement::{Progress, Refinement, Use};
use super::tags::{self, Depth, Strategy};
use super::valuation::Valuation;
use crate::kernel::Refutation;
use crate::prove::{Exhausted, Phase};

/// The steps of an attempt's first turn, beside 100 for each term of the obligation.
const FIRST_TURN: u64 = 100_000;
/// How much longer each turn is than the one before.
const TURN_GROWTH: u64 = 6;

/// A strategy at a depth.
struct Attempt {
    strategy: Strategy,
    depth: Depth,
    turn: u64,
    /// Where an earlier turn has left off, once the tags are chosen.
    refinement: Option<Refinement>,
}

pub(super) struct Portfolio {
    hypotheses: Abstraction,
    pending: VecDeque<Attempt>,
    /// The other strategies are listed only when the first has had its turns.
    is_listed: bool,
    /// The tags that some attempt has taken up.
    taken: Vec<(Unfoldings, Vec<Tags>)>,
    /// The model that the first attempt to give up was left with.
    pub countermodel: Option<(Abstraction, Box<Valuation>)>,
}

impl Attempt {
    fn new(problem: &Problem<'_>, strategy: Strategy, depth: Depth) -> Self {
        Self {
            strategy,
            depth,
            turn: FIRST_TURN + 100 * problem.size,
            refinement: None,
        }
    }
}

impl Portfolio {
    pub fn new(problem: &mut Problem<'_>) -> Result<Self, Exhausted> {
        Ok(Self {
            hypotheses: Abstraction::of_hypotheses(problem)?,
            pending: [Attempt::new(problem, Strategy::FIRST, Depth::default())].into(),
            is_listed: false,
            taken: Vec::new(),
            countermodel: None,
        })
    }

    /// The next refutation that an attempt finds, and the name of its strategy.
    pub fn next(
        &mut self,
        problem: &mut Problem<'_>,
    ) -> Result<Option<(Refutation, &'static str)>, Exhausted> {
        loop {
            if self.pending.is_empty() {
                self.list_others(problem);
            }
            let Some(mut attempt) = self.pending.pop_front() else {
                return Ok(None);
            };
            let (strategy, depth) = (attempt.strategy.name(), attempt.depth.rounds);
            let _span = tracing::debug_span!("attempt", strategy, depth).entered();
            let is_alone = self.is_listed && self.pending.is_empty();
            let steps = if is_alone { u64::MAX } else { attempt.turn };
            let is_last_turn = steps >= problem.budget.left();
            let progress = problem.within(steps, |problem| self.run(problem, &mut attempt));
            match (progress, attempt.refinement.take()) {
                (Ok(Some(Progress::Refuted)), Some(done)) => {
                    if let Some(found) = done.abstraction.solver.refutation(problem.terms) {
                        return Ok(Some((found, strategy)));
                    }
                }
                (Ok(Some(Progress::Saturated(valuation))), Some(done)) => {
                    tracing::debug!(left = problem.budget.left(), "a model is left");
                    self.countermodel
                        .get_or_insert((done.abstraction, valuation));
                }
                (Ok(Some(Progress::Deepened)), refinement) => {
                    let depth = refinement.as_ref().map_or(0, |it| it.depth);
                    self.queue(
                        problem,
                        Attempt {
                            refinement,
                            ..attempt
                        },
                        depth <= 1,
                    );
                }
                (Ok(_), _) => {}
                (Err(Exhausted), _) if is_last_turn => return Err(Exhausted),
                (Err(Exhausted), refinement) => {
                    tracing::debug!(steps, "the turn is over");
                    attempt.turn = steps.saturating_mul(TURN_GROWTH);
                    self.queue(
                        problem,
                        Attempt {
                            refinement,
                            ..attempt
                        },
                        false,
                    );
                }
            }
        }
    }

    /// The first strategy is the likeliest, so it runs one unfolding ahead of the others.
    fn queue(&mut self, problem: &mut Problem<'_>, attempt: Attempt, is_shallow: bool) {
        if is_shallow && attempt.strategy == Strategy::FIRST {
            return self.pending.push_front(attempt);
        }
        self.list_others(problem);
        self.pending.push_back(attempt);
    }

    fn list_others(&mut self, problem: &mut Problem<'_>) {
        if !std::mem::replace(&mut self.is_listed, true) {
            let others = Strategy::others(problem, &self.hypotheses).into_iter();
            (self.pending).extend(others.map(|it| Attempt::new(problem, it, Depth::default())));
        }
    }

    /// Gives `None` if the strategy has no new tags at this depth.
    fn run(
        &mut self,
        problem: &mut Problem<'_>,
        attempt: &mut Attempt,
    ) -> Result<Option<Progress>, Exhausted> {
        if attempt.refinement.is_none() {
            attempt.refinement = self.start(problem, &attempt.strategy, &attempt.depth)?;
        }
        let refinement = attempt.refinement.as_mut();
        refinement.map(|it| it.run(problem)).transpose()
    }

    fn start(
        &mut self,
        problem: &mut Problem<'_>,
        strategy: &Strategy,
        depth: &Depth,
    ) -> Result<Option<Refinement>, Exhausted> {
        let mut abstraction = self.hypotheses.with(problem, &depth.unfoldings)?;
        let choice = problem.during(Phase::Tags, |it| {
            tags::choose(it, &abstraction, strategy, depth)
        })?;
        let tags = (depth.unfoldings.clone(), choice.tags);
        let is_new = !tags.1.is_empty() && !self.taken.contains(&tags);
        if is_new {
            (tags.1.iter()).try_for_each(|it| abstraction.add_goal(problem, it.clone()))?;
            self.taken.push(tags);
        }
        if let Some(deeper) = choice.deeper {
            let is_shallow = deeper.rounds <= 1 && !is_new;
            let next = Attempt::new(problem, strategy.clone(), deeper);
            self.queue(problem, next, is_shallow);
        }
        Ok(is_new.then(|| Refinement::new(abstraction, Use::Proof, depth.rounds)))
    }
}
