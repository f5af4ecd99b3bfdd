//! Guessing how a specification fits the state of its caller: the values of its logical variables,
//! and the frame.
//!
//! While the frame is worked out, each value has a name in the caller's state, a logical variable
//! that no user can write. So it takes part in whatever happens to that state.

use std::collections::BTreeSet;

use super::expressions::{definition, equal};
use super::footprint::Matching;
use super::heap::SymbolicHeap;
use super::loans::Loan;
use super::names::{Env, IsLive, is_scaffold};
use super::ownership::{of_everyone, of_witnesses};
use super::slices::Slicer;
use super::state::AbstractState;
use super::syntax::{all_ok, has_witness, is_heap_free};
use crate::kernel::{Instances, Theorem, substitution};
use crate::logic::{
    Command, Expr, Hyper, Label, Name, Quantifier, Substitution, Unary, Var, forces_ok,
};

/// A way to apply a specification.
#[derive(Clone, Debug, Default)]
pub struct Fit {
    pub instances: Instances,
    /// It may share scaffolds with `instances`.
    pub frame: Option<Hyper>,
    /// Whether the two hold of a subset only, so that JoinTrue goes around Frame.
    pub partial: bool,
    /// Each scaffold that has a new name here, with its name in the caller's assertion.
    pub renamed: Vec<(Var, Var)>,
    /// The postcondition and the frame, with the borrowed cells back in their places.
    pub rejoined: Option<Hyper>,
}

/// A specification, where it is applied.
pub struct CallSite<'a> {
    pub requires: &'a Hyper,
    pub ensures: &'a Hyper,
    pub modified: &'a BTreeSet<Name>,
    /// The values that the user gives.
    pub hints: &'a Instances,
    pub lemmas: &'a [Theorem],
    pub live: IsLive<'a>,
}

/// The logical variable that holds the value of `var` while the frame is worked out.
fn stand_in(var: &Var) -> Var {
    let kind = if is_scaffold(var) {
        "scaffold"
    } else {
        "logical"
    };
    Var::Logical(Name::generated(var.name().as_str(), kind))
}

fn standing_in(vars: impl IntoIterator<Item = Var>) -> Substitution {
    let pair = |var: Var| (var.clone(), Expr::Var(stand_in(&var)));
    vars.into_iter().map(pair).collect()
}

/// The caller's state without what the callee takes.
#[derive(Clone)]
struct Remainder<'a> {
    state: AbstractState,
    /// The callee's logical variables that have a [`stand_in`] in `state`.
    chosen: BTreeSet<Var>,
    loans: Vec<Loan>,
    env: Env<'a>,
}

