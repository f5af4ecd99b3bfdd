//! One round of refinement: the sources of instances against a model, the cheapest first.

use rustc_hash::FxHashSet;

use super::abstraction::Abstraction;
use super::instantiation::Instantiation;
use super::matching::{Index, Match, Matcher, Novelty};
use super::parametric::instances_for_goal;
use super::problem::Problem;
use super::relevancy::Relevant;
use super::triggers::Triggers;
use super::valuation::Valuation;
use super::view::{self, Formula};
use super::witness::{Aim, INSTANCES_PER_ROUND, Synthesizer};
use crate::kernel::term::{Sort, Term};
use crate::prove::{Exhausted, Phase};

/// No instance that makes new states is added once there are this many.
const MOST_STATES: usize = 48;
/// How many matches may build on each other, beside one for each level.
const MATCHES_IN_A_ROW: u32 = 4;

/// How far the rounds go, and what they remember.
#[derive(Clone, Default)]
pub(super) struct Effort {
    /// How often the frontier has been unfolded.
    pub depth: u32,
    /// How far the searches for instances go.
    pub level: u32,
    /// Whether one of them would have gone on at a higher level.
    pub is_cut: bool,
    /// The rounds left in which lemmas are applied for their own sake, which can go on for ever.
    pub lemma_rounds: u32,
    pub makes_states: bool,
    /// Only models without a frontier count: those in which each list and each recursion ends
    /// within what is unfolded. No lemma can rule one of them out.
    pub is_bounded: bool,
    index: Index,
    /// The hypotheses and the goals that [`instances_for_goal`] has had.
    paired: FxHashSet<[Term; 2]>,
}

pub(super) struct Round<'r, 'p> {
    pub problem: &'r mut Problem<'p>,
    pub abstraction: &'r mut Abstraction,
    pub valuation: &'r mut Valuation,
    pub relevant: &'r Relevant,
    pub effort: &'r mut Effort,
}

/// Whether an instance was added.
type Added = Result<bool, Exhausted>;

impl Round<'_, '_> {
    /// Adds the cheapest kind of instance that there is one of.
    pub fn run(&mut self) -> Added {
        let (quantifiers, terms) = (&self.abstraction.quantifiers, &*self.problem.terms);
        let generates = |it: &Term| {
            quantifiers
                .universals
                .get(it)
                .is_some_and(|it| it.generating)
        };
        // A `**` under a state quantifier also splits the whole set, which seldom matters.
        let is_costly = |it: &Term| match view::formula(terms, *it) {
            Formula::States(states) if states.is_side_condition => true,
            _ => generates(it),
        };
        let (mut matched, searched): (Vec<Term>, Vec<Term>) = (self.relevant.hypotheses.iter())
            .partition(|it| quantifiers.triggered.contains_key(*it) && !generates(it));
        matched.retain(|&it| {
            quantifiers.triggered[&it].reads_heap() && view::array(terms, it).is_none()
        });
        let (costly, cheap): (Vec<Term>, Vec<Term>) = searched.into_iter().partition(is_costly);
        let (costly_goals, cheap_goals): (Vec<Term>, Vec<Term>) =
            self.relevant.goals.iter().copied().partition(generates);
        let may_grow = self.effort.makes_states && self.relevant.states.len() < MOST_STATES;
        let level = self.effort.level;

        let age = std::mem::take(&mut self.effort.index.age);
        Ok(self.introduce(0)?
            || self.match_hypotheses(age, false)?
            || self.synthesize(&cheap, Aim::Violations)?
            || self.synthesize(&cheap_goals, Aim::Witness)?
            || self.introduce(u32::MAX)?
            || self.match_lemmas(false)?
            || may_grow
                && (self.pair(&costly)?
                    || self.synthesize(&costly_goals, Aim::Witness)?
                    || self.synthesize(&costly, Aim::Violations)?)
            || self.effort.makes_states && self.abstraction.open(self.problem)?
            || self.apply_lemmas()?
            || level > 0 && (self.match_goals()? || self.match_hypotheses(0, true)?)
            || level > 1 && self.synthesize(&matched, Aim::Violations)?)
    }

