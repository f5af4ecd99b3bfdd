//! Products of two unknowns: some of the ring laws, and monotonicity.

use crate::kernel::refutation::Law;
use crate::logic::BinaryOp;
use crate::prove::ground::candidate::Candidate;
use crate::prove::ground::context::Context;
use crate::prove::ground::literal::Id;
use crate::prove::ground::theory::{Effort, Theory};
use crate::prove::{Budget, Exhausted};

/// Multiplying out can go on for ever, so one solver does it this often at most.
const EXPANSIONS: usize = 100;

/// How many products are compared with each other.
const COMPARED: usize = 24;

#[derive(Clone, Debug, Default)]
pub struct Products {
    /// Each product, with its factors.
    uses: Vec<[Id; 3]>,
    /// How often products have been multiplied out.
    expansions: usize,
}

impl Theory for Products {
    fn register(&mut self, cx: &mut Context<'_>, id: Id) {
        let vertex = &cx.graph.vertices[id];
        let [a, b, _] = vertex.parts;
        if vertex.is(BinaryOp::Mul) && !vertex.linear {
            self.uses.push([id, a, b]);
            cx.axiom_at(Law::ProductCommutes, [a, b]);
        }
    }

    fn check(
        &mut self,
        cx: &mut Context<'_>,
        candidate: &Candidate<'_>,
        effort: Effort,
        _: &mut Budget,
    ) -> Result<(), Exhausted> {
        match effort {
            Effort::Expansion => self.expand(cx),
            Effort::Bounds => self.order(cx, candidate),
            _ => {}
        }
        Ok(())
    }
}

impl Products {
    /// Multiplies out left factors. Each product also occurs with its factors swapped.
    fn expand(&mut self, cx: &mut Context<'_>) {
        let laws = [
            (BinaryOp::Add, Law::ProductDistributes),
            (BinaryOp::Mul, Law::ProductAssociates),
        ];
        // The law of division has a product and a sum, and multiplying those out leads nowhere.
        let graph = cx.graph;
        let is = |id: Id, op| graph.vertices[id].is(op);
        for &[_, left, right] in &self.uses {
            if is(left, BinaryOp::Div) || is(right, BinaryOp::Div) {
                continue;
            }

            for (op, law) in laws {
                for member in graph.class(left).filter(|&it| is(it, op)) {
                    let [a, b, _] = graph.vertices[member].parts;
                    let (waiting, root) = (cx.agenda.len(), |it| graph.root(it));
                    let divides = is(a, BinaryOp::Mul) && is(b, BinaryOp::Mod);
                    let circular = [root(a), root(b)].contains(&root(left));
                    if self.expansions < EXPANSIONS && !divides && !circular {
                        cx.axiom_at(law, [a, b, right]);
                        self.expansions += cx.agenda.len() - waiting;
                    }
                }
            }
        }
    }

    /// Adds the laws of order that the candidate violates.
    fn order(&self, cx: &mut Context<'_>, candidate: &Candidate<'_>) {
        let products = &self.uses[..self.uses.len().min(COMPARED)];
        let value = |id: Id| &candidate.values[id];
        for &[product, a, b] in products {
            cx.axiom_at(Law::ProductGrows, [a, b]);
            for &[other, c, d] in products {
                if value(a) == value(c)
                    && value(b) < value(d)
                    && value(product) + value(a) > *value(other)
                {
                    cx.axiom_at(Law::ProductStrict, [a, b, d]);
                } else if value(a) <= value(c)
                    && value(b) <= value(d)
                    && value(product) > value(other)
                {
                    cx.axiom_at(Law::ProductMonotone, [a, b, c, d]);
                }
            }
        }
    }
}
