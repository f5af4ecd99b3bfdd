//! Symbolic values: linear sums of symbols and of operations that could not be computed yet.

use std::ops::{Add, Sub};
use std::rc::Rc;

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Signed, Zero};

use crate::logic::{BinaryOp, UnaryOp};
use crate::semantics::value;

/// Products and pairs of numbers longer than this stay uncomputed.
const MAX_BITS: u64 = 1 << 13;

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
    pub quantified: bool,
}

impl Summary {
    pub const LEAF: Self = Self {
        mask: 0,
        size: 1,
        nonlinear: false,
        quantified: false,
    };

    pub fn merge(self, other: Self) -> Self {
        Self {
            mask: self.mask | other.mask,
            size: self.size.saturating_add(other.size),
            nonlinear: self.nonlinear || other.nonlinear,
            quantified: self.quantified || other.quantified,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Function {
    /// The right operand is 0.
    Unary(UnaryOp),
    /// Never `Add` or `Cons`, which are sums.
    Binary(BinaryOp),
}

/// An operand can be negative only where a guard beside the atom makes its value irrelevant.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Application {
    pub summary: Summary,
    pub function: Function,
    pub left: Term,
    pub right: Term,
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
            Self::Apply(it) if it.function == Function::Binary(op) => Some((&it.left, &it.right)),
            _ => None,
        }
    }

    pub fn mentions(&self, symbol: Symbol) -> bool {
        match self {
            Self::Symbol(found) => *found == symbol,
            Self::Apply(it) => {
                it.summary.mask & symbol.mask() != 0
                    && (it.left.mentions(symbol) || it.right.mentions(symbol))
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

    /// The value, if it is known. A negative one counts as 0.
    pub fn value(&self) -> Option<BigUint> {
        let known = self.summands.is_empty();
        known.then(|| self.constant.to_biguint().unwrap_or_default())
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

    pub(super) fn mentions(&self, symbol: Symbol) -> bool {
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
    pub(super) fn is_natural(&self) -> bool {
        !self.constant.is_negative() && self.summands.iter().all(|(_, it)| it.is_positive())
    }

    /// Calls `visit` on each factor at any depth, operands first.
    pub(super) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Factor)) {
        for (factor, _) in &self.summands {
            if let Factor::Apply(application) = factor {
                application.left.walk(visit);
                application.right.walk(visit);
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
                    let left = it.left.rewrite(mask, replace);
                    Some(match it.function {
                        Function::Unary(op) => Self::unary(op, &left),
                        Function::Binary(op) => {
                            Self::binary(op, &left, &it.right.rewrite(mask, replace))
                        }
                    })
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

    pub fn unary(op: UnaryOp, operand: &Self) -> Self {
        let computed = match op {
            UnaryOp::Fst => operand.as_pair().map(|(first, _)| first),
            UnaryOp::Snd => operand.as_pair().map(|(_, second)| second),
            UnaryOp::Len => operand.length(),
        };
        computed.unwrap_or_else(|| Self::apply(Function::Unary(op), operand, &Self::default()))
    }

    pub fn binary(op: BinaryOp, left: &Self, right: &Self) -> Self {
        let numbers = left.value().zip(right.value());
        let small = |(a, b): &(BigUint, BigUint)| a.bits() + b.bits() <= MAX_BITS;
        let computed = match op {
            BinaryOp::Add => Some(left + right),
            BinaryOp::Cons => Some(Self::binary(BinaryOp::Pair, left, right).offset(1)),
            BinaryOp::Sub => Self::difference(left, right),
            BinaryOp::Mul if numbers.as_ref().is_some_and(|it| !small(it)) => None,
            BinaryOp::Mul => {
                let scale = |by: &Self, term: &Self| Some(term.times(&by.value()?.into()));
                scale(left, right).or_else(|| scale(right, left))
            }
            BinaryOp::Div if right.is_zero() => Some(Self::default()),
            BinaryOp::Div => numbers.map(|(a, b)| Self::number(a / b)),
            BinaryOp::Mod | BinaryOp::Xor | BinaryOp::Append if right.is_zero() => {
                Some(left.clone())
            }
            BinaryOp::Mod => numbers.map(|(a, b)| Self::number(a % b)),
            BinaryOp::Xor | BinaryOp::Append if left.is_zero() => Some(right.clone()),
            BinaryOp::Xor if left == right => Some(Self::default()),
            BinaryOp::Xor => numbers.map(|(a, b)| Self::number(a ^ b)),
            BinaryOp::Pair => {
                (numbers.filter(small)).map(|(a, b)| Self::number(value::pair(&a, &b)))
            }
            BinaryOp::Append => left.as_cons().map(|(head, tail)| {
                Self::binary(BinaryOp::Cons, &head, &Self::binary(op, &tail, right))
            }),
            _ => todo!(),
        };
        computed.unwrap_or_else(|| Self::apply(Function::Binary(op), left, right))
    }

    pub fn sequence(elements: &[Self]) -> Self {
        let cons = |tail: Self, head: &Self| Self::binary(BinaryOp::Cons, head, &tail);
        elements.iter().rfold(Self::default(), cons)
    }

    fn apply(function: Function, left: &Self, right: &Self) -> Self {
        let mut summary = left.summary().merge(right.summary());
        summary.nonlinear |= function != Function::Binary(BinaryOp::Sub);
        Self::factor(Factor::Apply(Rc::new(Application {
            summary,
            function,
            left: left.clone(),
            right: right.clone(),
        })))
    }

    fn is_zero(&self) -> bool {
        self.summands.is_empty() && !self.constant.is_positive()
    }

    fn difference(left: &Self, right: &Self) -> Option<Self> {
        let difference = left - right;
        if difference.is_natural() {
            return Some(difference);
        }
        (right - left).is_natural().then(Self::default)
    }

    /// The factor, if the term is nothing else.
    pub(super) fn as_factor(&self) -> Option<&Factor> {
        match self.summands.as_slice() {
            [(factor, times)] if times.is_one() && self.constant.is_zero() => Some(factor),
            _ => None,
        }
    }

    pub(super) fn as_pair(&self) -> Option<(Self, Self)> {
        if let Some(number) = self.value() {
            let (first, second) = value::unpair(&number);
            return Some((Self::number(first), Self::number(second)));
        }
        let (first, second) = self.as_factor()?.operands(BinaryOp::Pair)?;
        Some((first.clone(), second.clone()))
    }

    fn as_cons(&self) -> Option<(Self, Self)> {
        let has_head = self.constant.is_positive();
        has_head.then(|| self.clone().offset(-1).as_pair())?
    }

    /// The elements, if it is known how many there are.
    pub(super) fn as_sequence(&self) -> Option<Vec<Self>> {
        let mut elements = Vec::new();
        let mut rest = self.clone();
        while !rest.is_zero() {
            let (head, tail) = rest.as_cons()?;
            elements.push(head);
            rest = tail;
        }
        Some(elements)
    }

    fn length(&self) -> Option<Self> {
        let length = |term: &Self| Self::unary(UnaryOp::Len, term);
        if self.is_zero() {
            return Some(Self::default());
        }
        if let Some((_, tail)) = self.as_cons() {
            return Some(length(&tail).offset(1));
        }
        let (front, back) = self.as_factor()?.operands(BinaryOp::Append)?;
        Some(&length(front) + &length(back))
    }
}
