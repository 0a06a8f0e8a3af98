//! The short cuts for goals that compare two running terms: observations, E, and approximation.
//!
//! In each, one side is observed. If it stops in time the other must stop too, and with a like value.

use super::worlds::signed;
use super::{
    Applied, Descent, Goal, Hypothesis, Index, Judgement, Kernel, Obstacle, Premise, SizeBound, Step, Why,
    Worlds, require,
};
use crate::calculus::stepper::{self, Focus, Status};
use crate::calculus::{Answer, Kind, Side, Steps, Supply, Term, Trace, Type};
use crate::relation::{Measure, Observation, PredicateId};

pub struct Race<'j> {
    pub judgement: &'j Judgement,
    pub terms: [&'j Term; 2],
    pub observed: Side,
    pub finish: Finish,
}

/// What is asked of the two sides once they have stopped.
#[derive(Clone, Copy)]
pub enum Finish {
    /// An observation asks nothing more.
    Halting(PredicateId, Observation),
    /// E is met by values in V.
    Related(PredicateId, Observation, Type),
    /// Contextual approximation compares values by their structure. It has no worlds to spend.
    Similar(Type),
}

impl Observation {
    /// Those of `worlds` in which the observation is not yet vacuous for a run that starts so.
    pub fn worlds_that_see(self, run: &Trace, worlds: Worlds) -> Option<Worlds> {
        let Some(measure) = self.measure else { return Some(worlds) };
        let used = if measure == Measure::Steps { run.steps.0 } else { run.horizon.0 };
        worlds.at_least(signed(used).saturating_sub(self.slack - 1))
    }
}

impl<'j> Race<'j> {
    pub fn is_observation(&self) -> bool {
        matches!(self.finish, Finish::Halting(..))
    }

    pub fn observation(&self) -> Option<Observation> {
        match self.finish {
            Finish::Halting(_, observation) | Finish::Related(_, observation, _) => Some(observation),
            Finish::Similar(_) => None,
        }
    }

    /// Whether the steps of the observed side are taken from the world.
    pub fn is_timed(&self) -> bool {
        self.observation().is_some_and(|observation| observation.measure.is_some())
    }

    pub fn counts_size(&self) -> bool {
        self.observation().is_some_and(|observation| observation.measure == Some(Measure::Horizon))
    }

    /// An answer hides how many steps a call took, so a side whose steps count gets none.
    pub fn answers(&self, side: Side) -> &'j [Answer] {
        if side == self.observed && self.is_timed() { &[] } else { &self.judgement.given.answers[side] }
    }

    /// The same goal for other terms.
    pub fn with_terms(&self, terms: [Term; 2]) -> Judgement {
        self.judgement.with_goal(match self.finish {
            Finish::Halting(predicate, _) => Goal::pair(predicate, vec![], terms),
            Finish::Related(predicate, _, ty) => Goal::pair(predicate, vec![ty], terms),
            Finish::Similar(ty) => Goal::Approximates { ty, terms },
        })
    }

    /// The same goal with `value` in the place of one side's redex.
    pub fn resumed(&self, side: Side, value: Term) -> Judgement {
        self.with_terms(
            side.arrange(Focus::of(self.terms[side]).replace(0, value), self.terms[side.other()].clone()),
        )
    }
}

