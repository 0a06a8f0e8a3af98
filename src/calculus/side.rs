//! One of two.

use std::ops::{Index, IndexMut};

use super::Tier;

/// A component of a pair, a tag of a sum, or a side of a relation (the source is on the left).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Left, Side::Right];

    pub fn other(self) -> Side {
        match self {
            Side::Left => Side::Right,
            Side::Right => Side::Left,
        }
    }

    /// The pair with `here` on this side.
    pub fn arrange<T>(self, here: T, there: T) -> [T; 2] {
        match self {
            Side::Left => [here, there],
            Side::Right => [there, here],
        }
    }
}

impl Tier {
    pub const SOURCE: Tier = Tier(0);

    /// Whatever is below the source is on the right.
    pub fn side(self) -> Side {
        if self == Tier::SOURCE { Side::Left } else { Side::Right }
    }
}

impl From<Side> for Tier {
    fn from(side: Side) -> Tier {
        Tier(side as usize)
    }
}

impl<T> Index<Side> for [T; 2] {
    type Output = T;
    fn index(&self, side: Side) -> &T {
        &self[side as usize]
    }
}

impl<T> IndexMut<Side> for [T; 2] {
    fn index_mut(&mut self, side: Side) -> &mut T {
        &mut self[side as usize]
    }
}
