//! Facts that follow from others, and that a linear reading would miss. Trusted.

use std::collections::BTreeSet;

use super::budget::{Budget, Stop};
use crate::calculus::{Atom, Fact, Integer, Monomial, Polynomial, Sign};

/// The most products that are added to one set of facts.
const PRODUCTS: usize = 48;

/// The facts, and what the quotients and remainders in them mean.
pub fn with_divisions(facts: &[Fact]) -> Vec<Fact> {
    let (zero, one) = (Polynomial::default(), Polynomial::from(1));
    let is_known = |fact: Fact| fact.truth().unwrap_or_else(|| facts.contains(&fact));
    let mut all = facts.to_vec();
    for parts @ [dividend, divisor] in divisions(facts) {
        let quotient = Polynomial::from(Atom::Quotient(parts.clone()));
        let remainder = Polynomial::from(Atom::Remainder(parts.clone()));
        // This holds of the divisor zero too: see `Atom`.
        all.push(Fact::equal(dividend, &(&(divisor * &quotient) + &remainder)));
        if is_known(Fact::equal(divisor, &zero)) {
            all.extend([Fact::equal(&quotient, &zero), Fact::equal(&remainder, dividend)]);
        }
        for size in [divisor.clone(), -divisor] {
            if is_known(Fact::at_most(&one, &size)) {
                all.extend([Fact::at_most(&zero, &remainder), Fact::at_most(&remainder, &(&size - &one))]);
            }
        }
    }
    all
}

/// Each dividend with its divisor, at any depth.
pub fn divisions(facts: &[Fact]) -> BTreeSet<&[Polynomial; 2]> {
    let mut found = BTreeSet::new();
    let mut pending = Vec::from_iter(facts.iter().map(Fact::polynomial));
    while let Some(polynomial) = pending.pop() {
        for atom in polynomial.atoms() {
            if let Atom::Quotient(parts) | Atom::Remainder(parts) = atom
                && found.insert(parts)
            {
                pending.extend(parts);
            }
        }
    }
    found
}

/// The facts, with multiples of their equations and products of their inequalities.
pub fn with_products(facts: &[Fact], budget: &mut Budget) -> Result<Vec<Fact>, Stop> {
    let products = BTreeSet::from_iter(facts.iter().flat_map(monomials).filter(|own| own.len() > 1));
    let mut all = facts.to_vec();
    let add = |all: &mut Vec<Fact>, fact: Fact| {
        if all.len() < facts.len() + PRODUCTS && !all.contains(&fact) {
            all.push(fact);
        }
    };
    for equation in facts.iter().filter(|fact| fact.sign() == Sign::Zero) {
        let own = monomials(equation).filter(|monomial| !monomial.is_empty());
        let factors = own.flat_map(|own| products.iter().filter_map(|product| cofactor(product, own)));
        for factor in BTreeSet::from_iter(factors.filter(|factor| !factor.is_empty())) {
            budget.spend(equation.polynomial().weight())?;
            let factor = Polynomial::from_iter([(factor, Integer::ONE)]);
            add(&mut all, Fact::new(equation.polynomial() * &factor, Sign::Zero));
        }
    }

    // A product helps only if it speaks of the monomials that are there, or of their factors.
    let is_wanted = |a: &Monomial, b: &Monomial| {
        a.is_empty()
            || b.is_empty()
            || products.iter().any(|product| cofactor(product, a).and_then(|own| cofactor(&own, b)).is_some())
    };
    let mut next = 0;
    while next < all.len() && all.len() < facts.len() + PRODUCTS {
        for earlier in 0..=next {
            let (a, b) = (&all[earlier], &all[next]);
            budget.spend(1)?;
            if [a.sign(), b.sign()] == [Sign::NonNegative; 2]
                && monomials(a).all(|a| monomials(b).all(|b| is_wanted(a, b)))
            {
                budget.spend(a.polynomial().weight() * b.polynomial().weight())?;
                let product = Fact::new(a.polynomial() * b.polynomial(), Sign::NonNegative);
                add(&mut all, product);
            }
        }
        next += 1;
    }
    Ok(all)
}

fn monomials(fact: &Fact) -> impl Iterator<Item = &Monomial> {
    fact.polynomial().summands().map(|(monomial, _)| monomial)
}

/// What is left of the product without the factor, if it has it.
fn cofactor(product: &Monomial, factor: &Monomial) -> Option<Monomial> {
    let mut rest = Vec::from_iter(product);
    for atom in factor {
        rest.remove(rest.iter().position(|own| *own == atom)?);
    }
    Some(rest.into_iter().cloned().collect())
}
