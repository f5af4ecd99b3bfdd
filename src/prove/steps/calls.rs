//! The rule for a call: its logical variables chosen anew, and its frame.

use std::collections::{BTreeMap, BTreeSet};

use super::attempt::{Attempt, StepError, StepProof, ends, execution};
use super::continuation::{Continuation, End};
use super::outer::{OuterRule, wrapped};
use super::point::{BasicPath, Point};
use super::prover::Prover;
use crate::kernel::{Instances, Mode, Theorem, substitution};
use crate::logic::{Call, Command, Expr, Hyper, Name, Substitution, Unary, Var, modified};
use crate::outline::{Hint, Rule, Step, StepKind, program};
use crate::prove::Duty;
use crate::prove::infer::{CallSite, Fit};
use crate::source::Span;

/// For each call, by the start of its span, the values that the hints since the last call or
/// assertion give.
pub type CallHints = BTreeMap<usize, Instances>;

pub fn call_hints(steps: &[Step]) -> CallHints {
    let (mut found, mut pending) = (CallHints::new(), Instances::new());
    for step in steps {
        match &step.kind {
            StepKind::Hint(Hint::Witness(name, value)) => {
                pending.insert(name.clone(), value.clone());
            }
            StepKind::Assertion(_) => pending.clear(),
            StepKind::Call(call) => {
                let own = &call.requires().vars() | &call.ensures().vars();
                let is_own = |(name, _): &(Name, Expr)| own.contains(&Var::Logical(name.clone()));
                let (taken, others) = pending.into_iter().partition(is_own);
                found.insert(step.span.start, taken);
                pending = others;
            }
            _ => found.extend(step.blocks().into_iter().flat_map(call_hints)),
        }
    }
    found
}

/// The rules that may stand around a specification.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Around {
    Nothing,
    Frame,
    /// Frame, and JoinTrue around it.
    Anything,
}

impl Around {
    /// `fit` with no more than these rules.
    fn restrict(self, fit: Fit) -> Option<Fit> {
        match self {
            Self::Anything => Some(fit),
            _ if fit.partial => None,
            Self::Frame => Some(fit),
            Self::Nothing => Some(Fit {
                instances: fit.instances,
                ..Fit::default()
            }),
        }
    }
}

fn outers(frame: Option<Hyper>, partial: bool) -> Vec<OuterRule> {
    let frame = frame.map(OuterRule::Frame).into_iter();
    frame
        .chain(partial.then_some(OuterRule::JoinTrue))
        .collect()
}

/// Whether a frame beside `assertion` would hide that the heap holds nothing else.
fn is_exact(assertion: &Hyper) -> bool {
    assertion
        .any(|part| matches!(part, Hyper::Atom(_, _, body) if body.any(|it| *it == Unary::Emp)))
}

