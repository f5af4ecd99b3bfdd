//! Looks for a small set of states that breaks a claim.
//!
//! A few states start with a symbol for every value. One way to satisfy the precondition is chosen,
//! which builds their heaps. The symbols left then get numbers: ones solved for to break the
//! postcondition, and arbitrary ones. Only what [`Semantics::refutes`] confirms is returned.

use std::collections::BTreeSet;
use std::rc::Rc;

use num_bigint::BigUint;
use num_traits::Zero;

use super::guide::Guide;
use super::model::{Dice, Finder, Model};
use crate::logic::{Label, Relation, Var};
use crate::semantics::{
    Block, Candidate, Cells, Claim, Content, Focus, Formula, Heap, Outcome, Semantics, Slot,
    Symbol, Symbolic, Term, Values, rank,
};

/// The steps for the exact check of one candidate.
pub const STEPS_PER_CHECK: u64 = 100_000;
/// The steps for one part of an attempt at the first scale. Each scale allows as many more.
const STEPS_PER_ATTEMPT: u64 = 12_000;
/// The steps for a round, so that a costly one leaves some for the next.
const STEPS_PER_ROUND: u64 = 120_000;
/// The candidates with arbitrary values for each way to satisfy the precondition.
const SAMPLES: usize = 4;
/// The rounds, each with its scale. A larger scale has more states, cells and attempts.
const ROUNDS: [(Method, usize); 8] = [
    (Method::Sample, 0),
    (Method::Solve, 0),
    (Method::Sample, 1),
    (Method::Sample, 2),
    (Method::Solve, 1),
    (Method::Sample, 3),
    (Method::Solve, 2),
    (Method::Sample, 4),
];

/// How symbols get their numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    /// At random. This is cheap, and finds most mistakes.
    Sample,
    /// So that the postcondition fails. This finds the one input in a thousand.
    Solve,
}

/// States and indices with symbols for values, and what these must satisfy.
#[derive(Clone)]
struct Sketch {
    states: Vec<Symbolic>,
    indices: Values,
    constraint: Block,
}

impl Sketch {
    fn assign(&self, model: &Model, constraint: Block) -> Self {
        let lookup = model.lookup();
        let indices = self.indices.iter();
        Self {
            states: self.states.iter().map(|it| it.assign(&lookup)).collect(),
            indices: indices
                .map(|(name, it)| (name.clone(), it.assign(&lookup)))
                .collect(),
            constraint,
        }
    }

    /// Drops the cells that the precondition does not ask for.
    fn tidy(&mut self) {
        let constrained = self.constraint.body().free_symbols();
        for state in &mut self.states {
            state.heap.slots.retain(|slot| {
                slot.present == Formula::TRUE
                    || !slot.present.free_symbols().is_disjoint(&constrained)
            });
        }
    }

    fn candidate(&self, model: &Model) -> Option<Candidate> {
        let Self {
            states, indices, ..
        } = self.assign(model, Block::default());
        let states: Option<BTreeSet<_>> = states.iter().map(Symbolic::concrete).collect();
        let indices = indices
            .into_iter()
            .map(|(name, it)| Some((name, it.value()?)));
        Some(Candidate {
            states: states?.into_iter().collect(),
            frame: Cells::new(),
            indices: indices.collect::<Option<_>>()?,
        })
    }
}

struct Search<'a, 'b> {
    semantics: &'a mut Semantics<'b>,
    claim: &'a Claim,
    guide: Guide,
    dice: Dice,
    tried: BTreeSet<Candidate>,
    /// The steps for one part of an attempt.
    steps: u64,
}

/// A checked counterexample, if one is found before the steps run out.
pub fn search(semantics: &mut Semantics<'_>, claim: &Claim) -> Option<Candidate> {
    let guide = Guide::new(claim, semantics.predicates);
    let mut search = Search {
        dice: Dice::new(guide.constants.clone()),
        semantics,
        claim,
        guide,
        tried: BTreeSet::new(),
        steps: STEPS_PER_ATTEMPT,
    };
    ROUNDS.into_iter().find_map(|(method, scale)| {
        let held = search.semantics.solver.hold_back(STEPS_PER_ROUND);
        let found = search.round(method, scale);
        search.semantics.solver.release(held);
        found
    })
}

