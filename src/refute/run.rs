//! Runs the program of a proof from states that the user gives.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use num_bigint::BigUint;
use thiserror::Error;

use super::claims::{invariants, on_lines, steps, theorem, written};
use super::describe::{Table, WIDTH};
use super::layout::Layouts;
use super::notation::{self, StateError};
use crate::limits::EVALUATION;
use crate::logic::value::MOST_BITS;
use crate::logic::{Command, Name, Var, modified, variables};
use crate::outline::{Item, ItemKind, Module};
use crate::semantics::parts::state_vars;
use crate::semantics::{
    Cells, Claim, Formula, Gap, Image, Limits, Outcome, Path, Semantics, State, Symbolic, Tables,
    Term, Value, map_tables,
};

/// The steps for the run, and for each question about it.
const STEPS: u64 = 20_000_000;

/// What to run, and how far.
#[derive(Clone, Debug)]
pub struct Request {
    /// The initial states, such as `ok: x = 1, 1 |-> 5`.
    pub states: Vec<String>,
    /// Equations for unknown functions, such as `hash(1) = 7, hash(_) = 0`.
    pub functions: Vec<String>,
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
            functions: Vec::new(),
            lines: None,
            choices: WIDTH,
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
    #[error("`{0}` is a function: run a proof that calls it")]
    NoProgram(String),
    #[error("no command of `{0}` starts on these lines")]
    NoCommand(String),
    #[error("in the state `{0}`: {1}")]
    State(String, StateError),
    #[error("in the function `{0}`: {1}")]
    Function(String, StateError),
}

/// The labelled final states, and what else there is to know about the run.
#[derive(Clone, Debug)]
pub struct Run {
    pub table: Table,
    pub remarks: Vec<String>,
}

pub fn run(module: &Module, item: &Item, request: &Request) -> Result<Run, RunError> {
    let mut claim = theorem(item).ok_or_else(|| match item.kind {
        ItemKind::Function(_) => RunError::NoProgram(item.name.to_string()),
        _ => RunError::Assumed(item.name.to_string()),
    })?;
    let known = known_variables(item, &claim);
    let parse = |text: &String| {
        notation::parse(text, &known).map_err(|error| RunError::State(text.clone(), error))
    };
    let states: Vec<State> = request.states.iter().map(parse).collect::<Result<_, _>>()?;
    let mut tables = Tables::new();
    for text in &request.functions {
        notation::parse_equations(text, &module.predicates, &mut tables)
            .map_err(|error| RunError::Function(text.clone(), error))?;
    }
    let given: BTreeSet<Name> = tables.keys().cloned().collect();
    for function in module.predicates.functions().filter(|it| it.body.is_none()) {
        tables
            .entry(function.name.clone())
            .or_insert_with(notation::zero_everywhere);
    }
    let tables = map_tables(&tables, Value::term);
    let layouts = Layouts::new([&claim], &module.predicates);
    if let Some(lines) = &request.lines {
        let program = on_lines(steps(item), &item.source, lines);
        claim.program = Some(program.ok_or_else(|| RunError::NoCommand(item.name.to_string()))?);
    }
    let program = claim.program.as_deref().unwrap_or_default();

    let mut semantics = Semantics::new(&module.predicates, STEPS);
    semantics.interpret(tables.clone());
    let (image, rows) = executions(&mut semantics, program, &states, request);
    let mut remarks = omissions(&image, request);
    let read: BTreeSet<Name> = semantics
        .functions
        .queries()
        .into_iter()
        .map(|(name, _)| name)
        .collect();
    remarks.extend(
        (&read - &given)
            .iter()
            .map(|it| format!("the unknown function `{it}` is 0 everywhere: see --fun")),
    );
    if request.lines.is_none() {
        remarks.extend(verdicts(module, &claim, &states, &tables, &image));
    }
    Ok(Run {
        table: table(program, &rows, &layouts),
        remarks,
    })
}

/// An initial state, and one of its final states if it has any.
type Row<'a> = (&'a State, Option<State>);

fn executions<'a>(
    semantics: &mut Semantics<'_>,
    program: &[Command],
    states: &'a [State],
    request: &Request,
) -> (Image, Vec<Row<'a>>) {
    let limits = Limits {
        fuel: request.fuel,
        paths: request.executions,
        is_traced: false,
    };
    let starts: Vec<Symbolic> = states.iter().map(Symbolic::from).collect();
    let mut image = semantics.execute(program, &starts, limits);
    let mut rows = Vec::new();
    for (origin, start) in states.iter().enumerate() {
        let mut ends = final_states(&image, origin, request, semantics);
        if ends.len() > request.executions {
            ends.truncate(request.executions);
            image.gap.get_or_insert(Gap::Paths);
        }
        rows.extend(ends.is_empty().then_some((start, None)));
        rows.extend(ends.into_iter().map(|end| (start, Some(end))));
    }
    let is_uncomputed = |path: &Path| {
        path.choices.is_empty() && (path.guard != Formula::TRUE || path.state.concrete().is_none())
    };
    if !semantics.solver.spend(0) || image.paths.iter().any(is_uncomputed) {
        image.gap.get_or_insert(Gap::Effort);
    }
    (image, rows)
}

fn table(program: &[Command], rows: &[Row<'_>], layouts: &Layouts) -> Table {
    let written = |names: BTreeSet<_>| {
        let vars = names.into_iter().map(Var::Program);
        vars.filter(|var| !var.name().is_generated())
            .collect::<BTreeSet<Var>>()
    };
    let after = written(modified(program));
    let mut before = &written(variables(program)) - &after;
    before.extend(
        rows.iter()
            .flat_map(|(start, _)| start.store.keys().cloned()),
    );
    let rows: Vec<_> = rows
        .iter()
        .map(|(start, end)| (*start, end.as_ref()))
        .collect();
    let states = rows
        .iter()
        .flat_map(|(start, end)| end.iter().chain([start]).copied());
    Table::new(&rows, &before, Some(&after), &layouts.of_heaps(states))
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
        Gap::Effort => format!(
            "an execution was given up: it is too long, a value has over {MOST_BITS} bits, or a `fun` needs over {} calls or its measure does not fall",
            EVALUATION.most
        ),
        Gap::Assumed(name) => {
            format!("executions that call `{name}` are left out, as it has no body")
        }
    });
    choices.into_iter().chain(gap).collect()
}

/// What is certain about the precondition and the postcondition, over all choices.
fn verdicts(
    module: &Module,
    claim: &Claim,
    states: &[State],
    tables: &Tables<Term>,
    image: &Image,
) -> Vec<String> {
    let semantics = || {
        let mut semantics = Semantics::new(&module.predicates, STEPS / 20);
        semantics.interpret(tables.clone());
        semantics
    };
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
