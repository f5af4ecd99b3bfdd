//! Drawing the conclusion of a lemma. What the claim lacks settles the parameters that the left
//! side leaves open: a cell that a command needs, or a predicate atom of the goal.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::branch::{Branch, Goal};
use super::context::Synthesizer;
use crate::kernel::term::{Given, Node, Sort, Term};
use crate::prove::entail::axioms::{Lemma, PredicateAtom};
use crate::prove::entail::view;

/// The search for the left side of a lemma in one heap.
pub(super) struct Start {
    pub state: Option<Term>,
    pub branch: Branch,
    /// Whether nothing says what its conclusion is for.
    pub is_blind: bool,
}

impl Synthesizer<'_, '_> {
    /// Whether a lemma concludes nothing but a predicate that its left side has, beside cells that
    /// it has too. It then serves only a goal that asks for that predicate.
    fn only_joins_predicates(&self, lemma: Term) -> bool {
        let terms = &*self.problem.terms;
        let Some(view::Implication { left, right, .. }) = view::implication(terms, lemma) else {
            return false;
        };
        let [given, returned] = [left, right].map(|it| view::addresses(terms, it));
        let is_bare = match returned.is_empty() {
            true => self.problem.predicate_atom(right).is_some(),
            false => returned.iter().all(|it| given.contains(it)),
        };
        let concluded = self.conclusions(right, &mut Vec::new());
        is_bare
            && matches!(&concluded[..], [only] if self.problem.subterms(left).contains(&only.head))
    }

    /// The runs of `state`, or the empty index in a claim without states.
    fn runs_of(&self, state: Option<Term>) -> Vec<Vec<Term>> {
        let runs = self.abstraction.states.runs.iter();
        let own = runs.filter(|it| Some(it[0]) == state).map(|it| it.to_vec());
        own.chain(state.is_none().then(Vec::new)).collect()
    }

    /// The addresses at which the model has no cell in `state`, of those that it has seen and those
    /// that the program accesses.
    fn lacking_cells(&mut self, state: Option<Term>) -> Vec<Term> {
        let (runs, ok) = (self.runs_of(state), self.problem.hints.vocabulary.ok);
        let (terms, valuation) = (&mut *self.problem.terms, Self::valuation(self.valuations));
        let mut found: IndexSet<Term> = valuation.seen().iter().copied().collect();
        let mut pending: Vec<Term> = (runs.iter())
            .filter_map(|run| Some(ok.filter(|_| state.is_some())?.at(terms, run)))
            .collect();
        let mut visited = FxHashSet::default();
        while let Some(term) = pending.pop() {
            if terms.sort(term) == Sort::BOOL && terms.is_ground(term) && visited.insert(term) {
                found.insert(term);
                pending.extend(terms.node(term).children());
                pending.extend(terms.unfold(term));
            }
        }
        found.retain(|&it| {
            view::given(terms, it) == Some(&Given::Domain)
                && view::state_of(terms, it) == state
                && terms.sort(it) == Sort::BOOL
                && valuation.assigned(it) != Some(true)
        });
        let lookups = found.into_iter().filter_map(|it| view::lookup(terms, it));
        lookups.map(|[_, address]| address).collect()
    }

    /// The equations that each put a cell of `conclusion` at one of the `lacking` addresses.
    fn aims_at_cells(&mut self, conclusion: Term, lacking: &[Term]) -> Vec<Term> {
        let terms = &mut *self.problem.terms;
        let is_outer =
            |it: &Term| (terms.free(*it).iter()).all(|it| terms.free(conclusion).contains(it));
        let own = view::addresses(terms, conclusion)
            .into_iter()
            .find(is_outer);
        (lacking.iter())
            .filter_map(|&it| Some(terms.equal(own?, it)))
            .collect()
    }

    /// The formulas that each make an atom of `conclusion` one of the `lacking`, in the arguments
    /// that the goal settles.
    fn aims_at_atoms(&mut self, conclusion: Term, lacking: &[PredicateAtom]) -> Vec<Term> {
        let (mut hidden, mut aims) = (Vec::new(), Vec::new());
        for concluded in self.conclusions(conclusion, &mut hidden) {
            for wanted in lacking.iter().filter(|it| it.head == concluded.head) {
                let terms = &mut *self.problem.terms;
                let mut pairs: Vec<_> = concluded.arguments.iter().zip(&wanted.arguments).collect();
                pairs.retain(|&(&own, &other)| {
                    terms.is_ground(other) && !terms.free(own).iter().any(|it| hidden.contains(it))
                });
                let equations: Vec<Term> = pairs
                    .into_iter()
                    .map(|(&a, &b)| terms.equal(a, b))
                    .collect();
                aims.extend((!equations.is_empty()).then(|| terms.all(&equations)));
            }
        }
        aims
    }

