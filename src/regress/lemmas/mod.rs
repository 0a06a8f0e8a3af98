//! Tests the lemmas of a definition on generated cases.
//!
//! A case is known by its number: the first are the smallest there are, and the rest are random.
//! They are tallied in that order up to the first that fails, so threads change no result.

mod case;
mod counterexample;
mod formula;
mod report;
mod trial;

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use rayon::prelude::*;

use self::report::{End, Tried};
pub use self::report::{Report, Standing, clauses};
use self::trial::{Outcome, Trial};
use crate::generate::{Choices, Enumeration, shrink};
use crate::relation::{Definition, Lemma};

/// How many cases one thread takes at a time.
const BATCH: u64 = 25;
/// How often a case is drawn again because a side condition fails, before it counts as vacuous.
const DRAWS: u64 = 16;
/// How many smaller cases are checked in shrinking a counterexample.
const SHRINKING: usize = 1_500;

#[derive(Clone, Debug)]
pub struct Campaign {
    /// For each lemma.
    pub cases: u64,
    pub seed: u64,
    /// Whether type variables range over the types with no functions in them.
    pub is_first_order: bool,
    /// After this, each lemma stops as soon as it has had a case that is not vacuous.
    pub deadline: Option<Instant>,
}

/// The first lemma that fails in a short campaign of `cases` cases for each. It is the same at every
/// call, and nothing is shrunk.
pub fn first_refuted(definition: &Arc<Definition>, cases: u64) -> Option<&Lemma> {
    let campaign = Campaign { cases, seed: 0, is_first_order: false, deadline: None };
    let mut reports: Vec<Report> =
        definition.lemmas.iter().map(|lemma| Report::new(definition, lemma)).collect();
    while reports.iter().any(|report| campaign.goes_on(report)) {
        for report in reports.iter_mut().filter(|report| campaign.goes_on(report)) {
            campaign.advance(report, 1);
            if report.standing() == Standing::Refuted {
                return Some(report.lemma);
            }
        }
    }
    None
}

impl Campaign {
    /// Tests the lemmas in rounds, so that a deadline cuts them all alike. `watch` sees each round.
    pub fn run<'d>(
        &self,
        definition: &Arc<Definition>,
        lemmas: &[&'d Lemma],
        mut watch: impl FnMut(&[Report]),
    ) -> Vec<Report<'d>> {
        let mut reports: Vec<Report> = lemmas.iter().map(|lemma| Report::new(definition, lemma)).collect();
        loop {
            let open: Vec<&mut Report> = reports.iter_mut().filter(|report| self.goes_on(report)).collect();
            if open.is_empty() {
                return reports;
            }
            let batches = (4 * rayon::current_num_threads()).div_ceil(open.len());
            open.into_par_iter().with_max_len(1).for_each(|report| self.advance(report, batches));
            watch(&reports);
        }
    }

    /// The statements of a claim file that shows the lemma to be false, for the smallest case that
    /// is found. They lack only the `relation` line.
    pub fn counterexample(&self, report: &Report) -> Option<String> {
        let Some(End::Fails(script)) = &report.end else { return None };
        let mut trial = Trial::new(&report.definition, report.lemma, self.is_first_order);
        Some(counterexample::claims(&report.definition, &shrink(&mut trial, script.clone(), SHRINKING)?))
    }

    fn goes_on(&self, report: &Report) -> bool {
        let has_had_a_chance = report.tested > 0 || report.cases >= BATCH;
        report.end.is_none() && report.cases < self.cases && !(has_had_a_chance && self.is_late())
    }

    fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Tries the next cases of a lemma, in at most so many batches.
    fn advance(&self, report: &mut Report, batches: usize) {
        let batch = |first: u64, end: u64| first..first.saturating_add(BATCH).min(end);
        let small = (self.cases / 5).min(2_000);
        let tried: Vec<Vec<Tried>> = if report.cases < small {
            // Each small case leads to the next ones, so they are taken in turn.
            let mut enumeration = std::mem::take(&mut report.enumeration);
            let tried = self.try_cases(report, batch(report.cases, small), Some(&mut enumeration));
            report.enumeration = enumeration;
            vec![tried]
        } else {
            let firsts: Vec<u64> = (report.cases..self.cases).step_by(BATCH as usize).take(batches).collect();
            firsts
                .into_par_iter()
                .map(|first| self.try_cases(report, batch(first, self.cases), None))
                .collect()
        };
        for tried in tried {
            let is_cut_short = (tried.len() as u64) < BATCH;
            tried.into_iter().for_each(|tried| report.tally(tried));
            if is_cut_short || report.end.is_some() {
                break;
            }
        }
    }

    fn try_cases(
        &self,
        report: &Report,
        numbers: Range<u64>,
        mut small: Option<&mut Enumeration>,
    ) -> Vec<Tried> {
        let (mut trial, mut tried) =
            (Trial::new(&report.definition, report.lemma, self.is_first_order), Vec::new());
        trial.exercised.clone_from(&report.exercised);
        for number in numbers {
            let (start, before) = (Instant::now(), trial.exercised.clone());
            let outcome = self.try_case(&mut trial, number, small.as_deref_mut());
            let is_last = matches!(outcome, Outcome::Fails(_) | Outcome::IllTyped(_)) || self.is_late();
            tried.push((outcome, trial.exercised.difference(&before).copied().collect(), start.elapsed()));
            if is_last {
                break;
            }
        }
        tried
    }

    fn try_case(&self, trial: &mut Trial, number: u64, mut small: Option<&mut Enumeration>) -> Outcome {
        for draw in 0..DRAWS {
            // A long stretch of small cases may fail a side condition, so the last draws are random.
            let next = small.as_mut().filter(|_| draw < DRAWS / 2).and_then(|enumeration| enumeration.take());
            let is_small = next.is_some();
            let mut choices =
                next.unwrap_or_else(|| Choices::random(self.seed, number.wrapping_mul(DRAWS) | draw));
            let drawn = trial.draw(&mut choices);
            if let Some(enumeration) = small.as_mut().filter(|_| is_small) {
                enumeration.hand_back(&choices);
            }
            match drawn {
                Ok(case) => return trial.judge(&case, choices),
                Err(Outcome::Vacuous) => {}
                Err(outcome) => return outcome,
            }
        }
        Outcome::Vacuous
    }
}
