//! An obligation under search, with the tables that all attempts share.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::axioms::{Axioms, PredicateAtom};
use super::hints::Hints;
use super::view;
use super::writes::Writes;
use crate::kernel::term::{Node, Role, Side, Sort, Term, Terms, Variable};
use crate::kernel::{Obligation, Origin, Premise};
use crate::prove::{Budget, Phase};

pub(super) struct Problem<'a> {
    pub terms: &'a mut Terms,
    pub budget: &'a mut Budget,
    pub axioms: &'a Axioms,
    pub hints: &'a Hints<'a>,
    pub premises: Vec<Premise>,
    /// The number of terms that the obligation came with.
    pub size: u64,
    /// The steps that lie outside the present share of the budget.
    held_back: u64,
    /// The symbols for the left and the right part of a split domain.
    pub parts: [Term; 2],
    /// The parameter of every mask and map that the search defines.
    pub address: (Variable, Term),
    /// The parameters, a state and its choices, of every function of runs that it defines.
    pub run: [Variable; 2],
    /// The Skolem functions, of a run, of the `forall`s on whose truth some tag depends.
    pub counterexamples: Vec<Term>,
    skolems: FxHashMap<Term, Term>,
    definitions: FxHashMap<(Vec<Variable>, Term), Term>,
    has_predicate: FxHashMap<Term, bool>,
    writes: FxHashMap<Vec<Term>, Rc<Writes>>,
}

