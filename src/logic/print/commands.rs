//! Commands, on one line.

use super::Printer;
use crate::logic::{Block, Call, Command, Name, Var};

impl Printer {
    fn variable(&mut self, name: &Name) -> String {
        self.var(&Var::Program(name.clone()))
    }

    pub(super) fn command_text(&mut self, command: &Command) -> String {
        match command {
            Command::Skip => "skip;".into(),
            Command::Assign(target, value) => {
                format!("{} := {};", self.variable(target), self.expr(value))
            }
            Command::Havoc(target) => format!("{} := nonDet();", self.variable(target)),
            Command::Assume(cond) => format!("assume {};", self.cond(cond)),
            Command::Assert(cond) => format!("assert {};", self.cond(cond)),
            Command::Alloc(target) => format!("{} := alloc();", self.variable(target)),
            Command::Read { target, address } => {
                format!("{} := [{}];", self.variable(target), self.variable(address))
            }
            Command::Write { address, value } => {
                format!("[{}] := {};", self.variable(address), self.expr(value))
            }
            Command::Free(address) => format!("free({});", self.variable(address)),
            Command::AllocBlock(Block { address, size, .. }) => {
                format!(
                    "{} := alloc({});",
                    self.variable(address),
                    self.variable(size)
                )
            }
            Command::FreeBlock(Block { address, size, .. }) => {
                format!("free({}, {});", self.variable(address), self.variable(size))
            }
            Command::Choice(first, second) => {
                format!("choose {}or {}end", self.block(first), self.block(second))
            }
            Command::If(cond, first, second) => {
                let start = format!("if {} then {}", self.cond(cond), self.block(first));
                let otherwise = if second.is_empty() { "" } else { "else " };
                format!("{start}{otherwise}{}fi", self.block(second))
            }
            Command::Repeat(body) => format!("repeat do {}od", self.block(body)),
            Command::While(cond, body) => {
                format!("while {} do {}od", self.cond(cond), self.block(body))
            }
            Command::Call(call) => self.call(call),
        }
    }

    fn block(&mut self, program: &[Command]) -> String {
        program
            .iter()
            .map(|it| self.command_text(it) + " ")
            .collect()
    }

    fn call(&mut self, call: &Call) -> String {
        let mut passed = |names: &[Name]| {
            let names = names.iter().map(|name| self.variable(&call.renamed(name)));
            names.collect::<Vec<_>>().join(", ")
        };
        let procedure = &call.procedure;
        let (results, arguments) = (passed(&procedure.results), passed(&procedure.parameters));
        let becomes = if results.is_empty() { "" } else { " := " };
        format!("{results}{becomes}{}({arguments});", procedure.name)
    }
}
