//! Expressions over the natural numbers, and conditions on them.

use std::collections::BTreeSet;
use std::sync::Arc;

use num_bigint::BigUint;

use super::{Name, Substitution, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum UnaryOp {
    Fst,
    Snd,
    Len,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum BinaryOp {
    Add,
    /// Stops at 0.
    Sub,
    Mul,
    /// `a / 0` is 0.
    Div,
    /// `a % 0` is `a`.
    Mod,
    Xor,
    /// Cantor's pairing: `(a + b) * (a + b + 1) / 2 + a`.
    Pair,
    /// The sequence with a head and a tail: `1 + (head, tail)`.
    Cons,
    Append,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Expr {
    Number(BigUint),
    /// The empty sequence, whose value is 0.
    Nil,
    Var(Var),
    Unary(UnaryOp, Arc<Expr>),
    Binary(BinaryOp, Arc<Expr>, Arc<Expr>),
    /// `s(e)`. It stands only in [`super::Hyper::Compare`], and never inside another `At`.
    At(Name, Arc<Expr>),
}

impl Expr {
    pub fn number(value: impl Into<BigUint>) -> Self {
        Self::Number(value.into())
    }

    pub fn program(name: impl Into<Name>) -> Self {
        Self::Var(Var::Program(name.into()))
    }

    pub fn scaffold(name: impl Into<Name>) -> Self {
        Self::Var(Var::Scaffold(name.into()))
    }

    pub fn bound(name: impl Into<Name>) -> Self {
        Self::Var(Var::Bound(name.into()))
    }

    pub fn unary(op: UnaryOp, operand: Self) -> Self {
        Self::Unary(op, Arc::new(operand))
    }

    pub fn binary(op: BinaryOp, left: Self, right: Self) -> Self {
        Self::Binary(op, Arc::new(left), Arc::new(right))
    }

    pub fn at(state: impl Into<Name>, inner: Self) -> Self {
        Self::At(state.into(), Arc::new(inner))
    }

    /// Calls `visit` on this expression and all below it, parents first, left to right.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match self {
            Self::Number(_) | Self::Nil | Self::Var(_) => {}
            Self::Unary(_, inner) | Self::At(_, inner) => inner.walk(visit),
            Self::Binary(_, left, right) => {
                left.walk(visit);
                right.walk(visit);
            }
        }
    }

    /// Replaces each outermost subexpression for which `replace` has an answer.
    pub fn rewrite(&self, replace: &mut impl FnMut(&Expr) -> Option<Expr>) -> Self {
        replace(self).unwrap_or_else(|| match self {
            Self::Number(_) | Self::Nil | Self::Var(_) => self.clone(),
            Self::Unary(op, inner) => Self::unary(*op, inner.rewrite(replace)),
            Self::At(state, inner) => Self::at(state.clone(), inner.rewrite(replace)),
            Self::Binary(op, left, right) => {
                Self::binary(*op, left.rewrite(replace), right.rewrite(replace))
            }
        })
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        let mut vars = BTreeSet::new();
        self.walk(&mut |expr| {
            if let Self::Var(var) = expr {
                vars.insert(var.clone());
            }
        });
        vars
    }

    pub fn substitute(&self, substitution: &Substitution) -> Self {
        self.rewrite(&mut |expr| match expr {
            Self::Var(var) => substitution.get(var).cloned(),
            _ => None,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Relation {
    pub fn negated(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
        }
    }
}

/// A Boolean expression over one store.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Cond {
    Const(bool),
    Compare(Relation, Expr, Expr),
    Not(Arc<Cond>),
    And(Arc<Cond>, Arc<Cond>),
    Or(Arc<Cond>, Arc<Cond>),
}

impl Cond {
    /// This condition under a `!`, which is how `if` and `while` negate theirs.
    pub fn negated(&self) -> Self {
        Self::Not(Arc::new(self.clone()))
    }

    pub fn and(self, other: Self) -> Self {
        Self::And(Arc::new(self), Arc::new(other))
    }

    pub fn or(self, other: Self) -> Self {
        Self::Or(Arc::new(self), Arc::new(other))
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        match self {
            Self::Const(_) => BTreeSet::new(),
            Self::Compare(_, left, right) => &left.vars() | &right.vars(),
            Self::Not(inner) => inner.vars(),
            Self::And(left, right) | Self::Or(left, right) => &left.vars() | &right.vars(),
        }
    }

    pub fn substitute(&self, by: &Substitution) -> Self {
        match self {
            Self::Const(_) => self.clone(),
            Self::Compare(relation, left, right) => {
                Self::Compare(*relation, left.substitute(by), right.substitute(by))
            }
            Self::Not(inner) => inner.substitute(by).negated(),
            Self::And(left, right) => left.substitute(by).and(right.substitute(by)),
            Self::Or(left, right) => left.substitute(by).or(right.substitute(by)),
        }
    }
}
