//! Hover, definitions, the outline, formatting and completion.

use serde_json::{Value, json};

use super::client::{Editor, at};

fn opened(text: &str) -> Editor {
    let mut editor = Editor::start(&[]);
    editor.open("a.hsl", text);
    editor
}

fn hover(editor: &mut Editor, text: &str, pattern: &str) -> String {
    let result = editor.about("hover", "a.hsl", at(text, pattern));
    result["contents"]["value"]
        .as_str()
        .unwrap_or_default()
        .into()
}

const COPIES: &str = "import hyper;
proof copies
  { low(a) }
  /* σ𝑥 */ b := a;
  c := b by Assign; // b := a
  { low(c) }
qed
";

#[test]
fn hover_shows_the_rule_and_the_inferred_assertion() {
    let editor = &mut opened(COPIES);
    let first = hover(editor, COPIES, "b ^:= a");
    assert!(first.starts_with("**Assign**: "), "{first}");
    assert!(
        first.contains("Inferred after it:\n```hsl\n{ ") && first.contains("(b"),
        "{first}"
    );
    assert!(hover(editor, COPIES, "^c := b").contains("Inferred before it"));
    let range = editor.about("hover", "a.hsl", at(COPIES, "^b := a"))["range"].take();
    assert_eq!(
        range,
        json!({ "start": at(COPIES, "^b := a"), "end": at(COPIES, ":= a;^") })
    );
}

#[test]
fn hover_explains_verdicts_rules_and_names() {
    let editor = &mut opened(COPIES);
    assert!(
        hover(editor, COPIES, "co^pies")
            .starts_with("`copies` is **verified**. Its quantifier prefix is ∀∀")
    );
    assert!(hover(editor, COPIES, "As^sign").contains("Side conditions"));
    assert!(
        hover(editor, COPIES, "l^ow(c)")
            .starts_with("```hsl\n// All executions agree on `e`.\ndef low(e) =")
    );
    assert_eq!(hover(editor, COPIES, "// ^b"), "");
    assert_eq!(hover(editor, COPIES, "q^ed"), "");
}

#[test]
fn hover_shows_what_is_known_in_a_proof_that_fails() {
    let text =
        "proof p { forall <s>. s(x == 1) } y := x + 1; z := y; { forall <s>. s(z == 5) } qed";
    let shown = hover(&mut opened(text), text, "^z := y");
    assert!(
        shown.starts_with("`p` is **refuted**.") && shown.contains("Inferred after it"),
        "{shown}"
    );

    let misapplied = text.replace("z := y", "z := y by Free");
    let shown = hover(&mut opened(&misapplied), &misapplied, "^y := x");
    assert!(
        shown.starts_with("`p` is **misapplied**.") && shown.contains("Inferred after it"),
        "{shown}"
    );
}

const DEEP: &str = "/* 𝑥 */ pred cell(p) = p |-> _;\r\ndef shared = true;\r\nlogical H;\r\n";
const NEAR: &str = "import \"deep.hsl\";
lemma same(p): cell(p) |= cell(p);
proc same(a) returns (r) requires { true } ensures { true } assumed;
def shared = false;";
const USER: &str = "import \"sub/near.hsl\"; import hyper;
def größe(n) = forall <σ>, k. σ(cell(n) && k == H) && exists k. k == n;
proof p { größe(1) && shared && low(x) }
  hint same(x); y := same(x); low := 1;
  { true } qed
