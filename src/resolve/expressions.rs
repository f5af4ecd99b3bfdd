//! Expressions, and the names in scope inside an item.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::scope::{Abbreviation, Scope, suggest};
use super::{Resolution, counted};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::logic::{BinaryOp, Cell, Command, Expr, Name, Program, UnaryOp, Var};
use crate::source::Span;
use crate::syntax::tree::{Application, Operator, Term, TermKind, Word};

const FUNCTIONS: [(&str, UnaryOp); 3] = [
    ("fst", UnaryOp::Fst),
    ("snd", UnaryOp::Snd),
    ("len", UnaryOp::Len),
];

/// Where an expression stands, which decides what it may mention.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// Inside `s(…)`, a predicate or a lemma.
    State,
    /// In a comparison outside any `s(…)`.
    Across,
    /// In an argument of an abbreviation, which is checked again where the parameter stands.
    Argument,
    /// In a witness hint, whose states the goal binds.
    Witness,
    Command,
}

/// The names bound in an item, or in one expansion of an abbreviation.
#[derive(Default)]
pub(super) struct Frame {
    pub scope: usize,
    /// Binders as written and as resolved, innermost last.
    pub values: Vec<(Name, Name)>,
    pub states: Vec<(Name, Name)>,
    pub arguments: BTreeMap<Name, Cell>,
    /// The bound values and states in the arguments, which no binder here may capture.
    pub avoided: BTreeSet<Name>,
}

fn innermost<'a>(binders: &'a [(Name, Name)], written: &Name) -> Option<&'a Name> {
    binders
        .iter()
        .rfind(|(name, _)| name == written)
        .map(|(_, resolved)| resolved)
}

impl Frame {
    pub fn value(&self, written: &Name) -> Option<&Name> {
        innermost(&self.values, written)
    }

    pub fn state(&self, written: &Name) -> Option<&Name> {
        innermost(&self.states, written)
    }

    pub fn argument(&self, written: &Name) -> Option<&Cell> {
        self.arguments
            .get(written)
            .filter(|_| self.value(written).is_none())
    }

    pub fn bind_value(&mut self, word: &Word) -> Name {
        let name = word.name.variant(|name| self.avoided.contains(name));
        self.values.push((word.name.clone(), name.clone()));
        name
    }

    pub fn bind_state(&mut self, word: &Word) -> Name {
        let name = word.name.variant(|name| self.avoided.contains(name));
        self.states.push((word.name.clone(), name.clone()));
        name
    }
}

/// Reads one item. After an error it is not used again.
pub(super) struct Reader<'a> {
    pub scopes: &'a [Scope],
    pub frame: Frame,
    /// The abbreviations under way, outermost first.
    pub expanding: Vec<Rc<Abbreviation>>,
    /// How many state quantifiers enclose this point, through abbreviations too.
    pub under_states: usize,
    /// The reads that the expressions of the current command need, in order.
    pub reads: Program,
    /// The steps so far, with calls expanded.
    pub length: usize,
    /// The symbols of the current assertion or command.
    pub size: usize,
    depth: usize,
    spent: &'a mut usize,
    generated: usize,
}

impl<'a> Reader<'a> {
    /// A reader for an item of the file with the last scope.
    pub fn new(scopes: &'a [Scope], spent: &'a mut usize) -> Self {
        Self {
            scopes,
            frame: Frame {
                scope: scopes.len() - 1,
                ..Frame::default()
            },
            expanding: Vec::new(),
            under_states: 0,
            reads: Program::new(),
            length: 0,
            size: 0,
            depth: 0,
            spent,
            generated: 0,
        }
    }

