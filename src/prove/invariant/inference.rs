//! The search for the invariant of one loop.

use super::candidates::Candidates;
use super::effort::Effort;
use super::formulas::unary_body;
use super::goals::Goals;
use super::houdini::{Conjunction, Oracle};
use super::site::{Problem, Site};
use super::template::Template;
use super::witnesses::{Witnesses, is_promise};
use crate::logic::{Hyper, Quantifier, Unary};
use crate::prove::infer::syntax::{
    clauses, distinct, forces_ok, has_witness, is_heap_free, mentions_failure,
};
use crate::prove::infer::{Env, among_witnesses};

/// An invariant that was found for a loop.
#[derive(Clone, Debug)]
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

/// The clauses without witnesses that the loop keeps, on the first template that it keeps.
fn universal(
    site: &Site,
    (effort, is_unary): (Effort, bool),
    env: &mut Env,
    oracle: &mut dyn Oracle,
) -> Option<(Inferred, Template, Goals)> {
    let problem = site.problem;
    let tolerates_failure =
        problem.goals.iter().any(mentions_failure) || mentions_failure(&problem.written);
    for template in Template::all(site, env) {
        let goals = Goals::new(site, &template, env);
        let Candidates { surviving, broken } = Candidates::new(site, &template, &goals, effort);
        let (unary, relational): (Vec<Hyper>, Vec<Hyper>) = surviving
            .into_iter()
            .partition(|it| unary_body(it).is_some());
        let is_constant = |it: &Hyper| is_heap_free(it) && !template.changes(&it.vars());
        for may_fail in [false, true]
            .into_iter()
            .filter(|it| tolerates_failure || !it)
        {
            let mut invariant = Conjunction {
                written: problem.written.clone(),
                ownership: template.ownership(),
                may_fail,
                is_universal: true,
                clauses: Vec::new(),
            };
            // Executions that take different numbers of rounds are mixed after a `repeat`.
            let is_relational = !is_unary && !may_fail && problem.cond.is_some();
            let relational = if is_relational {
                relational.clone()
            } else {
                Vec::new()
            };
            let mut unary = unary.clone();
            unary.retain(|it| !may_fail || is_heap_free(it));
            // Claims about one execution are the cheaper ones, and seldom need the others.
            let stages = if unary_body(&invariant.assertion()).is_some() {
                vec![unary, relational]
            } else {
                vec![[unary, relational].concat()]
            };
            let mut stages = stages
                .into_iter()
                .enumerate()
                .filter(|(at, it)| *at == 0 || !it.is_empty());
            let outcome = stages.try_fold(broken.clone(), |so_far, (_, stage)| {
                Some([so_far, invariant.extend(stage, &is_constant, oracle)?].concat())
            });
            if let Some(broken) = outcome {
                return Some((Inferred { invariant, broken }, template, goals));
            }
        }
    }
    None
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
        may_fail: false,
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
            &witnesses.outright(promise, &promised, &own, each.invariant.may_fail),
            oracle,
        );
    }
    (!invariant.clauses.is_empty()).then_some(Inferred {
        invariant,
        broken: each.broken,
    })
}
