//! Connectives that keep a heap-free formula one condition, and negation pushed to the atoms.

use super::error::Construct;
use crate::logic::{Hyper, Unary};

pub(super) fn both(left: Unary, right: Unary) -> Unary {
    match (left, right) {
        (Unary::Pure(left), Unary::Pure(right)) => Unary::Pure(left.and(right)),
        (left, right) => left.and(right),
    }
}

pub(super) fn either(left: Unary, right: Unary) -> Unary {
    match (left, right) {
        (Unary::Pure(left), Unary::Pure(right)) => Unary::Pure(left.or(right)),
        (left, right) => left.or(right),
    }
}

/// The negation, or what stands in its way.
pub(super) fn negate_unary(unary: &Unary) -> Result<Unary, Construct> {
    Ok(match unary {
        Unary::Pure(cond) => Unary::Pure(cond.negated()),
        Unary::Emp => return Err(Construct::Emp),
        Unary::PointsTo(..) => return Err(Construct::PointsTo),
        Unary::Pred(name, _) => return Err(Construct::Predicate(name.clone())),
        // Between heap-free assertions, `**` is `&&`.
        Unary::And(left, right) | Unary::Star(left, right) => {
            either(negate_unary(left)?, negate_unary(right)?)
        }
        Unary::Or(left, right) => both(negate_unary(left)?, negate_unary(right)?),
        Unary::Value(quantifier, name, body) => {
            Unary::value(quantifier.dual(), name.clone(), negate_unary(body)?)
        }
    })
}

/// The assertion with its atoms negated and their labels kept, or what stands in its way.
pub(super) fn negate_hyper(hyper: &Hyper) -> Result<Hyper, Construct> {
    Ok(match hyper {
        Hyper::Const(value) => Hyper::Const(!value),
        Hyper::Atom(state, label, body) => Hyper::Atom(state.clone(), *label, negate_unary(body)?),
        Hyper::Compare(relation, left, right) => {
            Hyper::Compare(relation.negated(), left.clone(), right.clone())
        }
        Hyper::And(left, right) => negate_hyper(left)?.or(negate_hyper(right)?),
        Hyper::Or(left, right) => negate_hyper(left)?.and(negate_hyper(right)?),
        Hyper::Star(..) => return Err(Construct::Star),
        Hyper::Join(..) | Hyper::IndexedJoin(..) => return Err(Construct::Join),
        Hyper::State(quantifier, name, body) => {
            Hyper::state(quantifier.dual(), name.clone(), negate_hyper(body)?)
        }
        Hyper::Value(quantifier, name, body) => {
            Hyper::value(quantifier.dual(), name.clone(), negate_hyper(body)?)
        }
    })
}
