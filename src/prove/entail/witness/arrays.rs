//! The sequence that an array of the goal holds, where that is unknown.

use super::branch::{Branch, Goal};
use super::context::Synthesizer;
use crate::kernel::term::{Given, Node, Role, Sort, Term, Terms};
use crate::logic::{BinaryOp, TernaryOp, UnaryOp};
use crate::prove::entail::invert::{combine, offset};
use crate::prove::entail::view::{self, Array};
use crate::prove::entail::writes::Writes;

/// An array that is there before the writes: one of a hypothesis, or an allocated block.
#[derive(Clone, Copy)]
struct Known {
    start: Term,
    sequence: Term,
}

impl Synthesizer<'_, '_> {
    /// The ways to settle the first waiting array whose address or sequence has an unknown.
    pub(super) fn settle_array(&mut self, branch: &mut Branch) -> Option<Vec<Branch>> {
        let terms = &*self.problem.terms;
        let open = branch
            .waiting
            .iter()
            .enumerate()
            .filter_map(|(position, goal)| {
                let array = view::array(terms, goal.term).filter(|_| goal.sign)?;
                let is_placed = terms.is_ground(array.start);
                (!is_placed || !terms.is_ground(array.sequence))
                    .then_some((!is_placed, position, array))
            });
        let (is_unplaced, position, array) = open.min_by_key(|&(unplaced, ..)| unplaced)?;
        if self.bounds.is_certain {
            return Some(Vec::new());
        }
        let writes = self.problem.writes(&[array.content]);
        let known = self.known_arrays(array, &writes);
        let goal = Goal {
            lenient: false,
            ..branch.waiting[position]
        };
        if is_unplaced {
            let terms = &mut *self.problem.terms;
            let at =
                |it: Known| branch.with_goals([goal.needing(terms.equal(array.start, it.start))]);
            let placed: Vec<Branch> = known.into_iter().map(at).collect();
            return Some(placed)
                .filter(|it| !it.is_empty() && !is_retry(branch, self.problem.terms, array));
        }
        let goal = branch.waiting.remove(position);
        let mut alternatives = Vec::new();
        let mut same_start = branch.clone();
        if let Some(source) = self.at_start(&mut same_start, array, &known)
            && let Some(sequence) = self.updated(&mut same_start, source, array, &writes)
        {
            let equation = self.problem.terms.equal(array.sequence, sequence);
            alternatives.push(same_start.with_goals([goal.needing(equation)]));
        }
        if let Some(sequence) = self.cells_from(array, &known) {
            let equation = self.problem.terms.equal(array.sequence, sequence);
            alternatives.push(branch.with_goals([goal.needing(equation)]));
        }
        Some(alternatives)
    }

    fn known_arrays(&mut self, wanted: Array, writes: &Writes) -> Vec<Known> {
        let (terms, valuation) = (&*self.problem.terms, Self::valuation(self.valuations));
        let state = view::state_of(terms, wanted.content);
        let hypotheses = self.abstraction.quantifiers.triggered.keys();
        let arrays = hypotheses
            .filter(|&&it| valuation.assigned(it) == Some(true))
            .filter_map(|&it| view::array(terms, it))
            .filter(|it| view::state_of(terms, it.content) == state)
            .map(|it| [it.start, it.sequence]);
        (arrays.chain(writes.blocks.iter().copied()))
            .map(|[start, sequence]| Known { start, sequence })
            .collect()
    }

    /// The known array that starts where `wanted` does, if there is just one.
    fn at_start(&mut self, branch: &mut Branch, wanted: Array, known: &[Known]) -> Option<Known> {
        let zero = self.problem.terms.number(0_u8);
        let mut evident = known.to_vec();
        evident.retain(|it| offset(self.problem.terms, wanted.start, it.start) == (zero, true));
        if let [first, others @ ..] = evident.as_slice() {
            return others
                .iter()
                .all(|it| it.sequence == first.sequence)
                .then_some(*first);
        }
        known.iter().copied().find(|it| {
            let same = self.problem.terms.equal(wanted.start, it.start);
            self.holds(same, true) == Some(true) && self.rely_on(branch, same, true)
        })
    }

    fn end_of(&mut self, array: Known) -> Term {
        let length = self
            .problem
            .terms
            .make(Node::Unary(UnaryOp::Len, array.sequence));
        self.problem
            .terms
            .make(Node::Binary(BinaryOp::Add, array.start, length))
    }

    fn contains(&mut self, array: Known, address: Term) -> Term {
        let bounds = [
            Node::Le(array.start, address),
            Node::Lt(address, self.end_of(array)),
        ];
        let bounds = bounds.map(|it| self.problem.terms.make(it));
        self.problem.terms.all(&bounds)
    }

    /// The sequence of `source` after the writes, if the models agree on which of them hit it.
    fn updated(
        &mut self,
        branch: &mut Branch,
        source: Known,
        wanted: Array,
        writes: &Writes,
    ) -> Option<Term> {
        let mut sequence = source.sequence;
        for &address in writes.cells.iter().rev() {
            let (index, is_evident) = offset(self.problem.terms, address, source.start);
            let inside = self.contains(source, address);
            if is_evident || self.decide(branch, inside)? {
                let terms = &mut *self.problem.terms;
                let value = terms.apply(wanted.content, &[address]);
                sequence = terms.make(Node::Ternary(TernaryOp::Update, sequence, index, value));
            }
        }
        Some(sequence)
    }

    /// What the cells from the start of `wanted` hold. Their number is a new unknown, which by
    /// default reaches to the end of the known array that they are in.
    fn cells_from(&mut self, wanted: Array, known: &[Known]) -> Option<Term> {
        let contents = *self.problem.hints.vocabulary.givens.get(&Given::Contents)?;
        let (unknown, length) = self.problem.terms.variable(Sort::NAT, Role::Plain);
        let around = known.iter().copied().find(|&it| {
            let inside = self.contains(it, wanted.start);
            Self::valuation(self.valuations).truth(self.problem.terms, inside) == Some(true)
        });
        if let Some(around) = around {
            let end = self.end_of(around);
            let rest = combine(self.problem.terms, BinaryOp::Sub, end, wanted.start);
            self.defaults.push((unknown, rest));
        }
        let arguments = [wanted.content, wanted.start, length];
        Some(self.problem.terms.apply(contents, &arguments))
    }
}

/// Whether an equation for the address of `array` waits already, which only a guess can solve.
fn is_retry(branch: &Branch, terms: &Terms, array: Array) -> bool {
    let sides = branch.waiting.iter().map(|it| terms.node(it.term));
    sides
        .into_iter()
        .any(|it| matches!(*it, Node::Eq(left, _) if left == array.start))
}
