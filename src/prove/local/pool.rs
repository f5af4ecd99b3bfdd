//! What is known between two moves, in pieces that can be looked up by address and by variable.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::ghost;
use crate::logic::{Cond, Expr, Flat, Hyper, Name, Substitution, Unary, Var};
use crate::prove::infer::arrays::range_starts;
use crate::prove::infer::expressions::{Equalities, as_cond};
use crate::prove::infer::is_scaffold;
use crate::prove::infer::syntax::has_witness;

/// A move gets this many of the facts about its variables, the nearest first.
pub const NEAREST_FACTS: usize = 12;
/// A move takes no further cell once its cells weigh this much.
pub const FULL_WEIGHT: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Atom(Unary),
    Fact(Hyper),
}

/// A part without scaffolds.
pub struct Piece {
    pub part: Part,
    vars: BTreeSet<Var>,
    is_spent: bool,
}

/// A claim: from the pieces that are `used`, the `commands` lead to those that are `made`.
pub struct Move {
    pub(super) used: Vec<usize>,
    pub(super) made: Range<usize>,
    /// Positions in the program.
    pub commands: Range<usize>,
    /// The values that it names.
    pub ghosts: Vec<Name>,
}

#[derive(Default)]
pub struct Pool {
    pub pieces: Vec<Piece>,
    pub moves: Vec<Move>,
    /// Those without a variable, and the promises of states, stand under `None`.
    by_variable: FxHashMap<Option<Var>, Vec<usize>>,
    by_root: FxHashMap<Expr, Vec<usize>>,
    by_variable_of_root: FxHashMap<Var, Vec<usize>>,
    /// The pieces without cells that still hold.
    known: FxHashMap<Part, usize>,
    /// The ghosts of the move in hand.
    ghosts: Vec<Name>,
    all_ghosts: BTreeSet<Name>,
}

impl Part {
    pub fn all(flat: Flat) -> Vec<Self> {
        let atoms = flat.atoms.into_iter().map(Self::Atom);
        atoms
            .chain(flat.facts.into_iter().map(Self::Fact))
            .collect()
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        match self {
            Self::Atom(atom) => atom.vars(),
            Self::Fact(fact) => fact.vars(),
        }
    }

    pub fn scaffolds(&self) -> BTreeSet<Var> {
        self.vars().into_iter().filter(is_scaffold).collect()
    }

    pub fn substitute(&self, by: &Substitution) -> Self {
        match self {
            Self::Atom(atom) => Self::Atom(atom.substitute(by)),
            Self::Fact(fact) => Self::Fact(fact.substitute(by)),
        }
    }

    /// The atom, if it mentions the heap.
    pub fn cells(&self) -> Option<&Unary> {
        match self {
            Self::Atom(atom) if !atom.is_heap_free() => Some(atom),
            _ => None,
        }
    }

    pub fn cond(&self) -> Option<Cond> {
        match self {
            Self::Atom(atom) => as_cond(atom),
            Self::Fact(_) => None,
        }
    }
}

/// What an atom adds to the work on a claim. One that has cases doubles those of the claim.
pub fn weight(atom: &Unary) -> usize {
    match atom {
        Unary::PointsTo(..) => 1,
        _ if atom.is_heap_free() => 0,
        _ => 2,
    }
}

/// The addresses at which the cells, the predicates and the ranges of `atom` start.
pub fn roots(atom: &Unary) -> Vec<Expr> {
    let mut found = range_starts(atom);
    atom.walk(&mut |part| match part {
        Unary::PointsTo(address, _) => found.push(address),
        Unary::Pred(_, arguments) => found.extend(arguments.first()),
        _ => {}
    });
    let free = atom.vars();
    found.retain(|it| it.vars().is_subset(&free));
    found.into_iter().map(canonical).collect()
}

pub fn canonical(address: &Expr) -> Expr {
    Equalities::default().resolve(address)
}

