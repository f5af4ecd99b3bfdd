//! The goal at its tags is a conjunction. Each conjunct is proved by a solver of its own, which
//! then holds the states of that conjunct alone, and the proofs are put together here.

use rustc_hash::FxHashMap;

use super::abstraction::Tags;
use super::instantiation::DENIAL;
use crate::kernel::Refutation;
use crate::kernel::refutation::{Law, Rule, Step};
use crate::kernel::term::{Node, Term, Terms};
use crate::logic::Hyper;

enum Shape {
    /// An `exists` over a tag, with the tag and the body at it.
    Tagged([Term; 2]),
    Both([Term; 2]),
    Conjunct,
}

fn shape(terms: &mut Terms, tags: &Tags, formula: Term) -> Shape {
    match *terms.node(formula) {
        Node::And(left, right) if terms.has_quantifier(formula) => Shape::Both([left, right]),
        Node::Quantified(_, variable, _) => {
            let tag = tags.get(&variable).filter(|&&it| terms.is_ground(it));
            let tagged = tag.and_then(|&it| Some([it, terms.instance(formula, it)?]));
            tagged.map_or(Shape::Conjunct, Shape::Tagged)
        }
        _ => Shape::Conjunct,
    }
}

/// The conjuncts of `formula` at `tags`.
pub(super) fn conjuncts(terms: &mut Terms, tags: &Tags, formula: Term) -> Vec<Term> {
    match shape(terms, tags, formula) {
        Shape::Tagged([_, body]) => conjuncts(terms, tags, body),
        Shape::Both(parts) => parts.map(|it| conjuncts(terms, tags, it)).concat(),
        Shape::Conjunct => vec![formula],
    }
}

/// The same for each of [`Hyper::conjuncts`], where `formula` is that of `assertion`.
pub(super) fn by_assertion(
    terms: &mut Terms,
    tags: &Tags,
    assertion: &Hyper,
    formula: Term,
) -> Vec<Vec<Term>> {
    match (assertion, shape(terms, tags, formula)) {
        (Hyper::Const(true), _) => Vec::new(),
        (Hyper::And(..), Shape::Tagged([_, body])) => by_assertion(terms, tags, assertion, body),
        (Hyper::And(left, right), Shape::Both([first, second])) => {
            let parts = [(left, first), (right, second)];
            parts
                .map(|(it, formula)| by_assertion(terms, tags, it, formula))
                .concat()
        }
        _ => vec![conjuncts(terms, tags, formula); assertion.conjuncts().len()],
    }
}

/// Whether the proof of a conjunct needs its denial. If not, the hypotheses have no model.
pub(super) fn cites_denial(proof: &Refutation) -> bool {
    proof
        .steps
        .iter()
        .any(|it| it.rule == Rule::Premise(DENIAL))
}

/// The refutation of the premise at `position`, which denies the goal, from one of each conjunct.
pub(super) fn assemble(
    terms: &mut Terms,
    tags: &Tags,
    (position, denied): (usize, Term),
    proofs: &FxHashMap<Term, Refutation>,
) -> Refutation {
    let mut assembly = Assembly {
        terms,
        tags,
        proofs,
        steps: Vec::new(),
        known: FxHashMap::default(),
    };
    let premise = assembly.push(Rule::Premise(position), Vec::new(), denied);
    let last = assembly.refute(premise);
    let mut steps = assembly.steps;
    steps.truncate(last + 1);
    Refutation { steps }
}

struct Assembly<'a> {
    terms: &'a mut Terms,
    tags: &'a Tags,
    proofs: &'a FxHashMap<Term, Refutation>,
    steps: Vec<Step>,
    /// What several proofs derive from the hypotheses is derived once.
    known: FxHashMap<(Rule, Vec<usize>, Term), usize>,
}

impl Assembly<'_> {
    fn push(&mut self, rule: Rule, from: Vec<usize>, conclusion: Term) -> usize {
        let next = self.steps.len();
        let position = match rule {
            Rule::Suppose => next,
            _ => *(self.known.entry((rule.clone(), from.clone(), conclusion))).or_insert(next),
        };
        if position == next {
            self.steps.push(Step {
                rule,
                from,
                conclusion,
            });
        }
        position
    }

    /// Derives `false` from the step `denial`, which denies a part of the goal.
    fn refute(&mut self, denial: usize) -> usize {
        let denied = self.steps[denial].conclusion;
        let formula = self.terms.node(denied).children().next().unwrap_or(denied);
        if let Some(proof) = self.proofs.get(&formula) {
            return self.splice(proof, denial);
        }
        let rest = match shape(self.terms, self.tags, formula) {
            Shape::Tagged([tag, body]) => {
                let denied = self.terms.not(body);
                self.push(Rule::Instance(tag), vec![denial], denied)
            }
            Shape::Both([left, right]) => {
                let [not_left, not_right] = [left, right].map(|it| self.terms.not(it));
                let supposed = self.push(Rule::Suppose, Vec::new(), not_left);
                let (absurd, twice) = (self.refute(supposed), self.terms.not(not_left));
                let discharged = self.push(Rule::Discharge, vec![supposed, absurd], twice);
                let holds = self.push(Rule::Law(Law::DoubleNegation), vec![discharged], left);
                self.push(Rule::Law(Law::NotAndRight), vec![denial, holds], not_right)
            }
            Shape::Conjunct => unreachable!("each conjunct has been proved"),
        };
        self.refute(rest)
    }

    fn splice(&mut self, proof: &Refutation, denial: usize) -> usize {
        let mut positions: Vec<usize> = Vec::with_capacity(proof.steps.len());
        for step in &proof.steps {
            let from = step.from.iter().map(|&it| positions[it]).collect();
            positions.push(match step.rule {
                Rule::Premise(DENIAL) => denial,
                _ => self.push(step.rule.clone(), from, step.conclusion),
            });
        }
        positions.pop().unwrap_or(denial)
    }
}
