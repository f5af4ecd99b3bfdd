//! Linear arithmetic over the natural numbers, for the literals and merges of one assignment.

mod constraint;
mod elimination;
mod farkas;
mod form;
mod joins;
mod relation;
mod simplex;
mod solution;
mod system;

use std::collections::BTreeSet;
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;
use tracing::trace;

pub use relation::Relation;
pub use solution::Solution;

use self::constraint::{Constraint, Forms, Problem, inequality};
use self::elimination::Elimination;
use self::farkas::Certifier;
use self::form::{Form, Unknown};
use self::joins::Joins;
use self::simplex::Answer;
use self::system::OriginId;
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

/// Branching need not end, so the theories get to see a rounded solution after this many branches.
const BRANCHES: usize = 6;

/// The literals that bound one sum of monomials from below, the strongest first.
type Chain = BTreeSet<(BigInt, Literal)>;

#[derive(Clone, Debug, Default)]
pub struct Arithmetic {
    forms: Arc<Forms>,
    /// Shared with the latest solution, and with copies of the solver until one changes it.
    equations: Arc<Elimination>,
    /// The numbers that stand in a sum, a multiple or a comparison, or are one.
    numbers: Vec<Id>,
    comparisons: Vec<Id>,
    chains: FxHashMap<Vec<(Unknown, BigInt)>, Chain>,
    /// How many fractional solutions there have been since the latest in integers.
    branches: usize,
    pub joins: Joins,
    latest: Option<Arc<Solution>>,
}

pub enum Verdict {
    /// A proof of `false` from assigned literals.
    Absurd(StepId),
    Solved(Arc<Solution>),
    /// There is a rational solution, which this atom and its negation both rule out. After many
    /// such, there are also the integers next to it, which satisfy only the equations.
    Branch(Term, Option<Solution>),
}

impl Arithmetic {
    /// Takes note of a new term of the e-graph.
    pub fn register(&mut self, cx: &mut Context<'_>, id: Id) {
        let vertex = cx.graph.vertices[id];
        let [a, b, _] = vertex.parts;
        self.joins.register(cx, id);
        match vertex.head {
            _ if vertex.linear => {
                self.latest = None;
                Arc::make_mut(&mut self.forms).insert(cx, id);
                self.numbers.push(id);
                self.numbers.extend(vertex.operands());
            }
            Head::Le | Head::Lt => {
                self.numbers.extend([a, b]);
                if !self.relate_comparison(cx, id) {
                    self.comparisons.push(id);
                }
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
    /// the nearest others that differ from it by a constant. Says whether it is settled.
    fn relate_comparison(&mut self, cx: &mut Context<'_>, id: Id) -> bool {
        let literals = [true, false].map(|holds| Literal::new(id, holds));
        let forms = literals.map(|it| {
            (
                it,
                self.forms.of_constraint(cx.graph, Constraint::Compared(it)),
            )
        });
        let is_evident = |it: &Form| {
            !it.constant.is_negative() && it.monomials.iter().all(|it| it.1.is_positive())
        };
        if let Some(&(literal, _)) = forms.iter().find(|it| is_evident(&it.1)) {
            Self::imply(cx, None, literal);
            return true;
        }
        for (literal, form) in forms {
            if form.monomials.last().is_some_and(|it| it.1.is_positive()) {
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
        false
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
        let merges = cx.graph.merges.iter().map(|it| it.edge).enumerate();
        let assigned = |&id: &Id| Some(Literal::new(id, cx.clauses.truth(id)?));
        let mut comparisons: Vec<Literal> = self.comparisons.iter().filter_map(assigned).collect();
        comparisons.sort_by_key(|it| cx.clauses.assignments[it.id()].level);
        Problem {
            numbers: (0..relevant.len()).filter(|&id| is_relevant(id)).collect(),
            merges: merges.filter(|it| is_relevant(it.1.from)).collect(),
            comparisons,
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
        self.latest = None;
        let equations = Arc::make_mut(&mut self.equations);
        let (bounds, answer) = equations.solve(cx.graph, &self.forms, &problem, budget)?;
        Ok(match answer {
            Answer::Absurd(origin) => {
                trace!(
                    equations = problem.merges.len(),
                    comparisons = problem.comparisons.len(),
                    "linear conflict"
                );
                Verdict::Absurd(self.prove_absurd(cx, origin, budget)?)
            }
            Answer::Branch(form, values) => {
                let form = self.equations.system.in_naturals(&form);
                // The side with the smaller numbers comes first, since it is the one that ends.
                let mut below = form.negated();
                below.constant -= 1_u8;
                let grows = form
                    .monomials
                    .iter()
                    .map(|(_, it)| it)
                    .sum::<BigInt>()
                    .is_positive();
                let atom = inequality(cx, if grows { &below } else { &form });
                self.branches += 1;
                let rounded = self.branches.is_multiple_of(BRANCHES).then(|| {
                    let solved = (self.equations.clone(), None);
                    Solution::new(cx, self.forms.clone(), problem, solved, values, budget)
                });
                Verdict::Branch(atom, rounded.transpose()?)
            }
            Answer::Values(values) => {
                let solved = (self.equations.clone(), Some(bounds));
                self.branches = 0;
                let solution = Arc::new(Solution::new(
                    cx,
                    self.forms.clone(),
                    problem,
                    solved,
                    values,
                    budget,
                )?);
                self.latest = Some(solution.clone());
                Verdict::Solved(solution)
            }
        })
    }

    /// Proves `false` from the origin of a negative constant.
    fn prove_absurd(
        &mut self,
        cx: &mut Context<'_>,
        origin: Option<OriginId>,
        budget: &mut Budget,
    ) -> Result<StepId, Exhausted> {
        let mut certifier = Certifier::new(cx, &self.forms, &self.equations.system, budget);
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
        if solution
            .reduced(left)
            .is_none_or(|it| Some(it) != solution.reduced(right))
        {
            return Ok(None);
        }
        let form = Form::unknown(right).minus(&Form::unknown(left));
        self.prove(
            cx,
            &Relation {
                subject: right,
                form,
            },
            budget,
        )
        .map(Some)
    }

    /// Proves one of the relations of the latest solution.
    pub fn prove(
        &self,
        cx: &mut Context<'_>,
        relation: &Relation,
        budget: &mut Budget,
    ) -> Result<StepId, Exhausted> {
        let (system, mut difference) = (&self.equations.system, Form::default());
        for (id, weight) in &relation.form.monomials {
            difference.add(weight, &self.forms.of(*id));
        }
        let (sides, (_, rows)) = (relation.sides(cx), system.expand(&difference, None));
        Certifier::new(cx, &self.forms, system, budget).vanishes(sides, &rows)
    }
}
