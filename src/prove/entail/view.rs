//! The shapes that `kernel::obligation` gives to assertions, read back as types.

use rustc_hash::FxHashSet;

use crate::kernel::term::{Given, Meaning, Node, Role, Sort, Term, Terms, Variable};
use crate::logic::{BinaryOp, Hyper, Quantifier, UnaryOp};

/// What a formula of an obligation says.
pub(super) enum Formula {
    And([Term; 2]),
    Or,
    Emp,
    States(States),
    Star(Star),
    Join(Join),
    IndexedJoin(IndexedJoin),
    /// An `exists` over what each run has: a scaffold, or a choice of ConsPlus.
    Column {
        tag: Variable,
        sort: Sort,
        body: Term,
    },
    /// A quantifier over numbers.
    Value {
        quantifier: Quantifier,
        variable: Variable,
        body: Term,
    },
    /// An `exists` over the mask or a label by which one state is split.
    Split {
        variable: Variable,
        body: Term,
    },
    Other,
}

/// A quantifier over the members of a set.
#[derive(Clone, Copy)]
pub(super) struct States {
    pub quantifier: Quantifier,
    pub state: Variable,
    /// Only the members of the goal's set are runs.
    pub choices: Option<Variable>,
    /// Without the condition of membership.
    pub body: Term,
    /// It says that the tags of a `**` or a `join` fit together, and the user did not write it.
    pub is_side_condition: bool,
}

/// A `**` between hyper-assertions.
pub(super) struct Star {
    pub assertion: Hyper,
    pub mask: Variable,
    /// Whether the left part is `ok` and whether it is `uk`, and the same for the right.
    pub labels: [Variable; 4],
    /// The members that are split, and whether each is `ok` and `uk` as a whole.
    pub whole: (States, [Term; 2]),
    /// What the two operands say of their parts.
    pub operands: Term,
}

pub(super) struct Join {
    pub assertion: Hyper,
    /// For each side, the tag that puts a member on it and what the operand says.
    pub sides: [(Variable, Term); 2],
}

pub(super) struct IndexedJoin {
    pub tag: Variable,
    pub index: Variable,
    pub part: Term,
}

/// `start |->* sequence`.
#[derive(Clone, Copy)]
pub(super) struct Array {
    pub start: Term,
    pub sequence: Term,
    pub content: Term,
}

/// `forall variables. left ==> right`: a lemma, or a rule of a predicate.
pub(super) struct Implication {
    pub variables: Vec<Variable>,
    pub left: Term,
    pub right: Term,
}

impl States {
    /// `term` at a state and its choices.
    pub fn at(self, terms: &mut Terms, term: Term, run: [Term; 2]) -> Term {
        let variables = [self.state].into_iter().chain(self.choices);
        terms.substitute(term, &variables.zip(run).collect::<Vec<_>>())
    }
}

pub(super) fn formula(terms: &Terms, term: Term) -> Formula {
    let (quantifier, variable, body) = match *terms.node(term) {
        Node::And(left, right) => return Formula::And([left, right]),
        Node::Or(..) => return Formula::Or,
        Node::Quantified(quantifier, variable, body) => (quantifier, variable, body),
        _ => return Formula::Other,
    };
    let column = |sort| Formula::Column {
        tag: variable,
        sort,
        body,
    };
    let found = match (terms.role(variable), terms.variable_sort(variable)) {
        (Role::Absent, _) => Some(Formula::Emp),
        (Role::State(_) | Role::Member, _) => states(terms, term).map(Formula::States),
        (Role::Split(assertion), _) => star(terms, assertion, variable, body).map(Formula::Star),
        (Role::Joined(assertion), _) => join(terms, assertion, variable, body).map(Formula::Join),
        (Role::Indexed, _) => indexed_join(terms, variable, body).map(Formula::IndexedJoin),
        (Role::Scaffold(_) | Role::Replaced(_), _) => Some(column(Sort::NAT)),
        (Role::Lost, _) => Some(column(Sort::BOOL)),
        (_, Sort::NAT) => Some(Formula::Value {
            quantifier,
            variable,
            body,
        }),
        (_, Sort::MASK | Sort::BOOL) if quantifier == Quantifier::Exists => {
            Some(Formula::Split { variable, body })
        }
        _ => None,
    };
    found.unwrap_or(Formula::Other)
}

