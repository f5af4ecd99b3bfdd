//! The induction by which a lemma is proved.

use serde_json::json;

use super::Folded;
use crate::export::predicate::Parameters;
use crate::export::templates::render;
use crate::export::{names, syntax};
use crate::kernel::{Claim, Inductive, Obligation};
use crate::logic::{Lemma, Name, Predicate, Unary};

pub(super) struct Induction<'a> {
    pub lemma: &'a Lemma,
    /// The left side of the induction hypothesis.
    pub assumed: Unary,
    predicate: &'a Predicate,
    smaller: Name,
}

impl<'a> Induction<'a> {
    pub fn of(obligation: &'a Obligation) -> Option<Self> {
        let Claim::Lemma {
            lemma,
            induction: Some(position),
        } = obligation.claim()
        else {
            return None;
        };
        let Inductive {
            predicate,
            smaller,
            assumed,
        } = Inductive::new(obligation.predicates(), lemma, *position)?;
        Some(Self {
            lemma,
            assumed,
            predicate,
            smaller,
        })
    }

    /// The HOL variable for the part of the predicate of which the lemma holds, and its parameters.
    pub fn smaller(&self) -> (String, Parameters) {
        (
            names::predicate(&self.smaller),
            Parameters::new(&self.predicate.parameters),
        )
    }

    pub fn transfer(&self) -> Folded {
        let (smaller, parameters) = self.smaller();
        let statement = format!("transfers_equal {smaller} {}", parameters.list());
        (parameters, statement, "rule always_transfers_equal".into())
    }

    pub fn inclusion(&self) -> Folded {
        let (smaller, parameters) = self.smaller();
        let statement = format!(
            "included_at {smaller} {} {}",
            names::predicate(&self.predicate.name),
            parameters.list()
        );
        (
            parameters,
            statement,
            "rule included_atI, rule inclusion".into(),
        )
    }

    /// The proof of the lemma, given that of the induction's step.
    pub fn around(&self, step: &str) -> String {
        let (for_all, right) = (
            Parameters::new(&self.lemma.parameters).for_all(),
            syntax::unary(&self.lemma.right),
        );
        let claim = |left| format!("{for_all}uentails {} {right}", syntax::unary(left));
        let data = json!({
            "claim": claim(&self.lemma.left),
            "hypothesis": claim(&self.assumed),
            "predicate": names::predicate(&self.predicate.name),
            "smaller": names::predicate(&self.smaller),
            "step": step.lines().collect::<Vec<_>>(),
        });
        render("induction", &data)
    }
}
