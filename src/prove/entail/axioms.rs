//! The premises of an obligation that hold whatever the claim, sorted by how they are used.

use rustc_hash::FxHashMap;

use super::view;
use crate::kernel::term::{Given, Node, Sort, Term, Terms, Variable};
use crate::kernel::{Obligation, Origin, Premise, Statement};
use crate::logic::Name;

/// The premises about one predicate symbol.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rules {
    pub unfold: Option<Term>,
    pub fold: Option<Term>,
    /// That it carries over to another heap.
    pub transfer: Option<Term>,
    /// That the smaller part of a predicate, in an induction, implies the predicate.
    pub included: Option<Term>,
    pub recursive: bool,
    /// Whether its body chooses between cases with further predicates.
    pub branches: bool,
    pub affine: bool,
    pub ignores_heap: bool,
}

/// A predicate of its arguments and a heap.
#[derive(Clone, Debug)]
pub(super) struct PredicateAtom {
    pub head: Term,
    pub rules: Rules,
    pub arguments: Vec<Term>,
    /// The domain, the freed cells and the content.
    pub heap: [Term; 3],
}

/// The equation of a `fun`.
#[derive(Clone, Debug)]
pub(super) struct Definition {
    pub premise: Term,
    pub parameters: Vec<Variable>,
    pub body: Term,
    pub recursive: bool,
}

/// A lemma that is proved already, or the hypothesis of an induction, which has no name.
#[derive(Clone, Debug)]
pub(super) struct Lemma {
    pub premise: Term,
    pub name: Option<Name>,
}

#[derive(Default)]
pub(super) struct Axioms {
    predicates: FxHashMap<Given, Rules>,
    functions: FxHashMap<Name, Definition>,
    pub heap_lemmas: Vec<Lemma>,
    pub pure_lemmas: Vec<Lemma>,
    /// The premises that give the elements of the sequences that the kernel has named.
    pub comprehensions: Vec<Term>,
    /// For each allocation, the premise that its address is at least the outcome of a choice.
    pub floors: Vec<Term>,
}

impl Axioms {
    pub fn new(obligation: &Obligation) -> Self {
        let mut axioms = Self::default();
        for premise in obligation.premises() {
            axioms.add(obligation, premise);
        }
        axioms
    }

    fn add(&mut self, obligation: &Obligation, Premise { formula, origin }: &Premise) {
        let (terms, definitions, premise) = (obligation.terms(), obligation.predicates(), *formula);
        let [whole, smaller] = [Given::Predicate, Given::Smaller];
        match origin {
            Origin::Unfold(name) | Origin::UnfoldSmaller(name) => {
                let is_whole = matches!(origin, Origin::Unfold(_));
                let rules = self.rules(if is_whole { whole } else { smaller }(name.clone()));
                rules.unfold = Some(premise);
                rules.ignores_heap = is_whole && definitions.is_heap_free(name);
                rules.recursive = definitions.is_recursive(name);
                rules.branches = definitions.branches(name);
            }
            Origin::Included(name) => self.rules(smaller(name.clone())).included = Some(premise),
            Origin::Fold(name) => self.rules(whole(name.clone())).fold = Some(premise),
            Origin::Transfer { predicate, affine } => {
                let rules = self.rules(predicate.clone());
                (rules.transfer, rules.affine) = (Some(premise), *affine);
            }
            Origin::Definition(name) => {
                let (parameters, equation) = view::prefix(terms, premise);
                if let Node::Eq(_, body) = *terms.node(equation) {
                    let definition = Definition {
                        premise,
                        parameters,
                        body,
                        recursive: !definitions.cycle(name).is_empty(),
                    };
                    self.functions.insert(name.clone(), definition);
                }
            }
            Origin::Lemma(theorem) => {
                if let Statement::Lemma(lemma) = theorem.statement() {
                    self.add_lemma(terms, premise, Some(lemma.name.clone()));
                }
            }
            Origin::Induction => self.add_lemma(terms, premise, None),
            Origin::Contents | Origin::Resized => self.comprehensions.push(premise),
            Origin::Floor(_) => self.floors.push(premise),
            _ => {}
        }
    }

    fn rules(&mut self, predicate: Given) -> &mut Rules {
        self.predicates.entry(predicate).or_default()
    }

    fn add_lemma(&mut self, terms: &Terms, premise: Term, name: Option<Name>) {
        let (variables, _) = view::prefix(terms, premise);
        let is_pure = (variables.iter()).all(|&it| terms.variable_sort(it) == Sort::NAT);
        let lemmas = if is_pure {
            &mut self.pure_lemmas
        } else {
            &mut self.heap_lemmas
        };
        lemmas.push(Lemma { premise, name });
    }

    pub fn has_predicates(&self) -> bool {
        !self.predicates.is_empty()
    }

    pub fn has_arrays(&self) -> bool {
        !self.comprehensions.is_empty()
    }

    pub fn has_functions(&self) -> bool {
        !self.functions.is_empty()
    }

    pub fn predicate_atom(&self, terms: &Terms, term: Term) -> Option<PredicateAtom> {
        if !self.has_predicates() || terms.sort(term) != Sort::BOOL {
            return None;
        }
        let rules = *self.predicates.get(view::given(terms, term)?)?;
        let (head, mut arguments) = terms.spine(term);
        let heap = *arguments.last_chunk()?;
        arguments.truncate(arguments.len() - 3);
        Some(PredicateAtom {
            head,
            rules,
            arguments,
            heap,
        })
    }

    /// The equation of the `fun` that `term` is a call of, if it has one.
    pub fn definition(&self, terms: &Terms, term: Term) -> Option<&Definition> {
        if !self.has_functions() || terms.sort(term) != Sort::NAT {
            return None;
        }
        match view::given(terms, term)? {
            Given::Function(name) => self.functions.get(name),
            _ => None,
        }
    }
}

impl Definition {
    /// The parameters, each with its argument in `call`.
    pub fn arguments(&self, terms: &Terms, call: Term) -> Vec<(Variable, Term)> {
        let (_, arguments) = terms.spine(call);
        self.parameters.iter().copied().zip(arguments).collect()
    }
}
