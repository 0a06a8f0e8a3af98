//! Asks z3 or cvc5 what the built-in procedure cannot decide. Its `unsat` is trusted.

mod process;
mod program;
mod smtlib;
#[cfg(test)]
#[cfg(unix)]
mod tests;

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use self::process::Process;
use self::program::{Program, VARIABLE};
use super::{MEMORY, holds};
use crate::calculus::{Fact, Integer, Model, Polynomial};

/// A model, or that there is none.
type Reply = Result<Option<Model>, Failure>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Absent,
    GaveUp,
    Crashed,
    Silent,
    WrongModel,
}

pub struct External {
    /// Looked for on first need.
    program: Option<Option<Program>>,
    process: Option<Process>,
    replies: FxHashMap<Vec<Fact>, Reply>,
    /// The times in a row that it broke down.
    breakdowns: Vec<Failure>,
    /// For a solver that ignores its resource limit.
    patience: Duration,
    /// No question outlasts this.
    pub deadline: Option<Instant>,
}

/// After so many breakdowns in a row, it is not started again.
const ATTEMPTS: usize = 3;

impl Default for External {
    fn default() -> External {
        External {
            program: None,
            process: None,
            replies: FxHashMap::default(),
            breakdowns: Vec::new(),
            patience: Duration::from_secs(10),
            deadline: None,
        }
    }
}

impl External {
    pub fn none() -> External {
        External { program: Some(None), ..External::default() }
    }

    pub fn ask(&mut self, facts: &[Fact]) -> Reply {
        if let Some(reply) = self.replies.get(facts) {
            return reply.clone();
        }
        let reply = self.checked(facts).map(|model| model.map(|model| self.shrink(facts, model)));
        if self.replies.len() >= MEMORY {
            self.replies.clear();
        }
        self.replies.insert(facts.to_vec(), reply.clone());
        reply
    }

    pub fn advice(&self, failure: Failure) -> String {
        let Some(Some(program)) = &self.program else {
            return if std::env::var_os(VARIABLE).is_some_and(|choice| choice == "none") {
                format!("some arithmetic was left undecided; z3 or cvc5 may help, but {VARIABLE} is `none`")
            } else {
                "some arithmetic was left undecided; installing z3 or cvc5 may help".to_owned()
            };
        };
        let cause = match failure {
            Failure::Absent => "was not found; install z3 or cvc5",
            Failure::GaveUp => "gave up",
            Failure::Crashed => "crashed, or gave an answer that could not be read",
            Failure::Silent => "did not answer in time",
            Failure::WrongModel => "gave a wrong model",
        };
        format!("some arithmetic was left undecided: `{}` {cause}", program.name().display())
    }

    fn checked(&mut self, facts: &[Fact]) -> Reply {
        if let Some(failure) = self.breakdowns.get(ATTEMPTS - 1) {
            return Err(*failure);
        }
        let reply = match self.exchange(facts) {
            Ok(Some(model)) if !holds(facts, &model) => Err(Failure::WrongModel),
            reply => reply,
        };
        tracing::debug!(?facts, ?reply, "asked an external solver");
        match reply {
            Ok(_) | Err(Failure::GaveUp) => self.breakdowns.clear(),
            Err(failure) => {
                self.process = None;
                self.breakdowns.push(failure);
            }
        }
        reply
    }

    fn exchange(&mut self, facts: &[Fact]) -> Reply {
        let program = self.program.get_or_insert_with(Program::chosen).as_ref().ok_or(Failure::Absent)?;
        let process = match &mut self.process {
            Some(process) => process,
            vacant => vacant.insert(Process::start(program)?),
        };
        process.ask(
            facts,
            self.deadline.map_or(self.patience, |end| {
                end.saturating_duration_since(Instant::now()).min(self.patience)
            }),
        )
    }

    /// People read models, so it looks for one in a few boxes around zero.
    fn shrink(&mut self, facts: &[Fact], model: Model) -> Model {
        let radii = [1 << 4, 1 << 10].map(Integer::from).into_iter();
        let mut radii = radii.filter(|radius| model.values().any(|value| value.abs() > *radius));
        let smaller = radii.find_map(|radius| {
            let sides = model.keys().map(|id| Polynomial::symbol(*id)).flat_map(|own| [-&own, own]);
            let walls = sides.map(|side| Fact::at_most(&side, &radius.clone().into()));
            self.checked(&Vec::from_iter(facts.iter().cloned().chain(walls))).ok()?
        });
        smaller.unwrap_or(model)
    }
}
