//! All search. Nothing here is trusted: whatever it finds goes through the kernel.

mod budget;
mod context;
pub mod entail;
pub mod ground;
mod outcome;

pub use budget::{Budget, Exhausted};
pub use context::Context;
pub use outcome::{Cause, Failure, Open, Proved, StepNote};

/// Proves a proof, a lemma or the body of a procedure.
pub fn prove_item(item: &crate::outline::Item, _context: &Context) -> Result<Proved, Failure> {
    Err(Failure {
        span: item.name_span,
        cause: Cause::Misapplied {
            message: "the outline prover has not landed".into(),
            condition: None,
        },
    })
}
