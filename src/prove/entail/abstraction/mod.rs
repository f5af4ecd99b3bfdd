//! The ground abstraction of an obligation: its premises, with each quantified formula an atom that
//! is tied to the instances that were added for it. This file has the ways to add some.

mod absorb;
mod calls;
mod quantifiers;
mod resources;
mod states;

pub(super) use self::absorb::{Abstraction, Tags, ground_tag};
use self::absorb::{Added, Purpose};
use self::quantifiers::Scope;
pub(super) use self::quantifiers::{Provenance, Quantifiers};
pub(super) use self::resources::Unfoldings;
use super::instantiation::{DENIAL, Instance, Instantiation, Source};
use super::problem::Problem;
use crate::kernel::Origin;
use crate::kernel::term::Term;
use crate::prove::Exhausted;
use crate::prove::ground::Fact;

impl Abstraction {
    /// The abstraction of all premises but the goal.
    pub fn of_hypotheses(problem: &mut Problem<'_>) -> Result<Self, Exhausted> {
        let mut abstraction = Self::default();
        let labels = (problem.premises.iter()).find(|it| matches!(it.origin, Origin::Labels));
        abstraction.states.labels = labels.map(|it| it.formula);
        // Axioms go first, since a hypothesis unfolds its predicates at once.
        for wanted in [Provenance::Axiom, Provenance::Hypothesis] {
            abstraction.add_premises(problem, wanted)?;
        }
        Ok(abstraction)
    }

    /// A copy that has `unfoldings` unfolded, now and in the states that are still to come.
    pub fn with(
        &self,
        problem: &mut Problem<'_>,
        unfoldings: &Unfoldings,
    ) -> Result<Self, Exhausted> {
        let mut copy = self.clone();
        copy.resources.unfoldings = unfoldings.clone();
        if !unfoldings.is_empty() {
            copy.open(problem)?;
        }
        for atom in copy.resources.folded().collect::<Vec<_>>() {
            if unfoldings.contains(problem, atom) {
                copy.unfold(problem, atom, true)?;
            }
        }
        Ok(copy)
    }

    /// Denies a conjunct of the goal, with the tags that it has left at each set of `tags`.
    pub fn deny(&mut self, problem: &mut Problem<'_>, conjunct: Term, tags: &[Tags]) -> Added {
        let (index, formula) = (DENIAL, problem.terms.not(conjunct));
        self.solver.add(Fact::Premise { index, formula });
        self.roots.push(formula);
        self.tags.clone_from(&tags[0]);
        self.absorb(
            problem,
            formula,
            true,
            Scope::of_premise(Provenance::Goal, formula),
        )?;
        for other in &tags[1..] {
            self.tags.clone_from(other);
            let pairs = other.iter().map(|(&variable, &tag)| (variable, tag));
            let assignments: Vec<_> = pairs.filter(|it| problem.terms.is_ground(it.1)).collect();
            self.follow(problem, conjunct, &assignments, None)?;
        }
        Ok(())
    }

    fn add_premises(&mut self, problem: &mut Problem<'_>, wanted: Provenance) -> Added {
        for index in 0..problem.premises.len() {
            let formula = problem.premises[index].formula;
            let provenance = match problem.premises[index].origin {
                Origin::Goal => continue,
                Origin::Hypothesis | Origin::Labels | Origin::Fresh(_) | Origin::Released(_) => {
                    Provenance::Hypothesis
                }
                _ => Provenance::Axiom,
            };
            if provenance == wanted {
                self.solver.add(Fact::Premise { index, formula });
                if provenance != Provenance::Axiom {
                    self.roots.push(formula);
                }
                self.absorb(
                    problem,
                    formula,
                    true,
                    Scope::of_premise(provenance, formula),
                )?;
            }
        }
        Ok(())
    }

    /// Makes `state` count in every model.
    pub fn pin(&mut self, problem: &mut Problem<'_>, state: Term) -> Added {
        self.states.pinned.push(state);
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
        if (self.states.introduced.get(&state)).is_some_and(|&done| done || !fully) {
            return Ok(false);
        }
        self.states.introduced.insert(state, fully);
        let before = self.instance_count;
        for universal in self.states.per_state.clone() {
            self.take_diagonal(problem, universal, state)?;
        }
        Ok(self.instance_count > before)
    }

    pub fn has(&self, instantiation: &Instantiation) -> bool {
        self.added.contains(instantiation)
    }

    /// How many instantiations of `formula` have been added.
    pub fn count(&self, formula: Term) -> usize {
        let roots = self.added.iter().map(|it| it.instances[0].root);
        roots.filter(|&it| it == formula).count()
    }

    pub fn add(&mut self, problem: &mut Problem<'_>, instantiation: Instantiation) -> Added {
        let mut conclusions = Vec::new();
        let mut provenance = Provenance::Axiom;
        for Instance { root, assignments } in &instantiation.instances {
            let of_axiom = (self.quantifiers.universals.get(root))
                .is_some_and(|it| it.scope.provenance == Provenance::Axiom);
            let purpose = of_axiom.then_some(Purpose {
                provenance,
                is_unfolded: false,
            });
            self.resources.concluded.clear();
            self.follow(problem, *root, assignments, purpose)?;
            self.quantifiers.wake(problem.terms, *root, assignments);
            conclusions.push(std::mem::take(&mut self.resources.concluded));
            provenance = Provenance::Auxiliary;
        }
        for (source, target) in &instantiation.transfers {
            let atoms = match source {
                Source::Resource(atom) => std::slice::from_ref(atom),
                Source::Instance(position) => &conclusions[*position],
            };
            (atoms.iter()).try_for_each(|&atom| self.transfer(problem, atom, *target))?;
        }
        self.added.insert(instantiation);
        Ok(())
    }

    /// Lets the predicate atom `source` prove `target`, whose heap may differ.
    fn transfer(&mut self, problem: &mut Problem<'_>, source: Term, target: Term) -> Added {
        let [Some(source), Some(target)] = [source, target].map(|it| problem.predicate_atom(it))
        else {
            return Ok(());
        };
        let differs_in_heap = source.head == target.head && source.heap != target.heap;
        let Some(transfer) = source.rules.transfer.filter(|_| differs_in_heap) else {
            return Ok(());
        };
        let arguments = [source.arguments.as_slice(), &source.heap, &target.heap].concat();
        let purpose = Purpose {
            provenance: Provenance::Auxiliary,
            is_unfolded: false,
        };
        self.instantiate_all(problem, transfer, &arguments, Some(purpose))
    }
}
