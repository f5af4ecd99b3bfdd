//! Proof outlines with their names resolved and their sugar removed: the prover's input.

use std::sync::Arc;

use crate::logic::{
    Abbreviations, Call, Command, Cond, Definitions, Expr, Function, Hyper, Lemma, Name, Printer,
    Procedure, Program, Var,
};
use crate::source::{Source, Span};

/// One file and everything that it imports.
#[derive(Clone, Debug, Default)]
pub struct Module {
    pub predicates: Arc<Definitions>,
    pub abbreviations: Arc<Abbreviations>,
    /// Each item after those that it may use: imports first, then the file's own in source order.
    pub items: Vec<Item>,
}

impl Module {
    /// A printer that uses the file's abbreviations, for things whose variables are among `vars`.
    pub fn printer(&self, vars: impl IntoIterator<Item = Var>) -> Printer {
        Printer::new(vars).folding(&self.abbreviations)
    }

    /// `assertion` in the file's abbreviations.
    pub fn show(&self, assertion: &Hyper) -> String {
        self.printer(assertion.vars()).hyper(assertion)
    }
}

/// Something that gets a verdict, or is assumed.
#[derive(Clone, Debug)]
pub struct Item {
    pub name: Name,
    pub source: Arc<Source>,
    pub imported: bool,
    /// Whether it ends in `assumed;`. Such a proof has only assertions.
    pub assumed: bool,
    pub span: Span,
    pub name_span: Span,
    pub kind: ItemKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ItemKind {
    /// The first and the last step are assertions.
    Proof(Vec<Step>),
    Lemma(Lemma),
    /// A recursive `fun`: its measure falls at each call.
    Function(Function),
    /// The steps start with `requires` and end with `ensures`. An assumed procedure has none.
    Procedure(Arc<Procedure>, Option<Vec<Step>>),
}

impl ItemKind {
    /// The word that starts such an item. Items that differ in it may have the same name.
    pub fn keyword(&self) -> &'static str {
        match self {
            Self::Proof(_) => "proof",
            Self::Lemma(_) => "lemma",
            Self::Function(_) => "fun",
            Self::Procedure(..) => "proc",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub span: Span,
    pub kind: StepKind,
    /// The rules after `by`, innermost first.
    pub by: Vec<(Rule, Span)>,
}

impl Step {
    /// The sequences of steps directly inside this one.
    pub fn blocks(&self) -> Vec<&[Step]> {
        match &self.kind {
            StepKind::Assertion(_) | StepKind::Hint(_) | StepKind::Basic(_) | StepKind::Call(_) => {
                Vec::new()
            }
            StepKind::Choose(first, second) | StepKind::If(_, first, second) => vec![first, second],
            StepKind::While { body, .. }
            | StepKind::Repeat(_, body)
            | StepKind::Frame(_, body)
            | StepKind::Do(body)
            | StepKind::Fix(_, body) => vec![body],
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StepKind {
    Assertion(Hyper),
    /// Advice on the step from the assertion before it to the one after it.
    Hint(Hint),
    /// One written command: several basic ones where it has reads inside or is a `randInt`.
    Basic(Program),
    Call(Call),
    Choose(Vec<Step>, Vec<Step>),
    /// The reads of the condition stand before it, as a [`StepKind::Basic`].
    If(Cond, Vec<Step>, Vec<Step>),
    While {
        /// The reads of the condition. They run before the loop and again after each round.
        reads: Program,
        cond: Cond,
        invariant: Invariant,
        /// The expression after `decreases`.
        measure: Option<(Expr, Span)>,
        body: Vec<Step>,
    },
    Repeat(Invariant, Vec<Step>),
    Frame(Hyper, Vec<Step>),
    Do(Vec<Step>),
    /// The index is a free [`crate::logic::Var::Bound`] of the assertions inside.
    Fix(Name, Vec<Step>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invariant {
    /// If it is not written, it is `true`, and its span is the empty one where it would stand.
    pub written: bool,
    pub span: Span,
    /// The number of rounds, free in the assertion and in the assertions of the body.
    pub index: Option<Name>,
    pub assertion: Hyper,
}

/// Advice for the search. It cannot make a false step pass.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Hint {
    /// `hint k := e;`: try `e` for the quantified value or the `nonDet` variable called `k`. As in
    /// a comparison, `e` may mention the states and values that the goal binds before `k`.
    /// If `k` is a logical variable of the next call, `e` is its value, and is about one state.
    Witness(Name, Expr),
    /// `hint ?d := e;`: the scaffold's new value, from the state's variables and old scaffolds.
    Scaffold(Name, Expr),
    /// `hint lemma_name(e, …);`: apply the lemma in each state, at these arguments. `hint
    /// lemma_name;` has none, and leaves them to the search.
    Lemma(Name, Vec<Expr>),
    /// `hint proof_name;`: apply this earlier proof, which has no commands.
    Entailment(Name),
}

macro_rules! rules {
    ($($rule:ident)*) => {
        /// A rule that `by` can name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Rule {
            $($rule),*
        }

        impl Rule {
            pub const ALL: &[Rule] = &[$(Self::$rule),*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$rule => stringify!($rule)),*
                }
            }

            pub fn named(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|rule| rule.name() == name)
            }
        }
    };
}

rules! {
    Skip Seq Cons Assign Havoc Assume Assert Alloc Read ReadScf Write Free
    ReadNull ReadFrd ReadEr WriteNull WriteFrd WriteEr FreeNull FreeFrd FreeEr
    Frame JoinTrue TrivPost ConsPlus IdxUnion IdxJoin If Iter WhileSync
    Exec Call IfSync WhileForall WhileForallExists WhileExists WhileFunction Unroll AlignLoops
}

/// The commands of `steps`, without their assertions.
pub fn program(steps: &[Step]) -> Program {
    let mut commands = Program::new();
    for step in steps {
        match &step.kind {
            StepKind::Assertion(_) | StepKind::Hint(_) => {}
            StepKind::Basic(basic) => commands.extend_from_slice(basic),
            StepKind::Call(call) => commands.push(Command::Call(call.clone())),
            StepKind::Choose(first, second) => {
                commands.push(Command::Choice(program(first), program(second)));
            }
            StepKind::If(cond, first, second) => {
                commands.push(Command::If(cond.clone(), program(first), program(second)));
            }
            StepKind::While {
                reads, cond, body, ..
            } => {
                commands.extend_from_slice(reads);
                let round = [program(body), reads.clone()].concat();
                commands.push(Command::While(cond.clone(), round));
            }
            StepKind::Repeat(_, body) => commands.push(Command::Repeat(program(body))),
            StepKind::Frame(_, body) | StepKind::Do(body) | StepKind::Fix(_, body) => {
                commands.extend(program(body));
            }
        }
    }
    commands
}
