//! Functions, type abstraction and packages.
//!
//! While a term is elaborated, a type variable is an abstract type. Its binder captures it when the
//! draft is built.

use std::mem::replace;

use super::draft::{Draft, DraftId};
use super::unify::Partial;
use super::{Checked, Elaborator, Variable};
use crate::calculus::{Features, Former, Kind, Name, Quantifier, Side, SymbolId, Type, TypeKind, Var};
use crate::syntax::Span;
use crate::syntax::ast::{self, TermKind, Word};

impl Elaborator<'_> {
    /// A lambda with the type abstractions around it, which together are one piece of code.
    pub(super) fn code(&mut self, term: &ast::Term, expected: Partial) -> Checked<DraftId> {
        let floor =
            if self.dialect().has(Features::CLOSED_CODE) { self.variables.len() } else { self.code_floor };
        let outer = replace(&mut self.code_floor, floor);
        let code = self.abstraction(term, expected);
        self.code_floor = outer;
        code
    }

    fn abstraction(&mut self, term: &ast::Term, expected: Partial) -> Checked<DraftId> {
        let span = &term.span;
        match &*term.kind {
            TermKind::TypeLambda(word, is_starred, body) => {
                self.admit_construct(span, "a type abstraction", Features::FORALL)?;
                is_starred.then(|| self.admit_construct(span, "the sort ⋆", Features::SORTS)).transpose()?;
                if self.unifier.is_starred(expected).is_some_and(|wanted| wanted != *is_starred) {
                    let (sort, ty) = (if *is_starred { "⋄" } else { "⋆" }, self.describe(expected));
                    return Err(word
                        .0
                        .error(format!("in a term of type `{ty}`, this variable has the sort {sort}")));
                }
                let name = Name::new(word.text()).starred(*is_starred);
                let id = self.type_variable(name);
                let ty = match self.unifier.instance(expected, Type::new(TypeKind::Abstract(id))) {
                    Some(instance) => instance,
                    None if self.unifier.is_unknown(expected) => {
                        let ty = self.unifier.unknown();
                        let whole = self.unifier.forall(id, *is_starred, ty);
                        self.expect(span, whole, expected).map(|()| ty)?
                    }
                    None => expected,
                };
                let body = crate::calculus::deep(|| self.abstraction(body, ty))?;
                self.variables.pop();
                Ok(self.add(Draft::TypeLambda { name, id, ty, body }))
            }
            TermKind::Lambda(word, annotation, body) => {
                let (name, [ty, result]) =
                    (Name::new(word.text()), self.parameter(span, annotation, expected)?);
                let body = self.in_tail(true, |this| this.under(name, ty, body, result))?;
                Ok(self.add(Draft::Core(Kind::Lambda(name, ty, body))))
            }
            TermKind::Destructure(words, annotation, body) => {
                let [ty, result] = self.parameter(span, annotation, expected)?;
                let outer = self.variables.len();
                self.variables.push(self.variable(Name::BLANK, ty));
                let mut bindings = Vec::new();
                for (index, word) in words.iter().enumerate() {
                    let tuple = self.add(Draft::Core(Kind::Var(Var(index as u32))));
                    let (field, own) = self.field(&annotation.span, (tuple, ty), index, Some(words.len()))?;
                    bindings.push((Name::new(word.text()), self.add(Draft::Core(field))));
                    self.variables.push(self.variable(Name::new(word.text()), own));
                }
                let types: Vec<Partial> =
                    self.variables[outer + 1..].iter().map(|variable| variable.ty).collect();
                let body = self.in_tail(true, |this| this.term(body, result))?;
                self.variables.truncate(outer);
                let body = bindings.into_iter().zip(types).rfold(body, |rest, ((name, field), ty)| {
                    let binding = self.binding_of(name, ty, field, rest);
                    self.add(Draft::Core(binding))
                });
                let name = if words.is_empty() { Name::BLANK } else { Name::fixed("p") };
                Ok(self.add(Draft::Core(Kind::Lambda(name, ty, body))))
            }
            _ => self.term(term, expected),
        }
    }

    /// The types of a function's parameter and of its result.
    fn parameter(&mut self, span: &Span, annotation: &ast::Type, expected: Partial) -> Checked<[Partial; 2]> {
        let ty = self.value_annotation(annotation)?;
        let [argument, result] = self.introduce(span, expected, Former::Arrow)?;
        if !self.unifier.unify(ty, argument, self.language) {
            let [found, expected] = [ty, argument].map(|ty| self.describe(ty));
            return Err(annotation
                .span
                .error(format!("the argument here must have type `{expected}`, not `{found}`")));
        }
        if self.dialect().has(Features::EXCEPTIONS) {
            self.introduce(span, result, Former::Computation)?;
        }
        Ok([ty, result])
    }

    /// Code with no `forall` takes any type, and ignores it.
    pub(super) fn instantiation(
        &mut self,
        span: &Span,
        function: &ast::Term,
        written: &ast::Type,
        expected: Partial,
    ) -> Checked<DraftId> {
        let (draft, ty) = self.infer(function).map(|inferred| self.unboxed(inferred))?;
        self.admit_construct(span, "a type application", Features::FORALL)?;
        let argument = self.value_annotation(written).map(|ty| self.unifier.settle(ty))?;
        if self.unifier.is_starred(ty) == Some(false) {
            self.require_translation(&written.span, "type application", argument)?;
        }
        let instance = match self.unifier.instance(ty, argument) {
            Some(instance) => instance,
            None => self.shaped(&function.span, ty, Former::Arrow).map(|_| ty)?,
        };
        self.expect(span, instance, expected)?;
        Ok(self.add(Draft::Instantiate { function: draft, ty, argument }))
    }

    pub(super) fn pack(
        &mut self,
        span: &Span,
        written: &ast::Type,
        inside: &ast::Term,
        expected: Partial,
    ) -> Checked<DraftId> {
        self.admit_construct(span, "`pack`", Features::EXISTS)?;
        let hidden = self.value_annotation(written)?;
        let Some(ty) =
            self.unifier.preview(expected).instance(Quantifier::Exists, self.unifier.settle(hidden))
        else {
            return Err(match self.unifier.is_unknown(expected) {
                true => span
                    .error("nothing fixes the type of this package")
                    .with_note("write `pack[T] t as exists a. ...`"),
                false => span.error(format!(
                    "expected a term of type `{}`, but this is a package",
                    self.describe(expected)
                )),
            });
        };
        if self.unifier.is_starred(expected) == Some(false) {
            self.require_translation(&written.span, "`pack`", self.unifier.preview(hidden))?;
        }
        let inside = self.check(inside, ty)?;
        Ok(self.add(Draft::Core(Kind::Pack([hidden, expected], inside))))
    }

    pub(super) fn unpack(
        &mut self,
        span: &Span,
        words: &[Word; 2],
        [package, body]: [&ast::Term; 2],
        expected: Partial,
    ) -> Checked<DraftId> {
        self.admit_construct(span, "`unpack`", Features::EXISTS)?;
        let (draft, ty) = self.infer(package)?;
        let names = words.each_ref().map(|word| Name::new(word.text()));
        let id = self.type_variable(names[Side::Left].starred(self.unifier.is_starred(ty) == Some(true)));
        let Some(inside) =
            self.unifier.preview(ty).instance(Quantifier::Exists, Type::new(TypeKind::Abstract(id)))
        else {
            return Err(package
                .span
                .error(format!("expected a package, but this has type `{}`", self.describe(ty))));
        };
        let inside = self.unifier.known(inside);
        let body = self.under(names[Side::Right], inside, body, expected)?;
        self.variables.pop();
        if self.unifier.mentions(expected, id) {
            let error =
                span.error(format!("the type variable `{}` escapes its `unpack`", words[Side::Left].text()));
            return Err(error.with_note(self.escape_rule(expected)));
        }
        Ok(self.add(Draft::Unpack { names, id, package: draft, body }))
    }

    pub(super) fn escape_rule(&self, ty: Partial) -> String {
        format!(
            "by the rule for `unpack`, the type of the whole cannot use it; here that is `{}`",
            self.describe(ty)
        )
    }

    /// Brings a type variable into scope.
    fn type_variable(&mut self, name: Name) -> SymbolId {
        let id = SymbolId(self.type_names.len() as u32);
        self.type_names.push(name);
        let ty = self.unifier.known(Type::unit());
        self.variables.push(Variable { stands_for: Some(id), ..self.variable(name, ty) });
        id
    }

    /// A type for a message, with the user's names for its variables.
    pub(super) fn describe(&self, ty: Partial) -> String {
        self.with_names(self.unifier.describe(ty))
    }

    pub(super) fn with_names(&self, text: String) -> String {
        let spelling = |number: usize| Type::new(TypeKind::Abstract(SymbolId(number as u32))).to_string();
        let names = self.type_names.iter().enumerate().rev().filter(|_| text.contains('?'));
        names.fold(text.clone(), |text, (number, name)| text.replace(&spelling(number), name.text()))
    }
}
