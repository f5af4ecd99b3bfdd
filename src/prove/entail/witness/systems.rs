//! Numbers for several unknowns at once, from the ground solver. They suit one model, so they
//! finish a proof only where the witnesses need not depend on the state.

use rustc_hash::FxHashMap;

use super::branch::Branch;
use super::context::Synthesizer;
use crate::kernel::term::{Node, Sort, Term};
use crate::prove::Exhausted;
use crate::prove::ground::{Fact, Outcome, Solver};

/// The steps that the solver gets for one system.
const STEPS_PER_SYSTEM: u64 = 5_000;

impl Synthesizer<'_, '_> {
    /// The branch with numbers for the unknown values of its quantifier-free goals, if any fit.
    pub(super) fn solve_for_numbers(
        &mut self,
        branch: &Branch,
    ) -> Result<Option<Branch>, Exhausted> {
        let unknowns = self.unknowns(branch, Sort::NAT);
        let constants: Vec<_> = unknowns
            .iter()
            .map(|&it| (it, self.problem.terms.arbitrary(Sort::NAT)))
            .collect();
        let (mut solver, mut done) = (Solver::default(), FxHashMap::default());
        for goal in &branch.waiting {
            let open = self.at_model(goal.term, &mut done);
            let closed = self.problem.terms.substitute(open, &constants);
            if self.problem.terms.is_ground(closed) && self.problem.is_plain(closed) {
                let wanted = self.problem.signed(closed, goal.sign);
                solver.add(Fact::Supposition(wanted));
            }
        }
        let outcome = self.problem.within(STEPS_PER_SYSTEM, |problem| {
            solver.solve(problem.terms, problem.budget)
        });
        self.problem.budget.spend(1)?;
        let Ok(Outcome::Model(model)) = outcome else {
            return Ok(None);
        };
        let mut solved = branch.clone();
        for (unknown, constant) in constants {
            let value = self
                .problem
                .terms
                .number(model.value(constant).cloned().unwrap_or_default());
            solved.bind(self.problem.terms, unknown, value);
        }
        Ok(Some(solved))
    }

    /// `term` with its ground parts replaced by their values.
    fn at_model(&mut self, term: Term, done: &mut FxHashMap<Term, Term>) -> Term {
        if let Some(&result) = done.get(&term) {
            return result;
        }
        let (terms, valuation) = (&mut *self.problem.terms, Self::valuation(self.valuations));
        let node = if terms.is_ground(term) {
            let value = valuation.truth(terms, term).map(Node::Const);
            value
                .or_else(|| valuation.number(terms, term).map(Node::Number))
                .unwrap_or_else(|| terms.node(term).clone())
        } else {
            terms
                .node(term)
                .clone()
                .map(|part| self.at_model(part, done))
        };
        let result = self.problem.terms.make(node);
        done.insert(term, result);
        result
    }
}
