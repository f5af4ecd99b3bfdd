//! Calls to the entailment prover, each under a fresh budget.

use super::attempt::{Attempt, StepError, execution, safety};
use super::lemmas::predicates;
use super::point::{BasicPath, Point};
use super::prover::{Invariants, PROBE_DIVISOR, Prover, SHORT_DIVISOR};
use super::syntax::span_of;
use crate::kernel::{Claim, Discharged, Mode, Statement, Theorem, shape};
use crate::logic::{Hyper, forces_ok};
use crate::outline::{Step, program};
use crate::prove::Duty;
use crate::prove::entail::{Blamed, Stuck, discharge_or_blame};
use crate::prove::infer::syntax::mentions_failure;
use crate::source::Span;

/// A claim that fails counts as this many tries of a rule.
const FAILURE_COST: usize = 4;

/// The part of the budget that a first turn may spend on deeper unfolding and on other strategies.
/// A claim that needs a lemma would never end them.
const DETOUR_DIVISOR: u64 = 125;

/// Which of its searches a claim is at.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Turn {
    First,
    WithDerivedLemmas,
    Plain,
}

/// The two sides of `post`, if it is an `&&` whose right side can be proved apart.
fn last_conjunct(post: &Hyper) -> Option<(&Hyper, &Hyper)> {
    match post {
        Hyper::And(first, last)
            if forces_ok(first) && last.scaffolds().is_empty() && last.is_adequate() =>
        {
            Some((first, last))
        }
        _ => None,
    }
}

fn goal_of(claim: &Claim) -> Option<&Hyper> {
    match claim {
        Claim::Entailment(_, right) | Claim::Weakening { right, .. } => Some(right),
        Claim::Execution(triple, _) => Some(&triple.post),
        Claim::Lemma { .. } => None,
    }
}

fn is_exhausted(outcome: &Result<Discharged, Blamed>) -> bool {
    matches!(outcome, Err((Stuck::Exhausted, _)))
}

