//! What the proof of an item may use.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::{Budget, Proved};
use crate::kernel::{Kernel, Theorem};
use crate::logic::Name;
use crate::outline::{Item, ItemKind};

/// The kernel, the results so far and the limits of search. It is shared between threads.
#[derive(Clone, Debug)]
pub struct Context {
    pub kernel: Kernel,
    /// The lemmas that are proved, with those that say that the measure of a `fun` falls.
    pub lemmas: Vec<Theorem>,
    /// The triples of the procedure bodies that are proved.
    pub procedures: BTreeMap<Name, Theorem>,
    /// The steps that each attempt gets.
    pub budget: u64,
    /// Set it to end every search at once.
    pub cancelled: Arc<AtomicBool>,
}

impl Context {
    pub fn new(kernel: Kernel) -> Self {
        Self {
            kernel,
            lemmas: Vec::new(),
            procedures: BTreeMap::new(),
            budget: Budget::DEFAULT,
            cancelled: Arc::default(),
        }
    }

    /// Makes a proved lemma or procedure available to later items.
    pub fn record(&mut self, item: &Item, proved: &Proved) {
        for theorem in proved.theorems.iter().cloned() {
            match &item.kind {
                ItemKind::Lemma(_) | ItemKind::Function(_) => self.lemmas.push(theorem),
                ItemKind::Procedure(procedure, _) => {
                    self.procedures.insert(procedure.name.clone(), theorem);
                }
                ItemKind::Proof(_) => {}
            }
        }
    }
}
