//! Checks a witness again, with no search.
