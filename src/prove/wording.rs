//! The words for the prover's failures.

use std::fmt::{Display, Formatter, Result};

use super::outcome::{Advice, Duty, Misuse};
use crate::logic::Name;
use crate::outline::Rule;

impl Display for Duty {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Assertion => write!(f, "the next assertion is not shown to hold"),
            Self::Inferred => write!(f, "an inferred assertion is not shown to hold"),
            Self::InvariantOnEntry => write!(f, "the invariant is not shown to hold on entry"),
            Self::InvariantKept => write!(f, "a round is not shown to keep the invariant"),
            Self::NoInvariant(_) => write!(f, "no invariant was found that proves this"),
            Self::MeasureFalls => write!(
                f,
                "a round is not shown to keep the witnesses of the invariant and lower their measure"
            ),
            Self::FewRounds(most) => {
                write!(f, "the loops are not shown to end within {most} rounds")
            }
            Self::Requires(name) => write!(f, "the `requires` of `{name}` is not shown to hold"),
            Self::Callee(name) => write!(f, "the body of `{name}` is not verified"),
            Self::Hinted(name) => write!(
                f,
                "the first assertion of `{name}` is not shown to hold here"
            ),
            Self::Chain(name) => write!(f, "`{name}` is not verified"),
            Self::Precondition(rule) => write!(
                f,
                "the precondition of {} is not shown to hold",
                rule.name()
            ),
            Self::SideCondition(misuse) => misuse.fmt(f),
            Self::Access => write!(f, "this access is not shown to be safe"),
            Self::Assert => write!(f, "this `assert` is not shown to hold"),
            Self::Lemma => write!(f, "this lemma is not proved, with or without induction"),
            Self::Descent(name) => write!(
                f,
                "the measure of `{name}` is not shown to fall at each call"
            ),
            Self::Postcondition => write!(f, "no assertion could be inferred after this"),
            Self::ChoiceOfRules => write!(
                f,
                "too many rules were tried: name those of the blocks with `by`"
            ),
        }
    }
}

impl Display for Misuse {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let (rule, what): (Rule, &str) = match self {
            Self::Kernel(error) => return error.fmt(f),
            Self::NoSpecification => return write!(f, "a proof begins and ends with an assertion"),
            Self::WrongRule { rule, fitting } => {
                let names: Vec<&str> = fitting.iter().map(|it| it.name()).collect();
                (
                    *rule,
                    &format!(
                        "it is not a rule for this step, which takes {}",
                        names.join(", ")
                    ),
                )
            }
            Self::NeedsInnerRule(rule) => (
                *rule,
                &format!(
                    "it needs the rule of the command before it, as in `by Rule, {}`",
                    rule.name()
                ),
            ),
            Self::NotStructural(rule) => (*rule, "it cannot stand around another rule"),
            Self::NotExecutable => (Rule::Exec, "the step holds a loop, a call or another rule"),
            Self::NotUnrollable => (
                Rule::Unroll,
                "the steps up to the next assertion may hold no invariant, measure, assertion, call or other rule",
            ),
            Self::NotAlignable => (
                Rule::AlignLoops,
                "the branches must hold a `while`, and no assertion, measure or rule",
            ),
            Self::IndexedInvariant(rule) => (*rule, "only Iter takes an invariant with an index"),
            Self::NothingToWeakenTo => (
                Rule::ConsPlus,
                "it needs an assertion after it to weaken to",
            ),
            Self::MissingCell(rule, cell) => (
                *rule,
                &format!("the precondition is not shown to have the form `({cell}) ** P`"),
            ),
            Self::FrameMayFail => (
                Rule::Frame,
                "the frame is not shown to admit `ok` states only",
            ),
            Self::OutOfStep(Rule::IfSync) => (
                Rule::IfSync,
                "the executions are not shown to take the same branch",
            ),
            Self::OutOfStep(rule) => (
                *rule,
                "the invariant does not show that the executions agree on the condition",
            ),
            Self::FailureAfterLoop(rule) => (
                *rule,
                "the executions are not shown to be `ok` after the loop",
            ),
            Self::MixedLabels => (
                Rule::WhileSync,
                "the invariant does not show that all states are `ok`, or all `er`",
            ),
            Self::UnknownInInvariant(rule) => {
                (*rule, "the invariant is not shown to exclude `uk` states")
            }
            Self::UnknownAfterLoop(rule) => (
                *rule,
                "the postcondition is not shown to exclude `uk` states",
            ),
            Self::NotWeaker => (
                Rule::ConsPlus,
                "the postcondition is not shown to follow, even when states turn to `uk`",
            ),
        };
        write!(f, "{}: {what}", rule.name())
    }
}

impl Display for Advice {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::WriteAssertion => write!(
                f,
                "an assertion here was inferred: write the one that you have in mind, with all that later steps need"
            ),
            Self::WriteInvariant(_) => write!(
                f,
                "write what the loop keeps after `invariant`: the rest is still inferred"
            ),
            Self::HintValue(name) => write!(
                f,
                "if this holds, say which value to take with `hint {name} := …;`"
            ),
            Self::HintScaffold(name) => write!(
                f,
                "if this holds, give the scaffold's value with `hint ?{name} := …;`"
            ),
            Self::OwnCell(address) => {
                let at = address.as_ref().map_or("e", Name::as_str);
                write!(
                    f,
                    "the assertion before must own a live cell at the address, as `{at} |-> _` does"
                )
            }
            Self::Strengthen => write!(
                f,
                "strengthen the assertion before this step, or take the step in smaller ones"
            ),
            Self::GeneralizeLemma => write!(
                f,
                "if it holds, state it for more general arguments, or prove its missing step as a lemma before it"
            ),
            Self::CloseUnderLimits(error) => write!(f, "{error}; write one without it"),
        }
    }
}
