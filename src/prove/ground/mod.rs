//! An incremental solver for ground formulas, which proves what it refutes.
//!
//! Clause learning drives a congruence closure. Linear arithmetic is solved afresh for the
//! assignments that need it. A full assignment gives a candidate model, and the lemmas that the
//! candidate violates are added until none is left. Quantified formulas are atoms.

mod algebra;
mod arithmetic;
mod certificate;
mod clauses;
mod explain;
mod graph;
mod intern;
mod learn;
mod model;
mod order;
mod probe;
mod search;
mod steps;
#[cfg(test)]
pub(crate) mod tests;

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

pub use model::Model;

use self::clauses::{ClauseId, Clauses};
use self::graph::Graph;
use self::steps::{StepId, Steps};
use super::{Budget, Exhausted};
use crate::kernel::Refutation;
use crate::kernel::term::{Term, Terms};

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

#[derive(Clone, Debug)]
pub enum Outcome {
    Refuted,
    Model(Model),
}

/// What waits to be taken in, which happens between searches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Task {
    Fact(Fact),
    /// The clause that the literals under this step imply its conclusion.
    Lemma(StepId),
    /// A term to reason about.
    Term(Term),
    /// An atom to split on, first taking it to hold.
    Guess(Term),
    /// The lemmas of the links between joins, now that there are this many.
    Joins(usize),
}

#[derive(Clone, Debug, Default)]
pub struct Solver {
    tasks: VecDeque<Task>,
    /// Every task there has been.
    asked: FxHashSet<Task>,
    graph: Graph,
    clauses: Clauses,
    order: order::Order,
    steps: Steps,
    arithmetic: arithmetic::Arithmetic,
    /// How many literals of the trail the graph has seen.
    merged: usize,
    /// How often products have been multiplied out.
    expansions: usize,
    /// How many lemmas and guesses have come from the values of operands.
    cases: usize,
    /// A clause that is false before any decision.
    absurd: Option<ClauseId>,
}

impl Solver {
    /// Notes a fact. The next [`Self::solve`] does the work.
    pub fn add(&mut self, fact: Fact) {
        self.ask(Task::Fact(fact));
    }

    /// Decides the facts so far. After [`Exhausted`] the solver can still be used.
    pub fn solve(&mut self, terms: &mut Terms, budget: &mut Budget) -> Result<Outcome, Exhausted> {
        self.order.begin();
        loop {
            self.backtrack(0);
            self.take_tasks(terms, budget)?;
            let Some(solution) = self.search(terms, budget)? else {
                if self.absurd.is_some() {
                    return Ok(Outcome::Refuted);
                }
                continue;
            };
            if let Some(model) = self.examine(terms, &solution, budget)? {
                return Ok(Outcome::Model(model));
            }
        }
    }

    /// The proof of [`Outcome::Refuted`], with no step that it does not need.
    pub fn refutation(&self, terms: &mut Terms) -> Option<Refutation> {
        let absurd = self.absurd?;
        certificate::build(self.clone(), terms, absurd)
    }

    fn ask(&mut self, task: Task) {
        if self.asked.insert(task) {
            self.tasks.push_back(task);
        }
    }
}
