//! The operators that change types as they translate: `compile`, `backtranslate` and `anf`.
//!
//! Inside one, a variable or a hole has the type that it had before the translation.

use std::mem::{replace, take};

use super::draft::{Draft, DraftId};
use super::unify::Partial;
use super::{Checked, Elaborator, Hole, Variable, first_success};
use crate::calculus::{Features, Former, Language, Side, Tier, Type};
use crate::syntax::Span;
use crate::syntax::ast::{self, Word};
use crate::translate::{Free, Pass, Scheme, Translation, universal_type};

/// Where a translation is used, and which.
type Use<'s> = (&'s Span, Translation);

impl Elaborator<'_> {
    /// `backtranslate(t)`. With no language named, `t` is in the combined one.
    pub(super) fn backtranslation(
        &mut self,
        span: &Span,
        language: Option<&Word>,
        term: &ast::Term,
        expected: Partial,
    ) -> Checked<DraftId> {
        let translation = self.translator(span)?.translation();
        let named = language.map(|word| self.language_named(word)).transpose()?;
        // A part of the combined language is read as such, so that it may have boundaries in it.
        let (language, sides) =
            match Side::BOTH.into_iter().find(|&side| named == Some(translation.languages()[side])) {
                Some(side) => (translation.combined(), vec![side]),
                None => {
                    let language = named.unwrap_or(translation.combined());
                    (
                        language,
                        if language.boundaries().is_some() { Side::BOTH.to_vec() } else { vec![Side::Right] },
                    )
                }
            };
        first_success(sides, |side| {
            self.tentatively(|this| {
                this.translated(span, Pass::Backtranslate(language, side), term, expected)
            })
        })
    }

    pub(super) fn translated(
        &mut self,
        span: &Span,
        pass: Pass,
        term: &ast::Term,
        expected: Partial,
    ) -> Checked<DraftId> {
        let translation = self.translator(span)?.translation();
        self.translated_by(span, translation, pass, term, expected)
    }

    pub(super) fn translated_by(
        &mut self,
        span: &Span,
        translation: Translation,
        pass: Pass,
        term: &ast::Term,
        expected: Partial,
    ) -> Checked<DraftId> {
        let (by, home) = (
            (span, translation),
            if pass == Pass::Compile { translation.target } else { translation.source },
        );
        if matches!(translation.scheme, Scheme::Staged(_))
            && self.language == translation.combined()
            && self.dialect() != home
        {
            return Err(span.error(format!(
                "this gives a term of `{home}`, and one of `{}` is needed here",
                self.dialect()
            )));
        }
        let (language, side) = match pass {
            Pass::Unroll(_) => (translation.combined(), Side::Right),
            Pass::Compile | Pass::CompileValue => (translation.source, Side::Left),
            Pass::Backtranslate(language, side) => (language, side),
            Pass::Normalise if translation.target.has(Features::OMEGA) => {
                (Language::CPS_F_OMEGA, Side::Right)
            }
            Pass::Normalise => (Language::CPS_F, Side::Right),
        };
        let mut outer = take(&mut self.variables);
        for variable in &outer {
            let (ty, side) = self.untranslated_variable(by, pass, side, variable.ty)?;
            self.variables.push(Variable { ty, tier: Some(side.into()), is_used: false, ..*variable });
        }
        let outer_hole = self.hole.clone();
        if let Hole::Wanted(ty) = outer_hole {
            let of_terms = if pass == Pass::CompileValue { Pass::Compile } else { pass };
            self.hole =
                Hole::Wanted(self.untranslated(by, of_terms, ty)?.unwrap_or_else(|| self.unifier.unknown()));
        }
        let inner_hole = self.hole.clone();

        let state = (
            replace(&mut self.language, language),
            replace(&mut self.tier, side.into()),
            self.exception.take(),
            take(&mut self.sort_floor),
        );
        let known = self.untranslated(by, pass, expected)?;
        let ty = known.unwrap_or_else(|| self.operand_type(term, expected));
        let draft = self.in_tail(true, |this| this.term(term, ty));
        (self.language, self.tier, self.exception, self.sort_floor) = state;
        let (draft, inner) = (draft?, take(&mut self.variables));

        let mut scope = Vec::new();
        for (inside, outside) in inner.iter().zip(&mut outer) {
            scope.push(self.free(inside));
            if inside.is_used {
                outside.is_used = true;
                outside.tier.get_or_insert(self.tier);
                let ty = self.translated_variable(by, pass, inside)?;
                self.expect(span, ty, outside.ty)?;
            }
        }
        self.variables = outer;
        if let (Hole::Found(found), Hole::Wanted(ty)) = (replace(&mut self.hole, outer_hole), inner_hole) {
            let mut variables = self.variables.clone();
            for bound in found.variables.iter().skip(inner.len()) {
                let ty = self.translated_variable(by, pass, bound).unwrap_or(bound.ty);
                variables.push(Variable { ty, tier: Some(self.tier), ..*bound });
            }
            let at_hole = match pass {
                Pass::Backtranslate(language, _) => Pass::Backtranslate(language, found.tier.side()),
                Pass::CompileValue => Pass::Compile,
                _ => pass,
            };
            let ty = self.translated_type(by, at_hole, ty)?;
            self.fill_hole(&found.span, ty, variables)?;
            self.has_moved_hole = true;
        }
        let whole = self.translated_type(by, pass, ty)?;
        self.expect(span, whole, expected)?;
        Ok(self.add(Draft::Translate {
            span: span.clone(),
            translation,
            pass,
            from: (language, side.into()),
            scope,
            inside: draft,
        }))
    }

    /// A back-translated value is a `U`, and anything else an `R`.
    fn operand_type(&mut self, term: &ast::Term, expected: Partial) -> Partial {
        let is_computation = match self.unifier.is_unknown(expected) {
            true => self.stands_for_computation(term),
            false => self.unifier.preview(expected) != universal_type(),
        };
        self.any_type(is_computation)
    }

    fn free(&mut self, variable: &Variable) -> Free {
        Free {
            name: variable.name,
            ty: self.unifier.settle(variable.ty),
            side: variable.tier.map_or(Side::Left, Tier::side),
        }
    }

    fn translated_type(&mut self, (span, translation): Use, pass: Pass, ty: Partial) -> Checked<Partial> {
        let ty = self.unifier.settle(ty);
        let translated = self.translator_of(translation).term_type(pass, ty);
        Ok(self.unifier.known(translated.ok_or_else(|| no_translation(span, "a term", ty))?))
    }

    fn translated_variable(
        &mut self,
        (span, translation): Use,
        pass: Pass,
        variable: &Variable,
    ) -> Checked<Partial> {
        let free = self.free(variable);
        let translated = self.translator_of(translation).variable_type(pass, free);
        Ok(self.unifier.known(
            translated.ok_or_else(|| no_translation(span, &format!("`{}`", free.name.text()), free.ty))?,
        ))
    }

    /// The type whose translation is `ty`, if that can be told.
    fn untranslated(
        &mut self,
        (span, translation): Use,
        pass: Pass,
        ty: Partial,
    ) -> Checked<Option<Partial>> {
        if let Scheme::Staged(_) = translation.scheme {
            let known = self.unifier.is_complete(ty).then(|| self.unifier.preview(ty));
            return Ok(known
                .and_then(|known| translation.staged_input(pass, known))
                .map(|found| self.unifier.known(found)));
        }
        let Some(convention) = self.translator_of(translation).convention() else { return Ok(Some(ty)) };
        let value = if self.unifier.is_computation(ty) {
            self.introduce(span, ty, Former::Computation)?[Side::Left]
        } else {
            ty
        };
        let known = self.unifier.is_complete(value).then(|| self.unifier.preview(value));
        let found = match pass {
            Pass::Normalise | Pass::Backtranslate(_, Side::Left) => return Ok(Some(ty)),
            Pass::Backtranslate(..) => self.origins.get(&self.unifier.root(ty)).copied(),
            _ if convention.exception().is_some() => known.and_then(|known| convention.source_type(known)),
            _ => known.and_then(|known| {
                let code = known.instance(crate::calculus::Quantifier::Forall, Type::bool()).unwrap_or(known);
                convention.source_type(
                    code.built_by(Former::Arrow)?[Side::Left].built_by(Former::Arrow)?[Side::Left],
                )
            }),
        };
        Ok(found.map(|found| self.unifier.known(found)))
    }

    /// The type that a variable has inside the operator, and its side there.
    fn untranslated_variable(
        &mut self,
        by @ (_, translation): Use,
        pass: Pass,
        side: Side,
        ty: Partial,
    ) -> Checked<(Partial, Side)> {
        if let Scheme::Staged(_) = translation.scheme {
            return Ok((self.untranslated(by, pass, ty)?.unwrap_or_else(|| self.unifier.unknown()), side));
        }
        let (known, origin) = (self.unifier.preview(ty), self.origins.get(&self.unifier.root(ty)).copied());
        let Some(convention) = self.translator_of(translation).convention() else { return Ok((ty, side)) };
        let (found, side) = match pass {
            Pass::Normalise => return Ok((ty, side)),
            Pass::Compile | Pass::CompileValue => (convention.source_type(known), side),
            _ if origin.is_some() => (origin, Side::Right),
            _ if side == Side::Right && convention.exception().is_none() => {
                (Some(convention.value_type(known)), side)
            }
            _ if side == Side::Right && known == universal_type() => (None, side),
            _ => return Ok((ty, Side::Left)),
        };
        Ok((found.map(|found| self.unifier.known(found)).unwrap_or_else(|| self.unifier.unknown()), side))
    }
}

fn no_translation(span: &Span, what: &str, ty: Type) -> crate::syntax::Diagnostic {
    span.error(format!("the back-translation is not defined on {what} of type `{ty}`"))
        .with_note("it needs the translation of a source type")
}
