//! The heap of A: boxes, mutable tuples, and the labels of a heap fragment.

use super::draft::{Draft, DraftId};
use super::term::Construct;
use super::unify::Partial;
use super::{Checked, Elaborator, Variable};
use crate::calculus::{Features, Former, Kind, Name, Side, Type, Var, Wrapper};
use crate::syntax::Span;
use crate::syntax::ast::{self, TermKind, Word};

impl Elaborator<'_> {
    /// Whether this is a tuple or code that stands where a box of one is expected.
    pub(super) fn is_boxed_silently(&mut self, term: &ast::Term, expected: Partial) -> bool {
        use TermKind::*;
        self.dialect().has(Features::BOXES)
            && matches!(
                *term.kind,
                Pair(_) | Tuple(_) | Lambda(..) | Destructure(..) | TypeLambda(..) | Instantiate(..)
            )
            && self.unifier.inside(expected, Wrapper::Box).is_some()
    }

    pub(super) fn boxed(&mut self, span: &Span, content: &ast::Term, expected: Partial) -> Checked<DraftId> {
        self.admit_construct(span, "`box`", Features::BOXES)?;
        let inside = self.unifier.unknown();
        let whole = self.unifier.unary(Wrapper::Box, inside);
        self.expect(span, whole, expected)?;
        let content = self.operand(content, inside)?;
        Ok(self.add(Draft::Core(Kind::Fold(whole, content))))
    }

    /// What is in a box, if the term is known to give one, and otherwise the term.
    pub(super) fn unboxed(&mut self, (draft, ty): (DraftId, Partial)) -> (DraftId, Partial) {
        match self.unifier.inside(ty, Wrapper::Box) {
            Some(inside) => (self.add(Draft::Core(Kind::Unbox(draft))), inside),
            None => (draft, ty),
        }
    }

    /// `unbox`, `read[i]` or `write[i]`.
    pub(super) fn access(&mut self, term: &ast::Term, expected: Partial) -> Checked<Construct> {
        let span = &term.span;
        self.admit_construct(span, "a look into a box or a slot", Features::BOXES)?;
        let (construct, ty) = match &*term.kind {
            TermKind::Slot(index, cell) => {
                let (mut draft, mut ty) = self.infer(cell)?;
                if let Some(tuple) = self.unifier.inside(ty, Wrapper::Ref) {
                    (draft, ty) = (self.add(Draft::Core(Kind::Read(draft))), tuple);
                }
                self.field(&cell.span, (draft, ty), *index, None)?
            }
            TermKind::WriteSlot(index, operands) => {
                (self.write_slot(*index, operands)?, self.unifier.known(Type::unit()))
            }
            TermKind::Unbox(cell) => {
                self.wrapped(cell, Wrapper::Box).map(|(cell, ty)| (Kind::Unbox(cell), ty))?
            }
            _ => return self.effect(term, expected),
        };
        self.expect(span, ty, expected).map(|()| construct)
    }

    /// A mutable tuple is one cell, so a write puts a copy in it that differs in one slot.
    fn write_slot(&mut self, index: usize, [cell, value]: &[ast::Term; 2]) -> Checked<Construct> {
        let (reference, tuple) = self.wrapped(cell, Wrapper::Ref)?;
        let [new, own] = [0, 1].map(|index| self.add(Draft::Core(Kind::Var(Var(index)))));
        let old = self.add(Draft::Core(Kind::Read(own)));
        let (_, slot) = self.field(&cell.span, (old, tuple), index, None)?;
        let value = self.under(Name::BLANK, tuple, value, slot)?;
        let length = self.unifier.fields(tuple, self.language).map_or(Side::BOTH.len(), |parts| parts.len());
        let mut parts = Vec::new();
        for position in 0..length {
            let (kept, _) = self.field(&cell.span, (old, tuple), position, None)?;
            parts.push(if position == index { new } else { self.add(Draft::Core(kept)) });
        }
        let copy =
            self.add(Draft::Core(<[DraftId; 2]>::try_from(parts).map_or_else(Kind::Tuple, Kind::Pair)));
        let write = self.add(Draft::Core(Kind::Write([own, copy])));
        let rest = self.add(Draft::Core(Kind::Let(Name::fixed("v"), value, write)));
        Ok(Kind::Let(Name::fixed("r"), reference, rest))
    }

    /// `let box name = content in body`. A box cannot be told from a copy, so each use of the label is one.
    pub(super) fn label(
        &mut self,
        word: &Word,
        content: &ast::Term,
        body: &ast::Term,
        expected: Partial,
    ) -> Checked<DraftId> {
        if !(self.abbreviations.is_value(content) || matches!(*content.kind, TermKind::Fix(_))) {
            return Err(content
                .span
                .error("a heap fragment holds code and tuples of values, and this is neither"));
        }
        let (ty, floor) =
            (self.unifier.unknown(), std::mem::replace(&mut self.code_floor, self.variables.len()));
        let content = self.boxed(&word.0, content, ty);
        self.code_floor = floor;
        let content = content?;
        self.variables.push(Variable { is_label: true, ..self.variable(Name::new(word.text()), ty) });
        let body = self.term(body, expected)?;
        self.variables.pop();
        Ok(self.add(Draft::Label { content, body }))
    }

    /// `fix` where code is closed: its variable is a label.
    pub(super) fn recursive_code(
        &mut self,
        span: &Span,
        (word, written, code): (&Word, &ast::Type, &ast::Term),
        expected: Partial,
    ) -> Checked<DraftId> {
        let (name, ty) = (Name::new(word.text()), self.annotation(written)?);
        self.expect(span, ty, expected)?;
        self.introduce(span, ty, Former::Arrow)?;
        let code = self.under_label(name, ty, code, ty)?;
        let functional = self.add(Draft::Core(Kind::Lambda(name, ty, code)));
        Ok(self.add(Draft::Core(Kind::Fix(ty, functional))))
    }

    pub(super) fn under_label(
        &mut self,
        name: Name,
        ty: Partial,
        code: &ast::Term,
        expected: Partial,
    ) -> Checked<DraftId> {
        let floor = std::mem::replace(&mut self.code_floor, self.variables.len());
        self.variables.push(Variable { is_label: true, ..self.variable(name, ty) });
        let code = self.term(code, expected);
        self.variables.pop();
        self.code_floor = floor;
        code
    }
}
