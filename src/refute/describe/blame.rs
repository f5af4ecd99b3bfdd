//! Finds the conjunct that a counterexample breaks, and the executions that break it.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;

use crate::logic::{Cond, Hyper, Label, Unary};
use crate::refute::candidates::STEPS_PER_CHECK;
use crate::refute::candidates::model::{Dice, Finder};
use crate::semantics::{
    Block, Candidate, Claim, Event, Focus, Formula, Image, Limits, Outcome, Path, Semantics, State,
};

/// The values that are tried for each choice before any are solved for.
pub const WIDTH: usize = 3;
/// The most executions that are solved for at once.
const MAX_SOLVED: usize = 3;
/// The executions shown for a state from which none is to blame.
const BYSTANDERS: usize = 2;

/// One row of the table.
pub struct Execution {
    /// The place of the initial state.
    pub origin: usize,
    /// Missing if the state has no final state to show.
    pub end: Option<State>,
    pub is_culprit: bool,
    /// What a culprit did, or an execution that aborts.
    pub events: Vec<Event>,
}

pub struct Blame {
    /// The postcondition, less the conjuncts without which it still fails.
    pub conjunct: Hyper,
    pub executions: Vec<Execution>,
    /// Whether the conjunct fails for want of a witness, whatever its `forall`s range over.
    pub lacks_witness: bool,
    /// Whether the table has every final state.
    pub is_complete: bool,
    /// Values of `nonDet` and `alloc` that the culprits need and that may not be among the least.
    pub choices: BTreeSet<BigUint>,
}

pub fn blame(semantics: &mut Semantics<'_>, claim: &Claim, candidate: &Candidate) -> Blame {
    let limits = Limits {
        is_traced: true,
        ..Limits::CHECK
    };
    let program = claim.program.as_deref().unwrap_or_default();
    let image = semantics.execute(program, &candidate.framed(), limits);
    let values = candidate.values();
    let mut trial = Trial {
        semantics,
        outcome: Outcome {
            image: &image,
            frame: claim.program.as_ref().map(|_| &candidate.frame),
            values: &values,
        },
        conjunct: claim.post.clone(),
        choices: BTreeSet::new(),
    };
    let samples = trial.samples();
    trial.narrow();
    let culprits = trial.among(&samples).or_else(|| trial.solve_for_culprits());
    let lacks_witness = culprits.as_ref().is_some_and(Vec::is_empty);
    let executions = executions(
        candidate.states.len(),
        &culprits.unwrap_or_default(),
        &samples,
    );
    Blame {
        conjunct: trial.conjunct,
        choices: trial.choices,
        is_complete: is_complete(&image, &executions),
        lacks_witness,
        executions,
    }
}

fn executions<'a>(states: usize, culprits: &'a [Path], samples: &'a [Path]) -> Vec<Execution> {
    let from = |origin: usize| {
        let ends = |paths: &'a [Path]| -> BTreeMap<State, &'a Path> {
            let own = paths.iter().filter(|path| path.origin == origin).rev();
            own.filter_map(|path| Some((path.state.concrete()?, path)))
                .collect()
        };
        let is_culprit = !ends(culprits).is_empty();
        let (shown, most) = match is_culprit {
            true => (ends(culprits), usize::MAX),
            false => (ends(samples), BYSTANDERS),
        };
        let mut shown: Vec<_> = shown.into_iter().take(most).map(Some).collect();
        shown.resize(shown.len().max(1), None);
        shown.into_iter().map(move |it| {
            let followed = it
                .as_ref()
                .filter(|(end, _)| is_culprit || end.label != Label::Ok);
            Execution {
                origin,
                events: followed
                    .map(|(_, path)| path.history.events())
                    .unwrap_or_default(),
                end: it.map(|(end, _)| end),
                is_culprit,
            }
        })
    };
    (0..states).flat_map(from).collect()
}

fn is_complete(image: &Image, executions: &[Execution]) -> bool {
    let is_shown = |path: &Path| {
        let end = path.state.concrete();
        end.is_some() && executions.iter().any(|it| it.end == end)
    };
    image.gap.is_none() && image.paths.iter().all(is_shown)
}

struct Trial<'a, 'b> {
    semantics: &'a mut Semantics<'b>,
    outcome: Outcome<'a>,
    conjunct: Hyper,
    choices: BTreeSet<BigUint>,
}

impl Trial<'_, '_> {
    fn samples(&mut self) -> Vec<Path> {
        let solver = &mut self.semantics.solver;
        let paths = self.outcome.image.paths.iter();
        let samples = paths.flat_map(|path| {
            let mut samples = path.samples((WIDTH, &[]), WIDTH, solver);
            // Those differ in their last choices alone.
            if path.choices.len() > 1 {
                samples.extend(path.sample_from(&1_u8.into(), solver));
            }
            samples
        });
        samples.collect()
    }

    fn narrow(&mut self) {
        let outcome = self.outcome;
        let mut fails = |part: &Hyper| {
            (self.semantics).within(STEPS_PER_CHECK / 4, |it| it.fails(part, outcome))
        };
        while let Some(part) = with_a_conjunct_less(&self.conjunct)
            .into_iter()
            .find(&mut fails)
        {
            self.conjunct = part;
        }
    }

