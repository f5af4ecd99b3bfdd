//! Applying the rules that wrap a triple, and inferring the frames around calls and loops.

use super::attempt::{Attempt, StepError, StepProof};
use super::liveness::all_vars;
use super::outer::{OuterRule, wrapped};
use super::point::{BasicPath, Point};
use super::prover::Prover;
use super::syntax::commands;
use crate::kernel::{Kernel, KernelError, Theorem};
use crate::logic::{Hyper, modified};
use crate::outline::{Step, program};
use crate::prove::Misuse;
use crate::prove::infer::Framed;
use crate::prove::infer::syntax::all_ok;
use crate::source::Span;

impl Prover<'_> {
    /// The side conditions of Frame, as far as they can be checked without the postcondition.
    pub(super) fn check_frame(&mut self, frame: &Hyper, step: &Step, post: &Hyper) -> Attempt {
        let broken = |error: KernelError| StepError::misapplied(step.span, Misuse::Kernel(error));
        Kernel::check_frame(frame, &commands(step), post).map_err(broken)?;
        self.frame_is_ok(frame, step.span)
    }

    fn frame_is_ok(&mut self, frame: &Hyper, span: Span) -> Attempt {
        let shown = self.side_condition(frame, all_ok(), span);
        shown.map_err(|it| it.of_condition(span, Misuse::FrameMayFail))
    }

    /// Applies `outers`, from the innermost, to the triple that `inside` proves.
    pub(super) fn under(
        &mut self,
        outers: &[OuterRule],
        span: Span,
        inside: impl FnOnce(&mut Self) -> Attempt<StepProof>,
    ) -> Attempt<StepProof> {
        let outside = self.outer_rules.len();
        self.outer_rules.extend_from_slice(outers);
        let proved = inside(self);
        self.outer_rules.truncate(outside);
        let (mut proved, kernel) = (proved?, &self.context.kernel);
        for outer in outers {
            let derived = match outer {
                OuterRule::JoinTrue => kernel.join_true(&proved.theorem),
                OuterRule::Frame(frame) => {
                    kernel.frame(&proved.theorem, frame, &self.frame_is_ok(frame, span)?)
                }
                OuterRule::Union(index) => kernel.idx_union(index, &proved.theorem),
                OuterRule::Join(index) => kernel.idx_join(index, &proved.theorem),
            };
            proved.theorem = self.accept(derived, span)?;
            proved.rules.push(outer.rule());
        }
        Ok(proved)
    }

    /// Proves that `path` ends in `entry` beside as much as `step` is guessed to leave alone.
    pub(super) fn enter_framed(
        &mut self,
        path: &BasicPath,
        entry: &Point,
        step: &Step,
    ) -> Attempt<(Theorem, Vec<OuterRule>)> {
        let is_there = path.pending.is_empty() && path.from.assertion.same(&entry.assertion);
        let guesses = if is_there {
            Vec::new()
        } else {
            self.frames(path, &entry.assertion, step)
        };
        let framed = self.first_of(guesses, |this, outers| {
            let to = Point::guessed(wrapped(&entry.assertion, &outers), entry.span);
            tracing::trace!(entry = %to.assertion, "frame guessed");
            Ok((this.reach(path, &to)?, outers))
        });
        match framed {
            Some(Ok(found)) => Ok(found),
            _ => Ok((self.reach(path, entry)?, Vec::new())),
        }
    }

    fn frames(&self, path: &BasicPath, entry: &Hyper, step: &Step) -> Vec<Vec<OuterRule>> {
        let mut env = self.env();
        env.reserve(all_vars(step));
        let framed = Framed {
            entry,
            modified: &modified(&commands(step)),
            live: &self.liveness.live_after(step.span.start),
        };
        let guesses = framed.guesses(&path.from.assertion, &program(&path.pending), &env);
        let outers = guesses.into_iter().map(|guess| {
            let subset = guess.partial.then_some(OuterRule::JoinTrue);
            guess
                .frame
                .map(OuterRule::Frame)
                .into_iter()
                .chain(subset)
                .collect()
        });
        outers.collect()
    }
}
