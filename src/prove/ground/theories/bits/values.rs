//! What the value of a number says about its bits.

use num_bigint::BigUint;
use num_traits::One;

use super::operation::Operations;
use super::positions::{Read, has_bit, state_above};
use super::power::Power;
use crate::kernel::refutation::Law;
use crate::kernel::term::{Node, Term};
use crate::logic::BinaryOp;
use crate::prove::ground::candidate::Candidate;
use crate::prove::ground::context::Context;
use crate::prove::ground::literal::Id;

/// The number of a read, if arithmetic gives it a value that is no numeral's.
fn valued(cx: &Context<'_>, candidate: &Candidate<'_>, read: &Read) -> Option<Id> {
    let id = cx.graph.id(read.number)?;
    (candidate.solution.value(id).is_some() && cx.numeral(id).is_none()).then_some(id)
}

/// Whether the assignment has the bit set, if it has the bit.
fn assigned(cx: &Context<'_>, read: &Read) -> Option<bool> {
    let atom = cx.terms.find(&Node::Bit(read.number, read.index.term))?;
    cx.clauses.truth(cx.graph.id(atom)?)
}

/// States the bits that need no new arithmetic: those above a bound, and those of a full mask.
pub fn state_plain(
    cx: &mut Context<'_>,
    candidate: &Candidate<'_>,
    operations: &Operations,
    read: &Read,
) {
    let Some(id) = valued(cx, candidate, read) else {
        return;
    };
    let (value, index) = (&candidate.values[id], read.index.term);
    let ceiling = candidate.solution.range(id).and_then(|it| it.1);
    let bound = ceiling.and_then(|it| Power::constant(&it.bits().into()));
    if let Some(power) = bound {
        state_above(cx, read.number, index, power);
    }
    let Some(is_set) = assigned(cx, read) else {
        return;
    };
    let is_violated = |power: &Power| {
        let (exponent, power) = power.at(cx, candidate);
        if is_set {
            *value < power && exponent <= read.position
        } else {
            value + 1_u8 == power && read.position < exponent
        }
    };
    match operations.powers().rfind(is_violated) {
        Some(power) if is_set => state_above(cx, read.number, index, power),
        Some(power) => {
            let power = power.state(cx);
            let follows = power.follows(cx, read.number);
            cx.conclude(Law::BitOfMask, &[power.step, follows], &[index]);
        }
        None if candidate.solution.is_fixed(id) => drop(cx.pin(id, value)),
        None => {}
    }
}

/// States what a bit that the candidate has wrong means in arithmetic, if its position is fixed.
pub fn state_fixed(cx: &mut Context<'_>, candidate: &Candidate<'_>, read: &Read) {
    if let Some(id) = valued(cx, candidate, read).filter(|_| read.is_fixed)
        && assigned(cx, read) == Some(!has_bit(&candidate.values[id], &read.position))
        && let Some(Power::Constant(position)) = Power::constant(&read.position)
    {
        let numeral = cx.terms.number(position);
        let fixed = cx.tied(read.index.term, numeral);
        cx.lemma(fixed);
        let ceiling = candidate.solution.range(id).and_then(|it| it.1);
        if ceiling.is_some_and(|it| it.bits() <= position + 1) {
            return state_top(cx, read.number, position);
        }
        let power = Power::Constant(position).state(cx);
        let twice = cx.binary(BinaryOp::Add, power.value, power.value);
        let twice = cx.evaluation(twice).expect("the power is not too long");
        cx.conclude(Law::BitValue, &[power.step, twice], &[read.number]);
    }
}

/// States that the bit at `position` is a comparison, if it is the highest that `number` may have.
pub fn state_top(cx: &mut Context<'_>, number: Term, position: u64) {
    let power = Power::Constant(position).state(cx);
    let twice = cx.binary(BinaryOp::Add, power.value, power.value);
    let limit = cx.terms.number(BigUint::one() << (position + 1));
    let twice = cx.evaluation(twice).expect("the power is not too long");
    let fits = cx.below(number, limit);
    cx.conclude(Law::BitOnTop, &[power.step, twice, fits], &[]);
}
