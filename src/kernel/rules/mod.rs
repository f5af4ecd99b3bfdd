//! One function per rule, grouped by family.

mod basic;
mod calls;
mod consequence;
mod control;
mod heap;
pub mod shape;
mod structural;

pub use heap::Fault;

use super::{Derivation, Kernel, KernelError, Statement, Theorem, Triple};
use crate::logic::{Hyper, Program};

type Derived = Result<Theorem, KernelError>;

fn require(rule: &'static str, holds: bool, what: &'static str) -> Result<(), KernelError> {
    if holds {
        Ok(())
    } else {
        Err(KernelError::Misfit { rule, what })
    }
}

fn triple_of<'a>(rule: &'static str, theorem: &'a Theorem) -> Result<&'a Triple, KernelError> {
    let what = "a premise is not a triple";
    theorem.triple().ok_or(KernelError::Misfit { rule, what })
}

fn sides_of<'a>(
    rule: &'static str,
    theorem: &'a Theorem,
) -> Result<(&'a Hyper, &'a Hyper), KernelError> {
    match theorem.statement() {
        Statement::Entailment(left, right) => Ok((left, right)),
        _ => Err(KernelError::Misfit {
            rule,
            what: "a premise is not an entailment",
        }),
    }
}

/// Checks that `theorem` is the side condition `left |= right`, whose absence `what` describes.
fn require_entailment(
    rule: &'static str,
    theorem: &Theorem,
    (left, right): (&Hyper, &Hyper),
    what: &'static str,
) -> Result<(), KernelError> {
    let (from, to) = sides_of(rule, theorem)?;
    require(rule, from.same(left) && to.same(right), what)
}

impl Kernel {
    fn derive(
        &self,
        derivation: Derivation,
        premises: &[&Theorem],
        (pre, program, post): (Hyper, Program, Hyper),
    ) -> Derived {
        self.conclude(
            Statement::Triple(Triple { pre, program, post }),
            derivation,
            premises,
        )
    }
}
