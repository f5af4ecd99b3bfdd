//! Commands: their sugar, and calls.

use std::collections::{BTreeMap, BTreeSet};

use super::Resolution;
use super::error::{Fault, Kind};
use super::expressions::arguments;
use super::items::repeated;
use super::reader::{Place, Reader};
use super::scope::{Callable, Callee};
use crate::logic::{Block, Call, Command, Cond, Expr, Name, Relation, Var};
use crate::outline::StepKind;
use crate::syntax::tree::{Application, Term, TermKind, Word};

pub(super) const BUILT_IN_COMMANDS: [&str; 4] = ["nonDet", "alloc", "randInt", "free"];

impl<'a> Reader<'a> {
    pub fn is_command(&self, name: &Name) -> bool {
        let callables = &self.scope().callables;
        let is_function = matches!(callables.ready(name), Some(Callable::Function(_)));
        BUILT_IN_COMMANDS.contains(&name.as_str()) || callables.has(name) && !is_function
    }

    pub fn command_names(&self) -> impl Iterator<Item = &str> {
        BUILT_IN_COMMANDS
            .into_iter()
            .chain(self.scope().callables.names())
    }

    pub fn test(&mut self, command: fn(Cond) -> Command, cond: &Term) -> Resolution<StepKind> {
        let cond = self.cond(cond, Place::Command)?;
        Ok(self.after_reads([command(cond)]))
    }

    pub fn write(&mut self, address: &Term, value: &Term) -> Resolution<StepKind> {
        let address = self.address(address)?;
        let value = self.expr(value, Place::Command)?;
        Ok(self.after_reads([Command::Write { address, value }]))
    }

    pub fn assignment(&mut self, targets: &[Word], value: &Term) -> Resolution<StepKind> {
        let command = match (targets, &value.bare().kind) {
            (_, TermKind::Apply(it)) if targets.len() > 1 || self.is_command(&it.head.name) => {
                return self.invocation(targets, it);
            }
            ([target], TermKind::Bracketed(address)) => Command::Read {
                target: self.program_variable(target)?,
                address: self.address(address)?,
            },
            ([target], _) => Command::Assign(
                self.program_variable(target)?,
                self.expr(value, Place::Command)?,
            ),
            _ => return Err(Fault::SeveralTargets.at(value.span)),
        };
        Ok(self.after_reads([command]))
    }

    pub fn invocation(
        &mut self,
        targets: &[Word],
        application: &Application,
    ) -> Resolution<StepKind> {
        let command = match application.head.name.as_str() {
            "free" => self.free(targets, application)?,
            "nonDet" => Command::Havoc(self.sole_target(application, targets, 0)?),
            "alloc" => self.alloc(targets, application)?,
            "randInt" => {
                let target = self.sole_target(application, targets, 2)?;
                return self.random(target, &application.arguments);
            }
            _ => return self.call(targets, application).map(StepKind::Call),
        };
        Ok(self.after_reads([command]))
    }

    fn alloc(&mut self, targets: &[Word], application: &Application) -> Resolution<Command> {
        let size = application.arguments.first();
        let address = self.sole_target(application, targets, size.iter().len())?;
        Ok(match size {
            None => Command::Alloc(address),
            Some(size) => Command::AllocBlock(self.block(address, size)?),
        })
    }

    fn free(&mut self, targets: &[Word], application: &Application) -> Resolution<Command> {
        results(application, targets, 0)?;
        let operands = arguments(application, application.arguments.len().clamp(1, 2))?;
        let address = self.address(&operands[0])?;
        Ok(match operands.get(1) {
            None => Command::Free(address),
            Some(size) => Command::FreeBlock(self.block(address, size)?),
        })
    }

    fn block(&mut self, address: Name, size: &Term) -> Resolution<Block> {
        Ok(Block {
            size: self.held("size", size, |name| *name == address)?,
            address,
            counter: self.fresh("count"),
            cell: self.fresh("cell"),
        })
    }

    fn sole_target(
        &self,
        application: &Application,
        targets: &[Word],
        arity: usize,
    ) -> Resolution<Name> {
        arguments(application, arity)?;
        results(application, targets, 1)?;
        self.program_variable(&targets[0])
    }

    fn random(&mut self, target: Name, bounds: &[Term]) -> Resolution<StepKind> {
        let chosen = Var::Program(target.clone());
        let mut bound = |stem: &str, term: &Term| -> Resolution<Expr> {
            let value = self.expr(term, Place::Command)?;
            let overwritten = value.vars().contains(&chosen);
            Ok(if overwritten {
                Expr::program(self.store(stem, value))
            } else {
                value
            })
        };
        let (low, high) = (bound("lo", &bounds[0])?, bound("hi", &bounds[1])?);
        let at_most = |left, right| Cond::Compare(Relation::Le, left, right);
        let within = at_most(low, Expr::Var(chosen.clone())).and(at_most(Expr::Var(chosen), high));
        Ok(self.after_reads([Command::Havoc(target), Command::Assume(within)]))
    }

    fn callee(&self, head: &Word) -> Resolution<&'a Callee> {
        let callables = &self.scope().callables;
        match callables.get(head, Kind::Procedure) {
            Ok(Callable::Procedure(callee)) => Ok(callee),
            Ok(Callable::Function(_)) => Err(Fault::NotAProcedure(head.name.clone()).at(head.span)),
            Err(error) if callables.has(&head.name) => Err(error),
            Err(error) => {
                let keywords = ["assume", "assert"];
                Err(error.suggest(&head.name, self.command_names().chain(keywords)))
            }
        }
    }

    /// An argument is copied unless it is a variable that stands nowhere else in the call.
    fn call(&mut self, targets: &[Word], application: &Application) -> Resolution<Call> {
        let (callee, span) = (self.callee(&application.head)?, application.span);
        let procedure = callee.procedure.clone();
        let passed = arguments(application, procedure.parameters.len())?;
        results(application, targets, procedure.results.len())?;
        if let Some(word) = repeated(targets) {
            return Err(Fault::RepeatedResult(word.name.clone()).at(word.span));
        }
        self.lengthen(callee.length, span)?;
        self.spend(callee.length + callee.variables.len(), span)?;
        let mut renaming = BTreeMap::new();
        for (own, word) in procedure.results.iter().zip(targets) {
            renaming.insert(own.clone(), self.program_variable(word)?);
        }
        let mut taken: BTreeSet<Name> = renaming.values().cloned().collect();
        for (own, term) in procedure.parameters.iter().zip(passed) {
            let variable = self.held(own.stem(), term, |name| taken.contains(name))?;
            taken.insert(variable.clone());
            renaming.insert(own.clone(), variable);
        }
        for own in &callee.variables {
            renaming
                .entry(own.clone())
                .or_insert_with(|| self.fresh(own.stem()));
        }
        Ok(Call {
            procedure,
            renaming,
        })
    }
}

fn results(application: &Application, targets: &[Word], wanted: usize) -> Resolution<()> {
    let given = targets.len();
    if given == wanted {
        return Ok(());
    }
    let name = application.head.name.clone();
    Err(Fault::Results {
        name,
        wanted,
        given,
    }
    .at(application.span))
}
