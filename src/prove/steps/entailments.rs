//! `hint name;`: an earlier chain of entailments, applied where the hint stands.

use super::attempt::{Attempt, StepError, StepProof, ends};
use super::continuation::Continuation;
use super::outer::OuterRule;
use super::point::{BasicPath, Point};
use super::prover::Prover;
use crate::kernel::{Claim, Theorem};
use crate::logic::{Hyper, Name};
use crate::outline::Step;
use crate::prove::Duty;
use crate::prove::infer::syntax::is_heap_free;

impl Prover<'_> {
    /// Proves `path` up to the left side of the chain `name`, and goes on to its right side. What
    /// else is known there is kept beside it.
    pub(super) fn by_entailment(
        &mut self,
        path: &BasicPath,
        (step, name): (&Step, &Name),
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let Some(chain) = self.context.entailments.get(name) else {
            let claim = Claim::Entailment(path.from.assertion.clone(), Hyper::Const(false));
            return Err(StepError::unproved(
                step.span,
                Duty::Chain(name.clone()),
                claim,
                true,
            ));
        };
        let (left, right) = ends(chain);
        let entry = Point::required(left.clone(), step.span, Duty::Hinted(name.clone()));
        let next = continuation.next_assertion();
        let is_all_needed = next.is_some_and(|it| it.assertion.same(right));
        let is_fact = is_heap_free(right) && right.scaffolds().is_empty() && !is_all_needed;
        let added =
            is_fact.then(|| self.adding(path, &entry, chain, &continuation.preceded_by(step)));
        let [prefix, link] = match added {
            Some(Ok(found)) => found,
            _ if is_all_needed => [self.reach(path, &entry)?, chain.clone()],
            _ => self.replacing(path, &entry, chain, step)?,
        };
        Ok(StepProof {
            entry: ends(&prefix).1.clone(),
            theorem: self.compose([prefix, link], step.span)?,
            rules: Vec::new(),
            committed: false,
        })
    }

    /// The right side of `chain` as a further conjunct of all that holds after `path`.
    fn adding(
        &mut self,
        path: &BasicPath,
        entry: &Point,
        chain: &Theorem,
        continuation: &Continuation,
    ) -> Attempt<[Theorem; 2]> {
        let (prefix, from) = self.infer_post(path, continuation)?;
        let follows = self.entail(&from, entry)?;
        let fact = self.compose([follows, chain.clone()], entry.span)?;
        Ok([
            prefix,
            self.accept(self.context.kernel.retain(&fact), entry.span)?,
        ])
    }

    /// The right side of `chain` in the place of its left side, beside a frame.
    fn replacing(
        &mut self,
        path: &BasicPath,
        entry: &Point,
        chain: &Theorem,
        step: &Step,
    ) -> Attempt<[Theorem; 2]> {
        let reserved = OuterRule::Frame(ends(chain).1.clone());
        self.outer_rules.push(reserved);
        let entered = self.enter_framed(path, entry, step);
        self.outer_rules.pop();
        let (prefix, outers) = entered?;
        match outers.as_slice() {
            [] => Ok([prefix, chain.clone()]),
            [OuterRule::Frame(frame)] => {
                let framed = self
                    .context
                    .kernel
                    .separately(chain, &self.reflexive(frame, entry.span)?);
                Ok([prefix, self.accept(framed, entry.span)?])
            }
            _ => Ok([self.reach(path, entry)?, chain.clone()]),
        }
    }
}
