//! Assertions and commands as terms of the datatypes in `isabelle/`.
//!
//! Each result is an atom or in brackets, so it can stand as an argument, and holds no `"`.

use super::names;
use crate::logic::{
    BinaryOp, Call, Cell, Command, Cond, Expr, Hyper, Label, Quantifier, Relation, Unary, UnaryOp,
    Var,
};

/// `head` applied to `arguments`.
pub fn apply(head: &str, arguments: &[&str]) -> String {
    format!("({head} {})", arguments.join(" "))
}

/// A HOL list.
pub fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

fn binder(head: &str, name: &str, body: &str) -> String {
    format!("({head} (\\<lambda>{name}. {body}))")
}

fn boolean(value: bool) -> &'static str {
    if value { "True" } else { "False" }
}

pub fn label(label: Label) -> &'static str {
    match label {
        Label::Ok => "Ok",
        Label::Er => "Er",
        Label::Uk => "Uk",
    }
}

fn relation(relation: Relation) -> &'static str {
    match relation {
        Relation::Eq => "REq",
        Relation::Ne => "RNe",
        Relation::Lt => "RLt",
        Relation::Le => "RLe",
        Relation::Gt => "RGt",
        Relation::Ge => "RGe",
    }
}

fn unop(op: UnaryOp) -> &'static str {
    match op {
        UnaryOp::Fst => "Fst",
        UnaryOp::Snd => "Snd",
        UnaryOp::Len => "Len",
    }
}

fn binop(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add => "Add",
        BinaryOp::Sub => "Sub",
        BinaryOp::Mul => "Mul",
        BinaryOp::Div => "Div",
        BinaryOp::Mod => "Mod",
        BinaryOp::Xor => "Xor",
        BinaryOp::Pair => "Couple",
        BinaryOp::Cons => "Prepend",
        BinaryOp::Append => "Append",
        _ => todo!(),
    }
}

/// A `var`; for a bound value, its HOL variable.
pub fn var(var: &Var) -> String {
    let kind = match var {
        Var::Program(_) => "PVar",
        Var::Logical(_) => "LVar",
        Var::Scaffold(_) => "SVar",
        Var::Bound(name) => return names::value(name),
    };
    apply(kind, &[&names::variable(var)])
}

/// Where an expression stands, which settles its type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// A `name exp`.
    Command,
    /// A `var exp`.
    State,
    /// An `hexp`.
    Comparison,
}

pub fn expr(place: Place, term: &Expr) -> String {
    let [literal, unary, binary] = match place {
        Place::Comparison => ["HLit", "HUnop", "HBinop"],
        Place::Command | Place::State => ["Lit", "Unop", "Binop"],
    };
    match term {
        Expr::Number(value) => apply(literal, &[&value.to_string()]),
        Expr::Nil => apply(literal, &["nil"]),
        Expr::Var(Var::Bound(name)) => apply(literal, &[&names::value(name)]),
        Expr::Var(it) if place == Place::Command => apply("Var", &[&names::variable(it)]),
        Expr::Var(it) => apply("Var", &[&var(it)]),
        Expr::Unary(op, inner) => apply(unary, &[unop(*op), &expr(place, inner)]),
        Expr::Binary(op, left, right) => apply(
            binary,
            &[binop(*op), &expr(place, left), &expr(place, right)],
        ),
        Expr::At(state, inner) => apply("HAt", &[&names::state(state), &expr(Place::State, inner)]),
        _ => todo!(),
    }
}

pub fn cond(place: Place, test: &Cond) -> String {
    match test {
        Cond::Const(value) => apply("Bool", &[boolean(*value)]),
        Cond::Compare(how, left, right) => apply(
            "Cmp",
            &[relation(*how), &expr(place, left), &expr(place, right)],
        ),
        Cond::Not(inner) => apply("Neg", &[&cond(place, inner)]),
        Cond::And(left, right) => apply("Conj", &[&cond(place, left), &cond(place, right)]),
        Cond::Or(left, right) => apply("Disj", &[&cond(place, left), &cond(place, right)]),
    }
}

