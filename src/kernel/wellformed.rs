//! What the kernel demands of any assertion or command that it is given.

use super::{Kernel, KernelError};
use crate::logic::{Cell, Command, Cond, Expr, Hyper, Name, Unary, Var};

type Checked = Result<(), KernelError>;

fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Checked {
    if holds {
        Ok(())
    } else {
        Err(KernelError::IllFormed(otherwise()))
    }
}

fn check_stateless(expr: &Expr) -> Checked {
    let mut stateless = true;
    expr.walk(&mut |part| stateless &= !matches!(part, Expr::At(..)));
    require(stateless, || {
        "a state outside a comparison of states".into()
    })
}

fn check_cond(cond: &Cond, check: &impl Fn(&Expr) -> Checked) -> Checked {
    match cond {
        Cond::Const(_) => Ok(()),
        Cond::Compare(_, left, right) => check(left).and(check(right)),
        Cond::Not(inner) => check_cond(inner, check),
        Cond::And(left, right) | Cond::Or(left, right) => {
            check_cond(left, check).and(check_cond(right, check))
        }
    }
}

fn check_state(state: &Name, states: &[&Name]) -> Checked {
    require(states.contains(&state), || {
        format!("the state `{}` is not bound", state.stem())
    })
}

fn check_compared(expr: &Expr, states: &[&Name]) -> Checked {
    match expr {
        Expr::Number(_) | Expr::Nil | Expr::Var(Var::Bound(_)) => Ok(()),
        Expr::Var(var) => require(false, || format!("`{}` is in no state", var.name().stem())),
        Expr::At(state, inner) => check_state(state, states).and(check_stateless(inner)),
        _ => (expr.parts().into_iter()).try_for_each(|it| check_compared(it, states)),
    }
}

fn check_executable(expr: &Expr) -> Checked {
    let of_program = expr.vars().iter().all(|var| matches!(var, Var::Program(_)));
    require(of_program, || {
        "a command mentions a variable of the specification".into()
    })?;
    check_stateless(expr)
}

pub(super) fn check_program(program: &[Command]) -> Checked {
    let mut checked = Ok(());
    for command in program {
        command.walk(&mut |part| {
            let result = match part {
                Command::Assign(_, value) | Command::Write { value, .. } => check_executable(value),
                Command::Assume(cond)
                | Command::Assert(cond)
                | Command::If(cond, ..)
                | Command::While(cond, _) => check_cond(cond, &check_executable),
                _ => Ok(()),
            };
            if checked.is_ok() {
                checked = result;
            }
        });
    }
    checked
}

impl Kernel {
    fn check_unary(&self, unary: &Unary) -> Checked {
        match unary {
            Unary::Emp => Ok(()),
            Unary::Pure(cond) => check_cond(cond, &check_stateless),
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
        let repeated = (1..parameters.len()).any(|i| parameters[..i].contains(&parameters[i]));
        require(!repeated, || "a parameter is repeated".into())?;
        for var in body.vars() {
            let bound = matches!(&var, Var::Bound(name) if parameters.contains(name));
            require(bound, || {
                format!("`{}` is not a parameter", var.name().stem())
            })?;
        }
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
            Hyper::Compare(_, left, right) => {
                check_compared(left, states).and(check_compared(right, states))
            }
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
