//! The recursive functions that an item rests on. Each is checked before its first use, and one
//! whose measure is not shown to fall leaves its users unverified.

use std::collections::BTreeMap;

use super::needs::symbols;
use crate::diagnostic::Diagnostic;
use crate::logic::Name;
use crate::outline::{Item, ItemKind, Module};

/// For each item, the places of the functions with a verdict that it uses, callees first. Those
/// that call each other do not wait for each other.
pub(super) fn prerequisites(module: &Module) -> Vec<Vec<usize>> {
    let definitions = &module.predicates;
    let items = module.items.iter().enumerate();
    let places: BTreeMap<&Name, usize> = items
        .filter(|(_, item)| matches!(item.kind, ItemKind::Function(_)))
        .map(|(index, item)| (&item.name, index))
        .collect();
    if places.is_empty() {
        return vec![Vec::new(); module.items.len()];
    }
    let of_item = |item: &Item| {
        let mut used = Vec::from_iter(symbols(item).reached(definitions).functions);
        if let ItemKind::Function(own) = &item.kind {
            let cycle = definitions.cycle(&own.name);
            used.retain(|name| *name != own.name && cycle.iter().all(|it| it.name != *name));
        }
        used.sort_by_cached_key(|name| definitions.functions_reached([name.clone()]).len());
        used.iter()
            .filter_map(|it| places.get(it))
            .copied()
            .collect()
    };
    module.items.iter().map(of_item).collect()
}

/// The places of all items, in source order but with each after its `prerequisites`.
pub(super) fn order(prerequisites: &[Vec<usize>]) -> Vec<usize> {
    let mut placed = vec![false; prerequisites.len()];
    let each = prerequisites.iter().enumerate();
    each.flat_map(|(index, before)| before.iter().copied().chain([index]))
        .filter(|&index| !std::mem::replace(&mut placed[index], true))
        .collect()
}

/// The error for an item that uses `function`, which is not verified.
pub(super) fn unusable(item: &Item, function: &Item) -> Diagnostic {
    let name = &function.name;
    let message = format!("this uses `{name}`, which is not shown to terminate");
    let mut error = Diagnostic::error(item.name_span, message);
    let path = function.source.path().display();
    error.help = Some(format!("mend `fun {name}` in `{path}` first"));
    error
}
