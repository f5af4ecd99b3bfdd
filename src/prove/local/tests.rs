use super::*;
use crate::prove::testing::Example;

fn plan(steps: &str) -> Option<Plan> {
    let example = Example::new(steps);
    let (pre, program, post) = example.triple();
    Plan::new(&Env::new(&example.module.predicates), &pre, &program, &post)
}

fn owning(count: usize, cell: impl Fn(usize) -> String) -> String {
    let cells: Vec<String> = (0..count).map(cell).collect();
    format!("{{ forall <s>. s({}) }}", cells.join(" ** "))
}

fn each(count: usize, command: impl Fn(usize) -> String) -> String {
    (0..count).map(command).collect()
}

#[test]
fn no_claim_grows_with_the_number_of_cells() {
    let [few, many] = [20, 200].map(|count| {
        let pre = owning(count, |it| format!("p + {it} |-> _"));
        let post = owning(count, |it| format!("p + {it} |-> ?v{it}"));
        plan(&(pre + &each(count, |it| format!("[p + {it}] := {it};")) + &post)).unwrap()
    });
    assert_eq!(few.largest(), many.largest());
    assert!(many.moves().len() <= 10 * few.moves().len());
    assert_eq!(many.closing[&"v199".into()], Expr::number(199_u8));
}

#[test]
fn a_long_list_is_folded_from_its_end() {
    let pushes = each(60, |it| format!("c := alloc(); [c] := ({it}, l); l := c;"));
    let list = owning(1, |_| "list(l, ?xs)".into());
    assert!(plan(&format!("{list} {pushes} {list}")).unwrap().largest() <= 6);
}

#[test]
fn cells_that_only_change_places_need_no_claim() {
    let pre = owning(30, |it| format!("list(l{it}, ?x{it})"));
    let post = owning(30, |it| format!("list(l{}, ?y{it})", 29 - it));
    assert_eq!(plan(&(pre + &post)).unwrap().moves().len(), 1);
}

#[test]
fn there_is_no_plan_without_a_symbolic_heap_or_a_cell() {
    let cells = owning(12, |it| format!("p{it} |-> _"));
    assert!(plan(&format!("{cells} [p3] := 1; {cells}")).is_some());
    assert!(plan(&format!("{cells} [q] := 1; {cells}")).is_none());
    assert!(plan(&format!("{cells} free(p3); free(p3); {{ true }}")).is_none());
    assert!(plan(&format!("{cells} skip; {{ forall <s>. s(emp) }}")).is_none());
    assert!(plan("{ exists <s>. s(p |-> _) } [p] := 1; { true }").is_none());
}
