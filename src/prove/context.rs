//! What the proof of an item may use.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::Budget;
use super::steps::Archive;
use crate::kernel::{Kernel, Statement, Theorem};
use crate::logic::{Definitions, Name};
use crate::outline::{Item, ItemKind};

/// The kernel, the results so far and the limits of search. It is shared between threads.
#[derive(Clone, Debug)]
pub struct Context {
    pub kernel: Kernel,
    /// The lemmas that are proved, with those that say that the measure of a `fun` falls.
    pub lemmas: Vec<Theorem>,
    /// The triples of the procedure bodies that are proved.
    pub procedures: BTreeMap<Name, Theorem>,
    /// For each chain that is proved or assumed, the entailment from its first to its last assertion.
    pub entailments: BTreeMap<Name, Theorem>,
    /// The steps that each attempt gets.
    pub budget: u64,
    /// Set it to end every search at once.
    pub cancelled: Arc<AtomicBool>,
    /// Whether a counterexample to a statement is found in so many steps. It ends a search that
    /// would be in vain. It may give up once the flag is set.
    pub refutes: fn(&Definitions, &Statement, u64, Arc<AtomicBool>) -> bool,
    pub(crate) archive: Option<Arc<Archive>>,
}

impl Context {
    pub fn new(kernel: Kernel) -> Self {
        Self {
            kernel,
            lemmas: Vec::new(),
            procedures: BTreeMap::new(),
            entailments: BTreeMap::new(),
            budget: Budget::DEFAULT,
            cancelled: Arc::default(),
            refutes: |_, _, _, _| false,
            archive: None,
        }
    }

    /// Makes the theorems of a function, a lemma, a procedure or a chain available to later items.
    pub fn record(&mut self, item: &Item, theorems: &[Theorem]) {
        let Some((first, later)) = theorems.split_first() else {
            return;
        };
        match &item.kind {
            ItemKind::Lemma(_) | ItemKind::Function(_) => self.lemmas.push(first.clone()),
            ItemKind::Procedure(procedure, _) => {
                self.procedures
                    .insert(procedure.name.clone(), first.clone());
            }
            ItemKind::Proof(_) => {
                let link = |chain: Theorem, next| self.kernel.transitive(&chain, next);
                let whole = later.iter().try_fold(first.clone(), link);
                self.entailments
                    .extend(whole.map(|it| (item.name.clone(), it)));
            }
        }
    }
}
