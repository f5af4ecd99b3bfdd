//! Runs a program as `isabelle/Programs.thy` says, with a symbol for each value that it chooses.

use indexmap::IndexSet;
use num_bigint::BigUint;

use super::state::{Slot, State, Symbolic, evaluate, rank, test};
use super::{Formula, Solver, Symbol, Term};
use crate::logic::{Call, Command, Cond, Expr, Label, Name, Var};

/// An execution whose values grow beyond this size is given up.
const MAX_VALUE_SIZE: u64 = 400;

/// The executions that take one way through a program.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Path {
    /// The place of the initial state among those that were run.
    pub origin: usize,
    /// What `nonDet` and `alloc` chose, in order.
    pub choices: Vec<Symbol>,
    /// The choices that take this way. It has no quantifier.
    pub guard: Formula,
    pub state: Symbolic,
}

impl Path {
    pub fn start(origin: usize, state: Symbolic) -> Self {
        Self {
            origin,
            choices: Vec::new(),
            guard: Formula::TRUE,
            state,
        }
    }

    /// This path with each choice made for which `lookup` has a term.
    pub fn assign(&self, lookup: &impl Fn(Symbol) -> Option<Term>) -> Self {
        let open = self.choices.iter().filter(|it| lookup(**it).is_none());
        Self {
            origin: self.origin,
            choices: open.copied().collect(),
            guard: self.guard.assign(lookup),
            state: self.state.assign(lookup),
        }
    }

    /// The same executions, with new symbols for the choices.
    pub fn renamed(&self, solver: &mut Solver) -> Self {
        if self.choices.is_empty() {
            return self.clone();
        }
        solver.spend(self.guard.size() + self.state.store.len() as u64);
        let choices: Vec<Symbol> = self.choices.iter().map(|_| solver.fresh()).collect();
        let place = |symbol| self.choices.iter().position(|it| *it == symbol);
        let path = self.assign(&|symbol| Some(choices[place(symbol)?].into()));
        Self { choices, ..path }
    }

    /// At most `limit` single executions. Each choice takes its `width` least possible values,
    /// and those of `extra` that are possible.
    pub fn samples(
        &self,
        (width, extra): (usize, &[BigUint]),
        limit: usize,
        solver: &mut Solver,
    ) -> Vec<Self> {
        let mut samples = Vec::new();
        let mut pending = vec![self.clone()];
        while samples.len() < limit
            && let Some(path) = pending.pop()
        {
            let Some(&choice) = path.choices.first() else {
                samples.extend((path.guard == Formula::TRUE).then_some(path));
                continue;
            };
            let mut values = IndexSet::new();
            let mut from = BigUint::ZERO;
            while values.len() < width
                && let Some(value) = solver.least(choice, &path.guard, &from)
            {
                from = &value + 1_u8;
                values.insert(value);
            }
            values.extend(extra.iter().cloned());
            for value in values.into_iter().rev().map(Term::number) {
                let next = path.assign(&|symbol| (symbol == choice).then(|| value.clone()));
                if solver.spend(path.guard.size()) && next.guard != Formula::FALSE {
                    pending.push(next);
                }
            }
        }
        samples
    }

    fn assuming(mut self, condition: Formula) -> Option<Self> {
        self.guard = self.guard.and(|| condition);
        (self.guard != Formula::FALSE).then_some(self)
    }
}

/// Why some executions were not followed to their end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Gap {
    /// A loop did not end within the fuel.
    Fuel,
    /// There were too many ways through the program.
    Paths,
    /// The values grew too large, or the steps ran out.
    Effort,
    /// A procedure has no body.
    Assumed(Name),
}

/// The final states of a set of states: all of them, unless there is a gap.
#[derive(Clone, Debug, Default)]
pub struct Image {
    pub paths: Vec<Path>,
    pub gap: Option<Gap>,
}

impl Image {
    /// The states themselves.
    pub fn of(states: &[State]) -> Self {
        let start = |(origin, state)| Path::start(origin, Symbolic::from(state));
        Self {
            paths: states.iter().enumerate().map(start).collect(),
            gap: None,
        }
    }
}

/// How far executions are followed.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The rounds of one loop.
    pub fuel: usize,
    /// The ways through the program from one state.
    pub paths: usize,
}

impl Limits {
    /// The limits under which a counterexample is checked.
    pub const CHECK: Self = Self {
        fuel: 4096,
        paths: 16,
    };
}

