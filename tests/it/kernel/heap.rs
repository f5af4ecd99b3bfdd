//! The rules for commands that touch the heap.

use super::*;

#[test]
fn alloc() {
    let alloc = |kept| kernel().alloc(&"x".into(), &hyper(kept));
    gives(
        alloc("some_ok"),
        "some_ok",
        "x := alloc();",
        "owns(x, _) ** some_ok",
    );
    refuses(alloc("low(x)"), "Alloc: `x` is free in the kept assertion");
    refuses(
        alloc(FAILED),
        "Alloc: the kept assertion mentions the label `er`",
    );
}

#[test]
fn read() {
    let read = |target: &str, value: &str, kept| {
        kernel().read(
            &target.into(),
            &"x".into(),
            &Expr::program(value),
            &hyper(kept),
        )
    };
    let post = "(forall <s>. s(x |-> a && y == a)) ** low(a)";
    gives(
        read("y", "a", "low(a)"),
        "owns(x, a) ** low(a)",
        "y := [x];",
        post,
    );
    refuses(
        read("y", "a", "low(y)"),
        "Read: `y` is free in the kept assertion",
    );
    refuses(read("y", "y", "low(a)"), "Read: `y` is free in the value");
    refuses(
        read("x", "a", "low(a)"),
        "Read: `x` is both the address and the target",
    );
    refuses(
        read("y", "a", FAILED),
        "Read: the kept assertion mentions the label `er`",
    );
}

#[test]
fn read_scf() {
    let read = |target: &str, kept| {
        kernel().read_scf(&target.into(), &"x".into(), &"y".into(), &hyper(kept))
    };
    let post = "(forall <s>. s(x |-> ?y && y == ?y)) ** low(?y)";
    gives(
        read("y", "low(?y)"),
        "owns(x, ?y) ** low(?y)",
        "y := [x];",
        post,
    );
    refuses(
        read("y", "low(y)"),
        "ReadScf: `y` is free in the kept assertion",
    );
    refuses(
        read("x", "low(?y)"),
        "ReadScf: `x` is both the address and the target",
    );
    refuses(
        read("y", FAILED),
        "ReadScf: the kept assertion mentions the label `er`",
    );
}

#[test]
fn write_and_free() {
    let write = |kept| kernel().write(&"x".into(), &Expr::program("a"), &hyper(kept));
    gives(
        write("low(x)"),
        "owns(x, _) ** low(x)",
        "[x] := a;",
        "owns(x, a) ** low(x)",
    );
    refuses(
        write(FAILED),
        "Write: the kept assertion mentions the label `er`",
    );
    let ghost = kernel().write(&"x".into(), &Expr::scaffold("d"), &Hyper::TRUE);
    refuses(ghost, "a command mentions a variable of the specification");

    let free = |kept| kernel().free(&"x".into(), &hyper(kept));
    gives(
        free("low(x)"),
        "owns(x, _) ** low(x)",
        "free(x);",
        "owns(x, freed) ** low(x)",
    );
    refuses(
        free(FAILED),
        "Free: the kept assertion mentions the label `er`",
    );
}

#[test]
fn the_nine_faults_keep_anything() {
    let faults = [
        (Fault::Null, "x == 0"),
        (Fault::Freed, "x |-> freed"),
        (Fault::Either, "x == 0 || x |-> freed"),
    ];
    let kept = "exists <s>. s(er: y == 1)";
    for (fault, condition) in faults {
        let apply = |text| kernel().fault(&commands(text)[0], fault, &hyper(kept));
        let [pre, post] =
            ["ok", "er"].map(|label| format!("(forall <s>. s({label}: {condition})) ** ({kept})"));
        for access in ["y := [x];", "[x] := 1;", "free(x);"] {
            gives(apply(access), &pre, access, &post);
        }
        refuses(apply("x := alloc();"), "the command accesses no cell");
    }
}
