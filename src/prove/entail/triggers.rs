//! The triggers of a quantifier: the terms of its body that tell where an instance may matter.

use super::view;
use crate::kernel::term::{Given, Node, Sort, Term, Terms, Variable};
use crate::logic::{BinaryOp, Operator};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Head {
    /// Any lookup in a heap. The arguments are its state, if it has one, and the address.
    Cell,
    Function(Term),
    Operator(Operator),
}

/// A term, taken apart for matching.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pattern {
    pub head: Head,
    pub arguments: Vec<Term>,
}

#[derive(Debug)]
pub(super) struct Triggers {
    pub variables: Vec<Variable>,
    pub body: Term,
    /// Each pattern, with the term that it was read from.
    pub patterns: Vec<(Pattern, Term)>,
}

impl Pattern {
    /// The pattern of a lookup, a call, or an operation that linear arithmetic does not cover.
    pub fn of(terms: &Terms, term: Term) -> Option<Self> {
        let node = terms.node(term);
        let is_literal = |it| matches!(terms.node(it), Node::Number(_));
        let (head, arguments) = match *node {
            Node::Binary(BinaryOp::Add | BinaryOp::Sub, ..) => return None,
            Node::Binary(BinaryOp::Mul, a, b) if is_literal(a) || is_literal(b) => return None,
            Node::Apply(..) => match (view::lookup(terms, term), view::given(terms, term)) {
                (Some([column, address]), _) => {
                    let state = view::state_of(terms, column);
                    (Head::Cell, state.into_iter().chain([address]).collect())
                }
                (_, Some(Given::Function(_) | Given::Contents | Given::Resized))
                    if terms.sort(term) == Sort::NAT =>
                {
                    let (function, arguments) = terms.spine(term);
                    (Head::Function(function), arguments)
                }
                _ => return None,
            },
            _ => (Head::Operator(node.operator()?), node.children().collect()),
        };
        Some(Self { head, arguments })
    }

    /// Whether an argument is built from a variable.
    pub fn is_compound(&self, terms: &Terms) -> bool {
        let is_simple =
            |&it: &Term| terms.is_ground(it) || matches!(terms.node(it), Node::Variable(_));
        !self.arguments.iter().all(is_simple)
    }

    /// Whether the solver knows nothing of its value but what instances tell it.
    fn is_uninterpreted(&self) -> bool {
        !matches!(self.head, Head::Operator(it) if it != BinaryOp::Nth.into())
    }
}

impl Triggers {
    /// The lookups, elements and calls of `formula`, if they have all of its leading variables.
    pub fn of_hypothesis(terms: &Terms, formula: Term) -> Option<Self> {
        Self::new(terms, formula, Pattern::is_uninterpreted)
    }

    /// The same or, for a lemma of arithmetic, its other operations too.
    pub fn of_lemma(terms: &Terms, formula: Term) -> Option<Self> {
        Self::of_hypothesis(terms, formula).or_else(|| Self::new(terms, formula, |_| true))
    }

    fn new(terms: &Terms, formula: Term, admits: fn(&Pattern) -> bool) -> Option<Self> {
        let (variables, body) = view::prefix(terms, formula);
        let is_open = |&it: &Term| terms.free(it).iter().any(|it| variables.contains(it));
        let mut patterns: Vec<(Pattern, Term)> = Vec::new();
        for part in view::subterms_where(terms, body, |it| is_open(&it)) {
            if let Some(pattern) = Pattern::of(terms, part).filter(admits)
                && pattern.arguments.iter().any(is_open)
                && patterns.iter().all(|(it, _)| *it != pattern)
            {
                patterns.push((pattern, part));
            }
        }
        // What the simple ones bind may let the others be solved.
        patterns.sort_by_key(|(it, _)| it.head != Head::Cell && it.is_compound(terms));
        let is_covered = |variable: &Variable| {
            let mut arguments = patterns.iter().flat_map(|(it, _)| &it.arguments);
            arguments.any(|&it| terms.free(it).contains(variable))
        };
        (!variables.is_empty() && variables.iter().all(is_covered)).then_some(Self {
            variables,
            body,
            patterns,
        })
    }

    pub fn reads_heap(&self) -> bool {
        self.patterns.iter().any(|(it, _)| it.head == Head::Cell)
    }
}
