//! The solved form of the assignment's equations, kept from one check to the next.

use super::constraint::{Constraint, Forms, Problem};
use super::form::Form;
use super::simplex::{Answer, Bounds};
use super::system::{Mark, Origin, Row, System};
use crate::prove::ground::egraph::{EGraph, Edge};
use crate::prove::{Budget, Exhausted};

#[derive(Clone, Debug, Default)]
pub struct Elimination {
    pub system: System,
    /// The merges that are in the system, each with its position and the state before it.
    applied: Vec<((usize, Edge), Mark)>,
    /// The state after those.
    end: Mark,
}

impl Elimination {
    /// Solves the equations, and then the inequalities. Those that turn out tight become equations.
    pub fn solve(
        &mut self,
        graph: &EGraph,
        forms: &Forms,
        problem: &Problem,
        budget: &mut Budget,
    ) -> Result<(Bounds, Answer), Exhausted> {
        let mut clash = self.follow(graph, forms, problem, budget)?;
        let system = &mut self.system;
        budget.spend(problem.comparisons.len() as u64 / 2 + problem.numbers.len() as u64 / 16)?;
        let comparisons = problem.comparisons.iter().filter(|_| clash.is_none());
        let given = |&it| given(system, graph, forms, Constraint::Compared(it));
        let mut inequalities: Vec<Row> = comparisons.map(given).collect();
        let mut undefined = problem.numbers.clone();
        loop {
            let mut bounds = Bounds::default();
            system.refresh(budget)?;
            if let Some(row) = clash {
                return Ok((bounds, Answer::Absurd(system.contradict(row))));
            }
            let defined = undefined.extract_if(.., |it| system.is_defined(*it));
            let signs = defined.filter(|&it| !system.is_evidently_natural(it));
            inequalities.extend(signs.map(|it| Row::evident(Form::unknown(it))));
            for row in inequalities {
                let row = system.reduce(row, budget)?;
                bounds.insert(system, row);
            }
            let equations = bounds.equations(system);
            if equations.is_empty() {
                let answer = bounds.solve(system, budget)?;
                return Ok((bounds, answer));
            }
            for row in equations {
                if clash.is_none() {
                    clash = system.equate(row, budget)?;
                }
            }
            inequalities = bounds.into_rows();
        }
    }

    /// Takes back the equations from the first that no longer holds, and adds those that are
    /// missing. Returns one that no integers satisfy.
    fn follow(
        &mut self,
        graph: &EGraph,
        forms: &Forms,
        problem: &Problem,
        budget: &mut Budget,
    ) -> Result<Option<Row>, Exhausted> {
        let (size, merges) = (graph.vertices.len(), &problem.merges);
        if self.system.naturals < size {
            // There is room for the e-graph to grow before the system has to start again.
            *self = Self {
                system: System::new(2 * size),
                ..Self::default()
            };
        }
        let mut missing = vec![true; merges.len()];
        let holds = |(merge, _): &&((usize, Edge), Mark)| {
            let place = merges.binary_search_by_key(&merge.0, |it| it.0).ok();
            place
                .filter(|&it| merges[it] == *merge)
                .map(|it| missing[it] = false)
                .is_some()
        };
        let kept = self.applied.iter().take_while(holds).count();
        self.end = self.applied.get(kept).map_or(self.end, |it| it.1);
        self.applied.truncate(kept);
        self.system.undo(self.end);
        budget.spend((merges.len() - kept) as u64 / 2 + kept as u64 / 32)?;
        for (&merge, _) in merges.iter().zip(missing).filter(|it| it.1) {
            let row = given(&mut self.system, graph, forms, Constraint::Equal(merge.1));
            if let Some(row) = self.system.equate(row, budget)? {
                return Ok(Some(row));
            }
            self.applied.push((merge, self.end));
            self.end = self.system.mark();
        }
        self.system.refresh(budget)?;
        self.end = self.system.mark();
        Ok(None)
    }
}

fn given(system: &mut System, graph: &EGraph, forms: &Forms, constraint: Constraint) -> Row {
    Row {
        form: forms.of_constraint(graph, constraint),
        origin: system.record(Origin::Given(constraint)),
    }
}
