//! Typeset outlines, as text. `tools` has pdflatex read them.

use hsl::check::{Options, check_source};
use hsl::render::{Format, render};
use hsl::source::Source;

use crate::support::{Folder, corpus};

/// Every verdict but `unknown`, a counterexample, and steps that are left to inference.
pub const MIXED: &str = "// About `copies`.
import hyper;
proof copies
  { low(a) }
  b := a; // first
  if b > 0 then c := 1; /* or else */ else c := 2; fi
  { low(c) } |= { low(c + 1) }
qed
proof leak { low(l) } l := h by Assign; { low(l) } qed
proof misfit { low(l) } l := 1 by Free; { low(l) } qed
proc oracle(a) returns (r) requires { low(a) } ensures { low(r) } assumed;
";

/// Names and comments that would be markup if they were copied.
pub fn hostile() -> String {
    let markup = r#"\end{document} \input{x} ^^5cend $ } { & # % ~ _ </style><script>alert("1")</script> <!-- &amp; {{title}} [3pt]"#;
    let (spaces, long) = (" ".repeat(300), "9".repeat(300));
    format!(
        "// {markup} `{markup}{spaces}` \u{1B}[2J \u{7F} ` 🙂
         def a_b'(größe, ключ_1) = forall <σ₁>, <σ1>. σ₁(größe) == σ1(ключ_1 % 2);
         proof _end_秘密 /* {markup}\n\n\n{markup} */
           {{ a_b'(x_y_z, ?_d'₁) }} // {markup}
           Ωé''₂' := 𝑥 + e\u{301}\u{323} + {long} + n{long};
           {{ forall <s>. s(𝑥 == 7) }}
         qed // {markup}"
    )
}

fn rendered(name: &str, text: &str, format: Format, shows_inferred: bool) -> String {
    let options = Options {
        infer_assertions: true,
        ..Options::default()
    };
    let report = check_source(&Source::new(name, text.into()), &options);
    assert_eq!(report.problems, []);
    render(&report.files[0], format, shows_inferred)
}

/// The corpus with no search, since its verdicts do not matter here.
pub fn rendered_corpus(format: Format) -> impl Iterator<Item = String> {
    let options = Options {
        cancelled: std::sync::Arc::new(true.into()),
        ..Options::default()
    };
    corpus().into_iter().map(move |(path, text)| {
        let report = check_source(&Source::new(path, text), &options);
        render(&report.files[0], format, true)
    })
}

/// The text of the page's lines, without their tags and numbers.
fn lines(html: &str) -> Vec<String> {
    let rows = html
        .lines()
        .filter(|it| it.starts_with("<div class=\"line"));
    let plain = |row: &str| {
        let after_number = &row[row.find("<span class=\"formula").unwrap()..];
        let text: String = after_number
            .split('<')
            .filter_map(|it| Some(it.split_once('>')?.1))
            .collect();
        let words: Vec<_> = text.split_whitespace().collect();
        words
            .join(" ")
            .replace("&#x3D;", "=")
            .replace("&gt;", ">")
            .replace("&lt;", "<")
    };
    rows.map(plain).collect()
}

#[test]
fn terms_are_in_the_notation_of_the_paper() {
    let text = "pred two(p) = p |-> _ ** p + 1 |-> freed;
        def cell(p) = two(p) ** emp;
        def both = (forall <s>. s(er: cell(x) ** !(?d == 2 * y))) ** (true join false);
        def rest = join n. exists <s>, k. s([k] ++ [] != (n xor 1, 3 % 2)) ==> k <= n || k >= n - 1;";
    let expected = [
        "pred two(p) ≜ p ↦ _ ∗ p + 1 ↦ ⊥",
        "def cell(p) ≜ two(p) ∗ emp",
        "def both ≜ (∀⟨s⟩. s(er: cell(x) ∗ ¬(δd = 2 · y))) ⋆ (⊤ ⊗ ⊥)",
        "def rest ≜ ⨂n. ∃⟨s⟩, k. s([k] ++ [] ≠ (n ⊕ 1, 3 mod 2)) ⇒ k ≤ n ∨ k ≥ n − 1",
    ];
    let html = rendered("a.hsl", text, Format::Html, false);
    assert_eq!(lines(&html), expected);
}

#[test]
fn the_page_has_the_outline_its_verdicts_and_its_counterexamples() {
    let html = rendered("a.hsl", MIXED, Format::Html, false);
    let shown = lines(&html);
    assert_eq!(shown[1..3], ["[low(a)]", "b := a // first(Assign)"]);
    assert!(
        shown[3].starts_with("if b > 0 then(") && shown[4].starts_with("c := 1 // or else"),
        "{shown:?}"
    );
    assert_eq!(
        [&shown[5], &shown[7], &shown[9]],
        ["else", "fi", "⊨[low(c + 1)]"]
    );
    for status in ["verified", "refuted", "misapplied", "assumed"] {
        assert!(html.contains(&format!("<span class=\"badge {status}\">{status}</span>")));
    }
    assert!(html.contains("<p>About <code>copies</code>.</p>"));
    assert!(html.contains("<tr><td>2</td><td class=\"first\">ok</td>"));
    assert_eq!(html.matches("class=\"line faulty\"").count(), 2);
    assert!(html.contains("<details class=\"inferred\"") && !html.contains(" open>"));
    assert!(rendered("a.hsl", MIXED, Format::Html, true).contains(" open>"));
    for outside in ["<script", "<link", "src=", "url(", "@import", "://"] {
        assert!(!html.contains(outside), "{outside}");
    }
}

