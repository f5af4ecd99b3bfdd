//! Proving a predicate atom: from one that is there, by folding its body, or by a lemma.

use super::branch::{Branch, Footprint, Goal, Nesting};
use super::context::Synthesizer;
use crate::kernel::term::{Given, Node, Role, Sort, Term, Variable};
use crate::logic::Quantifier;
use crate::prove::entail::axioms::{Lemma, PredicateAtom};
use crate::prove::entail::instantiation::{Instance, Source};
use crate::prove::entail::view;

/// What it costs to leave the predicate of a lenient goal unmatched.
const UNMATCHED_COST: u32 = 4;

impl Synthesizer<'_, '_> {
    /// The waiting predicate atom with the most arguments settled, the first of them above all.
    pub(super) fn next_predicate(&mut self, branch: &Branch) -> Option<usize> {
        let openness = |goal: &Goal| {
            let atom = self.problem.predicate_atom(goal.term)?;
            let open: Vec<bool> = atom
                .arguments
                .iter()
                .map(|&it| !self.problem.terms.is_ground(it))
                .collect();
            Some((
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
        let goal = Goal {
            lenient: false,
            ..wanted
        };
        let resources = self.abstraction.resources.atoms();
        let mut alternatives: Vec<Branch> = resources
            .filter_map(|it| self.match_resource(branch, goal, &atom, it))
            .collect();
        alternatives.extend(self.fold(branch, goal, &atom));
        if !self.is_bounded && goal.nesting.lemmas < 2 + self.level / 2 {
            for lemma in &self.problem.axioms.heap_lemmas {
                alternatives.extend(self.apply_lemma(branch, goal, &atom, lemma.premise));
            }
        }
        if wanted.lenient {
            let mut unmatched = branch.clone();
            unmatched.is_unmatched = true;
            if self.abstraction.resources.atoms().next().is_some() {
                unmatched.cost += UNMATCHED_COST;
            }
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
        let found = self
            .problem
            .predicate_atom(resource)
            .filter(|it| it.head == wanted.head)?;
        if Self::valuation(self.valuations).assigned(resource) != Some(true) {
            return None;
        }
        let states = [&found, wanted].map(|it| view::state_of(self.problem.terms, it.heap[2]));
        let is_spatial = !wanted.rules.ignores_heap;
        if is_spatial
            && (states[0] != states[1] || !self.lies_within(found.heap[0], wanted.heap[0]))
        {
            return None;
        }
        let mut needs = self.equations(goal, &wanted.arguments, &found.arguments);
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
    fn start_axiom(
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

    fn fold(&mut self, branch: &Branch, mut goal: Goal, wanted: &PredicateAtom) -> Option<Branch> {
        let Nesting {
            lemmas,
            idle_folds,
            cells,
        } = &mut goal.nesting;
        if wanted.rules.recursive {
            *idle_folds = if branch.cells > *cells {
                0
            } else {
                *idle_folds + 1
            };
            *cells = branch.cells;
            // Folding what a lemma asks for seldom helps, and can be done in endless ways.
            let allowed = if *lemmas == 0 { 2 } else { 0 } + 2 * self.level;
            if allowed == 0 || *idle_folds > allowed {
                self.is_cut |= *lemmas == 0 && wanted.rules.ignores_heap;
                return None;
            }
        }
        let mut folded = branch.clone();
        folded.cost += u32::from(wanted.rules.recursive);
        let instance = folded.instances.len();
        if folded.cost <= self.bounds.cost {
            let [body, _] = self.start_axiom(
                &mut folded,
                wanted.rules.fold?,
                &wanted.arguments,
                wanted.heap,
            )?;
            folded.fresh.push(Goal {
                term: body,
                instance,
                ..goal
            });
        }
        Some(folded)
    }

    /// `heap` cut down to the cells that are going to be demanded of it.
    fn tightened(&mut self, branch: &mut Branch, [domain, freed, content]: [Term; 3]) -> [Term; 3] {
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
    fn conclusions(&self, formula: Term, hidden: &mut Vec<Variable>) -> Vec<PredicateAtom> {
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
        wanted: &PredicateAtom,
        lemma: Term,
    ) -> Option<Branch> {
        let mut applied = branch.clone();
        applied.cost += 1;
        if applied.cost > self.bounds.cost {
            return Some(applied);
        }
        let instance = applied.instances.len();
        let mut goal = goal;
        goal.nesting.lemmas += 1;
        let heap = self.tightened(&mut applied, wanted.heap);
        let [left, right] = self.start_axiom(&mut applied, lemma, &[], heap)?;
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
        if concluded.head != wanted.head || concluded.arguments.iter().any(is_hidden) {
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

    /// Whether a lemma concludes nothing but a predicate that its left side has. It then serves
    /// only a goal that asks for that predicate.
    fn only_joins_predicates(&self, lemma: Term) -> bool {
        let Some(view::Implication { left, right, .. }) =
            view::implication(self.problem.terms, lemma)
        else {
            return false;
        };
        let head = |it| self.problem.predicate_atom(it).map(|atom| atom.head);
        head(right).is_some_and(|concluded| self.problem.subterms(left).contains(&concluded))
    }

    /// The equations that put a cell of a lemma's conclusion where the model has none in `state`.
    fn aims(&mut self, conclusion: Term, state: Option<Term>) -> Vec<Term> {
        let (terms, valuation) = (&*self.problem.terms, Self::valuation(self.valuations));
        let cell =
            |&it: &Term| view::lookup(terms, it).filter(|&[of, _]| terms.sort(of) == Sort::MASK);
        let is_missing = |&&it: &&Term| {
            view::given(terms, it) == Some(&Given::Domain)
                && view::state_of(terms, it) == state
                && valuation.assigned(it) == Some(false)
        };
        let missing: Vec<Term> = (valuation.seen().iter().filter(is_missing).filter_map(cell))
            .map(|[_, it]| it)
            .collect();
        let is_outer = |it: &Term| {
            terms
                .free(*it)
                .iter()
                .all(|it| terms.free(conclusion).contains(it))
        };
        let parts = view::subterms(terms, conclusion);
        let Some(address) = parts
            .iter()
            .filter_map(cell)
            .map(|[_, it]| it)
            .find(is_outer)
        else {
            return Vec::new();
        };
        missing
            .into_iter()
            .map(|it| self.problem.terms.equal(address, it))
            .collect()
    }

    /// The searches for the left side of a lemma: in each heap that a hypothesis speaks of, and at
    /// the arguments of each hint that names the lemma. Each comes with the heap's state.
    pub(super) fn lemma_premises(
        &mut self,
        Lemma { premise, name }: &Lemma,
    ) -> Vec<(Option<Term>, Branch)> {
        let mut heaps: Vec<[Term; 3]> = Vec::new();
        for resource in self.abstraction.resources.atoms() {
            if let Some(atom) = self.problem.predicate_atom(resource) {
                heaps.push([self.whole_domain(atom.heap[0]), atom.heap[1], atom.heap[2]]);
            }
        }
        let (lemma, hints) = (*premise, self.problem.hints);
        heaps.sort_unstable();
        heaps.dedup();
        heaps.retain(|heap| view::given(self.problem.terms, heap[0]) == Some(&Given::Domain));
        let mut starts = Vec::new();
        for heap in heaps {
            let state = view::state_of(self.problem.terms, heap[2]);
            let hinted = (name.iter())
                .flat_map(|it| hints.lemma_arguments(self.problem.terms, it, state.as_slice()))
                .collect::<Vec<_>>();
            let unhinted = (!self.only_joins_predicates(lemma)).then_some([].as_slice());
            for arguments in hinted.iter().map(Vec::as_slice).chain(unhinted) {
                let mut start = Branch::default();
                let heap = self.tightened(&mut start, heap);
                if let Some([left, right]) = self.start_axiom(&mut start, lemma, arguments, heap) {
                    let mut goal = Goal::firm(left, true);
                    goal.nesting.lemmas = 1;
                    start.fresh.push(goal);
                    let aimed = self.aims(right, state).into_iter();
                    starts.extend(aimed.map(|it| (state, start.with_goals([goal.needing(it)]))));
                    starts.push((state, start));
                }
            }
        }
        starts
    }
}
