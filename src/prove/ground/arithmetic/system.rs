//! Exact solving of equations over the integers, with a record of how each row came about.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::constraint::Constraint;
use super::form::{Form, Unknown};
use crate::prove::{Budget, Exhausted};

pub type OriginId = usize;

/// How a row came about.
#[derive(Clone, Debug)]
pub enum Origin {
    Given(Constraint),
    /// It is a weighted sum of earlier rows, divided exactly.
    Sum(Arc<[(BigInt, OriginId)]>, BigInt),
    /// It is an equation, since its form is at least 0 by the first and its negation by the second.
    Tight([Option<OriginId>; 2]),
    /// It is an earlier inequality, divided and rounded down to this form.
    Cut(Option<OriginId>, BigInt, Form),
}

/// A form that is 0, or at least 0. It has no origin if it holds of all natural numbers.
#[derive(Clone, Debug)]
pub struct Row {
    pub form: Form,
    pub origin: Option<OriginId>,
}

impl Row {
    pub fn evident(form: Form) -> Self {
        Self { form, origin: None }
    }
}

/// The multiples of definitions that have been added to a form.
pub type Parts = Vec<(BigInt, Option<OriginId>)>;

/// A state of a system that it can go back to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    origins: usize,
    meanings: usize,
    trail: usize,
}

#[derive(Clone, Debug, Default)]
pub struct System {
    pub origins: Vec<Origin>,
    /// The unknowns below this are terms of the graph, and so natural numbers.
    pub naturals: usize,
    /// What each further unknown stands for, in the natural ones.
    meanings: Vec<Form>,
    /// Equations in which the unknown that each defines has the coefficient -1.
    definitions: Vec<Option<Arc<Row>>>,
    /// How many definitions there have been.
    defined: usize,
    /// For each definition, what `defined` was when the others were last substituted in it.
    seen: Vec<usize>,
    /// The definitions that have been set, each with the one before.
    trail: Vec<(Unknown, Option<Arc<Row>>)>,
}

impl System {
    pub fn new(naturals: usize) -> Self {
        Self {
            naturals,
            definitions: vec![None; naturals],
            seen: vec![0; naturals],
            ..Self::default()
        }
    }

    pub fn unknowns(&self) -> usize {
        self.definitions.len()
    }

    pub fn is_defined(&self, unknown: Unknown) -> bool {
        self.definitions[unknown].is_some()
    }

    pub fn mark(&self) -> Mark {
        Mark {
            origins: self.origins.len(),
            meanings: self.meanings.len(),
            trail: self.trail.len(),
        }
    }

    pub fn undo(&mut self, mark: Mark) {
        for (unknown, before) in self.trail.drain(mark.trail..).rev() {
            (self.definitions[unknown], self.seen[unknown]) = (before, 0);
        }
        self.origins.truncate(mark.origins);
        self.meanings.truncate(mark.meanings);
        self.definitions.truncate(self.naturals + mark.meanings);
        self.seen.truncate(self.naturals + mark.meanings);
    }

    /// Whether the definition of an unknown only adds natural numbers.
    pub fn is_evidently_natural(&self, unknown: Unknown) -> bool {
        let adds = |(it, weight): &(Unknown, BigInt)| {
            *it == unknown || *it < self.naturals && weight.is_positive()
        };
        self.definitions[unknown]
            .as_ref()
            .is_none_or(|it| !it.form.constant.is_negative() && it.form.monomials.iter().all(adds))
    }

    /// The value of a defined unknown in a fresh system, if it is 0 among the `values`.
    pub fn value(&self, unknown: Unknown, values: &[BigInt]) -> Option<BigInt> {
        Some(self.definitions[unknown].as_ref()?.form.at(values))
    }

    pub fn record(&mut self, origin: Origin) -> Option<OriginId> {
        self.origins.push(origin);
        Some(self.origins.len() - 1)
    }

