//! The pages of `logrel check --report`.
