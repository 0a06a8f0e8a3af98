//! Makes a move of the opponent, and runs the programs until they have answered it.
//!
//! A run follows the path's model, and leaves each other branch on the agenda.

use std::rc::Rc;

use super::path::forms;
use super::position::{Origin, Phase, Position, Rival};
use super::record::{Action, Move};
use super::{Game, Programs};
use crate::calculus::stepper::{Focus, Status};
use crate::calculus::{
    Fact, Kind, Polynomial, Powers, Side, Steps, Symbol, Term, Test, Type, Wrapper, machine,
};

/// How the run of one program has ended.
enum Rest {
    /// At one of the opponent's entries.
    Arrived,
    Diverges,
    OutOfFuel,
    /// Nothing more is to be done for it now.
    Dropped,
}

impl Game<'_> {
    /// After this many tests of symbols in one run, it goes on with the numbers of the model.
    const TESTS: u32 = 48;
    /// A test that can go either way counts as this many.
    const BRANCH: u32 = 2;
    /// The later a run branches off, the more detours that is: one for this many tests.
    const DETOUR: u32 = 8;

    /// The configurations in which the programs find themselves after the move.
    pub(super) fn make(&mut self, position: &mut Position, reply: &Move) -> Option<Programs> {
        let sides = position.phase.sides(self.contest.observed);
        let instances =
            Vec::from_iter(reply.gift.entries.iter().map(|&entry| (entry, position.supply.number())));
        let idiom = self.idiom;
        let given = |position: &Position, value: &Term, side: Side| {
            value.map_symbolic_types(&mut |ty| position.view.reveal(ty, side)).map_symbols(|symbol| {
                match instances.iter().find(|(entry, _)| entry.id == symbol.id) {
                    Some(&(_, id)) => idiom.unknown(Symbol { id, ..symbol }),
                    None => Some(position.view.find(symbol.id)?.values[side].clone()),
                }
            })
        };
        for (name, content) in &reply.gift.cells {
            let mut locations = [Term::unit(), Term::unit()];
            for &side in sides {
                let (cell, content) = (position.heaps[side].fresh(), given(position, content, side));
                position.heaps[side].insert(cell, content);
                locations[side] =
                    Term::location(cell, position.view.reveal(name.ty.inside(Wrapper::Ref)?, side));
            }
            position.view.held.push(self.hold(*name, locations, None));
        }
        let site = reply.site.map(|site| (site, position.supply.number()));
        let mut programs = [Term::unit(), Term::unit()];
        for &side in sides {
            let mut values =
                Vec::from_iter(reply.gift.values.iter().map(|value| given(position, value, side)));
            let mut program = self.action(position, reply.action, &mut values, side)?;
            if let Some((site, id)) = site {
                program = Term::call(Symbol { id, ty: position.view.reveal(site.ty, side), ..site }, program);
            }
            programs[side] = position.heaps[side].around(self.contest.binding(values, program));
        }
        let view = &mut position.view;
        match reply.action {
            Action::Return(_) => view.pending.pop(),
            Action::Call(name) if self.powers == Powers::Pure => view.called.push(name),
            Action::Call(name) => {
                view.held.remove(|held| held.name == name && self.is_stateless(held));
            }
            _ => {}
        }
        for (entry, instance) in instances.into_iter().chain(site) {
            let is_site = reply.site == Some(entry);
            position.origins.push(Origin { instance, entry, is_site, view: view.clone() });
        }
        Some(programs)
    }

    /// Takes the values that it uses. Those of an opening are left, to be bound around it.
    fn action(
        &self,
        position: &Position,
        action: Action,
        values: &mut Vec<Term>,
        side: Side,
    ) -> Option<Term> {
        let held = |name: Symbol| Some(position.view.find(name.id)?.values[side].clone());
        Some(match action {
            Action::Open => self.contest.subject(Some(side)),
            Action::Call(name) => {
                self.idiom.call(held(name)?, position.view.reveal(name.ty, side), values.pop()?)?
            }
            Action::Read(name) => Term::new(Kind::Read(held(name)?)),
            Action::Write(name) => Term::new(Kind::Write([held(name)?, values.pop()?])),
            Action::Throw(name) => Term::new(Kind::Throw(Type::unit(), [values.pop()?, held(name)?])),
            Action::Return(name) => held(name)?.plug(&values.pop()?),
            Action::Stop | Action::Diverge => return None,
        })
    }

    pub(super) fn run(&mut self, mut position: Position, mut programs: Programs) {
        for &side in position.phase.sides(self.contest.observed) {
            let rival = match self.run_side(&mut position, &mut programs, side) {
                Rest::Arrived => continue,
                Rest::Dropped => return,
                Rest::Diverges => Rival::Diverges,
                Rest::OutOfFuel => Rival::Lingers,
            };
            self.meter.was_cut |= matches!(rival, Rival::Lingers);
            match position.phase {
                _ if side == self.contest.observed => {}
                _ if matches!(rival, Rival::Lingers) && self.doubts == 0 => {}
                Phase::Replay(_) => self.win(&position, None, matches!(rival, Rival::Lingers)),
                _ => self.part(position, programs, rival),
            }
            return;
        }
        self.meet(position, programs);
    }

    pub(super) fn part(&mut self, position: Position, programs: Programs, rival: Rival) {
        let (phase, cost) = (Phase::Alone(Rc::new(rival)), position.cost.after_parting());
        self.schedule_run(Position { phase, cost, ..position }, programs, None);
    }

    fn run_side(&mut self, position: &mut Position, programs: &mut Programs, side: Side) -> Rest {
        // The term itself may be a long computation. Its functions are called again and again, so
        // they get their fuel in portions.
        let fuel = self.meter.effort.fuel;
        let is_opening = position.turns.len() <= 1;
        let fuel = if is_opening { fuel } else { fuel.min(Steps(4_000 + fuel.0 / 64)) };
        let mut tests = 0;
        loop {
            let meter = &*self.meter;
            let language = self.contest.language;
            let run = machine::run_unless(&programs[side], language, fuel, &[], |size| meter.stops_run(size));
            let trace = match run {
                Ok(trace) => trace,
                Err(evidence) => {
                    self.spend_steps(evidence.prefix + evidence.period);
                    return Rest::Diverges;
                }
            };
            let focus = Focus::of(&trace.term);
            self.spend_steps(trace.steps + Steps(8 * focus.frames() as u64));
            programs[side] = trace.term.clone();
            let symbol = match focus.status() {
                Status::Calls(_) => return Rest::Arrived,
                Status::Waits(symbol) => symbol,
                Status::Reducible => {
                    self.meter.is_exhausted = trace.term.is_exhausted();
                    // A run that was given up is reported as it was at its start.
                    if !self.meter.is_exhausted {
                        self.spend_steps(Steps(fuel.0 - trace.steps.0));
                    }
                    if is_opening {
                        self.meter.ran_out_of_fuel = true;
                    } else if trace.steps == fuel {
                        self.postpone(position, programs);
                    }
                    return Rest::OutOfFuel;
                }
                Status::Value | Status::Stuck => return Rest::Dropped,
            };
            if self.is_spent() {
                return Rest::Dropped;
            }
            if position.path.choice(symbol.id).is_some() {
                programs[side] = position.path.refine(&trace.term);
                continue;
            }
            if tests >= Game::TESTS {
                tests = 0;
                if self.settle_numbers(position, programs, side) {
                    continue;
                }
                return Rest::Dropped;
            }
            let detours = 1 + tests / Game::DETOUR;
            let Some(Test { fact, yes, no }) = Test::of(focus.redex()) else {
                tests += Game::BRANCH;
                if self.split(position, programs, symbol, detours) {
                    continue;
                }
                return Rest::Dropped;
            };
            let holds = position.path.favours(&fact);
            let [taken, other] = if holds { [yes, no] } else { [no, yes] };
            let is_open = position.path.decides(&fact).is_none();
            tests += if is_open { Game::BRANCH } else { 1 };
            if is_open {
                programs[side] = focus.replace(0, other);
                let branch = Position { cost: position.cost.after_detours(detours), ..position.clone() };
                for way in position.path.ways(fact.or_negation(!holds)) {
                    self.schedule_run(branch.clone(), programs.clone(), Some(way));
                }
                position.path.record(fact.or_negation(holds));
            }
            programs[side] = focus.replace(0, taken);
        }
    }

    /// Gives a symbol its first form, and leaves the others on the agenda. False if it has none.
    pub(super) fn split(
        &mut self,
        position: &mut Position,
        programs: &Programs,
        symbol: Symbol,
        detours: u32,
    ) -> bool {
        let mut forms = forms(symbol, &mut position.supply).into_iter();
        let Some(first) = forms.next().filter(|form| *form != Term::symbol(symbol)) else { return false };
        for form in forms {
            let mut branch = Position { cost: position.cost.after_detours(detours), ..position.clone() };
            branch.path.choose(symbol.id, form);
            self.schedule_run(branch, programs.clone(), None);
        }
        position.path.choose(symbol.id, first);
        true
    }

    /// Leaves the rest of a long run until shorter ones have had their turn.
    fn postpone(&mut self, position: &Position, programs: &Programs) {
        let cost = position.cost.after_detours(Game::TESTS / Game::DETOUR);
        self.schedule_run(Position { cost, ..position.clone() }, programs.clone(), None);
    }

    /// Puts off the symbolic run, and fixes its integers as the model has them: a run on numbers
    /// goes much further, and may be seen to diverge. False if there are none to fix.
    fn settle_numbers(&mut self, position: &mut Position, programs: &Programs, side: Side) -> bool {
        self.postpone(position, programs);
        let mut open = programs[side].symbols();
        open.retain(|symbol| symbol.is_integer() && position.path.choice(symbol.id).is_none());
        for symbol in &open {
            let number = position.path.number(symbol.id).into();
            position.path.record(Fact::equal(&Polynomial::symbol(symbol.id), &number));
        }
        !open.is_empty()
    }
}
