//! How a language spells what the opponent does: functions, calls, cells and tests.
//!
//! Variables in hand are symbols, as in `calculus::scope`. Operands may be nested here, since a
//! finished context is desugared.

use crate::calculus::{
    Features, Former, Integer, Kind, Language, Name, Operator, Quantifier, Supply, Symbol, Term, Type,
    TypeKind, Wrapper,
};

#[derive(Clone, Copy)]
pub struct Idiom {
    language: Language,
}

/// The type of a function, once it has been given its type arguments.
pub struct Signature {
    pub types: Vec<Type>,
    pub argument: Type,
    pub result: Type,
}

impl Idiom {
    pub fn new(language: Language) -> Idiom {
        Idiom { language }
    }

    pub fn language(self) -> Language {
        self.language
    }

    pub fn is_function(self, ty: Type) -> bool {
        matches!(ty.kind(), TypeKind::Binary(Former::Arrow, _) | TypeKind::Quantified(Quantifier::Forall, _))
    }

    pub fn function_type(self, argument: Type, result: Type) -> Type {
        Type::arrow(argument, result)
    }

    pub fn signature(self, mut ty: Type, mut argument: impl FnMut() -> Type) -> Option<Signature> {
        let mut types = Vec::new();
        while let TypeKind::Quantified(Quantifier::Forall, body) = ty.kind() {
            types.push(argument());
            ty = body.substitute(*types.last()?);
        }
        ty.built_by(Former::Arrow).map(|[argument, result]| Signature { types, argument, result })
    }

    /// A call of a function of type `ty`, with `Int` for each type argument.
    pub fn call(self, function: Term, ty: Type, argument: Term) -> Option<Term> {
        let types = self.signature(ty, Type::int)?.types;
        Some(types.into_iter().fold(function, Term::instantiate).apply(argument))
    }

    /// The function of type `ty` with these abstract types and this symbol as its parameters.
    pub fn function(self, _ty: Type, types: &[Type], parameter: Symbol, body: &Term) -> Term {
        let name = if body.mentions(parameter.id) { self.name_for(parameter.ty) } else { Name::BLANK };
        let code = Term::new(Kind::Lambda(name, parameter.ty, body.capture(&[parameter.id])));
        let generalised = |code: Term, id| Term::new(Kind::TypeLambda(Name::fixed("a"), code.capture(&[id])));
        types.iter().filter_map(|ty| ty.kind().symbol()).rfold(code, generalised)
    }

    /// A function or a continuation at which a run comes to rest.
    pub fn unknown(self, entry: Symbol) -> Option<Term> {
        let Some(ty) = entry.ty.inside(Wrapper::Cont) else { return Supply::default().forms(entry).pop() };
        let code = Supply::default().forms(Symbol { ty: Type::arrow(ty, Type::unit()), ..entry }).pop()?;
        Some(Term::new(Kind::Continuation(code)))
    }

    pub fn cell_type(self, content: Type) -> Type {
        Type::unary(Wrapper::Ref, content)
    }

    pub fn allocate(self, content: Type, value: Term) -> Term {
        Term::new(Kind::Allocate(content, value))
    }

    pub fn read(self, cell: Symbol) -> Term {
        Term::new(Kind::Read(Term::symbol(cell)))
    }

    pub fn write(self, cell: Symbol, value: Term) -> Term {
        Term::new(Kind::Write([Term::symbol(cell), value]))
    }

    pub fn omega(self, ty: Type) -> Term {
        self.language.omega(ty)
    }

    /// `first; rest`, where `first` has the type `ty`.
    pub fn sequence(self, first: Term, ty: Type, rest: Term) -> Term {
        Term::new(match self.language.has(Features::SEQUENCE) && ty == Type::unit() {
            true => Kind::Seq(first, rest),
            false => Kind::Let(Name::BLANK, first, rest),
        })
    }

    pub fn if_equal(self, subject: Term, number: &Integer, yes: Term, no: Term) -> Term {
        let against = |operator: Operator, number| operator.term(subject.clone(), Term::int(number));
        Term::new(match self.language.has(Features::ARITHMETIC) {
            true => Kind::If(against(Operator::Equal, number.clone()), yes, no),
            false if number.is_zero() => Kind::IfZero(subject, yes, no),
            false if number.is_negative() => Kind::IfZero(against(Operator::Add, -number), yes, no),
            false => Kind::IfZero(against(Operator::Subtract, number.clone()), yes, no),
        })
    }

    /// Branches on a test that ends in one of the two values that it is given.
    pub fn if_passes(self, test: impl FnOnce(Term, Term) -> Term, yes: Term, no: Term) -> Term {
        Term::new(match self.language.has(Features::ARITHMETIC) {
            true => Kind::If(test(Term::bool(true), Term::bool(false)), yes, no),
            false => Kind::IfZero(test(Term::int(0), Term::int(1)), yes, no),
        })
    }

    pub fn name_for(self, ty: Type) -> Name {
        Name::fixed(match ty.kind() {
            _ if self.is_function(ty) => "f",
            TypeKind::Int => "n",
            TypeKind::Bool => "b",
            TypeKind::Unary(Wrapper::Ref, _) => "r",
            TypeKind::Unary(Wrapper::Cont, _) => "k",
            _ => "x",
        })
    }
}
