//! The elements of sequences, with lemmas on demand.
//!
//! A read, the head of a `cons` and the value of an update each put an element at one position of
//! one class. Under the candidate's lengths and indices, that position is also one of each operand
//! and each constructor that shares it. The element is followed to all those. Where it meets
//! another, the laws along its way become lemmas. So do those from a read down to the sequence
//! that the element comes from, which gives quantifiers a term to be instantiated at.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use num_traits::ToPrimitive;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lengths::{Lengths, length, sequence_operands};
use super::moves::{Move, state_element};
use super::tables::Table;
use crate::kernel::refutation::Law;
use crate::kernel::term::Term;
use crate::logic::{BinaryOp, TernaryOp};
use crate::prove::ground::context::Context;
use crate::prove::ground::literal::Id;
use crate::prove::ground::theories::index::Index;
use crate::prove::ground::vertex::Head;
use crate::prove::{Budget, Exhausted};

/// Lemmas make reads, whose lemmas make more. Reads of this generation are not followed.
const GENERATIONS: u8 = 3;

/// For each class, by its root, the elements at the positions that have one.
pub type Contents<'a> = FxHashMap<Id, BTreeMap<BigUint, &'a BigUint>>;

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
    generation: u8,
}

#[derive(Clone, Debug, Default)]
pub struct Reads {
    /// The uses of `nth`, each after its generation.
    all: Vec<(u8, Id)>,
    /// The generations of the reads that lemmas bring.
    expected: FxHashMap<Term, u8>,
}

impl Reads {
    /// Takes note of a read, and says whether it comes from the facts.
    pub fn register(&mut self, cx: &mut Context<'_>, id: Id) -> bool {
        let vertex = cx.graph.vertices[id];
        let generation = self.expected.remove(&vertex.term).unwrap_or(0);
        self.all.insert(
            self.all.partition_point(|it| it.0 <= generation),
            (generation, id),
        );
        let [sequence, index, _] = vertex.parts.map(|it| cx.graph.term(it));
        let length = length(cx, sequence);
        let outside = cx.at_most(length, index);
        cx.conclude(Law::NthBeyond, &[outside], &[]);
        generation == 0
    }

    /// Notes that a lemma may bring `read`.
    pub fn expect(&mut self, read: Term, generation: u8) {
        self.expected.entry(read).or_insert(generation);
    }

    /// Follows each element, and gives all that it has found.
    pub fn check<'a>(
        &mut self,
        cx: &mut Context<'_>,
        constructors: &[Id],
        lengths: &Lengths<'a>,
        budget: &mut Budget,
    ) -> Result<Contents<'a>, Exhausted> {
        let graph = cx.graph;
        let measured = |it: &Id| lengths.of(*it).is_some();
        let constructors: Vec<Id> = graph.incongruent(constructors).filter(measured).collect();
        let read = |&(generation, id): &(u8, Id)| Source {
            id,
            element: id,
            generation,
        };
        let mut sources: Vec<Source> = self.all.iter().map(read).collect();
        let own = constructors.iter().filter_map(|&id| {
            let vertex = &graph.vertices[id];
            let element = match vertex.head {
                Head::Binary(BinaryOp::Cons) => vertex.parts[0],
                Head::Ternary(TernaryOp::Update) => vertex.parts[2],
                _ => return None,
            };
            Some(Source {
                id,
                element,
                generation: 0,
            })
        });
        let derived = self.all.partition_point(|it| it.0 == 0);
        sources.splice(derived..derived, own);
        let mut walk = Walk::new(cx, self, lengths, &constructors);
        for source in sources {
            let before = walk.visits.len();
            walk.follow(source);
            budget.spend(1 + (walk.visits.len() - before) as u64 / 2)?;
        }
        let mut contents = Contents::default();
        for visit in walk.visits {
            let element = &lengths.values[visit.source.element];
            contents
                .entry(visit.class)
                .or_default()
                .insert(visit.position, element);
        }
        Ok(contents)
    }
}

struct Walk<'a, 'c> {
    cx: &'a mut Context<'c>,
    reads: &'a mut Reads,
    lengths: &'a Lengths<'a>,
    /// The moves from each class.
    moves: FxHashMap<Id, Vec<Move>>,
    /// The positions that some term reads.
    read: FxHashSet<(Id, BigUint)>,
    visits: Vec<Visit>,
    visited: FxHashMap<(Id, BigUint), usize>,
}

impl<'a, 'c> Walk<'a, 'c> {
    fn new(
        cx: &'a mut Context<'c>,
        reads: &'a mut Reads,
        lengths: &'a Lengths<'a>,
        constructors: &[Id],
    ) -> Self {
        let (graph, mut moves) = (cx.graph, FxHashMap::<Id, Vec<Move>>::default());
        for down in [true, false] {
            for &constructor in constructors {
                let vertex = &graph.vertices[constructor];
                for &place in sequence_operands(vertex) {
                    let start = if down {
                        constructor
                    } else {
                        vertex.parts[place]
                    };
                    moves.entry(graph.root(start)).or_default().push(Move {
                        constructor,
                        place,
                        down,
                    });
                }
            }
        }
        let place = |&(_, id): &(u8, Id)| {
            let [sequence, index, _] = graph.vertices[id].parts;
            (graph.root(sequence), lengths.values[index].clone())
        };
        let read = reads.all.iter().map(place).collect();
        Self {
            cx,
            reads,
            lengths,
            moves,
            read,
            visits: Vec::new(),
            visited: FxHashMap::default(),
        }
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

    fn follow(&mut self, source: Source) {
        let (values, (sequence, index)) = (self.lengths.values, self.start(source));
        let position = index.map_or(BigUint::ZERO, |it| values[it].clone());
        if self.lengths.of(sequence).is_none_or(|it| *it <= position) {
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
        let mut next = self.visits.len();
        self.visit(place, None, source);
        while source.generation < GENERATIONS && next < self.visits.len() {
            self.spread(next);
            next += 1;
        }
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
            self.reads.expect(stated, read.generation + 1);
        }
        entry.is_some()
    }

    fn visit(&mut self, place: (Id, BigUint), from: Option<(usize, Move)>, source: Source) {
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
                    self.state_move(step, &index, source.generation + 1)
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

    fn state_move(&mut self, step: Move, index: &Index, generation: u8) -> Index {
        let (end, reads) = step.state(self.cx, index);
        // The position may as well turn out to be that of the constructor's own element.
        let own = step
            .down
            .then(|| state_element(self.cx, step.constructor, index.term));
        for read in reads.into_iter().chain(own.flatten()) {
            self.reads.expect(read, generation);
        }
        end
    }

    fn state_element(&mut self, source: Source, index: Term) {
        if let Some(read) = state_element(self.cx, source.id, index) {
            self.reads.expect(read, source.generation + 1);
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
