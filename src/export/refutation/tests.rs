use std::fs;

use super::*;
use crate::certify::{Isabelle, Patience};
use crate::prove::ground::tests::problem::Problem;
use crate::prove::ground::tests::{idioms, known::ABSURD, random};

const THEORIES: [(&str, &str); 5] = [
    ("Values", include_str!("../../../isabelle/Values.thy")),
    (
        "Value_Algebra",
        include_str!("../../../isabelle/Value_Algebra.thy"),
    ),
    ("Laws", include_str!("../../../isabelle/Laws.thy")),
    ("Bit_Laws", include_str!("../../../isabelle/Bit_Laws.thy")),
    ("Replay", include_str!("../../../isabelle/Replay.thy")),
];

/// A block that assumes the problem's premises and replays their refutation, if they have one.
fn block(mut problem: Problem) -> Option<String> {
    let refutation = problem.attempt(40_000).ok()??;
    let (mut printer, mut text) = (Printer::new(&problem.terms), String::new());
    let roots = problem.premises.clone();
    for symbol in symbols_under(&problem.terms, roots, &mut Default::default(), |_| true) {
        text += &format!("{}\n", printer.introduction(symbol));
        printer.declare(symbol, printer.symbol(symbol));
    }
    for position in premises(&refutation) {
        let formula = printer.term(problem.premises[position]);
        text += &format!("assume premise{position}: \"{formula}\"\n");
    }
    Some(text + &replay(&printer, &refutation))
}

/// A block that derives the kernel's statement of `law` from the lemma of its name.
fn statement(law: Law) -> String {
    let printer = Printer::new(Law::terms());
    let formulas = law.hypotheses().iter().copied().chain([law.conclusion()]);
    let formulas: Vec<String> = formulas.map(|it| printer.term(it)).collect();
    let letters = (0..13).map(|it| format!(" u{it}")).collect::<String>();
    let (booleans, numbers) = letters.split_at(" u0 u1 u2".len());
    let statement = formulas.join(" \\<Longrightarrow> ");
    format!(
        "fix{booleans} :: bool and{numbers} :: nat\nhave \"{statement}\" by (fact {})\n",
        law_name(law)
    )
}

#[test]
fn each_law_has_its_lemma() {
    for &law in Law::ALL {
        assert!(
            THEORIES
                .iter()
                .any(|it| it.1.contains(&format!("lemma {}:", law_name(law)))),
            "{law:?}"
        );
    }
}

#[test]
fn a_replay_cites_only_the_premises_that_it_needs() {
    let text = block(Problem::parse("q (and p r) (not p)")).unwrap();
    let last = text.lines().last().unwrap();
    assert!(last.starts_with("have refuted: False by (rule clash"));
    let cited = ["premise0", "premise1", "premise2"].map(|it| last.contains(it));
    assert_eq!(cited, [false, true, true], "{text}");
}

#[test]
fn the_text_grows_with_the_problem_and_no_faster() {
    let size = |length: usize| {
        let links =
            (0..length).map(|n| format!("(<= (+ x{n} 1) x{}) (<= y{} (+ y{n} 1)) ", n + 1, n + 1));
        let ends = format!("(<= y0 x0) (< x{length} y{length})");
        block(Problem::parse(&(links.collect::<String>() + &ends)))
            .unwrap()
            .len()
    };
    assert!(size(100) < 15 * size(10));
}

#[test]
#[ignore = "needs Isabelle"]
fn isabelle_accepts_the_laws_and_a_sample_of_replays() {
    let literals = ["0", "1", "2", "3", "6", "1000000007"];
    let operands = literals
        .iter()
        .flat_map(|a| literals.map(|b| format!("{a} {b}")));
    let evaluated = operands.flat_map(|it| {
        ["xor", "pair", "cons", "&", "|", "<<", ">>"].map(|op| format!("(= ({op} {it}) 999)"))
    });
    let texts = ABSURD
        .iter()
        .map(|&it| it.into())
        .chain(idioms::absurd(64))
        .chain(evaluated)
        .chain(random::sample(120));
    let problems = texts
        .map(|it: String| Problem::parse(&it))
        .chain([Problem::quantified()]);
    let blocks = problems
        .filter_map(block)
        .chain(Law::ALL.iter().map(|&it| statement(it)));
    let body: String = blocks
        .map(|it| format!("notepad begin\n{it}end\n"))
        .collect();
    let sample = format!("theory Sample imports Replay begin\n{body}end\n");

    let folder = tempfile::tempdir().unwrap();
    for (name, text) in THEORIES.into_iter().chain([("Sample", sample.as_str())]) {
        fs::write(folder.path().join(format!("{name}.thy")), text).unwrap();
    }
    fs::write(
        folder.path().join("ROOT"),
        "session HSL_Replays = HOL + theories Sample",
    )
    .unwrap();
    let mut command = Isabelle::find(None, &Patience::default())
        .unwrap()
        .command();
    let output = command
        .args(["build", "-D"])
        .arg(folder.path())
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stdout)
    );
}
