//! The search for the invariant of one loop.

use super::candidates::Candidates;
use super::effort::Effort;
use super::formulas::{unary_body, unique};
use super::goals::Goals;
use super::houdini::{Conjunction, Oracle};
use super::site::{Problem, Site};
use super::template::Template;
use super::witnesses::{Witnesses, is_promise};
use crate::logic::{Hyper, Label, Quantifier, Unary, Var, forces_ok};
use crate::prove::infer::expressions::as_cond;
use crate::prove::infer::syntax::{
    clauses, distinct, has_witness, is_closed_under_union, is_heap_free, mentions_failure,
};
use crate::prove::infer::{Env, among_witnesses};

/// An invariant that was found for a loop.
#[derive(Clone, Debug, PartialEq)]
pub struct Inferred {
    pub invariant: Conjunction,
    /// The candidates that hold on entry, and that a round breaks.
    pub broken: Vec<Hyper>,
}

impl Inferred {
    /// The broken candidate that is most like `goal`, if one shares a variable with it.
    pub fn broken_like(&self, goal: &Hyper) -> Option<&Hyper> {
        let related = || {
            self.broken
                .iter()
                .filter(|it| !it.vars().is_disjoint(&goal.vars()))
        };
        let is_alike = |it: &&Hyper| unary_body(it).is_some() == unary_body(goal).is_some();
        related()
            .find(|it| it.same(goal))
            .or_else(|| related().find(is_alike))
    }
}

/// The strongest invariant among the candidates for `problem`.
pub fn infer<'a>(
    problem: &'a Problem,
    effort: Effort,
    env: &Env<'a>,
    oracle: &mut dyn Oracle,
) -> Option<Inferred> {
    let goal = problem.goals.first().unwrap_or(&Hyper::TRUE);
    let is_promised = is_promise(goal) || is_promise(&problem.written);
    if forces_ok(&problem.pre) && !(is_promised && mentions_failure(goal)) {
        return for_all_states(problem, effort, env, oracle);
    }
    let pre = among_witnesses(&problem.pre, &mut env.clone()).filter(|_| is_promised)?;
    for_witnesses(problem, pre, effort, env, oracle)
}

/// What a failed state may satisfy at the head of the loop: nothing, or what an assertion allows.
fn failures(problem: &Problem) -> Vec<Option<Unary>> {
    let mut allowed = Vec::new();
    for assertion in problem.goals.iter().chain([&problem.written]) {
        assertion.walk(&mut |part| {
            if let Hyper::Atom(_, Label::Er, body) = part {
                let is_closed = body
                    .vars()
                    .iter()
                    .all(|it| matches!(it, Var::Program(_) | Var::Logical(_)));
                allowed.extend((is_closed && !has_witness(assertion)).then(|| body.clone()));
                allowed.push(Unary::TRUE);
            }
        });
    }
    [None]
        .into_iter()
        .chain(unique(allowed).into_iter().map(Some))
        .collect()
}

/// `candidates` in the groups in which they are weakened, each with the help of those before it.
/// Claims about one execution are the cheaper ones, and seldom need the others.
fn stages(
    candidates: &[Hyper],
    start: &Conjunction,
    problem: &Problem,
    only_unary: bool,
) -> Vec<Vec<Hyper>> {
    let (mut unary, relational): (Vec<Hyper>, Vec<Hyper>) = candidates
        .iter()
        .cloned()
        .partition(|it| unary_body(it).is_some());
    unary.retain(|it| start.failed.is_none() || unary_body(it).and_then(as_cond).is_some());
    // Executions that take different numbers of rounds are mixed after a `repeat`.
    if only_unary || start.failed.is_some() || problem.cond.is_none() || relational.is_empty() {
        vec![unary]
    } else if problem.goals[1..]
        .iter()
        .chain([&problem.written])
        .all(is_closed_under_union)
    {
        vec![unary, relational]
    } else {
        vec![[unary, relational].concat()]
    }
}