pub fn unary(assertion: &Unary) -> String {
    let expr = |term| expr(Place::State, term);
    match assertion {
        Unary::Pure(test) => apply("UPure", &[&cond(Place::State, test)]),
        Unary::Emp => "UEmp".into(),
        Unary::PointsTo(address, Cell::Value(value)) => {
            apply("UPointsTo", &[&expr(address), &expr(value)])
        }
        Unary::PointsTo(address, Cell::Any) => apply("UOwns", &[&expr(address)]),
        Unary::PointsTo(address, Cell::Freed) => apply("UFreed", &[&expr(address)]),
        Unary::Pred(name, arguments) => apply(
            "UPred",
            &[&names::predicate(name), &list(arguments.iter().map(expr))],
        ),
        Unary::And(left, right) => apply("UAnd", &[&unary(left), &unary(right)]),
        Unary::Or(left, right) => apply("UOr", &[&unary(left), &unary(right)]),
        Unary::Star(left, right) => apply("UStar", &[&unary(left), &unary(right)]),
        Unary::Value(Quantifier::Forall, name, body) => {
            binder("UAll", &names::value(name), &unary(body))
        }
        Unary::Value(Quantifier::Exists, name, body) => {
            binder("UEx", &names::value(name), &unary(body))
        }
    }
}

pub fn hyper(assertion: &Hyper) -> String {
    let expr = |term| expr(Place::Comparison, term);
    match assertion {
        Hyper::Const(value) => apply("HBool", &[boolean(*value)]),
        Hyper::Atom(state, how, body) => {
            apply("HAtom", &[&names::state(state), label(*how), &unary(body)])
        }
        Hyper::Compare(how, left, right) => {
            apply("HCmp", &[relation(*how), &expr(left), &expr(right)])
        }
        Hyper::And(left, right) => apply("HAnd", &[&hyper(left), &hyper(right)]),
        Hyper::Or(left, right) => apply("HOr", &[&hyper(left), &hyper(right)]),
        Hyper::Star(left, right) => apply("HStar", &[&hyper(left), &hyper(right)]),
        Hyper::Join(left, right) => apply("HJoin", &[&hyper(left), &hyper(right)]),
        Hyper::State(Quantifier::Forall, name, body) => {
            binder("HAllState", &names::state(name), &hyper(body))
        }
        Hyper::State(Quantifier::Exists, name, body) => {
            binder("HExState", &names::state(name), &hyper(body))
        }
        Hyper::Value(Quantifier::Forall, name, body) => {
            binder("HAll", &names::value(name), &hyper(body))
        }
        Hyper::Value(Quantifier::Exists, name, body) => {
            binder("HEx", &names::value(name), &hyper(body))
        }
        Hyper::IndexedJoin(name, body) => binder("HJoins", &names::value(name), &hyper(body)),
    }
}

/// The pairs of a call's renaming, each from the procedure's variable to the caller's.
pub fn renaming(call: &Call) -> String {
    let name = names::program_variable;
    let pairs = call.renaming.iter();
    list(pairs.map(|(from, to)| format!("({}, {})", name(from), name(to))))
}

/// A command, with `block` for each program inside it.
pub fn command(command: &Command, block: &mut impl FnMut(&[Command]) -> String) -> String {
    let name = names::program_variable;
    let expr = |term| expr(Place::Command, term);
    let cond = |test| cond(Place::Command, test);
    match command {
        Command::Skip => "Skip".into(),
        Command::Assign(target, value) => apply("Assign", &[&name(target), &expr(value)]),
        Command::Havoc(target) => apply("Havoc", &[&name(target)]),
        Command::Assume(test) => apply("Assume", &[&cond(test)]),
        Command::Assert(test) => apply("Assert", &[&cond(test)]),
        Command::Alloc(target) => apply("Alloc", &[&name(target)]),
        Command::Read { target, address } => apply("Read", &[&name(target), &name(address)]),
        Command::Write { address, value } => apply("Write", &[&name(address), &expr(value)]),
        Command::Free(address) => apply("Free", &[&name(address)]),
        Command::Choice(first, second) => apply("Choice", &[&block(first), &block(second)]),
        Command::If(test, first, second) => {
            apply("IfElse", &[&cond(test), &block(first), &block(second)])
        }
        Command::Repeat(body) => apply("Repeat", &[&block(body)]),
        Command::While(test, body) => apply("While", &[&cond(test), &block(body)]),
        Command::Call(call) => apply(
            "Call",
            &[&renaming(call), &names::procedure(&call.procedure.name)],
        ),
        _ => todo!(),
    }
}

/// `Block [..]`, whatever the number of commands.
pub fn program(commands: &[Command]) -> String {
    let parts = commands.iter().map(|it| command(it, &mut program));
    apply("Block", &[&list(parts)])
}
