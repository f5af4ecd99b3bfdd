//! Farkas certificates: comparisons whose weighted sum no natural numbers satisfy.

use std::collections::BTreeMap;

use num_bigint::{BigInt, BigUint};
use num_traits::{Signed, Zero};

use super::{is_false, literal};
use crate::kernel::term::{Node, Sort, Term, Terms};
use crate::logic::BinaryOp;

/// How linear arithmetic reads a term.
#[derive(Clone, Copy, Debug)]
pub enum Shape<'a> {
    Constant(&'a BigUint),
    Sum(Term, Term),
    /// A product with a literal, which stands on the left if the flag is set.
    Multiple(&'a BigUint, Term, bool),
    Unknown,
}

pub fn shape(terms: &Terms, term: Term) -> Shape<'_> {
    match *terms.node(term) {
        Node::Number(ref value) => Shape::Constant(value),
        Node::Binary(BinaryOp::Add, a, b) => Shape::Sum(a, b),
        Node::Binary(BinaryOp::Mul, a, b) => match (literal(terms, a), literal(terms, b)) {
            (Some(factor), _) => Shape::Multiple(factor, b, true),
            (_, Some(factor)) => Shape::Multiple(factor, a, false),
            _ => Shape::Unknown,
        },
        _ => Shape::Unknown,
    }
}

/// `small <= large`, or `small + 1 <= large` if it is strict, taken `weight` times.
#[derive(Clone, Debug)]
pub struct Row {
    pub weight: BigUint,
    pub small: Term,
    pub large: Term,
    pub strict: bool,
}

/// The rows of a [`super::Rule::Linear`]: one for each formula of `from` and, unless it is
/// `false`, a last one for the negation of `conclusion`. There is a coefficient for each.
///
/// The formulas are `<=`, `<` and their negations. Those of `from` may also be equations, which
/// are read from left to right, or from right to left if their coefficient is negative.
pub fn rows(
    terms: &Terms,
    from: &[Term],
    conclusion: Term,
    coefficients: &[BigInt],
) -> Option<Vec<Row>> {
    let denied = (!is_false(terms, conclusion)).then_some((conclusion, false));
    let signed: Vec<_> = from.iter().map(|&it| (it, true)).chain(denied).collect();
    (signed.len() == coefficients.len()).then_some(())?;
    let weighted = signed.into_iter().zip(coefficients);
    weighted
        .map(|((formula, holds), coefficient)| row(terms, formula, holds, coefficient))
        .collect()
}

fn row(terms: &Terms, formula: Term, holds: bool, coefficient: &BigInt) -> Option<Row> {
    let (atom, denied) = match *terms.node(formula) {
        Node::Not(inner) => (inner, true),
        _ => (formula, false),
    };
    let (positive, holds) = (!coefficient.is_negative(), holds != denied);
    let (a, b, forward, strict) = match *terms.node(atom) {
        Node::Le(a, b) if positive => (a, b, holds, !holds),
        Node::Lt(a, b) if positive => (a, b, holds, holds),
        Node::Eq(a, b) if holds && !denied && terms.sort(a) == Sort::NAT => (a, b, positive, false),
        _ => return None,
    };
    let (small, large) = if forward { (a, b) } else { (b, a) };
    Some(Row {
        weight: coefficient.magnitude().clone(),
        small,
        large,
        strict,
    })
}

/// Whether the sum of `rows` says that something is at least 0 which is less for all unknowns.
pub(super) fn is_absurd(terms: &Terms, rows: &[Row]) -> bool {
    let mut constant = BigInt::zero();
    let mut sum = BTreeMap::<Term, BigInt>::new();
    for row in rows {
        let weight = BigInt::from(row.weight.clone());
        *sum.entry(row.large).or_default() += &weight;
        *sum.entry(row.small).or_default() -= &weight;
        constant -= weight * u8::from(row.strict);
    }
    // A term is newer than its parts, so its weight is complete when its turn comes.
    while let Some((term, weight)) = sum.pop_last() {
        match shape(terms, term) {
            Shape::Constant(value) => constant += weight * BigInt::from(value.clone()),
            Shape::Sum(a, b) => {
                *sum.entry(a).or_default() += &weight;
                *sum.entry(b).or_default() += weight;
            }
            Shape::Multiple(factor, inner, _) => {
                *sum.entry(inner).or_default() += weight * BigInt::from(factor.clone());
            }
            Shape::Unknown if weight.is_positive() => return false,
            Shape::Unknown => {}
        }
    }
    constant.is_negative()
}
