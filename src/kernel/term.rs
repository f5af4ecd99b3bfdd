//! The terms of obligations: simply typed, curried and free of lambdas. Equal terms are shared,
//! so a [`Term`] is an index and equality is cheap.
//!
//! Whoever holds a [`Terms`] may add symbols. Each is defined from terms that exist already, so
//! adding one keeps every model.

use std::sync::Arc;

use indexmap::IndexSet;
use num_bigint::BigUint;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::logic::{BinaryOp, Hyper, Name, Operator, Quantifier, TernaryOp, UnaryOp, Var};

const SCRATCH_CAPACITY: usize = 1024;

macro_rules! handles {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            /// Its position in the order of creation.
            pub fn index(self) -> usize {
                self.0 as usize
            }

            fn at(index: usize) -> Self {
                Self(u32::try_from(index).expect("the step budget keeps tables below 2^32 entries"))
            }
        }
    )*};
}

handles! {
    Term
    Sort
    /// A constant or a function.
    Symbol
    /// What a quantifier or a definition binds.
    Variable
}

impl Sort {
    pub const BOOL: Self = Self(0);
    pub const NAT: Self = Self(1);
    /// An initial state. Terms of this sort are never compared.
    pub const STATE: Self = Self(2);
    /// A set of addresses: `NAT -> BOOL`.
    pub const MASK: Self = Self(3);
    /// `NAT -> NAT`: the contents of cells, or the outcomes of a run's numbered choices.
    pub const MAP: Self = Self(4);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum SortNode {
    Base(u8),
    Function(Sort, Sort),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Const(bool),
    Number(BigUint),
    Nil,
    Symbol(Symbol),
    Variable(Variable),
    Apply(Term, Term),
    Unary(UnaryOp, Term),
    Binary(BinaryOp, Term, Term),
    Ternary(TernaryOp, Term, Term, Term),
    /// Of two numbers or two Booleans.
    Eq(Term, Term),
    Le(Term, Term),
    Lt(Term, Term),
    /// Whether a number has its bit at a position set. Only the steps of a refutation speak of it.
    Bit(Term, Term),
    Not(Term),
    And(Term, Term),
    Or(Term, Term),
    /// Of two numbers or two Booleans.
    Ite(Term, Term, Term),
    Quantified(Quantifier, Variable, Term),
}

impl Node {
    /// `operator` at `operands`.
    ///
    /// # Panics
    /// If their number is not its arity.
    pub fn operation(operator: Operator, operands: &[Term]) -> Self {
        match (operator, operands) {
            (Operator::Unary(op), &[a]) => Self::Unary(op, a),
            (Operator::Binary(op), &[a, b]) => Self::Binary(op, a, b),
            (Operator::Ternary(op), &[a, b, c]) => Self::Ternary(op, a, b, c),
            _ => panic!("{operator:?} takes {} operands", operator.arity()),
        }
    }

    /// The operator on values at this node. Its operands are the children.
    pub fn operator(&self) -> Option<Operator> {
        match *self {
            Self::Unary(op, _) => Some(op.into()),
            Self::Binary(op, ..) => Some(op.into()),
            Self::Ternary(op, ..) => Some(op.into()),
            _ => None,
        }
    }

    pub fn children(&self) -> impl Iterator<Item = Term> + use<> {
        let children = match *self {
            Self::Const(_) | Self::Number(_) | Self::Nil | Self::Symbol(_) | Self::Variable(_) => {
                [None; 3]
            }
            Self::Unary(_, a) | Self::Not(a) | Self::Quantified(_, _, a) => [Some(a), None, None],
            Self::Apply(a, b)
            | Self::Binary(_, a, b)
            | Self::Eq(a, b)
            | Self::Le(a, b)
            | Self::Lt(a, b)
            | Self::Bit(a, b)
            | Self::And(a, b)
            | Self::Or(a, b) => [Some(a), Some(b), None],
            Self::Ternary(_, a, b, c) | Self::Ite(a, b, c) => [Some(a), Some(b), Some(c)],
        };
        children.into_iter().flatten()
    }

