//! The commands on the heap.

use num_traits::ToPrimitive;

use super::Machine;
use crate::logic::{Block, Label, Name, Relation};
use crate::semantics::{Action, Formula, Gap, Path, Slot, Symbolic, Term};

/// A larger block is not allocated.
const MAX_BLOCK: usize = 4096;
/// A size that is not known is followed up to this one.
const MAX_UNKNOWN_SIZE: usize = 6;

impl Machine<'_> {
    /// Gives `target` the address of `size` new cells in a row.
    pub(super) fn allocate(&mut self, target: &Name, size: usize, mut path: Path) -> Option<Path> {
        let start = self.solver.fresh_in(&mut path.choices);
        let end = &start + &Term::number(size);
        let slots = &mut path.state.heap.slots;
        self.solver.spend((slots.len() + size) as u64 / 2);
        let is_outside = |slot: &Slot| match size {
            0 => Formula::TRUE,
            1 => slot.is_at(&start).negated(),
            _ => Formula::any([
                slot.present.negated(),
                Formula::compare(Relation::Lt, &slot.address, &start),
                Formula::compare(Relation::Ge, &slot.address, &end),
            ]),
        };
        // A row of cells that are surely there is kept clear of as a whole.
        let is_row = |one: &Slot, next: &Slot| {
            [one, next].iter().all(|it| it.present == Formula::TRUE)
                && next.address == &one.address + &Term::number(1)
        };
        let unused = Formula::all(slots.chunk_by(is_row).map(|row| {
            match row {
                [first, .., last] if size > 0 => {
                    Formula::compare(Relation::Lt, &last.address, &start)
                        .or(|| Formula::compare(Relation::Ge, &first.address, &end))
                }
                _ => is_outside(&row[0]),
            }
        }));
        slots.extend((0..size).map(|offset| Slot {
            address: &start + &Term::number(offset),
            present: Formula::TRUE,
            live: Formula::TRUE,
            value: self.solver.fresh_in(&mut path.choices),
        }));
        path.state.set(self.var(target), start.clone());
        path.assuming(Formula::nonzero(start).and(|| unused))
    }

    pub(super) fn allocate_block(&mut self, block: &Block, path: &Path) -> Vec<Path> {
        let size = self.variable(&block.size, path);
        let sizes = match size.plain().map(|it| it.to_usize()) {
            Some(Some(known)) if known <= MAX_BLOCK => known..=known,
            Some(_) => return self.give_up(Gap::Effort),
            None => 0..=MAX_UNKNOWN_SIZE,
        };
        let is = |relation, count: usize| {
            let test = Formula::compare(relation, &size, &Term::number(count));
            path.clone().assuming(test)
        };
        if is(Relation::Gt, *sizes.end()).is_some_and(|it| self.may_happen(&it)) {
            self.give_up(Gap::Paths);
        }
        let allocated = sizes.filter_map(|count| {
            let mut path = self.allocate(&block.address, count, is(Relation::Eq, count)?)?;
            self.set_temporaries(block, Default::default(), &mut path);
            Some(path)
        });
        allocated.collect()
    }

    pub(super) fn free(&mut self, address: &Term, path: &Path) -> Vec<Path> {
        self.access(address, path, |state, place| {
            state.heap.slots[place].live = Formula::FALSE;
        })
    }

    /// No execution frees more cells than its heap has, so the rounds come to an end.
    pub(super) fn free_block(&mut self, block: &Block, path: Path) -> Vec<Path> {
        let [start, size] = [&block.address, &block.size].map(|it| self.variable(it, &path));
        let (mut running, mut ended) = (vec![path], Vec::new());
        for counter in (0_usize..).map(Term::number) {
            let (address, mut next) = (&start + &counter, Vec::new());
            let goes_on = Formula::compare(Relation::Lt, &counter, &size);
            for mut path in running {
                if !self
                    .solver
                    .spend(2 + path.state.heap.slots.len() as u64 / 16)
                {
                    return self.give_up(Gap::Effort);
                }
                ended.extend(path.clone().assuming(goes_on.negated()));
                self.set_temporaries(block, [counter.clone(), address.clone()], &mut path);
                let freeing = path.assuming(goes_on.clone());
                next.extend(freeing.iter().flat_map(|it| self.free(&address, it)));
            }
            running = self.merge(next, Vec::new());
            if running.is_empty() {
                break;
            }
        }
        for path in &mut ended {
            self.set_temporaries(block, Default::default(), path);
        }
        ended
    }

    fn set_temporaries(&self, block: &Block, [counter, cell]: [Term; 2], path: &mut Path) {
        path.state.set(self.var(&block.counter), counter);
        path.state.set(self.var(&block.cell), cell);
    }

    /// Applies `effect` to the slot of the live cell at `address`, and stops where there is none.
    pub(super) fn access(
        &mut self,
        address: &Term,
        path: &Path,
        effect: impl Fn(&mut Symbolic, usize),
    ) -> Vec<Path> {
        let mut paths = Vec::new();
        let heap = &path.state.heap;
        let places = heap
            .place_of(address)
            .map_or(0..heap.slots.len(), |it| it..it + 1);
        // No cell is at 0.
        let is_found =
            places.len() == 1 && heap.slots[places.start].is_at(address) == Formula::TRUE;
        let null = Formula::Const(!is_found).and(|| Formula::zero(address.clone()));
        let (mut errors, mut misses) = (vec![null.clone()], vec![null.negated()]);
        for place in places {
            let slot = &heap.slots[place];
            let hit = slot.is_at(address);
            if hit == Formula::FALSE {
                continue;
            }
            misses.push(hit.negated());
            errors.push(slot.live.negated().and(|| hit.clone()));
            if let Some(mut next) = path.clone().assuming(hit.and(|| slot.live.clone())) {
                effect(&mut next.state, place);
                paths.push(next);
            }
        }
        let aborts = [
            (Label::Er, Formula::any(errors)),
            (Label::Uk, Formula::all(misses)),
        ];
        for (label, condition) in aborts {
            if condition != Formula::FALSE
                && let Some(aborted) = path.clone().assuming(condition)
            {
                self.stop(label, Action::FailedAccess(address.clone()), aborted);
            }
        }
        paths
    }
}
