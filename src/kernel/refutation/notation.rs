//! The prefix notation in which the laws are written. Its brackets are for the eye alone.

use std::fmt;

use crate::kernel::term::{Node, Term, Terms};
use crate::logic::{Operator, Quantifier};

/// Gives the term for a name, and whether an argument follows it.
type Leaf<'a> = dyn FnMut(&mut Terms, &str) -> (Term, bool) + 'a;

/// The terms of `text`.
///
/// # Panics
/// If an operand is missing or of the wrong sort.
pub(crate) fn read(terms: &mut Terms, text: &str, leaf: &mut Leaf<'_>) -> Vec<Term> {
    let mut words = text
        .split([' ', '(', ')'])
        .filter(|it| !it.is_empty())
        .peekable();
    let mut found = Vec::new();
    while words.peek().is_some() {
        found.push(read_one(terms, &mut words, leaf));
    }
    found
}

fn read_one(terms: &mut Terms, words: &mut dyn Iterator<Item = &str>, leaf: &mut Leaf<'_>) -> Term {
    let word = words.next().expect("an operator has all its operands");
    let mut next = || read_one(terms, words, leaf);
    if let Some(&operator) = Operator::ALL.iter().find(|it| it.row().word == word) {
        let operands: Vec<Term> = (0..operator.arity()).map(|_| next()).collect();
        return terms.make(Node::operation(operator, &operands));
    }
    let node = match word {
        "true" => Node::Const(true),
        "false" => Node::Const(false),
        "nil" => Node::Nil,
        "not" => Node::Not(next()),
        "and" => Node::And(next(), next()),
        "or" => Node::Or(next(), next()),
        "exists" => {
            let (bound, body) = (next(), next());
            Node::Quantified(Quantifier::Exists, terms.free(bound)[0], body)
        }
        "if" => Node::Ite(next(), next(), next()),
        "=" => Node::Eq(next(), next()),
        "<=" => Node::Le(next(), next()),
        "bit" => Node::Bit(next(), next()),
        "<" => Node::Lt(next(), next()),
        _ => match word.parse() {
            Ok(value) => Node::Number(value),
            Err(_) => match leaf(terms, word) {
                (function, true) => Node::Apply(function, read_one(terms, words, leaf)),
                (term, false) => return term,
            },
        },
    };
    terms.make(node)
}

/// A term in this notation, for traces. Symbols and quantified formulas go by their numbers.
pub(crate) struct Shown<'a>(pub &'a Terms, pub Term);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(terms, term) = *self;
        let word = match terms.node(term) {
            Node::Const(value) => return write!(f, "{value}"),
            Node::Number(value) => return write!(f, "{value}"),
            Node::Nil => return write!(f, "nil"),
            Node::Symbol(symbol) => return write!(f, "k{}", symbol.index()),
            Node::Variable(_) | Node::Quantified(..) => return write!(f, "#{}", term.index()),
            Node::Apply(..) => "@",
            Node::Not(_) => "not",
            Node::And(..) => "and",
            Node::Or(..) => "or",
            Node::Ite(..) => "if",
            Node::Eq(..) => "=",
            Node::Le(..) => "<=",
            Node::Lt(..) => "<",
            Node::Bit(..) => "bit",
            node => node.operator().map_or("", |it| it.row().word),
        };
        write!(f, "({word}")?;
        for part in terms.node(term).children() {
            write!(f, " {}", Shown(terms, part))?;
        }
        write!(f, ")")
    }
}
