//! Where a program may have changed the heap.

use rustc_hash::FxHashSet;

use crate::kernel::term::{Node, Term, Terms, Variable};
use crate::logic::BinaryOp;

#[derive(Clone, Default)]
pub(super) struct Writes {
    /// The addresses of single cells, the last one first.
    pub cells: Vec<Term>,
    /// The allocated blocks: the first address of each, and what it holds at first.
    pub blocks: Vec<[Term; 2]>,
}

impl Writes {
    /// The changes behind `columns`, which are freed cells or contents at the end of a run. Each
    /// is looked into at `anywhere`, a variable.
    pub fn new(
        terms: &mut Terms,
        (variable, anywhere): (Variable, Term),
        columns: &[Term],
    ) -> Self {
        let mut pending: Vec<Term> = columns
            .iter()
            .map(|&it| terms.apply(it, &[anywhere]))
            .collect();
        let (mut seen, mut writes) = (FxHashSet::default(), Self::default());
        while let Some(next) = pending.pop() {
            if !terms.free(next).contains(&variable) || !seen.insert(next) {
                continue;
            }
            match *terms.node(next) {
                Node::Eq(left, address) if left == anywhere => writes.cells.push(address),
                Node::Binary(BinaryOp::Nth, contents, index) => {
                    let start = terms.node(index).children().last();
                    writes.blocks.extend(start.map(|it| [it, contents]));
                }
                Node::Apply(..) => pending.extend(terms.unfold(next)),
                ref node => pending.extend(node.children().collect::<Vec<_>>().into_iter().rev()),
            }
        }
        writes
    }
}
