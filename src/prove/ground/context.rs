//! What a theory sees of the search, and how it states lemmas.

use num_bigint::{BigInt, BigUint, Sign};
use num_traits::{One, Zero};

use super::agenda::{Agenda, Task};
use super::clauses::Clauses;
use super::egraph::EGraph;
use super::literal::{Id, Literal};
use super::steps::{Basis, StepId, Steps};
use super::vertex::{Head, Vertex};
use crate::kernel::refutation::{Law, Rule, literal, value};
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

    /// The terms for the negative and the positive part of a sum with integer weights.
    pub fn sides<'w>(
        &mut self,
        summands: impl Iterator<Item = (Term, &'w BigInt)> + Clone,
        constant: &BigInt,
    ) -> [Term; 2] {
        [Sign::Minus, Sign::Plus].map(|sign| {
            let mut parts = Vec::new();
            for (term, weight) in summands.clone().filter(|it| it.1.sign() == sign) {
                let factor = (!weight.magnitude().is_one())
                    .then(|| self.terms.number(weight.magnitude().clone()));
                parts.push(factor.map_or(term, |it| self.binary(BinaryOp::Mul, it, term)));
            }
            if constant.sign() == sign {
                parts.push(self.terms.number(constant.magnitude().clone()));
            }
            let sum = parts
                .into_iter()
                .reduce(|a, b| self.binary(BinaryOp::Add, a, b));
            sum.unwrap_or_else(|| self.terms.number(0_u8))
        })
    }

    /// The false equations between numbers.
    pub fn disequalities(&self) -> impl Iterator<Item = &Vertex> {
        let is_false = |&(id, it): &(Id, &Vertex)| {
            it.head == Head::Eq && self.clauses.truth(id) == Some(false)
        };
        self.graph
            .vertices
            .iter()
            .enumerate()
            .filter(is_false)
            .map(|(_, it)| it)
    }

    /// The numeral in the class of `id`.
    pub fn numeral(&self, id: Id) -> Option<&BigUint> {
        literal(self.terms, self.graph.term(self.graph.root(id)))
    }

    /// Whether the facts have this numeral.
    pub fn is_given(&self, value: BigUint) -> bool {
        let id = self
            .terms
            .find(&Node::Number(value))
            .and_then(|it| self.graph.id(it));
        id.is_some_and(|it| self.graph.vertices[it].given)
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

    /// A gap for `small < large`.
    pub fn below(&mut self, small: Term, large: Term) -> StepId {
        let atom = self.terms.make(Node::Lt(small, large));
        self.given(atom, true)
    }

    /// A gap for `!(large < small)`, which shares its atom with [`Self::below`].
    pub fn at_most(&mut self, small: Term, large: Term) -> StepId {
        let atom = self.terms.make(Node::Lt(large, small));
        self.given(atom, false)
    }

    /// A gap for an equation, unless it is trivial.
    pub fn equal(&mut self, left: Term, right: Term) -> StepId {
        if left == right {
            return self.congruence(&[], left, right);
        }
        let atom = self.terms.equal(left, right);
        self.given(atom, true)
    }

    /// An equation from gaps for two comparisons, which arithmetic decides by itself.
    pub fn tied(&mut self, left: Term, right: Term) -> StepId {
        let halves = [(left, right), (right, left)].map(|(small, large)| {
            let atom = self.terms.make(Node::Le(small, large));
            self.given(atom, true)
        });
        self.law(Law::Antisymmetry, &halves, &[])
    }

    /// A gap for the negation of an equation.
    pub fn unequal(&mut self, left: Term, right: Term) -> StepId {
        let atom = self.terms.equal(left, right);
        self.given(atom, false)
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

    /// Proves that a term of numerals equals its value, if the kernel evaluates it.
    pub fn evaluation(&mut self, term: Term) -> Option<StepId> {
        let value = value(self.terms, term)?;
        let numeral = self.terms.number(value);
        Some(
            self.steps
                .rule(Rule::Evaluate, &[], self.terms.equal(term, numeral)),
        )
    }

    /// Has the search learn the value of an operation on two numerals, if the kernel evaluates it.
    pub fn evaluate(&mut self, op: BinaryOp, operands: [&BigUint; 2]) {
        let [a, b] = operands.map(|it| self.terms.number(it.clone()));
        let operation = self.binary(op, a, b);
        if let Some(step) = self.evaluation(operation) {
            self.lemma(step);
        }
    }

    /// Has the search learn that the gaps under `step` imply its conclusion.
    pub fn lemma(&mut self, step: StepId) {
        self.agenda.push(Task::Lemma(step));
    }

    /// Has the search learn what [`Self::law`] proves.
    pub fn conclude(&mut self, law: Law, from: &[StepId], rest: &[Term]) {
        let step = self.law(law, from, rest);
        self.lemma(step);
    }

    /// Has the search learn a law with no hypothesis.
    pub fn axiom(&mut self, law: Law, arguments: &[Term]) {
        self.conclude(law, &[], arguments);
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
