//! What a path knows of its symbolic integers: one comparison with zero at a time.

use std::fmt;

use super::{Integer, Model, Operator, Polynomial};
use crate::calculus::{Kind, SymbolId, Term};

/// In normal form, so that most facts that say the same are equal.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fact {
    polynomial: Polynomial,
    sign: Sign,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sign {
    Zero,
    NonZero,
    NonNegative,
}

impl Fact {
    pub fn new(polynomial: Polynomial, sign: Sign) -> Fact {
        let variable = || polynomial.summands().filter(|(monomial, _)| !monomial.is_empty());
        let mut divisor =
            variable().fold(Integer::ZERO, |divisor, (_, coefficient)| divisor.gcd(coefficient));
        if sign != Sign::NonNegative && variable().next().is_some_and(|(_, first)| first.is_negative()) {
            divisor = -&divisor;
        }
        if divisor == Integer::ONE {
            return Fact { polynomial, sign };
        }
        match polynomial.divide(&divisor) {
            None => Fact::constant(sign.holds_of(&polynomial.offset())),
            Some([_, rest]) if sign != Sign::NonNegative && rest != Polynomial::default() => {
                Fact::constant(sign == Sign::NonZero)
            }
            Some([polynomial, _]) => Fact { polynomial, sign },
        }
    }

    pub fn constant(holds: bool) -> Fact {
        Fact { polynomial: Polynomial::default(), sign: if holds { Sign::Zero } else { Sign::NonZero } }
    }

    pub fn equal(left: &Polynomial, right: &Polynomial) -> Fact {
        Fact::new(left - right, Sign::Zero)
    }

    pub fn at_most(left: &Polynomial, right: &Polynomial) -> Fact {
        Fact::new(right - left, Sign::NonNegative)
    }

    /// The fact that a comparison of two arithmetic terms is true.
    pub fn of(term: &Term) -> Option<Fact> {
        match term.kind() {
            Kind::Bool(holds) => Some(Fact::constant(*holds)),
            Kind::Operation(operator, [a, b]) => operator.comparing(&Polynomial::of(a)?, &Polynomial::of(b)?),
            _ => None,
        }
    }

    /// Undoes `of`, with no negative coefficient on either side.
    pub fn spelled(&self) -> Term {
        if let Some(holds) = self.truth() {
            return Term::bool(holds);
        }
        let (minus, plus): (Vec<_>, Vec<_>) =
            self.polynomial.summands().cloned().partition(|(_, coefficient)| coefficient.is_negative());
        let (plus, minus) = (Polynomial::from_iter(plus), -&Polynomial::from_iter(minus));
        match self.sign {
            Sign::Zero => Operator::Equal.term(plus.spelled(), minus.spelled()),
            Sign::NonZero => Operator::Unequal.term(plus.spelled(), minus.spelled()),
            Sign::NonNegative if plus.constant().is_some() => {
                Operator::AtMost.term(minus.spelled(), plus.spelled())
            }
            Sign::NonNegative => Operator::AtLeast.term(plus.spelled(), minus.spelled()),
        }
    }

    pub fn polynomial(&self) -> &Polynomial {
        &self.polynomial
    }

    pub fn sign(&self) -> Sign {
        self.sign
    }

    pub fn negation(&self) -> Fact {
        match self.sign {
            Sign::Zero => Fact { sign: Sign::NonZero, ..self.clone() },
            Sign::NonZero => Fact { sign: Sign::Zero, ..self.clone() },
            Sign::NonNegative => Fact::at_most(&self.polynomial, &Polynomial::from(-1)),
        }
    }

    /// The fact if `holds`, and else its negation.
    pub fn or_negation(&self, holds: bool) -> Fact {
        if holds { self.clone() } else { self.negation() }
    }

    /// Whether it holds, if that does not depend on any symbol.
    pub fn truth(&self) -> Option<bool> {
        self.polynomial.constant().map(|number| self.sign.holds_of(&number))
    }

    pub fn holds_in(&self, model: &Model) -> bool {
        self.sign.holds_of(&self.polynomial.evaluate(model))
    }

    pub fn substitute(&self, by: &mut dyn FnMut(SymbolId) -> Option<Polynomial>) -> Fact {
        Fact::new(self.polynomial.substitute(by), self.sign)
    }
}

impl Sign {
    pub fn holds_of(self, number: &Integer) -> bool {
        match self {
            Sign::Zero => number.is_zero(),
            Sign::NonZero => !number.is_zero(),
            Sign::NonNegative => !number.is_negative(),
        }
    }
}

impl fmt::Debug for Fact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.spelled(), f)
    }
}
