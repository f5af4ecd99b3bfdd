//! Items and steps, from pest's pairs.

use std::iter::Peekable;

use pest::iterators::Pairs;
use unicode_normalization::UnicodeNormalization;

use super::Rule;
use super::tree::{
    Braced, Function, Import, Invariant, Item, ItemKind, Loop, Procedure, Signature, Step,
    StepKind, Word,
};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::logic::Name;
use crate::source::Span;

pub(super) type Pair<'a> = pest::iterators::Pair<'a, Rule>;
pub(super) type Built<T> = Result<T, Diagnostic>;

/// The children of a pair, read from left to right.
pub(super) struct Parts<'a>(Peekable<Pairs<'a, Rule>>);

impl<'a> From<Pairs<'a, Rule>> for Parts<'a> {
    fn from(pairs: Pairs<'a, Rule>) -> Self {
        Self(pairs.peekable())
    }
}

impl<'a> Parts<'a> {
    pub fn of(pair: Pair<'a>) -> Self {
        pair.into_inner().into()
    }

    pub fn any(&mut self) -> Pair<'a> {
        self.0.next().expect("the grammar has a part here")
    }

    /// The next child of this kind, after any others.
    pub fn seek(&mut self, rule: Rule) -> Option<Pair<'a>> {
        self.0.find(|part| part.as_rule() == rule)
    }

    pub fn required(&mut self, rule: Rule) -> Pair<'a> {
        self.seek(rule).expect("the grammar requires this part")
    }

    /// The very next child, if it is of this kind.
    pub fn optional(&mut self, rule: Rule) -> Option<Pair<'a>> {
        self.0.next_if(|part| part.as_rule() == rule)
    }

    pub fn all(self, rule: Rule) -> impl Iterator<Item = Pair<'a>> {
        self.0.filter(move |part| part.as_rule() == rule)
    }
}

/// Where an item starts in its file, and how deep in it the builder is.
#[derive(Clone, Copy)]
pub(super) struct Builder {
    offset: usize,
    nesting: usize,
    chained: usize,
}

impl Builder {
    pub fn at(offset: usize) -> Self {
        Self {
            offset,
            nesting: 0,
            chained: 0,
        }
    }

    /// The span from the first token of `pair` to its last, without the space that pest adds.
    pub fn span(self, pair: &Pair<'_>) -> Span {
        let mut last = pair.clone();
        while let Some(child) = last.clone().into_inner().next_back() {
            last = child;
        }
        Span {
            start: self.offset + pair.as_span().start(),
            end: self.offset + last.as_span().end(),
        }
    }

    /// The builder for what is inside the brackets or the block that starts at `pair`.
    pub fn nested(mut self, pair: &Pair<'_>) -> Built<Self> {
        self.nesting += 1;
        limits::NESTING.check(self.nesting, self.start(pair))?;
        Ok(self)
    }

    /// The builder for the operands of a chain of `length` operators.
    pub fn chain(mut self, length: usize, pair: &Pair<'_>) -> Built<Self> {
        self.chained += length;
        limits::CHAIN.check(self.chained, self.start(pair))?;
        Ok(self)
    }

    fn start(self, pair: &Pair<'_>) -> Span {
        let start = self.offset + pair.as_span().start();
        Span { start, end: start }
    }

    pub fn word(self, pair: &Pair<'_>) -> Built<Word> {
        let text = match pair.as_rule() {
            Rule::scaffold => scaffold_name(pair.as_str()),
            _ => pair.as_str(),
        };
        limits::NAME_LENGTH.check(text.chars().count(), self.start(pair))?;
        Ok(Word {
            name: Name::new(&text.nfc().collect::<String>()),
            span: self.span(pair),
        })
    }

    fn words(self, pair: Option<Pair<'_>>, rule: Rule) -> Built<Vec<Word>> {
        let parts = pair.into_iter().flat_map(|pair| Parts::of(pair).all(rule));
        parts.map(|part| self.word(&part)).collect()
    }

