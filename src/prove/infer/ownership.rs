//! Splitting an assertion into what its states own and how they relate.

use super::expressions::{all_of, as_cond};
use super::heap::SymbolicHeap;
use super::names::Env;
use super::syntax::states_of;
use crate::logic::{Cond, Expr, Hyper, Name, Quantifier, Unary};

/// Whom an assertion is asked about.
#[derive(Clone, Copy)]
enum Subject<'a> {
    Everyone,
    State(&'a Name),
}

/// What holds of the subject, whatever its label. `None` if there can be no such state.
fn described(assertion: &Hyper, subject: Subject, env: &mut Env) -> Option<SymbolicHeap> {
    let heap = match (assertion, subject) {
        (Hyper::Const(false), _) => return None,
        (Hyper::Atom(state, _, body), Subject::State(asked)) if state == asked => {
            SymbolicHeap::of(body, env)
        }
        (Hyper::Compare(relation, left, right), Subject::State(asked)) => {
            let states = [states_of(left), states_of(right)].concat();
            let [left, right] = [left, right].map(|side| {
                side.rewrite(&mut |part| match part {
                    Expr::At(_, inner) => Some((**inner).clone()),
                    _ => None,
                })
            });
            let alone = states.iter().all(|state| *state == asked);
            SymbolicHeap::of_facts(alone.then_some(Cond::Compare(*relation, left, right)))
        }
        (Hyper::And(left, right), _) => {
            described(left, subject, env)?.overlaid(described(right, subject, env)?)
        }
        (Hyper::Star(left, right), _) => {
            let mut both = described(left, subject, env)?;
            both.extend(described(right, subject, env)?);
            both
        }
        (Hyper::Or(left, right) | Hyper::Join(left, right), _) => {
            let sides = [left, right].map(|side| described(side, subject, env));
            let possible = sides.into_iter().flatten();
            return possible.reduce(|first, second| first.merged(second, env));
        }
        (Hyper::Value(Quantifier::Forall, name, body), _) => {
            let mut heap = described(body, subject, env)?;
            heap.quantify(name, &body.scaffolds(), env);
            heap
        }
        (Hyper::Value(_, name, body) | Hyper::IndexedJoin(name, body), _) => {
            let mut heap = described(body, subject, env)?;
            heap.generalize(name, env);
            heap
        }
        (Hyper::State(Quantifier::Forall, state, body), Subject::Everyone) => {
            match described(body, Subject::State(state), env)? {
                heap if heap.is_empty() => described(body, subject, env)?,
                heap => heap,
            }
        }
        (Hyper::State(_, state, _), Subject::State(asked)) if state == asked => {
            SymbolicHeap::default()
        }
        (Hyper::State(_, _, body), _) => described(body, subject, env)?,
        _ => SymbolicHeap::default(),
    };
    Some(heap)
}

/// What every state of `assertion` satisfies, whatever its label.
pub fn of_everyone(assertion: &Hyper, env: &mut Env) -> SymbolicHeap {
    described(assertion, Subject::Everyone, env).unwrap_or_default()
}

/// What each state that `assertion` promises satisfies.
fn each_witness(assertion: &Hyper, env: &mut Env) -> Vec<SymbolicHeap> {
    match assertion {
        Hyper::And(left, right) | Hyper::Star(left, right) => {
            let mut found = Vec::new();
            for (side, other) in [(left, right), (right, left)] {
                for mut witness in each_witness(side, env) {
                    let shared = of_everyone(other, env);
                    if matches!(assertion, Hyper::Star(..)) {
                        witness.extend(shared);
                    } else {
                        witness = witness.overlaid(shared);
                    }
                    found.push(witness);
                }
            }
            found
        }
        Hyper::Or(left, right) | Hyper::Join(left, right) => {
            [each_witness(left, env), each_witness(right, env)].concat()
        }
        Hyper::Value(_, name, body) | Hyper::IndexedJoin(name, body) => {
            let mut found = each_witness(body, env);
            found.iter_mut().for_each(|it| it.generalize(name, env));
            found
        }
        Hyper::State(Quantifier::Exists, state, body) => {
            let own = described(body, Subject::State(state), env);
            let own = own.map(|it| it.overlaid(of_everyone(body, env)));
            own.into_iter().chain(each_witness(body, env)).collect()
        }
        _ => Vec::new(),
    }
}

/// What all the states that `assertion` promises have in common, if it promises any.
pub fn of_witnesses(assertion: &Hyper, env: &mut Env) -> Option<SymbolicHeap> {
    let witnesses = each_witness(assertion, env).into_iter();
    witnesses.reduce(|first, second| {
        let own: Vec<Cond> = first.facts.clone();
        let mut common = first.merged(second, env);
        common.facts.retain(|fact| own.contains(fact));
        common
    })
}

/// What `assertion` says of a state with the heap `heap`, without mention of the heap.
fn residual(assertion: &Unary, heap: &SymbolicHeap, env: &Env) -> Unary {
    match assertion {
        _ if assertion.is_heap_free() => {
            as_cond(assertion).map_or_else(|| assertion.clone(), Unary::Pure)
        }
        _ if heap.cells.iter().any(|cell| cell.same(assertion)) => Unary::TRUE,
        Unary::And(..) | Unary::Or(..) => assertion.map_parts(|part| residual(part, heap, env)),
        _ => {
            let mut env = env.clone();
            let pattern = SymbolicHeap::of(assertion, &mut env);
            let mut asked =
                SymbolicHeap::of_facts(heap.clone().take(&pattern, true, &mut env).facts);
            let meaningful = &assertion.vars() | &heap.vars();
            asked.eliminate(&meaningful);
            asked
                .facts
                .retain(|fact| fact.vars().is_subset(&meaningful));
            Unary::Pure(all_of(asked.facts))
        }
    }
}

/// What `assertion` says of states that all have the heap `heap`, without mention of the heap.
pub fn relation(assertion: &Hyper, heap: &SymbolicHeap, env: &Env) -> Hyper {
    match assertion {
        Hyper::Atom(state, label, body) => {
            Hyper::Atom(state.clone(), *label, residual(body, heap, env))
        }
        _ => assertion.map_parts(|part| relation(part, heap, env)),
    }
}
