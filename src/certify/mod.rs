//! Having Isabelle check theorems, with a cache of what it has built and accepted.

mod cache;
mod isabelle;
mod log;
mod process;

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub use isabelle::Isabelle;
pub use log::Rejection;

use self::cache::Cache;
use crate::export::{Library, Theory, digest};

#[derive(Debug, thiserror::Error)]
pub enum CertifyError {
    #[error(
        "{0}\nGet the official release from https://isabelle.in.tum.de/, then put its `bin` \
         folder on PATH, set $ISABELLE to `bin/isabelle`, or pass that with --isabelle."
    )]
    Missing(String),
    #[error("Isabelle rejected the export in {}", folder.display())]
    Rejected {
        folder: PathBuf,
        rejections: Vec<Rejection>,
    },
    #[error("Isabelle did not finish in time, and was stopped")]
    TimedOut,
    #[error("interrupted; Isabelle was stopped")]
    Interrupted,
    #[error("cannot use {}: {source}", path.display())]
    Io { path: PathBuf, source: io::Error },
}

fn failed(path: &Path) -> impl FnOnce(io::Error) -> CertifyError {
    |source| CertifyError::Io {
        path: path.into(),
        source,
    }
}

/// What a run is doing.
#[derive(Clone, Copy, Debug)]
pub enum Progress<'a> {
    /// Another run is building the library.
    Waiting,
    /// Isabelle has started on the library.
    Library,
    /// Isabelle has started on this theory of the library.
    LibraryTheory(&'a str),
    /// Isabelle has accepted this very theory before.
    Unchanged(&'a Theory),
    /// Isabelle has started on this theory.
    Checking(&'a Theory),
}

/// When to give up.
#[derive(Clone, Debug, Default)]
pub struct Patience {
    pub deadline: Option<Instant>,
    /// Set it, from any thread or a signal handler, to stop the run.
    pub interrupted: Arc<AtomicBool>,
}

impl Patience {
    /// How often it is consulted during a wait.
    const INTERVAL: Duration = Duration::from_millis(50);

    fn check(&self) -> Result<(), CertifyError> {
        if self.interrupted.load(Ordering::Relaxed) {
            Err(CertifyError::Interrupted)
        } else if self
            .deadline
            .is_some_and(|deadline| Instant::now() >= deadline)
        {
            Err(CertifyError::TimedOut)
        } else {
            Ok(())
        }
    }
}

/// An installation of Isabelle and a cache. Several processes may share the cache.
#[derive(Debug)]
pub struct Certifier {
    isabelle: Isabelle,
    cache: Cache,
    library: Library,
    patience: Patience,
}

impl Certifier {
    pub fn new(isabelle: Isabelle, cache: &Path, patience: Patience) -> Result<Self, CertifyError> {
        Isabelle::admit(cache)?;
        let cache = Cache::open(cache)?;
        let library = Library::kept_in(cache.folder());
        Ok(Self {
            isabelle,
            cache,
            library,
            patience,
        })
    }

    /// The library in the cache, on which theories must be exported to be certified.
    pub fn library(&self) -> Library {
        self.library.clone()
    }

    /// Has Isabelle check those of `theories` that it has not accepted before.
    pub fn certify(
        &self,
        theories: &[Theory],
        report: &mut dyn FnMut(Progress<'_>),
    ) -> Result<(), CertifyError> {
        let is_accepted = |theory: &&Theory| self.cache.is_accepted(&self.key(theory.text()));
        let (unchanged, changed): (Vec<_>, Vec<_>) = theories.iter().partition(is_accepted);
        unchanged
            .into_iter()
            .for_each(|theory| report(Progress::Unchanged(theory)));
        if changed.is_empty() {
            return Ok(());
        }
        let library = self.built_library(report)?;
        let workspace = self.cache.workspace()?;
        let place = digest([workspace.folder.as_os_str().as_encoded_bytes()]);
        let name = format!("HSL_Changed_{}", &place[..12]);
        cache::fill(&workspace.folder, &self.library.session(&name, &changed))?;
        self.build(&library, &workspace.folder, &changed, report)?;
        changed
            .iter()
            .try_for_each(|theory| self.cache.accept(&self.key(theory.text())))
    }

    /// Stands for `text` as checked by this Isabelle on this library.
    fn key(&self, text: &str) -> String {
        digest([self.isabelle.identity(), self.library.name(), text])
    }

    /// The folder of the library, whose heap is built by one run while the others wait.
    fn built_library(&self, report: &mut dyn FnMut(Progress<'_>)) -> Result<PathBuf, CertifyError> {
        let library = self
            .cache
            .library(self.library.name(), &self.patience, report)?;
        cache::fill(&library.folder, &self.library.files())?;
        let key = self.key("");
        if !self.cache.is_accepted(&key) {
            report(Progress::Library);
            self.build(&library.folder, &library.folder, &[], report)?;
            self.cache.accept(&key)?;
        }
        Ok(library.folder)
    }

    /// Builds the session in `folder`, whose theories are `theories` or the library's.
    fn build(
        &self,
        library: &Path,
        folder: &Path,
        theories: &[&Theory],
        report: &mut dyn FnMut(Progress<'_>),
    ) -> Result<(), CertifyError> {
        let mut command = self.isabelle.command();
        command.args(["build", "-v", "-o", "process_output_tail=0"]);
        if folder == library {
            command.arg("-b");
        } else {
            command.arg("-d").arg(library);
        }
        command.arg("-D").arg(folder);
        let (mut lines, mut reported) = (Vec::new(), BTreeSet::new());
        let status = process::run(command, &self.patience, &mut |line| {
            if let Some(name) = log::mentioned_theory(&line)
                && reported.insert(name.to_owned())
            {
                let own = theories.iter().find(|theory| theory.name() == name);
                report(own.map_or(Progress::LibraryTheory(name), |it| Progress::Checking(it)));
            }
            lines.push(line);
        })?;
        if status.success() && log::is_complete(&lines) {
            return Ok(());
        }
        let rejections = log::rejections(&lines, theories);
        Err(CertifyError::Rejected {
            folder: folder.into(),
            rejections,
        })
    }
}
