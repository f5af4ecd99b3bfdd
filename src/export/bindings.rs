//! Names for the assertions and programs of one derivation, so that each is written once.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::vocabulary::Vocabulary;
use super::{names, syntax};
use crate::kernel::{Statement, Triple};
use crate::logic::{Command, Hyper, Name, Symbols, Var};

/// An Isar `let`.
#[derive(Debug, Serialize)]
pub(super) struct Binding {
    name: String,
    term: String,
}

/// A statement over the names of its parts, with what must come before it.
#[derive(Debug, Serialize)]
pub(super) struct Goal {
    bindings: Vec<Binding>,
    statement: String,
    /// The free values, for each of which it holds.
    indices: String,
}

/// `statement` with `hyper` for its assertions and `program` for its commands.
fn stated<T>(
    statement: &Statement,
    writer: &mut T,
    hyper: fn(&mut T, &Hyper) -> String,
    program: fn(&mut T, &[Command]) -> String,
) -> String {
    match statement {
        Statement::Triple(Triple {
            pre,
            program: commands,
            post,
        }) => {
            let (pre, commands) = (hyper(writer, pre), program(writer, commands));
            format!("triple {pre} {commands} {}", hyper(writer, post))
        }
        Statement::Entailment(left, right) => {
            format!("entails {} {}", hyper(writer, left), hyper(writer, right))
        }
        Statement::Lemma(lemma) => {
            format!(
                "uentails {} {}",
                syntax::unary(&lemma.left),
                syntax::unary(&lemma.right)
            )
        }
    }
}

/// `statement` written out.
pub(super) fn in_full(statement: &Statement) -> String {
    stated(
        statement,
        &mut (),
        |(), it| syntax::hyper(it),
        |(), it| syntax::program(it),
    )
}

pub(super) struct Bindings<'a> {
    vocabulary: &'a mut Vocabulary,
    /// The name of each term.
    named: FxHashMap<String, String>,
    /// The bindings and the free values of the goal in hand.
    fresh: Vec<Binding>,
    indices: BTreeSet<String>,
}

impl<'a> Bindings<'a> {
    /// Whatever is named goes into `vocabulary`.
    pub fn new(vocabulary: &'a mut Vocabulary) -> Self {
        let (named, fresh, indices) = Default::default();
        Self {
            vocabulary,
            named,
            fresh,
            indices,
        }
    }

    /// The name of `term`, and whether it is new.
    fn name(&mut self, prefix: char, term: String) -> (String, bool) {
        if let Some(name) = self.named.get(&term) {
            return (name.clone(), false);
        }
        let name = format!("?{prefix}{}", self.named.len() + 1);
        self.named.insert(term.clone(), name.clone());
        self.fresh.push(Binding {
            name: name.clone(),
            term,
        });
        (name, true)
    }

    /// An assertion is named as a function of its free values.
    fn hyper(&mut self, assertion: &Hyper) -> String {
        let free = assertion
            .vars()
            .into_iter()
            .filter(|var| matches!(var, Var::Bound(_)));
        let indices: Vec<String> = free.map(|var| names::variable(&var)).collect();
        let binders: String = indices
            .iter()
            .map(|it| format!("\\<lambda>{it}. "))
            .collect();
        let (name, is_new) = self.name('A', binders + &syntax::hyper(assertion));
        if is_new {
            self.vocabulary.add_hyper(assertion);
        }
        if indices.is_empty() {
            return name;
        }
        let applied = syntax::apply(&name, &[&indices.join(" ")]);
        self.indices.extend(indices);
        applied
    }

    fn program(&mut self, commands: &[Command]) -> String {
        let mut command = |it| syntax::command(it, &mut |block| self.program(block));
        let listed = syntax::list(commands.iter().map(&mut command));
        let (name, is_new) = self.name('C', format!("Block {listed}"));
        if is_new {
            self.vocabulary.add_program(commands);
        }
        name
    }

    fn goal(&mut self, statement: String) -> Goal {
        let indices: Vec<String> = std::mem::take(&mut self.indices).into_iter().collect();
        Goal {
            bindings: std::mem::take(&mut self.fresh),
            statement,
            indices: indices.join(" "),
        }
    }

    pub fn statement(&mut self, statement: &Statement) -> Goal {
        if let Statement::Lemma(lemma) = statement {
            self.vocabulary.symbols.add(Symbols::of_lemma(lemma));
            self.indices
                .extend(lemma.parameters.iter().map(names::value));
        }
        let text = stated(statement, self, Self::hyper, Self::program);
        self.goal(text)
    }

    /// The second premise of `rule_cons_plus`.
    pub fn weakening(&mut self, left: &Hyper, replaced: &BTreeSet<Name>, right: &Hyper) -> Goal {
        let replaced = syntax::list(replaced.iter().map(names::program_variable));
        let text = format!(
            "weakens {replaced} {} {}",
            self.hyper(left),
            self.hyper(right)
        );
        self.goal(text)
    }
}
