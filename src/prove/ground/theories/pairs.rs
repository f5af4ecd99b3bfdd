//! Pairs and their projections.

use crate::kernel::refutation::Law;
use crate::logic::{BinaryOp, UnaryOp};
use crate::prove::ground::candidate::Candidate;
use crate::prove::ground::context::Context;
use crate::prove::ground::literal::Id;
use crate::prove::ground::theory::{Effort, Theory};
use crate::prove::ground::vertex::Head;
use crate::prove::{Budget, Exhausted};

#[derive(Clone, Debug, Default)]
pub struct Pairs;

impl Theory for Pairs {
    fn register(&mut self, cx: &mut Context<'_>, id: Id) {
        let vertices = &cx.graph.vertices;
        let [a, b, _] = vertices[id].parts;
        match vertices[id].head {
            Head::Unary(UnaryOp::Fst | UnaryOp::Snd) if !vertices[a].is(BinaryOp::Pair) => {
                cx.axiom_at(Law::Pairing, [a]);
            }
            Head::Binary(BinaryOp::Pair) => {
                cx.axiom_at(Law::First, [a, b]);
                cx.axiom_at(Law::Second, [a, b]);
            }
            _ => {}
        }
    }

    fn check(
        &mut self,
        _: &mut Context<'_>,
        _: &Candidate<'_>,
        _: Effort,
        _: &mut Budget,
    ) -> Result<(), Exhausted> {
        Ok(())
    }
}
