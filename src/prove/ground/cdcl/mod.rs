//! Conflict-driven clause learning, with the e-graph as a propagator.

mod certificate;
mod learn;
mod order;
mod probe;

use self::order::Order;
use super::agenda::Agenda;
use super::clauses::{ClauseId, Clauses, Origin, Reason};
use super::context::Context;
use super::egraph::{Cause, EGraph};
use super::literal::{FALSE, Id, Literal, TRUE};
use super::steps::{StepId, Steps};
use super::vertex::Head;
use crate::kernel::term::{Sort, Term, Terms};
use crate::prove::{Budget, Exhausted};

#[derive(Clone, Debug, Default)]
pub struct Cdcl {
    pub agenda: Agenda,
    pub graph: EGraph,
    pub clauses: Clauses,
    pub order: Order,
    pub steps: Steps,
    /// How many literals of the trail the e-graph has seen.
    merged: usize,
    /// A clause that is false before any decision.
    absurd: Option<ClauseId>,
}

impl Cdcl {
    pub fn context<'a>(&'a mut self, terms: &'a mut Terms) -> Context<'a> {
        Context {
            terms,
            graph: &self.graph,
            clauses: &self.clauses,
            steps: &mut self.steps,
            agenda: &mut self.agenda,
        }
    }

    pub fn is_refuted(&self) -> bool {
        self.absurd.is_some()
    }

    /// A copy for reading the search's reasons, without what only further search needs.
    fn without_search(&self) -> Self {
        Self {
            graph: self.graph.frozen(),
            clauses: self.clauses.frozen(),
            steps: self.steps.clone(),
            ..Self::default()
        }
    }

    /// Spends the steps that the work since the last call is worth.
    pub fn charge(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        let steps = self.clauses.visits / 32 + self.graph.visits / 16 + self.steps.visits / 2;
        self.clauses.visits %= 32;
        self.graph.visits %= 16;
        self.steps.visits %= 2;
        budget.spend(steps)
    }

    /// Adds a term whose parts are there, at level 0.
    pub fn insert(&mut self, terms: &Terms, term: Term) -> Id {
        let id = self.graph.insert(terms, term);
        let vertex = self.graph.vertices[id];
        self.clauses.grow();
        self.order.insert(id, &vertex);
        if vertex.head.is_connective() {
            self.define_connective(id);
        } else if !vertex.operands().is_empty() {
            self.link(id);
        }
        id
    }

    /// Adds the clause that the gaps under `step` imply `result`, its conclusion, at level 0.
    pub fn add_lemma(&mut self, step: StepId, result: Literal) {
        let mut literals = self.lemma_literals(step, Some(result));
        self.add_clause(&mut literals, Origin::Lemma(step, Some(result)));
    }

    fn add_clause(&mut self, literals: &mut [Literal], origin: Origin) {
        self.absurd = self.absurd.or(self.clauses.add(literals, origin));
    }

    /// The clause of a step that derives `result`, or else `false`.
    fn lemma_literals(&self, step: StepId, result: Option<Literal>) -> Vec<Literal> {
        let gaps = self.steps.gaps(step).into_iter();
        let denied = gaps.map(|(atom, holds)| !self.graph.literal(atom, holds));
        result.into_iter().chain(denied).collect()
    }

    /// The clause of a step that derives `false` from assigned literals.
    pub fn conflict(&mut self, step: StepId) -> ClauseId {
        let literals = self.lemma_literals(step, None);
        self.clauses.store(&literals, Origin::Lemma(step, None))
    }

    /// Draws the consequences of the trail, and returns a clause that is false.
    pub fn propagate(&mut self, terms: &mut Terms) -> Option<ClauseId> {
        loop {
            if let Some(conflict) = self.clauses.propagate() {
                return Some(conflict);
            }
            while let Some(&literal) = self.clauses.trail.get(self.merged) {
                self.merged += 1;
                self.merge_literal(literal);
            }
            if let Some(edge) = self.graph.close(self.clauses.level()) {
                let step = self.context(terms).explain_clash(edge);
                return Some(self.conflict(step));
            }
            for literal in self.graph.implied.drain(..) {
                if self.clauses.value(literal).is_none() {
                    self.clauses.assign(literal, Reason::Congruence);
                }
            }
            if self.merged == self.clauses.trail.len() {
                return None;
            }
        }
    }

    pub fn backtrack(&mut self, level: usize) {
        if level < self.clauses.level() {
            self.clauses.backtrack(level, |it| self.order.unassign(it));
            self.graph.backtrack(level);
            self.merged = self.clauses.trail.len();
        }
    }

    /// Brings `root` and its parts under congruence.
    fn link(&mut self, root: Id) {
        let mut stack = vec![root];
        while let Some(id) = stack.pop() {
            let vertex = self.graph.vertices[id];
            if vertex.linked {
                continue;
            }
            self.graph.link(id);
            stack.extend(vertex.operands());
            if let Some(holds) = self.clauses.truth(id) {
                self.merge_value(Literal::new(id, holds));
            }
            let [condition, ..] = vertex.parts;
            if let (Head::Branch, Some(holds)) = (vertex.head, self.clauses.truth(condition)) {
                self.select(id, Literal::new(condition, holds));
            }
        }
    }

    fn merge_value(&mut self, literal: Literal) {
        let value = if literal.holds() { TRUE } else { FALSE };
        self.graph
            .equate(literal.id(), value, Cause::Assigned(literal));
    }

    fn select(&mut self, ite: Id, condition: Literal) {
        let branch = self.graph.vertices[ite].parts[if condition.holds() { 1 } else { 2 }];
        self.graph.equate(ite, branch, Cause::Selected(condition));
    }

    /// Tells the e-graph of an assigned literal.
    fn merge_literal(&mut self, literal: Literal) {
        let id = literal.id();
        let vertex = self.graph.vertices[id];
        if !vertex.linked {
            return;
        }
        if vertex.head == Head::Eq && literal.holds() {
            self.graph
                .equate(vertex.parts[0], vertex.parts[1], Cause::Equation(id));
        }
        self.merge_value(literal);
        let mut users = self.graph.users.cursor(id);
        while let Some(user) = users.next(&self.graph.users) {
            if self.graph.vertices[user].head == Head::Branch {
                self.select(user, literal);
            }
        }
    }

    fn define_connective(&mut self, id: Id) {
        let vertex = self.graph.vertices[id];
        debug_assert_eq!(vertex.sort, Sort::BOOL);
        let (whole, [a, b, c]) = (
            Literal::new(id, true),
            vertex.parts.map(|it| Literal::new(it, true)),
        );
        let clauses: &[&[Literal]] = match vertex.head {
            Head::Not => &[&[whole, a], &[!whole, !a]],
            Head::And => &[&[!whole, a], &[!whole, b], &[whole, !a, !b]],
            Head::Or => &[&[whole, !a], &[whole, !b], &[!whole, a, b]],
            Head::Iff => &[
                &[!whole, !a, b],
                &[!whole, a, !b],
                &[whole, a, b],
                &[whole, !a, !b],
            ],
            _ => &[
                &[!whole, !a, b],
                &[!whole, a, c],
                &[whole, !a, !b],
                &[whole, a, !c],
            ],
        };
        for clause in clauses {
            let literals = &mut [whole; 3][..clause.len()];
            literals.copy_from_slice(clause);
            self.add_clause(literals, Origin::Connective);
        }
    }
}
