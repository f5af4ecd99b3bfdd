//! All candidates for a loop that promise no execution.

use std::collections::BTreeSet;

use super::cuts::cut_candidates;
use super::dataflow::{addresses, program_vars};
use super::effort::Effort;
use super::formulas::{disjuncts, has_product, literals, quantified, split, unary_body, unique};
use super::generator::Premise;
use super::goals::{Goals, eventual_results, partial_results};
use super::numeric::{Numeric, Terms};
use super::samples::{Outcome, Samples};
use super::site::Site;
use super::template::Template;
use crate::kernel::shape;
use crate::logic::{BinaryOp, Cond, Expr, Hyper, Label, Quantifier, Relation, Var, modified};
use crate::prove::infer::arrays::{length, written_out};
use crate::prove::infer::expressions::as_cond;
use crate::prove::infer::syntax::{clauses, distinct, has_witness, is_heap_free, low, state_count};
use crate::prove::infer::{AbstractState, is_scaffold};

/// More candidates than this make each claim about them too slow.
const MOST_CANDIDATES: usize = 80;
/// Terms that the loop does not change are left out past this many.
const MOST_CONSTANT_TERMS: usize = 10;

pub struct Candidates {
    /// Those that the samples do not refute, the likeliest to matter first.
    pub surviving: Vec<Hyper>,
    /// Those that hold on entry, and that a round breaks in a sample.
    pub broken: Vec<Hyper>,
}

/// The clauses of what holds on entry that promise no execution.
fn entry_clauses(site: &Site) -> Vec<Hyper> {
    let AbstractState {
        heap,
        relation,
        range_clauses,
        ..
    } = &site.entry;
    let related = relation
        .iter()
        .filter(|it| is_heap_free(it) && !has_witness(it));
    let facts = heap.facts.iter().map(shape::everywhere);
    let ranges = heap
        .ranges()
        .into_iter()
        .map(|it| Hyper::always(Label::Ok, written_out(&it)));
    let ranges = ranges.filter(|_| !addresses(&site.problem.round, true).is_empty());
    facts
        .chain(related.flat_map(split))
        .chain(range_clauses.iter().cloned())
        .chain(ranges)
        .collect()
}

/// The variables of the loop, and those that one of `clauses` relates to them.
fn relevant_vars(site: &Site, template: &Template, clauses: &[&Hyper]) -> BTreeSet<Var> {
    let mut vars = &(&site.mentioned | &template.ownership().vars()) | &site.problem.written.vars();
    vars.extend(
        template
            .cuts
            .iter()
            .flat_map(|it| &it.contents)
            .flat_map(|it| it.whole.vars()),
    );
    vars.extend(template.facts.iter().flat_map(Cond::vars));
    for _ in 0..2 {
        let linked = clauses
            .iter()
            .map(|it| it.vars())
            .filter(|it| !it.is_disjoint(&vars));
        vars.extend(linked.flatten().collect::<Vec<_>>());
    }
    let held = &template.ownership().vars() | &site.problem.written.scaffolds();
    vars.retain(|it| site.live.contains(it) || held.contains(it) || matches!(it, Var::Bound(_)));
    vars
}

fn terms(site: &Site, template: &Template, vars: &BTreeSet<Var>) -> Terms {
    let mut sequences = site.sequences();
    let cut = template
        .cuts
        .iter()
        .flat_map(|it| &it.contents)
        .filter(|it| it.is_sequence);
    sequences.extend(
        cut.flat_map(|it| it.passed.iter().chain([&it.rest]))
            .flat_map(Expr::vars),
    );
    sequences.extend(template.arrays.iter().flat_map(|(it, _)| it.vars()));
    let plain = vars
        .iter()
        .filter(|it| !matches!(it, Var::Bound(_)))
        .cloned()
        .map(Expr::Var);
    let lengths = sequences
        .intersection(vars)
        .map(|it| length(&Expr::Var(it.clone())));
    let (changing, mut constant): (Vec<Expr>, Vec<Expr>) = plain
        .chain(lengths)
        .partition(|it| template.changes(&it.vars()));
    constant.sort_by_key(|it| it.vars().is_disjoint(&site.mentioned));
    constant.truncate(MOST_CONSTANT_TERMS);
    // An equation gives a later term by earlier ones, so the counters go first.
    let counters = site.counters();
    let (counting, others): (Vec<Expr>, Vec<Expr>) = changing
        .into_iter()
        .partition(|it| counters.iter().any(|(counter, _)| counter == it));
    Terms {
        first_changing: constant.len(),
        all: [constant, counting, others].concat(),
    }
}

/// The conditions that the loop does not change, under which `clause` relates several states.
fn premise(clause: &Hyper, template: &Template, vars: &BTreeSet<Var>) -> Option<Premise> {
    let (states, body) = quantified(clause, Quantifier::Forall);
    let mut parts = disjuncts(body);
    let count = parts.len();
    parts.retain(|it| !template.changes(&it.vars()) && it.vars().is_subset(vars));
    // The last disjunct of an implication is its conclusion.
    parts.truncate(count - 1);
    let exceptions: Vec<Hyper> = parts.into_iter().cloned().collect();
    ((2..=3).contains(&states.len()) && !exceptions.is_empty())
        .then_some(Premise { states, exceptions })
}

/// Whether `low(term)` is worth a claim. Of the parts of a cut, the other candidates say the rest.
fn may_be_low(term: &Expr, template: &Template) -> bool {
    let mut cut = template.cuts.iter().flat_map(|it| &it.contents);
    let mentions = |part: &Expr| !part.vars().is_disjoint(&term.vars());
    match cut.find(|it| mentions(&it.rest) || it.passed.iter().any(mentions)) {
        Some(content) => {
            *term == length(&content.rest) || (!content.is_sequence && *term == content.rest)
        }
        None if matches!(term, Expr::Var(_)) => true,
        // No round changes the length of an array.
        None => term
            .vars()
            .iter()
            .any(|var| is_scaffold(var) && template.contents.iter().all(|it| it.scaffold != *var)),
    }
}

