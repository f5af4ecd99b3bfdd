//! What the names of a file stand for.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use super::Resolution;
use super::error::{Advice, Fault, Kind};
use super::imports::{is_library, library_module};
use crate::logic::{Name, Procedure};
use crate::source::Source;
use crate::syntax::tree::{Namespace, Signature, Term, Word};

/// A `def`.
pub(super) struct Abbreviation {
    pub signature: Signature,
    pub body: Term,
    /// The scope in which its body is read.
    pub scope: usize,
}

/// A predicate, a function or a lemma, by its name in the module.
#[derive(Clone)]
pub(super) struct Declared {
    pub name: Name,
    pub arity: usize,
}

#[derive(Clone)]
pub(super) enum Assertion {
    Abbreviation(Rc<Abbreviation>),
    Predicate(Declared),
}

pub(super) struct Callee {
    pub procedure: Arc<Procedure>,
    pub variables: BTreeSet<Name>,
    /// Its steps, with those of the procedures that it calls.
    pub length: usize,
}

#[derive(Clone)]
pub(super) enum Callable {
    Procedure(Rc<Callee>),
    Function(Declared),
}

#[derive(Clone)]
pub(super) enum Entry<T> {
    Ready(T),
    /// Not usable before its own end.
    Later,
    Broken,
    /// Also defined by this other import.
    Ambiguous(Arc<Source>),
}

/// The items of one kind, each with the file that defines it.
pub(super) struct Table<T>(BTreeMap<Name, (Arc<Source>, Entry<T>)>);

impl<T: Clone> Table<T> {
    pub fn set(&mut self, name: &Name, origin: &Arc<Source>, entry: Entry<T>) {
        self.0.insert(name.clone(), (origin.clone(), entry));
    }

    pub fn has(&self, name: &Name) -> bool {
        self.0.contains_key(name)
    }

    pub fn ready(&self, name: &Name) -> Option<&T> {
        match self.0.get(name)? {
            (_, Entry::Ready(found)) => Some(found),
            _ => None,
        }
    }

    pub fn all_ready(&self) -> impl Iterator<Item = &T> {
        self.0.keys().filter_map(|name| self.ready(name))
    }

    /// Whether any use of `name` is an error, wherever it stands.
    pub fn is_faulty(&self, name: &Name) -> bool {
        matches!(
            self.0.get(name),
            Some((_, Entry::Broken | Entry::Ambiguous(_)))
        )
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(Name::as_str)
    }

    /// A name of the built-in library gives way to a file's, so the library can gain names.
    fn import(&mut self, other: &Self) {
        for (name, theirs) in &other.0 {
            let ours = self.0.entry(name.clone()).or_insert_with(|| theirs.clone());
            match (is_library(&ours.0), is_library(&theirs.0)) {
                _ if Arc::ptr_eq(&ours.0, &theirs.0) => {}
                (false, true) => {}
                (true, false) => *ours = theirs.clone(),
                _ => ours.1 = Entry::Ambiguous(theirs.0.clone()),
            }
        }
    }

    /// What `word` stands for. `kind` says in an error what was looked for.
    pub fn get(&self, word: &Word, kind: Kind) -> Resolution<&T> {
        let name = word.name.clone();
        let fault = match self.0.get(&name) {
            Some((_, Entry::Ready(found))) => return Ok(found),
            Some((_, Entry::Broken)) => Fault::Broken(name),
            Some((_, Entry::Later)) => Fault::TooEarly(kind, name),
            Some((first, Entry::Ambiguous(second))) => {
                Fault::Ambiguous(name, [first, second].map(|it| it.path().into()))
            }
            None => {
                let import = library_module(kind, &name).map(Advice::Import);
                let error = Fault::Unknown(kind, name).at(word.span).or_advise(import);
                return Err(error.suggest(&word.name, self.names()));
            }
        };
        Err(fault.at(word.span))
    }
}

pub(super) struct Scope {
    pub assertions: Table<Assertion>,
    pub callables: Table<Callable>,
    pub lemmas: Table<Declared>,
    /// The name in the module of each proof that has no commands.
    pub proofs: Table<Option<Name>>,
    pub logicals: BTreeSet<Name>,
}

impl Scope {
    pub fn new() -> Self {
        Self {
            assertions: Table(BTreeMap::new()),
            callables: Table(BTreeMap::new()),
            lemmas: Table(BTreeMap::new()),
            proofs: Table(BTreeMap::new()),
            logicals: BTreeSet::new(),
        }
    }

    pub fn size(&self) -> usize {
        self.assertions.0.len()
            + self.callables.0.len()
            + self.lemmas.0.len()
            + self.proofs.0.len()
            + self.logicals.len()
    }

    pub fn import(&mut self, other: &Self) {
        self.assertions.import(&other.assertions);
        self.callables.import(&other.callables);
        self.lemmas.import(&other.lemmas);
        self.proofs.import(&other.proofs);
        self.logicals.extend(other.logicals.iter().cloned());
    }

    pub fn mark_broken(&mut self, namespace: Namespace, name: &Name, origin: &Arc<Source>) {
        match namespace {
            Namespace::Assertion => self.assertions.set(name, origin, Entry::Broken),
            Namespace::Callable => self.callables.set(name, origin, Entry::Broken),
            Namespace::Lemma => self.lemmas.set(name, origin, Entry::Broken),
            Namespace::Proof => self.proofs.set(name, origin, Entry::Broken),
        }
    }
}
