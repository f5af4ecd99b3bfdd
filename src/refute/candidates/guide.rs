//! What the text of a claim suggests about its counterexamples.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;
use num_traits::{ToPrimitive, Zero};

use crate::logic::{
    BinaryOp, Cell, Command, Cond, Definitions, Expr, Function, Hyper, Name, Operator, Quantifier,
    Unary, Var, variables,
};
use crate::refute::layout::Layouts;
use crate::semantics::Claim;
use crate::semantics::parts::{addresses, base, is_in_state, unary_parts};

/// No counterexample with more states is looked for.
const MAX_STATES: usize = 6;
/// The largest `k` in an address `p + k` for which a heap is given room.
const MAX_OFFSET: usize = 8;
/// An array or a list that is longer than the claim's constants has one of these sizes.
const LARGE_SIZES: std::ops::RangeInclusive<usize> = 4..=70;
/// The size that is tried whatever the constants are.
const USUAL_SIZE: usize = 9;

pub struct Guide {
    /// The program and logical variables.
    pub vars: BTreeSet<Var>,
    pub indices: Vec<Name>,
    pub constants: Vec<BigUint>,
    /// The addresses that the precondition gives as numbers.
    pub fixed_addresses: BTreeSet<BigUint>,
    /// An address of its own for each variable that the precondition uses as one.
    pub pointers: BTreeMap<Var, usize>,
    /// Enough cells for each `|->` of the precondition.
    pub cells: usize,
    /// The cells that one more node of each predicate of the precondition takes.
    pub node_cells: usize,
    /// Enough states for each witness of the precondition and each `forall` of the postcondition.
    pub states: usize,
    /// The witnesses of the precondition.
    pub witnesses: usize,
    /// The most `forall`s over states that the postcondition has inside one another.
    pub related: usize,
    /// The variables that are used as sequences.
    pub sequences: Vec<Var>,
    /// Whether the states have sequences, arrays or predicates, whose size can be chosen.
    pub has_sizes: bool,
    /// The distance from one cell to the next that is unrelated. An array has a gap after it.
    pub spacing: u8,
    /// The unknown functions, each with its arity.
    pub unknown: Vec<(Name, usize)>,
    /// Whether a frame can matter: it can only take addresses away from a witness that allocates.
    pub needs_frames: bool,
}

