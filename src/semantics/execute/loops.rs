//! Loops: their rounds, and the executions that never leave one.

use indexmap::IndexSet;

use super::{Limits, Machine};
use crate::logic::{Command, Cond, Relation, Var, modified};
use crate::semantics::{Formula, Gap, Path, Term};

/// After so many rounds it is asked whether an execution ever leaves.
const PATIENCE: usize = 24;
/// The steps for that question.
const STEPS: u64 = 2_000;

impl<'a> Machine<'a> {
    /// Runs a `while` with this condition, or a `repeat`.
    pub(super) fn iterate(
        &mut self,
        cond: Option<&Cond>,
        body: &'a [Command],
        mut paths: Vec<Path>,
    ) -> Vec<Path> {
        let mut seen = IndexSet::new();
        let (place, mut ended) = (self.place, Vec::new());
        for round in 0.. {
            self.place = place;
            paths.retain(|path| seen.insert(path.clone()));
            let (mut again, out) = match cond {
                Some(cond) => self.branch(cond, paths),
                None => (paths.clone(), paths),
            };
            ended.extend(out);
            again.retain(|path| self.may_happen(path));
            if let Some(cond) = cond.filter(|_| round == PATIENCE) {
                again.retain(|path| !self.never_leaves(cond, body, path));
            }
            if again.is_empty() {
                break;
            }
            if round == self.limits.fuel || ended.len() >= self.limits.paths {
                self.give_up(if round == self.limits.fuel {
                    Gap::Fuel
                } else {
                    Gap::Paths
                });
                break;
            }
            paths = self.program(body, again);
        }
        self.merge(ended, Vec::new())
    }

    /// Whether it is certain that the path, which is about to start a round, has no final state.
    /// It is so if rounds cannot leave a set of states in which `cond` holds: those in which the
    /// loop's variables are at least what they are now, or those in which they are anything.
    fn never_leaves(&mut self, cond: &Cond, body: &'a [Command], path: &Path) -> bool {
        let vars = modified(body).into_iter().map(|it| self.var(&it));
        let now = |var: Var| {
            let value = path.state.value(&var).plain().unwrap_or_default();
            (var, Term::number(value))
        };
        let present: Vec<(Var, Term)> = vars.map(now).collect();
        let zeros = present
            .iter()
            .map(|(var, _)| (var.clone(), Term::default()));
        let zeros: Vec<(Var, Term)> = zeros.collect();
        let held = self.solver.hold_back(STEPS);
        let is_trapped = [present, zeros]
            .iter()
            .any(|it| self.is_closed(cond, body, path, it));
        self.solver.release(held);
        is_trapped
    }

    /// Whether each round ends in the set of states that satisfy `cond` and are like that of `path`
    /// but for these variables, each at or above its floor, if it starts there.
    fn is_closed(
        &mut self,
        cond: &Cond,
        body: &'a [Command],
        path: &Path,
        floors: &[(Var, Term)],
    ) -> bool {
        let mut start = path.clone();
        for (var, floor) in floors {
            start
                .state
                .set(var.clone(), floor + &self.solver.fresh().into());
        }
        let mut trial = Machine {
            solver: self.solver,
            limits: Limits {
                fuel: PATIENCE - 1,
                ..Limits::CHECK
            },
            calls: self.calls.clone(),
            stopped: Vec::new(),
            gap: None,
            ..*self
        };
        let (inside, _) = trial.partition(cond, vec![start]);
        let ends = trial.program(body, inside);
        let mut escapes = std::mem::take(&mut trial.stopped);
        for end in ends {
            let above = floors
                .iter()
                .map(|(var, floor)| Formula::compare(Relation::Ge, &end.state.value(var), floor));
            let stays = Formula::Const(end.state.heap == path.state.heap)
                .and(|| trial.test(cond, &end))
                .and(|| Formula::all(above));
            escapes.extend(end.assuming(stays.negated()));
        }
        trial.gap.is_none() && !escapes.iter().any(|it| trial.may_happen(it))
    }
}
