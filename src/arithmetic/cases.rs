//! The built-in procedure: splits facts into cases until the linear reading of each settles it. Trusted.

use std::collections::VecDeque;

use super::budget::{Budget, Stop};
use super::consequences::{with_divisions, with_products};
use super::{Satisfiability, guess, holds, linear};
use crate::calculus::{Atom, Fact, Integer, Model, Polynomial, Sign, SymbolId};

const LINEAR_WORK: u64 = 1 << 21;
/// Smaller, since the cases of non-linear facts often have no end.
const NON_LINEAR_WORK: u64 = 1 << 17;
/// An equation is not used if a fact might grow past this weight.
const HEAVIEST: u64 = 1 << 12;
/// In bits. A chain of equations can square a value at each link.
const WIDEST: u64 = 1 << 16;

#[derive(Clone)]
struct Case {
    facts: Vec<Fact>,
    /// The symbols that equations have removed, in that order.
    definitions: Vec<(SymbolId, Polynomial)>,
}

enum Outcome {
    Model(Model),
    /// Negative, zero and positive values of the polynomial are to be tried apart.
    Split(Polynomial),
}

pub fn decide(facts: &[Fact]) -> Satisfiability {
    let solution = match linear::solve(&with_divisions(facts), &mut Budget::new(LINEAR_WORK)) {
        Ok(relaxed) if holds(facts, &relaxed.model()) => Ok(relaxed.model()),
        Err(Stop::Impossible) => Err(Stop::Impossible),
        _ => search(facts, &mut Budget::new(NON_LINEAR_WORK)),
    };
    match solution {
        Ok(model) => Satisfiability::Possible(model),
        Err(Stop::Impossible) => Satisfiability::Impossible,
        Err(Stop::Exhausted) => {
            guess::model(facts).map_or(Satisfiability::Undecided, Satisfiability::Possible)
        }
    }
}

/// Breadth first, so that a case without end does not hide a model in another.
fn search(facts: &[Fact], budget: &mut Budget) -> Result<Model, Stop> {
    let mut open = VecDeque::from([Case { facts: facts.to_vec(), definitions: Vec::new() }]);
    while let Some(mut case) = open.pop_front() {
        match case.examine(budget) {
            Ok(Outcome::Model(model)) => return case.complete(model),
            Ok(Outcome::Split(pivot)) => open.extend(trichotomy(&pivot).map(|fact| {
                let mut case = case.clone();
                case.facts.push(fact);
                case
            })),
            Err(Stop::Impossible) => {}
            Err(Stop::Exhausted) => return Err(Stop::Exhausted),
        }
    }
    Err(Stop::Impossible)
}

/// That it is zero, positive, negative.
pub fn trichotomy(pivot: &Polynomial) -> [Fact; 3] {
    [
        Fact::new(pivot.clone(), Sign::Zero),
        Fact::at_most(&1.into(), pivot),
        Fact::at_most(pivot, &(-1).into()),
    ]
}

impl Case {
    fn examine(&mut self, budget: &mut Budget) -> Result<Outcome, Stop> {
        self.use_equations(budget)?;
        let known = with_divisions(&self.facts);
        let mut relaxed = linear::solve(&known, budget)?;
        if !holds(&self.facts, &relaxed.model()) {
            match budget.share(|budget| linear::solve(&with_products(&known, budget)?, budget)) {
                Ok(closer) => relaxed = closer,
                Err(Stop::Impossible) => return Err(Stop::Impossible),
                Err(Stop::Exhausted) => {}
            }
        }
        if holds(&self.facts, &relaxed.model()) {
            return Ok(Outcome::Model(relaxed.model()));
        }
        guess::pivot(&known, &relaxed, budget).map(Outcome::Split).ok_or(Stop::Exhausted)
    }

    /// Removes the symbols that equations define. Normal forms then identify equal products and quotients.
    fn use_equations(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        loop {
            budget.spend(self.facts.iter().map(|fact| 1 + fact.polynomial().weight()).sum())?;
            let mut definitions = Vec::from_iter(self.facts.iter().flat_map(definitions));
            definitions.sort_by_cached_key(|(_, value)| value.weight());
            let Some((id, value)) = definitions.into_iter().find(|(id, value)| {
                self.facts.iter().all(|fact| growth(fact.polynomial(), *id, value.weight()) <= HEAVIEST)
            }) else {
                return Ok(());
            };
            for fact in self.facts.iter_mut().filter(|fact| fact.polynomial().symbols().contains(&id)) {
                *fact = fact.substitute(&mut |own| (own == id).then(|| value.clone()));
            }
            self.facts.retain(|fact| fact.truth() != Some(true));
            self.definitions.push((id, value));
        }
    }

    fn complete(&self, mut model: Model) -> Result<Model, Stop> {
        for (id, value) in self.definitions.iter().rev() {
            let value = value.evaluate(&model);
            if value.bits() > WIDEST {
                return Err(Stop::Exhausted);
            }
            model.insert(*id, value);
        }
        Ok(model)
    }
}

/// The ways to read the fact as `symbol == value`, where the value does not mention the symbol.
fn definitions(fact: &Fact) -> impl Iterator<Item = (SymbolId, Polynomial)> {
    let summands = fact.polynomial().summands().rev().filter(|_| fact.sign() == Sign::Zero);
    summands.filter(|(_, coefficient)| coefficient.abs() == Integer::ONE).filter_map(|(monomial, unit)| {
        let [Atom::Symbol(id)] = monomial[..] else { return None };
        let value = &Polynomial::symbol(id) - &(fact.polynomial() * &unit.clone().into());
        (!value.symbols().contains(&id)).then_some((id, value))
    })
}

/// An estimate of the polynomial's weight once something of this weight stands for the symbol.
fn growth(polynomial: &Polynomial, id: SymbolId, weight: u64) -> u64 {
    let atom = |atom: &Atom| match atom {
        Atom::Symbol(own) if *own == id => weight.max(1),
        Atom::Symbol(_) => 1,
        Atom::Quotient([a, b]) | Atom::Remainder([a, b]) => {
            growth(a, id, weight).saturating_add(growth(b, id, weight))
        }
    };
    let products = polynomial.summands().map(|(own, _)| own.iter().map(atom).fold(1, u64::saturating_mul));
    products.fold(0, u64::saturating_add)
}
