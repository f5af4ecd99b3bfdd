//! Weakening an abstract state, so that guesses stay small and easy to prove.

use std::collections::BTreeSet;

use super::arrays::{as_array, length};
use super::expressions::{cond_conjuncts, equal, normal, simplify, solved_for};
use super::heap::{contents, contents_mut, root};
use super::lengths::Renaming;
use super::names::{Env, is_scaffold, is_temporary};
use super::simplify::simplify_relation;
use super::state::AbstractState;
use super::syntax::{has_witness, is_heap_free, low, low_expression, without_states};
use crate::logic::{BinaryOp, Cond, Expr, Hyper, Quantifier, Relation, Unary, Var, forces_ok};

/// The most scaffolds for old values that a guess keeps.
const MANY_OLD_VALUES: usize = 6;

/// Expressions on which all states agree.
pub struct Lows(pub Vec<Expr>);

impl Lows {
    /// Whether `expr` is made of these.
    pub fn cover(&self, expr: &Expr) -> bool {
        self.0.contains(expr)
            || match expr {
                Expr::Var(var) => matches!(var, Var::Bound(_)),
                _ => expr.parts().into_iter().all(|part| self.cover(part)),
            }
    }

    /// The other variables that `fact` computes from these, in both cases of a test on these.
    fn fixed_by(&self, fact: &Cond) -> Vec<Var> {
        let is_low = |var: &Var| self.cover(&Expr::Var(var.clone()));
        match fact {
            Cond::And(left, right) => [self.fixed_by(left), self.fixed_by(right)].concat(),
            Cond::Or(first, second) => {
                let is_test = |test: &&Cond| {
                    let opposite = normal(&test.negated());
                    let others = cond_conjuncts(second);
                    test.vars().iter().all(is_low)
                        && cond_conjuncts(&opposite)
                            .iter()
                            .all(|it| others.contains(it))
                };
                let mut fixed = Vec::new();
                if cond_conjuncts(first).iter().any(is_test) {
                    let in_second = self.fixed_by(second);
                    fixed = self.fixed_by(first);
                    fixed.retain(|var| in_second.contains(var));
                }
                fixed
            }
            _ => {
                let defined = solved_for(fact, |var| !is_low(var)).filter(|(_, it)| self.cover(it));
                Vec::from_iter(defined.map(|(var, _)| var.clone()))
            }
        }
    }
}

impl AbstractState {
    /// Turns the variables that `forgotten` accepts into scaffolds.
    pub fn forget(&mut self, forgotten: impl Fn(&Var) -> bool, env: &mut Env) {
        self.substitute(&env.renaming(self.vars().into_iter().filter(forgotten)));
        self.eliminate(&BTreeSet::new());
    }

    /// Gives up every promise that a state exists.
    pub fn drop_witnesses(&mut self) {
        let equalities = self.heap.equalities();
        for part in std::mem::take(&mut self.relation) {
            if !has_witness(&part) {
                self.relation.push(part);
            } else if is_heap_free(&part) && (self.all_ok || forces_ok(&part)) {
                let rest = without_states(&part, Quantifier::Exists);
                self.relation.extend(simplify_relation(&rest, &equalities));
            }
        }
    }

    /// Drops what has no bearing on a variable that is `live`.
    pub fn prune(&mut self, live: impl Fn(&Var) -> bool) {
        for by in self
            .heap
            .eliminate_any(&|var| !is_scaffold(var) && !live(var))
        {
            self.substitute(&by);
        }
        let mut relevant = self.vars();
        relevant.retain(|var| !is_scaffold(var) && live(var));
        let handle = |cell: &Unary| root(cell).map_or_else(|| cell.vars(), Expr::vars);
        let cells = self.heap.cells.iter().map(|it| (handle(it), it.vars()));
        let facts = self.heap.facts.iter().map(Cond::vars);
        let plain = facts.chain(self.relation.iter().map(Hyper::vars));
        let mut pending: Vec<_> = cells.chain(plain.map(|it| (it.clone(), it))).collect();
        let matters = |vars: &BTreeSet<Var>, relevant: &BTreeSet<Var>| {
            vars.is_empty() || !vars.is_disjoint(relevant)
        };
        while let Some(index) = pending.iter().position(|(it, _)| matters(it, &relevant)) {
            relevant.extend(pending.swap_remove(index).1);
        }
        self.heap.cells.retain(|it| matters(&handle(it), &relevant));
        self.heap.facts.retain(|it| matters(&it.vars(), &relevant));
        self.relation
            .retain(|it| has_witness(it) || matters(&it.vars(), &relevant));
    }

    /// Drops each fact that gives the length of a scaffold which occurs nowhere else: there is a
    /// sequence of every length.
    pub fn drop_lone_lengths(&mut self) {
        for position in (0..self.heap.facts.len()).rev() {
            let fact = self.heap.facts.remove(position);
            let is_lone = |own: &Expr, other: &Expr| {
                own.vars().into_iter().any(|var| {
                    is_scaffold(&var)
                        && *own == length(&Expr::Var(var.clone()))
                        && !other.vars().contains(&var)
                        && !self.vars().contains(&var)
                })
            };
            if !matches!(&fact, Cond::Compare(Relation::Eq, a, b) if is_lone(a, b) || is_lone(b, a))
            {
                self.heap.facts.insert(position, fact);
            }
        }
    }

