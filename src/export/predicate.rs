//! Users' predicates as inductive definitions, with the facts that obligations cite of them.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::templates::render;
use super::{names, notation, syntax};
use crate::logic::{Definitions, Name, Predicate, Unary};

/// The constant for a predicate of its arguments and of the three parts of a heap.
pub(super) fn first_order(name: &Name) -> String {
    names::predicate(name).replacen('p', "q", 1)
}

/// The parameters of a predicate or a lemma, as HOL variables.
pub(super) struct Parameters(Vec<String>);

impl Parameters {
    pub fn new(parameters: &[Name]) -> Self {
        Self(parameters.iter().map(names::value).collect())
    }

    fn each(&self, text: impl Fn(&String) -> String) -> String {
        self.0.iter().map(text).collect()
    }

    /// Each with a space before it.
    pub fn spaced(&self) -> String {
        self.each(|it| format!(" {it}"))
    }

    pub fn list(&self) -> String {
        syntax::list(self.0.iter().cloned())
    }

    /// The quantifiers to put before a formula.
    pub fn for_all(&self) -> String {
        self.each(|it| format!("\\<forall>{it} :: nat. "))
    }

    /// The methods to put before another, which take those quantifiers off a goal.
    pub fn fix_all(&self) -> String {
        "rule allI, ".repeat(self.0.len())
    }
}

/// The predicates that are defined together, each group after those that it mentions.
fn groups(predicates: &Definitions) -> Vec<Vec<&Predicate>> {
    let mut groups = BTreeMap::<(usize, BTreeSet<Name>), Vec<&Predicate>>::new();
    for predicate in predicates.iter() {
        let reached = predicates.reachable(&predicate.applied());
        groups
            .entry((reached.len(), reached))
            .or_default()
            .push(predicate);
    }
    groups.into_values().collect()
}

fn group_name(group: &[&Predicate]) -> String {
    let members: Vec<String> = group.iter().map(|it| names::predicate(&it.name)).collect();
    members.join("_")
}

/// The induction rule for one of `group`, with the property that `shown` gives for a member.
fn induction(
    group: &[&Predicate],
    position: usize,
    shown: impl Fn(usize, &Predicate) -> Option<String>,
) -> String {
    let properties = group.iter().enumerate().filter_map(|(index, member)| {
        let variable = if group.len() == 1 {
            "P".into()
        } else {
            format!("?P{}.0", index + 1)
        };
        Some(format!("{variable} = \"{}\"", shown(index, member)?))
    });
    let rule = format!("{}.inducts({})", group_name(group), position + 1);
    match properties.collect::<Vec<_>>().join(" and ").as_str() {
        "" => rule,
        properties => format!("{rule}[where {properties}]"),
    }
}

/// The body as a function of the predicate itself, whose name is bound here.
fn functional(predicate: &Predicate) -> String {
    let body = syntax::apply("with_body", &[&syntax::unary(&predicate.body)]);
    let parameters = predicate.parameters.iter().map(names::value);
    let body = parameters.rfold(body, |body, it| {
        format!("(parameter (\\<lambda>{it}. {body}))")
    });
    format!(
        "(\\<lambda>{} :: predicate. {body})",
        names::predicate(&predicate.name)
    )
}

fn member(group: &[&Predicate], position: usize) -> Value {
    let predicate = group[position];
    let parameters = Parameters::new(&predicate.parameters);
    let nothing_of_others =
        |index, _: &Predicate| (index != position).then(|| "\\<lambda>_ _. True".into());
    let above = |_, it: &Predicate| Some(format!("holds_above {}", names::predicate(&it.name)));
    json!({
        "name": names::predicate(&predicate.name),
        "first_order": first_order(&predicate.name),
        "applied": first_order(&predicate.name) + &parameters.spaced(),
        "arguments": parameters.list(),
        "for_all": parameters.for_all(),
        "fix_all": parameters.fix_all(),
        "written": notation::unary(&predicate.body),
        "body": syntax::unary(&predicate.body),
        "functional": functional(predicate),
        "least_induction": induction(group, position, nothing_of_others),
        "upward_induction": induction(group, position, above),
    })
}

/// The predicates outside `group` that its bodies name.
fn earlier(group: &[&Predicate]) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    for predicate in group {
        predicate.body.walk(&mut |part| match part {
            Unary::Pred(name, _) if group.iter().all(|it| it.name != *name) => {
                found.insert(names::predicate(name));
            }
            _ => {}
        });
    }
    found
}

/// The text that defines `predicates` and then proves their facts. It is empty if there are none.
pub fn definitions(predicates: &Definitions) -> String {
    let described = groups(predicates).into_iter().map(|group| {
        json!({
            "name": group_name(&group),
            "members": (0..group.len()).map(|it| member(&group, it)).collect::<Vec<_>>(),
            "affine": predicates.is_affine(&group[0].applied()),
            "earlier": earlier(&group),
        })
    });
    match described.collect::<Vec<_>>().as_slice() {
        [] => String::new(),
        groups => render("predicates", &json!({ "groups": groups })),
    }
}
