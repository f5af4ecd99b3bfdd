//! The ways in which the sides of a `**` share a heap.

use super::state::{Heap, Slot};
use super::{Formula, Solver, Symbol, Term};
use crate::logic::{Definitions, Relation, Unary};

/// How an assertion depends on the heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Demand {
    Nothing,
    /// It holds of every larger heap too.
    Affine,
    Exact,
}

impl Demand {
    pub fn of(assertion: &Unary, predicates: &Definitions) -> Self {
        if assertion.is_heap_free() {
            Self::Nothing
        } else if predicates.is_affine(assertion) {
            Self::Affine
        } else {
            Self::Exact
        }
    }
}

/// Shares a heap among assertions. For the values of the new `symbols` that satisfy the formula,
/// the parts cover all ways to do so that can make a difference to them.
pub(super) fn share(
    heap: &Heap,
    demands: &[Demand],
    solver: &mut Solver,
    symbols: &mut Vec<Symbol>,
) -> (Formula, Vec<Heap>) {
    let is_exact = demands.contains(&Demand::Exact);
    if !is_exact && demands.iter().filter(|it| **it != Demand::Nothing).count() <= 1 {
        return (Formula::TRUE, vec![heap.clone(); demands.len()]);
    }
    solver.spend((heap.slots.len() * demands.len()) as u64);
    let owners: Vec<Term> = heap
        .slots
        .iter()
        .map(|_| solver.fresh_in(symbols))
        .collect();
    let part = |(place, demand): (usize, &Demand)| {
        let slots = heap.slots.iter().zip(&owners).map(|(slot, owner)| Slot {
            present: Formula::equal(owner, &Term::number(place)).and(|| slot.present.clone()),
            ..slot.clone()
        });
        Heap {
            slots: slots.take_while(|_| *demand != Demand::Nothing).collect(),
            open: heap.open.clone(),
        }
    };
    let parts = demands.iter().enumerate().map(part).collect();
    let count = Term::number(demands.len());
    let owned = owners
        .iter()
        .map(|it| Formula::compare(Relation::Lt, it, &count));
    (
        if is_exact {
            Formula::all(owned)
        } else {
            Formula::TRUE
        },
        parts,
    )
}
