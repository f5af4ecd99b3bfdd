//! Natural numbers that satisfy the constraints, and what the constraints settle about each.

use std::sync::{Arc, OnceLock};

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::One;
use rustc_hash::FxHashMap;

use super::constraint::{Forms, Problem};
use super::elimination::Elimination;
use super::form::{Form, Unknown};
use super::relation::{Relation, relations};
use super::simplex::Bounds;
use crate::prove::ground::context::Context;
use crate::prove::ground::literal::{Id, Literal};
use crate::prove::ground::vertex::{Head, Vertex};
use crate::prove::{Budget, Exhausted};

#[derive(Debug)]
pub struct Solution {
    problem: Problem,
    forms: Arc<Forms>,
    equations: Arc<Elimination>,
    /// The comparisons that stand in the facts or hold with no decision: `small + gap <= large`.
    declared: Vec<(Id, u8, Id)>,
    /// For each sum of monomials that those bound, how far it may be above 0.
    ceilings: OnceLock<FxHashMap<Vec<(Unknown, BigInt)>, BigInt>>,
    /// By the positions of the numbers.
    values: Vec<Option<BigUint>>,
}

/// A comparison of the facts, or one that holds with no decision, as `small + gap <= large`.
fn declared(cx: &Context<'_>, literal: Literal) -> Option<(Id, u8, Id)> {
    let atom = &cx.graph.vertices[literal.id()];
    let ([a, b], gap) = (
        atom.sides(),
        u8::from((atom.head == Head::Lt) == literal.holds()),
    );
    let is_declared = atom.given || cx.clauses.assignments[literal.id()].level == 0;
    is_declared.then_some(if literal.holds() {
        (a, gap, b)
    } else {
        (b, gap, a)
    })
}

impl Solution {
    /// Spreads the `values` of the simplex method out within their bounds, and works out each number of `problem`.
    pub(super) fn new(
        cx: &Context<'_>,
        forms: Arc<Forms>,
        problem: Problem,
        (equations, bounds): (Arc<Elimination>, Option<Bounds>),
        mut values: Vec<BigInt>,
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        budget.spend(problem.numbers.len() as u64 / 8)?;
        let system = &equations.system;
        let unknowns = problem
            .numbers
            .iter()
            .copied()
            .filter(|&it| !cx.graph.vertices[it].linear);
        let unknowns = unknowns.chain(system.naturals..system.unknowns());
        let free: Vec<Unknown> = unknowns.filter(|&it| !system.is_defined(it)).collect();
        if let Some(bounds) = bounds {
            bounds.scatter(system.naturals, &free, &mut values);
        }
        let mut numbers = vec![None; cx.graph.vertices.len()];
        // The parts of a sum come before it.
        for &id in &problem.numbers {
            if cx.graph.vertices[id].linear {
                values[id] = forms.of(id).at(&values);
            } else if let Some(value) = system.value(id, &values) {
                values[id] = value;
            }
            numbers[id] = Some(values[id].magnitude().clone());
        }
        let declared = problem
            .comparisons
            .iter()
            .filter_map(|&it| declared(cx, it))
            .collect();
        Ok(Self {
            problem,
            forms,
            equations,
            declared,
            ceilings: OnceLock::new(),
            values: numbers,
        })
    }

    /// Whether it solves `problem` too, which only adds comparisons that the search has tried.
    pub(super) fn solves(&self, cx: &Context<'_>, problem: &Problem) -> bool {
        let is_met = |it: Literal| {
            declared(cx, it).is_none()
                && self.truth(&cx.graph.vertices[it.id()]) == Some(it.holds())
        };
        let mut own = self.problem.comparisons.iter().peekable();
        self.problem.numbers == problem.numbers
            && self.problem.merges == problem.merges
            && problem
                .comparisons
                .iter()
                .all(|it| own.next_if_eq(&it).is_some() || is_met(*it))
            && own.next().is_none()
    }

    /// The form of a number in the undefined unknowns.
    pub(super) fn reduced(&self, id: Id) -> Option<Form> {
        self.value(id)?;
        Some(self.equations.system.expand(&self.forms.of(id), None).0)
    }

    /// The value of a number that arithmetic constrains.
    pub fn value(&self, id: Id) -> Option<&BigUint> {
        self.values.get(id)?.as_ref()
    }

    pub fn values(&self) -> impl Iterator<Item = &BigUint> {
        self.values.iter().flatten()
    }

    /// The value of a number, if the equations leave it no other.
    pub fn constant(&self, id: Id) -> Option<&BigUint> {
        self.reduced(id)?.as_constant().and(self.value(id))
    }

    /// How far a reduced form may be above 0, if one declared comparison says.
    fn ceiling(&self, form: &Form) -> Option<BigInt> {
        let ceilings = self.ceilings.get_or_init(|| {
            let mut ceilings = FxHashMap::<_, BigInt>::default();
            for &(small, gap, large) in &self.declared {
                let Some((small, large)) = self.reduced(small).zip(self.reduced(large)) else {
                    continue;
                };
                let excess = small.minus(&large);
                let content = excess.content().max(BigInt::one());
                let most = (-&excess.constant - gap).div_floor(&content);
                let known = ceilings
                    .entry(excess.divided(&content).monomials)
                    .or_insert(most.clone());
                *known = most.min(known.clone());
            }
            ceilings
        });
        let content = form.content().max(BigInt::one());
        Some(ceilings.get(&form.divided(&content).monomials)? * content + &form.constant)
    }

    /// The least and the greatest value that the equations or a single comparison leave to a
    /// number. Comparisons that the search has only tried do not count: they would creep.
    pub fn range(&self, id: Id) -> Option<(BigUint, Option<BigUint>)> {
        let (value, form) = self.value(id).zip(self.reduced(id))?;
        if form.monomials.is_empty() {
            return Some((value.clone(), Some(value.clone())));
        }
        let least = self
            .ceiling(&form.negated())
            .and_then(|it| (-it).to_biguint());
        let most = self.ceiling(&form).and_then(|it| it.to_biguint());
        Some((least.unwrap_or_default(), most))
    }

    /// Whether the equations or its range leave a number one value.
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
            .filter_map(|&it| Some((it, self.reduced(it)?)));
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
