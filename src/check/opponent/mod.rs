//! The lazy opponent: looks for values and contexts under which one program stops and the other
//! does not.
//!
//! It runs both programs with its own code left open, and decides a piece of that code only when a
//! run reaches it. What it finds is a candidate, which the kernel then checks.

mod realise;
mod shrink;
mod strategy;

use std::ops::ControlFlow;

use self::realise::{Realiser, Style};
pub use self::realise::{observation_type, round_trip};
use self::strategy::{Node, NodeId, Received, Strategy};
use super::budget::Meter;
use crate::calculus::stepper::Status;
use crate::calculus::{Kind, Side, Steps, Symbol, Term, Trace, World, deep, machine};
use crate::generate::{Catalogue, Sort};
use crate::logic::{Applied, Kernel, Obstacle};
use crate::relation::Observation;

/// Something that the opponent supplies.
#[derive(Clone, Copy)]
pub struct Unknown {
    pub role: Role,
    pub sort: Sort,
    /// The side of its dialect, in a combined language.
    pub dialect: Side,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Value,
    /// A term that may give a value of the sort.
    Term,
    /// An evaluation context for values of the sort.
    Continuation,
    /// The same, only to find out whether results differ. It is thrown away, so it need not keep to the grammar.
    Test,
}

/// A pair of terms for each unknown.
pub type Solution = Vec<[Term; 2]>;

type Programs<'p> = dyn Fn(&Solution) -> Applied<[Term; 2]> + 'p;

pub struct Puzzle<'p> {
    pub unknowns: Vec<Unknown>,
    /// The two programs. With none, any solution is of interest, and the smallest are listed.
    pub programs: Option<&'p Programs<'p>>,
    pub observed: Side,
    /// What the observed program has to stop within, if anything.
    pub limit: Option<(Observation, World)>,
    pub wanted: usize,
    pub plays: u64,
}

pub fn solve(
    puzzle: &Puzzle,
    kernel: &mut Kernel,
    catalogue: &mut Catalogue,
    meter: &mut Meter,
) -> Vec<Solution> {
    let mut strategy = Strategy::new(kernel, catalogue, puzzle.observed);
    let root = |&Unknown { role, sort, dialect }: &Unknown| match (
        role,
        strategy.scope(dialect, role == Role::Test),
    ) {
        (Role::Value, scope) => (None, strategy.add(Node::OpenValue(sort, scope))),
        (Role::Term, scope) => (None, strategy.add(Node::OpenMove(Some(sort), scope))),
        (Role::Continuation | Role::Test, scope) => {
            let (value, body) = strategy.receive(sort, None, scope);
            (Some(value), body)
        }
    };
    let roots = puzzle.unknowns.iter().map(root).collect();
    let mut game = Game { puzzle, strategy, roots, meter, found: Vec::new(), work_left: 0, was_cut: false };
    // The empty continuation is the smallest, so it is seen in the lowest worlds.
    if let (Some(&(Some(_), body)), Some(_)) = (game.roots.last(), puzzle.limit) {
        let nodes = game.strategy.nodes.clone();
        game.strategy.nodes[body.0] = Node::Stop;
        game.deepen(puzzle.plays / 4);
        game.strategy.nodes = nodes;
    }
    if game.found.len() < puzzle.wanted {
        game.deepen(puzzle.plays);
    }
    game.found
}

struct Game<'g, 'k> {
    puzzle: &'g Puzzle<'g>,
    strategy: Strategy<'k>,
    roots: Vec<(Option<Received>, NodeId)>,
    meter: &'g mut Meter,
    found: Vec<Solution>,
    work_left: u64,
    was_cut: bool,
}

enum Play {
    /// With the run of the observed program.
    Won(Trace),
    Lost,
    Needs(Symbol),
}

impl Game<'_, '_> {
    /// Allows more and more detours, until every strategy has been played or the work is spent.
    fn deepen(&mut self, work: u64) {
        (self.work_left, self.was_cut) = (work, true);
        let mut detours = 0;
        while std::mem::take(&mut self.was_cut) {
            if self.explore(detours, 100 + 40 * detours).is_break() {
                self.meter.was_cut = true;
                return;
            }
            self.meter.explored.detours = self.meter.explored.detours.max(detours);
            detours += 1 + detours / 3;
        }
    }

    /// Tries the strategies that depart at most `detours` times from the simplest decision.
    fn explore(&mut self, detours: u32, depth: u32) -> ControlFlow<()> {
        if self.work_left == 0 || self.meter.is_spent() {
            return ControlFlow::Break(());
        }
        let open = match self.puzzle.programs.map(|_| self.play(Style::Probing)) {
            Some(Play::Needs(symbol)) => Some(NodeId(symbol.id.0 as usize)),
            Some(Play::Lost) => return ControlFlow::Continue(()),
            Some(Play::Won(..)) => None,
            None => self.first_open_value(),
        };
        let Some((id, node)) = open.and_then(|id| Some((id, self.strategy.nodes.get(id.0)?.clone()))) else {
            self.record();
            return if self.found.len() < self.puzzle.wanted {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            };
        };
        let nodes = self.strategy.nodes.len();
        for choice in 0.. {
            let Some(decision) = self.strategy.decision(&node, choice) else { break };
            let cost = u32::from(choice > 0) + u32::from(decision.is_unusual());
            let (Some(detours), Some(depth)) = (detours.checked_sub(cost), depth.checked_sub(1)) else {
                self.was_cut = true;
                if decision.is_unusual() {
                    self.strategy.nodes.truncate(nodes);
                    continue;
                }
                break;
            };
            self.strategy.nodes[id.0] = decision;
            deep(|| self.explore(detours, depth))?;
            self.strategy.nodes.truncate(nodes);
        }
        self.strategy.nodes.truncate(nodes);
        self.strategy.nodes[id.0] = node;
        ControlFlow::Continue(())
    }

