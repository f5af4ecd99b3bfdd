//! The values of expressions, and of the `fun`s that they call.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::arithmetic::{Callee, Steps};
use super::{Formula, Term, Value};
use crate::limits;
use crate::logic::{Cond, Definitions, Expr, Function, Name, Relation, Var};

/// An unknown function made known, at all arguments.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Table<V> {
    /// Arguments with their value. The first entry that fits counts.
    pub entries: Vec<(Vec<V>, V)>,
    pub elsewhere: Elsewhere<V>,
}

/// The value of a function where its table has no entry.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Elsewhere<V> {
    Constant(V),
    /// The argument at this place.
    Argument(usize),
}

/// A table for each of some unknown functions.
pub type Tables<V> = BTreeMap<Name, Table<V>>;

impl<V> Table<V> {
    /// The table with each value mapped, unless one has no image.
    pub fn try_map<W>(&self, mut map: impl FnMut(&V) -> Option<W>) -> Option<Table<W>> {
        let mut entries = Vec::new();
        for (arguments, value) in &self.entries {
            let arguments = arguments.iter().map(&mut map).collect::<Option<_>>()?;
            entries.push((arguments, map(value)?));
        }
        let elsewhere = match &self.elsewhere {
            Elsewhere::Constant(value) => Elsewhere::Constant(map(value)?),
            Elsewhere::Argument(place) => Elsewhere::Argument(*place),
        };
        Some(Table { entries, elsewhere })
    }
}

/// The tables with each value mapped.
pub fn map_tables<V, W>(tables: &Tables<V>, mut map: impl FnMut(&V) -> W) -> Tables<W> {
    let tables = tables.iter();
    tables
        .filter_map(|(name, table)| Some((name.clone(), table.try_map(|it| Some(map(it)))?)))
        .collect()
}

impl Table<Term> {
    pub fn at(&self, arguments: &[Term]) -> Term {
        let elsewhere = match &self.elsewhere {
            Elsewhere::Constant(value) => value.clone(),
            Elsewhere::Argument(place) => arguments.get(*place).cloned().unwrap_or_default(),
        };
        let entry = |otherwise, (key, value): &(Vec<Term>, Term)| {
            let sides = match (arguments, key.as_slice()) {
                ([argument], [key]) => [argument.clone(), key.clone()],
                _ => [arguments, key].map(Term::sequence),
            };
            Term::conditional(Relation::Eq, sides, value.clone(), otherwise)
        };
        self.entries.iter().rfold(elsewhere, entry)
    }
}

/// Gives the value of a variable, in the state of the `s(…)` around it.
type Lookup<'a> = &'a dyn Fn(Option<&Name>, &Var) -> Term;

/// A function, with those that it calls and that call it.
struct Defined {
    function: Function,
    cycle: BTreeSet<Name>,
}

/// The functions of a module. An unknown one without a table stays unknown.
pub struct Functions {
    defined: Rc<BTreeMap<Name, Defined>>,
    tables: Tables<Term>,
    steps: Steps,
    /// The calls under way, and those made since the outermost began.
    depth: Cell<usize>,
    calls: Cell<usize>,
    /// The results of recursive functions at concrete arguments.
    results: RefCell<FxHashMap<(Name, Vec<Value>), Value>>,
    queries: RefCell<IndexSet<(Name, Vec<Value>)>>,
}

impl Functions {
    pub(super) fn new(definitions: &Definitions, steps: Steps) -> Rc<Self> {
        let defined = definitions.functions().map(|function| {
            let cycle = function
                .measure
                .iter()
                .flat_map(|_| definitions.cycle(&function.name));
            let cycle = cycle.map(|it| it.name.clone()).collect();
            let (name, function) = (function.name.clone(), function.clone());
            (name, Defined { function, cycle })
        });
        Self::with(Rc::new(defined.collect()), Tables::new(), steps)
    }

    pub(super) fn interpreted(&self, tables: Tables<Term>) -> Rc<Self> {
        Self::with(self.defined.clone(), tables, self.steps.clone())
    }

    fn with(defined: Rc<BTreeMap<Name, Defined>>, tables: Tables<Term>, steps: Steps) -> Rc<Self> {
        Rc::new(Self {
            defined,
            tables,
            steps,
            depth: Cell::default(),
            calls: Cell::default(),
            results: RefCell::default(),
            queries: RefCell::default(),
        })
    }

    /// The concrete arguments at which a table was read so far, in order.
    pub fn queries(&self) -> Vec<(Name, Vec<Value>)> {
        self.queries.borrow().iter().cloned().collect()
    }

    pub fn evaluate(self: &Rc<Self>, expr: &Expr, lookup: Lookup<'_>) -> Term {
        Evaluation::outermost(self).value(expr, lookup)
    }

    /// Whether `cond` holds.
    pub fn test(self: &Rc<Self>, cond: &Cond, lookup: Lookup<'_>) -> Formula {
        Evaluation::outermost(self).test(cond, lookup)
    }

    fn call(self: &Rc<Self>, name: &Name, arguments: &[Term]) -> Term {
        let (functions, called) = (self.clone(), name.clone());
        let callee = Callee {
            name: name.clone(),
            compute: Rc::new(move |arguments| functions.compute(&called, arguments, None)),
        };
        Term::call(callee, arguments)
    }

