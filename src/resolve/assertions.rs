//! Assertions about one state and about sets of states, with abbreviations expanded.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::Resolution;
use super::expressions::{Frame, Place, Reader, arguments, check_arity, nested_state};
use super::scope::{Abbreviation, Assertion, suggest};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::logic::{BinaryOp, Cell, Cond, Expr, Hyper, Label, Quantifier, Unary, Var};
use crate::source::Span;
use crate::syntax::tree::{Application, Binder, Operator, Term, TermKind, Word};

const LABELS: [(&str, Label); 3] = [("ok", Label::Ok), ("er", Label::Er), ("uk", Label::Uk)];

/// A use of an abbreviation or a predicate.
#[derive(Clone, Copy)]
struct Use<'a> {
    head: &'a Word,
    arguments: &'a [Term],
    span: Span,
}

impl<'a> Use<'a> {
    fn of(term: &'a Term) -> Resolution<Self> {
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
    /// A whole assertion, as between braces.
    pub fn assertion(&mut self, term: &Term) -> Resolution<Hyper> {
        self.size = 0;
        self.hyper(term)
    }

    fn hyper(&mut self, term: &Term) -> Resolution<Hyper> {
        self.deeper(1, term.span, |reader| reader.hyper_node(term))
    }

    fn hyper_node(&mut self, term: &Term) -> Resolution<Hyper> {
        match &term.kind {
            TermKind::Bool(value) => Ok(Hyper::Const(*value)),
            TermKind::Bottom => Ok(Hyper::Const(false)),
            TermKind::Parenthesized(inner) => self.hyper(inner),
            TermKind::Not(inner) => self.negated_hyper(inner),
            TermKind::Binary(operator, left, right) => {
                self.hyper_binary(term, *operator, left, right)
            }
            TermKind::Quantified(quantifier, binders, body) => {
                self.quantified(*quantifier, binders, body)
            }
            TermKind::IndexedJoin(index, body) => {
                self.check_join(term.span)?;
                let name = self.frame.bind_value(index);
                let body = self.hyper(body)?;
                self.frame.values.pop();
                Ok(Hyper::indexed_join(name, body))
            }
            TermKind::Apply(it) if self.frame.state(&it.head.name).is_some() => self.atom(it),
            TermKind::Apply(it) if it.label.is_some() => Err(unbound_state(&it.head)),
            TermKind::Emp => Err(outside_a_state(term.span, "`emp`")),
            _ => {
                let used = Use::of(term)?;
                match self.look_up(used, true)? {
                    Assertion::Abbreviation(it) => self.expand(it, used, Self::hyper),
                    Assertion::Predicate(it) => Err(outside_a_state(
                        term.span,
                        &format!("the predicate `{}`", it.name),
                    )),
                }
            }
        }
    }

    fn hyper_binary(
        &mut self,
        term: &Term,
        operator: Operator,
        left: &Term,
        right: &Term,
    ) -> Resolution<Hyper> {
        Ok(match operator {
            Operator::And => self.hyper(left)?.and(self.hyper(right)?),
            Operator::Or => self.hyper(left)?.or(self.hyper(right)?),
            Operator::Star => self.hyper(left)?.star(self.hyper(right)?),
            Operator::Implies => self.negated_hyper(left)?.or(self.hyper(right)?),
            Operator::Join => {
                self.check_join(term.span)?;
                self.hyper(left)?.join(self.hyper(right)?)
            }
            Operator::Compare(relation) => {
                refuse_product(left)?;
                Hyper::Compare(
                    relation,
                    self.expr(left, Place::Across)?,
                    self.expr(right, Place::Across)?,
                )
            }
            Operator::PointsTo => return Err(outside_a_state(term.span, "`|->`")),
            Operator::Value(_) => return Err(not_an_assertion(term)),
        })
    }

    fn negated_hyper(&mut self, term: &Term) -> Resolution<Hyper> {
        let before = self.size;
        let positive = self.hyper(term)?;
        self.work(self.size - before, term.span)?;
        negate_hyper(&positive).map_err(|obstacle| not_negatable(term.span, obstacle))
    }

    fn check_join(&self, span: Span) -> Resolution<()> {
        if self.under_states == 0 {
            return Ok(());
        }
        Err(
            Diagnostic::error(span, "a `join` may not stand under a state quantifier").with_help(
                "a quantifier reaches as far right as it can: write `(forall <s>. …) join (…)`",
            ),
        )
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        binders: &[Binder],
        body: &Term,
    ) -> Resolution<Hyper> {
        let Some((binder, others)) = binders.split_first() else {
            return self.hyper(body);
        };
        let inner = |reader: &mut Self| {
            reader.deeper(1, body.span, |it| it.quantified(quantifier, others, body))
        };
        match binder {
            Binder::Value(word) => {
                let name = self.frame.bind_value(word);
                let body = inner(self)?;
                self.frame.values.pop();
                Ok(Hyper::value(quantifier, name, body))
            }
            Binder::State(word) => {
                let name = self.frame.bind_state(word);
                self.under_states += 1;
                let body = inner(self)?;
                self.under_states -= 1;
                self.frame.states.pop();
                Ok(Hyper::state(quantifier, name, body))
            }
        }
    }

    fn atom(&mut self, application: &Application) -> Resolution<Hyper> {
        let Application {
            head,
            label,
            arguments,
            span,
        } = application;
        let state = self
            .frame
            .state(&head.name)
            .cloned()
            .ok_or_else(|| unbound_state(head))?;
        let label = label.as_ref().map_or(Ok(Label::Ok), label_named)?;
        check_arity(head, 1, arguments.len(), *span)?;
        Ok(Hyper::Atom(
            state,
            label,
            self.unary(&arguments[0], Place::State)?,
        ))
    }

    /// The condition of a command.
    pub fn cond(&mut self, term: &Term) -> Resolution<Cond> {
        match self.unary(term, Place::Command)? {
            Unary::Pure(cond) => Ok(cond),
            _ => Err(not_a_condition(term.span)),
        }
    }

    pub fn unary(&mut self, term: &Term, place: Place) -> Resolution<Unary> {
        self.deeper(1, term.span, |reader| reader.unary_node(term, place))
    }

    fn unary_node(&mut self, term: &Term, place: Place) -> Resolution<Unary> {
        match &term.kind {
            TermKind::Bool(value) => Ok(Unary::Pure(Cond::Const(*value))),
            TermKind::Bottom => Ok(Unary::Pure(Cond::Const(false))),
            TermKind::Emp => Ok(Unary::Emp),
            TermKind::Parenthesized(inner) => self.unary(inner, place),
            TermKind::Not(inner) => self.negated_unary(inner, place),
            TermKind::Binary(operator, left, right) => {
                self.unary_binary(term, *operator, [left, right], place)
            }
            TermKind::Quantified(..) | TermKind::Apply(_) if place == Place::Command => {
                Err(not_a_condition(term.span))
            }
            TermKind::Name(_) if place == Place::Command => Err(not_an_assertion(term)),
            TermKind::Quantified(quantifier, binders, body) => {
                self.unary_quantified(*quantifier, binders, body)
            }
            TermKind::IndexedJoin(..) => Err(inside_a_state(term.span, "`join`")),
            TermKind::Apply(it)
                if self.frame.state(&it.head.name).is_some()
                    && !self.scope().assertions.has(&it.head.name) =>
            {
                Err(nested_state(&it.head.name, term.span))
            }
            _ => {
                let used = Use::of(term)?;
                match self.look_up(used, false)? {
                    Assertion::Abbreviation(it) => self.expand(it, used, Self::one_state),
                    Assertion::Predicate(it) => {
                        check_arity(used.head, it.arity, used.arguments.len(), term.span)?;
                        Ok(Unary::Pred(
                            it.name.clone(),
                            self.exprs(used.arguments, place)?,
                        ))
                    }
                }
            }
        }
    }

    fn one_state(&mut self, term: &Term) -> Resolution<Unary> {
        self.unary(term, Place::State)
    }

    fn unary_binary(
        &mut self,
        term: &Term,
        operator: Operator,
        [left, right]: [&Term; 2],
        place: Place,
    ) -> Resolution<Unary> {
        Ok(match operator {
            Operator::And => both(self.unary(left, place)?, self.unary(right, place)?),
            Operator::Or => either(self.unary(left, place)?, self.unary(right, place)?),
            Operator::Star => self.unary(left, place)?.star(self.unary(right, place)?),
            Operator::Implies => {
                either(self.negated_unary(left, place)?, self.unary(right, place)?)
            }
            Operator::Compare(relation) => {
                refuse_product(left)?;
                Unary::compare(relation, self.expr(left, place)?, self.expr(right, place)?)
            }
            Operator::PointsTo => {
                refuse_product(left)?;
                Unary::PointsTo(self.expr(left, place)?, self.cell(right, place)?)
            }
            Operator::Join => return Err(inside_a_state(term.span, "`join`")),
            Operator::Value(_) => return Err(not_an_assertion(term)),
        })
    }

    fn negated_unary(&mut self, term: &Term, place: Place) -> Resolution<Unary> {
        let before = self.size;
        let positive = self.unary(term, place)?;
        self.work(self.size - before, term.span)?;
        negate_unary(&positive).map_err(|obstacle| not_negatable(term.span, obstacle))
    }

    fn unary_quantified(
        &mut self,
        quantifier: Quantifier,
        binders: &[Binder],
        body: &Term,
    ) -> Resolution<Unary> {
        match binders.split_first() {
            None => self.one_state(body),
            Some((Binder::State(word), _)) => Err(inside_a_state(word.span, "a state quantifier")),
            Some((Binder::Value(word), others)) => {
                let name = self.frame.bind_value(word);
                let body = self.deeper(1, word.span, |it| {
                    it.unary_quantified(quantifier, others, body)
                })?;
                self.frame.values.pop();
                Ok(Unary::value(quantifier, name, body))
            }
        }
    }

    fn cell(&mut self, term: &Term, place: Place) -> Resolution<Cell> {
        let passed = match &term.bare().kind {
            TermKind::Wildcard => return Ok(Cell::Any),
            TermKind::Freed | TermKind::Bottom => return Ok(Cell::Freed),
            TermKind::Name(word) => self.frame.argument(&word.name),
            _ => None,
        };
        match passed {
            Some(cell @ (Cell::Any | Cell::Freed)) => Ok(cell.clone()),
            _ => self.expr(term, place).map(Cell::Value),
        }
    }

    fn look_up(&self, used: Use<'_>, about_sets: bool) -> Resolution<&'a Assertion> {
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
    fn expand<T>(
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

fn bound_names(cells: &[Cell]) -> BTreeSet<crate::logic::Name> {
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

fn label_named(word: &Word) -> Resolution<Label> {
    let found = LABELS.iter().find(|(name, _)| *name == word.name.as_str());
    found.map(|(_, label)| *label).ok_or_else(|| {
        let error = Diagnostic::error(word.span, format!("there is no label `{}`", word.name))
            .with_help("the labels are `ok`, `er` and `uk`");
        suggest(error, &word.name, LABELS.map(|(name, _)| name))
    })
}

fn both(left: Unary, right: Unary) -> Unary {
    match (left, right) {
        (Unary::Pure(left), Unary::Pure(right)) => Unary::Pure(left.and(right)),
        (left, right) => left.and(right),
    }
}

fn either(left: Unary, right: Unary) -> Unary {
    match (left, right) {
        (Unary::Pure(left), Unary::Pure(right)) => Unary::Pure(left.or(right)),
        (left, right) => left.or(right),
    }
}

/// The negation, or what stands in its way.
fn negate_unary(unary: &Unary) -> Result<Unary, &'static str> {
    Ok(match unary {
        Unary::Pure(cond) => Unary::Pure(cond.negated()),
        Unary::Emp => return Err("`emp`"),
        Unary::PointsTo(..) => return Err("`|->`"),
        Unary::Pred(..) => return Err("a predicate"),
        // Between heap-free assertions, `**` is `&&`.
        Unary::And(left, right) | Unary::Star(left, right) => {
            either(negate_unary(left)?, negate_unary(right)?)
        }
        Unary::Or(left, right) => both(negate_unary(left)?, negate_unary(right)?),
        Unary::Value(quantifier, name, body) => {
            Unary::value(quantifier.dual(), name.clone(), negate_unary(body)?)
        }
    })
}

/// The assertion with its atoms negated and their labels kept, or what stands in its way.
fn negate_hyper(hyper: &Hyper) -> Result<Hyper, &'static str> {
    Ok(match hyper {
        Hyper::Const(value) => Hyper::Const(!value),
        Hyper::Atom(state, label, body) => Hyper::Atom(state.clone(), *label, negate_unary(body)?),
        Hyper::Compare(relation, left, right) => {
            Hyper::Compare(relation.negated(), left.clone(), right.clone())
        }
        Hyper::And(left, right) => negate_hyper(left)?.or(negate_hyper(right)?),
        Hyper::Or(left, right) => negate_hyper(left)?.and(negate_hyper(right)?),
        Hyper::Star(..) => return Err("`**`"),
        Hyper::Join(..) | Hyper::IndexedJoin(..) => return Err("`join`"),
        Hyper::State(quantifier, name, body) => {
            Hyper::state(quantifier.dual(), name.clone(), negate_hyper(body)?)
        }
        Hyper::Value(quantifier, name, body) => {
            Hyper::value(quantifier.dual(), name.clone(), negate_hyper(body)?)
        }
    })
}

const TIMES_IS_NOT_STAR: &str = "`*` always multiplies: write `**` for the separating conjunction";

fn has_product(term: &Term) -> bool {
    match &term.kind {
        TermKind::Binary(Operator::Value(BinaryOp::Mul), ..) => true,
        TermKind::Binary(Operator::Value(_), left, right) => {
            has_product(left) || has_product(right)
        }
        _ => false,
    }
}

/// Refuses `x |-> 5 * y` as the left side of another `|->` or of a comparison.
fn refuse_product(left: &Term) -> Resolution<()> {
    match &left.kind {
        TermKind::Binary(Operator::PointsTo | Operator::Compare(_), _, middle)
            if has_product(middle) =>
        {
            Err(
                Diagnostic::error(middle.span, "this `*` stands between two assertions")
                    .with_help(TIMES_IS_NOT_STAR),
            )
        }
        TermKind::Binary(Operator::PointsTo | Operator::Compare(_), further, _) => {
            refuse_product(further)
        }
        _ => Ok(()),
    }
}

fn not_an_assertion(term: &Term) -> Diagnostic {
    let error = Diagnostic::error(
        term.span,
        "expected a condition or an assertion, found a value",
    );
    error.with_help(if has_product(term) {
        TIMES_IS_NOT_STAR
    } else {
        "compare it with something, as in `x != 0`"
    })
}

fn not_a_condition(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this is not a condition that a program can test")
        .with_help("a condition has only comparisons, `true`, `false`, `!`, `&&`, `||` and `==>`")
}

fn not_negatable(span: Span, obstacle: &str) -> Diagnostic {
    Diagnostic::error(
        span,
        format!("an assertion with {obstacle} cannot be negated"),
    )
    .with_help("what stands after `!` or before `==>` must be free of the heap, `**` and `join`")
}

fn outside_a_state(span: Span, what: &str) -> Diagnostic {
    Diagnostic::error(
        span,
        format!("{what} describes one state, but stands outside any"),
    )
    .with_help("say which states it holds of, as in `forall <s>. s(…)`")
}

fn inside_a_state(span: Span, what: &str) -> Diagnostic {
    Diagnostic::error(
        span,
        format!("{what} cannot stand in an assertion about one state"),
    )
    .with_help("it describes a set of states, so it belongs outside `s(…)`, `pred` and `lemma`")
}

fn unbound_state(word: &Word) -> Diagnostic {
    let name = &word.name;
    Diagnostic::error(word.span, format!("the state `{name}` is not bound")).with_help(format!(
        "bind it with `forall <{name}>.` or `exists <{name}>.`"
    ))
}
