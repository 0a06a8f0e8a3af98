//! Arithmetic, references, continuations and recursive functions.

use super::draft::{Draft, DraftId};
use super::term::Construct;
use super::unify::Partial;
use super::{Checked, Elaborator};
use crate::calculus::{Features, Former, Kind, Name, Type, Wrapper};
use crate::syntax::ast::{self, TermKind, Word};

impl Elaborator<'_> {
    pub(super) fn effect(&mut self, term: &ast::Term, expected: Partial) -> Checked<Construct> {
        let span = &term.span;
        Ok(match &*term.kind {
            TermKind::Int(number) => {
                self.admit_construct(span, "a number", Features::INTEGERS)?;
                self.expect_known(span, Type::int(), expected).map(|()| Kind::Int(number.clone()))?
            }
            TermKind::Operation(operator, [left, right]) => {
                self.admit_construct(span, &format!("`{}`", operator.symbol()), operator.needs())?;
                let operands = [self.check(left, Type::int())?, self.check(right, Type::int())?];
                self.expect_known(span, operator.result(), expected)?;
                Kind::Operation(*operator, operands)
            }
            TermKind::IfZero(number, yes, no) => {
                self.admit_construct(span, "`if0`", Features::INTEGERS)?;
                Kind::IfZero(
                    self.check(number, Type::int())?,
                    self.term(yes, expected)?,
                    self.term(no, expected)?,
                )
            }
            TermKind::Allocate(value) => {
                self.admit_construct(span, "`new`", Features::REFERENCES)?;
                let content = self.unifier.unknown();
                let reference = self.unifier.unary(Wrapper::Ref, content);
                self.expect(span, reference, expected)?;
                Kind::Allocate(content, self.operand(value, content)?)
            }
            TermKind::Read(reference) => {
                self.admit_construct(span, "`!`", Features::REFERENCES)?;
                let (reference, content) = self.wrapped(reference, Wrapper::Ref)?;
                self.expect(span, content, expected).map(|()| Kind::Read(reference))?
            }
            TermKind::Write([reference, value]) => {
                self.admit_construct(span, "`:=`", Features::REFERENCES)?;
                let (reference, content) = self.wrapped(reference, Wrapper::Ref)?;
                let value = self.operand(value, content)?;
                self.expect_known(span, Type::unit(), expected).map(|()| Kind::Write([reference, value]))?
            }
            TermKind::Callcc(word, annotation, body) => {
                self.admit_construct(span, "`callcc`", Features::CONTROL)?;
                if let Some(written) = annotation {
                    self.annotation(written).and_then(|ty| self.expect(span, ty, expected))?;
                }
                let (name, continuation) =
                    (Name::new(word.text()), self.unifier.unary(Wrapper::Cont, expected));
                Kind::Callcc(name, expected, self.under(name, continuation, body, expected)?)
            }
            TermKind::Throw([value, continuation]) => {
                self.admit_construct(span, "`throw`", Features::CONTROL)?;
                let (continuation, taken) = self.wrapped(continuation, Wrapper::Cont)?;
                Kind::Throw(expected, [self.operand(value, taken)?, continuation])
            }
            TermKind::Exhausted(written, rest) => {
                self.admit_construct(span, "`exhausted`", Features::OMEGA | Features::REFERENCES)?;
                self.annotation(written).and_then(|ty| self.expect(span, ty, expected))?;
                Kind::Exhausted(expected, self.infer(rest)?.0)
            }
            _ => return Err(span.error("this form cannot stand here")),
        })
    }

    /// An operand whose type has to be built by `wrapper`, and the type inside that.
    pub(super) fn wrapped(&mut self, term: &ast::Term, wrapper: Wrapper) -> Checked<(DraftId, Partial)> {
        let ((draft, found), inside) = (self.infer(term)?, self.unifier.unknown());
        let wanted = self.unifier.unary(wrapper, inside);
        self.expect(&term.span, found, wanted).map(|()| (draft, inside))
    }

    /// The function that `let rec` defines.
    pub(super) fn recursive(
        &mut self,
        word: &Word,
        result: &ast::Type,
        lambda: &ast::Term,
        expected: Partial,
    ) -> Checked<DraftId> {
        let (span, dialect) = (&lambda.span, self.dialect());
        if dialect.is_total() || (dialect.has(Features::CLOSED_CODE) && !dialect.has(Features::FIX)) {
            return Err(span.error(format!("`let rec` is not part of the language `{dialect}`")));
        }
        let (name, types @ [_, own]) =
            (Name::new(word.text()), self.introduce(span, expected, Former::Arrow)?);
        self.annotation(result).and_then(|result| self.expect(span, result, own))?;
        let body = match dialect.has(Features::CLOSED_CODE) {
            true => self.under_label(name, expected, lambda, expected)?,
            false => self.under(name, expected, lambda, expected)?,
        };
        let functional = self.add(Draft::Core(Kind::Lambda(name, expected, body)));
        Ok(self.add(Draft::Recursive(dialect, types, functional)))
    }
}
