//! Tries a won play as a real context, and shortens it by leaving out calls that it wins without.

use super::Game;
use super::realise::realise;
use super::record::{Play, Turn};
use crate::calculus::stepper::Status;
use crate::calculus::{Side, Steps, Term, machine};
use crate::logic::{Ending, Rule};

/// Why a context does not count.
enum Failure {
    NoSeparation,
    OutOfFuel,
}

impl Game<'_> {
    /// The turns that shrinking may write down, over all its trials.
    const SHRINKING: usize = 800;

    pub(super) fn separation(&mut self, mut play: Play) -> Option<Rule> {
        if play.is_doubtful {
            self.doubts = self.doubts.checked_sub(1)?;
        }
        let (mut rule, steps) = match self.trial(&play, self.meter.effort.fuel) {
            Ok(found) => found,
            Err(Failure::NoSeparation) => return None,
            Err(Failure::OutOfFuel) => {
                self.meter.ran_out_of_fuel = true;
                return None;
            }
        };
        let fuel = self.meter.effort.fuel.min(steps + steps + Steps(2_000));
        let mut trials = 0..Game::SHRINKING / play.turns.len().max(steps.0 as usize / 500);
        // The first turn fills the hole, and has to stay.
        let mut index = 1;
        while index < play.turns.len() {
            match without_call(&play, index) {
                Some(_) if trials.next().is_none() => break,
                Some(shorter) if let Ok((found, _)) = self.trial(&shorter, fuel) => {
                    (play, rule) = (shorter, found)
                }
                _ => index += 1,
            }
        }
        Some(rule)
    }

    /// `None` if the language cannot express the play: bare code, for one, can keep nothing in mind.
    fn context(&self, play: &Play) -> Option<Term> {
        let (language, side) = (self.contest.language, self.contest.home.side());
        let context = language.desugar(&realise(play, self.contest)?, side, &[])?;
        language.check_grammar(&context, side).is_ok().then_some(context)
    }

    /// The rule for the kernel, and the number of steps that it has to take.
    fn trial(&mut self, play: &Play, fuel: Steps) -> Result<(Rule, Steps), Failure> {
        let (contest, meter) = (self.contest, &*self.meter);
        let context = self.context(play).ok_or(Failure::NoSeparation)?;
        let run = |side: Side| {
            let program = context.plug(&contest.terms[side]);
            let ending =
                machine::run_unless(&program, contest.language, fuel, &[], |size| meter.stops_run(size));
            match ending {
                Ok(trace) if trace.term.status() == Status::Reducible => Err(Failure::OutOfFuel),
                ending => Ok(ending),
            }
        };
        let steps = run(contest.observed)?.map_err(|_| Failure::NoSeparation)?.steps;
        let evidence = run(contest.observed.other())?.err().ok_or(Failure::NoSeparation)?;
        let length = steps + evidence.prefix + evidence.period;
        Ok((Rule::Separate { context, steps, ending: Ending::Loops(evidence) }, length))
    }
}

/// The play in which the opponent does at once what it did after the call of this turn.
fn without_call(play: &Play, index: usize) -> Option<Play> {
    let call = play.turns.get(index)?;
    let site = call.reply.site?;
    let end = play.turns.iter().position(|turn| turn.sight.entry == site)?;
    let after = play.turns.get(end)?;
    let is_trap_inside =
        play.trap.as_ref().is_some_and(|trap| (call.time + 1..=after.time).contains(&trap.time));
    (!is_trap_inside && index < end).then_some(())?;
    let mut shorter = play.clone();
    shorter.turns.splice(index..=end, [Turn { reply: after.reply.clone(), ..call.clone() }]);
    Some(shorter)
}
