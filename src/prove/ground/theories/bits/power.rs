//! Powers of two, through which the laws relate bits to arithmetic.

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive};

use crate::kernel::refutation::{Law, WIDEST_SHIFT};
use crate::kernel::term::Term;
use crate::logic::BinaryOp;
use crate::prove::ground::candidate::Candidate;
use crate::prove::ground::context::Context;
use crate::prove::ground::literal::Id;
use crate::prove::ground::steps::StepId;

/// `n` if `value` is `2^n`, and the kernel evaluates that.
pub fn logarithm(value: &BigUint) -> Option<u64> {
    value
        .trailing_zeros()
        .filter(|&it| it + 1 == value.bits() && it <= WIDEST_SHIFT)
}

/// `1 << exponent`.
#[derive(Clone, Copy, Debug)]
pub enum Power {
    /// At most [`WIDEST_SHIFT`].
    Constant(u64),
    /// The term of the e-graph that it is.
    Variable(Id),
}

/// The terms of a [`Power`], and a proof that `1 << exponent = value`.
pub struct Stated {
    pub exponent: Term,
    pub value: Term,
    pub step: StepId,
}

impl Power {
    pub fn constant(exponent: &BigUint) -> Option<Self> {
        exponent
            .to_u64()
            .filter(|&it| it <= WIDEST_SHIFT)
            .map(Self::Constant)
    }

    /// Its exponent and its value in `candidate`, which need not agree.
    pub fn at(self, cx: &Context<'_>, candidate: &Candidate<'_>) -> (BigUint, BigUint) {
        match self {
            Self::Constant(exponent) => (exponent.into(), BigUint::one() << exponent),
            Self::Variable(id) => {
                let exponent = cx.graph.vertices[id].parts[1];
                (
                    candidate.values[exponent].clone(),
                    candidate.values[id].clone(),
                )
            }
        }
    }

    pub fn state(self, cx: &mut Context<'_>) -> Stated {
        match self {
            Self::Constant(bits) => {
                let [one, exponent] = [1, bits].map(|it| cx.terms.number(it));
                let shifted = cx.binary(BinaryOp::ShiftLeft, one, exponent);
                let step = cx.evaluation(shifted).expect("the shift is not too wide");
                Stated {
                    exponent,
                    value: cx.terms.number(BigUint::one() << bits),
                    step,
                }
            }
            Self::Variable(id) => Stated::of(cx, cx.graph.term(cx.graph.vertices[id].parts[1])),
        }
    }
}

impl Stated {
    /// The power with any term for its exponent.
    pub fn of(cx: &mut Context<'_>, exponent: Term) -> Self {
        let one = cx.terms.number(1_u8);
        let value = cx.binary(BinaryOp::ShiftLeft, one, exponent);
        Self {
            exponent,
            value,
            step: cx.congruence(&[], value, value),
        }
    }

    /// Proves `mask + 1 = value`, with gaps unless both are numerals.
    pub fn follows(&self, cx: &mut Context<'_>, mask: Term) -> StepId {
        let one = cx.terms.number(1_u8);
        let next = cx.binary(BinaryOp::Add, mask, one);
        let equation = cx.terms.equal(next, self.value);
        let evaluated = cx
            .evaluation(next)
            .filter(|&it| cx.steps.conclusion(it) == equation);
        evaluated.unwrap_or_else(|| cx.tied(next, self.value))
    }
}

/// States the law of order that `small` and `large` violate, if any.
pub fn order(cx: &mut Context<'_>, candidate: &Candidate<'_>, small: Power, large: Power) {
    let [(low, below), (high, above)] = [small, large].map(|it| it.at(cx, candidate));
    let is_strict = low < high && &below * 2_u8 > above;
    if is_strict || low <= high && below > above {
        let [small, large] = [small, large].map(|it| it.state(cx));
        let (law, ordered) = if is_strict {
            (Law::PowerDoubles, cx.below(small.exponent, large.exponent))
        } else {
            (
                Law::PowerMonotone,
                cx.at_most(small.exponent, large.exponent),
            )
        };
        cx.conclude(law, &[small.step, large.step, ordered], &[]);
    }
}
