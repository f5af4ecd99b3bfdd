//! From a step that was not accepted to a verdict and an error.

use std::any::Any;

use super::{ItemReport, Verdict};
use crate::diagnostic::Diagnostic;
use crate::kernel::{Claim, Statement};
use crate::logic::{Printer, Var, variables};
use crate::outline::{Item, Module};
use crate::prove::{Budget, Cause, Context, Failure, Open};
use crate::refute::{counterexample, refute};

/// Fills in `report` for a failure in this context, with these earlier lemmas unproved.
pub(super) fn explain(
    module: &Module,
    item: &Item,
    failure: &Failure,
    (context, unproved_lemmas): (&Context, &[&Item]),
    report: &mut ItemReport,
) {
    let budget = context.budget;
    let open = match &failure.cause {
        Cause::Unproved(open) => open,
        Cause::Refused { claim, error } => {
            let error = Diagnostic::error(failure.span, format!("internal error: {error}"))
                .with_note(format!("the claim is\n{}", shown(claim)))
                .with_help("this is a bug in hsl: please report it with this file");
            return report.diagnostics.push(error);
        }
        Cause::Misapplied {
            misuse,
            condition,
            exhausted,
        } => {
            report.verdict = Verdict::Misapplied;
            let mut error = Diagnostic::error(failure.span, misuse.to_string());
            if let Some(condition) = condition {
                error = error.with_note(format!("the side condition is\n{}", shown(condition)));
                let found = statement(condition)
                    .and_then(|it| counterexample(module, item, failure.span, &it));
                error.notes.extend(found.iter().flat_map(|it| it.notes()));
                if *exhausted && found.is_none() {
                    report.verdict = Verdict::Unknown;
                    error.notes.push(ran_out(budget));
                }
            }
            return report.diagnostics.push(error);
        }
    };
    // A counterexample to a guessed assertion would say nothing about the outline.
    let written = if open.inferred {
        open.written.as_ref()
    } else {
        Some(&open.claim)
    };
    if let Some(mut refuted) = refute(
        module,
        item,
        failure.span,
        written.and_then(statement).as_ref(),
        &context.cancelled,
    ) {
        if let Some(claim) = written.filter(|_| refuted.is_implicit) {
            let note = format!("the claim is\n{}", shown(claim));
            refuted.diagnostic.notes.insert(0, note);
        }
        report.verdict = Verdict::Refuted;
        report.counterexample = Some(refuted.counterexample);
        return report.diagnostics.push(refuted.diagnostic);
    }
    let mut error = Diagnostic::error(failure.span, open.duty.to_string());
    error.help = open.advice.as_ref().map(ToString::to_string);
    error.notes = progress(open, budget);
    error.notes.extend(unproved_lemmas.iter().map(|lemma| {
        let (path, name) = (lemma.source.path().display(), &lemma.name);
        format!("the lemma `{name}` of `{path}` is not proved, so it was not used")
    }));
    report.diagnostics.push(error);
}

/// How far the search came, and why it stopped.
fn progress(open: &Open, budget: u64) -> Vec<String> {
    let known = open
        .established
        .iter()
        .map(|it| format!("what is known here is\n{{ {it} }}"));
    let goal = shown(open.smallest.as_ref().unwrap_or(&open.claim));
    let end = if open.exhausted {
        ran_out(budget)
    } else {
        "no counterexample was found, and the budget did not run out".into()
    };
    known
        .chain([format!("what is left to show is\n{goal}"), end])
        .collect()
}

fn ran_out(budget: u64) -> String {
    let more = budget.saturating_mul(10).max(Budget::DEFAULT);
    format!(
        "no counterexample was found, and the budget of {budget} steps ran out: raise it with `--budget {more}`"
    )
}

fn statement(claim: &Claim) -> Option<Statement> {
    match claim {
        Claim::Entailment(left, right) => Some(Statement::Entailment(left.clone(), right.clone())),
        Claim::Execution(triple, _) => Some(Statement::Triple(triple.clone())),
        Claim::Lemma { lemma, .. } => Some(Statement::Lemma(lemma.clone())),
        Claim::Weakening { .. } => None,
    }
}

/// A claim in the notation of outlines.
fn shown(claim: &Claim) -> String {
    match claim {
        Claim::Entailment(left, right) | Claim::Weakening { left, right, .. } => {
            let mut printer = Printer::new(&left.vars() | &right.vars());
            let weakened = matches!(claim, Claim::Weakening { .. });
            let how = if weakened {
                "\nonce states may turn to `uk`"
            } else {
                ""
            };
            let (left, right) = (printer.hyper(left), printer.hyper(right));
            format!(
                "   {{ {} }}\n|= {{ {} }}{how}",
                abridged(left),
                abridged(right)
            )
        }
        Claim::Execution(triple, _) => {
            let names = variables(&triple.program).into_iter().map(Var::Program);
            let mut printer =
                Printer::new(names.chain(triple.pre.vars()).chain(triple.post.vars()));
            let (pre, post) = (
                abridged(printer.hyper(&triple.pre)),
                abridged(printer.hyper(&triple.post)),
            );
            format!(
                "{{ {pre} }}\n{}\n{{ {post} }}",
                abridged(printer.program(&triple.program))
            )
        }
        Claim::Lemma { lemma, .. } => {
            let mut printer = Printer::new(&lemma.left.vars() | &lemma.right.vars());
            let (left, right) = (printer.unary(&lemma.left), printer.unary(&lemma.right));
            format!("   {}\n|= {}", abridged(left), abridged(right))
        }
    }
}

/// `text`, cut short if it would fill more than a screen.
fn abridged(mut text: String) -> String {
    if let Some((end, _)) = text.char_indices().nth(2_000) {
        text.replace_range(end.., " …");
    }
    text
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