impl Prover<'_> {
    /// The renamed triple of the procedure.
    fn callee(&self, call: &Call, span: Span) -> Attempt {
        let (kernel, procedure) = (&self.context.kernel, &call.procedure);
        match self.context.procedures.get(&procedure.name) {
            _ if procedure.body.is_none() => self.accept(kernel.call_assumed(call), span),
            Some(body) => self.accept(kernel.call(call, body), span),
            None => {
                let command = vec![Command::Call(call.clone())];
                let claim = execution(&call.requires(), command, &call.ensures(), Mode::Exact);
                let duty = Duty::Callee(procedure.name.clone());
                Err(StepError::unproved(span, duty, claim, true))
            }
        }
    }

    pub(super) fn call(
        &mut self,
        path: &BasicPath,
        (step, call): (&Step, &Call),
        around: Around,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let specification = self.callee(call, step.span)?;
        let duty = Duty::Requires(call.procedure.name.clone());
        let entry = Point::required(call.requires(), step.span, duty);
        self.apply(path, (&entry, &specification), around, continuation)
    }

    /// Proves `path` and then the triple `specification`, whose precondition is at `entry`.
    fn apply(
        &mut self,
        path: &BasicPath,
        (entry, specification): (&Point, &Theorem),
        around: Around,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let (groups, open) = self.fits(path, specification, entry.span, around);
        // What the commands before leave in an array is hard to see once a hole is cut in it.
        let borrows = groups.iter().flatten().any(|it| it.rejoined.is_some());
        let only_assigns =
            (program(&path.pending).iter()).all(|it| matches!(it, Command::Assign(..)));
        if borrows
            && !only_assigns
            && let Ok((prefix, from)) = self.infer_post(path, &End::Open(None).continuation())
        {
            let proved = self.apply(
                &BasicPath::at(from),
                (entry, specification),
                around,
                continuation,
            )?;
            return self.prefixed(prefix, proved, entry.span);
        }
        let finish = |this: &mut Self, prefix, fit: &Fit| {
            let proved = this.fitted(specification, fit, entry.span)?;
            let proved = this.prefixed(prefix, proved, entry.span)?;
            this.rejoin(proved, fit, entry.span, continuation)
        };
        let mut failure = None;
        for group in groups {
            let entered = self.first_of(group, |this, fit| {
                let own = entry.assertion.substitute(&substitution(&fit.instances));
                let whole = wrapped(&own, &outers(fit.frame.clone(), fit.partial));
                tracing::trace!(entry = %whole, "call fitted");
                let inherited = this.hints.len();
                let same_value = |(new, old): &(Var, Var)| {
                    Hint::Scaffold(new.name().clone(), Expr::Var(old.clone()))
                };
                let kept = fit
                    .renamed
                    .iter()
                    .filter(|(new, _)| whole.vars().contains(new));
                this.hints.extend(kept.map(same_value));
                let prefix = this.reach(path, &Point::guessed(whole, entry.span));
                this.hints.truncate(inherited);
                Ok((prefix?, fit))
            });
            if let Some(Ok((prefix, fit))) = entered {
                match finish(self, prefix, &fit) {
                    Ok(proved) => return Ok(proved),
                    Err(error) => failure = failure.or(Some(error)),
                }
            }
        }
        if let Some(error) = failure {
            return Err(error);
        }
        let needed = entry.assertion.substitute(&substitution(&open.instances));
        let prefix = self.reach(path, &entry.with(needed))?;
        finish(self, prefix, &open)
    }

    /// The groups of fits to try. The other fit asks the least of the caller: it has no frame, and
    /// a scaffold for each logical variable that is to be chosen.
    fn fits(
        &self,
        path: &BasicPath,
        specification: &Theorem,
        span: Span,
        around: Around,
    ) -> (Vec<Vec<Fit>>, Fit) {
        let (requires, ensures) = ends(specification);
        let commands = specification.triple().map(|it| modified(&it.program));
        let hints = self
            .call_hints
            .get(&span.start)
            .cloned()
            .unwrap_or_default();
        let site = CallSite {
            requires,
            ensures,
            modified: &commands.unwrap_or_default(),
            hints: &hints,
            lemmas: &self.context.lemmas,
            live: &self.liveness.live_after(span.start),
        };
        let mut env = self.env();
        env.reserve(&requires.vars() | &ensures.vars());
        let groups = site.fits(&path.from.assertion, &program(&path.pending), &env);
        let allowed = |group: Vec<Fit>| {
            group
                .into_iter()
                .filter_map(|it| around.restrict(it))
                .collect()
        };
        let mut groups: Vec<Vec<Fit>> = groups.into_iter().map(allowed).collect();
        if path.pending.is_empty() && path.from.assertion.same(requires) {
            let position = if is_exact(requires) { 0 } else { groups.len() };
            groups.insert(position, vec![Fit::default()]);
        }
        let logicals = requires
            .vars()
            .into_iter()
            .filter(|it| matches!(it, Var::Logical(_)));
        let any = |var: Var| (var.name().clone(), Expr::Var(env.scaffold(var.name())));
        let instances = logicals.map(any).collect();
        (
            groups,
            Fit {
                instances,
                ..Fit::default()
            },
        )
    }

    /// The triple of `specification` under `fit`. Frame lets no scaffold stand on both its sides, so
    /// logical variables take their places until it has been applied.
    fn fitted(&mut self, specification: &Theorem, fit: &Fit, span: Span) -> Attempt<StepProof> {
        let mentioned: BTreeSet<Var> = fit.instances.values().flat_map(Expr::vars).collect();
        let shared = fit.frame.as_ref().map(|it| &it.scaffolds() & &mentioned);
        let named = |scaffold: Var| {
            (
                Name::generated(scaffold.name().as_str(), "shared"),
                Expr::Var(scaffold),
            )
        };
        let restored: Instances = shared.unwrap_or_default().into_iter().map(named).collect();
        let hidden: Substitution = (restored.iter())
            .flat_map(|(name, it)| {
                Some((
                    it.vars().pop_first()?,
                    Expr::Var(Var::Logical(name.clone())),
                ))
            })
            .collect();
        let mut instances = fit.instances.clone();
        instances
            .values_mut()
            .for_each(|it| *it = it.substitute(&hidden));
        let own = StepProof::new(
            self.instantiate(specification, &instances, span)?,
            Rule::Call,
        );
        let frame = fit.frame.as_ref().map(|it| it.substitute(&hidden));
        let proved = self.under(&outers(frame, fit.partial), span, |_| Ok(own))?;
        let theorem = self.instantiate(&proved.theorem, &restored, span)?;
        Ok(StepProof { theorem, ..proved })
    }

    pub(super) fn instantiate(
        &self,
        theorem: &Theorem,
        instances: &Instances,
        span: Span,
    ) -> Attempt {
        if instances.is_empty() {
            return Ok(theorem.clone());
        }
        self.accept(self.context.kernel.instantiate(theorem, instances), span)
    }

    /// `proved` with what the callee borrowed back in its place, up to the assertion that follows.
    fn rejoin(
        &mut self,
        proved: StepProof,
        fit: &Fit,
        span: Span,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let whole = fit.rejoined.clone().filter(|_| !fit.partial);
        let Some(Ok(link)) = whole.map(|it| self.side_condition(proved.post(), it, span)) else {
            return self.weaken_to_next(proved, span, continuation);
        };
        let rejoined = StepProof {
            theorem: self.compose([proved.theorem.clone(), link], span)?,
            entry: proved.entry.clone(),
            rules: proved.rules.clone(),
            committed: false,
        };
        (self.weaken_to_next(rejoined, span, continuation)).or_else(|first| {
            self.weaken_to_next(proved, span, continuation)
                .or(Err(first))
        })
    }
}
