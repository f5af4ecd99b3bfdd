//! The executions that an invariant promises, as the rules that get them out of a loop need them.

use std::collections::BTreeSet;

use num_traits::Zero;

use super::arrays::length;
use super::expressions::{all_of, as_cond, equal, normal, simplify};
use super::heap::{contents, root};
use super::names::{Env, is_scaffold};
use super::state::AbstractState;
use super::syntax::{
    clauses, conjunction, has_witness, mentions_failure, substitute_in, without_states,
};
use crate::logic::{
    BinaryOp, Cond, Expr, Hyper, Label, Name, Quantifier, Relation, Substitution, Unary, Var,
};

/// That `state` satisfies `claim`, unless it has stopped in a way that `body` allows.
fn running(state: &Name, body: &Hyper, claim: &Unary) -> Hyper {
    let atom = |label, body| Hyper::Atom(state.clone(), label, body);
    let is_allowed = |label: &Label| {
        body.any(|it| matches!(it, Hyper::Atom(s, l, _) if s == state && l == label))
    };
    let stopped = [Label::Er, Label::Uk].into_iter().filter(is_allowed);
    let stopped = stopped.map(|label| atom(label, Unary::TRUE));
    stopped.fold(atom(Label::Ok, claim.clone()), Hyper::or)
}

/// `assertion` with `claim` said of each running state that it promises outright, under no `forall`.
pub fn with_witnesses_satisfying(assertion: &Hyper, claim: &Unary) -> Hyper {
    match assertion {
        Hyper::State(Quantifier::Forall, ..) | Hyper::Value(Quantifier::Forall, ..) => {
            assertion.clone()
        }
        Hyper::State(_, state, body) => {
            let own = running(state, body, claim);
            // It goes after the next `exists`, so that those in a row stay together.
            let body = match with_witnesses_satisfying(body, claim) {
                Hyper::State(Quantifier::Exists, next, inner) if next != *state => {
                    Hyper::state(Quantifier::Exists, next, (*inner).clone().and(own))
                }
                body => body.and(own),
            };
            Hyper::state(Quantifier::Exists, state.clone(), body)
        }
        _ => assertion.map_parts(|part| with_witnesses_satisfying(part, claim)),
    }
}

/// Whether `assertion` promises a state under no `forall`.
pub fn promises_outright(assertion: &Hyper) -> bool {
    with_witnesses_satisfying(assertion, &Unary::TRUE) != *assertion
}

/// Measures to try for a loop: how far its condition is from failing, and the length of each
/// sequence that `invariant` names by a scaffold beside a variable of the condition.
pub fn measures(cond: &Cond, invariant: &Hyper) -> Vec<Expr> {
    fn distances(cond: &Cond) -> Vec<Expr> {
        let minus = |left: &Expr, right: &Expr| match *right == Expr::number(0_u8) {
            true => left.clone(),
            false => Expr::binary(BinaryOp::Sub, left.clone(), right.clone()),
        };
        let plus = |left, right| simplify(&Expr::binary(BinaryOp::Add, left, right));
        match cond {
            Cond::Compare(Relation::Lt | Relation::Le, low, high)
            | Cond::Compare(Relation::Gt | Relation::Ge, high, low) => vec![minus(high, low)],
            Cond::Compare(Relation::Ne, sequence, Expr::Nil) => vec![length(sequence)],
            Cond::Compare(Relation::Ne, left, Expr::Number(zero)) if zero.is_zero() => {
                vec![left.clone()]
            }
            Cond::Compare(Relation::Ne, left, right) => {
                vec![plus(minus(left, right), minus(right, left))]
            }
            Cond::And(left, right) => [distances(left), distances(right)].concat(),
            Cond::Or(left, right) => {
                let sides = [left, right].map(|it| distances(it).pop());
                Vec::from_iter(sides.into_iter().flatten().reduce(plus))
            }
            _ => Vec::new(),
        }
    }
    let mut found = distances(&normal(cond));
    invariant.walk(&mut |part| {
        let Hyper::Atom(_, _, body) = part else {
            return;
        };
        body.walk(&mut |cell| {
            if let (Unary::Pred(..), Some(at)) = (cell, root(cell))
                && !at.vars().is_disjoint(&cond.vars())
            {
                let named = contents(cell)
                    .iter()
                    .filter(|it| matches!(it, Expr::Var(Var::Scaffold(_))));
                found.extend(named.map(length));
            }
        });
    });
    found.dedup();
    if found.is_empty() {
        found.push(Expr::number(0_u8));
    }
    found
}

/// A consequence of `assertion` that speaks only of the states that it promises outright. It has no
/// scaffold, and holds of any larger set.
pub fn promised(assertion: &Hyper, env: &mut Env) -> Hyper {
    fn outright(assertion: &Hyper) -> Hyper {
        match assertion {
            Hyper::State(Quantifier::Forall, ..) => Hyper::TRUE,
            Hyper::And(left, right) | Hyper::Star(left, right) | Hyper::Join(left, right) => {
                conjunction([outright(left), outright(right)])
            }
            _ => assertion.map_parts(outright),
        }
    }
    fn closed(assertion: &Hyper, scaffolds: &BTreeSet<Var>, env: &mut Env) -> Hyper {
        let Hyper::State(quantifier, state, body) = assertion else {
            return assertion.map_parts(|part| closed(part, scaffolds, env));
        };
        let (names, by) = values_for(scaffolds, env);
        let body = substitute_in(&closed(body, scaffolds, env), state, &by);
        let exists = |body, name| Hyper::value(Quantifier::Exists, name, body);
        Hyper::state(
            *quantifier,
            state.clone(),
            names.into_iter().rfold(body, exists),
        )
    }
    let mut parts = assertion.conjuncts();
    parts.retain(|it| has_witness(it) || !mentions_failure(it));
    let assertion = &conjunction(parts.into_iter().cloned());
    let separates = assertion.any(|part| matches!(part, Hyper::Star(..)));
    let gathered = AbstractState::of_witnesses(assertion, env).filter(|_| separates);
    let own = outright(&gathered.map_or_else(|| assertion.clone(), |it| it.assertion()));
    closed(&own, &own.scaffolds(), env)
}

