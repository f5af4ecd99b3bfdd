//! The rules for commands that touch the heap. Each keeps an assertion beside the cell.

use super::Derived;
use crate::kernel::{Derivation, Kernel, KernelError};
use crate::logic::{Cell, Command, Expr, Hyper, Label, Name, Relation, Unary, Var};

/// Why an access fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Null,
    Freed,
    Either,
}

impl Fault {
    /// What holds of a state in which the access to `address` fails for this reason.
    pub fn condition(self, address: &Name) -> Unary {
        let null = Unary::compare(
            Relation::Eq,
            Expr::program(address.clone()),
            Expr::number(0_u8),
        );
        match self {
            Self::Null => null,
            Self::Freed => cell(address, Cell::Freed),
            Self::Either => null.or(cell(address, Cell::Freed)),
        }
    }
}

fn cell(address: &Name, content: Cell) -> Unary {
    Unary::PointsTo(Expr::program(address.clone()), content)
}

fn beside(own: Unary, kept: &Hyper) -> Hyper {
    Hyper::always(Label::Ok, own).star(kept.clone())
}

fn check_kept(rule: &'static str, kept: &Hyper, target: Option<&Name>) -> Result<(), KernelError> {
    if kept.mentions_label(Label::Er) {
        return Err(KernelError::KeptMentionsError { rule });
    }
    match target {
        Some(name) if kept.vars().contains(&Var::Program(name.clone())) => {
            Err(KernelError::FreeInKept {
                rule,
                variable: name.clone(),
            })
        }
        _ => Ok(()),
    }
}

impl Kernel {
    /// `{P} x := alloc() {(forall <s>. s(x |-> _)) ** P}`.
    pub fn alloc(&self, target: &Name, kept: &Hyper) -> Derived {
        check_kept("Alloc", kept, Some(target))?;
        let post = beside(cell(target, Cell::Any), kept);
        self.derive(
            Derivation::Alloc,
            &[],
            (kept.clone(), vec![Command::Alloc(target.clone())], post),
        )
    }

    /// `{(forall <s>. s(x |-> e)) ** P} y := [x] {(forall <s>. s(x |-> e && y == e)) ** P}`.
    pub fn read(&self, target: &Name, address: &Name, value: &Expr, kept: &Hyper) -> Derived {
        if value.vars().contains(&Var::Program(target.clone())) {
            return Err(KernelError::ReadOverwritesValue(target.clone()));
        }
        self.read_value(("Read", Derivation::Read), target, address, value, kept)
    }

    /// [`Kernel::read`] of a cell that holds a scaffold variable.
    pub fn read_scf(
        &self,
        target: &Name,
        address: &Name,
        scaffold: &Name,
        kept: &Hyper,
    ) -> Derived {
        let value = Expr::scaffold(scaffold.clone());
        self.read_value(
            ("ReadScf", Derivation::ReadScf),
            target,
            address,
            &value,
            kept,
        )
    }

    fn read_value(
        &self,
        (rule, derivation): (&'static str, Derivation),
        target: &Name,
        address: &Name,
        value: &Expr,
        kept: &Hyper,
    ) -> Derived {
        check_kept(rule, kept, Some(target))?;
        if target == address {
            return Err(KernelError::ReadOverwritesAddress {
                rule,
                variable: target.clone(),
            });
        }
        let own = cell(address, Cell::Value(value.clone()));
        let copied = Unary::compare(Relation::Eq, Expr::program(target.clone()), value.clone());
        let command = Command::Read {
            target: target.clone(),
            address: address.clone(),
        };
        let (pre, post) = (beside(own.clone(), kept), beside(own.and(copied), kept));
        self.derive(derivation, &[], (pre, vec![command], post))
    }

    /// `{(forall <s>. s(x |-> _)) ** P} [x] := e {(forall <s>. s(x |-> e)) ** P}`.
    pub fn write(&self, address: &Name, value: &Expr, kept: &Hyper) -> Derived {
        check_kept("Write", kept, None)?;
        let pre = beside(cell(address, Cell::Any), kept);
        let post = beside(cell(address, Cell::Value(value.clone())), kept);
        let command = Command::Write {
            address: address.clone(),
            value: value.clone(),
        };
        self.derive(Derivation::Write, &[], (pre, vec![command], post))
    }

    /// `{(forall <s>. s(x |-> _)) ** P} free(x) {(forall <s>. s(x |-> freed)) ** P}`.
    pub fn free(&self, address: &Name, kept: &Hyper) -> Derived {
        check_kept("Free", kept, None)?;
        let pre = beside(cell(address, Cell::Any), kept);
        let post = beside(cell(address, Cell::Freed), kept);
        self.derive(
            Derivation::Free,
            &[],
            (pre, vec![Command::Free(address.clone())], post),
        )
    }

    /// The nine rules for a read, a write or a free of a null or freed address:
    /// `{(forall <s>. s(ok: fault)) ** P} C {(forall <s>. s(er: fault)) ** P}`.
    pub fn fault(&self, command: &Command, fault: Fault, kept: &Hyper) -> Derived {
        let (Command::Read { address, .. }
        | Command::Write { address, .. }
        | Command::Free(address)) = command
        else {
            return Err(KernelError::Misfit {
                rule: "Fault",
                what: "the command accesses no cell",
            });
        };
        let pre = beside(fault.condition(address), kept);
        let post = Hyper::always(Label::Er, fault.condition(address)).star(kept.clone());
        self.derive(
            Derivation::Fault(fault),
            &[],
            (pre, vec![command.clone()], post),
        )
    }
}
