//! Statements in the notation of `isabelle/Notation.thy`, which reads like an outline.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use super::names;
use super::syntax::{self, Place};
use crate::logic::{
    Cell, Command, Cond, Expr, Hyper, Label, Notation, Operator, Precedence, Quantifier, Relation,
    Unary, Var,
};

const GRAMMAR: &str = include_str!("../../isabelle/Notation.thy");

/// Where a line is broken, if it has a space.
const WIDTH: usize = 88;

/// How tightly a phrase binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Binder,
    Join,
    Or,
    Star,
    And,
    Comparison,
    Infix(Precedence),
    Atom,
}

struct Phrase(Level, String);

fn atom(text: impl Into<String>) -> Phrase {
    Phrase(Level::Atom, text.into())
}

fn applied(head: &str, arguments: impl IntoIterator<Item = Phrase>) -> Phrase {
    let arguments: Vec<String> = arguments.into_iter().map(|it| it.1).collect();
    atom(format!("{head}({})", arguments.join(", ")))
}

/// Two phrases around an operator that groups to the left.
fn infix(level: Level, left: Phrase, operator: &str, right: Phrase) -> Phrase {
    let bracketed = |needed: bool, text: String| if needed { format!("({text})") } else { text };
    let (left, right) = (
        bracketed(left.0 < level, left.1),
        bracketed(right.0 <= level, right.1),
    );
    Phrase(level, format!("{left} {operator} {right}"))
}

fn binder(keyword: &str, name: &str, body: Phrase) -> Phrase {
    Phrase(Level::Binder, format!("{keyword} {name}. {}", body.1))
}

fn keyword(quantifier: Quantifier) -> &'static str {
    match quantifier {
        Quantifier::Forall => "forall",
        Quantifier::Exists => "exists",
    }
}

/// Whether `Notation.thy` has a phrase for `operator`.
fn has_phrase(operator: Operator) -> bool {
    static DECLARED: LazyLock<BTreeSet<Operator>> = LazyLock::new(|| {
        let translated = |it: &Operator| {
            let constant = || syntax::constant(it.row().hol);
            let head = it.constructor().map_or_else(constant, String::from);
            GRAMMAR.contains(&format!("(CONST {head})"))
        };
        Operator::ALL.iter().copied().filter(translated).collect()
    });
    DECLARED.contains(&operator)
}

/// `pattern` with an operand for each `_`. One that comes first is a sequence that is indexed.
fn filled(pattern: &str, operands: Vec<Phrase>) -> Phrase {
    let (mut text, mut operands) = (String::new(), operands.into_iter());
    for piece in pattern
        .replace("..", " .. ")
        .replace("[ ", "[")
        .replace(" ]", "]")
        .split('_')
    {
        text += piece;
        match operands.next() {
            Some(it) if text.is_empty() && it.0 < Level::Atom => text += &format!("({})", it.1),
            Some(it) => text += &it.1,
            None => {}
        }
    }
    atom(text)
}

/// A HOL function at its arguments. In a comparison a mark tells it from a state.
fn call(place: Place, function: &str, arguments: Vec<Phrase>) -> Phrase {
    let mark = if place == Place::Comparison { "#" } else { "" };
    applied(&format!("{mark}{function}"), arguments)
}

/// An operator as an outline has it, or else as its constant.
fn operation(place: Place, operator: Operator, mut operands: Vec<Phrase>) -> Phrase {
    let constant = syntax::constant(operator.row().hol);
    match (operator.row().notation, operator.brackets()) {
        _ if !has_phrase(operator) => call(place, &constant, operands),
        (Notation::Infix(spelling, _, precedence), _) => {
            let (right, left) = (operands.remove(1), operands.remove(0));
            infix(Level::Infix(precedence), left, spelling, right)
        }
        (Notation::Applied(name), _) => applied(name, operands),
        (_, Some(pattern)) => filled(pattern, operands),
        (_, None) => applied(&constant, operands),
    }
}

