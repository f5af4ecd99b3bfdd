//! From the steps of an outline to a theorem: picking rules, and joining their triples.
//!
//! Commands that need no rule of their own wait in a [`Lead`] until an assertion is known, and
//! Exec then proves them at once. So an assertion is guessed only where a rule needs one.

mod annotate;
mod basic;
mod block;
mod branches;
mod explain;
mod framing;
mod heap;
mod item;
mod loops;
mod mentions;
mod place;
mod search;
mod structural;

use std::collections::BTreeMap;

pub use item::{infer_notes, prove_item};

use self::framing::Outer;
use self::mentions::Mentions;
use self::place::{Lead, Point, Sequel};
use self::search::Memory;
use super::{Cause, Context, Failure, Open, StepNote};
use crate::kernel::{Claim, Derivation, KernelError, Statement, Theorem};
use crate::logic::Hyper;
use crate::outline::{Hint, Rule, Step};
use crate::source::{Source, Span};

/// The state of the proof of one item.
struct Prover<'a> {
    context: &'a Context,
    source: &'a Source,
    mentions: Mentions,
    /// The hints that apply here.
    hints: Vec<Hint>,
    /// The rules that will wrap the triple at hand.
    around: Vec<Outer>,
    memory: Memory,
    notes: BTreeMap<Span, StepNote>,
    /// Whether to find an assertion between any two commands, for the notes.
    annotates: bool,
}

/// A failure, with the commands of its claim if Exec was tried on them.
struct Setback {
    failure: Failure,
    stretch: Vec<Step>,
}

type Attempt<T = Theorem> = Result<T, Box<Setback>>;

/// The proof of a lead and of the step after it.
struct Leg {
    theorem: Theorem,
    /// The assertion just before the step.
    entry: Hyper,
    /// Innermost first.
    rules: Vec<Rule>,
    /// Whether the user's text fixes the postcondition, though it is not written.
    committed: bool,
}

impl Leg {
    fn new(theorem: Theorem, rule: Rule) -> Self {
        Self {
            entry: ends(&theorem).0.clone(),
            theorem,
            rules: vec![rule],
            committed: false,
        }
    }

    fn post(&self) -> &Hyper {
        ends(&self.theorem).1
    }
}

/// The two assertions of a triple or an entailment.
fn ends(theorem: &Theorem) -> (&Hyper, &Hyper) {
    match theorem.statement() {
        Statement::Triple(triple) => (&triple.pre, &triple.post),
        Statement::Entailment(left, right) => (left, right),
        Statement::Lemma(_) => unreachable!("no step of an outline proves a lemma"),
    }
}

impl Setback {
    fn new(span: Span, cause: Cause) -> Box<Self> {
        Box::new(Self {
            failure: Failure { span, cause },
            stretch: Vec::new(),
        })
    }

    fn misapplied(span: Span, message: impl Into<String>) -> Box<Self> {
        let cause = Cause::Misapplied {
            message: message.into(),
            condition: None,
            exhausted: false,
        };
        Self::new(span, cause)
    }

    fn unproved(span: Span, message: String, claim: Claim, inferred: bool) -> Box<Self> {
        let open = Open {
            message,
            claim,
            inferred,
            written: None,
            exhausted: false,
            known: None,
            smallest: None,
            help: None,
        };
        Self::new(span, Cause::Unproved(Box::new(open)))
    }

    fn open(&mut self) -> Option<&mut Open> {
        match &mut self.failure.cause {
            Cause::Unproved(open) => Some(open),
            Cause::Misapplied { .. } => None,
        }
    }

    /// This failure as that of a side condition of a rule that the user named.
    fn of_condition(mut self: Box<Self>, span: Span, message: &str) -> Box<Self> {
        let Some(open) = self.open() else {
            return self;
        };
        let why = if open.exhausted {
            " (the budget ran out)"
        } else {
            ""
        };
        let cause = Cause::Misapplied {
            message: format!("{message}{why}"),
            condition: Some(Box::new(open.claim.clone())),
            exhausted: open.exhausted,
        };
        Self::new(span, cause)
    }

    fn is_exhausted(&self) -> bool {
        match &self.failure.cause {
            Cause::Unproved(open) => open.exhausted,
            Cause::Misapplied { exhausted, .. } => *exhausted,
        }
    }

    /// This failure of a picked rule, beside that of another rule for the same step. If the other
    /// ran out of steps it might have done, so the outline need not depend on this claim.
    fn beside(mut self: Box<Self>, other: &Self) -> Box<Self> {
        if let Some(open) = self.open().filter(|_| other.is_exhausted()) {
            (open.inferred, open.written, open.exhausted) = (true, None, true);
        }
        self
    }
}

