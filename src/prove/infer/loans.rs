//! Cells that a callee borrows though no part of the caller's heap is exactly them: a stretch of
//! an array, or one of several cells that a pointer may lead to.
//!
//! The frame keeps each part that may hold them, except at their addresses. After the call the
//! part is whole again, with what the callee has left there.

use std::collections::BTreeSet;

use super::arrays::{as_array, length, written_out};
use super::expressions::{equal, normal};
use super::heap::{SymbolicHeap, contents, contents_mut, root};
use super::slices::{Slicer, add, append, stated_length};
use super::unification::difference;
use crate::logic::{
    BinaryOp, Cell, Cond, Expr, Name, Quantifier, Relation, Substitution, TernaryOp, Unary, Var,
};

/// `forall k. k < length ==> base + k |-> content`.
struct Row<'a> {
    index: &'a Name,
    base: &'a Expr,
    length: Expr,
    content: &'a Cell,
}

impl Row<'_> {
    fn value_at(&self, index: Expr) -> Option<Expr> {
        let Cell::Value(value) = self.content else {
            return None;
        };
        Some(value.substitute(&Substitution::single(Var::Bound(self.index.clone()), index)))
    }
}

fn as_row(cell: &Unary) -> Option<Row<'_>> {
    if let Unary::Value(Quantifier::Forall, index, body) = cell
        && let Unary::Or(guard, owned) = &**body
        && let (Unary::Pure(guard), Unary::PointsTo(address, content)) = (&**guard, &**owned)
        && let Cond::Compare(Relation::Ge, counted, length) = normal(guard)
        && let Expr::Binary(BinaryOp::Add, base, step) = address
        && counted == Expr::bound(index.clone())
        && **step == counted
    {
        return Some(Row {
            index,
            base,
            length,
            content,
        });
    }
    None
}

/// The first address of cells in a row.
fn base(cell: &Unary) -> Option<&Expr> {
    as_array(cell)
        .map(|it| it.0)
        .or(as_row(cell).map(|it| it.base))
}

/// What a callee borrows.
#[derive(Clone, Debug)]
pub struct Loan {
    start: Expr,
    extent: Extent,
}

#[derive(Clone, Debug)]
enum Extent {
    Cell,
    /// This many cells in a row.
    Cells(Expr),
    /// The rest of an array.
    Rest,
    /// One of several arrays, whole.
    Array,
    /// An instance of this predicate.
    Predicate(Name),
}

impl Loan {
    /// The loan of `piece`, of which the callee requires `facts`.
    pub fn of(piece: &Unary, facts: &[Cond]) -> Option<Self> {
        let extent = match (piece, as_array(piece)) {
            (_, Some((_, sequence))) => {
                stated_length(sequence, facts).map_or(Extent::Rest, Extent::Cells)
            }
            (Unary::PointsTo(..), _) => Extent::Cell,
            (Unary::Pred(name, _), _) => Extent::Predicate(name.clone()),
            _ => Extent::Cells(as_row(piece)?.length),
        };
        Some(Self {
            start: root(piece)?.clone(),
            extent,
        })
    }

    pub fn start(&self) -> &Expr {
        &self.start
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        match &self.extent {
            Extent::Cells(length) => &self.start.vars() | &length.vars(),
            _ => self.start.vars(),
        }
    }

    pub fn substitute(&mut self, by: &Substitution) {
        self.start = self.start.substitute(by);
        if let Extent::Cells(length) = &mut self.extent {
            *length = length.substitute(by);
        }
    }

    fn is_like(&self, cell: &Unary) -> bool {
        match (&self.extent, cell) {
            (Extent::Predicate(wanted), Unary::Pred(name, _)) => wanted == name,
            (Extent::Predicate(_), _) => false,
            (Extent::Cell, Unary::PointsTo(..)) => true,
            (Extent::Array, _) => as_array(cell).is_some(),
            _ => base(cell).is_some(),
        }
    }

