//! A conjunction under existential quantifiers, and what follows from its equations.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive};

use super::equation::{equation, isolate, measured, only};
use super::formula::{Connective, Formula, Test};
use super::solver::Solver;
use super::term::{Factor, Symbol, Term};
use crate::logic::{BinaryOp, Quantifier, UnaryOp};

/// A longer sequence does not get a symbol for each element.
const MAX_NAMED_ELEMENTS: usize = 1024;

/// There are values of `symbols` for which all `conjuncts` hold. No conjunct is a conjunction or
/// an existential formula.
#[derive(Clone, Debug, Default)]
pub struct Block {
    pub symbols: BTreeSet<Symbol>,
    pub conjuncts: Vec<Formula>,
}

/// What an equation of a block says about its symbols.
enum Solution {
    /// The symbol's value, and the condition under which that solves the equation.
    Value(Symbol, Term, Formula),
    /// The same equation, taken apart.
    Parts(Formula),
    /// The symbol is a sequence of so many elements.
    Length(Symbol, usize),
}

impl Block {
    pub fn new(symbols: impl IntoIterator<Item = Symbol>, body: &Formula) -> Self {
        let mut block = Self::default();
        block.symbols.extend(symbols);
        block.add(body);
        block
    }

    pub fn add(&mut self, formula: &Formula) {
        for conjunct in formula.parts(Connective::And) {
            match conjunct {
                Formula::Const(true) => {}
                Formula::Quantified(it) if it.quantifier == Quantifier::Exists => {
                    self.symbols.extend(&it.symbols);
                    self.add(&it.body);
                }
                _ => self.conjuncts.push(conjunct.clone()),
            }
        }
    }

    pub fn body(&self) -> Formula {
        Formula::all(self.conjuncts.iter().cloned())
    }

    pub fn size(&self) -> u64 {
        let sizes = self.conjuncts.iter().map(Formula::size);
        sizes.fold(1, u64::saturating_add)
    }

    pub fn is_false(&self) -> bool {
        self.conjuncts.contains(&Formula::FALSE)
    }

    pub fn substitute(&mut self, symbol: Symbol, by: &Term, solver: &mut Solver) {
        self.symbols.remove(&symbol);
        for conjunct in std::mem::take(&mut self.conjuncts) {
            if conjunct.summary().mask & symbol.mask() == 0 {
                self.conjuncts.push(conjunct);
                continue;
            }
            let replaced = conjunct.substitute(symbol, by);
            solver.spend(conjunct.size() / 4 + replaced.size() / 4 + 2);
            self.add(&replaced);
        }
    }

    /// Removes each symbol that an equation determines, and returns their values in that order.
    pub fn propagate(&mut self, solver: &mut Solver) -> Vec<(Symbol, Term)> {
        let mut values = Vec::new();
        while !self.is_false() && solver.spend(1 + self.conjuncts.len() as u64 / 8) {
            let mut conjuncts = self.conjuncts.iter().enumerate();
            let found = conjuncts.find_map(|(place, it)| Some((place, self.solve(it)?)));
            let Some((place, solution)) = found else {
                break;
            };
            self.conjuncts.remove(place);
            match solution {
                Solution::Parts(parts) => self.add(&parts),
                Solution::Length(symbol, length) => {
                    solver.spend(length as u64);
                    let mut symbols = Vec::new();
                    let elements = (0..length).map(|_| solver.fresh_in(&mut symbols));
                    let sequence = Term::sequence(&elements.collect::<Vec<_>>());
                    self.symbols.extend(symbols);
                    self.substitute(symbol, &sequence, solver);
                    values.push((symbol, sequence));
                }
                Solution::Value(symbol, value, condition) => {
                    self.substitute(symbol, &value, solver);
                    self.add(&condition);
                    values.push((symbol, value));
                }
            }
        }
        values
    }

    fn solve(&self, conjunct: &Formula) -> Option<Solution> {
        let sum = equation(conjunct)?;
        if let Some((symbol, length)) = self.length(sum) {
            return Some(Solution::Length(symbol, length));
        }
        let mut symbols = Vec::new();
        sum.walk(&mut |factor| match factor {
            Factor::Symbol(symbol) if self.symbols.contains(symbol) => symbols.push(*symbol),
            _ => {}
        });
        let value = symbols.iter().rev().find_map(|&symbol| {
            let (value, condition) = isolate(symbol, sum)?;
            Some(Solution::Value(symbol, value, condition))
        });
        value.or_else(|| {
            let is_open = |factor: &&Factor| symbols.iter().any(|it| factor.mentions(*it));
            let factor = only(sum.summands.iter().map(|(it, _)| it).filter(is_open))?;
            let (first, second) = factor.operands(BinaryOp::Pair)?;
            let pair = sum.solved_for(factor)?;
            Some(Solution::Parts(Formula::all([
                Formula::equal(first, &Term::unary(UnaryOp::Fst, &pair)),
                Formula::equal(second, &Term::unary(UnaryOp::Snd, &pair)),
                Formula::natural(pair),
            ])))
        })
    }

