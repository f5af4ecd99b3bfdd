//! The loop of model-based instantiation: get a model of the ground facts, find instances of the
//! quantifiers that it violates, add them, and start again.

use rustc_hash::FxHashSet;

use super::facts::{Facts, Stem};
use super::hints::Advice;
use super::problem::Problem;
use super::reading::Reading;
use super::search::{Aim, Plan, Search};
use super::supply::supply;
use crate::kernel::term::{Node, Role, Sort, Term};
use crate::prove::Exhausted;
use crate::prove::ground::Outcome;

/// How far the rounds go before they give up.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// The generation of the youngest witness that may ever go into making new ones.
    reach: u32,
    /// The rounds in which lemmas are applied for their own sake. Some could be applied for ever.
    lemma_rounds: u32,
    /// No instance that makes new states is added once there are this many.
    states: usize,
}

impl Effort {
    /// The effort for a proof. With predicates it grows with the depth of unfolding.
    pub fn proving(problem: &Problem<'_>, facts: &Facts) -> Self {
        let reach = if problem.uses_predicates() {
            facts.unfoldings
        } else {
            3
        };
        Self {
            reach,
            lemma_rounds: 2,
            states: 48,
        }
    }

    /// The effort for a model to plan tags by. It grows with the depth of unfolding.
    pub fn planning(facts: &Facts) -> Self {
        Self {
            reach: 0,
            lemma_rounds: facts.unfoldings - 1,
            states: 0,
        }
    }
}

/// The quantifiers and predicates that a model depends on and has not been tested against.
#[derive(Default)]
struct Open {
    hypotheses: Vec<Term>,
    /// Formulas that the goal needs, and that are false in the model.
    goals: Vec<Term>,
    states: Vec<Term>,
    /// The instances at states that are not known to matter yet, as arguments of [`Self::trace`].
    deferred: Vec<(Term, (Term, bool, bool))>,
    visited: FxHashSet<(Term, bool)>,
}

impl Open {
    fn new(problem: &mut Problem<'_>, known: (&Facts, &Reading)) -> Self {
        let mut open = Self {
            states: known.0.pinned.clone(),
            ..Self::default()
        };
        let mut ready: Vec<_> = known
            .0
            .roots
            .iter()
            .map(|&root| (root, true, false))
            .collect();
        while !ready.is_empty() {
            for (formula, sign, covered) in ready {
                open.trace(problem, known, formula, sign, covered);
            }
            let matter = open
                .deferred
                .extract_if(.., |(state, _)| open.states.contains(state));
            ready = matter.map(|(_, instance)| instance).collect();
        }
        open
    }

    /// Follows the reasons why `formula` is `sign` in the model. `covered` says that the search
    /// for an enclosing quantifier reaches this far.
    fn trace(
        &mut self,
        problem: &mut Problem<'_>,
        (facts, reading): (&Facts, &Reading),
        formula: Term,
        sign: bool,
        covered: bool,
    ) {
        if problem.is_plain(formula)
            || reading.assigned(formula) == Some(!sign)
            || !self.visited.insert((formula, covered))
        {
            return;
        }
        let known = (facts, reading);
        match *problem.terms.node(formula) {
            Node::Not(inner) => self.trace(problem, known, inner, !sign, covered),
            ref node @ (Node::And(left, right) | Node::Or(left, right)) => {
                let either = matches!(node, Node::Or(..)) == sign;
                if !(either
                    && [left, right]
                        .into_iter()
                        .any(|it| is_settled(problem, reading, it, sign)))
                {
                    [left, right]
                        .into_iter()
                        .for_each(|it| self.trace(problem, known, it, sign, covered));
                }
            }
            Node::Quantified(..) => {
                if let Some(&[witness, body]) = facts.witnessed.get(&formula) {
                    if problem.terms.sort(witness) == Sort::STATE
                        && !facts.dormant.contains(&witness)
                        && !self.states.contains(&witness)
                    {
                        self.states.push(witness);
                    }
                    self.trace(problem, known, body, sign, false);
                } else if let Some(universal) = facts.universals.get(&formula) {
                    if !universal.eager && !covered {
                        let list = if universal.history.stem == Stem::Goal {
                            &mut self.goals
                        } else {
                            &mut self.hypotheses
                        };
                        list.push(formula);
                    }
                    let covered = covered || !universal.eager;
                    for (&argument, &body) in &universal.instances {
                        if problem.terms.sort(argument) == Sort::STATE
                            && !self.states.contains(&argument)
                        {
                            self.deferred.push((argument, (body, sign, covered)));
                        } else {
                            self.trace(problem, known, body, sign, covered);
                        }
                    }
                }
            }
            _ if !sign && !covered => self.goals.push(formula),
            _ if sign => {
                if let Some(body) = unfolding(problem, facts, formula) {
                    self.trace(problem, known, body, true, false);
                }
            }
            _ => {}
        }
    }
}

