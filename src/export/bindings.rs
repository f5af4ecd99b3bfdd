//! The statements of derivations, with a name for each assertion so that it is written once.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::vocabulary::Vocabulary;
use super::{names, notation, syntax};
use crate::kernel::{Claim, Statement, Triple};
use crate::logic::{Command, Hyper, Lemma, Var};

/// A program whose text is longer than this gets a name.
const LONGEST_INLINE: usize = 72;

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

fn assertion(hyper: &Hyper) -> String {
    format!("assertion{{ {} }}", notation::hyper(hyper))
}

/// The lines of `commands`, each after a line break.
fn lines(commands: &[Command]) -> String {
    let lines = notation::program(commands).into_iter();
    lines.map(|it| format!("\n      {it}")).collect()
}

fn triple(Triple { pre, program, post }: &Triple) -> String {
    let [pre, post] = [pre, post].map(notation::hyper);
    format!("|= {{ {pre} }}{}\n    {{ {post} }}", lines(program))
}

fn entailment(left: &Hyper, right: &Hyper) -> String {
    let [left, right] = [left, right].map(notation::hyper);
    format!("{{ {left} }}\n    |= {{ {right} }}")
}

fn lemma(lemma: &Lemma) -> String {
    let [left, right] = [&lemma.left, &lemma.right].map(notation::unary);
    format!("lemma {left}\n    |= {right};")
}

/// `statement` written out.
pub(super) fn in_full(statement: &Statement) -> String {
    match statement {
        Statement::Triple(it) => triple(it),
        Statement::Entailment(left, right) => entailment(left, right),
        Statement::Lemma(it) => lemma(it),
    }
}

/// What the obligation of `claim` proves, written out.
pub(super) fn claimed(claim: &Claim) -> String {
    match claim {
        Claim::Execution(it, _) => triple(it),
        Claim::Entailment(left, right) => entailment(left, right),
        Claim::Lemma { lemma: it, .. } => lemma(it),
        Claim::Weakening {
            left,
            replaced,
            right,
        } => {
            let replaced = syntax::list(replaced.iter().map(names::program_variable));
            let [left, right] = [left, right].map(assertion);
            format!("weakens {replaced} ({left})\n    ({right})")
        }
    }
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
    fn hyper(&mut self, hyper: &Hyper) -> String {
        let free = hyper.vars().into_iter();
        let free = free.filter(|var| matches!(var, Var::Bound(_)));
        let indices: Vec<String> = free.map(|var| names::variable(&var)).collect();
        let binders: String = indices
            .iter()
            .map(|it| format!("\\<lambda>{it}. "))
            .collect();
        let (name, is_new) = self.name('A', binders + &assertion(hyper));
        if is_new {
            self.vocabulary.add_hyper(hyper);
        }
        if indices.is_empty() {
            return name;
        }
        let applied = syntax::apply(&name, &[&indices.join(" ")]);
        self.indices.extend(indices);
        applied
    }

    fn program(&mut self, commands: &[Command]) -> String {
        self.vocabulary.add_program(commands);
        match notation::program(commands).as_slice() {
            [] => "(do end)".into(),
            [line] if line.len() <= LONGEST_INLINE => format!("(do {line} end)"),
            _ => self.name('C', format!("do{}\n    end", lines(commands))).0,
        }
    }

    /// The goal of a step, which is a triple or an entailment.
    pub fn statement(&mut self, statement: &Statement) -> Goal {
        let statement = match statement {
            Statement::Triple(Triple { pre, program, post }) => {
                let (pre, program) = (self.hyper(pre), self.program(program));
                format!("triple {pre} {program} {}", self.hyper(post))
            }
            Statement::Entailment(left, right) => {
                format!("entails {} {}", self.hyper(left), self.hyper(right))
            }
            Statement::Lemma(_) => unreachable!("a one-state lemma is no step of a derivation"),
        };
        let indices: Vec<String> = std::mem::take(&mut self.indices).into_iter().collect();
        Goal {
            bindings: std::mem::take(&mut self.fresh),
            statement,
            indices: indices.join(" "),
        }
    }
}
