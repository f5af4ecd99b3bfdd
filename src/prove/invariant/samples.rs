//! What random runs of a loop look like at its head.

use num_bigint::BigUint;

use super::concrete::{Evaluator, Machine, State, Value};
use super::dataflow::program_vars;
use super::formulas::unary_body;
use super::generator::{Generator, Premise};
use super::site::Site;
use super::template::Template;
use crate::logic::value::prepend;
use crate::logic::{Command, Cond, Expr, Hyper, variables};
use crate::prove::infer::expressions::as_cond;
use crate::prove::infer::syntax::state_count;
use crate::prove::infer::{AbstractState, Env, is_scaffold};

/// The bound on arbitrary values in each set of runs. Small ones make loops end and values meet,
/// and large ones keep equations from holding by accident.
const SCALES: [u64; 14] = [2, 3, 3, 4, 5, 6, 7, 8, 10, 12, 16, 30, 100, 1000];
const RUNS_PER_SET: usize = 5;
/// The rounds of a run that are looked at.
const ROUNDS: usize = 9;
/// A few runs go on for this many rounds, of which every so many are looked at.
const LATE_ROUNDS: usize = 300;
const LATE_STRIDE: usize = 7;
/// The commands that one round may run.
const FUEL: usize = 300;
/// How often a round is tried again after an `assume` has discarded it.
const RETRIES: usize = 6;
/// The most tuples of states that a candidate is tested on.
const MOST_TUPLES: usize = 500;

/// A state at the head of the loop.
pub struct Row {
    pub state: State,
    /// The value of each term.
    pub values: Vec<Value>,
    /// Whether the loop is left here.
    pub is_last: bool,
}

/// The rows of one execution, from the entry.
struct Run(Vec<Row>);

impl Run {
    /// An execution that has left the loop stays as it is while others go on.
    fn after(&self, rounds: usize) -> Option<&Row> {
        self.0.get(rounds).or(self.0.last().filter(|it| it.is_last))
    }
}

pub struct Samples<'a> {
    pub evaluator: Evaluator<'a>,
    /// Each set of runs starts from a set of states that satisfies the precondition.
    sets: Vec<Vec<Run>>,
    /// Some states after more than [`ROUNDS`] rounds.
    late: Vec<Row>,
}

/// How a candidate fares on the samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Survives,
    FalseOnEntry,
    BrokenByRound,
}

/// Runs `program` until a run gets through.
fn run_through(program: &[Command], state: &State, machine: &mut Machine) -> Option<State> {
    (0..RETRIES).find_map(|_| {
        let mut next = state.clone();
        machine.fuel = FUEL;
        match machine.run(program, &mut next) {
            None if machine.fuel > 0 => None,
            outcome => Some(outcome.map(|()| next)),
        }
    })?
}

/// `state` with what the heap holds in the scaffolds that name it.
fn observed(state: &State, template: &Template, machine: &Machine) -> State {
    let mut seen = state.clone();
    seen.store
        .retain(|var, _| !is_scaffold(var) || !template.changing.contains(var));
    for content in &template.contents {
        let value = || {
            let address = machine.evaluator.value(&content.address, state)?;
            let Some(length) = &content.length else {
                return machine.read(state, &address);
            };
            let length = u8::try_from(machine.evaluator.value(length, state)?)
                .ok()
                .filter(|it| *it < 8)?;
            let held = (0..length).map(|offset| machine.read(state, &(&address + offset)));
            prepend(&held.collect::<Option<Vec<_>>>()?, BigUint::ZERO)
        };
        seen.set(content.scaffold.clone(), value());
    }
    seen
}

/// The rows of a run from `start` of at `most` so many rounds.
fn rows_from(
    start: Option<State>,
    most: usize,
    (site, template, terms): (&Site, &Template, &[Expr]),
    machine: &mut Machine,
) -> Vec<Row> {
    let (mut rows, mut next) = (Vec::new(), start);
    for round in 0..most {
        let Some(state) = next.take() else { break };
        let goes_on = site
            .problem
            .cond
            .as_ref()
            .map_or(Some(true), |it| machine.evaluator.test(it, &state));
        let is_last = goes_on == Some(false);
        if round < ROUNDS || round % LATE_STRIDE == 0 || is_last {
            let state = observed(&state, template, machine);
            let values = terms
                .iter()
                .map(|it| machine.evaluator.value(it, &state))
                .collect();
            rows.push(Row {
                state,
                values,
                is_last,
            });
        }
        if goes_on == Some(true) {
            next = run_through(&site.problem.round, &state, machine);
        }
    }
    rows
}

