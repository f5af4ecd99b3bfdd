//! `hsl certify`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Context;
use clap::Args;
use hsl::certify::{Certifier, CertifyError, Isabelle, Patience, Progress, Rejection};
use hsl::check::Report;
use hsl::diagnostic::{Diagnostic, Problem};
use hsl::export::Session;
use hsl::report::text::shown_path;
use signal_hook::consts::TERM_SIGNALS;

use super::check::Checking;
use super::export::{Failure, when_verified};
use super::{Status, output};

/// How much of one of Isabelle's errors is shown. A goal can fill many screens.
const LINES_SHOWN: usize = 30;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    checking: Checking,
    /// The `isabelle` program, or its installation [default: $ISABELLE, then the one on PATH]
    #[arg(long, value_name = "PATH")]
    isabelle: Option<PathBuf>,
    /// Stop Isabelle after this long
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u32).range(1..))]
    timeout: Option<u32>,
    /// Where to keep the library and the record of accepted theories [default: `hsl` in the
    /// user's cache folder]
    #[arg(long, value_name = "DIR", env = "HSL_CACHE")]
    cache: Option<PathBuf>,
}

fn show(progress: Progress<'_>) {
    let line = match progress {
        Progress::Waiting => "waiting for another run, which is building the library".into(),
        Progress::Library => "building the library; this takes minutes, and is done once".into(),
        Progress::LibraryTheory(name) => format!("  library  {name}"),
        Progress::Unchanged(theory) => format!("unchanged  {}", shown_path(theory.source().path())),
        Progress::Checking(theory) => format!(" checking  {}", shown_path(theory.source().path())),
    };
    output::eprint(&format!("{line}\n"));
}

fn problem(rejection: &Rejection) -> Problem {
    let lines: Vec<&str> = rejection.message.lines().collect();
    let shown = match lines.split_last() {
        Some((last, _)) if lines.len() > LINES_SHOWN => {
            [&lines[..LINES_SHOWN], &["…", last]].concat().join("\n")
        }
        _ => rejection.message.clone(),
    };
    match &rejection.location {
        Some(location) => {
            let error = Diagnostic::error(location.span(), "Isabelle rejects this step")
                .with_note(shown)
                .with_help("this is a bug in hsl: please report it with this file");
            Problem {
                source: location.source.clone(),
                diagnostic: error,
            }
        }
        None => {
            let error = Diagnostic::error(Default::default(), "Isabelle failed");
            Problem::in_file("".as_ref(), error.with_note(shown))
        }
    }
}

impl From<CertifyError> for Failure {
    fn from(error: CertifyError) -> Self {
        let status = match error {
            CertifyError::Interrupted => Status::Interrupted,
            CertifyError::Io { .. } => Status::BadInput,
            _ => Status::Uncertified,
        };
        let mut failure = Self::new(status, &error);
        if let CertifyError::Rejected { rejections, .. } = &error {
            failure.problems.splice(..0, rejections.iter().map(problem));
        }
        failure
    }
}

/// From now on a signal that would end the program stops Isabelle first.
fn patience(timeout: Option<u32>) -> anyhow::Result<Patience> {
    let deadline = timeout.map(|seconds| Instant::now() + Duration::from_secs(seconds.into()));
    let patience = Patience {
        deadline,
        ..Patience::default()
    };
    let mut signals = TERM_SIGNALS.to_vec();
    signals.extend(hangup());
    for signal in signals {
        signal_hook::flag::register(signal, patience.interrupted.clone())
            .context("cannot catch Ctrl-C")?;
    }
    Ok(patience)
}

/// The signal of a terminal that closes.
fn hangup() -> Option<i32> {
    #[cfg(unix)]
    return Some(signal_hook::consts::SIGHUP);
    #[cfg(not(unix))]
    None
}

fn certify(arguments: &Arguments, report: &Report) -> Result<String, Failure> {
    let bad_call = |cause: anyhow::Error| Failure::new(Status::BadInput, &format!("{cause:#}"));
    let patience = patience(arguments.timeout).map_err(bad_call)?;
    let cache = arguments
        .cache
        .clone()
        .or_else(|| Some(dirs::cache_dir()?.join("hsl")));
    let cache = cache
        .context("there is no cache folder: name one with --cache")
        .map_err(bad_call)?;
    Isabelle::admit(&cache)?;
    let isabelle = Isabelle::find(arguments.isabelle.as_deref(), &patience)?;
    let certifier = Certifier::new(isabelle, &cache, patience)?;
    let session = Session::new(certifier.library(), report)?;
    certifier.certify(session.theories(), &mut show)?;
    Ok(format!("{} certified by Isabelle", report.items().count()))
}

pub fn run(arguments: &Arguments) -> anyhow::Result<Status> {
    when_verified(&arguments.checking, |report| certify(arguments, report))
}
