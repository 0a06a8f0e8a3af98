//! The rules, with all that search has to find for them.

use std::sync::Arc;

use super::{Arguments, Ends, Island, Shared, Situation, Table};
use crate::calculus::divergence::Loop;
use crate::calculus::{Cell, Fact, Refinement, Side, Steps, Symbol, Term, Type};
use crate::claim::Direction;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Move {
    /// Closes the terms of a claim with unknown values, in the empty world.
    Open,
    /// Each side takes this many steps.
    Run([Steps; 2]),
    /// The observed side diverges.
    Diverges(Loop),
    /// The fact holds or it does not, and a test of it is decided. With `only`, the other case is impossible.
    Branch {
        fact: Fact,
        only: Option<bool>,
    },
    /// The facts contradict each other.
    Absurd,
    /// One case for each form of a symbol. A reference may be any shared one, or a new one.
    Split(Symbol),
    /// The observed side goes on alone, and must never finish the whole program.
    Abandon,
    /// A pure function gives the observed side an answer, which stands for both.
    Ask,
    /// A call gets an earlier answer: to the same question, or to a smaller one.
    Recall {
        side: Side,
        answer: usize,
    },
    /// A well-typed term is related to itself.
    Identical,
    /// Drops the cells, islands and facts that the goal cannot get at.
    Collect,
    Generalise(Generalisation),
    /// Puts private cells under an island.
    Claim(Arc<Island>),
    /// Lets the opponent read and write a pair of private cells.
    Share(Shared),
    /// Both sides call one unknown function. Each of its type variables stands for equality, or for a table.
    Callback {
        choices: Vec<Option<Table>>,
        arrivals: Vec<Arrival>,
    },
    /// Both sides have their results.
    Return(Vec<Arrival>),
    /// The subterms inside this many frames are related at `ty`, and so are the contexts around them.
    Bind {
        frames: [usize; 2],
        ty: Type,
        arrivals: Vec<Arrival>,
    },
    /// Functions or continuations are given related arguments, in each future world.
    Enter,
    /// Packages are related by this table on what they hide, or by equality.
    Choose(Option<Table>),
    /// The pair is a row of its table.
    Member(Arrival),
    /// The subterms inside this many frames end as described. A side with none takes no part.
    Summarise {
        frames: [Option<usize>; 2],
        ends: Box<Ends>,
    },
    /// The observed side's call ends as described, and so does `partner`. Both results are kept as answers.
    Memoise {
        partner: Term,
        ends: Box<Ends>,
    },
    /// The terms have ended as their summary describes.
    End(Arguments),
}

/// A state of an island, or a row of a table, with values for its parameters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Arrival {
    pub state: usize,
    pub arguments: Arguments,
}

/// The goal is `general`, with these values for its symbols and these names for its cells.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Generalisation {
    pub general: Arc<Situation>,
    pub direction: Direction,
    pub values: Refinement,
    pub cells: [Vec<(Cell, Cell)>; 2],
}
