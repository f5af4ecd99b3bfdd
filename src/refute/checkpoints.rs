//! The places at which an outline says what holds, and the claims that it does hold there.
//!
//! Such a claim runs the program from a written assertion up to the place. So a counterexample to
//! it owes nothing to inference, and none to states that no execution reaches.

use super::claims::{assertion, steps};
use super::marks;
use crate::logic::{Call, Command, Cond, Expr, Hyper, Name, Program, Substitution, Var};
use crate::outline::{Invariant, Item, Rule, Step, StepKind, program};
use crate::semantics::Claim;
use crate::source::Span;

#[derive(Clone, Copy)]
pub enum Kind<'a> {
    Assertion(&'a Hyper),
    Invariant(&'a Invariant),
    Requires(&'a Call),
}

/// The steps of a block before some step.
#[derive(Clone, Copy)]
struct Prefix<'a> {
    before: &'a [Step],
    step: &'a Step,
    /// The block of `step` in which the way goes on, if it does.
    block: Option<usize>,
}

#[derive(Clone)]
pub struct Checkpoint<'a> {
    pub kind: Kind<'a>,
    /// The assertion with its braces, or the call.
    pub span: Span,
    /// The way to it, outermost first.
    way: Vec<Prefix<'a>>,
}

/// Where a claim starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    Precondition,
    NearestAssertion,
}

/// What becomes of an execution that has left a loop, while others go round.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leavers {
    Stay,
    Vanish,
}

/// The checkpoints in the order of the text. Those in a block that is only about some of the
/// executions are left out.
pub fn checkpoints(steps: &[Step]) -> Vec<Checkpoint<'_>> {
    let mut found = Vec::new();
    collect(steps, &[], &mut found);
    found
}

fn collect<'a>(steps: &'a [Step], outer: &[Prefix<'a>], found: &mut Vec<Checkpoint<'a>>) {
    for (place, step) in steps.iter().enumerate() {
        let before = &steps[..place];
        let way = |block| {
            [
                outer,
                &[Prefix {
                    before,
                    step,
                    block,
                }],
            ]
            .concat()
        };
        let is_partial = matches!(step.kind, StepKind::Fix(..))
            || step
                .by
                .iter()
                .any(|(rule, _)| matches!(rule, Rule::JoinTrue | Rule::TrivPost));
        let own = match &step.kind {
            _ if is_partial => continue,
            StepKind::Assertion(assertion) => Some((Kind::Assertion(assertion), step.span)),
            StepKind::Call(call) => Some((Kind::Requires(call), step.span)),
            _ => invariant(step)
                .filter(|it| it.written)
                .map(|it| (Kind::Invariant(it), it.span)),
        };
        found.extend(own.map(|(kind, span)| Checkpoint {
            kind,
            span,
            way: way(None),
        }));
        for (block, inner) in step.blocks().into_iter().enumerate() {
            collect(inner, &way(Some(block)), found);
        }
    }
}

/// The claim that `assertion` holds before the innermost step that has all of `span`.
pub fn before<'a>(
    mut steps: &'a [Step],
    span: Span,
    assertion: &'a Hyper,
) -> Option<Checkpoint<'a>> {
    let position = |steps: &[Step]| {
        steps
            .iter()
            .rposition(|it| it.span.start <= span.start && span.end <= it.span.end)
    };
    let mut way = Vec::new();
    loop {
        let (before, [step, ..]) = steps.split_at(position(steps)?) else {
            return None;
        };
        let inner = step
            .blocks()
            .into_iter()
            .enumerate()
            .find(|(_, it)| position(it).is_some());
        way.push(Prefix {
            before,
            step,
            block: inner.map(|(block, _)| block),
        });
        match inner {
            Some((_, block)) => steps = block,
            None => {
                return Some(Checkpoint {
                    kind: Kind::Assertion(assertion),
                    span,
                    way,
                });
            }
        }
    }
}

/// What an outline asks at some place, as the text has it.
pub struct Goal {
    /// The conjunct that is in question, or the call.
    pub conjunct: Span,
    /// What stands for the commands before it.
    pub premise: Option<Premise>,
}

pub enum Premise {
    Invariant(Span),
    /// The specification of the procedure that is called here.
    Ensures(Name, Span),
}

impl Goal {
    /// Where `item` asks for `whole` near `span`, if it does, and in that for `part`.
    pub fn find(item: &Item, span: Span, whole: &Hyper, part: &Hyper) -> Option<Self> {
        let all = checkpoints(steps(item));
        Some(nearest(&all, span, whole)?.goal(item, whole, part))
    }
}

/// The checkpoint nearest to `span` that asks for `assertion`.
pub fn nearest<'a, 'b>(
    all: &'a [Checkpoint<'b>],
    span: Span,
    assertion: &Hyper,
) -> Option<&'a Checkpoint<'b>> {
    // What a stretch of commands has to establish stands after it.
    let distance = |other: Span| {
        (
            span.start.saturating_sub(other.end),
            other.start.saturating_sub(span.end),
        )
    };
    let asking = all
        .iter()
        .skip(1)
        .filter(|it| it.assertion().same(assertion));
    asking.min_by_key(|it| distance(it.step().span))
}

