//! The patterns in the head of a clause.

use super::{Checked, Elaborator};
use crate::calculus::{Precision, Type, Wrapper, deep};
use crate::relation::sorts::SortVar;
use crate::relation::{NumberPattern, Pattern, PrecisionExpr, Slot, Sort, TypeExpr};
use crate::syntax::ast::{self, ArgumentKind, TypeKind, Word};

/// Named patterns can double, and are walked by plain recursion.
const LARGEST_PATTERN: usize = 200;

impl Elaborator {
    /// `sort` is that of its variables.
    pub(super) fn type_pattern(&mut self, ty: &ast::Type, sort: Sort) -> Checked<TypeExpr> {
        deep(|| {
            Ok(match &*ty.kind {
                TypeKind::Unit => TypeExpr::Base(Type::unit()),
                TypeKind::Bool => TypeExpr::Base(Type::bool()),
                TypeKind::Empty => TypeExpr::Base(Type::empty()),
                TypeKind::Rest(first, rest) => {
                    TypeExpr::Rest(Box::new(self.type_pattern(first, sort)?), self.bind_as(rest, sort)?)
                }
                TypeKind::Quantified(quantifier, variable, body) if sort == Sort::Type => {
                    let first = self.scope.len();
                    let body = self.type_pattern(body, Sort::Family)?;
                    if self.scope[first..].iter().any(|&slot| self.name_of(slot) == variable.text()) {
                        return Err(variable
                            .0
                            .error("a pattern cannot ask where the variable of its quantifier stands"));
                    }
                    TypeExpr::Quantified(*quantifier, Box::new(body))
                }
                TypeKind::Tuple(_) => {
                    return Err(ty.span.error("a pattern takes a tuple apart as `(A, ..Rest)`"));
                }
                TypeKind::Name(name) if self.is_int(name) => TypeExpr::Base(Type::int()),
                TypeKind::Unary(wrapper, inside) if !matches!(wrapper, Wrapper::Suspension(_)) => {
                    TypeExpr::Unary(*wrapper, Box::new(self.type_pattern(inside, sort)?))
                }
                TypeKind::Name(name) => TypeExpr::Var(self.bind_as(name, sort)?),
                TypeKind::AnyMu(name) => TypeExpr::AnyMu(self.bind_as(name, sort)?),
                TypeKind::Binary(former, [a, b]) => TypeExpr::Binary(
                    *former,
                    Box::new([self.type_pattern(a, sort)?, self.type_pattern(b, sort)?]),
                ),
                TypeKind::Emul(depth, precision, ty) => {
                    let depth = self.number_pattern(depth)?;
                    let precision = match Precision::named(precision.text()) {
                        Some(precision) => PrecisionExpr::Is(precision),
                        None => PrecisionExpr::Var(self.bind_as(precision, Sort::Precision)?),
                    };
                    TypeExpr::Emul(depth, precision, Box::new(self.type_pattern(ty, sort)?))
                }
                TypeKind::Mu(..) => {
                    let error = ty.span.error("a pattern cannot look under `mu`");
                    return Err(error.with_note("write `T as mu`, and `unroll(T)` for its unrolling"));
                }
                TypeKind::Btt(..)
                | TypeKind::Unroll(_)
                | TypeKind::Unary(..)
                | TypeKind::Starred(_)
                | TypeKind::Quantified(..)
                | TypeKind::Translated { .. }
                | TypeKind::Instance(..) => {
                    return Err(ty.span.error("this is not a type pattern"));
                }
            })
        })
    }

    /// In the languages with no integers, `Int` is a name like any other.
    pub(super) fn is_int(&self, name: &Word) -> bool {
        self.has_islands && name.text() == "Int"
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
                ArgumentKind::Name(name) if self.patterns.contains_key(name.text()) => {
                    (Some(Sort::Term), self.named_pattern(name, &[])?)
                }
                ArgumentKind::Function(name, parts) if self.patterns.contains_key(name.text()) => {
                    (Some(Sort::Term), self.named_pattern(name, parts)?)
                }
                ArgumentKind::Rest(first, rest) => (
                    Some(Sort::Term),
                    Pattern::Rest(Box::new([
                        self.part(first)?,
                        Pattern::Var(self.bind_as(rest, Sort::Term)?),
                    ])),
                ),
                ArgumentKind::Pack(hidden, part) => (
                    Some(Sort::Term),
                    Pattern::Pack(self.bind_as(hidden, Sort::Type)?, Box::new(self.part(part)?)),
                ),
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

    /// Checks a `pattern` statement. Each parameter stands exactly once in its body, in order.
    pub(super) fn declare_pattern(&mut self, declared: &ast::PatternName) -> Checked<()> {
        self.begin("pattern", &declared.body.span, &declared.name.0)?;
        let body = self.part(&declared.body)?;
        if !self
            .variables
            .iter()
            .map(|(name, _)| name.as_str())
            .eq(declared.parameters.iter().map(Word::text))
        {
            return Err(declared
                .body
                .span
                .error("a pattern uses each of its parameters once, in order, and no other variable"));
        }
        let has_types = self.variables.iter().any(|(_, sort)| self.sorts.get(*sort) == Some(Sort::Type));
        if body.nodes() > LARGEST_PATTERN || has_types {
            return Err(declared
                .body
                .span
                .error(format!("a named pattern has no package, and at most {LARGEST_PATTERN} parts")));
        }
        self.patterns.insert(declared.name.text().to_owned(), (declared.parameters.len(), body));
        Ok(())
    }

    fn named_pattern(&mut self, name: &Word, parts: &[ast::Argument]) -> Checked<Pattern> {
        let Some((_, body)) =
            self.patterns.get(name.text()).filter(|(count, _)| *count == parts.len()).cloned()
        else {
            return Err(name
                .0
                .error(format!("the pattern `{}` has another number of parameters", name.text())));
        };
        Ok(body.filled(&parts.iter().map(|part| self.part(part)).collect::<Checked<Vec<_>>>()?))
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

impl Pattern {
    /// The body of a named pattern, with `parts` for its parameters.
    fn filled(&self, parts: &[Pattern]) -> Pattern {
        let both =
            |patterns: &[Pattern; 2]| Box::new(patterns.each_ref().map(|pattern| pattern.filled(parts)));
        match self {
            Pattern::Var(Slot(number)) => parts.get(*number as usize).unwrap_or(self).clone(),
            Pattern::Pair(patterns) => Pattern::Pair(both(patterns)),
            Pattern::Rest(patterns) => Pattern::Rest(both(patterns)),
            Pattern::Inject(side, pattern) => Pattern::Inject(*side, Box::new(pattern.filled(parts))),
            Pattern::Fold(pattern) => Pattern::Fold(Box::new(pattern.filled(parts))),
            _ => self.clone(),
        }
    }

    fn nodes(&self) -> usize {
        1 + self.subpatterns().iter().map(Pattern::nodes).sum::<usize>()
    }
}
