//! Symbolic execution of a program without loops and calls. Each command defines new columns
//! from the old, and branches are merged, so the size grows with the program and not its paths.

mod block;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Origin;
use super::hyper::Family;
use super::unary::{Heap, Translator};
use crate::kernel::KernelError;
use crate::kernel::term::{Given, Role, Sort, Term, Terms, Variable};
use crate::logic::{Command, Cond, Expr, Name, Quantifier, Relation, Var, modified};

/// What becomes of a run that is not `ok`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// It stops as it is, with the label that the semantics gives it.
    Exact,
    /// It is labelled `uk` and goes on through the commands. Relaxation allows this, and the
    /// heap rules of the paper rest on it.
    Relaxed,
}

/// A function of a run: of its initial state alone, or of that and its choices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Column {
    pub function: Term,
    pub arity: usize,
}

impl Column {
    pub(super) fn of_state(function: Term) -> Self {
        Self { function, arity: 1 }
    }

    pub fn at(self, terms: &mut Terms, index: &[Term]) -> Term {
        terms.apply(self.function, &index[..self.arity])
    }
}

/// Everything about the runs at one point of the program but their variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Machine {
    /// Whether the run has passed each `assume`.
    pub live: Column,
    pub ok: Column,
    /// Not kept up in [`Mode::Relaxed`], where a run that is not `ok` is `uk`.
    pub unknown: Column,
    pub domain: Column,
    pub freed: Column,
    pub content: Column,
}

/// What a command, or the whole program, did to the runs.
#[derive(Clone, Debug)]
pub struct Trace {
    /// The number of its first choice. `nonDet` and `choose` take one, and `alloc` and the `free`
    /// of a block of cells two.
    pub choice: usize,
    pub before: Machine,
    pub after: Machine,
    /// For a command on a block of cells, the columns of what it reads: any address, then the size.
    pub operands: Vec<Column>,
    /// The variables that it assigns, with their new columns. Empty for a block of commands.
    pub assigned: Vec<(Name, Column)>,
    /// For a block, a trace per command. For `if` and `choose`, a block per branch.
    pub inner: Vec<Trace>,
}

struct Executor<'t, 'a> {
    translator: &'t mut Translator<'a>,
    mode: Mode,
    parameters: [Variable; 2],
    run: [Term; 2],
    machine: Machine,
    store: BTreeMap<Name, Column>,
    choices: usize,
}

impl Translator<'_> {
    pub fn execute(
        &mut self,
        runs: Family,
        program: &[Command],
        mode: Mode,
    ) -> Result<(Family, Trace), KernelError> {
        let [(state, at), (choices, chosen)] =
            [Sort::STATE, Sort::MAP].map(|sort| self.terms.variable(sort, Role::Plain));
        let (parameters, run) = ([state, choices], [at, chosen]);
        let always = self.terms.truth(true);
        let live = Column {
            function: self.terms.define(&parameters, always),
            arity: 2,
        };
        let Family {
            ok,
            unknown,
            domain,
            freed,
            content,
            ..
        } = runs;
        let machine = Machine {
            live,
            ok,
            unknown,
            domain,
            freed,
            content,
        };
        let store = BTreeMap::new();
        let mut executor = Executor {
            translator: self,
            mode,
            parameters,
            run,
            machine,
            store,
            choices: 0,
        };
        let mut trace = executor.block(program)?;
        if mode == Mode::Relaxed {
            let ok = executor.at(executor.machine.ok);
            let failed = executor.terms().not(ok);
            trace.after.unknown = executor.define(failed);
        }
        let Machine {
            live,
            ok,
            unknown,
            domain,
            freed,
            content,
        } = trace.after;
        let store = executor
            .store
            .into_iter()
            .map(|(name, column)| (Var::Program(name), column));
        let (store, members) = (
            Arc::new(store.collect()),
            [runs.members.as_slice(), &[live]].concat(),
        );
        Ok((
            Family {
                members,
                ok,
                unknown,
                store,
                domain,
                freed,
                content,
                ..runs
            },
            trace,
        ))
    }
}

fn column_of(
    translator: &mut Translator<'_>,
    store: &BTreeMap<Name, Column>,
    name: &Name,
) -> Column {
    let current = store.get(name).copied();
    current.unwrap_or_else(|| {
        Column::of_state(translator.variable_symbol(&Var::Program(name.clone())))
    })
}

impl Executor<'_, '_> {
    fn terms(&mut self) -> &mut Terms {
        &mut self.translator.terms
    }

    fn at(&mut self, column: Column) -> Term {
        column.at(&mut self.translator.terms, &self.run)
    }

    fn define(&mut self, body: Term) -> Column {
        Column {
            function: self.translator.terms.define(&self.parameters, body),
            arity: 2,
        }
    }

