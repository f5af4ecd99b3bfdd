//! First-order formulas over the natural numbers, and a decision procedure for them.
//!
//! Linear arithmetic, with `-`, and with `/` and `%` by constants, is decided by eliminating
//! quantifiers. Other operations are computed on numbers, inverted in equations and enumerated
//! over small ranges. What is left, or what the steps do not reach, is [`Formula::Unknown`].

mod block;
mod formula;
mod points;
mod solver;
mod term;
#[cfg(test)]
mod tests;

pub use block::Block;
pub use formula::{Connective, Formula};
pub use solver::Solver;
pub use term::{Symbol, Term};
