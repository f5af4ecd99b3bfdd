//! Shorthands for making terms.

use num_bigint::BigUint;

use super::{Node, Term, Terms, Variable};
use crate::logic::Quantifier;

impl Terms {
    pub fn truth(&mut self, value: bool) -> Term {
        self.make(Node::Const(value))
    }

    pub fn number(&mut self, value: impl Into<BigUint>) -> Term {
        self.make(Node::Number(value.into()))
    }

    pub fn apply(&mut self, function: Term, arguments: &[Term]) -> Term {
        arguments.iter().fold(function, |it, &argument| {
            self.make(Node::Apply(it, argument))
        })
    }

    pub fn equal(&mut self, left: Term, right: Term) -> Term {
        self.make(Node::Eq(left, right))
    }

    pub fn not(&mut self, formula: Term) -> Term {
        self.make(Node::Not(formula))
    }

    pub fn and(&mut self, left: Term, right: Term) -> Term {
        self.make(Node::And(left, right))
    }

    pub fn or(&mut self, left: Term, right: Term) -> Term {
        self.make(Node::Or(left, right))
    }

    /// `!premise || conclusion`.
    pub fn implies(&mut self, premise: Term, conclusion: Term) -> Term {
        let negated = self.not(premise);
        self.or(negated, conclusion)
    }

    pub fn ite(&mut self, cond: Term, then: Term, otherwise: Term) -> Term {
        self.make(Node::Ite(cond, then, otherwise))
    }

    /// The conjunction, nested to the right; `true` if there are no parts.
    pub fn all(&mut self, parts: &[Term]) -> Term {
        let joined = parts
            .iter()
            .rev()
            .copied()
            .reduce(|rest, part| self.and(part, rest));
        joined.unwrap_or_else(|| self.truth(true))
    }

    /// The disjunction, nested to the right; `false` if there are no parts.
    pub fn any(&mut self, parts: &[Term]) -> Term {
        let joined = parts
            .iter()
            .rev()
            .copied()
            .reduce(|rest, part| self.or(part, rest));
        joined.unwrap_or_else(|| self.truth(false))
    }

    pub fn quantify(&mut self, quantifier: Quantifier, variables: &[Variable], body: Term) -> Term {
        variables.iter().rfold(body, |inner, &it| {
            self.make(Node::Quantified(quantifier, it, inner))
        })
    }
}
