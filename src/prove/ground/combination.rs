//! Model-based theory combination: two numbers that the candidate gives one value must come to be
//! in one class, or get different values.

use rustc_hash::{FxHashMap, FxHashSet};
use tracing::debug;

use super::agenda::Task;
use super::arithmetic::CONDITIONS;
use super::candidate::Candidate;
use super::context::Context;
use super::literal::Id;
use super::vertex::{Head, Vertex};
use crate::kernel::refutation::Law;
use crate::kernel::term::Sort;
use crate::logic::BinaryOp;
use crate::prove::{Budget, Exhausted};

/// Proves, or splits on, each equation that the candidate satisfies and the e-graph lacks.
pub fn combine(
    cx: &mut Context<'_>,
    candidate: &Candidate<'_>,
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    let (pairs, arithmetic) = (coincidences(cx, candidate), candidate.arithmetic);
    if !pairs.is_empty() {
        debug!(pairs = pairs.len(), "equal values in different classes");
    }
    for (left, right) in pairs {
        let sides = [left, right].map(|it| cx.graph.term(it));
        let equation = cx.terms.equal(sides[0], sides[1]);
        if let Some(step) = arithmetic.prove_equal(cx, candidate.solution, [left, right], budget)? {
            cx.lemma(step);

            if cx.steps.gaps(step).len() > CONDITIONS {
                // As two comparisons, it can be proved for all paths at once.
                cx.axiom(Law::Trichotomy, &sides);
            }
        } else if cx.graph.id(equation).is_some() {
            cx.axiom(Law::Trichotomy, &sides);
        } else {
            cx.agenda.push(Task::Split(equation));
        }
    }
    Ok(())
}

/// Whether the laws of a term's operator reach beyond its own operands.
fn is_algebraic(vertex: &Vertex) -> bool {
    use BinaryOp::{Append, Cons, Xor};
    matches!(vertex.head, Head::Binary(Xor | Cons | Append))
}

/// Numbers of different classes that have the same value, where that matters.
fn coincidences(cx: &Context<'_>, candidate: &Candidate<'_>) -> Vec<(Id, Id)> {
    let (vertices, root) = (&cx.graph.vertices, |id| cx.graph.root(id));
    // Two terms get the same meaning if the candidate cannot tell them apart.
    let mut meanings: Vec<Id> = (0..vertices.len()).map(root).collect();
    let mut by_value = FxHashMap::default();
    let mut coincide = false;
    for id in (0..vertices.len()).filter(|&it| candidate.solution.value(it).is_some()) {
        meanings[id] = *by_value.entry(&candidate.values[id]).or_insert(root(id));
        coincide |= meanings[id] != root(id);
    }
    if !coincide {
        return Vec::new();
    }
    let (mut pairs, mut applications, mut operands) =
        (Vec::new(), FxHashMap::default(), FxHashMap::default());
    for (id, vertex) in vertices.iter().enumerate() {
        let ([a, b, _], parts) = (vertex.parts, vertex.parts.map(|it| meanings[it]));
        match vertex.head {
            Head::Eq if parts[0] == parts[1] => pairs.push((a, b)),
            // The bounds on products order them by the values of their factors.
            Head::Binary(BinaryOp::Mul) => {}
            head if head == Head::Apply || head.is_operator() => {
                let twin = *applications.entry((vertex.head, parts)).or_insert(id);
                if ![Sort::NAT, Sort::BOOL].contains(&vertex.sort) {
                    meanings[id] = meanings[twin];
                } else if meanings[id] != meanings[twin] {
                    pairs.extend(cx.differences(twin, id));
                }
            }
            _ => {}
        }
        if is_algebraic(vertex) {
            let first = |it: Id| (*operands.entry(meanings[it]).or_insert(it), it);
            pairs.extend([a, b, id].map(first));
        }
    }
    let mut seen = FxHashSet::default();
    pairs.retain(|&(a, b)| root(a) != root(b) && seen.insert((root(a), root(b))));
    pairs
}
