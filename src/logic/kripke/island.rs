//! Islands: transition systems that govern private cells.

use std::sync::Arc;

use super::{Play, Situation, Template};
use crate::calculus::{Cell, Fact, Polynomial, Powers, Side, Supply, Symbol, SymbolId};
use crate::logic::{Applied, Kernel, Premise, Why, require};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Island {
    pub name: String,
    pub cells: [Vec<Cell>; 2],
    pub states: Vec<State>,
    /// Reflexive and transitive, as are the public ones among them.
    pub edges: Vec<Edge>,
    /// In the facts of an edge, these stand for the integer parameters of its source, and of its target.
    pub variables: [Vec<SymbolId>; 2],
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State {
    pub name: String,
    /// What the cells hold, in order.
    pub contents: Template,
    /// The state is inconsistent: only this side is still running, and it will never finish the program.
    pub survivor: Option<Side>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub facts: Vec<Fact>,
    /// The further facts under which the move is public: a whole call may make it. `None` if it never is.
    pub public: Option<Vec<Fact>>,
}

/// A state, with values for its integer parameters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub state: usize,
    pub integers: Vec<Polynomial>,
}

/// An island of a world.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Standing {
    pub island: Arc<Island>,
    /// Where it was when the opponent last had control. `None` if it has not had it since the claim.
    pub last: Option<Place>,
    /// Where it was when this call began. `None` if the call claimed it.
    pub entry: Option<Place>,
}

impl Island {
    pub fn edge(&self, from: usize, to: usize) -> Option<&Edge> {
        self.edges.iter().find(|edge| (edge.from, edge.to) == (from, to))
    }

    /// What it takes for the move to be allowed. `None` if it never is.
    pub fn conditions(&self, from: &Place, to: &Place, is_public: bool) -> Option<Vec<Fact>> {
        let edge = self.edge(from.state, to.state)?;
        let further = if is_public { edge.public.as_deref()? } else { &[] };
        let ends = self.variables.iter().zip([from, to]);
        let values =
            Vec::from_iter(ends.flat_map(|(variables, place)| variables.iter().zip(&place.integers)));
        let mut value = |id| values.iter().find(|(own, _)| **own == id).map(|(_, value)| (*value).clone());
        Some(edge.facts.iter().chain(further).map(|fact| fact.substitute(&mut value)).collect())
    }

    /// A state with new symbols for its integers, and its invariant.
    pub fn any_place(&self, state: usize, supply: &mut Supply) -> (Place, Vec<Fact>) {
        let Some(State { contents, .. }) = self.states.get(state) else {
            return (Place { state, integers: Vec::new() }, Vec::new());
        };
        let parameters = contents.integer_parameters();
        let integers = Vec::from_iter(parameters.iter().map(|_| Polynomial::symbol(supply.number())));
        let mut value = |id| Some(integers[parameters.iter().position(|&own| own == id)?].clone());
        let facts = contents.facts.iter().map(|fact| fact.substitute(&mut value)).collect();
        (Place { state, integers }, facts)
    }

    pub fn templates(&self) -> impl Iterator<Item = &Template> {
        self.states.iter().map(|state| &state.contents)
    }

    /// The symbols that it takes from its judgement.
    pub fn free_symbols(&self) -> impl Iterator<Item = Symbol> {
        let facts = self.edges.iter().flat_map(|edge| edge.facts.iter().chain(edge.public.iter().flatten()));
        let in_edges = facts.flat_map(|fact| fact.polynomial().symbols());
        let free = in_edges.filter(|id| self.variables.iter().all(|own| !own.contains(id)));
        self.templates().flat_map(Template::free_symbols).chain(free.map(Symbol::integer))
    }

    pub fn reserve(&self, supply: &mut Supply) {
        self.templates().for_each(|template| template.reserve(supply));
        self.variables.iter().flatten().for_each(|&id| supply.reserve(id));
    }

