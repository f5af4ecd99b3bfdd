//! The terms of obligations: simply typed, curried and free of lambdas. Equal terms are shared,
//! so a [`Term`] is an index and equality is cheap.
//!
//! Whoever holds a [`Terms`] may add symbols. Each is defined from terms that exist already, so
//! adding one keeps every model.

mod build;
mod free;
mod meaning;
mod node;
mod substitution;

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub use meaning::{Given, Meaning, Role, Side};
pub use node::Node;

use self::free::{Set, Sets};
use self::substitution::Memo;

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

/// What is worked out once for each term.
#[derive(Debug)]
struct Facts {
    sort: Sort,
    free: Set,
    quantified: bool,
    /// The function at its head, and how many arguments it gives that.
    head: Term,
    arguments: u32,
}

#[derive(Debug)]
pub struct Terms {
    sorts: IndexSet<SortNode, FxBuildHasher>,
    nodes: Vec<Node>,
    /// Each term, by the hash of its node.
    by_node: HashTable<Term>,
    facts: Vec<Facts>,
    sets: Sets,
    symbols: Vec<(Sort, Meaning)>,
    variables: Vec<(Sort, Role)>,
    memo: Memo,
    /// Tells this table from any other.
    pub(in crate::kernel) token: Arc<()>,
}

impl Default for Terms {
    fn default() -> Self {
        let bases = (0..3).map(SortNode::Base);
        let functions = [Sort::BOOL, Sort::NAT].map(|to| SortNode::Function(Sort::NAT, to));
        Self {
            sorts: bases.chain(functions).collect(),
            nodes: Vec::new(),
            by_node: HashTable::new(),
            sets: Sets::default(),
            facts: Vec::new(),
            symbols: Vec::new(),
            variables: Vec::new(),
            memo: Memo::default(),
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
        self.sets.get(self.facts[term.index()].free)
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
        self.find_hashed(node, FxBuildHasher.hash_one(node))
    }

    fn find_hashed(&self, node: &Node, hash: u64) -> Option<Term> {
        self.by_node
            .find(hash, |&it| self.node(it) == node)
            .copied()
    }

    /// The term for `node`, with no simplification.
    ///
    /// # Panics
    /// If the node is ill-sorted, which is a bug in the caller.
    pub fn make(&mut self, node: Node) -> Term {
        let hash = FxBuildHasher.hash_one(&node);
        if let Some(term) = self.find_hashed(&node, hash) {
            return term;
        }
        let term = Term::at(self.nodes.len());
        let facts = self.facts_of(&node, term);
        self.facts.push(facts);
        self.nodes.push(node);
        let rehash = |it: &Term| FxBuildHasher.hash_one(&self.nodes[it.index()]);
        self.by_node.insert_unique(hash, term, rehash);
        term
    }

    fn facts_of(&mut self, node: &Node, term: Term) -> Facts {
        let mut facts = Facts {
            sort: (self.infer(node)).unwrap_or_else(|| panic!("ill-sorted term {node:?}")),
            free: Set::default(),
            quantified: false,
            head: term,
            arguments: 0,
        };
        for child in node.children() {
            facts.free = self.sets.union(facts.free, self.facts[child.index()].free);
            facts.quantified |= self.has_quantifier(child);
        }
        match *node {
            Node::Variable(variable) => facts.free = self.sets.single(variable),
            Node::Quantified(_, variable, _) => {
                (facts.free, facts.quantified) = (self.sets.without(facts.free, variable), true);
            }
            Node::Apply(function, _) => {
                let inner = &self.facts[function.index()];
                (facts.head, facts.arguments) = (inner.head, inner.arguments + 1);
            }
            _ => {}
        }
        facts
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

    pub(in crate::kernel) fn given(&mut self, sort: Sort, given: Given) -> Term {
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
        let mut arguments = Vec::with_capacity(self.facts[term.index()].arguments as usize);
        while let Node::Apply(function, argument) = *self.node(term) {
            arguments.push(argument);
            term = function;
        }
        arguments.reverse();
        (term, arguments)
    }

    /// The function at the head of `term`, which is `term` itself if it is no application.
    pub fn head(&self, term: Term) -> Term {
        self.facts[term.index()].head
    }

    /// The meaning of the symbol at the head of `term`, if a symbol stands there.
    pub fn head_meaning(&self, term: Term) -> Option<&Meaning> {
        match *self.node(self.head(term)) {
            Node::Symbol(symbol) => Some(self.meaning(symbol)),
            _ => None,
        }
    }
}
