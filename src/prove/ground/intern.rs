//! Taking in facts, lemmas and their terms.

use super::clauses::{Literal, Origin};
use super::graph::{Cause, FALSE, Id, Operator, TRUE};
use super::steps::{Basis, StepId};
use super::{Fact, Solver, Task};
use crate::kernel::refutation::{Law, Rule};
use crate::kernel::term::{Node, Sort, Term, Terms};
use crate::logic::Quantifier;
use crate::prove::{Budget, Exhausted};

impl Solver {
    /// Carries out the tasks, at level 0. One that the budget cuts short stays in line.
    pub(super) fn take_tasks(
        &mut self,
        terms: &mut Terms,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        for (value, law) in [(true, Law::Truth), (false, Law::NotFalse)] {
            let constant = terms.truth(value);
            if self.graph.id(constant).is_none() {
                let literal = Literal::new(self.insert(terms, constant), value);
                let step = self.steps.law(terms, law, &[], &[]);
                self.add_lemma(step, literal);
            }
        }
        while let Some(&task) = self.tasks.front() {
            budget.spend(1)?;
            match task {
                Task::Fact(fact) => self.take_fact(terms, fact, budget)?,
                Task::Lemma(step) => self.take_lemma(terms, step, budget)?,
                Task::Term(term) => drop(self.intern(terms, term, budget)?),
                Task::Joins(_) => self.link_joins(terms, budget)?,
                Task::Guess(atom) => {
                    let known = self.graph.vertices.len();
                    let id = self.intern(terms, atom, budget)?;
                    self.order.guess(id, id >= known);
                }
            }
            self.tasks.pop_front();
        }
        Ok(())
    }

    fn take_fact(
        &mut self,
        terms: &mut Terms,
        fact: Fact,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let (quantified, argument, rule, asserted) = match fact {
            Fact::Premise { index, formula } => {
                let step = self.steps.rule(Rule::Premise(index), &[], formula);
                return self.take_lemma(terms, step, budget);
            }
            Fact::Supposition(formula) => {
                let step = self.steps.push(Basis::Unproved, &[], formula);
                return self.take_lemma(terms, step, budget);
            }
            Fact::Instance {
                quantified,
                argument,
            } => (
                quantified,
                argument,
                Rule::Instance(argument),
                Quantifier::Forall,
            ),
            Fact::Witness { witness } => {
                let quantified = terms.witnessed(witness).expect("the term is a witness");
                (
                    quantified,
                    witness,
                    Rule::Witness(witness),
                    Quantifier::Exists,
                )
            }
        };
        let before = terms.len();
        let body = terms.instance(quantified, argument);
        let body = body.expect("the argument fits the quantifier");
        budget.spend((terms.len() - before) as u64 / 4)?;
        let holds = matches!(*terms.node(quantified), Node::Quantified(it, ..) if it == asserted);
        let premise = Literal::new(self.intern(terms, quantified, budget)?, holds);
        let result = Literal::new(self.intern(terms, body, budget)?, holds);
        let (premise, formula) = (self.gap(terms, premise), self.formula(terms, result));
        let step = self.steps.rule(rule, &[premise], formula);
        self.add_lemma(step, result);
        Ok(())
    }

    fn take_lemma(
        &mut self,
        terms: &mut Terms,
        step: StepId,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let id = self.intern(terms, self.steps.conclusion(step), budget)?;
        self.add_lemma(step, Literal::new(id, true));
        Ok(())
    }

    fn add_lemma(&mut self, step: StepId, result: Literal) {
        let literals = self.lemma_literals(step, Some(result));
        self.add_clause(literals, Origin::Lemma(step, Some(result)));
    }

    fn add_clause(&mut self, literals: Vec<Literal>, origin: Origin) {
        self.absurd = self.absurd.or(self.clauses.add(literals, origin));
    }

    /// The clause of a step that derives `result`, or else `false`.
    pub(super) fn lemma_literals(&self, step: StepId, result: Option<Literal>) -> Vec<Literal> {
        let denied = self.steps.gaps(step).into_iter().map(|it| !it);
        result.into_iter().chain(denied).collect()
    }

