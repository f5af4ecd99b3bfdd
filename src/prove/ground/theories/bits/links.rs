//! Bit operations in terms of arithmetic, for those whose value arithmetic looks at.

use num_traits::{ToPrimitive, Zero};
use rustc_hash::{FxHashMap, FxHashSet};

use super::masks::state_runs;
use super::operation::{Operations, shift_law};
use super::positions::bit_law;
use super::power::{Power, Stated, order};
use super::values::state_top;
use crate::kernel::refutation::{Law, WIDEST_SHIFT, evaluate};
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
    /// The bits that the classes of those need, by the widths of their operands.
    widths: FxHashMap<Id, u64>,
}

impl<'a, 'c> Links<'a, 'c> {
    pub fn new(
        cx: &'a mut Context<'c>,
        candidate: &'a Candidate<'a>,
        operations: &'a Operations,
    ) -> Self {
        let graph = cx.graph;
        let is_valued = |id: Id| candidate.solution.value(id).is_some();
        let mut arithmetical: FxHashSet<Id> = graph
            .vertices
            .iter()
            .enumerate()
            .filter(|(_, it)| it.is(BinaryOp::Add) || it.is(BinaryOp::Sub))
            .map(|it| graph.root(it.0))
            .collect();
        for &id in &operations.all {
            // The width of a shift may be any arithmetic.
            let places = if graph.vertices[id].is_shift() { 1 } else { 2 };
            if graph.vertices[id].parts[..places]
                .iter()
                .any(|&it| arithmetical.contains(&graph.root(it)))
            {
                arithmetical.insert(graph.root(id));
            }
        }
        let is_number = |&id: &Id| is_valued(id) || arithmetical.contains(&graph.root(id));
        let compared = cx
            .disequalities()
            .map(Vertex::sides)
            .filter(|it| it.iter().any(is_number));
        let mut classes: FxHashSet<Id> = compared.flatten().map(|it| graph.root(it)).collect();
        let mut met = FxHashSet::default();
        let equated = operations
            .all
            .iter()
            .filter(|&it| is_number(it) && !met.insert(graph.root(*it)));
        classes.extend(equated.map(|&it| graph.root(it)));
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
        let mut this = Self {
            cx,
            candidate,
            operations,
            wanted,
            widths: FxHashMap::default(),
        };
        for it in this.wanted.clone() {
            if let Some(width) = this.result_width(it) {
                this.widths.insert(graph.root(it.id), width);
            }
        }
        this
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
            Self::state_sums,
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

    /// The bits that a number needs by its bound or its operands, or else by its value.
    fn width(&self, id: Id) -> Option<u64> {
        let ceiling = self.candidate.solution.range(id).and_then(|it| it.1);
        let by_operands = self.widths.get(&self.cx.graph.root(id)).copied();
        let known = ceiling
            .map(|it| it.bits())
            .into_iter()
            .chain(by_operands)
            .min();
        let by_value = || {
            self.operations
                .width(self.candidate.solution.value(id)?.bits())
        };
        known.filter(|&it| it <= WIDEST_SHIFT).or_else(by_value)
    }

    fn result_width(
        &self,
        Use {
            op,
            operands: [a, b],
            ..
        }: Use,
    ) -> Option<u64> {
        let amount = || {
            self.cx
                .numeral(b)?
                .to_u64()
                .filter(|&it| it <= WIDEST_SHIFT)
        };
        match op {
            BinaryOp::BitAnd => self.width(a).into_iter().chain(self.width(b)).min(),
            BinaryOp::ShiftLeft => Some(self.width(a)? + amount()?),
            BinaryOp::ShiftRight => Some(self.width(a)?.saturating_sub(amount().unwrap_or(0))),
            _ => Some(self.width(a)?.max(self.width(b)?)),
        }
    }

    /// Bounds each result by its operands, and by the power of two above them.
    pub fn state_bounds(&mut self) {
        for it @ Use { id, op, operands } in self.wanted.clone() {
            let (laws, below): (&[Law], _) = match op {
                BinaryOp::BitAnd => (&[Law::AndAtMostLeft, Law::AndAtMostRight], None),
                BinaryOp::BitOr => (
                    &[Law::OrAtLeastLeft, Law::OrAtLeastRight, Law::OrAtMostSum],
                    Some(Law::OrBelow),
                ),
                BinaryOp::Xor => (&[], Some(Law::XorBelow)),
                _ => continue,
            };
            laws.iter().for_each(|&law| self.cx.axiom_at(law, operands));
            let fits = |width| {
                self.candidate
                    .solution
                    .value(id)
                    .is_some_and(|it| it.bits() <= width)
            };
            if let Some((law, width)) = below.zip(self.result_width(it))
                && (self.operations.mixed || !fits(width))
            {
                let (graph, power) = (self.cx.graph, Power::Constant(width).state(self.cx));
                let [a, b] = operands.map(|it| self.cx.below(graph.term(it), power.value));
                self.cx.conclude(law, &[power.step, a, b], &[]);
            }
        }
    }

    /// Turns shifts and masks into `*`, `/` and `%`.
    fn state_equations(&mut self) {
        let violated: Vec<Id> = self.violated().iter().map(|it| it.id).collect();
        // One that is right by chance would only take another round.
        let is_due = |it: &Use| {
            violated.contains(&it.id)
                || !violated.is_empty()
                    && self.cx.graph.vertices[it.id].given
                    && it.operands.iter().any(|&it| self.cx.numeral(it).is_some())
        };
        let due: Vec<Use> = self.wanted.iter().copied().filter(is_due).collect();
        for Use {
            op,
            operands: operands @ [a, b],
            ..
        } in due
        {
            let is_fixed = [a, b].map(|it| self.candidate.solution.is_fixed(it)) != [false; 2];
            match (op, shift_law(op)) {
                (_, Some(law)) => self.state_shift(law, a, b),
                (BinaryOp::BitOr | BinaryOp::Xor, _) if is_fixed => self.state_sum(op, operands),
                (BinaryOp::BitOr | BinaryOp::Xor, _) => {}
                _ if self.state_mask(a, b) => {}
                _ if self.state_mask(b, a) => self.cx.axiom_at(Law::AndCommutes, operands),
                _ => {}
            }
        }
        self.order_powers();
    }

    /// Turns `|` and `xor` into `&`.
    fn state_sums(&mut self) {
        for Use { op, operands, .. } in self.violated() {
            self.state_sum(op, operands);
        }
    }

    fn state_sum(&mut self, op: BinaryOp, operands: [Id; 2]) {
        match op {
            BinaryOp::BitOr => self.cx.axiom_at(Law::OrAndSum, operands),
            BinaryOp::Xor => self.cx.axiom_at(Law::XorAndSum, operands),
            _ => {}
        }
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

    /// Relates the highest bits of all words of a width, if the candidate has one of them wrong.
    fn state_top_bits(&mut self) {
        let values = &self.candidate.values;
        let top = |it: &Use| {
            Some((
                bit_law(it.op)?,
                self.width(it.operands[0])?
                    .max(self.width(it.operands[1])?)
                    .checked_sub(1)?,
            ))
        };
        let is_wrong = |it: &Use, top| {
            evaluate(it.op, &values[it.operands[0]], &values[it.operands[1]])
                .is_some_and(|value| value.bit(top) != values[it.id].bit(top))
        };
        let words: Vec<_> = self
            .wanted
            .iter()
            .filter_map(|it| Some((*it, top(it)?)))
            .collect();
        let wrong: FxHashSet<u64> = words
            .iter()
            .filter(|(it, (_, top))| is_wrong(it, *top))
            .map(|it| it.1.1)
            .collect();
        for (
            Use {
                id,
                operands: [a, b],
                ..
            },
            (law, top),
        ) in words.into_iter().filter(|it| wrong.contains(&it.1.1))
        {
            let numbers @ [a, b, _] = [a, b, id].map(|it| self.cx.graph.term(it));
            let position = self.cx.terms.number(top);
            self.cx.axiom(law, &[a, b, position]);
            numbers
                .into_iter()
                .for_each(|it| state_top(self.cx, it, top));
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
                BinaryOp::ShiftLeft | BinaryOp::ShiftRight => {
                    if let Some(value) = solution.one_of_few(b, u8::MAX) {
                        self.cx.pin(b, value);
                    }
                }
                _ => self.state_sum(op, operands),
            }
        }
    }
}
