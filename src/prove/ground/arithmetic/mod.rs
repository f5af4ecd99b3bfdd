//! Linear arithmetic over the natural numbers, for the literals and merges of one assignment.

mod farkas;
mod form;
mod joins;
mod simplex;
mod system;

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Signed};
use rustc_hash::FxHashMap;

pub use farkas::CONDITIONS;

use self::form::{Form, Unknown};
use self::simplex::{Answer, Bounds};
use self::system::{Origin, OriginId, Row, System};
use super::clauses::Literal;
use super::graph::{Cause, Edge, Id, Operator, Vertex};
use super::steps::StepId;
use super::{Solver, Task};
use crate::kernel::refutation::Rule;
use crate::kernel::refutation::linear::{Shape, shape};
use crate::kernel::term::{Node, Terms};
use crate::prove::{Budget, Exhausted};

/// After this many conflicts it pays to look for ones that rest on fewer decisions.
const SIMPLE_CONFLICTS: usize = 6;

/// The literals that bound one sum of monomials from below, the strongest first.
type Ladder = BTreeSet<(BigInt, Literal)>;

#[derive(Clone, Debug, Default)]
pub struct Arithmetic {
    /// The forms of numerals, sums and multiples. Any other number is an unknown.
    forms: FxHashMap<Id, Form>,
    /// The numbers that stand in a sum, a multiple or a comparison, or are one.
    numbers: Vec<Id>,
    comparisons: Vec<Id>,

    ladders: FxHashMap<Vec<(Unknown, BigInt)>, Ladder>,
    conflicts: usize,
    joins: joins::Joins,
    latest: Option<Arc<Solution>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Constraint {
    Equal(Edge),
    Compared(Literal),
}

/// What arithmetic knows under an assignment.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Problem {
    /// The members of the classes that hold one of the arithmetic's numbers.
    numbers: Vec<Id>,
    /// In the order of their levels.
    constraints: Vec<Constraint>,
}

#[derive(Debug)]
pub struct Solution {
    problem: Problem,
    system: System,
    bounds: Bounds,
    /// For each number of the problem, its value and its form in the undefined unknowns.
    numbers: Vec<(BigUint, Row)>,
    positions: Vec<Option<usize>>,
}

impl Solution {
    fn number(&self, id: Id) -> Option<&(BigUint, Row)> {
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

    /// The value of a number, if it is constant or has a bound below `limit`.
    pub fn one_of_few(&self, id: Id, limit: u8) -> Option<&BigUint> {
        let (value, row) = self.number(id)?;
        let is_low = || {
            self.bounds
                .ceiling(&row.form)
                .is_some_and(|it| it < limit.into())
        };
        (row.form.monomials.is_empty() || is_low()).then_some(value)
    }

    /// Whether a comparison or an equation holds.
    pub fn truth(&self, atom: &Vertex) -> Option<bool> {
        let order = self.value(atom.parts[0])?.cmp(self.value(atom.parts[1])?);
        Some(match atom.operator {
            Operator::Le => order.is_le(),
            Operator::Lt => order.is_lt(),
            _ => order.is_eq(),
        })
    }
}

pub enum Verdict {
    /// A proof of `false` from assigned literals.
    Absurd(StepId),
    Solved(Arc<Solution>),
    /// There is a rational solution, which either answer to this guess rules out.
    Split(Task),
}

impl Arithmetic {
    fn form(&self, id: Id) -> Cow<'_, Form> {
        let known = self.forms.get(&id);
        known.map_or_else(|| Cow::Owned(Form::unknown(id)), Cow::Borrowed)
    }

    fn difference(&self, large: Id, small: Id) -> Form {
        self.form(large).into_owned().minus(&self.form(small))
    }

    /// Whether conflicts have been so many that it pays to look for general ones.
    pub fn is_hard(&self) -> bool {
        self.conflicts > SIMPLE_CONFLICTS
    }

    /// Whether a term is a numeral, a sum or a multiple.
    pub fn is_linear(&self, id: Id) -> bool {
        self.forms.contains_key(&id)
    }
}

