//! Expressions, commands and assertions, as the kernel and Isabelle see them: no spans and no sugar.

mod abbreviation;
mod adequacy;
mod alpha;
mod command;
mod definitions;
mod expr;
mod flat;
mod hyper;
mod name;
mod operator;
mod print;
mod recursion;
mod symbols;
mod unary;
pub mod value;

pub use abbreviation::{Abbreviation, Abbreviations};
pub use command::{
    Block, Call, Command, Procedure, Procedures, Program, called, modified, variables,
};
pub use definitions::{Definitions, Function, Lemma, Predicate};
pub use expr::{Cond, Expr, Relation};
pub use flat::{Flat, forces_ok};
pub use hyper::{Hyper, Label};
pub use name::{Name, Substitution, Var};
pub use operator::{BinaryOp, Hol, Notation, Operator, Precedence, TernaryOp, UnaryOp};
pub use print::{Level, Printer};
pub use symbols::Symbols;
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
