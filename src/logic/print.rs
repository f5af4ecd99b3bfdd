//! The logic in the notation of `.hsl` files, with no more parentheses than it needs.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display, Formatter};

use super::{
    BinaryOp, Call, Cell, Command, Cond, Expr, Hyper, Label, Name, Quantifier, Relation, Unary,
    UnaryOp, Var, variables,
};

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Join,
    Implies,
    Or,
    Star,
    And,
    Not,
    Append,
    Xor,
    Sum,
    Product,
    Atom,
}

/// Printed text, and what decides whether it needs parentheses.
struct Text {
    text: String,
    level: Level,
    /// It ends in the body of a quantifier, which would take in whatever follows.
    open: bool,
}

impl Text {
    fn atom(text: impl ToString) -> Self {
        Self {
            text: text.to_string(),
            level: Level::Atom,
            open: false,
        }
    }

    fn enclosed_if(self, needed: bool) -> Self {
        if needed {
            Self::atom(format!("({})", self.text))
        } else {
            self
        }
    }

    fn infix(self, symbol: &str, level: Level, right: Self) -> Self {
        let groups_right = level == Level::Implies;
        let left_loose = self.open || self.level < level || self.level == level && groups_right;
        let right_loose = right.level < level || right.level == level && !groups_right;
        let (left, right) = (self.enclosed_if(left_loose), right.enclosed_if(right_loose));
        let text = left.text + " " + symbol + " " + &right.text;
        let open = right.open;
        Self { text, level, open }
    }

    fn relation(self, symbol: impl Display, right: Self) -> Self {
        Self {
            text: format!("{} {symbol} {}", self.text, right.text),
            level: Level::Not,
            open: false,
        }
    }

    /// This text under `keyword binder.`, joined with its own binders if it `continues` them.
    fn bound(self, keyword: &str, binder: &str, continues: bool) -> Self {
        let text = match self.text.strip_prefix(keyword).filter(|_| continues) {
            Some(rest) => format!("{keyword} {binder},{rest}"),
            None => format!("{keyword} {binder}. {}", self.text),
        };
        Self {
            open: true,
            ..Self::atom(text)
        }
    }
}

/// Something that has a name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Named {
    Value(Var),
    State(Name),
}

impl Named {
    fn bound(name: &Name) -> Self {
        Self::Value(Var::Bound(name.clone()))
    }

    fn preferred(&self) -> String {
        match self {
            Self::Value(var) => var.to_string(),
            Self::State(name) => name.to_string(),
        }
    }
}

/// Prints several things with the same spelling for each name. A generated name is shown by its
/// stem, with a number after it if something else is spelled so; and a binder never captures.
#[derive(Clone, Debug, Default)]
pub struct Printer {
    spellings: BTreeMap<Named, String>,
    taken: BTreeSet<String>,
    in_command: bool,
}

impl Printer {
    /// A printer for things whose free variables are among `vars`. The user's keep their names.
    pub fn new(vars: impl IntoIterator<Item = Var>) -> Self {
        let mut vars: Vec<Var> = vars.into_iter().collect();
        vars.sort_by_key(|var| (var.name().is_generated(), var.clone()));
        let mut printer = Self::default();
        for var in &vars {
            printer.var(var);
        }
        printer
    }

    pub fn var(&mut self, var: &Var) -> String {
        self.spell(Named::Value(var.clone()))
    }

    pub fn expr(&mut self, expr: &Expr) -> String {
        self.expr_text(expr).text
    }

    pub fn cond(&mut self, cond: &Cond) -> String {
        self.cond_text(cond).text
    }

    pub fn unary(&mut self, unary: &Unary) -> String {
        self.unary_text(unary).text
    }

    pub fn hyper(&mut self, hyper: &Hyper) -> String {
        self.hyper_text(hyper).text
    }

    /// The condition of a command, where `[e]` would be a read.
    pub fn guard(&mut self, cond: &Cond) -> String {
        self.executable(|printer| printer.cond(cond))
    }

