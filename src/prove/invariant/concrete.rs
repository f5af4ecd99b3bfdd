//! Concrete states, and commands run on them.
//!
//! The runs only suggest and rule out candidates, so they may depart from the semantics. A value
//! that is too large or comes from an assumed procedure is unknown, and rules out nothing. A cell
//! that was never written holds an arbitrary value, the same in all runs of one machine.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

use fastrand::Rng;
use num_bigint::BigUint;
use rustc_hash::FxHasher;

use crate::logic::{
    Block, Call, Command, Cond, Definitions, Expr, Hyper, Label, Name, Operator, Quantifier,
    Relation, Unary, Var,
};
use crate::prove::infer::expressions::LARGE_NUMBER;
use crate::prove::infer::expressions::relation_holds;

/// The calls of `fun`s in one evaluation.
const MOST_CALLS: u32 = 40;
/// The values at which a `forall` is tested.
const INSTANCES: u8 = 4;
/// Distinct structures start at distinct multiples of this.
pub const PAGE: u64 = 1 << 20;

/// A number, or `None` if it is unknown.
pub type Value = Option<BigUint>;

#[derive(Clone, Debug, Default)]
pub struct State {
    /// A variable that is missing is unknown.
    pub store: BTreeMap<Var, BigUint>,
    pub memory: BTreeMap<BigUint, Value>,
}

impl State {
    pub fn set(&mut self, var: Var, value: Value) {
        match value {
            Some(value) => self.store.insert(var, value),
            None => self.store.remove(&var),
        };
    }
}

/// An arbitrary number below `bound` that depends on `seed` alone.
fn arbitrary(seed: impl Hash, bound: u64) -> BigUint {
    let mut hasher = FxHasher::default();
    seed.hash(&mut hasher);
    Rng::with_seed(hasher.finish()).u64(..bound).into()
}

/// `left && right` if `both`, else `left || right`, where `None` is unknown.
pub fn connect(
    both: bool,
    left: Option<bool>,
    right: impl FnOnce() -> Option<bool>,
) -> Option<bool> {
    if left == Some(!both) {
        return left;
    }
    let right = right();
    if right == Some(!both) {
        right
    } else {
        left.and(right)
    }
}

pub fn compare(relation: Relation, left: &Value, right: &Value) -> Option<bool> {
    Some(relation_holds(
        relation,
        left.as_ref()?.cmp(right.as_ref()?),
    ))
}

/// The values of the variables, and of the expressions `s(e)`.
type Leaves<'a> = &'a dyn Fn(&Expr) -> Value;

/// Evaluates expressions.
pub struct Evaluator<'a> {
    definitions: &'a Definitions,
    calls_left: Cell<u32>,
}

impl<'a> Evaluator<'a> {
    pub fn new(definitions: &'a Definitions) -> Self {
        Self {
            definitions,
            calls_left: Cell::new(MOST_CALLS),
        }
    }

    pub fn value(&self, expr: &Expr, state: &State) -> Value {
        self.calls_left.set(MOST_CALLS);
        self.expr(expr, &|leaf| match leaf {
            Expr::Var(var) => state.store.get(var).cloned(),
            _ => None,
        })
    }

    pub fn test(&self, cond: &Cond, state: &State) -> Option<bool> {
        Self::cond(cond, &|side| self.value(side, state))
    }

    /// The truth of `assertion` in `state`. A `forall` is never seen to be true.
    pub fn satisfies(&self, assertion: &Unary, state: &State) -> Option<bool> {
        match assertion {
            Unary::Pure(cond) => self.test(cond, state),
            Unary::And(left, right) | Unary::Star(left, right) | Unary::Or(left, right) => {
                let both = !matches!(assertion, Unary::Or(..));
                connect(both, self.satisfies(left, state), || {
                    self.satisfies(right, state)
                })
            }
            Unary::Value(Quantifier::Forall, name, body) => {
                let mut inner = State {
                    store: state.store.clone(),
                    memory: BTreeMap::new(),
                };
                let is_broken = |value: u8| {
                    inner.set(Var::Bound(name.clone()), Some(value.into()));
                    self.satisfies(body, &inner) == Some(false)
                };
                (body.is_heap_free() && (0..INSTANCES).any(is_broken)).then_some(false)
            }
            _ => None,
        }
    }

