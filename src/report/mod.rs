//! Reports as people and tools see them.

pub mod json;
pub mod rules;
mod snippet;
pub mod text;

pub use snippet::render;

use crate::check::ItemReport;
use crate::outline::Rule;

/// The rules that the proof of `item` applies to its commands and blocks, each once.
fn rules_used(item: &ItemReport) -> Vec<&'static str> {
    let all = item
        .steps
        .iter()
        .flat_map(|step| step.rules.iter().copied());
    let distinct: indexmap::IndexSet<Rule> = all.collect();
    distinct.into_iter().map(Rule::name).collect()
}
