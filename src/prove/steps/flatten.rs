//! Claims between symbolic heaps, with `&&` for each `**` of sets. Such a claim splits no labels,
//! and no heap for the sake of a fact.

use super::attempt::Attempt;
use super::point::Point;
use super::prover::Prover;
use crate::kernel::{Claim, Theorem, Triple};
use crate::logic::{Flat, Hyper, forces_ok};
use crate::source::Span;

impl Prover<'_> {
    /// An assertion that means the same as that of `point`, if that has fewer `**`s.
    fn flattened(&self, point: &Point) -> Option<Point> {
        let (assertion, definitions) = (&point.assertion, self.context.kernel.predicates());
        let has_star = assertion.any(|it| matches!(it, Hyper::Star(..)));
        let flat = (has_star && forces_ok(assertion)).then(|| Flat::of(assertion))??;
        let is_affine = flat.atoms.iter().all(|it| definitions.is_affine(it));
        is_affine.then(|| point.with(flat.assertion()))
    }

    /// What `prove` gives between the flattened points. A written claim that fails there gets a
    /// probe as it stands, which also finds the conjuncts to blame.
    pub(super) fn flatly(
        &mut self,
        from: &Point,
        to: &Point,
        prove: impl Fn(&mut Self, &Point, &Point) -> Attempt,
    ) -> Attempt {
        let (start, end) = match (self.flattened(from), self.flattened(to)) {
            (None, None) => return prove(self, from, to),
            (start, end) => (
                start.unwrap_or_else(|| from.clone()),
                end.unwrap_or_else(|| to.clone()),
            ),
        };
        let is_final = self.steps_per_claim == self.context.budget;
        match prove(self, &start, &end) {
            Ok(inner) => {
                let before = self.subsumed(&from.assertion, &start.assertion, from.span)?;
                let after = self.subsumed(&end.assertion, &to.assertion, to.span)?;
                let line = inner.line();
                let theorem = self.compose([before, inner, after], to.span)?;
                Ok(line
                    .into_iter()
                    .fold(theorem, Theorem::at_line)
                    .in_one_step(true))
            }
            Err(error) if from.committed && to.committed && (is_final || !error.is_exhausted()) => {
                let outcome = self.probe(|this| prove(this, from, to));
                outcome.map_err(|it| it.with(|open| open.exhausted = error.is_exhausted()))
            }
            Err(mut error) => {
                let conjuncts = to.assertion.conjuncts();
                error.blamed.retain(|it| conjuncts.contains(&it));
                Err(error.with(|open| {
                    if let Claim::Entailment(pre, post)
                    | Claim::Execution(Triple { pre, post, .. }, _) = &mut open.claim
                    {
                        (*pre, *post) = (from.assertion.clone(), to.assertion.clone());
                    }
                }))
            }
        }
    }

    /// `left |= right`, by their shapes.
    pub(super) fn subsumed(&self, left: &Hyper, right: &Hyper, span: Span) -> Attempt {
        match left.same(right) {
            true => self.reflexive(left, span),
            false => self.accept(self.context.kernel.subsume(left, right), span),
        }
    }
}