    /// The truth of `assertion` where its `forall`s range over `all` and these states are `bound`.
    pub fn holds(
        &self,
        assertion: &Hyper,
        all: &[&State],
        bound: &[(&Name, &State)],
    ) -> Option<bool> {
        let state = |name: &Name| bound.iter().rfind(|(it, _)| *it == name).map(|(_, it)| *it);
        match assertion {
            Hyper::Const(value) => Some(*value),
            Hyper::Atom(name, Label::Ok, body) => self.satisfies(body, state(name)?),
            Hyper::Atom(..) => Some(false),
            Hyper::Compare(relation, left, right) => {
                let leaves = |leaf: &Expr| match leaf {
                    Expr::At(name, inner) => self.value(inner, state(name)?),
                    _ => None,
                };
                compare(
                    *relation,
                    &self.expr(left, &leaves),
                    &self.expr(right, &leaves),
                )
            }
            Hyper::And(left, right) | Hyper::Or(left, right) => {
                let both = matches!(assertion, Hyper::And(..));
                connect(both, self.holds(left, all, bound), || {
                    self.holds(right, all, bound)
                })
            }
            Hyper::State(Quantifier::Forall, name, body) => {
                let mut truth = Some(true);
                for each in all {
                    truth = connect(true, truth, || {
                        self.holds(body, all, &[bound, &[(name, *each)]].concat())
                    });
                }
                truth
            }
            _ => None,
        }
    }

    fn cond(cond: &Cond, value: &dyn Fn(&Expr) -> Value) -> Option<bool> {
        match cond {
            Cond::Const(truth) => Some(*truth),
            Cond::Compare(relation, left, right) => compare(*relation, &value(left), &value(right)),
            Cond::Not(inner) => Self::cond(inner, value).map(|it| !it),
            Cond::And(left, right) | Cond::Or(left, right) => {
                let both = matches!(cond, Cond::And(..));
                connect(both, Self::cond(left, value), || Self::cond(right, value))
            }
        }
    }

    fn expr(&self, expr: &Expr, leaves: Leaves) -> Value {
        let part = |it: &Expr| self.expr(it, leaves);
        let value = match expr {
            Expr::Number(value) => Some(value.clone()),
            Expr::Nil => Some(BigUint::ZERO),
            Expr::Var(_) | Expr::At(..) => leaves(expr),
            Expr::Unary(op, a) => Operator::from(*op).evaluate(&[&part(a)?]),
            Expr::Binary(op, a, b) => Operator::from(*op).evaluate(&[&part(a)?, &part(b)?]),
            Expr::Ternary(op, operands) => {
                let [a, b, c] = operands.each_ref().map(part);
                Operator::from(*op).evaluate(&[&a?, &b?, &c?])
            }
            Expr::If(cond, then, otherwise) => part(if Self::cond(cond, &part)? {
                then
            } else {
                otherwise
            }),
            Expr::Apply(name, arguments) => self.apply(
                name,
                &arguments.iter().map(part).collect::<Option<Vec<_>>>()?,
            ),
        };
        value.filter(|it| it.bits() <= LARGE_NUMBER)
    }

    fn apply(&self, name: &Name, arguments: &[BigUint]) -> Value {
        let function = self.definitions.function(name)?;
        let Some(body) = &function.body else {
            return Some(arbitrary((name, arguments), 16));
        };
        self.calls_left.set(self.calls_left.get().checked_sub(1)?);
        self.expr(body, &|leaf| {
            let is_leaf = |it: &Name| matches!(leaf, Expr::Var(var) if var.name() == it);
            arguments
                .get(function.parameters.iter().position(is_leaf)?)
                .cloned()
        })
    }
}

