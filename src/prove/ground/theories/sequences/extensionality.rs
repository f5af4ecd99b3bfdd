//! Sequences of one length that the facts tell apart differ at some position.

use indexmap::IndexMap;
use num_bigint::BigUint;
use num_traits::Zero;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::elements::Contents;
use super::lengths::{Lengths, length};
use crate::kernel::refutation::Law;
use crate::kernel::term::{Meaning, Term};
use crate::logic::{BinaryOp, TernaryOp};
use crate::prove::ground::context::Context;
use crate::prove::ground::literal::Id;
use crate::prove::ground::theories::skolem::Skolem;
use crate::prove::ground::vertex::{Head, Vertex};
use crate::prove::{Budget, Exhausted};

#[derive(Clone, Debug, Default)]
pub struct Extensionality(Skolem);

impl Extensionality {
    /// Gives a differing position to the sides of each false equation that have none and, if
    /// `arguments`, to those of one function. Returns the reads at these positions.
    pub fn check(
        &mut self,
        cx: &mut Context<'_>,
        lengths: &Lengths<'_>,
        contents: &Contents<'_>,
        arguments: bool,
        budget: &mut Budget,
    ) -> Result<Vec<Term>, Exhausted> {
        let mut pairs: Vec<[Id; 2]> = cx.disequalities().map(Vertex::sides).collect();
        if arguments {
            pairs.extend(rival_arguments(cx, lengths));
        }
        budget.spend(pairs.len() as u64 / 16)?;
        let (mut seen, mut reads) = (FxHashSet::default(), Vec::new());
        for pair in pairs {
            let [a, b] = pair.map(|it| cx.graph.root(it));
            let is_as_long = |it: &BigUint| !it.is_zero() && Some(it) == lengths.of(b);
            if a != b
                && lengths.of(a).is_some_and(is_as_long)
                && seen.insert([a.min(b), a.max(b)])
                && !differ(contents, a, b)
            {
                let sides = pair.map(|it| cx.graph.term(it));
                let position = self.state(cx, sides);
                reads.extend(sides.map(|it| cx.binary(BinaryOp::Nth, it, position)));
            }
        }
        Ok(reads)
    }

    fn state(&mut self, cx: &mut Context<'_>, sides @ [a, b]: [Term; 2]) -> Term {
        let [first, second] = sides.map(|it| length(cx, it));
        let from = [
            cx.unequal(a, b),
            cx.at_most(first, second),
            cx.at_most(second, first),
        ];
        let (position, step) = self.0.apply(cx, Law::SequencesDiffer, &from, sides);
        cx.lemma(step);
        position
    }
}

fn differ(contents: &Contents<'_>, first: Id, second: Id) -> bool {
    contents
        .get(&first)
        .zip(contents.get(&second))
        .is_some_and(|(first, second)| {
            first
                .iter()
                .any(|(position, ours)| second.get(position).is_some_and(|it| it != ours))
        })
}

/// Sequences of one length that stand at one place of a function, a pair or a sequence.
fn rival_arguments(cx: &Context<'_>, lengths: &Lengths<'_>) -> Vec<[Id; 2]> {
    let (graph, mut pairs) = (cx.graph, Vec::new());
    let mut groups = IndexMap::<_, Vec<Id>, FxBuildHasher>::default();
    for vertex in &graph.vertices {
        let places: &[usize] = match vertex.head {
            Head::Apply => &[1],
            Head::Binary(BinaryOp::Pair) => &[0, 1],
            Head::Binary(BinaryOp::Cons) => &[0],
            Head::Ternary(TernaryOp::Update) => &[2],
            _ => &[],
        };
        for &place in places {
            let argument = vertex.parts[place];
            let Some(length) = lengths.of(argument) else {
                continue;
            };
            let function = match cx.terms.head_meaning(vertex.term) {
                Some(Meaning::Witness { .. } | Meaning::Defined { .. }) => continue,
                Some(_) => Some(cx.terms.spine(vertex.term).0),
                None => None,
            };
            let group = groups.entry((function, vertex.sort, length)).or_default();
            if group
                .iter()
                .all(|&it| graph.root(it) != graph.root(argument))
            {
                pairs.extend(group.iter().map(|&it| [it, argument]));
                group.push(argument);
            }
        }
    }
    pairs
}
