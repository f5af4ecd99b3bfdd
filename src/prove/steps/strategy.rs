//! The ways to prove the loops between two assertions, in the order in which they are tried.

use super::attempt::{Attempt, Segment, StepError};
use super::continuation::Continuation;
use super::invariants::CANDIDATE_DIVISOR;
use super::point::BasicPath;
use super::prover::{Invariants, Prover, Strategy};
use super::syntax::{find_all, invariant_of, is_inferable, span_of, split_at_assertion};
use crate::outline::Step;
use crate::prove::Duty;
use crate::prove::invariant::Effort;
use crate::source::Span;

/// All claims of one strategy with inference together get this many budgets.
const BUDGETS_PER_STRATEGY: u64 = 3;

impl Prover<'_> {
    /// Proves the steps up to the next assertion. If they hold loops, it first takes the
    /// invariants as they are written, and then infers more with a growing effort.
    pub(super) fn segment_by_any_strategy(
        &mut self,
        path: &BasicPath,
        all: Continuation,
    ) -> Attempt<Segment> {
        let steps = split_at_assertion(all.steps).0;
        let loops = if self.strategy.is_none() {
            find_all(steps, is_inferable)
        } else {
            Vec::new()
        };
        if loops.is_empty() {
            return self.segment(path.clone(), all);
        }
        let is_written = |it: &&Step| invariant_of(it).is_some_and(|it| it.written);
        let written = loops.iter().all(is_written).then_some(Invariants::Written);
        let inferred = [Effort::Plain, Effort::ByCases].map(Invariants::Inferred);
        let (earlier, mut best) = (self.inferred.clone(), None::<(Box<StepError>, _)>);
        for invariants in written.into_iter().chain(inferred) {
            let strategy = Strategy { invariants };
            self.inferred.clone_from(&earlier);
            let error = match self.segment_by(strategy, path, all) {
                Ok(segment) if self.annotates && invariants != Invariants::Written => {
                    return self.minimized(path, all).or(Ok(segment));
                }
                Ok(segment) => return Ok(segment),
                Err(error) => error,
            };
            // The attempt that got furthest says the most.
            if best
                .as_ref()
                .is_none_or(|(it, _)| it.failure.span.start < error.failure.span.start)
            {
                best = Some((error, self.inferred.clone()));
            }
        }
        let (error, inferred) = best.expect("a strategy was tried");
        self.inferred = inferred;
        Err(self.for_want_of_invariant(error, &loops))
    }

    fn segment_by(
        &mut self,
        strategy: Strategy,
        path: &BasicPath,
        all: Continuation,
    ) -> Attempt<Segment> {
        let _span = tracing::debug_span!("strategy", ?strategy).entered();
        let (annotates, tries) = (self.annotates, self.tries_left);
        if let Invariants::Inferred(_) = strategy.invariants {
            self.annotates = false;
            self.steps_left = self.context.budget.saturating_mul(BUDGETS_PER_STRATEGY);
        }
        self.strategy = Some(strategy);
        let outcome = self.segment(path.clone(), all);
        (self.strategy, self.steps_left) = (None, u64::MAX);
        (self.annotates, self.tries_left) = (annotates, tries);
        outcome
    }

    /// The proof by `strategy` again, without each inferred clause that it can do without.
    fn minimized(&mut self, path: &BasicPath, all: Continuation) -> Attempt<Segment> {
        let recorded = Strategy {
            invariants: Invariants::Recorded,
        };
        let whole = span_of(split_at_assertion(all.steps).0);
        let mut spans: Vec<Span> = self
            .inferred
            .keys()
            .copied()
            .filter(|it| it.start >= whole.start)
            .collect();
        self.annotates = false;
        // A loop needs less once those after it and inside it do, and that may go both ways.
        spans.reverse();
        let passes = if spans.len() > 1 { 2 } else { 1 };
        for span in spans.iter().cycle().take(passes * spans.len()) {
            for position in (0..self.inferred[span].invariant.clauses.len()).rev() {
                let mut smaller = self.inferred[span].clone();
                smaller.invariant.clauses.remove(position);
                let larger = self.inferred.insert(*span, smaller);
                let steps = self.context.budget / CANDIDATE_DIVISOR;
                if self
                    .with_steps(steps, |this| this.segment_by(recorded, path, all))
                    .is_err()
                {
                    self.inferred.extend(larger.map(|it| (*span, it)));
                }
            }
        }
        self.annotates = true;
        self.segment_by(recorded, path, all)
    }

    /// `error`, blamed on the last of `loops` before it if the invariant of that is not written.
    fn for_want_of_invariant(&self, error: Box<StepError>, loops: &[&Step]) -> Box<StepError> {
        let place = error.failure.span;
        let is_before = |it: &&&Step| it.span.end <= place.start || it.span.start == place.start;
        let last = loops.iter().filter(is_before).max_by_key(|it| it.span.end);
        let bare = last.filter(|it| invariant_of(it).is_some_and(|it| !it.written));
        error.with(|open| {
            if let Some(step) = bare
                .filter(|_| open.inferred && matches!(open.duty, Duty::Assertion | Duty::Inferred))
            {
                open.duty = Duty::NoInvariant(step.span);
            }
        })
    }
}
