//! One state of a document and of what it imports, with all that is worked out from it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

use lsp_types::{Location, Uri};

use super::annotate::annotate;
use super::text::Text;
use super::uri::{LibraryCopies, uri_of};
use crate::check::{ItemReport, Memo, Options, Progress, check_module, on_workers};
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

/// The editor has withdrawn the request, or a later edit has cancelled the work.
pub(super) struct Outdated;

/// What stops the work on one request.
#[derive(Clone, Default)]
pub(super) struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    fn check(&self) -> Result<(), Outdated> {
        if self.0.load(Ordering::Relaxed) {
            Err(Outdated)
        } else {
            Ok(())
        }
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) struct Revision {
    pub buffer: Arc<Buffer>,
    /// All open documents. Imports read them in place of their files.
    open: Vec<Arc<Buffer>>,
    library: Arc<LibraryCopies>,
    options: Options,
    /// What the checks of this and of earlier revisions have found.
    pub memo: Arc<Memo>,
    /// The cancellations of the requests under way.
    requests: Mutex<Vec<Weak<AtomicBool>>>,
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
        memo: Arc<Memo>,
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
            memo,
            requests: Mutex::default(),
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

    /// The cancellation for a new request. Cancelling the revision sets it too.
    pub fn new_work(&self) -> Cancellation {
        let (work, mut requests) = (Cancellation::default(), locked(&self.requests));
        requests.retain(|it| it.strong_count() > 0);
        requests.push(Arc::downgrade(&work.0));
        work
    }

    pub fn cancel(&self) {
        self.options.cancelled.store(true, Ordering::Relaxed);
        let requests = locked(&self.requests);
        requests
            .iter()
            .filter_map(Weak::upgrade)
            .for_each(|it| Cancellation(it).cancel());
    }

    pub fn is_cancelled(&self) -> bool {
        self.options.cancelled.load(Ordering::Relaxed)
    }

    /// The verdicts on the document's own items. They mean nothing once it is cancelled.
    pub fn check(&self) -> Result<Vec<ItemReport>, KernelError> {
        let module = &self.resolved().module;
        on_workers(|| {
            check_module(
                module,
                &self.options,
                &Progress::default(),
                Some(&self.memo),
            )
        })
    }

    /// The report on the item at `span`, with an assertion around each command. An ill-formed
    /// item has none.
    pub fn annotated(
        &self,
        span: Span,
        work: &Cancellation,
    ) -> Result<Option<Arc<ItemReport>>, Outdated> {
        // The lock is held meanwhile, so that hovering twice does not prove twice.
        let mut known = locked(&self.annotated);
        if let Some(report) = known.get(&span) {
            return Ok(report.clone());
        }
        let report = self.annotate(span, work).map(Arc::new);
        work.check()?;
        Ok(known.entry(span).or_insert(report).clone())
    }

    fn annotate(&self, span: Span, work: &Cancellation) -> Option<ItemReport> {
        let options = Options {
            cancelled: work.0.clone(),
            ..self.options.clone()
        };
        annotate(&self.resolved().module, span, &options)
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

#[cfg(test)]
mod tests {
    use super::super::text::Encoding;
    use super::*;
    use crate::check::Verdict;

    fn revision(written: &str) -> Revision {
        let buffer = Buffer {
            uri: "untitled:a".parse().unwrap(),
            version: 1,
            text: Text::new(Path::new("a.hsl"), written, Encoding::Utf16),
        };
        Revision::new(
            Arc::new(buffer),
            Vec::new(),
            Arc::default(),
            Arc::default(),
            Options::default().budget,
        )
    }

    #[test]
    fn a_withdrawn_request_stops_its_own_search_and_no_other() {
        let revision = revision("proof p { true } skip; { true } qed");
        let span = revision.tree().items[0].span;
        let [withdrawn, kept] = [(); 2].map(|()| revision.new_work());
        withdrawn.cancel();
        let stopped = revision.annotate(span, &withdrawn).unwrap();
        assert_eq!(stopped.diagnostics[0].message, "the check was cancelled");
        assert!(revision.annotated(span, &withdrawn).is_err());
        assert!(
            revision
                .annotated(span, &kept)
                .is_ok_and(|it| it.unwrap().verdict == Verdict::Verified)
        );
        revision.cancel();
        assert!(kept.check().is_err());
    }
}
