//! What the name at a place in a document is used as.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::logic::Name;
use crate::source::{Span, comments};
use crate::syntax::tree::{
    Application, Binder, File, Item, ItemKind, Loop, Signature, Step, StepKind, Term, TermKind,
    Word,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// It names the item that it heads.
    Heading,
    /// A parameter, an index or a quantified name, which is declared at this span.
    Bound(Span),
    /// A variable, or an abbreviation or a predicate without arguments.
    Bare,
    /// An abbreviation, a predicate or a function with arguments.
    Applied,
    /// A procedure, or a function that is all of an assigned value.
    Procedure,
    Lemma,
    /// A lemma or a chain of entailments, in `hint name;`.
    Entailment,
    Rule,
    /// It stands in an item that has a syntax error.
    Unknown,
}

pub(super) struct Mention {
    pub word: Word,
    pub role: Role,
}

/// Whether a cursor at `offset` is in `span` or right behind it.
pub(super) fn touches(span: Span, offset: usize) -> bool {
    (span.start..=span.end).contains(&offset)
}

pub(super) fn item_at(file: &File, offset: usize) -> Option<&Item> {
    file.items.iter().rfind(|it| touches(it.span, offset))
}

/// The innermost step of `item` around `offset`.
pub(super) fn step_at(item: &Item, offset: usize) -> Option<&Step> {
    let steps = match &item.kind {
        ItemKind::Proof(_, steps) => steps,
        ItemKind::Procedure(procedure) => procedure.body.as_ref()?,
        _ => return None,
    };
    let is_around = |step: &&Step| touches(step.span, offset);
    let outermost = steps.iter().rfind(is_around);
    std::iter::successors(outermost, |step| step.parts().filter(is_around).last()).last()
}

/// The span of the letters and digits around `offset`. It is empty if there are none.
pub(super) fn word_around(text: &str, offset: usize) -> Span {
    let is_part = |c: char| c.is_alphanumeric() || is_combining_mark(c) || "_'′".contains(c);
    Span {
        start: text[..offset].trim_end_matches(is_part).len(),
        end: text.len() - text[offset..].trim_start_matches(is_part).len(),
    }
}

pub(super) fn is_in_comment(text: &str, offset: usize) -> bool {
    let is_closed =
        |span: &Span| text[span.start..].starts_with("/*") && text[..span.end].ends_with("*/");
    comments(text)
        .iter()
        .any(|it| it.start < offset && (offset < it.end || offset == it.end && !is_closed(it)))
}

pub(super) fn mention_at(text: &str, file: &File, offset: usize) -> Option<Mention> {
    if let Some(item) = item_at(file, offset) {
        return Search {
            offset,
            bound: Vec::new(),
        }
        .item(item);
    }
    let span = word_around(text, offset);
    let name = Name::new(&text[span.start..span.end].nfc().collect::<String>());
    (span.start < span.end && !is_in_comment(text, offset)).then_some(Mention {
        word: Word { name, span },
        role: Role::Unknown,
    })
}

/// The way down the tree to an offset.
struct Search<'a> {
    offset: usize,
    /// The values and states that are bound so far, outermost first.
    bound: Vec<(&'a Word, Sort)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Value,
    State,
}

impl<'a> Search<'a> {
    fn any(&self, words: impl IntoIterator<Item = &'a Word>, role: Role) -> Option<Mention> {
        let word = words
            .into_iter()
            .find(|it| touches(it.span, self.offset))?
            .clone();
        Some(Mention { word, role })
    }

    /// `word` as a use of a binder of this sort, if there is one of its name.
    fn used(&self, word: &'a Word, sort: Sort, otherwise: Role) -> Option<Mention> {
        let binder = self
            .bound
            .iter()
            .rfind(|it| it.0.name == word.name && it.1 == sort);
        self.any(
            [word],
            binder.map_or(otherwise, |it| Role::Bound(it.0.span)),
        )
    }

    fn values(&self, words: impl IntoIterator<Item = &'a Word>) -> Option<Mention> {
        words
            .into_iter()
            .find_map(|it| self.used(it, Sort::Value, Role::Bare))
    }

    fn bind(&mut self, words: impl IntoIterator<Item = &'a Word>) {
        self.bound
            .extend(words.into_iter().map(|it| (it, Sort::Value)));
    }

