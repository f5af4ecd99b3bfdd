//! Candidate models, and the equalities that arithmetic and congruence owe each other.

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::arithmetic::{CONDITIONS, Solution};
use super::graph::{Id, Operator, Vertex};
use super::{Solver, Task};
use crate::kernel::refutation::Law;
use crate::kernel::term::{Sort, Term, Terms};
use crate::prove::{Budget, Exhausted};

/// Where the values of the classes that arithmetic leaves free start.
const FREE_VALUES: u64 = 1 << 40;

#[derive(Clone, Debug)]
enum Value {
    Truth(bool),
    Number(BigUint),
}

/// Values for the Booleans and numbers of the facts, outside quantifiers.
///
/// They agree with the connectives and with linear arithmetic, and equal arguments give equal
/// results. Pairs, sequences, `xor` and products of unknowns need not have their true values.
#[derive(Clone, Debug, Default)]
pub struct Model {
    terms: Vec<Term>,
    values: Vec<Value>,
}

impl Model {
    fn get(&self, term: Term) -> Option<&Value> {
        Some(&self.values[self.terms.binary_search(&term).ok()?])
    }

    pub fn truth(&self, term: Term) -> Option<bool> {
        match self.get(term)? {
            Value::Truth(holds) => Some(*holds),
            Value::Number(_) => None,
        }
    }

    pub fn value(&self, term: Term) -> Option<&BigUint> {
        match self.get(term)? {
            Value::Number(value) => Some(value),
            Value::Truth(_) => None,
        }
    }

    /// The terms that have a value, in the order of their creation. The unfoldings of defined
    /// symbols are among them, and so are the terms of the solver's own lemmas.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }
}

/// A value for each number of the graph, under a full assignment.
pub struct Candidate<'a> {
    pub solution: &'a Solution,
    /// 0 for what is no number.
    pub values: Vec<BigUint>,
}

impl Solver {
    /// The model of a full assignment, or `None` after asking for lemmas that it lacks.
    pub(super) fn examine(
        &mut self,
        terms: &mut Terms,
        solution: &Solution,
        budget: &mut Budget,
    ) -> Result<Option<Model>, Exhausted> {
        budget.spend(1 + self.graph.vertices.len() as u64 / 8)?;
        let values = self.values(solution);
        let candidate = Candidate { solution, values };
        for (left, right) in self.coincidences(&candidate) {
            self.settle(terms, solution, left, right, budget)?;
        }
        self.instantiate(terms, &candidate, budget)?;
        Ok(self.tasks.is_empty().then(|| self.model(candidate)))
    }

    fn values(&self, solution: &Solution) -> Vec<BigUint> {
        let taken: FxHashSet<&BigUint> = solution.values().collect();
        let stride = self.graph.vertices.len();
        let value = |id: Id| match solution.value(id) {
            Some(value) => value.clone(),
            None if self.graph.vertices[id].sort != Sort::NAT => BigUint::ZERO,
            None => {
                let mut value = BigUint::from(FREE_VALUES + self.graph.root(id) as u64);
                while taken.contains(&value) {
                    value += stride;
                }
                value
            }
        };
        (0..stride).map(value).collect()
    }

    /// Numbers of different classes that have the same value, where that matters.
    fn coincidences(&self, candidate: &Candidate<'_>) -> Vec<(Id, Id)> {
        let (vertices, root) = (&self.graph.vertices, |id| self.graph.root(id));
        // Two terms get the same meaning if the candidate cannot tell them apart.
        let mut meanings: Vec<Id> = (0..vertices.len()).map(root).collect();
        let mut by_value = FxHashMap::default();
        let mut coincide = false;
        for id in (0..vertices.len()).filter(|&it| candidate.solution.value(it).is_some()) {
            meanings[id] = *by_value.entry(&candidate.values[id]).or_insert(root(id));
            coincide |= meanings[id] != root(id);
        }
        if !coincide {
            return Vec::new();
        }
        let (mut pairs, mut applications, mut operands) =
            (Vec::new(), FxHashMap::default(), FxHashMap::default());
        for (id, vertex) in vertices.iter().enumerate() {
            let ([a, b, _], parts) = (vertex.parts, vertex.parts.map(|it| meanings[it]));
            match vertex.operator {
                Operator::Eq if parts[0] == parts[1] => pairs.push((a, b)),
                Operator::Apply | Operator::Unary(_) | Operator::Binary(_) => {
                    let twin = *applications.entry((vertex.operator, parts)).or_insert(id);
                    if ![Sort::NAT, Sort::BOOL].contains(&vertex.sort) {
                        meanings[id] = meanings[twin];
                    } else if meanings[id] != meanings[twin] {
                        pairs.extend(self.differences(twin, id));
                    }
                }
                _ => {}
            }
            if self.is_algebraic(id) {
                let first = |it: Id| (*operands.entry(meanings[it]).or_insert(it), it);
                pairs.extend([a, b, id].map(first));
            }
        }
        let mut seen = FxHashSet::default();
        pairs.retain(|&(a, b)| root(a) != root(b) && seen.insert((root(a), root(b))));
        pairs
    }

    /// Sees to it that two numbers end up in one class or get different values.
    fn settle(
        &mut self,
        terms: &mut Terms,
        solution: &Solution,
        left: Id,
        right: Id,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let sides = [left, right].map(|it| self.graph.term(it));
        let equation = terms.equal(sides[0], sides[1]);
        if let Some(step) = self.prove_equal(terms, solution, left, right, budget)? {
            self.ask(Task::Lemma(step));
            if self.arithmetic.is_hard() && self.steps.gaps(step).len() > CONDITIONS {
                // As two comparisons, it can be proved for all paths at once.
                self.axiom(terms, Law::Trichotomy, &sides);
            }
        } else if self.graph.id(equation).is_some() {
            self.axiom(terms, Law::Trichotomy, &sides);
        } else {
            self.ask(Task::Guess(equation));
        }
        Ok(())
    }

    fn model(&self, candidate: Candidate<'_>) -> Model {
        let valued = self.graph.vertices.iter().zip(candidate.values).enumerate();
        let entry = |(id, (vertex, number)): (Id, (&Vertex, BigUint))| {
            let truth = self.clauses.truth(id).map(Value::Truth);
            let value = (vertex.sort == Sort::NAT).then_some(Value::Number(number));
            Some((vertex.term, value.or(truth)?))
        };
        let mut entries: Vec<(Term, Value)> = valued.filter_map(entry).collect();
        entries.sort_unstable_by_key(|&(term, _)| term);
        let (terms, values) = entries.into_iter().unzip();
        Model { terms, values }
    }
}
