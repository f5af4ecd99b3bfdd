//! The names in scope inside an item, and the count of what reading it costs.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::Resolution;
use super::scope::{Abbreviation, Scope};
use crate::limits;
use crate::logic::{Cell, Name, Program, Var};
use crate::source::Span;
use crate::syntax::tree::Word;

/// Where an expression stands, which decides what it may mention.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// Inside `s(…)`, a predicate or a lemma.
    State,
    /// In a comparison outside any `s(…)`.
    Across,
    /// In an argument of an abbreviation, which is checked again where the parameter stands.
    Argument,
    /// In a witness hint, whose states the goal binds.
    Witness,
    /// In the body or the measure of a `fun`.
    Function,
    Command,
}

/// The names bound in an item, or in one expansion of an abbreviation.
#[derive(Default)]
pub(super) struct Frame {
    pub scope: usize,
    /// Binders as written and as resolved, innermost last.
    pub values: Vec<(Name, Name)>,
    pub states: Vec<(Name, Name)>,
    pub arguments: BTreeMap<Name, Cell>,
    /// The bound values and states in the arguments, which no binder here may capture.
    pub avoided: BTreeSet<Name>,
}

fn innermost<'a>(binders: &'a [(Name, Name)], written: &Name) -> Option<&'a Name> {
    binders
        .iter()
        .rfind(|(name, _)| name == written)
        .map(|(_, resolved)| resolved)
}

impl Frame {
    pub fn value(&self, written: &Name) -> Option<&Name> {
        innermost(&self.values, written)
    }

    pub fn state(&self, written: &Name) -> Option<&Name> {
        innermost(&self.states, written)
    }

    pub fn argument(&self, written: &Name) -> Option<&Cell> {
        self.arguments
            .get(written)
            .filter(|_| self.value(written).is_none())
    }

    pub fn bind_value(&mut self, word: &Word) -> Name {
        let name = word.name.variant(|name| self.avoided.contains(name));
        self.values.push((word.name.clone(), name.clone()));
        name
    }

    pub fn bind_state(&mut self, word: &Word) -> Name {
        let name = word.name.variant(|name| self.avoided.contains(name));
        self.states.push((word.name.clone(), name.clone()));
        name
    }
}

/// Reads one item. After an error it is not used again.
pub(super) struct Reader<'a> {
    pub scopes: &'a [Scope],
    pub frame: Frame,
    /// The abbreviations under way, outermost first.
    pub expanding: Vec<Rc<Abbreviation>>,
    /// How many state quantifiers enclose this point, through abbreviations too.
    pub under_states: usize,
    /// The reads that the expressions of the current command need, in order.
    pub reads: Program,
    /// The steps so far, with calls expanded.
    pub length: usize,
    /// The symbols of the current assertion or command.
    pub size: usize,
    /// The symbols around this point.
    pub depth: usize,
    spent: &'a mut usize,
    generated: usize,
}

impl<'a> Reader<'a> {
    /// A reader for an item of the file with the last scope.
    pub fn new(scopes: &'a [Scope], spent: &'a mut usize) -> Self {
        Self {
            scopes,
            frame: Frame {
                scope: scopes.len() - 1,
                ..Frame::default()
            },
            expanding: Vec::new(),
            under_states: 0,
            reads: Program::new(),
            length: 0,
            size: 0,
            depth: 0,
            spent,
            generated: 0,
        }
    }

    pub fn scope(&self) -> &'a Scope {
        &self.scopes[self.frame.scope]
    }

    /// A name that nothing else in this item has.
    pub fn fresh(&mut self, stem: &str) -> Name {
        self.generated += 1;
        Name::generated(stem, self.generated)
    }

    pub fn spend(&mut self, symbols: usize, span: Span) -> Resolution<()> {
        self.size += symbols;
        limits::ASSERTION_SIZE.check(self.size, span)?;
        self.work(symbols, span)
    }

    /// Counts a pass over symbols that makes the assertion no larger.
    pub fn work(&mut self, symbols: usize, span: Span) -> Resolution<()> {
        *self.spent += symbols;
        Ok(limits::MODULE_SIZE.check(*self.spent, span)?)
    }

    /// Runs `read` under `levels` more symbols.
    pub fn deeper<T>(
        &mut self,
        levels: usize,
        span: Span,
        read: impl FnOnce(&mut Self) -> Resolution<T>,
    ) -> Resolution<T> {
        self.spend(levels, span)?;
        limits::ASSERTION_DEPTH.check(self.depth + levels, span)?;
        self.depth += levels;
        let result = read(self);
        self.depth -= levels;
        result
    }

    pub fn variable(&self, name: &Name) -> Var {
        // An imported abbreviation sees the logical variables of the file that uses it.
        let mut scopes = self.scopes.last().into_iter().chain([self.scope()]);
        if let Some(bound) = self.frame.value(name) {
            Var::Bound(bound.clone())
        } else if scopes.any(|scope| scope.logicals.contains(name)) {
            Var::Logical(name.clone())
        } else {
            Var::Program(name.clone())
        }
    }
}
