//! Which values are pairs, sequences and addresses, so that they are shown as such.

mod uses;

use std::collections::BTreeMap;
use std::rc::Rc;

use num_bigint::BigUint;

use crate::logic::{Expr, Name, Var};
use crate::semantics::parts::is_in_state;
use crate::semantics::{Cells, Content, Functions, State, Value};

/// A layout this deep is taken to contain itself, as that of `x` in `x := (x, 1)`, and is not shown.
const MAX_DEPTH: usize = 4;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Layout {
    #[default]
    Number,
    Address,
    Pair(Box<Layout>, Box<Layout>),
    Sequence(Box<Layout>),
}

impl Layout {
    fn pair(first: Self, second: Self) -> Self {
        Self::Pair(first.into(), second.into())
    }

    fn sequence(element: Self) -> Self {
        Self::Sequence(element.into())
    }

    fn merge(&self, other: &Self, depth: usize) -> Self {
        let merge = |one: &Self, other: &Self| one.merge(other, depth + 1);
        match (self, other) {
            _ if depth == MAX_DEPTH => Self::Number,
            (Self::Number, Self::Number) => Self::Number,
            (Self::Address, Self::Number | Self::Address) => Self::Address,
            (Self::Number | Self::Address, _) => other.merge(other, depth),
            (Self::Pair(a, b), Self::Pair(c, d)) => Self::pair(merge(a, c), merge(b, d)),
            (Self::Sequence(a), Self::Sequence(b)) => Self::sequence(merge(a, b)),
            _ => self.merge(self, depth),
        }
    }

    /// The layouts of the two operands from which a value of this layout is made.
    fn parts(self) -> (Self, Self) {
        match self {
            Self::Number | Self::Address => (Self::Number, Self::Number),
            Self::Pair(first, second) => (*first, *second),
            Self::Sequence(element) => (*element.clone(), Self::Sequence(element)),
        }
    }

    fn depth(&self) -> usize {
        match self {
            Self::Number | Self::Address => 0,
            Self::Pair(first, second) => 1 + first.depth().max(second.depth()),
            Self::Sequence(element) => 1 + element.depth(),
        }
    }

    /// The top of `value` under this layout. A number that is too long to compute is in parts.
    pub fn view(&self, value: &Value) -> View<'_> {
        let pair = |first, second| {
            let (a, b) = value.as_pair()?;
            Some(View::Pair([(first, a), (second, b)]))
        };
        let sequence = |element| Some(View::Sequence(element, value.elements()?));
        let wanted = match self {
            _ if self.depth() >= MAX_DEPTH => None,
            Self::Number => None,
            Self::Address => value.plain().map(View::Address),
            Self::Pair(first, second) => pair(first, second),
            Self::Sequence(element) => sequence(element),
        };
        (wanted.or_else(|| value.number().map(View::Number)))
            .or_else(|| sequence(&Self::Number))
            .or_else(|| pair(&Self::Number, &Self::Number))
            .unwrap_or(View::TooLong)
    }

    pub fn show(&self, value: &Value) -> String {
        match self.view(value) {
            View::Number(number) | View::Address(number) => number.to_string(),
            View::Pair(parts) => format!(
                "({})",
                parts.map(|(layout, it)| layout.show(&it)).join(", ")
            ),
            View::Sequence(layout, elements) => layout.show_all(&elements),
            View::TooLong => "…".into(),
        }
    }

    fn show_all(&self, elements: &[Value]) -> String {
        let shown: Vec<String> = elements.iter().map(|it| self.show(it)).collect();
        format!("[{}]", shown.join(", "))
    }

    /// `value` with `map` applied to each number in it.
    pub fn map(&self, value: &Value, map: &mut impl FnMut(&BigUint) -> BigUint) -> Value {
        match self.view(value) {
            View::Number(number) | View::Address(number) => map(&number).into(),
            View::Pair(parts) => {
                let [first, second] = parts.map(|(layout, it)| layout.map(&it, map));
                Value::pair(&first, &second)
            }
            View::Sequence(layout, elements) => {
                let elements: Vec<Value> = elements.iter().map(|it| layout.map(it, map)).collect();
                Value::sequence(&elements)
            }
            View::TooLong => value.clone(),
        }
    }
}

