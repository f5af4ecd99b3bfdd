//! An obligation as the search sees it, with the tables that all attempts share.

use rustc_hash::FxHashMap;

use crate::kernel::term::{Given, Meaning, Node, Role, Sort, Term, Terms, Variable};
use crate::kernel::{Obligation, Origin, Premise};
use crate::logic::{Quantifier, Unary};
use crate::prove::Budget;

/// The premises about one predicate symbol.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rules {
    /// The premise that gives the predicate's consequences.
    pub unfold: Option<Term>,
    pub fold: Option<Term>,
    pub transfer: Option<Term>,
    pub recursive: bool,
    pub affine: bool,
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

pub(super) struct Problem<'a> {
    pub terms: &'a mut Terms,
    pub budget: &'a mut Budget,
    pub premises: Vec<Premise>,
    /// The number of terms that the obligation came with.
    pub size: u64,
    /// The steps that lie outside the present share of the budget.
    held_back: u64,
    /// The symbols for the left and the right part of a split domain.
    pub parts: [Term; 2],
    /// The proved lemmas and the induction hypothesis.
    pub lemmas: Vec<Term>,
    /// The parameter of every mask and map that the search defines.
    pub address: (Variable, Term),
    /// The parameters, a state and its choices, of every function of runs that it defines.
    pub run: [Variable; 2],
    rules: FxHashMap<Given, Rules>,
    witnesses: FxHashMap<Term, Term>,
    definitions: FxHashMap<(Vec<Variable>, Term), Term>,
    has_predicate: FxHashMap<Term, bool>,
}

impl<'a> Problem<'a> {
    pub fn new(obligation: &'a mut Obligation, budget: &'a mut Budget) -> Self {
        let premises = obligation.premises().to_vec();
        let (predicates, parts) = (obligation.predicates().clone(), obligation.parts());
        let mut rules: FxHashMap<Given, Rules> = FxHashMap::default();
        let mut lemmas = Vec::new();
        for Premise { formula, origin } in &premises {
            match origin {
                Origin::Unfold(name) => {
                    let body = predicates.get(name).map_or(&Unary::Emp, |it| &it.body);
                    let entry = rules.entry(Given::Predicate(name.clone())).or_default();
                    entry.unfold = Some(*formula);
                    entry.recursive = predicates.reachable(body).contains(name);
                }
                Origin::Included(name) => {
                    rules
                        .entry(Given::Smaller(name.clone()))
                        .or_default()
                        .unfold = Some(*formula);
                }
                Origin::Fold(name) => {
                    rules
                        .entry(Given::Predicate(name.clone()))
                        .or_default()
                        .fold = Some(*formula);
                }
                Origin::Transfer { predicate, affine } => {
                    let entry = rules.entry(predicate.clone()).or_default();
                    (entry.transfer, entry.affine) = (Some(*formula), *affine);
                }
                Origin::Lemma(_) | Origin::Induction => lemmas.push(*formula),
                _ => {}
            }
        }
        let terms = obligation.terms_mut();
        let size = terms.len() as u64;
        let address = terms.variable(Sort::NAT, Role::Plain);
        let run = [Sort::STATE, Sort::MAP].map(|sort| terms.variable(sort, Role::Plain).0);
        let (witnesses, definitions, has_predicate) = Default::default();
        Self {
            terms,
            budget,
            premises,
            size,
            held_back: 0,
            parts,
            lemmas,
            address,
            run,
            rules,
            witnesses,
            definitions,
            has_predicate,
        }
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

    pub fn uses_predicates(&self) -> bool {
        !self.rules.is_empty()
    }

    /// The formula of the first premise whose origin passes `test`.
    pub fn premise(&self, test: impl Fn(&Origin) -> bool) -> Term {
        let found = self.premises.iter().find(|it| test(&it.origin));
        found
            .expect("an obligation has a hypothesis and a goal")
            .formula
    }

    /// What is to be shown: the goal premise without its negation.
    pub fn goal(&self) -> Term {
        let denied = self.premise(|origin| matches!(origin, Origin::Goal));
        self.terms.node(denied).children().next().unwrap_or(denied)
    }

    pub fn given(&self, term: Term) -> Option<&Given> {
        match self.terms.head_meaning(term)? {
            Meaning::Given(given) => Some(given),
            _ => None,
        }
    }

    pub fn predicate_atom(&self, term: Term) -> Option<PredicateAtom> {
        if self.rules.is_empty() || self.terms.sort(term) != Sort::BOOL {
            return None;
        }
        let rules = *self.rules.get(self.given(term)?)?;
        let (head, mut arguments) = self.terms.spine(term);
        let heap = arguments.split_off(arguments.len() - 3).try_into().ok()?;
        Some(PredicateAtom {
            head,
            rules,
            arguments,
            heap,
        })
    }

    pub fn has_predicate(&mut self, term: Term) -> bool {
        if self.rules.is_empty() || self.terms.sort(term) != Sort::BOOL {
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

    /// The witness of a quantified formula, applied to the formula's free variables.
    pub fn witness(&mut self, formula: Term) -> Term {
        if let Some(&known) = self.witnesses.get(&formula) {
            return known;
        }
        let parameters = self.terms.free(formula).to_vec();
        let arguments: Vec<Term> = parameters
            .iter()
            .map(|&it| self.terms.make(Node::Variable(it)))
            .collect();
        let symbol = self.terms.witness(&parameters, formula);
        let applied = self.terms.apply(symbol, &arguments);
        self.witnesses.insert(formula, applied);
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

    /// The distinct subterms of `term`, parents first.
    pub fn subterms(&self, term: Term) -> Vec<Term> {
        let mut seen = rustc_hash::FxHashSet::default();
        let (mut found, mut pending) = (Vec::new(), vec![term]);
        while let Some(next) = pending.pop() {
            if seen.insert(next) {
                found.push(next);
                let first = pending.len();
                pending.extend(self.terms.node(next).children());
                pending[first..].reverse();
            }
        }
        found
    }

    /// The quantifiers inside `formula`, each with whether it acts as an `exists` when the
    /// formula is taken with `sign`.
    pub fn binders(&self, formula: Term, sign: bool) -> Vec<(Variable, bool)> {
        let (mut found, mut pending) = (Vec::new(), vec![(formula, sign)]);
        while let Some((next, sign)) = pending.pop() {
            if !self.terms.has_quantifier(next) {
                continue;
            }
            let node = self.terms.node(next);
            if let Node::Quantified(quantifier, variable, _) = *node {
                found.push((variable, is_existential(quantifier, sign)));
            }
            let sign = sign != matches!(node, Node::Not(_));
            let first = pending.len();
            pending.extend(node.children().map(|child| (child, sign)));
            pending[first..].reverse();
        }
        found
    }

    /// Whether a variable of this sort is a function of states, which only a plan of tags can give.
    pub fn is_tag(&self, variable: Variable) -> bool {
        let sort = self.terms.variable_sort(variable);
        self.terms.arrow(sort).is_some() && ![Sort::MASK, Sort::MAP].contains(&sort)
    }

    /// The state that a column such as a domain or a content is taken at.
    pub fn state_of(&self, column: Term) -> Option<Term> {
        let (_, arguments) = self.terms.spine(column);
        arguments
            .into_iter()
            .find(|&it| self.terms.sort(it) == Sort::STATE)
    }
}

pub(super) fn is_existential(quantifier: Quantifier, sign: bool) -> bool {
    (quantifier == Quantifier::Exists) == sign
}
