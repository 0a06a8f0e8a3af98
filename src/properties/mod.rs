//! Seeded property tests that span several layers. Each case depends on its number alone.

mod evaluation;
mod printing;
mod tabulation;
mod translation;
mod verdicts;
mod worlds;

use crate::calculus::{Language, Term, Type};
use crate::generate::{Choices, Terms, Types};

const SEED: u64 = 2026;

/// Closed terms of a language, with their types.
fn programs(language: Language, count: u64) -> impl Iterator<Item = (Term, Type)> {
    (0..count).map(move |case| {
        let choices = &mut Choices::random(SEED, case);
        let ty = Types::of(language).ty(choices);
        (Terms::of(language).term(choices, &[], ty), ty)
    })
}