    fn first_open_value(&mut self) -> Option<NodeId> {
        self.work_left -= 1;
        self.strategy.nodes.iter().position(|node| matches!(node, Node::OpenValue(..))).map(NodeId)
    }

    fn realise(&mut self, style: Style) -> Option<Solution> {
        let roots = self.roots.clone().into_iter().zip(&self.puzzle.unknowns);
        let pair = |((value, node), &Unknown { sort, dialect, .. })| {
            let [left, right] = Side::BOTH.map(|side| {
                let mut realiser = Realiser::new(&mut self.strategy, side, dialect, style);
                let term = match value {
                    Some(value) => realiser.continuation(value, node),
                    None => realiser.root(sort, node),
                }?;
                // A probe takes the same course with its operands nested, and its symbols have no types to go by.
                if style == Style::Probing {
                    Some(term)
                } else {
                    self.strategy.kernel.language(side).desugar(&term, dialect, &[])
                }
            });
            Some([left?, right?])
        };
        roots.map(pair).collect()
    }

    fn play(&mut self, style: Style) -> Play {
        self.meter.explored.plays += 1;
        let nodes = self.strategy.nodes.len() as u64;
        self.charge(1 + nodes / 8 + nodes * nodes / 400);
        let programs = match self
            .realise(style)
            .zip(self.puzzle.programs)
            .map(|(solution, programs)| programs(&solution))
        {
            Some(Ok(programs)) => programs,
            Some(Err(Obstacle::Symbol(symbol))) => return Play::Needs(symbol),
            _ => return Play::Lost,
        };
        tracing::trace!(left = ?programs[Side::Left], "play");
        let observed = self.puzzle.observed;
        // Shrinking saves few steps, so a run far beyond the world is not worth finishing.
        let patience =
            self.puzzle.limit.map_or(u64::MAX, |(_, world)| world.0.saturating_mul(4).saturating_add(200));
        let Some(Some(stopped)) = self.run(&programs[observed], observed, Steps(patience)) else {
            return Play::Lost;
        };
        match stopped.term.status() {
            Status::Value => {}
            Status::Waits(symbol) | Status::Calls(symbol) => return Play::Needs(symbol),
            Status::Reducible | Status::Stuck => return Play::Lost,
        }
        let other = self.run(&programs[observed.other()], observed.other(), Steps(u64::MAX));
        let Some(other) = other else { return Play::Lost };
        let Some(other) = other.map(|trace| trace.term) else { return Play::Won(stopped) };
        let language = self.strategy.kernel.language(observed.other());
        let is_outcome = |symbol: Symbol| {
            matches!(self.strategy.nodes.get(symbol.id.0 as usize), Some(Node::OpenMove(None, _)))
        };
        match (other.status(), stopped.term.kind(), other.kind()) {
            (Status::Waits(symbol), ..) => Play::Needs(symbol),
            (Status::Stuck, ..) => Play::Won(stopped),
            // A move that only this side reaches may as well diverge, or at the end give `false`.
            (Status::Calls(_), ..) if !language.observes_booleans() => Play::Won(stopped),
            (Status::Calls(symbol), ..) if !language.is_total() && !is_outcome(symbol) => Play::Won(stopped),
            (Status::Calls(symbol), Kind::Bool(true), _) if is_outcome(symbol) => Play::Won(stopped),
            (Status::Calls(symbol), ..) => Play::Needs(symbol),
            (Status::Value, ..) if !language.observes_booleans() => Play::Lost,
            // One symbol may stand for a value that the two sides have handed over, and so differ.
            (Status::Value, Kind::Symbol(symbol), _) | (Status::Value, _, Kind::Symbol(symbol)) => {
                Play::Needs(*symbol)
            }
            (Status::Value, Kind::Bool(own), Kind::Bool(other)) if own != other => Play::Won(stopped),
            _ => Play::Lost,
        }
    }

    /// `None` if the fuel ran out, and `Some(None)` if the program diverges.
    fn run(&mut self, program: &Term, side: Side, patience: Steps) -> Option<Option<Trace>> {
        let fuel = self.meter.effort.fuel;
        let language = self.strategy.kernel.language(side);
        let Ok(trace) = machine::run_unless(program, language, fuel.min(patience), &[], |held| {
            self.meter.stops_run(held)
        }) else {
            return Some(None);
        };
        self.charge(trace.steps.0 / 100);
        let is_cut_short = trace.steps != patience && trace.term.status() == Status::Reducible;
        self.meter.ran_out_of_fuel |= is_cut_short;
        (!is_cut_short).then_some(Some(trace))
    }

    fn charge(&mut self, work: u64) {
        self.work_left = self.work_left.saturating_sub(work);
        self.meter.charge(work);
    }

    /// Keeps the current strategy, shrunk, if the observation can see it win.
    fn record(&mut self) {
        let unshrunk = self.strategy.nodes.clone();
        let style = if self.puzzle.programs.is_some() { self.shrink() } else { Some(Style::Plain) };
        let solution =
            style.and_then(|style| self.realise(style)).filter(|solution| !self.found.contains(solution));
        self.found.extend(solution);
        self.strategy.nodes = unshrunk;
    }
}
