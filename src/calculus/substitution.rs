//! Substitution for variables, and plugging of contexts. Untouched subterms stay shared.

use super::{Kind, Term, Var, deep};

impl Term {
    /// Substitutes `value` for the innermost free variable.
    pub fn substitute(&self, value: &Term) -> Term {
        self.replace_free(0, &mut |var, binders| match var.0.checked_sub(1) {
            None => value.shift(binders),
            Some(outer) => Term::var(outer + binders),
        })
    }

    /// The term as seen from under `binders` more binders.
    pub fn shift(&self, binders: u32) -> Term {
        if binders == 0 {
            return self.clone();
        }
        self.replace_free(0, &mut |var, under| Term::var(var.0 + binders + under))
    }

    /// The body of a lambda with `argument` substituted in.
    pub fn beta(&self, argument: &Term) -> Option<Term> {
        match self.kind() {
            Kind::Lambda(_, _, body) => Some(body.substitute(argument)),
            _ => None,
        }
    }

    /// Fills the hole. As in any program context, its binders capture the free variables of `term`.
    pub fn plug(&self, term: &Term) -> Term {
        match self.kind() {
            Kind::Hole(_) => term.clone(),
            _ if self.has_hole() => self.map(|part, _| part.plug(term)),
            _ => self.clone(),
        }
    }

    pub fn holes(&self) -> u64 {
        match self.kind() {
            Kind::Hole(_) => 1,
            kind if self.has_hole() => deep(|| kind.parts().map(Term::holes).sum()),
            _ => 0,
        }
    }

    /// How many times the free variable occurs.
    pub fn occurrences(&self, var: Var) -> u64 {
        match self.kind() {
            Kind::Var(found) => u64::from(*found == var),
            kind if self.has_free_from(var) => {
                let mut count = 0;
                deep(|| kind.each(|part, binds| count += part.occurrences(var + Var(binds))));
                count
            }
            _ => 0,
        }
    }

    /// Replaces each variable that is free under `binders` binders. `by` is given the variable as
    /// numbered outside them, and the number of binders around its occurrence.
    pub(super) fn replace_free(&self, binders: u32, by: &mut impl FnMut(Var, u32) -> Term) -> Term {
        match self.kind() {
            _ if !self.has_free_from(Var(binders)) => self.clone(),
            Kind::Var(var) => by(Var(var.0 - binders), binders),
            _ => self.map(|part, binds| part.replace_free(binders + binds, by)),
        }
    }
}
