//! Recorded verdicts, and how they change.

mod format;
mod observe;

use std::collections::BTreeMap;
use std::fmt;

use rustc_hash::FxHashMap;

pub use self::observe::{clauses, label, least_world};
use crate::calculus::World;
use crate::logic::Verdict;

/// What is known of the claims of one file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Snapshot {
    pub records: Vec<Record>,
    /// The clauses in force in each relation that the claims use, each on one line. They are not
    /// under test: they are kept to say what was edited when a verdict changes.
    pub relations: BTreeMap<String, Vec<String>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    pub name: String,
    /// A digest of the claim's own text.
    pub digest: String,
    pub finding: Finding,
    /// The heads of the clauses that a refutation goes through, outermost first.
    pub through: Vec<String>,
}

/// The part of a record that is under test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Finding {
    pub verdict: Verdict,
    /// The least index found to refute the claim, if it is refuted and has indices.
    pub least_index: Option<World>,
}

#[derive(Clone, Copy, Debug)]
pub enum Change<'s> {
    Same(&'s Record),
    New(&'s Record),
    Removed(&'s Record),
    Changed { old: &'s Record, new: &'s Record },
}

impl Snapshot {
    /// What has become of each claim: this snapshot's in order, and then those that only `old` has.
    pub fn since<'s>(&'s self, old: &'s Snapshot) -> Vec<Change<'s>> {
        let mut unmatched: FxHashMap<&str, &Record> =
            old.records.iter().map(|record| (record.name.as_str(), record)).collect();
        let change = |new: &'s Record| match unmatched.remove(new.name.as_str()) {
            None => Change::New(new),
            Some(old) if old.finding == new.finding => Change::Same(new),
            Some(old) => Change::Changed { old, new },
        };
        let mut changes: Vec<Change> = self.records.iter().map(change).collect();
        let removed = old.records.iter().filter(|record| unmatched.contains_key(record.name.as_str()));
        changes.extend(removed.map(Change::Removed));
        changes
    }

    /// The clauses that `other` lacks, with their relations' names, in the relations that both use.
    pub fn clauses_not_in<'s>(&'s self, other: &Snapshot) -> Vec<(&'s str, &'s str)> {
        let mut own = Vec::new();
        for (name, clauses) in &self.relations {
            let Some(theirs) = other.relations.get(name) else { continue };
            let lacking = clauses.iter().filter(|clause| !theirs.contains(clause));
            own.extend(lacking.map(|clause| (name.as_str(), clause.as_str())));
        }
        own
    }
}

impl<'s> Change<'s> {
    /// The latest record of the claim.
    pub fn record(self) -> &'s Record {
        let (Change::Same(record)
        | Change::New(record)
        | Change::Removed(record)
        | Change::Changed { new: record, .. }) = self;
        record
    }

    pub fn kind(self) -> &'static str {
        match self {
            Change::Same(_) => "unchanged",
            Change::New(_) => "new",
            Change::Removed(_) => "removed",
            Change::Changed { .. } => "changed",
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.verdict)?;
        self.least_index.map_or(Ok(()), |index| write!(f, " from index {index}"))
    }
}
