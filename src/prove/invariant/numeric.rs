//! Candidates that the samples suggest: equations, bounds and congruences in one execution, and
//! equations and orders between executions.

use std::collections::BTreeSet;

use num_integer::Integer;
use num_traits::ToPrimitive;

use super::concrete::{PAGE, compare};
use super::dataflow::{Dependencies, addresses, conditions, each_command};
use super::effort::Effort;
use super::equations::{Equation, Points};
use super::formulas::{has_product, literals, plus, quantify, relates, says, unique};
use super::generator::Premise;
use super::samples::{Row, Samples};
use super::site::{Problem, Site};
use crate::kernel::shape;
use crate::logic::{BinaryOp, Command, Cond, Expr, Hyper, Name, Quantifier, Relation, Var};
use crate::prove::budget::MOST_GUESSES;
use crate::prove::infer::expressions::{Equalities, equal, normal};
use crate::prove::infer::syntax::mentions_state;
use crate::prove::infer::{is_scaffold, is_temporary};

/// A case with fewer samples than this suggests nothing.
const FEWEST_SAMPLES: usize = 6;

/// The expressions that candidates are made of.
pub struct Terms {
    /// Those that no round changes come first.
    pub all: Vec<Expr>,
    pub first_changing: usize,
}

impl Terms {
    fn changing(&self) -> impl Iterator<Item = (usize, &Expr)> {
        self.all.iter().enumerate().skip(self.first_changing)
    }
}

pub struct Numeric<'a> {
    pub site: &'a Site<'a>,
    pub samples: &'a Samples<'a>,
    pub terms: &'a Terms,
    /// The comparisons in the assertions around the loop.
    pub stated: Vec<Cond>,
}

fn small(row: &Row) -> impl Iterator<Item = Option<u64>> {
    row.values.iter().map(|it| it.as_ref()?.to_u64())
}

