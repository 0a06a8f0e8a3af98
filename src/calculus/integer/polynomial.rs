//! Symbolic integers in normal form: sums of products of symbols, quotients and remainders.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use super::{Integer, Operator};
use crate::calculus::{Kind, Symbol, SymbolId, Term, deep};

/// Its monomials are in order, and none has the coefficient zero.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Polynomial(Arc<[(Monomial, Integer)]>);

/// A product of atoms, in order. The empty one is 1.
pub type Monomial = Vec<Atom>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Atom {
    Symbol(SymbolId),
    /// Euclidean. A run makes one only where the divisor is not zero, and elsewhere it counts as 0.
    Quotient([Polynomial; 2]),
    /// Likewise, and elsewhere it counts as the dividend.
    Remainder([Polynomial; 2]),
}

/// Values for symbols. One that is left out is 0.
pub type Model = BTreeMap<SymbolId, Integer>;

impl Polynomial {
    pub fn symbol(id: SymbolId) -> Polynomial {
        Atom::Symbol(id).into()
    }

    /// The polynomial of a value of type `Int`, or of a term that does nothing but arithmetic on such values.
    pub fn of(term: &Term) -> Option<Polynomial> {
        match term.kind() {
            Kind::Int(number) => Some(number.clone().into()),
            Kind::Residual(polynomial) => Some(polynomial.clone()),
            Kind::Symbol(symbol) if symbol.is_integer() => Some(Polynomial::symbol(symbol.id)),
            Kind::Operation(operator, [a, b]) => {
                deep(|| operator.on_polynomials(&Polynomial::of(a)?, &Polynomial::of(b)?))
            }
            _ => None,
        }
    }

    /// The value that it is.
    pub fn term(&self) -> Term {
        match (self.constant(), self.as_symbol()) {
            (Some(number), _) => Term::int(number),
            (_, Some(id)) => Term::symbol(Symbol::integer(id)),
            _ => Term::new(Kind::Residual(self.clone())),
        }
    }

    /// A term that computes it, with the constant last.
    pub fn spelled(&self) -> Term {
        let product = |monomial: &Monomial, coefficient: Integer| {
            let factor = (coefficient != Integer::ONE || monomial.is_empty()).then(|| Term::int(coefficient));
            let factors = factor.into_iter().chain(monomial.iter().map(Atom::spelled));
            factors.reduce(|a, b| Operator::Multiply.term(a, b)).unwrap_or_else(|| Term::int(1))
        };
        let mut summands = Vec::from_iter(self.summands());
        summands.sort_by_key(|(monomial, coefficient)| (coefficient.is_negative(), monomial.is_empty()));
        let sum = summands.into_iter().fold(None, |sum, (monomial, coefficient)| {
            let operator = if coefficient.is_negative() { Operator::Subtract } else { Operator::Add };
            Some(match sum {
                Some(sum) => operator.term(sum, product(monomial, coefficient.abs())),
                None => product(monomial, coefficient.clone()),
            })
        });
        sum.unwrap_or_else(|| Term::int(0))
    }

    pub fn summands(&self) -> impl DoubleEndedIterator<Item = &(Monomial, Integer)> {
        self.0.iter()
    }

    pub fn constant(&self) -> Option<Integer> {
        self.summands().all(|(monomial, _)| monomial.is_empty()).then(|| self.offset())
    }

    /// The summand that has no atoms.
    pub fn offset(&self) -> Integer {
        self.0.first().filter(|(monomial, _)| monomial.is_empty()).map_or(Integer::ZERO, |own| own.1.clone())
    }

    pub fn as_symbol(&self) -> Option<SymbolId> {
        let [(monomial, coefficient)] = &self.0[..] else { return None };
        let [Atom::Symbol(id)] = monomial[..] else { return None };
        (*coefficient == Integer::ONE).then_some(id)
    }

