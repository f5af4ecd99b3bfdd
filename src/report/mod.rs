//! Reports as people and tools see them.

pub mod json;
pub mod rules;
pub mod sarif;
mod snippet;
pub mod statistics;
pub mod text;

use std::collections::BTreeSet;

pub use snippet::render;

use crate::check::{ItemReport, Report};
use crate::diagnostic::{Diagnostic, Problem};
use crate::outline::{Item, Rule};
use crate::source::identity;

/// An error for each assumed item of the checked files, and each imported one that they rest on.
pub fn assumptions(report: &Report) -> Vec<Problem> {
    let (mut problems, mut seen) = (Vec::new(), BTreeSet::new());
    for file in &report.files {
        let is_used = |item: &Item| file.items.iter().any(|it| it.assumes.contains(&item.name));
        for item in file.module.items.iter().filter(|it| it.assumed) {
            if (!item.imported || is_used(item))
                && seen.insert((identity(item.source.path()), item.span))
            {
                let error =
                    Diagnostic::error(item.name_span, format!("`{}` is assumed", item.name));
                problems.push(Problem {
                    source: item.source.clone(),
                    diagnostic: error.with_note("`--deny-assumed` allows no assumption"),
                });
            }
        }
    }
    problems
}

/// The rules that the proof of `item` applies to its commands and blocks, each once.
fn rules_used(item: &ItemReport) -> Vec<&'static str> {
    let all = item
        .steps
        .iter()
        .flat_map(|step| step.rules.iter().copied());
    let distinct: indexmap::IndexSet<Rule> = all.collect();
    distinct.into_iter().map(Rule::name).collect()
}
