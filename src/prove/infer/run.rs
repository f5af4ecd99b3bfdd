//! Running commands on what is known of one state.

use super::algebra::equal;
use super::local::Local;
use super::names::Env;
use crate::logic::{Cell, Command, Cond, Expr, Name, Substitution, Unary, Var, modified};

/// Why a run cannot be followed.
#[derive(Clone, Debug)]
pub enum Halt {
    /// The command accesses a cell that is not in view, or it is a loop or a call.
    At(Command),
    /// An `assume` is false.
    Discarded,
}

pub struct Runner<'e, 'a> {
    pub env: &'e mut Env<'a>,
    /// Whether all the states are `ok`. The others pass an `assume` or an `assert` regardless.
    pub all_ok: bool,
    /// The first command that is seen to fail.
    pub fault: Option<Command>,
}

impl<'e, 'a> Runner<'e, 'a> {
    pub fn new(env: &'e mut Env<'a>, all_ok: bool) -> Self {
        Self {
            env,
            all_ok,
            fault: None,
        }
    }

    pub fn run(&mut self, local: &mut Local, program: &[Command]) -> Result<(), Halt> {
        for command in program {
            if !local.failed {
                self.command(local, command)?;
            }
        }
        Ok(())
    }

    fn command(&mut self, local: &mut Local, command: &Command) -> Result<(), Halt> {
        match command {
            Command::Skip => {}
            Command::Assign(target, value) => self.assign(local, target, value),
            Command::Havoc(target) => {
                self.retire(local, target);
            }
            Command::Assume(cond) | Command::Assert(cond) => match local.reasoner().decide(cond) {
                Some(false) if matches!(command, Command::Assume(_)) => {
                    return Err(Halt::Discarded);
                }
                Some(false) => self.fail(local, command),
                None if self.all_ok => local.assume(cond),
                _ => {}
            },
            Command::Alloc(target) => {
                self.retire(local, target);
                let cell = Unary::PointsTo(Expr::program(target.clone()), Cell::Any);
                local.add(&cell, self.env);
            }
            Command::Read { address, .. }
            | Command::Write { address, .. }
            | Command::Free(address) => {
                return self.access(local, command, address);
            }
            Command::If(cond, first, second) => {
                let guards = [cond.clone(), cond.negated()];
                return self.branch(local, command, guards, [first, second]);
            }
            Command::Choice(first, second) => {
                let guards = [Cond::Const(true), Cond::Const(true)];
                return self.branch(local, command, guards, [first, second]);
            }
            Command::Repeat(_) | Command::While(..) | Command::Call(_) => {
                return Err(Halt::At(command.clone()));
            }
            _ => todo!(),
        }
        Ok(())
    }

    fn fail(&mut self, local: &mut Local, command: &Command) {
        local.failed = true;
        self.fault.get_or_insert_with(|| command.clone());
    }

    /// Gives the present value of `name` to a new scaffold, so that `name` may change.
    fn retire(&mut self, local: &mut Local, name: &Name) -> Substitution {
        let var = Var::Program(name.clone());
        let by = self.env.renaming(local.vars().take(&var));
        local.substitute(&by);
        by
    }

    fn assign(&mut self, local: &mut Local, target: &Name, value: &Expr) {
        let var = Var::Program(target.clone());
        let mut by = self.retire(local, target);
        if by.get(&var).is_none() {
            by = self.env.renaming(value.vars().take(&var));
        }
        local.assume(&equal(Expr::Var(var), value.substitute(&by)));
    }

    fn access(&mut self, local: &mut Local, command: &Command, address: &Name) -> Result<(), Halt> {
        let address = Expr::program(address.clone());
        if local.reasoner().are_equal(&address, &Expr::number(0_u8)) {
            self.fail(local, command);
            return Ok(());
        }
        let overlaps = |cell: &Unary| matches!(cell, Unary::And(..));
        let is_read = matches!(command, Command::Read { .. });
        // Looking into one side of an `&&` gives up the other, which a read need not do.
        let untouched = (is_read && local.cells.iter().any(overlaps)).then(|| local.cells.clone());
        let index = local.expose(&address, self.env);
        let Some(Unary::PointsTo(_, content)) = index.map(|index| &mut local.cells[index]) else {
            return Err(Halt::At(command.clone()));
        };
        match (command, content.clone()) {
            (Command::Read { target, .. }, Cell::Value(value)) => {
                local.cells = untouched.unwrap_or_else(|| std::mem::take(&mut local.cells));
                self.assign(local, target, &value);
            }
            (Command::Write { value, .. }, Cell::Value(_)) => *content = Cell::Value(value.clone()),
            (_, Cell::Value(_)) => *content = Cell::Freed,
            _ => self.fail(local, command),
        }
        Ok(())
    }

    /// Merges the branches. One that halts or fails while the other does not is taken for dead.
    fn branch(
        &mut self,
        local: &mut Local,
        command: &Command,
        guards: [Cond; 2],
        branches: [&[Command]; 2],
    ) -> Result<(), Halt> {
        for name in modified(std::slice::from_ref(command)) {
            let var = Var::Program(name.clone());
            if let Some(old) = self.retire(local, &name).get(&var) {
                local.assume(&equal(Expr::Var(var), old.clone()));
            }
        }
        let (known, kept) = (local.reasoner(), local.vars());
        let [first, second] = [0, 1].map(|side| {
            if known.decide(&guards[side]) == Some(false) {
                return Err(Halt::Discarded);
            }
            let mut inside = local.clone();
            inside.assume(&guards[side]);
            self.run(&mut inside, branches[side])?;
            inside.eliminate(&kept);
            Ok(inside)
        });
        *local = match (first, second) {
            (Ok(first), Ok(second)) if first.failed == second.failed => {
                first.merged(second, self.env)
            }
            (Ok(first), Ok(second)) if first.failed => second,
            (Ok(only), Ok(_) | Err(Halt::Discarded)) | (Err(Halt::Discarded), Ok(only)) => only,
            (Ok(only), Err(Halt::At(unseen))) | (Err(Halt::At(unseen)), Ok(only)) => {
                self.fault.get_or_insert(unseen);
                only
            }
            (Err(Halt::Discarded), Err(halt)) | (Err(halt), Err(_)) => return Err(halt),
        };
        Ok(())
    }
}
