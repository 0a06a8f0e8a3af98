//! Witnesses for people to read.
