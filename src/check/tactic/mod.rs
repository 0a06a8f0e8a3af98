//! Which rules to try on a goal, and in what order.

mod call;
mod induction;
mod literal;
mod race;
mod recurrence;
mod relation;

pub use self::relation::uses_hint;
use super::equations;
use super::search::{Position, Search};
use crate::calculus::divergence::Loop;
use crate::calculus::stepper::Status;
use crate::calculus::{
    Answer, Features, Origin, Side, Steps, Symbol, Term, Trace, Type, TypeKind, World, machine,
};
use crate::claim::Direction;
use crate::logic::{
    Asks, Datum, Goal, Hypothesis, Index, Judgement, Obstacle, Question, Rule, Setting, Verdict, Worlds,
};
use crate::relation::Clause;

pub enum Plan {
    Try(Vec<Rule>),
    Stop(Verdict, String),
}

/// How a run on the machine ends.
pub enum Run {
    /// It has no next step, or has taken as many as were asked for.
    Rests(Trace),
    Loops(Loop),
    OutOfFuel,
}

impl From<Rule> for Plan {
    fn from(rule: Rule) -> Plan {
        Plan::Try(vec![rule])
    }
}

impl Search {
    pub fn plan(&mut self, judgement: &Judgement, position: Position) -> Plan {
        if judgement.direction == Direction::Both && !judgement.goal.is_undirected() {
            return Rule::Directions.into();
        }
        if self.kernel.has_effects() && !judgement.goal.is_undirected() {
            return self.literal_plan(judgement);
        }
        if let (Goal::Equivalent { .. }, Setting::Relation(_)) = (&judgement.goal, self.kernel.setting()) {
            return Plan::Stop(Verdict::Bounded, "no separating context was found".to_owned());
        }
        for side in Side::BOTH {
            if let Some(chain) = equations::conflict(&judgement.given.answers[side]) {
                return Rule::Equate { side, chain }.into();
            }
        }
        if let Ok(question) = self.kernel.question(judgement) {
            return self.answer(judgement, &question);
        }
        if let Ok(race) = self.kernel.race(judgement)
            && !(race.is_observation() && judgement.is_ground())
        {
            return self.race(&race, position);
        }
        if let Ok(wanted) = self.kernel.wanted_sides(judgement)
            && self.kernel.premises(judgement, &Rule::Unfold).is_err()
        {
            return self.choosing(judgement, wanted);
        }
        if let Goal::Equivalent { scope, ty, .. } = &judgement.goal {
            // Only the language's relation lets the two sides differ in a type.
            let is_quantified = |ty: &Type| ty.features().intersects(Features::FORALL | Features::EXISTS);
            let needs_relation = scope.iter().map(|(_, ty)| ty).chain([ty]).any(is_quantified);
            let mut rules =
                Vec::from_iter([Rule::Unfold].into_iter().chain(needs_relation.then_some(Rule::Adequacy)));
            rules.rotate_left(usize::from(!self.hints.is_empty()));
            return Plan::Try(rules);
        }
        if let Some((predicate, ty, terms)) = judgement.goal.as_pair() {
            let hypotheses = &judgement.given.hypotheses;
            let mut assumptions = (0..hypotheses.len()).map(Rule::Assumption);
            if let Some(rule) = assumptions.find(|rule| self.kernel.apply(judgement, rule).is_ok()) {
                return rule.into();
            }
            let is_listed = judgement.given.listings.iter().any(|listing| listing.relation == ty);
            if self.kernel.definition().is_ok_and(|definition| definition.roles.values == predicate)
                && (is_listed || matches!(ty.kind(), TypeKind::Relation(Origin::Unknown(_), _)))
            {
                return match self.membership_rules(judgement, ty, terms) {
                    rules if rules.is_empty() => {
                        Plan::Stop(Verdict::Bounded, "the pair is not known to be in the relation".to_owned())
                    }
                    rules => Plan::Try(rules),
                };
            }
            // A function that is part of a larger hypothesis is known as soon as that is taken apart.
            let function = terms.iter().find_map(|term| term.as_unknown_function());
            if let Some(rule) = function.and_then(|function| self.inversion(judgement, function)) {
                return rule.into();
            }
        }
        Rule::Unfold.into()
    }

