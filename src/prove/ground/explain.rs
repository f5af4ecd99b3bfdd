//! Proofs of what the e-graph has found, from assigned literals.

use rustc_hash::FxHashMap;

use super::context::Context;
use super::egraph::{Cause, Edge};
use super::literal::{FALSE, Id, Literal, TRUE};
use super::steps::StepId;
use crate::kernel::refutation::{Law, Rule, literal};
use crate::kernel::term::Sort;

/// The equations proved so far under one assignment.
pub type Proved = FxHashMap<(Id, Id), StepId>;

impl Context<'_> {
    /// Proves that two numbers or two Booleans of one class are equal.
    pub fn explain(&mut self, goal: (Id, Id), proved: &mut Proved) -> StepId {
        let mut goals = vec![goal];
        while let Some(&(from, to)) = goals.last() {
            if proved.contains_key(&(from, to)) {
                goals.pop();
                continue;
            }
            let (path, waiting) = (self.graph.path(from, to), goals.len());
            self.steps.visits += 1 + path.len() as u64;
            let mut at = from;
            for &edge in &path {
                let needs = self.needs(edge, at).into_iter();
                goals.extend(needs.filter(|it| !proved.contains_key(it)));
                at = edge.across(at);
            }
            if goals.len() == waiting {
                let step = self.along(from, &path, proved);
                proved.insert((from, to), step);
            }
        }
        proved[&goal]
    }

    /// The equations that the proof of `edge`, read from `start`, rests on.
    fn needs(&self, edge: Edge, start: Id) -> Vec<(Id, Id)> {
        let [a, b, c] = self.graph.vertices[edge.from].parts;
        match edge.cause {
            Cause::Sides => vec![(a, b)],
            Cause::Agreed => vec![(b, c)],
            Cause::Congruence => self.differences(start, edge.across(start)),
            Cause::Equation(_) | Cause::Assigned(_) | Cause::Selected(_) => Vec::new(),
        }
    }

    /// The outermost numbers and Booleans in which the parts of two like terms differ.
    pub fn differences(&self, left: Id, right: Id) -> Vec<(Id, Id)> {
        let (mut found, mut pairs) = (Vec::new(), vec![(left, right)]);
        let mut next = 0;
        while let Some(&(left, right)) = pairs.get(next) {
            let [left, right] = [left, right].map(|it| self.graph.vertices[it].parts);
            for pair in left.into_iter().zip(right).filter(|(a, b)| a != b) {
                let comparable =
                    [Sort::NAT, Sort::BOOL].contains(&self.graph.vertices[pair.0].sort);
                let list = if comparable { &mut found } else { &mut pairs };
                if !list.contains(&pair) {
                    list.push(pair);
                }
            }
            next += 1;
        }
        found
    }

    fn along(&mut self, from: Id, path: &[Edge], proved: &mut Proved) -> StepId {
        let (mut at, mut so_far) = (from, None);
        for &edge in path {
            let step = self.across(edge, at, proved);
            let joined = so_far.map(|it| self.law(Law::Transitivity, &[it, step], &[]));
            (at, so_far) = (edge.across(at), joined.or(Some(step)));
        }
        so_far.unwrap_or_else(|| {
            let term = self.graph.term(from);
            self.congruence(&[], term, term)
        })
    }

    /// Proves that `start` equals the other end of `edge`.
    fn across(&mut self, edge: Edge, start: Id, proved: &mut Proved) -> StepId {
        let needs = self.needs(edge, start).into_iter();
        let from: Vec<StepId> = needs.map(|it| self.explain(it, proved)).collect();
        let [condition, then, otherwise] = self.graph.vertices[edge.from]
            .parts
            .map(|it| self.graph.term(it));
        let forward = match edge.cause {
            Cause::Congruence => {
                let [left, right] = [start, edge.across(start)].map(|it| self.graph.term(it));
                return self.congruence(&from, left, right);
            }
            Cause::Equation(atom) => self.gap(Literal::new(atom, true)),
            Cause::Assigned(_) | Cause::Sides => {
                let own = self.valued(edge, proved);
                let (constant, law) = match edge.to {
                    TRUE => (Law::Truth, Law::IffBoth),
                    _ => (Law::NotFalse, Law::IffNeither),
                };
                let constant = self.law(constant, &[], &[]);
                self.law(law, &[own, constant], &[])
            }
            Cause::Selected(literal) => {
                let law = if literal.holds() {
                    Law::BranchThen
                } else {
                    Law::BranchElse
                };
                let gap = self.gap(literal);
                self.law(law, &[gap], &[then, otherwise])
            }
            Cause::Agreed => self.law(Law::BranchesAgree, &from, &[condition]),
        };
        if start == edge.from {
            forward
        } else {
            self.law(Law::Symmetry, &[forward], &[])
        }
    }

    /// Proves the literal that an edge to `true` or `false` stands for.
    fn valued(&mut self, edge: Edge, proved: &mut Proved) -> StepId {
        match edge.cause {
            Cause::Assigned(literal) => self.gap(literal),
            _ => {
                let [left, right, _] = self.graph.vertices[edge.from].parts;
                self.explain((left, right), proved)
            }
        }
    }

    /// Proves a literal whose term is in the class of `true` or `false`.
    pub fn explain_literal(&mut self, literal: Literal) -> StepId {
        let (constant, own, carry) = if literal.holds() {
            (TRUE, Law::Truth, Law::IffLeft)
        } else {
            (FALSE, Law::NotFalse, Law::IffNotLeft)
        };
        let (mut path, proved) = (
            self.graph.path(literal.id(), constant),
            &mut Proved::default(),
        );
        let Some(last) = path.pop() else {
            return self.law(own, &[], &[]);
        };
        let known = self.valued(last, proved);
        if path.is_empty() {
            return known;
        }
        let equation = self.along(literal.id(), &path, proved);
        self.law(carry, &[equation, known], &[])
    }

    /// Proves `false` from an edge between the classes of two constants.
    pub fn explain_clash(&mut self, edge: Edge) -> StepId {
        let proved = &mut Proved::default();
        let [first, second] = [edge.from, edge.to].map(|it| self.graph.root(it));
        if self.graph.vertices[first].sort == Sort::NAT {
            let mut path = self.graph.path(first, edge.from);
            path.push(edge);
            path.extend(self.graph.path(edge.to, second));
            let equation = self.along(first, &path, proved);
            let [left, right] = [first, second].map(|it| literal(self.terms, self.graph.term(it)));
            let rule = Rule::Linear(vec![if left > right { 1 } else { -1 }.into()]);
            return self.steps.rule(rule, &[equation], self.terms.truth(false));
        }
        let holds = first == TRUE;
        let own = self.explain_literal(Literal::new(edge.from, holds));
        let opposite = if edge.cause == Cause::Congruence {
            let equation = self.across(edge, edge.from, proved);
            let other = self.explain_literal(Literal::new(edge.to, !holds));
            let law = if holds { Law::IffNotLeft } else { Law::IffLeft };
            self.law(law, &[equation, other], &[])
        } else {
            self.valued(edge, proved)
        };
        self.contradiction(holds, own, opposite)
    }

    /// `false`, from proofs of a literal, which is positive if `holds`, and of its negation.
    pub fn contradiction(&mut self, holds: bool, own: StepId, opposite: StepId) -> StepId {
        let from = if holds {
            [own, opposite]
        } else {
            [opposite, own]
        };
        self.law(Law::Contradiction, &from, &[])
    }
}
