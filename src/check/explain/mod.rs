//! From a step that was not accepted to a verdict and an error.

mod goal;
mod refuted;
mod unknown;

use std::any::Any;

use self::goal::Goals;
use super::{ItemReport, Verdict};
use crate::diagnostic::Diagnostic;
use crate::kernel::{Claim, Statement, Triple};
use crate::logic::Command;
use crate::outline::{Item, Module, Rule};
use crate::prove::{Cause, Context, Duty, Failure, Misuse};
use crate::refute::{Counterexample, counterexample, counterexample_before, marks, refute};
use crate::source::Span;

/// The failure of one item.
struct Explainer<'a> {
    module: &'a Module,
    item: &'a Item,
    context: &'a Context,
    /// Where the proof stopped.
    span: Span,
    goals: Goals<'a>,
}

/// Fills in `report` for a failure in this context, with these earlier lemmas unproved.
pub(super) fn explain(
    module: &Module,
    item: &Item,
    failure: &Failure,
    (context, unproved_lemmas): (&Context, &[&Item]),
    report: &mut ItemReport,
) {
    let span = failure.span;
    let goals = Goals { module, item, span };
    let explainer = Explainer {
        module,
        item,
        context,
        span,
        goals,
    };
    let mut error = explainer.error(&failure.cause, report);
    let unproved = unproved_lemmas
        .iter()
        .filter(|_| report.verdict == Verdict::Unknown);
    error.notes.extend(unproved.map(|lemma| {
        let (path, name) = (lemma.source.path().display(), &lemma.name);
        format!("the lemma `{name}` of `{path}` is not proved, so it was not used")
    }));
    report.diagnostics.push(error);
}

impl Explainer<'_> {
    /// Sets the verdict, unless it is `unknown`.
    fn error(&self, cause: &Cause, report: &mut ItemReport) -> Diagnostic {
        match cause {
            Cause::Refused { claim, error } => Diagnostic {
                span: self.span,
                ..internal_error(self.item, error)
                    .with_note(format!("the claim is\n{}", self.goals.claim(claim)))
            },
            Cause::Misapplied {
                misuse,
                condition: None,
                ..
            } => {
                report.verdict = Verdict::Misapplied;
                Diagnostic::error(self.span, misuse.to_string())
            }
            Cause::Misapplied {
                misuse,
                condition: Some(condition),
                exhausted,
            } => self.side_condition(misuse, condition, *exhausted, report),
            Cause::Unproved(open) => {
                // A counterexample to a guessed assertion would say nothing about the outline.
                let written = (!open.inferred).then_some((&open.duty, &open.claim));
                (self.refutation(written, report)).unwrap_or_else(|| self.unknown(open))
            }
        }
    }

    /// A rule is misapplied only if its side condition is known to fail.
    fn side_condition(
        &self,
        misuse: &Misuse,
        condition: &Claim,
        exhausted: bool,
        report: &mut ItemReport,
    ) -> Diagnostic {
        let mut error = Diagnostic::error(
            marks::first_line(&self.item.source, self.span),
            misuse.to_string(),
        );
        // That executions agree on a guard is said better by the headline than by its formula.
        let is_plain = matches!(misuse, Misuse::OutOfStep(_));
        error.notes.extend(
            (!is_plain).then(|| format!("the side condition is\n{}", self.goals.claim(condition))),
        );
        let Some(mut found) = self.against_side_condition(misuse, condition) else {
            error.help = self.more_steps(false).filter(|_| exhausted);
            return (self.refutation(None, report))
                .unwrap_or_else(|| error.with_note(self.outcome(exhausted)));
        };
        if is_plain {
            (found.failure, found.leak) = ("these disagree on the condition".into(), None);
        }
        report.verdict = Verdict::Misapplied;
        error.notes.extend(found.notes());
        error
    }

    fn refutation(
        &self,
        open: Option<(&Duty, &Claim)>,
        report: &mut ItemReport,
    ) -> Option<Diagnostic> {
        let statement = open.map(|(_, claim)| statement(claim));
        let found = refute(
            self.module,
            self.item,
            self.span,
            statement.as_ref(),
            &self.context.cancelled,
        )?;
        let (error, first_note) = self.refuted(&found, open);
        report.verdict = Verdict::Refuted;
        report.counterexample = Some(Counterexample {
            first_note,
            ..found.counterexample
        });
        Some(error)
    }

    fn against_side_condition(&self, misuse: &Misuse, condition: &Claim) -> Option<Counterexample> {
        let (module, item) = (self.module, self.item);
        match (misuse, condition) {
            // Its left side may be inferred, and say less than is true.
            (Misuse::OutOfStep(Rule::IfSync), Claim::Entailment(_, agreement)) => {
                counterexample_before(module, item, self.span, agreement)
            }
            _ => counterexample(module, item, self.span, &statement(condition)),
        }
    }
}

/// The claim, or one that follows from it, for the search for a counterexample.
fn statement(claim: &Claim) -> Statement {
    match claim.clone() {
        Claim::Entailment(left, right) => Statement::Entailment(left, right),
        Claim::Execution(triple, _) => Statement::Triple(triple),
        Claim::Lemma { lemma, .. } => Statement::Lemma(lemma),
        Claim::Weakening { left, right, .. } => Statement::Triple(Triple {
            pre: left,
            program: vec![Command::Skip],
            post: right,
        }),
    }
}

pub(super) fn crash(item: &Item, panic: &(dyn Any + Send)) -> Diagnostic {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    let cause = formatted.or(panic.downcast_ref::<&str>().copied());
    internal_error(item, cause.unwrap_or("the checker panicked"))
}

pub(super) fn internal_error(item: &Item, cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(item.name_span, format!("internal error: {cause}"))
        .with_help("this is a bug in hsl: please report it with this file")
}
