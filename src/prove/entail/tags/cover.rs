//! Values for the open tags that serve every model of one run, by cases if no one choice does.

use super::presets::scaffolds;
use super::projection::Projection;
use crate::kernel::term::{Given, Node, Role, Sort, Term, Variable};
use crate::logic::Quantifier;
use crate::prove::Exhausted;
use crate::prove::entail::abstraction::Abstraction;
use crate::prove::entail::problem::Problem;
use crate::prove::entail::refinement::{Frontier, Progress, Refinement, Use};
use crate::prove::entail::valuation::Valuation;
use crate::prove::entail::view::{self, Formula};
use crate::prove::entail::witness::{Branch, Goal, Synthesizer};
use crate::prove::ground::Fact;

/// The values of the tags and of the goal's `exists`, for the runs that meet a condition.
#[derive(Clone)]
pub(super) struct Case {
    pub condition: Term,
    pub values: Vec<(Variable, Term)>,
    /// Whether a predicate that need not hold was given up.
    pub is_unmatched: bool,
}

#[derive(Default)]
pub(super) struct Cover {
    pub cases: Vec<Case>,
    /// Whether some model meets the firm constraints under no tags that were found.
    pub has_gap: bool,
    /// What the models that were not served in full have left folded.
    pub frontiers: Vec<Frontier>,
}

pub(super) struct Coverer<'a, 'p> {
    pub problem: &'a mut Problem<'p>,
    pub abstraction: &'a Abstraction,
    pub projection: &'a Projection,
    pub depth: u32,
    /// Whether only models without a frontier count.
    pub is_bounded: bool,
}

impl Coverer<'_, '_> {
    pub fn cover(&mut self) -> Result<Cover, Exhausted> {
        let mut cover = Cover::default();
        let mut last = None;
        if self.needs_model() {
            let mut start = self.with_run()?;
            // What need not hold cannot tell that an unfolding is missing.
            let is_strict = (self.projection.constraints.iter())
                .all(|it| it.firm || !self.problem.has_predicate(it.formula));
            if is_strict && start.resources.are_opaque() {
                let mut opaque = Cover::default();
                self.by_models(start.clone(), &mut opaque)?;
                if opaque.frontiers.is_empty() && !opaque.cases.is_empty() {
                    return Ok(opaque);
                }
            }
            start.open(self.problem)?;
            last = self.by_models(start, &mut cover)?;
        }
        if cover.cases.is_empty() && !self.is_bounded {
            let (abstraction, valuation) = last.unzip();
            let abstraction = abstraction.as_ref().unwrap_or(self.abstraction);
            let case = self.case(abstraction, &mut [valuation.unwrap_or_default()], false)?;
            cover.cases.extend(case);
        }
        Ok(cover)
    }

    /// Looks for one choice that serves all models so far, and tests it on a model of its
    /// failure. When there is none, the last one becomes a case and the search goes on without it.
    /// Gives the last model.
    fn by_models(
        &mut self,
        mut uncovered: Abstraction,
        cover: &mut Cover,
    ) -> Result<Option<(Abstraction, Valuation)>, Exhausted> {
        let (mut valuations, mut latest) = (Vec::new(), None);
        let mut candidate: Option<Case> = None;
        loop {
            self.problem.budget.spend(1)?;
            let mut refinement = Refinement::new(uncovered.clone(), Use::Tags, self.depth);
            refinement.effort.is_bounded = self.is_bounded;
            if let Some(case) = &candidate {
                self.exclude(&mut refinement.abstraction, case);
            }
            let Progress::Saturated(mut valuation) = refinement.run(self.problem)? else {
                break;
            };
            if candidate.is_none() {
                uncovered = refinement.abstraction.clone();
            }
            let abstraction = latest.insert(refinement.abstraction);
            let frontier = Frontier::new(self.problem, abstraction, &mut valuation);
            valuations.push(*valuation);
            let mut next = self.case(abstraction, &mut valuations, true)?;
            if next.is_none() && valuations.len() > 1 {
                valuations.drain(..valuations.len() - 1);
                next = self.case(abstraction, &mut valuations, true)?;
                if let Some(case) = candidate.take_if(|_| next.is_some()) {
                    self.exclude(&mut uncovered, &case);
                    cover.cases.push(case);
                }
            }
            cover.has_gap = next.is_none();
            if next.as_ref().is_none_or(|it| it.is_unmatched) {
                cover.frontiers.push(frontier);
            }
            let before = candidate.as_ref().map(|it| it.condition);
            match next.filter(|it| Some(it.condition) != before) {
                Some(case) => candidate = Some(case),
                None => break,
            }
        }
        cover.cases.extend(candidate);
        Ok(latest.zip(valuations.pop()))
    }

