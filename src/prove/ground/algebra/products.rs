//! Products of two unknowns: some of the ring laws, and monotonicity.

use crate::kernel::refutation::Law;
use crate::kernel::term::Terms;
use crate::logic::BinaryOp;
use crate::prove::ground::Solver;
use crate::prove::ground::graph::{Id, Operator};
use crate::prove::ground::model::Candidate;

/// Multiplying out can go on for ever, so one solver does it this often at most.
const EXPANSIONS: usize = 100;

/// How many products are compared with each other.
const COMPARED: usize = 24;

impl Solver {
    fn products(&self) -> Vec<[Id; 3]> {
        let mut products = self.uses(Operator::Binary(BinaryOp::Mul));
        products.retain(|&[id, ..]| self.is_algebraic(id));
        products
    }

    /// Multiplies out left factors. Each product also occurs with its factors swapped.
    pub(super) fn expand_products(&mut self, terms: &mut Terms) {
        let laws = [
            (BinaryOp::Add, Law::ProductDistributes),
            (BinaryOp::Mul, Law::ProductAssociates),
        ];
        // The law of division has a product and a sum, and multiplying those out leads nowhere.
        let is = |this: &Self, id: Id, op| this.graph.vertices[id].operator == Operator::Binary(op);
        for [_, left, right] in self.products() {
            if is(self, left, BinaryOp::Div) || is(self, right, BinaryOp::Div) {
                continue;
            }

            for (op, law) in laws {
                for [a, b] in self.uses_in_class(op, left) {
                    let (waiting, root) = (self.tasks.len(), |it| self.graph.root(it));
                    let divides = is(self, a, BinaryOp::Mul) && is(self, b, BinaryOp::Mod);
                    let circular = [root(a), root(b)].contains(&root(left));
                    if self.expansions < EXPANSIONS && !divides && !circular {
                        self.axiom_at(terms, law, [a, b, right]);
                        self.expansions += self.tasks.len() - waiting;
                    }
                }
            }
        }
    }

    /// Adds the laws of order that the candidate violates.
    pub(super) fn order_products(&mut self, terms: &mut Terms, candidate: &Candidate<'_>) {
        let mut products = self.products();
        products.truncate(COMPARED);
        let value = |id: Id| &candidate.values[id];
        for &[product, a, b] in &products {
            self.axiom_at(terms, Law::ProductGrows, [a, b]);
            for &[other, c, d] in &products {
                if value(a) == value(c)
                    && value(b) < value(d)
                    && value(product) + value(a) > *value(other)
                {
                    self.axiom_at(terms, Law::ProductStrict, [a, b, d]);
                } else if value(a) <= value(c)
                    && value(b) <= value(d)
                    && value(product) > value(other)
                {
                    self.axiom_at(terms, Law::ProductMonotone, [a, b, c, d]);
                }
            }
        }
    }
}
