//! A file as it was written, with a span on every part.

use num_bigint::BigUint;

pub use super::infix::Infix;
use crate::diagnostic::Diagnostic;
use crate::logic::{Name, Quantifier};
use crate::source::Span;

#[derive(Clone, Debug, Default)]
pub struct File {
    pub items: Vec<Item>,
    /// The names of the items that are missing because of `errors`, where they could be read.
    pub broken: Vec<(Namespace, Name)>,
    pub errors: Vec<Diagnostic>,
}

/// Two items may have the same name if they differ in this.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Namespace {
    /// Abbreviations and predicates.
    Assertion,
    /// Procedures and functions.
    Callable,
    Lemma,
    Proof,
}

/// A name, in Unicode's composed form.
#[derive(Clone, Debug)]
pub struct Word {
    pub name: Name,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Item {
    pub span: Span,
    pub kind: ItemKind,
    /// Whether it ends in `assumed;`.
    pub assumed: bool,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    Proof(Word, Vec<Step>),
    Definition(Signature, Term),
    Predicate(Signature, Term),
    Function(Box<Function>),
    Lemma(Signature, Term, Term),
    Procedure(Box<Procedure>),
    Logical(Vec<Word>),
    Import(Import, Span),
}

impl Item {
    pub fn declares(&self) -> Option<(Namespace, &Word)> {
        Some(match &self.kind {
            ItemKind::Proof(name, _) => (Namespace::Proof, name),
            ItemKind::Definition(signature, _) | ItemKind::Predicate(signature, _) => {
                (Namespace::Assertion, &signature.name)
            }
            ItemKind::Lemma(signature, ..) => (Namespace::Lemma, &signature.name),
            ItemKind::Procedure(procedure) => (Namespace::Callable, &procedure.signature.name),
            ItemKind::Function(function) => (Namespace::Callable, &function.signature.name),
            ItemKind::Logical(_) | ItemKind::Import(..) => return None,
        })
    }
}

#[derive(Clone, Debug)]
pub struct Signature {
    pub name: Word,
    pub parameters: Vec<Word>,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub signature: Signature,
    pub measure: Option<Term>,
    /// An unknown function has none.
    pub body: Option<Term>,
}

#[derive(Clone, Debug)]
pub struct Procedure {
    pub signature: Signature,
    pub results: Vec<Word>,
    pub requires: Braced,
    pub ensures: Braced,
    /// An assumed procedure has none.
    pub body: Option<Vec<Step>>,
    pub by: Vec<Word>,
}

#[derive(Clone, Debug)]
pub enum Import {
    File(String),
    Library(Name),
}

/// `{ term }`.
#[derive(Clone, Debug)]
pub struct Braced {
    pub span: Span,
    pub term: Term,
}

#[derive(Clone, Debug)]
pub struct Step {
    /// That of an assertion leaves out the `|=` before it.
    pub span: Span,
    pub kind: StepKind,
    pub by: Vec<Word>,
}

#[derive(Clone, Debug)]
pub enum StepKind {
    Assertion(Term),
    WitnessHint(Word, Term),
    ScaffoldHint(Word, Term),
    LemmaHint(Application),
    /// `hint name;`.
    NamedHint(Word),
    Skip,
    Assume(Term),
    Assert(Term),
    /// Also `nonDet`, `alloc`, `randInt`, a read, and a call with results.
    Assign(Vec<Word>, Term),
    Write(Term, Term),
    /// `free`, or a call without results.
    Invoke(Application),
    Choose(Vec<Step>, Vec<Step>),
    If(Term, Vec<Step>, Vec<Step>),
    While(Term, Box<Loop>),
    Repeat(Box<Loop>),
    Frame(Braced, Vec<Step>),
    Do(Vec<Step>),
    Fix(Word, Vec<Step>),
}

/// What follows `while b` or `repeat`.
#[derive(Clone, Debug)]
pub struct Loop {
    /// From the end of the condition, or of `repeat`, to the end of `do`.
    pub clauses: Span,
    pub invariant: Option<Invariant>,
    pub measure: Option<Term>,
    pub body: Vec<Step>,
}

#[derive(Clone, Debug)]
pub struct Invariant {
    pub index: Option<Word>,
    pub assertion: Braced,
}

/// An expression, a condition or an assertion.
#[derive(Clone, Debug)]
pub struct Term {
    pub span: Span,
    pub kind: TermKind,
}

#[derive(Clone, Debug)]
pub enum TermKind {
    /// The value, and its digits as they are written.
    Number(BigUint, Box<str>),
    Name(Word),
    /// The name is without its `?`.
    Scaffold(Name),
    Bool(bool),
    /// `⊥`, which is `freed` in a cell and `false` elsewhere.
    Bottom,
    Emp,
    Freed,
    Wildcard,
    Parenthesized(Box<Term>),
    Pair(Box<Term>, Box<Term>),
    /// `[e]`: a read in a command, and a sequence of one elsewhere.
    Bracketed(Box<Term>),
    Sequence(Vec<Term>),
    Apply(Box<Application>),
    Not(Box<Term>),
    Binary(Infix, Box<Term>, Box<Term>),
    Indexed(Box<Term>, Box<Subscript>),
    /// The condition and the two branches.
    Conditional(Box<[Term; 3]>),
    Quantified(Quantifier, Vec<Binder>, Box<Term>),
    IndexedJoin(Word, Box<Term>),
}

impl Term {
    /// This term without the parentheses around it.
    pub fn bare(&self) -> &Self {
        match &self.kind {
            TermKind::Parenthesized(inner) => inner.bare(),
            _ => self,
        }
    }
}

/// What stands in the brackets after a sequence.
#[derive(Clone, Debug)]
pub enum Subscript {
    Element(Term),
    Update(Term, Term),
    Slice(Option<Term>, Option<Term>),
}

/// `head(label: arguments)`.
#[derive(Clone, Debug)]
pub struct Application {
    pub span: Span,
    pub head: Word,
    pub label: Option<Word>,
    pub arguments: Vec<Term>,
}

#[derive(Clone, Debug)]
pub enum Binder {
    State(Word),
    Value(Word),
}
