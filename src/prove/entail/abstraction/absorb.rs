//! Taking in formulas: whatever needs no choice is instantiated as soon as it can be.

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::Calls;
use super::quantifiers::{Provenance, Quantifiers, Scope, Universal};
use super::resources::Resources;
use super::states::States;
use crate::kernel::term::{Node, Role, Sort, Term, Variable};
use crate::logic::Quantifier;
use crate::prove::Exhausted;
use crate::prove::entail::instantiation::Instantiation;
use crate::prove::entail::problem::Problem;
use crate::prove::entail::triggers::Triggers;
use crate::prove::entail::view::{self, is_existential};
use crate::prove::ground::{Elimination, Fact, Solver};

const SORTED: &str = "a term has the sort of its variable";

/// The term for each tag of the goal. It may mention values that the goal binds around the tag.
pub type Tags = FxHashMap<Variable, Term>;

/// What the ground solver has been told: the premises, with instances of their quantifiers.
#[derive(Clone, Default)]
pub struct Abstraction {
    pub solver: Solver,
    pub tags: Tags,
    /// The hypotheses and the denied goal.
    pub roots: Vec<Term>,
    pub quantifiers: Quantifiers,
    pub states: States,
    pub resources: Resources,
    pub calls: Calls,
    pub(super) added: FxHashSet<Instantiation>,
    pub(super) instance_count: usize,
}

/// What an instance of an axiom is for.
#[derive(Clone, Copy)]
pub(super) struct Purpose {
    pub provenance: Provenance,
    pub is_unfolded: bool,
}

pub(super) type Added = Result<(), Exhausted>;

impl Abstraction {
    /// Takes in the quantifiers and the predicates of a formula that may be wanted with `sign`.
    pub(super) fn absorb(
        &mut self,
        problem: &mut Problem<'_>,
        formula: Term,
        sign: bool,
        scope: Scope,
    ) -> Added {
        if problem.is_plain(formula) {
            return Ok(());
        }
        problem.budget.spend(2)?;
        let node = problem.terms.node(formula).clone();
        match node {
            Node::Not(_) | Node::And(..) | Node::Or(..) => {
                let sign = sign != matches!(node, Node::Not(_));
                let templates = problem.terms.node(scope.template).children();
                for (part, template) in node.children().zip(templates) {
                    let inner = Scope {
                        template,
                        ..scope.clone()
                    };
                    self.absorb(problem, part, sign, inner)?;
                }
                Ok(())
            }
            Node::Quantified(quantifier, ..) if is_existential(quantifier, sign) => {
                self.skolemize(problem, formula, quantifier, sign, scope)
            }
            Node::Quantified(_, variable, _) => {
                self.add_universal(problem, formula, variable, sign, scope)
            }
            _ if sign => self.add_resource(problem, formula, &scope),
            _ => Ok(()),
        }
    }

    fn skolemize(
        &mut self,
        problem: &mut Problem<'_>,
        formula: Term,
        quantifier: Quantifier,
        sign: bool,
        mut scope: Scope,
    ) -> Added {
        if self.quantifiers.skolemized.contains_key(&formula) {
            return Ok(());
        }
        if matches!(scope.provenance, Provenance::Goal | Provenance::Auxiliary) {
            scope.template = formula;
        }
        let (is_own_template, mut witnesses) = (scope.template == formula, Vec::new());
        while let Node::Quantified(next, variable, _) = *problem.terms.node(scope.template)
            && next == quantifier
        {
            let general = problem.skolem(scope.template);
            let witness = problem.terms.substitute(general, &scope.binding);
            scope.template = (problem.terms.instance(scope.template, general)).expect(SORTED);
            problem.budget.spend(20)?;
            (self.quantifiers.skolems).insert(witness, (variable, scope.generation));
            self.bind(problem, &mut scope, variable, witness)?;
            witnesses.push(witness);
        }
        let body = match is_own_template {
            true => scope.template,
            false => (problem.terms.instance_at_all(formula, &witnesses)).expect(SORTED),
        };
        let witnesses = Arc::<[Term]>::from(witnesses);
        self.add_body(formula, Elimination::Witness(witnesses.clone()), body);
        self.quantifiers
            .skolemized
            .insert(formula, (witnesses, body));
        self.absorb(problem, body, sign, scope)
    }

