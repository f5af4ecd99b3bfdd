//! Which literal to decide next.

use rustc_hash::FxHashSet;

use crate::kernel::term::Sort;
use crate::prove::ground::clauses::Clauses;
use crate::prove::ground::literal::{Id, Literal};
use crate::prove::ground::noise::noise;
use crate::prove::ground::vertex::{Head, Vertex};

/// After this many conflicts in one call, a small model matters less than an answer: the search
/// also decides connectives, and repeats its earlier choices.
const PATIENCE: usize = 60;
/// Equations are probed when this many have been ruled out, and each time that number doubles.
const FIRST_PROBE: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// False unless something forces it.
    Plain,
    /// It follows the latest solution of the arithmetic.
    Numeric,
    Other,
}

#[derive(Clone, Debug, Default)]
pub struct Order {
    kinds: Vec<Kind>,
    phases: Vec<bool>,
    /// Those that conflicts have met, the latest first; the plain atoms; the numeric atoms.
    queues: [Vec<Id>; 3],
    /// Everything before these positions is assigned.
    cursors: [usize; 3],
    conflicts: usize,
    /// How many equations conflicts have ruled out in this call.
    ruled_out: usize,
    /// While equations are probed, nothing is remembered of decisions and conflicts.
    probing: bool,
    /// Whether the phases of numeric atoms lag behind the arithmetic.
    pub stale: bool,
}

impl Order {
    pub fn begin(&mut self) {
        self.conflicts = 0;
        self.ruled_out = 0;
        self.queues[0].clear();
        self.cursors = [0; 3];
    }

    /// How many conflicts there have been in this call.
    pub fn conflicts(&self) -> usize {
        self.conflicts
    }

    pub fn insert(&mut self, id: Id, vertex: &Vertex) {
        let kind = match vertex.head {
            Head::Le | Head::Lt => Kind::Numeric,
            head if head.is_connective() || vertex.sort != Sort::BOOL => Kind::Other,
            _ => Kind::Plain,
        };
        self.kinds.push(kind);
        self.phases.push(false);
        match kind {
            Kind::Plain => self.queues[1].push(id),
            Kind::Numeric => self.queues[2].push(id),
            Kind::Other => {}
        }
        self.stale |= kind == Kind::Numeric;
    }

    /// Tries `atom` as true. If it has just been inserted, it counts as numeric.
    pub fn prefer(&mut self, atom: Id, is_new: bool) {
        if is_new && self.queues[1].pop_if(|it| *it == atom).is_some() {
            self.kinds[atom] = Kind::Numeric;
            self.queues[2].push(atom);
        }
        self.phases[atom] = true;
        self.stale = false;
    }

    /// Gives `ids` arbitrary phases, which vary with `seed`.
    pub fn shuffle(&mut self, ids: impl Iterator<Item = Id>, seed: usize) {
        for id in ids {
            self.phases[id] = noise(id ^ (seed << 16)).is_multiple_of(2);
        }
        self.conflicts = self.conflicts.max(PATIENCE + 1);
        self.stale = false;
    }

    pub fn is_numeric(&self, id: Id) -> bool {
        self.kinds[id] == Kind::Numeric
    }

    /// Sets the phase of each numeric atom for which `truth` has an answer.
    pub fn follow(&mut self, truth: impl Fn(Id) -> Option<bool>) {
        for &atom in &self.queues[2] {
            self.phases[atom] = truth(atom).unwrap_or(self.phases[atom]);
        }
        self.stale = false;
    }

    /// Notes that a conflict has ruled an equation out, and says whether to probe the others now.
    pub fn start_probing(&mut self) -> bool {
        self.ruled_out += 1;
        self.probing = self.ruled_out >= FIRST_PROBE && self.ruled_out.is_power_of_two();
        self.probing
    }

    pub fn stop_probing(&mut self) {
        self.probing = false;
    }

    pub fn unassign(&mut self, literal: Literal) {
        if !self.probing {
            self.phases[literal.id()] = literal.holds();
        }
        self.cursors = [0; 3];
    }

    /// Moves the terms of a conflict to the front.
    pub fn bump(&mut self, met: &FxHashSet<Id>, latest_first: impl Iterator<Item = Id>) {
        if self.probing {
            return;
        }
        self.conflicts += 1;
        let patient = self.conflicts <= PATIENCE;
        let front = latest_first.filter(|&it| !patient || self.kinds[it] != Kind::Other);
        let rest = self.queues[0]
            .iter()
            .copied()
            .filter(|it| !met.contains(it));
        self.queues[0] = front.chain(rest).collect();
        self.cursors[0] = 0;
    }

    pub fn next(&mut self, clauses: &Clauses) -> Option<Literal> {
        let mut queues = self.queues.iter().zip(&mut self.cursors);
        let id = queues.find_map(|(queue, cursor)| {
            let assigned = |it: &&Id| clauses.truth(**it).is_some();
            *cursor += queue[*cursor..].iter().take_while(assigned).count();
            queue.get(*cursor).copied()
        })?;
        let repeats = self.conflicts > PATIENCE || self.kinds[id] != Kind::Plain;
        Some(Literal::new(id, repeats && self.phases[id]))
    }
}
