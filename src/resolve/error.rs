//! What can be wrong with an item, as data, and the words for it.

use std::fmt;
use std::path::PathBuf;

use super::counted;
use crate::diagnostic::Diagnostic;
use crate::limits::{Exceeded, Limit};
use crate::logic::{Name, Var};
use crate::source::Span;
use crate::syntax::nearest;

#[derive(Clone, Debug)]
pub(super) struct Error {
    pub span: Span,
    fault: Box<Fault>,
    /// It replaces the fault's own help.
    advice: Option<Advice>,
    /// The innermost abbreviation whose body has the fault.
    expansion: Option<Name>,
}

/// What a name was looked up as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Assertion,
    Function,
    Procedure,
    Callable,
    Lemma,
    Entailment,
    Rule,
    Label,
}

/// A part of a term that stands where it may not.
#[derive(Clone, Debug)]
pub(super) enum Construct {
    Emp,
    PointsTo,
    Array,
    Predicate(Name),
    Star,
    Join,
    StateQuantifier,
    Wildcard,
    Freed,
    TruthValue,
    Comparison,
    Assertion,
}

#[derive(Clone, Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("{0}")]
    Limit(Limit),

    #[error("the imports form a cycle: {}", chain(.0))]
    ImportCycle(Vec<PathBuf>),
    #[error("cannot import `{}`: it is not a file", .0.display())]
    NotAFile(PathBuf),
    #[error("cannot import `{}`: it cannot be read", .0.display())]
    Unreadable(PathBuf),
    #[error("cannot read `{}`: there is no such file or folder", .0.display())]
    MissingFile(PathBuf),
    #[error("the built-in library has no module `{0}`")]
    MissingModule(Name),

    #[error("there is no {0} `{1}`")]
    Unknown(Kind, Name),
    #[error("`{0}` cannot be used, because its definition has an error")]
    Broken(Name),
    #[error("`{user}` mentions `{used}`, whose definition has an error")]
    MentionsBroken { user: Name, used: Name },
    #[error("the {0} `{1}` is used before its definition ends")]
    TooEarly(Kind, Name),
    #[error("`{0}` is defined both in `{first}` and in `{second}`", first = .1[0].display(), second = .1[1].display())]
    Ambiguous(Name, [PathBuf; 2]),
    #[error("`{name}` is already defined, on line {line}")]
    Redefined { name: Name, line: usize },
    #[error("`{0}` is a built-in command")]
    BuiltInCommand(Name),
    #[error("`{0}` is a built-in function")]
    BuiltInFunction(Name),
    #[error("`{0}` stands twice in this signature")]
    RepeatedParameter(Name),
    #[error("`{name}` takes {}, but is given {given}", counted(*.wanted, "argument"))]
    Arity {
        name: Name,
        wanted: usize,
        given: usize,
    },

    #[error("`{0}` is defined in terms of itself")]
    RecursiveAbbreviation(Name),
    #[error("`{var}` is free in the predicate `{predicate}`")]
    FreeInPredicate { var: Var, predicate: Name },
    #[error("`{0}` is not a parameter of this function")]
    FreeInFunction(Var),
    #[error("`{0}` calls itself, but has no measure")]
    NoMeasure(Name),
    #[error("`{function}` calls itself through `{through}`, but has no measure")]
    NoMutualMeasure { function: Name, through: Name },
    #[error("the measure of `{0}` depends on `{0}` itself")]
    RecursiveMeasure(Name),

    #[error("the proof `{0}` is empty")]
    EmptyProof(Name),
    #[error("the proof `{0}` has no precondition")]
    NoPrecondition(Name),
    #[error("the proof `{0}` has no postcondition")]
    NoPostcondition(Name),
    #[error("an assumed proof has only assertions")]
    AssumedStep,
    #[error("the proof `{0}` has commands, so it is no entailment")]
    NotAnEntailment(Name),
    #[error("`{procedure}` assigns its parameter `{parameter}`")]
    AssignedParameter { procedure: Name, parameter: Name },

    #[error("only a call assigns several variables")]
    SeveralTargets,
    #[error("`{0}` is assigned twice by this call")]
    RepeatedResult(Name),
    #[error("`{name}` has {}, but is assigned to {}", counted(*.wanted, "result"), counted(*.given, "variable"))]
    Results {
        name: Name,
        wanted: usize,
        given: usize,
    },
    #[error("`{0}` is a function, not a procedure")]
    NotAProcedure(Name),
    #[error("`{0}(…)` cannot stand inside an expression")]
    CallInExpression(Name),
    #[error("`{0}` is a procedure, so only a command can call it")]
    CallInAssertion(Name),
    #[error("a program cannot mention {kind} `{0}`", kind = ghost(.0))]
    GhostInProgram(Var),
    #[error("this is not a condition that a program can test")]
    NotACondition,

    #[error("expected a value, found {0}")]
    NotAValue(Construct),
    #[error("`{0}` is an assertion, but a value is needed here")]
    AssertionAsValue(Name),
    #[error("`{0}` is a state, not a value")]
    StateAsValue(Name),
    #[error("`{0}` is given `_` or `freed`, but is used as a value")]
    CellAsValue(Name),
    #[error("expected a condition or an assertion, found a value")]
    NotAnAssertion,
    #[error("this `{0}` stands between two assertions")]
    BetweenAssertions(&'static str),
    #[error("an assertion with {0} cannot be negated")]
    NotNegatable(Construct),

    #[error("`{0}` is in no state")]
    Stateless(Var),
    #[error("the state `{0}` is not bound")]
    UnboundState(Name),
    #[error("`{0}(…)` stands inside another state")]
    NestedState(Name),
    #[error("a value in a comparison takes no label")]
    LabelledValue,
    #[error("`{0}` is not a state, so it takes no label")]
    LabelledName(Name),
    #[error("{0} describes one state, but stands outside any")]
    OutsideAState(Construct),
    #[error("{0} cannot stand in an assertion about one state")]
    InsideAState(Construct),
    #[error("a `join` may not stand under a state quantifier")]
    JoinUnderState,
}

