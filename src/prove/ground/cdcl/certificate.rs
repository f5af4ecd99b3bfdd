//! The refutation: the propagations and learned clauses that the last conflict rests on.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Cdcl;
use crate::kernel::Refutation;
use crate::kernel::refutation::{Law, Rule};
use crate::kernel::term::{Term, Terms};
use crate::prove::ground::clauses::{ClauseId, Origin, Resolution};
use crate::prove::ground::literal::Literal;
use crate::prove::ground::steps::StepId;

#[derive(Clone, Copy)]
enum Goal {
    /// A literal of level 0.
    Unit(Literal),
    Clause(ClauseId),
}

struct Builder<'a> {
    cdcl: Cdcl,
    terms: &'a mut Terms,
    /// The literals of level 0 that are proved, and those of the suppositions that are open.
    known: FxHashMap<Literal, StepId>,
    /// For a learned clause: not all of its literals are false.
    learned: FxHashMap<ClauseId, StepId>,
}

impl Cdcl {
    /// The proof that the clauses are absurd, unless they are not or it rests on a supposition.
    pub fn refutation(&self, terms: &mut Terms) -> Option<Refutation> {
        let absurd = self.absurd?;
        build(self.without_search(), terms, absurd)
    }
}

fn build(cdcl: Cdcl, terms: &mut Terms, absurd: ClauseId) -> Option<Refutation> {
    let mut builder = Builder {
        cdcl,
        terms,
        known: FxHashMap::default(),
        learned: FxHashMap::default(),
    };
    let mut goals = builder.needs_of_use(absurd, None);
    while let Some(&goal) = goals.last() {
        let mut needs = builder.needs(goal);
        needs.retain(|&it| !builder.is_met(it));
        if needs.is_empty() {
            builder.meet(goal);
            goals.pop();
        }
        goals.extend(needs);
    }
    let last = builder.refute(absurd);
    builder.cdcl.steps.extract(builder.terms, last)
}

