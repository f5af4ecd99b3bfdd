//! The items of one file.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use super::commands::BUILT_IN_COMMANDS;
use super::error::{Error, Fault};
use super::hints::bind_witnesses;
use super::reader::{Place, Reader};
use super::scope::{Abbreviation, Assertion, Callable, Callee, Declared, Entry, Scope};
use super::{Resolution, Resolver};
use crate::logic::{Expr, Lemma, Name, Procedure, Substitution, Unary, Var, modified};
use crate::outline::{self, Item, ItemKind, Step, StepKind};
use crate::source::{Source, Span};
use crate::syntax::tree::{self, Namespace, Signature, Term, Word};

/// An item that declares a name, with the name that it has in the module.
pub(super) struct Declaration<'a> {
    pub item: &'a tree::Item,
    pub namespace: Namespace,
    pub word: &'a Word,
    pub name: Name,
}

impl Resolver<'_> {
    /// Resolves the items of `file` in the last scope, and gives their errors.
    pub(super) fn own_items(
        &mut self,
        source: &Arc<Source>,
        file: &tree::File,
        imported: bool,
    ) -> Vec<Error> {
        for (namespace, name) in &file.broken {
            self.scope().mark_broken(*namespace, name, source);
        }
        let mut errors = Vec::new();
        let declarations = self.declare(source, file, imported, &mut errors);
        errors.extend(self.own_definitions(source, &declarations));
        for declaration in &declarations {
            match self.item(source, declaration) {
                Ok(kind) => self.items.extend(kind.map(|kind| Item {
                    name: declaration.name.clone(),
                    source: source.clone(),
                    imported,
                    assumed: declaration.item.assumed,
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

    pub(super) fn scope(&mut self) -> &mut Scope {
        self.scopes.last_mut().expect("a file is being resolved")
    }

    pub(super) fn reader(&mut self) -> Reader<'_> {
        Reader::new(&self.scopes, &mut self.spent)
    }

    fn declare<'a>(
        &mut self,
        source: &Arc<Source>,
        file: &'a tree::File,
        imported: bool,
        errors: &mut Vec<Error>,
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
                let name = word.name.clone();
                errors.push(Fault::Redefined { name, line }.at(word.span));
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
        let (name, number) = (&declaration.word.name, self.scopes.len() - 1);
        let declared = |signature: &Signature| Declared {
            name: declaration.name.clone(),
            arity: signature.parameters.len(),
        };
        let scope = self.scope();
        match &declaration.item.kind {
            tree::ItemKind::Definition(signature, body) => {
                let abbreviation = Assertion::Abbreviation(Rc::new(Abbreviation {
                    signature: signature.clone(),
                    body: body.clone(),
                    scope: number,
                }));
                scope
                    .assertions
                    .set(name, source, Entry::Ready(abbreviation));
            }
            tree::ItemKind::Predicate(signature, _) => {
                let predicate = Assertion::Predicate(declared(signature));
                scope.assertions.set(name, source, Entry::Ready(predicate));
            }
            tree::ItemKind::Function(written) => {
                let function = Callable::Function(declared(&written.signature));
                scope.callables.set(name, source, Entry::Ready(function));
            }
            tree::ItemKind::Lemma(..) => scope.lemmas.set(name, source, Entry::Later),
            tree::ItemKind::Procedure(_) => scope.callables.set(name, source, Entry::Later),
            tree::ItemKind::Proof(..) => scope.proofs.set(name, source, Entry::Later),
            tree::ItemKind::Logical(_) | tree::ItemKind::Import(..) => {}
        }
    }

    fn item(
        &mut self,
        source: &Arc<Source>,
        declaration: &Declaration<'_>,
    ) -> Resolution<Option<ItemKind>> {
        let Declaration { word, name, .. } = declaration;
        Ok(Some(match &declaration.item.kind {
            tree::ItemKind::Proof(_, written) => {
                let steps = self
                    .reader()
                    .proof(word, written, declaration.item.assumed)?;
                let is_chain = !written.iter().any(tree::Step::is_command);
                let entry = Entry::Ready(is_chain.then(|| name.clone()));
                self.scope().proofs.set(&word.name, source, entry);
                ItemKind::Proof(steps)
            }
            tree::ItemKind::Function(_) => {
                let recursive = self.functions.get(name).filter(|it| it.measure.is_some());
                return Ok(recursive.cloned().map(ItemKind::Function));
            }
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
                let entry = Entry::Ready(Callable::Procedure(Rc::new(callee)));
                self.scope().callables.set(&word.name, source, entry);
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

    pub fn parameters(&mut self, signature: &Signature) -> Resolution<Vec<Name>> {
        distinct(&signature.parameters)?;
        Ok(signature
            .parameters
            .iter()
            .map(|it| self.frame.bind_value(it))
            .collect())
    }

    fn proof(
        mut self,
        word: &Word,
        written: &[tree::Step],
        assumed: bool,
    ) -> Resolution<Vec<Step>> {
        let mut steps = self.steps(written)?;
        let name = word.name.clone();
        let is_assertion = |step: &Step| matches!(step.kind, StepKind::Assertion(_));
        match steps.as_slice() {
            [] => return Err(Fault::EmptyProof(name).at(word.span)),
            [first, ..] if !is_assertion(first) => {
                return Err(Fault::NoPrecondition(name).at(first.span));
            }
            [.., last] if steps.len() == 1 || !is_assertion(last) => {
                return Err(Fault::NoPostcondition(name).at(last.span));
            }
            _ => {}
        }
        if let Some(step) = steps.iter().find(|step| assumed && !is_assertion(step)) {
            return Err(Fault::AssumedStep.at(step.span));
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
            return Err(Fault::BuiltInCommand(name.name.clone()).at(name.span));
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
            let fault = Fault::AssignedParameter {
                procedure: name.name.clone(),
                parameter: parameter.name.clone(),
            };
            return Err(fault.at(parameter.span));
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

pub(super) fn free_names(assertion: &Unary) -> impl Iterator<Item = Var> + use<> {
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
        Err(Fault::RepeatedParameter(word.name.clone()).at(word.span))
    })
}
