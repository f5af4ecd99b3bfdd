//! The parts of the search, on small obligations.

use super::abstraction::Abstraction;
use super::invert::{offset, solutions};
use super::tags::Strategy;
use super::triggers::{Head, Triggers};
use super::view::{self, Formula};
use super::*;
use crate::kernel::Mode;
use crate::kernel::term::{Node, Role, Sort, Terms};
use crate::logic::BinaryOp;
use crate::prove::testing::Example;

struct Case {
    kernel: Kernel,
    claim: Claim,
}

impl Case {
    fn new(steps: &str) -> Self {
        let example = Example::new(steps);
        let (pre, program, post) = example.triple();
        Self {
            kernel: example.context.kernel,
            claim: Claim::Execution(Triple { pre, program, post }, Mode::Relaxed),
        }
    }

    fn obligation(&self) -> Result<Obligation, KernelError> {
        self.kernel.obligation(self.claim.clone(), &[])
    }

    fn inspect<T>(&self, look: impl FnOnce(&mut Problem<'_>) -> T) -> T {
        let mut obligation = self.obligation().unwrap();
        let (axioms, hints) = (Axioms::new(&obligation), Hints::new(&obligation, &[]));
        let mut budget = Budget::new(Budget::DEFAULT);
        look(&mut Problem::new(
            &mut obligation,
            (&axioms, &hints),
            &mut budget,
        ))
    }

    /// The strategy that proves the claim.
    fn outcome(&self, budget: &mut Budget) -> Result<&'static str, Blamed> {
        let found = first_accepted(
            || self.obligation(),
            Request {
                hints: &[],
                blames: true,
            },
            budget,
            Obligation::discharge,
        );
        found.map(|(_, strategy)| strategy)
    }
}

fn outcome(steps: &str) -> Result<&'static str, Blamed> {
    Case::new(steps).outcome(&mut Budget::new(Budget::DEFAULT))
}

#[test]
fn the_view_tells_emp_from_a_quantified_cell() {
    let kinds = |post: &str| {
        Case::new(&format!("{{ true }} {{ forall <s>. s({post}) }}")).inspect(|problem| {
            let parts = problem.subterms(problem.goal());
            let has = |test: fn(Formula) -> bool| {
                parts
                    .iter()
                    .any(|&it| test(view::formula(problem.terms, it)))
            };
            let is_array = parts
                .iter()
                .any(|&it| view::array(problem.terms, it).is_some());
            [
                has(|it| matches!(it, Formula::Emp)),
                has(|it| matches!(it, Formula::Value { .. })),
                is_array,
            ]
        })
    };
    assert_eq!(kinds("emp"), [true, false, false]);
    assert_eq!(
        kinds("forall k. k < n ==> a + k |-> 0"),
        [false, true, false]
    );
    assert_eq!(kinds("a |->* A"), [false, true, true]);
}

#[test]
fn the_view_sets_the_side_condition_of_a_star_apart() {
    Case::new("{ true } { low(x) ** low(y) }").inspect(|problem| {
        let Formula::Star(star) = view::formula(problem.terms, problem.goal()) else {
            panic!("the goal is a star");
        };
        assert!(star.whole.0.is_side_condition);
        let [left, _] = view::conjuncts(problem.terms, star.operands)[..] else {
            panic!("a star has two operands");
        };
        let left = view::formula(problem.terms, left);
        assert!(
            matches!(left, Formula::States(it) if !it.is_side_condition && it.choices.is_some())
        );
    });
}

#[test]
fn an_array_is_triggered_by_its_cells_and_its_elements() {
    Case::new("{ forall <s>. s(a |->* A) } { true }").inspect(|problem| {
        let mut parts = problem.subterms(problem.hypothesis()).into_iter();
        let array = parts.find(|&it| view::array(problem.terms, it).is_some());
        let triggers = Triggers::of_hypothesis(problem.terms, array.unwrap()).unwrap();
        let heads: Vec<Head> = triggers.patterns.iter().map(|(it, _)| it.head).collect();
        assert_eq!(heads, [Head::Cell, Head::Operator(BinaryOp::Nth.into())]);
    });
}

#[test]
fn an_offset_cancels_what_it_can() {
    let mut terms = Terms::default();
    let [a, b, i] = [(); 3].map(|()| terms.arbitrary(Sort::NAT));
    let address = terms.make(Node::Binary(BinaryOp::Add, i, a));
    assert_eq!(offset(&mut terms, address, a), (i, true));
    let difference = terms.make(Node::Binary(BinaryOp::Sub, address, b));
    assert_eq!(offset(&mut terms, address, b), (difference, false));
}

