//! The error for a counterexample.

use super::Explainer;
use crate::diagnostic::Diagnostic;
use crate::kernel::Claim;
use crate::logic::Command;
use crate::outline::{Item, ItemKind, StepKind};
use crate::prove::{Duty, prove_item};
use crate::refute::marks::Site;
use crate::refute::{Breach, Counterexample, Refutation};
use crate::syntax::tree::Infix;

impl Explainer<'_> {
    /// `open` is the claim at which the proof stopped, if it owes nothing to inference. Beside the
    /// error, it gives the place of the first note on the counterexample.
    pub(super) fn refuted(
        &self,
        refutation: &Refutation,
        open: Option<(&Duty, &Claim)>,
    ) -> (Diagnostic, usize) {
        let Refutation {
            breach,
            counterexample,
            ..
        } = refutation;
        let mut error =
            Diagnostic::error(refutation.span, self.headline(breach, open.map(|it| it.0)));
        match (breach, open) {
            (Breach::Implicit, Some((_, claim))) => {
                error
                    .notes
                    .push(format!("the claim is\n{}", self.goals.claim(claim)));
            }
            (Breach::InvariantKept(Some(round)), _) => {
                error.notes.push(format!(
                    "the executions below are stopped after round {round}"
                ));
            }
            (Breach::InvariantKept(None), _) => {
                error.notes.push(
                    "the executions below are one round, from states that the invariant admits"
                        .into(),
                );
            }
            _ => {}
        }
        let first_note = error.notes.len();
        error.notes.extend(counterexample.notes());
        error.notes.extend(self.about_theorem(refutation));
        let repeat = |it: &Counterexample| it.command(self.item);
        let advice = self.mend(refutation);
        let run = match &refutation.against_theorem {
            Some(whole) => repeat(whole).map(|it| format!("to see the theorem fail, run\n{it}")),
            None => {
                repeat(counterexample).map(|it| format!("to repeat these executions, run\n{it}"))
            }
        };
        error.notes.extend(run.clone().filter(|_| advice.is_some()));
        error.help = advice.or(run);
        (error, first_note)
    }

    fn headline(&self, breach: &Breach, duty: Option<&Duty>) -> String {
        match breach {
            Breach::Lemma => "this lemma is false".into(),
            Breach::Measure => "the measure of this function does not fall at each call".into(),
            Breach::Entailment => "this does not follow from the assertion before it".into(),
            Breach::Postcondition => match self.item.kind {
                ItemKind::Procedure(..) => "this `ensures` does not hold".into(),
                _ => "this postcondition does not hold".into(),
            },
            Breach::Assertion => "this assertion does not hold".into(),
            Breach::WeakAssertion => "this assertion is too weak for what follows".into(),
            Breach::InvariantOnEntry => "this invariant does not hold on entry".into(),
            Breach::InvariantKept(_) => "this invariant is not kept by a round".into(),
            Breach::WeakInvariant => "this invariant is too weak for what follows".into(),
            Breach::Requires(name) => {
                format!("the `requires` of `{name}` does not hold at this call")
            }
            Breach::Abort(site, _) => match site.command {
                Command::Read { .. } => "this read may fault".into(),
                Command::Write { .. } => "this write may fault".into(),
                Command::Free(_) | Command::FreeBlock(_) => "this `free` may fault".into(),
                Command::Assert(_) => "this `assert` may fail".into(),
                _ => "this call may fault".into(),
            },
            Breach::Implicit => match duty {
                Some(Duty::Precondition(rule)) => {
                    format!("the precondition of {} does not hold", rule.name())
                }
                Some(Duty::MeasureFalls) => {
                    "no round keeps this invariant and lowers the measure".into()
                }
                Some(Duty::Requires(name)) => {
                    format!("the `requires` of `{name}` does not hold at this call")
                }
                _ => "this step does not follow from what is written before it".into(),
            },
        }
    }

    /// What the counterexample means for the theorem, unless it is the one to the theorem.
    fn about_theorem(&self, refutation: &Refutation) -> Option<String> {
        Some(match refutation {
            Refutation {
                against_theorem: Some(_),
                ..
            } => "the theorem is false too, so no outline can prove it".into(),
            _ if refutation.counterexample.theorem_is_false => return None,
            _ if self.holds_without(refutation) => {
                "the theorem is true: it is verified without this assertion".into()
            }
            _ => "the theorem may still hold: no counterexample to it was found".into(),
        })
    }

    /// Whether the outline is proved once the assertion at fault is left out.
    fn holds_without(&self, refutation: &Refutation) -> bool {
        let mut shorter: Item = self.item.clone();
        let (ItemKind::Proof(steps) | ItemKind::Procedure(_, Some(steps))) = &mut shorter.kind
        else {
            return false;
        };
        let is_at_fault = |place: &usize| {
            let span = steps[*place].span;
            span.start <= refutation.span.start
                && refutation.span.end <= span.end
                && matches!(steps[*place].kind, StepKind::Assertion(_))
        };
        let Some(place) = (1..steps.len().saturating_sub(1)).find(is_at_fault) else {
            return false;
        };
        steps.remove(place);
        prove_item(&shorter, self.context).is_ok()
    }

    /// What to change, where the counterexample shows it.
    fn mend(&self, refutation: &Refutation) -> Option<String> {
        match &refutation.breach {
            Breach::Abort(site, _) => self.short_circuit(site),
            _ => None,
        }
    }

    /// The advice for a read that seems to be guarded by the left side of its condition.
    pub(super) fn short_circuit(&self, site: &Site) -> Option<String> {
        let (eager, lazy) = match site.access(&self.item.source)?.after? {
            Infix::And => ("&&", "and then"),
            _ => ("||", "or else"),
        };
        Some(format!(
            "`{eager}` reads both sides: write `{lazy}` to read the right one only if it is needed"
        ))
    }
}
