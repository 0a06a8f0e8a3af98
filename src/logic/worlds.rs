//! A judgement speaks of a range of worlds at once. Its numbers may be relative to the current one.

use std::fmt;

use super::{Applied, Obstacle};
use crate::calculus::World;

/// The worlds from `low` to `high`, both included. It is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Worlds {
    pub low: World,
    pub high: Option<World>,
}

/// A number in a judgement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Index {
    Fixed(i64),
    /// The current world, plus this.
    Current(i64),
}

impl Worlds {
    pub const ALL: Worlds = Worlds { low: World(0), high: None };

    pub fn only(world: World) -> Worlds {
        Worlds { low: world, high: Some(world) }
    }

    pub fn single(self) -> Option<World> {
        self.high.filter(|&high| high == self.low)
    }

    pub fn includes(self, other: Worlds) -> bool {
        self.low <= other.low && self.high.is_none_or(|high| other.high.is_some_and(|other| other <= high))
    }

    /// Those that are at least `bound`, if there are any.
    pub fn at_least(self, bound: i64) -> Option<Worlds> {
        let low = self.low.max(World(u64::try_from(bound).unwrap_or(0)));
        self.high.is_none_or(|high| low <= high).then_some(Worlds { low, ..self })
    }

    pub fn below(self, bound: i64) -> Option<Worlds> {
        let last = World(u64::try_from(bound.saturating_sub(1)).ok()?);
        (self.low <= last)
            .then_some(Worlds { high: Some(self.high.map_or(last, |high| high.min(last))), ..self })
    }

    /// Each world plus `by`, of those for which that is a world.
    pub fn shifted(self, by: i64) -> Option<Worlds> {
        let Worlds { low, high } = self.at_least(by.saturating_neg())?;
        let shift = |world: World| World(world.0.saturating_add_signed(by));
        Some(Worlds { low: shift(low), high: high.map(shift) })
    }

    /// Whether `left <= right`, if the answer is the same at all these worlds.
    pub fn at_most(self, left: Index, right: Index) -> Applied<bool> {
        let reaches = |bound: i64| match (self.below(bound), self.at_least(bound)) {
            (Some(_), Some(upper)) => Err(Obstacle::World(upper.low)),
            (lower, _) => Ok(lower.is_none()),
        };
        match (left, right) {
            (Index::Fixed(a), Index::Fixed(b)) | (Index::Current(a), Index::Current(b)) => Ok(a <= b),
            (Index::Fixed(a), Index::Current(b)) => reaches(a.saturating_sub(b)),
            (Index::Current(a), Index::Fixed(b)) => {
                reaches(b.saturating_sub(a).saturating_add(1)).map(|above| !above)
            }
        }
    }

    /// The number, if it is the same at all these worlds.
    pub fn fixed(self, index: Index) -> Applied<i64> {
        match index {
            Index::Fixed(number) => Ok(number),
            Index::Current(offset) => {
                Ok(signed(self.single().ok_or(Obstacle::ManyWorlds)?.0).saturating_add(offset))
            }
        }
    }

    /// How far the number is above the current world, if that is the same at all these worlds.
    pub fn offset(self, index: Index) -> Applied<i64> {
        match index {
            Index::Current(offset) => Ok(offset),
            Index::Fixed(number) => Ok(number.saturating_sub(self.fixed(Index::CURRENT)?)),
        }
    }
}

impl Index {
    pub const CURRENT: Index = Index::Current(0);

    pub fn count(count: u64) -> Index {
        Index::Fixed(signed(count))
    }

    pub fn plus(self, more: i64) -> Index {
        match self {
            Index::Fixed(number) => Index::Fixed(number.saturating_add(more)),
            Index::Current(offset) => Index::Current(offset.saturating_add(more)),
        }
    }

    /// The same number, once the current world has moved by `by`.
    pub fn after_shift(self, by: i64) -> Index {
        if let Index::Current(_) = self { self.plus(by.saturating_neg()) } else { self }
    }
}

/// Written numbers stay below 2^60, so a count that saturates here is above them all.
pub fn signed(count: u64) -> i64 {
    i64::try_from(count).unwrap_or(i64::MAX).min(1 << 62)
}

impl fmt::Display for Worlds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.low, self.high) {
            (low, Some(high)) if low == high => write!(f, "w = {low}"),
            (World(0), None) => write!(f, "every w"),
            (World(0), Some(high)) => write!(f, "w <= {high}"),
            (low, None) => write!(f, "w >= {low}"),
            (low, Some(high)) => write!(f, "{low} <= w <= {high}"),
        }
    }
}

impl fmt::Display for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Index::Fixed(number) => write!(f, "{number}"),
            Index::Current(0) => write!(f, "w"),
            Index::Current(offset) => {
                write!(f, "w {} {}", if offset < 0 { '-' } else { '+' }, offset.unsigned_abs())
            }
        }
    }
}
