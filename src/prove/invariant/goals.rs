//! Candidates in the shape of the assertions that follow a loop.

use super::dataflow::addresses;
use super::formulas::{replaced, split, unary_body};
use super::site::Site;
use super::template::Template;
use crate::logic::{
    BinaryOp, Cell, Command, Cond, Expr, Hyper, Label, Name, Quantifier, Relation, Substitution,
    Unary, Var,
};
use crate::prove::infer::syntax::{clauses, distinct, has_witness, is_heap_free};
use crate::prove::infer::{Env, demands, of_everyone};

/// The clauses that are wanted after the loop, in terms of the scaffolds of a template.
pub struct Goals {
    /// Those of the assertions, as they stand.
    pub stated: Vec<Hyper>,
    /// Those that must hold on leaving the loop for the next assertion to hold later.
    pub needed: Vec<Hyper>,
}

/// The weakest precondition of `goal` for a program of assignments and reads.
fn before_reads(goal: &Unary, program: &[Command], env: &mut Env) -> Option<Unary> {
    program.iter().try_rfold(goal.clone(), |goal, command| {
        let with = |target: &Name, value| {
            goal.substitute(&Substitution::single(Var::Program(target.clone()), value))
        };
        match command {
            Command::Assign(target, value) => Some(with(target, value.clone())),
            Command::Read { target, address } => {
                let name = env.value(target);
                let cell = Unary::PointsTo(
                    Expr::program(address.clone()),
                    Cell::Value(Expr::bound(name.clone())),
                );
                let body = cell.and(with(target, Expr::bound(name.clone())));
                Some(Unary::value(Quantifier::Exists, name, body))
            }
            _ => None,
        }
    })
}

/// Whether `clause` says more of the heap than that it has some structure.
fn speaks_of_elements(clause: &Hyper) -> bool {
    let is_range =
        |it: &Unary| matches!(it, Unary::Value(..) | Unary::Or(..)) && it.as_array().is_none();
    let has_range = !is_heap_free(clause) && unary_body(clause).is_none_or(is_range);
    has_range && clause.scaffolds().is_empty() && !has_witness(clause)
}

impl Goals {
    pub fn new(site: &Site, template: &Template, env: &mut Env) -> Self {
        let mut state = site.entry.clone();
        state.heap = of_everyone(&site.problem.written, env);
        state.heap.facts.clear();
        state
            .heap
            .cells
            .extend(template.cells.iter().chain(&template.framed).cloned());
        let mut stated = Vec::new();
        for goal in &site.problem.goals {
            stated.extend(
                demands(goal, &state.heap, env)
                    .conjuncts()
                    .into_iter()
                    .flat_map(split),
            );
            stated.extend(
                clauses(goal)
                    .into_iter()
                    .flat_map(split)
                    .filter(speaks_of_elements),
            );
        }
        let mut needed = Vec::new();
        if let Some(ahead) = site
            .problem
            .lookahead
            .as_ref()
            .filter(|it| !it.program.is_empty() || site.problem.goals.first() != Some(&it.goal))
        {
            needed = state.weakest_precondition(ahead, env).unwrap_or_default();
            // A clause about all outcomes of a branch or a choice is slow to prove, and seldom kept.
            needed.retain(|it| has_witness(it) || !it.any(|part| matches!(part, Hyper::Value(..))));
            if !state.heap.ranges().is_empty() && !addresses(&ahead.program, false).is_empty() {
                let parts: Vec<Hyper> = clauses(&ahead.goal).into_iter().flat_map(split).collect();
                let bodies = parts
                    .iter()
                    .filter_map(unary_body)
                    .filter_map(|it| before_reads(it, &ahead.program, env));
                needed.extend(bodies.map(|it| Hyper::always(Label::Ok, it)));
            }
        }
        Self {
            stated: distinct(stated),
            needed: distinct(needed),
        }
    }

    /// The clauses that promise no execution.
    pub fn universal(&self) -> impl Iterator<Item = &Hyper> {
        self.stated
            .iter()
            .chain(&self.needed)
            .filter(|it| !has_witness(it))
    }
}

