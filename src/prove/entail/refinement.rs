//! Model-based instantiation: get a model of the abstraction, add instances that rule it out, and
//! start again. When none is found, look harder, and unfold what the model left folded.

use rustc_hash::FxHashSet;

use super::abstraction::Abstraction;
use super::instantiation::Instantiation;
use super::matching::{Index, Match, Matcher};
use super::parametric::instances_for_goal;
use super::problem::Problem;
use super::relevancy::Relevant;
use super::triggers::Triggers;
use super::valuation::Valuation;
use super::view::{self, Formula};
use super::witness::{Aim, INSTANCES_PER_ROUND, LAST_GENERATION, Synthesizer};
use crate::kernel::term::{Sort, Term};
use crate::prove::ground::{Fact, Outcome};
use crate::prove::{Exhausted, Phase};

/// No instance that makes new states is added once there are this many.
const MOST_STATES: usize = 48;
/// How many matches may build on each other before the first deepening.
const MATCHES_IN_A_ROW: u32 = 4;

/// What the models are wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Use {
    /// To show that there is none.
    Proof,
    /// To choose tags by: the first one that the cheap instances leave will do.
    Tags,
}

pub(super) enum Progress {
    /// The abstraction has no model.
    Refuted,
    /// A model that no instance was found against.
    Saturated(Box<Valuation>),
    /// More has been unfolded, and the next run goes on from there.
    Deepened,
}

/// What a model takes to hold without looking inside.
#[derive(Default)]
pub(super) struct Frontier {
    /// The true resources that are still folded.
    pub atoms: Vec<Term>,
    /// For those and for the calls that are still folded, a formula that says they do not occur.
    closings: Vec<Term>,
}

#[derive(Clone)]
pub(super) struct Refinement {
    pub abstraction: Abstraction,
    purpose: Use,
    /// Only models without a frontier count: those in which each list and each recursion ends
    /// within what is unfolded.
    pub is_bounded: bool,
    /// How often the frontier has been unfolded.
    pub depth: u32,
    /// How far the searches for instances go.
    level: u32,
    /// Whether one of them would have gone on at a higher level.
    is_cut: bool,
    /// The rounds left in which lemmas are applied for their own sake, which can go on for ever.
    lemma_rounds: u32,
    index: Index,
    /// The hypotheses and the goals that [`instances_for_goal`] has had.
    paired: FxHashSet<[Term; 2]>,
}

type Added = Result<bool, Exhausted>;

impl Frontier {
    pub fn new(
        problem: &mut Problem<'_>,
        abstraction: &Abstraction,
        valuation: &mut Valuation,
    ) -> Self {
        let folded = abstraction.resources.folded();
        let atoms: Vec<Term> = folded
            .filter(|&it| valuation.assigned(it) == Some(true))
            .collect();
        let mut closings = abstraction.calls.frontier(problem, valuation);
        closings.extend(atoms.iter().map(|&it| problem.terms.not(it)));
        Self { atoms, closings }
    }

    pub fn is_empty(&self) -> bool {
        self.closings.is_empty()
    }
}

impl Refinement {
    pub fn new(abstraction: Abstraction, purpose: Use, depth: u32) -> Self {
        Self {
            abstraction,
            purpose,
            is_bounded: false,
            depth,
            level: 0,
            is_cut: false,
            lemma_rounds: depth + if purpose == Use::Proof { 2 } else { 0 },
            index: Index::default(),
            paired: FxHashSet::default(),
        }
    }

