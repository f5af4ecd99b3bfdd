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

    /// The binders that make a term a function of them.
    pub fn lambda(&self) -> String {
        self.each(|it| format!("\\<lambda>{it} :: nat. "))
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

pub(super) fn group_name(group: &[&Predicate]) -> String {
    let members: Vec<String> = group.iter().map(|it| names::predicate(&it.name)).collect();
    members.join("_")
}

/// `text`, in which the predicates `names` are free, with the members of `family` in their places.
pub(super) fn at_family<'a>(
    names: impl Iterator<Item = &'a Name>,
    family: &str,
    text: &str,
) -> String {
    let (mut binders, mut members) = (String::new(), String::new());
    for (number, name) in names.enumerate() {
        binders += &format!("\\<lambda>{} :: predicate. ", names::predicate(name));
        members += &format!(" ({family} {})", syntax::position(number));
    }
    format!("({binders}{text}){members}")
}

/// The induction rules of `group`, with the property that `shown` gives for each member.
fn induction(group: &[&Predicate], shown: impl Fn(usize, &Predicate) -> String) -> String {
    let properties = group.iter().enumerate().map(|(index, member)| {
        let variable = if group.len() == 1 {
            "P".into()
        } else {
            format!("?P{}.0", index + 1)
        };
        format!("{variable} = \"{}\"", shown(index, member))
    });
    let properties = properties.collect::<Vec<_>>().join(" and ");
    format!("{}.inducts[where {properties}]", group_name(group))
}

/// The body of `predicate`, as a predicate of its parameters.
fn body(predicate: &Predicate) -> String {
    let body = syntax::apply("with_body", &[&syntax::unary(&predicate.body)]);
    let parameters = predicate.parameters.iter().map(names::value);
    parameters.rfold(body, |body, it| {
        format!("(parameter (\\<lambda>{it}. {body}))")
    })
}

/// The induction rule for the member of `group` at `position`, which claims nothing of the others.
fn own_induction(group: &[&Predicate], position: usize) -> String {
    let rule = format!("{}.inducts({})", group_name(group), position + 1);
    let others = (0..group.len()).filter(|it| *it != position);
    let others = others.map(|it| format!("?P{}.0 = \"\\<lambda>_ _. True\"", it + 1));
    match others.collect::<Vec<_>>().join(" and ").as_str() {
        "" => rule,
        others => format!("{rule}[where {others}]"),
    }
}

/// The bodies of `group`, as a function of a family that stands for the group itself.
fn functional(group: &[&Predicate]) -> String {
    let bodies = group.iter().map(|it| body(it));
    let bodies = format!("family_of {}", syntax::list(bodies));
    let names = group.iter().map(|it| &it.name);
    format!("(\\<lambda>X. {})", at_family(names, "X", &bodies))
}

fn member(group: &[&Predicate], position: usize) -> Value {
    let predicate = group[position];
    let parameters = Parameters::new(&predicate.parameters);
    json!({
        "name": names::predicate(&predicate.name),
        "first_order": first_order(&predicate.name),
        "applied": first_order(&predicate.name) + &parameters.spaced(),
        "arguments": parameters.list(),
        "for_all": parameters.for_all(),
        "fix_all": parameters.fix_all(),
        "written": notation::unary(&predicate.body),
        "body": syntax::unary(&predicate.body),
        "with_parameters": body(predicate),
        "own_induction": own_induction(group, position),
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
        let showing = |property| {
            induction(&group, |_, it| {
                format!("{property} {}", names::predicate(&it.name))
            })
        };
        json!({
            "name": group_name(&group),
            "members": (0..group.len()).map(|it| member(&group, it)).collect::<Vec<_>>(),
            "family": syntax::list(group.iter().map(|it| names::predicate(&it.name))),
            "functional": functional(&group),
            "least_induction": induction(&group, |it, _| format!("X {}", syntax::position(it))),
            "upward_induction": showing("holds_above"),
            "heap_free_induction": showing("holds_anywhere"),
            "heap_free": predicates.is_heap_free(&group[0].name),
            "affine": predicates.is_affine(&group[0].applied()),
            "earlier": earlier(&group),
        })
    });
    match described.collect::<Vec<_>>().as_slice() {
        [] => String::new(),
        groups => render("predicates", &json!({ "groups": groups })),
    }
}
