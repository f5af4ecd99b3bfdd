//! Lemmas and entailments that are taken for true. Each is a hypothesis of whatever rests on it.

use std::sync::Arc;

use super::{Derivation, Kernel, KernelError, Statement, Theorem};
use crate::logic::{Name, Var};

/// An assumed lemma, or one link of an assumed chain.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    /// The name of its item.
    pub name: Name,
    /// Its place among the statements of that item, counted from 0.
    pub link: usize,
    pub statement: Statement,
}

impl Assumption {
    /// What tells it from any other. A lemma and a chain may have the same name.
    pub(super) fn key(&self) -> (Name, bool, usize) {
        let is_lemma = matches!(self.statement, Statement::Lemma(_));
        (self.name.clone(), is_lemma, self.link)
    }
}

impl Kernel {
    /// The statement of `assumption`, with itself as a hypothesis.
    pub fn hypothesis(&self, assumption: Assumption) -> Result<Theorem, KernelError> {
        let ill_formed = |why: &str| Err(KernelError::IllFormed(why.into()));
        match &assumption.statement {
            Statement::Lemma(lemma) => {
                self.check_closed(&lemma.parameters, &lemma.left)?;
                self.check_closed(&lemma.parameters, &lemma.right)?;
            }
            Statement::Entailment(left, right) => {
                let free = &left.vars() | &right.vars();
                if free.iter().any(|var| matches!(var, Var::Bound(_))) {
                    return ill_formed("an assumed entailment has a free index");
                }
            }
            Statement::Triple(_) => return ill_formed("only a procedure assumes a triple"),
        }
        let statement = assumption.statement.clone();
        self.conclude(statement, Derivation::Hypothesis(Arc::new(assumption)), &[])
    }
}
