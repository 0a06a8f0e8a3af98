//! The opponent's side of a turn: it compares what the programs have done, takes in what they have
//! handed over, and sees whether it is bound to an earlier reply.

use std::rc::Rc;

use super::path::Path;
use super::position::{Held, Phase, Position, Rival};
use super::record::{Action, Move, Sight, Turn};
use super::sight::{Arrival, Likeness, likeness};
use super::{Game, Programs};
use crate::calculus::{Fact, Features, Powers, Side, Symbol, Term, Type};

/// The arrivals of the programs in play, the leading one first.
type Arrivals = [(Side, Arrival)];

impl Game<'_> {
    /// Of the ways in which two values can differ, no more than this many are followed.
    const DIFFERENCES: usize = 4;
    /// The detours of a pure call that gives only what the opponent has already.
    const IDLE: u32 = 6;
    /// Those of assuming that two numbers are equal, where they need not be.
    const COINCIDENCE: u32 = 3;

    /// Every program in play has come to an entry.
    pub(super) fn meet(&mut self, mut position: Position, programs: Programs) {
        let sides = position.phase.sides(self.contest.observed).iter();
        let arrivals = sides.map(|&side| Some((side, self.arrival(&position, &programs[side])?)));
        let Some(arrivals) = arrivals.collect::<Option<Vec<_>>>() else { return };
        if let [(_, own), (side, other)] = &arrivals[..] {
            let verdict = match own.instance == other.instance {
                true => likeness([&own.sight.pattern, &other.sight.pattern], &position.path),
                false => Likeness::Different,
            };
            let (same, different) = match verdict {
                Likeness::Depends(symbol) => return self.look_again(position, programs, symbol),
                Likeness::Different => (None, vec![position.path.clone()]),
                Likeness::Provided(facts) => self.cases(&position.path, &facts),
            };
            for path in different {
                let (configuration, view) = (programs[*side].clone(), position.view.clone());
                let rival = Rival::Departs { trap: trap(&position, other), configuration, view };
                self.part(Position { path, ..position.clone() }, programs.clone(), rival);
            }
            let Some(path) = same else { return };
            position.path = path;
        }
        match self.powers {
            Powers::Pure => self.consult(position, programs, &arrivals),
            _ => self.choose(position, &arrivals),
        }
    }

    fn look_again(&mut self, mut position: Position, programs: Programs, symbol: Symbol) {
        if self.split(&mut position, &programs, symbol, 1) {
            self.schedule_run(position, programs, None);
        }
    }

    /// The path on which all the facts hold, and paths on which one of them is the first to fail.
    fn cases(&mut self, path: &Path, facts: &[Fact]) -> (Option<Path>, Vec<Path>) {
        let (mut same, mut different) = (Some(path.clone()), Vec::new());
        for fact in facts {
            let Some(path) = same else { break };
            if different.len() < Game::DIFFERENCES {
                different.extend(path.assuming(&fact.negation(), &mut self.oracle));
            }
            same = path.assuming(fact, &mut self.oracle);
        }
        (same, different)
    }

    /// A pure opponent that has seen the same at the same entry has to reply as it did then.
    fn consult(&mut self, position: Position, programs: Programs, arrivals: &Arrivals) {
        let Some((_, lead)) = arrivals.first() else { return };
        self.spend(position.turns.len() as u64 / 16 + position.view.pending.len() as u64 / 16);
        if position.view.pending.iter().any(|exit| exit.question.as_ref() == Some(&lead.question)) {
            // The call waits for itself.
            if let Phase::Replay(_) = position.phase {
                self.win(&position, None, false);
            }
            return;
        }
        let mut precedents = Vec::new();
        for turn in position.turns.iter().filter(|turn| turn.sight.entry == lead.sight.entry) {
            match likeness([&turn.sight.pattern, &lead.sight.pattern], &position.path) {
                Likeness::Different => {}
                Likeness::Depends(symbol) => return self.look_again(position.clone(), programs, symbol),
                Likeness::Provided(facts) => precedents.push((turn, facts)),
            }
        }
        if let Some((turn, _)) = precedents.iter().find(|(_, facts)| facts.is_empty()) {
            return self.repeat(position.clone(), arrivals, turn);
        }
        // It is freer where the data differ, so that is the case that it follows at once.
        let mut path = position.path.clone();
        for fact in precedents.iter().filter_map(|(_, facts)| facts.first()) {
            let apart = path.assuming(&fact.negation(), &mut self.oracle);
            let cost = position.cost.after_detours(if apart.is_some() { Game::COINCIDENCE } else { 0 });
            self.schedule_run(
                Position { path, cost, ..position.clone() },
                programs.clone(),
                Some(fact.clone()),
            );
            let Some(apart) = apart else { return };
            path = apart;
        }
        let position = Position { path, ..position };
        match position.phase {
            Phase::Replay(_) => self.win(&position, Some(trap(&position, lead)), false),
            _ => self.choose(position, arrivals),
        }
    }

    fn repeat(&mut self, mut position: Position, arrivals: &Arrivals, turn: &Turn) {
        match &mut position.phase {
            _ if turn.reply.action == Action::Stop => return,
            Phase::Replay(0) => return self.win(&position, None, true),
            Phase::Replay(patience) => *patience -= 1,
            _ => {}
        }
        self.take_in(&mut position, arrivals, &turn.sight);
        position.cost = position.cost.after_move(u32::from(turn.reply.site.is_some()));
        if self.is_worth_playing(&mut position)
            && let Some(programs) = self.make(&mut position, &turn.reply)
        {
            self.schedule_run(position, programs, None);
        }
    }

    /// The opponent is free to choose its reply.
    fn choose(&mut self, mut position: Position, arrivals: &Arrivals) {
        let Some((_, lead)) = arrivals.first() else { return };
        let sight = Rc::new(lead.sight.clone());
        self.take_in(&mut position, arrivals, &sight);
        match position.phase.clone() {
            // With control, no call is ever pending.
            Phase::Alone(rival) if position.view.pending.is_empty() => {
                // Closed code may have no way to get at the end of the program, and then has to return first.
                if self.powers == Powers::Control && self.idiom.dialect.has(Features::CLOSED_CODE) {
                    let mut onwards = position.clone();
                    if self.is_worth_playing(&mut onwards) {
                        self.offer(onwards, sight.clone());
                    }
                }
                position.turns.push(Turn {
                    time: position.turns.len(),
                    sight,
                    reply: Move::bare(Action::Stop),
                });
                self.finish(position, &rival);
            }
            _ if self.is_worth_playing(&mut position) => self.offer(position, sight),
            _ => {}
        }
    }

    /// The observed program has completed the play.
    fn finish(&mut self, position: Position, rival: &Rival) {
        match rival {
            Rival::Diverges => self.win(&position, None, false),
            Rival::Lingers => self.win(&position, None, true),
            Rival::Departs { configuration, view, .. } if self.powers == Powers::Pure => {
                let phase = Phase::Replay(32 + 8 * position.turns.len());
                let position = Position { phase, view: view.clone(), ..position };
                self.schedule_run(position, [configuration.clone(), configuration.clone()], None);
            }
            Rival::Departs { trap, .. } => self.win(&position, Some(trap.clone()), false),
        }
    }

    /// Moves to the view of the entry, and adds what has come, under the names of `sight`.
    fn take_in(&mut self, position: &mut Position, arrivals: &Arrivals, sight: &Sight) {
        let Some((_, lead)) = arrivals.first() else { return };
        let both = |part: &dyn Fn(&Arrival) -> Option<Term>| {
            let mut values = [Term::unit(), Term::unit()];
            arrivals
                .iter()
                .for_each(|(side, arrival)| values[*side] = part(arrival).unwrap_or_else(Term::unit));
            values
        };
        let mut view = lead.view.clone();
        if self.powers != Powers::Pure {
            view.held = position.view.held.clone();
        }
        if !lead.is_return {
            view.pending = position.view.pending.clone();
        }
        for (index, &ty) in sight.abstracts.iter().enumerate() {
            let mut sides = [Type::unit(); 2];
            arrivals
                .iter()
                .for_each(|(side, arrival)| sides[*side] = arrival.hidden.get(index).map_or(ty, |own| *own));
            view.hidden.push((ty, sides));
        }
        let mut is_idle = lead.is_return && !sight.names.is_empty();
        for (index, &name) in sight.names.iter().enumerate() {
            let values = both(&|arrival| arrival.values.get(index).cloned());
            let is_copy = |held: &Rc<Held>| held.name.ty == name.ty && held.values == values;
            let is_new = !view.held.iter().any(is_copy);
            is_idle &= !is_new;
            // When a pure opponent is here again, the same name may stand for something new.
            if is_new || self.powers == Powers::Pure {
                view.held.push(self.hold(name, values, None));
            }
        }
        if is_idle && self.powers == Powers::Pure {
            position.cost = position.cost.after_detours(Game::IDLE);
        }
        if let Some(name) = sight.exit {
            let contexts = both(&|arrival| Some(arrival.continuation.clone()));
            let exit = self.hold(name, contexts, Some(lead.question.clone()));
            if self.powers == Powers::Control { &mut view.held } else { &mut view.pending }.push(exit);
        }
        arrivals.iter().for_each(|(side, arrival)| position.heaps[*side] = arrival.heap.clone());
        (position.view, position.supply) = (view, lead.supply.clone());
    }

    pub(super) fn hold(&mut self, name: Symbol, values: [Term; 2], question: Option<Term>) -> Rc<Held> {
        self.spend(values.iter().map(|value| value.nodes().min(2_000)).sum::<u64>() / 200);
        let skeletons = values.each_ref().map(|value| self.outliner.skeleton(value));
        Rc::new(Held { name, values, skeletons, question })
    }

    /// Drops garbage and notes what is new. False if the game has been here before.
    fn is_worth_playing(&mut self, position: &mut Position) -> bool {
        let print = self.outliner.fingerprint(position, position.phase.sides(self.contest.observed));
        self.spend(print.size as u64 / 24);
        // A pure opponent is bound by its past, which the fingerprint leaves out.
        if self.powers != Powers::Pure && !self.positions.insert(print.key) {
            return false;
        }
        let known = self.features.len();
        self.features.extend(print.features);
        position.cost = position.cost.after_sight(self.features.len() > known);
        position.heaps = print.heaps;
        true
    }
}

/// The turn at which the opponent diverges on seeing this.
fn trap(position: &Position, arrival: &Arrival) -> Turn {
    Turn {
        time: position.turns.len(),
        sight: Rc::new(arrival.sight.clone()),
        reply: Move::bare(Action::Diverge),
    }
}
