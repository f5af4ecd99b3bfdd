//! Expressions.

use num_bigint::BigUint;

use super::Resolution;
use super::error::{Advice, Construct, Error, Fault, Kind};
use super::reader::{Place, Reader};
use super::scope::Callable;
use crate::limits;
use crate::logic::{BinaryOp, Cell, Expr, Name, Notation, Operator, TernaryOp, Var};
use crate::source::Span;
use crate::syntax::tree::{Application, Infix, Subscript, Term, TermKind, Word};

/// The operators that are written like functions, with their names.
fn built_in_functions<'a>() -> impl Iterator<Item = (&'a str, Operator)> {
    Operator::ALL
        .iter()
        .filter_map(|it| match it.row().notation {
            Notation::Applied(name) => Some((name, *it)),
            _ => None,
        })
}

pub(super) fn built_in_function(name: &Name) -> Option<Operator> {
    built_in_functions().find_map(|(known, it)| (known == name.as_str()).then_some(it))
}

impl Reader<'_> {
    pub fn expr(&mut self, term: &Term, place: Place) -> Resolution<Expr> {
        self.deeper(1, term.span, |reader| reader.expr_node(term, place))
    }

    pub fn exprs(&mut self, terms: &[Term], place: Place) -> Resolution<Vec<Expr>> {
        terms.iter().map(|term| self.expr(term, place)).collect()
    }

    fn expr_node(&mut self, term: &Term, place: Place) -> Resolution<Expr> {
        match &term.kind {
            TermKind::Number(number, _) => Ok(Expr::Number(number.clone())),
            TermKind::Name(word) => self.named(word, place),
            TermKind::Scaffold(name) => placed(Var::Scaffold(name.clone()), place, term.span),
            TermKind::Parenthesized(inner) => self.expr(inner, place),
            TermKind::Bracketed(address) if place == Place::Command => self.read(address),
            TermKind::Bracketed(only) => {
                self.sequence(std::slice::from_ref(only), place, term.span)
            }
            TermKind::Sequence(elements) => self.sequence(elements, place, term.span),
            TermKind::Apply(application) => self.applied(application, place),
            TermKind::Indexed(sequence, subscript) => self.indexed(sequence, subscript, place),
            TermKind::Conditional(parts) => self.conditional(parts, place),
            TermKind::Pair(left, right) => self.binary(BinaryOp::Pair, [left, right], place),
            TermKind::Binary(Infix::Value(op), left, right) => {
                self.binary(*op, [left, right], place)
            }
            _ => Err(Fault::NotAValue(construct(term)).at(term.span)),
        }
    }

    fn binary(&mut self, op: BinaryOp, terms: [&Term; 2], place: Place) -> Resolution<Expr> {
        let (left, right) = (self.expr(terms[0], place)?, self.expr(terms[1], place)?);
        if matches!(op, BinaryOp::ShiftLeft | BinaryOp::ShiftRight) && is_too_wide(&right) {
            return Err(limits::SHIFT.exceeded(terms[1].span).into());
        }
        Ok(Expr::binary(op, left, right))
    }

    fn sequence(&mut self, terms: &[Term], place: Place, span: Span) -> Resolution<Expr> {
        let elements = self.deeper(terms.len(), span, |reader| reader.exprs(terms, place))?;
        let cons = |tail, head| Expr::binary(BinaryOp::Cons, head, tail);
        Ok(elements.into_iter().rev().fold(Expr::Nil, cons))
    }

    fn indexed(&mut self, term: &Term, subscript: &Subscript, place: Place) -> Resolution<Expr> {
        let sequence = self.expr(term, place)?;
        let mut read = |term: &Term| self.expr(term, place);
        Ok(match subscript {
            Subscript::Element(index) => Expr::binary(BinaryOp::Nth, sequence, read(index)?),
            Subscript::Update(index, value) => {
                Expr::ternary(TernaryOp::Update, [sequence, read(index)?, read(value)?])
            }
            Subscript::Slice(from, to) => {
                let from = from.as_ref().map(&mut read).transpose()?;
                let to = to.as_ref().map(read).transpose()?;
                let take = to.map(|to| (BinaryOp::Take, to));
                let cuts = take.into_iter().chain(from.map(|it| (BinaryOp::Drop, it)));
                cuts.fold(sequence, |rest, (op, at)| Expr::binary(op, rest, at))
            }
        })
    }

    fn conditional(&mut self, parts: &[Term; 3], place: Place) -> Resolution<Expr> {
        let cond = self.cond(&parts[0], place)?;
        let (then, first) = self.with_own_reads(|it| it.expr(&parts[1], place))?;
        let (otherwise, second) = self.with_own_reads(|it| it.expr(&parts[2], place))?;
        self.read_by_cases(&cond, [first, second], parts[0].span)?;
        Ok(Expr::conditional(cond, then, otherwise))
    }

    pub fn program_variable(&self, word: &Word) -> Resolution<Name> {
        placed(self.variable(&word.name), Place::Command, word.span)?;
        Ok(word.name.clone())
    }

    fn named(&mut self, word: &Word, place: Place) -> Resolution<Expr> {
        let Word { name, span } = word;
        match self.frame.argument(name) {
            Some(Cell::Value(argument)) => self.passed(argument.clone(), place, *span),
            Some(_) => Err(Fault::CellAsValue(name.clone()).at(*span)),
            None if place == Place::Across
                && self.frame.state(name).is_some()
                && self.frame.value(name).is_none() =>
            {
                Err(Fault::StateAsValue(name.clone()).at(*span))
            }
            None => placed(self.variable(name), place, *span),
        }
    }

    /// The argument of an abbreviation, where its parameter stands.
    fn passed(&mut self, argument: Expr, place: Place, span: Span) -> Resolution<Expr> {
        self.spend(size(&argument), span)?;
        limits::ASSERTION_DEPTH.check(self.depth + height(&argument), span)?;
        fits(&argument, place, span)?;
        Ok(argument)
    }

    /// Outside any state, the name of a bound state hides that of a function.
    fn applied(&mut self, application: &Application, place: Place) -> Resolution<Expr> {
        let Application { head, span, .. } = application;
        let state = self.frame.state(&head.name).cloned();
        if let Some(state) = state.clone().filter(|_| place != Place::State) {
            return self.in_state(state, application);
        }
        if let Some(operator) = built_in_function(&head.name) {
            let operands = self.exprs(arguments(application, operator.arity())?, place)?;
            return Ok(Expr::operation(operator, operands));
        }
        match (self.scope().callables.get(head, Kind::Function), state) {
            (Ok(Callable::Function(function)), _) => {
                let values = self.exprs(arguments(application, function.arity)?, place)?;
                Ok(Expr::Apply(function.name.clone(), values.into()))
            }
            (_, Some(state)) => Err(Fault::NestedState(state).at(*span)),
            _ if place == Place::Witness => self.in_state(head.name.clone(), application),
            (Err(error), _) if self.scope().callables.is_faulty(&head.name) => Err(error),
            _ => Err(self.not_a_function(application, place)),
        }
    }

    fn in_state(&mut self, state: Name, application: &Application) -> Resolution<Expr> {
        if let Some(label) = &application.label {
            return Err(Fault::LabelledValue.at(label.span));
        }
        let inner = self.expr(&arguments(application, 1)?[0], Place::State)?;
        Ok(Expr::at(state, inner))
    }

    fn not_a_function(&self, application: &Application, place: Place) -> Error {
        let (Word { name, span }, scope) = (&application.head, self.scope());
        let may_be_state = application.arguments.len() == 1;
        let fault = match place {
            _ if scope.assertions.has(name) => {
                return Fault::AssertionAsValue(name.clone()).at(*span);
            }
            Place::Command if self.is_command(name) => {
                return Fault::CallInExpression(name.clone()).at(*span);
            }
            _ if self.is_command(name) => return Fault::CallInAssertion(name.clone()).at(*span),
            Place::Command => Fault::Unknown(Kind::Callable, name.clone()),
            Place::Across if may_be_state => Fault::UnboundState(name.clone()),
            Place::Argument if may_be_state && self.under_states > 0 => {
                Fault::UnboundState(name.clone())
            }
            _ => Fault::Unknown(Kind::Function, name.clone()),
        };
        let built_in = built_in_functions().map(|(name, _)| name);
        fault
            .at(*span)
            .suggest(name, built_in.chain(self.command_names()))
    }

    pub fn is_function(&self, name: &Name) -> bool {
        let defined = self.scope().callables.ready(name);
        built_in_function(name).is_some() || matches!(defined, Some(Callable::Function(_)))
    }
}

