//! Exceptions, and the languages that tell a computation from a value.
//!
//! Among exceptions, a value that stands for a computation is returned, and a computation that
//! stands for a value is left for the sugar to name.

use std::mem::replace;

use super::draft::{Draft, DraftId};
use super::unify::Partial;
use super::{Checked, Elaborator, Hole};
use crate::calculus::{Arm, Features, Former, Kind, Name, Operands, Side, Var, deep, grammar};
use crate::claim::Binding;
use crate::claim::abbreviations::Abbreviations;
use crate::syntax::Span;
use crate::syntax::ast::{self, Operator, TermKind, Word};

impl Elaborator<'_> {
    /// A term of a language with exceptions.
    pub(super) fn coerced(&mut self, term: &ast::Term, expected: Partial) -> Checked<DraftId> {
        let is_wanted = self.unifier.is_computation(expected);
        let is_given = self.is_computation(term, is_wanted);
        if !is_wanted {
            let ty = match self.exception.filter(|_| is_given) {
                Some(exception) => self.unifier.binary(Former::Computation, [expected, exception]),
                None if is_given => {
                    return Err(term.span.error("a value is needed here, and this is a computation"));
                }
                None => expected,
            };
            return self.uncoerced(term, ty);
        }
        let [value, exception] = self.introduce(&term.span, expected, Former::Computation)?;
        let outer = self.exception.replace(exception);
        let draft = self.uncoerced(term, if is_given { expected } else { value });
        self.exception = outer;
        Ok(if is_given { draft? } else { self.add(Draft::Core(Kind::Inject(Side::Left, expected, draft?))) })
    }

    fn is_computation(&mut self, mut term: &ast::Term, is_wanted: bool) -> bool {
        while let TermKind::Plug(context, _) = &*term.kind {
            term = context;
        }
        match &*term.kind {
            TermKind::Name(name) if self.lookup(name.text()).is_some() => false,
            TermKind::Name(name) => match self.binding(name) {
                Some(Binding::Code(code)) => code.ty.is_computation(),
                _ => !self.abbreviations.is_value(term),
            },
            TermKind::Ascribe(_, ty) => self.ty(ty).is_ok_and(|ty| ty.is_computation()),
            TermKind::Hole => {
                !matches!(self.hole, Hole::Wanted(ty) if !self.unifier.is_unknown(ty) && !self.unifier.is_computation(ty))
            }
            TermKind::Operator(Operator::Compile(operand)) => is_wanted || !self.is_value(operand),
            kind => matches!(
                kind,
                TermKind::App(..)
                    | TermKind::Let(..)
                    | TermKind::Seq(..)
                    | TermKind::Case(..)
                    | TermKind::If(..)
                    | TermKind::Handle(..)
                    | TermKind::Catch(..)
                    | TermKind::Unpack(..)
                    | TermKind::Omega(_)
            ),
        }
    }

    /// Whether a whole term is more than a value.
    pub(super) fn stands_for_computation(&mut self, term: &ast::Term) -> bool {
        self.is_computation(term, false) || !self.is_value(term)
    }

    fn is_value(&self, term: &ast::Term) -> bool {
        match &*term.kind {
            TermKind::Name(name) if let Some(Binding::Code(code)) = self.binding(name) => {
                code.term.is_value()
            }
            _ => self.abbreviations.is_value(term),
        }
    }

    /// A type for a whole term of which nothing is expected.
    pub(super) fn any_type(&mut self, is_computation: bool) -> Partial {
        let value = self.unifier.unknown();
        if !(is_computation && self.dialect().has(Features::EXCEPTIONS)) {
            return value;
        }
        let exception = self.unifier.unknown();
        self.unifier.binary(Former::Computation, [value, exception])
    }

    /// What a `let` binds, and the type of its variable.
    pub(super) fn bound(&mut self, term: &ast::Term) -> Checked<(DraftId, Partial)> {
        let value = self.unifier.unknown();
        let exception = self.exception.filter(|_| self.dialect().has(Features::EXCEPTIONS));
        let ty =
            exception.map_or(value, |exception| self.unifier.binary(Former::Computation, [value, exception]));
        Ok((self.operand(term, ty)?, value))
    }

    /// `return t` or `raise t`
    pub(super) fn result(
        &mut self,
        span: &Span,
        side: Side,
        payload: &ast::Term,
        expected: Partial,
    ) -> Checked<DraftId> {
        self.admit_construct(span, ["`return`", "`raise`"][side], Features::EXCEPTIONS)?;
        let parts = self.introduce(span, expected, Former::Computation)?;
        let payload = self.operand(payload, parts[side])?;
        Ok(self.add(Draft::Core(Kind::Inject(side, expected, payload))))
    }

    /// `handle`, or with no arm for `return`, `catch`.
    pub(super) fn handle(
        &mut self,
        span: &Span,
        scrutinee: &ast::Term,
        arms: [Option<&(Word, ast::Term)>; 2],
        expected: Partial,
    ) -> Checked<DraftId> {
        self.admit_construct(span, "a handler", Features::EXCEPTIONS)?;
        let [value, _] = self.introduce(span, expected, Former::Computation)?;
        let payloads =
            [if arms[Side::Left].is_some() { self.unifier.unknown() } else { value }, self.unifier.unknown()];
        let ty = self.unifier.binary(Former::Computation, payloads);
        let scrutinee = self.term(scrutinee, ty)?;
        let mut arm = |side: Side| match arms[side] {
            Some((word, body)) => {
                let name = Name::new(word.text());
                self.under(name, payloads[side], body, expected).map(|body| Arm { name, body })
            }
            None => {
                let payload = self.add(Draft::Core(Kind::Var(Var(0))));
                Ok(Arm {
                    name: Name::fixed("x"),
                    body: self.add(Draft::Core(Kind::Inject(side, expected, payload))),
                })
            }
        };
        let arms = [arm(Side::Left)?, arm(Side::Right)?];
        Ok(self.add(Draft::Core(Kind::Handle(scrutinee, arms))))
    }

    /// A term that is not in tail position.
    pub(super) fn operand(&mut self, term: &ast::Term, expected: Partial) -> Checked<DraftId> {
        self.in_tail(false, |this| this.term(term, expected))
    }

    pub(super) fn in_tail<T>(&mut self, is_tail: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = replace(&mut self.is_tail, is_tail);
        let done = work(self);
        self.is_tail = outer;
        done
    }

    /// Refuses a construct that transfers control, where the language has tail calls alone.
    pub(super) fn require_tail(&self, span: &Span, what: &str) -> Checked<()> {
        if self.is_tail || self.dialect().operands() != Operands::TailCalls {
            return Ok(());
        }
        let error = span.error(format!(
            "this {what} is not in tail position, and in `{}` {}",
            self.dialect(),
            grammar::Rule::TailCalls
        ));
        Err(error.with_note("pass the rest as a continuation, or use `cps_anf` or `cps_f`"))
    }
}

impl Abbreviations {
    /// Whether a term is written as a value. A name that no `def` has is taken for a variable.
    pub(super) fn is_value(&self, term: &ast::Term) -> bool {
        deep(|| match &*term.kind {
            TermKind::Name(name) => self
                .defs
                .get(name.text())
                .is_none_or(|def| *def.is_value.get_or_init(|| def.earlier.is_value(&def.body))),
            TermKind::Lambda(..) | TermKind::TypeLambda(..) | TermKind::Destructure(..) => true,
            kind @ (TermKind::Unit
            | TermKind::Bool(_)
            | TermKind::Int(_)
            | TermKind::Boxed(_)
            | TermKind::Pair(_)
            | TermKind::Tuple(_)
            | TermKind::Inject(..)
            | TermKind::Fold(..)
            | TermKind::Pack(..)
            | TermKind::Instantiate(..)
            | TermKind::Ascribe(..)
            | TermKind::Operator(Operator::Compile(_))) => {
                kind.parts().into_iter().all(|(_, part)| self.is_value(part))
            }
            _ => false,
        })
    }
}