impl Prover<'_> {
    /// The result of a rule, marked with the line of `span`.
    fn accept(&self, derived: Result<Theorem, KernelError>, span: Span) -> Attempt {
        match derived {
            Ok(theorem) => Ok(theorem.at_line(self.source.position(span.start).0)),
            Err(error) => Err(Setback::misapplied(span, error.to_string())),
        }
    }

    fn reflexive(&self, assertion: &Hyper, span: Span) -> Attempt {
        self.accept(self.context.kernel.reflexive(assertion), span)
    }

    /// Entailments and triples end to end. It is an entailment if they all are.
    fn join(&self, pieces: impl IntoIterator<Item = Theorem>, span: Span) -> Attempt {
        let kernel = &self.context.kernel;
        let is_idle = |it: &Theorem| matches!(it.derivation(), Derivation::Reflexive);
        let (mut triples, mut gap) = (Vec::new(), None::<Theorem>);
        for piece in pieces {
            match (gap.take().filter(|it| !is_idle(it)), piece.triple()) {
                (None, Some(_)) => triples.push(piece),
                (Some(before), Some(_)) => {
                    triples.push(self.cons(Some(before), &piece, None, span)?)
                }
                (Some(before), None) if is_idle(&piece) => gap = Some(before),
                (Some(before), None) => {
                    gap = Some(self.accept(kernel.transitive(&before, &piece), span)?)
                }
                (None, None) => gap = Some(piece),
            }
        }
        let Some(last) = triples.pop() else {
            return Ok(gap.expect("there is a piece to join"));
        };
        let last = match gap.filter(|it| !is_idle(it)) {
            Some(after) => self.cons(None, &last, Some(after), span)?,
            None => last,
        };
        if triples.is_empty() {
            return Ok(last);
        }
        triples.push(last);
        self.accept(kernel.seq(ends(&triples[0]).0, &triples), span)
    }

    fn cons(
        &self,
        before: Option<Theorem>,
        inner: &Theorem,
        after: Option<Theorem>,
        span: Span,
    ) -> Attempt {
        let (pre, post) = ends(inner);
        let before = before.map_or_else(|| self.reflexive(pre, span), Ok)?;
        let after = after.map_or_else(|| self.reflexive(post, span), Ok)?;
        let theorem = self.accept(self.context.kernel.cons(&before, inner, &after), span)?;
        Ok(inner.line().into_iter().fold(theorem, Theorem::at_line))
    }

    /// `theorem`, which is a triple about no command if it was an entailment.
    fn as_triple(&self, theorem: Theorem, span: Span) -> Attempt {
        if theorem.triple().is_some() {
            return Ok(theorem);
        }
        let nothing = self.accept(self.context.kernel.seq(ends(&theorem).1, &[]), span)?;
        self.join([theorem, nothing], span)
    }

    /// `leg` after `approach`, which leads to its precondition.
    fn after(&self, approach: Theorem, leg: Leg, span: Span) -> Attempt<Leg> {
        let entry = ends(&approach).1.clone();
        let theorem = self.join([approach, leg.theorem], span)?;
        Ok(Leg {
            theorem,
            entry,
            ..leg
        })
    }

    /// `leg` up to the assertion that follows it, if one does.
    fn close(&mut self, leg: Leg, span: Span, sequel: &Sequel) -> Attempt<Leg> {
        let Some(to) = sequel.adjacent() else {
            return Ok(leg);
        };
        let from = Point::derived(leg.post().clone(), span, leg.committed);
        let closing = self.reach(&Lead::at(from), &to)?;
        let theorem = self.join([leg.theorem, closing], span)?;
        Ok(Leg { theorem, ..leg })
    }

    /// The first success among `candidates`, or else the first failure. `None` if there are none.
    fn first_of<C, T>(
        &mut self,
        candidates: impl IntoIterator<Item = C>,
        mut attempt: impl FnMut(&mut Self, C) -> Attempt<T>,
    ) -> Option<Attempt<T>> {
        let mut first = None;
        for candidate in candidates {
            match attempt(self, candidate) {
                Ok(found) => return Some(Ok(found)),
                Err(setback) => first = first.or(Some(setback)),
            }
        }
        first.map(Err)
    }

    /// Records that Exec proved all that is inside `step`, whatever else was checked there.
    fn note_exec_inside(&mut self, step: &Step) {
        for block in step.blocks() {
            place::walk(block, &mut |inner| match self.notes.get_mut(&inner.span) {
                Some(note) => note.rules = vec![Rule::Exec],
                None => self.note(inner, &[Rule::Exec], None, None),
            });
        }
    }

    /// Records how `step` was proved. A step that the prover made up has no note.
    fn note(&mut self, step: &Step, rules: &[Rule], before: Option<&Hyper>, after: Option<&Hyper>) {
        if place::is_written(step) {
            let note = StepNote {
                span: step.span,
                rules: rules.to_vec(),
                before: before.cloned(),
                after: after.cloned(),
            };
            self.notes.insert(step.span, note);
        }
    }
}
