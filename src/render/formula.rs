//! Terms in the notation of the paper, as pieces that either format can spell.

use std::collections::BTreeSet;

use super::glyphs::{subscript, typeset};
use crate::logic::{Level, Name, Quantifier};
use crate::syntax::parse;
use crate::syntax::tree::{Application, Binder, Infix, ItemKind, Subscript, Term, TermKind, Word};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Piece {
    Variable {
        stem: String,
        subscript: String,
        primes: usize,
    },
    /// The name of an item, a function or a label, or a number.
    Upright(String),
    Keyword(&'static str),
    /// A path, or other text that is shown as it is.
    Literal(String),
    /// A symbol with no space around it.
    Sign(char),
    /// A symbol with space on both sides.
    Infix(&'static str),
    /// A place where a line may end, if the groups offer no better one.
    Space,
    /// A part that stays on one line if it can. A line may end before it.
    Group(Vec<Piece>),
    /// A part in the colour of assertions.
    Assertion(Vec<Piece>),
}

/// A formula that grows from left to right.
#[derive(Default)]
pub(super) struct Formula(pub Vec<Piece>);

impl Formula {
    pub fn with(mut self, piece: Piece) -> Self {
        self.0.push(piece);
        self
    }

    pub fn then(mut self, rest: Self) -> Self {
        self.0.extend(rest.0);
        self
    }

    pub fn keyword(word: &'static str) -> Self {
        Self(vec![Piece::Keyword(word)])
    }

    pub fn spaced(self, rest: Self) -> Self {
        self.with(Piece::Space).then(rest)
    }

    pub fn infix(self, symbol: &'static str, rest: Self) -> Self {
        self.with(Piece::Infix(symbol)).then(rest)
    }

    /// Adds a sign inside the last group, so that it never starts a line.
    pub fn closed(mut self, sign: char) -> Self {
        fn push(pieces: &mut Vec<Piece>, sign: char) {
            match pieces.last_mut() {
                Some(Piece::Group(inner)) => push(inner, sign),
                _ => pieces.push(Piece::Sign(sign)),
            }
        }
        push(&mut self.0, sign);
        self
    }

    pub fn between(self, open: char, close: char) -> Self {
        Self::from(Piece::Sign(open)).then(self).closed(close)
    }

    pub fn list(parts: impl IntoIterator<Item = Self>) -> Self {
        let joined = parts
            .into_iter()
            .reduce(|list, next| list.closed(',').spaced(next));
        joined.unwrap_or_default()
    }

    pub fn grouped(self) -> Self {
        Piece::Group(self.0).into()
    }

    pub fn coloured(self) -> Self {
        Piece::Assertion(self.0).into()
    }

    /// This formula as the paper shows an assertion of an outline.
    pub fn asserted(self) -> Self {
        self.between('[', ']').coloured()
    }
}

impl From<Piece> for Formula {
    fn from(piece: Piece) -> Self {
        Self(vec![piece])
    }
}

pub(super) fn upright(text: impl ToString) -> Formula {
    Piece::Upright(text.to_string()).into()
}

/// Typesets the terms of one file.
pub(super) struct Typesetter {
    /// The names of the file that end in a subscript, such as `s₁`, each spelled as `s1`.
    twins: BTreeSet<String>,
    /// The predicates, and the abbreviations so far that are about one state.
    one_state: BTreeSet<Name>,
    states: Vec<Name>,
    is_in_state: bool,
}

impl Typesetter {
    pub fn new(text: &str, predicates: impl Iterator<Item = Name>) -> Self {
        let words = text.split(|it: char| !it.is_alphanumeric() && it != '_');
        let lowered = words.filter(|word| word.ends_with(|it| subscript(it).is_some()));
        Self {
            twins: lowered.map(in_plain_digits).collect(),
            one_state: predicates.collect(),
            states: Vec::new(),
            is_in_state: false,
        }
    }

    /// `σ₁'` and `v_x` get a subscript, and so does `s1` unless the file has `s₁` too.
    pub fn variable(&self, name: &Name) -> Formula {
        let bare = name.stem().trim_end_matches(['\'', '′']);
        let primes = name.stem()[bare.len()..].chars().count();
        let has_twin = self.twins.contains(bare);
        let is_index = |it: char| subscript(it).is_some() || !has_twin && it.is_ascii_digit();
        let (stem, low) = match bare.split_once('_') {
            Some((stem, low))
                if stem.chars().count() == 1 && low.starts_with(char::is_alphabetic) =>
            {
                (stem, low)
            }
            _ => bare.split_at(bare.trim_end_matches(is_index).len()),
        };
        let subscript = in_plain_digits(low);
        Piece::Variable {
            stem: stem.into(),
            subscript,
            primes,
        }
        .into()
    }

    pub fn variables(&self, words: &[Word]) -> Formula {
        Formula::list(words.iter().map(|it| self.variable(&it.name)))
    }

    pub fn scaffold(name: &Name) -> Formula {
        Piece::Variable {
            stem: "δ".into(),
            subscript: name.to_string(),
            primes: 0,
        }
        .into()
    }

    /// An assertion that the prover found, read back from the notation of outlines.
    pub fn inferred(&mut self, text: String) -> Formula {
        let item = parse(&format!("def it = {text};")).items.pop();
        match item.map(|it| it.kind) {
            Some(ItemKind::Definition(_, term)) => self.assertion(&term),
            _ => Piece::Literal(text).into(),
        }
    }

    /// The body of the abbreviation `name`.
    pub fn abbreviation(&mut self, name: &Name, body: &Term) -> Formula {
        if self.is_about_one_state(body) {
            self.one_state.insert(name.clone());
            return self.unary(body);
        }
        self.assertion(body)
    }

    /// Whether `term` says something of a heap without naming a state.
    fn is_about_one_state(&self, term: &Term) -> bool {
        match &term.kind {
            TermKind::Emp | TermKind::Binary(Infix::PointsTo | Infix::Array, ..) => true,
            TermKind::Name(word) => self.one_state.contains(&word.name),
            TermKind::Apply(application) => self.one_state.contains(&application.head.name),
            _ => term
                .parts()
                .into_iter()
                .any(|it| self.is_about_one_state(it)),
        }
    }

    /// An assertion about one state.
    pub fn unary(&mut self, term: &Term) -> Formula {
        self.in_state(true, |this| this.assertion(term))
    }

    fn in_state(&mut self, enters: bool, typeset: impl FnOnce(&mut Self) -> Formula) -> Formula {
        let outside = self.is_in_state;
        self.is_in_state |= enters;
        let formula = typeset(self);
        self.is_in_state = outside;
        formula
    }

    /// A term that stands for an assertion, so that a name alone is no variable.
    pub fn assertion(&mut self, term: &Term) -> Formula {
        match &term.kind {
            TermKind::Name(word) => upright(&word.name),
            _ => self.term(term),
        }
    }

    pub fn term(&mut self, term: &Term) -> Formula {
        match &term.kind {
            TermKind::Number(_, digits) => upright(digits),
            TermKind::Name(word) => self.variable(&word.name),
            TermKind::Scaffold(name) => Self::scaffold(name),
            TermKind::Bool(true) => Piece::Sign('⊤').into(),
            TermKind::Bool(false) | TermKind::Bottom | TermKind::Freed => Piece::Sign('⊥').into(),
            TermKind::Emp => upright("emp"),
            TermKind::Wildcard => Piece::Sign('_').into(),
            TermKind::Parenthesized(_) | TermKind::Pair(..) => {
                self.terms(term.parts()).between('(', ')')
            }
            TermKind::Bracketed(_) | TermKind::Sequence(_) => {
                self.terms(term.parts()).between('[', ']')
            }
            TermKind::Apply(application) => self.application(application),
            TermKind::Indexed(sequence, subscript) => self
                .term(sequence)
                .then(self.subscript(subscript).between('[', ']')),
            TermKind::Conditional(parts) => self.conditional(parts),
            TermKind::Not(inner) => Formula::from(Piece::Sign('¬')).then(self.assertion(inner)),
            TermKind::Binary(operator, left, right) => self.binary(*operator, left, right),
            TermKind::Quantified(quantifier, binders, body) => {
                self.quantified(*quantifier, binders, body)
            }
            TermKind::IndexedJoin(index, body) => {
                let binder = Formula::from(Piece::Sign('⨂')).then(self.variable(&index.name));
                binder.closed('.').spaced(self.assertion(body))
            }
        }
    }

    fn subscript(&mut self, subscript: &Subscript) -> Formula {
        match subscript {
            Subscript::Element(index) => self.term(index),
            Subscript::Update(index, value) => self.term(index).infix("≔", self.term(value)),
            Subscript::Slice(from, to) => self
                .terms(from)
                .closed('.')
                .closed('.')
                .then(self.terms(to)),
        }
    }

    fn conditional(&mut self, [cond, then, otherwise]: &[Term; 3]) -> Formula {
        let word = Formula::keyword;
        let test = word("if").spaced(self.assertion(cond));
        let case = test.spaced(word("then")).spaced(self.term(then));
        case.spaced(word("else")).spaced(self.term(otherwise))
    }

    fn terms<'a>(&mut self, terms: impl IntoIterator<Item = &'a Term>) -> Formula {
        Formula::list(terms.into_iter().map(|it| self.term(it)))
    }

    pub fn application(&mut self, application: &Application) -> Formula {
        let Application {
            head,
            label,
            arguments,
            ..
        } = application;
        let is_state = self.states.contains(&head.name);
        let mut inside = self.in_state(is_state, |this| this.terms(arguments));
        if let Some(label) = label {
            inside = upright(&label.name).closed(':').spaced(inside);
        }
        let head = if is_state {
            self.variable(&head.name)
        } else {
            upright(&head.name)
        };
        head.then(inside.between('(', ')'))
    }

    fn binary(&mut self, infix: Infix, left: &Term, right: &Term) -> Formula {
        let written = infix.symbol();
        let symbol = match infix {
            Infix::AndThen | Infix::OrElse => {
                let words = Formula::keyword(written.ascii);
                return self
                    .assertion(left)
                    .spaced(words)
                    .spaced(self.assertion(right));
            }
            Infix::Star if self.is_in_state => "∗",
            _ => typeset(written.unicode),
        };
        if written.level >= Level::Comparison {
            return self.term(left).infix(symbol, self.term(right));
        }
        let (left, right) = (self.assertion(left), self.assertion(right));
        left.then(Formula::default().infix(symbol, right).grouped())
    }

    fn quantified(&mut self, quantifier: Quantifier, binders: &[Binder], body: &Term) -> Formula {
        let sign = match quantifier {
            Quantifier::Forall => '∀',
            Quantifier::Exists => '∃',
        };
        let outside = self.states.len();
        let names = binders.iter().map(|binder| match binder {
            Binder::Value(word) => self.variable(&word.name),
            Binder::State(word) => {
                self.states.push(word.name.clone());
                self.variable(&word.name).between('⟨', '⟩')
            }
        });
        let prefix = Formula::from(Piece::Sign(sign))
            .then(Formula::list(names))
            .closed('.');
        let formula = prefix.spaced(self.assertion(body));
        self.states.truncate(outside);
        formula
    }
}

fn in_plain_digits(text: &str) -> String {
    text.chars().map(|it| subscript(it).unwrap_or(it)).collect()
}