pub fn as_scaffolds<'a>(ghosts: impl IntoIterator<Item = &'a Name>) -> Substitution {
    let pair = |it: &Name| (Var::Logical(it.clone()), Expr::scaffold(it.clone()));
    ghosts.into_iter().map(pair).collect()
}

impl Pool {
    /// The pool of a precondition, and the scaffold that each of its ghosts stands for.
    pub fn of(given: Flat) -> (Self, BTreeMap<Name, Name>) {
        let mut pool = Self::default();
        let (parts, scaffolds) = pool.with_ghosts(Part::all(given));
        parts.into_iter().for_each(|it| pool.add(it));
        let ghosts = std::mem::take(&mut pool.ghosts).into_iter();
        let scaffolds = scaffolds.iter().map(|it| it.name().clone());
        (pool, ghosts.zip(scaffolds).collect())
    }

    /// A new ghost of the next move.
    pub fn ghost(&mut self, like: &Var) -> Expr {
        let name = Name::generated(like.name().stem(), format!("at{}", self.all_ghosts.len()));
        self.all_ghosts.insert(name.clone());
        self.ghosts.push(name.clone());
        ghost(&name)
    }

    pub fn is_ghost(&self, name: &Name) -> bool {
        self.all_ghosts.contains(name)
    }

    /// `parts` with a new ghost for each of their scaffolds, and those scaffolds.
    pub fn with_ghosts(&mut self, parts: Vec<Part>) -> (Vec<Part>, BTreeSet<Var>) {
        let scaffolds: BTreeSet<Var> = parts.iter().flat_map(Part::scaffolds).collect();
        let pairs = scaffolds.iter().map(|it| (it.clone(), self.ghost(it)));
        let by: Substitution = pairs.collect();
        let parts = parts.iter().map(|it| it.substitute(&by));
        (parts.collect(), scaffolds)
    }

    fn add(&mut self, part: Part) {
        let (position, vars) = (self.pieces.len(), part.vars());
        if let Some(atom) = part.cells() {
            for root in roots(atom) {
                for var in root.vars() {
                    (self.by_variable_of_root.entry(var).or_default()).push(position);
                }
                self.by_root.entry(root).or_default().push(position);
            }
        } else if *self.known.entry(part.clone()).or_insert(position) != position {
            return;
        }
        let is_general = vars.is_empty() || matches!(&part, Part::Fact(it) if has_witness(it));
        let keys = vars.iter().cloned().map(Some);
        for key in keys.chain(is_general.then_some(None)) {
            self.by_variable.entry(key).or_default().push(position);
        }
        self.pieces.push(Piece {
            part,
            vars,
            is_spent: false,
        });
    }

    /// Notes a move, and gives the pieces that it makes. It uses up its cells, and each other piece
    /// that is `lost`.
    pub fn record(
        &mut self,
        (used, lost): (IndexSet<usize>, &IndexSet<usize>),
        commands: Range<usize>,
        made: Vec<Part>,
    ) -> Range<usize> {
        for position in &used {
            let piece = &mut self.pieces[*position];
            piece.is_spent = piece.part.cells().is_some() || lost.contains(position);
            if piece.is_spent {
                self.known.remove(&piece.part);
            }
        }
        let start = self.pieces.len();
        made.into_iter().for_each(|it| self.add(it));
        self.moves.push(Move {
            used: used.into_iter().collect(),
            made: start..self.pieces.len(),
            commands,
            ghosts: std::mem::take(&mut self.ghosts),
        });
        start..self.pieces.len()
    }

    pub fn part(&self, position: usize) -> &Part {
        &self.pieces[position].part
    }

