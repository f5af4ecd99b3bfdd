//! What the ground solver has been told: the premises, with the witnesses and instances of their
//! quantifiers. Whatever needs no choice is added as soon as it can be.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::problem::{Problem, is_existential};
use super::search::{Instance, Plan, Source};
use crate::kernel::Origin;
use crate::kernel::term::{Node, Role, Sort, Term, Variable};
use crate::prove::Exhausted;
use crate::prove::ground::{Fact, Solver};

/// The term for each tag of the goal. It may mention values that the goal binds around the tag.
pub(super) type Tags = FxHashMap<Variable, Term>;

/// Which kind of premise a formula stems from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stem {
    Hypothesis,
    Goal,
    /// An axiom or a lemma, instantiated for its conclusion.
    Axiom,
    /// An axiom or a lemma, instantiated to prove one atom of a goal.
    Auxiliary,
}

/// How a formula came to be.
#[derive(Clone, Debug)]
pub(super) struct History {
    pub stem: Stem,
    /// The formula before its `forall`s were instantiated. Witnesses are made for this, so that
    /// they are functions of the instance, and a plan made for one state carries over to all.
    template: Term,
    /// The terms for the variables bound around the formula.
    pub binding: Vec<(Variable, Term)>,
    /// How many guessed instances with new witnesses lie behind it.
    generation: u32,
    /// How many recursive predicates were unfolded to reach it.
    depth: u32,
}

/// A quantified formula that acts as a `forall`.
#[derive(Clone, Debug)]
pub(super) struct Universal {
    pub sign: bool,
    pub history: History,
    /// It is instantiated without search, at every state or at its tag.
    pub eager: bool,
    /// Its instances bring new states or values into being.
    pub generating: bool,
    pub instances: IndexMap<Term, Term, FxBuildHasher>,
}

#[derive(Clone)]
pub(super) struct Facts {
    pub solver: Solver,
    /// How often a recursive predicate of a hypothesis is unfolded.
    pub unfoldings: u32,
    pub tags: Tags,
    /// The hypothesis and the denied goal.
    pub roots: Vec<Term>,
    pub universals: IndexMap<Term, Universal, FxBuildHasher>,
    /// For a formula that acts as an `exists`, its witness and its body at that.
    pub witnessed: FxHashMap<Term, [Term; 2]>,
    /// The witnesses so far, each with its variable and its generation.
    pub witnesses: IndexMap<Term, (Variable, u32), FxBuildHasher>,
    /// The states that the latest model depends on.
    pub states: Vec<Term>,
    /// The states that count whatever the model.
    pub pinned: Vec<Term>,
    /// The witnesses of diagonal instances. They do not count until a search asks for the instance.
    pub dormant: FxHashSet<Term>,
    /// The states that the hypotheses have been taken at, and whether those with predicates too.
    introduced: IndexMap<Term, bool, FxBuildHasher>,
    /// Each state with the choices that it has been run under.
    pub runs: IndexSet<[Term; 2], FxBuildHasher>,
    /// The predicate atoms that hypotheses provide, if they are true.
    pub resources: IndexSet<Term, FxBuildHasher>,
    /// The universals to take at each new state, and those to take at each new run.
    per_state: Vec<Term>,
    per_run: Vec<Term>,
    /// The premise that no state is both `ok` and `uk`, which is taken at every state at once.
    labels: Option<Term>,
    plans: FxHashSet<Plan>,
    instance_count: usize,
    /// The predicate atoms met since this was last cleared.
    concluded: Vec<Term>,
}

type Added = Result<(), Exhausted>;

impl Facts {
    /// The facts of all premises but the goal.
    pub fn new(problem: &mut Problem<'_>, unfoldings: u32) -> Result<Self, Exhausted> {
        let (solver, tags, roots, universals, witnessed, witnesses) = Default::default();
        let (pinned, dormant, introduced, labels) = Default::default();
        let (states, runs, resources, per_state, per_run, plans, concluded) = Default::default();
        let mut facts = Self {
            solver,
            unfoldings,
            tags,
            roots,
            universals,
            witnessed,
            witnesses,
            states,
            pinned,
            dormant,
            introduced,
            labels,
            runs,
            resources,
            per_state,
            per_run,
            plans,
            instance_count: 0,
            concluded,
        };
        // Axioms go first, since a hypothesis unfolds its predicates at once.
        facts.labels = problem
            .premises
            .iter()
            .find(|it| matches!(it.origin, Origin::Labels))
            .map(|it| it.formula);
        for wanted in [Stem::Axiom, Stem::Hypothesis] {
            facts.add_premises(problem, wanted)?;
        }
        Ok(facts)
    }

