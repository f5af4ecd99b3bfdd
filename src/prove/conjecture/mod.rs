//! Conjectures about predicates: the small lemmas that a claim may need, and that no unfolding
//! gives. They are read off the definitions, and each is proved by induction before it is used.

mod cases;
mod segment;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use self::cases::cases;
use self::segment::{Parameter, parameters};
use crate::kernel::{Claim, Triple};
use crate::logic::{
    BinaryOp, Cell, Cond, Definitions, Expr, Hyper, Lemma, Name, Predicate, Relation, Symbols,
    Unary, UnaryOp,
};

/// The conjectures about the recursive predicates of `claim`, each before those that may need it.
pub fn conjectures(definitions: &Definitions, claim: &Claim) -> Vec<Lemma> {
    let [given, wanted] = sides(claim).map(|side| {
        let reached = side.reached(definitions).predicates;
        let predicates = reached.iter().filter_map(|it| definitions.get(it));
        let is_recursive = |it: &&Predicate| definitions.reachable(&it.body).contains(&it.name);
        predicates.filter(is_recursive).collect::<Vec<_>>()
    });
    let mut found: Vec<Lemma> = given.iter().flat_map(|it| bounds(it)).collect();
    found.extend(wanted.iter().filter_map(|it| append(it, it)));
    for from in &given {
        for to in wanted.iter().filter(|it| it.name != from.name) {
            found.extend(conversion(from, to).or_else(|| append(from, to)));
        }
    }
    found.extend(given.iter().flat_map(|it| cuts(it)));
    found
}

/// What the hypothesis and the goal mention.
fn sides(claim: &Claim) -> [Symbols; 2] {
    let of = |assertion: &Hyper| {
        let mut symbols = Symbols::default();
        symbols.add_hyper(assertion);
        symbols
    };
    match claim {
        Claim::Entailment(pre, post)
        | Claim::Weakening {
            left: pre,
            right: post,
            ..
        }
        | Claim::Execution(Triple { pre, post, .. }, _) => [of(pre), of(post)],
        Claim::Lemma { lemma, .. } => [&lemma.left, &lemma.right].map(|side| {
            let mut symbols = Symbols::default();
            symbols.add_unary(side);
            symbols
        }),
    }
}

fn lemma(kind: &str, about: &[&Predicate], left: Unary, right: Unary) -> Lemma {
    let names: Vec<&str> = about.iter().map(|it| it.name.stem()).collect();
    let variables: BTreeSet<_> = &left.vars() | &right.vars();
    Lemma {
        name: Name::generated(&format!("{}_{kind}", names.join("_")), "derived"),
        parameters: variables.iter().map(|it| it.name().clone()).collect(),
        left,
        right,
    }
}

fn own(predicate: &Predicate) -> Vec<Expr> {
    predicate
        .parameters
        .iter()
        .cloned()
        .map(Expr::bound)
        .collect()
}

/// A variable that no predicate has.
fn another(name: &Name) -> Expr {
    Expr::bound(Name::generated(name.stem(), "next"))
}

/// That one parameter is at most another, for those that a case compares.
fn bounds(predicate: &Predicate) -> Vec<Lemma> {
    let all = cases(predicate);
    let mut facts = all.iter().flat_map(|it| &it.facts);
    let is_ordered = facts.any(|it| {
        matches!(it, Cond::Compare(relation, ..) if ![Relation::Eq, Relation::Ne].contains(relation))
    });
    let is_address = |parameter: &Expr| {
        let mut atoms = all.iter().flat_map(|it| &it.atoms);
        atoms.any(|it| matches!(it, Unary::PointsTo(address, _) if address == parameter))
    };
    let mut values = own(predicate);
    values.retain(|it| is_ordered && !is_address(it));
    let pairs = values
        .iter()
        .flat_map(|a| values.iter().map(move |b| (a, b)));
    let bound = |(position, (a, b)): (usize, (&Expr, &Expr))| {
        let right = Unary::compare(Relation::Le, a.clone(), b.clone());
        lemma(
            &format!("bound{position}"),
            &[predicate],
            predicate.applied(),
            right,
        )
    };
    pairs
        .filter(|(a, b)| a != b)
        .enumerate()
        .map(bound)
        .collect()
}

