//! The opponent's functions and calls. Where code is closed, it builds its closures by hand.

use super::idiom::Idiom;
use crate::calculus::{
    Closure, Features, Former, Kind, Name, Quantifier, Side, Supply, Symbol, SymbolId, Term, Type, TypeKind,
    Wrapper,
};

/// The type of a function, once it has been given its type arguments.
pub struct Signature {
    pub types: Vec<Type>,
    pub argument: Type,
    pub result: Type,
}

impl Idiom {
    /// All that can be done with a closure is to call it, so it counts as a function.
    fn closure(self, ty: Type) -> Option<Closure> {
        self.dialect.has(Features::CLOSED_CODE).then(|| Closure::of(ty))?
    }

    fn plain(self, ty: Type) -> Type {
        self.closure(ty).map_or(ty, |closure| closure.function)
    }

    pub fn is_function(self, ty: Type) -> bool {
        self.plain(ty).is_code()
    }

    /// The type of a function from `Unit` that may have anything of the opponent's in its scope.
    pub fn thunk_type(self, result: Type) -> Type {
        let function = Type::arrow(Type::unit(), result);
        let closure =
            Closure { function, is_starred: self.is_starred, is_boxed: self.dialect.has(Features::BOXES) };
        closure.ty().filter(|_| self.dialect.has(Features::CLOSED_CODE)).unwrap_or(function)
    }

    pub fn signature(self, ty: Type, mut argument: impl FnMut() -> Type) -> Option<Signature> {
        let (mut ty, mut types) = (self.plain(ty), Vec::new());
        while let TypeKind::Quantified(Quantifier::Forall, body) = ty.kind() {
            types.push(argument());
            ty = body.substitute(*types.last()?);
        }
        ty.built_by(Former::Arrow).map(|[argument, result]| Signature { types, argument, result })
    }

    /// A call of a function of type `ty`, with `Int` for each type argument.
    pub fn call(self, function: Term, ty: Type, argument: Term) -> Option<Term> {
        let types = self.signature(ty, Type::int)?.types;
        match self.closure(ty) {
            Some(closure) => closure.call(function, &types, &argument),
            None => Some(types.into_iter().fold(function, Term::instantiate).apply(argument)),
        }
    }

    /// The function of type `ty` that has these abstract types and this symbol as its parameters.
    pub fn function(self, ty: Type, types: &[Type], parameter: Symbol, body: &Term) -> Option<Term> {
        let Some(closure) = self.closure(ty) else { return self.code(ty, types, parameter, body) };
        let captured = Vec::from_iter(body.symbols().into_iter().filter(|symbol| symbol.id != parameter.id));
        self.enclosing(closure, &captured, types, parameter, body)
    }

    /// A function or a continuation at which a run comes to rest.
    pub fn unknown(self, entry: Symbol) -> Option<Term> {
        let plain = |ty| Supply::default().forms(Symbol { ty, ..entry }).pop();
        if let Some(ty) = entry.ty.inside(Wrapper::Cont) {
            return Some(Term::new(Kind::Continuation(plain(Type::arrow(ty, Type::unit()))?)));
        }
        let Some(closure) = self.closure(entry.ty) else { return plain(entry.ty) };
        let function = plain(closure.function)?;
        let mut supply = Supply::avoiding([&function]);
        let Signature { types, argument, .. } = self.signature(entry.ty, || supply.abstract_type())?;
        let parameter = supply.fresh(argument, self.language);
        let body = types.iter().copied().fold(function, Term::instantiate).beta(&Term::symbol(parameter))?;
        self.enclosing(closure, &[], &types, parameter, &body)
    }

    fn enclosing(
        self,
        closure: Closure,
        captured: &[Symbol],
        types: &[Type],
        parameter: Symbol,
        body: &Term,
    ) -> Option<Term> {
        let (environment, hidden) = match captured {
            [only] => (Term::symbol(*only), only.ty),
            _ => (
                Term::tuple(captured.iter().copied().map(Term::symbol).collect()),
                Type::tuple(&Vec::from_iter(captured.iter().map(|symbol| symbol.ty))),
            ),
        };
        let code = closure.code(hidden)?;
        let mut arguments = types.iter().copied();
        let ty = self.signature(code, || arguments.next().unwrap_or(hidden))?.argument;
        let id = body.next_symbol().max(ty.next_symbol()).max(parameter.id + SymbolId(1));
        let both = Symbol { id, ty, language: self.language };
        let part = |side| {
            if closure.is_boxed { Term::symbol(both).unbox() } else { Term::symbol(both) }.project(side)
        };
        let mut body = body.clone();
        if body.mentions(parameter.id) {
            body = self.binding(parameter, part(Side::Right), &body);
        }
        for (index, &symbol) in captured.iter().enumerate().rev() {
            let found = if captured.len() == 1 {
                part(Side::Left)
            } else {
                part(Side::Left).field(index, captured.len())
            };
            body = self.binding(symbol, found, &body);
        }
        closure.pack(self.code(code, types, both, &body)?, environment, hidden)
    }

    /// Closed code takes the abstract types that it mentions as parameters too, and is given them at once.
    fn code(self, mut ty: Type, types: &[Type], parameter: Symbol, body: &Term) -> Option<Term> {
        let mut binders = Vec::new();
        for &own in types {
            binders.push((own, ty.is_starred()));
            ty = ty.instance(Quantifier::Forall, own)?;
        }
        let generalised = |code: Term, (own, is_starred): (Type, bool)| {
            let name = Name::fixed("a").starred(is_starred);
            Some(Term::new(Kind::TypeLambda(name, code.capture(&[own.kind().symbol()?]))))
        };
        let name = if body.mentions(parameter.id) { self.name_for(parameter.ty) } else { Name::BLANK };
        let code = Term::new(Kind::Lambda(name, parameter.ty, body.capture(&[parameter.id])));
        let code = binders.into_iter().try_rfold(code, generalised)?;
        let mut outer = Vec::new();
        if self.dialect.has(Features::CLOSED_CODE) {
            code.map_symbolic_types(&mut |ty| {
                outer.extend(
                    super::position::abstracts(ty).into_iter().map(|id| Type::new(TypeKind::Abstract(id))),
                );
                ty
            });
            outer.sort_by_key(|ty| ty.kind().symbol());
            outer.dedup();
        }
        let code = outer.iter().map(|&own| (own, self.is_starred)).try_rfold(code, generalised)?;
        Some(outer.into_iter().fold(code, Term::instantiate))
    }
}
