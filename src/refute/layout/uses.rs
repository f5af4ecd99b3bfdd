//! Guesses the layouts of values from their uses.

use std::collections::{BTreeMap, BTreeSet};

use super::{Layout, Layouts, Place, Scope};
use crate::logic::{
    BinaryOp, Call, Cell, Command, Cond, Definitions, Expr, Hyper, Name, Quantifier, Substitution,
    TernaryOp, Unary, UnaryOp, Var,
};
use crate::refute::candidates::comparisons;
use crate::semantics::parts::base;
use crate::semantics::{Claim, Semantics};

/// How often what is known is passed along the uses, at most.
const PASSES: usize = 6;

impl Layouts {
    pub fn new<'a>(
        claims: impl IntoIterator<Item = &'a Claim> + Clone,
        definitions: &Definitions,
    ) -> Self {
        let mut uses = Uses {
            definitions,
            layouts: Self {
                known: BTreeMap::new(),
                functions: Semantics::new(definitions, 10_000).functions,
                has_arrays: false,
                named: BTreeMap::new(),
                node: Layout::Number,
            },
            scope: Scope::Outline,
            visited: BTreeSet::new(),
            temporaries: BTreeMap::new(),
            pointers: BTreeSet::new(),
        };
        for _ in 0..PASSES {
            let before = uses.layouts.known.clone();
            uses.visited.clear();
            claims.clone().into_iter().for_each(|it| uses.claim(it));
            if uses.layouts.known == before {
                break;
            }
        }
        uses.layouts
    }
}

struct Uses<'a> {
    definitions: &'a Definitions,
    layouts: Layouts,
    scope: Scope,
    /// The predicates and functions whose bodies this pass has seen.
    visited: BTreeSet<Name>,
    /// What each temporary was last assigned.
    temporaries: BTreeMap<Name, Expr>,
    /// The variables that are addresses where a specification speaks of them. They stay so, even if
    /// they are copied from a variable that holds a pair at other times.
    pointers: BTreeSet<Var>,
}

