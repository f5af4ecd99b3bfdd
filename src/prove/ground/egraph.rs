//! The e-graph: the terms that the solver knows, and their congruence closure.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lists::Lists;
use super::literal::{FALSE, Id, Literal, TRUE};
use super::vertex::{Head, Vertex};
use crate::kernel::term::{Term, Terms};

/// Why the two ends of an edge are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// They are the sides of this true equation.
    Equation(Id),
    /// They are a Boolean and the value that it has been assigned.
    Assigned(Literal),
    /// They are an equation whose sides are equal, and `true`.
    Sides,
    Congruence,
    /// They are an `Ite` and the branch that this value of its condition selects.
    Selected(Literal),
    /// They are an `Ite` whose branches are equal, and its first branch.
    Agreed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub from: Id,
    pub to: Id,
    pub cause: Cause,
}

/// The union of two classes.
#[derive(Clone, Copy, Debug)]
pub struct Merge {
    pub edge: Edge,
    pub level: usize,
    absorbed: Id,
    /// How many signatures had been entered before.
    signatures: usize,
}

/// A head, and the roots of its parts. The budget keeps those below 2^32.
type Signature = (Head, [u32; 3]);

#[derive(Clone, Debug, Default)]
pub struct EGraph {
    pub vertices: Vec<Vertex>,
    pub merges: Vec<Merge>,
    /// The linked terms that have each term as a part.
    pub users: Lists,
    /// Booleans that have joined the class of `true` or `false`.
    pub implied: Vec<Literal>,
    /// The signatures computed since the budget was last charged.
    pub visits: u64,
    ids: FxHashMap<Term, Id>,
    /// A class that has a constant has it as its root.
    roots: Vec<Id>,
    sizes: Vec<usize>,
    /// The members of each class form a ring.
    next: Vec<Id>,
    /// The edges of a class form a tree. Each member but one has the edge to its parent.
    forest: Vec<Option<Edge>>,
    signatures: FxHashMap<Signature, Id>,
    entered: Vec<Signature>,
    pending: VecDeque<Edge>,
}

impl EGraph {
    /// A copy that can explain its classes, and not change them.
    pub fn frozen(&self) -> Self {
        Self {
            vertices: self.vertices.clone(),
            ids: self.ids.clone(),
            roots: self.roots.clone(),
            forest: self.forest.clone(),
            ..Self::default()
        }
    }

    pub fn id(&self, term: Term) -> Option<Id> {
        self.ids.get(&term).copied()
    }

    /// The literal of an atom that is there.
    pub fn literal(&self, atom: Term, holds: bool) -> Literal {
        Literal::new(self.ids[&atom], holds)
    }

    pub fn term(&self, id: Id) -> Term {
        self.vertices[id].term
    }

    pub fn root(&self, id: Id) -> Id {
        self.roots[id]
    }

    /// The term at the root of a term's class, or the term itself if it is not there.
    pub fn representative(&self, term: Term) -> Term {
        self.id(term).map_or(term, |it| self.term(self.root(it)))
    }

    /// The members of the class of `id`, from `id` on.
    pub fn class(&self, id: Id) -> impl Iterator<Item = Id> {
        let following = move |&it: &Id| Some(self.next[it]).filter(|&next| next != id);
        std::iter::successors(Some(id), following)
    }

    /// The first of each set of congruent terms among `ids`.
    pub fn incongruent(&self, ids: &[Id]) -> impl Iterator<Item = Id> {
        let mut seen = FxHashSet::default();
        ids.iter().copied().filter(move |&id| {
            let vertex = &self.vertices[id];
            seen.insert((vertex.head, vertex.parts.map(|it| self.roots[it])))
        })
    }

    /// Adds a term whose parts are there, as a class of its own.
    pub fn insert(&mut self, terms: &Terms, term: Term) -> Id {
        let id = self.vertices.len();
        self.vertices
            .push(Vertex::new(terms, term, |it| self.ids[&it]));
        self.ids.insert(term, id);
        self.users.grow();
        self.roots.push(id);
        self.sizes.push(1);
        self.next.push(id);
        self.forest.push(None);
        id
    }

    /// Notes that a term occurs in the facts, and so do its parts.
    pub fn mark_given(&mut self, root: Id) {
        let mut open = vec![root];
        while let Some(id) = open.pop() {
            let vertex = &mut self.vertices[id];
            if !std::mem::replace(&mut vertex.given, true) {
                open.extend(vertex.operands().iter().chain(&vertex.unfolding));
            }
        }
    }

