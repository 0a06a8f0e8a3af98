//! Type inference for terms and contexts.

use std::mem::replace;
use std::rc::Rc;

use super::draft::{Constraint, Draft, DraftId};
use super::unify::Partial;
use super::{Checked, Elaborator, Hole, Identity, Variable};
use crate::calculus::{Arm, Former, Kind, Name, Side, Type, TypeKind, Var, deep};
use crate::claim::Binding;
use crate::claim::abbreviations::Abbreviation;
use crate::syntax::ast::{self, TermKind, Word};
use crate::syntax::{Span, suggestion};

/// A `def` whose type depends on its use is copied at each use, and copies can double.
const LARGEST_EXPANSION: usize = 3_000_000;

impl Elaborator<'_> {
    pub(super) fn term(&mut self, term: &ast::Term, expected: Partial) -> Checked<DraftId> {
        if self.drafts.len() > LARGEST_EXPANSION {
            let error =
                term.span.error(format!("the definitions expand to more than {LARGEST_EXPANSION} nodes"));
            return Err(error.with_note("a `def` is shared, and not copied, if ascriptions fix its type"));
        }
        deep(|| match &*term.kind {
            TermKind::Name(name) => self.name(name, expected),
            TermKind::Ascribe(inner, ty) => {
                let ty = self.annotation(ty)?;
                let inner = self.term(inner, ty)?;
                self.expect(&term.span, ty, expected).map(|()| inner)
            }
            TermKind::Omega(ty) => {
                let ty = self.type_in(ty, self.language)?;
                self.expect_known(&term.span, ty, expected)?;
                Ok(self.add(Draft::Done(self.language.omega(ty))))
            }
            TermKind::Plug(context, inside) => {
                let hole = self.unifier.unknown();
                let (context, variables) = self.context(context, hole, expected)?;
                let outer = replace(&mut self.variables, variables);
                let inside = self.term(inside, hole)?;
                self.variables.truncate(outer.len());
                Ok(self.add(Draft::Plug(context, inside)))
            }
            TermKind::Operator(operator) => self.operator(operator, &term.span, expected),
            _ => self.construct(term, expected).map(|kind| self.add(Draft::Core(kind))),
        })
    }

    /// A term with exactly one hole, and the variables in scope at the hole.
    pub(super) fn context(
        &mut self,
        context: &ast::Term,
        hole: Partial,
        expected: Partial,
    ) -> Checked<(DraftId, Vec<Variable>)> {
        let outer = replace(&mut self.hole, Hole::Wanted(hole));
        let draft = self.term(context, expected)?;
        match replace(&mut self.hole, outer) {
            Hole::Found(_, variables) => Ok((draft, variables)),
            _ => Err(context.span.error("a context needs a hole, written `[.]`")),
        }
    }

    fn construct(&mut self, term: &ast::Term, expected: Partial) -> Checked<Kind<DraftId, Partial>> {
        let span = &term.span;
        Ok(match &*term.kind {
            TermKind::Bool(value) => {
                self.expect_known(span, Type::bool(), expected).map(|()| Kind::Bool(*value))?
            }
            TermKind::Hole => {
                self.fill_hole(span, expected, self.variables.clone()).map(|()| Kind::Hole(expected))?
            }
            TermKind::Lambda(name, annotation, body) => {
                let ty = self.annotation(annotation)?;
                let [argument, result] = self.introduce(span, expected, Former::Arrow)?;
                if !self.unifier.unify(ty, argument, self.language) {
                    let [found, expected] = [ty, argument].map(|ty| self.unifier.describe(ty));
                    return Err(annotation
                        .span
                        .error(format!("the argument here must have type `{expected}`, not `{found}`")));
                }
                let name = Name::new(name.text());
                Kind::Lambda(name, ty, self.under(name, ty, body, result)?)
            }
            TermKind::Let(name, bound, body) => {
                let (bound, ty) = self.infer(bound)?;
                let name = Name::new(name.text()).in_let();
                let body = self.under(name, ty, body, expected)?;
                Kind::App(self.add(Draft::Core(Kind::Lambda(name, ty, body))), bound)
            }
            TermKind::App(function, argument) => {
                let (function, [from, to]) = self.eliminate(function, Former::Arrow)?;
                let argument = self.term(argument, from)?;
                self.expect(span, to, expected).map(|()| Kind::App(function, argument))?
            }
            TermKind::Pair([first, second]) => {
                let [a, b] = self.introduce(span, expected, Former::Product)?;
                Kind::Pair([self.term(first, a)?, self.term(second, b)?])
            }
            TermKind::Project(side, pair) => {
                let (pair, parts) = self.eliminate(pair, Former::Product)?;
                self.expect(span, parts[*side], expected).map(|()| Kind::Project(*side, pair))?
            }
            TermKind::Inject(side, payload) => {
                let parts = self.introduce(span, expected, Former::Sum)?;
                Kind::Inject(*side, expected, self.term(payload, parts[*side])?)
            }
            TermKind::Case(scrutinee, arms) => {
                let (scrutinee, payloads) = self.eliminate(scrutinee, Former::Sum)?;
                let mut arm = |side: Side| {
                    let name = Name::new(arms[side].0.text());
                    self.under(name, payloads[side], &arms[side].1, expected).map(|body| Arm { name, body })
                };
                Kind::Case(scrutinee, [arm(Side::Left)?, arm(Side::Right)?])
            }
            TermKind::If(condition, yes, no) => Kind::If(
                self.check(condition, Type::bool())?,
                self.term(yes, expected)?,
                self.term(no, expected)?,
            ),
            TermKind::Seq(first, rest) => {
                Kind::Seq(self.check(first, Type::unit())?, self.term(rest, expected)?)
            }
            TermKind::Fix(functional) => {
                self.admit_construct(span, "fix", Kind::Fix((), ()))?;
                self.introduce(span, expected, Former::Arrow)?;
                let ty = self.unifier.binary(Former::Arrow, [expected, expected]);
                Kind::Fix(expected, self.term(functional, ty)?)
            }
            TermKind::Fold(annotation, inside) => {
                self.admit_construct(span, "fold", Kind::Fold((), ()))?;
                let mu = self.type_in(annotation, self.language)?;
                if !matches!(mu.kind(), TypeKind::Mu(_)) {
                    return Err(annotation
                        .span
                        .error(format!("`fold` makes a recursive type, and `{mu}` is not one")));
                }
                self.expect_known(span, mu, expected)?;
                Kind::Fold(self.unifier.known(mu), self.check(inside, mu.unroll())?)
            }
            TermKind::Unfold(inner) => {
                self.admit_construct(span, "unfold", Kind::Unfold(()))?;
                let (draft, folded) = self.infer(inner)?;
                self.constrain(span, Constraint::Unfolds { folded, unfolded: expected })?;
                Kind::Unfold(draft)
            }
            _ => self.expect_known(span, Type::unit(), expected).map(|()| Kind::Unit)?,
        })
    }

    fn name(&mut self, name: &Word, expected: Partial) -> Checked<DraftId> {
        let text = name.text();
        let is_hidden = || text != "_" && self.variables.iter().any(|variable| variable.name.text() == text);
        if let Some(Binding::Code(code)) = self.binding(name).filter(|_| !is_hidden()) {
            return self.bound_code(name, code, expected);
        }
        if text == "_" {
            return Err(name.0.error("`_` binds nothing, so it cannot be used as a term"));
        }
        let visible = &mut self.variables[self.first_visible..];
        if let Some((index, variable)) =
            visible.iter_mut().rev().enumerate().find(|(_, v)| v.name.text() == text)
        {
            variable.is_used = true;
            let ty = variable.ty;
            self.expect(&name.0, ty, expected)?;
            return Ok(self.add(Draft::Core(Kind::Var(Var(index as u32)))));
        }
        let Some(def) = self.abbreviations.defs.get(text).cloned() else {
            let known = visible
                .iter()
                .map(|v| v.name.text())
                .chain(self.abbreviations.defs.keys().map(String::as_str));
            let hint = suggestion(text, known.chain(["unit", "true", "false"]));
            return Err(name.0.error(format!("unknown name `{text}`")).with_notes(hint));
        };
        self.def(&def, &name.0, expected)
    }

    pub(super) fn def(
        &mut self,
        def: &Rc<Abbreviation<ast::Term>>,
        used_at: &Span,
        expected: Partial,
    ) -> Checked<DraftId> {
        def.is_used.set(true);
        let key = (Identity(Rc::clone(def)), self.language, self.translation);
        if let Some((term, ty)) = self.cache.defs.get(&key).cloned() {
            self.expect_known(used_at, ty, expected)?;
            return Ok(self.add(Draft::Done(term)));
        }
        let (first_constraint, had_hole) = (self.postponed.len(), matches!(self.hole, Hole::Found(..)));
        let abbreviations = replace(&mut self.abbreviations, def.earlier.clone());
        let first_visible = replace(&mut self.first_visible, self.variables.len());
        let note = format!("`{}` is used here, in `{}`", def.name.text(), self.language);
        let (draft, ty) = self.infer(&def.body).map_err(|error| error.with_related(used_at, note))?;
        (self.abbreviations, self.first_visible) = (abbreviations, first_visible);
        let is_context = had_hole != matches!(self.hole, Hole::Found(..));
        // The cache holds plain types, and would lose the note of what a `BtT` was made from.
        let has_origin = self.unifier.reaches(ty, |part| self.origins.contains_key(&part));
        if !is_context && !has_origin && self.unifier.is_complete(ty) {
            self.solve(first_constraint)?;
            let finished = (self.finish(draft, &def.body.span, &[])?, self.unifier.settle(ty));
            self.cache.defs.insert(key, finished);
            return self.def(def, used_at, expected);
        }
        self.expect(used_at, ty, expected).map(|()| draft)
    }

    pub(super) fn fill_hole(&mut self, span: &Span, ty: Partial, variables: Vec<Variable>) -> Checked<()> {
        match replace(&mut self.hole, Hole::Found(span.clone(), variables)) {
            Hole::Wanted(wanted) => self.expect(span, wanted, ty),
            Hole::Found(first, _) => {
                Err(span.error("a context has only one hole").with_related(&first, "the first is here"))
            }
            Hole::Forbidden => Err(span
                .error("this is a context, and a term is needed")
                .with_note("fill its hole with `plug`")),
        }
    }

    pub(super) fn infer(&mut self, term: &ast::Term) -> Checked<(DraftId, Partial)> {
        let ty = self.unifier.unknown();
        Ok((self.term(term, ty)?, ty))
    }

    fn check(&mut self, term: &ast::Term, ty: Type) -> Checked<DraftId> {
        let ty = self.unifier.known(ty);
        self.term(term, ty)
    }

    fn under(&mut self, name: Name, ty: Partial, body: &ast::Term, expected: Partial) -> Checked<DraftId> {
        self.variables.push(Variable { name, ty, is_used: false });
        let body = self.term(body, expected);
        self.variables.pop();
        body
    }

    fn introduce(&mut self, span: &Span, expected: Partial, former: Former) -> Checked<[Partial; 2]> {
        self.unifier.components(expected, former, self.language).ok_or_else(|| {
            span.error(format!(
                "expected a term of type `{}`, but this is {}",
                self.unifier.describe(expected),
                noun(former)
            ))
        })
    }

    fn eliminate(&mut self, term: &ast::Term, former: Former) -> Checked<(DraftId, [Partial; 2])> {
        let (draft, ty) = self.infer(term)?;
        let parts = self.unifier.components(ty, former, self.language).ok_or_else(|| {
            term.span.error(format!(
                "expected {}, but this has type `{}`",
                noun(former),
                self.unifier.describe(ty)
            ))
        })?;
        Ok((draft, parts))
    }

    pub(super) fn expect(&mut self, span: &Span, found: Partial, expected: Partial) -> Checked<()> {
        if self.unifier.unify(found, expected, self.language) {
            return Ok(());
        }
        let [found, expected] = [found, expected].map(|ty| self.unifier.describe(ty));
        Err(span.error(format!("expected a term of type `{expected}`, but this has type `{found}`")))
    }

    pub(super) fn expect_known(&mut self, span: &Span, found: Type, expected: Partial) -> Checked<()> {
        let found = self.unifier.known(found);
        self.expect(span, found, expected)
    }

    fn admit_construct(&self, span: &Span, word: &str, construct: Kind<(), ()>) -> Checked<()> {
        let error = || span.error(format!("`{word}` is not part of the language `{}`", self.language));
        self.language.admits(&construct).then_some(()).ok_or_else(error)
    }
}

fn noun(former: Former) -> &'static str {
    match former {
        Former::Arrow => "a function",
        Former::Sum => "a tagged value",
        Former::Product => "a pair",
    }
}
