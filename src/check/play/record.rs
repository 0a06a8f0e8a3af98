//! The record of a play, as the opponent sees it. It says nothing of what is inside the programs.
//!
//! The opponent names what it cannot look into with symbols, and the types that it is not told with
//! abstract types. Its own functions, and the places to which its calls return, are *entries*.

use std::rc::Rc;

use crate::calculus::{Supply, Symbol, Term, Type};

/// A play that the observed program completes, and that the other program does not.
#[derive(Clone)]
pub struct Play {
    /// In order. The first one fills the hole.
    pub turns: Vec<Turn>,
    /// Where the other program departs from the play, unless it diverges by itself.
    pub trap: Option<Turn>,
    /// The other program was still running when it was last seen.
    pub is_doubtful: bool,
    /// It avoids every name in the play.
    pub supply: Supply,
}

/// What a program has done, and what the opponent does next.
#[derive(Clone)]
pub struct Turn {
    pub time: usize,
    pub sight: Rc<Sight>,
    pub reply: Move,
}

/// A program has come to an entry with a value.
#[derive(Clone)]
pub struct Sight {
    pub entry: Symbol,
    /// The value: its data as it is, and names for the rest.
    pub pattern: Term,
    pub names: Vec<Symbol>,
    /// The type arguments of a call, and then the types that packages hide.
    pub abstracts: Vec<Type>,
    /// The name of the continuation of a call.
    pub exit: Option<Symbol>,
}

#[derive(Clone)]
pub struct Move {
    pub action: Action,
    pub gift: Gift,
    /// The entry at which the action gives its result, if it has one.
    pub site: Option<Symbol>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    /// Binds the claim's variables, and evaluates the term.
    Open,
    /// Every type argument is `Int`: a program cannot look at them, and the opponent can.
    Call(Symbol),
    Read(Symbol),
    Write(Symbol),
    Throw(Symbol),
    /// From the call that has this exit.
    Return(Symbol),
    Stop,
    Diverge,
}

/// The values that a move hands over.
#[derive(Clone, Default)]
pub struct Gift {
    pub values: Vec<Term>,
    /// The new functions and continuations among them.
    pub entries: Vec<Symbol>,
    /// The new references among them, each with its content, which may use the earlier ones.
    pub cells: Vec<(Symbol, Term)>,
}

impl Move {
    pub fn bare(action: Action) -> Move {
        Move { action, gift: Gift::default(), site: None }
    }
}

impl Turn {
    /// Applies `f` to the values on both sides of the turn.
    pub fn map(&self, mut f: impl FnMut(&Term) -> Term) -> Turn {
        let sight = Rc::new(Sight { pattern: f(&self.sight.pattern), ..Sight::clone(&self.sight) });
        let mut reply = self.reply.clone();
        let contents = reply.gift.cells.iter_mut().map(|(_, content)| content);
        reply.gift.values.iter_mut().chain(contents).for_each(|value| *value = f(value));
        Turn { time: self.time, sight, reply }
    }
}
