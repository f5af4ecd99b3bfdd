//! Linear arithmetic over the natural numbers, for the literals and merges of one assignment.

mod constraint;
mod farkas;
mod form;
mod joins;
mod relation;
mod simplex;
mod solution;
mod system;

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;
use tracing::trace;

pub use relation::Relation;
pub use solution::Solution;

use self::constraint::{Constraint, Forms, Problem, inequality};
use self::farkas::Certifier;
use self::form::{Form, Unknown};
use self::joins::Joins;
use self::simplex::{Answer, Bounds};
use self::system::{Origin, OriginId, Row, System};
use super::agenda::Task;
use super::context::Context;
use super::literal::{Id, Literal};
use super::steps::StepId;
use super::vertex::Head;
use crate::kernel::refutation::{Law, Rule, literal};
use crate::kernel::term::Term;
use crate::logic::BinaryOp;
use crate::prove::{Budget, Exhausted};

/// A conflict that depends on more conditions than this is cut at the joins of its branches.
pub const CONDITIONS: usize = 4;

/// The literals that bound one sum of monomials from below, the strongest first.
type Chain = BTreeSet<(BigInt, Literal)>;

#[derive(Clone, Debug, Default)]
pub struct Arithmetic {
    forms: Forms,
    /// The numbers that stand in a sum, a multiple or a comparison, or are one.
    numbers: Vec<Id>,
    comparisons: Vec<Id>,
    chains: FxHashMap<Vec<(Unknown, BigInt)>, Chain>,
    pub joins: Joins,
    latest: Option<Arc<Solution>>,
}

pub enum Verdict {
    /// A proof of `false` from assigned literals.
    Absurd(StepId),
    Solved(Arc<Solution>),
    /// There is a rational solution, which this atom and its negation both rule out.
    Branch(Term),
}

impl Arithmetic {
    /// Takes note of a new term of the e-graph.
    pub fn register(&mut self, cx: &mut Context<'_>, id: Id) {
        let vertex = cx.graph.vertices[id];
        let [a, b, _] = vertex.parts;
        self.joins.register(cx, id);
        match vertex.head {
            _ if vertex.linear => {
                self.forms.insert(cx, id);
                self.numbers.push(id);
                self.numbers.extend(vertex.operands());
            }
            Head::Le | Head::Lt => {
                self.numbers.extend([a, b]);
                self.comparisons.push(id);
                self.relate_comparison(cx, id);
            }
            Head::Eq => self.settle_equation(cx, id),
            Head::Binary(BinaryOp::Mul) => self.numbers.extend([a, b, id]),
            Head::Binary(BinaryOp::Sub) => cx.axiom_at(Law::Subtraction, [a, b]),
            Head::Binary(BinaryOp::Div | BinaryOp::Mod) => {
                cx.axiom_at(Law::Division, [a, b]);
                cx.axiom_at(Law::Remainder, [a, b]);
                if literal(cx.terms, cx.graph.term(b)).is_none_or(Zero::is_zero) {
                    cx.axiom_at(Law::DivisionByZero, [a, b]);
                }
            }
            _ => {}
        }
    }

    /// Rules out an equation whose sides differ by a constant, as the cells of one record do.
    fn settle_equation(&self, cx: &mut Context<'_>, id: Id) {
        let [left, right] = cx.graph.vertices[id].sides();
        let linear = [left, right].map(|it| cx.graph.vertices[it].linear);
        if linear == [false; 2]
            || [left, right]
                .iter()
                .all(|&it| cx.graph.vertices[it].head == Head::Constant)
        {
            return;
        }
        let [left, right] = [left, right].map(|it| self.forms.of(it));
        if left.monomials == right.monomials && left.constant != right.constant {
            let rule = Rule::Linear(vec![(&left.constant - &right.constant).signum()]);
            let (holds, absurd) = (cx.gap(Literal::new(id, true)), cx.terms.truth(false));
            let step = cx.steps.rule(rule, &[holds], absurd);
            cx.lemma(step);
        }
    }

