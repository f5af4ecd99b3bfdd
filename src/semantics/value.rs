//! The values of concrete states.

use num_bigint::BigUint;

use super::Term;

/// A natural number. One that stands for a long sequence is kept as its elements, so two values
/// that differ may still be the same number.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(Term);

impl<T: Into<BigUint>> From<T> for Value {
    fn from(number: T) -> Self {
        Self(Term::number(number.into()))
    }
}

impl Value {
    /// The value of a term in which nothing is unknown or left to compute.
    pub fn of(term: &Term) -> Option<Self> {
        match term.plain() {
            Some(number) => Some(number.into()),
            None => (term.is_literal() && (term.is_natural() || term.value().is_some()))
                .then(|| Self(term.clone())),
        }
    }

    pub fn pair(first: &Self, second: &Self) -> Self {
        Self(Term::binary(
            crate::logic::BinaryOp::Pair,
            &first.0,
            &second.0,
        ))
    }

    pub fn sequence(elements: &[Self]) -> Self {
        let terms: Vec<Term> = elements.iter().map(Self::term).collect();
        Self(Term::sequence(&terms))
    }

    pub fn term(&self) -> Term {
        self.0.clone()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    /// The number, unless the value is kept in parts.
    pub fn plain(&self) -> Option<BigUint> {
        self.0.plain()
    }

    /// The number, unless it is too long to compute.
    pub fn number(&self) -> Option<BigUint> {
        self.0.value()
    }

    pub fn as_pair(&self) -> Option<(Self, Self)> {
        let (first, second) = self.0.as_pair()?;
        Some((Self(first), Self(second)))
    }

    pub fn elements(&self) -> Option<Vec<Self>> {
        Some(self.0.as_sequence()?.into_iter().map(Self).collect())
    }
}
