//! What waits to be taken in. The solver does that between searches, with no decision made.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::steps::{Elimination, StepId};
use crate::kernel::term::Term;

/// Something that the solver may assume.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Fact {
    /// The obligation's premise at this position.
    Premise { index: usize, formula: Term },
    /// `body` is `quantified` with the terms of `elimination` for its leading variables. It follows
    /// from the formula or the formula from it, whichever the elimination allows.
    Body {
        quantified: Term,
        elimination: Elimination,
        body: Term,
    },
    /// A formula with no proof. A contradiction that rests on it has no refutation.
    Supposition(Term),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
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
        if self.seen.insert(task.clone()) {
            self.waiting.push_back(task);
        }
    }

    pub fn front(&self) -> Option<Task> {
        self.waiting.front().cloned()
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