    pub fn scope(&self) -> &'a Scope {
        &self.scopes[self.frame.scope]
    }

    /// A name that nothing else in this item has.
    pub fn fresh(&mut self, stem: &str) -> Name {
        self.generated += 1;
        Name::generated(stem, self.generated)
    }

    pub fn spend(&mut self, symbols: usize, span: Span) -> Resolution<()> {
        self.size += symbols;
        limits::ASSERTION_SIZE.check(self.size, span)?;
        self.work(symbols, span)
    }

    /// Counts a pass over symbols that makes the assertion no larger.
    pub fn work(&mut self, symbols: usize, span: Span) -> Resolution<()> {
        *self.spent += symbols;
        limits::MODULE_SIZE.check(*self.spent, span)
    }

    /// Runs `read` under `levels` more symbols.
    pub fn deeper<T>(
        &mut self,
        levels: usize,
        span: Span,
        read: impl FnOnce(&mut Self) -> Resolution<T>,
    ) -> Resolution<T> {
        self.spend(levels, span)?;
        limits::ASSERTION_DEPTH.check(self.depth + levels, span)?;
        self.depth += levels;
        let result = read(self);
        self.depth -= levels;
        result
    }

    pub fn expr(&mut self, term: &Term, place: Place) -> Resolution<Expr> {
        self.deeper(1, term.span, |reader| reader.expr_node(term, place))
    }

    pub fn exprs(&mut self, terms: &[Term], place: Place) -> Resolution<Vec<Expr>> {
        terms.iter().map(|term| self.expr(term, place)).collect()
    }

    fn expr_node(&mut self, term: &Term, place: Place) -> Resolution<Expr> {
        let (op, left, right) = match &term.kind {
            TermKind::Number(number) => return Ok(Expr::Number(number.clone())),
            TermKind::Name(word) => return self.named(word, place),
            TermKind::Scaffold(name) => {
                return placed(Var::Scaffold(name.clone()), place, term.span);
            }
            TermKind::Parenthesized(inner) => return self.expr(inner, place),
            TermKind::Bracketed(address) if place == Place::Command => return self.read(address),
            TermKind::Bracketed(only) => {
                return self.sequence(std::slice::from_ref(only), place, term.span);
            }
            TermKind::Sequence(elements) => return self.sequence(elements, place, term.span),
            TermKind::Apply(application) => return self.applied(application, place),
            TermKind::Pair(left, right) => (BinaryOp::Pair, left, right),
            TermKind::Binary(Operator::Value(op), left, right) => (*op, left, right),
            _ => return Err(not_a_value(term)),
        };
        Ok(Expr::binary(
            op,
            self.expr(left, place)?,
            self.expr(right, place)?,
        ))
    }

    fn sequence(&mut self, terms: &[Term], place: Place, span: Span) -> Resolution<Expr> {
        let elements = self.deeper(terms.len(), span, |reader| reader.exprs(terms, place))?;
        let cons = |tail, head| Expr::binary(BinaryOp::Cons, head, tail);
        Ok(elements.into_iter().rev().fold(Expr::Nil, cons))
    }

    fn read(&mut self, address: &Term) -> Resolution<Expr> {
        let address = self.address(address)?;
        let target = self.fresh("val");
        let value = Expr::program(target.clone());
        self.reads.push(Command::Read { target, address });
        Ok(value)
    }

    /// A variable that holds the value of `term`.
    pub fn address(&mut self, term: &Term) -> Resolution<Name> {
        Ok(match self.expr(term, Place::Command)? {
            Expr::Var(Var::Program(name)) => name,
            computed => self.store("addr", computed),
        })
    }

    /// A new variable, assigned `value` before the current command.
    pub fn store(&mut self, stem: &str, value: Expr) -> Name {
        let temporary = self.fresh(stem);
        self.reads.push(Command::Assign(temporary.clone(), value));
        temporary
    }

    fn variable(&self, name: &Name) -> Var {
        // An imported abbreviation sees the logical variables of the file that uses it.
        let mut scopes = self.scopes.last().into_iter().chain([self.scope()]);
        if let Some(bound) = self.frame.value(name) {
            Var::Bound(bound.clone())
        } else if scopes.any(|scope| scope.logicals.contains(name)) {
            Var::Logical(name.clone())
        } else {
            Var::Program(name.clone())
        }
    }

    pub fn program_variable(&self, word: &Word) -> Resolution<Name> {
        placed(self.variable(&word.name), Place::Command, word.span)?;
        Ok(word.name.clone())
    }

    fn named(&mut self, word: &Word, place: Place) -> Resolution<Expr> {
        let Word { name, span } = word;
        match self.frame.argument(name) {
            Some(Cell::Value(argument)) => self.passed(argument.clone(), place, *span),
            Some(_) => {
                let message = format!("`{name}` is given `_` or `freed`, but is used as a value");
                Err(Diagnostic::error(*span, message).with_help(ONLY_IN_A_CELL))
            }
            None if place == Place::Across
                && self.frame.state(name).is_some()
                && self.frame.value(name).is_none() =>
            {
                Err(
                    Diagnostic::error(*span, format!("`{name}` is a state, not a value"))
                        .with_help(format!("compare its variables, as in `{name}(x)`")),
                )
            }
            None => placed(self.variable(name), place, *span),
        }
    }

    /// The argument of an abbreviation, where its parameter stands.
    fn passed(&mut self, argument: Expr, place: Place, span: Span) -> Resolution<Expr> {
        let mut size = 0;
        argument.walk(&mut |_| size += 1);
        self.spend(size, span)?;
        limits::ASSERTION_DEPTH.check(self.depth + height(&argument), span)?;
        fits(&argument, place, span)?;
        Ok(argument)
    }

    fn applied(&mut self, application: &Application, place: Place) -> Resolution<Expr> {
        let Application { head, span, .. } = application;
        let function = FUNCTIONS
            .iter()
            .find(|(name, _)| *name == head.name.as_str());
        let state = match (self.frame.state(&head.name), function) {
            (Some(state), _) if place != Place::State => state.clone(),
            (_, Some((_, op))) => {
                let operand = &arguments(application, 1)?[0];
                return Ok(Expr::unary(*op, self.expr(operand, place)?));
            }
            (Some(state), None) => return Err(nested_state(state, *span)),
            (None, None) if place == Place::Witness => head.name.clone(),
            (None, None) => return Err(self.unknown_function(head, place)),
        };
        if let Some(label) = &application.label {
            return Err(
                Diagnostic::error(label.span, "a value in a comparison takes no label")
                    .with_help("a comparison says that each state in it is `ok`"),
            );
        }
        Ok(Expr::at(
            state,
            self.expr(&arguments(application, 1)?[0], Place::State)?,
        ))
    }

    fn unknown_function(&self, head: &Word, place: Place) -> Diagnostic {
        let name = &head.name;
        let error = |message| Diagnostic::error(head.span, message);
        if self.scope().assertions.has(name) {
            return error(format!(
                "`{name}` is an assertion, but a value is needed here"
            ));
        }
        if place == Place::Command && self.is_command(name) {
            return error(format!("`{name}(…)` cannot stand inside an expression"))
                .with_help(format!("assign it first: `x := {name}(…);`"));
        }
        let functions = FUNCTIONS.iter().map(|(name, _)| *name);
        let unknown = match place {
            Place::Across | Place::Argument => unbound_state(head),
            Place::Command => {
                let unknown = error(format!("there is no function or procedure `{name}`"));
                return suggest(unknown, name, functions.chain(self.command_names()));
            }
            _ => error(format!("there is no function `{name}`"))
                .with_help("the functions are `fst`, `snd` and `len`"),
        };
        suggest(unknown, name, functions)
    }
}

