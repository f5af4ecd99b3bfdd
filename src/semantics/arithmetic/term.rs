//! Symbolic values: linear sums of symbols and of operations that could not be computed yet.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::{Add, Sub};
use std::rc::Rc;

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Signed, Zero};
use rustc_hash::FxBuildHasher;

use super::operation::Function;
use crate::logic::{BinaryOp, Operator};

/// The number of a pair is not computed from parts that are longer, even where arithmetic needs it.
const MAX_BITS: u64 = 1 << 12;

/// A variable over the natural numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub(super) u64);

impl Symbol {
    pub(super) fn mask(self) -> u128 {
        1 << (self.0 % 128)
    }
}

/// Facts about a term or formula that are kept so that most of it need not be visited.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Summary {
    /// The union of the masks of its symbols.
    pub mask: u128,
    pub size: u64,
    pub nonlinear: bool,
    /// Whether it has an operation other than pairing.
    pub pending: bool,
    pub quantified: bool,
}

impl Summary {
    pub const LEAF: Self = Self {
        mask: 0,
        size: 1,
        nonlinear: false,
        pending: false,
        quantified: false,
    };

    pub fn merge(self, other: Self) -> Self {
        Self {
            mask: self.mask | other.mask,
            size: self.size.saturating_add(other.size),
            nonlinear: self.nonlinear || other.nonlinear,
            pending: self.pending || other.pending,
            quantified: self.quantified || other.quantified,
        }
    }
}

/// An operand can be negative only where a guard beside the atom makes its value irrelevant.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Application {
    /// A hash of the rest, so that long sequences are told apart at once.
    digest: u64,
    pub summary: Summary,
    pub function: Function,
    pub operands: Vec<Term>,
}

impl Ord for Application {
    fn cmp(&self, other: &Self) -> Ordering {
        if std::ptr::eq(self, other) {
            return Ordering::Equal;
        }
        let [one, other] =
            [self, other].map(|it| (it.summary, &it.function, it.digest, &it.operands));
        one.cmp(&other)
    }
}

impl PartialOrd for Application {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Application {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.digest.hash(state);
    }
}

/// Something whose value is a natural number.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Factor {
    Symbol(Symbol),
    Apply(Rc<Application>),
}

impl Factor {
    pub fn summary(&self) -> Summary {
        match self {
            Self::Symbol(symbol) => Summary {
                mask: symbol.mask(),
                ..Summary::LEAF
            },
            Self::Apply(application) => application.summary,
        }
    }

    /// The operands, if this applies `op`.
    pub fn operands(&self, op: BinaryOp) -> Option<(&Term, &Term)> {
        match self {
            Self::Apply(it) if it.function.is(op) => Some((&it.operands[0], &it.operands[1])),
            _ => None,
        }
    }

    pub fn mentions(&self, symbol: Symbol) -> bool {
        match self {
            Self::Symbol(found) => *found == symbol,
            Self::Apply(it) => {
                it.summary.mask & symbol.mask() != 0
                    && it.operands.iter().any(|it| it.mentions(symbol))
            }
        }
    }
}

/// A sum with integer coefficients. The factors are sorted, and no coefficient is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term {
    pub(super) summands: Vec<(Factor, BigInt)>,
    pub(super) constant: BigInt,
}

impl From<Symbol> for Term {
    fn from(symbol: Symbol) -> Self {
        Self::factor(Factor::Symbol(symbol))
    }
}

impl Add for &Term {
    type Output = Term;

    fn add(self, other: Self) -> Term {
        self.clone().plus(other, &BigInt::one())
    }
}

impl Sub for &Term {
    type Output = Term;

    fn sub(self, other: Self) -> Term {
        self.clone().plus(other, &-BigInt::one())
    }
}

impl Term {
    pub fn number(value: impl Into<BigInt>) -> Self {
        Self {
            summands: Vec::new(),
            constant: value.into(),
        }
    }

    pub(super) fn factor(factor: Factor) -> Self {
        Self {
            summands: vec![(factor, BigInt::one())],
            constant: BigInt::ZERO,
        }
    }

    /// The value, if the term is a bare number. A negative one counts as 0.
    pub fn plain(&self) -> Option<BigUint> {
        let known = self.summands.is_empty();
        known.then(|| self.constant.to_biguint().unwrap_or_default())
    }

    /// The value, if it is known and not too long to compute.
    pub fn value(&self) -> Option<BigUint> {
        self.plain().or_else(|| self.integer()?.to_biguint())
    }

    pub(super) fn integer(&self) -> Option<BigInt> {
        let add = |sum: BigInt, (factor, times): &(Factor, BigInt)| {
            let (first, second) = factor.operands(BinaryOp::Pair)?;
            let part = |term: &Self| term.value().filter(|it| it.bits() <= MAX_BITS);
            let pair = Operator::from(BinaryOp::Pair).evaluate(&[&part(first)?, &part(second)?])?;
            Some(sum + BigInt::from(pair) * times)
        };
        self.is_literal()
            .then(|| self.summands.iter().try_fold(self.constant.clone(), add))?
    }

    /// Whether it is made of numbers, sums and pairs alone.
    pub fn is_literal(&self) -> bool {
        let summary = self.summary();
        summary.mask == 0 && !summary.pending
    }

    /// Whether it has an operation, other than pairing, that could not be computed.
    pub fn is_pending(&self) -> bool {
        self.summary().pending
    }