    /// The origin of a weighted sum of rows, divided by `divisor`.
    pub fn sum(
        &mut self,
        parts: impl IntoIterator<Item = (BigInt, Option<OriginId>)>,
        divisor: BigInt,
    ) -> Option<OriginId> {
        let parts = parts
            .into_iter()
            .filter_map(|(weight, origin)| Some((weight, origin?)));
        match parts.collect::<Vec<_>>() {
            parts if parts.is_empty() => None,
            parts if parts.len() == 1 && parts[0].0 == divisor => Some(parts[0].1),
            parts => self.record(Origin::Sum(parts.into(), divisor)),
        }
    }

    /// The constraints and cuts that a weighted sum of rows comes to, with their weights and the number that
    /// the sum is to be divided by.
    pub fn weights(
        &self,
        rows: &[(BigInt, Option<OriginId>)],
        budget: &mut Budget,
    ) -> Result<(Vec<(OriginId, BigInt)>, BigInt), Exhausted> {
        let mut open = BTreeMap::<OriginId, BigInt>::new();
        for (origin, weight) in rows
            .iter()
            .filter_map(|(weight, origin)| Some(((*origin)?, weight)))
        {
            *open.entry(origin).or_default() += weight;
        }
        let (mut leaves, mut scale) = (Vec::<(OriginId, BigInt)>::new(), BigInt::one());
        while let Some((origin, weight)) = open.pop_last() {
            budget.spend(1)?;
            match &self.origins[origin] {
                _ if weight.is_zero() => {}
                Origin::Sum(parts, divisor) => {
                    let common = weight.gcd(divisor);
                    let (weight, lacking) = (weight / &common, divisor / common);
                    if !lacking.is_one() {
                        let all = open
                            .values_mut()
                            .chain(leaves.iter_mut().map(|it| &mut it.1));
                        all.chain([&mut scale]).for_each(|it| *it *= &lacking);
                    }
                    for (factor, part) in parts.iter() {
                        *open.entry(*part).or_default() += factor * &weight;
                    }
                }
                Origin::Tight(sides) => {
                    if let Some(side) = sides[usize::from(weight.is_negative())] {
                        *open.entry(side).or_default() += weight.abs();
                    }
                }
                Origin::Given(_) | Origin::Cut(..) => leaves.push((origin, weight)),
            }
        }
        leaves.reverse();
        Ok((leaves, scale))
    }

    /// `form` with the definitions as they stand in place of its unknowns, but for `own`.
    pub fn expand(&self, form: &Form, own: Option<Unknown>) -> (Form, Parts) {
        let (mut expanded, mut parts) = (form.clone(), Parts::new());
        for (unknown, coefficient) in form.monomials.iter().filter(|it| Some(it.0) != own) {
            if let Some(definition) = &self.definitions[*unknown] {
                expanded.add(coefficient, &definition.form);
                parts.push((coefficient.clone(), definition.origin));
            }
        }
        (expanded, parts)
    }

    fn substitute(
        &mut self,
        row: &Row,
        own: Option<Unknown>,
        budget: &mut Budget,
    ) -> Result<Row, Exhausted> {
        let (form, parts) = self.expand(&row.form, own);
        budget.spend((form.cost() - 1) * parts.len() as u64 + u64::from(parts.len() > 1))?;
        let origin = self.sum(
            [(BigInt::one(), row.origin)].into_iter().chain(parts),
            BigInt::one(),
        );
        Ok(Row { form, origin })
    }

    fn outdated(&self, unknown: Unknown) -> Option<&Arc<Row>> {
        self.definitions[unknown]
            .as_ref()
            .filter(|_| self.seen[unknown] < self.defined)
    }

    /// Leaves only undefined unknowns in the definitions of those on the `stack`.
    fn update(&mut self, mut stack: Vec<Unknown>, budget: &mut Budget) -> Result<(), Exhausted> {
        while let Some(&unknown) = stack.last() {
            let Some(definition) = self.outdated(unknown) else {
                stack.pop();
                continue;
            };
            let (waiting, others) = (stack.len(), || {
                definition.form.unknowns().filter(|&it| it != unknown)
            });
            stack.extend(others().filter(|&it| self.outdated(it).is_some()));
            if stack.len() > waiting {
                continue;
            }
            if others().any(|it| self.is_defined(it)) {
                let row = self.substitute(&definition.clone(), Some(unknown), budget)?;
                self.set(unknown, row);
            }
            self.seen[unknown] = self.defined;
        }
        Ok(())
    }

