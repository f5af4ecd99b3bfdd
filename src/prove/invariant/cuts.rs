//! A recursive predicate, cut at the cursor of a loop into what has been passed and the rest.

use super::dataflow::{Dependencies, addresses};
use super::formulas::{literals, plus, replaced, unary_body, unique};
use super::site::Site;
use crate::kernel::shape;
use crate::logic::{
    BinaryOp, Cond, Definitions, Expr, Hyper, Lemma, Name, Relation, Substitution, Unary, Var,
};
use crate::prove::infer::Env;
use crate::prove::infer::arrays::length;
use crate::prove::infer::expressions::{Equalities, as_cond, equal};
use crate::prove::infer::heap::{contents, contents_mut, root};

/// How one argument of a predicate is spread over the parts of a [`Cut`].
#[derive(Clone)]
pub struct Content {
    /// The argument on entry.
    pub whole: Expr,
    /// The argument of the rest.
    pub rest: Expr,
    /// What has been passed, if one scaffold stands for it.
    pub passed: Option<Expr>,
    /// The argument of the parts together, if the part that has been passed is kept.
    pub rejoined: Option<Expr>,
    pub is_sequence: bool,
}

#[derive(Clone)]
pub struct Cut {
    pub cells: Vec<Unary>,
    pub contents: Vec<Content>,
    /// How many elements have been passed, if an index says so.
    pub index: Option<Expr>,
}

/// What the definition of a recursive predicate shows of its parameters.
pub struct Recursion {
    /// Whether each is passed on as it is.
    is_fixed: Vec<bool>,
    is_sequence: Vec<bool>,
    /// The parameter at which a segment ends.
    end: Option<usize>,
    /// How far apart its elements are, if they stand in a row.
    stride: Option<Expr>,
}

impl Recursion {
    pub fn of(cell: &Unary, definitions: &Definitions) -> Option<Self> {
        let Unary::Pred(name, _) = cell else {
            return None;
        };
        let definition = definitions.get(name)?;
        let parameters: Vec<Expr> = definition
            .parameters
            .iter()
            .cloned()
            .map(Expr::bound)
            .collect();
        let (mut calls, mut tests) = (Vec::new(), Vec::new());
        definition.body.walk(&mut |part| match part {
            Unary::Pred(found, arguments) if found == name => calls.push(arguments),
            Unary::Pure(cond) => tests.extend(literals(cond)),
            _ => {}
        });
        let are_equated = |a: &Expr, b: &Expr| {
            tests.contains(&equal(a.clone(), b.clone()))
                || tests.contains(&equal(b.clone(), a.clone()))
        };
        let (start, next) = (parameters.first()?, calls.first()?.first()?);
        let is_fixed: Vec<bool> = (0..parameters.len())
            .map(|at| calls.iter().all(|it| it[at] == parameters[at]))
            .collect();
        Some(Self {
            is_sequence: parameters
                .iter()
                .map(|it| are_equated(it, &Expr::Nil))
                .collect(),
            end: (1..parameters.len())
                .find(|&at| is_fixed[at] && are_equated(start, &parameters[at])),
            stride: Equalities::default()
                .offset(next, start)
                .filter(|it| matches!(it, Expr::Number(_))),
            is_fixed,
        })
    }

    /// The positions of the arguments that describe what is held.
    fn contents(&self) -> impl Iterator<Item = usize> {
        (1..self.is_fixed.len()).filter(|&at| !self.is_fixed[at])
    }

    /// The predicate of `cell` at `start`, with new scaffolds for what it holds.
    pub fn instance(&self, cell: &Unary, start: &Expr, like: &str, env: &mut Env) -> Unary {
        let mut instance = cell.clone();
        if let Unary::Pred(_, arguments) = &mut instance {
            arguments[0] = start.clone();
            self.contents()
                .for_each(|at| arguments[at] = Expr::Var(env.scaffold(&like.into())));
        }
        instance
    }

    /// The address at which the loop stands in the structure at `start`, and the index of that.
    fn cursor(&self, start: &Expr, site: &Site) -> Option<(Expr, Option<Expr>)> {
        let equalities = site.entry.heap.equalities();
        let accessed = Dependencies::of(&site.problem.round, &Default::default())
            .cone(addresses(&site.problem.round, false));
        let mut pointers = site.carried().filter(|it| it.vars().is_subset(&accessed));
        if let Some(pointer) = pointers.find(|it| equalities.are_equal(it, start)) {
            return Some((pointer, None));
        }
        let stride = self.stride.as_ref()?;
        let offset = site.offsets_from(start).into_iter().next()?;
        let index = match &offset {
            _ if *stride == Expr::number(1_u8) => Some(offset.clone()),
            Expr::Binary(BinaryOp::Mul, a, b) => [(a, b), (b, a)]
                .into_iter()
                .find(|(it, _)| ***it == *stride)
                .map(|(_, it)| (**it).clone()),
            _ => None,
        };
        Some((plus(start, &offset), index))
    }

