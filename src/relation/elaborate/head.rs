//! The patterns in the head of a clause.

use super::{Checked, Elaborator};
use crate::calculus::{Precision, Type, deep};
use crate::relation::sorts::SortVar;
use crate::relation::{NumberPattern, Pattern, PrecisionExpr, Slot, Sort, TypeExpr};
use crate::syntax::ast::{self, ArgumentKind, TypeKind, Word};

impl Elaborator {
    pub(super) fn type_pattern(&mut self, ty: &ast::Type) -> Checked<TypeExpr> {
        deep(|| {
            Ok(match &*ty.kind {
                TypeKind::Unit => TypeExpr::Base(Type::unit()),
                TypeKind::Bool => TypeExpr::Base(Type::bool()),
                TypeKind::Name(name) => TypeExpr::Var(self.bind_as(name, Sort::Type)?),
                TypeKind::AnyMu(name) => TypeExpr::AnyMu(self.bind_as(name, Sort::Type)?),
                TypeKind::Binary(former, [a, b]) => {
                    TypeExpr::Binary(*former, Box::new([self.type_pattern(a)?, self.type_pattern(b)?]))
                }
                TypeKind::Emul(depth, precision, ty) => {
                    let depth = self.number_pattern(depth)?;
                    let precision = match Precision::named(precision.text()) {
                        Some(precision) => PrecisionExpr::Is(precision),
                        None => PrecisionExpr::Var(self.bind_as(precision, Sort::Precision)?),
                    };
                    TypeExpr::Emul(depth, precision, Box::new(self.type_pattern(ty)?))
                }
                TypeKind::Mu(..) => {
                    let error = ty.span.error("a pattern cannot look under `mu`");
                    return Err(error.with_note("write `T as mu`, and `unroll(T)` for its unrolling"));
                }
                TypeKind::Btt(..) | TypeKind::Unroll(_) => {
                    return Err(ty.span.error("this is not a type pattern"));
                }
            })
        })
    }

    pub(super) fn world_pattern(&mut self, world: &ast::Argument) -> Checked<Slot> {
        match &*world.kind {
            ArgumentKind::Name(name) => self.bind_as(name, Sort::Number),
            _ => Err(world.span.error("the first argument of a clause is its world, and must be a variable")),
        }
    }

    pub(super) fn pattern(&mut self, pattern: &ast::Argument, sort: SortVar) -> Checked<Pattern> {
        let (found, checked) = deep(|| {
            Ok(match &*pattern.kind {
                ArgumentKind::Name(name) => match Precision::named(name.text()) {
                    Some(precision) => (Some(Sort::Precision), Pattern::Precision(precision)),
                    None => (None, Pattern::Var(self.bind_once(name, sort)?)),
                },
                ArgumentKind::Number(number) => {
                    (Some(Sort::Number), Pattern::Number(self.number_pattern(number)?))
                }
                ArgumentKind::Unit => (Some(Sort::Term), Pattern::Unit),
                ArgumentKind::Bool(value) => (Some(Sort::Term), Pattern::Bool(*value)),
                ArgumentKind::Pair([a, b]) => {
                    (Some(Sort::Term), Pattern::Pair(Box::new([self.part(a)?, self.part(b)?])))
                }
                ArgumentKind::Inject(side, part) => {
                    (Some(Sort::Term), Pattern::Inject(*side, Box::new(self.part(part)?)))
                }
                ArgumentKind::Fold(part) => (Some(Sort::Term), Pattern::Fold(Box::new(self.part(part)?))),
                ArgumentKind::Function(..) | ArgumentKind::Plug(..) => {
                    return Err(pattern.span.error("this is not a pattern"));
                }
            })
        })?;
        found.map_or(Ok(()), |found| self.sorts.supply(&pattern.span, found, sort))?;
        Ok(checked)
    }

    fn part(&mut self, pattern: &ast::Argument) -> Checked<Pattern> {
        let sort = self.sorts.known(Sort::Term);
        self.pattern(pattern, sort)
    }

    fn number_pattern(&mut self, number: &ast::Number) -> Checked<NumberPattern> {
        let var = match &number.names[..] {
            [] if number.constant >= 0 => None,
            [name] if number.constant >= 0 => Some(self.bind_as(name, Sort::Number)?),
            _ => {
                return Err(number
                    .span
                    .error("a number pattern is a literal, a variable, or a variable plus a literal"));
            }
        };
        Ok(NumberPattern { var, plus: number.constant })
    }

    fn bind_as(&mut self, name: &Word, sort: Sort) -> Checked<Slot> {
        let sort = self.sorts.known(sort);
        self.bind_once(name, sort)
    }

    fn bind_once(&mut self, name: &Word, sort: SortVar) -> Checked<Slot> {
        let text = name.text();
        if text != "_" && self.scope.iter().any(|&slot| self.name_of(slot) == text) {
            let error = name.0.error(format!("`{text}` is bound twice in the head of this clause"));
            return Err(error.with_note("to ask for equal values, use two names and `==`"));
        }
        Ok(self.bind(name, sort))
    }
}
