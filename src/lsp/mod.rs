//! The language server.
//!
//! One thread owns the documents and the connection. Checks and requests run on other threads,
//! each on a revision of a document that never changes, and an edit cancels the revision before it.

mod actions;
mod annotate;
mod completion;
mod definition;
mod diagnostics;
mod hover;
mod markup;
mod mention;
mod requests;
mod revision;
mod server;
mod symbols;
mod text;
mod transport;
mod uri;

use std::io::{self, BufRead, Write};

use crossbeam_channel::Receiver;
use lsp_server::{ErrorCode, Message, Response};
use lsp_types::notification::{Exit, Notification as _};
use lsp_types::request::{Initialize, Request as _};
use lsp_types::{
    ClientCapabilities, CompletionOptions, InitializeResult, OneOf, ServerCapabilities, ServerInfo,
    TextDocumentSyncKind, TextDocumentSyncOptions,
};
use serde::Deserialize;

use markup::Markup;
use requests::refusal;
use server::Server;
use text::Encoding;
use transport::Transport;

/// How a conversation with an editor ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The editor asked for a shutdown first.
    Orderly,
    Abrupt,
}

/// Serves one editor until it leaves. Each attempt at a proof step gets `budget` steps of search.
///
/// Documents near the [`crate::limits`] need a stack of [`crate::limits::STACK_SIZE`].
pub fn serve(
    input: impl BufRead + Send + 'static,
    output: &mut dyn Write,
    budget: u64,
) -> io::Result<Ending> {
    let (incoming, mut transport) = (transport::listen(input)?, Transport::new(output));
    match greet(&incoming, &mut transport)? {
        Some(client) => Server::new(transport, client, budget).run(&incoming),
        None => Ok(Ending::Abrupt),
    }
}

/// Waits for `initialize` and answers it, unless the editor leaves first.
fn greet(
    incoming: &Receiver<Vec<u8>>,
    transport: &mut Transport<'_>,
) -> io::Result<Option<Client>> {
    for content in incoming {
        match transport.receive(&content)? {
            Some(Message::Request(request)) if request.method == Initialize::METHOD => {
                let capabilities = ClientCapabilities::deserialize(&request.params["capabilities"]);
                let client = Client::new(&capabilities.unwrap_or_default());
                transport.send(Response::new_ok(request.id, introduction(client)))?;
                return Ok(Some(client));
            }
            Some(Message::Request(request)) => {
                let message = "`initialize` comes first";
                transport.send(refusal(
                    request.id,
                    ErrorCode::ServerNotInitialized,
                    message,
                ))?;
            }
            Some(Message::Notification(it)) if it.method == Exit::METHOD => break,
            _ => {}
        }
    }
    Ok(None)
}

fn introduction(client: Client) -> InitializeResult {
    InitializeResult {
        capabilities: server_capabilities(client.encoding),
        server_info: Some(ServerInfo {
            name: "hsl".into(),
            version: Some(env!("CARGO_PKG_VERSION").into()),
        }),
    }
}

/// What the editor can do.
#[derive(Clone, Copy)]
struct Client {
    encoding: Encoding,
    hovers: Markup,
    documentation: Markup,
    nests_symbols: bool,
    watches_files: bool,
}

impl Client {
    fn new(capabilities: &ClientCapabilities) -> Self {
        let ClientCapabilities {
            general,
            text_document,
            workspace,
            ..
        } = capabilities;
        let encodings = general
            .iter()
            .flat_map(|it| it.position_encodings.iter().flatten());
        let document = text_document.as_ref();
        let symbols = document.and_then(|it| it.document_symbol.as_ref());
        let hovers = document.and_then(|it| it.hover.as_ref()?.content_format.as_ref());
        let items = document.and_then(|it| it.completion.as_ref()?.completion_item.as_ref());
        let watching = workspace
            .as_ref()
            .and_then(|it| it.did_change_watched_files);
        Self {
            encoding: Encoding::first_of(encodings),
            hovers: Markup::first_of(hovers),
            documentation: Markup::first_of(items.and_then(|it| it.documentation_format.as_ref())),
            nests_symbols: symbols
                .is_some_and(|it| it.hierarchical_document_symbol_support == Some(true)),
            watches_files: watching.is_some_and(|it| it.dynamic_registration == Some(true)),
        }
    }
}

fn server_capabilities(encoding: Encoding) -> ServerCapabilities {
    let synchronization = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(true.into()),
        ..TextDocumentSyncOptions::default()
    };
    ServerCapabilities {
        position_encoding: Some(encoding.kind()),
        text_document_sync: Some(synchronization.into()),
        hover_provider: Some(true.into()),
        code_action_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(vec!["\\".into()]),
            ..CompletionOptions::default()
        }),
        ..ServerCapabilities::default()
    }
}