    /// Adds the goal at `tags`, beside any tags that it has been added at.
    pub fn add_goal(&mut self, problem: &mut Problem<'_>, tags: Tags) -> Added {
        let is_first = std::mem::replace(&mut self.tags, tags).is_empty();
        if is_first {
            return self.add_premises(problem, Stem::Goal);
        }
        let ground = self
            .tags
            .iter()
            .filter(|(_, it)| problem.terms.is_ground(**it));
        let assignments: Vec<_> = ground.map(|(&variable, &tag)| (variable, tag)).collect();
        self.follow(problem, problem.goal(), &assignments, None)
    }

    fn add_premises(&mut self, problem: &mut Problem<'_>, wanted: Stem) -> Added {
        for index in 0..problem.premises.len() {
            let formula = problem.premises[index].formula;
            let stem = match problem.premises[index].origin {
                Origin::Goal => Stem::Goal,
                Origin::Hypothesis | Origin::Labels | Origin::Fresh(_) | Origin::Released(_) => {
                    Stem::Hypothesis
                }
                _ => Stem::Axiom,
            };
            if stem == wanted {
                self.solver.add(Fact::Premise { index, formula });
                if stem != Stem::Axiom {
                    self.roots.push(formula);
                }
                let history = History {
                    stem,
                    template: formula,
                    binding: Vec::new(),
                    generation: 0,
                    depth: 0,
                };
                self.absorb(problem, formula, true, history)?;
            }
        }
        Ok(())
    }

    pub fn generation(&self, witness: Term) -> u32 {
        self.witnesses
            .get(&witness)
            .map_or(0, |&(_, generation)| generation)
    }

    pub fn plans_for(&self, formula: Term) -> usize {
        self.plans
            .iter()
            .filter(|plan| plan.instances[0].root == formula)
            .count()
    }

    pub fn has_plan(&self, plan: &Plan) -> bool {
        self.plans.contains(plan)
    }

    /// Takes in the quantifiers and the predicates of a formula that may be wanted with `sign`.
    fn absorb(
        &mut self,
        problem: &mut Problem<'_>,
        formula: Term,
        sign: bool,
        history: History,
    ) -> Added {
        if problem.is_plain(formula) {
            return Ok(());
        }
        problem.budget.spend(2)?;
        let node = problem.terms.node(formula).clone();
        match node {
            Node::Not(_) | Node::And(..) | Node::Or(..) => {
                let sign = sign != matches!(node, Node::Not(_));
                for (part, template) in node
                    .children()
                    .zip(problem.terms.node(history.template).children())
                {
                    self.absorb(
                        problem,
                        part,
                        sign,
                        History {
                            template,
                            ..history.clone()
                        },
                    )?;
                }
                Ok(())
            }
            Node::Quantified(quantifier, variable, _) if is_existential(quantifier, sign) => {
                self.add_witness(problem, formula, variable, sign, history)
            }
            Node::Quantified(_, variable, _) => {
                self.add_universal(problem, formula, variable, sign, history)
            }
            _ if sign => self.add_resource(problem, formula, &history),
            _ => Ok(()),
        }
    }

    fn add_witness(
        &mut self,
        problem: &mut Problem<'_>,
        formula: Term,
        variable: Variable,
        sign: bool,
        mut history: History,
    ) -> Added {
        if self.witnessed.contains_key(&formula) {
            return Ok(());
        }
        if matches!(history.stem, Stem::Goal | Stem::Auxiliary) {
            history.template = formula;
        }
        let general = problem.witness(history.template);
        let witness = problem.terms.substitute(general, &history.binding);
        let (Some(body), Some(template)) = (
            problem.terms.instance(formula, witness),
            problem.terms.instance(history.template, general),
        ) else {
            unreachable!("a witness has the sort of its variable");
        };
        problem.budget.spend(20)?;
        self.solver.add(Fact::Witness { witness });
        self.witnessed.insert(formula, [witness, body]);
        self.witnesses
            .insert(witness, (variable, history.generation));
        history.template = template;
        self.bind(problem, &mut history, variable, witness)?;
        self.absorb(problem, body, sign, history)
    }