    pub fn run(&mut self, problem: &mut Problem<'_>) -> Result<Progress, Exhausted> {
        'models: loop {
            let Some(mut valuation) = self.solve(problem)? else {
                return Ok(Progress::Refuted);
            };
            if self.is_bounded && self.close_frontier(problem, &mut valuation) {
                continue;
            }
            let relevant = Relevant::new(problem, &self.abstraction, &valuation);
            (self.abstraction.states.relevant).clone_from(&relevant.states);
            while !self.round(problem, &relevant, &mut valuation)? {
                if self.purpose == Use::Tags {
                    return Ok(Progress::Saturated(Box::new(valuation)));
                }
                let frontier = Frontier::new(problem, &self.abstraction, &mut valuation);
                if self.level > 0 && !frontier.is_empty() {
                    if self.is_bounded {
                        continue 'models;
                    }
                    return self.deepen(problem, frontier);
                }
                if self.level >= LAST_GENERATION && !self.is_cut {
                    let solver = &mut self.abstraction.solver;
                    if self.purpose == Use::Proof && solver.insist(problem.terms, problem.budget)? {
                        return Ok(Progress::Refuted);
                    }
                    return Ok(Progress::Saturated(Box::new(valuation)));
                }
                (self.level, self.is_cut) = (self.level + 1, false);
                tracing::trace!(level = self.level, "no instance found");
            }
        }
    }

    fn solve(&mut self, problem: &mut Problem<'_>) -> Result<Option<Valuation>, Exhausted> {
        let solver = &mut self.abstraction.solver;
        let outcome = problem.during(Phase::Ground, |it| solver.solve(it.terms, it.budget))?;
        let Outcome::Model(model) = outcome else {
            return Ok(None);
        };
        problem.budget.spend(20 + model.terms().len() as u64 / 4)?;
        let mut triggered = self.abstraction.quantifiers.triggered.iter();
        let has_ranges = triggered.any(|(&formula, triggers)| {
            triggers.reads_heap() && !matches!(view::formula(problem.terms, formula), Formula::Emp)
        });
        Ok(Some(Valuation::new(model, has_ranges)))
    }

    fn close_frontier(&mut self, problem: &mut Problem<'_>, valuation: &mut Valuation) -> bool {
        let frontier = Frontier::new(problem, &self.abstraction, valuation);
        for &closing in &frontier.closings {
            self.abstraction.solver.add(Fact::Supposition(closing));
        }
        !frontier.is_empty()
    }

    /// Unfolds the frontier, unless a model that has none is left too: no unfolding or lemma
    /// could rule that one out.
    fn deepen(
        &mut self,
        problem: &mut Problem<'_>,
        frontier: Frontier,
    ) -> Result<Progress, Exhausted> {
        if self.depth > 0 {
            let mut bounded = self.clone();
            bounded.is_bounded = true;
            let _span = tracing::debug_span!("bounded").entered();
            if let small @ Progress::Saturated(_) = bounded.run(problem)? {
                return Ok(small);
            }
        }
        tracing::debug!(
            depth = self.depth,
            atoms = frontier.atoms.len(),
            "unfolding the frontier"
        );
        self.depth += 1;
        self.level = self.level.max(self.depth);
        self.lemma_rounds += 1;
        problem.without_interruption(|problem| {
            (frontier.atoms.iter()).try_for_each(|&it| self.abstraction.unfold(problem, it, true))
        })?;
        Ok(Progress::Deepened)
    }

    /// Adds the cheapest kind of instance that there is one of, and says whether there was.
    fn round(
        &mut self,
        problem: &mut Problem<'_>,
        relevant: &Relevant,
        valuation: &mut Valuation,
    ) -> Added {
        let quantifiers = &self.abstraction.quantifiers;
        let generates = |it: &Term| {
            quantifiers
                .universals
                .get(it)
                .is_some_and(|it| it.generating)
        };
        // A `**` under a state quantifier also splits the whole set, which seldom matters.
        let is_side_condition = |&it: &Term| matches!(view::formula(problem.terms, it), Formula::States(it) if it.is_side_condition);
        let (matched, searched): (Vec<Term>, Vec<Term>) = (relevant.hypotheses.iter())
            .partition(|it| quantifiers.triggered.contains_key(*it) && !generates(it));
        let (costly, cheap): (Vec<Term>, Vec<Term>) =
            (searched.iter()).partition(|it| generates(it) || is_side_condition(it));
        let (costly_goals, cheap_goals): (Vec<Term>, Vec<Term>) =
            relevant.goals.iter().copied().partition(generates);
        let may_grow = self.purpose == Use::Proof && relevant.states.len() < MOST_STATES;

        if self.introduce(problem, 0)? {
            self.index.age = 0;
            return Ok(true);
        }
        if self.match_hypotheses(problem, valuation)? {
            return Ok(true);
        }
        self.index.age = 0;
        Ok(
            self.synthesize(problem, valuation, &cheap, Aim::Violations)?
                || self.synthesize(problem, valuation, &cheap_goals, Aim::Witness)?
                || self.introduce(problem, u32::MAX)?
                || self.match_lemmas(problem, valuation, false)?
                || may_grow
                    && (self.pair(problem, &costly, &relevant.goals)?
                        || self.synthesize(problem, valuation, &costly_goals, Aim::Witness)?
                        || self.synthesize(problem, valuation, &costly, Aim::Violations)?)
                || self.apply_lemmas(problem, valuation)?
                || self.level > 0
                    && (self.match_goals(problem, valuation, &relevant.goals)?
                        || self.synthesize(problem, valuation, &matched, Aim::Violations)?),
        )
    }

    /// Takes the hypotheses at the states that matter; those with predicates, which are costly,
    /// only at states up to `generation`.
    fn introduce(&mut self, problem: &mut Problem<'_>, generation: u32) -> Added {
        let mut added = false;
        for state in self.abstraction.states.relevant.clone() {
            let fully = self.abstraction.quantifiers.generation(state) <= generation;
            added |= problem.without_interruption(|problem| {
                self.abstraction.introduce(problem, state, fully)
            })?;
        }
        Ok(added)
    }

    fn matches<'t>(
        &mut self,
        problem: &mut Problem<'_>,
        valuation: &mut Valuation,
        formulas: impl IntoIterator<Item = (Term, &'t Triggers)>,
        oldest: u32,
    ) -> Result<Vec<Match>, Exhausted> {
        let mut found = Vec::new();
        for (position, (formula, triggers)) in formulas.into_iter().enumerate() {
            if position == 0 {
                self.index.update(problem.terms, valuation);
            }
            let mut matcher = Matcher {
                problem,
                valuation,
                quantifiers: &self.abstraction.quantifiers,
                index: &self.index,
                states: &self.abstraction.states.relevant,
                oldest,
            };
            found.extend(matcher.matches(formula, triggers)?);
        }
        Ok(found)
    }

    fn add_matches(&mut self, problem: &mut Problem<'_>, matches: Vec<Match>) -> Added {
        if let Some(age) = matches.iter().map(|it| it.age).min() {
            self.index.age = age + 1;
        }
        self.add(
            problem,
            "matching",
            matches.into_iter().map(|it| it.instantiation),
        )
    }

    /// Unfolds the calls, and takes the hypotheses about all values at their triggers.
    fn match_hypotheses(&mut self, problem: &mut Problem<'_>, valuation: &mut Valuation) -> Added {
        let quantifiers = &self.abstraction.quantifiers;
        let holds = |formula: Term| {
            let universal = &quantifiers.universals[&formula];
            let mut bound = universal.scope.binding.iter().map(|(_, it)| it);
            let is_idle = |it: &Term| {
                problem.terms.sort(*it) == Sort::STATE
                    && !self.abstraction.states.relevant.contains(it)
            };
            !universal.generating
                && !bound.any(is_idle)
                && valuation.assigned(formula) == Some(universal.sign)
        };
        let triggered: Vec<_> = (quantifiers.triggered.iter())
            .filter(|(it, _)| holds(**it))
            .map(|(&formula, triggers)| (formula, triggers.clone()))
            .collect();
        let formulas = triggered.iter().map(|(formula, it)| (*formula, &**it));
        let matches = self.matches(problem, valuation, formulas, MATCHES_IN_A_ROW + self.level)?;
        let equations = self
            .abstraction
            .calls
            .unfold(problem, valuation, self.depth);
        Ok(self.add(problem, "definitions", equations)? | self.add_matches(problem, matches)?)
    }

    /// Tries the terms of the model as witnesses.
    fn match_goals(
        &mut self,
        problem: &mut Problem<'_>,
        valuation: &mut Valuation,
        goals: &[Term],
    ) -> Added {
        let triggered: Vec<_> = (goals.iter())
            .filter_map(|&it| Some((it, Triggers::of_hypothesis(problem.terms, it)?)))
            .collect();
        let formulas = triggered.iter().map(|(formula, it)| (*formula, it));
        let matches = self.matches(problem, valuation, formulas, self.level)?;
        self.add_matches(problem, matches)
    }

    /// Takes the lemmas without a heap where they are hinted, and at their triggers. Instances
    /// with terms that the model lacks are taken only if `boldly`, and a few at a time.
    fn match_lemmas(
        &mut self,
        problem: &mut Problem<'_>,
        valuation: &mut Valuation,
        boldly: bool,
    ) -> Added {
        let lemmas = &problem.axioms.pure_lemmas;
        let hinted = self.hinted_instances(problem);
        let triggered: Vec<_> = (lemmas.iter())
            .filter_map(|it| Some((it.premise, Triggers::of_lemma(problem.terms, it.premise)?)))
            .collect();
        let formulas = triggered.iter().map(|(formula, it)| (*formula, it));
        let oldest = if boldly {
            self.depth + 1
        } else {
            MATCHES_IN_A_ROW
        };
        let mut matches = self.matches(problem, valuation, formulas, oldest)?;
        matches.retain(|it| boldly || it.new_terms == 0);
        matches.sort_by_key(|it| (it.triggers, it.new_terms, it.age));
        matches.truncate(INSTANCES_PER_ROUND);
        Ok(self.add(problem, "hints", hinted)? | self.add_matches(problem, matches)?)
    }

    fn hinted_instances(&self, problem: &mut Problem<'_>) -> Vec<Instantiation> {
        let (axioms, hints, states) = (problem.axioms, problem.hints, &self.abstraction.states);
        let initial = states.relevant.iter().map(std::slice::from_ref);
        let places: Vec<&[Term]> = initial
            .chain(states.runs.iter().map(|it| &it[..]))
            .collect();
        let mut found = Vec::new();
        for lemma in &axioms.pure_lemmas {
            let Some(name) = &lemma.name else { continue };
            let (variables, _) = view::prefix(problem.terms, lemma.premise);
            for run in [&[][..]].iter().chain(&places) {
                for arguments in hints.lemma_arguments(problem.terms, name, run) {
                    let assignments = variables.iter().copied().zip(arguments).collect();
                    found.push(Instantiation::single(lemma.premise, assignments));
                }
            }
        }
        found.retain(|it| !self.abstraction.has(it));
        found
    }

    /// Draws the conclusions of the lemmas whose left sides hold.
    fn apply_lemmas(&mut self, problem: &mut Problem<'_>, valuation: &mut Valuation) -> Added {
        if self.lemma_rounds == 0 {
            return Ok(false);
        }
        let lemmas = problem.axioms.heap_lemmas.iter();
        let lemmas: Vec<Term> = lemmas.map(|it| it.premise).collect();
        let applied = self.synthesize(problem, valuation, &lemmas, Aim::Consequences)?
            | self.match_lemmas(problem, valuation, true)?;
        self.lemma_rounds -= u32::from(applied);
        Ok(applied)
    }

    /// Has each hypothesis that can make states make some for each goal, once.
    fn pair(&mut self, problem: &mut Problem<'_>, hypotheses: &[Term], goals: &[Term]) -> Added {
        let mut found = Vec::new();
        for &hypothesis in hypotheses {
            for &goal in goals {
                if self.paired.insert([hypothesis, goal]) {
                    found.extend(problem.during(Phase::Witnesses, |problem| {
                        instances_for_goal(problem, &self.abstraction, hypothesis, goal)
                    })?);
                }
            }
        }
        self.add(problem, "parametric states", found)
    }

    fn synthesize(
        &mut self,
        problem: &mut Problem<'_>,
        valuation: &mut Valuation,
        formulas: &[Term],
        aim: Aim,
    ) -> Added {
        let mut found = Vec::new();
        for &formula in formulas {
            problem.during(Phase::Witnesses, |problem| {
                let valuations = std::slice::from_mut(valuation);
                let mut search =
                    Synthesizer::new(problem, &self.abstraction, valuations, self.level);
                found.extend(search.instances(formula, aim)?);
                self.is_cut |= search.is_cut;
                Ok(())
            })?;
        }
        self.add(problem, aim.name(), found)
    }

    fn add(
        &mut self,
        problem: &mut Problem<'_>,
        source: &str,
        instantiations: impl IntoIterator<Item = Instantiation>,
    ) -> Added {
        let mut count = 0_usize;
        problem.without_interruption(|problem| {
            instantiations.into_iter().try_for_each(|it| {
                count += 1;
                self.abstraction.add(problem, it)
            })
        })?;
        if count > 0 {
            tracing::trace!(
                source,
                count,
                left = problem.budget.left(),
                "instances added"
            );
        }
        Ok(count > 0)
    }
}
