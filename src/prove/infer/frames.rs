//! Guessing what a call, a loop, a branch or a heap rule leaves alone.

use std::collections::BTreeSet;

use super::expressions::{definition, equal};
use super::heap::{SymbolicHeap, contents, root};
use super::names::{Env, IsLive, is_scaffold};
use super::ownership::{of_everyone, of_witnesses};
use super::state::AbstractState;
use super::syntax::{all_ok, clauses, distinct, has_witness, is_heap_free, low_expression};

use crate::logic::{Cell, Command, Cond, Expr, Hyper, Name, Quantifier, Unary, Var, forces_ok};

/// What may stand beside an assertion.
#[derive(Clone, Debug)]
pub struct Framing {
    pub frame: Option<Hyper>,
    /// Whether the two hold of a subset only, so that JoinTrue goes around Frame.
    pub partial: bool,
}

fn is_among(names: &BTreeSet<Name>, var: &Var) -> bool {
    matches!(var, Var::Program(name) if names.contains(name))
}

/// A step that needs `entry` and assigns `modified`.
pub struct Framed<'a> {
    pub entry: &'a Hyper,
    pub modified: &'a BTreeSet<Name>,
    pub live: IsLive<'a>,
}

impl Framed<'_> {
    /// The frames to try when `done` leads from `pre` to the step, the best first. Their
    /// scaffolds are apart from all that `env` has reserved.
    pub fn guesses(&self, pre: &Hyper, done: &[Command], env: &Env) -> Vec<Framing> {
        let mut found = Vec::new();
        if pre.quantifies_states(Quantifier::Forall) {
            let mut inner = env.clone();
            let state = AbstractState::of(pre, &mut inner);
            let frames = self.remainders(state, done, inner, env).into_iter();
            found.extend(frames.map(|frame| Framing {
                frame: Some(frame),
                partial: false,
            }));
        }
        let mut inner = env.clone();
        if has_witness(self.entry)
            && !forces_ok(pre)
            && let Some(state) = AbstractState::of_witnesses(pre, &mut inner)
        {
            let mut frames: Vec<_> = self
                .remainders(state, done, inner, env)
                .into_iter()
                .map(Some)
                .collect();
            frames.extend(
                self.entry
                    .quantifies_states(Quantifier::Forall)
                    .then_some(None),
            );
            let partial = frames.into_iter().map(|frame| Framing {
                frame,
                partial: true,
            });
            found.splice(..0, partial);
        }
        found
    }

    fn remainders(
        &self,
        mut state: AbstractState,
        done: &[Command],
        mut env: Env,
        outer: &Env,
    ) -> Vec<Hyper> {
        if state.run(done, self.live, &mut env).is_err() || state.heap.failed {
            return Vec::new();
        }
        let entry = env.apart(self.entry);
        let mut footprint = of_everyone(&entry, &mut env);
        if state.partial {
            footprint = of_witnesses(&entry, &mut env).unwrap_or(footprint);
        }
        let ranges = state.heap.ranges();
        let missing = state.heap.take(&footprint, true, &mut env).missing;
        missing.iter().for_each(|it| state.heap.take_reachable(it));
        state.keep_range_clauses_if(&ranges);
        let is_complete =
            missing.is_empty() && (is_heap_free(&entry) || !footprint.cells.is_empty());
        state.drop_witnesses();
        let (was_ok, stated) = (state.all_ok, clauses(self.entry));
        state.relation.retain(|part| {
            let is_stated = part.scaffolds().is_empty() && stated.iter().any(|it| it.same(part));
            let is_spare = is_heap_free(part) || is_complete;
            is_spare && (forces_ok(part) || (was_ok && is_heap_free(part))) && !is_stated
        });
        state
            .heap
            .facts
            .retain(|fact| !footprint.facts.contains(fact));
        (state.all_ok, state.partial) = (true, false);
        state.forget(|var| is_among(self.modified, var), &mut env);
        state.prune(self.live);
        state.drop_lone_lengths();
        state.limit_old_values(&mut env);

        let mut coarse = state.clone();
        coarse.coarsen(&mut env);
        coarse.prune(self.live);
        let mut heapless = coarse.clone();
        heapless.heap.cells.clear();
        heapless.range_clauses.clear();
        heapless.coarsen(&mut env);
        let mut frames = distinct(
            [state, coarse, heapless]
                .iter()
                .map(AbstractState::assertion),
        );
        frames.retain(|frame| !frame.same(&all_ok()));
        frames.iter().map(|frame| outer.unreserved(frame)).collect()
    }
}

/// How a relation gets past branches that the executions take apart.
pub struct Separation {
    /// The precondition of the branches, if it is not the one that was given.
    pub inside: Option<Hyper>,
    /// The values of what is low and may change, free in `inside`.
    pub indices: Vec<Name>,
    /// The relations between variables and cells that do not change.
    pub frame: Option<Hyper>,
}

