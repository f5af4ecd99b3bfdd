//! Choosing the goal's tags: for each run, its scaffolds, the splits of its heap and label, and
//! its sides of each `join`.
//!
//! The goal is projected onto one generic run. The search that finds witnesses finds values for
//! the tags there, which are then read as functions of that run.

mod analogy;
mod cover;
mod functions;
mod inherit;
mod labels;
mod pivots;
mod presets;
mod projection;
mod strategy;

use self::cover::{Case, Cover, Coverer};
use self::functions::Generalizer;
use self::presets::is_copy;
use self::projection::{Focus, Projection};
use self::strategy::Likeness;
pub(super) use self::strategy::Strategy;
use super::abstraction::{Abstraction, Tags, Unfoldings};
use super::problem::Problem;
use crate::kernel::term::{Sort, Term};
use crate::prove::Exhausted;

/// How far the hypotheses are unfolded while tags are chosen.
#[derive(Clone, Default)]
pub(super) struct Depth {
    pub rounds: u32,
    pub unfoldings: Unfoldings,
}

/// What a strategy leads to at one depth.
#[derive(Default)]
pub(super) struct Choice {
    /// The sets of tags to try together; none if they are known to miss a model.
    pub tags: Vec<Tags>,
    /// The next depth, if unfolding more may lead to better tags.
    pub deeper: Option<Depth>,
}

struct Chooser<'a, 'p> {
    problem: &'a mut Problem<'p>,
    abstraction: &'a Abstraction,
    strategy: &'a Strategy,
    rounds: u32,
    deeper: Option<Depth>,
    unfoldings: &'a Unfoldings,
    is_premature: bool,
}

/// The tags that `strategy` leads to, with `abstraction` unfolded to `depth`.
pub(super) fn choose(
    problem: &mut Problem<'_>,
    abstraction: &Abstraction,
    strategy: &Strategy,
    depth: &Depth,
) -> Result<Choice, Exhausted> {
    let binders = problem.binders(problem.goal(), true);
    if !binders.iter().any(|&(it, _)| problem.is_tag(it)) {
        return Ok(Choice {
            tags: vec![Tags::default()],
            deeper: None,
        });
    }
    let mut chooser = Chooser {
        problem,
        abstraction,
        strategy,
        rounds: depth.rounds,
        deeper: None,
        unfoldings: &depth.unfoldings,
        is_premature: false,
    };
    let sets = strategy.disjuncts().map(|first| chooser.tags(first));
    let mut tags = sets.collect::<Result<Vec<_>, _>>()?;
    if chooser.is_premature && tags.len() == 1 && *strategy == Strategy::FIRST {
        tags.clear();
    }
    Ok(Choice {
        tags,
        deeper: chooser.deeper,
    })
}

impl Chooser<'_, '_> {
    fn tags(&mut self, first_disjunct: usize) -> Result<Tags, Exhausted> {
        let run = self.strategy.run(self.problem.terms);
        let models = match self.strategy {
            Strategy::Copies(models) => Some(models),
            _ => None,
        };
        let focus = models.map_or(Focus::All, |_| Focus::None);
        let projection = self.project(run, first_disjunct, focus);
        let mut cases = models.map_or(Ok(Vec::new()), |it| self.copies(run, it))?;
        cases.extend(self.cases(&projection)?);
        let mut generalizer = Generalizer {
            problem: self.problem,
            projection: &projection,
            keeps_scaffolds: matches!(self.strategy, Strategy::Witness(_, Likeness::Values)),
        };
        Ok(generalizer.tags(&cases))
    }

    fn project(&mut self, run: [Term; 2], first_disjunct: usize, focus: Focus) -> Projection {
        let mut presets = self.strategy.presets(self.problem, self.abstraction, run);
        presets.first_disjunct = first_disjunct;
        Projection::new(self.problem, presets, focus)
    }

    /// For each `exists` over states, the case of the copy that is tagged to be its witness.
    fn copies(&mut self, run: [Term; 2], models: &[Term]) -> Result<Vec<Case>, Exhausted> {
        let mut witnesses = self.problem.binders(self.problem.goal(), true);
        witnesses
            .retain(|&(it, exists)| exists && self.problem.terms.variable_sort(it) == Sort::STATE);
        let mut cases = Vec::new();
        for (position, (witness, _)) in witnesses.into_iter().enumerate() {
            let copy = is_copy(self.problem, run, position + 1);
            let model = models.get(position).or(models.last()).copied();
            let projection =
                self.project([model.unwrap_or(run[0]), run[1]], 0, Focus::Only(witness));
            let mut found = self.cases(&projection)?;
            let Some(model) = model else {
                let last = found.pop();
                cases.extend(last.map(|it| Case {
                    condition: copy,
                    ..it
                }));
                continue;
            };
            // The copies of states that are unlike the model are tagged as any run.
            for mut case in found {
                let mut at_run = |term| self.problem.replace(term, &[(model, run[0])]);
                case.values.iter_mut().for_each(|(_, it)| *it = at_run(*it));
                let condition = at_run(case.condition);
                case.condition = self.problem.terms.and(copy, condition);
                cases.push(case);
            }
        }
        Ok(cases)
    }

    fn cover(&mut self, projection: &Projection, is_bounded: bool) -> Result<Cover, Exhausted> {
        let mut coverer = Coverer {
            problem: self.problem,
            abstraction: self.abstraction,
            projection,
            depth: self.rounds,
            is_bounded,
        };
        coverer.cover()
    }

    /// The cases for `projection`. If they leave a model unserved, its frontier is to be unfolded,
    /// unless a model that has none is left unserved too.
    fn cases(&mut self, projection: &Projection) -> Result<Vec<Case>, Exhausted> {
        let cover = self.cover(projection, false)?;
        let may_help = !cover.frontiers.is_empty()
            && cover.frontiers.iter().all(|it| !it.is_empty())
            && (self.rounds == 0 || self.cover(projection, true)?.frontiers.is_empty());
        if may_help {
            self.is_premature |= cover.has_gap;
            let deeper = self.deeper.get_or_insert_with(|| Depth {
                rounds: self.rounds + 1,
                unfoldings: self.unfoldings.clone(),
            });
            for &atom in cover.frontiers.iter().flat_map(|it| &it.atoms) {
                deeper.unfoldings.add(self.problem, atom);
            }
        }
        Ok(cover.cases)
    }
}