pub enum View<'a> {
    Number(BigUint),
    Address(BigUint),
    Pair([(&'a Layout, Value); 2]),
    Sequence(&'a Layout, Vec<Value>),
    TooLong,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Var(Var),
    Cell(Expr),
    /// The cells at the variable plus an index.
    Row(Var),
    /// The value of a function.
    Result,
}

/// The predicate or function in whose body a place is.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Scope {
    Outline,
    Definition(Name),
}

/// The layouts of variables, cells and functions.
#[derive(Clone)]
pub struct Layouts {
    known: BTreeMap<(Scope, Place), Layout>,
    functions: Rc<Functions>,
    /// Whether some cells are reached by an index.
    pub has_arrays: bool,
    /// The cells that the outline names, in the states given to [`Layouts::of_heaps`].
    named: BTreeMap<BigUint, Layout>,
    /// All other cells.
    node: Layout,
}

impl Layouts {
    /// These layouts, with one for each cell that is the same in all of the states.
    pub fn of_heaps<'a>(&self, states: impl IntoIterator<Item = &'a State>) -> Self {
        let (states, mut layouts): (Vec<_>, _) = (states.into_iter().collect(), self.clone());
        for ((scope, place), layout) in &self.known {
            match place {
                Place::Cell(expr)
                    if *scope == Scope::Outline && expr.vars().iter().all(is_in_state) =>
                {
                    let address = |state: &&State| {
                        self.functions
                            .evaluate(expr, &|_, var| state.value(var).term())
                            .plain()
                    };
                    for address in states.iter().filter_map(address) {
                        let named = layouts.named.entry(address).or_default();
                        *named = named.merge(layout, 0);
                    }
                }
                Place::Cell(_) | Place::Row(_) => layouts.node = layouts.node.merge(layout, 0),
                Place::Var(_) | Place::Result => {}
            }
        }
        // A node of a predicate stays one where the program reads a part of it.
        for named in layouts.named.values_mut() {
            if std::mem::discriminant(named) == std::mem::discriminant(&layouts.node) {
                *named = named.merge(&layouts.node, 0);
            }
        }
        layouts
    }

    fn get(&self, scope: Scope, place: Place) -> Layout {
        self.known.get(&(scope, place)).cloned().unwrap_or_default()
    }

    pub fn var(&self, var: &Var) -> Layout {
        self.get(Scope::Outline, Place::Var(var.clone()))
    }

    pub fn is_sequence(&self, var: &Var) -> bool {
        matches!(self.var(var), Layout::Sequence(_))
    }

    pub fn parameter(&self, function: &Name, parameter: &Name) -> Layout {
        let place = Place::Var(Var::Bound(parameter.clone()));
        self.get(Scope::Definition(function.clone()), place)
    }

    pub fn result(&self, function: &Name) -> Layout {
        self.get(Scope::Definition(function.clone()), Place::Result)
    }

    pub fn cell(&self, address: &BigUint) -> &Layout {
        self.named.get(address).unwrap_or(&self.node)
    }

    pub fn value(&self, var: &Var, state: &State) -> String {
        self.var(var).show(&state.value(var))
    }

    pub fn content(&self, address: &BigUint, content: &Content) -> String {
        match content {
            Content::Freed => "freed".into(),
            Content::Live(value) => self.cell(address).show(value),
        }
    }

    /// Each cell as `address |-> content`, and live cells in a row as `address |->* contents`.
    pub fn cells(&self, heap: &Cells) -> Vec<String> {
        let cells: Vec<(&BigUint, &Content)> = heap.iter().collect();
        let rows = cells.chunk_by(|one, next| {
            let are_live = [one, next].iter().all(|it| *it.1 != Content::Freed);
            self.has_arrays && are_live && one.0 + 1_u8 == *next.0
        });
        let row = |row: &[(&BigUint, &Content)]| {
            let contents: Vec<String> = row.iter().map(|(at, it)| self.content(at, it)).collect();
            match contents.as_slice() {
                [only] => format!("{} |-> {only}", row[0].0),
                _ => format!("{} |->* [{}]", row[0].0, contents.join(", ")),
            }
        };
        rows.map(row).collect()
    }
}
