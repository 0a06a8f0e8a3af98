//! The rules by which control passes to the opponent, and what it may have done when it comes back.

use super::values::variable;
use super::{Aim, Arrival, Leaf, Place, Play, Shared, Situation, Standing, Table};
use crate::calculus::stepper::Focus;
use crate::calculus::{Features, Former, Heap, Kind, Powers, Quantifier, Side, Supply, Term, Type, TypeKind};
use crate::claim::Direction;
use crate::logic::{Applied, Obstacle, Premise, Why, require};

/// What the two sides give to the opponent.
pub struct Handover<'s> {
    pub ty: Type,
    pub values: [&'s Term; 2],
    /// The type of what a call gives back. `None` if this is a return.
    pub answer: Option<Type>,
}

/// More futures than this are not listed.
const MOST_FUTURES: usize = 4_096;

impl Situation {
    /// The side's result, if it has one.
    pub fn result(&self, side: Side) -> Option<&Term> {
        match (&self.aim, self.terms[side].program()) {
            (Aim::Terms { exit: Some(exit), .. }, program) => {
                let Kind::Call(function, value) = program.kind() else { return None };
                (function == exit && value.is_value()).then_some(value)
            }
            (_, program) => program.is_value().then_some(program),
        }
    }

    fn of_living<T>(&self, mut find: impl FnMut(Side) -> Option<T>) -> Option<[T; 2]> {
        let [left, right] = Side::BOTH.map(|side| find(self.survivor.unwrap_or(side)));
        Some([left?, right?])
    }

    pub fn returning(&self) -> Applied<Handover<'_>> {
        let values =
            self.of_living(|side| self.result(side)).ok_or(Obstacle::Refused("a side has no result"))?;
        Ok(Handover { ty: self.result_type()?, values, answer: None })
    }

    /// The call that both sides make. `choose` gives the table, if any, for each pair of type arguments.
    pub fn calling(&self, mut choose: impl FnMut([Type; 2]) -> Option<Table>) -> Applied<Handover<'_>> {
        self.result_type()?;
        let other = Obstacle::Refused("the two sides do not call the same function");
        let call = |side| {
            if let Kind::Call(function, argument) = self.redex(side).kind() {
                Some((*function, argument))
            } else {
                None
            }
        };
        let [(function, left), (_, right)] = self.of_living(call).filter(|[a, b]| a.0 == b.0).ok_or(other)?;
        let (mut ty, mut values) = (function.ty, [left, right]);
        while let (
            TypeKind::Quantified(Quantifier::Forall, body),
            [Kind::Pack([a, _], left), Kind::Pack([b, _], right)],
        ) = (ty.kind(), values.map(Term::kind))
        {
            (ty, values) = (body.substitute(variable([*a, *b], choose([*a, *b]).as_ref())?), [left, right]);
        }
        let [ty, answer] = ty.components(Former::Arrow).ok_or(other)?;
        Ok(Handover { ty, values, answer: Some(answer) })
    }

    /// What has to be related for the contents of the shared cells to be.
    pub fn shared_leaves(&self) -> Applied<Vec<Leaf>> {
        let (heaps, mut leaves) = (self.terms.each_ref().map(Term::heap), Vec::new());
        for Shared { cells, content } in &self.shared {
            let contents = self
                .of_living(|side| heaps[side].get(cells[side]))
                .ok_or(Obstacle::Refused("a shared cell is missing"))?;
            leaves.extend(self.leaves(*content, contents)?);
        }
        Ok(leaves)
    }

    /// What the cells of an island hold.
    pub fn contents(&self, standing: &Standing) -> [Vec<Term>; 2] {
        Side::BOTH.map(|side| {
            let heap = self.terms[side].heap();
            standing.island.cells[side].iter().filter_map(|&cell| heap.get(cell).cloned()).collect()
        })
    }
}