    /// The scaffolds whose values the heap does not show.
    fn hidden_scaffolds(&self) -> BTreeSet<Var> {
        let mut hidden = self.vars();
        hidden.retain(is_scaffold);
        let mut shown: Vec<&Expr> = Vec::new();
        for cell in &self.heap.cells {
            cell.walk(&mut |part| shown.extend(contents(part)));
        }
        while let Some(content) = shown.pop() {
            match content {
                Expr::Var(var) => {
                    hidden.remove(var);
                }
                Expr::Binary(BinaryOp::Pair, left, right) => shown.extend([&**left, &**right]),
                _ => {}
            }
        }
        hidden
    }

    /// The expressions on which all states are seen to agree, with the variables that they define.
    pub fn lows(&self) -> Lows {
        let stated = self.relation.iter().filter_map(low_expression);
        let mut lows = Lows(stated.cloned().collect());
        while let Some(var) = self
            .heap
            .facts
            .iter()
            .find_map(|it| lows.fixed_by(it).pop())
        {
            lows.0.push(Expr::Var(var));
        }
        lows
    }

    /// Gives up old values and then the oldest facts, until at most `facts` are left.
    pub fn shrink(&mut self, facts: usize, env: &mut Env) {
        if self.heap.facts.len() > facts {
            self.coarsen(env);
        }
        let excess = self.heap.facts.len().saturating_sub(facts);
        self.heap.facts.drain(..excess);
    }

    /// Coarsens if the old values would pile up from one guess to the next: if there are many, or
    /// one stands for an expression that is too large to take its place.
    pub fn limit_old_values(&mut self, env: &mut Env) {
        let hidden = self.hidden_scaffolds();
        let is_hidden = |side: &Expr| matches!(side, Expr::Var(var) if hidden.contains(var));
        let names_one = |fact: &Cond| matches!(fact, Cond::Compare(Relation::Eq, left, right) if is_hidden(left) || is_hidden(right));
        if hidden.len() > MANY_OLD_VALUES || self.heap.facts.iter().any(names_one) {
            self.coarsen(env);
        }
    }

    fn rename_lows(&mut self, renamings: &[Renaming]) {
        for renaming in renamings {
            let is_about_it = |it: &&mut Hyper| low_expression(it) == Some(&renaming.old);
            (self.relation.iter_mut().filter(is_about_it)).for_each(|it| *it = low(&renaming.new));
        }
    }

    /// Speaks of a counter in the place of its old value: `i == ?i + 1` beside `low(?i)` becomes
    /// `i >= 1` beside `low(i)`.
    pub fn rephrase_counters(&mut self) {
        let hidden = self.hidden_scaffolds();
        let is_movable = |var: &&Var| {
            let own = Expr::Var((*var).clone());
            let mut parts = self.relation.iter().chain(&self.range_clauses);
            self.heap.cells.iter().all(|it| !it.vars().contains(var))
                && parts.all(|it| low_expression(it) == Some(&own) || !it.vars().contains(var))
        };
        let open = hidden.iter().filter(is_movable).cloned().map(Expr::Var);
        let open = open.collect();
        let renamings = self.heap.rephrase(open, &hidden);
        self.rename_lows(&renamings);
    }

    /// Gives up the scaffolds for old values, but keeps which of the present values are low.
    pub fn coarsen(&mut self, env: &mut Env) {
        self.coarsen_beside(&BTreeSet::new(), env);
    }

    /// [`AbstractState::coarsen`], but for the scaffolds that are `kept`.
    pub fn coarsen_beside(&mut self, kept: &BTreeSet<Var>, env: &mut Env) {
        let hidden = &self.hidden_scaffolds() - kept;
        let is_determined = |vars: BTreeSet<Var>| vars.is_disjoint(&hidden);
        let mut named = Vec::new();
        self.heap
            .cells
            .retain(|it| root(it).is_none_or(|at| is_determined(at.vars())));
        for cell in &mut self.heap.cells {
            let address = root(cell).cloned().unwrap_or(Expr::Nil);
            let is_array = as_array(cell).is_some();
            for content in contents_mut(cell)
                .iter_mut()
                .filter(|it| !is_determined(it.vars()))
            {
                let name = env.content(&address);
                let old = std::mem::replace(content, name);
                named.extend(is_array.then(|| equal(length(content), simplify(&length(&old)))));
                named.push(equal(content.clone(), old));
            }
        }
        self.heap.facts.extend(named);
        let renamings = self.heap.rephrase_lengths(&hidden);
        self.rename_lows(&renamings);
        let lost = self
            .heap
            .facts
            .iter()
            .filter(|it| !is_determined(it.vars()));
        let affected: BTreeSet<Var> = lost.flat_map(Cond::vars).collect();
        for expr in self.lows().0 {
            let agreed = low(&expr);
            if expr.vars().is_subset(&affected) && !self.relation.iter().any(|it| it.same(&agreed))
            {
                self.relation.push(agreed);
            }
        }
        self.heap.facts.retain(|it| is_determined(it.vars()));
        self.relation.retain(|it| is_determined(it.vars()));
        self.range_clauses.retain(|it| is_determined(it.vars()));
    }
}

/// `assertion` without the variables that no user can write.
pub fn readable(assertion: &Hyper, env: &mut Env) -> Hyper {
    if !assertion.vars().iter().any(is_temporary) {
        return assertion.clone();
    }
    let mut state = AbstractState::of(assertion, env);
    state.forget(is_temporary, env);
    state.prune(|_| true);
    state.assertion()
}
