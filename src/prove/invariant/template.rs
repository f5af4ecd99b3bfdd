//! The cells that an invariant owns: those of the entry that the loop touches, in a form that
//! leaves room for what it does to them.

use std::collections::BTreeSet;

use super::cuts::{Cut, Recursion};
use super::dataflow::{Dependencies, addresses, each_command};
use super::houdini::Initially;
use super::site::Site;
use crate::logic::{BinaryOp, Command, Cond, Expr, Unary, Var};
use crate::prove::infer::arrays::{as_array, length, without_contents, written_out};
use crate::prove::infer::expressions::{equal, simplify};
use crate::prove::infer::heap::{contents, contents_mut, root};
use crate::prove::infer::syntax::is_heap_free;
use crate::prove::infer::{Env, is_scaffold, is_temporary, of_everyone, unwrapped};

/// A scaffold for what the heap holds at an address.
#[derive(Clone)]
pub struct Observable {
    pub scaffold: Var,
    pub address: Expr,
    /// The number of cells, if it stands for an array.
    pub length: Option<Expr>,
}

/// What becomes of a structure that the loop walks.
#[derive(Clone, Copy, PartialEq)]
enum Walk {
    /// It is cut at the cursor, and both parts are kept.
    BothParts,
    /// It is cut at the cursor, and only the rest is kept.
    Rest,
    /// It stays in one piece, and a cell whose address changes is given up.
    Uncut,
}

#[derive(Clone, Default)]
pub struct Template {
    pub cells: Vec<Unary>,
    /// The cells that the loop leaves to a frame.
    pub framed: Vec<Unary>,
    /// The variables and scaffolds that a round may change.
    pub changing: BTreeSet<Var>,
    pub contents: Vec<Observable>,
    pub cuts: Vec<Cut>,
    /// Those of the cells that the loop builds from nothing.
    pub built: Vec<Unary>,
    /// Each array, as the sequence that it holds and an index at which the loop accesses it.
    pub arrays: Vec<(Expr, Expr)>,
    /// Facts about the new scaffolds that hold on entry.
    pub facts: Vec<Cond>,
    /// Each scaffold for a content that is kept whole, and that content on entry.
    initial: Vec<(Expr, Expr)>,
}

/// The variables that lead to a cell that the loop accesses, or only to one that it changes.
fn pointers(site: &Site, only_changed: bool) -> BTreeSet<Var> {
    let mut links = Dependencies::default();
    each_command(&site.problem.round, |command| match command {
        Command::Assign(target, value) => links.add(Var::Program(target.clone()), value.vars()),
        Command::Read { target, address }
            if !only_changed || !is_temporary(&Var::Program(target.clone())) =>
        {
            links.add(
                Var::Program(target.clone()),
                [Var::Program(address.clone())].into(),
            );
        }
        _ => {}
    });
    for fact in &site.entry.heap.facts {
        fact.vars()
            .into_iter()
            .for_each(|it| links.add(it, fact.vars()));
    }
    for cell in &site.entry.heap.cells {
        root(cell)
            .into_iter()
            .flat_map(Expr::vars)
            .for_each(|it| links.add(it, cell.vars()));
    }
    links.cone(addresses(&site.problem.round, only_changed))
}

impl Template {
    /// The templates to try, the likeliest first.
    pub fn all(site: &Site, env: &mut Env) -> Vec<Self> {
        let mut walks = [Walk::BothParts, Walk::Rest, Walk::Uncut];
        let is_done_with_heap = site.problem.goals.iter().all(is_heap_free)
            && addresses(&site.problem.following, false).is_empty();
        if is_done_with_heap {
            walks.swap(0, 1);
        }
        let (mut found, start) = (Vec::<Self>::new(), env.clone());
        for walk in walks {
            let template = Self::new(site, walk, &mut start.clone());
            env.reserve(template.changing.iter().cloned());
            if found.iter().all(|it| it.cells != template.cells) {
                found.push(template);
            }
        }
        found
    }