/// A new name for the value of each of `vars`, and the substitution that puts those in.
fn values_for(vars: &BTreeSet<Var>, env: &mut Env) -> (Vec<Name>, Substitution) {
    let names: Vec<Name> = vars.iter().map(|it| env.value(it.name())).collect();
    let values = names.iter().cloned().map(Expr::bound);
    let by = vars.iter().cloned().zip(values).collect();
    (names, by)
}

/// A clause `forall <a>, ... exists <b>, ...` of an invariant, with values in place of the states
/// under `forall`. A state that has left the loop keeps its values, so they name it in every round.
pub struct Response {
    /// The clause as it stands in the invariant.
    pub clause: Hyper,
    pub values: Vec<Name>,
    /// For each state under `forall`, that it has its values.
    pub triggers: Vec<Cond>,
    /// What the clause promises for those values.
    pub promise: Hyper,
}

impl Response {
    /// Those clauses of `invariant`, whose states are all `ok`, that have this form.
    pub fn all(invariant: &Hyper, env: &mut Env) -> Vec<Self> {
        env.avoid(invariant);
        let clauses = clauses(invariant).into_iter();
        clauses.filter_map(|clause| Self::of(clause, env)).collect()
    }

    fn of(clause: &Hyper, env: &mut Env) -> Option<Self> {
        let (mut values, mut triggers, mut promise) = (Vec::new(), Vec::new(), clause.clone());
        loop {
            promise = match &promise {
                Hyper::Value(Quantifier::Forall, name, body) => {
                    values.push(env.value(name));
                    body.instance(name, Expr::bound(values.last()?.clone()))
                }
                Hyper::State(Quantifier::Forall, state, body) => {
                    let vars = vars_of_state(body, state);
                    let (names, by) = values_for(&vars, env);
                    let has_value =
                        |var: Var| equal(Expr::Var(var.clone()), Expr::Var(var).substitute(&by));
                    triggers.push(all_of(vars.into_iter().map(has_value)));
                    values.extend(names);
                    without_state(&substitute_in(body, state, &by), state)?
                }
                _ => break,
            };
        }
        let is_plain = !clause.vars().iter().any(is_scaffold)
            && without_states(&promise, Quantifier::Forall) == promise;
        (is_plain && has_witness(&promise) && promise != *clause).then(|| Self {
            clause: clause.clone(),
            values,
            triggers,
            promise,
        })
    }

    /// The clause with `cond` said of the states that it promises.
    pub fn satisfying(&self, cond: &Cond) -> Hyper {
        fn under_prefix(clause: &Hyper, cond: &Cond) -> Hyper {
            match clause {
                Hyper::State(Quantifier::Forall, ..) | Hyper::Value(Quantifier::Forall, ..) => {
                    clause.map_parts(|body| under_prefix(body, cond))
                }
                _ => with_witnesses_satisfying(clause, &Unary::Pure(cond.clone())),
            }
        }
        under_prefix(&self.clause, cond)
    }
}

/// The variables of `state` that `assertion` speaks of.
fn vars_of_state(assertion: &Hyper, state: &Name) -> BTreeSet<Var> {
    let mut vars = BTreeSet::new();
    assertion.walk(&mut |part| match part {
        Hyper::Atom(found, _, body) if found == state => vars.extend(body.vars()),
        Hyper::Compare(_, left, right) => [left, right].into_iter().for_each(|side| {
            side.walk(&mut |it| match it {
                Expr::At(found, inner) if found == state => vars.extend(inner.vars()),
                _ => {}
            });
        }),
        _ => {}
    });
    vars.retain(|var| !matches!(var, Var::Bound(_)));
    vars
}

/// `assertion` without the `ok` state `state`, of which it says nothing but through bound values.
fn without_state(assertion: &Hyper, state: &Name) -> Option<Hyper> {
    fn compared(cond: &Cond) -> Hyper {
        match cond {
            Cond::Const(truth) => Hyper::Const(*truth),
            Cond::Compare(relation, left, right) => {
                Hyper::Compare(*relation, left.clone(), right.clone())
            }
            Cond::Not(inner) => compared(&normal(&inner.negated())),
            Cond::And(left, right) => compared(left).and(compared(right)),
            Cond::Or(left, right) => compared(left).or(compared(right)),
        }
    }
    Some(match assertion {
        Hyper::Atom(found, Label::Ok, body) if found == state => compared(&as_cond(body)?),
        Hyper::Atom(found, ..) if found == state => Hyper::Const(false),
        Hyper::Compare(relation, left, right) => {
            let [left, right] = [left, right].map(|side| {
                side.rewrite(&mut |part| match part {
                    Expr::At(found, inner) if found == state => Some((**inner).clone()),
                    _ => None,
                })
            });
            Hyper::Compare(*relation, left, right)
        }
        Hyper::State(_, found, _) if found == state => assertion.clone(),
        _ => {
            let mut is_whole = true;
            let mapped = assertion.map_parts(|part| {
                let inner = without_state(part, state);
                is_whole &= inner.is_some();
                inner.unwrap_or(Hyper::TRUE)
            });
            is_whole.then_some(mapped)?
        }
    })
}
