//! The ways to prove the loops between two assertions, in the order in which they are tried.

use super::alignment::allows_alignment;
use super::attempt::{Attempt, Segment, StepError};
use super::continuation::Continuation;
use super::point::BasicPath;
use super::prover::{Invariants, Prover, Strategy};
use super::syntax::{find_all, invariant_of, is_inferable, span_of, split_at_assertion};
use super::unrolling::{allows_unroll, names_unroll};
use crate::logic::Quantifier;
use crate::outline::Step;
use crate::prove::Duty;
use crate::prove::budget::{BUDGETS_FOR_ALL_WAYS, FIRST_DOUBT};
use crate::prove::infer::syntax::has_witness;
use crate::prove::invariant::Effort;
use crate::source::Span;

#[derive(Clone, Copy)]
enum Method {
    Invariants(Strategy),
    Unrolling,
}

/// The methods for `steps`, which hold these `loops` and begin `all`.
fn methods(steps: &[Step], loops: &[&Step], all: Continuation) -> Vec<Method> {
    let is_written = |it: &&Step| invariant_of(it).is_some_and(|it| it.written);
    let as_written = Strategy {
        invariants: Invariants::Written,
        aligns: false,
    };
    let mut methods = Vec::from_iter(
        loops
            .iter()
            .all(is_written)
            .then_some(Method::Invariants(as_written)),
    );
    // A round of executions that leave at different times is itself an `if`.
    let is_nested = |it: &&Step| {
        it.blocks()
            .iter()
            .any(|body| !find_all(body, is_inferable).is_empty())
    };
    let alignments: &[bool] = match find_all(steps, allows_alignment)[..] {
        [_, ..] => &[true, false],
        [] if loops.iter().any(is_nested) => &[false, true],
        [] => &[false],
    };
    let with = |effort| {
        let invariants = Invariants::Inferred(effort);
        alignments
            .iter()
            .map(move |&aligns| Method::Invariants(Strategy { invariants, aligns }))
    };
    let unrolling = steps.iter().all(allows_unroll).then_some(Method::Unrolling);
    let wants_only_witnesses = all
        .goal()
        .is_some_and(|(_, it)| !it.quantifies_states(Quantifier::Forall) && has_witness(&it));
    methods.extend(unrolling.filter(|_| wants_only_witnesses));
    methods.extend(with(Effort::Linear));
    methods.extend(unrolling.filter(|_| !wants_only_witnesses));
    methods.extend(Effort::ALL[1..].iter().copied().flat_map(with));
    methods
}