    /// Makes the system fresh: no definition has another's unknown in it.
    pub fn refresh(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        let outdated = (0..self.unknowns()).filter(|&it| self.outdated(it).is_some());
        self.update(outdated.collect(), budget)
    }

    /// `row` in the unknowns that no equation defines.
    pub fn reduce(&mut self, row: Row, budget: &mut Budget) -> Result<Row, Exhausted> {
        if !row.form.unknowns().any(|it| self.is_defined(it)) {
            return Ok(row);
        }
        let outdated = row
            .form
            .unknowns()
            .filter(|&it| self.outdated(it).is_some());
        self.update(outdated.collect(), budget)?;
        self.substitute(&row, None, budget)
    }

    fn set(&mut self, unknown: Unknown, row: Row) {
        self.seen[unknown] = self.defined;
        let before = self.definitions[unknown].replace(Arc::new(row));
        self.trail.push((unknown, before));
    }

    /// Solves an equation for one unknown. Returns its reduced row if no integers satisfy it.
    pub fn equate(&mut self, row: Row, budget: &mut Budget) -> Result<Option<Row>, Exhausted> {
        let mut row = self.reduce(row, budget)?;
        let content = row.form.content();
        if content.is_zero() || !row.form.constant.is_multiple_of(&content) {
            return Ok((row.form != Form::default()).then_some(row));
        }
        if !content.is_one() {
            row.form = row.form.divided(&content);
            row.origin = self.sum([(BigInt::one(), row.origin)], content);
        }
        loop {
            let monomials = row.form.monomials.iter().rev();
            let least = monomials.min_by_key(|it| it.1.magnitude()).cloned();
            let (unknown, coefficient) = least.expect("the form has an unknown");
            self.defined += 1;
            if coefficient.magnitude().is_one() {
                let row = if coefficient.is_positive() {
                    self.negate(&row)
                } else {
                    row
                };
                self.set(unknown, row);
                return Ok(None);
            }
            // A step of Euclid's algorithm: a new unknown takes the quotients of the coefficients.
            let quotient = row.form.divided(&coefficient);
            let definition = Form::unknown(self.unknowns()).minus(&quotient);
            self.meanings.push(self.in_naturals(&quotient));
            self.definitions.push(None);
            self.seen.push(0);
            self.set(unknown, Row::evident(definition));
            budget.spend(1)?;
            row = self.substitute(&row, None, budget)?;
        }
    }

    pub fn negate(&mut self, row: &Row) -> Row {
        Row {
            form: row.form.negated(),
            origin: self.sum([(-BigInt::one(), row.origin)], BigInt::one()),
        }
    }

    /// An inequality with its coefficients made coprime, and its constant rounded down.
    pub fn tighten(&mut self, row: Row) -> Row {
        let content = row.form.content();
        if content.is_zero() || content.is_one() {
            return row;
        }
        let form = row.form.divided(&content);
        let origin = if row.form.constant.is_multiple_of(&content) {
            self.sum([(BigInt::one(), row.origin)], content)
        } else {
            self.record(Origin::Cut(row.origin, content, form.clone()))
        };
        Row { form, origin }
    }

    /// The origin of a negative constant, from an equation that [`Self::equate`] has returned.
    pub fn contradict(&mut self, row: Row) -> Option<OriginId> {
        let negated = self.negate(&row);
        match row.form.as_constant() {
            Some(constant) if constant.is_negative() => row.origin,
            Some(_) => negated.origin,
            None => {
                let halves = [row, negated].map(|it| (BigInt::one(), self.tighten(it).origin));
                self.sum(halves, BigInt::one())
            }
        }
    }

    /// `form` with each added unknown replaced by what it stands for.
    pub fn in_naturals(&self, form: &Form) -> Form {
        let mut result = form.clone();
        result.monomials.retain(|it| it.0 < self.naturals);
        for (unknown, coefficient) in &form.monomials[result.monomials.len()..] {
            result.add(coefficient, &self.meanings[unknown - self.naturals]);
        }
        result
    }
}
