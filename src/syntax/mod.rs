//! What was written: sources, tokens, spanned trees, and errors that point at them.

pub mod ast;
mod claim;
mod definition;
mod diagnostic;
mod effect;
pub mod island;
mod lemma;
mod lexer;
pub mod limits;
mod lookalike;
pub mod ml;
mod parser;
mod source;
mod term;
mod ty;
mod vocabulary;

pub use claim::{ParsedFile, parse_claim_file, parse_phrase};
pub use definition::parse_definition;
pub use diagnostic::{Diagnostic, count, suggestion};
pub use lexer::is_reserved;
pub use source::{Source, Span, decode, one_line};
