//! Proving a predicate atom: from one that is there, by folding its body, or by a lemma.

use std::cmp::Reverse;

use super::branch::{Application, Branch, Footprint, Goal, Nesting};
use super::context::Synthesizer;
use crate::kernel::term::{Node, Role, Sort, Term, Variable};
use crate::logic::Quantifier;
use crate::prove::entail::axioms::PredicateAtom;
use crate::prove::entail::instantiation::{Instance, Source};
use crate::prove::entail::view;

impl Synthesizer<'_, '_> {
    /// The waiting predicate atom to prove next: one of the latest fold or lemma, and the one with
    /// the most arguments settled, the first of them above all.
    pub(super) fn next_predicate(&mut self, branch: &Branch) -> Option<usize> {
        let openness = |goal: &Goal| {
            let atom = self.problem.predicate_atom(goal.term)?;
            let open: Vec<bool> = atom
                .arguments
                .iter()
                .map(|&it| !self.problem.terms.is_ground(it))
                .collect();
            Some((
                !open.contains(&false),
                Reverse(goal.instance),
                open.first() == Some(&true),
                open.iter().filter(|&&it| it).count(),
            ))
        };
        let ranked = branch
            .waiting
            .iter()
            .enumerate()
            .filter_map(|(position, goal)| Some((openness(goal)?, position)));
        ranked.min().map(|(_, position)| position)
    }

    pub(super) fn prove_predicate(&mut self, branch: &mut Branch, position: usize) -> Vec<Branch> {
        let wanted = branch.waiting.remove(position);
        let Some(atom) = self.problem.predicate_atom(wanted.term) else {
            return Vec::new();
        };
        let mut goal = Goal {
            lenient: false,
            ..wanted
        };
        let has_progressed = branch.taken > goal.nesting.taken;
        let is_free = self.bounds.is_progress_free && (has_progressed || goal.instance == 0);
        goal.nesting = Nesting {
            lemmas: if is_free { 0 } else { goal.nesting.lemmas },
            idle_folds: if has_progressed {
                0
            } else {
                goal.nesting.idle_folds + 1
            },
            taken: branch.taken,
        };
        let resources = self.abstraction.resources.atoms();
        let mut alternatives: Vec<Branch> = resources
            .filter_map(|it| self.match_resource(branch, goal, &atom, it))
            .collect();
        let matches = alternatives.len();
        if !self.is_bounded && goal.nesting.lemmas < 2 + self.level / 2 {
            for lemma in &self.problem.axioms.heap_lemmas {
                let applied =
                    self.apply_lemma(branch, goal, (&atom, lemma.premise), u32::from(!is_free));
                alternatives.extend(applied);
            }
        }
        // A lemma passes a whole resource, where folds would go through each case of it.
        let place = if is_free { alternatives.len() } else { matches };
        let cost = u32::from(atom.rules.recursive && !is_free);
        alternatives.splice(place..place, self.fold(branch, goal, &atom, cost));
        if wanted.lenient {
            let mut unmatched = branch.clone();
            unmatched.is_unmatched = true;
            self.demand(&mut unmatched, wanted, atom.heap[0], Footprint::Rest, false);
            alternatives.push(unmatched);
        }
        alternatives
    }

    fn equations(&mut self, goal: Goal, left: &[Term], right: &[Term]) -> Vec<Goal> {
        left.iter()
            .zip(right)
            .map(|(&a, &b)| goal.needing(self.problem.terms.equal(a, b)))
            .collect()
    }

    fn match_resource(
        &mut self,
        branch: &Branch,
        goal: Goal,
        wanted: &PredicateAtom,
        resource: Term,
    ) -> Option<Branch> {
        if self.problem.terms.head(resource) != wanted.head
            || Self::valuation(self.valuations).assigned(resource) != Some(true)
        {
            return None;
        }
        let found = self.problem.predicate_atom(resource)?;
        let states = [&found, wanted].map(|it| view::state_of(self.problem.terms, it.heap[2]));
        let is_spatial = !wanted.rules.ignores_heap;
        if is_spatial
            && (states[0] != states[1] || !self.lies_within(found.heap[0], wanted.heap[0]))
        {
            return None;
        }
        let mut needs = self.equations(goal, &wanted.arguments, &found.arguments);
        if needs
            .iter()
            .any(|it| self.is_testable(it.term) && self.holds(it.term, true) == Some(false))
        {
            return None;
        }
        let writes = is_spatial.then(|| self.problem.writes(&wanted.heap[1..]));
        for &address in writes.iter().flat_map(|it| &it.cells) {
            let terms = &mut *self.problem.terms;
            let [inside, freed, content] = found.heap.map(|it| terms.apply(it, &[address]));
            let [_, freed_now, content_now] = wanted.heap.map(|it| terms.apply(it, &[address]));
            let unchanged = [
                terms.equal(freed, freed_now),
                terms.equal(content, content_now),
            ];
            let unchanged = terms.all(&unchanged);
            needs.push(goal.needing(terms.implies(inside, unchanged)));
        }
        let mut matched = branch.with_goals(needs);
        matched
            .transfers
            .push((Source::Resource(resource), goal.term));
        matched.taken += u32::from(is_spatial);
        let footprint = Footprint::Mask(found.heap[0]);
        let fits = self.rely_on(&mut matched, resource, true)
            && (!is_spatial
                || self.demand(
                    &mut matched,
                    goal,
                    wanted.heap[0],
                    footprint,
                    !wanted.rules.affine,
                ));
        fits.then_some(matched)
    }

