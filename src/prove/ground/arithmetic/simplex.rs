//! Inequalities: the simplex method over the rationals, and the way from there to integers.

use indexmap::IndexMap;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxBuildHasher;

use super::form::{Form, Unknown};
use super::system::{Origin, OriginId, Row, System};
use crate::prove::ground::noise::noise;
use crate::prove::{Budget, Exhausted};

/// Unknowns with no upper bound get values up to this far above their lower one.
const SPREAD: u64 = 1 << 30;

pub enum Answer {
    /// The origin of a row that is a negative constant.
    Absurd(Option<OriginId>),
    /// Integer values for the unknowns that no equation defines.
    Values(Vec<BigInt>),
    /// A form that is strictly between -1 and 0 at the rational solution, and that rounded.
    Branch(Form, Vec<BigInt>),
}

/// Reduced inequalities: for each sum of monomials, the strongest.
#[derive(Debug, Default)]
pub struct Bounds(IndexMap<Vec<(Unknown, BigInt)>, Row, FxBuildHasher>);

/// `denominator * basic = form`, where all unknowns of the form are at 0.
struct Entry {
    basic: Unknown,
    denominator: BigInt,
    form: Form,
}

/// Past the system's unknowns, there is one for the slack of each bound.
struct Tableau<'a> {
    system: &'a mut System,
    bounds: &'a Bounds,
    entries: Vec<Entry>,
}

impl Bounds {
    pub fn insert(&mut self, system: &mut System, row: Row) {
        let grows =
            |(unknown, it): &(Unknown, BigInt)| *unknown < system.naturals && it.is_positive();
        if !row.form.constant.is_negative() && row.form.monomials.iter().all(grows) {
            return;
        }
        let row = system.tighten(row);
        let old = self.0.get(&row.form.monomials);
        if old.is_none_or(|old| row.form.constant < old.form.constant) {
            self.0.insert(row.form.monomials.clone(), row);
        }
    }

    /// The equations that two opposite bounds make, or one bound with the sign of its unknowns.
    pub fn equations(&self, system: &mut System) -> Vec<Row> {
        let mut equations = Vec::new();
        if self.0.contains_key(&Vec::new()) {
            return equations;
        }
        for Row { form, origin } in self.0.values() {
            if form.monomials.last().is_none_or(|it| it.1.is_positive()) {
                continue;
            }
            let shrinks =
                |(unknown, it): &(Unknown, BigInt)| *unknown < system.naturals && it.is_negative();
            let negated = form.negated();
            let opposite = match self.0.get(&negated.monomials) {
                Some(row) if row.form.constant == negated.constant => row.origin,
                _ if form.constant.is_zero() && form.monomials.iter().all(shrinks) => None,
                _ => continue,
            };
            let origin = system.record(Origin::Tight([*origin, opposite]));
            equations.push(Row {
                form: form.clone(),
                origin,
            });
        }
        equations
    }

    pub fn into_rows(self) -> Vec<Row> {
        self.0.into_values().collect()
    }

    pub fn solve(&self, system: &mut System, budget: &mut Budget) -> Result<Answer, Exhausted> {
        if let Some(row) = self.0.get(&Vec::new()) {
            return Ok(Answer::Absurd(row.origin));
        }
        let entry = |(position, row): (usize, &Row)| Entry {
            basic: system.unknowns() + position,
            denominator: BigInt::one(),
            form: row.form.clone(),
        };
        let entries = self.0.values().enumerate().map(entry).collect();
        let tableau = Tableau {
            system,
            bounds: self,
            entries,
        };
        tableau.solve(budget)
    }

    /// Moves each of `free` to an arbitrary value that the bounds allow, so that few coincide.
    pub fn scatter(&self, naturals: usize, free: &[Unknown], values: &mut [BigInt]) {
        let mut slacks: Vec<BigInt> = self.0.values().map(|it| it.form.at(values)).collect();
        let mut columns = vec![Vec::new(); free.len()];
        for (position, monomials) in self.0.keys().enumerate() {
            for (unknown, coefficient) in monomials {
                columns[free.partition_point(|it| it < unknown)].push((position, coefficient));
            }
        }
        let columns = free.iter().zip(&columns);
        for (&unknown, column) in columns
            .clone()
            .rev()
            .chain(columns.filter(|it| !it.1.is_empty()))
        {
            let room = |upward: bool| {
                let limiting = column.iter().filter(|(_, it)| it.is_negative() == upward);
                let own = (!upward && unknown < naturals).then(|| values[unknown].clone());
                let rooms = limiting.map(|(row, it)| &slacks[*row] / it.abs());
                rooms
                    .chain(own)
                    .chain([SPREAD.into()])
                    .min()
                    .unwrap_or_default()
            };
            let (down, up) = (room(false), room(true));

            let shift = BigInt::from(noise(unknown)) % (&down + up + 1_u8) - down;
            for (row, coefficient) in column {
                slacks[*row] += *coefficient * &shift;
            }
            values[unknown] += shift;
        }
    }

    /// Goes through the unknowns in order, and moves each as far as the bounds need in which it
    /// comes last. That gives quotients their true values. Says whether all bounds then hold.
    fn repair(&self, naturals: usize, values: &mut [BigInt]) -> bool {
        let mut forms: Vec<&Form> = self.0.values().map(|it| &it.form).collect();
        forms.sort_by_key(|it| it.unknowns().last());
        for form in &forms {
            let slack = form.at(values);
            if let Some((unknown, coefficient)) =
                form.monomials.last().filter(|_| slack.is_negative())
            {
                values[*unknown] -= slack.div_floor(&coefficient.abs()) * coefficient.signum();
            }
        }
        forms.iter().all(|it| !it.at(values).is_negative())
            && !values[..naturals].iter().any(BigInt::is_negative)
    }

