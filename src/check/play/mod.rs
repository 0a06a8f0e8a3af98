//! The opponent for the languages with integers: a symbolic game against two programs at once.
//!
//! The opponent makes the same moves against both, until they answer differently. Then it goes on
//! against the observed program alone, and has won if that one completes the play. A won play is
//! written down as a context, which diverges on the other program's answer. See `docs/opponent.md`.

mod agenda;
mod chain;
mod closures;
mod contest;
mod fingerprint;
mod idiom;
mod meet;
mod offer;
mod path;
mod position;
mod realise;
mod record;
mod run;
mod sight;
mod trial;

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use self::agenda::Agenda;
pub use self::contest::Contest;
use self::fingerprint::Outliner;
use self::idiom::Idiom;
use self::path::Oracle;
use self::position::Position;
use self::record::{Action, Move, Play, Sight, Turn};
use super::budget::Meter;
use crate::arithmetic::Solver;
use crate::calculus::{Fact, Powers, Steps, Term, Type};
use crate::logic::Rule;

/// The search for a winning play.
pub struct Game<'g> {
    contest: &'g Contest<'g>,
    idiom: Idiom,
    powers: Powers,
    meter: &'g mut Meter,
    oracle: Oracle<'g>,
    work: u64,
    agenda: Agenda<Task>,
    outliner: Outliner,
    positions: FxHashSet<u64>,
    features: FxHashSet<u64>,
    wins: VecDeque<Play>,
    /// How many more times a program that ran out of fuel is given all there is.
    doubts: usize,
}

/// A configuration for each side. That of a side which is out of play means nothing.
type Programs = [Term; 2];

enum Task {
    Reply(Rc<Position>, Rc<Sight>, Move, u32),
    /// The run counts only if the fact can hold.
    Run(Position, Programs, Option<Fact>),
}

impl<'g> Game<'g> {
    /// A unit of work is about one move, or this many steps.
    const STEPS: u64 = 150;

    pub fn new(contest: &'g Contest, meter: &'g mut Meter, solver: &'g mut Solver) -> Game<'g> {
        let mut game = Game {
            contest,
            idiom: contest.idiom,
            powers: contest.powers,
            doubts: meter.effort.candidates.min(2),
            meter,
            oracle: Oracle { solver, work: 0 },
            work: 0,
            agenda: Agenda::new(),
            outliner: Outliner::default(),
            positions: FxHashSet::default(),
            features: FxHashSet::default(),
            wins: VecDeque::new(),
        };
        let mut start = Position::default();
        let entry = start.supply.fresh(Type::unit(), contest.language);
        let nothing = Sight { entry, pattern: Term::unit(), names: vec![], abstracts: vec![], exit: None };
        game.offer(start, Rc::new(nothing));
        game
    }

    /// The separating contexts, as they are found, until the budget is spent.
    pub fn separations(&mut self) -> impl Iterator<Item = Rule> {
        std::iter::from_fn(|| {
            loop {
                while let Some(play) = self.wins.pop_front() {
                    if let found @ Some(_) = self.separation(play) {
                        tracing::debug!(work = self.work, solving = self.oracle.work, "play won");
                        return found;
                    }
                }
                let task = self.agenda.pop().filter(|_| !self.is_spent())?;
                self.perform(task);
            }
        })
    }

    fn spend(&mut self, work: u64) {
        self.work += work;
    }

    fn spend_steps(&mut self, steps: Steps) {
        self.spend(1 + steps.0 / Game::STEPS);
    }

    fn is_spent(&mut self) -> bool {
        // The first round is spent on true claims too, so it is much the smallest.
        let effort = self.meter.effort;
        let budget = effort.plays.saturating_mul(4 * effort.candidates as u64 - 3);
        let is_spent = self.work + self.oracle.work >= budget || self.meter.is_late();
        self.meter.was_cut |= is_spent;
        is_spent
    }

    fn schedule_reply(&mut self, position: Rc<Position>, sight: Rc<Sight>, reply: Move, detours: u32) {
        let returns = usize::from(matches!(reply.action, Action::Return(_)));
        let (cost, pending) =
            (position.cost.after_move(detours), position.view.pending.len().saturating_sub(returns));
        self.agenda.push(Task::Reply(position, sight, reply, detours), cost, pending);
    }

    fn schedule_run(&mut self, position: Position, programs: Programs, condition: Option<Fact>) {
        let (cost, pending) = (position.cost, position.view.pending.len());
        self.agenda.push(Task::Run(position, programs, condition), cost, pending);
    }

    fn perform(&mut self, task: Task) -> Option<()> {
        let (position, programs) = match task {
            Task::Run(position, programs, None) => (position, programs),
            Task::Run(position, programs, Some(fact)) => {
                (Position { path: position.path.assuming(&fact, &mut self.oracle)?, ..position }, programs)
            }
            Task::Reply(position, sight, reply, detours) => {
                let mut position = Rc::unwrap_or_clone(position);
                position.cost = position.cost.after_move(detours);
                let programs = self.make(&mut position, &reply)?;
                position.turns.push(Turn { time: position.turns.len(), sight, reply });
                (position, programs)
            }
        };
        self.meter.explored.plays += 1;
        self.run(position, programs);
        Some(())
    }

    fn win(&mut self, position: &Position, trap: Option<Turn>, is_doubtful: bool) {
        let mut supply = position.supply.clone();
        let mut concrete = |turn: &Turn| turn.map(|value| position.path.instance(value, &mut supply));
        let mut turns = Vec::from_iter(position.turns.iter().map(&mut concrete));
        turns.reverse();
        let trap = trap.as_ref().map(concrete);
        self.spend(4 * turns.len() as u64);
        self.wins.push_back(Play { turns, trap, is_doubtful, supply });
    }
}