    /// Brings a term under congruence, at level 0.
    pub fn link(&mut self, id: Id) {
        self.vertices[id].linked = true;
        let vertex = self.vertices[id];
        for &part in vertex.operands() {
            self.users.push(part, id);
        }
        if !vertex.operands().is_empty() {
            self.inspect(id);
        }
    }

    pub fn equate(&mut self, from: Id, to: Id, cause: Cause) {
        if self.roots[from] != self.roots[to] {
            self.pending.push_back(Edge { from, to, cause });
        }
    }

    /// Finds what `id` equals, now that the class of one of its parts has changed.
    fn inspect(&mut self, id: Id) {
        self.visits += 1;
        let vertex = self.vertices[id];
        let roots = vertex.parts.map(|it| self.roots[it]);
        match vertex.head {
            Head::Eq if roots[0] == roots[1] => return self.equate(id, TRUE, Cause::Sides),
            Head::Branch if roots[1] == roots[2] => {
                return self.equate(id, vertex.parts[1], Cause::Agreed);
            }
            _ => {}
        }
        let signature = (vertex.head, roots.map(|it| it as u32));
        match self.signatures.entry(signature) {
            Entry::Occupied(twin) => {
                let twin = *twin.get();
                self.equate(id, twin, Cause::Congruence);
            }
            Entry::Vacant(place) => {
                place.insert(id);
                self.entered.push(signature);
            }
        }
    }

    /// Merges all that has been equated, and returns an edge that would join two constants.
    pub fn close(&mut self, level: usize) -> Option<Edge> {
        while let Some(edge) = self.pending.pop_front() {
            let [from, to] = [edge.from, edge.to].map(|it| self.roots[it]);
            let weight = |it: Id| (self.vertices[it].head == Head::Constant, self.sizes[it]);
            if from == to {
                continue;
            } else if weight(from).0 && weight(to).0 {
                return Some(edge);
            } else if weight(from) <= weight(to) {
                self.merge(edge, edge.from, to, level);
            } else {
                self.merge(edge, edge.to, from, level);
            }
        }
        None
    }

    /// Moves the class of `end`, an end of `edge`, into that of `root`.
    fn merge(&mut self, edge: Edge, end: Id, root: Id, level: usize) {
        let absorbed = self.roots[end];
        self.merges.push(Merge {
            edge,
            level,
            absorbed,
            signatures: self.entered.len(),
        });
        let (mut at, mut upward) = (end, edge);
        while let Some(old) = self.forest[at].replace(upward) {
            (at, upward) = (old.across(at), old);
        }
        self.relabel(absorbed, root);
        let mut member = absorbed;
        loop {
            if root == TRUE || root == FALSE {
                self.implied.push(Literal::new(member, root == TRUE));
            }
            let mut users = self.users.cursor(member);
            while let Some(user) = users.next(&self.users) {
                self.inspect(user);
            }
            member = self.next[member];
            if member == absorbed {
                break;
            }
        }
        self.next.swap(absorbed, root);
        self.sizes[root] += self.sizes[absorbed];
    }

    fn relabel(&mut self, ring: Id, root: Id) {
        let mut member = ring;
        while self.roots[member] != root {
            self.visits += 1;
            self.roots[member] = root;
            member = self.next[member];
        }
    }

    /// Undoes the merges above `level`.
    pub fn backtrack(&mut self, level: usize) {
        self.pending.clear();
        self.implied.clear();
        while let Some(merge) = self.merges.pop_if(|it| it.level > level) {
            let (absorbed, root) = (merge.absorbed, self.roots[merge.absorbed]);
            self.next.swap(absorbed, root);
            self.sizes[root] -= self.sizes[absorbed];
            self.relabel(absorbed, absorbed);
            for end in [merge.edge.from, merge.edge.to] {
                self.forest[end].take_if(|it| *it == merge.edge);
            }
            for signature in self.entered.drain(merge.signatures..) {
                self.signatures.remove(&signature);
            }
        }
    }

    /// The edges that lead from `from` to `to`, which are in one class.
    pub fn path(&self, from: Id, to: Id) -> Vec<Edge> {
        let [mut up, mut down] = [from, to].map(|mut at| {
            let mut edges = Vec::new();
            while let Some(edge) = self.forest[at] {
                edges.push(edge);
                at = edge.across(at);
            }
            edges
        });
        while !up.is_empty() && up.last() == down.last() {
            up.pop();
            down.pop();
        }
        up.extend(down.into_iter().rev());
        up
    }
}

impl Edge {
    /// The end that is not `end`.
    pub fn across(self, end: Id) -> Id {
        if end == self.from { self.to } else { self.from }
    }
}
