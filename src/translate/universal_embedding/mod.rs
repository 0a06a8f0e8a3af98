//! "Fully Abstract Compilation via Universal Embedding" by New, Bowman and Ahmed.
//!
//! These passes nest their operands freely, and leave it to the sugar to name them.

mod backtranslate;
mod closures;
mod embedding;
mod universal;

pub use self::backtranslate::backtranslate;
pub use self::closures::convert;
pub use self::universal::{Primitive, result_type, universal_type};
