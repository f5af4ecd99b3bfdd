//! Bit operations in terms of arithmetic, for those whose value arithmetic looks at.

use num_bigint::BigUint;
use num_traits::{One, Zero};
use rustc_hash::{FxHashMap, FxHashSet};

use super::operation::{Operations, shift_law};
use super::positions::bit_law;
use super::power::{Power, Stated, logarithm};
use super::values::state_top;
use crate::kernel::refutation::{Law, WIDEST_SHIFT, evaluate};
use crate::kernel::term::Term;
use crate::logic::BinaryOp;
use crate::prove::ground::candidate::Candidate;
use crate::prove::ground::context::Context;
use crate::prove::ground::literal::Id;
use crate::prove::ground::vertex::{Head, Vertex};

/// An operation, with its operands.
#[derive(Clone, Copy)]
struct Use {
    id: Id,
    op: BinaryOp,
    operands: [Id; 2],
}

pub struct Links<'a, 'c> {
    cx: &'a mut Context<'c>,
    candidate: &'a Candidate<'a>,
    operations: &'a Operations,
    /// The operations that arithmetic looks at and those under them, each after its operands.
    wanted: Vec<Use>,
}

impl<'a, 'c> Links<'a, 'c> {
    pub fn new(
        cx: &'a mut Context<'c>,
        candidate: &'a Candidate<'a>,
        operations: &'a Operations,
    ) -> Self {
        let graph = cx.graph;
        let is_valued = |id: Id| candidate.solution.value(id).is_some();
        let compared = cx
            .disequalities()
            .map(Vertex::sides)
            .filter(|it| it.iter().any(|&it| is_valued(it)));
        let mut classes: FxHashSet<Id> = compared.flatten().map(|it| graph.root(it)).collect();
        let mut wanted = Vec::new();
        for &id in operations.all.iter().rev() {
            let vertex = &graph.vertices[id];
            if let Head::Binary(op) = vertex.head
                && (is_valued(id) || classes.contains(&graph.root(id)))
            {
                let operands = vertex.sides();
                classes.extend(operands.map(|it| graph.root(it)));
                wanted.push(Use { id, op, operands });
            }
        }
        wanted.reverse();
        Self {
            cx,
            candidate,
            operations,
            wanted,
        }
    }

    /// The operations that the candidate has wrong.
    fn violated(&self) -> Vec<Use> {
        let values = &self.candidate.values;
        let is_wrong = |it: &&Use| {
            let [a, b] = it.operands.map(|it| &values[it]);
            evaluate(it.op, a, b).is_none_or(|value| value != values[it.id])
        };
        self.wanted.iter().filter(is_wrong).copied().collect()
    }

    /// Adds the simplest kind of law that there is a new one of.
    pub fn state(&mut self) {
        let stages = [
            Self::state_bounds,
            Self::state_equations,
            Self::state_top_bits,
        ];
        let waiting = self.cx.agenda.len();
        for stage in stages {
            if self.cx.agenda.len() == waiting {
                stage(self);
            }
            if !self.operations.mixed {
                break;
            }
        }
    }

    /// The bits that a number needs by its bound, or else by its value.
    fn width(&self, id: Id) -> Option<u64> {
        let (_, ceiling) = self.candidate.solution.range(id)?;
        let bounded = ceiling.map(|it| it.bits()).filter(|&it| it <= WIDEST_SHIFT);
        bounded.or_else(|| self.operations.width(self.candidate.values[id].bits()))
    }

