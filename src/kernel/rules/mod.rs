//! One function per rule, grouped by family.

mod alignment;
mod basic;
mod calls;
mod consequence;
mod control;
mod determinism;
mod heap;
mod instantiation;
pub mod shape;
mod structural;
mod subsumption;
mod unrolling;
mod witnesses;

pub use alignment::AroundLoop;
pub use determinism::inputs;
pub use heap::Fault;
pub use instantiation::{Instances, substitution};
pub use subsumption::Selection;
pub use unrolling::Unrolling;

use super::{Derivation, Kernel, KernelError, Statement, Theorem, Triple};
use crate::logic::{Command, Cond, Hyper, Program};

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

/// The condition and the body of a loop.
type Loop<'a> = (&'a Cond, &'a Program);

/// The loop of which `triple` is about one round, `if b then C fi`.
fn round_of<'a>(rule: &'static str, triple: &'a Triple) -> Result<Loop<'a>, KernelError> {
    let [Command::If(cond, body, otherwise)] = triple.program.as_slice() else {
        let what = "a round is not one `if`";
        return Err(KernelError::Misfit { rule, what });
    };
    require(rule, otherwise.is_empty(), "a round has an `else` branch")?;
    Ok((cond, body))
}

fn loop_of<'a>(rule: &'static str, triple: &'a Triple) -> Result<Loop<'a>, KernelError> {
    let [Command::While(cond, body)] = triple.program.as_slice() else {
        let what = "a premise is not about one `while`";
        return Err(KernelError::Misfit { rule, what });
    };
    Ok((cond, body))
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
