//! The driver: from files or text to a verdict on each proof, lemma and procedure body.

mod agenda;
mod assumed;
mod discover;
mod explain;
mod functions;
mod memo;
mod needs;
mod progress;
mod schedule;
mod statement;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock};

use rayon::prelude::*;
use serde::Serialize;

pub use discover::discover;
pub(crate) use memo::Memo;
pub use progress::{Progress, Tally};
pub(crate) use schedule::check_module;

use crate::diagnostic::{Diagnostic, Problem, Severity};
use crate::kernel::Theorem;
use crate::limits::STACK_SIZE;
use crate::logic::Name;
use crate::outline::Module;
use crate::prove::{Budget, StepNote};
use crate::refute::{Counterexample, Meaning};
use crate::resolve::resolve;
use crate::source::{Source, Span, identity};

/// How to check.
#[derive(Clone, Debug)]
pub struct Options {
    /// The steps of search that each attempt at a proof step gets.
    pub budget: u64,
    /// Whether the report keeps the theorems, which take much memory and only an export needs.
    pub keep_theorems: bool,
    /// Whether to find an assertion around every command, for [`ItemReport::steps`]. It is slower.
    pub infer_assertions: bool,
    /// Texts that imports see in place of the files at their paths, such as an editor's buffers.
    pub open: Vec<Arc<Source>>,
    /// Set it to end the check early. What is not decided by then is `unknown`.
    pub cancelled: Arc<AtomicBool>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            budget: Budget::DEFAULT,
            keep_theorems: true,
            infer_assertions: false,
            open: Vec::new(),
            cancelled: Arc::default(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// The kernel accepted a complete derivation of what the item states.
    Verified,
    /// A step is false, and a counterexample to it was found and checked.
    Refuted,
    /// A rule that the outline names does not fit, or its side condition fails.
    Misapplied,
    /// Neither proved nor refuted.
    Unknown,
}

impl Verdict {
    pub const ALL: [Self; 4] = [
        Self::Verified,
        Self::Refuted,
        Self::Misapplied,
        Self::Unknown,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Verified => "verified",
            Self::Refuted => "refuted",
            Self::Misapplied => "misapplied",
            Self::Unknown => "unknown",
        }
    }
}

/// What was found about a proof, a lemma or the body of a procedure.
#[derive(Clone, Debug)]
pub struct ItemReport {
    /// Its place in [`Module::items`].
    pub index: usize,
    pub name: Name,
    pub name_span: Span,
    pub verdict: Verdict,
    /// The error, unless it is verified; then the warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// The assumed procedures, lemmas and entailments that it depends on.
    pub assumes: Vec<Name>,
    /// The triple, the lemma, or one entailment for each link of a chain.
    pub theorems: Vec<Theorem>,
    /// The rules used and the assertions inferred, if it is verified.
    pub steps: Vec<StepNote>,
    pub meaning: Option<Meaning>,
    pub counterexample: Option<Counterexample>,
}

/// What was found about one file.
#[derive(Clone, Debug)]
pub struct FileReport {
    pub source: Arc<Source>,
    pub module: Module,
    /// The file's own well-formed items, in source order.
    pub items: Vec<ItemReport>,
    /// The files that it imports or tries to.
    pub imports: Vec<PathBuf>,
}

/// What was found about all that was asked for.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub files: Vec<FileReport>,
    /// Unreadable files and ill-formed items, which get no verdict.
    pub problems: Vec<Problem>,
}

impl Report {
    pub fn items(&self) -> impl Iterator<Item = &ItemReport> {
        self.files.iter().flat_map(|file| &file.items)
    }

    /// Whether nothing is ill-formed and every verdict is `verified`.
    pub fn is_verified(&self) -> bool {
        self.problems.is_empty() && self.items().all(|item| item.verdict == Verdict::Verified)
    }

