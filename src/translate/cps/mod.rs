//! "An Equivalence-Preserving CPS Translation via Multi-Language Semantics" by Ahmed and Blume.

mod backtranslate;
mod convert;
mod normalise;

pub use self::backtranslate::{backtranslate, source_type};
pub use self::convert::convert;
pub use self::normalise::normalise;
