//! Witness synthesis: the search for terms that make a formula true in a model.
//!
//! Each `exists` on the way becomes an unknown. Equations and matches with the heap settle most
//! unknowns, and the rest are guessed from the bounds that they must meet. A model only guides:
//! the ground solver decides whether the instances that come out are enough.
//!
//! Each module uses only those of the groups before its own.

mod branch;
mod context;
mod ranges;

mod bounds;
mod choices;
mod footprints;
mod systems;

mod arrays;
mod candidates;
mod finish;
mod sequences;
mod simplify;

mod predicates;

mod consequences;

mod explore;

pub(super) use self::branch::{Branch, Goal};
pub(super) use self::context::{LAST_GENERATION, Synthesizer};
pub(super) use self::explore::{Aim, INSTANCES_PER_ROUND};
