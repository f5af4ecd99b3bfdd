//! The induction by which a lemma is proved.

use serde_json::json;

use super::Folded;
use crate::export::names;
use crate::export::predicate::{self, Parameters};
use crate::export::syntax::{self, Place};
use crate::export::templates::render;
use crate::kernel::{self, Claim, Inductive, Obligation, at_other_parameters};
use crate::logic::{Expr, Lemma, Name, Predicate, Unary};

/// The HOL variable for the part of a group of predicates of which the lemma holds.
const APPROXIMANT: &str = "approximant";

pub(super) enum Induction<'a> {
    Predicate(OnPredicate<'a>),
    Measure(&'a Lemma, &'a Expr),
}

pub(super) struct OnPredicate<'a> {
    lemma: &'a Lemma,
    inductive: Inductive<'a>,
}

fn entailment(left: &Unary, right: &Unary) -> String {
    format!("uentails {} {}", syntax::unary(left), syntax::unary(right))
}

impl<'a> Induction<'a> {
    pub fn of(obligation: &'a Obligation) -> Option<Self> {
        let Claim::Lemma { lemma, induction } = obligation.claim() else {
            return None;
        };
        Some(match induction.as_ref()? {
            &kernel::Induction::Predicate(position) => {
                let inductive = Inductive::new(obligation.predicates(), lemma, position)?;
                Self::Predicate(OnPredicate { lemma, inductive })
            }
            kernel::Induction::Measure(measure) => Self::Measure(lemma, measure),
        })
    }

    /// The parameters that the goal of the step quantifies over.
    pub fn generalised(&self) -> &[Name] {
        match self {
            Self::Predicate(it) => &it.lemma.parameters,
            Self::Measure(..) => &[],
        }
    }

    /// The premise of the induction hypothesis.
    pub fn hypothesis(&self) -> Folded {
        match self {
            Self::Predicate(it) => {
                let left = syntax::unary(&it.inductive.assumed());
                let folded = Folded::implication(it.lemma, &left, "rule hypothesis");
                Folded {
                    statement: it.with_smaller(&folded.statement),
                    ..folded
                }
            }
            Self::Measure(lemma, measure) => {
                let (other, less) = at_other_parameters(lemma, measure);
                let [less, measure] = [&less, measure].map(|it| syntax::expr(Place::State, it));
                let left = format!(
                    "(UAnd (UPure (Cmp RLt (Lit (closed_value {less})) (Lit (closed_value {measure})))) {})",
                    syntax::unary(&other.left)
                );
                let method = "rule measure_smaller[OF within], erule hypothesis";
                Folded::implication(&other, &left, method)
            }
        }
    }

    /// The proof of the lemma, given that of the induction's step.
    pub fn around(&self, step: &str) -> String {
        let step: Vec<&str> = step.lines().collect();
        match self {
            Self::Predicate(it) => it.around(&step),
            Self::Measure(lemma, measure) => {
                let parameters = Parameters::new(&lemma.parameters);
                let data = json!({
                    "parameters": parameters.spaced(),
                    "for_all": parameters.for_all(),
                    "fix_all": parameters.fix_all(),
                    "measure": syntax::expr(Place::State, measure),
                    "claim": entailment(&lemma.left, &lemma.right),
                    "step": step,
                });
                render("measure", &data)
            }
        }
    }
}

impl OnPredicate<'_> {
    /// The place of the predicate `name` in the group, and its definition.
    pub fn member(&self, name: &Name) -> (usize, &Predicate) {
        let mut members = self.inductive.group.iter().map(|(it, _)| *it).enumerate();
        let found = members.find(|(_, it)| it.name == *name);
        found.expect("only a predicate of the group has a smaller part")
    }

    /// The smaller part of the predicate `name`, and its parameters.
    pub fn smaller(&self, name: &Name) -> (String, Parameters) {
        let (position, predicate) = self.member(name);
        let part = syntax::apply(APPROXIMANT, &[&syntax::position(position)]);
        (part, Parameters::new(&predicate.parameters))
    }

    /// `text`, in which the names that stand for the smaller parts are free, at those parts.
    fn with_smaller(&self, text: &str) -> String {
        let names = self.inductive.group.iter().map(|(_, name)| name);
        predicate::at_family(names, APPROXIMANT, text)
    }

    fn premise(&self, name: &Name, method: &str, says: impl Fn(&str, &str) -> String) -> Folded {
        let (part, parameters) = self.smaller(name);
        Folded {
            statement: says(&part, &parameters.list()),
            parameters,
            method: method.into(),
        }
    }

    pub fn transfer(&self, name: &Name) -> Folded {
        self.premise(name, "rule always_transfers_equal", |part, arguments| {
            format!("transfers_equal {part} {arguments}")
        })
    }

    pub fn inclusion(&self, name: &Name) -> Folded {
        let method =
            "rule included_atI, rule family_included[OF inclusion], simp only: family_of.simps";
        self.premise(name, method, |part, arguments| {
            format!("included_at {part} {} {arguments}", names::predicate(name))
        })
    }

    pub fn unfolding(&self, name: &Name) -> Folded {
        let method = "rule unfolds_toI, drule family_member[OF closure, THEN mp], \
                      simp only: family_of.simps body_at";
        let body = syntax::unary(&self.inductive.smaller(&self.member(name).1.body));
        self.premise(name, method, |part, arguments| {
            self.with_smaller(&format!("unfolds_to {part} {arguments} {body}"))
        })
    }

    fn around(&self, step: &[&str]) -> String {
        let for_all = Parameters::new(&self.lemma.parameters).for_all();
        let claim = |left| format!("{for_all}{}", entailment(left, &self.lemma.right));
        let group: Vec<&Predicate> = self.inductive.group.iter().map(|(it, _)| *it).collect();
        let (position, _) = self.member(&self.inductive.predicate.name);
        let data = json!({
            "claim": claim(&self.lemma.left),
            "hypothesis": claim(&self.inductive.assumed()),
            "group": predicate::group_name(&group),
            "position": syntax::position(position),
            "smaller": names::predicate(&self.inductive.group[position].1),
            "step": step,
        });
        render("induction", &data)
    }
}