    /// `cell` cut at the cursor of the loop, if it has one there.
    pub fn cut(&self, cell: &Unary, keeps_passed: bool, site: &Site, env: &mut Env) -> Option<Cut> {
        let (cursor, index) = self.cursor(root(cell)?, site)?;
        let rest = self.instance(cell, &cursor, "rest", env);
        let argument = |cell: &Unary, at: usize| contents(cell)[at - 1].clone();
        let parts = self.contents().map(|at| Content {
            whole: argument(cell, at),
            rest: argument(&rest, at),
            passed: None,
            rejoined: None,
            is_sequence: self.is_sequence[at],
        });
        let mut cut = Cut {
            contents: parts.collect(),
            cells: vec![rest],
            index,
        };
        let Some(start) = site.initial_value(root(cell)?).filter(|_| keeps_passed) else {
            return Some(cut);
        };
        if self.end.is_some() || self.stride.is_some() {
            let mut passed = self.instance(cell, &start, "done", env);
            self.end
                .iter()
                .for_each(|at| contents_mut(&mut passed)[at - 1] = cursor.clone());
            for (content, at) in cut.contents.iter_mut().zip(self.contents()) {
                let op = if content.is_sequence {
                    BinaryOp::Append
                } else {
                    BinaryOp::Add
                };
                content.rejoined = Some(Expr::binary(
                    op,
                    argument(&passed, at),
                    content.rest.clone(),
                ));
                content.passed = Some(argument(&passed, at));
            }
            cut.cells.insert(0, passed);
        } else if let Some((passed, whole)) = site
            .problem
            .lemmas
            .iter()
            .find_map(|it| context(it, &cut.cells[0], &start, env))
        {
            for (content, at) in cut.contents.iter_mut().zip(self.contents()) {
                content.rejoined = Some(argument(&whole, at));
            }
            cut.cells.insert(0, passed);
        }
        Some(cut)
    }
}

/// If `lemma` says that some predicate and `rest` make the predicate of `rest` at another address:
/// that other predicate and the whole, both from `start`.
fn context(lemma: &Lemma, rest: &Unary, start: &Expr, env: &mut Env) -> Option<(Unary, Unary)> {
    let (Unary::Star(around, hole), Unary::Pred(name, arguments)) = (&lemma.left, rest) else {
        return None;
    };
    let is_instance = |it: &Unary| matches!(it, Unary::Pred(found, _) if found == name);
    let (Unary::Pred(..), Unary::Pred(_, parameters)) = (&**around, &**hole) else {
        return None;
    };
    if !is_instance(hole) || !is_instance(&lemma.right) {
        return None;
    }
    let matched = parameters
        .iter()
        .zip(arguments)
        .chain([(root(&lemma.right)?, start)]);
    let matched: Vec<(&Expr, &Expr)> = matched.collect();
    let value = |parameter: &Name| {
        let found = matched
            .iter()
            .find(|(it, _)| **it == Expr::bound(parameter.clone()));
        let value = found.map_or_else(
            || Expr::Var(env.scaffold(parameter)),
            |(_, it)| (*it).clone(),
        );
        (Var::Bound(parameter.clone()), value)
    };
    let by: Substitution = lemma.parameters.iter().map(value).collect();
    Some((around.substitute(&by), lemma.right.substitute(&by)))
}

