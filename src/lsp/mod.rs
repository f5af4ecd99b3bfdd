//! The language server.
//!
//! One thread owns the documents and the connection. Checks and requests run on other threads,
//! each on a revision of a document that never changes, and an edit cancels the revision before it.

mod annotate;
mod completion;
mod definition;
mod diagnostics;
mod hover;
mod mention;
mod requests;
mod revision;
mod server;
mod symbols;
mod text;
mod uri;

use lsp_server::{Connection, ProtocolError};
use lsp_types::{
    ClientCapabilities, CompletionOptions, InitializeResult, OneOf, ServerCapabilities, ServerInfo,
    TextDocumentSyncKind, TextDocumentSyncOptions,
};
use serde::Deserialize;

use server::Server;
use text::Encoding;

/// How a conversation with an editor ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The editor asked for a shutdown first.
    Orderly,
    Abrupt,
}

#[derive(Debug, thiserror::Error)]
pub enum ServerError {
    #[error("the editor did not follow the protocol")]
    Protocol(#[from] ProtocolError),
    #[error("the editor's capabilities cannot be read")]
    Capabilities(#[from] serde_json::Error),
    #[error("cannot start a thread")]
    Thread(#[from] std::io::Error),
    #[error("the editor no longer reads the server's messages")]
    Disconnected,
}

/// Serves one editor until it leaves. Each attempt at a proof step gets `budget` steps of search.
///
/// Documents near the [`crate::limits`] need a stack of [`crate::limits::STACK_SIZE`].
pub fn serve(connection: &Connection, budget: u64) -> Result<Ending, ServerError> {
    let (id, parameters) = connection.initialize_start()?;
    let capabilities = Option::deserialize(&parameters["capabilities"])?;
    let client = Client::new(&capabilities.unwrap_or_default());
    let result = InitializeResult {
        capabilities: server_capabilities(client.encoding),
        server_info: Some(ServerInfo {
            name: "hsl".into(),
            version: Some(env!("CARGO_PKG_VERSION").into()),
        }),
    };
    connection.initialize_finish(id, serde_json::to_value(result)?)?;
    Server::new(connection, client, budget).run()
}

/// What the editor can do.
#[derive(Clone, Copy)]
struct Client {
    encoding: Encoding,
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
        let symbols = text_document
            .as_ref()
            .and_then(|it| it.document_symbol.as_ref());
        let watching = workspace
            .as_ref()
            .and_then(|it| it.did_change_watched_files);
        Self {
            encoding: Encoding::first_of(encodings),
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
