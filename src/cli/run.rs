//! `hsl run`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::Context;
use clap::Args;
use hsl::outline::{Item, ItemKind, Module};
use hsl::refute::{self, Request};
use hsl::report::text::problems;
use hsl::resolve::resolve;
use hsl::source::Source;
use num_bigint::BigUint;

use super::{Status, output};

#[derive(Args)]
pub struct Arguments {
    file: PathBuf,
    /// The proof or procedure whose program is run
    #[arg(long, value_name = "NAME")]
    proof: String,
    /// An initial state, such as 'ok: x = 1, 1 |-> (5, 0), 2 |-> freed, 3 |->* [7, 8]'. Other variables are 0
    #[arg(long = "state", value_name = "STATE", required = true)]
    states: Vec<String>,
    /// An unknown function, such as 'hash(1) = 7, hash(_) = 0'. It is 0 where nothing is given
    #[arg(long = "fun", value_name = "EQUATIONS")]
    functions: Vec<String>,
    /// Run only the commands that start on these lines
    #[arg(long, value_name = "FIRST-LAST", value_parser = line_range)]
    lines: Option<RangeInclusive<usize>>,
    /// How many of its least possible values each nonDet, randInt and alloc takes
    #[arg(long, value_name = "COUNT", default_value_t = Request::default().choices)]
    choices: usize,
    /// A value that each choice takes too, where it can
    #[arg(long = "choose", value_name = "VALUE")]
    extra: Vec<BigUint>,
    /// The most rounds of one loop
    #[arg(long, value_name = "ROUNDS", default_value_t = Request::default().fuel)]
    fuel: usize,
    /// The most executions from one state
    #[arg(long, value_name = "COUNT", default_value_t = Request::default().executions)]
    executions: usize,
}

pub fn run(arguments: &Arguments) -> anyhow::Result<Status> {
    let resolved = Source::read(&arguments.file).map(|source| resolve(&source, &[]));
    let module = match resolved {
        Ok(resolved) if resolved.problems.is_empty() => resolved.module,
        other => {
            output::eprint(&problems(
                &other.map_or_else(|it| vec![it], |it| it.problems),
            ));
            return Ok(Status::BadInput);
        }
    };
    let request = Request {
        states: arguments.states.clone(),
        functions: arguments.functions.clone(),
        lines: arguments.lines.clone(),
        choices: arguments.choices,
        extra: arguments.extra.clone(),
        fuel: arguments.fuel,
        executions: arguments.executions,
    };
    let run = refute::run(&module, find(&module, &arguments.proof)?, &request)?;
    let remarks: String = run
        .remarks
        .iter()
        .map(|it| format!("note: {it}\n"))
        .collect();
    output::print(&format!("{}\n{remarks}", run.table))?;
    Ok(Status::Success)
}

/// The file's own item called `name`: a proof before a procedure, and that before a lemma.
pub(super) fn find<'a>(module: &'a Module, name: &str) -> anyhow::Result<&'a Item> {
    let own = || module.items.iter().filter(|item| !item.imported);
    own()
        .filter(|item| item.name.stem() == name)
        .min_by_key(|item| match item.kind {
            ItemKind::Proof(_) => 0,
            ItemKind::Procedure(..) => 1,
            ItemKind::Lemma(_) => 2,
            ItemKind::Function(_) => 3,
        })
        .with_context(|| {
            let nearest = own().min_by_key(|item| strsim::levenshtein(item.name.stem(), name));
            let hint = nearest.map(|item| format!("; the nearest is `{}`", item.name));
            format!(
                "the file has no proof called `{name}`{}",
                hint.unwrap_or_default()
            )
        })
}

fn line_range(text: &str) -> Result<RangeInclusive<usize>, std::num::ParseIntError> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    Ok(first.trim().parse()?..=last.trim().parse()?)
}
