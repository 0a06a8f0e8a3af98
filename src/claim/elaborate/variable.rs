//! The variables of a lemma, where they stand in its judgements.

use super::draft::{Draft, DraftId};
use super::unify::Partial;
use super::{Checked, Elaborator};
use crate::calculus::{Kind, Language, Name, Term, Type};
use crate::claim::{Binding, Bindings, Code};
use crate::syntax::ast::{self, Word};

impl<'c> Elaborator<'c> {
    pub fn in_lemma(self, bindings: &'c Bindings) -> Self {
        Elaborator { bindings: Some(bindings), ..self }
    }

    pub fn language_named(&self, word: &Word) -> Checked<Language> {
        match (word.as_side(), self.bindings, &self.relation) {
            (Some(side), Some(_), Some(relation)) => Ok(relation.languages[side]),
            _ => word.choice("language", Language::ALL, Language::name),
        }
    }

    /// A closed term with no hole, and its type.
    pub fn closed_term(mut self, written: &ast::Term, language: Language) -> Checked<(Term, Type)> {
        self.language = language;
        self.whole_term(written, true)
    }

    pub(super) fn binding(&self, name: &Word) -> Option<&'c Binding> {
        self.bindings?.get(name)
    }

    pub(super) fn bound_type(&self, name: &Word) -> Option<Type> {
        match self.binding(name)? {
            Binding::Type(ty) => Some(*ty),
            Binding::Environment(variables) => variables.get(self.entry).map(|(_, ty)| *ty),
            _ => None,
        }
    }

    /// The code as if it were written in the place of its name.
    pub(super) fn bound_code(&mut self, name: &Word, code: &Code, expected: Partial) -> Checked<DraftId> {
        self.expect_known(&name.0, code.ty, expected)?;
        // Code that is foreign to this dialect has to fail here, so that the other is tried.
        self.language
            .check_dialect(&code.term, self.tier)
            .map_err(|violation| name.0.error(violation.to_string()))?;
        let bind = |body, &(name, ty): &(Name, Type)| Term::new(Kind::Lambda(name, ty, body));
        let mut term = code.scope.iter().rfold(code.term.clone(), bind);
        for &(free, ty) in &code.scope {
            let Some(position) = self.lookup(free.text()) else {
                return Err(name.0.error(format!("`{}` is not in scope here", free.text())));
            };
            let (found, index) =
                (self.use_variable(&name.0, position)?, (self.variables.len() - 1 - position) as u32);
            self.expect_known(&name.0, ty, found)?;
            term = term.beta(&Term::var(index)).unwrap_or(term);
        }
        // The binders around the hole have no names, so they capture nothing that is plugged in.
        if let Some(ty) = code.term.hole_type() {
            let mut variables = self.variables.clone();
            for _ in code.term.binders_around_hole() {
                let ty = self.unifier.unknown();
                variables.push(self.variable(Name::BLANK, ty));
            }
            let place = self.language.check_dialect(&code.term, self.tier).ok().flatten();
            let (ty, outer) = (self.unifier.known(ty), self.tier);
            self.tier = place
                .filter(|place| place.dialect != outer.side())
                .map_or(outer, |place| place.dialect.into());
            self.fill_hole(&name.0, ty, variables)?;
            self.tier = outer;
        }
        Ok(self.add(Draft::Done(term)))
    }
}
