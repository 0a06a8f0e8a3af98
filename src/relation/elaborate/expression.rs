//! The types, numbers and terms in the body of a clause.

use super::{Checked, Elaborator};
use crate::calculus::{Precision, Type, deep};
use crate::relation::sorts::SortVar;
use crate::relation::{Formula, Measure, Number, Operand, PrecisionExpr, Quantity, Sort, TermExpr, TypeExpr};
use crate::syntax::ast::{self, Argument, ArgumentKind, TypeKind, Word};

pub fn precision(word: &Word) -> Checked<Precision> {
    let unknown = || word.0.error(format!("expected `precise` or `imprecise`, found `{}`", word.text()));
    Precision::named(word.text()).ok_or_else(unknown)
}

impl Elaborator {
    pub(super) fn ty(&mut self, ty: &ast::Type) -> Checked<TypeExpr> {
        deep(|| {
            Ok(match &*ty.kind {
                TypeKind::Unit => TypeExpr::Base(Type::unit()),
                TypeKind::Bool => TypeExpr::Base(Type::bool()),
                TypeKind::Empty => TypeExpr::Base(Type::empty()),
                TypeKind::Instance(family, relation) => TypeExpr::Instance(
                    self.variable(family, Sort::Family)?,
                    self.variable(relation, Sort::Relation)?,
                ),
                TypeKind::Name(name) if self.is_int(name) => TypeExpr::Base(Type::int()),
                TypeKind::Name(name) => TypeExpr::Var(self.variable(name, Sort::Type)?),
                TypeKind::Unroll(name) => TypeExpr::Unroll(self.variable(name, Sort::Type)?),
                TypeKind::Binary(former, [a, b]) => {
                    TypeExpr::Binary(*former, Box::new([self.ty(a)?, self.ty(b)?]))
                }
                TypeKind::Emul(depth, precision, ty) => {
                    let precision = match Precision::named(precision.text()) {
                        Some(precision) => PrecisionExpr::Is(precision),
                        None => PrecisionExpr::Var(self.variable(precision, Sort::Precision)?),
                    };
                    TypeExpr::Emul(self.number(depth)?, precision, Box::new(self.ty(ty)?))
                }
                TypeKind::Mu(..)
                | TypeKind::Btt(..)
                | TypeKind::AnyMu(_)
                | TypeKind::Tuple(_)
                | TypeKind::Unary(..)
                | TypeKind::Starred(_)
                | TypeKind::Quantified(..)
                | TypeKind::Translated { .. }
                | TypeKind::Rest(..) => {
                    return Err(ty.span.error(
                        "a clause builds types from the parts of its own, and cannot write this one",
                    ));
                }
            })
        })
    }

    pub(super) fn operand(&mut self, argument: &Argument, expected: SortVar) -> Checked<Operand> {
        let (sort, operand) = match &*argument.kind {
            ArgumentKind::Name(name) => match Precision::named(name.text()) {
                Some(precision) => (Sort::Precision, Operand::Precision(precision)),
                None => {
                    let (slot, sort) = self.lookup(name)?;
                    return self.sorts.unify(&name.0, sort, expected).map(|()| Operand::Var(slot));
                }
            },
            ArgumentKind::Number(number) => (Sort::Number, Operand::Number(self.number(number)?)),
            _ => (Sort::Term, Operand::Term(self.term(argument)?)),
        };
        self.sorts.supply(&argument.span, sort, expected).map(|()| operand)
    }

    pub(super) fn comparison(&mut self, left: &Argument, strict: bool, right: &Argument) -> Checked<Formula> {
        match (self.quantity(left)?, self.quantity(right)?) {
            (left @ Quantity::Number(_), right @ (Quantity::Number(_) | Quantity::Size(_)))
            | (left, right @ Quantity::Number(_)) => Ok(Formula::Less { left, strict, right }),
            (_, Quantity::Run(..)) => {
                let error = right.span.error("`steps` and `horizon` can only be bounded from above");
                Err(error.with_note("write `not steps(t) < n` for a run that takes at least `n` steps"))
            }
            _ => Err(right.span.error("one side of a comparison must be a number")),
        }
    }

