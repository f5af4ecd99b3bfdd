//! Finds a step that no execution gets past.
//!
//! One symbolic state stands for all that run. What the heap, a loop or a call decides is taken to
//! be any value, so a step that this state does not pass is passed by none.

use super::NO_INDICES;
use crate::logic::{Call, Command, Cond, Hyper, Label, Name, Var, modified, variables};
use crate::outline::{Step, StepKind, program};
use crate::semantics::parts::state_vars;
use crate::semantics::{Draft, Formula, Semantics, Symbolic, Term, rank};
use crate::source::Span;

/// A larger value is forgotten.
const MAX_VALUE_SIZE: u64 = 64;

/// What makes the last executions vanish.
pub enum Cause {
    Assume,
    /// The guard of a loop never fails.
    Loop,
    /// The `ensures` of this assumed procedure.
    Ensures(Name),
}

pub struct DeadEnd {
    pub cause: Cause,
    pub span: Span,
    /// An `if` around it, of which no execution takes the other branch.
    pub one_sided: Option<Span>,
}

/// Why a stretch has no running execution at its end.
enum End {
    /// A guard keeps all out.
    Unreached,
    /// They fail, which a postcondition sees.
    Aborted,
    Vanished(DeadEnd),
}

#[derive(Clone)]
struct Flow {
    state: Symbolic,
    facts: Vec<Formula>,
}

pub fn dead_end(semantics: &mut Semantics<'_>, pre: &Hyper, steps: &[Step]) -> Option<DeadEnd> {
    let commands = program(steps);
    let mut may_vanish = false;
    for command in &commands {
        command.walk(&mut |it| {
            may_vanish |= matches!(it, Command::Assume(_) | Command::While(..))
                || matches!(it, Command::Call(call) if call.procedure.body.is_none());
        });
    }
    may_vanish.then_some(())?;
    let mut state = Draft::any(pre, &semantics.functions, &mut semantics.solver).state;
    state.label = rank(Label::Ok);
    let mut analysis = Analysis { semantics };
    let mut flow = Flow {
        state,
        facts: Vec::new(),
    };
    let others = variables(&commands).into_iter().map(Var::Program);
    let known = state_vars(pre);
    analysis.forget(others.filter(|it| !known.contains(it)), &mut flow.state);
    let allowed = analysis
        .semantics
        .allows(pre, flow.state.clone(), NO_INDICES);
    flow.facts
        .push(analysis.semantics.solver.eliminate(&allowed));
    flow.state.heap.slots.clear();
    match analysis.steps(steps, &mut flow) {
        Err(End::Vanished(found)) => Some(found),
        _ => None,
    }
}

struct Analysis<'a, 'b> {
    semantics: &'a mut Semantics<'b>,
}

impl Analysis<'_, '_> {
    fn steps(&mut self, steps: &[Step], flow: &mut Flow) -> Result<(), End> {
        steps.iter().try_for_each(|step| self.step(step, flow))
    }

    fn step(&mut self, step: &Step, flow: &mut Flow) -> Result<(), End> {
        let vanished = |cause| {
            End::Vanished(DeadEnd {
                cause,
                span: step.span,
                one_sided: None,
            })
        };
        match &step.kind {
            _ if !self.semantics.solver.spend(2) => Err(End::Aborted),
            StepKind::Assertion(_) | StepKind::Hint(_) => Ok(()),
            StepKind::Basic(commands) => commands.iter().try_for_each(|command| match command {
                Command::Assume(cond) => self.narrow(cond, flow).ok_or(vanished(Cause::Assume)),
                Command::Assert(cond) => self.narrow(cond, flow).ok_or(End::Aborted),
                _ => {
                    self.run(command, flow);
                    Ok(())
                }
            }),
            StepKind::Call(call) => {
                let is_assumed = call.procedure.body.is_none();
                (!is_assumed || self.admits(&call.requires(), flow))
                    .then_some(())
                    .ok_or(End::Aborted)?;
                self.run(&Command::Call(Call::clone(call)), flow);
                let returns = !is_assumed || self.admits(&call.ensures(), flow);
                returns
                    .then_some(())
                    .ok_or(vanished(Cause::Ensures(call.procedure.name.clone())))
            }
            StepKind::Choose(first, second) => {
                let anyway = Cond::Const(true);
                self.branches([(&anyway, first), (&anyway, second)], step.span, flow)
            }
            StepKind::If(cond, first, second) => {
                self.branches([(cond, first), (&cond.negated(), second)], step.span, flow)
            }
            StepKind::While { .. } | StepKind::Repeat(..) => {
                program(std::slice::from_ref(step))
                    .iter()
                    .for_each(|it| self.run(it, flow));
                match &step.kind {
                    StepKind::While { cond, .. } => self
                        .narrow(&cond.negated(), flow)
                        .ok_or(vanished(Cause::Loop)),
                    _ => Ok(()),
                }
            }
            StepKind::Frame(_, body) | StepKind::Do(body) | StepKind::Fix(_, body) => {
                self.steps(body, flow)
            }
        }
    }

