//! Progress on standard error, for long runs.
