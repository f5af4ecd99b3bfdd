//! The quantified formulas of an abstraction, with their instances and their Skolem terms.

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::kernel::term::{Node, Term, Terms, Variable};
use crate::prove::entail::triggers::Triggers;

/// Which kind of premise a formula comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provenance {
    Hypothesis,
    Goal,
    /// An axiom or a lemma, instantiated for its conclusion.
    Axiom,
    /// An axiom or a lemma, instantiated to prove one atom of a goal.
    Auxiliary,
}

/// Where a formula stands in its premise.
#[derive(Clone, Debug)]
pub struct Scope {
    pub provenance: Provenance,
    /// The formula before its `forall`s were instantiated. Skolem functions are made for this, so
    /// that tags that were found for one state carry over to all.
    pub(super) template: Term,
    /// The terms for the variables bound around the formula.
    pub binding: Rc<Vec<(Variable, Term)>>,
    /// How many guessed instances with new Skolem terms lie behind it.
    pub(super) generation: u32,
    /// Whether a recursive predicate was unfolded to reach it.
    pub(super) is_unfolded: bool,
}

/// A quantified formula that acts as a `forall`.
#[derive(Clone, Debug)]
pub struct Universal {
    pub sign: bool,
    pub scope: Scope,
    /// It is instantiated without search, at every state or run, or at its tag.
    pub eager: bool,
    /// Its instances bring new states or values into being.
    pub generating: bool,
    /// The leading variables, which are instantiated together.
    pub variables: Rc<[Variable]>,
    /// The body at each list of arguments so far.
    pub instances: IndexMap<Arc<[Term]>, Term, FxBuildHasher>,
}

#[derive(Clone, Default)]
pub struct Quantifiers {
    pub universals: IndexMap<Term, Universal, FxBuildHasher>,
    /// The universals of the hypotheses that matching instantiates.
    pub triggered: IndexMap<Term, Rc<Triggers>, FxBuildHasher>,
    /// For a formula that acts as an `exists`, its Skolem terms and its body at those.
    pub skolemized: FxHashMap<Term, (Arc<[Term]>, Term)>,
    /// The Skolem terms so far, each with its variable and its generation.
    pub skolems: IndexMap<Term, (Variable, u32), FxBuildHasher>,
    /// The Skolem terms of diagonal instances. They do not count until a search asks for the
    /// instance.
    pub dormant: FxHashSet<Term>,
}

impl Scope {
    pub(super) fn of_premise(provenance: Provenance, formula: Term) -> Self {
        Self {
            provenance,
            template: formula,
            binding: Rc::default(),
            generation: 0,
            is_unfolded: false,
        }
    }
}

impl Universal {
    /// The terms that `assignments` has for its variables, if it has all.
    pub fn arguments(&self, assignments: &[(Variable, Term)]) -> Option<Vec<Term>> {
        let assigned = |variable| assignments.iter().find(|(it, _)| it == variable);
        self.variables
            .iter()
            .map(|it| Some(assigned(it)?.1))
            .collect()
    }
}

impl Quantifiers {
    pub fn generation(&self, skolem: Term) -> u32 {
        self.skolems.get(&skolem).map_or(0, |&(_, it)| it)
    }

    /// The body of `formula` at `arguments`, if that instance has been added.
    pub fn instance(&self, formula: Term, arguments: &[Term]) -> Option<Term> {
        self.universals
            .get(&formula)?
            .instances
            .get(arguments)
            .copied()
    }

    /// Lets the Skolem terms in the instances of `formula` at `assignments` count.
    pub(super) fn wake(&mut self, terms: &Terms, formula: Term, assignments: &[(Variable, Term)]) {
        let node = terms.node(formula);
        let inner: Vec<Term> = match (node, self.skolemized.get(&formula)) {
            _ if !terms.has_quantifier(formula) => Vec::new(),
            (_, Some((skolems, body))) => {
                skolems.iter().for_each(|it| _ = self.dormant.remove(it));
                vec![*body]
            }
            (Node::Quantified(..), None) => {
                let arguments =
                    (self.universals.get(&formula)).and_then(|it| it.arguments(assignments));
                Vec::from_iter(arguments.and_then(|it| self.instance(formula, &it)))
            }
            _ => node.children().collect(),
        };
        for part in inner {
            self.wake(terms, part, assignments);
        }
    }
}
