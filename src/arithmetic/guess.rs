//! Guesses about non-linear facts: where to split them, and what might satisfy them. Not trusted.

use std::collections::BTreeSet;

use super::budget::{Budget, Stop};
use super::cases::trichotomy;
use super::consequences::divisions;
use super::holds;
use super::linear::{self, Relaxed};
use crate::calculus::{Atom, Fact, Integer, Model, Polynomial};

/// The weight of the facts, times the number of models in which they are tried.
const TRIALS: u64 = 1 << 16;

/// A polynomial whose sign would rule out this solution of the linear reading, or make it a model.
pub fn pivot(facts: &[Fact], relaxed: &Relaxed, budget: &mut Budget) -> Option<Polynomial> {
    let is_open = |pivot: &Polynomial| {
        pivot.constant().is_none() && !trichotomy(pivot).iter().any(|fact| facts.contains(fact))
    };
    let divisions = divisions(facts);
    if let Some(divisor) = divisions.iter().map(|[_, divisor]| divisor).find(|divisor| is_open(divisor)) {
        return Some(divisor.clone());
    }
    let model = relaxed.model();
    let wrong = relaxed.0.iter().filter(|(monomial, value)| {
        monomial.len() > 1 && monomial.iter().fold(Integer::ONE, |a, b| &a * &b.evaluate(&model)) != **value
    });
    let mut atoms = BTreeSet::from_iter(wrong.flat_map(|(monomial, _)| monomial).cloned());
    let unknown_divisions = divisions.iter().filter(|[_, divisor]| divisor.constant().is_none());
    let symbols = unknown_divisions.flat_map(|parts| parts.iter().flat_map(Polynomial::symbols));
    atoms.extend(symbols.map(Atom::Symbol));
    let centred = |atom: Atom| {
        let value = relaxed.0.get(std::slice::from_ref(&atom)).cloned().unwrap_or(Integer::ZERO);
        &Polynomial::from(atom) - &value.into()
    };
    let pivots = Vec::from_iter(atoms.into_iter().map(centred).filter(is_open));
    // An equation that the facts force costs no cases, and makes them simpler.
    let differences = pivots.iter().enumerate().flat_map(|(at, a)| pivots[..at].iter().map(move |b| a - b));
    let forced = budget.share(|budget| {
        pivots.iter().cloned().chain(differences.filter(is_open)).take(16).find(|pivot| {
            let facts = [facts, &[trichotomy(pivot)[0].negation()]].concat();
            matches!(linear::solve(&facts, budget), Err(Stop::Impossible))
        })
    });
    // Otherwise the atoms take turns, which the size of their values stands in for.
    forced.or_else(|| pivots.into_iter().min_by_key(|pivot| pivot.offset().abs()))
}

/// Tries small values and the facts' own constants, the earlier ones first.
pub fn model(facts: &[Fact]) -> Option<Model> {
    let symbols = BTreeSet::from_iter(facts.iter().flat_map(|fact| fact.polynomial().symbols()));
    let values = candidates(facts);
    let weight: u64 = facts.iter().map(|fact| fact.polynomial().weight()).sum();
    let tuples = (1..=values.len()).flat_map(|base| {
        let count = u32::try_from(symbols.len()).map_or(usize::MAX, |length| base.saturating_pow(length));
        (0..count).map(move |code| (base, code))
    });
    let digits = |(base, mut code): (usize, usize)| {
        let digits = Vec::from_iter(symbols.iter().map(|_| (code % base, code /= base).0));
        digits.contains(&(base - 1)).then_some(digits)
    };
    let model = |digits: Vec<usize>| {
        Model::from_iter(symbols.iter().copied().zip(digits.into_iter().map(|digit| values[digit].clone())))
    };
    let trials = tuples.filter_map(digits).take((TRIALS / weight.max(1)) as usize);
    trials.map(model).find(|model| holds(facts, model))
}

fn candidates(facts: &[Fact]) -> Vec<Integer> {
    let constants = BTreeSet::from_iter(facts.iter().map(|fact| fact.polynomial().offset().abs()));
    let roots = constants.iter().filter_map(|constant| Some(constant.small()?.isqrt().into()));
    let near = constants.iter().cloned().chain(roots);
    let near = near.flat_map(|number| [0, 1, -1].map(|step| &number + &step.into()));
    let sizes = (0..4).map(Integer::from).chain(near).chain((4..64).map(Integer::from));
    let mut seen = BTreeSet::new();
    sizes.flat_map(|size| [size.clone(), -&size]).filter(|value| seen.insert(value.clone())).collect()
}
