//! The items of one file.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use super::commands::BUILT_IN_COMMANDS;
use super::expressions::{Place, Reader};
use super::hints::bind_witnesses;
use super::scope::{Abbreviation, Assertion, Callee, Declared, Entry, Scope};
use super::{Resolution, Resolver};
use crate::diagnostic::Diagnostic;
use crate::logic::{Expr, Lemma, Name, Predicate, Procedure, Substitution, Unary, Var, modified};
use crate::outline::{self, Item, ItemKind, Step, StepKind};
use crate::source::{Source, Span};
use crate::syntax::tree::{self, Namespace, Signature, Term, Word};

/// An item that declares a name, with the name that it has in the module.
struct Declaration<'a> {
    item: &'a tree::Item,
    namespace: Namespace,
    word: &'a Word,
    name: Name,
}

impl Resolver<'_> {
    /// Resolves the items of `file` in the last scope, and gives their errors.
    pub(super) fn own_items(
        &mut self,
        source: &Arc<Source>,
        file: &tree::File,
        imported: bool,
    ) -> Vec<Diagnostic> {
        for (namespace, name) in &file.broken {
            self.scope().mark_broken(*namespace, name, source);
        }
        let mut errors = Vec::new();
        let declarations = self.declare(source, file, imported, &mut errors);
        self.own_predicates(source, &declarations, &mut errors);
        for declaration in &declarations {
            match self.item(source, declaration) {
                Ok(kind) => self.items.extend(kind.map(|kind| Item {
                    name: declaration.name.clone(),
                    source: source.clone(),
                    imported,
                    span: declaration.item.span,
                    name_span: declaration.word.span,
                    kind,
                })),
                Err(error) => {
                    errors.push(error);
                    self.scope()
                        .mark_broken(declaration.namespace, &declaration.word.name, source);
                }
            }
        }
        errors
    }

    fn scope(&mut self) -> &mut Scope {
        self.scopes.last_mut().expect("a file is being resolved")
    }

    fn reader(&mut self) -> Reader<'_> {
        Reader::new(&self.scopes, &mut self.spent)
    }

    fn declare<'a>(
        &mut self,
        source: &Arc<Source>,
        file: &'a tree::File,
        imported: bool,
        errors: &mut Vec<Diagnostic>,
    ) -> Vec<Declaration<'a>> {
        let mut seen = BTreeMap::new();
        let mut declarations = Vec::new();
        for item in &file.items {
            if let tree::ItemKind::Logical(words) = &item.kind {
                self.scope().logicals.extend(names(words));
            }
            let Some((namespace, word)) = item.declares() else {
                continue;
            };
            let first = *seen.entry((namespace, &word.name)).or_insert(word.span);
            if first != word.span {
                let (line, _) = source.position(first.start);
                let message = format!("`{}` is already defined, on line {line}", word.name);
                errors.push(Diagnostic::error(word.span, message).with_help("rename one of them"));
                continue;
            }
            let taken = |name: &Name| imported && self.names.contains(&(namespace, name.clone()));
            let name = word.name.variant(taken);
            self.names.insert((namespace, name.clone()));
            let declaration = Declaration {
                item,
                namespace,
                word,
                name,
            };
            self.announce(source, &declaration);
            declarations.push(declaration);
        }
        declarations
    }

    /// Puts a name in scope before any item is read, in place of an imported one.
    fn announce(&mut self, source: &Arc<Source>, declaration: &Declaration<'_>) {
        let name = &declaration.word.name;
        let assertion = match &declaration.item.kind {
            tree::ItemKind::Definition(signature, body) => {
                Assertion::Abbreviation(Rc::new(Abbreviation {
                    signature: signature.clone(),
                    body: body.clone(),
                    scope: self.scopes.len() - 1,
                }))
            }
            tree::ItemKind::Predicate(signature, _) => Assertion::Predicate(Declared {
                name: declaration.name.clone(),
                arity: signature.parameters.len(),
            }),
            tree::ItemKind::Lemma(..) => {
                return self.scope().lemmas.set(name, source, Entry::Later);
            }
            tree::ItemKind::Procedure(_) => {
                return self.scope().procedures.set(name, source, Entry::Later);
            }
            _ => return,
        };
        self.scope()
            .assertions
            .set(name, source, Entry::Ready(assertion));
    }

    /// Keeps the predicates that are well formed and mention only such predicates.
    fn own_predicates(
        &mut self,
        source: &Arc<Source>,
        declarations: &[Declaration<'_>],
        errors: &mut Vec<Diagnostic>,
    ) {
        let mut sound = BTreeMap::new();
        let mut users: BTreeMap<Name, Vec<&Declaration<'_>>> = BTreeMap::new();
        let mut broken = Vec::new();
        for declaration in declarations {
            let tree::ItemKind::Predicate(signature, body) = &declaration.item.kind else {
                continue;
            };
            match self.reader().predicate(&declaration.name, signature, body) {
                Ok(predicate) => {
                    predicate.body.walk(&mut |part| {
                        if let Unary::Pred(used, _) = part {
                            users.entry(used.clone()).or_default().push(declaration);
                        }
                    });
                    sound.insert(&declaration.name, predicate);
                }
                Err(error) => broken.push((declaration, error)),
            }
        }
        while let Some((declaration, error)) = broken.pop() {
            let Declaration { word, name, .. } = declaration;
            errors.push(error);
            self.scope()
                .mark_broken(Namespace::Assertion, &word.name, source);
            for user in users.remove(name).unwrap_or_default() {
                if sound.remove(&user.name).is_some() {
                    let message = format!(
                        "`{}` mentions `{name}`, whose definition has an error",
                        user.name
                    );
                    broken.push((user, Diagnostic::error(user.word.span, message)));
                }
            }
        }
        self.predicates.extend(sound.into_values());
    }

    fn item(
        &mut self,
        source: &Arc<Source>,
        declaration: &Declaration<'_>,
    ) -> Resolution<Option<ItemKind>> {
        let Declaration { word, name, .. } = declaration;
        Ok(Some(match &declaration.item.kind {
            tree::ItemKind::Proof(_, steps) => ItemKind::Proof(self.reader().proof(word, steps)?),
            tree::ItemKind::Lemma(signature, left, right) => {
                let lemma = self.reader().lemma(name, signature, left, right)?;
                let (name, arity) = (name.clone(), lemma.parameters.len());
                self.scope()
                    .lemmas
                    .set(&word.name, source, Entry::Ready(Declared { name, arity }));
                ItemKind::Lemma(lemma)
            }
            tree::ItemKind::Procedure(written) => {
                let (callee, steps) = self.reader().procedure(name, written)?;
                let procedure = callee.procedure.clone();
                self.scope()
                    .procedures
                    .set(&word.name, source, Entry::Ready(Rc::new(callee)));
                ItemKind::Procedure(procedure, steps)
            }
            tree::ItemKind::Definition(signature, _) => {
                distinct(&signature.parameters)?;
                self.reader().check_abbreviation(word)?;
                return Ok(None);
            }
            _ => return Ok(None),
        }))
    }
}