fn expr(place: Place, term: &Expr) -> Phrase {
    let each = |terms: &[&Expr]| terms.iter().map(|it| expr(place, it)).collect::<Vec<_>>();
    // In a command, `[e]` is a read.
    let literal = (term.as_sequence()).filter(|found| place != Place::Command || found.len() != 1);
    if let Some(found) = literal {
        return atom(syntax::list(each(&found).into_iter().map(|it| it.1)));
    }
    if let Some(parts) = term.as_slice() {
        return filled("_[_.._]", each(&parts));
    }
    match term {
        Expr::Number(value) => atom(value.to_string()),
        Expr::Nil => atom("[]"),
        Expr::Var(var) => {
            let mark = match var {
                Var::Program(_) => "",
                Var::Logical(_) => "@",
                Var::Scaffold(_) => "$",
                Var::Bound(_) => "#",
            };
            atom(format!("{mark}{}", names::variable(var)))
        }
        Expr::Unary(..) | Expr::Binary(..) | Expr::Ternary(..) => {
            let (operator, operands) = term.as_operation().expect("it has an operator");
            operation(place, operator, each(&operands))
        }
        Expr::If(test, then, otherwise) => {
            let [then, otherwise] = [then, otherwise].map(|it| expr(place, it).1);
            let text = format!("if {} then {then} else {otherwise}", cond(place, test).1);
            Phrase(Level::Binder, text)
        }
        Expr::Apply(name, _) => call(place, &names::function(name), each(&term.parts())),
        Expr::At(state, inner) => applied(&names::state(state), [expr(Place::State, inner)]),
    }
}

fn comparison(place: Place, relation: Relation, left: &Expr, right: &Expr) -> Phrase {
    let (operator, _) = relation.spellings();
    infix(
        Level::Comparison,
        expr(place, left),
        operator,
        expr(place, right),
    )
}

fn cond(place: Place, test: &Cond) -> Phrase {
    match test {
        Cond::Const(value) => atom(value.to_string()),
        Cond::Compare(relation, left, right) => comparison(place, *relation, left, right),
        Cond::Not(inner) => applied("!", [cond(place, inner)]),
        Cond::And(left, right) => infix(Level::And, cond(place, left), "&&", cond(place, right)),
        Cond::Or(left, right) => infix(Level::Or, cond(place, left), "||", cond(place, right)),
    }
}

fn one_state(assertion: &Unary) -> Phrase {
    let expr = |term| expr(Place::State, term);
    if let Some((address, sequence)) = assertion.as_array() {
        return infix(Level::Comparison, expr(address), "|->*", expr(sequence));
    }
    match assertion {
        Unary::Pure(test @ (Cond::And(..) | Cond::Or(..))) => {
            applied("pure", [cond(Place::State, test)])
        }
        Unary::Pure(test) => cond(Place::State, test),
        Unary::Emp => atom("emp"),
        Unary::PointsTo(address, cell) => {
            let content = match cell {
                Cell::Value(value) => expr(value),
                Cell::Any => atom("_"),
                Cell::Freed => atom("freed"),
            };
            infix(Level::Comparison, expr(address), "|->", content)
        }
        Unary::Pred(name, arguments) => {
            applied(&names::predicate(name), arguments.iter().map(expr))
        }
        Unary::And(left, right) => infix(Level::And, one_state(left), "&&", one_state(right)),
        Unary::Or(left, right) => infix(Level::Or, one_state(left), "||", one_state(right)),
        Unary::Star(left, right) => infix(Level::Star, one_state(left), "**", one_state(right)),
        Unary::Value(quantifier, name, body) => {
            binder(keyword(*quantifier), &names::value(name), one_state(body))
        }
    }
}

