//! Identities that hold bit by bit. Two numbers that differ do so at some position, and the laws of
//! the operations are stated at that one position, whatever the width.

use num_bigint::BigUint;
use num_traits::{CheckedSub, ToPrimitive};
use rustc_hash::{FxHashMap, FxHashSet};

use super::operation::{Disguised, Operations};
use super::power::Power;
use crate::kernel::refutation::{Law, WIDEST_SHIFT, literal};
use crate::kernel::term::{Node, Term};
use crate::logic::BinaryOp;
use crate::prove::ground::candidate::Candidate;
use crate::prove::ground::context::Context;
use crate::prove::ground::literal::Id;
use crate::prove::ground::steps::StepId;
use crate::prove::ground::theories::index::Index;
use crate::prove::ground::theories::skolem::Skolem;
use crate::prove::{Budget, Exhausted};

/// How many shifts a bit is followed up through, towards an equation that may decide it.
const CLIMBS: u8 = 3;

/// The bit of a number at a position.
#[derive(Clone)]
pub struct Read {
    pub number: Term,
    pub index: Index,
    /// The index in the candidate.
    pub position: BigUint,
    /// Whether the bounds leave the index no other value.
    pub is_fixed: bool,
    climbs: u8,
    depth: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Positions {
    skolem: Skolem,
    /// Pairs of numbers, each with the position at which they differ if they do.
    differences: Vec<([Term; 2], Term)>,
}

impl Positions {
    /// Gives each pair of classes a differing position, unless it has one.
    pub fn separate(&mut self, cx: &mut Context<'_>, pairs: Vec<[Term; 2]>) {
        let graph = cx.graph;
        let classes = |pair: [Term; 2]| {
            let [a, b] = pair.map(|it| graph.representative(it));
            [a.min(b), a.max(b)]
        };
        let mut known: FxHashSet<_> = self.differences.iter().map(|it| classes(it.0)).collect();
        for sides in pairs.into_iter().filter(|&it| known.insert(classes(it))) {
            let unequal = cx.unequal(sides[0], sides[1]);
            let (position, step) = self.skolem.apply(cx, Law::NumbersDiffer, &[unequal], sides);
            cx.lemma(step);
            self.differences.push((sides, position));
        }
    }

    /// States the laws of the bits that the differences depend on, and gives those bits.
    pub fn follow(
        &self,
        cx: &mut Context<'_>,
        candidate: &Candidate<'_>,
        operations: &Operations,
        budget: &mut Budget,
    ) -> Result<Vec<Read>, Exhausted> {
        let (graph, mut all) = (cx.graph, Vec::new());
        let mut walk = Walk::new(cx, candidate, operations);
        for &(sides @ [a, b], witness) in &self.differences {
            if graph.representative(a) == graph.representative(b) {
                continue;
            }
            let id = graph.id(witness);
            let start = Read {
                number: a,
                index: Index::new(walk.cx.terms, witness),
                position: id.map_or(BigUint::ZERO, |it| candidate.values[it].clone()),
                is_fixed: id.is_some_and(|it| candidate.solution.is_fixed(it)),
                climbs: 0,
                depth: 0,
            };
            sides.into_iter().for_each(|it| walk.push(it, &start));
            walk.run(budget)?;
            all.append(&mut walk.reads);
        }
        Ok(all)
    }
}

struct Walk<'a, 'c> {
    cx: &'a mut Context<'c>,
    candidate: &'a Candidate<'a>,
    /// The operations in each class.
    definitions: FxHashMap<Id, Vec<Id>>,
    /// For each class, the operations on it whose result an equation may constrain.
    users: FxHashMap<Id, Vec<Id>>,
    /// A way with more moves than this goes in circles.
    longest: usize,
    reads: Vec<Read>,
}

impl<'a, 'c> Walk<'a, 'c> {
    fn new(cx: &'a mut Context<'c>, candidate: &'a Candidate<'a>, operations: &Operations) -> Self {
        let (graph, mut definitions) = (cx.graph, FxHashMap::<Id, Vec<Id>>::default());
        for id in graph.incongruent(&operations.all) {
            definitions.entry(graph.root(id)).or_default().push(id);
        }
        let is_equation = |class: &Id| definitions[class].len() > 1 || cx.numeral(*class).is_some();
        let classes = operations.all.iter().map(|&it| graph.root(it));
        let mut open: Vec<Id> = classes.filter(is_equation).collect();
        let (mut users, mut seen) = (FxHashMap::<Id, Vec<Id>>::default(), FxHashSet::default());
        while let Some(class) = open.pop() {
            for &user in definitions
                .get(&class)
                .filter(|_| seen.insert(class))
                .into_iter()
                .flatten()
            {
                let vertex = &graph.vertices[user];
                let is_shift = vertex.is_shift();
                for &operand in &vertex.parts[..if is_shift { 1 } else { 2 }] {
                    users.entry(graph.root(operand)).or_default().push(user);
                    open.push(graph.root(operand));
                }
            }
        }
        Self {
            cx,
            candidate,
            definitions,
            users,
            longest: 2 * operations.all.len() + 2,
            reads: Vec::new(),
        }
    }

