//! From a tree to an outline: names, imports, abbreviations and sugar.

mod abbreviations;
mod assertions;
mod commands;
mod definitions;
mod error;
mod expressions;
mod hints;
mod imports;
mod items;
mod negation;
mod reader;
mod reads;
mod scope;
mod steps;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use imports::imported_path;
pub use imports::{Imported, LIBRARY};

use crate::diagnostic::Problem;
use crate::logic::{Definitions, Function, Name, Predicate};
use crate::outline::{Item, Module};
use crate::source::Source;
use crate::syntax::tree::Namespace;
use scope::Scope;

type Resolution<T> = Result<T, error::Error>;

/// The well-formed items of a file and of what it imports, and the errors in the others.
#[derive(Clone, Debug)]
pub struct Resolved {
    pub module: Module,
    pub problems: Vec<Problem>,
    /// The files that it imports or tries to, directly or not.
    pub imports: Vec<PathBuf>,
    /// The texts that it imports, each before those that this one imports.
    pub sources: Vec<Imported>,
}

/// Parses and resolves `source`. An imported file is read from disk unless it is among `open`.
///
/// Input near the [`crate::limits`] needs a stack of [`crate::limits::STACK_SIZE`].
pub fn resolve(source: &Arc<Source>, open: &[Arc<Source>]) -> Resolved {
    let mut resolver = Resolver {
        open,
        ..Resolver::default()
    };
    resolver.root(source);
    let abbreviations = Arc::new(resolver.abbreviations());
    let predicates = Definitions::from_iter(resolver.predicates);
    Resolved {
        module: Module {
            predicates: Arc::new(predicates.with_functions(resolver.functions.into_values())),
            abbreviations,
            items: resolver.items,
        },
        problems: resolver.problems,
        imports: resolver.imports.attempted,
        sources: resolver.imports.sources,
    }
}

/// The module of a text called `input.hsl`, or its first error.
///
/// ```
/// let module = hsl::resolve::module("proof p { true } skip; { true } qed")?;
/// assert_eq!(module.items[0].name.as_str(), "p");
/// # Ok::<(), hsl::diagnostic::Problem>(())
/// ```
pub fn module(text: &str) -> Result<Module, Problem> {
    let resolved = resolve(&Source::new("input.hsl", text.into()), &[]);
    match resolved.problems.into_iter().next() {
        Some(problem) => Err(problem),
        None => Ok(resolved.module),
    }
}

#[derive(Default)]
struct Resolver<'a> {
    open: &'a [Arc<Source>],
    imports: imports::Imports,
    /// One for each file, after those of its imports.
    scopes: Vec<Scope>,
    /// The names of the module's items and predicates so far, and those kept for the file's own.
    names: BTreeSet<(Namespace, Name)>,
    /// The symbols that expansion has produced.
    spent: usize,
    predicates: Vec<Predicate>,
    functions: BTreeMap<Name, Function>,
    items: Vec<Item>,
    problems: Vec<Problem>,
}

/// `count` and `noun`, in the plural if need be.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{plural}")
}
