//! Recorded verdicts, and how they change.