/// Runs commands, with random choices.
pub struct Machine<'a> {
    pub evaluator: Evaluator<'a>,
    pub random: Rng,
    /// Most arbitrary values are below this.
    pub scale: u64,
    /// The commands that may still be run.
    pub fuel: usize,
    /// The most rounds that a `while` has taken.
    pub most_rounds: usize,
    pages: u64,
}

impl<'a> Machine<'a> {
    pub fn new(definitions: &'a Definitions, seed: u64, scale: u64) -> Self {
        Self {
            evaluator: Evaluator::new(definitions),
            random: Rng::with_seed(seed),
            scale,
            fuel: 0,
            most_rounds: 0,
            pages: 0,
        }
    }

    /// An address that is far from all others.
    pub fn page(&mut self) -> BigUint {
        self.pages += 1;
        (self.pages * PAGE).into()
    }

    pub fn read(&self, state: &State, address: &BigUint) -> Value {
        let unwritten = || Some(arbitrary((address % PAGE, self.scale), self.scale * 4));
        state.memory.get(address).cloned().unwrap_or_else(unwritten)
    }

    /// Runs `program`, unless the run is discarded, fails an `assert` or has no fuel left.
    pub fn run(&mut self, program: &[Command], state: &mut State) -> Option<()> {
        program.iter().try_for_each(|it| self.command(it, state))
    }

    fn command(&mut self, command: &Command, state: &mut State) -> Option<()> {
        self.fuel = self.fuel.checked_sub(1)?;
        let var = |name: &Name| Var::Program(name.clone());
        match command {
            Command::Skip | Command::Free(_) | Command::FreeBlock(_) => {}
            Command::Assign(target, value) => {
                state.set(var(target), self.evaluator.value(value, state))
            }
            Command::Havoc(target) => {
                let bound = if self.random.bool() {
                    self.scale.min(3)
                } else {
                    self.scale
                };
                state.set(var(target), Some(self.random.u64(..bound).into()));
            }
            Command::Assume(cond) | Command::Assert(cond) => {
                return (self.evaluator.test(cond, state) != Some(false)).then_some(());
            }
            Command::Alloc(address) | Command::AllocBlock(Block { address, .. }) => {
                state.set(var(address), Some(self.page()));
            }
            Command::Read { target, address } => {
                let address = state.store.get(&var(address));
                state.set(var(target), address.and_then(|it| self.read(state, it)));
            }
            Command::Write { address, value } => {
                let address = state.store.get(&var(address)).cloned();
                let value = self.evaluator.value(value, state);
                state.memory.extend(address.map(|it| (it, value)));
            }
            Command::Choice(first, second) => {
                let taken = if self.random.bool() { first } else { second };
                self.run(taken, state)?;
            }
            Command::If(cond, first, second) => {
                let is_true = self.evaluator.test(cond, state)?;
                self.run(if is_true { first } else { second }, state)?;
            }
            Command::Repeat(body) => {
                (0..self.random.u8(..3)).try_for_each(|_| self.run(body, state))?;
            }
            Command::While(cond, body) => {
                let mut rounds = 0;
                while self.evaluator.test(cond, state)? {
                    rounds += 1;
                    self.most_rounds = self.most_rounds.max(rounds);
                    self.fuel = self.fuel.checked_sub(1)?;
                    self.run(body, state)?;
                }
            }
            Command::Call(call) => self.call(call, state)?,
        }
        Some(())
    }

    fn call(&mut self, call: &Call, state: &mut State) -> Option<()> {
        let var = |name: &Name| Var::Program(name.clone());
        let mut inner = State::default();
        if let Some(body) = &call.procedure.body {
            inner.memory = std::mem::take(&mut state.memory);
            for (own, passed) in &call.renaming {
                inner.set(var(own), state.store.get(&var(passed)).cloned());
            }
            self.run(body, &mut inner)?;
            state.memory = inner.memory;
        } else {
            state.memory.values_mut().for_each(|it| *it = None);
        }
        for own in call.procedure.modified() {
            state.set(var(&call.renamed(&own)), inner.store.remove(&var(&own)));
        }
        Some(())
    }
}
