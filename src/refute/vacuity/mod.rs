//! Warns of specifications that hold for a poor reason. Each warning is certain.

mod dead_end;

use std::collections::BTreeSet;

use self::dead_end::{Cause, DeadEnd, dead_end};
use super::claims::{of_lemma, steps, theorem};
use super::marks;
use crate::diagnostic::Diagnostic;
use crate::logic::{Cond, Hyper, Label, Lemma, Name, Procedure, Quantifier, Unary, Var, variables};
use crate::outline::{Item, ItemKind, Module};
use crate::semantics::parts::state_vars;
use crate::semantics::{Draft, Focus, Formula, Gap, Image, Outcome, Path, Semantics, Values};
use crate::source::Span;

/// The steps for each question. It is asked of every proof, so a hard one goes unanswered.
const STEPS: u64 = 8_000;
const NO_INDICES: &Values = &Vec::new();

/// The warnings about a specification that says less than it seems to.
pub fn warnings(module: &Module, item: &Item) -> Vec<Diagnostic> {
    let semantics = || Semantics::new(&module.predicates, STEPS);
    let (pre, post, mut mentioned, is_triple) = match (&item.kind, theorem(item)) {
        (ItemKind::Lemma(lemma), _) => {
            return Vec::from_iter(never_applies(&mut semantics(), lemma, item));
        }
        (ItemKind::Procedure(procedure, None), _) => {
            return Vec::from_iter(never_returns(&mut semantics(), procedure, item));
        }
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

    let mut warnings = Vec::from_iter(without_states(&mut semantics(), &pre, first));
    // A postcondition may be there to say that no execution ends, or that all fail.
    if warnings.is_empty()
        && !post.mentions_label(Label::Er)
        && let Some(found) = dead_end(&mut semantics(), &pre, steps)
        && !has_no_state(&mut semantics(), &post, NO_INDICES)
    {
        warnings.push(nothing_passes(item, found));
    }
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
    has_no_state(semantics, pre, NO_INDICES).then_some(())?;
    let nothing = Outcome {
        image: &Image::default(),
        frame: None,
        values: NO_INDICES,
    };
    let message = match semantics.fails(pre, nothing) {
        true => "the precondition is unsatisfiable",
        false => "the precondition admits only the empty set of states",
    };
    Some(Diagnostic::warning(span, message).with_note("the proof says nothing about any execution"))
}

/// Whether it is certain that no set with a state satisfies the assertion, for any `values`.
fn has_no_state(semantics: &mut Semantics<'_>, assertion: &Hyper, values: &Values) -> bool {
    let image = &Image {
        paths: Vec::new(),
        gap: Some(Gap::Paths),
    };
    let anything = Outcome {
        image,
        frame: None,
        values,
    };
    let draft = Draft::any(assertion, &semantics.functions, &mut semantics.solver);
    let member = [Path::start(0, draft.state)];
    let necessary = semantics.necessary(assertion, anything, Focus::Only(&member));
    semantics
        .solver
        .is_satisfiable(&draft.condition.and(|| necessary))
        == Some(false)
}

/// The warning for a lemma whose left side is unsatisfiable, unless that is what it says.
fn never_applies(semantics: &mut Semantics<'_>, lemma: &Lemma, item: &Item) -> Option<Diagnostic> {
    let left = of_lemma(lemma).pre;
    let parameters = left
        .vars()
        .into_iter()
        .map(|it| (it.name().clone(), semantics.solver.fresh().into()));
    let parameters: Values = parameters.collect();
    let is_empty = lemma.right != Unary::Pure(Cond::Const(false))
        && has_no_state(semantics, &left, &parameters);
    is_empty.then(|| {
        Diagnostic::warning(
            marks::specification(item, 0),
            "the left side of this lemma is unsatisfiable",
        )
        .with_note("the lemma never applies")
    })
}

fn never_returns(
    semantics: &mut Semantics<'_>,
    procedure: &Procedure,
    item: &Item,
) -> Option<Diagnostic> {
    has_no_state(semantics, &procedure.ensures, NO_INDICES).then(|| {
        let message = format!(
            "no execution satisfies the `ensures` of the assumed `{}`",
            procedure.name
        );
        Diagnostic::warning(marks::specification(item, 1), message)
            .with_note("a proof that calls it says nothing about what follows the call")
    })
}

fn nothing_passes(
    item: &Item,
    DeadEnd {
        cause,
        span,
        one_sided,
    }: DeadEnd,
) -> Diagnostic {
    let message = match cause {
        Cause::Assume => "no execution gets past this command".into(),
        Cause::Loop => "no execution leaves this loop".into(),
        Cause::Ensures(name) => {
            format!("no execution satisfies the assumed `ensures` of `{name}` at this call")
        }
    };
    let mut warning = Diagnostic::warning(marks::first_line(&item.source, span), message);
    warning.notes.extend(one_sided.map(|it| {
        let (line, _) = item.source.position(it.start);
        format!("the guard at line {line} keeps all executions out of the other branch")
    }));
    warning.with_note("the postcondition is claimed of no running execution")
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
                .map(|_| Draft::any(assertion, &semantics.functions, &mut semantics.solver))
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
        let unknown = |_| Draft::unknown(post, &semantics.functions, &mut semantics.solver).state;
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
