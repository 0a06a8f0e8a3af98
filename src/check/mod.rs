//! Search: finds the rules that prove or refute a claim.
//!
//! Nothing here is trusted. It can only ask the kernel to apply rules, so a fault in it can lose a
//! verdict but not make a wrong one.

mod budget;
mod equations;
pub mod hull;
mod kripke;
mod memo;
mod opponent;
mod play;
pub mod profile;
mod refute;
mod search;
mod separate;
mod tactic;
pub mod transport;

use std::time::{Duration, Instant};

use self::budget::{Effort, Meter};
use self::kripke::Attempts;
use self::search::Search;
use crate::calculus::{Answer, Size, Steps, Term, Trace, machine, stepper};
use crate::claim::{Assertion, Claim, Expectation};
use crate::logic::{Judgement, Kernel, Rule, Verdict};
use crate::witness::{Node, Witness};

/// The budgets of a check. The defaults suit almost every claim, since search deepens by itself.
#[derive(Clone, Debug)]
pub struct Settings {
    fuel: u64,
    effort: u32,
    rounds: usize,
    timeout: Option<Duration>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings { fuel: Settings::DEFAULT_FUEL, effort: 1, rounds: usize::MAX, timeout: None }
    }
}

impl Settings {
    pub(crate) const DEFAULT_FUEL: u64 = 30_000_000;

    /// Sets the most steps that one run may take.
    #[must_use]
    pub fn fuel(self, steps: u64) -> Settings {
        Settings { fuel: steps, ..self }
    }

    /// Multiplies the budgets for proofs and counterexamples.
    #[must_use]
    pub fn effort(self, factor: u32) -> Settings {
        Settings { effort: factor.max(1), ..self }
    }

    /// Gives up on a claim after this long, with the verdict `unknown`.
    #[must_use]
    pub fn timeout(self, limit: Duration) -> Settings {
        Settings { timeout: Some(limit), ..self }
    }

    /// Stops deepening after this many rounds, for campaigns that check many small claims.
    #[must_use]
    pub(crate) fn rounds(self, rounds: usize) -> Settings {
        Settings { rounds: rounds.max(1), ..self }
    }
}

impl Claim {
    /// Looks for a proof and for a counterexample.
    pub fn check(&self, settings: &Settings) -> Witness {
        let _span = tracing::info_span!("claim", name = self.name).entered();
        check(&self.assertion, settings)
    }
}

impl Expectation {
    /// Whether a verdict is the one that was expected.
    pub fn is_met_by(self, verdict: Verdict) -> bool {
        match self {
            Expectation::Proved => verdict == Verdict::Proved,
            Expectation::Refuted => verdict == Verdict::Refuted,
            Expectation::Unrefuted => matches!(verdict, Verdict::Proved | Verdict::Bounded),
        }
    }
}

pub fn check(assertion: &Assertion, settings: &Settings) -> Witness {
    let deadline = settings.timeout.and_then(|limit| Instant::now().checked_add(limit));
    let judgement = Judgement::of(assertion);
    let mut rounds = Effort::rounds(settings).into_iter();
    let mut search = Search::new(assertion, Meter::new(Effort::NONE, deadline));
    let mut attempts = Attempts::new(assertion, deadline);
    loop {
        let effort = rounds.next().unwrap_or(Effort::NONE);
        if let Some(proof) = attempts.direct(effort) {
            return proof;
        }
        let root = search.round(&judgement, Meter::new(effort, deadline));
        search.meter.was_cut |= attempts.were_cut();
        let (verdict, meter) = (search.verdict(root), &search.meter);
        tracing::info!(%verdict, goals = meter.explored.goals, plays = meter.explored.plays, fuel = %effort.fuel, "round ends");
        if verdict.truth().is_none()
            && let Some(proof) = attempts.inductive(effort)
        {
            return proof;
        }
        let could_do_more = (meter.was_cut || meter.ran_out_of_fuel) && !meter.is_late() && !effort.is_last;
        if verdict.truth().is_some() || !could_do_more {
            return attempts.conclude(confirmed(search.witness(root), assertion), meter);
        }
    }
}

/// Runs each separating context again on the reference stepper, before anyone is told of it.
fn confirmed(mut witness: Witness, assertion: &Assertion) -> Witness {
    let mut kernel = Kernel::new(witness.setting.clone(), advance_carefully).for_claim(assertion);
    let holds_up = |node: &Node| match &node.rule {
        Some(rule @ Rule::Separate { .. }) => kernel.apply(&node.judgement, rule).is_ok(),
        _ => true,
    };
    if !witness.graph.node_weights().all(holds_up) {
        witness.retract("the context that was found does not separate the terms on the reference stepper");
    }
    witness
}

/// The reference stepper's run. Each of its steps rebuilds the term, so a long run of a large one is left to the machine.
fn advance_carefully(term: &Term, limit: Steps, answers: &[Answer]) -> Trace {
    const MOST_WORK: Size = Size(1 << 24);
    let mut work = Size(0);
    let trace = stepper::advance_while(term, limit, answers, |term| {
        work += term.size() + Size(term.kind().parts().count() as u64);
        work <= MOST_WORK
    });
    if work <= MOST_WORK { trace } else { machine::advance(term, limit, answers) }
}
