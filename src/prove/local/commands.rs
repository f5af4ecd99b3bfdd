//! The moves of a program: each is a few commands, run on the pieces that they touch.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

use super::cases::shorten;
use super::pool::{FULL_WEIGHT, NEAREST_FACTS, Part, Pool, weight};
use crate::logic::{
    BinaryOp, Block, Cell, Command, Expr, Flat, Hyper, Label, Name, Unary, Var, modified, variables,
};
use crate::prove::infer::arrays::range_starts;
use crate::prove::infer::expressions::simplify;
use crate::prove::infer::heap::{SymbolicHeap, contents, root};
use crate::prove::infer::{AbstractState, Env};

/// The variables that `program` may read before it assigns them, given those that are `live` after it.
fn make_live(program: &[Command], live: &mut BTreeSet<Var>) {
    for command in program.iter().rev() {
        let own = std::slice::from_ref(command);
        let read: BTreeSet<Var> = match command {
            Command::If(_, first, second) | Command::Choice(first, second) => {
                let mut other = live.clone();
                make_live(first, live);
                make_live(second, &mut other);
                live.append(&mut other);
                match command {
                    Command::If(cond, ..) => cond.vars(),
                    _ => continue,
                }
            }
            Command::Assign(_, value) => value.vars(),
            Command::Read { address, .. } => [Var::Program(address.clone())].into(),
            Command::Havoc(_) | Command::Alloc(_) => BTreeSet::new(),
            _ => variables(own).into_iter().map(Var::Program).collect(),
        };
        if !matches!(command, Command::If(..)) {
            for name in modified(own) {
                live.remove(&Var::Program(name));
            }
        }
        live.extend(read);
    }
}

/// For each command, whether each of its variables is live after it.
fn liveness(program: &[Command], goal: &BTreeSet<Var>) -> Vec<BTreeMap<Var, bool>> {
    let mut live = goal.clone();
    let of_command = |command: &Command| {
        let own = std::slice::from_ref(command);
        let vars = variables(own).into_iter().map(Var::Program);
        let after = vars.map(|it| (it.clone(), live.contains(&it))).collect();
        make_live(own, &mut live);
        after
    };
    let mut found: Vec<_> = program.iter().rev().map(of_command).collect();
    found.reverse();
    found
}

/// The addresses that `command` accesses, in the variables before it as far as it only assigns.
fn addresses(command: &Command) -> Vec<Expr> {
    let (mut store, mut found) = (BTreeMap::<Var, Expr>::new(), Vec::new());
    let earlier = |store: &BTreeMap<Var, Expr>, it: &Expr| {
        it.substitute(&store.clone().into_iter().collect())
    };
    command.walk(&mut |part| {
        let address: &Name = match part {
            Command::Assign(target, value) => {
                store.insert(Var::Program(target.clone()), earlier(&store, value));
                return;
            }
            Command::Read { address, .. }
            | Command::Write { address, .. }
            | Command::Free(address) => address,
            Command::FreeBlock(block) => &block.address,
            _ => return,
        };
        found.push(earlier(&store, &Expr::program(address.clone())));
    });
    found
}

/// The move in hand.
#[derive(Clone)]
struct Footprint<'a> {
    env: Env<'a>,
    state: AbstractState,
    used: IndexSet<usize>,
    /// The pieces that do not outlast the commands.
    lost: IndexSet<usize>,
    /// For each variable that the commands assign, whether it is live after them.
    assigned: BTreeMap<Var, bool>,
    branches: usize,
    keeps_arrays: bool,
}

impl<'a> Footprint<'a> {
    fn new(env: &Env<'a>, keeps_arrays: bool) -> Self {
        Self {
            env: env.clone(),
            state: AbstractState {
                heap: SymbolicHeap::default(),
                relation: Vec::new(),
                range_clauses: Vec::new(),
                all_ok: true,
                partial: false,
            },
            used: IndexSet::new(),
            lost: IndexSet::new(),
            assigned: BTreeMap::new(),
            branches: 0,
            keeps_arrays,
        }
    }

    fn weight(&self) -> usize {
        self.branches + self.state.heap.cells.iter().map(weight).sum::<usize>()
    }

    /// Says whether any of the `pieces` is new.
    fn take(&mut self, pool: &Pool, pieces: impl IntoIterator<Item = usize>) -> bool {
        let before = self.used.len();
        for position in pieces.into_iter().filter(|it| self.used.insert(*it)) {
            match pool.part(position) {
                Part::Fact(fact) => self.state.relation.push(fact.clone()),
                part @ Part::Atom(atom) if part.cells().is_none() && part.cond().is_none() => {
                    (self.state.relation).push(Hyper::always(Label::Ok, atom.clone()));
                }
                Part::Atom(atom) => self.state.heap.add(atom, &mut self.env),
            }
        }
        self.used.len() > before
    }

