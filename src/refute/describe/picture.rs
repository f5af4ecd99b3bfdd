//! States as boxes and arrows, without their geometry.

use std::collections::BTreeSet;

use num_bigint::BigUint;

use crate::logic::Var;
use crate::refute::layout::{Layout, Layouts, View};
use crate::semantics::{Content, State, Value};

/// A variable or a cell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub name: String,
    /// A cell that only other executions have has none.
    pub content: Option<String>,
    /// The cells to which it points, by their places in the picture.
    pub targets: Vec<usize>,
    /// Whether it is the cell right after the one before it.
    pub is_adjacent: bool,
    /// Whether another execution has something else here.
    pub differs: bool,
}

/// The state of one execution.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    /// The number of the execution in the table.
    pub execution: usize,
    pub label: String,
    pub variables: Vec<Entry>,
    pub cells: Vec<Entry>,
}

/// The states that there are, all with the same entries: the `shown` variables, those that point
/// to a cell, and the cells of any of them. There are no pictures if there is no cell.
pub fn pictures(
    states: &[Option<&State>],
    shown: &BTreeSet<Var>,
    layouts: &Layouts,
) -> Vec<Picture> {
    let all = || states.iter().flatten();
    let addresses: BTreeSet<&BigUint> = all().flat_map(|it| it.heap.keys()).collect();
    let addresses = Vec::from_iter(addresses);
    let targets = |layout: &Layout, value: &Value| -> Vec<usize> {
        let pointers = pointers(layout, value);
        pointers
            .iter()
            .filter_map(|it| addresses.binary_search(&it).ok())
            .collect()
    };
    let stored = all()
        .flat_map(|it| &it.store)
        .filter(|(var, _)| !var.name().is_generated());
    let pointing = stored.filter(|(var, value)| !targets(&layouts.var(var), value).is_empty());
    let vars: BTreeSet<&Var> = shown.iter().chain(pointing.map(|(var, _)| var)).collect();
    let picture = |(state, execution): (&Option<&State>, usize)| {
        let state = (*state)?;
        let variable = |var: &&Var| Entry {
            name: var.name().to_string(),
            content: Some(layouts.value(var, state)),
            targets: targets(&layouts.var(var), &state.value(var)),
            is_adjacent: false,
            differs: all().any(|other| layouts.value(var, other) != layouts.value(var, state)),
        };
        let cell = |(place, address): (usize, &&BigUint)| {
            let shown = |state: &State| Some(layouts.content(address, state.heap.get(address)?));
            Entry {
                name: address.to_string(),
                content: shown(state),
                targets: match state.heap.get(address) {
                    Some(Content::Live(value)) => targets(layouts.cell(address), value),
                    _ => Vec::new(),
                },
                is_adjacent: layouts.has_arrays
                    && place > 0
                    && addresses[place - 1] + 1_u8 == **address,
                differs: all().any(|other| shown(other) != shown(state)),
            }
        };
        Some(Picture {
            execution,
            label: state.label.to_string(),
            variables: vars.iter().map(variable).collect(),
            cells: addresses.iter().enumerate().map(cell).collect(),
        })
    };
    let numbered = states.iter().zip(1..).filter(|_| !addresses.is_empty());
    numbered.filter_map(picture).collect()
}

fn pointers(layout: &Layout, value: &Value) -> Vec<BigUint> {
    match layout.view(value) {
        View::Address(address) => vec![address],
        View::Pair(parts) => parts
            .iter()
            .flat_map(|(layout, it)| pointers(layout, it))
            .collect(),
        View::Sequence(layout, elements) => elements
            .iter()
            .flat_map(|it| pointers(layout, it))
            .collect(),
        View::Number(_) | View::TooLong => Vec::new(),
    }
}
