//! The operators of the current relation: `compile`, `emulate` and their kin.

use std::mem::replace;

use super::draft::{Constraint, Draft, DraftId};
use super::unify::Partial;
use super::{Checked, Elaborator, FoundHole, Hole, Variable};
use crate::calculus::{Depth, Former, Language, Term, Type};
use crate::syntax::ast::{self, Operator};
use crate::syntax::{Diagnostic, Span};
use crate::translate::{Pass, Scheme, Translation};

impl Elaborator<'_> {
    pub(super) fn operator(
        &mut self,
        operator: &Operator,
        span: &Span,
        expected: Partial,
    ) -> Checked<DraftId> {
        let translation = self.translator(span)?.translation();
        match (operator, translation.scheme) {
            (Operator::Compile(term), Scheme::Converting(convention)) => {
                let is_value = convention.exception().is_some()
                    && !self.unifier.is_computation(expected)
                    && !self.stands_for_computation(term);
                return self.translated(
                    span,
                    if is_value { Pass::CompileValue } else { Pass::Compile },
                    term,
                    expected,
                );
            }
            (Operator::Interpret(language, term), Scheme::Converting(_)) => {
                return self.backtranslation(span, language.as_ref(), term, expected);
            }
            (Operator::Compile(term), Scheme::Staged(_)) => {
                return self.translated(span, Pass::Compile, term, expected);
            }
            (Operator::Emulate(fuel, term), _) if translation.has_fuel() => {
                return self.translated(span, Pass::Unroll(self.depth(fuel)?), term, expected);
            }
            (Operator::Backtranslate(fuel, hole, context), _) if translation.has_fuel() => {
                let (fuel, ty) = (self.depth(fuel)?, self.type_in(hole, translation.source)?);
                let Hole::Wanted(wanted) = self.hole else {
                    return self.translated(span, Pass::Unroll(fuel), context, expected);
                };
                self.expect_known(&hole.span, ty, wanted)?;
                let draft = self.translated(span, Pass::Unroll(fuel), context, expected)?;
                let is_context = matches!(self.hole, Hole::Found(_));
                return if is_context {
                    Ok(draft)
                } else {
                    Err(context.span.error("a context needs a hole, written `[.]`"))
                };
            }
            (_, Scheme::Converting(_) | Scheme::Staged(_)) => return Err(unoffered(span, translation)),
            _ => {}
        }
        let [source, target] = translation.languages();
        let home = if let Operator::Compile(_) = operator { target } else { source };
        if home != self.language {
            self.foreign.get_or_insert((span.clone(), home));
        }
        match operator {
            Operator::Compile(term) => {
                let (draft, ty) = self.in_language(source, |this| this.infer(term))?;
                self.expect(span, ty, expected)?;
                Ok(self.add(Draft::Compile(span.clone(), draft)))
            }
            Operator::Interpret(..) => Err(unoffered(span, translation)),
            Operator::Emulate(depth, term) => self.emulation(span, self.depth(depth)?, term, None, expected),
            Operator::Backtranslate(depth, hole, context) => {
                let hole = self.type_in(hole, source)?;
                self.emulation(span, self.depth(depth)?, context, Some(hole), expected)
            }
            Operator::Inject(depth, ty) | Operator::Extract(depth, ty) => {
                let (depth, ty) = (self.depth(depth)?, self.type_in(ty, source)?);
                let (plain, emulated) = (self.unifier.known(ty), self.btt(span, depth, ty)?);
                let translator = self.translator(span)?;
                let (function, types) = match operator {
                    Operator::Inject(..) => (translator.inject(depth, ty), [plain, emulated]),
                    _ => (translator.extract(depth, ty), [emulated, plain]),
                };
                self.function(span, function, types, expected)
            }
            Operator::Upgrade(depth, by, ty) | Operator::Downgrade(depth, by, ty) => {
                let (depth, by, ty) = (self.depth(depth)?, self.depth(by)?, self.type_in(ty, target)?);
                let (shallow, deep) = (self.btt(span, depth, ty)?, self.btt(span, depth + by, ty)?);
                let translator = self.translator(span)?;
                let (function, types) = match operator {
                    Operator::Upgrade(..) => (translator.upgrade(depth, by, ty), [shallow, deep]),
                    _ => (translator.downgrade(depth, by, ty), [deep, shallow]),
                };
                self.function(span, function, types, expected)
            }
        }
    }

    fn function(
        &mut self,
        span: &Span,
        function: Term,
        types: [Partial; 2],
        expected: Partial,
    ) -> Checked<DraftId> {
        let ty = self.unifier.binary(Former::Arrow, types);
        self.expect(span, ty, expected)?;
        Ok(self.add(Draft::Done(function)))
    }

    /// `emulate`, or `backtranslate` if the type of a `hole` is given.
    ///
    /// Inside, every variable and the hole have target types; outside they have the `BtT` of those.
    fn emulation(
        &mut self,
        span: &Span,
        depth: Depth,
        term: &ast::Term,
        hole: Option<Type>,
        expected: Partial,
    ) -> Checked<DraftId> {
        let target = self.translator(span)?.translation().target;
        let emulates = |target, source| Constraint::Emulates { depth, target, source };
        let mut outer = std::mem::take(&mut self.variables);
        self.variables =
            outer.iter().map(|v| Variable { ty: self.origin(v.ty), is_used: false, ..*v }).collect();
        let outer_hole = self.hole.clone();
        let hole_types = match (&outer_hole, hole) {
            (_, Some(hole)) => Some([self.unifier.known(hole); 2]),
            (Hole::Wanted(source), None) => Some([*source, self.origin(*source)]),
            _ => None,
        };
        if let Some([_, target]) = hole_types {
            self.hole = Hole::Wanted(target);
        }

        let (draft, ty) = self.in_language(target, |this| this.infer(term))?;

        let inner = std::mem::take(&mut self.variables);
        for (inside, outside) in inner.iter().zip(&mut outer).filter(|(inside, _)| inside.is_used) {
            outside.is_used = true;
            self.constrain(span, emulates(inside.ty, outside.ty))?;
        }
        self.variables = outer;
        match (replace(&mut self.hole, outer_hole), hole_types) {
            (Hole::Found(FoundHole { span: place, variables: at_hole, .. }), Some([source, target])) => {
                let mut variables = self.variables.clone();
                for bound in at_hole.iter().skip(inner.len()) {
                    let ty = self.unifier.unknown();
                    self.constrain(span, emulates(bound.ty, ty))?;
                    variables.push(Variable { ty, ..*bound });
                }
                if hole.is_none() {
                    self.constrain(span, emulates(target, source))?;
                }
                self.fill_hole(if hole.is_some() { span } else { &place }, source, variables)?;
            }
            _ if hole.is_some() => return Err(term.span.error("a context needs a hole, written `[.]`")),
            _ => {}
        }
        self.constrain(span, emulates(ty, expected))?;
        let scope = inner.iter().map(|variable| variable.ty).collect();
        Ok(self.add(Draft::Emulate { span: span.clone(), depth, hole, scope, inside: draft }))
    }

    /// The target type that a source type was written as the `BtT` of, or else an unknown one.
    fn origin(&mut self, source: Partial) -> Partial {
        match self.origins.get(&self.unifier.root(source)) {
            Some(&target) => self.unifier.known(target),
            None => self.unifier.unknown(),
        }
    }

    pub(super) fn in_language<T>(
        &mut self,
        language: Language,
        work: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        let outer = replace(&mut self.language, language);
        let done = work(self);
        self.language = outer;
        done
    }
}

pub(super) fn unoffered(span: &Span, translation: Translation) -> Diagnostic {
    let offered = match translation.scheme {
        Scheme::Erasing => {
            "its back-translation is `backtranslate(n, T, C)`, and its types are `BtT(n, T)` and `EmulT(n, p, T)`"
        }
        Scheme::Staged(_) if translation.has_fuel() => {
            "it has `compile(t)`, `backtranslate(n, t)` and `backtranslate(n, T, C)`, and the type `Val(T)`"
        }
        Scheme::Staged(_) => "it has `compile(t)` and the type `Val(T)`, and no back-translation",
        Scheme::Converting(_) => {
            "it has `compile(t)` and `backtranslate(t)`, and the types `Val(T)` and `Comp(T)`"
        }
    };
    span.error(format!("the translation `{}` has no such operator", translation.name)).with_note(offered)
}
