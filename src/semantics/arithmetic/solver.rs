//! Eliminates quantifiers, from the outside in, within a number of steps.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use num_bigint::{BigInt, BigUint};

use super::block::Block;
use super::cases::by_cases;
use super::formula::{Atom, Connective, Formula};
use super::operation::Function;
use super::points::{Points, is_inside};
use super::term::{Application, Factor, Symbol, Term};
use crate::logic::{BinaryOp, Operator, Quantifier, Relation, UnaryOp};

/// How deep case distinctions may nest.
const MAX_DEPTH: usize = 150;
/// How many elements of unknown sequences may be named.
const MAX_ELEMENTS: usize = 6;
/// The widths of ranges that are enumerated: at once, before other means, and as a last resort.
const RANGES: [u64; 3] = [3, 16, 1024];
/// Tried above its lower bound for a symbol that cannot be eliminated.
const TRIALS: [u32; 6] = [0, 1, 2, 3, 16, 1024];

/// The steps that are left. Its clones share them.
#[derive(Clone, Debug)]
pub struct Steps {
    left: Rc<Cell<u64>>,
    cancelled: Option<Arc<AtomicBool>>,
}

impl Steps {
    /// Takes steps, and says whether some are left.
    pub fn spend(&self, steps: u64) -> bool {
        let is_cancelled = (self.cancelled.as_ref()).is_some_and(|it| it.load(Ordering::Relaxed));
        let steps = if is_cancelled { u64::MAX } else { steps };
        self.left.set(self.left().saturating_sub(steps));
        self.left() > 0
    }

    pub fn left(&self) -> u64 {
        self.left.get()
    }

    /// Leaves no step once `cancelled` is set.
    pub fn end_on(&mut self, cancelled: Arc<AtomicBool>) {
        self.cancelled = Some(cancelled);
    }
}

/// The source of new symbols, and the steps that are left. Out of steps, all is unknown.
#[derive(Debug)]
pub struct Solver {
    pub steps: Steps,
    symbols: u64,
    depth: usize,
    elements: usize,
}

impl Solver {
    pub fn new(steps: u64) -> Self {
        Self {
            steps: Steps {
                left: Rc::new(Cell::new(steps)),
                cancelled: None,
            },
            symbols: 0,
            depth: 0,
            elements: 0,
        }
    }

    pub fn fresh(&mut self) -> Symbol {
        self.symbols += 1;
        Symbol(self.symbols)
    }

    /// A new symbol as a term. It is added to `symbols`.
    pub fn fresh_in(&mut self, symbols: &mut Vec<Symbol>) -> Term {
        let symbol = self.fresh();
        symbols.push(symbol);
        symbol.into()
    }

    /// Takes steps, and says whether some are left.
    pub fn spend(&mut self, steps: u64) -> bool {
        self.steps.spend(steps)
    }

    /// Sets aside all but `steps`. Give the result to [`Solver::release`].
    pub fn hold_back(&mut self, steps: u64) -> u64 {
        let held = self.steps.left().saturating_sub(steps);
        self.steps.spend(held);
        held
    }

    pub fn release(&mut self, held: u64) {
        self.steps.left.set(self.steps.left() + held);
    }

    /// Whether some values of its free symbols satisfy `formula`, if that can be told.
    pub fn is_satisfiable(&mut self, formula: &Formula) -> Option<bool> {
        match self.exists(Block::new(formula.free_symbols(), formula)) {
            Formula::Const(truth) => Some(truth),
            _ => None,
        }
    }

    /// A formula without quantifiers that agrees with `formula` wherever it is not unknown.
    pub fn eliminate(&mut self, formula: &Formula) -> Formula {
        match formula {
            _ if !formula.summary().quantified => formula.clone(),
            Formula::Quantified(it) => {
                let symbols = it.symbols.iter().copied();
                match it.quantifier {
                    Quantifier::Exists => self.exists(Block::new(symbols, &it.body)),
                    Quantifier::Forall if !self.spend(formula.size()) => Formula::Unknown,
                    Quantifier::Forall => self
                        .exists(Block::new(symbols, &it.body.negated()))
                        .negated(),
                }
            }
            _ => formula.map_parts(|part| self.eliminate(part)),
        }
    }

    /// A value of `symbol`, at least `from`, that is not known to make `formula` unsatisfiable.
    /// It is the least one if the formula is linear.
    pub fn least(&mut self, symbol: Symbol, formula: &Formula, from: &BigUint) -> Option<BigUint> {
        let mut others = formula.free_symbols();
        others.remove(&symbol);
        let bound = Formula::compare(Relation::Ge, &symbol.into(), &Term::number(from.clone()));
        let projection = self.exists(Block::new(others, formula));
        let projection = self.linearized(symbol, projection).and(|| bound);
        let mut values = BTreeSet::new();
        let linear_part = blur(symbol, &projection);
        for (numerator, _) in Points::of(symbol, &linear_part)?.fractions() {
            self.spend(1).then_some(())?;
            values.extend(numerator.value());
        }
        if linear_part != projection {
            let starts = std::mem::take(&mut values);
            values.extend(
                starts
                    .iter()
                    .flat_map(|start| (0..64_u8).map(move |it| start + it)),
            );
        }
        let mut doubtful = None;
        for value in values {
            self.spend(projection.size()).then_some(())?;
            match projection.substitute(symbol, &Term::number(value.clone())) {
                Formula::Const(true) => return Some(value),
                Formula::Const(false) => {}
                _ => doubtful = doubtful.or(Some(value)),
            }
        }
        doubtful
    }