impl Guide {
    pub fn new(claim: &Claim, predicates: &Definitions) -> Self {
        let program = claim.program.as_deref().unwrap_or_default();
        let free = &claim.pre.vars() | &claim.post.vars();
        let in_program = variables(program).into_iter().map(Var::Program);
        let indices = free.iter().filter(|var| matches!(var, Var::Bound(_)));
        let commands = commands(program);

        let in_assertions = [&claim.pre, &claim.post].map(|it| expressions(it, predicates));
        let in_commands = commands.iter().flat_map(|it| command_expressions(it));
        let mut exprs: Vec<&Expr> = in_assertions
            .into_iter()
            .flatten()
            .chain(in_commands)
            .collect();
        let functions = add_bodies(&mut exprs, predicates);
        let unknown = functions.iter().filter(|it| it.body.is_none());

        let addresses = addresses(&claim.pre);
        let fixed = addresses.iter().filter_map(|address| match address {
            Expr::Number(number) if !number.is_zero() => Some(number.clone()),
            _ => None,
        });
        let offsets = addresses
            .iter()
            .flat_map(|it| numbers(it))
            .filter_map(BigUint::to_usize);
        let stride = 1 + offsets.filter(|it| *it <= MAX_OFFSET).max().unwrap_or(0);
        let pointers: BTreeSet<Var> = addresses
            .iter()
            .filter_map(|it| base(it))
            .filter(|it| is_in_state(it))
            .cloned()
            .collect();
        let joins = count(&claim.post, |it| matches!(it, Hyper::Join(..)));
        let [witnesses, observers] = [
            (&claim.pre, Quantifier::Exists),
            (&claim.post, Quantifier::Forall),
        ]
        .map(|(side, wanted)| {
            count(
                side,
                |it| matches!(it, Hyper::State(found, ..) if *found == wanted),
            )
        });
        let vars: BTreeSet<Var> = free
            .iter()
            .filter(|var| is_in_state(var))
            .cloned()
            .chain(in_program)
            .collect();
        let layouts = Layouts::new([claim], predicates);
        let sequences: Vec<Var> = vars
            .iter()
            .filter(|it| layouts.is_sequence(it))
            .cloned()
            .collect();
        let is_inductive = unary_parts(&claim.pre)
            .iter()
            .any(|it| matches!(it, Unary::Pred(..)));
        Self {
            vars,
            witnesses,
            related: related(&claim.post),
            has_sizes: is_inductive || layouts.has_arrays || !sequences.is_empty(),
            sequences,
            spacing: 1 + u8::from(layouts.has_arrays),
            unknown: unknown
                .map(|it| (it.name.clone(), it.parameters.len()))
                .collect(),
            indices: indices.map(|var| var.name().clone()).collect(),
            constants: constants(&exprs),
            fixed_addresses: fixed.collect(),
            cells: addresses.len().max(pointers.len() * stride),
            pointers: pointers.into_iter().zip((1..).step_by(stride)).collect(),
            node_cells: node_cells(&claim.pre, predicates),
            states: (witnesses + observers + joins + 1).min(MAX_STATES),
            needs_frames: commands
                .iter()
                .any(|it| matches!(it, Command::Alloc(_) | Command::AllocBlock(_)))
                && claim.post.quantifies_states(Quantifier::Exists),
        }
    }

    pub fn large_sizes(&self) -> Vec<usize> {
        let past = self
            .constants
            .iter()
            .filter_map(|it| (it + 1_u8).to_usize());
        let past = past.filter(|it| LARGE_SIZES.contains(it)).take(3);
        past.chain([USUAL_SIZE])
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect()
    }
}

/// Adds the body of each function that `exprs` reach, and gives those functions.
fn add_bodies<'a>(exprs: &mut Vec<&'a Expr>, definitions: &'a Definitions) -> Vec<&'a Function> {
    let mut functions: Vec<&Function> = Vec::new();
    let mut next = 0;
    while let Some(&expr) = exprs.get(next) {
        expr.walk(&mut |part| {
            if let Expr::Apply(name, _) = part
                && functions.iter().all(|it| it.name != *name)
                && let Some(function) = definitions.function(name)
            {
                functions.push(function);
                exprs.extend(&function.body);
            }
        });
        next += 1;
    }
    functions
}

/// The numbers that are written, the power of two that a shift stands for, and the sign bit of a
/// word of that many values.
fn constants(exprs: &[&Expr]) -> Vec<BigUint> {
    let mut constants = BTreeSet::new();
    for expr in exprs {
        expr.walk(&mut |part| match part {
            Expr::Number(number) => drop(constants.insert(number.clone())),
            Expr::Binary(BinaryOp::ShiftLeft | BinaryOp::ShiftRight, _, width) => {
                if let Expr::Number(width) = &**width {
                    let shift = Operator::from(BinaryOp::ShiftLeft);
                    constants.extend(shift.evaluate(&[&1_u8.into(), width]));
                }
            }
            _ => {}
        });
    }
    let words = constants
        .iter()
        .filter(|it| it.bits() > 8 && it.count_ones() == 1);
    let sign_bits: Vec<BigUint> = words.map(|it| it >> 1_u8).collect();
    constants.extend(sign_bits);
    constants.into_iter().collect()
}