/// The arguments of an application that takes `count` of them and no label.
pub(super) fn arguments(application: &Application, count: usize) -> Resolution<&[Term]> {
    let Application {
        head,
        arguments,
        span,
        label,
    } = application;
    if let Some(label) = label {
        return Err(Fault::LabelledName(head.name.clone()).at(label.span));
    }
    check_arity(head, count, arguments.len(), *span)?;
    Ok(arguments)
}

pub(super) fn check_arity(head: &Word, wanted: usize, given: usize, span: Span) -> Resolution<()> {
    if wanted == given {
        return Ok(());
    }
    let name = head.name.clone();
    Err(Fault::Arity {
        name,
        wanted,
        given,
    }
    .at(span))
}

fn placed(var: Var, place: Place, span: Span) -> Resolution<Expr> {
    let fault = match (&var, place) {
        (Var::Program(_), Place::Command) | (Var::Bound(_), Place::Across | Place::Function) => {
            return Ok(Expr::Var(var));
        }
        (_, Place::Command) => Fault::GhostInProgram,
        (_, Place::Across) => Fault::Stateless,
        (_, Place::Function) => Fault::FreeInFunction,
        (_, Place::State | Place::Argument | Place::Witness) => return Ok(Expr::Var(var)),
    };
    Err(fault(var).at(span))
}