    /// The value of a call. A recursive function has one if its measure is known and is seen to
    /// fall, here below `bound`, in each call that is made.
    fn compute(
        self: &Rc<Self>,
        name: &Name,
        arguments: &[Term],
        bound: Option<&Term>,
    ) -> Option<Term> {
        let Defined { function, cycle } = self.defined.get(name)?;
        let key = || {
            Some((
                name.clone(),
                arguments.iter().map(Value::of).collect::<Option<_>>()?,
            ))
        };
        let Some(body) = &function.body else {
            let table = self.tables.get(name)?;
            self.queries.borrow_mut().extend(key());
            self.steps.spend(table.entries.len() as u64);
            return Some(table.at(arguments));
        };
        let lookup = |_: Option<&Name>, var: &Var| {
            let place = function.parameters.iter().position(|it| it == var.name());
            place
                .and_then(|it| arguments.get(it).cloned())
                .unwrap_or_default()
        };
        let mut evaluation = Evaluation::outermost(self);
        if !cycle.is_empty() {
            let measure = self.evaluate(function.measure.as_ref()?, &lookup);
            let falls = |bound| Formula::compare(Relation::Lt, &measure, bound) == Formula::TRUE;
            (measure.is_literal() && bound.is_none_or(falls)).then_some(())?;
            evaluation.recursion = Some((cycle, measure));
        }
        let key = key().filter(|_| !cycle.is_empty());
        if let Some(known) = key
            .as_ref()
            .and_then(|it| self.results.borrow().get(it).cloned())
        {
            return Some(known.term());
        }
        let result = self.counted(arguments, || evaluation.value(body, &lookup))?;
        (!evaluation.has_failed.get()).then_some(())?;
        self.results
            .borrow_mut()
            .extend(key.zip(Value::of(&result)));
        Some(result)
    }

    /// The result of `body`, if the steps and the limit on calls allow one more.
    fn counted(&self, arguments: &[Term], body: impl FnOnce() -> Term) -> Option<Term> {
        let depth = self.depth.get();
        self.calls
            .set(if depth == 0 { 1 } else { self.calls.get() + 1 });
        let cost = arguments
            .iter()
            .fold(8, |sum, it| it.size().saturating_add(sum));
        (self.calls.get() <= limits::EVALUATION.most && self.steps.spend(cost / 4)).then_some(())?;
        self.depth.set(depth + 1);
        let result = stacker::maybe_grow(8 << 20, 64 << 20, body);
        self.depth.set(depth);
        self.steps.spend(result.size() / 4).then_some(result)
    }
}

/// The evaluation of one expression.
struct Evaluation<'a> {
    functions: &'a Rc<Functions>,
    /// In the body of a recursive function: its cycle, and its measure.
    recursion: Option<(&'a BTreeSet<Name>, Term)>,
    /// Whether a recursive call had no value. The result then means nothing.
    has_failed: Cell<bool>,
}

impl<'a> Evaluation<'a> {
    fn outermost(functions: &'a Rc<Functions>) -> Self {
        Self {
            functions,
            recursion: None,
            has_failed: Cell::new(false),
        }
    }

    fn value(&self, expr: &Expr, lookup: Lookup<'_>) -> Term {
        let values = |parts: Vec<&Expr>| -> Vec<Term> {
            parts.into_iter().map(|it| self.value(it, lookup)).collect()
        };
        match expr {
            _ if self.has_failed.get() => Term::default(),
            Expr::Number(number) => Term::number(number.clone()),
            Expr::Nil => Term::default(),
            Expr::Var(var) => lookup(None, var),
            Expr::Unary(op, _) => Term::operation(*op, &values(expr.parts())),
            Expr::Binary(op, ..) => Term::operation(*op, &values(expr.parts())),
            Expr::Ternary(op, _) => Term::operation(*op, &values(expr.parts())),
            Expr::If(cond, then, otherwise) => (self.test(cond, lookup)).select(
                || self.value(then, lookup),
                || self.value(otherwise, lookup),
            ),
            Expr::Apply(name, _) => self.call(name, &values(expr.parts())),
            Expr::At(state, inner) => self.value(inner, &|_, var| lookup(Some(state), var)),
        }
    }

    fn call(&self, name: &Name, arguments: &[Term]) -> Term {
        match &self.recursion {
            _ if self.has_failed.get() => Term::default(),
            Some((cycle, measure)) if cycle.contains(name) => {
                let result = self.functions.compute(name, arguments, Some(measure));
                self.has_failed.set(result.is_none());
                result.unwrap_or_default()
            }
            _ => self.functions.call(name, arguments),
        }
    }

    /// The right side of `&&` and `||` is not evaluated if the left one decides.
    fn test(&self, cond: &Cond, lookup: Lookup<'_>) -> Formula {
        match cond {
            Cond::Const(truth) => Formula::Const(*truth),
            Cond::Compare(relation, left, right) => Formula::compare(
                *relation,
                &self.value(left, lookup),
                &self.value(right, lookup),
            ),
            Cond::Not(inner) => self.test(inner, lookup).negated(),
            Cond::And(left, right) => self.test(left, lookup).and(|| self.test(right, lookup)),
            Cond::Or(left, right) => self.test(left, lookup).or(|| self.test(right, lookup)),
        }
    }
}