    /// Notes that `variable` is `argument`, which may be a new state or make a new run.
    fn bind(
        &mut self,
        problem: &mut Problem<'_>,
        history: &mut History,
        variable: Variable,
        argument: Term,
    ) -> Added {
        let previous = history.binding.last().map(|&(_, it)| it);
        history.binding.push((variable, argument));
        match (problem.terms.sort(argument), previous) {
            (Sort::STATE, _) => self.exclude_labels(problem, argument),
            (Sort::MAP, Some(state)) if problem.terms.sort(state) == Sort::STATE => {
                self.add_run(problem, [state, argument])
            }
            _ => Ok(()),
        }
    }

    fn exclude_labels(&mut self, problem: &mut Problem<'_>, state: Term) -> Added {
        match self.labels.filter(|it| self.universals.contains_key(it)) {
            Some(labels) => self.instantiate_all(problem, labels, &[state]),
            None => Ok(()),
        }
    }

    /// Makes `state` count in every model.
    pub fn pin(&mut self, problem: &mut Problem<'_>, state: Term) -> Added {
        self.pinned.push(state);
        self.introduce(problem, state, true).map(drop)
    }

    /// Takes the hypotheses at `state`, and those with predicates only if `fully`. Says whether
    /// that added anything.
    pub fn introduce(
        &mut self,
        problem: &mut Problem<'_>,
        state: Term,
        fully: bool,
    ) -> Result<bool, Exhausted> {
        if self
            .introduced
            .get(&state)
            .is_some_and(|&done| done || !fully)
        {
            return Ok(false);
        }
        self.introduced.insert(state, fully);
        let before = self.instance_count;
        for universal in self.per_state.clone() {
            self.take_diagonal(problem, universal, state)?;
        }
        Ok(self.instance_count > before)
    }

    pub fn add_run(&mut self, problem: &mut Problem<'_>, run: [Term; 2]) -> Added {
        if self.runs.insert(run) {
            for universal in self.per_run.clone() {
                self.instantiate_all(problem, universal, &run)?;
            }
        }
        Ok(())
    }

    fn add_universal(
        &mut self,
        problem: &mut Problem<'_>,
        formula: Term,
        variable: Variable,
        sign: bool,
        history: History,
    ) -> Added {
        if self.universals.contains_key(&formula) {
            return Ok(());
        }
        let binders = problem.binders(formula, sign);
        let sort_of = |variable| problem.terms.variable_sort(variable);
        let is_state = |&&(variable, _): &&(Variable, bool)| sort_of(variable) == Sort::STATE;
        let of_goal = history.stem == Stem::Goal;
        let generating = binders.iter().any(|&(it, existential)| {
            let named_value = matches!(problem.terms.role(it), Role::Value(_));
            existential
                && (sort_of(it) == Sort::STATE || problem.is_tag(it) || (of_goal && named_value))
        });
        let over_states = history.stem == Stem::Hypothesis && sort_of(variable) == Sort::STATE;
        let outermost = history
            .binding
            .iter()
            .all(|&(it, _)| sort_of(it) != Sort::STATE);
        let over_runs = over_states
            && binders
                .get(1)
                .is_some_and(|&(it, _)| sort_of(it) == Sort::MAP);
        let alone = over_states && !generating && binders.iter().filter(is_state).count() == 1;
        let tag = self.tags.get(&variable).copied();
        let eager = tag.is_some() || (alone && (outermost || !self.inside_search(&history)));
        let tag = tag.map(|tag| ground_tag(problem, tag, &history.binding));
        let instances = IndexMap::default();
        self.universals.insert(
            formula,
            Universal {
                sign,
                history,
                eager,
                generating,
                instances,
            },
        );
        if let Some(tag) = tag {
            self.instantiate(problem, formula, tag, None)?;
        } else if over_runs {
            self.per_run.push(formula);
            for run in self.runs.clone() {
                self.instantiate_all(problem, formula, &run)?;
            }
        } else if over_states && (eager || outermost) {
            self.per_state.push(formula);
            for state in self.introduced.keys().copied().collect::<Vec<_>>() {
                self.take_diagonal(problem, formula, state)?;
            }
        }
        Ok(())
    }