/// Runs `program` from each state. Their heaps are closed. The slots keep their places.
pub fn execute(
    program: &[Command],
    states: &[Symbolic],
    limits: Limits,
    solver: &mut Solver,
) -> Image {
    let mut image = Image::default();
    for (origin, state) in states.iter().enumerate() {
        let start = Path::start(origin, state.clone());
        let running = state.is(Label::Ok);
        let mut machine = Machine {
            solver,
            limits,
            calls: Vec::new(),
            stopped: Vec::from_iter(start.clone().assuming(running.negated())),
            gap: image.gap,
        };
        let ended = machine.program(program, Vec::from_iter(start.assuming(running)));
        let stopped = std::mem::take(&mut machine.stopped);
        image.paths.extend(machine.merge(stopped, Vec::new()));
        image.paths.extend(ended);
        image.gap = machine.gap;
    }
    image
}

struct Machine<'a> {
    solver: &'a mut Solver,
    limits: Limits,
    /// The calls under way, outermost first.
    calls: Vec<&'a Call>,
    stopped: Vec<Path>,
    gap: Option<Gap>,
}

impl<'a> Machine<'a> {
    fn program(&mut self, program: &'a [Command], mut paths: Vec<Path>) -> Vec<Path> {
        for command in program {
            if paths.is_empty() {
                break;
            }
            let cost = paths.iter().map(|path| 4 + path.guard.size() / 2).sum();
            if !self.solver.spend(cost) {
                return self.give_up(Gap::Effort);
            }
            paths = self.command(command, paths);
        }
        paths
    }

    fn command(&mut self, command: &'a Command, paths: Vec<Path>) -> Vec<Path> {
        match command {
            Command::Choice(first, second) => {
                let first = self.program(first, paths.clone());
                let second = self.program(second, paths);
                self.merge(first, second)
            }
            Command::If(cond, first, second) => {
                let (yes, no) = self.branch(cond, paths);
                let (first, second) = (self.program(first, yes), self.program(second, no));
                self.merge(first, second)
            }
            Command::Repeat(body) => self.iterate(None, body, paths),
            Command::While(cond, body) => self.iterate(Some(cond), body, paths),
            Command::Call(call) => {
                let Some(body) = &call.procedure.body else {
                    return self.give_up(Gap::Assumed(call.procedure.name.clone()));
                };
                self.calls.push(call);
                let paths = self.program(body, paths);
                self.calls.pop();
                paths
            }
            Command::Assume(cond) => self.branch(cond, paths).0,
            Command::Assert(cond) => {
                let (passed, failed) = self.branch(cond, paths);
                failed.into_iter().for_each(|it| self.stop(Label::Er, it));
                passed
            }
            _ => {
                let next = paths.into_iter().flat_map(|it| self.basic(command, it));
                let next = next.collect();
                self.merge(next, Vec::new())
            }
        }
    }

    fn basic(&mut self, command: &Command, mut path: Path) -> Vec<Path> {
        match command {
            Command::Assign(target, expr) => {
                let value = self.value(expr, &path);
                if value.size() > MAX_VALUE_SIZE {
                    return self.give_up(Gap::Effort);
                }
                path.state.set(self.var(target), value);
            }
            Command::Havoc(target) => {
                let value = self.solver.fresh_in(&mut path.choices);
                path.state.set(self.var(target), value);
            }
            Command::Alloc(target) => return Vec::from_iter(self.allocate(target, path)),
            Command::Read { target, address } => {
                let target = self.var(target);
                return self.access(address, &path, |state, place| {
                    state.set(target.clone(), state.heap.slots[place].value.clone());
                });
            }
            Command::Write { address, value } => {
                let value = self.value(value, &path);
                if value.size() > MAX_VALUE_SIZE {
                    return self.give_up(Gap::Effort);
                }
                return self.access(address, &path, |state, place| {
                    state.heap.slots[place].value = value.clone();
                });
            }
            Command::Free(address) => {
                return self.access(address, &path, |state, place| {
                    state.heap.slots[place].live = Formula::FALSE;
                });
            }
            _ => {}
        }
        vec![path]
    }

    fn allocate(&mut self, target: &Name, mut path: Path) -> Option<Path> {
        let address = self.solver.fresh_in(&mut path.choices);
        let slots = &mut path.state.heap.slots;
        let unused = Formula::all(slots.iter().map(|slot| slot.is_at(&address).negated()));
        slots.push(Slot {
            address: address.clone(),
            present: Formula::TRUE,
            live: Formula::TRUE,
            value: self.solver.fresh_in(&mut path.choices),
        });
        path.state.set(self.var(target), address.clone());
        path.assuming(Formula::nonzero(address).and(|| unused))
    }