fn fits(argument: &Expr, place: Place, span: Span) -> Resolution<()> {
    match argument {
        Expr::Var(var) => placed(var.clone(), place, span).map(drop),
        Expr::At(state, _) if place == Place::State => {
            Err(Fault::NestedState(state.clone()).at(span))
        }
        Expr::At(..) => Ok(()),
        _ => (argument.parts().iter()).try_for_each(|part| fits(part, place, span)),
    }
}

pub(super) fn size(expr: &Expr) -> usize {
    let mut size = 0;
    expr.walk(&mut |_| size += 1);
    size
}

fn height(expr: &Expr) -> usize {
    let below = expr.parts().into_iter().map(|part| 1 + height(part));
    below.max().unwrap_or(0)
}

/// Whether `width` is a constant past the limit on shifts.
fn is_too_wide(width: &Expr) -> bool {
    let most = BigUint::from(limits::SHIFT.most);
    width.is_constant() && width.value().is_none_or(|value| value > most)
}

fn construct(term: &Term) -> Construct {
    match &term.kind {
        TermKind::Wildcard => Construct::Wildcard,
        TermKind::Freed | TermKind::Bottom => Construct::Freed,
        TermKind::Bool(_) => Construct::TruthValue,
        TermKind::Binary(Infix::Compare(_), ..) => Construct::Comparison,
        _ => Construct::Assertion,
    }
}

/// The first operator of a value that looks like a connective, and the advice for it.
pub(super) fn mistaken_connective(term: &Term) -> Option<(&'static str, Advice)> {
    let TermKind::Binary(infix @ Infix::Value(op), left, right) = &term.kind else {
        return None;
    };
    let advice = match op {
        BinaryOp::Mul => Advice::Star,
        BinaryOp::BitAnd => Advice::And,
        BinaryOp::BitOr => Advice::Or,
        _ => return mistaken_connective(left).or_else(|| mistaken_connective(right)),
    };
    Some((infix.symbol().ascii, advice))
}