    /// Whether the last state that was bound came from a `forall`, whose search covers this one.
    fn inside_search(&self, history: &History) -> bool {
        let is_witness = |variable, term| {
            self.witnesses
                .get(&term)
                .is_some_and(|&(it, _)| it == variable)
        };
        history.binding.iter().any(|&(variable, term)| {
            self.introduced.contains_key(&term) && !is_witness(variable, term)
        })
    }

    /// Takes a hypothesis with each of its leading `forall`s over states at `state`. One that makes
    /// new states is taken at the oldest only.
    fn take_diagonal(&mut self, problem: &mut Problem<'_>, formula: Term, state: Term) -> Added {
        let universal = &self.universals[&formula];
        let too_young = universal.generating && self.generation(state) > 0;
        if too_young || (problem.has_predicate(formula) && !self.introduced[&state]) {
            return Ok(());
        }
        let sign = universal.sign;
        let (generating, zero) = (universal.generating, problem.terms.number(0_u8));
        let assignment = |(variable, _)| match problem.terms.variable_sort(variable) {
            Sort::STATE => Some((variable, state)),
            Sort::NAT if generating => Some((variable, zero)),
            _ => None,
        };
        let assignments: Vec<_> = problem
            .binders(formula, sign)
            .into_iter()
            .filter_map(assignment)
            .collect();
        let known = self.witnesses.len();
        self.follow(problem, formula, &assignments, None)?;
        self.dormant.extend(self.witnesses.keys().skip(known));
        Ok(())
    }

    /// Lets the witnesses in the instances of `formula` at `assignments` count.
    fn wake(&mut self, problem: &Problem<'_>, formula: Term, assignments: &[(Variable, Term)]) {
        let node = problem.terms.node(formula);
        let inner: Vec<Term> = match (node, self.witnessed.get(&formula)) {
            _ if !problem.terms.has_quantifier(formula) => Vec::new(),
            (_, Some(&[witness, body])) => {
                self.dormant.remove(&witness);
                vec![body]
            }
            (Node::Quantified(_, variable, _), None) => {
                let argument = assignments
                    .iter()
                    .find(|(it, _)| it == variable)
                    .map(|(_, argument)| argument);
                let instance = argument
                    .zip(self.universals.get(&formula))
                    .and_then(|(it, universal)| universal.instances.get(it));
                instance.copied().into_iter().collect()
            }
            _ => node.children().collect(),
        };
        inner
            .into_iter()
            .for_each(|part| self.wake(problem, part, assignments));
    }

    fn add_resource(&mut self, problem: &mut Problem<'_>, atom: Term, history: &History) -> Added {
        self.concluded.push(atom);
        let Some(predicate) = problem.predicate_atom(atom) else {
            return Ok(());
        };
        if history.stem == Stem::Auxiliary || !self.resources.insert(atom) {
            return Ok(());
        }
        let depth = history.depth + u32::from(predicate.rules.recursive);
        let Some(unfold) = predicate.rules.unfold.filter(|_| depth <= self.unfoldings) else {
            return Ok(());
        };
        let mut formula = unfold;
        for &argument in predicate.arguments.iter().chain(&predicate.heap) {
            formula = self.instantiate(problem, formula, argument, Some((Stem::Axiom, depth)))?;
        }
        Ok(())
    }

    /// Adds the instance of a universal at `argument`, and gives its body. An instance of an
    /// axiom is told what it is for, and how deep it lies.
    fn instantiate(
        &mut self,
        problem: &mut Problem<'_>,
        formula: Term,
        argument: Term,
        purpose: Option<(Stem, u32)>,
    ) -> Result<Term, Exhausted> {
        let universal = &self.universals[&formula];
        if let Some(&body) = universal.instances.get(&argument) {
            return Ok(body);
        }
        let (sign, mut history) = (universal.sign, universal.history.clone());
        let Node::Quantified(_, variable, template) = *problem.terms.node(history.template) else {
            unreachable!("a formula and its template have the same shape");
        };
        let before = problem.terms.len();
        let body = problem
            .terms
            .instance(formula, argument)
            .expect("an argument has the sort of its variable");
        problem
            .budget
            .spend(10 + 2 * (problem.terms.len() - before) as u64)?;
        if universal.generating && !problem.is_tag(variable) {
            let oldest = problem
                .subterms(argument)
                .into_iter()
                .map(|it| self.generation(it) + 1)
                .max();
            history.generation = history.generation.max(oldest.unwrap_or(1));
        }
        if let Some(purpose) = purpose {
            (history.stem, history.depth) = purpose;
        }
        history.template = template;
        self.instance_count += 1;
        self.universals[&formula].instances.insert(argument, body);
        self.solver.add(Fact::Instance {
            quantified: formula,
            argument,
        });
        self.bind(problem, &mut history, variable, argument)?;
        self.absorb(problem, body, sign, history)?;
        Ok(body)
    }

