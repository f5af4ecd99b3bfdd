//! The ways to choose a goal's tags, in the order in which they are tried.

use std::ops::Range;

use super::analogy::{Analogy, analogies, free_scaffolds};
use super::inherit::Inherited;
use super::pivots::pivots;
use super::presets::{Presets, is_copy, scaffolds};
use super::projection::has_join;
use crate::kernel::term::{Role, Sort, Term, Terms};
use crate::prove::budget::MOST_GUESSES;
use crate::prove::entail::abstraction::Abstraction;
use crate::prove::entail::problem::Problem;
use crate::prove::entail::view::{self, Formula};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// Match what the goal asks of a state with what the hypothesis gives. This is done once with
    /// each of these disjuncts first, and the results are tried together.
    Match(Range<usize>),
    /// The same, with these values for scaffolds that stand at no cell.
    Analogy(Analogy),
    /// Take the tags of the hypothesis.
    Inherit,
    /// Model the tags on a state that the hypothesis says there is.
    Witness(Term, Likeness),
    /// Put the runs of which this holds on the left of each `join`, and the others on the right.
    Pivot(Term),
    /// Have ConsPlus turn no run to `uk`. Under the other strategies it turns all.
    Lossless,
    /// Give each `exists` over states its own copy of every run, tagged to suit it. The tags of the
    /// copies are modelled on these states of the hypothesis, in order, if there are any.
    Copies(Vec<Term>),
}

/// What the other runs have in common with a witness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Likeness {
    /// Only those that agree with it are on its side of a `join`.
    Side,
    /// They are split as it is.
    Split,
    /// Their scaffolds have its values, too.
    Values,
}

impl Strategy {
    pub const FIRST: Self = Self::Match(0..1);

    pub fn name(&self) -> &'static str {
        match self {
            Self::Match(_) => "match",
            Self::Analogy(_) => "analogy",
            Self::Inherit => "inherit",
            Self::Witness(..) => "witness",
            Self::Pivot(_) => "pivot",
            Self::Lossless => "lossless",
            Self::Copies(_) => "copies",
        }
    }

    /// The strategies after the first that may make a difference to the goal.
    pub fn others(problem: &mut Problem<'_>, abstraction: &Abstraction) -> Vec<Self> {
        let goal = problem.goal();
        let binders = problem.binders(goal, true);
        if !binders.iter().any(|&(it, _)| problem.is_tag(it)) {
            return Vec::new();
        }
        let mut analogies = analogies(problem, abstraction)
            .into_iter()
            .map(Self::Analogy);
        let mut strategies = Vec::from_iter(analogies.next());
        let disjuncts = widest_disjunction(problem.terms, goal);
        strategies.extend((1..disjuncts).map(|it| Self::Match(it..it + 1)));
        strategies.push(Self::Inherit);
        strategies.extend((disjuncts > 1).then_some(Self::Match(0..disjuncts)));
        let skolems = abstraction.quantifiers.skolems.keys().copied();
        let witnesses: Vec<Term> = skolems
            .filter(|&it| problem.terms.sort(it) == Sort::STATE)
            .collect();
        let like =
            |how| (witnesses.iter().take(MOST_GUESSES)).map(move |&it| Self::Witness(it, how));
        if has_join(problem, goal) {
            strategies.extend(like(Likeness::Side));
            strategies.extend([false, true].map(|it| Self::Pivot(problem.terms.truth(it))));
            strategies.extend(
                pivots(problem, abstraction)
                    .into_iter()
                    .take(MOST_GUESSES)
                    .map(Self::Pivot),
            );
        }
        strategies.extend(like(Likeness::Split));
        strategies.extend(analogies);
        if !free_scaffolds(problem).is_empty() {
            strategies.extend(like(Likeness::Values));
        }
        let terms = &*problem.terms;
        let weakens = (binders.iter()).any(|&(it, _)| matches!(terms.role(it), Role::Lost));
        let is_state = |it| terms.variable_sort(it) == Sort::STATE;
        if weakens || binders.iter().any(|&(it, exists)| exists && is_state(it)) {
            strategies.push(Self::Copies(Vec::new()));
            strategies.extend((witnesses.len() > 1).then_some(Self::Copies(witnesses)));
        }
        strategies.extend(weakens.then_some(Self::Lossless));
        strategies
    }

    /// The disjuncts that come first, one for each set of tags.
    pub(super) fn disjuncts(&self) -> Range<usize> {
        match self {
            Self::Match(disjuncts) => disjuncts.clone(),
            _ => 0..1,
        }
    }

    /// The run that the tags are found for.
    pub(super) fn run(&self, terms: &mut Terms) -> [Term; 2] {
        let state = match *self {
            Self::Witness(state, Likeness::Split | Likeness::Values) => state,
            _ => terms.arbitrary(Sort::STATE),
        };
        [state, terms.arbitrary(Sort::MAP)]
    }

    pub(super) fn presets(
        &self,
        problem: &mut Problem<'_>,
        abstraction: &Abstraction,
        run: [Term; 2],
    ) -> Presets {
        let mut presets = Presets::new(problem, run);
        match self {
            Self::Analogy(values) => {
                for &(tag, value) in values {
                    let value = problem.terms.substitute(value, &[(problem.run[0], run[0])]);
                    presets.scaffolds.entry(tag).or_insert(value);
                }
            }
            Self::Inherit => {
                presets.inherited = Some(Inherited::new(problem, abstraction, run));
                for (tag, name) in scaffolds(problem) {
                    if let Some(old) =
                        problem
                            .hints
                            .vocabulary
                            .old_value(problem.terms, &name, run[0])
                    {
                        presets.scaffolds.entry(tag).or_insert(old);
                    }
                }
            }
            &Self::Witness(state, Likeness::Side) => {
                presets.anchor = Some([state, problem.choice_map(&[])]);
            }
            &Self::Pivot(cond) => {
                let by: Vec<_> = problem.run.into_iter().zip(run).collect();
                presets.is_left = Some(problem.terms.substitute(cond, &by));
            }
            Self::Lossless => presets.lost = problem.terms.truth(false),
            Self::Copies(_) => presets.lost = is_copy(problem, run, 1),
            Self::Match(_) | Self::Witness(..) => {}
        }
        presets
    }
}

/// The most disjuncts of any disjunction outside the state quantifiers.
fn widest_disjunction(terms: &Terms, formula: Term) -> usize {
    if !terms.has_quantifier(formula) || matches!(view::formula(terms, formula), Formula::States(_))
    {
        return 1;
    }
    let inner = terms
        .node(formula)
        .children()
        .map(|it| widest_disjunction(terms, it));
    inner.fold(view::disjuncts(terms, formula).len(), usize::max)
}
