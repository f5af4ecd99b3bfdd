//! The parts of assertions that the semantics and the search go by.

use std::collections::BTreeSet;

use crate::logic::{BinaryOp, Expr, Hyper, Unary, Var};

/// Each one-state assertion inside `assertion`, at any depth.
pub fn unary_parts(assertion: &Hyper) -> Vec<&Unary> {
    let mut parts = Vec::new();
    assertion.walk(&mut |part| {
        if let Hyper::Atom(_, _, body) = part {
            body.walk(&mut |inner| parts.push(inner));
        }
    });
    parts
}

/// What stands to the left of a `|->`, outside the bodies of predicates.
pub fn addresses(assertion: &Hyper) -> BTreeSet<&Expr> {
    let found = unary_parts(assertion)
        .into_iter()
        .filter_map(|part| match part {
            Unary::PointsTo(address, _) => Some(address),
            _ => None,
        });
    found.collect()
}

pub fn is_in_state(var: &Var) -> bool {
    matches!(var, Var::Program(_) | Var::Logical(_))
}

/// The program and logical variables of an assertion.
pub fn state_vars(assertion: &Hyper) -> BTreeSet<Var> {
    assertion.vars().into_iter().filter(is_in_state).collect()
}

/// The variable of an address `p` or `p + e`.
pub fn base(address: &Expr) -> Option<&Var> {
    match address {
        Expr::Var(var) => Some(var),
        Expr::Binary(BinaryOp::Add, left, _) => base(left),
        _ => None,
    }
}

/// The operands of the outermost `||`s.
pub fn disjuncts(assertion: &Unary) -> Vec<&Unary> {
    match assertion {
        Unary::Or(left, right) => [disjuncts(left), disjuncts(right)].concat(),
        _ => vec![assertion],
    }
}
