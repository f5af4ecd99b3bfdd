//! Assertions for the exit of a loop that executions leave at different times. They must be
//! closed under limits, so scaffolds and ownership go under the quantifiers.

use std::collections::BTreeSet;

use super::backward::Lookahead;
use super::heap::SymbolicHeap;
use super::names::{Env, is_scaffold};
use super::state::AbstractState;
use super::syntax::{
    conjunction, distinct, has_witness, is_heap_free, substitute_in, without_states,
};
use crate::kernel::shape;
use crate::logic::{
    Cond, Expr, Hyper, Label, Name, Quantifier, Substitution, Unary, Var, forces_ok,
};

/// The part of a symbolic heap that fixes some scaffolds.
struct ScaffoldBinder {
    own: Unary,
    scaffolds: BTreeSet<Var>,
}

impl ScaffoldBinder {
    fn new(heap: &SymbolicHeap, wanted: &BTreeSet<Var>) -> Self {
        let mut part = heap.clone();
        part.cells.retain(|cell| !cell.vars().is_disjoint(wanted));
        part.facts.retain(|fact| !fact.vars().is_disjoint(wanted));
        let own = part.assertion(wanted);
        let mut scaffolds = &own.vars() | wanted;
        scaffolds.retain(is_scaffold);
        Self { own, scaffolds }
    }

    /// `relation` with the scaffolds of each state as values. They are bound after the last of
    /// the `forall`s in a row, so the states before that are `waiting`.
    fn push_into(&self, relation: &Hyper, waiting: &[&Name], env: &mut Env) -> Hyper {
        match relation {
            Hyper::State(quantifier, state, body) => {
                let waiting = [waiting, &[state]].concat();
                Hyper::state(
                    *quantifier,
                    state.clone(),
                    self.push_into(body, &waiting, env),
                )
            }
            Hyper::Value(..) => relation.map_parts(|body| self.push_into(body, waiting, env)),
            _ => {
                let inner = relation.map_parts(|part| self.push_into(part, &[], env));
                (waiting.iter()).rfold(inner, |body, state| self.bind(state, &body, env))
            }
        }
    }

    fn bind(&self, state: &Name, body: &Hyper, env: &mut Env) -> Hyper {
        let names: Vec<Name> = self
            .scaffolds
            .iter()
            .map(|it| env.value(it.name()))
            .collect();
        let values = names.iter().cloned().map(Expr::bound);
        let by: Substitution = self.scaffolds.iter().cloned().zip(values).collect();
        let owned = Hyper::Atom(state.clone(), Label::Ok, self.own.substitute(&by));
        let body = conjunction([owned, substitute_in(body, state, &by)]);
        let exists = |body, name| Hyper::value(Quantifier::Exists, name, body);
        names.into_iter().rfold(body, exists)
    }
}

impl AbstractState {
    /// A consequence without scaffolds and without `**` between hyper-assertions.
    fn closed(&self, env: &mut Env) -> Hyper {
        let mut own = self.heap.assertion(&BTreeSet::new());
        for scaffold in own.vars().into_iter().filter(is_scaffold).rev() {
            let name = env.value(scaffold.name());
            let by = Substitution::single(scaffold, Expr::bound(name.clone()));
            own = Unary::value(Quantifier::Exists, name, own.substitute(&by));
        }
        let mut parts = vec![Hyper::always(Label::Ok, own)];
        for part in self.relation.iter().filter(|it| is_heap_free(it)) {
            parts.push(match part.scaffolds() {
                none if none.is_empty() => part.clone(),
                wanted => ScaffoldBinder::new(&self.heap, &wanted).push_into(part, &[], env),
            });
        }
        conjunction(
            parts
                .into_iter()
                .filter(|it| shape::limit_obstacle(it).is_none()),
        )
    }
}

/// Assertions that may hold when the loop with this `invariant` is left, the best first.
pub fn exits(
    invariant: &Hyper,
    cond: &Cond,
    ahead: Option<&Lookahead>,
    env: &mut Env,
) -> Vec<Hyper> {
    let universal = without_states(invariant, Quantifier::Exists);
    let is_closed = shape::limit_obstacle(&universal).is_none();
    let left = cond.negated();
    if !forces_ok(invariant) {
        let atom = |label, body| Hyper::Atom("s".into(), label, body);
        let ended = atom(Label::Ok, Unary::Pure(left)).or(atom(Label::Er, Unary::TRUE));
        let ended = Hyper::state(Quantifier::Forall, "s", ended);
        return vec![conjunction(
            [ended].into_iter().chain(is_closed.then_some(universal)),
        )];
    }
    let mut state = AbstractState::of(invariant, env);
    state.heap.assume(&left);
    let mut relative = state.relation.clone();
    relative.retain(|it| has_witness(it) && matches!(it, Hyper::State(Quantifier::Forall, ..)));
    state.drop_witnesses();
    let mut found = Vec::new();
    if let Some(ahead) = ahead.filter(|it| has_witness(&it.goal))
        && let Some(needed) = state.weakest_precondition(ahead, env)
    {
        let mut aimed = state.clone();
        aimed
            .relation
            .extend(needed.into_iter().filter(has_witness));
        found.push(aimed.closed(env));
    }
    if !relative.is_empty() && ahead.is_none() {
        let mut kept = state.clone();
        kept.relation.extend(relative);
        found.push(kept.closed(env));
    }
    if is_closed && !has_witness(invariant) {
        found.push(shape::everywhere(&left).and(universal));
    }
    found.push(state.closed(env));
    state.coarsen(env);
    found.push(state.closed(env));
    distinct(found)
}
