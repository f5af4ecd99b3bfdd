//! All search. Nothing here is trusted: whatever it finds goes through the kernel.

mod budget;
pub mod entail;

pub use budget::{Budget, Exhausted};
