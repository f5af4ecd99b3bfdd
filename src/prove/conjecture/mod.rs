//! Conjectures about predicates: the small lemmas that a claim may need, and that no unfolding
//! gives. They are read off the definitions, and each is proved by induction before it is used.

mod cases;
mod segment;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use self::cases::cases;
use self::segment::{End, Parameter, ends, parameters};
use crate::kernel::{Claim, Triple};
use crate::logic::{
    BinaryOp, Cell, Cond, Definitions, Expr, Hyper, Lemma, Name, Predicate, Quantifier, Relation,
    Symbols, Unary, UnaryOp,
};

/// Lemmas of which each is worth a try only if the one before it holds.
pub type Conjectures = Vec<Lemma>;

/// The conjectures about the recursive predicates of `claim`, each before those that may need it.
pub fn conjectures(definitions: &Definitions, claim: &Claim) -> Vec<Conjectures> {
    let [given, wanted] = sides(claim).map(|side| {
        let reached = side.reached(definitions).predicates;
        let predicates = reached.iter().filter_map(|it| definitions.get(it));
        predicates
            .filter(|it| definitions.branches(&it.name))
            .collect::<Vec<_>>()
    });
    let facts = given
        .iter()
        .flat_map(|it| [bounds(it), last_cells(it)].concat());
    let appends = wanted.iter().filter_map(|it| append(it, it, it));
    let mut found: Vec<Conjectures> = facts.chain(appends).map(|it| vec![it]).collect();
    for from in &given {
        for to in wanted.iter().filter(|it| it.name != from.name) {
            let first = conversion(from, to).or_else(|| append(from, from, to));
            let is_alike = from.parameters.len() == to.parameters.len();
            let prepends = is_alike.then(|| append(to, from, to)).flatten();
            found.extend(first.map(|it| [it].into_iter().chain(prepends).collect()));
        }
    }
    found.extend(given.iter().flat_map(|it| cuts(it)).map(|it| vec![it]));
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

/// That a segment which is not empty has a cell at each end that its cursor reaches from behind,
/// as a doubly linked one has at its last address.
fn last_cells(segment: &Predicate) -> Vec<Lemma> {
    let arguments = own(segment);
    let trailing = ends(segment).into_iter().filter(|it| !it.is_ahead);
    let owned = |it: End| {
        let [cursor, end] = [it.cursor, it.end].map(|it| arguments[it].clone());
        let right =
            Unary::compare(Relation::Eq, cursor, end.clone()).or(Unary::PointsTo(end, Cell::Any));
        lemma(
            &format!("owns{}", it.end),
            &[segment],
            segment.applied(),
            right,
        )
    };
    trailing.map(owned).collect()
}

/// That a `front` before a `rest` is a longer rest. The front has the parameters of `segment`, and
/// the rest has them all, or all but the ends.
///
/// A segment that must not pass its end is appended only if the end is null or lies elsewhere.
fn append(segment: &Predicate, front: &Predicate, rest: &Predicate) -> Option<Lemma> {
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
    let has_ends = rest.parameters.len() == roles.len();
    let at = |arguments: Vec<Expr>| {
        let kept: Vec<Expr> = (arguments.into_iter().zip(&roles))
            .filter(|(_, it)| has_ends || !matches!(it, Parameter::End(_)))
            .map(|(it, _)| it)
            .collect();
        (kept.len() == rest.parameters.len()).then(|| Unary::Pred(rest.name.clone(), kept))
    };
    let arguments = own(segment);
    let mut left = Unary::Pred(front.name.clone(), first).star(at(second)?);
    let mut right = at(whole)?;
    for it in ends(segment)
        .into_iter()
        .filter(|it| has_ends && it.is_avoided)
    {
        let [cursor, end] = [it.cursor, it.end].map(|it| arguments[it].clone());
        if it.is_ahead {
            let is_null = Unary::compare(Relation::Eq, end.clone(), Expr::number(0_u8));
            let elsewhere = is_null.or(Unary::PointsTo(end, Cell::Any));
            (left, right) = (left.star(elsewhere.clone()), right.star(elsewhere));
        } else {
            left = left.and(Unary::compare(Relation::Ne, cursor, end));
        }
    }
    Some(lemma("appends", &[front, rest], left, right))
}

/// For cells in a row: that they are those before an index, the cell there, and those after it.
fn cuts(predicate: &Predicate) -> Option<Lemma> {
    let (roles, arguments) = (parameters(predicate)?, own(predicate));
    let start = &arguments[roles.iter().position(|it| *it == Parameter::Index)?];
    let index = Expr::bound(Name::generated("index", "next"));
    let plus = |a: &Expr, b: &Expr| Expr::binary(BinaryOp::Add, a.clone(), b.clone());
    let (beyond, mut cell) = (plus(&index, &Expr::number(1_u8)), Cell::Any);
    let (mut before, mut after) = (arguments.clone(), arguments.clone());
    let (mut facts, mut hidden) = (Vec::new(), Vec::new());
    for (position, (role, it)) in roles.iter().zip(&arguments).enumerate() {
        let mut part = |kind: &str| {
            hidden.push(Name::generated(kind, position));
            Expr::bound(Name::generated(kind, position))
        };
        (before[position], after[position]) = match role {
            Parameter::Fixed => continue,
            Parameter::Index => (it.clone(), plus(it, &beyond)),
            Parameter::Total(BinaryOp::Add, _) => {
                let back = part("back");
                facts.push((it.clone(), plus(&beyond, &back)));
                (index.clone(), back)
            }
            Parameter::Total(_, false) => {
                let [front, element, back] = ["front", "element", "back"].map(part);
                let rest = Expr::binary(BinaryOp::Cons, element.clone(), back.clone());
                facts.push((
                    it.clone(),
                    Expr::binary(BinaryOp::Append, front.clone(), rest),
                ));
                facts.push((Expr::unary(UnaryOp::Len, front.clone()), index.clone()));
                cell = Cell::Value(element);
                (front, back)
            }
            _ => return None,
        };
    }
    let inside = Unary::compare(Relation::Lt, index.clone(), count(&roles, &arguments)?);
    let [before, after] = [before, after].map(|it| Unary::Pred(predicate.name.clone(), it));
    let parts = before
        .star(Unary::PointsTo(plus(start, &index), cell))
        .star(after);
    let equations = facts
        .into_iter()
        .map(|(a, b)| Unary::compare(Relation::Eq, a, b));
    let right = (hidden.into_iter()).rfold(equations.fold(parts, Unary::and), |body, name| {
        Unary::value(Quantifier::Exists, name, body)
    });
    Some(lemma(
        "cuts",
        &[predicate],
        predicate.applied().and(inside),
        right,
    ))
}
