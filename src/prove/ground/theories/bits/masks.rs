//! Constant masks as `%`, `/` and `*`.

use num_bigint::BigUint;
use num_traits::One;

use super::power::{Power, logarithm};
use crate::kernel::refutation::Law;
use crate::kernel::term::Term;
use crate::logic::BinaryOp;
use crate::prove::ground::context::Context;

/// States `number & mask` as arithmetic, a run of equal bits at a time from the lowest.
pub fn state_runs(cx: &mut Context<'_>, mut number: Term, mut mask: BigUint) {
    loop {
        if let Some(length) = logarithm(&(&mask + 1_u8)) {
            let (power, mask) = (Power::Constant(length).state(cx), cx.terms.number(mask));
            let follows = power.follows(cx, mask);
            return cx.conclude(Law::MaskLow, &[power.step, follows], &[number]);
        }
        let is_set = mask.bit(0);
        let length = (&mask + u8::from(is_set))
            .trailing_zeros()
            .expect("the mask is not 0");
        let power = Power::Constant(length).state(cx);
        mask >>= length;
        let [rest, one] = [mask.clone(), BigUint::one()].map(|it| cx.terms.number(it));
        let mut whole = cx.binary(BinaryOp::Mul, rest, power.value);
        if is_set {
            let run = cx.binary(BinaryOp::Sub, power.value, one);
            whole = cx.binary(BinaryOp::Add, whole, run);
        }
        let whole = cx.evaluation(whole).expect("the mask is not too long");
        let law = if is_set {
            Law::MaskKeeps
        } else {
            Law::MaskClears
        };
        cx.conclude(law, &[power.step, whole], &[number]);
        number = cx.binary(BinaryOp::Div, number, power.value);
    }
}