fn related(assertion: &Hyper) -> usize {
    match assertion {
        Hyper::Const(_) | Hyper::Atom(..) | Hyper::Compare(..) => 0,
        Hyper::State(quantifier, _, body) => {
            usize::from(*quantifier == Quantifier::Forall) + related(body)
        }
        Hyper::Value(_, _, body) | Hyper::IndexedJoin(_, body) => related(body),
        Hyper::And(left, right)
        | Hyper::Or(left, right)
        | Hyper::Star(left, right)
        | Hyper::Join(left, right) => related(left).max(related(right)),
    }
}

fn count(assertion: &Hyper, test: impl Fn(&Hyper) -> bool) -> usize {
    let mut count = 0;
    assertion.walk(&mut |part| count += usize::from(test(part)));
    count
}

fn node_cells(assertion: &Hyper, predicates: &Definitions) -> usize {
    let mut applied: Vec<&Unary> = Vec::new();
    for part in unary_parts(assertion) {
        if matches!(part, Unary::Pred(..)) && !applied.contains(&part) {
            applied.push(part);
        }
    }
    let cells = |application: &Unary| {
        let mut cells = 0;
        let reachable = predicates.reachable(application);
        for predicate in reachable.iter().filter_map(|name| predicates.get(name)) {
            (predicate.body)
                .walk(&mut |it| cells += usize::from(matches!(it, Unary::PointsTo(..))));
        }
        cells
    };
    applied.into_iter().map(cells).sum()
}

/// Every command of the program and, once each, of the procedures that it calls.
fn commands(program: &[Command]) -> Vec<&Command> {
    let mut found = Vec::new();
    let mut entered = BTreeSet::new();
    let mut pending: Vec<&Command> = program.iter().collect();
    while let Some(next) = pending.pop() {
        next.walk(&mut |command| {
            found.push(command);
            if let Command::Call(call) = command
                && entered.insert(&call.procedure.name)
            {
                pending.extend(call.procedure.body.iter().flatten());
            }
        });
    }
    found
}

fn numbers(expr: &Expr) -> Vec<&BigUint> {
    let mut numbers = Vec::new();
    expr.walk(&mut |part| {
        if let Expr::Number(number) = part {
            numbers.push(number);
        }
    });
    numbers
}

/// The two sides of each comparison.
pub fn comparisons(cond: &Cond) -> Vec<[&Expr; 2]> {
    match cond {
        Cond::Const(_) => Vec::new(),
        Cond::Compare(_, left, right) => vec![[left, right]],
        Cond::Not(inner) => comparisons(inner),
        Cond::And(left, right) | Cond::Or(left, right) => {
            [comparisons(left), comparisons(right)].concat()
        }
    }
}

fn command_expressions(command: &Command) -> Vec<&Expr> {
    match command {
        Command::Assign(_, value) | Command::Write { value, .. } => vec![value],
        Command::Assume(cond)
        | Command::Assert(cond)
        | Command::If(cond, ..)
        | Command::While(cond, _) => comparisons(cond).concat(),
        _ => Vec::new(),
    }
}

/// The expressions of an assertion and of the predicates that it reaches.
fn expressions<'a>(assertion: &'a Hyper, predicates: &'a Definitions) -> Vec<&'a Expr> {
    let mut found = Vec::new();
    assertion.walk(&mut |part| {
        if let Hyper::Compare(_, left, right) = part {
            found.extend([left, right]);
        }
    });
    let mut parts = unary_parts(assertion);
    let applied = parts.iter().filter(|part| matches!(part, Unary::Pred(..)));
    let reachable: BTreeSet<Name> = applied.flat_map(|it| predicates.reachable(it)).collect();
    for predicate in reachable.iter().filter_map(|name| predicates.get(name)) {
        predicate.body.walk(&mut |part| parts.push(part));
    }
    for part in parts {
        match part {
            Unary::Pure(cond) => found.extend(comparisons(cond).concat()),
            Unary::PointsTo(address, Cell::Value(value)) => found.extend([address, value]),
            Unary::PointsTo(address, _) => found.push(address),
            Unary::Pred(_, arguments) => found.extend(arguments),
            _ => {}
        }
    }
    found
}
