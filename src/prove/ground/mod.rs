//! An incremental solver for ground formulas, which proves what it refutes.
//!
//! Conflict-driven clause learning (`cdcl`) drives a congruence closure (`egraph`) and linear
//! `arithmetic`. A full assignment gives a `candidate` model. The `theories` of the other operators
//! add the lemmas that the candidate violates, and the search starts again, until there is a
//! conflict with no decision or a candidate that stands. Quantified formulas are atoms.
//!
//! Each file uses only those before it in this list: `literal`, `lists`, `vertex`, `egraph`, `steps`,
//! `clauses`, `agenda`, `context`, `explain`, `cdcl`, `arithmetic`, `candidate`, `model`, `theory`,
//! `theories`, `combination`, `solver`.

mod agenda;
mod arithmetic;
mod candidate;
mod cdcl;
mod clauses;
mod combination;
mod context;
mod egraph;
mod explain;
mod lists;
mod literal;
mod model;
mod noise;
mod solver;
mod steps;
#[cfg(test)]
pub(crate) mod tests;
mod theories;
mod theory;
mod vertex;

pub use agenda::Fact;
pub use model::Model;
pub use solver::{Outcome, Solver};
pub use steps::Elimination;
