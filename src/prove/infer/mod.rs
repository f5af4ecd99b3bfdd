//! Guessing the assertions that the user left out. Nothing here proves anything: each guess is
//! checked like a written assertion.
//!
//! An assertion is decomposed into an abstract state: the symbolic heap that each state owns,
//! and a heap-free relation between states. The heap is executed forward through the commands,
//! with scaffolds for contents and old values, and the relation stays as it is. After a choice, a
//! relation with witnesses is computed backward from the goal instead.

mod abstraction;
pub mod arrays;
mod backward;
mod calls;
mod decompose;
mod execution;
mod exit;
pub mod expressions;
mod footprint;
mod forward;
mod frames;
pub mod heap;
mod lengths;
mod loans;
mod matching;
mod names;
mod ownership;
mod promises;
mod safety;
mod simplify;
mod slices;
mod state;
pub mod syntax;
#[cfg(test)]
mod tests;
mod unification;

pub use abstraction::readable;
pub use backward::{Lookahead, demands};
pub use calls::{CallSite, Fit};
pub use decompose::upper_bound;
pub use exit::exits;
pub use forward::{Forward, makes_choices};
pub use frames::{Framed, among_witnesses, beside_frame, factor, separate};
pub use matching::unwrapped;
pub use names::{Env, is_scaffold, is_temporary};
pub use ownership::of_everyone;
pub use promises::{Response, measures, promised, promises_outright, with_witnesses_satisfying};
pub use safety::first_unsafe;
pub use state::AbstractState;
pub use unification::solve;
