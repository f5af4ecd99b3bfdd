//! The values of ground terms in a model, also of terms that the solver has not seen.
//!
//! A new application of an uninterpreted symbol is false, or a number unlike any other, which
//! extends the model. The solver treats pairs, sequences, bits and functions abstractly, so a new
//! term of theirs may have no value.

use std::ops::Range;

use num_bigint::BigUint;
use num_traits::Zero;
use rustc_hash::FxHashMap;

use super::view;
use crate::kernel::term::{Given, Node, Sort, Term, Terms};
use crate::logic::BinaryOp::{Add, Append, Cons, Div, Drop, Mod, Mul, Nth, Pair, Sub, Take};
use crate::logic::{BinaryOp, Operator, TernaryOp, UnaryOp};
use crate::prove::budget::LONGEST_WALK;
use crate::prove::ground::Model;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Value {
    Bool(bool),
    Nat(BigUint),
    /// A state or a function, known by its spelling.
    Named(Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Head {
    Symbol(Term),
    Operator(Operator),
}

/// An element of a sequence, or a stretch of unknown length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Segment {
    Element(Term),
    Stretch(Term),
}

#[derive(Default)]
pub(super) struct Valuation {
    model: Option<Model>,
    table: Option<FxHashMap<(Head, Vec<Value>), Value>>,
    known: FxHashMap<Term, Option<Value>>,
    compared: FxHashMap<[Term; 2], Option<bool>>,
    invented: u64,
    /// A hypothesis speaks of a range of cells, so a cell that the solver has not seen may be there.
    has_ranges: bool,
    /// Two sequences that the solver has not compared may be equal whatever their values.
    doubts_sequences: bool,
}

/// Invented numbers lie far above those of any outline, and far apart.
const INVENTED_STEP: u64 = 1 << 40;

fn is_zero(terms: &Terms, term: Term) -> bool {
    matches!(terms.node(term), Node::Number(it) if it.is_zero())
}

impl Valuation {
    pub fn new(model: Model, has_ranges: bool) -> Self {
        Self {
            model: Some(model),
            has_ranges,
            ..Self::default()
        }
    }

    /// From now on only their lengths tell two sequences apart, if the model has slices. The solver
    /// finds two sequences equal, element by element, only where their equation is an atom.
    pub fn doubt_sequences(&mut self, terms: &Terms) {
        let is_slice = |&it: &Term| {
            matches!(
                terms.node(it),
                Node::Binary(Take | Drop | Nth, ..) | Node::Ternary(..)
            )
        };
        if !self.doubts_sequences && self.seen().iter().any(is_slice) {
            self.doubts_sequences = true;
            self.known.clear();
            self.compared.clear();
        }
    }

    /// The Boolean and numeric terms that the solver has seen.
    pub fn seen(&self) -> &[Term] {
        self.model.as_ref().map_or(&[], Model::terms)
    }

    /// The truth of a formula that the solver has seen.
    pub fn assigned(&self, formula: Term) -> Option<bool> {
        self.model.as_ref()?.truth(formula)
    }

    pub fn truth(&mut self, terms: &mut Terms, formula: Term) -> Option<bool> {
        match self.value(terms, formula)? {
            Value::Bool(value) => Some(value),
            _ => None,
        }
    }

    pub fn number(&mut self, terms: &mut Terms, term: Term) -> Option<BigUint> {
        match self.value(terms, term)? {
            Value::Nat(value) => Some(value),
            _ => None,
        }
    }

    fn in_model(&self, terms: &Terms, term: Term) -> Option<Value> {
        match terms.sort(term) {
            Sort::BOOL => self.assigned(term).map(Value::Bool),
            Sort::NAT => self.model.as_ref()?.value(term).cloned().map(Value::Nat),
            _ => Some(Value::Named(term)),
        }
    }

    pub fn value(&mut self, terms: &mut Terms, term: Term) -> Option<Value> {
        if let Some(value) = self.in_model(terms, term) {
            return Some(value);
        }
        if let Some(value) = self.known.get(&term) {
            return value.clone();
        }
        let value = self.compute(terms, term);
        self.known.insert(term, value.clone());
        value
    }

    fn compute(&mut self, terms: &mut Terms, term: Term) -> Option<Value> {
        let truth = match terms.node(term).clone() {
            Node::Const(value) => value,
            Node::Number(value) => return Some(Value::Nat(value)),
            Node::Nil => return Some(Value::Nat(BigUint::ZERO)),
            Node::Not(inner) => !self.truth(terms, inner)?,
            Node::And(left, right) => self.connective(terms, false, left, right)?,
            Node::Or(left, right) => self.connective(terms, true, left, right)?,
            Node::Eq(left, right) => self.equal(terms, left, right)?,
            Node::Le(left, right) => {
                left == right
                    || is_zero(terms, left)
                    || self.number(terms, left)? <= self.number(terms, right)?
            }
            Node::Lt(left, right) => {
                left != right && self.number(terms, left)? < self.number(terms, right)?
            }
            Node::Ite(cond, then, otherwise) => {
                let branch = if self.truth(terms, cond)? {
                    then
                } else {
                    otherwise
                };
                return self.value(terms, branch);
            }
            Node::Unary(..) | Node::Binary(..) | Node::Ternary(..) => {
                return self.operation(terms, term);
            }
            Node::Symbol(_) | Node::Apply(..) => return self.application(terms, term),
            _ => return None,
        };
        Some(Value::Bool(truth))
    }

    /// A disjunction if `decisive` is true, else a conjunction.
    fn connective(
        &mut self,
        terms: &mut Terms,
        decisive: bool,
        left: Term,
        right: Term,
    ) -> Option<bool> {
        let first = self.truth(terms, left);
        if first == Some(decisive) {
            return first;
        }
        let second = self.truth(terms, right);
        if second == Some(decisive) {
            second
        } else {
            first.and(second)
        }
    }

    fn table(&mut self, terms: &Terms) -> &mut FxHashMap<(Head, Vec<Value>), Value> {
        if self.table.is_none() {
            let entry = |&term: &Term| {
                let (head, arguments) = application(terms, term)?;
                let values = arguments.iter().map(|&it| self.in_model(terms, it));
                Some((
                    (head, values.collect::<Option<_>>()?),
                    self.in_model(terms, term)?,
                ))
            };
            self.table = Some(self.seen().iter().filter_map(entry).collect());
        }
        self.table.get_or_insert_default()
    }

    fn application(&mut self, terms: &mut Terms, term: Term) -> Option<Value> {
        if let Some(body) = terms.unfold(term) {
            return self.value(terms, body);
        }
        let is_determined = match view::given(terms, term) {
            Some(Given::Function(_) | Given::Contents | Given::Resized | Given::Released(_)) => {
                true
            }
            Some(Given::Content) => self.has_ranges,
            _ => {
                self.has_ranges
                    && terms.sort(term) == Sort::BOOL
                    && view::lookup(terms, term).is_some()
            }
        };
        if is_determined {
            return self.looked_up(terms, term);
        }
        let key = self.key(terms, term)?;
        self.invented += 1;
        let invented = match terms.sort(term) {
            Sort::BOOL => Value::Bool(false),
            _ => Value::Nat(BigUint::from(self.invented) * INVENTED_STEP),
        };
        Some(self.table(terms).entry(key).or_insert(invented).clone())
    }

    fn key(&mut self, terms: &mut Terms, term: Term) -> Option<(Head, Vec<Value>)> {
        let (head, arguments) = application(terms, term)?;
        let values = arguments.into_iter().map(|it| self.value(terms, it));
        Some((head, values.collect::<Option<_>>()?))
    }

    /// The value of a term that the solver has seen with the same head and equal arguments.
    fn looked_up(&mut self, terms: &mut Terms, term: Term) -> Option<Value> {
        let key = self.key(terms, term)?;
        self.table(terms).get(&key).cloned()
    }

    fn operation(&mut self, terms: &mut Terms, term: Term) -> Option<Value> {
        let computed = match *terms.node(term) {
            Node::Unary(UnaryOp::Len, sequence) => self.length(terms, sequence),
            Node::Unary(op, pair) => {
                let pair = self.head_form(terms, pair);
                project(terms, op, pair).and_then(|it| self.number(terms, it))
            }
            Node::Binary(Nth, sequence, index) => {
                (self.number(terms, index)).and_then(|it| self.element(terms, sequence, it))
            }
            Node::Binary(Pair | Cons | Append | Take | Drop, ..) => None,
            Node::Binary(Mul | BinaryOp::BitAnd, left, right)
                if is_zero(terms, left) || is_zero(terms, right) =>
            {
                Some(BigUint::ZERO)
            }
            Node::Binary(op, left, right) => {
                let is_literal = |&it: &Term| matches!(terms.node(it), Node::Number(_));
                let is_concrete = matches!(op, Add | Sub | Mul | Div | Mod)
                    || [left, right].iter().all(is_literal);
                let (a, b) = (self.number(terms, left)?, self.number(terms, right)?);
                is_concrete
                    .then(|| Operator::from(op).evaluate(&[&a, &b]))
                    .flatten()
            }
            _ => None,
        };
        computed
            .map(Value::Nat)
            .or_else(|| self.looked_up(terms, term))
    }

    fn length_of(&mut self, terms: &mut Terms, sequence: Term) -> Option<BigUint> {
        let length = terms.make(Node::Unary(UnaryOp::Len, sequence));
        self.number(terms, length)
    }

    /// The length of a sequence, from those of its parts.
    fn length(&mut self, terms: &mut Terms, sequence: Term) -> Option<BigUint> {
        let head = self.head_form(terms, sequence);
        match *terms.node(head) {
            Node::Nil => Some(BigUint::ZERO),
            Node::Binary(Cons, _, tail) => Some(self.length_of(terms, tail)? + 1_u8),
            Node::Binary(Append, front, back) => {
                Some(self.length_of(terms, front)? + self.length_of(terms, back)?)
            }
            Node::Binary(op @ (Take | Drop), whole, cut) => {
                let whole = self.length_of(terms, whole)?;
                let front = self.number(terms, cut)?.min(whole.clone());
                Some(if op == Take { front } else { whole - front })
            }
            Node::Ternary(TernaryOp::Update, whole, ..) => self.length_of(terms, whole),
            _ => {
                let [_, _, length] = view::contents(terms, head)?;
                self.number(terms, length)
            }
        }
    }

    /// The sequence that `slice` is cut from, and the positions that it has there.
    pub fn window(&mut self, terms: &mut Terms, slice: Term) -> Option<(Term, Range<BigUint>)> {
        let (length, head) = (self.length_of(terms, slice)?, self.head_form(terms, slice));
        let (base, start) = match *terms.node(head) {
            Node::Binary(op @ (Take | Drop), whole, _) => {
                let (base, around) = self.window(terms, whole)?;
                (
                    base,
                    if op == Take {
                        around.start
                    } else {
                        around.end - &length
                    },
                )
            }
            _ => (head, BigUint::ZERO),
        };
        Some((base, start.clone()..start + length))
    }

    /// An element of a sequence, from those of its parts.
    fn element(&mut self, terms: &mut Terms, sequence: Term, index: BigUint) -> Option<BigUint> {
        if self
            .length_of(terms, sequence)
            .is_some_and(|it| it <= index)
        {
            return Some(BigUint::ZERO);
        }
        let head = self.head_form(terms, sequence);
        let (part, index) = match *terms.node(head) {
            Node::Binary(Cons, first, _) if index.is_zero() => return self.number(terms, first),
            Node::Binary(Cons, _, tail) => (tail, index - 1_u8),
            Node::Binary(Append, front, back) => match self.length_of(terms, front)? {
                length if index < length => (front, index),
                length => (back, index - length),
            },
            Node::Binary(Take, whole, _) => (whole, index),
            Node::Binary(Drop, whole, cut) => (whole, index + self.number(terms, cut)?),
            Node::Ternary(TernaryOp::Update, whole, at, value) => {
                if self.number(terms, at)? == index {
                    return self.number(terms, value);
                }
                (whole, index)
            }
            _ => return None,
        };
        let index = terms.number(index);
        let element = terms.make(Node::Binary(Nth, part, index));
        self.number(terms, element)
    }

    /// `term` with definitions unfolded, branches taken and pairs projected, at its head.
    pub fn head_form(&mut self, terms: &mut Terms, term: Term) -> Term {
        let next = match *terms.node(term) {
            Node::Ite(cond, then, otherwise) if terms.is_ground(cond) => self
                .truth(terms, cond)
                .map(|holds| if holds { then } else { otherwise }),
            Node::Unary(op @ (UnaryOp::Fst | UnaryOp::Snd), inner) => {
                let inner = self.head_form(terms, inner);
                project(terms, op, inner)
            }
            _ => terms.unfold(term),
        };
        next.map_or(term, |next| self.head_form(terms, next))
    }

    /// The parts of a sequence. One that is too long to take apart ends in stretches.
    pub fn segments(&mut self, terms: &mut Terms, sequence: Term) -> Vec<Segment> {
        let (mut segments, mut pending, mut opened) = (Vec::new(), vec![sequence], 0);
        while let Some(next) = pending.pop() {
            let head = self.head_form(terms, next);
            opened += 1;
            match *terms.node(head) {
                Node::Nil => {}
                Node::Binary(Cons, first, rest) if opened < LONGEST_WALK => {
                    segments.push(Segment::Element(first));
                    pending.push(rest);
                }
                Node::Binary(Append, left, right) if opened < LONGEST_WALK => {
                    pending.extend([right, left])
                }
                _ => segments.push(Segment::Stretch(head)),
            }
        }
        segments
    }

    /// Adds the operands of the `xor` that `term` is to `operands`, where equal ones cancel.
    fn xor_operands(&mut self, terms: &mut Terms, term: Term, operands: &mut Vec<Value>) {
        let (mut pending, mut opened) = (vec![term], 0);
        while let Some(next) = pending.pop() {
            let head = self.head_form(terms, next);
            opened += 1;
            if let Node::Binary(BinaryOp::Xor, left, right) = *terms.node(head)
                && opened < LONGEST_WALK
            {
                pending.extend([right, left]);
                continue;
            }
            let value = self.value(terms, head).unwrap_or(Value::Named(head));
            match operands.iter().position(|it| *it == value) {
                Some(twin) => drop(operands.swap_remove(twin)),
                None if value != Value::Nat(BigUint::ZERO) => operands.push(value),
                None => {}
            }
        }
    }

    fn equal(&mut self, terms: &mut Terms, left: Term, right: Term) -> Option<bool> {
        if let Some(&verdict) = self.compared.get(&[left, right]) {
            return verdict;
        }
        let verdict = self.compare(terms, left, right);
        self.compared.insert([left, right], verdict);
        verdict
    }

    fn compare(&mut self, terms: &mut Terms, left: Term, right: Term) -> Option<bool> {
        if left == right {
            return Some(true);
        }
        if let (Some(a), Some(b)) = (self.value(terms, left), self.value(terms, right)) {
            if terms.sort(left) != Sort::NAT {
                return Some(a == b);
            }
            let lengths =
                [left, right].map(|it| self.doubts_sequences.then(|| self.length_of(terms, it))?);
            let may_be_equal = lengths[0].is_some() && lengths[0] == lengths[1];
            return (a == b || !may_be_equal).then_some(a == b);
        }
        if terms.sort(left) == Sort::BOOL {
            return None;
        }
        let heads = [left, right].map(|it| self.head_form(terms, it));
        if heads.iter().any(|&it| view::is_sequence(terms, it))
            && let [Some(a), Some(b)] = heads.map(|it| self.length_of(terms, it))
            && a != b
        {
            return Some(false);
        }
        let is = |op| {
            heads
                .iter()
                .any(|&it| matches!(terms.node(it), Node::Binary(found, ..) if *found == op))
        };
        let pairs: Vec<[Term; 2]> = if is(BinaryOp::Xor) {
            let mut operands = Vec::new();
            heads
                .iter()
                .for_each(|&it| self.xor_operands(terms, it, &mut operands));
            return operands.is_empty().then_some(true);
        } else if is(Pair) {
            let mut component = |op| {
                heads.map(|it| {
                    project(terms, op, it).unwrap_or_else(|| terms.make(Node::Unary(op, it)))
                })
            };
            vec![component(UnaryOp::Fst), component(UnaryOp::Snd)]
        } else if is(Cons) || is(Append) {
            return self.equal_sequences(terms, heads);
        } else {
            return (heads[0] == heads[1]).then_some(true);
        };
        let verdicts: Vec<_> = pairs
            .into_iter()
            .map(|[a, b]| self.equal(terms, a, b))
            .collect();
        if verdicts.contains(&Some(false)) {
            Some(false)
        } else {
            verdicts.into_iter().all(|it| it.is_some()).then_some(true)
        }
    }

    fn equal_sequences(&mut self, terms: &mut Terms, sequences: [Term; 2]) -> Option<bool> {
        let [left, right] = sequences.map(|sequence| {
            let mut segments = self.segments(terms, sequence);
            segments.retain(|it| !matches!(*it, Segment::Stretch(it) if self.number(terms, it).is_some_and(|it| it.is_zero())));
            segments
        });
        let last = left.len().max(right.len());
        for position in 0..last {
            match (left.get(position), right.get(position)) {
                (Some(&Segment::Element(a)), Some(&Segment::Element(b))) => {
                    if !self.equal(terms, a, b)? {
                        return Some(false);
                    }
                }
                (Some(&Segment::Stretch(a)), Some(&Segment::Stretch(b))) => {
                    if !self.equal(terms, a, b)? {
                        return (position + 1 == last).then_some(false);
                    }
                }
                (Some(Segment::Element(_)), None) | (None, Some(Segment::Element(_))) => {
                    return Some(false);
                }
                _ => return None,
            }
        }
        Some(true)
    }
}

/// The component of `pair`, if it is written as a pair.
pub(super) fn project(terms: &Terms, op: UnaryOp, pair: Term) -> Option<Term> {
    match (op, terms.node(pair)) {
        (UnaryOp::Fst, &Node::Binary(Pair, first, _)) => Some(first),
        (UnaryOp::Snd, &Node::Binary(Pair, _, second)) => Some(second),
        _ => None,
    }
}

/// The symbol or the operator of `term`, and its arguments.
fn application(terms: &Terms, term: Term) -> Option<(Head, Vec<Term>)> {
    let node = terms.node(term);
    if matches!(node, Node::Apply(..) | Node::Symbol(_)) {
        let (head, arguments) = terms.spine(term);
        return Some((Head::Symbol(head), arguments));
    }
    Some((Head::Operator(node.operator()?), node.children().collect()))
}