    /// Visits each read once. Two indices that reach one bit of a class must be equal or differ.
    fn run(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        let (graph, mut seen, mut indices) =
            (self.cx.graph, FxHashSet::default(), FxHashMap::default());
        let mut next = 0;
        while let Some(read) = self.reads.get(next).cloned() {
            let (class, index) = (graph.representative(read.number), read.index.term);
            if seen.insert((class, index)) {
                budget.spend(6)?;
                self.visit(&read, graph.id(class));
                let first = *indices.entry((class, read.position)).or_insert(index);
                if first != index {
                    let step = self.cx.tied(first, index);
                    self.cx.lemma(step);
                }
            }
            next += 1;
        }
        Ok(())
    }

    fn visit(&mut self, read: &Read, class: Option<Id>) {
        let (graph, numeral) = (self.cx.graph, self.numeral(read.number));
        if let Some(value) = &numeral {
            state_run(self.cx, value, read);
        }
        let Some(class) = class.filter(|_| read.depth <= self.longest) else {
            return;
        };
        let members = self.definitions.get(&class).into_iter().flatten();
        let mut operations: Vec<Term> = members.map(|&it| graph.term(it)).collect();
        if operations.is_empty() && numeral.is_none() {
            let disguised = graph
                .class(class)
                .find_map(|it| Disguised::of(self.cx.terms, graph.term(it)));
            operations.extend(disguised.map(|it| it.reveal(self.cx)));
        }
        if numeral.is_some() {
            // A numeral says all about its bits. What equals it is reached from the operands.
            return;
        }
        operations.into_iter().for_each(|it| self.descend(it, read));
        for user in self.users.get(&class).cloned().unwrap_or_default() {
            self.ascend(user, read);
        }
    }

    fn numeral(&self, number: Term) -> Option<BigUint> {
        let in_class = || self.cx.numeral(self.cx.graph.id(number)?);
        literal(self.cx.terms, number).or_else(in_class).cloned()
    }

    fn value(&self, number: Term) -> BigUint {
        let in_graph = || Some(self.candidate.values[self.cx.graph.id(number)?].clone());
        self.numeral(number).or_else(in_graph).unwrap_or_default()
    }

    fn push(&mut self, number: Term, from: &Read) {
        self.reads.push(Read {
            number,
            depth: from.depth + 1,
            ..from.clone()
        });
    }

    /// States the law of an operation's bit, and goes on to those of its operands that matter.
    fn descend(&mut self, operation: Term, read: &Read) {
        let Node::Binary(op, a, b) = *self.cx.terms.node(operation) else {
            unreachable!("a bit operation has two operands");
        };
        let Some(law) = bit_law(op) else {
            return self.descend_shift(op, [a, b], read);
        };
        self.cx.axiom(law, &[a, b, read.index.term]);
        let decides = |it| {
            op != BinaryOp::Xor
                && self
                    .numeral(it)
                    .is_some_and(|it| has_bit(&it, &read.position) == (op == BinaryOp::BitOr))
        };
        match [a, b].into_iter().find(|&it| decides(it)) {
            Some(mask) => self.push(mask, read),
            None => [a, b].into_iter().for_each(|it| self.push(it, read)),
        }
    }