impl Prover<'_> {
    /// Counts a try of a rule on `step`, and fails if there have been too many.
    pub(super) fn count_try(&mut self, path: &BasicPath, step: &Step) -> Attempt<()> {
        self.tries_left = (self.tries_left.checked_sub(1))
            .filter(|_| self.steps_left > 0)
            .ok_or_else(|| {
                StepError::unproved(step.span, Duty::ChoiceOfRules, safety(path, step), true)
            })?;
        Ok(())
    }

    /// Searches for a proof of `claim`. One that the kernel refuses fails this claim alone.
    pub(super) fn discharge(&mut self, claim: &Claim) -> Result<Discharged, Blamed> {
        let (mut cache, hints) = (std::mem::take(&mut self.cache), self.hints.clone());
        let steps = match self.tries_left {
            0 => 0,
            _ => self.steps_per_claim.min(self.steps_left),
        };
        let outcome = cache.answer(claim, (&hints, steps), || match steps {
            0 => Err((Stuck::Exhausted, Vec::new())),
            _ => self.search_with_any_lemmas(claim, steps),
        });
        self.cache = cache;
        if let Err((stuck, _)) = &outcome {
            self.tries_left = self.tries_left.saturating_sub(FAILURE_COST);
            if let Stuck::Refused(error) = stuck {
                self.refusal
                    .get_or_insert_with(|| (claim.clone(), error.clone()));
            }
        }
        outcome
    }

    /// A claim that its first turn does not decide gets the lemmas that can be derived for it.
    fn search_with_any_lemmas(&mut self, claim: &Claim, steps: u64) -> Result<Discharged, Blamed> {
        let budget = self.context.budget;
        if steps <= budget / SHORT_DIVISOR || !self.may_derive_lemmas(claim) {
            return self.search(claim, steps, Turn::Plain);
        }
        let wasted = self.steps_wasted;
        if self.doubts.longest_search(claim) == 0 {
            let outcome = self.search(claim, steps.min(budget / PROBE_DIVISOR), Turn::First);
            if !is_exhausted(&outcome) {
                return outcome;
            }
        }
        // The first turn is wasted only if the claim fails.
        let first_turn = std::mem::replace(&mut self.steps_wasted, wasted) - wasted;
        let outcome = self.search_at_length(claim, steps);
        self.steps_wasted += if outcome.is_err() { first_turn } else { 0 };
        outcome
    }

    /// Derived lemmas widen the search too, so the claim has a last turn without them.
    fn search_at_length(&mut self, claim: &Claim, steps: u64) -> Result<Discharged, Blamed> {
        if self.derive_lemmas(claim) {
            let outcome = self.search(claim, steps, Turn::WithDerivedLemmas);
            self.auxiliary.is_in_use |= outcome.is_ok();
            if !is_exhausted(&outcome) || self.is_false() {
                return outcome;
            }
        }
        self.search(claim, steps, Turn::Plain)
    }

    fn search(&mut self, claim: &Claim, steps: u64, turn: Turn) -> Result<Discharged, Blamed> {
        let context = self.context;
        // A conjecture follows from the definitions: the user's lemmas about heaps only widen its search.
        let is_idle = |it: &Theorem| matches!(it.statement(), Statement::Lemma(lemma) if predicates(&lemma.left) > 0);
        let written = context
            .lemmas
            .iter()
            .filter(|it| !(self.auxiliary.is_conjecture && is_idle(it)));
        let with_auxiliary = self.auxiliary.is_in_use || turn == Turn::WithDerivedLemmas;
        let auxiliary = self.auxiliary.lemmas.iter().filter(|_| with_auxiliary);
        let lemmas: Vec<_> = written.chain(auxiliary).cloned().collect();
        let (mut steps, probe) = (steps.min(self.steps_left), context.budget / PROBE_DIVISOR);
        // Once failures have cost a short turn, the claims of a false theorem get a probe each.
        if steps > probe && self.steps_wasted >= context.budget / SHORT_DIVISOR && self.is_false() {
            steps = probe;
        }
        let mut budget = self.budget_for(claim, steps);
        budget.detours = (turn == Turn::First).then_some(context.budget / DETOUR_DIVISOR);
        let outcome = discharge_or_blame(&context.kernel, claim, &lemmas, &self.hints, &mut budget);
        let (steps, goal) = (
            steps - budget.left(),
            goal_of(claim).map(tracing::field::display),
        );
        self.steps_left = self.steps_left.saturating_sub(steps);
        match outcome {
            Ok(_) => self.largest_proof = self.largest_proof.max(steps),
            Err(_) => self.steps_wasted += steps,
        }
        if is_exhausted(&outcome) {
            self.doubts.outlasted.push((claim.clone(), steps));
        }
        tracing::debug!(steps, stuck = ?outcome.as_ref().err(), goal, "claim decided");
        outcome
    }

    /// Discharges `claim`, or fails at `span` for want of `duty`.
    pub(super) fn require(
        &mut self,
        claim: Claim,
        span: Span,
        duty: Duty,
        inferred: bool,
    ) -> Attempt<Discharged> {
        let _span =
            tracing::info_span!("claim", line = self.source.position(span.start).0).entered();
        self.discharge(&claim).map_err(|(stuck, positions)| {
            let conjuncts = goal_of(&claim).map(Hyper::conjuncts).unwrap_or_default();
            let blamed = positions
                .iter()
                .filter_map(|it| conjuncts.get(*it).copied().cloned())
                .collect();
            let error = StepError::unproved(span, duty, claim, inferred);
            Box::new(StepError {
                blamed,
                ..*error.with(|open| open.exhausted = stuck == Stuck::Exhausted)
            })
        })
    }

    pub(super) fn entail(&mut self, from: &Point, to: &Point) -> Attempt {
        if from.assertion.same(&to.assertion) {
            return self.reflexive(&to.assertion, to.span);
        }
        if let regrouped @ Ok(_) = self.context.kernel.regroup(&from.assertion, &to.assertion) {
            return self.accept(regrouped, to.span);
        }
        if let subsumed @ Ok(_) = self.context.kernel.subsume(&from.assertion, &to.assertion) {
            return self.accept(subsumed, to.span);
        }
        self.locally_or((from, &[], to), Self::entail_at_once)
    }

    pub(super) fn entail_at_once(&mut self, from: &Point, to: &Point) -> Attempt {
        let claim = Claim::Entailment(from.assertion.clone(), to.assertion.clone());
        let proof = self.require(
            claim,
            to.span,
            to.duty.clone(),
            !(from.committed && to.committed),
        )?;
        self.accept(self.context.kernel.entailment(&proof), to.span)
    }

    /// `left |= right`, for a rule.
    pub(super) fn side_condition(&mut self, left: &Hyper, right: Hyper, span: Span) -> Attempt {
        let from = Point::guessed(left.clone(), span);
        self.entail(&from, &from.with(right))
    }

    /// Discharges the triple of a stretch without loops and calls.
    pub(super) fn execute(
        &mut self,
        from: &Point,
        stretch: &[Step],
        to: &Point,
        mode: Mode,
    ) -> Attempt<Discharged> {
        let claim = execution(&from.assertion, program(stretch), &to.assertion, mode);
        let shown = self.require(
            claim,
            span_of(stretch),
            to.duty.clone(),
            !(from.committed && to.committed),
        );
        shown.map_err(|mut error| {
            error.stretch = stretch.to_vec();
            error
        })
    }

    /// The rule Exec, on all of `stretch` or on its parts.
    pub(super) fn exec(&mut self, from: &Point, stretch: &[Step], to: &Point) -> Attempt {
        let theorem = self.locally_or((from, stretch, to), |this, from, to| {
            this.exec_whole(from, stretch, to)
        })?;
        self.as_triple(theorem, span_of(stretch))
    }

    /// If a search for the whole postcondition runs out of steps, its conjuncts are
    /// proved one by one. An inferred invariant is known to pass in that way, so it goes there sooner.
    fn exec_whole(&mut self, from: &Point, stretch: &[Step], to: &Point) -> Attempt {
        let Some((first, last)) = last_conjunct(&to.assertion) else {
            return self.exec_at_once(from, stretch, to);
        };
        let is_inferred = self
            .strategy
            .is_some_and(|it| it.invariants != Invariants::Written)
            && to.duty == Duty::InvariantKept;
        let whole = if is_inferred {
            self.probe(|this| this.exec_at_once(from, stretch, to))
        } else {
            self.exec_at_once(from, stretch, to)
        };
        let short = self.context.budget / SHORT_DIVISOR;
        match whole {
            Err(error) if error.is_exhausted() && self.steps_per_claim > short => self
                .exec_in_parts(from, stretch, to, (first, last))
                .or(Err(error)),
            outcome => outcome,
        }
    }

    /// Proves `first && last`, which is the assertion of `to`, by one claim for each conjunct.
    fn exec_in_parts(
        &mut self,
        from: &Point,
        stretch: &[Step],
        to: &Point,
        (first, last): (&Hyper, &Hyper),
    ) -> Attempt {
        let added = self.exec_at_once(from, stretch, &to.with(last.clone()))?;
        let base = match last_conjunct(first) {
            Some(parts) => self.exec_in_parts(from, stretch, to, parts)?,
            None => self.exec_at_once(from, stretch, &to.with(first.clone()))?,
        };
        let is_known = self.side_condition(first, shape::all_known(), to.span)?;
        self.accept(
            self.context.kernel.conjoin(&base, &is_known, &added),
            span_of(stretch),
        )
    }

    /// Failed runs stay as they are if `to` asks about them, and else turn `uk`.
    pub(super) fn exec_at_once(&mut self, from: &Point, stretch: &[Step], to: &Point) -> Attempt {
        let proof = if mentions_failure(&to.assertion) {
            self.execute(from, stretch, to, Mode::Exact)
                .or_else(|first| {
                    self.execute(from, stretch, to, Mode::Relaxed)
                        .or(Err(first))
                })
        } else {
            self.execute(from, stretch, to, Mode::Relaxed)
        }?;
        self.accept(self.context.kernel.exec(&proof), span_of(stretch))
    }
}