impl Search<'_, '_> {
    fn round(&mut self, method: Method, scale: usize) -> Option<Candidate> {
        let heaps = 20 * self.guide.cells.pow(2) as u64;
        self.steps = STEPS_PER_ATTEMPT * (1 + scale as u64) + heaps;
        let most = self.guide.states.min(2 + scale);
        let shapes = (0..=most).map(|count| (count, false));
        for (count, is_labelled) in shapes.chain((1..=most).map(|count| (count, true))) {
            self.semantics.solver.spend(1).then_some(())?;
            let attempts = match method {
                Method::Sample if count > 0 => 4 + 2 * scale,
                _ if is_labelled => 1,
                _ => 1 + scale,
            };
            let sketch = self.sketch(count, is_labelled, scale);
            for attempt in 0..attempts {
                self.dice.plain = scale == 0 && attempt == 0;
                if let Some(found) = self.attempt(&sketch, method) {
                    return Some(found);
                }
            }
        }
        None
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

    /// So many states of which only the precondition is known, and whether they are all `ok`.
    fn sketch(&mut self, count: usize, is_labelled: bool, scale: usize) -> Sketch {
        let mut symbols = Vec::new();
        let states = (0..count).map(|_| self.state(is_labelled, scale, &mut symbols));
        let states: Vec<Symbolic> = states.collect();
        let solver = &mut self.semantics.solver;
        solver.spend(symbols.len() as u64);
        let indices = self.guide.indices.iter();
        let indices = indices
            .map(|it| (it.clone(), solver.fresh_in(&mut symbols)))
            .collect();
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
            constraint,
        }
    }

    fn attempt(&mut self, sketch: &Sketch, method: Method) -> Option<Candidate> {
        let (model, atoms) = self.find(|it| it.settle(sketch.constraint.clone()))?;
        let mut sketch = sketch.assign(&model, atoms);
        if self.dice.below(4) < 3 {
            sketch.tidy();
        }
        if method == Method::Solve {
            let mut broken = sketch.constraint.clone();
            broken.add(&self.post_may_hold(&sketch).negated());
            return self.complete(&sketch, broken);
        }
        (0..SAMPLES).find_map(|_| {
            let found = self.complete(&sketch, sketch.constraint.clone());
            self.dice.plain = false;
            found
        })
    }

    fn post_may_hold(&mut self, sketch: &Sketch) -> Formula {
        let claim = self.claim;
        self.semantics.within(self.steps, |semantics| {
            let no_frame = Cells::new();
            let outcome = Outcome {
                image: &semantics.image(claim, &sketch.states),
                frame: claim.program.as_ref().map(|_| &no_frame),
                values: &sketch.indices,
            };
            semantics.necessary(&claim.post, outcome, Focus::All(&[]))
        })
    }

    /// Gives the sketch values that satisfy `constraint`, and checks the result.
    fn complete(&mut self, sketch: &Sketch, constraint: Block) -> Option<Candidate> {
        let mut candidate = sketch.candidate(&self.find(|it| it.solve(constraint))?)?;
        if !self.tried.insert(candidate.clone()) {
            return None;
        }
        if self.refutes(&candidate) {
            return Some(candidate);
        }
        candidate.frame = self.guide.needs_frames.then(|| self.frame(&candidate))?;
        self.refutes(&candidate).then_some(candidate)
    }

    /// A frame that takes the addresses which an allocation might be expected to return.
    fn frame(&self, candidate: &Candidate) -> Cells {
        let stored = candidate.states.iter().flat_map(|it| it.store.values());
        let known = stored
            .chain(&self.guide.constants)
            .chain(candidate.indices.values());
        let near = known
            .flat_map(|it| [it.clone(), it + 1_u8])
            .chain((1..4_u8).map(BigUint::from));
        let is_free = |address: &BigUint| {
            !address.is_zero()
                && !candidate
                    .states
                    .iter()
                    .any(|it| it.heap.contains_key(address))
        };
        near.filter(is_free)
            .map(|it| (it, Content::Live(BigUint::ZERO)))
            .collect()
    }

    fn refutes(&mut self, candidate: &Candidate) -> bool {
        let claim = self.claim;
        self.semantics
            .within(STEPS_PER_CHECK, |it| it.refutes(claim, candidate))
    }

    fn find<T>(&mut self, work: impl FnOnce(&mut Finder<'_>) -> T) -> T {
        let dice = &mut self.dice;
        self.semantics.within(self.steps, |semantics| {
            let solver = &mut semantics.solver;
            work(&mut Finder { solver, dice })
        })
    }
}
