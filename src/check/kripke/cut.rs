//! Goals at which a proof may meet one that it has seen: it closes a cycle there, shares a proof, or
//! finds that the earlier goal has to be made more general.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::shape::{Shape, Shapes, generalisation, integers_of, map_situation};
use super::{Cause, Failure, GoalId, Path, Proof, Prover, situation};
use crate::calculus::{Integer, Polynomial, SymbolId};
use crate::check::hull::Hull;
use crate::claim::Direction;
use crate::logic::kripke::{Move, Situation};
use crate::logic::{Goal, Judgement, Kernel, Rule};

#[derive(Default)]
pub struct Cuts {
    all: Vec<Cut>,
    by_shape: FxHashMap<Shape, Vec<usize>>,
    shapes: Shapes,
    /// The shapes at which a more general goal turned out to have no proof.
    unrolled: FxHashSet<Shape>,
}

struct Cut {
    shape: Shape,
    situation: Arc<Situation>,
    direction: Direction,
    goal: GoalId,
    /// The way to it, for as long as its proof is under way.
    open: Option<Path>,
    is_general: bool,
    /// Later goals of its shape, which it should have had as instances.
    misfits: Vec<Situation>,
}

/// How to go on at a goal that is new.
pub type Onwards<'c> = fn(&mut Prover<'c>, &Judgement, Path) -> Proof;

/// How often a shape may come back on one path before it is generalised: across cases, and without any.
const REPEATS: [usize; 2] = [2, 24];
const MOST_REPEATS: usize = 300;

impl Cuts {
    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn shape_of(&mut self, now: &Situation) -> Shape {
        self.shapes.of(now)
    }

    pub fn truncate(&mut self, length: usize) {
        for cut in self.all.drain(length.min(self.all.len())..) {
            self.by_shape.get_mut(&cut.shape).and_then(Vec::pop);
        }
    }
}

impl<'c> Prover<'c> {
    pub(super) fn cut(&mut self, goal: &Judgement, path: Path, onwards: Onwards<'c>) -> Proof {
        let now = situation(goal)?;
        if now.collected() == *now {
            return self.recognise(goal, path, onwards);
        }
        self.apply_then(goal, Rule::Kripke(Move::Collect), path, |prover, _, premise, path| {
            prover.recognise(&premise.judgement, path, onwards)
        })
    }

    fn recognise(&mut self, goal: &Judgement, path: Path, onwards: Onwards<'c>) -> Proof {
        let now = situation(goal)?;
        let shape = self.cuts.shapes.of(now);
        let mut alike = self.cuts.by_shape.get(&shape).cloned().unwrap_or_default();
        alike.retain(|&number| number >= path.first_cut);
        let open =
            Vec::from_iter(alike.iter().copied().filter(|&number| self.cuts.all[number].open.is_some()));
        let closed = alike.iter().rev().copied().filter(|&number| self.cuts.all[number].open.is_none());
        for number in Vec::from_iter(
            open.iter().rev().copied().take(4).chain(open.first().copied()).chain(closed.take(4)),
        ) {
            let cut = &self.cuts.all[number];
            let is_guarded = cut.open.is_none_or(|then| then.guards < path.guards);
            let (rule, target) =
                (generalisation(&cut.situation, cut.direction, now).filter(|_| is_guarded), cut.goal);
            if let Some(rule) = rule.map(|rule| Rule::Kripke(Move::Generalise(rule)))
                && self.kernel.apply(goal, &rule).is_ok()
            {
                return self.apply_then(goal, rule, path, |_, _, _, _| Ok(target));
            }
        }
        if let Some(first) = open
            .first()
            .map(|&number| &mut self.cuts.all[number])
            .filter(|_| !self.cuts.unrolled.contains(&shape))
        {
            let repeats = REPEATS[usize::from(first.open.is_some_and(|then| then.forks == path.forks))];
            if (first.is_general || open.len() >= repeats)
                && now.terms.iter().all(|term| term.nodes() < 20_000)
            {
                first.misfits.push(now.clone());
                return Ok(GoalId::POSTPONED);
            }
        }
        if open.len() > MOST_REPEATS.min(self.effort.depth as usize) {
            return Err(Failure::at(goal, Cause::TooDeep, "the goal keeps coming back in other forms"));
        }
        self.establish(goal, shape, path, onwards)
    }

    /// Proves a new goal, or one that has it and all its misfits as instances.
    fn establish(&mut self, goal: &Judgement, shape: Shape, path: Path, onwards: Onwards<'c>) -> Proof {
        let (now, mut misfits) = (situation(goal)?, Vec::new());
        if let Some(proof) = self.attempt(goal, None, shape, &mut misfits, path, onwards) {
            return proof;
        }
        let mut widening = Widening::of(now);
        while let Some(general) =
            widening.including(&mut self.kernel, std::mem::take(&mut misfits), &self.thresholds)
        {
            match self.attempt(goal, Some(Arc::new(general)), shape, &mut misfits, path, onwards) {
                Some(Err(failure)) if failure.cause != Cause::Spent => break,
                Some(proof) => return proof,
                None => {}
            }
        }
        self.cuts.unrolled.insert(shape);
        let proof = self.attempt(goal, None, shape, &mut misfits, path, onwards);
        proof.unwrap_or_else(|| Err(Failure::at(goal, Cause::Stuck, "no general goal was found")))
    }

