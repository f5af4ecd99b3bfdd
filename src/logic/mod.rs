//! Expressions, commands and assertions, as the kernel and Isabelle see them: no spans and no sugar.

mod adequacy;
mod alpha;
mod command;
mod expr;
mod hyper;
mod name;
mod predicate;
mod print;
mod unary;

pub use command::{Call, Command, Procedure, Procedures, Program, called, modified, variables};
pub use expr::{BinaryOp, Cond, Expr, Relation, UnaryOp};
pub use hyper::{Hyper, Label};
pub use name::{Name, Substitution, Var};
pub use predicate::{Lemma, Predicate, Predicates};
pub use print::Printer;
pub use unary::{Cell, Unary};

/// Whether a binder ranges over all values or states, or over some.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Forall,
    Exists,
}

impl Quantifier {
    pub fn dual(self) -> Self {
        match self {
            Self::Forall => Self::Exists,
            Self::Exists => Self::Forall,
        }
    }
}
