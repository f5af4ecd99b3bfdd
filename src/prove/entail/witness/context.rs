//! What all branches of one search share: the models, the limits and the caches.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::branch::Branch;
use crate::kernel::term::{Node, Sort, Term, Variable};
use crate::prove::Exhausted;
use crate::prove::entail::abstraction::Abstraction;
use crate::prove::entail::generics::Generics;
use crate::prove::entail::problem::Problem;
use crate::prove::entail::valuation::Valuation;
use crate::prove::entail::view;

/// The youngest Skolem terms that may go into making new ones, whatever the level.
pub const LAST_GENERATION: u32 = 3;

/// Whether a branch is alive, or a search is to stop.
pub(super) type Answer = Result<bool, Exhausted>;

/// The branches that one pass of the search keeps.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub cost: u32,
    /// Whether a fold or a lemma is free where the one before it has taken part of the heap. The
    /// heap runs out, so a long row of those needs no higher bound.
    pub is_progress_free: bool,
    pub doubts: u32,
    /// Only what the model settles counts: it is a search for a counterexample.
    pub is_certain: bool,
}

/// The runs that are being made up.
#[derive(Default)]
pub(super) struct Choices {
    /// The constants that stand in for maps of choices.
    pub stand_ins: FxHashSet<Term>,
    /// The unknown for each stand-in and choice number.
    pub picks: IndexMap<[Term; 2], Term, FxBuildHasher>,
    pub expanded: FxHashMap<Term, Term>,
}

pub struct Synthesizer<'s, 'p> {
    pub(super) problem: &'s mut Problem<'p>,
    pub(super) abstraction: &'s Abstraction,
    /// The models in which the goals must hold, the one that guides last.
    pub(super) valuations: &'s mut [Valuation],
    /// The terms for the variables bound around the formula.
    pub(super) around: Vec<(Variable, Term)>,
    /// The value that an unknown takes if nothing says otherwise.
    pub defaults: Vec<(Variable, Term)>,
    pub generics: Generics,
    /// How far the search goes for states, guesses, folds and lemmas.
    pub(super) level: u32,
    /// Whether the models have no frontier. Folding then shows all that a lemma could.
    pub is_bounded: bool,
    /// Whether a fold was left out that a higher level allows.
    pub is_cut: bool,
    /// Whether the formula's instances make new Skolem terms, so that young states are left out.
    pub(super) generating: bool,
    /// Whether an unknown that no equation settles may be guessed.
    pub(super) may_guess: bool,
    /// Whether plain numbers may be tried, of which there is no end.
    pub(super) may_enumerate: bool,
    pub(super) bounds: Bounds,
    /// Whether some branch was dropped for its cost.
    pub(super) pruned: bool,
    pub(super) choices: Choices,
    /// Whether the first domain lies within the second, at the addresses of the model.
    pub(super) within: FxHashMap<[Term; 2], bool>,
}

impl Bounds {
    pub fn costing(cost: u32) -> Self {
        Self {
            cost,
            is_progress_free: false,
            doubts: u32::MAX,
            is_certain: false,
        }
    }
}

impl<'s, 'p> Synthesizer<'s, 'p> {
    pub fn new(
        problem: &'s mut Problem<'p>,
        abstraction: &'s Abstraction,
        valuations: &'s mut [Valuation],
        level: u32,
    ) -> Self {
        Self {
            problem,
            abstraction,
            valuations,
            around: Vec::new(),
            defaults: Vec::new(),
            generics: Generics::default(),
            level,
            is_bounded: false,
            is_cut: false,
            generating: false,
            may_guess: true,
            may_enumerate: false,
            bounds: Bounds::costing(0),
            pruned: false,
            choices: Choices::default(),
            within: FxHashMap::default(),
        }
    }

    /// The model that guides the search.
    pub(super) fn valuation(valuations: &mut [Valuation]) -> &mut Valuation {
        valuations.last_mut().expect("a search has a model")
    }

    /// Whether a ground formula is `sign` in all the models, if they can tell.
    pub(super) fn holds(&mut self, formula: Term, sign: bool) -> Option<bool> {
        let mut verdict = Some(true);
        for valuation in self.valuations.iter_mut() {
            match valuation.truth(self.problem.terms, formula) {
                Some(truth) if truth != sign => return Some(false),
                Some(_) => {}
                None => verdict = None,
            }
        }
        verdict
    }

    /// Makes the branch rely on a ground formula, and says whether it can.
    pub(super) fn rely_on(&mut self, branch: &mut Branch, formula: Term, sign: bool) -> bool {
        let verdict = self.holds(formula, sign);
        branch.doubts += u32::from(verdict.is_none());
        branch.conditions.push(self.problem.signed(formula, sign));
        verdict != Some(false)
    }

    pub(super) fn is_testable(&mut self, formula: Term) -> bool {
        self.problem.terms.is_ground(formula) && self.problem.is_plain(formula)
    }

    /// The truth of a ground condition on which the models agree. The branch then relies on it.
    pub(super) fn decide(&mut self, branch: &mut Branch, cond: Term) -> Option<bool> {
        if !self.is_testable(cond) {
            return None;
        }
        let truth = [true, false]
            .into_iter()
            .find(|&sign| self.holds(cond, sign) == Some(true))?;
        branch.conditions.push(self.problem.signed(cond, truth));
        Some(truth)
    }

    /// Whether `skolem` is too young to go into making new Skolem terms.
    pub(super) fn is_young(&self, skolem: Term) -> bool {
        self.abstraction.quantifiers.generation(skolem) > self.level.min(LAST_GENERATION)
    }

    /// The states that may be tried, the oldest first.
    pub(super) fn states(&self) -> Vec<Term> {
        let mut states = self.abstraction.states.relevant.clone();
        states.retain(|&it| !(self.generating && self.is_young(it)));
        states.sort_by_key(|&it| self.abstraction.quantifiers.generation(it));
        states
    }

    /// The unknowns of a sort in the waiting goals; first those in a goal that may fail soon.
    pub(super) fn unknowns(&self, branch: &Branch, sort: Sort) -> Vec<Variable> {
        let terms = &*self.problem.terms;
        let (guards, others): (Vec<Term>, Vec<Term>) = (branch.waiting.iter().map(|it| it.term))
            .partition(|&it| matches!(terms.node(it), Node::Apply(..)));
        let mut unknowns = Vec::new();
        for &variable in others.iter().chain(&guards).flat_map(|&it| terms.free(it)) {
            if terms.variable_sort(variable) == sort && !unknowns.contains(&variable) {
                unknowns.push(variable);
            }
        }
        unknowns
    }

    /// The terms that `function` is applied to in the model; for a heap's, all addresses.
    pub(super) fn arguments_of(&mut self, function: Term, of_heap: bool) -> Vec<Term> {
        let terms = &*self.problem.terms;
        let mut found = Vec::new();
        for &seen in Self::valuation(self.valuations).seen() {
            let mut application = seen;
            while let Node::Apply(inner, argument) = *terms.node(application) {
                let wanted = if of_heap {
                    terms.sort(inner) == Sort::MASK
                } else {
                    view::given(terms, inner).is_some()
                        && terms.spine(inner).0 == terms.spine(function).0
                        && terms.sort(inner) == terms.sort(function)
                        || inner == function
                };
                if wanted && terms.sort(argument) == Sort::NAT && !found.contains(&argument) {
                    found.push(argument);
                }
                application = inner;
            }
        }
        found
    }
}
