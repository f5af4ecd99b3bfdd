//! `hsl elaborate`.

use std::path::PathBuf;

use clap::Args;
use hsl::check::Options;
use hsl::elaborate::elaborate;
use hsl::prove::Budget;
use hsl::report::text;
use hsl::source::Source;

use super::observe::Observing;
use super::{Status, output};

#[derive(Args)]
pub struct Arguments {
    /// The outline to fill in. It is not changed
    file: PathBuf,
    /// The steps of search that each attempt at a proof step gets
    #[arg(long, value_name = "STEPS", default_value_t = Budget::DEFAULT)]
    budget: u64,
    #[command(flatten)]
    observing: Observing,
}

pub fn run(arguments: &Arguments) -> anyhow::Result<Status> {
    let source = match Source::read(&arguments.file) {
        Ok(source) => source,
        Err(problem) => {
            output::eprint(&text::problems(&[problem]));
            return Ok(Status::BadInput);
        }
    };
    let options = Options {
        budget: arguments.budget,
        ..Options::default()
    };
    let statistics = arguments.observing.start()?;
    let elaborated = elaborate(&source, &options);
    if let Some(statistics) = statistics {
        output::eprint(&statistics.take());
    }
    let report = &elaborated.report;
    if !report.problems.is_empty() {
        output::eprint(&text::problems(&report.problems));
        return Ok(Status::BadInput);
    }
    anyhow::ensure!(
        report.items().next().is_some(),
        "there is no proof in `{}`",
        text::shown_path(&arguments.file)
    );
    output::print_verbatim(elaborated.text.as_bytes())?;
    if report.is_verified() {
        return Ok(Status::Success);
    }
    output::eprint(&text::verdicts(report, false));
    output::eprint("What is not verified was left as it is.\n");
    Ok(Status::Failure)
}
