//! The states that a set can hold, before and after the relaxation of a postcondition.

use std::rc::Rc;

use super::parts::{addresses, is_in_state, state_vars};
use super::path::{Image, Path};
use super::state::{Cells, Heap, Slot, Symbolic, rank};
use super::{Formula, Functions, Solver, Symbol, Term};
use crate::logic::{Expr, Hyper, Label, Relation, Var};

/// A state of which nothing is known lists the cells at so many addresses of the assertion.
const MAX_LISTED_CELLS: usize = 6;

/// A state, for the values of `symbols` that satisfy `condition`.
pub struct Draft {
    pub symbols: Vec<Symbol>,
    pub condition: Formula,
    pub state: Symbolic,
}

impl Draft {
    /// Any state at all, as far as `assertion` can tell states apart.
    pub fn any(assertion: &Hyper, functions: &Rc<Functions>, solver: &mut Solver) -> Self {
        assertion.walk(&mut |_| _ = solver.spend(1));
        let mut symbols = Vec::new();
        let vars = state_vars(assertion).into_iter();
        let store = vars
            .map(|var| (var, solver.fresh_in(&mut symbols)))
            .collect();
        let label = solver.fresh_in(&mut symbols);
        let condition = Formula::compare(Relation::Le, &label, &rank(Label::Uk));
        let heap = Heap {
            slots: Vec::new(),
            open: Formula::TRUE,
        };
        let mut state = Symbolic {
            label,
            store: Rc::new(store),
            heap,
        };
        let is_fixed = |address: &&Expr| address.vars().iter().all(is_in_state);
        let addresses = addresses(assertion).into_iter().filter(is_fixed);
        for address in addresses.take(MAX_LISTED_CELLS) {
            let address = functions.evaluate(address, &|_, var| state.value(var));
            let mut slot = Slot::unknown(address.clone(), solver, &mut symbols);
            let earlier = state.heap.slots.iter().map(|it| it.address.clone());
            let taken = earlier.chain([Term::default()]);
            let is_new = taken.map(|it| Formula::compare(Relation::Ne, &it, &address));
            slot.present = slot.present.and(|| Formula::all(is_new));
            state.heap.slots.push(slot);
        }
        Self {
            symbols,
            condition,
            state,
        }
    }

    /// Any `uk` state.
    pub fn unknown(assertion: &Hyper, functions: &Rc<Functions>, solver: &mut Solver) -> Self {
        let mut draft = Self::any(assertion, functions, solver);
        draft.state.label = rank(Label::Uk);
        draft.condition = Formula::TRUE;
        draft
    }
}

/// Where the witness of an `exists` comes from.
#[derive(Clone, Copy)]
pub(super) enum Witness<'a> {
    Path(&'a Path),
    /// A `uk` state that relaxation adds.
    Unknown,
    /// An execution that was not followed.
    Missing,
}

/// The sets that may stand for an image in `assertion`.
pub(super) struct Source<'a> {
    pub assertion: &'a Hyper,
    pub functions: Rc<Functions>,
    pub image: &'a Image,
    /// For a postcondition, the frame: the first slots of each path. The set is then relaxed.
    pub frame: Option<&'a Cells>,
    /// Whether the set is relaxed and the assertion may hold of a set with a `uk` state.
    pub admits_unknown: bool,
    /// Whether a `forall` is applied to the paths with choices too, and not just to those listed.
    pub exhaustive: bool,
}

impl Source<'_> {
    pub fn unlisted(&self) -> impl Iterator<Item = &Path> {
        let paths = self.image.paths.iter();
        paths.filter(|path| self.exhaustive && !path.choices.is_empty())
    }

    pub fn witnesses(&self) -> impl Iterator<Item = Witness<'_>> {
        (self.image.paths.iter().map(Witness::Path))
            .chain(self.admits_unknown.then_some(Witness::Unknown))
            .chain(self.image.gap.as_ref().map(|_| Witness::Missing))
    }

    pub fn draft(&self, witness: Witness<'_>, solver: &mut Solver) -> Draft {
        match witness {
            Witness::Unknown => Draft::unknown(self.assertion, &self.functions, solver),
            Witness::Missing => Draft::any(self.assertion, &self.functions, solver),
            Witness::Path(path) => {
                let path = path.renamed(solver);
                let mut draft = self.keep(&path.state);
                draft.symbols = path.choices;
                draft.condition = draft.condition.and(|| path.guard);
                draft
            }
        }
    }

    /// A final state itself, less the frame. A relaxed set holds a `uk` state only as a cover.
    fn keep(&self, state: &Symbolic) -> Draft {
        let mut state = state.clone();
        let condition = self.frame.map_or(Formula::TRUE, |frame| {
            let slots: Vec<Slot> = state.heap.slots.drain(..frame.len()).collect();
            let intact = frame.iter().zip(slots).map(|((address, content), slot)| {
                let before = Slot::known(address, content);
                Formula::Const(slot.live == before.live)
                    .and(|| Formula::equal(&slot.value, &before.value))
            });
            state.is(Label::Uk).negated().and(|| Formula::all(intact))
        });
        Draft {
            symbols: Vec::new(),
            condition,
            state,
        }
    }

    /// What stands for a final state: itself, or any `uk` state with its logical store.
    pub fn cover(&self, state: &Symbolic, solver: &mut Solver) -> Draft {
        let mut draft = self.keep(state);
        if !self.admits_unknown {
            return draft;
        }
        let mut same = vec![draft.condition.clone()];
        let Draft { symbols, state, .. } = &mut draft;
        let mut loosen = |term: &Term| {
            let free = solver.fresh_in(symbols);
            same.push(Formula::equal(&free, term));
            free
        };
        state.label = loosen(&state.label);
        for var in state_vars(self.assertion) {
            if matches!(var, Var::Program(_)) {
                let value = loosen(&state.value(&var));
                state.set(var, value);
            }
        }
        let is_unknown = state.is(Label::Uk);
        for slot in &mut state.heap.slots {
            slot.address = loosen(&slot.address);
            slot.present = is_unknown.negated().and(|| slot.present.clone());
        }
        state.heap.open = is_unknown.clone();
        draft.condition = Formula::all(same).or(|| is_unknown);
        draft
    }
}