    /// Takes the cells at the addresses of `command`, or else those that its own cells point to.
    fn take_cells(&mut self, pool: &Pool, command: &Command) -> bool {
        let heap = &self.state.heap;
        let at = |it: &Expr| pool.at(it, &heap.facts);
        let mut found: Vec<usize> = addresses(command).iter().flat_map(at).collect();
        if found.iter().all(|it| self.used.contains(it)) {
            for content in heap.cells.iter().flat_map(contents) {
                content.walk(&mut |it| found.extend(pool.rooted_at(it)));
            }
        }
        let vars = found.iter().flat_map(|it| pool.part(*it).vars());
        let facts = pool.conditions_about(vars);
        let is_new = self.take(pool, found);
        self.take(pool, facts);
        is_new
    }

    /// This move with one more command, if its accesses are seen to be safe.
    fn then(&self, pool: &Pool, command: &Command, live: &BTreeMap<Var, bool>) -> Option<Self> {
        let (mut next, own) = (self.clone(), std::slice::from_ref(command));
        let assigned: Vec<Var> = modified(own).into_iter().map(Var::Program).collect();
        // No frame may promise a state, so each move hands the promises on.
        let keys = assigned.iter().cloned().map(Some).chain([None]);
        next.lost.extend(keys.flat_map(|it| pool.mentioning(it)));
        next.take(pool, next.lost.clone());
        let mut read = BTreeSet::new();
        make_live(own, &mut read);
        next.take(pool, pool.conditions_about(read));
        loop {
            let (mut state, mut env) = (next.state.clone(), next.env.clone());
            if matches!(state.run(own, &|_| true, &mut env), Ok(None)) {
                (next.state, next.env) = (state, env);
                break;
            }
            if !next.take_cells(pool, command) || next.weight() > NEAREST_FACTS * FULL_WEIGHT {
                return None;
            }
        }
        if let Command::AllocBlock(block) = command {
            next.name_cells(block);
        }
        command.walk(&mut |it| next.branches += usize::from(matches!(it, Command::If(..))));
        next.assigned
            .extend(assigned.into_iter().map(|it| (it, true)));
        for (var, is_live) in &mut next.assigned {
            *is_live = live.get(var).copied().unwrap_or(*is_live);
        }
        Some(next)
    }

    /// Takes a new block of a few cells for a record, unless the goal has arrays.
    fn name_cells(&mut self, block: &Block) {
        let (heap, address) = (&mut self.state.heap, Expr::program(block.address.clone()));
        let size = heap
            .equalities()
            .resolve(&Expr::program(block.size.clone()));
        let size = size.value().and_then(|it| usize::try_from(it).ok());
        if let Some(size) = size.filter(|it| *it <= NEAREST_FACTS && !self.keeps_arrays) {
            let whole = heap.cells.extract_if(.., |it| root(it) == Some(&address));
            let sequence: BTreeSet<Var> = whole.flat_map(|it| contents(&it)[0].vars()).collect();
            heap.facts.retain(|it| it.vars().is_disjoint(&sequence));
            for offset in (0..size).map(Expr::number) {
                let at = simplify(&Expr::binary(BinaryOp::Add, address.clone(), offset));
                heap.add(&Unary::PointsTo(at, Cell::Any), &mut self.env);
            }
        }
    }

    fn record(mut self, pool: &mut Pool, commands: std::ops::Range<usize>) -> Option<()> {
        let is_dead = |var: &Var| self.assigned.get(var) == Some(&false);
        self.state.forget(is_dead, &mut self.env);
        // A ghost that no other piece has can give way to its definition.
        let is_private = |var: &Var| {
            matches!(var, Var::Logical(name) if pool.is_ghost(name))
                && pool
                    .mentioning(Some(var.clone()))
                    .all(|it| self.used.contains(&it))
        };
        let before = self.state.vars();
        for by in self.state.heap.eliminate_any(&is_private) {
            self.state.substitute(&by);
        }
        let gone = &before - &self.state.vars();
        (self.lost).extend(
            gone.into_iter()
                .filter(is_private)
                .flat_map(|it| pool.mentioning(Some(it))),
        );
        let related = self.state.relation.iter().flat_map(Hyper::vars).collect();
        shorten(&mut self.state.heap, &related);
        self.state.prune(|_| true);
        let (made, _) = pool.with_ghosts(Part::all(Flat::of(&self.state.assertion())?));
        pool.record((self.used, &self.lost), commands, made);
        Some(())
    }
}

/// Notes the moves of `program`, after which the `goal` is to hold.
pub fn run(pool: &mut Pool, program: &[Command], goal: &Hyper, env: &Env) -> Option<()> {
    let has_range =
        |it: &Hyper| matches!(it, Hyper::Atom(_, _, own) if !range_starts(own).is_empty());
    let empty = Footprint::new(env, goal.any(has_range));
    let (mut footprint, mut start) = (empty.clone(), 0);
    let steps = program.iter().zip(liveness(program, &goal.vars()));
    for (position, (command, live)) in steps.enumerate() {
        let mut next = footprint.then(pool, command, &live)?;
        let is_full = footprint.weight() >= FULL_WEIGHT && next.weight() > footprint.weight()
            || footprint.state.heap.facts.len() >= 2 * NEAREST_FACTS;
        if is_full {
            footprint.record(pool, start..position)?;
            (next, start) = (empty.then(pool, command, &live)?, position);
        }
        footprint = next;
    }
    if start < program.len() {
        footprint.record(pool, start..program.len())?;
    }
    Some(())
}
