//! Natural numbers that satisfy the constraints, and what the constraints settle about each.

use num_bigint::{BigInt, BigUint};

use super::constraint::{Constraint, Forms, Problem};
use super::form::Unknown;
use super::relation::{Relation, relations};
use super::simplex::Bounds;
use super::system::{Row, System};
use crate::prove::ground::context::Context;
use crate::prove::ground::egraph::EGraph;
use crate::prove::ground::literal::Id;
use crate::prove::ground::vertex::{Head, Vertex};
use crate::prove::{Budget, Exhausted};

#[derive(Debug)]
pub struct Solution {
    pub(super) problem: Problem,
    pub(super) system: System,
    bounds: Bounds,
    /// For each number of the problem, its value and its form in the undefined unknowns.
    numbers: Vec<(BigUint, Row)>,
    positions: Vec<Option<usize>>,
}

impl Solution {
    /// Spreads the `values` of the simplex method out, and works out each number of `problem`.
    pub(super) fn new(
        graph: &EGraph,
        forms: &Forms,
        problem: Problem,
        (mut system, bounds): (System, Bounds),
        mut values: Vec<BigInt>,
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        budget.spend(problem.numbers.len() as u64 / 2)?;
        let unknowns = problem
            .numbers
            .iter()
            .copied()
            .filter(|&it| !graph.vertices[it].linear);
        let unknowns = unknowns.chain(system.naturals..system.unknowns());
        let free: Vec<Unknown> = unknowns.filter(|&it| !system.is_defined(it)).collect();
        bounds.scatter(system.naturals, &free, &mut values);
        let (mut numbers, mut positions) = (Vec::new(), vec![None; system.naturals]);
        for &id in &problem.numbers {
            let row = system.reduce(&Row::evident(forms.of(id).into_owned()), budget)?;
            positions[id] = Some(numbers.len());
            numbers.push((row.form.at(&values).into_parts().1, row));
        }
        Ok(Self {
            problem,
            system,
            bounds,
            numbers,
            positions,
        })
    }

    /// Whether it solves `problem` too: that only adds comparisons after decisions, and the values
    /// satisfy those.
    pub(super) fn solves(&self, cx: &Context<'_>, problem: &Problem) -> bool {
        let is_met = |it: &Constraint| match *it {
            Constraint::Compared(literal) => {
                cx.clauses.assignments[literal.id()].level > 0
                    && self.truth(&cx.graph.vertices[literal.id()]) == Some(literal.holds())
            }
            Constraint::Equal(_) => false,
        };
        let mut own = self.problem.constraints.iter().peekable();
        self.problem.numbers == problem.numbers
            && problem
                .constraints
                .iter()
                .all(|it| own.next_if_eq(&it).is_some() || is_met(it))
            && own.next().is_none()
    }

    pub(super) fn number(&self, id: Id) -> Option<&(BigUint, Row)> {
        Some(&self.numbers[(*self.positions.get(id)?)?])
    }

    /// The value of a number that arithmetic constrains.
    pub fn value(&self, id: Id) -> Option<&BigUint> {
        Some(&self.number(id)?.0)
    }

    pub fn values(&self) -> impl Iterator<Item = &BigUint> {
        self.numbers.iter().map(|(value, _)| value)
    }

    /// The value of a number, if the equations leave it no other.
    pub fn constant(&self, id: Id) -> Option<&BigUint> {
        let (value, row) = self.number(id)?;
        row.form.as_constant().and(Some(value))
    }

    /// The least and the greatest value that single bounds leave to a number.
    pub fn range(&self, id: Id) -> Option<(BigUint, Option<BigUint>)> {
        let (value, row) = self.number(id)?;
        if row.form.monomials.is_empty() {
            return Some((value.clone(), Some(value.clone())));
        }
        let least = self
            .bounds
            .ceiling(&row.form.negated())
            .and_then(|it| (-it).to_biguint());
        let most = self
            .bounds
            .ceiling(&row.form)
            .and_then(|it| it.to_biguint());
        Some((least.unwrap_or_default(), most))
    }

    /// Whether the equations or single bounds leave a number one value.
    pub fn is_fixed(&self, id: Id) -> bool {
        self.range(id)
            .is_some_and(|(least, most)| Some(least) == most)
    }

    /// The value of a number, if it is one of at most `limit` that it may have.
    pub fn one_of_few(&self, id: Id, limit: u8) -> Option<&BigUint> {
        let (least, most) = self.range(id)?;
        self.value(id)
            .filter(|_| most.is_some_and(|it| it < least + limit))
    }

    /// The equations that express one of `numbers` by those before it.
    pub fn relations(
        &self,
        numbers: &[Id],
        budget: &mut Budget,
    ) -> Result<Vec<Relation>, Exhausted> {
        let forms = numbers
            .iter()
            .filter_map(|&it| Some((it, &self.number(it)?.1.form)));
        relations(forms, budget)
    }

    /// Whether a comparison or an equation holds.
    pub fn truth(&self, atom: &Vertex) -> Option<bool> {
        let order = self.value(atom.parts[0])?.cmp(self.value(atom.parts[1])?);
        Some(match atom.head {
            Head::Le => order.is_le(),
            Head::Lt => order.is_lt(),
            _ => order.is_eq(),
        })
    }
}