    /// How far `form` may be above 0, if a single bound says.
    fn ceiling(&self, form: &Form) -> Option<BigInt> {
        Some(&self.0.get(&form.negated().monomials)?.form.constant + &form.constant)
    }
}

impl Tableau<'_> {
    fn bound(&self, unknown: Unknown) -> Option<&Row> {
        Some(&self.bounds.0[unknown.checked_sub(self.system.unknowns())?])
    }

    fn is_signed(&self, unknown: Unknown) -> bool {
        (self.system.naturals..self.system.unknowns()).contains(&unknown)
    }

    fn solve(mut self, budget: &mut Budget) -> Result<Answer, Exhausted> {
        // Taking the first unknown that will do, Bland's rule, prevents cycles.
        loop {
            budget.spend(1 + self.entries.len() as u64 / 64)?;
            let entries = self.entries.iter().enumerate();
            let violated = entries
                .filter(|(_, it)| it.form.constant.is_negative() && !self.is_signed(it.basic));
            let Some((position, entry)) = violated.min_by_key(|(_, it)| it.basic) else {
                return self.integers(budget);
            };
            let mut monomials = entry.form.monomials.iter();
            match monomials.find(|(unknown, it)| it.is_positive() || self.is_signed(*unknown)) {
                Some(&(entering, _)) => self.pivot(position, entering, budget)?,
                None => {
                    let others = entry
                        .form
                        .monomials
                        .iter()
                        .map(|(unknown, it)| (*unknown, -it));
                    let parts = others.chain([(entry.basic, entry.denominator.clone())]);
                    let origin = |unknown| self.bound(unknown).and_then(|it| it.origin);
                    let parts: Vec<_> = parts.map(|(unknown, it)| (it, origin(unknown))).collect();
                    return Ok(Answer::Absurd(self.system.sum(parts, BigInt::one())));
                }
            }
        }
    }

    fn pivot(
        &mut self,
        position: usize,
        entering: Unknown,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let Entry {
            basic,
            denominator,
            form: mut zero,
        } = self.entries.swap_remove(position);
        zero.add(&-denominator, &Form::unknown(basic));
        if zero.coefficient(entering).is_some_and(BigInt::is_positive) {
            zero = zero.negated();
        }
        let denominator = -zero
            .coefficient(entering)
            .expect("the unknown is in the row");
        for entry in &mut self.entries {
            let Some(coefficient) = entry.form.coefficient(entering).cloned() else {
                continue;
            };
            if !denominator.is_one() {
                entry.form = entry.form.times(&denominator);
                entry.denominator *= &denominator;
            }
            entry.form.add(&coefficient, &zero);
            budget.spend(entry.form.cost())?;
            if !entry.denominator.is_one() {
                let common = entry
                    .form
                    .content()
                    .gcd(&entry.form.constant)
                    .gcd(&entry.denominator);
                entry.form = entry.form.divided(&common);
                entry.denominator /= common;
            }
        }
        zero.add(&denominator, &Form::unknown(entering));
        self.entries.push(Entry {
            basic: entering,
            denominator,
            form: zero,
        });
        Ok(())
    }

    /// Integers at or near the rational solution, or a form to split on.
    fn integers(&self, budget: &mut Budget) -> Result<Answer, Exhausted> {
        let solved = self
            .entries
            .iter()
            .filter(|it| it.basic < self.system.unknowns());
        let mut values = vec![BigInt::zero(); self.system.unknowns()];
        for entry in solved.clone() {
            values[entry.basic] = entry.form.constant.div_floor(&entry.denominator);
        }
        let fractional = solved.filter(|it| !it.form.constant.is_multiple_of(&it.denominator));
        let Some(unknown) = fractional.map(|it| it.basic).min() else {
            return Ok(Answer::Values(values));
        };
        let mut plain = Form::unknown(unknown);
        plain.constant = -&values[unknown] - 1_u8;
        if self.bounds.repair(self.system.naturals, &mut values) {
            return Ok(Answer::Values(values));
        }
        // Left alone, the coefficients of one split feed those of the next.
        let obstacle = self.obstacle(budget)?;
        let largest = |it: &Form| it.monomials.iter().map(|(_, it)| it.bits()).max();
        let known = self
            .bounds
            .0
            .values()
            .map(|it| largest(&it.form))
            .max()
            .flatten();
        let form = if largest(&obstacle) <= known {
            obstacle
        } else {
            plain
        };
        Ok(Answer::Branch(form, values))
    }

    /// The constraints that a fractional solution meets exactly have no integer solution as
    /// equations. This is the form that shows it.
    fn obstacle(&self, budget: &mut Budget) -> Result<Form, Exhausted> {
        let mut tight: Vec<Unknown> = self
            .entries
            .iter()
            .flat_map(|it| it.form.unknowns())
            .collect();
        tight.sort_unstable_by(|a, b| b.cmp(a));
        tight.dedup();
        let form = |it| {
            self.bound(it)
                .map_or_else(|| Form::unknown(it), |row| row.form.clone())
        };
        let mut tight: Vec<Form> = tight.into_iter().map(form).collect();
        tight.sort_by_cached_key(|it| self.bounds.ceiling(it).ok_or(()));
        let mut equations = System::new(self.system.unknowns());
        for form in tight {
            if let Some(row) = equations.equate(Row::evident(form), budget)? {
                let rounded = row.form.divided(&row.form.content());
                return Ok(equations.in_naturals(&rounded));
            }
        }
        unreachable!("the tight constraints determine the solution")
    }
}