    /// Starts an instance of `forall parameters, heap. left ==> right`, with unknowns for the
    /// parameters that are not `given`, and gives its two sides.
    pub(super) fn start_axiom(
        &mut self,
        branch: &mut Branch,
        axiom: Term,
        given: &[Term],
        heap: [Term; 3],
    ) -> Option<[Term; 2]> {
        let position = branch.instances.len();
        branch.instances.push(Instance {
            root: axiom,
            assignments: Vec::new(),
        });
        let axiom = view::implication(self.problem.terms, axiom)?;
        let (mut given, mut heap) = (given.iter().copied(), heap.into_iter());
        for variable in axiom.variables {
            let known = if self.problem.terms.variable_sort(variable) == Sort::NAT {
                given.next()
            } else {
                heap.next()
            };
            match known {
                Some(term) => branch.instances[position]
                    .assignments
                    .push((variable, term)),
                None => drop(self.assign_unknown(branch, position, variable)),
            }
        }
        let assignments = &branch.instances[position].assignments;
        Some([axiom.left, axiom.right].map(|it| self.problem.terms.substitute(it, assignments)))
    }

    fn fold(
        &mut self,
        branch: &Branch,
        goal: Goal,
        wanted: &PredicateAtom,
        cost: u32,
    ) -> Option<Branch> {
        let Nesting {
            lemmas, idle_folds, ..
        } = goal.nesting;
        // Folding what a lemma asks for seldom helps, and can be done in endless ways.
        let allowed = if lemmas == 0 { 2 } else { 0 } + 2 * self.level;
        if wanted.rules.recursive && (allowed == 0 || idle_folds > allowed) {
            self.is_cut |= lemmas == 0 && wanted.rules.ignores_heap;
            return None;
        }
        let mut folded = branch.clone();
        folded.cost += cost;
        let instance = folded.instances.len();
        if folded.cost <= self.bounds.cost {
            let [body, _] = self.start_axiom(
                &mut folded,
                wanted.rules.fold?,
                &wanted.arguments,
                wanted.heap,
            )?;
            let mut goal = Goal {
                term: body,
                instance,
                ..goal
            };
            if !wanted.rules.recursive {
                goal.nesting.idle_folds = idle_folds.saturating_sub(1);
            }
            folded.fresh.push(goal);
        }
        Some(folded)
    }

    /// `heap` cut down to the cells that are going to be demanded of it.
    pub(super) fn tightened(
        &mut self,
        branch: &mut Branch,
        [domain, freed, content]: [Term; 3],
    ) -> [Term; 3] {
        let (variable, mask) = self.problem.terms.variable(Sort::MASK, Role::Plain);
        branch.tight.push(variable);
        [
            self.problem
                .terms
                .apply(self.problem.parts[0], &[domain, mask]),
            freed,
            content,
        ]
    }

    /// The predicate atoms that the right side of a lemma is sure to give.
    pub(super) fn conclusions(
        &self,
        formula: Term,
        hidden: &mut Vec<Variable>,
    ) -> Vec<PredicateAtom> {
        match *self.problem.terms.node(formula) {
            Node::And(left, right) => [
                self.conclusions(left, hidden),
                self.conclusions(right, hidden),
            ]
            .concat(),
            Node::Quantified(Quantifier::Exists, variable, body) => {
                hidden.push(variable);
                self.conclusions(body, hidden)
            }
            _ => self.problem.predicate_atom(formula).into_iter().collect(),
        }
    }

    fn apply_lemma(
        &mut self,
        branch: &Branch,
        goal: Goal,
        (wanted, lemma): (&PredicateAtom, Term),
        cost: u32,
    ) -> Option<Branch> {
        let stated = view::implication(self.problem.terms, lemma)?.right;
        let [only] = &self.conclusions(stated, &mut Vec::new())[..] else {
            return None;
        };
        if only.head != wanted.head {
            return None;
        }
        let mut applied = branch.clone();
        applied.cost += cost;
        if applied.cost > self.bounds.cost {
            return Some(applied);
        }
        let instance = applied.instances.len();
        let mut goal = goal;
        goal.nesting.lemmas += 1;
        goal.nesting.idle_folds = goal.nesting.idle_folds.saturating_sub(1);
        let [home, freed, content] = wanted.heap;
        let heap = self.tightened(&mut applied, [self.settled_domain(home), freed, content]);
        let [left, right] = self.start_axiom(&mut applied, lemma, &[], heap)?;
        applied.applications.push(Application {
            mask: self.problem.last_split(heap[0])?.1,
            home,
            borrowed: view::addresses(self.problem.terms, right),
        });
        let mut hidden = Vec::new();
        let [concluded] =
            <[PredicateAtom; 1]>::try_from(self.conclusions(right, &mut hidden)).ok()?;
        let is_hidden = |&it: &Term| {
            self.problem
                .terms
                .free(it)
                .iter()
                .any(|variable| hidden.contains(variable))
        };
        if concluded.arguments.iter().any(is_hidden) {
            return None;
        }
        applied
            .transfers
            .push((Source::Instance(instance), goal.term));
        let mut needs = self.equations(goal, &wanted.arguments, &concluded.arguments);
        needs.push(Goal {
            term: left,
            instance,
            ..goal
        });
        Some(applied.with_goals(needs))
    }
}