/// Whether `formula` is `sign` for a reason that no instance can change.
fn is_settled(problem: &mut Problem<'_>, reading: &Reading, formula: Term, sign: bool) -> bool {
    if reading.assigned(formula) != Some(sign) {
        return false;
    }
    match problem.terms.node(formula).clone() {
        _ if problem.is_plain(formula) => true,
        Node::Not(inner) => is_settled(problem, reading, inner, !sign),
        Node::And(left, right) if !sign => {
            is_settled(problem, reading, left, sign) || is_settled(problem, reading, right, sign)
        }
        Node::Or(left, right) if sign => {
            is_settled(problem, reading, left, sign) || is_settled(problem, reading, right, sign)
        }
        _ => false,
    }
}

/// The instance that unfolds a predicate atom, if it has been added.
fn unfolding(problem: &Problem<'_>, facts: &Facts, atom: Term) -> Option<Term> {
    let predicate = problem.predicate_atom(atom)?;
    let mut arguments = predicate.arguments.iter().chain(&predicate.heap);
    let instance = arguments.try_fold(predicate.rules.unfold?, |formula, argument| {
        facts
            .universals
            .get(&formula)?
            .instances
            .get(argument)
            .copied()
    })?;
    problem.terms.node(instance).children().last()
}

pub(super) struct Rounds<'a> {
    pub facts: Facts,
    pub advice: &'a Advice,
    /// The generation of the youngest witness that may go into making new ones.
    reach: u32,
    effort: Effort,
    /// The hypotheses and the goals that states have been ordered for.
    ordered: FxHashSet<[Term; 2]>,
}

impl<'a> Rounds<'a> {
    pub fn new(facts: Facts, advice: &'a Advice, effort: Effort) -> Self {
        Self {
            facts,
            advice,
            reach: 0,
            effort,
            ordered: FxHashSet::default(),
        }
    }

    /// Adds instances until the facts have no model, or gives one that none is found against.
    pub fn run(&mut self, problem: &mut Problem<'_>) -> Result<Option<Reading>, Exhausted> {
        loop {
            let mut reading = match self.facts.solver.solve(problem.terms, problem.budget)? {
                Outcome::Refuted => return Ok(None),
                Outcome::Model(model) => Reading::new(model),
            };
            problem.budget.spend(20 + reading.seen().len() as u64 / 4)?;
            let open = Open::new(problem, (&self.facts, &reading));
            self.facts.states.clone_from(&open.states);
            while !self.round(problem, &open, &mut reading)? {
                if self.reach == self.effort.reach {
                    return Ok(Some(reading));
                }
                self.reach += 1;
            }
        }
    }

