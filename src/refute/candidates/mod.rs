//! Looks for a small set of states that breaks a claim.
//!
//! A few states start with a symbol for every value. Their heaps are either left open, with room
//! for a few cells, or built by unfolding the precondition to some size. One way to satisfy the
//! precondition is chosen. The symbols left then get numbers: ones solved for to break the
//! postcondition, and arbitrary ones. Only what [`Semantics::refutes`] confirms is returned.

mod guide;
pub mod model;
mod shape;
mod shrink;
mod sketch;

use std::collections::BTreeSet;

use num_bigint::BigUint;
use num_traits::Zero;

pub use guide::comparisons;
pub use shrink::shrink;

use self::guide::Guide;
use self::model::{Dice, Finder};
use self::sketch::{Sketch, TableForm};
use crate::logic::{Expr, Hyper, Label, Name, Quantifier, Relation, Unary, Var};
use crate::semantics::{
    Block, Candidate, Cells, Claim, Content, Focus, Formula, Outcome, Semantics, Term, Value,
    map_tables,
};

/// The steps for the exact check of one candidate.
pub const STEPS_PER_CHECK: u64 = 100_000;
/// The steps for one part of an attempt at the first scale. Each scale allows as many more.
const STEPS_PER_ATTEMPT: u64 = 12_000;
/// The steps for a round, so that a costly one leaves some for the next.
const STEPS_PER_ROUND: u64 = 120_000;
/// The candidates with arbitrary values for each way to satisfy the precondition.
const SAMPLES: usize = 4;
/// How often the tables of a candidate gain the arguments at which its executions read them.
const REFINEMENTS: usize = 2;
const ROUNDS: [(Method, Heaps); 11] = [
    (Method::Sample, Heaps::Shaped(Sizes::Small)),
    (Method::Sample, Heaps::Open(0)),
    (Method::Sample, Heaps::Shaped(Sizes::Large)),
    (Method::Solve, Heaps::Shaped(Sizes::Small)),
    (Method::Solve, Heaps::Open(0)),
    (Method::Sample, Heaps::Open(1)),
    (Method::Sample, Heaps::Open(2)),
    (Method::Solve, Heaps::Open(1)),
    (Method::Sample, Heaps::Open(3)),
    (Method::Solve, Heaps::Open(2)),
    (Method::Sample, Heaps::Open(4)),
];

/// How symbols get their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Method {
    /// At random. This is cheap, and finds most mistakes.
    Sample,
    /// So that the postcondition fails. This finds the one input in a thousand.
    Solve,
}

#[derive(Clone, Copy, Debug)]
enum Heaps {
    /// Any that fit in some room. A larger scale has more states, cells and attempts.
    Open(usize),
    /// With arrays, predicates and sequences of chosen sizes, if the claim has any.
    Shaped(Sizes),
}

#[derive(Clone, Copy, Debug)]
enum Sizes {
    Small,
    /// Just past the constants of the claim.
    Large,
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
    ROUNDS.into_iter().find_map(|(method, heaps)| {
        let before = search.semantics.solver.steps.left();
        let found = search.within(STEPS_PER_ROUND, |it| match heaps {
            Heaps::Open(scale) => it.open_round(method, scale),
            Heaps::Shaped(sizes) => it.shaped_round(method, sizes),
        });
        let steps = before - search.semantics.solver.steps.left();
        tracing::debug!(
            ?method,
            ?heaps,
            steps,
            found = found.is_some(),
            "counterexample"
        );
        found
    })
}

impl Search<'_, '_> {
    fn open_round(&mut self, method: Method, scale: usize) -> Option<Candidate> {
        let heaps = 20 * self.guide.cells.pow(2) as u64;
        self.steps = STEPS_PER_ATTEMPT * (1 + scale as u64) + heaps;
        let most = self.guide.states.min(2 + scale);
        let shapes = (0..=most).map(|count| (count, false));
        for (count, is_labelled) in shapes.chain((1..=most).map(|count| (count, true))) {
            let attempts = match method {
                Method::Sample if count > 0 => 4 + 2 * scale,
                _ if is_labelled => 1,
                _ => 1 + scale,
            };
            let found = self.with_share(STEPS_PER_ROUND, count, |this| {
                this.table_forms(method, scale)
                    .into_iter()
                    .find_map(|form| {
                        this.semantics.solver.spend(1).then_some(())?;
                        let sketch = this.open_sketch(count, is_labelled, scale, form);
                        (0..attempts).find_map(|attempt| {
                            this.dice.plain = scale == 0 && attempt == 0;
                            this.attempt(&sketch, method)
                        })
                    })
            });
            if found.is_some() {
                return found;
            }
        }
        None
    }

