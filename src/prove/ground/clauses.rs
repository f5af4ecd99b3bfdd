//! Clauses, the trail of assigned literals, and unit propagation.

use super::literal::{Id, Literal};
use super::steps::StepId;

pub type ClauseId = usize;

/// Why a clause is true.
#[derive(Clone, Debug)]
pub enum Origin {
    /// It relates a connective to its operands.
    Connective,
    /// The step derives this literal, or else `false`, from the negations of the others.
    Lemma(StepId, Option<Literal>),
    Learned(Box<Resolution>),
}

/// How unit propagation refutes the negation of a learned clause.
#[derive(Clone, Debug)]
pub struct Resolution {
    /// The literals of level 0 that it uses.
    pub units: Vec<Literal>,
    /// The literals that follow, in order, each with the clause that gives it.
    pub chain: Vec<(Literal, ClauseId)>,
    pub conflict: ClauseId,
}

#[derive(Clone, Debug)]
pub struct Clause {
    /// If the clause is watched, it is by the first two.
    pub literals: Vec<Literal>,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, Default)]
pub enum Reason {
    #[default]
    Decision,
    Clause(ClauseId),
    /// The e-graph has the term in the class of `true` or `false`.
    Congruence,
}

/// How an assigned term got its value.
#[derive(Clone, Copy, Debug, Default)]
pub struct Assignment {
    pub level: usize,
    pub position: usize,
    pub reason: Reason,
}

#[derive(Clone, Debug, Default)]
pub struct Clauses {
    pub all: Vec<Clause>,
    pub trail: Vec<Literal>,
    pub assignments: Vec<Assignment>,
    values: Vec<Option<bool>>,
    /// For each literal, the clauses that watch it, each with another literal of theirs.
    watches: Vec<Vec<(ClauseId, Literal)>>,
    /// Where on the trail each decision stands.
    decisions: Vec<usize>,
    propagated: usize,
    /// The clauses visited since the budget was last charged.
    pub visits: u64,
}

impl Clauses {
    /// Makes room for one more term of the graph.
    pub fn grow(&mut self) {
        self.values.push(None);
        self.assignments.push(Assignment::default());
        self.watches.extend([Vec::new(), Vec::new()]);
    }

    pub fn level(&self) -> usize {
        self.decisions.len()
    }

    pub fn truth(&self, id: Id) -> Option<bool> {
        self.values[id]
    }

    pub fn value(&self, literal: Literal) -> Option<bool> {
        self.values[literal.id()].map(|it| it == literal.holds())
    }

    pub fn assign(&mut self, literal: Literal, reason: Reason) {
        self.values[literal.id()] = Some(literal.holds());
        self.assignments[literal.id()] = Assignment {
            level: self.level(),
            position: self.trail.len(),
            reason,
        };
        self.trail.push(literal);
    }

    pub fn decide(&mut self, literal: Literal) {
        self.decisions.push(self.trail.len());
        self.assign(literal, Reason::Decision);
    }

    /// Undoes the levels above `level`, which is below the current one.
    pub fn backtrack(&mut self, level: usize, mut undone: impl FnMut(Literal)) {
        self.propagated = self.decisions[level];
        self.decisions.truncate(level);
        for literal in self.trail.drain(self.propagated..) {
            self.values[literal.id()] = None;
            undone(literal);
        }
    }

    /// Keeps a clause without watching it.
    pub fn store(&mut self, literals: Vec<Literal>, origin: Origin) -> ClauseId {
        self.all.push(Clause { literals, origin });
        self.all.len() - 1
    }

    pub fn watch(&mut self, clause: ClauseId) {
        if let [first, second, ..] = self.all[clause].literals[..] {
            self.watches[first.index()].push((clause, second));
            self.watches[second.index()].push((clause, first));
        }
    }

    /// Adds a clause at level 0, and returns it if it is false.
    pub fn add(&mut self, mut literals: Vec<Literal>, origin: Origin) -> Option<ClauseId> {
        literals.sort_unstable();
        literals.dedup();
        let trivial = literals.windows(2).any(|pair| pair[0] == !pair[1]);
        if trivial || literals.iter().any(|&it| self.value(it) == Some(true)) {
            return None;
        }
        literals.sort_by_key(|&it| self.value(it).is_some());
        let open = literals.partition_point(|&it| self.value(it).is_none());
        let clause = self.store(literals, origin);
        match open {
            0 => return Some(clause),
            1 => self.assign(self.all[clause].literals[0], Reason::Clause(clause)),
            _ => self.watch(clause),
        }
        None
    }

    /// Assigns the literals that clauses force, and returns a clause that is false.
    pub fn propagate(&mut self) -> Option<ClauseId> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let mut watches = std::mem::take(&mut self.watches[(!literal).index()]);
            let mut conflict = None;
            self.visits += 1 + watches.len() as u64;
            watches.retain(|&(clause, other)| {
                conflict.is_some()
                    || self.value(other) == Some(true)
                    || self.visit(clause, !literal, &mut conflict)
            });
            self.watches[(!literal).index()] = watches;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Looks at a clause whose watched literal `failed`, and says whether it still watches that.
    fn visit(
        &mut self,
        clause: ClauseId,
        failed: Literal,
        conflict: &mut Option<ClauseId>,
    ) -> bool {
        let (literals, values) = (&mut self.all[clause].literals, &self.values);
        if literals[0] == failed {
            literals.swap(0, 1);
        }
        let first = literals[0];
        let is_open = |it: &Literal| values[it.id()] != Some(!it.holds());
        if let Some(offset) = literals[2..].iter().position(is_open) {
            literals.swap(1, offset + 2);
            self.watches[literals[1].index()].push((clause, first));
            return false;
        }
        match self.value(first) {
            None => self.assign(first, Reason::Clause(clause)),
            Some(false) => *conflict = Some(clause),
            Some(true) => {}
        }
        true
    }
}