    pub fn map(&self, mut map: impl FnMut(Term) -> Term) -> Self {
        match *self {
            Self::Const(_) | Self::Number(_) | Self::Nil | Self::Symbol(_) | Self::Variable(_) => {
                self.clone()
            }
            Self::Apply(a, b) => Self::Apply(map(a), map(b)),
            Self::Unary(op, a) => Self::Unary(op, map(a)),
            Self::Binary(op, a, b) => Self::Binary(op, map(a), map(b)),
            Self::Ternary(op, a, b, c) => Self::Ternary(op, map(a), map(b), map(c)),
            Self::Eq(a, b) => Self::Eq(map(a), map(b)),
            Self::Le(a, b) => Self::Le(map(a), map(b)),
            Self::Lt(a, b) => Self::Lt(map(a), map(b)),
            Self::Bit(a, b) => Self::Bit(map(a), map(b)),
            Self::Not(a) => Self::Not(map(a)),
            Self::And(a, b) => Self::And(map(a), map(b)),
            Self::Or(a, b) => Self::Or(map(a), map(b)),
            Self::Ite(a, b, c) => Self::Ite(map(a), map(b), map(c)),
            Self::Quantified(quantifier, variable, a) => {
                Self::Quantified(quantifier, variable, map(a))
            }
        }
    }
}

/// What a symbol stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// A part of the claim. Only the obligation's premises constrain it.
    Given(Given),
    /// Anything of its sort.
    Arbitrary,
    /// Applied to the parameters, it equals the body, which is a number or a Boolean.
    Defined {
        parameters: Vec<Variable>,
        body: Term,
    },
    /// Applied to the parameters, it is a witness of the quantified formula if that is a true
    /// `exists`, and a counterexample if that is a false `forall`.
    Witness {
        parameters: Vec<Variable>,
        formula: Term,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Given {
    /// Whether a state is in the set.
    Member,
    /// Whether a state's label is `ok`.
    Ok,
    /// Whether a state's label is `uk`.
    Unknown,
    /// A variable's value in a state; a [`Var::Bound`] is the same in all and takes no argument.
    Variable(Var),
    /// The addresses in a state's heap. In a lemma these three take no state.
    Domain,
    /// Which of them are freed.
    Freed,
    /// What the others hold.
    Content,
    /// A predicate, of its arguments and of the domain, freed cells and content of a heap.
    Predicate(Name),
    /// A `fun`, of its arguments.
    Function(Name),
    /// The part of a predicate for which the induction hypothesis holds.
    Smaller(Name),
    /// The address that the allocation at this choice number returns, of a state and its choices.
    Allocated(usize),
    /// How many cells the `free` of a block at this choice number frees, of a state and its choices.
    Released(usize),
    /// A sequence cut, or padded with 0, to a length: the contents of a new block.
    Resized,
    /// The sequence that a map has from an address on, of the map, the address and a length.
    Contents,
}

/// The two operands of a `**`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Left,
    Right,
}

/// Where a variable comes from. This guides the search and has no logical meaning.
#[derive(Clone, Debug)]
pub enum Role {
    Plain,
    /// The address that `emp` says is not in the heap.
    Absent,
    /// A member of the set, or its choices, in the side condition of a tag: that its labels
    /// combine, or that it is in some part of a join.
    Member,
    /// A quantified value or a parameter, as the user named it.
    Value(Name),
    /// A quantified state, as the user named it.
    State(Name),
    /// The new value of a scaffold, in each run.
    Scaffold(Name),
    /// The addresses that go to the left of this `**`, in each run. The four variables bound
    /// next say whether the left part is `ok` and `uk`, and the same for the right.
    Split(Hyper),
    /// Whether a run is on a side of this `join`: first the left, then the right.
    Joined(Hyper),
    /// Whether a run is in the part of a `join n.` with a given index.
    Indexed,
    /// Whether ConsPlus turns a run's label to `uk`.
    Lost,
    /// The value that ConsPlus gives to a modified variable in a `uk` run.
    Replaced(Name),
}

#[derive(Debug)]
struct Facts {
    sort: Sort,
    /// Sorted.
    free: Vec<Variable>,
    quantified: bool,
}

#[derive(Debug)]
pub struct Terms {
    sorts: IndexSet<SortNode, FxBuildHasher>,
    nodes: IndexSet<Node, FxBuildHasher>,
    facts: Vec<Facts>,
    symbols: Vec<(Sort, Meaning)>,
    variables: Vec<(Sort, Role)>,
    /// An empty table for the next substitution.
    scratch: FxHashMap<Term, Term>,
    /// Tells this table from any other.
    pub(super) token: Arc<()>,
}

impl Default for Terms {
    fn default() -> Self {
        let bases = (0..3).map(SortNode::Base);
        let functions = [Sort::BOOL, Sort::NAT].map(|to| SortNode::Function(Sort::NAT, to));
        Self {
            sorts: bases.chain(functions).collect(),
            nodes: IndexSet::default(),
            facts: Vec::new(),
            symbols: Vec::new(),
            variables: Vec::new(),
            scratch: FxHashMap::default(),
            token: Arc::new(()),
        }
    }
}

impl Terms {
    /// The sort of curried functions from `arguments` to `result`.
    pub fn function_sort(&mut self, arguments: &[Sort], result: Sort) -> Sort {
        arguments.iter().rfold(result, |to, &from| {
            Sort::at(self.sorts.insert_full(SortNode::Function(from, to)).0)
        })
    }