/// Removes and gives the cells that only a variable outside `mentioned` leads to, and that the
/// relation speaks of.
fn take_untouched(state: &mut AbstractState, mentioned: &BTreeSet<Var>) -> Vec<Unary> {
    let mut reached = mentioned.clone();
    let links = state
        .heap
        .facts
        .iter()
        .filter(|it| definition(it, |_| true).is_some() || matches!(it, Cond::Or(..)));
    reached.extend(links.flat_map(Cond::vars).filter(|it| !is_scaffold(it)));
    reached.extend(
        state
            .heap
            .cells
            .iter()
            .flat_map(contents)
            .flat_map(Expr::vars)
            .filter(|it| !is_scaffold(it)),
    );
    let related: BTreeSet<Var> = state.relation.iter().flat_map(Hyper::scaffolds).collect();
    let is_untouched = |cell: &mut Unary| {
        let has_handle = root(cell).is_some_and(|at| !at.vars().iter().any(is_scaffold));
        has_handle && cell.vars().is_disjoint(&reached) && !cell.vars().is_disjoint(&related)
    };
    state.heap.cells.extract_if(.., is_untouched).collect()
}

/// Separates `pre` for branches that mention some variables, and assign the `modified` ones.
pub fn separate(
    pre: &Hyper,
    (mentioned, modified): (&BTreeSet<Var>, &BTreeSet<Name>),
    live: IsLive,
    env: &mut Env,
) -> Separation {
    let mut state = AbstractState::of(pre, env);
    state.prune(live);
    state
        .range_clauses
        .retain(|it| !it.vars().is_disjoint(mentioned));
    let cells = take_untouched(&mut state, mentioned);
    let mut frame = AbstractState {
        heap: SymbolicHeap {
            cells,
            ..SymbolicHeap::default()
        },
        relation: Vec::new(),
        range_clauses: Vec::new(),
        all_ok: true,
        partial: false,
    };
    let mut framed = frame.vars();
    framed.retain(is_scaffold);
    let is_steady = |vars: BTreeSet<Var>| {
        vars.iter()
            .all(|it| !is_among(modified, it) && (!is_scaffold(it) || framed.contains(it)))
    };
    let about_frame = state
        .heap
        .facts
        .extract_if(.., |it| !it.vars().is_disjoint(&framed));
    frame.heap.facts = about_frame.filter(|it| is_steady(it.vars())).collect();
    let mut indices = Vec::new();
    for part in std::mem::take(&mut state.relation) {
        if is_steady(part.vars()) && is_heap_free(&part) && !has_witness(&part) && forces_ok(&part)
        {
            frame.relation.push(part.clone());
        } else if let Some(expr) = low_expression(&part).filter(|it| it.vars().is_disjoint(&framed))
        {
            let index = env.value(&"n".into());
            state
                .heap
                .assume(&equal(expr.clone(), Expr::bound(index.clone())));
            indices.push(index);
            continue;
        }
        state
            .relation
            .extend(part.vars().is_disjoint(&framed).then_some(part));
    }
    state.eliminate(&BTreeSet::new());
    let is_changed = !indices.is_empty() || !frame.heap.cells.is_empty();
    Separation {
        inside: is_changed.then(|| state.assertion()),
        indices,
        frame: Some(frame.assertion()).filter(|it| !it.same(&all_ok())),
    }
}

/// `pre` as a cell and what a heap rule keeps beside it.
pub struct Factored {
    /// What the cell holds, if it is live.
    pub content: Option<Expr>,
    pub kept: Hyper,
}

/// Takes the cell at `address`, if one is asked for, out of `pre`, and `target` out of the rest.
/// A content that must be `named` is a scaffold.
pub fn factor(
    pre: &Hyper,
    address: Option<&Name>,
    target: Option<&Name>,
    named: bool,
    env: &mut Env,
) -> Option<Factored> {
    let mut state = AbstractState::of(pre, env);
    state.forget(
        |var| matches!(var, Var::Program(name) if Some(name) == target),
        env,
    );
    let mut content = None;
    if let Some(address) = address.cloned().map(Expr::program) {
        let index = state.heap.locate(&address, env)?;
        if let Unary::PointsTo(_, Cell::Value(held)) = state.heap.cells.remove(index) {
            content = Some(match held {
                Expr::Var(Var::Scaffold(_)) => held,
                _ if !named => held,
                _ => {
                    let name = env.content(&address);
                    state
                        .heap
                        .extend(SymbolicHeap::of_facts([equal(name.clone(), held)]));
                    name
                }
            });
        }
    }
    let is_read = target.is_some();
    let shown: BTreeSet<Var> = content
        .iter()
        .filter(|_| is_read)
        .flat_map(Expr::vars)
        .collect();
    let kept = state.assertion_beside(&shown);
    Some(Factored { content, kept })
}

/// What is left of `pre` without the cells of `frame`, if it has them.
pub fn beside_frame(pre: &Hyper, frame: &Hyper, env: &mut Env) -> Option<Hyper> {
    let mut state = AbstractState::of(pre, env);
    let frame = env.apart(frame);
    let footprint = of_everyone(&frame, env);
    let taken = state.heap.take(&footprint, true, env);
    taken.missing.is_empty().then(|| state.assertion())
}

/// `pre` as all of a subset that holds its witnesses, if it has any: the premise of JoinTrue.
pub fn among_witnesses(pre: &Hyper, env: &mut Env) -> Option<Hyper> {
    let mut state = AbstractState::of_witnesses(pre, env)?;
    state.partial = false;
    Some(state.assertion())
}
