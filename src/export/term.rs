//! The terms of obligations in HOL's syntax, with no more brackets and types than Isabelle needs.

use rustc_hash::FxHashMap;

use super::syntax;
use crate::kernel::term::{Meaning, Node, Sort, Symbol, Term, Terms, Variable};
use crate::logic::{Hol, Quantifier};

/// Prints terms so that they can stand as an argument without more brackets.
#[derive(Clone, Debug)]
pub struct Printer<'a> {
    terms: &'a Terms,
    names: FxHashMap<Symbol, String>,
    abbreviations: FxHashMap<Term, String>,
}

/// The priorities of HOL's grammar.
const BINDER: u32 = 10;
const NEGATION: u32 = 40;
const APPLICATION: u32 = 999;
const ATOM: u32 = 1000;

/// The priority of an infix, and those that its two operands must have.
fn priorities(infix: &str) -> [u32; 3] {
    match infix {
        "|" => [30, 31, 30],
        "&" => [35, 36, 35],
        "=" | "<" | "<=" => [50, 51, 51],
        "+" | "-" => [65, 65, 66],
        "*" | "div" | "mod" => [70, 70, 71],
        _ => [BINDER, APPLICATION, APPLICATION],
    }
}

/// How HOL writes the operator of a node.
fn notation(node: &Node) -> Hol {
    match node {
        Node::Eq(..) => Hol::Infix("="),
        Node::Le(..) => Hol::Infix("<="),
        Node::Lt(..) => Hol::Infix("<"),
        Node::Bit(..) => Hol::Constant("has_bit"),
        Node::Not(_) => Hol::Constant("Not"),
        Node::And(..) => Hol::Infix("&"),
        Node::Or(..) => Hol::Infix("|"),
        Node::Ite(..) => Hol::Constant("If"),
        _ => node.operator().expect("the node has an operator").row().hol,
    }
}

/// A text and its priority.
struct Phrase(u32, String);

impl Phrase {
    fn at_least(self, priority: u32) -> String {
        if self.0 < priority {
            format!("({})", self.1)
        } else {
            self.1
        }
    }

    fn applied(head: String, arguments: impl IntoIterator<Item = Self>) -> Self {
        arguments
            .into_iter()
            .fold(Self(ATOM, head), |function, it| {
                Self(APPLICATION, function.1 + " " + &it.at_least(ATOM))
            })
    }
}

impl<'a> Printer<'a> {
    pub fn new(terms: &'a Terms) -> Self {
        Self {
            terms,
            names: FxHashMap::default(),
            abbreviations: FxHashMap::default(),
        }
    }

