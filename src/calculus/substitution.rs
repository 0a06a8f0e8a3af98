//! Substitution for variables, and plugging of contexts. Untouched subterms stay shared.
//!
//! Term variables and type variables share one numbering, so one traversal replaces both.

use rustc_hash::FxHashMap;

use super::{Kind, Name, SymbolId, Term, Type, TypeKind, Var, deep};

/// What stands in for a free variable, as seen from outside the term.
#[derive(Clone)]
pub enum Filling {
    Var(Var),
    Term(Term),
    Type(Type),
}

/// The fillings of the innermost variables, innermost last. The others move in to take their places.
fn innermost(fillings: &[Filling]) -> impl FnMut(Var) -> Filling {
    |Var(index)| match fillings.iter().rev().nth(index as usize) {
        Some(filling) => filling.clone(),
        None => Filling::Var(Var(index - fillings.len() as u32)),
    }
}

/// The variable for `id`, if binders for `ids` stand `under` binders further out.
fn binder_of(id: SymbolId, ids: &[SymbolId], under: u32) -> Option<u32> {
    ids.iter().rev().position(|&own| own == id).map(|index| index as u32 + under)
}

impl Term {
    /// Substitutes `value` for the innermost free variable.
    pub fn substitute(&self, value: &Term) -> Term {
        self.open(&[Filling::Term(value.clone())])
    }

    /// Substitutes for the innermost free variables, of which the last is the innermost.
    pub fn open(&self, fillings: &[Filling]) -> Term {
        self.replace_free(0, &mut innermost(fillings))
    }

    /// Undoes `open`: turns these symbols and abstract types into the innermost free variables.
    /// Variables that are free already keep their numbers.
    pub fn capture(&self, ids: &[SymbolId]) -> Term {
        self.capture_under(0, ids)
    }

    fn capture_under(&self, under: u32, ids: &[SymbolId]) -> Term {
        if ids.iter().all(|&id| id >= self.next_symbol()) {
            return self.clone();
        }
        if let Kind::Symbol(symbol) = self.kind() {
            return binder_of(symbol.id, ids, under).map_or_else(|| self.clone(), Term::var);
        }
        let part = |part: &Term, binds| part.capture_under(under + binds, ids);
        deep(|| Term::new(self.kind().map(part, |ty| ty.capture_under(under, ids))))
    }

    /// The term as seen from under `binders` more binders.
    pub fn shift(&self, binders: u32) -> Term {
        if binders == 0 {
            return self.clone();
        }
        self.replace_free(0, &mut |var| Filling::Var(var + Var(binders)))
    }

    /// The body of a function with `argument` substituted in.
    pub fn beta(&self, argument: &Term) -> Option<Term> {
        match self.specialised()?.kind() {
            Kind::Lambda(_, _, body) => Some(body.substitute(argument)),
            _ => None,
        }
    }

    /// The body of a type abstraction with `argument` substituted in.
    pub fn instance(&self, argument: Type) -> Option<Term> {
        match self.specialised()?.kind() {
            Kind::TypeLambda(_, body) => Some(body.open(&[Filling::Type(argument)])),
            _ => None,
        }
    }