    fn add_body(&mut self, quantified: Term, elimination: Elimination, body: Term) {
        self.solver.add(Fact::Body {
            quantified,
            elimination,
            body,
        });
    }

    /// Notes that `variable` is `argument`, which may be a new state or make a new run.
    fn bind(
        &mut self,
        problem: &mut Problem<'_>,
        scope: &mut Scope,
        variable: Variable,
        argument: Term,
    ) -> Added {
        let previous = scope.binding.last().map(|&(_, it)| it);
        Rc::make_mut(&mut scope.binding).push((variable, argument));
        let labels = (self.states.labels).filter(|it| self.quantifiers.universals.contains_key(it));
        match (problem.terms.sort(argument), previous, labels) {
            (Sort::STATE, _, Some(labels)) => {
                self.instantiate_all(problem, labels, &[argument], None)
            }
            (Sort::MAP, Some(state), _) if problem.terms.sort(state) == Sort::STATE => {
                self.add_run(problem, [state, argument])
            }
            _ => Ok(()),
        }
    }

    pub fn add_run(&mut self, problem: &mut Problem<'_>, run: [Term; 2]) -> Added {
        if self.states.runs.insert(run) {
            for universal in self.states.per_run.clone() {
                self.instantiate_all(problem, universal, &run, None)?;
            }
            for skolem in problem.counterexamples.clone() {
                let witness = problem.terms.apply(skolem, &run);
                if let Some(range) = problem.terms.witnessed(witness) {
                    let body = problem.terms.instance(range, witness).expect(SORTED);
                    self.add_body(range, Elimination::Witness([witness].into()), body);
                    self.roots.push(range);
                    self.absorb(
                        problem,
                        range,
                        true,
                        Scope::of_premise(Provenance::Hypothesis, range),
                    )?;
                }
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
        scope: Scope,
    ) -> Added {
        if self.quantifiers.universals.contains_key(&formula) {
            return Ok(());
        }
        self.add_triggers(problem, formula, variable, &scope);
        let binders = problem.binders(formula, sign);
        let sort_of = |variable| problem.terms.variable_sort(variable);
        let is_state = |&&(variable, _): &&(Variable, bool)| sort_of(variable) == Sort::STATE;
        let of_goal = scope.provenance == Provenance::Goal;
        let generating = binders.iter().any(|&(it, existential)| {
            let named_value = matches!(problem.terms.role(it), Role::Value(_));
            existential
                && (sort_of(it) == Sort::STATE || problem.is_tag(it) || (of_goal && named_value))
        });
        let over_states =
            scope.provenance == Provenance::Hypothesis && sort_of(variable) == Sort::STATE;
        let outermost = !scope
            .binding
            .iter()
            .any(|&(it, _)| sort_of(it) == Sort::STATE);
        let over_runs = over_states && binders.get(1).is_some_and(|it| sort_of(it.0) == Sort::MAP);
        let alone = over_states && !generating && binders.iter().filter(is_state).count() == 1;
        let tag = self.tags.get(&variable).copied();
        let over_choices =
            scope.provenance == Provenance::Hypothesis && sort_of(variable) == Sort::MAP;
        let eager =
            tag.is_some() || over_choices || (alone && (outermost || !self.inside_search(&scope)));
        let tag = tag.map(|tag| ground_tag(problem, tag, &scope.binding));
        let universal = Universal {
            sign,
            scope,
            eager,
            generating,
            variables: match view::prefix(problem.terms, formula).0 {
                values if values.is_empty() => [variable].into(),
                values => values.into(),
            },
            instances: IndexMap::default(),
        };
        self.quantifiers.universals.insert(formula, universal);
        if let Some(tag) = tag {
            self.instantiate(problem, formula, &[tag], None)?;
        } else if over_runs {
            self.states.per_run.push(formula);
            for run in self.states.runs.clone() {
                self.instantiate_all(problem, formula, &run, None)?;
            }
        } else if over_states && (eager || outermost) {
            self.states.per_state.push(formula);
            for state in self.states.introduced.keys().copied().collect::<Vec<_>>() {
                self.take_diagonal(problem, formula, state)?;
            }
        }
        Ok(())
    }

    /// Leaves a hypothesis about all values to matching, if it has triggers.
    fn add_triggers(
        &mut self,
        problem: &Problem<'_>,
        formula: Term,
        first: Variable,
        scope: &Scope,
    ) {
        let over_values = problem.terms.variable_sort(first) == Sort::NAT;
        let is_matched = match scope.provenance {
            Provenance::Axiom if scope.binding.is_empty() => {
                problem.axioms.comprehensions.contains(&formula)
            }
            Provenance::Hypothesis | Provenance::Axiom => over_values,
            Provenance::Goal | Provenance::Auxiliary => false,
        };
        if is_matched && let Some(triggers) = Triggers::of_hypothesis(problem.terms, formula) {
            self.quantifiers
                .triggered
                .insert(formula, Rc::new(triggers));
        }
    }

    /// Whether the last state that was bound came from a `forall`, whose search covers this one.
    fn inside_search(&self, scope: &Scope) -> bool {
        scope.binding.iter().any(|&(variable, term)| {
            let skolem_of = self.quantifiers.skolems.get(&term).map(|&(it, _)| it);
            self.states.introduced.contains_key(&term) && skolem_of != Some(variable)
        })
    }

    /// Takes a hypothesis with each of its leading `forall`s over states at `state`. One that makes
    /// new states is taken at the oldest only.
    pub(super) fn take_diagonal(
        &mut self,
        problem: &mut Problem<'_>,
        formula: Term,
        state: Term,
    ) -> Added {
        let Universal {
            sign, generating, ..
        } = self.quantifiers.universals[&formula];
        let too_young = generating && self.quantifiers.generation(state) > 0;
        if too_young || (problem.has_predicate(formula) && !self.states.introduced[&state]) {
            return Ok(());
        }
        let zero = problem.terms.number(0_u8);
        let assignment = |(variable, _)| match problem.terms.variable_sort(variable) {
            Sort::STATE => Some((variable, state)),
            Sort::NAT if generating => Some((variable, zero)),
            _ => None,
        };
        let binders = problem.binders(formula, sign).into_iter();
        let assignments: Vec<_> = binders.filter_map(assignment).collect();
        let known = self.quantifiers.skolems.len();
        self.follow(problem, formula, &assignments, None)?;
        let made = self.quantifiers.skolems.keys().skip(known);
        self.quantifiers.dormant.extend(made);
        Ok(())
    }

    /// A recursive predicate is unfolded by [`Self::open`] if the claim has it, and else when a
    /// model asks.
    fn add_resource(&mut self, problem: &mut Problem<'_>, atom: Term, scope: &Scope) -> Added {
        self.resources.concluded.push(atom);
        let Some(predicate) = problem.predicate_atom(atom) else {
            return Ok(());
        };
        if scope.provenance == Provenance::Auxiliary || self.resources.atoms.contains_key(&atom) {
            return Ok(());
        }
        self.resources.atoms.insert(atom, true);
        if let Some(included) = predicate.rules.included {
            // The whole predicate has no unfolding to add to that of its smaller part.
            let arguments = [predicate.arguments.as_slice(), &predicate.heap].concat();
            let concluded = self.resources.concluded.len();
            let purpose = Purpose {
                provenance: Provenance::Auxiliary,
                is_unfolded: true,
            };
            self.instantiate_all(problem, included, &arguments, Some(purpose))?;
            for &whole in &self.resources.concluded[concluded..] {
                self.resources.atoms.entry(whole).or_insert(false);
            }
        }
        let is_nested = predicate.rules.recursive && scope.is_unfolded;
        if is_nested && !self.resources.unfoldings.contains(problem, atom) {
            return Ok(());
        }
        if predicate.rules.branches && !self.resources.is_open {
            self.resources.postponed.push(atom);
            return Ok(());
        }
        self.unfold(problem, atom, scope.is_unfolded)
    }

    /// Unfolds the atoms of the claim, now and from now on, and says whether there are any.
    pub fn open(&mut self, problem: &mut Problem<'_>) -> Result<bool, Exhausted> {
        self.resources.is_open = true;
        let postponed = std::mem::take(&mut self.resources.postponed);
        problem.without_interruption(|problem| {
            (postponed.iter()).try_for_each(|&it| self.unfold(problem, it, false))
        })?;
        Ok(!postponed.is_empty())
    }

    /// Adds the body of a resource, which came from a recursive predicate if `is_nested`.
    pub fn unfold(&mut self, problem: &mut Problem<'_>, atom: Term, is_nested: bool) -> Added {
        self.resources.atoms.insert(atom, false);
        let Some(predicate) = problem.predicate_atom(atom) else {
            return Ok(());
        };
        let purpose = Purpose {
            provenance: Provenance::Axiom,
            is_unfolded: is_nested || predicate.rules.recursive,
        };
        let arguments = [predicate.arguments.as_slice(), &predicate.heap].concat();
        (predicate.rules.unfold).map_or(Ok(()), |unfold| {
            self.instantiate_all(problem, unfold, &arguments, Some(purpose))
        })
    }

    /// Adds the instance of a universal at `arguments`, one for each variable, and gives its body.
    fn instantiate(
        &mut self,
        problem: &mut Problem<'_>,
        formula: Term,
        arguments: &[Term],
        purpose: Option<Purpose>,
    ) -> Result<Term, Exhausted> {
        let universal = &self.quantifiers.universals[&formula];
        if let Some(&body) = universal.instances.get(arguments) {
            return Ok(body);
        }
        let (sign, variables) = (universal.sign, universal.variables.clone());
        let (mut scope, before) = (universal.scope.clone(), problem.terms.len());
        let body = (problem.terms.instance_at_all(formula, arguments)).expect(SORTED);
        (problem.budget).spend(10 + 2 * (problem.terms.len() - before) as u64)?;
        if universal.generating && !problem.is_tag(variables[0]) {
            let parts = arguments.iter().flat_map(|&it| problem.subterms(it));
            let youngest = parts.map(|it| self.quantifiers.generation(it)).max();
            scope.generation = scope.generation.max(youngest.unwrap_or(0) + 1);
        }
        if let Some(purpose) = purpose {
            (scope.provenance, scope.is_unfolded) = (purpose.provenance, purpose.is_unfolded);
        }
        self.instance_count += 1;
        let arguments = Arc::<[Term]>::from(arguments);
        (self.quantifiers.universals[&formula].instances).insert(arguments.clone(), body);
        self.add_body(formula, Elimination::Instance(arguments.clone()), body);
        for (&variable, &argument) in variables.iter().zip(&*arguments) {
            let Node::Quantified(_, _, inner) = *problem.terms.node(scope.template) else {
                unreachable!("a formula and its template have the same shape");
            };
            scope.template = inner;
            self.bind(problem, &mut scope, variable, argument)?;
        }
        self.absorb(problem, body, sign, scope)?;
        Ok(body)
    }

    /// The same for universals that follow each other.
    pub(super) fn instantiate_all(
        &mut self,
        problem: &mut Problem<'_>,
        mut formula: Term,
        mut arguments: &[Term],
        purpose: Option<Purpose>,
    ) -> Added {
        while !arguments.is_empty() {
            let count = self.quantifiers.universals[&formula].variables.len();
            formula = self.instantiate(problem, formula, &arguments[..count], purpose)?;
            arguments = &arguments[count..];
        }
        Ok(())
    }

    /// Instantiates each universal in `formula` that has an assignment, from the outside in.
    pub(super) fn follow(
        &mut self,
        problem: &mut Problem<'_>,
        formula: Term,
        assignments: &[(Variable, Term)],
        purpose: Option<Purpose>,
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
        let Some(universal) = self.quantifiers.universals.get(&formula) else {
            return Ok(());
        };
        let body = match universal.arguments(assignments) {
            Some(arguments) => Some(self.instantiate(problem, formula, &arguments, purpose)?),
            None if problem.is_tag(variable) => universal.instances.values().next().copied(),
            None => None,
        };
        body.map_or(Ok(()), |body| {
            self.follow(problem, body, assignments, purpose)
        })
    }
}

/// A tag at the values bound around it. One that is not in scope there counts as 0.
pub fn ground_tag(problem: &mut Problem<'_>, tag: Term, binding: &[(Variable, Term)]) -> Term {
    let zero = problem.terms.number(0_u8);
    let value = |&variable: &Variable| {
        let bound = binding.iter().rfind(|(it, _)| *it == variable);
        (variable, bound.map_or(zero, |&(_, value)| value))
    };
    let values: Vec<_> = problem.terms.free(tag).iter().map(value).collect();
    problem.terms.substitute(tag, &values)
}
