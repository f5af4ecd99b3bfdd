//! Conditions and assertions.

use super::text::{Level, Text};
use super::{Named, Printer};
use crate::logic::abbreviation::Folded;
use crate::logic::{Cell, Cond, Expr, Hyper, Label, Quantifier, Relation, Unary};

impl Printer {
    fn comparison(&mut self, relation: Relation, left: &Expr, right: &Expr) -> Text {
        self.expr_text(left)
            .relation(relation, self.expr_text(right))
    }

    fn folded(&mut self, (name, arguments): Folded) -> Text {
        let texts: Vec<_> = arguments.iter().map(|it| self.cell(it).text).collect();
        match texts.as_slice() {
            [] => Text::atom(name),
            _ => Text::atom(format!("{name}({})", texts.join(", "))),
        }
    }

    /// A condition in which an abbreviation may stand, unless it is that of a command.
    fn pure(&mut self, cond: &Cond) -> Text {
        let whole = Unary::Pure(cond.clone());
        match self
            .abbreviations
            .fold_unary(&whole)
            .filter(|_| !self.in_command)
        {
            Some(folded) => self.folded(folded),
            None => self.cond_text(cond),
        }
    }

    pub(super) fn cond_text(&mut self, cond: &Cond) -> Text {
        match cond {
            Cond::Const(value) => Text::atom(value),
            Cond::Compare(relation, left, right) => self.comparison(*relation, left, right),
            Cond::Not(inner) => {
                // `!x == y` would parse back, but it reads as `(!x) == y`.
                let compound = !matches!(**inner, Cond::Const(_) | Cond::Not(_));
                Text::atom(format!("!{}", self.pure(inner).enclosed_if(compound).text))
            }
            Cond::And(left, right) => self.pure(left).infix("&&", Level::And, self.pure(right)),
            Cond::Or(left, right) => match &**left {
                Cond::Not(premise) => {
                    self.pure(premise)
                        .infix("==>", Level::Implies, self.pure(right))
                }
                _ => self.pure(left).infix("||", Level::Or, self.pure(right)),
            },
        }
    }

    pub(super) fn unary_text(&mut self, unary: &Unary) -> Text {
        if let Some(folded) = self.abbreviations.fold_unary(unary) {
            return self.folded(folded);
        }
        if let Some((address, sequence)) = unary.as_array() {
            return self
                .expr_text(address)
                .relation("|->*", self.expr_text(sequence));
        }
        let (left, symbol, level, right) = match unary {
            Unary::Pure(cond) => return self.cond_text(cond),
            Unary::Emp => return Text::atom("emp"),
            Unary::PointsTo(address, cell) => {
                return self.expr_text(address).relation("|->", self.cell(cell));
            }
            Unary::Pred(name, arguments) => {
                return Text::atom(format!("{name}({})", self.list(arguments)));
            }
            Unary::Value(quantifier, name, body) => {
                let continues = matches!(&**body, Unary::Value(next, ..) if next == quantifier);
                let (binder, body) = self.under(Named::bound(name), |it| it.unary_text(body));
                return body.bound(keyword(*quantifier), &binder, continues);
            }
            Unary::And(left, right) => (left, "&&", Level::And, right),
            Unary::Or(left, right) => match &**left {
                Unary::Pure(Cond::Not(premise)) => {
                    return self
                        .pure(premise)
                        .infix("==>", Level::Implies, self.unary_text(right));
                }
                _ => (left, "||", Level::Or, right),
            },
            Unary::Star(left, right) => (left, "**", Level::Star, right),
        };
        self.unary_text(left)
            .infix(symbol, level, self.unary_text(right))
    }

    fn cell(&mut self, cell: &Cell) -> Text {
        match cell {
            Cell::Value(value) => self.expr_text(value),
            Cell::Any => Text::atom("_"),
            Cell::Freed => Text::atom("freed"),
        }
    }

    pub(super) fn hyper_text(&mut self, hyper: &Hyper) -> Text {
        if let Some(folded) = self.abbreviations.fold_hyper(hyper) {
            return self.folded(folded);
        }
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
}

fn keyword(quantifier: Quantifier) -> &'static str {
    match quantifier {
        Quantifier::Forall => "forall",
        Quantifier::Exists => "exists",
    }
}
