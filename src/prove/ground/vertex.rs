//! A term as the e-graph holds it: a head, and the positions of its parts.

use super::literal::{Id, TRUE};
use crate::kernel::refutation::linear::{Shape, shape};
use crate::kernel::term::{Node, Sort, Term, Terms};
use crate::logic::{BinaryOp, TernaryOp, UnaryOp};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    /// `true`, `false` or a numeral: no two of them are equal.
    Constant,
    /// A symbol, `[]` or a quantified formula.
    Opaque,
    Apply,
    Unary(UnaryOp),
    Binary(BinaryOp),
    Ternary(TernaryOp),
    /// Of two numbers.
    Eq,
    Le,
    Lt,
    Bit,
    /// An `Ite` of two numbers.
    Branch,
    Not,
    And,
    Or,
    Iff,
    /// An `Ite` of two Booleans.
    If,
}

impl Head {
    fn of(terms: &Terms, term: Term) -> Self {
        match *terms.node(term) {
            Node::Const(_) | Node::Number(_) => Self::Constant,
            Node::Nil | Node::Symbol(_) | Node::Variable(_) | Node::Quantified(..) => Self::Opaque,
            Node::Apply(..) => Self::Apply,
            Node::Unary(op, _) => Self::Unary(op),
            Node::Binary(op, ..) => Self::Binary(op),
            Node::Ternary(op, ..) => Self::Ternary(op),
            Node::Eq(a, _) if terms.sort(a) == Sort::BOOL => Self::Iff,
            Node::Eq(..) => Self::Eq,
            Node::Le(..) => Self::Le,
            Node::Lt(..) => Self::Lt,
            Node::Bit(..) => Self::Bit,
            Node::Not(_) => Self::Not,
            Node::And(..) => Self::And,
            Node::Or(..) => Self::Or,
            Node::Ite(..) if terms.sort(term) == Sort::BOOL => Self::If,
            Node::Ite(..) => Self::Branch,
        }
    }

    pub fn is_connective(self) -> bool {
        matches!(
            self,
            Self::Not | Self::And | Self::Or | Self::Iff | Self::If
        )
    }

    /// Whether it is in the table of operators on values.
    pub fn is_operator(self) -> bool {
        matches!(self, Self::Unary(_) | Self::Binary(_) | Self::Ternary(_))
    }

    fn arity(self) -> usize {
        match self {
            Self::Constant | Self::Opaque => 0,
            Self::Unary(_) | Self::Not => 1,
            Self::Ternary(_) | Self::Branch | Self::If => 3,
            _ => 2,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    pub term: Term,
    pub sort: Sort,
    pub head: Head,
    /// Padded with [`TRUE`].
    pub parts: [Id; 3],
    /// Whether congruence applies to it. It does to a connective only under another term.
    pub linked: bool,
    /// Whether it is a numeral, a sum or a multiple, which linear arithmetic sees through.
    pub linear: bool,
    /// Whether it occurs in the facts, and not only in lemmas.
    pub given: bool,
    /// The body that it stands for, if it is a defined symbol at its arguments.
    pub unfolding: Option<Id>,
}

impl Vertex {
    /// The vertex of a term whose parts have the positions that `id` gives.
    pub fn new(terms: &Terms, term: Term, id: impl Fn(Term) -> Id) -> Self {
        let (head, mut parts) = (Head::of(terms, term), [TRUE; 3]);
        let children = terms.node(term).children().take(head.arity());
        for (part, child) in parts.iter_mut().zip(children) {
            *part = id(child);
        }
        Self {
            term,
            sort: terms.sort(term),
            head,
            parts,
            linked: false,
            given: false,
            unfolding: None,
            linear: !matches!(shape(terms, term), Shape::Unknown),
        }
    }

    /// The two operands of an equation or a binary operation.
    pub fn sides(&self) -> [Id; 2] {
        [self.parts[0], self.parts[1]]
    }

    pub fn is_shift(&self) -> bool {
        self.is(BinaryOp::ShiftLeft) || self.is(BinaryOp::ShiftRight)
    }

    pub fn is(&self, op: BinaryOp) -> bool {
        self.head == Head::Binary(op)
    }

    pub fn operands(&self) -> &[Id] {
        &self.parts[..self.head.arity()]
    }
}
