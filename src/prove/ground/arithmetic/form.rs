//! Linear forms over the integers.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use crate::kernel::term::Term;
use crate::prove::ground::context::Context;

/// A term of the graph by its position; past those, an integer that the arithmetic has added.
pub type Unknown = usize;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Form {
    /// Sorted by unknown, with no coefficient 0.
    pub monomials: Vec<(Unknown, BigInt)>,
    pub constant: BigInt,
}

/// Most coefficients are 1 or -1, and those need no multiplication.
fn product(left: &BigInt, right: &BigInt) -> BigInt {
    match (left.magnitude().is_one(), right.magnitude().is_one()) {
        (true, _) => BigInt::from_biguint(left.sign() * right.sign(), right.magnitude().clone()),
        (_, true) => product(right, left),
        _ => left * right,
    }
}

impl Form {
    pub fn constant(constant: BigInt) -> Self {
        let monomials = Vec::new();
        Self {
            monomials,
            constant,
        }
    }

    pub fn unknown(unknown: Unknown) -> Self {
        Self {
            monomials: vec![(unknown, BigInt::one())],
            constant: BigInt::zero(),
        }
    }

    pub fn as_constant(&self) -> Option<&BigInt> {
        self.monomials.is_empty().then_some(&self.constant)
    }

    pub fn unknowns(&self) -> impl Iterator<Item = Unknown> {
        self.monomials.iter().map(|&(unknown, _)| unknown)
    }

    pub fn coefficient(&self, unknown: Unknown) -> Option<&BigInt> {
        let position = self.monomials.binary_search_by_key(&unknown, |it| it.0);
        Some(&self.monomials[position.ok()?].1)
    }

    /// The steps that a pass over the form costs.
    pub fn cost(&self) -> u64 {
        let words = |it: &BigInt| 1 + (it.bits() / 64).pow(2);
        let total: u64 = self.monomials.iter().map(|(_, it)| words(it)).sum();
        1 + (total + words(&self.constant)) / 16
    }

    /// Adds `factor` times `other`.
    pub fn add(&mut self, factor: &BigInt, other: &Self) {
        if factor.is_zero() {
            return;
        }
        if !other.constant.is_zero() {
            self.constant += product(factor, &other.constant);
        }
        if other.monomials.is_empty() {
            return;
        }
        let merged = Vec::with_capacity(self.monomials.len() + other.monomials.len());
        let mut own = std::mem::replace(&mut self.monomials, merged)
            .into_iter()
            .peekable();
        for (unknown, coefficient) in &other.monomials {
            let mut sum = product(factor, coefficient);
            while let Some((next, old)) = own.next_if(|it| it.0 <= *unknown) {
                match next.cmp(unknown) {
                    Ordering::Equal => sum += old,
                    _ => self.monomials.push((next, old)),
                }
            }
            if !sum.is_zero() {
                self.monomials.push((*unknown, sum));
            }
        }
        self.monomials.extend(own);
    }

    pub fn minus(mut self, other: &Self) -> Self {
        self.add(&-BigInt::one(), other);
        self
    }

    pub fn times(&self, factor: &BigInt) -> Self {
        let mut product = Self::default();
        product.add(factor, self);
        product
    }

    pub fn negated(&self) -> Self {
        Self::default().minus(self)
    }

    /// The greatest common divisor of the coefficients.
    pub fn content(&self) -> BigInt {
        let coefficients = || self.monomials.iter().map(|(_, it)| it);
        match coefficients().any(|it| it.magnitude().is_one()) {
            true => BigInt::one(),
            false => coefficients().fold(BigInt::zero(), |gcd, it| gcd.gcd(it)),
        }
    }

    /// The form with each number divided by `divisor`, and rounded down.
    pub fn divided(&self, divisor: &BigInt) -> Self {
        let quotients = self
            .monomials
            .iter()
            .map(|(unknown, it)| (*unknown, it.div_floor(divisor)));
        Self {
            monomials: quotients.filter(|(_, it)| !it.is_zero()).collect(),
            constant: self.constant.div_floor(divisor),
        }
    }

    /// The terms for the negative and the positive part of a form in terms of the e-graph.
    pub fn sides(&self, cx: &mut Context<'_>) -> [Term; 2] {
        let graph = cx.graph;
        let summands = self.monomials.iter().map(|(id, it)| (graph.term(*id), it));
        cx.sides(summands, &self.constant)
    }

    pub fn at(&self, values: &[BigInt]) -> BigInt {
        let products = self
            .monomials
            .iter()
            .map(|(unknown, it)| product(it, &values[*unknown]));
        products.sum::<BigInt>() + &self.constant
    }
}
