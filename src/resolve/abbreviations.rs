//! Named assertions, and the expansion of abbreviations without capture.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::Resolution;
use super::assertions::not_an_assertion;
use super::expressions::{Frame, Place, Reader, arguments, check_arity};
use super::scope::{Abbreviation, Assertion, suggest};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::logic::{Cell, Expr, Name, Var};
use crate::source::Span;
use crate::syntax::tree::{Term, TermKind, Word};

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
        assertions.get(used.head, "abbreviation or predicate").map_err(|error| {
            if assertions.has(name) || error.help.is_some() {
                return error;
            }
            let help = match used.arguments.len() {
                _ if matches!(name.as_str(), "fst" | "snd" | "len") => format!("`{name}(…)` is a value: compare it with something"),
                0 => format!("if `{name}` is a variable, compare it, as in `{name} != 0`"),
                1 if about_sets => format!("if `{name}` is a state, bind it with `forall <{name}>.` or `exists <{name}>.`"),
                _ => "define it with `def` or `pred`, or `import` it".into(),
            };
            suggest(error.with_help(help), name, ["true", "false", "emp"])
        })
    }

    /// Reads the body of an abbreviation. An error in it is reported where it is used.
    pub fn expand<T>(
        &mut self,
        abbreviation: &Rc<Abbreviation>,
        used: Use<'_>,
        read: fn(&mut Self, &Term) -> Resolution<T>,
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
            let message = format!("`{}` is defined in terms of itself", head.name);
            return Err(Diagnostic::error(span, message)
                .with_help("a `def` cannot be recursive, but a `pred` can"));
        }
        let cells = arguments.iter().map(|it| self.cell(it, Place::Argument));
        let cells = cells.collect::<Resolution<_>>()?;
        self.body_of(abbreviation, cells, read)
            .map_err(|mut error| {
                if error.notes.is_empty() {
                    error = error.with_note(format!("this is in the expansion of `{}`", head.name));
                }
                Diagnostic { span, ..error }
            })
    }

    fn body_of<T>(
        &mut self,
        abbreviation: &Rc<Abbreviation>,
        cells: Vec<Cell>,
        read: fn(&mut Self, &Term) -> Resolution<T>,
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
            self.scope().assertions.get(name, "abbreviation")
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