impl Prover<'_> {
    /// Proves the steps up to the next assertion. If they hold loops, it first takes the
    /// invariants as they are written, and then infers more with a growing effort.
    pub(super) fn segment_by_any_strategy(
        &mut self,
        path: &BasicPath,
        all: Continuation,
    ) -> Attempt<Segment> {
        let steps = split_at_assertion(all.steps).0;
        let names_it = |it: &Step| {
            names_unroll(it)
                || (allows_unroll(it)
                    && !find_all(std::slice::from_ref(it), names_unroll).is_empty())
        };
        if steps.iter().any(names_it) {
            return self.unrolled(path, all);
        }
        let loops = if self.strategy.is_none() {
            find_all(steps, is_inferable)
        } else {
            Vec::new()
        };
        if loops.is_empty() {
            return self.segment(path.clone(), all);
        }
        let (earlier, mut best) = (self.inferred.clone(), None::<(Box<StepError>, _)>);
        let mut left = self.context.budget.saturating_mul(BUDGETS_FOR_ALL_WAYS);
        let (all_steps, wasted) = (left, self.steps_wasted);
        for method in methods(steps, &loops, all) {
            self.steps_wasted = self.steps_wasted.max(wasted + (all_steps - left));
            if best.is_some() && self.is_false() {
                break;
            }
            self.inferred.clone_from(&earlier);
            let Method::Invariants(strategy) = method else {
                match self.within_half(&mut left, |this| this.unrolled(path, all)) {
                    Ok(segment) => return Ok(segment),
                    Err(_) => continue,
                }
            };
            let outcome = match strategy.invariants {
                Invariants::Written => self.segment_by(strategy, path, all),
                _ => self.within_half(&mut left, |this| this.segment_by(strategy, path, all)),
            };
            let error = match outcome {
                Ok(segment) if self.annotates && strategy.invariants != Invariants::Written => {
                    return self.minimized(strategy, path, all).or(Ok(segment));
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

    /// Runs `work`, whose claims together may take half of the steps that are `left`.
    fn within_half<T>(&mut self, left: &mut u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let annotates = std::mem::replace(&mut self.annotates, false);
        self.steps_left = *left / 2;
        *left -= self.steps_left;
        let found = work(self);
        *left += std::mem::replace(&mut self.steps_left, u64::MAX);
        self.annotates = annotates;
        found
    }

    fn segment_by(
        &mut self,
        strategy: Strategy,
        path: &BasicPath,
        all: Continuation,
    ) -> Attempt<Segment> {
        let _span = tracing::debug_span!("strategy", ?strategy).entered();
        let tries = self.tries_left;
        self.strategy = Some(strategy);
        let outcome = self.segment(path.clone(), all);
        (self.strategy, self.tries_left) = (None, tries);
        outcome
    }

    /// The proof by `strategy` again, without each inferred clause that it can do without.
    fn minimized(
        &mut self,
        strategy: Strategy,
        path: &BasicPath,
        all: Continuation,
    ) -> Attempt<Segment> {
        let recorded = Strategy {
            invariants: Invariants::Recorded,
            ..strategy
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
        // A proof with fewer clauses is about as long as that with all, if there is one.
        let steps = self.largest_proof.saturating_mul(2).max(FIRST_DOUBT);
        let passes = if spans.len() > 1 { 2 } else { 1 };
        for span in spans.iter().cycle().take(passes * spans.len()) {
            for position in (0..self.inferred[span].invariant.clauses.len()).rev() {
                let mut smaller = self.inferred[span].clone();
                smaller.invariant.clauses.remove(position);
                // A clause that comes back as part of a frame is better kept.
                let is_as_inferred = |this: &Self| {
                    this.invariants.get(span) == Some(&this.inferred[span].invariant.assertion())
                };
                let (was_as_inferred, used) = (is_as_inferred(self), self.invariants.clone());
                let larger = self.inferred.insert(*span, smaller);
                let outcome = self.with_steps(steps, |this| this.segment_by(recorded, path, all));
                if outcome.is_err() || (was_as_inferred && !is_as_inferred(self)) {
                    self.invariants = used;
                    self.inferred.extend(larger.map(|it| (*span, it)));
                }
            }
        }
        self.annotates = true;
        self.segment_by(recorded, path, all)
    }

    /// `error`, blamed on the last of `loops` before or around it if the invariant of that is not
    /// written.
    fn for_want_of_invariant(&self, error: Box<StepError>, loops: &[&Step]) -> Box<StepError> {
        let place = error.failure.span;
        let last = |counts: &dyn Fn(Span) -> bool| {
            loops
                .iter()
                .filter(|it| counts(it.span))
                .max_by_key(|it| it.span.end)
        };
        error.with(|open| {
            let blamed = match open.duty {
                Duty::Assertion | Duty::Inferred => {
                    last(&|it| it.end <= place.start || it.start == place.start)
                }
                Duty::InvariantKept | Duty::MeasureFalls => {
                    last(&|it| it.start <= place.start && place.start < it.end)
                }
                _ => None,
            };
            let is_bare = |it: &&&Step| invariant_of(it).is_some_and(|it| !it.written);
            if let Some(step) = blamed.filter(is_bare).filter(|_| open.inferred) {
                open.duty = Duty::NoInvariant(step.span);
            }
        })
    }
}
