//! Finds what is false in an item that was not proved, and where it is written.
//!
//! The theorem is tried first. Its counterexample is then run up to each thing that the outline
//! says on the way, and the first that it breaks is reported. If the theorem stands, the claims of
//! the outline are tried, from the place where the proof stopped.

use std::sync::atomic::AtomicBool;

use super::checkpoints::{
    Checkpoint, Goal, Kind, Leavers, Premise, Start, before, checkpoints, nearest,
};
use super::claims::{self, Written};
use super::describe::{Described, Found};
use super::marks;
use super::{Breach, Counterexample, Inquiry, Refutation, STEPS, claim_of};
use crate::kernel::Statement;
use crate::logic::{Hyper, Quantifier};
use crate::outline::{Item, ItemKind, Module};
use crate::semantics::{Claim, Semantics};
use crate::source::Span;

/// How many claims away from the place of the failure are tried, each briefly.
const OTHER_CLAIMS: usize = 8;
/// A counterexample to the theorem is run through so many rounds of a loop, to see what it breaks.
const REPLAYED_ROUNDS: usize = 16;
/// A counterexample to what a loop says is looked for in so many of its first rounds.
const SEARCHED_ROUNDS: usize = 3;

/// Looks for a counterexample to `item`, whose proof stopped at `span`. If `open` is false, the
/// outline is wrong. Once `cancelled` is set, no further claim is tried.
pub fn refute(
    module: &Module,
    item: &Item,
    span: Span,
    open: Option<&Statement>,
    cancelled: &AtomicBool,
) -> Option<Refutation> {
    let theorem = match item.kind {
        ItemKind::Function(_) => claims::of_lemma(&module.predicates.descent(&item.name)),
        _ => claims::theorem(item)?,
    };
    let diagnosis = Diagnosis {
        inquiry: Inquiry::new(module, item, cancelled),
        checkpoints: checkpoints(claims::steps(item)),
        written: claims::written(claims::steps(item)),
        span,
    };
    // Each link of a chain of entailments is a theorem, and its two ends state nothing more.
    if theorem.program.is_none() && matches!(item.kind, ItemKind::Proof(_)) {
        return diagnosis.false_link();
    }
    match diagnosis.inquiry.counterexample(&theorem, STEPS) {
        Some(found) => Some(diagnosis.false_theorem(&theorem, &found)),
        None => diagnosis.faulty_outline(&theorem, open.map(claim_of)),
    }
}

/// Looks for executions that break `assertion` when they come to the step at `span`.
pub fn counterexample_before(
    module: &Module,
    item: &Item,
    span: Span,
    assertion: &Hyper,
) -> Option<Counterexample> {
    let never = AtomicBool::new(false);
    let diagnosis = Diagnosis {
        inquiry: Inquiry::new(module, item, &never),
        checkpoints: Vec::new(),
        written: Vec::new(),
        span,
    };
    let checkpoint = before(claims::steps(item), span, assertion)?;
    Some(
        diagnosis
            .reached(&checkpoint, Start::NearestAssertion, STEPS / 2)?
            .counterexample,
    )
}

struct Diagnosis<'a> {
    inquiry: Inquiry<'a>,
    checkpoints: Vec<Checkpoint<'a>>,
    written: Vec<Written>,
    /// Where the proof stopped.
    span: Span,
}

