//! The formatter, as a function and as `hsl fmt`.

use hsl::outline::Module;
use hsl::resolve::module;
use hsl::syntax::{Symbols, format};

use crate::support::{Folder, corpus};

/// A module as text, without its sources and spans.
pub fn meaning(module: &Module) -> String {
    let kinds: Vec<_> = module.items.iter().map(|it| (&it.name, &it.kind)).collect();
    let text = format!("{:?} {kinds:?}", module.predicates);
    let after_spans = text
        .split("Span {")
        .map(|part| part.split_once('}').map_or(part, |it| it.1));
    text.split("Span {")
        .take(1)
        .chain(after_spans.skip(1))
        .collect()
}

#[test]
fn the_corpus_keeps_its_meaning_and_formats_once_and_for_all() {
    for (path, text) in corpus() {
        let original = meaning(&module(&text).unwrap());
        for symbols in [Symbols::Ascii, Symbols::Unicode] {
            let once = format(&text, symbols).unwrap();
            assert_eq!(format(&once, Symbols::AsWritten).unwrap(), once, "{path:?}");
            assert!(meaning(&module(&once).unwrap()) == original, "{path:?}");
        }
    }
}

const UNTIDY: &str = "
// Leading.


import hyper ;logical H,T; /* trailing */ // twice
def d(a,/* inside */b)= // why
forall<s>.s(er:a|->(b,[1,2])**!(b==0));
proc f(a)returns(r)requires{true}ensures{true}do r:=[a+1]*2;// after
end proof p{low(x)}|={true}hint k:=1;
choose x,y:=f(a)by Call,JoinTrue;or
// alone in a branch
end by If;repeat invariant n.{join k.true}do fix m do frame{true}do skip;end end od


if x>0 then free(x);else assume x==0;fi
{(forall<s1>,<s2>.exists<s>,u,v.s1(first_cell|->u**second_cell|->v)&&s(first_cell|->u**second_cell|->_)&&s2(first_cell|->_**second_cell|->v))**low(a_rather_long_name+another_rather_long_name)
// between conjuncts
**true}
/* last
   step */ qed
// The end.";

#[test]
fn layout() {
    let once = format(UNTIDY, Symbols::AsWritten).unwrap();
    assert_eq!(format(&once, Symbols::AsWritten).unwrap(), once);
    insta::assert_snapshot!(once);
}

const UNTIDY_VALUES: &str = "fun hash(x);fun sum(xs)decreases len(xs)=if xs==[]then 0 else xs[ 0 ]+sum(xs[1 ..]);
fun class(byte,previous)=if byte<0x20 then previous|0b1 else if byte<0x80&&previous!=0 then hash(byte<<8|previous)else/* other */1_000;
lemma l(a,xs):a|->*xs|=a|->*xs[..1]assumed;proof e{true}{true}assumed;
proof p{true}hint e;while p!=0 and/* why */then[p]>0 decreases n do xs:=xs[i:=v][i .. j];od
repeat do p:=alloc(n);od{true}qed";

#[test]
fn layout_of_values() {
    let once = format(UNTIDY_VALUES, Symbols::AsWritten).unwrap();
    let unicode = format(&once, Symbols::Unicode).unwrap();
    assert!(unicode.contains("a ↦∗ xs"), "{unicode}");
    assert_eq!(format(&unicode, Symbols::Ascii).unwrap(), once);
    insta::assert_snapshot!(once);
}

#[test]
fn bottom_becomes_what_it_means() {
    let unicode = "def c(v) = ∀⟨s⟩. s(x ↦ v ∗ y ↦ (⊥) ∨ ⊥) ⋆ s(⊥);\ndef d = c(⊥) ∨ (⊥);\n";
    let ascii = "def c(v) = forall <s>. s(x |-> v ** y |-> (freed) || false) ** s(false);\n\
                 def d = c(freed) || (false);\n";
    assert_eq!(format(unicode, Symbols::Ascii).unwrap(), ascii);
    assert_eq!(format(ascii, Symbols::Unicode).unwrap(), unicode);
}

#[test]
fn check_reports_and_writing_keeps_the_way_a_file_was_saved() {
    let (untidy, tidy) = ("\u{FEFF}def d=true;\r\n", "\u{FEFF}def d = true;\r\n");
    let folder = Folder::with(&[("a.hsl", untidy)]);
    let read = || std::fs::read_to_string(folder.path("a.hsl")).unwrap();
    let checked = folder.run(&["fmt", "--check", "a.hsl"]);
    assert_eq!(
        (checked.status, &*checked.out),
        (1, "a.hsl is not formatted\n")
    );
    assert_eq!(read(), untidy);
    assert_eq!(folder.run(&["fmt", "."]).status, 0);
    assert_eq!(read(), tidy);
    assert_eq!(folder.run(&["fmt", "--check", "."]).status, 0);
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1);
}

#[test]
fn a_file_with_a_syntax_error_is_left_alone_and_the_others_are_formatted() {
    let folder = Folder::with(&[("a.hsl", "def d=true; def e=;"), ("b.hsl", "def d=true;")]);
    let run = folder.run(&["fmt", "--unicode", "a.hsl", "b.hsl"]);
    assert_eq!(run.status, 2);
    assert!(run.err.contains("a.hsl:1:19"), "{run:?}");
    let read = |name| std::fs::read_to_string(folder.path(name)).unwrap();
    assert_eq!(
        [read("a.hsl"), read("b.hsl")],
        ["def d=true; def e=;", "def d = ⊤;\n"]
    );
}

#[test]
fn standard_input_goes_to_standard_output() {
    let folder = Folder::with(&[("a.hsl", "def d=⊤;")]);
    let input = std::fs::File::open(folder.path("a.hsl")).unwrap();
    let output = folder
        .command(&["fmt", "--ascii", "-"])
        .stdin(input)
        .output()
        .unwrap();
    assert_eq!(output.stdout, b"def d = true;\n");
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::fs::{Permissions, set_permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::with(&[("a.hsl", "def d=true;"), ("locked.hsl", "def d=true;")]);
    symlink("a.hsl", folder.path("link.hsl")).unwrap();
    set_permissions(folder.path("a.hsl"), Permissions::from_mode(0o640)).unwrap();
    set_permissions(folder.path("locked.hsl"), Permissions::from_mode(0o444)).unwrap();
    let run = folder.run(&["fmt", "link.hsl", "locked.hsl"]);
    assert!(run.status == 2 && run.err.contains("read-only"), "{run:?}");
    assert!(folder.path("link.hsl").is_symlink());
    let metadata = folder.path("a.hsl").metadata().unwrap();
    assert_eq!(
        (metadata.permissions().mode() & 0o777, metadata.len()),
        (0o640, 14)
    );
}
