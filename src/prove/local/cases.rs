//! Shortening the disjunctions that branches leave, by the values that matter in one case alone.

use std::collections::BTreeSet;

use crate::logic::{Cond, Relation, Var};
use crate::prove::infer::expressions::{all_of, normal};
use crate::prove::infer::heap::SymbolicHeap;
use crate::prove::infer::is_scaffold;

/// A consequence of `fact` with fewer of the scaffolds that are not `shared`.
fn projected(fact: &Cond, shared: &BTreeSet<Var>) -> Cond {
    if let Cond::Or(first, second) = fact {
        let [first, second] = [first, second].map(|it| projected(it, shared));
        let is_trivial = normal(&first.negated()) == second;
        return if is_trivial {
            Cond::Const(true)
        } else {
            normal(&first.or(second))
        };
    }
    let is_private = |var: &Var| is_scaffold(var) && !shared.contains(var);
    let mut case = SymbolicHeap::of_facts([fact.clone()]);
    case.eliminate_any(&is_private);
    let mut facts = case.facts;
    // An equation that only takes a value apart says little.
    let is_idle = |facts: &[Cond], index: usize| {
        let (own, others) = (
            &facts[index],
            [&facts[..index], &facts[index + 1..]].concat(),
        );
        let private: BTreeSet<Var> = own.vars().into_iter().filter(is_private).collect();
        matches!(own, Cond::Compare(Relation::Eq, ..))
            && !private.is_empty()
            && others.iter().all(|it| it.vars().is_disjoint(&private))
    };
    while let Some(index) = (0..facts.len()).find(|it| is_idle(&facts, *it)) {
        facts.remove(index);
    }
    all_of(facts)
}

/// Projects each disjunction of `heap` onto what its other parts, or those `elsewhere`, mention.
pub fn shorten(heap: &mut SymbolicHeap, elsewhere: &BTreeSet<Var>) {
    // A later fact often holds the last mention of a value of an earlier one.
    for index in (0..heap.facts.len()).rev() {
        if let Cond::Or(..) = heap.facts[index] {
            let fact = heap.facts.remove(index);
            let shorter = projected(&fact, &(&heap.vars() | elsewhere));
            (heap.facts).splice(
                index..index,
                (shorter != Cond::Const(true)).then_some(shorter),
            );
        }
    }
}