    /// Bounds each result by its operands, and by the power of two above them.
    fn state_bounds(&mut self) {
        let (graph, mut widths) = (self.cx.graph, FxHashMap::<Id, u64>::default());
        for Use { id, op, operands } in self.wanted.clone() {
            let known = operands.map(|it| {
                widths
                    .get(&graph.root(it))
                    .copied()
                    .or_else(|| self.width(it))
            });
            let laws: &[Law] = match op {
                BinaryOp::BitAnd => &[Law::AndAtMostLeft, Law::AndAtMostRight],
                BinaryOp::BitOr => &[Law::OrAtLeastLeft, Law::OrAtLeastRight, Law::OrAtMostSum],
                _ => &[],
            };
            laws.iter().for_each(|&law| self.cx.axiom_at(law, operands));
            let (width, law) = match (op, known) {
                (BinaryOp::BitAnd, _) => (known.into_iter().flatten().min(), None),
                (BinaryOp::BitOr, [Some(a), Some(b)]) => (Some(a.max(b)), Some(Law::OrBelow)),
                (BinaryOp::Xor, [Some(a), Some(b)]) => (Some(a.max(b)), Some(Law::XorBelow)),
                _ => (None, None),
            };
            let Some(width) = width else { continue };
            widths.insert(graph.root(id), width);
            let fits = self
                .candidate
                .solution
                .value(id)
                .is_some_and(|it| it.bits() <= width);
            if let Some(law) = law.filter(|_| !fits) {
                let power = Power::Constant(width).state(self.cx);
                let [a, b] = operands.map(|it| self.cx.below(graph.term(it), power.value));
                self.cx.conclude(law, &[power.step, a, b], &[]);
            }
        }
    }

    /// Turns shifts and masks into `*`, `/` and `%`, and the other operations into `&`.
    fn state_equations(&mut self) {
        for Use {
            op,
            operands: operands @ [a, b],
            ..
        } in self.violated()
        {
            match (op, shift_law(op)) {
                (_, Some(law)) => self.state_shift(law, a, b),
                (BinaryOp::BitOr, _) => self.cx.axiom_at(Law::OrAndSum, operands),
                (BinaryOp::Xor, _) => self.cx.axiom_at(Law::XorAndSum, operands),
                _ if self.state_mask(a, b) => {}
                _ if self.state_mask(b, a) => self.cx.axiom_at(Law::AndCommutes, operands),
                _ => {}
            }
        }
        self.order_powers();
    }

    fn state_shift(&mut self, law: Law, number: Id, amount: Id) {
        let (cx, value) = (&mut *self.cx, &self.candidate.values[amount]);
        let power =
            match Power::constant(value).filter(|_| self.candidate.solution.is_fixed(amount)) {
                Some(power) => {
                    cx.pin(amount, value);
                    power.state(cx)
                }
                None => Stated::of(cx, cx.graph.term(amount)),
            };
        cx.conclude(law, &[power.step], &[cx.graph.term(number)]);
    }

    /// States `number & mask` as arithmetic if `mask` is constant or full, and says whether it is.
    fn state_mask(&mut self, number: Id, mask: Id) -> bool {
        let (cx, value) = (&mut *self.cx, &self.candidate.values[mask]);
        let number = cx.graph.term(number);
        if self.candidate.solution.is_fixed(mask) && value.bits() <= WIDEST_SHIFT {
            cx.pin(mask, value);
            state_runs(cx, number, value.clone());
            return true;
        }
        let is_above = |it: &Power| it.at(cx, self.candidate).1 == value + 1_u8;
        let Some(power) = self
            .operations
            .powers()
            .rfind(is_above)
            .filter(|_| !value.is_zero())
        else {
            return false;
        };
        let power = power.state(cx);
        let follows = power.follows(cx, cx.graph.term(mask));
        cx.conclude(Law::MaskLow, &[power.step, follows], &[number]);
        true
    }

    /// Orders the variable powers among all, as their exponents are.
    fn order_powers(&mut self) {
        let cx = &mut *self.cx;
        for &id in &self.operations.variable_powers {
            let exponent = cx.graph.vertices[id].parts[1];
            cx.axiom_at(Law::PowerGrows, [exponent]);
            let (least, most) = self.candidate.solution.range(exponent).unwrap_or_default();
            let ends = [least]
                .into_iter()
                .chain(most)
                .filter_map(|it| Power::constant(&it));
            for other in ends.chain(self.operations.powers()) {
                order(cx, self.candidate, Power::Variable(id), other);
                order(cx, self.candidate, other, Power::Variable(id));
            }
        }
    }

