//! Named assertions, and the expansion of abbreviations without capture.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::assertions::not_an_assertion;
use super::error::{Advice, Fault, Kind};
use super::expressions::{arguments, check_arity};
use super::reader::{Frame, Place, Reader};
use super::scope::{Abbreviation, Assertion};
use super::{Resolution, Resolver};
use crate::limits;
use crate::logic::{self, Abbreviations, Cell, Expr, Name, Var};
use crate::source::Span;
use crate::syntax::tree::{Signature, Term, TermKind, Word};

/// A use of an abbreviation or a predicate.
#[derive(Clone, Copy)]
pub(super) struct Use<'a> {
    pub head: &'a Word,
    pub arguments: &'a [Term],
    span: Span,
}

impl<'a> Use<'a> {
    pub fn of(term: &'a Term) -> Resolution<Self> {
        let (head, arguments) = match &term.kind {
            TermKind::Name(head) => (head, &[][..]),
            TermKind::Apply(it) => (&it.head, arguments(it, it.arguments.len())?),
            _ => return Err(not_an_assertion(term)),
        };
        let span = term.span;
        Ok(Self {
            head,
            arguments,
            span,
        })
    }
}

impl<'a> Reader<'a> {
    pub fn look_up(&self, used: Use<'_>, about_sets: bool) -> Resolution<&'a Assertion> {
        let (assertions, name) = (&self.scope().assertions, &used.head.name);
        assertions.get(used.head, Kind::Assertion).map_err(|error| {
            if assertions.has(name) {
                return error;
            }
            let advice = match used.arguments.len() {
                _ if self.is_function(name) => Some(Advice::CompareValue(name.clone())),
                0 => Some(Advice::CompareVariable(name.clone())),
                1 if about_sets => Some(Advice::BindState(name.clone())),
                _ => None,
            };
            error
                .suggest(name, ["true", "false", "emp"])
                .or_advise(advice)
        })
    }

    /// Reads the body of an abbreviation. An error in it is reported where it is used.
    pub fn expand<T>(
        &mut self,
        abbreviation: &Rc<Abbreviation>,
        used: Use<'_>,
        read: impl FnOnce(&mut Self, &Term) -> Resolution<T>,
    ) -> Resolution<T> {
        let Use {
            head,
            arguments,
            span,
        } = used;
        check_arity(
            head,
            abbreviation.signature.parameters.len(),
            arguments.len(),
            span,
        )?;
        limits::ABBREVIATION_DEPTH.check(self.expanding.len(), span)?;
        if self
            .expanding
            .iter()
            .any(|outer| Rc::ptr_eq(outer, abbreviation))
        {
            return Err(Fault::RecursiveAbbreviation(head.name.clone()).at(span));
        }
        let cells = arguments.iter().map(|it| self.cell(it, Place::Argument));
        let cells = cells.collect::<Resolution<_>>()?;
        self.body_of(abbreviation, cells, read)
            .map_err(|error| error.in_expansion(&head.name, span))
    }

    fn body_of<T>(
        &mut self,
        abbreviation: &Rc<Abbreviation>,
        cells: Vec<Cell>,
        read: impl FnOnce(&mut Self, &Term) -> Resolution<T>,
    ) -> Resolution<T> {
        let parameters = abbreviation
            .signature
            .parameters
            .iter()
            .map(|it| it.name.clone());
        let frame = Frame {
            scope: abbreviation.scope,
            avoided: bound_names(&cells),
            arguments: parameters.zip(cells).collect::<BTreeMap<_, _>>(),
            ..Frame::default()
        };
        let outside = std::mem::replace(&mut self.frame, frame);
        self.expanding.push(abbreviation.clone());
        let body = read(self, &abbreviation.body);
        self.expanding.pop();
        self.frame = outside;
        body
    }

    /// Checks that an abbreviation is an assertion of either kind, whether it is used or not.
    pub fn check_abbreviation(mut self, name: &Word) -> Resolution<()> {
        let Ok(Assertion::Abbreviation(abbreviation)) =
            self.scope().assertions.get(name, Kind::Assertion)
        else {
            return Ok(());
        };
        let anything = vec![Cell::Value(Expr::Nil); abbreviation.signature.parameters.len()];
        let Err(about_sets) = self.body_of(abbreviation, anything.clone(), Self::hyper) else {
            return Ok(());
        };
        self.size = 0;
        match self.body_of(abbreviation, anything, Self::one_state) {
            Ok(_) => Ok(()),
            Err(about_one) if about_one.span.start > about_sets.span.end => Err(about_one),
            Err(_) => Err(about_sets),
        }
    }
}

impl Resolver<'_> {
    /// The abbreviations of the last scope as patterns: the largest first, then the file's own.
    pub(super) fn abbreviations(&self) -> Abbreviations {
        let (mut about_sets, mut about_one_state, mut spent) = (Vec::new(), Vec::new(), 0);
        let visible = self
            .scopes
            .last()
            .into_iter()
            .flat_map(|it| it.assertions.all_ready());
        for assertion in visible {
            if let Assertion::Abbreviation(it) = assertion {
                about_sets.extend(Reader::new(&self.scopes, &mut spent).pattern(it, Reader::hyper));
                let reader = Reader::new(&self.scopes, &mut spent);
                about_one_state.extend(reader.pattern(it, Reader::one_state));
            }
        }
        Abbreviations {
            about_sets: by_rank(about_sets),
            about_one_state: by_rank(about_one_state),
        }
    }
}

/// The length of a pattern's text and its scope, both falling, then its place in its file.
type Rank = (Reverse<(usize, usize)>, Span);

/// A larger abbreviation is not looked for in what is shown.
const LARGEST_PATTERN: usize = 2_000;

fn by_rank<T>(mut patterns: Vec<(Rank, T)>) -> Vec<T> {
    patterns.sort_by_key(|(rank, _)| *rank);
    patterns.into_iter().map(|(_, pattern)| pattern).collect()
}

impl Reader<'_> {
    /// The abbreviation as a pattern, if it reads in this way and is shorter than its expansion.
    fn pattern<T: ToString>(
        mut self,
        abbreviation: &Rc<Abbreviation>,
        read: impl FnOnce(&mut Self, &Term) -> Resolution<T>,
    ) -> Option<(Rank, logic::Abbreviation<T>)> {
        let Signature { name, parameters } = &abbreviation.signature;
        let parameters: Vec<_> = (0..parameters.len())
            .map(|it| Name::generated("p", format!("parameter{it}")))
            .collect();
        let cells = parameters
            .iter()
            .map(|it| Cell::Value(Expr::bound(it.clone())));
        let body = self.body_of(abbreviation, cells.collect(), read).ok();
        let body = body.filter(|_| self.size <= LARGEST_PATTERN)?;
        let (length, span) = (body.to_string().len(), name.span);
        let is_shorter = name.name.as_str().len() + 3 * parameters.len() < length;
        let pattern = logic::Abbreviation {
            name: name.name.clone(),
            parameters,
            body,
        };
        is_shorter.then_some(((Reverse((length, abbreviation.scope)), span), pattern))
    }
}

fn bound_names(cells: &[Cell]) -> BTreeSet<Name> {
    let mut names = BTreeSet::new();
    for cell in cells {
        if let Cell::Value(argument) = cell {
            argument.walk(&mut |part| {
                if let Expr::Var(Var::Bound(name)) | Expr::At(name, _) = part {
                    names.insert(name.clone());
                }
            });
        }
    }
    names
}