    /// Settles a comparison that is true, or false, of all natural numbers, and relates it to
    /// the nearest others that differ from it by a constant.
    fn relate_comparison(&mut self, cx: &mut Context<'_>, id: Id) {
        for literal in [true, false].map(|holds| Literal::new(id, holds)) {
            let form = self
                .forms
                .of_constraint(cx.graph, Constraint::Compared(literal));
            if !form.constant.is_negative() && form.monomials.iter().all(|it| it.1.is_positive()) {
                Self::imply(cx, None, literal);
            } else if form.monomials.last().is_some_and(|it| it.1.is_positive()) {
                let bound = (form.constant, literal);
                let chain = self.chains.entry(form.monomials).or_default();
                let stronger = chain.range(..&bound).next_back().map(|it| (it.1, literal));
                let weaker = chain.range(&bound..).next().map(|it| (literal, it.1));
                chain.insert(bound);
                for (premise, conclusion) in stronger.into_iter().chain(weaker) {
                    Self::imply(cx, Some(premise), conclusion);
                }
            }
        }
    }

    fn imply(cx: &mut Context<'_>, premise: Option<Literal>, conclusion: Literal) {
        let from = premise.map(|it| cx.gap(it));
        let rule = Rule::Linear(vec![BigInt::one(); from.as_slice().len() + 1]);
        let formula = cx.formula(conclusion);
        let step = cx.steps.rule(rule, from.as_slice(), formula);
        cx.lemma(step);
    }

    fn problem(&self, cx: &Context<'_>) -> Problem {
        let mut relevant = vec![false; cx.graph.vertices.len()];
        for &id in &self.numbers {
            relevant[cx.graph.root(id)] = true;
        }
        let is_relevant = |id: Id| relevant[cx.graph.root(id)];
        let merges = cx
            .graph
            .merges
            .iter()
            .filter(|it| is_relevant(it.edge.from));
        let mut constraints: Vec<_> = merges
            .map(|it| (Constraint::Equal(it.edge), it.level))
            .collect();
        constraints.extend(self.comparisons.iter().filter_map(|&id| {
            let literal = Literal::new(id, cx.clauses.truth(id)?);
            Some((
                Constraint::Compared(literal),
                cx.clauses.assignments[id].level,
            ))
        }));
        constraints.sort_by_key(|&(_, level)| level);
        Problem {
            numbers: (0..relevant.len()).filter(|&id| is_relevant(id)).collect(),
            constraints: constraints.into_iter().map(|(it, _)| it).collect(),
        }
    }

    pub fn check(
        &mut self,
        cx: &mut Context<'_>,
        budget: &mut Budget,
    ) -> Result<Verdict, Exhausted> {
        budget.spend(1 + cx.graph.vertices.len() as u64 / 64)?;
        let problem = self.problem(cx);
        if let Some(solution) = self.latest.clone().filter(|it| it.solves(cx, &problem)) {
            return Ok(Verdict::Solved(solution));
        }
        let (system, bounds, answer) = self.solve(cx, &problem, budget)?;
        Ok(match answer {
            Answer::Absurd(origin) => {
                trace!(constraints = problem.constraints.len(), "linear conflict");
                Verdict::Absurd(self.prove_absurd(cx, &problem, system, origin, budget)?)
            }
            Answer::Branch(form) => {
                let form = system.in_naturals(&form);
                // The side with the smaller numbers comes first, since it is the one that ends.
                let mut below = form.negated();
                below.constant -= 1_u8;
                let grows = form
                    .monomials
                    .iter()
                    .map(|(_, it)| it)
                    .sum::<BigInt>()
                    .is_positive();
                Verdict::Branch(inequality(cx, if grows { &below } else { &form }))
            }
            Answer::Values(values) => {
                let solution = Arc::new(Solution::new(
                    cx.graph,
                    &self.forms,
                    problem,
                    (system, bounds),
                    values,
                    budget,
                )?);
                self.latest = Some(solution.clone());
                Verdict::Solved(solution)
            }
        })
    }

