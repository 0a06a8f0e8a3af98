//! Turns the judgements of a lemma into assertions, given values for its variables.

use std::sync::Arc;

use super::Scope;
use super::elaborate::{Cache, Elaborator};
use crate::calculus::{Name, Precision, Side, Term, Type};
use crate::relation::Definition;
use crate::syntax::ast::Word;

/// What the variables of a lemma stand for, in the order in which it binds them.
#[derive(Clone, Debug)]
pub struct Bindings {
    /// What `OP` stands for: the side that is observed.
    pub direction: Side,
    pub values: Vec<(Word, Binding)>,
}

#[derive(Clone, Debug)]
pub enum Binding {
    Number(u64),
    Precision(Precision),
    Type(Type),
    Environment(Vec<(Name, Type)>),
    Code(Code),
}

/// A term or a context.
#[derive(Clone, Debug)]
pub struct Code {
    pub term: Term,
    /// Its free variables, innermost last. They are captured by name wherever it stands.
    pub scope: Vec<(Name, Type)>,
    pub ty: Type,
}

impl Bindings {
    pub fn get(&self, name: &Word) -> Option<&Binding> {
        let text = name.text();
        self.values.iter().rfind(|(bound, _)| bound.text() == text).map(|(_, value)| value)
    }
}

/// Elaborates under one relation, and keeps the translations that it has made.
pub struct Instantiator {
    scope: Scope,
    cache: Cache,
}

impl Instantiator {
    pub fn new(relation: &Arc<Definition>) -> Instantiator {
        let scope = Scope { relation: Some(Arc::clone(relation)), ..Scope::default() };
        Instantiator { scope, cache: Cache::default() }
    }

    pub fn under<'a>(&'a mut self, bindings: &'a Bindings) -> Elaborator<'a> {
        Elaborator::new(&self.scope, &mut self.cache).in_lemma(bindings)
    }
}
