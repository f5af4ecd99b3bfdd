//! The solver's names for terms and for their truth values.

use std::ops::Not;

/// The position of a term in the e-graph. A term comes after its parts and after its unfolding.
pub type Id = usize;

/// The e-graph starts with these two.
pub const TRUE: Id = 0;
pub const FALSE: Id = 1;

/// A Boolean term of the e-graph, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(u32);

impl Literal {
    pub fn new(id: Id, holds: bool) -> Self {
        let code = u32::try_from(2 * id + usize::from(holds));
        Self(code.expect("the step budget keeps the e-graph below 2^31 terms"))
    }

    pub fn id(self) -> Id {
        self.index() / 2
    }

    pub fn holds(self) -> bool {
        self.0 % 2 == 1
    }

    /// Its position in a table that has both literals of each term.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}
