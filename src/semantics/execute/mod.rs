//! Runs a program as `isabelle/Programs.thy` says, with a symbol for each value that it chooses.

mod loops;
mod memory;

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::history::{Action, Event};
use super::path::{Gap, Image, Path};
use super::state::{Symbolic, rank};
use super::{Formula, Functions, Semantics, Solver, Term};
use crate::logic::{Call, Command, Cond, Expr, Label, Name, Var};

/// An execution whose values grow beyond this size is given up.
const MAX_VALUE_SIZE: u64 = 400;
/// The same for a value that has only pairs, such as a sequence of some thousand elements.
const MAX_SEQUENCE_SIZE: u64 = 16_000;

/// How far executions are followed.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The rounds of one loop.
    pub fuel: usize,
    /// The ways through the program from one state.
    pub paths: usize,
    /// Whether each path keeps its history.
    pub is_traced: bool,
}

impl Limits {
    /// The limits under which a counterexample is checked.
    pub const CHECK: Self = Self {
        fuel: 4096,
        paths: 16,
        is_traced: false,
    };
}

impl Semantics<'_> {
    /// Runs `program` from each state. Their heaps are closed. The slots keep their places.
    pub fn execute(&mut self, program: &[Command], states: &[Symbolic], limits: Limits) -> Image {
        let mut places = FxHashMap::default();
        for command in program.iter().filter(|_| limits.is_traced) {
            command.walk(&mut |it| _ = places.insert(std::ptr::from_ref(it), places.len()));
        }
        let mut image = Image::default();
        for (origin, state) in states.iter().enumerate() {
            let start = Path::start(origin, state.clone());
            let running = state.is(Label::Ok);
            let mut machine = Machine {
                solver: &mut self.solver,
                functions: &self.functions,
                limits,
                places: &places,
                place: 0,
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
}

struct Machine<'a> {
    solver: &'a mut Solver,
    functions: &'a Rc<Functions>,
    limits: Limits,
    /// In a traced run, the place of each command of the program, and of the one that is running.
    places: &'a FxHashMap<*const Command, usize>,
    place: usize,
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
            let cost = paths
                .iter()
                .map(|path| 4 + path.guard.size() / 2 + path.state.heap.slots.len() as u64 / 16)
                .sum();
            if !self.solver.spend(cost) {
                return self.give_up(Gap::Effort);
            }
            paths = self.command(command, paths);
        }
        paths
    }

    fn command(&mut self, command: &'a Command, paths: Vec<Path>) -> Vec<Path> {
        if let Some(place) = self.places.get(&std::ptr::from_ref(command)) {
            self.place = *place;
        }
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
            Command::Assume(cond) => self.partition(cond, paths).0,
            Command::Assert(cond) => {
                let (passed, failed) = self.partition(cond, paths);
                for path in failed {
                    self.stop(Label::Er, Action::FailedAssert, path);
                }
                passed
            }
            _ => {
                let next = paths.into_iter().flat_map(|it| self.basic(command, it));
                let mut next: Vec<Path> = next.collect();
                next.iter_mut().for_each(|it| self.record(Action::Step, it));
                self.merge(next, Vec::new())
            }
        }
    }

    fn basic(&mut self, command: &Command, mut path: Path) -> Vec<Path> {
        match command {
            Command::Assign(target, expr) => {
                let Some(value) = self.stored(expr, &path) else {
                    return self.give_up(Gap::Effort);
                };
                path.state.set(self.var(target), value);
            }
            Command::Havoc(target) => {
                let value = self.solver.fresh_in(&mut path.choices);
                path.state.set(self.var(target), value);
            }
            Command::Alloc(target) => return Vec::from_iter(self.allocate(target, 1, path)),
            Command::Read { target, address } => {
                let target = self.var(target);
                return self.access(&self.variable(address, &path), &path, |state, place| {
                    state.set(target.clone(), state.heap.slots[place].value.clone());
                });
            }
            Command::Write { address, value } => {
                let Some(value) = self.stored(value, &path) else {
                    return self.give_up(Gap::Effort);
                };
                return self.access(&self.variable(address, &path), &path, |state, place| {
                    state.heap.slots[place].value = value.clone();
                });
            }
            Command::Free(address) => return self.free(&self.variable(address, &path), &path),
            Command::AllocBlock(block) => return self.allocate_block(block, &path),
            Command::FreeBlock(block) => return self.free_block(block, path),
            _ => {}
        }
        vec![path]
    }

    fn branch(&self, cond: &Cond, paths: Vec<Path>) -> (Vec<Path>, Vec<Path>) {
        let (mut yes, mut no) = self.partition(cond, paths);
        yes.iter_mut()
            .for_each(|it| self.record(Action::Branch(true), it));
        no.iter_mut()
            .for_each(|it| self.record(Action::Branch(false), it));
        (yes, no)
    }

    /// The paths on which `cond` holds, and those on which it does not.
    fn partition(&self, cond: &Cond, paths: Vec<Path>) -> (Vec<Path>, Vec<Path>) {
        let (mut yes, mut no) = (Vec::new(), Vec::new());
        for path in paths {
            match self.test(cond, &path) {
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

    fn stop(&mut self, label: Label, action: Action, mut path: Path) {
        path.state.label = rank(label);
        self.record(action, &mut path);
        self.stopped.push(path);
    }

    fn record(&self, action: Action, path: &mut Path) {
        if self.limits.is_traced {
            let (place, state) = (self.place, path.state.clone());
            path.history.record(Event {
                place,
                action,
                state,
            });
        }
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

    fn variable(&self, name: &Name, path: &Path) -> Term {
        path.state.value(&self.var(name))
    }

    fn test(&self, cond: &Cond, path: &Path) -> Formula {
        self.functions
            .test(cond, &|_, var| self.variable(var.name(), path))
    }

    /// The value of `expr`, unless it is too large to keep.
    fn stored(&mut self, expr: &Expr, path: &Path) -> Option<Term> {
        let value = self
            .functions
            .evaluate(expr, &|_, var| self.variable(var.name(), path));
        let most = if value.is_pending() {
            MAX_VALUE_SIZE
        } else {
            MAX_SEQUENCE_SIZE
        };
        self.solver.spend(value.size().min(most) / 8);
        (value.size() <= most).then_some(value)
    }
}
