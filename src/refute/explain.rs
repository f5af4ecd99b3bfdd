//! Puts a checked counterexample into words.

use std::collections::BTreeSet;

use num_bigint::BigUint;
use serde::Serialize;

use super::blame::{Blame, Execution, blame};
use super::layout::Layouts;
use super::notation;
use super::shrink::shrink;
use super::steps::{on_lines, steps, theorem};
use super::table::Table;
use crate::logic::{Definitions, Label, Name, Printer, Var, modified, variables};
use crate::outline::Item;
use crate::semantics::parts::state_vars;
use crate::semantics::{Candidate, Claim, Semantics, State};
use crate::source::Span;

/// The steps for shrinking, and again for finding what is to blame.
const STEPS: u64 = 300_000;

/// A counterexample as text for people and tools.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Counterexample {
    /// Whether the whole theorem is false, and not just one step of its outline.
    pub theorem_is_false: bool,
    /// The executions. There are none if the empty set is the counterexample.
    #[serde(flatten)]
    pub table: Table,
    /// Whether the table has every final state. The check covers them all in any case.
    pub is_complete: bool,
    /// The values of a lemma's parameters or of the indices in scope, such as `n = 2`.
    pub indices: Vec<String>,
    /// The conjunct that fails, and for which states.
    pub failure: String,
    /// Why an execution that is to blame does not end `ok`.
    pub abort: Option<String>,
    /// The frame, if the triple needs one to fail. The table's heaps include it.
    pub frame: Option<String>,
    /// The initial states, as `hsl run --state` reads them.
    pub states: Vec<String>,
    /// The arguments after `hsl run FILE` that repeat the executions, if it can.
    pub run: Option<Vec<String>>,
}

impl Counterexample {
    /// The table and what it shows, for a diagnostic.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if !self.table.rows.is_empty() {
            let rest = match self.is_complete {
                true => "",
                false => " (the check covered the executions that are not shown too)",
            };
            notes.push(format!("a counterexample{rest}:\n{}", self.table));
        }
        if !self.indices.is_empty() {
            notes.push(format!("here {}", self.indices.join(", ")));
        }
        notes.push(self.failure.clone());
        notes.extend(self.abort.clone());
        notes.extend(self.frame.iter().map(|frame| {
            format!("the heaps include the frame `{frame}`: a triple must hold whatever other cells there are")
        }));
        notes
    }

    /// The shell command that repeats the executions.
    pub(super) fn command(&self, item: &Item) -> Option<String> {
        let path = item.source.path().display().to_string();
        let words = std::iter::once(&path).chain(self.run.as_ref()?);
        let words: Vec<String> = words.map(|word| quoted(word)).collect();
        Some(format!("hsl run {}", words.join(" ")))
    }
}

