//! The command line: one file for each subcommand.

mod certify;
mod check;
mod completions;
mod elaborate;
mod export;
mod fmt;
mod lsp;
mod observe;
mod output;
mod progress;
mod render;
mod rules;
mod run;
mod watch;

use clap::error::ContextKind;
use clap::{Parser, Subcommand};

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success = 0,
    /// A proof is not verified, or a check that was asked for fails.
    Failure = 1,
    /// A wrong call, an unreadable or ill-formed file, or no proof at all.
    BadInput = 2,
    /// Isabelle is missing, rejects the export or runs out of time.
    Uncertified = 3,
    /// Stopped by a signal, as shells report Ctrl-C.
    Interrupted = 130,
}

/// Checks proof outlines in Hyper Separation Logic, and has Isabelle/HOL re-check them
#[derive(Parser)]
#[command(name = "hsl", bin_name = "hsl", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Check files, or every .hsl file under a folder
    Check(check::Arguments),
    /// Print an outline with the inferred assertions and the names of its rules filled in
    Elaborate(elaborate::Arguments),
    /// Run the program of a proof from given states, and print the final states
    Run(run::Arguments),
    /// Lay files out in the standard way
    Fmt(fmt::Arguments),
    /// Check, then write an Isabelle session that re-checks the proofs
    Export(export::Arguments),
    /// Check, then have Isabelle re-check the proofs
    Certify(certify::Arguments),
    /// Typeset a file and its verdicts in LaTeX or HTML
    Render(render::Arguments),
    /// Serve an editor over the Language Server Protocol, on standard input and output
    Lsp(lsp::Arguments),
    /// List the rules, or show one with its side conditions and an example
    Rules(rules::Arguments),
    /// Print the completion script for a shell
    Completions(completions::Arguments),
}

impl Command {
    fn run(self) -> anyhow::Result<Status> {
        match self {
            Self::Check(arguments) => check::run(&arguments),
            Self::Elaborate(arguments) => elaborate::run(&arguments),
            Self::Run(arguments) => run::run(&arguments),
            Self::Fmt(arguments) => fmt::run(&arguments),
            Self::Export(arguments) => export::run(&arguments),
            Self::Certify(arguments) => certify::run(&arguments),
            Self::Render(arguments) => render::run(&arguments),
            Self::Lsp(arguments) => lsp::run(&arguments),
            Self::Rules(arguments) => rules::run(&arguments),
            Self::Completions(arguments) => completions::run(&arguments),
        }
    }
}

pub fn run() -> Status {
    let outcome = match Cli::try_parse() {
        Ok(cli) => cli.command.run(),
        Err(error) => refuse(&error),
    };
    outcome.unwrap_or_else(|error| {
        output::error(&format!("{error:#}"));
        Status::BadInput
    })
}

/// Answers a call that runs no subcommand: a wrong one, `--help` or `--version`.
fn refuse(error: &clap::Error) -> anyhow::Result<Status> {
    let text = error.render();
    if !error.use_stderr() {
        output::print(&text.ansi().to_string())?;
        return Ok(Status::Success);
    }
    output::eprint(&text.ansi().to_string());
    if asks_for_json() {
        let culprits = [
            ContextKind::InvalidSubcommand,
            ContextKind::InvalidArg,
            ContextKind::InvalidValue,
        ];
        let culprits = culprits.into_iter().filter_map(|it| error.get(it));
        let cause = culprits.fold(error.kind().to_string(), |cause, it| {
            format!("{cause}: '{it}'")
        });
        output::print(&hsl::report::json::failure(&cause))?;
    }
    Ok(Status::BadInput)
}

/// Whether the arguments, which could not be parsed, have `--format json`.
fn asks_for_json() -> bool {
    let words: Vec<_> = std::env::args_os()
        .take_while(|word| word != "--")
        .collect();
    let mut pairs = words.windows(2);
    pairs.any(|pair| pair[1] == "--format=json" || pair[0] == "--format" && pair[1] == "json")
}
