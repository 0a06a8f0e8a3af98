//! The states that a hull has to cover: the values of its variables, along a path.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::arithmetic::{Satisfiability, Solver};
use crate::calculus::{Fact, Model, Polynomial, SymbolId};

pub struct Image<'a> {
    solver: &'a mut Solver,
    path: &'a [Fact],
    values: BTreeMap<SymbolId, Polynomial>,
    shown: FxHashSet<Fact>,
}

/// Of a fact about the variables.
pub enum Verdict {
    Holds,
    FailsAt(Model),
    Undecided,
}

impl<'a> Image<'a> {
    /// A variable without a value stands for itself.
    pub fn new(
        solver: &'a mut Solver,
        path: &'a [Fact],
        variables: &[SymbolId],
        values: &[Polynomial],
    ) -> Image<'a> {
        let mut values = values.iter().cloned();
        let mut value = |id| values.next().unwrap_or_else(|| Polynomial::symbol(id));
        let values = variables.iter().map(|id| (*id, value(*id))).collect();
        Image { solver, path, values, shown: FxHashSet::default() }
    }

    pub fn satisfies(&mut self, fact: &Fact) -> bool {
        self.shown.contains(fact)
            || self.solver.entails(self.path, &self.instance(fact)) && self.shown.insert(fact.clone())
    }

    pub fn judge(&mut self, fact: &Fact) -> Verdict {
        if self.satisfies(fact) {
            return Verdict::Holds;
        }
        match self.solver.solve(&[self.path, &[self.instance(fact).negation()]].concat()) {
            Satisfiability::Impossible => Verdict::Holds,
            Satisfiability::Possible(model) => Verdict::FailsAt(self.point(&model)),
            Satisfiability::Undecided => Verdict::Undecided,
        }
    }

    pub fn first_failure(&mut self, facts: Vec<Fact>) -> Option<(Fact, Verdict)> {
        facts.into_iter().find_map(|fact| match self.judge(&fact) {
            Verdict::Holds => None,
            failure => Some((fact, failure)),
        })
    }

    /// If the path has no known model, a point off it will do: that only makes the hull weaker.
    pub fn some_point(&mut self) -> Model {
        match self.solver.solve(self.path) {
            Satisfiability::Possible(model) => self.point(&model),
            _ => self.point(&Model::new()),
        }
    }

    fn point(&self, model: &Model) -> Model {
        self.values.iter().map(|(id, value)| (*id, value.evaluate(model))).collect()
    }

    fn instance(&self, fact: &Fact) -> Fact {
        fact.substitute(&mut |id| self.values.get(&id).cloned())
    }
}
