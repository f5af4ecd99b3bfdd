//! The offer to write a loop's inferred invariant into the document.

use lsp_types::{CodeAction, CodeActionKind, TextEdit, WorkspaceEdit};

use super::mention::{item_at, step_at};
use super::revision::{Cancellation, Outdated, Revision};
use crate::check::Verdict;
use crate::elaborate::invariants;
use crate::syntax::tree::StepKind;

/// What can be done to the loop whose head, up to its `do`, holds `offset`.
pub(super) fn action(
    revision: &Revision,
    offset: usize,
    work: &Cancellation,
) -> Result<Option<CodeAction>, Outdated> {
    let Some(item) = item_at(revision.tree(), offset) else {
        return Ok(None);
    };
    let rest = match step_at(item, offset).map(|step| &step.kind) {
        Some(StepKind::While(_, rest) | StepKind::Repeat(rest)) if offset <= rest.clauses.end => {
            rest
        }
        _ => return Ok(None),
    };
    let report = revision.annotated(item.span, work)?;
    let verified = report.iter().filter(|it| it.verdict == Verdict::Verified);
    let edits: Vec<_> = verified
        .flat_map(|report| invariants(&revision.resolved().module, report))
        .filter(|edit| (rest.clauses.start..rest.clauses.end).contains(&edit.span.start))
        .map(|edit| revision.text().edit(edit.span, &edit.text))
        .collect();
    let title = match rest.invariant {
        Some(_) => "Complete the invariant with what was inferred",
        None => "Insert the inferred invariant",
    };
    Ok((!edits.is_empty()).then(|| offer(revision, title, edits)))
}

fn offer(revision: &Revision, title: &str, edits: Vec<TextEdit>) -> CodeAction {
    CodeAction {
        title: title.into(),
        kind: Some(CodeActionKind::QUICKFIX),
        edit: Some(WorkspaceEdit::new(
            [(revision.buffer.uri.clone(), edits)].into(),
        )),
        ..CodeAction::default()
    }
}
