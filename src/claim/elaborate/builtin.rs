//! The words that have a meaning only where the user has not given them one.

use super::draft::{Draft, DraftId};
use super::unify::Partial;
use super::{Checked, Elaborator};
use crate::calculus::{Former, Side, Type, Typer};
use crate::syntax::Span;
use crate::syntax::ast::{self, Builtin, TermKind, Word};
use crate::translate::{Pass, Primitive, Translation};

impl Elaborator<'_> {
    /// The term, if it is one of these words applied to its types and operands.
    pub(super) fn builtin(&mut self, term: &ast::Term, expected: Partial) -> Option<Checked<DraftId>> {
        let (mut head, mut operands) = (term, Vec::new());
        while let TermKind::App(function, argument) = &*head.kind {
            // No word takes more, and a long chain of applications is not walked again for each link.
            (operands.len() < 16).then_some(())?;
            operands.insert(0, argument);
            head = function;
        }
        let (head, ty) =
            if let TermKind::Instantiate(head, ty) = &*head.kind { (head, Some(ty)) } else { (head, None) };
        let TermKind::Name(word) = &*head.kind else { return None };
        let is_taken = self.lookup(word.text()).is_some()
            || self.binding(word).is_some()
            || self.abbreviations.defs.contains_key(word.text());
        let span = &term.span;
        Some(match (word.as_builtin().filter(|_| !is_taken)?, ty, &operands[..]) {
            (Builtin::Result(side), None, [payload]) => self.result(span, side, payload, expected),
            (Builtin::Boundary(tiers), Some(ty), [inside]) => {
                self.boundary(span, (word, tiers), ty, inside, expected)
            }
            (Builtin::Normalise, None, [inside]) => self.translated(span, Pass::Normalise, inside, expected),
            (Builtin::ConvertClosures, None, [inside]) => {
                self.translated_by(span, Translation::F_TO_C, Pass::Compile, inside, expected)
            }
            (Builtin::Allocate, None, [inside]) => {
                self.translated_by(span, Translation::C_TO_A, Pass::Compile, inside, expected)
            }
            (Builtin::ConvertClosures | Builtin::Allocate, None, [_, _, ..])
            | (Builtin::Boundary(_), Some(_), [_, _, ..]) => return None,
            (Builtin::Universal, ty, _) => {
                return self.primitive(span, word, ty, &operands, expected).transpose();
            }
            (builtin, ..) => {
                Err(span.error(format!("`{}` is written `{}`", word.text(), builtin.usage(word.text()))))
            }
        })
    }

    /// `None` if there are more operands than the primitive takes, so that this is a call of its result.
    fn primitive(
        &mut self,
        span: &Span,
        word: &Word,
        ty: Option<&ast::Type>,
        written: &[&ast::Term],
        expected: Partial,
    ) -> Checked<Option<DraftId>> {
        let source = self.universal_source(&word.0)?;
        let primitive = match (Primitive::plain(word.text()), ty) {
            (Some(primitive), None) => primitive,
            (None, Some(ty)) => Primitive::indexed(word.text(), self.type_in(ty, source)?)
                .map_err(|failure| span.error(format!("`{}` fails: {failure}", word.text())))?,
            (None, None) => {
                return Err(
                    span.error(format!("`{0}` takes a source type, as in `{0}[Bool -> Bool]`", word.text()))
                );
            }
            (Some(_), Some(_)) => return Err(span.error(format!("`{}` takes no type", word.text()))),
        };
        let operands: Vec<&ast::Term> = match (primitive.operands, written) {
            (0, []) => Vec::new(),
            (1, &[operand]) => vec![operand],
            (2, [pair]) if let TermKind::Pair(parts) = &*pair.kind => parts.iter().collect(),
            (count, _) if written.len() > count.min(1) => return Ok(None),
            (count, _) => {
                return Err(span.error(format!(
                    "`{}` is written `{0}({})`",
                    word.text(),
                    ["t", "t, t"][count / 2]
                )));
            }
        };
        let mut ty = Typer::new(source).type_of(&primitive.term).unwrap_or_else(Type::unit);
        let mut drafts = Vec::new();
        for operand in operands {
            let [argument, result] = ty.built_by(Former::Arrow).unwrap_or([ty; 2]);
            drafts.push(self.check(operand, argument)?);
            ty = result;
        }
        if self.dialect() != source {
            return Err(span.error(format!(
                "`{}` gives a term of `{source}`, and one of `{}` is needed here",
                word.text(),
                self.dialect()
            )));
        }
        self.expect_known(span, ty, expected)?;
        Ok(Some(self.add(Draft::Substitute(primitive.term, drafts))))
    }

    /// The language that has the universal type, if the relation's translation uses one.
    pub(super) fn universal_source(&mut self, span: &Span) -> Checked<crate::calculus::Language> {
        let translator = self.translator(span)?;
        if translator.convention().is_some_and(|convention| convention.exception().is_some()) {
            return Ok(translator.translation().languages()[Side::Left]);
        }
        Err(span
            .error(format!("`{}` belongs to the universal embedding", span.text()))
            .with_note("put a line such as `relation ue` before it"))
    }
}
