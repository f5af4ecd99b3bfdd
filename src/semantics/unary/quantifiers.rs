//! Quantifiers over values in a one-state assertion, and the arrays that they describe.

use num_traits::ToPrimitive;

use super::{Evaluator, Share, Wanted};
use crate::logic::{BinaryOp, Expr, Name, Quantifier, Relation, Unary, UnaryOp};
use crate::semantics::{Formula, Heap, Symbol, Term};

/// A `forall` below a known bound is a conjunction, up to so many values.
const MAX_INSTANCES: usize = 4096;
/// The same for one that is not about the heap, which the solver may decide without its instances.
const MAX_PURE_INSTANCES: usize = 64;

impl Evaluator<'_> {
    fn holds_at(
        &mut self,
        (name, value): (&Name, Term),
        body: &Unary,
        share: Share<'_>,
    ) -> Formula {
        self.values.push((name.clone(), value));
        let holds = self.holds_in(body, share);
        self.values.pop();
        holds
    }

    /// Values that a cell or an equation of the body settles are put in first. So the addresses
    /// along a list in a known heap are known.
    pub(super) fn exists(&mut self, mut body: &Unary, share: Share<'_>) -> Formula {
        let (outer, mut symbols) = (self.values.len(), Vec::new());
        while let Unary::Value(Quantifier::Exists, name, inner) = body {
            self.values
                .push((name.clone(), self.solver.fresh_in(&mut symbols)));
            body = inner;
        }
        let mut facts = self.evident(body, share.heap);
        let solved = |facts: &Formula, symbols: &[Symbol]| {
            symbols
                .iter()
                .find_map(|it| Some((*it, facts.solution(*it, symbols)?)))
        };
        while let Some((symbol, value)) = solved(&facts, &symbols) {
            facts = facts.substitute(symbol, &value);
            symbols.retain(|it| *it != symbol);
            let mut bound = self.values[outer..].iter_mut().map(|(_, it)| it);
            if let Some(found) = bound.find(|it| it.as_symbol() == Some(symbol)) {
                *found = value;
            }
        }
        let holds = Formula::Const(facts != Formula::FALSE).and(|| self.holds_in(body, share));
        self.values.truncate(outer);
        Formula::exists(symbols, holds)
    }

    /// What follows from the conjuncts that are conditions, or cells at the address of one slot.
    fn evident(&mut self, assertion: &Unary, heap: &Heap) -> Formula {
        match assertion {
            Unary::Pure(cond) => self.functions.test(cond, &|_, var| self.variable(var)),
            Unary::PointsTo(address, cell) => {
                let place = heap.place_of(&self.value(address));
                place.map_or(Formula::TRUE, |it| {
                    self.content(cell).is_in(&heap.slots[it])
                })
            }
            Unary::And(left, right) | Unary::Star(left, right) => {
                self.evident(left, heap).and(|| self.evident(right, heap))
            }
            _ => Formula::TRUE,
        }
    }

    pub(super) fn forall(&mut self, name: &Name, body: &Unary, share: Share<'_>) -> Formula {
        let symbol = self.solver.fresh();
        self.values.push((name.clone(), symbol.into()));
        let bound = self.excuse(body).threshold(symbol);
        self.values.pop();
        let is_pure = body.is_heap_free();
        let most = if is_pure {
            MAX_PURE_INSTANCES
        } else {
            MAX_INSTANCES
        };
        let is_hopeful = self.benefit_of_doubt || is_pure || share.heap.open != Formula::FALSE;
        let instance =
            |this: &mut Self, index| this.holds_at((name, Term::number(index)), body, share);
        match bound.map(|it| (it.plain().map(|it| it.to_usize()), it)) {
            Some((Some(Some(count)), _)) if count <= most => {
                Formula::all((0..count).map(|index| instance(self, index)))
            }
            // Few bodies hold for more values than the heap has cells, and the others are in doubt.
            Some((None, bound)) if !is_hopeful => {
                self.up_to(&bound, share.heap.slots.len(), instance)
            }
            _ => {
                let holds = self.holds_at((name, symbol.into()), body, share);
                Formula::quantified(Quantifier::Forall, vec![symbol], holds)
            }
        }
    }

    /// The disjuncts that are conditions.
    fn excuse(&self, assertion: &Unary) -> Formula {
        match assertion {
            Unary::Pure(cond) => self.functions.test(cond, &|_, var| self.variable(var)),
            Unary::Or(left, right) => self.excuse(left).or(|| self.excuse(right)),
            _ => Formula::FALSE,
        }
    }

    /// `bound` is at most `most`, and each instance below it holds.
    fn up_to(
        &mut self,
        bound: &Term,
        most: usize,
        mut instance: impl FnMut(&mut Self, usize) -> Formula,
    ) -> Formula {
        let instances = (0..most).map(|index| instance(self, index));
        let instances: Vec<Formula> = instances.take_while(|it| *it != Formula::FALSE).collect();
        let ends_at = |index: usize| {
            let relation = if index == 0 {
                Relation::Le
            } else {
                Relation::Eq
            };
            Formula::compare(relation, bound, &Term::number(index))
        };
        let last = ends_at(instances.len());
        (instances.into_iter().enumerate()).rfold(last, |later, (index, it)| {
            ends_at(index).or(|| it.and(|| later))
        })
    }

    /// `address |->* sequence`, if the length is known or the heap is closed, which bounds it.
    pub(super) fn array(
        &mut self,
        address: &Expr,
        sequence: &Expr,
        heap: &Heap,
    ) -> Option<Formula> {
        let (start, sequence) = (self.value(address), self.value(sequence));
        let cell = |this: &mut Self, index: usize, element: Term| {
            this.points_to(
                &(&start + &Term::number(index)),
                &Wanted::Value(element),
                heap,
            )
        };
        if let Some(elements) = sequence.as_sequence() {
            let cells = elements.into_iter().enumerate();
            return Some(Formula::all(cells.map(|(index, it)| cell(self, index, it))));
        }
        let length = Term::unary(UnaryOp::Len, &sequence);
        (heap.open == Formula::FALSE).then(|| {
            self.up_to(&length, heap.slots.len(), |this, index| {
                cell(
                    this,
                    index,
                    Term::binary(BinaryOp::Nth, &sequence, &Term::number(index)),
                )
            })
        })
    }
}
