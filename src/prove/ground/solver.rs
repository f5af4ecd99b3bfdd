//! The solver's loop: take in the tasks, search for an assignment, examine its candidate.

use std::sync::Arc;

use tracing::{debug, trace};

use super::agenda::{Fact, Task};
use super::arithmetic::{Arithmetic, Solution, Verdict};
use super::candidate::Candidate;
use super::cdcl::Cdcl;
use super::combination::combine;
use super::literal::{Id, Literal};
use super::model::Model;
use super::steps::{Basis, Elimination, StepId};
use super::theories::Theories;
use super::theory::Effort;
use crate::kernel::Refutation;
use crate::kernel::refutation::{Law, Rule, Shown};
use crate::kernel::term::{Node, Term, Terms};
use crate::logic::Quantifier;
use crate::prove::{Budget, Exhausted};

/// The steps that [`Solver::insist`] may take.
const LAST_RESORT_STEPS: u64 = 300_000;

#[derive(Clone, Debug)]
pub enum Outcome {
    Refuted,
    Model(Model),
}

#[derive(Clone, Debug, Default)]
pub struct Solver {
    cdcl: Cdcl,
    arithmetic: Arithmetic,
    theories: Theories,
    /// Whether the theories have seen what holds before the first decision of this call.
    is_settled: bool,
}

impl Solver {
    /// Notes a fact. The next [`Self::solve`] does the work.
    pub fn add(&mut self, fact: Fact) {
        self.cdcl.agenda.push(Task::Fact(fact));
    }

    /// Decides the facts so far. After [`Exhausted`] the solver can still be used.
    pub fn solve(&mut self, terms: &mut Terms, budget: &mut Budget) -> Result<Outcome, Exhausted> {
        let before = budget.left();
        let outcome = self.refine(terms, Effort::Bounds, budget);
        debug!(
            refuted = ?outcome.as_ref().map(|it| matches!(it, Outcome::Refuted)),
            terms = self.cdcl.graph.vertices.len(),
            clauses = self.cdcl.clauses.all.len(),
            conflicts = self.cdcl.order.conflicts(),
            steps = before - budget.left(),
            "solved"
        );
        outcome
    }

    /// Tries the theories' last resorts on facts that [`Self::solve`] gave a model of, and says
    /// whether they refute them. If not, the solver is left as it was.
    pub fn insist(&mut self, terms: &mut Terms, budget: &mut Budget) -> Result<bool, Exhausted> {
        if !self.theories.have_last_resort() {
            return Ok(false);
        }
        let (mut trial, held_back) = (self.clone(), budget.hold_back(LAST_RESORT_STEPS));
        let outcome = trial.refine(terms, Effort::LastResort, budget);
        budget.give_back(held_back);
        let refuted = matches!(outcome, Ok(Outcome::Refuted));
        debug!(refuted, "insisted");
        if refuted {
            *self = trial;
        } else {
            budget.spend(1)?;
        }
        Ok(refuted)
    }

    /// The proof of [`Outcome::Refuted`], with no step that it does not need.
    pub fn refutation(&self, terms: &mut Terms) -> Option<Refutation> {
        self.cdcl.refutation(terms)
    }

    fn refine(
        &mut self,
        terms: &mut Terms,
        most: Effort,
        budget: &mut Budget,
    ) -> Result<Outcome, Exhausted> {
        self.cdcl.order.begin();
        self.theories.begin();
        self.is_settled = false;
        loop {
            self.cdcl.backtrack(0);
            self.take_tasks(terms, budget)?;
            if let Some(solution) = self.assign(terms, budget)? {
                if let Some(model) = self.examine(terms, &solution, most, budget)? {
                    return Ok(Outcome::Model(model));
                }
            } else if self.cdcl.is_refuted() {
                return Ok(Outcome::Refuted);
            }
        }
    }

