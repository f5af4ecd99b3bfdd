//! Assertions about one state and about sets of states.

use super::Resolution;
use super::abbreviations::Use;
use super::expressions::{Place, Reader, check_arity, nested_state, unbound_state};
use super::negation::{both, either, negate_hyper, negate_unary};
use super::scope::{Assertion, suggest};
use crate::diagnostic::Diagnostic;
use crate::logic::{BinaryOp, Cell, Cond, Hyper, Label, Quantifier, Unary};
use crate::source::Span;
use crate::syntax::tree::{Application, Binder, Operator, Term, TermKind, Word};

const LABELS: [(&str, Label); 3] = [("ok", Label::Ok), ("er", Label::Er), ("uk", Label::Uk)];

impl Reader<'_> {
    /// A whole assertion, as between braces.
    pub fn assertion(&mut self, term: &Term) -> Resolution<Hyper> {
        self.size = 0;
        self.hyper(term)
    }

    pub fn hyper(&mut self, term: &Term) -> Resolution<Hyper> {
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

    pub fn one_state(&mut self, term: &Term) -> Resolution<Unary> {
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

    pub fn cell(&mut self, term: &Term, place: Place) -> Resolution<Cell> {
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
}

fn label_named(word: &Word) -> Resolution<Label> {
    let found = LABELS.iter().find(|(name, _)| *name == word.name.as_str());
    found.map(|(_, label)| *label).ok_or_else(|| {
        let error = Diagnostic::error(word.span, format!("there is no label `{}`", word.name))
            .with_help("the labels are `ok`, `er` and `uk`");
        suggest(error, &word.name, LABELS.map(|(name, _)| name))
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

pub(super) fn not_an_assertion(term: &Term) -> Diagnostic {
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