    fn shaped_round(&mut self, method: Method, sizes: Sizes) -> Option<Candidate> {
        self.guide.has_sizes.then_some(())?;
        self.steps = 4 * STEPS_PER_ATTEMPT;
        // To see that the claim holds of one element must not take the steps for two.
        let (sizes, share) = match sizes {
            Sizes::Small => (vec![1, 2, 3], self.semantics.solver.steps.left() / 3),
            Sizes::Large => (self.guide.large_sizes(), STEPS_PER_ROUND),
        };
        let counts = self.guide.witnesses.max(1)..=(self.guide.states - 1).clamp(1, 3);
        for (turn, &size) in (0..2).flat_map(|turn| sizes.iter().map(move |it| (turn, it))) {
            for count in counts.clone() {
                // The second time, one state is smaller than the others.
                let sizes: Vec<usize> = (0..count)
                    .map(|it| size - usize::from(turn > 0 && it == 0))
                    .collect();
                let found = self.with_share(share, count, |this| {
                    this.table_forms(method, turn).into_iter().find_map(|form| {
                        this.semantics.solver.spend(1).then_some(())?;
                        this.dice.plain = turn == 0;
                        let sketch = this.shaped_sketch(&sizes, form)?;
                        this.dice.plain = false;
                        let is_first = turn == 0 && method == Method::Sample;
                        (this.attempt(&sketch, method))
                            .or_else(|| is_first.then(|| this.at_the_edges(&sketch))?)
                    })
                });
                if found.is_some() {
                    return found;
                }
            }
        }
        None
    }

    /// Fewer states than the postcondition relates seldom break it, and to see that they do not
    /// can take long. So they get few of the `steps`.
    fn with_share<T>(&mut self, steps: u64, count: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let is_few = count < self.guide.related.min(2);
        self.within(steps / if is_few { 12 } else { 1 }, work)
    }

    /// Tries values that are all as small as they can be, but for the last cell of one array.
    fn at_the_edges(&mut self, sketch: &Sketch) -> Option<Candidate> {
        let slots = &sketch.states.last()?.heap.slots;
        let rows = slots.chunk_by(|one, next| &one.address + &Term::number(1) == next.address);
        let edges = rows.filter(|row| row.len() > 2).filter_map(<[_]>::last);
        edges.take(2).find_map(|edge| {
            let mut constraint = sketch.constraint.clone();
            constraint.add(&Formula::nonzero(edge.value.clone()));
            self.dice.plain = true;
            self.complete(sketch, constraint)
        })
    }

    fn table_forms(&self, method: Method, scale: usize) -> Vec<TableForm> {
        let entries = (scale + usize::from(method == Method::Solve)).min(2);
        let forms = [None, Some(scale)].map(|argument| TableForm { entries, argument });
        forms[..1 + usize::from(!self.guide.unknown.is_empty())].to_vec()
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
        (0..SAMPLES).find_map(|sample| {
            self.dice.sparse = sample == SAMPLES - 1;
            let found = self.complete(&sketch, sketch.constraint.clone());
            (self.dice.plain, self.dice.sparse) = (false, false);
            found
        })
    }

    fn post_may_hold(&mut self, sketch: &Sketch) -> Formula {
        let (mut post, mut states) = (self.claim.post.clone(), sketch.states.clone());
        // All ways to put three states under the quantifiers are too many, and one is enough.
        if states.len() >= 3 && self.guide.witnesses == 0 {
            let seat = Var::Logical(Name::generated("seat", ""));
            for (place, state) in states.iter_mut().enumerate() {
                state.set(seat.clone(), Term::number(place));
            }
            post = seated(&post, &seat, 0);
        }
        let claim = self.claim;
        self.semantics.interpret(sketch.functions.clone());
        self.semantics.within(self.steps, |semantics| {
            let no_frame = Cells::new();
            let outcome = Outcome {
                image: &semantics.image(claim, &states),
                frame: claim.program.as_ref().map(|_| &no_frame),
                values: &sketch.indices,
            };
            semantics.necessary(&post, outcome, Focus::All(&[]))
        })
    }

