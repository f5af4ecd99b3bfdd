//! Claims that are left to Isabelle: their theorems, and what rests on them.

use std::collections::BTreeSet;

use super::statement::stated;
use crate::kernel::{Assumption, Kernel, KernelError, Theorem};
use crate::logic::{Name, called};
use crate::outline::{Item, Module};

/// What an assumed lemma or chain states, one assumption for each statement.
pub(super) fn assumptions(module: &Module, item: &Item) -> impl Iterator<Item = Assumption> {
    let statements = stated(module, item).unwrap_or_default().into_iter();
    statements.enumerate().map(|(link, statement)| Assumption {
        name: item.name.clone(),
        link,
        statement,
    })
}

/// The theorems of an assumed lemma or chain.
pub(super) fn hypotheses(
    kernel: &Kernel,
    module: &Module,
    item: &Item,
) -> Result<Vec<Theorem>, KernelError> {
    assumptions(module, item)
        .map(|it| kernel.hypothesis(it))
        .collect()
}

/// The assumed items that `theorems` rest on. A call to an assumed procedure counts even where its
/// specification is not used: the theorem assumes which variables it modifies.
pub(super) fn names(theorems: &[Theorem]) -> Vec<Name> {
    let triples = theorems.iter().filter_map(Theorem::triple);
    let procedures = triples.flat_map(|it| called(&it.program).into_values());
    let assumed = procedures.filter(|it| it.body.is_none());
    let mut names: BTreeSet<Name> = assumed.map(|it| it.name.clone()).collect();
    let claims = theorems.iter().flat_map(Theorem::hypotheses);
    names.extend(claims.map(|it| it.name.clone()));
    names.into_iter().collect()
}
