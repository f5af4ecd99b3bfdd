//! The bit operations of a problem, and the arithmetic that stands for one.

use std::collections::BTreeSet;

use num_bigint::BigUint;
use num_traits::One;

use super::power::{Power, logarithm};
use crate::kernel::refutation::{Law, WIDEST_SHIFT, literal};
use crate::kernel::term::{Node, Term, Terms};
use crate::logic::BinaryOp;
use crate::prove::ground::context::Context;
use crate::prove::ground::literal::Id;
use crate::prove::ground::vertex::Head;

pub fn is_bitwise(head: Head) -> bool {
    use BinaryOp::{BitAnd, BitOr, ShiftLeft, ShiftRight, Xor};
    matches!(
        head,
        Head::Binary(BitAnd | BitOr | Xor | ShiftLeft | ShiftRight)
    )
}

/// A bit operation in the form of arithmetic on `operand` and a numeral.
#[derive(Clone, Copy, Debug)]
pub struct Disguised {
    /// `<<` for a multiple, `>>` for a quotient, `&` for a remainder and `xor` for a complement.
    op: BinaryOp,
    pub operand: Term,
    bits: u64,
}

impl Disguised {
    pub fn of(terms: &Terms, term: Term) -> Option<Self> {
        let Node::Binary(op, a, b) = *terms.node(term) else {
            return None;
        };
        let exponent = |it| logarithm(literal(terms, it)?);
        let (op, operand, bits) = match op {
            BinaryOp::Mul if literal(terms, b).is_some() => (BinaryOp::ShiftLeft, a, exponent(b)?),
            BinaryOp::Mul => (BinaryOp::ShiftLeft, b, exponent(a)?),
            BinaryOp::Div => (BinaryOp::ShiftRight, a, exponent(b)?),
            BinaryOp::Mod => (BinaryOp::BitAnd, a, exponent(b)?),
            BinaryOp::Sub => (BinaryOp::Xor, b, logarithm(&(literal(terms, a)? + 1_u8))?),
            _ => return None,
        };
        Some(Self { op, operand, bits })
    }

    fn mask(self) -> BigUint {
        (BigUint::one() << self.bits) - 1_u8
    }

    fn operation(self, cx: &mut Context<'_>) -> Term {
        let numeral = shift_law(self.op).map_or_else(|| self.mask(), |_| self.bits.into());
        let numeral = cx.terms.number(numeral);
        cx.binary(self.op, self.operand, numeral)
    }

    /// States that the arithmetic equals the operation, and gives that.
    pub fn reveal(self, cx: &mut Context<'_>) -> Term {
        let (power, operand) = (Power::Constant(self.bits).state(cx), self.operand);
        if let Some(law) = shift_law(self.op) {
            cx.conclude(law, &[power.step], &[operand]);
            if self.op == BinaryOp::ShiftLeft {
                cx.axiom(Law::ProductCommutes, &[power.value, operand]);
            }
            return self.operation(cx);
        }
        let mask = cx.terms.number(self.mask());
        let follows = power.follows(cx, mask);
        if self.op == BinaryOp::BitAnd {
            cx.conclude(Law::MaskLow, &[power.step, follows], &[operand]);
        } else {
            let fits = cx.below(operand, power.value);
            cx.conclude(Law::Complement, &[power.step, follows, fits], &[]);
        }
        self.operation(cx)
    }
}

/// The law that turns a shift into arithmetic.
pub fn shift_law(op: BinaryOp) -> Option<Law> {
    match op {
        BinaryOp::ShiftLeft => Some(Law::ShiftMultiplies),
        BinaryOp::ShiftRight => Some(Law::ShiftDivides),
        _ => None,
    }
}

#[derive(Clone, Debug, Default)]
pub struct Operations {
    pub all: Vec<Id>,
    /// The quotients and remainders by a power of two that have not been revealed.
    disguised: Vec<Disguised>,
    /// The numerals that are not known to occur in the facts.
    numerals: Vec<Id>,
    /// The lengths of the numerals of the facts, counting `2^n` as `n` bits. Words have one of these widths.
    pub widths: BTreeSet<u64>,
    /// The terms `1 << k` whose exponent is no numeral.
    pub variable_powers: Vec<Id>,
    /// Whether there is more to the bits than the linear algebra of `xor`.
    pub mixed: bool,
}

impl Operations {
    pub fn register(&mut self, cx: &Context<'_>, id: Id) {
        let vertex = &cx.graph.vertices[id];
        let [a, b, _] = vertex.parts.map(|it| literal(cx.terms, cx.graph.term(it)));
        if literal(cx.terms, vertex.term).is_some() {
            self.numerals.push(id);
        } else if is_bitwise(vertex.head) {
            self.all.push(id);
            self.mixed |= !vertex.is(BinaryOp::Xor);
            if vertex.is(BinaryOp::ShiftLeft) && a.is_some_and(One::is_one) && b.is_none() {
                self.variable_powers.push(id);
            }
        } else if !vertex.linear
            && let Some(disguised) = Disguised::of(cx.terms, vertex.term)
        {
            self.mixed = true;
            self.disguised.push(disguised);
        }
    }

    /// Equates the arithmetic and the operation where the e-graph has both.
    pub fn match_disguised(&mut self, cx: &mut Context<'_>) {
        self.disguised.retain(|it| {
            let operation = it.operation(cx);
            cx.graph.id(operation).map(|_| it.reveal(cx)).is_none()
        });
    }

    pub fn update_widths(&mut self, cx: &Context<'_>) {
        let given = self
            .numerals
            .extract_if(.., |it| cx.graph.vertices[*it].given);
        let values = given.filter_map(|it| literal(cx.terms, cx.graph.term(it)));
        let widths = values.map(|it| logarithm(it).unwrap_or(it.bits()));
        self.widths
            .extend(widths.chain([0]).filter(|&it| it <= WIDEST_SHIFT));
    }

    /// The powers that the facts suggest, the constant ones first and in rising order.
    pub fn powers(&self) -> impl DoubleEndedIterator<Item = Power> {
        let constant = self.widths.iter().copied().map(Power::Constant);
        constant.chain(self.variable_powers.iter().copied().map(Power::Variable))
    }

    /// The least width that has room for `bits`.
    pub fn width(&self, bits: u64) -> Option<u64> {
        self.widths.range(bits..).next().copied()
    }
}
