//! Equations between sequences with unknowns in them.

use super::{Branch, Search};
use crate::kernel::term::{Node, Term, Terms};
use crate::logic::BinaryOp;
use crate::prove::entail::reading::Segment;

/// How many ways to line two sequences up are kept, and how many partial ones are tried.
const MOST_ALIGNMENTS: usize = 6;
const MOST_TRIES: u32 = 200;

fn is_sequence(terms: &Terms, term: Term) -> bool {
    matches!(
        terms.node(term),
        Node::Nil | Node::Binary(BinaryOp::Cons | BinaryOp::Append, ..)
    )
}

fn joined(terms: &mut Terms, segments: &[Segment]) -> Term {
    let nil = terms.make(Node::Nil);
    segments.iter().rfold(nil, |rest, segment| match *segment {
        Segment::Stretch(stretch) if rest == nil => stretch,
        Segment::Stretch(stretch) => terms.make(Node::Binary(BinaryOp::Append, stretch, rest)),
        Segment::Element(element) => terms.make(Node::Binary(BinaryOp::Cons, element, rest)),
    })
}

impl Search<'_, '_> {
    /// The ways to line up the two sides of the first waiting equation between sequences.
    pub(super) fn align_sequences(&mut self, branch: &Branch) -> Option<Vec<Branch>> {
        (0..branch.waiting.len()).find_map(|position| {
            let goal = branch.waiting[position];
            let terms = &*self.problem.terms;
            let Node::Eq(left, right) = *terms.node(goal.term) else {
                return None;
            };
            let mut orders = [(left, right), (right, left)].into_iter();
            let (open, other) = orders
                .find(|&(it, _)| goal.sign && is_sequence(terms, it) && !terms.is_ground(it))?;
            let open = Self::reading(self.readings).segments(self.problem.terms, open);
            let mut rest = branch.clone();
            rest.waiting.remove(position);
            let mut alternatives = Vec::new();
            for spelling in self.spellings(other) {
                let segments = Self::reading(self.readings).segments(self.problem.terms, spelling);
                let mut tries = MOST_TRIES;
                for mut pairs in self.alignments(&open, &segments, &mut tries) {
                    pairs.push([other, spelling]);
                    let needs = pairs
                        .into_iter()
                        .map(|[a, b]| goal.needing(self.problem.terms.equal(a, b)));
                    alternatives.push(rest.with_goals(needs));
                }
            }
            (!alternatives.is_empty()).then_some(alternatives)
        })
    }

    /// `sequence`, and the terms equal to it in the model that show more of its structure.
    fn spellings(&mut self, sequence: Term) -> Vec<Term> {
        let (terms, reading) = (&mut *self.problem.terms, Self::reading(self.readings));
        let mut spellings = Vec::new();
        if terms.is_ground(sequence)
            && let Some(value) = reading.number(terms, sequence)
        {
            let structured: Vec<Term> = reading
                .seen()
                .iter()
                .copied()
                .filter(|&it| it != sequence && is_sequence(terms, it))
                .collect();
            spellings.extend(
                structured
                    .into_iter()
                    .filter(|&it| reading.number(terms, it).as_ref() == Some(&value))
                    .take(3),
            );
        }
        let head = reading.head_form(terms, sequence);
        spellings.insert(
            if is_sequence(terms, head) {
                0
            } else {
                spellings.len()
            },
            sequence,
        );
        spellings
    }

    /// The ways to give each open segment its share of `other`, as equations.
    fn alignments(
        &mut self,
        open: &[Segment],
        other: &[Segment],
        tries: &mut u32,
    ) -> Vec<Vec<[Term; 2]>> {
        if *tries == 0 {
            return Vec::new();
        }
        *tries -= 1;
        let shares: Vec<([Term; 2], usize)> = match (open, other) {
            ([], []) => return vec![Vec::new()],
            ([Segment::Element(element), ..], [Segment::Element(found), ..]) => {
                vec![([*element, *found], 1)]
            }
            ([Segment::Stretch(stretch)], _) => {
                vec![([*stretch, joined(self.problem.terms, other)], other.len())]
            }
            ([Segment::Stretch(stretch), ..], _) => {
                let lengths = (1..=other.len()).chain([0]);
                lengths
                    .map(|length| {
                        (
                            [*stretch, joined(self.problem.terms, &other[..length])],
                            length,
                        )
                    })
                    .collect()
            }
            _ => Vec::new(),
        };
        let mut found = Vec::new();
        for (equation, length) in shares {
            for rest in self.alignments(&open[1..], &other[length..], tries) {
                found.push([vec![equation], rest].concat());
            }
            if found.len() >= MOST_ALIGNMENTS {
                break;
            }
        }
        found
    }
}
