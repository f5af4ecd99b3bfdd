//! The logic in the notation of `.hsl` files, with no more parentheses than it needs.

mod assertions;
mod commands;
mod expressions;
mod text;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

pub use text::Level;

use super::{
    Abbreviations, Command, Cond, Expr, Hyper, Label, Name, Notation, Operator, Relation, Unary,
    UnaryOp, Var, variables,
};
use text::Text;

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
    abbreviations: Arc<Abbreviations>,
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

    /// Shows an abbreviation wherever an assertion is its expansion.
    pub fn folding(self, abbreviations: &Arc<Abbreviations>) -> Self {
        Self {
            abbreviations: abbreviations.clone(),
            ..self
        }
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
        while self.taken.contains(&spelling) || is_state && self.would_hide(&spelling) {
            number += 1;
            spelling = format!("{stem}{joint}{number}");
        }
        self.taken.insert(spelling.clone());
        self.spellings.insert(named, spelling.clone());
        spelling
    }

    /// Whether a state of this name would hide something else that takes arguments.
    fn would_hide(&self, name: &str) -> bool {
        let is_named =
            |it: &Operator| matches!(it.row().notation, Notation::Applied(own) if own == name);
        Operator::ALL.iter().any(is_named) || self.abbreviations.has(name)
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
    UnaryOp: |op| Operator::from(*op).row().word;
    Relation: |relation| relation.spellings().0;
    Expr: |expr| Printer::new(expr.vars()).expr(expr);
    Cond: |cond| Printer::new(cond.vars()).cond(cond);
    Unary: |unary| Printer::new(unary.vars()).unary(unary);
    Hyper: |hyper| Printer::new(hyper.vars()).hyper(hyper);
    Command: |command| {
        let names = variables(std::slice::from_ref(command));
        Printer::new(names.into_iter().map(Var::Program)).command(command)
    };
}