    /// The commands on one line. A loop has no invariant here.
    pub fn program(&mut self, program: &[Command]) -> String {
        let commands: Vec<_> = program.iter().map(|it| self.command(it)).collect();
        commands.join(" ")
    }

    pub fn command(&mut self, command: &Command) -> String {
        self.executable(|printer| printer.command_text(command))
    }

    fn executable(&mut self, print: impl FnOnce(&mut Self) -> String) -> String {
        let outside = std::mem::replace(&mut self.in_command, true);
        let text = print(self);
        self.in_command = outside;
        text
    }

    fn spell(&mut self, named: Named) -> String {
        if let Some(spelling) = self.spellings.get(&named) {
            return spelling.clone();
        }
        let stem = named.preferred();
        let is_state = matches!(named, Named::State(_));
        let joint = if stem.ends_with(|c: char| c.is_numeric()) {
            "_"
        } else {
            ""
        };
        let (mut spelling, mut number) = (stem.clone(), 0);
        while self.taken.contains(&spelling)
            || is_state && matches!(&*spelling, "fst" | "snd" | "len")
        {
            number += 1;
            spelling = format!("{stem}{joint}{number}");
        }
        self.taken.insert(spelling.clone());
        self.spellings.insert(named, spelling.clone());
        spelling
    }

    /// The spelling of a binder, and its body.
    fn under(&mut self, binder: Named, body: impl FnOnce(&mut Self) -> Text) -> (String, Text) {
        let shadows = self.spellings.contains_key(&binder);
        let spelling = self.spell(binder.clone());
        let body = body(self);
        if !shadows {
            self.spellings.remove(&binder);
            self.taken.remove(&spelling);
        }
        (spelling, body)
    }