impl Solver {
    /// Takes note of a new term of the graph.
    pub(super) fn note_arithmetic(&mut self, terms: &mut Terms, id: Id) {
        let vertex = self.graph.vertices[id];
        let ([a, b, _], arithmetic) = (vertex.parts, &mut self.arithmetic);
        let ranks = &mut arithmetic.joins.ranks;
        ranks.push(match terms.node(vertex.term) {
            Node::Symbol(symbol) => symbol.index(),
            Node::Apply(..) => ranks[a],
            _ => vertex
                .operands()
                .iter()
                .map(|&it| ranks[it])
                .max()
                .unwrap_or(0),
        });
        let form = match shape(terms, vertex.term) {
            Shape::Constant(value) => Form::constant(value.clone().into()),
            Shape::Sum(..) => {
                let mut sum = arithmetic.form(a).into_owned();
                sum.add(&BigInt::one(), &arithmetic.form(b));
                sum
            }
            Shape::Multiple(factor, _, on_left) => {
                let inner = arithmetic.form(if on_left { b } else { a });
                inner.times(&factor.clone().into())
            }
            Shape::Unknown if matches!(vertex.operator, Operator::Le | Operator::Lt) => {
                arithmetic.numbers.extend([a, b]);
                arithmetic.comparisons.push(id);
                return self.relate_comparison(terms, id);
            }
            Shape::Unknown => return,
        };
        arithmetic.forms.insert(id, form);
        arithmetic.numbers.push(id);
        arithmetic.numbers.extend(vertex.operands());
    }

    /// Settles a comparison that is true, or false, of all natural numbers, and relates it to
    /// the nearest others that differ from it by a constant.
    fn relate_comparison(&mut self, terms: &mut Terms, id: Id) {
        for literal in [true, false].map(|holds| Literal::new(id, holds)) {
            let form = self.form_of(Constraint::Compared(literal));
            if !form.constant.is_negative() && form.monomials.iter().all(|it| it.1.is_positive()) {
                self.imply(terms, None, literal);
            } else if form.monomials.last().is_some_and(|it| it.1.is_positive()) {
                let rung = (form.constant, literal);
                let ladder = self.arithmetic.ladders.entry(form.monomials).or_default();
                let stronger = ladder.range(..&rung).next_back().map(|it| (it.1, literal));
                let weaker = ladder.range(&rung..).next().map(|it| (literal, it.1));
                ladder.insert(rung);
                for (premise, conclusion) in stronger.into_iter().chain(weaker) {
                    self.imply(terms, Some(premise), conclusion);
                }
            }
        }
    }

    fn imply(&mut self, terms: &mut Terms, premise: Option<Literal>, conclusion: Literal) {
        let from = premise.map(|it| self.gap(terms, it));
        let rule = Rule::Linear(vec![BigInt::one(); from.as_slice().len() + 1]);
        let formula = self.formula(terms, conclusion);
        let step = self.steps.rule(rule, from.as_slice(), formula);
        self.ask(Task::Lemma(step));
    }

    /// The form that a constraint says is 0, or at least 0.
    fn form_of(&self, constraint: Constraint) -> Form {
        match constraint {
            Constraint::Equal(edge) => self.arithmetic.difference(edge.to, edge.from),
            Constraint::Compared(literal) => {
                let vertex = &self.graph.vertices[literal.id()];
                let [a, b, _] = vertex.parts;
                let (large, small) = if literal.holds() { (b, a) } else { (a, b) };
                let mut form = self.arithmetic.difference(large, small);
                form.constant -= u8::from((vertex.operator == Operator::Lt) == literal.holds());
                form
            }
        }
    }

    fn problem(&self) -> Problem {
        let mut relevant = vec![false; self.graph.vertices.len()];
        for &id in &self.arithmetic.numbers {
            relevant[self.graph.root(id)] = true;
        }
        let is_relevant = |id: Id| relevant[self.graph.root(id)];
        let merges = self
            .graph
            .merges
            .iter()
            .filter(|it| is_relevant(it.edge.from));
        let mut constraints: Vec<_> = merges
            .map(|it| (Constraint::Equal(it.edge), it.level))
            .collect();
        constraints.extend(self.arithmetic.comparisons.iter().filter_map(|&id| {
            let literal = Literal::new(id, self.clauses.truth(id)?);
            Some((
                Constraint::Compared(literal),
                self.clauses.assignments[id].level,
            ))
        }));
        constraints.sort_by_key(|&(_, level)| level);
        Problem {
            numbers: (0..relevant.len()).filter(|&id| is_relevant(id)).collect(),
            constraints: constraints.into_iter().map(|(it, _)| it).collect(),
        }
    }

