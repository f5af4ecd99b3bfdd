//! The rows that arithmetic has derived, as Farkas certificates.

use num_bigint::BigInt;
use num_traits::{One, Signed};
use rustc_hash::FxHashMap;

use super::constraint::{Constraint, Forms, inequality};
use super::joins::Summand;
use super::system::{Origin, OriginId, System};
use crate::kernel::refutation::{Law, Rule};
use crate::kernel::term::{Node, Term};
use crate::prove::ground::context::Context;
use crate::prove::ground::egraph::Edge;
use crate::prove::ground::explain::Proved;
use crate::prove::ground::literal::{Id, Literal};
use crate::prove::ground::steps::StepId;
use crate::prove::{Budget, Exhausted};

pub struct Certifier<'a, 'c> {
    cx: &'a mut Context<'c>,
    forms: &'a Forms,
    budget: &'a mut Budget,
    /// It is fresh.
    system: &'a System,
    /// Whether to look for proofs that hold on either branch of an `Ite`.
    generalizes: bool,
    equations: Proved,
    /// For an `Ite` and a direction, its bound by the selected branch if that needs no condition.
    bounds: FxHashMap<(Id, bool), Option<StepId>>,
}

impl<'a, 'c> Certifier<'a, 'c> {
    pub fn new(
        cx: &'a mut Context<'c>,
        forms: &'a Forms,
        system: &'a System,
        budget: &'a mut Budget,
    ) -> Self {
        Self {
            cx,
            forms,
            budget,
            system,
            generalizes: true,
            equations: Proved::default(),
            bounds: FxHashMap::default(),
        }
    }

    /// Proves `false` from the origin of a negative constant.
    pub fn absurd(&mut self, origin: Option<OriginId>) -> Result<StepId, Exhausted> {
        let absurd = self.cx.terms.truth(false);
        self.conclude(&[(BigInt::one(), origin)], absurd, None)
    }

    /// Proves that two sides are equal, whose difference the given rows cancel.
    pub fn vanishes(
        &mut self,
        sides: [Term; 2],
        rows: &[(BigInt, Option<OriginId>)],
    ) -> Result<StepId, Exhausted> {
        let [minus, plus] = sides;
        let opposite: Vec<_> = rows
            .iter()
            .map(|(weight, origin)| (-weight, *origin))
            .collect();
        let mut half = |rows: &[_], atom| {
            let conclusion = self.cx.terms.make(atom);
            self.conclude(rows, conclusion, Some(&BigInt::one()))
        };
        let halves = [
            half(&opposite, Node::Le(minus, plus))?,
            half(rows, Node::Le(plus, minus))?,
        ];
        Ok(self.cx.law(Law::Antisymmetry, &halves, &[]))
    }

    /// How many choices of a branch the proofs so far could not do without.
    pub fn conditions(&self) -> usize {
        self.bounds.values().filter(|it| it.is_none()).count()
    }

    /// Proves `conclusion` from a weighted sum of rows. Its negation has the weight `own`.
    fn conclude(
        &mut self,
        rows: &[(BigInt, Option<OriginId>)],
        conclusion: Term,
        own: Option<&BigInt>,
    ) -> Result<StepId, Exhausted> {
        let (leaves, scale) = self.system.weights(rows, self.budget)?;
        let (mut from, mut coefficients) = (Vec::new(), Vec::new());
        for (origin, weight) in leaves {
            let (step, coefficient) = self.leaf(origin, weight)?;
            from.push(step);
            coefficients.push(coefficient);
        }
        coefficients.extend(own.map(|it| it * scale));
        Ok(self
            .cx
            .steps
            .rule(Rule::Linear(coefficients), &from, conclusion))
    }

    /// The rows of a conflict as they are, each with its own branch.
    pub fn summands(&mut self, origin: Option<OriginId>) -> Result<Vec<Summand>, Exhausted> {
        self.generalizes = false;
        let (leaves, _) = self
            .system
            .weights(&[(BigInt::one(), origin)], self.budget)?;
        let summand = |(origin, weight)| {
            let (step, weight) = self.leaf(origin, weight)?;
            let (form, condition) = match &self.system.origins[origin] {
                &Origin::Given(constraint) => (
                    self.forms.of_constraint(self.cx.graph, constraint),
                    constraint.condition(self.cx),
                ),
                Origin::Cut(_, _, form) => (self.system.in_naturals(form), None),
                Origin::Sum(..) | Origin::Tight(_) => unreachable!("a sum is no leaf"),
            };
            let condition = condition.map(Literal::id);
            Ok(Summand {
                step,
                weight,
                form,
                condition,
            })
        };
        leaves.into_iter().map(summand).collect()
    }

    /// The proof of a constraint or a cut, and the coefficient that gives it `weight`.
    fn leaf(&mut self, origin: OriginId, weight: BigInt) -> Result<(StepId, BigInt), Exhausted> {
        let step = match self.system.origins[origin].clone() {
            Origin::Given(constraint) => match constraint {
                Constraint::Compared(literal) => self.cx.gap(literal),
                Constraint::Equal(edge) => {
                    if let Some(bound) = self.either_branch(edge, weight.is_positive())? {
                        return Ok((bound, weight.abs()));
                    }
                    self.cx.explain((edge.from, edge.to), &mut self.equations)
                }
            },
            Origin::Cut(source, divisor, form) => {
                let conclusion = inequality(self.cx, &self.system.in_naturals(&form));
                self.conclude(&[(BigInt::one(), source)], conclusion, Some(&divisor))?
            }
            Origin::Sum(..) | Origin::Tight(_) => unreachable!("a sum is no leaf"),
        };
        Ok((step, weight))
    }

    /// For an edge from an `Ite` to the selected branch: a proof that the `Ite` is at most, or at
    /// least, that branch whatever its condition. It spares the search a case for each path.
    fn either_branch(&mut self, edge: Edge, at_most: bool) -> Result<Option<StepId>, Exhausted> {
        let Some(condition) = Constraint::Equal(edge).condition(self.cx) else {
            return Ok(None);
        };

        if !self.generalizes {
            return Ok(None);
        }
        if let Some(&known) = self.bounds.get(&(edge.from, at_most)) {
            return Ok(known);
        }
        self.bounds.insert((edge.from, at_most), None);
        let parts = self.cx.graph.vertices[edge.from].parts;
        let other = parts[if condition.holds() { 2 } else { 1 }];
        let (small, large) = if at_most {
            (other, edge.to)
        } else {
            (edge.to, other)
        };
        let difference = self
            .forms
            .of(small)
            .into_owned()
            .minus(&self.forms.of(large));
        let (excess, parts) = self.system.expand(&difference, None);
        if excess.as_constant().is_none_or(BigInt::is_positive) {
            return Ok(None);
        }
        let [small, large] = [small, large].map(|it| self.cx.graph.term(it));
        let conclusion = self.cx.terms.make(Node::Le(small, large));
        self.generalizes = false;
        let ordered = self.conclude(&parts, conclusion, Some(&BigInt::one()))?;
        self.generalizes = true;
        let law = match (at_most, condition.holds()) {
            (true, true) => Law::AtMostThen,
            (true, false) => Law::AtMostElse,
            (false, true) => Law::AtLeastThen,
            (false, false) => Law::AtLeastElse,
        };
        let condition = self.cx.graph.term(condition.id());
        let step = self.cx.law(law, &[ordered], &[condition]);
        self.bounds.insert((edge.from, at_most), Some(step));
        Ok(Some(step))
    }
}
