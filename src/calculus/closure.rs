//! The types of closures: packages of closed code and its environment.

use super::{Filling, Former, Kind, Name, Quantifier, Side, Term, Type, TypeKind, Var, Wrapper};

/// `exists e. (forall a. e * A -> B) * e`, with any number of `forall`s.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Closure {
    /// The function that it stands for: `forall a. A -> B`.
    pub function: Type,
    /// Whether the environment has the sort ⋆.
    pub is_starred: bool,
    /// Whether the code and both pairs are in boxes, as in A.
    pub is_boxed: bool,
}

impl Closure {
    pub fn of(ty: Type) -> Option<Closure> {
        let inside = ty.instance(Quantifier::Exists, Type::unit())?;
        let content = |ty: Type| ty.inside(Wrapper::Box).unwrap_or(ty);
        let code = content(content(inside).built_by(Former::Product)?[Side::Left]);
        let function =
            code.with_argument(|pair, _| Some(content(pair).built_by(Former::Product)?[Side::Right]))?;
        let closure = Closure { function, is_starred: ty.is_starred(), is_boxed: content(inside) != inside };
        (closure.ty() == Some(ty)).then_some(closure)
    }

    /// `None` if `function` is not the type of a function.
    pub fn ty(self) -> Option<Type> {
        let code = Closure { function: self.function.shift(1), ..self }.code(Type::var(0))?;
        let inside = self.boxed(Type::product(self.boxed(code), Type::var(0)));
        Some(Type::sorted(Quantifier::Exists, self.is_starred, inside))
    }

    /// The type of the code for an environment, without the box that it may be in.
    pub fn code(self, environment: Type) -> Option<Type> {
        let pair = |argument, under| Some(self.boxed(Type::product(environment.shift(under), argument)));
        self.function.with_argument(pair)
    }

    /// The closure of `code` and a value of the type `hidden`.
    pub fn pack(self, code: Term, environment: Term, hidden: Type) -> Option<Term> {
        let (whole, own) = (self.ty()?, self.boxed(self.code(hidden)?));
        let pair = Term::pair(self.put(code, own), environment);
        Some(self.put(pair, whole.instance(Quantifier::Exists, hidden)?).pack(hidden, whole))
    }

    /// The call of `closure`. The argument is evaluated after it. `None` if `types` are too few or too many.
    pub fn call(self, closure: Term, types: &[Type], argument: &Term) -> Option<Term> {
        let content = |term: Term| if self.is_boxed { term.unbox() } else { term };
        let part = |side| content(Term::var(0)).project(side);
        let instance =
            types.iter().try_fold(self.function, |ty, &own| ty.instance(Quantifier::Forall, own))?;
        let taken = Type::product(Type::var(1), instance.built_by(Former::Arrow)?[Side::Left].shift(2));
        let code = types.iter().fold(content(part(Side::Left)), |code, ty| code.instantiate(ty.shift(2)));
        let pair = self.put(Term::pair(part(Side::Right), argument.shift(2)), self.boxed(taken));
        Some(Term::new(Kind::Unpack(["e", "z"].map(Name::fixed), closure, code.apply(pair))))
    }

    fn boxed(self, ty: Type) -> Type {
        if self.is_boxed { Type::unary(Wrapper::Box, ty) } else { ty }
    }

    fn put(self, term: Term, ty: Type) -> Term {
        if self.is_boxed { term.fold(ty) } else { term }
    }
}

impl Type {
    /// Whether it is the type of a function, polymorphic or not.
    pub fn is_code(self) -> bool {
        matches!(
            self.kind(),
            TypeKind::Binary(Former::Arrow, _) | TypeKind::Quantified(Quantifier::Forall, _)
        )
    }

    /// The type of a function with its argument changed. `change` is told how many `forall`s are around it.
    fn with_argument(self, change: impl FnOnce(Type, u32) -> Option<Type>) -> Option<Type> {
        let (mut quantifiers, mut body) = (Vec::new(), self);
        while let TypeKind::Quantified(Quantifier::Forall, inner) = body.kind() {
            quantifiers.push(std::mem::replace(&mut body, inner));
        }
        let [argument, result] = body.built_by(Former::Arrow)?;
        let arrow = Type::arrow(change(argument, quantifiers.len() as u32)?, result);
        Some(quantifiers.into_iter().rfold(arrow, |body, quantifier| quantifier.map(|_| body)))
    }

    /// The body of a binder, with `wrapper` around each use of its variable.
    pub(super) fn with_variable_in(self, wrapper: Wrapper) -> Type {
        let wrapped = Type::new(TypeKind::Unary(wrapper, Type::var(0)));
        self.replace_free(0, &mut |var| {
            if var == Var(0) { Filling::Type(wrapped) } else { Filling::Var(var) }
        })
    }
}