    /// The same formula, with no `-`, `if`, `/` or `%` over the symbol as far as the steps reach.
    fn linearized(&mut self, symbol: Symbol, mut formula: Formula) -> Formula {
        while self.spend(formula.size()) {
            let found = applications(&formula, |it| it.mentions(symbol)).into_iter();
            let mut plural = found.filter(|(_, it)| it.operands.len() > 1);
            match plural.find_map(|(factor, it)| self.unfold(factor, it, &formula)) {
                Some(plain) => formula = self.eliminate(&plain),
                None => break,
            }
        }
        formula
    }

    fn exists(&mut self, mut block: Block) -> Formula {
        block.propagate(self);
        if block.is_false() {
            return Formula::FALSE;
        }
        if block.conjuncts.is_empty() {
            return Formula::TRUE;
        }
        if self.depth >= MAX_DEPTH || !self.spend(2 + block.size() / 2) {
            return Formula::Unknown;
        }
        self.depth += 1;
        let components = block.components().into_iter();
        let result = Formula::all(components.map(|component| self.component(component)));
        self.depth -= 1;
        result
    }

    fn component(&mut self, block: Block) -> Formula {
        let body = block.body();
        if block.symbols.is_empty() || matches!(body, Formula::Const(_)) {
            return self.eliminate(&body);
        }
        let is_alone = block.conjuncts.len() == 1;
        if let Some(place) = block.narrowest_disjunction(|it| is_alone || block.is_defining(it)) {
            return self.split(block, place);
        }
        if let Some(result) = self.enumerate(&block, RANGES[0]) {
            return result;
        }
        if !body.summary().quantified {
            return self.flat(block, &body);
        }
        if let Some(place) = block.narrowest_disjunction(|it| it.summary().quantified) {
            return self.split(block, place);
        }
        if body.summary().nonlinear
            && let Some(result) = self.enumerate(&block, RANGES[2])
        {
            return result;
        }
        let inner = self.eliminate(&body);
        self.cases(&block.symbols, [inner])
    }

    /// Eliminates the symbols of a block whose body has no quantifier.
    fn flat(&mut self, block: Block, body: &Formula) -> Formula {
        self.spend(body.size().saturating_mul(block.symbols.len() as u64) / 4);
        let points = block.symbols.iter().filter_map(|it| Points::of(*it, body));
        if let Some(points) = points.min_by_key(Points::count) {
            let fewer = self.enumerate(&block, points.count().min(RANGES[2]));
            return fewer.unwrap_or_else(|| self.cases(&block.symbols, points.instances(body)));
        }
        if let Some(result) = self.enumerate(&block, RANGES[1]) {
            return result;
        }
        let is_open = |factor: &Factor| block.symbols.iter().any(|it| factor.mentions(*it));
        let applications = applications(body, is_open);
        let mut factors = applications.iter();
        if let Some(plain) = factors.find_map(|(factor, it)| self.unfold(factor, it, body)) {
            return self.cases(&block.symbols, [plain]);
        }
        if let Some(result) = self.enumerate(&block, RANGES[2]) {
            return result;
        }
        if let Some(place) = block.narrowest_disjunction(|_| true) {
            return self.split(block, place);
        }
        let mut sequences = applications
            .iter()
            .filter_map(|(_, it)| sequence_operand(it));
        match sequences.find(|symbol| block.symbols.contains(symbol)) {
            Some(symbol) if self.elements < MAX_ELEMENTS => self.name_head(&block, symbol),
            _ => self.approximate(&block, body),
        }
    }

    /// Whether one of the bodies has a solution.
    fn cases(
        &mut self,
        symbols: &BTreeSet<Symbol>,
        bodies: impl IntoIterator<Item = Formula>,
    ) -> Formula {
        let mut gave_up = false;
        let results = bodies.into_iter().map_while(|body| {
            gave_up = !self.spend(2 + body.size() / 2);
            (!gave_up).then(|| self.exists(Block::new(symbols.iter().copied(), &body)))
        });
        let found = Formula::any(results);
        if gave_up {
            found.or(|| Formula::Unknown)
        } else {
            found
        }
    }

    fn split(&mut self, mut block: Block, place: usize) -> Formula {
        let disjunction = block.conjuncts.remove(place);
        let rest = block.body();
        let cases = disjunction.parts(Connective::Or).iter();
        self.cases(
            &block.symbols,
            cases.map(|it| it.clone().and(|| rest.clone())),
        )
    }