impl<'a> Problem<'a> {
    pub fn new(
        obligation: &'a mut Obligation,
        (axioms, hints): (&'a Axioms, &'a Hints<'a>),
        budget: &'a mut Budget,
    ) -> Self {
        let (premises, parts) = (obligation.premises().to_vec(), obligation.parts());
        let terms = obligation.terms_mut();
        Self {
            budget,
            axioms,
            hints,
            premises,
            size: terms.len() as u64,
            held_back: 0,
            parts,
            address: terms.variable(Sort::NAT, Role::Plain),
            run: [Sort::STATE, Sort::MAP].map(|sort| terms.variable(sort, Role::Plain).0),
            counterexamples: Vec::new(),
            skolems: FxHashMap::default(),
            definitions: FxHashMap::default(),
            has_predicate: FxHashMap::default(),
            writes: FxHashMap::default(),
            terms,
        }
    }

    /// Runs `work`, and books its steps under `phase`.
    pub fn during<T>(&mut self, phase: Phase, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.budget.enter(phase);
        let result = work(self);
        self.budget.leave(outer);
        result
    }

    /// Runs `search` on at most `steps` of the budget.
    pub fn within<T>(&mut self, steps: u64, search: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.held_back;
        self.held_back += self.budget.hold_back(steps);
        let result = search(self);
        self.budget.give_back(self.held_back.saturating_sub(outer));
        self.held_back = self.held_back.min(outer);
        result
    }

    /// Runs `change`, which must not be left half done, on all of the budget and not on a share.
    pub fn without_interruption<T>(&mut self, change: impl FnOnce(&mut Self) -> T) -> T {
        let held_back = std::mem::take(&mut self.held_back);
        self.budget.give_back(held_back);
        let result = change(self);
        self.held_back = self
            .budget
            .hold_back(self.budget.left().saturating_sub(held_back));
        result
    }

    /// The position and the formula of the first premise whose origin passes `test`.
    fn premise(&self, test: impl Fn(&Origin) -> bool) -> (usize, Term) {
        let found = self.premises.iter().position(|it| test(&it.origin));
        let position = found.expect("an obligation has a hypothesis and a goal");
        (position, self.premises[position].formula)
    }

    pub fn hypothesis(&self) -> Term {
        self.premise(|it| matches!(it, Origin::Hypothesis)).1
    }

    /// The premise that denies the goal, and its position.
    pub fn denial(&self) -> (usize, Term) {
        self.premise(|it| matches!(it, Origin::Goal))
    }

    /// What is to be shown.
    pub fn goal(&self) -> Term {
        let (_, denied) = self.denial();
        self.terms.node(denied).children().next().unwrap_or(denied)
    }

    pub fn predicate_atom(&self, term: Term) -> Option<PredicateAtom> {
        self.axioms.predicate_atom(self.terms, term)
    }

    pub fn has_predicate(&mut self, term: Term) -> bool {
        if !self.axioms.has_predicates() || self.terms.sort(term) != Sort::BOOL {
            return false;
        }
        if let Some(&known) = self.has_predicate.get(&term) {
            return known;
        }
        let found = match self.terms.node(term) {
            Node::Apply(..) => self.predicate_atom(term).is_some(),
            node => node.children().any(|child| self.has_predicate(child)),
        };
        self.has_predicate.insert(term, found);
        found
    }

    /// Whether the ground solver knows all that there is to know about `formula`.
    pub fn is_plain(&mut self, formula: Term) -> bool {
        !self.terms.has_quantifier(formula) && !self.has_predicate(formula)
    }

    /// The Skolem function of a quantified formula, applied to the formula's free variables.
    pub fn skolem(&mut self, formula: Term) -> Term {
        if let Some(&known) = self.skolems.get(&formula) {
            return known;
        }
        let parameters = self.terms.free(formula).to_vec();
        let arguments: Vec<Term> = parameters
            .iter()
            .map(|&it| self.terms.make(Node::Variable(it)))
            .collect();
        let symbol = self.terms.witness(&parameters, formula);
        let applied = self.terms.apply(symbol, &arguments);
        self.skolems.insert(formula, applied);
        applied
    }

    /// A symbol with this definition; the same one each time.
    pub fn define(&mut self, parameters: &[Variable], body: Term) -> Term {
        let key = (parameters.to_vec(), body);
        *self
            .definitions
            .entry(key)
            .or_insert_with(|| self.terms.define(parameters, body))
    }

    /// The map that gives each of `picks` its value, and any other number 0.
    pub fn choice_map(&mut self, picks: &[(Term, Term)]) -> Term {
        let (variable, number) = self.address;
        let zero = self.terms.number(0_u8);
        let body = picks.iter().filter(|(_, value)| *value != zero).rfold(
            zero,
            |otherwise, &(at, value)| {
                let here = self.terms.equal(number, at);
                self.terms.ite(here, value, otherwise)
            },
        );
        self.define(&[variable], body)
    }

    /// `formula`, or its negation if `sign` is false.
    pub fn signed(&mut self, formula: Term, sign: bool) -> Term {
        if sign {
            formula
        } else {
            self.terms.not(formula)
        }
    }

    /// Replaces whole subterms.
    pub fn replace(&mut self, term: Term, by: &[(Term, Term)]) -> Term {
        if by.is_empty() {
            return term;
        }
        self.replace_shared(term, &mut by.iter().copied().collect())
    }

    fn replace_shared(&mut self, term: Term, done: &mut FxHashMap<Term, Term>) -> Term {
        if let Some(&result) = done.get(&term) {
            return result;
        }
        let node = self
            .terms
            .node(term)
            .clone()
            .map(|child| self.replace_shared(child, done));
        let result = self.terms.make(node);
        done.insert(term, result);
        result
    }

    /// The domain that `domain` is a part of, the mask that it was split along, and the side.
    pub fn last_split(&self, domain: Term) -> Option<(Term, Term, Side)> {
        let (head, arguments) = self.terms.spine(domain);
        let mut sides = [Side::Left, Side::Right].into_iter();
        let side = sides.find(|&side| self.parts[side as usize] == head)?;
        Some((*arguments.first()?, *arguments.get(1)?, side))
    }

    /// `term` as a function of the state: with the shared parameter for `state`.
    pub fn at_any_state(&mut self, term: Term, state: Term) -> Term {
        let parameter = self.terms.make(Node::Variable(self.run[0]));
        self.replace(term, &[(state, parameter)])
    }

    /// The changes behind the freed cells or the content of a heap.
    pub fn writes(&mut self, columns: &[Term]) -> Rc<Writes> {
        let known = self.writes.entry(columns.to_vec());
        (known.or_insert_with(|| Rc::new(Writes::new(self.terms, self.address, columns)))).clone()
    }

    pub fn subterms(&self, term: Term) -> Vec<Term> {
        view::subterms(self.terms, term)
    }

    pub fn binders(&self, formula: Term, sign: bool) -> Vec<(Variable, bool)> {
        view::binders(self.terms, formula, sign)
    }

    pub fn is_tag(&self, variable: Variable) -> bool {
        view::is_tag(self.terms, variable)
    }
}
