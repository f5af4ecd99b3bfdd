//! Building and rewriting the assertions that candidates are made of.

use crate::logic::{BinaryOp, Cell, Cond, Expr, Hyper, Label, Name, Quantifier, Relation, Unary};
use crate::prove::infer::expressions::{as_cond, normal, simplify};

/// The states that the outermost quantifiers of this kind bind, and their body.
pub fn quantified(assertion: &Hyper, quantifier: Quantifier) -> (Vec<Name>, &Hyper) {
    let (mut states, mut body) = (Vec::new(), assertion);
    while let Hyper::State(found, state, inner) = body
        && *found == quantifier
    {
        states.push(state.clone());
        body = inner;
    }
    (states, body)
}

pub fn quantify(quantifier: Quantifier, states: &[Name], body: Hyper) -> Hyper {
    states
        .iter()
        .rfold(body, |body, it| Hyper::state(quantifier, it.clone(), body))
}

/// The operands of the outermost `||`s.
pub fn disjuncts(assertion: &Hyper) -> Vec<&Hyper> {
    match assertion {
        Hyper::Or(left, right) => [disjuncts(left), disjuncts(right)].concat(),
        _ => vec![assertion],
    }
}

/// `state(cond)`.
pub fn says(state: &Name, cond: Cond) -> Hyper {
    Hyper::Atom(state.clone(), Label::Ok, Unary::Pure(cond))
}

/// `first(term) relation second(term)`.
pub fn relates(relation: Relation, [first, second]: [&Name; 2], term: &Expr) -> Hyper {
    let [left, right] = [first, second].map(|it| Expr::at(it.clone(), term.clone()));
    Hyper::Compare(relation, left, right)
}

/// The `p` of `forall <s>. s(p)`.
pub fn unary_body(assertion: &Hyper) -> Option<&Unary> {
    match quantified(assertion, Quantifier::Forall) {
        (states, Hyper::Atom(_, Label::Ok, body)) if states.len() == 1 => Some(body),
        _ => None,
    }
}

/// The comparisons in `cond`, with its `!`s moved into them.
pub fn literals(cond: &Cond) -> Vec<Cond> {
    match normal(cond) {
        Cond::And(left, right) | Cond::Or(left, right) => {
            [literals(&left), literals(&right)].concat()
        }
        Cond::Const(_) => Vec::new(),
        literal => vec![literal],
    }
}

pub fn plus(left: &Expr, right: &Expr) -> Expr {
    simplify(&Expr::binary(BinaryOp::Add, left.clone(), right.clone()))
}

/// The first of each group of equal items.
pub fn unique<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}

type Rewriter<'a> = &'a mut dyn FnMut(&Expr) -> Option<Expr>;

fn rewrite_unary(assertion: &Unary, mut replace: Rewriter) -> Unary {
    match assertion {
        Unary::Pure(cond) => Unary::Pure(cond.map_exprs(&mut |it| it.rewrite(&mut replace))),
        Unary::PointsTo(address, Cell::Value(value)) => Unary::PointsTo(
            address.rewrite(&mut replace),
            Cell::Value(value.rewrite(&mut replace)),
        ),
        Unary::Pred(name, arguments) => Unary::Pred(
            name.clone(),
            arguments
                .iter()
                .map(|it| it.rewrite(&mut replace))
                .collect(),
        ),
        _ => assertion.map_parts(|part| rewrite_unary(part, replace)),
    }
}

/// `assertion` with each outermost expression about one state replaced for which `replace` has
/// an answer. No binder may capture a replacement.
pub fn rewrite(assertion: &Hyper, mut replace: Rewriter) -> Hyper {
    match assertion {
        Hyper::Atom(state, label, body) => {
            Hyper::Atom(state.clone(), *label, rewrite_unary(body, replace))
        }
        Hyper::Compare(relation, left, right) => {
            let [left, right] = [left, right].map(|side| {
                side.rewrite(&mut |part| match part {
                    Expr::At(state, inner) => {
                        Some(Expr::at(state.clone(), inner.rewrite(&mut replace)))
                    }
                    _ => None,
                })
            });
            Hyper::Compare(*relation, left, right)
        }
        _ => assertion.map_parts(|part| rewrite(part, replace)),
    }
}

/// `assertion` with the second of each pair in place of the first, if it has any of them.
pub fn replaced(assertion: &Hyper, pairs: &[(Expr, Expr)]) -> Option<Hyper> {
    let new = rewrite(assertion, &mut |part| {
        pairs
            .iter()
            .find(|(old, _)| old == part)
            .map(|(_, it)| it.clone())
    });
    (new != *assertion).then_some(new)
}

/// The expressions about one state in `assertion`, and all their parts.
pub fn expressions(assertion: &Hyper) -> Vec<Expr> {
    let mut found = Vec::new();
    rewrite(assertion, &mut |part| {
        found.push(part.clone());
        None
    });
    found
}

/// `assertion` with the free states `from` called `to`.
pub fn with_states(assertion: &Hyper, from: &[Name], to: &[Name]) -> Hyper {
    let renamed = |state: &Name| {
        from.iter()
            .zip(to)
            .find(|(it, _)| *it == state)
            .map_or(state, |(_, it)| it)
            .clone()
    };
    match assertion {
        Hyper::Atom(state, label, body) => Hyper::Atom(renamed(state), *label, body.clone()),
        Hyper::Compare(relation, left, right) => {
            let [left, right] = [left, right].map(|side| {
                side.rewrite(&mut |part| match part {
                    Expr::At(state, inner) => Some(Expr::At(renamed(state), inner.clone())),
                    _ => None,
                })
            });
            Hyper::Compare(*relation, left, right)
        }
        Hyper::State(quantifier, state, body) => {
            Hyper::state(*quantifier, renamed(state), with_states(body, from, to))
        }
        _ => assertion.map_parts(|part| with_states(part, from, to)),
    }
}

/// Whether `cond` multiplies two values that are no numerals.
pub fn has_product(cond: &Cond) -> bool {
    let mut found = false;
    let is_product = |it: &Expr| matches!(it, Expr::Binary(BinaryOp::Mul, a, b) if !a.vars().is_empty() && !b.vars().is_empty());
    cond.for_each_expr(&mut |side| side.walk(&mut |part| found |= is_product(part)));
    found
}

/// `clause` as one clause for each operand of the outermost `&&`s and `**`s of its one state.
pub fn split(clause: &Hyper) -> Vec<Hyper> {
    match unary_body(clause) {
        Some(Unary::And(left, right) | Unary::Star(left, right)) => [left, right]
            .iter()
            .flat_map(|it| split(&Hyper::always(Label::Ok, (***it).clone())))
            .collect(),
        Some(body) if as_cond(body).is_some_and(|it| normal(&it) == Cond::Const(true)) => {
            Vec::new()
        }
        _ => vec![clause.clone()],
    }
}
