//! The weakest precondition of a relation. It tells which choices the witnesses will need.

use std::collections::BTreeSet;

use super::execution::Executor;
use super::expressions::{all_of, equal, normal};
use super::heap::SymbolicHeap;
use super::names::{Env, is_scaffold};
use super::ownership::{of_everyone, of_witnesses, relation};
use super::simplify::simplify_relation;
use super::state::AbstractState;
use super::syntax::{conjunction, mentions_failure, substitute_in, without_join_true};
use crate::logic::{
    Cond, Expr, Hyper, Label, Program, Quantifier, Substitution, Unary, Var, modified,
};

/// The next assertion that is known, and the commands before it.
#[derive(Clone, Debug)]
pub struct Lookahead {
    pub program: Program,
    pub goal: Hyper,
    /// The frames around here, whose cells are back in view when the commands run.
    pub frames: Vec<Hyper>,
}

/// What `goal` asks of states with the heap `heap`. Its scaffolds take the contents at which
/// they stand, and a conjunct with any other scaffold is left out.
pub fn demands(goal: &Hyper, heap: &SymbolicHeap, env: &mut Env) -> Hyper {
    let goal = env.apart(without_join_true(goal).unwrap_or(goal));
    let mut footprint = of_everyone(&goal, env);
    if footprint.cells.is_empty() {
        footprint = of_witnesses(&goal, env).unwrap_or(footprint);
    }
    let mut found = SymbolicHeap::of_facts(heap.clone().take(&footprint, true, env).facts);
    let mut asked = relation(&goal, heap, env);
    let held = heap.vars();
    for by in found.eliminate(&held) {
        asked = asked.substitute(&by);
    }
    let parts = simplify_relation(&asked, &heap.equalities()).into_iter();
    conjunction(parts.filter(|part| part.scaffolds().is_subset(&held)))
}

/// The runs from a state: the values that each may choose, and what they must satisfy.
struct Runs {
    chosen: BTreeSet<Var>,
    path: Cond,
}

impl Runs {
    /// `relation`, about the ends of runs, as a relation about their starts.
    fn before(&self, relation: &Hyper, env: &mut Env) -> Hyper {
        let Hyper::State(quantifier, state, body) = relation else {
            return relation.map_parts(|part| self.before(part, env));
        };
        let names: Vec<_> = self.chosen.iter().map(|it| env.value(it.name())).collect();
        let values = names.iter().cloned().map(Expr::bound);
        let by: Substitution = self.chosen.iter().cloned().zip(values).collect();
        let body = substitute_in(&self.before(body, env), state, &by);
        let says = |cond: Cond| Hyper::Atom(state.clone(), Label::Ok, Unary::Pure(normal(&cond)));
        let mut body = match (quantifier, self.path.substitute(&by)) {
            (_, Cond::Const(true)) => body,
            (Quantifier::Forall, path) => says(path.negated()).or(body),
            (Quantifier::Exists, path) => conjunction([says(path), body]),
        };
        for name in names.into_iter().rev() {
            if body.vars().contains(&Var::Bound(name.clone())) {
                body = Hyper::value(*quantifier, name, body);
            }
        }
        Hyper::state(*quantifier, state.clone(), body)
    }
}

impl AbstractState {
    /// The relation that must hold now for the goal to hold after the commands `ahead`.
    pub fn weakest_precondition(&self, ahead: &Lookahead, env: &mut Env) -> Option<Vec<Hyper>> {
        let (rest, goal) = (&ahead.program, &ahead.goal);
        env.avoid(goal);
        let changed: Vec<Var> = modified(rest).into_iter().map(Var::Program).collect();
        let olds: Vec<Var> = changed.iter().map(|it| env.scaffold(it.name())).collect();
        let replacing = |from: &[Var], to: &[Var]| -> Substitution {
            let values = to.iter().cloned().map(Expr::Var);
            from.iter().cloned().zip(values).collect()
        };
        let mut start = self.heap.clone();
        for frame in &ahead.frames {
            start.cells.extend(of_everyone(frame, env).cells);
        }
        start.substitute(&replacing(&changed, &olds));
        let mut end = start.clone();
        for (var, old) in changed.iter().zip(&olds) {
            end.assume(&equal(Expr::Var(var.clone()), Expr::Var(old.clone())));
        }
        Executor::new(env, true).run(&mut end, rest).ok()?;
        if end.failed || mentions_failure(goal) {
            return None;
        }

        let finals = env.renaming(changed.iter().cloned());
        let mut asked = demands(goal, &end, env).substitute(&finals);
        end.facts.retain(|fact| !start.facts.contains(fact));
        let mut path = SymbolicHeap::of_facts(end.facts);
        path.substitute(&finals);
        let mut present = start.vars();
        present.extend(olds.iter().cloned());
        for by in path.eliminate(&present) {
            asked = asked.substitute(&by);
        }

        let mut chosen = &(&path.vars() | &asked.vars()) - &present;
        chosen.retain(is_scaffold);
        let path = all_of(path.facts);
        let needed = Runs { chosen, path }.before(&asked, env);
        let needed = needed.substitute(&replacing(&olds, &changed));
        let (mut parts, held) = (
            simplify_relation(&needed, &self.heap.equalities()),
            self.heap.vars(),
        );
        parts.retain(|part| part.scaffolds().is_subset(&held));
        Some(parts)
    }
}
