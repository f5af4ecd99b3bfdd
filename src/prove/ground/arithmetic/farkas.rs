//! The rows that arithmetic has derived, as Farkas certificates.

use std::borrow::Cow;

use num_bigint::BigInt;
use num_traits::{One, Signed};
use rustc_hash::FxHashMap;

use super::form::Form;
use super::joins::Summand;
use super::system::{Origin, OriginId, Row, System};
use super::{Constraint, Problem, Solution};
use crate::kernel::refutation::{Law, Rule};
use crate::kernel::term::{Node, Term, Terms};
use crate::logic::BinaryOp;
use crate::prove::ground::clauses::Literal;
use crate::prove::ground::explain::Proved;
use crate::prove::ground::graph::{Edge, Id};
use crate::prove::ground::steps::StepId;
use crate::prove::ground::{Solver, Task};
use crate::prove::{Budget, Exhausted};

/// How deep the branches inside branches are compared.
const NESTING: usize = 8;

/// A conflict that depends on more conditions than this is cut at the joins of its branches.
pub const CONDITIONS: usize = 4;

struct Certifier<'a> {
    solver: &'a mut Solver,
    terms: &'a mut Terms,
    budget: &'a mut Budget,
    problem: &'a Problem,
    system: Cow<'a, System>,
    equations: Proved,
    /// For an `Ite` and a direction, its bound by the selected branch if that needs no condition.
    bounds: FxHashMap<(Id, bool), Option<StepId>>,
    depth: usize,
}

impl Solver {
    /// The formula that `form`, over terms of the graph, is at least 0.
    pub(super) fn inequality(&self, terms: &mut Terms, form: &Form) -> Term {
        let [small, large] = [false, true].map(|positive| {
            let mut parts = Vec::new();
            for (id, coefficient) in form
                .monomials
                .iter()
                .filter(|it| it.1.is_positive() == positive)
            {
                let (term, factor) = (self.graph.term(*id), coefficient.magnitude());
                parts.push(if factor.is_one() {
                    term
                } else {
                    let factor = terms.number(factor.clone());
                    terms.make(Node::Binary(BinaryOp::Mul, factor, term))
                });
            }
            if form.constant.signum() == if positive { 1 } else { -1 }.into() {
                parts.push(terms.number(form.constant.magnitude().clone()));
            }
            let sum = parts
                .into_iter()
                .reduce(|a, b| terms.make(Node::Binary(BinaryOp::Add, a, b)));
            sum.unwrap_or_else(|| terms.number(0_u8))
        });
        terms.make(Node::Le(small, large))
    }

    fn certifier<'a>(
        &'a mut self,
        terms: &'a mut Terms,
        problem: &'a Problem,
        system: Cow<'a, System>,
        budget: &'a mut Budget,
    ) -> Certifier<'a> {
        Certifier {
            solver: self,
            terms,
            budget,
            problem,
            system,
            equations: Proved::default(),
            bounds: FxHashMap::default(),
            depth: 0,
        }
    }

    /// Proves `false` from the origin of a negative constant.
    pub(super) fn prove_absurd(
        &mut self,
        terms: &mut Terms,
        problem: &Problem,
        system: System,
        origin: Option<OriginId>,
        budget: &mut Budget,
    ) -> Result<StepId, Exhausted> {
        let absurd = terms.truth(false);
        let mut certifier = self.certifier(terms, problem, Cow::Owned(system), budget);
        let step = certifier.conclude(&[(BigInt::one(), origin)], absurd, None)?;
        if certifier.bounds.values().filter(|it| it.is_none()).count() > CONDITIONS {
            let summands = certifier.summands(origin)?;
            if let Some(links) = self.arithmetic.joins.learn(summands) {
                self.ask(Task::Joins(links));
            }
        }
        Ok(step)
    }

    /// Proves two numbers equal, if the equations of `solution` make them so.
    pub(in crate::prove::ground) fn prove_equal(
        &mut self,
        terms: &mut Terms,
        solution: &Solution,
        left: Id,
        right: Id,
        budget: &mut Budget,
    ) -> Result<Option<StepId>, Exhausted> {
        let rows = solution.number(left).zip(solution.number(right));
        let Some(((_, first), (_, second))) = rows.filter(|(a, b)| a.1.form == b.1.form) else {
            return Ok(None);
        };
        let mut certifier = self.certifier(
            terms,
            &solution.problem,
            Cow::Borrowed(&solution.system),
            budget,
        );
        let at_most = certifier.at_most((left, first), (right, second))?;
        let at_least = certifier.at_most((right, second), (left, first))?;
        // An equation that rests on a choice of branches may need proving again for each choice.
        self.arithmetic.conflicts += 1;
        Ok(Some(self.steps.law(
            terms,
            Law::Antisymmetry,
            &[at_most, at_least],
            &[],
        )))
    }
}

