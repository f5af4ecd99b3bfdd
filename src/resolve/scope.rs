//! What the names of a file stand for.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use super::Resolution;
use crate::diagnostic::Diagnostic;
use crate::logic::{Name, Procedure};
use crate::source::Source;
use crate::syntax::nearest;
use crate::syntax::tree::{Namespace, Signature, Term, Word};

/// A `def`.
pub(super) struct Abbreviation {
    pub signature: Signature,
    pub body: Term,
    /// The scope in which its body is read.
    pub scope: usize,
}

/// A predicate or a lemma, by its name in the module.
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

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(Name::as_str)
    }

    fn import(&mut self, other: &Self) {
        for (name, theirs) in &other.0 {
            let ours = self.0.entry(name.clone()).or_insert_with(|| theirs.clone());
            if !Arc::ptr_eq(&ours.0, &theirs.0) {
                ours.1 = Entry::Ambiguous(theirs.0.clone());
            }
        }
    }

    /// What `word` stands for. `kind` says in an error what was looked for.
    pub fn get(&self, word: &Word, kind: &str) -> Resolution<&T> {
        let name = &word.name;
        let error = |message| Diagnostic::error(word.span, message);
        Err(match self.0.get(name) {
            Some((_, Entry::Ready(found))) => return Ok(found),
            Some((_, Entry::Broken)) => error(format!(
                "`{name}` cannot be used, because its definition has an error"
            )),
            Some((_, Entry::Later)) => error(format!(
                "the {kind} `{name}` is used before its definition ends"
            ))
            .with_help(format!(
                "define it above its uses; a {kind} cannot be recursive"
            )),
            Some((first, Entry::Ambiguous(second))) => {
                let (first, second) = (first.path().display(), second.path().display());
                error(format!(
                    "`{name}` is defined both in `{first}` and in `{second}`"
                ))
                .with_help("rename one of them, or define it in this file")
            }
            None => {
                let unknown = error(format!("there is no {kind} `{name}`"));
                suggest(unknown, name, self.names())
            }
        })
    }
}

/// Adds the candidate that `name` may be a slip for, if there is one.
pub(super) fn suggest<'a>(
    error: Diagnostic,
    name: &Name,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Diagnostic {
    match nearest(name.as_str(), candidates.into_iter().take(2_000)) {
        Some(near) => error.with_help(format!("did you mean `{near}`?")),
        None => error,
    }
}

pub(super) struct Scope {
    pub assertions: Table<Assertion>,
    pub procedures: Table<Rc<Callee>>,
    pub lemmas: Table<Declared>,
    pub logicals: BTreeSet<Name>,
}

impl Scope {
    pub fn new() -> Self {
        Self {
            assertions: Table(BTreeMap::new()),
            procedures: Table(BTreeMap::new()),
            lemmas: Table(BTreeMap::new()),
            logicals: BTreeSet::new(),
        }
    }

    pub fn size(&self) -> usize {
        self.assertions.0.len()
            + self.procedures.0.len()
            + self.lemmas.0.len()
            + self.logicals.len()
    }

    pub fn import(&mut self, other: &Self) {
        self.assertions.import(&other.assertions);
        self.procedures.import(&other.procedures);
        self.lemmas.import(&other.lemmas);
        self.logicals.extend(other.logicals.iter().cloned());
    }

    pub fn mark_broken(&mut self, namespace: Namespace, name: &Name, origin: &Arc<Source>) {
        match namespace {
            Namespace::Assertion => self.assertions.set(name, origin, Entry::Broken),
            Namespace::Procedure => self.procedures.set(name, origin, Entry::Broken),
            Namespace::Lemma => self.lemmas.set(name, origin, Entry::Broken),
            Namespace::Proof => {}
        }
    }
}
