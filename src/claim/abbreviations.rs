//! The `type` and `def` statements that are in force at a point of a file.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use im::OrdMap;

use crate::syntax::ast::{self, TermKind, Word};

/// Persistent, so that each abbreviation keeps the meaning that its names had where it was written.
#[derive(Clone, Default)]
pub struct Abbreviations {
    pub types: Table<ast::Type>,
    pub defs: Table<ast::Term>,
}

pub type Table<T> = OrdMap<Rc<str>, Rc<Abbreviation<T>>>;

pub struct Abbreviation<T> {
    pub name: Word,
    pub body: T,
    pub earlier: Abbreviations,
    pub is_used: Cell<bool>,
    /// What has been found out from the text of a `def`. Definitions can double, so it is found once.
    pub is_value: OnceCell<bool>,
    needs_surroundings: OnceCell<bool>,
}

impl Abbreviations {
    pub fn declare<T>(&self, name: Word, body: T) -> Rc<Abbreviation<T>> {
        Rc::new(Abbreviation {
            name,
            body,
            earlier: self.clone(),
            is_used: Cell::new(false),
            is_value: OnceCell::new(),
            needs_surroundings: OnceCell::new(),
        })
    }

    /// Whether a phrase that could be a type has only numbers and the names of `def`s in it.
    pub fn is_arithmetic(&self, term: &ast::Term) -> bool {
        match &*term.kind {
            TermKind::Name(name) => self.defs.contains_key(name.text()),
            kind => crate::calculus::deep(|| kind.parts().iter().all(|(_, part)| self.is_arithmetic(part))),
        }
    }

    /// Adds those of an imported file, which hide any of the same name.
    pub fn import(&mut self, other: &Abbreviations) {
        self.types.extend(other.types.iter().map(|(name, ty)| (name.clone(), Rc::clone(ty))));
        self.defs.extend(other.defs.iter().map(|(name, def)| (name.clone(), Rc::clone(def))));
    }
}

impl Abbreviation<ast::Term> {
    /// Whether its type may have to come from where it is used: outside any ascription it has a
    /// package, or an operator that fixes its types as soon as it is read.
    pub fn needs_surroundings(&self) -> bool {
        *self.needs_surroundings.get_or_init(|| {
            let mut pending = vec![&self.body];
            while let Some(term) = pending.pop() {
                match &*term.kind {
                    TermKind::Pack(..) | TermKind::Operator(_) => return true,
                    TermKind::Name(name)
                        if let Some(def) = self.earlier.defs.get(name.text())
                            && crate::calculus::deep(|| def.needs_surroundings()) =>
                    {
                        return true;
                    }
                    TermKind::Ascribe(..) => {}
                    kind => pending.extend(kind.parts().into_iter().map(|(_, part)| part)),
                }
            }
            false
        })
    }
}

/// Each abbreviation holds those before it, so a long file makes a long chain.
impl<T> Drop for Abbreviation<T> {
    fn drop(&mut self) {
        let earlier = std::mem::take(&mut self.earlier);
        crate::calculus::deep(|| drop(earlier));
    }
}