    fn answer(&mut self, judgement: &Judgement, Question { term, asks }: &Question) -> Plan {
        let enough = match asks {
            Asks::Within(_, Index::Fixed(bound)) => Some(bound.max(&0).unsigned_abs()),
            Asks::Within(_, Index::Current(offset)) => {
                judgement.worlds.high.map(|high| high.0.saturating_add_signed(*offset))
            }
            Asks::Gives(Some(result)) => {
                result.steps.map(|steps| steps.0).or(result.horizon.map(|horizon| horizon.0))
            }
            Asks::Gives(None) | Asks::Halts | Asks::Result(_) => None,
        };
        // A wrong count is reported with the right one, if the run is not much longer.
        let slack = if let Asks::Gives(_) = asks { 1_000 } else { 1 };
        let side = Side::BOTH
            .into_iter()
            .find(|&side| self.kernel.typer(side).type_of(term).is_some())
            .unwrap_or(Side::Left);
        match self.run(term, side, enough.map(|steps| Steps(steps) + Steps(slack)), &[]) {
            Run::Rests(trace) => Rule::Evaluate(trace.steps).into(),
            Run::Loops(evidence) => Rule::Diverges(evidence).into(),
            Run::OutOfFuel => self.out_of_fuel("the term"),
        }
    }

    /// Runs a term until it rests, or for `enough` steps if more would tell nothing new.
    fn run(&mut self, term: &Term, side: Side, enough: Option<Steps>, answers: &[Answer]) -> Run {
        let fuel = self.meter.effort.fuel;
        let (language, limit) = (self.kernel.language(side), enough.map_or(fuel, |enough| enough.min(fuel)));
        let trace =
            match machine::run_unless(term, language, limit, answers, |held| self.meter.stops_run(held)) {
                Ok(trace) => trace,
                Err(evidence) => return Run::Loops(evidence),
            };
        // One long run must not use up a proof, since the fuel is there to bound it.
        self.spend((trace.steps.0 / 100).min(self.meter.effort.goals / 16));
        if Some(trace.steps) != enough && trace.term.status() == Status::Reducible {
            self.spend(trace.steps.0 / 2_000);
            self.meter.is_exhausted = trace.term.is_exhausted();
            return Run::OutOfFuel;
        }
        self.kernel.remember(term, answers, &trace);
        Run::Rests(trace)
    }

    fn out_of_fuel(&mut self, what: &str) -> Plan {
        if self.meter.is_late() {
            return Plan::Stop(
                Verdict::Unknown,
                format!("the time ran out while {what} was running: raise --timeout"),
            );
        }
        self.meter.ran_out_of_fuel = true;
        if self.meter.is_exhausted {
            return Plan::Stop(Verdict::Unknown, format!("{what} {}", Term::EXHAUSTED));
        }
        Plan::Stop(
            Verdict::Unknown,
            format!(
                "{what} does not stop within {} steps, or the memory that they allow: raise --fuel",
                self.meter.effort.fuel
            ),
        )
    }

    /// The split that removes an obstacle, if there is one.
    pub fn way_around(&mut self, judgement: &Judgement, obstacle: Obstacle) -> Option<Rule> {
        match obstacle {
            Obstacle::Symbol(symbol) => Some(self.split(judgement, symbol)),
            Obstacle::World(world) => Some(Rule::SplitWorlds(world)),
            Obstacle::ManyWorlds => {
                let (low, high) = (judgement.worlds.low, judgement.worlds.high?);
                Some(Rule::SplitWorlds(World(low.0.midpoint(high.0) + 1)))
            }
            Obstacle::Refused(_) => None,
        }
    }

    /// Learns the form of a symbol: from the clauses if it is related to something, and else from its type.
    pub(super) fn split(&self, judgement: &Judgement, symbol: Symbol) -> Rule {
        self.inversion(judgement, symbol).unwrap_or(Rule::Split(symbol.id))
    }

    fn inversion(&self, judgement: &Judgement, symbol: Symbol) -> Option<Rule> {
        let is_about = |hypothesis: &Hypothesis| hypothesis.terms.iter().any(|term| term.mentions(symbol.id));
        judgement.given.hypotheses.iter().position(|h| is_about(h) && self.has_cases(h)).map(Rule::Invert)
    }

    /// A quantified clause has cases only in what its patterns say, and an unknown relation has none.
    fn has_cases(&self, hypothesis: &Hypothesis) -> bool {
        let Ok(definition) = self.kernel.definition() else { return false };
        let pair = hypothesis.terms.clone().map(Datum::Term);
        let is_unmatched = |clause: &Clause| {
            matches!(
                clause.at(&[hypothesis.ty], hypothesis.level, &pair, Worlds::ALL),
                Err(Obstacle::Symbol(_))
            )
        };
        match hypothesis.ty.kind() {
            TypeKind::Relation(origin, _) => !matches!(origin, Origin::Unknown(_)),
            _ => {
                !self.kernel.is_quantified(hypothesis)
                    || definition.predicate(hypothesis.predicate).clauses.iter().any(is_unmatched)
            }
        }
    }
}
