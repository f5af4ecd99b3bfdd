//! `hsl fmt`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use hsl::check::discover;
use hsl::diagnostic::Problem;
use hsl::report::text;
use hsl::source::Source;
use hsl::syntax::{Symbols, format};

use super::{Status, output};

#[derive(Args)]
pub struct Arguments {
    /// Files, folders to search for .hsl files, or `-` for standard input and output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing; list the files that would change, and fail if there is one
    #[arg(long)]
    check: bool,
    /// Write the paper's symbols, such as ∀, ↦ and ⋆
    #[arg(long, conflicts_with = "ascii")]
    unicode: bool,
    /// Write symbols in ASCII, such as forall, |-> and **
    #[arg(long)]
    ascii: bool,
}

pub fn run(arguments: &Arguments) -> anyhow::Result<Status> {
    let (files, problems) = discover(&arguments.paths);
    anyhow::ensure!(
        !files.is_empty() || !problems.is_empty(),
        "there is no .hsl file to format"
    );
    let mut status = if problems.is_empty() {
        Status::Success
    } else {
        refuse(&problems)
    };
    for file in &files {
        status = status.max(format_file(file, arguments).unwrap_or_else(|error| {
            output::error(&format!(
                "cannot format `{}`: {error:#}",
                text::shown_path(file)
            ));
            Status::BadInput
        }));
    }
    Ok(status)
}

fn refuse(problems: &[Problem]) -> Status {
    output::eprint(&text::problems(problems));
    Status::BadInput
}

fn format_file(path: &Path, arguments: &Arguments) -> anyhow::Result<Status> {
    let is_piped = path == Path::new("-");
    let read = match is_piped {
        true => Source::decode(Path::new("<stdin>"), Ok(io::stdin())),
        false => Source::decode(path, std::fs::File::open(path)),
    };
    let (source, encoding) = match read {
        Ok(read) => read,
        Err(problem) => return Ok(refuse(&[problem])),
    };
    let symbols = match (arguments.unicode, arguments.ascii) {
        (true, _) => Symbols::Unicode,
        (_, true) => Symbols::Ascii,
        _ => Symbols::AsWritten,
    };
    let formatted = match format(source.text(), symbols) {
        Ok(formatted) => formatted,
        Err(errors) => return Ok(refuse(&Problem::all_in(&source, errors))),
    };
    anyhow::ensure!(
        encoding.can_encode(&formatted),
        "its legacy code page lacks the paper's symbols: save it as UTF-8 first"
    );
    let changed = formatted != source.text();
    if arguments.check && changed {
        output::print(&format!(
            "{} is not formatted\n",
            text::shown_path(source.path())
        ))?;
        return Ok(Status::Failure);
    }
    if is_piped && !arguments.check {
        output::print_verbatim(&encoding.encode(&formatted))?;
    } else if changed {
        replace(path, &encoding.encode(&formatted))?;
    }
    Ok(Status::Success)
}

/// Gives the file its new content as a whole or not at all. A link to it stays a link.
fn replace(path: &Path, content: &[u8]) -> anyhow::Result<()> {
    let path = path.canonicalize()?;
    let metadata = path.metadata()?;
    anyhow::ensure!(metadata.is_file(), "it is not a regular file");
    anyhow::ensure!(!metadata.permissions().readonly(), "it is read-only");
    let mut draft = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    draft.write_all(content)?;
    draft.as_file().set_permissions(metadata.permissions())?;
    draft.as_file().sync_all()?;
    draft.persist(&path)?;
    Ok(())
}
