//! Tests the lemmas of a definition on generated cases.
