//! The machine's environments.

use std::rc::Rc;

use super::value::Value;
use crate::calculus::{Filling, Kind, Size, Term, Type, Var, deep};

/// The values of the variables in scope, innermost first.
#[derive(Clone, Default)]
pub struct Env<'t>(Option<Rc<Binding<'t>>>);

struct Binding<'t> {
    value: Value<'t>,
    outer: Env<'t>,
    /// As bits, the variables from here on whose values are larger than a variable. The last bit is for all the rest.
    large: u64,
}

impl<'t> Env<'t> {
    #[inline]
    pub fn with(self, value: Value<'t>) -> Env<'t> {
        let large = self.large() << 1 | self.large() & 1 << 63 | u64::from(value.size() > Size(1));
        Env(Some(Rc::new(Binding { value, outer: self, large })))
    }

    #[inline]
    fn large(&self) -> u64 {
        self.0.as_ref().map_or(0, |binding| binding.large)
    }

    #[inline]
    pub fn get(&self, var: Var) -> Option<&Value<'t>> {
        let mut binding = self.0.as_deref()?;
        for _ in 0..var.0 {
            binding = binding.outer.0.as_deref()?;
        }
        Some(&binding.value)
    }

    /// `term`, which stands under `binders` binders of its own, with the environment substituted in.
    pub fn close(&self, term: &Term, binders: u32) -> Term {
        term.replace_free(binders, &mut |var| self.filling(var))
    }

    pub fn close_type(&self, ty: Type) -> Type {
        if ty.is_closed() { ty } else { ty.replace_free(0, &mut |var| self.filling(var)) }
    }

    fn filling(&self, var: Var) -> Filling {
        match self.get(var) {
            Some(Value::Type(ty)) => Filling::Type(*ty),
            Some(value) => Filling::Term(value.term()),
            None => Filling::Var(var),
        }
    }

    /// The size of `close(term, binders)`, without building it.
    #[inline]
    pub fn size_of(&self, term: &Term, binders: u32) -> Size {
        let used = if term.has_free_from(Var(63)) {
            u64::MAX
        } else {
            term.low_variables().checked_shr(binders).unwrap_or(0)
        };
        if used & self.large() == 0 || !term.has_exposed_from(Var(binders)) {
            term.size()
        } else {
            self.size_of_parts(term, binders)
        }
    }

    fn size_of_parts(&self, term: &Term, binders: u32) -> Size {
        match term.kind() {
            Kind::Var(var) => self.get(Var(var.0 - binders)).map_or(Size(1), Value::size),
            kind => {
                let mut size = Size(1);
                let mut add = || kind.each(|part, binds| size += self.size_of(part, binders + binds));
                if term.size() > Size(64) {
                    deep(add)
                } else {
                    add()
                }
                size
            }
        }
    }
}

/// Unlinks the bindings in a loop, since a scope can be as deep as a term.
impl Drop for Binding<'_> {
    fn drop(&mut self) {
        let mut next = self.outer.0.take();
        while let Some(mut binding) =
            next.filter(|binding| Rc::strong_count(binding) == 1).and_then(Rc::into_inner)
        {
            next = binding.outer.0.take();
        }
    }
}
