//! A large claim by the moves of a plan: each is proved alone, and they are joined in halves, so
//! that no assertion is stated more than a logarithmic number of times.

use std::iter::repeat;
use std::ops::Range;

use rayon::prelude::*;

use super::attempt::{Attempt, StepError, ends, execution};
use super::point::Point;
use super::prover::{Prover, SHORT_DIVISOR};
use crate::kernel::{Claim, Discharged, Mode, Theorem, substitution};
use crate::logic::{Command, Expr, Hyper, Name, Var};
use crate::outline::{Step, program};
use crate::prove::entail::discharge;
use crate::prove::infer::Env;
use crate::prove::infer::syntax::all_ok;
use crate::prove::local::{Move, Operands, Plan, size};
use crate::prove::{Budget, Misuse};
use crate::source::Span;

/// A claim of this size is first tried by local reasoning. One of half that size is once a short
/// turn has not been enough.
const LARGE_CLAIM: usize = 10;

impl Prover<'_> {
    /// Proves that `stretch` leads from `from` to `to`: by local reasoning if that pays, and else
    /// at once, as `prove` does. Without commands it is an entailment.
    pub(super) fn locally_or(
        &mut self,
        (from, stretch, to): (&Point, &[Step], &Point),
        prove: impl Fn(&mut Self, &Point, &Point) -> Attempt,
    ) -> Attempt {
        let of_step = |it: &Step| {
            program(std::slice::from_ref(it))
                .into_iter()
                .zip(repeat(it.span))
        };
        let (commands, spans): (Vec<Command>, Vec<Span>) = stretch.iter().flat_map(of_step).unzip();
        let size = size(&from.assertion, &commands);
        if size < LARGE_CLAIM / 2 {
            return self.flatly(from, to, prove);
        }
        if size < LARGE_CLAIM {
            let steps = self.context.budget / SHORT_DIVISOR;
            match self.with_steps(steps, |this| this.flatly(from, to, &prove)) {
                Err(error) if error.is_exhausted() => {}
                outcome => return outcome,
            }
        }
        match self.locally((from, to), (&commands, &spans), size) {
            Some(Ok(theorem)) => {
                let start = spans.first().unwrap_or(&to.span);
                self.accept(Ok(theorem.in_one_step(true)), *start)
            }
            _ => self.flatly(from, to, prove),
        }
    }

    /// `None` if there is no plan whose claims are smaller than `size`.
    fn locally(
        &mut self,
        (from, to): (&Point, &Point),
        commands: (&[Command], &[Span]),
        size: usize,
    ) -> Option<Attempt> {
        let env = Env::new(self.context.kernel.predicates());
        let [given, wanted] = [from, to].map(|it| Operands::of(&it.assertion, &env));
        let (start, end) = (from.with(given.guess()), to.with(wanted.guess()));
        let plan = Plan::new(&env, &start.assertion, commands.0, &end.assertion)?;
        tracing::debug!(size, moves = plan.moves().len(), "local reasoning");
        (plan.largest() < size).then(|| {
            let before = self.operandwise(from, &given, 0)?;
            let after = self.operandwise(to, &wanted, 1)?;
            let inner = self.by_plan(&plan, (&start, &end), commands)?;
            self.compose([before, inner, after], to.span)
        })
    }

    /// The entailment between the assertion of `point`, on the `side` at that position, and the guess
    /// of its `operands`.
    fn operandwise(&mut self, point: &Point, operands: &Operands, side: usize) -> Attempt {
        let (kernel, span) = (&self.context.kernel, point.span);
        if operands.others.is_empty() {
            return self.reflexive(&point.assertion, span);
        }
        let mut entail = |pair: &[Hyper; 2]| {
            let [from, to] = [side, 1 - side].map(|it| Point::guessed(pair[it].clone(), span));
            self.entail_at_once(&from, &to)
        };
        let misfit = |error| StepError::misapplied(span, Misuse::Kernel(error));
        let inner = operands.joined(
            &mut entail,
            |flat| kernel.reflexive(flat).map_err(misfit),
            |left, right| kernel.separately(&left?, &right?).map_err(misfit),
        )?;
        let mut pieces = match side {
            0 => [kernel.regroup(&point.assertion, ends(&inner).0), Ok(inner)],
            _ => [kernel.regroup(ends(&inner).1, &point.assertion), Ok(inner)],
        };
        pieces.rotate_left(side);
        let [first, second] = pieces.map(|it| self.accept(it, span));
        self.compose([first?, second?], span)
    }

    fn by_plan(
        &mut self,
        plan: &Plan,
        (from, to): (&Point, &Point),
        commands: (&[Command], &[Span]),
    ) -> Attempt {
        let (kernel, span) = (&self.context.kernel, to.span);
        let (mut theorems, last) = (
            self.prove_moves(plan, commands, to)?,
            plan.moves().len() - 1,
        );
        let chosen = self.accept(kernel.choose_scaffolds(&to.assertion, &plan.closing), span)?;
        let left = plan.assertion(plan.needed(last..last + 1, last));
        let closing = [self.subsumed(&left, ends(&chosen).0, span)?, chosen];
        let count = if plan.closing.is_empty() { 1 } else { 2 };
        theorems.push(self.compose(closing.into_iter().take(count), span)?);

        let whole = self.joined(plan, &theorems, 0..last + 1, span)?;
        let whole = self.with_scaffolds(whole, plan.opening.keys(), span)?;
        let pairs = plan.opening.iter();
        let renamed = pairs
            .clone()
            .map(|(new, old)| (Var::Scaffold(old.clone()), Expr::scaffold(new.clone())));
        let renamed = from.assertion.substitute(&renamed.collect());
        let values = pairs.map(|(new, old)| (new.clone(), Expr::scaffold(old.clone())));
        let opening = (!plan.opening.is_empty())
            .then(|| kernel.choose_scaffolds(&renamed, &values.collect()));
        let opening = opening.map(|it| self.accept(it, from.span)).transpose()?;
        let entry = self.subsumed(&renamed, ends(&whole).0, from.span)?;
        self.compose(opening.into_iter().chain([entry, whole]), span)
    }

    /// The theorem of each move but the last. All first get a turn in parallel, as short as fits
    /// their size.
    fn prove_moves(
        &mut self,
        plan: &Plan,
        (commands, spans): (&[Command], &[Span]),
        to: &Point,
    ) -> Attempt<Vec<Theorem>> {
        let moves = &plan.moves()[..plan.moves().len() - 1];
        let claim = |position: usize| {
            let pre = plan.assertion(plan.needed(position..position + 1, position));
            match &commands[moves[position].commands.clone()] {
                [] => Claim::Entailment(pre, plan.made(position)),
                own => execution(&pre, own.to_vec(), &plan.made(position), Mode::Relaxed),
            }
        };
        let (context, hints, outer) = (self.context, &self.hints, tracing::Span::current());
        let most = self.steps_per_claim;
        let short_turn = |position: usize| -> (Claim, Option<Discharged>, u64) {
            let turns = plan
                .needed(position..position + 1, position)
                .len()
                .div_ceil(LARGE_CLAIM);
            let steps = most.min(context.budget / SHORT_DIVISOR * turns.max(1) as u64);
            let (claim, _span) = (claim(position), outer.enter());
            let mut budget = Budget::cancellable(steps, context.cancelled.clone());
            let proof = discharge(&context.kernel, &claim, &context.lemmas, hints, &mut budget);
            let steps = steps - budget.left();
            tracing::debug!(steps, proved = proof.is_ok(), goal = %plan.made(position), "move");
            (claim, proof.ok(), steps)
        };
        // The last moves gather the most facts.
        let turns: Vec<_> = (0..moves.len())
            .into_par_iter()
            .rev()
            .map(short_turn)
            .collect();
        let theorem = |((claim, proof, steps), step): ((Claim, _, _), &Move)| {
            self.steps_left = self.steps_left.saturating_sub(steps);
            let span = spans[step.commands.clone()]
                .first()
                .copied()
                .unwrap_or(to.span);
            let proof = match proof {
                Some(proof) => proof,
                None => self.require(claim, span, to.duty.clone(), true)?,
            };
            match step.commands.is_empty() {
                true => self.accept(context.kernel.entailment(&proof), span),
                false => self.accept(context.kernel.exec(&proof), span),
            }
        };
        turns.into_iter().rev().zip(moves).map(theorem).collect()
    }

    /// The theorem of the `moves` together, from that of each.
    fn joined(
        &self,
        plan: &Plan,
        theorems: &[Theorem],
        moves: Range<usize>,
        span: Span,
    ) -> Attempt {
        let Range { start, end } = moves;
        if end - start == 1 {
            return Ok(theorems[start].clone());
        }
        let middle = start.midpoint(end);
        let first = self.joined(plan, theorems, start..middle, span)?;
        let first = self.beside(first, plan, plan.needed(middle..end, start), span)?;
        let second = self.joined(plan, theorems, middle..end, span)?;
        let second = self.beside(second, plan, plan.kept(start..middle, end), span)?;
        let ghosts = plan.moves()[start..middle].iter().flat_map(|it| &it.ghosts);
        let second = self.with_scaffolds(second, ghosts, span)?;
        let pre = plan.assertion(plan.needed(moves, start));
        let before = self.subsumed(&pre, ends(&first).0, span)?;
        let between = self.subsumed(ends(&first).1, ends(&second).0, span)?;
        self.compose([before, first, between, second], span)
    }

    /// `theorem` with the `pieces` as a frame.
    fn beside(&self, theorem: Theorem, plan: &Plan, pieces: Vec<usize>, span: Span) -> Attempt {
        if pieces.is_empty() {
            return Ok(theorem);
        }
        let (kernel, frame) = (&self.context.kernel, plan.assertion(pieces));
        let framed = match theorem.triple() {
            Some(_) => kernel.frame(&theorem, &frame, &self.subsumed(&frame, &all_ok(), span)?),
            None => kernel.separately(&theorem, &self.reflexive(&frame, span)?),
        };
        self.accept(framed, span)
    }

    /// `theorem` with the scaffold of the same name for each of `ghosts`.
    fn with_scaffolds<'n>(
        &self,
        theorem: Theorem,
        ghosts: impl Iterator<Item = &'n Name>,
        span: Span,
    ) -> Attempt {
        let instances = ghosts.map(|it| (it.clone(), Expr::scaffold(it.clone())));
        let (instances, (pre, post)) = (instances.collect(), ends(&theorem));
        let by = substitution(&instances);
        if pre
            .vars()
            .union(&post.vars())
            .all(|it| by.get(it).is_none())
        {
            return Ok(theorem);
        }
        self.accept(self.context.kernel.instantiate(&theorem, &instances), span)
    }
}