impl Play<'_> {
    pub(super) fn share(&mut self, shared: Shared) -> Applied<Vec<Premise>> {
        let now = self.now;
        now.result_type()?;
        let are_private = Side::BOTH.into_iter().all(|side| now.is_private(side, shared.cells[side]));
        require(are_private && shared.content.next_symbol() <= now.supply().peek(), "a cell is not private")?;
        let mut next = now.clone();
        next.shared.push(shared);
        Ok(vec![self.premise(Why::Premise, next)])
    }

    pub(super) fn callback(
        &mut self,
        choices: &[Option<Table>],
        arrivals: &[Arrival],
    ) -> Applied<Vec<Premise>> {
        let mut remaining = choices.iter();
        let Handover { ty, values, answer } = self.now.calling(|_| remaining.next()?.clone())?;
        let answer = answer.unwrap_or_else(Type::empty);
        let may_be_exit = answer == Type::empty() && self.language().has(Features::CONTROL);
        require(
            !may_be_exit || self.now.powers == Powers::Control,
            "a continuation leaves the call that captured it",
        )?;
        let mut world = self.with_tables(choices.iter().flatten())?;
        // With no state, a side that is to diverge by itself needs no island. What it gets back still
        // depends on its argument being in V, which a well-typed one is unless the type has a table in it.
        let mut premises = match (world.powers, world.survivor) {
            (Powers::Pure, Some(side)) if self.is_well_typed(values[side], ty) => Vec::new(),
            (Powers::Pure, Some(_)) => self.related(world.leaves(ty, values)?, &world)?,
            _ => {
                let leaves = world.leaves(ty, values)?;
                self.yield_control(&mut world, leaves, arrivals)?
            }
        };
        premises.extend(self.resumptions(&world, [0; 2], answer)?);
        Ok(premises)
    }

    pub(super) fn finish(&mut self, arrivals: &[Arrival]) -> Applied<Vec<Premise>> {
        let (Handover { ty, values, .. }, mut world) = (self.now.returning()?, self.now.clone());
        let premises = self.yield_control(&mut world, self.now.leaves(ty, values)?, arrivals)?;
        for standing in world.islands.iter().filter(|_| world.powers != Powers::Control) {
            let Standing { island, last: Some(last), entry } = standing else { continue };
            match entry {
                Some(entry) => require(
                    self.kernel.allows(island, &world.facts, [entry, last], true),
                    "the call as a whole does not make a public move",
                )?,
                None => require(
                    island.is_safe(last.state),
                    "the call leaves its island where it may turn inconsistent",
                )?,
            }
        }
        Ok(premises)
    }

    pub(super) fn bind(
        &mut self,
        frames: [usize; 2],
        ty: Type,
        arrivals: &[Arrival],
    ) -> Applied<Vec<Premise>> {
        let (now, mut world) = (self.now, self.now.clone());
        now.result_type()?;
        require(!self.language().has(Features::CONTROL), "a subterm could capture its context")?;
        require(ty.next_symbol() <= now.supply().peek(), "the type has a number that the judgement lacks")?;
        let calls = now.of_living(|side| Focus::of(now.terms[side].program()).enclosing(frames[side]));
        let calls = calls.ok_or(Obstacle::Refused("there are not so many frames"))?;
        require(
            now.living().iter().all(|&side| now.governs_cells_of(side, calls[side])),
            "a subterm has private cells",
        )?;
        let mut premises = self.yield_control(&mut world, Vec::new(), arrivals)?;
        let inner = Situation { terms: calls.map(Term::clone), ..world.clone() };
        for mut future in self.futures(&inner, true, &mut world.supply())? {
            future.begin(ty, &mut future.supply(), self.language());
            premises.push(self.premise(Why::Premise, future));
        }
        premises.extend(self.resumptions(&world, frames, ty)?);
        Ok(premises)
    }

    /// Checks that the heaps meet a future of the world, moves `world` there, and gives the goals for
    /// all that the opponent can get at.
    fn yield_control(
        &mut self,
        world: &mut Situation,
        mut leaves: Vec<Leaf>,
        arrivals: &[Arrival],
    ) -> Applied<Vec<Premise>> {
        let now = self.now;
        require(arrivals.len() == now.islands.len(), "an island has no state")?;
        require(
            now.survivor.is_none() || !arrivals.is_empty(),
            "one side has dropped out, and no island records it",
        )?;
        for (standing, Arrival { state: number, arguments }) in world.islands.iter_mut().zip(arrivals) {
            let state =
                standing.island.states.get(*number).ok_or(Obstacle::Refused("there is no such state"))?;
            require(state.survivor == now.survivor, "the state is not one for the sides that are running")?;
            let contents = now.contents(standing);
            leaves.extend(self.fits(&state.contents, arguments, contents.each_ref().map(Vec::as_slice))?);
            let place = Place { state: *number, integers: state.contents.integers(arguments) };
            let is_allowed = |last| self.kernel.allows(&standing.island, &now.facts, [last, &place], false);
            require(standing.last.as_ref().is_none_or(is_allowed), "the island has no such move")?;
            standing.last = Some(place);
        }
        leaves.extend(now.shared_leaves()?);
        self.related(leaves, world)
    }

    /// The terms with an unknown answer inside `frames` frames, in each world that a whole call may leave.
    fn resumptions(&mut self, world: &Situation, frames: [usize; 2], answer: Type) -> Applied<Vec<Premise>> {
        let supply = &mut world.supply();
        let Some(value) = supply.value(answer, self.language()) else { return Ok(Vec::new()) };
        let has_control = world.powers == Powers::Control;
        let programs = world
            .for_living(|side| Focus::of(world.terms[side].program()).replace(frames[side], value.clone()));
        // The opponent may resume them more than once, and then private cells would not be as they were left.
        let is_governed = |&side: &Side| world.governs_cells_of(side, &programs[side]);
        require(
            !has_control || world.living().iter().all(is_governed),
            "a private cell is live across a call",
        )?;
        let terms = Side::BOTH.map(|side| world.terms[side].heap().around(programs[side].clone()));
        let futures = self.futures(&Situation { terms, ..world.clone() }, !has_control, supply)?;
        Ok(futures.into_iter().map(|future| self.premise(Why::Answer, future)).collect())
    }

    /// The terms in each future world, or each public one, with the heaps that it describes.
    pub(super) fn futures(
        &self,
        start: &Situation,
        is_public: bool,
        supply: &mut Supply,
    ) -> Applied<Vec<Situation>> {
        let mut futures = vec![(start.clone(), start.terms.each_ref().map(Term::heap))];
        for (number, Standing { island, last, .. }) in start.islands.iter().enumerate() {
            let last = last.as_ref().ok_or(Obstacle::Refused("an island has no state"))?;
            let mut extended = Vec::new();
            for (target, state) in island
                .states
                .iter()
                .enumerate()
                .filter(|(target, _)| island.edge(last.state, *target).is_some())
            {
                let Some(arguments) = state.contents.fresh(supply, self.language()) else { continue };
                let place = Place { state: target, integers: state.contents.integers(&arguments) };
                let Some(conditions) = island.conditions(last, &place, is_public) else { continue };
                let filled = state.contents.at(&arguments);
                // The observed side never drops out.
                let is_possible = |future: &Situation| {
                    let direction = future.survivor.map_or(self.direction, Direction::From);
                    state.survivor.is_none_or(|side| direction != Direction::From(side.other()))
                };
                for (mut future, mut heaps) in
                    futures.iter().filter(|(future, _)| is_possible(future)).cloned()
                {
                    future.survivor = future.survivor.or(state.survivor);
                    future.islands[number].last = Some(place.clone());
                    future.assume(filled.facts.iter().chain(&conditions).cloned());
                    Side::BOTH.into_iter().for_each(|side| {
                        heaps[side].extend(
                            island.cells[side].iter().copied().zip(filled.values[side].iter().cloned()),
                        )
                    });
                    extended.push((future, heaps));
                }
            }
            require(extended.len() <= MOST_FUTURES, "the world has too many futures")?;
            futures = extended;
        }
        let contents = start
            .shared
            .iter()
            .map(|shared| Some((shared.cells, supply.value(shared.content, self.language())?)));
        let contents = contents
            .collect::<Option<Vec<_>>>()
            .ok_or(Obstacle::Refused("a shared cell can hold nothing"))?;
        let with_heaps = |(mut future, mut heaps): (Situation, [Heap; 2])| {
            for side in Side::BOTH {
                heaps[side].extend(contents.iter().map(|(cells, value)| (cells[side], value.clone())));
            }
            future.terms = future.for_living(|side| heaps[side].around(start.terms[side].program().clone()));
            future
        };
        Ok(futures.into_iter().map(with_heaps).collect())
    }
}

impl super::Island {
    /// Whether no whole calls can take the island from this state to an inconsistent one.
    pub fn is_safe(&self, state: usize) -> bool {
        let mut public = self.edges.iter().filter(|edge| edge.from == state && edge.public.is_some());
        public.all(|edge| self.states.get(edge.to).is_some_and(|target| target.survivor.is_none()))
    }
}
