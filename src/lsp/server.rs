//! The loop that follows the editor's documents and keeps their diagnostics up to date.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender, select, unbounded};
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{self as heard, Notification as _};
use lsp_types::request::{RegisterCapability, Request as _, Shutdown};
use lsp_types::{
    Diagnostic, LogMessageParams, MessageType, NumberOrString, PublishDiagnosticsParams,
    Registration, RegistrationParams, Uri,
};
use serde_json::{Value, json};

use super::requests::{self, refusal};
use super::revision::{Buffer, Cancellation, Revision};
use super::text::Text;
use super::transport::Transport;
use super::uri::{LibraryCopies, path_of};
use super::{Client, Ending, diagnostics};
use crate::limits::STACK_SIZE;

type Served = io::Result<()>;

/// What another thread has to say.
enum Event {
    Diagnostics(Arc<Revision>, Vec<Diagnostic>),
    CheckEnded(Arc<Revision>),
    Answer(Response),
}

pub(super) struct Server<'a> {
    transport: Transport<'a>,
    client: Client,
    budget: u64,
    library: Arc<LibraryCopies>,
    /// The latest revision of each open document, by its URI.
    documents: BTreeMap<String, Arc<Revision>>,
    /// The URIs whose check is under way. Each has one at a time, however fast the edits come.
    checking: Vec<Uri>,
    unanswered: BTreeMap<RequestId, Cancellation>,
    ending: Ending,
    events: (Sender<Event>, Receiver<Event>),
}

impl<'a> Server<'a> {
    pub fn new(transport: Transport<'a>, client: Client, budget: u64) -> Self {
        Self {
            transport,
            client,
            budget,
            library: Arc::default(),
            documents: BTreeMap::new(),
            checking: Vec::new(),
            unanswered: BTreeMap::new(),
            ending: Ending::Abrupt,
            events: unbounded(),
        }
    }

    pub fn run(mut self, incoming: &Receiver<Vec<u8>>) -> io::Result<Ending> {
        loop {
            select! {
                recv(incoming) -> content => {
                    let Ok(content) = content else { return Ok(self.ending) };
                    match self.transport.receive(&content)? {
                        Some(Message::Notification(it)) if it.method == heard::Exit::METHOD => return Ok(self.ending),
                        Some(Message::Notification(it)) => self.notification(it)?,
                        Some(Message::Request(request)) => self.request(request)?,
                        Some(Message::Response(_)) | None => {}
                    }
                },
                recv(self.events.1) -> event => event.map_or(Ok(()), |it| self.event(it))?,
            }
        }
    }

    fn send(&mut self, message: impl Into<Message>) -> Served {
        self.transport.send(message)
    }

    fn notify<N: heard::Notification>(&mut self, parameters: N::Params) -> Served {
        self.send(Notification::new(N::METHOD.into(), parameters))
    }

    fn spawn(&self, work: impl FnOnce(&(dyn Fn(Event) + Sync)) + Send + 'static) -> Served {
        let events = self.events.0.clone();
        // Once the server has ended, nobody needs the result.
        let run = move || work(&|event| drop(events.send(event)));
        std::thread::Builder::new()
            .stack_size(STACK_SIZE)
            .spawn(run)?;
        Ok(())
    }

    fn ask_to_watch_files(&mut self) -> Served {
        let registrations = vec![Registration {
            id: "imports".into(),
            method: heard::DidChangeWatchedFiles::METHOD.into(),
            register_options: Some(json!({ "watchers": [{ "globPattern": "**/*.{hsl,HSL}" }] })),
        }];
        let parameters = RegistrationParams { registrations };
        self.send(Request::new(
            0.into(),
            RegisterCapability::METHOD.into(),
            parameters,
        ))
    }

    fn event(&mut self, event: Event) -> Served {
        match event {
            Event::Answer(response) => self.answer(response),
            Event::Diagnostics(revision, _) if revision.is_cancelled() => Ok(()),
            Event::Diagnostics(revision, found) => {
                let Buffer { uri, version, .. } = &*revision.buffer;
                self.publish(uri.clone(), found, Some(*version))
            }
            Event::CheckEnded(checked) => {
                let uri = &checked.buffer.uri;
                self.checking.retain(|it| it != uri);
                let latest = self.documents.get(uri.as_str()).cloned();
                let unchecked = latest.filter(|it| !Arc::ptr_eq(it, &checked));
                unchecked.map_or(Ok(()), |it| self.check(it))
            }
        }
    }

    fn publish(&mut self, uri: Uri, found: Vec<Diagnostic>, version: Option<i32>) -> Served {
        self.notify::<heard::PublishDiagnostics>(PublishDiagnosticsParams::new(uri, found, version))
    }

    fn request(&mut self, request: Request) -> Served {
        if self.ending == Ending::Orderly {
            let message = "the server has been shut down";
            return self.send(refusal(request.id, ErrorCode::InvalidRequest, message));
        }
        if request.method == Shutdown::METHOD {
            self.ending = Ending::Orderly;
            self.close_all();
            return self.send(Response::new_ok(request.id, ()));
        }
        let uri = request.params["textDocument"]["uri"].as_str();
        let revision = uri.and_then(|it| self.documents.get(it)).cloned();
        let client = self.client;
        let cancellation = revision
            .as_ref()
            .map(|it| it.new_work())
            .unwrap_or_default();
        self.unanswered
            .insert(request.id.clone(), cancellation.clone());
        self.spawn(move |tell| {
            tell(Event::Answer(requests::answer(
                request,
                revision.as_deref(),
                client,
                &cancellation,
            )))
        })
    }

