//! The paper's semantics on concrete states, and the exact check of a counterexample.
//!
//! Nothing here depends on the kernel or the prover. A program runs with symbols for its choices,
//! so the infinitely many final states of `nonDet` and `alloc` are finitely many [`Path`]s. An
//! assertion about them becomes a formula over the numbers, which a [`Solver`] decides. A
//! precondition is translated so that the formula implies it, and a postcondition so that it
//! implies the formula. Whatever is approximated thus counts against the counterexample.

mod arithmetic;
mod division;
mod execute;
mod functions;
mod history;
mod hyper;
pub mod parts;
mod path;
mod sharing;
mod source;
mod state;
#[cfg(test)]
mod tests;
mod unary;
mod value;

use std::collections::BTreeMap;
use std::rc::Rc;

use num_bigint::BigUint;
use num_traits::Zero;

pub use arithmetic::{Block, Connective, Formula, Solver, Symbol, Term};
pub use execute::Limits;
pub use functions::{Elsewhere, Functions, Table, Tables, map_tables};
pub use history::{Action, Event};
pub use path::{Gap, Image, Path};
pub use source::Draft;
pub use state::{Cells, Content, Heap, Slot, State, Symbolic, rank};
pub use value::Value;

use self::division::Member;
use self::hyper::{Rest, Set, Translator};
use self::source::Source;
use crate::logic::{Definitions, Hyper, Name, Program, Quantifier};

/// The values of bound variables, the innermost last. One that is missing is 0.
pub type Values = Vec<(Name, Term)>;

/// A triple, or without a program an entailment. It is meant for all values of its free indices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    pub pre: Hyper,
    pub program: Option<Program>,
    pub post: Hyper,
}

/// A finite set of states that may break a claim.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Candidate {
    /// The states, without the frame.
    pub states: Vec<State>,
    /// The frame is the set of all `ok` states with this heap. It ignores every variable.
    pub frame: Cells,
    pub indices: BTreeMap<Name, Value>,
    /// The unknown functions. One without a table may be any.
    pub functions: Tables<Value>,
}

impl Candidate {
    pub fn values(&self) -> Values {
        let indices = self.indices.iter();
        indices
            .map(|(name, it)| (name.clone(), it.term()))
            .collect()
    }

    /// The states with the frame added, in the first slots.
    pub fn framed(&self) -> Vec<Symbolic> {
        let add_frame = |state: &State| {
            let mut state = Symbolic::from(state);
            let frame = self.frame.iter().map(|(at, it)| Slot::known(at, it));
            state.heap.slots.splice(..0, frame);
            state
        };
        self.states.iter().map(add_frame).collect()
    }

    /// Whether no cell is at 0, and none is both in a state and in the frame.
    fn is_well_formed(&self) -> bool {
        let mut own = self.states.iter().flat_map(|state| state.heap.keys());
        own.all(|address| !address.is_zero() && !self.frame.contains_key(address))
            && !self.frame.contains_key(&BigUint::ZERO)
    }
}

/// A set of states that an assertion is to hold of.
#[derive(Clone, Copy)]
pub struct Outcome<'a> {
    pub image: &'a Image,
    /// With a frame, it is the relaxation of the assertion and the frame that is to hold.
    pub frame: Option<&'a Cells>,
    pub values: &'a Values,
}

/// The executions that each `forall` is applied to.
#[derive(Clone, Copy)]
pub enum Focus<'a> {
    /// All, and among them these, each with one tag for the whole assertion.
    All(&'a [Path]),
    Only(&'a [Path]),
}

/// The meaning of assertions and claims, within a number of steps.
pub struct Semantics<'a> {
    pub predicates: &'a Definitions,
    pub functions: Rc<Functions>,
    pub solver: Solver,
}

impl<'a> Semantics<'a> {
    pub fn new(predicates: &'a Definitions, steps: u64) -> Self {
        let solver = Solver::new(steps);
        Self {
            predicates,
            functions: Functions::new(predicates, solver.steps.clone()),
            solver,
        }
    }

    /// From now on the unknown functions are these.
    pub fn interpret(&mut self, tables: Tables<Term>) {
        self.functions = self.functions.interpreted(tables);
    }

