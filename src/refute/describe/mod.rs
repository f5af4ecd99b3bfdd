//! A checked counterexample as data for people and tools.

mod blame;
mod command;
mod picture;
mod table;
mod trace;
mod words;

use std::collections::BTreeSet;

use serde::Serialize;

pub use blame::WIDTH;
pub use picture::{Entry, Picture};
pub use table::{FunctionTable, Table};
pub use trace::Fault;

use self::blame::{Blame, Execution, blame};
use self::picture::pictures;
use self::words::Words;
use super::marks::{Site, sites};
use super::notation;
use super::stand_in::{Bodies, with_bodies};
use super::{Inquiry, claims};
use crate::logic::{Command, Hyper, Label, Name, Printer, Var, modified, variables};
use crate::semantics::parts::state_vars;
use crate::semantics::{Candidate, Claim, Semantics, State, Value, map_tables};
use crate::source::Span;

/// The steps for finding what is to blame.
const STEPS: u64 = 300_000;

/// A counterexample as text for people and tools.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Counterexample {
    /// Whether the whole theorem is false, and not just one step of its outline.
    pub theorem_is_false: bool,
    /// What fails, such as `postcondition` or `invariant_on_entry`.
    pub duty: &'static str,
    /// The executions. There are none if the empty set is the counterexample.
    #[serde(flatten)]
    pub table: Table,
    /// Whether the table has every final state. The check covers them all in any case.
    pub is_complete: bool,
    /// The values of a lemma's parameters or of the indices in scope, such as `n = 2`.
    pub indices: Vec<String>,
    /// The unknown functions.
    pub functions: Vec<FunctionTable>,
    /// The bodies that assumed procedures have here.
    pub bodies: Vec<Body>,
    /// The conjunct that fails, and for which states.
    pub failure: String,
    /// Why an execution that is to blame does not end `ok`.
    pub abort: Option<String>,
    /// Where two executions first differ in what was public.
    pub leak: Option<Leak>,
    /// The frame, if the triple needs one to fail. The table's heaps include it.
    pub frame: Option<String>,
    /// The initial states, as `hsl run --state` reads them.
    pub states: Vec<String>,
    /// The arguments after `hsl run FILE` that repeat the executions, if it can.
    pub run: Option<Vec<String>>,
    /// The initial and the final states, if they have cells.
    #[serde(skip)]
    pub pictures: [Vec<Picture>; 2],
    /// Where its remarks start among the notes of the item's error.
    #[serde(skip)]
    pub first_note: usize,
}

/// A sentence on a counterexample, and what it leads up to.
pub struct Remark<'a> {
    pub lead: String,
    pub exhibit: Option<Exhibit<'a>>,
}

pub enum Exhibit<'a> {
    Executions(&'a Table),
    Function(&'a Table),
    Code(&'a str),
}

/// A body that meets the specification of an assumed procedure.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Body {
    pub procedure: String,
    pub commands: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Leak {
    /// The line of the command after which they differ.
    pub line: usize,
    /// The line of a condition at which they went different ways just before.
    pub branch_line: Option<usize>,
    pub message: String,
}

impl Counterexample {
    /// The sentence before the table.
    pub fn caption(&self) -> &'static str {
        match self.is_complete {
            true => "a counterexample:",
            false => "a counterexample (the check covered the executions that are not shown too):",
        }
    }

    /// The table and what it shows.
    pub fn remarks(&self) -> Vec<Remark<'_>> {
        let mut remarks = Vec::new();
        let mut add = |lead: String, exhibit| remarks.push(Remark { lead, exhibit });
        if !self.table.rows.is_empty() {
            add(
                self.caption().into(),
                Some(Exhibit::Executions(&self.table)),
            );
        }
        if !self.indices.is_empty() {
            add(format!("here {}", self.indices.join(", ")), None);
        }
        for FunctionTable { name, table, .. } in &self.functions {
            add(
                format!("here `{name}` is this function:"),
                Some(Exhibit::Function(table)),
            );
        }
        for Body {
            procedure,
            commands,
        } in &self.bodies
        {
            let lead = format!(
                "here the assumed `{procedure}` has this body, which meets its specification:"
            );
            add(lead, Some(Exhibit::Code(commands)));
        }
        let frame = self.frame.iter().map(|frame| {
            format!("the heaps include the frame `{frame}`: a triple must hold whatever other cells there are")
        });
        let leak = self.leak.iter().map(|it| it.message.clone());
        let causes = [self.failure.clone()].into_iter().chain(self.abort.clone());
        causes.chain(leak).chain(frame).for_each(|it| add(it, None));
        remarks
    }

    /// The same as text, for a diagnostic.
    pub fn notes(&self) -> Vec<String> {
        let text = |Remark { lead, exhibit }| match exhibit {
            Some(Exhibit::Executions(table) | Exhibit::Function(table)) => {
                format!("{lead}\n{table}")
            }
            Some(Exhibit::Code(code)) => format!("{lead}\n{code}"),
            None => lead,
        };
        self.remarks().into_iter().map(text).collect()
    }
}

