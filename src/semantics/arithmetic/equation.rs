//! What an equation says about the symbols and operands in it.

use num_traits::ToPrimitive;

use super::formula::{Connective, Formula, Test};
use super::operation::Function;
use super::term::{Factor, Symbol, Term};
use crate::logic::{BinaryOp, Operator, UnaryOp};

impl Formula {
    /// A term that `symbol` equals wherever this formula holds. It has none of the `avoided`
    /// symbols, which include `symbol`.
    pub fn solution(&self, symbol: Symbol, avoided: &[Symbol]) -> Option<Term> {
        let equations = self.parts(Connective::And).iter().filter_map(equation);
        equations
            .filter_map(|sum| sum.solved_for(&Factor::Symbol(symbol)))
            .find(|it| it.is_natural() && !avoided.iter().any(|other| it.mentions(*other)))
    }

    /// A term without `symbol` such that this formula holds wherever the symbol is not below it.
    pub fn threshold(&self, symbol: Symbol) -> Option<Term> {
        let found = self
            .parts(Connective::Or)
            .iter()
            .filter_map(|case| match case {
                Self::Atom(atom) if atom.test == Test::Natural => {
                    let (coefficient, rest) = atom.term.separate(&Factor::Symbol(symbol))?;
                    (coefficient == 1.into()).then(|| &Term::default() - &rest)
                }
                _ => (*case == Self::nonzero(symbol.into())).then(|| Term::number(1)),
            });
        let found = found.chain((*self == Self::TRUE).then(Term::default));
        found
            .filter(|it| !it.mentions(symbol))
            .min_by_key(Term::size)
    }
}

/// The sum that `formula` says is 0.
pub(super) fn equation(formula: &Formula) -> Option<&Term> {
    match formula {
        Formula::Atom(atom) if atom.test == Test::Zero && atom.positive => Some(&atom.term),
        _ => None,
    }
}

/// Solves `sum = 0` for a symbol that occurs once, under nothing but `+` and `xor`.
pub(super) fn isolate(symbol: Symbol, sum: &Term) -> Option<(Term, Formula)> {
    let factors = sum.summands.iter().map(|(it, _)| it);
    let factor = only(factors.filter(|it| it.mentions(symbol)))?;
    let result = sum.solved_for(factor)?;
    if let Factor::Symbol(_) = factor {
        return Some((result.clone(), Formula::natural(result)));
    }
    let (inner, other) = match factor.operands(BinaryOp::Xor)? {
        (left, right) if !right.mentions(symbol) => (left, right),
        (left, right) if !left.mentions(symbol) => (right, left),
        _ => return None,
    };
    let operand = Term::binary(BinaryOp::Xor, &result, other);
    let (value, condition) = isolate(symbol, &(inner - &operand))?;
    Some((value, condition.and(|| Formula::natural(result))))
}

pub(super) fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}

/// The symbol and the number, if `sum = 0` says that the one is the length of the other.
pub(super) fn measured(sum: &Term) -> Option<(Symbol, usize)> {
    let [(factor @ Factor::Apply(length), _)] = sum.summands.as_slice() else {
        return None;
    };
    let symbol = length
        .function
        .is(UnaryOp::Len)
        .then(|| length.operands[0].as_symbol())??;
    Some((symbol, sum.solved_for(factor)?.constant.to_usize()?))
}

/// The equation `sum = 0` in terms of the operands of one summand, if its operation allows.
pub(super) fn invert(factor: &Factor, sum: &Term) -> Option<Formula> {
    let Factor::Apply(application) = factor else {
        return None;
    };
    let (Function::Operator(op), [left, others @ ..]) =
        (&application.function, &application.operands[..])
    else {
        return None;
    };
    let right = others.first().unwrap_or(left);
    let result = sum.solved_for(factor)?;
    let both = |first: &Term, second: &Term| {
        Formula::equal(left, first).and(|| Formula::equal(right, second))
    };
    match op {
        Operator::Binary(BinaryOp::Pair) => result.as_pair().map(|(a, b)| both(&a, &b)),
        Operator::Binary(BinaryOp::Append) => {
            let elements = result.as_sequence()?;
            let cuts = (0..=elements.len()).map(|place| elements.split_at(place));
            let cuts = cuts.map(|(a, b)| both(&Term::sequence(a), &Term::sequence(b)));
            Some(Formula::any(cuts))
        }
        Operator::Binary(BinaryOp::BitOr) if result == Term::default() => {
            Some(both(&result, &result))
        }
        Operator::Binary(BinaryOp::Xor) if result == Term::default() => {
            Some(Formula::equal(left, right))
        }
        Operator::Binary(BinaryOp::Xor) => {
            let undo = |known: &Term, other: &Term| {
                let operand = Term::number(known.value()? ^ result.value()?);
                Some(Formula::equal(other, &operand))
            };
            undo(left, right).or_else(|| undo(right, left))
        }
        Operator::Unary(UnaryOp::Len) if result == Term::default() => {
            Some(Formula::zero(left.clone()))
        }
        _ => None,
    }
}
