//! The `hsl run` that repeats the executions of a counterexample.

use std::collections::BTreeSet;

use num_bigint::BigUint;

use super::Counterexample;
use crate::outline::Item;
use crate::refute::claims::{on_lines, steps, theorem};
use crate::refute::marks::Site;
use crate::semantics::Claim;

impl Counterexample {
    /// The shell command that repeats the executions.
    pub fn command(&self, item: &Item) -> Option<String> {
        let path = item.source.path().display().to_string();
        let words = std::iter::once(&path).chain(self.run.as_ref()?);
        let words: Vec<String> = words.map(|word| quoted(word)).collect();
        Some(format!("hsl run {}", words.join(" ")))
    }

    /// There are none if the claim's program is not some lines of the item.
    pub(super) fn run_arguments(
        &self,
        item: &Item,
        claim: &Claim,
        sites: &[Option<Site>],
        choices: &BTreeSet<BigUint>,
    ) -> Option<Vec<String>> {
        let program = claim
            .program
            .as_ref()
            .filter(|_| !self.states.is_empty() && self.bodies.is_empty())?;
        let mut arguments = vec!["--proof".to_owned(), item.name.to_string()];
        if theorem(item)?.program.as_ref() != Some(program) {
            let span = sites
                .iter()
                .flatten()
                .map(|it| it.step)
                .reduce(|all, it| if it.end > all.end { all.to(it) } else { all })?;
            let [first, last] = [span.start, span.end].map(|it| item.source.position(it).0);
            on_lines(steps(item), &item.source, &(first..=last)).filter(|it| it == program)?;
            let lines = if first == last {
                first.to_string()
            } else {
                format!("{first}-{last}")
            };
            arguments.extend(["--lines".into(), lines]);
        }
        let states = self.states.iter().map(|it| ["--state".into(), it.clone()]);
        let functions = self
            .functions
            .iter()
            .map(|it| ["--fun".into(), it.definition.clone()]);
        let choices = choices.iter().map(|it| ["--choose".into(), it.to_string()]);
        arguments.extend(states.chain(functions).chain(choices).flatten());
        Some(arguments)
    }
}

/// `word` as a POSIX shell reads it.
fn quoted(word: &str) -> String {
    match word
        .chars()
        .all(|it| it.is_alphanumeric() || "_-./".contains(it))
    {
        true => word.into(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}
