//! What the kernel demands of any assertion, command or definition that it is given.

use std::collections::BTreeSet;

use super::{Kernel, KernelError};
use crate::logic::{Block, Cell, Command, Cond, Expr, Function, Hyper, Name, Unary, Var};

type Checked = Result<(), KernelError>;

fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Checked {
    if holds {
        Ok(())
    } else {
        Err(KernelError::IllFormed(otherwise()))
    }
}

fn check_cond(cond: &Cond, check: impl Fn(&Expr) -> Checked) -> Checked {
    let mut sides = Vec::new();
    cond.for_each_expr(&mut |side| sides.push(side));
    sides.into_iter().try_for_each(check)
}

fn check_state(state: &Name, states: &[&Name]) -> Checked {
    require(states.contains(&state), || {
        format!("the state `{}` is not bound", state.stem())
    })
}

fn are_distinct(names: &[impl PartialEq]) -> bool {
    (1..names.len()).all(|i| !names[..i].contains(&names[i]))
}

/// Checks that `parameters` are distinct, and that each of `free` is one of them.
fn check_parameters(parameters: &[Name], free: BTreeSet<Var>) -> Checked {
    require(are_distinct(parameters), || {
        "a parameter is repeated".into()
    })?;
    free.iter().try_for_each(|var| {
        let bound = matches!(var, Var::Bound(name) if parameters.contains(name));
        require(bound, || {
            format!("`{}` is not a parameter", var.name().stem())
        })
    })
}

fn check_block(block: &Block) -> Checked {
    let names = [&block.address, &block.size, &block.counter, &block.cell];
    require(are_distinct(&names), || {
        "a command on a block uses one variable twice".into()
    })
}

impl Kernel {
    /// Checks the top of `expr`: if a function is applied there, it takes so many arguments.
    fn check_arity(&self, expr: &Expr) -> Checked {
        let Expr::Apply(name, arguments) = expr else {
            return Ok(());
        };
        let arity = self.predicates.function(name).map(|it| it.parameters.len());
        require(arity == Some(arguments.len()), || {
            let count = arguments.len();
            format!("no function `{}` takes {count} arguments", name.stem())
        })
    }

    pub(super) fn check_stateless(&self, expr: &Expr) -> Checked {
        let mut checked = Ok(());
        expr.walk(&mut |part| {
            if checked.is_ok() {
                checked = require(!matches!(part, Expr::At(..)), || {
                    "a state outside a comparison of states".into()
                })
                .and(self.check_arity(part));
            }
        });
        checked
    }

    fn check_compared(&self, expr: &Expr, states: &[&Name]) -> Checked {
        match expr {
            Expr::Number(_) | Expr::Nil | Expr::Var(Var::Bound(_)) => Ok(()),
            Expr::Var(var) => require(false, || format!("`{}` is in no state", var.name().stem())),
            Expr::At(state, inner) => check_state(state, states).and(self.check_stateless(inner)),
            _ => {
                self.check_arity(expr)?;
                (expr.parts().into_iter()).try_for_each(|it| self.check_compared(it, states))
            }
        }
    }

    fn check_executable(&self, expr: &Expr) -> Checked {
        let of_program = expr.vars().iter().all(|var| matches!(var, Var::Program(_)));
        require(of_program, || {
            "a command mentions a variable of the specification".into()
        })?;
        self.check_stateless(expr)
    }

    /// Checks `command` without the commands inside it.
    fn check_command(&self, command: &Command) -> Checked {
        match command {
            Command::Assign(_, value) | Command::Write { value, .. } => {
                self.check_executable(value)
            }
            Command::Assume(cond)
            | Command::Assert(cond)
            | Command::If(cond, ..)
            | Command::While(cond, _) => check_cond(cond, |it| self.check_executable(it)),
            Command::AllocBlock(block) | Command::FreeBlock(block) => check_block(block),
            _ => Ok(()),
        }
    }

    pub(super) fn check_program(&self, program: &[Command]) -> Checked {
        let mut checked = Ok(());
        for command in program {
            command.walk(&mut |part| {
                if checked.is_ok() {
                    checked = self.check_command(part);
                }
            });
        }
        checked
    }

    /// Checks an expression whose only free variables may be the distinct `parameters`.
    pub(super) fn check_closed_expr(&self, parameters: &[Name], expr: &Expr) -> Checked {
        check_parameters(parameters, expr.vars()).and(self.check_stateless(expr))
    }

    /// Checks that `function` has a meaning. Whether its measure falls is for a theorem to say.
    pub(super) fn check_function(&self, function: &Function) -> Checked {
        let (name, parameters) = (&function.name, &function.parameters);
        let mut parts = function.body.iter().chain(&function.measure);
        parts.try_for_each(|it| self.check_closed_expr(parameters, it))?;
        let Some(measure) = &function.measure else {
            return require(self.predicates.cycle(name).is_empty(), || {
                format!("`{}` is recursive and has no measure", name.stem())
            });
        };
        let measured_by = self.predicates.functions_reached(measure.functions());
        require(!measured_by.contains(name), || {
            format!("the measure of `{}` depends on it", name.stem())
        })
    }

    fn check_unary(&self, unary: &Unary) -> Checked {
        let check_stateless = |expr: &Expr| self.check_stateless(expr);
        match unary {
            Unary::Emp => Ok(()),
            Unary::Pure(cond) => check_cond(cond, check_stateless),
            Unary::PointsTo(address, Cell::Value(value)) => {
                check_stateless(address).and(check_stateless(value))
            }
            Unary::PointsTo(address, _) => check_stateless(address),
            Unary::Pred(name, arguments) => {
                let arity = self.predicates.get(name).map(|it| it.parameters.len());
                require(arity == Some(arguments.len()), || {
                    format!(
                        "no predicate `{}` takes {} arguments",
                        name.stem(),
                        arguments.len()
                    )
                })?;
                arguments.iter().try_for_each(check_stateless)
            }
            Unary::And(left, right) | Unary::Or(left, right) | Unary::Star(left, right) => {
                self.check_unary(left).and(self.check_unary(right))
            }
            Unary::Value(_, _, body) => self.check_unary(body),
        }
    }

    /// Checks an assertion whose only free variables may be the distinct `parameters`.
    pub(super) fn check_closed(&self, parameters: &[Name], body: &Unary) -> Checked {
        check_parameters(parameters, body.vars())?;
        self.check_unary(body)
    }

    pub(super) fn check_hyper(&self, hyper: &Hyper) -> Checked {
        self.check_under(hyper, &mut Vec::new())
    }

    fn check_under<'a>(&self, hyper: &'a Hyper, states: &mut Vec<&'a Name>) -> Checked {
        let joins = matches!(hyper, Hyper::Join(..) | Hyper::IndexedJoin(..));
        require(!joins || states.is_empty(), || {
            "a join under a state quantifier".into()
        })?;
        match hyper {
            Hyper::Const(_) => Ok(()),
            Hyper::Atom(state, _, body) => check_state(state, states).and(self.check_unary(body)),
            Hyper::Compare(_, left, right) => self
                .check_compared(left, states)
                .and(self.check_compared(right, states)),
            Hyper::And(left, right)
            | Hyper::Or(left, right)
            | Hyper::Star(left, right)
            | Hyper::Join(left, right) => {
                self.check_under(left, states)?;
                self.check_under(right, states)
            }
            Hyper::State(_, state, body) => {
                states.push(state);
                let checked = self.check_under(body, states);
                states.pop();
                checked
            }
            Hyper::Value(_, _, body) | Hyper::IndexedJoin(_, body) => {
                self.check_under(body, states)
            }
        }
    }
}
