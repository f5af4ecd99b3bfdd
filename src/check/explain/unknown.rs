//! The error for a claim that was neither proved nor refuted.

use super::{Explainer, statement};
use crate::diagnostic::Diagnostic;
use crate::kernel::Claim;
use crate::logic::{Hyper, Var};
use crate::outline::ItemKind;
use crate::prove::{Advice, Budget, Duty, Open};
use crate::refute::{Goal, Premise, counterexample, marks};
use crate::source::Span;

impl Explainer<'_> {
    pub(super) fn unknown(&self, open: &Open) -> Diagnostic {
        let left = open.smallest.as_ref().unwrap_or(&open.claim);
        let goal = postcondition(&open.claim).zip(postcondition(left));
        let goal = goal.and_then(|(whole, part)| Goal::find(self.item, self.span, whole, part));
        let mut error = Diagnostic::error(self.span, open.duty.to_string());
        self.mark(open, goal.as_ref(), &mut error);

        if let (Duty::NoInvariant(span), Some(found)) = (&open.duty, &open.established) {
            let (line, invariant) = (self.line(*span), self.goals.assertion(found));
            error.notes.push(format!(
                "what was established for the loop at line {line} is\n{invariant}"
            ));
        }
        let known = open
            .established
            .as_ref()
            .filter(|_| matches!(open.duty, Duty::Access | Duty::Assert));
        error.notes.push(match known {
            Some(known) => format!("what is known here is\n{}", self.goals.assertion(known)),
            None => format!("what is left to show is\n{}", self.goals.claim(left)),
        });
        if let Duty::NoInvariant(span) = open.duty {
            return self.without_invariant(open, span, error);
        }
        // If what is known here does not imply the goal, no search can help.
        let premise = goal.and_then(|it| it.premise);
        let may_be_false = open.inferred || premise.is_some() || open.duty == Duty::InvariantKept;
        let gap = may_be_false.then(|| statement(left));
        match gap.and_then(|it| counterexample(self.module, self.item, self.span, &it)) {
            Some(found) => {
                let caption = "what is known is too little: it admits these states, which may be unreachable:";
                error.notes.extend(
                    (!found.table.rows.is_empty()).then(|| format!("{caption}\n{}", found.table)),
                );
                error.notes.push(found.failure);
                self.blame_premise(premise, open, &mut error);
            }
            None => {
                error.notes.push(self.outcome(open.exhausted));
                error.help = error.help.or_else(|| self.way_out(open, left));
            }
        }
        error
    }

    /// Completes `error`, which marks what does not follow from the invariant of the loop at `span`.
    fn without_invariant(
        &self,
        open: &Open,
        span: crate::source::Span,
        mut error: Diagnostic,
    ) -> Diagnostic {
        let line = self.item.source.position(span.start).0;
        let established = open.established.iter().map(|it| {
            format!(
                "the loop at line {line} is shown to keep\n{}",
                self.goals.assertion(it)
            )
        });
        error.notes = established.collect();
        if let Some(Advice::WriteInvariant(Some(broken))) = &open.advice {
            error.notes.push(format!(
                "this holds on entry, but a round is not shown to keep it:\n{}",
                self.goals.assertion(broken)
            ));
        }
        error.notes.push(self.outcome(open.exhausted));
        error.with_help(Advice::WriteInvariant(None).to_string())
    }

    /// Moves the mark to the conjunct or the access that the duty is about.
    fn mark(&self, open: &Open, goal: Option<&Goal>, error: &mut Diagnostic) {
        let source = &self.item.source;
        if let (Duty::Access, Some(Claim::Execution(triple, _))) = (&open.duty, &open.smallest)
            && let Some(site) = marks::last_access(self.item, &triple.program, self.span)
        {
            error.span = site.access(source).map_or(self.span, |it| it.span);
            error.help = self.short_circuit(&site);
        } else if let Some(goal) =
            goal.filter(|_| !matches!(open.duty, Duty::Access | Duty::Assert))
        {
            error.span = goal.conjunct;
        }
    }

    /// Says what to strengthen, now that what is known does not imply the goal.
    fn blame_premise(&self, premise: Option<Premise>, open: &Open, error: &mut Diagnostic) {
        match premise.filter(|_| open.duty == Duty::Assertion) {
            _ if open.duty == Duty::InvariantKept => {
                error.message = "this invariant is too weak to be kept by a round".into();
            }
            Some(Premise::Invariant(span)) => {
                error.notes.insert(
                    0,
                    format!("it does not give what line {} asks", self.line(error.span)),
                );
                (error.span, error.message) =
                    (span, "this invariant is too weak for what follows".into());
            }
            Some(Premise::Ensures(name, span)) => {
                error.help = Some(format!(
                    "all that is known of the call at line {} is the `ensures` of `{name}`: it may have to say more",
                    self.line(span)
                ));
            }
            None => error.help = error.help.take().or_else(|| self.advice(open)),
        }
    }

    pub(super) fn outcome(&self, exhausted: bool) -> String {
        match exhausted {
            true => format!(
                "no counterexample was found, and the budget of {} steps ran out",
                self.context.budget
            ),
            false => "no counterexample was found, and the budget did not run out".into(),
        }
    }

    /// The advice for a search that ran out of steps, if more of them are likely to help.
    pub(super) fn more_steps(&self, is_progressing: bool) -> Option<String> {
        let budget = self.context.budget;
        let more = budget.saturating_mul(10).max(Budget::DEFAULT);
        (is_progressing || budget < Budget::DEFAULT)
            .then(|| format!("raise it with `--budget {more}`"))
    }

    /// What may get a claim accepted that seems to hold.
    fn way_out(&self, open: &Open, left: &Claim) -> Option<String> {
        let passes_in_parts = open.smallest.is_none()
            && postcondition(left).is_some_and(|it| it.conjuncts().len() > 1);
        let budget = self.more_steps(passes_in_parts).filter(|_| open.exhausted);
        let ways = [
            budget.or_else(|| self.advice(open)),
            self.assumption(&open.claim),
        ];
        ways.into_iter()
            .flatten()
            .reduce(|first, second| format!("{first}\n{second}"))
    }

    /// How to leave the claim to Isabelle.
    fn assumption(&self, claim: &Claim) -> Option<String> {
        let is_writable = |var: &Var| !var.name().is_generated() && !matches!(var, Var::Bound(_));
        match (claim, &self.item.kind) {
            (_, ItemKind::Lemma(_)) => {
                Some("to leave it to Isabelle, write `assumed` before its `;`".into())
            }
            (Claim::Entailment(left, right), _)
                if (&left.vars() | &right.vars()).iter().all(is_writable) =>
            {
                let name = format!("{}_line_{}", self.item.name, self.line(self.span));
                let [left, right] = [left, right].map(|it| self.module.show(it));
                Some(format!(
                    "to leave it to Isabelle, write `hint {name};` at this step, and above the proof:\n\
                     proof {name}\n     {{ {left} }}\n  |= {{ {right} }}\nassumed;"
                ))
            }
            _ => None,
        }
    }

    /// The prover's advice, unless it would fit any failure.
    fn advice(&self, open: &Open) -> Option<String> {
        Some(match open.advice.as_ref()? {
            Advice::Strengthen => return None,
            advice @ Advice::WriteInvariant(Some(broken)) => format!(
                "`{}` holds on entry, but a round is not shown to keep it:\n{advice}",
                self.module.show(broken)
            ),
            other => other.to_string(),
        })
    }

    fn line(&self, span: Span) -> usize {
        self.item.source.position(span.start).0
    }
}

fn postcondition(claim: &Claim) -> Option<&Hyper> {
    match claim {
        Claim::Entailment(_, right) | Claim::Weakening { right, .. } => Some(right),
        Claim::Execution(triple, _) => Some(&triple.post),
        Claim::Lemma { .. } => None,
    }
}