    fn is_well_formed(&self, first: SymbolId) -> bool {
        let mut variables = self.variables.concat();
        variables.sort_unstable();
        let fits = |state: &State| {
            let is_described = |side: Side| {
                state.survivor == Some(side.other())
                    || state.contents.values[side].len() == self.cells[side].len()
            };
            let integers = state.contents.integer_parameters().len();
            Side::BOTH.into_iter().all(is_described) && self.variables.iter().all(|own| integers <= own.len())
        };
        let is_edge = |edge: &Edge| {
            let (Some(from), Some(to)) = (self.states.get(edge.from), self.states.get(edge.to)) else {
                return false;
            };
            let counts = [from, to].map(|state| state.contents.integer_parameters().len());
            let is_unbound = |id: &SymbolId| {
                self.variables.iter().zip(counts).any(|(own, count)| own[count..].contains(id))
            };
            let mut symbols = edge
                .facts
                .iter()
                .chain(edge.public.iter().flatten())
                .flat_map(|fact| fact.polynomial().symbols());
            // A side that has dropped out never comes back.
            (from.survivor.is_none() || from.survivor == to.survivor)
                && self.edge(edge.from, edge.to) == Some(edge)
                && !symbols.any(|id| is_unbound(&id))
        };
        variables.is_sorted_by(|a, b| a < b)
            && variables.iter().all(|&id| id >= first)
            && self.states.iter().all(fits)
            && self.edges.iter().all(is_edge)
            && self.free_symbols().all(|symbol| symbol.id < first)
    }
}

impl Kernel {
    /// Whether the facts allow the move, if they are possible at all.
    pub fn allows(
        &mut self,
        island: &Island,
        facts: &[Fact],
        [from, to]: [&Place; 2],
        is_public: bool,
    ) -> bool {
        match island.conditions(from, to, is_public) {
            Some(conditions) => self.follow(facts, &conditions),
            None => self.solver.is_impossible(facts),
        }
    }

    /// The moves that reflexivity or transitivity call for and the island lacks: the facts under which,
    /// the two ends, and whether the move has to be public.
    pub fn missing_moves(&mut self, island: &Island, now: &Situation) -> Vec<(Vec<Fact>, [Place; 2], bool)> {
        let mut supply = now.supply();
        island.reserve(&mut supply);
        let states = 0..island.states.len();
        let [first, second, third] = [(); 3]
            .map(|()| Vec::from_iter(states.clone().map(|state| island.any_place(state, &mut supply))));
        let mut missing = Vec::new();
        let mut ask = |facts: Vec<Fact>, ends: [&Place; 2], is_public| {
            if !self.allows(island, &facts, ends, is_public) {
                missing.push((facts, ends.map(Place::clone), is_public));
            }
        };
        for (a, of_a) in &first {
            ask([&now.facts[..], of_a].concat(), [a, a], true);
            for ((b, of_b), is_public) in second.iter().flat_map(|b| [(b, false), (b, true)]) {
                let Some(to_b) = island.conditions(a, b, is_public) else { continue };
                for (c, of_c) in &third {
                    if let Some(to_c) = island.conditions(b, c, is_public) {
                        ask([&now.facts[..], of_a, of_b, of_c, &to_b, &to_c].concat(), [a, c], is_public);
                    }
                }
            }
        }
        missing
    }
}

impl Play<'_> {
    pub(super) fn claim(&mut self, island: &Arc<Island>) -> Applied<Vec<Premise>> {
        let now = self.now;
        now.result_type()?;
        require(now.powers != Powers::Pure, "a pure language has no islands")?;
        require(island.is_well_formed(now.supply().peek()), "the island is malformed")?;
        let has_inconsistent = island.states.iter().any(|state| state.survivor.is_some());
        require(
            !(has_inconsistent && now.powers == Powers::Control),
            "a context with control can leave an inconsistent state",
        )?;
        require(
            !has_inconsistent || self.kernel.has_inconsistent_states(),
            "the proof needs an inconsistent state, and O does not ask that the world is consistent",
        )?;
        for side in Side::BOTH {
            let cells = &island.cells[side];
            let is_free = |(position, &cell): (usize, &Cell)| {
                now.is_private(side, cell) && !cells[..position].contains(&cell)
            };
            require(cells.iter().enumerate().all(is_free), "a cell is not private")?;
        }
        let mut next = now.clone();
        next.islands.push(Standing { island: Arc::clone(island), last: None, entry: None });
        island.templates().try_for_each(|template| {
            self.admit(template, |side, value| next.governs_cells_of(side, value))
        })?;
        require(
            self.kernel.missing_moves(island, now).is_empty(),
            "the edges are not reflexive and transitive",
        )?;
        Ok(vec![self.premise(Why::Premise, next)])
    }
}
