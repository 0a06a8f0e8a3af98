//! The goals of the Kripke relation: two terms, a world, and what is known of their symbols.

use std::sync::Arc;

use super::{Island, Standing, State, Template};
use crate::calculus::{Answer, Cell, Fact, Polynomial, Powers, Side, Supply, Symbol, SymbolId, Term, Type};
use crate::claim::Direction;
use crate::logic::{Applied, Given, Goal, Judgement, Obstacle, Worlds};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Situation {
    pub aim: Aim,
    /// Values, or else configurations whose heaps have the cells of the world and the private ones.
    pub terms: [Term; 2],
    /// Only this side is still running. The other's term is `unit`.
    pub survivor: Option<Side>,
    pub powers: Powers,
    pub islands: Vec<Standing>,
    pub shared: Vec<Shared>,
    pub tables: Vec<Table>,
    pub facts: Vec<Fact>,
    /// What a pure opponent has answered, and what self-contained calls have given.
    pub answers: Vec<Answer>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Aim {
    /// The values are in V at this pseudo-type.
    Values(Type),
    /// The terms are in E. Where they can capture their context, each stands inside a call of `exit`.
    Terms { ty: Type, exit: Option<Symbol> },
    /// The terms call no unknown function, and end as described. These are the cells that are described.
    Ends(Ends, [Vec<Cell>; 2]),
}

/// How two calls end: on each side the result, and then what is in the cells that the call can get at.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ends {
    pub template: Template,
    /// With a rank, both calls do end, by induction on it. With none, one ends if the observed one does.
    pub rank: Option<Polynomial>,
}

/// A pair of cells that the opponent holds. They have related contents whenever it has control.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shared {
    pub cells: [Cell; 2],
    pub content: Type,
}

/// A relation that the proof has chosen for a type variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Table {
    /// The pseudo-type that stands for it.
    pub relation: Type,
    /// Each has one value on each side.
    pub rows: Arc<[Template]>,
}

impl Situation {
    /// As a judgement about every index. A side that runs alone is the observed one.
    pub fn judgement(self, direction: Direction) -> Judgement {
        let direction = self.survivor.map_or(direction, Direction::From);
        Judgement {
            goal: Goal::Kripke(Arc::new(self)),
            direction,
            worlds: Worlds::ALL,
            given: Given::default(),
        }
    }

