//! "On the Semantic Expressiveness of Iso- and Equi-Recursive Types" by Devriese, Martin and
//! Patrignani, as mechanised by them.

mod btt;
mod coerce;
mod emulate;
mod erase;
mod inject;

use rustc_hash::FxHashMap;

use super::Translator;
use crate::calculus::{Depth, Features, Language, Term, Type, Typer, deep};

/// What the back-translations so far have built.
pub struct Emulations {
    target_typer: Typer,
    types: FxHashMap<(Depth, Type), Type>,
    functions: FxHashMap<Function, Term>,
}

/// The source functions that a back-translation is built from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Function {
    Coerce { from: Depth, to: Depth, ty: Type },
    Inject(Depth, Type),
    Extract(Depth, Type),
}

impl Emulations {
    pub fn new(target: Language) -> Emulations {
        Emulations {
            target_typer: Typer::new(target),
            types: FxHashMap::default(),
            functions: FxHashMap::default(),
        }
    }
}

impl Translator {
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
        self.translation.target.has(Features::FOLD)
    }

    fn shared(&mut self, key: Function, build: impl FnOnce(&mut Self) -> Term) -> Term {
        if let Some(function) = self.emulations.functions.get(&key) {
            return function.clone();
        }
        let function = deep(|| build(self));
        self.emulations.functions.insert(key, function.clone());
        function
    }
}
