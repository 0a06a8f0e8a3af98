//! Decides whether facts about integers can hold together.
//!
//! The kernel trusts `Impossible`, and every model is checked. Each answer is a function of the facts
//! alone: what a solver remembers only makes it quicker.

mod budget;
mod cases;
mod consequences;
mod differences;
mod external;
mod guess;
mod linear;
#[cfg(test)]
pub mod samples;
mod slice;
#[cfg(test)]
mod tests;

use std::time::Instant;

use rustc_hash::FxHashMap;

use self::differences::Suggestion;
use self::external::{External, Failure};
use crate::calculus::{Fact, Model};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Satisfiability {
    Impossible,
    /// Every fact holds in the model.
    Possible(Model),
    Undecided,
}

#[derive(Default)]
pub struct Solver {
    /// The answers for sets of facts that hang together.
    known: FxHashMap<Vec<Fact>, Satisfiability>,
    /// The last model. A path grows by one fact at a time, so it is often a model still.
    latest: Model,
    external: External,
    failure: Option<Failure>,
}

/// How many answers a solver keeps.
const MEMORY: usize = 1 << 14;

impl Solver {
    /// One that never starts another program.
    pub fn built_in() -> Solver {
        Solver { external: External::none(), ..Solver::default() }
    }

    /// One that waits for no other program past the deadline.
    pub fn until(deadline: Option<Instant>) -> Solver {
        let mut solver = Solver::default();
        solver.external.deadline = deadline;
        solver
    }

    pub fn solve(&mut self, facts: &[Fact]) -> Satisfiability {
        self.answer(&Vec::from_iter(facts))
    }

    /// True only if the goal holds wherever the facts do.
    pub fn entails(&mut self, facts: &[Fact], goal: &Fact) -> bool {
        goal.truth() == Some(true)
            || facts.contains(goal)
            || self.refutes(facts.iter().chain([&goal.negation()]))
    }

    pub fn is_impossible(&mut self, facts: &[Fact]) -> bool {
        self.refutes(facts.iter())
    }

    /// Why the last undecided question stayed so, and what would help.
    pub fn advice(&self) -> Option<String> {
        self.failure.map(|failure| self.external.advice(failure))
    }

    fn refutes<'a>(&mut self, facts: impl Iterator<Item = &'a Fact>) -> bool {
        let facts = Vec::from_iter(facts);
        // The newest fact is the likeliest to fail.
        !facts.iter().rev().all(|fact| fact.holds_in(&self.latest))
            && self.answer(&facts) == Satisfiability::Impossible
    }

    fn answer(&mut self, facts: &[&Fact]) -> Satisfiability {
        let Suggestion { model, conflict } = differences::suggest(facts);
        if conflict.is_some_and(|conflict| self.decide(&conflict) == Satisfiability::Impossible) {
            return Satisfiability::Impossible;
        }
        let answer = if facts.iter().all(|fact| fact.holds_in(&model)) {
            Satisfiability::Possible(model)
        } else {
            let mut parts = slice::independent(facts);
            parts.retain(|part| !holds(part, &model));
            self.mend(model, parts)
        };
        if let Satisfiability::Possible(model) = &answer {
            self.latest.clone_from(model);
        }
        answer
    }

    /// The parts share no symbol, so each can be given values of its own.
    fn mend(&mut self, mut model: Model, parts: Vec<Vec<Fact>>) -> Satisfiability {
        for fact in parts.iter().flatten() {
            fact.polynomial().each_symbol(&mut |id| drop(model.remove(&id)));
        }
        let mut hard = Vec::new();
        for part in parts {
            match self.decide(&part) {
                Satisfiability::Impossible => return Satisfiability::Impossible,
                Satisfiability::Possible(values) => model.extend(values),
                Satisfiability::Undecided => hard.push(part),
            }
        }
        let mut is_decided = true;
        for part in hard {
            match self.external.ask(&part) {
                Ok(None) => return Satisfiability::Impossible,
                Ok(Some(values)) => model.extend(values),
                Err(failure) => (is_decided, self.failure) = (false, Some(failure)),
            }
        }
        if is_decided { Satisfiability::Possible(model) } else { Satisfiability::Undecided }
    }

    /// The answer of the built-in procedure.
    fn decide(&mut self, facts: &[Fact]) -> Satisfiability {
        if let Some(answer) = self.known.get(facts) {
            return answer.clone();
        }
        let answer = match cases::decide(facts) {
            Satisfiability::Possible(model) if !holds(facts, &model) => Satisfiability::Undecided,
            answer => answer,
        };
        if self.known.len() >= MEMORY {
            self.known.clear();
        }
        self.known.insert(facts.to_vec(), answer.clone());
        answer
    }
}

fn holds(facts: &[Fact], model: &Model) -> bool {
    facts.iter().all(|fact| fact.holds_in(model))
}
