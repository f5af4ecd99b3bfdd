//! Finding a callee's cells in the heap of its caller: as they stand, inside an array, by cases, or
//! by a lemma that splits a predicate.

use std::collections::{BTreeMap, BTreeSet};

use super::arrays::as_array;
use super::expressions::equal;
use super::heap::{SymbolicHeap, contents, root};
use super::loans::Loan;
use super::names::{Env, is_scaffold};
use super::slices::{Slicer, stated_length};
use super::unification::solve;
use crate::kernel::{Statement, Theorem};
use crate::logic::{Cond, Expr, Lemma, Substitution, Unary, Var};

/// The equations between what a callee asks for and what its caller has.
pub struct Matching<'a> {
    footprint: &'a SymbolicHeap,
    lemmas: &'a [Theorem],
    unknowns: BTreeSet<Var>,
    /// Those from the contents of cells come first: they say more than a fact beside the cell.
    equations: Vec<Cond>,
    pub loans: Vec<Loan>,
}

/// That two instances of one predicate have the same arguments.
fn same_arguments(first: &Unary, second: &Unary) -> Option<Vec<Cond>> {
    let (Unary::Pred(name, these), Unary::Pred(other, those)) = (first, second) else {
        return None;
    };
    let pairs = these.iter().cloned().zip(those.iter().cloned());
    (name == other).then(|| pairs.map(|(this, that)| equal(this, that)).collect())
}

impl<'a> Matching<'a> {
    /// The scaffolds of `footprint` that are not among the caller's `vars` are its unknowns.
    pub fn new(footprint: &'a SymbolicHeap, vars: &BTreeSet<Var>, lemmas: &'a [Theorem]) -> Self {
        let mut unknowns = footprint.vars();
        unknowns.retain(|var| is_scaffold(var) && !vars.contains(var));
        Self {
            footprint,
            lemmas,
            unknowns,
            equations: Vec::new(),
            loans: Vec::new(),
        }
    }

    pub fn solution(&self, heap: &SymbolicHeap) -> BTreeMap<Var, Expr> {
        solve(&self.equations, &self.unknowns, &heap.equalities())
    }

    fn solved(&self, heap: &SymbolicHeap) -> Substitution {
        self.solution(heap).into_iter().collect()
    }

    /// Takes or borrows each cell of the footprint, and says whether all were found. It does not
    /// try to take those at the positions `borrowed`.
    pub fn run(&mut self, borrowed: &[usize], heap: &mut SymbolicHeap, env: &mut Env) -> bool {
        let mut wanted = self.footprint.clone();
        let mut missing: Vec<Unary> = borrowed
            .iter()
            .rev()
            .map(|it| wanted.cells.remove(*it))
            .collect();
        let taken = heap.take(&wanted, true, env);
        self.equations = taken.facts;
        self.equations.sort_by_key(|it| wanted.facts.contains(it));
        missing.extend(taken.missing);
        missing.retain(|piece| {
            self.borrow(piece, heap)
                .or_else(|| self.split_off(piece, heap, env))
                .is_none()
        });
        missing.iter().for_each(|it| heap.take_reachable(it));
        missing.is_empty()
    }

    fn borrow(&mut self, piece: &Unary, heap: &SymbolicHeap) -> Option<()> {
        let mut loan = Loan::of(piece, &self.equations)?;
        loan.substitute(&self.solved(heap));
        let is_settled = loan.vars().is_disjoint(&self.unknowns);
        let loan = loan.placed_in(heap).filter(|_| is_settled)?;
        let pairs = contents(piece)
            .iter()
            .cloned()
            .zip(loan.contents(heap).unwrap_or_default());
        self.equations
            .splice(..0, pairs.map(|(asked, held)| equal(asked, held)));
        self.loans.push(loan);
        Some(())
    }

    /// Puts what a lemma leaves beside `piece` in the place of the predicate that it splits.
    fn split_off(&mut self, piece: &Unary, heap: &mut SymbolicHeap, env: &mut Env) -> Option<()> {
        let piece = piece.substitute(&self.solved(heap));
        let lemmas = self.lemmas.iter().filter_map(|it| match it.statement() {
            Statement::Lemma(lemma) => Some(lemma),
            _ => None,
        });
        let mut pairs = lemmas.flat_map(|lemma| (0..heap.cells.len()).map(move |it| (lemma, it)));
        let (position, (rest, equations)) = pairs.find_map(|(lemma, position)| {
            Some((
                position,
                self.split(lemma, (&heap.cells[position], &piece), heap, env)?,
            ))
        })?;
        heap.cells.splice(position..=position, rest);
        self.equations.splice(..0, equations);
        Some(())
    }

    /// The cells that `lemma` finds in `whole` beside `piece`, and the equations for that piece.
    fn split(
        &self,
        lemma: &Lemma,
        (whole, piece): (&Unary, &Unary),
        heap: &SymbolicHeap,
        env: &mut Env,
    ) -> Option<(Vec<Unary>, Vec<Cond>)> {
        let left = SymbolicHeap::of(&lemma.left, &mut env.clone());
        let [pattern] = left.cells.as_slice() else {
            return None;
        };
        let of_whole = same_arguments(pattern, whole)?;
        let (right, equalities) = (SymbolicHeap::of(&lemma.right, env), heap.equalities());
        let parameters: BTreeSet<Var> = lemma.parameters.iter().cloned().map(Var::Bound).collect();
        (0..right.cells.len()).find_map(|chosen| {
            let of_piece = same_arguments(&right.cells[chosen], piece)?;
            let equations = [of_whole.as_slice(), &of_piece, &left.facts, &self.equations].concat();
            let values = solve(&equations, &(&parameters | &self.unknowns), &equalities);
            parameters
                .iter()
                .all(|it| values.contains_key(it))
                .then_some(())?;
            let by: Substitution = values
                .into_iter()
                .filter(|(var, _)| parameters.contains(var))
                .collect();
            let mut rest = right.clone();
            rest.substitute(&by);
            let found = rest.cells.remove(chosen);
            let is_there = equalities.are_equal(root(&found)?, root(piece)?);
            same_arguments(piece, &found)
                .filter(|_| is_there)
                .map(|it| (rest.cells, it))
        })
    }

    /// The positions of the arrays in the footprint that were taken whole, though the caller's is not
    /// seen to have the length that the callee asks for.
    pub fn longer_arrays(&self, heap: &SymbolicHeap) -> Vec<usize> {
        let (by, slicer) = (self.solved(heap), Slicer::of(heap));
        let may_be_longer = |cell: &Unary| {
            let (address, sequence) = as_array(cell)?;
            let count = stated_length(sequence, &self.footprint.facts)?.substitute(&by);
            let is_lent = self
                .loans
                .iter()
                .any(|it| *it.start() == address.substitute(&by));
            let is_seen = sequence.as_sequence().is_none()
                && slicer.has_length(&sequence.substitute(&by), &count);
            Some(!is_lent && !is_seen)
        };
        let cells = self.footprint.cells.iter().enumerate();
        cells
            .filter(|(_, it)| may_be_longer(it) == Some(true))
            .map(|it| it.0)
            .collect()
    }
}
