//! Reads facts as linear constraints, with an unknown for each monomial. Trusted.

mod choice;
mod omega;
mod row;
mod system;

use std::collections::BTreeMap;

use self::row::Row;
use self::system::System;
use super::budget::{Budget, Stop};
use crate::calculus::{Atom, Fact, Integer, Model, Monomial};

/// Values for monomials, which need not agree with the values of their factors.
pub struct Relaxed(pub BTreeMap<Monomial, Integer>);

pub fn solve(facts: &[Fact], budget: &mut Budget) -> Result<Relaxed, Stop> {
    let summands = facts.iter().flat_map(|fact| fact.polynomial().summands());
    let mut monomials = Vec::from_iter(summands.map(|summand| &summand.0).filter(|own| !own.is_empty()));
    monomials.sort_unstable();
    monomials.dedup();
    let mut system = System { width: monomials.len(), ..System::default() };
    for fact in facts {
        let terms = fact.polynomial().summands().filter(|(monomial, _)| !monomial.is_empty());
        let terms = terms.map(|(monomial, coefficient)| {
            (monomials.partition_point(|other| *other < monomial), coefficient.clone())
        });
        system.add(Row::new(terms.collect(), fact.polynomial().offset()), fact.sign(), budget)?;
    }
    let values = omega::solve(&system, budget)?;
    Ok(Relaxed(monomials.into_iter().cloned().zip(values).collect()))
}

impl Relaxed {
    /// The values of the symbols.
    pub fn model(&self) -> Model {
        let symbol = |(monomial, value): (&Monomial, &Integer)| match monomial[..] {
            [Atom::Symbol(id)] => Some((id, value.clone())),
            _ => None,
        };
        self.0.iter().filter_map(symbol).collect()
    }
}