    pub fn warnings(&self) -> impl Iterator<Item = &Diagnostic> {
        let diagnostics = self.items().flat_map(|item| &item.diagnostics);
        diagnostics.filter(|it| it.severity == Severity::Warning)
    }
}

/// Checks files, and every `.hsl` file under folders. To find no proof at all is a problem.
pub fn check_paths(paths: &[impl AsRef<Path>], options: &Options) -> Report {
    check_paths_watched(paths, options, &Progress::default())
}

/// As [`check_paths`], and keeps `progress` up to date meanwhile.
pub fn check_paths_watched(
    paths: &[impl AsRef<Path>],
    options: &Options,
    progress: &Progress,
) -> Report {
    let (files, problems) = discover(paths);
    progress.lock().files += files.len();
    let check_file = |path: &PathBuf| match Source::read(path) {
        Ok(source) => check_source_watched(&source, options, progress),
        Err(problem) => Report {
            problems: vec![problem],
            ..Report::default()
        },
    };
    let mut report = Report {
        problems,
        ..Report::default()
    };
    let parts: Vec<Report> = on_workers(|| {
        let parts = files.par_iter().map(check_file);
        parts.inspect(|_| progress.lock().files_done += 1).collect()
    });
    // Several files may import the same ill-formed one.
    let mut seen = BTreeSet::new();
    for part in parts {
        report.files.extend(part.files);
        report
            .problems
            .extend(part.problems.into_iter().filter(|it| {
                let Diagnostic { span, message, .. } = &it.diagnostic;
                seen.insert((identity(it.source.path()), *span, message.clone()))
            }));
    }
    if report.problems.is_empty() && report.items().next().is_none() {
        report
            .problems
            .push(discover::nothing_to_check(paths, !files.is_empty()));
    }
    report
}

/// Checks a text in memory. Its imports are relative to its path.
pub fn check_source(source: &Arc<Source>, options: &Options) -> Report {
    check_source_watched(source, options, &Progress::default())
}

/// As [`check_source`], and keeps `progress` up to date meanwhile.
pub fn check_source_watched(
    source: &Arc<Source>,
    options: &Options,
    progress: &Progress,
) -> Report {
    check_source_recalling(source, options, progress, None)
}

/// As [`check_source_watched`], but for the items that `memo` has.
pub(crate) fn check_source_recalling(
    source: &Arc<Source>,
    options: &Options,
    progress: &Progress,
    memo: Option<&Memo>,
) -> Report {
    on_workers(|| {
        let resolved = resolve(source, &options.open);
        let mut problems = resolved.problems;
        let items =
            check_module(&resolved.module, options, progress, memo).unwrap_or_else(|error| {
                problems.push(Problem {
                    source: source.clone(),
                    diagnostic: Diagnostic::error(Span::default(), error.to_string()),
                });
                Vec::new()
            });
        let files = vec![FileReport {
            source: source.clone(),
            module: resolved.module,
            items,
            imports: resolved.imports,
        }];
        Report { files, problems }
    })
}

/// Checks a text called `input.hsl` with the default options.
///
/// ```
/// let report = hsl::check::check_text(
///     "import hyper;
///      proof sum_is_public { low(a) && low(b) } c := a + b; { low(c) } qed",
/// );
/// assert!(report.is_verified());
/// assert_eq!(report.items().count(), 1);
/// ```
pub fn check_text(text: &str) -> Report {
    check_source(&Source::new("input.hsl", text.into()), &Options::default())
}

/// Runs `work` on threads whose stacks are large enough for any input within the limits.
pub(crate) fn on_workers<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    static WORKERS: LazyLock<Option<rayon::ThreadPool>> = LazyLock::new(|| {
        let builder = || rayon::ThreadPoolBuilder::new().stack_size(STACK_SIZE);
        builder()
            .build()
            .or_else(|_| builder().num_threads(1).build())
            .ok()
    });
    match &*WORKERS {
        Some(workers) => workers.install(work),
        None => work(),
    }
}
