//! The variables of a lemma, where they stand in its judgements.

use super::draft::{Draft, DraftId};
use super::unify::Partial;
use super::{Checked, Elaborator, Variable};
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
            _ => word.choice("language", &Language::ALL, Language::name),
        }
    }

    /// A closed term with no hole, and its type.
    pub fn closed_term(mut self, written: &ast::Term, language: Language) -> Checked<(Term, Type)> {
        self.language = language;
        let (draft, ty) = self.infer(written)?;
        self.solve(0)?;
        Ok((self.finish(draft, &written.span, &[])?, self.unifier.settle(ty)))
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
        let bind = |body, &(name, ty): &(Name, Type)| Term::new(Kind::Lambda(name, ty, body));
        let mut term = code.scope.iter().rfold(code.term.clone(), bind);
        for &(free, ty) in &code.scope {
            let mut variables = self.variables.iter_mut().rev().zip(0..);
            let Some((variable, index)) = variables.find(|(variable, _)| variable.name.text() == free.text())
            else {
                return Err(name.0.error(format!("`{}` is not in scope here", free.text())));
            };
            variable.is_used = true;
            let found = variable.ty;
            self.expect_known(&name.0, ty, found)?;
            term = term.beta(&Term::var(index)).unwrap_or(term);
        }
        // The binders around the hole have no names, so they capture nothing that is plugged in.
        let (mut inner, mut binders) = (&code.term, 0);
        while let Some(part) = inner.kind().parts().find(|part| part.has_hole()) {
            inner.kind().each(|part, binds| binders += if part.has_hole() { binds } else { 0 });
            inner = part;
        }
        if let Kind::Hole(ty) = inner.kind() {
            let mut variables = self.variables.clone();
            let unnamed = |_| Variable { name: Name::BLANK, ty: self.unifier.unknown(), is_used: false };
            variables.extend((0..binders).map(unnamed));
            let ty = self.unifier.known(*ty);
            self.fill_hole(&name.0, ty, variables)?;
        }
        Ok(self.add(Draft::Done(term)))
    }
}
