//! Executions, with a symbol for each value that they choose.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use num_bigint::BigUint;

use super::history::History;
use super::state::{State, Symbolic};
use super::{Formula, Solver, Symbol, Term};
use crate::logic::Name;

/// The executions that take one way through a program.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Path {
    /// The place of the initial state among those that were run.
    pub origin: usize,
    /// What `nonDet` and `alloc` chose, in order.
    pub choices: Vec<Symbol>,
    /// The choices that take this way. It has no quantifier.
    pub guard: Formula,
    pub state: Symbolic,
    /// It is empty unless the run was traced.
    pub history: History,
}

impl Path {
    pub fn start(origin: usize, state: Symbolic) -> Self {
        Self {
            origin,
            choices: Vec::new(),
            guard: Formula::TRUE,
            state,
            history: History::default(),
        }
    }

    /// This path with each choice made for which `lookup` has a term.
    pub fn assign(&self, lookup: &impl Fn(Symbol) -> Option<Term>) -> Self {
        let open = self.choices.iter().filter(|it| lookup(**it).is_none());
        Self {
            origin: self.origin,
            choices: open.copied().collect(),
            guard: self.guard.assign(lookup),
            state: self.state.assign(lookup),
            history: self.history.assign(&self.choices, lookup),
        }
    }

    /// The same executions, with new symbols for the choices.
    pub fn renamed(&self, solver: &mut Solver) -> Self {
        if self.choices.is_empty() {
            return self.clone();
        }
        solver.spend(self.guard.size() + self.state.store.len() as u64);
        let choices: Vec<Symbol> = self.choices.iter().map(|_| solver.fresh()).collect();
        let new: BTreeMap<_, _> = self.choices.iter().zip(&choices).collect();
        let path = self.assign(&|symbol| Some((**new.get(&symbol)?).into()));
        Self { choices, ..path }
    }

    /// At most `limit` single executions. Each choice takes its `width` least possible values,
    /// and those of `extra` that are possible.
    pub fn samples(
        &self,
        (width, extra): (usize, &[BigUint]),
        limit: usize,
        solver: &mut Solver,
    ) -> Vec<Self> {
        let mut samples = Vec::new();
        let mut pending = vec![self.clone()];
        while samples.len() < limit
            && let Some(path) = pending.pop()
        {
            let Some(&choice) = path.choices.first() else {
                samples.extend((path.guard == Formula::TRUE).then_some(path));
                continue;
            };
            let mut values = IndexSet::new();
            let mut from = BigUint::ZERO;
            while values.len() < width
                && let Some(value) = solver.least(choice, &path.guard, &from)
            {
                from = &value + 1_u8;
                values.insert(value);
            }
            values.extend(extra.iter().cloned());
            for value in values.into_iter().rev().map(Term::number) {
                let next = path.assign(&|symbol| (symbol == choice).then(|| value.clone()));
                if solver.spend(path.guard.size()) && next.guard != Formula::FALSE {
                    pending.push(next);
                }
            }
        }
        samples
    }

    /// The execution in which each choice takes its least possible value from `from` up, or else
    /// its least one.
    pub fn sample_from(&self, from: &BigUint, solver: &mut Solver) -> Option<Self> {
        let (mut guard, mut chosen) = (self.guard.clone(), BTreeMap::new());
        for &choice in &self.choices {
            let above = solver.least(choice, &guard, from);
            let value =
                Term::number(above.or_else(|| solver.least(choice, &guard, &BigUint::ZERO))?);
            guard = guard.substitute(choice, &value);
            chosen.insert(choice, value);
        }
        (guard == Formula::TRUE).then(|| self.assign(&|symbol| chosen.get(&symbol).cloned()))
    }

    pub(super) fn assuming(mut self, condition: Formula) -> Option<Self> {
        self.guard = self.guard.and(|| condition);
        (self.guard != Formula::FALSE).then_some(self)
    }
}

/// Why some executions were not followed to their end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Gap {
    /// A loop did not end within the fuel.
    Fuel,
    /// There were too many ways through the program.
    Paths,
    /// The values grew too large, or the steps ran out.
    Effort,
    /// A procedure has no body.
    Assumed(Name),
}

/// The final states of a set of states: all of them, unless there is a gap.
#[derive(Clone, Debug, Default)]
pub struct Image {
    pub paths: Vec<Path>,
    pub gap: Option<Gap>,
}

impl Image {
    /// The states themselves.
    pub fn of(states: &[State]) -> Self {
        let start = |(origin, state)| Path::start(origin, Symbolic::from(state));
        Self {
            paths: states.iter().enumerate().map(start).collect(),
            gap: None,
        }
    }
}
