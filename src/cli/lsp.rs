//! `hsl lsp`.

use std::io::{BufReader, stdin, stdout};

use anyhow::Context;
use clap::Args;
use hsl::check::Options;
use hsl::lsp::{Ending, serve};

use super::Status;

#[derive(Args)]
pub struct Arguments {
    /// The steps of search for each attempt at a proof step
    #[arg(long, value_name = "STEPS", default_value_t = Options::default().budget)]
    budget: u64,
    /// Changes nothing: many editors pass it to ask for standard input and output
    #[arg(long, hide = true)]
    stdio: bool,
}

pub fn run(arguments: &Arguments) -> anyhow::Result<Status> {
    let ending = serve(BufReader::new(stdin()), &mut stdout(), arguments.budget);
    Ok(match ending.context("cannot talk to the editor")? {
        Ending::Orderly => Status::Success,
        Ending::Abrupt => Status::Failure,
    })
}
