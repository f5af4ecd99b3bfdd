//! Inferring loop invariants. Nothing here proves anything: an oracle decides each claim, and the
//! invariant that comes out is then checked like a written one.
//!
//! 1. `site` finds what holds on entry, and `template` which cells the invariant owns, with each
//!    structure that the loop walks cut at its cursor (`cuts`).
//! 2. `candidates` lists clauses: those of the entry, those of the assertions to come (`goals`),
//!    and those that random runs (`samples`) suggest (`numeric`, `equations`). The runs rule out
//!    most of them.
//! 3. `houdini` drops candidates until the rest are inductive.
//! 4. Clauses that promise executions are added one at a time (`witnesses`).

mod candidates;
mod concrete;
mod cuts;
mod dataflow;
mod effort;
mod equations;
mod formulas;
mod generator;
mod goals;
mod houdini;
mod inference;
mod numeric;
mod samples;
mod site;
mod template;
#[cfg(test)]
mod tests;
mod witnesses;

pub use effort::Effort;
pub use houdini::Oracle;
pub use inference::{Inferred, infer};
pub use samples::rounds_seen;
pub use site::Problem;
