//! From a request about a document to its response.

use std::panic::{AssertUnwindSafe, catch_unwind};

use lsp_server::{ErrorCode, Request, RequestId, Response};
use lsp_types::request::{
    self, CodeActionRequest, Completion, DocumentSymbolRequest, Formatting, GotoDefinition,
    HoverRequest, Request as _,
};
use lsp_types::{TextDocumentPositionParams, TextEdit};

use super::revision::{Cancellation, Outdated, Revision};
use super::{Client, actions, completion, definition, hover, symbols};
use crate::source::Span;
use crate::syntax::{Symbols, format};

/// `revision` is that of the request's document, if it is open.
pub(super) fn answer(
    request: Request,
    revision: Option<&Revision>,
    client: Client,
    work: &Cancellation,
) -> Response {
    let offset = |revision: &Revision, place: TextDocumentPositionParams| {
        revision.text().offset(place.position)
    };
    match request.method.as_str() {
        HoverRequest::METHOD => respond::<HoverRequest, _>(request, revision, |revision, it| {
            let offset = offset(revision, it.text_document_position_params);
            hover::hover(revision, offset, client.hovers, work)
        }),
        GotoDefinition::METHOD => {
            respond::<GotoDefinition, _>(request, revision, |revision, it| {
                let offset = offset(revision, it.text_document_position_params);
                Ok(definition::location(revision, offset).map(Into::into))
            })
        }
        Completion::METHOD => respond::<Completion, _>(request, revision, |revision, it| {
            let offset = offset(revision, it.text_document_position);
            Ok(Some(
                completion::completions(revision, offset, client.documentation).into(),
            ))
        }),
        DocumentSymbolRequest::METHOD => {
            respond::<DocumentSymbolRequest, _>(request, revision, |revision, _| {
                Ok(Some(symbols::symbols(revision, client.nests_symbols)))
            })
        }
        CodeActionRequest::METHOD => {
            respond::<CodeActionRequest, _>(request, revision, |revision, it| {
                let action =
                    actions::action(revision, revision.text().offset(it.range.start), work)?;
                Ok(Some(Vec::from_iter(action.map(Into::into))))
            })
        }
        Formatting::METHOD => {
            respond::<Formatting, _>(request, revision, |revision, _| Ok(formatting(revision)))
        }
        other => refusal(
            request.id,
            ErrorCode::MethodNotFound,
            &format!("`{other}` is not supported"),
        ),
    }
}

pub(super) fn refusal(id: RequestId, code: ErrorCode, message: &str) -> Response {
    Response::new_err(id, code as i32, message.into())
}

fn respond<R: request::Request<Result = Option<T>>, T: serde::Serialize>(
    Request { id, params, .. }: Request,
    revision: Option<&Revision>,
    handle: impl FnOnce(&Revision, R::Params) -> Result<Option<T>, Outdated>,
) -> Response {
    let (parameters, revision) = match (serde_json::from_value(params), revision) {
        (Ok(parameters), Some(revision)) => (parameters, revision),
        (Ok(_), None) => return refusal(id, ErrorCode::InvalidParams, "the document is not open"),
        (Err(error), _) => return refusal(id, ErrorCode::InvalidParams, &error.to_string()),
    };
    match catch_unwind(AssertUnwindSafe(|| handle(revision, parameters))) {
        Ok(Ok(result)) => Response::new_ok(id, result),
        Ok(Err(Outdated)) => refusal(id, ErrorCode::ContentModified, "the document has changed"),
        Err(_) => refusal(
            id,
            ErrorCode::InternalError,
            "this is a bug in hsl: please report it",
        ),
    }
}

/// A document with a syntax error is left as it is. Its diagnostics say why.
fn formatting(revision: &Revision) -> Option<Vec<TextEdit>> {
    let (text, written) = (revision.text(), revision.source().text());
    let formatted = format(written, Symbols::AsWritten).ok()?;
    let whole = Span {
        start: 0,
        end: written.len(),
    };
    let edit = (formatted != written).then(|| text.edit(whole, &formatted));
    Some(Vec::from_iter(edit))
}