#[test]
fn an_equation_is_solved_through_its_operations() {
    let mut terms = Terms::default();
    let (unknown, k) = terms.variable(Sort::NAT, Role::Plain);
    let [three, five, target] = [3_u8, 5, 26].map(|it| terms.number(it));
    let product = terms.make(Node::Binary(BinaryOp::Mul, three, k));
    let sum = terms.make(Node::Binary(BinaryOp::Add, product, five));
    assert_eq!(
        solutions(&mut terms, unknown, sum, target),
        [terms.number(7_u8)]
    );
}

#[test]
fn a_goal_without_tags_has_one_strategy() {
    let others = |steps| {
        Case::new(steps).inspect(|problem| {
            let hypotheses = Abstraction::of_hypotheses(problem).unwrap();
            Strategy::others(problem, &hypotheses).len()
        })
    };
    assert_eq!(others("{ low(x) } y := x; { low(y) }"), 0);
    assert!(others("{ low(x) } y := x; { low(y) ** low(x) }") > 0);
}

#[test]
fn scaffolds_get_their_values_by_use_and_not_by_name() {
    for [first, second] in [["?x", "?y"], ["?y", "?x"], ["?a", "?b"]] {
        let steps = format!(
            "{{ low(x) && varies(y) }} x := 0; y := 0; {{ low({first}) && varies({second}) }}"
        );
        assert_eq!(outcome(&steps), Ok("analogy"), "{steps}");
    }
}

#[test]
fn a_list_is_unfolded_as_far_as_the_program_walks() {
    let walk = "t := snd([t]);".repeat(4);
    let steps =
        format!("{{ forall <s>. s(list(t, A) && len(A) > 4) }} {walk} {{ forall <s>. s(t != 0) }}");
    assert_eq!(outcome(&steps), Ok("match"));
}

#[test]
fn unfolding_ends_at_a_whole_model_of_a_false_claim() {
    for post in ["len(A) < 3", "list(t, ?rest) && len(?rest) > len(A)"] {
        let steps = format!("{{ forall <s>. s(list(t, A)) }} {{ forall <s>. s({post}) }}");
        assert!(
            matches!(outcome(&steps), Err((Stuck::Saturated, _))),
            "{post}"
        );
    }
}

#[test]
fn the_conjuncts_that_fail_are_blamed() {
    let steps = "{ low(a) && low(b) } b := h; { low(a) && low(b) && low(a + 1) && low(h) }";
    assert_eq!(outcome(steps), Err((Stuck::Saturated, vec![1, 3])));
}

#[test]
fn each_step_is_booked_once() {
    let mut budget = Budget::new(Budget::DEFAULT);
    let case = Case::new("{ owns(p, ?v) ** low(?v) } [p] := [p] + 1; { owns(p, ?v) ** low(?v) }");
    assert_eq!(case.outcome(&mut budget), Ok("match"));
    let spent = [
        Phase::Tags,
        Phase::Instances,
        Phase::Witnesses,
        Phase::Ground,
    ]
    .map(|it| budget.spent_on(it));
    assert_eq!(spent.iter().sum::<u64>(), Budget::DEFAULT - budget.left());
    assert_eq!(
        case.outcome(&mut Budget::new(10)),
        Err((Stuck::Exhausted, Vec::new()))
    );
}

#[test]
fn the_search_goes_on_after_a_refused_proof() {
    let case = Case::new("{ owns(p, 1) ** owns(q, 2) } { owns(q, 2) ** owns(p, 1) }");
    let spoiling = |mut spoilt: usize| {
        let check = |obligation: Obligation, mut refutation: Refutation| {
            if spoilt > 0 {
                spoilt -= 1;
                refutation.steps.pop();
            }
            obligation.discharge(refutation)
        };
        let found = first_accepted(
            || case.obligation(),
            Request::default(),
            &mut Budget::new(Budget::DEFAULT),
            check,
        );
        found.map(|(_, strategy)| strategy)
    };
    assert_eq!(spoiling(0), Ok("match"));
    assert_eq!(spoiling(1), Ok("inherit"));
    assert!(matches!(
        spoiling(usize::MAX),
        Err((Stuck::Refused(KernelError::Refutation(_)), _))
    ));
}
