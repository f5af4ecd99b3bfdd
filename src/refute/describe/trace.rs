//! Follows the executions of a counterexample through the text: where one aborts, and where two
//! part.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;
use num_traits::Zero;

use super::blame::{Blame, Execution};
use crate::logic::{Hyper, Label, Quantifier, Var};
use crate::semantics::parts::{is_in_state, state_vars, unary_parts};
use crate::semantics::{Action, Claim, Content, Event, State};

/// Why an execution stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    Assert,
    Null,
    Freed(BigUint),
    /// The heap has no cell at this address.
    Unowned(BigUint),
}

/// An execution that is to blame, and that the program stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Abort {
    /// Its place in the table.
    pub row: usize,
    /// The place of the command, as in [`Event::place`].
    pub place: usize,
    pub fault: Fault,
}

pub fn abort(blame: &Blame) -> Option<Abort> {
    let rows = blame.executions.iter().enumerate();
    let mut shown = rows.filter(|(_, it)| it.is_culprit || blame.lacks_witness);
    shown.find_map(|(row, execution)| {
        let Event { place, action, .. } = execution.events.last()?;
        let fault = match action {
            Action::Step | Action::Branch(_) => return None,
            Action::FailedAssert => Fault::Assert,
            Action::FailedAccess(address) => match address.value()? {
                address if address.is_zero() => Fault::Null,
                address if execution.end.as_ref()?.label == Label::Er => Fault::Freed(address),
                address => Fault::Unowned(address),
            },
        };
        let place = *place;
        Some(Abort { row, place, fault })
    })
}

/// A variable, or the cell at an address.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Location {
    Var(Var),
    Cell(BigUint),
}

impl Location {
    pub fn content(&self, state: &State) -> Option<Content> {
        match self {
            Self::Var(var) => Some(Content::Live(state.value(var))),
            Self::Cell(address) => state.heap.get(address).cloned(),
        }
    }
}

/// The command after which two executions no longer agree on what was public.
#[derive(Clone, Debug)]
pub struct Divergence {
    pub rows: [usize; 2],
    pub place: usize,
    pub location: Location,
    /// The two states after it.
    pub states: [State; 2],
    /// The condition at which the two went different ways, if they did so before the command.
    pub branch: Option<usize>,
}

/// Where two culprits part, if the conjunct that they break only relates all executions.
pub fn divergence(claim: &Claim, blame: &Blame, starts: &[State]) -> Option<Divergence> {
    let rows = (0..blame.executions.len()).filter(|it| blame.executions[*it].is_culprit);
    let rows: [usize; 2] = rows.collect::<Vec<_>>().try_into().ok()?;
    let pair = rows.map(|it| &blame.executions[it]);
    let is_running = |it: &&Execution| it.end.as_ref().is_some_and(|it| it.label == Label::Ok);
    if blame.conjunct.quantifies_states(Quantifier::Exists) || !pair.iter().all(is_running) {
        return None;
    }
    let starts = pair.map(|it| &starts[it.origin]);
    let public = public(claim, &blame.conjunct, starts, pair);
    let mut states = starts.map(State::clone);
    let mut found: Option<Divergence> = None;
    for stretch in aligned(pair.map(|it| &it.events[..])) {
        let before = states.clone();
        for (state, events) in states.iter_mut().zip(stretch.events) {
            *state = events
                .last()
                .map_or(Some(state.clone()), |it| it.state.concrete())?;
        }
        let location = public
            .iter()
            .find(|it| it.content(&states[0]) != it.content(&states[1]));
        // A difference that does not last is no leak.
        let Some(location) = location else {
            found = None;
            continue;
        };
        let change = stretch
            .events
            .iter()
            .zip(&before)
            .find_map(|(events, before)| {
                let is_changed = |it: &State| location.content(it) != location.content(before);
                events
                    .iter()
                    .find(|it| it.state.concrete().as_ref().is_some_and(is_changed))
            });
        found = found.or_else(|| {
            Some(Divergence {
                rows,
                place: change?.place,
                location: location.clone(),
                states: states.clone(),
                branch: stretch.branch,
            })
        });
    }
    found
}

/// One command that both executions run, or all that they run while they go different ways.
struct Stretch<'a> {
    events: [&'a [Event]; 2],
    /// The condition at which they parted.
    branch: Option<usize>,
}

fn aligned(mut rest: [&[Event]; 2]) -> Vec<Stretch<'_>> {
    let mut stretches = Vec::new();
    while rest.iter().any(|it| !it.is_empty()) {
        let (lengths, branch) = match rest.map(<[Event]>::first) {
            [Some(one), Some(other)] if one.place != other.place => (reunion(rest, 0), None),
            [Some(one), Some(other)] if one.action != other.action => {
                (reunion(rest, 1), Some(one.place))
            }
            [Some(_), Some(_)] => ([1, 1], None),
            _ => (rest.map(<[Event]>::len), None),
        };
        let events = [0, 1].map(|side| rest[side].split_off(..lengths[side]).unwrap_or_default());
        stretches.push(Stretch { events, branch });
    }
    stretches
}

/// How many events each execution has, at least `skip`, before both are at one command again.
fn reunion(events: [&[Event]; 2], skip: usize) -> [usize; 2] {
    let mut first_visits = BTreeMap::new();
    for (time, event) in events[1].iter().enumerate().skip(skip) {
        first_visits.entry(event.place).or_insert(time);
    }
    let visits = events[0].iter().enumerate().skip(skip);
    let meetings = visits.filter_map(|(time, it)| Some([time, *first_visits.get(&it.place)?]));
    let nearest = meetings.min_by_key(|[one, other]| one + other);
    nearest.unwrap_or(events.map(<[Event]>::len))
}

/// What the precondition or the broken conjunct compares, as far as the two start with the same.
fn public(
    claim: &Claim,
    conjunct: &Hyper,
    starts: [&State; 2],
    pair: [&Execution; 2],
) -> Vec<Location> {
    let mut compared = BTreeSet::new();
    claim.pre.walk(&mut |part| {
        if matches!(part, Hyper::Compare(..)) {
            compared.extend(part.vars().into_iter().filter(is_in_state));
        }
    });
    let vars = state_vars(conjunct).into_iter().chain(compared);
    let has_cells = unary_parts(conjunct).iter().any(|it| !it.is_heap_free());
    let ends = pair.iter().flat_map(|it| &it.end).filter(|_| has_cells);
    let cells: BTreeSet<&BigUint> = ends.flat_map(|it| it.heap.keys()).collect();
    let all = vars
        .map(Location::Var)
        .chain(cells.into_iter().cloned().map(Location::Cell));
    all.filter(|it| it.content(starts[0]) == it.content(starts[1]))
        .collect()
}