    /// `None` if the proof has met misfits.
    fn attempt(
        &mut self,
        goal: &Judgement,
        general: Option<Arc<Situation>>,
        shape: Shape,
        misfits: &mut Vec<Situation>,
        path: Path,
        onwards: Onwards<'c>,
    ) -> Option<Proof> {
        let (goals, cuts, is_general) = (self.goals.len(), self.cuts.len(), general.is_some());
        let mut registered = |prover: &mut Self, goal: &Judgement, path: Path| {
            let Goal::Kripke(situation) = &goal.goal else { return onwards(prover, goal, path) };
            let (situation, id) = (Arc::clone(situation), GoalId(prover.goals.len()));
            prover.cuts.by_shape.entry(shape).or_default().push(cuts);
            prover.cuts.all.push(Cut {
                shape,
                situation,
                direction: goal.direction,
                goal: id,
                open: Some(path),
                is_general,
                misfits: Vec::new(),
            });
            let proof = onwards(prover, goal, path);
            let cut = &mut prover.cuts.all[cuts];
            (cut.open, *misfits) = (None, std::mem::take(&mut cut.misfits));
            proof
        };
        let proof = match general {
            None => registered(self, goal, path),
            Some(general) => match situation(goal).map(|now| generalisation(&general, goal.direction, now)) {
                Ok(Some(rule)) => self.apply_then(
                    goal,
                    Rule::Kripke(Move::Generalise(rule)),
                    path,
                    |prover, _, premise, path| registered(prover, &premise.judgement, path),
                ),
                _ => Err(Failure::at(goal, Cause::Stuck, "no general goal was found")),
            },
        };
        if proof.is_err() || !misfits.is_empty() {
            self.goals.truncate(goals);
            self.cuts.truncate(cuts);
        }
        (proof.is_err() || misfits.is_empty()).then_some(proof)
    }
}

/// The least general goal that has some goals of one shape as instances, as far as hulls can say.
struct Widening<'s> {
    first: &'s Situation,
    /// Each goal, with its integers.
    examples: Vec<(Situation, Vec<Polynomial>)>,
    latest: Option<Situation>,
}

impl<'s> Widening<'s> {
    const MOST_ROUNDS: usize = 60;

    fn of(first: &'s Situation) -> Widening<'s> {
        Widening { first, examples: vec![(first.clone(), integers_of(first))], latest: None }
    }

    /// `None` if the misfits teach nothing new.
    fn including(
        &mut self,
        kernel: &mut Kernel,
        misfits: Vec<Situation>,
        thresholds: &[Integer],
    ) -> Option<Situation> {
        let width = self.examples[0].1.len();
        let examples = misfits.into_iter().take(4).map(|misfit| (integers_of(&misfit), misfit));
        self.examples.extend(
            examples
                .filter(|(integers, _)| integers.len() == width)
                .map(|(integers, misfit)| (misfit, integers)),
        );
        let mut rigid = Vec::from_iter(
            self.first.rigid_symbols().into_iter().filter(|own| own.is_integer()).map(|own| own.id),
        );
        rigid.sort_unstable();
        rigid.dedup();
        let (mut supply, mut position) = (self.first.supply(), 0);
        let mut columns: Vec<(SymbolId, Vec<&Polynomial>)> = Vec::new();
        let mut general = map_situation(self.first, &mut |own| {
            let column = Vec::from_iter(self.examples.iter().map(|(_, integers)| &integers[position]));
            position += 1;
            if column.iter().all(|value| *value == own) && own.symbols().iter().all(|id| rigid.contains(id)) {
                return own.clone();
            }
            let known = columns.iter().find(|(_, values)| *values == column).map(|(id, _)| *id);
            let id = known.unwrap_or_else(|| supply.number());
            columns.extend(known.is_none().then_some((id, column)));
            Polynomial::symbol(id)
        });
        let mut hull =
            Hull::new(columns.iter().map(|(id, _)| *id).chain(rigid.iter().copied()).collect(), thresholds);
        for (number, (example, _)) in self.examples.iter().enumerate() {
            let point = columns
                .iter()
                .map(|(_, values)| values[number].clone())
                .chain(rigid.iter().map(|&id| Polynomial::symbol(id)));
            hull.widen(&mut kernel.solver, &example.facts, &Vec::from_iter(point));
        }
        (general.facts, general.answers) = (hull.facts(), Vec::new());
        let is_new = self.latest.replace(general.clone()).is_none_or(|latest| latest != general);
        (is_new && self.examples.len() < Self::MOST_ROUNDS).then_some(general)
    }
}
