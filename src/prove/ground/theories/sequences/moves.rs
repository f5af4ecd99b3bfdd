//! How a constructor shares its positions with an operand, in a candidate and as a law.

use num_bigint::BigUint;
use num_traits::{CheckedSub, One};
use rustc_hash::FxHashMap;

use super::lengths::{Lengths, length, sequence_operands};
use crate::kernel::refutation::Law;
use crate::kernel::term::Term;
use crate::logic::{BinaryOp, TernaryOp};
use crate::prove::ground::context::Context;
use crate::prove::ground::egraph::EGraph;
use crate::prove::ground::literal::Id;
use crate::prove::ground::theories::index::Index;
use crate::prove::ground::vertex::{Head, Vertex};

/// From a constructor down to the operand at `place`, or else back up.
#[derive(Clone, Copy)]
pub struct Move {
    pub constructor: Id,
    pub place: usize,
    pub down: bool,
}

impl Move {
    /// The moves from each class, by its root: first those that go down.
    pub fn all(graph: &EGraph, constructors: &[Id]) -> FxHashMap<Id, Vec<Self>> {
        let mut moves = FxHashMap::<Id, Vec<Self>>::default();
        for down in [true, false] {
            for &constructor in constructors {
                let vertex = &graph.vertices[constructor];
                for &place in sequence_operands(vertex) {
                    let start = if down {
                        constructor
                    } else {
                        vertex.parts[place]
                    };
                    moves.entry(graph.root(start)).or_default().push(Self {
                        constructor,
                        place,
                        down,
                    });
                }
            }
        }
        moves
    }

    /// Where it leads from `position`, if the constructor shares that with its operand.
    pub fn destination(
        self,
        graph: &EGraph,
        lengths: &Lengths<'_>,
        position: &BigUint,
    ) -> Option<(Id, BigUint)> {
        let vertex = &graph.vertices[self.constructor];
        let second = &lengths.values[vertex.parts[1]];
        let moved = |offset: &BigUint, back: bool| {
            if back {
                position.checked_sub(offset)
            } else {
                Some(position + offset)
            }
        };
        let kept = |shared: bool| shared.then(|| position.clone());
        let position = match (vertex.head, self.place) {
            (Head::Binary(BinaryOp::Cons), _) => moved(&BigUint::one(), self.down),
            (Head::Binary(BinaryOp::Append), 0) => kept(position < lengths.of(vertex.parts[0])?),
            (Head::Binary(BinaryOp::Append), _) => moved(lengths.of(vertex.parts[0])?, self.down),
            (Head::Binary(BinaryOp::Take), _) => kept(position < second),
            (Head::Binary(BinaryOp::Drop), _) => moved(second, !self.down),
            _ => kept(position != second),
        };
        let end = if self.down {
            vertex.parts[self.place]
        } else {
            self.constructor
        };
        Some((graph.root(end), position?))
    }

    /// States its law from `index`, and gives the index at its end and the reads at both.
    pub fn state(self, cx: &mut Context<'_>, index: &Index) -> (Index, [Term; 2]) {
        let vertex = cx.graph.vertices[self.constructor];
        let operands @ [a, b, c] = vertex.parts.map(|it| cx.graph.term(it));
        let moved = |cx: &mut Context<'_>, offset, back| {
            if back {
                index.minus(cx, offset)
            } else {
                index.plus(cx, offset)
            }
        };
        let (law, (end, condition), rest): (_, _, &[Term]) = match (vertex.head, self.place) {
            (Head::Binary(BinaryOp::Cons), _) => {
                let one = cx.terms.number(1_u8);
                (Law::NthTail, moved(cx, one, self.down), &[a, b])
            }
            (Head::Binary(BinaryOp::Append), 0) => {
                let length = length(cx, a);
                (
                    Law::NthFront,
                    (index.clone(), cx.below(index.term, length)),
                    &[b],
                )
            }
            (Head::Binary(BinaryOp::Append), _) => {
                let length = length(cx, a);
                (Law::NthBack, moved(cx, length, self.down), &[b])
            }
            (Head::Binary(BinaryOp::Take), _) => {
                (Law::NthTake, (index.clone(), cx.below(index.term, b)), &[a])
            }
            (Head::Binary(BinaryOp::Drop), _) => (Law::NthDrop, moved(cx, b, !self.down), &[a]),
            _ => (
                Law::NthUnchanged,
                (index.clone(), cx.unequal(b, index.term)),
                &[a, c],
            ),
        };
        cx.conclude(law, &[condition], rest);
        let (outer, inner) = if self.down {
            (index, &end)
        } else {
            (&end, index)
        };
        let reads = [(vertex.term, outer), (operands[self.place], inner)];
        let reads = reads.map(|(sequence, index)| cx.binary(BinaryOp::Nth, sequence, index.term));
        (end, reads)
    }
}

/// The element that a constructor puts in.
pub fn own_element(constructor: &Vertex) -> Option<Id> {
    match constructor.head {
        Head::Binary(BinaryOp::Cons) => Some(constructor.parts[0]),
        Head::Ternary(TernaryOp::Update) => Some(constructor.parts[2]),
        _ => None,
    }
}

/// States that a constructor has its own element at `index` if that is the element's position, and
/// gives the read. Other terms have no element of their own.
pub fn state_element(cx: &mut Context<'_>, constructor: Id, index: Term) -> Option<Term> {
    let vertex = cx.graph.vertices[constructor];
    let [a, b, c] = vertex.parts.map(|it| cx.graph.term(it));
    match vertex.head {
        Head::Binary(BinaryOp::Cons) => {
            let one = cx.terms.number(1_u8);
            let first = cx.below(index, one);
            cx.conclude(Law::NthHead, &[first], &[a, b]);
        }
        Head::Ternary(TernaryOp::Update) => {
            let length = length(cx, a);
            let from = [cx.equal(b, index), cx.below(index, length)];
            cx.conclude(Law::NthUpdated, &from, &[c]);
        }
        _ => return None,
    }
    Some(cx.binary(BinaryOp::Nth, vertex.term, index))
}
