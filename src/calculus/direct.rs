//! The translations of types between M and C, and between F, C and A.
//!
//! A compiler takes a type variable to itself. A boundary cannot, since the variable belongs to the
//! language above: it suspends the translation until a type is substituted. Section 4 of "Verifying an
//! Open Compiler Using Multi-Language Semantics" (Perconti and Ahmed) has the rules.

use rustc_hash::FxHashMap;

use super::{Closure, Convention, Former, Quantifier, Type, TypeKind, Wrapper, deep};

type Done = FxHashMap<Type, Type>;

impl Convention {
    /// The type of compiled code.
    pub(super) fn compiled(self, ty: Type) -> Type {
        self.convert(ty, false, &mut Done::default())
    }

    /// The type below a boundary, where the one above is `ty`.
    pub(super) fn lowered(self, ty: Type) -> Type {
        self.convert(ty, true, &mut Done::default())
    }

    fn convert(self, ty: Type, suspends: bool, done: &mut Done) -> Type {
        if let Some(&known) = done.get(&ty) {
            return known;
        }
        let converted = match ty.kind() {
            TypeKind::Unary(Wrapper::Lump(own), inside) if own == self || ty.wrapped().is_some() => inside,
            TypeKind::Unary(Wrapper::Neutral, _) => ty,
            _ if ty.is_variable() && suspends => Type::new(TypeKind::Unary(Wrapper::Suspension(self), ty)),
            _ if ty.is_variable() => ty,
            _ => self.represented(self.convert_parts(ty, suspends, done)),
        };
        done.insert(ty, converted);
        converted
    }

    /// A function is one type together with all its `forall`s.
    fn convert_parts(self, ty: Type, suspends: bool, done: &mut Done) -> Type {
        let converted = ty.map(|part| {
            let is_bound = suspends && ty.kind().binds() > 0;
            let part = if is_bound { part.with_variable_in(Wrapper::Lump(self)) } else { part };
            match ty.kind() {
                TypeKind::Quantified(Quantifier::Forall, _) => self.convert_parts(part, suspends, done),
                _ => self.convert(part, suspends, done),
            }
        });
        converted.starred(self == Convention::NaiveClosures)
    }

    /// What stands for a type whose parts have been translated.
    pub fn represented(self, ty: Type) -> Type {
        let is_tuple = matches!(ty.kind(), TypeKind::Binary(Former::Product, _) | TypeKind::Tuple(_));
        match self {
            Convention::Boxes if ty.is_code() || is_tuple => Type::unary(Wrapper::Box, ty),
            _ => self.closure(ty).ty().unwrap_or(ty),
        }
    }

    /// Undoes `represented`, and forgets the sorts.
    pub(super) fn unrepresented(self, ty: Type) -> Type {
        let direct = match self {
            Convention::Boxes => ty.inside(Wrapper::Box),
            _ => Closure::of(ty).map(|closure| closure.function),
        };
        direct.unwrap_or(ty).unstarred()
    }

    /// The closures for a function whose parts have been translated.
    pub fn closure(self, function: Type) -> Closure {
        Closure { function, is_starred: self == Convention::NaiveClosures, is_boxed: false }
    }
}

impl Type {
    /// The talk's `τ⁻`: the type of M that a type of sort ⋄ is the translation of.
    pub(super) fn raised(self) -> Type {
        self.raise(&mut Done::default())
    }

    fn raise(self, done: &mut Done) -> Type {
        const SORTED: Convention = Convention::SortedClosures;
        if let Some(&known) = done.get(&self) {
            return known;
        }
        let raised = match self.kind() {
            TypeKind::Unary(Wrapper::Suspension(SORTED), inside) => inside,
            TypeKind::Unary(Wrapper::Neutral, _) => self,
            _ if self.is_variable() || !self.has_diamond_head() => {
                Type::new(TypeKind::Unary(Wrapper::Lump(SORTED), self))
            }
            _ => SORTED.unrepresented(self).raise_parts(done),
        };
        done.insert(self, raised);
        raised
    }

    fn raise_parts(self, done: &mut Done) -> Type {
        let suspension = Wrapper::Suspension(Convention::SortedClosures);
        self.map(|part| match self.kind() {
            TypeKind::Quantified(Quantifier::Forall, _) => {
                part.with_variable_in(suspension).raise_parts(done)
            }
            kind if kind.binds() > 0 => part.with_variable_in(suspension).raise(done),
            _ => part.raise(done),
        })
    }

    /// Whether it has the sort ⋄ if its variables and its parts have. Those of a closure are the
    /// argument and the result.
    pub(super) fn has_diamond_head(self) -> bool {
        let function = Closure::of(self).map_or(self, |closure| closure.function);
        !(self.is_code() || self.is_starred() || self.inside(Wrapper::Cont).is_some())
            && function == function.unstarred()
    }

    /// Whether a translation has to wait for a substitution.
    pub(super) fn is_variable(self) -> bool {
        use TypeKind::*;
        matches!(
            self.kind(),
            Var(_) | Abstract(_) | Relation(..) | Unary(Wrapper::Suspension(_) | Wrapper::Lump(_), _)
        )
    }

    /// The type with the sort ⋄ for its outermost variable, and for all those of a function.
    fn unstarred(self) -> Type {
        match self.kind() {
            TypeKind::Quantified(Quantifier::Forall, _) => deep(|| self.map(Type::unstarred)).starred(false),
            _ => self.starred(false),
        }
    }
}
