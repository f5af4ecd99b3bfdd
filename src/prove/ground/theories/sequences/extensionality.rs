//! Sequences of one length that the facts tell apart differ at some position.

use indexmap::IndexMap;
use num_bigint::BigUint;
use num_traits::Zero;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::elements::Walk;
use super::lengths::{Lengths, length};
use crate::kernel::refutation::Law;
use crate::kernel::term::{Meaning, Sort, Term};
use crate::logic::{BinaryOp, TernaryOp};
use crate::prove::ground::context::Context;
use crate::prove::ground::egraph::EGraph;
use crate::prove::ground::literal::Id;
use crate::prove::ground::theories::skolem::Skolem;
use crate::prove::ground::vertex::{Head, Vertex};
use crate::prove::{Budget, Exhausted};

#[derive(Clone, Debug, Default)]
pub struct Extensionality {
    skolem: Skolem,
    /// Pairs of sequences, each with its reads at the position where they differ if they do.
    differences: Vec<([Id; 2], [Term; 2])>,
}

impl Extensionality {
    /// The reads of the pairs that do differ at their position.
    pub fn witnesses(&self, graph: &EGraph, lengths: &Lengths<'_>) -> Vec<Id> {
        let is_open = |&&([a, b], _): &&([Id; 2], _)| {
            graph.root(a) != graph.root(b) && lengths.of(a) == lengths.of(b)
        };
        let reads = self.differences.iter().filter(is_open).flat_map(|it| it.1);
        reads.filter_map(|it| graph.id(it)).collect()
    }

    /// Gives a differing position to the sides of each false equation that have none and, if
    /// `arguments`, to those of one function that may well be equal.
    pub fn check(
        &mut self,
        walk: &mut Walk<'_, '_>,
        arguments: bool,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let (graph, lengths) = (walk.cx.graph, walk.lengths);
        // The equations of lemmas are between elements, or have their position already.
        let is_element = |it: &Vertex| {
            it.sides()
                .iter()
                .all(|&it| graph.vertices[it].is(BinaryOp::Nth))
        };
        let disequalities = walk
            .cx
            .disequalities()
            .filter(|it| it.given || is_element(it));
        let mut pairs: Vec<([Id; 2], bool)> = disequalities.map(|it| (it.sides(), true)).collect();
        if arguments {
            pairs.extend(
                rival_arguments(walk.cx, lengths)
                    .into_iter()
                    .map(|it| (it, false)),
            );
        }
        budget.spend(pairs.len() as u64 / 16)?;
        let mut seen = FxHashSet::default();
        for (pair, is_denied) in pairs {
            let [a, b] = pair.map(|it| graph.root(it));
            let length = lengths
                .of(a)
                .filter(|&it| !it.is_zero() && Some(it) == lengths.of(b));
            if let Some(length) = length.filter(|_| a != b && seen.insert([a.min(b), a.max(b)])) {
                budget.spend(4)?;
                if !walk.differ(a, b) && (is_denied || !are_other_parts(walk, a, b, length)) {
                    self.state(walk, pair);
                }
            }
        }
        Ok(())
    }

    fn state(&mut self, walk: &mut Walk<'_, '_>, pair: [Id; 2]) {
        let cx = &mut *walk.cx;
        let sides @ [a, b] = pair.map(|it| cx.graph.term(it));
        let [first, second] = sides.map(|it| length(cx, it));
        let from = [
            cx.unequal(a, b),
            cx.at_most(first, second),
            cx.at_most(second, first),
        ];
        let (position, step) = self.skolem.apply(cx, Law::SequencesDiffer, &from, sides);
        cx.lemma(step);
        let reads = sides.map(|it| cx.binary(BinaryOp::Nth, it, position));
        reads.into_iter().for_each(|it| walk.reads.expect(it));
        if !self.differences.contains(&(pair, reads)) {
            self.differences.push((pair, reads));
        }
    }
}

/// Whether two classes take different parts of one sequence, as its slices at two offsets do.
fn are_other_parts(walk: &Walk<'_, '_>, first: Id, second: Id, length: &BigUint) -> bool {
    let ends = [BigUint::ZERO, length - 1_u8];
    ends.iter().any(|it| walk.may_differ(first, second, it))
        && !walk.parts(first).is_disjoint(&walk.parts(second))
}

/// The function of a term of the facts, and the numbers among its arguments.
fn application(cx: &Context<'_>, vertex: &Vertex) -> Option<(Option<Term>, Vec<Id>)> {
    match vertex.head {
        Head::Binary(BinaryOp::Pair) => Some((None, vertex.sides().to_vec())),
        Head::Binary(BinaryOp::Cons) => Some((None, vec![vertex.parts[0]])),
        Head::Ternary(TernaryOp::Update) => Some((None, vec![vertex.parts[2]])),
        Head::Apply if cx.terms.arrow(vertex.sort).is_none() => {
            if let Meaning::Witness { .. } | Meaning::Defined { .. } =
                cx.terms.head_meaning(vertex.term)?
            {
                return None;
            }
            let (function, arguments) = cx.terms.spine(vertex.term);
            let numbers = arguments
                .into_iter()
                .filter(|&it| cx.terms.sort(it) == Sort::NAT);
            Some((
                Some(function),
                numbers.filter_map(|it| cx.graph.id(it)).collect(),
            ))
        }
        _ => None,
    }
}

/// The sequences in which alone two uses of a function, a pair or an element differ, if each is as
/// long as its rival.
fn rival_arguments(cx: &Context<'_>, lengths: &Lengths<'_>) -> Vec<[Id; 2]> {
    let (graph, mut pairs) = (cx.graph, Vec::new());
    let mut groups = IndexMap::<_, Vec<Vec<Id>>, FxBuildHasher>::default();
    let is_sequence = |id: &Id| lengths.of(*id).is_some_and(|it| !it.is_zero());
    let mut sequences = vec![false; graph.vertices.len()];
    for (id, vertex) in graph.vertices.iter().enumerate().filter(|it| it.1.given) {
        sequences[id] = is_sequence(&id) || vertex.operands().iter().any(|&it| sequences[it]);
        let Some((function, arguments)) = sequences[id].then(|| application(cx, vertex)).flatten()
        else {
            continue;
        };
        let outline = |id: &Id| {
            lengths
                .of(*id)
                .filter(|_| is_sequence(id))
                .ok_or(&lengths.values[*id])
        };
        let group = groups
            .entry((function, arguments.iter().map(outline).collect::<Vec<_>>()))
            .or_default();
        let own: Vec<Id> = arguments.into_iter().filter(is_sequence).collect();
        let is_same = |other: &Vec<Id>| {
            other
                .iter()
                .zip(&own)
                .all(|(&a, &b)| graph.root(a) == graph.root(b))
        };
        if !group.iter().any(is_same) {
            pairs.extend(
                group
                    .iter()
                    .flat_map(|other| other.iter().zip(&own).map(|(&a, &b)| [a, b])),
            );
            group.push(own);
        }
    }
    pairs
}