/// The clauses without witnesses that the loop keeps, on the first template that it keeps.
fn universal(
    site: &Site,
    (effort, only_unary): (Effort, bool),
    env: &mut Env,
    oracle: &mut dyn Oracle,
) -> Option<(Inferred, Template, Goals)> {
    let problem = site.problem;
    Template::all(site, env).into_iter().find_map(|template| {
        let goals = Goals::new(site, &template, env);
        let candidates = Candidates::new(site, &template, &goals, effort);
        let initially = template.on_entry(site);
        let is_constant = |it: &Hyper| is_heap_free(it) && !template.changes(&it.vars());
        let found = failures(problem).into_iter().find_map(|failed| {
            let mut invariant = Conjunction {
                written: problem.written.clone(),
                ownership: template.ownership(),
                failed,
                is_universal: true,
                clauses: Vec::new(),
            };
            oracle
                .holds_on_entry(&invariant.assertion())
                .then_some(())?;
            let mut broken = candidates.broken.clone();
            for stage in stages(&candidates.surviving, &invariant, problem, only_unary) {
                let stage = invariant.true_on_entry(stage, initially.as_ref(), oracle);
                broken.extend(invariant.extend(stage, &is_constant, oracle)?);
            }
            Some(Inferred { invariant, broken })
        })?;
        Some((found, template, goals))
    })
}

fn with_witness(clauses: &[Hyper]) -> Vec<&Hyper> {
    clauses.iter().filter(|it| has_witness(it)).collect()
}

fn for_all_states<'a>(
    problem: &'a Problem,
    effort: Effort,
    env: &Env<'a>,
    oracle: &mut dyn Oracle,
) -> Option<Inferred> {
    let mut env = env.clone();
    let site = Site::new(problem, &mut env)?;
    let (mut found, template, goals) = universal(&site, (effort, false), &mut env, oracle)?;
    let [stated, needed, entry] =
        [&goals.stated, &goals.needed, &site.entry.relation].map(|it| with_witness(it));
    if stated.is_empty() && needed.is_empty() {
        return Some(found);
    }
    let established = [
        clauses(&problem.written).into_iter().cloned().collect(),
        found.invariant.clauses.clone(),
    ]
    .concat();
    let witnesses = Witnesses::new(&site, &template, &established);
    let (promised, relative): (Vec<&Hyper>, Vec<&Hyper>) =
        needed.iter().chain(&stated).partition(|it| is_promise(it));
    let mut is_complete = promised.is_empty();
    // What is needed and what is stated are two forms of the same, if they are as many.
    let forms = if needed.len() == stated.len() {
        relative.len() / 2
    } else {
        relative.len()
    };
    for first in 0..forms {
        let variants = relative
            .iter()
            .skip(first)
            .step_by(forms)
            .flat_map(|it| witnesses.for_each_execution(it));
        if !found.invariant.extend_by_one(&distinct(variants), oracle) {
            found.broken.push(relative[first].clone());
            is_complete = false;
        }
    }
    for clause in entry.into_iter().filter(|_| !is_complete) {
        let variants = match clause {
            Hyper::State(Quantifier::Exists, ..) => {
                witnesses.outright(clause, &promised, &Unary::TRUE, false)
            }
            _ => witnesses.for_each_execution(clause),
        };
        found.invariant.extend_by_one(&variants, oracle);
    }
    Some(found)
}

/// An invariant about the promised executions alone. What holds of each is found as if they were
/// all the executions, which satisfy `pre`.
fn for_witnesses<'a>(
    problem: &'a Problem,
    pre: Hyper,
    effort: Effort,
    env: &Env<'a>,
    oracle: &mut dyn Oracle,
) -> Option<Inferred> {
    let alone = Problem {
        pre,
        written: Hyper::TRUE,
        ..problem.clone()
    };
    let mut env = env.clone();
    let site = Site::new(&alone, &mut env)?;
    oracle.start_from(&alone.pre);
    let each = universal(&site, (effort, true), &mut env, oracle);
    oracle.start_from(&problem.pre);
    let (each, template, goals) = each?;

    let own = each
        .invariant
        .clauses
        .iter()
        .filter_map(unary_body)
        .filter(|it| !it.is_heap_free());
    let own = own.cloned().fold(each.invariant.split().0, Unary::and);
    let witnesses = Witnesses::new(&site, &template, &each.invariant.clauses);
    let promised = [with_witness(&goals.needed), with_witness(&goals.stated)].concat();
    let mut invariant = Conjunction {
        written: problem.written.clone(),
        ownership: Unary::TRUE,
        failed: None,
        is_universal: false,
        clauses: Vec::new(),
    };
    let some = Hyper::state(Quantifier::Exists, "s", Hyper::TRUE);
    let mut promises = with_witness(&site.entry.relation);
    promises.retain(|it| matches!(it, Hyper::State(Quantifier::Exists, ..)));
    if promises.is_empty() {
        promises.push(&some);
    }
    for promise in promises {
        invariant.extend_by_one(
            &witnesses.outright(promise, &promised, &own, each.invariant.failed.is_some()),
            oracle,
        );
    }
    (!invariant.clauses.is_empty()).then_some(Inferred {
        invariant,
        broken: each.broken,
    })
}
