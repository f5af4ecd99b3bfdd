//! What a replay sets up before its steps: symbols, shared terms and facts about numerals.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::sharing::{Sharing, body};
use crate::export::term::Printer;
use crate::kernel::term::{Node, Sort, Symbol, Term, Terms, Variable};

/// About the bytes that it takes to name a term, to cite it, and to pass it one argument.
const NAMING: usize = 30;
const CITING: usize = 8;
const PASSING: usize = 4;

pub struct Prelude<'a> {
    printer: Printer<'a>,
    lines: Vec<String>,
    /// The terms whose symbols have been introduced.
    introduced: FxHashSet<Term>,
    /// Until this is known, terms are noted in `shown` and not printed.
    sharing: Option<&'a Sharing>,
    shown: Vec<Term>,
    /// The terms whose parts have the names that they should have.
    prepared: FxHashSet<Term>,
    /// The patterns that have a name.
    named: FxHashSet<Term>,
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

fn citation(pattern: Term, arguments: Vec<String>) -> String {
    match arguments.join(" ") {
        arguments if arguments.is_empty() => format!("?t{}", pattern.index()),
        arguments => format!("(?t{} {arguments})", pattern.index()),
    }
}

impl<'a> Prelude<'a> {
    pub fn new(printer: Printer<'a>, sharing: Option<&'a Sharing>) -> Self {
        Self {
            printer,
            lines: Vec::new(),
            introduced: FxHashSet::default(),
            sharing,
            shown: Vec::new(),
            prepared: FxHashSet::default(),
            named: FxHashSet::default(),
            facts: FxHashMap::default(),
            applies: FxHashMap::default(),
        }
    }

    pub fn finish(self) -> Vec<String> {
        self.lines
    }

    /// The terms that have been asked for, if there is no sharing yet.
    pub fn into_shown(self) -> Vec<Term> {
        self.shown
    }

    /// The text of a ground term, after introducing what it needs.
    pub fn show(&mut self, term: Term) -> String {
        let Some(sharing) = self.sharing else {
            self.shown.push(term);
            return format!("?t{}", term.index());
        };
        let (terms, is_new) = (self.printer.terms(), |it| !self.printer.is_declared(it));
        for symbol in symbols_under(terms, vec![term], &mut self.introduced, is_new) {
            if let Some(body) = body(terms, symbol) {
                self.prepare(sharing, body);
            }
            self.lines.push(self.printer.introduction(symbol));
        }
        self.prepare(sharing, term);
        self.printer.term(term)
    }

    /// Names the parts of `term` that are needed often enough, and has their instances cite them.
    fn prepare(&mut self, sharing: &Sharing, term: Term) {
        if !self.prepared.insert(term) {
            return;
        }
        let (terms, (pattern, arguments)) = (
            self.printer.terms(),
            sharing.origin(self.printer.terms(), term),
        );
        let uses = sharing.uses(pattern);
        if pattern != term && uses > 1 {
            self.prepare(sharing, pattern);
        }
        if self.named.contains(&pattern) {
            arguments.iter().for_each(|&it| self.prepare(sharing, it));
            let arguments = arguments.iter().map(|&it| self.printer.term(it)).collect();
            return self.printer.abbreviate(term, citation(pattern, arguments));
        }
        terms
            .node(term)
            .children()
            .for_each(|it| self.prepare(sharing, it));
        if pattern == term && uses > 1 && terms.arrow(terms.sort(term)).is_none() {
            self.name(term, uses);
        }
    }

    /// Names a term as a function of its free variables, if that makes the text shorter.
    fn name(&mut self, term: Term, uses: usize) {
        let (terms, text) = (self.printer.terms(), self.printer.term(term));
        let free = terms.free(term);
        if (uses - 1) * text.len() <= NAMING + uses * CITING + (uses + 1) * PASSING * free.len() {
            return;
        }
        let variables: Vec<String> = free.iter().map(|&it| self.printer.variable(it)).collect();
        let binder = if free.is_empty() {
            String::new()
        } else {
            format!("%{}. ", variables.join(" "))
        };
        self.lines
            .push(format!("let ?t{} = \"{binder}{text}\"", term.index()));
        self.named.insert(term);
        self.printer.abbreviate(term, citation(term, variables));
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