impl Reader<'_> {
    fn predicate(
        mut self,
        name: &Name,
        signature: &Signature,
        written: &Term,
    ) -> Resolution<Predicate> {
        let parameters = self.parameters(signature)?;
        let body = self.unary(written, Place::State)?;
        if let Some(free) = free_names(&body).next() {
            let message = format!("`{free}` is free in the predicate `{name}`");
            return Err(Diagnostic::error(signature.name.span, message)
                .with_help("pass it as a parameter, or bind it with `exists`"));
        }
        let name = name.clone();
        Ok(Predicate {
            name,
            parameters,
            body,
        })
    }

    fn lemma(
        mut self,
        name: &Name,
        signature: &Signature,
        left: &Term,
        right: &Term,
    ) -> Resolution<Lemma> {
        let mut parameters = self.parameters(signature)?;
        let (left, right) = (
            self.unary(left, Place::State)?,
            self.unary(right, Place::State)?,
        );
        let others: BTreeSet<Var> = free_names(&left).chain(free_names(&right)).collect();
        let generalize = |var: Var| {
            let parameter = var.name().variant(|name| parameters.contains(name));
            parameters.push(parameter.clone());
            (var, Expr::bound(parameter))
        };
        let by: Substitution = others.into_iter().map(generalize).collect();
        Ok(Lemma {
            name: name.clone(),
            parameters,
            left: left.substitute(&by),
            right: right.substitute(&by),
        })
    }

    fn parameters(&mut self, signature: &Signature) -> Resolution<Vec<Name>> {
        distinct(&signature.parameters)?;
        Ok(signature
            .parameters
            .iter()
            .map(|it| self.frame.bind_value(it))
            .collect())
    }

    fn proof(mut self, name: &Word, written: &[tree::Step]) -> Resolution<Vec<Step>> {
        let mut steps = self.steps(written)?;
        let missing = |span: Span, what: &str| {
            Diagnostic::error(span, format!("the proof `{}` {what}", name.name))
                .with_help("a proof starts with its precondition `{ P }` and ends with its postcondition `{ Q }`")
        };
        let is_assertion = |step: &Step| matches!(step.kind, StepKind::Assertion(_));
        match steps.as_slice() {
            [] => return Err(missing(name.span, "is empty")),
            [first, ..] if !is_assertion(first) => {
                return Err(missing(first.span, "has no precondition"));
            }
            [.., last] if steps.len() == 1 || !is_assertion(last) => {
                return Err(missing(last.span, "has no postcondition"));
            }
            _ => {}
        }
        bind_witnesses(&mut steps);
        Ok(steps)
    }

    fn procedure(
        mut self,
        name: &Name,
        written: &tree::Procedure,
    ) -> Resolution<(Callee, Option<Vec<Step>>)> {
        self.check_signature(written)?;
        let requires = self.assertion(&written.requires.term)?;
        let ensures = self.assertion(&written.ensures.term)?;
        let body = written
            .body
            .as_ref()
            .map(|body| self.body(written, body))
            .transpose()?;
        let procedure = Arc::new(Procedure {
            name: name.clone(),
            parameters: names(&written.signature.parameters),
            results: names(&written.results),
            requires,
            ensures,
            body: body.as_deref().map(outline::program),
        });
        let steps = body.map(|mut steps| {
            let (pre, post) = (procedure.requires.clone(), procedure.ensures.clone());
            steps.insert(
                0,
                plain_step(written.requires.span, StepKind::Assertion(pre)),
            );
            steps.push(plain_step(written.ensures.span, StepKind::Assertion(post)));
            bind_witnesses(&mut steps);
            steps
        });
        let callee = Callee {
            variables: procedure.variables(),
            procedure,
            length: self.length,
        };
        Ok((callee, steps))
    }

    fn check_signature(&self, written: &tree::Procedure) -> Resolution<()> {
        let Signature { name, parameters } = &written.signature;
        if BUILT_IN_COMMANDS.contains(&name.name.as_str()) {
            let message = format!("`{}` is a built-in command", name.name);
            return Err(Diagnostic::error(name.span, message).with_help("choose another name"));
        }
        let mut variables = parameters.iter().chain(&written.results);
        distinct(variables.clone())?;
        variables.try_for_each(|word| self.program_variable(word).map(drop))
    }

    fn body(&mut self, written: &tree::Procedure, body: &[tree::Step]) -> Resolution<Vec<Step>> {
        let steps = self.steps(body)?;
        let assigned = modified(&outline::program(&steps));
        let Signature { name, parameters } = &written.signature;
        if let Some(parameter) = parameters.iter().find(|it| assigned.contains(&it.name)) {
            let message = format!("`{}` assigns its parameter `{}`", name.name, parameter.name);
            return Err(Diagnostic::error(parameter.span, message)
                .with_help("copy it into another variable, and assign that one"));
        }
        let Some(last) = written.by.last() else {
            return Ok(steps);
        };
        Ok(vec![Step {
            span: steps
                .first()
                .map_or(last.span, |first| first.span.to(last.span)),
            kind: StepKind::Do(steps),
            by: super::steps::rules(&written.by)?,
        }])
    }
}

pub(super) fn plain_step(span: Span, kind: StepKind) -> Step {
    let by = Vec::new();
    Step { span, kind, by }
}

fn names(words: &[Word]) -> Vec<Name> {
    words.iter().map(|word| word.name.clone()).collect()
}

fn free_names(assertion: &Unary) -> impl Iterator<Item = Var> + use<> {
    let vars = assertion.vars().into_iter();
    vars.filter(|var| !matches!(var, Var::Bound(_)))
}

/// The first word that repeats an earlier one.
pub(super) fn repeated<'a>(words: impl IntoIterator<Item = &'a Word>) -> Option<&'a Word> {
    let mut seen = BTreeSet::new();
    words.into_iter().find(|word| !seen.insert(&word.name))
}

fn distinct<'a>(words: impl IntoIterator<Item = &'a Word>) -> Resolution<()> {
    repeated(words).map_or(Ok(()), |word| {
        let message = format!("`{}` stands twice in this signature", word.name);
        Err(Diagnostic::error(word.span, message).with_help("rename one of them"))
    })
}
