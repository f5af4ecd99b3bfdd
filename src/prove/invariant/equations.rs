//! The polynomial equations of degree at most two that some points satisfy: the null space of the
//! values of their monomials. It is computed modulo a prime, and only small coefficients are kept.

use std::collections::BTreeSet;

use crate::logic::{BinaryOp, Expr};

const PRIME: u64 = (1 << 61) - 1;
const LARGEST_COEFFICIENT: u64 = 1 << 32;
const LARGEST_DENOMINATOR: u64 = 12;
/// An equation with more monomials is taken for an accident.
const MOST_MONOMIALS: usize = 6;
/// Products are formed of at most this many terms.
const MOST_FACTORS: usize = 7;
/// How many points are used for each monomial.
const POINTS_PER_MONOMIAL: usize = 12;

fn times(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    ((product as u64 & PRIME) + (product >> 61) as u64) % PRIME
}

fn inverse(value: u64) -> u64 {
    (0..61).rev().fold(1, |power, bit| {
        let square = times(power, power);
        if (PRIME - 2) >> bit & 1 == 1 {
            times(square, value)
        } else {
            square
        }
    })
}

/// Makes the entry of `row` at `column` 0, by a multiple of `pivot`, whose entry there is 1.
fn eliminate(row: &mut [u64], pivot: &[u64], column: usize) {
    if row[column] != 0 {
        let factor = PRIME - row[column];
        row.iter_mut()
            .zip(pivot)
            .for_each(|(it, by)| *it = (*it + times(factor, *by)) % PRIME);
    }
}

/// For each column that is a combination of earlier ones, it and the coefficients that give 0.
fn null_space(rows: impl Iterator<Item = Vec<u64>>, width: usize) -> Vec<(usize, Vec<u64>)> {
    let mut basis: Vec<(usize, Vec<u64>)> = Vec::new();
    for mut row in rows {
        basis
            .iter()
            .for_each(|(column, pivot)| eliminate(&mut row, pivot, *column));
        if let Some(column) = row.iter().position(|it| *it != 0) {
            let scale = inverse(row[column]);
            row.iter_mut().for_each(|it| *it = times(*it, scale));
            basis
                .iter_mut()
                .for_each(|(_, other)| eliminate(other, &row, column));
            basis.push((column, row));
        }
        if basis.len() == width {
            break;
        }
    }
    let free = (0..width).filter(|it| basis.iter().all(|(column, _)| column != it));
    let solution = |free: usize| {
        let mut coefficients = vec![0; width];
        coefficients[free] = 1;
        for (column, pivot) in &basis {
            coefficients[*column] = (PRIME - pivot[free]) % PRIME;
        }
        (free, coefficients)
    };
    free.map(solution).collect()
}

/// The least multiple of `coefficients` whose entries are small integers.
fn integral(coefficients: &[u64]) -> Option<Vec<i64>> {
    let signed = |value: u64| match value {
        ..=LARGEST_COEFFICIENT => Some(value as i64),
        _ => (PRIME - value <= LARGEST_COEFFICIENT).then(|| -((PRIME - value) as i64)),
    };
    (1..=LARGEST_DENOMINATOR).find_map(|by| {
        coefficients
            .iter()
            .map(|it| signed(times(*it, by)))
            .collect()
    })
}

/// A product of terms, by their positions.
type Monomial = Vec<usize>;

/// A sum of monomials that is 0. The last is the one that the others determine.
pub struct Equation(Vec<(i64, Monomial)>);

impl Equation {
    /// The positions of the terms that it mentions.
    pub fn terms(&self) -> BTreeSet<usize> {
        self.0.iter().flat_map(|(_, it)| it).copied().collect()
    }

    /// The position of the term that it determines.
    pub fn subject(&self) -> usize {
        self.0[self.0.len() - 1].1[0]
    }

    /// Its two sides, with the subject on the left.
    pub fn sides(&self, terms: &[Expr]) -> (Expr, Expr) {
        let side = |sign: i64| {
            let summands = self.0.iter().rev().filter(|(it, _)| it.signum() == sign);
            let summands = summands.map(|(coefficient, monomial)| {
                let size = coefficient.unsigned_abs();
                let number = (size != 1 || monomial.is_empty()).then(|| Expr::number(size));
                let factors = number
                    .into_iter()
                    .chain(monomial.iter().map(|it| terms[*it].clone()));
                factors.reduce(|a, b| Expr::binary(BinaryOp::Mul, a, b))
            });
            let total = summands
                .flatten()
                .reduce(|a, b| Expr::binary(BinaryOp::Add, a, b));
            total.unwrap_or_else(|| Expr::number(0_u8))
        };
        (side(1), side(-1))
    }
}

/// Points, with a coordinate for each of some terms.
pub struct Points {
    /// The positions of the terms that have a small value nearly everywhere.
    columns: Vec<usize>,
    rows: Vec<Vec<u64>>,
}

