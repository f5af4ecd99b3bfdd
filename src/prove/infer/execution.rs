//! Symbolic execution of commands on a symbolic heap.

use super::arrays::{array, as_array, freed_range, length, without_contents};
use super::expressions::equal;
use super::heap::{SymbolicHeap, contents_mut, root};
use super::names::Env;
use crate::logic::{
    BinaryOp, Block, Cell, Command, Cond, Expr, Name, Relation, Substitution, TernaryOp, Unary,
    Var, modified,
};

/// Why a run cannot be followed.
#[derive(Clone, Debug)]
pub enum Halt {
    /// The command accesses a cell that is not in view, or it is a loop or a call.
    At(Command),
    /// An `assume` is false.
    Discarded,
}

pub struct Executor<'e, 'a> {
    pub env: &'e mut Env<'a>,
    /// Whether all the states are `ok`. The others pass an `assume` or an `assert` regardless.
    pub all_ok: bool,
    /// The first command that is seen to fail.
    pub fault: Option<Command>,
}

impl<'e, 'a> Executor<'e, 'a> {
    pub fn new(env: &'e mut Env<'a>, all_ok: bool) -> Self {
        Self {
            env,
            all_ok,
            fault: None,
        }
    }

    pub fn run(&mut self, heap: &mut SymbolicHeap, program: &[Command]) -> Result<(), Halt> {
        for command in program {
            if !heap.failed {
                self.command(heap, command)?;
            }
        }
        Ok(())
    }

    fn command(&mut self, heap: &mut SymbolicHeap, command: &Command) -> Result<(), Halt> {
        match command {
            Command::Skip => {}
            Command::Assign(target, value) => self.assign(heap, target, value),
            Command::Havoc(target) => {
                self.save_old_value(heap, target);
            }
            Command::Assume(cond) | Command::Assert(cond) => match heap.equalities().decide(cond) {
                Some(false) if matches!(command, Command::Assume(_)) => {
                    return Err(Halt::Discarded);
                }
                Some(false) => self.fail(heap, command),
                None if self.all_ok => heap.assume(cond),
                _ => {}
            },
            Command::Alloc(target) => {
                self.save_old_value(heap, target);
                let cell = Unary::PointsTo(Expr::program(target.clone()), Cell::Any);
                heap.add(&cell, self.env);
            }
            Command::Read { address, .. }
            | Command::Write { address, .. }
            | Command::Free(address) => {
                return self.access(heap, command, address);
            }
            Command::If(cond, first, second) => {
                let guards = [cond.clone(), cond.negated()];
                return self.branch(heap, command, guards, [first, second]);
            }
            Command::Choice(first, second) => {
                let guards = [Cond::Const(true), Cond::Const(true)];
                return self.branch(heap, command, guards, [first, second]);
            }
            Command::AllocBlock(block) => self.allocate_block(heap, block),
            Command::FreeBlock(block) => return self.free_block(heap, command, block),
            Command::Repeat(_) | Command::While(..) | Command::Call(_) => {
                return Err(Halt::At(command.clone()));
            }
        }
        Ok(())
    }

    fn fail(&mut self, heap: &mut SymbolicHeap, command: &Command) {
        heap.failed = true;
        self.fault.get_or_insert_with(|| command.clone());
    }

    /// Gives the present value of `name` to a new scaffold, so that `name` may change.
    fn save_old_value(&mut self, heap: &mut SymbolicHeap, name: &Name) -> Substitution {
        let var = Var::Program(name.clone());
        let by = self.env.renaming(heap.vars().take(&var));
        heap.substitute(&by);
        by
    }

    fn assign(&mut self, heap: &mut SymbolicHeap, target: &Name, value: &Expr) {
        let var = Var::Program(target.clone());
        let mut by = self.save_old_value(heap, target);
        if by.get(&var).is_none() {
            by = self.env.renaming(value.vars().take(&var));
        }
        heap.assume(&equal(Expr::Var(var), value.substitute(&by)));
    }

    fn access(
        &mut self,
        heap: &mut SymbolicHeap,
        command: &Command,
        address: &Name,
    ) -> Result<(), Halt> {
        let address = Expr::program(address.clone());
        if heap.equalities().are_equal(&address, &Expr::number(0_u8)) {
            self.fail(heap, command);
            return Ok(());
        }
        let overlaps = |cell: &Unary| matches!(cell, Unary::And(..));
        let is_read = matches!(command, Command::Read { .. });
        // Looking into one side of an `&&` gives up the other, which a read need not do.
        let untouched = (is_read && heap.cells.iter().any(overlaps)).then(|| heap.cells.clone());
        let index = heap.locate(&address, self.env);
        let Some(Unary::PointsTo(_, content)) = index.map(|index| &mut heap.cells[index]) else {
            return self.access_element(heap, command, &address);
        };
        match (command, content.clone()) {
            (Command::Read { target, .. }, Cell::Value(value)) => {
                heap.cells = untouched.unwrap_or_else(|| std::mem::take(&mut heap.cells));
                self.assign(heap, target, &value);
            }
            (Command::Write { value, .. }, Cell::Value(_)) => *content = Cell::Value(value.clone()),
            (_, Cell::Value(_)) => *content = Cell::Freed,
            _ => self.fail(heap, command),
        }
        Ok(())
    }