    /// The fewest of these executions that break the conjunct.
    fn among(&mut self, samples: &[Path]) -> Option<Vec<Path>> {
        let mut kept: Vec<Path> = Vec::new();
        // The last of the shortest prefix that suffices is needed. Then look before it.
        let mut rest = samples;
        while !self.breaks(&kept) {
            let suffices = |end: &usize| self.breaks(&[&kept, &rest[..=*end]].concat());
            let end = (0..rest.len()).find(suffices)?;
            kept.push(rest[end].clone());
            rest = &rest[..end];
        }
        Some(kept)
    }

    fn breaks(&mut self, paths: &[Path]) -> bool {
        self.semantics.within(STEPS_PER_CHECK / 4, |semantics| {
            let necessary = semantics.necessary(&self.conjunct, self.outcome, Focus::Only(paths));
            semantics.solver.eliminate(&necessary) == Formula::FALSE
        })
    }

    /// Executions that break the conjunct, with choices that may be far from the least.
    fn solve_for_culprits(&mut self) -> Option<Vec<Path>> {
        let paths = &self.outcome.image.paths;
        let mut groups: Vec<Vec<usize>> = vec![Vec::new()];
        for _ in 0..MAX_SOLVED {
            let longer = |group: Vec<usize>| {
                let places = group.last().copied().unwrap_or(0)..paths.len();
                places.map(move |place| [&group[..], &[place]].concat())
            };
            groups = groups.into_iter().flat_map(longer).collect();
            for group in &groups {
                self.semantics.solver.spend(1).then_some(())?;
                if let Some(found) = self.solve_for(group) {
                    return Some(found);
                }
            }
        }
        None
    }

    fn solve_for(&mut self, places: &[usize]) -> Option<Vec<Path>> {
        let outcome = self.outcome;
        let (paths, model) = self.semantics.within(STEPS_PER_CHECK / 4, |semantics| {
            let renamed = |it: &usize| outcome.image.paths[*it].renamed(&mut semantics.solver);
            let paths: Vec<Path> = places.iter().map(renamed).collect();
            let necessary = semantics.necessary(&self.conjunct, outcome, Focus::Only(&paths));
            let guards = paths.iter().map(|path| path.guard.clone());
            let choices = paths.iter().flat_map(|path| path.choices.clone());
            let block = Block::new(choices, &Formula::all(guards.chain([necessary.negated()])));
            let mut finder = Finder {
                solver: &mut semantics.solver,
                dice: &mut Dice::new(Vec::new()),
            };
            Some((paths, finder.solve(block)?))
        })?;
        let culprits: Vec<Path> = paths.iter().map(|it| it.assign(&model.lookup())).collect();
        if !culprits.iter().all(|path| path.guard == Formula::TRUE) || !self.breaks(&culprits) {
            return None;
        }
        let choices = paths.iter().flat_map(|path| &path.choices);
        (self.choices).extend(choices.filter_map(|choice| model.lookup()(*choice)?.value()));
        Some(culprits)
    }
}

/// Each way to replace one `&&` or `**` by one of its sides, the outermost first.
fn with_a_conjunct_less(assertion: &Hyper) -> Vec<Hyper> {
    match assertion {
        Hyper::And(left, right) | Hyper::Star(left, right) => {
            let join = if matches!(assertion, Hyper::And(..)) {
                Hyper::and
            } else {
                Hyper::star
            };
            sides(&**left, &**right, join, with_a_conjunct_less)
        }
        Hyper::State(_, _, body) | Hyper::Value(_, _, body) => {
            let bodies = with_a_conjunct_less(body).into_iter();
            bodies
                .map(|body| assertion.map_parts(|_| body.clone()))
                .collect()
        }
        Hyper::Atom(state, label, body) => {
            let bodies = with_a_unary_conjunct_less(body).into_iter();
            bodies
                .map(|body| Hyper::Atom(state.clone(), *label, body))
                .collect()
        }
        _ => Vec::new(),
    }
}

fn with_a_unary_conjunct_less(assertion: &Unary) -> Vec<Unary> {
    match assertion {
        Unary::And(left, right) => sides(&**left, &**right, Unary::and, with_a_unary_conjunct_less),
        Unary::Star(left, right) => {
            sides(&**left, &**right, Unary::star, with_a_unary_conjunct_less)
        }
        Unary::Pure(Cond::And(left, right)) => {
            let [left, right] = [left, right].map(|it| Unary::Pure(Cond::clone(it)));
            sides(&left, &right, Unary::and, with_a_unary_conjunct_less)
        }
        _ => Vec::new(),
    }
}

fn sides<T: Clone>(left: &T, right: &T, join: fn(T, T) -> T, less: fn(&T) -> Vec<T>) -> Vec<T> {
    let mut found = vec![left.clone(), right.clone()];
    found.extend(less(left).into_iter().map(|it| join(it, right.clone())));
    found.extend(less(right).into_iter().map(|it| join(left.clone(), it)));
    found
}
