//! States as text, `ok: x = 1, H = [2, 3], 1 |-> (2, 0), 5 |-> freed, 7 |->* [4, 5]`, and unknown
//! functions, `hash(1) = 7, hash(_) = 0`.

use std::collections::BTreeSet;

use num_bigint::BigUint;
use num_traits::{Num, Zero};
use thiserror::Error;

use super::layout::Layouts;
use crate::logic::{Definitions, Function, Label, Var};
use crate::semantics::{Content, Elsewhere, State, Table, Tables, Value};

const MAX_NESTING: usize = 32;
const MAX_ELEMENTS: usize = 4096;

#[derive(Clone, Debug, PartialEq, Eq, Error)]
pub enum StateError {
    #[error("`{0}` is not a label: write `ok`, `er` or `uk`")]
    Label(String),
    #[error("`{0}` is neither `variable = value` nor `address |-> value`")]
    Entry(String),
    #[error("`{0}` is not a number, a pair or a sequence")]
    Value(String),
    #[error("the address `{0}` is too large")]
    TooLarge(String),
    #[error("a sequence has more than {MAX_ELEMENTS} elements")]
    TooLong,
    #[error("`{name}` is not a variable of this proof, whose variables are: {known}")]
    Variable { name: String, known: String },
    #[error("no cell can be at address 0")]
    Null,
    #[error("`{0}` is given twice")]
    Twice(String),
    #[error("`{0}` is not of the form `function(arguments) = value`")]
    Equation(String),
    #[error(
        "`{name}` is not an unknown function of this file, whose unknown functions are: {known}"
    )]
    Function { name: String, known: String },
    #[error("`{0}` has the wrong number of arguments")]
    Arity(String),
}

/// The text that [`parse`] reads back. It names the variables of `shown` even if they are 0.
pub fn print(state: &State, shown: &BTreeSet<Var>, layouts: &Layouts) -> String {
    let vars: BTreeSet<&Var> = shown.iter().chain(state.store.keys()).collect();
    let value = |var: &Var| format!("{} = {}", var.name().as_str(), layouts.value(var, state));
    let entries: Vec<String> = vars
        .into_iter()
        .map(value)
        .chain(layouts.cells(&state.heap))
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
            let start = self::value(address)?.number();
            let start = start.ok_or_else(|| StateError::TooLarge(address.trim().into()))?;
            if start.is_zero() {
                return Err(StateError::Null);
            }
            for (offset, content) in contents(content)?.into_iter().enumerate() {
                if state.heap.insert(&start + offset, content).is_some() {
                    return Err(StateError::Twice((&start + offset).to_string()));
                }
            }
        } else if let Some((name, value)) = entry.split_once("==").or(entry.split_once('=')) {
            state.set(variable(name.trim(), vars)?, self::value(value)?);
            if !named.insert(name.trim()) {
                return Err(StateError::Twice(name.trim().into()));
            }
        } else if entry != "emp" {
            return Err(StateError::Entry(entry.into()));
        }
    }
    Ok(state)
}

/// What follows `|->`: one cell, or after `*` several.
fn contents(text: &str) -> Result<Vec<Content>, StateError> {
    if let Some(sequence) = text.strip_prefix(['*', '∗']) {
        let elements = value(sequence)?
            .elements()
            .ok_or_else(|| StateError::Value(sequence.trim().into()))?;
        return Ok(elements.into_iter().map(Content::Live).collect());
    }
    Ok(vec![match text.trim() {
        "freed" | "⊥" => Content::Freed,
        text => Content::Live(value(text)?),
    }])
}

/// Adds equations to the tables. One whose arguments are `_` or names is for all other arguments,
/// and its value is a constant or one of these names.
pub fn parse_equations(
    text: &str,
    definitions: &Definitions,
    tables: &mut Tables<Value>,
) -> Result<(), StateError> {
    for equation in items(text) {
        let parts = equation.split_once('=').and_then(|(call, result)| {
            let (name, arguments) = call.trim().strip_suffix(')')?.split_once('(')?;
            Some((
                name.trim(),
                items(arguments),
                result.trim_start_matches('=').trim(),
            ))
        });
        let (name, arguments, result) =
            parts.ok_or_else(|| StateError::Equation(equation.into()))?;
        let function = unknown_function(name, definitions)?;
        if arguments.len() != function.parameters.len() {
            return Err(StateError::Arity(equation.into()));
        }
        let table = tables
            .entry(function.name.clone())
            .or_insert_with(zero_everywhere);
        let is_name = |it: &&str| it.starts_with(|it: char| it == '_' || it.is_alphabetic());
        if arguments.iter().all(is_name) {
            table.elsewhere = match arguments
                .iter()
                .position(|it| *it == result && result != "_")
            {
                Some(place) => Elsewhere::Argument(place),
                None => Elsewhere::Constant(value(result)?),
            };
            continue;
        }
        let key: Vec<Value> = arguments
            .iter()
            .copied()
            .map(value)
            .collect::<Result<_, _>>()?;
        if table.entries.iter().any(|(it, _)| *it == key) {
            return Err(StateError::Twice(format!(
                "{name}({})",
                arguments.join(", ")
            )));
        }
        table.entries.push((key, value(result)?));
    }
    Ok(())
}

pub fn zero_everywhere() -> Table<Value> {
    Table {
        entries: Vec::new(),
        elsewhere: Elsewhere::Constant(Value::default()),
    }
}

fn unknown_function<'a>(
    name: &str,
    definitions: &'a Definitions,
) -> Result<&'a Function, StateError> {
    let unknown = || definitions.functions().filter(|it| it.body.is_none());
    let found = unknown()
        .filter(|it| it.name.stem() == name)
        .min_by_key(|it| it.name.is_generated());
    found.ok_or_else(|| {
        let known: Vec<&str> = unknown().map(|it| it.name.stem()).collect();
        let known = if known.is_empty() {
            "none".into()
        } else {
            known.join(", ")
        };
        StateError::Function {
            name: name.into(),
            known,
        }
    })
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

fn value(text: &str) -> Result<Value, StateError> {
    let text = text.trim();
    if text.matches(',').count() >= MAX_ELEMENTS {
        return Err(StateError::TooLong);
    }
    nested_value(text, 0).ok_or_else(|| StateError::Value(text.into()))
}

fn nested_value(text: &str, depth: usize) -> Option<Value> {
    let inside = |open, close| -> Option<Vec<Value>> {
        let inner = text.strip_prefix(open)?.strip_suffix(close)?;
        let nested = |item| nested_value(item, depth + 1);
        (depth < MAX_NESTING).then(|| items(inner).into_iter().map(nested).collect())?
    };
    match text.chars().next()? {
        '[' => Some(Value::sequence(&inside('[', ']')?)),
        '(' => match inside('(', ')')?.as_slice() {
            [first, second] => Some(Value::pair(first, second)),
            _ => None,
        },
        _ => {
            let prefixed = |(prefix, radix)| Some((text.strip_prefix(prefix)?, radix));
            let (digits, radix) = [("0x", 16), ("0b", 2)]
                .into_iter()
                .find_map(prefixed)
                .unwrap_or((text, 10));
            BigUint::from_str_radix(digits, radix).ok().map(Value::from)
        }
    }
}
