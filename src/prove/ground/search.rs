//! The search for an assignment that the clauses, the graph and the arithmetic all allow.

use std::sync::Arc;

use super::Solver;
use super::arithmetic::{Solution, Verdict};
use super::clauses::{ClauseId, Literal, Origin, Reason};
use super::steps::StepId;
use crate::kernel::term::Terms;
use crate::prove::{Budget, Exhausted};

impl Solver {
    /// Assigns every Boolean, and solves the arithmetic of that. Gives `None` if the facts are
    /// absurd, or if there are new tasks to take in first.
    pub(super) fn search(
        &mut self,
        terms: &mut Terms,
        budget: &mut Budget,
    ) -> Result<Option<Arc<Solution>>, Exhausted> {
        while self.absurd.is_none() && self.tasks.is_empty() {
            let visits = self.clauses.visits / 32 + self.graph.visits / 16;
            self.clauses.visits %= 32;
            self.graph.visits %= 16;
            budget.spend(visits)?;
            if let Some(conflict) = self.propagate(terms) {
                self.learn(terms, conflict);
                self.probe_equations(terms);
                continue;
            }
            let next = self.order.next(&self.clauses);
            let informed = |it: &Literal| !(self.order.stale && self.order.is_numeric(it.id()));
            if let Some(literal) = next.filter(informed) {
                self.clauses.decide(literal);
                continue;
            }
            match self.check_arithmetic(terms, budget)? {
                Verdict::Absurd(step) => {
                    let conflict = self.conflict(step);
                    self.learn(terms, conflict);
                    self.order.stale = true;
                }
                Verdict::Solved(solution) if next.is_none() => return Ok(Some(solution)),
                Verdict::Solved(solution) => {
                    self.order
                        .follow(|atom| solution.truth(&self.graph.vertices[atom]));
                }
                Verdict::Split(task) if next.is_none() => self.ask(task),
                Verdict::Split(_) => self.order.stale = false,
            }
        }
        Ok(None)
    }

    /// The clause of a step that derives `false` from assigned literals.
    fn conflict(&mut self, step: StepId) -> ClauseId {
        let literals = self.lemma_literals(step, None);
        self.clauses.store(literals, Origin::Lemma(step, None))
    }

    /// Draws the consequences of the trail, and returns a clause that is false.
    pub(super) fn propagate(&mut self, terms: &mut Terms) -> Option<ClauseId> {
        loop {
            if let Some(conflict) = self.clauses.propagate() {
                return Some(conflict);
            }
            while let Some(&literal) = self.clauses.trail.get(self.merged) {
                self.merged += 1;
                self.merge_literal(literal);
            }
            if let Some(edge) = self.graph.close(self.clauses.level()) {
                let step = self.explain_clash(terms, edge);
                return Some(self.conflict(step));
            }
            for literal in self.graph.implied.drain(..) {
                if self.clauses.value(literal).is_none() {
                    self.clauses.assign(literal, Reason::Graph);
                }
            }
            if self.merged == self.clauses.trail.len() {
                return None;
            }
        }
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        if level < self.clauses.level() {
            self.clauses.backtrack(level, |it| self.order.unassign(it));
            self.graph.backtrack(level);
            self.merged = self.clauses.trail.len();
        }
    }
}