    /// Assigns every Boolean, and solves the arithmetic of that. Gives `None` if the facts are
    /// absurd, or if there are new tasks to take in first.
    fn assign(
        &mut self,
        terms: &mut Terms,
        budget: &mut Budget,
    ) -> Result<Option<Arc<Solution>>, Exhausted> {
        let cdcl = &mut self.cdcl;
        while !cdcl.is_refuted() && cdcl.agenda.is_empty() {
            cdcl.charge(budget)?;
            if let Some(conflict) = cdcl.propagate(terms) {
                cdcl.learn(terms, conflict);
                cdcl.probe_equations(terms);
                continue;
            }
            if !std::mem::replace(&mut self.is_settled, true) {
                self.theories.settle(&mut cdcl.context(terms), budget)?;
                continue;
            }
            let next = cdcl.order.next(&cdcl.clauses);
            let informed = |it: &Literal| !(cdcl.order.stale && cdcl.order.is_numeric(it.id()));
            if let Some(literal) = next.filter(informed) {
                cdcl.clauses.decide(literal);
                continue;
            }
            match self.arithmetic.check(&mut cdcl.context(terms), budget)? {
                Verdict::Absurd(step) => {
                    let conflict = cdcl.conflict(step);
                    cdcl.learn(terms, conflict);
                    cdcl.order.stale = true;
                }
                Verdict::Solved(solution) if next.is_none() => return Ok(Some(solution)),
                Verdict::Solved(solution) => {
                    let vertices = &cdcl.graph.vertices;
                    cdcl.order.follow(|atom| solution.truth(&vertices[atom]));
                }
                Verdict::Branch(atom, rounded) if next.is_none() => {
                    debug!(atom = %Shown(terms, atom), "fractional solution");
                    if let Some(solution) = rounded {
                        let cx = &mut cdcl.context(terms);
                        let candidate = Candidate::new(cx.graph, &self.arithmetic, &solution);
                        self.theories
                            .check(cx, &candidate, Effort::Bounds, budget)?;
                    }
                    cdcl.agenda.push(Task::Split(atom));
                }
                Verdict::Branch(..) => cdcl.order.stale = false,
            }
        }
        Ok(None)
    }

    /// The model of a full assignment, or `None` after asking for lemmas that it lacks.
    fn examine(
        &mut self,
        terms: &mut Terms,
        solution: &Solution,
        most: Effort,
        budget: &mut Budget,
    ) -> Result<Option<Model>, Exhausted> {
        let cx = &mut self.cdcl.context(terms);
        budget.spend(1 + cx.graph.vertices.len() as u64 / 8)?;
        let candidate = Candidate::new(cx.graph, &self.arithmetic, solution);
        combine(cx, &candidate, budget)?;
        self.theories.check(cx, &candidate, most, budget)?;
        Ok(cx.agenda.is_empty().then(|| Model::new(cx, candidate)))
    }

    /// Carries out the tasks, at level 0. One that the budget cuts short stays in line.
    fn take_tasks(&mut self, terms: &mut Terms, budget: &mut Budget) -> Result<(), Exhausted> {
        for (value, law) in [(true, Law::Truth), (false, Law::NotFalse)] {
            let constant = terms.truth(value);
            if self.cdcl.graph.id(constant).is_none() {
                let literal = Literal::new(self.insert(terms, constant), value);
                let step = self.cdcl.steps.law(terms, law, &[], &[]);
                self.cdcl.add_lemma(step, literal);
            }
        }
        while let Some(task) = self.cdcl.agenda.front() {
            budget.spend(1)?;
            match task {
                Task::Fact(fact) => self.take_fact(terms, fact, budget)?,
                Task::Lemma(step) => self.take_lemma(terms, step, budget)?,
                Task::Term(term) => drop(self.intern(terms, term, budget)?),
                Task::Joins(count) => {
                    let joins = &self.arithmetic.joins;
                    joins.link(&mut self.cdcl.context(terms), budget)?;
                    // A path that differs at many branches shows many new links at once.
                    self.cdcl.order.shuffle(joins.conditions(), count);
                }
                Task::Split(atom) => {
                    trace!(atom = %Shown(terms, atom), "split");
                    let known = self.cdcl.graph.vertices.len();
                    let id = self.intern(terms, atom, budget)?;
                    self.cdcl.order.prefer(id, id >= known);
                }
            }
            self.cdcl.agenda.pop();
        }
        Ok(())
    }

