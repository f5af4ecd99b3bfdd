//! Theorems as an Isabelle session that re-checks them.

pub mod names;
pub mod refutation;
pub mod syntax;
pub mod term;
