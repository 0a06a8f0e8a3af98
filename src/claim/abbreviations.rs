//! The `type` and `def` statements that are in force at a point of a file.

use std::cell::Cell;
use std::rc::Rc;

use im::OrdMap;

use crate::syntax::ast::{self, Word};

/// Persistent, so that each abbreviation keeps the meaning that its names had where it was written.
#[derive(Clone, Default)]
pub struct Abbreviations {
    pub types: Table<ast::Type>,
    pub defs: Table<ast::Term>,
}

pub type Table<T> = OrdMap<String, Rc<Abbreviation<T>>>;

pub struct Abbreviation<T> {
    pub name: Word,
    pub body: T,
    pub earlier: Abbreviations,
    pub is_used: Cell<bool>,
}

impl Abbreviations {
    pub fn declare<T>(&self, name: Word, body: T) -> Rc<Abbreviation<T>> {
        Rc::new(Abbreviation { name, body, earlier: self.clone(), is_used: Cell::new(false) })
    }

    /// Adds those of an imported file, which hide any of the same name.
    pub fn import(&mut self, other: &Abbreviations) {
        self.types.extend(other.types.iter().map(|(name, ty)| (name.clone(), Rc::clone(ty))));
        self.defs.extend(other.defs.iter().map(|(name, def)| (name.clone(), Rc::clone(def))));
    }
}

/// Each abbreviation holds those before it, so a long file makes a long chain.
impl<T> Drop for Abbreviation<T> {
    fn drop(&mut self) {
        let earlier = std::mem::take(&mut self.earlier);
        crate::calculus::deep(|| drop(earlier));
    }
}
