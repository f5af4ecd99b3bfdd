//! Putting triples and entailments end to end, by Seq and Cons.

use super::attempt::{Attempt, StepError, StepProof, ends};
use super::continuation::Continuation;
use super::point::{BasicPath, Point};
use super::prover::Prover;
use crate::kernel::{Derivation, KernelError, Theorem};
use crate::logic::Hyper;
use crate::prove::Misuse;
use crate::source::Span;

impl Prover<'_> {
    /// The result of a rule, marked with the line of `span`.
    pub(super) fn accept(&self, derived: Result<Theorem, KernelError>, span: Span) -> Attempt {
        match derived {
            Ok(theorem) => Ok(theorem.at_line(self.source.position(span.start).0)),
            Err(error) => Err(StepError::misapplied(span, Misuse::Kernel(error))),
        }
    }

    pub(super) fn reflexive(&self, assertion: &Hyper, span: Span) -> Attempt {
        self.accept(self.context.kernel.reflexive(assertion), span)
    }

    /// Entailments and triples end to end. It is an entailment if they all are.
    pub(super) fn compose(&self, pieces: impl IntoIterator<Item = Theorem>, span: Span) -> Attempt {
        let kernel = &self.context.kernel;
        let is_idle = |it: &Theorem| matches!(it.derivation(), Derivation::Reflexive);
        let (mut triples, mut gap) = (Vec::new(), None::<Theorem>);
        for piece in pieces {
            match (gap.take().filter(|it| !is_idle(it)), piece.triple()) {
                (None, Some(_)) => triples.push(piece),
                (Some(before), Some(_)) => {
                    triples.push(self.cons(Some(before), &piece, None, span)?)
                }
                (Some(before), None) if is_idle(&piece) => gap = Some(before),
                (Some(before), None) => {
                    gap = Some(self.accept(kernel.transitive(&before, &piece), span)?)
                }
                (None, None) => gap = Some(piece),
            }
        }
        let Some(last) = triples.pop() else {
            return Ok(gap.expect("there is a piece to join"));
        };
        let last = match gap.filter(|it| !is_idle(it)) {
            Some(after) => self.cons(None, &last, Some(after), span)?,
            None => last,
        };
        if triples.is_empty() {
            return Ok(last);
        }
        triples.push(last);
        self.accept(kernel.seq(ends(&triples[0]).0, &triples), span)
    }

    pub(super) fn cons(
        &self,
        before: Option<Theorem>,
        inner: &Theorem,
        after: Option<Theorem>,
        span: Span,
    ) -> Attempt {
        let (pre, post) = ends(inner);
        let before = before.map_or_else(|| self.reflexive(pre, span), Ok)?;
        let after = after.map_or_else(|| self.reflexive(post, span), Ok)?;
        let theorem = self.accept(self.context.kernel.cons(&before, inner, &after), span)?;
        Ok(inner.line().into_iter().fold(theorem, Theorem::at_line))
    }

    /// `theorem`, which is a triple about no command if it was an entailment.
    pub(super) fn as_triple(&self, theorem: Theorem, span: Span) -> Attempt {
        if theorem.triple().is_some() {
            return Ok(theorem);
        }
        let nothing = self.accept(self.context.kernel.seq(ends(&theorem).1, &[]), span)?;
        self.compose([theorem, nothing], span)
    }

    /// `proved` after `prefix`, which leads to its precondition.
    pub(super) fn prefixed(
        &self,
        prefix: Theorem,
        proved: StepProof,
        span: Span,
    ) -> Attempt<StepProof> {
        let entry = ends(&prefix).1.clone();
        let theorem = self.compose([prefix, proved.theorem], span)?;
        Ok(StepProof {
            theorem,
            entry,
            ..proved
        })
    }

    /// `proved` up to the assertion that follows it, if one does.
    pub(super) fn weaken_to_next(
        &mut self,
        proved: StepProof,
        span: Span,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let Some(to) = continuation.next_assertion() else {
            return Ok(proved);
        };
        let from = Point::derived(proved.post().clone(), span, proved.committed);
        let closing = self.reach(&BasicPath::at(from), &to)?;
        let theorem = self.compose([proved.theorem, closing], span)?;
        Ok(StepProof { theorem, ..proved })
    }
}
