//! The values of the numbers, types and terms in a clause.

use std::collections::BTreeMap;

use super::{Applied, Datum, Index, Obstacle, Worlds};
use crate::calculus::{Depth, Kind, Precision, Term, Type, TypeKind};
use crate::relation::{Atom, Number, Operand, PrecisionExpr, Slot, TermExpr, TypeExpr};

pub type Env = BTreeMap<Slot, Datum>;

/// The variables of a clause, at a range of worlds.
#[derive(Clone, Copy)]
pub struct Reader<'e> {
    pub env: &'e Env,
    pub worlds: Worlds,
}

const ILL_SORTED: Obstacle = Obstacle::Refused("a variable has the wrong sort");

impl Reader<'_> {
    fn get(&self, slot: Slot) -> Applied<&Datum> {
        // Moving to a lower world forgets the variables that depend on the old one.
        self.env.get(&slot).ok_or(Obstacle::ManyWorlds)
    }

    pub fn number(&self, number: Number) -> Applied<Index> {
        let base = match number.var.map(|slot| self.get(slot)).transpose()? {
            None => Index::Fixed(0),
            Some(Datum::Number(index)) => *index,
            Some(_) => return Err(ILL_SORTED),
        };
        let sum = base.plus(number.plus);
        Ok(if self.worlds.at_most(Index::Fixed(0), sum)? { sum } else { Index::Fixed(0) })
    }

    pub fn precision(&self, precision: PrecisionExpr) -> Applied<Precision> {
        match precision {
            PrecisionExpr::Is(precision) => Ok(precision),
            PrecisionExpr::Var(slot) => {
                if let Datum::Precision(precision) = self.get(slot)? {
                    Ok(*precision)
                } else {
                    Err(ILL_SORTED)
                }
            }
        }
    }

    pub fn ty(&self, ty: &TypeExpr) -> Applied<Type> {
        Ok(match ty {
            TypeExpr::Base(ty) => *ty,
            TypeExpr::Var(slot) | TypeExpr::AnyMu(slot) => self.type_in(*slot)?,
            TypeExpr::Instance(family, relation) => {
                self.type_in(*family)?.substitute(self.type_in(*relation)?)
            }
            TypeExpr::Quantified(..) | TypeExpr::Unary(..) | TypeExpr::Rest(..) => return Err(ILL_SORTED),
            TypeExpr::Unroll(slot) => self.type_in(*slot)?.unroll(),
            TypeExpr::Binary(former, parts) => {
                Type::binary(*former, self.ty(&parts[0])?, self.ty(&parts[1])?)
            }
            TypeExpr::Emul(depth, precision, ty) => {
                let depth = u32::try_from(self.worlds.fixed(self.number(*depth)?)?)
                    .ok()
                    .filter(|&depth| depth <= 1 << 20);
                let depth = Depth(depth.ok_or(Obstacle::Refused("an emulation depth has grown too large"))?);
                Type::new(TypeKind::Emul(depth, self.precision(*precision)?, self.ty(ty)?))
            }
        })
    }

    pub fn type_in(&self, slot: Slot) -> Applied<Type> {
        if let Datum::Type(ty) = self.get(slot)? { Ok(*ty) } else { Err(ILL_SORTED) }
    }

    pub fn types(&self, atom: &Atom) -> Applied<Vec<Type>> {
        atom.types.iter().map(|ty| self.ty(ty)).collect()
    }

    pub fn term(&self, term: &TermExpr) -> Applied<Term> {
        match term {
            TermExpr::Var(slot) => self.get(*slot)?.term().cloned().ok_or(ILL_SORTED),
            TermExpr::Unit => Ok(Term::unit()),
            TermExpr::Bool(value) => Ok(Term::bool(*value)),
            TermExpr::Pair(parts) => self.terms(parts).map(|[a, b]| Term::pair(a, b)),
            TermExpr::Beta(parts) => {
                self.terms(parts).and_then(|[function, argument]| beta(&function, argument))
            }
            TermExpr::Close(parts) => {
                self.terms(parts).and_then(|[term, substitution]| close(term, &substitution))
            }
            TermExpr::Instantiate(code, ty) => {
                let (code, ty) = (self.term(&TermExpr::Var(*code))?, self.type_in(*ty)?);
                match code.kind() {
                    Kind::Symbol(symbol) => Err(Obstacle::Symbol(*symbol)),
                    _ => Ok(code.instance(ty).unwrap_or_else(|| code.instantiate(ty))),
                }
            }
            TermExpr::Plug(context, inside) => {
                Ok(self.term(&TermExpr::Var(*context))?.plug(&self.term(inside)?))
            }
        }
    }

    pub fn terms(&self, [left, right]: &[TermExpr; 2]) -> Applied<[Term; 2]> {
        Ok([self.term(left)?, self.term(right)?])
    }

    pub fn arguments(&self, atom: &Atom) -> Applied<Vec<Datum>> {
        let datum = |operand: &Operand| match operand {
            Operand::Var(slot) => self.get(*slot).cloned(),
            Operand::Number(number) => self.number(*number).map(Datum::Number),
            Operand::Precision(precision) => Ok(Datum::Precision(*precision)),
            Operand::Term(term) => self.term(term).map(Datum::Term),
        };
        atom.arguments.iter().map(datum).collect()
    }
}

/// What is not a lambda has no body, so it is simply applied.
fn beta(function: &Term, argument: Term) -> Applied<Term> {
    match function.kind() {
        Kind::Symbol(symbol) => Err(Obstacle::Symbol(*symbol)),
        Kind::Call(..) => Err(Obstacle::Refused("an unknown term may or may not be a lambda")),
        _ => Ok(function.beta(&argument).unwrap_or_else(|| function.clone().apply(argument))),
    }
}

/// Enters one lambda of `term` for each value of the substitution `((unit, v1), v2)`.
fn close(term: Term, mut substitution: &Term) -> Applied<Term> {
    let mut values = Vec::new();
    while let Kind::Pair([rest, value]) = substitution.kind() {
        values.push(value.clone());
        substitution = rest;
    }
    match substitution.kind() {
        Kind::Symbol(symbol) if symbol.ty != Type::unit() => Err(Obstacle::Symbol(*symbol)),
        _ => values.into_iter().rev().try_fold(term, |term, value| beta(&term, value)),
    }
}