fn binder(terms: &Terms, term: Term) -> Option<(Quantifier, Variable, Term)> {
    match *terms.node(term) {
        Node::Quantified(quantifier, variable, body) => Some((quantifier, variable, body)),
        _ => None,
    }
}

fn halves(terms: &Terms, term: Term) -> Option<[Term; 2]> {
    let mut children = terms.node(term).children();
    Some([children.next()?, children.next()?])
}

fn states(terms: &Terms, term: Term) -> Option<States> {
    let (quantifier, state, mut guarded) =
        binder(terms, term).filter(|&(_, it, _)| terms.variable_sort(it) == Sort::STATE)?;
    let choices = binder(terms, guarded).map(|(_, choices, inner)| {
        guarded = inner;
        choices
    });
    Some(States {
        quantifier,
        state,
        choices,
        body: halves(terms, guarded)?[1],
        is_side_condition: matches!(terms.role(state), Role::Member),
    })
}

fn star(terms: &Terms, assertion: &Hyper, mask: Variable, mut body: Term) -> Option<Star> {
    let mut labels = [mask; 4];
    for label in &mut labels {
        (_, *label, body) = binder(terms, body)?;
    }
    let [combination, operands] = halves(terms, body)?;
    let members = states(terms, combination)?;
    let [ok, rest] = halves(terms, members.body)?;
    let whole = [ok, halves(terms, rest)?[0]].map(|it| halves(terms, it).map(|sides| sides[0]));
    Some(Star {
        assertion: assertion.clone(),
        mask,
        labels,
        whole: (members, [whole[0]?, whole[1]?]),
        operands,
    })
}

fn join(terms: &Terms, assertion: &Hyper, left: Variable, body: Term) -> Option<Join> {
    let (_, right, body) = binder(terms, body)?;
    let [first, second] = halves(terms, halves(terms, body)?[1])?;
    Some(Join {
        assertion: assertion.clone(),
        sides: [(left, first), (right, second)],
    })
}

fn indexed_join(terms: &Terms, tag: Variable, body: Term) -> Option<IndexedJoin> {
    let (_, index, part) = binder(terms, halves(terms, body)?[1])?;
    Some(IndexedJoin { tag, index, part })
}

pub(super) fn array(terms: &Terms, term: Term) -> Option<Array> {
    let node = |it| terms.node(it).clone();
    if let Node::Quantified(Quantifier::Forall, variable, body) = node(term)
        && let Node::Or(outside, cell) = node(body)
        && let Node::Not(inside) = node(outside)
        && let Node::Lt(index, length) = node(inside)
        && let Node::Unary(UnaryOp::Len, sequence) = node(length)
        && let [_, _, _, holds] = conjuncts(terms, cell)[..]
        && let Node::Eq(read, element) = node(holds)
        && let Node::Apply(content, address) = node(read)
        && let Node::Binary(BinaryOp::Add, start, offset) = node(address)
        && node(index) == Node::Variable(variable)
        && node(element) == Node::Binary(BinaryOp::Nth, sequence, index)
        && offset == index
        && ![start, sequence]
            .iter()
            .any(|&it| terms.free(it).contains(&variable))
    {
        return Some(Array {
            start,
            sequence,
            content,
        });
    }
    None
}

/// The variables of the like quantifiers that `term` starts with, and what follows them.
pub(super) fn prefix(terms: &Terms, mut term: Term) -> (Vec<Variable>, Term) {
    let first = binder(terms, term).map(|(quantifier, ..)| quantifier);
    let mut variables = Vec::new();
    while let Some((quantifier, variable, body)) = binder(terms, term)
        && Some(quantifier) == first
        && !is_tag(terms, variable)
        && terms.variable_sort(variable) != Sort::STATE
    {
        variables.push(variable);
        term = body;
    }
    (variables, term)
}

pub(super) fn implication(terms: &Terms, term: Term) -> Option<Implication> {
    let (variables, body) = prefix(terms, term);
    let Node::Or(denied, right) = *terms.node(body) else {
        return None;
    };
    Some(Implication {
        variables,
        left: terms.node(denied).children().next()?,
        right,
    })
}

pub(super) fn conjuncts(terms: &Terms, term: Term) -> Vec<Term> {
    match *terms.node(term) {
        Node::And(left, right) => [conjuncts(terms, left), conjuncts(terms, right)].concat(),
        _ => vec![term],
    }
}