    pub fn weight<'a>(&self, pieces: impl IntoIterator<Item = &'a usize>) -> usize {
        let cells = pieces.into_iter().filter_map(|it| self.part(*it).cells());
        cells.map(weight).sum()
    }

    pub fn assertion(&self, pieces: impl IntoIterator<Item = usize>) -> Hyper {
        let mut flat = Flat::default();
        for position in pieces {
            match self.part(position).clone() {
                Part::Atom(atom) => flat.atoms.push(atom),
                Part::Fact(fact) => flat.facts.push(fact),
            }
        }
        flat.assertion()
    }

    /// The piece without cells that is `part`.
    pub fn find(&self, part: &Part) -> Option<usize> {
        self.known.get(part).copied()
    }

    fn unspent<'a>(&'a self, found: Option<&'a Vec<usize>>) -> impl Iterator<Item = usize> + 'a {
        let all = found.into_iter().flatten().rev().copied();
        all.filter(|it| !self.pieces[*it].is_spent)
    }

    /// The pieces with cells.
    pub fn cells(&self) -> impl Iterator<Item = usize> {
        let has_cells = |it: &Piece| !it.is_spent && it.part.cells().is_some();
        (0..self.pieces.len()).filter(move |it| has_cells(&self.pieces[*it]))
    }

    /// The pieces that mention `var`, the latest first.
    pub fn mentioning(&self, var: Option<Var>) -> impl Iterator<Item = usize> {
        self.unspent(self.by_variable.get(&var))
    }

    /// Up to `most` of the pieces without cells that bear on `vars` and are `wanted`, the nearest
    /// first.
    pub fn facts_about(
        &self,
        vars: impl IntoIterator<Item = Var>,
        most: usize,
        wanted: impl Fn(usize) -> bool,
    ) -> IndexSet<usize> {
        let mut seen: BTreeSet<Var> = vars.into_iter().collect();
        let mut pending: VecDeque<_> = seen.iter().cloned().map(Some).chain([None]).collect();
        let mut found = IndexSet::new();
        while let Some(var) = pending.pop_front() {
            for position in self.mentioning(var) {
                let Piece { part, vars, .. } = &self.pieces[position];
                if found.len() == most {
                    return found;
                }
                if part.cells().is_none() && wanted(position) && found.insert(position) {
                    let new = vars.iter().filter(|it| seen.insert((*it).clone()));
                    pending.extend(new.cloned().map(Some));
                }
            }
        }
        found
    }

    /// The nearest facts of one state about `vars`.
    pub fn conditions_about(&self, vars: impl IntoIterator<Item = Var>) -> IndexSet<usize> {
        self.facts_about(vars, NEAREST_FACTS, |it| {
            matches!(self.part(it), Part::Atom(_))
        })
    }

    /// The pieces whose root is written like `address`.
    pub fn rooted_at(&self, address: &Expr) -> Vec<usize> {
        self.unspent(self.by_root.get(&canonical(address)))
            .collect()
    }

    /// The pieces whose root `facts` and those of the pool show to be `address`, or else the ranges
    /// that start before it.
    pub fn at(&self, address: &Expr, facts: &[Cond]) -> Vec<usize> {
        let found = self.rooted_at(address);
        if !found.is_empty() {
            return found;
        }
        let mut facts = facts.to_vec();
        let near = self.conditions_about(address.vars()).into_iter();
        facts.extend(near.filter_map(|it| self.part(it).cond()));
        let equalities = Equalities::new(&facts);
        let found = self.rooted_at(&equalities.resolve(address));
        if !found.is_empty() {
            return found;
        }
        let vars: BTreeSet<Var> = facts
            .iter()
            .flat_map(Cond::vars)
            .chain(address.vars())
            .collect();
        let candidates =
            (vars.iter()).flat_map(|it| self.unspent(self.by_variable_of_root.get(it)));
        let reaches = |position: &usize| {
            self.part(*position).cells().is_some_and(|atom| {
                let mut starts = range_starts(atom).into_iter();
                roots(atom)
                    .iter()
                    .any(|it| equalities.are_equal(it, address))
                    || starts.any(|it| equalities.offset(address, it).is_some())
            })
        };
        IndexSet::<usize>::from_iter(candidates.filter(reaches))
            .into_iter()
            .collect()
    }
}
