//! The typing rules, on annotated terms. Inference and error messages belong to elaboration.
//!
//! These rules let any term stand wherever its type fits. What a language forbids beyond that is in
//! `grammar`, so that a proof may pass through terms that no user could write.

use rustc_hash::FxHashMap;

use super::{
    Features, Filling, Former, Kind, Language, Quantifier, Side, SymbolId, Term, Type, TypeKind, Var,
    Wrapper, deep,
};

/// A type checker for one language. It remembers closed terms, so shared ones are checked once.
pub struct Typer {
    language: Language,
    known: FxHashMap<Term, Option<Type>>,
}

/// The variables in scope, innermost last. A type variable is replaced by a new abstract type, so
/// every type here is closed.
#[derive(Default)]
struct Scope {
    entries: Vec<Entry>,
    /// Above the numbers in the whole term, and in the entries.
    next: SymbolId,
}

#[derive(Clone, Copy)]
enum Entry {
    Value(Type),
    Type(Type),
}

impl Scope {
    fn get(&self, var: Var) -> Option<Entry> {
        self.entries.iter().rev().nth(var.0 as usize).copied()
    }

    /// A variable that is not a type variable in scope stays free, and no language admits that.
    fn close(&self, ty: Type) -> Type {
        ty.replace_free(0, &mut |var| match self.get(var) {
            Some(Entry::Type(ty)) => Filling::Type(ty),
            _ => Filling::Var(var),
        })
    }

    fn abstract_type(&mut self) -> (SymbolId, Type) {
        self.next += SymbolId(1);
        (self.next, Type::new(TypeKind::Abstract(self.next)))
    }
}

impl Typer {
    pub fn new(language: Language) -> Typer {
        Typer { language, known: FxHashMap::default() }
    }

    pub fn language(&self) -> Language {
        self.language
    }

    /// The type of a closed term, or `None` if it has none in this language.
    pub fn type_of(&mut self, term: &Term) -> Option<Type> {
        self.type_in(&[], term)
    }

    pub fn has_type(&mut self, term: &Term, ty: Type) -> bool {
        self.type_of(term).is_some_and(|found| self.language.equal_types(found, ty))
    }

    /// The type of a term whose free variables have the types of `scope`, innermost last.
    pub fn type_in(&mut self, scope: &[Type], term: &Term) -> Option<Type> {
        let next = scope.iter().fold(term.next_symbol(), |next, ty| next.max(ty.next_symbol()));
        self.infer(&mut Scope { entries: scope.iter().copied().map(Entry::Value).collect(), next }, term)
    }

    fn infer(&mut self, scope: &mut Scope, term: &Term) -> Option<Type> {
        let remembered = term.is_closed() && term.nodes() > 8;
        if remembered && let Some(&ty) = self.known.get(term) {
            return ty;
        }
        let ty = deep(|| self.rule(scope, term));
        if remembered {
            self.known.insert(term.clone(), ty);
        }
        ty
    }

