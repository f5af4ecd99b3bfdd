//! The obligation of a lemma, with the hypothesis of its induction.

use super::Origin;
use super::axioms::{Reach, no_store};
use super::unary::{Heap, Translator};
use crate::kernel::KernelError;
use crate::kernel::term::{Given, Sort};
use crate::logic::{
    Definitions, Expr, Lemma, Name, Predicate, Quantifier, Relation, Substitution, Unary, Var,
};

/// What the induction that proves a lemma is on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Induction {
    /// The derivation of a predicate of the left side, counted from 0 among those that stand
    /// under `**`, `&&` and `exists` alone. The lemma may be assumed of that predicate wherever it
    /// turns up again, after any number of unfoldings.
    Predicate(usize),
    /// An expression of the parameters. The lemma may be assumed wherever it is less.
    Measure(Expr),
}

/// `left` with `replace` applied to the predicate at `position`, counted as in [`Induction`].
fn replace_predicate(
    left: &Unary,
    position: usize,
    seen: &mut usize,
    replace: &mut impl FnMut(&Name, &[Expr]) -> Unary,
) -> Unary {
    match left {
        Unary::Pred(name, arguments) => {
            *seen += 1;
            if *seen == position + 1 {
                replace(name, arguments)
            } else {
                left.clone()
            }
        }
        Unary::And(..) | Unary::Star(..) | Unary::Value(Quantifier::Exists, ..) => {
            left.map_parts(|part| replace_predicate(part, position, seen, replace))
        }
        _ => left.clone(),
    }
}

/// The parts of an [`Induction::Predicate`].
pub struct Inductive<'a> {
    lemma: &'a Lemma,
    position: usize,
    pub predicate: &'a Predicate,
    /// The predicates that are defined together with it, each with a name of no predicate, which
    /// stands for its [`Given::Smaller`].
    pub group: Vec<(&'a Predicate, Name)>,
}

impl<'a> Inductive<'a> {
    /// For the predicate at `position`, if there is one.
    pub fn new(definitions: &'a Definitions, lemma: &'a Lemma, position: usize) -> Option<Self> {
        let mut chosen = None;
        replace_predicate(&lemma.left, position, &mut 0, &mut |name, _| {
            chosen = definitions.get(name);
            Unary::TRUE
        });
        let predicate = chosen?;
        let unused = (0_usize..)
            .map(|it| Name::generated("smaller", it))
            .filter(|it| definitions.get(it).is_none());
        let members = definitions.group(&predicate.name).into_iter();
        Some(Self {
            lemma,
            position,
            predicate,
            group: members.zip(unused).collect(),
        })
    }

    /// `assertion` with the smaller part in the place of each predicate of the group.
    pub fn smaller(&self, assertion: &Unary) -> Unary {
        if let Unary::Pred(name, arguments) = assertion
            && let Some((_, smaller)) = self.group.iter().find(|(it, _)| it.name == *name)
        {
            return Unary::Pred(smaller.clone(), arguments.clone());
        }
        assertion.map_parts(|part| self.smaller(part))
    }

    fn left_with(&self, atom: impl Fn(&Name, &[Expr]) -> Unary) -> Unary {
        let mut replace = |name: &Name, arguments: &[Expr]| self.smaller(&atom(name, arguments));
        replace_predicate(&self.lemma.left, self.position, &mut 0, &mut replace)
    }

    /// The left side of the induction hypothesis.
    pub fn assumed(&self) -> Unary {
        self.left_with(|name, arguments| Unary::Pred(name.clone(), arguments.to_vec()))
    }
}

/// `lemma` and `measure` at other parameters, for the hypothesis of an [`Induction::Measure`].
pub fn at_other_parameters(lemma: &Lemma, measure: &Expr) -> (Lemma, Expr) {
    let mut parameters: Vec<Name> = Vec::new();
    for name in &lemma.parameters {
        parameters
            .push(name.variant(|it| lemma.parameters.contains(it) || parameters.contains(it)));
    }
    let old = lemma.parameters.iter().cloned().map(Var::Bound);
    let by: Substitution = old
        .zip(parameters.iter().cloned().map(Expr::bound))
        .collect();
    let other = Lemma {
        name: lemma.name.clone(),
        parameters,
        left: lemma.left.substitute(&by),
        right: lemma.right.substitute(&by),
    };
    (other, measure.substitute(&by))
}

impl Translator<'_> {
    pub fn lemma(
        &mut self,
        lemma: &Lemma,
        induction: Option<&Induction>,
    ) -> Result<(), KernelError> {
        let left = match induction {
            Some(&Induction::Predicate(position)) => self.induct(lemma, position)?,
            Some(Induction::Measure(measure)) => {
                let (other, less) = at_other_parameters(lemma, measure);
                let assumed = Unary::compare(Relation::Lt, less, measure.clone()).and(other.left);
                let hypothesis = self.entails(&other.parameters, &assumed, &other.right);
                self.premise(Origin::Induction, hypothesis);
                lemma.left.clone()
            }
            None => lemma.left.clone(),
        };
        let heap = Heap {
            domain: self.given(Given::Domain, &[], Sort::MASK),
            freed: self.given(Given::Freed, &[], Sort::MASK),
            content: self.given(Given::Content, &[], Sort::MAP),
        };
        let hypothesis = self.unary(&no_store, heap, &left);
        self.premise(Origin::Hypothesis, hypothesis);
        let goal = self.unary(&no_store, heap, &lemma.right);
        let denied = self.terms.not(goal);
        self.premise(Origin::Goal, denied);
        Ok(())
    }

    /// Adds the induction hypothesis, and gives the left side with its predicate unfolded once.
    fn induct(&mut self, lemma: &Lemma, position: usize) -> Result<Unary, KernelError> {
        let inductive =
            Inductive::new(self.predicates, lemma, position).ok_or(KernelError::Misfit {
                rule: "Lemma",
                what: "its left side has no such predicate",
            })?;
        for (member, smaller) in &inductive.group {
            let part = Given::Smaller(member.name.clone());
            self.standing_in.insert(smaller.clone(), part);
        }
        let hypothesis = self.entails(&lemma.parameters, &inductive.assumed(), &lemma.right);
        self.premise(Origin::Induction, hypothesis);
        for (member, _) in &inductive.group {
            let (name, parameters, whole) = (&member.name, &member.parameters, member.applied());
            let part = inductive.smaller(&whole);
            let included = self.entails(parameters, &part, &whole);
            self.premise(Origin::Included(name.clone()), included);
            let unfolded = self.entails(parameters, &part, &inductive.smaller(&member.body));
            self.premise(Origin::UnfoldSmaller(name.clone()), unfolded);
            self.add_transfer(Given::Smaller(name.clone()), parameters, Reach::Equal);
        }
        Ok(inductive.left_with(|_, arguments| inductive.predicate.unfold(arguments)))
    }
}