    fn instantiate_all(
        &mut self,
        problem: &mut Problem<'_>,
        mut formula: Term,
        arguments: &[Term],
    ) -> Added {
        for &argument in arguments {
            formula = self.instantiate(problem, formula, argument, None)?;
        }
        Ok(())
    }

    /// Instantiates each universal in `formula` that has an assignment, from the outside in.
    fn follow(
        &mut self,
        problem: &mut Problem<'_>,
        formula: Term,
        assignments: &[(Variable, Term)],
        purpose: Option<(Stem, u32)>,
    ) -> Added {
        if !problem.terms.has_quantifier(formula) {
            return Ok(());
        }
        let node = problem.terms.node(formula).clone();
        let Node::Quantified(_, variable, _) = node else {
            return node
                .children()
                .try_for_each(|part| self.follow(problem, part, assignments, purpose));
        };
        let Some(universal) = self.universals.get(&formula) else {
            return Ok(());
        };
        let body = match assignments.iter().find(|(it, _)| *it == variable) {
            Some(&(_, argument)) => Some(self.instantiate(problem, formula, argument, purpose)?),
            None if problem.is_tag(variable) => universal.instances.values().next().copied(),
            None => None,
        };
        body.map_or(Ok(()), |body| {
            self.follow(problem, body, assignments, purpose)
        })
    }

    /// Adds the instances of a plan. The first is of `stem`, and any others serve it.
    pub fn add_plan(&mut self, problem: &mut Problem<'_>, plan: Plan) -> Added {
        let mut conclusions = Vec::new();
        for (position, Instance { root, assignments }) in plan.instances.iter().enumerate() {
            let of_axiom = self
                .universals
                .get(root)
                .is_some_and(|it| it.history.stem == Stem::Axiom);
            let stem = if position == 0 {
                Stem::Axiom
            } else {
                Stem::Auxiliary
            };
            let purpose = of_axiom.then_some((stem, self.unfoldings - 1));
            self.concluded.clear();
            self.follow(problem, *root, assignments, purpose)?;
            self.wake(problem, *root, assignments);
            conclusions.push(std::mem::take(&mut self.concluded));
        }
        for &(source, target) in &plan.transfers {
            match source {
                Source::Resource(atom) => self.transfer(problem, atom, target)?,
                Source::Instance(position) => {
                    conclusions[position]
                        .iter()
                        .try_for_each(|&atom| self.transfer(problem, atom, target))?;
                }
            }
        }
        self.plans.insert(plan);
        Ok(())
    }

    /// Lets the predicate atom `source` prove `target`, whose heap may differ.
    fn transfer(&mut self, problem: &mut Problem<'_>, source: Term, target: Term) -> Added {
        let (Some(source), Some(target)) = (
            problem.predicate_atom(source),
            problem.predicate_atom(target),
        ) else {
            return Ok(());
        };
        let Some(mut formula) = source
            .rules
            .transfer
            .filter(|_| source.head == target.head && source.heap != target.heap)
        else {
            return Ok(());
        };
        for &argument in source
            .arguments
            .iter()
            .chain(&source.heap)
            .chain(&target.heap)
        {
            formula = self.instantiate(problem, formula, argument, Some((Stem::Auxiliary, 0)))?;
        }
        Ok(())
    }
}

/// A tag at the values bound around it. One that is not in scope there counts as 0.
pub(super) fn ground_tag(
    problem: &mut Problem<'_>,
    tag: Term,
    binding: &[(Variable, Term)],
) -> Term {
    let zero = problem.terms.number(0_u8);
    let value = |variable| {
        binding
            .iter()
            .rfind(|(it, _)| *it == variable)
            .map_or(zero, |&(_, value)| value)
    };
    let values: Vec<_> = problem
        .terms
        .free(tag)
        .iter()
        .map(|&it| (it, value(it)))
        .collect();
    problem.terms.substitute(tag, &values)
}
