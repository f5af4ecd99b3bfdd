//! Other programs read what `hsl` writes. `make check-tools` runs these tests.

use std::process::{Command, Stdio};

use hsl::render::Format;

use crate::render::{MIXED, hostile, rendered_corpus};
use crate::support::Folder;

/// What a command prints, once it has succeeded in `folder`.
fn succeed(folder: &Folder, command: &mut Command) -> String {
    let output = command
        .current_dir(folder.path(""))
        .stdin(Stdio::null())
        .output();
    let output = output.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{printed}");
    printed
}

/// The log of pdflatex on a document, and the text of the PDF.
fn compile(latex: &str) -> (String, String) {
    let folder = Folder::with(&[("a.tex", latex)]);
    succeed(
        &folder,
        Command::new("pdflatex").args(["-halt-on-error", "-no-shell-escape", "a.tex"]),
    );
    let log = String::from_utf8_lossy(&std::fs::read(folder.path("a.log")).unwrap()).into_owned();
    assert!(
        !log.contains("Missing character") && !log.contains("Warning"),
        "{log}"
    );
    (
        log,
        succeed(&folder, Command::new("pdftotext").args(["a.pdf", "-"])),
    )
}

fn compile_outline(name: &str, text: &str) -> String {
    let run =
        Folder::with(&[(name, text)]).run(&["render", name, "--format", "latex", "--inferred"]);
    assert!(run.status < 2, "{run:?}");
    compile(&run.out).1
}

#[test]
#[ignore = "needs pdflatex and pdftotext"]
fn the_corpus_compiles_with_nothing_in_the_margin() {
    for latex in rendered_corpus(Format::Latex) {
        let (log, _) = compile(&latex);
        assert!(!log.contains("Overfull \\hbox"), "{log}");
    }
}

#[test]
#[ignore = "needs pdflatex and pdftotext"]
fn the_pdf_shows_verdicts_tables_and_users_text_as_it_is() {
    let text = compile_outline("a.hsl", MIXED).to_lowercase();
    for part in ["verified", "refuted", "(assign)", "before", "∀"] {
        assert!(text.contains(part), "{part} is not in {text}");
    }
    let text = compile_outline("}\\bye%$.hsl", &hostile()).replace(char::is_whitespace, "");
    for part in [
        r"}\bye%$.hsl",
        r"\end{document}\input{x}^^5cend$}{&#%~",
        "U+79D8",
    ] {
        assert!(text.contains(part), "{part} is not in {text}");
    }
}

#[test]
#[ignore = "needs pdflatex and pdftotext"]
fn every_letter_and_symbol_compiles() {
    let ranges = [
        '!'..='~',
        '¡'..='ӿ',
        'Ḁ'..='῾',
        '‐'..='‧',
        '‰'..='⁞',
        '⁰'..='⋿',
        '✀'..='⨿',
    ];
    let mut text = String::new();
    for glyph in ranges.into_iter().flatten() {
        text += &format!("// {glyph} `{glyph}`\n");
        if hsl::resolve::module(&format!("logical {glyph}{glyph};")).is_ok() && glyph != '_' {
            text +=
                &format!("def {glyph}({glyph}, x{glyph}) = forall <s>. s(?{glyph} == {glyph}');\n");
        }
    }
    let source = hsl::source::Source::new("a.hsl", text);
    let report = hsl::check::check_source(&source, &Default::default());
    let (_, shown) = compile(&hsl::render::render(&report.files[0], Format::Latex, false));
    assert!(shown.contains("U+2A3F"), "{shown}");
}

#[test]
#[ignore = "needs Neovim"]
fn neovim_works_with_the_server_through_the_shipped_plugin() {
    let folder = Folder::with(&[("session.lua", include_str!("../neovim.lua"))]);
    let mut neovim = Command::new("nvim");
    neovim.args(["--headless", "--clean", "-n", "-c", "luafile session.lua"]);
    neovim.args([
        "--cmd",
        "lua vim.opt.runtimepath:prepend(vim.env.HSL_PLUGIN)",
    ]);
    neovim.env(
        "HSL_PLUGIN",
        concat!(env!("CARGO_MANIFEST_DIR"), "/editors/neovim"),
    );
    neovim.env("HSL", env!("CARGO_BIN_EXE_hsl"));
    for variable in ["XDG_CACHE_HOME", "XDG_STATE_HOME", "XDG_DATA_HOME"] {
        neovim.env(variable, folder.path("home"));
    }
    let printed = succeed(&folder, &mut neovim);
    assert!(
        printed.contains("the session went as expected"),
        "{printed}"
    );
}
