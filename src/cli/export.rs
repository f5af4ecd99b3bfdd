//! `hsl export`, and what it shares with `hsl certify`.

use std::path::{Path, PathBuf};

use clap::Args;
use hsl::certify::Isabelle;
use hsl::check::Report;
use hsl::diagnostic::{Diagnostic, Problem};
use hsl::export::{ExportError, Library, Session};
use hsl::report::text;
use hsl::source::Span;

use super::check::{Checking, Format};
use super::{Status, output};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    checking: Checking,
    /// The folder for the session. An earlier export there is replaced, and other files are kept
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
}

/// Why the work after a successful check has failed.
pub struct Failure {
    pub status: Status,
    pub problems: Vec<Problem>,
}

impl Failure {
    /// A failure that belongs to no outline.
    pub fn new(status: Status, cause: &impl ToString) -> Self {
        let error = Diagnostic::error(Span::default(), cause.to_string());
        Self {
            status,
            problems: vec![Problem::in_file(Path::new(""), error)],
        }
    }
}

impl From<ExportError> for Failure {
    fn from(error: ExportError) -> Self {
        Self::new(Status::BadInput, &error)
    }
}

/// Checks, and if all is verified does `work`, which returns a line to sum it up.
pub fn when_verified(
    checking: &Checking,
    work: impl FnOnce(&Report) -> Result<String, Failure>,
) -> anyhow::Result<Status> {
    let mut report = checking.check(true);
    if checking.status(&report) != Status::Success {
        return checking.print(&report);
    }
    if checking.format == Format::Text {
        checking.print(&report)?;
    }
    let outcome = work(&report);
    let status = outcome
        .as_ref()
        .map_or_else(|failure| failure.status, |_| Status::Success);
    match (checking.format, outcome) {
        (Format::Text, Ok(summary)) => output::print(&format!("{summary}\n"))?,
        (Format::Text, Err(failure)) => output::eprint(&text::problems(&failure.problems)),
        (Format::Json | Format::Sarif, outcome) => {
            report
                .problems
                .extend(outcome.err().into_iter().flat_map(|it| it.problems));
            checking.print(&report)?;
        }
    }
    Ok(status)
}

pub fn run(arguments: &Arguments) -> anyhow::Result<Status> {
    when_verified(&arguments.checking, |report| {
        Session::new(Library::new(), report)?.write(&arguments.output)?;
        if let Err(refusal) = Isabelle::admit(&arguments.output) {
            let warning =
                Diagnostic::warning(Span::default(), "move this folder before you build it");
            let warning = Problem::in_file(Path::new(""), warning.with_note(refusal.to_string()));
            output::eprint(&text::problems(&[warning]));
        }
        let folder = arguments.output.display();
        Ok(format!(
            "exported to {folder}; `isabelle build -D` on that folder re-checks it"
        ))
    })
}
