//! The addresses that a quantified assertion such as `forall k. k < n ==> a + k |-> _` asks for.

use crate::kernel::term::{Node, Sort, Term, Terms, Variable};
use crate::logic::{BinaryOp, Quantifier, UnaryOp};
use crate::prove::entail::invert::solutions;
use crate::prove::entail::problem::Problem;
use crate::prove::entail::view;

/// A cell under quantifiers.
struct Cell {
    address: Term,
    /// The `forall`s around it.
    indices: Vec<Variable>,
    /// What must hold for it to be asked for.
    guards: Vec<Term>,
}

/// That the shared address parameter is one of the cells of `formula`, if they can be told.
pub(super) fn range(problem: &mut Problem<'_>, formula: Term) -> Option<Term> {
    if problem.has_predicate(formula) {
        return None;
    }
    let ((_, address), terms) = (problem.address, &mut *problem.terms);
    if let Some(array) = view::array(terms, formula) {
        let length = terms.make(Node::Unary(UnaryOp::Len, array.sequence));
        let end = terms.make(Node::Binary(BinaryOp::Add, array.start, length));
        let bounds = [Node::Le(array.start, address), Node::Lt(address, end)];
        let bounds = bounds.map(|it| terms.make(it));
        return Some(terms.all(&bounds));
    }
    let mut cells = Vec::new();
    collect(terms, formula, (&[], &[]), &mut cells);
    let outer = terms.free(formula).to_vec();
    let mut pieces = Vec::new();
    for cell in cells {
        let piece = piece(terms, &cell, &outer, address)?;
        pieces.extend(piece.filter(|it| !pieces.contains(it)));
    }
    (!pieces.is_empty()).then(|| terms.any(&pieces))
}

fn collect(
    terms: &mut Terms,
    formula: Term,
    (indices, guards): (&[Variable], &[Term]),
    found: &mut Vec<Cell>,
) {
    match *terms.node(formula) {
        Node::And(left, right) => {
            for part in [left, right] {
                collect(terms, part, (indices, guards), found);
            }
        }
        Node::Or(left, right) => {
            for (part, other) in [(left, right), (right, left)] {
                let more = denial(terms, other);
                collect(terms, part, (indices, &[guards, &more].concat()), found);
            }
        }
        Node::Quantified(Quantifier::Forall, variable, body) => {
            collect(
                terms,
                body,
                (&[indices, &[variable]].concat(), guards),
                found,
            );
        }
        Node::Quantified(_, _, body) => collect(terms, body, (indices, guards), found),
        _ => found.extend(view::lookup(terms, formula).map(|[_, address]| Cell {
            address,
            indices: indices.to_vec(),
            guards: guards.to_vec(),
        })),
    }
}

/// Conjuncts that hold if `formula` fails, and that speak of no heap.
fn denial(terms: &mut Terms, formula: Term) -> Vec<Term> {
    let mut found = Vec::new();
    for case in view::disjuncts(terms, formula) {
        match *terms.node(case) {
            Node::Not(inner) => found.extend(view::conjuncts(terms, inner)),
            _ => found.push(terms.not(case)),
        }
    }
    let of_heap = |it| terms.sort(it) == Sort::MASK || terms.has_quantifier(it);
    found.retain(|&it| !view::subterms(terms, it).into_iter().any(of_heap));
    found
}

/// That `address` is that of `cell`: `None` if that cannot be told, and `Some(None)` if nothing
/// bounds its index but other indices, whose cells then cover it.
fn piece(
    terms: &mut Terms,
    cell: &Cell,
    outer: &[Variable],
    address: Term,
) -> Option<Option<Term>> {
    let inner = |terms: &Terms, term| -> Vec<Variable> {
        let free = terms.free(term).iter().copied();
        free.filter(|it| !outer.contains(it)).collect()
    };
    let index = match inner(terms, cell.address)[..] {
        [] => return Some(Some(terms.equal(address, cell.address))),
        [index] if cell.indices.contains(&index) => index,
        _ => return None,
    };
    let solution = *solutions(terms, index, cell.address, address).first()?;
    let mut conditions = cell.guards.clone();
    conditions.retain(|&it| inner(terms, it).iter().all(|&it| it == index));
    if !conditions.iter().any(|&it| terms.free(it).contains(&index)) {
        return Some(None);
    }
    conditions.push(terms.equal(cell.address, address));
    let all = terms.all(&conditions);
    Some(Some(terms.substitute(all, &[(index, solution)])))
}
