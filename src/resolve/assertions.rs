//! Assertions about one state and about sets of states.

use super::Resolution;
use super::abbreviations::Use;
use super::error::{Advice, Construct, Error, Fault, Kind};
use super::expressions::{check_arity, mistaken_connective, size};
use super::negation::{both, either, negate_hyper, negate_unary};
use super::reader::{Place, Reader};
use super::scope::Assertion;
use crate::logic::{Cell, Cond, Hyper, Label, Quantifier, Unary};
use crate::source::Span;
use crate::syntax::tree::{Application, Binder, Infix, Term, TermKind, Word};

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
            TermKind::Emp => Err(Fault::OutsideAState(Construct::Emp).at(term.span)),
            _ => {
                let used = Use::of(term)?;
                match self.look_up(used, true)? {
                    Assertion::Abbreviation(it) => self.expand(it, used, Self::hyper),
                    Assertion::Predicate(it) => {
                        Err(Fault::OutsideAState(Construct::Predicate(it.name.clone()))
                            .at(term.span))
                    }
                }
            }
        }
    }

    fn hyper_binary(
        &mut self,
        term: &Term,
        operator: Infix,
        left: &Term,
        right: &Term,
    ) -> Resolution<Hyper> {
        Ok(match operator {
            Infix::And | Infix::AndThen => self.hyper(left)?.and(self.hyper(right)?),
            Infix::Or | Infix::OrElse => self.hyper(left)?.or(self.hyper(right)?),
            Infix::Star => self.hyper(left)?.star(self.hyper(right)?),
            Infix::Implies => self.negated_hyper(left)?.or(self.hyper(right)?),
            Infix::Join => {
                self.check_join(term.span)?;
                self.hyper(left)?.join(self.hyper(right)?)
            }
            Infix::Compare(relation) => {
                refuse_connective(left)?;
                Hyper::Compare(
                    relation,
                    self.expr(left, Place::Across)?,
                    self.expr(right, Place::Across)?,
                )
            }
            Infix::PointsTo => return Err(Fault::OutsideAState(Construct::PointsTo).at(term.span)),
            Infix::Array => return Err(Fault::OutsideAState(Construct::Array).at(term.span)),
            Infix::Value(_) => return Err(not_an_assertion(term)),
        })
    }

    fn negated_hyper(&mut self, term: &Term) -> Resolution<Hyper> {
        let before = self.size;
        let positive = self.hyper(term)?;
        self.work(self.size - before, term.span)?;
        negate_hyper(&positive).map_err(|obstacle| Fault::NotNegatable(obstacle).at(term.span))
    }

    fn check_join(&self, span: Span) -> Resolution<()> {
        if self.under_states == 0 {
            return Ok(());
        }
        Err(Fault::JoinUnderState.at(span))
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

    /// The condition of a command or of a conditional value.
    pub fn cond(&mut self, term: &Term, place: Place) -> Resolution<Cond> {
        match self.unary(term, place)? {
            Unary::Pure(cond) => Ok(cond),
            _ => Err(Fault::NotACondition.at(term.span)),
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
            TermKind::Apply(it) if place == Place::Command && self.is_function(&it.head.name) => {
                Err(not_an_assertion(term))
            }
            TermKind::Quantified(..) | TermKind::Apply(_) if place == Place::Command => {
                Err(Fault::NotACondition.at(term.span))
            }
            TermKind::Name(_) if place == Place::Command => Err(not_an_assertion(term)),
            TermKind::Quantified(quantifier, binders, body) => {
                self.unary_quantified(*quantifier, binders, body)
            }
            TermKind::IndexedJoin(..) => Err(Fault::InsideAState(Construct::Join).at(term.span)),
            TermKind::Apply(it)
                if self.frame.state(&it.head.name).is_some()
                    && !self.scope().assertions.has(&it.head.name) =>
            {
                Err(match place {
                    Place::State => Fault::NestedState(it.head.name.clone()).at(term.span),
                    _ => Fault::NotACondition.at(term.span),
                })
            }
            _ => {
                let used = Use::of(term)?;
                match self.look_up(used, false)? {
                    Assertion::Abbreviation(it) => {
                        self.expand(it, used, |reader, body| reader.unary(body, place))
                    }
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
        operator: Infix,
        [left, right]: [&Term; 2],
        place: Place,
    ) -> Resolution<Unary> {
        Ok(match operator {
            Infix::AndThen | Infix::OrElse if place == Place::Command => {
                Unary::Pure(self.short_circuit(operator, left, right)?)
            }
            Infix::And | Infix::AndThen => {
                both(self.unary(left, place)?, self.unary(right, place)?)
            }
            Infix::Or | Infix::OrElse => {
                either(self.unary(left, place)?, self.unary(right, place)?)
            }
            Infix::Star => self.unary(left, place)?.star(self.unary(right, place)?),
            Infix::Implies => either(self.negated_unary(left, place)?, self.unary(right, place)?),
            Infix::Compare(relation) => {
                refuse_connective(left)?;
                Unary::compare(relation, self.expr(left, place)?, self.expr(right, place)?)
            }
            Infix::PointsTo => {
                refuse_connective(left)?;
                Unary::PointsTo(self.expr(left, place)?, self.cell(right, place)?)
            }
            Infix::Array => {
                refuse_connective(left)?;
                self.array(left, right, place)?
            }
            Infix::Join => return Err(Fault::InsideAState(Construct::Join).at(term.span)),
            Infix::Value(_) => return Err(not_an_assertion(term)),
        })
    }

    /// `left and then right`, or `left or else right`.
    fn short_circuit(&mut self, operator: Infix, left: &Term, right: &Term) -> Resolution<Cond> {
        let first = self.cond(left, Place::Command)?;
        let (second, reads) = self.with_own_reads(|it| it.cond(right, Place::Command))?;
        let (cases, whole) = match operator {
            Infix::AndThen => ([reads, Vec::new()], first.clone().and(second)),
            _ => ([Vec::new(), reads], first.clone().or(second)),
        };
        self.read_by_cases(&first, cases, left.span)?;
        Ok(whole)
    }

    fn array(&mut self, address: &Term, contents: &Term, place: Place) -> Resolution<Unary> {
        let address = self.expr(address, place)?;
        let sequence = self.expr(contents, place).map_err(|error| {
            let is_unnamed = matches!(contents.kind, TermKind::Wildcard);
            error.or_advise(is_unnamed.then_some(Advice::NameContents))
        })?;
        self.spend(size(&sequence), contents.span)?;
        Ok(Unary::array(address, sequence))
    }

    fn negated_unary(&mut self, term: &Term, place: Place) -> Resolution<Unary> {
        let before = self.size;
        let positive = self.unary(term, place)?;
        self.work(self.size - before, term.span)?;
        negate_unary(&positive).map_err(|obstacle| Fault::NotNegatable(obstacle).at(term.span))
    }

    fn unary_quantified(
        &mut self,
        quantifier: Quantifier,
        binders: &[Binder],
        body: &Term,
    ) -> Resolution<Unary> {
        match binders.split_first() {
            None => self.one_state(body),
            Some((Binder::State(word), _)) => {
                Err(Fault::InsideAState(Construct::StateQuantifier).at(word.span))
            }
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
        let error = Fault::Unknown(Kind::Label, word.name.clone()).at(word.span);
        error.suggest(&word.name, LABELS.map(|(name, _)| name))
    })
}

fn unbound_state(word: &Word) -> Error {
    Fault::UnboundState(word.name.clone()).at(word.span)
}

/// Refuses `x |-> 5 * y` or `x == 1 & y` as the left side of a `|->` or of a comparison.
fn refuse_connective(left: &Term) -> Resolution<()> {
    let TermKind::Binary(Infix::PointsTo | Infix::Array | Infix::Compare(_), further, middle) =
        &left.kind
    else {
        return Ok(());
    };
    match mistaken_connective(middle) {
        Some((symbol, advice)) => Err(Fault::BetweenAssertions(symbol)
            .at(middle.span)
            .or_advise(advice)),
        None => refuse_connective(further),
    }
}

pub(super) fn not_an_assertion(term: &Term) -> Error {
    let advice = match &term.kind {
        TermKind::Conditional(_) => Some(Advice::Cases),
        // A mask that is tested for its bits is a value that lacks its comparison.
        TermKind::Binary(_, _, mask) if matches!(mask.kind, TermKind::Number(..)) => None,
        _ => mistaken_connective(term).map(|(_, advice)| advice),
    };
    Fault::NotAnAssertion.at(term.span).or_advise(advice)
}
