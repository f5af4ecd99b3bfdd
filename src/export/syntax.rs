//! Assertions and commands as terms of the datatypes in `isabelle/`.
//!
//! Each result is an atom or in brackets, so it can stand as an argument, and holds no `"`.

use super::names;
use crate::logic::{
    Block, Call, Cell, Command, Cond, Expr, Hol, Hyper, Label, Operator, Quantifier, Relation,
    Unary, Var,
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

/// An operator on its own, as a HOL function.
pub fn constant(operator: Hol) -> String {
    match operator {
        Hol::Infix(symbol) => format!("({symbol})"),
        Hol::Constant(name) => name.into(),
    }
}

/// A place in a list, in the form that the library's equations match.
pub fn position(number: usize) -> String {
    (0..number).fold("0".into(), |before, _| apply("Suc", &[&before]))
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

impl Place {
    /// The constructor `name` of `exp`, or its counterpart in `hexp`, applied to `arguments`.
    fn construct(self, name: &str, arguments: &[&str]) -> String {
        let prefix = if self == Self::Comparison { "H" } else { "" };
        apply(&format!("{prefix}{name}"), arguments)
    }

    /// A HOL function of numbers at these expressions.
    fn call(self, function: &str, arguments: impl IntoIterator<Item = String>) -> String {
        self.construct("App", &[&apply("listed", &[function]), &list(arguments)])
    }
}

fn operation(place: Place, operator: Operator, operands: &[&Expr]) -> String {
    let operands = operands.iter().map(|it| expr(place, it));
    let Some(constructor) = operator.constructor() else {
        return place.call(&constant(operator.row().hol), operands);
    };
    let form = if operator.arity() == 1 {
        "Unop"
    } else {
        "Binop"
    };
    place.construct(
        form,
        &[constructor, &operands.collect::<Vec<_>>().join(" ")],
    )
}

/// The expression that is 1 where `test` holds, and 0 elsewhere.
fn indicator(place: Place, test: &Cond) -> String {
    let of = |test| indicator(place, test);
    match test {
        Cond::Const(value) => place.construct("Lit", &[&apply("of_bool", &[boolean(*value)])]),
        Cond::Compare(how, left, right) => {
            let compare = apply("test_cmp", &[relation(*how)]);
            place.call(&compare, [expr(place, left), expr(place, right)])
        }
        Cond::Not(inner) => place.call("test_not", [of(inner)]),
        Cond::And(left, right) => place.call("test_and", [of(left), of(right)]),
        Cond::Or(left, right) => place.call("test_or", [of(left), of(right)]),
    }
}

pub fn expr(place: Place, term: &Expr) -> String {
    match term {
        Expr::Number(value) => place.construct("Lit", &[&value.to_string()]),
        Expr::Nil => place.construct("Lit", &["nil"]),
        Expr::Var(Var::Bound(name)) => place.construct("Lit", &[&names::value(name)]),
        Expr::Var(it) if place == Place::Command => apply("Var", &[&names::variable(it)]),
        Expr::Var(it) => apply("Var", &[&var(it)]),
        Expr::Unary(..) | Expr::Binary(..) | Expr::Ternary(..) => {
            let (operator, operands) = term.as_operation().expect("it has an operator");
            operation(place, operator, &operands)
        }
        Expr::If(test, then, otherwise) => {
            let [then, otherwise] = [then, otherwise].map(|it| expr(place, it));
            place.call("if_nonzero", [indicator(place, test), then, otherwise])
        }
        Expr::Apply(name, arguments) => {
            let arguments = arguments.iter().map(|it| expr(place, it));
            place.call(&names::function(name), arguments)
        }
        Expr::At(state, inner) => apply("HAt", &[&names::state(state), &expr(Place::State, inner)]),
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
    if let Some((address, sequence)) = assertion.as_array() {
        return apply("UArray", &[&expr(address), &expr(sequence)]);
    }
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

/// The address, the size, the counter and the cell.
pub fn block_variables(block: &Block) -> [String; 4] {
    [&block.address, &block.size, &block.counter, &block.cell].map(names::program_variable)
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
        Command::AllocBlock(it) => apply("AllocBlock", &[&block_variables(it).join(" ")]),
        Command::FreeBlock(it) => apply("FreeBlock", &[&block_variables(it).join(" ")]),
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
    }
}

/// `Block [..]`, whatever the number of commands.
pub fn program(commands: &[Command]) -> String {
    let parts = commands.iter().map(|it| command(it, &mut program));
    apply("Block", &[&list(parts)])
}
