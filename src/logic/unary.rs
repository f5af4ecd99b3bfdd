//! Assertions about one state.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{BinaryOp, Cond, Expr, Name, Quantifier, Relation, Substitution, UnaryOp, Var};

/// What stands to the right of `|->`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    Value(Expr),
    /// `_`: any value, but not freed.
    Any,
    Freed,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    /// Holds of any heap.
    Pure(Cond),
    Emp,
    /// Affine: the address is not 0 and the heap holds at least this cell.
    PointsTo(Expr, Cell),
    Pred(Name, Vec<Expr>),
    And(Arc<Unary>, Arc<Unary>),
    Or(Arc<Unary>, Arc<Unary>),
    Star(Arc<Unary>, Arc<Unary>),
    Value(Quantifier, Name, Arc<Unary>),
}

impl Unary {
    pub const TRUE: Self = Self::Pure(Cond::Const(true));

    pub fn compare(relation: Relation, left: Expr, right: Expr) -> Self {
        Self::Pure(Cond::Compare(relation, left, right))
    }

    pub fn and(self, other: Self) -> Self {
        Self::And(Arc::new(self), Arc::new(other))
    }

    pub fn or(self, other: Self) -> Self {
        Self::Or(Arc::new(self), Arc::new(other))
    }

    pub fn star(self, other: Self) -> Self {
        Self::Star(Arc::new(self), Arc::new(other))
    }

    pub fn value(quantifier: Quantifier, name: impl Into<Name>, body: Self) -> Self {
        Self::Value(quantifier, name.into(), Arc::new(body))
    }

    /// `address |->* sequence`: `forall k. k < len(sequence) ==> address + k |-> sequence[k]`.
    pub fn array(address: Expr, sequence: Expr) -> Self {
        let taken = &address.vars() | &sequence.vars();
        let name = Name::generated("k", "").variant(|it| taken.contains(&Var::Bound(it.clone())));
        let index = || Expr::bound(name.clone());
        let length = Expr::unary(UnaryOp::Len, sequence.clone());
        let outside = Self::Pure(Cond::Compare(Relation::Lt, index(), length).negated());
        let cell = Self::PointsTo(
            Expr::binary(BinaryOp::Add, address, index()),
            Cell::Value(Expr::binary(BinaryOp::Nth, sequence, index())),
        );
        Self::value(Quantifier::Forall, name, outside.or(cell))
    }

    /// The address and the sequence, if this is a [`Self::array`].
    pub fn as_array(&self) -> Option<(&Expr, &Expr)> {
        if let Self::Value(Quantifier::Forall, _, body) = self
            && let Self::Or(_, cell) = &**body
            && let Self::PointsTo(address, Cell::Value(element)) = &**cell
            && let Expr::Binary(BinaryOp::Add, address, _) = address
            && let Expr::Binary(BinaryOp::Nth, sequence, _) = element
            && self.same(&Self::array((**address).clone(), (**sequence).clone()))
        {
            return Some((address, sequence));
        }
        None
    }

    /// Calls `visit` on this assertion and all below it, parents first, left to right.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Unary)) {
        visit(self);
        match self {
            Self::Pure(_) | Self::Emp | Self::PointsTo(..) | Self::Pred(..) => {}
            Self::And(left, right) | Self::Or(left, right) | Self::Star(left, right) => {
                left.walk(visit);
                right.walk(visit);
            }
            Self::Value(_, _, body) => body.walk(visit),
        }
    }

    pub fn any(&self, mut test: impl FnMut(&Unary) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |part| found = found || test(part));
        found
    }

    /// This assertion with `map` applied to its direct parts.
    pub fn map_parts(&self, mut map: impl FnMut(&Unary) -> Unary) -> Self {
        match self {
            Self::Pure(_) | Self::Emp | Self::PointsTo(..) | Self::Pred(..) => self.clone(),
            Self::And(left, right) => map(left).and(map(right)),
            Self::Or(left, right) => map(left).or(map(right)),
            Self::Star(left, right) => map(left).star(map(right)),
            Self::Value(quantifier, name, body) => {
                Self::value(*quantifier, name.clone(), map(body))
            }
        }
    }

    pub fn is_heap_free(&self) -> bool {
        !self.any(|part| matches!(part, Self::Emp | Self::PointsTo(..) | Self::Pred(..)))
    }

    /// The free variables.
    pub fn vars(&self) -> BTreeSet<Var> {
        match self {
            Self::Pure(cond) => cond.vars(),
            Self::Emp => BTreeSet::new(),
            Self::PointsTo(address, Cell::Value(value)) => &address.vars() | &value.vars(),
            Self::PointsTo(address, _) => address.vars(),
            Self::Pred(_, arguments) => arguments.iter().flat_map(Expr::vars).collect(),
            Self::And(left, right) | Self::Or(left, right) | Self::Star(left, right) => {
                let mut vars = left.vars();
                vars.extend(right.vars());
                vars
            }
            Self::Value(_, name, body) => {
                let mut vars = body.vars();
                vars.remove(&Var::Bound(name.clone()));
                vars
            }
        }
    }

    pub fn substitute(&self, by: &Substitution) -> Self {
        match self {
            Self::Pure(cond) => Self::Pure(cond.substitute(by)),
            Self::PointsTo(address, Cell::Value(value)) => {
                Self::PointsTo(address.substitute(by), Cell::Value(value.substitute(by)))
            }
            Self::PointsTo(address, cell) => Self::PointsTo(address.substitute(by), cell.clone()),
            Self::Pred(name, arguments) => Self::Pred(
                name.clone(),
                arguments.iter().map(|expr| expr.substitute(by)).collect(),
            ),
            Self::Value(quantifier, name, body) => {
                let (name, inner) = by.under(name, || body.vars());
                Self::value(*quantifier, name, body.substitute(&inner))
            }
            _ => self.map_parts(|part| part.substitute(by)),
        }
    }
}
