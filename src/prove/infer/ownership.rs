//! Splitting an assertion into what its states own and how they relate.

use super::algebra::{all_of, as_cond};
use super::local::Local;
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
fn described(assertion: &Hyper, subject: Subject, env: &mut Env) -> Option<Local> {
    let local = match (assertion, subject) {
        (Hyper::Const(false), _) => return None,
        (Hyper::Atom(state, _, body), Subject::State(asked)) if state == asked => {
            Local::of(body, env)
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
            Local::of_facts(alone.then_some(Cond::Compare(*relation, left, right)))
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
        (Hyper::Value(_, name, body) | Hyper::IndexedJoin(name, body), _) => {
            let mut local = described(body, subject, env)?;
            local.generalize(name, env);
            local
        }
        (Hyper::State(Quantifier::Forall, state, body), Subject::Everyone) => {
            match described(body, Subject::State(state), env)? {
                local if local.is_empty() => described(body, subject, env)?,
                local => local,
            }
        }
        (Hyper::State(_, state, _), Subject::State(asked)) if state == asked => Local::default(),
        (Hyper::State(_, _, body), _) => described(body, subject, env)?,
        _ => Local::default(),
    };
    Some(local)
}

/// What every state of `assertion` satisfies, whatever its label.
pub fn of_everyone(assertion: &Hyper, env: &mut Env) -> Local {
    described(assertion, Subject::Everyone, env).unwrap_or_default()
}

/// What each state that `assertion` promises satisfies.
fn each_witness(assertion: &Hyper, env: &mut Env) -> Vec<Local> {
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
pub fn of_witnesses(assertion: &Hyper, env: &mut Env) -> Option<Local> {
    let witnesses = each_witness(assertion, env).into_iter();
    witnesses.reduce(|first, second| {
        let own: Vec<Cond> = first.facts.clone();
        let mut common = first.merged(second, env);
        common.facts.retain(|fact| own.contains(fact));
        common
    })
}

/// What `assertion` says of a state with the heap `local`, without mention of the heap.
fn residual(assertion: &Unary, local: &Local, env: &Env) -> Unary {
    match assertion {
        _ if assertion.is_heap_free() => {
            as_cond(assertion).map_or_else(|| assertion.clone(), Unary::Pure)
        }
        _ if local.cells.iter().any(|cell| cell.same(assertion)) => Unary::TRUE,
        Unary::And(..) | Unary::Or(..) => assertion.map_parts(|part| residual(part, local, env)),
        _ => {
            let mut env = env.clone();
            let pattern = Local::of(assertion, &mut env);
            let mut asked = Local::of_facts(local.clone().take(&pattern, true, &mut env).facts);
            let meaningful = &assertion.vars() | &local.vars();
            asked.eliminate(&meaningful);
            asked
                .facts
                .retain(|fact| fact.vars().is_subset(&meaningful));
            Unary::Pure(all_of(asked.facts))
        }
    }
}

/// What `assertion` says of states that all have the heap `local`, without mention of the heap.
pub fn relation(assertion: &Hyper, local: &Local, env: &Env) -> Hyper {
    match assertion {
        Hyper::Atom(state, label, body) => {
            Hyper::Atom(state.clone(), *label, residual(body, local, env))
        }
        _ => assertion.map_parts(|part| relation(part, local, env)),
    }
}
