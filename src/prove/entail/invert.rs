//! Solving one equation for one unknown. A solution is a candidate: it may hold in some models only.

use num_bigint::BigUint;
use num_traits::{One, Zero};

use crate::kernel::term::{Node, Term, Terms, Variable};
use crate::logic::BinaryOp::{
    self, Add, BitAnd, BitOr, Div, Mod, Mul, Nth, ShiftLeft, ShiftRight, Sub, Take, Xor,
};
use crate::logic::{Operator, TernaryOp};
use crate::prove::budget::LONGEST_WALK;

fn literal(terms: &Terms, term: Term) -> Option<BigUint> {
    match terms.node(term) {
        Node::Number(value) => Some(value.clone()),
        _ => None,
    }
}

/// `left op right`, with literals folded and units dropped.
pub(super) fn combine(terms: &mut Terms, op: BinaryOp, left: Term, right: Term) -> Term {
    let (a, b) = (literal(terms, left), literal(terms, right));
    if let Some((a, b)) = a.as_ref().zip(b.as_ref())
        && let Some(value) = Operator::from(op).evaluate(&[a, b])
    {
        return terms.number(value);
    }
    match op {
        Add | Sub | Xor if b.as_ref().is_some_and(Zero::is_zero) => left,
        Add | Xor if a.as_ref().is_some_and(Zero::is_zero) => right,
        Mul | Div if b.as_ref().is_some_and(One::is_one) => left,
        _ => terms.make(Node::Binary(op, left, right)),
    }
}

/// `term` as a literal, if it is arithmetic on literals.
pub(super) fn fold_constants(terms: &mut Terms, term: Term) -> Term {
    let Node::Binary(op @ (Add | Sub | Mul | Div | Mod | ShiftRight), left, right) =
        *terms.node(term)
    else {
        return term;
    };
    let [left, right] = [left, right].map(|it| terms.unfold(it).unwrap_or(it));
    match [left, right].map(|it| literal(terms, it)) {
        [Some(_), Some(_)] => combine(terms, op, left, right),
        _ => term,
    }
}

/// The summands of `term`, with definitions unfolded, and the sum of its literals.
fn summands(terms: &mut Terms, term: Term) -> (Vec<Term>, BigUint) {
    let (mut found, mut constant, mut pending) = (Vec::new(), BigUint::ZERO, vec![term]);
    let mut steps = 0;
    while let Some(next) = pending.pop() {
        steps += 1;
        match *terms.node(next) {
            Node::Number(ref value) => constant += value,
            _ if steps > LONGEST_WALK => found.push(next),
            Node::Binary(Add, left, right) => pending.extend([right, left]),
            _ => match terms.unfold(next) {
                Some(body) => pending.push(body),
                None => found.push(next),
            },
        }
    }
    (found, constant)
}

/// `address - base`, and whether `address` is the sum of the two whatever their values.
pub(super) fn offset(terms: &mut Terms, address: Term, base: Term) -> (Term, bool) {
    let [(mut rest, more), (taken, less)] = [address, base].map(|it| summands(terms, it));
    let cancel = |summand: Term| {
        let position = rest.iter().position(|&it| it == summand);
        position.map(|it| rest.remove(it)).is_some()
    };
    if more < less || !taken.into_iter().all(cancel) {
        return (combine(terms, Sub, address, base), false);
    }
    rest.push(terms.number(more - less));
    let sum = rest
        .into_iter()
        .reduce(|sum, it| combine(terms, Add, sum, it));
    (sum.unwrap_or(address), true)
}

/// The values of `unknown` that may make `left` and `right` equal.
pub(super) fn solutions(
    terms: &mut Terms,
    unknown: Variable,
    left: Term,
    right: Term,
) -> Vec<Term> {
    let mut solver = Inverter {
        terms,
        unknown,
        found: Vec::new(),
        steps: 0,
    };
    match (solver.is_open(left), solver.is_open(right)) {
        (true, false) => solver.undo(left, right),
        (false, true) => solver.undo(right, left),
        _ => solver.linear(left, right),
    }
    solver.found
}

struct Inverter<'t> {
    terms: &'t mut Terms,
    unknown: Variable,
    found: Vec<Term>,
    steps: usize,
}

