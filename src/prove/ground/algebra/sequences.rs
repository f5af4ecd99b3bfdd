//! Sequences. Each class is spelt as a word, and the laws are applied where two words meet.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::kernel::refutation::Law;
use crate::kernel::term::{Node, Terms};
use crate::logic::{BinaryOp, UnaryOp};
use crate::prove::ground::explain::Proved;
use crate::prove::ground::graph::{Id, Operator};
use crate::prove::ground::{Solver, Task};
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
type Classes = IndexMap<Id, Vec<Built>, FxBuildHasher>;

/// A use of `Cons` or `Append`.
#[derive(Clone, Copy)]
struct Built {
    id: Id,
    op: BinaryOp,
    left: Id,
    right: Id,
}

impl Solver {
    fn built(&self, id: Id) -> Option<Built> {
        let vertex = &self.graph.vertices[id];
        let [left, right, _] = vertex.parts;
        match vertex.operator {
            Operator::Binary(op @ (BinaryOp::Cons | BinaryOp::Append)) => Some(Built {
                id,
                op,
                left,
                right,
            }),
            _ => None,
        }
    }

    /// The word of a term, if its operands have theirs.
    fn spell(&self, built: Built, words: &Words) -> Option<Vec<Letter>> {
        let [own, left, right] = [built.id, built.left, built.right].map(|it| self.graph.root(it));
        let element = [Letter::Element(left)];
        let start = if built.op == BinaryOp::Cons {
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

    fn words(&self, terms: &Terms, all: &[Built], budget: &mut Budget) -> Result<Words, Exhausted> {
        let root = |id| self.graph.root(id);
        let composite: FxHashSet<Id> = all.iter().map(|it| root(it.id)).collect();
        let mut words = Words::default();
        for class in all
            .iter()
            .flat_map(|it| [it.id, it.left, it.right])
            .map(root)
        {
            if self.is_zero(terms, class) {
                words.insert(class, Vec::new());
            } else if !composite.contains(&class) {
                words.insert(class, vec![Letter::Sequence(class)]);
            }
        }
        let mut waiting = all.to_vec();
        while let Some(first) = waiting.first().map(|it| root(it.id)) {
            let before = waiting.len();
            budget.spend(before as u64)?;
            waiting.retain(|&built| {
                if let Some(word) = self.spell(built, &words) {
                    words.entry(root(built.id)).or_insert(word);
                }
                !words.contains_key(&root(built.id))
            });
            if waiting.len() == before {
                // The rest are built from each other.
                words.insert(first, vec![Letter::Sequence(first)]);
            }
        }
        Ok(words)
    }

    pub(super) fn instantiate_sequences(
        &mut self,
        terms: &mut Terms,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let all: Vec<Built> = (0..self.graph.vertices.len())
            .filter_map(|id| self.built(id))
            .collect();
        let mut classes = Classes::default();
        let mut distinct = FxHashSet::default();
        for &built in &all {
            if distinct.insert((
                built.op,
                self.graph.root(built.left),
                self.graph.root(built.right),
            )) {
                classes
                    .entry(self.graph.root(built.id))
                    .or_default()
                    .push(built);
            }
        }
        self.measure(terms, &classes);
        let words = self.words(terms, &all, budget)?;
        let mut spellings = FxHashMap::<Vec<Letter>, usize>::default();
        for word in words.values() {
            *spellings.entry(word.clone()).or_default() += 1;
        }
        for (class, members) in &classes {
            budget.spend(members.len().pow(2) as u64)?;
            let word = &words[class];
            let ambiguous = members
                .iter()
                .any(|&it| self.spell(it, &words).as_ref() != Some(word));
            if ambiguous {
                self.compare(terms, members);
            }
            if ambiguous || spellings[word] > 1 {
                let appends = members.iter().filter(|it| it.op == BinaryOp::Append);
                appends.for_each(|&it| self.rewrite(terms, it, &classes));
            }
            self.match_heads(terms, members);
        }
        Ok(())
    }

    /// Gives the length of each way to build a sequence whose length is asked for.
    fn measure(&mut self, terms: &mut Terms, classes: &Classes) {
        let mut measured: Vec<Id> = self
            .uses(Operator::Unary(UnaryOp::Len))
            .iter()
            .map(|it| it[1])
            .collect();
        let mut seen = FxHashSet::default();
        while let Some(id) = measured.pop() {
            let class = self.graph.root(id);
            if !seen.insert(class) {
                continue;
            }
            if self.is_zero(terms, class) {
                self.axiom(terms, Law::LengthNil, &[]);
            }
            for built in classes.get(&class).into_iter().flatten() {
                let is_cons = built.op == BinaryOp::Cons;
                let law = if is_cons {
                    Law::LengthCons
                } else {
                    Law::LengthAppend
                };
                self.axiom_at(terms, law, [built.left, built.right]);
                measured.extend((!is_cons).then_some(built.left));
                measured.push(built.right);
            }
        }
    }

    /// Takes an append one step towards its normal form, in which appends nest to the right.
    fn rewrite(&mut self, terms: &mut Terms, append: Built, classes: &Classes) {
        let Built { left, right, .. } = append;
        if self.is_zero(terms, left) {
            return self.axiom_at(terms, Law::NilAppend, [right]);
        }
        if self.is_zero(terms, right) {
            return self.axiom_at(terms, Law::AppendNil, [left]);
        }
        let class = self.graph.root(left);
        let inner = classes.get(&class).into_iter().flatten();
        let proper = inner.filter(|it| {
            it.op == BinaryOp::Cons
                || [it.left, it.right]
                    .iter()
                    .all(|&part| self.graph.root(part) != class)
        });
        if let Some(inner) = proper.min_by_key(|it| it.op != BinaryOp::Cons) {
            let law = if inner.op == BinaryOp::Cons {
                Law::ConsAppend
            } else {
                Law::AppendAssociates
            };
            self.axiom_at(terms, law, [inner.left, inner.right, right]);
        }
    }

    fn lemma_of_equal(&mut self, terms: &mut Terms, law: Law, first: Built, second: Built) {
        let equal = self.explain(terms, (first.id, second.id), &mut Proved::default());
        let step = self.steps.law(terms, law, &[equal], &[]);
        self.ask(Task::Lemma(step));
    }

    /// Sequences that are equal have equal heads and equal tails.
    fn match_heads(&mut self, terms: &mut Terms, members: &[Built]) {
        let mut conses = members.iter().filter(|it| it.op == BinaryOp::Cons);
        let Some(&first) = conses.next() else { return };
        for &other in conses {
            let parts = [
                (Law::ConsHeads, first.left, other.left),
                (Law::ConsTails, first.right, other.right),
            ];
            for (law, a, b) in parts {
                if self.graph.root(a) != self.graph.root(b) {
                    self.lemma_of_equal(terms, law, first, other);
                }
            }
        }
    }

    /// Compares the members of a class that has several words, by their lengths and their parts.
    fn compare(&mut self, terms: &mut Terms, members: &[Built]) {
        let length = terms.make(Node::Unary(UnaryOp::Len, self.graph.term(members[0].id)));
        self.ask(Task::Term(length));
        let appends: Vec<Built> = members
            .iter()
            .copied()
            .filter(|it| it.op == BinaryOp::Append)
            .collect();
        for (position, &first) in appends.iter().enumerate() {
            for &second in &appends[..position] {
                self.lemma_of_equal(terms, Law::AppendCancels, first, second);
            }
        }
        if let Some(cons) = members
            .iter()
            .find(|it| it.op == BinaryOp::Cons && !appends.is_empty())
        {
            let (nil, [head, tail]) = (
                terms.make(Node::Nil),
                [cons.left, cons.right].map(|it| self.graph.term(it)),
            );
            self.axiom(terms, Law::ConsAppend, &[head, nil, tail]);
            self.axiom(terms, Law::NilAppend, &[tail]);
        }
    }
}
