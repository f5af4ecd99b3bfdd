//! Sequences: their `lengths`, the `words` that concatenations spell, the `elements` at positions,
//! lookups in `tables`, and `extensionality`.

mod elements;
mod extensionality;
mod lengths;
mod moves;
mod tables;
mod words;

use self::elements::{Reads, Walk};
use self::extensionality::Extensionality;
use self::lengths::{Lengths, is_constructor, measure};
use crate::kernel::refutation::Law;
use crate::kernel::term::Node;
use crate::logic::{BinaryOp, TernaryOp, UnaryOp};
use crate::prove::ground::candidate::Candidate;
use crate::prove::ground::context::Context;
use crate::prove::ground::literal::Id;
use crate::prove::ground::theory::{Effort, Theory};
use crate::prove::ground::vertex::Head;
use crate::prove::{Budget, Exhausted};

#[derive(Clone, Debug, Default)]
pub struct Sequences {
    /// The uses of the operators that give a sequence.
    constructors: Vec<Id>,
    /// The uses of `len`.
    lengths: Vec<Id>,
    reads: Reads,
    extensionality: Extensionality,
    /// Whether the facts speak of positions. If not, words and lengths are mostly enough.
    positional: bool,
}

impl Theory for Sequences {
    fn register(&mut self, cx: &mut Context<'_>, id: Id) {
        let vertex = cx.graph.vertices[id];
        let [a, b, _] = vertex.parts;
        if is_constructor(vertex.head) {
            self.constructors.push(id);
        }
        match vertex.head {
            Head::Opaque if *cx.terms.node(vertex.term) == Node::Nil => {
                cx.axiom(Law::NilIsZero, &[])
            }
            Head::Unary(UnaryOp::Len) => {
                self.lengths.push(id);
                cx.axiom_at(Law::LengthPositive, [a]);
            }
            Head::Binary(BinaryOp::Cons) => cx.axiom_at(Law::ConsIsNotNil, [a, b]),
            Head::Binary(BinaryOp::Append) => {
                let nil = cx.terms.make(Node::Nil);
                cx.introduce(nil);
            }
            Head::Binary(BinaryOp::Nth) => self.positional |= self.reads.register(cx, id),
            Head::Binary(BinaryOp::Take | BinaryOp::Drop) | Head::Ternary(TernaryOp::Update) => {
                self.positional = true;
                lengths::state(cx, id);
            }
            _ => {}
        }
    }

    fn check(
        &mut self,
        cx: &mut Context<'_>,
        candidate: &Candidate<'_>,
        effort: Effort,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        if effort != Effort::Equations || self.constructors.is_empty() && self.lengths.is_empty() {
            return Ok(());
        }
        let waiting = cx.agenda.len();
        let mut wanted: Vec<Id> = self
            .lengths
            .iter()
            .map(|&it| cx.graph.vertices[it].parts[0])
            .collect();
        wanted.extend(self.constructors.iter().filter(|_| self.positional));
        measure(cx, &self.constructors, wanted);
        let is_measured = cx.agenda.len() == waiting;
        words::check(cx, &self.constructors, budget)?;
        if !is_measured || self.lengths.is_empty() {
            return Ok(());
        }
        let lengths = Lengths::new(cx.graph, candidate, &self.lengths);
        let sources = (
            &self.constructors[..],
            self.extensionality.witnesses(cx.graph, &lengths),
        );
        let mut walk = Walk::new(cx, &mut self.reads, &lengths, sources, budget)?;
        if walk.cx.agenda.is_empty() {
            self.extensionality
                .check(&mut walk, self.positional, budget)?;
        }
        Ok(())
    }
}