    /// Carries out the type applications around a value, which take no step of their own.
    pub fn specialised(&self) -> Option<Term> {
        match self.kind() {
            Kind::Instantiate(argument, function) => deep(|| function.instance(*argument)),
            _ => Some(self.clone()),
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

    /// The way from a context down to its hole: each construct, and the position that leads on.
    pub fn way_to_hole(&self) -> impl Iterator<Item = (&Term, Option<usize>)> {
        let step = |term: &Term| term.kind().parts().position(Term::has_hole);
        std::iter::successors(Some((self, step(self))), move |&(term, position)| {
            term.kind().parts().nth(position?).map(|part| (part, step(part)))
        })
    }

    /// The names that are bound around the hole, innermost last.
    pub fn binders_around_hole(&self) -> Vec<Name> {
        self.way_to_hole()
            .filter_map(|(term, position)| Some(term.kind().binders(position?)))
            .flatten()
            .copied()
            .collect()
    }

    /// The annotation of the hole.
    pub fn hole_type(&self) -> Option<Type> {
        if let Kind::Hole(ty) = self.way_to_hole().last()?.0.kind() { Some(*ty) } else { None }
    }

    pub fn holes(&self) -> u64 {
        match self.kind() {
            Kind::Hole(_) => 1,
            kind if self.has_hole() => deep(|| kind.parts().map(Term::holes).sum()),
            _ => 0,
        }
    }

    /// How many times the free term variable occurs.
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
    /// numbered outside them.
    pub fn replace_free(&self, binders: u32, by: &mut dyn FnMut(Var) -> Filling) -> Term {
        match self.kind() {
            _ if !self.has_free_from(Var(binders)) => self.clone(),
            Kind::Var(var) => match by(Var(var.0 - binders)) {
                Filling::Var(outer) => Term::var(outer.0.saturating_add(binders)),
                Filling::Term(term) => term.shift(binders),
                // Only an ill-typed term uses a type as a term, and it stays ill-typed.
                Filling::Type(_) => self.clone(),
            },
            kind => deep(|| {
                let typed = kind.map(|part, _| part, |ty| ty.replace_free(binders, by));
                Term::new(typed.map(|part, binds| part.replace_free(binders + binds, by), |ty| *ty))
            }),
        }
    }
}

impl Type {
    /// Substitutes `argument` for the innermost free variable.
    pub fn substitute(self, argument: Type) -> Type {
        self.replace_free(0, &mut innermost(&[Filling::Type(argument)]))
    }

    /// The type as seen from under `binders` more binders.
    pub fn shift(self, binders: u32) -> Type {
        self.replace_free(0, &mut |var| Filling::Var(var + Var(binders)))
    }

    /// Turns the abstract type into the innermost free variable, ready for a quantifier.
    pub fn capture(self, id: SymbolId) -> Type {
        self.capture_under(0, &[id])
    }

    fn capture_under(self, under: u32, ids: &[SymbolId]) -> Type {
        self.rewrite(under, &mut |ty, under| match ty.kind() {
            _ if ids.iter().all(|&id| id >= ty.next_symbol()) => Some(ty),
            TypeKind::Abstract(id) => binder_of(id, ids, under).map(Type::var),
            _ => None,
        })
    }

    pub fn uses(self, var: Var) -> bool {
        let mut is_used = false;
        self.replace_free(0, &mut |found| {
            is_used |= found == var;
            Filling::Var(found)
        });
        is_used
    }

    /// As for terms.
    pub fn replace_free(self, binders: u32, by: &mut dyn FnMut(Var) -> Filling) -> Type {
        self.rewrite(binders, &mut |ty, binders| match ty.kind() {
            _ if ty.free() <= binders => Some(ty),
            TypeKind::Var(var) => Some(match by(Var(var.0 - binders)) {
                Filling::Var(outer) => Type::var(outer.0.saturating_add(binders)),
                Filling::Type(argument) => argument.shift(binders),
                Filling::Term(_) => ty,
            }),
            _ => None,
        })
    }

    /// Replaces the outermost parts for which `by` has a type. It is told how many binders are around
    /// each, counting from `binders`. A large part that is shared is visited once.
    pub fn rewrite(self, binders: u32, by: &mut dyn FnMut(Type, u32) -> Option<Type>) -> Type {
        self.rewrite_shared(binders, by, &mut FxHashMap::default())
    }

    fn rewrite_shared(
        self,
        binders: u32,
        by: &mut dyn FnMut(Type, u32) -> Option<Type>,
        done: &mut FxHashMap<(Type, u32), Type>,
    ) -> Type {
        if let Some(known) = by(self, binders).or_else(|| done.get(&(self, binders)).copied()) {
            return known;
        }
        let rewritten = self.map(|part| part.rewrite_shared(binders + self.kind().binds(), by, done));
        done.extend((self.nodes() > 32).then_some(((self, binders), rewritten)));
        rewritten
    }
}
