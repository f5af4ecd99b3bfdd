//! Runs the program of a proof from states that the user gives.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use num_bigint::BigUint;
use thiserror::Error;

use super::layout::Layouts;
use super::notation::{self, StateError};
use super::steps::{invariants, on_lines, steps, theorem, written};
use super::table::Table;
use crate::logic::{Var, modified, variables};
use crate::outline::{Item, Module};
use crate::semantics::parts::state_vars;
use crate::semantics::{
    Cells, Claim, Gap, Image, Limits, Outcome, Semantics, State, Symbolic, execute,
};

/// The steps for the run, and for each question about it.
const STEPS: u64 = 20_000_000;

/// What to run, and how far.
#[derive(Clone, Debug)]
pub struct Request {
    /// The initial states, such as `ok: x = 1, 1 |-> 5`.
    pub states: Vec<String>,
    /// Only the commands that start on these lines.
    pub lines: Option<RangeInclusive<usize>>,
    /// Each `nonDet` and `alloc` takes so many of its least possible values.
    pub choices: usize,
    /// It takes these values too.
    pub extra: Vec<BigUint>,
    /// The most rounds of one loop.
    pub fuel: usize,
    /// The most executions from one state.
    pub executions: usize,
}

impl Default for Request {
    fn default() -> Self {
        Self {
            states: Vec::new(),
            lines: None,
            choices: super::blame::WIDTH,
            extra: Vec::new(),
            fuel: Limits::CHECK.fuel,
            executions: 64,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Error)]
pub enum RunError {
    #[error("`{0}` is assumed, so it has no body to run")]
    Assumed(String),
    #[error("no command of `{0}` starts on these lines")]
    NoCommand(String),
    #[error("in the state `{0}`: {1}")]
    State(String, StateError),
}

/// The labelled final states, and what else there is to know about the run.
#[derive(Clone, Debug)]
pub struct Run {
    pub table: Table,
    pub remarks: Vec<String>,
}

pub fn run(module: &Module, item: &Item, request: &Request) -> Result<Run, RunError> {
    let mut claim = theorem(item).ok_or_else(|| RunError::Assumed(item.name.to_string()))?;
    let known = known_variables(item, &claim);
    let parse = |text: &String| {
        notation::parse(text, &known).map_err(|error| RunError::State(text.clone(), error))
    };
    let states: Vec<State> = request.states.iter().map(parse).collect::<Result<_, _>>()?;
    let layouts = Layouts::new(&claim, &module.predicates);
    if let Some(lines) = &request.lines {
        let program = on_lines(steps(item), &item.source, lines);
        claim.program = Some(program.ok_or_else(|| RunError::NoCommand(item.name.to_string()))?);
    }
    let program = claim.program.as_deref().unwrap_or_default();

    let mut semantics = Semantics::new(&module.predicates, STEPS);
    let limits = Limits {
        fuel: request.fuel,
        paths: request.executions,
    };
    let starts: Vec<Symbolic> = states.iter().map(Symbolic::from).collect();
    let mut image = execute(program, &starts, limits, &mut semantics.solver);
    let mut rows = Vec::new();
    for (origin, start) in states.iter().enumerate() {
        let mut ends = final_states(&image, origin, request, &mut semantics);
        if ends.len() > request.executions {
            ends.truncate(request.executions);
            image.gap.get_or_insert(Gap::Paths);
        }
        rows.extend(ends.is_empty().then_some((start, None)));
        rows.extend(ends.into_iter().map(|end| (start, Some(end))));
    }
    if !semantics.solver.spend(0) {
        image.gap.get_or_insert(Gap::Effort);
    }

    let mut before: BTreeSet<Var> = states
        .iter()
        .flat_map(|it| it.store.keys().cloned())
        .collect();
    let written = |names: BTreeSet<_>| {
        let vars = names.into_iter().map(Var::Program);
        vars.filter(|var| !var.name().is_generated())
            .collect::<BTreeSet<Var>>()
    };
    let after = written(modified(program));
    before.extend(&written(variables(program)) - &after);
    let rows: Vec<_> = rows
        .iter()
        .map(|(start, end)| (*start, end.as_ref()))
        .collect();
    let mut remarks = omissions(&image, request);
    if request.lines.is_none() {
        remarks.extend(verdicts(module, &claim, &states, &image));
    }
    Ok(Run {
        table: Table::new(&rows, &before, Some(&after), &layouts),
        remarks,
    })
}

/// The variables of the program and of each assertion that is written.
fn known_variables(item: &Item, theorem: &Claim) -> BTreeSet<Var> {
    let written = written(steps(item));
    let claims = written.iter().map(|step| &step.claim).chain([theorem]);
    let in_assertions = claims
        .flat_map(|it| [&it.pre, &it.post])
        .flat_map(state_vars);
    let in_program = variables(theorem.program.as_deref().unwrap_or_default());
    let in_invariants = invariants(steps(item));
    (in_assertions.chain(in_invariants.into_iter().flat_map(state_vars)))
        .chain(in_program.into_iter().map(Var::Program))
        .collect()
}

fn final_states(
    image: &Image,
    origin: usize,
    request: &Request,
    semantics: &mut Semantics<'_>,
) -> Vec<State> {
    let choices = (request.choices, &request.extra[..]);
    // Many executions end alike, as when a new cell's content is overwritten.
    let limit = request.executions.saturating_mul(64);
    let paths = image.paths.iter().filter(|path| path.origin == origin);
    let samples = paths.flat_map(|path| path.samples(choices, limit, &mut semantics.solver));
    let ends = samples
        .filter_map(|path| path.state.concrete())
        .map(|mut state| {
            state.store.retain(|var, _| !var.name().is_generated());
            state
        });
    ends.collect::<BTreeSet<_>>().into_iter().collect()
}

fn omissions(image: &Image, request: &Request) -> Vec<String> {
    let has_choices = image.paths.iter().any(|path| !path.choices.is_empty());
    let choices = has_choices.then(|| {
        format!(
            "each choice took its {} least possible values: see --choices and --choose",
            request.choices
        )
    });
    let gap = image.gap.as_ref().map(|gap| match gap {
        Gap::Fuel => format!(
            "a loop did not end within {} rounds: see --fuel",
            request.fuel
        ),
        Gap::Paths => format!(
            "a state has more than {} executions: see --executions",
            request.executions
        ),
        Gap::Effort => {
            "an execution was given up, as its values or its length grew too large".into()
        }
        Gap::Assumed(name) => {
            format!("executions that call `{name}` are left out, as it has no body")
        }
    });
    choices.into_iter().chain(gap).collect()
}

/// What is certain about the precondition and the postcondition, over all choices.
fn verdicts(module: &Module, claim: &Claim, states: &[State], image: &Image) -> Vec<String> {
    let semantics = || Semantics::new(&module.predicates, STEPS / 20);
    let values = &Vec::new();
    let no_frame = Cells::new();
    let initial = Image::of(states);
    let outcome = |image, frame| Outcome {
        image,
        frame,
        values,
    };
    let mut verdicts = Vec::new();
    if semantics().holds(&claim.pre, states, values) {
        verdicts.push("the initial states satisfy the precondition".into());
    } else if semantics().fails(&claim.pre, outcome(&initial, None)) {
        verdicts.push("the initial states do not satisfy the precondition".into());
    }
    let frame = claim.program.as_ref().map(|_| &no_frame);
    if semantics().fails(&claim.post, outcome(image, frame)) {
        verdicts.push("the final states do not satisfy the postcondition".into());
    }
    verdicts
}
