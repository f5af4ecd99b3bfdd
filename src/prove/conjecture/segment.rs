//! What each parameter of a linear predicate does from one unfolding to the next.

use super::cases::{Case, cases};
use crate::logic::{BinaryOp, Cell, Expr, Predicate, Unary};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Parameter {
    /// It stays as it is.
    Fixed,
    /// It moves until it meets the fixed parameter at this position.
    Cursor(usize),
    /// It is the fixed one that a cursor meets.
    End(usize),
    /// It grows by one in each unfolding, as an address in a row of cells does.
    Index,
    /// It is what this unfolding gives, joined by the operator to that of the next; or the
    /// reverse, if the flag is set.
    Total(BinaryOp, bool),
}

/// The role of each parameter, if the predicate calls itself once in a case and each has one.
pub fn parameters(predicate: &Predicate) -> Option<Vec<Parameter>> {
    let (name, all) = (&predicate.name, cases(predicate));
    let base = all.iter().find(|it| it.calls(name).next().is_none())?;
    let step = all.iter().find(|it| it.calls(name).count() == 1)?;
    let next = step.calls(name).next()?;
    let own: Vec<Expr> = predicate
        .parameters
        .iter()
        .cloned()
        .map(Expr::bound)
        .collect();
    let mut found = vec![Parameter::Fixed; own.len()];
    for (position, (parameter, argument)) in own.iter().zip(next).enumerate() {
        let one = Expr::number(1_u8);
        if argument == parameter {
            continue;
        }
        let is_end =
            |&it: &usize| own[it] == next[it] && meets(base, step, [parameter, argument], &own[it]);
        found[position] = match (0..own.len()).find(is_end) {
            Some(end) => {
                found[end] = Parameter::End(position);
                Parameter::Cursor(end)
            }
            None if *argument == Expr::binary(BinaryOp::Add, parameter.clone(), one) => {
                Parameter::Index
            }
            None => total(step, parameter, argument)?,
        };
    }
    Some(found)
}

fn total(step: &Case, parameter: &Expr, argument: &Expr) -> Option<Parameter> {
    if matches!(argument, Expr::Binary(BinaryOp::Sub, whole, _) if **whole == *parameter) {
        return Some(Parameter::Total(BinaryOp::Add, false));
    }
    step.equal_to(parameter).find_map(|value| match value {
        Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Append), left, right) => {
            let is_reversed = **left == *argument;
            (is_reversed || **right == *argument).then_some(Parameter::Total(*op, is_reversed))
        }
        _ => None,
    })
}

/// Whether the cursor reaches `end` in the base case. If that has a cell, the cursor is one step
/// short: it would reach the end by the step that the cell stands for.
fn meets(base: &Case, step: &Case, [cursor, next]: [&Expr; 2], end: &Expr) -> bool {
    let cell = |case: &Case| {
        case.atoms.iter().find_map(|atom| match atom {
            Unary::PointsTo(address, Cell::Value(value)) => Some(fields(address, value)),
            _ => None,
        })
    };
    let is_end = |it: &Expr| it == end || base.equal_to(it).any(|it| it == end);
    match (cell(base), cell(step)) {
        (Some(last), Some(first)) => {
            (first.iter().zip(&last)).any(|(field, there)| field == next && is_end(there))
        }
        _ => is_end(cursor),
    }
}

/// The address of a cell, and the components of its value.
fn fields(address: &Expr, mut value: &Expr) -> Vec<Expr> {
    let mut found = vec![address.clone()];
    while let Expr::Binary(BinaryOp::Pair, first, rest) = value {
        found.push((**first).clone());
        value = rest;
    }
    found.push(value.clone());
    found
}
