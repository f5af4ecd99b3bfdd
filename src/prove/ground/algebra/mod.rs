//! The laws of the operations that linear arithmetic does not cover, instantiated on demand.

mod products;
mod sequences;
mod xor;

use num_bigint::BigUint;
use num_traits::Zero;

use super::graph::{Id, Operator};
use super::model::Candidate;
use super::{Solver, Task};
use crate::kernel::refutation::{Law, Rule, evaluate, literal};
use crate::kernel::term::{Node, Term, Terms};
use crate::logic::{BinaryOp, UnaryOp};
use crate::prove::{Budget, Exhausted};

/// The values of an operand that is known to be below this are tried one by one.
const FEW: u8 = 16;

/// Trying cases can go on for ever, so one solver stops after about this many.
const CASES: usize = 120;

/// Pairs of numbers with more bits are not evaluated: each pairing doubles the bits.
const PAIRED_BITS: u64 = 128;

/// The two numbers that `value` is the pair of.
fn unpair(value: &BigUint) -> [BigUint; 2] {
    let sum = ((value * 8_u8 + 1_u8).sqrt() - 1_u8) / 2_u8;
    let first = value - &sum * (&sum + 1_u8) / 2_u8;
    [first.clone(), sum - first]
}

impl Solver {
    pub(super) fn axiom(&mut self, terms: &mut Terms, law: Law, arguments: &[Term]) {
        let step = self.steps.law(terms, law, &[], arguments);
        self.ask(Task::Lemma(step));
    }

    fn axiom_at<const N: usize>(&mut self, terms: &mut Terms, law: Law, arguments: [Id; N]) {
        self.axiom(terms, law, &arguments.map(|it| self.graph.term(it)));
    }

    /// Adds the laws that every use of a new term's operation needs.
    pub(super) fn note_algebra(&mut self, terms: &mut Terms, id: Id) {
        let vertex = self.graph.vertices[id];
        let [a, b, _] = vertex.parts;
        let divides = literal(terms, self.graph.term(b)).is_some_and(|it| !it.is_zero());
        let paired = self.graph.vertices[a].operator == Operator::Binary(BinaryOp::Pair);
        let laws: &[Law] = match vertex.operator {
            Operator::Opaque if *terms.node(vertex.term) == Node::Nil => &[Law::NilIsZero],
            Operator::Unary(UnaryOp::Fst | UnaryOp::Snd) if !paired => &[Law::Pairing],
            Operator::Unary(UnaryOp::Len) => &[Law::LengthPositive],
            Operator::Binary(BinaryOp::Sub) => &[Law::Subtraction],
            Operator::Binary(BinaryOp::Div | BinaryOp::Mod) if divides => {
                &[Law::Division, Law::Remainder]
            }
            Operator::Binary(BinaryOp::Div | BinaryOp::Mod) => {
                &[Law::Division, Law::Remainder, Law::DivisionByZero]
            }
            Operator::Binary(BinaryOp::Mul) if self.is_algebraic(id) => &[Law::ProductCommutes],
            Operator::Binary(BinaryOp::Pair) => &[Law::First, Law::Second],
            Operator::Binary(BinaryOp::Cons) => &[Law::ConsIsNotNil],
            Operator::Binary(BinaryOp::Xor | BinaryOp::Append) => {
                let unit = terms.make(Node::Nil);
                return self.ask(Task::Term(unit));
            }
            _ => &[],
        };
        for &law in laws {
            self.axiom_at(terms, law, [a, b]);
        }
    }

    /// Whether the laws of a term's operation reach beyond its own operands.
    pub(super) fn is_algebraic(&self, id: Id) -> bool {
        match self.graph.vertices[id].operator {
            Operator::Binary(BinaryOp::Xor | BinaryOp::Cons | BinaryOp::Append) => true,
            Operator::Binary(BinaryOp::Mul) => !self.arithmetic.is_linear(id),
            _ => false,
        }
    }

    /// The uses of an operation, each with its operands.
    fn uses(&self, operator: Operator) -> Vec<[Id; 3]> {
        let vertices = self.graph.vertices.iter().enumerate();
        let found = vertices.filter(|(_, it)| it.operator == operator);
        found
            .map(|(id, it)| [id, it.parts[0], it.parts[1]])
            .collect()
    }

    /// The operands of each use of `op` in the class of `id`.
    fn uses_in_class(&self, op: BinaryOp, id: Id) -> Vec<[Id; 2]> {
        let members = self.graph.class(id).map(|it| &self.graph.vertices[it]);
        let found = members.filter(|it| it.operator == Operator::Binary(op));
        found.map(|it| [it.parts[0], it.parts[1]]).collect()
    }