/// `word` as a POSIX shell reads it.
fn quoted(word: &str) -> String {
    match word
        .chars()
        .all(|it| it.is_alphanumeric() || "_-./".contains(it))
    {
        true => word.into(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

/// Shrinks and describes a counterexample to a claim of `item` whose commands are at `span`.
pub fn explain(
    predicates: &Definitions,
    item: &Item,
    span: Span,
    claim: &Claim,
    found: Candidate,
) -> Counterexample {
    let candidate = shrink(&mut Semantics::new(predicates, STEPS), claim, found);
    let blame = blame(&mut Semantics::new(predicates, STEPS), claim, &candidate);
    let layouts = Layouts::new(claim, predicates);
    let starts: Vec<State> = candidate
        .framed()
        .iter()
        .filter_map(|it| it.concrete())
        .collect();
    let executions = blame.executions.iter();
    let rows: Vec<_> = executions
        .map(|it| (&starts[it.origin], it.end.as_ref()))
        .collect();
    let (before, after) = columns(claim, &blame, &starts);
    let states: Vec<String> = starts
        .iter()
        .map(|it| notation::print(it, &before, &layouts))
        .collect();

    let mut indices = State {
        label: Label::Ok,
        store: Default::default(),
        heap: candidate.frame.clone(),
    };
    let frame = layouts.cells(&indices).join(" ** ");
    let index = |(name, value): (&Name, &BigUint)| {
        let var = Var::Bound(name.clone());
        indices.set(var.clone(), value.clone());
        format!("{name} = {}", layouts.value(&var, &indices))
    };
    Counterexample {
        theorem_is_false: false,
        table: Table::new(&rows, &before, after.as_ref(), &layouts),
        is_complete: blame.is_complete,
        indices: candidate.indices.iter().map(index).collect(),
        failure: failure(claim, &blame),
        abort: abort(&blame, &starts),
        frame: (!frame.is_empty()).then_some(frame),
        run: run_arguments(item, span, claim, &states, &blame),
        states,
    }
}

/// The variables that matter in the initial states and, if there is a program, in the final ones.
fn columns(
    claim: &Claim,
    blame: &Blame,
    starts: &[State],
) -> (BTreeSet<Var>, Option<BTreeSet<Var>>) {
    let program = claim.program.as_deref().unwrap_or_default();
    let modified: BTreeSet<Var> = modified(program).into_iter().map(Var::Program).collect();
    let blamed = state_vars(&blame.conjunct);
    let mut before = &blamed - &modified;
    before.extend(starts.iter().flat_map(|state| state.store.keys().cloned()));
    let mut after = &blamed & &modified;
    before.extend(&after & &state_vars(&claim.pre));
    // Where an execution aborted, the addresses that it had are of interest.
    let aborted =
        |it: &Execution| (it.end.as_ref()).is_some_and(|end| end.label != starts[it.origin].label);
    if blame.executions.iter().any(aborted) {
        let used = variables(program)
            .into_iter()
            .filter(|it| !it.is_generated());
        for var in used.map(Var::Program) {
            if modified.contains(&var) {
                &mut after
            } else {
                &mut before
            }
            .insert(var);
        }
    }
    (before, claim.program.as_ref().map(|_| after))
}

fn failure(claim: &Claim, blame: &Blame) -> String {
    let conjunct = Printer::new(blame.conjunct.vars()).hyper(&blame.conjunct);
    let (noun, set) = match claim.program {
        Some(_) => ("execution", "final states"),
        None => ("state", "states"),
    };
    let rows = blame.executions.iter().zip(1..);
    let culprits: Vec<String> = rows
        .filter(|(it, _)| it.is_culprit)
        .map(|(_, row)| row.to_string())
        .collect();
    let whom = match culprits.as_slice() {
        _ if blame.executions.is_empty() => {
            "for the empty set, which satisfies the precondition".into()
        }
        [] if blame.lacks_witness => format!("for want of a witness among the {set}"),
        [] => format!("for the {set} as a whole"),
        [only] => format!("for {noun} {only}"),
        [most @ .., last] => format!("for {noun}s {} and {last}", most.join(", ")),
    };
    format!("`{conjunct}` fails {whom}")
}

/// Why the first culprit that the program stopped is not `ok`.
fn abort(blame: &Blame, starts: &[State]) -> Option<String> {
    let mut shown =
        (blame.executions.iter().zip(1..)).filter(|(it, _)| it.is_culprit || blame.lacks_witness);
    shown.find_map(|(execution, row)| {
        let cause = match (
            starts[execution.origin].label,
            execution.end.as_ref()?.label,
        ) {
            (Label::Ok, Label::Er) => "an `assert` fails, or it uses a null or freed address",
            (Label::Ok, Label::Uk) => "it uses an address that its heap does not have",
            _ => return None,
        };
        Some(format!("execution {row} aborts: {cause}"))
    })
}

fn run_arguments(
    item: &Item,
    span: Span,
    claim: &Claim,
    states: &[String],
    blame: &Blame,
) -> Option<Vec<String>> {
    let program = claim.program.as_ref().filter(|_| !states.is_empty())?;
    let mut arguments = vec!["--proof".to_owned(), item.name.to_string()];
    if theorem(item)?.program.as_ref() != Some(program) {
        let [first, last] = [span.start, span.end].map(|it| item.source.position(it).0);
        on_lines(steps(item), &item.source, &(first..=last)).filter(|it| it == program)?;
        let lines = if first == last {
            first.to_string()
        } else {
            format!("{first}-{last}")
        };
        arguments.extend(["--lines".into(), lines]);
    }
    let states = states.iter().map(|state| ["--state".into(), state.clone()]);
    let choices = blame
        .choices
        .iter()
        .map(|value| ["--choose".into(), value.to_string()]);
    arguments.extend(states.chain(choices).flatten());
    Some(arguments)
}