    /// The positions of the parts of `heap` that may hold the cells: the row from whose base their
    /// address is computed, or else each part whose address the facts tie to theirs.
    pub fn holders(&self, heap: &SymbolicHeap) -> Vec<usize> {
        let row = heap.locate_element(&self.start).map(|it| it.0);
        if let Some(row) = row.filter(|it| self.is_like(&heap.cells[*it])) {
            return vec![row];
        }
        let mut tied = self.start.vars();
        let mut facts: Vec<BTreeSet<Var>> = heap.facts.iter().map(Cond::vars).collect();
        while let Some(position) = facts.iter().position(|it| !it.is_disjoint(&tied)) {
            tied.extend(facts.swap_remove(position));
        }
        let is_tied = |cell: &Unary| root(cell).is_some_and(|at| !at.vars().is_disjoint(&tied));
        let cells = heap.cells.iter().enumerate();
        cells
            .filter(|(_, it)| self.is_like(it) && is_tied(it))
            .map(|it| it.0)
            .collect()
    }

    /// This loan, if `heap` may hold the cells. A predicate for which there is no choice of holders
    /// is left to lemmas.
    pub fn placed_in(mut self, heap: &SymbolicHeap) -> Option<Self> {
        let (holders, slicer) = (self.holders(heap), Slicer::of(heap));
        let is_all_of = |position: &usize| match (&self.extent, as_array(&heap.cells[*position])) {
            (Extent::Cells(count), Some((_, sequence))) => slicer.has_length(sequence, count),
            (extent, array) => matches!(extent, Extent::Rest) && array.is_some(),
        };
        if holders.len() > 1 && holders.iter().all(is_all_of) {
            self.extent = Extent::Array;
        }
        let is_predicate = matches!(self.extent, Extent::Predicate(_));
        (holders.len() > usize::from(is_predicate)).then_some(self)
    }

