//! The errors and warnings of a document.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use lsp_types::{
    self as protocol, DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString,
};

use super::revision::Revision;
use crate::check::ItemReport;
use crate::diagnostic::{Diagnostic, Problem, Severity};
use crate::kernel::KernelError;
use crate::source::Span;

/// How long errors in the text wait for the verdicts. Showing them apart makes the others flicker.
const PATIENCE: Duration = Duration::from_millis(250);

/// Checks `revision` and publishes what is wrong with it. If that is slow,
/// the ill-formed items are published ahead.
pub(super) fn find(revision: &Revision, publish: impl Fn(Vec<protocol::Diagnostic>) + Sync) {
    let fault = match catch_unwind(AssertUnwindSafe(|| check(revision, &publish))) {
        Ok(Ok(found)) => return publish(found),
        Ok(Err(error)) => error.to_string(),
        Err(_) => "internal error: this is a bug in hsl, please report it with this file".into(),
    };
    publish(vec![converted(
        revision,
        &Diagnostic::error(Span::default(), fault),
    )]);
}

fn check(
    revision: &Revision,
    publish: &(impl Fn(Vec<protocol::Diagnostic>) + Sync),
) -> Result<Vec<protocol::Diagnostic>, KernelError> {
    let problems = revision.resolved().problems.iter();
    let mut found: Vec<_> = problems.filter_map(|it| of_problem(revision, it)).collect();
    let reports = std::thread::scope(|scope| {
        let (_under_way, ended) = channel::<()>();
        let early = &found;
        scope.spawn(move || {
            if !early.is_empty() && ended.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                publish(early.clone());
            }
        });
        revision.check()
    })?;
    found.extend(reports.iter().flat_map(|it| of_item(revision, it)));
    found.sort_by_key(|it| it.range.start);
    Ok(found)
}

fn of_item(revision: &Revision, item: &ItemReport) -> impl Iterator<Item = protocol::Diagnostic> {
    item.diagnostics.iter().map(|it| protocol::Diagnostic {
        code: (it.severity == Severity::Error)
            .then(|| NumberOrString::String(item.verdict.name().into())),
        ..converted(revision, it)
    })
}

/// An error in another file is shown at the `import` that leads there.
fn of_problem(revision: &Revision, problem: &Problem) -> Option<protocol::Diagnostic> {
    let Problem { source, diagnostic } = problem;
    if Arc::ptr_eq(source, revision.source()) {
        return Some(converted(revision, diagnostic));
    }
    // A file that cannot be read is not among the sources, and its `import` has an error already.
    let mut sources = revision.resolved().sources.iter();
    let imported = sources.find(|it| Arc::ptr_eq(&it.source, source))?;
    let error = Diagnostic::error(
        imported.through,
        format!("an imported file has an error: {problem}"),
    );
    let related =
        revision
            .location(source, diagnostic.span)
            .map(|location| DiagnosticRelatedInformation {
                location,
                message: diagnostic.message.clone(),
            });
    Some(protocol::Diagnostic {
        related_information: Some(Vec::from_iter(related)),
        ..converted(revision, &error)
    })
}

fn converted(revision: &Revision, diagnostic: &Diagnostic) -> protocol::Diagnostic {
    protocol::Diagnostic {
        range: revision.text().range(diagnostic.span),
        severity: Some(match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
        }),
        source: Some("hsl".into()),
        message: diagnostic.in_full(),
        ..protocol::Diagnostic::default()
    }
}