impl Diagnosis<'_> {
    fn false_link(&self) -> Option<Refutation> {
        self.written_steps().find_map(|(link, steps)| {
            let found = self.inquiry.counterexample(&link.claim, steps)?;
            let described = self.inquiry.describe(&link.claim, link.span, &found);
            let span = self.conjunct(link.end, &link.claim, &described);
            let mut refutation = self.at(Breach::Entailment, span, described);
            refutation.counterexample.theorem_is_false = true;
            Some(refutation)
        })
    }

    fn false_theorem(&self, theorem: &Claim, found: &Found) -> Refutation {
        let item = self.inquiry.item;
        let mut whole = self.inquiry.describe(theorem, item.span, found);
        whole.counterexample.theorem_is_false = true;
        let Some(last) = claims::steps(item).last() else {
            let is_lemma = matches!(item.kind, ItemKind::Lemma(_));
            return self.at(
                if is_lemma {
                    Breach::Lemma
                } else {
                    Breach::Measure
                },
                self.span,
                whole,
            );
        };
        let mut semantics = Semantics::new(&self.inquiry.module.predicates, STEPS / 2);
        let earlier = self.checkpoints.iter().filter(|it| it.span != last.span);
        let mut claims = earlier.flat_map(|it| {
            rounds(it, Start::Precondition, REPLAYED_ROUNDS).map(move |round| (it, round))
        });
        let broken = claims.find_map(|(checkpoint, round)| {
            semantics.solver.spend(1).then_some(())?;
            let claim = checkpoint.claim(Start::Precondition, round, Leavers::Stay)?;
            self.inquiry
                .confirms(&mut semantics, &claim, found)
                .then(|| self.broken(checkpoint, round, &claim, found))
        });
        match broken {
            // An abort is better shown with the whole executions.
            Some(mut refutation)
                if !(matches!(refutation.breach, Breach::Abort(..)) && whole.abort.is_some()) =>
            {
                refutation.counterexample.theorem_is_false = true;
                refutation.against_theorem = Some(whole.counterexample);
                refutation
            }
            _ => {
                let span = self.conjunct(last.span, theorem, &whole);
                self.abort_or(Breach::Postcondition, span, whole)
            }
        }
    }

    fn faulty_outline(&self, theorem: &Claim, open: Option<Claim>) -> Option<Refutation> {
        let overlaps = |span: Span| span.start <= self.span.end && self.span.start <= span.end;
        // A call may be proved on a part of the executions, so it counts only if the proof stopped there.
        let is_binding = |it: &&Checkpoint<'_>| match it.kind {
            Kind::Assertion(_) => false,
            Kind::Invariant(_) => true,
            Kind::Requires(_) => it.span.start <= self.span.start && self.span.end <= it.span.end,
        };
        let binding = self.checkpoints.iter().filter(is_binding);
        let (near, far): (Vec<_>, Vec<_>) = binding.partition(|it| overlaps(it.step().span));
        let steps = || self.written_steps().filter(|(it, _)| it.claim != *theorem);
        let is_new = |claim: &Claim| claim != theorem && steps().all(|(it, _)| it.claim != *claim);
        (near
            .iter()
            .take(OTHER_CLAIMS)
            .find_map(|it| self.reached(it, Start::NearestAssertion, STEPS / 2)))
        .or_else(|| {
            steps()
                .take(1)
                .find_map(|(it, steps)| self.false_step(it, steps))
        })
        .or_else(|| self.false_claim(&open.filter(is_new)?))
        .or_else(|| {
            steps()
                .skip(1)
                .find_map(|(it, steps)| self.false_step(it, steps))
        })
        .or_else(|| {
            far.iter()
                .take(OTHER_CLAIMS)
                .find_map(|it| self.reached(it, Start::NearestAssertion, STEPS / 16))
        })
    }

    /// The written steps around the place of the failure, and those after it, each with its steps.
    fn written_steps(&self) -> impl Iterator<Item = (&Written, u64)> {
        let is_around = |it: &&Written| {
            it.start.start <= self.span.start
                && self.span.end <= it.end.end
                && it.start != self.span
        };
        let around = self.written.iter().filter(is_around).take(2);
        let later = self
            .written
            .iter()
            .filter(|it| it.start.end >= self.span.end);
        (around.map(|it| (it, STEPS))).chain(later.take(OTHER_CLAIMS).map(|it| (it, STEPS / 16)))
    }

    /// Executions from `start` that break the checkpoint.
    fn reached(&self, checkpoint: &Checkpoint<'_>, start: Start, steps: u64) -> Option<Refutation> {
        let rounds: Vec<usize> = rounds(checkpoint, start, SEARCHED_ROUNDS).collect();
        // Rules differ on whether an invariant is about the executions that have left its loop. It
        // is broken only if it fails either way, and the search takes the way that fails less often.
        let mut ways = [Leavers::Vanish, Leavers::Stay];
        if checkpoint.assertion().quantifies_states(Quantifier::Exists) {
            ways.reverse();
        }
        rounds.iter().find_map(|&round| {
            let [claim, other] = ways.map(|it| checkpoint.claim(start, round, it));
            // What follows a `join` may be about one side of it.
            let claim = claim.filter(|it| !it.pre.any(|part| matches!(part, Hyper::Join(..))));
            let found = self
                .inquiry
                .counterexample(claim.as_ref()?, steps / rounds.len() as u64)?;
            let mut semantics = Semantics::new(&self.inquiry.module.predicates, STEPS);
            self.inquiry
                .confirms(&mut semantics, &other?, &found)
                .then_some(())?;
            Some(self.broken(checkpoint, round, &claim?, &found))
        })
    }

    fn broken(
        &self,
        checkpoint: &Checkpoint<'_>,
        round: usize,
        claim: &Claim,
        found: &Found,
    ) -> Refutation {
        let described = self.inquiry.describe(claim, checkpoint.span, found);
        let breach = match checkpoint.kind {
            Kind::Assertion(_) => Breach::Assertion,
            Kind::Invariant(_) if round == 0 => Breach::InvariantOnEntry,
            Kind::Invariant(_) => Breach::InvariantKept(Some(round)),
            Kind::Requires(call) => {
                return self.abort_or(
                    Breach::Requires(call.procedure.name.clone()),
                    checkpoint.span,
                    described,
                );
            }
        };
        let span = self.conjunct(checkpoint.span, claim, &described);
        self.abort_or(breach, span, described)
    }

    fn false_step(&self, step: &Written, steps: u64) -> Option<Refutation> {
        let found = self.inquiry.counterexample(&step.claim, steps)?;
        let described = self.inquiry.describe(&step.claim, step.span, &found);
        let all = claims::steps(self.inquiry.item);
        let end = self.checkpoints.iter().find(|it| it.span == step.end);
        let is_last = all.last()?.span == step.end;
        if all.first()?.span == step.start || end.is_none() && !is_last {
            let span = self.conjunct(step.end, &step.claim, &described);
            return Some(self.abort_or(Breach::Assertion, span, described));
        }
        let real = end
            .filter(|_| !is_last)
            .and_then(|it| self.reached(it, Start::Precondition, STEPS / 4));
        real.or_else(|| Some(self.at(Breach::WeakAssertion, step.start, described)))
    }

    /// A counterexample to the claim at which the proof stopped.
    fn false_claim(&self, claim: &Claim) -> Option<Refutation> {
        let found = self.inquiry.counterexample(claim, STEPS)?;
        let described = self.inquiry.describe(claim, self.span, &found);
        let Some(checkpoint) = nearest(&self.checkpoints, self.span, &claim.post) else {
            return Some(self.abort_or(Breach::Implicit, self.span, described));
        };
        let Goal { conjunct, premise } =
            checkpoint.goal(self.inquiry.item, &claim.post, &described.conjunct);
        // Without `by`, an invariant is a start: it has to hold, and need not be enough.
        let is_start = |span| {
            self.checkpoints
                .iter()
                .any(|it| it.span == span && it.step().by.is_empty())
        };
        let is_round =
            matches!(checkpoint.kind, Kind::Invariant(_)) && self.is_round(checkpoint, claim);
        let (breach, span) = match (checkpoint.kind, premise) {
            _ if is_round && is_start(checkpoint.span) => return None,
            (_, Some(Premise::Invariant(span))) if !is_round && is_start(span) => return None,
            (Kind::Requires(call), _) => (Breach::Requires(call.procedure.name.clone()), conjunct),
            (Kind::Invariant(_), _) if is_round => (Breach::InvariantKept(None), conjunct),
            (Kind::Invariant(_), _) => (Breach::InvariantOnEntry, conjunct),
            (Kind::Assertion(_), Some(Premise::Invariant(span))) => (Breach::WeakInvariant, span),
            (Kind::Assertion(_), _) => (Breach::Implicit, conjunct),
        };
        Some(self.at(breach, span, described))
    }

    /// Whether a claim that ends in the invariant starts inside its loop.
    fn is_round(&self, invariant: &Checkpoint<'_>, claim: &Claim) -> bool {
        let program = claim.program.as_deref().unwrap_or_default();
        let sites = marks::sites(
            claims::steps(self.inquiry.item),
            program,
            invariant.step().span,
        );
        let starts = sites.iter().flatten().map(|it| it.step.start);
        starts
            .chain([self.span.start])
            .any(|it| it >= invariant.span.end)
    }

    fn conjunct(&self, span: Span, claim: &Claim, described: &Described) -> Span {
        marks::conjunct(
            &self.inquiry.item.source,
            span,
            &claim.post,
            &described.conjunct,
        )
    }

    fn abort_or(&self, breach: Breach, span: Span, described: Described) -> Refutation {
        let Some((site, fault)) = described.abort.clone() else {
            return self.at(breach, span, described);
        };
        let span = site
            .access(&self.inquiry.item.source)
            .map_or(site.step, |it| it.span);
        self.at(Breach::Abort(site.into(), fault), span, described)
    }

    fn at(&self, breach: Breach, span: Span, described: Described) -> Refutation {
        // States that may be unreachable show no leak.
        let is_reachable = !matches!(
            breach,
            Breach::WeakAssertion | Breach::WeakInvariant | Breach::InvariantKept(None)
        );
        let counterexample = Counterexample {
            leak: described.counterexample.leak.filter(|_| is_reachable),
            duty: breach.duty(),
            ..described.counterexample
        };
        Refutation {
            breach,
            span,
            counterexample,
            against_theorem: None,
        }
    }
}

/// The numbers of rounds, up to `most`, that make a difference to the claim of a checkpoint.
fn rounds(
    checkpoint: &Checkpoint<'_>,
    start: Start,
    most: usize,
) -> std::ops::RangeInclusive<usize> {
    0..=if checkpoint.has_rounds(start) {
        most
    } else {
        0
    }
}
