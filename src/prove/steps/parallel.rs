//! Two parts of a proof at the same time. Each starts from the state before both, so the result
//! does not depend on which ends first.

use std::collections::BTreeMap;

use super::attempt::Attempt;
use super::prover::Prover;
use crate::source::Span;

/// Puts into `own` what `other` has changed since both were `before`.
fn merge<T: PartialEq>(
    own: &mut BTreeMap<Span, T>,
    other: BTreeMap<Span, T>,
    before: &BTreeMap<Span, T>,
) {
    own.extend(
        other
            .into_iter()
            .filter(|(span, it)| before.get(span) != Some(it)),
    );
}

impl Prover<'_> {
    /// The results of both, or the first failure.
    pub(super) fn in_parallel<T: Send>(
        &mut self,
        first: impl FnOnce(&mut Self) -> Attempt<T> + Send,
        second: impl FnOnce(&mut Self) -> Attempt<T> + Send,
    ) -> Attempt<(T, T)> {
        let notes = std::mem::take(&mut self.notes);
        let (mut other, span) = (self.clone(), tracing::Span::current());
        self.notes = notes;
        let (tries, steps, wasted) = (self.tries_left, self.steps_left, self.steps_wasted);
        let before = (
            self.inferred.clone(),
            self.invariants.clone(),
            self.measures.clone(),
        );
        let (first, second) = rayon::join(|| first(self), || span.in_scope(|| second(&mut other)));
        self.cache.absorb(other.cache);
        let first = first?;
        self.tries_left = self
            .tries_left
            .saturating_sub(tries.saturating_sub(other.tries_left));
        self.steps_left = self
            .steps_left
            .saturating_sub(steps.saturating_sub(other.steps_left));
        self.steps_wasted += other.steps_wasted - wasted;
        self.largest_proof = self.largest_proof.max(other.largest_proof);
        self.refusal = self.refusal.take().or(other.refusal);
        self.notes.extend(other.notes);
        self.auxiliary.absorb(other.auxiliary);
        merge(&mut self.inferred, other.inferred, &before.0);
        merge(&mut self.invariants, other.invariants, &before.1);
        merge(&mut self.measures, other.measures, &before.2);
        Ok((first, second?))
    }
}
