//! From the parts of a resolved outline back to their places in the text.

use super::claims;
use crate::logic::{Command, Cond, Hyper, Quantifier, Unary};
use crate::outline::{Item, Step, StepKind, program};
use crate::source::{Source, Span};
use crate::syntax::parse;
use crate::syntax::tree::{self, Infix, Term, TermKind};

/// A step of the text, parsed again on its own.
struct Excerpt {
    step: tree::Step,
    /// The length of what was put before it, and where it starts in its file.
    prefix: usize,
    start: usize,
}

impl Excerpt {
    /// `span` is that of a step, or of a condition.
    fn new(source: &Source, span: Span) -> Option<Self> {
        let text = source.text().get(span.start..span.end)?;
        [("proof p ", " qed"), ("proof p assume ", "; qed")]
            .into_iter()
            .find_map(|(before, after)| {
                let item = parse(&format!("{before}{text}{after}")).items.pop()?;
                let tree::ItemKind::Proof(_, steps, ..) = item.kind else {
                    return None;
                };
                Some(Self {
                    step: steps.into_iter().next()?,
                    prefix: before.len(),
                    start: span.start,
                })
            })
    }

    fn in_file(&self, span: Span) -> Span {
        let [start, end] =
            [span.start, span.end].map(|it| self.start + it.saturating_sub(self.prefix));
        Span { start, end }
    }
}

/// `span`, or its first line if it has several.
pub fn first_line(source: &Source, span: Span) -> Span {
    let text = source.text().get(span.start..span.end).unwrap_or_default();
    let line = text.lines().next().unwrap_or_default().trim_end();
    Span {
        end: span.start + line.len(),
        ..span
    }
}

/// The place of the first or the second assertion of a lemma or of a procedure's specification.
pub(super) fn specification(item: &Item, side: usize) -> Span {
    let text = item
        .source
        .text()
        .get(item.span.start..item.span.end)
        .unwrap_or_default();
    let sides = match parse(text).items.pop().map(|it| it.kind) {
        Some(tree::ItemKind::Lemma(_, left, right, ..)) => [left.span, right.span],
        Some(tree::ItemKind::Procedure(it)) => [it.requires.span, it.ensures.span],
        _ => return item.name_span,
    };
    let [start, end] = [sides[side].start, sides[side].end].map(|it| item.span.start + it);
    Span { start, end }
}