    fn new(site: &Site, walk: Walk, env: &mut Env) -> Self {
        let mut template = Self {
            changing: &site.modified | &site.problem.written.scaffolds(),
            ..Self::default()
        };
        let [touched, written] = [false, true].map(|only_changed| pointers(site, only_changed));
        for cell in &site.entry.heap.cells {
            let handle = root(cell).map_or_else(|| cell.vars(), Expr::vars);
            let inner = unwrapped(cell, env);
            let recursion = Recursion::of(&inner, site.definitions).filter(|_| walk != Walk::Uncut);
            if handle.is_disjoint(&touched) && cell.vars().is_disjoint(&site.modified) {
                template.framed.push(cell.clone());
            } else if let Some(cut) =
                recursion.and_then(|it| it.cut(&inner, walk == Walk::BothParts, site, env))
            {
                template.changing.extend(
                    cut.cells
                        .iter()
                        .flat_map(Unary::vars)
                        .filter(|it| is_scaffold(it) && !cell.vars().contains(it)),
                );
                template.cells.extend(cut.cells.iter().cloned());
                template.cuts.push(cut);
            } else {
                template.keep(cell, !handle.is_disjoint(&written), walk, site, env);
            }
        }
        if walk != Walk::Uncut {
            template.add_built(site, env);
        }
        template
    }

    /// Adds `cell`, with a scaffold for each content that may change.
    fn keep(&mut self, cell: &Unary, is_written: bool, walk: Walk, site: &Site, env: &mut Env) {
        let mut cell = cell.clone();
        let Some(mut address) = root(&cell).cloned().filter(|_| !contents(&cell).is_empty()) else {
            return self.cells.push(if is_written {
                without_contents(&cell)
            } else {
                cell
            });
        };
        let is_array = as_array(&cell).is_some();
        let mut moves = !address.vars().is_disjoint(&site.modified);
        if let Some(start) = site
            .initial_value(&address)
            .filter(|_| moves && (is_array || walk == Walk::Uncut))
        {
            if let Unary::PointsTo(at, _) = &mut cell {
                at.clone_from(&start);
            } else if let Unary::Pred(_, arguments) = &mut cell {
                arguments[0].clone_from(&start);
            }
            (address, moves) = (start, false);
        } else if moves && walk == Walk::Uncut {
            return;
        }
        let is_single = matches!(cell, Unary::PointsTo(..));
        let indices = if is_array {
            indices(&address, site)
        } else {
            Vec::new()
        };
        for content in contents_mut(&mut cell) {
            let old = content.clone();
            let is_structural = !is_single && !is_array && matches!(old, Expr::Number(_));
            if (is_written || moves || !old.vars().is_disjoint(&site.modified)) && !is_structural {
                if !matches!(old, Expr::Var(Var::Scaffold(_))) {
                    *content = env.content(&address);
                    self.relate(content, &old, is_array, &indices);
                }
                self.changing.extend(content.vars());
                let scaffolds = content.vars().into_iter().filter(|_| is_single || is_array);
                self.contents.extend(scaffolds.map(|scaffold| Observable {
                    scaffold,
                    address: address.clone(),
                    length: is_array.then(|| length(&old)),
                }));
            }
            self.arrays
                .extend(indices.iter().map(|it| (content.clone(), it.clone())));
        }
        self.cells.push(cell);
    }

    /// Notes how the scaffold `new` may relate to the content `old` that it replaces.
    fn relate(&mut self, new: &Expr, old: &Expr, is_array: bool, indices: &[Expr]) {
        self.initial.push((new.clone(), old.clone()));
        self.facts.push(equal(new.clone(), old.clone()));
        self.facts
            .extend(is_array.then(|| equal(length(new), simplify(&length(old)))));
        for (index, op) in indices
            .iter()
            .flat_map(|it| [(it, BinaryOp::Drop), (it, BinaryOp::Take)])
        {
            let [new, old] = [new, old].map(|it| Expr::binary(op, it.clone(), index.clone()));
            self.facts.push(equal(new, old));
        }
    }