    pub fn item(self, pair: Pair<'_>) -> Built<Item> {
        let (span, rule) = (self.span(&pair), pair.as_rule());
        let parts = &mut Parts::of(pair.clone());
        let assumed = Parts::of(pair.clone()).seek(Rule::assumed_word).is_some();
        let kind = match rule {
            Rule::proof => {
                ItemKind::Proof(self.word(&parts.required(Rule::name))?, self.steps(parts)?)
            }
            Rule::definition => {
                ItemKind::Definition(self.signature(parts)?, self.next_term(parts)?)
            }
            Rule::predicate => ItemKind::Predicate(self.signature(parts)?, self.next_term(parts)?),
            Rule::function => ItemKind::Function(Box::new(self.function(parts)?)),
            Rule::lemma => ItemKind::Lemma(
                self.signature(parts)?,
                self.next_term(parts)?,
                self.next_term(parts)?,
            ),
            Rule::procedure => ItemKind::Procedure(Box::new(self.procedure(parts)?)),
            Rule::logical => ItemKind::Logical(self.words(Some(pair), Rule::variable)?),
            _ => {
                parts.required(Rule::import_word);
                let what = parts.any();
                let import = match what.as_rule() {
                    Rule::path => Import::File(what.as_str().trim_matches('"').into()),
                    _ => Import::Library(self.word(&what)?.name),
                };
                ItemKind::Import(import, self.span(&what))
            }
        };
        Ok(Item {
            span,
            kind,
            assumed,
        })
    }

    fn signature(self, parts: &mut Parts<'_>) -> Built<Signature> {
        Ok(Signature {
            name: self.word(&parts.required(Rule::name))?,
            parameters: self.parameters(parts.optional(Rule::parameters))?,
        })
    }

    fn parameters(self, pair: Option<Pair<'_>>) -> Built<Vec<Word>> {
        let words = self.words(pair.clone(), Rule::variable)?;
        if let Some(pair) = pair {
            self.chain(words.len(), &pair)?;
        }
        Ok(words)
    }

    fn function(self, parts: &mut Parts<'_>) -> Built<Function> {
        Ok(Function {
            signature: self.signature(parts)?,
            measure: self.term_after(Rule::decreases_word, parts)?,
            body: self.term_after(Rule::defined_as, parts)?,
        })
    }

    fn procedure(self, parts: &mut Parts<'_>) -> Built<Procedure> {
        let signature = self.signature(parts)?;
        let results = parts.optional(Rule::results);
        let results = results.map(|results| Parts::of(results).required(Rule::parameters));
        Ok(Procedure {
            signature,
            results: self.parameters(results)?,
            requires: self.braced(parts)?,
            ensures: self.braced(parts)?,
            body: match parts.optional(Rule::do_word) {
                Some(_) => Some(self.steps(parts)?),
                None => None,
            },
            by: self.by(parts)?,
        })
    }

    fn braced(self, parts: &mut Parts<'_>) -> Built<Braced> {
        let pair = parts.required(Rule::braced);
        Ok(Braced {
            span: self.span(&pair),
            term: self.next_term(&mut Parts::of(pair))?,
        })
    }

    fn by(self, parts: &mut Parts<'_>) -> Built<Vec<Word>> {
        let pair = parts.seek(Rule::by);
        let rules = self.words(pair.clone(), Rule::rule_name)?;
        if let Some(pair) = pair {
            limits::NESTING.check(rules.len(), self.start(&pair))?;
        }
        Ok(rules)
    }

    fn steps(self, parts: &mut Parts<'_>) -> Built<Vec<Step>> {
        let steps = parts.required(Rule::steps).into_inner();
        steps.map(|step| self.step(step)).collect()
    }

    fn step(self, pair: Pair<'_>) -> Built<Step> {
        let mut span = self.span(&pair);
        let parts = &mut Parts::of(pair.clone());
        let kind = match pair.as_rule() {
            Rule::assertion => {
                let braced = self.braced(parts)?;
                span = braced.span;
                StepKind::Assertion(braced.term)
            }
            Rule::hint => self.hint(parts)?,
            Rule::command => self.command(parts)?,
            _ => self.nested(&pair)?.block(parts)?,
        };
        let by = self.by(parts)?;
        Ok(Step { span, kind, by })
    }

