//! What a replay sets up before its steps: symbols, shared terms and facts about numerals.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::export::term::Printer;
use crate::kernel::term::{Meaning, Node, Sort, Symbol, Term, Terms, Variable};

/// A term that is printed a second time gets a name if its text is longer than this.
const SHARED: usize = 80;

pub struct Prelude<'a> {
    printer: Printer<'a>,
    lines: Vec<String>,
    /// The terms whose symbols have been introduced.
    introduced: FxHashSet<Term>,
    /// How often each term has been printed.
    printed: FxHashMap<Term, usize>,
    /// The names of facts, by their text.
    facts: FxHashMap<String, String>,
    /// Whether a term applies a variable.
    applies: FxHashMap<(Term, Variable), bool>,
}

/// The symbols under `open` but not under `seen`, and those in the meanings of such as `enters`.
pub fn symbols_under(
    terms: &Terms,
    mut open: Vec<Term>,
    seen: &mut FxHashSet<Term>,
    enters: impl Fn(Symbol) -> bool,
) -> BTreeSet<Symbol> {
    let mut found = BTreeSet::new();
    while let Some(term) = open.pop() {
        match *terms.node(term) {
            _ if !seen.insert(term) => {}
            Node::Symbol(symbol) if enters(symbol) => {
                found.insert(symbol);
                open.extend(body(terms, symbol));
            }
            ref node => open.extend(node.children()),
        }
    }
    found
}

fn body(terms: &Terms, symbol: Symbol) -> Option<Term> {
    match *terms.meaning(symbol) {
        Meaning::Defined { body, .. } | Meaning::Witness { formula: body, .. } => Some(body),
        Meaning::Given(_) | Meaning::Arbitrary => None,
    }
}

impl<'a> Prelude<'a> {
    pub fn new(printer: Printer<'a>) -> Self {
        Self {
            printer,
            lines: Vec::new(),
            introduced: FxHashSet::default(),
            printed: FxHashMap::default(),
            facts: FxHashMap::default(),
            applies: FxHashMap::default(),
        }
    }

    pub fn finish(self) -> Vec<String> {
        self.lines
    }

    /// The text of a ground term, after introducing what it needs.
    pub fn show(&mut self, term: Term) -> String {
        let (terms, is_new) = (self.printer.terms(), |it| !self.printer.is_declared(it));
        for symbol in symbols_under(terms, vec![term], &mut self.introduced, is_new) {
            body(terms, symbol)
                .into_iter()
                .for_each(|it| self.share(it));
            self.lines.push(self.printer.introduction(symbol));
        }
        self.share(term);
        self.printer.term(term)
    }

    /// Names the large ground parts of `term` that have been printed before.
    fn share(&mut self, term: Term) {
        let terms = self.printer.terms();
        let count = self.printed.entry(term).or_default();
        *count += 1;
        if *count == 1 || !terms.is_ground(term) {
            terms.node(term).children().for_each(|it| self.share(it));
        } else if *count == 2 {
            let text = self.printer.term(term);
            if text.len() > SHARED {
                let name = format!("?t{}", term.index());
                self.lines.push(format!("let {name} = \"{text}\""));
                self.printer.abbreviate(term, name);
            }
        }
    }

    /// The text of a symbol, or of the operator at the top of another term.
    pub fn head(&mut self, term: Term) -> String {
        match self.printer.terms().node(term) {
            Node::Symbol(_) => self.show(term),
            _ => self.printer.operator(term),
        }
    }

    /// The text of the argument for `variable`, unless unification can be left to find it.
    pub fn argument(&mut self, variable: Variable, body: Term, argument: Term) -> Option<String> {
        let is_formula = self.printer.terms().variable_sort(variable) == Sort::BOOL;
        (is_formula || self.applies(body, variable)).then(|| self.show(argument))
    }

    fn applies(&mut self, term: Term, variable: Variable) -> bool {
        let terms = self.printer.terms();
        if !terms.free(term).contains(&variable)
            || terms.arrow(terms.variable_sort(variable)).is_none()
        {
            return false;
        }
        if let Some(&known) = self.applies.get(&(term, variable)) {
            return known;
        }
        let found = match *terms.node(term) {
            Node::Apply(function, _) if *terms.node(function) == Node::Variable(variable) => true,
            ref node => node.children().any(|it| self.applies(it, variable)),
        };
        self.applies.insert((term, variable), found);
        found
    }

    fn fact(&mut self, text: String, command: impl FnOnce(&str, &str) -> String) -> String {
        let name = format!("num{}", self.facts.len());
        let add = |text: &String| {
            self.lines.push(command(&name, text));
            name
        };
        self.facts.entry(text).or_insert_with_key(add).clone()
    }

    /// The name of a fact that cites no step.
    pub fn remember(&mut self, fact: String) -> String {
        self.fact(fact, |name, fact| format!("note {name} = {fact}"))
    }

    /// The name of a statement about numerals alone, which `method` proves.
    pub fn calculate(&mut self, statement: String, method: &str) -> String {
        self.fact(statement, |name, it| {
            format!("have {name}: \"{it}\" by {method}")
        })
    }
}