fn of_states(assertion: &Hyper) -> Phrase {
    match assertion {
        Hyper::Const(value) => atom(value.to_string()),
        Hyper::Atom(state, label, body) => {
            let label = match label {
                Label::Ok => "ok",
                Label::Er => "er",
                Label::Uk => "uk",
            };
            atom(format!(
                "{}({label}: {})",
                names::state(state),
                one_state(body).1
            ))
        }
        Hyper::Compare(relation, left, right) => {
            comparison(Place::Comparison, *relation, left, right)
        }
        Hyper::And(left, right) => infix(Level::And, of_states(left), "&&", of_states(right)),
        Hyper::Or(left, right) => infix(Level::Or, of_states(left), "||", of_states(right)),
        Hyper::Star(left, right) => infix(Level::Star, of_states(left), "**", of_states(right)),
        Hyper::Join(left, right) => infix(Level::Join, of_states(left), "join", of_states(right)),
        Hyper::State(quantifier, name, body) => binder(
            keyword(*quantifier),
            &format!("<{}>", names::state(name)),
            of_states(body),
        ),
        Hyper::Value(quantifier, name, body) => {
            binder(keyword(*quantifier), &names::value(name), of_states(body))
        }
        Hyper::IndexedJoin(name, body) => binder("join", &names::value(name), of_states(body)),
    }
}

/// `text` with a line break in place of each space after which a line would grow too long.
fn wrapped(text: &str) -> String {
    let (mut lines, mut column) = (String::new(), 0);
    for word in text.split(' ') {
        if column > 0 {
            let fits = column + word.len() < WIDTH;
            lines += if fits { " " } else { "\n      " };
            column = if fits { column + 1 } else { 0 };
        }
        lines += word;
        column += word.len();
    }
    lines
}

pub fn expression(term: &Expr) -> String {
    wrapped(&expr(Place::State, term).1)
}

pub fn unary(assertion: &Unary) -> String {
    wrapped(&one_state(assertion).1)
}

pub fn hyper(assertion: &Hyper) -> String {
    wrapped(&of_states(assertion).1)
}

/// A command's text, as lines that each come before a block, and a last line.
fn layout(command: &Command) -> (Vec<(String, &[Command])>, String) {
    let name = names::program_variable;
    let expr = |term| expr(Place::Command, term).1;
    let cond = |test| cond(Place::Command, test).1;
    let line = match command {
        Command::Skip => "skip;".into(),
        Command::Assign(target, value) => format!("{} := {};", name(target), expr(value)),
        Command::Havoc(target) => format!("{} := nonDet();", name(target)),
        Command::Assume(test) => format!("assume {};", cond(test)),
        Command::Assert(test) => format!("assert {};", cond(test)),
        Command::Alloc(target) => format!("{} := alloc();", name(target)),
        Command::Read { target, address } => format!("{} := [{}];", name(target), name(address)),
        Command::Write { address, value } => format!("[{}] := {};", name(address), expr(value)),
        Command::Free(address) => format!("free({});", name(address)),
        Command::AllocBlock(block) => {
            let [address, size, counter, cell] = syntax::block_variables(block);
            format!("{address} := alloc({size}; {counter}, {cell});")
        }
        Command::FreeBlock(block) => {
            let [address, size, counter, cell] = syntax::block_variables(block);
            format!("free({address}, {size}; {counter}, {cell});")
        }
        Command::Call(call) => {
            format!(
                "call {} {};",
                names::procedure(&call.procedure.name),
                syntax::renaming(call)
            )
        }
        Command::Choice(first, second) => {
            return (
                vec![("choose".into(), first), ("or".into(), second)],
                "end".into(),
            );
        }
        Command::If(test, first, second) => {
            let opening = format!("if {} then", cond(test));
            return (vec![(opening, first), ("else".into(), second)], "fi".into());
        }
        Command::Repeat(body) => return (vec![("repeat".into(), body)], "od".into()),
        Command::While(test, body) => {
            return (
                vec![(format!("while {} do", cond(test)), body)],
                "od".into(),
            );
        }
    };
    (Vec::new(), line)
}

fn add_lines(commands: &[Command], depth: usize, lines: &mut Vec<String>) {
    let margin = "  ".repeat(depth);
    for command in commands {
        let (blocks, last) = layout(command);
        for (opening, block) in blocks {
            lines.push(format!("{margin}{opening}"));
            add_lines(block, depth + 1, lines);
        }
        lines.push(format!("{margin}{last}"));
    }
}

/// The lines of a program.
pub fn program(commands: &[Command]) -> Vec<String> {
    let mut lines = Vec::new();
    add_lines(commands, 0, &mut lines);
    lines
}
