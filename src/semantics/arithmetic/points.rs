//! Cooper's method: the least solution of a linear formula is one of finitely many points.
//!
//! Let the period be a common multiple of the moduli. If `x` is the least solution, then either
//! `x` is below the period, or some atom is true at `x` and false one period lower. So `x` is
//! within a period of a lower bound, or solves an equation, or lies a period above a disequation.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive};

use super::equation::equation;
use super::formula::{Atom, Connective, Formula, Test};
use super::term::{Factor, Symbol, Term};

/// The values `(first + i) / denominator`, for `i` below `count`, that are natural numbers.
#[derive(Debug, PartialEq, Eq)]
struct Run {
    first: Term,
    denominator: BigInt,
    count: u64,
}

/// The points to try for one symbol of a formula without quantifiers.
#[derive(Debug)]
pub(super) struct Points {
    symbol: Symbol,
    runs: Vec<Run>,
    /// Whether each atom with the symbol is true of all large values.
    pub unbounded: bool,
}

impl Points {
    /// There are none if the symbol stands under an operation, or if they are too many to count.
    pub fn of(symbol: Symbol, formula: &Formula) -> Option<Self> {
        let mut atoms = Vec::new();
        let mut linear = true;
        formula.atoms(symbol.mask(), &mut |atom| {
            linear &= !is_inside(symbol, atom);
            let separated = atom.term.separate(&Factor::Symbol(symbol));
            atoms.extend(separated.map(|(coefficient, rest)| (atom, coefficient, rest)));
        });
        let mut points = linear.then_some(Self {
            symbol,
            runs: Vec::new(),
            unbounded: true,
        })?;
        let mut equations = formula.parts(Connective::And).iter().filter_map(equation);
        let forced = equations.find_map(|sum| sum.separate(&Factor::Symbol(symbol)));
        if let Some((coefficient, rest)) = forced {
            points.unbounded = false;
            points.add(&coefficient, &rest, &BigInt::ZERO, &BigInt::one())?;
            return Some(points);
        }
        let mut period = BigInt::one();
        for (atom, coefficient, _) in &atoms {
            if let Test::Multiple(modulus) = &atom.test {
                period = period.lcm(&(modulus / modulus.gcd(coefficient)));
            }
        }
        points.add(&BigInt::one(), &Term::default(), &BigInt::ZERO, &period)?;
        for (atom, coefficient, rest) in &atoms {
            let stride = coefficient.abs() * &period;
            match atom.test {
                Test::Natural if coefficient.is_positive() => {
                    points.add(coefficient, rest, &BigInt::ZERO, &stride)?;
                }
                Test::Zero if !atom.positive => {
                    points.add(coefficient, rest, &stride, &BigInt::one())?;
                }
                Test::Zero => {
                    points.unbounded = false;
                    points.add(coefficient, rest, &BigInt::ZERO, &BigInt::one())?;
                }
                Test::Natural | Test::Multiple(_) => points.unbounded = false,
            }
        }
        Some(points)
    }

    /// Adds a run that starts `shift` above the root of `coefficient * x + rest`.
    fn add(
        &mut self,
        coefficient: &BigInt,
        rest: &Term,
        shift: &BigInt,
        count: &BigInt,
    ) -> Option<()> {
        let run = Run {
            first: rest.times(&-coefficient.signum()).offset(shift.clone()),
            denominator: coefficient.abs(),
            count: count.to_u32()?.into(),
        };
        if !self.runs.contains(&run) {
            self.runs.push(run);
        }
        Some(())
    }

    /// The number of formulas that [`Points::instances`] gives.
    pub fn count(&self) -> u64 {
        match self.unbounded {
            true => 1,
            false => self.runs.iter().map(|run| run.count).sum(),
        }
    }

    /// Each point, as a numerator and a denominator.
    pub fn fractions(&self) -> impl Iterator<Item = (Term, &BigInt)> {
        self.runs.iter().flat_map(|run| {
            (0..run.count).map(|step| (run.first.clone().offset(step), &run.denominator))
        })
    }

    /// Formulas without the symbol, one of which holds exactly when `formula` has a solution.
    pub fn instances<'a>(&'a self, formula: &'a Formula) -> impl Iterator<Item = Formula> + 'a {
        let (mask, factor) = (self.symbol.mask(), Factor::Symbol(self.symbol));
        let large = |atom: &Atom| atom.term.mentions(self.symbol).then_some(Formula::TRUE);
        let limit = self.unbounded.then(|| formula.map_atoms(mask, &large));
        let fractions = self.fractions().take_while(|_| !self.unbounded);
        let instances = fractions.map(move |(numerator, denominator)| {
            let at_point = |atom: &Atom| {
                let (coefficient, rest) = atom.term.separate(&factor)?;
                let scaled = rest.times(denominator).plus(&numerator, &coefficient);
                Some(atom.scaled(scaled, denominator))
            };
            Formula::multiple(denominator.clone(), numerator.clone())
                .and(|| Formula::natural(numerator.clone()))
                .and(|| formula.map_atoms(mask, &at_point))
        });
        limit.into_iter().chain(instances)
    }
}

/// Whether the symbol stands under an operation of the atom.
pub(super) fn is_inside(symbol: Symbol, atom: &Atom) -> bool {
    let mut factors = atom.term.summands.iter().map(|(factor, _)| factor);
    factors.any(|factor| matches!(factor, Factor::Apply(_)) && factor.mentions(symbol))
}