    /// Adds the cheapest kind of instance that there is one of, and says whether there was.
    fn round(
        &mut self,
        problem: &mut Problem<'_>,
        open: &Open,
        reading: &mut Reading,
    ) -> Result<bool, Exhausted> {
        if self.introduce(problem, |generation| generation == 0)? {
            return Ok(true);
        }
        let generating = |it: &Term| {
            self.facts
                .universals
                .get(it)
                .is_some_and(|it| it.generating)
        };
        // A `**` under a state quantifier also splits the whole set, which seldom matters.
        let terms = &*problem.terms;
        let splits_labels = |&it: &Term| matches!(*terms.node(it), Node::Quantified(_, it, _) if terms.variable_sort(it) == Sort::STATE && matches!(terms.role(it), Role::Member));
        let (rich, plain): (Vec<Term>, Vec<Term>) = open
            .hypotheses
            .iter()
            .partition(|it| generating(it) || splits_labels(it));
        let (rich_goals, plain_goals): (Vec<Term>, Vec<Term>) =
            open.goals.iter().copied().partition(generating);
        if self.add_instances(problem, reading, &plain, Aim::Violations)?
            || self.add_instances(problem, reading, &plain_goals, Aim::Witness)?
        {
            return Ok(true);
        }
        if self.introduce(problem, |_| true)? {
            return Ok(true);
        }
        if self.facts.states.len() < self.effort.states {
            if self.order_states(problem, &rich, &open.goals)? {
                return Ok(true);
            }
            let for_goals = self.add_instances(problem, reading, &rich_goals, Aim::Witness)?;
            if for_goals || self.add_instances(problem, reading, &rich, Aim::Violations)? {
                return Ok(true);
            }
        }
        if self.effort.lemma_rounds == 0 {
            return Ok(false);
        }
        let lemmas = problem.lemmas.clone();
        let applied = self.add_instances(problem, reading, &lemmas, Aim::Consequences)?;
        self.effort.lemma_rounds -= u32::from(applied);
        Ok(applied)
    }

    /// Takes the hypotheses at the states that matter; those with predicates, which are costly,
    /// only at states of the generations that `fully` admits.
    fn introduce(
        &mut self,
        problem: &mut Problem<'_>,
        fully: fn(u32) -> bool,
    ) -> Result<bool, Exhausted> {
        let mut added = false;
        for state in self.facts.states.clone() {
            let fully = fully(self.facts.generation(state));
            added |= problem
                .without_interruption(|problem| self.facts.introduce(problem, state, fully))?;
        }
        Ok(added)
    }

    /// Has each hypothesis that can make states make some for each goal, once.
    fn order_states(
        &mut self,
        problem: &mut Problem<'_>,
        hypotheses: &[Term],
        goals: &[Term],
    ) -> Result<bool, Exhausted> {
        let mut plans = Vec::new();
        for (&hypothesis, &goal) in hypotheses
            .iter()
            .flat_map(|it| goals.iter().map(move |goal| (it, goal)))
        {
            if self.ordered.insert([hypothesis, goal]) {
                plans.extend(supply(problem, &self.facts, hypothesis, goal)?);
            }
        }
        self.add_plans(problem, plans)
    }

    fn add_plans(
        &mut self,
        problem: &mut Problem<'_>,
        plans: Vec<Plan>,
    ) -> Result<bool, Exhausted> {
        let found = !plans.is_empty();
        problem.without_interruption(|problem| {
            plans
                .into_iter()
                .try_for_each(|plan| self.facts.add_plan(problem, plan))
        })?;
        Ok(found)
    }

    fn add_instances(
        &mut self,
        problem: &mut Problem<'_>,
        reading: &mut Reading,
        formulas: &[Term],
        aim: Aim,
    ) -> Result<bool, Exhausted> {
        let mut plans = Vec::new();
        for &formula in formulas {
            let mut search = Search::new(
                problem,
                &self.facts,
                std::slice::from_mut(reading),
                self.advice,
            );
            plans.extend(search.instances(formula, aim, self.reach)?);
        }
        self.add_plans(problem, plans)
    }
}
