//! Products of unknowns, and through them `/` and `%` by an unknown: their normal form in the
//! `ring`, the `equations` that follow from others by multiplying, and their `bounds`.

mod bounds;
mod equations;
mod ring;

use self::bounds::Bounds;
use crate::logic::BinaryOp;
use crate::prove::ground::candidate::Candidate;
use crate::prove::ground::context::Context;
use crate::prove::ground::literal::Id;
use crate::prove::ground::theory::{Effort, Theory};
use crate::prove::{Budget, Exhausted};

#[derive(Clone, Debug, Default)]
pub struct Products {
    all: Vec<Id>,
    /// Those that are in normal form.
    monomials: Vec<Id>,
}

impl Theory for Products {
    fn register(&mut self, cx: &mut Context<'_>, id: Id) {
        let vertex = &cx.graph.vertices[id];
        if vertex.linear || !vertex.is(BinaryOp::Mul) {
            return;
        }
        self.all.push(id);
        match ring::normalize(cx, vertex.term) {
            Some(normal) if normal.term == vertex.term => self.monomials.push(id),
            Some(normal) => cx.lemma(normal.step),
            None => {}
        }
    }

    fn check(
        &mut self,
        cx: &mut Context<'_>,
        candidate: &Candidate<'_>,
        effort: Effort,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        match effort {
            _ if self.all.is_empty() => Ok(()),
            Effort::Values => equations::multiply(cx, candidate, &self.monomials, budget),
            Effort::Bounds => Bounds::new(cx, candidate, &self.all, &self.monomials).state(budget),
            _ => Ok(()),
        }
    }

    fn patience(&self) -> u64 {
        2_000
    }
}
