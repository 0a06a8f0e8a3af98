//! The constructs of the calculus, and the ways to walk over one.

use std::convert::Infallible;

use super::{Boundary, Cell, Features, Integer, Name, Operator, Polynomial, Side, Symbol, Term, Type, Var};

/// The constructs of the calculus, over any representation of subterms and types.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind<T = Term, Y = Type> {
    Var(Var),
    Unit,
    Bool(bool),
    Lambda(Name, Y, T),
    App(T, T),
    Pair([T; 2]),
    Project(Side, T),
    /// `inl` or `inr`, with the type of the whole sum.
    Inject(Side, Y, T),
    Case(T, [Arm<T>; 2]),
    If(T, T, T),
    Seq(T, T),
    /// `fix`, with the type of the function that it defines.
    Fix(Y, T),
    /// Also makes a box, or a lump.
    Fold(Y, T),
    Unfold(T),
    Hole(Y),
    /// A closed value that is not known yet.
    Symbol(Symbol),
    /// The body of an unknown function, with this argument substituted in. The type arguments of a
    /// polymorphic one come as packages around its argument.
    Call(Symbol, T),
    Let(Name, T, T),
    /// One component, or more than two.
    Tuple(Vec<T>),
    /// A component of such a tuple, counted from zero.
    Field(usize, T),
    /// Its body is a lambda, or another of these.
    TypeLambda(Name, T),
    /// A type application. That of a value is a value, so a call takes one step with its types.
    Instantiate(Y, T),
    /// With the hidden type, and the type of the whole.
    Pack([Y; 2], T),
    /// Binds the hidden type, and inside that the value.
    Unpack([Name; 2], T, T),
    /// `case` for computations: an arm for `return`, and one for `raise`.
    Handle(T, [Arm<T>; 2]),
    /// With the source type at which it is crossed.
    Boundary(Boundary, Y, T),
    /// Reduces to itself.
    Omega(Y),
    Int(Integer),
    /// An integer that depends on symbols, and is more than one of them.
    Residual(Polynomial),
    Operation(Operator, [T; 2]),
    IfZero(T, T, T),
    /// `new`, with the type of the content.
    Allocate(Y, T),
    Read(T),
    Write([T; 2]),
    /// With the type of the content. Only a run makes one.
    Location(Cell, Y),
    /// A configuration: the program, and then the value in each of the cells. It stands at the top only.
    Store(Vec<Cell>, Vec<T>),
    /// With the type that the continuation takes.
    Callcc(Name, Y, T),
    /// The value and the continuation, with the type of the whole.
    Throw(Y, [T; 2]),
    /// A captured evaluation context, as a lambda. Only a run makes one.
    Continuation(T),
    /// The content of a box.
    Unbox(T),
    /// A reference from the other side of a boundary, with the source type of its content. Only a run makes one.
    Proxy(Boundary, Y, T),
    /// Where a back-translation ran out of fuel, with a value that has all that the rest depends on.
    /// It has a next step, which nobody knows: it neither stops nor is known to diverge.
    Exhausted(Y, T),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Arm<T = Term> {
    pub name: Name,
    pub body: T,
}