    /// The numeral in the class of `id`.
    fn numeral<'a>(&self, terms: &'a Terms, id: Id) -> Option<&'a BigUint> {
        literal(terms, self.graph.term(self.graph.root(id)))
    }

    fn is_zero(&self, terms: &Terms, id: Id) -> bool {
        self.numeral(terms, id).is_some_and(Zero::is_zero)
    }

    /// Asks for the lemmas that the candidate lacks, the costly ones only if nothing else is due.
    pub(super) fn instantiate(
        &mut self,
        terms: &mut Terms,
        candidate: &Candidate<'_>,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        self.instantiate_sequences(terms, budget)?;
        self.instantiate_xor(terms, budget)?;
        if self.tasks.is_empty() && self.cases < CASES {
            self.evaluate_operations(terms, candidate);
            self.cases += self.tasks.len();
        }
        if self.tasks.is_empty() {
            self.bound_xor(terms, candidate);
        }
        if self.tasks.is_empty() {
            self.expand_products(terms);
        }
        if self.tasks.is_empty() {
            self.order_products(terms, candidate);
        }
        Ok(())
    }

    /// Splits on whether `id` is `value`, and gives the numeral.
    fn pin(&mut self, terms: &mut Terms, id: Id, value: &BigUint) -> Term {
        let numeral = terms.number(value.clone());
        if self.numeral(terms, id) != Some(value) {
            self.ask(Task::Guess(terms.equal(self.graph.term(id), numeral)));
        }
        numeral
    }

    /// Adds the value of an operation that the kernel evaluates.
    fn evaluation(&mut self, terms: &mut Terms, op: BinaryOp, operands: [&BigUint; 2]) {
        let value = evaluate(op, operands[0], operands[1]).expect("the kernel evaluates it");
        let [a, b, value] =
            [operands[0].clone(), operands[1].clone(), value].map(|it| terms.number(it));
        let operation = terms.make(Node::Binary(op, a, b));
        let step = self
            .steps
            .rule(Rule::Evaluate, &[], terms.equal(operation, value));
        self.ask(Task::Lemma(step));
    }

    /// Works out the operations whose operands are constant or have few values.
    fn evaluate_operations(&mut self, terms: &mut Terms, candidate: &Candidate<'_>) {
        let constant = |id| candidate.solution.constant(id);
        let few = |id| candidate.solution.one_of_few(id, FEW);
        for id in 0..self.graph.vertices.len() {
            let vertex = self.graph.vertices[id];
            let [a, b, _] = vertex.parts;
            match vertex.operator {
                Operator::Binary(op @ BinaryOp::Xor) => {
                    self.evaluate_at(terms, op, id, few(a).zip(few(b)))
                }
                Operator::Binary(op @ (BinaryOp::Pair | BinaryOp::Cons)) => {
                    let short = |id| constant(id).filter(|it| it.bits() <= PAIRED_BITS);
                    self.evaluate_at(terms, op, id, short(a).zip(short(b)));
                    self.take_apart(terms, op, id, constant(id));
                }
                Operator::Binary(BinaryOp::Mul) if self.arithmetic.is_linear(id) => {}
                Operator::Binary(op @ (BinaryOp::Mul | BinaryOp::Div | BinaryOp::Mod)) => {
                    if let Some(value) = few(b) {
                        let numeral = self.pin(terms, b, value);
                        let linear = terms.make(Node::Binary(op, self.graph.term(a), numeral));
                        if linear != vertex.term {
                            self.ask(Task::Term(linear));
                        }
                    }
                }
                Operator::Binary(BinaryOp::Append) | Operator::Unary(UnaryOp::Len) => {
                    for &operand in vertex.operands() {
                        self.take_apart(terms, BinaryOp::Cons, operand, constant(operand));
                    }
                }
                _ => {}
            }
        }
    }

    fn evaluate_at(
        &mut self,
        terms: &mut Terms,
        op: BinaryOp,
        id: Id,
        operands: Option<(&BigUint, &BigUint)>,
    ) {
        if let Some((first, second)) = operands {
            let [a, b, _] = self.graph.vertices[id].parts;
            self.pin(terms, a, first);
            self.pin(terms, b, second);
            self.evaluation(terms, op, [first, second]);
        }
    }

    /// Writes the value of `id` as a pair, or as a sequence if it is not empty.
    fn take_apart(&mut self, terms: &mut Terms, op: BinaryOp, id: Id, value: Option<&BigUint>) {
        let Some(value) = value else { return };
        let offset = BigUint::from(u8::from(op == BinaryOp::Cons));
        self.pin(terms, id, value);
        if *value >= offset {
            let [first, second] = unpair(&(value - offset));
            self.evaluation(terms, op, [&first, &second]);
        }
    }
}
