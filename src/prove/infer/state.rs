//! An abstraction of a set of states: what each of them owns, and a relation between them.

use std::collections::{BTreeMap, BTreeSet};

use super::execution::{Executor, Halt};
use super::expressions::equal;
use super::heap::SymbolicHeap;
use super::names::{Env, IsLive};
use super::syntax::{conjunction, is_heap_free, mentions_state};
use crate::logic::{
    Command, Expr, Hyper, Label, Name, Quantifier, Substitution, Unary, Var, forces_ok, modified,
    variables,
};

/// With more facts than this, some are given up.
const MANY_FACTS: usize = 64;

#[derive(Clone, Debug)]
pub struct AbstractState {
    /// What holds of each state, whatever its label.
    pub heap: SymbolicHeap,
    /// The rest, in parts. One that mentions the heap speaks of cells that `heap` does not have.
    pub relation: Vec<Hyper>,
    /// Clauses on how the ranges of `heap` relate across states, as they were written.
    pub range_clauses: Vec<Hyper>,
    pub all_ok: bool,
    /// Whether all this is known of a subset only, which holds the witnesses.
    pub partial: bool,
}

impl AbstractState {
    pub fn vars(&self) -> BTreeSet<Var> {
        &self.heap.vars() | &self.relation_vars()
    }

    fn relation_vars(&self) -> BTreeSet<Var> {
        let parts = self.relation.iter().chain(&self.range_clauses);
        parts.flat_map(Hyper::vars).collect()
    }

    fn substitute_in_relation(&mut self, by: &Substitution) {
        for part in self.relation.iter_mut().chain(&mut self.range_clauses) {
            *part = part.substitute(by);
        }
    }

    /// Removes the scaffolds that facts define, but for those that are `kept`.
    pub fn eliminate(&mut self, kept: &BTreeSet<Var>) {
        for by in self.heap.eliminate(kept) {
            self.substitute_in_relation(&by);
        }
    }

    /// Follows `program`, and gives the first command that was seen to fail in some branch.
    /// It keeps the witnesses, which an `assume` may discard.
    pub fn run(
        &mut self,
        program: &[Command],
        live: IsLive,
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
                    self.heap.assume(&equal(Expr::Var(var), old));
                }
            }
            fault = fault.or(self.execute(&command[0], env)?);
            self.eliminate(&BTreeSet::new());
            if self.heap.facts.len() > MANY_FACTS {
                self.prune(|var| live(var) || last_uses.get(var) > Some(&position));
                self.shrink(MANY_FACTS * 3 / 4, env);
            }
        }
        Ok(fault)
    }

    fn execute(&mut self, command: &Command, env: &mut Env) -> Result<Option<Command>, Halt> {
        let mut executor = Executor::new(env, self.all_ok);
        let is_universal = self.all_ok && !self.partial && !self.heap.cells.is_empty();
        let ranges = self.heap.ranges();
        match executor.run(&mut self.heap, std::slice::from_ref(command)) {
            Err(Halt::At(unseen)) if is_universal && command.is_bounded() => {
                executor.weak_update(&mut self.heap, command);
                executor.fault.get_or_insert(unseen);
            }
            outcome => outcome?,
        }
        self.keep_range_clauses_if(&ranges);
        Ok(executor.fault)
    }

    /// Gives up the clauses about ranges unless these are still the `ranges`.
    pub fn keep_range_clauses_if(&mut self, ranges: &[Unary]) {
        if !self.range_clauses.is_empty() && self.heap.ranges() != ranges {
            self.range_clauses.clear();
        }
    }

    pub fn substitute(&mut self, by: &Substitution) {
        self.heap.substitute(by);
        self.substitute_in_relation(by);
    }

    pub fn assertion(&self) -> Hyper {
        self.assertion_beside(&BTreeSet::new())
    }

    /// The assertion, to stand beside one that mentions the scaffolds `shared`.
    pub fn assertion_beside(&self, shared: &BTreeSet<Var>) -> Hyper {
        let label = if self.heap.failed {
            Label::Er
        } else {
            Label::Ok
        };
        let own = self.heap.assertion(&(&self.relation_vars() | shared));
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
            if self.heap.cells.is_empty() {
                related.extend(apart.drain(..).reduce(Hyper::star));
            }
            related.extend(self.range_clauses.iter().cloned());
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
