//! All search. Nothing here is trusted: whatever it finds goes through the kernel.

mod budget;
mod conjecture;
mod context;
mod doubt;
pub mod entail;
pub mod ground;
mod infer;
mod invariant;
mod local;
mod outcome;
mod steps;
#[cfg(test)]
mod testing;
mod wording;

pub use budget::{Budget, Exhausted, Phase};
pub use context::Context;
pub use outcome::{Advice, Cause, Duty, Failure, Misuse, Open, Proved, StepNote};
pub(crate) use steps::Archive;
pub use steps::{infer_notes, prove_item, prove_unless};