    fn descend_shift(&mut self, op: BinaryOp, [number, amount]: [Term; 2], read: &Read) {
        let is_left = op == BinaryOp::ShiftLeft;
        if is_left {
            let low = self.cx.below(read.index.term, amount);
            self.cx.conclude(Law::BitShiftedIn, &[low], &[number]);
        }
        if let Some((moved, step)) = self.moved(read, amount, is_left) {
            let law = if is_left {
                Law::BitShiftedLeft
            } else {
                Law::BitShiftedRight
            };
            self.cx.conclude(law, &[step], &[number]);
            self.push(number, &moved);
        }
    }

    /// `read` at `amount` further on, or else `back`, and the proof of that distance.
    fn moved(&mut self, read: &Read, amount: Term, back: bool) -> Option<(Read, StepId)> {
        let offset = self.value(amount);
        let (position, (index, step)) = if back {
            (
                read.position.checked_sub(&offset)?,
                read.index.minus(self.cx, amount),
            )
        } else {
            (&read.position + offset, read.index.plus(self.cx, amount))
        };
        Some((
            Read {
                index,
                position,
                ..*read
            },
            step,
        ))
    }

    /// Goes on to the bit of an operation that `read` goes into.
    fn ascend(&mut self, user: Id, read: &Read) {
        let vertex = self.cx.graph.vertices[user];
        let is_right = vertex.is(BinaryOp::ShiftRight);
        let mut above = read.clone();
        if is_right || vertex.is(BinaryOp::ShiftLeft) {
            let amount = self.cx.graph.term(vertex.parts[1]);
            let moved = (read.climbs < CLIMBS).then(|| self.moved(read, amount, is_right));
            let Some((moved, _)) = moved.flatten() else {
                return;
            };
            above = Read {
                climbs: read.climbs + 1,
                ..moved
            };
        }
        self.descend(vertex.term, &above);
        self.push(vertex.term, &above);
    }
}

/// The law of an operation that works on each position by itself.
pub fn bit_law(op: BinaryOp) -> Option<Law> {
    match op {
        BinaryOp::BitAnd => Some(Law::BitOfAnd),
        BinaryOp::BitOr => Some(Law::BitOfOr),
        BinaryOp::Xor => Some(Law::BitOfXor),
        _ => None,
    }
}

pub fn has_bit(value: &BigUint, position: &BigUint) -> bool {
    position.to_u64().is_some_and(|it| value.bit(it))
}

/// States that `number` has no bit at `index`, if that is past the exponent of a power above it.
pub fn state_above(cx: &mut Context<'_>, number: Term, index: Term, power: Power) {
    let power = power.state(cx);
    let from = [
        power.step,
        cx.below(number, power.value),
        cx.at_most(power.exponent, index),
    ];
    cx.conclude(Law::BitAbove, &from, &[]);
}

/// States the bits of a numeral in the run of equal ones around the position, and above its length.
fn state_run(cx: &mut Context<'_>, value: &BigUint, read: &Read) {
    let (length, index) = (value.bits(), read.index.term);
    if length > WIDEST_SHIFT {
        return;
    }
    let numeral = cx.terms.number(value.clone());
    state_above(cx, numeral, index, Power::Constant(length));
    let Some(last) = length.checked_sub(1) else {
        return;
    };
    let position = read.position.to_u64().map_or(last, |it| it.min(last));
    let is_set = value.bit(position);
    let start = (0..position)
        .rfind(|&it| value.bit(it) != is_set)
        .map_or(0, |it| it + 1);
    let end = (position..length)
        .find(|&it| value.bit(it) != is_set)
        .unwrap_or(length);
    let [one, start, end] = [1, start, end].map(|it| cx.terms.number(it));
    let [low, high] = [start, end].map(|it| cx.binary(BinaryOp::ShiftLeft, one, it));
    let run = cx.binary(BinaryOp::Sub, high, low);
    let (op, law) = if is_set {
        (BinaryOp::BitOr, Law::BitsSet)
    } else {
        (BinaryOp::BitAnd, Law::BitsClear)
    };
    let masked = cx.binary(op, numeral, run);
    let evaluated = cx.evaluation(masked).expect("the shifts are not too wide");
    let from = [evaluated, cx.at_most(start, index), cx.below(index, end)];
    cx.conclude(law, &from, &[]);
}
