//! How much input is read. Together, the limits keep the largest file that is accepted under 2 GiB of memory.

use super::{Diagnostic, Span};

/// The most bytes in one input.
#[derive(Clone, Copy)]
pub struct Capacity {
    mebibytes: u64,
}

impl Capacity {
    /// For what people write.
    pub const CODE: Capacity = Capacity { mebibytes: 32 };
    /// For what logrel has saved: witnesses and snapshots.
    pub const RECORD: Capacity = Capacity { mebibytes: 256 };

    pub fn bytes(self) -> u64 {
        self.mebibytes << 20
    }
}

const MOST_TOKENS: usize = 3_000_000;

/// Adds the next token of a file, which stands at `place`, if there is room for it.
pub fn push_token<T>(tokens: &mut Vec<T>, token: T, place: impl FnOnce() -> Span) -> Result<(), Diagnostic> {
    if tokens.len() == MOST_TOKENS {
        return Err(place().error(format!("this file is too long: the limit is {MOST_TOKENS} tokens")));
    }
    tokens.push(token);
    Ok(())
}

/// The most items with commas between them.
pub const LONGEST_LIST: usize = 10_000;
/// The most `def` and `type` statements in a file and its imports.
pub const MOST_ABBREVIATIONS: usize = 50_000;
/// A file is read no further than this many errors.
pub const MOST_ERRORS: usize = 200;

/// Bounds the height of a tree as it is built, and with that the stack of every walk over it.
#[derive(Default)]
pub struct Nesting {
    /// How far below the root the current phrase is.
    level: usize,
    /// The same, for the lowest of its parts so far.
    lowest: usize,
}

/// What `Nesting` knew of the phrase around the current one.
#[must_use]
pub struct Outer(Nesting);

impl Nesting {
    const DEEPEST: usize = 100_000;

    /// Starts a phrase that is `levels` below the current one.
    pub fn enter(&mut self, levels: usize, place: &Span) -> Result<Outer, Diagnostic> {
        let level = Nesting::allowed(self.level + levels, place)?;
        Ok(Outer(std::mem::replace(self, Nesting { level, lowest: level })))
    }

    pub fn leave(&mut self, Outer(outer): Outer) {
        *self = Nesting { level: outer.level, lowest: outer.lowest.max(self.lowest) };
    }

    /// Puts a node on top of the current phrase, as `+` does to its left operand.
    pub fn wrap(&mut self, place: &Span) -> Result<(), Diagnostic> {
        self.lowest = Nesting::allowed(self.lowest + 1, place)?;
        Ok(())
    }

    fn allowed(level: usize, place: &Span) -> Result<usize, Diagnostic> {
        if level > Nesting::DEEPEST {
            return Err(place
                .error(format!("nested too deeply: the limit is {} levels", Nesting::DEEPEST))
                .into_final());
        }
        Ok(level)
    }
}