pub(super) const ONLY_IN_A_CELL: &str = "`_` and `freed` stand only to the right of `|->`";

/// The arguments of an application that takes `count` of them and no label.
pub(super) fn arguments(application: &Application, count: usize) -> Resolution<&[Term]> {
    let Application {
        head,
        arguments,
        span,
        label,
    } = application;
    if let Some(label) = label {
        let message = format!("`{}` is not a state, so it takes no label", head.name);
        return Err(Diagnostic::error(label.span, message));
    }
    check_arity(head, count, arguments.len(), *span)?;
    Ok(arguments)
}

pub(super) fn check_arity(head: &Word, wanted: usize, given: usize, span: Span) -> Resolution<()> {
    if wanted == given {
        return Ok(());
    }
    let wanted = counted(wanted, "argument");
    let message = format!("`{}` takes {wanted}, but is given {given}", head.name);
    Err(Diagnostic::error(span, message))
}

fn placed(var: Var, place: Place, span: Span) -> Resolution<Expr> {
    let kind = match (&var, place) {
        (Var::Bound(_), Place::Command) => "the index",
        (Var::Logical(_), Place::Command) => "the logical variable",
        (Var::Scaffold(_), Place::Command) => "the scaffold variable",
        (Var::Program(_) | Var::Logical(_) | Var::Scaffold(_), Place::Across) => {
            return Err(Diagnostic::error(span, format!("`{var}` is in no state")).with_help(format!(
                "say whose it is, as in `forall <s>. s({var}) == …` or `forall <s>. s({var} == …)`"
            )));
        }
        _ => return Ok(Expr::Var(var)),
    };
    Err(
        Diagnostic::error(span, format!("a program cannot mention {kind} `{var}`"))
            .with_help("it exists only in assertions; give the program's variable another name"),
    )
}

fn fits(argument: &Expr, place: Place, span: Span) -> Resolution<()> {
    match argument {
        Expr::Var(var) => placed(var.clone(), place, span).map(drop),
        Expr::At(state, _) if place == Place::State => Err(nested_state(state, span)),
        Expr::Number(_) | Expr::Nil | Expr::At(..) => Ok(()),
        Expr::Unary(_, inner) => fits(inner, place, span),
        Expr::Binary(_, left, right) => {
            fits(left, place, span).and_then(|()| fits(right, place, span))
        }
        _ => todo!(),
    }
}

fn height(expr: &Expr) -> usize {
    match expr {
        Expr::Number(_) | Expr::Nil | Expr::Var(_) => 0,
        Expr::Unary(_, inner) | Expr::At(_, inner) => 1 + height(inner),
        Expr::Binary(_, left, right) => 1 + height(left).max(height(right)),
        _ => todo!(),
    }
}

pub(super) fn nested_state(state: &Name, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("`{state}(…)` stands inside another state"))
        .with_help("relate states outside them, as in `s1(x) == s2(x)`, or through a bound value")
}

pub(super) fn unbound_state(word: &Word) -> Diagnostic {
    let name = &word.name;
    Diagnostic::error(word.span, format!("the state `{name}` is not bound")).with_help(format!(
        "bind it with `forall <{name}>.` or `exists <{name}>.`"
    ))
}

fn not_a_value(term: &Term) -> Diagnostic {
    let error =
        |found: &str| Diagnostic::error(term.span, format!("expected a value, found {found}"));
    match &term.kind {
        TermKind::Wildcard => error("`_`").with_help(ONLY_IN_A_CELL),
        TermKind::Freed | TermKind::Bottom => error("`freed`").with_help(ONLY_IN_A_CELL),
        TermKind::Bool(_) => {
            error("a truth value").with_help("every value is a natural number: use 0 and 1")
        }
        TermKind::Binary(Operator::Compare(_), ..) => error("a comparison").with_help(
            "a comparison is not a value, and comparisons do not chain: write `a < b && b < c`",
        ),
        _ => error("an assertion"),
    }
}
