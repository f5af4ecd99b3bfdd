//! What each parameter of a linear predicate does from one unfolding to the next.

use super::cases::{Case, cases};
use crate::logic::{BinaryOp, Cell, Cond, Expr, Predicate, Relation, Unary};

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

/// A cursor and the end that it runs to, by their positions among the parameters.
#[derive(Clone, Copy)]
pub struct End {
    pub cursor: usize,
    pub end: usize,
    /// Whether the end lies past the last cell. If not, the cursor trails one cell behind.
    pub is_ahead: bool,
    /// Whether each unfolding but the last says that the two differ.
    pub is_avoided: bool,
}

pub fn ends(predicate: &Predicate) -> Vec<End> {
    let (all, roles) = (cases(predicate), parameters(predicate).unwrap_or_default());
    let Some(step) = all.iter().find(|it| it.calls(&predicate.name).count() == 1) else {
        return Vec::new();
    };
    let own = |position: usize| Expr::bound(predicate.parameters[position].clone());
    let is_owned = |address: &Expr| {
        (step.atoms.iter()).any(|it| matches!(it, Unary::PointsTo(at, _) if at == address))
    };
    let end_of = |(cursor, role): (usize, &Parameter)| {
        let &Parameter::Cursor(end) = role else {
            return None;
        };
        let differ = [[cursor, end], [end, cursor]]
            .map(|[a, b]| Cond::Compare(Relation::Ne, own(a), own(b)));
        Some(End {
            cursor,
            end,
            is_ahead: !step
                .calls(&predicate.name)
                .any(|next| is_owned(&next[cursor])),
            is_avoided: differ.iter().any(|it| step.facts.contains(it)),
        })
    };
    roles.iter().enumerate().filter_map(end_of).collect()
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
