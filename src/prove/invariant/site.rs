//! A loop whose invariant is sought, and what is known on entering it.

use std::collections::BTreeSet;

use super::dataflow::{addresses, conditions, each_command, live_before, program_vars};
use super::formulas::{expressions, literals, plus, unique};
use super::generator::Generator;
use crate::logic::{
    BinaryOp, Command, Cond, Definitions, Expr, Hyper, Lemma, Program, Relation, UnaryOp, Var,
    modified, variables,
};
use crate::prove::infer::expressions::{Equalities, expr_size};
use crate::prove::infer::syntax::{has_witness, is_closed_under_union};
use crate::prove::infer::{AbstractState, Env, Lookahead, is_scaffold, is_temporary, of_everyone};

/// A loop, with what stands before and after it.
#[derive(Clone)]
pub struct Problem {
    /// The last assertion before the loop, and the commands since.
    pub pre: Hyper,
    pub before: Program,
    /// The reads of the condition.
    pub reads: Program,
    /// A `repeat` has none.
    pub cond: Option<Cond>,
    /// The body, and then the reads.
    pub round: Program,
    /// What the invariant must include.
    pub written: Hyper,
    /// The next assertion after the loop, and those in its body.
    pub goals: Vec<Hyper>,
    /// The commands between the loop and the next assertion.
    pub following: Program,
    /// That assertion or the precondition of a call, if no loop comes first.
    pub lookahead: Option<Lookahead>,
    /// The variables that are mentioned after the loop.
    pub mentioned_later: BTreeSet<Var>,
    pub lemmas: Vec<Lemma>,
}

impl Problem {
    /// Whether something in or after the loop asks for a relation between executions.
    pub fn is_relational(&self) -> bool {
        let mut asked: Vec<Hyper> = self.goals.iter().chain([&self.written]).cloned().collect();
        asked.extend(self.lookahead.iter().map(|it| it.goal.clone()));
        each_command(&self.following, |command| {
            if let Command::Call(call) = command {
                asked.push(call.requires());
            }
        });
        asked.iter().any(|it| {
            has_witness(it)
                || !is_closed_under_union(it)
                || it.any(|part| matches!(part, Hyper::Value(..)))
        })
    }
}

/// A [`Problem`], analysed.
pub struct Site<'a> {
    pub problem: &'a Problem,
    pub definitions: &'a Definitions,
    /// The precondition.
    start: AbstractState,
    /// What holds on entry, without the cells that the written invariant has.
    pub entry: AbstractState,
    pub modified: BTreeSet<Var>,
    /// The variables that the loop mentions.
    pub mentioned: BTreeSet<Var>,
    /// The variables whose value at the head of the loop may be used.
    pub live: BTreeSet<Var>,
}

impl<'a> Site<'a> {
    /// Fails if the commands before the loop are not seen to be safe.
    pub fn new(problem: &'a Problem, env: &mut Env<'a>) -> Option<Self> {
        env.avoid(&problem.written);
        let start = AbstractState::of(&env.unreserved(&problem.pre), env);
        let tested = problem.cond.iter().flat_map(Cond::vars).collect();
        let mentioned = &program_vars(variables(&problem.round)) | &tested;
        let [modified, assigned_later] =
            [&problem.round, &problem.following].map(|it| program_vars(modified(it)));
        let mut needed = live_before(
            &problem.following,
            problem.goals.first().map(Hyper::vars).unwrap_or_default(),
        );
        needed.extend(&problem.mentioned_later - &(&modified | &assigned_later));
        needed.extend(
            live_before(&problem.round, BTreeSet::new())
                .into_iter()
                .chain(tested),
        );
        let mut live = live_before(&problem.reads, needed);
        live.extend(
            problem
                .goals
                .iter()
                .skip(1)
                .chain([&problem.written])
                .flat_map(Hyper::vars),
        );
        live.retain(|it| !is_scaffold(it) && !is_temporary(it));

        let mut entry = start.clone();
        entry.run(&problem.before, &|_| true, env).ok()?;
        let footprint = of_everyone(&env.apart(&problem.written), env);
        let missing = entry.heap.take(&footprint, true, env).missing;
        missing.iter().for_each(|it| entry.heap.take_reachable(it));
        entry.forget(
            |it| is_temporary(it) || (modified.contains(it) && !live.contains(it)),
            env,
        );
        entry.prune(|it| live.contains(it) || matches!(it, Var::Bound(_)));
        entry.coarsen(env);
        live.extend(entry.heap.vars().into_iter().filter(|it| !is_scaffold(it)));
        Some(Self {
            problem,
            definitions: env.predicates,
            start,
            entry,
            modified,
            mentioned,
            live,
        })
    }

    pub fn is_constant(&self, expr: &Expr) -> bool {
        expr.vars()
            .iter()
            .all(|it| !self.modified.contains(it) && !is_scaffold(it))
    }

    /// The variables that the loop assigns and that matter from one round to the next.
    pub fn carried(&self) -> impl Iterator<Item = Expr> {
        self.modified
            .intersection(&self.live)
            .cloned()
            .map(Expr::Var)
    }

