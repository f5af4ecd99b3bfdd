//! Candidates that promise executions.
//!
//! What is said of one witness cannot be weakened conjunct by conjunct, as other candidates are.
//! So each clause gives a list of variants, the strongest first, of which one is kept.

use std::collections::BTreeSet;

use super::dataflow::{Dependencies, program_vars};
use super::formulas::{quantify, relates, replaced, says, unary_body, unique, with_states};
use super::goals::partial_results;
use super::site::Site;
use super::template::Template;
use crate::logic::{Cond, Expr, Hyper, Label, Name, Quantifier, Relation, Unary, Var, modified};
use crate::prove::infer::expressions::{as_cond, solved_for};
use crate::prove::infer::is_scaffold;
use crate::prove::infer::syntax::{conjunction, distinct, has_witness, low_expression, states_of};

pub type Variants = Vec<Hyper>;

/// Whether `clause` promises an execution outright, and not only one for each other.
pub fn is_promise(clause: &Hyper) -> bool {
    match clause {
        Hyper::State(quantifier, ..) => *quantifier == Quantifier::Exists,
        Hyper::And(left, right) | Hyper::Star(left, right) | Hyper::Join(left, right) => {
            is_promise(left) || is_promise(right)
        }
        Hyper::Or(left, right) => is_promise(left) && is_promise(right),
        Hyper::Value(_, _, body) => is_promise(body),
        _ => false,
    }
}

/// `clause` with what `change` makes of the conjuncts about each innermost witness.
fn map_witness(clause: &Hyper, change: &dyn Fn(&Name, Vec<&Hyper>) -> Vec<Hyper>) -> Hyper {
    match clause {
        Hyper::State(Quantifier::Exists, witness, body) if !has_witness(body) => Hyper::state(
            Quantifier::Exists,
            witness.clone(),
            conjunction(change(witness, body.conjuncts())),
        ),
        _ => clause.map_parts(|part| map_witness(part, change)),
    }
}

/// The states besides `witness` that a comparison mentions.
fn partners<'a>(atom: &'a Hyper, witness: &Name) -> Vec<&'a Name> {
    let Hyper::Compare(_, left, right) = atom else {
        return Vec::new();
    };
    unique(
        [states_of(left), states_of(right)]
            .concat()
            .into_iter()
            .filter(|it| *it != witness),
    )
}

pub struct Witnesses<'a> {
    site: &'a Site<'a>,
    template: &'a Template,
    flows: Dependencies,
    /// The variables on which a witness may have to agree with another execution.
    secrets: BTreeSet<Var>,
    /// What holds of every execution.
    facts: Vec<Cond>,
}

impl<'a> Witnesses<'a> {
    /// For a loop that keeps the `established` clauses.
    pub fn new(site: &'a Site<'a>, template: &'a Template, established: &[Hyper]) -> Self {
        let mut contents = &template.ownership().vars() | &site.problem.written.vars();
        contents.retain(is_scaffold);
        // Executions seldom agree on an address in a structure.
        let mut secrets = &(&site.live - &template.unsampled()) | &contents;
        secrets.retain(|var| {
            !established
                .iter()
                .any(|it| low_expression(it) == Some(&Expr::Var(var.clone())))
        });
        let program = [&site.problem.round[..], &site.problem.following].concat();
        let facts = established
            .iter()
            .filter_map(unary_body)
            .filter_map(as_cond)
            .collect();
        Self {
            site,
            template,
            flows: Dependencies::of(&program, &contents),
            secrets,
            facts,
        }
    }

    fn is_stated_here(&self, atom: &Hyper) -> bool {
        let held = self.template.ownership().vars();
        let is_visible = |it: &Var| {
            self.site.live.contains(it)
                || held.contains(it)
                || self.secrets.contains(it)
                || matches!(it, Var::Bound(_))
        };
        let later = &program_vars(modified(&self.site.problem.following)) - &self.site.mentioned;
        atom.vars()
            .iter()
            .all(|it| is_visible(it) && !later.contains(it))
    }