    /// Adds `root` with its parts and the unfoldings of the defined symbols among them.
    pub(super) fn intern(
        &mut self,
        terms: &mut Terms,
        root: Term,
        budget: &mut Budget,
    ) -> Result<Id, Exhausted> {
        // An entry holds a term's unfolding, if any, once the term's parts are above it.
        let mut stack = vec![(root, None::<Option<Term>>)];
        while let Some((term, visited)) = stack.pop() {
            if self.graph.id(term).is_some() {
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
            self.insert(terms, term);
            if let Some(body) = unfolding {
                let step = self.steps.rule(Rule::Unfold, &[], terms.equal(term, body));
                self.ask(Task::Lemma(step));
            }
        }
        Ok(self.graph.id(root).expect("the root has been added"))
    }

    fn insert(&mut self, terms: &mut Terms, term: Term) -> Id {
        let id = self.graph.insert(terms, term);
        let vertex = self.graph.vertices[id];
        self.clauses.grow();
        self.order.insert(id, &vertex);
        if vertex.operator.is_connective() {
            self.define_connective(id);
        } else if !vertex.operands().is_empty() {
            self.link(id);
        }
        self.note_arithmetic(terms, id);
        self.note_algebra(terms, id);
        id
    }

    /// Brings `root` and its parts under congruence.
    fn link(&mut self, root: Id) {
        let mut stack = vec![root];
        while let Some(id) = stack.pop() {
            let vertex = self.graph.vertices[id];
            if vertex.linked {
                continue;
            }
            self.graph.link(id);
            stack.extend(vertex.operands());
            if let Some(holds) = self.clauses.truth(id) {
                self.merge_value(Literal::new(id, holds));
            }
            let [condition, ..] = vertex.parts;
            if let (Operator::Branch, Some(holds)) =
                (vertex.operator, self.clauses.truth(condition))
            {
                self.select(id, Literal::new(condition, holds));
            }
        }
    }

    fn merge_value(&mut self, literal: Literal) {
        let value = if literal.holds() { TRUE } else { FALSE };
        self.graph
            .equate(literal.id(), value, Cause::Assigned(literal));
    }

    fn select(&mut self, ite: Id, condition: Literal) {
        let branch = self.graph.vertices[ite].parts[if condition.holds() { 1 } else { 2 }];
        self.graph.equate(ite, branch, Cause::Selected(condition));
    }

    /// Tells the graph of an assigned literal.
    pub(super) fn merge_literal(&mut self, literal: Literal) {
        let id = literal.id();
        let vertex = self.graph.vertices[id];
        if !vertex.linked {
            return;
        }
        if vertex.operator == Operator::Eq && literal.holds() {
            self.graph
                .equate(vertex.parts[0], vertex.parts[1], Cause::Equation(id));
        }
        self.merge_value(literal);
        for position in 0..self.graph.users[id].len() {
            let user = self.graph.users[id][position];
            if self.graph.vertices[user].operator == Operator::Branch {
                self.select(user, literal);
            }
        }
    }

    fn define_connective(&mut self, id: Id) {
        let vertex = self.graph.vertices[id];
        debug_assert_eq!(vertex.sort, Sort::BOOL);
        let (whole, [a, b, c]) = (
            Literal::new(id, true),
            vertex.parts.map(|it| Literal::new(it, true)),
        );
        let clauses: &[&[Literal]] = match vertex.operator {
            Operator::Not => &[&[whole, a], &[!whole, !a]],
            Operator::And => &[&[!whole, a], &[!whole, b], &[whole, !a, !b]],
            Operator::Or => &[&[whole, !a], &[whole, !b], &[!whole, a, b]],
            Operator::Iff => &[
                &[!whole, !a, b],
                &[!whole, a, !b],
                &[whole, a, b],
                &[whole, !a, !b],
            ],
            _ => &[
                &[!whole, !a, b],
                &[!whole, a, c],
                &[whole, !a, !b],
                &[whole, a, !c],
            ],
        };
        for clause in clauses {
            self.add_clause(clause.to_vec(), Origin::Connective);
        }
    }
}
