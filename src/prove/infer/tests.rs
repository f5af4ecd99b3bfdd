//! What is guessed for small triples.

use super::expressions::simplify;
use super::syntax::is_closed_under_union;
use super::{Env, Forward, Framed, exits, first_unsafe};
use crate::logic::{Command, Hyper, forces_ok, modified};
use crate::prove::testing::Example;

fn assertion(text: &str) -> Hyper {
    Example::new(&format!("{{ {text} }} skip; {{ true }}"))
        .triple()
        .0
}

/// The best guess after the commands of a triple.
fn guess(steps: &str) -> String {
    guess_for(steps, true)
}

/// The same, for a reader or for the prover.
fn guess_for(steps: &str, readable: bool) -> String {
    let example = Example::new(&format!("{steps} {{ true }}"));
    let (pre, done, _) = example.triple();
    let forward = Forward {
        done: &done,
        ahead: None,
        live: &|_| true,
        readable,
    };
    let env = Env::new(example.context.kernel.predicates());
    forward.guesses(&pre, &env)[0].to_string()
}

/// The best frame beside the postcondition, for a step that does what the commands do.
fn frame(steps: &str) -> String {
    let example = Example::new(steps);
    let (pre, step, entry) = example.triple();
    let framed = Framed {
        entry: &entry,
        modified: &modified(&step),
        live: &|_| true,
    };
    let env = Env::new(example.context.kernel.predicates());
    framed.guesses(&pre, &[], &env)[0]
        .frame
        .as_ref()
        .unwrap()
        .to_string()
}

#[test]
fn constants_fold_and_pairs_keep_their_shape() {
    for (written, simpler) in [
        ("1 + y + 2", "y + 3"),
        ("(7 - 9) * 5 + (6 xor 3) + 7 % 0", "12"),
        ("fst((y, 2 * 3))", "y"),
        ("(1, 4 / 2)", "(1, 2)"),
    ] {
        let (_, program, _) =
            Example::new(&format!("{{ true }} x := {written}; {{ true }}")).triple();
        let [Command::Assign(_, value)] = program.as_slice() else {
            panic!("{written} is no single assignment");
        };
        assert_eq!(simplify(value).to_string(), simpler);
    }
}

#[test]
fn the_shape_of_an_assertion_shows_its_labels_and_closure() {
    assert!(forces_ok(&assertion("low(x) ** owns(p, 1)")));
    assert!(!forces_ok(&assertion("low(x) ** some_ok")));
    assert!(is_closed_under_union(&assertion("owns(p, 1) && some_ok")));
    assert!(!is_closed_under_union(&assertion("low(x)")));
}

#[test]
fn a_write_changes_the_cell_at_an_equal_address() {
    assert_eq!(
        guess("{ owns(p, 1) } q := p; [q] := 2;"),
        "forall <s>. s(p |-> 2 ** q == p)"
    );
}

#[test]
fn a_relation_keeps_an_overwritten_value_as_a_scaffold() {
    let guess = guess_for("{ low(x) } x := x + 1;", false);
    assert!(
        guess.contains("x == ?x + 1") && guess.contains("s1(?x) == s2(?x)"),
        "{guess}"
    );
}

#[test]
fn a_frame_has_what_the_step_neither_needs_nor_assigns() {
    let frame = frame("{ owns(p, 1) ** owns(q, 2) ** (low(x) && low(y)) } x := 0; { owns(p, _) }");
    assert!(
        frame.contains("q |-> 2") && frame.contains("s1(y)"),
        "{frame}"
    );
    assert!(
        !frame.contains("p |->") && !frame.contains("s1(x)"),
        "{frame}"
    );
}

#[test]
fn the_exit_of_a_loop_has_no_scaffold() {
    let example = Example::new("{ owns(p, ?v) ** low(?v) } assume i < n; { true }");
    let (invariant, program, _) = example.triple();
    let [Command::Assume(cond)] = program.as_slice() else {
        panic!("the command is an `assume`");
    };
    let mut env = Env::new(example.context.kernel.predicates());
    let exit = exits(&invariant, cond, None, &mut env).remove(0);
    assert!(
        exit.scaffolds().is_empty() && exit.to_string().contains("i >= n"),
        "{exit}"
    );
}

#[test]
fn an_access_after_a_free_is_unsafe() {
    let example = Example::new("{ owns(p, 1) } x := [p]; free(p); y := [p]; { true }");
    let (pre, program, _) = example.triple();
    let mut env = Env::new(example.context.kernel.predicates());
    assert_eq!(first_unsafe(&pre, &program, &mut env).unwrap().position, 2);
    assert!(first_unsafe(&pre, &program[..2], &mut env).is_none());
}

#[test]
fn an_array_is_read_and_written_at_an_offset() {
    let guess = guess("{ forall <s>. s(a |->* A) } q := a + i; [q] := 1; x := [a + 2];");
    assert!(
        guess.contains("A[i := 1]") && guess.contains("x == A[i := 1][2]"),
        "{guess}"
    );
}

#[test]
fn a_fresh_block_is_an_array_of_its_size() {
    let guess = guess("{ all_ok } p := alloc(n);");
    assert!(
        guess.contains("len(?p) == n") && guess.contains("p != 0"),
        "{guess}"
    );
}

#[test]
fn a_write_to_one_of_two_cells_keeps_both() {
    let guess = guess("{ forall <s>. s(a |-> 1 ** b |-> 2 ** (c == a || c == b)) } [c] := 0;");
    assert!(guess.contains("a |-> _ ** b |-> _"), "{guess}");
}

#[test]
fn a_cell_that_one_branch_allocates_is_kept_by_cases() {
    let guess = guess("{ all_ok } choose p := alloc(); or p := 0; end");
    assert!(
        guess.contains("p |-> ") && guess.contains("|| p == 0"),
        "{guess}"
    );
}

#[test]
fn a_frame_keeps_how_quantified_cells_relate() {
    let public = "forall k. exists v. forall <s>. s(k < n ==> a + k |-> v)";
    let frame = frame(&format!("{{ low(n) && {public} }} x := 0; {{ all_ok }}"));
    assert!(frame.contains(&assertion(public).to_string()), "{frame}");
}

#[test]
fn a_frame_says_nothing_of_the_length_of_an_array_that_the_step_takes() {
    let frame = frame(
        "{ forall <s>. s(a |->* ?old && len(?old) == n && k < n) } x := 0; \
         { forall <s>. s(a |->* ?new) }",
    );
    assert!(frame.contains("k < n") && !frame.contains("len"), "{frame}");
}

#[test]
fn a_readable_guess_names_a_counter_and_not_its_old_value() {
    let guess = guess("{ low(i) } i := i + 2;");
    assert!(
        guess.contains("i >= 2") && guess.contains("s1(i) == s2(i)") && !guess.contains('?'),
        "{guess}"
    );
}