    pub fn living(&self) -> &'static [Side] {
        match self.survivor {
            None => &Side::BOTH,
            Some(Side::Left) => &[Side::Left],
            Some(Side::Right) => &[Side::Right],
        }
    }

    /// A term for each side that is still running.
    pub fn for_living(&self, mut term: impl FnMut(Side) -> Term) -> [Term; 2] {
        Side::BOTH.map(|side| if self.living().contains(&side) { term(side) } else { Term::unit() })
    }

    pub fn is_running(&self) -> bool {
        !matches!(self.aim, Aim::Values(_))
    }

    pub fn result_type(&self) -> Applied<Type> {
        if let Aim::Terms { ty, .. } = self.aim {
            Ok(ty)
        } else {
            Err(Obstacle::Refused("the goal is not about E"))
        }
    }

    pub fn ends(&self) -> Option<&Ends> {
        if let Aim::Ends(ends, _) = &self.aim { Some(ends) } else { None }
    }

    pub fn rank(&self) -> Option<&Polynomial> {
        self.ends()?.rank.as_ref()
    }

    /// The questions that were answered, and their answers.
    pub(super) fn answered(&self) -> impl Iterator<Item = &Term> {
        self.answers.iter().flat_map(|answer| [&answer.question, &answer.value])
    }

    /// Whether the symbol is a parameter of some template.
    pub(super) fn binds(&self, symbol: Symbol) -> bool {
        self.templates().chain(self.ends().map(|ends| &ends.template)).any(|own| own.binds(symbol))
    }

    /// The cells of the islands, and the shared ones.
    pub fn governed(&self, side: Side) -> impl Iterator<Item = Cell> {
        let of_islands =
            self.islands.iter().flat_map(move |standing| standing.island.cells[side].iter().copied());
        of_islands.chain(self.shared.iter().map(move |shared| shared.cells[side]))
    }

    pub fn governs_cells_of(&self, side: Side, term: &Term) -> bool {
        term.cells().into_iter().all(|cell| self.governed(side).any(|own| own == cell))
    }

    pub fn is_private(&self, side: Side, cell: Cell) -> bool {
        self.terms[side].heap().get(cell).is_some() && self.governed(side).all(|own| own != cell)
    }

    /// Those of the islands and of the tables.
    pub fn templates(&self) -> impl Iterator<Item = &Template> {
        let states = self.islands.iter().flat_map(|standing| standing.island.templates());
        states.chain(self.tables.iter().flat_map(|table| table.rows.iter()))
    }

    /// The symbols that the islands and the tables depend on.
    pub fn rigid_symbols(&self) -> Vec<Symbol> {
        let of_islands = self.islands.iter().flat_map(|standing| standing.island.free_symbols());
        of_islands
            .chain(self.tables.iter().flat_map(|table| table.rows.iter()).flat_map(Template::free_symbols))
            .collect()
    }

    /// The integers outside terms and facts: where the islands stand, and the rank.
    pub fn integers(&self) -> impl Iterator<Item = &Polynomial> {
        let places = self.islands.iter().flat_map(|standing| standing.last.iter().chain(&standing.entry));
        places.flat_map(|place| &place.integers).chain(self.rank())
    }

    pub fn supply(&self) -> Supply {
        let mut supply = Supply::avoiding(self.terms.iter().chain(self.answered()));
        let polynomials = self.facts.iter().map(Fact::polynomial).chain(self.integers());
        polynomials.flat_map(Polynomial::symbols).for_each(|id| supply.reserve(id));
        for Standing { island, .. } in &self.islands {
            island.reserve(&mut supply);
            island.free_symbols().for_each(|symbol| supply.reserve(symbol.id));
        }
        for table in &self.tables {
            supply.avoid(table.relation);
            table.rows.iter().for_each(|row| row.reserve(&mut supply));
        }
        self.shared.iter().for_each(|shared| supply.avoid(shared.content));
        match &self.aim {
            Aim::Values(ty) => supply.avoid(*ty),
            Aim::Terms { ty, exit } => {
                supply.avoid(*ty);
                supply.reserve(exit.map_or(SymbolId(0), |exit| exit.id));
            }
            Aim::Ends(ends, _) => ends.template.reserve(&mut supply),
        }
        supply
    }

    /// The situation with a value on each side in the place of a symbol that is not an integer.
    pub fn refined(&self, symbol: Symbol, values: &[Term; 2]) -> Situation {
        let mut refine =
            |side: Side, term: &Term| term.map_symbols(|own| (own == symbol).then(|| values[side].clone()));
        let mut next = self.clone();
        next.terms = Side::BOTH.map(|side| refine(side, &self.terms[side]));
        for Answer { question, value } in &mut next.answers {
            (*question, *value) = (refine(Side::Left, question), refine(Side::Left, value));
        }
        for Standing { island, .. } in &mut next.islands {
            if island.free_symbols().any(|own| own == symbol) {
                let state =
                    |state: &State| State { contents: state.contents.map(&mut refine), ..state.clone() };
                *island = Arc::new(Island {
                    states: island.states.iter().map(state).collect(),
                    ..Island::clone(island)
                });
            }
        }
        for table in &mut next.tables {
            table.rows = table.rows.iter().map(|row| row.map(&mut refine)).collect();
        }
        if let Aim::Ends(ends, _) = &mut next.aim {
            ends.template = ends.template.map(&mut refine);
        }
        next
    }

    pub fn assume(&mut self, facts: impl IntoIterator<Item = Fact>) {
        for fact in facts {
            if fact.truth() != Some(true) && !self.facts.contains(&fact) {
                self.facts.push(fact);
            }
        }
    }
}
