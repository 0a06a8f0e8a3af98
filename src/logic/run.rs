//! The rules that settle a goal by running one term.

use super::expression::Reader;
use super::formula::part;
use super::{Applied, Datum, Goal, Index, Judgement, Kernel, Obstacle, Step, require};
use crate::calculus::divergence::Loop;
use crate::calculus::stepper::Status;
use crate::calculus::{Answer, Quantifier, Steps, Term};
use crate::claim::RunResult;
use crate::relation::{Formula, Measure, Quantity};

/// A question about how one term runs.
pub struct Question {
    pub term: Term,
    pub asks: Asks,
}

pub enum Asks {
    Halts,
    /// Whether the measure is at most this.
    Within(Measure, Index),
    /// With no result, whether it diverges.
    Gives(Option<RunResult>),
    /// What its value is, for the goal to go on with.
    Result(Quantifier),
}

impl Kernel {
    pub fn question(&self, judgement: &Judgement) -> Applied<Question> {
        let other = Err(Obstacle::Refused("the goal is not about one run"));
        let (term, asks) = match &judgement.goal {
            Goal::Runs { term, result } => (term.clone(), Asks::Gives(result.clone())),
            Goal::Formula { id, env } => {
                let reader = Reader { env, worlds: judgement.worlds };
                match &self.definition()?.formula(*id).formula {
                    Formula::Halts(term) => (reader.term(term)?, Asks::Halts),
                    Formula::Result { quantifier, term, .. } => {
                        (reader.term(term)?, Asks::Result(*quantifier))
                    }
                    Formula::Less {
                        left: Quantity::Run(measure, term),
                        strict,
                        right: Quantity::Number(bound),
                    } => (
                        reader.term(term)?,
                        Asks::Within(*measure, reader.number(*bound)?.plus(-i64::from(*strict))),
                    ),
                    _ => return other,
                }
            }
            _ => return other,
        };
        Ok(Question { term, asks })
    }

    pub(super) fn evaluate(&mut self, judgement: &Judgement, steps: Steps) -> Applied<Step> {
        let Question { term, asks } = self.question(judgement)?;
        let trace = self.advance(&term, steps, &[]);
        require(trace.steps == steps, "the run is shorter than that")?;
        let stops = match trace.term.status() {
            Status::Value => Ok(true),
            Status::Stuck => Ok(false),
            Status::Waits(symbol) => Err(Obstacle::Symbol(symbol)),
            Status::Reducible | Status::Calls(_) => Err(Obstacle::Refused("the run has not ended")),
        };
        let holds = match asks {
            Asks::Halts => stops?,
            Asks::Result(_) if stops? => return self.with_value(judgement, trace.term),
            Asks::Result(quantifier) => quantifier == Quantifier::Forall,
            Asks::Within(measure, bound) => {
                let used = if measure == Measure::Steps { trace.steps.0 } else { trace.horizon.0 };
                let is_exact = measure == Measure::Steps || !term.has_symbols();
                judgement.worlds.at_most(Index::count(used), bound)?
                    && stops?
                    && require(is_exact, "the sizes of symbols are not known").map(|()| true)?
            }
            Asks::Gives(None) => stops.map(|_| false)?,
            Asks::Gives(Some(RunResult { value, steps, horizon })) => {
                // A run that has outlasted the claim refutes it, however it goes on.
                steps.is_none_or(|steps| trace.steps <= steps)
                    && horizon.is_none_or(|horizon| trace.horizon <= horizon)
                    && stops?
                    && trace.term.program().erases_like(&value)
                    && steps.is_none_or(|steps| trace.steps == steps)
                    && horizon.is_none_or(|horizon| trace.horizon == horizon)
            }
        };
        Ok(settled(judgement, holds))
    }

    fn with_value(&mut self, judgement: &Judgement, result: Term) -> Applied<Step> {
        let (definition, other) = (self.definition()?, Obstacle::Refused("the goal is not about a result"));
        let Goal::Formula { id, env } = &judgement.goal else { return Err(other) };
        let Formula::Result { value, body, .. } = definition.formula(*id).formula else { return Err(other) };
        let mut env = env.clone();
        env.insert(value, Datum::Term(result));
        let step = Step::all([self.single(part(&definition, judgement, body, &env)?)]);
        Ok(if judgement.is_ground() { step } else { step.proving_only() })
    }

    pub(super) fn diverges(&mut self, judgement: &Judgement, evidence: &Loop) -> Applied<Step> {
        if let Ok(race) = self.race(judgement) {
            self.confirm_loop(race.terms[race.observed], race.answers(race.observed), evidence)?;
            return Ok(Step::suffices([]));
        }
        let Question { term, asks } = self.question(judgement)?;
        self.confirm_loop(&term, &[], evidence)?;
        Ok(settled(judgement, matches!(asks, Asks::Gives(None) | Asks::Result(Quantifier::Forall))))
    }

    pub(super) fn confirm_loop(&self, term: &Term, answers: &[Answer], evidence: &Loop) -> Applied<()> {
        require(
            evidence.holds_of(term, answers, |from, steps| self.advance(from, steps, answers)),
            "the run does not loop so",
        )
    }
}

fn settled(judgement: &Judgement, holds: bool) -> Step {
    if judgement.is_concrete() { Step::truth(holds) } else { Step::truth(holds).proving_only() }
}
