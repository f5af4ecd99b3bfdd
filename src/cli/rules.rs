//! `hsl rules`.

use clap::Args;
use clap::builder::PossibleValuesParser;
use hsl::outline::Rule;
use hsl::report::rules::{description, summary};

use super::{Status, output};

#[derive(Args)]
pub struct Arguments {
    /// The rule to show, as `by` names it
    #[arg(ignore_case = true, hide_possible_values = true)]
    #[arg(value_parser = PossibleValuesParser::new(Rule::ALL.iter().map(|rule| rule.name())))]
    name: Option<String>,
}

pub fn run(arguments: &Arguments) -> anyhow::Result<Status> {
    let rules = Rule::ALL.iter().copied();
    let text: String = match &arguments.name {
        Some(name) => rules
            .filter(|rule| rule.name().eq_ignore_ascii_case(name))
            .map(description)
            .collect(),
        None => rules
            .map(|rule| format!("{:<19}{}\n", rule.name(), summary(rule)))
            .collect(),
    };
    output::print(&text)?;
    Ok(Status::Success)
}