    /// Runs `work` on at most `steps` of those that are left.
    pub fn within<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let held = self.solver.hold_back(steps);
        let result = work(self);
        self.solver.release(held);
        result
    }

    /// Whether it is certain that the candidate satisfies the precondition, and that its image
    /// is not in the relaxation of the postcondition and the frame. The candidate's functions stay
    /// in force.
    pub fn refutes(&mut self, claim: &Claim, candidate: &Candidate) -> bool {
        self.interpret(map_tables(&candidate.functions, Value::term));
        let is_admissible = claim.program.is_some() || candidate.frame.is_empty();
        let values = candidate.values();
        if !is_admissible
            || !candidate.is_well_formed()
            || !self.holds(&claim.pre, &candidate.states, &values)
        {
            return false;
        }
        let outcome = Outcome {
            image: &self.image(claim, &candidate.framed()),
            frame: claim.program.as_ref().map(|_| &candidate.frame),
            values: &values,
        };
        self.fails(&claim.post, outcome)
    }

    pub fn image(&mut self, claim: &Claim, states: &[Symbolic]) -> Image {
        let program = claim.program.as_deref().unwrap_or_default();
        self.execute(program, states, Limits::CHECK)
    }

    /// Whether it is certain that the set of these states satisfies the assertion.
    pub fn holds(&mut self, assertion: &Hyper, states: &[State], values: &Values) -> bool {
        // Only a witness can gain from a state that has a second tag.
        let most_tags = 1 + usize::from(assertion.quantifies_states(Quantifier::Exists));
        (1..=most_tags).any(|tags| {
            let copies = states.iter().cycle().take(tags * states.len());
            let copies: Vec<Symbolic> = copies.map(Symbolic::from).collect();
            let sufficient = self.sufficient(assertion, &copies, values);
            self.solver.eliminate(&sufficient) == Formula::TRUE
        })
    }

    /// Whether it is certain that the assertion does not hold of the outcome.
    pub fn fails(&mut self, assertion: &Hyper, outcome: Outcome<'_>) -> bool {
        let fails_with = |this: &mut Self, samples: &[Path]| {
            let necessary = this.necessary(assertion, outcome, Focus::All(samples));
            this.solver.eliminate(&necessary) == Formula::FALSE
        };
        self.fails_on_samples(assertion, outcome) || fails_with(self, &[]) || {
            // The side of a join is seldom settled by the state, so some are given one for good.
            let has_join = assertion.any(|it| matches!(it, Hyper::Join(..)));
            let paths = outcome.image.paths.iter();
            let paths = paths.filter(|path| has_join && !path.choices.is_empty());
            let samples = paths.flat_map(|path| path.samples((3, &[]), 3, &mut self.solver));
            let samples: Vec<Path> = samples.take(4).collect();
            !samples.is_empty() && fails_with(self, &samples)
        }
    }

    /// Whether a few executions are enough for the `forall`s. This spares the solver an
    /// alternation of quantifiers over the choices.
    fn fails_on_samples(&mut self, assertion: &Hyper, outcome: Outcome<'_>) -> bool {
        let paths = &outcome.image.paths;
        let alternates =
            [Quantifier::Forall, Quantifier::Exists].map(|it| assertion.quantifies_states(it));
        if alternates.contains(&false) || paths.iter().all(|path| path.choices.is_empty()) {
            return false;
        }
        self.within(self.solver.steps.left() / 2, |this| {
            [0_u8, 1].map(BigUint::from).iter().any(|from| {
                let samples = paths
                    .iter()
                    .filter_map(|it| it.sample_from(from, &mut this.solver));
                let samples: Vec<Path> = samples.collect();
                let necessary = this.necessary(assertion, outcome, Focus::Only(&samples));
                this.solver.eliminate(&necessary) == Formula::FALSE
            })
        })
    }

    /// A formula that implies that the set of these states satisfies the assertion.
    pub fn sufficient(
        &mut self,
        assertion: &Hyper,
        states: &[Symbolic],
        values: &Values,
    ) -> Formula {
        let set = Set {
            listed: states
                .iter()
                .map(|it| member(Formula::TRUE, it.clone()))
                .collect(),
            rest: Rest::Nothing,
        };
        self.translator().meaning(assertion, values, &set)
    }

    /// A formula that is true if the assertion holds of some set that has this state.
    pub fn allows(&mut self, assertion: &Hyper, state: Symbolic, values: &Values) -> Formula {
        let set = Set {
            listed: vec![member(Formula::TRUE, state)],
            rest: Rest::Unseen,
        };
        self.translator().meaning(assertion, values, &set)
    }

    /// A formula that is true if the assertion holds of the outcome. The paths of the focus
    /// belong to the image, and their choices stay free.
    pub fn necessary(
        &mut self,
        assertion: &Hyper,
        outcome: Outcome<'_>,
        focus: Focus<'_>,
    ) -> Formula {
        let (Focus::All(chosen) | Focus::Only(chosen)) = focus;
        let source = Source {
            assertion,
            functions: self.functions.clone(),
            image: outcome.image,
            frame: outcome.frame,
            admits_unknown: outcome.frame.is_some()
                && self.admits_unknown(assertion, outcome.values),
            exhaustive: matches!(focus, Focus::All(_)),
        };
        let single = outcome.image.paths.iter();
        let single = single.filter(|path| source.exhaustive && path.choices.is_empty());
        let (mut symbols, mut covered, mut listed) = (Vec::new(), Vec::new(), Vec::new());
        for path in single.chain(chosen) {
            let draft = source.cover(&path.state, &mut self.solver);
            symbols.extend(draft.symbols);
            covered.push(path.guard.implies(|| draft.condition));
            listed.push(member(path.guard.clone(), draft.state));
        }
        let set = Set {
            listed,
            rest: Rest::Drawn(&source, Vec::new()),
        };
        let holds = || self.translator().meaning(assertion, outcome.values, &set);
        Formula::exists(symbols, Formula::all(covered).and(holds))
    }

    fn admits_unknown(&mut self, assertion: &Hyper, values: &Values) -> bool {
        let mut state = Draft::unknown(assertion, &self.functions, &mut self.solver).state;
        state.heap.slots.clear();
        let allowed = self.allows(assertion, state, values);
        self.solver.is_satisfiable(&allowed) != Some(false)
    }

    fn translator(&mut self) -> Translator<'_> {
        Translator {
            predicates: self.predicates,
            functions: &self.functions,
            solver: &mut self.solver,
        }
    }
}

fn member(present: Formula, state: Symbolic) -> Rc<Member> {
    Rc::new(Member { present, state })
}
