//! Tests the lemmas of a definition on generated cases.
//!
//! A case is known by its number: the first are the smallest there are, and the rest are random.
//! They are tallied in that order up to the first that fails, so threads change no result.

mod case;
mod counterexample;
mod formula;
mod report;
mod trial;

use std::ops::{ControlFlow, Range};
use std::sync::Arc;
use std::time::Instant;

use rayon::prelude::*;

use self::case::Case;
use self::report::{End, Tried};
pub use self::report::{Report, Standing, clauses};
use self::trial::{Outcome, Trial};
use crate::generate::{Choices, Enumeration, Script, shrink};
use crate::relation::{Definition, Lemma};

/// How many cases one thread takes at a time.
const BATCH: u64 = 25;
/// How often a case is drawn again because a side condition fails, before it counts as vacuous.
const DRAWS: u64 = 16;
/// How many smaller cases are checked in shrinking a counterexample.
const SHRINKING: usize = 1_500;
/// How many failing cases are shrunk, and how many cases past the first are searched for them.
const STARTS: usize = 3;
const LOOKAHEAD: u64 = 200;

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

impl Campaign {
    /// Tests the lemmas in rounds, so that a deadline cuts them all alike. `watch` sees each round,
    /// and may make it the last.
    pub fn run<'d>(
        &self,
        definition: &Arc<Definition>,
        lemmas: &[&'d Lemma],
        mut watch: impl FnMut(&[Report]) -> ControlFlow<()>,
    ) -> Vec<Report<'d>> {
        let mut reports: Vec<Report> = lemmas.iter().map(|lemma| Report::new(definition, lemma)).collect();
        loop {
            let open: Vec<&mut Report> = reports.iter_mut().filter(|report| self.goes_on(report)).collect();
            if open.is_empty() {
                return reports;
            }
            let batches = (4 * rayon::current_num_threads()).div_ceil(open.len());
            open.into_par_iter().with_max_len(1).for_each(|report| self.advance(report, batches));
            if watch(&reports).is_break() {
                return reports;
            }
        }
    }

    /// The statements of a claim file that shows the lemma to be false, for the smallest case that
    /// is found. They lack only the `relation` line.
    pub fn counterexample(&self, report: &Report) -> Option<String> {
        let Some(End::Fails(script)) = &report.end else { return None };
        let mut trial = Trial::new(&report.definition, report.lemma, self.is_first_order);
        // Shrinking can get stuck far from the smallest case, but seldom from several starts.
        let later = (1..=LOOKAHEAD).filter_map(|ahead| {
            match self.try_case(&mut trial, report.cases.wrapping_add(ahead), None) {
                Outcome::Fails(script) => Some(script),
                _ => None,
            }
        });
        let starts: Vec<Script> = [script.clone()].into_iter().chain(later).take(STARTS).collect();
        let shrunk = starts.into_iter().filter_map(|script| shrink(&mut trial, script, SHRINKING));
        Some(counterexample::claims(&report.definition, &shrunk.min_by_key(Case::size)?))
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