    /// The argument and the result of a function sort.
    pub fn arrow(&self, sort: Sort) -> Option<(Sort, Sort)> {
        match self.sorts[sort.index()] {
            SortNode::Function(from, to) => Some((from, to)),
            SortNode::Base(_) => None,
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub fn node(&self, term: Term) -> &Node {
        &self.nodes[term.index()]
    }

    pub fn sort(&self, term: Term) -> Sort {
        self.facts[term.index()].sort
    }

    pub fn free(&self, term: Term) -> &[Variable] {
        &self.facts[term.index()].free
    }

    pub fn is_ground(&self, term: Term) -> bool {
        self.free(term).is_empty()
    }

    pub fn has_quantifier(&self, term: Term) -> bool {
        self.facts[term.index()].quantified
    }

    pub fn meaning(&self, symbol: Symbol) -> &Meaning {
        &self.symbols[symbol.index()].1
    }

    pub fn symbol_sort(&self, symbol: Symbol) -> Sort {
        self.symbols[symbol.index()].0
    }

    pub fn role(&self, variable: Variable) -> &Role {
        &self.variables[variable.index()].1
    }

    pub fn variable_sort(&self, variable: Variable) -> Sort {
        self.variables[variable.index()].0
    }

    /// The term for `node`, if it has been made.
    pub fn find(&self, node: &Node) -> Option<Term> {
        self.nodes.get_index_of(node).map(Term::at)
    }

    /// The term for `node`, with no simplification.
    ///
    /// # Panics
    /// If the node is ill-sorted, which is a bug in the caller.
    pub fn make(&mut self, node: Node) -> Term {
        if let Some(term) = self.find(&node) {
            return term;
        }
        let sort = self
            .infer(&node)
            .unwrap_or_else(|| panic!("ill-sorted term {node:?}"));
        let mut free = Vec::new();
        for child in node.children() {
            free.extend_from_slice(self.free(child));
        }
        free.sort_unstable();
        free.dedup();
        match node {
            Node::Variable(variable) => free.push(variable),
            Node::Quantified(_, variable, _) => free.retain(|&it| it != variable),
            _ => {}
        }
        let quantified = matches!(node, Node::Quantified(..))
            || node.children().any(|it| self.has_quantifier(it));
        self.facts.push(Facts {
            sort,
            free,
            quantified,
        });
        Term::at(self.nodes.insert_full(node).0)
    }

    fn infer(&self, node: &Node) -> Option<Sort> {
        let all = |sort| node.children().all(|it| self.sort(it) == sort);
        let comparable = |a, b| {
            Some(self.sort(a))
                .filter(|&sort| sort == self.sort(b) && [Sort::BOOL, Sort::NAT].contains(&sort))
        };
        match *node {
            Node::Symbol(symbol) => Some(self.symbol_sort(symbol)),
            Node::Variable(variable) => Some(self.variable_sort(variable)),
            Node::Apply(function, argument) => {
                let (from, to) = self.arrow(self.sort(function))?;
                (from == self.sort(argument)).then_some(to)
            }
            Node::Number(_)
            | Node::Nil
            | Node::Unary(..)
            | Node::Binary(..)
            | Node::Ternary(..) => all(Sort::NAT).then_some(Sort::NAT),
            Node::Le(..) | Node::Lt(..) | Node::Bit(..) => all(Sort::NAT).then_some(Sort::BOOL),
            Node::Eq(a, b) => comparable(a, b).and(Some(Sort::BOOL)),
            Node::Ite(cond, a, b) => comparable(a, b).filter(|_| self.sort(cond) == Sort::BOOL),
            Node::Const(_) | Node::Not(_) | Node::And(..) | Node::Or(..) | Node::Quantified(..) => {
                all(Sort::BOOL).then_some(Sort::BOOL)
            }
        }
    }

    /// A new variable, and the term that is this variable.
    pub fn variable(&mut self, sort: Sort, role: Role) -> (Variable, Term) {
        let variable = Variable::at(self.variables.len());
        self.variables.push((sort, role));
        (variable, self.make(Node::Variable(variable)))
    }

    fn symbol(&mut self, sort: Sort, meaning: Meaning) -> Term {
        let symbol = Symbol::at(self.symbols.len());
        self.symbols.push((sort, meaning));
        self.make(Node::Symbol(symbol))
    }

    pub(super) fn given(&mut self, sort: Sort, given: Given) -> Term {
        self.symbol(sort, Meaning::Given(given))
    }

    /// A new symbol about which nothing is known.
    pub fn arbitrary(&mut self, sort: Sort) -> Term {
        self.symbol(sort, Meaning::Arbitrary)
    }

    /// A new [`Meaning::Defined`] symbol.
    ///
    /// # Panics
    /// Unless `parameters` are distinct and cover the body, a number or a Boolean.
    pub fn define(&mut self, parameters: &[Variable], body: Term) -> Term {
        assert!(
            [Sort::BOOL, Sort::NAT].contains(&self.sort(body)),
            "a definition is pointwise"
        );
        let sort = self.abstraction_sort(parameters, body, self.sort(body));
        self.symbol(
            sort,
            Meaning::Defined {
                parameters: parameters.to_vec(),
                body,
            },
        )
    }

    /// A new [`Meaning::Witness`] symbol.
    ///
    /// # Panics
    /// Unless `parameters` are distinct and cover the formula, which starts with a quantifier.
    pub fn witness(&mut self, parameters: &[Variable], formula: Term) -> Term {
        let Node::Quantified(_, variable, _) = *self.node(formula) else {
            panic!("only a quantified formula has a witness");
        };
        let sort = self.abstraction_sort(parameters, formula, self.variable_sort(variable));
        self.symbol(
            sort,
            Meaning::Witness {
                parameters: parameters.to_vec(),
                formula,
            },
        )
    }

    fn abstraction_sort(&mut self, parameters: &[Variable], body: Term, result: Sort) -> Sort {
        let distinct = (1..parameters.len()).all(|i| !parameters[..i].contains(&parameters[i]));
        let covered = self.free(body).iter().all(|it| parameters.contains(it));
        assert!(
            distinct && covered,
            "the parameters of a symbol are distinct and cover its body"
        );
        let arguments: Vec<Sort> = parameters
            .iter()
            .map(|&it| self.variable_sort(it))
            .collect();
        self.function_sort(&arguments, result)
    }

    /// The function at the head of `term`, and its arguments.
    pub fn spine(&self, mut term: Term) -> (Term, Vec<Term>) {
        let mut arguments = Vec::new();
        while let Node::Apply(function, argument) = *self.node(term) {
            arguments.push(argument);
            term = function;
        }
        arguments.reverse();
        (term, arguments)
    }

    /// The meaning of the symbol at the head of `term`, if a symbol stands there.
    pub fn head_meaning(&self, mut term: Term) -> Option<&Meaning> {
        loop {
            match *self.node(term) {
                Node::Apply(function, _) => term = function,
                Node::Symbol(symbol) => return Some(self.meaning(symbol)),
                _ => return None,
            }
        }
    }

    /// Replaces free variables. No variable of a replacement may be bound inside `term`; a
    /// proof step replaces by ground terms only.
    pub fn substitute(&mut self, term: Term, by: &[(Variable, Term)]) -> Term {
        let mut done = std::mem::take(&mut self.scratch);
        let result = self.substitute_shared(term, by, &mut done);
        // Clearing costs as much as the table is large, so only a small one is kept.
        if done.capacity() <= SCRATCH_CAPACITY {
            done.clear();
            self.scratch = done;
        }
        result
    }

    fn substitute_shared(
        &mut self,
        term: Term,
        by: &[(Variable, Term)],
        done: &mut FxHashMap<Term, Term>,
    ) -> Term {
        let replacement = |variable: &Variable| by.iter().find(|(it, _)| it == variable);
        if !self.free(term).iter().any(|it| replacement(it).is_some()) {
            return term;
        }
        if let Some(&result) = done.get(&term) {
            return result;
        }
        let node = match self.node(term).clone() {
            Node::Variable(variable) => {
                let result = replacement(&variable).map_or(term, |&(_, it)| it);
                assert!(
                    self.sort(result) == self.sort(term),
                    "a substitution keeps sorts"
                );
                return result;
            }
            Node::Quantified(quantifier, variable, body) if replacement(&variable).is_some() => {
                let others: Vec<_> = by
                    .iter()
                    .copied()
                    .filter(|&(it, _)| it != variable)
                    .collect();
                Node::Quantified(quantifier, variable, self.substitute(body, &others))
            }
            node => node.map(|child| self.substitute_shared(child, by, done)),
        };
        let result = self.make(node);
        done.insert(term, result);
        result
    }

    /// The body of a quantified formula at `argument`, if it is one and the sorts agree.
    pub fn instance(&mut self, formula: Term, argument: Term) -> Option<Term> {
        let Node::Quantified(_, variable, body) = *self.node(formula) else {
            return None;
        };
        (self.variable_sort(variable) == self.sort(argument))
            .then(|| self.substitute(body, &[(variable, argument)]))
    }

    /// The body of a defined symbol at its arguments, if `term` gives it all of them.
    pub fn unfold(&mut self, term: Term) -> Option<Term> {
        let Meaning::Defined { parameters, body } = self.head_meaning(term)? else {
            return None;
        };
        self.at_arguments(term, parameters.clone(), *body)
    }

    /// The quantified formula that `term` is the witness of, if it is one.
    pub fn witnessed(&mut self, term: Term) -> Option<Term> {
        let Meaning::Witness {
            parameters,
            formula,
        } = self.head_meaning(term)?
        else {
            return None;
        };
        self.at_arguments(term, parameters.clone(), *formula)
    }

    fn at_arguments(&mut self, term: Term, parameters: Vec<Variable>, body: Term) -> Option<Term> {
        let (_, arguments) = self.spine(term);
        let complete = arguments.len() == parameters.len();
        let by: Vec<_> = parameters.into_iter().zip(arguments).collect();
        complete.then(|| self.substitute(body, &by))
    }

    pub fn truth(&mut self, value: bool) -> Term {
        self.make(Node::Const(value))
    }

    pub fn number(&mut self, value: impl Into<BigUint>) -> Term {
        self.make(Node::Number(value.into()))
    }

    pub fn apply(&mut self, function: Term, arguments: &[Term]) -> Term {
        arguments.iter().fold(function, |it, &argument| {
            self.make(Node::Apply(it, argument))
        })
    }

    pub fn equal(&mut self, left: Term, right: Term) -> Term {
        self.make(Node::Eq(left, right))
    }

    pub fn not(&mut self, formula: Term) -> Term {
        self.make(Node::Not(formula))
    }

    pub fn and(&mut self, left: Term, right: Term) -> Term {
        self.make(Node::And(left, right))
    }

    pub fn or(&mut self, left: Term, right: Term) -> Term {
        self.make(Node::Or(left, right))
    }

    /// `!premise || conclusion`.
    pub fn implies(&mut self, premise: Term, conclusion: Term) -> Term {
        let negated = self.not(premise);
        self.or(negated, conclusion)
    }

    pub fn ite(&mut self, cond: Term, then: Term, otherwise: Term) -> Term {
        self.make(Node::Ite(cond, then, otherwise))
    }

    /// The conjunction, nested to the right; `true` if there are no parts.
    pub fn all(&mut self, parts: &[Term]) -> Term {
        let joined = parts
            .iter()
            .rev()
            .copied()
            .reduce(|rest, part| self.and(part, rest));
        joined.unwrap_or_else(|| self.truth(true))
    }

    /// The disjunction, nested to the right; `false` if there are no parts.
    pub fn any(&mut self, parts: &[Term]) -> Term {
        let joined = parts
            .iter()
            .rev()
            .copied()
            .reduce(|rest, part| self.or(part, rest));
        joined.unwrap_or_else(|| self.truth(false))
    }

    pub fn quantify(&mut self, quantifier: Quantifier, variables: &[Variable], body: Term) -> Term {
        variables.iter().rfold(body, |inner, &it| {
            self.make(Node::Quantified(quantifier, it, inner))
        })
    }
}
