//! The export folder of version 0.1.0, and the names that a user's own theory may cite.

use crate::support::Folder;

const OUTLINE: &str = "import lists; logical H;
proc f(a) returns (r) requires { forall <s>. s(true) } ensures { forall <s>. s(r == a) } assumed;
lemma same(a, xs): list(a, xs) |= lseg(a, 0, xs);
proof main { forall <s>. s(p |-> ?d ** exists n. H == n) } y := f(x); [p] := y; { forall <s>. s(p |-> x) } qed
proof chain { forall <s>. s(x == 1) } { forall <s>. s(x > 0) } qed";

/// The statements, apart from where their lines break.
const STATEMENTS: [&str; 5] = [
    r#"theorem hsl_same: shows "lemma p_list(#n_a, #n_xs) |= p_lseg(#n_a, 0, #n_xs);""#,
    r#"theorem hsl_main: assumes assumed_c_f: "|= { forall <s_s>. s_s(ok: true) } proc c_f { forall <s_s>. s_s(ok: v_r == v_a) }" assumes modifies_c_f: "md c_f = set [v_r]" shows"#,
    r#""|= { forall <s_s>. s_s(ok: v_p |-> $d_d ** (exists n_n. @l_H == #n_n)) } call c_f [(v_a, v_x), (v_r, v_y)]; [v_p] := v_y; { forall <s_s>. s_s(ok: v_p |-> v_x) }""#,
    "corollary bare_main: assumes assumed_c_f:",
    r#"theorem hsl_chain: shows "{ forall <s_s>. s_s(ok: v_x == 1) } |= { forall <s_s>. s_s(ok: v_x > 0) }""#,
];

fn exported() -> impl Fn(&str) -> String {
    let project = Folder::with(&[("a.hsl", OUTLINE)]);
    assert_eq!(project.run(&["export", "a.hsl", "-o", "out"]).status, 0);
    move |file| {
        let text = std::fs::read_to_string(project.path("out").join(file)).expect(file);
        Vec::from_iter(text.split_whitespace()).join(" ")
    }
}

#[test]
fn the_folder_has_its_files_and_the_theory_its_statements() {
    let read = exported();
    assert_eq!(read("ROOTS"), "HSL");
    assert!(read("ROOT").starts_with("session HSL_Proofs_") && read("ROOT").ends_with("Hsl_a"));
    assert!(
        read("HSL/ROOT").starts_with("session HSL_") && read("HSL/ROOT").contains("Certificate")
    );
    assert!(read(".hsl-export").contains(" Hsl_a.thy"));
    let theory = read("Hsl_a.thy");
    for statement in STATEMENTS {
        assert!(
            theory.contains(statement),
            "{statement}\nis not in\n{theory}"
        );
    }
}

#[test]
fn a_predicate_keeps_its_facts() {
    let theory = exported()("Hsl_a.thy");
    for fact in ["intro", "first_order", "fold", "unfold", "least", "upward"] {
        assert!(theory.contains(&format!(" {fact}_p_list")), "{fact}");
    }
}

#[test]
fn each_theory_of_the_library_still_declares_its_documented_names() {
    const DECLARING: &str = "lemma lemmas theorem corollary definition fun primrec inductive \
                             inductive_set datatype abbreviation (input) named_theorems type_synonym";
    let read = exported();
    for line in include_str!("../../released/isabelle_names.txt").lines() {
        let (theory, names) = line.split_once(':').unwrap();
        let text = read(&format!("HSL/{theory}.thy"));
        let words: Vec<_> = text.split([' ', ':', '[']).collect();
        for name in names.split_whitespace() {
            let declares =
                |it: &[&str]| it[1] == name && DECLARING.split(' ').any(|word| word == it[0]);
            assert!(words.windows(2).any(declares), "{theory}.{name}");
        }
    }
}