    fn quantity(&mut self, argument: &Argument) -> Checked<Quantity> {
        let ArgumentKind::Function(name, arguments) = &*argument.kind else {
            return self.number_argument(argument).map(Quantity::Number);
        };
        match (name.text(), &arguments[..]) {
            ("size", [term]) => Ok(Quantity::Size(self.term(term)?)),
            ("steps", [term]) => Ok(Quantity::Run(Measure::Steps, self.term(term)?)),
            ("horizon", [term]) => Ok(Quantity::Run(Measure::Horizon, self.term(term)?)),
            _ => Err(argument.span.error("expected a number, or `size`, `steps` or `horizon` of one term")),
        }
    }

    pub(super) fn number_argument(&mut self, argument: &Argument) -> Checked<Number> {
        match &*argument.kind {
            ArgumentKind::Name(name) => Ok(Number::of(self.variable(name, Sort::Number)?)),
            ArgumentKind::Number(number) => self.number(number),
            _ => Err(argument.span.error("expected a number here")),
        }
    }

    fn number(&mut self, number: &ast::Number) -> Checked<Number> {
        let var = match &number.names[..] {
            [] => None,
            [name] => Some(self.variable(name, Sort::Number)?),
            _ => {
                return Err(number
                    .span
                    .error("a clause can add a literal to a variable, but not two variables"));
            }
        };
        Ok(Number { var, plus: number.constant })
    }

    pub(super) fn term(&mut self, argument: &Argument) -> Checked<TermExpr> {
        deep(|| {
            let mut both = |a, b| Ok(Box::new([self.term(a)?, self.term(b)?]));
            Ok(match &*argument.kind {
                ArgumentKind::Unit => TermExpr::Unit,
                ArgumentKind::Bool(value) => TermExpr::Bool(*value),
                ArgumentKind::Pair([a, b]) => TermExpr::Pair(both(a, b)?),
                ArgumentKind::Function(name, arguments) => match (name.text(), &arguments[..]) {
                    ("beta", [function, argument]) => TermExpr::Beta(both(function, argument)?),
                    ("close", [term, substitution]) => TermExpr::Close(both(term, substitution)?),
                    _ => {
                        return Err(argument
                            .span
                            .error("expected a term, such as `beta(f, a)` or `close(t, γ)`"));
                    }
                },
                ArgumentKind::Name(name) => TermExpr::Var(self.variable(name, Sort::Term)?),
                ArgumentKind::Plug(context, inside) => match &*context.kind {
                    ArgumentKind::Name(code)
                        if let ArgumentKind::Name(ty) = &*inside.kind
                            && self
                                .lookup(ty)
                                .is_ok_and(|(_, sort)| self.sorts.get(sort) == Some(Sort::Type)) =>
                    {
                        TermExpr::Instantiate(
                            self.variable(code, Sort::Term)?,
                            self.variable(ty, Sort::Type)?,
                        )
                    }
                    ArgumentKind::Name(name) => {
                        TermExpr::Plug(self.variable(name, Sort::Context)?, Box::new(self.term(inside)?))
                    }
                    _ => return Err(context.span.error("only a variable can be plugged")),
                },
                ArgumentKind::Number(_) => {
                    return Err(argument.span.error("expected a term, found a number"));
                }
                ArgumentKind::Inject(..)
                | ArgumentKind::Fold(_)
                | ArgumentKind::Pack(..)
                | ArgumentKind::Rest(..) => {
                    let error = argument.span.error("a tag can stand only in the head of a clause");
                    return Err(error.with_note("match on it there, with one clause for each case"));
                }
            })
        })
    }
}
