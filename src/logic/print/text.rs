//! Printed terms, and when they need parentheses.

use std::fmt::Display;

use crate::logic::Precedence;

/// How tightly a term is held together, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Binder,
    Join,
    Implies,
    Or,
    Star,
    And,
    Not,
    Comparison,
    Conditional,
    Value(Precedence),
    Atom,
}

impl Level {
    pub fn groups_right(self) -> bool {
        self == Self::Implies
    }
}

pub(super) struct Text {
    pub text: String,
    level: Level,
    /// It ends in the body of a quantifier, which would take in whatever follows.
    open: bool,
}

impl Text {
    pub fn at(level: Level, text: String) -> Self {
        let open = false;
        Self { text, level, open }
    }

    pub fn atom(text: impl ToString) -> Self {
        Self::at(Level::Atom, text.to_string())
    }

    pub fn enclosed_if(self, needed: bool) -> Self {
        if needed {
            Self::atom(format!("({})", self.text))
        } else {
            self
        }
    }

    /// The text, in parentheses unless it binds at least as tightly as `level`.
    pub fn at_least(self, level: Level) -> String {
        let is_loose = self.level < level;
        self.enclosed_if(is_loose).text
    }

    /// The text of a value, in parentheses if it is a conditional.
    pub fn operand(self) -> String {
        let is_conditional = self.level == Level::Conditional;
        self.enclosed_if(is_conditional).text
    }

    pub fn infix(self, symbol: &str, level: Level, right: Self) -> Self {
        let groups_right = level.groups_right();
        let left_loose = self.open || self.level < level || self.level == level && groups_right;
        let right_loose = right.level < level || right.level == level && !groups_right;
        let (left, right) = (self.enclosed_if(left_loose), right.enclosed_if(right_loose));
        let text = left.text + " " + symbol + " " + &right.text;
        let open = right.open;
        Self { text, level, open }
    }

    pub fn relation(self, symbol: impl Display, right: Self) -> Self {
        let text = format!("{} {symbol} {}", self.operand(), right.operand());
        Self::at(Level::Comparison, text)
    }

    /// This text under `keyword binder.`, joined with its own binders if it `continues` them.
    pub fn bound(self, keyword: &str, binder: &str, continues: bool) -> Self {
        let own = self.text.strip_prefix(keyword);
        let text = match own.filter(|_| continues && self.open) {
            Some(rest) => format!("{keyword} {binder},{rest}"),
            None => format!("{keyword} {binder}. {}", self.text),
        };
        Self {
            open: true,
            ..Self::atom(text)
        }
    }
}
