//! The paper's rules for heap commands: finding the assertion that they keep.

use super::attempt::{Attempt, StepError, ends};
use super::basic::rules_for;
use super::point::Point;
use super::prover::Prover;
use crate::kernel::{Fault, Kernel, KernelError, Theorem};
use crate::logic::{Cell, Command, Expr, Hyper, Label, Name, Quantifier, Unary, Var};
use crate::outline::{Rule, Step};
use crate::prove::Misuse;
use crate::prove::infer::factor;
use crate::prove::infer::syntax::{all_ok, subtract};

/// A heap rule on a command that it is for.
#[derive(Clone, Copy)]
pub struct Access<'a> {
    rule: Rule,
    command: &'a Command,
    /// The variable that holds the address, or gets it.
    address: &'a Name,
    fault: Option<Fault>,
}

/// What a heap rule is applied to.
#[derive(Clone)]
struct Instance {
    /// What the cell holds. Only reads use it.
    content: Option<Expr>,
    kept: Hyper,
}

/// The content of the cell at `address`, if that is what `part` says of every state.
fn content_in(part: &Hyper, address: &Name) -> Option<Cell> {
    let Hyper::State(Quantifier::Forall, _, body) = part else {
        return None;
    };
    let Hyper::Atom(_, Label::Ok, own) = &**body else {
        return None;
    };
    let cell = match own {
        Unary::And(cell, _) => &**cell,
        _ => own,
    };
    match cell {
        Unary::PointsTo(at, content) if *at == Expr::program(address.clone()) => {
            Some(content.clone())
        }
        _ => None,
    }
}

impl<'a> Access<'a> {
    pub fn new(rule: Rule, command: &'a Command) -> Option<Self> {
        use Rule::*;
        let (address, succeeds, fails): (_, &[Rule], &[Rule]) = match command {
            Command::Alloc(address) => (address, &[Alloc], &[]),
            Command::Read { address, .. } => {
                (address, &[Read, ReadScf], &[ReadNull, ReadFrd, ReadEr])
            }
            Command::Write { address, .. } => (address, &[Write], &[WriteNull, WriteFrd, WriteEr]),
            Command::Free(address) => (address, &[Free], &[FreeNull, FreeFrd, FreeEr]),
            _ => return None,
        };
        let faults = [Fault::Null, Fault::Freed, Fault::Either];
        let fault = fails
            .iter()
            .position(|it| *it == rule)
            .map(|index| faults[index]);
        (succeeds.contains(&rule) || fault.is_some()).then_some(Self {
            rule,
            command,
            address,
            fault,
        })
    }

    /// Whether the rule is about an access that fails.
    pub fn fails(self) -> bool {
        self.fault.is_some()
    }

    fn apply(self, kernel: &Kernel, instance: &Instance) -> Result<Theorem, KernelError> {
        let (address, kept) = (self.address, &instance.kept);
        let unnamed = Expr::scaffold(address.stem());
        match (
            self.command,
            self.fault,
            instance.content.as_ref().unwrap_or(&unnamed),
        ) {
            (_, Some(fault), _) => kernel.fault(self.command, fault, kept),
            (Command::Read { target, .. }, _, Expr::Var(scaffold))
                if self.rule == Rule::ReadScf =>
            {
                kernel.read_scf(target, address, scaffold.name(), kept)
            }
            (Command::Read { target, .. }, _, content) => {
                kernel.read(target, address, content, kept)
            }
            (Command::Write { value, .. }, ..) => kernel.write(address, value, kept),
            (Command::Free(_), ..) => kernel.free(address, kept),
            _ => kernel.alloc(address, kept),
        }
    }

    /// Whether the rule reads a cell that holds `content`, if it reads at all.
    fn accepts(self, content: Option<&Expr>) -> bool {
        match self.rule {
            Rule::Read => content.is_some(),
            Rule::ReadScf => matches!(content, Some(Expr::Var(Var::Scaffold(_)))),
            _ => true,
        }
    }

    /// The instance whose precondition or postcondition is `assertion`, but for the order of its
    /// `**`s and the name of a content that is overwritten.
    fn matching(self, kernel: &Kernel, assertion: &Hyper, is_post: bool) -> Option<Instance> {
        if self.rule == Rule::Alloc && !is_post {
            return Some(Instance {
                content: None,
                kept: assertion.clone(),
            });
        }
        assertion.star_parts().into_iter().find_map(|part| {
            let content = match content_in(part, self.address) {
                Some(Cell::Value(content)) => Some(content),
                _ => None,
            };
            let alone = Instance {
                content,
                kept: all_ok(),
            };
            let fits = match self.apply(kernel, &alone) {
                Ok(model) if is_post => ends(&model).1.star_parts()[0].same(part),
                Ok(model) => {
                    let owned = Unary::PointsTo(
                        Expr::program(self.address.clone()),
                        Cell::Value(alone.content.clone().unwrap_or(Expr::Nil)),
                    );
                    ends(&model).0.star_parts()[0].same(part)
                        || (self.fault.is_none() && Hyper::always(Label::Ok, owned).same(part))
                }
                Err(_) => alone.content.is_some(),
            };
            let kept = subtract(assertion, part)?;
            (fits && self.accepts(alone.content.as_ref())).then_some(Instance { kept, ..alone })
        })
    }
}