/// Help that depends on more than the fault.
#[derive(Clone, Debug, thiserror::Error)]
pub(super) enum Advice {
    #[error("did you mean `{0}`?")]
    Near(Name),
    #[error("the built-in library has it: add `import {0};`")]
    Import(&'static str),
    #[error("`{0}(…)` is a value: compare it with something")]
    CompareValue(Name),
    #[error("if `{0}` is a variable, compare it, as in `{0} != 0`")]
    CompareVariable(Name),
    #[error("if `{0}` is a state, bind it with `forall <{0}>.` or `exists <{0}>.`")]
    BindState(Name),
    #[error("`*` always multiplies: write `**` for the separating conjunction")]
    Star,
    #[error("`&` works on bits: write `&&` for a conjunction")]
    And,
    #[error("`|` works on bits: write `||` for a disjunction")]
    Or,
    #[error("`if` chooses between values: write `(c ==> p) && (!c ==> q)` for assertions")]
    Cases,
    #[error("name the contents, as in `exists xs. a |->* xs && len(xs) == n`")]
    NameContents,
}

impl Fault {
    pub fn at(self, span: Span) -> Error {
        Error {
            span,
            fault: Box::new(self),
            advice: None,
            expansion: None,
        }
    }

    fn note(&self) -> Option<String> {
        let modules = super::LIBRARY.iter().map(|(module, _)| *module);
        matches!(self, Self::MissingModule(_))
            .then(|| format!("its modules are {}", Vec::from_iter(modules).join(", ")))
    }

    fn help(&self) -> Option<String> {
        Some(match self {
            Self::MissingModule(name) => {
                format!("to import a file, write `import \"{name}.hsl\";`")
            }
            Self::Unknown(Kind::Function | Kind::Callable, name) => format!(
                "define it with `fun {name}(…) = …;`, or leave it unknown with `fun {name}(…);`"
            ),
            Self::TooEarly(kind, _) => {
                format!("define it above its uses; a {kind} cannot be recursive")
            }
            Self::NotAProcedure(name) => format!("it has one value: write `x := {name}(…);`"),
            Self::CallInExpression(name) => format!("assign it first: `x := {name}(…);`"),
            Self::StateAsValue(name) => format!("compare its variables, as in `{name}(x)`"),
            Self::Stateless(var) => format!(
                "say whose it is, as in `forall <s>. s({var}) == …` or `forall <s>. s({var} == …)`"
            ),
            Self::UnboundState(name) => {
                format!("bind it with `forall <{name}>.` or `exists <{name}>.`")
            }
            _ => self.fixed_help()?.into(),
        })
    }

