//! Users' functions as HOL functions, with the equations that obligations cite of them.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::predicate::Parameters;
use super::templates::render;
use super::{names, notation, syntax};
use crate::logic::{Definitions, Expr, Function, Name};

/// `function` at its own parameters.
pub(super) fn applied(function: &Function) -> String {
    names::function(&function.name) + &Parameters::new(&function.parameters).spaced()
}

fn value(expr: &Expr) -> String {
    format!("expression{{ {} }}", notation::expression(expr))
}

/// That `function` equals its body, unless it is unknown.
pub(super) fn equation(function: &Function) -> Option<String> {
    let body = value(function.body.as_ref()?);
    Some(format!("{} = {body}", applied(function)))
}

/// The methods that prove the [`equation`] of `name`, given the fact of its descent.
pub(super) fn equation_proof(definitions: &Definitions, name: &Name, descent: &str) -> String {
    let constant = names::function(name);
    if definitions.cycle(name).is_empty() {
        return format!("rule {constant}_def");
    }
    format!("rule equation_{constant}, rule {descent}")
}

fn described(definitions: &Definitions, function: &Function, number: usize) -> Value {
    let parameters = Parameters::new(&function.parameters);
    let of_parameters = |expr: &Option<Expr>| {
        let value = value(expr.as_ref()?);
        Some(format!("listed ({}{value})", parameters.lambda()))
    };
    let descent = definitions.descent(&function.name);
    json!({
        "name": names::function(&function.name),
        "type": "nat \\<Rightarrow> ".repeat(function.parameters.len()) + "nat",
        "applied": applied(function),
        "lambda": parameters.lambda(),
        "call": format!("{} {}", syntax::position(number), parameters.list()),
        "equation": equation(function),
        "body": of_parameters(&function.body),
        "measure": of_parameters(&function.measure),
        "descent": notation::unary(&descent.right),
    })
}

/// The defined functions that call each other, each group after those that it calls.
fn groups(definitions: &Definitions) -> Vec<Vec<&Function>> {
    let mut groups = BTreeMap::<(usize, BTreeSet<Name>), Vec<&Function>>::new();
    for function in definitions.functions().filter(|it| it.body.is_some()) {
        let reached = definitions.functions_reached([function.name.clone()]);
        let group = groups.entry((reached.len(), reached)).or_default();
        group.push(function);
    }
    groups.into_values().collect()
}

pub(super) fn unknown(definitions: &Definitions) -> impl Iterator<Item = &Function> {
    definitions.functions().filter(|it| it.body.is_none())
}

/// The text that fixes the unknown functions and defines the others. It opens a context if there
/// is an unknown one.
pub(super) fn definitions(definitions: &Definitions) -> String {
    let unknown = unknown(definitions).map(|it| described(definitions, it, 0));
    let groups = groups(definitions).into_iter().map(|group| {
        let members = group.iter().enumerate();
        let members = members.map(|(number, it)| described(definitions, it, number));
        let is_recursive = !definitions.cycle(&group[0].name).is_empty();
        json!({
            "recursion": is_recursive.then(|| names::recursion(&group[0].name)),
            "members": members.collect::<Vec<_>>(),
        })
    });
    let data = json!({
        "unknown": unknown.collect::<Vec<_>>(),
        "groups": groups.collect::<Vec<_>>(),
    });
    render("functions", &data)
}
