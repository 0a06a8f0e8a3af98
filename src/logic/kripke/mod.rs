//! The rules for languages with integers, state or control: a Kripke logical relation, whose worlds
//! are made of islands.
//!
//! The opponent is never run. Its values are symbols, the same on both sides, and each stands for
//! any related pair. What it may have done to the heap while it had control is read off the islands.

mod general;
mod island;
mod moves;
mod related;
mod situation;
mod standard;
mod steps;
mod summary;
mod template;
mod turn;
mod values;

pub use self::island::{Edge, Island, Place, Standing, State};
pub use self::moves::{Arrival, Generalisation, Move};
pub use self::situation::{Aim, Ends, Shared, Situation, Table};
pub use self::summary::is_self_contained;
pub use self::template::{Arguments, Template, is_junk, junk};
pub use self::values::Leaf;
use super::{Applied, Goal, Judgement, Kernel, Obstacle, Premise, Step, Why, require};
use crate::calculus::{Convention, Fact, Language, Side, Supply, Type, Wrapper};
use crate::claim::Direction;

/// One application of a rule.
struct Play<'p> {
    kernel: &'p mut Kernel,
    direction: Direction,
    now: &'p Situation,
}

impl Kernel {
    pub(super) fn play(&mut self, judgement: &Judgement, rule: &Move) -> Applied<Step> {
        let Goal::Kripke(now) = &judgement.goal else {
            require(*rule == Move::Open, "the goal has no world of islands")?;
            return match judgement.goal {
                Goal::Holds { .. } => self.open_related(judgement),
                _ => self.open(judgement),
            };
        };
        let mut play = Play { kernel: self, direction: judgement.direction, now };
        let premises = match rule {
            Move::Open => Err(Obstacle::Refused("the goal is closed already")),
            Move::Run(steps) => play.run(*steps),
            Move::Diverges(evidence) => play.diverges(evidence),
            Move::Branch { fact, only } => play.branch(fact, *only),
            Move::Absurd => play.absurd(),
            Move::Split(symbol) => play.split(*symbol),
            Move::Abandon => play.abandon(),
            Move::Ask => play.ask(),
            Move::Recall { side, answer } => play.recall(*side, *answer),
            Move::Identical => play.identical(),
            Move::Collect => play.collect(),
            Move::Generalise(generalisation) => play.generalise(generalisation),
            Move::Claim(island) => play.claim(island),
            Move::Share(shared) => play.share(*shared),
            Move::Callback { choices, arrivals } => play.callback(choices, arrivals),
            Move::Return(arrivals) => play.finish(arrivals),
            Move::Bind { frames, ty, arrivals } => play.bind(*frames, *ty, arrivals),
            Move::Enter => play.enter(),
            Move::Choose(table) => play.choose(table.as_ref()),
            Move::Member(arrival) => play.member(arrival),
            Move::Summarise { frames, ends } => play.summarise(*frames, ends),
            Move::Memoise { partner, ends } => play.memoise(partner, ends),
            Move::End(arguments) => play.end(arguments),
        };
        premises.map(Step::suffices)
    }
}

impl Play<'_> {
    fn language(&self) -> Language {
        self.kernel.language(Side::Left)
    }

    /// The side whose termination is assumed.
    fn observed(&self) -> Applied<Side> {
        let Direction::From(side) = self.direction else {
            return Err(Obstacle::Refused("the two directions are taken one at a time"));
        };
        Ok(side)
    }

    fn premise(&self, why: Why, situation: Situation) -> Premise {
        Premise::new(why, situation.judgement(self.direction))
    }

    /// A type of the opponent's choice, wrapped so that boundaries compute on it. On a bare one they would be stuck.
    ///
    /// Boundaries cancel, so a value is equivalent to its round trip. In FCA that uses no types but lumps.
    /// M and C have no lumps, but there a value may stand for its translation, since each gives back the other.
    fn unknown_type(&self, supply: &mut Supply) -> Type {
        let wrap = |inside, &convention| {
            let is_lumped = convention != Convention::SortedClosures;
            Type::unary(if is_lumped { Wrapper::Lump(convention) } else { Wrapper::Neutral }, inside)
        };
        self.language().conventions().iter().rfold(supply.abstract_type(), wrap)
    }

    fn entails(&mut self, goals: &[Fact]) -> bool {
        self.kernel.follow(&self.now.facts, goals)
    }
}

impl Kernel {
    /// Whether the goals all follow from the facts.
    pub fn follow(&mut self, facts: &[Fact], goals: &[Fact]) -> bool {
        goals.iter().all(|goal| {
            goal.truth() == Some(true) || facts.contains(goal) || self.solver.entails(facts, goal)
        })
    }
}
