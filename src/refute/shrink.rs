//! Makes a counterexample smaller, one checked change at a time.

use std::collections::BTreeSet;

use num_bigint::BigUint;

use super::search::STEPS_PER_CHECK;
use crate::logic::Label;
use crate::semantics::{Candidate, Cells, Claim, Content, Semantics};

pub fn shrink(semantics: &mut Semantics<'_>, claim: &Claim, mut best: Candidate) -> Candidate {
    let mut rejected = BTreeSet::new();
    loop {
        let mut still_refutes = |candidate: &Candidate| {
            rejected.insert(candidate.clone())
                && semantics.within(STEPS_PER_CHECK, |it| it.refutes(claim, candidate))
        };
        let smaller = with_less(&best).into_iter().chain(with_lower_values(&best));
        let found = smaller.map(normalized).find(&mut still_refutes);
        match found {
            Some(candidate) if semantics.solver.spend(1) => best = candidate,
            _ => return best,
        }
    }
}

fn normalized(mut candidate: Candidate) -> Candidate {
    candidate.states.sort();
    candidate.states.dedup();
    candidate
}

/// The candidates with a state or a cell less, or with one more state `ok`.
fn with_less(candidate: &Candidate) -> Vec<Candidate> {
    let mut found = Vec::new();
    let mut change = |change: &dyn Fn(&mut Candidate)| {
        let mut changed = candidate.clone();
        change(&mut changed);
        found.extend((changed != *candidate).then_some(changed));
    };
    for place in 0..candidate.states.len() {
        change(&|it| drop(it.states.remove(place)));
    }
    for address in candidate.frame.keys() {
        change(&|it| it.frame.retain(|other, _| other == address));
    }
    for address in candidate.frame.keys() {
        change(&|it| it.frame.retain(|other, _| other != address));
    }
    for (place, state) in candidate.states.iter().enumerate() {
        change(&|it| it.states[place].label = Label::Ok);
        for address in state.heap.keys() {
            change(&|it| it.states[place].heap.retain(|other, _| other != address));
        }
    }
    found
}

/// The candidates with a lower number: at one place, at every place of a state, or everywhere.
fn with_lower_values(candidate: &Candidate) -> impl Iterator<Item = Candidate> {
    let mut places = Vec::new();
    rewrite(candidate, |owner, value| {
        places.push((owner, value.clone()));
        value.clone()
    });
    let mut groups: Vec<(BigUint, Vec<usize>)> = Vec::new();
    for breadth in 0..3 {
        for (place, (owner, value)) in places.iter().enumerate() {
            let belongs = |other: &usize| match breadth {
                0 => places[*other].1 == *value,
                1 => places[*other].1 == *value && places[*other].0 == *owner,
                _ => *other == place,
            };
            let group = (value.clone(), (0..places.len()).filter(belongs).collect());
            if !groups.contains(&group) {
                groups.push(group);
            }
        }
    }
    groups.into_iter().flat_map(move |(value, group)| {
        lower(&value).into_iter().map(move |lower| {
            let mut places = 0..;
            rewrite(candidate, |_, value| {
                let is_chosen = places.next().is_some_and(|it| group.contains(&it));
                if is_chosen {
                    lower.clone()
                } else {
                    value.clone()
                }
            })
        })
    })
}

/// The smallest numbers, and some ever closer to `value`.
fn lower(value: &BigUint) -> BTreeSet<BigUint> {
    let closer = [1, 2, 4, 6].map(|shift| value - (value >> shift));
    let mut lower: BTreeSet<BigUint> = (0..3_u8).map(BigUint::from).chain(closer).collect();
    lower.extend((*value > BigUint::ZERO).then(|| value - 1_u8));
    lower.retain(|it| it < value);
    lower
}

/// Maps each number of the candidate, which comes with the place of the state that has it.
fn rewrite(
    candidate: &Candidate,
    mut map: impl FnMut(Option<usize>, &BigUint) -> BigUint,
) -> Candidate {
    let mut changed = candidate.clone();
    for (place, state) in candidate.states.iter().enumerate() {
        for (var, value) in &state.store {
            changed.states[place].set(var.clone(), map(Some(place), value));
        }
        changed.states[place].heap = rewrite_cells(&state.heap, |it| map(Some(place), it));
    }
    changed.frame = rewrite_cells(&candidate.frame, |it| map(None, it));
    changed
        .indices
        .values_mut()
        .for_each(|it| *it = map(None, it));
    changed
}

fn rewrite_cells(cells: &Cells, mut map: impl FnMut(&BigUint) -> BigUint) -> Cells {
    let cell = |(address, content): (&BigUint, &Content)| match content {
        Content::Live(value) => (map(address), Content::Live(map(value))),
        Content::Freed => (map(address), Content::Freed),
    };
    cells.iter().map(cell).collect()
}