    pub fn terms(&self) -> &'a Terms {
        self.terms
    }

    /// Says that the theory has `symbol` already, as `text`. If it is a defined symbol, its
    /// equation is the fact `text_def`, with a schematic variable for each parameter.
    pub fn declare(&mut self, symbol: Symbol, text: impl Into<String>) {
        self.names.insert(symbol, text.into());
    }

    pub fn is_declared(&self, symbol: Symbol) -> bool {
        self.names.contains_key(&symbol)
    }

    /// Prints `term` as `text` from now on.
    pub fn abbreviate(&mut self, term: Term, text: String) {
        self.abbreviations.insert(term, text);
    }

    pub fn symbol(&self, symbol: Symbol) -> String {
        let declared = self.names.get(&symbol).cloned();
        declared.unwrap_or_else(|| format!("k{}", symbol.index()))
    }

    pub fn variable(&self, variable: Variable) -> String {
        format!("u{}", variable.index())
    }

    pub fn sort(&self, sort: Sort) -> String {
        match self.terms.arrow(sort) {
            Some(_) => format!("({})", self.bare_sort(sort)),
            None => self.bare_sort(sort),
        }
    }

    fn bare_sort(&self, sort: Sort) -> String {
        match (sort, self.terms.arrow(sort)) {
            (_, Some((from, to))) => format!("{}=>{}", self.sort(from), self.bare_sort(to)),
            (Sort::BOOL, _) => "bool".into(),
            (Sort::NAT, _) => "nat".into(),
            _ => "index".into(),
        }
    }

    pub fn term(&self, term: Term) -> String {
        self.phrase(term, false).at_least(ATOM)
    }

    /// Whether the text of `term` shows its type, if no numeral in it is marked with one.
    fn shows_type(&self, term: Term) -> bool {
        match *self.terms.node(term) {
            _ if self.abbreviations.contains_key(&term) => true,
            Node::Number(_) => false,
            Node::Ite(_, a, b) => self.shows_type(a) || self.shows_type(b),
            ref node @ Node::Binary(_, a, b) if matches!(notation(node), Hol::Infix(_)) => {
                self.shows_type(b) || self.shows_type(a)
            }
            _ => true,
        }
    }

    /// Two operands of one type, which may be known from outside them.
    fn alike(&self, [a, b]: [Term; 2], is_typed: bool) -> [Phrase; 2] {
        let first = self.phrase(a, is_typed || self.shows_type(b));
        [first, self.phrase(b, true)]
    }

    /// The text of `term`, which shows its type unless the context `is_typed`.
    fn phrase(&self, term: Term, is_typed: bool) -> Phrase {
        if let Some(text) = self.abbreviations.get(&term) {
            return Phrase(ATOM, text.clone());
        }
        let (node, argument) = (self.terms.node(term), |it| self.phrase(it, true));
        let atom = match *node {
            Node::Const(true) => "True".into(),
            Node::Const(false) => "False".into(),
            Node::Number(ref value) if is_typed => value.to_string(),
            Node::Number(ref value) => format!("({value}::nat)"),
            Node::Nil => "nil".into(),
            Node::Symbol(symbol) => self.symbol(symbol),
            Node::Variable(variable) => self.variable(variable),
            Node::Apply(..) => {
                let (head, arguments) = self.terms.spine(term);
                return Phrase::applied(self.term(head), arguments.into_iter().map(argument));
            }
            Node::Quantified(quantifier, variable, body) => {
                let binder = match quantifier {
                    Quantifier::Forall => "ALL",
                    Quantifier::Exists => "EX",
                };
                let sort = self.bare_sort(self.terms.variable_sort(variable));
                let (name, body) = (self.variable(variable), argument(body).1);
                return Phrase(BINDER, format!("{binder} {name}::{sort}. {body}"));
            }
            Node::Not(inner) => {
                return Phrase(
                    NEGATION,
                    format!("~ {}", argument(inner).at_least(NEGATION)),
                );
            }
            Node::Ite(test, a, b) => {
                let [a, b] = self.alike([a, b], is_typed);
                return Phrase::applied("If".into(), [argument(test), a, b]);
            }
            _ => return self.operation(node, is_typed && node.operator().is_some()),
        };
        Phrase(ATOM, atom)
    }

    fn operation(&self, node: &Node, are_typed: bool) -> Phrase {
        match (notation(node), &node.children().collect::<Vec<_>>()[..]) {
            (Hol::Infix(infix), &[a, b]) => {
                let ([own, left, right], [a, b]) =
                    (priorities(infix), self.alike([a, b], are_typed));
                Phrase(
                    own,
                    format!("{} {infix} {}", a.at_least(left), b.at_least(right)),
                )
            }
            (constant, operands) => {
                let operands = operands.iter().map(|&it| self.phrase(it, true));
                Phrase::applied(syntax::constant(constant), operands)
            }
        }
    }

    /// The operator at the top of `term` on its own, with its type.
    pub fn operator(&self, term: Term) -> String {
        let node = self.terms.node(term);
        let sorts = node
            .children()
            .chain([term])
            .map(|it| self.sort(self.terms.sort(it)));
        let sort = sorts.collect::<Vec<_>>().join("=>");
        format!("{} :: {sort}", syntax::constant(notation(node)))
    }

    /// The Isar command that introduces `symbol`. Unless nothing is known of the symbol, the
    /// command also gives its equation, as the symbol's name followed by `_def`.
    pub fn introduction(&self, symbol: Symbol) -> String {
        let name = self.symbol(symbol);
        let sort = self.bare_sort(self.terms.symbol_sort(symbol));
        let typed = format!("{name} :: \"{sort}\"");
        let (parameters, body) = match self.terms.meaning(symbol) {
            Meaning::Given(_) | Meaning::Arbitrary => return format!("fix {typed}"),
            Meaning::Defined { parameters, body } => (parameters, self.phrase(*body, true)),
            Meaning::Witness {
                parameters,
                formula,
            } => (parameters, self.choice(*formula)),
        };
        let parameters = parameters
            .iter()
            .map(|&it| format!(" {}", self.variable(it)));
        let (parameters, body): (String, _) = (parameters.collect(), body.at_least(51));
        let fixes = if parameters.is_empty() { "" } else { " for" };
        format!("define {typed} where \"{name}{parameters} = {body}\"{fixes}{parameters}")
    }

    /// Hilbert's choice of a witness of an `exists`, or of a counterexample to a `forall`.
    fn choice(&self, formula: Term) -> Phrase {
        let Node::Quantified(quantifier, variable, body) = *self.terms.node(formula) else {
            unreachable!("only a quantified formula has a witness");
        };
        let (name, body) = (self.variable(variable), self.phrase(body, true));
        let body = match quantifier {
            Quantifier::Forall => format!("~ {}", body.at_least(NEGATION)),
            Quantifier::Exists => body.1,
        };
        Phrase(BINDER, format!("SOME {name}. {body}"))
    }
}
