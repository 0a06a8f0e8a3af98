//! Finds claims on which two definitions disagree: one proves what the other refutes.

mod cases;

use std::mem::discriminant;
use std::ops::ControlFlow;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use self::cases::{Case, Cases};
use super::snapshot::least_world;
use crate::calculus::{Side, World};
use crate::check::{Settings, check};
use crate::claim::{Assertion, Form};
use crate::generate::{Choices, Enumeration, Property, Script, shrink};
use crate::logic::Verdict;
use crate::relation::Definition;
use crate::translate::{Reading, Translation};

/// Two definitions over the same languages.
pub struct Rivals {
    definitions: [Arc<Definition>; 2],
    settings: Settings,
}

pub struct Difference {
    case: Case,
    /// The definition that proves the claim. The other refutes it.
    pub prover: Side,
}

pub struct Search {
    /// At most one for each judgement form and prover, smallest first.
    pub differences: Vec<Difference>,
    pub cases: u64,
    /// The cases that one definition settled and the other left open. They may hide a difference.
    pub undecided: u64,
}

enum Comparison {
    Alike,
    Undecided,
    Differs { at: World, prover: Side },
}

impl Rivals {
    /// Cases are checked this many at a time, however many threads there are.
    const BATCH: u64 = 64;
    /// Past the horizons of small terms, and of the continuations that tell them apart.
    const HIGH_WORLD: World = World(32);
    /// A larger case costs more than the many small ones that would show the same.
    const LARGEST: u64 = 400;
    const SHRINKING_TESTS: usize = 150;

    /// `None` if their languages differ, or what their types stand for, so that no claim is about both.
    pub fn new(definitions: [Arc<Definition>; 2]) -> Option<Rivals> {
        let settings = Settings::default().rounds(1);
        let [first, second] = definitions.each_ref().map(|own| (own.languages, indexing(own)));
        (first == second).then_some(Rivals { definitions, settings })
    }

    /// Tries the smallest cases, and then random ones. After the first difference it goes on for
    /// `patience` more cases, to find others. `progress` is told how many have been tried.
    pub fn search(
        &self,
        seed: u64,
        mut limit: u64,
        patience: u64,
        mut watch: impl FnMut(u64) -> ControlFlow<()>,
    ) -> Search {
        let (mut cases, mut enumeration) = (Cases::new(&self.definitions), Enumeration::default());
        let mut search = Search { differences: Vec::new(), cases: 0, undecided: 0 };
        let (small, mut found) = ((limit / 4).min(2 * Rivals::BATCH), Vec::<(Difference, Script)>::new());
        while search.cases < limit {
            let numbers = search.cases..limit.min(search.cases + Rivals::BATCH);
            let generate = |number| {
                let listed = (number < small).then(|| enumeration.take()).flatten();
                let is_listed = listed.is_some();
                let mut choices = listed.unwrap_or_else(|| Choices::random(seed, number));
                let case = cases.generate(&mut choices);
                if is_listed {
                    enumeration.hand_back(&choices);
                }
                Some((case?, choices.into_script()))
            };
            let batch: Vec<_> = numbers.clone().filter_map(generate).collect();
            let comparisons: Vec<_> = batch.par_iter().map(|(case, _)| self.compare(case)).collect();
            for ((case, script), comparison) in batch.into_iter().zip(comparisons) {
                search.undecided += u64::from(matches!(comparison, Comparison::Undecided));
                if let Comparison::Differs { at, prover } = comparison {
                    limit = limit.min(numbers.end.saturating_add(patience));
                    found.push((Difference { case: Case { world: at, ..case }, prover }, script));
                }
            }
            search.cases = numbers.end;
            if watch(search.cases).is_break() {
                break;
            }
        }
        found.sort_by_key(|(difference, _)| difference.case.size());
        let mut kinds = FxHashSet::default();
        found.retain(|(found, _)| kinds.insert((discriminant(&found.case.form), found.prover)));
        search.differences =
            found.into_par_iter().map(|(found, script)| self.shrunk(found, script)).collect();
        search.differences.sort_by_key(|difference| (difference.case.size(), difference.case.world));
        search
    }

    /// The claim of a difference, under one of the definitions.
    pub fn assertion(&self, difference: &Difference, side: Side) -> Assertion {
        self.at(&difference.case, side, difference.case.world)
    }

    fn shrunk(&self, found: Difference, script: Script) -> Difference {
        let mut property =
            Disagreement { rivals: self, cases: Cases::new(&self.definitions), kind: found.kind() };
        let smaller = shrink(&mut property, script, Rivals::SHRINKING_TESTS);
        let located = smaller.and_then(|case| match self.compare(&case) {
            Comparison::Differs { at, prover } => {
                Some(Difference { case: Case { world: at, ..case }, prover })
            }
            _ => None,
        });
        located.unwrap_or(found)
    }

    /// Edits tend to move the world at which a pair stops being related, and often by just one. So
    /// the definitions are compared at the least world where either refutes the pair, and at the
    /// world that the pair was made for, in case one of them is not monotone.
    fn compare(&self, case: &Case) -> Comparison {
        if case.size() > Rivals::LARGEST {
            return Comparison::Alike;
        }
        let mut known = FxHashMap::default();
        let mut verdict = |side: Side, world: World| {
            let decide = || check(&self.at(case, side, world), &self.settings).verdict();
            *known.entry((side, world)).or_insert_with(decide)
        };
        let mut refutes = |world| Side::BOTH.into_iter().any(|side| verdict(side, world) == Verdict::Refuted);
        let refuting = [case.world, Rivals::HIGH_WORLD].into_iter().find(|&world| refutes(world));
        let edge = refuting.map_or(Rivals::HIGH_WORLD, |world| least_world(world, refutes));
        let mut comparison = Comparison::Alike;
        for at in [edge, case.world] {
            match Side::BOTH.map(|side| verdict(side, at).truth()) {
                [Some(true), Some(false)] => return Comparison::Differs { at, prover: Side::Left },
                [Some(false), Some(true)] => return Comparison::Differs { at, prover: Side::Right },
                [left, right] if left != right => comparison = Comparison::Undecided,
                _ => {}
            }
        }
        comparison
    }

    fn at(&self, Case { form, comparison, .. }: &Case, side: Side, world: World) -> Assertion {
        let definition = Arc::clone(&self.definitions[side]);
        Assertion::Related { definition, form: *form, comparison: comparison.clone(), at: Some(world) }
    }
}

/// The translation that gives the two sides their types, if those are not the same.
pub fn indexing(definition: &Definition) -> Option<Translation> {
    definition.translation.filter(|translation| translation.reading != Reading::Same)
}

impl Difference {
    fn kind(&self) -> (Form, Side) {
        (self.case.form, self.prover)
    }
}

/// That the definitions differ on a case, in one way.
struct Disagreement<'r> {
    rivals: &'r Rivals,
    cases: Cases,
    kind: (Form, Side),
}

impl Property for Disagreement<'_> {
    type Case = Case;

    fn generate(&mut self, choices: &mut Choices) -> Option<Case> {
        self.cases.generate(choices).filter(|case| case.form == self.kind.0)
    }

    fn size(&self, case: &Case) -> u64 {
        case.size()
    }

    fn fails(&mut self, case: &Case) -> bool {
        matches!(self.rivals.compare(case), Comparison::Differs { prover, .. } if prover == self.kind.1)
    }
}