impl Certifier<'_> {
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
            .solver
            .steps
            .rule(Rule::Linear(coefficients), &from, conclusion))
    }

    /// The rows of a conflict as they are, each with its own branch.
    fn summands(&mut self, origin: Option<OriginId>) -> Result<Vec<Summand>, Exhausted> {
        self.depth = NESTING;
        let (leaves, _) = self
            .system
            .weights(&[(BigInt::one(), origin)], self.budget)?;
        let summand = |(origin, weight)| {
            let (step, weight) = self.leaf(origin, weight)?;
            let (form, condition) = match &self.system.origins[origin] {
                Origin::Given(position) => {
                    let constraint = self.problem.constraints[*position];
                    (
                        self.solver.form_of(constraint),
                        self.solver.condition(constraint),
                    )
                }
                Origin::Cut(_, _, form) => (self.system.in_naturals(form), None),
                Origin::Sum(..) => unreachable!("a sum is no leaf"),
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
            Origin::Given(position) => match self.problem.constraints[position] {
                Constraint::Compared(literal) => self.solver.gap(self.terms, literal),
                Constraint::Equal(edge) => {
                    if let Some(bound) = self.either_branch(edge, weight.is_positive())? {
                        return Ok((bound, weight.abs()));
                    }
                    self.solver
                        .explain(self.terms, (edge.from, edge.to), &mut self.equations)
                }
            },
            Origin::Cut(source, divisor, form) => {
                let conclusion = self
                    .solver
                    .inequality(self.terms, &self.system.in_naturals(&form));
                self.conclude(&[(BigInt::one(), source)], conclusion, Some(&divisor))?
            }
            Origin::Sum(..) => unreachable!("a sum is no leaf"),
        };
        Ok((step, weight))
    }

    /// Proves `small <= large` from their reduced rows, which differ by a constant.
    fn at_most(&mut self, small: (Id, &Row), large: (Id, &Row)) -> Result<StepId, Exhausted> {
        let [a, b] = [small.0, large.0].map(|it| self.solver.graph.term(it));
        let (conclusion, one) = (self.terms.make(Node::Le(a, b)), BigInt::one());
        let rows = [(one.clone(), small.1.origin), (-&one, large.1.origin)];
        self.conclude(&rows, conclusion, Some(&one))
    }

    /// For an edge from an `Ite` to the selected branch: a proof that the `Ite` is at most, or at
    /// least, that branch whatever its condition. It spares the search a case for each path.
    fn either_branch(&mut self, edge: Edge, at_most: bool) -> Result<Option<StepId>, Exhausted> {
        let Some(condition) = self.solver.condition(Constraint::Equal(edge)) else {
            return Ok(None);
        };

        if !self.solver.arithmetic.is_hard() || self.depth == NESTING {
            return Ok(None);
        }
        if let Some(&known) = self.bounds.get(&(edge.from, at_most)) {
            return Ok(known);
        }
        self.bounds.insert((edge.from, at_most), None);
        let parts = self.solver.graph.vertices[edge.from].parts;
        let other = parts[if condition.holds() { 2 } else { 1 }];
        let (small, large) = if at_most {
            (other, edge.to)
        } else {
            (edge.to, other)
        };
        let Some((below, above)) = self.reduced(small)?.zip(self.reduced(large)?) else {
            return Ok(None);
        };
        if above
            .form
            .clone()
            .minus(&below.form)
            .as_constant()
            .is_none_or(BigInt::is_negative)
        {
            return Ok(None);
        }
        self.depth += 1;
        let ordered = self.at_most((small, &below), (large, &above))?;
        self.depth -= 1;
        let law = match (at_most, condition.holds()) {
            (true, true) => Law::AtMostThen,
            (true, false) => Law::AtMostElse,
            (false, true) => Law::AtLeastThen,
            (false, false) => Law::AtLeastElse,
        };
        let condition = self.solver.graph.term(condition.id());
        let step = self
            .solver
            .steps
            .law(self.terms, law, &[ordered], &[condition]);
        self.bounds.insert((edge.from, at_most), Some(step));
        Ok(Some(step))
    }

    /// The row of a number in the undefined unknowns, unless it is newer than the system.
    fn reduced(&mut self, id: Id) -> Result<Option<Row>, Exhausted> {
        let row = Row::evident(self.solver.arithmetic.form(id).into_owned());
        if row.form.unknowns().any(|it| it >= self.system.naturals) {
            return Ok(None);
        }
        self.system.to_mut().reduce(&row, self.budget).map(Some)
    }
}