impl Prover<'_> {
    /// The instances that take the cell out from under the quantifiers or out of a larger `**`.
    fn factored(&self, access: Access, pre: &Hyper) -> Vec<Instance> {
        let target = match (access.command, access.fault) {
            (Command::Alloc(target) | Command::Read { target, .. }, None) => Some(target),
            _ => None,
        };
        let needs_cell = access.rule != Rule::Alloc && access.fault != Some(Fault::Null);
        let address = needs_cell.then_some(access.address);
        let found = factor(
            pre,
            address,
            target,
            access.rule == Rule::ReadScf,
            &mut self.env(),
        );
        let found = found.map(|it| Instance {
            content: it.content,
            kept: it.kept,
        });
        let whole = access.fault.map(|_| Instance {
            content: None,
            kept: pre.clone(),
        });
        let all = whole.into_iter().chain(found);
        all.filter(|it| access.accepts(it.content.as_ref()))
            .collect()
    }

    /// The rule's own triple, with an entailment from `from`.
    fn enter_access(
        &mut self,
        from: &Point,
        step: &Step,
        access: Access,
        instance: &Instance,
    ) -> Attempt {
        let own = self.accept(access.apply(&self.context.kernel, instance), step.span)?;
        let needed = ends(&own).0.clone();
        let misuse = Misuse::MissingCell(access.rule, needed.star_parts()[0].clone());
        let opening = self.side_condition(&from.assertion, needed, step.span);
        self.compose(
            [
                opening.map_err(|it| it.of_condition(step.span, misuse))?,
                own,
            ],
            step.span,
        )
    }

    fn leave_access(&mut self, theorem: Theorem, step: &Step, to: Option<&Point>) -> Attempt {
        let Some(to) = to else {
            return Ok(theorem);
        };
        let post = Point::guessed(ends(&theorem).1.clone(), step.span);

        let closing = self.entail(
            &post,
            &Point {
                span: step.span,

                ..to.clone()
            },
        )?;
        self.compose([theorem, closing], step.span)
    }

    /// A heap command by the rule that the user named. A side condition that the written
    /// assertions break is reported first, and a postcondition that does not follow next.
    pub(super) fn access(
        &mut self,
        from: &Point,
        step: &Step,
        access: Access,
        to: Option<&Point>,
    ) -> Attempt {
        let kernel = &self.context.kernel;
        let bare = Instance {
            content: None,
            kept: all_ok(),
        };
        self.accept(access.apply(kernel, &bare), step.span)?;
        let before = access.matching(kernel, &from.assertion, false);
        let after = to.and_then(|to| access.matching(kernel, &to.assertion, true));
        let written: Vec<Instance> = before.into_iter().chain(after).collect();
        let broken = written.iter().find_map(|it| access.apply(kernel, it).err());

        let (mut unreached, mut unfit) = (None, None);
        let factored = self.factored(access, &from.assertion);
        for instance in written.iter().chain(&factored).chain([&bare]) {
            match self.enter_access(from, step, access, instance) {
                Ok(theorem) => match self.leave_access(theorem, step, to) {
                    Ok(theorem) => return Ok(theorem),
                    Err(error) => unreached = unreached.or(Some(error)),
                },
                Err(error) => unfit = Some(error),
            }
        }
        let broken = broken.map(|error| StepError::misapplied(step.span, Misuse::Kernel(error)));
        Err(broken
            .or(unreached)
            .or(unfit)
            .expect("an instance was tried"))
    }

    /// A heap command by the rule whose very shape the two assertions have, if there is one.
    pub(super) fn access_by_shape(
        &mut self,
        from: &Point,
        step: &Step,
        command: &Command,
        to: &Point,
    ) -> Option<(Theorem, Rule)> {
        let kernel = &self.context.kernel;
        let (access, instance) = rules_for(command).into_iter().rev().find_map(|rule| {
            let access = Access::new(rule, command)?;
            let before = access.matching(kernel, &from.assertion, false)?;
            let after = access.matching(kernel, &to.assertion, true)?;
            let is_within = |a: &Instance, b: &Instance| subtract(&a.kept, &b.kept).is_some();
            (is_within(&before, &after) && is_within(&after, &before)).then_some((access, before))
        })?;
        let theorem = self.enter_access(from, step, access, &instance).ok()?;
        Some((
            self.leave_access(theorem, step, Some(to)).ok()?,
            access.rule,
        ))
    }
}
