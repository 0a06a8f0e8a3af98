//! Reads a file of Hobbit's or pcfeq's as one `equiv` claim.

mod equality;
mod infer;
mod lower;
#[cfg(test)]
mod tests;
mod unify;

use std::path::Path;
use std::sync::Arc;

use super::{Assertion, Claim, ClaimFile, Comparison, Direction, Expectation};
use crate::calculus::{Language, Type, TypeKind};
use crate::syntax::ml::{self, Dialect};
use crate::syntax::{Diagnostic, Source, is_reserved};

pub fn load(source: &Arc<Source>, dialect: Dialect) -> Result<ClaimFile, Diagnostic> {
    let question = ml::parse(source, dialect)?;
    let typing = infer::infer(&question)?;
    let (terms, warnings) = lower::lower(&question, &typing)?;
    let language = match dialect {
        Dialect::Hobbit => Language::ML,
        Dialect::Pcfeq => Language::PCF,
    };
    let comparison = Comparison::new(Vec::new(), terms, Direction::Both, typing.of(question.sides[0]));
    let claim = Claim {
        name: claim_name(source),
        span: question.span(question.sides[0]).to(question.span(question.sides[1])),
        assertion: Assertion::Equiv { language, comparison },
        expectation: Expectation::Unrefuted,
        relation: None,
    };
    Ok(ClaimFile { claims: vec![claim], warnings })
}

/// The file's name without its extension, spelt as a claim file would accept it.
fn claim_name(source: &Source) -> String {
    let stem = Path::new(source.name()).file_stem().unwrap_or_default().to_string_lossy();
    let name = stem.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        unreserved(&name)
    } else {
        format!("file_{name}")
    }
}

/// A name that claim files do not take for a word of their own, so that printed terms are valid input.
fn unreserved(name: &str) -> String {
    if is_reserved(name) { format!("{name}'") } else { name.to_owned() }
}

/// `mu l. Unit + element * l`
fn list_of(element: Type) -> Type {
    Type::new(TypeKind::Mu(Type::sum(Type::unit(), Type::product(element, Type::var(0)))))
}