    /// In order, each once.
    pub fn symbols(&self) -> Vec<SymbolId> {
        let mut found = Vec::new();
        self.each_symbol(&mut |id| found.push(id));
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Visits every occurrence of a symbol.
    pub fn each_symbol(&self, visit: &mut impl FnMut(SymbolId)) {
        for atom in self.atoms() {
            match atom {
                Atom::Symbol(id) => visit(*id),
                Atom::Quotient(parts) | Atom::Remainder(parts) => {
                    parts.iter().for_each(|part| part.each_symbol(visit));
                }
            }
        }
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.summands().flat_map(|(monomial, _)| monomial)
    }

    /// How large it is when written out, in words.
    pub fn weight(&self) -> u64 {
        let atom = |atom: &Atom| match atom {
            Atom::Symbol(_) => 1,
            Atom::Quotient([a, b]) | Atom::Remainder([a, b]) => 1 + a.weight() + b.weight(),
        };
        self.atoms()
            .map(atom)
            .chain(self.summands().map(|(_, coefficient)| 1 + coefficient.bits() / 64))
            .sum()
    }

    /// Replaces the symbols for which `by` has a polynomial.
    pub fn substitute(&self, by: &mut dyn FnMut(SymbolId) -> Option<Polynomial>) -> Polynomial {
        let mut atom = |atom: &Atom| match atom {
            Atom::Symbol(id) => by(*id).unwrap_or_else(|| Polynomial::symbol(*id)),
            Atom::Quotient([a, b]) => a.substitute(by).quotient(&b.substitute(by)),
            Atom::Remainder([a, b]) => a.substitute(by).remainder(&b.substitute(by)),
        };
        self.summands().fold(Polynomial::default(), |sum, (monomial, coefficient)| {
            &sum + &monomial.iter().fold(coefficient.clone().into(), |product, own| &product * &atom(own))
        })
    }

    pub fn evaluate(&self, model: &Model) -> Integer {
        self.summands().fold(Integer::ZERO, |sum, (monomial, coefficient)| {
            &sum + &monomial
                .iter()
                .fold(coefficient.clone(), |product, atom| &product * &atom.evaluate(model))
        })
    }

    pub fn quotient(&self, divisor: &Polynomial) -> Polynomial {
        match divisor.constant().and_then(|divisor| self.divide(&divisor)) {
            Some([whole, rest]) if rest.constant().is_some() => whole,
            Some([whole, rest]) => &whole + &Atom::Quotient([rest, divisor.clone()]).into(),
            None if *divisor == Polynomial::default() => Polynomial::default(),
            None => Atom::Quotient([self.clone(), divisor.clone()]).into(),
        }
    }

    pub fn remainder(&self, divisor: &Polynomial) -> Polynomial {
        match divisor.constant().and_then(|divisor| Some((self.divide(&divisor)?, divisor.abs()))) {
            Some(([_, rest], _)) if rest.constant().is_some() => rest,
            Some(([_, rest], modulus)) => Atom::Remainder([rest, modulus.into()]).into(),
            None if *divisor == Polynomial::default() => self.clone(),
            None => Atom::Remainder([self.clone(), divisor.clone()]).into(),
        }
    }

    /// `[whole, rest]` with `self == whole * divisor + rest`, by dividing each coefficient.
    pub fn divide(&self, divisor: &Integer) -> Option<[Polynomial; 2]> {
        (!divisor.is_zero()).then_some(())?;
        let parts = self.summands().filter_map(|(monomial, coefficient)| {
            let (whole, rest) = coefficient.divide(divisor)?;
            Some(((monomial.clone(), whole), (monomial.clone(), rest)))
        });
        let (whole, rest): (Vec<_>, Vec<_>) = parts.unzip();
        Some([whole, rest].map(Polynomial::from_iter))
    }
}

impl Atom {
    pub fn evaluate(&self, model: &Model) -> Integer {
        let divide = |[a, b]: &[Polynomial; 2]| {
            let dividend = a.evaluate(model);
            dividend.divide(&b.evaluate(model)).unwrap_or((Integer::ZERO, dividend))
        };
        match self {
            Atom::Symbol(id) => model.get(id).cloned().unwrap_or(Integer::ZERO),
            Atom::Quotient(parts) => divide(parts).0,
            Atom::Remainder(parts) => divide(parts).1,
        }
    }

    fn spelled(&self) -> Term {
        match self {
            Atom::Symbol(id) => Term::symbol(Symbol::integer(*id)),
            Atom::Quotient([a, b]) => Operator::Divide.term(a.spelled(), b.spelled()),
            Atom::Remainder([a, b]) => Operator::Modulo.term(a.spelled(), b.spelled()),
        }
    }
}

/// The sum of the summands, whose atoms have to be in order.
impl FromIterator<(Monomial, Integer)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Monomial, Integer)>>(summands: I) -> Polynomial {
        let mut summands = Vec::from_iter(summands);
        summands.sort_by(|a, b| a.0.cmp(&b.0));
        summands.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            if is_same {
                earlier.1 = &earlier.1 + &later.1;
            }
            is_same
        });
        summands.retain(|(_, coefficient)| !coefficient.is_zero());
        Polynomial(summands.into())
    }
}

impl From<Integer> for Polynomial {
    fn from(number: Integer) -> Polynomial {
        Polynomial::from_iter([(Vec::new(), number)])
    }
}

impl From<i64> for Polynomial {
    fn from(number: i64) -> Polynomial {
        Integer::from(number).into()
    }
}

impl From<Atom> for Polynomial {
    fn from(atom: Atom) -> Polynomial {
        Polynomial(Arc::new([(vec![atom], Integer::ONE)]))
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: &Polynomial) -> Polynomial {
        self.summands().chain(other.summands()).cloned().collect()
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: &Polynomial) -> Polynomial {
        let negated = other.summands().map(|(monomial, coefficient)| (monomial.clone(), -coefficient));
        self.summands().cloned().chain(negated).collect()
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        &Polynomial::default() - self
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: &Polynomial) -> Polynomial {
        let product = |(a, x): &(Monomial, Integer), (b, y): &(Monomial, Integer)| {
            let mut monomial = [&a[..], b].concat();
            monomial.sort();
            (monomial, x * y)
        };
        self.summands().flat_map(|a| other.summands().map(move |b| product(a, b))).collect()
    }
}

impl fmt::Debug for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.spelled(), f)
    }
}