    fn take_fact(
        &mut self,
        terms: &mut Terms,
        fact: Fact,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let (quantified, elimination, body) = match fact {
            Fact::Premise { index, formula } => {
                self.intern_given(terms, formula, budget)?;
                let step = self.cdcl.steps.rule(Rule::Premise(index), &[], formula);
                return self.take_lemma(terms, step, budget);
            }
            Fact::Supposition(formula) => {
                self.intern_given(terms, formula, budget)?;
                let step = self.cdcl.steps.push(Basis::Unproved, &[], formula);
                return self.take_lemma(terms, step, budget);
            }
            Fact::Body {
                quantified,
                elimination,
                body,
            } => (quantified, elimination, body),
        };
        let asserted = match elimination {
            Elimination::Instance(_) => Quantifier::Forall,
            Elimination::Witness(_) => Quantifier::Exists,
        };
        let holds = matches!(*terms.node(quantified), Node::Quantified(it, ..) if it == asserted);
        let premise = Literal::new(self.intern(terms, quantified, budget)?, holds);
        let result = Literal::new(self.intern_given(terms, body, budget)?, holds);
        let mut cx = self.cdcl.context(terms);
        let (premise, formula) = (cx.gap(premise), cx.formula(result));
        let step = cx
            .steps
            .push(Basis::Elimination(elimination), &[premise], formula);
        self.cdcl.add_lemma(step, result);
        Ok(())
    }

    fn take_lemma(
        &mut self,
        terms: &mut Terms,
        step: StepId,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        trace!(conclusion = %Shown(terms, self.cdcl.steps.conclusion(step)), "lemma");
        for (atom, _) in self.cdcl.steps.gaps(step) {
            self.intern(terms, atom, budget)?;
        }
        let id = self.intern(terms, self.cdcl.steps.conclusion(step), budget)?;
        self.cdcl.add_lemma(step, Literal::new(id, true));
        Ok(())
    }

    /// Adds a term of the facts.
    fn intern_given(
        &mut self,
        terms: &mut Terms,
        root: Term,
        budget: &mut Budget,
    ) -> Result<Id, Exhausted> {
        let id = self.intern(terms, root, budget)?;
        self.cdcl.graph.mark_given(id);
        Ok(id)
    }

    /// Adds `root` with its parts and the unfoldings of the defined symbols among them.
    fn intern(
        &mut self,
        terms: &mut Terms,
        root: Term,
        budget: &mut Budget,
    ) -> Result<Id, Exhausted> {
        if let Some(id) = self.cdcl.graph.id(root) {
            return Ok(id);
        }
        // An entry holds a term's unfolding, if any, once the term's parts are above it.
        let mut stack = vec![(root, None::<Option<Term>>)];
        while let Some((term, visited)) = stack.pop() {
            if self.cdcl.graph.id(term).is_some() {
                continue;
            }
            let Some(unfolding) = visited else {
                budget.spend(1)?;
                let unfolding = terms.unfold(term);
                stack.push((term, Some(unfolding)));
                stack.extend(unfolding.map(|it| (it, None)));
                if !matches!(terms.node(term), Node::Quantified(..)) {
                    let start = stack.len();
                    stack.extend(terms.node(term).children().map(|it| (it, None)));
                    stack[start..].reverse();
                }
                continue;
            };
            let id = self.insert(terms, term);
            if let Some(body) = unfolding {
                self.cdcl.graph.vertices[id].unfolding = self.cdcl.graph.id(body);
                let step = self
                    .cdcl
                    .steps
                    .rule(Rule::Unfold, &[], terms.equal(term, body));
                self.cdcl.agenda.push(Task::Lemma(step));
            }
        }
        Ok(self.cdcl.graph.id(root).expect("the root has been added"))
    }

    fn insert(&mut self, terms: &mut Terms, term: Term) -> Id {
        let id = self.cdcl.insert(terms, term);
        let cx = &mut self.cdcl.context(terms);
        self.arithmetic.register(cx, id);
        self.theories.register(cx, id);
        id
    }
}