    /// Sends the first response to a request, and stops the work on a second.
    fn answer(&mut self, response: Response) -> Served {
        let Some(work) = self.unanswered.remove(&response.id) else {
            return Ok(());
        };
        work.cancel();
        self.send(response)
    }

    fn notification(&mut self, Notification { method, params }: Notification) -> Served {
        match method.as_str() {
            heard::Initialized::METHOD if self.client.watches_files => self.ask_to_watch_files(),
            heard::DidOpenTextDocument::METHOD => {
                self.on::<heard::DidOpenTextDocument>(params, |server, it| {
                    let document = it.text_document;
                    server.edit(document.uri, document.version, &document.text)
                })
            }
            heard::DidChangeTextDocument::METHOD => {
                self.on::<heard::DidChangeTextDocument>(params, |server, it| {
                    let (document, last) = (it.text_document, it.content_changes.last());
                    last.map_or(Ok(()), |whole| {
                        server.edit(document.uri, document.version, &whole.text)
                    })
                })
            }
            heard::DidCloseTextDocument::METHOD => self
                .on::<heard::DidCloseTextDocument>(params, |server, it| {
                    server.close(it.text_document.uri)
                }),
            // An editor that does not watch files still has imports read anew on saving.
            heard::DidSaveTextDocument::METHOD => self
                .on::<heard::DidSaveTextDocument>(params, |server, saved| {
                    server.revise(|it| it.buffer.uri == saved.text_document.uri)
                }),
            heard::DidChangeWatchedFiles::METHOD => {
                self.on::<heard::DidChangeWatchedFiles>(params, |server, it| {
                    let paths: Vec<_> = it
                        .changes
                        .iter()
                        .map(|change| path_of(&change.uri))
                        .collect();
                    server.revise(|revision| paths.iter().any(|path| revision.may_import(path)))
                })
            }
            heard::Cancel::METHOD => self.on::<heard::Cancel>(params, |server, it| {
                let id = match it.id {
                    NumberOrString::Number(number) => number.into(),
                    NumberOrString::String(name) => name.into(),
                };
                server.answer(refusal(
                    id,
                    ErrorCode::RequestCanceled,
                    "the request was cancelled",
                ))
            }),
            _ => Ok(()),
        }
    }

    fn on<N: heard::Notification>(
        &mut self,
        parameters: Value,
        handle: impl FnOnce(&mut Self, N::Params) -> Served,
    ) -> Served {
        match serde_json::from_value(parameters) {
            Ok(parameters) => handle(self, parameters),
            Err(error) => self.notify::<heard::LogMessage>(LogMessageParams {
                typ: MessageType::ERROR,
                message: format!("`{}` was ignored: {error}", N::METHOD),
            }),
        }
    }

    fn edit(&mut self, uri: Uri, version: i32, written: &str) -> Served {
        let path = path_of(&uri);
        let text = Text::new(&path, written, self.client.encoding);
        self.renew(Arc::new(Buffer {
            uri: uri.clone(),
            version,
            text,
        }))?;
        self.revise_importers(&uri, &path)
    }

    fn close(&mut self, uri: Uri) -> Served {
        if let Some(revision) = self.documents.remove(uri.as_str()) {
            revision.cancel();
            self.revise_importers(&uri, revision.source().path())?;
        }
        self.publish(uri, Vec::new(), None)
    }

    fn close_all(&mut self) {
        std::mem::take(&mut self.documents)
            .values()
            .for_each(|it| it.cancel());
    }

    fn revise_importers(&mut self, uri: &Uri, path: &Path) -> Served {
        self.revise(|it| it.buffer.uri != *uri && it.may_import(path))
    }

    /// Checks the documents again whose revision is stale, though their own text is the same.
    fn revise(&mut self, is_stale: impl Fn(&Revision) -> bool) -> Served {
        let stale = self.documents.values().filter(|it| is_stale(it));
        let buffers: Vec<_> = stale.map(|it| it.buffer.clone()).collect();
        buffers.into_iter().try_for_each(|it| self.renew(it))
    }

    /// Cancels the revision of a document, and checks a new one.
    fn renew(&mut self, buffer: Arc<Buffer>) -> Served {
        let key = buffer.uri.as_str().to_owned();
        let earlier = self.documents.remove(&key).inspect(|it| it.cancel());
        let open = self
            .documents
            .values()
            .map(|it| it.buffer.clone())
            .collect();
        let revision = Arc::new(Revision::new(
            buffer,
            open,
            self.library.clone(),
            earlier.map(|it| it.memo.clone()).unwrap_or_default(),
            self.budget,
        ));
        self.documents.insert(key, revision.clone());
        self.check(revision)
    }

    /// Starts the check, unless that of an earlier revision has yet to end.
    fn check(&mut self, revision: Arc<Revision>) -> Served {
        if self.checking.contains(&revision.buffer.uri) {
            return Ok(());
        }
        self.checking.push(revision.buffer.uri.clone());
        self.spawn(move |tell| {
            diagnostics::find(&revision, |found| {
                tell(Event::Diagnostics(revision.clone(), found))
            });
            tell(Event::CheckEnded(revision));
        })
    }
}

impl Drop for Server<'_> {
    fn drop(&mut self) {
        self.close_all();
        self.library.remove();
    }
}
