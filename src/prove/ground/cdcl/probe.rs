//! Failed-literal probing, for equations. Among `n` separate cells, about `n * n` pairs of addresses
//! differ, and to learn each in a search of its own would cost a whole assignment a pair.

use super::Cdcl;
use crate::kernel::term::{Sort, Terms};
use crate::prove::ground::literal::{Id, Literal};
use crate::prove::ground::vertex::Head;

impl Cdcl {
    fn is_equation(&self, atom: Id) -> bool {
        let vertex = &self.graph.vertices[atom];
        vertex.head == Head::Eq && self.graph.vertices[vertex.parts[0]].sort == Sort::NAT
    }

    /// If a conflict has just ruled an equation out, and that keeps happening, tries each other
    /// equation under the same decisions and learns from those that fail at once.
    pub fn probe_equations(&mut self, terms: &mut Terms) {
        let ruled_out = self
            .clauses
            .trail
            .last()
            .is_some_and(|it| !it.holds() && self.is_equation(it.id()));
        if !ruled_out || !self.order.start_probing() {
            return;
        }
        for atom in 0..self.graph.vertices.len() {
            while self.absurd.is_none()
                && let Some(conflict) = self.propagate(terms)
            {
                self.learn(terms, conflict);
            }
            if self.absurd.is_some() {
                break;
            }
            if self.is_equation(atom) && self.clauses.truth(atom).is_none() {
                let level = self.clauses.level();
                self.clauses.decide(Literal::new(atom, true));
                match self.propagate(terms) {
                    Some(conflict) => self.learn(terms, conflict),
                    None => self.backtrack(level),
                }
            }
        }
        self.order.stop_probing();
    }
}
