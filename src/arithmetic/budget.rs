//! The work that the built-in procedure may do on one question.

/// Why a search for a solution ended without one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Impossible,
    Exhausted,
}

/// Counts, roughly, operations on machine words.
pub struct Budget(u64);

impl Budget {
    pub fn new(work: u64) -> Budget {
        Budget(work)
    }

    pub fn spend(&mut self, work: u64) -> Result<(), Stop> {
        self.0 = self.0.saturating_sub(work);
        if self.0 == 0 { Err(Stop::Exhausted) } else { Ok(()) }
    }

    /// Runs an attempt that may use only a part of what is left.
    pub fn share<R>(&mut self, attempt: impl FnOnce(&mut Budget) -> R) -> R {
        let mut part = Budget(self.0 / 4);
        self.0 -= part.0;
        let result = attempt(&mut part);
        self.0 += part.0;
        result
    }
}
