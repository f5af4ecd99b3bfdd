//! The terms of obligations in HOL's syntax.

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

/// How HOL writes the operator of a node.
fn notation(node: &Node) -> Hol {
    match node {
        Node::Eq(..) => Hol::Infix("="),
        Node::Le(..) => Hol::Infix("\\<le>"),
        Node::Lt(..) => Hol::Infix("<"),
        Node::Bit(..) => Hol::Constant("has_bit"),
        Node::Not(_) => Hol::Constant("Not"),
        Node::And(..) => Hol::Infix("\\<and>"),
        Node::Or(..) => Hol::Infix("\\<or>"),
        Node::Ite(..) => Hol::Constant("If"),
        _ => node.operator().expect("the node has an operator").row().hol,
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
        match (sort, self.terms.arrow(sort)) {
            (_, Some((from, to))) => {
                format!("({} \\<Rightarrow> {})", self.sort(from), self.sort(to))
            }
            (Sort::BOOL, _) => "bool".into(),
            (Sort::NAT, _) => "nat".into(),
            _ => "index".into(),
        }
    }

    fn binder(&self, binder: &str, variable: Variable, body: &str) -> String {
        let sort = self.sort(self.terms.variable_sort(variable));
        format!("({binder}{} :: {sort}. {body})", self.variable(variable))
    }

    pub fn term(&self, term: Term) -> String {
        if let Some(text) = self.abbreviations.get(&term) {
            return text.clone();
        }
        let node = self.terms.node(term);
        match *node {
            Node::Const(true) => "True".into(),
            Node::Const(false) => "False".into(),
            Node::Number(ref value) => format!("({value}::nat)"),
            Node::Nil => "nil".into(),
            Node::Symbol(symbol) => self.symbol(symbol),
            Node::Variable(variable) => self.variable(variable),
            Node::Apply(..) => {
                let (head, arguments) = self.terms.spine(term);
                self.applied(&self.term(head), arguments)
            }
            Node::Quantified(Quantifier::Forall, variable, body) => {
                self.binder("\\<forall>", variable, &self.term(body))
            }
            Node::Quantified(Quantifier::Exists, variable, body) => {
                self.binder("\\<exists>", variable, &self.term(body))
            }
            _ => match (notation(node), &node.children().collect::<Vec<_>>()[..]) {
                (Hol::Infix(op), &[a, b]) => format!("({} {op} {})", self.term(a), self.term(b)),
                (hol, _) => self.applied(&syntax::constant(hol), node.children()),
            },
        }
    }

    /// The operator at the top of `term` on its own, with its type.
    pub fn operator(&self, term: Term) -> String {
        let node = self.terms.node(term);
        let sorts = node
            .children()
            .chain([term])
            .map(|it| self.sort(self.terms.sort(it)));
        let sort = sorts.collect::<Vec<_>>().join(" \\<Rightarrow> ");
        format!("{} :: {sort}", syntax::constant(notation(node)))
    }

    fn applied(&self, head: &str, arguments: impl IntoIterator<Item = Term>) -> String {
        let arguments = arguments.into_iter().map(|it| self.term(it));
        format!("({head} {})", arguments.collect::<Vec<_>>().join(" "))
    }

    /// The Isar command that introduces `symbol`. Unless nothing is known of the symbol, the
    /// command also gives its equation, as the symbol's name followed by `_def`.
    pub fn introduction(&self, symbol: Symbol) -> String {
        let name = self.symbol(symbol);
        let typed = format!(
            "{name} :: \"{}\"",
            self.sort(self.terms.symbol_sort(symbol))
        );
        let (parameters, body) = match self.terms.meaning(symbol) {
            Meaning::Given(_) | Meaning::Arbitrary => return format!("fix {typed}"),
            Meaning::Defined { parameters, body } => (parameters, self.term(*body)),
            Meaning::Witness {
                parameters,
                formula,
            } => (parameters, self.choice(*formula)),
        };
        let parameters = parameters
            .iter()
            .map(|&it| format!(" {}", self.variable(it)));
        let parameters: String = parameters.collect();
        let fixes = if parameters.is_empty() { "" } else { " for" };
        format!("define {typed} where \"{name}{parameters} = {body}\"{fixes}{parameters}")
    }

    /// Hilbert's choice of a witness of an `exists`, or of a counterexample to a `forall`.
    fn choice(&self, formula: Term) -> String {
        let Node::Quantified(quantifier, variable, body) = *self.terms.node(formula) else {
            unreachable!("only a quantified formula has a witness");
        };
        let sign = match quantifier {
            Quantifier::Forall => "\\<not> ",
            Quantifier::Exists => "",
        };
        self.binder("SOME ", variable, &format!("{sign}{}", self.term(body)))
    }
}
