//! Boundaries between the dialects of a combined language, and the sorts that say what may cross.

use std::mem::replace;

use super::draft::{Draft, DraftId};
use super::unify::Partial;
use super::{Checked, Elaborator};
use crate::calculus::grammar::Rule;
use crate::calculus::{Boundary, Features, Kind, Side, Tier, Type};
use crate::syntax::ast::{self, Word};
use crate::syntax::{Diagnostic, Span};

impl Elaborator<'_> {
    /// `ST[T] t` and its kin. One that passes over a dialect is two, as `FCA` is `FC` around `CA`.
    pub(super) fn boundary(
        &mut self,
        span: &Span,
        (word, tiers @ [outer, inner]): (&Word, [Tier; 2]),
        written: &ast::Type,
        inside: &ast::Term,
        expected: Partial,
    ) -> Checked<DraftId> {
        let (language, name, upper) = (self.language, word.text(), outer.min(inner));
        let Some(conventions) = language.conventions().get(upper.0..outer.max(inner).0) else {
            let lacking = if language.boundaries().is_some() { "only two dialects" } else { "no boundaries" };
            return Err(span.error(format!("`{language}` has {lacking}, so `{name}` is not part of it")));
        };
        let rule = |needs: String| format!("by the rule for the boundary `{name}`, {needs}");
        if self.tier != outer {
            let [given, needed] = [outer, self.tier].map(|tier| language.dialect(tier));
            let error = span.error(format!(
                "the boundary `{name}` gives a term of `{given}`, and one of `{needed}` is needed here"
            ));
            let reversed = String::from_iter(name.chars().rev());
            return Err(
                error.with_notes((self.tier == inner).then(|| format!("`{reversed}` leads the other way")))
            );
        }
        let is_direct = conventions.iter().all(|convention| convention.is_direct());
        let floor = if inner < outer { self.variables.len() } else { self.sort_floor };
        let floor = replace(&mut self.sort_floor, floor);
        let ty = self.in_tier(upper, |this| this.ty(written))?;
        if !(ty.is_closed() && language.has_type_in(ty, upper) && (is_direct || !ty.is_symbolic())) {
            let needs = if is_direct {
                format!("a type of `{}`", language.dialect(upper))
            } else {
                "a closed source type".to_owned()
            };
            return Err(written.span.error(rule(format!("its type is {needs}"))));
        }

        let (into, mut own) = (if tiers.is_sorted() { Side::Left } else { Side::Right }, ty);
        let mut crossings = Vec::new();
        for &convention in conventions {
            let boundary = Boundary { convention, into };
            crossings.push((boundary, own));
            own = boundary.types(own)[into];
        }
        let [from, to] = into.arrange(own, ty);
        let ill_typed = |error: Diagnostic| {
            error.with_note(rule(format!(
                "at `{ty}` it takes a term of type `{from}` and gives one of type `{to}`"
            )))
        };
        self.expect_known(span, to, expected).map_err(ill_typed)?;
        let (exception, from) = (self.exception.take(), self.unifier.known(from));
        let inside = self.in_tier(inner, |this| this.in_tail(true, |this| this.term(inside, from)));
        (self.exception, self.sort_floor) = (exception, floor);

        if into == Side::Left {
            crossings.reverse();
        }
        Ok(crossings.into_iter().fold(inside.map_err(ill_typed)?, |inside, (boundary, ty)| {
            let own = self.unifier.known(ty);
            self.add(Draft::Core(if boundary.makes_lump(ty) {
                Kind::Fold(own, inside)
            } else {
                Kind::Boundary(boundary, own, inside)
            }))
        }))
    }

    /// Checks a type that is put for a variable of sort ⋄.
    pub(super) fn require_translation(&self, span: &Span, construct: &str, ty: Type) -> Checked<()> {
        let Some(part) = self.starred_part(ty).filter(|_| self.dialect().has(Features::SORTS)) else {
            return Ok(());
        };
        let [ty, part] = [ty, part].map(|ty| self.with_names(ty.to_string()));
        let error = span
            .error(format!("by the rule for {construct}, this type needs the sort ⋄, and `{ty}` has only ⋆"));
        Err(error.with_note(format!("{}, and `{part}` is not one", Rule::Sorts)))
    }

    /// Refuses a variable of C from outside a boundary, unless it is of sort ⋄.
    pub(super) fn require_unhidden(&self, span: &Span, position: usize) -> Checked<()> {
        let variable = &self.variables[position];
        let is_sorted = variable.tier.is_some_and(|own| self.language.dialect(own).has(Features::SORTS));
        let is_starred =
            || variable.name.is_starred() || self.starred_part(self.unifier.preview(variable.ty)).is_some();
        if position < self.sort_floor && is_sorted && is_starred() {
            let error =
                span.error(format!("`{}` is bound outside a boundary, and {}", span.text(), Rule::Hiding));
            return Err(error.with_note("otherwise a closure of sort ⋄ could hold a continuation"));
        }
        Ok(())
    }

    fn starred_part(&self, ty: Type) -> Option<Type> {
        ty.starred_part(&|id| self.type_names.get(id.0 as usize).is_some_and(|name| name.is_starred()))
    }
}
