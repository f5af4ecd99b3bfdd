//! Commands and procedures.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use indexmap::IndexMap;

use super::{Cond, Expr, Hyper, Name, Substitution, Var};

/// Commands in sequence.
pub type Program = Vec<Command>;

/// A command. Its expressions mention program variables only.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    Skip,
    Assign(Name, Expr),
    Havoc(Name),
    Assume(Cond),
    Assert(Cond),
    Alloc(Name),
    /// `target := [address]`.
    Read {
        target: Name,
        address: Name,
    },
    /// `[address] := value`.
    Write {
        address: Name,
        value: Expr,
    },
    Free(Name),
    /// `address := alloc(size)`: `address := nonDet(); assume address != 0; counter := 0;`
    /// `while counter < size do cell := alloc(); assume cell == address + counter;`
    /// `counter := counter + 1 od; counter := 0; cell := 0`.
    AllocBlock(Block),
    /// `free(address, size)`: `counter := 0; while counter < size do cell := address + counter;`
    /// `free(cell); counter := counter + 1 od; counter := 0; cell := 0`.
    FreeBlock(Block),
    Choice(Program, Program),
    /// `(assume b; C1) + (assume !b; C2)`.
    If(Cond, Program, Program),
    /// `C*`.
    Repeat(Program),
    /// `(assume b; C)*; assume !b`.
    While(Cond, Program),
    Call(Call),
}

/// The four distinct variables of a command on cells in a row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    pub address: Name,
    pub size: Name,
    pub counter: Name,
    pub cell: Name,
}

/// A procedure. Without a body it is assumed, and modifies only its results.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Procedure {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub results: Vec<Name>,
    pub requires: Hyper,
    pub ensures: Hyper,
    pub body: Option<Program>,
}

impl Procedure {
    /// Every program variable of the signature, the specification and the body.
    pub fn variables(&self) -> BTreeSet<Name> {
        let mut names = variables(self.body.as_deref().unwrap_or_default());
        names.extend(self.parameters.iter().chain(&self.results).cloned());
        names.extend(program_names(self.requires.vars()));
        names.extend(program_names(self.ensures.vars()));
        names
    }

    pub fn modified(&self) -> BTreeSet<Name> {
        match &self.body {
            Some(body) => modified(body),
            None => self.results.iter().cloned().collect(),
        }
    }
}

/// The body of a procedure with its variables renamed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    pub procedure: Arc<Procedure>,
    /// The caller's name for each of [`Procedure::variables`]. No two are the same.
    pub renaming: BTreeMap<Name, Name>,
}

impl Call {
    pub fn renamed(&self, name: &Name) -> Name {
        self.renaming.get(name).unwrap_or(name).clone()
    }

    pub fn requires(&self) -> Hyper {
        self.procedure.requires.substitute(&self.substitution())
    }

    pub fn ensures(&self) -> Hyper {
        self.procedure.ensures.substitute(&self.substitution())
    }

    fn substitution(&self) -> Substitution {
        let pairs = self.renaming.iter();
        pairs
            .map(|(from, to)| (Var::Program(from.clone()), Expr::program(to.clone())))
            .collect()
    }
}

impl Command {
    /// Calls `visit` on this command and all inside it, parents first. It does not enter calls.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Command)) {
        visit(self);
        match self {
            Self::Choice(first, second) | Self::If(_, first, second) => {
                first.iter().chain(second).for_each(|it| it.walk(visit));
            }
            Self::Repeat(body) | Self::While(_, body) => body.iter().for_each(|it| it.walk(visit)),
            _ => {}
        }
    }

    /// Whether the command holds no loop and no call.
    pub fn is_bounded(&self) -> bool {
        let mut bounded = true;
        self.walk(&mut |part| {
            bounded &= !matches!(part, Self::Repeat(_) | Self::While(..) | Self::Call(_));
        });
        bounded
    }
}

/// The paper's `md`: the variables that `program` may assign.
pub fn modified(program: &[Command]) -> BTreeSet<Name> {
    let mut names = BTreeSet::new();
    for command in program {
        command.walk(&mut |part| match part {
            Command::Assign(target, _)
            | Command::Havoc(target)
            | Command::Alloc(target)
            | Command::Read { target, .. } => {
                names.insert(target.clone());
            }
            Command::AllocBlock(block) => {
                names.extend([&block.address, &block.counter, &block.cell].map(Name::clone));
            }
            Command::FreeBlock(block) => {
                names.extend([&block.counter, &block.cell].map(Name::clone));
            }
            Command::Call(call) => {
                names.extend(call.procedure.modified().iter().map(|it| call.renamed(it)));
            }
            _ => {}
        });
    }
    names
}

/// The variables that `program` reads or assigns.
pub fn variables(program: &[Command]) -> BTreeSet<Name> {
    let mut names = modified(program);
    for command in program {
        command.walk(&mut |part| match part {
            Command::Assign(_, value) => names.extend(program_names(value.vars())),
            Command::Assume(cond)
            | Command::Assert(cond)
            | Command::If(cond, ..)
            | Command::While(cond, _) => names.extend(program_names(cond.vars())),
            Command::Read { address, .. } | Command::Free(address) => {
                names.insert(address.clone());
            }
            Command::Write { address, value } => {
                names.insert(address.clone());
                names.extend(program_names(value.vars()));
            }
            Command::AllocBlock(block) | Command::FreeBlock(block) => {
                names.extend([&block.address, &block.size].map(Name::clone));
            }
            Command::Call(call) => names.extend(call.renaming.values().cloned()),
            _ => {}
        });
    }
    names
}

/// Procedures by name, each after those that it calls.
pub type Procedures = IndexMap<Name, Arc<Procedure>>;

fn add_called(program: &[Command], found: &mut Procedures) {
    for command in program {
        command.walk(&mut |part| {
            if let Command::Call(call) = part
                && !found.contains_key(&call.procedure.name)
            {
                add_called(call.procedure.body.as_deref().unwrap_or_default(), found);
                found.insert(call.procedure.name.clone(), call.procedure.clone());
            }
        });
    }
}

/// The procedures that `program` calls, directly or through others.
pub fn called(program: &[Command]) -> Procedures {
    let mut found = Procedures::new();
    add_called(program, &mut found);
    found
}

fn program_names(vars: BTreeSet<Var>) -> impl Iterator<Item = Name> {
    vars.into_iter().filter_map(|var| match var {
        Var::Program(name) => Some(name),
        _ => None,
    })
}