/// A part of an assertion that is no conjunction, whatever quantifiers stand around it.
#[derive(PartialEq)]
enum Leaf<'a> {
    Hyper(&'a Hyper),
    Unary(&'a Unary),
    Cond(&'a Cond),
}

impl<'a> Leaf<'a> {
    /// The two sides of a conjunction, or the body of a quantifier or of an atom.
    fn parts(&self) -> Vec<Self> {
        match *self {
            Self::Hyper(Hyper::And(a, b) | Hyper::Star(a, b)) => {
                vec![Self::Hyper(a), Self::Hyper(b)]
            }
            Self::Hyper(Hyper::State(_, _, body) | Hyper::Value(_, _, body)) => {
                vec![Self::Hyper(body)]
            }
            Self::Hyper(Hyper::Atom(_, _, body)) => vec![Self::unary(body)],
            Self::Unary(Unary::And(a, b) | Unary::Star(a, b)) => {
                vec![Self::unary(a), Self::unary(b)]
            }
            Self::Cond(Cond::And(a, b)) => vec![Self::Cond(a), Self::Cond(b)],
            _ => Vec::new(),
        }
    }

    fn unary(assertion: &'a Unary) -> Self {
        match assertion {
            Unary::Pure(cond) => Self::Cond(cond),
            _ => Self::Unary(assertion),
        }
    }

    fn leaves(self) -> Vec<Self> {
        match self.parts() {
            parts if parts.is_empty() => vec![self],
            parts => parts.into_iter().flat_map(Self::leaves).collect(),
        }
    }
}

/// The place of the last conjunct that `part` keeps of `assertion`, which is written at `span`.
pub(super) fn conjunct(source: &Source, span: Span, assertion: &Hyper, part: &Hyper) -> Span {
    let kept = Leaf::Hyper(part).leaves();
    let found = Excerpt::new(source, span).and_then(|excerpt| {
        let tree::StepKind::Assertion(term) = &excerpt.step.kind else {
            return None;
        };
        Some(excerpt.in_file(narrowest(term, Leaf::Hyper(assertion), &kept)?))
    });
    found.unwrap_or(span)
}

/// Descends into the text and its meaning together, for as long as they have the same form.
fn narrowest(term: &Term, meaning: Leaf<'_>, kept: &[Leaf<'_>]) -> Option<Span> {
    let term = term.bare();
    let mut parts = meaning.parts();
    let inner = match (&term.kind, &meaning) {
        (TermKind::Binary(Infix::And | Infix::Star, left, right), _) if parts.len() == 2 => {
            let mut sides = [left, right].into_iter().zip(parts).rev();
            return sides.find_map(|(term, part)| narrowest(term, part, kept));
        }
        (
            TermKind::Quantified(_, binders, body),
            Leaf::Hyper(Hyper::State(Quantifier::Forall, ..)),
        ) => {
            for _ in 1..binders.len() {
                parts = parts.pop()?.parts();
            }
            parts.pop().and_then(|part| narrowest(body, part, kept))
        }
        (TermKind::Apply(it), Leaf::Hyper(Hyper::Atom(state, _, body)))
            if it.head.name.as_str() == state.stem() && *body != Unary::TRUE =>
        {
            narrowest(it.arguments.first()?, parts.pop()?, kept)
        }
        _ => None,
    };
    inner.or_else(|| {
        meaning
            .leaves()
            .iter()
            .any(|it| kept.contains(it))
            .then_some(term.span)
    })
}

/// Where a command of a program is written.
#[derive(Clone, Debug)]
pub struct Site {
    pub command: Command,
    /// The step that it is or is part of.
    pub step: Span,
    /// Its place among the accesses to the heap of that step, and their number.
    access: Option<(usize, usize)>,
}

/// An access to the heap in the text.
#[derive(Clone, Copy)]
pub struct Access {
    pub span: Span,
    /// The `&&` or `||` on whose right side it stands.
    pub after: Option<Infix>,
}

impl Site {
    pub fn access(&self, source: &Source) -> Option<Access> {
        let ((place, count), excerpt) = (self.access?, Excerpt::new(source, self.step)?);
        let (mut found, mut own) = (Vec::new(), None);
        match &excerpt.step.kind {
            tree::StepKind::Assume(term)
            | tree::StepKind::Assert(term)
            | tree::StepKind::Assign(_, term)
            | tree::StepKind::While(term, ..) => reads(term, None, &mut found),
            tree::StepKind::Write(address, value) => {
                [address, value]
                    .into_iter()
                    .for_each(|it| reads(it, None, &mut found));
                let cell = Span {
                    start: excerpt.step.span.start,
                    ..address.span
                };
                let bracket = source.text()[excerpt.in_file(cell).end..].find(']')?;
                own = Some(Span {
                    end: cell.end + bracket + 1,
                    ..cell
                });
            }
            tree::StepKind::Invoke(it) => {
                it.arguments
                    .iter()
                    .for_each(|it| reads(it, None, &mut found));
                own = Some(it.span);
            }
            _ => {}
        }
        found.extend(own.map(|span| Access { span, after: None }));
        let access = found.get(place).filter(|_| found.len() == count)?;
        Some(Access {
            span: excerpt.in_file(access.span),
            ..*access
        })
    }
}

/// Adds the reads of `term` in the order in which they happen.
fn reads(term: &Term, after: Option<Infix>, found: &mut Vec<Access>) {
    if let TermKind::Binary(op @ (Infix::And | Infix::Or), left, right) = &term.kind {
        reads(left, after, found);
        return reads(right, Some(*op), found);
    }
    term.parts()
        .into_iter()
        .for_each(|it| reads(it, after, found));
    if matches!(term.kind, TermKind::Bracketed(_)) {
        found.push(Access {
            span: term.span,
            after,
        });
    }
}

/// The site of each command of `commands`, as [`Command::walk`] counts them. They are a stretch of
/// the outline that ends near `near`, perhaps with loops unrolled. A made-up command has none.
pub(super) fn sites(steps: &[Step], commands: &[Command], near: Span) -> Vec<Option<Site>> {
    let mut written = Vec::new();
    add_sites(steps, &mut written);
    let wanted = walked(commands);
    let starts = (0..written.len()).filter(|it| wanted.first() == Some(&&written[*it].command));
    let is_whole = |start: &usize| {
        written[*start..]
            .iter()
            .zip(&wanted)
            .all(|(site, it)| site.command == **it)
    };
    let starts: Vec<usize> = starts.filter(is_whole).collect();
    let is_before = |start: &&usize| {
        written
            .get(**start + wanted.len() - 1)
            .is_some_and(|it| it.step.start <= near.end)
    };
    let mut cursor = starts
        .iter()
        .rfind(is_before)
        .or(starts.first())
        .copied()
        .unwrap_or(0);
    let sites = wanted.into_iter().map(|command| {
        let mut places = (cursor..written.len()).chain((0..cursor).rev());
        let place = places.find(|it| written[*it].command == *command)?;
        cursor = place + 1;
        Some(written[place].clone())
    });
    sites.collect()
}

/// The written step of each outermost command of a stretch.
pub fn steps_of(item: &Item, commands: &[Command], near: Span) -> Vec<Option<Span>> {
    let mut sites = sites(claims::steps(item), commands, near).into_iter();
    let outermost = |command| {
        let own: Vec<_> = sites
            .by_ref()
            .take(walked(std::slice::from_ref(command)).len())
            .collect();
        Some(own.into_iter().next()??.step)
    };
    commands.iter().map(outermost).collect()
}

/// The last access to the heap that a stretch has within `span`.
pub fn last_access(item: &Item, commands: &[Command], span: Span) -> Option<Site> {
    let sites = sites(claims::steps(item), commands, span)
        .into_iter()
        .flatten();
    sites
        .rev()
        .find(|it| it.access.is_some() && it.step.start == span.start)
}

fn walked(commands: &[Command]) -> Vec<&Command> {
    let mut found = Vec::new();
    commands
        .iter()
        .for_each(|it| it.walk(&mut |part| found.push(part)));
    found
}

fn add_sites(steps: &[Step], found: &mut Vec<Site>) {
    for step in steps {
        let commands = program(std::slice::from_ref(step));
        let add = |commands: &[Command], found: &mut Vec<Site>| {
            found.extend(of_step(commands, step.span))
        };
        let reads: &[Command] = match &step.kind {
            StepKind::Basic(_) | StepKind::Call(_) => &commands,
            StepKind::While { reads, .. } => reads,
            _ => &[],
        };
        add(reads, found);
        let is_compound = matches!(
            step.kind,
            StepKind::Choose(..) | StepKind::If(..) | StepKind::While { .. } | StepKind::Repeat(..)
        );
        found.extend(commands.last().filter(|_| is_compound).map(|command| Site {
            command: command.clone(),
            step: step.span,
            access: None,
        }));
        step.blocks()
            .into_iter()
            .for_each(|block| add_sites(block, found));
        if is_compound {
            add(reads, found);
        }
    }
}

fn of_step(commands: &[Command], step: Span) -> Vec<Site> {
    let is_access = |it: &Command| {
        matches!(
            it,
            Command::Read { .. } | Command::Write { .. } | Command::Free(_) | Command::FreeBlock(_)
        )
    };
    let commands = walked(commands);
    let count = commands.iter().filter(|it| is_access(it)).count();
    let mut places = 0..count;
    let site = |command: &Command| Site {
        command: command.clone(),
        step,
        access: is_access(command)
            .then(|| places.next())
            .flatten()
            .map(|it| (it, count)),
    };
    commands.into_iter().map(site).collect()
}
