//! Which quantifiers, predicates and states a model depends on.

use rustc_hash::FxHashSet;

use super::abstraction::{Abstraction, Provenance};
use super::problem::Problem;
use super::valuation::Valuation;
use crate::kernel::term::{Node, Sort, Term};

/// What a model depends on, and has not been tested against.
#[derive(Default)]
pub(super) struct Relevant {
    pub hypotheses: Vec<Term>,
    /// Formulas that the goal needs, and that are false in the model.
    pub goals: Vec<Term>,
    pub states: Vec<Term>,
}

/// A formula that has the truth `sign` in the model.
#[derive(Clone, Copy)]
struct Reason {
    formula: Term,
    sign: bool,
    /// The search for an enclosing quantifier reaches this far.
    is_covered: bool,
}

struct Walk<'w, 'p> {
    problem: &'w mut Problem<'p>,
    abstraction: &'w Abstraction,
    valuation: &'w Valuation,
    found: Relevant,
    /// The instances at states that are not known to matter yet.
    deferred: Vec<(Term, Reason)>,
    visited: FxHashSet<(Term, bool)>,
}

impl Relevant {
    pub fn new(
        problem: &mut Problem<'_>,
        abstraction: &Abstraction,
        valuation: &Valuation,
    ) -> Self {
        let mut walk = Walk {
            problem,
            abstraction,
            valuation,
            found: Self::default(),
            deferred: Vec::new(),
            visited: FxHashSet::default(),
        };
        walk.found.states.clone_from(&abstraction.states.pinned);
        let roots = abstraction.roots.iter();
        let mut ready: Vec<_> = roots.map(|&it| Reason::uncovered(it, true)).collect();
        while !ready.is_empty() {
            ready.into_iter().for_each(|it| walk.follow(it));
            let matter = (walk.deferred).extract_if(.., |(it, _)| walk.found.states.contains(it));
            ready = matter.map(|(_, reason)| reason).collect();
        }
        walk.found
    }
}

impl Reason {
    fn uncovered(formula: Term, sign: bool) -> Self {
        Self {
            formula,
            sign,
            is_covered: false,
        }
    }
}

impl Walk<'_, '_> {
    fn follow(&mut self, reason: Reason) {
        let Reason {
            formula,
            sign,
            is_covered,
        } = reason;
        if self.problem.is_plain(formula)
            || self.valuation.assigned(formula) == Some(!sign)
            || !self.visited.insert((formula, is_covered))
        {
            return;
        }
        match *self.problem.terms.node(formula) {
            Node::Not(formula) => self.follow(Reason {
                formula,
                sign: !sign,
                is_covered,
            }),
            ref node @ (Node::And(left, right) | Node::Or(left, right)) => {
                let either = matches!(node, Node::Or(..)) == sign;
                if !(either && (self.is_settled(left, sign) || self.is_settled(right, sign))) {
                    for formula in [left, right] {
                        self.follow(Reason { formula, ..reason });
                    }
                }
            }
            Node::Quantified(..) => self.follow_quantifier(reason),
            _ if !sign && !is_covered => self.found.goals.push(formula),
            _ if sign => {
                if let Some(body) = self.unfolding(formula) {
                    self.follow(Reason::uncovered(body, true));
                }
            }
            _ => {}
        }
    }

    fn follow_quantifier(&mut self, reason: Reason) {
        let quantifiers = &self.abstraction.quantifiers;
        if let Some((skolems, body)) = quantifiers.skolemized.get(&reason.formula) {
            for &skolem in skolems.iter() {
                if self.is_new_state(skolem) && !quantifiers.dormant.contains(&skolem) {
                    self.found.states.push(skolem);
                }
            }
            return self.follow(Reason::uncovered(*body, reason.sign));
        }
        let Some(universal) = quantifiers.universals.get(&reason.formula) else {
            return;
        };
        if !universal.eager && !reason.is_covered {
            match universal.scope.provenance {
                Provenance::Goal => self.found.goals.push(reason.formula),
                _ => self.found.hypotheses.push(reason.formula),
            }
        }
        for (arguments, &formula) in &universal.instances {
            let argument = arguments[0];
            let inner = Reason {
                formula,
                sign: reason.sign,
                is_covered: reason.is_covered || !universal.eager,
            };
            if self.is_new_state(argument) {
                self.deferred.push((argument, inner));
            } else {
                self.follow(inner);
            }
        }
    }

    fn is_new_state(&self, term: Term) -> bool {
        self.problem.terms.sort(term) == Sort::STATE && !self.found.states.contains(&term)
    }

    /// Whether `formula` is `sign` for a reason that no instance can change.
    fn is_settled(&mut self, formula: Term, sign: bool) -> bool {
        if self.valuation.assigned(formula) != Some(sign) {
            return false;
        }
        match self.problem.terms.node(formula).clone() {
            _ if self.problem.is_plain(formula) => true,
            Node::Not(inner) => self.is_settled(inner, !sign),
            ref node @ (Node::And(left, right) | Node::Or(left, right)) => {
                matches!(node, Node::Or(..)) == sign
                    && (self.is_settled(left, sign) || self.is_settled(right, sign))
            }
            _ => false,
        }
    }

    /// The body of a predicate atom, if it has been unfolded.
    fn unfolding(&self, atom: Term) -> Option<Term> {
        let predicate = self.problem.predicate_atom(atom)?;
        let arguments = [predicate.arguments.as_slice(), &predicate.heap].concat();
        let instance =
            (self.abstraction.quantifiers).instance(predicate.rules.unfold?, &arguments)?;
        self.problem.terms.node(instance).children().last()
    }
}