pub(super) fn disjuncts(terms: &Terms, term: Term) -> Vec<Term> {
    match *terms.node(term) {
        Node::Or(left, right) => [disjuncts(terms, left), disjuncts(terms, right)].concat(),
        _ => vec![term],
    }
}

/// The part of the claim that stands at the head of `term`.
pub(super) fn given(terms: &Terms, term: Term) -> Option<&Given> {
    match terms.head_meaning(term)? {
        Meaning::Given(given) => Some(given),
        _ => None,
    }
}

/// The mask or the map that `term` looks an address up in, and the address.
pub(super) fn lookup(terms: &Terms, term: Term) -> Option<[Term; 2]> {
    let Node::Apply(column, address) = *terms.node(term) else {
        return None;
    };
    let of_values = matches!(
        given(terms, column),
        Some(Given::Function(_) | Given::Contents | Given::Resized)
    );
    ([Sort::MASK, Sort::MAP].contains(&terms.sort(column)) && !of_values)
        .then_some([column, address])
}

/// The addresses that `formula` looks up in a domain.
pub(super) fn addresses(terms: &Terms, formula: Term) -> Vec<Term> {
    let lookups = subterms(terms, formula)
        .into_iter()
        .filter_map(|it| lookup(terms, it));
    let of_masks = lookups.filter(|&[column, _]| terms.sort(column) == Sort::MASK);
    of_masks.map(|[_, address]| address).collect()
}

/// The content, the first address and the length, if `term` is the sequence of some cells.
pub(super) fn contents(terms: &Terms, term: Term) -> Option<[Term; 3]> {
    let is_contents = given(terms, term) == Some(&Given::Contents);
    is_contents.then(|| terms.spine(term).1.try_into().ok())?
}

/// Whether `term` is written as a sequence.
pub(super) fn is_sequence(terms: &Terms, term: Term) -> bool {
    use BinaryOp::{Append, Cons, Drop, Take};
    match terms.node(term) {
        Node::Nil | Node::Binary(Cons | Append | Take | Drop, ..) | Node::Ternary(..) => true,
        _ => contents(terms, term).is_some(),
    }
}

/// The state that a column such as a domain, a part of one or a content is taken at.
pub(super) fn state_of(terms: &Terms, column: Term) -> Option<Term> {
    let (_, arguments) = terms.spine(column);
    let of_sort = |sort| arguments.iter().copied().find(|&it| terms.sort(it) == sort);
    of_sort(Sort::STATE).or_else(|| state_of(terms, of_sort(Sort::MASK)?))
}

/// Whether `variable` is a function of states, for which only `tags` can give a value.
pub(super) fn is_tag(terms: &Terms, variable: Variable) -> bool {
    let sort = terms.variable_sort(variable);
    terms.arrow(sort).is_some() && ![Sort::MASK, Sort::MAP].contains(&sort)
}

pub(super) fn is_existential(quantifier: Quantifier, sign: bool) -> bool {
    (quantifier == Quantifier::Exists) == sign
}

/// The quantifiers inside `formula`, each with whether it acts as an `exists` when the formula is
/// taken with `sign`.
pub(super) fn binders(terms: &Terms, formula: Term, sign: bool) -> Vec<(Variable, bool)> {
    let (mut found, mut pending) = (Vec::new(), vec![(formula, sign)]);
    while let Some((next, sign)) = pending.pop() {
        if !terms.has_quantifier(next) {
            continue;
        }
        let node = terms.node(next);
        if let Node::Quantified(quantifier, variable, _) = *node {
            found.push((variable, is_existential(quantifier, sign)));
        }
        let sign = sign != matches!(node, Node::Not(_));
        let first = pending.len();
        pending.extend(node.children().map(|child| (child, sign)));
        pending[first..].reverse();
    }
    found
}

/// The distinct subterms of `term`, parents first.
pub(super) fn subterms(terms: &Terms, term: Term) -> Vec<Term> {
    subterms_where(terms, term, |_| true)
}

/// The same, without looking into those that `enter` refuses.
pub(super) fn subterms_where(terms: &Terms, term: Term, enter: impl Fn(Term) -> bool) -> Vec<Term> {
    let (mut seen, mut found, mut pending) = (FxHashSet::default(), Vec::new(), vec![term]);
    while let Some(next) = pending.pop() {
        if !seen.insert(next) {
            continue;
        }
        found.push(next);
        if enter(next) {
            let first = pending.len();
            pending.extend(terms.node(next).children());
            pending[first..].reverse();
        }
    }
    found
}
