//! From an assertion to an abstract state. The two sides of an `||` or a `join` are merged.

use std::collections::BTreeSet;

use super::heap::SymbolicHeap;
use super::names::Env;
use super::ownership::{of_everyone, of_witnesses, relation};
use super::simplify::simplify_relation;
use super::state::AbstractState;
use super::syntax::{
    clauses, conjunction, has_witness, is_closed_under_union, is_heap_free, low, low_expression,
    mentions_failure, size, without_join_true, without_states,
};
use crate::logic::{Expr, Hyper, Quantifier, Unary, Var, forces_ok};

/// A conjunct of the relation with more connectives than this is given up.
const LARGE_RELATION: usize = 200;

impl AbstractState {
    /// What `assertion` says of all its states.
    pub fn of(assertion: &Hyper, env: &mut Env) -> Self {
        Self::beside(assertion, &BTreeSet::new(), env)
    }

    /// [`AbstractState::of`] an assertion that stands beside one with the scaffolds `shared`.
    pub fn beside(assertion: &Hyper, shared: &BTreeSet<Var>, env: &mut Env) -> Self {
        env.avoid(assertion);
        let all_ok = forces_ok(assertion);
        let opened = all_ok.then(|| with_values_opened(assertion, env));
        let merged = with_cases_merged(opened.as_ref().unwrap_or(assertion), shared, env);
        let (mut heap, mut apart, mut related) = (SymbolicHeap::default(), Vec::new(), Vec::new());
        for part in merged.star_parts() {
            let owned = of_everyone(part, env);
            if owned.cells.is_empty() && !is_heap_free(part) {
                apart.push(part.clone());
            } else {
                related.push(part);
            }
            heap.extend(owned);
        }
        let (equalities, mut parts) = (heap.equalities(), Vec::new());
        for part in related {
            let heap_free = relation(part, &heap, env);
            if all_ok || forces_ok(part) {
                parts.extend(simplify_relation(&heap_free, &equalities));
            } else {
                parts.push(heap_free);
            }
        }
        parts.extend(apart);
        parts.retain(|part| !mentions_failure(part) && size(part) <= LARGE_RELATION);
        let range_clauses = clauses(&merged)
            .into_iter()
            .filter(|it| all_ok && relates_ranges(it));
        let range_clauses = range_clauses.cloned().collect();
        let mut state = Self {
            heap,
            relation: parts,
            range_clauses,
            all_ok,
            partial: false,
        };
        state.eliminate(shared);
        state
    }

    /// What `assertion` says of the states that it promises, if there are any.
    pub fn of_witnesses(assertion: &Hyper, env: &mut Env) -> Option<Self> {
        env.avoid(assertion);
        let heap = of_witnesses(assertion, env).filter(|_| !mentions_failure(assertion))?;
        let promised = without_states(assertion, Quantifier::Forall);
        let promised = without_join_true(&promised).unwrap_or(&promised);
        let parts = simplify_relation(&relation(promised, &heap, env), &heap.equalities());
        let mut state = Self {
            heap,
            relation: parts,
            range_clauses: Vec::new(),
            all_ok: true,
            partial: true,
        };
        state.eliminate(&BTreeSet::new());
        Some(state)
    }
}

/// Whether `clause` speaks of the cells of several states under a `forall` over values.
fn relates_ranges(clause: &Hyper) -> bool {
    let is_range =
        |it: &Hyper| matches!(it, Hyper::Value(Quantifier::Forall, _, body) if !is_heap_free(body));
    let is_exact =
        |it: &Hyper| matches!(it, Hyper::Atom(_, _, body) if body.any(|it| *it == Unary::Emp));
    clause.any(is_range) && !clause.any(is_exact) && !has_witness(clause)
}

/// `assertion` with a scaffold for each outermost `exists n.`, on which all states agree.
fn with_values_opened(assertion: &Hyper, env: &mut Env) -> Hyper {
    let compares = |body: &Hyper, var: &Var| {
        body.any(|part| matches!(part, Hyper::Compare(..)) && part.vars().contains(var))
    };
    match assertion {
        Hyper::Value(Quantifier::Exists, name, body)
            if !compares(body, &Var::Bound(name.clone())) =>
        {
            let scaffold = Expr::Var(env.scaffold(name));
            let agreed = low(&scaffold);
            with_values_opened(&body.instance(name, scaffold), env).star(agreed)
        }
        Hyper::Star(..) => assertion.map_parts(|part| with_values_opened(part, env)),
        _ => assertion.clone(),
    }
}

/// A consequence of `first || second` that is no larger than they are, if that is easy.
pub fn upper_bound(first: &Hyper, second: &Hyper, env: &mut Env) -> Hyper {
    let either = first.clone().or(second.clone());
    env.avoid(&either);
    with_cases_merged(&either, &BTreeSet::new(), env)
}

/// A consequence of `assertion` without an `||` or a `join` under its `**`s and `&&`s, where that
/// is easy. It stands beside an assertion with the scaffolds `shared`.
fn with_cases_merged(assertion: &Hyper, shared: &BTreeSet<Var>, env: &mut Env) -> Hyper {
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
            let sides = [left, right].map(|side| AbstractState::beside(side, shared, env));
            let joined = matches!(assertion, Hyper::Join(..));
            merge(sides, joined, shared, env).assertion_beside(shared)
        }
        _ => assertion.clone(),
    }
}

/// The states are those of one of the `sides`, or of both if they are `joined`.
fn merge(
    mut sides: [AbstractState; 2],
    joined: bool,
    shared: &BTreeSet<Var>,
    env: &mut Env,
) -> AbstractState {
    let [first, second] = &mut sides;
    let mut cells = first.heap.take_common_cells(&mut second.heap, env);
    cells.extend(first.heap.either(&second.heap));
    let mut kept = shared.clone();
    kept.extend(cells.iter().flat_map(Unary::vars));
    for side in &mut sides {
        side.heap.cells.clear();
        side.relation.retain(is_heap_free);
        side.eliminate(&kept);
        side.coarsen_beside(&kept, env);
    }
    let [first, second] = &sides;
    let has = |side: &AbstractState, part: &Hyper| side.relation.iter().any(|it| it.same(part));
    let common = first.relation.iter().filter(|it| has(second, it));
    let mut merged = AbstractState {
        heap: SymbolicHeap {
            cells,
            ..first.heap.or(&second.heap)
        },
        relation: common
            .filter(|it| !joined || is_closed_under_union(it))
            .cloned()
            .collect(),
        range_clauses: Vec::new(),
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
    let lows = sides.each_ref().map(AbstractState::lows);
    for expr in lows.iter().flat_map(|it| &it.0) {
        if lows.iter().all(|it| it.cover(expr)) && !merged.lows().cover(expr) {
            merged.relation.push(low(expr));
        }
    }
    merged
}