    pub(super) fn check_arithmetic(
        &mut self,
        terms: &mut Terms,
        budget: &mut Budget,
    ) -> Result<Verdict, Exhausted> {
        budget.spend(1 + self.graph.vertices.len() as u64 / 64)?;
        let problem = self.problem();
        let is_same = |it: &Arc<Solution>| it.problem == problem;
        if let Some(solution) = self.arithmetic.latest.clone().filter(is_same) {
            return Ok(Verdict::Solved(solution));
        }
        let (mut system, bounds, answer) = self.attempt(&problem, |_| true, budget)?;
        Ok(match answer {
            Answer::Absurd(mut origin) => {
                self.arithmetic.conflicts += 1;
                if let Some(plain) = self.plain_conflict(&problem, budget)? {
                    (system, origin) = plain;
                }
                Verdict::Absurd(self.prove_absurd(terms, &problem, system, origin, budget)?)
            }
            Answer::Split(form) => {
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
                Verdict::Split(Task::Guess(
                    self.inequality(terms, if grows { &below } else { &form }),
                ))
            }
            Answer::Values(values) => {
                let solution = Arc::new(self.solution(problem, system, bounds, values, budget)?);
                self.arithmetic.latest = Some(solution.clone());
                Verdict::Solved(solution)
            }
        })
    }

    /// Solves the constraints that are `wanted`.
    fn attempt(
        &self,
        problem: &Problem,
        wanted: impl Fn(Constraint) -> bool,
        budget: &mut Budget,
    ) -> Result<(System, Bounds, Answer), Exhausted> {
        let (mut system, mut bounds) = (System::new(self.graph.vertices.len()), Bounds::default());

        budget.spend((problem.constraints.len() + problem.numbers.len() / 2) as u64 / 2)?;
        let mut inequalities = Vec::new();
        let constraints = problem.constraints.iter().copied().enumerate();
        for (position, constraint) in constraints.filter(|&(_, it)| wanted(it)) {
            let (form, origin) = (
                self.form_of(constraint),
                system.record(Origin::Given(position)),
            );
            let row = Row { form, origin };
            if let Constraint::Compared(_) = constraint {
                inequalities.push(row);
            } else if let Some(row) = system.equate(&row, budget)? {
                let answer = Answer::Absurd(system.contradict(row));
                return Ok((system, bounds, answer));
            }
        }
        let defined = problem.numbers.iter().filter(|&&it| system.is_defined(it));
        let naturals: Vec<Row> = defined.map(|&it| Row::evident(Form::unknown(it))).collect();
        for row in inequalities.iter().chain(&naturals) {
            let row = system.reduce(row, budget)?;
            bounds.insert(&mut system, row);
        }
        let answer = bounds.solve(&mut system, budget)?;
        Ok((system, bounds, answer))
    }

    /// A conflict of an absurd problem that selects no branch, if conflicts are many. It shows
    /// that a path cannot be taken, and the joins should not learn from such a path.
    fn plain_conflict(
        &self,
        problem: &Problem,
        budget: &mut Budget,
    ) -> Result<Option<(System, Option<OriginId>)>, Exhausted> {
        let is_plain = |it| self.condition(it).is_none();
        if !self.arithmetic.is_hard() || problem.constraints.iter().all(|&it| is_plain(it)) {
            return Ok(None);
        }
        Ok(match self.attempt(problem, is_plain, budget)? {
            (system, _, Answer::Absurd(origin)) => Some((system, origin)),
            _ => None,
        })
    }

    /// The condition by which a constraint selects a branch, unless that is settled for good.
    fn condition(&self, constraint: Constraint) -> Option<Literal> {
        let Constraint::Equal(Edge {
            cause: Cause::Selected(condition),
            ..
        }) = constraint
        else {
            return None;
        };
        (self.clauses.assignments[condition.id()].level > 0).then_some(condition)
    }

    fn solution(
        &self,
        problem: Problem,
        mut system: System,
        bounds: Bounds,
        mut values: Vec<BigInt>,
        budget: &mut Budget,
    ) -> Result<Solution, Exhausted> {
        budget.spend(problem.numbers.len() as u64 / 2)?;
        let unknowns = problem
            .numbers
            .iter()
            .copied()
            .filter(|&it| !self.arithmetic.is_linear(it));
        let unknowns = unknowns.chain(system.naturals..system.unknowns());
        let free: Vec<Unknown> = unknowns.filter(|&it| !system.is_defined(it)).collect();
        bounds.scatter(system.naturals, &free, &mut values);
        let (mut numbers, mut positions) = (Vec::new(), vec![None; system.naturals]);
        for &id in &problem.numbers {
            let row =
                system.reduce(&Row::evident(self.arithmetic.form(id).into_owned()), budget)?;
            positions[id] = Some(numbers.len());
            numbers.push((row.form.at(&values).into_parts().1, row));
        }
        Ok(Solution {
            problem,
            system,
            bounds,
            numbers,
            positions,
        })
    }
}