    /// What `expr` equals on entry, in terms that the loop does not change.
    pub fn initial_value(&self, expr: &Expr) -> Option<Expr> {
        let mut equals = vec![expr];
        for _ in 0..2 {
            for fact in &self.entry.heap.facts {
                if let Cond::Compare(Relation::Eq, left, right) = fact {
                    let others = [(left, right), (right, left)]
                        .into_iter()
                        .filter(|(it, _)| equals.contains(it));
                    equals.extend(others.map(|(_, it)| it).collect::<Vec<_>>());
                }
            }
        }
        equals.into_iter().find(|it| self.is_constant(it)).cloned()
    }

    /// Whether the loop changes the variables of `expr` only by adding and subtracting constants.
    pub fn moves_by_constants(&self, expr: &Expr) -> bool {
        let mut is_steady = true;
        each_command(&self.problem.round, |command| {
            if let Command::Assign(target, value) = command
                && expr.vars().contains(&Var::Program(target.clone()))
            {
                let own = Expr::program(target.clone());
                is_steady &= matches!(value, Expr::Binary(BinaryOp::Add | BinaryOp::Sub, a, b) if (**a == own && self.is_constant(b)) || (**b == own && self.is_constant(a)));
            }
        });
        is_steady
    }

    /// The comparisons in the condition, unless they read the heap.
    pub fn guard_literals(&self) -> Vec<Cond> {
        let mut all: Vec<Cond> = self.problem.cond.iter().flat_map(literals).collect();
        all.retain(|it| !it.vars().iter().any(is_temporary));
        all
    }

    /// Each expression that the condition compares and the loop changes, with its constant bound.
    pub fn counters(&self) -> Vec<(Expr, Option<Expr>)> {
        let mut found = Vec::new();
        for literal in self.guard_literals() {
            let Cond::Compare(relation, left, right) = &literal else {
                continue;
            };
            for (side, other) in [(left, right), (right, left)]
                .into_iter()
                .filter(|(it, _)| !self.is_constant(it))
            {
                let end = match relation {
                    Relation::Le if side == left => plus(other, &Expr::number(1_u8)),
                    _ => other.clone(),
                };
                found.push((side.clone(), Some(end).filter(|it| self.is_constant(it))));
            }
        }
        unique(found)
    }

    /// What the loop adds to `base` to get an address, the simplest first.
    pub fn offsets_from(&self, base: &Expr) -> Vec<Expr> {
        let is_constant = |it: &&Cond| it.vars().is_disjoint(&self.modified);
        let equalities = Equalities::new(self.entry.heap.facts.iter().filter(is_constant));
        let (accessed, mut found) = (addresses(&self.problem.round, false), Vec::new());
        each_command(&self.problem.round, |command| {
            if let Command::Assign(target, value) = command
                && accessed.contains(&Var::Program(target.clone()))
            {
                found.extend(equalities.offset(value, base));
            }
        });
        found.retain(|it| !self.is_constant(it) && it.vars().is_subset(&self.live));
        found.sort_by_key(expr_size);
        unique(found)
    }

    /// All expressions of the problem, and their parts.
    pub fn expressions(&self) -> Vec<Expr> {
        let Problem {
            pre,
            goals,
            cond,
            before,
            round,
            ..
        } = self.problem;
        let mut found: Vec<Expr> = goals.iter().chain([pre]).flat_map(expressions).collect();
        let mut add = |expr: &Expr| expr.walk(&mut |part| found.push(part.clone()));
        for program in [before, round] {
            conditions(program)
                .into_iter()
                .chain(cond)
                .for_each(|it| it.for_each_expr(&mut add));
            each_command(program, |command| {
                if let Command::Assign(_, value) | Command::Write { value, .. } = command {
                    add(value);
                }
            });
        }
        found.sort();
        found.dedup();
        found
    }

    /// The variables that are used as sequences.
    pub fn sequences(&self) -> BTreeSet<Var> {
        use BinaryOp::{Append, Drop, Nth, Take};
        let all = self.expressions();
        let used = all.iter().flat_map(|expr| match expr {
            Expr::Unary(UnaryOp::Len, sequence) | Expr::Binary(Nth | Take | Drop, sequence, _) => {
                vec![&**sequence]
            }
            Expr::Binary(Append, ..) => expr.parts(),
            _ => Vec::new(),
        });
        used.filter(|it| matches!(it, Expr::Var(_)))
            .flat_map(Expr::vars)
            .collect()
    }

    pub fn generator(&self) -> Generator<'_> {
        let mut vars = &(&self.start.vars() | &self.live) | &self.mentioned;
        vars.extend(program_vars(variables(&self.problem.before)));
        let constants = self.expressions().into_iter().filter_map(|it| match it {
            Expr::Number(value) => Some(value),
            _ => None,
        });
        Generator {
            start: &self.start,
            vars,
            sequences: self.sequences(),
            constants: constants.collect(),
        }
    }
}
