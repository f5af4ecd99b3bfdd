//! From the values of the tags at one generic run to functions of every run.

use super::cover::Case;
use super::projection::{Membership, Projection};
use crate::kernel::term::{Node, Role, Sort, Term, Variable};
use crate::logic::Quantifier;
use crate::prove::entail::abstraction::Tags;
use crate::prove::entail::generics::Generics;
use crate::prove::entail::problem::Problem;

pub(super) struct Generalizer<'a, 'p> {
    pub problem: &'a mut Problem<'p>,
    pub projection: &'a Projection,
    /// Each scaffold has in all states the value that it has in the projection's.
    pub keeps_scaffolds: bool,
}

impl Generalizer<'_, '_> {
    /// The function of runs that is `value` at the generic run.
    fn function(&mut self, generics: &Generics, value: Term) -> Term {
        let (variable, address) = self.problem.address;
        if self.problem.terms.sort(value) != Sort::MASK {
            return generics.define(self.problem, value, &[]);
        }
        if let Node::Apply(partial, choices) = *self.problem.terms.node(value)
            && let Node::Apply(function, _) = *self.problem.terms.node(partial)
            && choices == self.projection.run[1]
        {
            return function;
        }
        let pointwise = self.problem.terms.apply(value, &[address]);
        generics.define(self.problem, pointwise, &[variable])
    }

    /// The function for an open tag, by cases if they disagree.
    fn by_cases(&mut self, generics: &Generics, tag: Variable, cases: &[Case]) -> Option<Term> {
        let value_in = |case: &Case| {
            Some((
                case.condition,
                case.values.iter().find(|&&(it, _)| it == tag)?.1,
            ))
        };
        let mut values: Vec<(Term, Term)> = cases.iter().filter_map(value_in).collect();
        let (_, last) = values.pop()?;
        if values.iter().all(|&(_, value)| value == last) {
            return Some(self.function(generics, last));
        }
        let (variable, address) = self.problem.address;
        let is_mask = self.problem.terms.sort(last) == Sort::MASK;
        let (arguments, trailing): (&[Term], &[Variable]) = if is_mask {
            (&[address], &[variable])
        } else {
            (&[], &[])
        };
        let terms = &mut *self.problem.terms;
        let last = terms.apply(last, arguments);
        let body = values
            .into_iter()
            .rfold(last, |otherwise, (condition, value)| {
                let then = terms.apply(value, arguments);
                terms.ite(condition, then, otherwise)
            });
        Some(generics.define(self.problem, body, trailing))
    }

    /// `formula` with each `exists` at its value in `case`, each lone `forall` at its
    /// counterexample, and without its other quantifiers.
    fn witnessed(&mut self, formula: Term, case: &Case) -> Term {
        match self.problem.terms.node(formula).clone() {
            _ if !self.problem.terms.has_quantifier(formula) => formula,
            Node::Quantified(Quantifier::Exists, variable, body) => {
                let value = case.values.iter().find(|&&(it, _)| it == variable).copied();
                let body = self.problem.terms.substitute(body, value.as_slice());
                self.witnessed(body, case)
            }
            Node::Quantified(Quantifier::Forall, ..) if self.is_lone(formula) => {
                self.at_counterexample(formula)
            }
            node @ (Node::And(..) | Node::Or(..)) => {
                let node = node.map(|part| self.witnessed(part, case));
                self.problem.terms.make(node)
            }
            _ => self.problem.terms.truth(true),
        }
    }

    /// Whether `formula` has one quantifier, and no variable of another.
    fn is_lone(&self, formula: Term) -> bool {
        self.problem.terms.is_ground(formula) && self.problem.binders(formula, true).len() == 1
    }

    /// The body of a `forall` at a counterexample, if it has one: this is true just if it is.
    fn at_counterexample(&mut self, formula: Term) -> Term {
        let (run, parameters) = (self.projection.run, self.problem.run);
        let variables = parameters.map(|it| self.problem.terms.make(Node::Variable(it)));
        let general = self
            .problem
            .replace(formula, &[0, 1].map(|it| (run[it], variables[it])));
        let skolem = self.problem.terms.witness(&parameters, general);
        self.problem.counterexamples.push(skolem);
        let index = self.problem.terms.apply(skolem, &run);
        (self.problem.terms.instance(formula, index)).unwrap_or(formula)
    }

