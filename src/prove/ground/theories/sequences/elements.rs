//! The elements of sequences, with lemmas on demand.
//!
//! A read, the head of a `cons` and the value of an update each put an element at one position of
//! one class. Under the candidate's lengths and indices, that position is also one of each operand
//! and each constructor that shares it. The element is followed to all those. Where it meets
//! another, the laws along its way become lemmas. So do those from a read down to the sequence
//! that the element comes from, which gives quantifiers a term to be instantiated at.

use num_bigint::BigUint;
use num_traits::{ToPrimitive, Zero};
use rustc_hash::{FxHashMap, FxHashSet};

use super::lengths::{Lengths, length};
use super::moves::{Move, own_element, state_element};
use super::tables::Table;
use crate::kernel::refutation::Law;
use crate::kernel::term::Term;
use crate::logic::BinaryOp;
use crate::prove::ground::context::Context;
use crate::prove::ground::literal::Id;
use crate::prove::ground::theories::index::Index;
use crate::prove::ground::vertex::Head;
use crate::prove::{Budget, Exhausted};

/// The root of a class, and a position in it.
type Place = (Id, BigUint);

/// Where an element has been followed to.
struct Visit {
    class: Id,
    position: BigUint,
    /// The visit before. The first of a source has none.
    from: Option<(usize, Move)>,
    depth: usize,
    /// Whether all moves so far went down from a read.
    descends: bool,
    source: Source,
    /// The term for the position, once the lemmas of the moves so far have been stated.
    index: Option<Index>,
}

/// A read, or a constructor with an element of its own.
#[derive(Clone, Copy)]
struct Source {
    id: Id,
    element: Id,
}

#[derive(Clone, Debug, Default)]
pub struct Reads {
    /// The uses of `nth`.
    all: Vec<Id>,
    /// The reads that lemmas bring. They are not followed, unless the facts come to have them.
    derived: FxHashSet<Term>,
}

impl Reads {
    /// Takes note of a read, and says whether it comes from the facts.
    pub fn register(&mut self, cx: &mut Context<'_>, id: Id) -> bool {
        self.all.push(id);
        let is_given = !self.derived.contains(&cx.graph.term(id));
        if is_given {
            state_beyond(cx, id);
        }
        is_given
    }

    /// Notes that a lemma may bring `read`.
    pub fn expect(&mut self, read: Term) {
        self.derived.insert(read);
    }
}

/// States that a read past the end gives 0.
fn state_beyond(cx: &mut Context<'_>, read: Id) {
    let [sequence, index] = cx.graph.vertices[read].sides().map(|it| cx.graph.term(it));
    let length = length(cx, sequence);
    let outside = cx.at_most(length, index);
    cx.conclude(Law::NthBeyond, &[outside], &[]);
}

/// The places that the elements have been followed to.
pub struct Walk<'a, 'c> {
    pub cx: &'a mut Context<'c>,
    pub reads: &'a mut Reads,
    pub lengths: &'a Lengths<'a>,
    /// The moves from each class.
    moves: FxHashMap<Id, Vec<Move>>,
    /// The places of the reads that are followed.
    read: FxHashSet<Place>,
    visits: Vec<Visit>,
    visited: FxHashMap<Place, usize>,
}

impl<'a, 'c> Walk<'a, 'c> {
    /// Follows the reads of the facts, those at `witnesses`, and the elements of `constructors`.
    pub fn new(
        cx: &'a mut Context<'c>,
        reads: &'a mut Reads,
        lengths: &'a Lengths<'a>,
        (constructors, witnesses): (&[Id], Vec<Id>),
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let graph = cx.graph;
        let measured = |it: &Id| lengths.of(*it).is_some();
        let constructors: Vec<Id> = graph.incongruent(constructors).filter(measured).collect();
        let given = reads
            .all
            .iter()
            .copied()
            .filter(|&it| graph.vertices[it].given);
        let followed: Vec<Id> = given.chain(witnesses).collect();
        let place = |&id: &Id| {
            let [sequence, index] = graph.vertices[id].sides();
            (graph.root(sequence), lengths.values[index].clone())
        };
        let (moves, read) = (
            Move::all(graph, &constructors),
            followed.iter().map(place).collect(),
        );
        let (visits, visited) = Default::default();
        let mut walk = Self {
            cx,
            reads,
            lengths,
            moves,
            read,
            visits,
            visited,
        };
        let own = constructors.iter().filter_map(|&id| {
            Some(Source {
                id,
                element: own_element(&graph.vertices[id])?,
            })
        });
        for source in followed
            .into_iter()
            .map(|id| Source { id, element: id })
            .chain(own)
        {
            let mut next = walk.visits.len();
            walk.follow(source);
            budget.spend(1)?;
            // Shared terms can hold an element in exponentially many places.
            while next < walk.visits.len() {
                walk.spread(next);
                budget.spend(next as u64 % 2)?;
                next += 1;
            }
        }
        Ok(walk)
    }

