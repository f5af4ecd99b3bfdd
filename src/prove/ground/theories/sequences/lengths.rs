//! The lengths of sequences.

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::refutation::Law;
use crate::kernel::term::{Node, Term};
use crate::logic::{BinaryOp, TernaryOp, UnaryOp};
use crate::prove::ground::candidate::Candidate;
use crate::prove::ground::context::Context;
use crate::prove::ground::egraph::EGraph;
use crate::prove::ground::literal::Id;
use crate::prove::ground::vertex::{Head, Vertex};

fn law(head: Head) -> Option<Law> {
    Some(match head {
        Head::Binary(BinaryOp::Cons) => Law::LengthCons,
        Head::Binary(BinaryOp::Append) => Law::LengthAppend,
        Head::Binary(BinaryOp::Take) => Law::LengthTake,
        Head::Binary(BinaryOp::Drop) => Law::LengthDrop,
        Head::Ternary(TernaryOp::Update) => Law::LengthUpdate,
        _ => return None,
    })
}

/// Whether an operator builds a sequence from others.
pub fn is_constructor(head: Head) -> bool {
    law(head).is_some()
}

/// The places of the sequences among the operands of a constructor.
pub fn sequence_operands(constructor: &Vertex) -> &'static [usize] {
    match constructor.head {
        Head::Binary(BinaryOp::Cons) => &[1],
        Head::Binary(BinaryOp::Append) => &[0, 1],
        _ => &[0],
    }
}

pub fn length(cx: &mut Context<'_>, sequence: Term) -> Term {
    cx.terms.make(Node::Unary(UnaryOp::Len, sequence))
}

/// Gives the length of a constructor by those of its operands.
pub fn state(cx: &mut Context<'_>, constructor: Id) {
    let vertex = &cx.graph.vertices[constructor];
    let law = law(vertex.head).expect("it is a constructor");
    cx.axiom_at(law, vertex.parts);
}

/// Gives the length of each way to build the sequences that are `wanted`, and their parts.
pub fn measure(cx: &mut Context<'_>, constructors: &[Id], mut wanted: Vec<Id>) {
    if wanted.is_empty() {
        return;
    }
    let (graph, mut seen) = (cx.graph, FxHashSet::default());
    let mut classes = FxHashMap::<Id, Vec<Id>>::default();
    for id in graph.incongruent(constructors) {
        classes.entry(graph.root(id)).or_default().push(id);
    }
    while let Some(class) = wanted.pop().map(|it| graph.root(it)) {
        if !seen.insert(class) {
            continue;
        }
        if cx.is_zero(class) {
            cx.axiom(Law::LengthNil, &[]);
        }
        for &id in classes.get(&class).into_iter().flatten() {
            state(cx, id);
            let vertex = &graph.vertices[id];
            wanted.extend(sequence_operands(vertex).iter().map(|&it| vertex.parts[it]));
        }
    }
}

/// A candidate's values, and its lengths of the classes that have one.
pub struct Lengths<'a> {
    graph: &'a EGraph,
    pub values: &'a [BigUint],
    lengths: FxHashMap<Id, Id>,
}

impl<'a> Lengths<'a> {
    pub fn new(graph: &'a EGraph, candidate: &'a Candidate<'_>, uses: &[Id]) -> Self {
        let entry = |&id: &Id| (graph.root(graph.vertices[id].parts[0]), id);
        Self {
            graph,
            values: &candidate.values,
            lengths: uses.iter().map(entry).collect(),
        }
    }

    pub fn of(&self, sequence: Id) -> Option<&'a BigUint> {
        Some(&self.values[*self.lengths.get(&self.graph.root(sequence))?])
    }
}