    /// Gives the sketch values that satisfy `constraint`, and checks the result.
    fn complete(&mut self, sketch: &Sketch, constraint: Block) -> Option<Candidate> {
        let model = self.find(|it| it.solve(constraint))?;
        let mut candidate = sketch.candidate(&model)?;
        if !self.tried.insert(candidate.clone()) {
            return None;
        }
        if self.refutes(&candidate) {
            let simpler =
                shrink::with_small_values(self.semantics.predicates, self.claim, sketch, model);
            return simpler.or(Some(candidate));
        }
        if let Some(refined) = self.refined(candidate.clone()) {
            return Some(refined);
        }
        candidate.frame = self.guide.needs_frames.then(|| self.frame(&candidate))?;
        self.refutes(&candidate).then_some(candidate)
    }

    /// Tries arbitrary values where the check that just failed read a table, unless the
    /// precondition reads it there too.
    fn refined(&mut self, mut candidate: Candidate) -> Option<Candidate> {
        let mut queries = Some(self.semantics.functions.queries()).filter(|it| !it.is_empty())?;
        self.semantics
            .interpret(map_tables(&candidate.functions, Value::term));
        let (pre, values) = (&self.claim.pre, candidate.values());
        let holds = |it: &mut Semantics<'_>| it.holds(pre, &candidate.states, &values);
        self.semantics.within(self.steps, holds).then_some(())?;
        let settled = self.semantics.functions.queries();
        self.dice.plain = false;
        for _ in 0..REFINEMENTS {
            for (name, arguments) in queries.into_iter().filter(|it| !settled.contains(it)) {
                let entries = &mut candidate.functions.get_mut(&name)?.entries;
                if entries.iter().all(|(known, _)| *known != arguments) {
                    entries.push((arguments, self.dice.value().into()));
                }
            }
            if self.refutes(&candidate) {
                return Some(candidate);
            }
            queries = self.semantics.functions.queries();
        }
        None
    }

    /// A frame that takes the addresses which an allocation might be expected to return.
    fn frame(&self, candidate: &Candidate) -> Cells {
        let stored = candidate.states.iter().flat_map(|it| it.store.values());
        let stored = stored
            .chain(candidate.indices.values())
            .filter_map(Value::plain);
        let known = stored.chain(self.guide.constants.iter().cloned());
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
            .map(|it| (it, Content::Live(Value::default())))
            .collect()
    }

    fn refutes(&mut self, candidate: &Candidate) -> bool {
        let claim = self.claim;
        self.semantics
            .within(STEPS_PER_CHECK, |it| it.refutes(claim, candidate))
    }

    fn find<T>(&mut self, work: impl FnOnce(&mut Finder<'_>) -> T) -> T {
        self.within(self.steps, |this| {
            let (solver, dice) = (&mut this.semantics.solver, &mut this.dice);
            work(&mut Finder { solver, dice })
        })
    }

    fn within<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let held = self.semantics.solver.hold_back(steps);
        let result = work(self);
        self.semantics.solver.release(held);
        result
    }
}

/// A weaker assertion, in which a `forall` inside `depth` others is only about the `ok` states whose
/// `seat` is that number.
fn seated(assertion: &Hyper, seat: &Var, depth: usize) -> Hyper {
    let Hyper::State(Quantifier::Forall, name, body) = assertion else {
        return assertion.map_parts(|part| seated(part, seat, depth));
    };
    let other = Unary::compare(Relation::Ne, Expr::Var(seat.clone()), Expr::number(depth));
    let excused = Hyper::Atom(name.clone(), Label::Ok, other);
    let body = excused.or(seated(body, seat, depth + 1));
    Hyper::state(Quantifier::Forall, name.clone(), body)
}
