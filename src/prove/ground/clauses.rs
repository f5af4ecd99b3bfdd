//! Clauses, the trail of assigned literals, and unit propagation.

use std::ops::Range;
use std::sync::Arc;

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
    Learned(Arc<Resolution>),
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
    /// Where its literals are. If the clause is watched, it is by the first two.
    span: Range<u32>,
    pub origin: Origin,
}

impl Clause {
    fn range(&self) -> Range<usize> {
        self.span.start as usize..self.span.end as usize
    }
}

fn narrow(position: usize) -> u32 {
    u32::try_from(position).expect("the step budget keeps the clauses below 2^32 literals")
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
    /// The literals of all clauses, so that a clause costs no allocation to make or to copy.
    literals: Vec<Literal>,
    pub trail: Vec<Literal>,
    pub assignments: Vec<Assignment>,
    values: Vec<Option<bool>>,
    /// For each literal, the clauses that watch it, each with another literal of theirs.
    watches: Vec<Vec<(u32, Literal)>>,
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

    /// A copy that cannot propagate.
    pub fn frozen(&self) -> Self {
        Self {
            all: self.all.clone(),
            literals: self.literals.clone(),
            assignments: self.assignments.clone(),
            ..Self::default()
        }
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

    pub fn literals(&self, clause: ClauseId) -> &[Literal] {
        &self.literals[self.all[clause].range()]
    }

    /// Keeps a clause without watching it.
    pub fn store(&mut self, literals: &[Literal], origin: Origin) -> ClauseId {
        let start = narrow(self.literals.len());
        self.literals.extend(literals);
        self.all.push(Clause {
            span: start..narrow(self.literals.len()),
            origin,
        });
        self.all.len() - 1
    }

    pub fn watch(&mut self, clause: ClauseId) {
        if let [first, second, ..] = *self.literals(clause) {
            self.watches[first.index()].push((narrow(clause), second));
            self.watches[second.index()].push((narrow(clause), first));
        }
    }

    /// Adds a clause at level 0, and returns it if it is false.
    pub fn add(&mut self, literals: &mut [Literal], origin: Origin) -> Option<ClauseId> {
        if literals.iter().any(|&it| self.value(it) == Some(true)) {
            return None;
        }
        literals.sort_unstable_by_key(|&it| (self.value(it).is_some(), it));
        if literals.windows(2).any(|pair| pair[0] == !pair[1]) {
            return None;
        }
        if literals.windows(2).any(|pair| pair[0] == pair[1]) {
            let mut distinct = literals.to_vec();
            distinct.dedup();
            return self.add(&mut distinct, origin);
        }
        let clause = self.store(literals, origin);
        match literals.partition_point(|&it| self.value(it).is_none()) {
            0 => return Some(clause),
            1 => self.assign(literals[0], Reason::Clause(clause)),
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
                    || self.visit(clause as usize, !literal, &mut conflict)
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
        let (literals, values) = (&mut self.literals[self.all[clause].range()], &self.values);
        if literals[0] == failed {
            literals.swap(0, 1);
        }
        let first = literals[0];
        let is_open = |it: &Literal| values[it.id()] != Some(!it.holds());
        if let Some(offset) = literals[2..].iter().position(is_open) {
            literals.swap(1, offset + 2);
            self.watches[literals[1].index()].push((narrow(clause), first));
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
