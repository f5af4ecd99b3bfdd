//! The strategies for one obligation. They take turns, each under a share of the budget that grows
//! when it is used up, so that a hopeless one cannot starve the next.

use std::collections::VecDeque;

use super::abstraction::{Abstraction, Tags, Unfoldings};
use super::attempt::{Attempt, Conjuncts, Status};
use super::conjuncts::by_assertion;
use super::problem::Problem;
use super::tags::{self, Depth, Strategy};
use crate::kernel::Refutation;
use crate::logic::Hyper;
use crate::prove::budget::GROWTH;
use crate::prove::{Exhausted, Phase};

/// The steps of a first turn, beside 100 for each term of the obligation.
const FIRST_TURN: u64 = 100_000;

/// Unfolding deeper than the program has accesses, and than twice, may take this part of the
/// budget. It never ends on a claim that needs an induction.
const SPECULATION: u64 = 8;

/// A strategy at a depth.
struct Entry {
    strategy: Strategy,
    depth: Depth,
    turn: u64,
    /// Where an earlier turn has left off, once the tags are chosen.
    attempt: Option<Attempt>,
}

pub(super) struct Portfolio {
    hypotheses: Abstraction,
    pending: VecDeque<Entry>,
    /// The other strategies are listed only when the first has had its turns.
    is_listed: bool,
    /// The tags that some attempt has taken up.
    taken: Vec<(Unfoldings, Vec<Tags>)>,
    conjuncts: Conjuncts,
    /// The steps that are left for unfolding on speculation.
    speculation: u64,
    /// Whether an attempt was dropped for want of them.
    is_cut: bool,
}

impl Entry {
    fn new(problem: &Problem<'_>, strategy: Strategy, depth: Depth) -> Self {
        Self {
            strategy,
            depth,
            turn: FIRST_TURN + 100 * problem.size,
            attempt: None,
        }
    }
}

impl Portfolio {
    /// If it is for [`Self::blame`], the first attempt tries every conjunct.
    pub fn new(problem: &mut Problem<'_>, is_for_blame: bool) -> Result<Self, Exhausted> {
        let mut conjuncts = Conjuncts::default();
        conjuncts.is_thorough = is_for_blame;
        Ok(Self {
            hypotheses: Abstraction::of_hypotheses(problem)?,
            pending: [Entry::new(problem, Strategy::FIRST, Depth::default())].into(),
            is_listed: false,
            taken: Vec::new(),
            conjuncts,
            speculation: (problem.budget.detours).unwrap_or(problem.budget.left() / SPECULATION),
            is_cut: false,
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
            let Some(mut entry) = self.pending.pop_front() else {
                return if self.is_cut {
                    Err(Exhausted)
                } else {
                    Ok(None)
                };
            };
            let depth = (entry.attempt.as_ref()).map_or(entry.depth.rounds, Attempt::depth);
            let strategy = entry.strategy.name();
            let _span = tracing::debug_span!("attempt", strategy, depth).entered();
            let is_alone = self.is_listed && self.pending.is_empty();
            let mut steps = if is_alone { u64::MAX } else { entry.turn };
            let is_speculative = match problem.budget.detours {
                Some(_) => depth > 0 || entry.strategy != Strategy::FIRST,
                None => depth > problem.hints.vocabulary.accesses.max(2),
            };
            if is_speculative {
                steps = steps.min(self.speculation);
            }
            let before = problem.budget.left();
            let status = problem.within(steps, |problem| self.run(problem, &mut entry));
            if is_speculative {
                self.speculation = self
                    .speculation
                    .saturating_sub(before - problem.budget.left());
            }
            match status {
                Ok(Some(Status::Proved(found))) => return Ok(Some((found, strategy))),
                Ok(Some(Status::Failed)) => self.conjuncts.is_thorough = false,
                Ok(Some(Status::Deepened(depth))) => self.queue(problem, entry, depth <= 1),
                Ok(None) => {}
                Err(Exhausted) if steps >= before || problem.budget.is_refuted() => {
                    return Err(Exhausted);
                }
                Err(Exhausted) if is_speculative && self.speculation == 0 => self.is_cut = true,
                Err(Exhausted) => {
                    tracing::debug!(steps, "the turn is over");
                    entry.turn = steps.saturating_mul(GROWTH);
                    self.queue(problem, entry, false);
                }
            }
        }
    }

    /// The positions of the conjuncts of `post`, the goal, that fail under the first tags.
    pub fn blame(&self, problem: &mut Problem<'_>, post: &Hyper) -> Vec<usize> {
        let (goal, Some((_, tags))) = (problem.goal(), self.taken.first()) else {
            return Vec::new();
        };
        let parts = by_assertion(problem.terms, &tags[0], post, goal).into_iter();
        let failed = (parts.enumerate())
            .filter(|(_, it)| it.iter().any(|it| self.conjuncts.failed.contains(it)));
        failed.map(|(position, _)| position).collect()
    }

    /// The first strategy is the likeliest, so it runs one unfolding ahead of the others.
    fn queue(&mut self, problem: &mut Problem<'_>, entry: Entry, is_shallow: bool) {
        if is_shallow && entry.strategy == Strategy::FIRST {
            return self.pending.push_front(entry);
        }
        self.list_others(problem);
        self.pending.push_back(entry);
    }

    fn list_others(&mut self, problem: &mut Problem<'_>) {
        if !std::mem::replace(&mut self.is_listed, true) {
            let others = Strategy::others(problem, &self.hypotheses).into_iter();
            (self.pending).extend(others.map(|it| Entry::new(problem, it, Depth::default())));
        }
    }

    /// Gives `None` if the strategy has no new tags at this depth.
    fn run(
        &mut self,
        problem: &mut Problem<'_>,
        entry: &mut Entry,
    ) -> Result<Option<Status>, Exhausted> {
        if entry.attempt.is_none() {
            entry.attempt = self.start(problem, &entry.strategy, &entry.depth)?;
        }
        let attempt = entry.attempt.as_mut();
        attempt
            .map(|it| it.run(problem, &mut self.conjuncts))
            .transpose()
    }

    fn start(
        &mut self,
        problem: &mut Problem<'_>,
        strategy: &Strategy,
        depth: &Depth,
    ) -> Result<Option<Attempt>, Exhausted> {
        let hypotheses = self.hypotheses.with(problem, &depth.unfoldings)?;
        let choice = problem.during(Phase::Tags, |it| {
            tags::choose(it, &hypotheses, strategy, depth)
        })?;
        let chosen = (depth.unfoldings.clone(), choice.tags);
        let is_new = !chosen.1.is_empty() && !self.taken.contains(&chosen);
        if let Some(deeper) = choice.deeper {
            let is_shallow = deeper.rounds <= 1 && !is_new;
            let next = Entry::new(problem, strategy.clone(), deeper);
            self.queue(problem, next, is_shallow);
        }
        Ok(is_new.then(|| {
            self.taken.push(chosen.clone());
            Attempt::new(problem, &self.conjuncts, hypotheses, chosen.1, depth.rounds)
        }))
    }
}