    fn branches(
        &mut self,
        branches: [(&Cond, &Vec<Step>); 2],
        span: Span,
        flow: &mut Flow,
    ) -> Result<(), End> {
        let ends = branches.map(|(cond, steps)| {
            let mut inner = flow.clone();
            self.narrow(cond, &mut inner).ok_or(End::Unreached)?;
            self.steps(steps, &mut inner).map(|()| inner)
        });
        *flow = match ends {
            [Ok(first), Ok(second)] => self.merged([first, second], flow.facts.len()),
            [Ok(only), Err(_)] | [Err(_), Ok(only)] => only,
            [Err(End::Vanished(found)), Err(End::Unreached)]
            | [Err(End::Unreached), Err(End::Vanished(found))] => {
                let one_sided = found.one_sided.or(Some(span));
                return Err(End::Vanished(DeadEnd { one_sided, ..found }));
            }
            [Err(End::Vanished(_)), Err(last @ End::Vanished(_))] => return Err(last),
            _ => return Err(End::Aborted),
        };
        Ok(())
    }

    /// One flow for two that share their first facts.
    fn merged(&mut self, flows: [Flow; 2], shared: usize) -> Flow {
        let mut merged = flows[0].clone();
        let differs = |var: &&Var| flows[0].state.value(var) != flows[1].state.value(var);
        let vars: Vec<Var> = flows[0]
            .state
            .store
            .keys()
            .filter(differs)
            .cloned()
            .collect();
        self.forget(vars.iter().cloned(), &mut merged.state);
        let cases = flows.iter().map(|flow| {
            let values = vars
                .iter()
                .map(|it| Formula::equal(&merged.state.value(it), &flow.state.value(it)));
            Formula::all(flow.facts[shared..].iter().cloned().chain(values))
        });
        let either = Formula::any(cases);
        merged.facts.truncate(shared);
        merged.facts.push(either);
        merged
    }

    fn run(&mut self, command: &Command, flow: &mut Flow) {
        if let Command::Assign(target, value) = command {
            let value = self
                .semantics
                .functions
                .evaluate(value, &|_, var| flow.state.value(var));
            if value.size() <= MAX_VALUE_SIZE {
                return flow.state.set(Var::Program(target.clone()), value);
            }
        }
        let vars = modified(std::slice::from_ref(command))
            .into_iter()
            .map(Var::Program);
        self.forget(vars, &mut flow.state);
    }

    fn forget(&mut self, vars: impl Iterator<Item = Var>, state: &mut Symbolic) {
        vars.for_each(|var| state.set(var, Term::from(self.semantics.solver.fresh())));
    }

    /// Keeps the executions in which `cond` holds, unless there are surely none.
    fn narrow(&mut self, cond: &Cond, flow: &mut Flow) -> Option<()> {
        let holds = self
            .semantics
            .functions
            .test(cond, &|_, var| flow.state.value(var));
        self.add(holds, flow).then_some(())
    }

    /// The same for a specification of a callee, whose logical variables are its own.
    fn admits(&mut self, specification: &Hyper, flow: &mut Flow) -> bool {
        let mut state = flow.state.clone();
        let logical = state_vars(specification)
            .into_iter()
            .filter(|it| matches!(it, Var::Logical(_)));
        self.forget(logical, &mut state);
        let allowed = self.semantics.allows(specification, state, NO_INDICES);
        let allowed = self.semantics.solver.eliminate(&allowed);
        self.add(allowed, flow)
    }

    fn add(&mut self, fact: Formula, flow: &mut Flow) -> bool {
        let is_trivial = fact == Formula::TRUE;
        flow.facts.push(fact);
        is_trivial
            || self
                .semantics
                .solver
                .is_satisfiable(&Formula::all(flow.facts.clone()))
                != Some(false)
    }
}