/// That `from` implies `to` at the same arguments, or at the first of them.
fn conversion(from: &Predicate, to: &Predicate) -> Option<Lemma> {
    let arguments = own(from).get(..to.parameters.len())?.to_vec();
    let is_whole = parameters(from).is_some_and(|it| {
        it[arguments.len()..]
            .iter()
            .any(|it| matches!(it, Parameter::End(_)))
    });
    let right = Unary::Pred(to.name.clone(), arguments);
    (!is_whole).then(|| lemma("converts", &[from, to], from.applied(), right))
}

/// How many unfoldings `arguments` stand for, by the first parameter that counts them.
fn count(roles: &[Parameter], arguments: &[Expr]) -> Option<Expr> {
    roles
        .iter()
        .zip(arguments)
        .find_map(|(role, it)| match role {
            Parameter::Total(BinaryOp::Add, _) => Some(it.clone()),
            Parameter::Total(..) => Some(Expr::unary(UnaryOp::Len, it.clone())),
            _ => None,
        })
}

/// That a `segment` before a `rest` is a longer rest. The rest is the segment itself, or a
/// predicate with its parameters but the ends.
fn append(segment: &Predicate, rest: &Predicate) -> Option<Lemma> {
    let (roles, names) = (parameters(segment)?, &segment.parameters);
    let (mut first, mut second, mut whole) = (own(segment), own(segment), own(segment));
    for (position, role) in roles.iter().enumerate() {
        let (this, other) = (whole[position].clone(), another(&names[position]));
        match *role {
            Parameter::Fixed | Parameter::End(_) => {}
            Parameter::Cursor(end) => (first[end], second[position]) = (other.clone(), other),
            Parameter::Index => {
                second[position] = Expr::binary(BinaryOp::Add, this, count(&roles, &own(segment))?)
            }
            Parameter::Total(op, is_reversed) => {
                second[position] = other.clone();
                let (a, b) = if is_reversed {
                    (other, this)
                } else {
                    (this, other)
                };
                whole[position] = Expr::binary(op, a, b);
            }
        }
    }
    let at = |arguments: Vec<Expr>| {
        let is_kept =
            |role: &Parameter| segment.name == rest.name || !matches!(role, Parameter::End(_));
        let kept: Vec<Expr> = (arguments.into_iter().zip(&roles))
            .filter(|(_, it)| is_kept(it))
            .map(|(it, _)| it)
            .collect();
        (kept.len() == rest.parameters.len()).then(|| Unary::Pred(rest.name.clone(), kept))
    };
    let left = Unary::Pred(segment.name.clone(), first).star(at(second)?);
    Some(lemma("appends", &[segment, rest], left, at(whole)?))
}

/// For cells in a row: that they are those before an index, the cell there, and those after it.
fn cuts(predicate: &Predicate) -> Option<Lemma> {
    let (roles, arguments) = (parameters(predicate)?, own(predicate));
    let start = &arguments[roles.iter().position(|it| *it == Parameter::Index)?];
    let index = Expr::bound(Name::generated("index", "next"));
    let plus = |a: &Expr, b: &Expr| Expr::binary(BinaryOp::Add, a.clone(), b.clone());
    let (beyond, mut cell) = (plus(&index, &Expr::number(1_u8)), Cell::Any);
    let (mut before, mut after) = (arguments.clone(), arguments.clone());
    for (position, (role, it)) in roles.iter().zip(&arguments).enumerate() {
        let with = |op, operand: &Expr| Expr::binary(op, it.clone(), operand.clone());
        (before[position], after[position]) = match role {
            Parameter::Fixed => continue,
            Parameter::Index => (it.clone(), plus(it, &beyond)),
            Parameter::Total(BinaryOp::Add, _) => (index.clone(), with(BinaryOp::Sub, &beyond)),
            Parameter::Total(_, false) => {
                cell = Cell::Value(with(BinaryOp::Nth, &index));
                (with(BinaryOp::Take, &index), with(BinaryOp::Drop, &beyond))
            }
            _ => return None,
        };
    }
    let inside = Unary::compare(Relation::Lt, index.clone(), count(&roles, &arguments)?);
    let [before, after] = [before, after].map(|it| Unary::Pred(predicate.name.clone(), it));
    let right = before
        .star(Unary::PointsTo(plus(start, &index), cell))
        .star(after);
    Some(lemma(
        "cuts",
        &[predicate],
        predicate.applied().and(inside),
        right,
    ))
}
