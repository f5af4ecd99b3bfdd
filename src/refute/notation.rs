//! States as text: `ok: x = 1, H = [2, 3], 1 |-> (2, 0), 5 |-> freed`.

use std::collections::BTreeSet;

use num_bigint::BigUint;
use num_traits::Zero;
use thiserror::Error;

use super::layout::Layouts;
use crate::logic::{BinaryOp, Label, Var};
use crate::semantics::{Content, State, Term};

const MAX_NESTING: usize = 32;

#[derive(Clone, Debug, PartialEq, Eq, Error)]
pub enum StateError {
    #[error("`{0}` is not a label: write `ok`, `er` or `uk`")]
    Label(String),
    #[error("`{0}` is neither `variable = value` nor `address |-> value`")]
    Entry(String),
    #[error("`{0}` is not a number, a pair or a sequence")]
    Value(String),
    #[error("the value `{0}` is too large")]
    TooLarge(String),
    #[error("`{name}` is not a variable of this proof, whose variables are: {known}")]
    Variable { name: String, known: String },
    #[error("no cell can be at address 0")]
    Null,
    #[error("`{0}` is given twice")]
    Twice(String),
}

/// The text that [`parse`] reads back. It names the variables of `shown` even if they are 0.
pub fn print(state: &State, shown: &BTreeSet<Var>, layouts: &Layouts) -> String {
    let vars: BTreeSet<&Var> = shown.iter().chain(state.store.keys()).collect();
    let value = |var: &Var| format!("{} = {}", var.name().as_str(), layouts.value(var, state));
    let entries: Vec<String> = vars
        .into_iter()
        .map(value)
        .chain(layouts.cells(state))
        .collect();
    format!("{}: {}", state.label, entries.join(", "))
        .trim_end()
        .to_owned()
}

/// Reads a state. Without a label it is `ok`, and a variable that is left out is 0.
pub fn parse(text: &str, vars: &BTreeSet<Var>) -> Result<State, StateError> {
    let (label, entries) = text.split_once(':').unwrap_or(("ok", text));
    let labels = [Label::Ok, Label::Er, Label::Uk];
    let found = labels.into_iter().find(|it| it.to_string() == label.trim());
    let mut state = State {
        label: found.ok_or_else(|| StateError::Label(label.trim().into()))?,
        store: Default::default(),
        heap: Default::default(),
    };
    let mut named = BTreeSet::new();
    for entry in items(entries) {
        if let Some((address, content)) = entry.split_once("|->").or(entry.split_once('↦')) {
            let content = match content.trim() {
                "freed" | "⊥" => Content::Freed,
                value => Content::Live(number(value)?),
            };
            let address = Some(number(address)?).filter(|it| !it.is_zero());
            let address = address.ok_or(StateError::Null)?;
            if state.heap.insert(address.clone(), content).is_some() {
                return Err(StateError::Twice(address.to_string()));
            }
        } else if let Some((name, value)) = entry.split_once("==").or(entry.split_once('=')) {
            state.set(variable(name.trim(), vars)?, number(value)?);
            if !named.insert(name.trim()) {
                return Err(StateError::Twice(name.trim().into()));
            }
        } else if entry != "emp" {
            return Err(StateError::Entry(entry.into()));
        }
    }
    Ok(state)
}

fn variable(name: &str, vars: &BTreeSet<Var>) -> Result<Var, StateError> {
    let found = vars.iter().find(|var| var.name().as_str() == name);
    found.cloned().ok_or_else(|| {
        let written = vars.iter().map(Var::name).filter(|it| !it.is_generated());
        StateError::Variable {
            name: name.into(),
            known: written.map(|it| it.as_str()).collect::<Vec<_>>().join(", "),
        }
    })
}

/// The parts between the commas that stand outside all brackets.
fn items(text: &str) -> Vec<&str> {
    let mut depth = 0_isize;
    let is_separator = |letter| {
        depth += isize::from("([".contains(letter)) - isize::from(")]".contains(letter));
        letter == ',' && depth == 0
    };
    let parts = text.split(is_separator).map(str::trim);
    parts.filter(|part| !part.is_empty()).collect()
}

fn number(text: &str) -> Result<BigUint, StateError> {
    let text = text.trim();
    let term = term(text, 0).ok_or_else(|| StateError::Value(text.into()))?;
    term.value()
        .ok_or_else(|| StateError::TooLarge(text.into()))
}

fn term(text: &str, depth: usize) -> Option<Term> {
    let inside = |open, close| -> Option<Vec<Term>> {
        let inner = text.strip_prefix(open)?.strip_suffix(close)?;
        let nested = |item| term(item, depth + 1);
        (depth < MAX_NESTING).then(|| items(inner).into_iter().map(nested).collect())?
    };
    match text.chars().next()? {
        '[' => Some(Term::sequence(&inside('[', ']')?)),
        '(' => match inside('(', ')')?.as_slice() {
            [first, second] => Some(Term::binary(BinaryOp::Pair, first, second)),
            _ => None,
        },
        _ => text.parse::<BigUint>().ok().map(Term::number),
    }
}