    fn list<'a>(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) -> String {
        let texts: Vec<_> = exprs.into_iter().map(|expr| self.expr(expr)).collect();
        texts.join(", ")
    }

    fn expr_text(&mut self, expr: &Expr) -> Text {
        match expr {
            Expr::Number(number) => Text::atom(number),
            Expr::Nil => Text::atom("[]"),
            Expr::Var(var) => Text::atom(self.var(var)),
            Expr::Unary(op, operand) => Text::atom(format!("{op}({})", self.expr(operand))),
            Expr::At(state, inner) => {
                let state = self.spell(Named::State(state.clone()));
                Text::atom(format!("{state}({})", self.expr(inner)))
            }
            Expr::Binary(op, left, right) => {
                let (symbol, level) = match op {
                    BinaryOp::Pair => {
                        return Text::atom(format!("({})", self.list([&**left, right])));
                    }
                    BinaryOp::Cons => return self.sequence(expr),
                    BinaryOp::Append => ("++", Level::Append),
                    BinaryOp::Xor => ("xor", Level::Xor),
                    BinaryOp::Add => ("+", Level::Sum),
                    BinaryOp::Sub => ("-", Level::Sum),
                    BinaryOp::Mul => ("*", Level::Product),
                    BinaryOp::Div => ("/", Level::Product),
                    BinaryOp::Mod => ("%", Level::Product),
                    _ => todo!(),
                };
                self.expr_text(left)
                    .infix(symbol, level, self.expr_text(right))
            }
            _ => todo!(),
        }
    }

    fn sequence(&mut self, mut rest: &Expr) -> Text {
        let mut heads = Vec::new();
        while let Expr::Binary(BinaryOp::Cons, head, tail) = rest {
            heads.push(&**head);
            rest = tail;
        }
        let comma = if self.in_command && heads.len() == 1 {
            ","
        } else {
            ""
        };
        let literal = Text::atom(format!("[{}{comma}]", self.list(heads)));
        match rest {
            Expr::Nil => literal,
            _ => literal.infix("++", Level::Append, self.expr_text(rest)),
        }
    }

    fn comparison(&mut self, relation: Relation, left: &Expr, right: &Expr) -> Text {
        self.expr_text(left)
            .relation(relation, self.expr_text(right))
    }

    fn cond_text(&mut self, cond: &Cond) -> Text {
        match cond {
            Cond::Const(value) => Text::atom(value),
            Cond::Compare(relation, left, right) => self.comparison(*relation, left, right),
            Cond::Not(inner) => {
                // `!x == y` would parse back, but it reads as `(!x) == y`.
                let compound = !matches!(**inner, Cond::Const(_) | Cond::Not(_));
                Text::atom(format!(
                    "!{}",
                    self.cond_text(inner).enclosed_if(compound).text
                ))
            }
            Cond::And(left, right) => {
                self.cond_text(left)
                    .infix("&&", Level::And, self.cond_text(right))
            }
            Cond::Or(left, right) => match &**left {
                Cond::Not(premise) => {
                    self.cond_text(premise)
                        .infix("==>", Level::Implies, self.cond_text(right))
                }
                _ => self
                    .cond_text(left)
                    .infix("||", Level::Or, self.cond_text(right)),
            },
        }
    }

    fn unary_text(&mut self, unary: &Unary) -> Text {
        let (left, symbol, level, right) = match unary {
            Unary::Pure(cond) => return self.cond_text(cond),
            Unary::Emp => return Text::atom("emp"),
            Unary::PointsTo(address, cell) => return self.points_to(address, cell),
            Unary::Pred(name, arguments) => {
                return Text::atom(format!("{name}({})", self.list(arguments)));
            }
            Unary::Value(quantifier, name, body) => {
                let continues = matches!(&**body, Unary::Value(next, ..) if next == quantifier);
                let (binder, body) = self.under(Named::bound(name), |it| it.unary_text(body));
                return body.bound(keyword(*quantifier), &binder, continues);
            }
            Unary::And(left, right) => (left, "&&", Level::And, right),
            Unary::Or(left, right) => (left, "||", Level::Or, right),
            Unary::Star(left, right) => (left, "**", Level::Star, right),
        };
        self.unary_text(left)
            .infix(symbol, level, self.unary_text(right))
    }

    fn points_to(&mut self, address: &Expr, cell: &Cell) -> Text {
        let address = self.expr_text(address);
        let content = match cell {
            Cell::Value(value) => self.expr_text(value),
            Cell::Any => Text::atom("_"),
            Cell::Freed => Text::atom("freed"),
        };
        address.relation("|->", content)
    }

    fn hyper_text(&mut self, hyper: &Hyper) -> Text {
        let (left, symbol, level, right) = match hyper {
            Hyper::Const(value) => return Text::atom(value),
            Hyper::Atom(state, label, body) => {
                let (state, body) = (self.spell(Named::State(state.clone())), self.unary(body));
                return Text::atom(match label {
                    Label::Ok => format!("{state}({body})"),
                    _ => format!("{state}({label}: {body})"),
                });
            }
            Hyper::Compare(relation, left, right) => {
                return self.comparison(*relation, left, right);
            }
            Hyper::State(quantifier, name, body) => {
                return self.quantified(*quantifier, Named::State(name.clone()), body);
            }
            Hyper::Value(quantifier, name, body) => {
                return self.quantified(*quantifier, Named::bound(name), body);
            }
            Hyper::IndexedJoin(name, body) => {
                let (binder, body) = self.under(Named::bound(name), |it| it.hyper_text(body));
                return body.bound("join", &binder, false);
            }
            Hyper::And(left, right) => (left, "&&", Level::And, right),
            Hyper::Or(left, right) => (left, "||", Level::Or, right),
            Hyper::Star(left, right) => (left, "**", Level::Star, right),
            Hyper::Join(left, right) => (left, "join", Level::Join, right),
        };
        self.hyper_text(left)
            .infix(symbol, level, self.hyper_text(right))
    }

    fn quantified(&mut self, quantifier: Quantifier, binder: Named, body: &Hyper) -> Text {
        let continues =
            matches!(body, Hyper::State(next, ..) | Hyper::Value(next, ..) if *next == quantifier);
        let is_state = matches!(binder, Named::State(_));
        let (binder, body) = self.under(binder, |it| it.hyper_text(body));
        let binder = if is_state {
            format!("<{binder}>")
        } else {
            binder
        };
        body.bound(keyword(quantifier), &binder, continues)
    }

    fn variable(&mut self, name: &Name) -> String {
        self.var(&Var::Program(name.clone()))
    }

    fn command_text(&mut self, command: &Command) -> String {
        match command {
            Command::Skip => "skip;".into(),
            Command::Assign(target, value) => {
                format!("{} := {};", self.variable(target), self.expr(value))
            }
            Command::Havoc(target) => format!("{} := nonDet();", self.variable(target)),
            Command::Assume(cond) => format!("assume {};", self.cond(cond)),
            Command::Assert(cond) => format!("assert {};", self.cond(cond)),
            Command::Alloc(target) => format!("{} := alloc();", self.variable(target)),
            Command::Read { target, address } => {
                format!("{} := [{}];", self.variable(target), self.variable(address))
            }
            Command::Write { address, value } => {
                format!("[{}] := {};", self.variable(address), self.expr(value))
            }
            Command::Free(address) => format!("free({});", self.variable(address)),
            Command::Choice(first, second) => {
                format!("choose {}or {}end", self.block(first), self.block(second))
            }
            Command::If(cond, first, second) => {
                let start = format!("if {} then {}", self.cond(cond), self.block(first));
                let otherwise = if second.is_empty() { "" } else { "else " };
                format!("{start}{otherwise}{}fi", self.block(second))
            }
            Command::Repeat(body) => format!("repeat do {}od", self.block(body)),
            Command::While(cond, body) => {
                format!("while {} do {}od", self.cond(cond), self.block(body))
            }
            Command::Call(call) => self.call(call),
            _ => todo!(),
        }
    }

    fn block(&mut self, program: &[Command]) -> String {
        program
            .iter()
            .map(|it| self.command_text(it) + " ")
            .collect()
    }

    fn call(&mut self, call: &Call) -> String {
        let mut passed = |names: &[Name]| {
            let names = names.iter().map(|name| self.variable(&call.renamed(name)));
            names.collect::<Vec<_>>().join(", ")
        };
        let procedure = &call.procedure;
        let (results, arguments) = (passed(&procedure.results), passed(&procedure.parameters));
        let becomes = if results.is_empty() { "" } else { " := " };
        format!("{results}{becomes}{}({arguments});", procedure.name)
    }
}