/// The variables that one of `facts` gives by products of others. A relation between executions
/// follows for those from the others, and is slow to prove on its own.
fn given_by_products(facts: &[Hyper], template: &Template) -> BTreeSet<Var> {
    let (mut found, mut in_one_case) = (BTreeSet::new(), BTreeSet::new());
    for whole in facts.iter().filter_map(unary_body).filter_map(as_cond) {
        let Some(fact) = literals(&whole).pop() else {
            continue;
        };
        if matches!(fact, Cond::Compare(Relation::Eq, ..)) && has_product(&fact) {
            let mut linear = &fact.vars() & &template.changing;
            fact.for_each_expr(&mut |side| {
                side.walk(&mut |part| {
                    if let Expr::Binary(BinaryOp::Mul, a, b) = part
                        && !a.vars().is_empty()
                        && !b.vars().is_empty()
                    {
                        linear.retain(|it| !part.vars().contains(it));
                    }
                })
            });
            let subject = linear.first().filter(|_| linear.len() == 1).cloned();
            found
                .extend(subject.filter(|it| {
                    !matches!(whole, Cond::Or(..)) || !in_one_case.insert(it.clone())
                }));
        }
    }
    found
}

impl Candidates {
    pub fn new(site: &Site, template: &Template, goals: &Goals, effort: Effort) -> Self {
        let entry = entry_clauses(site);
        let around: Vec<&Hyper> = goals
            .universal()
            .chain(&entry)
            .chain(clauses(&site.problem.written))
            .collect();
        let mut vars = relevant_vars(site, template, &around);
        let assigned_later = &program_vars(modified(&site.problem.following)) - &site.mentioned;
        let inputs = &(&site.live - &assigned_later) | &vars;
        let mut premises = unique(
            around
                .iter()
                .filter_map(|it| premise(it, template, &inputs)),
        );
        vars.extend(
            premises
                .iter()
                .flat_map(|it| &it.exceptions)
                .flat_map(Hyper::vars),
        );
        premises.retain(|_| effort.has_premises());
        let terms = terms(site, template, &vars);
        let samples = Samples::collect(site, template, &terms.all, &premises);

        let mut listed = cut_candidates(&template.cuts, &template.built, &entry, site);
        listed.extend(entry.iter().cloned());
        listed.extend(template.facts.iter().map(shape::everywhere));
        listed.extend(
            terms
                .all
                .iter()
                .filter(|it| may_be_low(it, template))
                .map(low),
        );
        for goal in goals.universal() {
            let mut variants = vec![goal.clone()];
            let counts = site
                .counters()
                .iter()
                .any(|(it, _)| it.vars().is_subset(&goal.vars()));
            if !counts || samples.test(goal) != Outcome::Survives {
                variants.extend(partial_results(goal, site, template));
            }
            if effort.has_premises() && !is_heap_free(goal) && template.changes(&goal.vars()) {
                variants.extend(eventual_results(goal, site));
            }
            listed.extend(
                variants
                    .into_iter()
                    .filter(|it| template.changes(&it.vars()) || !is_heap_free(it)),
            );
        }
        let is_usable = |it: &Hyper| {
            let is_plain = state_count(it) < 3 || effort.has_premises();
            is_plain && it.vars().is_subset(&vars) && !it.vars().is_empty()
        };
        let mut found = Self {
            surviving: Vec::new(),
            broken: Vec::new(),
        };
        for candidate in distinct(listed.into_iter().filter(is_usable)) {
            match samples.test(&candidate) {
                Outcome::Survives => found.surviving.push(candidate),
                Outcome::BrokenByRound => found.broken.push(candidate),
                Outcome::FalseOnEntry => {}
            }
        }

        let stated = around
            .iter()
            .copied()
            .filter_map(unary_body)
            .filter_map(as_cond)
            .flat_map(|it| literals(&it));
        let numeric = Numeric {
            site,
            samples: &samples,
            terms: &terms,
            stated: stated.collect(),
        };
        // The samples know nothing of the addresses and contents in a recursive structure.
        let unsampled = template.unsampled();
        let sampled = |mut found: Vec<Hyper>| {
            found.retain(|it| it.vars().is_disjoint(&unsampled));
            found
        };
        let mut all = [found.surviving, sampled(numeric.unary(effort))].concat();
        let pair = Premise {
            states: vec!["s1".into(), "s2".into()],
            exceptions: Vec::new(),
        };
        let tagged = if effort == Effort::ByCases {
            numeric.tagged_premises(&pair.states)
        } else {
            Vec::new()
        };
        let is_relational = site.problem.is_relational() || effort == Effort::ByCases;
        for premise in [pair]
            .iter()
            .chain(&premises)
            .chain(&tagged)
            .filter(|_| is_relational)
        {
            all.extend(sampled(numeric.relational(premise, &all, effort)));
        }
        let given = if effort >= Effort::Polynomial {
            given_by_products(&all, template)
        } else {
            BTreeSet::new()
        };
        all.retain(|it| {
            let is_wanted = unary_body(it).is_some()
                || ((is_relational || !is_heap_free(it)) && it.vars().is_disjoint(&given));
            is_wanted && it.vars().is_subset(&inputs)
        });
        found.surviving = distinct(all);
        found.surviving.truncate(MOST_CANDIDATES);
        found
    }
}
