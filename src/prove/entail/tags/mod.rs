//! Choosing the goal's tags: for each run, its scaffolds, the splits of its heap and label, and
//! its sides of each `join`.
//!
//! The tags are found for one generic run, by the same search that finds witnesses, and then
//! read as functions of that run. Where no one choice serves every model, they go by cases.

mod labels;
mod mirror;
mod sketch;
mod strategy;

pub(super) use self::strategy::Strategy;

use self::sketch::{Focus, Membership, Sketch, Sketcher};
use self::strategy::{Presets, is_copy, old_value, scaffolds_of};
use super::facts::{Facts, Tags};
use super::hints::Advice;
use super::problem::Problem;
use super::reading::Reading;
use super::rounds::{Effort, Rounds};
use super::search::{Branch, Generics, Goal, Instance, Search};
use crate::kernel::term::{Given, Node, Role, Sort, Term, Variable};
use crate::logic::Quantifier;
use crate::prove::Exhausted;
use crate::prove::ground::Fact;

/// How many models are looked at for one plan.
const MOST_MODELS: usize = 24;

/// The values of the tags and of the goal's `exists`, for the runs that meet a condition.
#[derive(Clone)]
struct Case {
    condition: Term,
    values: Vec<(Variable, Term)>,
}

struct Planner<'a, 'p> {
    problem: &'a mut Problem<'p>,
    facts: &'a Facts,
    advice: &'a Advice,
    strategy: Strategy,
    run: [Term; 2],
}

/// The tags that `strategy` leads to.
pub(super) fn plan(
    problem: &mut Problem<'_>,
    facts: &Facts,
    advice: &Advice,
    strategy: Strategy,
) -> Result<Tags, Exhausted> {
    let binders = problem.binders(problem.goal(), true);
    if !binders.iter().any(|&(it, _)| problem.is_tag(it)) {
        return Ok(Tags::default());
    }
    let state = match strategy {
        Strategy::AtWitness(witness) | Strategy::AsInWitness(witness) => witness,
        _ => problem.terms.arbitrary(Sort::STATE),
    };
    let run = [state, problem.terms.arbitrary(Sort::MAP)];
    let mut planner = Planner {
        problem,
        facts,
        advice,
        strategy,
        run,
    };
    let sketch = planner.sketch(if strategy == Strategy::Copies {
        Focus::None
    } else {
        Focus::All
    });
    let mut cases = Vec::new();
    if strategy == Strategy::Copies {
        let terms = &*planner.problem.terms;
        let is_witness = |&(it, existential): &(Variable, bool)| {
            existential && terms.variable_sort(it) == Sort::STATE
        };
        let witnesses: Vec<_> = binders.into_iter().filter(is_witness).collect();
        for (position, (witness, _)) in witnesses.into_iter().enumerate() {
            let copy = is_copy(planner.problem, run, position + 1);
            let focused = planner.sketch(Focus::Only(witness));
            cases.extend(planner.cases(&focused)?.pop().map(|case| Case {
                condition: copy,
                ..case
            }));
        }
    }
    cases.extend(planner.cases(&sketch)?);
    Ok(planner.tags(&sketch, &cases))
}

impl Planner<'_, '_> {
    fn sketch(&mut self, focus: Focus) -> Sketch {
        let mut presets = Presets::new(
            self.problem,
            self.facts,
            self.advice,
            self.strategy,
            self.run,
        );
        let anchor = match self.strategy {
            Strategy::NearWitness(witness) => Some([witness, self.problem.choice_map(&[])]),
            _ => None,
        };
        let preferred_disjunct = if let Strategy::Match(first) = self.strategy {
            first
        } else {
            0
        };
        let goal = self.problem.goal();
        let (problem, run, sketch) = (&mut *self.problem, self.run, Sketch::default());
        Sketcher {
            problem,
            presets: &mut presets,
            run,
            focus,
            preferred_disjunct,
            anchor,
            sketch,
        }
        .sketch(goal)
    }

    fn generics(&self, sketch: &Sketch) -> Generics {
        Generics {
            values: sketch.generic_values.clone(),
            run: self.run.into_iter().zip(self.problem.run).collect(),
        }
    }

