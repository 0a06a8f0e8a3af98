//! Linear forms over numbered unknowns.

use crate::calculus::Integer;

pub type Unknown = usize;

/// In order of their unknowns, and none has the coefficient zero.
pub type Terms = Vec<(Unknown, Integer)>;

#[derive(Clone, Debug)]
pub struct Row {
    pub terms: Terms,
    pub constant: Integer,
}

impl Row {
    pub fn new(mut terms: Terms, constant: Integer) -> Row {
        terms.sort_by_key(|(unknown, _)| *unknown);
        terms.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            if is_same {
                earlier.1 = &earlier.1 + &later.1;
            }
            is_same
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Row { terms, constant }
    }

    /// `a * self + b * other`.
    pub fn combine(&self, a: &Integer, other: &Row, b: &Integer) -> Row {
        let own = self.terms.iter().map(|(unknown, coefficient)| (*unknown, a * coefficient));
        let others = other.terms.iter().map(|(unknown, coefficient)| (*unknown, b * coefficient));
        Row::new(own.chain(others).collect(), &(a * &self.constant) + &(b * &other.constant))
    }

    /// Changes each coefficient, and the constant.
    pub fn map(&self, change: impl Fn(&Integer) -> Integer) -> Row {
        let terms = self.terms.iter().map(|(unknown, coefficient)| (*unknown, change(coefficient)));
        Row::new(terms.collect(), change(&self.constant))
    }

    pub fn negated(&self) -> Row {
        self.map(|number| -number)
    }

    pub fn minus(mut self, number: &Integer) -> Row {
        self.constant = &self.constant - number;
        self
    }

    pub fn coefficient(&self, unknown: Unknown) -> Integer {
        self.terms.iter().find(|term| term.0 == unknown).map_or(Integer::ZERO, |term| term.1.clone())
    }

    pub fn value(&self, values: &[Integer]) -> Integer {
        let products = self.terms.iter().map(|(unknown, coefficient)| coefficient * &values[*unknown]);
        products.fold(self.constant.clone(), |sum, product| &sum + &product)
    }

    /// What it takes to compute with it.
    pub fn cost(&self) -> u64 {
        let numbers = self.terms.iter().map(|(_, coefficient)| coefficient).chain([&self.constant]);
        numbers.map(|number| (1 + number.bits() / 64).pow(2)).sum()
    }
}

/// The quotient rounded down, for a positive divisor.
pub fn floor(dividend: &Integer, divisor: &Integer) -> Integer {
    dividend.divide(divisor).map_or(Integer::ZERO, |(quotient, _)| quotient)
}