/// Candidates that tie the parts of `cuts` to what was known of the whole, to the variables, and
/// to the structures that are `built`.
pub fn cut_candidates(cuts: &[Cut], built: &[Unary], entry: &[Hyper], site: &Site) -> Vec<Hyper> {
    let all = || cuts.iter().flat_map(|cut| &cut.contents);
    let size = |content: &Content, of: &Expr| {
        if content.is_sequence {
            length(of)
        } else {
            of.clone()
        }
    };
    let is_cursor = |var: &Expr| {
        cuts.iter()
            .flat_map(|it| &it.cells)
            .chain(built)
            .any(|it| root(it) == Some(var))
    };
    let accumulators = site
        .carried()
        .filter(|it| !is_cursor(it))
        .filter_map(|it| Some((site.initial_value(&it)?, it)));
    let sizes = built.iter().filter_map(|cell| {
        let (recursion, held) = (Recursion::of(cell, site.definitions)?, contents(cell));
        let at = recursion.contents().next()?;
        let size = if recursion.is_sequence[at] {
            length(&held[at - 1])
        } else {
            held[at - 1].clone()
        };
        Some((Expr::number(0_u8), size))
    });
    let accumulators: Vec<(Expr, Expr)> = accumulators.chain(sizes).collect();
    let counts = accumulators
        .iter()
        .filter(|(start, var)| *start == Expr::number(0_u8) && site.moves_by_constants(var))
        .map(|(_, it)| it.clone());
    let indices: Vec<Expr> = cuts.iter().filter_map(|it| it.index.clone()).collect();
    let counts = if indices.is_empty() {
        counts.collect()
    } else {
        unique(indices)
    };

    let mut replacements: Vec<Vec<(Expr, Expr)>> = vec![
        all()
            .map(|it| (it.whole.clone(), it.rest.clone()))
            .collect(),
        all()
            .filter(|it| !site.is_constant(&it.whole))
            .filter_map(|it| Some((it.whole.clone(), it.rejoined.clone()?)))
            .collect(),
    ];
    for count in &counts {
        replacements.push(
            all()
                .map(|it| (size(it, &it.whole), plus(&size(it, &it.rest), count)))
                .collect(),
        );
    }
    let restated = entry
        .iter()
        .flat_map(|clause| replacements.iter().filter_map(|it| replaced(clause, it)));
    // Where an index cuts comes first, as it settles what the other candidates say on entry.
    let positions = cuts.iter().flat_map(|cut| {
        cut.contents
            .iter()
            .filter_map(|it| Some(equal(cut.index.clone()?, size(it, it.passed.as_ref()?))))
    });
    let writes = !addresses(&site.problem.round, true).is_empty();
    let mut facts = Vec::new();
    for content in all() {
        let Content {
            whole,
            rest,
            passed,
            rejoined,
            ..
        } = content;
        facts.extend(rejoined.iter().map(|it| equal(whole.clone(), it.clone())));
        facts.extend(
            rejoined
                .iter()
                .filter(|_| writes)
                .map(|it| equal(size(content, whole), size(content, it))),
        );
        let others = all()
            .filter_map(|it| it.passed.as_ref())
            .filter(|it| Some(*it) > passed.as_ref());
        facts.extend(others.filter_map(|other| Some(equal(passed.clone()?, other.clone()))));
        let functions = site
            .expressions()
            .into_iter()
            .filter(|it| matches!(it, Expr::Apply(_, arguments) if arguments.contains(whole)));
        for measure in [size(content, whole)].into_iter().chain(functions) {
            let may_follow =
                |var: &Expr| matches!(measure, Expr::Apply(..)) || site.moves_by_constants(var);
            let of = |part: &Expr| measure.rewrite(&mut |it| (it == whole).then(|| part.clone()));
            for (start, var) in accumulators
                .iter()
                .filter(|(start, var)| *start != Expr::Nil && may_follow(var))
            {
                facts.push(equal(plus(var, &of(rest)), plus(start, &measure)));
                facts.extend(
                    passed
                        .iter()
                        .map(|it| equal(var.clone(), plus(start, &of(it)))),
                );
                if !matches!(start, Expr::Number(_)) {
                    facts.push(equal(var.clone(), of(rest)));
                }
            }
        }
        for (_, var) in accumulators.iter().filter(|(start, _)| *start == Expr::Nil) {
            facts.push(equal(
                Expr::binary(BinaryOp::Append, var.clone(), rest.clone()),
                whole.clone(),
            ));
        }
    }
    let stated = |fact: Cond| shape::everywhere(&fact);
    let mut found: Vec<Hyper> = positions
        .map(stated)
        .chain(restated)
        .chain(facts.into_iter().map(stated))
        .collect();
    // The rest shrinks, so its size equals no constant.
    let fixes_rest = |clause: &Hyper| {
        let fact = unary_body(clause).and_then(as_cond);
        matches!(fact, Some(Cond::Compare(Relation::Eq, left, right)) if site.is_constant(&right) && all().any(|it| left == size(it, &it.rest)))
    };
    found.retain(|it| !fixes_rest(it));
    found
}