    /// The sequence of the block whose length `sum = 0` settles, and that length.
    fn length(&self, sum: &Term) -> Option<(Symbol, usize)> {
        measured(sum)
            .filter(|(it, length)| self.symbols.contains(it) && *length <= MAX_NAMED_ELEMENTS)
    }

    /// Whether `formula`, however it holds, has an equation for a symbol or opens new symbols.
    pub(super) fn is_defining(&self, formula: &Formula) -> bool {
        match formula {
            Formula::Quantified(it) => it.quantifier == Quantifier::Exists,
            Formula::Junction(_) => match formula.parts(Connective::Or) {
                [_] => (formula.parts(Connective::And).iter()).any(|it| self.is_defining(it)),
                cases => cases.iter().all(|it| self.is_defining(it)),
            },
            _ => equation(formula).is_some_and(|sum| {
                let mut factors = sum.summands.iter();
                factors.any(|it| matches!(it, (Factor::Symbol(it), _) if self.symbols.contains(it)))
                    || self.length(sum).is_some()
            }),
        }
    }

    /// The place of the disjunction with the fewest cases among those that pass `test`.
    pub fn narrowest_disjunction(&self, test: impl Fn(&Formula) -> bool) -> Option<usize> {
        let width = |place: &usize| self.conjuncts[*place].parts(Connective::Or).len();
        let places = 0..self.conjuncts.len();
        (places.filter(|place| width(place) > 1 && test(&self.conjuncts[*place]))).min_by_key(width)
    }

    /// Blocks that share no symbol of this one, smallest first. Each lists only its own symbols.
    pub fn components(self) -> Vec<Self> {
        let mut components: Vec<Self> = Vec::new();
        for conjunct in self.conjuncts {
            let mut symbols = conjunct.free_symbols();
            symbols.retain(|symbol| self.symbols.contains(symbol));
            let linked = components.extract_if(.., |it| !it.symbols.is_disjoint(&symbols));
            let mut merged = linked.reduce(Self::merge).unwrap_or_default();
            merged.symbols.extend(symbols);
            merged.conjuncts.push(conjunct);
            components.push(merged);
        }
        components.sort_by_cached_key(Self::size);
        components
    }

    fn merge(mut self, other: Self) -> Self {
        self.symbols.extend(other.symbols);
        self.conjuncts.extend(other.conjuncts);
        self
    }

    /// The symbol with the fewest values between constant bounds, if they are at most `limit`.
    pub(super) fn narrowest_range(&self, limit: u64) -> Option<(Symbol, RangeInclusive<u64>)> {
        let ranges = self.symbols.iter().filter_map(|&symbol| {
            let (low, high) = self.bounds(symbol);
            Some((symbol, low.to_u64()?..=high?.to_u64()?))
        });
        let width = |range: &RangeInclusive<u64>| range.end().saturating_sub(*range.start());
        (ranges.filter(|(_, range)| width(range) < limit)).min_by_key(|(_, range)| width(range))
    }

    /// Constant bounds on a symbol that single conjuncts give.
    pub(super) fn bounds(&self, symbol: Symbol) -> (BigInt, Option<BigInt>) {
        let (mut low, mut high) = (BigInt::ZERO, None);
        for conjunct in &self.conjuncts {
            let Formula::Atom(atom) = conjunct else {
                continue;
            };
            let Term { summands, constant } = &atom.term;
            let found = summands.iter().find(|it| it.0 == Factor::Symbol(symbol));
            let Some((_, coefficient)) = found.filter(|_| atom.test == Test::Natural) else {
                continue;
            };
            if summands.iter().all(|(_, it)| it.is_negative()) {
                let bound = constant / -coefficient;
                high = high.into_iter().chain([bound]).min();
            } else if summands.len() == 1 && coefficient.is_one() {
                low = low.max(-constant);
            }
        }
        (low, high)
    }
}