    /// A column of masks or maps, from what it has at an address.
    fn define_pointwise(&mut self, body: impl FnOnce(&mut Terms, Term) -> Term) -> Column {
        let (variable, address) = self.terms().variable(Sort::NAT, Role::Plain);
        let body = body(self.terms(), address);
        let [state, choices] = self.parameters;
        Column {
            function: self.terms().define(&[state, choices, variable], body),
            arity: 2,
        }
    }

    fn variable(&mut self, name: &Name) -> Term {
        let column = column_of(self.translator, &self.store, name);
        self.at(column)
    }

    fn expr(&mut self, expr: &Expr) -> Term {
        let (store, run) = (&self.store, self.run);
        self.translator.expr(
            &|this, var| column_of(this, store, var.name()).at(&mut this.terms, &run),
            expr,
        )
    }

    fn cond(&mut self, cond: &Cond) -> Term {
        let (store, run) = (&self.store, self.run);
        self.translator.cond(
            &|this, var| column_of(this, store, var.name()).at(&mut this.terms, &run),
            cond,
        )
    }

    fn choice(&mut self) -> Term {
        let number = self.translator.terms.number(self.choices);
        self.choices += 1;
        self.translator.terms.apply(self.run[1], &[number])
    }

    fn heap(&mut self) -> Heap {
        let Machine {
            domain,
            freed,
            content,
            ..
        } = self.machine;
        Heap {
            domain: self.at(domain),
            freed: self.at(freed),
            content: self.at(content),
        }
    }

    /// The condition under which a command takes effect, if there is one.
    fn running(&mut self) -> Option<Term> {
        (self.mode == Mode::Exact).then(|| self.at(self.machine.ok))
    }

    fn assign(&mut self, target: &Name, value: Term) {
        let body = match self.running() {
            Some(ok) => {
                let old = self.variable(target);
                self.terms().ite(ok, value, old)
            }
            None => value,
        };
        let column = self.define(body);
        self.store.insert(target.clone(), column);
    }

    /// The mask or map `old` with `value` at `address`.
    fn update(&mut self, old: Term, address: Term, value: Term) -> Column {
        self.update_where(old, |terms, at| [terms.equal(at, address), value])
    }

    /// The mask or map `old`, given for each address whether it changes there, and to what.
    fn update_where(
        &mut self,
        old: Term,
        change: impl FnOnce(&mut Terms, Term) -> [Term; 2],
    ) -> Column {
        let running = self.running();
        self.define_pointwise(|terms, anywhere| {
            let [here, value] = change(terms, anywhere);
            let here = running.map_or(here, |ok| terms.and(ok, here));
            let otherwise = terms.apply(old, &[anywhere]);
            terms.ite(here, value, otherwise)
        })
    }

    fn require(&mut self, cond: Term) {
        let ok = self.at(self.machine.ok);
        let still_ok = self.terms().and(ok, cond);
        self.machine.ok = self.define(still_ok);
    }

    /// Labels the runs of which all of `conditions` hold as `uk`.
    fn violate(&mut self, conditions: &[Term]) {
        let (unknown, violation) = (self.at(self.machine.unknown), self.terms().all(conditions));
        let unknown = self.terms().or(unknown, violation);
        self.machine.unknown = self.define(unknown);
    }

    /// The number that `given` has for each run.
    fn of_run(&mut self, given: Given) -> Term {
        let symbol = (self.translator).given(given, &[Sort::STATE, Sort::MAP], Sort::NAT);
        self.translator.terms.apply(symbol, &self.run)
    }

    fn assume_of_runs(&mut self, origin: Origin, facts: &[Term]) {
        let terms = &mut self.translator.terms;
        let body = terms.all(facts);
        let formula = terms.quantify(Quantifier::Forall, &self.parameters, body);
        self.translator.premise(origin, formula);
    }

    /// Fails the runs that cannot access the cell at the variable `address`, and gives its value.
    fn access(&mut self, address: &Name) -> (Term, Heap) {
        let (address, heap) = (self.variable(address), self.heap());
        let [not_null, present, _] = self.translator.probe(heap, address);
        if let Some(ok) = self.running() {
            let absent = self.terms().not(present);
            self.violate(&[ok, not_null, absent]);
        }
        let safe = self.translator.is_live(heap, address);
        self.require(safe);
        (address, heap)
    }

    /// The address that an allocation returns, and the choice of what it holds.
    fn allocated(&mut self) -> (Term, Term) {
        let number = self.choices;
        let address = self.of_run(Given::Allocated(number));
        let (content, floor) = (self.choice(), self.choice());
        let above = self.translator.relate(Relation::Le, floor, address);
        self.assume_of_runs(Origin::Floor(number), &[above]);
        (address, content)
    }

    fn allocate(&mut self, target: &Name) {
        let (number, heap) = (self.choices, self.heap());
        let (address, value) = self.allocated();
        let [not_null, present, _] = self.translator.probe(heap, address);
        let absent = self.terms().not(present);
        self.assume_of_runs(Origin::Fresh(number), &[not_null, absent]);
        let [yes, no] = [true, false].map(|value| self.terms().truth(value));
        self.machine.domain = self.update(heap.domain, address, yes);
        self.machine.freed = self.update(heap.freed, address, no);
        self.machine.content = self.update(heap.content, address, value);
        self.assign(target, address);
    }

