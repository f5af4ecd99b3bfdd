//! `hsl render`.

use std::path::PathBuf;

use anyhow::{Context, ensure};
use clap::{Args, ValueEnum};
use hsl::check::{Options, check_source};
use hsl::render::{self, render};
use hsl::report::text;
use hsl::source::Source;

use super::{Status, output};

#[derive(Args)]
pub struct Arguments {
    file: PathBuf,
    /// What to typeset it as
    #[arg(long, value_enum)]
    format: Format,
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Of the proofs, lemmas and procedures, show only this one; may be repeated
    #[arg(long = "proof", value_name = "NAME")]
    proofs: Vec<String>,
    /// Print the inferred assertions in LaTeX, and start with them unfolded in HTML
    #[arg(long)]
    inferred: bool,
    /// The steps of search for each attempt at a proof step
    #[arg(long, value_name = "STEPS", default_value_t = Options::default().budget)]
    budget: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// A document for pdflatex, in the style of the paper's figures
    Latex,
    /// One self-contained page
    Html,
}

pub fn run(arguments: &Arguments) -> anyhow::Result<Status> {
    let options = Options {
        budget: arguments.budget,
        keep_theorems: false,
        infer_assertions: true,
        ..Options::default()
    };
    let checked = Source::read(&arguments.file).map(|it| check_source(&it, &options));
    let mut report = match checked {
        Ok(report) if report.problems.is_empty() => report,
        other => {
            output::eprint(&text::problems(
                &other.map_or_else(|it| vec![it], |it| it.problems),
            ));
            return Ok(Status::BadInput);
        }
    };
    let file = &mut report.files[0];
    for name in &arguments.proofs {
        super::run::find(&file.module, name)?;
    }
    if !arguments.proofs.is_empty() {
        file.items
            .retain(|item| arguments.proofs.iter().any(|it| it == item.name.stem()));
    }
    let format = match arguments.format {
        Format::Latex => render::Format::Latex,
        Format::Html => render::Format::Html,
    };
    write(arguments, &render(file, format, arguments.inferred))?;
    if report.is_verified() {
        return Ok(Status::Success);
    }
    output::eprint(&text::summary(&report));
    Ok(Status::Failure)
}

fn write(arguments: &Arguments, page: &str) -> anyhow::Result<()> {
    let Some(path) = &arguments.output else {
        return output::print(page);
    };
    let real = path.canonicalize().unwrap_or_else(|_| path.clone());
    let is_outline = real
        .extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("hsl"))
        || arguments.file.canonicalize().is_ok_and(|it| it == real);
    ensure!(
        !is_outline,
        "`{}` would be overwritten, and it is an outline",
        text::shown_path(path)
    );
    std::fs::write(path, page).with_context(|| format!("cannot write `{}`", text::shown_path(path)))
}