impl<T, Y> Kind<T, Y> {
    /// Maps subterms, in evaluation order and with the number of variables that each binds, and types.
    pub fn try_map<'a, U, Z, E>(
        &'a self,
        mut term: impl FnMut(&'a T, u32) -> Result<U, E>,
        mut ty: impl FnMut(&'a Y) -> Result<Z, E>,
    ) -> Result<Kind<U, Z>, E> {
        Ok(match self {
            Kind::Var(var) => Kind::Var(*var),
            Kind::Unit => Kind::Unit,
            Kind::Bool(value) => Kind::Bool(*value),
            Kind::Lambda(name, y, body) => Kind::Lambda(*name, ty(y)?, term(body, 1)?),
            Kind::App(f, a) => Kind::App(term(f, 0)?, term(a, 0)?),
            Kind::Pair([a, b]) => Kind::Pair([term(a, 0)?, term(b, 0)?]),
            Kind::Project(side, t) => Kind::Project(*side, term(t, 0)?),
            Kind::Inject(side, y, t) => Kind::Inject(*side, ty(y)?, term(t, 0)?),
            Kind::Case(t, arms) => Kind::Case(term(t, 0)?, Arm::try_map(arms, term)?),
            Kind::Handle(t, arms) => Kind::Handle(term(t, 0)?, Arm::try_map(arms, term)?),
            Kind::If(c, t, e) => Kind::If(term(c, 0)?, term(t, 0)?, term(e, 0)?),
            Kind::Seq(a, b) => Kind::Seq(term(a, 0)?, term(b, 0)?),
            Kind::Fix(y, t) => Kind::Fix(ty(y)?, term(t, 0)?),
            Kind::Fold(y, t) => Kind::Fold(ty(y)?, term(t, 0)?),
            Kind::Unfold(t) => Kind::Unfold(term(t, 0)?),
            Kind::Hole(y) => Kind::Hole(ty(y)?),
            Kind::Symbol(symbol) => Kind::Symbol(*symbol),
            Kind::Call(symbol, t) => Kind::Call(*symbol, term(t, 0)?),
            Kind::Let(name, bound, body) => Kind::Let(*name, term(bound, 0)?, term(body, 1)?),
            Kind::Tuple(parts) => Kind::Tuple(parts.iter().map(|t| term(t, 0)).collect::<Result<_, _>>()?),
            Kind::Field(index, t) => Kind::Field(*index, term(t, 0)?),
            Kind::TypeLambda(name, body) => Kind::TypeLambda(*name, term(body, 1)?),
            Kind::Instantiate(y, t) => Kind::Instantiate(ty(y)?, term(t, 0)?),
            Kind::Pack([hidden, whole], t) => Kind::Pack([ty(hidden)?, ty(whole)?], term(t, 0)?),
            Kind::Unpack(names, t, body) => Kind::Unpack(*names, term(t, 0)?, term(body, 2)?),
            Kind::Boundary(boundary, y, t) => Kind::Boundary(*boundary, ty(y)?, term(t, 0)?),
            Kind::Omega(y) => Kind::Omega(ty(y)?),
            Kind::Int(number) => Kind::Int(number.clone()),
            Kind::Residual(polynomial) => Kind::Residual(polynomial.clone()),
            Kind::Operation(operator, [a, b]) => Kind::Operation(*operator, [term(a, 0)?, term(b, 0)?]),
            Kind::IfZero(c, t, e) => Kind::IfZero(term(c, 0)?, term(t, 0)?, term(e, 0)?),
            Kind::Allocate(y, t) => Kind::Allocate(ty(y)?, term(t, 0)?),
            Kind::Read(t) => Kind::Read(term(t, 0)?),
            Kind::Write([a, b]) => Kind::Write([term(a, 0)?, term(b, 0)?]),
            Kind::Location(cell, y) => Kind::Location(*cell, ty(y)?),
            Kind::Store(cells, parts) => {
                Kind::Store(cells.clone(), parts.iter().map(|t| term(t, 0)).collect::<Result<_, _>>()?)
            }
            Kind::Callcc(name, y, body) => Kind::Callcc(*name, ty(y)?, term(body, 1)?),
            Kind::Throw(y, [a, b]) => Kind::Throw(ty(y)?, [term(a, 0)?, term(b, 0)?]),
            Kind::Continuation(t) => Kind::Continuation(term(t, 0)?),
            Kind::Unbox(t) => Kind::Unbox(term(t, 0)?),
            Kind::Proxy(boundary, y, t) => Kind::Proxy(*boundary, ty(y)?, term(t, 0)?),
            Kind::Exhausted(y, t) => Kind::Exhausted(ty(y)?, term(t, 0)?),
        })
    }

    pub fn map<'a, U, Z>(
        &'a self,
        mut term: impl FnMut(&'a T, u32) -> U,
        mut ty: impl FnMut(&'a Y) -> Z,
    ) -> Kind<U, Z> {
        let Ok(kind) = self.try_map::<_, _, Infallible>(|t, binds| Ok(term(t, binds)), |y| Ok(ty(y)));
        kind
    }

    pub fn each<'a>(&'a self, visit: impl FnMut(&'a T, u32)) {
        self.map(visit, |_| ());
    }

    /// The subterms, in evaluation order.
    pub fn parts(&self) -> impl DoubleEndedIterator<Item = &T> {
        let (mut few, mut count) = ([None; 3], 0);
        let many = if let Kind::Tuple(parts) | Kind::Store(_, parts) = self { &parts[..] } else { &[] };
        if many.is_empty() {
            self.each(|part, _| {
                few[count] = Some(part);
                count += 1;
            });
        }
        few.into_iter().flatten().chain(many)
    }

    /// How many of the first subterms are evaluated before the construct itself.
    pub fn evaluated(&self) -> usize {
        match self {
            Kind::Lambda(..) | Kind::TypeLambda(..) | Kind::Callcc(..) => 0,
            Kind::App(..) | Kind::Pair(_) | Kind::Operation(..) | Kind::Write(_) | Kind::Throw(..) => 2,
            Kind::Tuple(parts) => parts.len(),
            _ => 1,
        }
    }

    /// The names that the construct binds around the subterm at `position`, innermost last.
    pub fn binders(&self, position: usize) -> &[Name] {
        match (self, position) {
            (Kind::Lambda(name, ..) | Kind::TypeLambda(name, _) | Kind::Callcc(name, ..), 0)
            | (Kind::Let(name, ..), 1) => std::slice::from_ref(name),
            (Kind::Case(_, arms) | Kind::Handle(_, arms), 1 | 2) => {
                std::slice::from_ref(&arms[position - 1].name)
            }
            (Kind::Unpack(names, ..), 1) => names,
            _ => &[],
        }
    }

    /// Whether it builds data: a value if its parts are, and one that a program can take apart.
    pub fn is_constructor(&self) -> bool {
        matches!(self, Kind::Pair(_) | Kind::Tuple(_) | Kind::Inject(..) | Kind::Fold(..) | Kind::Pack(..))
    }

    pub fn is_abstraction(&self) -> bool {
        matches!(self, Kind::Lambda(..) | Kind::TypeLambda(..))
    }

    pub fn annotations(&self) -> &[Y] {
        match self {
            Kind::Pack(types, _) => types,
            Kind::Lambda(_, ty, _)
            | Kind::Inject(_, ty, _)
            | Kind::Fix(ty, _)
            | Kind::Fold(ty, _)
            | Kind::Hole(ty)
            | Kind::Instantiate(ty, _)
            | Kind::Boundary(_, ty, _)
            | Kind::Allocate(ty, _)
            | Kind::Location(_, ty)
            | Kind::Callcc(_, ty, _)
            | Kind::Throw(ty, _)
            | Kind::Proxy(_, ty, _)
            | Kind::Exhausted(ty, _)
            | Kind::Omega(ty) => std::slice::from_ref(ty),
            _ => &[],
        }
    }

    /// The annotation that reduction may look at, or substitute for a variable.
    pub fn type_operand(&self) -> Option<&Y> {
        match self {
            Kind::Pack([ty, _], _)
            | Kind::Instantiate(ty, _)
            | Kind::Boundary(_, ty, _)
            | Kind::Proxy(_, ty, _) => Some(ty),
            _ => None,
        }
    }

    /// What a language must have for the construct, beyond what its types ask for.
    pub fn needs(&self) -> Features {
        match self {
            Kind::Unit => Features::UNIT,
            Kind::Pair(_) | Kind::Project(..) => Features::PAIRS,
            Kind::Tuple(_) | Kind::Field(..) => Features::TUPLES,
            Kind::Inject(..) | Kind::Case(..) => Features::SUMS,
            Kind::Seq(..) => Features::SEQUENCE,
            Kind::Fix(..) => Features::FIX,
            Kind::Fold(..) | Kind::Unfold(_) => Features::FOLD,
            Kind::Let(..) => Features::LET,
            Kind::TypeLambda(..) | Kind::Instantiate(..) => Features::FORALL,
            Kind::Pack(..) | Kind::Unpack(..) => Features::EXISTS,
            Kind::Handle(..) => Features::EXCEPTIONS,
            Kind::Omega(_) => Features::OMEGA,
            Kind::Exhausted(..) => Features::OMEGA | Features::REFERENCES,
            Kind::Unbox(_) => Features::BOXES,
            Kind::Int(_) | Kind::Residual(_) | Kind::IfZero(..) => Features::INTEGERS,
            Kind::Operation(operator, _) => operator.needs(),
            Kind::Allocate(..) | Kind::Read(_) | Kind::Write(_) | Kind::Location(..) | Kind::Store(..) => {
                Features::REFERENCES
            }
            Kind::Callcc(..) | Kind::Throw(..) | Kind::Continuation(_) => Features::CONTROL,
            _ => Features::empty(),
        }
    }

    /// The construct alone, with no subterms and no annotation.
    pub fn construct(&self) -> Kind<(), ()> {
        self.map(|_, _| (), |_| ())
    }
}

impl<T> Arm<T> {
    fn try_map<'a, U, E>(
        [left, right]: &'a [Arm<T>; 2],
        mut body: impl FnMut(&'a T, u32) -> Result<U, E>,
    ) -> Result<[Arm<U>; 2], E> {
        Ok([
            Arm { name: left.name, body: body(&left.body, 1)? },
            Arm { name: right.name, body: body(&right.body, 1)? },
        ])
    }
}
