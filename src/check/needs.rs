//! Which imported items a file can use. Only those are proved with it.

use std::collections::BTreeSet;

use crate::logic::{Definitions, Hyper, Name, Unary};
use crate::outline::{Hint, Item, ItemKind, Module, Step, StepKind};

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

/// What the items after the current one mention.
struct Needs<'a> {
    definitions: &'a Definitions,
    predicates: BTreeSet<Name>,
    procedures: BTreeSet<Name>,
    lemmas: BTreeSet<Name>,
}

impl Needs<'_> {
    fn visit(&mut self, item: &Item) -> bool {
        let needed = !item.imported || self.wants(item);
        if needed {
            match &item.kind {
                ItemKind::Proof(steps) | ItemKind::Procedure(_, Some(steps)) => self.steps(steps),
                ItemKind::Procedure(_, None) | ItemKind::Function(_) => {}
                ItemKind::Lemma(lemma) => {
                    self.unary(&lemma.left);
                    self.unary(&lemma.right);
                }
            }
        }
        needed
    }

    fn wants(&self, item: &Item) -> bool {
        match &item.kind {
            ItemKind::Proof(_) => false,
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

    fn steps(&mut self, steps: &[Step]) {
        for step in steps {
            match &step.kind {
                StepKind::Assertion(assertion) | StepKind::Frame(assertion, _) => {
                    self.hyper(assertion)
                }
                StepKind::While { invariant, .. } | StepKind::Repeat(invariant, _) => {
                    self.hyper(&invariant.assertion)
                }
                StepKind::Hint(Hint::Lemma(name, _)) => self.lemmas.extend([name.clone()]),
                StepKind::Call(call) => {
                    self.procedures.insert(call.procedure.name.clone());
                    self.hyper(&call.procedure.requires);
                    self.hyper(&call.procedure.ensures);
                }
                _ => {}
            }
            step.blocks()
                .into_iter()
                .for_each(|block| self.steps(block));
        }
    }

    fn hyper(&mut self, assertion: &Hyper) {
        assertion.walk(&mut |part| {
            if let Hyper::Atom(_, _, body) = part {
                self.unary(body);
            }
        });
    }

    fn unary(&mut self, assertion: &Unary) {
        self.predicates
            .extend(self.definitions.reachable(assertion));
    }
}
