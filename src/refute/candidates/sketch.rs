//! Sets of states with symbols for their values, from which candidates are drawn.

use std::collections::BTreeSet;
use std::rc::Rc;

use num_bigint::BigUint;
use num_traits::Zero;

use super::Search;
use super::model::Model;
use super::shape::Builder;
use crate::logic::{Label, Relation, Var};
use crate::semantics::{
    Block, Candidate, Cells, Elsewhere, Formula, Heap, Slot, Symbol, Symbolic, Table, Tables, Term,
    Value, Values, map_tables, rank,
};

/// States, indices and unknown functions with symbols for values, and what these must satisfy.
#[derive(Clone)]
pub struct Sketch {
    pub states: Vec<Symbolic>,
    pub indices: Values,
    pub functions: Tables<Term>,
    pub constraint: Block,
}

/// The form of the table of each unknown function.
#[derive(Clone, Copy)]
pub struct TableForm {
    pub entries: usize,
    /// Elsewhere the value is this argument, counted from the last, and otherwise a constant.
    pub argument: Option<usize>,
}

impl Sketch {
    pub fn assign(&self, model: &Model, constraint: Block) -> Self {
        let lookup = model.lookup();
        let indices = self.indices.iter();
        Self {
            states: self.states.iter().map(|it| it.assign(&lookup)).collect(),
            indices: indices
                .map(|(name, it)| (name.clone(), it.assign(&lookup)))
                .collect(),
            functions: map_tables(&self.functions, |it| it.assign(&lookup)),
            constraint,
        }
    }

    /// Drops the cells that the precondition does not ask for.
    pub fn tidy(&mut self) {
        let constrained = self.constraint.body().free_symbols();
        for state in &mut self.states {
            state.heap.slots.retain(|slot| {
                slot.present == Formula::TRUE
                    || !slot.present.free_symbols().is_disjoint(&constrained)
            });
        }
    }

    pub fn candidate(&self, model: &Model) -> Option<Candidate> {
        let Self {
            states,
            indices,
            functions,
            ..
        } = self.assign(model, Block::default());
        let states: Option<BTreeSet<_>> = states.iter().map(Symbolic::concrete).collect();
        let indices = indices
            .into_iter()
            .map(|(name, it)| Some((name, Value::of(&it)?)));
        let functions = functions
            .into_iter()
            .map(|(name, it)| Some((name, it.try_map(Value::of)?)));
        Some(Candidate {
            states: states?.into_iter().collect(),
            frame: Cells::new(),
            indices: indices.collect::<Option<_>>()?,
            functions: functions.collect::<Option<_>>()?,
        })
    }
}

impl Search<'_, '_> {
    /// So many states of which only the precondition is known, and whether they are all `ok`.
    pub(super) fn open_sketch(
        &mut self,
        count: usize,
        is_labelled: bool,
        scale: usize,
        form: TableForm,
    ) -> Sketch {
        let mut symbols = Vec::new();
        let states = (0..count).map(|_| self.state(is_labelled, scale, &mut symbols));
        let states: Vec<Symbolic> = states.collect();
        let solver = &mut self.semantics.solver;
        solver.spend(symbols.len() as u64);
        let indices = self.guide.indices.iter();
        let indices = indices
            .map(|it| (it.clone(), solver.fresh_in(&mut symbols)))
            .collect();
        self.constrained(states, indices, symbols, form)
    }

    /// A state for each size, whose heap has a shape that the precondition describes.
    pub(super) fn shaped_sketch(&mut self, sizes: &[usize], form: TableForm) -> Option<Sketch> {
        let (mut states, mut indices, mut symbols) = (Vec::new(), Values::new(), Vec::new());
        self.semantics.interpret(Tables::new());
        // States that make the same decisions have the same addresses, which are often public.
        let mut dice = self.dice.fork();
        for (place, &size) in sizes.iter().enumerate() {
            if self.dice.below(4) == 3 {
                dice = self.dice.fork();
            }
            let shape = self.semantics.within(self.steps, |semantics| {
                let builder = Builder {
                    semantics,
                    guide: &self.guide,
                    dice: dice.clone(),
                    size,
                    store: Default::default(),
                };
                builder.build(&self.claim.pre, (place, sizes.len()), &indices)
            })?;
            states.push(shape.state);
            indices = shape.indices;
            symbols.extend(shape.symbols);
        }
        Some(self.constrained(states, indices, symbols, form))
    }

    fn constrained(
        &mut self,
        states: Vec<Symbolic>,
        indices: Values,
        mut symbols: Vec<Symbol>,
        form: TableForm,
    ) -> Sketch {
        let functions = self.tables(form, &mut symbols);
        self.semantics.interpret(functions.clone());
        let pre = &self.claim.pre;
        let holds = (self.semantics).within(self.steps, |it| it.sufficient(pre, &states, &indices));
        let mut constraint = Block::new(symbols, &holds);
        for state in &states {
            constraint.add(&Formula::compare(
                Relation::Le,
                &state.label,
                &rank(Label::Uk),
            ));
        }
        Sketch {
            states,
            indices,
            functions,
            constraint,
        }
    }

    fn tables(&mut self, form: TableForm, symbols: &mut Vec<Symbol>) -> Tables<Term> {
        let mut fresh = || self.semantics.solver.fresh_in(symbols);
        let tables = self.guide.unknown.iter().map(|(name, arity)| {
            let entry = |_| ((0..*arity).map(|_| fresh()).collect(), fresh());
            let entries = (0..form.entries).map(entry).collect();
            let elsewhere = match form.argument.filter(|_| *arity > 0) {
                Some(back) => Elsewhere::Argument(arity - 1 - back % arity),
                None => Elsewhere::Constant(fresh()),
            };
            (name.clone(), Table { entries, elsewhere })
        });
        tables.collect()
    }

    /// Where cells may lie: from 1 up, or at one scale from the largest constant up.
    fn addresses(&self, scale: usize) -> BTreeSet<BigUint> {
        let nodes =
            [1, 2, 2, 1, 3][scale] * self.guide.node_cells.min(2) + self.guide.node_cells / 2;
        let count = self.guide.cells + nodes + usize::from(scale > 0);
        let base = self
            .guide
            .constants
            .last()
            .filter(|it| scale == 3 && !it.is_zero());
        let base = base.cloned().unwrap_or_else(|| 1_u8.into());
        let fixed = self.guide.fixed_addresses.iter().cloned();
        (0..count)
            .map(|offset| &base + offset)
            .chain(fixed)
            .collect()
    }

    /// A state with a symbol for each value. At the first scale no two pointers are aliases, which
    /// leaves few ways to build the heap.
    fn state(&mut self, is_labelled: bool, scale: usize, symbols: &mut Vec<Symbol>) -> Symbolic {
        let addresses = self.addresses(scale).into_iter().map(Term::number);
        let solver = &mut self.semantics.solver;
        let value = |var: &Var| match self.guide.pointers.get(var) {
            Some(address) if scale == 0 => (var.clone(), Term::number(*address)),
            _ => (var.clone(), solver.fresh_in(symbols)),
        };
        let store = Rc::new(self.guide.vars.iter().map(value).collect());
        let slots = addresses.map(|it| Slot::unknown(it, solver, symbols));
        let heap = Heap::closed(slots.collect());
        let label = match is_labelled {
            true => solver.fresh_in(symbols),
            false => rank(Label::Ok),
        };
        Symbolic { label, store, heap }
    }
}
