//! Looks for values that satisfy a formula. It may miss some, and may propose wrong ones.

use std::collections::BTreeMap;

use fastrand::Rng;
use num_bigint::BigUint;
use num_traits::Zero;

use crate::semantics::{Block, Connective, Formula, Solver, Symbol, Term};

/// How deep choices among disjuncts may nest.
const MAX_DEPTH: usize = 300;
/// The steps for one `forall`. If they do not suffice, it is left to the final check.
const STEPS_PER_FORALL: u64 = 8_000;

/// The source of arbitrary decisions. The same calls always get the same answers.
#[derive(Clone)]
pub struct Dice {
    rng: Rng,
    constants: Vec<BigUint>,
    /// Whether to take the first case and the least value throughout.
    pub plain: bool,
    /// Whether most values are 0, so that states agree on much.
    pub sparse: bool,
}

impl Dice {
    pub fn new(constants: Vec<BigUint>) -> Self {
        Self {
            rng: Rng::with_seed(0),
            constants,
            plain: true,
            sparse: false,
        }
    }

    /// Dice that make other decisions than these.
    pub fn fork(&mut self) -> Self {
        Self {
            rng: self.rng.fork(),
            ..self.clone()
        }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        match self.plain {
            true => 0,
            false => self.rng.u64(..bound as u64) as usize,
        }
    }

    /// Mostly a small number, and else one near a constant of the claim or with as many bits.
    pub fn value(&mut self) -> BigUint {
        if self.sparse && self.below(4) > 0 {
            return BigUint::ZERO;
        }
        let kind = self.below(11);
        if kind <= 6 || self.constants.is_empty() {
            return self.below(if kind <= 5 { 3 } else { 12 }).into();
        }
        let place = self.below(self.constants.len());
        if kind == 10 {
            let bytes = self.constants[place].bits().div_ceil(8) as usize;
            let bytes: Vec<u8> = std::iter::repeat_with(|| self.rng.u8(..))
                .take(bytes)
                .collect();
            return BigUint::from_bytes_le(&bytes) % (&self.constants[place] + 1_u8);
        }
        let above = self.constants[place].clone() + self.below(3);
        if above.is_zero() { above } else { above - 1_u8 }
    }
}

/// Terms for symbols, in which none of those symbols occurs.
#[derive(Clone, Debug, Default)]
pub struct Model(pub BTreeMap<Symbol, Term>);

impl Model {
    /// From values that may mention the symbols of later ones.
    fn new(values: Vec<(Symbol, Term)>) -> Self {
        let mut model = Self::default();
        for (symbol, value) in values.into_iter().rev() {
            let value = value.assign(&model.lookup());
            model.0.insert(symbol, value);
        }
        model
    }

    pub fn lookup(&self) -> impl Fn(Symbol) -> Option<Term> {
        |symbol| self.0.get(&symbol).cloned()
    }
}

type Found<T> = Option<(Vec<(Symbol, Term)>, T)>;

pub struct Finder<'a> {
    pub solver: &'a mut Solver,
    pub dice: &'a mut Dice,
}

impl Finder<'_> {
    /// Settles each disjunction and equation. What is left is a block of atoms that can hold.
    pub fn settle(&mut self, block: Block) -> Option<(Model, Block)> {
        let (values, rest) = self.descend(block, 0, &|this, atoms| {
            let can_hold = this.solver.is_satisfiable(&atoms.body()) != Some(false);
            can_hold.then(|| (Vec::new(), atoms))
        })?;
        Some((Model::new(values), rest))
    }

    /// A number for each symbol of the block.
    pub fn solve(&mut self, block: Block) -> Option<Model> {
        let (values, ()) = self.descend(block, 0, &|this, atoms| Some((this.pick(atoms)?, ())))?;
        Some(Model::new(values))
    }

    /// Chooses disjuncts until `finish` accepts the atoms that are left.
    fn descend<T>(
        &mut self,
        mut block: Block,
        depth: usize,
        finish: &impl Fn(&mut Self, Block) -> Found<T>,
    ) -> Found<T> {
        let mut values = Vec::new();
        let (later, result) = loop {
            values.extend(block.propagate(self.solver));
            let cost = 2 + block.conjuncts.len() as u64;
            if block.is_false() || depth > MAX_DEPTH || !self.solver.spend(cost) {
                return None;
            }
            if let Some(place) = block.narrowest_disjunction(|_| true) {
                let disjunction = block.conjuncts.remove(place);
                let mut cases = disjunction.parts(Connective::Or).to_vec();
                let first = self.dice.below(cases.len());
                cases.rotate_left(first);
                break cases.iter().find_map(|case| {
                    let mut next = block.clone();
                    next.add(case);
                    self.descend(next, depth + 1, finish)
                })?;
            }
            let is_universal = |it: &Formula| matches!(it, Formula::Quantified(_));
            let Some(place) = block.conjuncts.iter().position(is_universal) else {
                block.conjuncts.retain(|it| *it != Formula::Unknown);
                break finish(self, block)?;
            };
            let held = self.solver.hold_back(STEPS_PER_FORALL);
            let plain = self.solver.eliminate(&block.conjuncts.remove(place));
            self.solver.release(held);
            block.add(&plain);
        };
        values.extend(later);
        Some((values, result))
    }

    fn pick(&mut self, atoms: Block) -> Option<Vec<(Symbol, Term)>> {
        let mut free = atoms.symbols.clone();
        let mut values = Vec::new();
        for mut component in atoms.components() {
            free.retain(|symbol| !component.symbols.contains(symbol));
            while !component.symbols.is_empty() {
                let place = self.dice.below(component.symbols.len());
                let symbol = *component.symbols.iter().nth(place)?;
                let (body, from) = (component.body(), self.dice.value());
                let above = self.solver.least(symbol, &body, &from);
                let value = above.or_else(|| self.solver.least(symbol, &body, &BigUint::ZERO))?;
                let value = Term::number(value);
                component.substitute(symbol, &value, self.solver);
                values.push((symbol, value));
                values.extend(component.propagate(self.solver));
            }
        }
        values.extend(
            free.into_iter()
                .map(|it| (it, Term::number(self.dice.value()))),
        );
        Some(values)
    }
}
