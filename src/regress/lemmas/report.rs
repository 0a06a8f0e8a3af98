//! What the cases of one lemma add up to.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use super::trial::{ClauseId, Outcome};
use crate::generate::{Enumeration, Script};
use crate::relation::{Clause, Definition, Lemma, load_chain};
use crate::syntax::Diagnostic;
use crate::translate::{Scheme, Translation};

/// Small cases are drawn from this many, of which those that fail a side condition are passed over.
const MOST_ENUMERATED: usize = 10_000;

/// The state of one lemma's test.
pub struct Report<'d> {
    pub lemma: &'d Lemma,
    pub cases: u64,
    pub vacuous: u64,
    /// The cases that were neither proved, refuted nor vacuous.
    pub undecided: u64,
    /// The time spent on it, over all threads.
    pub time: Duration,
    /// The cases whose premises were proved, and whose conclusions were searched to the bounds.
    pub(super) tested: u64,
    pub(super) exercised: BTreeSet<ClauseId>,
    pub(super) end: Option<End>,
    /// The relation, in which the lemma itself cannot be cited.
    pub(super) definition: Arc<Definition>,
    pub(super) enumeration: Enumeration,
}

pub(super) enum End {
    Fails(Script),
    IllTyped(Diagnostic),
    Skipped,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// It was tested, and no case fails.
    Bounded,
    Refuted,
    /// No case met its premises.
    Vacuous,
    /// No case was decided, or it is ill-typed.
    Unknown,
    /// It speaks of a translation, and the relation has none, or none that fits its boundaries.
    Skipped,
}

/// The outcome of one case, the clauses that it was the first of its batch to use, and its cost.
pub(super) type Tried = (Outcome, Vec<ClauseId>, Duration);

impl<'d> Report<'d> {
    pub(super) fn new(definition: &Arc<Definition>, lemma: &'d Lemma) -> Report<'d> {
        let is_unfit = |translation: Translation| match translation.scheme {
            Scheme::Converting(own) => lemma.crosses && translation.combined().boundaries() != Some(own),
            Scheme::Staged(own) => {
                lemma.crosses && !own.iter().all(|own| translation.combined().conventions().contains(own))
            }
            Scheme::Erasing => false,
        };
        let lacks_translation = lemma.needs_translation && definition.translation.is_none_or(is_unfit);
        let (definition, end) = match without_citation(definition, lemma) {
            Ok(definition) => (definition, lacks_translation.then_some(End::Skipped)),
            Err(error) => (Arc::clone(definition), Some(End::IllTyped(error))),
        };
        Report {
            lemma,
            cases: 0,
            vacuous: 0,
            undecided: 0,
            time: Duration::ZERO,
            tested: 0,
            exercised: BTreeSet::new(),
            end,
            definition,
            enumeration: Enumeration::of_first(MOST_ENUMERATED),
        }
    }

    pub fn standing(&self) -> Standing {
        match self.end {
            Some(End::Fails(_)) => Standing::Refuted,
            Some(End::Skipped) => Standing::Skipped,
            None if self.tested > 0 => Standing::Bounded,
            None if self.undecided == 0 => Standing::Vacuous,
            None | Some(End::IllTyped(_)) => Standing::Unknown,
        }
    }

    pub fn has_translation(&self) -> bool {
        self.definition.translation.is_some()
    }

    /// Why some case of the lemma is ill-typed, if one is.
    pub fn error(&self) -> Option<&Diagnostic> {
        if let Some(End::IllTyped(error)) = &self.end { Some(error) } else { None }
    }

    /// Whether a case that is not vacuous used the clause.
    pub fn exercises(&self, clause: ClauseId) -> bool {
        self.exercised.contains(&clause)
    }

    pub(super) fn tally(&mut self, (outcome, clauses, time): Tried) {
        self.cases += 1;
        self.time += time;
        self.exercised.extend(clauses);
        self.tested += u64::from(matches!(outcome, Outcome::Holds | Outcome::Bounded));
        match outcome {
            Outcome::Holds => {}
            Outcome::Vacuous => self.vacuous += 1,
            Outcome::Bounded | Outcome::Undecided => self.undecided += 1,
            Outcome::Fails(script) => self.end = Some(End::Fails(script)),
            Outcome::IllTyped(error) => self.end = Some(End::IllTyped(error)),
        }
    }
}

impl Standing {
    pub fn name(self) -> &'static str {
        match self {
            Standing::Bounded => "bounded",
            Standing::Refuted => "refuted",
            Standing::Vacuous => "vacuous",
            Standing::Unknown => "unknown",
            Standing::Skipped => "skipped",
        }
    }

    pub fn passes(self) -> bool {
        matches!(self, Standing::Bounded | Standing::Skipped)
    }
}

/// The clauses that the relation's own files give, in the order of those files.
pub fn clauses(definition: &Definition) -> Vec<(ClauseId, &Clause)> {
    let file = |clause: &Clause| {
        definition.sources.iter().position(|source| Arc::ptr_eq(source, clause.span.source()))
    };
    let own = definition.predicates().filter(|(id, _)| !definition.conditions.contains(id));
    let mut clauses: Vec<_> = own
        .flat_map(|(id, predicate)| {
            predicate.clauses.iter().enumerate().map(move |(position, clause)| ((id, position), clause))
        })
        .filter(|(_, clause)| file(clause).is_some())
        .collect();
    clauses.sort_by_key(|(_, clause)| (file(clause), clause.span.bytes().start));
    clauses
}

/// A lemma must not be assumed in its own test.
fn without_citation(definition: &Arc<Definition>, lemma: &Lemma) -> Result<Arc<Definition>, Diagnostic> {
    if definition.citations.iter().all(|citation| citation.lemma != lemma.name.text()) {
        return Ok(Arc::clone(definition));
    }
    let mut copy = load_chain(&definition.sources)?;
    copy.citations.retain(|citation| citation.lemma != lemma.name.text());
    Ok(Arc::new(copy))
}
