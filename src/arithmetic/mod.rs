//! Decides whether facts about integers can hold together.
//!
//! The kernel trusts `Impossible`, and every model is checked. Each answer is a function of the facts
//! alone: what a solver remembers only makes it quicker.

mod budget;
mod cases;
mod consequences;
mod external;
mod guess;
mod linear;
mod slice;

use rustc_hash::FxHashMap;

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
    /// The latest value of each symbol. A path grows by one fact at a time, so these often still do.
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

    pub fn solve(&mut self, facts: &[Fact]) -> Satisfiability {
        self.solve_parts(slice::independent(facts))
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

    fn refutes<'a>(&mut self, facts: impl Iterator<Item = &'a Fact> + Clone) -> bool {
        if facts.clone().all(|fact| fact.holds_in(&self.latest)) {
            return false;
        }
        let mut parts = slice::independent(facts);
        parts.retain(|part| !holds(part, &self.latest));
        self.solve_parts(parts) == Satisfiability::Impossible
    }

    /// The parts share no symbol, so their models add up.
    fn solve_parts(&mut self, parts: Vec<Vec<Fact>>) -> Satisfiability {
        let (mut model, mut hard) = (Model::new(), Vec::new());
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
        self.latest.extend(model.iter().map(|(id, value)| (*id, value.clone())));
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
