//! Files and folders as people save them.

use unicode_normalization::UnicodeNormalization;

use crate::support::Folder;

/// One proof that holds and one that does not, so that the output has a line and a column.
const CLEAN: &str = "// Größe ≠ 0\n\
    proof größe\n  { forall <s>. s(é ≠ 0) }\n  y := é;\n  { forall <s>. s(y > 0) }\nqed\n\
    proof other\n  { true }\n  y := [x] by Write;\n  { true }\nqed\n";

const TRIVIAL: &str = "proof p { forall <s>. s(x == 1) } skip; { forall <s>. s(x == 1) } qed";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_report() {
    let folder = Folder::with(&[]);
    let report = |bytes: &[u8]| {
        folder.write("a.hsl", bytes);
        let run = folder.run(&["check", "--format", "json", "a.hsl"]);
        (run.status, run.out)
    };
    let clean = report(CLEAN.as_bytes());
    assert_eq!(clean.0, 1);
    let marked = format!("\u{FEFF}{CLEAN}");
    for (name, bytes) in [
        ("byte-order mark", marked.clone().into_bytes()),
        (
            "UTF-16LE",
            utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
        ),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE unmarked", utf16(CLEAN, u16::to_le_bytes)),
        ("UTF-16BE unmarked", utf16(CLEAN, u16::to_be_bytes)),
        ("CRLF", CLEAN.replace('\n', "\r\n").into()),
        ("CR", CLEAN.replace('\n', "\r").into()),
        ("tabs", CLEAN.replace(' ', "\t").into()),
        ("no-break spaces", CLEAN.replace(' ', "\u{A0}").into()),
        ("decomposed", CLEAN.nfd().collect::<String>().into()),
        ("decomposed once", CLEAN.replacen('é', "e\u{301}", 1).into()),
        ("no final newline", CLEAN.trim_end().into()),
    ] {
        assert_eq!(report(&bytes), clean, "{name}");
    }
}

#[test]
fn what_is_not_unicode_text_is_refused_with_its_cause() {
    let folder = Folder::with(&[]);
    for (bytes, cause) in [
        (&b"proof caf\xE9\n"[..], "legacy code page"),
        (b"// caf\xE9\nproof caf\xE9\n", "a.hsl:2:10"),
        (b"import \"//\xE9\";", "a.hsl:1:11"),
        (b"def d = \xE2\x8A\xA4; // \xE9", "0xE9 is not UTF-8"),
        (b"// \xE9 \xE2\x80\xA8 def d = true;", "0xE9 is not UTF-8"),
        (b"\xFF\xFE\0\0p\0\0\0", "UTF-32"),
        (b"\xFF\xFEp\0r", "cut short"),
        (b"\xFF\xFEp\0\0\xD8p\0", "damaged"),
        (b"PK\x03\x04\0\0", "not a text file"),
    ] {
        folder.write("a.hsl", bytes);
        let run = folder.run(&["check", "a.hsl"]);
        assert!(run.status == 2 && run.err.contains(cause), "{run:?}");
    }
}

#[test]
fn a_legacy_code_page_is_read_and_kept_if_only_comments_depend_on_it() {
    // Windows-1252 with an ellipsis and a no-break space, and Shift JIS with a `\` as a second byte.
    let comments = &b"// caf\xE9\x85 def hidden = ;\xA0\r\n/* \x95\x5C\x81 */\r\n"[..];
    let folder = Folder::with(&[]);
    let saved = || std::fs::read(folder.path("a.hsl")).unwrap();
    folder.write("a.hsl", [comments, TRIVIAL.as_bytes()].concat());
    assert_eq!(folder.run(&["check", "a.hsl"]).status, 0);
    assert_eq!(folder.run(&["fmt", "a.hsl"]).status, 0);
    let formatted = saved();
    assert!(formatted.starts_with(&[comments, b"proof p\r\n"].concat()));
    let run = folder.run(&["fmt", "--unicode", "a.hsl"]);
    assert!(
        run.status == 2 && run.err.contains("save it as UTF-8"),
        "{run:?}"
    );
    assert_eq!(saved(), formatted);
}

#[test]
fn bidirectional_controls_are_refused_even_in_comments() {
    for control in ['\u{202E}', '\u{2066}', '\u{200F}'] {
        let folder = Folder::with(&[("a.hsl", &format!("{TRIVIAL} // {control} hidden"))]);
        let run = folder.run(&["check", "a.hsl"]);
        assert!(
            run.status == 2 && run.err.contains("bidirectional"),
            "{run:?}"
        );
        assert!(!run.err.contains(control));
    }
}

#[test]
fn folders_with_spaces_and_upper_case_extensions_are_searched() {
    let folder = Folder::with(&[
        ("my proofs/b c/UPPER.HSL", TRIVIAL),
        ("my proofs/a.hsl", TRIVIAL),
        ("my proofs/._a.hsl", "\0"),
        ("my proofs/notes.txt", "not an outline"),
    ]);
    let run = folder.run(&["check", "my proofs", "my proofs/a.hsl"]);
    assert!(
        run.status == 0 && run.out.ends_with("2 verified\n"),
        "{run:?}"
    );
    assert!(run.out.find("a.hsl") < run.out.find("UPPER.HSL"));
}

#[cfg(unix)]
#[test]
fn link_loops_end_and_an_unreadable_file_hides_no_other() {
    use std::os::unix::fs::symlink;

    let folder = Folder::with(&[("all/inner/a.hsl", TRIVIAL)]);
    symlink("..", folder.path("all/inner/up")).unwrap();
    symlink("inner", folder.path("all/twin")).unwrap();
    symlink("itself", folder.path("all/itself")).unwrap();
    let run = folder.run(&["check", "all"]);
    assert!(
        run.status == 0 && run.out.ends_with("1 verified\n"),
        "{run:?}"
    );
    symlink("nowhere", folder.path("all/broken.hsl")).unwrap();
    let run = folder.run(&["check", "all"]);
    assert!(run.status == 2 && run.out.contains("1 verified"), "{run:?}");
    assert!(run.err.contains("cannot read `all/broken.hsl`"), "{run:?}");
}

#[cfg(unix)]
#[test]
fn a_file_name_cannot_command_the_terminal() {
    let folder = Folder::with(&[("a\u{1B}[2Jb\n.hsl", TRIVIAL)]);
    let run = folder.run(&["check", "."]);
    assert!(
        run.out.starts_with("./a\u{FFFD}[2Jb\u{FFFD}.hsl\n"),
        "{run:?}"
    );
}
