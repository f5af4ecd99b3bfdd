//! Bodies for assumed procedures, so that executions get past their calls.
//!
//! A theorem that assumes a procedure is about every body that meets the specification and assigns
//! only the results. One such body is enough to refute it. A few are guessed, and only those for
//! which the kernel accepts a proof of the specification are used.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::kernel::Kernel;
use crate::logic::{
    Call, Cell, Command, Cond, Expr, Hyper, Label, Name, Procedure, Program, Quantifier, Relation,
    Substitution, Unary, Var, called,
};
use crate::outline::{Item, ItemKind, Module, Step, StepKind};
use crate::prove::{Context, prove_item};

/// The steps for the proof of one body.
const BUDGET: u64 = 40_000;
/// The most bodies that are used for one procedure.
const MAX_BODIES: usize = 4;
/// The most parameters that are tried as a result.
const MAX_COPIED: usize = 3;

/// A body for each of some assumed procedures.
pub type Bodies = BTreeMap<Name, Program>;

/// Some ways to give bodies to the assumed procedures that `program` calls.
pub fn stand_ins(module: &Module, item: &Item, program: &[Command]) -> Vec<Bodies> {
    let assumed = called(program).into_values().filter(|it| it.body.is_none());
    let bodies = assumed.map(|procedure| {
        let proved = guesses(&procedure)
            .into_iter()
            .filter(|it| meets(module, item, &procedure, it));
        (procedure.name.clone(), proved.take(MAX_BODIES).collect())
    });
    let bodies: Vec<(Name, Vec<Program>)> = bodies.collect();
    let most = bodies.iter().map(|(_, it)| it.len()).max().unwrap_or(0);
    let choice = |place: usize| {
        let each = bodies
            .iter()
            .filter_map(|(name, it)| Some((name.clone(), it.get(place).or(it.last())?.clone())));
        each.collect()
    };
    (0..most).map(choice).collect()
}

/// `program` with these bodies in its calls, at any depth.
pub fn with_bodies(program: &[Command], bodies: &Bodies) -> Program {
    let inner = |program: &Program| with_bodies(program, bodies);
    let command = |command: &Command| match command {
        Command::Choice(first, second) => Command::Choice(inner(first), inner(second)),
        Command::If(cond, first, second) => Command::If(cond.clone(), inner(first), inner(second)),
        Command::Repeat(body) => Command::Repeat(inner(body)),
        Command::While(cond, body) => Command::While(cond.clone(), inner(body)),
        Command::Call(call) => {
            let own = call.procedure.body.as_ref().map(inner);
            let body = own.or_else(|| bodies.get(&call.procedure.name).cloned());
            Command::Call(Call {
                procedure: Arc::new(Procedure {
                    body,
                    ..Procedure::clone(&call.procedure)
                }),
                ..call.clone()
            })
        }
        _ => command.clone(),
    };
    program.iter().map(command).collect()
}

/// Whether the kernel accepts that `body` meets the specification.
fn meets(module: &Module, item: &Item, procedure: &Procedure, body: &Program) -> bool {
    let Ok(kernel) = Kernel::new(module.predicates.clone()) else {
        return false;
    };
    let mut context = Context::new(kernel);
    context.budget = BUDGET;
    let commands = body.iter().map(|it| StepKind::Basic(vec![it.clone()]));
    let [pre, post] =
        [&procedure.requires, &procedure.ensures].map(|it| StepKind::Assertion(it.clone()));
    let steps = [pre]
        .into_iter()
        .chain(commands)
        .chain([post])
        .map(|kind| Step {
            span: item.name_span,
            kind,
            by: Vec::new(),
        });
    let proof = Item {
        kind: ItemKind::Proof(steps.collect()),
        ..item.clone()
    };
    let theorems = prove_item(&proof, &context)
        .map(|it| it.theorems)
        .unwrap_or_default();
    theorems.iter().filter_map(|it| it.triple()).any(|triple| {
        triple.program == *body
            && triple.pre.same(&procedure.requires)
            && triple.post.same(&procedure.ensures)
    })
}

