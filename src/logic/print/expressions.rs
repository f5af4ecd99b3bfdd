//! Expressions, as the table of operators spells them.

use super::text::{Level, Text};
use super::{Named, Printer};
use crate::logic::{BinaryOp, Expr, Notation, Operator, Precedence};

impl Printer {
    pub(super) fn list<'a>(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) -> String {
        let texts: Vec<_> = exprs.into_iter().map(|expr| self.expr(expr)).collect();
        texts.join(", ")
    }

    pub(super) fn expr_text(&mut self, expr: &Expr) -> Text {
        match expr {
            Expr::Number(number) => Text::atom(number),
            Expr::Nil => Text::atom("[]"),
            Expr::Var(var) => Text::atom(self.var(var)),
            Expr::Apply(name, arguments) => {
                Text::atom(format!("{name}({})", self.list(&**arguments)))
            }
            Expr::At(state, inner) => {
                let state = self.spell(Named::State(state.clone()));
                Text::atom(format!("{state}({})", self.expr(inner)))
            }
            Expr::If(cond, then, otherwise) => {
                let (cond, then) = (self.cond(cond), self.expr_text(then).operand());
                let text = format!("if {cond} then {then} else {}", self.expr(otherwise));
                Text::at(Level::Conditional, text)
            }
            Expr::Unary(op, _) => self.operation((*op).into(), expr),
            Expr::Binary(op, ..) => self.operation((*op).into(), expr),
            Expr::Ternary(op, _) => self.operation((*op).into(), expr),
        }
    }

    fn operation(&mut self, operator: Operator, expr: &Expr) -> Text {
        let (row, operands) = (operator.row(), expr.parts());
        match (row.notation, operands.as_slice()) {
            (Notation::Infix(symbol, _, precedence), [left, right]) => {
                let level = Level::Value(precedence);
                self.expr_text(left)
                    .infix(symbol, level, self.expr_text(right))
            }
            (Notation::Applied(name), _) => Text::atom(format!("{name}({})", self.list(operands))),
            _ => match (expr.as_slice(), operator.brackets()) {
                (Some(slice), _) => self.bracketed("_[_.._]", &slice),
                (None, Some(form)) => self.bracketed(form, &operands),
                (None, None) => self.sequence(expr),
            },
        }
    }

    /// `form` with an operand for each `_`.
    fn bracketed(&mut self, form: &str, operands: &[&Expr]) -> Text {
        let (mut text, mut operands) = (String::new(), operands.iter());
        for piece in form.split('_') {
            text += piece;
            let level = if text.is_empty() {
                Level::Atom
            } else {
                Level::Binder
            };
            text.extend(operands.next().map(|it| self.expr_text(it).at_least(level)));
        }
        Text::atom(text)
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
            _ => literal.infix("++", Level::Value(Precedence::Append), self.expr_text(rest)),
        }
    }
}
