//! `hsl completions`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::{Cli, Status, output};

#[derive(Args)]
pub struct Arguments {
    shell: Shell,
}

pub fn run(arguments: &Arguments) -> anyhow::Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Cli::command(), "hsl", &mut script);
    output::print(&String::from_utf8(script)?)?;
    Ok(Status::Success)
}