    /// The tags for the models in `readings`. Firm wishes must be met there if `strict`.
    fn case(
        &mut self,
        sketch: &Sketch,
        facts: &Facts,
        readings: &mut [Reading],
        strict: bool,
    ) -> Result<Option<Case>, Exhausted> {
        let mut start = Branch::default();
        start.instances.push(Instance {
            root: self.problem.goal(),
            assignments: sketch.open.clone(),
        });
        for wish in sketch.wishes.iter().rev() {
            let goal = Goal {
                lenient: !(strict && wish.firm),
                optional: !wish.firm,
                ..Goal::firm(wish.formula, true)
            };
            (if wish.firm {
                &mut start.fresh
            } else {
                &mut start.later
            })
            .push(goal);
        }
        let mut defaults = Vec::new();
        for (tag, name) in scaffolds_of(self.problem) {
            let unknown = sketch
                .open
                .iter()
                .find(|&&(it, _)| it == tag)
                .map(|&(_, it)| self.problem.terms.free(it)[0]);
            defaults.extend(unknown.zip(old_value(self.problem, self.advice, &name, self.run[0])));
        }
        let generics = self.generics(sketch);
        let mut search = Search::new(self.problem, facts, readings, self.advice);
        (search.defaults, search.generics) = (defaults, generics);
        let Some(mut finished) = search.cheapest(&start)? else {
            return Ok(None);
        };
        finished.conditions.sort_unstable();
        finished.conditions.dedup();
        let condition = self.problem.terms.all(&finished.conditions);
        Ok(Some(Case {
            condition,
            values: finished.plan.instances.swap_remove(0).assignments,
        }))
    }

    /// Whether what a wish asks of the tags depends on the state.
    fn needs_model(&mut self, sketch: &Sketch) -> bool {
        sketch.wishes.iter().any(|wish| {
            let terms = &*self.problem.terms;
            let is_open = |it: Term| {
                sketch
                    .open
                    .iter()
                    .any(|&(_, unknown)| terms.free(it).contains(&terms.free(unknown)[0]))
            };
            let branches = |&part: &Term| {
                matches!(terms.node(part), Node::Or(..)) && is_open(part) && self.shapes_tags(part)
            };
            let hides_cell = |&part: &Term| matches!(*terms.node(part), Node::Apply(domain, address)
    if terms.sort(domain) == Sort::MASK && is_open(domain) && matches!(terms.node(address), Node::Variable(it) if matches!(terms.role(*it), Role::Value(_))) && !is_open(address));
let by_cases = wish.firm && self.problem.subterms(wish.formula).iter().any(|it| branches(it) || hides_cell(it));
            by_cases || (is_open(wish.formula) && self.problem.has_predicate(wish.formula))
        })
    }

    /// Whether a formula has a cell in a part of the heap, or a new scaffold in it.
    fn shapes_tags(&self, formula: Term) -> bool {
        let terms = &*self.problem.terms;
        let splits = terms
            .free(formula)
            .iter()
            .any(|&it| terms.variable_sort(it) == Sort::MASK);
        splits
            || scaffolds_of(self.problem)
                .iter()
                .any(|(_, name)| !self.advice.old_scaffolds.contains(name))
    }

    /// The facts with the generic run as a member of the set.
    fn facts_with_run(&mut self) -> Result<Facts, Exhausted> {
        let mut facts = self.facts.clone();
        facts.pin(self.problem, self.run[0])?;
        facts.add_run(self.problem, self.run)?;
        let member = self
            .problem
            .terms
            .apply(self.advice.givens[&Given::Member], &self.run[..1]);
        let live = self
            .advice
            .live
            .map(|it| it.at(self.problem.terms, &self.run));
        for supposed in [member].into_iter().chain(live) {
            facts.solver.add(Fact::Supposition(supposed));
        }
        Ok(facts)
    }

    fn without(&mut self, facts: &mut Facts, case: &Case) {
        let denied = self.problem.terms.not(case.condition);
        facts.solver.add(Fact::Supposition(denied));
    }