    /// Applies `effect` to the slot of the live cell at `address`, and stops where there is none.
    fn access(
        &mut self,
        address: &Name,
        path: &Path,
        effect: impl Fn(&mut Symbolic, usize),
    ) -> Vec<Path> {
        let address = path.state.value(&self.var(address));
        let mut paths = Vec::new();
        let null = Formula::zero(address.clone());
        let (mut errors, mut misses) = (vec![null.clone()], vec![null.negated()]);
        for (place, slot) in path.state.heap.slots.iter().enumerate() {
            let hit = slot.is_at(&address);
            if hit == Formula::FALSE {
                continue;
            }
            misses.push(hit.negated());
            errors.push(slot.live.negated().and(|| hit.clone()));
            if let Some(mut next) = path.clone().assuming(hit.and(|| slot.live.clone())) {
                effect(&mut next.state, place);
                paths.push(next);
            }
        }
        let aborts = [
            (Label::Er, Formula::any(errors)),
            (Label::Uk, Formula::all(misses)),
        ];
        for (label, condition) in aborts {
            if condition != Formula::FALSE
                && let Some(aborted) = path.clone().assuming(condition)
            {
                self.stop(label, aborted);
            }
        }
        paths
    }

    /// Runs a `while` with this condition, or a `repeat`.
    fn iterate(
        &mut self,
        cond: Option<&Cond>,
        body: &'a [Command],
        mut paths: Vec<Path>,
    ) -> Vec<Path> {
        let mut seen = IndexSet::new();
        let mut ended = Vec::new();
        for round in 0.. {
            paths.retain(|path| seen.insert(path.clone()));
            let (mut again, out) = match cond {
                Some(cond) => self.branch(cond, paths),
                None => (paths.clone(), paths),
            };
            ended.extend(out);
            again.retain(|path| self.may_happen(path));
            if again.is_empty() {
                break;
            }
            if round == self.limits.fuel || ended.len() >= self.limits.paths {
                self.give_up(if round == self.limits.fuel {
                    Gap::Fuel
                } else {
                    Gap::Paths
                });
                break;
            }
            paths = self.program(body, again);
        }
        self.merge(ended, Vec::new())
    }

    /// The paths on which `cond` holds, and those on which it does not.
    fn branch(&self, cond: &Cond, paths: Vec<Path>) -> (Vec<Path>, Vec<Path>) {
        let (mut yes, mut no) = (Vec::new(), Vec::new());
        for path in paths {
            match test(cond, &|expr| self.value(expr, &path)) {
                Formula::Const(true) => yes.push(path),
                Formula::Const(false) => no.push(path),
                holds => {
                    no.extend(path.clone().assuming(holds.negated()));
                    yes.extend(path.assuming(holds));
                }
            }
        }
        (yes, no)
    }

    /// The paths of both lists, each once, as far as the limit allows.
    fn merge(&mut self, mut paths: Vec<Path>, more: Vec<Path>) -> Vec<Path> {
        paths.extend(more);
        if paths.len() > 1 {
            paths = IndexSet::<Path>::from_iter(paths).into_iter().collect();
        }
        if paths.len() > self.limits.paths {
            paths.retain(|path| self.may_happen(path));
        }
        if paths.len() > self.limits.paths {
            paths.truncate(self.limits.paths);
            self.give_up(Gap::Paths);
        }
        paths
    }

    fn may_happen(&mut self, path: &Path) -> bool {
        self.solver.is_satisfiable(&path.guard) != Some(false)
    }

    fn stop(&mut self, label: Label, mut path: Path) {
        path.state.label = rank(label);
        self.stopped.push(path);
    }

    fn give_up(&mut self, gap: Gap) -> Vec<Path> {
        self.gap.get_or_insert(gap);
        Vec::new()
    }

    /// The variable that `name` stands for in the body that is running.
    fn var(&self, name: &Name) -> Var {
        let calls = self.calls.iter();
        Var::Program(calls.rfold(name.clone(), |name, call| call.renamed(&name)))
    }

    fn value(&self, expr: &Expr, path: &Path) -> Term {
        evaluate(expr, &|_, var| path.state.value(&self.var(var.name())))
    }
}
