//! The translations that a relation file can name.

use crate::calculus::{Convention, Language};

/// A compiler together with its back-translation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Translation {
    pub name: &'static str,
    pub source: Language,
    pub target: Language,
    pub scheme: Scheme,
    pub reading: Reading,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scheme {
    /// Removes the constructs that the target lacks. Types stay as they are.
    Erasing,
    Converting(Convention),
    /// One pass after another, none of which changes how results are returned.
    Staged(&'static [Convention]),
}

/// What the type that indexes a relation means for its two sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reading {
    /// Both have that type.
    Same,
    /// It is a source type, and the right side has its translation.
    Compiled,
    /// It is a target type, and the left side has the universal type.
    Universal,
}

const fn erasing(name: &'static str, source: Language, target: Language) -> Translation {
    Translation { name, source, target, scheme: Scheme::Erasing, reading: Reading::Same }
}

const fn converting(
    name: &'static str,
    [source, target]: [Language; 2],
    convention: Convention,
) -> Translation {
    Translation { name, source, target, scheme: Scheme::Converting(convention), reading: Reading::Compiled }
}

const fn staged(
    name: &'static str,
    [source, target]: [Language; 2],
    passes: &'static [Convention],
) -> Translation {
    Translation { name, source, target, scheme: Scheme::Staged(passes), reading: Reading::Compiled }
}

const MC: [Language; 2] = [Language::MC_M, Language::MC_C];
const UE: [Language; 2] = [Language::UE_SOURCE, Language::UE_TARGET];
const CPS: [Language; 2] = [Language::CPS_SOURCE, Language::CPS_TARGET];

impl Translation {
    pub const ERASING: [Translation; 3] = [
        erasing("fix_to_iso", Language::FIX, Language::ISO),
        erasing("iso_to_equi", Language::ISO, Language::EQUI),
        erasing("fix_to_equi", Language::FIX, Language::EQUI),
    ];

    pub const F_TO_C: Translation =
        staged("f_to_c", [Language::FCA_F, Language::FCA_C], &[Convention::PlainClosures]);
    pub const C_TO_A: Translation =
        staged("c_to_a", [Language::FCA_C, Language::FCA_A], &[Convention::Boxes]);

    pub const ALL: [Translation; 14] = [
        Translation::ERASING[0],
        Translation::ERASING[1],
        Translation::ERASING[2],
        converting("closure_conversion", UE, Convention::Closures),
        converting("raising_closures", UE, Convention::RaisingClosures),
        Translation {
            reading: Reading::Universal,
            ..converting("universal_embedding", UE, Convention::Closures)
        },
        converting("cps", CPS, Convention::Continuations),
        converting("cps_global", CPS, Convention::GlobalAnswer),
        converting(
            "cps_omega",
            [Language::CPS_SOURCE_OMEGA, Language::CPS_TARGET_OMEGA],
            Convention::Continuations,
        ),
        staged("sorted_closures", MC, &[Convention::SortedClosures]),
        staged("naive_closures", MC, &[Convention::NaiveClosures]),
        staged("f_to_a", [Language::FCA_F, Language::FCA_A], &[Convention::PlainClosures, Convention::Boxes]),
        Translation::F_TO_C,
        Translation::C_TO_A,
    ];

    /// Whether its back-translation is the one with fuel.
    pub fn has_fuel(self) -> bool {
        self.scheme == Scheme::Staged(&[Convention::SortedClosures])
    }

    pub fn languages(self) -> [Language; 2] {
        [self.source, self.target]
    }

    /// The language that has both the source and the target in it, or else the target.
    pub fn combined(self) -> Language {
        let has =
            |language: Language, part| language.tiers().iter().any(|&tier| language.dialect(tier) == part);
        let has_both = |&language: &Language| has(language, self.source) && has(language, self.target);
        Language::ALL.iter().copied().find(has_both).unwrap_or(self.target)
    }

    /// The translation as a relation between these languages uses it, if one can. A relation within
    /// the combined language takes the operators from it, and has one type on both sides.
    pub fn between(self, languages: [Language; 2]) -> Option<Translation> {
        if languages == self.languages() {
            return Some(self);
        }
        let is_within = self.scheme != Scheme::Erasing && languages == [self.combined(); 2];
        is_within.then_some(Translation { reading: Reading::Same, ..self })
    }
}
