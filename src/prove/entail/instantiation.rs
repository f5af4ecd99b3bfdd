//! Terms for quantified variables: what the searches find, and the abstraction takes in.

use crate::kernel::term::{Term, Variable};

/// The position by which the proof of a conjunct cites its denial, as if that were a premise.
pub(super) const DENIAL: usize = usize::MAX;

/// The terms for the quantifiers in `root`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Instance {
    pub root: Term,
    pub assignments: Vec<(Variable, Term)>,
}

/// Where a predicate atom comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Resource(Term),
    /// The conclusion of the instance at this position.
    Instance(usize),
}

/// An instance, and after it the folds and lemmas that make its predicate atoms true.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Instantiation {
    pub instances: Vec<Instance>,
    /// The predicate atoms that hold because another does, of another heap.
    pub transfers: Vec<(Source, Term)>,
}

impl Instantiation {
    pub fn single(root: Term, assignments: Vec<(Variable, Term)>) -> Self {
        Self {
            instances: vec![Instance { root, assignments }],
            transfers: Vec::new(),
        }
    }
}