    /// Adds the structures of the goal that the loop builds from nothing.
    fn add_built(&mut self, site: &Site, env: &mut Env) {
        let Some(goal) = site.problem.goals.first() else {
            return;
        };
        let flows = Dependencies::of(&site.problem.following, &BTreeSet::new());
        let is_null = |it: &Expr| site.initial_value(it) == Some(Expr::number(0_u8));
        for cell in of_everyone(&env.clone().apart(goal), &mut env.clone()).cells {
            let cell = unwrapped(&cell, env);
            let (Some(recursion), Some(start)) =
                (Recursion::of(&cell, site.definitions), root(&cell))
            else {
                continue;
            };
            let sources = flows.cone(start.vars());
            let is_new = |it: &Expr| self.cells.iter().all(|cell| root(cell) != Some(it));
            let head = site
                .carried()
                .find(|it| it.vars().is_subset(&sources) && is_null(it) && is_new(it));
            if let Some(head) = head {
                let built = recursion.instance(&cell, &head, "built", env);
                self.changing
                    .extend(built.vars().into_iter().filter(is_scaffold));
                self.built.push(built.clone());
                self.cells.push(built);
            }
        }
    }

    /// What the new scaffolds stand for on entry, if each cut starts at the front.
    pub fn on_entry(&self, site: &Site) -> Option<Initially> {
        let is_zero = |it: &Expr| site.initial_value(it) == Some(Expr::number(0_u8));
        let is_at_front = self
            .cuts
            .iter()
            .all(|cut| cut.index.as_ref().is_none_or(is_zero));
        let owned = site
            .entry
            .heap
            .cells
            .iter()
            .filter(|it| !self.framed.contains(it));
        let ownership = owned
            .map(written_out)
            .reduce(Unary::star)
            .unwrap_or(Unary::TRUE);
        let rests = self
            .cuts
            .iter()
            .flat_map(|it| &it.contents)
            .map(|it| (&it.rest, &it.whole));
        let known: Vec<_> = self
            .initial
            .iter()
            .map(|(new, old)| (new, old))
            .chain(rests)
            .collect();
        let new = &self.ownership().vars() - &ownership.vars();
        let value = |var: Var| {
            let found = known.iter().find(|(it, _)| **it == Expr::Var(var.clone()));
            (var, found.map_or(Expr::Nil, |(_, it)| (*it).clone()))
        };
        let values = new.into_iter().filter(is_scaffold).map(value).collect();
        is_at_front.then_some(Initially { ownership, values })
    }

    /// The variables that point into a structure that is cut or built, and the scaffolds of these.
    pub fn unsampled(&self) -> BTreeSet<Var> {
        let cut = self
            .cuts
            .iter()
            .flat_map(|cut| cut.cells.iter().map(|it| (it, cut.index.is_some())));
        let cells = cut.chain(self.built.iter().map(|it| (it, false)));
        let vars = cells.flat_map(|(cell, has_index)| {
            cell.vars()
                .into_iter()
                .filter(move |it| is_scaffold(it) || !has_index)
        });
        vars.filter(|it| self.changing.contains(it)).collect()
    }

    /// That each state owns the cells.
    pub fn ownership(&self) -> Unary {
        self.cells
            .iter()
            .map(written_out)
            .reduce(Unary::star)
            .unwrap_or(Unary::TRUE)
    }

    pub fn changes(&self, vars: &BTreeSet<Var>) -> bool {
        !vars.is_disjoint(&self.changing)
    }
}

/// The indices at which the loop stands in the array at `address`.
fn indices(address: &Expr, site: &Site) -> Vec<Expr> {
    let counters = site.counters().into_iter().map(|(it, _)| it);
    let first = site
        .offsets_from(address)
        .into_iter()
        .chain(counters)
        .next();
    first.into_iter().collect()
}
