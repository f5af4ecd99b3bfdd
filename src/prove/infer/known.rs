//! What is known of a set of states: what each of them owns, and a relation between them.

use std::collections::{BTreeMap, BTreeSet};

use super::Liveness;
use super::algebra::equal;
use super::cases::with_cases_merged;
use super::local::Local;
use super::names::Env;
use super::ownership::{of_everyone, of_witnesses, relation};
use super::run::{Halt, Runner};
use super::syntax::{
    conjunction, forces_ok, is_heap_free, low, mentions_failure, mentions_state, size,
    without_join_true, without_states,
};
use super::tidy::tidy;
use crate::logic::{
    Command, Expr, Hyper, Label, Name, Quantifier, Substitution, Unary, Var, modified, variables,
};

/// With more facts than this, some are given up.
const MANY_FACTS: usize = 64;
/// A conjunct of the relation with more connectives than this is given up.
const LARGE_RELATION: usize = 200;

#[derive(Clone, Debug)]
pub struct Known {
    /// What holds of each state, whatever its label.
    pub local: Local,
    /// The rest, in parts. One that mentions the heap speaks of cells that `local` does not have.
    pub relation: Vec<Hyper>,
    pub all_ok: bool,
    /// Whether all this is known of a subset only, which holds the witnesses.
    pub partial: bool,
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

impl Known {
    /// What `assertion` says of all its states.
    pub fn of(assertion: &Hyper, env: &mut Env) -> Self {
        Self::beside(assertion, &BTreeSet::new(), env)
    }

    /// [`Known::of`] an assertion that stands beside one with the scaffolds `shared`.
    pub fn beside(assertion: &Hyper, shared: &BTreeSet<Var>, env: &mut Env) -> Self {
        env.avoid(assertion);
        let all_ok = forces_ok(assertion);
        let opened = all_ok.then(|| with_values_opened(assertion, env));
        let merged = with_cases_merged(opened.as_ref().unwrap_or(assertion), shared, env);
        let (mut local, mut apart, mut related) = (Local::default(), Vec::new(), Vec::new());
        for part in merged.star_parts() {
            let owned = of_everyone(part, env);
            if owned.cells.is_empty() && !is_heap_free(part) {
                apart.push(part.clone());
            } else {
                related.push(part);
            }
            local.extend(owned);
        }
        let (known, mut parts) = (local.reasoner(), Vec::new());
        for part in related {
            let heap_free = relation(part, &local, env);
            if all_ok || forces_ok(part) {
                parts.extend(tidy(&heap_free, &known));
            } else {
                parts.push(heap_free);
            }
        }
        parts.extend(apart);
        parts.retain(|part| !mentions_failure(part) && size(part) <= LARGE_RELATION);
        let mut known = Self {
            local,
            relation: parts,
            all_ok,
            partial: false,
        };
        known.eliminate(shared);
        known
    }

    /// What `assertion` says of the states that it promises, if there are any.
    pub fn of_witnesses(assertion: &Hyper, env: &mut Env) -> Option<Self> {
        env.avoid(assertion);
        let local = of_witnesses(assertion, env).filter(|_| !mentions_failure(assertion))?;
        let promised = without_states(assertion, Quantifier::Forall);
        let promised = without_join_true(&promised).unwrap_or(&promised);
        let parts = tidy(&relation(promised, &local, env), &local.reasoner());
        let mut known = Self {
            local,
            relation: parts,
            all_ok: true,
            partial: true,
        };
        known.eliminate(&BTreeSet::new());
        Some(known)
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        &self.local.vars() | &self.relation_vars()
    }

    fn relation_vars(&self) -> BTreeSet<Var> {
        self.relation.iter().flat_map(Hyper::vars).collect()
    }

    fn substitute_in_relation(&mut self, by: &Substitution) {
        for part in &mut self.relation {
            *part = part.substitute(by);
        }
    }

    /// Removes the scaffolds that facts define, but for those that are `kept`.
    pub fn eliminate(&mut self, kept: &BTreeSet<Var>) {
        for by in self.local.eliminate(kept) {
            self.substitute_in_relation(&by);
        }
    }

