//! The states and the runs that an abstraction knows of.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::kernel::term::Term;

#[derive(Clone, Default)]
pub struct States {
    /// The states that the latest model depends on.
    pub relevant: Vec<Term>,
    /// The states that count whatever the model.
    pub pinned: Vec<Term>,
    /// Each state with the choices that it has been run under.
    pub runs: IndexSet<[Term; 2], FxBuildHasher>,
    /// The states that the hypotheses have been taken at, and whether those with predicates too.
    pub(super) introduced: IndexMap<Term, bool, FxBuildHasher>,
    /// The universals to take at each new state.
    pub(super) per_state: Vec<Term>,
    /// The universals to take at each new run.
    pub(super) per_run: Vec<Term>,
    /// The premise that no state is both `ok` and `uk`, which is taken at every state at once.
    pub(super) labels: Option<Term>,
}