impl Points {
    /// The points with these values, on the terms at `columns`.
    pub fn new(values: &[Vec<Option<u64>>], mut columns: Vec<usize>) -> Self {
        columns
            .retain(|&it| 2 * values.iter().filter(|row| row[it].is_some()).count() > values.len());
        let complete = values
            .iter()
            .filter(|row| columns.iter().all(|&it| row[it].is_some()));
        let distinct: BTreeSet<Vec<u64>> = complete
            .map(|row| row.iter().map(|it| it.unwrap_or(0) % PRIME).collect())
            .collect();
        Self {
            columns,
            rows: distinct.into_iter().collect(),
        }
    }

    /// The equations that give a single term by the `monomials` before it.
    fn equations(&self, monomials: &[Monomial]) -> Vec<Equation> {
        let value = |row: &[u64], monomial: &Monomial| {
            monomial
                .iter()
                .fold(1, |product, it| times(product, row[*it]))
        };
        let stride = (self.rows.len() / (POINTS_PER_MONOMIAL * monomials.len())).max(1);
        let rows = self
            .rows
            .iter()
            .step_by(stride)
            .map(|row| monomials.iter().map(|it| value(row, it)).collect());
        let solutions = null_space(rows, monomials.len()).into_iter();
        let solutions = solutions.filter(|(free, _)| monomials[*free].len() == 1);
        let equations = solutions.filter_map(|(_, coefficients)| {
            let summands = integral(&coefficients)?
                .into_iter()
                .zip(monomials.iter().cloned());
            Some(Equation(summands.filter(|(it, _)| *it != 0).collect()))
        });
        let is_met = |equation: &Equation, row: &[u64]| {
            let summands = equation
                .0
                .iter()
                .map(|(by, it)| i128::from(*by) * i128::from(value(row, it)));
            summands.sum::<i128>() % i128::from(PRIME) == 0
        };
        equations
            .filter(|it| {
                it.0.len() <= MOST_MONOMIALS && self.rows.iter().all(|row| is_met(it, row))
            })
            .collect()
    }

    /// The linear equations that give a term by earlier ones.
    pub fn linear(&self) -> Vec<Equation> {
        let terms = self.columns.iter().map(|it| vec![*it]);
        let monomials: Vec<Monomial> = [Vec::new()].into_iter().chain(terms).collect();
        if self.rows.is_empty() {
            Vec::new()
        } else {
            self.equations(&monomials)
        }
    }

    /// The equations with products that are linear in a term from position `first` on. They leave
    /// out the terms that the `linear` ones give.
    pub fn quadratic(&self, linear: &[Equation], first: usize) -> Vec<Equation> {
        let mut free = self.columns.clone();
        free.retain(|it| linear.iter().all(|equation| equation.subject() != *it));
        let (early, late) = free.split_at(free.partition_point(|it| *it < first));
        let factors = &free[free.len().saturating_sub(MOST_FACTORS)..];
        let products = factors
            .iter()
            .enumerate()
            .flat_map(|(at, a)| factors[..=at].iter().map(|b| vec![*a, *b]));
        let single = |it: &usize| vec![*it];
        let monomials: Vec<Monomial> = [Vec::new()]
            .into_iter()
            .chain(early.iter().map(single))
            .chain(products)
            .chain(late.iter().map(single))
            .collect();
        if self.rows.len() < 2 * monomials.len() {
            return Vec::new();
        }
        let mut found = self.equations(&monomials);
        found.retain(|equation| {
            let occurrences = |term| {
                equation
                    .0
                    .iter()
                    .filter(|(_, it)| it.contains(term))
                    .count()
            };
            equation.0.iter().any(
                |(_, it)| matches!(&it[..], [term] if *term >= first && occurrences(term) == 1),
            )
        });
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The equations between `a`, `b` and `c`, where `c` is `function` of the others.
    fn found(function: fn(u64, u64) -> u64) -> Vec<String> {
        let values: Vec<_> = (0..81)
            .map(|it| (it / 9, it % 9))
            .map(|(a, b)| vec![Some(a), Some(b), Some(function(a, b))])
            .collect();
        let points = Points::new(&values, vec![0, 1, 2]);
        let mut all = points.linear();
        all.extend(points.quadratic(&all, 1));
        let sides = all
            .iter()
            .map(|it| it.sides(&["a", "b", "c"].map(Expr::program)));
        sides
            .map(|(left, right)| format!("{left} == {right}"))
            .collect()
    }

    #[test]
    fn linear_and_quadratic_laws_are_recovered() {
        assert_eq!(found(|a, b| 30 + a - 3 * b), ["c + 3 * b == a + 30"]);
        assert_eq!(found(|a, b| a * b), ["c == b * a"]);
        assert_eq!(found(|_, b| b * (b + 1) / 2), ["2 * c == b + b * b"]);
    }

    #[test]
    fn points_on_no_quadric_give_no_equation() {
        assert!(found(|a, b| (a * a * a) ^ b).is_empty());
    }
}
