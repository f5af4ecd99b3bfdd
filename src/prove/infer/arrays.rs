//! Cells in a row, as parts of a symbolic heap.
//!
//! An array stands there as a predicate of its address and its sequence, under a name that no user
//! can write, so that it is matched, merged and generalized like any other. Other cells under a
//! `forall` are a *range*: where it starts is known, but not what one of its cells holds.

use crate::logic::{BinaryOp, Cell, Cond, Expr, Name, Quantifier, Relation, Unary, UnaryOp, Var};

fn predicate() -> Name {
    Name::generated("array", "")
}

/// `address |->* sequence`, as a part of a symbolic heap.
pub fn array(address: Expr, sequence: Expr) -> Unary {
    Unary::Pred(predicate(), vec![address, sequence])
}

/// The address and the sequence of an [`array`].
pub fn as_array(cell: &Unary) -> Option<(&Expr, &Expr)> {
    match cell {
        Unary::Pred(name, arguments) if name.is_generated() && *name == predicate() => {
            Some((&arguments[0], &arguments[1]))
        }
        _ => None,
    }
}

/// `cell` with each [`array`] in it as the logic has it.
pub fn written_out(cell: &Unary) -> Unary {
    match as_array(cell) {
        Some((address, sequence)) => Unary::array(address.clone(), sequence.clone()),
        None => cell.map_parts(written_out),
    }
}

pub fn length(sequence: &Expr) -> Expr {
    Expr::unary(UnaryOp::Len, sequence.clone())
}

/// Where the ranges in `cell` start.
pub fn range_starts(cell: &Unary) -> Vec<&Expr> {
    let mut starts = Vec::new();
    cell.walk(&mut |part| {
        let Unary::Value(Quantifier::Forall, index, body) = part else {
            return;
        };
        let is_indexed = |it: &Expr| it.vars().contains(&Var::Bound(index.clone()));
        body.walk(&mut |inner| {
            if let Unary::PointsTo(Expr::Binary(BinaryOp::Add, left, right), _) = inner
                && is_indexed(left) != is_indexed(right)
            {
                starts.push(if is_indexed(left) { &**right } else { &**left });
            }
        });
    });
    starts
}

/// `cell` after a write to any of its live cells.
pub fn without_contents(cell: &Unary) -> Unary {
    match cell {
        Unary::PointsTo(address, Cell::Value(_)) => Unary::PointsTo(address.clone(), Cell::Any),
        _ => written_out(cell).map_parts(without_contents),
    }
}

/// That the `size` cells from `address` are freed.
pub fn freed_range(address: Expr, size: Expr, index: Name) -> Unary {
    let offset = Expr::bound(index.clone());
    let outside = Unary::Pure(Cond::Compare(Relation::Ge, offset.clone(), size));
    let freed = Unary::PointsTo(Expr::binary(BinaryOp::Add, address, offset), Cell::Freed);
    Unary::value(Quantifier::Forall, index, outside.or(freed))
}
