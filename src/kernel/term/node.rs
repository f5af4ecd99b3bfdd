//! The top of a term: its operator and its children.

use num_bigint::BigUint;

use super::{Symbol, Term, Variable};
use crate::logic::{BinaryOp, Operator, Quantifier, TernaryOp, UnaryOp};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Const(bool),
    Number(BigUint),
    Nil,
    Symbol(Symbol),
    Variable(Variable),
    Apply(Term, Term),
    Unary(UnaryOp, Term),
    Binary(BinaryOp, Term, Term),
    Ternary(TernaryOp, Term, Term, Term),
    /// Of two numbers or two Booleans.
    Eq(Term, Term),
    Le(Term, Term),
    Lt(Term, Term),
    /// Whether a number has its bit at a position set. Only the steps of a refutation speak of it.
    Bit(Term, Term),
    Not(Term),
    And(Term, Term),
    Or(Term, Term),
    /// Of two numbers or two Booleans.
    Ite(Term, Term, Term),
    Quantified(Quantifier, Variable, Term),
}

impl Node {
    /// `operator` at `operands`.
    ///
    /// # Panics
    /// If their number is not its arity.
    pub fn operation(operator: Operator, operands: &[Term]) -> Self {
        match (operator, operands) {
            (Operator::Unary(op), &[a]) => Self::Unary(op, a),
            (Operator::Binary(op), &[a, b]) => Self::Binary(op, a, b),
            (Operator::Ternary(op), &[a, b, c]) => Self::Ternary(op, a, b, c),
            _ => panic!("{operator:?} takes {} operands", operator.arity()),
        }
    }

    /// The operator on values at this node. Its operands are the children.
    pub fn operator(&self) -> Option<Operator> {
        match *self {
            Self::Unary(op, _) => Some(op.into()),
            Self::Binary(op, ..) => Some(op.into()),
            Self::Ternary(op, ..) => Some(op.into()),
            _ => None,
        }
    }

    pub fn children(&self) -> impl Iterator<Item = Term> + use<> {
        let children = match *self {
            Self::Const(_) | Self::Number(_) | Self::Nil | Self::Symbol(_) | Self::Variable(_) => {
                [None; 3]
            }
            Self::Unary(_, a) | Self::Not(a) | Self::Quantified(_, _, a) => [Some(a), None, None],
            Self::Apply(a, b)
            | Self::Binary(_, a, b)
            | Self::Eq(a, b)
            | Self::Le(a, b)
            | Self::Lt(a, b)
            | Self::Bit(a, b)
            | Self::And(a, b)
            | Self::Or(a, b) => [Some(a), Some(b), None],
            Self::Ternary(_, a, b, c) | Self::Ite(a, b, c) => [Some(a), Some(b), Some(c)],
        };
        children.into_iter().flatten()
    }

    pub fn map(&self, mut map: impl FnMut(Term) -> Term) -> Self {
        match *self {
            Self::Const(_) | Self::Number(_) | Self::Nil | Self::Symbol(_) | Self::Variable(_) => {
                self.clone()
            }
            Self::Apply(a, b) => Self::Apply(map(a), map(b)),
            Self::Unary(op, a) => Self::Unary(op, map(a)),
            Self::Binary(op, a, b) => Self::Binary(op, map(a), map(b)),
            Self::Ternary(op, a, b, c) => Self::Ternary(op, map(a), map(b), map(c)),
            Self::Eq(a, b) => Self::Eq(map(a), map(b)),
            Self::Le(a, b) => Self::Le(map(a), map(b)),
            Self::Lt(a, b) => Self::Lt(map(a), map(b)),
            Self::Bit(a, b) => Self::Bit(map(a), map(b)),
            Self::Not(a) => Self::Not(map(a)),
            Self::And(a, b) => Self::And(map(a), map(b)),
            Self::Or(a, b) => Self::Or(map(a), map(b)),
            Self::Ite(a, b, c) => Self::Ite(map(a), map(b), map(c)),
            Self::Quantified(quantifier, variable, a) => {
                Self::Quantified(quantifier, variable, map(a))
            }
        }
    }
}
