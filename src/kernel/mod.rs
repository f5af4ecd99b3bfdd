//! The only code that can build a [`Theorem`].
//!
//! Each rule is a method of [`Kernel`] with a lemma of the same name, prefixed `rule_`, in
//! `isabelle/`. Entailments and loop-free programs become an [`Obligation`]: first-order premises
//! that have no model if the claim holds. A [`Refutation`] of them discharges it.

mod assumption;
mod error;
mod obligation;
pub mod refutation;
mod rules;
pub mod term;
mod theorem;
mod wellformed;

use std::sync::Arc;

pub use assumption::Assumption;
pub use error::KernelError;
pub use obligation::{
    Claim, Column, Discharged, Induction, Inductive, Machine, Mode, Obligation, Origin, Premise,
    Trace, at_other_parameters,
};
pub use refutation::Refutation;
pub use rules::{AroundLoop, Fault, Instances, Selection, Unrolling, inputs, shape, substitution};
pub use theorem::{Derivation, Statement, Theorem, Triple};

use crate::logic::Definitions;

/// The rules of the logic, over one set of predicates and functions.
#[derive(Clone, Debug)]
pub struct Kernel {
    predicates: Arc<Definitions>,
}

impl Kernel {
    pub fn new(predicates: Arc<Definitions>) -> Result<Self, KernelError> {
        let kernel = Self { predicates };
        for predicate in kernel.predicates.iter() {
            kernel.check_closed(&predicate.parameters, &predicate.body)?;
        }
        (kernel.predicates.functions()).try_for_each(|it| kernel.check_function(it))?;
        Ok(kernel)
    }

    pub fn predicates(&self) -> &Arc<Definitions> {
        &self.predicates
    }
}