    /// Looks for one choice that serves all models so far, and tests it on a model of its
    /// failure. When there is none, the last one becomes a case and the search goes on without it.
    fn cases(&mut self, sketch: &Sketch) -> Result<Vec<Case>, Exhausted> {
        let (mut cases, mut readings) = (Vec::new(), Vec::new());
        let mut latest = None;
        if self.needs_model(sketch) {
            let mut uncovered = self.facts_with_run()?;
            let mut candidate: Option<Case> = None;
            for _ in 0..MOST_MODELS {
                let mut rounds =
                    Rounds::new(uncovered.clone(), self.advice, Effort::planning(self.facts));
                candidate
                    .iter()
                    .for_each(|case| self.without(&mut rounds.facts, case));
                let Some(reading) = rounds.run(self.problem)? else {
                    break;
                };
                readings.push(reading);
                if candidate.is_none() {
                    uncovered = rounds.facts.clone();
                }
                let facts = latest.insert(rounds.facts);
                let mut next = self.case(sketch, facts, &mut readings, true)?;
                if next.is_none() && readings.len() > 1 {
                    readings.drain(..readings.len() - 1);
                    next = self.case(sketch, facts, &mut readings, true)?;
                    if let Some(case) = candidate.take_if(|_| next.is_some()) {
                        self.without(&mut uncovered, &case);
                        cases.push(case);
                    }
                }
                match next {
                    Some(case)
                        if candidate
                            .as_ref()
                            .is_none_or(|it| it.condition != case.condition) =>
                    {
                        candidate = Some(case)
                    }
                    _ => break,
                }
            }
            cases.extend(candidate);
        }
        if cases.is_empty() {
            let mut readings = [readings.pop().unwrap_or_default()];
            cases.extend(self.case(
                sketch,
                latest.as_ref().unwrap_or(self.facts),
                &mut readings,
                false,
            )?);
        }
        Ok(cases)
    }

    /// The function of runs that is `value` at the generic run.
    fn function(&mut self, generics: &Generics, value: Term) -> Term {
        let (variable, address) = self.problem.address;
        if self.problem.terms.sort(value) != Sort::MASK {
            return generics.define(self.problem, value, &[]);
        }
        if let Node::Apply(partial, choices) = *self.problem.terms.node(value)
            && let Node::Apply(function, _) = *self.problem.terms.node(partial)
            && choices == self.run[1]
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

    /// `formula` with each `exists` at its value in `case`, and without its other quantifiers.
    fn witnessed(&mut self, formula: Term, case: &Case) -> Term {
        match self.problem.terms.node(formula).clone() {
            _ if !self.problem.terms.has_quantifier(formula) => formula,
            Node::Quantified(Quantifier::Exists, variable, body) => {
                let value = case.values.iter().find(|&&(it, _)| it == variable).copied();
                let body = self.problem.terms.substitute(body, value.as_slice());
                self.witnessed(body, case)
            }
            node @ (Node::And(..) | Node::Or(..)) => {
                let node = node.map(|part| self.witnessed(part, case));
                self.problem.terms.make(node)
            }
            _ => self.problem.terms.truth(true),
        }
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

    /// The tag that puts a run on a side of a join if it meets what the side requires.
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
        let met = self.grounded(met, &strangers);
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

    fn tags(&mut self, sketch: &Sketch, cases: &[Case]) -> Tags {
        let generics = self.generics(sketch);
        let mut tags: Vec<(Variable, Term)> = sketch
            .settled
            .iter()
            .map(|&(tag, value)| (tag, self.function(&generics, value)))
            .collect();
        for &(tag, _) in &sketch.open {
            let mut generics = generics.clone();
            if matches!(self.strategy, Strategy::AsInWitness(_))
                && matches!(self.problem.terms.role(tag), Role::Scaffold(_))
            {
                generics.run[0].0 = self.problem.terms.arbitrary(Sort::STATE);
            }
            tags.extend(
                self.by_cases(&generics, tag, cases)
                    .map(|function| (tag, function)),
            );
        }
        for &side in &sketch.memberships {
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