    fn fixed_help(&self) -> Option<&'static str> {
        Some(match self {
            Self::Limit(limit) => limit.advice,
            Self::ImportCycle(_) => "move what they share into a file of its own",
            Self::MissingFile(_) => "the path is relative to the folder of this file",
            Self::Unknown(Kind::Assertion, _) => "define it with `def` or `pred`, or `import` it",
            Self::Unknown(Kind::Rule, _) => "`hsl rules` lists the rules",
            Self::Unknown(Kind::Label, _) => "the labels are `ok`, `er` and `uk`",
            Self::Ambiguous(..) => "rename one of them, or define it in this file",
            Self::Redefined { .. } | Self::RepeatedParameter(_) => "rename one of them",
            Self::BuiltInCommand(_) | Self::BuiltInFunction(_) => "choose another name",
            Self::RecursiveAbbreviation(_) => "a `def` cannot be recursive, but a `pred` can",
            Self::FreeInPredicate { .. } => "pass it as a parameter, or bind it with `exists`",
            Self::FreeInFunction(_) => "a function sees only its parameters: pass it as one",
            Self::NoMeasure(_) => {
                "write `decreases e` before the `=`, with an `e` that falls at each call"
            }
            Self::NoMutualMeasure { .. } => {
                "give each of them a `decreases e`, so that a callee's `e` is below its caller's"
            }
            Self::RecursiveMeasure(_) => "measure the arguments, as in `decreases len(xs)`",
            Self::EmptyProof(_) | Self::NoPrecondition(_) | Self::NoPostcondition(_) => {
                "a proof starts with its precondition `{ P }` and ends with its postcondition `{ Q }`"
            }
            Self::AssumedStep => "to assume a triple, declare a `proc` that ends in `assumed;`",
            Self::NotAnEntailment(_) => "to use a triple again, make it a `proc` and call that",
            Self::AssignedParameter { .. } => "copy it into another variable, and assign that one",
            Self::SeveralTargets => "assign them one at a time",
            Self::RepeatedResult(_) => "give each result a variable of its own",
            Self::CallInAssertion(_) => "a `fun` can stand in assertions and in other functions",
            Self::GhostInProgram(_) => {
                "it exists only in assertions; give the program's variable another name"
            }
            Self::NotACondition => {
                "a condition has only comparisons, `true`, `false`, `!`, `&&`, `||`, `==>`, `and then` and `or else`"
            }
            Self::CellAsValue(_) | Self::NotAValue(Construct::Wildcard | Construct::Freed) => {
                "`_` and `freed` stand only to the right of `|->`"
            }
            Self::NotAValue(Construct::TruthValue) => {
                "every value is a natural number: use 0 and 1"
            }
            Self::NotAValue(Construct::Comparison) => {
                "comparisons do not chain: write `a < b && b < c`, or `if a < b then 1 else 0` for a value"
            }
            Self::NotAnAssertion => "compare it with something, as in `x != 0`",
            Self::NotNegatable(_) => {
                "what stands after `!` or before `==>` must be free of the heap, `**` and `join`"
            }
            Self::NestedState(_) => {
                "relate states outside them, as in `s1(x) == s2(x)`, or through a bound value"
            }
            Self::LabelledValue => "a comparison says that each state in it is `ok`",
            Self::OutsideAState(_) => "say which states it holds of, as in `forall <s>. s(…)`",
            Self::InsideAState(_) => {
                "it describes a set of states, so it belongs outside `s(…)`, `pred` and `lemma`"
            }
            Self::JoinUnderState => {
                "a quantifier reaches as far right as it can: write `(forall <s>. …) join (…)`"
            }
            _ => return None,
        })
    }
}

impl Error {
    /// Keeps the advice that it has, which is the more specific.
    pub fn or_advise(mut self, advice: impl Into<Option<Advice>>) -> Self {
        self.advice = self.advice.or(advice.into());
        self
    }

    /// Advises the candidate that `name` may be a slip for, if there is one.
    pub fn suggest<'a>(self, name: &Name, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        let near = nearest(name.as_str(), candidates.into_iter().take(2_000));
        self.or_advise(near.map(|it| Advice::Near(it.into())))
    }

    /// This error in the body of `abbreviation`, at the place where that is used.
    pub fn in_expansion(mut self, abbreviation: &Name, span: Span) -> Self {
        self.expansion.get_or_insert_with(|| abbreviation.clone());
        Self { span, ..self }
    }
}

impl From<Exceeded> for Error {
    fn from(Exceeded { limit, span }: Exceeded) -> Self {
        Fault::Limit(limit).at(span)
    }
}

impl From<Error> for Diagnostic {
    fn from(error: Error) -> Self {
        let (fault, advice) = (error.fault, error.advice.map(|it| it.to_string()));
        let expansion = (error.expansion).map(|it| format!("this is in the expansion of `{it}`"));
        Self {
            notes: fault.note().into_iter().chain(expansion).collect(),
            help: advice.or_else(|| fault.help()),
            ..Self::error(error.span, fault.to_string())
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Assertion => "abbreviation or predicate",
            Self::Function => "function",
            Self::Procedure => "procedure",
            Self::Callable => "function or procedure",
            Self::Lemma => "lemma",
            Self::Entailment => "lemma or proof",
            Self::Rule => "rule",
            Self::Label => "label",
        })
    }
}

impl fmt::Display for Construct {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Predicate(name) => return write!(out, "the predicate `{name}`"),
            Self::Emp => "`emp`",
            Self::PointsTo => "`|->`",
            Self::Array => "`|->*`",
            Self::Star => "`**`",
            Self::Join => "`join`",
            Self::StateQuantifier => "a state quantifier",
            Self::Wildcard => "`_`",
            Self::Freed => "`freed`",
            Self::TruthValue => "a truth value",
            Self::Comparison => "a comparison",
            Self::Assertion => "an assertion",
        })
    }
}

fn chain(paths: &[PathBuf]) -> String {
    let quoted = paths.iter().map(|path| format!("`{}`", path.display()));
    Vec::from_iter(quoted).join(" imports ")
}

fn ghost(var: &Var) -> &'static str {
    match var {
        Var::Bound(_) => "the index",
        Var::Logical(_) => "the logical variable",
        Var::Scaffold(_) => "the scaffold variable",
        Var::Program(_) => "the variable",
    }
}