impl CallSite<'_> {
    /// The logical variables of the precondition for which the user gives no value.
    pub fn unknowns(&self) -> BTreeSet<Var> {
        let mut vars = self.requires.vars();
        vars.retain(|var| matches!(var, Var::Logical(name) if !self.hints.contains_key(name)));
        vars
    }

    fn hinted_scaffolds(&self) -> BTreeSet<Var> {
        let vars = self.hints.values().flat_map(Expr::vars);
        vars.filter(is_scaffold).collect()
    }

    /// What to try when `done` leads from `pre` to the call, the best first. The fits of one group
    /// differ in how much their frames keep. Their scaffolds are apart from what `env` reserves.
    pub fn fits(&self, pre: &Hyper, done: &[Command], env: &Env) -> Vec<Vec<Fit>> {
        let (pre, mut env) = (self.with_hinted_scaffolds(pre), env.clone());
        let mut reserved = pre.scaffolds();
        reserved.retain(|it| env.is_reserved(it));
        env.avoid(&pre);
        let renamed: Vec<(Var, Var)> = reserved
            .into_iter()
            .map(|it| (env.scaffold(it.name()), it))
            .collect();
        let by = renamed
            .iter()
            .map(|(new, old)| (old.clone(), Expr::Var(new.clone())));
        let starts = self.starts(&pre.substitute(&by.collect()), done, &env);
        let (unknowns, none) = (self.unknowns(), BTreeSet::new());
        let mut groups: Vec<Vec<Fit>> = Vec::new();
        for start in &starts {
            groups.push(self.group(start, &unknowns));
        }
        if groups
            .iter()
            .flatten()
            .any(|it| it.instances.len() > self.hints.len())
        {
            groups.extend(starts.iter().map(|start| self.group(start, &none)));
        }
        groups
            .iter_mut()
            .flatten()
            .for_each(|it| it.renamed.clone_from(&renamed));
        groups
    }

    /// `pre` with a stand-in for each scaffold that a hint mentions.
    fn with_hinted_scaffolds(&self, pre: &Hyper) -> Hyper {
        let named = |it: Var| {
            let fact = equal(Expr::Var(stand_in(&it)), Expr::Var(it));
            Hyper::always(Label::Ok, Unary::Pure(fact))
        };
        self.hinted_scaffolds()
            .into_iter()
            .map(named)
            .fold(pre.clone(), Hyper::star)
    }

    /// What is known at the call, of the witnesses and of all states.
    fn starts<'e>(&self, pre: &Hyper, done: &[Command], env: &Env<'e>) -> Vec<Remainder<'e>> {
        let scaffolds = self.hinted_scaffolds();
        let mut views = Vec::new();
        views.extend(pre.quantifies_states(Quantifier::Forall).then_some(false));
        if has_witness(self.requires) {
            views.insert(if forces_ok(pre) { views.len() } else { 0 }, true);
        }
        let start = |partial| {
            let mut env = env.clone();
            let mut state = match partial {
                true => AbstractState::of_witnesses(pre, &mut env)?,
                false => AbstractState::of(pre, &mut env),
            };
            let hinted = |var: &Var| {
                (self.live)(var) || self.hints.values().any(|it| it.vars().contains(var))
            };
            state.run(done, &hinted, &mut env).ok()?;
            let chosen: BTreeSet<Var> = self.hints.keys().cloned().map(Var::Logical).collect();
            for (var, value) in chosen.iter().zip(self.hints.values()) {
                let value = value.substitute(&standing_in(scaffolds.clone()));
                state.heap.assume(&equal(Expr::Var(stand_in(var)), value));
            }
            state.forget(
                |var| scaffolds.iter().any(|it| stand_in(it) == *var),
                &mut env,
            );
            let loans = Vec::new();
            (!state.heap.failed).then_some(Remainder {
                state,
                chosen,
                loans,
                env,
            })
        };
        views.into_iter().filter_map(start).collect()
    }

    fn group(&self, start: &Remainder, unknowns: &BTreeSet<Var>) -> Vec<Fit> {
        let (whole, longer) = self.remainder(start.clone(), unknowns, &[]);
        let mut remainders = vec![whole.clone()];
        if !longer.is_empty() {
            remainders.insert(0, self.remainder(start.clone(), unknowns, &longer).0);
        }
        let mut coarse = whole;
        coarse.state.coarsen(&mut coarse.env);
        let mut heapless = coarse.clone();
        heapless.state.heap.cells.clear();
        heapless.state.range_clauses.clear();
        heapless.state.coarsen(&mut heapless.env);
        let mut fits: Vec<Fit> = Vec::new();
        for remainder in remainders.into_iter().chain([coarse, heapless]) {
            let fit = self.fit(remainder, start.state.partial);
            if !fits
                .iter()
                .any(|it| it.frame == fit.frame && it.instances == fit.instances)
            {
                fits.push(fit);
            }
        }
        fits
    }

    /// What the callee owns, with a new scaffold for each of `unknowns`, in their order.
    fn footprint(
        &self,
        from: &mut Remainder,
        unknowns: &BTreeSet<Var>,
    ) -> (SymbolicHeap, Vec<Var>) {
        let env = &mut from.env;
        let pattern = env.apart(self.requires);
        let open: Vec<Var> = unknowns.iter().map(|it| env.scaffold(it.name())).collect();
        let by = unknowns
            .iter()
            .cloned()
            .zip(open.iter().cloned().map(Expr::Var));
        let pattern =
            (pattern.substitute(&by.collect())).substitute(&standing_in(from.chosen.clone()));
        let promised = of_witnesses(&pattern, env).filter(|_| from.state.partial);
        (promised.unwrap_or_else(|| of_everyone(&pattern, env)), open)
    }

    /// Takes the callee's cells from the state, and only borrows those at the positions `borrowed`
    /// of its footprint. It also gives the positions of the arrays that it took and that may be
    /// longer than the callee's.
    fn remainder<'e>(
        &self,
        mut from: Remainder<'e>,
        unknowns: &BTreeSet<Var>,
        borrowed: &[usize],
    ) -> (Remainder<'e>, Vec<usize>) {
        let (footprint, open) = self.footprint(&mut from, unknowns);
        let mut taken = Matching::new(&footprint, &from.state.vars(), self.lemmas);
        let ranges = from.state.heap.ranges();
        let is_complete = taken.run(borrowed, &mut from.state.heap, &mut from.env);
        let longer = taken.longer_arrays(&from.state.heap);
        let owned: BTreeSet<Var> = footprint.cells.iter().flat_map(Unary::vars).collect();
        let (values, equalities) = (
            taken.solution(&from.state.heap),
            from.state.heap.equalities(),
        );
        for (var, open) in unknowns.iter().zip(&open) {
            let value = values.get(open);
            let is_own = value.map_or(!owned.contains(open), |it| {
                equalities.are_equal(it, &Expr::Var(var.clone()))
            });
            if !is_own {
                from.chosen.insert(var.clone());
                let defined = value.map(|it| equal(Expr::Var(stand_in(var)), it.clone()));
                from.state.heap.facts.extend(defined);
            }
        }
        from.loans = taken.loans;
        let is_kept = from.loans.is_empty();
        (from.state).keep_range_clauses_if(if is_kept { &ranges } else { &[] });
        let owns_nothing = footprint.cells.is_empty() && !is_heap_free(self.requires);
        self.make_frame(&mut from, is_complete && !owns_nothing);
        (from, longer)
    }

    /// Gives up what no frame may say. A relation that speaks of the heap stays only if it is
    /// known that the callee takes none of its cells.
    fn make_frame(&self, from: &mut Remainder, is_complete: bool) {
        let Remainder {
            state,
            chosen,
            loans,
            env,
        } = from;
        state.drop_witnesses();
        let was_ok = state.all_ok;
        state.relation.retain(|part| match is_heap_free(part) {
            true => was_ok || forces_ok(part),
            false => is_complete && forces_ok(part),
        });
        (state.all_ok, state.partial) = (true, false);
        // A loan may be in terms of a scaffold, which must then keep its name.
        let mut named: BTreeSet<Var> = loans.iter().flat_map(Loan::vars).collect();
        let by = standing_in(named.iter().filter(|it| is_scaffold(it)).cloned());
        state.substitute(&by);
        loans.iter_mut().for_each(|it| it.substitute(&by));
        state.forget(
            |var| matches!(var, Var::Program(name) if self.modified.contains(name)),
            env,
        );
        named = loans.iter().flat_map(Loan::vars).collect();
        named.extend(chosen.iter().map(stand_in));
        named.extend(self.hints.values().flat_map(Expr::vars));
        state.prune(|var| (self.live)(var) || named.contains(var));
        state.limit_old_values(env);
    }

    /// Replaces each stand-in by its value, or else by a scaffold.
    fn fit(&self, from: Remainder, partial: bool) -> Fit {
        let Remainder {
            mut state,
            chosen,
            mut loans,
            mut env,
        } = from;
        let value = |var: &Var| (var.name().clone(), Expr::Var(stand_in(var)));
        let mut instances: Instances = chosen.iter().map(value).collect();
        let is_stand_in = |var: &Var| matches!(var, Var::Logical(name) if name.is_generated());
        loop {
            let defined = state
                .heap
                .facts
                .iter()
                .find_map(|it| definition(it, is_stand_in));
            let by = match defined {
                Some((var, value)) => Substitution::single(var.clone(), value.clone()),
                None => {
                    let mut left = state.vars();
                    left.extend(instances.values().flat_map(Expr::vars));
                    left.extend(loans.iter().flat_map(Loan::vars));
                    left.retain(is_stand_in);
                    if left.is_empty() {
                        break;
                    }
                    env.renaming(left)
                }
            };
            state.substitute(&by);
            instances
                .values_mut()
                .for_each(|it| *it = it.substitute(&by));
            loans.iter_mut().for_each(|it| it.substitute(&by));
        }
        let shared: BTreeSet<Var> = instances.values().flat_map(Expr::vars).collect();
        let ensures = self.ensures.substitute(&substitution(&instances));
        let holders: Vec<Vec<usize>> = loans.iter().map(|it| it.holders(&state.heap)).collect();
        let lent: Vec<(&Loan, &[usize])> = loans
            .iter()
            .zip(holders.iter().map(Vec::as_slice))
            .collect();
        let rejoined = rejoined(&ensures, state.clone(), &lent, &mut env);
        let whole = state.heap.cells.clone();
        for (loan, positions) in lent {
            let holders: Vec<&Unary> = positions.iter().map(|it| &whole[*it]).collect();
            (loan.exclusions(&holders).iter()).for_each(|it| state.heap.assume(it));
            for &position in positions {
                state.heap.cells[position] = loan.removed_from(&state.heap.cells[position]);
            }
        }
        let frame = Some(state.assertion_beside(&shared)).filter(|it| !it.same(&all_ok()));
        Fit {
            instances,
            frame,
            partial,
            renamed: Vec::new(),
            rejoined,
        }
    }
}

/// `ensures` beside `frame`, to whose cells at the given positions each loan has been returned.
fn rejoined(
    ensures: &Hyper,
    mut frame: AbstractState,
    lent: &[(&Loan, &[usize])],
    env: &mut Env,
) -> Option<Hyper> {
    if lent.iter().all(|(_, holders)| holders.is_empty()) {
        return None;
    }
    let mut own = AbstractState::beside(ensures, &frame.vars(), env);
    let slicer = Slicer::of(&frame.heap);
    for (loan, holders) in lent.iter().filter(|(_, holders)| !holders.is_empty()) {
        let piece = loan.take_back(&mut own.heap)?;
        for &position in *holders {
            let cell = &mut frame.heap.cells[position];
            *cell = loan.returned_to(cell, &piece, holders.len() == 1, &slicer)?;
        }
    }
    Some((own.assertion_beside(&frame.vars())).star(frame.assertion_beside(&own.vars())))
}
