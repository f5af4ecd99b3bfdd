//! Assertions between the commands of a stretch that Exec has proved at once. They are for the
//! reader, and no theorem depends on them.

use super::basic::{rules_for, sole_command};
use super::continuation::{Continuation, End};
use super::heap::Access;
use super::point::{BasicPath, Point};
use super::prover::Prover;
use super::syntax::{is_condition_of, walk};
use crate::logic::forces_ok;
use crate::outline::{Rule, Step};
use crate::prove::infer::syntax::mentions_failure;

/// In a longer stretch, guesses are not checked against the end one by one.
const SHORT_STRETCH: usize = 40;

/// How many steps after the last assertion a guess is tried. Where a few fail, the later ones do.
const DISTANCES: [usize; 5] = [1, 2, 3, 4, 8];

/// The notes on a stretch may take twice the steps of its proof, and this many for each command.
const STEPS_PER_NOTE: u64 = 8_000;

/// The assertion before the step at some position.
type Cutpoints = Vec<(usize, Point)>;

impl Prover<'_> {
    /// Notes checked assertions and rules for `stretch`, which leads from `from` to `to` by a proof
    /// of so many `steps`. A stretch inside it shares its steps.
    pub(super) fn annotate(
        &mut self,
        from: &Point,
        stretch: &[Step],
        to: Option<&Point>,
        steps: u64,
    ) {
        let (outer, wasted) = (self.steps_left, self.steps_wasted);
        let mut count = 0;
        walk(stretch, &mut |_| count += 1);
        self.steps_left = outer.min(2 * steps + STEPS_PER_NOTE * count);
        let given = self.steps_left;
        self.with_steps(steps + 2 * STEPS_PER_NOTE, |this| {
            this.annotate_within(from, stretch, to)
        });
        self.steps_left = outer - (given - self.steps_left);
        // A guess that fails is no sign that the theorem is false.
        self.steps_wasted = wasted;
    }

    fn annotate_within(&mut self, from: &Point, stretch: &[Step], to: Option<&Point>) {
        self.annotates = false;
        let mut cutpoints = self.cutpoints(from, stretch, to, false);
        // The last guess is of no use unless the end follows from it.
        let left = std::mem::replace(&mut self.steps_left, u64::MAX);
        let (start, last) = &cutpoints[cutpoints.len() - 1];
        let is_lost =
            to.is_some_and(|to| *start > 0 && self.proves(last, &stretch[*start..], to).is_none());
        self.steps_left = left;
        if is_lost {
            cutpoints.truncate(1);
            if stretch.len() <= SHORT_STRETCH {
                cutpoints = self.cutpoints(from, stretch, to, true);
            }
        }
        cutpoints.extend(to.map(|it| (stretch.len(), it.clone())));
        self.annotates = true;
        for pair in cutpoints.windows(2) {
            let [(start, before), (end, after)] = pair else {
                continue;
            };
            self.note_between(before, &stretch[*start..*end], after);
        }
    }

    /// The rule by which a check of the elaborated outline gets from `from` to `to`.
    fn proves(&mut self, from: &Point, steps: &[Step], to: &Point) -> Option<Rule> {
        match steps {
            [step] => self.single(from, step, to).ok().map(|(_, rule)| rule),
            _ => self.exec(from, steps, to).ok().map(|_| Rule::Exec),
        }
    }

    /// Guesses that each follow from the one before. If `careful`, `to` follows from each, and in a
    /// short stretch from each that is not the best at its place.
    fn cutpoints(
        &mut self,
        from: &Point,
        stretch: &[Step],
        to: Option<&Point>,
        careful: bool,
    ) -> Cutpoints {
        let mut cutpoints = vec![(0, from.clone())];
        let end = to.map_or(End::Open(None), End::At);
        for position in 1..stretch.len() + usize::from(to.is_none()) {
            let (done, rest) = stretch.split_at(position);
            let (start, last) = &cutpoints[cutpoints.len() - 1];
            let is_inside_step = rest
                .first()
                .is_some_and(|next| is_condition_of(&done[position - 1], next));
            let is_due = DISTANCES.contains(&(position - start));
            if is_inside_step || !is_due || self.steps_left == 0 {
                continue;
            }
            let path = BasicPath::through(last.clone(), done[*start..].iter().cloned());
            let guesses = self.guesses(&path, &Continuation { steps: rest, end }, true);
            let mut ranked = guesses.into_iter().enumerate();
            let found = ranked.find(|(rank, guess)| {
                let careful = careful || (*rank > 0 && stretch.len() <= SHORT_STRETCH);
                self.proves(&path.from, &path.pending, guess).is_some()
                    && to
                        .filter(|_| careful)
                        .is_none_or(|to| self.proves(guess, rest, to).is_some())
            });
            cutpoints.extend(found.map(|(_, guess)| (position, guess)));
        }
        cutpoints
    }

    fn note_between(&mut self, before: &Point, steps: &[Step], after: &Point) {
        let mut path = BasicPath::at(before.clone());
        for (index, step) in steps.iter().enumerate() {
            let rules = match steps {
                [_] => self.paper_rules(before, step, after),
                _ => None,
            };
            let is_first = index == 0 || (index == 1 && is_condition_of(&steps[0], step));
            let first = is_first.then_some(&before.assertion);
            let last = (index + 1 == steps.len()).then_some(&after.assertion);
            self.note(step, &rules.unwrap_or(vec![Rule::Exec]), first, last);
            // Assertions inside a block need one after it, or a check would have to guess that.
            if is_first && last.is_some() && !step.blocks().is_empty() {
                self.annotate_branches(&path, step);
            }
            path.pending.push(step.clone());
        }
    }

    /// Rules of the paper that prove the command between these assertions.
    fn paper_rules(&mut self, before: &Point, step: &Step, after: &Point) -> Option<Vec<Rule>> {
        let command = sole_command(step)?;
        let (_, rule) = self.single(before, step, after).ok()?;
        if rule != Rule::Exec {
            return Some(vec![rule]);
        }
        let fails = mentions_failure(&after.assertion) && !mentions_failure(&before.assertion);
        let mut rules = rules_for(command);
        rules.retain(|&rule| Access::new(rule, command).is_some_and(|it| it.fails() == fails));
        if !fails && !before.assertion.scaffolds().is_empty() {
            rules.reverse();
        }
        let subset = (!forces_ok(&before.assertion)).then_some(Rule::JoinTrue);
        let (path, continuation) = (BasicPath::at(before.clone()), End::At(after).continuation());
        let outers = [None].into_iter().chain(subset.map(Some));
        let mut ways = outers.flat_map(|outer| {
            let way = move |rule: &Rule| [*rule].into_iter().chain(outer).collect::<Vec<Rule>>();
            rules.iter().map(way)
        });
        self.uncounted(|this| ways.find(|way| this.step(&path, step, way, &continuation).is_ok()))
    }

    fn annotate_branches(&mut self, path: &BasicPath, step: &Step) {
        self.annotates = false;
        let inferred = self.infer_post(path, &End::Open(None).continuation());
        self.annotates = true;
        if let Ok((_, from)) = inferred {
            for (entry, steps) in self.entries(&from, step).into_iter().zip(step.blocks()) {
                // The steps are plain, so there is nothing in them that could fail.
                let _ = self.check_inside(entry, steps);
            }
            self.note_exec_inside(step);
        }
    }
}
