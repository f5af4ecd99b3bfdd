//! Learning a clause from a conflict.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use tracing::trace;

use super::Cdcl;
use crate::kernel::term::Terms;
use crate::prove::ground::clauses::{ClauseId, Origin, Reason, Resolution};
use crate::prove::ground::literal::{Id, Literal};

/// The true literals that a conflict has been traced to so far.
#[derive(Default)]
struct Analysis {
    met: FxHashSet<Id>,
    /// The trail positions of those of the conflict's level that are still to be traced.
    current: BinaryHeap<usize>,
    earlier: Vec<Literal>,
    units: Vec<Literal>,
}

impl Cdcl {
    /// The clause that forced an assigned literal, which is no decision.
    pub(super) fn reason(&mut self, terms: &mut Terms, literal: Literal) -> ClauseId {
        if let Reason::Clause(clause) = self.clauses.assignments[literal.id()].reason {
            return clause;
        }
        let step = self.context(terms).explain_literal(literal);
        let literals = self.lemma_literals(step, Some(literal));
        let clause = self
            .clauses
            .store(&literals, Origin::Lemma(step, Some(literal)));
        self.clauses.assignments[literal.id()].reason = Reason::Clause(clause);
        clause
    }

    fn level_of(&self, literal: Literal) -> usize {
        self.clauses.assignments[literal.id()].level
    }

    fn trace(&self, clause: ClauseId, analysis: &mut Analysis) {
        for &literal in self.clauses.literals(clause) {
            let assignment = self.clauses.assignments[literal.id()];
            match assignment.level {
                _ if !analysis.met.insert(literal.id()) => {}
                0 => analysis.units.push(!literal),
                level if level < self.clauses.level() => analysis.earlier.push(!literal),
                _ => analysis.current.push(assignment.position),
            }
        }
    }

    /// The clause by which `literal` follows from others that the analysis has met.
    fn redundant(&self, literal: Literal, analysis: &Analysis) -> Option<ClauseId> {
        let Reason::Clause(clause) = self.clauses.assignments[literal.id()].reason else {
            return None;
        };
        let covered = |&it: &Literal| analysis.met.contains(&it.id()) || self.level_of(it) == 0;
        self.clauses
            .literals(clause)
            .iter()
            .all(covered)
            .then_some(clause)
    }

    /// Learns the clause of the first unique implication point, jumps back and asserts it.
    pub fn learn(&mut self, terms: &mut Terms, conflict: ClauseId) {
        let levels = self.clauses.literals(conflict).iter();
        let level = levels.map(|&it| self.level_of(it)).max().unwrap_or(0);
        self.backtrack(level);
        if level == 0 {
            self.absurd = Some(conflict);
            return;
        }
        let (mut analysis, mut chain) = (Analysis::default(), Vec::new());
        self.trace(conflict, &mut analysis);
        let mut causes = Vec::new();
        while let Some(position) = analysis.current.pop() {
            let literal = self.clauses.trail[position];
            if analysis.current.is_empty() {
                causes.push(literal);
            } else {
                let reason = self.reason(terms, literal);
                self.trace(reason, &mut analysis);
                chain.push((literal, reason));
            }
        }
        for literal in std::mem::take(&mut analysis.earlier) {
            if let Some(reason) = self.redundant(literal, &analysis) {
                self.trace(reason, &mut analysis);
                chain.push((literal, reason));
            } else {
                causes.push(literal);
            }
        }
        let position = |it: Literal| self.clauses.assignments[it.id()].position;
        chain.sort_unstable_by_key(|&(it, _)| position(it));
        causes.sort_unstable_by_key(|&it| Reverse(position(it)));
        let traced = causes.iter().chain(chain.iter().rev().map(|(it, _)| it));
        self.order.bump(&analysis.met, traced.map(|it| it.id()));
        self.clauses.visits += 8 * analysis.met.len() as u64 + self.clauses.trail.len() as u64 / 4;
        trace!(level, literals = causes.len(), "learned");
        let resolution = Resolution {
            units: analysis.units,
            chain,
            conflict,
        };
        self.assert_learned(&causes, resolution);
    }

    /// Adds the clause that denies `causes`, which are ordered from the latest.
    fn assert_learned(&mut self, causes: &[Literal], resolution: Resolution) {
        let literals: Vec<Literal> = causes.iter().map(|&it| !it).collect();
        let clause = self
            .clauses
            .store(&literals, Origin::Learned(Arc::new(resolution)));
        self.clauses.watch(clause);
        let level = causes.get(1).map_or(0, |&it| self.level_of(it));
        self.backtrack(level);
        self.clauses.assign(!causes[0], Reason::Clause(clause));
    }
}
