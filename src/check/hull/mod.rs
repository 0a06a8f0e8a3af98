//! Learns invariants: a conjunction of facts that is weakened until it covers every state it is shown.
//!
//! Each change restarts a proof, so a hull gives up precision to settle soon.

mod bounds;
mod congruences;
mod equations;
mod image;
mod ladder;
#[cfg(test)]
mod tests;

use self::bounds::Bounds;
use self::congruences::Congruences;
use self::equations::Equations;
use self::image::{Image, Verdict};
use self::ladder::Ladder;
use crate::arithmetic::Solver;
use crate::calculus::{Fact, Integer, Model, Polynomial, SymbolId};

#[derive(Clone)]
pub struct Hull {
    variables: Vec<SymbolId>,
    ladder: Ladder,
    equations: Equations,
    congruences: Congruences,
    bounds: Bounds,
    /// What the three parts say, without what follows from the rest.
    facts: Vec<Fact>,
    changes: u32,
}

impl Hull {
    /// A hull of no points. The thresholds are the program's constants: it adds 0 and their neighbours.
    pub fn new(variables: Vec<SymbolId>, thresholds: &[Integer]) -> Hull {
        Hull {
            ladder: Ladder::new(thresholds),
            equations: Equations::linear(&variables),
            congruences: Congruences::default(),
            bounds: Bounds::default(),
            facts: vec![Fact::constant(false)],
            changes: 0,
            variables,
        }
    }

    /// One whose equations also range over the products of two variables.
    pub fn quadratic(variables: Vec<SymbolId>, thresholds: &[Integer]) -> Hull {
        Hull { equations: Equations::quadratic(&variables), ..Hull::new(variables, thresholds) }
    }

    pub fn facts(&self) -> Vec<Fact> {
        self.facts.clone()
    }

    /// Weakens the hull until it has the points.
    pub fn absorb<'a>(&mut self, points: impl Iterator<Item = &'a Model> + Clone) {
        // Equations come first: on the way they have vast coefficients, which no solver should see.
        points.clone().for_each(|point| self.equations.absorb(point));
        self.prune();
        let mut solver = Solver::built_in();
        for point in points {
            let value = |id: &SymbolId| Polynomial::symbol(*id).evaluate(point).into();
            self.widen(&mut solver, &[], &Vec::from_iter(self.variables.iter().map(value)));
        }
    }

    /// Gives up the equations with large coefficients, which only fit the points by chance.
    fn prune(&mut self) {
        let is_large = |fact: &Fact| {
            fact.polynomial()
                .summands()
                .any(|(monomial, coefficient)| !monomial.is_empty() && coefficient.bits() > 8)
        };
        while let Some(fact) = self.equations.facts().into_iter().find(is_large) {
            self.equations.give_up(&fact);
        }
        if self.changes > 0 {
            self.facts = self.summary();
        }
    }

    /// Weakens the hull until `path` entails each of its facts with `values[i]` in the place of
    /// `variables[i]`. A fact that the solver can neither show nor refute is given up. Returns whether the
    /// hull changed.
    pub fn widen(&mut self, solver: &mut Solver, path: &[Fact], values: &[Polynomial]) -> bool {
        let mut image = Image::new(solver, path, &self.variables, values);
        if self.facts.iter().all(|fact| image.satisfies(fact)) {
            return false;
        }
        if self.changes == 0 {
            let (point, forms) = (image.some_point(), self.forms());
            self.equations.absorb(&point);
            self.congruences = Congruences::at(&forms, &point);
            self.bounds = Bounds::at(&forms, &point);
        }
        while let Some((fact, verdict)) = image.first_failure(self.equations.facts()) {
            match verdict {
                Verdict::FailsAt(point) => self.include(&point),
                _ => self.equations.give_up(&fact),
            }
        }
        self.congruences.widen(&mut image);
        self.bounds.widen(&mut image, &self.equations, &self.ladder, self.changes);
        self.changes += 1;
        self.facts = self.summary();
        true
    }

    fn include(&mut self, point: &Model) {
        self.equations.absorb(point);
        self.congruences.absorb(point);
    }

    /// What congruences and bounds speak of: the variables, and then their differences.
    fn forms(&self) -> Vec<Polynomial> {
        let singles = Vec::from_iter(self.variables.iter().copied().map(Polynomial::symbol));
        let differences =
            singles.iter().enumerate().flat_map(|(at, a)| singles[..at].iter().map(move |b| a - b));
        singles.iter().cloned().chain(differences).collect()
    }

    fn summary(&self) -> Vec<Fact> {
        let (mut solver, given) = (Solver::built_in(), self.equations.linear_facts());
        let congruences = irredundant(&mut solver, &given, self.congruences.facts());
        let bounds = irredundant(&mut solver, &given, self.bounds.facts());
        [self.equations.facts(), congruences, bounds].concat()
    }
}

/// As few of the candidates as say the same, given the other facts. It prefers the earlier ones.
fn irredundant(solver: &mut Solver, given: &[Fact], candidates: Vec<Fact>) -> Vec<Fact> {
    let mut kept = given.to_vec();
    for fact in candidates {
        if !solver.entails(&kept, &fact) {
            kept.push(fact);
        }
    }
    for index in (given.len()..kept.len()).rev() {
        let fact = kept.remove(index);
        if !solver.entails(&kept, &fact) {
            kept.insert(index, fact);
        }
    }
    kept.split_off(given.len())
}
