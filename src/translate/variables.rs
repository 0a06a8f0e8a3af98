//! The variables of a term that is being translated, and what each has become.

use im::OrdMap;

use super::{Failure, Free, Translated};
use crate::calculus::{Bound, Kind, Language, Name, Opener, Supply, SymbolId, Term, Type};

pub struct Variables {
    /// For the term that is read, and for the one that is built. Their symbols never meet.
    pub input: Opener,
    pub output: Opener,
    /// By the number of the variable that was read. Persistent, since closed code starts a scope of its own.
    pub images: OrdMap<SymbolId, Bound>,
}

impl Variables {
    pub fn new(languages: [Language; 2], term: &Term, scope: &[Free]) -> Variables {
        let mut supply = Supply::avoiding([term]);
        scope.iter().for_each(|free| supply.avoid(free.ty));
        let [input, output] = languages.map(|language| Opener::new(language, supply.clone()));
        Variables { input, output, images: OrdMap::new() }
    }

    pub fn type_of(&mut self, term: &Term) -> Translated<Type> {
        self.input.type_of(term).ok_or(Failure::IllTyped)
    }

    /// The subterm at `position` with its variables in hand, and the innermost of those.
    pub fn enter(&mut self, kind: &Kind, position: usize) -> Translated<(Bound, Term)> {
        let variables = self.input.binders(kind, position).ok_or(Failure::IllTyped)?;
        let body = kind.parts().nth(position).map(|part| part.opened(&variables));
        variables.last().cloned().zip(body).ok_or(Failure::IllTyped)
    }

    /// Gives a variable a counterpart of type `ty`.
    pub fn bind(&mut self, variable: &Bound, ty: Type) -> Bound {
        let image = self.output.variable(variable.name, ty);
        self.images.insert(variable.id, image.clone());
        image
    }

    pub fn image(&self, id: SymbolId) -> Translated {
        self.images.get(&id).map(Bound::term).ok_or(Failure::Undefined)
    }

    /// A variable that the translation needs for itself.
    pub fn fresh(&mut self, name: &'static str, ty: Type) -> Bound {
        self.output.variable(Name::fixed(name), ty)
    }
}
