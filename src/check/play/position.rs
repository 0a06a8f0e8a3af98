//! The state of the game between two moves.

use std::rc::Rc;

use super::agenda::Cost;
use super::chain::Chain;
use super::fingerprint::Skeleton;
use super::path::Path;
use super::record::Turn;
use crate::calculus::{Heap, Side, Supply, Symbol, SymbolId, Term, Type};

#[derive(Clone, Default)]
pub struct Position {
    pub phase: Phase,
    pub heaps: [Heap; 2],
    pub view: View,
    pub origins: Chain<Origin>,
    pub path: Path,
    /// The turns at which the opponent had a choice.
    pub turns: Chain<Turn>,
    pub supply: Supply,
    pub cost: Cost,
}

/// Which of the programs are being played against.
#[derive(Clone, Default)]
pub enum Phase {
    /// Both, and they have made the same moves.
    #[default]
    Together,
    /// The observed one, which has yet to complete the play.
    Alone(Rc<Rival>),
    /// The other one, against the finished strategy, for at most this many more moves. A pure
    /// opponent cannot see the order of calls, so a different move need not lose.
    Replay(usize),
}

/// What became of the other program.
pub enum Rival {
    Diverges,
    /// It ran out of fuel.
    Lingers,
    /// It made a move of its own, with which it rests.
    Departs {
        trap: Turn,
        configuration: Term,
        view: View,
    },
}

/// What the opponent has at hand at some place in its own code.
#[derive(Clone, Default)]
pub struct View {
    /// With memory, this is all that it has ever been handed.
    pub held: Chain<Rc<Held>>,
    /// The abstract types in scope, with what each is on either side.
    pub hidden: Chain<(Type, [Type; 2])>,
    /// The exits of the calls that it has not returned from. With control they are held instead.
    pub pending: Chain<Rc<Held>>,
    /// The functions that a pure opponent has called on the way here.
    pub called: Chain<Symbol>,
}

/// A pair of values under one name. For an exit they are evaluation contexts.
pub struct Held {
    pub name: Symbol,
    pub values: [Term; 2],
    pub skeletons: [Rc<Skeleton>; 2],
    /// For an exit, the call that it is the exit of, as the leading program made it.
    pub question: Option<Term>,
}

/// Where an entry comes from. A pure opponent that repeats a move makes new instances of its entries.
pub struct Origin {
    pub instance: SymbolId,
    pub entry: Symbol,
    pub is_site: bool,
    pub view: View,
}

impl Phase {
    /// The sides that are in play, the leading one first.
    pub fn sides(&self, observed: Side) -> &'static [Side] {
        let both = match observed {
            Side::Left => &[Side::Left, Side::Right],
            Side::Right => &[Side::Right, Side::Left],
        };
        match self {
            Phase::Together => both,
            Phase::Alone(_) => &both[..1],
            Phase::Replay(_) => &both[1..],
        }
    }
}

impl View {
    pub fn find(&self, name: SymbolId) -> Option<&Held> {
        self.pending
            .newest()
            .into_iter()
            .chain(self.held.iter())
            .map(Rc::as_ref)
            .find(|held| held.name.id == name)
    }

    /// What is held at types that can be written here, newest first.
    pub fn usable(&self) -> impl Iterator<Item = &Held> {
        let is_in_scope = |id| self.hidden.iter().any(|(ty, _)| ty.kind().symbol() == Some(id));
        self.held
            .iter()
            .map(Rc::as_ref)
            .filter(move |held| abstracts(held.name.ty).into_iter().all(is_in_scope))
    }

    /// One of the opponent's types, as the program on one side knows it.
    pub fn reveal(&self, ty: Type, side: Side) -> Type {
        ty.rewrite(0, &mut |part, _| match self.hidden.iter().find(|(own, _)| *own == part) {
            Some((_, sides)) => Some(sides[side]),
            None => (!part.is_symbolic()).then_some(part),
        })
    }
}

/// The numbers of the abstract types in a type.
pub fn abstracts(ty: Type) -> Vec<SymbolId> {
    let mut found = Vec::new();
    ty.renumbered(&mut |id| {
        found.push(id);
        id
    });
    found
}
