//! Which variables a program needs, and which of them flow into which.

use std::collections::{BTreeMap, BTreeSet};

use crate::logic::{Block, Command, Cond, Name, Var, modified, variables};
use crate::prove::infer::syntax::is_heap_free;

pub fn program_vars(names: BTreeSet<Name>) -> BTreeSet<Var> {
    names.into_iter().map(Var::Program).collect()
}

/// Calls `visit` on each command of `program` and all inside it.
pub fn each_command<'a>(program: &'a [Command], mut visit: impl FnMut(&'a Command)) {
    program.iter().for_each(|it| it.walk(&mut visit));
}

/// The variables that are live before `program`, if `live` are after it.
pub fn live_before(program: &[Command], live: BTreeSet<Var>) -> BTreeSet<Var> {
    program.iter().rfold(live, |mut live, command| {
        let own = std::slice::from_ref(command);
        let assigned = program_vars(modified(own));
        let read = match command {
            Command::If(cond, first, second) => {
                return &(&live_before(first, live.clone()) | &live_before(second, live))
                    | &cond.vars();
            }
            Command::Choice(first, second) => {
                return &live_before(first, live.clone()) | &live_before(second, live);
            }
            Command::While(cond, body) => {
                return &(&live_before(body, BTreeSet::new()) | &live) | &cond.vars();
            }
            Command::Repeat(body) => return &live_before(body, BTreeSet::new()) | &live,
            Command::Assign(_, value) => value.vars(),
            Command::Read { address, .. } => [Var::Program(address.clone())].into(),
            Command::Call(call) => program_vars(
                call.procedure
                    .parameters
                    .iter()
                    .map(|it| call.renamed(it))
                    .collect(),
            ),
            _ => &program_vars(variables(own)) - &assigned,
        };
        live.retain(|it| !assigned.contains(it));
        live.extend(read);
        live
    })
}

/// The conditions that `program` tests.
pub fn conditions(program: &[Command]) -> Vec<&Cond> {
    let mut found = Vec::new();
    each_command(program, |command| {
        if let Command::Assume(cond)
        | Command::Assert(cond)
        | Command::If(cond, ..)
        | Command::While(cond, _) = command
        {
            found.push(cond);
        }
    });
    found
}

/// The variables with the addresses that `program` accesses, or only those that it may change.
pub fn addresses(program: &[Command], only_changed: bool) -> BTreeSet<Var> {
    let mut found = BTreeSet::new();
    each_command(program, |command| match command {
        Command::Read { .. } if only_changed => {}
        Command::Read { address, .. }
        | Command::Write { address, .. }
        | Command::Free(address)
        | Command::FreeBlock(Block { address, .. }) => {
            found.insert(Var::Program(address.clone()));
        }
        Command::Call(call) if !is_heap_free(&call.procedure.requires) => {
            found.extend(call.requires().vars())
        }
        _ => {}
    });
    found
}

/// For each variable, those that it is computed from, wherever that happens.
#[derive(Clone, Default)]
pub struct Dependencies(BTreeMap<Var, BTreeSet<Var>>);

impl Dependencies {
    /// The dependencies in `program`, where the scaffolds `contents` stand for the heap.
    pub fn of(program: &[Command], contents: &BTreeSet<Var>) -> Self {
        let mut all = Self::default();
        all.record(program, &BTreeSet::new(), contents);
        all
    }

    /// Records `program`, which runs under conditions on the variables `tested`.
    fn record(&mut self, program: &[Command], tested: &BTreeSet<Var>, contents: &BTreeSet<Var>) {
        for command in program {
            let own = std::slice::from_ref(command);
            let (mut targets, mut sources) = (program_vars(modified(own)), tested.clone());
            match command {
                Command::If(cond, first, second) => {
                    sources.extend(cond.vars());
                    [first, second]
                        .iter()
                        .for_each(|it| self.record(it, &sources, contents));
                    continue;
                }
                Command::Choice(first, second) => {
                    [first, second]
                        .iter()
                        .for_each(|it| self.record(it, tested, contents));
                    continue;
                }
                Command::While(cond, body) => {
                    self.record(body, &(tested | &cond.vars()), contents);
                    continue;
                }
                Command::Repeat(body) => {
                    self.record(body, tested, contents);
                    continue;
                }
                Command::Write { .. } => targets.clone_from(contents),
                Command::Read { .. } => sources.extend(contents.iter().cloned()),
                _ => {}
            }
            sources.extend(live_before(own, BTreeSet::new()));
            targets
                .into_iter()
                .for_each(|it| self.add(it, sources.clone()));
        }
    }

    pub fn add(&mut self, target: Var, sources: BTreeSet<Var>) {
        self.0.entry(target).or_default().extend(sources);
    }

    /// The cone of influence of `vars`: they, and all that flows into them.
    pub fn cone(&self, vars: BTreeSet<Var>) -> BTreeSet<Var> {
        let mut pending = Vec::from_iter(vars);
        let mut cone = BTreeSet::new();
        while let Some(var) = pending.pop() {
            if cone.insert(var.clone()) {
                pending.extend(self.0.get(&var).into_iter().flatten().cloned());
            }
        }
        cone
    }
}
