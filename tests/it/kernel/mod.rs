//! Each side condition of each rule of the kernel, broken alone, beside a case that is accepted.

mod basic;
mod calls;
mod control;
mod definitions;
mod heap;
mod loops;
mod structural;
mod symbolic_heaps;

use std::collections::BTreeSet;
use std::sync::Arc;

use hsl::kernel::{Claim, Discharged, Fault, Kernel, KernelError, Mode, Theorem, Triple, shape};
use hsl::logic::{Call, Command, Cond, Expr, Hyper, Name, Program};
use hsl::outline::{ItemKind, Module, StepKind, program};
use hsl::prove::entail::discharge;
use hsl::prove::{Budget, Context, prove_item};

type Derived = Result<Theorem, KernelError>;

fn kernel() -> Kernel {
    Kernel::new(Arc::default()).unwrap()
}

fn module(text: &str) -> Module {
    hsl::resolve::module(&format!("import hyper; {text}")).unwrap_or_else(|it| panic!("{it}"))
}

fn steps(text: &str) -> Vec<hsl::outline::Step> {
    match module(text).items.pop().unwrap().kind {
        ItemKind::Proof(steps) => steps,
        other => panic!("not a proof: {other:?}"),
    }
}

fn hyper(text: &str) -> Hyper {
    match steps(&format!("proof p {{ {text} }} skip; {{ true }} qed"))
        .remove(0)
        .kind
    {
        StepKind::Assertion(assertion) => assertion,
        other => panic!("not an assertion: {other:?}"),
    }
}

/// An assertion in which `n` is a free index.
fn indexed(text: &str) -> Hyper {
    match hyper(&format!("exists n. {text}")) {
        Hyper::Value(_, _, body) => (*body).clone(),
        other => panic!("no index: {other}"),
    }
}

fn commands(text: &str) -> Program {
    program(&steps(&format!("proof p {{ true }} {text} {{ true }} qed")))
}

fn cond(text: &str) -> Cond {
    match commands(&format!("assume {text};")).remove(0) {
        Command::Assume(cond) => cond,
        other => panic!("not a condition: {other}"),
    }
}

fn discharged(claim: Claim) -> Discharged {
    discharge(
        &kernel(),
        &claim,
        &[],
        &[],
        &mut Budget::new(Budget::DEFAULT),
    )
    .unwrap()
}

fn execution(pre: Hyper, program: Program, post: Hyper, mode: Mode) -> Discharged {
    discharged(Claim::Execution(Triple { pre, program, post }, mode))
}

fn triple_of(pre: Hyper, program: Program, post: Hyper) -> Theorem {
    kernel()
        .exec(&execution(pre, program, post, Mode::Relaxed))
        .unwrap()
}

fn triple(pre: &str, program: &str, post: &str) -> Theorem {
    triple_of(hyper(pre), commands(program), hyper(post))
}

fn entailment(left: &str, right: Hyper) -> Theorem {
    kernel()
        .entailment(&discharged(Claim::Entailment(hyper(left), right)))
        .unwrap()
}

fn reflexive(text: &str) -> Theorem {
    kernel().reflexive(&hyper(text)).unwrap()
}

#[track_caller]
fn gives(derived: Derived, pre: &str, program: &str, post: &str) {
    let theorem = derived.unwrap();
    let found = theorem.triple().unwrap();
    assert!(
        found.pre.same(&hyper(pre)),
        "the precondition is {}",
        found.pre
    );
    assert_eq!(found.program, commands(program));
    assert!(
        found.post.same(&hyper(post)),
        "the postcondition is {}",
        found.post
    );
}

#[track_caller]
fn refuses(derived: Derived, cause: &str) {
    let message = derived
        .map(|it| it.statement().clone())
        .unwrap_err()
        .to_string();
    assert!(message.contains(cause), "the cause is: {message}");
}

const FAILED: &str = "exists <s>. s(er: true)";
