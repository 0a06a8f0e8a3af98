//! The three compilers. Each removes the constructs that its target lacks, and copies the rest.

use rustc_hash::FxHashMap;

use crate::calculus::{Former, Kind, Language, Term, Type};
use crate::translate::Translator;

impl Translator {
    /// Compiles a term or a context.
    pub fn erase(&self, term: &Term) -> Term {
        compile(term, self.translation.target, &mut FxHashMap::default())
    }
}

fn compile(term: &Term, target: Language, done: &mut FxHashMap<Term, Term>) -> Term {
    // Small terms are compiled where they stand, so that each keeps its own names.
    let shared = term.is_closed() && term.nodes() > 64;
    if shared && let Some(compiled) = done.get(term) {
        return compiled.clone();
    }
    let copy = term.map(|part, _| compile(part, target, done));
    let compiled = match copy.kind() {
        kind if target.admits(kind) => copy,
        Kind::Fold(_, inside) | Kind::Unfold(inside) => inside.clone(),
        Kind::Fix(ty, functional) => match ty.components(Former::Arrow) {
            Some(parts) => {
                let functional_type = Type::arrow(*ty, *ty);
                Term::lambda("f", functional_type, target.fixed_point(&Term::var(0), parts))
                    .apply(functional.clone())
            }
            None => copy,
        },
        _ => copy,
    };
    if shared {
        done.insert(term.clone(), compiled.clone());
    }
    compiled
}