    fn rule(&mut self, scope: &mut Scope, term: &Term) -> Option<Type> {
        let language = self.language;
        let kind = term.kind().map(|part, _| part, |ty| scope.close(*ty));
        if !language.admits(&kind) || !kind.annotations().iter().all(|ty| language.admits_type(*ty)) {
            return None;
        }
        let parts = |ty: Type, former| language.expose(ty).built_by(former);
        let unrolled = |ty: Type| matches!(ty.kind(), TypeKind::Mu(_)).then(|| ty.unroll());
        Some(match kind {
            Kind::Var(var) => {
                let Entry::Value(ty) = scope.get(var)? else { return None };
                ty
            }
            Kind::Unit => Type::unit(),
            Kind::Bool(_) => Type::bool(),
            Kind::Lambda(_, ty, body) => Type::arrow(ty, self.under(scope, &[Entry::Value(ty)], body)?),
            Kind::App(function, argument) => {
                let [expected, result] = parts(self.infer(scope, function)?, Former::Arrow)?;
                self.check(scope, argument, expected)?;
                result
            }
            Kind::Let(_, bound, body) => {
                let ty = self.infer(scope, bound)?;
                self.under(scope, &[Entry::Value(ty)], body)?
            }
            Kind::Pair([a, b]) => Type::product(self.infer(scope, a)?, self.infer(scope, b)?),
            Kind::Project(side, pair) => parts(self.infer(scope, pair)?, Former::Product)?[side],
            Kind::Tuple(parts) if matches!(parts.len(), 0 | 2) => return None,
            Kind::Tuple(parts) => {
                Type::tuple(&parts.iter().map(|part| self.infer(scope, part)).collect::<Option<Vec<_>>>()?)
            }
            Kind::Field(index, tuple) => {
                let TypeKind::Tuple(parts) = self.infer(scope, tuple)?.kind() else { return None };
                *parts.get(index)?
            }
            Kind::Inject(side, sum, payload) => {
                let payloads = parts(sum, Former::Sum).or(parts(sum, Former::Computation))?;
                self.check(scope, payload, payloads[side])?;
                sum
            }
            Kind::Case(scrutinee, ref arms) | Kind::Handle(scrutinee, ref arms) => {
                let former = if let Kind::Case(..) = kind { Former::Sum } else { Former::Computation };
                let payloads = parts(self.infer(scope, scrutinee)?, former)?;
                let [left, right] = Side::BOTH
                    .map(|side| self.under(scope, &[Entry::Value(payloads[side])], arms[side].body));
                language.equal_types(left?, right?).then_some(left?)?
            }
            Kind::If(condition, yes, no) | Kind::IfZero(condition, yes, no) => {
                self.check(
                    scope,
                    condition,
                    if let Kind::If(..) = kind { Type::bool() } else { Type::int() },
                )?;
                let ty = self.infer(scope, yes)?;
                self.check(scope, no, ty)?;
                ty
            }
            Kind::Seq(first, rest) => {
                self.check(scope, first, Type::unit())?;
                self.infer(scope, rest)?
            }
            Kind::Fix(ty, functional) => {
                parts(ty, Former::Arrow)?;
                self.check(scope, functional, Type::arrow(ty, ty))?;
                ty
            }
            Kind::Fold(mu, inside) => {
                self.check(scope, inside, unrolled(mu).or(mu.wrapped())?)?;
                mu
            }
            Kind::Unfold(folded) => unrolled(self.infer(scope, folded)?)?,
            Kind::Unbox(cell) => self.infer(scope, cell)?.inside(Wrapper::Box)?,
            Kind::TypeLambda(name, _) if name.is_starred() && !language.has(Features::SORTS) => return None,
            Kind::TypeLambda(_, body) if !body.kind().is_abstraction() => return None,
            Kind::TypeLambda(name, body) => {
                let (id, parameter) = scope.abstract_type();
                let ty = self.under(scope, &[Entry::Type(parameter)], body)?;
                Type::new(TypeKind::Quantified(Quantifier::Forall, ty.capture(id))).starred(name.is_starred())
            }
            Kind::Instantiate(argument, function) => {
                self.infer(scope, function)?.instance(Quantifier::Forall, argument)?
            }
            Kind::Pack([hidden, whole], inside) => {
                self.check(scope, inside, whole.instance(Quantifier::Exists, hidden)?)?;
                whole
            }
            Kind::Unpack(_, package, body) => {
                let (id, hidden) = scope.abstract_type();
                let inside = self.infer(scope, package)?.instance(Quantifier::Exists, hidden)?;
                let ty = self.under(scope, &[Entry::Type(hidden), Entry::Value(inside)], body)?;
                ty.capture(id).is_closed().then_some(ty)?
            }
            Kind::Boundary(boundary, ty, inside) => {
                let is_source = language.dialect(Side::Left).admits_type(ty) && !ty.is_symbolic();
                (is_source || boundary.convention.is_direct()).then_some(())?;
                let [inner, outer] = boundary.types(ty);
                self.check(scope, inside, inner)?;
                outer
            }
            Kind::Proxy(boundary, content, behind) => {
                let [inner, outer] = boundary.types(Type::unary(Wrapper::Ref, content));
                self.check(scope, behind, inner).map(|()| outer)?
            }
            Kind::Exhausted(ty, rest) => self.infer(scope, rest).map(|_| ty)?,
            Kind::Hole(ty) | Kind::Omega(ty) => ty,
            Kind::Int(_) | Kind::Residual(_) => Type::int(),
            Kind::Operation(operator, operands) => {
                operands.into_iter().try_for_each(|operand| self.check(scope, operand, Type::int()))?;
                operator.result()
            }
            Kind::Allocate(content, value) => {
                self.check(scope, value, content)?;
                Type::unary(Wrapper::Ref, content)
            }
            Kind::Read(reference) => self.infer(scope, reference)?.inside(Wrapper::Ref)?,
            Kind::Write([reference, value]) => {
                let content = self.infer(scope, reference)?.inside(Wrapper::Ref)?;
                self.check(scope, value, content)?;
                Type::unit()
            }
            Kind::Location(_, content) => Type::unary(Wrapper::Ref, content),
            Kind::Store(_, parts) => {
                let heap = term.heap();
                for (cell, content) in term.locations() {
                    self.check(scope, heap.get(cell)?, content)?;
                }
                self.infer(scope, parts.first()?)?
            }
            Kind::Callcc(_, ty, body) => {
                let found = self.under(scope, &[Entry::Value(Type::unary(Wrapper::Cont, ty))], body)?;
                (found == ty).then_some(ty)?
            }
            Kind::Throw(ty, [value, continuation]) => {
                let taken = self.infer(scope, continuation)?.inside(Wrapper::Cont)?;
                self.check(scope, value, taken)?;
                ty
            }
            Kind::Continuation(code) => {
                Type::unary(Wrapper::Cont, parts(self.infer(scope, code)?, Former::Arrow)?[Side::Left])
            }
            Kind::Symbol(symbol) => symbol.belongs_to(language).then_some(symbol.ty)?,
            Kind::Call(function, argument) => {
                function.belongs_to(language).then_some(())?;
                let (mut ty, mut argument) = (function.ty, argument);
                while let (TypeKind::Quantified(..), Kind::Pack([instance, _], inside)) =
                    (ty.kind(), argument.kind())
                {
                    let instance = Some(scope.close(*instance)).filter(|&ty| language.admits_type(ty))?;
                    (ty, argument) = (ty.instance(Quantifier::Forall, instance)?, inside);
                }
                let [expected, result] = parts(ty, Former::Arrow)?;
                self.check(scope, argument, expected)?;
                result
            }
        })
    }

    fn check(&mut self, scope: &mut Scope, term: &Term, expected: Type) -> Option<()> {
        let found = self.infer(scope, term)?;
        self.language.equal_types(found, expected).then_some(())
    }

    fn under(&mut self, scope: &mut Scope, bound: &[Entry], body: &Term) -> Option<Type> {
        let outer = scope.entries.len();
        scope.entries.extend(bound);
        let ty = self.infer(scope, body);
        scope.entries.truncate(outer);
        ty
    }
}
