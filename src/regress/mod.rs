//! Regression tests for relation definitions: their lemmas, their differences, their mutants, and
//! snapshots of their verdicts.

pub mod diff;
pub mod lemmas;
pub mod mutate;
pub mod snapshot;
