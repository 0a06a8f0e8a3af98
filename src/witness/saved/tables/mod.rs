//! The tables of types and terms. A row refers to earlier rows only, so neither table has a cycle.

mod read;
mod write;

pub use self::read::{Tables, language, modest, name};
pub use self::write::Rows;
