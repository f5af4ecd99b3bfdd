//! Commands: their sugar, and calls.

use std::collections::BTreeMap;

use super::expressions::{Place, Reader, arguments};
use super::items::repeated;
use super::scope::suggest;
use super::{Resolution, counted};
use crate::diagnostic::Diagnostic;
use crate::logic::{Call, Command, Cond, Expr, Name, Relation, Var};
use crate::outline::StepKind;
use crate::syntax::tree::{Application, Term, TermKind, Word};

pub(super) const BUILT_IN_COMMANDS: [&str; 4] = ["nonDet", "alloc", "randInt", "free"];

impl Reader<'_> {
    pub fn is_command(&self, name: &Name) -> bool {
        BUILT_IN_COMMANDS.contains(&name.as_str()) || self.scope().procedures.has(name)
    }

    pub fn command_names(&self) -> impl Iterator<Item = &str> {
        BUILT_IN_COMMANDS
            .into_iter()
            .chain(self.scope().procedures.names())
    }

    /// The pending reads, then `commands`.
    pub fn after_reads(&mut self, commands: impl IntoIterator<Item = Command>) -> StepKind {
        self.reads.extend(commands);
        StepKind::Basic(std::mem::take(&mut self.reads))
    }

    pub fn test(&mut self, command: fn(Cond) -> Command, cond: &Term) -> Resolution<StepKind> {
        let cond = self.cond(cond)?;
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
            _ => {
                return Err(
                    Diagnostic::error(value.span, "only a call assigns several variables")
                        .with_help("assign them one at a time"),
                );
            }
        };
        Ok(self.after_reads([command]))
    }

    pub fn invocation(
        &mut self,
        targets: &[Word],
        application: &Application,
    ) -> Resolution<StepKind> {
        let command = match application.head.name.as_str() {
            "free" => {
                results(application, targets, 0)?;
                Command::Free(self.address(&arguments(application, 1)?[0])?)
            }
            "nonDet" => Command::Havoc(self.sole_target(application, targets, 0)?),
            "alloc" => Command::Alloc(self.sole_target(application, targets, 0)?),
            "randInt" => {
                let target = self.sole_target(application, targets, 2)?;
                return self.random(target, &application.arguments);
            }
            _ => return self.call(targets, application).map(StepKind::Call),
        };
        Ok(self.after_reads([command]))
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

    fn call(&mut self, targets: &[Word], application: &Application) -> Resolution<Call> {
        let Application { head, span, .. } = application;
        let procedures = &self.scope().procedures;
        let callee = procedures.get(head, "procedure").map_err(|error| {
            if procedures.has(&head.name) {
                return error;
            }
            let keywords = ["assume", "assert"];
            suggest(error, &head.name, self.command_names().chain(keywords))
        })?;
        let procedure = callee.procedure.clone();
        let passed = arguments(application, procedure.parameters.len())?;
        results(application, targets, procedure.results.len())?;
        let passed = passed
            .iter()
            .map(passed_variable)
            .chain(targets.iter().map(Ok));
        let passed: Vec<&Word> = passed.collect::<Resolution<_>>()?;
        if let Some(word) = repeated(passed.iter().copied()) {
            let message = format!("`{}` stands twice in this call", word.name);
            return Err(Diagnostic::error(word.span, message).with_help(
                "the arguments and results of a call are distinct variables: copy it first",
            ));
        }
        self.lengthen(callee.length, *span)?;
        self.spend(callee.length + callee.variables.len(), *span)?;
        let mut renaming = BTreeMap::new();
        for (own, word) in procedure
            .parameters
            .iter()
            .chain(&procedure.results)
            .zip(passed)
        {
            renaming.insert(own.clone(), self.program_variable(word)?);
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

fn passed_variable(argument: &Term) -> Resolution<&Word> {
    match &argument.bare().kind {
        TermKind::Name(word) => Ok(word),
        _ => Err(Diagnostic::error(
            argument.span,
            "the argument of a call must be a program variable",
        )
        .with_help("assign the value to a variable, and pass that")),
    }
}

fn results(application: &Application, targets: &[Word], wanted: usize) -> Resolution<()> {
    if targets.len() == wanted {
        return Ok(());
    }
    let (name, given) = (&application.head.name, counted(targets.len(), "variable"));
    let message = format!(
        "`{name}` has {}, but is assigned to {given}",
        counted(wanted, "result")
    );
    Err(Diagnostic::error(application.span, message))
}
