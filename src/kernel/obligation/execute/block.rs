//! The commands on a block of cells, each in one step. `isabelle/Block_Runs.thy` proves that this
//! is what their loops do.

use super::{Column, Executor, column_of};
use crate::kernel::Origin;
use crate::kernel::obligation::unary::{Heap, Translator};
use crate::kernel::term::{Given, Node, Role, Sort, Term, Terms};
use crate::logic::{BinaryOp, Block, Command, Quantifier, Relation, UnaryOp};

/// The addresses from `start` on, `size` of them.
#[derive(Clone, Copy)]
struct Interval {
    start: Term,
    size: Term,
}

impl Interval {
    fn contains(self, terms: &mut Terms, address: Term) -> Term {
        let end = terms.make(Node::Binary(BinaryOp::Add, self.start, self.size));
        let bounds = [Node::Le(self.start, address), Node::Lt(address, end)];
        let bounds = bounds.map(|it| terms.make(it));
        terms.all(&bounds)
    }
}

impl Translator<'_> {
    /// That `holds` is true of each address in `interval`.
    fn throughout(
        &mut self,
        interval: Interval,
        holds: impl FnOnce(&mut Self, Term) -> Term,
    ) -> Term {
        let (variable, address) = self.terms.variable(Sort::NAT, Role::Plain);
        let inside = interval.contains(&mut self.terms, address);
        let claim = holds(self, address);
        let body = self.terms.implies(inside, claim);
        self.terms.quantify(Quantifier::Forall, &[variable], body)
    }

    /// The symbol [`Given::Resized`]. Its premise comes with its first use.
    fn resized(&mut self) -> Term {
        let is_new = !self.givens.contains_key(&Given::Resized);
        let symbol = self.given(Given::Resized, &[Sort::NAT; 2], Sort::NAT);
        if is_new {
            let terms = &mut self.terms;
            let fresh = [(); 3].map(|()| terms.variable(Sort::NAT, Role::Plain));
            let [sequence, size, index] = fresh.map(|(_, term)| term);
            let [new, old] = [terms.apply(symbol, &[sequence, size]), sequence]
                .map(|it| terms.make(Node::Binary(BinaryOp::Nth, it, index)));
            let (within, same) = (terms.make(Node::Lt(index, size)), terms.equal(new, old));
            let body = terms.implies(within, same);
            let formula = terms.quantify(Quantifier::Forall, &fresh.map(|(it, _)| it), body);
            self.premise(Origin::Resized, formula);
        }
        symbol
    }
}

impl Executor<'_, '_> {
    /// The [`super::Trace::operands`] of `command`.
    pub(super) fn operands(&mut self, command: &Command) -> Vec<Column> {
        let read = match command {
            Command::AllocBlock(block) => vec![&block.size],
            Command::FreeBlock(block) => vec![&block.address, &block.size],
            _ => Vec::new(),
        };
        let column = |name| column_of(self.translator, &self.store, name);
        read.into_iter().map(column).collect()
    }

    fn fill(&mut self, old: Term, interval: Interval, value: bool) -> Column {
        let value = self.terms().truth(value);
        self.update_where(old, |terms, at| [interval.contains(terms, at), value])
    }

    pub(super) fn allocate_block(&mut self, block: &Block) {
        let (number, heap, size) = (self.choices, self.heap(), self.variable(&block.size));
        let (start, chosen) = self.allocated();
        let (interval, resized) = (Interval { start, size }, self.translator.resized());
        let contents = self.terms().apply(resized, &[chosen, size]);

        let zero = self.terms().number(0_u8);
        let length = self.terms().make(Node::Unary(UnaryOp::Len, contents));
        let facts = [
            self.translator.relate(Relation::Ne, start, zero),
            self.terms().equal(length, size),
            self.translator.throughout(interval, |this, address| {
                let present = this.terms.apply(heap.domain, &[address]);
                this.terms.not(present)
            }),
        ];
        self.assume_of_runs(Origin::Fresh(number), &facts);

        self.machine.domain = self.fill(heap.domain, interval, true);
        self.machine.freed = self.fill(heap.freed, interval, false);
        self.machine.content = self.update_where(heap.content, |terms, at| {
            let offset = terms.make(Node::Binary(BinaryOp::Sub, at, start));
            let element = terms.make(Node::Binary(BinaryOp::Nth, contents, offset));
            [interval.contains(terms, at), element]
        });
        self.assign(&block.address, start);
        self.assign(&block.counter, zero);
        self.assign(&block.cell, zero);
    }

    /// The cells at the start of `whole` that can be freed, up to the first that cannot.
    fn released(&mut self, whole: Interval, heap: Heap) -> Interval {
        let number = self.choices;
        self.choices += 2;
        let size = self.of_run(Given::Released(number));
        let released = Interval { size, ..whole };
        let next = Node::Binary(BinaryOp::Add, whole.start, size);
        let next = self.terms().make(next);
        let goes_on = self.translator.is_live(heap, next);
        let ends = [
            self.terms().equal(size, whole.size),
            self.terms().not(goes_on),
        ];
        let facts = [
            self.terms().make(Node::Le(size, whole.size)),
            self.terms().any(&ends),
            (self.translator).throughout(released, |this, address| this.is_live(heap, address)),
        ];
        self.assume_of_runs(Origin::Released(number), &facts);
        released
    }

    pub(super) fn free_block(&mut self, block: &Block) {
        let [start, size] = [&block.address, &block.size].map(|it| self.variable(it));
        let (whole, heap) = (Interval { start, size }, self.heap());
        let released = self.released(whole, heap);
        let running = self.running();
        // A relaxed run that fails is `uk`, so it does not matter where it stopped.
        let marked = if running.is_some() { released } else { whole };
        self.machine.freed = self.fill(heap.freed, marked, true);

        let terms = self.terms();
        let (complete, zero) = (terms.equal(released.size, size), terms.number(0_u8));
        let next = terms.make(Node::Binary(BinaryOp::Add, start, released.size));
        for (variable, at_fault) in [(&block.counter, released.size), (&block.cell, next)] {
            let value = self.terms().ite(complete, zero, at_fault);
            self.assign(variable, value);
        }
        if let Some(ok) = running {
            let [not_null, present, _] = self.translator.probe(heap, next);
            let [stopped, absent] = [complete, present].map(|it| self.terms().not(it));
            self.violate(&[ok, stopped, not_null, absent]);
        }
        self.require(complete);
    }
}
