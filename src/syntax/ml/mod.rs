//! The ML dialects of two other equivalence checkers, Hobbit and pcfeq. See `docs/peers.md`.

mod ast;
mod lexer;
mod parser;

use std::path::Path;

pub use self::ast::{Binder, Connective, Expr, ExprId, Function, Infix, Prefix, Question, TypeExpr};
pub use self::parser::parse;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Hobbit,
    /// Hobbit's without cells, lists and hints.
    Pcfeq,
}

impl Dialect {
    /// The dialect that a file's extension stands for.
    pub fn of(path: &Path) -> Option<Dialect> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "bils" => Some(Dialect::Hobbit),
            "pbl" | "pbil" => Some(Dialect::Pcfeq),
            _ => None,
        }
    }
}
