//! The predicates and functions that a phrase names.

use std::collections::BTreeSet;

use super::{Cell, Command, Definitions, Expr, Hyper, Lemma, Name, Unary, called};

/// The names that have been met in some phrases.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Symbols {
    pub predicates: BTreeSet<Name>,
    pub functions: BTreeSet<Name>,
}

impl Expr {
    /// The functions that are applied in this expression.
    pub fn functions(&self) -> BTreeSet<Name> {
        let mut symbols = Symbols::default();
        symbols.add_expr(self);
        symbols.functions
    }
}

impl Symbols {
    pub fn of_lemma(lemma: &Lemma) -> Self {
        let mut symbols = Self::default();
        symbols.add_unary(&lemma.left);
        symbols.add_unary(&lemma.right);
        symbols
    }

    pub fn add(&mut self, other: Self) {
        self.predicates.extend(other.predicates);
        self.functions.extend(other.functions);
    }

    pub fn add_expr(&mut self, expr: &Expr) {
        expr.walk(&mut |part| {
            if let Expr::Apply(name, _) = part {
                self.functions.insert(name.clone());
            }
        });
    }

    pub fn add_unary(&mut self, assertion: &Unary) {
        assertion.walk(&mut |part| match part {
            Unary::Pure(cond) => cond.for_each_expr(&mut |it| self.add_expr(it)),
            Unary::PointsTo(address, cell) => {
                self.add_expr(address);
                if let Cell::Value(value) = cell {
                    self.add_expr(value);
                }
            }
            Unary::Pred(name, arguments) => {
                self.predicates.insert(name.clone());
                arguments.iter().for_each(|it| self.add_expr(it));
            }
            _ => {}
        });
    }

    pub fn add_hyper(&mut self, assertion: &Hyper) {
        assertion.walk(&mut |part| match part {
            Hyper::Atom(_, _, body) => self.add_unary(body),
            Hyper::Compare(_, left, right) => {
                self.add_expr(left);
                self.add_expr(right);
            }
            _ => {}
        });
    }

    /// Adds the functions of `program`, and of the bodies of the procedures that it calls.
    pub fn add_program(&mut self, program: &[Command]) {
        let procedures = called(program);
        let bodies = procedures.values().filter_map(|it| it.body.as_deref());
        for command in bodies.flatten().chain(program) {
            command.walk(&mut |part| match part {
                Command::Assign(_, value) | Command::Write { value, .. } => self.add_expr(value),
                Command::Assume(cond)
                | Command::Assert(cond)
                | Command::If(cond, ..)
                | Command::While(cond, _) => cond.for_each_expr(&mut |it| self.add_expr(it)),
                _ => {}
            });
        }
    }

    /// These symbols and all that their definitions name, directly or in turn.
    pub fn reached(self, definitions: &Definitions) -> Self {
        let (mut found, mut pending) = (Self::default(), self);
        while let Some(name) = pending.predicates.pop_first() {
            let predicate = definitions.get(&name);
            if found.predicates.insert(name) {
                predicate.inspect(|it| pending.add_unary(&it.body));
            }
        }
        while let Some(name) = pending.functions.pop_first() {
            let function = definitions.function(&name);
            if found.functions.insert(name) {
                let parts = function
                    .iter()
                    .flat_map(|it| it.body.iter().chain(&it.measure));
                parts.for_each(|it| pending.add_expr(it));
            }
        }
        found
    }

    /// Those of `all` that are [`Self::reached`].
    pub fn definitions(self, all: &Definitions) -> Definitions {
        let reached = self.reached(all);
        let predicates = reached.predicates.iter().filter_map(|it| all.get(it));
        let functions = reached.functions.iter().filter_map(|it| all.function(it));
        Definitions::from_iter(predicates.cloned()).with_functions(functions.cloned())
    }
}
