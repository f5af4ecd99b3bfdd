//! What a theory sees of the search, and how it states lemmas.

use num_bigint::BigUint;
use num_traits::Zero;

use super::agenda::{Agenda, Task};
use super::clauses::Clauses;
use super::egraph::EGraph;
use super::literal::{Id, Literal};
use super::steps::{Basis, StepId, Steps};
use crate::kernel::refutation::{Law, Rule, evaluate, literal};
use crate::kernel::term::{Node, Term, Terms};
use crate::logic::BinaryOp;

/// The assignment and its classes, to read; terms, proof steps and tasks, to add to.
pub struct Context<'a> {
    pub terms: &'a mut Terms,
    pub graph: &'a EGraph,
    pub clauses: &'a Clauses,
    pub steps: &'a mut Steps,
    pub agenda: &'a mut Agenda,
}

impl Context<'_> {
    pub fn binary(&mut self, op: BinaryOp, left: Term, right: Term) -> Term {
        self.terms.make(Node::Binary(op, left, right))
    }

    /// The numeral in the class of `id`.
    pub fn numeral(&self, id: Id) -> Option<&BigUint> {
        literal(self.terms, self.graph.term(self.graph.root(id)))
    }

    pub fn is_zero(&self, id: Id) -> bool {
        self.numeral(id).is_some_and(Zero::is_zero)
    }

    pub fn formula(&mut self, literal: Literal) -> Term {
        self.signed(self.graph.term(literal.id()), literal.holds())
    }

    fn signed(&mut self, atom: Term, holds: bool) -> Term {
        if holds { atom } else { self.terms.not(atom) }
    }

    /// The step that leaves `literal` to be proved.
    pub fn gap(&mut self, literal: Literal) -> StepId {
        self.given(self.graph.term(literal.id()), literal.holds())
    }

    /// A gap for an atom, or its negation, that need not be in the e-graph yet.
    pub fn given(&mut self, atom: Term, holds: bool) -> StepId {
        let formula = self.signed(atom, holds);
        self.steps.push(Basis::Gap(atom, holds), &[], formula)
    }

    /// Applies `law`, with `rest` for the letters that only its conclusion has, in their order.
    pub fn law(&mut self, law: Law, from: &[StepId], rest: &[Term]) -> StepId {
        self.steps.law(self.terms, law, from, rest)
    }

    /// Proves an equation whose sides differ only where those of `from` do.
    pub fn congruence(&mut self, from: &[StepId], left: Term, right: Term) -> StepId {
        let equation = self.terms.equal(left, right);
        self.steps.rule(Rule::Congruence, from, equation)
    }

    /// Proves that an operation on two numerals has its value, if the kernel evaluates it.
    pub fn evaluation(&mut self, op: BinaryOp, operands: [&BigUint; 2]) -> Option<StepId> {
        let value = evaluate(op, operands[0], operands[1])?;
        let [a, b] = operands.map(|it| self.terms.number(it.clone()));
        let (operation, value) = (self.binary(op, a, b), self.terms.number(value));
        let equation = self.terms.equal(operation, value);
        Some(self.steps.rule(Rule::Evaluate, &[], equation))
    }

    /// Has the search learn that the gaps under `step` imply its conclusion.
    pub fn lemma(&mut self, step: StepId) {
        self.agenda.push(Task::Lemma(step));
    }

    /// Has the search learn a law with no hypothesis.
    pub fn axiom(&mut self, law: Law, arguments: &[Term]) {
        let step = self.law(law, &[], arguments);
        self.lemma(step);
    }

    pub fn axiom_at<const N: usize>(&mut self, law: Law, arguments: [Id; N]) {
        self.axiom(law, &arguments.map(|it| self.graph.term(it)));
    }

    /// Has `term` added to the e-graph.
    pub fn introduce(&mut self, term: Term) {
        if self.graph.id(term).is_none() {
            self.agenda.push(Task::Term(term));
        }
    }

    /// Has the search split on whether `id` is `value`, and gives the numeral.
    pub fn pin(&mut self, id: Id, value: &BigUint) -> Term {
        let numeral = self.terms.number(value.clone());
        if self.numeral(id) != Some(value) {
            let equation = self.terms.equal(self.graph.term(id), numeral);
            self.agenda.push(Task::Split(equation));
        }
        numeral
    }
}
