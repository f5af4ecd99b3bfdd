//! A report as one JSON document.

use std::borrow::Cow;

use serde::Serialize;

use super::rules_used;
use crate::check::{FileReport, ItemReport, Report, Verdict};
use crate::diagnostic::{Diagnostic, Problem};
use crate::logic::{Hyper, Name};
use crate::prove::StepNote;
use crate::refute::{Counterexample, Meaning};
use crate::source::{Source, Span};

#[derive(Serialize)]
struct Document<'a> {
    proofs: Vec<Proof<'a>>,
    errors: Vec<Error<'a>>,
}

#[derive(Serialize)]
struct Proof<'a> {
    file: Cow<'a, str>,
    name: &'a str,
    kind: &'static str,
    line: usize,
    verdict: Verdict,
    assumes: Vec<&'a str>,
    diagnostics: Vec<Message<'a>>,
    rules: Vec<&'static str>,
    #[serde(flatten)]
    meaning: Option<&'a Meaning>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<&'a Counterexample>,
    #[serde(skip_serializing_if = "Option::is_none")]
    steps: Option<Vec<Step>>,
}

#[derive(Serialize)]
struct Error<'a> {
    file: Cow<'a, str>,
    #[serde(flatten)]
    message: Message<'a>,
}

#[derive(Serialize)]
struct Message<'a> {
    severity: &'static str,
    #[serde(flatten)]
    place: Place,
    message: &'a str,
    notes: &'a [String],
    help: Option<&'a str>,
}

#[derive(Serialize)]
struct Step {
    #[serde(flatten)]
    place: Place,
    rules: Vec<&'static str>,
    before: Option<String>,
    after: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    invariant: Option<String>,
}

#[derive(Default, Serialize)]
struct Place {
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
}

/// The whole report. If `verbose`, each proof also lists its steps.
pub fn document(report: &Report, verbose: bool) -> String {
    document_with(report, verbose, &[])
}

/// The [`document`], with the assumptions that are `denied` among its errors.
pub fn document_with(report: &Report, verbose: bool, denied: &[Problem]) -> String {
    let proofs = report.files.iter().flat_map(|file| {
        file.items
            .iter()
            .map(move |item| proof(file, item, verbose))
    });
    let errors = report.problems.iter().chain(denied).map(|problem| Error {
        file: problem.source.path().to_string_lossy(),
        message: message(&problem.source, &problem.diagnostic),
    });
    written(proofs.collect(), errors.collect())
}

/// A document with one error that belongs to no file, such as a wrong call.
pub fn failure(cause: &str) -> String {
    let message = Message {
        severity: "error",
        place: Place::default(),
        message: cause,
        notes: &[],
        help: None,
    };
    let file = "".into();
    written(Vec::new(), vec![Error { file, message }])
}

fn written(proofs: Vec<Proof<'_>>, errors: Vec<Error<'_>>) -> String {
    let text = serde_json::to_string_pretty(&Document { proofs, errors });
    text.expect("every key is a string") + "\n"
}

fn proof<'a>(file: &'a FileReport, item: &'a ItemReport, verbose: bool) -> Proof<'a> {
    let source = &file.source;
    Proof {
        file: source.path().to_string_lossy(),
        name: item.name.stem(),
        kind: file.module.items[item.index].kind.keyword(),
        line: source.position(item.name_span.start).0,
        verdict: item.verdict,
        assumes: item.assumes.iter().map(Name::stem).collect(),
        diagnostics: item
            .diagnostics
            .iter()
            .map(|it| message(source, it))
            .collect(),
        rules: rules_used(item),
        meaning: item.meaning.as_ref(),
        counterexample: item.counterexample.as_ref(),
        steps: verbose.then(|| item.steps.iter().map(|it| step(file, it)).collect()),
    }
}

fn message<'a>(source: &Source, diagnostic: &'a Diagnostic) -> Message<'a> {
    Message {
        severity: diagnostic.severity.name(),
        place: place(source, diagnostic.span),
        message: &diagnostic.message,
        notes: &diagnostic.notes,
        help: diagnostic.help.as_deref(),
    }
}

fn step(file: &FileReport, note: &StepNote) -> Step {
    Step {
        place: place(&file.source, note.span),
        rules: note.rules.iter().map(|rule| rule.name()).collect(),
        before: note.before.as_ref().map(Hyper::to_string),
        after: note.after.as_ref().map(Hyper::to_string),
        invariant: note.invariant.as_ref().map(|it| file.module.show(it)),
    }
}

fn place(source: &Source, span: Span) -> Place {
    let ((line, column), (end_line, end_column)) =
        (source.position(span.start), source.position(span.end));
    Place {
        line,
        column,
        end_line,
        end_column,
    }
}
