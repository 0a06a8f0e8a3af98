//! The compilers, and the back-translations that show them to be fully abstract.
//!
//! All of it is from "On the Semantic Expressiveness of Iso- and Equi-Recursive Types" by
//! Devriese, Martin and Patrignani, as mechanised by them.

mod btt;
mod coerce;
mod compile;
mod emulate;
mod inject;

use rustc_hash::FxHashMap;

use crate::calculus::{Depth, Language, Recursion, Term, Type, TypeKind, Typer};

/// A compiler together with its back-translation. Compilation leaves types as they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Translation {
    pub name: &'static str,
    pub source: Language,
    pub target: Language,
}

impl Translation {
    pub const ALL: [Translation; 3] = [
        Translation { name: "fix_to_iso", source: Language::FIX, target: Language::ISO },
        Translation { name: "iso_to_equi", source: Language::ISO, target: Language::EQUI },
        Translation { name: "fix_to_equi", source: Language::FIX, target: Language::EQUI },
    ];

    pub fn languages(self) -> [Language; 2] {
        [self.source, self.target]
    }
}

/// Applies a translation. Its results are exponential as trees, so it builds each part once.
pub struct Translator {
    translation: Translation,
    target_typer: Typer,
    types: FxHashMap<(Depth, Type), Type>,
    functions: FxHashMap<Function, Term>,
    sides: FxHashMap<Type, [Type; 2]>,
}

/// The source functions that a back-translation is built from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Function {
    Coerce { from: Depth, to: Depth, ty: Type },
    Inject(Depth, Type),
    Extract(Depth, Type),
}

impl Translator {
    pub fn new(translation: Translation) -> Translator {
        Translator {
            translation,
            target_typer: Typer::new(translation.target),
            types: FxHashMap::default(),
            functions: FxHashMap::default(),
            sides: FxHashMap::default(),
        }
    }

    pub fn translation(&self) -> Translation {
        self.translation
    }

    /// The source type and the target type of a pseudo-type.
    pub fn sides(&mut self, pseudo: Type) -> [Type; 2] {
        if !pseudo.has_emul() {
            return [pseudo; 2];
        }
        if let Some(&sides) = self.sides.get(&pseudo) {
            return sides;
        }
        let sides = match pseudo.kind() {
            TypeKind::Emul(depth, _, ty) => [self.btt(depth, ty), ty],
            _ => [0, 1].map(|side| pseudo.map(|part| self.sides(part)[side])),
        };
        self.sides.insert(pseudo, sides);
        sides
    }

    /// `context`, emulated, around the injection of a hole of source type `hole`.
    pub fn backtranslate(
        &mut self,
        depth: Depth,
        hole: Type,
        context: &Term,
        scope: &[Type],
    ) -> Option<Term> {
        let injected = self.inject(depth, hole).apply(Term::hole(hole));
        Some(self.emulate(depth, context, scope)?.plug(&injected))
    }

    /// Whether a target `mu` costs a level of depth, as it costs a step.
    fn counts_mu(&self) -> bool {
        self.translation.target.recursion() == Recursion::Iso
    }

    fn shared(&mut self, key: Function, build: impl FnOnce(&mut Self) -> Term) -> Term {
        if let Some(function) = self.functions.get(&key) {
            return function.clone();
        }
        let function = crate::calculus::deep(|| build(self));
        self.functions.insert(key, function.clone());
        function
    }
}