impl Inverter<'_> {
    fn is_open(&self, term: Term) -> bool {
        self.terms.free(term).contains(&self.unknown)
    }

    fn combine(&mut self, op: BinaryOp, left: Term, right: Term) -> Term {
        combine(self.terms, op, left, right)
    }

    /// Undoes the operations of `open`, which is to equal `target`.
    fn undo(&mut self, open: Term, target: Term) {
        self.steps += 1;
        if self.steps > LONGEST_WALK || !self.is_open(open) {
            return;
        }
        match *self.terms.node(open) {
            Node::Variable(_) => self.found.push(target),
            Node::Ite(_, then, otherwise) => [then, otherwise]
                .into_iter()
                .for_each(|it| self.undo(it, target)),
            Node::Ternary(TernaryOp::Update, sequence, index, value) if !self.is_open(index) => {
                let element = self.terms.make(Node::Binary(Nth, target, index));
                self.undo(value, element);
                self.undo(sequence, target);
            }
            Node::Binary(_, left, right) if self.is_open(left) && self.is_open(right) => {
                self.linear(open, target)
            }
            Node::Binary(Mod, left, modulus) if self.is_open(left) => {
                self.undo_remainder(left, modulus, target)
            }
            Node::Binary(op, left, right) => {
                let (inner, other) = if self.is_open(left) {
                    (left, right)
                } else {
                    (right, left)
                };
                let target = match (op, inner == left) {
                    (Add, _) => self.combine(Sub, target, other),
                    (Mul, _) => self.combine(Div, target, other),
                    (Xor, _) => self.combine(Xor, target, other),
                    (Sub, true) => self.combine(Add, target, other),
                    (Sub, false) => self.combine(Sub, other, target),
                    (Div, true) => self.combine(Mul, target, other),
                    (ShiftLeft, true) => self.combine(ShiftRight, target, other),
                    (ShiftRight, true) => self.combine(ShiftLeft, target, other),
                    (BitAnd | BitOr, _) | (Take, true) => target,
                    _ => return,
                };
                self.undo(inner, target);
            }
            _ => {}
        }
    }

    /// Solves `open % modulus == target`: by the least solution, and by the next for a range
    /// that does not start at 0.
    fn undo_remainder(&mut self, open: Term, modulus: Term, target: Term) {
        self.steps += 1;
        match self.terms.node(open).clone() {
            _ if self.steps > LONGEST_WALK => {}
            Node::Binary(Add, left, right) if self.is_open(left) != self.is_open(right) => {
                let (inner, other) = if self.is_open(left) {
                    (left, right)
                } else {
                    (right, left)
                };
                let (other, raised) = (
                    self.combine(Mod, other, modulus),
                    self.combine(Add, target, modulus),
                );
                let difference = self.combine(Sub, raised, other);
                let target = self.combine(Mod, difference, modulus);
                self.undo_remainder(inner, modulus, target);
            }
            Node::Binary(Sub, inner, other) if !self.is_open(other) => {
                let raised = self.combine(Add, target, other);
                let target = self.combine(Mod, raised, modulus);
                self.undo_remainder(inner, modulus, target);
            }
            Node::Binary(Mod, inner, same) if same == modulus => {
                self.undo_remainder(inner, modulus, target)
            }
            Node::Binary(Mul, left, right) if self.undo_factor([left, right], modulus, target) => {}
            _ => {
                let first = self.found.len();
                self.undo(open, target);
                let direct = self.found[first..].to_vec();
                for solution in direct {
                    let least = if solution == target {
                        solution
                    } else {
                        self.combine(Mod, solution, modulus)
                    };
                    let next = self.combine(Add, least, modulus);
                    self.found.extend([least, next]);
                }
            }
        }
    }

    /// Divides by a literal factor that has an inverse, and says whether there was one.
    fn undo_factor(&mut self, [left, right]: [Term; 2], modulus: Term, target: Term) -> bool {
        let (inner, factor) = if self.is_open(left) {
            (left, right)
        } else {
            (right, left)
        };
        let numbers = literal(self.terms, factor)
            .zip(literal(self.terms, modulus).filter(|it| !it.is_zero()));
        let Some(inverse) = numbers.and_then(|(factor, modulus)| factor.modinv(&modulus)) else {
            return false;
        };
        let inverse = self.terms.number(inverse);
        let product = self.combine(Mul, target, inverse);
        let target = self.combine(Mod, product, modulus);
        self.undo_remainder(inner, modulus, target);
        true
    }

    /// The coefficient of the unknown in a sum.
    fn coefficient(&mut self, term: Term) -> Option<BigUint> {
        self.steps += 1;
        match *self.terms.node(term) {
            _ if !self.is_open(term) => Some(BigUint::ZERO),
            _ if self.steps > LONGEST_WALK => None,
            Node::Variable(_) => Some(BigUint::one()),
            Node::Binary(Add, left, right) => {
                Some(self.coefficient(left)? + self.coefficient(right)?)
            }
            Node::Binary(Mul, left, right) => match literal(self.terms, left) {
                Some(factor) => Some(factor * self.coefficient(right)?),
                None => Some(literal(self.terms, right)? * self.coefficient(left)?),
            },
            _ => None,
        }
    }

    /// Solves an equation in which the unknown stands more than once.
    fn linear(&mut self, left: Term, right: Term) {
        let Some((a, b)) = self
            .coefficient(left)
            .zip(self.coefficient(right))
            .filter(|(a, b)| a != b)
        else {
            return;
        };
        let (slope, steep, flat) = if a > b {
            (a - b, left, right)
        } else {
            (b - a, right, left)
        };
        let at_zero = [(self.unknown, self.terms.number(0_u8))];
        let [steep, flat] = [steep, flat].map(|it| self.terms.substitute(it, &at_zero));
        let (gap, slope) = (self.combine(Sub, flat, steep), self.terms.number(slope));
        let solution = self.combine(Div, gap, slope);
        self.found.push(solution);
    }
}