proof broken { größe( } qed";

#[test]
fn definitions_are_found_in_the_file_and_through_imports() {
    let mut editor = Editor::start(&[("sub/deep.hsl", DEEP), ("sub/near.hsl", NEAR)]);
    editor.open("a.hsl", USER);
    let cases = [
        ("{ grö^ße(1)", "a.hsl", USER, "def ^größe"),
        ("broken { größe^", "a.hsl", USER, "def ^größe"),
        ("^σ(cell", "a.hsl", USER, "<^σ>"),
        ("cell(^n)", "a.hsl", USER, "größe(^n)"),
        ("^k == H", "a.hsl", USER, ", ^k."),
        ("^k == n", "a.hsl", USER, "exists ^k"),
        ("^cell(n)", "sub/deep.hsl", DEEP, "pred ^cell"),
        ("== ^H", "sub/deep.hsl", DEEP, "logical ^H"),
        ("^shared", "sub/near.hsl", NEAR, "def ^shared"),
        ("hint ^same", "sub/near.hsl", NEAR, "lemma ^same"),
        (":= ^same", "sub/near.hsl", NEAR, "proc ^same"),
        ("sub/^near", "sub/near.hsl", NEAR, "^import"),
    ];
    for (from, file, text, to) in cases {
        let found = editor.about("definition", "a.hsl", at(USER, from));
        assert_eq!(
            (&found["uri"], &found["range"]["start"]),
            (&json!(editor.uri(file)), &at(text, to)),
            "{from}"
        );
    }
    assert_eq!(
        editor.about("definition", "a.hsl", at(USER, "^low := 1")),
        Value::Null
    );
}

#[test]
fn a_definition_of_the_library_is_in_a_file_until_the_server_ends() {
    let mut editor = opened(COPIES);
    let found = editor.about("definition", "a.hsl", at(COPIES, "^low"));
    let path = found["uri"]
        .as_str()
        .unwrap()
        .strip_prefix("file://")
        .unwrap();
    let text = std::fs::read_to_string(path).unwrap();
    assert_eq!(found["range"]["start"], at(&text, "def ^low("));
    editor.exit();
    assert!(!std::fs::exists(path).unwrap());
}

#[test]
fn the_outline_lists_what_the_file_declares() {
    let nests = json!({ "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } } });
    let text = format!("{DEEP}{NEAR}\nproof broken {{ qed\nproof p {{ true }} qed");
    let mut editor = Editor::with_capabilities(&[], nests);
    editor.open("a.hsl", &text);
    let symbols = editor.about("documentSymbol", "a.hsl", Value::Null);
    let listed = symbols
        .as_array()
        .unwrap()
        .iter()
        .map(|it| format!("{} {}", it["detail"], it["name"]).replace('"', ""));
    assert_eq!(
        listed.collect::<Vec<_>>().join(", "),
        "pred cell, def shared, logical H, lemma same, proc same, def shared, proof p"
    );
    assert_eq!(symbols[0]["selectionRange"]["start"], at(&text, "^cell"));

    let flat = opened(&text).about("documentSymbol", "a.hsl", Value::Null);
    assert_eq!(flat[0]["location"]["range"]["start"], at(&text, "^pred"));
}

#[test]
fn formatting_keeps_the_line_ends_and_leaves_a_broken_file_alone() {
    let text = "def a=true;\r\ndef σ=⊤; // 𝑥";
    let mut editor = opened(text);
    let range = json!({ "start": at(text, "^def"), "end": at(text, "𝑥^") });
    let tidy = "def a = true;\r\ndef σ = ⊤; // 𝑥\r\n";
    assert_eq!(
        editor.about("formatting", "a.hsl", Value::Null),
        json!([{ "range": range, "newText": tidy }])
    );
    editor.change("a.hsl", 2, tidy);
    assert_eq!(editor.about("formatting", "a.hsl", Value::Null), json!([]));
    editor.change("a.hsl", 3, "def a=;");
    assert_eq!(
        editor.about("formatting", "a.hsl", Value::Null),
        Value::Null
    );
}

#[test]
fn completion_offers_rules_symbols_and_names_in_unfinished_text() {
    let text = "import hyper; import l\nproof p { σ \\fora }\n x := 1 by As\n free(x) by Free, ;\n x, y // by \n lo";
    let mut editor = opened(text);
    let mut offered = |pattern: &str, written: &str| {
        let items = editor.about("completion", "a.hsl", at(text, pattern));
        let mut items = items.as_array().unwrap().iter();
        items
            .find(|it| it["textEdit"]["newText"] == written)
            .map(|it| it["textEdit"]["range"]["start"].clone())
    };
    assert_eq!(offered("by As^", "Assign"), Some(at(text, "^As")));
    assert_eq!(offered("Free, ^", "JoinTrue"), Some(at(text, "Free, ^")));
    assert_eq!(offered("\\fora^", "∀"), Some(at(text, "^\\fora")));
    assert_eq!(offered("\n lo^", "low"), Some(at(text, "\n ^lo")));
    assert_eq!(offered("import l^", "lists"), Some(at(text, "import ^l")));
    assert_eq!(offered("x, ^y", "Assign"), None);
    assert_eq!(offered("// by ^", "Assign"), None);
    for symbol in "∀∃⟨⟩↦⋆∗⊗∧∨¬⇒⊤⊥⊨≔·⊕≠≤≥σδ₁".chars() {
        assert!(offered("\\^", &symbol.to_string()).is_some(), "{symbol}");
    }
}

#[test]
fn every_position_gets_an_answer() {
    let text = "def 𝑥(e\u{301})=⊤;/*é*/\r\nproof p{⊤}do skip;end by Seq{\\⊤\u{2028}//";
    let mut editor = opened(text);
    for (line, character) in (0..3).flat_map(|line| (0..36).map(move |column| (line, column))) {
        for method in [
            "textDocument/hover",
            "textDocument/definition",
            "textDocument/completion",
        ] {
            let place = editor.place("a.hsl", json!({ "line": line, "character": character }));
            assert!(
                editor.ask(method, place).is_ok(),
                "{method} at {line}:{character}"
            );
        }
    }
}

const COUNTING: &str = "import hyper; fun twice(x) = 2 * x;
proof p { low(n) } i := 0; t := 0;
  while i < n do t := t + twice(i); i := i + 1; od
{ low(t) } qed";

#[test]
fn an_inferred_invariant_is_shown_and_can_be_inserted() {
    let editor = &mut opened(COUNTING);
    let shown = hover(editor, COUNTING, "^while");
    assert!(
        shown.contains("Inferred invariant:") && shown.contains("low(t)"),
        "{shown}"
    );

    let mut actions = |text: &str, pattern: &str| {
        editor.change("a.hsl", 2, text);
        let (uri, place) = (editor.uri("a.hsl"), at(text, pattern));
        let range = json!({ "start": place, "end": place });
        let parameters = json!({ "textDocument": { "uri": uri }, "range": range, "context": { "diagnostics": [] } });
        let offered = editor.ask("textDocument/codeAction", parameters).unwrap();
        offered[0]["edit"]["changes"][uri][0].clone()
    };
    assert_eq!(actions(COUNTING, "^t := t"), Value::Null);
    let edit = actions(COUNTING, "i ^< n");
    assert_eq!(
        edit["range"],
        json!({ "start": at(COUNTING, "< n^"), "end": at(COUNTING, "< n^") })
    );
    let filled = COUNTING.replace("< n", &format!("< n{}", edit["newText"].as_str().unwrap()));
    assert!(filled.contains("< n invariant { ") && hsl::check::check_text(&filled).is_verified());
    assert_eq!(actions(&filled, "^while"), Value::Null);
}

#[test]
fn a_function_has_a_definition_and_a_symbol_and_is_offered() {
    let editor = &mut opened(COUNTING);
    let found = editor.about("definition", "a.hsl", at(COUNTING, "+ ^twice"));
    assert_eq!(found["range"]["start"], at(COUNTING, "fun ^twice"));
    let parameter = editor.about("definition", "a.hsl", at(COUNTING, "* ^x"));
    assert_eq!(parameter["range"]["start"], at(COUNTING, "twice(^x)"));
    assert_eq!(
        hover(editor, COUNTING, "+ ^twice"),
        "```hsl\nfun twice(x) = 2 * x;\n```"
    );
    assert_eq!(
        editor.about("documentSymbol", "a.hsl", Value::Null)[0]["name"],
        "twice"
    );
    let offers = editor.about("completion", "a.hsl", at(COUNTING, "+ tw^"));
    let labels = Vec::from_iter(offers.as_array().unwrap().iter().map(|it| &it["label"]));
    assert!(
        ["twice", "decreases", "low_array"]
            .iter()
            .all(|it| labels.contains(&&json!(it)))
    );
}

#[test]
fn hover_uses_the_entailment_that_a_hint_names() {
    let text = "import hyper; proof a { all_ok } { low(x) } assumed;
        proof b { all_ok } hint a; { low(x) } qed
        proof c { all_ok } hint b; y := x; { low(y) } qed";
    let editor = &mut opened(text);
    let shown = hover(editor, text, "proof ^c");
    assert!(
        shown.contains("**verified**") && shown.contains("It assumes `a`"),
        "{shown}"
    );
    let found = editor.about("definition", "a.hsl", at(text, "hint ^b"));
    assert_eq!(found["range"]["start"], at(text, "proof ^b"));
}
