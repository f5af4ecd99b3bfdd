//! Warns of specifications that hold for a poor reason. Each warning is certain.

use std::collections::BTreeSet;

use super::steps::{steps, theorem};
use crate::diagnostic::Diagnostic;
use crate::logic::{Hyper, Name, Quantifier, Var, variables};
use crate::outline::{Item, ItemKind, Module};
use crate::semantics::parts::state_vars;
use crate::semantics::{Draft, Focus, Formula, Gap, Image, Outcome, Path, Semantics, Values};
use crate::source::Span;

/// The steps for each question. It is asked of every proof, so a hard one goes unanswered.
const STEPS: u64 = 8_000;
const NO_INDICES: &Values = &Vec::new();

/// The warnings about a specification that says less than it seems to.
pub fn warnings(module: &Module, item: &Item) -> Vec<Diagnostic> {
    let (pre, post, mut mentioned, is_triple) = match (&item.kind, theorem(item)) {
        (ItemKind::Procedure(procedure, _), _) => {
            let mut names = variables(procedure.body.as_deref().unwrap_or_default());
            names.extend(
                procedure
                    .parameters
                    .iter()
                    .chain(&procedure.results)
                    .cloned(),
            );
            (
                procedure.requires.clone(),
                procedure.ensures.clone(),
                names,
                true,
            )
        }
        (ItemKind::Proof(_), Some(claim)) => {
            let names = variables(claim.program.as_deref().unwrap_or_default());
            (claim.pre, claim.post, names, claim.program.is_some())
        }
        _ => return Vec::new(),
    };
    mentioned.extend(state_vars(&pre).iter().map(Var::name).cloned());
    let steps = steps(item);
    let [first, last] =
        [steps.first(), steps.last()].map(|it| it.map_or(item.name_span, |it| it.span));
    let semantics = || Semantics::new(&module.predicates, STEPS);

    let mut warnings = Vec::from_iter(without_states(&mut semantics(), &pre, first));
    if holds_of_any_set(&mut semantics(), &post) {
        let message = "the postcondition holds of any set of states, so the proof says nothing";
        warnings.push(Diagnostic::warning(last, message));
    } else if is_triple && holds_of_unknown_states(&mut semantics(), &post) {
        let message = "the postcondition holds of a set of unknown states alone";
        let note = "a `uk` state stands for any outcome, so such a postcondition holds of nearly any program";
        let help = "require the states that matter to be `ok` or `er`";
        warnings.push(
            Diagnostic::warning(last, message)
                .with_note(note)
                .with_help(help),
        );
    }
    let strays = state_vars(&post)
        .into_iter()
        .filter(|it| !mentioned.contains(it.name()));
    warnings.extend(strays.map(|var| stray(var.name(), &mentioned, is_triple, last)));
    warnings
}

/// The warning for a precondition that no set with a state satisfies.
fn without_states(semantics: &mut Semantics<'_>, pre: &Hyper, span: Span) -> Option<Diagnostic> {
    let outcome = |image| Outcome {
        image,
        frame: None,
        values: NO_INDICES,
    };
    let anything = Image {
        paths: Vec::new(),
        gap: Some(Gap::Paths),
    };
    let draft = Draft::any(pre, &mut semantics.solver);
    let member = [Path::start(0, draft.state)];
    let necessary = semantics.necessary(pre, outcome(&anything), Focus::Only(&member));
    if semantics
        .solver
        .is_satisfiable(&draft.condition.and(|| necessary))
        != Some(false)
    {
        return None;
    }
    let message = match semantics.fails(pre, outcome(&Image::default())) {
        true => "the precondition is unsatisfiable",
        false => "the precondition admits only the empty set of states",
    };
    Some(Diagnostic::warning(span, message).with_note("the proof says nothing about any execution"))
}

fn holds_of_any_set(semantics: &mut Semantics<'_>, assertion: &Hyper) -> bool {
    let mut always = |part: &Hyper| holds_of_any_set(semantics, part);
    match assertion {
        Hyper::Const(truth) => *truth,
        Hyper::And(left, right) | Hyper::Star(left, right) => always(left) && always(right),
        Hyper::Or(left, right) => always(left) || always(right),
        Hyper::Join(left, right) => [(left, right), (right, left)].iter().any(|(all, none)| {
            holds_of_any_set(semantics, all) && semantics.holds(none, &[], NO_INDICES)
        }),
        _ => universal_arity(assertion).is_some_and(|arity| {
            let drafts: Vec<Draft> = (0..arity)
                .map(|_| Draft::any(assertion, &mut semantics.solver))
                .collect();
            let states: Vec<_> = drafts.iter().map(|draft| draft.state.clone()).collect();
            let sufficient = semantics.sufficient(assertion, &states, NO_INDICES);
            let conditions = drafts.into_iter().map(|draft| draft.condition);
            let broken = Formula::all(conditions.chain([sufficient.negated()]));
            semantics.solver.is_satisfiable(&broken) == Some(false)
        }),
    }
}

/// How many states it takes to break an assertion that is a `forall` over states and values
/// before a body about these alone.
fn universal_arity(assertion: &Hyper) -> Option<usize> {
    match assertion {
        Hyper::State(Quantifier::Forall, _, body) => Some(1 + universal_arity(body)?),
        Hyper::Value(Quantifier::Forall, _, body) => universal_arity(body),
        _ => {
            let sees_set = assertion.any(|it| matches!(it, Hyper::State(..)));
            (!sees_set && assertion.scaffolds().is_empty()).then_some(0)
        }
    }
}

fn holds_of_unknown_states(semantics: &mut Semantics<'_>, post: &Hyper) -> bool {
    (1..=2).any(|count| {
        let unknown = |_| Draft::unknown(post, &mut semantics.solver).state;
        let states: Vec<_> = (0..count).map(unknown).collect();
        let sufficient = semantics.sufficient(post, &states, NO_INDICES);
        semantics.solver.is_satisfiable(&sufficient) == Some(true)
    })
}

fn stray(name: &Name, mentioned: &BTreeSet<Name>, is_triple: bool, span: Span) -> Diagnostic {
    let elsewhere = match is_triple {
        true => "neither in the precondition nor in the program",
        false => "not in the precondition",
    };
    let warning = Diagnostic::warning(
        span,
        format!("`{name}` is in the postcondition, but {elsewhere}"),
    );
    let distance = |other: &Name| {
        strsim::damerau_levenshtein(
            &name.as_str().to_lowercase(),
            &other.as_str().to_lowercase(),
        )
    };
    let tolerance = (name.as_str().chars().count() + 1) / 3;
    let written = mentioned.iter().filter(|it| !it.is_generated());
    match written
        .filter(|it| distance(it) <= tolerance)
        .min_by_key(|it| distance(it))
    {
        Some(near) => warning.with_help(format!("did you mean `{near}`?")),
        None => warning,
    }
}