    /// Where `holder` starts, if the cells are only some of its own.
    fn base_of<'c>(&self, holder: &'c Unary) -> Option<&'c Expr> {
        base(holder).filter(|_| !matches!(self.extent, Extent::Array))
    }

    /// That the cells are those of `holder`, or some of them.
    fn is_from(&self, holder: &Unary) -> Option<Cond> {
        match self.base_of(holder) {
            Some(_) => self.starts_in(holder),
            None => Some(equal(self.start.clone(), root(holder)?.clone())),
        }
    }

    /// That the first of the cells is one of `holder`.
    fn starts_in(&self, holder: &Unary) -> Option<Cond> {
        let length = match as_array(holder) {
            Some((_, sequence)) => Some(length(sequence)),
            None => as_row(holder).map(|it| it.length),
        };
        let first = root(holder)?;
        Some(match length {
            Some(length) => within(&self.start, first, &length),
            None => equal(self.start.clone(), first.clone()),
        })
    }

    /// What the cells hold if they are those of `holder`.
    fn contents_in(&self, holder: &Unary, slicer: &Slicer) -> Option<Vec<Expr>> {
        let Some(base) = self.base_of(holder) else {
            return Some(contents(holder).to_vec());
        };
        let index = difference(&self.start, base, &slicer.equalities);
        let content = match (&self.extent, as_array(holder)) {
            (Extent::Cell, Some((_, sequence))) => {
                Expr::binary(BinaryOp::Nth, sequence.clone(), index)
            }
            (Extent::Cells(count), Some((_, sequence))) => {
                slicer.drop(&slicer.take(sequence, &add(&index, count)), &index)
            }
            (_, Some((_, sequence))) => slicer.drop(sequence, &index),
            (Extent::Cell, None) => as_row(holder)?.value_at(index)?,
            (_, None) => return None,
        };
        Some(vec![content])
    }

    /// What the cells hold, by cases on where in `heap` they are.
    pub fn contents(&self, heap: &SymbolicHeap) -> Option<Vec<Expr>> {
        let slicer = Slicer::of(heap);
        let mut holders = self.holders(heap).into_iter().map(|it| &heap.cells[it]);
        let last = self.contents_in(holders.next_back()?, &slicer)?;
        holders.try_rfold(last, |otherwise, holder| {
            let (test, own) = (self.is_from(holder)?, self.contents_in(holder, &slicer)?);
            let cases = own.into_iter().zip(otherwise);
            Some(
                cases
                    .map(|(own, other)| Expr::conditional(test.clone(), own, other))
                    .collect(),
            )
        })
    }

    fn covers(&self, address: &Expr) -> Cond {
        match &self.extent {
            Extent::Cells(length) => within(address, &self.start, length),
            Extent::Rest => Cond::Compare(Relation::Le, self.start.clone(), address.clone()),
            _ => equal(address.clone(), self.start.clone()),
        }
    }

    /// That no two of `holders` both have the cells. Their separation says so, and is lost once
    /// the cells are removed.
    pub fn exclusions(&self, holders: &[&Unary]) -> Vec<Cond> {
        let has_cells = !matches!(self.extent, Extent::Predicate(_));
        let tests = holders.iter().filter_map(|it| self.starts_in(it));
        let tests: Vec<Cond> = tests.filter(|_| has_cells).collect();
        let pairs = (0..tests.len()).flat_map(|later| (0..later).map(move |it| (it, later)));
        let apart =
            |(one, other): (usize, usize)| tests[one].clone().and(tests[other].clone()).negated();
        pairs.map(apart).collect()
    }

    /// `holder` except at the borrowed addresses.
    pub fn removed_from(&self, holder: &Unary) -> Unary {
        match (holder, root(holder)) {
            (Unary::PointsTo(..) | Unary::Pred(..), Some(address))
                if self.base_of(holder).is_none() =>
            {
                Unary::Pure(self.covers(address)).or(holder.clone())
            }
            _ => written_out(holder).map_parts(|part| self.removed_from(part)),
        }
    }

    /// Removes from `heap` the cells as the callee gives them back.
    pub fn take_back(&self, heap: &mut SymbolicHeap) -> Option<Unary> {
        let equalities = heap.equalities();
        let is_back = |cell: &Unary| {
            let is_live = !matches!(cell, Unary::PointsTo(_, Cell::Freed));
            let is_there = root(cell).is_some_and(|at| equalities.are_equal(at, &self.start));
            is_live && is_there && self.is_like(cell)
        };
        let position = heap.cells.iter().position(is_back)?;
        Some(heap.cells.remove(position))
    }

    /// `holder` with the contents of `piece` at the borrowed addresses, if they are its own. It
    /// has them for sure if it is the `sole` holder.
    pub fn returned_to(
        &self,
        holder: &Unary,
        piece: &Unary,
        sole: bool,
        slicer: &Slicer,
    ) -> Option<Unary> {
        let before = self.contents_in(holder, slicer).unwrap_or_default();
        let is_untouched = !before.is_empty() && before == contents(piece);
        if is_untouched || as_row(holder).is_some_and(|it| *it.content == Cell::Any) {
            return Some(holder.clone());
        }
        let after = match self.base_of(holder).and(as_array(holder)) {
            Some(array) => vec![self.written(array, contents(piece).first()?.clone(), slicer)],
            None => contents(piece).to_vec(),
        };
        let (mut whole, test) = (holder.clone(), self.is_from(holder)?);
        for (old, new) in contents_mut(&mut whole).iter_mut().zip(after) {
            *old = if sole {
                new
            } else {
                Expr::conditional(test.clone(), new, old.clone())
            };
        }
        Some(whole)
    }

    /// The sequence of an array, with `content` in the place of the borrowed elements.
    fn written(&self, (base, sequence): (&Expr, &Expr), content: Expr, slicer: &Slicer) -> Expr {
        let index = difference(&self.start, base, &slicer.equalities);
        let back = match &self.extent {
            Extent::Cells(count) => slicer.drop(sequence, &add(&index, count)),
            Extent::Rest => Expr::Nil,
            _ => return Expr::ternary(TernaryOp::Update, [sequence.clone(), index, content]),
        };
        append(slicer.take(sequence, &index), append(content, back))
    }
}

/// `first <= address && address < first + length`.
fn within(address: &Expr, first: &Expr, length: &Expr) -> Cond {
    let from = Cond::Compare(Relation::Le, first.clone(), address.clone());
    from.and(Cond::Compare(
        Relation::Lt,
        address.clone(),
        add(first, length),
    ))
}