    pub fn is_zero(&self) -> bool {
        self.summands.is_empty() && !self.constant.is_positive()
    }

    /// Whether the two differ by a constant other than 0.
    pub fn is_apart_from(&self, other: &Self) -> bool {
        self.constant != other.constant && self.summands == other.summands
    }

    /// The symbol, if the term is nothing else.
    pub fn as_symbol(&self) -> Option<Symbol> {
        match self.as_factor()? {
            Factor::Symbol(symbol) => Some(*symbol),
            Factor::Apply(_) => None,
        }
    }

    pub fn size(&self) -> u64 {
        self.summary().size
    }

    pub(super) fn summary(&self) -> Summary {
        let own = Summary {
            size: 1 + self.constant.bits() / 256,
            ..Summary::LEAF
        };
        let summands = self.summands.iter();
        summands.fold(own, |sum, (factor, _)| sum.merge(factor.summary()))
    }

    pub fn mentions(&self, symbol: Symbol) -> bool {
        self.summands.iter().any(|(it, _)| it.mentions(symbol))
    }

    /// `self + times * other`.
    pub(super) fn plus(mut self, other: &Self, times: &BigInt) -> Self {
        if times.is_zero() {
            return self;
        }
        self.constant += &other.constant * times;
        for (factor, coefficient) in &other.summands {
            self.add_summand(factor, coefficient * times);
        }
        self
    }

    fn add_summand(&mut self, factor: &Factor, coefficient: BigInt) {
        match self.summands.binary_search_by(|(it, _)| it.cmp(factor)) {
            Err(place) => self.summands.insert(place, (factor.clone(), coefficient)),
            Ok(place) => {
                self.summands[place].1 += coefficient;
                if self.summands[place].1.is_zero() {
                    self.summands.remove(place);
                }
            }
        }
    }

    pub(super) fn times(&self, times: &BigInt) -> Self {
        Self::default().plus(self, times)
    }

    pub(super) fn offset(mut self, by: impl Into<BigInt>) -> Self {
        self.constant += by.into();
        self
    }

    /// The coefficient of a summand, and the sum of the others.
    pub(super) fn separate(&self, factor: &Factor) -> Option<(BigInt, Self)> {
        let place = self.summands.iter().position(|(it, _)| it == factor)?;
        let mut rest = self.clone();
        let (_, coefficient) = rest.summands.remove(place);
        Some((coefficient, rest))
    }

    /// What a summand with the coefficient 1 or -1 equals when the whole sum is 0.
    pub(super) fn solved_for(&self, factor: &Factor) -> Option<Self> {
        let (coefficient, rest) = self.separate(factor)?;
        let is_unit = coefficient.magnitude().is_one();
        is_unit.then(|| rest.times(&-coefficient))
    }

    /// Whether the signs alone show that the value is not negative.
    pub fn is_natural(&self) -> bool {
        !self.constant.is_negative() && self.summands.iter().all(|(_, it)| it.is_positive())
    }

    /// Calls `visit` on each factor, operands first. It does not enter one without symbols.
    pub(super) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Factor)) {
        for (factor, _) in &self.summands {
            if let Factor::Apply(application) = factor
                && application.summary.mask != 0
            {
                application.operands.iter().for_each(|it| it.walk(visit));
            }
            visit(factor);
        }
    }

    /// Replaces factors that meet `mask`, and computes what then can be computed.
    pub(super) fn rewrite(&self, mask: u128, replace: &impl Fn(&Factor) -> Option<Self>) -> Self {
        let mut sum = Self::number(self.constant.clone());
        for (factor, coefficient) in &self.summands {
            let inside = || match factor {
                Factor::Symbol(_) => None,
                Factor::Apply(it) => {
                    let operands = it.operands.iter().map(|it| it.rewrite(mask, replace));
                    let operands: Vec<Self> = operands.collect();
                    (operands != it.operands).then(|| it.function.at(&operands))
                }
            };
            let touched = factor.summary().mask & mask != 0;
            match touched.then(|| replace(factor).or_else(inside)).flatten() {
                Some(replaced) => sum = sum.plus(&replaced, coefficient),
                None => sum.add_summand(factor, coefficient.clone()),
            }
        }
        sum
    }

    /// Replaces each symbol for which `lookup` has a term.
    pub fn assign(&self, lookup: &impl Fn(Symbol) -> Option<Self>) -> Self {
        self.rewrite(u128::MAX, &|factor| match factor {
            Factor::Symbol(symbol) => lookup(*symbol),
            Factor::Apply(_) => None,
        })
    }

    pub(super) fn uncomputed(function: Function, operands: Vec<Self>) -> Self {
        let summaries = operands.iter().map(Self::summary);
        let mut summary = summaries.reduce(Summary::merge).unwrap_or(Summary::LEAF);
        summary.nonlinear |= !function.is(BinaryOp::Sub) && !matches!(function, Function::If(_));
        summary.pending |= !function.is(BinaryOp::Pair);
        Self::factor(Factor::Apply(Rc::new(Application {
            digest: FxBuildHasher.hash_one((&function, &operands)),
            summary,
            function,
            operands,
        })))
    }

    /// The factor, if the term is nothing else.
    pub(super) fn as_factor(&self) -> Option<&Factor> {
        match self.summands.as_slice() {
            [(factor, times)] if times.is_one() && self.constant.is_zero() => Some(factor),
            _ => None,
        }
    }
}
