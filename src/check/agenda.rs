//! Which items wait for which, and a run through them in parallel.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::functions;
use super::needs::{Lemmas, cited, needed};
use crate::outline::{ItemKind, Module};

/// An item that is to be checked or assumed.
#[derive(Default)]
struct Task {
    /// The lemmas and the functions that it may use, and then the procedures and the chains that it cites.
    before: Vec<usize>,
    is_cited: bool,
    waiting: Vec<usize>,
    waits_for: AtomicUsize,
}

/// The items of a module by their places. Each waits for what it cites, and for the earlier lemmas
/// that bear on it.
pub(super) struct Agenda {
    tasks: BTreeMap<usize, Task>,
    /// For each item, the recursive functions that it uses.
    pub functions: Vec<Vec<usize>>,
}

impl Agenda {
    pub fn new(module: &Module) -> Self {
        let (needed, functions) = (needed(module), functions::prerequisites(module));
        let (mut tasks, mut lemmas) = (BTreeMap::<usize, Task>::new(), Lemmas::default());
        let mut places = BTreeMap::new();
        for index in functions::order(&functions) {
            let item = &module.items[index];
            if !needed[index] || matches!(item.kind, ItemKind::Procedure(_, None)) {
                continue;
            }
            let cited = cited(item).into_iter().filter_map(|it| places.get(&it));
            let mut task = Task {
                before: lemmas.bearing_on(module, item),
                ..Task::default()
            };
            task.before.extend(cited);
            for earlier in &task.before {
                let earlier = tasks.entry(*earlier).or_default();
                earlier.waiting.push(index);
                earlier.is_cited = true;
                *task.waits_for.get_mut() += 1;
            }
            tasks.insert(index, task);
            places.insert((item.kind.keyword(), item.name.clone()), index);
            if matches!(item.kind, ItemKind::Lemma(_) | ItemKind::Function(_)) {
                lemmas.add(module, index);
            }
        }
        Self { tasks, functions }
    }

    pub fn places(&self) -> impl Iterator<Item = usize> {
        self.tasks.keys().copied()
    }

    /// The lemmas and functions that the item at `index` may use, and then what it cites.
    pub fn before(&self, index: usize) -> impl Iterator<Item = usize> {
        self.tasks[&index].before.iter().copied()
    }

    /// Whether a later item may use the theorems of that at `index`.
    pub fn is_used(&self, index: usize) -> bool {
        self.tasks[&index].is_cited
    }

    /// Calls `work` once on each place, after it has returned on all those before it.
    pub fn run(&self, work: &(impl Fn(usize) + Sync)) {
        let is_free = |it: &usize| self.tasks[it].waits_for.load(Ordering::Acquire) == 0;
        let first: Vec<usize> = self.places().filter(is_free).collect();
        rayon::scope_fifo(|scope| first.into_iter().for_each(|it| self.start(it, scope, work)));
    }

    fn start<'s>(
        &'s self,
        index: usize,
        scope: &rayon::ScopeFifo<'s>,
        work: &'s (impl Fn(usize) + Sync),
    ) {
        scope.spawn_fifo(move |scope| {
            work(index);
            for next in &self.tasks[&index].waiting {
                if self.tasks[next].waits_for.fetch_sub(1, Ordering::AcqRel) == 1 {
                    self.start(*next, scope, work);
                }
            }
        });
    }
}
