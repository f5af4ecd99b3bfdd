//! Makes a counterexample smaller, one checked change at a time.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use num_bigint::BigUint;

use super::search::STEPS_PER_CHECK;
use crate::logic::{Label, Var};
use crate::semantics::{Candidate, Cells, Claim, Content, Semantics};

/// A way to make a candidate smaller.
enum Change {
    DropState(usize),
    KeepInFrame(BigUint),
    DropFromFrame(BigUint),
    /// These variables are 0 in every state.
    Clear(Vec<Var>),
    MakeOk(usize),
    DropCell(usize, BigUint),
    /// This number at these places, as [`rewrite`] counts them.
    Lower(BigUint, Vec<usize>),
}

pub fn shrink(semantics: &mut Semantics<'_>, claim: &Claim, mut best: Candidate) -> Candidate {
    let mut tried = BTreeSet::from([best.clone()]);
    // After a success, the changes that failed before it are tried last.
    let mut start = 0;
    loop {
        let changes = changes(&best);
        let split = start.min(changes.len());
        let found = (split..changes.len()).chain(0..split).find_map(|place| {
            let candidate = semantics
                .solver
                .spend(8)
                .then(|| changes[place].apply(&best))?;
            let still_refutes = tried.insert(candidate.clone())
                && semantics.within(STEPS_PER_CHECK, |it| it.refutes(claim, &candidate));
            still_refutes.then_some((place, candidate))
        });
        match found {
            Some(success) => (start, best) = success,
            None => return best,
        }
    }
}

impl Change {
    fn apply(&self, candidate: &Candidate) -> Candidate {
        let mut changed = candidate.clone();
        match self {
            Self::DropState(place) => drop(changed.states.remove(*place)),
            Self::KeepInFrame(address) => changed.frame.retain(|it, _| it == address),
            Self::DropFromFrame(address) => changed.frame.retain(|it, _| it != address),
            Self::Clear(vars) => {
                for state in &mut changed.states {
                    state
                        .store
                        .retain(|var, _| vars.binary_search(var).is_err());
                }
            }
            Self::MakeOk(place) => changed.states[*place].label = Label::Ok,
            Self::DropCell(place, address) => drop(changed.states[*place].heap.remove(address)),
            Self::Lower(lower, places) => {
                let mut counter = 0..;
                changed = rewrite(candidate, |_, value| {
                    let is_chosen = counter.next().is_some_and(|it| places.contains(&it));
                    if is_chosen { lower } else { value }.clone()
                });
            }
        }
        changed.states.sort();
        changed.states.dedup();
        changed
    }
}

/// The changes, those that gain most first.
fn changes(candidate: &Candidate) -> Vec<Change> {
    let mut changes: Vec<Change> = (0..candidate.states.len()).map(Change::DropState).collect();
    changes.extend(candidate.frame.keys().cloned().map(Change::KeepInFrame));
    changes.extend(candidate.frame.keys().cloned().map(Change::DropFromFrame));
    let vars = candidate
        .states
        .iter()
        .flat_map(|it| it.store.keys().cloned());
    let vars = Vec::from_iter(vars.collect::<BTreeSet<_>>());
    let halves = std::iter::successors(Some(vars.len()), |size| Some(size / 2));
    for size in halves.take_while(|size| *size > 0) {
        changes.extend(vars.chunks(size).map(|it| Change::Clear(it.into())));
    }
    for (place, state) in candidate.states.iter().enumerate() {
        changes.push(Change::MakeOk(place));
        changes.extend(
            state
                .heap
                .keys()
                .map(|it| Change::DropCell(place, it.clone())),
        );
    }
    let groups = groups(candidate);
    let zeros = groups
        .iter()
        .rev()
        .map(|(_, it)| Change::Lower(BigUint::ZERO, it.clone()));
    changes.extend(zeros);
    for (value, places) in groups {
        changes.extend(
            lower(&value)
                .into_iter()
                .map(|it| Change::Lower(it, places.clone())),
        );
    }
    changes
}

/// Each number with the places that have it: all, those of one state, one cell in each state, or
/// a single one.
fn groups(candidate: &Candidate) -> IndexSet<(BigUint, Vec<usize>)> {
    let mut sites = Vec::new();
    rewrite(candidate, |site, value| {
        sites.push((site, value.clone()));
        value.clone()
    });
    let mut groups = IndexSet::new();
    for breadth in 0..4 {
        let mut alike: IndexMap<_, Vec<usize>> = IndexMap::new();
        for (place, (site, value)) in sites.iter().enumerate() {
            let state = site.state.filter(|_| breadth == 1);
            let cell = site.cell.filter(|_| breadth == 2);
            let key = (value, state, cell, (breadth == 3).then_some(place));
            alike.entry(key).or_default().push(place);
        }
        groups.extend(alike.into_iter().map(|(key, it)| (key.0.clone(), it)));
    }
    groups
}

/// The smallest numbers, and some ever closer to `value`.
fn lower(value: &BigUint) -> BTreeSet<BigUint> {
    let closer = [1, 2, 4, 6].map(|shift| value - (value >> shift));
    let mut lower: BTreeSet<BigUint> = (1..3_u8).map(BigUint::from).chain(closer).collect();
    lower.extend((*value > BigUint::ZERO).then(|| value - 1_u8));
    lower.retain(|it| it < value);
    lower
}

/// Where a number stands: the place of its state, and the address of the cell that holds it.
#[derive(Clone, Copy, Default)]
struct Site<'a> {
    state: Option<usize>,
    cell: Option<&'a BigUint>,
}

/// Maps each number of the candidate.
fn rewrite<'a>(
    candidate: &'a Candidate,
    mut map: impl FnMut(Site<'a>, &BigUint) -> BigUint,
) -> Candidate {
    let mut changed = candidate.clone();
    for (place, state) in candidate.states.iter().enumerate() {
        let site = Site {
            state: Some(place),
            cell: None,
        };
        for (var, value) in &state.store {
            changed.states[place].set(var.clone(), map(site, value));
        }
        changed.states[place].heap = rewrite_cells(&state.heap, site, &mut map);
    }
    changed.frame = rewrite_cells(&candidate.frame, Site::default(), &mut map);
    for value in changed.indices.values_mut() {
        *value = map(Site::default(), value);
    }
    changed
}

fn rewrite_cells<'a>(
    cells: &'a Cells,
    site: Site<'a>,
    map: &mut impl FnMut(Site<'a>, &BigUint) -> BigUint,
) -> Cells {
    let mut changed = Cells::new();
    for (address, content) in cells {
        let cell = Some(address);
        let content = match content {
            Content::Live(value) => Content::Live(map(Site { cell, ..site }, value)),
            Content::Freed => Content::Freed,
        };
        changed.insert(map(site, address), content);
    }
    changed
}