    /// The predicate atoms of `formula`, with those inside a predicate that only wraps others.
    fn atoms_of(&mut self, formula: Term) -> Vec<PredicateAtom> {
        let parts = self.problem.subterms(formula).into_iter();
        let mut atoms: Vec<_> = parts
            .filter_map(|it| self.problem.predicate_atom(it))
            .collect();
        for atom in atoms.clone().into_iter().filter(|it| !it.rules.branches) {
            let terms = &mut *self.problem.terms;
            let arguments = [atom.arguments.as_slice(), &atom.heap].concat();
            let fold = (atom.rules.fold).and_then(|it| terms.instance_at_all(it, &arguments));
            if let Some(&Node::Or(body, _)) = fold.map(|it| terms.node(it)) {
                atoms.extend(self.atoms_of(body));
            }
        }
        atoms
    }

    /// The atoms of the goal, at the runs of `state`, that no resource has the arguments of.
    fn lacking_atoms(&mut self, state: Option<Term>) -> Vec<PredicateAtom> {
        let runs = self.runs_of(state);
        let mut lacking = Vec::new();
        for atom in self.atoms_of(self.problem.goal()) {
            for run in &runs {
                let mut atom = atom.clone();
                for argument in &mut atom.arguments {
                    let terms = &mut *self.problem.terms;
                    let of_sort = |&variable| {
                        let part = run
                            .iter()
                            .find(|&&it| terms.sort(it) == terms.variable_sort(variable));
                        Some((variable, *part?))
                    };
                    let by: Vec<_> = terms.free(*argument).iter().filter_map(of_sort).collect();
                    *argument = terms.substitute(*argument, &by);
                }
                lacking.extend((!self.is_provided(&atom, state)).then_some(atom));
            }
        }
        lacking
    }

    fn is_provided(&mut self, wanted: &PredicateAtom, state: Option<Term>) -> bool {
        self.abstraction.resources.atoms().any(|resource| {
            let found = self.problem.predicate_atom(resource).filter(|it| {
                it.head == wanted.head
                    && view::state_of(self.problem.terms, it.heap[2]) == state
                    && Self::valuation(self.valuations).assigned(resource) == Some(true)
            });
            found.is_some_and(|found| {
                found
                    .arguments
                    .iter()
                    .zip(&wanted.arguments)
                    .all(|(&own, &other)| {
                        let same = self.problem.terms.equal(own, other);
                        !self.problem.terms.is_ground(other)
                            || self.holds(same, true) != Some(false)
                    })
            })
        })
    }

    /// The whole heaps that the hypotheses have a predicate in.
    fn heaps(&self) -> Vec<[Term; 3]> {
        let atoms =
            (self.abstraction.resources.atoms()).filter_map(|it| self.problem.predicate_atom(it));
        let mut heaps: Vec<[Term; 3]> = atoms
            .map(|it| [self.whole_domain(it.heap[0]), it.heap[1], it.heap[2]])
            .collect();
        heaps.sort_unstable();
        heaps.dedup();
        heaps.retain(|heap| view::given(self.problem.terms, heap[0]) == Some(&Given::Domain));
        heaps
    }

    /// The searches for the left side of a lemma: in each heap, at the arguments of each hint that
    /// names it, and for each thing that the claim lacks.
    pub(super) fn lemma_premises(&mut self, Lemma { premise, name }: &Lemma) -> Vec<Start> {
        let (lemma, hints, mut starts) = (*premise, self.problem.hints, Vec::new());
        for heap in self.heaps() {
            let state = view::state_of(self.problem.terms, heap[2]);
            let (cells, atoms) = (self.lacking_cells(state), self.lacking_atoms(state));
            let hinted = (name.iter())
                .flat_map(|it| hints.lemma_arguments(self.problem.terms, it, state.as_slice()))
                .collect::<Vec<_>>();
            let unhinted = (!self.only_joins_predicates(lemma)).then_some([].as_slice());
            for arguments in hinted.iter().map(Vec::as_slice).chain(unhinted) {
                let mut branch = Branch::default();
                let heap = self.tightened(&mut branch, heap);
                let Some([left, right]) = self.start_axiom(&mut branch, lemma, arguments, heap)
                else {
                    continue;
                };
                let mut goal = Goal::firm(left, true);
                goal.nesting.lemmas = 1;
                branch.fresh.push(goal);
                let aims = [
                    self.aims_at_cells(right, &cells),
                    self.aims_at_atoms(right, &atoms),
                ];
                starts.extend(aims.concat().into_iter().map(|aim| Start {
                    state,
                    branch: branch.with_goals([goal.needing(aim)]),
                    is_blind: false,
                }));
                starts.push(Start {
                    state,
                    branch,
                    is_blind: arguments.is_empty(),
                });
            }
        }
        starts
    }
}