    /// `formula` without the atoms that have a variable left, or one of `strangers`.
    fn grounded(&mut self, formula: Term, strangers: &[Term]) -> Term {
        let is_known = self.problem.terms.is_ground(formula)
            && !self
                .problem
                .subterms(formula)
                .iter()
                .any(|it| strangers.contains(it));
        match self.problem.terms.node(formula).clone() {
            _ if is_known => formula,
            node @ (Node::And(..) | Node::Or(..)) => {
                let node = node.map(|part| self.grounded(part, strangers));
                self.problem.terms.make(node)
            }
            _ => self.problem.terms.truth(true),
        }
    }

    /// The tag that puts a run on a side of a join if it meets what the side requires, or has no other.
    fn membership(
        &mut self,
        generics: &Generics,
        side: Membership,
        tags: &[(Variable, Term)],
        cases: &[Case],
    ) -> Term {
        let bound_inside: Vec<Variable> = self.bound_below(side.tag);
        let is_stranger = |&&(constant, it): &&(Term, Variable)| {
            bound_inside.contains(&it) && side.index != Some((constant, it))
        };
        let strangers: Vec<Term> = generics
            .values
            .iter()
            .filter(is_stranger)
            .map(|&(constant, _)| constant)
            .collect();
        let requirement = self.problem.terms.substitute(side.requirement, tags);
        let mut ways: Vec<Term> = cases
            .iter()
            .map(|case| self.witnessed(requirement, case))
            .collect();
        ways.dedup();
        let met = self.problem.terms.any(&ways);
        let mut met = self.grounded(met, &strangers);
        if let Some(&(_, other)) = tags.iter().find(|&&(it, _)| Some(it) == side.other) {
            let elsewhere = self.problem.terms.apply(other, &self.projection.run);
            met = self.problem.terms.implies(elsewhere, met);
        }
        let mut generics = generics.clone();
        generics.values.retain(|&it| Some(it) != side.index);
        generics.run.splice(0..0, side.index);
        generics.define(self.problem, met, &[])
    }

    /// The variables that the goal binds within the scope of `tag`.
    fn bound_below(&self, tag: Variable) -> Vec<Variable> {
        let binds_tag = |&it: &Term| matches!(*self.problem.terms.node(it), Node::Quantified(_, variable, _) if variable == tag);
        let scope = self
            .problem
            .subterms(self.problem.goal())
            .into_iter()
            .find(binds_tag);
        scope
            .into_iter()
            .flat_map(|it| self.problem.binders(it, true))
            .map(|(variable, _)| variable)
            .collect()
    }

    pub fn tags(&mut self, cases: &[Case]) -> Tags {
        let projection = self.projection;
        let generics = projection.generics(self.problem);
        let mut tags: Vec<(Variable, Term)> = projection
            .settled
            .iter()
            .map(|&(tag, value)| (tag, self.function(&generics, value)))
            .collect();
        for &(tag, _) in &projection.open {
            let mut generics = generics.clone();
            if self.keeps_scaffolds && matches!(self.problem.terms.role(tag), Role::Scaffold(_)) {
                generics.run[0].0 = self.problem.terms.arbitrary(Sort::STATE);
            }
            tags.extend(
                self.by_cases(&generics, tag, cases)
                    .map(|function| (tag, function)),
            );
        }
        for &side in &projection.memberships {
            tags.push((side.tag, self.membership(&generics, side, &tags, cases)));
        }
        let variables: Vec<_> = generics
            .values
            .iter()
            .map(|&(constant, it)| (constant, self.problem.terms.make(Node::Variable(it))))
            .collect();
        tags.into_iter()
            .map(|(tag, function)| (tag, self.problem.replace(function, &variables)))
            .collect()
    }
}
