//! The source of every decision that a generator makes.

use std::collections::VecDeque;
use std::mem::{replace, take};

use crate::calculus::deep;

/// Makes choices and records them. Zero is always the simplest choice, and a generator that is
/// given nothing but zeros must end.
pub struct Choices {
    source: Source,
    /// The choices of the current part so far.
    made: Script,
    /// Every choice in order, with the number of options that it had.
    history: Vec<(u32, u32)>,
    nesting: u32,
}

enum Source {
    /// Parts that nest deeper than `size` have no room to grow.
    Random { rng: fastrand::Rng, size: u32 },
    /// These in order, and then zeros.
    Sequence(std::vec::IntoIter<u32>),
    /// That of the current part, with zeros for what it lacks.
    Script(Script),
}

/// Choices as a tree, so that an edit to one part leaves the meaning of the others alone.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Script {
    pub picks: Vec<u32>,
    pub parts: Vec<Script>,
}

impl Choices {
    /// The choices of one case of a campaign. They depend on nothing but the two numbers.
    pub fn random(seed: u64, case: u64) -> Choices {
        let mut rng = fastrand::Rng::with_seed(fastrand::Rng::with_seed(seed).u64(..) ^ case).fork();
        let size = rng.u32(2..=5);
        Choices::from(Source::Random { rng, size })
    }

    pub fn replay(script: Script) -> Choices {
        Choices::from(Source::Script(script))
    }

    fn from(source: Source) -> Choices {
        Choices { source, made: Script::default(), history: Vec::new(), nesting: 0 }
    }

    /// One of `options`, simplest first. The weights matter only to a random choice.
    pub fn weighted<T: Clone>(&mut self, options: &[(u32, T)]) -> Option<T> {
        let last = options.len().checked_sub(1)? as u32;
        let pick = match &mut self.source {
            Source::Random { rng, .. } => {
                let mut point = rng.u32(..options.iter().map(|(weight, _)| weight).sum::<u32>().max(1));
                let is_hit =
                    |(weight, _): &(u32, T)| point.checked_sub(*weight).map(|rest| point = rest).is_none();
                options.iter().position(is_hit).unwrap_or(0) as u32
            }
            Source::Sequence(picks) => picks.next().unwrap_or(0),
            Source::Script(script) => script.picks.get(self.made.picks.len()).copied().unwrap_or(0),
        };
        let pick = pick.min(last);
        self.made.picks.push(pick);
        self.history.push((pick, last + 1));
        options.get(pick as usize).map(|(_, option)| option.clone())
    }

    pub fn one_of<T: Clone>(&mut self, options: impl IntoIterator<Item = T>) -> Option<T> {
        self.weighted(&options.into_iter().map(|option| (1, option)).collect::<Vec<_>>())
    }

    pub fn either<T: Copy>(&mut self, options: [T; 2]) -> T {
        self.one_of(options).unwrap_or(options[0])
    }

    /// A number below the number of weights.
    pub fn number(&mut self, weights: &[u32]) -> u32 {
        self.weighted(&weights.iter().copied().zip(0..).collect::<Vec<_>>()).unwrap_or(0)
    }

    /// The weight of an option that has parts. It falls to nothing as parts nest.
    pub fn growing(&self, weight: u32) -> u32 {
        let Source::Random { size, .. } = self.source else { return weight };
        (weight * size.saturating_sub(self.nesting)).div_ceil(size)
    }

    /// Makes a part of the result, which can be shrunk on its own.
    pub fn part<T>(&mut self, make: impl FnOnce(&mut Choices) -> T) -> T {
        self.nesting += 1;
        let part = self.layer(make);
        self.nesting -= 1;
        part
    }

    /// Like `part`, but it has as much room to grow as the whole.
    pub fn layer<T>(&mut self, make: impl FnOnce(&mut Choices) -> T) -> T {
        let outer_script = if let Source::Script(script) = &mut self.source {
            let own = script.parts.get_mut(self.made.parts.len()).map(take).unwrap_or_default();
            Some(replace(script, own))
        } else {
            None
        };
        let outer = take(&mut self.made);
        let result = deep(|| make(self));
        let own = replace(&mut self.made, outer);
        self.made.parts.push(own);
        if let Some(script) = outer_script {
            self.source = Source::Script(script);
        }
        result
    }

    /// The choices that were made. Replaying them gives the same result.
    pub fn into_script(self) -> Script {
        self.made
    }
}

/// Every sequence of choices once, in order of their sums.
///
/// Which choices exist is learnt by making them, so each case that is taken has to be handed back.
pub struct Enumeration {
    pending: VecDeque<Vec<u32>>,
    /// How many more sequences may be queued.
    room: usize,
}

impl Default for Enumeration {
    fn default() -> Enumeration {
        Enumeration::of_first(usize::MAX)
    }
}

impl Enumeration {
    /// One that ends after `count` sequences, and so need not remember the many that follow them.
    pub fn of_first(count: usize) -> Enumeration {
        Enumeration { pending: [Vec::new()].into(), room: count.saturating_sub(1) }
    }

    pub fn take(&mut self) -> Option<Choices> {
        self.pending.pop_front().map(|picks| Choices::from(Source::Sequence(picks.into_iter())))
    }

    /// Queues the successors of a case that was taken and then generated from. A sequence succeeds
    /// the one that has its last choice other than zero lowered by one.
    pub fn hand_back(&mut self, Choices { history, .. }: &Choices) {
        let first = history.iter().rposition(|&(pick, _)| pick > 0).unwrap_or(0);
        for (place, &(pick, options)) in history.iter().enumerate().skip(first) {
            if pick + 1 < options && self.room > 0 {
                self.room -= 1;
                self.pending
                    .push_back(history[..place].iter().map(|&(pick, _)| pick).chain([pick + 1]).collect());
            }
        }
    }
}