    fn block(&mut self, program: &[Command]) -> Result<Trace, KernelError> {
        let (choice, before) = (self.choices, self.machine);
        let inner = program
            .iter()
            .map(|command| self.command(command))
            .collect::<Result<_, _>>()?;
        Ok(Trace {
            choice,
            before,
            after: self.machine,
            operands: Vec::new(),
            assigned: Vec::new(),
            inner,
        })
    }

    fn command(&mut self, command: &Command) -> Result<Trace, KernelError> {
        let (choice, before) = (self.choices, self.machine);
        let targets = modified(std::slice::from_ref(command));
        let (mut inner, operands) = (Vec::new(), self.operands(command));
        match command {
            Command::Skip => {}
            Command::Assign(target, value) => {
                let value = self.expr(value);
                self.assign(target, value);
            }
            Command::Havoc(target) => {
                let value = self.choice();
                self.assign(target, value);
            }
            Command::Assume(cond) => {
                let (live, ok, cond) = (self.at(before.live), self.at(before.ok), self.cond(cond));
                let passes = self.terms().implies(ok, cond);
                let live = self.terms().and(live, passes);
                self.machine.live = self.define(live);
            }
            Command::Assert(cond) => {
                let cond = self.cond(cond);
                self.require(cond);
            }
            Command::Alloc(target) => self.allocate(target),
            Command::Read { target, address } => {
                let (address, heap) = self.access(address);
                let value = self.terms().apply(heap.content, &[address]);
                self.assign(target, value);
            }
            Command::Write { address, value } => {
                let ((address, heap), value) = (self.access(address), self.expr(value));
                self.machine.content = self.update(heap.content, address, value);
            }
            Command::Free(address) => {
                let ((address, heap), yes) = (self.access(address), self.terms().truth(true));
                self.machine.freed = self.update(heap.freed, address, yes);
            }
            Command::AllocBlock(block) => self.allocate_block(block),
            Command::FreeBlock(block) => self.free_block(block),
            Command::If(cond, first, second) => {
                let cond = self.cond(cond);
                inner = self.branch(cond, [first, second], &targets)?;
            }
            Command::Choice(first, second) => {
                let (choice, zero) = (self.choice(), self.terms().number(0_u8));
                let cond = self.terms().equal(choice, zero);
                inner = self.branch(cond, [first, second], &targets)?;
            }
            Command::Repeat(_) | Command::While(..) | Command::Call(_) => {
                return Err(KernelError::Misfit {
                    rule: "Exec",
                    what: "the commands hold a loop or a call",
                });
            }
        }
        let assigned = targets
            .into_iter()
            .map(|name| (name.clone(), self.store[&name]))
            .collect();
        Ok(Trace {
            choice,
            before,
            after: self.machine,
            operands,
            assigned,
            inner,
        })
    }

    /// Runs both branches from the same columns, and merges those that either has changed.
    fn branch(
        &mut self,
        cond: Term,
        branches: [&[Command]; 2],
        targets: &BTreeSet<Name>,
    ) -> Result<Vec<Trace>, KernelError> {
        let columns = |this: &mut Self| -> Vec<Column> {
            targets
                .iter()
                .map(|name| column_of(this.translator, &this.store, name))
                .collect()
        };
        let (machine, before) = (self.machine, columns(self));
        let (first, then) = (self.block(branches[0])?, columns(self));
        self.machine = machine;
        self.store.extend(targets.iter().cloned().zip(before));
        let (second, otherwise) = (self.block(branches[1])?, columns(self));
        for ((name, then), otherwise) in targets.iter().zip(then).zip(otherwise) {
            let merged = self.merge(cond, then, otherwise);
            self.store.insert(name.clone(), merged);
        }
        let (a, b) = (first.after, second.after);
        self.machine = Machine {
            live: self.merge(cond, a.live, b.live),
            ok: self.merge(cond, a.ok, b.ok),
            unknown: self.merge(cond, a.unknown, b.unknown),
            domain: self.merge(cond, a.domain, b.domain),
            freed: self.merge(cond, a.freed, b.freed),
            content: self.merge(cond, a.content, b.content),
        };
        Ok(vec![first, second])
    }

    fn merge(&mut self, cond: Term, then: Column, otherwise: Column) -> Column {
        if then == otherwise {
            return then;
        }
        let (then, otherwise) = (self.at(then), self.at(otherwise));
        if [Sort::BOOL, Sort::NAT].contains(&self.terms().sort(then)) {
            let body = self.terms().ite(cond, then, otherwise);
            return self.define(body);
        }
        self.define_pointwise(|terms, address| {
            let (then, otherwise) = (
                terms.apply(then, &[address]),
                terms.apply(otherwise, &[address]),
            );
            terms.ite(cond, then, otherwise)
        })
    }
}
