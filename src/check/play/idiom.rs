//! How a language spells what the opponent does: bindings, sequences and tests.
//!
//! Variables in hand are symbols, as in `calculus::scope`. Operands may be nested here, since a
//! finished context is desugared.

use crate::calculus::{
    Features, Integer, Kind, Language, Name, Operator, Powers, Symbol, Term, Tier, Type, TypeKind, Wrapper,
};

#[derive(Clone, Copy)]
pub struct Idiom {
    pub language: Language,
    pub dialect: Language,
    /// Whether its own type variables need the sort ⋆, so that they can stand for continuations.
    pub is_starred: bool,
}

impl Idiom {
    pub fn new(language: Language, tier: Tier, powers: Powers) -> Idiom {
        let dialect = language.dialect(tier);
        Idiom { language, dialect, is_starred: dialect.has(Features::SORTS) && powers == Powers::Control }
    }

    /// `let x = bound in body`, under a name that suits the type.
    pub fn binding(self, variable: Symbol, bound: Term, body: &Term) -> Term {
        if *body == Term::symbol(variable) {
            return bound;
        }
        Term::new(Kind::Let(self.name_for(variable.ty), bound, body.capture(&[variable.id])))
    }

    pub fn omega(self, ty: Type) -> Term {
        self.dialect.omega(ty)
    }

    /// `first; rest`, where `first` has the type `ty`.
    pub fn sequence(self, first: Term, ty: Type, rest: Term) -> Term {
        Term::new(match self.dialect.has(Features::SEQUENCE) && ty == Type::unit() {
            true => Kind::Seq(first, rest),
            false => Kind::Let(Name::BLANK, first, rest),
        })
    }

    pub fn if_equal(self, subject: Term, number: &Integer, yes: Term, no: Term) -> Term {
        let against = |operator: Operator, number| operator.term(subject.clone(), Term::int(number));
        Term::new(match self.dialect.has(Features::ARITHMETIC) {
            true => Kind::If(against(Operator::Equal, number.clone()), yes, no),
            false if number.is_zero() => Kind::IfZero(subject, yes, no),
            false if number.is_negative() => Kind::IfZero(against(Operator::Add, -number), yes, no),
            false => Kind::IfZero(against(Operator::Subtract, number.clone()), yes, no),
        })
    }

    /// Branches on a test that ends in one of the two values that it is given.
    pub fn if_passes(self, test: impl FnOnce(Term, Term) -> Term, yes: Term, no: Term) -> Term {
        Term::new(match self.dialect.has(Features::ARITHMETIC) {
            true => Kind::If(test(Term::bool(true), Term::bool(false)), yes, no),
            false => Kind::IfZero(test(Term::int(0), Term::int(1)), yes, no),
        })
    }

    pub fn name_for(self, ty: Type) -> Name {
        Name::fixed(match ty.kind() {
            _ if self.is_function(ty) => "f",
            TypeKind::Int => "n",
            TypeKind::Bool => "b",
            TypeKind::Unary(Wrapper::Ref, _) => "r",
            TypeKind::Unary(Wrapper::Cont, _) => "k",
            _ => "x",
        })
    }
}
