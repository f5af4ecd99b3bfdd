//! Making up a run: the outcomes of its `nonDet`s and `choose`s become unknowns.

use super::branch::Branch;
use super::context::Synthesizer;
use crate::kernel::term::{Node, Role, Sort, Term, Variable};
use crate::prove::entail::instantiation::Instance;

impl Synthesizer<'_, '_> {
    /// The stand-in and the choice number that `unknown` is the outcome of.
    pub(super) fn place_of(&self, unknown: Term) -> Option<[Term; 2]> {
        let mut picks = self.choices.picks.iter();
        picks
            .find(|(_, it)| **it == unknown)
            .map(|(place, _)| *place)
    }

    /// The choices of the runs that the goal has named as counterexamples.
    pub(super) fn known_choices(&self) -> Vec<Term> {
        let states = self.states();
        let named = self
            .abstraction
            .states
            .runs
            .iter()
            .filter(|[state, choices]| {
                states.contains(state) && self.abstraction.quantifiers.skolems.contains_key(choices)
            });
        named.map(|&[_, choices]| choices).collect()
    }

    /// A run chooses as a known one does, or in a way that the goals then settle.
    pub(super) fn try_choices(&mut self, branch: &Branch, unknown: Variable) -> Vec<Branch> {
        let known = if self.problem.hints.vocabulary.has_choices {
            self.known_choices()
        } else {
            Vec::new()
        };
        let terms = &mut *self.problem.terms;
        let mut alternatives: Vec<Branch> = known
            .into_iter()
            .map(|it| branch.with_value(terms, unknown, it))
            .collect();
        alternatives.push(self.make_up(branch, unknown).0);
        if !self.problem.axioms.floors.is_empty() && self.level > 0 {
            alternatives.extend(self.make_up_with_addresses(branch, unknown));
        }
        alternatives
    }

    fn make_up(&mut self, branch: &Branch, unknown: Variable) -> (Branch, Term) {
        let stand_in = self.problem.terms.arbitrary(Sort::MAP);
        self.choices.stand_ins.insert(stand_in);
        let mut made_up = branch.with_value(self.problem.terms, unknown, stand_in);
        made_up.runs.push(stand_in);
        (made_up, stand_in)
    }

    /// A run that chooses a floor for each allocation. The search takes the floor for the address.
    fn make_up_with_addresses(&mut self, branch: &Branch, unknown: Variable) -> Option<Branch> {
        let terms = &*self.problem.terms;
        let assignments = &branch.instances[0].assignments;
        let position =
            (assignments.iter()).position(|&(_, it)| *terms.node(it) == Node::Variable(unknown))?;
        let (_, state) = assignments[position.checked_sub(1)?];
        let state = Some(branch.resolve(self.problem.terms, state))
            .filter(|&it| self.problem.terms.sort(it) == Sort::STATE)?;
        let (mut made_up, stand_in) = self.make_up(branch, unknown);
        made_up.cost += 1;
        for &root in &self.problem.axioms.floors {
            let (terms, run) = (&mut *self.problem.terms, [state, stand_in]);
            let above = terms.instance_at_all(root, &run)?;
            let Node::Le(floor, address) = *terms.node(above) else {
                return None;
            };
            let variables = self
                .problem
                .binders(root, true)
                .into_iter()
                .map(|(it, _)| it);
            let assignments = variables.zip(run).collect();
            made_up.instances.push(Instance { root, assignments });
            let chosen = self.expand(floor);
            self.choices.expanded.insert(address, chosen);
        }
        Some(made_up)
    }

    /// `term` with all that depends on the choices of a made-up run spelt out.
    pub(super) fn expand_choices(&mut self, branch: &Branch, term: Term) -> Term {
        if branch.runs.is_empty() {
            return term;
        }
        let term = branch.resolve(self.problem.terms, term);
        self.expand(term)
    }

    fn expand(&mut self, term: Term) -> Term {
        if let Some(&result) = self.choices.expanded.get(&term) {
            return result;
        }
        let node = self
            .problem
            .terms
            .node(term)
            .clone()
            .map(|child| self.expand(child));
        let rebuilt = self.problem.terms.make(node.clone());
        let result = match node {
            Node::Apply(choices, number) if self.choices.stand_ins.contains(&choices) => {
                let terms = &mut *self.problem.terms;
                *self
                    .choices
                    .picks
                    .entry([choices, number])
                    .or_insert_with(|| terms.variable(Sort::NAT, Role::Plain).1)
            }
            Node::Apply(..) if self.depends_on_stand_in(rebuilt) => self
                .problem
                .terms
                .unfold(rebuilt)
                .map_or(rebuilt, |body| self.expand(body)),
            _ => rebuilt,
        };
        self.choices.expanded.insert(term, result);
        result
    }

    /// Whether a stand-in is among the arguments, or among those of a function that is one. A
    /// domain that is still to be split stays folded.
    fn depends_on_stand_in(&self, application: Term) -> bool {
        let terms = &*self.problem.terms;
        if terms
            .free(application)
            .iter()
            .any(|&it| terms.variable_sort(it) == Sort::MASK)
        {
            return false;
        }
        terms.spine(application).1.into_iter().any(|argument| {
            self.choices.stand_ins.contains(&argument)
                || (terms.sort(argument) == Sort::MASK && self.depends_on_stand_in(argument))
        })
    }

    /// The real map for each stand-in of a branch whose unknowns are all settled by `resolve`.
    pub(super) fn made_up_choices(
        &mut self,
        branch: &Branch,
        resolve: impl Fn(&mut Self, Term) -> Term,
    ) -> Vec<(Term, Term)> {
        let mut maps = Vec::new();
        for &stand_in in &branch.runs {
            let of_run = self
                .choices
                .picks
                .iter()
                .filter(|([it, _], _)| *it == stand_in);
            let mut picks: Vec<(Term, Term)> = of_run
                .map(|(&[_, number], &unknown)| (number, unknown))
                .collect();
            picks.sort_unstable();
            for (_, value) in &mut picks {
                let resolved = resolve(self, *value);
                *value = self.problem.replace(resolved, &maps);
            }
            maps.push((stand_in, self.problem.choice_map(&picks)));
        }
        maps
    }
}
