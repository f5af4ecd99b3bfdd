//! The rule for a call, with its frame.

use super::attempt::{Attempt, StepError, StepProof, execution};
use super::continuation::Continuation;
use super::point::{BasicPath, Point};
use super::prover::Prover;
use crate::kernel::Mode;
use crate::logic::{Call, Command};
use crate::outline::{Rule, Step};
use crate::prove::Duty;
use crate::source::Span;

impl Prover<'_> {
    /// The renamed triple of the procedure.
    fn callee(&self, call: &Call, span: Span) -> Attempt {
        let (kernel, procedure) = (&self.context.kernel, &call.procedure);
        match self.context.procedures.get(&procedure.name) {
            _ if procedure.body.is_none() => self.accept(kernel.call_assumed(call), span),
            Some(body) => self.accept(kernel.call(call, body), span),
            None => {
                let command = vec![Command::Call(call.clone())];
                let claim = execution(&call.requires(), command, &call.ensures(), Mode::Exact);
                let duty = Duty::Callee(procedure.name.clone());
                Err(StepError::unproved(span, duty, claim, true))
            }
        }
    }

    /// A call, with an inferred frame unless the user named the rules.
    pub(super) fn call(
        &mut self,
        path: &BasicPath,
        step: &Step,
        call: &Call,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let duty = Duty::Requires(call.procedure.name.clone());
        let entry = Point::required(call.requires(), step.span, duty);
        let (prefix, outers) = if step.by.is_empty() {
            self.enter_framed(path, &entry, step)?
        } else {
            (self.reach(path, &entry)?, Vec::new())
        };
        let own = StepProof::new(self.callee(call, step.span)?, Rule::Call);
        let proved = self.under(&outers, step.span, |_| Ok(own))?;
        let proved = self.prefixed(prefix, proved, step.span)?;
        self.weaken_to_next(proved, step.span, continuation)
    }
}