    /// `atoms`, said also of what flows into them. With a `leader`, the witness besides agrees
    /// with that one among its partners on what decides the number of rounds.
    fn widened(&self, witness: &Name, atoms: &[&Hyper], leader: Option<usize>) -> Vec<Hyper> {
        let mut all: Vec<Hyper> = atoms
            .iter()
            .copied()
            .filter(|it| self.is_stated_here(it))
            .cloned()
            .collect();
        let mut pinned: BTreeSet<Var> = all.iter().flat_map(Hyper::vars).collect();
        let mut unpinned = |vars: BTreeSet<Var>| {
            let new = &(&self.flows.cone(vars) & &self.secrets) - &pinned;
            pinned.extend(new.iter().cloned());
            new.into_iter().map(Expr::Var)
        };
        for atom in atoms {
            let (vars, others) = (atom.vars(), partners(atom, witness));
            for var in others
                .first()
                .into_iter()
                .flat_map(|_| unpinned(vars.clone()))
                .collect::<Vec<_>>()
            {
                let is_agreement = others.len() == 1
                    && (vars.len() > 1
                        || matches!(atom, Hyper::Compare(Relation::Eq | Relation::Ne, ..)));
                let old = vars
                    .first()
                    .cloned()
                    .map(Expr::Var)
                    .filter(|_| !is_agreement);
                let copy = old.and_then(|it| replaced(atom, &[(it, var.clone())]));
                all.push(copy.unwrap_or_else(|| relates(Relation::Eq, [witness, others[0]], &var)));
            }
        }
        let leaders = unique(atoms.iter().rev().flat_map(|it| partners(it, witness)));
        if let Some(leader) = leader.and_then(|it| leaders.get(it)) {
            let tested = self.site.problem.cond.iter().flat_map(Cond::vars).collect();
            all.extend(unpinned(tested).map(|it| relates(Relation::Eq, [witness, leader], &it)));
        }
        all
    }

    /// `atom` with `relation` in place of an `==` between values that change.
    fn loosened(&self, atom: &Hyper, relation: Relation) -> Hyper {
        match atom {
            _ if !self.template.changes(&atom.vars()) => atom.clone(),
            Hyper::Compare(Relation::Eq, left, right) => {
                Hyper::Compare(relation, left.clone(), right.clone())
            }
            Hyper::Atom(
                state,
                Label::Ok,
                Unary::Pure(Cond::Compare(Relation::Eq, left, right)),
            ) => says(state, Cond::Compare(relation, left.clone(), right.clone())),
            _ => atom.clone(),
        }
    }

    /// The variants of a clause that promises a witness for each execution, or for each several.
    pub fn for_each_execution(&self, clause: &Hyper) -> Variants {
        // What a clause says of a structure that grows, it says of the work that is done.
        let mut found = Vec::from_iter((!self.template.built.is_empty()).then(|| clause.clone()));
        for stated in partial_results(clause, self.site, self.template)
            .iter()
            .take(1)
            .chain([clause])
        {
            for leader in [Some(0), Some(1), None] {
                found.push(map_witness(stated, &|witness, atoms| {
                    self.widened(witness, &atoms, leader)
                }));
            }
            found.push(stated.clone());
        }
        for relation in [Relation::Le, Relation::Ge] {
            found.push(map_witness(clause, &|_, atoms| {
                atoms.iter().map(|it| self.loosened(it, relation)).collect()
            }));
        }
        found.retain(|it| self.is_stated_here(it));
        distinct(found)
    }

    /// What the variables that change are on leaving the loop, as far as the facts give it.
    fn at_exit(&self, atom: &Hyper) -> Hyper {
        let ends: Vec<(Expr, Expr)> = self
            .site
            .counters()
            .into_iter()
            .filter_map(|(it, end)| Some((it, end?)))
            .collect();
        let is_computed = |var: &Var| {
            self.template.changing.contains(var)
                && ends.iter().all(|(it, _)| !it.vars().contains(var))
        };
        let solved = self
            .facts
            .iter()
            .filter_map(|it| solved_for(it, is_computed));
        let solved: Vec<(Expr, Expr)> = solved
            .map(|(var, it)| (Expr::Var(var.clone()), it.clone()))
            .collect();
        [solved, ends]
            .iter()
            .fold(atom.clone(), |atom, by| replaced(&atom, by).unwrap_or(atom))
    }