fn invariant(step: &Step) -> Option<&Invariant> {
    match &step.kind {
        StepKind::While { invariant, .. } | StepKind::Repeat(invariant, _) => Some(invariant),
        _ => None,
    }
}

impl<'a> Checkpoint<'a> {
    /// The step that it is, or belongs to.
    pub fn step(&self) -> &'a Step {
        self.way[self.way.len() - 1].step
    }

    /// What is to hold. A callee's logical variables are chosen state by state, as scaffolds are.
    pub fn assertion(&self) -> Hyper {
        match self.kind {
            Kind::Assertion(assertion) => assertion.clone(),
            Kind::Invariant(invariant) => invariant.assertion.clone(),
            Kind::Requires(call) => {
                let requires = call.requires();
                let logical = requires
                    .vars()
                    .into_iter()
                    .filter(|it| matches!(it, Var::Logical(_)));
                let chosen = |var: Var| {
                    let scaffold = Expr::scaffold(Name::generated(var.name().stem(), "logical"));
                    (var, scaffold)
                };
                requires.substitute(&logical.map(chosen).collect::<Substitution>())
            }
        }
    }

    /// Whether the claim from `start` depends on a number of rounds.
    pub fn has_rounds(&self, start: Start) -> bool {
        let way = self.way_from(start).map(|(_, way)| way);
        way.is_some_and(|way| self.counted_loop(&way).is_some())
    }

    /// Its `assertion`, of which `part` is in question.
    pub fn goal(&self, item: &Item, assertion: &Hyper, part: &Hyper) -> Goal {
        let premise = |step: &Step| match &step.kind {
            StepKind::Assertion(_) => Some(None),
            StepKind::Call(call) => Some(Some(Premise::Ensures(
                call.procedure.name.clone(),
                step.span,
            ))),
            _ => invariant(step).map(|it| it.written.then_some(Premise::Invariant(it.span))),
        };
        let mut earlier = self.way.iter().rev().flat_map(|prefix| {
            let entered = prefix.block.map(|_| prefix.step);
            entered.into_iter().chain(prefix.before.iter().rev())
        });
        Goal {
            conjunct: match self.kind {
                Kind::Requires(_) => self.span,
                _ => marks::conjunct(&item.source, self.span, assertion, part),
            },
            premise: earlier.find_map(premise).flatten(),
        }
    }

    /// The claim that it holds after so many `rounds` of the innermost loop that it is in or of.
    pub fn claim(&self, start: Start, rounds: usize, leavers: Leavers) -> Option<Claim> {
        let (pre, way) = self.way_from(start)?;
        let counted = self.counted_loop(&way);
        let (mut commands, mut post) = (Program::new(), self.assertion());
        for (place, prefix) in way.iter().enumerate() {
            commands.extend(program(prefix.before));
            let rounds = if counted == Some(place) { rounds } else { 0 };
            let index = invariant(prefix.step).and_then(|it| it.index.as_ref());
            let stay = leavers == Leavers::Stay && index.is_none();
            commands.extend(entering(prefix, rounds, stay));
            if let Some(index) = index {
                post = post.instance(index, Expr::number(rounds));
            }
        }
        let is_index = |var: &Var| matches!(var, Var::Bound(_));
        (!pre.vars().iter().chain(&post.vars()).any(is_index)).then(|| Claim {
            pre: pre.clone(),
            program: (!commands.is_empty()).then_some(commands),
            post,
        })
    }

    /// The place on `way` of the innermost loop.
    fn counted_loop(&self, way: &[Prefix<'_>]) -> Option<usize> {
        way.iter().rposition(|it| invariant(it.step).is_some())
    }

    fn way_from(&self, start: Start) -> Option<(&'a Hyper, Vec<Prefix<'a>>)> {
        let written =
            |prefix: &Prefix<'_>| prefix.before.iter().rposition(|it| assertion(it).is_some());
        let (level, place) = match start {
            Start::Precondition => (0, 0),
            Start::NearestAssertion => {
                let mut levels = self.way.iter().enumerate().rev();
                levels.find_map(|(level, it)| Some((level, written(it)?)))?
            }
        };
        let mut way = self.way[level..].to_vec();
        let pre = assertion(way[0].before.get(place)?)?;
        way[0].before = &way[0].before[place..];
        Some((pre, way))
    }
}

/// The commands from the start of a step to its invariant, or to the start of its block.
fn entering(prefix: &Prefix<'_>, rounds: usize, leavers_stay: bool) -> Program {
    let assume = |cond: &Cond| Command::Assume(cond.clone());
    let repeated = |round: Program| vec![round; rounds].concat();
    match (&prefix.step.kind, prefix.block) {
        (StepKind::If(cond, ..), Some(0)) => vec![assume(cond)],
        (StepKind::If(cond, ..), Some(_)) => vec![assume(&cond.negated())],
        (StepKind::Repeat(_, body), _) => repeated(program(body)),
        (
            StepKind::While {
                reads, cond, body, ..
            },
            block,
        ) => {
            let body = [program(body), reads.clone()].concat();
            let round = match leavers_stay {
                true => vec![Command::If(cond.clone(), body, Program::new())],
                false => [vec![assume(cond)], body].concat(),
            };
            [
                reads.clone(),
                repeated(round),
                Vec::from_iter(block.map(|_| assume(cond))),
            ]
            .concat()
        }
        _ => Program::new(),
    }
}