    /// Relates the highest bits of an operation's words, if the candidate has those wrong.
    fn state_top_bits(&mut self) {
        let values = &self.candidate.values;
        for Use {
            id,
            op,
            operands: [a, b],
        } in self.violated()
        {
            let width = self.width(a).zip(self.width(b)).map(|(a, b)| a.max(b));
            if let Some((law, top)) = bit_law(op).zip(width.and_then(|it| it.checked_sub(1)))
                && evaluate(op, &values[a], &values[b])
                    .is_some_and(|it| it.bit(top) != values[id].bit(top))
            {
                let numbers @ [a, b, _] = [a, b, id].map(|it| self.cx.graph.term(it));
                let position = self.cx.terms.number(top);
                self.cx.axiom(law, &[a, b, position]);
                numbers
                    .into_iter()
                    .for_each(|it| state_top(self.cx, it, top));
            }
        }
    }

    /// The last resort for bounded operands: splits a bit off, or tries each width of a shift.
    pub fn split(&mut self) {
        let solution = self.candidate.solution;
        for Use {
            op,
            operands: operands @ [a, b],
            ..
        } in self.violated()
        {
            let is_bounded = |it| self.width(it).is_some();
            match op {
                BinaryOp::BitAnd if is_bounded(a) || is_bounded(b) => {
                    self.cx.axiom_at(Law::AndHalves, operands)
                }
                BinaryOp::BitOr => self.cx.axiom_at(Law::OrAndSum, operands),
                BinaryOp::Xor => self.cx.axiom_at(Law::XorAndSum, operands),
                BinaryOp::ShiftLeft | BinaryOp::ShiftRight => {
                    if let Some(value) = solution.one_of_few(b, u8::MAX) {
                        self.cx.pin(b, value);
                    }
                }
                _ => {}
            }
        }
    }
}

/// States the law of order that `small` and `large` violate, if any.
fn order(cx: &mut Context<'_>, candidate: &Candidate<'_>, small: Power, large: Power) {
    let [(low, below), (high, above)] = [small, large].map(|it| it.at(cx, candidate));
    let is_strict = low < high && &below * 2_u8 > above;
    if is_strict || low <= high && below > above {
        let [small, large] = [small, large].map(|it| it.state(cx));
        let (law, ordered) = if is_strict {
            (Law::PowerDoubles, cx.below(small.exponent, large.exponent))
        } else {
            (
                Law::PowerMonotone,
                cx.at_most(small.exponent, large.exponent),
            )
        };
        cx.conclude(law, &[small.step, large.step, ordered], &[]);
    }
}

/// States `number & mask` as arithmetic, a run of equal bits at a time from the lowest.
fn state_runs(cx: &mut Context<'_>, mut number: Term, mut mask: BigUint) {
    loop {
        if let Some(length) = logarithm(&(&mask + 1_u8)) {
            let (power, mask) = (Power::Constant(length).state(cx), cx.terms.number(mask));
            let follows = power.follows(cx, mask);
            return cx.conclude(Law::MaskLow, &[power.step, follows], &[number]);
        }
        let is_set = mask.bit(0);
        let length = (&mask + u8::from(is_set))
            .trailing_zeros()
            .expect("the mask is not 0");
        let power = Power::Constant(length).state(cx);
        mask >>= length;
        let [rest, one] = [mask.clone(), BigUint::one()].map(|it| cx.terms.number(it));
        let mut whole = cx.binary(BinaryOp::Mul, rest, power.value);
        if is_set {
            let run = cx.binary(BinaryOp::Sub, power.value, one);
            whole = cx.binary(BinaryOp::Add, whole, run);
        }
        let whole = cx.evaluation(whole).expect("the mask is not too long");
        let law = if is_set {
            Law::MaskKeeps
        } else {
            Law::MaskClears
        };
        cx.conclude(law, &[power.step, whole], &[number]);
        number = cx.binary(BinaryOp::Div, number, power.value);
    }
}