    fn hint(self, parts: &mut Parts<'_>) -> Built<StepKind> {
        parts.required(Rule::hint_word);
        let subject = parts.any();
        let word = self.word(&subject)?;
        Ok(if let Some(arguments) = parts.optional(Rule::arguments) {
            StepKind::LemmaHint(self.application(word, arguments)?)
        } else if subject.as_rule() == Rule::scaffold {
            StepKind::ScaffoldHint(word, self.next_term(parts)?)
        } else if let Some(value) = self.term_after(Rule::becomes, parts)? {
            StepKind::WitnessHint(word, value)
        } else {
            StepKind::NamedHint(word)
        })
    }

    fn command(self, parts: &mut Parts<'_>) -> Built<StepKind> {
        let first = parts.any();
        Ok(match first.as_rule() {
            Rule::skip_word => StepKind::Skip,
            Rule::assume_word => StepKind::Assume(self.next_term(parts)?),
            Rule::assert_word => StepKind::Assert(self.next_term(parts)?),
            Rule::open_bracket => StepKind::Write(self.next_term(parts)?, self.next_term(parts)?),
            _ => self.invocation(self.word(&first)?, parts)?,
        })
    }

    fn invocation(self, first: Word, parts: &mut Parts<'_>) -> Built<StepKind> {
        if let Some(arguments) = parts.optional(Rule::arguments) {
            return Ok(StepKind::Invoke(self.application(first, arguments)?));
        }
        let mut targets = vec![first];
        while parts.optional(Rule::comma).is_some() {
            targets.push(self.word(&parts.any())?);
        }
        Ok(StepKind::Assign(targets, self.next_term(parts)?))
    }

    fn block(self, parts: &mut Parts<'_>) -> Built<StepKind> {
        let first = parts.any();
        Ok(match first.as_rule() {
            Rule::choose_word => StepKind::Choose(self.steps(parts)?, self.steps(parts)?),
            Rule::if_word => StepKind::If(
                self.next_term(parts)?,
                self.steps(parts)?,
                match parts.optional(Rule::else_word) {
                    Some(_) => self.steps(parts)?,
                    None => Vec::new(),
                },
            ),
            Rule::while_word => {
                let cond = self.next_term(parts)?;
                let rest = self.rest_of_loop(cond.span.end, parts)?;
                StepKind::While(cond, rest)
            }
            Rule::repeat_word => StepKind::Repeat(self.rest_of_loop(self.span(&first).end, parts)?),
            Rule::frame_word => StepKind::Frame(self.braced(parts)?, self.steps(parts)?),
            Rule::fix_word => StepKind::Fix(self.word(&parts.any())?, self.steps(parts)?),
            _ => StepKind::Do(self.steps(parts)?),
        })
    }

    fn rest_of_loop(self, start: usize, parts: &mut Parts<'_>) -> Built<Box<Loop>> {
        let invariant = parts.optional(Rule::invariant);
        let invariant = invariant.map(|it| self.invariant(it)).transpose()?;
        let measure = self.term_after(Rule::decreases_word, parts)?;
        let end = self.span(&parts.required(Rule::do_word)).end;
        Ok(Box::new(Loop {
            clauses: Span { start, end },
            invariant,
            measure,
            body: self.steps(parts)?,
        }))
    }

    fn invariant(self, pair: Pair<'_>) -> Built<Invariant> {
        let parts = &mut Parts::of(pair);
        parts.required(Rule::invariant_word);
        let index = parts.optional(Rule::variable);
        Ok(Invariant {
            index: index.map(|index| self.word(&index)).transpose()?,
            assertion: self.braced(parts)?,
        })
    }
}

/// A scaffold variable without the mark before it.
pub(super) fn scaffold_name(token: &str) -> &str {
    let marked = token.strip_prefix('?').or(token.strip_prefix("δ_"));
    marked.unwrap_or(token)
}
