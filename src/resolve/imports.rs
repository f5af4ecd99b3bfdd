//! Files that import files, and the built-in library.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use super::error::{Fault, Kind};
use super::scope::Scope;
use super::{Resolution, Resolver};
use crate::diagnostic::Problem;
use crate::limits;
use crate::logic::Name;
use crate::source::{Source, Span, identity};
use crate::syntax::parse;
use crate::syntax::tree::{File, Import, ItemKind, Namespace};

macro_rules! library {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../library/", $name, ".hsl")))),*]
    };
}

/// The modules that `import name;` finds, with their texts.
pub const LIBRARY: &[(&str, &str)] = library!["hyper", "lists", "trees"];

/// What the paths of those modules start with.
const LIBRARY_FOLDER: &str = "<library>";

/// A file or a library module that is imported, directly or not.
#[derive(Clone, Debug)]
pub struct Imported {
    pub source: Arc<Source>,
    /// The `import` of the outermost file that leads to it.
    pub through: Span,
}

#[derive(Default)]
pub(super) struct Imports {
    /// The scope of each file that is done, by its identity.
    done: BTreeMap<PathBuf, usize>,
    /// The identities and paths of the files under way, each importing the next.
    chain: Vec<(PathBuf, PathBuf)>,
    /// The `import` of the outermost file that is under way.
    through: Span,
    pub attempted: Vec<PathBuf>,
    pub sources: Vec<Imported>,
}

impl Resolver<'_> {
    pub(super) fn root(&mut self, source: &Arc<Source>) {
        let file = parse(source.text());
        let own = file.items.iter().filter_map(|item| item.declares());
        self.names = own.map(|(kind, word)| (kind, word.name.clone())).collect();
        self.file(source, file);
    }

    /// Resolves a file after its imports, and gives the number of its scope.
    fn file(&mut self, source: &Arc<Source>, mut file: File) -> usize {
        let (identity, imported) = (identity(source.path()), !self.imports.chain.is_empty());
        self.imports
            .chain
            .push((identity.clone(), source.path().into()));
        let mut errors = std::mem::take(&mut file.errors);
        let mut scope = Scope::new();
        for item in &file.items {
            if let ItemKind::Import(import, span) = &item.kind {
                errors.extend(
                    self.import(&mut scope, source, import, *span)
                        .err()
                        .map(Into::into),
                );
            }
        }
        self.imports.chain.pop();
        self.scopes.push(scope);
        errors.extend(
            self.own_items(source, &file, imported)
                .into_iter()
                .map(Into::into),
        );
        errors.sort_by_key(|error| error.span);
        self.problems.extend(Problem::all_in(source, errors));
        self.imports.done.insert(identity, self.scopes.len() - 1);
        self.scopes.len() - 1
    }

    fn import(
        &mut self,
        into: &mut Scope,
        from: &Source,
        import: &Import,
        span: Span,
    ) -> Resolution<()> {
        if self.imports.chain.len() == 1 {
            self.imports.through = span;
        }
        let path = imported_path(from, import);
        let identity = identity(&path);
        self.refuse_cycle(&identity, span)?;
        let scope = match self.imports.done.get(&identity) {
            Some(scope) => *scope,
            None => {
                let count = self.imports.done.len() + self.imports.chain.len();
                limits::IMPORTS.check(count, span)?;
                let source = match import {
                    Import::Library(name) => Source::new(path, library_text(name, span)?.into()),
                    Import::File(_) => self.read(&path, &identity, span)?,
                };
                self.spend(source.text().len() / 4, span)?;
                self.imports.sources.push(Imported {
                    source: source.clone(),
                    through: self.imports.through,
                });
                self.file(&source, parse(source.text()))
            }
        };
        self.spend(self.scopes[scope].size(), span)?;
        into.import(&self.scopes[scope]);
        Ok(())
    }

    fn spend(&mut self, symbols: usize, span: Span) -> Resolution<()> {
        self.spent += symbols;
        Ok(limits::MODULE_SIZE.check(self.spent, span)?)
    }

    fn refuse_cycle(&self, identity: &Path, span: Span) -> Resolution<()> {
        let chain = &self.imports.chain;
        let Some(start) = chain.iter().position(|(other, _)| other == identity) else {
            return Ok(());
        };
        let cycle = chain[start..].iter().chain([&chain[start]]);
        Err(Fault::ImportCycle(cycle.map(|(_, path)| path.clone()).collect()).at(span))
    }

    fn read(&mut self, path: &Path, known_as: &Path, span: Span) -> Resolution<Arc<Source>> {
        self.imports.attempted.push(path.into());
        if let Some(open) = self.open.iter().find(|it| identity(it.path()) == known_as) {
            return Ok(Source::new(path, open.text().into()));
        }
        // Reading a pipe or a device might never end.
        if path.metadata().is_ok_and(|found| !found.is_file()) {
            return Err(Fault::NotAFile(path.into()).at(span));
        }
        Source::read(path).map_err(|problem| {
            if matches!(path.try_exists(), Ok(false)) {
                return Fault::MissingFile(path.into()).at(span);
            }
            self.problems.push(problem);
            Fault::Unreadable(path.into()).at(span)
        })
    }
}

pub(crate) fn imported_path(from: &Source, import: &Import) -> PathBuf {
    match import {
        Import::Library(name) => PathBuf::from(format!("{LIBRARY_FOLDER}/{name}.hsl")),
        Import::File(relative) => beside(from.path(), relative),
    }
}

/// The path of `relative` from the folder in which `file` really is.
fn beside(file: &Path, relative: &str) -> PathBuf {
    let real = if file.is_symlink() {
        identity(file)
    } else {
        file.into()
    };
    let folder = real.parent().unwrap_or(Path::new(""));
    folder.join(relative).components().collect()
}

fn library_text(name: &Name, span: Span) -> Resolution<&'static str> {
    let found = LIBRARY.iter().find(|(module, _)| *module == name.as_str());
    found.map(|(_, text)| *text).ok_or_else(|| {
        let modules = LIBRARY.iter().map(|(module, _)| *module);
        Fault::MissingModule(name.clone())
            .at(span)
            .suggest(name, modules)
    })
}

pub(super) fn is_library(source: &Source) -> bool {
    source.path().starts_with(LIBRARY_FOLDER)
}

/// The module of the built-in library that defines `name` as an item of this kind.
pub(super) fn library_module(kind: Kind, name: &Name) -> Option<&'static str> {
    static DEFINED: LazyLock<BTreeMap<(Namespace, Name), &str>> = LazyLock::new(|| {
        let declared = LIBRARY.iter().flat_map(|&(module, text)| {
            let items = parse(text).items.into_iter();
            items.filter_map(move |item| {
                let (namespace, word) = item.declares()?;
                Some(((namespace, word.name.clone()), module))
            })
        });
        declared.collect()
    });
    let namespace = match kind {
        Kind::Assertion => Namespace::Assertion,
        Kind::Lemma | Kind::Entailment => Namespace::Lemma,
        _ => return None,
    };
    DEFINED.get(&(namespace, name.clone())).copied()
}
