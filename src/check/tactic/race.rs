//! Tactics for two running terms: the observed side leads, and the other follows.

use super::{Plan, Run};
use crate::calculus::stepper::Status;
use crate::calculus::{Side, Steps, Symbol, Trace, Type};
use crate::check::search::{Position, Search};
use crate::logic::{Finish, Race, Rule, Verdict};

const SIDES: [&str; 2] = ["the left side", "the right side"];

impl Search {
    pub(super) fn race(&mut self, race: &Race, position: Position) -> Plan {
        let (observed, other) = (race.observed, race.observed.other());
        if race.observation().is_none() && race.terms[observed].erases_like(race.terms[other]) {
            return Rule::Identical.into();
        }
        if race.is_observation() && race.terms[other].is_value() {
            return Rule::Values.into();
        }
        // Recursive data is costly to follow through code that the two sides share.
        let has_recursive_data = || race.terms[observed].symbols().iter().any(|symbol| symbol.ty.has_mu());
        let is_fresh = race.observation().is_none() && position.unrollings + position.inductions == 0;
        match self.lead(race, position) {
            Plan::Try(rules)
                if is_fresh && matches!(rules[..], [Rule::Reduce(_), ..]) && has_recursive_data() =>
            {
                Plan::Try([Rule::Congruence].into_iter().chain(rules).collect())
            }
            plan => plan,
        }
    }

    fn lead(&mut self, race: &Race, position: Position) -> Plan {
        let (observed, other) = (race.observed, race.observed.other());
        let worlds = race.judgement.worlds;
        let enough = worlds.high.filter(|_| race.is_timed()).map(|high| Steps(high.0) + Steps(1));
        let leader = match self.run(race.terms[observed], observed, enough, race.answers(observed)) {
            Run::Rests(trace) => trace,
            Run::Loops(evidence) => return Rule::Diverges(evidence).into(),
            Run::OutOfFuel => return self.out_of_fuel(SIDES[observed]),
        };
        let seen = race
            .observation()
            .map_or(Some(worlds), |observation| observation.worlds_that_see(&leader, worlds));
        if seen.is_none() || leader.term.status() == Status::Stuck {
            return Rule::Reduce(observed.arrange(leader.steps, Steps(0))).into();
        }
        let follower = self.run(race.terms[other], other, None, race.answers(other));
        let followed = if let Run::Rests(Trace { steps, .. }) = follower { steps } else { Steps(0) };
        if leader.steps + followed > Steps(0) || seen != Some(worlds) {
            let reduce = Rule::Reduce(observed.arrange(leader.steps, followed));
            let exactly = self.exact_sizes(race, &leader).filter(|_| leader.steps > Steps(0));
            return Plan::Try([reduce].into_iter().chain(exactly).collect());
        }
        match (leader.term.status(), follower) {
            (Status::Waits(symbol), _) => self.waiting(race, observed, symbol, position),
            (Status::Calls(function), _) => self.calling(race, observed, function, position),
            (_, Run::OutOfFuel) => self.out_of_fuel(SIDES[other]),
            (_, follower) => {
                if let Some(rule) = self.induction_hypothesis(race) {
                    return rule.into();
                }
                match (race.terms[other].status(), follower) {
                    (_, Run::Loops(_)) | (Status::Stuck | Status::Reducible, _) => {
                        self.behind(race, "does not stop")
                    }
                    (Status::Value, _) => self.finishing(race, &leader, position),
                    (Status::Waits(symbol), _) => self.waiting(race, other, symbol, position),
                    (Status::Calls(_), _) => match self.unanswered(race, position) {
                        rules if rules.is_empty() => {
                            self.behind(race, "makes a call that the other side never made")
                        }
                        rules => Plan::Try(rules),
                    },
                }
            }
        }
    }

    /// A run on symbols has only a lower bound for its horizon. Near the top of the worlds the exact
    /// one matters, and data can be split until it is known.
    fn exact_sizes(&self, race: &Race, run: &Trace) -> Option<Rule> {
        let high = race.judgement.worlds.high.filter(|_| race.counts_size())?;
        let symbols = race.terms[race.observed].symbols().into_iter();
        let mut growable =
            symbols.filter(|symbol| !symbol.is_function() && symbol.ty != Type::bool()).peekable();
        let first = *growable.peek()?;
        let growth = growable.fold(0u64, |total, symbol| total.saturating_add(symbol.ty.nodes()));
        let is_near = high.0 <= run.horizon.0.saturating_add(growth.saturating_mul(3));
        is_near.then(|| self.split(race.judgement, first))
    }

    fn finishing(&mut self, race: &Race, run: &Trace, position: Position) -> Plan {
        // Only a function can lead back to a goal that is open.
        let may_recur =
            matches!(race.finish, Finish::Related(_, _, ty) | Finish::Similar(ty) if !ty.is_first_order());
        let mut rules = if may_recur { self.recurrences(race, position) } else { Vec::new() };
        rules.push(Rule::Values);
        rules.extend(self.exact_sizes(race, run));
        Plan::Try(rules)
    }

    fn waiting(&mut self, race: &Race, side: Side, symbol: Symbol, position: Position) -> Plan {
        let split = self.split(race.judgement, symbol);
        if !symbol.ty.has_mu() {
            return split.into();
        }
        let mut rules = self.recurrences(race, position);
        match race.finish {
            Finish::Similar(_) => rules.extend(self.on_recursive_data(race, side, symbol, position)),
            _ => rules.push(split),
        }
        Plan::Try(rules)
    }

    /// The observed side has stopped, and the other has not. The goal can still hold, if the value
    /// turns out too large for the world to see.
    fn behind(&mut self, race: &Race, reason: &str) -> Plan {
        let growable =
            race.terms[race.observed].exposed_symbols().into_iter().find(|symbol| symbol.ty != Type::bool());
        match growable.filter(|_| race.counts_size() && race.judgement.worlds.high.is_some()) {
            Some(symbol) => self.split(race.judgement, symbol).into(),
            None => Plan::Stop(Verdict::Bounded, format!("{} {reason}", SIDES[race.observed.other()])),
        }
    }
}