    /// Solves the equations, and then the inequalities. Those that turn out tight become equations.
    fn solve(
        &self,
        cx: &Context<'_>,
        problem: &Problem,
        budget: &mut Budget,
    ) -> Result<(System, Bounds, Answer), Exhausted> {
        let mut system = System::new(cx.graph.vertices.len());
        budget.spend((problem.constraints.len() + problem.numbers.len() / 2) as u64 / 2)?;
        let (mut equations, mut inequalities) = (Vec::new(), Vec::new());
        let constraints = problem.constraints.iter().copied().enumerate();
        for (position, constraint) in constraints {
            let form = self.forms.of_constraint(cx.graph, constraint);
            let row = Row {
                form,
                origin: system.record(Origin::Given(position)),
            };
            match constraint {
                Constraint::Equal(_) => equations.push(row),
                Constraint::Compared(_) => inequalities.push(row),
            }
        }
        let mut undefined = problem.numbers.clone();
        loop {
            let mut bounds = Bounds::default();
            for row in &equations {
                if let Some(row) = system.equate(row, budget)? {
                    let answer = Answer::Absurd(system.contradict(row));
                    return Ok((system, bounds, answer));
                }
            }
            let defined = undefined.extract_if(.., |it| system.is_defined(*it));
            inequalities.extend(defined.map(|it| Row::evident(Form::unknown(it))));
            for row in &inequalities {
                let row = system.reduce(row, budget)?;
                bounds.insert(&mut system, row);
            }
            equations = bounds.equations(&mut system);
            if equations.is_empty() {
                let answer = bounds.solve(&mut system, budget)?;
                return Ok((system, bounds, answer));
            }
            inequalities = bounds.into_rows();
        }
    }

    /// Proves `false` from the origin of a negative constant.
    fn prove_absurd(
        &mut self,
        cx: &mut Context<'_>,
        problem: &Problem,
        system: System,
        origin: Option<OriginId>,
        budget: &mut Budget,
    ) -> Result<StepId, Exhausted> {
        let system = Cow::Owned(system);
        let mut certifier = Certifier::new(cx, &self.forms, (problem, system), budget);
        let step = certifier.absurd(origin)?;
        if certifier.conditions() > CONDITIONS {
            let summands = certifier.summands(origin)?;
            if let Some(links) = self.joins.learn(summands) {
                cx.agenda.push(Task::Joins(links));
            }
        }
        Ok(step)
    }

    /// Proves two numbers equal, if the equations of `solution` make them so.
    pub fn prove_equal(
        &self,
        cx: &mut Context<'_>,
        solution: &Solution,
        [left, right]: [Id; 2],
        budget: &mut Budget,
    ) -> Result<Option<StepId>, Exhausted> {
        let rows = solution.number(left).zip(solution.number(right));
        if rows.is_none_or(|(a, b)| a.1.form != b.1.form) {
            return Ok(None);
        }
        let form = Form::unknown(right).minus(&Form::unknown(left));
        self.prove(
            cx,
            solution,
            &Relation {
                subject: right,
                form,
            },
            budget,
        )
        .map(Some)
    }

    /// Proves one of the relations of `solution`.
    pub fn prove(
        &self,
        cx: &mut Context<'_>,
        solution: &Solution,
        relation: &Relation,
        budget: &mut Budget,
    ) -> Result<StepId, Exhausted> {
        let origin = |id: Id| solution.number(id).and_then(|it| it.1.origin);
        let monomials = relation.form.monomials.iter();
        let rows: Vec<_> = monomials
            .map(|(id, it)| (it.clone(), origin(*id)))
            .collect();
        let (sides, solved) = (
            relation.sides(cx),
            (&solution.problem, Cow::Borrowed(&solution.system)),
        );
        Certifier::new(cx, &self.forms, solved, budget).vanishes(sides, &rows)
    }
}