    fn enumerate(&mut self, block: &Block, limit: u64) -> Option<Formula> {
        let (symbol, range) = block.narrowest_range(limit)?;
        let body = block.body();
        let instances = range.map(|value| body.substitute(symbol, &Term::number(value)));
        Some(self.cases(&block.symbols, instances))
    }

    /// The body without one operation that mentions a symbol of the block, if it can be defined.
    fn unfold(&mut self, factor: &Factor, it: &Application, body: &Formula) -> Option<Formula> {
        if let Some(cases) = it.cases() {
            self.spend(cases.len() as u64);
            return Some(by_cases(factor, &cases, body));
        }
        let Function::Operator(op) = it.function else {
            return None;
        };
        match (op, it.operands.as_slice()) {
            (Operator::Binary(BinaryOp::Xor), [left, right]) => {
                let both = left.masked(right).or_else(|| right.masked(left))?;
                Some(body.replace(factor, &(left + right).plus(&both, &BigInt::from(-2))))
            }
            (Operator::Binary(op @ (BinaryOp::Div | BinaryOp::Mod)), [left, right]) => {
                let divisor = BigInt::from(right.value()?);
                let symbol = self.fresh();
                let quotient = Term::from(symbol);
                let remainder = left - &quotient.times(&divisor);
                let mut at_most = Formula::natural(remainder.clone());
                if !left.is_natural() {
                    at_most = at_most.or(|| Formula::zero(quotient.clone()));
                }
                let result = if op == BinaryOp::Div {
                    &quotient
                } else {
                    &remainder
                };
                let below = Formula::compare(Relation::Lt, &remainder, right);
                let body = Formula::all([at_most, below, body.replace(factor, result)]);
                Some(Formula::exists(vec![symbol], body))
            }
            (Operator::Unary(UnaryOp::Fst | UnaryOp::Snd), [pair]) => {
                Some(self.take_apart(pair.as_symbol()?, BinaryOp::Pair, body))
            }
            _ => None,
        }
    }

    /// The body for the case that `symbol` is a pair, or a head and a tail, of new symbols.
    fn take_apart(&mut self, symbol: Symbol, op: BinaryOp, body: &Formula) -> Formula {
        let mut parts = Vec::new();
        let whole = Term::binary(op, &self.fresh_in(&mut parts), &self.fresh_in(&mut parts));
        Formula::exists(parts, body.substitute(symbol, &whole))
    }

    /// Distinguishes whether the sequence `symbol` is empty.
    fn name_head(&mut self, block: &Block, symbol: Symbol) -> Formula {
        let body = block.body();
        let empty = body.substitute(symbol, &Term::default());
        let longer = self.take_apart(symbol, BinaryOp::Cons, &body);
        self.elements += 1;
        let result = self.cases(&block.symbols, [empty, longer]);
        self.elements -= 1;
        result
    }

    /// True where a trial value is a solution, and false where the linear atoms allow none.
    fn approximate(&mut self, block: &Block, body: &Formula) -> Formula {
        let blurred = block.symbols.iter().map(|it| (*it, blur(*it, body)));
        let Some((symbol, blurred)) = blurred.into_iter().find(|(_, it)| it != body) else {
            return Formula::Unknown;
        };
        let possible = self.cases(&block.symbols, [blurred]);
        if possible == Formula::FALSE {
            return possible;
        }
        let (low, _) = block.bounds(symbol);
        let trials = TRIALS.map(|above| body.substitute(symbol, &Term::number(&low + above)));
        possible.or(|| self.cases(&block.symbols, trials))
    }
}

/// The operations of `formula` that pass `test`: each `if` before those in it, and then the
/// others, operands first.
fn applications(formula: &Formula, test: impl Fn(&Factor) -> bool) -> Vec<(&Factor, &Application)> {
    let mut found = Vec::new();
    formula.atoms(u128::MAX, &mut |atom| {
        atom.term.walk(&mut |factor| match factor {
            Factor::Apply(it) if test(factor) => found.push((factor, &**it)),
            _ => {}
        });
    });
    let (mut conditionals, others): (Vec<_>, Vec<_>) = found
        .into_iter()
        .partition(|(_, it)| matches!(it.function, Function::If(_)));
    conditionals.reverse();
    [conditionals, others].concat()
}

/// `formula` with each atom unknown that has the symbol under an operation.
fn blur(symbol: Symbol, formula: &Formula) -> Formula {
    let hide = |atom: &Atom| is_inside(symbol, atom).then_some(Formula::Unknown);
    formula.map_atoms(symbol.mask(), &hide)
}

/// The symbol that is measured or indexed, or to which something is appended.
fn sequence_operand(application: &Application) -> Option<Symbol> {
    let function = &application.function;
    let uses_sequence = function.is(UnaryOp::Len)
        || function.is(BinaryOp::Append)
        || application.as_indexed().is_some();
    uses_sequence.then(|| application.operands[0].as_symbol())?
}
