//! Theorems as an Isabelle session that re-checks them.

pub mod names;
pub mod syntax;
