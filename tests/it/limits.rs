//! Input past a limit is refused by its name, and large input within the limits is checked.

use hsl::check::{Options, check_paths, check_source, check_text};
use hsl::limits::{self, Limit};
use hsl::source::Source;

use crate::support::Folder;

fn assert_refused(text: &str, limit: Limit) {
    let report = check_text(text);
    let wanted = format!("over the limit on {}: at most {}", limit.name, limit.most);
    let messages: Vec<_> = report
        .problems
        .iter()
        .map(|it| &it.diagnostic.message)
        .collect();
    assert!(
        messages.iter().any(|it| it.starts_with(&wanted)),
        "{wanted}: {messages:?}"
    );
    assert!(hsl::report::text::problems(&report.problems).contains(&wanted));
}

fn program(commands: &str) -> String {
    format!("proof p {{ true }} {commands} {{ true }} qed")
}

fn numbered(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(|number| line(number) + "\n").collect()
}

#[test]
fn file_size() {
    let spaces = " ".repeat(limits::FILE_SIZE.most + 1);
    assert_refused(&spaces, limits::FILE_SIZE);
    let run = Folder::with(&[("large.hsl", &spaces)]).run(&["check", "large.hsl"]);
    assert!(
        run.status == 2 && run.err.contains("limit on file size"),
        "{run:?}"
    );
}

#[test]
fn nesting() {
    for depth in [limits::NESTING.most + 1, 30_000] {
        for (open, close) in [
            ("(", ")"),
            ("[", "]"),
            ("fst(", ")"),
            ("x[", "]"),
            ("if a > 0 then ", " else 0"),
        ] {
            let nested = format!("x := {}1{};", open.repeat(depth), close.repeat(depth));
            assert_refused(&program(&nested), limits::NESTING);
        }
        assert_refused(
            &program(&("do ".repeat(depth) + &"end ".repeat(depth))),
            limits::NESTING,
        );
    }
}

#[test]
fn an_error_deep_inside_causes_no_backtracking() {
    for (start, open) in [
        ("x := ", "("),
        ("", "do "),
        ("", "if (a) then "),
        ("", "choose skip; or "),
        ("{ ", "f([("),
        ("x := ", "if ("),
        ("x := ", "if[xs["),
        ("x := ", "if a > 0 then if "),
    ] {
        let report = check_text(&program(&format!("{start}{} @", open.repeat(60))));
        assert!(report.problems[0].diagnostic.message.ends_with("found `@`"));
    }
}

#[test]
fn closed_brackets_after_if_cause_no_backtracking() {
    for close in [")", ") then 1 else 0"] {
        let nested = format!("x := {} @ {};", "if (".repeat(60), close.repeat(60));
        let report = check_text(&program(&nested));
        assert!(report.problems[0].diagnostic.message.ends_with("found `@`"));
    }
}

#[test]
fn shift_width() {
    let most = limits::SHIFT.most;
    for width in [
        format!("{most} + 1"),
        "1 << 64".into(),
        format!("((1 << {most}) * (1 << {most}) << {most}) << {most}"),
    ] {
        assert_refused(&program(&format!("x := y << ({width});")), limits::SHIFT);
        assert_refused(&program(&format!("x := y >> ({width});")), limits::SHIFT);
    }
    assert!(hsl::resolve::module(&program(&format!("x := y << {most} << k;"))).is_ok());
}

#[test]
fn operator_chains() {
    let length = limits::CHAIN.most + 1;
    for link in ["true && ", "true ==> ", "!", "exists n. ", "join n. "] {
        assert_refused(
            &format!("def d = {}true;", link.repeat(length)),
            limits::CHAIN,
        );
    }
    for link in ["[0]", " + if a > 0 then 1 else 0"] {
        assert_refused(
            &program(&format!("x := y{};", link.repeat(length))),
            limits::CHAIN,
        );
    }
    assert_refused(
        &format!("def d = exists {}n. true;", "n, ".repeat(length)),
        limits::CHAIN,
    );
    assert_refused(
        &program(&format!("x := [{}];", "1, ".repeat(length))),
        limits::CHAIN,
    );
}

#[test]
fn literals_and_names() {
    let long =
        |piece: &str, limit: Limit| program(&format!("x := {};", piece.repeat(limit.most + 1)));
    assert_refused(&long("9", limits::LITERAL_SIZE), limits::LITERAL_SIZE);
    assert_refused(&long("n", limits::NAME_LENGTH), limits::NAME_LENGTH);
}

