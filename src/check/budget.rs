//! Budgets. They count work and not time, so a verdict is the same on every machine.

use std::time::Instant;

use super::Settings;
use crate::calculus::Steps;
use crate::calculus::machine::Footprint;
use crate::syntax::count;

/// How hard one round of search tries. A unit of work is about one small goal, or one short play.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// The work for one attempt at a proof.
    pub goals: u64,
    /// The most work along one branch of it.
    pub depth: u64,
    /// The work for one search for a counterexample.
    pub plays: u64,
    /// How many of its finds are checked.
    pub candidates: usize,
    /// The longest single run.
    pub fuel: Steps,
    /// No round will follow this one.
    pub is_last: bool,
}

impl Effort {
    pub const NONE: Effort =
        Effort { goals: 0, depth: 0, plays: 0, candidates: 0, fuel: Steps(0), is_last: true };

    /// Each round is tried only if the one before it left the claim open for want of budget.
    pub fn rounds(settings: &Settings) -> Vec<Effort> {
        let round = |goals: u64, depth: u64, plays: u64, candidates, fuel: u64| Effort {
            goals: goals.saturating_mul(settings.effort.into()),
            depth: depth.saturating_mul(settings.effort.into()),
            plays: plays.saturating_mul(settings.effort.into()),
            candidates,
            fuel: Steps(fuel.min(settings.fuel)),
            is_last: false,
        };
        let rounds = [
            round(1_000, 150, 400, 1, 20_000),
            round(4_000, 600, 2_500, 3, 500_000),
            round(16_000, 3_000, 12_000, 8, u64::MAX),
        ];
        let count = rounds.len().min(settings.rounds);
        (1..=count)
            .zip(rounds)
            .map(|(number, effort)| Effort { is_last: number == count, ..effort })
            .collect()
    }
}

/// What a search has covered, for the report of a claim that stays open.
#[derive(Clone, Copy, Debug, Default)]
pub struct Explored {
    pub goals: u64,
    pub plays: u64,
    /// Every strategy with up to this many departures from the simplest choice was played.
    pub detours: u32,
}

pub struct Meter {
    pub effort: Effort,
    pub explored: Explored,
    /// Some budget other than fuel stopped a search.
    pub was_cut: bool,
    pub ran_out_of_fuel: bool,
    /// The last run that did not end had come to where a back-translation had no fuel left.
    pub is_exhausted: bool,
    /// All the attempts of a round share this.
    work_left: u64,
    pub deadline: Option<Instant>,
}

impl Meter {
    pub fn new(effort: Effort, deadline: Option<Instant>) -> Meter {
        let work_left = effort.goals.saturating_add(effort.plays).saturating_mul(2);
        Meter {
            effort,
            explored: Explored::default(),
            was_cut: false,
            ran_out_of_fuel: false,
            is_exhausted: false,
            work_left,
            deadline,
        }
    }

    /// Leaves enough to look for one counterexample, however much has been spent.
    pub fn refill(&mut self) {
        self.work_left = self.work_left.max(self.effort.plays.saturating_add(self.effort.goals / 4));
    }

    /// What was explored, for a claim that stays open.
    pub fn summary(&self) -> String {
        self.summary_with(self.explored.goals)
    }

    /// The same, where the goals were those of another search.
    pub fn summary_with(&self, goals: u64) -> String {
        let Explored { plays, detours, .. } = self.explored;
        let fuel = self.effort.fuel;
        let (goals, plays, detours) =
            (count(goals, "goal"), count(plays, "play"), count(detours, "departure"));
        let explored = format!(
            "explored {goals} and {plays} of the opponent, with up to {detours} from its simplest choice"
        );
        match (self.is_late(), self.ran_out_of_fuel, self.was_cut) {
            (true, ..) => format!("{explored}; the time ran out: raise --timeout"),
            (_, true, _) if self.is_exhausted => explored,
            (_, true, _) => format!("{explored}; a run outgrew its {fuel} steps: raise --fuel"),
            (.., true) => format!("{explored}; raise --effort to go further"),
            _ => format!("{explored}; more effort would find nothing new"),
        }
    }

    pub fn charge(&mut self, work: u64) {
        self.work_left = self.work_left.saturating_sub(work);
    }

    pub fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub fn stops_run(&self, footprint: Footprint) -> bool {
        footprint.exceeds(self.effort.fuel) || self.is_late()
    }

    pub fn is_spent(&mut self) -> bool {
        let is_spent = self.work_left == 0 || self.is_late();
        self.was_cut |= is_spent;
        is_spent
    }
}
