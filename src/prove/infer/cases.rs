//! What is known after a branch: the common ground of its two sides.

use std::collections::BTreeSet;

use super::known::Known;
use super::local::Local;
use super::names::Env;
use super::syntax::{
    conjunction, forces_ok, has_witness, is_closed_under_union, is_heap_free, low, low_expression,
};
use crate::logic::{Hyper, Quantifier, Unary, Var};

/// A consequence of `assertion` without an `||` or a `join` under its `**`s and `&&`s, where that
/// is easy. It stands beside an assertion with the scaffolds `shared`.
pub fn with_cases_merged(assertion: &Hyper, shared: &BTreeSet<Var>, env: &mut Env) -> Hyper {
    let is_empty =
        |side: &Hyper| matches!(side, Hyper::State(_, _, body) if **body == Hyper::Const(false));
    match assertion {
        Hyper::And(left, right) | Hyper::Star(left, right) => {
            let shared = shared | &(&left.scaffolds() & &right.scaffolds());
            assertion.map_parts(|part| with_cases_merged(part, &shared, env))
        }
        Hyper::Or(left, right) | Hyper::Join(left, right)
            if forces_ok(assertion) && !is_empty(left) && !is_empty(right) =>
        {
            let sides = [left, right].map(|side| Known::beside(side, shared, env));
            let joined = matches!(assertion, Hyper::Join(..));
            merge(sides, joined, shared, env).assertion_beside(shared)
        }
        _ => assertion.clone(),
    }
}

/// The states are those of one of the `sides`, or of both if they are `joined`.
fn merge(mut sides: [Known; 2], joined: bool, shared: &BTreeSet<Var>, env: &mut Env) -> Known {
    let [first, second] = &mut sides;
    let cells = first.local.take_common_cells(&mut second.local, env);
    let mut kept = shared.clone();
    kept.extend(cells.iter().flat_map(Unary::vars));
    for side in &mut sides {
        side.local.cells.clear();
        side.relation.retain(is_heap_free);
        side.eliminate(&kept);
        side.coarsen_beside(&kept, env);
    }
    let [first, second] = &sides;
    let has = |side: &Known, part: &Hyper| side.relation.iter().any(|it| it.same(part));
    let common = first.relation.iter().filter(|it| has(second, it));
    let mut merged = Known {
        local: Local {
            cells,
            ..first.local.or(&second.local)
        },
        relation: common
            .filter(|it| !joined || is_closed_under_union(it))
            .cloned()
            .collect(),
        all_ok: true,
        partial: false,
    };
    let [left, right] = sides.each_ref().map(|side| {
        let mut own = side.relation.clone();
        own.retain(|it| !has(&merged, it) && low_expression(it).is_none());
        own
    });
    if joined {
        let survives = |it: &Hyper| has_witness(it) && !it.quantifies_states(Quantifier::Forall);
        merged
            .relation
            .extend(left.into_iter().chain(right).filter(survives));
        return merged;
    }
    if !left.is_empty() && !right.is_empty() {
        merged
            .relation
            .push(conjunction(left).or(conjunction(right)));
    }
    let lows = sides.each_ref().map(Known::lows);
    for expr in lows.iter().flat_map(|it| &it.0) {
        if lows.iter().all(|it| it.cover(expr)) && !merged.lows().cover(expr) {
            merged.relation.push(low(expr));
        }
    }
    merged
}