/// `clause` with its outermost `forall`s over values restricted to those in `relation` to `bound`.
fn restricted(clause: &Hyper, relation: Relation, bound: &Expr) -> Hyper {
    fn unary(body: &Unary, outside: &dyn Fn(&Name) -> Cond) -> Unary {
        match body {
            Unary::Value(Quantifier::Forall, name, inner) => Unary::value(
                Quantifier::Forall,
                name.clone(),
                Unary::Pure(outside(name)).or(unary(inner, outside)),
            ),
            Unary::And(..) | Unary::Or(..) => body.map_parts(|part| unary(part, outside)),
            _ => body.clone(),
        }
    }
    fn hyper(clause: &Hyper, index: Option<&Name>, outside: &dyn Fn(&Name) -> Cond) -> Hyper {
        match (clause, index) {
            (Hyper::Value(Quantifier::Forall, name, _), _) => {
                clause.map_parts(|part| hyper(part, Some(name), outside))
            }
            (Hyper::Atom(state, label, body), None) => {
                Hyper::Atom(state.clone(), *label, unary(body, outside))
            }
            (Hyper::Atom(state, label, body), Some(index)) => Hyper::Atom(
                state.clone(),
                *label,
                Unary::Pure(outside(index)).or(body.clone()),
            ),
            _ => clause.map_parts(|part| hyper(part, index, outside)),
        }
    }
    hyper(clause, None, &|name| {
        Cond::Compare(relation.negated(), Expr::bound(name.clone()), bound.clone())
    })
}

/// What `clause` may say of the part of the work that is done: a counter in place of its bound,
/// a prefix in place of a sequence, or a quantifier that stops at a counter.
pub fn partial_results(clause: &Hyper, site: &Site, template: &Template) -> Vec<Hyper> {
    let mut found = Vec::new();
    let counters = site.counters();
    for (counter, end) in &counters {
        let by_counter = end
            .as_ref()
            .and_then(|it| replaced(clause, &[(it.clone(), counter.clone())]));
        let is_restricted = by_counter.is_some();
        found.extend(by_counter);
        let relations = [Relation::Lt, Relation::Ge]
            .into_iter()
            .filter(|_| !is_restricted);
        found.extend(relations.map(|it| restricted(clause, it, counter)));
    }
    let passed = template.cuts.iter().flat_map(|it| &it.contents);
    let passed: Vec<_> = passed
        .filter_map(|it| Some((it.whole.clone(), it.passed.clone()?)))
        .collect();
    found.extend(replaced(clause, &passed));

    let mut sequences: Vec<Expr> = site.sequences().into_iter().map(Expr::Var).collect();
    sequences.retain(|it| site.is_constant(it));
    let indices = template
        .arrays
        .iter()
        .map(|(_, it)| it)
        .chain(counters.first().map(|(it, _)| it));
    if let Some(index) = indices.into_iter().next() {
        let is_rising = site
            .initial_value(index)
            .is_none_or(|it| matches!(it, Expr::Number(n) if n.bits() <= 1));
        let op = if is_rising {
            BinaryOp::Take
        } else {
            BinaryOp::Drop
        };
        let part = |it: &Expr| (it.clone(), Expr::binary(op, it.clone(), index.clone()));
        let arrays = template.arrays.iter().map(|(it, _)| it);
        let written: Vec<_> = arrays
            .clone()
            .filter(|it| template.changes(&it.vars()))
            .map(part)
            .collect();
        found.extend(replaced(clause, &written));
        found.extend(replaced(
            clause,
            &arrays.chain(&sequences).map(part).collect::<Vec<_>>(),
        ));
    }
    found.retain(|it| it != clause);
    distinct(found)
}

/// `clause`, which is about one state, once a counter has passed a value that starts below its
/// bound, and once the loop is left.
pub fn eventual_results(clause: &Hyper, site: &Site) -> Vec<Hyper> {
    let Some(body) = unary_body(clause) else {
        return Vec::new();
    };
    let mut not_yet = Vec::new();
    for (counter, end) in site.counters() {
        let below = site.entry.heap.facts.iter().filter_map(|fact| match fact {
            Cond::Compare(Relation::Lt, value, bound)
            | Cond::Compare(Relation::Gt, bound, value) => {
                (Some(bound) == end.as_ref() && site.is_constant(value)).then_some(value)
            }
            _ => None,
        });
        not_yet.extend(below.map(|it| Cond::Compare(Relation::Le, counter.clone(), it.clone())));
    }
    not_yet.extend(site.problem.cond.clone());
    let unless = |cond| Hyper::always(Label::Ok, Unary::Pure(cond).or(body.clone()));
    not_yet.into_iter().map(unless).collect()
}
