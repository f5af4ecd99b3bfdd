//! The predicate atoms that the hypotheses provide, and which of them are unfolded.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::kernel::term::Term;
use crate::prove::entail::problem::Problem;
use crate::prove::entail::view;

/// Atoms to unfold as soon as they turn up, in any state: those that some tags were found with.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Unfoldings(Vec<Term>);

#[derive(Clone, Default)]
pub struct Resources {
    /// Each atom, and whether it is still folded.
    pub(super) atoms: IndexMap<Term, bool, FxBuildHasher>,
    pub(super) unfoldings: Unfoldings,
    /// Whether the atoms of the claim are unfolded as they turn up. Most claims only pass them on.
    pub(super) is_open: bool,
    /// Those that wait for it.
    pub(super) postponed: Vec<Term>,
    /// The atoms met since this was last cleared.
    pub(super) concluded: Vec<Term>,
}

fn in_any_state(problem: &mut Problem<'_>, atom: Term) -> Term {
    let found = problem.predicate_atom(atom);
    match found.and_then(|it| view::state_of(problem.terms, it.heap[2])) {
        Some(state) => problem.at_any_state(atom, state),
        None => atom,
    }
}

impl Unfoldings {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn add(&mut self, problem: &mut Problem<'_>, atom: Term) {
        self.0.push(in_any_state(problem, atom));
    }

    pub(super) fn contains(&self, problem: &mut Problem<'_>, atom: Term) -> bool {
        !self.0.is_empty() && self.0.contains(&in_any_state(problem, atom))
    }
}

impl Resources {
    /// Whether some atom of the claim has not been looked into at all.
    pub fn are_opaque(&self) -> bool {
        !self.postponed.is_empty()
    }

    pub fn atoms(&self) -> impl Iterator<Item = Term> {
        self.atoms.keys().copied()
    }

    pub fn folded(&self) -> impl Iterator<Item = Term> {
        self.atoms().filter(|it| self.atoms[it])
    }
}
