//! States: concrete ones, and ones whose values are terms.

use std::collections::BTreeMap;
use std::rc::Rc;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::{Formula, Solver, Symbol, Term, Value};
use crate::logic::{Label, Var};

/// What an allocated cell holds.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Content {
    Live(Value),
    Freed,
}

/// A heap, by address. No address is 0.
pub type Cells = BTreeMap<BigUint, Content>;

/// A labelled state.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct State {
    pub label: Label,
    /// The program and logical variables that are not 0.
    pub store: BTreeMap<Var, Value>,
    pub heap: Cells,
}

impl State {
    pub fn value(&self, var: &Var) -> Value {
        self.store.get(var).cloned().unwrap_or_default()
    }

    pub fn set(&mut self, var: Var, value: Value) {
        if value.is_zero() {
            self.store.remove(&var);
        } else {
            self.store.insert(var, value);
        }
    }
}

const LABELS: [Label; 3] = [Label::Ok, Label::Er, Label::Uk];

/// A label as a number. The label of a sum of states is the greatest of theirs.
pub fn rank(label: Label) -> Term {
    Term::number(label as u8)
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    pub address: Term,
    /// Whether the heap has this cell. Present cells have distinct addresses, and none has 0.
    pub present: Formula,
    /// Whether it is not freed.
    pub live: Formula,
    pub value: Term,
}

impl Slot {
    /// A cell about which only the address is settled.
    pub fn unknown(address: Term, solver: &mut Solver, symbols: &mut Vec<Symbol>) -> Self {
        Self {
            address,
            present: Formula::nonzero(solver.fresh_in(symbols)),
            live: Formula::zero(solver.fresh_in(symbols)),
            value: solver.fresh_in(symbols),
        }
    }

    pub(super) fn known(address: &BigUint, content: &Content) -> Self {
        Self {
            address: Term::number(address.clone()),
            present: Formula::TRUE,
            live: Formula::Const(*content != Content::Freed),
            value: match content {
                Content::Live(value) => value.term(),
                Content::Freed => Term::default(),
            },
        }
    }

    /// Whether this is the heap's cell at `address`.
    pub(super) fn is_at(&self, address: &Term) -> Formula {
        Formula::equal(&self.address, address).and(|| self.present.clone())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Heap {
    pub slots: Vec<Slot>,
    /// Whether there may be more cells, at addresses that no slot has.
    pub open: Formula,
}

impl Heap {
    pub fn closed(slots: Vec<Slot>) -> Self {
        Self {
            slots,
            open: Formula::FALSE,
        }
    }

    /// The place of the only slot that can be the cell at `address`, if the terms alone show it.
    pub(super) fn place_of(&self, address: &Term) -> Option<usize> {
        let place = self
            .slots
            .iter()
            .position(|slot| slot.address == *address)?;
        let mut others = self.slots[..place].iter().chain(&self.slots[place + 1..]);
        let is_alone = self.slots[place].present == Formula::TRUE
            || others.all(|slot| slot.address.is_apart_from(address));
        is_alone.then_some(place)
    }
}

/// A state for each value of its symbols. The formulas in it have no quantifier.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Symbolic {
    /// The [`rank`] of the label.
    pub label: Term,
    /// A variable that is missing is 0.
    pub store: Rc<BTreeMap<Var, Term>>,
    pub heap: Heap,
}

impl From<&State> for Symbolic {
    fn from(state: &State) -> Self {
        let store = state.store.iter();
        let store = store.map(|(var, value)| (var.clone(), value.term()));
        let slots = state.heap.iter().map(|(at, it)| Slot::known(at, it));
        Self {
            label: rank(state.label),
            store: Rc::new(store.collect()),
            heap: Heap::closed(slots.collect()),
        }
    }
}

impl Symbolic {
    pub fn value(&self, var: &Var) -> Term {
        self.store.get(var).cloned().unwrap_or_default()
    }

    pub fn set(&mut self, var: Var, value: Term) {
        Rc::make_mut(&mut self.store).insert(var, value);
    }

    pub(super) fn is(&self, label: Label) -> Formula {
        Formula::equal(&self.label, &rank(label))
    }

    /// Replaces each symbol for which `lookup` has a term.
    pub fn assign(&self, lookup: &impl Fn(Symbol) -> Option<Term>) -> Self {
        let store = self.store.iter();
        let slots = self.heap.slots.iter().map(|slot| Slot {
            address: slot.address.assign(lookup),
            present: slot.present.assign(lookup),
            live: slot.live.assign(lookup),
            value: slot.value.assign(lookup),
        });
        Self {
            label: self.label.assign(lookup),
            store: Rc::new(
                store
                    .map(|(var, it)| (var.clone(), it.assign(lookup)))
                    .collect(),
            ),
            heap: Heap {
                slots: slots.collect(),
                open: self.heap.open.assign(lookup),
            },
        }
    }

    /// The state, if all about it is known.
    pub fn concrete(&self) -> Option<State> {
        let mut state = State {
            label: *LABELS.get(self.label.value()?.to_usize()?)?,
            store: BTreeMap::new(),
            heap: Cells::new(),
        };
        for (var, term) in self.store.iter() {
            state.set(var.clone(), Value::of(term)?);
        }
        for slot in &self.heap.slots {
            let content = match (&slot.present, &slot.live) {
                (Formula::Const(false), _) => continue,
                (Formula::Const(true), Formula::Const(true)) => {
                    Content::Live(Value::of(&slot.value)?)
                }
                (Formula::Const(true), Formula::Const(false)) => Content::Freed,
                _ => return None,
            };
            state.heap.insert(slot.address.value()?, content);
        }
        Some(state)
    }
}
