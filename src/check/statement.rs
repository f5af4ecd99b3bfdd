//! The comparison of theorems with the item that they are to prove.
//!
//! The kernel answers for the truth of a theorem, and this for its being the one that was asked
//! for. Both are trusted, so nothing here comes from the search.

use thiserror::Error;

use super::assumed::assumptions;
use crate::kernel::{Statement, Theorem, Triple};
use crate::logic::{Hyper, Name, Procedure};
use crate::outline::{Item, ItemKind, Module, Step, StepKind, program};

/// How some theorems differ from what an item states.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
pub(super) enum Mismatch {
    #[error("the item states nothing that a theorem could prove")]
    NothingStated,
    #[error("the item needs {expected} theorems, and the search gave {found}")]
    Count { expected: usize, found: usize },
    #[error("the search proved another statement than that of the item")]
    Statement,
    #[error("the search proved the item under other definitions than those of the file")]
    Definitions,
    #[error("the search assumed `{}`, which no earlier item assumes", .0.stem())]
    Assumption(Name),
}

fn assertion(step: &Step) -> Option<&Hyper> {
    match &step.kind {
        StepKind::Assertion(assertion) => Some(assertion),
        _ => None,
    }
}

/// One entailment for each link of a chain, or else the triple of the whole outline.
fn stated_by_outline(steps: &[Step]) -> Option<Vec<Statement>> {
    let steps: Vec<&Step> = steps
        .iter()
        .filter(|it| !matches!(it.kind, StepKind::Hint(_)))
        .collect();
    let (pre, post) = (assertion(steps.first()?)?, assertion(steps.last()?)?);
    let link = |left: &Hyper, right: &Hyper| Statement::Entailment(left.clone(), right.clone());
    let chain: Option<Vec<&Hyper>> = steps.iter().copied().map(assertion).collect();
    Some(match chain.as_deref() {
        Some([only]) => vec![link(only, only)],
        Some(chain) => chain.windows(2).map(|it| link(it[0], it[1])).collect(),
        None => {
            let commands = steps.into_iter().map(std::slice::from_ref);
            vec![Statement::Triple(Triple {
                pre: pre.clone(),
                program: commands.flat_map(program).collect(),
                post: post.clone(),
            })]
        }
    })
}

/// What the theorems of `item` must say, in order.
pub(super) fn stated(module: &Module, item: &Item) -> Option<Vec<Statement>> {
    match &item.kind {
        ItemKind::Proof(steps) => stated_by_outline(steps),
        ItemKind::Lemma(lemma) => Some(vec![Statement::Lemma(lemma.clone())]),
        ItemKind::Procedure(procedure, _) => Some(vec![Statement::Triple(Triple {
            pre: procedure.requires.clone(),
            program: procedure.body.clone()?,
            post: procedure.ensures.clone(),
        })]),
        ItemKind::Function(it) => Some(vec![Statement::Lemma(module.predicates.descent(&it.name))]),
    }
}

fn assumes_procedure(item: &Item, procedure: &Procedure) -> bool {
    matches!(&item.kind, ItemKind::Procedure(it, None) if **it == *procedure)
}

/// Checks that `theorems` prove the item at `index`: they state what it states, under the module's
/// definitions, and assume only what earlier items do.
pub(super) fn compare(module: &Module, index: usize, theorems: &[Theorem]) -> Result<(), Mismatch> {
    let expected = stated(module, &module.items[index]).ok_or(Mismatch::NothingStated)?;
    if expected.len() != theorems.len() {
        return Err(Mismatch::Count {
            expected: expected.len(),
            found: theorems.len(),
        });
    }
    let earlier = &module.items[..index];
    for (theorem, statement) in theorems.iter().zip(&expected) {
        if theorem.statement() != statement {
            return Err(Mismatch::Statement);
        }
        if *theorem.predicates() != module.predicates {
            return Err(Mismatch::Definitions);
        }
        for procedure in theorem.assumes() {
            if !earlier.iter().any(|it| assumes_procedure(it, procedure)) {
                return Err(Mismatch::Assumption(procedure.name.clone()));
            }
        }
        for claim in theorem.hypotheses() {
            let assumed = earlier
                .iter()
                .filter(|it| it.assumed && it.name == claim.name);
            if !assumed
                .flat_map(|it| assumptions(module, it))
                .any(|it| it == **claim)
            {
                return Err(Mismatch::Assumption(claim.name.clone()));
            }
        }
    }
    Ok(())
}