    /// The value of the element at a place, if one has been followed there.
    fn element(&self, place: &Place) -> Option<&BigUint> {
        Some(&self.lengths.values[self.visits[*self.visited.get(place)?].source.element])
    }

    /// Whether two classes have different elements at some position.
    pub fn differ(&self, first: Id, second: Id) -> bool {
        self.visits
            .iter()
            .filter(|it| it.class == first)
            .any(|visit| {
                let theirs = self.element(&(second, visit.position.clone()));
                theirs.is_some_and(|it| *it != self.lengths.values[visit.source.element])
            })
    }

    /// Whether nothing so far makes two classes have one element at `position`.
    pub fn may_differ(&self, first: Id, second: Id, position: &BigUint) -> bool {
        let [start, end] = [first, second].map(|it| (it, position.clone()));
        if self.element(&start).is_some() || self.element(&end).is_some() {
            return self.element(&start) != self.element(&end);
        }
        let (mut open, mut seen) = (vec![start], FxHashSet::default());
        while let Some(place) = open.pop().filter(|_| seen.len() <= 4 * self.moves.len()) {
            let moves = self.moves.get(&place.0).into_iter().flatten();
            let next = moves.filter_map(|it| it.destination(self.cx.graph, self.lengths, &place.1));
            open.extend(next.filter(|it| seen.insert(it.clone())));
        }
        !seen.contains(&end)
    }

    /// A class and those that it is built from, but for the empty sequence.
    pub fn parts(&self, class: Id) -> FxHashSet<Id> {
        let (graph, mut open, mut parts) = (self.cx.graph, vec![class], FxHashSet::default());
        while let Some(class) = open.pop() {
            if !self.cx.is_zero(class) && parts.insert(class) {
                let moves = self
                    .moves
                    .get(&class)
                    .into_iter()
                    .flatten()
                    .filter(|it| it.down);
                open.extend(
                    moves.map(|it| graph.root(graph.vertices[it.constructor].parts[it.place])),
                );
            }
        }
        parts
    }

    /// The sequence that a source puts its element in, and the index unless that is 0.
    fn start(&self, source: Source) -> (Id, Option<Id>) {
        let vertex = &self.cx.graph.vertices[source.id];
        match vertex.head {
            Head::Binary(BinaryOp::Nth) => (vertex.parts[0], Some(vertex.parts[1])),
            Head::Binary(BinaryOp::Cons) => (source.id, None),
            _ => (source.id, Some(vertex.parts[1])),
        }
    }

    /// Visits the place of a source, unless that is settled otherwise.
    fn follow(&mut self, source: Source) {
        let (values, (sequence, index)) = (self.lengths.values, self.start(source));
        let position = index.map_or(BigUint::ZERO, |it| values[it].clone());
        if self.lengths.of(sequence).is_none_or(|it| *it <= position) {
            if source.id == source.element && !values[source.id].is_zero() {
                state_beyond(self.cx, source.id);
            }
            return;
        }
        let place = (self.cx.graph.root(sequence), position);
        if source.id == source.element && self.look_up(source, &place.1) {
            return;
        }
        if let Some(&other) = self.visited.get(&place) {
            if values[self.visits[other].source.element] != values[source.element] {
                self.state_meeting(source, other);
            }
            return;
        }
        self.visit(place, None, source);
    }