impl Builder<'_> {
    fn resolution(&self, clause: ClauseId) -> Option<&Arc<Resolution>> {
        match &self.cdcl.clauses.all[clause].origin {
            Origin::Learned(resolution) => Some(resolution),
            _ => None,
        }
    }

    fn is_met(&self, goal: Goal) -> bool {
        match goal {
            Goal::Unit(literal) => self.known.contains_key(&literal),
            Goal::Clause(clause) => {
                self.resolution(clause).is_none() || self.learned.contains_key(&clause)
            }
        }
    }

    /// The negations of the clause's literals, in a fixed order.
    fn denials(&self, clause: ClauseId) -> Vec<Literal> {
        let literals = self.cdcl.clauses.literals(clause);
        let mut denials: Vec<Literal> = literals.iter().map(|&it| !it).collect();
        denials.sort_unstable();
        denials
    }

    fn needs_of_use(&self, clause: ClauseId, target: Option<Literal>) -> Vec<Goal> {
        let others = self
            .denials(clause)
            .into_iter()
            .filter(|&it| Some(!it) != target);
        others
            .map(Goal::Unit)
            .chain([Goal::Clause(clause)])
            .collect()
    }

    fn needs(&mut self, goal: Goal) -> Vec<Goal> {
        match goal {
            _ if self.is_met(goal) => Vec::new(),
            Goal::Unit(literal) => {
                let reason = self.cdcl.reason(self.terms, literal);
                self.needs_of_use(reason, Some(literal))
            }
            Goal::Clause(clause) => self.resolution(clause).map_or_else(Vec::new, |resolution| {
                let used = resolution
                    .chain
                    .iter()
                    .map(|&(_, it)| it)
                    .chain([resolution.conflict]);
                let units = resolution.units.iter().copied().map(Goal::Unit);
                used.map(Goal::Clause).chain(units).collect()
            }),
        }
    }

    fn meet(&mut self, goal: Goal) {
        match goal {
            _ if self.is_met(goal) => {}
            Goal::Unit(literal) => {
                let reason = self.cdcl.reason(self.terms, literal);
                let step = self.derive(reason, literal);
                self.known.insert(literal, step);
            }
            Goal::Clause(clause) => {
                let resolution = self
                    .resolution(clause)
                    .cloned()
                    .expect("the clause is learned");
                let step = self.deny(
                    &self.denials(clause),
                    &resolution.chain,
                    resolution.conflict,
                );
                self.learned.insert(clause, step);
            }
        }
    }

    fn law(&mut self, law: Law, from: &[StepId]) -> StepId {
        self.cdcl.steps.law(self.terms, law, from, &[])
    }

    /// Proves that not all of `literals` hold, since `chain` would lead to `conflict`.
    fn deny(
        &mut self,
        literals: &[Literal],
        chain: &[(Literal, ClauseId)],
        conflict: ClauseId,
    ) -> StepId {
        let formulas = literals
            .iter()
            .map(|&it| self.cdcl.context(self.terms).formula(it));
        let formulas: Vec<Term> = formulas.collect();
        let formula = self.terms.all(&formulas);
        let mut from: Vec<StepId> = formulas
            .iter()
            .map(|&it| self.cdcl.steps.suppose(it))
            .collect();
        let supposed = literals.iter().zip(&from);
        let mut shadowed: Vec<_> = supposed
            .map(|(&it, &step)| (it, self.known.insert(it, step)))
            .collect();
        for &(literal, reason) in chain {
            let step = self.derive(reason, literal);
            shadowed.push((literal, self.known.insert(literal, step)));
        }
        from.push(self.refute(conflict));
        for (literal, outer) in shadowed {
            self.known.remove(&literal);
            self.known.extend(outer.map(|step| (literal, step)));
        }
        let denied = self.terms.not(formula);
        self.cdcl.steps.rule(Rule::Discharge, &from, denied)
    }

    /// From a learned clause whose other literals are known to be false: that `target` is not
    /// false, or with no target, `false`.
    fn resolve(&mut self, clause: ClauseId, learned: StepId, target: Option<Literal>) -> StepId {
        let denials = self.denials(clause);
        let missing = denials.iter().position(|&it| Some(!it) == target);
        let known = denials
            .iter()
            .filter(|&&it| Some(!it) != target)
            .map(|it| self.known[it]);
        let from: Vec<StepId> = [learned].into_iter().chain(known).collect();
        let conclusion = match (target, denials.len()) {
            (Some(_), 1) => return learned,
            (None, 1) => return self.law(Law::Contradiction, &[from[1], learned]),
            (Some(target), _) => {
                let denial = self.cdcl.context(self.terms).formula(!target);
                self.terms.not(denial)
            }
            (None, _) => self.terms.truth(false),
        };
        self.cdcl
            .steps
            .rule(Rule::Resolve(missing), &from, conclusion)
    }

    /// Proves `target`, a literal of `clause` whose others are known to be false.
    fn derive(&mut self, clause: ClauseId, target: Literal) -> StepId {
        let denied = if let Some(step) = self.derive_directly(clause, target) {
            return step;
        } else if let Some(&learned) = self.learned.get(&clause) {
            self.resolve(clause, learned, Some(target))
        } else {
            self.deny(&[!target], &[], clause)
        };
        if target.holds() {
            self.law(Law::DoubleNegation, &[denied])
        } else {
            denied
        }
    }

    /// Proves `target` by the clause's own lemma or by one law, if that can be done.
    fn derive_directly(&mut self, clause: ClauseId, target: Literal) -> Option<StepId> {
        match self.cdcl.clauses.all[clause].origin {
            Origin::Lemma(step, result) if result == Some(target) => Some(self.fill(step)),
            Origin::Connective => {
                let others = self.denials(clause).into_iter().filter(|&it| it != !target);
                let facts: Vec<StepId> = others.map(|it| self.known[&it]).collect();
                let goal = self.cdcl.context(self.terms).formula(target);
                self.by_some_law(&facts, goal)
            }
            _ => None,
        }
    }

    fn fill(&mut self, step: StepId) -> StepId {
        let proof = |atom, holds| self.known[&self.cdcl.graph.literal(atom, holds)];
        self.cdcl.steps.fill(step, proof)
    }

    fn by_some_law(&mut self, facts: &[StepId], goal: Term) -> Option<StepId> {
        let steps = &mut self.cdcl.steps;
        if let Some(&same) = facts.iter().find(|&&it| steps.conclusion(it) == goal) {
            return Some(same);
        }
        let (first, last) = (*facts.first()?, *facts.last()?);
        let choices: [&[StepId]; 5] = [
            facts,
            &[last, first],
            &[first],
            &[first, first],
            &[last, last],
        ];
        choices.into_iter().find_map(|from| {
            let formulas: Vec<Term> = from.iter().map(|&it| steps.conclusion(it)).collect();
            let law = Law::propositional()
                .iter()
                .find(|it| it.admits(self.terms, &formulas, goal))?;
            Some(steps.rule(Rule::Law(*law), from, goal))
        })
    }

    /// Proves `false` from a clause all of whose literals are known to be false.
    fn refute(&mut self, clause: ClauseId) -> StepId {
        let denials = self.denials(clause);
        if let Origin::Lemma(step, None) = self.cdcl.clauses.all[clause].origin {
            return self.fill(step);
        }
        if let Some(&learned) = self.learned.get(&clause) {
            return self.resolve(clause, learned, None);
        }
        let clash = |&denial: &Literal| Some((denial, self.derive_directly(clause, !denial)?));
        let found = denials.iter().rev().find_map(clash);
        let (denial, step) = found.expect("a clause gives one of its literals");
        self.cdcl
            .context(self.terms)
            .contradiction(denial.holds(), self.known[&denial], step)
    }
}