    /// Takes the hypotheses at the states that matter; those with predicates, which are costly,
    /// only at states up to `generation`.
    fn introduce(&mut self, generation: u32) -> Added {
        let mut added = false;
        for &state in &self.relevant.states {
            let fully = self.abstraction.quantifiers.generation(state) <= generation;
            added |= (self.problem).without_interruption(|problem| {
                self.abstraction.introduce(problem, state, fully)
            })?;
        }
        Ok(added)
    }

    fn matches(
        &mut self,
        formula: Term,
        triggers: &Triggers,
        oldest: u32,
        at_zero: bool,
    ) -> Result<Vec<Match>, Exhausted> {
        let mut matcher = Matcher {
            problem: self.problem,
            valuation: self.valuation,
            quantifiers: &self.abstraction.quantifiers,
            index: &self.effort.index,
            states: &self.relevant.states,
            oldest,
        };
        match at_zero {
            true => matcher.at_zero(formula, triggers),
            false => matcher.matches(formula, triggers),
        }
    }

    fn add_matches(&mut self, matches: Vec<Match>) -> Added {
        if let Some(age) = matches.iter().map(|it| it.age).min() {
            self.effort.index.age = age + 1;
        }
        self.add(
            "matching",
            matches.into_iter().map(|it| it.instantiation).collect(),
        )
    }

    /// Unfolds the calls, and takes the hypotheses about all values at their triggers, or at the
    /// start of their ranges. The new terms of the model have this `age`.
    fn match_hypotheses(&mut self, age: u32, at_zero: bool) -> Added {
        let (quantifiers, axioms) = (&self.abstraction.quantifiers, self.problem.axioms);
        if quantifiers.triggered.is_empty()
            && axioms.pure_lemmas.is_empty()
            && !axioms.has_functions()
        {
            return Ok(false);
        }
        self.effort
            .index
            .update(self.problem.terms, self.valuation, age);
        let is_idle = |&(_, it): &(_, Term)| {
            self.problem.terms.sort(it) == Sort::STATE && !self.relevant.states.contains(&it)
        };
        let mut triggered = quantifiers.triggered.clone();
        triggered.retain(|formula, _| {
            let universal = &quantifiers.universals[formula];
            !universal.generating
                && !universal.scope.binding.iter().any(is_idle)
                && self.valuation.assigned(*formula) == Some(universal.sign)
        });
        let (mut matches, oldest) = (Vec::new(), MATCHES_IN_A_ROW + self.effort.level);
        for (formula, triggers) in triggered {
            matches.extend(self.matches(formula, &triggers, oldest, at_zero)?);
        }
        let equations =
            (self.abstraction.calls).unfold(self.problem, self.valuation, self.effort.depth);
        if !equations.is_empty() {
            self.effort.index.age = age + 1;
        }
        Ok(self.add("definitions", equations)? | self.add_matches(matches)?)
    }

    /// Tries the terms of the model as witnesses.
    fn match_goals(&mut self) -> Added {
        let mut matches = Vec::new();
        for &goal in &self.relevant.goals {
            if let Some(triggers) = Triggers::of_hypothesis(self.problem.terms, goal) {
                self.effort
                    .index
                    .update(self.problem.terms, self.valuation, 0);
                matches.extend(self.matches(goal, &triggers, self.effort.level, false)?);
            }
        }
        self.add_matches(matches)
    }

