//! Constant folding: operations whose operands are constant, or have few values.

use num_bigint::BigUint;

use crate::logic::value::unpair;
use crate::logic::{BinaryOp, UnaryOp};
use crate::prove::ground::candidate::Candidate;
use crate::prove::ground::context::Context;
use crate::prove::ground::literal::Id;
use crate::prove::ground::theory::{Effort, Theory};
use crate::prove::ground::vertex::Head;
use crate::prove::{Budget, Exhausted};

/// The values of an operand that is known to be below this are tried one by one.
const FEW: u8 = 16;

/// Pairs of numbers with more bits are not evaluated: each pairing doubles the bits.
const PAIRED_BITS: u64 = 128;

#[derive(Clone, Debug, Default)]
pub struct Evaluation {
    /// The uses of operators that linear arithmetic takes for unknowns.
    operations: Vec<Id>,
}

impl Theory for Evaluation {
    fn register(&mut self, cx: &mut Context<'_>, id: Id) {
        let vertex = &cx.graph.vertices[id];
        if vertex.head.is_operator() && !vertex.linear {
            self.operations.push(id);
        }
    }

    fn check(
        &mut self,
        cx: &mut Context<'_>,
        candidate: &Candidate<'_>,
        effort: Effort,
        _: &mut Budget,
    ) -> Result<(), Exhausted> {
        if effort != Effort::Values {
            return Ok(());
        }
        self.operations
            .iter()
            .for_each(|&id| fold(cx, candidate, id, 1));
        if cx.agenda.is_empty() {
            self.operations
                .iter()
                .for_each(|&id| fold(cx, candidate, id, FEW));
        }
        Ok(())
    }
}

/// Works out an operation whose operands have at most `limit` values.
fn fold(cx: &mut Context<'_>, candidate: &Candidate<'_>, id: Id, limit: u8) {
    let constant = |id| candidate.solution.constant(id);
    let few = |id| candidate.solution.one_of_few(id, limit);
    let vertex = cx.graph.vertices[id];
    let [a, b, _] = vertex.parts;
    match vertex.head {
        Head::Binary(op @ BinaryOp::Xor) => evaluate_at(cx, op, id, few(a).zip(few(b))),
        Head::Binary(
            op @ (BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::ShiftLeft | BinaryOp::ShiftRight),
        ) => {
            let flag = |id| candidate.solution.one_of_few(id, limit.min(2));
            evaluate_at(cx, op, id, flag(a).zip(flag(b)));
        }
        Head::Binary(op @ (BinaryOp::Pair | BinaryOp::Cons)) => {
            let short = |id| constant(id).filter(|it| it.bits() <= PAIRED_BITS);
            evaluate_at(cx, op, id, short(a).zip(short(b)));
            take_apart(cx, op, id, constant(id));
        }
        Head::Binary(BinaryOp::Append) | Head::Unary(UnaryOp::Len) => {
            for &operand in vertex.operands() {
                take_apart(cx, BinaryOp::Cons, operand, constant(operand));
            }
        }
        Head::Binary(op) if !has_algebra(op) => {
            evaluate_at(cx, op, id, constant(a).zip(constant(b)));
        }
        _ => {}
    }
}

/// Whether another theory knows `op` at constants.
fn has_algebra(op: BinaryOp) -> bool {
    use BinaryOp::*;
    matches!(op, Add | Sub | Mul | Div | Mod | Nth | Take | Drop)
}

fn evaluate_at(cx: &mut Context<'_>, op: BinaryOp, id: Id, operands: Option<(&BigUint, &BigUint)>) {
    if let Some((first, second)) = operands {
        let [a, b, _] = cx.graph.vertices[id].parts;
        cx.pin(a, first);
        cx.pin(b, second);
        cx.evaluate(op, [first, second]);
    }
}

/// Writes the value of `id` as a pair, or as a sequence if it is not empty.
fn take_apart(cx: &mut Context<'_>, op: BinaryOp, id: Id, value: Option<&BigUint>) {
    let Some(value) = value else { return };
    let offset = BigUint::from(u8::from(op == BinaryOp::Cons));
    cx.pin(id, value);
    if *value >= offset {
        let (first, second) = unpair(&(value - offset));
        cx.evaluate(op, [&first, &second]);
    }
}