    fn access_element(
        &mut self,
        heap: &mut SymbolicHeap,
        command: &Command,
        address: &Expr,
    ) -> Result<(), Halt> {
        let halt = || Halt::At(command.clone());
        let (index, offset) = heap.locate_element(address).ok_or_else(halt)?;
        let cell = &mut heap.cells[index];
        match (command, as_array(cell)) {
            (Command::Read { target, .. }, Some((_, sequence))) => {
                let element = Expr::binary(BinaryOp::Nth, sequence.clone(), offset);
                self.assign(heap, target, &element);
            }
            (Command::Read { target, .. }, None) => {
                self.save_old_value(heap, target);
            }
            (Command::Write { value, .. }, Some((start, sequence))) => {
                let operands = [sequence.clone(), offset, value.clone()];
                *cell = array(start.clone(), Expr::ternary(TernaryOp::Update, operands));
            }
            (Command::Write { .. }, None) => *cell = without_contents(cell),
            _ => return Err(halt()),
        }
        Ok(())
    }

    fn allocate_block(&mut self, heap: &mut SymbolicHeap, block: &Block) {
        for name in [&block.address, &block.counter, &block.cell] {
            self.save_old_value(heap, name);
        }
        let address = Expr::program(block.address.clone());
        let sequence = self.env.content(&address);
        heap.assume(&equal(length(&sequence), Expr::program(block.size.clone())));
        heap.assume(&Cond::Compare(
            Relation::Ne,
            address.clone(),
            Expr::number(0_u8),
        ));
        heap.cells.push(array(address, sequence));
    }

    /// Of the array that the block is in, only the freed cells stay in view.
    fn free_block(
        &mut self,
        heap: &mut SymbolicHeap,
        command: &Command,
        block: &Block,
    ) -> Result<(), Halt> {
        let [address, size] = [&block.address, &block.size].map(|it| Expr::program(it.clone()));
        let found = heap.locate_element(&address);
        let (index, _) = found.ok_or_else(|| Halt::At(command.clone()))?;
        heap.cells[index] = freed_range(address, size, self.env.value(&"k".into()));
        for name in [&block.counter, &block.cell] {
            self.save_old_value(heap, name);
        }
        Ok(())
    }

    /// What is left of `heap` after a `command` that is taken to be safe, though it is not seen
    /// which cell it accesses: a write may be to any cell, and so may a `free`.
    pub fn weak_update(&mut self, heap: &mut SymbolicHeap, command: &Command) {
        let (mut writes, mut frees) = (false, false);
        command.walk(&mut |part| {
            writes |= matches!(part, Command::Write { .. });
            frees |= matches!(part, Command::Free(_) | Command::FreeBlock(_));
        });
        for name in modified(std::slice::from_ref(command)) {
            self.save_old_value(heap, &name);
        }
        heap.cells.retain(|_| !frees);
        let mut lengths = Vec::new();
        for cell in heap.cells.iter_mut().filter(|_| writes) {
            let (address, is_array) = (root(cell).cloned(), as_array(cell).is_some());
            match (address, contents_mut(cell).last_mut()) {
                (Some(address), Some(content)) => {
                    let old = std::mem::replace(content, self.env.content(&address));
                    lengths.extend(is_array.then(|| equal(length(content), length(&old))));
                }
                _ => *cell = without_contents(cell),
            }
        }
        heap.extend(SymbolicHeap::of_facts(lengths));
    }

    /// Merges the branches. One that halts or fails while the other does not is taken for dead.
    fn branch(
        &mut self,
        heap: &mut SymbolicHeap,
        command: &Command,
        guards: [Cond; 2],
        branches: [&[Command]; 2],
    ) -> Result<(), Halt> {
        for name in modified(std::slice::from_ref(command)) {
            let var = Var::Program(name.clone());
            if let Some(old) = self.save_old_value(heap, &name).get(&var) {
                heap.assume(&equal(Expr::Var(var), old.clone()));
            }
        }
        let (equalities, kept) = (heap.equalities(), heap.vars());
        let [first, second] = [0, 1].map(|side| {
            if equalities.decide(&guards[side]) == Some(false) {
                return Err(Halt::Discarded);
            }
            let mut inside = heap.clone();
            inside.assume(&guards[side]);
            inside.settle_cases(self.env);
            self.run(&mut inside, branches[side])?;
            inside.eliminate(&kept);
            Ok(inside)
        });
        *heap = match (first, second) {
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