    /// That the condition holds of `state` when its counter has reached a bound that the facts give.
    fn reaches_bound(&self, state: &Name) -> Vec<Hyper> {
        let bounds = self.facts.iter().filter_map(|fact| match fact {
            Cond::Compare(Relation::Le, counter, bound @ Expr::Number(_)) => {
                Some([(counter.clone(), bound.clone())])
            }
            _ => None,
        });
        let guard = self
            .site
            .problem
            .cond
            .iter()
            .map(|it| says(state, it.clone()))
            .next();
        bounds
            .filter_map(|by| replaced(guard.as_ref()?, &by))
            .collect()
    }

    /// The variants of `promise`, which holds on entry, that lead to one of the `goals`. Each
    /// witness satisfies `own`, and may instead have failed if the loop `may_fail`.
    pub fn outright(
        &self,
        promise: &Hyper,
        goals: &[&Hyper],
        own: &Unary,
        may_fail: bool,
    ) -> Variants {
        let (states, body) = prenex(promise);
        let mut kept: Vec<Hyper> = states
            .iter()
            .map(|it| Hyper::Atom(it.clone(), Label::Ok, own.clone()))
            .collect();
        kept.extend(
            body.iter()
                .filter(|it| !self.template.changes(&it.vars()))
                .cloned(),
        );
        let mut aims: Vec<Vec<Hyper>> = Vec::new();
        for (bound, atoms) in goals
            .iter()
            .map(|it| prenex(it))
            .filter(|(it, _)| it.len() == states.len())
        {
            let atoms: Vec<Hyper> = atoms
                .iter()
                .map(|it| with_states(it, &bound, &states))
                .collect();
            let each = |change: &dyn Fn(&Hyper) -> Hyper| {
                atoms
                    .iter()
                    .map(change)
                    .filter(|it| self.is_stated_here(it))
                    .collect()
            };
            aims.extend([each(&Hyper::clone), each(&|it| self.at_exit(it))]);
            aims.extend(
                [Relation::Le, Relation::Ge]
                    .map(|relation| each(&|it| self.loosened(it, relation))),
            );
        }
        if may_fail {
            aims.extend(
                self.reaches_bound(&states[0])
                    .into_iter()
                    .map(|it| vec![it]),
            );
        }
        aims.extend([body, Vec::new()]);
        let tested = self
            .flows
            .cone(self.site.problem.cond.iter().flat_map(Cond::vars).collect());
        let in_step = tested.intersection(&self.secrets).flat_map(|var| {
            states
                .windows(2)
                .map(|it| relates(Relation::Eq, [&it[0], &it[1]], &Expr::Var(var.clone())))
        });
        let variants =
            [in_step.collect(), Vec::new()]
                .into_iter()
                .flat_map(|in_step: Vec<Hyper>| {
                    let (kept, states) = (&kept, &states);
                    aims.iter().map(move |aim| {
                        let running = conjunction([&kept[..], aim, &in_step].concat());
                        let failed = states
                            .iter()
                            .filter(|_| may_fail)
                            .map(|it| Hyper::Atom(it.clone(), Label::Er, Unary::TRUE));
                        quantify(Quantifier::Exists, states, failed.fold(running, Hyper::or))
                    })
                });
        distinct(variants)
    }
}

/// The states that `promise` binds with `exists` outside any other connective but `&&`, and its
/// other conjuncts.
fn prenex(promise: &Hyper) -> (Vec<Name>, Vec<Hyper>) {
    let (mut states, mut atoms) = (Vec::new(), Vec::new());
    let mut pending = vec![promise];
    while let Some(part) = pending.pop() {
        match part {
            Hyper::State(Quantifier::Exists, state, body) if !states.contains(state) => {
                states.push(state.clone());
                pending.extend(body.conjuncts().into_iter().rev());
            }
            _ => atoms.push(part.clone()),
        }
    }
    (states, atoms)
}
