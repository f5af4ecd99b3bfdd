//! Theorems as an Isabelle session that re-checks them.

pub mod names;
pub mod syntax;
pub mod refutation;
pub mod term;
