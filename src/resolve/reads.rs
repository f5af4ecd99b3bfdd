//! The commands that run before a written one: its reads, and the filling of its temporaries.

use super::Resolution;
use super::expressions::size;
use super::reader::{Place, Reader};
use crate::logic::{Command, Cond, Expr, Name, Program, Var};
use crate::outline::StepKind;
use crate::source::Span;
use crate::syntax::tree::Term;

impl Reader<'_> {
    /// The pending reads, then `commands`.
    pub fn after_reads(&mut self, commands: impl IntoIterator<Item = Command>) -> StepKind {
        self.reads.extend(commands);
        StepKind::Basic(std::mem::take(&mut self.reads))
    }

    pub fn read(&mut self, address: &Term) -> Resolution<Expr> {
        let address = self.address(address)?;
        let target = self.fresh("val");
        let value = Expr::program(target.clone());
        self.reads.push(Command::Read { target, address });
        Ok(value)
    }

    pub fn address(&mut self, term: &Term) -> Resolution<Name> {
        self.held("addr", term, |_| false)
    }

    /// A variable that holds the value of `term` and is not `taken`.
    pub fn held(
        &mut self,
        stem: &str,
        term: &Term,
        taken: impl Fn(&Name) -> bool,
    ) -> Resolution<Name> {
        Ok(match self.expr(term, Place::Command)? {
            Expr::Var(Var::Program(name)) if !taken(&name) => name,
            value => self.store(stem, value),
        })
    }

    /// A new variable, assigned `value` before the current command.
    pub fn store(&mut self, stem: &str, value: Expr) -> Name {
        let temporary = self.fresh(stem);
        self.reads.push(Command::Assign(temporary.clone(), value));
        temporary
    }

    /// The result of `resolve`, and the reads that it needs, which are not left pending.
    pub fn with_own_reads<T>(
        &mut self,
        resolve: impl FnOnce(&mut Self) -> Resolution<T>,
    ) -> Resolution<(T, Program)> {
        let earlier = std::mem::take(&mut self.reads);
        let result = resolve(self)?;
        Ok((result, std::mem::replace(&mut self.reads, earlier)))
    }

    /// Adds reads that happen only if `cond` holds, and others that happen only if it does not.
    pub fn read_by_cases(
        &mut self,
        cond: &Cond,
        [first, second]: [Program; 2],
        span: Span,
    ) -> Resolution<()> {
        let branches = match (first.is_empty(), second.is_empty()) {
            (true, true) => return Ok(()),
            (true, false) => Command::If(cond.negated(), second, first),
            (false, _) => Command::If(cond.clone(), first, second),
        };
        self.reads.push(branches);
        let mut symbols = 0;
        cond.for_each_expr(&mut |side| symbols += size(side));
        self.spend(symbols, span)
    }
}