impl Numeric<'_> {
    fn linear(&self, rows: &[&Row]) -> (Points, Vec<Equation>) {
        let values: Vec<Vec<_>> = rows.iter().map(|it| small(it).collect()).collect();
        let points = Points::new(&values, (0..self.terms.all.len()).collect());
        let linear = points.linear();
        (points, linear)
    }

    fn equations(&self, rows: &[&Row], effort: Effort) -> Vec<Cond> {
        let (points, linear) = self.linear(rows);
        let quadratic = if effort >= Effort::Polynomial {
            points.quadratic(&linear, self.terms.first_changing)
        } else {
            Vec::new()
        };
        let all = linear
            .iter()
            .chain(&quadratic)
            .filter(|it| it.subject() >= self.terms.first_changing);
        all.map(|it| it.sides(&self.terms.all))
            .map(|(left, right)| equal(left, right))
            .collect()
    }

    fn congruences(&self, rows: &[&Row]) -> Vec<Cond> {
        let congruence = |(at, term): (usize, &Expr)| {
            let values: Vec<u64> = rows
                .iter()
                .filter_map(|it| it.values[at].as_ref()?.to_u64())
                .collect();
            let first = *values.first()?;
            let modulus = values
                .iter()
                .fold(0, |gcd: u64, it| gcd.gcd(&it.abs_diff(first)));
            let remainder = Expr::binary(BinaryOp::Mod, term.clone(), Expr::number(modulus));
            (2..PAGE)
                .contains(&modulus)
                .then(|| equal(remainder, Expr::number(first % modulus)))
        };
        self.terms.changing().filter_map(congruence).collect()
    }

    /// What the loop adds to a variable of `expr`.
    fn increments(&self, expr: &Expr) -> Vec<Expr> {
        let mut found = Vec::new();
        each_command(&self.site.problem.round, |command| {
            if let Command::Assign(target, value) = command
                && expr.vars().contains(&Var::Program(target.clone()))
            {
                found.extend(Equalities::default().offset(value, &Expr::program(target.clone())));
            }
        });
        found.retain(|it| self.site.is_constant(it));
        found
    }

    /// Orders between what the text compares, and between a variable and its initial value. Each
    /// list goes from the strongest to the weakest.
    fn stated_bounds(&self) -> Vec<Vec<Cond>> {
        let at_most = |a: &Expr, b: &Expr| Cond::Compare(Relation::Le, a.clone(), b.clone());
        let tested = conditions(&self.site.problem.round)
            .into_iter()
            .flat_map(literals);
        let (guard, rows) = (
            self.site.guard_literals(),
            self.samples.rows(&Cond::Const(true)),
        );
        let mut found = Vec::new();
        for literal in unique(guard.iter().chain(&self.stated).cloned().chain(tested)) {
            let Cond::Compare(relation, left, right) = &literal else {
                continue;
            };
            let is_candidate = self.stated.contains(&literal) && !guard.contains(&literal);
            if *right == Expr::Nil
                || is_candidate && (has_product(&literal) || self.survives(&literal, &rows, true))
            {
                continue;
            }
            for (low, high) in [(left, right), (right, left)] {
                let mut chain = vec![at_most(low, high)];
                let is_upper = matches!(
                    (relation, low == left),
                    (Relation::Lt | Relation::Le, true) | (Relation::Gt | Relation::Ge, false)
                );
                if guard.contains(&literal) && is_upper {
                    let is_strict = matches!(relation, Relation::Lt | Relation::Gt);
                    let past = if is_strict {
                        Relation::Lt
                    } else {
                        Relation::Le
                    };
                    chain.extend(
                        self.increments(low)
                            .iter()
                            .map(|it| Cond::Compare(past, low.clone(), plus(high, it))),
                    );
                    let unmoved = [low, high]
                        .into_iter()
                        .find(|it| !self.site.is_constant(it));
                    let unmoved = unmoved
                        .and_then(|it| Some(equal(it.clone(), self.site.initial_value(it)?)));
                    let unless_unmoved: Vec<Cond> = chain
                        .iter()
                        .filter_map(|it| Some(it.clone().or(unmoved.clone()?)))
                        .collect();
                    chain.extend(unless_unmoved);
                }
                found.push(chain);
            }
        }
        let accessed = Dependencies::of(&self.site.problem.round, &BTreeSet::new())
            .cone(addresses(&self.site.problem.round, false));
        for var in self.site.carried() {
            for (_, end) in self
                .site
                .counters()
                .iter()
                .filter(|(it, _)| *it != var && var.vars().is_subset(&accessed))
            {
                let below = |relation| Some(Cond::Compare(relation, var.clone(), end.clone()?));
                found.push(
                    [Relation::Lt, Relation::Le]
                        .into_iter()
                        .filter_map(below)
                        .collect(),
                );
            }
            let start = self.site.initial_value(&var).filter(|it| *it != Expr::Nil);
            found.extend(
                start
                    .iter()
                    .flat_map(|it| [vec![at_most(it, &var)], vec![at_most(&var, it)]]),
            );
        }
        found
    }

    /// Orders between any two terms, and between a term and the numbers in the text.
    fn other_bounds(&self) -> Vec<Vec<Cond>> {
        let mut numbers = self.site.expressions();
        numbers.retain(|it| matches!(it, Expr::Number(_)));
        let order = |relation, a: &Expr, b: &Expr| Cond::Compare(relation, a.clone(), b.clone());
        let mut found = Vec::new();
        for (at, term) in self.terms.changing() {
            for other in &self.terms.all[..at] {
                found.extend(
                    [(term, other), (other, term)]
                        .map(|(a, b)| vec![order(Relation::Lt, a, b), order(Relation::Le, a, b)]),
                );
            }
            found.push(
                numbers
                    .iter()
                    .map(|it| order(Relation::Le, term, it))
                    .collect(),
            );
            found.push(
                numbers
                    .iter()
                    .rev()
                    .map(|it| order(Relation::Le, it, term))
                    .collect(),
            );
        }
        found
    }

    /// Whether `cond` is false in none of `rows`, and true in one unless it `may_be_unseen`.
    fn survives(&self, cond: &Cond, rows: &[&Row], may_be_unseen: bool) -> bool {
        let mut is_seen = may_be_unseen && !cond.vars().iter().any(is_scaffold);
        let is_idle =
            matches!(cond, Cond::Compare(Relation::Le, Expr::Number(it), _) if it.bits() == 0);
        !is_idle
            && rows.iter().all(|row| {
                let truth = self.samples.evaluator.test(cond, &row.state);
                is_seen |= truth.is_some();
                truth != Some(false)
            })
            && is_seen
    }

    fn facts(&self, rows: &[&Row], effort: Effort) -> Vec<Cond> {
        let strongest = |chains: Vec<Vec<Cond>>, may_be_unseen| {
            let is_usable = |it: &Cond| {
                !it.vars().iter().any(is_temporary) && !it.vars().is_disjoint(&self.changing_vars())
            };
            let survivor = move |chain: Vec<Cond>| {
                chain
                    .into_iter()
                    .find(|it| is_usable(it) && self.survives(it, rows, may_be_unseen))
            };
            chains.into_iter().filter_map(survivor).collect::<Vec<_>>()
        };
        let mut facts = strongest(self.stated_bounds(), true);
        let equations = self.equations(rows, effort);
        if effort >= Effort::Polynomial {
            let is_open = |it: &Cond| {
                equations
                    .iter()
                    .all(|equation| !it.vars().is_subset(&equation.vars()))
            };
            facts.extend(self.congruences(rows).into_iter().filter(is_open));
        }
        // A bound on a variable that has one value says nothing more.
        let is_settled = |fact: &Cond| {
            fact.vars().len() == 1 && equations.iter().any(|it| it.vars() == fact.vars())
        };
        facts.retain(|it| !is_settled(it) || effort == Effort::Linear);
        facts.extend(equations);
        if effort == Effort::ByCases {
            facts.extend(strongest(self.other_bounds(), false));
        }
        unique(facts)
    }

    fn changing_vars(&self) -> BTreeSet<Var> {
        let mut vars: BTreeSet<Var> = self
            .terms
            .changing()
            .flat_map(|(_, it)| it.vars())
            .collect();
        vars.retain(|it| !self.site.is_constant(&Expr::Var(it.clone())));
        vars
    }

    /// The tests around and in the loop that may tell its executions into cases.
    fn cases(&self, only_constant: bool) -> Vec<Cond> {
        let Problem {
            before,
            round,
            following,
            ..
        } = self.site.problem;
        let tested = [round, before, following]
            .into_iter()
            .flat_map(|it| conditions(it))
            .flat_map(literals);
        let mut all: Vec<Cond> = tested.chain(self.site.guard_literals()).collect();
        let is_constant = |it: &Cond| it.vars().is_disjoint(&self.site.modified);
        all.extend(self.stated.iter().filter(|it| is_constant(it)).cloned());
        all.retain(|it| {
            it.vars().is_subset(&self.site.live) && (is_constant(it) || !only_constant)
        });
        all.sort_by_key(|it| !is_constant(it));
        let mut cases: Vec<Cond> = Vec::new();
        for test in all {
            let is_new = !cases.contains(&test) && !cases.contains(&normal(&test.negated()));
            if is_new
                && cases.len() < MOST_GUESSES
                && [&test, &test.negated()]
                    .iter()
                    .all(|it| self.samples.rows(it).len() >= FEWEST_SAMPLES)
            {
                cases.push(test);
            }
        }
        cases
    }

    /// Candidates about one execution.
    pub fn unary(&self, effort: Effort) -> Vec<Hyper> {
        let all = self.samples.rows(&Cond::Const(true));
        let mut facts = self.facts(&all, effort);
        let tests = if effort >= Effort::Polynomial {
            self.cases(effort == Effort::Polynomial)
        } else {
            Vec::new()
        };
        for case in tests
            .iter()
            .flat_map(|it| [it.clone(), normal(&it.negated())])
        {
            let is_constant = case.vars().is_disjoint(&self.site.modified);
            let mut own = self.facts(
                &self.samples.rows(&case),
                if is_constant {
                    Effort::Polynomial
                } else {
                    Effort::Linear
                },
            );
            own.retain(|it| {
                !self.survives(it, &all, true)
                    && (is_constant || !it.vars().is_subset(&case.vars()))
            });
            facts.extend(own.into_iter().map(|it| normal(&case.negated()).or(it)));
        }
        facts.iter().map(shape::everywhere).collect()
    }

    /// The comparisons between executions that hold of `tuples`, which have these `states`.
    fn comparisons(
        &self,
        states: &[Name],
        tuples: &[Vec<&Row>],
        free: &[usize],
        orders: bool,
    ) -> Vec<Hyper> {
        let mut found = Vec::new();
        let pairs =
            (0..states.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
        for ((first, second), (at, term)) in
            pairs.flat_map(|pair| self.terms.changing().map(move |it| (pair, it)))
        {
            let truths = |relation| {
                tuples
                    .iter()
                    .map(move |it| compare(relation, &it[first].values[at], &it[second].values[at]))
            };
            let is_seen = truths(Relation::Eq).any(|it| it.is_some());
            let relations = [Relation::Eq, Relation::Le, Relation::Ge]
                .into_iter()
                .take(if orders && is_seen { 3 } else { 1 });
            let holding = relations
                .into_iter()
                .find(|it| truths(*it).all(|truth| truth != Some(false)));
            found.extend(holding.map(|it| relates(it, [&states[first], &states[second]], term)));
        }
        let (width, first_changing) = (self.terms.all.len(), self.terms.first_changing);
        let placed = states.iter().flat_map(|state| {
            self.terms
                .all
                .iter()
                .map(|it| Expr::at(state.clone(), it.clone()))
        });
        let placed: Vec<Expr> = placed.collect();
        let mut columns: Vec<usize> = (0..placed.len())
            .filter(|it| free.contains(&(it % width)))
            .collect();
        columns.sort_by_key(|it| it % width >= first_changing);
        let values: Vec<Vec<_>> = tuples
            .iter()
            .map(|it| it.iter().flat_map(|row| small(row)).collect())
            .collect();
        for equation in Points::new(&values, columns).linear() {
            let spanned: BTreeSet<usize> = equation.terms().iter().map(|it| it / width).collect();
            let (left, right) = equation.sides(&placed);
            let is_listed =
                found.contains(&Hyper::Compare(Relation::Eq, right.clone(), left.clone()));
            if spanned.len() > 1 && equation.subject() % width >= first_changing && !is_listed {
                found.push(Hyper::Compare(Relation::Eq, left, right));
            }
        }
        found
    }

    /// Premises that tell two executions by a test that the loop does not change.
    pub fn tagged_premises(&self, states: &[Name]) -> Vec<Premise> {
        let tests = self.cases(true).into_iter().take(2);
        let sides = tests.flat_map(|it| {
            let other = normal(&it.negated());
            [
                [it.clone(), other.clone()],
                [it.clone(), it],
                [other.clone(), other],
            ]
        });
        let premise = |sides: [Cond; 2]| Premise {
            states: states.to_vec(),
            exceptions: states
                .iter()
                .zip(sides)
                .map(|(state, it)| says(state, it))
                .collect(),
        };
        sides.map(premise).collect()
    }

    /// Candidates about executions that meet `premise`, but for the comparisons that are `general`.
    pub fn relational(&self, premise: &Premise, general: &[Hyper], effort: Effort) -> Vec<Hyper> {
        let states = &premise.states;
        let (_, determined) = self.linear(&self.samples.rows(&Cond::Const(true)));
        let mut free: Vec<usize> = (0..self.terms.all.len()).collect();
        free.retain(|it| determined.iter().all(|equation| equation.subject() != *it));
        let tuples = self.samples.tuples(premise);
        let mut bodies = self.comparisons(states, &tuples, &free, !premise.exceptions.is_empty());
        if let Some(cond) = self.site.problem.cond.as_ref().filter(|_| {
            states.len() == 2
                && effort
                    >= if premise.exceptions.is_empty() {
                        Effort::ByCases
                    } else {
                        Effort::Conditional
                    }
        }) {
            bodies.extend(self.while_running(cond, premise, &tuples, &bodies, &free));
        }
        bodies.retain(|it| {
            let alone = quantify(
                Quantifier::Forall,
                &states
                    .iter()
                    .filter(|state| mentions_state(it, state))
                    .cloned()
                    .collect::<Vec<_>>(),
                it.clone(),
            );
            !general.iter().any(|other| other.same(&alone))
        });
        let clause = |body| {
            let body = premise
                .exceptions
                .iter()
                .rfold(body, |body, it| it.clone().or(body));
            quantify(Quantifier::Forall, states, body)
        };
        bodies.into_iter().map(clause).collect()
    }

    /// What holds of two executions besides the `known` comparisons, as long as one is in the loop.
    fn while_running(
        &self,
        cond: &Cond,
        premise: &Premise,
        tuples: &[Vec<&Row>],
        known: &[Hyper],
        free: &[usize],
    ) -> Vec<Hyper> {
        let states = &premise.states;
        let left = |at: usize| says(&states[at], normal(&cond.negated()));
        let mut found = Vec::new();
        let mut known = known.to_vec();
        let sides: &[&[usize]] = if premise.exceptions.is_empty() {
            &[&[0], &[0, 1]]
        } else {
            &[&[0], &[1], &[0, 1]]
        };
        for running in sides {
            let mut own = tuples.to_vec();
            own.retain(|it| running.iter().all(|at| !it[*at].is_last));
            if own.len() < FEWEST_SAMPLES || own.len() == tuples.len() {
                continue;
            }
            let mut bodies = self.comparisons(states, &own, free, true);
            bodies.retain(|it| !known.contains(it));
            known.extend(bodies.iter().cloned());
            if let [at] = running
                && own.iter().all(|it| !it[1 - at].is_last)
                && !premise.exceptions.is_empty()
            {
                bodies.push(says(&states[1 - at], cond.clone()));
            }
            found.extend(
                bodies
                    .into_iter()
                    .map(|body| running.iter().rfold(body, |body, at| left(*at).or(body))),
            );
        }
        found
    }
}
