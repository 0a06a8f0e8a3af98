//! Sets of linear constraints, kept in normal form. Trusted.

use std::collections::BTreeMap;

use super::row::{Row, Terms, Unknown, floor};
use crate::arithmetic::budget::{Budget, Stop};
use crate::calculus::{Integer, Sign};

/// The coefficients of each row have no common divisor, and no row is constant.
#[derive(Clone, Default)]
pub struct System {
    /// Every unknown is below this.
    pub width: usize,
    pub zero: Vec<Row>,
    pub non_zero: Vec<Row>,
    /// Of rows that differ only in their constants, the strongest.
    pub non_negative: BTreeMap<Terms, Integer>,
}

impl System {
    pub fn add(&mut self, mut row: Row, sign: Sign, budget: &mut Budget) -> Result<(), Stop> {
        budget.spend(row.cost())?;
        let settled = |holds: bool| if holds { Ok(()) } else { Err(Stop::Impossible) };
        let divisor = row.terms.iter().fold(Integer::ZERO, |divisor, term| divisor.gcd(&term.1));
        let Some((_, rest)) = row.constant.divide(&divisor) else {
            return settled(sign.holds_of(&row.constant));
        };
        if sign != Sign::NonNegative && !rest.is_zero() {
            return settled(sign == Sign::NonZero);
        }
        if divisor != Integer::ONE {
            row = row.map(|number| floor(number, &divisor));
        }
        match sign {
            Sign::Zero => self.zero.push(row),
            Sign::NonZero => self.non_zero.push(row),
            Sign::NonNegative => match self.slack(&row) {
                Some(slack) if slack.is_negative() => return Err(Stop::Impossible),
                Some(slack) if slack.is_zero() => self.zero.push(row),
                _ => {
                    let constant = self.non_negative.entry(row.terms).or_insert(row.constant.clone());
                    *constant = row.constant.min(constant.clone());
                }
            },
        }
        Ok(())
    }

    pub fn with(&self, row: Row, sign: Sign, budget: &mut Budget) -> Result<System, Stop> {
        budget.spend(self.size())?;
        let mut system = self.clone();
        system.add(row, sign, budget)?;
        Ok(system)
    }

    /// Takes out the constraints that mention the unknown.
    pub fn take(&mut self, unknown: Unknown) -> Vec<(Row, Sign)> {
        let mentions = |terms: &Terms| terms.iter().any(|term| term.0 == unknown);
        let zero = self.zero.extract_if(.., |row| mentions(&row.terms)).map(|row| (row, Sign::Zero));
        let non_zero = self.non_zero.extract_if(.., |row| mentions(&row.terms));
        let non_negative = self.non_negative.extract_if(.., |terms, _| mentions(terms));
        zero.chain(non_zero.map(|row| (row, Sign::NonZero)))
            .chain(non_negative.map(|(terms, constant)| (Row { terms, constant }, Sign::NonNegative)))
            .collect()
    }

    pub fn size(&self) -> u64 {
        (self.zero.len() + self.non_zero.len() + self.non_negative.len()) as u64
    }

    /// How large the row can be, if the system has an inequality in the opposite direction.
    fn slack(&self, row: &Row) -> Option<Integer> {
        Some(&row.constant + self.non_negative.get(&row.negated().terms)?)
    }
}
