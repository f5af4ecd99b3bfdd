//! One state of a document and of what it imports, with all that is worked out from it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use lsp_types::{Location, Uri};

use super::annotate::annotate;
use super::text::Text;
use super::uri::{LibraryCopies, uri_of};
use crate::check::{ItemReport, Options, check_module, on_workers};
use crate::kernel::KernelError;
use crate::resolve::{Resolved, resolve};
use crate::source::{Source, Span, identity};
use crate::syntax::{parse, tree};

/// A document as the editor last sent it.
pub(super) struct Buffer {
    pub uri: Uri,
    pub version: i32,
    pub text: Text,
}

/// A later edit has cancelled the work.
pub(super) struct Outdated;

pub(super) struct Revision {
    pub buffer: Arc<Buffer>,
    /// All open documents. Imports read them in place of their files.
    open: Vec<Arc<Buffer>>,
    library: Arc<LibraryCopies>,
    options: Options,
    tree: OnceLock<tree::File>,
    resolved: OnceLock<Resolved>,
    /// By the span of the item.
    annotated: Mutex<BTreeMap<Span, Option<Arc<ItemReport>>>>,
}

impl Revision {
    pub fn new(
        buffer: Arc<Buffer>,
        open: Vec<Arc<Buffer>>,
        library: Arc<LibraryCopies>,
        budget: u64,
    ) -> Self {
        let options = Options {
            budget,
            keep_theorems: false,
            open: open.iter().map(|it| it.text.source.clone()).collect(),
            ..Options::default()
        };
        Self {
            buffer,
            open,
            library,
            options,
            tree: OnceLock::new(),
            resolved: OnceLock::new(),
            annotated: Mutex::default(),
        }
    }

    pub fn text(&self) -> &Text {
        &self.buffer.text
    }

    pub fn source(&self) -> &Arc<Source> {
        &self.buffer.text.source
    }

    pub fn tree(&self) -> &tree::File {
        self.tree.get_or_init(|| parse(self.source().text()))
    }

    pub fn resolved(&self) -> &Resolved {
        self.resolved
            .get_or_init(|| resolve(self.source(), &self.options.open))
    }

    /// Whether it imports the file at `path`, or has not yet found out what it imports.
    pub fn may_import(&self, path: &Path) -> bool {
        let path = identity(path);
        let imports = self.resolved.get().map(|it| &it.imports);
        imports.is_none_or(|all| all.iter().any(|it| identity(it) == path))
    }

    pub fn cancel(&self) {
        self.options.cancelled.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.options.cancelled.load(Ordering::Relaxed)
    }

    /// The verdicts on the document's own items. They mean nothing once it is cancelled.
    pub fn check(&self) -> Result<Vec<ItemReport>, KernelError> {
        let module = &self.resolved().module;
        on_workers(|| check_module(module, &self.options))
    }

    /// The report on the item at `span`, with an assertion around each command. An ill-formed
    /// item has none.
    pub fn annotated(&self, span: Span) -> Result<Option<Arc<ItemReport>>, Outdated> {
        // The lock is held meanwhile, so that hovering twice does not prove twice.
        let mut known = self
            .annotated
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let report = known.entry(span).or_insert_with(|| {
            annotate(&self.resolved().module, span, &self.options).map(Arc::new)
        });
        match self.is_cancelled() {
            true => Err(Outdated),
            false => Ok(report.clone()),
        }
    }

    /// Where the editor finds a span of this document or of one that it imports.
    pub fn location(&self, source: &Source, span: Span) -> Option<Location> {
        let path = self
            .library
            .of(source.path())
            .unwrap_or_else(|| source.path().into());
        let known_as = identity(&path);
        let mut buffers = std::iter::once(&self.buffer).chain(&self.open);
        match buffers.find(|it| identity(it.text.source.path()) == known_as) {
            Some(buffer) => Some(Location::new(buffer.uri.clone(), buffer.text.range(span))),
            None => {
                let text = Text::new(&path, source.text(), self.text().encoding);
                Some(Location::new(uri_of(&path)?, text.range(span)))
            }
        }
    }
}
