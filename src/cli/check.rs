//! `hsl check`, and the options that it shares with the other subcommands that check.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use hsl::check::{Options, Report, check_paths_watched};
use hsl::diagnostic::Problem;
use hsl::elaborate::shorten_invariants;
use hsl::report::{assumptions, json, sarif, text};

use super::observe::Observing;
use super::{Status, output, progress, watch};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    checking: Checking,
    /// Check again whenever a file changes, until interrupted
    #[arg(short, long, conflicts_with = "stats")]
    watch: bool,
    #[command(flatten)]
    observing: Observing,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Sarif,
}

#[derive(Args)]
pub struct Checking {
    /// Files, and folders to search for .hsl files
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// How to print the verdicts
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
    /// Show what each proof means, the rules it uses and the assertions inferred
    #[arg(short, long)]
    pub verbose: bool,
    /// Fail if there is a warning
    #[arg(long)]
    pub deny_warnings: bool,
    /// Fail if a procedure, a lemma or a proof is assumed
    #[arg(long)]
    pub deny_assumed: bool,
    /// The steps of search for each attempt at a proof step
    #[arg(long, value_name = "STEPS", default_value_t = Options::default().budget)]
    pub budget: u64,
}

impl Checking {
    pub fn check(&self, keep_theorems: bool) -> Report {
        let options = Options {
            budget: self.budget,
            keep_theorems,
            ..Options::default()
        };
        progress::shown(|progress| {
            let mut report = check_paths_watched(&self.paths, &options, progress);
            if self.verbose {
                shorten_invariants(&mut report, &options);
            }
            report
        })
    }

    fn denied(&self, report: &Report) -> Vec<Problem> {
        match self.deny_assumed {
            true => assumptions(report),
            false => Vec::new(),
        }
    }

    /// Prints the report, and gives the status that it calls for.
    pub fn print(&self, report: &Report) -> anyhow::Result<Status> {
        let denied = self.denied(report);
        match self.format {
            Format::Json => output::print(&json::document_with(report, self.verbose, &denied))?,
            Format::Sarif => output::print(&sarif::document(report, &denied))?,
            Format::Text => {
                output::print(&text::verdicts(report, self.verbose))?;
                output::eprint(&text::problems(&report.problems));
                output::eprint(&text::problems(&denied));
                output::print(&text::summary(report))?;
            }
        }
        Ok(self.status(report))
    }

    pub fn status(&self, report: &Report) -> Status {
        let warned = self.deny_warnings && report.warnings().next().is_some();
        if !report.problems.is_empty() {
            Status::BadInput
        } else if warned || !report.is_verified() || !self.denied(report).is_empty() {
            Status::Failure
        } else {
            Status::Success
        }
    }
}

pub fn run(arguments: &Arguments) -> anyhow::Result<Status> {
    let checking = &arguments.checking;
    let statistics = arguments.observing.start()?;
    if arguments.watch {
        return watch::run(checking);
    }
    let status = checking.print(&checking.check(false));
    if let Some(statistics) = statistics {
        output::eprint(&statistics.take());
    }
    status
}
