//! Concatenations. Each class is spelt as a word, and the laws are applied where two words meet.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::kernel::refutation::Law;
use crate::kernel::term::Node;
use crate::logic::{BinaryOp, UnaryOp};
use crate::prove::ground::context::Context;
use crate::prove::ground::explain::Proved;
use crate::prove::ground::literal::Id;
use crate::prove::{Budget, Exhausted};

/// A longer word is not spelt out: appending a sequence to itself doubles it.
const LONGEST: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Letter {
    Element(Id),
    Sequence(Id),
}

/// The word of each class, by its root.
type Words = FxHashMap<Id, Vec<Letter>>;

/// The ways to build each class, by its root, no two of them congruent.
type Classes = IndexMap<Id, Vec<Concatenation>, FxBuildHasher>;

/// A use of `Cons` or `Append`.
#[derive(Clone, Copy, Debug)]
struct Concatenation {
    id: Id,
    op: BinaryOp,
    left: Id,
    right: Id,
}

/// The word of a term, if its operands have theirs.
fn spell(cx: &Context<'_>, it: Concatenation, words: &Words) -> Option<Vec<Letter>> {
    let [own, left, right] = [it.id, it.left, it.right].map(|it| cx.graph.root(it));
    let element = [Letter::Element(left)];
    let start = if it.op == BinaryOp::Cons {
        &element[..]
    } else {
        words.get(&left)?
    };
    let word = [start, words.get(&right)?].concat();
    Some(if word.len() > LONGEST {
        vec![Letter::Sequence(own)]
    } else {
        word
    })
}

fn words(cx: &Context<'_>, all: &[Concatenation], budget: &mut Budget) -> Result<Words, Exhausted> {
    let root = |id| cx.graph.root(id);
    let composite: FxHashSet<Id> = all.iter().map(|it| root(it.id)).collect();
    let mut words = Words::default();
    for class in all
        .iter()
        .flat_map(|it| [it.id, it.left, it.right])
        .map(root)
    {
        if cx.is_zero(class) {
            words.insert(class, Vec::new());
        } else if !composite.contains(&class) {
            words.insert(class, vec![Letter::Sequence(class)]);
        }
    }
    let mut waiting = all.to_vec();
    while let Some(first) = waiting.first().map(|it| root(it.id)) {
        let before = waiting.len();
        budget.spend(before as u64)?;
        waiting.retain(|&it| {
            if let Some(word) = spell(cx, it, &words) {
                words.entry(root(it.id)).or_insert(word);
            }
            !words.contains_key(&root(it.id))
        });
        if waiting.len() == before {
            // The rest are built from each other.
            words.insert(first, vec![Letter::Sequence(first)]);
        }
    }
    Ok(words)
}

/// Compares the concatenations among `constructors`.
pub fn check(
    cx: &mut Context<'_>,
    constructors: &[Id],
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    let concatenation = |id: Id| {
        let vertex = &cx.graph.vertices[id];
        let [left, right, _] = vertex.parts;
        let op = [BinaryOp::Cons, BinaryOp::Append]
            .into_iter()
            .find(|&it| vertex.is(it))?;
        Some(Concatenation {
            id,
            op,
            left,
            right,
        })
    };
    let distinct = cx.graph.incongruent(constructors);
    let all: Vec<Concatenation> = distinct.filter_map(concatenation).collect();
    let mut classes = Classes::default();
    for &it in &all {
        classes.entry(cx.graph.root(it.id)).or_default().push(it);
    }
    let words = words(cx, &all, budget)?;
    let mut spellings = FxHashMap::<Vec<Letter>, usize>::default();
    for word in words.values() {
        *spellings.entry(word.clone()).or_default() += 1;
    }
    for (class, members) in &classes {
        budget.spend(members.len().pow(2) as u64)?;
        let word = &words[class];
        let ambiguous = members
            .iter()
            .any(|&it| spell(cx, it, &words).as_ref() != Some(word));
        if ambiguous {
            compare(cx, members);
        }
        if ambiguous || spellings[word] > 1 {
            let appends = members.iter().filter(|it| it.op == BinaryOp::Append);
            appends.for_each(|&it| rewrite(cx, it, &classes));
        }
        match_heads(cx, members);
    }
    Ok(())
}

/// Takes an append one step towards its normal form, in which appends nest to the right.
fn rewrite(cx: &mut Context<'_>, append: Concatenation, classes: &Classes) {
    let Concatenation { left, right, .. } = append;
    if cx.is_zero(left) {
        return cx.axiom_at(Law::NilAppend, [right]);
    }
    if cx.is_zero(right) {
        return cx.axiom_at(Law::AppendNil, [left]);
    }
    let class = cx.graph.root(left);
    let inner = classes.get(&class).into_iter().flatten();
    let proper = inner.filter(|it| {
        it.op == BinaryOp::Cons
            || [it.left, it.right]
                .iter()
                .all(|&part| cx.graph.root(part) != class)
    });
    if let Some(inner) = proper.min_by_key(|it| it.op != BinaryOp::Cons) {
        let law = if inner.op == BinaryOp::Cons {
            Law::ConsAppend
        } else {
            Law::AppendAssociates
        };
        cx.axiom_at(law, [inner.left, inner.right, right]);
    }
}

fn lemma_of_equal(cx: &mut Context<'_>, law: Law, first: Concatenation, second: Concatenation) {
    let equal = cx.explain((first.id, second.id), &mut Proved::default());
    let step = cx.law(law, &[equal], &[]);
    cx.lemma(step);
}

/// Sequences that are equal have equal heads and equal tails.
fn match_heads(cx: &mut Context<'_>, members: &[Concatenation]) {
    let mut conses = members.iter().filter(|it| it.op == BinaryOp::Cons);
    let Some(&first) = conses.next() else { return };
    for &other in conses {
        let parts = [
            (Law::ConsHeads, first.left, other.left),
            (Law::ConsTails, first.right, other.right),
        ];
        for (law, a, b) in parts {
            if cx.graph.root(a) != cx.graph.root(b) {
                lemma_of_equal(cx, law, first, other);
            }
        }
    }
}

/// Compares the members of a class that has several words, by their lengths and their parts.
fn compare(cx: &mut Context<'_>, members: &[Concatenation]) {
    let length = cx
        .terms
        .make(Node::Unary(UnaryOp::Len, cx.graph.term(members[0].id)));
    cx.introduce(length);
    let appends: Vec<Concatenation> = members
        .iter()
        .copied()
        .filter(|it| it.op == BinaryOp::Append)
        .collect();
    for (position, &first) in appends.iter().enumerate() {
        for &second in &appends[..position] {
            lemma_of_equal(cx, Law::AppendCancels, first, second);
        }
    }
    if let Some(cons) = members
        .iter()
        .find(|it| it.op == BinaryOp::Cons && !appends.is_empty())
    {
        let (nil, [head, tail]) = (
            cx.terms.make(Node::Nil),
            [cons.left, cons.right].map(|it| cx.graph.term(it)),
        );
        cx.axiom(Law::ConsAppend, &[head, nil, tail]);
        cx.axiom(Law::NilAppend, &[tail]);
    }
}
