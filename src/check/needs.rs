//! Which items another can use. It waits for those alone, and no other imported ones are proved.

use std::collections::BTreeSet;

use crate::logic::{Definitions, Name, Symbols};
use crate::outline::{Hint, Item, ItemKind, Module, Step, StepKind, program};

/// For each item of `module`, whether it is the file's own or one of those may use it.
pub(super) fn needed(module: &Module) -> Vec<bool> {
    if !module.items.iter().any(|item| item.imported) {
        return vec![true; module.items.len()];
    }
    let mut needs = Needs {
        definitions: &module.predicates,
        predicates: BTreeSet::new(),
        procedures: BTreeSet::new(),
        lemmas: BTreeSet::new(),
        chains: BTreeSet::new(),
    };
    let mut needed: Vec<bool> = module
        .items
        .iter()
        .rev()
        .map(|item| needs.visit(item))
        .collect();
    needed.reverse();
    needed
}

/// The kinds and the names of the procedures that `item` calls and of the chains that it applies.
pub(super) fn cited(item: &Item) -> BTreeSet<(&'static str, Name)> {
    let mut names = BTreeSet::new();
    walk(item, &mut |step| match step {
        StepKind::Hint(Hint::Entailment(name)) => names.extend([("proof", name.clone())]),
        StepKind::Call(call) => names.extend([("proc", call.procedure.name.clone())]),
        _ => {}
    });
    names
}

/// What an item speaks of: its functions, and `None` if it has predicates. Those count as one, since
/// the search brings in predicates of a like shape.
type Topics = BTreeSet<Option<Name>>;

fn topics(module: &Module, item: &Item) -> Topics {
    let own = symbols(item).reached(&module.predicates);
    let heap = (!own.predicates.is_empty()).then_some(None);
    own.functions.into_iter().map(Some).chain(heap).collect()
}

/// The lemmas and the functions so far, by their places.
#[derive(Default)]
pub(super) struct Lemmas(Vec<(usize, Topics)>);

impl Lemmas {
    pub fn add(&mut self, module: &Module, index: usize) {
        self.0.push((index, topics(module, &module.items[index])));
    }

    /// Those that share a topic with `item`, or with another such, and those that have none. A hint
    /// may bring in any.
    pub fn bearing_on(&self, module: &Module, item: &Item) -> Vec<usize> {
        if self.0.is_empty() {
            return Vec::new();
        }
        let (mut reached, mut has_hint) = (topics(module, item), false);
        walk(item, &mut |step| {
            has_hint |= matches!(step, StepKind::Hint(_))
        });
        let widens =
            |own: &Topics, reached: &Topics| !own.is_disjoint(reached) && !own.is_subset(reached);
        while let Some((_, own)) = self.0.iter().find(|(_, own)| widens(own, &reached)) {
            reached.extend(own.iter().cloned());
        }
        let bearing = self
            .0
            .iter()
            .filter(|(_, own)| has_hint || own.is_subset(&reached));
        bearing.map(|(index, _)| *index).collect()
    }
}

/// Calls `visit` on each step of `item`, and on those inside them.
fn walk(item: &Item, visit: &mut impl FnMut(&StepKind)) {
    let (ItemKind::Proof(steps) | ItemKind::Procedure(_, Some(steps))) = &item.kind else {
        return;
    };
    let mut pending: Vec<&Step> = steps.iter().collect();
    while let Some(step) = pending.pop() {
        visit(&step.kind);
        pending.extend(step.blocks().into_iter().flatten());
    }
}

/// The predicates and functions that `item` names, or a procedure that it calls.
pub(super) fn symbols(item: &Item) -> Symbols {
    let mut found = Symbols::default();
    match &item.kind {
        ItemKind::Proof(steps) | ItemKind::Procedure(_, Some(steps)) => {
            found.add_program(&program(steps));
        }
        ItemKind::Lemma(lemma) => found = Symbols::of_lemma(lemma),
        ItemKind::Function(function) => found.functions.extend([function.name.clone()]),
        ItemKind::Procedure(_, None) => {}
    }
    walk(item, &mut |step| match step {
        StepKind::Assertion(assertion) | StepKind::Frame(assertion, _) => {
            found.add_hyper(assertion)
        }
        StepKind::While {
            invariant, measure, ..
        } => {
            found.add_hyper(&invariant.assertion);
            measure.iter().for_each(|(it, _)| found.add_expr(it));
        }
        StepKind::Repeat(invariant, _) => found.add_hyper(&invariant.assertion),
        StepKind::Call(call) => {
            found.add_hyper(&call.procedure.requires);
            found.add_hyper(&call.procedure.ensures);
        }
        _ => {}
    });
    found
}

/// What the items after the current one mention.
struct Needs<'a> {
    definitions: &'a Definitions,
    predicates: BTreeSet<Name>,
    procedures: BTreeSet<Name>,
    lemmas: BTreeSet<Name>,
    chains: BTreeSet<Name>,
}

impl Needs<'_> {
    fn visit(&mut self, item: &Item) -> bool {
        let needed = !item.imported || self.wants(item);
        if needed {
            self.predicates
                .extend(symbols(item).reached(self.definitions).predicates);
            walk(item, &mut |step| match step {
                StepKind::Hint(Hint::Lemma(name, _)) => self.lemmas.extend([name.clone()]),
                StepKind::Hint(Hint::Entailment(name)) => self.chains.extend([name.clone()]),
                StepKind::Call(call) => self.procedures.extend([call.procedure.name.clone()]),
                _ => {}
            });
        }
        needed
    }

    fn wants(&self, item: &Item) -> bool {
        match &item.kind {
            ItemKind::Proof(_) => self.chains.contains(&item.name),
            ItemKind::Procedure(..) => self.procedures.contains(&item.name),
            ItemKind::Lemma(lemma) => {
                let about = self
                    .definitions
                    .reachable(&lemma.left.clone().and(lemma.right.clone()));
                about.is_empty()
                    || !about.is_disjoint(&self.predicates)
                    || self.lemmas.contains(&item.name)
            }
            ItemKind::Function(_) => true,
        }
    }
}