#[test]
fn latex_has_lines_with_rules_and_prints_inferred_ones_on_request() {
    let body = |shows| {
        rendered("a.hsl", MIXED, Format::Latex, shows)
            .split_once("\n\\begin{document}")
            .unwrap()
            .1
            .to_owned()
    };
    let latex = body(false);
    for part in [
        r"\hslline{0}{}{$b\coloneqq a$\quad\hslcomment{first}}{\hslpicked{Assign}}",
        r"\hslline{0}{\hslentails}{$\hslassertion{[\textrm{low}(c+1)]}$}{}",
        r"\hslline{0}{}{$l\coloneqq h$}{\hslrules{Assign}}",
        r"\hslline{0}{\hslfaulty}{$\hslassertion{[\textrm{low}(l)]}$}{}",
        r"\begin{tabular}",
    ] {
        assert!(latex.contains(part), "{part} is not in {latex}");
    }
    assert!(!latex.contains(r"\hslinferred") && body(true).contains(r"\hslinferred"));
}

#[test]
fn users_text_stays_text() {
    let name = "<b>\\bye}%&.hsl";
    let html = rendered(name, &hostile(), Format::Html, true);
    assert!(
        html.contains("<title>&lt;b&gt;\\bye}%&amp;.hsl</title>") && html.contains("{{title}}")
    );
    assert!(
        !html.contains("<script") && !html.contains("<!--") && !html.contains(['\u{1B}', '\u{7F}'])
    );
    assert_eq!(html.matches("</style>").count(), 1);
    assert!(html.contains("<i>σ</i><sub>1</sub>") && html.contains("<i>σ1</i>"));

    let latex = rendered(name, &hostile(), Format::Latex, true);
    assert!(
        latex
            .chars()
            .all(|it| it.is_ascii_graphic() || it == ' ' || it == '\n')
    );
    assert!(!latex.contains(r"\input") && !latex.contains(r"\bye") && !latex.contains("^^"));
    assert_eq!(latex.matches(r"\end{document}").count(), 1);
}

#[test]
fn functions_arrays_and_bits_are_typeset() {
    let text = "fun hash(x); fun log(n) decreases n = if n <= 1 then 0 else 1 + log(n >> 1);
        lemma l(a, xs): a |->* xs[1..] |= a |->* xs[0 := 0xff & 1 | 2] assumed;
        proof p { true } while x > 0 and then y > 0 decreases x do x := 0; od { true } qed";
    let shown = lines(&rendered("a.hsl", text, Format::Html, false)).join("\n");
    for line in [
        "fun hash(x)",
        "fun log(n) decreases n ≜ if n ≤ 1 then 0 else 1 + log(n ≫ 1)",
        "a ↦∗ xs[1..]",
        "a ↦∗ xs[0 := 0xff &amp; 1 | 2]",
        "while x > 0 and then y > 0 decreases x do",
    ] {
        assert!(shown.contains(line), "{line} in\n{shown}");
    }
    let latex = rendered("a.hsl", text, Format::Latex, false);
    assert!(
        [r"\gg", r"\&", r"\mathbf{and\ then}"]
            .iter()
            .all(|it| latex.contains(it)),
        "{latex}"
    );
}

#[test]
fn each_command_of_the_corpus_gets_a_line() {
    for (html, (path, text)) in rendered_corpus(Format::Html).zip(corpus()) {
        let code = text.lines().map(|it| it.split("//").next().unwrap());
        let written: usize = code
            .map(|it| it.matches(":=").count() + it.matches('≔').count())
            .sum();
        let shown = lines(&html)
            .into_iter()
            .map(|it| it.split("//").next().unwrap().matches(":=").count());
        assert_eq!(shown.sum::<usize>(), written, "{path:?}");
        assert_eq!(
            html.matches("<span").count(),
            html.matches("</span>").count()
        );
    }
}

#[test]
fn the_command_writes_a_page_and_gives_the_status_of_the_check() {
    let folder = Folder::with(&[("a.hsl", MIXED), ("broken.hsl", "proof p { qed")]);
    let all = folder.run(&["render", "a.hsl", "--format", "html", "-o", "a.html"]);
    assert_eq!((all.status, all.out.as_str()), (1, ""));
    assert!(
        std::fs::read_to_string(folder.path("a.html"))
            .unwrap()
            .contains("misfit")
    );

    let one = folder.run(&["render", "a.hsl", "--format", "latex", "--proof", "copies"]);
    assert!(
        one.status == 0 && one.out.contains("copies") && !one.out.contains("misfit"),
        "{one:?}"
    );

    let refusals: [(&[&str], &str); 5] = [
        (&["broken.hsl", "-o", "b.html"], "expected"),
        (&["missing.hsl"], "no such file"),
        (&["a.hsl", "--proof", "copy"], "the nearest is `copies`"),
        (&["a.hsl", "-o", "./a.hsl"], "it is an outline"),
        (&["a.hsl", "-o", "nowhere/a.html"], "cannot write"),
    ];
    for (arguments, cause) in refusals {
        let run = folder.run(&[&["render", "--format", "html"], arguments].concat());
        assert!(
            run.status == 2 && run.out.is_empty() && run.err.contains(cause),
            "{run:?}"
        );
    }
    assert!(!folder.path("b.html").exists());
    assert_eq!(
        std::fs::read_to_string(folder.path("a.hsl")).unwrap(),
        MIXED
    );
}