/// Bodies that set the results in one way, fill the cells of `ensures`, and assume its conditions.
fn guesses(procedure: &Procedure) -> Vec<Program> {
    let parameters = procedure.parameters.iter().take(MAX_COPIED);
    let copies = parameters.clone().cloned().map(Expr::program);
    let values = copies.chain([0_u8, 1].map(Expr::number)).map(Source::Value);
    let sources = [Source::Any]
        .into_iter()
        .chain(values)
        .chain(parameters.cloned().map(Source::Cell));
    let given = given(&procedure.requires);
    let facts: Vec<Unary> = universal_facts(&procedure.ensures)
        .iter()
        .map(|it| it.substitute(&given))
        .collect();
    let mut guesses: Vec<Program> = Vec::new();
    for source in sources {
        for fills_cells in [true, false] {
            let body = guess(procedure, &facts, &source, fills_cells);
            if !guesses.contains(&body) {
                guesses.push(body);
            }
        }
    }
    guesses
}

/// Where a body takes a value from that the specification leaves open.
enum Source {
    Any,
    Value(Expr),
    Cell(Name),
}

fn guess(procedure: &Procedure, facts: &[Unary], source: &Source, fills_cells: bool) -> Program {
    let is_executable =
        |vars: std::collections::BTreeSet<Var>| vars.iter().all(|it| matches!(it, Var::Program(_)));
    let cells = facts.iter().filter_map(|fact| match fact {
        Unary::PointsTo(Expr::Var(Var::Program(address)), cell) => Some((address, cell)),
        _ => None,
    });
    let results = procedure
        .results
        .iter()
        .cloned()
        .map(|target| match source {
            _ if cells.clone().any(|(address, _)| *address == target) => Command::Alloc(target),
            Source::Any => Command::Havoc(target),
            Source::Value(value) => Command::Assign(target, value.clone()),
            Source::Cell(address) => Command::Read {
                target,
                address: address.clone(),
            },
        });
    let writes = cells.clone().filter_map(|(address, cell)| {
        let value = match (cell, source) {
            (Cell::Freed, _) => return Some(Command::Free(address.clone())),
            (Cell::Value(value), _) if is_executable(value.vars()) => value.clone(),
            (_, Source::Value(value)) if fills_cells => value.clone(),
            _ => return None,
        };
        Some(Command::Write {
            address: address.clone(),
            value,
        })
    });
    let assumptions = facts.iter().filter_map(|fact| match fact {
        Unary::Pure(cond) if is_executable(cond.vars()) && *fact != Unary::TRUE => {
            Some(Command::Assume(cond.clone()))
        }
        _ => None,
    });
    let body: Program = results.chain(writes).chain(assumptions).collect();
    if body.is_empty() {
        vec![Command::Skip]
    } else {
        body
    }
}

/// The logical variables that `requires` sets equal to a program variable.
fn given(requires: &Hyper) -> Substitution {
    let equations = universal_facts(requires)
        .into_iter()
        .filter_map(|fact| match fact {
            Unary::Pure(Cond::Compare(Relation::Eq, left, right)) => match (left, right) {
                (Expr::Var(var @ Var::Logical(_)), value)
                | (value, Expr::Var(var @ Var::Logical(_))) => Some((var, value)),
                _ => None,
            },
            _ => None,
        });
    equations.collect()
}

/// The conjuncts that `assertion` asks of each state.
fn universal_facts(assertion: &Hyper) -> Vec<Unary> {
    match assertion {
        Hyper::And(left, right) | Hyper::Star(left, right) => {
            [universal_facts(left), universal_facts(right)].concat()
        }
        Hyper::State(Quantifier::Forall, _, body) => universal_facts(body),
        Hyper::Atom(_, Label::Ok, body) => conjuncts(body),
        _ => Vec::new(),
    }
}

fn conjuncts(assertion: &Unary) -> Vec<Unary> {
    match assertion {
        Unary::And(left, right) | Unary::Star(left, right) => {
            [conjuncts(left), conjuncts(right)].concat()
        }
        Unary::Pure(Cond::And(left, right)) => [left, right]
            .into_iter()
            .flat_map(|it| conjuncts(&Unary::Pure(Cond::clone(it))))
            .collect(),
        _ => vec![assertion.clone()],
    }
}