    /// Says whether a read is that of an entry of a table, and sees to it that it has its value.
    fn look_up(&mut self, read: Source, position: &BigUint) -> bool {
        let (graph, values) = (self.cx.graph, self.lengths.values);
        let [sequence, index] = graph.vertices[read.id].sides();
        let Some((table, position)) = Table::of(graph, sequence).zip(position.to_usize()) else {
            return false;
        };
        let entry = table.entry(graph, position);
        if entry.is_some_and(|it| values[it] != values[read.id]) {
            let stated = table.state(self.cx, graph.term(index));
            self.reads.expect(stated);
        }
        entry.is_some()
    }

    fn visit(&mut self, place: Place, from: Option<(usize, Move)>, source: Source) {
        let (depth, descends) = match from {
            Some((before, step)) => (
                self.visits[before].depth + 1,
                self.visits[before].descends && step.down,
            ),
            None => (0, source.id == source.element),
        };
        let (is_unread, visit) = (descends && !self.read.contains(&place), self.visits.len());
        self.visited.insert(place.clone(), visit);
        let (class, position) = place;
        self.visits.push(Visit {
            class,
            position,
            from,
            depth,
            descends,
            source,
            index: None,
        });
        if is_unread {
            self.state_moves(visit);
        }
    }

    /// Makes each move from a visit. A way with more moves than there are classes goes in circles.
    fn spread(&mut self, from: usize) {
        let Visit {
            class,
            depth,
            source,
            ..
        } = self.visits[from];
        let count = self
            .moves
            .get(&class)
            .filter(|_| depth <= self.moves.len())
            .map_or(0, Vec::len);
        for step in 0..count {
            let step = self.moves[&class][step];
            if let Some(place) =
                step.destination(self.cx.graph, self.lengths, &self.visits[from].position)
                && !self.visited.contains_key(&place)
            {
                self.visit(place, Some((from, step)), source);
            }
        }
    }

    /// States the laws on the way to a visit, and gives the term for its position.
    fn state_moves(&mut self, last: usize) -> Index {
        let before = |&it: &usize| self.visits[it].from.map(|(it, _)| it);
        let is_new = |it: &usize| self.visits[*it].index.is_none();
        let way: Vec<usize> = std::iter::successors(Some(last), before)
            .take_while(is_new)
            .collect();
        for &visit in way.iter().rev() {
            let Visit { from, source, .. } = self.visits[visit];
            let index = match from {
                Some((before, step)) => {
                    let index = self.visits[before].index.clone().expect("it came first");
                    self.state_move(step, &index)
                }
                None => {
                    let index = self.start(source).1.map(|it| self.cx.graph.term(it));
                    let index = index.unwrap_or_else(|| self.cx.terms.number(0_u8));
                    self.state_element(source, index);
                    Index::new(self.cx.terms, index)
                }
            };
            self.visits[visit].index = Some(index);
        }
        self.visits[last].index.clone().expect("it has been stated")
    }

    fn state_move(&mut self, step: Move, index: &Index) -> Index {
        let (end, reads) = step.state(self.cx, index);
        // The position may as well turn out to be that of the constructor's own element.
        let own = step
            .down
            .then(|| state_element(self.cx, step.constructor, index.term));
        for read in reads.into_iter().chain(own.flatten()) {
            self.reads.expect(read);
        }
        end
    }

    fn state_element(&mut self, source: Source, index: Term) {
        if let Some(read) = state_element(self.cx, source.id, index) {
            self.reads.expect(read);
        }
    }

    /// States that a source meets the element of a visit.
    fn state_meeting(&mut self, source: Source, visit: usize) {
        let (graph, is_direct) = (self.cx.graph, self.visits[visit].depth == 0);
        let index = self.state_moves(visit).term;
        self.state_element(source, index);
        let own = graph.term(graph.vertices[source.id].parts[1]);
        if source.id == source.element
            && !is_direct
            && graph.representative(own) != graph.representative(index)
        {
            let same = self.cx.tied(own, index);
            self.cx.lemma(same);
        }
    }
}
