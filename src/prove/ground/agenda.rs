//! What waits to be taken in. The solver does that between searches, with no decision made.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::steps::StepId;
use crate::kernel::term::Term;

/// Something that the solver may assume.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fact {
    /// The obligation's premise at this position.
    Premise { index: usize, formula: Term },
    /// A `forall` implies its body at the ground `argument`; an `exists` follows from it.
    Instance { quantified: Term, argument: Term },
    /// An `exists` implies its body at its witness; a `forall` follows from it.
    Witness { witness: Term },
    /// A formula with no proof. A contradiction that rests on it has no refutation.
    Supposition(Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Task {
    Fact(Fact),
    /// The clause that the gaps under this step imply its conclusion.
    Lemma(StepId),
    /// A term to reason about.
    Term(Term),
    /// An atom to split on, first taking it to hold.
    Split(Term),
    /// The lemmas of the links between joins, now that there are this many.
    Joins(usize),
}

/// A queue that takes no task twice.
#[derive(Clone, Debug, Default)]
pub struct Agenda {
    waiting: VecDeque<Task>,
    seen: FxHashSet<Task>,
}

impl Agenda {
    pub fn push(&mut self, task: Task) {
        if self.seen.insert(task) {
            self.waiting.push_back(task);
        }
    }

    pub fn front(&self) -> Option<Task> {
        self.waiting.front().copied()
    }

    pub fn pop(&mut self) {
        self.waiting.pop_front();
    }

    pub fn len(&self) -> usize {
        self.waiting.len()
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }
}
