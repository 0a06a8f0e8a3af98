//! The numbers of the calculus, each with a type of its own.

use std::fmt;
use std::ops::{Add, AddAssign};

macro_rules! numbers {
    ($($(#[$doc:meta])* $name:ident($repr:ty);)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub $repr);

        /// Saturates: a shared term can be larger than any machine word as a tree.
        impl Add for $name {
            type Output = Self;
            fn add(self, other: Self) -> Self {
                Self(self.0.saturating_add(other.0))
            }
        }

        impl AddAssign for $name {
            fn add_assign(&mut self, other: Self) {
                *self = *self + other;
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(&self.0, f)
            }
        }
    )*};
}

numbers! {
    /// A number of reduction steps.
    Steps(u64);
    /// The node count of a term, in which any lambda counts as one.
    Size(u64);
    /// The least bound under which a term size-bound terminates.
    Horizon(u64);
    /// A step index.
    World(u64);
    /// How many levels of a target type a back-translation represents.
    Depth(u32);
    /// A de Bruijn index, of a term variable or of a type variable.
    Var(u32);
    /// The name of a value that the opponent has not chosen yet.
    SymbolId(u32);
    /// The address of a mutable cell.
    Cell(u32);
    /// Which part of a combined language, counted down from its source.
    Tier(usize);
}

impl Steps {
    /// `1 step`, `2 steps`.
    pub fn in_words(self) -> String {
        format!("{self} step{}", if self.0 == 1 { "" } else { "s" })
    }
}

impl Horizon {
    /// The bound needed by a term of this size, met with `steps` steps spent.
    pub fn of(steps: Steps, size: Size) -> Self {
        Horizon(steps.0.saturating_add(size.0))
    }
}

impl Depth {
    /// The depth one level down, if there is a level.
    pub fn pred(self) -> Option<Self> {
        self.0.checked_sub(1).map(Depth)
    }
}