    /// The tags for the models in `valuations`. Firm constraints must be met there if `strict`.
    fn case(
        &mut self,
        abstraction: &Abstraction,
        valuations: &mut [Valuation],
        strict: bool,
    ) -> Result<Option<Case>, Exhausted> {
        let (problem, projection) = (&mut *self.problem, self.projection);
        let mut start = Branch::of(problem.goal(), projection.open.clone());
        for constraint in projection.constraints.iter().rev() {
            let goal = Goal {
                lenient: !(strict && constraint.firm),
                optional: !constraint.firm,
                ..Goal::firm(constraint.formula, true)
            };
            let goals = if constraint.firm {
                &mut start.fresh
            } else {
                &mut start.later
            };
            goals.push(goal);
        }
        let mut defaults = Vec::new();
        for (tag, name) in scaffolds(problem) {
            let open = projection.open.iter().find(|&&(it, _)| it == tag);
            let unknown = open.map(|&(_, it)| problem.terms.free(it)[0]);
            let old = (problem.hints.vocabulary).old_value(problem.terms, &name, projection.run[0]);
            defaults.extend(unknown.zip(old));
        }
        let generics = projection.generics(problem);
        let mut search = Synthesizer::new(problem, abstraction, valuations, self.depth);
        (search.defaults, search.generics) = (defaults, generics);
        search.is_bounded = self.is_bounded;
        Ok(search.cheapest(&start)?.map(|mut finished| {
            finished.conditions.sort_unstable();
            finished.conditions.dedup();
            Case {
                condition: problem.terms.all(&finished.conditions),
                values: finished.instantiation.instances.swap_remove(0).assignments,
                is_unmatched: finished.is_unmatched,
            }
        }))
    }

    /// Whether what a constraint asks of the tags depends on the state.
    fn needs_model(&mut self) -> bool {
        let constraints = &self.projection.constraints;
        constraints.iter().any(|constraint| {
            let terms = &*self.problem.terms;
            let is_range = |it| {
                matches!(
                    view::formula(terms, it),
                    Formula::Value {
                        quantifier: Quantifier::Forall,
                        ..
                    }
                )
            };
            let parts = view::subterms_where(terms, constraint.formula, |it| !is_range(it));
            let depends = |&it: &Term| {
                self.is_open(it) && (self.hides_array(it) || constraint.firm && self.has_cases(it))
            };
            parts.iter().any(depends)
                || (self.is_open(constraint.formula)
                    && self.problem.has_predicate(constraint.formula))
        })
    }

    /// Whether `term` has the unknown of an open tag.
    fn is_open(&self, term: Term) -> bool {
        let terms = &*self.problem.terms;
        let mut unknowns = self
            .projection
            .open
            .iter()
            .map(|&(_, it)| terms.free(it)[0]);
        unknowns.any(|it| terms.free(term).contains(&it))
    }

    fn hides_array(&self, part: Term) -> bool {
        let terms = &*self.problem.terms;
        view::array(terms, part)
            .is_some_and(|it| !terms.is_ground(it.start) || !terms.is_ground(it.sequence))
    }

    /// Whether `part` is a disjunction that bears on a split or a new scaffold, or asks for a cell
    /// at a quantified address.
    fn has_cases(&self, part: Term) -> bool {
        let terms = &*self.problem.terms;
        if let Some([domain, address]) = view::lookup(terms, part) {
            let is_quantified = matches!(*terms.node(address), Node::Variable(it) if matches!(terms.role(it), Role::Value(_)));
            return terms.sort(domain) == Sort::MASK && is_quantified && !self.is_open(address);
        }
        let old = &self.problem.hints.vocabulary.old_scaffolds;
        matches!(terms.node(part), Node::Or(..))
            && (terms
                .free(part)
                .iter()
                .any(|&it| terms.variable_sort(it) == Sort::MASK)
                || scaffolds(self.problem)
                    .iter()
                    .any(|(_, it)| !old.contains(it)))
    }

    /// The abstraction with the run as a member of the set.
    fn with_run(&mut self) -> Result<Abstraction, Exhausted> {
        let (mut abstraction, run) = (self.abstraction.clone(), self.projection.run);
        abstraction.pin(self.problem, run[0])?;
        abstraction.add_run(self.problem, run)?;
        let (vocabulary, terms) = (&self.problem.hints.vocabulary, &mut *self.problem.terms);
        let member = terms.apply(vocabulary.givens[&Given::Member], &run[..1]);
        let live = vocabulary.live.map(|it| it.at(terms, &run));
        for supposed in [member].into_iter().chain(live) {
            abstraction.solver.add(Fact::Supposition(supposed));
        }
        Ok(abstraction)
    }

    fn exclude(&mut self, abstraction: &mut Abstraction, case: &Case) {
        let denied = self.problem.terms.not(case.condition);
        abstraction.solver.add(Fact::Supposition(denied));
    }
}
