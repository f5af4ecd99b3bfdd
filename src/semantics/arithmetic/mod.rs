//! First-order formulas over the natural numbers, and a decision procedure for them.
//!
//! Linear arithmetic, with `-` and `if`, and with `/`, `%`, masks and shifts by constants, is
//! decided by eliminating quantifiers. Other operations are computed on numbers, inverted in
//! equations and enumerated over small ranges.
//! What is left, or what the steps do not reach, is [`Formula::Unknown`].

mod block;
mod cases;
mod equation;
mod formula;
mod operation;
mod points;
mod sequence;
mod solver;
mod term;
#[cfg(test)]
mod tests;

pub use block::Block;
pub use formula::{Connective, Formula};
pub use operation::Callee;
pub use solver::{Solver, Steps};
pub use term::{Symbol, Term};