impl Uses<'_> {
    fn claim(&mut self, claim: &Claim) {
        for assertion in [&claim.pre, &claim.post] {
            assertion.walk(&mut |part| match part {
                Hyper::Atom(_, _, body) => body.walk(&mut |it| self.assertion(it)),
                Hyper::Compare(_, left, right) => drop(self.equate(left, right)),
                _ => {}
            });
        }
        let vars = claim.pre.vars().into_iter().chain(claim.post.vars());
        let pointers: Vec<Var> = vars
            .filter(|it| self.layouts.var(it) == Layout::Address)
            .collect();
        self.pointers.extend(pointers);
        self.program(claim.program.as_deref().unwrap_or_default(), &[]);
    }

    fn assertion(&mut self, part: &Unary) {
        match part {
            Unary::Pure(cond) => self.cond(cond),
            Unary::PointsTo(address, Cell::Value(value)) => self.store(address, Some(value)),
            Unary::PointsTo(address, _) => self.store(address, None),
            Unary::Value(Quantifier::Forall, ..) => self.layouts.has_arrays |= !part.is_heap_free(),
            Unary::Pred(name, arguments) => {
                if let Some(predicate) = self.definitions.get(name) {
                    self.enter(name, |this| {
                        predicate.body.walk(&mut |it| this.assertion(it))
                    });
                    self.pass(name, &predicate.parameters, arguments);
                }
            }
            _ => {}
        }
    }

    /// Learns from the body of a definition, once in each pass.
    fn enter(&mut self, name: &Name, learn: impl FnOnce(&mut Self)) {
        if self.visited.insert(name.clone()) {
            let outer = std::mem::replace(&mut self.scope, Scope::Definition(name.clone()));
            learn(self);
            self.scope = outer;
        }
    }

    /// An unknown function has no body, so its parameters learn from its arguments.
    fn pass(&mut self, name: &Name, parameters: &[Name], arguments: &[Expr]) {
        for (parameter, argument) in parameters.iter().zip(arguments) {
            let layout = self.expr(argument, self.layouts.parameter(name, parameter));
            if self
                .definitions
                .function(name)
                .is_some_and(|it| it.body.is_none())
            {
                let place = Place::Var(Var::Bound(parameter.clone()));
                self.learn_in(Scope::Definition(name.clone()), place, &layout);
            }
        }
    }

    /// `calls` are those under way, outermost first.
    fn program(&mut self, program: &[Command], calls: &[&Call]) {
        for command in program {
            command.walk(&mut |part| self.command(part, calls));
        }
    }

    fn command(&mut self, command: &Command, calls: &[&Call]) {
        let name = |name: &Name| {
            calls
                .iter()
                .rfold(name.clone(), |name, call| call.renamed(&name))
        };
        let var = |it: &Name| Expr::program(name(it));
        let renaming = |vars: BTreeSet<Var>| -> Substitution {
            vars.into_iter()
                .map(|it| (it.clone(), var(it.name())))
                .collect()
        };
        let renamed = |expr: &Expr| expr.substitute(&renaming(expr.vars()));
        let address = |it: &Name| self.temporaries.get(&name(it)).cloned().unwrap_or(var(it));
        match command {
            Command::Assign(target, value) => {
                self.equate(&var(target), &renamed(value));
                if target.is_generated() {
                    self.temporaries.insert(name(target), renamed(value));
                }
            }
            Command::Read {
                target,
                address: at,
            } => self.store(&address(at), Some(&var(target))),
            Command::Write { address: at, value } => {
                self.store(&address(at), Some(&renamed(value)))
            }
            Command::Alloc(at) | Command::Free(at) => self.store(&address(at), None),
            Command::AllocBlock(block) | Command::FreeBlock(block) => {
                self.store(&address(&block.address), None);
                self.layouts.has_arrays = true;
            }
            Command::Assume(cond)
            | Command::Assert(cond)
            | Command::If(cond, ..)
            | Command::While(cond, _) => self.cond(&cond.map_exprs(&mut |it| renamed(it))),
            Command::Call(call) => {
                let body = call.procedure.body.as_deref().unwrap_or_default();
                self.program(body, &[calls, &[call]].concat());
            }
            Command::Skip | Command::Havoc(_) | Command::Choice(..) | Command::Repeat(_) => {}
        }
    }

    fn cond(&mut self, cond: &Cond) {
        for [left, right] in comparisons(cond) {
            self.equate(left, right);
        }
    }

    fn equate(&mut self, left: &Expr, right: &Expr) -> Layout {
        let layout = self.expr(left, Layout::Number);
        let layout = self.expr(right, layout);
        self.expr(left, layout)
    }

    fn store(&mut self, address: &Expr, value: Option<&Expr>) {
        self.expr(address, Layout::Address);
        let place = match base(address) {
            Some(start) if address.vars().len() > 1 => {
                self.layouts.has_arrays = true;
                Place::Row(start.clone())
            }
            _ => Place::Cell(address.clone()),
        };
        if let Some(value) = value {
            let layout = self.expr(value, self.layouts.get(self.scope.clone(), place.clone()));
            self.learn_in(self.scope.clone(), place, &layout);
        }
    }

    /// The layout of an expression that is used as `expected`.
    fn expr(&mut self, expr: &Expr, expected: Layout) -> Layout {
        let sequence = |like: &Layout| Layout::sequence(Layout::Number).merge(like, 0);
        match expr {
            Expr::Number(_) => Layout::Number,
            Expr::Nil => sequence(&expected),
            Expr::Var(var) if self.scope == Scope::Outline && self.pointers.contains(var) => {
                Layout::Address
            }
            Expr::Var(var) => self.learn_in(self.scope.clone(), Place::Var(var.clone()), &expected),
            Expr::At(_, inner) => self.expr(inner, expected),
            Expr::If(cond, then, otherwise) => {
                self.cond(cond);
                let layout = self.expr(then, expected.clone());
                layout.merge(&self.expr(otherwise, layout.merge(&expected, 0)), 0)
            }
            Expr::Apply(name, arguments) => self.call(name, arguments, &expected),
            Expr::Unary(UnaryOp::Fst, pair) => {
                self.expr(pair, Layout::pair(expected, Layout::Number))
                    .parts()
                    .0
            }
            Expr::Unary(UnaryOp::Snd, pair) => {
                self.expr(pair, Layout::pair(Layout::Number, expected))
                    .parts()
                    .1
            }
            Expr::Unary(UnaryOp::Len, operand) => {
                self.expr(operand, sequence(&Layout::Number));
                Layout::Number
            }
            Expr::Binary(BinaryOp::Pair, left, right) => {
                let (first, second) = expected.parts();
                Layout::pair(self.expr(left, first), self.expr(right, second))
            }
            Expr::Binary(BinaryOp::Cons, head, tail) => {
                let element = self.expr(head, expected.parts().0);
                self.expr(tail, Layout::sequence(element.clone()));
                Layout::sequence(element)
            }
            Expr::Binary(BinaryOp::Append, front, back) => {
                let layout = self.expr(front, sequence(&expected));
                self.expr(back, layout)
            }
            Expr::Binary(op @ (BinaryOp::Nth | BinaryOp::Take | BinaryOp::Drop), whole, index) => {
                self.expr(index, Layout::Number);
                match op {
                    BinaryOp::Nth => self.expr(whole, Layout::sequence(expected)).parts().0,
                    _ => self.expr(whole, sequence(&expected)),
                }
            }
            Expr::Ternary(TernaryOp::Update, operands) => {
                let [whole, index, value] = &**operands;
                self.expr(index, Layout::Number);
                let element = self.expr(value, expected.parts().0);
                self.expr(whole, Layout::sequence(element))
            }
            Expr::Binary(op, left, right) => {
                // An address plus an offset is an address.
                let address = |layout| match (op, layout) {
                    (BinaryOp::Add, Layout::Address) => Layout::Address,
                    _ => Layout::Number,
                };
                self.expr(right, Layout::Number);
                address(self.expr(left, address(expected)))
            }
        }
    }

    fn call(&mut self, name: &Name, arguments: &[Expr], expected: &Layout) -> Layout {
        let Some(function) = self.definitions.function(name) else {
            return Layout::Number;
        };
        let scope = Scope::Definition(name.clone());
        match &function.body {
            Some(body) => self.enter(name, |this| {
                let layout = this.expr(body, this.layouts.result(name));
                this.learn_in(scope, Place::Result, &layout);
            }),
            None => drop(self.learn_in(scope, Place::Result, expected)),
        }
        self.pass(name, &function.parameters, arguments);
        self.layouts.result(name)
    }

    fn learn_in(&mut self, scope: Scope, place: Place, layout: &Layout) -> Layout {
        let known = self.layouts.known.entry((scope, place)).or_default();
        *known = known.merge(layout, 0);
        known.clone()
    }
}