#[test]
fn abbreviations_that_explode() {
    let doubled = numbered(18, |n| format!("def d{n} = d{0} && d{0};", n - 1));
    assert_refused(&format!("def d0 = true;{doubled}"), limits::ASSERTION_SIZE);
    let arguments = numbered(19, |n| format!("def d{n}(e) = d{}(e + e);", n - 1));
    assert_refused(
        &format!("def d0(e) = e == 0;{arguments}"),
        limits::ASSERTION_SIZE,
    );
    let chained = numbered(limits::ABBREVIATION_DEPTH.most + 2, |n| {
        format!("def d{n} = d{};", n - 1)
    });
    assert_refused(
        &format!("def d0 = true;{chained}"),
        limits::ABBREVIATION_DEPTH,
    );
    let deep = numbered(2, |n| {
        format!("def d{n} = d{}{};", n - 1, " && true".repeat(3_000))
    });
    assert_refused(&format!("def d0 = true;{deep}"), limits::ASSERTION_DEPTH);
}

#[test]
fn total_expansion() {
    let doubled = numbered(14, |n| format!("def d{n}(e) = d{}(e + e);", n - 1));
    let uses = numbered(400, |n| format!("def u{n} = d14(1);"));
    assert_refused(
        &format!("def d0(e) = e == 0;{doubled}{uses}"),
        limits::MODULE_SIZE,
    );
}

#[test]
fn calls_that_explode() {
    let procedure = |n: usize, body: &str| {
        format!("proc f{n}() requires {{ true }} ensures {{ true }} do {body} end")
    };
    let callers = numbered(40, |n| procedure(n, &format!("f{0}(); f{0}();", n - 1)));
    let source = Source::new("input.hsl", procedure(0, "skip;") + "\n" + &callers);
    let problems = hsl::resolve::resolve(&source, &[]).problems;
    assert!(
        problems[0]
            .diagnostic
            .message
            .contains(limits::COMMANDS.name)
    );
}

#[test]
fn imports() {
    let folder = Folder::with(&[]);
    for number in 0..=limits::IMPORTS.most + 1 {
        folder.write(
            &format!("{number}.hsl"),
            format!("import \"{}.hsl\";", number + 1),
        );
    }
    let report = check_paths(&[folder.path("0.hsl")], &Options::default());
    assert!(
        report.problems[0]
            .diagnostic
            .message
            .contains("limit on imports")
    );
}

#[test]
fn syntax_errors() {
    assert_refused(&"def d = ;\n".repeat(1_000), limits::ERRORS);
}

#[test]
fn the_deepest_input_that_is_allowed_overflows_no_stack() {
    let (depth, length) = (limits::NESTING.most - 1, limits::CHAIN.most - 10);
    let proofs = [
        format!("x := {}1{};", "(".repeat(depth), ")".repeat(depth)),
        format!("x := y{};", " + 1".repeat(length)),
        format!("{{ {}true }}", "true ==> ".repeat(length / 10)),
        format!("{{ {}true }}", "!".repeat(100)),
        format!("{{ true{} }}", " && true".repeat(length)),
        "do ".repeat(depth) + &"end ".repeat(depth),
    ];
    let text = numbered(proofs.len(), |n| {
        program(&proofs[n - 1]).replacen(" p ", &format!(" p{n} "), 1)
    });
    let folder = Folder::with(&[("deep.hsl", &text)]);
    assert_eq!(folder.run(&["fmt", "deep.hsl"]).status, 0);
    let run = folder.run(&["check", "--budget", "10000", "deep.hsl"]);
    assert!(run.status < 2 && run.err.is_empty(), "{}", run.err);
}

#[test]
fn thousands_of_commands_and_proofs_are_within_the_limits() {
    let proofs = numbered(10_001, |n| format!("proof p{n} {{ true }} {{ true }} qed"));
    let source = Source::new("input.hsl", proofs + &program(&"x := x + 1;".repeat(2_000)));
    let options = Options {
        keep_theorems: false,
        ..Options::default()
    };
    let report = check_source(&source, &options);
    assert!(report.problems.is_empty());
    assert_eq!(report.items().count(), 10_002);
}

/// Each has a term that is exponentially large as a tree, or exponentially many ways to fail.
#[test]
fn the_budget_ends_the_search_over_shared_terms() {
    let chain = |stem: &str| {
        let parts: Vec<String> = (0..18).map(|it| format!("{stem}{it}")).collect();
        parts.join(" ++ ")
    };
    let cases = [
        (
            "x := x xor y; y := x xor y;".repeat(30),
            "(k * k) xor x == z".into(),
        ),
        ("x := x ++ x;".repeat(40), "[k] ++ y == x".into()),
        (
            "x := (x, x); y := (y, y);".repeat(40),
            "(x, k) == (y, z)".into(),
        ),
        (
            "skip;".into(),
            format!("{} ++ [k] == {}", chain("a"), chain("b")),
        ),
    ];
    let options = Options {
        budget: 5_000,
        ..Options::default()
    };
    for (commands, goal) in cases {
        let text = format!(
            "proof p {{ exists <s>. s(true) }} {commands} k := nonDet(); {{ exists <s>. s({goal}) }} qed"
        );
        let report = check_source(&Source::new("input.hsl", text), &options);
        assert_eq!(report.items().count(), 1);
        assert!(!report.is_verified(), "{goal}");
    }
}
