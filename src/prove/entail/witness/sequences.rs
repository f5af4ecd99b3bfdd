//! Equations between sequences with unknowns in them.

use super::branch::Branch;
use super::context::Synthesizer;
use crate::kernel::term::{Node, Role, Sort, Term, Terms};
use crate::logic::{BinaryOp, UnaryOp};
use crate::prove::budget::{LONGEST_WALK, MOST_GUESSES};
use crate::prove::entail::invert::combine;
use crate::prove::entail::valuation::Segment;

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

/// The equations that give each of the `open` segments its place in `other`. The last stretch with
/// an unknown takes what the others leave, and each earlier one gets an unknown length.
fn by_position(terms: &mut Terms, open: &[Segment], other: Term) -> Vec<Term> {
    let length = |terms: &mut Terms, it| terms.make(Node::Unary(UnaryOp::Len, it));
    let is_flexible = |it: &Segment| matches!(*it, Segment::Stretch(it) if !terms.is_ground(it));
    let last = open.iter().rposition(is_flexible);
    let mut lengths: Vec<Term> = (open.iter().enumerate())
        .map(|(position, segment)| match *segment {
            _ if Some(position) == last => terms.number(0_u8),
            Segment::Element(_) => terms.number(1_u8),
            Segment::Stretch(it) if terms.is_ground(it) => length(terms, it),
            Segment::Stretch(_) => terms.variable(Sort::NAT, Role::Plain).1,
        })
        .collect();
    let (mut start, whole) = (terms.number(0_u8), length(terms, other));
    let fixed = (lengths.iter()).fold(start, |sum, &it| combine(terms, BinaryOp::Add, sum, it));
    let mut needs = vec![match last {
        Some(_) => terms.make(Node::Le(fixed, whole)),
        None => terms.equal(fixed, whole),
    }];
    if let Some(last) = last {
        lengths[last] = combine(terms, BinaryOp::Sub, whole, fixed);
    }
    for (position, (segment, length)) in open.iter().zip(lengths).enumerate() {
        let end = combine(terms, BinaryOp::Add, start, length);
        let (part, share) = match *segment {
            Segment::Element(it) => (it, terms.make(Node::Binary(BinaryOp::Nth, other, start))),
            Segment::Stretch(it) => {
                let cuts = [
                    (position + 1 < open.len()).then_some((BinaryOp::Take, end)),
                    (position > 0).then_some((BinaryOp::Drop, start)),
                ];
                let cut = |rest, (op, at)| terms.make(Node::Binary(op, rest, at));
                (it, cuts.into_iter().flatten().fold(other, cut))
            }
        };
        needs.push(terms.equal(part, share));
        start = end;
    }
    needs
}

impl Synthesizer<'_, '_> {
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
            let open = Self::valuation(self.valuations).segments(self.problem.terms, open);
            let mut rest = branch.clone();
            rest.waiting.remove(position);
            let mut alternatives = Vec::new();
            for spelling in self.spellings(other) {
                let segments =
                    Self::valuation(self.valuations).segments(self.problem.terms, spelling);
                let mut tries = LONGEST_WALK;
                for mut pairs in self.alignments(&open, &segments, &mut tries) {
                    pairs.push([other, spelling]);
                    let needs = pairs
                        .into_iter()
                        .map(|[a, b]| goal.needing(self.problem.terms.equal(a, b)));
                    alternatives.push(rest.with_goals(needs));
                }
            }
            // The premises of a fold meet sequences that a hypothesis spells out, or none.
            let is_whole =
                self.problem.terms.is_ground(other) || !is_sequence(self.problem.terms, other);
            if is_whole && (goal.instance == 0 || self.problem.axioms.has_arrays()) {
                let needs = by_position(self.problem.terms, &open, other).into_iter();
                let mut cut = rest.with_goals(needs.map(|it| goal.needing(it)));
                cut.cost += u32::from(!alternatives.is_empty());
                alternatives.push(cut);
            }
            (!alternatives.is_empty()).then_some(alternatives)
        })
    }

    /// `sequence`, and the terms equal to it in the model that show more of its structure.
    fn spellings(&mut self, sequence: Term) -> Vec<Term> {
        let (terms, valuation) = (&mut *self.problem.terms, Self::valuation(self.valuations));
        let mut spellings = Vec::new();
        if terms.is_ground(sequence)
            && let Some(value) = valuation.number(terms, sequence)
        {
            let structured: Vec<Term> = valuation
                .seen()
                .iter()
                .copied()
                .filter(|&it| it != sequence && is_sequence(terms, it))
                .collect();
            spellings.extend(
                structured
                    .into_iter()
                    .filter(|&it| valuation.number(terms, it).as_ref() == Some(&value))
                    .take(3),
            );
        }
        let head = valuation.head_form(terms, sequence);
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
        tries: &mut usize,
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
            if found.len() >= MOST_GUESSES {
                break;
            }
        }
        found
    }
}
