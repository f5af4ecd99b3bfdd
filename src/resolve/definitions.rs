//! Functions and predicates, which may mention each other in any order.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::commands::BUILT_IN_COMMANDS;
use super::error::{Error, Fault};
use super::expressions::built_in_function;
use super::items::{Declaration, free_names};
use super::reader::{Place, Reader};
use super::{Resolution, Resolver};
use crate::logic::{Expr, Function, Name, Predicate, Unary};
use crate::source::{Source, Span};
use crate::syntax::tree::{self, ItemKind, Signature, Term, Word};

/// The definitions of one kind in a file, each as it was read.
type Read<'a, T> = Vec<(&'a Declaration<'a>, Resolution<T>)>;

impl Resolver<'_> {
    /// Keeps the definitions that are well formed and mention only such, and gives the errors.
    pub(super) fn own_definitions(
        &mut self,
        source: &Arc<Source>,
        declarations: &[Declaration<'_>],
    ) -> Vec<Error> {
        let mut errors = Vec::new();
        let read = self.read_functions(declarations);
        let functions = self.well_formed(source, read, called_by, &mut errors);
        let named = functions.into_iter().map(|it| (it.name.clone(), it));
        self.functions.extend(named);
        let read = self.read_predicates(declarations);
        let predicates = self.well_formed(source, read, mentioned_by, &mut errors);
        self.predicates.extend(predicates);
        errors
    }

    fn read_functions<'a>(&mut self, declarations: &'a [Declaration<'a>]) -> Read<'a, Function> {
        let mut read = Read::new();
        for declaration in declarations {
            if let ItemKind::Function(written) = &declaration.item.kind {
                let function = self.reader().function(&declaration.name, written);
                read.push((declaration, function));
            }
        }
        let functions = read.iter().filter_map(|(_, it)| it.as_ref().ok());
        let calls = CallGraph(
            functions
                .map(|it| (it.name.clone(), called_by(it)))
                .collect(),
        );
        for (declaration, result) in &mut read {
            if let Ok(function) = result
                && let Err(error) = calls.check(function, declaration.word.span, &mut self.reader())
            {
                *result = Err(error);
            }
        }
        read
    }

    fn read_predicates<'a>(&mut self, declarations: &'a [Declaration<'a>]) -> Read<'a, Predicate> {
        let read = declarations.iter().filter_map(|it| match &it.item.kind {
            ItemKind::Predicate(signature, body) => {
                Some((it, self.reader().predicate(&it.name, signature, body)))
            }
            _ => None,
        });
        read.collect()
    }

    /// Those of `read` that have no error and do not lead to one. The others are marked as broken.
    fn well_formed<T>(
        &mut self,
        source: &Arc<Source>,
        read: Read<'_, T>,
        mentions: fn(&T) -> BTreeSet<Name>,
        errors: &mut Vec<Error>,
    ) -> Vec<T> {
        let (mut sound, mut broken) = (BTreeMap::new(), Vec::new());
        let mut users: BTreeMap<Name, Vec<&Declaration<'_>>> = BTreeMap::new();
        for (declaration, result) in read {
            match result {
                Ok(definition) => {
                    for used in mentions(&definition) {
                        users.entry(used).or_default().push(declaration);
                    }
                    sound.insert(&declaration.name, definition);
                }
                Err(error) => broken.push((declaration, error)),
            }
        }
        while let Some((declaration, error)) = broken.pop() {
            errors.push(error);
            self.scope()
                .mark_broken(declaration.namespace, &declaration.word.name, source);
            for user in users.remove(&declaration.name).unwrap_or_default() {
                if sound.remove(&user.name).is_some() {
                    let fault = Fault::MentionsBroken {
                        user: user.name.clone(),
                        used: declaration.name.clone(),
                    };
                    broken.push((user, fault.at(user.word.span)));
                }
            }
        }
        sound.into_values().collect()
    }
}

impl Reader<'_> {
    fn function(mut self, name: &Name, written: &tree::Function) -> Resolution<Function> {
        let Word { name: word, span } = &written.signature.name;
        if BUILT_IN_COMMANDS.contains(&word.as_str()) {
            return Err(Fault::BuiltInCommand(word.clone()).at(*span));
        }
        if built_in_function(word).is_some() {
            return Err(Fault::BuiltInFunction(word.clone()).at(*span));
        }
        let parameters = self.parameters(&written.signature)?;
        let mut pure = |term: &Term| self.expr(term, Place::Function);
        Ok(Function {
            name: name.clone(),
            parameters,
            measure: written.measure.as_ref().map(&mut pure).transpose()?,
            body: written.body.as_ref().map(pure).transpose()?,
        })
    }

    fn predicate(
        mut self,
        name: &Name,
        signature: &Signature,
        written: &Term,
    ) -> Resolution<Predicate> {
        let parameters = self.parameters(signature)?;
        let body = self.unary(written, Place::State)?;
        if let Some(var) = free_names(&body).next() {
            let predicate = name.clone();
            return Err(Fault::FreeInPredicate { var, predicate }.at(signature.name.span));
        }
        Ok(Predicate {
            name: name.clone(),
            parameters,
            body,
        })
    }
}

/// The functions that each function of a file mentions.
struct CallGraph(BTreeMap<Name, BTreeSet<Name>>);

impl CallGraph {
    /// A function that leads back to itself has a measure, and the measure does not.
    fn check(&self, function: &Function, span: Span, reader: &mut Reader<'_>) -> Resolution<()> {
        let name = function.name.clone();
        let examined = function.measure.as_ref().or(function.body.as_ref());
        let mut seen = BTreeSet::new();
        for callee in applied_in(examined) {
            let mut pending = vec![callee.clone()];
            while let Some(next) = pending.pop() {
                reader.work(1, span)?;
                if next == name {
                    let fault = match function.measure {
                        Some(_) => Fault::RecursiveMeasure(name),
                        None if callee == name => Fault::NoMeasure(name),
                        None => Fault::NoMutualMeasure {
                            function: name,
                            through: callee,
                        },
                    };
                    return Err(fault.at(span));
                }
                if seen.insert(next.clone()) {
                    pending.extend(self.0.get(&next).into_iter().flatten().cloned());
                }
            }
        }
        Ok(())
    }
}

fn applied_in<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> BTreeSet<Name> {
    let mut names = BTreeSet::new();
    for expr in exprs {
        expr.walk(&mut |part| {
            if let Expr::Apply(name, _) = part {
                names.insert(name.clone());
            }
        });
    }
    names
}

fn called_by(function: &Function) -> BTreeSet<Name> {
    applied_in(function.body.iter().chain(&function.measure))
}

fn mentioned_by(predicate: &Predicate) -> BTreeSet<Name> {
    let mut names = BTreeSet::new();
    predicate.body.walk(&mut |part| {
        if let Unary::Pred(name, _) = part {
            names.insert(name.clone());
        }
    });
    names
}