impl Kernel {
    pub fn race<'j>(&self, judgement: &'j Judgement) -> Applied<Race<'j>> {
        let (from, other) = (judgement.from()?, Obstacle::Refused("the goal does not compare two runs"));
        let (terms, observed, finish) = match (&judgement.goal, &judgement.goal.terms()[..]) {
            (Goal::Approximates { ty, .. }, &[left, right]) => ([left, right], from, Finish::Similar(*ty)),
            (Goal::Holds { predicate, types, .. }, &[left, right]) => {
                let observation = self.definition()?.observation(*predicate, from).ok_or(other)?;
                let finish = match types.first() {
                    None => Finish::Halting(*predicate, observation),
                    Some(ty) => Finish::Related(*predicate, observation, *ty),
                };
                ([left, right], observation.observed, finish)
            }
            _ => return Err(other),
        };
        Ok(Race { judgement, terms, observed, finish })
    }

    pub(super) fn reduce(&mut self, judgement: &Judgement, steps: [Steps; 2]) -> Applied<Step> {
        let race = self.race(judgement)?;
        let traces = Side::BOTH.map(|side| self.advance(race.terms[side], steps[side], race.answers(side)));
        require(
            Side::BOTH.iter().all(|&side| traces[side].steps == steps[side]),
            "a run is shorter than that",
        )?;
        let observed = &traces[race.observed];
        if observed.term.status() == Status::Stuck {
            return Ok(Step::suffices([]));
        }
        let reduced = race.with_terms(traces.each_ref().map(|trace| trace.term.clone()));
        let premise = match race.observation().filter(|_| race.is_timed()) {
            Some(observation) => self.pay(reduced, race.terms[race.observed], observed, observation),
            None => Some(reduced),
        };
        let is_guarded = observed.steps > free_steps(race.terms[race.observed], race.answers(race.observed));
        let descent = if is_guarded && (race.is_timed() || race.observation().is_none()) {
            Descent::Lower
        } else {
            Descent::Level
        };
        Ok(Step::suffices(
            premise.map(|judgement| Premise::new(Why::Reduction, judgement).descending(descent)),
        ))
    }

    /// Keeps the worlds that are large enough to see the observed run, and takes its steps from them.
    fn pay(
        &self,
        mut reduced: Judgement,
        start: &Term,
        run: &Trace,
        observation: Observation,
    ) -> Option<Judgement> {
        let (steps, room) = (signed(run.steps.0), observation.slack - 1);
        reduced.worlds = observation.worlds_that_see(run, reduced.worlds)?;
        if observation.measure == Some(Measure::Horizon) && start.has_symbols() {
            // Every term of the run has to fit, whatever its symbols turn out to be.
            let mut fits = |term: &Term, spent: i64| {
                reduced.given.sizes.push(SizeBound { term: term.clone(), offset: room - spent })
            };
            fits(start, steps.min(1));
            fits(&run.term, steps);
            if let (Status::Calls(_), Some(earlier)) = (run.term.status(), run.steps.0.checked_sub(1))
                && let Kind::App(_, argument) =
                    Focus::of(&self.advance(start, Steps(earlier), &[]).term).redex().kind()
            {
                fits(argument, steps);
            }
        }
        reduced.shifted(-steps)
    }

    pub(super) fn values(&mut self, judgement: &Judgement) -> Applied<Step> {
        let race = self.race(judgement)?;
        let may_run = |side| side == race.observed && race.is_observation();
        require(
            Side::BOTH.into_iter().all(|side| may_run(side) || race.terms[side].is_value()),
            "a side is not a value",
        )?;
        match race.finish {
            Finish::Halting(..) => Ok(Step::suffices([])),
            Finish::Related(_, _, ty) => {
                let goal = Goal::pair(self.definition()?.roles.values, vec![ty], race.terms.map(Term::clone));
                Ok(Step::suffices([Premise::new(Why::Premise, judgement.with_goal(goal))]))
            }
            Finish::Similar(ty) => self.similar_values(judgement, race.terms, ty),
        }
    }

    pub(super) fn bind(&mut self, judgement: &Judgement, frames: [usize; 2], ty: Type) -> Applied<Step> {
        let race = self.race(judgement)?;
        let foci = race.terms.map(Focus::of);
        let [Some(left), Some(right)] = Side::BOTH.map(|side| foci[side].enclosing(frames[side])) else {
            return Err(Obstacle::Refused("there are not so many frames"));
        };
        require(self.are_terms_of([left, right], ty), "the subterms do not have that type")?;
        require(
            ty.next_symbol() <= judgement.supply().peek(),
            "the type has a number that the judgement lacks",
        )?;
        let terms = [left.clone(), right.clone()];
        let inner = match race.finish {
            Finish::Similar(_) => Goal::Approximates { ty, terms },
            _ => {
                let (definition, from) = (self.definition()?, judgement.from()?);
                require(
                    definition.observation(definition.roles.terms, from) == race.observation(),
                    "E observes otherwise",
                )?;
                Goal::pair(definition.roles.terms, vec![ty], terms)
            }
        };
        let rest = self.with_results(&race, ty, &mut judgement.supply(), |side, result| {
            foci[side].replace(frames[side], result)
        })?;
        let inner = Premise::new(Why::Premise, judgement.with_goal(inner));
        Ok(Step::suffices([inner].into_iter().chain(rest.map(|(rest, _)| Premise::new(Why::Answer, rest)))))
    }

    /// The race as it goes on from any pair of results related at `ty`, with that pair. `None` if
    /// the type has no values.
    pub(super) fn with_results(
        &mut self,
        race: &Race,
        ty: Type,
        supply: &mut Supply,
        resume: impl Fn(Side, Term) -> Term,
    ) -> Applied<Option<(Judgement, [Term; 2])>> {
        let results = match race.finish {
            Finish::Similar(_) => {
                supply.value(ty, self.language(Side::Left)).map(|value| [value.clone(), value])
            }
            _ => self.generic_values(ty, supply),
        };
        let Some(results) = results else { return Ok(None) };
        let mut rest = race.with_terms(Side::BOTH.map(|side| resume(side, results[side].clone())));
        if race.observation().is_some() {
            let definition = self.definition()?;
            rest = if race.is_timed() { rest.downward(&definition)? } else { rest };
            let predicate = definition.roles.values;
            rest.given.hypotheses.push(Hypothesis {
                predicate,
                ty,
                level: Index::CURRENT,
                terms: results.clone(),
            });
        }
        Ok(Some((rest, results)))
    }
}

/// How many of a run's first steps only answer a call. The body that is skipped may be a value
/// already, so such a step need not stand for a real one, and cannot guard a cycle.
fn free_steps(term: &Term, answers: &[Answer]) -> Steps {
    let answered =
        |term: &Term| stepper::step(term, answers).filter(|_| matches!(term.status(), Status::Calls(_)));
    let first = if answers.is_empty() { None } else { answered(term) };
    Steps(std::iter::successors(first, answered).count() as u64)
}
