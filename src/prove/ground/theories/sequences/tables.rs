//! Lookups in a sequence that is written out, with one lemma for each entry and no new read.

use crate::kernel::refutation::{Law, literal};
use crate::kernel::term::Term;
use crate::logic::BinaryOp;
use crate::prove::ground::context::Context;
use crate::prove::ground::egraph::EGraph;
use crate::prove::ground::literal::Id;
use crate::prove::ground::steps::StepId;

/// The uses of `cons` that start a term, each the tail of the one before.
pub struct Table(Vec<Id>);

impl Table {
    /// The table of a member of a class, if it has several entries.
    pub fn of(graph: &EGraph, class: Id) -> Option<Self> {
        let cons = |id: Id| Some(id).filter(|&it| graph.vertices[it].is(BinaryOp::Cons));
        let tail = |&id: &Id| cons(graph.vertices[id].parts[1]);
        let first = graph
            .class(class)
            .filter_map(cons)
            .find(|it| tail(it).is_some())?;
        Some(Self(std::iter::successors(Some(first), tail).collect()))
    }

    pub fn entry(&self, graph: &EGraph, position: usize) -> Option<Id> {
        Some(graph.vertices[*self.0.get(position)?].parts[0])
    }

    /// States the entry at `index` for each position that this may be, and gives the read.
    pub fn state(&self, cx: &mut Context<'_>, index: Term) -> Term {
        let whole = cx.graph.term(self.0[0]);
        let read = cx.binary(BinaryOp::Nth, whole, index);
        for position in 0..self.0.len() {
            if literal(cx.terms, index).is_some_and(|it| *it != position.into()) {
                continue;
            }
            let (numeral, mut step) = (cx.terms.number(position), self.prove(cx, position));
            if numeral != index {
                let (there, fixed) = (
                    cx.tied(index, numeral),
                    cx.binary(BinaryOp::Nth, whole, numeral),
                );
                let same = cx.congruence(&[there], read, fixed);
                step = cx.law(Law::Transitivity, &[same, step], &[]);
            }
            cx.lemma(step);
        }
        read
    }

    /// Proves that the read at a numeral is the entry.
    fn prove(&self, cx: &mut Context<'_>, position: usize) -> StepId {
        let parts =
            |cx: &Context<'_>, id: Id| cx.graph.vertices[id].sides().map(|it| cx.graph.term(it));
        let [zero, one] = [0_u8, 1].map(|it| cx.terms.number(it));
        let (first, operands) = (cx.below(zero, one), parts(cx, self.0[position]));
        let mut step = cx.law(Law::NthHead, &[first], &operands);
        for (passed, &cons) in self.0[..position].iter().rev().enumerate() {
            let passed = cx.terms.number(passed);
            let next = cx.binary(BinaryOp::Add, one, passed);
            let (next, operands) = (
                cx.evaluation(next).expect("it is a small sum"),
                parts(cx, cons),
            );
            let further = cx.law(Law::NthTail, &[next], &operands);
            step = cx.law(Law::Transitivity, &[further, step], &[]);
        }
        step
    }
}
