//! Seeded property tests that span several layers. Each case depends on its number alone.

mod contexts;
mod conversion;
mod edits;
mod effects;
mod evaluation;
mod objects;
mod printing;
mod staged;
mod stateful;
mod tabulation;
mod translation;
mod truth_tables;
mod verdicts;
mod worlds;

use crate::calculus::{Language, Side, Term, Type};
use crate::generate::{Choices, Terms};

const SEED: u64 = 2026;

/// Closed terms of a language, with their types. Those of a combined one are in each dialect by turns.
fn programs(language: Language, count: u64) -> impl Iterator<Item = (Term, Type)> {
    let program = move |(case, &side): (_, &Side)| {
        Terms::of(language).in_dialect(side).program(&mut Choices::random(SEED, case))
    };
    (0..count).zip(language.sides().iter().cycle()).map(program)
}

/// Terms of every language. Those that come in several variants share out the count.
fn all_programs(count: u64) -> impl Iterator<Item = (Language, Term, Type)> {
    Language::ALL.iter().flat_map(move |&language| {
        let count = if Language::SIMPLY_TYPED.contains(&language) { count } else { count / 5 };
        programs(language, count).map(move |(term, ty)| (language, term, ty))
    })
}
