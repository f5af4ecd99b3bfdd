//! Side conditions that are proved by one lemma for each command of a program.
//!
//! Each function gives proof methods, in the order in which their goals come up.

use std::collections::BTreeSet;

use super::rule::{SIDE, name_list, side_with_calls};
use crate::kernel::{AroundLoop, Unrolling, inputs};
use crate::logic::{Command, Name, modified};

type Methods = Vec<String>;

fn rule(name: &str) -> Methods {
    vec![format!("rule {name}")]
}

/// For `unrolls fully (Block unrolled) (Block program)`.
pub(super) fn unrolls(unrolling: Unrolling, program: &[Command]) -> Methods {
    let inside = |block: &[Command]| unrolls(unrolling, block);
    let changes = |it: &Command| {
        let alone = std::slice::from_ref(it);
        unrolling.apply(alone) != alone
    };
    let count = program.iter().rposition(changes).map_or(0, |last| last + 1);
    let mut methods = Methods::new();
    for command in &program[..count] {
        let (round, last) = match command {
            Command::While(_, body) => {
                let exit = if unrolling.fully { "assert" } else { "assume" };
                let round = [rule("unrolls_While_round"), inside(body)].concat();
                (round, rule(&format!("unrolls_While_{exit}")))
            }
            Command::Repeat(body) if !unrolling.fully => {
                let round = [rule("unrolls_Repeat_round"), inside(body)].concat();
                (round, rule("unrolls_Repeat_skip"))
            }
            Command::If(_, first, second) => {
                let both = [rule("unrolls_IfElse"), inside(first), inside(second)];
                (Methods::new(), both.concat())
            }
            Command::Choice(first, second) => {
                let both = [rule("unrolls_Choice"), inside(first), inside(second)];
                (Methods::new(), both.concat())
            }
            _ => (Methods::new(), rule("unrolls_same")),
        };
        methods.extend(std::iter::repeat_n(round, unrolling.rounds).flatten());
        methods.extend(rule("unrolls_Cons").into_iter().chain(last));
    }
    methods.extend(rule("unrolls_same"));
    methods
}

/// For `around_loop (Block program) before cond body after`, which it also computes.
pub(super) fn around_loop(program: &[Command]) -> Methods {
    let Some(position) = AroundLoop::position(program) else {
        return rule("around_loop_none");
    };
    let mut methods = vec![rule("around_loop_later"); position].concat();
    if let Command::If(_, first, second) = &program[position] {
        let branches = AroundLoop::of(&program[position..]).expect("the kernel has aligned them");
        let ahead = [branches.before, branches.body].concat();
        let xs = name_list(&modified(&ahead));
        methods.extend(rule(&format!("around_loop_branches[where xs = \"{xs}\"]")));
        methods.extend([around_loop(first), around_loop(second)].concat());
        methods.push(side_with_calls(&ahead));
    } else {
        methods.extend(rule("around_loop_here"));
    }
    methods
}

/// The [`inputs`] that the kernel has found.
pub(super) fn needed(program: &[Command], outputs: &BTreeSet<Name>) -> BTreeSet<Name> {
    inputs(program, outputs).expect("the kernel has found the inputs")
}

/// For `determines xs (Block program) outputs`, where `xs` holds the inputs.
pub(super) fn determines(program: &[Command], outputs: &BTreeSet<Name>) -> Methods {
    let mut backward = vec![unmodified(&[])];
    let mut later = outputs.clone();
    for command in program.iter().rev() {
        let earlier = needed(std::slice::from_ref(command), &later);
        let cons = format!("determines_Cons[where zs = \"{}\"]", name_list(&later));
        backward.push([rule(&cons), command_determines(command, &earlier, &later)].concat());
        later = earlier;
    }
    backward.into_iter().rev().flatten().collect()
}

fn unmodified(program: &[Command]) -> Methods {
    [
        rule("determines_unmodified"),
        vec![side_with_calls(program)],
    ]
    .concat()
}

fn command_determines(command: &Command, from: &BTreeSet<Name>, to: &BTreeSet<Name>) -> Methods {
    let alone = std::slice::from_ref(command);
    let mut methods = match command {
        _ if modified(alone).is_disjoint(to) => return unmodified(alone),
        Command::If(_, first, second) => {
            let branches = [determines(first, to), determines(second, to)];
            [rule("determines_IfElse"), branches.concat()].concat()
        }
        Command::While(_, body) => {
            let lemma = format!("determines_While[where zs = \"{}\"]", name_list(from));
            [rule(&lemma), determines(body, from)].concat()
        }
        _ => rule("determines_Assign"),
    };
    methods.push(SIDE.into());
    methods
}
