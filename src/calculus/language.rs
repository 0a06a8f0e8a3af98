//! The table of languages. A language is the constructs it admits and the few rules that differ.

use std::fmt;

use rustc_hash::FxHashSet;

use super::{Kind, Term, Type, TypeKind, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Language {
    name: &'static str,
    recursion: Recursion,
}

/// Where a language gets recursion from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Recursion {
    /// The `fix` operator. There are no recursive types.
    Fix,
    /// Recursive types, entered by `fold` and left by `unfold`.
    Iso,
    /// Recursive types that are equal to their unrollings.
    Equi,
}

impl Language {
    pub const FIX: Language = Language { name: "fix", recursion: Recursion::Fix };
    pub const ISO: Language = Language { name: "iso", recursion: Recursion::Iso };
    pub const EQUI: Language = Language { name: "equi", recursion: Recursion::Equi };
    pub const ALL: [Language; 3] = [Language::FIX, Language::ISO, Language::EQUI];

    pub fn named(name: &str) -> Option<Language> {
        Language::ALL.into_iter().find(|language| language.name == name)
    }

    pub fn name(self) -> &'static str {
        self.name
    }

    pub fn recursion(self) -> Recursion {
        self.recursion
    }

    pub fn admits<T, Y>(self, construct: &Kind<T, Y>) -> bool {
        match construct {
            Kind::Fix(..) => self.recursion == Recursion::Fix,
            Kind::Fold(..) | Kind::Unfold(_) => self.recursion == Recursion::Iso,
            _ => true,
        }
    }

    /// Whether the term, well typed or not, is made of this language's constructs.
    pub fn admits_all_of(self, term: &Term) -> bool {
        let (mut pending, mut seen) = (vec![term], FxHashSet::default());
        while let Some(term) = pending.pop() {
            if !self.admits(term.kind()) {
                return false;
            }
            pending.extend(term.kind().parts().filter(|part| seen.insert(part.address())));
        }
        true
    }

    pub fn admits_type(self, ty: Type) -> bool {
        ty.is_closed() && !ty.has_emul() && !(ty.has_mu() && self.recursion == Recursion::Fix)
    }

    pub fn equal_types(self, left: Type, right: Type) -> bool {
        left == right || (self.recursion == Recursion::Equi && left.unrolls_like(right))
    }

    /// The type as typing rules see it: `equi` looks through leading `mu`s.
    pub fn expose(self, ty: Type) -> Type {
        if self.recursion == Recursion::Equi { ty.head() } else { ty }
    }

    /// The closed term of type `ty` that reduces back to itself.
    pub fn omega(self, ty: Type) -> Term {
        let identity = Term::lambda("f", Type::arrow(Type::unit(), ty), Term::var(0));
        self.fixed_point(&identity, [Type::unit(), ty]).apply(Term::unit())
    }

    /// The fixed point of the value `functional`, a function from `argument` to `result`.
    ///
    /// With recursive types this is the call-by-value Z combinator, `unfold H H`, where
    /// `H = fold (\x. functional (\y. unfold x x y))`.
    pub fn fixed_point(self, functional: &Term, [argument, result]: [Type; 2]) -> Term {
        let function = Type::arrow(argument, result);
        if self.recursion == Recursion::Fix {
            return Term::new(Kind::Fix(function, functional.clone()));
        }
        let own = Type::new(TypeKind::Mu(Type::arrow(Type::new(TypeKind::Var(Var(0))), function)));
        let iso = self.recursion == Recursion::Iso;
        let self_apply = |x: Term| if iso { x.clone().unfold().apply(x) } else { x.clone().apply(x) };
        let delayed = Term::lambda("y", argument, self_apply(Term::var(1)).apply(Term::var(0)));
        let half = Term::lambda("x", own, functional.shift(1).apply(delayed));
        self_apply(if iso { half.fold(own) } else { half })
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}