/// States that break a claim, if its assumed procedures have these bodies.
#[derive(Clone)]
pub(super) struct Found {
    pub candidate: Candidate,
    pub bodies: Bodies,
}

impl Found {
    /// The claim with the bodies.
    pub fn complete(&self, claim: &Claim) -> Claim {
        let program = claim
            .program
            .as_ref()
            .map(|it| with_bodies(it, &self.bodies));
        Claim {
            program,
            ..claim.clone()
        }
    }
}

/// A counterexample, and what in the outline it points at.
pub(super) struct Described {
    pub counterexample: Counterexample,
    /// The postcondition, less the conjuncts without which it still fails.
    pub conjunct: Hyper,
    /// The command at which an execution stops, if the conjunct has no room for that.
    pub abort: Option<(Site, Fault)>,
}

impl Inquiry<'_> {
    /// Describes a counterexample to a claim whose commands end near `near`.
    pub(super) fn describe(&self, claim: &Claim, near: Span, found: &Found) -> Described {
        let Found { candidate, bodies } = found;
        let mut semantics = Semantics::new(&self.module.predicates, STEPS);
        semantics.interpret(map_tables(&candidate.functions, Value::term));
        semantics.holds(&claim.pre, &candidate.states, &candidate.values());
        let blame = blame(&mut semantics, &found.complete(claim), candidate);
        let starts: Vec<State> = candidate
            .framed()
            .iter()
            .filter_map(|it| it.concrete())
            .collect();
        let ends = blame.executions.iter().flat_map(|it| &it.end);
        let layouts = self.layouts(claim).of_heaps(starts.iter().chain(ends));
        let sites = sites(
            claims::steps(self.item),
            claim.program.as_deref().unwrap_or_default(),
            near,
        );
        let words = Words {
            inquiry: self,
            claim,
            blame: &blame,
            layouts: &layouts,
            sites: &sites,
        };

        let rows: Vec<_> = blame
            .executions
            .iter()
            .map(|it| (&starts[it.origin], it.end.as_ref()))
            .collect();
        let (before, after) = columns(claim, &blame, &starts);
        let states: Vec<String> = starts
            .iter()
            .map(|it| notation::print(it, &before, &layouts))
            .collect();
        let queries = semantics.functions.queries();
        let functions = candidate.functions.iter().filter_map(|(name, table)| {
            let function = self.module.predicates.function(name)?;
            Some(FunctionTable::new(function, table, &queries, &layouts))
        });
        let index = |(name, value): (&Name, &Value)| {
            format!(
                "{name} = {}",
                layouts.var(&Var::Bound(name.clone())).show(value)
            )
        };
        let frame = layouts.cells(&candidate.frame).join(" ** ");
        let (initial, last): (Vec<_>, Vec<_>) = rows
            .iter()
            .map(|(start, end)| (Some(*start), end.filter(|_| after.is_some())))
            .unzip();
        let shown_after = after.clone().unwrap_or_default();
        let abort = trace::abort(&blame);
        let mut counterexample = Counterexample {
            theorem_is_false: false,
            duty: "step",
            table: Table::new(&rows, &before, after.as_ref(), &layouts),
            is_complete: blame.is_complete,
            indices: candidate.indices.iter().map(index).collect(),
            functions: functions.collect(),
            bodies: bodies
                .iter()
                .map(|(name, body)| body_text(name, body))
                .collect(),
            failure: words.failure(),
            abort: abort.as_ref().map(|it| words.abort(it)),
            leak: trace::divergence(claim, &blame, &starts).and_then(|it| words.leak(&it)),
            frame: (!frame.is_empty()).then_some(frame),
            states,
            run: None,
            first_note: 0,
            pictures: [
                pictures(&initial, &before, &layouts),
                pictures(&last, &shown_after, &layouts),
            ],
        };
        counterexample.run = counterexample.run_arguments(self.item, claim, &sites, &blame.choices);
        let expects_failure = [Label::Er, Label::Uk]
            .iter()
            .any(|it| blame.conjunct.mentions_label(*it));
        let abort = abort.filter(|_| !expects_failure);
        Described {
            counterexample,
            abort: abort.and_then(|it| Some((sites.get(it.place)?.clone()?, it.fault))),
            conjunct: blame.conjunct,
        }
    }
}

fn body_text(name: &Name, body: &[Command]) -> Body {
    Body {
        procedure: name.to_string(),
        commands: Printer::new(variables(body).into_iter().map(Var::Program)).program(body),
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