    fn item(&mut self, item: &'a Item) -> Option<Mention> {
        let heading = self.any(item.declares().map(|it| it.1), Role::Heading);
        heading.or_else(|| match &item.kind {
            ItemKind::Proof(_, steps) => self.steps(steps),
            ItemKind::Definition(signature, body) | ItemKind::Predicate(signature, body) => {
                self.under(signature, [body])
            }
            ItemKind::Function(function) => self.under(
                &function.signature,
                function.measure.iter().chain(&function.body),
            ),
            ItemKind::Lemma(signature, left, right) => self.under(signature, [left, right]),
            ItemKind::Procedure(procedure) => {
                self.bind(&procedure.results);
                self.under(
                    &procedure.signature,
                    [&procedure.requires.term, &procedure.ensures.term],
                )
                .or_else(|| self.any(&procedure.by, Role::Rule))
                .or_else(|| self.steps(procedure.body.iter().flatten()))
            }
            ItemKind::Logical(words) => self.values(words),
            ItemKind::Import(..) => None,
        })
    }

    fn under(
        &mut self,
        signature: &'a Signature,
        terms: impl IntoIterator<Item = &'a Term>,
    ) -> Option<Mention> {
        self.bind(&signature.parameters);
        self.terms(terms)
    }

    fn steps(&mut self, steps: impl IntoIterator<Item = &'a Step>) -> Option<Mention> {
        let step = steps
            .into_iter()
            .filter(|it| touches(it.span, self.offset))
            .last()?;
        self.any(&step.by, Role::Rule)
            .or_else(|| self.head(step))
            .or_else(|| self.steps(step.parts()))
    }

    /// Searches a step without the steps inside it, and binds its index for those.
    fn head(&mut self, step: &'a Step) -> Option<Mention> {
        match &step.kind {
            StepKind::Assertion(term)
            | StepKind::ScaffoldHint(_, term)
            | StepKind::Assume(term)
            | StepKind::Assert(term)
            | StepKind::If(term, ..) => self.terms([term]),
            StepKind::WitnessHint(name, term) => self.values([name]).or_else(|| self.terms([term])),
            StepKind::LemmaHint(application) => self.application(application, Role::Lemma),
            StepKind::NamedHint(name) => self.any([name], Role::Entailment),
            StepKind::Invoke(application) => self.application(application, Role::Procedure),
            StepKind::Assign(targets, value) => {
                self.values(targets).or_else(|| match &value.bare().kind {
                    TermKind::Apply(application) => self.application(application, Role::Procedure),
                    _ => self.terms([value]),
                })
            }
            StepKind::Write(address, value) => self.terms([address, value]),
            StepKind::While(condition, rest) => {
                self.terms([condition]).or_else(|| self.clauses(rest))
            }
            StepKind::Repeat(rest) => self.clauses(rest),
            StepKind::Frame(frame, _) => self.terms([&frame.term]),
            StepKind::Fix(index, _) => {
                self.bind([index]);
                None
            }
            StepKind::Skip | StepKind::Choose(..) | StepKind::Do(_) => None,
        }
    }

    fn clauses(&mut self, rest: &'a Loop) -> Option<Mention> {
        self.bind(rest.invariant.iter().flat_map(|it| &it.index));
        let invariant = rest.invariant.iter().map(|it| &it.assertion.term);
        self.terms(invariant.chain(&rest.measure))
    }

    fn application(&mut self, application: &'a Application, role: Role) -> Option<Mention> {
        self.used(&application.head, Sort::State, role)
            .or_else(|| self.terms(&application.arguments))
    }

    fn terms(&mut self, terms: impl IntoIterator<Item = &'a Term>) -> Option<Mention> {
        let term = terms
            .into_iter()
            .filter(|it| touches(it.span, self.offset))
            .last()?;
        match &term.kind {
            TermKind::Name(word) => return self.values([word]),
            TermKind::Apply(application) => return self.application(application, Role::Applied),
            TermKind::IndexedJoin(index, _) => self.bind([index]),
            TermKind::Quantified(_, binders, _) => {
                self.bound.extend(binders.iter().map(|it| match it {
                    Binder::State(word) => (word, Sort::State),
                    Binder::Value(word) => (word, Sort::Value),
                }))
            }
            _ => {}
        }
        self.terms(term.parts())
    }
}