impl<'a> Samples<'a> {
    /// Runs the loop of `site`, and evaluates `terms` at its head.
    pub fn collect(
        site: &Site<'a>,
        template: &Template,
        terms: &[Expr],
        premises: &[Premise],
    ) -> Self {
        let generator = site.generator();
        let entry = [&site.problem.before[..], &site.problem.reads].concat();
        let (mut sets, mut late) = (Vec::new(), Vec::new());
        for (&scale, seed) in SCALES.iter().zip(0..) {
            let mut machine = Machine::new(site.definitions, seed, scale);
            let mut runs = Vec::new();
            for initial in generator.states(RUNS_PER_SET, premises, &mut machine) {
                let most = if runs.is_empty() && seed % 4 == 1 {
                    LATE_ROUNDS
                } else {
                    ROUNDS
                };
                let start = run_through(&entry, &initial, &mut machine);
                let mut rows = rows_from(start, most, (site, template, terms), &mut machine);
                late.extend(rows.drain(ROUNDS.min(rows.len())..));
                runs.extend((!rows.is_empty()).then_some(Run(rows)));
            }
            sets.push(runs);
        }
        Self {
            evaluator: Evaluator::new(site.definitions),
            sets,
            late,
        }
    }

    /// The states in which `cond` may hold.
    pub fn rows(&self, cond: &Cond) -> Vec<&Row> {
        let rows = self
            .sets
            .iter()
            .flatten()
            .flat_map(|it| &it.0)
            .chain(&self.late);
        rows.filter(|it| self.evaluator.test(cond, &it.state) != Some(false))
            .collect()
    }

    /// The states of executions that meet `premise` on entry, after the same number of rounds.
    pub fn tuples(&self, premise: &Premise) -> Vec<Vec<&Row>> {
        let mut tuples = Vec::new();
        for set in &self.sets {
            let mut choices: Vec<Vec<&Run>> = vec![Vec::new()];
            for _ in &premise.states {
                let longer = choices
                    .iter()
                    .flat_map(|it| set.iter().map(|run| [&it[..], &[run]].concat()));
                choices = longer.filter(|it| self.may_meet(premise, it)).collect();
            }
            for runs in choices {
                let longest = runs.iter().map(|it| it.0.len()).max().unwrap_or_default();
                let at = |rounds| {
                    runs.iter()
                        .map(|it| it.after(rounds))
                        .collect::<Option<Vec<_>>>()
                };
                tuples.extend((0..longest).map_while(at));
            }
        }
        let stride = tuples.len().div_ceil(MOST_TUPLES) | 1;
        tuples.into_iter().step_by(stride).collect()
    }

    fn may_meet(&self, premise: &Premise, runs: &[&Run]) -> bool {
        let states = runs.iter().map(|it| &it.0[0].state);
        let bound: Vec<_> = premise.states.iter().zip(states).collect();
        let is_exception = |it| self.evaluator.holds(it, &[], &bound) == Some(true);
        !premise.exceptions.iter().any(is_exception)
    }

    pub fn test(&self, candidate: &Hyper) -> Outcome {
        // Each quantifier multiplies the cost.
        let most = match unary_body(candidate) {
            Some(body) if as_cond(body).is_none() => 1,
            _ if state_count(candidate) > 2 => 4,
            _ => RUNS_PER_SET,
        };
        let is_false_after = |&rounds: &usize| {
            self.sets.iter().any(|set| {
                let rows = set.iter().take(most).filter_map(|it| it.after(rounds));
                let states: Vec<&State> = rows.map(|it| &it.state).collect();
                set.iter().any(|it| rounds < it.0.len())
                    && self.evaluator.holds(candidate, &states, &[]) == Some(false)
            })
        };
        match (0..ROUNDS).find(is_false_after) {
            None => Outcome::Survives,
            Some(0) => Outcome::FalseOnEntry,
            Some(_) => Outcome::BrokenByRound,
        }
    }
}

/// The most rounds that a loop of `program` takes in some random runs from `pre`.
pub fn rounds_seen(pre: &Hyper, program: &[Command], env: &mut Env) -> usize {
    let start = AbstractState::of(pre, env);
    let vars = &start.vars() | &program_vars(variables(program));
    let generator = Generator {
        start: &start,
        vars,
        sequences: Default::default(),
        constants: Vec::new(),
    };
    let in_set = |(&scale, seed)| {
        let mut machine = Machine::new(env.predicates, seed, scale);
        for state in generator.states(RUNS_PER_SET, &[], &mut machine) {
            run_through(program, &state, &mut machine);
        }
        machine.most_rounds
    };
    SCALES.iter().zip(0..).map(in_set).max().unwrap_or_default()
}
