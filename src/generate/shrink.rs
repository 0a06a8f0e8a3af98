//! Shrinks a failing case by editing the choices that it was made from.
//!
//! The case is made afresh from each edit, so its variables stay well typed and fit one another.

use rustc_hash::FxHashSet;

use super::{Choices, Script};

/// Something to be tested on generated cases.
pub trait Property {
    type Case;

    fn generate(&mut self, choices: &mut Choices) -> Option<Self::Case>;

    fn size(&self, case: &Self::Case) -> u64;

    fn fails(&mut self, case: &Self::Case) -> bool;
}

/// The smallest failing case that is found from `script`, which has to give one, in at most `tests`
/// calls of `fails`.
pub fn shrink<P: Property>(property: &mut P, script: Script, tests: usize) -> Option<P::Case> {
    let case = property.generate(&mut Choices::replay(script.clone()))?;
    let rank = (property.size(&case), script.weight());
    let mut shrinker = Shrinker {
        property,
        script,
        case,
        rank,
        seen: FxHashSet::default(),
        tests,
        attempts: tests.saturating_mul(20),
    };
    while shrinker.one_edit() || shrinker.two_edits() {}
    Some(shrinker.case)
}

struct Shrinker<'p, P: Property> {
    property: &'p mut P,
    script: Script,
    case: P::Case,
    /// Falls with every step, so shrinking ends.
    rank: (u64, u64),
    seen: FxHashSet<Script>,
    tests: usize,
    attempts: usize,
}

/// Another script for the part at the end of `path`.
struct Edit {
    path: Vec<usize>,
    part: Script,
}

impl<P: Property> Shrinker<'_, P> {
    fn one_edit(&mut self) -> bool {
        self.script.edits().iter().any(|edit| self.attempt(&[edit]))
    }

    /// Some variables shrink only together, such as a type and a value of it, or two indices.
    fn two_edits(&mut self) -> bool {
        let edits = self.script.edits();
        edits.iter().enumerate().any(|(place, first)| {
            let mut others = edits[place + 1..].iter().filter(|second| !second.path.starts_with(&first.path));
            self.attempts > 0 && others.any(|second| self.attempt(&[first, second]))
        })
    }

    fn attempt(&mut self, edits: &[&Edit]) -> bool {
        if self.tests == 0 || self.attempts == 0 {
            return false;
        }
        self.attempts -= 1;
        let mut script = self.script.clone();
        for edit in edits {
            if let Some(part) =
                edit.path.iter().try_fold(&mut script, |part, &index| part.parts.get_mut(index))
            {
                part.clone_from(&edit.part);
            }
        }
        let mut choices = Choices::replay(script);
        let Some(case) = self.property.generate(&mut choices) else { return false };
        let script = choices.into_script();
        let rank = (self.property.size(&case), script.weight());
        if rank >= self.rank || !self.seen.insert(script.clone()) {
            return false;
        }
        self.tests -= 1;
        let fails = self.property.fails(&case);
        if fails {
            (self.script, self.case, self.rank) = (script, case, rank);
        }
        fails
    }
}

impl Script {
    fn weight(&self) -> u64 {
        self.with_paths().iter().flat_map(|(_, part)| &part.picks).map(|&pick| u64::from(pick)).sum()
    }

    /// The script and all of its parts, outermost first.
    fn with_paths(&self) -> Vec<(Vec<usize>, &Script)> {
        let (mut found, mut next) = (vec![(Vec::new(), self)], 0);
        while let Some((path, script)) = found.get(next).cloned() {
            found.extend(
                script.parts.iter().enumerate().map(|(index, part)| ([&path[..], &[index]].concat(), part)),
            );
            next += 1;
        }
        found
    }

    /// The edits that may simplify the case, boldest first.
    fn edits(&self) -> Vec<Edit> {
        let mut edits = Vec::new();
        for (path, script) in self.with_paths() {
            let inner = script.with_paths().into_iter().filter(|(path, _)| matches!(path.len(), 1 | 2));
            let mut variants = vec![Script::default()];
            variants.extend(inner.map(|(_, part)| part.clone()));
            for (place, &pick) in script.picks.iter().enumerate() {
                // The next option up is tried too: it is later in the order, but may have fewer parts.
                variants.extend((0..pick).chain([pick + 1]).map(|other| {
                    let mut variant = script.clone();
                    variant.picks[place] = other;
                    variant
                }));
            }
            if let [_, _] = script.parts[..] {
                variants.push(Script {
                    picks: script.picks.clone(),
                    parts: script.parts.iter().rev().cloned().collect(),
                });
            }
            let mut seen = FxHashSet::from_iter([script.clone()]);
            variants.retain(|variant| seen.insert(variant.clone()));
            edits.extend(variants.into_iter().map(|part| Edit { path: path.clone(), part }));
        }
        edits
    }
}