    /// Follows `program`, and gives the first command that was seen to fail in some branch.
    /// It keeps the witnesses, which an `assume` may discard.
    pub fn run(
        &mut self,
        program: &[Command],
        live: Liveness,
        env: &mut Env,
    ) -> Result<Option<Command>, Halt> {
        let mut last_uses = BTreeMap::new();
        for (position, command) in program.iter().enumerate() {
            let used = variables(std::slice::from_ref(command)).into_iter();
            last_uses.extend(used.map(|name| (Var::Program(name), position)));
        }
        let mut fault = None;
        for (position, command) in program.iter().enumerate() {
            let command = std::slice::from_ref(command);
            let related = self.relation_vars();
            for var in modified(command).into_iter().map(Var::Program) {
                if related.contains(&var) {
                    let old = Expr::Var(env.scaffold(var.name()));
                    self.substitute(&Substitution::single(var.clone(), old.clone()));
                    self.local.assume(&equal(Expr::Var(var), old));
                }
            }
            let mut runner = Runner::new(env, self.all_ok);
            runner.run(&mut self.local, command)?;
            fault = fault.or(runner.fault);
            self.eliminate(&BTreeSet::new());
            if self.local.facts.len() > MANY_FACTS {
                self.prune(|var| live(var) || last_uses.get(var) > Some(&position));
                self.shrink(MANY_FACTS * 3 / 4, env);
            }
        }
        Ok(fault)
    }

    pub fn substitute(&mut self, by: &Substitution) {
        self.local.substitute(by);
        self.substitute_in_relation(by);
    }

    pub fn assertion(&self) -> Hyper {
        self.assertion_beside(&BTreeSet::new())
    }

    /// The assertion, to stand beside one that mentions the scaffolds `shared`.
    pub fn assertion_beside(&self, shared: &BTreeSet<Var>) -> Hyper {
        let label = if self.local.failed {
            Label::Er
        } else {
            Label::Ok
        };
        let own = self.local.assertion(&(&self.relation_vars() | shared));
        if self.partial {
            return conjunction(self.relation.iter().map(|it| witnessed(it, label, &own)));
        }
        let (mut related, mut apart): (Vec<Hyper>, Vec<Hyper>) =
            self.relation.iter().cloned().partition(is_heap_free);
        let says_nothing = own == Unary::TRUE && label == Label::Ok;
        let owned = Hyper::always(label, own);
        let mut parts = Vec::new();
        if self.all_ok && label == Label::Ok {
            // With no cell to stand apart from, `&&` keeps an `emp` exact.
            if self.local.cells.is_empty() {
                related.extend(apart.drain(..).reduce(Hyper::star));
            }
            let is_implied = says_nothing && related.iter().any(forces_ok);
            parts.push(conjunction(
                (!is_implied).then_some(owned).into_iter().chain(related),
            ));
        } else {
            if !self.all_ok && related.iter().chain(&apart).all(forces_ok) {
                related.push(Hyper::TRUE);
            }
            parts.extend((!says_nothing).then_some(owned).into_iter().chain(related));
        }
        let all = parts.into_iter().chain(apart).reduce(Hyper::star);
        all.unwrap_or(Hyper::TRUE)
    }
}

/// Whether a conjunct of `relation` speaks of `state`, and so says that it is `ok`.
fn says_ok(relation: &Hyper, state: &Name) -> bool {
    match relation {
        Hyper::And(left, right) => says_ok(left, state) || says_ok(right, state),
        Hyper::State(Quantifier::Exists, _, body) | Hyper::Value(_, _, body) => {
            says_ok(body, state)
        }
        Hyper::Atom(..) | Hyper::Compare(..) => mentions_state(relation, state),
        _ => false,
    }
}

/// `relation` with `own` said of each state that it promises.
fn witnessed(relation: &Hyper, label: Label, own: &Unary) -> Hyper {
    match relation {
        Hyper::State(Quantifier::Exists, state, body) => {
            let owned = Hyper::Atom(state.clone(), label, own.clone());
            let rest = (label == Label::Ok).then(|| witnessed(body, label, own));
            let is_implied =
                *own == Unary::TRUE && rest.as_ref().is_some_and(|it| says_ok(it, state));
            let parts = (!is_implied).then_some(owned).into_iter().chain(rest);
            Hyper::state(Quantifier::Exists, state.clone(), conjunction(parts))
        }
        _ => relation.map_parts(|part| witnessed(part, label, own)),
    }
}