fn keyword(quantifier: Quantifier) -> &'static str {
    match quantifier {
        Quantifier::Forall => "forall",
        Quantifier::Exists => "exists",
    }
}

macro_rules! display {
    ($($kind:ty: |$it:ident| $text:expr;)*) => {$(
        impl Display for $kind {
            fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
                let $it = self;
                formatter.pad(AsRef::<str>::as_ref(&$text))
            }
        }
    )*};
}

display! {
    Name: |name| name.stem();
    Var: |var| match var {
        Var::Scaffold(name) => format!("?{name}"),
        _ => var.name().to_string(),
    };
    Label: |label| match label {
        Label::Ok => "ok",
        Label::Er => "er",
        Label::Uk => "uk",
    };
    UnaryOp: |op| match op {
        UnaryOp::Fst => "fst",
        UnaryOp::Snd => "snd",
        UnaryOp::Len => "len",
    };
    Relation: |relation| match relation {
        Relation::Eq => "==",
        Relation::Ne => "!=",
        Relation::Lt => "<",
        Relation::Le => "<=",
        Relation::Gt => ">",
        Relation::Ge => ">=",
    };
    Expr: |expr| Printer::new(expr.vars()).expr(expr);
    Cond: |cond| Printer::new(cond.vars()).cond(cond);
    Unary: |unary| Printer::new(unary.vars()).unary(unary);
    Hyper: |hyper| Printer::new(hyper.vars()).hyper(hyper);
    Command: |command| {
        let names = variables(std::slice::from_ref(command));
        Printer::new(names.into_iter().map(Var::Program)).command(command)
    };
}
