//! Formulas in negation normal form. Their constructors simplify.

use std::collections::BTreeSet;
use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::equation::invert;
use super::term::{Factor, Summary, Symbol, Term};
use crate::logic::{Quantifier, Relation};

/// Parts of a longer conjunction or disjunction are not compared with each other.
const MAX_COMPARED: usize = 48;

/// No symbol is bound twice in a formula, or both bound and free, so nothing is ever captured.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    Const(bool),
    /// True or false, and maybe not the same at each place. It is its own negation.
    Unknown,
    Atom(Rc<Atom>),
    Junction(Rc<Junction>),
    Quantified(Rc<Quantified>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Test {
    Zero,
    /// The term is at least 0. Never negated.
    Natural,
    Multiple(BigInt),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    summary: Summary,
    pub(super) test: Test,
    pub(super) positive: bool,
    pub(super) term: Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Connective {
    And,
    Or,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Junction {
    summary: Summary,
    pub(super) connective: Connective,
    pub(super) parts: Vec<Formula>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Quantified {
    summary: Summary,
    pub(super) quantifier: Quantifier,
    pub(super) symbols: Vec<Symbol>,
    pub(super) body: Formula,
}

impl Atom {
    /// The same test of another term.
    pub(super) fn with(&self, term: Term) -> Formula {
        self.scaled(term, &BigInt::one())
    }

    /// The same test, given `scale` times the term to test.
    pub(super) fn scaled(&self, term: Term, scale: &BigInt) -> Formula {
        let formula = match &self.test {
            Test::Zero => Formula::zero(term),
            Test::Natural => Formula::natural(term),
            Test::Multiple(modulus) => Formula::multiple(modulus * scale, term),
        };
        if self.positive {
            formula
        } else {
            formula.negated()
        }
    }

    fn contradicts(&self, other: &Self) -> bool {
        self.positive != other.positive
            && self.summary == other.summary
            && self.test == other.test
            && self.term == other.term
    }
}

impl Formula {
    pub const TRUE: Self = Self::Const(true);
    pub const FALSE: Self = Self::Const(false);

    pub fn compare(relation: Relation, left: &Term, right: &Term) -> Self {
        match relation {
            Relation::Eq => Self::zero(left - right),
            Relation::Ne => Self::zero(left - right).negated(),
            Relation::Le => Self::natural(right - left),
            Relation::Lt => Self::natural((right - left).offset(-1)),
            Relation::Ge => Self::natural(left - right),
            Relation::Gt => Self::natural((left - right).offset(-1)),
        }
    }

    pub fn equal(left: &Term, right: &Term) -> Self {
        Self::compare(Relation::Eq, left, right)
    }

    pub fn nonzero(term: Term) -> Self {
        Self::zero(term).negated()
    }

    fn atom(test: Test, term: Term) -> Self {
        if let Some(number) = term.integer() {
            return Self::Const(match &test {
                Test::Zero => number.is_zero(),
                Test::Natural => !number.is_negative(),
                Test::Multiple(modulus) => number.is_multiple_of(modulus),
            });
        }
        Self::Atom(Rc::new(Atom {
            summary: term.summary(),
            test,
            positive: true,
            term,
        }))
    }

    pub fn zero(mut term: Term) -> Self {
        let Some((_, leading)) = term.summands.first() else {
            return Self::Const(term.constant.is_zero());
        };
        let divisor = common_divisor(&term, BigInt::ZERO) * leading.signum();
        if !term.constant.is_multiple_of(&divisor) {
            return Self::FALSE;
        }
        divide(&mut term, &divisor);
        if term.is_natural() && term.constant.is_positive() {
            return Self::FALSE;
        }
        if term.is_natural() && term.summands.len() > 1 {
            let factors = term.summands.into_iter();
            return Self::all(factors.map(|(it, _)| Self::zero(Term::factor(it))));
        }
        let inverted = term.summands.iter().find_map(|(it, _)| invert(it, &term));
        inverted.unwrap_or_else(|| Self::atom(Test::Zero, term))
    }

    /// `term >= 0`.
    pub(super) fn natural(mut term: Term) -> Self {
        if term.is_natural() {
            return Self::TRUE;
        }
        let falls = term.summands.iter().all(|(_, it)| it.is_negative());
        if falls && term.constant.is_negative() {
            return Self::FALSE;
        }
        let divisor = common_divisor(&term, BigInt::ZERO);
        divide(&mut term, &divisor);
        if falls && term.constant.is_zero() {
            return Self::zero(term);
        }
        if !falls && term.summands.len() == 1 && term.constant == -BigInt::one() {
            return Self::nonzero(term.offset(1));
        }
        Self::atom(Test::Natural, term)
    }

    pub(super) fn multiple(modulus: BigInt, mut term: Term) -> Self {
        term.constant = term.constant.mod_floor(&modulus);
        term.summands.retain_mut(|(_, coefficient)| {
            *coefficient = coefficient.mod_floor(&modulus);
            !coefficient.is_zero()
        });
        let divisor = common_divisor(&term, modulus.clone());
        let divides = term.constant.is_multiple_of(&divisor);
        if !divides || term.summands.is_empty() {
            return Self::Const(divides);
        }
        divide(&mut term, &divisor);
        Self::atom(Test::Multiple(modulus / divisor), term)
    }

    /// The conjunction. No part after a false one is asked for.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(Connective::And, parts)
    }

    /// The disjunction. No part after a true one is asked for.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(Connective::Or, parts)
    }

    pub fn and(self, other: impl FnOnce() -> Self) -> Self {
        Self::all(std::iter::once(self).chain(std::iter::once_with(other)))
    }

    pub fn or(self, other: impl FnOnce() -> Self) -> Self {
        Self::any(std::iter::once(self).chain(std::iter::once_with(other)))
    }

    pub fn implies(&self, other: impl FnOnce() -> Self) -> Self {
        self.negated().or(other)
    }

    fn junction(connective: Connective, given: impl IntoIterator<Item = Self>) -> Self {
        let decisive = connective == Connective::Or;
        let mut parts: Vec<Self> = Vec::new();
        for part in given {
            for part in part.parts(connective) {
                let compared = if parts.len() < MAX_COMPARED {
                    &parts[..]
                } else {
                    &[]
                };
                let opposed = |earlier: &Self| match (earlier, part) {
                    (Self::Atom(one), Self::Atom(other)) => one.contradicts(other),
                    _ => false,
                };
                if *part == Self::Const(decisive) || compared.iter().any(opposed) {
                    return Self::Const(decisive);
                }
                if *part != Self::Const(!decisive) && !compared.contains(part) {
                    parts.push(part.clone());
                }
            }
        }
        if parts.len() <= 1 {
            return parts.pop().unwrap_or(Self::Const(!decisive));
        }
        let summary = parts.iter().map(Self::summary);
        Self::Junction(Rc::new(Junction {
            summary: summary.fold(Summary::LEAF, Summary::merge),
            connective,
            parts,
        }))
    }

    /// The conjuncts or the disjuncts.
    pub fn parts(&self, connective: Connective) -> &[Self] {
        match self {
            Self::Junction(it) if it.connective == connective => &it.parts,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn quantified(quantifier: Quantifier, mut symbols: Vec<Symbol>, body: Self) -> Self {
        let mut summary = body.summary();
        symbols.retain(|symbol| symbol.mask() & summary.mask != 0);
        if symbols.is_empty() {
            return body;
        }
        summary.quantified = true;
        Self::Quantified(Rc::new(Quantified {
            summary,
            quantifier,
            symbols,
            body,
        }))
    }

    pub fn exists(symbols: Vec<Symbol>, body: Self) -> Self {
        Self::quantified(Quantifier::Exists, symbols, body)
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Const(truth) => Self::Const(!truth),
            Self::Unknown => Self::Unknown,
            Self::Atom(atom) if atom.test == Test::Natural => {
                Self::natural(&Term::number(-1) - &atom.term)
            }
            Self::Atom(atom) => Self::Atom(Rc::new(Atom {
                positive: !atom.positive,
                ..Atom::clone(atom)
            })),
            Self::Junction(it) => {
                let dual = match it.connective {
                    Connective::And => Connective::Or,
                    Connective::Or => Connective::And,
                };
                Self::junction(dual, it.parts.iter().map(Self::negated))
            }
            Self::Quantified(it) => {
                Self::quantified(it.quantifier.dual(), it.symbols.clone(), it.body.negated())
            }
        }
    }

    pub(super) fn summary(&self) -> Summary {
        match self {
            Self::Const(_) | Self::Unknown => Summary::LEAF,
            Self::Atom(it) => it.summary,
            Self::Junction(it) => it.summary,
            Self::Quantified(it) => it.summary,
        }
    }

    pub fn size(&self) -> u64 {
        self.summary().size
    }

    /// This formula with `map` applied to its direct parts.
    pub(super) fn map_parts(&self, mut map: impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Junction(it) => Self::junction(it.connective, it.parts.iter().map(map)),
            Self::Quantified(it) => {
                Self::quantified(it.quantifier, it.symbols.clone(), map(&it.body))
            }
            _ => self.clone(),
        }
    }

    /// Replaces the atoms that meet `mask` and for which `map` has an answer.
    pub(super) fn map_atoms(&self, mask: u128, map: &impl Fn(&Atom) -> Option<Self>) -> Self {
        match self {
            _ if self.summary().mask & mask == 0 => self.clone(),
            Self::Atom(atom) => map(atom).unwrap_or_else(|| self.clone()),
            _ => self.map_parts(|part| part.map_atoms(mask, map)),
        }
    }

    /// Calls `visit` on the atoms that meet `mask`.
    pub(super) fn atoms<'a>(&'a self, mask: u128, visit: &mut impl FnMut(&'a Atom)) {
        match self {
            _ if self.summary().mask & mask == 0 => {}
            Self::Atom(atom) => visit(atom),
            Self::Junction(it) => it.parts.iter().for_each(|part| part.atoms(mask, visit)),
            Self::Quantified(it) => it.body.atoms(mask, visit),
            Self::Const(_) | Self::Unknown => {}
        }
    }

    pub(super) fn replace(&self, factor: &Factor, by: &Term) -> Self {
        let mask = factor.summary().mask;
        let replace = |found: &Factor| (found == factor).then(|| by.clone());
        self.map_atoms(mask, &|it| Some(it.with(it.term.rewrite(mask, &replace))))
    }

    pub fn substitute(&self, symbol: Symbol, by: &Term) -> Self {
        self.replace(&Factor::Symbol(symbol), by)
    }

    /// Replaces each free symbol for which `lookup` has a term.
    pub fn assign(&self, lookup: &impl Fn(Symbol) -> Option<Term>) -> Self {
        self.map_atoms(u128::MAX, &|atom| Some(atom.with(atom.term.assign(lookup))))
    }

    pub fn free_symbols(&self) -> BTreeSet<Symbol> {
        let mut symbols = BTreeSet::new();
        self.add_free_symbols(&mut symbols);
        symbols
    }

    fn add_free_symbols(&self, symbols: &mut BTreeSet<Symbol>) {
        match self {
            Self::Const(_) | Self::Unknown => {}
            Self::Atom(atom) => atom.term.walk(&mut |factor| {
                if let Factor::Symbol(symbol) = factor {
                    symbols.insert(*symbol);
                }
            }),
            Self::Junction(it) => it.parts.iter().for_each(|it| it.add_free_symbols(symbols)),
            Self::Quantified(it) => {
                it.body.add_free_symbols(symbols);
                for symbol in &it.symbols {
                    symbols.remove(symbol);
                }
            }
        }
    }
}

fn common_divisor(term: &Term, start: BigInt) -> BigInt {
    let coefficients = term.summands.iter().map(|(_, it)| it);
    coefficients.fold(start, |so_far, it| match it.magnitude().is_one() {
        true => BigInt::one(),
        false => so_far.gcd(it),
    })
}

/// Divides the coefficients exactly, and rounds the constant down.
fn divide(term: &mut Term, divisor: &BigInt) {
    if !divisor.is_one() {
        term.constant = term.constant.div_floor(divisor);
        term.summands.iter_mut().for_each(|(_, it)| *it /= divisor);
    }
}
