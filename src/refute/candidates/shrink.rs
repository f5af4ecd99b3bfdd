//! Makes a counterexample smaller, one checked change at a time.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use num_bigint::BigUint;

use super::STEPS_PER_CHECK;
use super::model::Model;
use super::sketch::Sketch;
use crate::logic::{Definitions, Label, Name, Var};
use crate::refute::layout::{Layout, Layouts};
use crate::semantics::{
    Candidate, Cells, Claim, Content, Semantics, Symbol, Term, Value, map_tables,
};

/// A way to make a candidate smaller.
enum Change {
    DropState(usize),
    KeepInFrame(BigUint),
    DropFromFrame(BigUint),
    /// These variables are 0 in every state.
    Clear(Vec<Var>),
    MakeOk(usize),
    DropCell(usize, BigUint),
    /// These entries of a function's table.
    DropEntries(Name, std::ops::Range<usize>),
    /// This number at these places, as [`rewrite`] counts them.
    Lower(BigUint, Vec<usize>),
}

/// A counterexample in which more symbols of the sketch are 0 or 1 than in `model`, if one is found.
/// Values that the precondition ties, such as a cell and its element of a sequence, change as one.
pub(super) fn with_small_values(
    definitions: &Definitions,
    claim: &Claim,
    sketch: &Sketch,
    mut model: Model,
) -> Option<Candidate> {
    let mut semantics = Semantics::new(definitions, 2 * STEPS_PER_CHECK);
    let is_open = |(symbol, value): &(&Symbol, &Term)| {
        sketch.constraint.symbols.contains(symbol) && !value.is_zero()
    };
    let symbols: Vec<Symbol> = model.0.iter().filter(is_open).map(|(it, _)| *it).collect();
    let mut pending = vec![(&symbols[..], 0)];
    let mut best = None;
    while let Some((group, value)) = pending
        .pop()
        .filter(|it| !it.0.is_empty() && semantics.solver.spend(8))
    {
        let mut simpler = model.clone();
        simpler
            .0
            .extend(group.iter().map(|it| (*it, Term::number(value))));
        match sketch
            .candidate(&simpler)
            .filter(|it| semantics.refutes(claim, it))
        {
            Some(candidate) => (model, best) = (simpler, Some(candidate)),
            None if group.len() > 1 => pending.extend(
                group
                    .chunks(group.len().div_ceil(2))
                    .rev()
                    .map(|it| (it, 0)),
            ),
            None => pending.extend((value == 0).then_some((group, 1))),
        }
    }
    best
}

pub fn shrink(
    semantics: &mut Semantics<'_>,
    claim: &Claim,
    layouts: &Layouts,
    mut best: Candidate,
) -> Candidate {
    let mut tried = BTreeSet::from([best.clone()]);
    // After a success, the changes that failed before it are tried last.
    let mut start = 0;
    loop {
        let changes = changes(&best, layouts);
        let split = start.min(changes.len());
        let found = (split..changes.len()).chain(0..split).find_map(|place| {
            let candidate = semantics
                .solver
                .spend(8)
                .then(|| changes[place].apply(&best, layouts))?;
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
    fn apply(&self, candidate: &Candidate, layouts: &Layouts) -> Candidate {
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
            Self::DropEntries(name, places) => {
                if let Some(table) = changed.functions.get_mut(name) {
                    table.entries.drain(places.clone());
                }
            }
            Self::Lower(lower, places) => {
                let mut counter = 0..;
                changed = rewrite(candidate, layouts, |_, value| {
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
fn changes(candidate: &Candidate, layouts: &Layouts) -> Vec<Change> {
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
    for (name, table) in &candidate.functions {
        let count = table.entries.len();
        let places = [0..count, 0..count / 2, count / 2..count].into_iter();
        let places = places.chain((0..count).map(|it| it..it + 1));
        changes.extend(places.map(|it| Change::DropEntries(name.clone(), it)));
    }
    let groups = groups(candidate, layouts);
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
fn groups(candidate: &Candidate, layouts: &Layouts) -> IndexSet<(BigUint, Vec<usize>)> {
    let mut sites = Vec::new();
    rewrite(candidate, layouts, |site, value| {
        sites.push((site, value.clone()));
        value.clone()
    });
    let mut groups = IndexSet::new();
    for breadth in 0..4 {
        let mut alike: IndexMap<_, Vec<usize>> = IndexMap::new();
        for (place, (site, value)) in sites
            .iter()
            .enumerate()
            .filter(|(_, it)| it.1 > BigUint::ZERO)
        {
            let state = site.state.filter(|_| breadth == 1);
            let cell = site.cell.filter(|_| breadth == 2);
            let key = (value, state, cell, (breadth == 3).then_some(place));
            alike.entry(key).or_default().push(place);
        }
        groups.extend(alike.into_iter().map(|(key, it)| (key.0.clone(), it)));
    }
    groups
}

/// The smallest numbers, some ever closer to `value`, and its highest bit.
fn lower(value: &BigUint) -> BTreeSet<BigUint> {
    let closer = [1, 2, 4, 6].map(|shift| value - (value >> shift));
    let mut lower: BTreeSet<BigUint> = (1..3_u8).map(BigUint::from).chain(closer).collect();
    lower.extend((*value > BigUint::ZERO).then(|| value - 1_u8));
    lower.extend((value.bits() > 2).then(|| BigUint::from(1_u8) << (value.bits() - 1)));
    lower.retain(|it| it < value);
    lower
}

/// Where a number stands: the place of its state, and the address of the cell that holds it.
#[derive(Clone, Copy, Default)]
struct Site<'a> {
    state: Option<usize>,
    cell: Option<&'a BigUint>,
}

/// Maps each number of the candidate, also inside its pairs and sequences.
fn rewrite<'a>(
    candidate: &'a Candidate,
    layouts: &Layouts,
    mut map: impl FnMut(Site<'a>, &BigUint) -> BigUint,
) -> Candidate {
    let mut changed = candidate.clone();
    let layouts = layouts.of_heaps(&candidate.states);
    for (place, state) in candidate.states.iter().enumerate() {
        let site = Site {
            state: Some(place),
            cell: None,
        };
        for (var, value) in &state.store {
            let value = layouts.var(var).map(value, &mut |it| map(site, it));
            changed.states[place].set(var.clone(), value);
        }
        changed.states[place].heap = rewrite_cells(&state.heap, &layouts, site, &mut map);
    }
    changed.frame = rewrite_cells(&candidate.frame, &layouts, Site::default(), &mut map);
    let mut global =
        |layout: Layout, value: &Value| layout.map(value, &mut |it| map(Site::default(), it));
    for (name, value) in &mut changed.indices {
        *value = global(layouts.var(&Var::Bound(name.clone())), value);
    }
    changed.functions = map_tables(&candidate.functions, |it| global(Layout::Number, it));
    changed
}

fn rewrite_cells<'a>(
    cells: &'a Cells,
    layouts: &Layouts,
    site: Site<'a>,
    map: &mut impl FnMut(Site<'a>, &BigUint) -> BigUint,
) -> Cells {
    let mut changed = Cells::new();
    for (address, content) in cells {
        let inside = Site {
            cell: Some(address),
            ..site
        };
        let content = match content {
            Content::Live(value) => {
                Content::Live(layouts.cell(address).map(value, &mut |it| map(inside, it)))
            }
            Content::Freed => Content::Freed,
        };
        changed.insert(map(site, address), content);
    }
    changed
}