    /// Takes the lemmas without a heap where they are hinted, and at their triggers. Instances
    /// with terms that the model lacks are taken only `boldly`, and those with larger terms only of
    /// the induction hypothesis, or once unfolding has led nowhere.
    fn match_lemmas(&mut self, boldly: bool) -> Added {
        let depth = self.effort.depth;
        let mut matches = Vec::new();
        for lemma in &self.problem.axioms.pure_lemmas {
            let (most, oldest) = match &lemma.name {
                _ if !boldly => (Novelty::None, MATCHES_IN_A_ROW),
                None => (Novelty::Wholes, depth + 1),
                Some(_) if depth > 1 => (Novelty::Wholes, depth),
                Some(_) => (Novelty::Parts, depth),
            };
            if let Some(triggers) = Triggers::of_lemma(self.problem.terms, lemma.premise) {
                let found = self.matches(lemma.premise, &triggers, oldest, false)?;
                matches.extend(found.into_iter().filter(|it| it.novelty <= most));
            }
        }
        matches.sort_by_key(|it| (it.novelty, it.triggers, it.age));
        matches.truncate(INSTANCES_PER_ROUND);
        let hinted = self.hinted_instances();
        Ok(self.add("hints", hinted)? | self.add_matches(matches)?)
    }

    fn hinted_instances(&mut self) -> Vec<Instantiation> {
        let (axioms, hints) = (self.problem.axioms, self.problem.hints);
        let initial = self.relevant.states.iter().map(std::slice::from_ref);
        let runs = self.abstraction.states.runs.iter().map(|it| &it[..]);
        let places: Vec<&[Term]> = [&[][..]].into_iter().chain(initial).chain(runs).collect();
        let mut found = Vec::new();
        for lemma in &axioms.pure_lemmas {
            let Some(name) = &lemma.name else { continue };
            let (variables, _) = view::prefix(self.problem.terms, lemma.premise);
            for run in &places {
                for arguments in hints.lemma_arguments(self.problem.terms, name, run) {
                    let assignments = variables.iter().copied().zip(arguments).collect();
                    found.push(Instantiation::single(lemma.premise, assignments));
                }
            }
        }
        found.retain(|it| !self.abstraction.has(it));
        found
    }

    /// Draws the conclusions of the lemmas whose left sides hold.
    fn apply_lemmas(&mut self) -> Added {
        if self.effort.lemma_rounds == 0 || self.effort.is_bounded {
            return Ok(false);
        }
        let lemmas = self.problem.axioms.heap_lemmas.iter();
        let lemmas: Vec<Term> = lemmas.map(|it| it.premise).collect();
        let applied = self.synthesize(&lemmas, Aim::Consequences)? | self.match_lemmas(true)?;
        self.effort.lemma_rounds -= u32::from(applied);
        Ok(applied)
    }

    /// Has each hypothesis that can make states make some for each goal, once.
    fn pair(&mut self, hypotheses: &[Term]) -> Added {
        let mut found = Vec::new();
        for &hypothesis in hypotheses {
            for &goal in &self.relevant.goals {
                if self.effort.paired.insert([hypothesis, goal]) {
                    found.extend(self.problem.during(Phase::Witnesses, |problem| {
                        instances_for_goal(problem, self.abstraction, hypothesis, goal)
                    })?);
                }
            }
        }
        self.add("parametric states", found)
    }

    fn synthesize(&mut self, formulas: &[Term], aim: Aim) -> Added {
        let mut found = Vec::new();
        for &formula in formulas {
            self.problem.during(Phase::Witnesses, |problem| {
                let valuations = std::slice::from_mut(self.valuation);
                let mut search =
                    Synthesizer::new(problem, self.abstraction, valuations, self.effort.level);
                search.is_bounded = self.effort.is_bounded;
                found.extend(search.instances(formula, aim)?);
                self.effort.is_cut |= search.is_cut;
                Ok(())
            })?;
        }
        self.add(aim.name(), found)
    }

    fn add(&mut self, source: &str, instantiations: Vec<Instantiation>) -> Added {
        let count = instantiations.len();
        if count > 0 {
            self.problem.without_interruption(|problem| {
                (instantiations.into_iter()).try_for_each(|it| self.abstraction.add(problem, it))
            })?;
            tracing::trace!(
                source,
                count,
                left = self.problem.budget.left(),
                "instances added"
            );
        }
        Ok(count > 0)
    }
}
